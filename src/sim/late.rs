//! Telling data that is late for a clock edge from data that is meant for the next one.
//! docs/architecture.md states the rule.

use std::cmp::Ordering::{Equal, Less};

use rustc_hash::FxHashMap;

use super::cause::{Edge, Role};
use super::wires::Wires;
use crate::design::{Sampled, WireId};
use crate::netlist::Level;
use crate::units::Time;

impl Edge {
    /// Whether this change of data was meant for a clock edge or strobe that came before it.
    #[inline(always)]
    pub(super) fn is_late_for(self, clock: Edge) -> bool {
        let was_meant = match self.launch_order(clock) {
            Some(Less) => self.role() != Role::Junk && !self.is_timed(),
            Some(Equal) => self.role() == Role::ValidData && clock.role() != Role::ValidData,
            _ => false,
        };
        was_meant && self.at > clock.at
    }

    /// The same for a strobe that cannot be meant for the address of the cycle before.
    pub(super) fn is_late_address_for(self, strobe: Edge) -> bool {
        let is_address = self.role() == Role::ValidAddress && strobe.role() != Role::ValidAddress;
        self.is_late_for(strobe) || is_address && self.at > strobe.at && self.shares_launch(strobe)
    }
}

/// Data that is later than this many clock edges is reported as only that late.
const REMEMBERED: usize = 16;

/// The latest clock edges at which a part took some data. Its setup and hold rules share them.
#[derive(Clone, Debug, Default)]
pub(super) struct Captures {
    edges: [Edge; REMEMBERED],
    count: usize,
    /// When one of them last took a host's junk, long after the value before it had gone.
    pub took_junk: Option<Time>,
}

impl Captures {
    #[inline(always)]
    pub fn add(&mut self, edge: Edge) {
        if self.count == 0 || self.edges[(self.count - 1) % REMEMBERED].at != edge.at {
            self.edges[self.count % REMEMBERED] = edge;
            self.count += 1;
        }
    }

    /// Those before `now`, the latest first. One at `now` may not have been added yet.
    #[inline(always)]
    pub fn before(&self, now: Time) -> impl Iterator<Item = Edge> {
        let places = (self.count.saturating_sub(REMEMBERED)..self.count).rev();
        let edges = places.map(|place| self.edges[place % REMEMBERED]);
        edges.filter(move |edge| edge.at < now).take(REMEMBERED - 1)
    }

    /// Whether the edges up to this one have come evenly. Such a clock is no strobe for the host's
    /// write data, but samples the bus for something else, as a video latch does.
    #[inline(never)]
    fn runs_freely(&self, clock: Edge) -> bool {
        let earlier = Vec::from_iter(self.before(clock.at).take(3).map(|edge| edge.at));
        let [third, second, first] = earlier[..] else { return false };
        let period = (clock.at - third).as_ps();
        [third - second, second - first].iter().all(|gap| gap.as_ps().abs_diff(period) <= 2)
    }

    /// Whether a line's change to `level` should have come before one of them.
    #[inline(always)]
    pub fn missed(&self, clock: Edge, sampled: Sampled, change: Edge, level: Level) -> bool {
        match sampled {
            Sampled::Data
                if change.role() == Role::ValidData
                    && change.shares_launch(clock)
                    && self.runs_freely(clock) =>
            {
                false
            }
            Sampled::Data if self.took_junk == Some(clock.at) => change.is_late_address_for(clock),
            Sampled::Data => change.is_late_for(clock),
            // A late release only adds a wait state. A request that the sampling edge itself sets
            // off is too late, since no later edge of the cycle looks.
            Sampled::Wait => {
                let is_meant = change.role() != Role::Junk && !change.is_timed();
                let is_in_cycle = matches!(change.launch_order(clock), Some(Less | Equal));
                level == Level::Low && is_meant && is_in_cycle
            }
        }
    }
}

/// No word is followed back through more cells than this.
const LONGEST_WAY_BACK: usize = 24;

/// The edge at which a host's latest write data ends, and the wires that it was on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WriteEnd {
    pub edge: Edge,
    pub wires: [WireId; 8],
}

impl Wires {
    /// The end of the host's write data, if a strobe that the end of that write set off comes after it.
    #[inline(always)]
    pub(super) fn data_gone(&self, captures: usize, strobe: Edge) -> Option<WriteEnd> {
        let end = self.write_end.as_ref().filter(|end| end.edge.shares_launch(strobe))?;
        (end.edge.at < strobe.at && !self.captures[captures].runs_freely(strobe)).then_some(*end)
    }

    /// If a wire is unknown because a memory's access is not over, when its word is due there. The
    /// word may never come, since the end of the cycle can cut the access short.
    #[cold]
    pub fn word_due(&mut self, wire: WireId) -> Option<Edge> {
        self.follow_back(wire, LONGEST_WAY_BACK, &mut FxHashMap::default())
            .filter(|due| due.at > self.now)
    }

    fn follow_back(
        &mut self,
        wire: WireId,
        steps: usize,
        seen: &mut FxHashMap<WireId, Option<Edge>>,
    ) -> Option<Edge> {
        if steps == 0 || self.wires[wire.index()].level != Level::X {
            return None;
        }
        if let Some(&due) = seen.get(&wire) {
            return due;
        }
        seen.insert(wire, None);
        let (design, mut latest) = (self.design.clone(), None::<Edge>);
        for place in 0..self.drivers_of[wire.index()].len() {
            let output = self.drivers_of[wire.index()][place];
            if output.index() >= design.outputs.len() || self.output_level(output) != Level::X {
                continue;
            }
            let mut note = |due: Edge| latest = Some(latest.map_or(due, |other| other.later(due)));
            self.words_due[output.index()].into_iter().for_each(&mut note);
            for arc in design.data_arcs_to(output) {
                if let Some(due) = self.follow_back(design.arcs[arc.index()].from, steps - 1, seen)
                {
                    note(self.after(due, arc));
                }
            }
        }
        seen.insert(wire, latest);
        latest
    }
}
