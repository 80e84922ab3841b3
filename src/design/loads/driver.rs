//! How an output slows beyond its test load, and which ways it pulls.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::share::{Share, Through};
use crate::netlist::cell::{Cell, Gated};
use crate::netlist::{
    Alteration, Corner, Delay, NetId, NodeId, Package, PartDef, Picofarads, PinNumber, Stage,
    Transition,
};

/// The ns that a typical output loses for each pF, times its rated low current in mA: as it falls
/// and as it rises. They are fitted to the sheets that give a delay at two loads.
const BIPOLAR_SLOPES: [f64; 2] = [0.8, 0.6];
const MOS_SLOPE: f64 = 0.3;
/// A TTL output spends no more ns than this on its test load, so a driver made for DRAMs is stiffer
/// than its rated current says (an estimate).
const MOST_FOR_TEST_LOAD: f64 = 10.0;
/// The same sheets' ratio of the greatest slope to the typical one, for CMOS.
const CMOS_MAX_OF_TYP: f64 = 2.0;
/// A CMOS CPU is rated for a TTL load or so, but drives as a 74HC gate does (recalled).
const LEAST_CMOS_CPU_MILLIAMPS: f64 = 4.0;

/// Where an arc comes from, and the load at which it is measured.
type Feed = (NodeId, Option<u16>);
/// A cell's outputs, and the arcs that turn them on or move them.
type CellArcs = (Vec<NodeId>, Vec<Feed>);

/// The cells of each part of a netlist, listed once for all its packages and pins.
#[derive(Default)]
pub(super) struct Stages(FxHashMap<*const PartDef, Vec<CellArcs>>);

/// One pin of a chip that drives a net.
#[derive(Clone, Copy)]
pub(super) struct Driver<'a> {
    pub package: &'a Package,
    pub pin: PinNumber,
}

impl Driver<'_> {
    fn is_bipolar(self) -> bool {
        self.package.part.family.levels.bias.is_some()
    }

    fn rated_milliamps(self) -> f64 {
        self.package.part.rating(self.pin).output.low
    }

    /// In pF, for a delay whose source names none: that of the stages which lead to the pin, or else
    /// what is usual for such an output.
    pub fn usual_test_load(self, stages: &mut Stages) -> u16 {
        let part = &self.package.part;
        let cells = stages.0.entry(Arc::as_ptr(part)).or_insert_with(|| {
            let stage = |cell: &Cell| {
                let arcs = cell.arcs().into_iter().filter(|arc| arc.edge != Transition::Off);
                let outputs = cell.outputs().into_iter().map(|(node, _)| node);
                (outputs.collect(), arcs.map(|arc| (arc.from, arc.delay.test_load)).collect())
            };
            part.cells().map(stage).collect()
        });
        let arcs_to = |nodes: &[NodeId]| {
            let leading = cells.iter().filter(|(to, _)| to.iter().any(|node| nodes.contains(node)));
            Vec::from_iter(leading.flat_map(|(_, arcs)| arcs).copied())
        };
        let least = |arcs: &[Feed]| arcs.iter().filter_map(|&(_, test_load)| test_load).min();
        let last = arcs_to(&[self.pin.node()]);
        let stated = least(&last).or_else(|| {
            let from = last.iter().map(|&(from, _)| from);
            least(&arcs_to(&Vec::from_iter(from.filter(|&node| part.inner_index(node).is_some()))))
        });
        stated.unwrap_or(match () {
            _ if self.is_bipolar() && self.rated_milliamps() >= 24.0 => 45,
            _ if self.is_bipolar() => 15,
            _ if part.family.reaches_rail() => 50,
            _ => 100,
        })
    }

    /// Its typical ns for each pF, which is also its resistance in kilohms.
    pub fn slope(self, rises: bool) -> f64 {
        let (family, rated) = (self.package.part.family, self.package.part.rating(self.pin).output);
        let milliamps = match family.reaches_rail() {
            true if self.package.is_host() => rated.low.max(LEAST_CMOS_CPU_MILLIAMPS),
            true if rises => rated.low.max(rated.high),
            _ => rated.low,
        };
        // `--set U1.delay=10ns` means just that.
        if milliamps <= 0.0 || matches!(self.package.alteration, Some(Alteration::Fixed(_))) {
            return 0.0;
        }
        let slope = if self.is_bipolar() { BIPOLAR_SLOPES[usize::from(rises)] } else { MOS_SLOPE };
        slope * family.limits.slowness(self.package.supply_volts) / milliamps
    }

    /// What a load adds to a delay that holds up to `test_load`.
    pub fn slowing(self, rises: bool, load: Picofarads, test_load: u16) -> Option<Share> {
        let is_cmos = self.package.part.family.reaches_rail();
        let spread =
            [Delay::MIN_OF_TYP, 1.0, if is_cmos { CMOS_MAX_OF_TYP } else { Delay::MAX_OF_TYP }];
        let steepest =
            if self.is_bipolar() { MOST_FOR_TEST_LOAD / f64::from(test_load) } else { f64::MAX };
        let slope = self.slope(rises).min(steepest);
        let time = |at: Corner| slope * spread[at as usize] * (load.at(at) - f64::from(test_load));
        Share::new(time, load, slope * 1e3, Through::Output(test_load))
    }

    /// The pull-up with which its sheet measures an open collector's rise (recalled). A cell that
    /// stands for components has no sheet.
    pub fn test_pull_up(self) -> Option<f64> {
        let is_open_collector = |cell: &Cell| matches!(cell, Cell::Gate(gate) if gate.output == self.pin.node() && gate.stage == Stage::OpenCollector);
        let (part, milliamps) = (&self.package.part, self.rated_milliamps());
        (!part.tailored && milliamps > 0.0 && part.cells().any(is_open_collector))
            .then(|| if self.is_bipolar() && milliamps <= 16.0 { 2e3 } else { 4.6e3 / milliamps })
    }

    /// Whether it is high, if it only ever drives one level: as an open collector does, or a
    /// tri-state buffer whose input is tied to a rail or to its enable.
    pub fn only_level(self, joined: &[NetId]) -> Option<bool> {
        let net = |node: NodeId| Some(joined[self.package.net_on(node).or(node.rail())?.index()]);
        let output = self.pin.node();
        self.package.part.cells().find_map(|cell| match cell {
            Cell::Gated(Gated { output: to, data, enable, disable: Some(_), .. })
                if *to == output =>
            {
                let source = net(data.node)?;
                let is_high = match source.is_rail() {
                    true => source == NetId::HIGH,
                    false => (net(enable.node) == Some(source)).then_some(!enable.inverted)?,
                };
                Some(is_high != data.inverted)
            }
            _ => cell.outputs().contains(&(output, Stage::OpenCollector)).then_some(false),
        })
    }
}
