//! Like gates side by side, whose common inputs choose what they pass, as one cell.

use super::{Behaviour, Gate};
use crate::netlist::{Constants, Input, Level, Term};
use crate::sim::cause::Edge;
use crate::sim::ids::BusDriverId;
use crate::sim::lanes::{Lanes, Levels, MOST_LANES};
use crate::sim::pins::Pins;
use crate::sim::tables::soonest;

const MOST_COMMON_INPUTS: usize = 3;

/// Where one of the gates' inputs is among the cell's.
#[derive(Clone, Copy, Debug)]
struct Operand {
    first: usize,
    /// It is one wire for all the gates, and not one for each.
    common: bool,
    /// The bits of those inputs.
    mask: u64,
}

/// What the gates give for one value of their common inputs.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Passes {
    Level(Level),
    Lanes { first: usize, inverted: bool },
}

impl Constants for Passes {
    fn constant(high: bool) -> Self {
        Self::Level(high.into())
    }
}

/// Its inputs are the lanes of each operand that is not common, then those that are. Its arcs are
/// those of its first lane.
#[derive(Debug)]
pub(in crate::sim) struct Multiplexer {
    pub driver: BusDriverId,
    gate: Gate,
    lanes: Lanes,
    operands: Vec<Operand>,
    first_common: usize,
    /// For each packed value of the common inputs in which all are known.
    passes: Vec<Option<Passes>>,
    has_settled: bool,
}

impl Multiplexer {
    /// None unless the inputs that are `common` leave each gate a function of one other at most.
    pub fn new(gate: &Gate, width: usize, common: &[bool]) -> Option<Self> {
        let commons = common.iter().filter(|&&is| is).count();
        let first_common = width * (common.len() - commons);
        if commons > MOST_COMMON_INPUTS || first_common + commons >= MOST_LANES {
            return None;
        }
        let mut next = [0, first_common];
        let place = |&common: &bool| {
            let first = next[usize::from(common)];
            next[usize::from(common)] += if common { 1 } else { width };
            Operand { first, common, mask: Lanes::range(first..next[usize::from(common)]).mask() }
        };
        let operands: Vec<Operand> = common.iter().map(place).collect();
        let mut passes = vec![None; 1 << (2 * commons)];
        for value in (0..1 << commons).map(|number| Levels::high(Lanes::of_number(number))) {
            passes[value.0 as usize] = Some(reduce(gate, &operands, first_common, value)?);
        }
        let (driver, gate, lanes) = (BusDriverId::default(), gate.clone(), Lanes::range(0..width));
        Some(Self { driver, gate, lanes, operands, first_common, passes, has_settled: false })
    }

    /// An operand in every lane, from a word that has something for each of the cell's inputs.
    #[inline(always)]
    fn spread(operand: Operand, packed: u64) -> Levels {
        let levels = Levels(packed >> (2 * operand.first));
        if operand.common { Levels::all(levels.lane(0)) } else { levels }
    }

    /// The outputs, and the inputs that they depend on.
    #[inline(always)]
    fn result(&self, pins: &Pins) -> (Levels, Lanes) {
        let common = Lanes::ALL.raised(self.first_common as u8);
        let (values, heard) = match self.passes[pins.levels(self.first_common).0 as usize] {
            Some(Passes::Level(level)) => (Levels::all(level), common),
            Some(Passes::Lanes { first, inverted }) => {
                let levels =
                    if inverted { pins.levels(first).inverted() } else { pins.levels(first) };
                (levels, common.or(self.lanes.raised(first as u8)))
            }
            None => {
                let input = |input: usize| Self::spread(self.operands[input], pins.slot.inputs);
                (Levels::of(self.gate.function.formula(), &input), Lanes::ALL)
            }
        };
        let released = if self.gate.open_collector { values.at(Level::High) } else { Lanes::NONE };
        (values.with(released, Levels::all(Level::Z)), heard)
    }

    /// Schedules the first of some lanes, with all that change just as it does, and gives those.
    #[inline(always)]
    fn schedule(&self, pins: &mut Pins, lanes: Lanes, first: usize, levels: Levels) -> Lanes {
        // At time zero, a loop that did not settle sets off with no input having changed.
        let flipped =
            Some(pins.slot.inputs ^ pins.slot.seen).filter(|&bits| bits != 0).unwrap_or(!0);
        let mut alike = lanes.and(levels.at(levels.lane(first)));
        let (mut changed, mut inputs) = (Lanes::NONE, 0);
        for (input, &operand) in self.operands.iter().enumerate() {
            if flipped & operand.mask == 0 {
                continue;
            }
            let moved = Lanes::of_bits(Self::spread(operand, flipped).0);
            if moved.contains(first) {
                let now = Self::spread(operand, pins.slot.inputs);
                alike = alike.and(moved).and(now.at(now.lane(first)));
                changed = changed.or(Lanes::one(input));
                inputs |= Lanes::one(input).filled(now.lane(first));
            } else {
                alike = alike.without(moved);
            }
        }
        let (input, arc) =
            soonest(changed, Levels(inputs), levels.lane(first), |arc| pins.delay(arc));
        let Operand { first: base, common, .. } = self.operands[input];
        let edge = pins.edge(if common { base } else { base + first });
        if !common {
            alike = pins.changed_with(alike.raised(base as u8), edge).lowered(base as u8);
        }
        let due = pins.after(edge, arc);
        pins.wires.schedule_lanes(self.driver, alike, levels, due);
        alike
    }
}

/// What is left of a gate's function when its common inputs have a value.
fn reduce(gate: &Gate, operands: &[Operand], first_common: usize, value: Levels) -> Option<Passes> {
    let fixed = gate.function.formula().map(&mut |Input(input)| match operands[input] {
        Operand { first, common: false, .. } => Passes::Lanes { first, inverted: false },
        Operand { first, .. } => Passes::Level(value.lane(first - first_common)),
    });
    match fixed.folded() {
        Term::Leaf(passes) => Some(passes),
        Term::Not(term) => match *term {
            Term::Leaf(Passes::Lanes { first, .. }) => {
                Some(Passes::Lanes { first, inverted: true })
            }
            _ => None,
        },
        _ => None,
    }
}

impl Behaviour for Multiplexer {
    fn evaluate(&mut self, pins: &mut Pins) {
        let (levels, heard) = self.result(pins);
        pins.listen(heard);
        let mut lanes =
            levels.differences(pins.wires.bus_drivers[self.driver.index()].next).and(self.lanes);
        while let Some(first) = lanes.first() {
            lanes = lanes.without(self.schedule(pins, lanes, first, levels));
        }
    }

    /// A lane that power-up has seeded, to settle a loop, keeps that level until its inputs change.
    fn settle(&mut self, pins: &mut Pins) {
        let flipped = pins.slot.inputs ^ pins.slot.seen;
        let changed =
            self.operands.iter().map(|&operand| Lanes::of_bits(Self::spread(operand, flipped).0));
        let lanes = match std::mem::replace(&mut self.has_settled, true) && flipped != 0 {
            true => changed.fold(Lanes::NONE, Lanes::or),
            false => Lanes::ALL,
        };
        let (levels, _) = self.result(pins);
        pins.wires.schedule_lanes(self.driver, lanes, levels, Edge::POWER_UP);
    }
}
