//! Where devices meet the kernel.

use super::stimulus::{Step, Stimulus};
use crate::design::{ArcId, OutputId, WireId};
use crate::error::{Error, Result};
use crate::netlist::Level;
use crate::random::Random;
use crate::sim::{Drive, Edge, Look, Role, Simulation};
use crate::units::Time;

/// Rust behind pins, outside the kernel: a host's bus unit, a peripheral, a scenario's clock, or
/// an FPGA in place of chips. A device never lets time pass: the runner does, and calls it back.
pub(crate) trait Device {
    /// The time by which it must be called. None if it has nothing to do.
    fn due(&self, now: Time) -> Option<Time>;

    /// Looks at its wires and schedules its edges. Every instant before `harness.now` has been run.
    fn react(&mut self, harness: &mut Harness);
}

/// Why a run takes no further steps.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    Deadline,
    Interrupted,
    /// A boot has shown what it was to show.
    Satisfied,
    /// A boot can get no further.
    Dead,
    Error(Error),
}

/// What a host puts on a line whose level its CPU's sheet leaves free.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Junk {
    /// Seeded bits, and a program that runs on while the host idles.
    #[default]
    Changing,
    /// Every free line low. A CPU that can halt does so to idle.
    Low,
    /// Every free line high, and a program that idles in a tight loop.
    High,
    /// A kind CPU: each line moves once, straight to its next valid level.
    None,
}

/// A running simulation, as devices reach it.
pub(crate) struct Harness {
    pub simulation: Simulation,
    /// The source of a host's junk.
    pub random: Random,
    pub junk: Junk,
    /// Every instant before this has been run.
    pub now: Time,
    /// The instant `now` has been run too, to look at its result.
    pub now_is_run: bool,
    pub stop: Option<Stop>,
    pub stimulus: Option<Stimulus>,
    /// The bench's driver on each wire that a scenario has set or clocked.
    pub drivers: indexmap::IndexMap<WireId, OutputId>,
    /// What devices have to tell the user, until the runner passes it on.
    pub notes: Vec<String>,
    /// If a scenario wants them, the outputs that drove each data line when the host last read.
    pub read_from: Option<[Vec<OutputId>; 8]>,
    /// For each load of a host's, when its last level was due, and when the load lets it come.
    slowed: Vec<(ArcId, Time, Edge)>,
}

impl Harness {
    pub fn new(simulation: Simulation, seed: u64, junk: Junk, stimulus: Option<Stimulus>) -> Self {
        let (random, (now, drivers, notes)) = (Random::new(seed, "host"), Default::default());
        Self {
            simulation,
            random,
            junk,
            now,
            now_is_run: false,
            stop: None,
            stimulus,
            drivers,
            notes,
            read_from: None,
            slowed: Vec::new(),
        }
    }

    /// Ends the run with an error, unless it has ended already.
    pub fn fail(&mut self, error: Error) {
        self.stop.get_or_insert(Stop::Error(error));
    }

    /// Returns the value, or else [fails](Self::fail).
    pub fn attempt<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.fail(error)).ok()
    }

    /// The earliest instant that can still be changed.
    pub fn next_instant(&self) -> Time {
        if self.now_is_run { self.now + Time::STEP } else { self.now }
    }

    /// Moves `now` past an instant that has been run.
    pub fn leave_instant(&mut self) {
        (self.now, self.now_is_run) = (self.next_instant(), false);
    }

    /// When a change of a host's output comes, with its load. Junk and letting go end a hold time,
    /// so they are not slowed, but they stay behind the level before them.
    #[inline]
    fn loaded(&mut self, output: Option<&OutputId>, is_level: bool, due: Edge) -> Edge {
        let placed = output.and_then(|output| self.simulation.design().outputs.get(output.index()));
        let Some(arc) = placed.and_then(|placed| placed.load) else { return due };
        let place = self.slowed.iter().position(|(other, ..)| *other == arc).unwrap_or_else(|| {
            self.slowed.push((arc, -Time::STEP, Edge::POWER_UP.shifted(-Time::STEP)));
            self.slowed.len() - 1
        });
        let (_, asked, given) = self.slowed[place];
        if is_level && due.role() != Role::Junk && due.at > Time::ZERO {
            let slowed = self.simulation.after(due, arc);
            self.slowed[place] = (arc, due.at, slowed);
            slowed
        } else if asked <= due.at && given.at >= Time::ZERO {
            self.simulation.no_sooner(due, given.shifted(Time::STEP))
        } else {
            due
        }
    }

    pub fn drive(&mut self, output: OutputId, level: Level, due: Edge) {
        let due = self.loaded(Some(&output), level != Level::Z, due);
        self.tape(&[output], |_| level, due);
        let due = Edge { at: due.at.max(self.next_instant()), ..due };
        self.record(output, level, due.at);
        self.simulation.drive(output, level, due);
    }

    #[inline]
    fn tape(&mut self, lines: &[OutputId], level: impl Fn(usize) -> Level, due: Edge) {
        let asked = self.next_instant();
        let is_power_up = !self.simulation.is_powered() && due.at.max(asked) == Time::ZERO;
        if let Some(tape) = self.simulation.tape().filter(|_| !is_power_up) {
            for (bit, &output) in lines.iter().enumerate() {
                tape.drive(Drive { output, level: level(bit), due, asked });
            }
        }
    }

    /// Tells a tape that what the host does depends on whether a wire had a level just before a time.
    #[inline]
    pub fn look(&mut self, wire: WireId, active: Level, at: Time) {
        if let Some(tape) = self.simulation.tape().filter(|_| self.stop.is_none()) {
            tape.looks.push(Look { wire, active, at });
        }
    }

    /// A wire's last edge, by which the host times its own.
    pub fn follow(&mut self, wire: WireId) -> Edge {
        self.simulation.tape().into_iter().for_each(|tape| tape.follow(wire));
        self.simulation.last_edge(wire)
    }

    /// Stops judging the rules of this name, or begins again.
    pub fn waive(&mut self, rule: &str, is_waived: bool) {
        let waiver = || (self.now, rule.to_owned(), is_waived);
        self.simulation.tape().into_iter().for_each(|tape| tape.waivers.push(waiver()));
        self.simulation.waive(rule, is_waived);
    }

    #[inline]
    fn record(&mut self, output: OutputId, level: Level, at: Time) {
        if let Some(stimulus) = self.stimulus.as_mut().filter(|stimulus| !stimulus.only_checks) {
            stimulus.outputs.insert(output, self.simulation.wire_of(output));
            stimulus.steps.push((at, Step::Drive(output, level)));
        }
    }

    /// Drives a number on to some lines, lowest bit first.
    pub fn drive_number(&mut self, lines: &[OutputId], number: u64, due: Edge) {
        self.drive_lines(lines, Some(number as u32), due);
    }

    fn drive_lines(&mut self, lines: &[OutputId], number: Option<u32>, due: Edge) {
        let due = self.loaded(lines.first(), number.is_some(), due);
        let level = |bit: usize| number.map_or(Level::Z, |n| Level::from(n >> bit & 1 == 1));
        self.tape(lines, level, due);
        let due = Edge { at: due.at.max(self.next_instant()), ..due };
        let recorded = if self.stimulus.is_some() { lines.len() } else { 0 };
        for (bit, &line) in lines.iter().enumerate().take(recorded) {
            self.record(line, level(bit), due.at);
        }
        self.simulation.drive_lines(lines, number, due);
    }

    pub fn release(&mut self, lines: &[OutputId], due: Edge) {
        self.drive_lines(lines, None, due.playing(Role::Junk));
    }

    /// The bench's driver on a wire.
    pub fn driver(&mut self, wire: WireId) -> OutputId {
        *self.drivers.entry(wire).or_insert_with(|| self.simulation.add_output(wire))
    }
}
