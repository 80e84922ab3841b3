//! What path arithmetic predicts from the chains that runs have shown.

use std::collections::{BTreeMap, HashSet};

use rustc_hash::FxHashMap;

use super::proofs::Proofs;
use super::{Job, place_of};
use crate::bench::Run;
use crate::design::{Design, PlacedRule, RuleId};
use crate::netlist::Corner;
use crate::sim::Measurement;
use crate::timing::{Race, Spread};
use crate::units::Time;

/// Each pair of chains in a run, with the least slack that it can have.
pub(super) fn predict(
    run: &Run,
    spread: Spread,
) -> impl Iterator<Item = (RuleId, &Measurement, Time)> {
    // The chips of a bank measure the same edges against the same limits.
    let mut known = FxHashMap::default();
    run.log.pairs.iter().map(move |(&(rule, from, to), measured)| {
        let limit = &run.design.rules[rule.index()].limit;
        let race = || Race::new(&run.design, &run.causes, &run.delays, rule, measured);
        let alike = known.entry((from, to, limit.bound, limit.time, measured.slack));
        (rule, measured, *alike.or_insert_with(|| race().predict(&run.design, spread)))
    })
}

/// The distinct races of one rule in some runs, the most promising last.
pub(super) fn races(runs: &[Run], rule: RuleId, spread: Spread) -> Vec<Race> {
    let mut races = Vec::new();
    for run in runs {
        for (_, measured) in run.log.pairs.iter().filter(|(key, _)| key.0 == rule) {
            races.push(Race::new(&run.design, &run.causes, &run.delays, rule, measured));
        }
    }
    races.sort_by_cached_key(|race| {
        let predicted = race.predict(&runs[0].design, spread);
        (predicted, race.measured.at(), race.measured.slack, race.chains.clone())
    });
    let mut seen = HashSet::new();
    races.retain(|race| seen.insert(race.chains.clone()));
    races.reverse();
    races
}

/// A rule's name, and its owner or that chip's group. Of like chips in a group only the tightest
/// is searched; its replays measure the others too.
pub(super) type RuleGroup<'a> = (&'a str, &'a str);

fn rule_group<'a>(design: &'a Design, rule: &'a PlacedRule) -> RuleGroup<'a> {
    let group = rule.package.and_then(|package| design.netlist.group_of(package));
    (&rule.name, group.unwrap_or(&rule.owner))
}

pub(super) fn rule_groups(design: &Design) -> Vec<RuleGroup<'_>> {
    design.rules.iter().map(|rule| rule_group(design, rule)).collect()
}

/// The groups of which one of some runs has broken a rule.
pub(super) fn broken_groups<'a>(runs: impl Iterator<Item = &'a Run>) -> HashSet<RuleGroup<'a>> {
    let mut broken = HashSet::new();
    for Run { design, log, .. } in runs {
        let rules = design.rules.iter().zip(&log.tallies);
        let missed = rules.filter(|(_, tally)| tally.violations > 0);
        broken.extend(missed.map(|(rule, _)| rule_group(design, rule)));
    }
    broken
}

/// A slack predicted from a run without mixed delays. Of equals, the least is the one shown soonest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Prediction {
    /// The proof of its scenario leaves nothing to search for.
    pub is_cleared: bool,
    pub predicted: Time,
    /// The run under other circumstances that it comes from, if no corner gives as little.
    pub varied: Option<usize>,
    at: Time,
    pub job: usize,
    pub rule: RuleId,
}

/// What is predicted of a group of like rules.
#[derive(Clone, Copy)]
pub(super) struct Outlook {
    pub least: Time,
    /// The one that is most worth replaying.
    pub best: Prediction,
}

impl Outlook {
    fn of(best: Prediction) -> Self {
        Self { least: best.predicted, best }
    }

    fn add(&mut self, other: Self) {
        (self.least, self.best) = (self.least.min(other.least), self.best.min(other.best));
    }
}

pub(super) type Predictions<'a> = BTreeMap<RuleGroup<'a>, Outlook>;

pub(super) fn predict_all<'a>(
    jobs: &[Job],
    corners: &'a [Run],
    varied: &'a [Run],
    proofs: &Proofs,
    spread: Spread,
) -> Predictions<'a> {
    let (mut all, mut overruled) = (Predictions::new(), HashSet::new());
    for (index, run) in corners.iter().chain(varied).enumerate() {
        let varied = index.checked_sub(corners.len());
        let job = varied.map_or(index / Corner::ALL.len(), |_| place_of(jobs, run));
        let mut outlook = |rule, predicted, at| {
            let mut is_cleared = proofs.clears(job, rule);
            if is_cleared && predicted < Time::ZERO {
                // A miss that only other circumstances predict is beyond the proof.
                overruled.extend(varied.is_none().then_some((job, rule, predicted)));
                is_cleared = overruled.contains(&(job, rule, predicted));
            }
            Outlook::of(Prediction { is_cleared, predicted, varied, at, job, rule })
        };
        // A glitch that no corner makes may still reach a rule that they leave unmeasured.
        let unmeasured = (0..).map(RuleId).zip(&run.design.rules).map(|(id, rule)| {
            let (predicted, at) = (Time::LONGEST, run.end);
            let none = Prediction { is_cleared: true, predicted, varied, at, job, rule: id };
            (varied.is_none() && !rule.wires.is_empty()).then(|| Outlook::of(none))
        });
        let mut of_rules = Vec::from_iter(unmeasured);
        for (rule, measured, predicted) in predict(run, spread) {
            let found = outlook(rule, predicted, measured.at());
            of_rules[rule.index()].get_or_insert(found).add(found);
        }
        for (group, found) in rule_groups(&run.design).into_iter().zip(of_rules) {
            found.into_iter().for_each(|found| all.entry(group).or_insert(found).add(found));
        }
    }
    all
}
