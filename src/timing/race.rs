//! Path arithmetic: the slack that two chains leave when each arc takes its most harmful delay.

use std::sync::Arc;

use crate::design::{ArcId, Design, RuleId};
use crate::netlist::{Bound, Corner, Limit};
use crate::sim::{Causes, Measurement};
use crate::units::Time;

/// What may be fast or slow on its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spread {
    /// Each path through a chip, in each direction. That is all that data sheets promise.
    #[default]
    Arc,
    /// Each package, whose paths are all fast or all slow together.
    Package,
}

shown_as!(Spread: ["arc", "package"]);

/// The two chains of one measurement, and the delays that it was made with.
#[derive(Clone, Debug)]
pub(crate) struct Race {
    /// The arcs to the rule's first edge and to its second, each from the root on.
    pub chains: [Vec<ArcId>; 2],
    pub measured: Measurement,
    pub delays: Arc<[Time]>,
    limit: Limit,
}

impl Race {
    pub fn new(
        design: &Design,
        causes: &Causes,
        delays: &Arc<[Time]>,
        rule: RuleId,
        measured: &Measurement,
    ) -> Self {
        let chains = [measured.from, measured.to].map(|edge| causes.chain(edge.cause));
        Self {
            chains,
            measured: *measured,
            delays: delays.clone(),
            limit: design.rules[rule.index()].limit,
        }
    }

    /// How much slack each arc adds for every picosecond that it slows, in the order of the arcs.
    /// One on both chains adds and takes away alike, so what they share counts for nothing.
    pub fn weights(&self) -> Vec<(ArcId, i64)> {
        let sign = if self.limit.bound == Bound::Min { 1 } else { -1 };
        let signed = self.chains.iter().zip([-sign, sign]);
        let mut weights: Vec<_> =
            signed.flat_map(|(chain, sign)| chain.iter().map(move |&arc| (arc, sign))).collect();
        weights.sort_unstable();
        weights.dedup_by(|next, sum| {
            next.0 == sum.0 && {
                sum.1 += next.1;
                true
            }
        });
        weights
    }

    /// The corner at which each arc of the chains does most harm.
    fn worst_corners(&self, design: &Design, spread: Spread) -> Vec<(ArcId, i64, Corner)> {
        let package = |arc: ArcId| design.arcs[arc.index()].package;
        let weights = self.weights();
        let together =
            weights.chunk_by(|a, b| spread == Spread::Package && package(a.0) == package(b.0));
        let chosen = together.flat_map(|arcs| {
            let gain = |corner: &Corner| {
                arcs.iter()
                    .map(|&(arc, weight)| design.delay(arc, *corner).as_ps() * weight)
                    .sum::<i64>()
            };
            let corner = [Corner::Typ, Corner::Min, Corner::Max]
                .into_iter()
                .min_by_key(gain)
                .unwrap_or(Corner::Typ);
            arcs.iter().map(move |&(arc, weight)| (arc, weight, corner))
        });
        chosen.collect()
    }

    /// The least slack that its chains can have.
    pub fn predict(&self, design: &Design, spread: Spread) -> Time {
        let moved = self.worst_corners(design, spread).into_iter();
        let slack = moved.fold(self.measured.slack, |slack, (arc, weight, corner)| {
            slack + (design.delay(arc, corner) - self.delays[arc.index()]) * weight
        });
        // A pulse can shrink to nothing, but no further.
        let ends =
            self.chains.each_ref().map(|chain| chain.last().map(|arc| &design.arcs[arc.index()]));
        match ends.map(|end| end.map(|placed| (placed.package, placed.arc.to))) {
            [Some(from), Some(to)] if from == to && self.limit.bound == Bound::Min => {
                slack.max(-self.limit.time.max(Time::ZERO)).min(self.measured.slack)
            }
            _ => slack,
        }
    }

    /// The delays that should give the predicted slack. Arcs with no say keep those that they had.
    pub fn worst_delays(&self, design: &Design, spread: Spread) -> Vec<Time> {
        let mut delays = self.delays.to_vec();
        for (arc, weight, corner) in self.worst_corners(design, spread) {
            match spread {
                Spread::Arc if weight == 0 => {}
                Spread::Arc => delays[arc.index()] = design.delay(arc, corner),
                Spread::Package => design
                    .arcs_beside(arc)
                    .for_each(|arc| delays[arc.index()] = design.delay(arc, corner)),
            }
        }
        delays
    }

    /// When the two edges come with other delays, if the chains stay the same.
    pub fn times_with(&self, delays: &[Time]) -> [Time; 2] {
        let moved = |chain: &[ArcId], at| {
            chain.iter().fold(at, |at, arc| at + delays[arc.index()] - self.delays[arc.index()])
        };
        [moved(&self.chains[0], self.measured.from.at), moved(&self.chains[1], self.measured.to.at)]
    }

    pub fn slack_with(&self, delays: &[Time]) -> Time {
        let [from, to] = self.times_with(delays);
        self.limit.slack(to - from)
    }
}
