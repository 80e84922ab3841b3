//! What a real board leaves to chance: how it powers up, and where each free clock is in its cycle.

use crate::design::{Design, OutputId};
use crate::random::Random;
use crate::units::Time;

/// A level for every flip-flop, latch and loop of gates to start at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Pattern {
    #[default]
    Seeded,
    /// The opposite of what the seed gives.
    Opposite,
    All(bool),
    /// Each odd number gives the opposite of the number before it.
    Drawn(u16),
}

/// The state at power-up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct PowerUp {
    pub pattern: Pattern,
    /// Another pattern for the outputs from this one on, to find out which of them matters.
    pub rest: Option<(OutputId, Pattern)>,
}

impl PowerUp {
    pub fn new(pattern: Pattern) -> Self {
        Self { pattern, rest: None }
    }

    /// Whether the store behind an output starts high. `seeded` is what the seed alone gives it.
    pub(super) fn is_high(
        self,
        design: &Design,
        output: OutputId,
        seed: u64,
        seeded: bool,
    ) -> bool {
        let rest = self.rest.filter(|&(first, _)| output >= first);
        match rest.map_or(self.pattern, |(_, pattern)| pattern) {
            Pattern::Seeded => seeded,
            Pattern::Opposite => !seeded,
            Pattern::All(level) => level,
            Pattern::Drawn(number) => {
                let placed = design.outputs[output.index()];
                let stream = seed ^ u64::from(number / 2) << u32::BITS;
                let name = design.node_name(placed.package, placed.node);
                Random::new(stream, &name).flip() ^ (number % 2 == 1)
            }
        }
    }
}

/// How late each free clock starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Phase {
    /// Successive numbers spread each clock evenly over its period. At 0 all start together.
    pub number: u16,
    /// One clock, by its output, and how much later still it starts.
    pub slip: Option<(OutputId, Time)>,
}

impl Phase {
    /// `rank` counts the host, then the board's oscillators, then a scenario's clocks. The first of
    /// them is the one that a scenario keeps time with, so only a slip moves it.
    pub fn lag(self, clock: OutputId, rank: usize, period: Time) -> Time {
        // Multiples of an irrational number never repeat, and each rank has its own.
        let stride = ((rank * rank + 1) as f64).sqrt();
        let slip = self.slip.filter(|&(slipped, _)| slipped == clock).map(|(_, by)| by);
        let lag =
            period.scaled((f64::from(self.number) * stride).fract()) + slip.unwrap_or_default();
        if lag < Time::ZERO { Time::ps(lag.as_ps().rem_euclid(period.as_ps())) } else { lag }
    }
}
