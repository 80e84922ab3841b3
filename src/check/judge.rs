//! Gives each margin and finding its status, and the board its verdict.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;

use super::grounds::Grounds;
use super::known;
use super::merge::merge;
use super::mildest::{harshness, precedence};
use super::outcome::{Finding, Margin, Outcome, Scene, Status, Trail, Verdict};
use super::resets::reset_faults;
use super::untested::{dead_memories, untested};
use crate::bench::{Assembly, Junk, Run, Setup};
use crate::netlist::{Corner, FindingKind, NetId, RuleName, Subject};
use crate::sim::Edge;
use crate::timing::Spread;
use crate::units::Time;

/// What the runs were for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scope {
    /// Every scenario at every corner. Typical parts decide what fails.
    Check { long: bool, spread: Spread },
    /// One run. Whatever it breaks fails, and it need not measure everything.
    Run(Corner),
}

impl Scope {
    pub(super) fn deciding_corner(self) -> Corner {
        if let Self::Run(corner) = self { corner } else { Corner::Typ }
    }

    fn decides(self, run: &Run) -> bool {
        matches!(self, Self::Run(_)) || run.is_decisive()
    }

    /// Whether a run stands for its scenario, and is no repeat of it.
    fn counts(self, run: &Run) -> bool {
        matches!(self, Self::Run(_)) || run.is_decisive() && run.is_plain()
    }

    fn spread(self) -> Spread {
        if let Self::Check { spread, .. } = self { spread } else { Spread::Arc }
    }
}

pub(crate) fn judge(setup: &Setup, assembly: &Assembly, runs: &[Run], scope: Scope) -> Outcome {
    let is_check = matches!(scope, Scope::Check { .. });
    let untested = if is_check { untested(assembly, runs) } else { Vec::new() };
    let dead =
        (is_check && assembly.notes.imported.is_some()).then(|| dead_memories(assembly, runs));
    // A fault is reported from the first run that has it, so the mildest go first.
    let spread = scope.spread();
    let mut runs: Vec<&Run> = runs.iter().collect();
    runs.sort_by_cached_key(|run| (!scope.decides(run), precedence(run, spread)));
    let mut findings = electrical_findings(assembly, &runs, scope);
    findings.extend(run_findings(&runs, scope));

    let mut margins = Vec::new();
    let mixed_as = if let Scope::Run(corner) = scope { Some(corner) } else { None };
    for (mut margin, rule) in merge(&runs, spread, mixed_as) {
        if margin.count == 0 && assembly.is_inapplicable(rule) {
            continue;
        }
        margin.status = status(assembly, &margin, scope);
        margin.known = assembly.known(rule).copied();
        margin.accept(scope);
        if setup.is_unchanged() && matches!(scope, Scope::Check { .. }) {
            findings.extend(margin.stale());
        }
        margins.push(margin);
    }
    findings.extend(dead.into_iter().flatten());
    let hosted = runs.first().filter(|run| is_check && run.design.is_hosted);
    findings.extend(hosted.and_then(|run| super::clocks::stopped(&run.design)));

    let deciding = || runs.iter().filter(|run| scope.counts(run));
    let variant = setup.variant.iter().map(|name| ("variant".to_owned(), name.clone()));
    let conditions = variant.chain(setup.conditions(assembly)).collect();
    let mut outcome = Outcome {
        board: assembly.name.clone(),
        verdict: Verdict::Incomplete,
        margins,
        findings,
        untested,
        causes: Vec::new(),
        title: setup.board.title,
        conditions,
        scenarios: deciding().count(),
        expectations: deciding().map(|run| run.expectations).sum(),
        grounds: Grounds::of(assembly),
        spread,
        replays: 0,
        effort: Default::default(),
        monte_carlo: None,
    };
    known::accept_findings(&mut outcome, assembly, &runs);
    // Causes point into the sorted lists.
    outcome.sort();
    if matches!(scope, Scope::Check { .. }) {
        outcome.grounds.mended = known::mended(&outcome, assembly);
    } else {
        outcome.causes = super::causes::find(&outcome, runs.iter().copied());
    }
    outcome.verdict = verdict(&outcome, scope);
    outcome
}

pub(super) fn verdict(outcome: &Outcome, scope: Scope) -> Verdict {
    let exercised = outcome.expectations > 0
        || outcome.margins.iter().any(|margin| margin.count > 0)
        || outcome.findings.iter().any(|finding| finding.kind == FindingKind::Glitch);
    let complete = exercised
        && outcome.grounds.unknown_from.is_empty()
        && !outcome.margins.iter().any(Margin::is_missing)
        && !outcome.grounds.coverage.only_probes
        && !outcome.grounds.coverage.is_boot_short
        && !outcome.grounds.coverage.misses_a_setting();
    // With no setup, even a failing finding is not yet a verdict on a user's netlist.
    let unseen = outcome.scenarios == 0 && outcome.grounds.imported.is_some();
    match outcome.statuses().min() {
        _ if unseen => Verdict::Incomplete,
        Some(Status::Fail) => Verdict::Fail,
        _ if !complete && matches!(scope, Scope::Check { .. }) => Verdict::Incomplete,
        Some(Status::Known | Status::Marginal) => Verdict::Marginal,
        _ => Verdict::Pass,
    }
}

fn status(assembly: &Assembly, margin: &Margin, scope: Scope) -> Status {
    let broken = |slack: Option<Time>| slack.is_some_and(|slack| slack < Time::ZERO);
    let mut long_only =
        assembly.notes.scenarios.iter().flat_map(|scenario| scenario.long.iter().flatten());
    let covers = |name: &RuleName| name.covers(&margin.rule, &margin.part);
    let fails = match scope {
        Scope::Check { .. } => margin.fails,
        Scope::Run(corner) => broken(margin.slack(corner)),
    };
    if fails {
        Status::Fail
    } else if broken(margin.tightest()) {
        Status::Marginal
    } else if margin.count > 0 {
        Status::Pass
    } else if matches!(scope, Scope::Check { long: false, .. }) && long_only.any(covers) {
        Status::Skipped
    } else {
        Status::Unexercised
    }
}

/// The electrical faults of the board as the user set it, and as each scenario sets it.
fn electrical_findings(assembly: &Assembly, runs: &[&Run], scope: Scope) -> Vec<Finding> {
    let stimulated = runs
        .iter()
        .flat_map(|run| run.stimulated.iter().map(|&net| run.design.netlist.net_name(net)));
    let stimulated: indexmap::IndexSet<String> = stimulated.collect();
    let as_run = runs.iter().filter(|run| scope.counts(run)).map(|run| &run.design.unparted);
    let (mut findings, mut solved) = (IndexMap::new(), Vec::new());
    let mut is_as_set = true;
    let simulated = assembly.simulated();
    for netlist in [&simulated].into_iter().chain(as_run) {
        let driven: Vec<NetId> =
            stimulated.iter().filter_map(|name| netlist.find_net(name).ok()).collect();
        // Scenarios that change nothing share one drawing, which is solved once.
        let drawn = netlist.drawn.as_ref().filter(|drawn| !solved.contains(&Arc::as_ptr(drawn)));
        solved.extend(drawn.map(Arc::as_ptr));
        let levels = drawn.into_iter().flat_map(|drawn| drawn.level_faults());
        // A board that cannot be run has said so already.
        let resets = std::mem::take(&mut is_as_set).then(|| reset_faults(assembly, &driven).ok());
        let others = levels.chain(resets.flatten().unwrap_or_default());
        for fault in netlist.electrical_faults(&driven).into_iter().chain(others) {
            let status = if fault.is_tolerated { Status::Marginal } else { Status::Fail };
            let entry = findings.entry((fault.kind, fault.subject.clone()));
            let finding = entry.or_insert_with(|| Finding::new(status, &fault, None));
            finding.subjects.extend(fault.members);
            finding.subjects.sort_by_cached_key(Subject::to_string);
            finding.subjects.dedup();
        }
    }
    findings.into_values().collect()
}

/// A script's path and line change with an added comment, or a call from another folder, so a
/// baseline gets only the name of its file.
fn lasting(subject: &Subject, scenario: &str) -> Subject {
    if let Subject::Step(script, _) = subject
        && script == scenario
        && let Some(file) = Path::new(script).file_name()
    {
        return Subject::Step(file.to_string_lossy().into_owned(), None);
    }
    subject.clone()
}

fn run_findings(runs: &[&Run], scope: Scope) -> Vec<Finding> {
    let mut first = IndexMap::new();
    for run in runs {
        for (key, occurrence) in &run.log.faults {
            let (found_in, _, count) = first.entry(key).or_insert((run, occurrence, 0));
            // Count over all scenarios at one corner, but only one run with mixed delays.
            if found_in.corner == run.corner
                && found_in.circumstances == run.circumstances
                && (run.corner.is_some() || *count == 0)
            {
                *count += occurrence.count;
            }
        }
    }
    let findings = first.into_values().map(|(run, occurrence, count)| {
        let fault = &occurrence.fault;
        let mut occasion = format!("at {}", occurrence.at);
        // The message of a step has named its scenario already.
        let named = fault.message.subjects().next();
        if !matches!(named, Some(Subject::Step(name, _)) if name == run.scenario) {
            occasion += &format!(" in {}", run.scenario);
        }
        match run.corner {
            Some(Corner::Typ) => {}
            Some(corner) => occasion += &format!(", {corner} delays"),
            None => occasion += ", mixed delays",
        }
        match run.circumstances.junk {
            Junk::Low if run.design.is_hosted => occasion += ", the host's free lines low",
            Junk::High if run.design.is_hosted => occasion += ", the host's free lines high",
            _ => {}
        }
        occasion.extend((count > 1).then(|| format!("; {count} times in all")));
        let fails = scope.decides(run) && !fault.is_tolerated;
        let status = if fails { Status::Fail } else { Status::Marginal };
        let trail = |(what, edge): &(String, Edge)| Trail {
            what: what.clone(),
            at: edge.at,
            arcs: run.causes.chain(edge.cause),
        };
        Finding {
            when: harshness(run, scope.spread()),
            subjects: vec![lasting(&fault.subject, &run.scenario)],
            trails: occurrence.edges.iter().map(trail).collect(),
            scene: Some(Scene::new(run, occurrence.at)),
            ..Finding::new(status, fault, Some(occasion))
        }
    });
    findings.collect()
}
