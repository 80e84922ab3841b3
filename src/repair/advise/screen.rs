//! Short runs that show a goal, on which many changes can be tried for the cost of one check.

use super::evidence::scenes;
use super::goal::{Goal, Reading};
use super::health::{Checked, Health, key_of, keys_of};
use crate::check::glance::{Effort, Witness};
use crate::check::{Broken, Outcome, Status};
use crate::netlist::Corner;

/// The work of the runs that show a goal, beyond the first for each cause.
const GOAL_WORK: u64 = 150_000;
/// The work that scenarios share to show what a change breaks, with typical parts and then at
/// each other corner.
const GUARD_WORK: [u64; 2] = [400_000, 100_000];

/// Runs, of which none repeats another.
#[derive(Clone, Default)]
pub(super) struct Witnesses(pub Vec<Witness>);

impl Witnesses {
    pub fn add(&mut self, new: Witness) {
        match self.0.iter_mut().find(|old| old.is_like(&new)) {
            Some(old) if new.outlasts(old) => *old = new,
            Some(_) => {}
            None => self.0.push(new),
        }
    }

    /// Adds a run for the first of these that has one, and for the others while they are cheap.
    pub fn show(&mut self, effort: &Effort, outcome: &Outcome, wanted: &[Broken]) {
        let mut all = Vec::new();
        for key in wanted {
            let margins = outcome.margins.iter().filter(|margin| key_of(margin) == *key);
            let broken = margins.filter(|margin| margin.status <= Status::Marginal);
            let findings = outcome.findings.iter().filter(|it| keys_of(it).any(|own| own == *key));
            let shown = broken.flat_map(scenes).chain(findings.flat_map(|it| &it.scene));
            all.extend(shown.filter_map(|scene| effort.witness(scene)));
        }
        let work = |witnesses: &Self| witnesses.0.iter().map(|witness| witness.work).sum::<u64>();
        let mut all = all.into_iter();
        all.next().into_iter().for_each(|first| self.add(first));
        let most = work(self) + GOAL_WORK;
        for witness in all {
            let mut more = self.clone();
            more.add(witness);
            if work(&more) <= most {
                *self = more;
            }
        }
    }

    pub fn of_goal(board: &Checked, goal: &Goal) -> Self {
        let (outcome, mut witnesses) = (&board.outcome, Self::default());
        for needs in &goal.needs {
            witnesses.show(&outcome.effort, outcome, needs);
        }
        // Only a run says which inputs a script drives.
        if witnesses.0.is_empty() {
            witnesses.0.extend(outcome.effort.openings(Corner::Typ, GUARD_WORK[1]).take(1));
        }
        witnesses
    }

    /// With the start of every scenario, in which path arithmetic finds most of what a change breaks.
    pub fn guarded(mut self, effort: &Effort) -> Self {
        effort.openings(Corner::Typ, GUARD_WORK[0]).for_each(|witness| self.add(witness));
        for corner in [Corner::Max, Corner::Min] {
            let mut spent = 0;
            for witness in effort.openings(corner, GUARD_WORK[0]) {
                spent += witness.work;
                if spent <= GUARD_WORK[1] {
                    self.add(witness);
                }
            }
        }
        self
    }
}

/// Some runs, and what they show of the board before a search changes it.
pub(super) struct Screen<'a> {
    pub witnesses: Witnesses,
    pub goal: Goal,
    checked: &'a Health,
    before: Health,
}

impl<'a> Screen<'a> {
    /// `glanced` is what the runs show of the board that was checked.
    pub fn new(witnesses: Witnesses, glanced: &Outcome, board: &'a Checked, goal: &Goal) -> Self {
        let before = Health::of(glanced);
        Self { witnesses, goal: goal.as_seen_in(&before), checked: &board.health, before }
    }

    pub fn read(&self, glanced: &Outcome) -> Reading {
        let now = Health::of(glanced);
        let mut worse = now.worse_than(&[&self.before, self.checked]);
        // Whether wrong data with some mix of delays is news takes a whole check to tell.
        worse.retain(|key| !now.standings[key].is_symptom || now.status(key) < Status::Marginal);
        self.goal.read(&now, &self.before, worse)
    }

    pub fn unchanged(&self) -> Reading {
        self.goal.read(&self.before, &self.before, Vec::new())
    }
}
