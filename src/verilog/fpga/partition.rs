//! What goes into the FPGA, and which nets therefore cross its pins.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use crate::netlist::cell::Cell;
use crate::netlist::{Corner, NetId, Netlist, Package, PackageId, Value};
use crate::sim::{Circuit, WireId};
use crate::units::{Frequency, Time};

/// One cell inside the FPGA, on the board's wires.
pub(super) struct Node<'a> {
    pub package: PackageId,
    pub cell: &'a Cell,
    pub inputs: Vec<WireId>,
    pub outputs: Vec<WireId>,
    /// The typical delay of each of its arcs.
    pub delays: Vec<Time>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Direction {
    Input,
    Output,
    /// Something outside may drive it too.
    Inout,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pin {
    pub direction: Direction,
    pub on_host: bool,
}

pub(super) struct Partition<'a> {
    pub circuit: &'a Circuit,
    pub inside: BTreeSet<PackageId>,
    pub nodes: Vec<Node<'a>>,
    /// The nodes that drive each wire.
    pub drivers: IndexMap<WireId, Vec<usize>>,
    pub pins: IndexMap<WireId, Pin>,
    /// Outputs whose edges are counted as a strobe's are, for want of anything else to compare.
    pub counted: Vec<WireId>,
}

impl<'a> Partition<'a> {
    /// `driven` are the nets that scenarios drive, and `shown` those on connectors. If the FPGA is
    /// to be the `whole` board, the named nets that lead nowhere on it are connectors too.
    pub fn new(
        circuit: &'a Circuit,
        inside: BTreeSet<PackageId>,
        [driven, shown]: [&[NetId]; 2],
        whole: bool,
    ) -> Self {
        let mut nodes = Vec::new();
        for &id in &inside {
            let package = circuit.netlist.package(id);
            for cell in package.wired_sections().flat_map(|section| &section.cells) {
                let wire = |node| circuit.wire_at(id, node);
                let delay = |arc| package.altered(arc).delay.at(Corner::Typ);
                nodes.push(Node {
                    package: id,
                    cell,
                    inputs: cell.inputs().into_iter().map(wire).collect(),
                    outputs: cell.outputs().into_iter().map(|(node, _)| wire(node)).collect(),
                    delays: cell.arcs().into_iter().map(delay).collect(),
                });
            }
        }
        let mut drivers = IndexMap::<WireId, Vec<usize>>::new();
        for (index, node) in nodes.iter().enumerate() {
            node.outputs.iter().for_each(|&wire| drivers.entry(wire).or_default().push(index));
        }
        let mut partition =
            Self { circuit, inside, nodes, drivers, pins: IndexMap::new(), counted: Vec::new() };
        partition.find_pins(driven, shown, whole);
        partition
    }

    fn find_pins(&mut self, driven: &[NetId], shown: &[NetId], whole: bool) {
        let (circuit, netlist) = (self.circuit, &*self.circuit.netlist);
        let wires = |nets: &[NetId]| BTreeSet::from_iter(nets.iter().map(|&net| circuit.wire(net)));
        let (mut driven, mut heard) = (wires(driven), wires(shown));
        let (mut on_host, mut on_switch) = (BTreeSet::new(), BTreeSet::new());
        for (_, package) in netlist.numbered_packages().filter(|(id, _)| !self.inside.contains(id))
        {
            for (_, pin, net) in package.connections() {
                let wire = circuit.wire(net);
                match package.value {
                    Value::Switch { .. } => _ = on_switch.insert(wire),
                    Value::None if pin.kind.drives() => _ = driven.insert(wire),
                    Value::None => _ = heard.insert(wire),
                    _ => {}
                }
                on_host.extend(package.is_host().then_some(wire));
            }
        }
        let read: BTreeSet<WireId> = self.nodes.iter().flat_map(|n| &n.inputs).copied().collect();
        for (id, net) in netlist.numbered_nets() {
            let wire = circuit.wire(id);
            let (is_read, is_driven) = (read.contains(&wire), self.drivers.contains_key(&wire));
            let leads_off =
                whole && !netlist.net_label(id).contains('.') && !on_switch.contains(&wire);
            let direction = match (is_driven, driven.contains(&wire) || net.external || net.unknown)
            {
                _ if NetId(wire.0).is_rail() => continue,
                (true, true) => Direction::Inout,
                (true, false) if heard.contains(&wire) || leads_off && !is_read => {
                    Direction::Output
                }
                (false, outside) if is_read && (outside || leads_off) => Direction::Input,
                _ => continue,
            };
            self.pins.entry(wire).or_insert(Pin { direction, on_host: on_host.contains(&wire) });
        }
    }

    /// Whether cells hear a wire from its pin, through a synchroniser.
    pub fn is_synchronised(&self, wire: WireId) -> bool {
        self.pins.get(&wire).is_some_and(|pin| pin.direction != Direction::Output)
    }

    pub fn is_driven_out(&self, wire: WireId) -> bool {
        self.pins.get(&wire).is_some_and(|pin| pin.direction != Direction::Input)
    }

    /// The nodes that drive these wires without leaving the FPGA.
    pub fn feeding<'s>(&'s self, wires: &'s [WireId]) -> impl Iterator<Item = usize> + 's {
        let own = wires.iter().filter(|&&wire| !self.is_synchronised(wire));
        own.filter_map(|wire| self.drivers.get(wire)).flatten().copied()
    }

    /// Whether real chips stay outside, which need their pulses at about the old widths.
    pub fn has_sockets(&self) -> bool {
        let mut packages = self.circuit.netlist.numbered_packages();
        let listens = |package: &Package| package.connections().any(|(_, pin, _)| pin.kind.reads());
        packages.any(|(id, package)| {
            package.is_chip() && listens(package) && !self.inside.contains(&id)
        })
    }

    /// The clocks that come in at a pin from an oscillator, with their rates.
    pub fn clocks_in(&self) -> Vec<(WireId, Frequency)> {
        let (circuit, mut clocks) = (self.circuit, Vec::new());
        for (id, package) in
            circuit.netlist.numbered_packages().filter(|(id, _)| !self.inside.contains(id))
        {
            for cell in package.wired_sections().flat_map(|section| &section.cells) {
                if let &Cell::Oscillator(node, rate) = cell {
                    clocks.push((circuit.wire_at(id, node), rate));
                }
            }
        }
        clocks.retain(|(wire, _)| self.is_synchronised(*wire));
        clocks
    }

    /// The clocks and strobes that the FPGA makes, on nets of the board.
    pub fn strobes(&self) -> IndexSet<WireId> {
        let (circuit, mut strobes) = (self.circuit, IndexSet::new());
        for (id, package) in circuit.netlist.numbered_packages() {
            let cells = package.wired_sections().flat_map(|section| &section.cells);
            strobes.extend(cells.flat_map(Cell::strobes).map(|node| circuit.wire_at(id, node)));
        }
        strobes.extend(&self.counted);
        strobes.retain(|wire| self.drivers.contains_key(wire) && self.net(*wire).is_some());
        strobes
    }

    /// The board's net that a wire is, unless it is a rail or lies inside a chip.
    pub fn net(&self, wire: WireId) -> Option<NetId> {
        Some(NetId(wire.0))
            .filter(|net| !net.is_rail() && net.index() < self.circuit.netlist.nets.len())
    }

    /// Whether a wire is high while nothing drives it, as all are but those that are pulled down.
    pub fn rests_high(&self, wire: WireId) -> bool {
        let mut pulls = self.circuit.netlist.pulls();
        !pulls.any(|(_, net, rail)| rail == NetId::LOW && self.circuit.wire(net) == wire)
    }

    /// The board with the FPGA's chips taken out, and without the claims made of their delays.
    pub fn surroundings(&self) -> Arc<Netlist> {
        let mut netlist = (*self.circuit.netlist).clone();
        self.inside.iter().for_each(|&id| netlist.package_mut(id).wirings.fill(None));
        netlist.claims.clear();
        Arc::new(netlist)
    }
}
