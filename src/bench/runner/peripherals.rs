//! What a scenario can do with the devices on a board's connectors.

use std::any::Any;
use std::path::Path;

use super::operations::Bench;
use crate::bench::devices::peripherals::{
    Connected, Connector, Deck, Line, Mechanism, Peripheral, Role, TAPE, Turn,
};
use crate::error::{Error, Result};
use crate::formats::disk::Disk;
use crate::formats::output;
use crate::netlist::Level;
use crate::sim::WireId;
use crate::units::Time;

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
        self.port.attempt(self.assembly.connector(name)).is_some_and(Connector::is_attached)
    }

    /// Plugs in each device that the user has attached something to.
    pub(super) fn connect_attached(&mut self) {
        for connector in
            self.assembly.notes.connectors.iter().filter(|connector| connector.is_attached())
        {
            let connected = self.plug_in(connector.name);
            self.port.attempt(connected);
        }
    }

    /// Gives the device's place among those that are connected.
    fn plug_in(&mut self, name: &str) -> Result<usize> {
        let (assembly, port) = (self.assembly, &mut self.port);
        let connector = assembly.connector(name)?;
        if let Some(index) = port.devices.iter().position(|device| device.name == connector.name) {
            return Ok(index);
        }
        let nets = connector.lines(&assembly.netlist)?.into_iter();
        let wires: Vec<WireId> = nets.map(|net| port.simulation.circuit().wire(net)).collect();
        let mut device = connector.device(port.live, self.seed)?;
        let bytes_file = connector.files.get(Role::Bytes).filter(|_| port.live);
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
            name: connector.name,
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
    pub(super) fn with_device<D: Peripheral, T>(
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
        let name = self.port.attempt(self.assembly.connector(name)).map(|connector| connector.name);
        let device = self.port.devices.iter().find(|device| Some(device.name) == name);
        device.map_or_else(Vec::new, |device| device.received().to_vec())
    }

    /// Whether any device has input left to give.
    pub(super) fn has_input(&self) -> bool {
        self.is_running() && self.port.progress().is_some_and(|share| share < 1.0)
    }

    /// Idles until every device has given all its input.
    pub(crate) fn await_inputs(&mut self) {
        while self.has_input() {
            self.wait(Time::us(100.0));
        }
    }

    /// Sets a terminal's rate and word, such as `7E2`. It goes for what has yet to be sent.
    pub fn line_format(&mut self, name: &str, baud: f64, word: &str) {
        self.with_device(name, |line: &mut Line, _| {
            line.format.set_baud(baud)?;
            line.format.set_word(word)
        });
    }

    /// Has a terminal send some bytes, one straight after another. It returns at once.
    pub fn send(&mut self, name: &str, bytes: &[u8]) {
        self.with_device(name, |line: &mut Line, _| {
            line.send(bytes);
            Ok(())
        });
    }

    /// The zero crossings that the recorder has had since it was connected, timed from then.
    pub fn recorded(&mut self) -> Vec<Time> {
        self.with_device(TAPE, |deck: &mut Deck, _| Ok(deck.kept.clone().unwrap_or_default().1))
            .unwrap_or_default()
    }

    /// Begins to play a sound with these zero crossings, timed from now. It returns at once.
    pub fn play(&mut self, crossings: &[Time]) {
        self.with_device(TAPE, |deck: &mut Deck, now| {
            deck.play(crossings, now);
            Ok(())
        });
    }

    /// Puts a disk into a drive, with its index at the head. It takes the place of one that the user
    /// has attached, whose file then gets nothing more.
    pub fn insert(&mut self, drive: &str, disk: Disk) {
        self.with_device(drive, |mechanism: &mut Mechanism, now| {
            disk.check().map_err(|error| error.within(drive))?;
            mechanism.insert(disk, now);
            Ok(())
        });
    }

    /// Moves a drive's head to a cylinder, and turns its disk to a position after the index, at once.
    /// A negative position lies before the index.
    pub fn place_head(&mut self, drive: &str, cylinder: u8, position: Time) {
        self.with_device(drive, |mechanism: &mut Mechanism, now| {
            mechanism.place_head(cylinder, position, now);
            Ok(())
        });
    }

    /// The cylinder that a drive's head is on.
    pub fn cylinder(&mut self, drive: &str) -> u8 {
        self.with_device(drive, |mechanism: &mut Mechanism, _| Ok(mechanism.cylinder)).unwrap_or(0)
    }

    /// A copy of a drive's disk, with all that was written before the write gate last closed.
    /// An empty drive gives an unformatted one.
    pub fn disk(&mut self, drive: &str) -> Disk {
        let disk = self.with_device(drive, |drive: &mut Mechanism, _| Ok(drive.disk.clone()));
        disk.flatten().unwrap_or_else(Disk::unformatted)
    }
}
