//! Trying many candidates on one board, on all cores and under a budget of work.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::candidate::Candidate;
use crate::bench::{Assembly, INTERRUPTED, Scenario, Setup};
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
    /// The work that is left, in the units of `Run::work`. Every call of `each` draws on it.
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

    /// Counts the work of a run or a check against the budget.
    pub fn spend(&self, work: u64) {
        self.work.fetch_add(work, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::RunOptions;
    use crate::parts::Ls04;
    use crate::{Board, Corner};

    /// An inverter from A to Y, and a count of how often it has been drawn.
    fn inverter() -> (Setup, Arc<AtomicUsize>) {
        let drawings = Arc::new(AtomicUsize::new(0));
        let count = drawings.clone();
        let board = Board::new("inverter", "", move |board| {
            count.fetch_add(1, Relaxed);
            let sheet = board.sheet("main", "");
            let (first, second, ..) = board.place("U1", Ls04);
            let y = sheet.wire(first, [sheet.input("A")]);
            let is_doubled = board.choice("gates", &["1", "2"]) == "2";
            sheet.name("Y", if is_doubled { sheet.wire(second, [y]) } else { y });
        });
        (board.setup(), drawings)
    }

    #[test]
    fn candidates_are_tried_in_order_while_the_budget_lasts_and_a_refusal_ends_nothing() {
        let candidates =
            ["U1.1", "U9.1", "U1.2", "U1.1", "U1.2"].map(|pin| Candidate::new(pin, "open", 0.0));
        let mut trial = Trial::new(&inverter().0, 25, &|_| {});
        let attempt = |changed: &Changed| changed.setup().assembly().map(|_| changed.spend(10));
        let tried = trial.each(&candidates, attempt).unwrap();
        use Tried::*;
        assert!(
            matches!(tried[..], [Gave(()), Refused(_), Gave(()), Gave(()), Unpaid]),
            "{tried:?}"
        );
        assert!(matches!(trial.each(&candidates[..1], attempt).unwrap()[..], [Unpaid]));
    }

    #[test]
    fn a_board_is_drawn_again_only_for_a_setting_that_its_drawing_heeds() {
        let (setup, drawings) = inverter();
        let script = Scenario::from_script("s", "set A 0\nprobe Y high").unwrap();
        let mut trial = Trial::new(&setup, u64::MAX, &|_| {});
        for (name, value, holds, drawn) in [
            ("U1", "74S04", true, 1),
            ("Y.stuck", "0", false, 1),
            ("gates", "2", false, 2),
            ("U1", "dead", false, 2),
            ("U1.1.series", "33", true, 2),
        ] {
            let options = RunOptions::new(Corner::Typ, 0);
            let attempt = |it: &Changed| {
                let run = it.assembly_for(&script)?.run(&script, options, &mut ())?;
                Ok(run.log.faults.is_empty())
            };
            let tried = trial.each(&[Candidate::new(name, value, 0.0)], attempt).unwrap().remove(0);
            assert_eq!((tried.result(), drawings.load(Relaxed)), (Some(holds), drawn), "{name}");
        }
    }

    #[test]
    fn a_candidate_prints_as_a_shell_takes_it() {
        let both = Candidate::new("U2.bit", "*:3:0", 1.0).and(&Candidate::new("RV1", "25%", 2.0));
        assert_eq!((&*both.to_string(), both.cost), ("--set 'U2.bit=*:3:0' --set RV1=25%", 3.0));
    }
}
