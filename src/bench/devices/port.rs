//! Where the bench meets the kernel: driving outputs, running clocks, and letting time pass.

use std::sync::atomic::{AtomicBool, Ordering};

use super::peripherals::Connected;
use super::stimulus::{Step, Stimulus};
use crate::bench::runner::Capture;
use crate::error::{Error, Result};
use crate::netlist::Level;
use crate::random::Random;
use crate::sim::{Edge, Entry, OutputId, Simulation, WireId};
use crate::units::{Frequency, Time};

/// Set by Ctrl-C. Every run then ends at the instant that it has reached.
pub(crate) static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Follows a run as it goes.
pub(crate) trait Observer {
    /// Whether it wants every change of every net.
    fn traces(&self) -> bool {
        false
    }

    fn powered_up(&mut self, _simulation: &Simulation) -> Result<()> {
        Ok(())
    }

    fn entry(&mut self, _at: Time, _entry: Entry) -> Result<()> {
        Ok(())
    }

    /// Many entries for the price of one call.
    fn entries(&mut self, entries: &[(Time, Entry)]) -> Result<()> {
        entries.iter().try_for_each(|&(at, entry)| self.entry(at, entry))
    }

    /// The host begins a bus cycle.
    fn cycle(&mut self, _at: Time, _cycle: &dyn std::fmt::Display) -> Result<()> {
        Ok(())
    }

    /// A script prints a line.
    fn print(&mut self, _line: &str) -> Result<()> {
        Ok(())
    }

    /// Something that the user should know, such as a warning.
    fn note(&mut self, _line: &str) {}

    /// How much of the attached input the board has had, from 0 to 1.
    fn progress(&mut self, _share: f64) {}

    fn stand_in(&mut self) -> Option<&mut dyn StandIn> {
        None
    }
}

/// Something with a clock of its own that takes the place of chips, as an FPGA does.
pub(crate) trait StandIn {
    /// Adds its outputs, before power-up.
    fn fit(&mut self, simulation: &mut Simulation);

    fn next_tick(&self) -> Time;

    /// Every instant before the tick has been run.
    fn tick(&mut self, simulation: &mut Simulation);
}

impl Observer for () {}

/// Why a run takes no further steps.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    Deadline,
    Interrupted,
    Error(Error),
}

struct Clock {
    output: OutputId,
    rate: Frequency,
    start: Time,
    /// How many edges have been scheduled. The first is a rise, half a cycle after the start.
    edges: u64,
}

impl Clock {
    fn next_edge(&self) -> Time {
        self.start + self.rate.after(self.edges + 1, 2)
    }
}

pub(crate) struct Port<'a> {
    pub simulation: Simulation,
    pub observer: &'a mut dyn Observer,
    pub random: Random,
    /// Every instant before this has been run.
    pub now: Time,
    /// The instant `now` has been run too, to look at its result.
    now_is_run: bool,
    pub deadline: Option<Time>,
    pub stop: Option<Stop>,
    pub stimulus: Option<Stimulus>,
    pub capture: Option<Capture>,
    /// The bench's own driver on each wire that a scenario has set or clocked.
    pub probes: indexmap::IndexMap<WireId, OutputId>,
    pub devices: Vec<Connected>,
    /// Devices may write files and talk to terminals.
    pub live: bool,
    clocks: Vec<Clock>,
}

impl<'a> Port<'a> {
    pub fn new(mut simulation: Simulation, observer: &'a mut dyn Observer, seed: u64) -> Self {
        if observer.traces() {
            simulation.follow_every_net();
        }
        if let Some(stand_in) = observer.stand_in() {
            stand_in.fit(&mut simulation);
        }
        Self {
            simulation,
            observer,
            random: Random::new(seed, "host"),
            now: Time::ZERO,
            now_is_run: false,
            deadline: None,
            stop: None,
            stimulus: None,
            capture: None,
            probes: Default::default(),
            devices: Vec::new(),
            live: false,
            clocks: Vec::new(),
        }
    }

    /// The value, or else nothing and the end of the run.
    pub fn attempt<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.stop.get_or_insert(Stop::Error(error))).ok()
    }

    /// The earliest instant that can still be changed.
    pub fn next_instant(&self) -> Time {
        if self.now_is_run { self.now + Time::STEP } else { self.now }
    }

    pub fn drive(&mut self, output: OutputId, level: Level, due: Edge) {
        let due = Edge { at: due.at.max(self.next_instant()), ..due };
        self.record(output, level, due.at);
        self.simulation.drive(output, level, due);
    }

    #[inline]
    fn record(&mut self, output: OutputId, level: Level, at: Time) {
        if let Some(stimulus) = &mut self.stimulus {
            stimulus.outputs.insert(output, self.simulation.wire_of(output));
            stimulus.steps.push((at, Step::Drive(output, level)));
        }
    }

    /// Drives a number on to some lines, lowest bit first.
    pub fn drive_number(&mut self, lines: &[OutputId], number: u64, due: Edge) {
        self.drive_lines(lines, Some(number as u32), due);
    }

    fn drive_lines(&mut self, lines: &[OutputId], number: Option<u32>, due: Edge) {
        let due = Edge { at: due.at.max(self.next_instant()), ..due };
        let recorded = if self.stimulus.is_some() { lines.len() } else { 0 };
        for (bit, &line) in lines.iter().enumerate().take(recorded) {
            self.record(line, number.map_or(Level::Z, |n| Level::from(n >> bit & 1 == 1)), due.at);
        }
        self.simulation.drive_lines(lines, number, due);
    }

    /// Turns a tri-state bus on with junk, makes it valid, gives it junk again, and turns it off.
    pub fn drive_window(
        &mut self,
        lines: &[OutputId],
        number: u64,
        [on, valid, stale, off]: [Edge; 4],
    ) {
        let junk = self.random.next();
        self.drive_number(lines, junk, on);
        if valid.at < stale.at {
            self.drive_number(lines, number, valid);
        }
        self.drive_number(lines, junk >> lines.len(), stale);
        self.release(lines, off);
    }

    pub fn release(&mut self, lines: &[OutputId], due: Edge) {
        self.drive_lines(lines, None, due);
    }

    /// The bench's own driver on a wire.
    pub fn probe(&mut self, wire: WireId) -> OutputId {
        *self.probes.entry(wire).or_insert_with(|| self.simulation.add_output(wire))
    }

    /// Holds a wire at a level from now on, and stops its clock if it has one.
    pub fn set(&mut self, wire: WireId, level: Level) -> OutputId {
        let output = self.probe(wire);
        self.clocks.retain(|clock| clock.output != output);
        // Time moves on with the step, so that the waits that follow keep their exact length.
        (self.now, self.now_is_run) = (self.next_instant(), false);
        self.drive(output, level, Edge::root(self.now));
        output
    }

    pub fn start_clock(&mut self, wire: WireId, rate: Frequency) {
        let output = self.set(wire, Level::Low);
        self.clocks.push(Clock { output, rate, start: self.now, edges: 0 });
    }

    pub fn note_expectation(&mut self, wire: WireId, level: Level) {
        let at = self.next_instant();
        if let Some(stimulus) = &mut self.stimulus {
            stimulus.steps.push((at, Step::Expect(wire, level)));
        }
    }

    pub fn power_up(&mut self) {
        if !self.simulation.is_powered() {
            self.simulation.power_up();
            if let Some(stimulus) = &mut self.stimulus {
                stimulus.power_up = self.simulation.output_levels();
            }
            let noted = self.observer.powered_up(&self.simulation);
            self.attempt(noted);
            self.now_is_run = true;
        }
    }

    /// Runs every instant before `end`, unless the run is stopped first.
    pub fn run_until(&mut self, end: Time) {
        if self.stop.is_some() || end <= self.now {
            return;
        }
        if end > Time::LONGEST {
            self.attempt::<()>(Err(Error::new("the run is longer than the limit of one day")));
            return;
        }
        self.power_up();
        let last = self.deadline.map_or(end, |deadline| deadline.min(end));
        while self.now < last && self.stop.is_none() {
            let heard =
                self.devices.iter().map(|own| self.now + own.latency()).fold(last, Time::min);
            let next = self.clocks.iter().map(Clock::next_edge).fold(heard, Time::min);
            let tick = self.observer.stand_in().map_or(next, |stand_in| stand_in.next_tick());
            self.now = self.run_before(next.min(tick));
            self.now_is_run = false;
            self.serve_devices();
            if self.now < last {
                self.tick_clocks();
            }
        }
        if last < end {
            self.stop.get_or_insert(Stop::Deadline);
        }
    }

    /// Runs the instant `now` as well, so that its result can be looked at.
    pub fn run_now(&mut self) {
        self.power_up();
        if self.stop.is_none() && !self.now_is_run {
            self.tick_clocks();
            self.run_before(self.now + Time::STEP);
            self.now_is_run = true;
        }
    }

    /// Runs the last instant of a scenario, and ends the run just after it.
    pub fn run_out(&mut self) {
        self.run_now();
        (self.now, self.now_is_run) = (self.next_instant(), false);
    }

    fn tick_clocks(&mut self) {
        if let Some(stand_in) = self.observer.stand_in().filter(|own| own.next_tick() <= self.now) {
            stand_in.tick(&mut self.simulation);
        }
        for index in 0..self.clocks.len() {
            let clock = &mut self.clocks[index];
            if clock.next_edge() <= self.now {
                clock.edges += 1;
                let (output, level) = (clock.output, Level::from(clock.edges % 2 == 1));
                self.drive(output, level, Edge::of_clock(self.now, output.index()));
            }
        }
    }

    /// The time reached, which is `end` unless the run is stopped.
    fn run_before(&mut self, end: Time) -> Time {
        let mut last = self.now;
        loop {
            let reached = self.simulation.run_before(end);
            if reached < end
                && reached - std::mem::replace(&mut last, reached) < Simulation::SHORTEST_STRETCH
            {
                let cause = format!(
                    "at {reached}, a loop with next to no delay oscillates faster than any real part"
                );
                self.attempt::<()>(Err(Error::new(cause)));
            }
            self.empty_journal();
            if !self.heed_interruption() || reached == end {
                return reached;
            }
        }
    }

    /// Whether the run may go on.
    pub fn heed_interruption(&mut self) -> bool {
        if INTERRUPTED.load(Ordering::Relaxed) {
            self.stop.get_or_insert(Stop::Interrupted);
        }
        self.stop.is_none()
    }

    pub fn empty_journal(&mut self) {
        let journal = self.simulation.journal();
        if journal.is_empty() {
            return;
        }
        let heard = self.capture.is_some() || !self.devices.is_empty();
        for &(at, entry) in if heard { journal } else { &[] } {
            if let Entry::Change(wire, level) = entry {
                self.capture.iter_mut().for_each(|capture| capture.note(at, wire, level));
                self.devices.iter_mut().for_each(|device| device.note(at, wire, level));
            }
        }
        let noted = self.observer.entries(journal);
        self.simulation.clear_journal();
        self.attempt(noted);
    }
}
