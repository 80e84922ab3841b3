//! Typed handles on nets. The types make wrong wiring a compile error.

use std::ops::Deref;

/// A net of a netlist.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NetId(pub(crate) u32);

impl NetId {
    pub(crate) const LOW: Self = Self(0);
    pub(crate) const HIGH: Self = Self(1);
    pub(crate) const OPEN: Self = Self(2);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn is_rail(self) -> bool {
        self == Self::LOW || self == Self::HIGH
    }
}

/// `N` nets to read, lowest bit first. Copy it to as many inputs as you like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sig<const N: usize = 1>(pub(crate) [NetId; N]);

/// Ground.
pub const LOW: Sig = Sig([NetId::LOW]);
/// The 5 V rail.
pub const HIGH: Sig = Sig([NetId::HIGH]);
/// Nothing: the pin is left open.
pub const OPEN: Sig = Sig([NetId::OPEN]);

impl<const N: usize> Sig<N> {
    /// One line of the bus.
    #[track_caller]
    pub fn bit(self, index: usize) -> Sig {
        Sig([self.0[index]])
    }

    /// Every line of the bus.
    pub fn bits(self) -> [Sig; N] {
        self.0.map(|net| Sig([net]))
    }

    /// `M` lines, from line `first` up.
    #[track_caller]
    pub fn slice<const M: usize>(self, first: usize) -> Sig<M> {
        Sig(std::array::from_fn(|i| self.0[first + i]))
    }

    /// This bus with `high` above it.
    pub fn concat<const M: usize, const SUM: usize>(self, high: Sig<M>) -> Sig<SUM> {
        const { assert!(N + M == SUM, "the widths do not add up") };
        Sig(std::array::from_fn(|i| if i < N { self.0[i] } else { high.0[i - N] }))
    }

    /// The same lines, highest first.
    pub fn reversed(mut self) -> Self {
        self.0.reverse();
        self
    }
}

impl Sig {
    pub(crate) fn id(self) -> NetId {
        self.0[0]
    }
}

impl<const N: usize> From<[Sig; N]> for Sig<N> {
    fn from(bits: [Sig; N]) -> Self {
        Self(bits.map(Sig::id))
    }
}

/// `N` nets that tri-state, open-collector and two-way pins may share. `*bus` reads them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shared<const N: usize = 1>(pub(crate) Sig<N>);

impl Shared {
    /// For an output that is left open.
    pub const OPEN: Self = Self(OPEN);
}

impl<const N: usize> Shared<N> {
    /// One line of the bus.
    #[track_caller]
    pub fn bit(self, index: usize) -> Shared {
        Shared(self.0.bit(index))
    }

    /// Every line of the bus.
    pub fn bits(self) -> [Shared; N] {
        self.0.bits().map(Shared)
    }

    /// `M` lines, from line `first` up.
    #[track_caller]
    pub fn slice<const M: usize>(self, first: usize) -> Shared<M> {
        Shared(self.0.slice(first))
    }

    /// The same lines, highest first.
    pub fn reversed(self) -> Self {
        Self(self.0.reversed())
    }
}

impl<const N: usize> Deref for Shared<N> {
    type Target = Sig<N>;
    fn deref(&self) -> &Sig<N> {
        &self.0
    }
}

impl<const N: usize> From<[Shared; N]> for Shared<N> {
    fn from(bits: [Shared; N]) -> Self {
        Self(bits.map(|bit| bit.0).into())
    }
}

/// The right to drive `N` nets that were named before their driver was wired. It is used once.
#[derive(Debug)]
#[must_use = "a net that nothing drives is an electrical fault"]
pub struct Driver<const N: usize = 1>(pub(crate) Sig<N>);
