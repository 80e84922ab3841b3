use std::path::PathBuf;

use clap::Args;

use super::select::{Changes, Thoroughness, inputs};
use super::{Held, print, warn};
use crate::bench::{Board, Setup};
use crate::check::Margin;
use crate::error::{Error, Result};
use crate::formats::output;
use crate::repair::advise::hints;
use crate::report::diagram::{Shown, of_scenes};
use crate::report::{coverage, explain};
use crate::units::Time;

#[derive(Args)]
pub(super) struct Explain {
    /// The board; `boards` lists them
    board: String,
    /// A rule, as tRP or tRP@E6, or a kind of finding, as contention
    rule: String,
    /// Draw it as a timing diagram
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Run this script in place of the board's scenarios; may be repeated
    #[arg(long, value_name = "FILE")]
    script: Vec<PathBuf>,
    /// Add a boot of this length, as `check --boot` does
    #[arg(long, value_name = "TIME")]
    boot: Option<Time>,
    #[command(flatten)]
    thoroughness: Thoroughness,
    #[command(flatten)]
    changes: Changes,
}

impl Explain {
    pub fn run(self, boards: &[Board]) -> Result<Held> {
        let setup =
            Setup { boot: self.boot, ..self.changes.apply(boards, &self.board, &self.script)? };
        output::keep_apart(&inputs(&setup, &self.script), self.svg.as_deref().as_slice())?;
        let mut outcome = setup.check_with(self.thoroughness.options())?;
        let named = outcome.margin(&self.rule);
        let is_named = |margin: &Margin| named.is_some_and(|named| std::ptr::eq(margin, named));
        if let Some(place) = outcome.margins.iter().position(is_named) {
            setup.retrace(&mut outcome.margins[place])?;
        }
        print(&outcome.explain(&self.rule)?)?;
        if let Some(margin) = outcome.margin(&self.rule) {
            print(&explain::hints(&hints(&setup, &outcome, margin)?))?;
        }
        coverage::lines(&outcome).iter().for_each(|line| warn(line));

        let finding = || outcome.findings_named(&self.rule).next().map(Shown::Finding);
        let subject = outcome.margin(&self.rule).map(Shown::Rule).or_else(finding);
        let diagram = of_scenes(&setup, subject.as_slice())?.pop().flatten();
        diagram.iter().try_for_each(|diagram| print(&format!("\n{}", diagram.to_text())))?;
        if let Some(path) = &self.svg {
            let unseen = || Error::file("draw", path, format!("no run shows {}", self.rule));
            output::write(path, diagram.ok_or_else(unseen)?.to_svg())?;
        }
        Ok(outcome.holds().into())
    }
}
