//! The levels that a wire may have, and the two ways in which it can move between them.

use std::ops::{BitOr, BitOrAssign, Not};

use crate::netlist::{Input, Level, Operator, Term};

/// Up is from low through unknown and undriven to high. That order suits an input that reads an
/// undriven wire as high, and one that reads it as unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Way {
    Down,
    Up,
}

impl Way {
    pub const BOTH: [Self; 2] = [Self::Down, Self::Up];

    pub fn level(self) -> Level {
        Level::from(self == Self::Up)
    }
}

impl Not for Way {
    type Output = Self;
    fn not(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

/// A bit for each level, in the order of [`Way`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct LevelSet(u8);

impl LevelSet {
    pub const NONE: Self = Self(0);
    pub const LOW: Self = Self(1);
    pub const X: Self = Self(2);
    pub const Z: Self = Self(4);
    pub const HIGH: Self = Self(8);
    pub const KNOWN: Self = Self(9);
    pub const DRIVEN: Self = Self(11);
    pub const ALL: Self = Self(15);

    #[inline]
    pub fn of(level: Level) -> Self {
        [Self::LOW, Self::HIGH, Self::X, Self::Z][level as usize]
    }

    #[inline]
    pub fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }

    /// Whether it has any of those levels.
    #[inline]
    pub fn has(self, levels: Self) -> bool {
        self.0 & levels.0 != 0
    }

    #[inline]
    pub fn without(self, levels: Self) -> Self {
        Self(self.0 & !levels.0)
    }

    pub fn is_within(self, other: Self) -> bool {
        self.without(other) == Self::NONE
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    pub fn known(self) -> Option<bool> {
        (self == Self::LOW || self == Self::HIGH).then_some(self == Self::HIGH)
    }

    pub fn iter(self) -> impl Iterator<Item = Level> + Clone {
        let all = [Level::Low, Level::X, Level::Z, Level::High];
        all.into_iter().filter(move |&level| self.has(Self::of(level)))
    }

    /// The level at the end to which a way leads.
    #[inline]
    pub fn end(self, way: Way) -> Self {
        match way {
            Way::Down => Self(self.0 & self.0.wrapping_neg()),
            Way::Up => Self(self.0.checked_ilog2().map_or(0, |bit| 1 << bit)),
        }
    }

    /// Those of `targets` that a move one way from any of these levels can reach.
    #[inline]
    pub fn reaching(self, way: Way, targets: Self) -> Self {
        let start = self.end(!way).0;
        match way {
            _ if start == 0 => Self::NONE,
            Way::Down => Self(targets.0 & (start - 1)),
            Way::Up => Self(targets.0 & !(2 * start - 1)),
        }
    }

    /// As an input reads them, which takes an undriven wire for `open`.
    #[inline]
    pub fn sensed(self, open: Level) -> Self {
        if self.has(Self::Z) { self.without(Self::Z) | Self::of(open) } else { self }
    }

    /// Logic is on levels that have been sensed.
    #[inline]
    pub fn and(self, other: Self) -> Self {
        let unknown =
            self.has(Self::X) && other != Self::LOW || other.has(Self::X) && self != Self::LOW;
        Self((self.0 | other.0) & Self::LOW.0 | self.0 & other.0 & Self::HIGH.0)
            | Self::X.when(unknown)
    }

    #[inline]
    pub fn or(self, other: Self) -> Self {
        !(!self).and(!other)
    }

    fn xor(self, other: Self) -> Self {
        let known = self.without(Self::X);
        let unknown = Self::X.when((self | other).has(Self::X));
        known.when(other.has(Self::LOW)) | (!known).when(other.has(Self::HIGH)) | unknown
    }

    fn select(self, high: Self, low: Self) -> Self {
        let may_differ = high != low || high.count() > 1;
        let in_doubt = Self(high.0 & low.0) | Self::X.when(may_differ);
        high.when(self.has(Self::HIGH))
            | low.when(self.has(Self::LOW))
            | in_doubt.when(self.has(Self::X))
    }
}

impl Not for LevelSet {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        Self(self.0 & 6 | self.0 >> 3 | (self.0 & 1) << 3)
    }
}

impl BitOr for LevelSet {
    type Output = Self;
    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for LevelSet {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// The levels of a formula, from those of its inputs.
pub(super) fn evaluate(formula: &Term<Input>, inputs: &[LevelSet]) -> LevelSet {
    sensitivity(formula, inputs, usize::MAX).levels
}

/// A formula's levels, and how it may follow one input.
#[derive(Clone, Copy)]
pub(super) struct Sensitivity {
    pub levels: LevelSet,
    pub in_phase: bool,
    pub inverted: bool,
}

pub(super) fn sensitivity(formula: &Term<Input>, inputs: &[LevelSet], input: usize) -> Sensitivity {
    let of = |term: &Term<Input>| sensitivity(term, inputs, input);
    // Each operand, with whether the result may follow it in phase and inverted.
    let through = |levels, paths: &[(Sensitivity, bool, bool)]| {
        let mut all = Sensitivity { levels, in_phase: false, inverted: false };
        for &(operand, keeps, inverts) in paths {
            all.in_phase |= operand.in_phase && keeps || operand.inverted && inverts;
            all.inverted |= operand.inverted && keeps || operand.in_phase && inverts;
        }
        all
    };
    match formula {
        &Term::Leaf(Input(leaf)) => {
            Sensitivity { levels: inputs[leaf], in_phase: leaf == input, inverted: false }
        }
        Term::State => through(LevelSet::X, &[]),
        Term::Not(term) => {
            let Sensitivity { levels, in_phase, inverted } = of(term);
            Sensitivity { levels: !levels, in_phase: inverted, inverted: in_phase }
        }
        Term::Binary(operator, terms) => {
            let (one, other) = (of(&terms[0]), of(&terms[1]));
            let levels = match operator {
                Operator::And => one.levels.and(other.levels),
                Operator::Or => one.levels.or(other.levels),
                Operator::Xor => one.levels.xor(other.levels),
            };
            let path = |operand, beside: LevelSet| match operator {
                Operator::And => (operand, beside != LevelSet::LOW, false),
                Operator::Or => (operand, beside != LevelSet::HIGH, false),
                Operator::Xor => (operand, beside.has(LevelSet::LOW), beside.has(LevelSet::HIGH)),
            };
            through(levels, &[path(one, other.levels), path(other, one.levels)])
        }
        Term::Select(terms) => {
            let (select, high, low) = (of(&terms[0]), of(&terms[1]), of(&terms[2]));
            let differs = |way| low.levels.reaching(way, high.levels) != LevelSet::NONE;
            let paths = [
                (select, differs(Way::Up), differs(Way::Down)),
                (high, select.levels != LevelSet::LOW, false),
                (low, select.levels != LevelSet::HIGH, false),
            ];
            through(select.levels.select(high.levels, low.levels), &paths)
        }
    }
}
