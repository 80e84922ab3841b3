//! What a wire carries, as a function of the host's address lines and of everything else.

use rustc_hash::FxHashMap;

use super::bdd::{Diagram, Node};
use super::decoder::{ADDRESS_LINES, Surroundings};
use super::{Design, PlacedCell, WireId};
use crate::netlist::cell::{Cell, FlipFlop};
use crate::netlist::{Input, Literal, Operator, ReadPort, Short, Stage, Term};

/// Limits that keep the recursion within a thread's stack.
const MOST_CELLS_DEEP: usize = 200;
const MOST_FREE_WIRES: usize = 1000;

/// The address lines are the first variables, the highest line first. Each of the others is a free
/// wire: a host's strobe, a stored bit, or an input of unknown level. A method gives None if the
/// logic is too large.
pub(super) struct Cones<'a> {
    design: &'a Design,
    surroundings: &'a Surroundings<'a>,
    pub diagram: Diagram,
    pub free: Vec<WireId>,
    /// The cells that drive each wire, each with which of its outputs does.
    drivers: Vec<Vec<(&'a PlacedCell, usize)>>,
    /// None for a wire that is being worked out.
    known: FxHashMap<WireId, Option<Node>>,
    depth: usize,
}

impl<'a> Cones<'a> {
    pub fn new(design: &'a Design, surroundings: &'a Surroundings<'a>) -> Option<Self> {
        let mut drivers = vec![Vec::new(); design.wires.len()];
        for cell in design.cells() {
            for (output, wire) in cell.outputs.iter().enumerate() {
                drivers[wire.index()].push((cell, output));
            }
        }
        let (mut diagram, mut known) = (Diagram::new(), FxHashMap::default());
        for (variable, &wire) in surroundings.address.iter().rev().enumerate() {
            let line = diagram.variable(variable);
            known.insert(wire, Some(diagram.xor(Node::constant(surroundings.is_inverted), line)?));
        }
        Some(Self { design, surroundings, diagram, free: Vec::new(), drivers, known, depth: 0 })
    }

    pub fn follows_address(&self, node: Node) -> bool {
        self.diagram.first(node) < ADDRESS_LINES
    }

    fn free(&mut self, wire: WireId) -> Option<Node> {
        let Input(place) = Input::of(wire, &mut self.free);
        (place < MOST_FREE_WIRES).then(|| self.diagram.variable(ADDRESS_LINES + place))
    }

    pub fn of(&mut self, wire: WireId) -> Option<Node> {
        match self.known.get(&wire) {
            Some(&Some(node)) => return Some(node),
            // A loop stores a bit.
            Some(None) => return self.free(wire),
            None if self.depth == MOST_CELLS_DEEP => return None,
            None => {}
        }
        self.known.insert(wire, None);
        self.depth += 1;
        let node = self.resolve(wire)?;
        self.depth -= 1;
        self.known.insert(wire, Some(node));
        Some(node)
    }

    fn is_weak(&self, cell: &PlacedCell) -> bool {
        self.design.outputs[cell.first_output.index()].is_weak
    }

    /// When an output other than a resistor drives a wire.
    fn is_driven(&mut self, wire: WireId, tell: WireId) -> Option<Node> {
        let mut drivers = self.drivers[wire.index()].clone();
        drivers.retain(|(cell, _)| !self.is_weak(cell));
        let is_outside = |(cell, _): &(&PlacedCell, usize)| matches!(cell.cell, Cell::Stimulus(..));
        if drivers.is_empty() || drivers.iter().any(is_outside) {
            let is_address = self.surroundings.address.contains(&wire);
            return if is_address { Some(Node::TRUE) } else { self.free(tell) };
        }
        drivers.into_iter().try_fold(Node::FALSE, |any, (cell, output)| {
            let [on, _] = self.drive(cell, output)?;
            self.diagram.select(on, Node::TRUE, any)
        })
    }

    fn resolve(&mut self, wire: WireId) -> Option<Node> {
        if let Some(told) = self.design.told_of(wire) {
            return self.is_driven(told, wire);
        }
        if let Some(Short::Stuck(level)) = self.design.wires[wire.index()].short {
            return level.known().map(Node::constant).or_else(|| self.free(wire));
        }
        let mut drivers =
            if wire.is_rail() { Vec::new() } else { self.drivers[wire.index()].clone() };
        drivers.sort_by_key(|(cell, _)| !self.is_weak(cell));
        let is_hosts = drivers.iter().any(|(cell, _)| matches!(cell.cell, Cell::Stimulus(..)));
        let rest = match drivers.is_empty() {
            true => (self.surroundings.steady)(wire),
            false => self.design.wires[wire.index()].rest.known().filter(|_| !is_hosts),
        };
        let is_totem_pole = |(cell, output): &(&PlacedCell, usize)| {
            cell.cell.outputs()[*output].1 == Stage::TotemPole
        };
        let mut node = match rest {
            _ if is_hosts => return self.free(wire),
            Some(level) => Node::constant(level),
            None if drivers.iter().any(is_totem_pole) => Node::TRUE,
            None => self.free(wire)?,
        };
        for (cell, output) in drivers {
            let [on, level] = self.drive(cell, output)?;
            node = self.diagram.select(on, level, node)?;
        }
        Some(node)
    }

    /// When an output drives, and to what level.
    fn drive(&mut self, placed: &PlacedCell, output: usize) -> Option<[Node; 2]> {
        let wire = placed.outputs[output];
        let stored = match &placed.cell {
            Cell::Gate(gate) => {
                let level = self.term(&gate.function, &placed.inputs, Node::FALSE)?;
                return Some(match gate.stage {
                    Stage::OpenCollector => [self.diagram.not(level)?, Node::FALSE],
                    _ => [Node::TRUE, level],
                });
            }
            Cell::Gated(gated) if gated.disable.is_some() => {
                let on = self.literal(placed, gated.enable)?;
                return Some([on, self.literal(placed, gated.data)?]);
            }
            Cell::Rom(rom) => return self.rom(placed, rom, output),
            Cell::Gated(latch) => Some(self.literal(placed, latch.data)?),
            Cell::FlipFlop(_) if placed.state_input().is_none() => {
                let next = self.next(placed, Node::FALSE)?;
                Some(self.diagram.xor(Node::constant(output == 1), next)?)
            }
            _ => None,
        };
        // What latches an address holds that of the present cycle. Any other store holds anything.
        let address = stored.filter(|&node| self.follows_address(node));
        Some([Node::TRUE, address.or_else(|| self.free(wire))?])
    }

    fn rom(&mut self, placed: &PlacedCell, rom: &ReadPort, bit: usize) -> Option<[Node; 2]> {
        let wires = &placed.inputs[rom.controls.len()..];
        let lines = wires.iter().map(|&wire| self.of(wire)).collect::<Option<Vec<_>>>()?;
        if lines.len() > ADDRESS_LINES || !lines.iter().any(|&line| self.follows_address(line)) {
            return Some([Node::TRUE, self.free(placed.outputs[bit])?]);
        }
        let image = &self.design.netlist.package(placed.package).contents;
        let mut rows =
            Vec::from_iter(rom.words(image).map(|word| Node::constant(word >> bit & 1 == 1)));
        for line in lines {
            let halved = rows.chunks(2).map(|pair| self.diagram.select(line, pair[1], pair[0]));
            rows = halved.collect::<Option<_>>()?;
        }
        let mut on = Node::TRUE;
        for control in &rom.controls {
            let allows = self.literal(placed, control.pin)?;
            on = self.diagram.select(allows, on, Node::FALSE)?;
        }
        Some([on, rows[0]])
    }

    fn literal(&mut self, placed: &PlacedCell, literal: Literal) -> Option<Node> {
        let level = self.of(self.design.wire_at(placed.package, literal.node))?;
        self.diagram.xor(Node::constant(literal.inverted), level)
    }

    /// A flip-flop's next state.
    fn next(&mut self, placed: &PlacedCell, state: Node) -> Option<Node> {
        self.term(&placed.function.as_ref()?.formula, &placed.inputs[FlipFlop::CONTROLS..], state)
    }

    /// When a flip-flop's next state depends on its state: for a register, when it is not loaded.
    pub fn holds(&mut self, placed: &PlacedCell) -> Option<Node> {
        let [low, high] = [self.next(placed, Node::FALSE)?, self.next(placed, Node::TRUE)?];
        self.diagram.xor(low, high)
    }

    /// The input after the last is the state.
    fn term(&mut self, term: &Term<Input>, inputs: &[WireId], state: Node) -> Option<Node> {
        let mut of = |term| self.term(term, inputs, state);
        let [select, high, low] = match term {
            Term::Leaf(Input(input)) => {
                return inputs.get(*input).map_or(Some(state), |&wire| self.of(wire));
            }
            Term::State => return Some(state),
            Term::Not(term) => [of(term)?, Node::FALSE, Node::TRUE],
            Term::Select(terms) => [of(&terms[0])?, of(&terms[1])?, of(&terms[2])?],
            Term::Binary(operator, terms) => match (operator, of(&terms[0])?, of(&terms[1])?) {
                (Operator::And, one, other) => [one, other, Node::FALSE],
                (Operator::Or, one, other) => [one, Node::TRUE, other],
                (Operator::Xor, one, other) => return self.diagram.xor(one, other),
            },
        };
        self.diagram.select(select, high, low)
    }
}
