//! What static timing finds.

use crate::netlist::Corner;
use crate::units::{Frequency, Time};

pub(crate) struct Timing {
    pub clocks: Vec<Clock>,
    /// What was left out, and where.
    pub unchecked: Vec<(Omission, Vec<String>)>,
}

impl Timing {
    pub fn holds(&self) -> bool {
        self.clocks.iter().all(|clock| clock.misses.is_empty())
    }
}

pub(crate) struct Clock {
    pub name: String,
    /// The board's own. An input has none.
    pub rate: Option<Frequency>,
    /// At each corner, the limits that a slower clock helps. The one that sets the top rate is first.
    pub slowest: [Vec<Path>; 3],
    /// At each corner, those that no rate changes, such as hold times. The tightest is first.
    pub races: [Vec<Path>; 3],
    /// What typical parts miss beyond doubt, at the board's own rate.
    pub misses: Vec<Path>,
    /// The one-shots and timers that it sets off. Their paths may need a slower clock.
    pub timers: Vec<String>,
}

impl Clock {
    pub fn limiting(&self, corner: Corner) -> Option<&Path> {
        self.slowest[corner as usize].first()
    }

    pub fn top_hz(&self, corner: Corner) -> Option<f64> {
        self.limiting(corner).map(Path::top_hz)
    }
}

/// One limit, with the two paths that come closest to breaking it.
#[derive(Clone)]
pub(crate) struct Path {
    /// `tsu(D)`, and whose it is.
    pub rule: String,
    pub owner: String,
    /// The periods of the clock that the terms must fit in. None do for a hold time.
    pub periods: f64,
    /// The path that must come first, the limit, and then the other path, which counts against them.
    pub terms: Vec<Term>,
    pub doubt: Option<Doubt>,
}

impl Path {
    pub fn sum(&self) -> Time {
        self.terms.iter().fold(Time::ZERO, |sum, term| sum + term.delay)
    }

    pub fn top_hz(&self) -> f64 {
        self.periods * 1e9 / self.sum().as_ns()
    }

    /// A race has the same slack at any rate.
    pub fn slack(&self, rate: Option<Frequency>) -> Time {
        rate.map_or(Time::ZERO, |rate| rate.period().scaled(self.periods)) - self.sum()
    }
}

#[derive(Clone)]
pub(crate) struct Term {
    pub pin: String,
    pub net: String,
    pub rises: bool,
    /// What the data sheet calls it.
    pub symbol: String,
    pub delay: Time,
}

/// Why a path may be false, or its sum wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// There were too many cases to keep apart.
    Cases,
    Loop,
    Rc,
    /// The board can make its host wait.
    Waits,
    /// A divided clock comes so late that it takes the new data cleanly.
    NewData,
    /// It is taken only for some words of a memory.
    Program,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Omission {
    /// From the first clock to the second.
    Crossing([String; 2]),
    Inputs,
    NoClock,
    NoEdges,
    Loops,
    Timers,
    ShortRc,
    RustModels,
    NoModel,
    LongestTimes,
    OtherRules,
    Accepted,
    HostCycles,
    /// Those of more periods than this.
    SlowPaths(usize),
}
