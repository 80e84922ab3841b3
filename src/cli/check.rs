use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::Args;

use super::select::{Changes, Thoroughness, inputs};
use super::{Held, print, progress, warn};
use crate::bench::{Board, Setup};
use crate::check::baseline::{Baseline, Checked, Regression, Tolerance};
use crate::check::{CheckOptions, Outcome, Verdict, in_parallel};
use crate::error::Result;
use crate::formats::output::{self, Completeness, Pending};
use crate::report;
use crate::text::printable;
use crate::units::Time;

#[derive(Args)]
pub(super) struct Check {
    /// The boards to check [default: all]
    #[arg(value_name = "BOARD")]
    boards: Vec<String>,
    /// Print JSON, with every rule of every chip
    #[arg(long)]
    json: bool,
    /// Print every rule of each board, after its causes
    #[arg(short, long, conflicts_with = "json")]
    verbose: bool,
    /// Exit 1 for what is marginal too
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    thoroughness: Thoroughness,
    /// Also run this many boards built from parts drawn at random
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    monte_carlo: Option<u16>,
    /// Exit 1 for a new finding, a worse status, or a slack that has shrunk or gone since this baseline
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,
    /// How much a slack may lose, as 0.5ns or 10% [default: the greater of those]
    #[arg(long, value_name = "TIME|SHARE", requires = "baseline")]
    tolerance: Option<Tolerance>,
    /// Store every slack, status and finding in this file; what it holds of other boards is kept
    #[arg(long, value_name = "FILE")]
    save_baseline: Option<PathBuf>,
    /// Write JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Write one page with the margins, diagrams and schematics, which works offline
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Run this script in place of the board's scenarios; may be repeated
    #[arg(long, value_name = "FILE")]
    script: Vec<PathBuf>,
    /// Add a boot of this length, in which the board runs its own ROMs
    #[arg(long, value_name = "TIME")]
    boot: Option<Time>,
    #[command(flatten)]
    changes: Changes,
}

/// The regressions of all the boards, the gravest first.
fn compare(
    baseline: &Baseline,
    checks: &[Checked],
    tolerance: Tolerance,
) -> Result<Vec<Regression>> {
    let of_boards = in_parallel(checks, |checked| baseline.compare(checked, tolerance))?;
    let mut regressions = Vec::from_iter(of_boards.into_iter().flatten());
    regressions.sort_by_key(Regression::gravity);
    let boards = checks.iter().map(|checked| &*checked.outcome.board);
    let old = Vec::from_iter(boards.filter(|board| baseline.has_only_slacks(board)));
    if !old.is_empty() {
        warn(&printable(&format!(
            "note: the baseline of {} was saved in format 1, with no findings or statuses; \
             --save-baseline adds them",
            old.join(", ")
        )));
    }
    Ok(regressions)
}

impl Check {
    pub fn run(mut self, boards: &[Board]) -> Result<Held> {
        if self.boards.is_empty() {
            self.boards = boards.iter().map(|board| board.name.clone()).collect();
        }
        let setups = self.boards.iter().map(|name| self.changes.apply(boards, name, &self.script));
        let mut setups = setups.collect::<Result<Vec<_>>>()?;
        self.keep_files_apart(&setups)?;
        self.keep_names_apart(&setups)?;
        let baseline = self.baseline.as_deref().map(Baseline::read).transpose()?;
        setups.iter_mut().for_each(|setup| setup.boot = self.boot);
        let is_filled = |path: &&Path| path.metadata().is_ok_and(|file| file.len() > 0);
        let existing = self.save_baseline.as_deref().filter(is_filled);
        let mut saved = existing.map(Baseline::read).transpose()?.unwrap_or_default();

        let options = CheckOptions {
            samples: self.monte_carlo.unwrap_or(0).into(),
            ..self.thoroughness.options()
        };
        let check = |setup: &Setup| {
            progress(options.samples, &setup.board.name, |done| {
                setup.check_reporting(options, done)
            })
        };
        // Samples fill the cores by themselves, and have one progress bar at a time.
        let outcomes = match options.samples {
            0 => in_parallel(&setups, check)?,
            _ => setups.iter().map(check).collect::<Result<_>>()?,
        };
        let checks = setups.iter().zip(&outcomes);
        let checks =
            Vec::from_iter(checks.map(|(setup, outcome)| Checked { setup, options, outcome }));
        let tolerance = self.tolerance.unwrap_or_default();
        let regressions = match &baseline {
            Some(baseline) => compare(baseline, &checks, tolerance)?,
            None => Vec::new(),
        };
        let compared = baseline.map(|_| report::regressions::report(&regressions, tolerance));

        if !regressions.is_empty() && self.save_baseline.is_some() {
            warn("warning: no baseline was saved, since the check fell short of the old one");
        } else if let Some(path) = &self.save_baseline {
            for checked @ Checked { outcome, .. } in &checks {
                match outcome.scenarios {
                    0 => warn(&format!(
                        "warning: nothing of {} was simulated, so its baseline is left as it was",
                        printable(&outcome.board)
                    )),
                    _ => saved.record(checked)?,
                }
            }
            let holds = outcomes.iter().all(|outcome| outcome.verdict != Verdict::Fail);
            let file = Pending::holding(path, saved.to_text().as_bytes())?;
            output::commit_all(vec![file], Completeness::whole_if(holds), warn)?;
        }
        if let Some(path) = &self.junit {
            output::write(path, report::junit::junit(&outcomes, &regressions, self.strict)?)?;
        }
        if self.json {
            print(&report::json::check(&outcomes, &regressions))?;
        } else {
            print(&match &outcomes[..] {
                all if self.verbose => {
                    Vec::from_iter(all.iter().map(report::check::verbose)).join("\n")
                }
                [only] => report::check::report(only),
                _ => report::summary::summary(&outcomes),
            })?;
            compared.iter().try_for_each(|text| print(text))?;
        }
        if let Some(path) = &self.html {
            let boards = Vec::from_iter(setups.iter().zip(&outcomes));
            output::write(path, report::html::check(&boards, compared.as_deref())?)?;
        }
        let holds = if self.strict { Outcome::holds_strictly } else { Outcome::holds };
        Ok((outcomes.iter().all(holds) && regressions.is_empty()).into())
    }

    /// A baseline knows a board by its name, which for a netlist is that of its file.
    fn keep_names_apart(&self, setups: &[Setup]) -> Result<()> {
        let mut names = HashSet::new();
        let twice = setups.iter().map(|setup| &setup.board.name).find(|name| !names.insert(*name));
        if let Some(name) =
            twice.filter(|_| self.baseline.is_some() || self.save_baseline.is_some())
        {
            bail!("two boards are called {name}, and a baseline could not tell them apart");
        }
        Ok(())
    }

    /// The baseline alone may be both read and saved.
    fn keep_files_apart(&self, setups: &[Setup]) -> Result<()> {
        let mut inputs =
            Vec::from_iter(setups.iter().flat_map(|setup| inputs(setup, &self.script)));
        output::keep_apart(&inputs, self.save_baseline.as_deref().as_slice())?;
        inputs.extend(self.baseline.iter().chain(&self.save_baseline).map(PathBuf::as_path));
        let reports = Vec::from_iter(self.junit.iter().chain(&self.html).map(PathBuf::as_path));
        output::keep_apart(&inputs, &reports)?;
        let mut outputs = reports.into_iter().chain(self.save_baseline.as_deref());
        outputs.try_for_each(output::ensure_writable)
    }
}
