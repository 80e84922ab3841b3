//! Which cells of the RAMs a script reads, since only those can be the bad one.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::faults::{Fault, Kind};
use crate::bench::{Assembly, Observer};
use crate::design::{Design, PlacedCell, WireId};
use crate::error::Result;
use crate::netlist::cell::Cell;
use crate::netlist::{Level, NodeId, Package};
use crate::sim::{Entry, Simulation};
use crate::units::Time;

/// So many of each RAM's last reads are suspected: a latch may have held a word since.
const LAST_READS: usize = 3;
const MOST_CHANGES: usize = 4096;

/// The bits in a word of a RAM, or 0 for any other package.
pub(super) fn width(package: &Package) -> usize {
    let of_cell = |cell: &Cell| match cell {
        Cell::Sram(sram) => sram.port.data.len(),
        Cell::Dram(dram) => dram.q.len(),
        _ => 0,
    };
    package.part.cells().map(of_cell).max().unwrap_or(0)
}

/// The latest changes of the wires on the RAMs.
#[derive(Default)]
pub(super) struct RamWatch(FxHashMap<WireId, VecDeque<(Time, Level)>>);

fn rams(design: &Design) -> impl Iterator<Item = &PlacedCell> {
    design.cells().filter(|placed| matches!(placed.cell, Cell::Sram(_) | Cell::Dram(_)))
}

impl Observer for RamWatch {
    fn traces(&self) -> bool {
        true
    }

    fn powered_up(&mut self, simulation: &Simulation) -> Result<()> {
        for &wire in rams(simulation.design()).flat_map(|ram| ram.inputs.iter().chain(&ram.outputs))
        {
            self.0.insert(wire, [(Time::ZERO, simulation.level(wire))].into());
        }
        Ok(())
    }

    fn entry(&mut self, at: Time, entry: Entry) -> Result<()> {
        if let Entry::Change(wire, level) = entry
            && let Some(changes) = self.0.get_mut(&wire)
        {
            changes.drain(..changes.len().saturating_sub(MOST_CHANGES));
            changes.push_back((at, level));
        }
        Ok(())
    }
}

impl RamWatch {
    fn level(&self, wire: WireId, at: Time) -> Level {
        let changes = &self.0[&wire];
        let past = changes.partition_point(|&(when, _)| when <= at);
        past.checked_sub(1).map_or(Level::X, |last| changes[last].1)
    }

    /// The chip's own addresses that it has been read at, the last first.
    fn addresses(&self, design: &Design, ram: &PlacedCell) -> Vec<usize> {
        let wire = |node| design.wire_at(ram.package, node);
        // An open pin of a bipolar RAM reads high.
        let is_high = |node, at| self.level(wire(node), at) != Level::Low;
        let number = |nodes: &[NodeId], at| {
            nodes.iter().rev().fold(0, |number, &node| number << 1 | usize::from(is_high(node, at)))
        };
        let changes = |node| self.0[&wire(node)].iter().rev().copied();
        let falls = |node| changes(node).filter(|(_, level)| *level == Level::Low).map(|it| it.0);
        match &ram.cell {
            Cell::Sram(sram) => {
                let port = &sram.port;
                let is_read =
                    |at| port.controls.iter().all(|it| is_high(it.pin.node, at) != it.pin.inverted);
                // Its outputs are unknown between any two words.
                let words = changes(port.data[0]).zip(changes(port.data[0]).skip(1));
                let words =
                    words.filter(|&((at, _), (_, before))| before == Level::X && is_read(at));
                words.map(|((at, _), _)| number(&port.address, at)).collect()
            }
            Cell::Dram(dram) => {
                let columns = &dram.address[dram.column_pins.clone()];
                let cell = |at: Time| {
                    let opened = falls(dram.ras_n).find(|&fell| fell <= at)?;
                    let column = number(columns, at + dram.timing.column_grace());
                    let cell = number(&dram.address, opened) << columns.len() | column;
                    (!is_high(dram.ras_n, at) && is_high(dram.we_n, at)).then_some(cell)
                };
                falls(dram.cas_n).filter_map(cell).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Each bit of the words that were read last, stuck either way.
    pub fn faults(&self, assembly: &Assembly, design: &Design) -> Vec<Fault> {
        let mut faults = Vec::new();
        for ram in rams(design).filter(|_| !self.0.is_empty()) {
            let addresses = indexmap::IndexSet::<usize>::from_iter(self.addresses(design, ram));
            for address in addresses.into_iter().take(LAST_READS).map(Some) {
                let bits = (0..ram.outputs.len()).flat_map(|bit| [(bit, false), (bit, true)]);
                let kinds = bits.map(|(bit, level)| Kind::Bit { address, bit, level });
                faults.extend(kinds.map(|kind| Fault::new(assembly, ram.package, None, kind)));
            }
        }
        faults
    }
}
