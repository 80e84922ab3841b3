use std::path::PathBuf;

use clap::Args;

use super::{Held, print};
use crate::bench::Board;
use crate::error::Result;
use crate::netlist::Grades;
use crate::{import, report};

#[derive(Args)]
pub(super) struct Parts {
    /// A part, such as 74LS74, 4116-15 or SN74ACT244PW
    part: Option<String>,
    /// Also the parts in the part files that this setup file names
    #[arg(long, value_name = "FILE")]
    setup: Option<PathBuf>,
    /// Also the parts in this part file
    #[arg(long = "part-file", value_name = "FILE")]
    part_files: Vec<PathBuf>,
    /// Print the part as a part file, to start your own from
    #[arg(long, requires = "part", conflicts_with = "json")]
    toml: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Parts {
    pub fn run(self, boards: &[Board]) -> Result<Held> {
        let library = import::library(boards, self.setup.as_deref(), &self.part_files)?;
        let every_grade =
            |part: &Grades| Vec::from_iter((0..part.names().len()).map(|i| part.define(i)));
        print(&match (self.part.map(|name| library.find(&name)).transpose()?, self.json) {
            (Some(found), true) => report::json::parts(&[found.define()]),
            (Some(found), false) if self.toml && library.is_users(found.grades) => {
                bail!("{} is in a part file already; start from that", found.define().name)
            }
            (Some(found), false) if self.toml => {
                report::part_file::part_file(&found.define(), &library.with_users(Vec::new()))?
            }
            (Some(found), false) => report::part::part(&found.define(), &found.grades.names()),
            (None, true) => {
                let all = library.kinds().into_iter().flat_map(|(_, parts)| parts);
                report::json::parts(&all.flat_map(every_grade).collect::<Vec<_>>())
            }
            (None, false) => report::part::library(&library),
        })?;
        Ok(Held::Yes)
    }
}
