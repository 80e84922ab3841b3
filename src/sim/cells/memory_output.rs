//! The outputs of a memory, as harsh as data sheets allow: unknown from turn-on until the access
//! time, and from the end of the access until they are off. In a boot they go straight from each
//! level to the next, at those times.

use crate::design::ArcId;
use crate::netlist::{Level, Ram, StuckBit};
use crate::random::Random;
use crate::sim::cause::Edge;
use crate::sim::lanes::{Lanes, Levels};
use crate::sim::pins::Pins;
use crate::units::Time;

/// One word of a memory.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Word {
    pub bits: u32,
    /// Which of them are known.
    pub known: u32,
}

impl Word {
    pub const UNKNOWN: Self = Self { bits: 0, known: 0 };

    /// The same word, with another's bits where its own are unknown.
    pub fn or(self, other: Self) -> Self {
        Self { bits: self.bits | other.bits & !self.known, known: self.known | other.known }
    }

    /// The word as it is read from an address of a RAM that has these bad cells.
    pub fn with_stuck(self, address: usize, bad: &[StuckBit]) -> Self {
        let here = bad.iter().filter(|cell| cell.address.is_none_or(|own| own == address));
        here.fold(self, |word, cell| {
            Self { bits: u32::from(cell.is_high) << cell.bit, known: 1 << cell.bit }.or(word)
        })
    }

    /// The same word with these bits unknown.
    pub fn without(self, bits: u32) -> Self {
        Self { bits: self.bits & !bits, known: self.known & !bits }
    }
}

/// What a RAM holds where nothing known has been written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::sim) enum Fill {
    Unknown,
    Zeros,
    /// Words that are drawn from this seed.
    Drawn(u64),
}

impl Fill {
    pub fn new(ram: Option<Ram>, random: &mut Random) -> Self {
        match ram {
            None => Self::Unknown,
            Some(Ram::Zeros) => Self::Zeros,
            Some(Ram::Random) => Self::Drawn(random.next()),
        }
    }

    /// `lines` has a bit for each line of a word.
    pub(super) fn word(self, address: usize, lines: u32) -> Word {
        let bits = match self {
            Self::Unknown => return Word::UNKNOWN,
            Self::Zeros => 0,
            Self::Drawn(seed) => Random::new(seed ^ address as u64, "").next() as u32,
        };
        Word { bits: bits & lines, known: lines }
    }
}

#[derive(Debug, Default)]
pub(super) struct MemoryOutput {
    /// The cell's output for each bit.
    pub lines: Vec<usize>,
    /// What the outputs were last given.
    shown: Option<(Level, Word)>,
    pub word: Word,
    /// The bits that have a load of their own, with its arc.
    heavy: Vec<(usize, ArcId)>,
    on: bool,
    valid: Edge,
    off: Edge,
    /// The input change behind the latest turn to unknown.
    moved: Edge,
}

impl MemoryOutput {
    pub fn new(width: usize) -> Self {
        Self { lines: (0..width).collect(), ..Self::default() }
    }

    /// Before power-up: looks for lines that are slower than the rest.
    pub fn weigh_lines(&mut self, pins: &Pins) {
        let outputs = &pins.wires.design.outputs[pins.slot.first_output as usize..];
        let loads = self.lines.iter().enumerate();
        self.heavy = loads.filter_map(|(bit, &line)| Some((bit, outputs[line].load?))).collect();
    }

    pub fn is_on(&self) -> bool {
        self.on
    }

    /// An access that began with `moved` gives its data at `valid`.
    pub fn turn_on(&mut self, pins: &mut Pins, moved: Edge, valid: Edge) {
        (self.on, self.moved, self.valid) = (true, moved, valid);
        if pins.wires.is_boot {
            return;
        }
        let due = &mut pins.wires.words_due[pins.slot.first_output as usize..];
        self.lines.iter().for_each(|&line| due[line] = Some(valid));
        pins.wake_at(valid.at - Time::STEP);
    }

    /// The outputs are unknown from `moved`, and off at `off`.
    pub fn let_go(&mut self, pins: &mut Pins, moved: Edge, off: Edge) {
        (self.on, self.moved, self.off) = (false, moved, off);
        if !pins.wires.is_boot {
            pins.wake_at(self.off.at - Time::STEP);
        }
    }

    /// Drives what is due one step from now.
    #[inline(always)]
    pub fn show(&mut self, pins: &mut Pins) {
        if self.on || self.shown != Some((Level::Z, Word::UNKNOWN)) {
            self.show_changes(pins);
        }
    }

    fn show_changes(&mut self, pins: &mut Pins) {
        let done = if self.on { self.valid } else { self.off };
        // A known bit shows its value, and any other this level.
        let (rest, word, due) = match self.on {
            _ if done.at > pins.now() + Time::STEP && !pins.wires.is_boot => {
                (Level::X, Word::UNKNOWN, self.moved)
            }
            false => (Level::Z, Word::UNKNOWN, done),
            true => (Level::X, self.word, done),
        };
        if self.shown.replace((rest, word)) == Some((rest, word)) {
            return;
        }
        let [bits, known] = [word.bits, word.known].map(Lanes::of_number);
        let levels = Levels::all(rest).with(known, Levels::high(bits));
        // What is scheduled first stands, since the rest of the word brings the same level.
        for &(bit, load) in self.heavy.iter().filter(|_| self.on) {
            let due = pins.wires.after(due, load);
            match pins.bus_driver(self.lines[0]) {
                Some(driver) => pins.wires.schedule_lanes(driver, Lanes::one(bit), levels, due),
                None => pins.drive(self.lines[bit], levels.lane(bit), due),
            }
        }
        match pins.bus_driver(self.lines[0]) {
            Some(driver) => {
                pins.wires.schedule_lanes(driver, Lanes::range(0..self.lines.len()), levels, due);
            }
            None => (0..)
                .zip(&self.lines)
                .for_each(|(bit, &line)| pins.drive(line, levels.lane(bit), due)),
        }
    }
}
