//! What a clock, or a host on its clock, does to its wires.

use crate::design::WireId;
use crate::netlist::Level;
use crate::units::{Frequency, Time};

/// A time that grows with the clock's period, in millionths of that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Phase(i64);

impl Phase {
    const PERIOD: f64 = 1e6;

    pub fn periods(periods: f64) -> Self {
        Self((periods * Self::PERIOD).round() as i64)
    }

    /// How many periods it comes after another.
    pub fn since(self, other: Self) -> f64 {
        (self.0 - other.0) as f64 / Self::PERIOD
    }
}

/// A delay after a phase of the clock. It may be negative.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Moment {
    pub phase: Phase,
    /// At each corner.
    pub delays: [Time; 3],
    pub symbol: &'static str,
}

/// A wire keeps its old level until `soonest`, and has the new one from `latest`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Move {
    pub wire: WireId,
    /// X for a line of a word, which may take either level.
    pub to: Level,
    pub soonest: Moment,
    pub latest: Moment,
}

/// The moves at each edge of the clock, in order. Those of the first only set the levels.
pub(crate) type Steps = Vec<Vec<Move>>;

pub(super) fn square_wave(wire: WireId, steps: usize) -> Steps {
    let edge = |step: usize| {
        let at = Moment { phase: Phase::periods(step as f64 / 2.0), ..Moment::default() };
        vec![Move { wire, to: (step % 2 == 1).into(), soonest: at, latest: at }]
    };
    (0..steps).map(edge).collect()
}

/// A host's cycles, each kind after each that it may follow.
pub(crate) struct HostCycles {
    pub steps: Steps,
    /// So many steps pass before anything is measured, in which the board falls in with the host.
    pub warm_up: usize,
    pub rate: Frequency,
    /// The wire that the clock is named after.
    pub clock: WireId,
    /// The pin on which it takes the board's clock, if it does.
    pub input: Option<WireId>,
    /// The pin by which the board makes it wait.
    pub wait: Option<WireId>,
}
