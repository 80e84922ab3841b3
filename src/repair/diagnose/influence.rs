//! Which wires a fault can change at all, so that most faults need no run.
//!
//! A change spreads from cell to cell. It stops at a cell that another input holds shut, if that
//! input is steady throughout the sound runs and the change has not reached it too.

use super::faults::{Fault, Kind};
use crate::bench::Assembly;
use crate::bench::hosts::{Effect, Role};
use crate::design::{Design, PlacedCell, WireId};
use crate::netlist::cell::{Cell, FlipFlop};
use crate::netlist::{self, Input, Level, NetId, Netlist, PackageId, Value};

pub(super) struct Influence<'a> {
    design: &'a Design,
    /// The cells that read each wire.
    readers: Vec<Vec<&'a PlacedCell>>,
    /// The level that each wire keeps in the sound runs, or X.
    steady: Vec<Level>,
    /// The wires that clock, reset or hold the host, and so move every edge.
    pacing: Vec<WireId>,
    /// By net: it is part of a network that is solved as a whole.
    is_analogue: Vec<bool>,
}

/// The wires that one fault may change.
pub(super) enum Reach {
    Everything,
    Wires(Vec<bool>),
}

impl Reach {
    pub fn has(&self, wire: WireId) -> bool {
        match self {
            Self::Everything => true,
            Self::Wires(is_reached) => is_reached[wire.index()],
        }
    }
}

fn analogue_nets(drawn: &Netlist) -> Vec<bool> {
    let mut is_analogue = vec![false; drawn.nets.len()];
    for package in drawn.packages.iter().filter(|package| package.value != Value::None) {
        let nets = package.nets.iter().flatten();
        let is_pull = package.value.resistance().is_some() && nets.clone().any(|net| net.is_rail());
        nets.filter(|_| !is_pull).for_each(|net| is_analogue[net.index()] = true);
    }
    is_analogue
}

fn pacing_wires(assembly: &Assembly, design: &Design) -> Vec<WireId> {
    let Some(host) = &assembly.notes.host else { return Vec::new() };
    let package = design.netlist.package(host.package);
    let is_idle = |pin: &&crate::bench::hosts::Pin| {
        matches!(pin.role, Role::Data | Role::Input(Effect::Interrupt | Effect::None, _))
    };
    let pins = host.cpu.pins(package.part.name, host.fit);
    let idle = Vec::from_iter(pins.iter().filter(is_idle).map(|pin| &pin.name));
    let inputs = package.connections().filter(|(_, pin, _)| {
        pin.kind.reads() && !idle.contains(&&pin.name)
            || pin.kind == netlist::PinKind::OpenCollector
    });
    inputs.map(|(.., net)| design.wire(net)).collect()
}

impl<'a> Influence<'a> {
    /// `steady_nets` has the level that each net keeps in the sound runs, or X.
    pub fn new(assembly: &Assembly, design: &'a Design, steady_nets: &[Level]) -> Self {
        let mut readers = vec![Vec::new(); design.wires.len()];
        for cell in design.cells() {
            cell.inputs.iter().for_each(|wire| readers[wire.index()].push(cell));
        }
        let mut steady = vec![Level::X; design.wires.len()];
        steady[..steady_nets.len()].copy_from_slice(steady_nets);
        // A part's gates come in no set order, and a few passes settle any but the deepest.
        for cell in (0..4).flat_map(|_| design.cells()) {
            if let (Cell::Gate(gate), &[output]) = (&cell.cell, &cell.outputs[..])
                && design.net(output).is_none()
                && gate.stage == netlist::Stage::TotemPole
            {
                let level = |Input(input)| steady[cell.inputs[input].index()];
                steady[output.index()] = gate.function.evaluate(&level, Level::X);
            }
        }
        let (pacing, is_analogue) =
            (pacing_wires(assembly, design), analogue_nets(&assembly.netlist));
        Self { design, readers, steady, pacing, is_analogue }
    }

    pub fn of(&self, fault: &Fault) -> Reach {
        let Self { design, steady, .. } = self;
        let package = design.netlist.package(fault.package);
        let is_analogue = |net: &NetId| !net.is_rail() && self.is_analogue[net.index()];
        let mut nets = fault.net.iter().chain(fault.kind.other_net());
        if fault.is_of_component || nets.any(is_analogue) {
            return Reach::Everything;
        }
        let wire = fault.net.map(|net| design.wire(net));
        let keeps = |wire: WireId, level: bool| steady[wire.index()] == level.into();
        let mut pins = package.connections().map(|(.., net)| design.wire(net));
        let outputs =
            design.outputs_of(fault.package).map(|(id, _)| design.outputs[id.index()].wire);
        let pin_kind = fault.pin.map(|pin| package.part.pins[pin.index()].kind);
        let is_input = pin_kind == Some(netlist::PinKind::Input) && !package.is_host();
        let mut lifted = None;
        let changed = match (fault.kind, wire) {
            (Kind::Stuck(level), Some(wire)) if keeps(wire, level) => Vec::new(),
            (Kind::Stuck(_) | Kind::DrivesHigh, Some(wire)) => vec![wire],
            (Kind::Bridged(_, other), Some(wire)) => {
                let pair = [wire, design.wire(other)];
                let agree = [false, true].map(|level| pair.iter().all(|&wire| keeps(wire, level)));
                if agree.contains(&true) { Vec::new() } else { pair.into() }
            }
            (Kind::Tied(level), Some(wire)) if is_input && keeps(wire, level) => Vec::new(),
            (Kind::Open, Some(wire)) if is_input && fault.opens_high && keeps(wire, true) => {
                Vec::new()
            }
            (Kind::Tied(_) | Kind::Open | Kind::Bent(..), Some(wire)) if is_input => {
                lifted = Some((fault.package, wire));
                Vec::new()
            }
            (Kind::Tied(_) | Kind::Open | Kind::Bent(..), Some(wire)) => {
                // A lifted pin no longer has its net's level, even if that is a rail's.
                if package.is_host()
                    || wire.is_rail()
                    || pin_kind.is_some_and(|kind| !kind.drives())
                {
                    return Reach::Everything;
                }
                [wire]
                    .into_iter()
                    .chain(fault.kind.other_net().map(|&net| design.wire(net)))
                    .collect()
            }
            (Kind::Dead | Kind::Slow(_) | Kind::Bit { .. }, _) if !package.is_host() => {
                let is_timed = pins.any(|wire| {
                    design
                        .net(wire)
                        .as_ref()
                        .is_some_and(|net| net.index() < self.is_analogue.len() && is_analogue(net))
                });
                if is_timed {
                    return Reach::Everything;
                }
                outputs.collect()
            }
            _ => return Reach::Everything,
        };
        self.spread(changed, lifted)
    }

    /// `lifted` is a package that alone sees another level on a wire.
    fn spread(&self, mut fresh: Vec<WireId>, lifted: Option<(PackageId, WireId)>) -> Reach {
        let mut is_reached = vec![false; self.steady.len()];
        let mut cells: Vec<&PlacedCell> = Vec::new();
        if let Some((package, wire)) = lifted {
            cells.extend(self.readers[wire.index()].iter().filter(|cell| cell.package == package));
        }
        loop {
            while let Some(wire) = fresh.pop() {
                if !wire.is_rail() && !std::mem::replace(&mut is_reached[wire.index()], true) {
                    cells.extend(&self.readers[wire.index()]);
                    fresh.extend(self.design.splits.get(&wire).copied().flatten());
                }
            }
            let Some(cell) = cells.pop() else { break };
            let differs =
                |wire: WireId| is_reached[wire.index()] || lifted == Some((cell.package, wire));
            if !cell.outputs.iter().all(|wire| is_reached[wire.index()])
                && self.passes(cell, differs)
            {
                fresh.extend(&cell.outputs);
            }
        }
        match self.pacing.iter().any(|wire| is_reached[wire.index()]) {
            true => Reach::Everything,
            false => Reach::Wires(is_reached),
        }
    }

    /// Whether a cell's outputs may change, if those of its inputs that `differ` do.
    fn passes(&self, cell: &PlacedCell, differs: impl Fn(WireId) -> bool) -> bool {
        let level = |input: usize| match cell.inputs[input] {
            wire if differs(wire) => Level::X,
            wire => self.steady[wire.index()],
        };
        let is_false = |input, literal: netlist::Literal| level(input) == literal.inverted.into();
        let mut inputs = 0..cell.inputs.len();
        match &cell.cell {
            Cell::Gate(gate) => inputs.any(|input| {
                differs(cell.inputs[input])
                    && gate.function.heeds(Input(input), &|Input(other)| level(other))
            }),
            Cell::Gated(gated) => !is_false(1, gated.enable),
            Cell::FlipFlop(_) => {
                level(0) == Level::X
                    || cell.inputs[..FlipFlop::CONTROLS].iter().any(|&w| differs(w))
            }
            Cell::Dram(_) => level(1) != Level::High,
            Cell::Rom(port) => !is_off(port, is_false),
            Cell::Sram(sram) => !is_off(&sram.port, is_false),
            _ => true,
        }
    }
}

/// Whether a control keeps a memory's outputs off.
fn is_off(port: &netlist::ReadPort, is_false: impl Fn(usize, netlist::Literal) -> bool) -> bool {
    let mut controls = port.controls.iter().enumerate();
    controls.any(|(input, control)| control.disable.is_some() && is_false(input, control.pin))
}
