//! A host's clock, whose cycles begin as it falls.

use crate::sim::Edge;
use crate::units::Frequency;

#[derive(Clone, Copy, Debug)]
pub(crate) struct HostClock {
    pub rate: Frequency,
    /// The share of a cycle for which it is high.
    pub duty: f64,
}

impl HostClock {
    /// The instant `share` of the way through a cycle.
    pub(super) fn edge(self, cycle: u64, share: f64) -> Edge {
        const STEPS: u64 = 1_000_000;
        Edge::root(self.rate.after(cycle * STEPS + (share * STEPS as f64).round() as u64, STEPS))
    }

    pub(super) fn rise(self, cycle: u64) -> Edge {
        self.edge(cycle, 1.0 - self.duty)
    }
}
