//! The four levels of a net, with the logic of Verilog's operators.

use std::fmt;
use std::ops::{BitAnd, BitOr, BitXor, Not};

/// What a net carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Level {
    /// Logic 0.
    Low,
    /// Logic 1.
    High,
    /// Unknown: either level, or between them.
    X,
    /// Undriven.
    Z,
}

use Level::{High, Low, X, Z};

impl Level {
    /// The level in the two lowest bits.
    #[inline(always)]
    pub(crate) const fn from_bits(bits: u64) -> Self {
        match bits & 3 {
            0 => Low,
            1 => High,
            2 => X,
            _ => Z,
        }
    }

    /// The logic value, if there is one.
    pub fn known(self) -> Option<bool> {
        match self {
            Low => Some(false),
            High => Some(true),
            X | Z => None,
        }
    }

    /// The number on up to eight lines, lowest first, if every level is known.
    pub(crate) fn byte(lines: &[Self]) -> Option<u8> {
        lines.iter().rev().try_fold(0, |byte, level| Some(byte << 1 | u8::from(level.known()?)))
    }

    /// Hex digits, with `Z` for one that is undriven and `X` for one that is not wholly known.
    pub(crate) fn hex(lines: &[Self]) -> String {
        let digit = |lines: &[Self]| match Self::byte(lines) {
            Some(value) => char::from(b"0123456789ABCDEF"[usize::from(value)]),
            None if lines.iter().all(|&level| level == Z) => 'Z',
            None => 'X',
        };
        lines.chunks(4).rev().map(digit).collect()
    }

    /// `high` or `low` as this level says; if it is unknown, only what they agree on.
    pub(crate) fn select(self, high: Self, low: Self) -> Self {
        match self {
            High => high,
            Low => low,
            _ if high == low => high,
            _ => X,
        }
    }

    pub(crate) fn as_char(self) -> char {
        ['0', '1', 'x', 'z'][self as usize]
    }
}

impl From<bool> for Level {
    fn from(high: bool) -> Self {
        if high { High } else { Low }
    }
}

/// A truth table in one word, which is read with no branch. Rows and columns run 0, 1, X, Z.
const fn table(rows: [[Level; 4]; 4]) -> u32 {
    let (mut packed, mut place) = (0, 0);
    while place < 16 {
        packed |= (rows[place / 4][place % 4] as u32) << (2 * place);
        place += 1;
    }
    packed
}

macro_rules! operators {
    ($($trait:ident $method:ident $rows:expr;)*) => {$(
        impl $trait for Level {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_bits((const { table($rows) } >> (8 * self as u32 + 2 * other as u32)).into())
            }
        }
    )*};
}

operators! {
    BitAnd bitand [[Low; 4], [Low, High, X, X], [Low, X, X, X], [Low, X, X, X]];
    BitOr bitor [[Low, High, X, X], [High; 4], [X, High, X, X], [X, High, X, X]];
    BitXor bitxor [[Low, High, X, X], [High, Low, X, X], [X; 4], [X; 4]];
}

impl Not for Level {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        self ^ High
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.as_char())
    }
}
