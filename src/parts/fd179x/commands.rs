//! The four types of command. Times are in periods of the clock, which the data sheets give as 2 MHz.

use std::iter::repeat_n;

use super::controller::status::*;
use super::controller::{Chip, Controller, Inputs};
use super::reader::{Reader, Separator, Token};
use super::recording::{Encoding, ID_MARK};
use super::writer::{Symbol, Writer};
use crate::units::Time;

/// A command first measures this many periods of the clock, and times its steps from the result.
const TIMED_PERIODS: u8 = 8;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Command(pub u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Restore,
    Seek,
    /// In, out, or as before.
    Step(Option<bool>),
    ReadSector,
    WriteSector,
    ReadAddress,
    ForceInterrupt,
    ReadTrack,
    WriteTrack,
}

impl Command {
    pub const AFTER_RESET: Self = Self(0x03);

    fn kind(self) -> Kind {
        match self.0 >> 4 {
            0 => Kind::Restore,
            1 => Kind::Seek,
            2 | 3 => Kind::Step(None),
            4 | 5 => Kind::Step(Some(true)),
            6 | 7 => Kind::Step(Some(false)),
            8 | 9 => Kind::ReadSector,
            10 | 11 => Kind::WriteSector,
            12 => Kind::ReadAddress,
            13 => Kind::ForceInterrupt,
            14 => Kind::ReadTrack,
            _ => Kind::WriteTrack,
        }
    }

    fn moves_head(self) -> bool {
        !self.flag(7)
    }

    fn flag(self, bit: u8) -> bool {
        self.0 >> bit & 1 == 1
    }
}

// A flag's bit in a command. Some bits have several meanings.
const UPDATE: u8 = 4;
const MULTIPLE: u8 = 4;
const LOAD_HEAD: u8 = 3;
const IBM_LENGTH: u8 = 3;
const SIDE: u8 = 3;
const VERIFY: u8 = 2;
const SETTLE: u8 = 2;
const COMPARE_SIDE: u8 = 1;
const UNSYNCHRONISED: u8 = 0;

// The conditions of Force Interrupt.
const BECOMES_READY: u8 = 1;
const BECOMES_UNREADY: u8 = 2;
const EVERY_INDEX: u8 = 4;
const AT_ONCE: u8 = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Phase {
    #[default]
    Idle,
    Timing {
        edges: u8,
        since: Time,
    },
    DirectionSetup,
    StepPulse,
    StepDelay,
    Settling,
    /// Until HLT is high.
    Engaging,
    Searching,
    IdField {
        bytes: [u8; 6],
        count: usize,
    },
    /// For a data mark, which may be this many bytes away.
    Gap {
        left: u8,
        length: usize,
    },
    /// `left` counts the CRC's bytes too.
    DataField {
        left: usize,
        mark: u8,
    },
    /// Write Sector lets the gap pass, asking for its first byte on the way.
    WriteGap {
        asked: bool,
        length: usize,
    },
    AwaitingIndex,
    ReadingTrack,
    Writing,
}

impl Controller {
    pub(super) fn interrupts_at_once(&self) -> bool {
        self.conditions & AT_ONCE != 0
    }

    pub(super) fn obey(&mut self, command: Command) {
        let busy = self.phase != Phase::Idle;
        if command.kind() == Kind::ForceInterrupt {
            if !busy {
                (self.shows_drive, self.errors) = (true, 0);
            }
            self.stop();
            self.conditions = command.0 & 0x0F;
        } else if !busy {
            (self.command, self.shows_drive) = (command, command.moves_head());
            (self.errors, self.drq, self.serve_by) = (0, false, None);
            self.conditions &= AT_ONCE;
            self.phase = Phase::Timing { edges: 0, since: self.now };
        }
        self.intrq = self.interrupts_at_once();
    }

    fn stop(&mut self) {
        (self.phase, self.timer, self.indexes) = (Phase::Idle, None, 0);
        (self.reader, self.writer) = (None, None);
        self.queue.clear();
    }

    fn finish(&mut self, errors: u8) {
        self.stop();
        self.errors |= errors;
        self.intrq = true;
        if matches!(self.command.kind(), Kind::WriteSector | Kind::WriteTrack) {
            (self.drq, self.serve_by) = (false, None);
        }
    }

    fn pause(&mut self, phase: Phase, periods: i64) {
        (self.phase, self.timer) = (phase, Some(self.now + self.period * periods));
    }

    fn byte_times(&self, count: i64) -> i64 {
        count * 16 * self.encoding.window()
    }

    pub(super) fn on_tick(&mut self) {
        let Phase::Timing { edges, since } = self.phase else { return };
        // The first edge may come from the gate that lets the clock in, and not from the clock.
        if edges <= TIMED_PERIODS {
            let since = if edges == 1 { self.now } else { since };
            self.phase = Phase::Timing { edges: edges + 1, since };
            return;
        }
        self.period = (self.now - since) / i64::from(TIMED_PERIODS);
        let double = self.chip == Chip::Fd1791 && self.pins.mode;
        self.encoding = if double { Encoding::Mfm } else { Encoding::Fm };
        let command = self.command;
        if command.moves_head() {
            self.head_loaded = command.flag(LOAD_HEAD);
            if command.kind() == Kind::Restore {
                (self.track, self.data) = (0xFF, 0);
            }
            self.move_head(false);
        } else if self.pins.ready {
            self.head_loaded = true;
            self.settle(command.flag(SETTLE));
        } else {
            self.finish(0);
        }
    }

    /// Takes the next step of a command of type I, if there is one.
    fn move_head(&mut self, has_stepped: bool) {
        let kind = self.command.kind();
        let (inwards, updates) = match kind {
            Kind::Step(_) if has_stepped => return self.arrive(true),
            Kind::Step(inwards) => (inwards.unwrap_or(self.stepping_in), self.command.flag(UPDATE)),
            _ if self.track != self.data => (self.data > self.track, true),
            Kind::Restore if !self.pins.track_0 => return self.finish(NOT_FOUND),
            _ => return self.arrive(has_stepped),
        };
        self.stepping_in = inwards;
        if !inwards && self.pins.track_0 {
            self.track = 0;
            return self.arrive(has_stepped);
        }
        if updates {
            self.track = self.track.wrapping_add_signed(if inwards { 1 } else { -1 });
        }
        self.pause(Phase::DirectionSetup, self.step_times()[0]);
    }

    /// The direction's setup, the pulse, and the rest of the step's time.
    fn step_times(&self) -> [i64; 3] {
        let rates_ms = self.chip.pick([6, 6, 10, 20], [3, 6, 10, 15]);
        let (setup, pulse) = (self.chip.pick(48, 24), self.encoding.pick(8, 4));
        [setup, pulse, 2000 * rates_ms[usize::from(self.command.0 & 3)] - setup - pulse]
    }

    fn arrive(&mut self, has_stepped: bool) {
        let verifies = self.command.flag(VERIFY);
        self.head_loaded |= verifies;
        self.settle(verifies || has_stepped && self.chip == Chip::Fd1771);
    }

    fn settle(&mut self, wanted: bool) {
        if wanted {
            self.pause(Phase::Settling, 2000 * self.chip.pick(10, 15));
        } else if self.command.moves_head() && !self.command.flag(VERIFY) {
            self.finish(0);
        } else {
            self.phase = Phase::Engaging;
        }
    }

    fn engage(&mut self) {
        let kind = self.command.kind();
        self.past_43 = self.track > 43;
        let barred = match kind {
            Kind::WriteSector => self.pins.protected,
            Kind::WriteTrack => self.pins.protected || self.pins.no_formatting,
            _ => false,
        };
        match kind {
            _ if barred => self.finish(PROTECTED),
            Kind::ReadTrack => self.phase = Phase::AwaitingIndex,
            Kind::WriteTrack => {
                (self.phase, self.drq) = (Phase::AwaitingIndex, true);
                if self.chip == Chip::Fd1791 {
                    self.pause(Phase::AwaitingIndex, self.byte_times(3));
                }
            }
            _ => self.listen(Phase::Searching),
        }
    }

    fn listen(&mut self, phase: Phase) {
        let separator = match self.chip {
            Chip::Fd1771 if self.pins.mode => Separator::TwoPins,
            Chip::Fd1771 => Separator::Internal { period: self.period },
            Chip::Fd1791 => Separator::ReadClock,
        };
        self.reader.get_or_insert(Reader::new(separator, self.encoding));
        (self.phase, self.indexes) = (phase, 0);
    }

    pub(super) fn on_timer(&mut self) {
        match self.phase {
            Phase::DirectionSetup => self.pause(Phase::StepPulse, self.step_times()[1]),
            Phase::StepPulse => self.pause(Phase::StepDelay, self.step_times()[2]),
            Phase::StepDelay => self.move_head(true),
            Phase::Settling => self.settle(false),
            Phase::WriteGap { asked: false, length } => {
                self.drq = true;
                let rest = self.byte_times(self.encoding.pick(9, 20));
                self.pause(Phase::WriteGap { asked: true, length }, rest);
            }
            Phase::WriteGap { .. } | Phase::AwaitingIndex if self.drq => self.finish(LOST_DATA),
            Phase::WriteGap { length, .. } => {
                let flags = self.command.0 & 3;
                let mark = 0xFB - self.chip.pick(flags, 3 * (flags & 1));
                let preamble = Symbol::preamble(mark, self.encoding).into_iter().map(Some);
                let end = [Symbol::Crc, Symbol::Crc, Symbol::Plain(0xFF)].map(Some);
                self.queue = preamble.chain(repeat_n(None, length)).chain(end).collect();
                self.start_writing();
            }
            Phase::Writing => self.write_byte(),
            _ => {}
        }
    }

    pub(super) fn follow_drive(&mut self, was: &Inputs) {
        let pins = self.pins;
        if pins.ready != was.ready {
            let condition = if pins.ready { BECOMES_READY } else { BECOMES_UNREADY };
            self.intrq |= self.conditions & condition != 0;
        }
        if pins.index && !was.index {
            self.on_index();
        }
        if self.phase == Phase::Engaging && pins.engaged {
            self.engage();
        }
        let Some(reader) = &mut self.reader else { return };
        let (empty, full) = reader.sense(self.now, was.read, pins.read);
        for window in (0..empty).map(|_| false).chain(full.then_some(true)) {
            let hunting = match self.phase {
                Phase::ReadingTrack => self.chip.pick(!self.command.flag(UNSYNCHRONISED), true),
                phase => matches!(phase, Phase::Searching | Phase::Gap { .. }),
            };
            if let Some(token) =
                self.reader.as_mut().and_then(|reader| reader.shift(window, hunting))
            {
                self.on_token(token);
            }
        }
    }

    fn on_index(&mut self) {
        self.intrq |= self.conditions & EVERY_INDEX != 0;
        self.indexes = self.indexes.saturating_add(1);
        match (self.phase, self.command.kind()) {
            (Phase::Idle, _) => self.head_loaded &= self.indexes < self.chip.pick(3, 15),
            // Two whole revolutions, or four.
            (Phase::Searching | Phase::IdField { .. }, _)
                if self.indexes >= self.chip.pick(3, 5) =>
            {
                self.finish(NOT_FOUND);
            }
            (Phase::AwaitingIndex, Kind::ReadTrack) => self.listen(Phase::ReadingTrack),
            (Phase::AwaitingIndex, _) if self.drq => self.finish(LOST_DATA),
            (Phase::AwaitingIndex, _) => self.start_writing(),
            (Phase::ReadingTrack, _) | (Phase::Writing, Kind::WriteTrack) => self.finish(0),
            _ => {}
        }
    }

    /// Raises DRQ for a byte that must be served within so many periods.
    fn request(&mut self, periods: i64) {
        if std::mem::replace(&mut self.drq, true) {
            self.errors |= LOST_DATA;
        }
        self.serve_by = Some(self.now + self.period * periods);
    }

    fn deliver(&mut self, byte: u8) {
        self.data = byte;
        self.request(self.encoding.pick(55, 27));
    }

    fn on_token(&mut self, token: Token) {
        let (Token::Mark(byte) | Token::Byte(byte)) = token;
        let sound = self.reader.as_ref().is_some_and(Reader::is_sound);
        match (self.phase, token) {
            (Phase::Searching, Token::Mark(ID_MARK)) => {
                self.phase = Phase::IdField { bytes: [0; 6], count: 0 };
            }
            (Phase::IdField { mut bytes, count }, _) => {
                bytes[count] = byte;
                self.phase = Phase::IdField { bytes, count: count + 1 };
                if self.command.kind() == Kind::ReadAddress {
                    self.deliver(byte);
                }
                if count + 1 == bytes.len() {
                    self.on_id(bytes, sound);
                }
            }
            (Phase::Gap { length, .. }, Token::Mark(mark @ 0xF8..=0xFB)) => {
                self.phase = Phase::DataField { left: length + 2, mark };
            }
            (Phase::Gap { left: 1, .. }, _) => self.finish(NOT_FOUND),
            (Phase::Gap { left, length }, _) => self.phase = Phase::Gap { left: left - 1, length },
            (Phase::DataField { left: 1, mark }, _) => {
                let code = 0xFB - mark;
                self.errors = self.errors & !0x60 | self.chip.pick(code, code >> 1) << 5;
                if sound { self.next_sector() } else { self.finish(CRC_ERROR) }
            }
            (Phase::DataField { left, mark }, _) => {
                self.phase = Phase::DataField { left: left - 1, mark };
                if left > 2 {
                    self.deliver(byte);
                }
            }
            (Phase::ReadingTrack, _) => {
                // A mark may come at once after a byte that was out of step, and then replaces it.
                self.drq &= token == Token::Byte(byte);
                self.deliver(byte);
            }
            _ => {}
        }
    }

    fn on_id(&mut self, [track, side, sector, size_code, ..]: [u8; 6], sound: bool) {
        let (command, is_fd1771) = (self.command, self.chip == Chip::Fd1771);
        self.phase = Phase::Searching;
        if command.kind() == Kind::ReadAddress {
            self.sector = self.chip.pick(sector, track);
            return self.finish(if sound { 0 } else { CRC_ERROR });
        }
        let on_side =
            is_fd1771 || !command.flag(COMPARE_SIDE) || command.flag(SIDE) == (side & 1 == 1);
        if track != self.track || !command.moves_head() && (sector != self.sector || !on_side) {
            if is_fd1771 && command.moves_head() && sound {
                self.finish(NOT_FOUND);
            }
            return;
        }
        self.errors = self.errors & !CRC_ERROR | if sound { 0 } else { CRC_ERROR };
        let length = match is_fd1771 && !command.flag(IBM_LENGTH) {
            true => 16 * (usize::from(size_code.wrapping_sub(1)) + 1),
            false => 128 << (size_code & 3),
        };
        match command.kind() {
            _ if !sound => {}
            Kind::ReadSector => {
                let left = self.chip.pick(28, self.encoding.pick(30, 43));
                self.phase = Phase::Gap { left, length };
            }
            Kind::WriteSector => {
                self.reader = None;
                self.pause(Phase::WriteGap { asked: false, length }, self.byte_times(2));
            }
            _ => self.finish(0),
        }
    }

    fn next_sector(&mut self) {
        self.writer = None;
        if self.command.flag(MULTIPLE) {
            self.sector = self.sector.wrapping_add(1);
            self.listen(Phase::Searching);
        } else {
            self.finish(0);
        }
    }

    fn start_writing(&mut self) {
        self.writer = Some(Writer::new(self.encoding, self.period));
        self.write_byte();
    }

    /// Empties the data register, which gives zeros if it has not been filled in time.
    fn take_byte(&mut self, asks_again: bool) -> u8 {
        let byte = if self.drq { 0 } else { self.data };
        self.request(self.encoding.pick(47, 23));
        if !asks_again {
            (self.drq, self.serve_by) = (false, None);
        }
        byte
    }

    fn write_byte(&mut self) {
        // Pin 33 of the FD1791 may have been its own /VFOE until now.
        if self.pins.write_fault && self.phase == Phase::Writing {
            return self.finish(WRITE_FAULT);
        }
        if self.queue.is_empty() && self.command.kind() == Kind::WriteTrack {
            let symbols = Symbol::formatting(self.take_byte(true), self.encoding);
            self.queue.extend(symbols.into_iter().map(Some));
        }
        let Some(next) = self.queue.pop_front() else { return self.next_sector() };
        let more = self.queue.front() == Some(&None);
        let (now, symbol) = (self.now, next.unwrap_or_else(|| Symbol::Plain(self.take_byte(more))));
        self.writer.iter_mut().for_each(|writer| writer.write(now, symbol));
        self.pause(Phase::Writing, self.byte_times(1));
    }
}
