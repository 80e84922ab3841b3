//! A record of what the bench did and expected, for another simulator to replay.

use super::cycle::{Cycle, Sample};
use crate::design::{OutputId, WireId};
use crate::netlist::Level;
use crate::units::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// What a wire must carry just before this instant.
    Expect(WireId, Level),
    /// The same, for a line of the bus as the host takes it.
    Read(WireId, Level),
    Drive(OutputId, Level),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Stimulus {
    /// In the order in which they were scheduled, which is not that of their times.
    pub steps: Vec<(Time, Step)>,
    /// The wire of each output that the bench drives.
    pub outputs: indexmap::IndexMap<OutputId, WireId>,
    /// The level of every output at time zero.
    pub power_up: Vec<Level>,
    pub transfers: Vec<Transfer>,
}

impl Stimulus {
    /// Each level that is expected of a wire, in a read or otherwise.
    pub fn checks(&self) -> impl Iterator<Item = (WireId, Level)> {
        self.steps.iter().filter_map(|&(_, step)| match step {
            Step::Expect(wire, level) | Step::Read(wire, level) => Some((wire, level)),
            Step::Drive(..) => None,
        })
    }
}

/// A bus cycle that read or wrote.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Transfer {
    pub cycle: Cycle,
    /// What was on the bus, in one that reads.
    pub sample: Option<Sample>,
    /// It is one of a poll's, whose number depends on the board's speed.
    pub polled: bool,
}

impl Transfer {
    /// Whether another read has each line as this one does, driven or not, where this one knows it.
    pub fn agrees(&self, other: &Self) -> bool {
        let (Some(this), Some(other)) = (self.sample, other.sample) else { return true };
        let same =
            |bit: usize| this.levels[bit] == Level::X || this.levels[bit] == other.levels[bit];
        this.driven == other.driven && (0..8).all(same)
    }
}
