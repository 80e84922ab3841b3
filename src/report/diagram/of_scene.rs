//! The diagram of a rule in its worst run, or of a finding where it first came.

use indexmap::IndexMap;

use super::record::{Plan, fill_in};
use super::signals::{Signal, Signals, distinct};
use super::{Diagram, Panel, rounded};
use crate::bench::Setup;
use crate::check::{Finding, Job, Margin, Scene};
use crate::design::ends;
use crate::design::{ArcId, WireId};
use crate::error::Result;
use crate::netlist::{Corner, Subject};
use crate::report::margins::{model, slack_text};
use crate::units::Time;

/// Edges further apart than this are drawn on the two sides of a break.
const LONGEST_UNBROKEN: Time = Time::us(12.0);
/// How far back a chain of delays is followed.
const LONGEST_CHAIN: Time = Time::us(1.5);
const MOST_ON_THE_WAY: usize = 9;
/// The least time to show of a circuit with no host.
const LEAST_SPAN: Time = Time::ns(100.0);

/// What a diagram shows.
#[derive(Clone, Copy)]
pub(crate) enum Shown<'a> {
    Rule(&'a Margin),
    Finding(&'a Finding),
}

impl<'a> Shown<'a> {
    pub fn scene(self) -> Option<&'a Scene> {
        match self {
            Self::Rule(margin) => margin.scene.as_ref(),
            Self::Finding(finding) => finding.scene.as_ref(),
        }
    }
}

/// A diagram for each subject that a run has shown.
pub(crate) fn of_scenes(setup: &Setup, subjects: &[Shown]) -> Result<Vec<Option<Diagram>>> {
    let (board, mut jobs) = (setup.assembly()?, IndexMap::new());
    let seen = || subjects.iter().filter_map(|subject| Some((*subject, subject.scene()?)));
    for (_, Scene { scenario, design, .. }) in seen() {
        if !jobs.contains_key(scenario) {
            jobs.insert(
                scenario,
                (Job::new(setup, board.scenario(scenario)?)?, Signals::new(design)),
            );
        }
    }
    let plans = seen().filter_map(|(subject, scene)| {
        let (job, signals) = &jobs[&scene.scenario];
        Some(match subject {
            Shown::Rule(margin) => of_rule(job, signals, scene, margin)?,
            Shown::Finding(finding) => of_finding(job, signals, scene, finding),
        })
    });
    let mut diagrams = fill_in(plans.collect())?.into_iter();
    Ok(subjects.iter().map(|subject| subject.scene().and_then(|_| diagrams.next())).collect())
}

pub(super) fn parts(corner: Option<Corner>) -> &'static str {
    corner.map_or("fast and slow parts mixed", |corner| {
        ["fast parts", "typical parts", "slow parts"][corner as usize]
    })
}

/// The nets that an edge came through, each with when it changed.
fn way(signals: &Signals, scene: &Scene, chain: &[ArcId], end: Time) -> Vec<(Time, WireId)> {
    let (design, mut at, mut way) = (signals.design, end, Vec::new());
    for arc in chain.iter().rev() {
        let placed = &design.arcs[arc.index()];
        way.push((at, design.wire_at(placed.package, placed.arc.to)));
        at = at - scene.delays[arc.index()];
        way.push((at, design.wire_at(placed.package, placed.arc.from)));
    }
    // A chain round a counter or an oscillator passes the same nets again and again.
    let mut seen = std::collections::HashSet::new();
    way.retain(|&(at, wire)| {
        signals.is_net(wire) && end - at <= LONGEST_CHAIN && seen.insert(wire)
    });
    way
}

/// A row for each of these edges, in order of time. If there are too many, unnamed nets are dropped first.
fn on_the_way(signals: &Signals, mut edges: Vec<(Time, WireId)>) -> Vec<Signal> {
    edges.sort();
    let mut rows = distinct(edges.iter().flat_map(|&(_, wire)| signals.covering(&[wire])));
    while rows.len() > MOST_ON_THE_WAY {
        let unnamed = rows.iter().position(|row| !signals.is_labelled(row));
        rows.remove(unnamed.unwrap_or(rows.len() / 2));
    }
    rows
}

/// A panel that holds these times with room to spare.
fn around(job: &Job, times: impl Iterator<Item = Time> + Clone, origin: Time) -> Panel {
    let (first, last) = (times.clone().fold(origin, Time::min), times.fold(origin, Time::max));
    let span = ((last - first) * 3 / 2).max(job.cycle().unwrap_or(LEAST_SPAN));
    let from = (first - (span - (last - first)) / 2).max(Time::ZERO);
    Panel { from, to: from + span, origin }
}

fn of_rule<'a>(
    job: &'a Job,
    signals: &Signals<'a>,
    scene: &Scene,
    margin: &Margin,
) -> Option<Plan<'a>> {
    let (rule, race) = scene.race.as_ref()?;
    let edges = [race.measured.from.at, race.measured.to.at];
    let ways = [0, 1].map(|side| way(signals, scene, &race.chains[side], edges[side]));
    let times = |side: usize| ways[side].iter().map(|edge| edge.0).chain([edges[side]]);
    let (measured, limit) = (edges[1] - edges[0], margin.limit.time);
    let mut note = format!("Time 0 is {} after power-up", edges[0]);
    let panels = if measured > LONGEST_UNBROKEN {
        note += &format!(", and past the break {} later still", rounded(measured));
        [0, 1].map(|side| around(job, times(side), edges[side])).into()
    } else {
        let needed = Some(edges[0] + limit).filter(|_| limit < measured + LONGEST_CHAIN);
        vec![around(job, times(0).chain(times(1)).chain(needed), edges[0])]
    };
    let [min, typ, max] = Corner::ALL.map(|corner| slack_text(margin.slack(corner)));
    let slacks = format!("Slack in ns with all parts fast {min}, typical {typ}, slow {max}.");

    let (both, others) = ends(signals.design, *rule);
    let at_ends = both.iter().chain(&others).flat_map(|end| end.signals(signals));
    let rows = signals.host_clock(&job.assembly).into_iter();
    let model = model(margin);
    Some(Plan {
        job,
        design: signals.design,
        take: (scene.delays.clone(), scene.circumstances, false),
        frame: Diagram {
            title: format!("{} of {}{model}: {}", margin.rule, margin.part, margin.meaning),
            run: format!("The worst run: {} with {}", scene.scenario, parts(scene.corner)),
            notes: vec![note + ".", slacks],
            panels,
            ..Diagram::default()
        },
        signals: distinct(rows.chain(on_the_way(signals, ways.concat())).chain(at_ends)),
        measurements: vec![(*rule, race.measured, both)],
    })
}

fn of_finding<'a>(
    job: &'a Job,
    signals: &Signals<'a>,
    scene: &Scene,
    finding: &Finding,
) -> Plan<'a> {
    let trails = finding.trails.iter().filter(|trail| scene.at - trail.at <= LONGEST_UNBROKEN);
    let ways = trails.clone().flat_map(|trail| way(signals, scene, &trail.arcs, trail.at));
    let ways = Vec::from_iter(ways);
    let mut marks = Vec::from_iter(trails.map(|trail| (trail.at, trail.what.clone())));
    marks.push((scene.at, format!("{} found", finding.kind)));
    // A wrong read is found as its cycle ends.
    let cycle = job.cycle().filter(|_| ways.is_empty()).map(|cycle| scene.at - cycle * 3 / 2);
    let times =
        ways.iter().map(|timed| timed.0).chain(marks.iter().map(|timed| timed.0)).chain(cycle);
    let panel = around(job, times, scene.at);

    let named = finding.named.iter().filter_map(|subject| match subject {
        Subject::Net(_) | Subject::Pin(..) => Some(signals.find(&subject.to_string()).ok()?.wires),
        _ => None,
    });
    let named = named.flat_map(|wires| signals.covering(&wires));
    let mut context = signals.usual(&job.assembly);
    if context.is_empty() {
        context.extend(signals.all.iter().take(MOST_ON_THE_WAY).cloned());
    }
    context.retain(|_| finding.trails.is_empty());
    let clock = signals.host_clock(&job.assembly).into_iter();
    // A finding with no trail may be the consequence of a violation, so repeat those too.
    let consequences = scene.corner == Some(Corner::Typ) && finding.trails.is_empty();
    Plan {
        job,
        design: signals.design,
        take: (scene.delays.clone(), scene.circumstances, consequences),
        signals: distinct(clock.chain(on_the_way(signals, ways)).chain(context).chain(named)),
        frame: Diagram {
            title: format!("{}: {}", finding.kind, finding.message),
            run: format!("The run: {} with {}", scene.scenario, parts(scene.corner)),
            notes: vec![format!("Time 0 is {} after power-up.", scene.at)],
            panels: vec![panel],
            marks,
            ..Diagram::default()
        },
        measurements: Vec::new(),
    }
}
