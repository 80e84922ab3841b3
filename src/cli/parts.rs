use clap::Args;

use super::{Held, print};
use crate::bench::{Board, parts_of_boards};
use crate::error::Result;
use crate::netlist::Grades;
use crate::parts;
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
        let own = parts_of_boards(boards);
        let every_grade = |grades: Grades| (0..(grades.names)().len()).map(grades.define);
        print(&match (self.part.map(|name| parts::locate(&name, &own)).transpose()?, self.json) {
            (Some(found), true) => report::json::parts(&[found.define()]),
            (Some(found), false) => report::part::part(&found.define(), &(found.grades.names)()),
            (None, true) => {
                let all = parts::library().copied().chain(own);
                report::json::parts(&all.flat_map(every_grade).collect::<Vec<_>>())
            }
            (None, false) => {
                let mut kinds: Vec<(&str, &[Grades])> = parts::kinds().collect();
                kinds.extend(
                    (!own.is_empty()).then_some(("Parts that come with the boards", &own[..])),
                );
                report::part::library(kinds.into_iter())
            }
        })?;
        Ok(Held::Yes)
    }
}
