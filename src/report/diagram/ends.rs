//! The wires on which a rule's two edges come.

use super::signals::{Signal, Signals};
use crate::design::{Design, RuleId, Watch, WireId};
use crate::netlist::cell::Cell;
use crate::netlist::{Dram, DramRule, Input, NodeId, Slope, Sram, SramRule};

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
pub(super) fn ends(circuit: &Design, rule: RuleId) -> ([End; 2], Vec<End>) {
    let placed = &circuit.rules[rule.index()];
    if let Some(monitor) = circuit.monitor(rule) {
        let end = |watch: &Watch| End {
            wires: watch.lines.iter().map(|&Input(input)| monitor.inputs[input]).collect(),
            is_word: watch.slope == Slope::Any,
        };
        return ([&monitor.from, &monitor.to].map(end), Vec::new());
    }
    let Some(package) = placed.package else { return Default::default() };
    let end = |(nodes, is_word): Nodes| End {
        wires: nodes.into_iter().map(|node| circuit.wire_at(package, node)).collect(),
        is_word,
    };
    let of_memory = circuit.netlist.package(package).part.cells().find_map(|cell| match cell {
        Cell::Dram(dram) => of_dram(dram, &placed.name),
        Cell::Sram(sram) => of_sram(sram, &placed.name),
        _ => None,
    });
    let (both, others) = of_memory.unwrap_or_default();
    (both.map(end), others.into_iter().map(end).collect())
}

fn of_dram(dram: &Dram, symbol: &str) -> Option<([Nodes; 2], Vec<Nodes>)> {
    use DramRule::*;
    let (rule, _) = dram.timing.limits.iter().find(|(rule, _)| rule.symbol() == symbol)?;
    let [ras, cas, we] = &[dram.ras_n, dram.cas_n, dram.we_n].map(|pin| (vec![pin], false));
    let [address, data] = &[&dram.address, &dram.d].map(|pins| (pins.clone(), true));
    let write = &(vec![dram.cas_n, dram.we_n], false);
    let ends = match rule {
        Rc | Rwc | Rmw | Ras | RasMax | Rp | Ref => [ras, ras],
        Cas | CasMax | Cp | Cpn | Pc => [cas, cas],
        Csh | Rcd | Chr => [ras, cas],
        Rsh | Crp | Csr => [cas, ras],
        Asr => [address, ras],
        Asc => [address, cas],
        Rah | Ar => [ras, address],
        Cah => [cas, address],
        Rcs | Cwl => [we, cas],
        Rch | Wch => [cas, we],
        Rrh | Wcr => [ras, we],
        Wp => [we, we],
        Rwl => [we, ras],
        Ds => [data, write],
        Dh => [write, data],
        Dhw => [we, data],
        Dhr => [ras, data],
    };
    Some((ends.map(Clone::clone), [ras, cas, we, address].map(Clone::clone).into()))
}

fn of_sram(sram: &Sram, symbol: &str) -> Option<([Nodes; 2], Vec<Nodes>)> {
    use SramRule::*;
    let rule = SramRule::ALL.into_iter().find(|rule| rule.words().0 == symbol)?;
    let controls = &(sram.port.controls.iter().map(|control| control.pin.node).collect(), false);
    let [address, data] = &[&sram.port.address, &sram.data_in].map(|pins| (pins.clone(), true));
    let ends = match rule {
        Rc | Wc => [address, address],
        As | Aw => [address, controls],
        Cw | Wp => [controls, controls],
        Wr => [controls, address],
        Dw => [data, controls],
        Dh => [controls, data],
    };
    Some((ends.map(Clone::clone), [controls, address, data].map(Clone::clone).into()))
}
