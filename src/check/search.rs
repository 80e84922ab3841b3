//! The search for the worst mix of fast and slow delays. docs/worst-case.md gives the method.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use super::merge::lower;
use super::predictions::{Prediction, predict_all, races};
use super::scatter::scatter;
use super::{CheckOptions, Job, in_parallel};
use crate::bench::{Circumstances, Run, RunOptions};
use crate::design::{ArcId, Design, RuleId};
use crate::error::Result;
use crate::netlist::Corner;
use crate::random::Random;
use crate::sim::{Edge, Measurement};
use crate::timing::{Race, Spread, cone};
use crate::units::Time;

/// How hard a check looks for the worst mix of delays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// The three corners and path arithmetic only.
    None,
    /// Replays each prediction that is near or below zero, and tries some seeded mixes.
    #[default]
    Replay,
    /// Also flips single delays and starts afresh from seeded mixes, for every rule.
    Deep,
}

/// A rule that is predicted to keep more slack than this is not replayed, unless the search is deep.
const FAR_FROM_ZERO: Time = Time::ns(20.0);
/// How many replays one rule may have, by default and in a deep search.
const BUDGETS: [usize; 2] = [24, 400];
/// Rules whose every replay is at least the first amount of work share the second, but each has two.
const DEAR_WORK: [u64; 2] = [150_000, 24_000_000];
const BISECTIONS: usize = 6;
const RESTARTS: usize = 16;
/// A scenario up to this long is replayed whole, and a longer one only until just after the edges.
const SHORT_SCENARIO: Time = Time::us(20.0);
pub(super) const RUN_ON: Time = Time::us(2.0);
/// RC delays depend on where they start from, so an edge may miss its predicted time by this.
const LEEWAY: Time = Time::ns(30.0);

struct Target<'a> {
    job: &'a Job<'a>,
    /// The job's runs at the three corners.
    corners: &'a [Run],
    rule: RuleId,
    /// Those of the runs that showed its races.
    circumstances: Circumstances,
    /// Its distinct pairs of chains, the most promising last.
    races: Vec<Race>,
}

impl Target<'_> {
    /// Where its replays end, if that is before the scenario does.
    fn until(&self) -> Option<Time> {
        let first = &self.corners[0];
        let ends = self.races.iter().rev().take(4).map(|race| race.measured.at() + RUN_ON);
        let needed = ends.max().or(Some(first.began + SHORT_SCENARIO));
        needed.filter(|&needed| first.end > SHORT_SCENARIO && needed < first.end)
    }

    /// Of one replay.
    fn work(&self) -> u64 {
        self.corners[0].work(self.until())
    }
}

/// The runs with mixed delays that found something new, and how many were made in all.
/// `runs` has the three corners of each job in turn, and `varied` those under other circumstances.
pub(super) fn search(
    jobs: &[Job],
    runs: &[Run],
    varied: &[Run],
    options: CheckOptions,
) -> Result<(Vec<Run>, usize)> {
    if options.search == Search::None {
        return Ok((Vec::new(), 0));
    }
    let predictions = predict_all(jobs, runs, varied, options.spread);
    let scattered = scatter(jobs, runs, &predictions, options)?;
    let corners = |job: usize| &runs[job * Corner::ALL.len()..][..Corner::ALL.len()];
    let is_wanted = |predicted| options.search == Search::Deep || predicted < FAR_FROM_ZERO;
    let target = |job: usize, rule, shown_by: &[Run]| {
        let circumstances = shown_by[0].circumstances;
        let races = races(shown_by, rule, options.spread);
        Target { job: &jobs[job], corners: corners(job), rule, circumstances, races }
    };
    let wanted = predictions.values().filter(|prediction| is_wanted(prediction.predicted));
    let mut targets =
        Vec::from_iter(wanted.map(|&Prediction { job, rule, varied: place, .. }| {
            target(job, rule, place.map_or(corners(job), |place| &varied[place..=place]))
        }));
    for (job, run, rules) in &scattered.surprises {
        // More replays could not change the status of a rule that this run already breaks.
        let holds = |rule: &&RuleId| {
            run.log.tallies[rule.index()].least.is_some_and(|least| least.slack >= Time::ZERO)
        };
        let unbroken = rules.iter().filter(holds);
        let is_close = |race: &Race| is_wanted(race.predict(&run.design, options.spread));
        let found = unbroken.map(|&rule| target(*job, rule, std::slice::from_ref(run)));
        targets.extend(found.filter(|target| target.races.iter().any(is_close)));
    }
    let dear = targets.iter().filter(|target| target.work() >= DEAR_WORK[0]).count() as u64;
    let searches = in_parallel(&targets, |target| {
        let mut search = RuleSearch::new(target, options);
        if options.search != Search::Deep && target.work() >= DEAR_WORK[0] {
            search.budget = ((DEAR_WORK[1] / dear / target.work()) as usize).clamp(2, BUDGETS[0]);
        }
        search.run()
    })?;
    let replays = searches.iter().map(|(_, replays)| replays).sum::<usize>() + scattered.runs.len();
    // A fault is reported from the first run that has it, so runs with cause chains go first.
    let surprises = scattered.surprises.into_iter().map(|(_, run, _)| run);
    let kept = searches.into_iter().flat_map(|(kept, _)| kept).chain(surprises);
    Ok((kept.chain(scattered.runs).collect(), replays))
}

/// The search for one rule's least slack.
struct RuleSearch<'a> {
    target: &'a Target<'a>,
    design: &'a Design,
    options: CheckOptions,
    until: Option<Time>,
    /// The least slack of every rule so far, and the delays that gave the target's.
    least: Vec<Option<Time>>,
    best: Arc<[Time]>,
    pending: Vec<Race>,
    tried: HashSet<Vec<Time>>,
    travelled: BTreeSet<ArcId>,
    kept: Vec<Run>,
    budget: usize,
}

impl<'a> RuleSearch<'a> {
    fn new(target: &'a Target<'a>, options: CheckOptions) -> Self {
        let first = &target.corners[0];
        let mut search = Self {
            target,
            design: &first.design,
            options,
            until: target.until(),
            least: vec![None; first.log.tallies.len()],
            best: first.delays.clone(),
            pending: target.races.clone(),
            tried: HashSet::new(),
            travelled: BTreeSet::new(),
            kept: Vec::new(),
            budget: BUDGETS[usize::from(options.search == Search::Deep)],
        };
        target.corners.iter().for_each(|run| _ = search.absorb(run));
        search
    }

    fn run(mut self) -> Result<(Vec<Run>, usize)> {
        self.follow_predictions()?;
        if self.options.search == Search::Deep {
            self.go_deep()?;
        }
        Ok((self.kept, self.tried.len()))
    }

    fn worst(&self) -> Time {
        self.least[self.target.rule.index()].unwrap_or(Time::LONGEST)
    }

    /// Whether the run lowered any rule's slack.
    fn absorb(&mut self, run: &Run) -> bool {
        let (before, mut lowered) = (self.worst(), false);
        for (least, tally) in self.least.iter_mut().zip(&run.log.tallies) {
            lowered |= tally.least.is_some_and(|measured| lower(least, measured.slack));
        }
        if self.worst() < before {
            self.best = run.delays.clone();
        }
        self.travelled.extend(run.causes.travelled());
        lowered
    }

    /// Runs some delays, and gives the target's slack unless they have been tried or it was not measured.
    fn replay(&mut self, delays: Vec<Time>, race: Option<&Race>) -> Result<Option<Time>> {
        if self.tried.len() >= self.budget || !self.tried.insert(delays.clone()) {
            return Ok(None);
        }
        let (job, rule) = (self.target.job, self.target.rule);
        let race = race.map(|race| (rule, race));
        let mut run =
            replay_for(&[rule], job, &delays, self.target.circumstances, self.until, race)?;
        // Of the other rules, only what this run made tighter than before is worth predicting from.
        let tighter = |other: RuleId, measured: &Measurement| {
            run.log.tallies[other.index()].least == Some(*measured)
                && self.least[other.index()].is_none_or(|least| measured.slack < least)
        };
        run.log.pairs.retain(|key, measured| key.0 == rule || tighter(key.0, measured));
        let slack = run.log.tallies[rule.index()].least.map(|least| least.slack);
        self.pending.extend(races(std::slice::from_ref(&run), rule, self.options.spread).pop());
        let new_fault = |key| {
            let mut earlier = self.kept.iter().chain(self.target.corners);
            earlier.all(|kept| !kept.log.faults.contains_key(key))
        };
        if run.log.faults.keys().any(new_fault) | self.absorb(&run) {
            self.kept.push(run);
        }
        Ok(slack)
    }

    /// Replays each race that is predicted to have less slack than any run so far. A replay adds
    /// its own tightest race to the list.
    fn follow_predictions(&mut self) -> Result<()> {
        let (design, spread) = (self.design, self.options.spread);
        while self.tried.len() < self.budget {
            self.pending.sort_by_cached_key(|race| std::cmp::Reverse(race.predict(design, spread)));
            let Some(race) =
                self.pending.pop().filter(|race| race.predict(design, spread) < self.worst())
            else {
                break;
            };
            let goal = race.worst_delays(design, spread);
            if self.tried.contains(&goal) || self.holds_to(&race, goal.clone())? {
                continue;
            }
            // At the goal the edges have other causes, as when a glitch dies out. Bisect between
            // the two sets of delays for the last point at which the race still happens.
            let [mut near, mut far] = [0.0, 1.0];
            for _ in 0..BISECTIONS {
                let share = (near + far) / 2.0;
                let ends = race.delays.iter().zip(&goal);
                let between = ends.map(|(&from, &to)| from + (to - from).scaled(share));
                *if self.holds_to(&race, between.collect())? { &mut near } else { &mut far } =
                    share;
            }
        }
        Ok(())
    }

    /// Replays these delays, and returns whether the slack was as low as predicted.
    fn holds_to(&mut self, race: &Race, delays: Vec<Time>) -> Result<bool> {
        let expected = race.slack_with(&delays) + Time::ns(0.5);
        Ok(self.replay(delays, Some(race))?.is_some_and(|slack| slack <= expected))
    }

    /// The arcs of a cone that can vary, in the sets that move together.
    fn movable(&self, cone: &[ArcId]) -> Vec<Vec<ArcId>> {
        let spreads = |arc: &&ArcId| {
            self.design.delay(**arc, Corner::Min) < self.design.delay(**arc, Corner::Max)
        };
        let used = cone.iter().filter(spreads);
        let together = |&arc: &ArcId| match self.options.spread {
            Spread::Arc => vec![arc],
            Spread::Package => self.design.arcs_beside(arc).collect(),
        };
        let mut sets: Vec<Vec<ArcId>> = used.map(together).collect();
        sets.dedup();
        sets
    }

    fn go_deep(&mut self) -> Result<()> {
        let design = self.design;
        let chains = self.target.races.iter().flat_map(|race| &race.chains);
        let ends = chains.filter_map(|chain| chain.last().copied());
        let cone = cone(design, self.target.rule, ends);
        let set = |delays: &mut [Time], arcs: &[ArcId], corner| {
            arcs.iter().for_each(|&arc| delays[arc.index()] = design.delay(arc, corner))
        };
        let mut random =
            Random::new(self.target.job.seed, &design.rules[self.target.rule.index()].name);
        for _ in 0..RESTARTS {
            let mut delays = self.best.to_vec();
            for arcs in self.movable(&cone) {
                set(&mut delays, &arcs, if random.flip() { Corner::Max } else { Corner::Min });
            }
            self.replay(delays, None)?;
            self.follow_predictions()?;
        }
        loop {
            let before = self.worst();
            let used: Vec<ArcId> =
                cone.iter().copied().filter(|arc| self.travelled.contains(arc)).collect();
            let sets = self.movable(&used);
            for (arcs, corner) in
                sets.iter().flat_map(|arcs| [(arcs, Corner::Min), (arcs, Corner::Max)])
            {
                let mut delays = self.best.to_vec();
                set(&mut delays, arcs, corner);
                if delays[..] != self.best[..] {
                    self.replay(delays, None)?;
                    self.follow_predictions()?;
                }
            }
            if self.worst() >= before {
                return Ok(());
            }
        }
    }
}

/// A run with mixed delays, and with the chains of each rule's least slack and of its misses. It
/// measures one race even if its edges change places.
pub(super) fn replay(
    job: &Job,
    delays: &[Time],
    circumstances: Circumstances,
    duration: Option<Time>,
    race: Option<(RuleId, &Race)>,
) -> Result<Run> {
    replay_for(&[], job, delays, circumstances, duration, race)
}

/// A [`replay`] with every pair of chains of some rules.
fn replay_for(
    rules: &[RuleId],
    job: &Job,
    delays: &[Time],
    circumstances: Circumstances,
    duration: Option<Time>,
    race: Option<(RuleId, &Race)>,
) -> Result<Run> {
    let timed = race.map(|(rule, race)| (rule, race, race.times_with(delays)));
    let swapped = timed.filter(|(.., [from, to])| to < from);
    let watch = swapped.map(|(.., [from, to])| [to - LEEWAY, from + LEEWAY]);
    let options = RunOptions::mixed(delays, job.seed).under(circumstances);
    let options = RunOptions { record_chains: true, pairs_of: Some(rules), ..options };
    let mut run = job.run(RunOptions { duration, watch, ..options })?;
    if let Some((rule, race, times)) = swapped {
        pair_by_cycle(&mut run, rule, race, times);
    }
    Ok(run)
}

/// Measures a race whose edges came in the wrong order, which its monitor would take for edges of
/// different cycles. Both edges must have the race's cause chains and be near their predicted times.
fn pair_by_cycle(run: &mut Run, rule: RuleId, race: &Race, times: [Time; 2]) {
    let edges = run.log.watched.take().map(|(_, edges)| edges).unwrap_or_default();
    let find = |side: usize| {
        let miss = |edge: &Edge| (edge.at - times[side]).as_ps().abs();
        let alike =
            edges.iter().copied().filter(|edge| run.causes.chain(edge.cause) == race.chains[side]);
        alike.min_by_key(miss).filter(|edge| miss(edge) <= LEEWAY.as_ps())
    };
    if let (Some(from), Some(to)) = (find(0), find(1)) {
        let slack = run.design.rules[rule.index()].limit.slack(to.at - from.at);
        let measured = Measurement { slack, from, to };
        let tally = &mut run.log.tallies[rule.index()];
        if tally.least.is_none_or(|least| measured.slack < least.slack) {
            tally.least = Some(measured);
        }
        if measured.slack < Time::ZERO {
            tally.violations += 1;
            tally.first_violation.get_or_insert(measured);
        }
    }
}
