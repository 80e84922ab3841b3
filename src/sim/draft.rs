//! One run's cells in their power-up state, before they are laid out. Short cuts change them here.

use super::bus::{Bus, BusDriver};
use super::cells::{self, Behaviour, Cell, Condition, Fill, Function, Idle, InputLevels};
use super::ids::CellId;
use super::kernel::Conditions;
use super::lanes::MOST_LANES;
use super::readers::Slot;
use crate::design::{self, Design, Element, OutputId, PlacedCell, WireId};
use crate::netlist::cell::Cell as Model;
use crate::netlist::{Input, Level, PackageId, Ram, Slope, Stage};
use crate::random::Random;
use crate::units::Time;

pub(super) struct Instance {
    pub cell: Cell,
    pub inputs: Vec<WireId>,
    /// The level that its inputs read an undriven wire as.
    pub open: Level,
    pub slot: Slot,
    /// How many arcs it has.
    pub arcs: usize,
}

impl Instance {
    /// Takes the cell away, with its inputs. Every other keeps its number.
    pub fn take(&mut self) -> (Cell, Vec<WireId>) {
        (std::mem::replace(&mut self.cell, Cell::Idle(Idle)), std::mem::take(&mut self.inputs))
    }

    pub fn first_output(&self) -> OutputId {
        OutputId(self.slot.first_output)
    }

    /// Its share of a run's delays.
    pub fn delays<'a>(&self, all: &'a [Time]) -> &'a [Time] {
        &all[self.slot.first_arc as usize..][..self.arcs]
    }
}

pub(super) struct Draft<'a> {
    pub design: &'a Design,
    pub cells: Vec<Instance>,
    pub delays: Vec<Time>,
    /// For each rule, whether breaking it spoils state.
    pub spoils: Vec<bool>,
    pub records_chains: bool,
    /// Narrow gates are rows of truth tables.
    pub tables: bool,
    /// A wire's only driver changes it directly.
    pub sole_drivers: bool,
    pub buses: Vec<Bus>,
    pub bus_drivers: Vec<BusDriver>,
}

impl Draft<'_> {
    pub fn wire_of(&self, output: OutputId) -> WireId {
        self.design.outputs[output.index()].wire
    }

    /// The package that a cell with an output is in.
    pub fn package_of(&self, cell: &Instance) -> PackageId {
        self.design.outputs[cell.first_output().index()].package
    }
}

/// A cell for each element of the design that acts in a run.
pub(super) fn instantiate(design: &Design, conditions: &Conditions) -> Vec<Instance> {
    let seed = conditions.seed;
    let mut instances = Vec::with_capacity(design.elements.len());
    let mut ids = Vec::with_capacity(design.elements.len());
    // Each package draws from a stream of its own, so that no other package can change its state.
    let (mut package, mut random) = (None, Random::new(seed, ""));
    for element in &design.elements {
        ids.push(CellId(instances.len() as u32));
        let (mut slot, mut arcs) = (Slot::default(), 0);
        let (cell, inputs, open) = match element {
            Element::Cell(placed) if placed.is_spare => continue,
            Element::Cell(placed) => {
                if package.replace(placed.package) != Some(placed.package) {
                    random = Random::new(seed, &design.netlist.package_name(placed.package));
                }
                let open = design.netlist.package(placed.package).part.family.open_input;
                let open = if open == Level::X && design.netlist.boot.is_some() {
                    Level::High
                } else {
                    open
                };
                let Some(cell) = behaviour(design, placed, open, conditions, &mut random) else {
                    continue;
                };
                (slot.first_output, slot.first_rule) = (placed.first_output.0, placed.first_rule.0);
                (slot.first_arc, arcs) = (placed.arcs.start as u32, placed.arcs.len());
                // An RC node tells a floating input from a driven one.
                (
                    cell,
                    &placed.inputs,
                    if matches!(placed.cell, Model::Rc(_)) { Level::Z } else { open },
                )
            }
            Element::Monitor(monitor) => {
                slot.first_rule = monitor.rule.0;
                let upsets = monitor.upsets.iter().map(|&element| ids[element]).collect();
                let bound = design.rules[monitor.rule.index()].limit.bound;
                let span = Cell::Span(Box::new(cells::Span::new(monitor, bound, upsets)));
                let watches_data = [monitor.from.slope, monitor.to.slope].contains(&Slope::Any);
                (span, &monitor.inputs, if watches_data { Level::Z } else { monitor.open })
            }
            &Element::Forbidden { ref inputs, ref condition, kind, why } => {
                let condition = if inputs.len() > MOST_LANES {
                    let levels = InputLevels::new(inputs.len(), Level::High);
                    Condition::Wide(levels, condition.formula.clone())
                } else {
                    Condition::Packed(Function::new(condition))
                };
                let monitor = cells::Forbidden { condition, kind, why, entered: false };
                (other(monitor), inputs, Level::High)
            }
        };
        instances.push(Instance { cell, inputs: inputs.clone(), open, slot, arcs });
    }
    instances.extend(design.strobes.iter().map(|strobe| Instance {
        cell: other(cells::StrobeWatch::new(strobe)),
        inputs: vec![strobe.wire],
        open: Level::Z,
        slot: Slot::default(),
        arcs: 0,
    }));
    instances
}

fn behaviour(
    design: &Design,
    placed: &PlacedCell,
    open: Level,
    &Conditions { seed, power_up, phase, .. }: &Conditions,
    random: &mut Random,
) -> Option<Cell> {
    let ram = design.netlist.boot.as_ref().map(|boot| boot.ram);
    let stuck = design.netlist.package(placed.package).stuck_bit;
    let mut first_state =
        || Level::from(power_up.is_high(design, placed.first_output, seed, random.flip()));
    let function = || placed.function.as_ref().map(Function::new);
    let formula = || Some(placed.function.as_ref()?.formula.clone());
    let (inputs, is_wide) =
        (|| InputLevels::new(placed.inputs.len(), open), placed.inputs.len() > MOST_LANES);
    Some(match &placed.cell {
        Model::Gate(gate) => {
            let open_collector = gate.stage == Stage::OpenCollector;
            if is_wide {
                let (inputs, function) = (inputs(), formula()?);
                Cell::WideGate(Box::new(cells::WideGate { inputs, function, open_collector }))
            } else {
                let inputs = gate.inputs.len() as u8;
                Cell::Gate(cells::Gate { function: function()?, inputs, open_collector })
            }
        }
        Model::Gated(gated) => {
            let is_zeroed = || ram == Some(Ram::Zeros) && is_register_file(design, placed.package);
            let held = gated.disable.is_none().then(|| first_state() & (!is_zeroed()).into());
            Cell::Gated(cells::Gated::new([gated.data.inverted, gated.enable.inverted], held))
        }
        Model::FlipFlop(model) => {
            let state = model.power_up.unwrap_or_else(&mut first_state);
            let flip_flop =
                |next, state_input| cells::FlipFlop::new(model, next, state_input, state);
            if is_wide {
                let flip_flop =
                    flip_flop(Function::new(&design::Function::new(&Input(0).into())), None);
                other(cells::WideFlipFlop { inputs: inputs(), next: formula()?, flip_flop })
            } else {
                Cell::FlipFlop(Box::new(flip_flop(function()?, placed.state_input())))
            }
        }
        // A board in a computer must refresh all its memory. A script on a bare chip need not.
        Model::Dram(dram) => Cell::Dram(Box::new(cells::Dram::new(
            dram,
            design.is_hosted,
            Fill::new(ram, random),
            stuck,
        ))),
        Model::Rom(rom) => {
            other(cells::Rom::new(rom, &design.netlist.package(placed.package).contents))
        }
        Model::Sram(sram) => {
            let ram = ram.or(design.netlist.runs_by_itself.then_some(Ram::Random));
            other(cells::Sram::new(sram, Fill::new(ram, random), stuck))
        }
        Model::Socket(socket) => other(cells::Socket::new(socket, inputs())),
        Model::Rc(rc) => other(cells::Rc::new(rc, open)),
        Model::OneShot(one_shot) => other(cells::OneShot::new(one_shot)),
        &Model::Oscillator(_, rate) => {
            let earlier = design.oscillators().filter(|&(output, _)| output < placed.first_output);
            let rank = usize::from(design.is_hosted) + earlier.count();
            let start = phase.lag(placed.first_output, rank, rate.period());
            other(cells::Oscillator::new(rate, start))
        }
        Model::Stimulus(..) | Model::Pass(_) => return None,
    })
}

/// Whether a chip has so many latches that they are a RAM.
fn is_register_file(design: &Design, chip: PackageId) -> bool {
    let is_latch = |cell: &&Model| matches!(cell, Model::Gated(gated) if gated.disable.is_none());
    design.netlist.package(chip).part.cells().filter(is_latch).count() >= 16
}

fn other(behaviour: impl Behaviour + 'static) -> Cell {
    Cell::Other(Box::new(behaviour))
}
