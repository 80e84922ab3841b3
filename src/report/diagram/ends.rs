//! The wires on which a rule's two edges come.

use super::signals::{Signal, Signals};
use crate::netlist::cell::Cell;
use crate::netlist::{Dram, DramRule, NetId, Rule, Slope, Sram, SramRule};
use crate::sim::{Circuit, PlacedRule, RuleId, WireId};

/// The wires that one edge may come on.
#[derive(Clone, Debug, Default)]
pub(super) struct End {
    pub wires: Vec<WireId>,
    /// They carry a word, of which any change counts.
    is_word: bool,
}

impl End {
    pub fn signals(&self, signals: &Signals) -> Vec<Signal> {
        let live = self.wires.iter().filter(|wire| !NetId(wire.0).is_rail());
        match self.is_word || self.wires.len() > 3 {
            true => signals.covering(&self.wires),
            false => live.map(|&wire| signals.line(wire)).collect(),
        }
    }
}

/// Nodes of a part, and whether they carry a word.
type Nodes = (Vec<NetId>, bool);

/// A rule's two ends, and then the other pins of its memory, if it is a memory's.
pub(super) fn ends(circuit: &Circuit, rule: RuleId) -> ([End; 2], Vec<End>) {
    let placed = &circuit.rules[rule.index()];
    let end = |(nodes, is_word): Nodes| End {
        wires: nodes.into_iter().map(|node| wire(circuit, placed, node)).collect(),
        is_word,
    };
    let part = placed.package.map(|id| &circuit.netlist.package(id).part);
    let of_part = part.iter().flat_map(|part| &part.sections).flat_map(|section| &section.rules);
    let claims = circuit.netlist.claims.iter().filter(|_| part.is_none()).map(|claim| &claim.rule);
    let is_it = |rule: &&Rule| {
        let mut nodes = rule.from.nets.iter().chain(&rule.to.nets);
        (&rule.name, rule.limit) == (&placed.name, placed.limit)
            && nodes.all(|&node| placed.wires.contains(&wire(circuit, placed, node)))
    };
    let monitored = of_part.chain(claims).find(is_it).map(|rule| {
        let events = [&rule.from, &rule.to];
        (events.map(|event| (event.nets.clone(), event.slope == Slope::Any)), Vec::new())
    });
    let of_memory = || {
        part?.cells().find_map(|cell| match cell {
            Cell::Dram(dram) => of_dram(dram, &placed.name),
            Cell::Sram(sram) => of_sram(sram, &placed.name),
            _ => None,
        })
    };
    let (both, others) = monitored.or_else(of_memory).unwrap_or_default();
    (both.map(end), others.into_iter().map(end).collect())
}

fn wire(circuit: &Circuit, placed: &PlacedRule, node: NetId) -> WireId {
    placed.package.map_or_else(|| circuit.wire(node), |id| circuit.wire_at(id, node))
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
    let controls = &(sram.port.controls.iter().map(|control| control.pin.net).collect(), false);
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
