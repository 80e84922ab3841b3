//! Up to 32 levels side by side in one word, at two bits each. Each place is a lane.

use std::ops::Range;

use crate::netlist::{Input, Level, Operator, Term};

/// The most lanes in a word.
pub(super) const MOST_LANES: usize = 32;
const LOWER_BITS: u64 = 0x5555_5555_5555_5555;
/// Runs of 2, 4, 8, 16 and 32 bits, with as many clear between them.
const RUNS: [u64; 5] = [
    0x3333_3333_3333_3333,
    0x0F0F_0F0F_0F0F_0F0F,
    0x00FF_00FF_00FF_00FF,
    0x0000_FFFF_0000_FFFF,
    0xFFFF_FFFF,
];

/// A set of lanes, as the lower of each one's two bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Lanes(pub u64);

impl Lanes {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(LOWER_BITS);

    #[inline(always)]
    pub fn range(lanes: Range<usize>) -> Self {
        let below = |lane: usize| LOWER_BITS.checked_shr(64 - 2 * lane as u32).unwrap_or(0);
        Self(below(lanes.end) & !below(lanes.start))
    }

    #[inline(always)]
    pub fn one(lane: usize) -> Self {
        Self(1 << (2 * lane))
    }

    /// Those with either bit set.
    #[inline(always)]
    pub fn of_bits(bits: u64) -> Self {
        Self((bits | bits >> 1) & LOWER_BITS)
    }

    /// A lane for each 1 in a number.
    #[inline(always)]
    pub fn of_number(number: u32) -> Self {
        let mut bits = u64::from(number);
        for step in [3, 2, 1, 0] {
            bits = (bits | bits << (2 << step)) & RUNS[step];
        }
        Self((bits | bits << 1) & LOWER_BITS)
    }

    #[inline(always)]
    pub fn number(self) -> u32 {
        let mut bits = self.0;
        for step in [0, 1, 2, 3, 4] {
            bits = (bits | bits >> (1 << step)) & RUNS[step];
        }
        bits as u32
    }

    /// Both bits of each lane.
    #[inline(always)]
    pub fn mask(self) -> u64 {
        self.0 * 3
    }

    /// This level in each of these lanes, and zeros in the others.
    #[inline(always)]
    pub const fn filled(self, level: Level) -> u64 {
        self.0 * level as u64
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub fn contains(self, lane: usize) -> bool {
        self.0 >> (2 * lane) & 1 == 1
    }

    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline(always)]
    pub fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub fn xor(self, other: Self) -> Self {
        Self(self.0 ^ other.0)
    }

    #[inline(always)]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline(always)]
    pub fn first(mut self) -> Option<usize> {
        self.next()
    }

    /// The same lanes, so many places lower.
    #[inline(always)]
    pub fn lowered(self, by: u8) -> Self {
        Self(self.0 >> (2 * by))
    }

    /// The same lanes, so many places higher.
    #[inline(always)]
    pub fn raised(self, by: u8) -> Self {
        Self(self.0 << (2 * by))
    }
}

impl Iterator for Lanes {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let first = (self.0 != 0).then(|| self.0.trailing_zeros() as usize / 2)?;
        self.0 &= self.0 - 1;
        Some(first)
    }
}

impl FromIterator<usize> for Lanes {
    #[inline(always)]
    fn from_iter<I: IntoIterator<Item = usize>>(lanes: I) -> Self {
        lanes.into_iter().map(Self::one).fold(Self::NONE, Self::or)
    }
}

/// A level in each lane.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Levels(pub u64);

impl Levels {
    #[inline(always)]
    pub const fn all(level: Level) -> Self {
        Self(Lanes::ALL.filled(level))
    }

    /// High in these lanes, and low in the others.
    #[inline(always)]
    pub fn high(lanes: Lanes) -> Self {
        Self(lanes.0)
    }

    #[inline(always)]
    pub fn lane(self, lane: usize) -> Level {
        Level::from_bits(self.0 >> (2 * lane))
    }

    /// The lanes that are at a level.
    #[inline(always)]
    pub fn at(self, level: Level) -> Lanes {
        Lanes::ALL.without(self.differences(Self::all(level)))
    }

    #[inline(always)]
    pub const fn undriven(self) -> Lanes {
        Lanes(self.0 & self.0 >> 1 & LOWER_BITS)
    }

    /// The lanes that are X or Z.
    #[inline(always)]
    pub fn unknown(self) -> Lanes {
        Lanes(self.0 >> 1 & LOWER_BITS)
    }

    #[inline(always)]
    pub fn differences(self, other: Self) -> Lanes {
        Lanes::of_bits(self.0 ^ other.0)
    }

    /// These levels, but those of `other` in some lanes.
    #[inline(always)]
    pub fn with(self, lanes: Lanes, other: Self) -> Self {
        Self(self.0 ^ (self.0 ^ other.0) & lanes.mask())
    }

    /// These levels with `open` in place of Z, as inputs read them.
    #[inline(always)]
    pub fn sensed(self, open: Level) -> Self {
        Self(self.0 ^ self.undriven().filled(Level::from_bits(3 ^ open as u64)))
    }

    /// Low for high and high for low.
    #[inline(always)]
    pub fn inverted(self) -> Self {
        Self(self.0 ^ Lanes::ALL.without(self.unknown()).0)
    }

    /// A function in every lane at once. `input` gives the levels at each of its positions.
    pub fn of(function: &Term<Input>, input: &impl Fn(usize) -> Self) -> Self {
        let [low, high] = known(function, input);
        Self::all(Level::X).with(low.or(high), Self::high(high))
    }
}

/// The lanes in which a term is low, and those in which it is high.
fn known(term: &Term<Input>, input: &impl Fn(usize) -> Levels) -> [Lanes; 2] {
    match term {
        Term::Leaf(Input(position)) => {
            [Level::Low, Level::High].map(|level| input(*position).at(level))
        }
        Term::State => [Lanes::NONE; 2],
        Term::Not(term) => {
            let [low, high] = known(term, input);
            [high, low]
        }
        Term::Binary(operator, terms) => {
            let ([a0, a1], [b0, b1]) = (known(&terms[0], input), known(&terms[1], input));
            match operator {
                Operator::And => [a0.or(b0), a1.and(b1)],
                Operator::Or => [a0.and(b0), a1.or(b1)],
                Operator::Xor => [a0.and(b0).or(a1.and(b1)), a0.and(b1).or(a1.and(b0))],
            }
        }
        Term::Select(terms) => {
            let [[off, on], a, b] = terms.each_ref().map(|term| known(term, input));
            [0, 1].map(|i| on.and(a[i]).or(off.and(b[i])).or(a[i].and(b[i])))
        }
    }
}
