//! How well the runs of one board agree with what was observed.
//!
//! An unknown level contradicts nothing, but each one that has to fall the right way is a
//! coincidence. *Surprise* counts those in bits, so that 0 is an exact match.

use crate::bench::{Expect, Said, Seen};
use crate::netlist::Level;
use crate::sim::Reading;

/// What a level costs when unknown ones lean one way, if it is that level and if it is not.
const LEANING: [f64; 2] = [0.02, 5.0];
/// What it costs to suppose a power-up state that no run has had.
const UNSEEN_STATE: f64 = 3.0;

/// The coincidences that some observations need.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Luck {
    /// How many unknown levels, and how many floating ones, must be low and high.
    unknown: [u32; 2],
    floating: [u32; 2],
    other_bits: f64,
    /// The levels that no luck will mend.
    pub wrong: u32,
}

impl Luck {
    pub fn of(said: Said, seen: Seen) -> Self {
        let mut luck = Self::default();
        match (said, seen) {
            (Said::Bus(Expect::Bits { value, mask }), Seen::Bus { levels, .. }) => {
                let bits = (0..8).filter(|bit| mask >> bit & 1 == 1);
                bits.for_each(|bit| luck.want(value >> bit & 1 == 1, levels[bit]));
            }
            (Said::Bus(Expect::Silence), Seen::Bus { levels, driven, disturbed }) => {
                // An output whose enable is unknown may be off.
                let is_on = |bit: &usize| driven >> bit & 1 == 1 && levels[*bit] != Level::X;
                luck.wrong = (0..8).filter(is_on).count() as u32;
                luck.other_bits = if disturbed { 4.0 } else { 0.0 };
            }
            (Said::Bus(Expect::Driven), Seen::Bus { driven, .. }) => {
                luck.wrong = driven.count_zeros()
            }
            (Said::Level(said), Seen::Level(seen)) => match (said.known(), seen) {
                _ if said == seen => {}
                (Some(is_high), _) => luck.want(is_high, seen),
                (None, Level::X | Level::Z) => luck.other_bits = 2.0,
                (None, _) => luck.wrong = 1,
            },
            (Said::Probe(said), Seen::Probe(seen)) if seen.shows(said) => {}
            (Said::Probe(said), Seen::Probe(seen)) if seen.may_show(said) => {
                let possible = Reading::ALL.into_iter().filter(|&it| seen.may_show(it));
                luck.other_bits = (possible.count() as f64).log2();
            }
            (Said::Bus(Expect::Bits { mask, .. }), Seen::Nothing) => {
                luck.other_bits = mask.count_ones().into();
            }
            (_, Seen::Nothing) => luck.other_bits = 2.0,
            _ => luck.wrong = 1,
        }
        luck
    }

    fn want(&mut self, is_high: bool, seen: Level) {
        match seen {
            Level::X => self.unknown[usize::from(is_high)] += 1,
            Level::Z => self.floating[usize::from(is_high)] += 1,
            _ => self.wrong += u32::from(seen != is_high.into()),
        }
    }

    fn and(self, other: Self) -> Self {
        let sum = |a: [u32; 2], b: [u32; 2]| [a[0] + b[0], a[1] + b[1]];
        Self {
            unknown: sum(self.unknown, other.unknown),
            floating: sum(self.floating, other.floating),
            other_bits: self.other_bits + other.other_bits,
            wrong: self.wrong + other.wrong,
        }
    }

    /// Whether it needs more than that a floating line reads high.
    fn is_needed(self) -> bool {
        self.unknown != [0; 2] || self.floating[0] > 0 || self.other_bits > 0.0
    }

    fn is_any(self) -> bool {
        self.is_needed() || self.floating[1] > 0
    }

    /// A real board's unknown levels are often all alike, and its floating ones mostly high.
    pub fn surprise(self) -> f64 {
        let least = |counts: [u32; 2], [if_even, if_low, if_high]: [f64; 3]| {
            let [low, high] = counts.map(f64::from);
            let leaning = |with: f64, against: f64| with * LEANING[0] + against * LEANING[1];
            (if_even + low + high)
                .min(if_low + leaning(low, high))
                .min(if_high + leaning(high, low))
        };
        least(self.unknown, [0.0, 1.5, 1.5])
            + least(self.floating, [2.0, 3.0, 0.0])
            + self.other_bits
    }

    /// How likely it is, once `earlier` luck has shown which way the board's levels lean.
    pub fn likelihood_after(self, earlier: Self) -> f64 {
        if self.wrong > 0 {
            0.0
        } else {
            (earlier.surprise() - earlier.and(self).surprise()).exp2()
        }
    }
}

/// What two runs leave certain.
pub(super) fn either(one: Seen, other: Seen) -> Seen {
    let level = |a: Level, b: Level| if a == b { a } else { Level::X };
    match (one, other) {
        (
            Seen::Bus { levels, driven, disturbed },
            Seen::Bus { levels: others, driven: also, disturbed: too },
        ) => Seen::Bus {
            levels: std::array::from_fn(|bit| level(levels[bit], others[bit])),
            driven: driven | also,
            disturbed: disturbed | too,
        },
        (Seen::Level(a), Seen::Level(b)) => Seen::Level(level(a, b)),
        (Seen::Probe(a), Seen::Probe(b)) => Seen::Probe(a.or(b)),
        _ => Seen::Nothing,
    }
}

/// Whether no real board could give both.
pub(super) fn conflict(one: Seen, other: Seen) -> bool {
    let levels = |a: Level, b: Level| a != b && a != Level::X && b != Level::X;
    match (one, other) {
        (Seen::Bus { levels: a, .. }, Seen::Bus { levels: b, .. }) => {
            a.into_iter().zip(b).any(|(a, b)| levels(a, b))
        }
        (Seen::Level(a), Seen::Level(b)) => levels(a, b),
        (Seen::Probe(a), Seen::Probe(b)) => a.excludes(b),
        _ => false,
    }
}

/// How one board does against a script.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fit {
    /// None if it is contradicted.
    pub surprise: Option<f64>,
    /// The same, given the power-up state that suits it best.
    pub least_surprise: f64,
    /// It gives every observation in every run, with no luck.
    pub is_exact: bool,
    /// The observations, by their place, that rest on unknown or floating levels.
    pub lucky: Vec<usize>,
    /// Those that its best run contradicts, and by how many levels in all.
    pub missed: Vec<usize>,
    pub wrong: u32,
    /// That run, and the luck that it needs.
    pub(super) best: usize,
    pub(super) luck: Luck,
    /// The runs that agree, by their place. If only a mixture of them does, it has them all.
    pub(super) agreeing: Vec<usize>,
}

fn total(said: &[Said], seen: &[Seen]) -> Luck {
    said.iter().zip(seen).fold(Luck::default(), |sum, (&said, &seen)| sum.and(Luck::of(said, seen)))
}

impl Fit {
    /// `runs` has what each run saw. With `may_mix`, a state that none has had may give any
    /// observation on which they differ.
    pub(super) fn new(said: &[Said], runs: &[Vec<Seen>], may_mix: bool) -> Self {
        let lucks = Vec::from_iter(runs.iter().map(|seen| total(said, seen)));
        let rank = |a: &usize, b: &usize| {
            let [a, b] = [lucks[*a], lucks[*b]];
            a.wrong.cmp(&b.wrong).then(a.surprise().total_cmp(&b.surprise()))
        };
        let Some(best) = (0..runs.len()).min_by(rank) else { return Self::default() };
        let mixed = runs.iter().fold(runs[best].clone(), |mixed, seen| {
            mixed.into_iter().zip(seen).map(|(a, &b)| either(a, b)).collect()
        });
        let places = |seen: &[Seen], test: fn(Luck) -> bool| {
            let lucks = said.iter().zip(seen).map(|(&said, &seen)| Luck::of(said, seen));
            Vec::from_iter(lucks.enumerate().filter(|(_, luck)| test(*luck)).map(|it| it.0))
        };
        let mut agreeing = Vec::from_iter((0..runs.len()).filter(|&run| lucks[run].wrong == 0));
        let of_mixed = total(said, &mixed);
        let surprise = if !agreeing.is_empty() {
            // The least is taken out first, since a long script's likelihood is too small a number.
            let least = lucks[best].surprise();
            let shares = agreeing.iter().map(|&run| (least - lucks[run].surprise()).exp2());
            Some(least - (shares.sum::<f64>() / runs.len() as f64).log2())
        } else if may_mix && of_mixed.wrong == 0 {
            agreeing.extend(0..runs.len());
            Some(UNSEEN_STATE + of_mixed.surprise())
        } else {
            None
        };
        // A violation that spoils one run's data, and not another's, leaves the other exact.
        let is_certain = lucks.iter().all(|luck| luck.wrong == 0);
        let lucky = places(if is_certain { &runs[best] } else { &mixed }, Luck::is_any);
        Self {
            is_exact: is_certain && !lucks[best].is_needed(),
            best,
            luck: lucks[best],
            least_surprise: match lucks[best].wrong {
                0 => lucks[best].surprise(),
                _ => surprise.unwrap_or(f64::INFINITY),
            },
            surprise,
            lucky,
            missed: places(&runs[best], |luck| luck.wrong > 0),
            wrong: lucks[best].wrong,
            agreeing,
        }
    }
}
