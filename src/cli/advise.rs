use std::path::PathBuf;

use clap::Args;

use super::select::{Changes, Thoroughness, inputs};
use super::{Held, bar, print};
use crate::bench::Board;
use crate::error::Result;
use crate::formats::output;
use crate::repair::advise::advise;
use crate::report;

#[derive(Args)]
pub(super) struct Advise {
    /// The board; `boards` lists them
    board: String,
    /// Print JSON, with all that was tried
    #[arg(long)]
    json: bool,
    /// Write one page with the advice and then a check of the board, which works offline
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Run this script in place of the board's scenarios; may be repeated
    #[arg(long, value_name = "FILE")]
    script: Vec<PathBuf>,
    #[command(flatten)]
    thoroughness: Thoroughness,
    #[command(flatten)]
    changes: Changes,
}

impl Advise {
    pub fn run(self, boards: &[Board]) -> Result<Held> {
        const STEPS: u64 = 100;
        let setup = self.changes.apply(boards, &self.board, &self.script)?;
        output::keep_apart(&inputs(&setup, &self.script), self.html.as_deref().as_slice())?;
        self.html.as_deref().map_or(Ok(()), output::ensure_writable)?;
        let bar = bar(STEPS, &setup.board.name);
        bar.enable_steady_tick(std::time::Duration::from_millis(500));
        let progress = |share: f64| bar.set_position((share * STEPS as f64) as u64);
        let counsel = advise(&setup, self.thoroughness.options(), &progress);
        bar.finish_and_clear();
        let counsel = counsel?;
        print(&match self.json {
            true => report::json::advise(&counsel),
            false => report::advice::report(&counsel),
        })?;
        if let Some(path) = &self.html {
            output::write(path, report::html::advice(&setup, &counsel)?)?;
        }
        Ok(counsel.holds().into())
    }
}
