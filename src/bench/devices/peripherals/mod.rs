//! What plugs into a board's connectors: a device that watches some nets and answers on others.

mod cassette;
mod connector;
mod console;
mod drive;
mod files;
mod frame;
mod printer;
mod terminal;

use std::any::Any;
use std::path::PathBuf;

pub use cassette::{Cassette, Loader};
pub use drive::Drive;
pub use printer::Printer;
pub use terminal::Terminal;

pub(crate) use cassette::{Deck, TAPE};
pub(crate) use connector::{Connector, Kind};
pub(crate) use drive::Mechanism;
pub(crate) use files::Role;
pub(crate) use terminal::Line;

use super::port::{Port, Stop};
use crate::error::Result;
use crate::formats::output::Pending;
use crate::netlist::{FindingKind, Level, Subject};
use crate::sim::{Edge, OutputId, WireId};
use crate::units::Time;

/// What a device does in one turn.
#[derive(Default)]
pub(crate) struct Turn {
    /// Each a line, its level and when.
    drives: Vec<(usize, Level, Time)>,
    /// What is wrong with the board.
    findings: Vec<(Time, String)>,
    /// What the user should know.
    notes: Vec<String>,
}

/// A device's behaviour. It knows its lines by their places in its [`Connector`].
pub(crate) trait Peripheral: Any {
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
pub(crate) struct Connected {
    pub name: &'static str,
    pub wires: Vec<WireId>,
    pub levels: Vec<Level>,
    /// Its driver on each line that it has driven.
    pub outputs: Vec<Option<OutputId>>,
    /// The changes of its lines that it has yet to notice.
    pub unheard: Vec<(Time, usize, Level)>,
    pub device: Box<dyn Peripheral>,
    /// Where the bytes that it has been sent are to go.
    pub bytes_file: Option<PathBuf>,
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
    pub fn serve_devices(&mut self) {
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
    pub fn finish_devices(&mut self) -> Vec<Pending> {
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

    pub fn carry_out(&mut self, device: usize, turn: Turn) {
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
    pub fn progress(&self) -> Option<f64> {
        self.devices.iter().filter_map(|own| own.device.progress(self.now)).reduce(f64::min)
    }
}
