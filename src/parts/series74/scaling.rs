//! Turns one family's figures into another's. `scaling.tsv` has the factors, which
//! `audit/factors.rs` works out from the tables of figures.

use std::sync::LazyLock;

use super::family::Series;
use crate::netlist::{Corner, Delay, Limit, Source, Standing};
use crate::text::intern;
use crate::units::Time;

pub(super) const TABLE: &str = include_str!("scaling.tsv");

/// A hold time of up to this many nanoseconds says more of the family than of the function.
pub(super) const SHORT_HOLD: f64 = 5.0;

/// No source gives any part a minimum delay of less than this many nanoseconds.
const LEAST_DELAY: f64 = 1.0;

/// What turns the figures of `base` into those of `family`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scaling {
    pub family: Series,
    pub base: Series,
    /// For min, typ and max.
    pub delays: [f64; 3],
    /// For setup and recovery times, and long hold times.
    pub setups: f64,
    /// For widths and periods.
    pub pulses: f64,
    /// The hold time in nanoseconds that takes the place of a short one.
    pub hold: f64,
    name: &'static str,
}

/// Each family's bases, the nearest first.
pub(super) static SCALINGS: LazyLock<Vec<Scaling>> = LazyLock::new(|| {
    let row = |line: &str| {
        let cells = Vec::from_iter(line.split('\t'));
        let family = |cell| Series::split(cells[cell]).expect("a family").0;
        let [min, typ, max, setups, pulses, hold] =
            [2, 3, 4, 5, 6, 7].map(|cell| cells[cell].parse().expect("a factor"));
        let name = intern(&format!("scaled from {}", cells[1]));
        Scaling {
            family: family(0),
            base: family(1),
            delays: [min, typ, max],
            setups,
            pulses,
            hold,
            name,
        }
    };
    TABLE.lines().skip(1).map(row).collect()
});

impl Scaling {
    pub fn of(family: Series) -> impl Iterator<Item = &'static Self> {
        SCALINGS.iter().filter(move |scaling| scaling.family == family)
    }

    /// A scaled figure stands no better than the one that it came from. No source was found for
    /// any 74C part, so that family's factors are recalled.
    fn source(&self, of: Source) -> Source {
        let best = if self.family == Series::C { Standing::Recalled } else { Standing::Derived };
        Source::new(self.name, of.standing.max(best))
    }

    pub fn delay(&self, delay: Delay) -> Delay {
        let [min, typ, max] =
            Corner::ALL.map(|corner| delay.at(corner).as_ns() * self.delays[corner as usize]);
        let typ = typ.min(max);
        self.source(delay.source).delay([min.max(LEAST_DELAY).min(typ), typ, max], [true; 3])
    }

    pub fn limit(&self, limit: Limit, symbol: &str) -> Limit {
        let ns = match (symbol, limit.time.as_ns()) {
            ("th", ..=SHORT_HOLD) => self.hold,
            ("th", ns) => (ns * self.setups).max(self.hold),
            ("tsu" | "trec", ns) => ns * self.setups,
            (_, ns) => ns * self.pulses,
        };
        Limit { time: Time::ns(ns), source: self.source(limit.source), ..limit }
    }
}
