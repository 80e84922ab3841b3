//! What a run reached: the kinds of cycle that it made, and what each chip did.

use super::operations::Bench;
use crate::bench::devices::Cycle;
use crate::design::{Design, OutputId, PlacedCell, RuleId, WireId};
use crate::netlist::cell::Cell;
use crate::netlist::{DramRule, PackageId, SramRule, Stage};
use crate::sim::Simulation;
use crate::units::Time;

/// Something that a chip can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Deed {
    /// It turns a tri-state output on.
    Drive,
    /// A flip-flop or latch in it is clocked.
    Clock,
    /// A flip-flop in it is out of preset and clear.
    Run,
    /// It is a RAM, and is written.
    Store,
    /// It is a memory, and gives an opcode.
    Fetch,
}

/// What a standard scenario could not try, or cannot judge without the board's program.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Doubt {
    /// The decoder was too large to work out.
    Sampled,
    /// Some addresses were left out, since this net is unknown.
    Skipped(String),
    /// This ROM drives the bus in a write.
    RomFights(String),
    /// A write reaches this EEPROM.
    RomWritten(String),
    /// An I/O read loads this register from the data bus.
    ReadLoads(String),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Reach {
    /// The [verb](Cycle::verb) of each kind of cycle that was made.
    pub cycles: Vec<&'static str>,
    /// What each chip can do, and whether it did.
    pub deeds: Vec<(PackageId, Deed, bool)>,
    pub doubts: Vec<Doubt>,
    /// Each memory that has given no opcode yet, with its first output.
    unfetched: Vec<(PackageId, OutputId)>,
}

/// The rule that a RAM measures in each write.
fn write_rule(placed: &PlacedCell) -> Option<RuleId> {
    let symbol = match placed.cell {
        Cell::Sram(_) => SramRule::Wp.symbol(),
        Cell::Dram(_) => DramRule::Ds.symbol(),
        _ => return None,
    };
    let place = placed.cell.limits().iter().position(|limit| limit.symbol == symbol)?;
    Some(RuleId(placed.first_rule.0 + place as u32))
}

/// For each of these chips that is a RAM, the rule that counts its writes.
pub(super) fn write_rules(design: &Design, chips: &[PackageId]) -> Vec<RuleId> {
    design.cells().filter(|placed| chips.contains(&placed.package)).filter_map(write_rule).collect()
}

/// The clock of a flip-flop, or the enable of a latch.
pub(super) fn clock_of(placed: &PlacedCell) -> Option<WireId> {
    match &placed.cell {
        Cell::FlipFlop(_) => Some(placed.inputs[0]),
        Cell::Gated(latch) if latch.disable.is_none() => Some(placed.inputs[1]),
        _ => None,
    }
}

/// Whether a signal has kept a flip-flop preset or cleared ever since an instant.
fn is_held(placed: &PlacedCell, simulation: &Simulation, since: Time) -> bool {
    let Cell::FlipFlop(flip_flop) = &placed.cell else { return false };
    [&flip_flop.preset, &flip_flop.clear].iter().zip(&placed.inputs[1..]).any(|(control, &wire)| {
        let is_active = simulation.level(wire).known() == Some(!control.pin.inverted);
        is_active && !wire.is_rail() && simulation.last_change(wire) <= since
    })
}

impl Reach {
    pub(super) fn new(design: &Design) -> Self {
        let memories = design.cells().filter(|placed| placed.cell.is_memory());
        let unfetched = memories.map(|placed| (placed.package, placed.first_output)).collect();
        Self { unfetched, ..Self::default() }
    }

    /// Notes a cycle that has just ended.
    pub(super) fn note(&mut self, cycle: Cycle, began: Time, simulation: &Simulation) {
        if !self.cycles.contains(&cycle.verb()) {
            self.cycles.push(cycle.verb());
        }
        if matches!(cycle, Cycle::Fetch(_)) {
            self.unfetched.retain(|&(_, output)| !simulation.has_driven(output, began));
        }
    }

    /// Fills in the deeds, at the end of a run whose scenario `began` then.
    pub(super) fn finish(&mut self, simulation: &Simulation, began: Time) {
        let design = simulation.design();
        let is_chip = |placed: &&PlacedCell| !design.netlist.package(placed.package).is_host();
        for placed in design.cells().filter(is_chip) {
            let mut add = |deed, done| self.deeds.push((placed.package, deed, done));
            if matches!(placed.cell.outputs()[..], [(_, Stage::TriState), ..]) {
                add(Deed::Drive, simulation.has_driven(placed.first_output, Time::ZERO));
            }
            if let Some(clock) = clock_of(placed).filter(|clock| !clock.is_rail()) {
                add(Deed::Clock, simulation.last_change(clock) > Time::ZERO);
                add(Deed::Run, !is_held(placed, simulation, began));
            }
            if let Some(rule) = write_rule(placed) {
                add(Deed::Store, simulation.times_measured(rule) > 0);
            }
            if placed.cell.is_memory() {
                add(Deed::Fetch, self.unfetched.iter().all(|(chip, _)| *chip != placed.package));
            }
        }
        self.deeds.sort_by_key(|&(chip, deed, _)| (chip, deed));
        self.deeds.dedup();
    }
}

impl Bench<'_> {
    pub(super) fn doubt(&mut self, doubt: Doubt) {
        if self.is_running() && !self.reach.doubts.contains(&doubt) {
            self.reach.doubts.push(doubt);
        }
    }
}
