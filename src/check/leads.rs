//! Runs with the delays at which a proof's windows do most harm. They find the glitches and races
//! that no corner shows, and that few seeded mixes would.

use std::collections::{BTreeMap, HashSet};

use super::mildest::rounded;
use super::predictions::{Predictions, RuleGroup, rule_groups};
use super::proofs::Proofs;
use super::scatter::Surprise;
use super::search::{RUN_ON, replay};
use super::{Job, in_parallel, within_budget};
use crate::bench::{Circumstances, Run};
use crate::design::RuleId;
use crate::error::Result;
use crate::netlist::Corner;
use crate::proof::{About, Lead};
use crate::timing::Spread;
use crate::units::Time;

/// The work that the leads of a board may take. The cheapest go first.
const WORK: u64 = 2_000_000;

/// A lead, its job, and that job's typical run.
#[derive(Clone, Copy)]
struct Trial<'a> {
    lead: &'a Lead,
    job: usize,
    typical: &'a Run,
}

impl Trial<'_> {
    fn until(&self) -> Option<Time> {
        self.typical.up_to(self.lead.at + RUN_ON)
    }

    fn work(&self) -> u64 {
        self.typical.work(self.until())
    }

    fn delays(&self, spread: Spread) -> Vec<Time> {
        let (design, Lead { slow, fast, .. }) = (&self.typical.design, self.lead);
        let mut delays = self.typical.delays.to_vec();
        for (arcs, corner) in [(fast, Corner::Min), (slow, Corner::Max)] {
            arcs.iter().for_each(|&arc| delays[arc.index()] = design.delay(arc, corner));
        }
        if spread == Spread::Package { rounded(design, &delays, &[]) } else { delays }
    }
}

/// Each hazard, and for each group of like rules that is neither cleared nor `broken`, the lead
/// with the least floor and the one that comes soonest. Of leads with the same arcs, the cheapest.
fn choose<'a>(
    corners: &'a [Run],
    proofs: &'a Proofs,
    broken: &HashSet<RuleGroup>,
) -> Vec<Trial<'a>> {
    let (mut trials, mut of_rules) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for (job, runs) in corners.chunks(Corner::ALL.len()).enumerate() {
        let typical = &runs[Corner::Typ as usize];
        let groups = rule_groups(&typical.design);
        for lead in proofs.leads(job) {
            let trial = Trial { lead, job, typical };
            match lead.about {
                About::Hazard(_) => trials.push(trial),
                About::Rule(rule) => {
                    let group = groups[rule.index()];
                    if !proofs.clears(job, rule) && !broken.contains(&group) {
                        of_rules.entry(group).or_default().push((proofs.floor(job, rule), trial));
                    }
                }
            }
        }
    }
    for all in of_rules.values() {
        let lowest = all.iter().min_by_key(|(floor, trial)| (*floor, trial.work()));
        let soonest = all.iter().min_by_key(|(floor, trial)| (trial.work(), *floor));
        trials.extend(lowest.into_iter().chain(soonest).map(|&(_, trial)| trial));
    }
    trials.sort_by_key(Trial::work);
    let mut seen = HashSet::new();
    trials.retain(|trial| seen.insert((&trial.lead.slow, &trial.lead.fast)));
    trials
}

/// Runs the leads. Each run comes with the rules to which it leaves less slack than any other does,
/// and than was predicted. `corners` has the three corners of each job in turn.
pub(super) fn follow(
    jobs: &[Job],
    corners: &[Run],
    proofs: &Proofs,
    (predictions, broken): (&Predictions, &HashSet<RuleGroup>),
    (spread, effort): (Spread, u64),
) -> Result<Vec<Surprise>> {
    let trials = within_budget(choose(corners, proofs, broken), WORK * effort, Trial::work);
    let runs = in_parallel(&trials, |trial| {
        let plain = Circumstances::default();
        replay(&jobs[trial.job], &trial.delays(spread), plain, trial.until(), None)
    })?;
    let mut records = BTreeMap::new();
    for (place, (trial, run)) in trials.iter().zip(&runs).enumerate() {
        let groups = rule_groups(&trial.typical.design);
        for ((rule, tally), group) in (0..).map(RuleId).zip(&run.log.tallies).zip(groups) {
            let Some(least) = tally.least else { continue };
            if predictions.get(&group).is_none_or(|known| least.slack < known.least) {
                let record = (least.slack, least.at(), place, rule);
                let best = records.entry(group).or_insert(record);
                *best = record.min(*best);
            }
        }
    }
    let surprises = trials.iter().zip(runs).enumerate().map(|(place, (trial, run))| {
        let held = records.values().filter(|record| record.2 == place);
        Surprise::new(trial.job, run, held.map(|&(.., rule)| rule).collect())
    });
    Ok(surprises.collect())
}
