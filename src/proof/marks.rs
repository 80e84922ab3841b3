//! What the edges of a window may descend from. The kernel tells late data by that, so a proof must too.

use std::ops::BitOr;

use crate::design::OutputId;
use crate::sim::{Edge, Role};
use crate::units::Time;

/// Any of the kernel's marks that the edges may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Marks {
    /// The first tick and the last at which they may have been launched.
    launches: [i64; 2],
    /// A bit for each clock. Many clocks may share one, which only makes more data count as late.
    clocks: u32,
    /// A bit for each role, and one for edges that a timer sets off.
    roles: u8,
}

const TIMED: u8 = 1 << 4;
/// The clock of every Rust model.
const MODELS: u32 = 1 << 31;

const fn bit(role: Role) -> u8 {
    1 << role as u8
}

impl Marks {
    pub const NONE: Self = Self { launches: [i64::MAX, i64::MIN], clocks: 0, roles: 0 };
    pub const ANY: Self = Self { launches: [0, i64::MAX], clocks: !0, roles: !0 };
    pub const POWER_UP: Self = Self { launches: [0; 2], clocks: 1, roles: bit(Role::Plain) };
    pub const OF_MODEL: Self = Self { launches: [i64::MAX; 2], clocks: MODELS, roles: 0 };

    /// `clock` is None for the one that the scenario keeps time with. The launch may be sooner and
    /// later than the edge's own by `leeway`.
    pub fn of(edge: Edge, clock: Option<OutputId>, leeway: [Time; 2]) -> Self {
        let [sooner, later] = leeway.map(|time| Edge::tick(time) + i64::from(time > Time::ZERO));
        Self {
            launches: [edge.launch() - sooner, edge.launch() + later],
            clocks: 1 << clock.map_or(0, |clock| 1 + clock.0 % 29),
            roles: if edge.is_timed() { TIMED } else { bit(edge.role()) },
        }
    }

    /// Those of the edges that a flip-flop or one-shot answers with.
    pub fn plain(self) -> Self {
        let plain = if self.roles & !TIMED != 0 { bit(Role::Plain) } else { 0 };
        Self { roles: self.roles & TIMED | plain, ..self }
    }

    /// Those of a timer that runs out between two times.
    pub fn timed(self, between: [Time; 2]) -> Self {
        Self { launches: between.map(Edge::tick), roles: TIMED, ..self }
    }

    /// Those of a window that never closes.
    pub fn endless(self) -> Self {
        Self { launches: [self.launches[0], i64::MAX], ..self }
    }

    pub fn may_be(self, role: Role) -> bool {
        self.roles & bit(role) != 0
    }

    pub fn may_be_unrelated(self, other: Self) -> bool {
        (self.clocks | other.clocks).count_ones() > 1
    }

    fn may_be_related(self, other: Self) -> bool {
        self.clocks & other.clocks != 0
    }

    /// Launches a tick apart count as one.
    pub fn may_not_follow(self, other: Self) -> bool {
        self.may_be_related(other) && self.launches[0] - 1 <= other.launches[1]
    }

    pub fn may_share_launch(self, other: Self) -> bool {
        self.may_not_follow(other) && other.may_not_follow(self)
    }

    pub fn may_be_other_than_junk(self) -> bool {
        self.roles & !bit(Role::Junk) != 0
    }

    /// Whether a clock edge may be meant to take them.
    pub fn may_be_meant(self) -> bool {
        self.roles & !(TIMED | bit(Role::Junk)) != 0
    }

    /// Whether data with these marks may be meant for a clock edge that it comes after.
    pub fn may_be_late_for(self, clock: Self) -> bool {
        let is_earlier = self.may_be_related(clock) && self.launches[0] < clock.launches[1] - 1;
        is_earlier && self.may_be_meant()
            || self.may_be(Role::ValidData) && self.may_share_launch(clock)
            || self.clocks & clock.clocks & MODELS != 0
    }

    /// The same for a strobe that cannot be meant for the address of the cycle before.
    pub fn may_be_late_address_for(self, strobe: Self) -> bool {
        self.may_be_late_for(strobe)
            || self.may_be(Role::ValidAddress) && self.may_share_launch(strobe)
    }
}

impl BitOr for Marks {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self {
            launches: [
                self.launches[0].min(other.launches[0]),
                self.launches[1].max(other.launches[1]),
            ],
            clocks: self.clocks | other.clocks,
            roles: self.roles | other.roles,
        }
    }
}
