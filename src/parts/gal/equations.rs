//! What a fuse map means. The layouts follow the logic diagrams in Lattice's and AMD's data sheets.

use std::ops::Range;

use super::Device;
use crate::error::Result;
use crate::netlist::PinNumber;

/// True while a pin is at this level. For a registered output it is the level that the register
/// gives the pin, even while the output is off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Factor {
    pub pin: PinNumber,
    pub is_high: bool,
}

impl Factor {
    fn opposite(self) -> Self {
        Self { is_high: !self.is_high, ..self }
    }
}

/// A product term: true while all its factors are, and so always if it has none.
pub(crate) type Product = Vec<Factor>;

/// When an output drives its pin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Enable {
    Never,
    Always,
    Term(Product),
    /// While the /OE pin is low.
    Pin(PinNumber),
}

#[derive(Clone, Debug)]
pub(crate) struct Macrocell {
    pub pin: PinNumber,
    /// It is active while any of these is true.
    pub terms: Vec<Product>,
    pub is_active_high: bool,
    pub is_registered: bool,
    pub enable: Enable,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Equations {
    /// Of a 16V8 or 20V8: simple, complex or registered.
    pub mode: Option<&'static str>,
    /// By pin, without those that only leave their pins as inputs.
    pub macrocells: Vec<Macrocell>,
    /// A 22V10's asynchronous reset and synchronous preset, which make every register inactive and
    /// active.
    pub reset: Option<Product>,
    pub preset: Option<Product>,
    /// The pin that freezes the chip while it is high, if the fuses give it that job.
    pub power_down: Option<PinNumber>,
}

/// The AND array. Each row has a fuse for each input's level, high first.
struct Array<'a> {
    fuses: &'a [bool],
    /// What the first of each pair of columns carries.
    columns: Vec<Factor>,
    /// A fuse for each row, which turns it off unless it is blown. Only a 16V8 or 20V8 has them.
    row_enables: &'a [bool],
}

impl<'a> Array<'a> {
    /// The columns alternate between the pins from `first` up and the `others`.
    fn new(fuses: &'a [bool], first: u8, others: &[u8]) -> Self {
        let pins = (first..).zip(others).flat_map(|(one, &other)| [one, other]);
        let columns = pins.map(|pin| Factor { pin: PinNumber(pin), is_high: true }).collect();
        Self { fuses, columns, row_enables: &[] }
    }

    /// None for a row that is never true.
    fn row(&self, row: usize) -> Option<Product> {
        let pairs = self.fuses[row * 2 * self.columns.len()..].chunks(2);
        let mut product = Product::new();
        for (&factor, pair) in self.columns.iter().zip(pairs) {
            match pair {
                [true, true] => {}
                [false, true] => product.push(factor),
                [true, false] => product.push(factor.opposite()),
                _ => return None,
            }
        }
        product.sort();
        (self.row_enables.get(row) != Some(&false)).then_some(product)
    }

    fn terms(&self, rows: Range<usize>) -> Vec<Product> {
        rows.filter_map(|row| self.row(row)).collect()
    }

    /// For a macrocell whose first row is its enable.
    fn enable_and_terms(&self, rows: Range<usize>) -> (Enable, Vec<Product>) {
        let enable = match self.row(rows.start) {
            None => Enable::Never,
            Some(product) if product.is_empty() => Enable::Always,
            Some(product) => Enable::Term(product),
        };
        (enable, self.terms(rows.start + 1..rows.end))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Simple,
    Complex,
    Registered,
}

impl Equations {
    /// The count of the fuses must be one of the device's.
    pub(super) fn new(device: Device, fuses: &[bool]) -> Result<Self> {
        let mut equations = match device {
            Device::V22 => of_22v10(fuses),
            _ => of_eight_macrocells(device, fuses)?,
        };
        let is_powered_down = device.power_down_fuse().and_then(|fuse| fuses.get(fuse));
        equations.power_down = (is_powered_down == Some(&true)).then_some(PinNumber(4));
        // A register whose output is never on may still feed the others.
        let read = Vec::from_iter(equations.products().flatten().map(|factor| factor.pin));
        equations.macrocells.retain(|cell| {
            cell.enable != Enable::Never || cell.is_registered && read.contains(&cell.pin)
        });
        equations.macrocells.reverse();
        if equations.registers().next().is_none() {
            (equations.reset, equations.preset) = (None, None);
        }
        Ok(equations)
    }

    pub(super) fn registers(&self) -> impl Iterator<Item = &Macrocell> {
        self.macrocells.iter().filter(|cell| cell.is_registered)
    }

    /// Every product term.
    pub(super) fn products(&self) -> impl Iterator<Item = &Product> {
        let of_cells = self.macrocells.iter().flat_map(|cell| {
            let enable =
                if let Enable::Term(product) = &cell.enable { Some(product) } else { None };
            cell.terms.iter().chain(enable)
        });
        of_cells.chain(&self.reset).chain(&self.preset)
    }
}

/// A 16V8 or 20V8, or a PAL, which is a 16V8 whose mode was chosen at the factory.
fn of_eight_macrocells(device: Device, fuses: &[bool]) -> Result<Equations> {
    const ROWS: usize = 64;
    let is_wide = device == Device::V20;
    let (array, options) = fuses.split_at(ROWS * if is_wide { 40 } else { 32 });
    // After the array come 8 XOR fuses, a signature of 64, 8 AC1, 64 PTD, SYN and AC0.
    let [xor, ac1, row_enables, syn_ac0] =
        [0..8, 72..80, 80..144, 144..146].map(|range| options.get(range).unwrap_or_default());
    let mode = match (device, syn_ac0) {
        (Device::L8, _) | (_, [true, true]) => Mode::Complex,
        (_, [true, false]) => Mode::Simple,
        (_, [false, false]) => bail!("its SYN and AC0 fuses are both 0, which chooses no mode"),
        _ => Mode::Registered,
    };
    let others: &[u8] = match (is_wide, mode) {
        (false, Mode::Simple) => &[1, 19, 18, 17, 14, 13, 12, 11],
        (false, Mode::Complex) => &[1, 18, 17, 16, 15, 14, 13, 11],
        (false, Mode::Registered) => &[19, 18, 17, 16, 15, 14, 13, 12],
        (true, Mode::Simple) => &[1, 23, 22, 21, 20, 17, 16, 15, 14, 13],
        (true, Mode::Complex) => &[1, 23, 21, 20, 19, 18, 17, 16, 14, 13],
        (true, Mode::Registered) => &[23, 22, 21, 20, 19, 18, 17, 16, 15, 14],
    };
    let array = Array { row_enables, ..Array::new(array, 2, others) };
    let macrocell = |(place, pin): (usize, u8)| {
        let is_registered = match device {
            Device::R4 => (14..=17).contains(&pin),
            Device::R6 => (13..=18).contains(&pin),
            Device::R8 => true,
            _ => mode == Mode::Registered && !ac1[place],
        };
        let rows = 8 * place..8 * (place + 1);
        let (enable, terms) = match mode {
            _ if is_registered => (Enable::Pin(device.enable_pin()), array.terms(rows)),
            Mode::Simple if ac1[place] => (Enable::Never, Vec::new()),
            Mode::Simple => (Enable::Always, array.terms(rows)),
            _ => array.enable_and_terms(rows),
        };
        let is_active_high = xor.get(place) == Some(&true);
        Macrocell { pin: PinNumber(pin), terms, is_active_high, is_registered, enable }
    };
    Ok(Equations {
        mode: (!device.is_pal()).then_some(["simple", "complex", "registered"][mode as usize]),
        macrocells: device.outputs().rev().enumerate().map(macrocell).collect(),
        ..Equations::default()
    })
}

fn of_22v10(fuses: &[bool]) -> Equations {
    /// From pin 23 down, not counting each one's enable.
    const TERMS: [usize; 10] = [8, 10, 12, 14, 16, 16, 14, 12, 10, 8];
    const ROWS: usize = 132;
    let (array, options) = fuses.split_at(ROWS * 44);
    let mut array = Array::new(array, 1, &[23, 22, 21, 20, 19, 18, 17, 16, 15, 14, 13]);
    // Each macrocell has an S0 and an S1 fuse.
    let is_active_high = |place: usize| options[2 * place];
    let is_registered = |place: usize| !options[2 * place + 1];
    // A register feeds back its /Q, whichever way its pin is.
    for place in (0..TERMS.len()).filter(|&place| is_registered(place)) {
        array.columns[2 * place + 1].is_high = !is_active_high(place);
    }
    let mut next_row = 1;
    let macrocell = |(place, pin): (usize, u8)| {
        let rows = next_row..next_row + 1 + TERMS[place];
        next_row = rows.end;
        let (enable, terms) = array.enable_and_terms(rows);
        let (is_active_high, is_registered) = (is_active_high(place), is_registered(place));
        Macrocell { pin: PinNumber(pin), terms, is_active_high, is_registered, enable }
    };
    Equations {
        macrocells: Device::V22.outputs().rev().enumerate().map(macrocell).collect(),
        reset: array.row(0),
        preset: array.row(ROWS - 1),
        ..Equations::default()
    }
}

impl Macrocell {
    /// If it is a latch by feedback: each input whose change hands over from another term to the one
    /// that holds, with the term that would bridge the gap but is missing. The real chip may glitch
    /// there and drop what it holds.
    pub fn hazards(&self) -> Vec<(PinNumber, Product)> {
        let held = Factor { pin: self.pin, is_high: self.is_active_high };
        let holding = self.terms.iter().filter(|term| !self.is_registered && term.contains(&held));
        let hazard = |(holds, other): (&Product, &Product)| {
            let opposed = holds.iter().filter(|factor| other.contains(&factor.opposite()));
            let [&Factor { pin, .. }] = Vec::from_iter(opposed)[..] else { return None };
            let mut bridge = [&holds[..], other].concat();
            bridge.retain(|factor| factor.pin != pin);
            bridge.sort();
            bridge.dedup();
            let covers = |term: &Product| term.iter().all(|factor| bridge.contains(factor));
            (pin != self.pin && !self.terms.iter().any(covers)).then_some((pin, bridge))
        };
        let pairs = holding.flat_map(|holds| self.terms.iter().map(move |other| (holds, other)));
        pairs.filter_map(hazard).collect()
    }
}
