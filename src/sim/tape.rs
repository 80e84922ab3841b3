//! A record of all that the bench did to a board in one run, for a proof to play again.

use super::cause::{Edge, Rival};
use super::kernel::Simulation;
use crate::design::{OutputId, WireId};
use crate::netlist::Level;
use crate::units::Time;

/// A longer tape is not kept.
const MOST_DRIVES: usize = 2_000_000;
/// No mix of delays swaps two edges of a host's that are further apart than this.
const FAR_APART: Time = Time::us(2.0);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Drive {
    pub output: OutputId,
    pub level: Level,
    pub due: Edge,
    /// The first instant that could still be changed when it was asked for.
    pub asked: Time,
}

/// A host has looked whether an input that can hold it up was active, just before an instant.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Look {
    pub wire: WireId,
    pub active: Level,
    pub at: Time,
}

#[derive(Debug, Default)]
pub(crate) struct Tape {
    /// The level of every wire and of every output at power-up.
    pub wires: Vec<Level>,
    pub outputs: Vec<Level>,
    /// The wire of every output, the bench's too.
    pub output_wires: Vec<WireId>,
    pub drives: Vec<Drive>,
    pub is_too_long: bool,
    /// The edges by which the host kept time.
    pub clock_edges: Vec<Edge>,
    /// The wires from whose edges the host timed its own.
    pub followed: Vec<WireId>,
    pub looks: Vec<Look>,
    /// The host's data bus, if a strobe can miss its write data.
    pub written: Vec<WireId>,
    /// When the rules of a name stopped being judged, or began again.
    pub waivers: Vec<(Time, String, bool)>,
}

impl Tape {
    pub fn drive(&mut self, drive: Drive) {
        self.is_too_long |= self.drives.len() == MOST_DRIVES;
        match self.is_too_long {
            true => *self = Self { is_too_long: true, ..Self::default() },
            false => self.drives.push(drive),
        }
    }

    pub fn follow(&mut self, wire: WireId) {
        if !self.followed.contains(&wire) {
            self.followed.push(wire);
        }
    }
}

impl Simulation {
    /// Begins a tape. The run must record chains.
    pub fn begin_tape(&mut self) {
        self.wires.log.tape = Some(Box::default());
    }

    #[inline]
    pub fn tape(&mut self) -> Option<&mut Tape> {
        self.wires.log.tape.as_deref_mut()
    }

    /// The later of two edges. A tape learns that other delays may choose the other.
    #[inline]
    pub fn later(&mut self, one: Edge, other: Edge) -> Edge {
        let [last, first] = if other.at > one.at { [other, one] } else { [one, other] };
        self.no_sooner(last, first)
    }

    /// An edge that waits for another, and keeps its own cause.
    #[inline]
    pub fn no_sooner(&mut self, edge: Edge, other: Edge) -> Edge {
        let at = edge.at.max(other.at);
        let is_close = edge.at - other.at < FAR_APART && edge.cause.route() != other.cause.route();
        if is_close { self.with_rival(at, [edge, other], true) } else { Edge { at, ..edge } }
    }

    /// An edge that a host might as well have made at another time, or at any between.
    #[inline]
    pub fn or_else(&mut self, edge: Edge, other: Edge) -> Edge {
        self.with_rival(edge.at, [edge, other], false)
    }

    #[inline]
    fn with_rival(&mut self, at: Time, edges: [Edge; 2], is_latest: bool) -> Edge {
        let [edge, other] = edges;
        let Some(causes) = self.wires.causes.as_mut().filter(|_| self.wires.log.tape.is_some())
        else {
            return Edge { at, ..edge };
        };
        let rival =
            Rival { cause: other.cause.route(), offsets: edges.map(|it| it.at - at), is_latest };
        Edge { at, cause: causes.add_rival(edge.cause, rival) }
    }
}
