use super::Behaviour;
use crate::netlist::Level;
use crate::sim::cause::Edge;
use crate::sim::pins::Pins;
use crate::units::{Frequency, Time};

/// It has no inputs, so it is evaluated at time zero and then only as each edge comes.
#[derive(Debug)]
pub(in crate::sim) struct Oscillator {
    pub rate: Frequency,
    pub start: Time,
    /// How many edges have been scheduled.
    pub edges: u64,
}

impl Behaviour for Oscillator {
    fn evaluate(&mut self, pins: &mut Pins) {
        self.edges += 1;
        let due = self.start + self.rate.after(self.edges, 2);
        pins.send(0, Level::from(self.edges % 2 == 1), pins.clock_edge(due));
        pins.wake_at(due);
    }

    fn settle(&mut self, pins: &mut Pins) {
        pins.drive(0, Level::Low, Edge::POWER_UP);
    }
}
