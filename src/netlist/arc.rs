//! Timing arcs: the delays of a part, each from one node to another.

use super::figure::{Delay, Path};
use super::port::{Literal, NodeId};

/// Which of a cell's paths an arc is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ArcKind {
    /// From an input of a gate, the data of a driver or latch, or the source of an RC node.
    Data,
    /// From the enable of a driver or a DRAM's outputs, or the gate of a latch.
    Enable,
    /// From an enable or strobe to outputs that are off.
    Disable,
    Clock,
    Preset,
    Clear,
    /// From a one-shot's trigger to an output, at both ends of the pulse.
    Trigger,
    /// A one-shot's pulse, which ends on its timing pin.
    Width,
    /// From the address or a control of a ROM or static RAM to a valid word.
    Access,
    /// From the same, for as long as the outputs stay as they were.
    Hold,
    RowAccess,
    ColumnAccess,
    /// A delay of a host's, which the bench applies.
    Bench,
}

/// What the output does at the end of an arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transition {
    Fall,
    Rise,
    Off,
    Any,
}

/// What the input does at the start of an arc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sense {
    /// It moves the same way as the output.
    InPhase,
    /// It moves against the output.
    Inverted,
    Rising,
    Falling,
    Any,
}

impl Literal {
    /// The edge by which it becomes true, or false.
    pub fn turning(self, to: bool) -> Sense {
        if to == self.inverted { Sense::Falling } else { Sense::Rising }
    }
}

/// One delay of a part, from a pin or inner node to another.
#[derive(Clone, Copy, Debug)]
pub(crate) struct DelayArc {
    pub from: NodeId,
    pub to: NodeId,
    pub kind: ArcKind,
    pub edge: Transition,
    pub sense: Sense,
    /// What data sheets call it.
    pub symbol: &'static str,
    pub delay: Delay,
}

impl DelayArc {
    /// One that serves every edge of its input and of its output.
    pub fn new(kind: ArcKind, [from, to]: [NodeId; 2], symbol: &'static str, delay: Delay) -> Self {
        Self { from, to, kind, edge: Transition::Any, sense: Sense::Any, symbol, delay }
    }

    pub fn on(self, sense: Sense) -> Self {
        Self { sense, ..self }
    }

    pub fn giving(self, edge: Transition) -> Self {
        Self { edge, ..self }
    }

    /// A path as its falling arc and then its rising one.
    pub fn pair(kind: ArcKind, ends: [NodeId; 2], sense: Sense, path: Path) -> [Self; 2] {
        [("tPHL", path.fall, Transition::Fall), ("tPLH", path.rise, Transition::Rise)].map(
            |(symbol, delay, edge)| Self::new(kind, ends, symbol, delay).on(sense).giving(edge),
        )
    }
}
