//! The quick test that most measurements of a rule end at.

use crate::units::Time;

/// The times that break nothing and are no closer to a limit than one already seen.
#[derive(Clone, Copy, Debug)]
pub(super) struct Harmless {
    pub least: Time,
    pub most: Time,
}

impl Harmless {
    pub const NONE: Self = Self { least: Self::ALL.most, most: Self::ALL.least };
    pub const ALL: Self = Self { least: Time::ps(i64::MIN), most: Time::ps(i64::MAX) };

    #[inline(always)]
    pub fn contains(self, time: Time) -> bool {
        self.least <= time && time <= self.most
    }

    pub fn and(self, other: Self) -> Self {
        Self { least: self.least.max(other.least), most: self.most.min(other.most) }
    }
}

/// The state of one rule that every measurement reads or updates.
#[derive(Clone, Copy, Debug)]
pub(super) struct RuleCheck {
    pub harmless: Harmless,
    pub count: u64,
    /// Breaking it makes the state that it guards unknown.
    pub spoils: bool,
    pub waived: bool,
    /// A run with chains keeps every pair of them, and not just its tightest and its misses.
    pub keeps_pairs: bool,
}

impl RuleCheck {
    pub fn new(spoils: bool) -> Self {
        Self { harmless: Harmless::NONE, count: 0, spoils, waived: false, keeps_pairs: true }
    }
}
