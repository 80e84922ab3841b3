//! What the bus units of all families have in common.

use super::clock::HostClock;
use super::junk::Firmware;
use crate::bench::devices::{Cycle, Harness};
use crate::design::OutputId;
use crate::sim::Edge;
use crate::units::Time;

/// How long junk follows write data before the bus floats. The data sheets give no figure.
const WRITE_JUNK: Time = Time::ns(10.0);

/// What a script or an instruction core asks of a bus unit.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Task {
    Cycle(Cycle),
    /// Stop the clock for about this long, if the CPU can.
    Rest(Time),
}

/// What a bus unit waits for, once it has scheduled its edges.
#[derive(Clone, Copy)]
pub(super) enum Wait {
    /// It has more to do at this time.
    Until(Time),
    /// Its task ends at this time.
    Done(Time),
}

#[derive(Clone)]
pub(super) struct Bus {
    pub clock: HostClock,
    pub address: [OutputId; 16],
    pub data: [OutputId; 8],
    pub firmware: Firmware,
    /// How many periods of the clock have been scheduled.
    pub periods: u64,
    /// The data bus is to be sampled when the wait ends. Its data phase began at this time.
    pub reading_since: Option<Time>,
}

/// For the 6502, 6802 and 6809, whose cycle is one period of the clock.
impl Bus {
    /// The start, the rise and the end of the next period.
    pub fn period(&self) -> [Edge; 3] {
        let [start, end] = [0, 1].map(|next| self.clock.edge(self.periods + next, 0.0));
        [start, self.clock.rise(self.periods), end]
    }

    /// Turns the data bus on with junk, makes it valid, gives it junk again, and turns it off.
    pub fn write(&self, harness: &mut Harness, byte: u8, [on, valid, stale]: [Edge; 3]) {
        let junk = harness.brief_junk();
        harness.drive_junk(&self.data, junk, on);
        if valid.at < stale.at {
            harness.drive_number(&self.data, byte.into(), valid);
        }
        harness.drive_junk(&self.data, junk.map(|junk| junk >> 8), stale);
        harness.release(&self.data, stale.shifted(WRITE_JUNK));
    }

    /// Shows on the node `reading` whether this period reads, and returns the time of its end.
    pub fn end_period(&mut self, harness: &mut Harness, cycle: Cycle, reading: OutputId) -> Time {
        let [_, rise, end] = self.period();
        harness.drive(reading, cycle.reads_memory().into(), rise);
        self.reading_since = cycle.reads_memory().then_some(rise.at);
        self.periods += 1;
        end.at
    }
}
