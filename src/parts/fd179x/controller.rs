//! The registers, and the model's pins.

use std::collections::VecDeque;

use super::commands::{Command, Phase};
use super::reader::Reader;
use super::recording::Encoding;
use super::writer::{Lines, Symbol, Writer};
use crate::netlist::{Level, SocketModel};
use crate::units::Time;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Chip {
    #[default]
    Fd1771,
    Fd1791,
}

impl Chip {
    /// Chooses between the two chips' values of a figure.
    pub fn pick<T>(self, fd1771: T, fd1791: T) -> T {
        if self == Self::Fd1771 { fd1771 } else { fd1791 }
    }
}

/// The status bits that a command leaves behind.
pub(super) mod status {
    pub const PROTECTED: u8 = 0x40;
    pub const WRITE_FAULT: u8 = 0x20;
    /// A seek error, after a command of type I.
    pub const NOT_FOUND: u8 = 0x10;
    pub const CRC_ERROR: u8 = 0x08;
    pub const LOST_DATA: u8 = 0x04;
}

/// The model's inputs, each true when it is active.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Inputs {
    reading: bool,
    writing: bool,
    /// None if the address is unknown.
    register: Option<u8>,
    tick: bool,
    pub read: [bool; 2],
    reset: bool,
    /// /XTDS or /DDEN.
    pub mode: bool,
    pub engaged: bool,
    pub ready: bool,
    pub track_0: bool,
    pub index: bool,
    pub protected: bool,
    pub write_fault: bool,
    pub no_formatting: bool,
    /// None if any line is unknown.
    data: Option<u8>,
}

impl Inputs {
    fn new(levels: &[Level]) -> Self {
        let [high, low] = [Level::High, Level::Low].map(|active| move |n| levels[n] == active);
        Self {
            reading: high(0),
            writing: high(1),
            register: Level::byte(&levels[2..4]),
            tick: high(4),
            read: [high(5), high(6)],
            reset: low(7),
            mode: low(8),
            engaged: high(9),
            ready: high(10),
            track_0: low(11),
            index: low(12),
            protected: low(13),
            write_fault: low(14),
            no_formatting: low(15),
            data: Level::byte(&levels[16..]).map(|inverted: u8| !inverted),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Controller {
    pub chip: Chip,
    pub now: Time,
    pub pins: Inputs,

    pub command: Command,
    pub track: u8,
    pub sector: u8,
    pub data: u8,
    pub errors: u8,
    /// The status is that of a command of type I.
    pub shows_drive: bool,
    pub drq: bool,
    /// A byte that is served later than this is lost.
    pub serve_by: Option<Time>,
    pub intrq: bool,
    /// The low four bits of the last Force Interrupt.
    pub conditions: u8,
    /// What a read gives, which is steady until its end.
    shown: Option<u8>,
    /// It has been given something unknown, so nothing is known of it until a reset.
    confused: bool,

    pub phase: Phase,
    pub timer: Option<Time>,
    /// The clock's period.
    pub period: Time,
    pub encoding: Encoding,
    /// Index pulses since a search began, or since the last command ended.
    pub indexes: u8,
    pub reader: Option<Reader>,
    pub writer: Option<Writer>,
    /// What is to be written next. None stands for a byte from the data register.
    pub queue: VecDeque<Option<Symbol>>,

    pub stepping_in: bool,
    pub head_loaded: bool,
    pub past_43: bool,
}

impl Controller {
    /// It powers up as if a reset had just ended.
    pub fn new(chip: Chip) -> Self {
        Self {
            chip,
            pins: Inputs { reset: true, ..Inputs::default() },
            command: Command::AFTER_RESET,
            sector: chip.pick(0, 1),
            shows_drive: true,
            shown: Some(0),
            period: Time::STEP,
            ..Self::default()
        }
    }

    fn status(&self) -> u8 {
        let Inputs { protected, engaged, track_0, index, ready, reset, .. } = self.pins;
        let bit = |place: u8, set: bool| u8::from(set) << place;
        let of_command = if self.shows_drive {
            bit(6, protected)
                | bit(5, self.head_loaded && engaged)
                | bit(2, track_0)
                | bit(1, index)
        } else {
            bit(1, self.drq)
        };
        bit(7, !ready && !reset) | of_command | self.errors | bit(0, self.phase != Phase::Idle)
    }

    fn serve(&mut self) {
        if self.serve_by.take().is_some_and(|limit| self.now > limit) {
            self.errors |= status::LOST_DATA;
        }
        self.drq = false;
    }

    fn read(&mut self, register: u8) -> u8 {
        match register {
            0 => {
                self.intrq = self.interrupts_at_once();
                self.status()
            }
            1 => self.track,
            2 => self.sector,
            _ => {
                self.serve();
                self.data
            }
        }
    }

    fn write(&mut self, register: u8, byte: u8) {
        match register {
            0 => self.obey(Command(byte)),
            1 => self.track = byte,
            2 => self.sector = byte,
            _ => self.data = byte,
        }
    }

    fn follow_bus(&mut self, was: &Inputs) {
        let Inputs { reading, writing, register, data, .. } = self.pins;
        if reading && !was.reading {
            self.confused |= register.is_none();
            self.shown = register.filter(|_| !self.confused).map(|register| self.read(register));
        }
        if writing && !was.writing && register == Some(3) {
            self.serve();
        }
        if was.writing && !writing {
            match was.register.zip(data) {
                Some((register, byte)) => self.write(register, byte),
                None => self.confused = true,
            }
        }
    }

    fn show(&self, outputs: &mut [Level]) {
        let Lines { wd, early, late } =
            self.writer.as_ref().map(|writer| writer.lines).unwrap_or_default();
        let listening = self.reader.is_some();
        let levels = [
            self.phase == Phase::StepPulse,
            self.stepping_in,
            self.head_loaded,
            self.past_43,
            self.writer.is_some(),
            wd,
            early,
            late,
            matches!(self.phase, Phase::IdField { .. } | Phase::DataField { .. }),
            matches!(self.phase, Phase::Timing { .. }),
            listening,
        ];
        let data =
            (0..8).map(|bit| self.shown.map_or(Level::X, |byte| (byte >> bit & 1 == 0).into()));
        let requests =
            [self.drq, self.intrq].map(|line| if self.confused { Level::X } else { line.into() });
        let all = levels.map(Level::from).into_iter().chain(data).chain(requests);
        let driven = all.chain([(!listening).into()]);
        outputs.iter_mut().zip(driven).for_each(|(pin, level)| *pin = level);
    }
}

impl SocketModel for Controller {
    fn react(&mut self, now: Time, inputs: &[Level], outputs: &mut [Level]) -> Option<Time> {
        let pins = Inputs::new(inputs);
        // At time zero the nets are still settling, and their changes mean nothing.
        if now == Time::ZERO || pins.reset {
            *self = Self { track: self.track, data: self.data, ..Self::new(self.chip) };
            self.pins = Inputs { reset: true, ..pins };
            self.show(outputs);
            return (!pins.reset).then_some(Time::STEP);
        }
        self.now = now;
        let was = std::mem::replace(&mut self.pins, pins);
        if was.reset {
            self.obey(Command::AFTER_RESET);
        }
        self.follow_bus(&was);
        if pins.tick && !was.tick {
            self.on_tick();
        }
        if self.timer.take_if(|due| *due <= now).is_some() {
            self.on_timer();
        }
        self.follow_drive(&was);
        self.writer.iter_mut().for_each(|writer| writer.advance(now));
        self.show(outputs);
        self.timer.into_iter().chain(self.writer.as_ref().and_then(Writer::next_change)).min()
    }
}
