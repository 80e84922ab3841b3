//! The mildest delays that break each rule or bring each fault about, established by runs.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::outcome::{Broken, When, breaches};
use super::predictions::rule_groups;
use super::search::{RUN_ON, replay};
use super::{Job, in_parallel, job_of, within_budget};
use crate::bench::{Circumstances, Run, RunOptions};
use crate::design::{ArcId, Design, RuleId};
use crate::error::Result;
use crate::netlist::Corner;
use crate::timing::{Race, Spread};
use crate::units::Time;

/// The work that each round of attempts may take.
const WORK: u64 = 1_500_000;

/// The arcs of each package.
fn packages(design: &Design) -> impl Iterator<Item = Vec<ArcId>> {
    let mut ids = (0..).map(ArcId);
    let packages = design.arcs.chunk_by(|one, other| one.package == other.package);
    packages.map(move |arcs| ids.by_ref().take(arcs.len()).collect())
}

fn are_at(design: &Design, delays: &[Time], arcs: &[ArcId], corner: Corner) -> bool {
    arcs.iter().all(|&arc| delays[arc.index()] == design.delay(arc, corner))
}

/// How harsh a run's delays are.
pub(super) fn harshness(run: &Run, spread: Spread) -> When {
    let Run { design, delays, .. } = run;
    let is_at = |corner| design.arcs.iter().zip(&**delays).all(|(arc, &at)| arc.at(corner) == at);
    let is_whole =
        |arcs: Vec<ArcId>| Corner::ALL.iter().any(|&corner| are_at(design, delays, &arcs, corner));
    match run
        .corner
        .or_else(|| [Corner::Typ, Corner::Min, Corner::Max].into_iter().find(|&c| is_at(c)))
    {
        Some(Corner::Typ) => When::Typical,
        Some(_) => When::Corner,
        None if spread == Spread::Package || packages(design).all(is_whole) => When::Packages,
        None => When::Arcs,
    }
}

/// The order in which runs stand as witnesses: the mildest, those with chains, and the plainest.
pub(super) fn precedence(run: &Run, spread: Spread) -> (When, bool, bool, bool) {
    let is_slipped = run.circumstances.phase.slip.is_some();
    (harshness(run, spread), is_slipped, !run.has_chains(), !run.is_plain())
}

/// For all that was broken, the runs that broke it and when they did, in order of precedence.
pub(super) fn witnesses(runs: &[Run], spread: Spread) -> IndexMap<Broken, Vec<(usize, Time)>> {
    let mut order = Vec::from_iter(0..runs.len());
    order.sort_by_cached_key(|&place| precedence(&runs[place], spread));
    let mut witnesses = IndexMap::<_, Vec<_>>::new();
    for place in order {
        for breach in breaches(&runs[place]) {
            witnesses.entry(breach.what).or_default().push((place, breach.at));
        }
    }
    witnesses
}

/// The rule of this name in a run, and the race that first broke it.
pub(super) fn first_race(run: &Run, broken: &Broken) -> Option<(RuleId, Race)> {
    let Broken::Rule(name) = broken else { return None };
    let mut rules = (0..).map(RuleId).zip(&run.design.rules).zip(&run.log.tallies);
    rules.find_map(|((id, rule), tally)| {
        let first = tally.first_violation.filter(|_| name.matches(&rule.name, &rule.owner))?;
        Some((id, Race::new(&run.design, &run.causes, &run.delays, id, &first)))
    })
}

/// Adds runs that break with milder delays what only harsher ones have broken, and sees that the
/// mildest run of each has chains.
pub(super) fn soften(jobs: &[Job], runs: &mut Vec<Run>, spread: Spread) -> Result<()> {
    let found = at_corners(jobs, runs, spread)?;
    runs.extend(found);
    let found = with_chains(jobs, runs, spread)?;
    runs.extend(found);
    let found = by_packages(jobs, runs, spread)?;
    runs.extend(found);
    Ok(())
}

/// The runs that are the first witness of something, each with how much of it that takes.
fn first_witnesses(runs: &[Run], spread: Spread) -> Vec<(&Run, Option<Time>)> {
    let mut needed = IndexMap::<usize, Time>::new();
    for (place, at) in witnesses(runs, spread).values().map(|all| all[0]) {
        let last = needed.entry(place).or_default();
        *last = at.max(*last);
    }
    needed
        .into_iter()
        .map(|(place, last)| (&runs[place], runs[place].up_to(last + RUN_ON)))
        .collect()
}

/// Keeps those of some new runs that are a milder witness of something than any other.
fn milder(runs: &[Run], mut new: Vec<Run>, spread: Spread) -> Vec<Run> {
    let mildest = witnesses(runs, spread).into_iter();
    let mut mildest: IndexMap<_, _> =
        mildest.map(|(what, all)| (what, harshness(&runs[all[0].0], spread))).collect();
    new.retain(|run| {
        let (when, mut is_milder) = (harshness(run, spread), false);
        for breach in breaches(run) {
            let least = mildest.entry(breach.what).or_insert(When::Predicted);
            is_milder |= when < *least;
            *least = when.min(*least);
        }
        is_milder
    });
    new
}

/// A mix may owe what it found to its circumstances and not to its delays.
fn at_corners(jobs: &[Job], runs: &[Run], spread: Spread) -> Result<Vec<Run>> {
    let mut wanted = IndexMap::<(&str, Corner, Circumstances), (&Run, Option<Time>)>::new();
    let mut mixes = first_witnesses(runs, spread);
    mixes.retain(|(run, _)| run.corner.is_none() && !run.is_plain());
    mixes.sort_by_key(|&(run, until)| run.work(until));
    for corner in [Corner::Typ, Corner::Min, Corner::Max] {
        for &(run, until) in &mixes {
            wanted.insert((&run.scenario, corner, run.circumstances), (run, until));
        }
    }
    let wanted = within_budget(wanted, WORK, |&(_, (run, until))| run.work(until));
    let found = in_parallel(&wanted, |&((_, corner, circumstances), (run, duration))| {
        let job = job_of(jobs, run);
        let options = RunOptions::new(corner, job.seed).under(circumstances);
        job.run(RunOptions { consequences: false, duration, ..options })
    })?;
    Ok(milder(runs, found, spread))
}

fn with_chains(jobs: &[Job], runs: &[Run], spread: Spread) -> Result<Vec<Run>> {
    let mut wanted = first_witnesses(runs, spread);
    wanted.retain(|(run, _)| !run.has_chains());
    in_parallel(&wanted, |&(run, until)| match run.corner {
        Some(corner) => job_of(jobs, run).run_at(corner, run.circumstances, until),
        None => {
            replay(job_of(jobs, run), &run.delays, run.circumstances, until, None).map(misses_only)
        }
    })
}

/// A witness is kept for what it broke. Predictions from the rest of it would go unreplayed.
fn misses_only(mut run: Run) -> Run {
    run.log.pairs.retain(|_, measured| measured.slack < Time::ZERO);
    run
}

/// Makes each package wholly fast or slow, as it leans in the arcs that `matter`, or else in all.
pub(super) fn rounded(design: &Design, delays: &[Time], matter: &[ArcId]) -> Vec<Time> {
    let mut rounded = delays.to_vec();
    for arcs in packages(design) {
        if Corner::ALL.iter().any(|&corner| are_at(design, delays, &arcs, corner)) {
            continue;
        }
        let lean = |arc: &ArcId| (delays[arc.index()] - design.delay(*arc, Corner::Typ)).as_ps();
        let telling: i64 = arcs.iter().filter(|arc| matter.contains(arc)).map(lean).sum();
        let lean = if telling == 0 { arcs.iter().map(lean).sum() } else { telling };
        let corner = if lean < 0 { Corner::Min } else { Corner::Max };
        arcs.iter().for_each(|&arc| rounded[arc.index()] = design.delay(arc, corner));
    }
    rounded
}

/// Tries what only a chip that is both fast and slow has broken with whole packages: as path
/// arithmetic predicts for a rule, and as near as can be to the mix that broke it.
fn by_packages(jobs: &[Job], runs: &[Run], spread: Spread) -> Result<Vec<Run>> {
    let mut tightest = IndexMap::<_, Option<(_, &Run, RuleId, Race)>>::new();
    let mut attempts = Vec::new();
    for (broken, all) in witnesses(runs, spread) {
        let (run, at) = (&runs[all[0].0], all[0].1);
        if harshness(run, spread) != When::Arcs {
            continue;
        }
        let matter = match (&broken, first_race(run, &broken)) {
            (_, Some((rule, race))) => {
                let group = rule_groups(&run.design)[rule.index()];
                if tightest.insert(group, None).is_some() {
                    continue;
                }
                race.chains.concat()
            }
            (Broken::Fault(kind, subject), _) => {
                let edges = &run.log.faults[&(*kind, subject.clone())].edges;
                edges.iter().flat_map(|(_, edge)| run.causes.arcs(edge.cause)).collect()
            }
            _ => continue,
        };
        attempts.push((run, rounded(&run.design, &run.delays, &matter), at, None));
    }
    for run in runs.iter().filter(|run| !run.log.pairs.is_empty()) {
        let groups = rule_groups(&run.design);
        for (&(rule, ..), measured) in &run.log.pairs {
            let Some(best) = tightest.get_mut(&groups[rule.index()]) else { continue };
            let race = Race::new(&run.design, &run.causes, &run.delays, rule, measured);
            // The chains of a corner run are likelier to last than those of a glitch.
            let predicted = race.predict(&run.design, Spread::Package);
            let merit = (run.corner.is_none(), predicted, measured.at());
            if predicted < Time::ZERO && best.as_ref().is_none_or(|(best, ..)| merit < *best) {
                *best = Some((merit, run, rule, race));
            }
        }
    }
    let predicted = tightest.into_values().flatten().map(|(_, run, rule, race)| {
        let delays = rounded(&run.design, &race.worst_delays(&run.design, Spread::Package), &[]);
        (run, delays, race.measured.at(), Some((rule, race)))
    });
    let mut seen = HashSet::new();
    let attempts = predicted.chain(attempts).filter(|(run, delays, at, _)| {
        seen.insert((&run.scenario, run.circumstances, delays.clone(), *at))
    });
    let attempts = within_budget(attempts, WORK, |(run, _, at, _)| run.work(Some(*at + RUN_ON)));
    let found = in_parallel(&attempts, |(run, delays, at, race)| {
        let race = race.as_ref().map(|(rule, race)| (*rule, race));
        replay(job_of(jobs, run), delays, run.circumstances, run.up_to(*at + RUN_ON), race)
            .map(misses_only)
    })?;
    Ok(milder(runs, found, spread))
}
