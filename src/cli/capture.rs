use std::path::PathBuf;

use clap::Args;

use super::{Held, print};
use crate::bench::{Board, library_of};
use crate::check::capture::{Assignment, examine};
use crate::error::Result;
use crate::report;
use crate::units::Frequency;

#[derive(Args)]
pub(super) struct Capture {
    /// The recording: VCD, FST, a sigrok session or CSV
    file: PathBuf,
    /// A part or a host, such as 4116-15 or Z80
    #[arg(long)]
    part: String,
    /// The channel on each pin, such as RAS=D0,A0..A6=D2..D8; a channel may be `high` or `low`
    #[arg(long, value_name = "PIN=CHANNEL,…", value_delimiter = ',', required = true)]
    map: Vec<Assignment>,
    /// The analyser's rate, such as 24MHz, in place of what the file says
    #[arg(long, value_name = "RATE")]
    sample_rate: Option<Frequency>,
    /// Print JSON, in the form that `check` does
    #[arg(long)]
    json: bool,
    /// Exit 1 for what is marginal or untested too
    #[arg(long)]
    strict: bool,
}

impl Capture {
    pub fn run(self, boards: &[Board]) -> Result<Held> {
        let found =
            examine(&self.file, &self.part, &library_of(boards), &self.map, self.sample_rate)?;
        print(&if self.json {
            report::json::capture(&found)
        } else {
            report::capture::report(&found)
        })?;
        let outcome = &found.outcome;
        let is_whole = outcome.holds_strictly() && outcome.untested.is_empty();
        Ok(if self.strict { is_whole } else { outcome.holds() }.into())
    }
}
