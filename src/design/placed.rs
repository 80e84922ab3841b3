//! The parts' cells, arcs and rules as they are placed on a board's wires.

use std::ops::Range;

use super::function::Function;
use super::loads::{Share, Shares};
use crate::netlist::cell::{Cell, FlipFlop};
use crate::netlist::{
    ArcKind, Basis, Corner, DelayArc, Input, Level, Limit, NetId, NodeId, PackageId, Sense, Short,
    Slope, Transition,
};
use crate::units::Time;

/// The most nets that a memory or one monitor may read.
pub(super) const MOST_INPUTS: usize = 32;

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
pub(crate) use handles;

handles! {
    /// A net with all that is joined to it, or a node inside a package.
    WireId,
    /// One driver of a wire.
    OutputId,
    ArcId,
    RuleId,
}

impl WireId {
    pub fn is_rail(self) -> bool {
        NetId(self.0).is_rail()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedWire {
    /// What it carries when nothing drives it.
    pub rest: Level,
    /// It is a rail, which keeps its level whatever drives it.
    pub is_rail: bool,
    /// It feeds a clock or strobe input.
    pub is_strobe: bool,
    /// A keeper holds its last level. `rest` is then only what it has until it is first driven.
    pub is_kept: bool,
    pub short: Option<Short>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedOutput {
    pub package: PackageId,
    pub node: NodeId,
    pub wire: WireId,
    /// The first arc of its cell, and the one after the last.
    pub arcs: [u32; 2],
    /// For a tri-state buffer, the wire whose level it passes on.
    pub passes: Option<WireId>,
    /// If Rust drives it, or it is slower than the rest of its word, the arc of its load.
    /// A socket model's has the rising arc after it.
    pub load: Option<ArcId>,
    /// It is a resistor, and gives way to any other output.
    pub is_weak: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PlacedArc {
    pub package: PackageId,
    /// With the delay that this package has.
    pub arc: DelayArc,
    /// What its load adds to that.
    pub shares: Shares,
    pub from: WireId,
    pub to: WireId,
    /// How the section that it lies in came to be wired.
    pub basis: Basis,
}

impl PlacedArc {
    pub fn at(&self, corner: Corner) -> Time {
        self.arc.delay.at(corner).max(Time::STEP) + self.shares.at(corner)
    }

    /// How much of a delay that it has had is each load's. Between two corners, each is in
    /// proportion.
    pub fn shares_of(&self, delay: Time) -> impl Iterator<Item = (Share, Time)> + use<> {
        let typical = self.at(Corner::Typ);
        let end = if delay < typical { Corner::Min } else { Corner::Max };
        let span = (self.at(end) - typical).as_ps();
        let way = if span == 0 { 0.0 } else { (delay - typical).as_ps() as f64 / span as f64 };
        self.shares.iter().map(move |share| {
            let usual = share.at(Corner::Typ);
            (share, (usual + (share.at(end) - usual).scaled(way)).clamp(Time::ZERO, delay))
        })
    }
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
    /// What its monitor reads. A memory measures its rules itself, and they have none.
    pub wires: Vec<WireId>,
    /// Leaving it unmeasured fails a check, as it does for claims and DRAM limits.
    pub required: bool,
}

/// Something that reads wires.
#[derive(Debug)]
pub(crate) enum Element {
    Cell(Box<PlacedCell>),
    Monitor(Box<Monitor>),
    /// A state that the board must never be in.
    Forbidden {
        inputs: Vec<WireId>,
        condition: Function,
        kind: &'static str,
        why: &'static str,
    },
}

#[derive(Debug)]
pub(crate) struct PlacedCell {
    pub package: PackageId,
    /// Its ports by name, as nodes of the package.
    pub cell: Cell,
    /// Its section is not wired. Only the part's module in the timed Verilog has it.
    pub is_spare: bool,
    /// In the order of [`Cell::inputs`] and [`Cell::outputs`].
    pub inputs: Vec<WireId>,
    pub outputs: Vec<WireId>,
    /// A gate's function, or a flip-flop's next state. That is a function of the inputs after its
    /// controls, and then of its state.
    pub function: Option<Function>,
    pub first_output: OutputId,
    pub first_rule: RuleId,
    pub arcs: Range<usize>,
}

impl PlacedCell {
    /// For a flip-flop whose next state depends on its state, that input of its function.
    pub fn state_input(&self) -> Option<usize> {
        let data = self.inputs.len() - FlipFlop::CONTROLS;
        (self.function.as_ref()?.inputs.end > data).then_some(data)
    }
}

/// Measures a rule or, if it has more lines than one monitor can read, some of its lines.
#[derive(Debug)]
pub(crate) struct Monitor {
    pub rule: RuleId,
    pub inputs: Vec<WireId>,
    pub from: Watch,
    pub to: Watch,
    /// Both are the same edge of the same lines.
    pub is_period: bool,
    pub window: Option<Function>,
    /// What its part's inputs make of an undriven wire.
    pub open: Level,
    /// The elements whose state a violation makes unknown.
    pub upsets: Vec<usize>,
    /// Only a part's setup and hold rules have this.
    pub sampling: Option<Sampling>,
}

/// What a setup or hold rule needs in order to know late data when it comes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampling {
    /// The number of its list of clock edges, which a setup rule shares with its hold rule.
    pub captures: usize,
    pub side: Side,
    pub sampled: Sampled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Setup,
    Hold,
    /// A setup rule with no hold rule on the same edge.
    Lone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sampled {
    Data,
    /// A line that the board pulls low to make its host wait.
    Wait,
}

/// The edge that starts or ends a measurement, among its monitor's inputs.
#[derive(Debug)]
pub(crate) struct Watch {
    pub lines: Vec<Input>,
    pub slope: Slope,
    pub when: Option<Function>,
}

/// One cell's delays at one corner.
#[derive(Clone, Copy)]
pub(crate) struct Delays<'a> {
    pub(super) arcs: &'a [PlacedArc],
    pub(super) corner: Corner,
}

impl Delays<'_> {
    /// Those of the arcs that pass a test, in order.
    pub fn all(self, test: impl Fn(&DelayArc) -> bool) -> Vec<Time> {
        let chosen = self.arcs.iter().filter(|placed| test(&placed.arc));
        chosen.map(|placed| placed.at(self.corner)).collect()
    }

    pub fn mean(self, test: impl Fn(&DelayArc) -> bool) -> Time {
        let times = self.all(test);
        times.iter().fold(Time::ZERO, |sum, &time| sum + time) / (times.len() as i64).max(1)
    }

    /// That of the first arc of a kind, or zero if the cell has none.
    pub fn of(self, kind: ArcKind) -> Time {
        self.first(|arc| arc.kind == kind)
    }

    /// The same for one edge of the output.
    pub fn giving(self, kind: ArcKind, edge: Transition) -> Time {
        self.first(|arc| arc.kind == kind && arc.edge == edge)
    }

    /// The same for one output.
    pub fn to(self, kind: ArcKind, output: NodeId) -> Time {
        self.first(|arc| arc.kind == kind && arc.to == output)
    }

    /// The same for one edge of one input.
    pub fn from(self, kind: ArcKind, input: NodeId, sense: Sense) -> Time {
        self.first(|arc| (arc.kind, arc.from, arc.sense) == (kind, input, sense))
    }

    fn first(self, test: impl Fn(&DelayArc) -> bool) -> Time {
        self.all(test).first().copied().unwrap_or_default()
    }
}
