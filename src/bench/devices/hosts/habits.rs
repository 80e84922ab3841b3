//! What scenarios must know of a CPU's bus, to try every kind of cycle that it has.

use std::ops::RangeInclusive;

use super::cpu::{Cpu, Family};
use super::{mc6802, mc6809};

impl Cpu {
    /// The addresses that its system decodes for a pin of the bus.
    pub(crate) fn window(&self) -> Option<RangeInclusive<u16>> {
        match self.family {
            Family::Mc6809 => Some(mc6809::IO_ADDRESSES),
            Family::Mc6802 => Some(mc6802::IO1_ADDRESSES),
            _ => None,
        }
    }

    /// Whether it puts a port's number on both halves of the address.
    pub(crate) fn doubles_ports(&self) -> bool {
        self.family == Family::I8085
    }

    pub(crate) fn has_short_fetch(&self) -> bool {
        self.family == Family::Z80
    }

    pub(crate) fn has_vma(&self) -> bool {
        self.family == Family::Mc6802
    }

    /// The cycle in which it may put out any address, and transfers nothing.
    pub(crate) fn empty_cycle(&self) -> Option<&'static str> {
        match self.family {
            Family::Z80 => Some("a refresh"),
            Family::Mc6802 => Some("a cycle with VMA low"),
            _ => None,
        }
    }
}
