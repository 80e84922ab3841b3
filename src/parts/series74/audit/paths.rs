//! Adds up the maximum delays along the arcs of a built part, from one pin to another.

use crate::netlist::cell::Cell;
use crate::netlist::{
    ArcKind, Corner, DelayArc, NodeId, Operator, PartDef, SectionDef, Sense, Term, Transition,
};

/// What a pin does at the end of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Rises,
    Falls,
    TurnsHigh,
    TurnsLow,
    TurnsOff,
}

pub(super) struct Way {
    pub to: NodeId,
    pub ending: Ending,
    pub ns: f64,
    /// The last pin moves as the first did.
    pub in_phase: bool,
    /// It leads through a third pin.
    pub is_indirect: bool,
}

/// Whether a function can move with an input, and whether it can move against it.
fn phases(function: &Term<NodeId>, input: NodeId) -> [bool; 2] {
    let either = |terms: &[Term<NodeId>]| {
        [0, 1].map(|phase| terms.iter().any(|term| phases(term, input)[phase]))
    };
    match function {
        Term::Leaf(node) => [*node == input, false],
        Term::State => [false; 2],
        Term::Not(term) => {
            let [with, against] = phases(term, input);
            [against, with]
        }
        Term::Binary(Operator::Xor, _) => [function.leaves().contains(&input); 2],
        Term::Binary(_, terms) => either(&terms[..]),
        Term::Select(terms) if terms[0].leaves().contains(&input) => [true; 2],
        Term::Select(terms) => either(&terms[1..]),
    }
}

/// A cell's arcs, less those that its function rules out.
fn live_arcs(cell: &Cell) -> Vec<DelayArc> {
    let mut arcs = cell.arcs();
    arcs.retain(|arc| match cell {
        Cell::Gate(gate) => {
            phases(&gate.formula(), arc.from)[usize::from(arc.sense == Sense::Inverted)]
        }
        Cell::FlipFlop(flip_flop) => {
            let sets = (arc.edge == Transition::Rise) == (arc.to == flip_flop.q);
            arc.kind != if sets { ArcKind::Clear } else { ArcKind::Preset }
        }
        _ => true,
    });
    arcs
}

pub(super) struct Paths<'a> {
    part: &'a PartDef,
    arcs: Vec<DelayArc>,
}

impl<'a> Paths<'a> {
    pub fn of(part: &'a PartDef, section: &SectionDef) -> Self {
        Self { part, arcs: section.cells.iter().flat_map(live_arcs).collect() }
    }

    /// Every way from a pin to another.
    pub fn from(&self, pin: NodeId) -> Vec<Way> {
        let mut ends = Vec::new();
        for rises in [false, true] {
            self.walk(&mut vec![pin], [rises; 2], 0.0, &mut ends);
        }
        ends
    }

    /// `began` is how the first node of `way` moved, and `rises` how its last one does.
    fn walk(&self, way: &mut Vec<NodeId>, [began, rises]: [bool; 2], ns: f64, ends: &mut Vec<Way>) {
        let here = way[way.len() - 1];
        for arc in self.arcs.iter().filter(|arc| arc.from == here) {
            let goes_up = arc.edge == Transition::Rise;
            let follows = match arc.sense {
                Sense::InPhase => goes_up == rises,
                Sense::Inverted => goes_up != rises,
                Sense::Rising => rises,
                Sense::Falling => !rises,
                Sense::Any => true,
            };
            if !follows || way.contains(&arc.to) {
                continue;
            }
            let ns = ns + arc.delay.at(Corner::Max).as_ns();
            let ending = match arc.symbol {
                "tPLH" => Ending::Rises,
                "tPHL" => Ending::Falls,
                "tPZH" => Ending::TurnsHigh,
                "tPZL" => Ending::TurnsLow,
                _ => Ending::TurnsOff,
            };
            if self.part.pin_of(arc.to).is_some() {
                let is_indirect = way[1..].iter().any(|&node| self.part.pin_of(node).is_some());
                ends.push(Way { to: arc.to, ending, ns, in_phase: began == goes_up, is_indirect });
            }
            way.push(arc.to);
            self.walk(way, [began, goes_up || ending == Ending::TurnsOff], ns, ends);
            way.pop();
        }
    }
}
