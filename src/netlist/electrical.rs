//! Electrical rules: the faults that show in a netlist without running it.

use rustc_hash::FxHashSet;

use super::cell::{Cell, Gated};
use super::data::{Netlist, Package, PackageId};
use super::finding::{Fault, FindingKind};
use super::level::Level;
use super::part::{PinKind, PinNumber, SectionDef};
use super::port::NodeId;
use super::signal::NetId;
use super::subject::{Message, Subject};

/// Everything on one net, with the nets that switches and series resistors join to it.
#[derive(Clone, Default)]
struct Node {
    pins: Vec<(PackageId, PinNumber, PinKind)>,
    pulled: bool,
    pulled_up: bool,
    driven_from_outside: bool,
    /// Its pull-up may be where the netlist does not show it.
    leads_outside: bool,
}

impl Package {
    /// The level of a node that the pins which are tied to rails decide, or else X.
    pub fn tied_level(&self, node: NodeId, depth: usize) -> Level {
        let on_pin = self.net_on(node);
        let of_gate = |cell: &Cell| match cell {
            Cell::Gate(gate) if gate.output == node && depth > 0 && on_pin.is_none() => {
                Some(gate.formula().evaluate(&|input| self.tied_level(input, depth - 1), Level::X))
            }
            _ => None,
        };
        match on_pin.or(node.rail()) {
            Some(net) if net.is_rail() => Level::from(net == NetId::HIGH),
            _ => self.part.cells().find_map(of_gate).unwrap_or(Level::X),
        }
    }

    /// Whether a tri-state pin of a section has its enable tied on.
    pub(super) fn is_tied_on(&self, section: &SectionDef, pin: PinNumber) -> bool {
        section.cells.iter().any(|cell| {
            matches!(cell, Cell::Gated(Gated { output, enable, .. })
                if *output == pin.node() && self.tied_level(enable.node, 2) == (!enable.inverted).into())
        })
    }

    /// A two-way pin whose driver is tied off, as on a transceiver of fixed direction, is an input.
    pub fn kind_as_wired(&self, pin: PinNumber) -> PinKind {
        let is_tied_off = |cell: &Cell| {
            matches!(cell, Cell::Gated(Gated { output, enable, .. })
                if *output == pin.node() && self.tied_level(enable.node, 2) == enable.inverted.into())
        };
        match self.part.pins[pin.index()].kind {
            PinKind::TwoWay if self.part.cells().any(is_tied_off) => PinKind::Input,
            kind => kind,
        }
    }
}

impl Netlist {
    fn nodes(&self, joined: &[NetId], stimulated: &[NetId]) -> Vec<Node> {
        let mut nodes = vec![Node::default(); self.nets.len()];
        for (id, package) in self.numbered_packages() {
            for (number, _, net) in package.connections() {
                let node = &mut nodes[joined[net.index()].index()];
                node.pins.push((id, number, package.kind_as_wired(number)));
            }
        }
        for (resistor, net, rail) in self.pulls() {
            let node = &mut nodes[joined[net.index()].index()];
            node.pulled = true;
            let package = self.package(resistor);
            node.pulled_up |= rail == NetId::HIGH
                && (package.value.resistance().is_some() || package.has_open_collector_on(net));
        }
        for (id, net) in self.numbered_nets() {
            let node = &mut nodes[joined[id.index()].index()];
            node.leads_outside |= net.external || net.unknown;
            node.driven_from_outside |= node.leads_outside || net.is_idle;
        }
        for net in stimulated.iter().copied().chain(self.shorted_nets()) {
            nodes[joined[net.index()].index()].driven_from_outside = true;
        }
        nodes
    }

    /// `stimulated` lists the nets that a script or scenario drives.
    pub fn electrical_faults(&self, stimulated: &[NetId]) -> Vec<Fault> {
        let joined = self.joined();
        let nodes = self.nodes(&joined, stimulated);
        let mut faults = [self.duplicate_designators(), self.unsolved.clone()].concat();
        faults.extend(self.supply_short(&joined).into_iter().chain(self.untied(&joined)));
        for (id, _) in self.numbered_nets() {
            let node = &nodes[id.index()];
            let Some((kind, what)) = self.drive_fault(id, node) else { continue };
            // An open TTL input reads high on a real board, as it does in a run.
            let reads_high = |&(id, pin, kind): &(PackageId, PinNumber, PinKind)| {
                let package = self.package(id);
                !kind.reads()
                    || package.part.family.open_input == Level::High
                    || package.may_float(pin)
                    || package.part.serial_ports.iter().any(|port| port.listens_on(pin.node()))
            };
            let is_tolerated =
                kind == FindingKind::FloatingInput && node.pins.iter().all(reads_high);
            let net = Subject::Net(self.net_name(id));
            faults.push(Fault {
                is_tolerated,
                ..Fault::new(kind, net.clone(), message![net, " ", what])
            });
        }
        faults.extend(self.doubts(&nodes, stimulated).map(Fault::tolerated));
        faults
    }

    /// What may or may not be wrong.
    fn doubts(&self, nodes: &[Node], stimulated: &[NetId]) -> impl Iterator<Item = Fault> {
        let pulled_inside = self.pulled_up_inside(nodes);
        let stimulated = FxHashSet::from_iter(stimulated);
        let open = self.open_inputs.iter().filter(|net| !stimulated.contains(net));
        let what = "nothing says what these inputs from off the board do, so they are unknown";
        let open = open.map(|&net| Subject::Net(self.net_name(net))).collect();
        let open = Fault::of_all(FindingKind::FloatingInput, what, open);
        self.doubts.iter().cloned().chain(open).chain(pulled_inside)
    }

    /// The inputs in use that nothing holds but a chip's own weak pull-up.
    fn pulled_up_inside(&self, nodes: &[Node]) -> Option<Fault> {
        let open =
            self.numbered_nets().map(|(id, _)| (id, &nodes[id.index()])).filter(|(id, node)| {
                let is_held = id.is_rail() || node.driven_from_outside || node.pulled;
                !is_held && !node.pins.iter().any(|pin| pin.2.drives())
            });
        let used = open.flat_map(|(_, node)| &node.pins).filter(|&&(id, pin, _)| {
            let package = self.package(id);
            package.may_float(pin)
                && package.part.sections.iter().all(|it| !it.optional.contains(&pin.node()))
                && package.part.cells().any(|cell| cell.inputs().contains(&pin.node()))
        });
        let what = "these inputs are open, and read high only by a weak pull-up inside the chip";
        let pins = used.map(|&(id, pin, _)| self.pin_subject(id, pin)).collect();
        Fault::of_all(FindingKind::FloatingInput, what, pins)
    }

    fn duplicate_designators(&self) -> Vec<Fault> {
        let mut first = std::collections::HashMap::new();
        let mut faults = Vec::new();
        for package in &self.packages {
            let name = &package.designator;
            if let Some(earlier) = first.insert((package.card, name.to_uppercase()), package.origin)
            {
                faults.push(Fault::placed_twice(name, earlier, package.origin));
            }
        }
        faults
    }

    fn supply_short(&self, joined: &[NetId]) -> Option<Fault> {
        const LEAST_OHMS: f64 = 10.0;
        let shorts = |&(resistor, net, rail): &(PackageId, NetId, NetId)| {
            let small =
                self.package(resistor).value.resistance().is_some_and(|ohms| ohms.0 < LEAST_OHMS);
            small && joined[net.index()].is_rail() && joined[net.index()] != rail
        };
        let through: Message = match self.pulls().find(shorts) {
            Some((resistor, ..)) => Subject::Package(self.package_name(resistor)).into(),
            None if joined[NetId::HIGH.index()] == NetId::LOW => "a closed switch".into(),
            None => return None,
        };
        let message = message!["VCC is shorted to GND through ", through];
        Some(Fault::new(FindingKind::OutputClash, Subject::Net("VCC".to_owned()), message))
    }

    fn untied(&self, joined: &[NetId]) -> Vec<Fault> {
        let mut faults = Vec::new();
        for (id, package) in self.numbered_packages() {
            for &[node, rail] in package.wired_sections().flat_map(|section| &section.ties) {
                let Some(pin) = package.part.pin_of(node) else { continue };
                let rail = rail.sig().id();
                if package.nets[pin.index()].map(|net| joined[net.index()]) != Some(rail) {
                    let (part, rail) = (&package.part.name, self.net_name(rail));
                    let what =
                        format!(" is not tied to {rail}, the only way that the {part} is modelled");
                    let (subject, message) =
                        (self.pin_subject(id, pin), message![self.cite_pin(id, pin), what]);
                    faults.push(Fault::new(FindingKind::NotModelled, subject, message));
                }
            }
        }
        faults
    }

    fn drive_fault(&self, net: NetId, node: &Node) -> Option<(FindingKind, Message)> {
        let count = |test: fn(PinKind) -> bool| node.pins.iter().filter(|pin| test(pin.2)).count();
        let drivers = count(PinKind::drives);
        let totem_poles = count(|kind| kind == PinKind::Output);
        let open_collectors = count(|kind| kind == PinKind::OpenCollector);
        let unheld = count(PinKind::reads) > 0 && !net.is_rail() && !node.driven_from_outside;
        let fault =
            |kind, what: &str, pins| Some((kind, message![what, self.list_pins(node, pins)]));
        let port_lines = node.pins.iter().filter(|&&(id, pin, _)| {
            let mut sections = self.package(id).wired_sections();
            sections.any(|section| section.port_lines.contains(&pin.node()))
        });
        let mut readers = node.pins.iter().filter(|pin| pin.2.reads());
        let may_float = readers.all(|&(id, pin, _)| self.package(id).may_float(pin));
        if totem_poles > 0 && (drivers > 1 + port_lines.count() || net.is_rail()) {
            fault(FindingKind::OutputClash, "shorts a totem-pole output: ", PinKind::drives)
        } else if unheld && drivers == 0 && !node.pulled && !may_float {
            fault(FindingKind::FloatingInput, "has no driver, and feeds ", PinKind::reads)
        } else if open_collectors == drivers
            && drivers > 0
            && !(node.pulled_up || node.leads_outside)
            && (unheld || drivers > 1 && !self.nets[net.index()].is_idle)
        {
            let what = "has no pull-up for its open-collector outputs ";
            fault(FindingKind::NoPullUp, what, PinKind::drives)
        } else {
            None
        }
    }

    pub fn pin_subject(&self, id: PackageId, pin: PinNumber) -> Subject {
        Subject::Pin(self.package_name(id), self.package(id).pad(pin))
    }

    /// A package's group if it has one, which keeps like faults together, and else the package.
    pub fn group_subject(&self, id: PackageId) -> Subject {
        Subject::Package(self.group_of(id).map_or_else(|| self.package_name(id), str::to_owned))
    }

    /// A pin, with the place where it was wired.
    pub(super) fn cite_pin(&self, id: PackageId, pin: PinNumber) -> Subject {
        let package = self.package(id);
        let origin = package.wiring_of(pin).map_or(package.origin, |wiring| wiring.origin);
        self.pin_subject(id, pin).drawn_at(origin)
    }

    fn list_pins(&self, node: &Node, test: fn(PinKind) -> bool) -> Message {
        const SHOWN: usize = 4;
        let pins = node.pins.iter().filter(|pin| test(pin.2));
        Message::list(pins.map(|&(id, pin, _)| self.cite_pin(id, pin)), SHOWN)
    }
}
