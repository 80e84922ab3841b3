//! A static RAM: its array, its writes and their limits. Its inputs are those of its read port,
//! then the data.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Behaviour;
use super::memory_output::{Fill, Word};
use super::read_port::{DOUBTFUL_WRITE, ReadPort};
use crate::netlist::SramRule::{self, *};
use crate::netlist::{self, FindingKind, Level, StuckBit};
use crate::sim::cause::{Edge, Role};
use crate::sim::pins::{Inputs, Pins};
use crate::units::Time;

#[derive(Debug)]
struct Array {
    written: FxHashMap<usize, Word>,
    fill: Fill,
    /// A bit for each line of a word.
    lines: u32,
    stuck: Option<StuckBit>,
}

impl Array {
    fn read(&self, address: usize) -> Word {
        let word = self.written.get(&address).copied();
        let word = word.unwrap_or_else(|| self.fill.word(address, self.lines));
        word.with_stuck(address, self.stuck.as_slice())
    }

    /// Forgets every word whose address differs from this one in the `doubtful` lines alone.
    fn forget(&mut self, address: usize, doubtful: usize) {
        if doubtful == 0 {
            self.written.insert(address, Word::UNKNOWN);
        } else {
            self.written.retain(|stored, _| (stored ^ address) & !doubtful != 0);
            self.fill = Fill::Unknown;
        }
    }
}

/// An address or data line during a write.
#[derive(Clone, Copy, Debug)]
struct Line {
    edge: Edge,
    level: Level,
    /// The level before `edge`, if that came within the write.
    earlier: Option<Level>,
}

#[derive(Clone, Copy, Debug)]
struct Write {
    began: Edge,
    selected: Edge,
    /// Its strobe has been unknown.
    doubtful: bool,
}

/// The latest write, while its lines have yet to change.
#[derive(Clone, Copy, Debug, Default)]
struct Hold {
    began: Edge,
    ended: Edge,
    address: usize,
    /// The address lines that a violation has put in doubt.
    doubtful: usize,
    steady: Inputs,
}

#[derive(Debug)]
pub(in crate::sim) struct Sram {
    port: ReadPort,
    data: Range<usize>,
    array: Array,
    /// By input. Those of the controls are not used.
    lines: Vec<Line>,
    write: Option<Write>,
    hold: Hold,
    /// The read that is going on, with its address's edge unless that has moved since it began.
    read: Option<Option<Edge>>,
    /// For tRC and tWC, the edge of an address that has been read and written.
    cycles: [Option<Edge>; 2],
    /// The rules that have been counted for the latest write, a bit each.
    counted: u16,
}

impl Sram {
    pub fn new(sram: &netlist::Sram, fill: Fill, stuck: Option<StuckBit>) -> Self {
        let port = ReadPort::new(&sram.port);
        let data = port.address.end..port.address.end + sram.data_in.len();
        let lines = ((1_u64 << data.len()) - 1) as u32;
        Self {
            lines: vec![Line { edge: Edge::POWER_UP, level: Level::X, earlier: None }; data.end],
            port,
            data,
            array: Array { written: FxHashMap::default(), fill, lines, stuck },
            write: None,
            hold: Hold::default(),
            read: None,
            cycles: [None; 2],
            counted: 0,
        }
    }

    fn bus(&self) -> Inputs {
        Inputs::range(self.port.address.start..self.data.end)
    }

    /// True if a violation is to spoil data. A level that has stood since power-up is never late.
    fn measure(&mut self, pins: &mut Pins, rule: SramRule, from: Edge, to: Edge) -> bool {
        if from.at == Time::ZERO {
            return false;
        }
        let again = self.counted >> rule as u16 & 1 == 1;
        self.counted |= 1 << rule as u16;
        if again {
            pins.measure_again(rule as usize, from, to)
        } else {
            pins.measure(rule as usize, from, to)
        }
    }

    fn begin_write(&mut self, pins: &Pins) -> Write {
        for input in self.bus() {
            let (edge, level) = (pins.edge(input), pins.level(input));
            self.lines[input] = Line { edge, level, earlier: None };
        }
        (self.hold.steady, self.counted) = (Inputs::NONE, 0);
        let (began, selected) = (self.port.write_edge(pins), self.port.selected(pins));
        Write { began, selected, doubtful: false }
    }

    fn continue_write(&mut self, pins: &mut Pins, mut write: Write, strobe: Level) {
        if strobe != Level::High && !std::mem::replace(&mut write.doubtful, true) {
            pins.fault(0, FindingKind::UnknownStrobe, &|| DOUBTFUL_WRITE);
        }
        if self.write.replace(write).is_some() {
            for input in pins.changed().and(self.bus()) {
                let earlier = Some(self.lines[input].level);
                let (edge, level) = (pins.edge(input), pins.level(input));
                self.lines[input] = Line { edge, level, earlier };
            }
        }
    }

    /// Measures a line against its setup or, if it misses that by more, against its hold. Gives the
    /// level that was meant, and whether it is spoiled.
    fn judge(
        &mut self,
        pins: &mut Pins,
        input: usize,
        (setup, deadline): (SramRule, Edge),
        (hold, [began, ended]): (SramRule, [Edge; 2]),
    ) -> (Level, bool) {
        let Line { edge, level, earlier } = self.lines[input];
        let late = edge.at - deadline.at + pins.limit(setup as usize);
        let early = ended.at - edge.at + pins.limit(hold as usize);
        let is_meant = match edge.role() {
            Role::ValidData | Role::ValidAddress => edge.is_late_address_for(began) || setup == Dw,
            _ => edge.is_late_for(began),
        };
        match earlier.filter(|_| early < late && !is_meant) {
            Some(meant) => (meant, self.measure(pins, hold, ended, edge)),
            None => {
                self.hold.steady = self.hold.steady.or(Inputs::one(input));
                (level, self.measure(pins, setup, edge, deadline))
            }
        }
    }

    fn end_write(&mut self, pins: &mut Pins, write: Write, ended: Edge) {
        self.hold = Hold { began: write.began, ended, ..Hold::default() };
        let mut spoiled = self.measure(pins, Wp, write.began, ended);
        spoiled |= self.measure(pins, Cw, write.selected, ended);
        let (mut addressed, mut unknown) = (Edge::POWER_UP, false);
        for (bit, input) in self.port.address.clone().enumerate() {
            let (level, moved) =
                self.judge(pins, input, (As, write.began), (Wr, [write.began, ended]));
            if self.hold.steady.contains(input) {
                addressed = addressed.later(self.lines[input].edge);
                spoiled |= self.measure(pins, Aw, self.lines[input].edge, ended);
            }
            unknown |= level.known().is_none();
            self.hold.address |= usize::from(level == Level::High) << bit;
            self.hold.doubtful |= usize::from(moved || level.known().is_none()) << bit;
        }
        self.cycles[Wc as usize] = Some(addressed);
        if unknown {
            pins.fault(0, FindingKind::UnknownStrobe, &|| "was written at an unknown address");
        }
        let mut word = Word::UNKNOWN;
        for (bit, input) in self.data.clone().enumerate() {
            let (level, moved) = self.judge(pins, input, (Dw, ended), (Dh, [write.began, ended]));
            word.bits |= u32::from(level == Level::High && !moved) << bit;
            word.known |= u32::from(level.known().is_some() && !moved) << bit;
        }
        if pins.wires.is_boot {
            // A decoder's glitch is too short to write, and a line that is unknown changes nothing.
            if !unknown && (ended.at - write.began.at) * 4 >= pins.limit(Wp as usize) {
                let word = word.or(self.array.read(self.hold.address));
                self.array.written.insert(self.hold.address, word);
            }
        } else if spoiled || self.hold.doubtful != 0 {
            self.array.forget(self.hold.address, self.hold.doubtful);
        } else {
            self.array.written.insert(self.hold.address, word);
        }
    }

    /// A write that may not have been one has no times to measure, and loses all that it could reach.
    fn abandon_write(&mut self) {
        let (mut address, mut doubtful) = (0, 0);
        for (bit, line) in self.lines[self.port.address.clone()].iter().enumerate() {
            address |= usize::from(line.level == Level::High) << bit;
            doubtful |= usize::from(line.earlier.is_some() || line.level.known().is_none()) << bit;
        }
        self.array.forget(address, doubtful);
    }

    fn end_holds(&mut self, pins: &mut Pins) {
        let Hold { began, ended, address, steady, .. } = self.hold;
        for input in pins.changed().and(steady) {
            let bit = input.checked_sub(self.data.start);
            let change = pins.edge(input);
            let (rule, from, to) = match bit {
                Some(_) if change.is_late_for(ended) => (Dw, change, ended),
                Some(_) => (Dh, ended, change),
                None if change.is_late_for(began) => (As, change, began),
                None => (Wr, ended, change),
            };
            if self.measure(pins, rule, from, to) {
                if let Some(bit) = bit {
                    self.array
                        .written
                        .entry(address)
                        .and_modify(|word| *word = word.without(1 << bit));
                } else {
                    self.hold.doubtful |= 1 << (input - self.port.address.start);
                    self.array.forget(address, self.hold.doubtful);
                }
            }
        }
        self.hold.steady = steady.without(pins.changed());
    }

    /// Only a read whose strobes come and go at one address is held to tRC. An address may pass
    /// through any value, however briefly, on its way to the next: a host's junk, or a state that
    /// one launching edge both brings and takes away, is no read.
    fn follow_cycles(&mut self, pins: &mut Pins) {
        let moved = pins.changed().and(Inputs::range(self.port.address.clone())).min();
        let reading = self.port.reading(pins) == Level::High;
        if let Some(Some(addressed)) = self.read.take_if(|_| !reading) {
            self.cycles[Rc as usize] = Some(addressed);
        }
        if let Some(input) = moved {
            for rule in [Rc, Wc] {
                let is_passing =
                    |edge: &Edge| edge.role() == Role::Junk || edge.shares_launch(pins.edge(input));
                let is_used =
                    |edge: &Edge| edge.at > Time::ZERO && (rule == Wc || !is_passing(edge));
                let addressed = self.cycles[rule as usize].take().filter(is_used);
                let short = |from| pins.measure(rule as usize, from, pins.edge(input));
                if addressed.is_some_and(short) && rule == Wc {
                    self.array.forget(self.hold.address, self.hold.doubtful);
                }
            }
        }
        if reading {
            self.read = Some(match self.read {
                Some(addressed) => addressed.filter(|_| moved.is_none()),
                None => Some(self.port.addressed(pins)),
            });
        }
    }
}

impl Behaviour for Sram {
    fn evaluate(&mut self, pins: &mut Pins) {
        let mut strobe = self.port.writing(pins);
        if strobe == Level::X && pins.wires.is_boot {
            strobe = self.write.is_some().into();
        }
        match self.write.take_if(|_| strobe == Level::Low) {
            Some(write) if write.doubtful => self.abandon_write(),
            Some(write) => self.end_write(pins, write, self.port.write_edge(pins)),
            None => {}
        }
        self.end_holds(pins);
        self.follow_cycles(pins);
        let mut heard = self.hold.steady;
        if strobe != Level::Low {
            let write = self.write.unwrap_or_else(|| self.begin_write(pins));
            self.continue_write(pins, write, strobe);
            heard = self.bus();
        }
        if self.cycles != [None; 2] {
            heard = heard.or(Inputs::range(self.port.address.clone()));
        }
        heard = heard.or(self.port.evaluate(pins, |address| self.array.read(address)));
        pins.listen(heard);
    }

    fn word_outputs(&self) -> &[usize] {
        self.port.lines()
    }

    fn settle(&mut self, pins: &mut Pins) {
        self.port.settle(pins, |address| self.array.read(address));
    }

    /// An address that moves in a write that never ends is late all the same.
    fn finish(&mut self, pins: &mut Pins) {
        if let Some(write) = self.write.filter(|write| !write.doubtful) {
            for input in self.port.address.clone() {
                self.measure(pins, As, self.lines[input].edge, write.began);
            }
        }
    }
}
