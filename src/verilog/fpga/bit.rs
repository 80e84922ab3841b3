//! The bits of a synchronous design, and functions of them.

use std::ops::{BitAnd, BitOr, Not};

use crate::netlist::{Constants, Term};

crate::design::handles! {
    /// A wire or register of the FPGA. The first two are the constants.
    Bit,
}

pub(super) type Logic = Term<Bit>;

impl Bit {
    pub const LOW: Self = Self(0);
    pub const HIGH: Self = Self(1);

    pub fn is_constant(self) -> bool {
        self <= Self::HIGH
    }
}

impl Constants for Bit {
    fn constant(high: bool) -> Self {
        Self(high.into())
    }
}

impl Not for Bit {
    type Output = Logic;
    fn not(self) -> Logic {
        !Logic::from(self)
    }
}

impl<R: Into<Logic>> BitAnd<R> for Bit {
    type Output = Logic;
    fn bitand(self, other: R) -> Logic {
        Logic::from(self) & other
    }
}

impl<R: Into<Logic>> BitOr<R> for Bit {
    type Output = Logic;
    fn bitor(self, other: R) -> Logic {
        Logic::from(self) | other
    }
}
