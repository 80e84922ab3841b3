//! The arcs of a part's cells, with what a data sheet's figures need to know of each.

use rustc_hash::FxHashMap;

use crate::groups::grouped;
use crate::netlist::cell::Cell;
use crate::netlist::{
    ArcKind, Corner, DelayArc, Input, NodeId, Operator, PartDef, Sense, Slope, Term, Transition,
};
use crate::units::Time;

/// A node and which way it moves.
pub(super) type Move = (NodeId, Slope);

/// An arc of one of a part's cells.
pub(crate) struct Way {
    pub arc: DelayArc,
    /// Its cell, counted through the sections, and its place among that cell's delays.
    pub(super) slot: (usize, usize),
    /// False for an AND gate that would fall as an input rises, or a clear that would raise Q.
    pub(super) is_possible: bool,
    pub(super) is_memory: bool,
    /// For a clock, what presets or clears its flip-flop. An edge that those cause clocks nothing.
    pub(super) masks: Vec<NodeId>,
}

impl Way {
    pub fn all(part: &PartDef) -> Vec<Self> {
        let mut ways = Vec::new();
        for (index, cell) in part.cells().enumerate() {
            let is_memory = matches!(cell, Cell::Rom(_) | Cell::Sram(_) | Cell::Dram(_));
            let masks = masks(part, cell);
            for (arc, place) in
                cell.arcs_with_places().into_iter().filter(|(arc, _)| !arc.from.is_rail())
            {
                let (slot, is_possible) = ((index, place), is_possible(cell, &arc));
                let masks = if arc.kind == ArcKind::Clock { masks.clone() } else { Vec::new() };
                ways.push(Self { arc, slot, is_possible, is_memory, masks });
            }
        }
        ways
    }

    pub(super) fn end(&self) -> Move {
        let slope = match self.arc.edge {
            Transition::Rise => Slope::Rise,
            Transition::Fall => Slope::Fall,
            Transition::Off | Transition::Any => Slope::Any,
        };
        (self.arc.to, slope)
    }

    pub fn start(&self) -> Move {
        let slope = match (self.arc.sense, self.end().1) {
            (Sense::InPhase, slope) => slope,
            (Sense::Rising, _) | (Sense::Inverted, Slope::Fall) => Slope::Rise,
            (Sense::Falling, _) | (Sense::Inverted, Slope::Rise) => Slope::Fall,
            _ => Slope::Any,
        };
        (self.arc.from, slope)
    }

    /// Whether it takes no time to speak of.
    pub fn is_step(&self) -> bool {
        self.arc.delay.at(Corner::Max) == Time::STEP
    }

    /// Whether it is the time for which a memory's word outlasts a control.
    pub fn lingers(&self) -> bool {
        self.arc.symbol == "tOH" && self.arc.sense != Sense::Any
    }

    /// Whether a lone figure holds for it at every corner, as a memory's access time does.
    pub fn is_fixed(&self) -> bool {
        self.is_memory && self.arc.kind != ArcKind::Disable
    }
}

/// A flip-flop's preset and clear, and what the gates that make them read.
fn masks(part: &PartDef, cell: &Cell) -> Vec<NodeId> {
    let Cell::FlipFlop(flip_flop) = cell else { return Vec::new() };
    let controls = [flip_flop.preset, flip_flop.clear].map(|control| control.pin.node);
    let gates = part
        .cells()
        .filter(|cell| matches!(cell, Cell::Gate(gate) if controls.contains(&gate.output)));
    gates.flat_map(Cell::inputs).chain(controls).collect()
}

fn is_possible(cell: &Cell, arc: &DelayArc) -> bool {
    /// Whether the function may move against an input, and whether with it.
    fn follows(term: &Term<Input>, input: Input) -> [bool; 2] {
        let either = |[a, b]: [bool; 2], [c, d]: [bool; 2]| [a | c, b | d];
        let both_ways = |[against, with]: [bool; 2]| [against | with; 2];
        let of = |term| follows(term, input);
        match term {
            Term::Leaf(leaf) => [false, *leaf == input],
            Term::State => [false; 2],
            Term::Not(term) => match of(term) {
                [against, with] => [with, against],
            },
            Term::Binary(Operator::Xor, terms) => both_ways(either(of(&terms[0]), of(&terms[1]))),
            Term::Binary(_, terms) => either(of(&terms[0]), of(&terms[1])),
            Term::Select(terms) => {
                either(both_ways(of(&terms[0])), either(of(&terms[1]), of(&terms[2])))
            }
        }
    }
    match (cell, arc.kind) {
        (Cell::Gate(gate), _) => {
            let input = gate.inputs.iter().position(|input| input.node == arc.from).unwrap_or(0);
            follows(&gate.function, Input(input))[usize::from(arc.sense == Sense::InPhase)]
        }
        (Cell::FlipFlop(flip_flop), ArcKind::Preset | ArcKind::Clear) => {
            let sets = (arc.edge == Transition::Rise) == (arc.to == flip_flop.q);
            sets == (arc.kind == ArcKind::Preset)
        }
        _ => true,
    }
}

/// For each way, how many 1 ps steps join it to the pins. Its figure includes them.
pub(crate) fn joins(part: &PartDef, ways: &[Way]) -> Vec<i64> {
    let only_steps = |end: fn(&DelayArc) -> NodeId| {
        let mut nodes = grouped(ways.iter().map(|way| (end(&way.arc), way.is_step())));
        nodes.retain(|&node, steps| part.pin_of(node).is_none() && steps.iter().all(|&step| step));
        nodes
    };
    let (after, before) = (only_steps(|arc| arc.from), only_steps(|arc| arc.to));
    // The arcs that share one delay must agree.
    let mut of_slots = FxHashMap::default();
    for Way { arc, slot, .. } in ways {
        let count =
            i64::from(after.contains_key(&arc.to)) + i64::from(before.contains_key(&arc.from));
        of_slots
            .entry(slot)
            .and_modify(|least: &mut i64| *least = count.min(*least))
            .or_insert(count);
    }
    ways.iter().map(|way| of_slots[&way.slot]).collect()
}
