//! Finds the nets on which any pulse changes the state of a flip-flop, latch or one-shot, or writes a RAM.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Design, PlacedCell, WireId};
use crate::netlist::cell::{Cell, Gated};
use crate::netlist::{
    Corner, Level, Literal, NodeId, PackageId, PartDef, Role, Slope, Sram, Stage,
};
use crate::units::Time;

#[derive(Debug)]
pub(crate) struct Strobe {
    pub wire: WireId,
    pub pins: Vec<StrobePin>,
    /// A part drives it, and not only a scenario.
    pub has_driver: bool,
    /// It is more than a buffered clock.
    pub can_glitch: bool,
    /// The longest that its cells take to answer it.
    pub answer: Time,
}

/// A clock, enable, clear, preset, load or trigger, and one cell that it acts on.
#[derive(Debug)]
pub(crate) struct StrobePin {
    pub package: PackageId,
    pub node: NodeId,
    /// The level at which it acts. None if it acts by an edge, which a pulse either way has.
    pub active: Option<Level>,
    pub outputs: Vec<WireId>,
    /// The levels on other wires at which the cell is cleared or preset, whatever this pin does.
    /// For a RAM, those at which it is not selected.
    pub overrides: Vec<(WireId, Level)>,
    /// It is a RAM's write pin, whose effect does not show on the outputs.
    pub writes: bool,
}

/// A cell's controls, each with whether it acts by its level.
fn controls(cell: &Cell) -> Vec<(Literal, bool)> {
    match cell {
        Cell::FlipFlop(flip_flop) => {
            let [clock, preset, clear] = [flip_flop.clock, flip_flop.preset, flip_flop.clear];
            vec![(clock.pin, false), (preset.pin, true), (clear.pin, true)]
        }
        Cell::Gated(Gated { enable, disable: None, .. }) => vec![(*enable, true)],
        Cell::OneShot(one_shot) => vec![(one_shot.trigger.pin, false), (one_shot.clear.pin, true)],
        Cell::Sram(sram) => sram_pins(sram, Role::Write),
        Cell::Dram(dram) => vec![(Literal { node: dram.we_n, inverted: true }, true)],
        _ => Vec::new(),
    }
}

/// A static RAM's pins of one role, each true when it does not allow a read.
fn sram_pins(sram: &Sram, role: Role) -> Vec<(Literal, bool)> {
    let pins = sram.port.controls.iter().filter(|control| control.role == role);
    pins.map(|control| (Literal { inverted: !control.pin.inverted, ..control.pin }, true)).collect()
}

/// What keeps a RAM from being written.
fn deselects(cell: &Cell) -> Vec<(Literal, bool)> {
    match cell {
        Cell::Sram(sram) => sram_pins(sram, Role::Select),
        Cell::Dram(dram) => {
            [dram.ras_n, dram.cas_n].map(|node| (Literal { node, inverted: false }, true)).into()
        }
        _ => Vec::new(),
    }
}

/// The pins that work a control, each with its active level. Behind a part's own gates, they are
/// those that have a least pulse width: the others are data and selects.
fn pins_of(part: &PartDef, control: Literal) -> Vec<(NodeId, Level)> {
    if part.pin_of(control.node).is_some() {
        return vec![(control.node, Level::from(!control.inverted))];
    }
    let mut cone = indexmap::IndexSet::from([control.node]);
    let mut next = 0;
    while let Some(&node) = cone.get_index(next).filter(|_| control.node.rail().is_none()) {
        let drives = |cell: &&Cell| matches!(cell, Cell::Gate(gate) if gate.output == node);
        if part.pin_of(node).is_none() {
            cone.extend(part.cells().filter(drives).flat_map(Cell::inputs));
        }
        next += 1;
    }
    let pulse = |node: NodeId| {
        let mut rules = part.sections.iter().flat_map(|section| &section.rules);
        let width = rules.find(|rule| {
            rule.from.lines == [node] && rule.to.lines == [node] && rule.from.slope != rule.to.slope
        })?;
        Some((node, Level::from(width.from.slope == Slope::Rise)))
    };
    cone.into_iter().filter(|&node| part.pin_of(node).is_some()).filter_map(pulse).collect()
}

/// Whether a wire comes from an oscillator, or from a flip-flop that only its clock moves, by way
/// of nothing but buffers.
fn is_clean(drivers: &[Vec<&PlacedCell>], mut wire: WireId) -> bool {
    // A ring of buffers has no source, so the walk is bounded.
    for _ in 0..drivers.len() {
        let [driver] = drivers[wire.index()][..] else { return false };
        let mut inputs = driver.inputs.iter().filter(|input| !input.is_rail());
        match (&driver.cell, inputs.next(), inputs.next()) {
            (Cell::Oscillator(..), ..) => return true,
            (Cell::Gate(gate), Some(&input), None) if gate.stage == Stage::TotemPole => {
                wire = input
            }
            (Cell::FlipFlop(_), ..) => {
                return driver.inputs[1..3].iter().all(|wire| wire.is_rail());
            }
            _ => return false,
        }
    }
    false
}

pub(super) fn of(design: &Design) -> Vec<Arc<Strobe>> {
    let mut drivers = vec![Vec::new(); design.wires.len()];
    for placed in design.cells() {
        placed.outputs.iter().for_each(|wire| drivers[wire.index()].push(placed));
    }
    let mut pins_by_part = FxHashMap::default();
    let mut strobes = IndexMap::<WireId, Strobe>::new();
    for placed in design.cells() {
        let (package, controls) = (placed.package, controls(&placed.cell));
        if controls.is_empty() {
            continue;
        }
        let part = &design.netlist.package(package).part;
        let delays = design.arcs[placed.arcs.clone()].iter().map(|arc| arc.at(Corner::Max));
        let answer = delays.filter(|&delay| delay < SLOWEST_ANSWER).max().unwrap_or_default();
        for &(control, by_level) in &controls {
            let pins = pins_by_part.entry((Arc::as_ptr(part), control.node, control.inverted));
            for &mut (node, level) in pins.or_insert_with(|| pins_of(part, control)) {
                let wire = design.wire_at(package, node);
                // A program may leave a port line open, and ignore the flag that it sets.
                let is_port =
                    part.sections.iter().any(|section| section.port_lines.contains(&node));
                if is_port || wire.is_rail() || wire == design.wire_at(package, NodeId::OPEN) {
                    continue;
                }
                let deselects = deselects(&placed.cell);
                let others = controls
                    .iter()
                    .chain(&deselects)
                    .filter(|(other, by_level)| *by_level && other.node != control.node);
                let overrides = others.map(|(other, _)| {
                    (design.wire_at(package, other.node), Level::from(!other.inverted))
                });
                let strobe = strobes.entry(wire).or_insert_with(|| Strobe {
                    wire,
                    pins: Vec::new(),
                    has_driver: !drivers[wire.index()].is_empty(),
                    can_glitch: !is_clean(&drivers, wire),
                    answer: Time::ZERO,
                });
                strobe.answer = strobe.answer.max(answer + INNER_GATES);
                strobe.pins.push(StrobePin {
                    package,
                    node,
                    active: by_level.then_some(level),
                    outputs: placed.outputs.clone(),
                    overrides: overrides.collect(),
                    writes: placed.cell.is_memory(),
                });
            }
        }
    }
    strobes.into_values().map(Arc::new).collect()
}

/// A longer arc is the width of a one-shot's pulse.
const SLOWEST_ANSWER: Time = Time::us(2.0);
/// Allowed for the gates between a pin and its cell.
const INNER_GATES: Time = Time::ns(10.0);
