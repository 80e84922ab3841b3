use clap::Args;

use super::{Held, print};
use crate::bench::{Board, library_of};
use crate::error::Result;
use crate::netlist::Grades;
use crate::report;

#[derive(Args)]
pub(super) struct Parts {
    /// A part, such as 74LS74, 4116-15 or SN74ACT244PW
    part: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Parts {
    pub fn run(self, boards: &[Board]) -> Result<Held> {
        let library = library_of(boards);
        let every_grade =
            |part: &Grades| Vec::from_iter((0..part.names().len()).map(|i| part.define(i)));
        print(&match (self.part.map(|name| library.find(&name)).transpose()?, self.json) {
            (Some(found), true) => report::json::parts(&[found.define()]),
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
