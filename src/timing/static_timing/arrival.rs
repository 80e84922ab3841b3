//! When a signal changes, in which cases, and by what path.

use std::cmp::Reverse;

use super::graph::PointId;
use super::logic::{Condition, Logic, NEVER, Value};
use super::waveform::Phase;
use crate::design::handles;
use crate::units::Time;

/// For one level of a signal: how many clock edges it tells apart, and how many delays after each.
/// The rest are taken to be as bad as the worst of them.
const MOST_LAUNCHES: usize = 17;
const MOST_DELAYS: usize = 12;
/// So many of the worst delays are always kept exactly.
const EXACT_DELAYS: usize = 4;

handles! {
    LinkId,
}

/// One point on a path.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub from: Option<LinkId>,
    pub point: PointId,
    pub is_high: bool,
    /// From the clock's edge to here.
    pub delay: Time,
    pub hop: Hop,
}

/// How a change reaches a point.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    pub symbol: &'static str,
    pub way: Way,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Logic,
    Clock,
    /// By a clear or a preset.
    Force,
    /// It starts there, or a latch has kept it, so that a path which comes round again is no loop.
    Start,
}

#[derive(Clone, Copy)]
pub(super) struct Arrival {
    /// Of the clock edge that launched it.
    pub phase: Phase,
    pub delay: Time,
    pub is_high: bool,
    pub when: Condition,
    /// Its condition has been widened, so it may never come this late.
    pub is_loose: bool,
    /// It has come through a memory.
    pub is_from_word: bool,
    pub link: Option<LinkId>,
    /// The hop beyond `link`. Most arrivals are dropped before that is worth a link of its own.
    pub hop: Option<Hop>,
}

impl PartialEq for Arrival {
    fn eq(&self, other: &Self) -> bool {
        let key = |it: &Self| (it.phase, it.delay, it.is_high, it.when);
        key(self) == key(other)
    }
}

/// Which end of a change is meant.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extreme {
    Soonest,
    Latest,
}

pub(super) const EXTREMES: [Extreme; 2] = [Extreme::Soonest, Extreme::Latest];

/// What a point does in one step.
#[derive(Clone)]
pub(super) struct Signal {
    /// Once it has settled.
    pub value: Value,
    /// Whether it drives its wire then.
    pub on: Value,
    /// The step of `soonest`, which means nothing in a later one.
    pub step: usize,
    /// The first changes that this step's clock edge sets off.
    pub soonest: Vec<Arrival>,
    /// The last changes, of this step or an earlier one, by which it settles.
    pub latest: Vec<Arrival>,
}

impl Signal {
    pub fn steady(value: Value) -> Self {
        Self { value, on: Value::HIGH, step: 0, soonest: Vec::new(), latest: Vec::new() }
    }

    pub fn arrivals(&self, extreme: Extreme, step: usize) -> &[Arrival] {
        match extreme {
            Extreme::Latest => &self.latest,
            Extreme::Soonest if self.step == step => &self.soonest,
            Extreme::Soonest => &[],
        }
    }

    pub fn list(&mut self, extreme: Extreme) -> &mut Vec<Arrival> {
        if extreme == Extreme::Latest { &mut self.latest } else { &mut self.soonest }
    }
}

/// Drops each arrival whose cases all have a worse one from the same clock edge.
pub(super) fn prune(logic: &mut Logic, arrivals: &mut Vec<Arrival>, extreme: Extreme) {
    if arrivals.len() < 2 {
        return;
    }
    let order = |arrival: &Arrival| match extreme {
        Extreme::Latest => (arrival.is_high, Reverse(arrival.phase), -arrival.delay),
        Extreme::Soonest => (arrival.is_high, Reverse(arrival.phase), arrival.delay),
    };
    arrivals.sort_by_key(order);
    let mut kept = Vec::<Arrival>::new();
    for of_level in arrivals.chunk_by(|one, other| one.is_high == other.is_high) {
        let launches = of_level.chunk_by(|one, other| one.phase == other.phase);
        for (launch, of_launch) in launches.enumerate() {
            let (first, mut covered) = (kept.len(), NEVER);
            for &arrival in of_launch {
                if logic.implies(arrival.when, covered) {
                    continue;
                }
                covered = logic.or_at_most(covered, arrival.when);
                let is_same = kept[first..].last().is_some_and(|last| last.delay == arrival.delay);
                kept.push(arrival);
                if is_same || launch >= MOST_LAUNCHES {
                    let last = kept.len() - 1;
                    merge(logic, &mut kept, last, extreme);
                }
            }
            while kept.len() > first + MOST_DELAYS {
                let gap =
                    |&place: &usize| (kept[place].delay - kept[place - 1].delay).as_ps().abs();
                let closest = (first + EXACT_DELAYS + 1..kept.len()).min_by_key(gap);
                merge(logic, &mut kept, closest.unwrap_or(first + 1), extreme);
            }
        }
    }
    *arrivals = kept;
}

/// Makes an arrival one with that before it, as bad as the worse of the two in the cases of both.
fn merge(logic: &mut Logic, arrivals: &mut Vec<Arrival>, place: usize, extreme: Extreme) {
    let (other, one) = (arrivals.remove(place), &mut arrivals[place - 1]);
    let is_same = (one.phase, one.delay) == (other.phase, other.delay);
    let is_worse = !is_same && (other.delay > one.delay) == (extreme == Extreme::Latest);
    *one = Arrival {
        phase: one.phase,
        when: logic.or(one.when, other.when),
        is_loose: one.is_loose || other.is_loose || !is_same,
        is_from_word: one.is_from_word && other.is_from_word,
        ..if is_worse { other } else { *one }
    };
}
