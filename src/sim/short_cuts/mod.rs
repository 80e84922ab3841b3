//! Passes that save events. Each leaves every trace, slack and finding as it was.

mod words;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::cells::{Attention, Cell, Pulses};
use super::draft::{Draft, Instance};
use crate::design::RuleId;
use crate::netlist::StuckBit;

/// A way in which the simulator saves work without changing any result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShortCut {
    /// DRAMs on the same strobes and address are one cell, with one set of timers.
    Banks,
    /// A host, a memory, or like buffers, latches or multiplexers move a whole bus in one event.
    Words,
    /// All the rules on the widths and period of one net are one cell.
    Pulses,
    /// A cell is not woken by a change that cannot affect it: a flip-flop's data, a clock edge that
    /// would leave it as it is, or an edge that a rule is not waiting for.
    QuietInputs,
    /// A gate is a row of a truth table, and wakes only when that gives a new result.
    Tables,
    /// A net with one driver is not resolved.
    SoleDrivers,
}

impl ShortCut {
    /// Every one, in the order in which they are taken.
    pub const ALL: &[Self] = &[
        Self::Banks,
        Self::Words,
        Self::Pulses,
        Self::QuietInputs,
        Self::Tables,
        Self::SoleDrivers,
    ];

    /// Its name on the command line.
    pub(crate) fn name(self) -> &'static str {
        ["banks", "words", "pulses", "quiet-inputs", "tables", "sole-drivers"][self as usize]
    }

    pub(super) fn take_all(draft: &mut Draft, without: &[Self]) {
        for short_cut in Self::ALL.iter().filter(|short_cut| !without.contains(short_cut)) {
            match short_cut {
                Self::Banks => banks(draft),
                Self::Words => words::words(draft),
                Self::Pulses => pulses(draft),
                Self::QuietInputs => quiet_inputs(draft),
                Self::Tables => draft.tables = true,
                Self::SoleDrivers => draft.sole_drivers = true,
            }
        }
    }
}

/// The most data bits in a bank, which leaves inputs for the strobes and any address.
const BANK_BITS: usize = 8;

/// Chips stay apart if they differ in part or delays, and in a run that records chains.
fn banks(draft: &mut Draft) {
    let mut alike = IndexMap::<_, Vec<usize>, FxBuildHasher>::default();
    for (index, instance) in draft.cells.iter().enumerate().filter(|_| !draft.records_chains) {
        let Instance { cell: Cell::Dram(chip), inputs, slot, .. } = instance else { continue };
        let likeness = (
            (draft.design.netlist.package(draft.package_of(instance)).part.name, chip.width()),
            &inputs[..inputs.len() - chip.width()],
            instance.delays(&draft.delays),
            &draft.spoils[slot.first_rule as usize..][..chip.rules()],
        );
        alike.entry(likeness).or_default().push(index);
    }
    let alike = Vec::from_iter(alike.into_iter().map(|(((_, width), ..), chips)| (width, chips)));
    for (width, mut chips) in alike {
        chips.chunks_mut((BANK_BITS / width).max(1)).for_each(|bank| fuse_bank(draft, bank, width));
    }
}

/// The first chip stands for all, with their bits in the order of the bus.
fn fuse_bank(draft: &mut Draft, chips: &mut [usize], width: usize) {
    let (leader, first) = (chips[0], draft.cells[chips[0]].slot);
    chips.sort_by_key(|&chip| draft.wire_of(draft.cells[chip].first_output()));
    let shared = draft.cells[leader].inputs.len() - width;
    let (mut inputs, mut places) = (draft.cells[leader].inputs[..shared].to_vec(), Vec::new());
    let (mut fills, mut stuck) = (Vec::new(), Vec::new());
    for &chip in &*chips {
        let Instance { slot, inputs: chip_inputs, cell, .. } = &draft.cells[chip];
        if let Cell::Dram(dram) = cell {
            let first_bit = fills.len() * width;
            stuck.extend(
                dram.stuck.iter().map(|&cell| StuckBit { bit: first_bit + cell.bit, ..cell }),
            );
            fills.push(dram.fills[0]);
        }
        inputs.extend(&chip_inputs[shared..]);
        let beyond = [slot.first_output - first.first_output, slot.first_rule - first.first_rule];
        places.push(beyond.map(|offset| offset as usize));
        if chip != leader {
            draft.cells[chip].take();
        }
    }
    let leader = &mut draft.cells[leader];
    leader.inputs = inputs;
    if let Cell::Dram(bank) = &mut leader.cell {
        bank.lead(&places);
        (bank.fills, bank.stuck) = (fills, stuck);
    }
}

/// Rules stay apart in a run that records chains.
fn pulses(draft: &mut Draft) {
    let mut wires = FxHashMap::<_, (usize, Pulses)>::default();
    for (index, instance) in draft.cells.iter_mut().enumerate().filter(|_| !draft.records_chains) {
        let Cell::Span(span) = &mut instance.cell else { continue };
        let Some(edges) = span.as_pulse() else { continue };
        let first = || (index, Pulses::default());
        let (_, pulses) = wires.entry((instance.inputs[0], instance.open)).or_insert_with(first);
        pulses.add(edges, RuleId(instance.slot.first_rule), std::mem::take(&mut span.upsets));
        instance.take();
    }
    for ((wire, _), (index, pulses)) in wires {
        let first = &mut draft.cells[index];
        (first.cell, first.inputs) = (Cell::Other(Box::new(pulses)), vec![wire]);
    }
}

fn quiet_inputs(draft: &mut Draft) {
    for Instance { cell, slot, .. } in &mut draft.cells {
        match cell {
            Cell::FlipFlop(flip_flop) => flip_flop.attention = Attention::Data,
            Cell::Span(span) => {
                let limit = draft.design.rules[slot.first_rule as usize].limit;
                span.quieten(limit.bound, draft.records_chains);
            }
            _ => {}
        }
    }
}
