//! Boolean functions of nets, written with `!`, `&`, `|` and `^`.

use std::ops::{BitAnd, BitOr, BitXor, Not};

use super::signal::{NetId, Sig};
use super::term::Term;

/// A Boolean function of nets. An unknown input spreads only where it matters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr(pub(crate) Term<NetId>);

impl Expr {
    /// In a flip-flop's next-state function, its present state.
    pub const STATE: Self = Self(Term::State);

    /// High when every term is.
    pub fn all(terms: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self(Term::all(terms.into_iter().map(|term| term.into().0)))
    }

    /// High when any term is.
    pub fn any(terms: impl IntoIterator<Item = impl Into<Self>>) -> Self {
        Self(Term::any(terms.into_iter().map(|term| term.into().0)))
    }

    /// `high` while `select` is high, else `low`.
    pub fn select(select: impl Into<Self>, high: impl Into<Self>, low: impl Into<Self>) -> Self {
        Self(Term::select(select.into().0, high.into().0, low.into().0))
    }

    /// High when `lines`, lowest first, carry `value`.
    pub fn equals(lines: &[Sig], value: usize) -> Self {
        let literal =
            |(i, &line): (usize, &Sig)| if value >> i & 1 == 1 { line.into() } else { !line };
        Self::all(lines.iter().enumerate().map(literal))
    }
}

impl From<Sig> for Expr {
    fn from(net: Sig) -> Self {
        Self(Term::Leaf(net.id()))
    }
}

impl Not for Expr {
    type Output = Self;
    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl Not for Sig {
    type Output = Expr;
    fn not(self) -> Expr {
        !Expr::from(self)
    }
}

macro_rules! operators {
    ($($type:ty: $trait:ident $method:ident),*) => {$(
        impl<R: Into<Expr>> $trait<R> for $type {
            type Output = Expr;
            fn $method(self, other: R) -> Expr {
                Expr(Expr::from(self).0.$method(other.into().0))
            }
        }
    )*};
}

operators!(Expr: BitAnd bitand, Expr: BitOr bitor, Expr: BitXor bitxor);
operators!(Sig: BitAnd bitand, Sig: BitOr bitor, Sig: BitXor bitxor);
