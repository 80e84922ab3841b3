//! The clock that a scenario puts on a net.

use super::harness::{Device, Harness};
use crate::design::OutputId;
use crate::sim::Edge;
use crate::units::{Frequency, Time};

pub(crate) struct SquareWave {
    pub output: OutputId,
    pub rate: Frequency,
    pub start: Time,
    /// How many edges have been scheduled. The first is a rise, half a cycle after the start.
    pub edges: u64,
}

impl Device for SquareWave {
    fn due(&self, _now: Time) -> Option<Time> {
        Some(self.start + self.rate.after(self.edges + 1, 2))
    }

    fn react(&mut self, harness: &mut Harness) {
        self.edges += 1;
        let edge = Edge::of_clock(harness.now, self.output);
        harness.drive(self.output, (self.edges % 2 == 1).into(), edge);
    }
}
