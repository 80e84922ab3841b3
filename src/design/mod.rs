//! A board as one flat, immutable list of wires, cells, arcs and rules, all addressed by index.
//!
//! It is elaborated once for a board and its settings. Every run of the kernel, path arithmetic and
//! both Verilog exports read it.

pub(crate) mod bdd;
mod cones;
mod decoder;
mod elaborate;
mod ends;
mod function;
mod loads;
mod origins;
mod placed;
mod sampling;
mod splits;
mod strobes;

use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::netlist::cell::Cell;
use crate::netlist::{
    ArcKind, Corner, Delay, DelayArc, NetId, Netlist, NodeId, PackageId, Subject,
};
use crate::units::{Frequency, Time};
pub(crate) use decoder::{Class, Decoder, Surroundings};
pub(crate) use ends::{End, Shape, ends};
pub(crate) use function::Function;
pub(crate) use loads::{Share, Through};
pub(crate) use placed::{
    ArcId, Delays, Element, Monitor, OutputId, PlacedArc, PlacedCell, PlacedOutput, PlacedRule,
    PlacedWire, RuleId, Sampled, Sampling, Side, Watch, WireId, handles,
};
pub(crate) use strobes::{Strobe, StrobePin};

#[derive(Debug, Default)]
pub(crate) struct Design {
    /// With its timing networks as cells, and the series resistors that delay a signal too.
    pub netlist: Arc<Netlist>,
    /// The same, but those resistors still join their nets.
    pub unparted: Arc<Netlist>,
    /// One for each net, then one for each node inside a package.
    pub wires: Vec<PlacedWire>,
    /// Package by package, then the checks of the board's manual.
    pub elements: Vec<Element>,
    /// Those that the bench adds to a run come after these.
    pub outputs: Vec<PlacedOutput>,
    pub arcs: Vec<PlacedArc>,
    pub rules: Vec<PlacedRule>,
    /// The wires of each named bus, then of each set of numbered nodes inside a package.
    pub buses: Vec<Vec<WireId>>,
    /// The nets that clock, clear, preset, load or trigger something.
    pub strobes: Vec<Arc<Strobe>>,
    /// The wires that have a weak output or feed one, each with any wire that tells if a strong
    /// output drives it.
    pub splits: IndexMap<WireId, Option<WireId>, FxBuildHasher>,
    /// How many lists of clock edges its setup and hold rules need.
    pub captures: usize,
    /// How long before its host reads the data bus a line must have been let go, to be read at the
    /// level of its resistor.
    pub bus_return: Option<ArcId>,
    /// It has a host.
    pub is_hosted: bool,
    /// The arcs of spare sections, which no run has.
    spare_arcs: Vec<PlacedArc>,
    joined: Vec<NetId>,
    /// Each package's outputs, in the order of its wired cells.
    outputs_of: Vec<Range<u32>>,
    /// The wire of each package's first inner node.
    first_inner: Vec<u32>,
}

impl Design {
    pub fn wire(&self, net: NetId) -> WireId {
        WireId(self.joined[net.index()].0)
    }

    /// Where the bench drives a wire: on an RC node, that is to short its capacitor.
    pub fn driven_at(&self, wire: WireId) -> WireId {
        let mut shorts = self.netlist.shorts().map(|nets| nets.map(|net| self.wire(net)));
        shorts.find(|&[node, _]| node == wire).map_or(wire, |[_, short]| short)
    }

    /// The net that a wire is, unless it lies inside a package.
    pub fn net(&self, wire: WireId) -> Option<NetId> {
        (wire.index() < self.joined.len()).then_some(NetId(wire.0))
    }

    /// The cells of every section, spare ones too.
    pub fn all_cells(&self) -> impl Iterator<Item = &PlacedCell> {
        self.elements.iter().filter_map(|element| match element {
            Element::Cell(cell) => Some(&**cell),
            _ => None,
        })
    }

    /// The cells of the sections that are wired.
    pub fn cells(&self) -> impl Iterator<Item = &PlacedCell> {
        self.all_cells().filter(|cell| !cell.is_spare)
    }

    /// The output and the rate of each oscillator.
    pub fn oscillators(&self) -> impl Iterator<Item = (OutputId, Frequency)> {
        self.cells().filter_map(|placed| match placed.cell {
            Cell::Oscillator(_, rate) => Some((placed.first_output, rate)),
            _ => None,
        })
    }

    /// A rule's first monitor. It has none if a memory measures it.
    pub fn monitor(&self, rule: RuleId) -> Option<&Monitor> {
        self.elements.iter().find_map(|element| match element {
            Element::Monitor(monitor) if monitor.rule == rule => Some(&**monitor),
            _ => None,
        })
    }

    pub fn delays_of(&self, cell: &PlacedCell, corner: Corner) -> Delays<'_> {
        let arcs = if cell.is_spare { &self.spare_arcs } else { &self.arcs };
        Delays { arcs: &arcs[cell.arcs.clone()], corner }
    }

    /// The wire on a pin or inner node of a package.
    pub fn wire_at(&self, id: PackageId, node: NodeId) -> WireId {
        let package = self.netlist.package(id);
        match (package.part.pin_of(node), package.part.inner_index(node)) {
            (Some(pin), _) => self.wire(package.nets[pin.index()].unwrap_or(NetId::OPEN)),
            (_, Some(inner)) => WireId(self.first_inner[id.0 as usize] + inner as u32),
            _ => self.wire(node.rail().unwrap_or(NetId::OPEN)),
        }
    }

    /// The outputs of a package, with the node that each drives.
    pub fn outputs_of(&self, id: PackageId) -> impl Iterator<Item = (OutputId, NodeId)> {
        self.outputs_of[id.0 as usize].clone().map(|i| (OutputId(i), self.outputs[i as usize].node))
    }

    pub fn delay(&self, arc: ArcId, corner: Corner) -> Time {
        self.arcs[arc.index()].at(corner)
    }

    /// The arcs by which data reaches an output through its gate, driver or latch.
    pub fn data_arcs_to(&self, output: OutputId) -> impl Iterator<Item = ArcId> {
        let [first, end] = self.outputs[output.index()].arcs;
        (first..end).map(ArcId).filter(|arc| self.arcs[arc.index()].arc.kind == ArcKind::Data)
    }

    /// Every arc of the package that this one is in.
    pub fn arcs_beside(&self, arc: ArcId) -> impl Iterator<Item = ArcId> + use<> {
        let package = self.arcs[arc.index()].package;
        let first = self.arcs.partition_point(|placed| placed.package < package);
        (first as u32..self.arcs.partition_point(|placed| placed.package <= package) as u32)
            .map(ArcId)
    }

    pub fn delays_at(&self, corner: Corner) -> Vec<Time> {
        self.arcs.iter().map(|arc| arc.at(corner)).collect()
    }

    /// Their sheets give memories only a maximum. This makes that typical, as a gate's would be made.
    pub fn quicken_memories(&self, delays: &mut [Time]) {
        for place in self.cells().filter(|it| it.cell.is_memory()).flat_map(|it| it.arcs.clone()) {
            let DelayArc { kind, delay, .. } = self.arcs[place].arc;
            let most = delay.at(Corner::Max);
            if delay.at(Corner::Typ) == most && !matches!(kind, ArcKind::Hold | ArcKind::Disable) {
                let gain = most.scaled(1.0 - 1.0 / Delay::MAX_OF_TYP);
                delays[place] = (delays[place] - gain).max(Time::STEP);
            }
        }
    }

    /// `E85.5`, or `E62:/1SELECT0` inside the package.
    pub fn node_name(&self, id: PackageId, node: NodeId) -> String {
        let part = &self.netlist.package(id).part;
        match part.pin_of(node) {
            Some(pin) => self.netlist.pin_name(id, pin),
            None => format!("{}:{}", self.netlist.package_name(id), part.node_name(node)),
        }
    }

    /// The pin that an output is, and its package or, to keep like faults together, its group.
    pub fn output_subjects(&self, output: OutputId) -> [Subject; 2] {
        let Some(&PlacedOutput { package, node, .. }) = self.outputs.get(output.index()) else {
            return [Subject::Bench, Subject::Bench];
        };
        let pin = match self.netlist.package(package).part.pin_of(node) {
            Some(pin) => self.netlist.pin_subject(package, pin),
            None => Subject::Other(self.node_name(package, node)),
        };
        [pin, self.netlist.group_subject(package)]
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
        self.net(wire).map_or("an inner node".to_owned(), |net| self.netlist.net_name(net))
    }
}
