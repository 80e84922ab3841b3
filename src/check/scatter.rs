//! Runs in which each delay is its minimum or its maximum, at random. They find glitches that no
//! corner makes, and that path arithmetic on the corner runs therefore cannot predict.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::predictions::{Predictions, rule_groups};
use super::proofs::Proofs;
use super::search::RUN_ON;
use super::{CheckOptions, Job, Search, circumstances, in_parallel};
use crate::bench::{Circumstances, Run, RunOptions};
use crate::design::{ArcId, Design, RuleId};
use crate::error::Result;
use crate::netlist::{Corner, FindingKind, Subject};
use crate::random::Random;
use crate::timing::Spread;
use crate::units::Time;

/// How many fresh mixes the scenarios share, and how many times as much a deep search does.
const MIXES: usize = 192;
pub(super) const DEEP: usize = 8;
/// The work that the scenarios share for mixes that run to the end. Each scenario has at least
/// the first number of those, and if they are cheap, at least the second.
const WORK: u64 = 4_000_000;
/// A board with fewer chips than this has little other work, and gets up to eight times as much.
const SMALL_BOARD: usize = 24;
const WHOLE_MIXES: [usize; 2] = [2, 64];
/// How long the other mixes run.
const STRETCH: Time = Time::us(80.0);
/// How many variations are tried of the mixes that leave less slack than was predicted.
const VARIATIONS: usize = 64;
/// How many of the mixes that refresh too few DRAM rows are run again on the longest scenario.
const POOR_REFRESHERS: usize = 4;

/// A mix makes one random choice for each package, for each of its symbols such as tPLH, or for
/// each arc. These are the three grains, coarsest first.
const GRAINS: usize = 3;

/// A choice of minimum or maximum for every delay. Each is drawn from a hash of the arc's name, so
/// that an edit to the board does not change the choices for the other parts.
#[derive(Clone, Copy)]
struct Mix {
    seed: u64,
    grain: usize,
    /// How many in four are slow.
    slow: u64,
    /// If set, a quarter of the choices are drawn again with this seed.
    variation: Option<u64>,
    circumstances: Circumstances,
}

impl Mix {
    fn new(job: &Job, number: usize, spread: Spread) -> Self {
        Self {
            seed: Random::new(job.seed, &format!("mix {number} of {}", job.scenario.name)).next(),
            grain: if spread == Spread::Package { 0 } else { number % GRAINS },
            slow: [2, 1, 2, 3][number % 4],
            variation: None,
            circumstances: circumstances::of_mix(number),
        }
    }

    fn end(&self, names: &[u64; GRAINS]) -> Corner {
        let draw = |seed: u64| Random::new(seed ^ names[self.grain], "").next();
        let afresh = self.variation.map(draw).filter(|drawn| drawn >> 62 == 0);
        let is_slow = afresh.unwrap_or_else(|| draw(self.seed)) % 4 < self.slow;
        if is_slow { Corner::Max } else { Corner::Min }
    }
}

/// For each arc, a hash of its name at each grain.
fn names(design: &Design) -> Vec<[u64; GRAINS]> {
    let mut namesakes = HashMap::<u64, u64>::new();
    let hash = |seed, name: &str| Random::new(seed, name).next();
    let names = design.arcs.iter().map(|placed| {
        let part = &design.netlist.package(placed.package).part;
        let package = hash(0, &design.netlist.package_name(placed.package));
        let symbol = hash(package, placed.arc.symbol);
        let arc =
            hash(hash(symbol, part.node_name(placed.arc.from)), part.node_name(placed.arc.to));
        let number = namesakes.entry(arc).and_modify(|number| *number += 1).or_default();
        [package, symbol, hash(arc ^ *number, "")]
    });
    names.collect()
}

/// A mix in one scenario, to the end of it or for a stretch.
#[derive(Clone, Copy)]
struct Trial {
    mix: Mix,
    job: usize,
    until: Option<Time>,
}

/// A run with chains, its job, and the rules to which it left less slack than was predicted.
pub(super) struct Surprise {
    pub job: usize,
    pub run: Run,
    pub rules: Vec<RuleId>,
}

impl Surprise {
    /// Keeps the chains of those rules and of its misses. Predictions from the rest would go unreplayed.
    pub fn new(job: usize, mut run: Run, rules: Vec<RuleId>) -> Self {
        run.log.pairs.retain(|(rule, ..), measured| {
            let is_least = run.log.tallies[rule.index()].least == Some(*measured);
            is_least && (measured.slack < Time::ZERO || rules.contains(rule))
        });
        Self { job, run, rules }
    }
}

/// What the mixes showed.
#[derive(Default)]
pub(super) struct Scattered {
    /// The mixes that found a new fault or less slack than was predicted, run again with chains.
    pub surprises: Vec<Surprise>,
    /// Every run, without chains.
    pub runs: Vec<Run>,
}

struct Scatter<'a> {
    jobs: &'a [Job<'a>],
    /// The three corners of each job in turn.
    corners: &'a [Run],
    predictions: &'a Predictions<'a>,
    proofs: &'a Proofs,
    names: Vec<Vec<[u64; GRAINS]>>,
    trials: Vec<Trial>,
    runs: Vec<Run>,
}

/// `corners` has the three corners of each job in turn.
pub(super) fn scatter(
    jobs: &[Job],
    corners: &[Run],
    predictions: &Predictions,
    proofs: &Proofs,
    CheckOptions { spread, search, .. }: CheckOptions,
) -> Result<Scattered> {
    let firsts = || corners.iter().step_by(Corner::ALL.len());
    let Some((longest, _)) = firsts().enumerate().max_by_key(|(_, run)| run.end) else {
        return Ok(Scattered::default());
    };
    let names = firsts().map(|run| names(&run.design)).collect();
    let mut all =
        Scatter { jobs, corners, predictions, proofs, names, trials: Vec::new(), runs: Vec::new() };

    let effort = if search == Search::Deep { DEEP } else { 1 };
    let (each, whole) = ((MIXES * effort).div_ceil(jobs.len()), all.whole_mixes(effort));
    let mut fresh = Vec::new();
    for number in 0..whole.iter().copied().fold(each, usize::max) {
        for job in (0..jobs.len()).filter(|&job| number < each.max(whole[job])) {
            let short = all.short(Mix::new(&jobs[job], number, spread), job);
            fresh.push(if number < whole[job] { Trial { until: None, ..short } } else { short });
        }
    }
    all.try_out(fresh)?;
    all.try_out(all.variations())?;

    // Some faults, such as a lost refresh, take milliseconds to show.
    let mut suspects = [all.first_with_each(|(kind, _)| *kind), all.poor_refreshers()].concat();
    suspects.sort_unstable();
    suspects.dedup();
    let whole = |place: usize| Trial { job: longest, until: None, ..all.trials[place] };
    all.try_out(suspects.into_iter().map(whole).collect())?;

    let surprises = all.repeat_with_chains()?;
    Ok(Scattered { surprises, runs: all.runs })
}

impl Scatter<'_> {
    fn corner(&self, job: usize) -> &Run {
        &self.corners[job * Corner::ALL.len()]
    }

    /// For each job, how many mixes run whole. What a cheap job leaves of its share goes to the rest.
    fn whole_mixes(&self, effort: usize) -> Vec<usize> {
        let [least, most] = WHOLE_MIXES.map(|count| count * effort);
        let most = most.max((MIXES * effort).div_ceil(self.jobs.len()));
        let mut order = Vec::from_iter(0..self.jobs.len());
        order.sort_by_key(|&job| self.corner(job).work(None));
        let chips = self.corner(0).design.arcs.chunk_by(|a, b| a.package == b.package).count();
        let effort = effort * (SMALL_BOARD / chips.max(1)).clamp(1, 8);
        let (mut counts, mut left) = (vec![0; order.len()], WORK * effort as u64);
        for (done, &job) in order.iter().enumerate() {
            let (share, work) = (left / (order.len() - done) as u64, self.corner(job).work(None));
            // A long scenario is mostly waiting, and has its mixes if a short one raises a doubt.
            // In one that a proof has settled, only fights and wrong data are left to find.
            let is_spared = self.jobs[job].scenario.long.is_some() || self.proofs.settles(job);
            let least = if is_spared { 0 } else { least };
            counts[job] = ((share / work) as usize).clamp(least, most);
            left = left.saturating_sub(counts[job] as u64 * work);
        }
        counts
    }

    fn short(&self, mix: Mix, job: usize) -> Trial {
        let Run { began, end, .. } = *self.corner(job);
        Trial { mix, job, until: Some(began + STRETCH).filter(|&until| until < end) }
    }

    fn run(&self, Trial { mix, job, until }: Trial, record_chains: bool) -> Result<Run> {
        let (design, arcs) = (&self.corner(job).design, (0..).map(ArcId).zip(&self.names[job]));
        let delays = Vec::from_iter(arcs.map(|(arc, names)| design.delay(arc, mix.end(names))));
        let options = RunOptions::mixed(&delays, self.jobs[job].seed).under(mix.circumstances);
        let options = RunOptions { record_chains, pairs_of: Some(&[]), ..options };
        let run = self.jobs[job].run(RunOptions { duration: until, ..options })?;
        // The circuit is most of a run's memory, and the same in all.
        Ok(Run { design: design.clone(), ..run })
    }

    fn try_out(&mut self, trials: Vec<Trial>) -> Result<()> {
        self.runs.extend(in_parallel(&trials, |&trial| self.run(trial, false))?);
        self.trials.extend(trials);
        Ok(())
    }

    /// For each rule with less slack than was predicted, finds the run that gave the least.
    /// Returns those rules by the index of that run.
    fn record_holders(&self) -> BTreeMap<usize, Vec<RuleId>> {
        let rule_groups =
            Vec::from_iter((0..self.jobs.len()).map(|job| rule_groups(&self.corner(job).design)));
        let mut records = BTreeMap::new();
        for (place, (trial, run)) in self.trials.iter().zip(&self.runs).enumerate() {
            for (rule, tally) in (0..).map(RuleId).zip(&run.log.tallies) {
                let (group, Some(least)) = (rule_groups[trial.job][rule.index()], tally.least)
                else {
                    continue;
                };
                let predicted = self.predictions.get(&group).map(|known| known.least);
                if predicted.is_none_or(|predicted| least.slack < predicted) {
                    let record = (least.slack, least.at(), place, rule);
                    let best = records.entry(group).or_insert(record);
                    *best = record.min(*best);
                }
            }
        }
        let mut holders = BTreeMap::<_, Vec<_>>::new();
        for (.., place, rule) in records.into_values() {
            holders.entry(place).or_default().push(rule);
        }
        holders
    }

    /// A glitch that one mix makes may do worse with a few other delays, or in another scenario.
    fn variations(&self) -> Vec<Trial> {
        let holders = self.record_holders();
        let parents = Vec::from_iter(holders.keys().copied());
        let children = (0..VARIATIONS).zip(parents.iter().cycle()).map(|(number, &parent)| {
            let (Trial { mix, job, .. }, turn) = (self.trials[parent], number / parents.len());
            let mut random = Random::new(mix.seed, &format!("variation {turn}"));
            let other = (random.next() % self.jobs.len() as u64) as usize;
            let varied = Mix { variation: Some(random.next()), ..mix };
            let short = self.short(varied, if turn.is_multiple_of(2) { job } else { other });
            // What came late in the parent needs as long in its child.
            let late = holders[&parent]
                .iter()
                .filter_map(|rule| self.runs[parent].log.tallies[rule.index()].least);
            let late = late.map(|least| least.at() + RUN_ON).max().filter(|_| short.job == job);
            let late =
                late.filter(|&late| self.corner(job).work(Some(late)) < WORK / VARIATIONS as u64);
            Trial {
                until: short.until.and_then(|until| {
                    self.corner(short.job).up_to(until.max(late.unwrap_or(until)))
                }),
                ..short
            }
        });
        children.collect()
    }

    /// The first run to show each fault that no corner run has. `what` tells faults apart.
    fn first_with_each<'r, T: Eq + std::hash::Hash>(
        &'r self,
        what: impl Fn(&'r (FindingKind, Subject)) -> T,
    ) -> Vec<usize> {
        let faults = |run: &'r Run| run.log.faults.keys().map(&what);
        let mut known: HashSet<T> = self.corners.iter().flat_map(faults).collect();
        let is_first = |&place: &usize| {
            let before = known.len();
            known.extend(faults(&self.runs[place]));
            known.len() > before
        };
        (0..self.runs.len()).filter(is_first).collect()
    }

    /// The runs that refreshed the fewest DRAM rows, as a share of the median for their scenario.
    /// Even a stopped refresh counter leaves some rows refreshed, by the host's accesses.
    fn poor_refreshers(&self) -> Vec<usize> {
        let mut poor = Vec::new();
        for (job, is_whole) in (0..self.jobs.len()).flat_map(|job| [(job, false), (job, true)]) {
            let is_like = |trial: Trial| trial.job == job && trial.until.is_none() == is_whole;
            let of_job = (0..self.runs.len()).filter(|&place| is_like(self.trials[place]));
            let rows = |place: usize| Some((self.runs[place].log.rows_refreshed?, place));
            let mut refreshed = Vec::from_iter(of_job.filter_map(rows));
            refreshed.sort_unstable();
            let Some(&(usual, _)) = refreshed.get(refreshed.len() / 2) else { continue };
            // A difference of one row depends only on where the run was cut off.
            let short = refreshed.into_iter().take_while(|&(rows, _)| rows + 1 < usual);
            poor.extend(short.map(|(rows, place)| (100 * rows / usual, place)));
        }
        poor.sort_unstable();
        poor.into_iter().take(POOR_REFRESHERS).map(|(_, place)| place).collect()
    }

    /// Repeats the runs that found something new, this time recording the cause of each edge.
    /// Each stops just after its last tight measurement or new fault.
    fn repeat_with_chains(&self) -> Result<Vec<Surprise>> {
        let mut chosen = self.record_holders();
        let faulty = self.first_with_each(|key| key);
        faulty.iter().for_each(|&place| _ = chosen.entry(place).or_default());
        in_parallel(&Vec::from_iter(chosen), |(place, rules)| {
            let (trial, first) = (self.trials[*place], &self.runs[*place]);
            let records = rules.iter().filter_map(|rule| first.log.tallies[rule.index()].least);
            let faults = first.log.faults.values().filter(|_| faulty.contains(place));
            let needed = records.map(|least| least.at()).chain(faults.map(|fault| fault.at)).max();
            let needed = needed.map(|last| last + RUN_ON).filter(|&needed| needed < first.end);
            let run = self.run(Trial { until: needed.or(trial.until), ..trial }, true)?;
            Ok(Surprise::new(trial.job, run, rules.clone()))
        })
    }
}
