//! Why an edge came when it did: the chain of delays back to a stimulus.

use rustc_hash::FxHashMap;

use crate::design::{ArcId, OutputId};
use crate::units::Time;

/// A chain of arcs. Edges that came the same way share one, however far apart they are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cause(u64);

impl Cause {
    /// Marks the edges by which a host's or a DRAM's data becomes valid, and all that follows from them.
    const ARRIVAL: u64 = 1 << 63;
    /// The marks, which a chain takes from its root in every run.
    const MARKS: u64 = Self::ARRIVAL | Self::DOMAIN;
    /// Which clock the root belongs to. The host and a scenario's own steps are 0.
    const DOMAIN: u64 = 0x7FFF_FFFF << u32::BITS;

    pub fn is_related_to(self, other: Self) -> bool {
        (self.0 ^ other.0) & Self::DOMAIN == 0
    }

    /// The output of the free clock at its root. None for the host and a scenario's own steps.
    pub fn clock(self) -> Option<OutputId> {
        (((self.0 & Self::DOMAIN) >> u32::BITS) as u32).checked_sub(1).map(OutputId)
    }

    /// Of drivers that change one wire at one instant, the highest gives the edge its cause.
    pub(super) fn rank(self) -> u64 {
        self.0 & Self::MARKS
    }

    pub fn is_arrival(self) -> bool {
        self.0 & Self::ARRIVAL != 0
    }
}

/// An instant, and the chain that led to it if the run records chains.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Edge {
    pub at: Time,
    pub cause: Cause,
}

impl Edge {
    pub const POWER_UP: Self = Self { at: Time::ZERO, cause: Cause(0) };

    /// An edge that the bench makes, which no delay moves.
    pub fn root(at: Time) -> Self {
        Self { at, cause: Cause::default() }
    }

    /// An edge of a free-running clock, which keeps no phase with any other. The output that makes
    /// it names its domain.
    pub fn of_clock(at: Time, clock: OutputId) -> Self {
        Self { at, cause: Cause((u64::from(clock.0) + 1) << u32::BITS) }
    }

    /// An edge by which data becomes valid. If that reaches a part after
    /// its strobe, it is late, not early for the next one.
    pub fn arriving(self) -> Self {
        Self { cause: Cause(self.cause.0 | Cause::ARRIVAL), ..self }
    }

    pub fn shifted(self, by: Time) -> Self {
        Self { at: self.at + by, ..self }
    }

    pub fn later(self, other: Self) -> Self {
        if other.at > self.at { other } else { self }
    }
}

#[derive(Clone, Copy, Debug)]
struct Link {
    earlier: Cause,
    arc: ArcId,
    length: u32,
}

/// Every chain that a run has met.
#[derive(Debug, Default)]
pub(crate) struct Causes {
    links: Vec<Link>,
    known: FxHashMap<(Cause, ArcId), Cause>,
}

/// A chain round an oscillator never ends, so it is cut here. No other comes near this length.
const LONGEST_CHAIN: u32 = 512;

/// Chains past this many are cut too, which bounds the memory that they take.
const MOST_LINKS: usize = 1 << 23;

impl Causes {
    /// Every arc that any edge has come through.
    pub fn travelled(&self) -> impl Iterator<Item = ArcId> {
        self.links.iter().map(|link| link.arc)
    }

    fn link(&self, cause: Cause) -> Option<Link> {
        Some(self.links[(cause.0 & !Cause::MARKS).checked_sub(1)? as usize])
    }

    #[inline(never)]
    pub fn extend(&mut self, earlier: Cause, arc: ArcId) -> Cause {
        if let Some(&cause) = self.known.get(&(earlier, arc)) {
            return cause;
        }
        let length = self.link(earlier).map_or(1, |link| link.length + 1);
        let cause = if length > LONGEST_CHAIN || length > 1 && self.links.len() >= MOST_LINKS {
            self.extend(Cause(earlier.0 & Cause::MARKS), arc)
        } else {
            self.links.push(Link { earlier, arc, length });
            Cause(self.links.len() as u64 | earlier.0 & Cause::MARKS)
        };
        self.known.insert((earlier, arc), cause);
        cause
    }

    /// The arcs of a chain, from its root on.
    pub fn chain(&self, cause: Cause) -> Vec<ArcId> {
        let mut arcs: Vec<ArcId> = self.arcs(cause).collect();
        arcs.reverse();
        arcs
    }

    /// The arcs of a chain, the last first.
    pub fn arcs(&self, cause: Cause) -> impl Iterator<Item = ArcId> {
        std::iter::successors(self.link(cause), |link| self.link(link.earlier)).map(|link| link.arc)
    }
}
