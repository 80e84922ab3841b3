//! The wires on which a rule's two edges come.

use super::signals::{Signal, Signals};
use crate::design::{Design, RuleId, Watch, WireId};
use crate::netlist::cell::Cell;
use crate::netlist::{Dram, Input, NodeId, Role, Slope, Sram, SramRule};

/// The wires that one edge may come on.
#[derive(Clone, Debug, Default)]
pub(super) struct End {
    pub wires: Vec<WireId>,
    /// They carry a word, of which any change counts.
    is_word: bool,
}

impl End {
    pub fn signals(&self, signals: &Signals) -> Vec<Signal> {
        let live = self.wires.iter().filter(|wire| !wire.is_rail());
        match self.is_word || self.wires.len() > 3 {
            true => signals.covering(&self.wires),
            false => live.map(|&wire| signals.line(wire)).collect(),
        }
    }
}

/// Nodes of a part, and whether they carry a word.
type Nodes = (Vec<NodeId>, bool);

/// A rule's two ends, and then the other pins of its memory, if it is a memory's.
pub(super) fn ends(design: &Design, rule: RuleId) -> ([End; 2], Vec<End>) {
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
