//! Chooses the bits on which cases are split: those behind clocks, enables and selects.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Kind, Point, PointId};
use super::limits::Limit;
use crate::design::OutputId;
use crate::netlist::cell::Cell;
use crate::netlist::{Input, Level, Term};

/// A control that follows more bits, or more points, is a bit itself.
const MOST_BITS: usize = 24;
const MOST_POINTS: usize = 300;
/// A line of a shared bus is most often data, and counts as so many.
const BUS_WEIGHT: usize = 6;
/// Among too many bits, a gate of more inputs than this is taken for arithmetic.
const WIDEST_CONTROL: usize = 6;
/// The most bits behind the next state of a bit, which is otherwise taken to be anything.
const MOST_NEXT_BITS: usize = 16;
/// How many registers deep next states are followed.
const DEEPEST_STATE: usize = 4;

#[derive(Clone, Copy)]
pub(super) struct Bit {
    /// It comes from a memory, so the program decides which levels it takes.
    pub is_programmed: bool,
    /// Nothing is known of what it becomes next, so its past levels say nothing.
    pub is_data: bool,
}

pub(super) struct Controls {
    /// The first are the last to be dropped from a condition.
    pub bits: Vec<Bit>,
    /// The place among those of each point that is one.
    pub bit_of: Vec<Option<usize>>,
    /// The points that lie between the bits and what they control.
    pub cones: Vec<bool>,
    /// The points behind a clear or preset. One that no clock moves is taken to stand still.
    pub resets: Vec<bool>,
}

impl Controls {
    pub fn new(graph: &Graph, limits: &[Limit]) -> Self {
        let [mut clocks, mut clears, mut enables, mut selects] = [const { Vec::new() }; 4];
        for point in &graph.points {
            match &point.kind {
                Kind::FlipFlop(cell, _) => {
                    clocks.push(point.inputs[0]);
                    clears.extend(&point.inputs[1..]);
                    // A register's load, but not the data that it selects by.
                    let data = Vec::from_iter(point.data());
                    let formula = cell.function.iter().map(|function| &*function.formula);
                    formula.for_each(|formula| add_selects(formula, &data, &mut enables));
                }
                Kind::Latch(_) => clocks.push(point.inputs[1]),
                Kind::Buffer(_) => enables.push(point.inputs[1]),
                Kind::Word(cell) => enables.extend(
                    &point.inputs[..match &cell.cell {
                        Cell::Rom(port) => port.controls.len(),
                        Cell::Sram(sram) => sram.port.controls.len(),
                        _ => point.inputs.len(),
                    }],
                ),
                Kind::Gate(cell) => {
                    let formula = cell.function.iter().map(|function| &*function.formula);
                    formula.for_each(|formula| add_selects(formula, &point.inputs, &mut selects));
                }
                _ => {}
            }
        }
        enables.extend(limits.iter().flat_map(Limit::conditions));
        selects.extend(steering(graph));

        let (mut chosen, mut states) = (IndexSet::new(), IndexSet::new());
        let mut ends = [&clocks[..], &clears, &enables, &selects].concat();
        for seeds in [[clocks, clears.clone()].concat(), enables] {
            let mut done = chosen.len();
            for seed in IndexSet::<_>::from_iter(seeds) {
                chosen.extend(bits_behind(graph, seed));
            }
            for _ in 0..DEEPEST_STATE {
                let latest = Vec::from_iter(chosen.iter().skip(done).copied());
                done = chosen.len();
                for bit in latest.into_iter().filter(|&bit| graph.point(bit).stores()) {
                    let Some(bits) = next_bits(graph, bit) else { continue };
                    states.insert(key(graph, bit));
                    ends.extend(graph.point(bit).data().chain(graph.point(bit).inputs.clone()));
                    // A register of data that it loads would spread cases over the whole data path.
                    let is_data =
                        |id: PointId| graph.point(id).stores() && next_bits(graph, id).is_none();
                    chosen.extend(bits.into_iter().filter(|&id| !is_data(id)));
                }
            }
        }
        for seed in IndexSet::<_>::from_iter(selects) {
            let bits = sources(graph, [seed], MOST_BITS).unwrap_or(vec![seed]);
            chosen.extend(bits.into_iter().filter(|&bit| !is_shared_bus(graph, bit)));
        }

        let from_memory = from_memory(graph);
        let mut keys = IndexSet::new();
        let firsts = chosen.iter().filter(|&&id| keys.insert(key(graph, id)));
        let bits = Vec::from_iter(firsts.map(|&id| Bit {
            is_programmed: from_memory[id.index()],
            is_data: !states.contains(&key(graph, id))
                && !matches!(graph.point(id).kind, Kind::Host(_)),
        }));
        let bit_of = graph.ids().map(|id| keys.get_index_of(&key(graph, id))).collect();
        let behind = |id: PointId| {
            graph.point(id).inputs.iter().copied().filter(move |_| !graph.point(id).stores())
        };
        let cones = graph.closure(ends, |id| {
            let is_end = chosen.contains(&id) || is_shared_bus(graph, id);
            behind(id).filter(move |_| !is_end)
        });
        Self { bits, bit_of, cones, resets: graph.closure(clears, behind) }
    }
}

/// Both outputs of a flip-flop are one bit.
fn key(graph: &Graph, id: PointId) -> Result<OutputId, PointId> {
    match graph.point(id).kind {
        Kind::FlipFlop(cell, _) => Ok(cell.first_output),
        _ => Err(id),
    }
}

/// The points that a memory's words lead to, through any number of registers.
fn from_memory(graph: &Graph) -> Vec<bool> {
    let mut takers = vec![Vec::new(); graph.points.len()];
    for id in graph.ids() {
        graph.point(id).data().for_each(|data| takers[data.index()].push(id));
    }
    let words = graph.ids().filter(|&id| matches!(graph.point(id).kind, Kind::Word(_)));
    graph.closure(words, |id| graph.readers[id.index()].iter().chain(&takers[id.index()]).copied())
}

fn add_selects(term: &Term<Input>, inputs: &[PointId], selects: &mut Vec<PointId>) {
    match term {
        Term::Leaf(_) | Term::State => {}
        Term::Not(term) => add_selects(term, inputs, selects),
        Term::Binary(_, terms) => terms.iter().for_each(|term| add_selects(term, inputs, selects)),
        Term::Select(terms) => {
            let leaves = terms[0].leaves().into_iter();
            selects.extend(leaves.filter_map(|Input(input)| inputs.get(input)));
            terms[1..].iter().for_each(|term| add_selects(term, inputs, selects));
        }
    }
}

fn is_shared_bus(graph: &Graph, id: PointId) -> bool {
    let Point { kind, inputs, .. } = graph.point(id);
    let is_tri_state = |&driver: &PointId| !matches!(graph.point(driver).kind, Kind::Gate(_));
    matches!(kind, Kind::Bus(_)) && inputs.iter().filter(|driver| is_tri_state(driver)).count() > 1
}

/// The bits that a control is a function of. Where data has a say, as through a carry, the point at
/// which it comes in is one of them.
fn bits_behind(graph: &Graph, control: PointId) -> Vec<PointId> {
    let (mut points, mut bits, mut next) = (IndexSet::from([control]), Vec::new(), 0);
    while let Some(&id) = points.get_index(next) {
        let inputs =
            graph.point(id).inputs.iter().filter(|&&input| graph.fixed_level(input) == Level::X);
        match sources(graph, [id], MOST_BITS) {
            Some(sources) => bits.extend(sources),
            None if inputs.clone().count() <= WIDEST_CONTROL && points.len() < MOST_BITS * 2 => {
                points.extend(inputs)
            }
            None => bits.push(id),
        }
        next += 1;
    }
    bits
}

/// The stored bits, inputs and buses that some points are functions of, unless they are too many.
fn sources(
    graph: &Graph,
    starts: impl IntoIterator<Item = PointId>,
    most: usize,
) -> Option<Vec<PointId>> {
    let (mut cone, mut sources) = (IndexSet::<_>::from_iter(starts), Vec::new());
    let (mut next, mut buses) = (0, 0);
    while let Some(&id) = cone.get_index(next) {
        let point = graph.point(id);
        let is_source = point.stores()
            || matches!(point.kind, Kind::Line | Kind::Host(_))
            || point.inputs.is_empty()
            || is_shared_bus(graph, id);
        match is_source {
            true => sources.extend((graph.fixed_level(id) == Level::X).then_some(id)),
            false => cone.extend(&point.inputs),
        }
        buses += usize::from(is_shared_bus(graph, id));
        if sources.len() + buses * (BUS_WEIGHT - 1) > most || cone.len() > MOST_POINTS {
            return None;
        }
        next += 1;
    }
    Some(sources)
}

/// The bits that decide what a stored bit becomes, unless data does.
fn next_bits(graph: &Graph, bit: PointId) -> Option<Vec<PointId>> {
    let point = graph.point(bit);
    let latched = point.inputs.first().filter(|_| matches!(point.kind, Kind::Latch(_)));
    let bits = sources(graph, point.data().chain(latched.copied()), MOST_NEXT_BITS);
    let is_data =
        |&id: &PointId| is_shared_bus(graph, id) || matches!(graph.point(id).kind, Kind::Line);
    bits.filter(|bits| !bits.iter().any(is_data))
}

impl Graph<'_> {
    /// A gate's output while one input has a level, and the others are unknown unless they are fixed.
    pub fn output_given(&self, gate: PointId, input: PointId, is_high: bool) -> Option<bool> {
        let Point { kind: Kind::Gate(cell), inputs, .. } = self.point(gate) else { return None };
        let level = |Input(place)| match inputs[place] {
            other if other == input => is_high.into(),
            other => self.fixed_level(other),
        };
        cell.function.as_ref()?.formula.evaluate(&level, Level::X).known()
    }

    /// Follows a point back through buffers and inverters. True if they invert it.
    pub fn behind_buffers(&self, mut id: PointId) -> (PointId, bool) {
        let mut is_inverted = false;
        // A ring of them has no source, so the walk is bounded.
        for _ in 0..MOST_POINTS {
            let Point { kind, inputs, .. } = self.point(id);
            let Some(&input) = inputs.iter().find(|&&input| self.fixed_level(input) == Level::X)
            else {
                break;
            };
            let outputs = [false, true].map(|is_high| self.output_given(id, input, is_high));
            is_inverted ^= match (kind, outputs) {
                (_, [Some(low), Some(high)]) if low != high => low,
                (Kind::Bus(_), _) if inputs.len() == 1 => false,
                (Kind::Buffer(cell), _) if input == inputs[0] => {
                    let is_tied = self.fixed_level(inputs[1]) != Level::X;
                    match &cell.cell {
                        Cell::Gated(buffer) if is_tied => buffer.data.inverted,
                        _ => break,
                    }
                }
                _ => break,
            };
            id = input;
        }
        (id, is_inverted)
    }
}

/// The signals that shut one gate when low and another when high, as the select of a multiplexer
/// that is made of gates does.
fn steering(graph: &Graph) -> Vec<PointId> {
    let (mut shuts, mut found) = (FxHashMap::<PointId, (PointId, bool)>::default(), Vec::new());
    for gate in graph.ids().filter(|&id| matches!(graph.point(id).kind, Kind::Gate(_))) {
        for &input in &graph.point(gate).inputs {
            let outputs = [false, true].map(|is_high| graph.output_given(gate, input, is_high));
            let ([Some(_), None] | [None, Some(_)]) = outputs else { continue };
            let (source, is_inverted) = graph.behind_buffers(input);
            let (source, is_inverted) = match graph.point(source).kind {
                Kind::FlipFlop(cell, true) => (cell.outputs[0].into(), !is_inverted),
                _ => (source, is_inverted),
            };
            let level = outputs[1].is_some() != is_inverted;
            let (first, first_level) = *shuts.entry(source).or_insert((input, level));
            if level != first_level {
                found.extend([first, input]);
            }
        }
    }
    found
}
