//! Trying many candidates on one board, on all cores and under a budget of work.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::candidate::Candidate;
use crate::bench::{Assembly, INTERRUPTED, Observer, Run, RunOptions, Scenario, Setup};
use crate::error::{Error, Result};

/// How far one call of [`Trial::each`] has got.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Progress {
    pub tried: usize,
    pub of: usize,
}

/// What became of one candidate.
#[derive(Debug)]
pub(crate) enum Tried<R> {
    Gave(R),
    /// The board does not take its edits, or cannot be run with them.
    Refused(Error),
    /// The budget ran out before its turn.
    Unpaid,
}

impl<R> Tried<R> {
    pub fn result(self) -> Option<R> {
        if let Self::Gave(result) = self { Some(result) } else { None }
    }
}

/// A board on which candidates are tried.
pub(crate) struct Trial<'a> {
    setup: Setup,
    /// The work that is left, in the units of [`Run::work`]. Every call of `each` draws on it.
    pub budget: u64,
    progress: &'a (dyn Fn(Progress) + Sync),
}

/// The board with one candidate's edits.
pub(crate) struct Changed<'a> {
    trial: &'a Trial<'a>,
    pub candidate: &'a Candidate,
    work: AtomicU64,
}

impl<'a> Trial<'a> {
    pub fn new(setup: &Setup, budget: u64, progress: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self { setup: setup.keeping_drawings(), budget, progress }
    }

    /// What `attempt` makes of each candidate, in their order. One is tried if those before it have
    /// left any of the budget, so the results do not depend on the number of cores. An error of
    /// `attempt` refuses that candidate alone, and only Ctrl-C ends the trial.
    pub fn each<R: Send>(
        &mut self,
        candidates: &[Candidate],
        attempt: impl Fn(&Changed) -> Result<R> + Sync,
    ) -> Result<Vec<Tried<R>>> {
        let (spent, tried) = (AtomicU64::new(0), AtomicUsize::new(0));
        let goes_on = |_: &_| spent.load(Relaxed) < self.budget && !INTERRUPTED.load(Relaxed);
        let one = |(place, candidate)| {
            let changed = Changed { trial: self, candidate, work: AtomicU64::new(0) };
            let result = attempt(&changed).map_or_else(Tried::Refused, Tried::Gave);
            let work = changed.work.into_inner();
            spent.fetch_add(work, Relaxed);
            let tried = tried.fetch_add(1, Relaxed) + 1;
            (self.progress)(Progress { tried, of: candidates.len() });
            (place, work, result)
        };
        let in_turn = candidates.iter().enumerate().take_while(goes_on);
        let mut done: Vec<(usize, u64, Tried<R>)> = in_turn.par_bridge().map(one).collect();
        if INTERRUPTED.load(Relaxed) {
            bail!("interrupted");
        }
        done.sort_by_key(|&(place, ..)| place);
        let mut results = Vec::new();
        for (_, work, result) in done {
            // Another core may have begun this one before the budget was known to be gone.
            if self.budget > 0 {
                self.budget = self.budget.saturating_sub(work);
                results.push(result);
            }
        }
        results.resize_with(candidates.len(), || Tried::Unpaid);
        Ok(results)
    }
}

impl Changed<'_> {
    /// For a whole check, whose work the caller must [`spend`](Self::spend).
    pub fn setup(&self) -> Setup {
        self.candidate.applied_to(&self.trial.setup)
    }

    /// The board as a scenario needs it. Keep it for several runs: each call builds it anew.
    pub fn assembly_for(&self, scenario: &Scenario) -> Result<Arc<Assembly>> {
        self.setup().assembly_for(scenario)
    }

    /// Builds the board, runs a scenario on it, and spends the work of that.
    pub fn run(
        &self,
        scenario: &Scenario,
        options: RunOptions,
        observer: &mut dyn Observer,
    ) -> Result<Run> {
        let run = self.assembly_for(scenario)?.run(scenario, options, observer)?.whole()?;
        self.spend(run.work(None));
        Ok(run)
    }

    /// Counts work that was not done by [`run`](Self::run).
    pub fn spend(&self, work: u64) {
        self.work.fetch_add(work, Relaxed);
    }
}
