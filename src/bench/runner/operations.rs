//! What a scenario can do to a board.

use std::fmt;

use rustc_hash::FxHashMap;

use super::boot::Booting;
use super::capture::Capture;
use super::host_memory::{Action, HostMemory};
use super::observer::Observer;
use super::reach::Reach;
use super::run::Cycles;
use crate::bench::assembly::Assembly;
use crate::bench::devices::hosts::{BusUnit, Task};
use crate::bench::devices::peripherals::Connected;
use crate::bench::devices::{Cycle, Harness, Sample, SquareWave, Step, Transfer};
use crate::design::WireId;
use crate::error::Result;
use crate::netlist::{FindingKind, Level, Message, Subject};
use crate::sim::Phase;
use crate::units::{Frequency, Time};

/// What a read should find on the data bus. A plain byte converts to one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expect {
    /// These bits, where the mask has a 1.
    Bits {
        /// The byte expected.
        value: u8,
        /// The bits that matter.
        mask: u8,
    },
    /// The board leaves the bus alone.
    Silence,
    /// The board drives the bus, whatever the value.
    Driven,
}

impl From<u8> for Expect {
    fn from(value: u8) -> Self {
        Self::Bits { value, mask: 0xFF }
    }
}

impl Expect {
    fn level(self, bit: usize) -> Option<Level> {
        let Self::Bits { value, mask } = self else { return None };
        (mask >> bit & 1 == 1).then(|| (value >> bit & 1 == 1).into())
    }

    fn is_missed(self, sample: &Sample, bit: usize) -> bool {
        let is_driven = sample.driven >> bit & 1 == 1;
        match self {
            Self::Bits { .. } => self.level(bit).is_some_and(|level| level != sample.levels[bit]),
            Self::Silence => is_driven,
            Self::Driven => !is_driven,
        }
    }

    fn is_met(self, sample: &Sample) -> bool {
        match self {
            Self::Silence => !sample.disturbed,
            _ => !(0..8).any(|bit| self.is_missed(sample, bit)),
        }
    }
}

impl fmt::Display for Expect {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bits { value, mask: 0xFF } => write!(f, "{value:02X}"),
            Self::Bits { value, mask } => write!(f, "{value:02X} under mask {mask:02X}"),
            Self::Silence => f.write_str("the board to leave the bus alone"),
            Self::Driven => f.write_str("the board to drive the bus"),
        }
    }
}

/// A running board, with its host.
///
/// A failed expectation is a finding, and the scenario goes on. A wrong call, such as one that
/// names no net, ends the run with an error: the calls after it then do nothing, so bound your loops.
///
/// ```
/// use wirewrap::{Corner, Time, boards};
///
/// let outcome = boards::eg3014().setup().run(Corner::Typ, |bench| {
///     bench.write(0x8000, 0x5A);
///     bench.wait(Time::ms(3.0));
///     bench.expect(0x8000, 0x5A);
/// })?;
/// outcome.assert_holds();
/// # Ok::<(), wirewrap::Error>(())
/// ```
pub struct Bench<'a> {
    pub(super) harness: Harness,
    pub(super) host: Option<BusUnit>,
    pub(super) peripherals: Vec<Connected>,
    pub(super) clocks: Vec<SquareWave>,
    pub(super) phase: Phase,
    pub(super) observer: &'a mut dyn Observer,
    /// The capture that is being recorded.
    pub(super) capture: Option<Capture>,
    pub(super) deadline: Option<Time>,
    /// Peripherals may write files and talk to terminals.
    pub(super) live: bool,
    pub(super) assembly: &'a Assembly,
    pub(super) seed: u64,
    /// The scenario or script that findings are put down to, and the script's line.
    pub(super) place: String,
    pub(super) line: Option<usize>,
    /// The wires that have been asked for by name.
    pub(super) named: FxHashMap<String, WireId>,
    pub(super) expectations: u64,
    /// Whether the scenario has made a capture, and so may be measuring the chips' own delays.
    pub(super) captured: bool,
    pub(super) memory: HostMemory<'a>,
    pub(super) reach: Reach,
    pub(super) cycles: Cycles,
    pub(super) boot: Option<Box<Booting>>,
}

impl Bench<'_> {
    /// The simulated time since power-up.
    pub fn now(&self) -> Time {
        self.harness.now
    }

    /// One write cycle.
    pub fn write(&mut self, address: u16, data: u8) {
        self.cycle(Cycle::Write(address, data));
    }

    /// One read cycle. Returns the byte if every bit was known; an unknown bit is a finding.
    pub fn read(&mut self, address: u16) -> Option<u8> {
        self.sample(Cycle::Read(address))?.byte()
    }

    /// One read cycle, which must find what is expected.
    pub fn expect(&mut self, address: u16, expected: impl Into<Expect>) {
        self.expect_from(Cycle::Read(address), expected.into());
    }

    /// Reads again and again until it finds what is expected, which must be `within` this time.
    pub fn poll(&mut self, address: u16, expected: impl Into<Expect>, within: Time) {
        self.poll_with(Cycle::Read(address), expected.into(), within);
    }

    /// One I/O write cycle.
    pub fn output(&mut self, port: u16, data: u8) {
        self.cycle(Cycle::Output(port, data));
    }

    /// One I/O read cycle, as [`read`](Self::read).
    pub fn input(&mut self, port: u16) -> Option<u8> {
        self.sample(Cycle::Input(port))?.byte()
    }

    /// One I/O read cycle, which must find what is expected.
    pub fn expect_input(&mut self, port: u16, expected: impl Into<Expect>) {
        self.expect_from(Cycle::Input(port), expected.into());
    }

    /// One interrupt acknowledge cycle, which must find what is expected.
    pub fn acknowledge(&mut self, expected: impl Into<Expect>) {
        self.expect_from(Cycle::Acknowledge, expected.into());
    }

    /// Makes the next acknowledge put out this address, as the program counter of the moment.
    /// Otherwise it is the run's junk: by default 0000, FFFF, and then others.
    pub(crate) fn interrupt_at(&mut self, address: u16) {
        self.host.iter_mut().for_each(|host| host.firmware().interrupted_at = Some(address));
    }

    /// Says whether the ports that follow are only 8 bits, so that a Z80 puts junk above them.
    pub(crate) fn use_short_ports(&mut self, are_short: bool) {
        self.host.iter_mut().for_each(|host| host.firmware().has_short_ports = are_short);
    }

    /// Lets time pass. A host idles, for a whole number of its cycles.
    pub fn wait(&mut self, time: Time) {
        let end = self.now() + time;
        if self.boot.is_some() && end <= Time::LONGEST {
            return self.boot_until(end);
        }
        if self.host.is_none() || end > Time::LONGEST {
            return self.run_until(end);
        }
        while self.now() < end && self.is_running() {
            self.cycle(Cycle::Idle);
        }
    }

    /// Lets the host idle for some cycles.
    pub fn idle(&mut self, cycles: usize) {
        for _ in 0..cycles {
            self.cycle(Cycle::Idle);
        }
    }

    /// Drives a net, or the net on a pin such as `U1.3`. [`Level::Z`] lets go of it.
    pub fn set(&mut self, net: &str, level: Level) {
        if let Some(wire) = self.wire(net) {
            self.hold(wire, level);
            self.remember(|| Action::Set(net.to_owned(), level));
        }
    }

    /// Drives a net with a square wave, low first, until it is [set](Self::set).
    pub fn clock(&mut self, net: &str, rate: Frequency) {
        if let Some(wire) = self.wire(net) {
            let output = self.hold(wire, Level::Low);
            let design = self.harness.simulation.design();
            let rank = usize::from(design.is_hosted) + design.oscillators().count();
            let start =
                self.now() + self.phase.lag(output, rank + self.clocks.len(), rate.period());
            self.clocks.push(SquareWave { output, rate, start, edges: 0 });
            self.remember(|| Action::Clock(net.to_owned(), rate));
        }
    }

    /// The level of a net, now.
    pub fn level(&mut self, net: &str) -> Level {
        let Some(wire) = self.wire(net) else { return Level::X };
        self.run_now();
        self.harness.simulation.level(wire)
    }

    /// A net must be at this level, now.
    pub fn expect_level(&mut self, net: &str, expected: Level) {
        let level = self.level(net);
        if let Some(wire) = self.wire(net) {
            let at = self.harness.next_instant();
            if let Some(stimulus) = &mut self.harness.stimulus {
                stimulus.steps.push((at, Step::Expect(wire, expected)));
            }
            // A stand-in is a little late, so its levels are compared after the run.
            if self.observer.stand_in().is_none() {
                let net = || Subject::Net(net.to_owned());
                let complaint = || message![net(), format!(" is {level}, expected {expected}")];
                self.insist(level == expected, complaint);
            }
        }
    }

    /// Any other expectation: unless it `holds`, the complaint is a finding.
    pub fn require(&mut self, holds: bool, complaint: impl fmt::Display) {
        if !self.captured || self.observer.stand_in().is_none() {
            self.insist(holds, || Message::prose(complaint));
        }
    }

    fn insist(&mut self, holds: bool, complaint: impl FnOnce() -> Message) {
        self.expectations += u64::from(self.is_running());
        if !holds {
            self.fault(FindingKind::Expectation, complaint());
        }
    }

    /// Stops judging the rules of this name for the rest of the run, as a test must that stops
    /// a clock on purpose.
    pub fn waive(&mut self, rule: &str) {
        self.harness.waive(rule, true);
    }

    /// Records some nets and buses while `steps` runs.
    pub fn capture(&mut self, names: &[&str], steps: impl FnOnce(&mut Self)) -> Capture {
        let begun = self.begin_capture(names);
        steps(self);
        self.empty_journal();
        self.capture.take().unwrap_or(begun)
    }

    fn begin_capture(&mut self, names: &[&str]) -> Capture {
        let mut capture = Capture::default();
        self.captured = true;
        self.power_up();
        self.empty_journal();
        for name in names {
            let lines =
                self.harness.attempt(self.assembly.netlist.find_lines(name)).unwrap_or_default();
            let simulation = &self.harness.simulation;
            let wires: Vec<WireId> =
                lines.into_iter().map(|net| simulation.design().wire(net)).collect();
            capture.history.extend(
                wires.iter().map(|&wire| (wire, vec![(self.now(), simulation.level(wire))])),
            );
            capture.channels.insert((*name).to_owned(), wires);
        }
        if self.capture.replace(capture.clone()).is_some() {
            self.harness.fail(error!("captures cannot be nested"));
        }
        self.harness.simulation.follow(capture.channels.values().flatten().copied());
        capture
    }

    /// What a ROM attachment holds, with FF where it is erased.
    pub fn image(&mut self, name: &str) -> Vec<u8> {
        let Some(index) = self.harness.attempt(self.assembly.rom(name)) else { return Vec::new() };
        let rom = &self.assembly.notes.roms[index];
        let mut image = rom.image.clone();
        image.resize(rom.capacity(&self.assembly.netlist), 0xFF);
        image
    }

    pub(super) fn is_running(&self) -> bool {
        self.harness.stop.is_none()
    }

    fn wire(&mut self, name: &str) -> Option<WireId> {
        if !self.named.contains_key(name) {
            let net = self.harness.attempt(self.assembly.netlist.find_net(name))?;
            self.named.insert(name.to_owned(), self.harness.simulation.design().wire(net));
        }
        self.is_running().then(|| self.named[name])
    }

    pub(super) fn place(&self) -> Subject {
        Subject::Step(self.place.clone(), self.line)
    }

    pub(super) fn fault(&mut self, kind: FindingKind, what: impl Into<Message>) {
        if self.is_running() {
            let message = message![self.place(), ": ", what];
            self.harness.simulation.fault(self.harness.now, kind, self.place(), message);
        }
    }

    /// Refuses a cycle that this board's host cannot make.
    pub(super) fn supports(&self, cycle: Cycle) -> Result<()> {
        let (name, verb) = (&self.assembly.name, cycle.verb());
        match &self.host {
            _ if self.boot.is_some() => Err(error!(
                "in a boot the board makes its own cycles, so there is no `{verb}`: use `set`, `wait` and `expect`"
            )),
            Some(host) if host.cpu.supports(cycle) => Ok(()),
            Some(_) => Err(error!("the host of {name} has no `{verb}` cycle")),
            None => Err(error!("{name} has no host to run `{verb}`")),
        }
    }

    /// Runs a scenario's cycle, after whatever the host must do first.
    pub(super) fn cycle(&mut self, cycle: Cycle) -> Option<Sample> {
        if let Some(preamble) = self.host.as_ref().and_then(|host| host.preamble(cycle)) {
            self.bare_cycle(preamble);
        }
        self.bare_cycle(cycle)
    }

    /// Runs one cycle, and returns what it read if it is a read that ran to its end.
    pub(super) fn bare_cycle(&mut self, cycle: Cycle) -> Option<Sample> {
        self.harness.attempt(self.supports(cycle)).filter(|_| self.is_running())?;
        self.cycles.note(self.harness.now, cycle);
        let noted = self.observer.cycle(self.harness.now, &cycle);
        self.harness.attempt(noted)?;
        let began = self.now();
        let sample = self.run_host(Task::Cycle(cycle)).filter(|_| self.is_running());
        self.reach.note(cycle, began, &self.harness.simulation);
        if let Some(stimulus) = self.harness.stimulus.as_mut().filter(|_| cycle != Cycle::Idle) {
            stimulus.transfers.push(Transfer { cycle, sample, polled: false });
        }
        self.with_host_memory(cycle, sample)
    }

    pub(super) fn sample(&mut self, cycle: Cycle) -> Option<Sample> {
        self.cycle(cycle).inspect(|sample| _ = self.is_known(cycle, sample))
    }

    /// False, with a finding, if any line of a sample is unknown.
    pub(super) fn is_known(&mut self, cycle: Cycle, sample: &Sample) -> bool {
        let unknown = sample.levels.contains(&Level::X);
        if unknown {
            let what = format!("{cycle} gave unknown data, {sample}");
            self.bad_read(
                FindingKind::UnknownRead,
                sample,
                |bit| sample.levels[bit] == Level::X,
                what,
            );
        }
        !unknown
    }

    /// Reports a read. If a part with no model may account for every wrong bit, it goes under that
    /// part's net, so that it cannot stand for a real fault later in the step.
    fn bad_read(
        &mut self,
        kind: FindingKind,
        sample: &Sample,
        is_wrong: impl Fn(usize) -> bool,
        what: String,
    ) {
        let simulation = &self.harness.simulation;
        let wrong = (0..8).filter(|&bit| is_wrong(bit));
        let behind =
            wrong.map(|bit| simulation.unmodelled_behind(sample.wires[bit], &sample.wires));
        match behind.collect::<Option<Vec<_>>>().as_deref() {
            Some(&[wire, ..]) if self.is_running() => {
                let net = Subject::Net(simulation.design().wire_name(wire));
                let message = message![self.place(), ": ", what];
                self.harness.simulation.fault(self.harness.now, kind, net, message);
            }
            _ => self.fault(kind, what),
        }
    }

    pub(super) fn expect_from(&mut self, cycle: Cycle, expected: Expect) {
        if let Some(sample) = self.cycle(cycle) {
            self.judge(cycle, &sample, expected, "");
        }
    }

    pub(super) fn poll_with(&mut self, cycle: Cycle, expected: Expect, within: Time) {
        let end = self.now() + within;
        while let Some(sample) = self.cycle(cycle) {
            if let Some(last) =
                self.harness.stimulus.as_mut().and_then(|record| record.transfers.last_mut())
            {
                last.polled = true;
            }
            if expected.is_met(&sample) || self.now() >= end {
                return self.judge(cycle, &sample, expected, &format!(" within {within}"));
            }
        }
    }

    fn judge(&mut self, cycle: Cycle, sample: &Sample, expected: Expect, when: &str) {
        let from_host = sample.driven == 0 && !self.memory.bytes.is_empty();
        if let Some(stimulus) = self.harness.stimulus.as_mut().filter(|_| !from_host) {
            let wanted = |bit| match expected {
                Expect::Silence if sample.driven >> bit & 1 == 0 => Some(sample.levels[bit]),
                Expect::Silence => Some(Level::Z),
                _ => expected.level(bit),
            };
            let steps = (0..8).filter_map(|bit| {
                Some(Step::Read(sample.wires[bit], sample.on_wire(wanted(bit)?)))
            });
            stimulus.steps.extend(steps.map(|step| (sample.at, step)));
        }
        let let_go = matches!(expected, Expect::Silence) && sample.driven == 0;
        let earlier = if let_go { " after driving the bus earlier in the cycle" } else { "" };
        self.expectations += u64::from(self.is_running());
        if !expected.is_met(sample) {
            let what = format!("{cycle} gave {sample}{earlier}, expected {expected}{when}");
            self.bad_read(
                FindingKind::Expectation,
                sample,
                |bit| expected.is_missed(sample, bit),
                what,
            );
        }
    }

    /// Reads an address, and returns the instant at which the host took the data.
    pub(crate) fn time_of_read(&mut self, address: u16) -> Option<Time> {
        self.cycle(Cycle::Read(address)).map(|sample| sample.at)
    }
}
