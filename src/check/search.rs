//! The search for the worst mix of fast and slow delays. docs/worst-case.md gives the method.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use super::merge::lower;
use super::predictions::{Prediction, broken_groups, predict_all, races};
use super::proofs::Proofs;
use super::scatter::{DEEP, Scattered, Surprise, scatter};
use super::{CheckOptions, Job, in_parallel, leads};
use crate::bench::{Circumstances, Run, RunOptions};
use crate::design::{ArcId, Design, RuleId};
use crate::error::Result;
use crate::netlist::Corner;
use crate::proof::Floor;
use crate::random::Random;
use crate::sim::{Edge, Measurement};
use crate::timing::{Race, Spread, cone};
use crate::units::Time;

/// How hard a check looks for the worst mix of delays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// The three corners and path arithmetic only. Nothing is proved.
    None,
    /// Proves what it can. For the rest it replays the predictions that are near or below zero and
    /// the leads of the proofs, and tries some seeded mixes.
    #[default]
    Replay,
    /// Also flips single delays and starts afresh from seeded mixes, for every rule.
    Deep,
}

/// A rule that is predicted to keep more slack than this is not replayed, unless the search is deep.
const FAR_FROM_ZERO: Time = Time::ns(20.0);
/// How many replays one rule may have, by default and in a deep search.
const BUDGETS: [usize; 2] = [24, 400];
/// Rules whose every replay is at least the first amount of work share the second.
const DEAR_WORK: [u64; 2] = [150_000, 24_000_000];
/// Each of those has this many even so, and no more once a run has broken it.
const FEWEST_REPLAYS: usize = 2;
/// A rule that a proof has cleared has one replay, for its `worst`, if that is no more work than this.
const SLIGHT_WORK: u64 = 30_000;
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
    /// What a proof says of it under those circumstances.
    floor: Floor,
    /// How many replays it may have.
    budget: usize,
}

impl Target<'_> {
    /// The least slack that a replay of a race can have.
    fn predict(&self, race: &Race, spread: Spread) -> Time {
        self.floored(race.predict(&self.corners[0].design, spread))
    }

    fn floored(&self, slack: Time) -> Time {
        if let Floor::At(floor) = self.floor { slack.max(floor) } else { slack }
    }

    fn is_dear(&self) -> bool {
        self.work() >= DEAR_WORK[0]
    }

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
    proofs: &Proofs,
    options @ CheckOptions { spread, .. }: CheckOptions,
) -> Result<(Vec<Run>, usize)> {
    if options.search == Search::None {
        return Ok((Vec::new(), 0));
    }
    let is_deep = options.search == Search::Deep;
    let predictions = predict_all(jobs, runs, varied, proofs, spread);
    let Scattered { mut surprises, runs: mixes } =
        scatter(jobs, runs, &predictions, proofs, options)?;
    let broken = broken_groups(runs.iter().chain(varied).chain(&mixes));
    let effort = if is_deep { DEEP as u64 } else { 1 };
    let led = leads::follow(jobs, runs, proofs, (&predictions, &broken), (spread, effort))?;
    let mut replays = mixes.len() + led.len();
    surprises.extend(led);

    let corners = |job: usize| &runs[job * Corner::ALL.len()..][..Corner::ALL.len()];
    let is_wanted = |predicted| is_deep || predicted < FAR_FROM_ZERO;
    let target = |job: usize, rule, shown_by: &[Run]| {
        let (circumstances, races) = (shown_by[0].circumstances, races(shown_by, rule, spread));
        let floor = if shown_by[0].is_plain() { proofs.floor(job, rule) } else { Floor::Unknown };
        let (job, corners, budget) = (&jobs[job], corners(job), BUDGETS[usize::from(is_deep)]);
        Target { job, corners, rule, circumstances, races, floor, budget }
    };
    let mut targets = Vec::new();
    for best in predictions.values().map(|outlook| outlook.best) {
        let Prediction { job, rule, varied: place, .. } = best;
        if is_wanted(best.predicted) {
            let mut target = target(job, rule, place.map_or(corners(job), |at| &varied[at..=at]));
            if best.is_cleared && !is_deep {
                target.budget = usize::from(target.work() <= SLIGHT_WORK);
            }
            targets.push(target);
        }
    }
    for Surprise { job, run, rules } in &surprises {
        // More replays could not change the status of a rule that this run already breaks.
        let holds = |rule: &&RuleId| {
            run.log.tallies[rule.index()].least.is_some_and(|least| least.slack >= Time::ZERO)
        };
        for &rule in rules.iter().filter(holds) {
            let target = target(*job, rule, std::slice::from_ref(run));
            let least = target.races.last().map(|race| target.predict(race, spread));
            let is_cleared = proofs.clears(*job, rule) && least >= Some(Time::ZERO) && !is_deep;
            targets.extend((least.is_some_and(is_wanted) && !is_cleared).then_some(target));
        }
    }
    targets.retain(|target| target.budget > 0);
    let dear = targets.iter().filter(|target| target.is_dear()).count() as u64;
    for target in targets.iter_mut().filter(|target| target.is_dear() && !is_deep) {
        let share = (DEAR_WORK[1] / dear / target.work()) as usize;
        target.budget = share.clamp(FEWEST_REPLAYS, BUDGETS[0]);
    }
    let searches = in_parallel(&targets, |target| RuleSearch::new(target, options).run())?;
    replays += searches.iter().map(|(_, replays)| replays).sum::<usize>();
    // A fault is reported from the first run that has it, so runs with cause chains go first.
    let surprises = surprises.into_iter().map(|surprise| surprise.run);
    let kept = searches.into_iter().flat_map(|(kept, _)| kept).chain(surprises);
    Ok((kept.chain(mixes).collect(), replays))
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

    fn is_spent(&self) -> bool {
        let (target, tried) = (self.target, self.tried.len());
        let is_deep = self.options.search == Search::Deep;
        let is_enough = tried >= FEWEST_REPLAYS && self.worst() < Time::ZERO && target.is_dear();
        tried >= target.budget || is_enough && !is_deep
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
        if self.is_spent() || !self.tried.insert(delays.clone()) {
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
        while !self.is_spent() {
            self.pending.sort_by_cached_key(|race| std::cmp::Reverse(race.predict(design, spread)));
            let race = self.pending.pop();
            let Some(race) = race.filter(|race| self.target.predict(race, spread) < self.worst())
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
        let expected = self.target.floored(race.slack_with(&delays)) + Time::ns(0.5);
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
