use std::path::PathBuf;

use clap::Args;

use super::select::Changes;
use super::{Held, bar, print};
use crate::bench::{Board, Symptoms};
use crate::error::Result;
use crate::repair::{Progress, Repairer};
use crate::report;

#[derive(Args)]
pub(super) struct Diagnose {
    /// The board; `boards` lists them
    board: String,
    /// What the faulty board really did, with `expect` and `probe`
    #[arg(long, value_name = "FILE")]
    script: PathBuf,
    /// The board ran its own ROMs from power-up, with the script beside it
    #[arg(long)]
    boot: bool,
    /// Print JSON, with every suspect
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    changes: Changes,
}

impl Diagnose {
    pub fn run(self, boards: &[Board]) -> Result<Held> {
        let setup = match self.boot {
            true => self.changes.apply_for_boot(boards, &self.board)?,
            false => self.changes.apply(boards, &self.board, &[])?,
        };
        let mut symptoms = Symptoms::from_file(&self.script)?;
        symptoms.boots = self.boot;
        let bar = bar(1, "faults");
        let show = |Progress { tried, of }| {
            bar.set_length(of as u64);
            bar.set_position(tried as u64);
        };
        let diagnosis = Repairer::new(setup).diagnose(&symptoms, &show);
        bar.finish_and_clear();
        let diagnosis = diagnosis?;
        print(&match self.json {
            true => report::json::diagnosis(&diagnosis),
            false => report::diagnosis::diagnosis(&diagnosis),
        })?;
        Ok(diagnosis.is_sound.into())
    }
}
