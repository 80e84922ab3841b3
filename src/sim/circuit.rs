//! What the indices of a simulation stand for. The event loop never reads this.

use std::ops::Range;
use std::sync::Arc;

use crate::netlist::cell::DelayArc;
use crate::netlist::{Basis, Corner, Limit, NetId, Netlist, PackageId, Subject};
use crate::units::Time;

macro_rules! handles {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $name(pub u32);

        impl $name {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

handles! {
    /// A net with all that is joined to it, or a node inside a package.
    WireId,
    /// One driver of a wire.
    OutputId,
    CellId,
    /// A gate that is a row of a truth table.
    GateId,
    BundleId,
    GangId,
    ArcId,
    RuleId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedArc {
    pub package: PackageId,
    pub arc: DelayArc,
    /// How the section that it lies in came to be wired.
    pub basis: Basis,
}

#[derive(Clone, Debug)]
pub(crate) struct PlacedRule {
    pub name: String,
    pub meaning: String,
    pub limit: Limit,
    /// None for a claim of the manual.
    pub package: Option<PackageId>,
    /// The package's designator, or the card that makes the claim.
    pub owner: String,
    /// What its monitor reads. A DRAM measures its own rules, which have none.
    pub wires: Vec<WireId>,
    /// Leaving it unmeasured fails a check, as it does for claims and DRAM limits.
    pub required: bool,
}

#[derive(Debug)]
pub(crate) struct Circuit {
    pub netlist: Arc<Netlist>,
    pub(super) joined: Vec<NetId>,
    /// The package and node that each output is. Those that the bench adds come after.
    pub(super) outputs: Vec<(PackageId, NetId)>,
    /// Each package's outputs, in the order of its wired cells.
    pub(super) outputs_of: Vec<Range<u32>>,
    pub arcs: Vec<PlacedArc>,
    pub rules: Vec<PlacedRule>,
    /// The wire of each package's first inner node.
    pub(super) first_inner: Vec<u32>,
}

impl Circuit {
    pub fn wire(&self, net: NetId) -> WireId {
        WireId(self.joined[net.index()].0)
    }

    /// The wire on a pin or inner node of a package.
    pub fn wire_at(&self, id: PackageId, node: NetId) -> WireId {
        let package = self.netlist.package(id);
        match (package.part.pin_of(node), package.part.inner_index(node)) {
            (Some(pin), _) => self.wire(package.nets[pin.index()].unwrap_or(NetId::OPEN)),
            (_, Some(inner)) => WireId(self.first_inner[id.0 as usize] + inner as u32),
            _ => self.wire(node),
        }
    }

    /// The outputs of a package, with the node that each drives.
    pub fn outputs_of(&self, id: PackageId) -> impl Iterator<Item = (OutputId, NetId)> {
        self.outputs_of[id.0 as usize].clone().map(|i| (OutputId(i), self.outputs[i as usize].1))
    }

    /// How many outputs come before those that the bench adds.
    pub fn outputs_in_packages(&self) -> usize {
        self.outputs.len()
    }

    pub fn delay(&self, arc: ArcId, corner: Corner) -> Time {
        self.arcs[arc.index()].arc.delay.at(corner).max(Time::STEP)
    }

    /// Every arc of the package that this one is in.
    pub fn arcs_beside(&self, arc: ArcId) -> impl Iterator<Item = ArcId> + use<> {
        let package = self.arcs[arc.index()].package;
        let first = self.arcs.partition_point(|placed| placed.package < package);
        (first as u32..self.arcs.partition_point(|placed| placed.package <= package) as u32)
            .map(ArcId)
    }

    pub fn delays_at(&self, corner: Corner) -> Vec<Time> {
        (0..self.arcs.len() as u32).map(|arc| self.delay(ArcId(arc), corner)).collect()
    }

    /// `E85.5`, or `E62:/1SELECT0` inside the package.
    pub fn node_name(&self, id: PackageId, node: NetId) -> String {
        let part = &self.netlist.package(id).part;
        match part.pin_of(node) {
            Some(pin) => self.netlist.pin_name(id, pin),
            None => format!("{}:{}", self.netlist.package_name(id), part.node_name(node)),
        }
    }

    /// The pin that an output is, and its package or, to keep like faults together, its group.
    pub(super) fn output_subjects(&self, output: OutputId) -> [Subject; 2] {
        let Some(&(id, node)) = self.outputs.get(output.index()) else {
            return [Subject::Bench, Subject::Bench];
        };
        let pin = match self.netlist.package(id).part.pin_of(node) {
            Some(pin) => self.netlist.pin_subject(id, pin),
            None => Subject::Other(self.node_name(id, node)),
        };
        [pin, self.netlist.group_subject(id)]
    }

    /// `U1_BUSY`, for a wire inside a package.
    pub fn inner_name(&self, wire: WireId) -> String {
        let id = PackageId(self.first_inner.partition_point(|&first| first <= wire.0) as u32 - 1);
        let node = &self.netlist.package(id).part.inner
            [(wire.0 - self.first_inner[id.0 as usize]) as usize];
        let (stem, low) = node.strip_prefix('/').map_or((&**node, ""), |stem| (stem, "/"));
        format!("{low}{}_{stem}", self.netlist.package_name(id))
    }

    pub fn wire_name(&self, wire: WireId) -> String {
        match wire.index() < self.joined.len() {
            true => self.netlist.net_name(NetId(wire.0)),
            false => "an inner node".to_owned(),
        }
    }
}
