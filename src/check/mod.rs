//! Scenarios × corners → verdicts.

pub(crate) mod baseline;
mod blame;
mod boot;
pub(crate) mod capture;
pub(crate) mod causes;
mod circumstances;
mod clocks;
pub(crate) mod coverage;
mod depends;
pub(crate) mod glance;
mod grounds;
mod judge;
mod known;
mod leads;
mod merge;
mod mildest;
pub(crate) mod monte_carlo;
mod outcome;
mod predictions;
#[cfg(test)]
mod proof_tests;
mod proofs;
mod pulses;
mod release;
mod resets;
mod retrace;
mod scatter;
mod search;
pub(crate) mod sweep;
mod unknowns;
mod untested;

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

pub use outcome::{Finding, Margin, Outcome, Status, Verdict, When};
pub use search::Search;

pub(crate) use depends::BY_PHASE;
pub(crate) use grounds::Grounds;
pub(crate) use judge::{Scope, judge};
pub(crate) use outcome::{Broken, Scene, Trail, Violation};
pub(crate) use proofs::ProofScope;
pub(crate) use resets::reset_faults;

use self::coverage::{Coverage, was_in_force};
use self::proofs::Proofs;
use crate::bench::{Assembly, Bench, Circumstances, Run, RunOptions, Scenario, Setup, Trace};
use crate::error::Result;
use crate::netlist::Corner;
use crate::timing::Spread;
use crate::units::Time;

/// How far a check goes.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Runs the long scenarios too. A changed board gets them anyway, unless it fails without them.
    pub long: bool,
    /// What may vary on its own.
    pub spread: Spread,
    /// How hard to look for the worst mix of delays.
    pub search: Search,
    /// How many Monte Carlo samples to run.
    pub samples: usize,
}

/// Whether a check runs the long scenarios.
#[derive(Clone, Copy, PartialEq)]
enum LongScenarios {
    Skip,
    /// Run them if the short ones pass. Nothing that they show could save a board that has failed.
    UnlessFailed,
    Run,
}

/// The seed of every run of a check, so that no status depends on the user's. It is also the
/// default of `sim`, which therefore repeats a check's plain runs.
pub(crate) const SEED: u64 = 0;

/// A scenario, and the board with that scenario's settings applied.
pub(crate) struct Job<'a> {
    pub scenario: &'a Scenario,
    pub assembly: Arc<Assembly>,
    pub seed: u64,
}

impl<'a> Job<'a> {
    pub fn new(setup: &Setup, scenario: &'a Scenario) -> Result<Self> {
        Ok(Self { scenario, assembly: setup.assembly_for(scenario)?, seed: SEED })
    }

    fn run(&self, options: RunOptions) -> Result<Run> {
        let run = self.assembly.run(self.scenario, options, &mut ())?;
        self.assembly.work.fetch_add(run.work(None), std::sync::atomic::Ordering::Relaxed);
        run.whole()
    }

    /// A run with mixed delays and no chains.
    fn run_mix(
        &self,
        delays: &[Time],
        circumstances: Circumstances,
        duration: Option<Time>,
    ) -> Result<Run> {
        self.run(RunOptions {
            duration,
            ..RunOptions::mixed(delays, self.seed).under(circumstances)
        })
    }
}

/// The place among some jobs of the one that made a run.
fn place_of(jobs: &[Job], run: &Run) -> usize {
    let made = |job: &Job| {
        job.scenario.name == run.scenario
            && job.assembly.design().is_ok_and(|design| Arc::ptr_eq(design, &run.design))
    };
    jobs.iter().position(made).unwrap_or_default()
}

fn job_of<'a>(jobs: &'a [Job<'a>], run: &Run) -> &'a Job<'a> {
    &jobs[place_of(jobs, run)]
}

/// Each job's runs at the three corners in turn. The typical ones may keep a tape for a proof.
fn run_corners(jobs: &[Job], keeps_tapes: bool) -> Result<Vec<Run>> {
    let at_corners: Vec<_> =
        jobs.iter().flat_map(|job| Corner::ALL.map(|corner| (job, corner))).collect();
    in_parallel(&at_corners, |&(job, corner)| {
        let record_tape = keeps_tapes && corner == Corner::Typ;
        job.measure(RunOptions { record_tape, ..RunOptions::new(corner, job.seed) })
    })
}

/// As many of some items, in order, as a budget of work pays for. The last may overdraw it.
fn within_budget<T>(
    items: impl IntoIterator<Item = T>,
    budget: u64,
    work: impl Fn(&T) -> u64,
) -> Vec<T> {
    let mut spent = 0;
    let is_paid = |item: &T| {
        let was_left = spent < budget;
        spent += work(item);
        was_left
    };
    items.into_iter().take_while(is_paid).collect()
}

/// Works on all cores. The results, and which error is reported, do not depend on how many.
pub(crate) fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T) -> Result<R> + Sync + Send,
) -> Result<Vec<R>> {
    items.par_iter().with_max_len(1).map(work).collect::<Vec<_>>().into_iter().collect()
}

impl Setup {
    /// Runs every scenario with fast, typical and slow parts, as `wirewrap check` does.
    pub fn check(&self) -> Result<Outcome> {
        self.check_with(CheckOptions::default())
    }

    /// A [`check`](Self::check) with options.
    pub fn check_with(&self, options: CheckOptions) -> Result<Outcome> {
        self.check_reporting(options, &|| {})
    }

    /// `sampled` is called after each Monte Carlo sample.
    pub(crate) fn check_reporting(
        &self,
        options: CheckOptions,
        sampled: &(dyn Fn() + Sync),
    ) -> Result<Outcome> {
        // Only the board as its author left it is known to pass its long scenarios.
        let long = match options.long {
            true => LongScenarios::Run,
            false if self.changes_board()? => LongScenarios::UnlessFailed,
            false => LongScenarios::Skip,
        };
        self.check_scenarios(options, long, SEED, sampled)
    }

    fn check_scenarios(
        &self,
        options: CheckOptions,
        long: LongScenarios,
        seed: u64,
        sampled: &(dyn Fn() + Sync),
    ) -> Result<Outcome> {
        let assembly = self.assembly()?;
        let jobs_of = |long: bool| {
            let scenarios = assembly.notes.scenarios.iter();
            let wanted = scenarios.filter(|scenario| {
                scenario.long.is_some() == long && scenario.boots_with.is_none()
            });
            let job = |scenario| Ok(Job { seed, ..Job::new(self, scenario)? });
            wanted.map(job).collect::<Result<Vec<_>>>()
        };
        let scope = |long| Scope::Check { long, spread: options.spread };
        let (boots, boot_runs) = boot::run(self, &assembly)?;
        let mut jobs = jobs_of(false)?;
        let (mut proofs, searches) = (Proofs::default(), options.search != Search::None);
        let mut runs = run_corners(&jobs, searches)?;
        proofs.attempt(&mut runs, options.search);
        let mut varied = circumstances::vary(&jobs, &runs)?;
        let has_long = jobs.len() + boots.len() < assembly.notes.scenarios.len();
        let has_failed = || judge(self, &assembly, &runs, scope(false)).verdict == Verdict::Fail;
        let runs_long = match long {
            LongScenarios::Skip => false,
            LongScenarios::UnlessFailed => has_long && !has_failed(),
            LongScenarios::Run => true,
        };
        if runs_long {
            let long_jobs = jobs_of(true)?;
            let mut corners = run_corners(&long_jobs, searches)?;
            proofs.attempt(&mut corners, options.search);
            varied.extend(circumstances::vary(&long_jobs, &corners)?);
            runs.extend(corners);
            jobs.extend(long_jobs);
        }

        let (witnesses, replays) = search::search(&jobs, &runs, &varied, &proofs, options)?;
        let samples = monte_carlo::sample(&jobs, &runs, options.samples, self.seed, sampled)?;
        runs.extend(varied);
        let slid = clocks::slide(&jobs, &runs)?;
        runs.extend(slid.into_iter().chain(witnesses));
        if searches {
            mildest::soften(&jobs, &mut runs, options.spread)?;
        }
        proofs.cover(&jobs, &mut runs);
        jobs.extend(boots);
        runs.extend(boot_runs);
        pulses::blame_chance_pulses(&mut runs);
        let mut outcome = Outcome { replays, ..judge(self, &assembly, &runs, scope(runs_long)) };
        unknowns::excuse(&jobs, &mut outcome)?;
        depends::establish(&jobs, &runs, &mut outcome)?;
        if options.samples > 0 {
            monte_carlo::add_to(&mut outcome, &samples, scope(runs_long));
        }
        proofs.add_to(&mut outcome, &jobs);
        outcome.grounds.coverage = Coverage::of(self, &assembly, &jobs);
        boot::note_short_runs(&runs, &mut outcome);
        outcome.conditions.retain(|(name, value)| was_in_force(name, value, &assembly, &jobs));
        outcome.verdict = judge::verdict(&outcome, scope(runs_long));
        outcome.causes = causes::find(&outcome, &runs);
        outcome.effort = glance::Effort::of(&jobs, &runs);
        Ok(outcome)
    }

    /// Runs some steps once, at one corner, as `wirewrap sim` does. Whatever they break fails.
    pub fn run(&self, corner: Corner, steps: impl FnOnce(&mut Bench)) -> Result<Outcome> {
        self.run_with(RunOptions::new(corner, self.seed), steps)
    }

    /// A [`run`](Self::run) in which devices work as under `sim`: a disk that is attached as
    /// `FILE:rw` is saved, a tape is recorded, and a terminal is real. If the run fails, an earlier
    /// file is left alone, and the result goes beside it as `NAME.partial-1.EXTENSION`.
    pub fn run_live(&self, corner: Corner, steps: impl FnOnce(&mut Bench)) -> Result<Outcome> {
        self.run_with(RunOptions { live: true, ..RunOptions::new(corner, self.seed) }, steps)
    }

    fn run_with(&self, options: RunOptions, steps: impl FnOnce(&mut Bench)) -> Result<Outcome> {
        let assembly = self.assembly()?;
        let mut run = assembly.perform("run", steps, options, &mut ())?;
        let outcome =
            judge(self, &assembly, std::slice::from_ref(&run), Scope::Run(options.corner));
        run.save_results(outcome.holds(), |_| {})?;
        run.whole().map(|_| outcome)
    }

    /// A [`run`](Self::run) that writes a `.vcd` or `.fst` trace, with a GTKWave save file beside it.
    pub fn trace(
        &self,
        corner: Corner,
        path: impl AsRef<Path>,
        steps: impl FnOnce(&mut Bench),
    ) -> Result<Outcome> {
        let assembly = self.assembly()?;
        let mut trace = Trace::new(&assembly, path.as_ref());
        let run = assembly.perform("run", steps, RunOptions::new(corner, self.seed), &mut trace)?;
        let outcome = judge(self, &assembly, std::slice::from_ref(&run), Scope::Run(corner));
        trace.finish(&run, first_fault(&run, &outcome), |_| {})?;
        run.whole().map(|_| outcome)
    }
}

/// When the run first failed. A known miss does not count.
pub(crate) fn first_fault(run: &Run, outcome: &Outcome) -> Option<Time> {
    let failed = outcome.margins.iter().filter(|margin| margin.status == Status::Fail);
    let violations = failed.filter_map(|margin| Some(margin.first_violation.as_ref()?.at));
    violations.chain(run.log.faults.values().map(|occurrence| occurrence.at)).min()
}
