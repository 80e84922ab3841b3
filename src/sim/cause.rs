//! Why an edge came when it did: the chain of delays back to a stimulus.

use std::cmp::Ordering;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::design::{ArcId, OutputId};
use crate::units::Time;

/// The chain of arcs behind an edge, and marks that it takes from the root of that chain. Every
/// run has the marks, whether or not it records chains.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Cause(u64);

/// What a host means by an edge. Gates pass it on, and flip-flops do not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Plain,
    /// It ends a valid value.
    Junk,
    ValidAddress,
    ValidData,
}

/// Launches are counted in ticks of about a nanosecond, in this many bits.
const TICK_SHIFT: u32 = 10;
const LAUNCH_BITS: u32 = 22;
/// A host's edge may lead the clock edge that launches it, by up to this many ticks.
const MOST_LEAD: i64 = 1024;

impl Cause {
    /// The chain's last link, counted from 1.
    const LINK: u64 = (1 << Self::LAUNCH_SHIFT) - 1;
    const LAUNCH_SHIFT: u32 = 22;
    /// The low bits of the tick at which the root came.
    const LAUNCH: u64 = ((1 << LAUNCH_BITS) - 1) << Self::LAUNCH_SHIFT;
    const DOMAIN_SHIFT: u32 = Self::LAUNCH_SHIFT + LAUNCH_BITS;
    /// Which clock the root belongs to. The host and a scenario's own steps are 0.
    const DOMAIN: u64 = Self::TIMED - (1 << Self::DOMAIN_SHIFT);
    /// It follows from a timer running out, and so is meant for no clock edge in particular.
    const TIMED: u64 = 1 << 61;
    const ROLE_SHIFT: u32 = 62;
    const ROLE: u64 = 3 << Self::ROLE_SHIFT;

    pub fn is_related_to(self, other: Self) -> bool {
        (self.0 ^ other.0) & Self::DOMAIN == 0
    }

    /// The output of the free clock at its root. None for the host and a scenario's own steps.
    pub fn clock(self) -> Option<OutputId> {
        (((self.0 & Self::DOMAIN) >> Self::DOMAIN_SHIFT) as u32).checked_sub(1).map(OutputId)
    }

    /// What edges that came the same way share, however far apart they are.
    pub fn route(self) -> Self {
        Self(self.0 & (Self::LINK | Self::DOMAIN))
    }

    /// Of drivers that change one wire at one instant, the highest gives the edge its cause.
    pub(super) fn rank(self) -> u64 {
        self.0 & !Self::LINK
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
        Self { at, cause: Cause::default() }.launched_at(at)
    }

    /// An edge of a free-running clock, which keeps no phase with any other. The output that makes
    /// it names its domain.
    pub fn of_clock(at: Time, clock: OutputId) -> Self {
        Self::root(at).marked(Cause::DOMAIN, (u64::from(clock.0) + 1) << Cause::DOMAIN_SHIFT)
    }

    #[inline(always)]
    fn marked(self, field: u64, bits: u64) -> Self {
        Self { cause: Cause(self.cause.0 & !field | bits & field), ..self }
    }

    /// The same edge, as one that the clock edge at this time sets off.
    pub fn launched_at(self, at: Time) -> Self {
        self.marked(Cause::LAUNCH, (Self::tick(at) as u64) << Cause::LAUNCH_SHIFT)
    }

    /// The same edge by the same chain, with another's launch.
    pub fn launched_as(self, other: Self) -> Self {
        self.marked(Cause::LAUNCH, other.cause.0)
    }

    #[inline(always)]
    pub fn playing(self, role: Role) -> Self {
        self.marked(Cause::ROLE, (role as u64) << Cause::ROLE_SHIFT)
    }

    /// An edge by which a host's write data becomes valid.
    pub fn arriving(self) -> Self {
        self.playing(Role::ValidData)
    }

    /// An edge by which the address of the cycle that began with `start` becomes valid.
    pub fn addressing(self, start: Self) -> Self {
        self.launched_at(start.at).playing(Role::ValidAddress)
    }

    /// An edge that comes when a timer runs out, or that nothing is known of but its time.
    pub fn timed(self) -> Self {
        self.launched_at(self.at).playing(Role::Plain).marked(Cause::TIMED, !0)
    }

    #[inline(always)]
    pub fn role(self) -> Role {
        let roles = [Role::Plain, Role::Junk, Role::ValidAddress, Role::ValidData];
        roles[(self.cause.0 >> Cause::ROLE_SHIFT) as usize]
    }

    /// Whether it is neither junk, nor the start of a valid address or of write data.
    pub fn is_plain(self) -> bool {
        self.role() == Role::Plain
    }

    pub fn is_timed(self) -> bool {
        self.cause.0 & Cause::TIMED != 0
    }

    #[inline(always)]
    pub fn tick(at: Time) -> i64 {
        at.as_ps() >> TICK_SHIFT
    }

    /// The tick of its launch: the latest one that has the right low bits.
    #[inline(always)]
    pub fn launch(self) -> i64 {
        let latest = Self::tick(self.at) + MOST_LEAD;
        latest
            - ((latest - (self.cause.0 >> Cause::LAUNCH_SHIFT) as i64) & ((1 << LAUNCH_BITS) - 1))
    }

    /// Whether it was launched before another edge, with it, or after it. None if their clocks are
    /// unrelated. A scenario's steps may be a picosecond apart and still be meant as one.
    #[inline(always)]
    pub(super) fn launch_order(self, other: Self) -> Option<Ordering> {
        let order = || ((self.launch() - other.launch()) / 2).cmp(&0);
        self.cause.is_related_to(other.cause).then(order)
    }

    pub(super) fn shares_launch(self, other: Self) -> bool {
        self.launch_order(other) == Some(Ordering::Equal)
    }

    pub fn shifted(self, by: Time) -> Self {
        Self { at: self.at + by, ..self }
    }

    pub fn later(self, other: Self) -> Self {
        if other.at > self.at { other } else { self }
    }
}

/// Another edge that a host had to choose from, in a run that keeps a tape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Rival {
    pub cause: Cause,
    /// How long after the result the edge's own chain came, and the rival's.
    pub offsets: [Time; 2],
    /// The host takes the later of the two, and else any time between them.
    pub is_latest: bool,
}

/// What a link adds to its chain.
pub(crate) enum Step {
    Arc(ArcId),
    Rival(Rival),
}

/// Links number their rivals from here, far above any arc.
const FIRST_RIVAL: u32 = 1 << 31;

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
    rivals: IndexSet<Rival, FxBuildHasher>,
}

/// A chain round an oscillator never ends, so it is cut here. No other comes near this length.
const LONGEST_CHAIN: u32 = 512;

/// Chains past this many are cut too, which bounds the memory that they take.
const MOST_LINKS: usize = 1 << 21;

impl Causes {
    /// Every arc that any edge has come through.
    pub fn travelled(&self) -> impl Iterator<Item = ArcId> {
        self.links.iter().map(|link| link.arc).filter(|arc| arc.0 < FIRST_RIVAL)
    }

    pub(super) fn add_rival(&mut self, cause: Cause, rival: Rival) -> Cause {
        let number = self.rivals.insert_full(rival).0 as u32;
        self.extend(cause, ArcId(FIRST_RIVAL + number))
    }

    /// A chain's last link, and the chain before that.
    pub fn last_step(&self, cause: Cause) -> Option<(Cause, Step)> {
        let Link { earlier, arc, .. } = self.link(cause)?;
        let rival = arc.0.checked_sub(FIRST_RIVAL).map(|number| self.rivals[number as usize]);
        Some((earlier, rival.map_or(Step::Arc(arc), Step::Rival)))
    }

    fn link(&self, cause: Cause) -> Option<Link> {
        Some(self.links[(cause.0 & Cause::LINK).checked_sub(1)? as usize])
    }

    #[inline(never)]
    pub fn extend(&mut self, earlier: Cause, arc: ArcId) -> Cause {
        Cause(self.link_after(Cause(earlier.0 & Cause::LINK), arc).0 | earlier.rank())
    }

    /// The same for chains without their marks.
    fn link_after(&mut self, earlier: Cause, arc: ArcId) -> Cause {
        if let Some(&cause) = self.known.get(&(earlier, arc)) {
            return cause;
        }
        let length = self.link(earlier).map_or(1, |link| link.length + 1);
        let cause = if length > LONGEST_CHAIN || length > 1 && self.links.len() >= MOST_LINKS {
            self.link_after(Cause::default(), arc)
        } else {
            self.links.push(Link { earlier, arc, length });
            Cause(self.links.len() as u64)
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
        let links = std::iter::successors(self.link(cause), |link| self.link(link.earlier));
        links.map(|link| link.arc).filter(|arc| arc.0 < FIRST_RIVAL)
    }
}
