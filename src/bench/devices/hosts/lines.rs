//! Outputs that move together, and the input that may turn them off at any instant.

use crate::bench::devices::Harness;
use crate::design::{ArcId, OutputId, WireId};
use crate::netlist::Level;
use crate::sim::{Edge, Role};
use crate::units::Time;

/// An input such as BE or TSC. What the kernel has been given cannot be taken back, so the changes
/// behind one wait here until they are due.
#[derive(Clone)]
pub(super) struct Enable {
    pub wire: WireId,
    floats_at: Level,
    delay: ArcId,
    is_on: bool,
    /// When the outputs follow its last change.
    settles: Edge,
    /// What the outputs carry while they are on.
    value: Option<u64>,
    /// In the order of their times.
    pending: Vec<(Edge, Option<u64>)>,
}

impl Enable {
    pub fn new(wire: WireId, floats_at: Level, delay: ArcId) -> Self {
        let (settles, value, pending) = Default::default();
        Self { wire, floats_at, delay, is_on: true, settles, value, pending }
    }
}

#[derive(Clone, Default)]
pub(super) struct Lines {
    pub outputs: Vec<OutputId>,
    pub enable: Option<Enable>,
    /// What they were last given, before there was an enable.
    last: Option<u64>,
}

fn drive(harness: &mut Harness, outputs: &[OutputId], value: Option<u64>, due: Edge) {
    match value {
        Some(number) => harness.drive_number(outputs, number, due),
        None => harness.release(outputs, due),
    }
}

impl Lines {
    pub fn new(outputs: Vec<OutputId>) -> Self {
        Self { outputs, ..Self::default() }
    }

    #[inline]
    fn change(&mut self, harness: &mut Harness, value: Option<u64>, due: Edge) {
        match &mut self.enable {
            Some(enable) => {
                let place = enable.pending.partition_point(|(edge, _)| edge.at <= due.at);
                enable.pending.insert(place, (due, value));
            }
            None => {
                self.last = value;
                drive(harness, &self.outputs, value, due);
            }
        }
    }

    /// Puts them behind an enable, once they have their levels for power-up.
    pub fn float_with(&mut self, enable: Option<Enable>) {
        self.enable = enable.map(|enable| Enable { value: self.last, ..enable });
    }

    pub fn put(&mut self, harness: &mut Harness, number: impl Into<u64>, due: Edge) {
        self.change(harness, Some(number.into()), due);
    }

    /// With none, the lines stay as they are.
    pub fn put_junk(&mut self, harness: &mut Harness, junk: Option<u64>, due: Edge) {
        if junk.is_some() {
            self.change(harness, junk, due.playing(Role::Junk));
        }
    }

    pub fn float(&mut self, harness: &mut Harness, due: Edge) {
        self.change(harness, None, due);
    }

    pub fn due(&self) -> Option<Time> {
        Some(self.enable.as_ref()?.pending.first()?.0.at)
    }

    /// Follows the enable, and passes on the changes that are due.
    pub fn serve(&mut self, harness: &mut Harness) {
        let Some(enable) = &mut self.enable else { return };
        let is_on = harness.simulation.level(enable.wire) != enable.floats_at;
        let changed = harness.follow(enable.wire);
        if std::mem::replace(&mut enable.is_on, is_on) != is_on {
            enable.settles = harness.simulation.after(changed, enable.delay);
            drive(harness, &self.outputs, enable.value.filter(|_| is_on), enable.settles);
        }
        let count = enable.pending.partition_point(|(edge, _)| edge.at <= harness.now);
        for (due, value) in enable.pending.drain(..count) {
            enable.value = value;
            if is_on {
                let due = harness.simulation.later(due, enable.settles);
                drive(harness, &self.outputs, value, due);
            } else if due.at < enable.settles.at {
                drive(harness, &self.outputs, value, due);
            }
        }
    }
}
