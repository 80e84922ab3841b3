//! What a logic probe shows of a net. docs/scripts.md has the rules.

use std::fmt;

use super::kernel::Simulation;
use crate::design::WireId;
use crate::netlist::Level;
use crate::units::Time;

/// Not every probe catches a pulse that is shorter than this.
const SUREST_PULSE: Time = Time::ns(20.0);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Reading {
    High,
    Low,
    Pulsing,
    Floating,
}

impl Reading {
    pub const ALL: [Self; 4] = [Self::High, Self::Low, Self::Pulsing, Self::Floating];

    /// The word that a script has for it.
    pub fn name(self) -> &'static str {
        ["high", "low", "pulsing", "floating"][self as usize]
    }

    fn of(level: Level) -> Option<Self> {
        [Some(Self::Low), Some(Self::High), None, Some(Self::Floating)][level as usize]
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// What one wire has done in a stretch of time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Activity {
    level: Level,
    since: Time,
    began: Time,
    /// The last level that it is known to have had. X if it has been driven to no other yet.
    known: Level,
    /// How often it has gone between high, low and floating.
    changes: u8,
    /// A bit for each level that it has kept for long enough to be sure of.
    lasting: u8,
    /// How long it has spent at levels that did not last.
    fleeting: Time,
    was_unknown: bool,
}

impl Activity {
    fn new(level: Level, now: Time) -> Self {
        Self {
            level,
            since: now,
            began: now,
            known: level,
            changes: 0,
            lasting: 0,
            fleeting: Time::ZERO,
            was_unknown: level == Level::X,
        }
    }

    /// Counts the time at its present level, up to now.
    #[inline]
    fn dwell(&mut self, now: Time) {
        let span = now - std::mem::replace(&mut self.since, now);
        match span >= SUREST_PULSE {
            true => self.lasting |= 1 << self.level as u8,
            false => self.fleeting = self.fleeting + span,
        }
    }

    #[inline]
    pub(super) fn change(&mut self, now: Time, level: Level) {
        self.dwell(now);
        let is_change = match (self.known, level) {
            (Level::Z, _) | (_, Level::Z) => true,
            (Level::X, _) | (_, Level::X) => false,
            (known, level) => known != level,
        };
        self.changes = self.changes.saturating_add(is_change.into());
        if level != Level::X || self.known == Level::Z {
            self.known = level;
        }
        self.was_unknown |= level == Level::X;
        self.level = level;
    }

    /// What a probe shows. None if the wire has not pulsed, and is at an unknown level.
    pub fn reading(&self) -> Option<Reading> {
        if self.changes > 1 { Some(Reading::Pulsing) } else { Reading::of(self.level) }
    }

    /// Whether a `probe` step holds. A net that has only had rare glitches may be read either way.
    pub fn shows(&self, reading: Reading) -> bool {
        let is_steady =
            self.lasting.is_power_of_two() && self.fleeting * 10 < self.since - self.began;
        let usual = Level::from_bits(self.lasting.trailing_zeros().into());
        self.reading() == Some(reading) || is_steady && Reading::of(usual) == Some(reading)
    }

    /// Whether a real board might show it, whatever it had where the level is unknown.
    pub fn may_show(&self, reading: Reading) -> bool {
        self.shows(reading)
            || self.reading().is_none()
            || self.was_unknown && reading == Reading::Pulsing
    }
}

impl Simulation {
    /// Begins a stretch, in which these wires are followed.
    pub fn probe(&mut self, wires: impl IntoIterator<Item = WireId>, now: Time) {
        wires.into_iter().for_each(|wire| self.wires.follow(wire));
        self.restart_activity(now);
    }

    pub(super) fn restart_activity(&mut self, now: Time) {
        let netlist = &self.wires.design.netlist;
        let nets = &self.wires.wires[..netlist.nets.len()];
        let mut all = Vec::from_iter(nets.iter().map(|wire| Activity::new(wire.level, now)));
        // A boot makes an open pin of a memory unknown, though it only floats.
        for &(net, rest) in netlist.boot.iter().flat_map(|boot| &boot.rests) {
            let wire = self.wires.design.wire(net).index();
            let is_open = !netlist.nets[net.index()].unknown
                && self.wires.drivers_of[wire].is_empty()
                && self.wires.design.wires[wire].short.is_none();
            if rest == Level::X && is_open {
                all[wire] = Activity::new(Level::Z, now);
            }
        }
        self.wires.log.activity = all;
    }

    /// What each net that is followed has done in the stretch, which ends now. The next begins.
    pub fn take_activity(&mut self, now: Time) -> Vec<Activity> {
        let mut all = std::mem::take(&mut self.wires.log.activity);
        all.iter_mut().for_each(|activity| activity.dwell(now));
        self.restart_activity(now);
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each level lasts 100 ns, or 5 ns if it is `^`, a glitch high. The last lasts 1 µs.
    fn after(levels: &str) -> Activity {
        let level =
            |c| Level::from_bits("01xz^".find(c).map_or(0, |at| at as u64 % 4 + at as u64 / 4));
        let mut levels = levels.chars();
        let mut activity = Activity::new(level(levels.next().unwrap()), Time::ZERO);
        let mut now = Time::ns(100.0);
        for next in levels {
            activity.change(now, level(next));
            now = now + Time::ns(if next == '^' { 5.0 } else { 100.0 });
        }
        activity.dwell(now + Time::us(1.0));
        activity
    }

    #[test]
    fn two_changes_are_a_pulse_and_unknown_levels_only_widen_what_may_be_seen() {
        for (levels, shown, possible) in [
            ("0", "low", "low"),
            ("01", "high", "high"),
            ("010", "pulsing", "pulsing"),
            ("z1z", "pulsing", "pulsing"),
            ("zxz", "pulsing", "pulsing"),
            ("1z", "floating", "floating"),
            ("zx1", "high", "high pulsing"),
            ("1x1", "high", "high pulsing"),
            ("1x0x1", "pulsing", "pulsing"),
            ("1x", "", "high low pulsing floating"),
            ("0^0", "low pulsing", "low pulsing"),
        ] {
            let words = |test: fn(&Activity, Reading) -> bool| {
                let all = Reading::ALL.into_iter().filter(|&word| test(&after(levels), word));
                Vec::from_iter(all.map(Reading::name)).join(" ")
            };
            assert_eq!(
                [words(Activity::shows), words(Activity::may_show)],
                [shown, possible],
                "{levels}"
            );
        }
    }
}
