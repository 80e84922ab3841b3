use clap::Args;

use super::select::Changes;
use super::{Held, print};
use crate::bench::Board;
use crate::error::Result;
use crate::report;

#[derive(Args)]
pub(super) struct Timing {
    /// The board; `boards` lists them
    board: String,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    changes: Changes,
}

impl Timing {
    pub fn run(self, boards: &[Board]) -> Result<Held> {
        let assembly = self.changes.apply(boards, &self.board, &[])?.assembly()?;
        let timing = assembly.static_timing()?;
        print(&match self.json {
            true => report::json::timing(&assembly.name, &timing),
            false => report::timing::timing(&assembly.name, &timing),
        })?;
        Ok(timing.holds().into())
    }
}
