//! Rules: limits on the time between two events.

use super::expr::Expr;
use super::figure::Limit;
use super::signal::{NetId, Sig};
use super::term::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Slope {
    Rise,
    Fall,
    Any,
    /// Time zero, on no net.
    PowerUp,
}

/// An edge that starts or ends a measurement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event(pub(crate) Trigger<NetId>);

/// An [`Event`] on a board's nets or on a part's nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Trigger<L> {
    pub lines: Vec<L>,
    pub slope: Slope,
    pub when: Option<Term<L>>,
}

impl<L: Copy + PartialEq> Trigger<L> {
    pub fn map<M: Copy>(&self, mut to: impl FnMut(L) -> M) -> Trigger<M> {
        Trigger {
            lines: self.lines.iter().map(|&line| to(line)).collect(),
            slope: self.slope,
            when: self.when.as_ref().map(|term| term.map(&mut to)),
        }
    }
}

impl Event {
    /// The instant of power-up, as the start of a measurement.
    pub fn power_up() -> Self {
        super::HIGH.event(Slope::PowerUp)
    }

    /// Counts only the edges just before which `condition` is high.
    pub fn when(self, condition: impl Into<Expr>) -> Self {
        Self(Trigger { when: Some(condition.into().0), ..self.0 })
    }
}

impl<const N: usize> Sig<N> {
    fn event(self, slope: Slope) -> Event {
        Event(Trigger { lines: self.0.to_vec(), slope, when: None })
    }

    /// Any of these lines goes high.
    pub fn rises(self) -> Event {
        self.event(Slope::Rise)
    }

    /// Any of these lines goes low.
    pub fn falls(self) -> Event {
        self.event(Slope::Fall)
    }

    /// Any of these lines changes, to or from unknown and undriven too.
    pub fn changes(self) -> Event {
        self.event(Slope::Any)
    }
}

/// A limit on the time from the latest `from` to the `to` that follows it.
#[derive(Clone, Debug)]
pub(crate) struct Rule<L> {
    pub name: String,
    pub limit: Limit,
    pub from: Trigger<L>,
    pub to: Trigger<L>,
    /// While this is true the two events pair up in either order, so that the time can be negative.
    pub window: Option<Term<L>>,
    /// The cells of its part whose state a violation makes unknown.
    pub upsets: Vec<usize>,
}

impl<L> Rule<L> {
    /// Whether it is a setup or a hold time.
    pub fn watches_data(&self) -> bool {
        self.from.slope == Slope::Any || self.to.slope == Slope::Any
    }
}

/// Declares the limits that a memory measures itself, each with its symbol and its meaning.
macro_rules! rule_table {
    ($(#[$doc:meta])* $name:ident: $($rule:ident $symbol:literal $meaning:literal,)*) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum $name {
            $(#[doc = $meaning] $rule,)*
        }

        impl $name {
            pub const COUNT: usize = [$($symbol),*].len();
            pub const ALL: [Self; Self::COUNT] = [$(Self::$rule),*];

            pub fn named(symbol: &str) -> Option<Self> {
                Self::ALL.into_iter().find(|rule| rule.symbol() == symbol)
            }

            pub fn symbol(self) -> &'static str {
                [$($symbol),*][self as usize]
            }

            pub fn meaning(self) -> &'static str {
                [$($meaning),*][self as usize]
            }
        }
    };
}
pub(super) use rule_table;
