//! The wires on which a rule's two edges come.

use super::{Design, RuleId, Watch, WireId};
use crate::netlist::cell::Cell;
use crate::netlist::{Bound, Dram, Input, NodeId, Role, Slope, Sram, SramRule};

/// The wires that one edge may come on.
#[derive(Clone, Debug, Default)]
pub(crate) struct End {
    pub wires: Vec<WireId>,
    /// They carry a word, of which any change counts.
    pub is_word: bool,
}

/// What sort of time a rule limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Pulse,
    Period,
    Setup,
    Hold,
    /// Any other least time between two edges.
    Gap,
    /// A longest time.
    Long,
}

impl Design {
    /// A rule's shape, and whether each of its edges is a rise, where the rule says so.
    pub fn shape(&self, rule: RuleId) -> (Shape, [Option<bool>; 2]) {
        let (placed, ([from, to], _)) = (&self.rules[rule.index()], ends(self, rule));
        let rises = |watch: &Watch| {
            [Slope::Rise, Slope::Fall].contains(&watch.slope).then_some(watch.slope == Slope::Rise)
        };
        let said = |words: &str| {
            ["fall", "rise"].iter().position(|verb| words.contains(verb)).map(|verb| verb == 1)
        };
        // A memory has no monitors, but its rules' meanings name their edges.
        let slopes = match (self.monitor(rule), placed.meaning.split_once(" to ")) {
            (Some(monitor), _) => [&monitor.from, &monitor.to].map(rises),
            (_, Some((first, second))) => [first, second].map(said),
            _ if placed.meaning.contains(" high") => [Some(true), Some(false)],
            _ if placed.meaning.contains(" low") => [Some(false), Some(true)],
            _ => [None; 2],
        };
        let is_write = placed.name == SramRule::Wp.symbol();
        let shape = match (from.is_word, to.is_word) {
            _ if placed.limit.bound == Bound::Max => Shape::Long,
            (true, true) if from.wires == to.wires => Shape::Period,
            (true, _) => Shape::Setup,
            (_, true) => Shape::Hold,
            _ if from.wires != to.wires => Shape::Gap,
            _ if slopes[0] != slopes[1] || is_write => Shape::Pulse,
            _ if slopes[0].is_some() => Shape::Period,
            _ => Shape::Gap,
        };
        (shape, slopes)
    }
}

/// Nodes of a part, and whether they carry a word.
type Nodes = (Vec<NodeId>, bool);

/// A rule's two ends, and then the other pins of its memory, if it is a memory's.
pub(crate) fn ends(design: &Design, rule: RuleId) -> ([End; 2], Vec<End>) {
    let placed = &design.rules[rule.index()];
    if let Some(monitor) = design.monitor(rule) {
        let end = |watch: &Watch| End {
            wires: watch.lines.iter().map(|&Input(input)| monitor.inputs[input]).collect(),
            is_word: watch.slope == Slope::Any,
        };
        return ([&monitor.from, &monitor.to].map(end), Vec::new());
    }
    let Some(package) = placed.package else { return Default::default() };
    let end = |(nodes, is_word): Nodes| End {
        wires: nodes.into_iter().map(|node| design.wire_at(package, node)).collect(),
        is_word,
    };
    let of_memory = design.netlist.package(package).part.cells().find_map(|cell| match cell {
        Cell::Dram(dram) => of_dram(dram, &placed.name),
        Cell::Sram(sram) => of_sram(sram, &placed.name),
        _ => None,
    });
    let (both, others) = of_memory.unwrap_or_default();
    (both.map(end), others.into_iter().map(end).collect())
}

fn of_dram(dram: &Dram, symbol: &str) -> Option<([Nodes; 2], Vec<Nodes>)> {
    let nodes = |pins: Vec<NodeId>| {
        let is_word = pins == dram.address || pins == dram.d;
        (pins, is_word)
    };
    let others = [vec![dram.ras_n], vec![dram.cas_n], vec![dram.we_n], dram.address.clone()];
    Some((dram.ends(dram.timing.rule_named(symbol)?).map(nodes), others.map(nodes).into()))
}

fn of_sram(sram: &Sram, symbol: &str) -> Option<([Nodes; 2], Vec<Nodes>)> {
    let controls = sram.port.nodes(&[Role::Select, Role::Output, Role::Write]);
    let nodes = |pins: &[NodeId]| (pins.to_vec(), pins != controls);
    let others = [&controls[..], &sram.port.address, &sram.data_in];
    Some((sram.ends(SramRule::named(symbol)?, &controls).map(nodes), others.map(nodes).into()))
}
