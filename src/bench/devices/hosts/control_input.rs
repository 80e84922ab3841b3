//! The inputs that can hold a CPU up, as its bus unit samples them.

use super::pins::Effect;
use crate::bench::devices::Harness;
use crate::design::WireId;
use crate::netlist::{FindingKind, Level, Subject};
use crate::units::Time;

/// A real CPU would wait for ever.
const MOST_WAIT_STATES: u64 = 4096;
/// A reset or a bus request is stuck once it has lasted this long too: two frames of a display.
const LONGEST_HOLD: Time = Time::ms(40.0);
/// A reset may pass through so many timers in turn.
const MOST_TIMERS: usize = 3;

impl Effect {
    /// The finding for an input that stays active.
    pub(crate) fn stuck(self) -> FindingKind {
        FindingKind::Forbidden(match self {
            Self::Reset => "stuck-reset",
            Self::Wait => "stuck-wait",
            Self::Hold | Self::Float => "stuck-hold",
            Self::Interrupt | Self::None => "stuck-interrupt",
        })
    }
}

#[derive(Clone)]
pub(super) struct ControlInput {
    pub name: String,
    pub cpu: &'static str,
    pub wire: WireId,
    pub effect: Effect,
    pub active: Level,
    /// It follows a part with no model, so it is taken as inactive while it is unknown.
    pub may_be_unknown: bool,
    /// It has been reported as stuck, and holds the CPU no longer.
    pub is_stuck: bool,
    /// When the timers that it has waited for, in this reset, were due.
    pub timers: Vec<Time>,
}

impl ControlInput {
    fn complain(&self, harness: &mut Harness, complaint: String) {
        let pin = Subject::Net(self.name.clone());
        harness.simulation.fault(
            harness.now,
            self.effect.stuck(),
            pin.clone(),
            message![pin, complaint],
        );
    }

    /// One that is unknown or floats is a finding, and is taken as inactive.
    #[inline]
    pub fn is_active(&self, harness: &mut Harness) -> bool {
        harness.look(self.wire, self.active, harness.now);
        match harness.simulation.level(self.wire) {
            level if level == !self.active || self.is_stuck || harness.stop.is_some() => false,
            level if level == self.active => true,
            _ if self.may_be_unknown => false,
            level => {
                self.complain(harness, format!(" was {level} when the {} sampled it", self.cpu));
                false
            }
        }
    }

    /// Whether it is a reset that a capacitor or a one-shot may yet end.
    fn awaits_timer(&mut self, harness: &mut Harness) -> bool {
        let is_patient =
            |timers: &[Time], now| timers.last().is_some_and(|&due| now < due + LONGEST_HOLD);
        if self.effect == Effect::Reset
            && self.timers.len() < MOST_TIMERS
            && !is_patient(&self.timers, harness.now)
        {
            self.timers.extend(harness.simulation.last_expiry());
        }
        is_patient(&self.timers, harness.now)
    }

    /// Whether it still holds the CPU, which has waited for so many states of this length.
    pub fn holds(&mut self, harness: &mut Harness, states: u64, state: Time) -> bool {
        if !self.is_active(harness) {
            self.timers.clear();
            return false;
        }
        let is_wait = self.effect == Effect::Wait;
        if states >= MOST_WAIT_STATES
            && !harness.simulation.is_boot()
            && (is_wait || state * states as i64 >= LONGEST_HOLD)
            && !self.awaits_timer(harness)
        {
            self.complain(harness, format!(" held the {} for {states} states", self.cpu));
            self.is_stuck = true;
        }
        !self.is_stuck
    }
}
