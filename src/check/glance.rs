//! A glance: a few short runs, judged as a check's are. It shows at a small part of a check's cost
//! whether a change is worth one, and is no verdict.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rustc_hash::FxHashMap;

use super::judge::{Scope, judge};
use super::outcome::{Outcome, Scene};
use super::{Job, causes, pulses, search};
use crate::bench::{Assembly, Circumstances, Run, Scenario, Setup};
use crate::design::{Design, PlacedArc};
use crate::error::Result;
use crate::netlist::Corner;
use crate::timing::Spread;
use crate::units::Time;

/// A witness runs on for this long after its instant, and for so many periods of the host's clock.
const RUN_ON: (Time, i64) = (Time::us(10.0), 8);
/// A scenario that costs no more than this is never cut short.
const CHEAP: u64 = 20_000;

/// What a check or a glance cost, in the units of [`Run::work`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Effort {
    pub work: u64,
    scenarios: Vec<Extent>,
}

/// A whole scenario with typical parts.
#[derive(Clone, Debug)]
struct Extent {
    name: String,
    began: Time,
    end: Time,
    work: u64,
    host_period: Time,
    periods: Arc<[Time]>,
}

/// What it takes to repeat the start of a run, on that board or on a changed one.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    scenario: String,
    parts: Parts,
    circumstances: Circumstances,
    /// None for the whole scenario.
    until: Option<Time>,
    /// Those of the board's clocks when `until` was chosen.
    periods: Arc<[Time]>,
    pub work: u64,
}

#[derive(Clone, Debug)]
enum Parts {
    At(Corner),
    Mixed(Arc<Design>, Arc<[Time]>),
}

/// The periods of the host's clock and of the board's oscillators.
fn periods(assembly: &Assembly, design: &Design) -> Arc<[Time]> {
    let host = assembly.notes.host.iter().map(|host| host.clock.rate);
    host.chain(design.oscillators().map(|(_, rate)| rate)).map(|rate| rate.period()).collect()
}

impl Effort {
    pub(super) fn of(jobs: &[Job], runs: &[Run]) -> Self {
        let mut assemblies = Vec::from_iter(jobs.iter().map(|job| &job.assembly));
        assemblies.sort_by_key(|assembly| Arc::as_ptr(assembly));
        assemblies.dedup_by_key(|assembly| Arc::as_ptr(assembly));
        let extent = |job: &Job| {
            let is_typical = |run: &&Run| run.scenario == job.scenario.name && run.is_decisive();
            let run = runs.iter().find(is_typical)?;
            let host = job.assembly.notes.host.as_ref();
            Some(Extent {
                name: run.scenario.clone(),
                began: run.began,
                end: run.end,
                work: run.work(None),
                host_period: host.map_or(Time::ZERO, |host| host.clock.rate.period()),
                periods: periods(&job.assembly, &run.design),
            })
        };
        Self {
            work: assemblies.iter().map(|assembly| assembly.work.load(Relaxed)).sum(),
            scenarios: jobs.iter().filter_map(extent).collect(),
        }
    }

    /// What shows a scene of one of its scenarios again.
    pub fn witness(&self, scene: &Scene) -> Option<Witness> {
        let extent = self.scenarios.iter().find(|extent| extent.name == scene.scenario)?;
        let mixed = || Parts::Mixed(scene.design.clone(), scene.delays.clone());
        let until = scene.at + scene.at / 16 + RUN_ON.0 + extent.host_period * RUN_ON.1;
        Some(Witness {
            parts: scene.corner.map_or_else(mixed, Parts::At),
            circumstances: scene.circumstances,
            ..extent.until(until)
        })
    }

    /// The start of each scenario at one corner. Their own steps share some `work`.
    pub fn openings(&self, corner: Corner, work: u64) -> impl Iterator<Item = Witness> {
        let each = work as f64 / self.scenarios.len().max(1) as f64;
        self.scenarios.iter().map(move |extent| {
            let length = extent.end.scaled((each / extent.work as f64).min(1.0));
            Witness { parts: Parts::At(corner), ..extent.until(extent.began + length) }
        })
    }
}

impl Extent {
    fn until(&self, time: Time) -> Witness {
        let until = (time < self.end && self.work > CHEAP).then_some(time);
        let share = until.map_or(1.0, |time| time.as_ns() / self.end.as_ns());
        Witness {
            scenario: self.name.clone(),
            parts: Parts::At(Corner::Typ),
            circumstances: Circumstances::default(),
            until,
            periods: self.periods.clone(),
            work: CHEAP.min(self.work).max((self.work as f64 * share) as u64),
        }
    }
}

impl Witness {
    /// Whether both are of one run, though one may go further.
    pub fn is_like(&self, other: &Self) -> bool {
        let same_parts = match (&self.parts, &other.parts) {
            (Parts::At(one), Parts::At(other)) => one == other,
            (Parts::Mixed(_, one), Parts::Mixed(_, other)) => one == other,
            _ => false,
        };
        same_parts && (&self.scenario, self.circumstances) == (&other.scenario, other.circumstances)
    }

    pub fn outlasts(&self, other: &Self) -> bool {
        self.until.unwrap_or(Time::LONGEST) > other.until.unwrap_or(Time::LONGEST)
    }

    fn run(&self, job: &Job) -> Result<Run> {
        let design = job.assembly.design()?;
        // A slower clock brings the same cycle later.
        let now = periods(&job.assembly, design);
        let ratios = now.iter().zip(&*self.periods).map(|(now, was)| now.as_ns() / was.as_ns());
        let stretch = ratios.fold(1.0, f64::max);
        let until = self.until.map(|time| time.scaled(stretch));
        match &self.parts {
            Parts::At(corner) => job.run_at(*corner, self.circumstances, until),
            Parts::Mixed(old, delays) => {
                let delays = carried(old, delays, design);
                let mut run = search::replay(job, &delays, self.circumstances, until, None)?;
                // A check would replay what it predicts from such a run before it believed it.
                run.log.pairs.retain(|_, measured| measured.slack < Time::ZERO);
                Ok(run)
            }
        }
    }
}

/// Where a delay lies in its arc's spread: from -1 for the least, through 0 for typical, to 1.
fn lean(arc: &PlacedArc, delay: Time) -> f64 {
    let typical = arc.at(Corner::Typ);
    let end = arc.at(if delay < typical { Corner::Min } else { Corner::Max });
    let span = (end - typical).as_ns().abs();
    if span == 0.0 { 0.0 } else { (delay - typical).as_ns() / span }
}

/// Delays for a changed board, in which each arc leans as the like one did on the old.
fn carried(old: &Design, delays: &[Time], new: &Design) -> Vec<Time> {
    fn place<'a>(design: &'a Design, arc: &PlacedArc) -> (usize, &'a str) {
        let package = design.netlist.package(arc.package);
        (package.card.0, &package.designator)
    }
    let is_like = |one: &PlacedArc, other: &PlacedArc| {
        let ends = |placed: &PlacedArc| (placed.arc.from, placed.arc.to);
        (one.arc.kind, one.arc.edge, ends(one)) == (other.arc.kind, other.arc.edge, ends(other))
    };
    let (mut packages, mut first) = (FxHashMap::default(), 0);
    for arcs in old.arcs.chunk_by(|one, other| one.package == other.package) {
        packages.insert(place(old, &arcs[0]), (arcs, &delays[first..first + arcs.len()]));
        first += arcs.len();
    }
    let mut carried = Vec::with_capacity(new.arcs.len());
    for arcs in new.arcs.chunk_by(|one, other| one.package == other.package) {
        let (were, delays) = packages.get(&place(new, &arcs[0])).copied().unwrap_or_default();
        let lean_of = |index: usize| lean(&were[index], delays[index]);
        let mean = || (0..were.len()).map(lean_of).sum::<f64>() / were.len().max(1) as f64;
        for (index, arc) in arcs.iter().enumerate() {
            let mut places = (index..were.len()).chain(0..index.min(were.len()));
            let lean = places.find(|&at| is_like(&were[at], arc)).map_or_else(mean, lean_of);
            let end = arc.at(if lean < 0.0 { Corner::Min } else { Corner::Max });
            let typical = arc.at(Corner::Typ);
            carried.push(typical + (end - typical).scaled(lean.abs()));
        }
    }
    carried
}

/// About what it costs to draw a board and elaborate it, or to solve its levels.
fn building(design: &Design) -> u64 {
    10_000 + 30 * design.arcs.len() as u64
}

impl Setup {
    /// What these runs and the drawing itself show.
    pub(crate) fn glance(&self, witnesses: &[Witness], spread: Spread) -> Result<Outcome> {
        fn needs(scenario: &Scenario) -> Option<(Vec<[&String; 2]>, [bool; 2])> {
            let settings = scenario.settings.iter().map(|edit| [&edit.name, &edit.value]);
            let starts = [scenario.cold, scenario.runs_by_itself];
            scenario.images.is_empty().then(|| (settings.collect(), starts))
        }
        let assembly = self.assembly()?;
        // Scenarios that need the same board share it.
        let mut built = vec![(Some((Vec::new(), [false; 2])), None, assembly.clone())];
        let mut runs = Vec::new();
        for witness in witnesses {
            let scenario = assembly.scenario(&witness.scenario)?;
            let (needed, name) = (needs(scenario), Some(&scenario.name));
            let mut all = built.iter();
            let found = all.position(|it| it.1 == name || needed.is_some() && it.0 == needed);
            if found.is_none() {
                built.push((needed, name, self.assembly_for(scenario)?));
            }
            let assembly = built[found.unwrap_or(built.len() - 1)].2.clone();
            runs.push(witness.run(&Job { scenario, assembly, seed: self.seed })?);
        }
        pulses::blame_chance_pulses(&mut runs);
        let mut outcome = judge(self, &assembly, &runs, Scope::Check { long: true, spread });
        outcome.causes = causes::find(&outcome, &runs);
        let running: u64 = built.iter().map(|(.., assembly)| assembly.work.load(Relaxed)).sum();
        outcome.effort.work = running + 2 * built.len() as u64 * building(assembly.design()?);
        Ok(outcome)
    }
}
