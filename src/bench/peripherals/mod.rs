//! What plugs into a board's connectors: a device that watches some nets and answers on others.

mod cassette;
mod console;
mod drive;
mod frame;
mod loader;
mod outlet;
mod printer;
mod terminal;

use std::any::Any;
use std::path::{Path, PathBuf};

pub use cassette::Cassette;
pub use drive::Drive;
pub use loader::Loader;
pub use printer::Printer;
pub use terminal::Terminal;

pub(crate) use outlet::Outlet;

use super::operations::Bench;
use super::port::{Port, Stop};
use crate::error::{Error, Result};
use crate::formats::output::{self, Pending};
use crate::netlist::Subject;
use crate::netlist::{FindingKind, Level};
use crate::sim::{Edge, OutputId, WireId};
use crate::units::Time;

/// What a device does in one turn.
#[derive(Default)]
struct Turn {
    /// Each a line, its level and when.
    drives: Vec<(usize, Level, Time)>,
    /// What is wrong with the board.
    findings: Vec<(Time, String)>,
    /// What the user should know.
    notes: Vec<String>,
}

/// A device's behaviour. It knows its lines by their places in its [`Outlet`].
trait Peripheral: Any {
    /// The levels that it drives once it is connected.
    fn rest(&self) -> Vec<(usize, Level)>;

    /// Other devices drive its lines too, so it needs drivers of its own.
    fn shares_lines(&self) -> bool {
        false
    }

    /// It gets a turn at least this often, so it may answer no sooner.
    fn latency(&self) -> Time;

    /// It is connected, and finds these levels on its lines.
    fn begin(&mut self, _now: Time, _levels: &[Level], _turn: &mut Turn) -> Result<()> {
        Ok(())
    }

    /// A scenario will ask what it gets from now on.
    fn watch(&mut self, _now: Time) {}

    /// `line` has changed, and `levels` are those of all its lines.
    fn notice(&mut self, at: Time, line: usize, levels: &[Level], turn: &mut Turn) -> Result<()>;

    /// Does what it does unasked, as far as its next turn.
    fn advance(&mut self, _now: Time, _turn: &mut Turn) -> Result<()> {
        Ok(())
    }

    /// How much of its input it has given the board, from 0 to 1. None if it has no input.
    fn progress(&self, _now: Time) -> Option<f64> {
        None
    }

    /// What it has been sent.
    fn received(&self) -> &[u8];

    /// What the user should know if the run ends now.
    fn unfinished(&self) -> Option<String> {
        None
    }

    /// The file that it has been writing, if any.
    fn finish(&mut self, _end: Time) -> Result<Option<Pending>> {
        Ok(None)
    }
}

/// A device in a run.
pub(super) struct Connected {
    pub name: &'static str,
    wires: Vec<WireId>,
    levels: Vec<Level>,
    /// Its driver on each line that it has driven.
    outputs: Vec<Option<OutputId>>,
    /// The changes of its lines that it has yet to notice.
    unheard: Vec<(Time, usize, Level)>,
    device: Box<dyn Peripheral>,
    /// Where the bytes that it has been sent are to go.
    bytes_file: Option<PathBuf>,
}

impl Connected {
    pub fn note(&mut self, at: Time, wire: WireId, level: Level) {
        let lines = self.wires.iter().enumerate().filter(|(_, own)| **own == wire);
        self.unheard.extend(lines.map(|(line, _)| (at, line, level)));
    }

    pub fn latency(&self) -> Time {
        self.device.latency()
    }

    pub fn received(&self) -> &[u8] {
        self.device.received()
    }

    fn take_turn(&mut self, now: Time, turn: &mut Turn) -> Result<()> {
        for (at, line, level) in self.unheard.drain(..) {
            self.levels[line] = level;
            self.device.notice(at, line, &self.levels, turn)?;
        }
        self.device.advance(now, turn)
    }
}

impl Port<'_> {
    /// Gives each device its turn.
    pub(super) fn serve_devices(&mut self) {
        for index in 0..self.devices.len() {
            let mut turn = Turn::default();
            let taken = self.devices[index].take_turn(self.now, &mut turn);
            self.attempt(taken);
            self.carry_out(index, turn);
        }
        if let Some(share) = self.progress() {
            self.observer.progress(share);
        }
    }

    /// Gives the files that the devices have made. Any error stops the run.
    pub(super) fn finish_devices(&mut self) -> Vec<Pending> {
        let mut results = Vec::new();
        for connected in &mut self.devices {
            connected.device.unfinished().inspect(|note| self.observer.note(note));
            let bytes = connected.bytes_file.as_ref();
            let bytes = bytes.map(|path| Pending::holding(path, connected.device.received()));
            results.extend(bytes.into_iter().chain(connected.device.finish(self.now).transpose()));
        }
        // One device's error must not cost another its file.
        let kept = |result: Result<Pending>| match (result, &self.stop) {
            (Ok(file), _) => Some(file),
            (Err(error), Some(Stop::Error(_))) => {
                self.observer.note(&format!("error: {error}"));
                None
            }
            (Err(error), _) => {
                self.stop = Some(Stop::Error(error));
                None
            }
        };
        results.into_iter().filter_map(kept).collect()
    }

    fn driver(&mut self, device: usize, line: usize) -> OutputId {
        let own = &mut self.devices[device];
        let wire = own.wires[line];
        if own.device.shares_lines() {
            return *own.outputs[line].get_or_insert_with(|| self.simulation.add_output(wire));
        }
        self.probe(wire)
    }

    fn carry_out(&mut self, device: usize, turn: Turn) {
        let name = self.devices[device].name;
        for (line, level, at) in turn.drives {
            let output = self.driver(device, line);
            self.drive(output, level, Edge::of_clock(at, output.index()));
        }
        for (at, complaint) in turn.findings {
            let (subject, message) =
                (Subject::Other(name.to_owned()), format!("{name}: {complaint}"));
            self.simulation.fault(at, FindingKind::UnknownRead, subject, message.into());
        }
        turn.notes.iter().for_each(|note| self.observer.note(note));
    }

    /// How far the devices have got with their inputs, if any has one.
    fn progress(&self) -> Option<f64> {
        self.devices.iter().filter_map(|own| own.device.progress(self.now)).reduce(f64::min)
    }
}

impl Bench<'_> {
    /// Plugs in a device, such as `printer`, unless it is there already.
    pub fn connect(&mut self, name: &str) {
        let connected = self.plug_in(name);
        if let Some(index) = self.port.attempt(connected) {
            self.port.devices[index].device.watch(self.port.now);
        }
    }

    /// Whether the user has attached anything to a device, such as a disk to `drive0`.
    pub fn is_attached(&mut self, name: &str) -> bool {
        self.port.attempt(self.assembly.outlet(name)).is_some_and(Outlet::is_attached)
    }

    /// Plugs in each device that the user has attached something to.
    pub(super) fn connect_attached(&mut self) {
        for outlet in self.assembly.notes.outlets.iter().filter(|outlet| outlet.is_attached()) {
            let connected = self.plug_in(outlet.name);
            self.port.attempt(connected);
        }
    }

    /// Gives the device's place among those that are connected.
    fn plug_in(&mut self, name: &str) -> Result<usize> {
        let (assembly, port) = (self.assembly, &mut self.port);
        let outlet = assembly.outlet(name)?;
        if let Some(index) = port.devices.iter().position(|device| device.name == outlet.name) {
            return Ok(index);
        }
        let nets = outlet.lines(&assembly.netlist)?.into_iter();
        let wires: Vec<WireId> = nets.map(|net| port.simulation.circuit().wire(net)).collect();
        let mut device = outlet.device(port.live, self.seed)?;
        let bytes_file = outlet.bytes_file().filter(|_| port.live);
        bytes_file.map_or(Ok(()), output::ensure_writable)?;
        for (line, level) in device.rest() {
            port.set(wires[line], level);
        }
        port.power_up();
        port.empty_journal();
        port.simulation.follow(wires.iter().copied());
        let levels: Vec<Level> = wires.iter().map(|&wire| port.simulation.level(wire)).collect();
        let mut turn = Turn::default();
        device.begin(port.now, &levels, &mut turn)?;
        device.advance(port.now, &mut turn)?;
        port.devices.push(Connected {
            name: outlet.name,
            outputs: vec![None; wires.len()],
            wires,
            levels,
            unheard: Vec::new(),
            device,
            bytes_file: bytes_file.map(Path::to_owned),
        });
        port.carry_out(port.devices.len() - 1, turn);
        Ok(port.devices.len() - 1)
    }

    /// Does something to a device of one kind, which it connects if need be.
    fn with_device<D: Peripheral, T>(
        &mut self,
        name: &str,
        act: impl FnOnce(&mut D, Time) -> Result<T>,
    ) -> Option<T> {
        let done = self.plug_in(name).and_then(|index| {
            self.port.serve_devices();
            let device: &mut dyn Any = &mut *self.port.devices[index].device;
            let wrong = || Error::new(format!("{name} is not the kind of device for that"));
            act(device.downcast_mut().ok_or_else(wrong)?, self.port.now)
        });
        self.port.serve_devices();
        self.port.attempt(done)
    }

    /// What a device has been sent so far.
    pub fn received(&mut self, name: &str) -> Vec<u8> {
        let name = self.port.attempt(self.assembly.outlet(name)).map(|outlet| outlet.name);
        let device = self.port.devices.iter().find(|device| Some(device.name) == name);
        device.map_or_else(Vec::new, |device| device.received().to_vec())
    }

    /// Whether any device has input left to give.
    fn has_input(&self) -> bool {
        self.is_running() && self.port.progress().is_some_and(|share| share < 1.0)
    }

    /// Idles until every device has given all its input.
    pub(crate) fn await_inputs(&mut self) {
        while self.has_input() {
            self.wait(Time::us(100.0));
        }
    }
}
