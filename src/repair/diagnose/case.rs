//! A script's observations on one board, and how many runs it takes to judge a fault by them.

use rustc_hash::FxHashMap;

use super::faults::Fault;
use super::fit::{Fit, Luck, conflict, either};
use super::record::{Draw, Record};
use crate::bench::{Assembly, Readings, Said, Seen, Symptoms};
use crate::error::Result;
use crate::netlist::{NetId, PackageId, PinNumber};

/// A board is run so many times, for as long as chance might yet make it fit.
const ROUNDS: [usize; 6] = [2, 4, 12, 64, 256, 1024];
/// With so many runs, and no result among them that is rare, none is taken to be missing.
const ENOUGH_RUNS: usize = 64;
const RAREST_COUNT: usize = 3;

/// Where a probe is put.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Point {
    pub net: NetId,
    /// A pin on that net, which differs from the net only if it is lifted.
    pub pin: Option<(PackageId, PinNumber)>,
}

impl Point {
    pub fn named(assembly: &Assembly, name: &str) -> Result<Self> {
        Ok(Self { net: assembly.net_at(name)?, pin: assembly.pin_named(name).and_then(Result::ok) })
    }

    pub fn is_lifted_by(self, fault: Option<&Fault>) -> bool {
        self.pin.is_some() && self.pin == fault.and_then(Fault::lifted)
    }

    pub fn readings(self, record: &Record, fault: Option<&Fault>) -> Readings {
        record.lifted.filter(|_| self.is_lifted_by(fault)).unwrap_or(record.nets[self.net.index()])
    }
}

pub(super) struct Case<'a> {
    pub symptoms: &'a Symptoms,
    pub said: Vec<Said>,
    /// For each observation that is no read.
    pub points: Vec<Option<Point>>,
    /// The observations, and the nets, on which the sound board's own runs disagree.
    pub loose: Vec<bool>,
    pub loose_nets: Vec<bool>,
}

impl<'a> Case<'a> {
    pub fn new(assembly: &Assembly, symptoms: &'a Symptoms, sound: &[Record]) -> Result<Self> {
        let mut known = FxHashMap::default();
        let mut points = Vec::new();
        for look in &symptoms.looks {
            let name = look.name.as_deref();
            let point = || name.map(|name| Point::named(assembly, name)).transpose();
            points.push(known.entry(name).or_insert_with(point).clone()?);
        }
        let said = symptoms.looks.iter().map(|look| look.said).collect();
        let is_loose = |net: usize| {
            sound.iter().any(|a| sound.iter().any(|b| a.nets[net].excludes(b.nets[net])))
        };
        let loose_nets = (0..assembly.netlist.nets.len()).map(is_loose).collect();
        let mut case = Self { symptoms, said, points, loose: Vec::new(), loose_nets };
        let runs = Vec::from_iter(sound.iter().map(|record| case.seen(record, None)));
        case.loose = (0..case.said.len()).map(|place| disagree(&runs, place)).collect();
        Ok(case)
    }

    pub fn closing(&self) -> impl Iterator<Item = (Point, Said)> {
        let first = self.said.len() - self.symptoms.closing;
        self.points[first..].iter().flatten().copied().zip(self.said[first..].iter().copied())
    }

    /// What a whole run gives at every observation.
    pub fn seen(&self, record: &Record, fault: Option<&Fault>) -> Vec<Seen> {
        let closing = self.closing().map(|(point, _)| Seen::Probe(point.readings(record, fault)));
        record.seen.iter().copied().chain(closing).collect()
    }

    pub fn is_wrong(&self, place: usize, seen: Seen) -> bool {
        Luck::of(self.said[place], seen).wrong > 0
    }

    /// Judges a board by `records`, to which it adds runs up to the `least` and `most` given.
    pub fn judge(
        &self,
        fault: Option<&Fault>,
        records: &mut Vec<Record>,
        [least, most]: [usize; 2],
        mut run: impl FnMut(Draw) -> Result<Record>,
    ) -> Result<Fit> {
        let (mut runs, mut fit) = (Vec::new(), Fit::default());
        for count in ROUNDS.into_iter().filter(|count| (least..=most).contains(count)) {
            while records.len() < count {
                records.push(run(Draw(records.len()))?);
            }
            runs.extend(records[runs.len()..count].iter().map(|record| self.seen(record, fault)));
            let mut counts = FxHashMap::<_, usize>::default();
            runs.iter().for_each(|seen| *counts.entry(seen).or_default() += 1);
            let has_all = count >= ENOUGH_RUNS && counts.values().all(|&it| it >= RAREST_COUNT);
            fit = Fit::new(&self.said, &runs, !has_all);
            if fit.wrong == 0 || has_all || self.is_hopeless(&records[..count], &runs) {
                break;
            }
        }
        Ok(fit)
    }

    /// Whether all runs miss an observation alike, and there is no sign that a further one may not.
    fn is_hopeless(&self, records: &[Record], runs: &[Vec<Seen>]) -> bool {
        let places = || 0..self.said.len();
        let is_missed = |place: usize| {
            let seen = runs.iter().map(|seen| seen[place]).reduce(either);
            !self.loose[place] && seen.is_some_and(|seen| self.is_wrong(place, seen))
        };
        // A fault that leaves a register as it powered up shows on some net, if not yet in the script.
        let is_newly_loose = |net: usize| {
            !self.loose_nets[net]
                && records.iter().any(|it| it.nets[net].excludes(records[0].nets[net]))
        };
        let wanted = match () {
            _ if places().any(|place| !self.loose[place] && disagree(runs, place)) => ROUNDS[2],
            _ if (0..self.loose_nets.len()).any(is_newly_loose) => ROUNDS[1],
            _ => ROUNDS[0],
        };
        runs.len() >= wanted && places().any(is_missed)
    }
}

fn disagree(runs: &[Vec<Seen>], place: usize) -> bool {
    // The first run may be spoiled, and so agree with any.
    runs.iter().take(2).any(|one| runs.iter().any(|other| conflict(one[place], other[place])))
}
