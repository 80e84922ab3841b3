//! What some wires did in some stretches of a run. Its size does not depend on the run's length.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::log::Measurement;
use crate::design::{RuleId, WireId};
use crate::netlist::Level;
use crate::units::Time;

/// A wire's changes within the stretches, and its last change before each.
pub(crate) type History = Vec<(Time, Level)>;

#[derive(Clone, Debug)]
pub(crate) struct Excerpt {
    /// In order, and apart.
    stretches: Vec<[Time; 2]>,
    pub histories: IndexMap<WireId, History, FxBuildHasher>,
    /// Whether to fill in `tightest`.
    pub measures: bool,
    /// Each rule's tightest measurement that lies wholly within a stretch.
    pub tightest: IndexMap<RuleId, Measurement, FxBuildHasher>,
    changes: usize,
    /// When it ran out of room, if it did.
    pub full_at: Option<Time>,
}

impl Excerpt {
    pub const MOST_CHANGES: usize = 2_000_000;

    pub fn new(mut stretches: Vec<[Time; 2]>, wires: impl IntoIterator<Item = WireId>) -> Self {
        stretches.sort_unstable();
        stretches.dedup_by(|next, kept| {
            let overlaps = next[0] <= kept[1];
            kept[1] = if overlaps { kept[1].max(next[1]) } else { kept[1] };
            overlaps
        });
        let histories = wires.into_iter().map(|wire| (wire, Vec::new())).collect();
        let tightest = IndexMap::default();
        Self { stretches, histories, measures: false, tightest, changes: 0, full_at: None }
    }

    pub fn end(&self) -> Time {
        self.stretches.last().map_or(Time::ZERO, |last| last[1])
    }

    /// Counts gaps and stretches together from time zero, so that the stretches are the odd places.
    fn place(&self, at: Time) -> usize {
        let past = self.stretches.partition_point(|stretch| stretch[1] < at);
        2 * past + usize::from(self.stretches.get(past).is_some_and(|next| next[0] <= at))
    }

    /// Adds a value to a list in which, between the stretches, only the latest is of use.
    pub fn add<T>(&self, list: &mut Vec<(Time, T)>, at: Time, value: T) {
        let place = self.place(at);
        let is_outdated = |&(last, _): &(Time, T)| {
            last == at || place.is_multiple_of(2) && self.place(last) == place
        };
        if list.last().is_some_and(is_outdated) {
            list.pop();
        }
        list.push((at, value));
    }

    pub(super) fn change(&mut self, wire: WireId, at: Time, level: Level) {
        let Some(index) = self.histories.get_index_of(&wire) else { return };
        if self.changes >= Self::MOST_CHANGES {
            self.full_at.get_or_insert(at);
            return;
        }
        let mut history = std::mem::take(&mut self.histories[index]);
        self.changes -= history.len();
        self.add(&mut history, at, level);
        self.changes += history.len();
        self.histories[index] = history;
    }

    pub(super) fn measure(&mut self, rule: RuleId, measured: Measurement) {
        let place = self.place(measured.from.at);
        if place % 2 == 1 && place == self.place(measured.to.at) {
            let kept = self.tightest.entry(rule).or_insert(measured);
            *kept = std::cmp::min_by_key(*kept, measured, |measured| measured.slack);
        }
    }
}
