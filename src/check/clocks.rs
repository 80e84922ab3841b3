//! Edges that keep no time with each other: which they are, and whether they can meet.

use indexmap::IndexMap;

use super::outcome::{Finding, Status};
use super::predictions::rule_groups;
use super::search::RUN_ON;
use super::{Job, in_parallel, job_of, within_budget};
use crate::bench::{Circumstances, Run, RunOptions};
use crate::design::{ArcId, Design, OutputId, RuleId};
use crate::error::Result;
use crate::netlist::cell::Cell;
use crate::netlist::{ArcKind, Bound, Corner, Fault, FindingKind, NodeId, Rule, Subject};
use crate::sim::{Edge, Measurement, Phase};
use crate::timing::Race;
use crate::units::Time;

/// How many pairs of paths of one rule are slid together, and the work that all may take.
const SLIDES: usize = 4;
const WORK: u64 = 1_500_000;

/// What an edge keeps time with.
#[derive(Clone, Copy, PartialEq)]
enum Source {
    /// The host, or the clock on an output.
    Clock(Option<OutputId>),
    /// An RC oscillator, by a delay that it goes round.
    Ring(ArcId),
}

/// A scenario's own steps keep time with its first clock. A model in Rust does not say what its
/// edges answer, so they have no clock.
fn clock_of(run: &Run, edge: Edge) -> Option<Option<OutputId>> {
    let Some(output) = edge.cause.clock() else {
        return (edge.at > Time::ZERO).then(|| run.clocks.first().and_then(|first| first.0));
    };
    let part = |id| &run.design.netlist.package(id).part;
    let placed = run.design.outputs.get(output.index());
    let is_model = placed
        .is_some_and(|placed| part(placed.package).cells().any(|c| matches!(c, Cell::Socket(_))));
    (!is_model).then_some(Some(output))
}

fn period(run: &Run, clock: Option<OutputId>) -> Option<Time> {
    run.clocks.iter().find(|(output, _)| *output == clock).map(|&(_, period)| period)
}

/// Whether a resistor and a capacitor set this delay.
fn is_timer(design: &Design, arc: ArcId) -> bool {
    let placed = &design.arcs[arc.index()];
    let mut cells = design.netlist.package(placed.package).part.cells();
    placed.arc.kind == ArcKind::Width || cells.any(|cell| matches!(cell, Cell::Rc(_)))
}

fn sources(run: &Run, race: &Race) -> [Option<Source>; 2] {
    [0, 1].map(|side| {
        let (chain, other) = (&race.chains[side], &race.chains[1 - side]);
        let mut timers = chain.iter().copied().filter(|&arc| is_timer(&run.design, arc));
        let comes_round = |arc: &ArcId| chain.iter().filter(|&link| link == arc).count() > 1;
        match timers.find(comes_round).filter(|ring| !other.contains(ring)) {
            Some(ring) => Some(Source::Ring(ring)),
            None => clock_of(run, [race.measured.from, race.measured.to][side]).map(Source::Clock),
        }
    })
}

/// Whether only chance keeps a rule's two edges apart, if nothing in the logic does.
pub(super) fn is_asynchronous(run: &Run, rule: RuleId, race: &Race) -> bool {
    let is_unrelated = matches!(sources(run, race), [Some(from), Some(to)] if from != to);
    run.design.rules[rule.index()].limit.bound == Bound::Min && is_unrelated
        || drifts(run, rule, race)
        || is_oversampled(run, rule, race)
}

/// Whether a register takes a CPU's strobe on a clock that is divided to give the CPU's own. The
/// strobe's delay is no small part of that clock's period, so either of two edges may take it.
fn is_oversampled(run: &Run, rule: RuleId, race: &Race) -> bool {
    let kind = |arc: &ArcId| run.design.arcs[arc.index()].arc.kind;
    let dividers = |chain: &[ArcId]| chain.iter().filter(|arc| kind(arc) == ArcKind::Clock).count();
    let host_arc = |chain: &[ArcId]| chain.iter().position(|arc| kind(arc) == ArcKind::Bench);
    let is_sampling = run.design.monitor(rule).is_some_and(|monitor| monitor.sampling.is_some());
    is_sampling
        && [0, 1].into_iter().any(|side| {
            let (strobe, clock) = (&race.chains[side][..], &race.chains[1 - side][..]);
            [race.measured.from, race.measured.to][side].is_plain()
                && host_arc(clock).is_none()
                && host_arc(strobe).is_some_and(|at| dividers(&strobe[..at]) > dividers(clock))
        })
}

/// Whether the tolerance of a one-shot or RC network alone can carry one edge past the other:
/// over a period of the clock that samples it, or through the window in which a CPU looks at a
/// line such as /WAIT.
pub(super) fn drifts(run: &Run, rule: RuleId, race: &Race) -> bool {
    let (design, placed) = (&*run.design, &run.design.rules[rule.index()]);
    let timers = race.weights().into_iter().filter(|&(arc, _)| is_timer(design, arc));
    let range = |arc| design.delay(arc, Corner::Max) - design.delay(arc, Corner::Min);
    let drift = timers.fold(Time::ZERO, |sum, (arc, weight)| sum + range(arc) * weight.abs());
    if drift == Time::ZERO || placed.limit.bound != Bound::Min {
        return false;
    }
    let sources = sources(run, race);
    if sources.iter().any(|source| matches!(source, Some(Source::Ring(_)))) {
        return sources.iter().all(Option::is_some);
    }
    let (Some(package), Some(monitor)) = (placed.package, design.monitor(rule)) else {
        return false;
    };
    let is_one_line = monitor.from.lines.len() == 1 && monitor.to.lines.len() == 1;
    let window = if design.netlist.package(package).is_host() && is_one_line {
        Some(placed.limit.time)
    } else {
        clock_of(run, race.measured.to).and_then(|clock| period(run, clock))
    };
    monitor.from.lines != monitor.to.lines && window.is_some_and(|window| drift >= window)
}

/// Whether the host, as it comes out of reset, races a divider that nothing resets. No slip brings
/// a divided edge forward, but some power-up state has the two together.
pub(super) fn races_free_divider(run: &Run, rule: RuleId, measured: &Measurement) -> bool {
    let Measurement { from, to, .. } = *measured;
    let design = &*run.design;
    let is_candidate = run.is_decisive()
        && from.at <= run.began
        && from.cause.clock().is_none()
        && to.cause.clock().is_some()
        && design.rules[rule.index()].limit.time > Time::ZERO
        && slip(run, rule, measured)
            .is_some_and(|(clock, by)| period(run, Some(clock)).is_some_and(|period| -by > period));
    let origins = |edge: Edge| {
        let placed = &design.arcs[run.causes.arcs(edge.cause).next()?.index()];
        Some(design.origins(design.wire_at(placed.package, placed.arc.to)))
    };
    is_candidate
        && origins(to).is_some_and(|of| !(of.host || of.connector || of.power_on))
        && origins(from).is_some_and(|of| of.host && !of.oscillator)
}

/// The slip of one clock that would bring the two edges of a measurement together.
fn slip(run: &Run, rule: RuleId, measured: &Measurement) -> Option<(OutputId, Time)> {
    let limit = run.design.rules[rule.index()].limit;
    let [from, to] = [clock_of(run, measured.from)?, clock_of(run, measured.to)?];
    if from == to || limit.bound != Bound::Min {
        return None;
    }
    // A hold time of zero cannot be broken, but just beyond it lies the setup time.
    let short = if limit.time > Time::STEP { Time::STEP } else { -Time::STEP };
    let by = measured.to.at - measured.from.at - short;
    let is_free = |edge: Edge| edge.cause.clock().filter(|&own| period(run, Some(own)).is_some());
    let later = is_free(measured.from).map(|clock| (clock, by));
    later.or(is_free(measured.to).map(|clock| (clock, -by)))
}

/// Repeats typical runs with one clock slipped so that a rule's two edges would come together. If
/// a handshake guards the rule, the second edge moves too, and the margin stays.
pub(super) fn slide(jobs: &[Job], runs: &[Run]) -> Result<Vec<Run>> {
    let mut closest = IndexMap::<_, IndexMap<_, _>>::new();
    for run in runs.iter().filter(|run| run.corner == Some(Corner::Typ) && run.clocks.len() > 1) {
        let groups = rule_groups(&run.design);
        for (&(rule, from, to), measured) in &run.log.pairs {
            let Some(slip) = slip(run, rule, measured) else { continue };
            let ends = [from, to].map(|cause| (cause.clock(), run.causes.arcs(cause).next()));
            let found = (*measured, run, slip);
            let kept = closest.entry(groups[rule.index()]).or_default().entry(ends);
            let kept = kept.or_insert(found);
            *kept = std::cmp::min_by_key(*kept, found, |found| (found.0.slack, found.0.at()));
        }
    }
    let mut wanted = IndexMap::new();
    for mut pairs in closest.into_values() {
        pairs.sort_by_cached_key(|_, found| (found.0.slack, found.0.at()));
        for (turn, (measured, run, slip)) in pairs.into_values().take(SLIDES).enumerate() {
            let phase = Phase { slip: Some(slip), ..run.circumstances.phase };
            let circumstances = Circumstances { phase, ..run.circumstances };
            let until = measured.at() + period(run, Some(slip.0)).unwrap_or_default() + RUN_ON;
            let until = Some(until).filter(|&until| until < run.end);
            wanted.entry((&run.scenario, circumstances)).or_insert((turn, run, until));
        }
    }
    wanted.sort_by_cached_key(|_, &(turn, run, until)| (turn, run.work(until)));
    let wanted = within_budget(wanted, WORK, |&(_, (_, run, until))| run.work(until));
    in_parallel(&wanted, |&((_, circumstances), (_, run, duration))| {
        let job = job_of(jobs, run);
        let options = RunOptions::new(Corner::Typ, job.seed).under(circumstances);
        let measuring =
            RunOptions { record_chains: true, consequences: false, duration, ..options };
        job.run(measuring).map(races_only)
    })
}

/// The scenario's steps are out of time with a slipped clock, so nothing else in its run counts.
fn races_only(mut run: Run) -> Run {
    let mut pairs = std::mem::take(&mut run.log.pairs);
    pairs.retain(|&(rule, ..), measured| slip(&run, rule, measured).is_some());
    for (rule, tally) in (0..).map(RuleId).zip(&mut run.log.tallies) {
        let is_kept =
            |least: Measurement| pairs.contains_key(&(rule, least.from.cause, least.to.cause));
        if !tally.least.is_some_and(is_kept) {
            *tally = Default::default();
        }
    }
    run.log.pairs = pairs;
    run.log.faults.clear();
    run
}

/// The chips that have a longest period for a clock, which is tied to a rail.
pub(super) fn stopped(design: &Design) -> Option<Finding> {
    let mut chips = Vec::new();
    for (id, package) in design.netlist.numbered_packages().filter(|(_, chip)| !chip.is_host()) {
        let is_stopped = |rule: &Rule<NodeId>| {
            let is_period = rule.from == rule.to && rule.from.when.is_none();
            let is_tied = rule.from.lines.iter().all(|&line| design.wire_at(id, line).is_rail());
            rule.limit.bound == Bound::Max && is_period && is_tied
        };
        if package.part.sections.iter().flat_map(|section| &section.rules).any(is_stopped) {
            chips.push(Subject::Package(design.netlist.package_name(id)));
        }
    }
    let what = "these chips need a clock that never stops, but it is tied to a rail";
    Some(Finding::new(
        Status::Fail,
        &Fault::of_all(FindingKind::Forbidden("no-clock"), what, chips)?,
        None,
    ))
}
