//! What path arithmetic predicts from the chains that runs have shown.

use std::collections::{BTreeMap, HashSet};

use rustc_hash::FxHashMap;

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

pub(super) fn rule_groups(design: &Design) -> Vec<RuleGroup<'_>> {
    let group = |rule: &PlacedRule| design.netlist.group_of(rule.package?);
    design.rules.iter().map(|rule| (&*rule.name, group(rule).unwrap_or(&rule.owner))).collect()
}

/// The least slack predicted from the runs without mixed delays, and the scenario that shows it soonest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Prediction {
    pub predicted: Time,
    /// The run under other circumstances that it comes from, if no corner gives as little.
    pub varied: Option<usize>,
    at: Time,
    pub job: usize,
    pub rule: RuleId,
}

pub(super) type Predictions<'a> = BTreeMap<RuleGroup<'a>, Prediction>;

pub(super) fn predict_all<'a>(
    jobs: &[Job],
    corners: &'a [Run],
    varied: &'a [Run],
    spread: Spread,
) -> Predictions<'a> {
    let mut best = Predictions::new();
    for (index, run) in corners.iter().chain(varied).enumerate() {
        let varied = index.checked_sub(corners.len());
        let job = varied.map_or(index / Corner::ALL.len(), |_| place_of(jobs, run));
        let rule_groups = rule_groups(&run.design);
        // A glitch that no corner makes may still reach a rule that they leave unmeasured.
        let watched =
            (0..).map(RuleId).zip(&run.design.rules).filter(|(_, rule)| !rule.wires.is_empty());
        for (rule, _) in watched {
            let unmeasured =
                Prediction { predicted: Time::LONGEST, varied, at: run.end, job, rule };
            best.entry(rule_groups[rule.index()]).or_insert(unmeasured);
        }
        let mut tightest = vec![None::<Prediction>; rule_groups.len()];
        for (rule, measured, predicted) in predict(run, spread) {
            let prediction = Prediction { predicted, varied, at: measured.at(), job, rule };
            let least = tightest[rule.index()].get_or_insert(prediction);
            *least = prediction.min(*least);
        }
        for prediction @ Prediction { rule, .. } in tightest.into_iter().flatten() {
            let least = best.entry(rule_groups[rule.index()]).or_insert(prediction);
            *least = prediction.min(*least);
        }
    }
    best
}
