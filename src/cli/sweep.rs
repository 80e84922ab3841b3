use std::path::PathBuf;

use clap::Args;

use super::select::{Changes, SpreadName, inputs};
use super::{Held, print, progress};
use crate::bench::Board;
use crate::check::CheckOptions;
use crate::check::sweep::{Axis, combinations, sweep};
use crate::error::Result;
use crate::formats::output;
use crate::report;

#[derive(Args)]
pub(super) struct Sweep {
    /// The board; `boards` lists them
    board: String,
    /// A range, as clock=1MHz..2MHz:100kHz, or a list, as E84=74LS04,74S04; twice for a shmoo plot
    #[arg(long, value_name = "NAME=FROM..TO[:STEP]", required = true)]
    vary: Vec<Axis>,
    /// Print JSON, with every rule at every point
    #[arg(long)]
    json: bool,
    /// Write one page with the shmoo plot and a check of the board, which works offline
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// What may be fast or slow on its own
    #[arg(long, value_enum, default_value = "arc")]
    spread: SpreadName,
    /// Run this script in place of the board's scenarios; may be repeated
    #[arg(long, value_name = "FILE")]
    script: Vec<PathBuf>,
    #[command(flatten)]
    changes: Changes,
}

impl Sweep {
    pub fn run(self, boards: &[Board]) -> Result<Held> {
        let (setup, settings) =
            (self.changes.apply(boards, &self.board, &self.script)?, combinations(&self.vary)?);
        output::keep_apart(&inputs(&setup, &self.script), self.html.as_deref().as_slice())?;
        self.html.as_deref().map_or(Ok(()), output::ensure_writable)?;
        let options = CheckOptions { spread: self.spread.into(), ..CheckOptions::default() };
        let points =
            progress(settings.len(), &self.board, |done| sweep(&setup, &settings, options, done))?;
        print(&if self.json {
            report::json::sweep(&points)
        } else {
            report::sweep::sweep(&self.vary, &points)
        })?;
        if let Some(path) = &self.html {
            let outcome = setup.check_with(options)?;
            output::write(path, report::html::sweep(&self.vary, &points, &setup, &outcome)?)?;
        }
        Ok(points.iter().any(|point| point.outcome.holds()).into())
    }
}
