//! Which wires a fault can change at all, so that most faults need no run.
//!
//! A change spreads from cell to cell. It stops at a cell that another input holds shut, if that
//! input is steady throughout the sound runs and the change has not reached it too.

use indexmap::IndexSet;

use super::faults::{Fault, Kind};
use crate::bench::Assembly;
use crate::bench::hosts::{Effect, Role};
use crate::design::{Design, PlacedCell, WireId};
use crate::netlist::cell::{Cell, FlipFlop};
use crate::netlist::{self, Input, Level, NetId, Netlist, PackageId, PinKind, PinNumber, Value};

pub(super) struct Influence<'a> {
    design: &'a Design,
    /// The cells that read each wire.
    readers: Vec<Vec<&'a PlacedCell>>,
    /// The level that each wire keeps in the sound runs, or X.
    steady: Vec<Level>,
    /// The wires that clock, reset or hold the host, and so move every edge.
    pacing: Vec<WireId>,
    /// The netlist as it is drawn, with the pins on each of its nets.
    drawn: &'a Netlist,
    pins: Vec<Vec<(PackageId, PinNumber)>>,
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

fn pacing_wires(assembly: &Assembly, design: &Design) -> Vec<WireId> {
    let Some(host) = &assembly.notes.host else { return Vec::new() };
    let package = design.netlist.package(host.package);
    // Only a program heeds its data and its interrupts.
    let is_ignored = |role| {
        matches!(role, Role::Data | Role::Input(Effect::Interrupt | Effect::None, _))
            && assembly.boots_with.is_none()
    };
    let pins = host.cpu.pins(package.part.name, host.fit);
    let ignored = Vec::from_iter(pins.iter().filter(|it| is_ignored(it.role)).map(|it| &it.name));
    let inputs = package.connections().filter(|(_, pin, _)| {
        pin.kind.reads() && !ignored.contains(&&pin.name) || pin.kind == PinKind::OpenCollector
    });
    inputs.map(|(.., net)| design.wire(net)).collect()
}

impl<'a> Influence<'a> {
    /// `steady_nets` has the level that each net keeps in the sound runs, or X.
    pub fn new(assembly: &'a Assembly, design: &'a Design, steady_nets: &[Level]) -> Self {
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
        let (pacing, drawn) = (pacing_wires(assembly, design), &*assembly.netlist);
        Self { design, readers, steady, pacing, drawn, pins: drawn.pins_by_net() }
    }

    fn outputs_of(&self, id: PackageId) -> impl Iterator<Item = WireId> {
        self.design.outputs_of(id).map(|(output, _)| self.design.outputs[output.index()].wire)
    }

    /// The wires of some nets. A network of components is solved as a whole, so with them come the
    /// wires of all that is in one with them, and of the chips that it times.
    fn with_networks(&self, nets: impl IntoIterator<Item = NetId>) -> Vec<WireId> {
        let mut nets = IndexSet::<NetId>::from_iter(nets);
        let (mut wires, mut next) = (Vec::new(), 0);
        while let Some(&net) = nets.get_index(next) {
            next += 1;
            wires.push(self.design.wire(net));
            for &(id, pin) in self.pins[net.index()].iter().filter(|_| !net.is_rail()) {
                let package = self.drawn.package(id);
                let kind = package.part.pins[pin.index()].kind;
                if package.value != Value::None {
                    nets.extend(package.nets.iter().flatten());
                }
                if package.value != Value::None || !kind.reads() && !kind.drives() {
                    wires.extend(self.outputs_of(id));
                }
            }
        }
        wires
    }

    pub fn of(&self, fault: &Fault) -> Reach {
        let package = self.drawn.package(fault.package);
        let keeps = |net, level: bool| self.steady[self.design.wire(net).index()] == level.into();
        let is_alone = |net: NetId| {
            let is_logic = |&(id, _): &(PackageId, PinNumber)| {
                let other = self.drawn.package(id);
                let is_on_rail = other.nets.iter().flatten().any(|net| net.is_rail());
                other.value == Value::None || other.value.resistance().is_some() && is_on_rail
            };
            net.is_rail() || self.pins[net.index()].iter().all(is_logic)
        };
        let kind = fault.pin.map(|pin| package.part.pins[pin.index()].kind);
        let is_input = kind == Some(PinKind::Input) && package.is_chip();
        let nets = || fault.net.into_iter().chain(fault.kind.other_net().copied());
        let is_plain = nets().all(is_alone);
        let changes_nothing = |level| is_plain && nets().all(|net| keeps(net, level));
        let (changed, lifted) = match (fault.kind, fault.net) {
            (Kind::Stuck(level), _) if changes_nothing(level) => (Vec::new(), None),
            (Kind::Bridged(..), _) if changes_nothing(false) || changes_nothing(true) => {
                (Vec::new(), None)
            }
            (Kind::Stuck(_) | Kind::DrivesHigh | Kind::Bridged(..), _) => {
                (self.with_networks(nets()), None)
            }
            (Kind::Tied(level), _) if is_input && changes_nothing(level) => (Vec::new(), None),
            (Kind::Open, _) if is_input && fault.opens_high && changes_nothing(true) => {
                (Vec::new(), None)
            }
            (Kind::Tied(_) | Kind::Open | Kind::Bent(..), Some(net)) if is_input && is_plain => {
                (Vec::new(), Some((fault.package, self.design.wire(net))))
            }
            (_, Some(net)) if package.is_host() && net.is_rail() => return Reach::Everything,
            (Kind::Open, Some(_))
                if package.value == Value::None && kind.is_some_and(PinKind::drives) =>
            {
                (
                    self.with_networks(nets()),
                    fault.net.map(|it| (fault.package, self.design.wire(it))),
                )
            }
            (_, Some(_)) if package.is_host() => (self.with_networks(nets()), None),
            (_, None) if package.is_host() => return Reach::Everything,
            (kind, _) => {
                let is_touched = |pin: PinKind, net| {
                    kind == Kind::Backwards || pin != PinKind::Input || !is_alone(net)
                };
                let own = package.connections().filter(|&(_, pin, net)| is_touched(pin.kind, net));
                let wires = self.with_networks(nets().chain(own.map(|(.., net)| net)));
                (wires.into_iter().chain(self.outputs_of(fault.package)).collect(), None)
            }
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
