//! Merges what many runs measured into one margin for each rule of each part.

use std::cell::LazyCell;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clocks::{drifts, is_asynchronous, races_free_divider};
use super::mildest::harshness;
use super::outcome::{Margin, Scene, Status, Violation, When};
use super::predictions::predict;
use super::pulses::is_self_timed;
use super::release::is_held_by_charge;
use crate::bench::Run;
use crate::design::{Design, PlacedRule, RuleId};
use crate::netlist::{Basis, Corner};
use crate::proof::Floor;
use crate::sim::Measurement;
use crate::timing::{Race, Spread};
use crate::units::Time;

const SELF_TIMED: &str =
    "the chip ends this pulse itself, which works unless one stage is much quicker than another";
const LET_GO: &str = "the bus is only let go, and its charge should keep the data for long enough";

struct Merged<'a> {
    margin: Margin,
    rule: &'a PlacedRule,
    /// Some run with typical parts measured it and did not break it every time.
    ever_held: bool,
    /// By corner.
    counts: [u64; 3],
    violations: [u64; 3],
    critical: Option<(&'a Run, RuleId, &'a Measurement)>,
    worst: Option<(&'a Run, RuleId, &'a Measurement)>,
    typical: Option<(&'a Run, RuleId, &'a Measurement)>,
    mildest: Option<(&'a Run, RuleId, &'a Measurement)>,
    /// The least floor of the runs that have one.
    floor: Floor,
    /// The predicted misses that a proof has overruled, each with its scenario.
    overruled: FxHashSet<(&'a str, Time)>,
    /// The predicted misses of runs that no proof covers.
    doubts: IndexMap<(&'a str, Time), (&'a Run, RuleId, &'a Measurement)>,
}

/// Lowers `least` to `slack`, and returns whether that changed it.
pub(super) fn lower(least: &mut Option<Time>, slack: Time) -> bool {
    let is_lower = least.is_none_or(|least| slack < least);
    if is_lower {
        *least = Some(slack);
    }
    is_lower
}

/// Raises a predicted miss to the floor that a proof has put under it.
fn overrule(predicted: Time, floor: Floor) -> Time {
    match floor {
        Floor::At(floor) if predicted < Time::ZERO => predicted.max(floor),
        _ => predicted,
    }
}

/// A run with mixed delays counts as one at `mixed_as`, if that is given.
pub(super) fn merge<'a>(
    runs: &[&'a Run],
    spread: Spread,
    mixed_as: Option<Corner>,
) -> Vec<(Margin, &'a PlacedRule)> {
    let (mut merged, mut places_by_design) = (IndexMap::new(), FxHashMap::default());
    for &run in runs {
        let mut place = |rule: &'a PlacedRule| {
            let entry = merged.entry((&rule.owner, &rule.name, rule.limit));
            let place = entry.index();
            let fresh = || Merged {
                margin: unmeasured(&run.design, rule),
                rule,
                ever_held: false,
                counts: [0; 3],
                violations: [0; 3],
                critical: None,
                worst: None,
                typical: None,
                mildest: None,
                floor: Floor::Unmeasured,
                overruled: FxHashSet::default(),
                doubts: IndexMap::new(),
            };
            entry.or_insert_with(fresh);
            place
        };
        let places: &Vec<usize> = places_by_design
            .entry(Arc::as_ptr(&run.design))
            .or_insert_with(|| run.design.rules.iter().map(&mut place).collect());
        for (rule, &place) in (0..).map(RuleId).zip(places) {
            merged[place].add(run, mixed_as, rule);
        }
        for (rule, measured, predicted) in predict(run, spread) {
            merged[places[rule.index()]].add_pair(run, rule, measured, predicted);
        }
    }
    let mut margins: Vec<_> = merged.into_values().collect();
    margins.iter_mut().for_each(Merged::weigh_doubts);
    share_predictions(&mut margins);
    margins.into_iter().map(|merged| merged.finish(spread)).collect()
}

/// A run with mixed delays covers a short stretch, which may use only one bank of several. What it
/// shows of one chip is predicted for the others of its group.
fn share_predictions(margins: &mut [Merged]) {
    let kind = |margin: &Margin| (margin.group.clone(), margin.rule.clone(), margin.limit);
    let mut tightest = IndexMap::new();
    for Merged { margin, critical, .. } in margins.iter() {
        if margin.group.is_some() && critical.is_some_and(|(run, ..)| run.corner.is_none()) {
            let best = tightest.entry(kind(margin)).or_insert((margin.predicted, *critical));
            *best = std::cmp::min_by_key(*best, (margin.predicted, *critical), |found| found.0);
        }
    }
    for Merged { margin, critical, floor, .. } in margins {
        let Some(&(predicted, shown)) = tightest.get(&kind(margin)) else { continue };
        let is_covered = shown.is_some_and(|(run, ..)| run.floors.is_some());
        let floor = if is_covered { *floor } else { Floor::Unknown };
        let predicted = predicted.map(|predicted| overrule(predicted, floor));
        if predicted < margin.predicted {
            (margin.predicted, *critical) = (predicted, shown);
        }
    }
}

impl<'a> Merged<'a> {
    fn add(&mut self, run: &'a Run, mixed_as: Option<Corner>, rule: RuleId) {
        let (tally, corner) = (&run.log.tallies[rule.index()], run.corner.or(mixed_as));
        self.ever_held |= run.is_decisive() && tally.violations < tally.count;
        if let Some(floors) = &run.floors {
            self.floor = self.floor.min(floors[rule.index()]);
        }
        let margin = &mut self.margin;
        if let Some(least) = &tally.least
            && lower(&mut margin.worst, least.slack)
        {
            self.worst = Some((run, rule, least));
        }
        if let Some(first) = tally.first_violation.as_ref().filter(|_| self.mildest.is_none()) {
            self.mildest = Some((run, rule, first));
            let (scenario, measured) = (run.scenario.clone(), margin.limit.measured(first.slack));
            margin.first_violation = Some(Violation { scenario, corner, at: first.at(), measured });
            margin.violations = tally.violations;
        }
        let Some(corner) = corner else { return };
        let index = corner as usize;
        if let Some(least) = &tally.least
            && lower(&mut margin.slacks[index], least.slack)
            && corner == Corner::Typ
        {
            self.typical = Some((run, rule, least));
        }
        // A scenario counts once, however many circumstances it is run under.
        if !run.is_plain() && mixed_as.is_none() {
            return;
        }
        self.counts[index] += tally.count;
        self.violations[index] += tally.violations;
        margin.count = margin.count.max(self.counts[index]);
        if margin.first_violation.as_ref().is_some_and(|first| first.corner == Some(corner)) {
            margin.violations = self.violations[index];
        }
    }

    fn add_pair(
        &mut self,
        run: &'a Run,
        rule: RuleId,
        measured: &'a Measurement,
        mut predicted: Time,
    ) {
        let race =
            LazyCell::new(|| Race::new(&run.design, &run.causes, &run.delays, rule, measured));
        let margin = &mut self.margin;
        let is_broken = measured.slack < Time::ZERO;
        let have_met = is_broken
            || measured.to.at - measured.from.at <= Time::STEP
            || !margin.asynchronous && races_free_divider(run, rule, measured);
        if (have_met || predicted < Time::ZERO) && is_asynchronous(run, rule, &race) {
            // No delays can do worse than the phase at which the edges come together.
            let together = margin.limit.slack(Time::ZERO).min(measured.slack);
            let can_meet = have_met || drifts(run, rule, &race);
            if together < Time::ZERO {
                predicted = if can_meet { together } else { predicted.max(together) };
            }
            margin.asynchronous |= can_meet;
        } else if is_broken && is_self_timed(&run.design, rule, &race) {
            margin.note.get_or_insert_with(|| SELF_TIMED.to_owned());
        } else if is_broken && run.is_decisive() && is_held_by_charge(&run.design, rule, &race) {
            margin.note.get_or_insert_with(|| LET_GO.to_owned());
        } else {
            margin.fails |= is_broken && run.is_decisive();
        }
        if predicted < Time::ZERO && !margin.asynchronous {
            let miss = (&*run.scenario, predicted);
            match &run.floors {
                Some(floors) => predicted = overrule(predicted, floors[rule.index()]),
                None if !is_broken => {
                    self.doubts.entry(miss).or_insert((run, rule, measured));
                    predicted = measured.slack;
                }
                None => {}
            }
            if predicted > miss.1 && run.floors.is_some() {
                self.overruled.insert(miss);
            }
        }
        if lower(&mut margin.predicted, predicted) {
            self.critical = Some((run, rule, measured));
        }
    }

    /// Other circumstances mostly show the same chains again. A miss that is predicted to the
    /// picosecond as one that a proof has overruled is that one.
    fn weigh_doubts(&mut self) {
        for (miss @ (_, predicted), shown) in std::mem::take(&mut self.doubts) {
            if !self.overruled.contains(&miss) && lower(&mut self.margin.predicted, predicted) {
                self.critical = Some(shown);
            }
        }
    }

    fn finish(self, spread: Spread) -> (Margin, &'a PlacedRule) {
        let scene = |(run, rule, measured): (&Run, RuleId, &Measurement)| {
            let race = Race::new(&run.design, &run.causes, &run.delays, rule, measured);
            Scene { race: Some((rule, race)), ..Scene::new(run, measured.at()) }
        };
        let mut margin = self.margin;
        (margin.scene, margin.critical) = (self.worst.map(scene), self.critical.map(scene));
        margin.typical = self.typical.map(scene);
        // A claim of the board's that is missed at every phase is not missed by chance.
        let is_typical = self.mildest.is_some_and(|(run, ..)| run.is_decisive());
        margin.fails |= is_typical && self.rule.package.is_none() && !self.ever_held;
        margin.note.take_if(|note| margin.fails && note == LET_GO);
        let is_predicted = margin.predicted.is_some_and(|slack| slack < Time::ZERO);
        let mildest = self.mildest.map(|(run, ..)| harshness(run, spread));
        margin.when = mildest.or(is_predicted.then_some(When::Predicted));
        margin.mildest = self.mildest.map(scene);
        for placed in margin.critical.iter().flat_map(Scene::arcs) {
            margin.standing = margin.standing.max(placed.arc.delay.source.standing);
            margin.inferred |= matches!(placed.basis, Basis::Inferred(_));
        }
        (margin, self.rule)
    }
}

pub(super) fn unmeasured(design: &Design, rule: &PlacedRule) -> Margin {
    Margin {
        rule: rule.name.clone(),
        part: rule.owner.clone(),
        status: Status::Unexercised,
        when: None,
        count: 0,
        violations: 0,
        worst: None,
        predicted: None,
        bound: None,
        proved: false,
        sampled: None,
        asynchronous: false,
        scene: None,
        typical: None,
        mildest: None,
        critical: None,
        slacks: [None; 3],
        fails: false,
        limit: rule.limit,
        meaning: rule.meaning.clone(),
        model: rule.package.map(|id| design.netlist.package(id).part.name),
        group: rule.package.and_then(|id| design.netlist.group_of(id)).map(str::to_owned),
        required: rule.required,
        first_violation: None,
        known: None,
        note: None,
        standing: rule.limit.source.standing,
        inferred: false,
    }
}
