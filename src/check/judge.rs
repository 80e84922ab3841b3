//! Gives each margin and finding its status, and the board its verdict.

use std::path::Path;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::grounds::Grounds;
use super::merge::merge;
use super::outcome::{Finding, Margin, Outcome, Scene, Status, Trail, Verdict};
use crate::bench::{Assembly, Run, Setup};
use crate::netlist::cell::Cell;
use crate::netlist::{Corner, Fault, FindingKind, NetId, Package, SramRule};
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
    fn deciding_corner(self) -> Corner {
        match self {
            Self::Check { .. } => Corner::Typ,
            Self::Run(corner) => corner,
        }
    }

    fn decides(self, run: &Run) -> bool {
        matches!(self, Self::Run(_)) || run.corner == Some(Corner::Typ)
    }

    fn spread(self) -> Spread {
        match self {
            Self::Check { spread, .. } => spread,
            Self::Run(_) => Spread::Arc,
        }
    }
}

pub(crate) fn judge(setup: &Setup, assembly: &Assembly, runs: &[Run], scope: Scope) -> Outcome {
    // The deciding corner goes first, so that its account of a fault is the one that is kept.
    let mut runs: Vec<&Run> = runs.iter().collect();
    runs.sort_by_key(|run| (!scope.decides(run), run.corner.is_none()));
    let mut findings = electrical_findings(assembly, &runs);
    findings.extend(run_findings(&runs, scope));

    let mut margins = Vec::new();
    for (mut margin, rule) in merge(
        &runs,
        scope.spread(),
        matches!(scope, Scope::Run(_)).then(|| scope.deciding_corner()),
    ) {
        if margin.count == 0 && assembly.is_inapplicable(rule) {
            continue;
        }
        margin.status = status(assembly, &margin, scope);
        if let Some(known) = assembly.known(rule) {
            let stale = apply_known(&mut margin, known.floor, known.arithmetic, scope);
            if stale && setup.is_unchanged() && matches!(scope, Scope::Check { .. }) {
                let message = format!(
                    "{} of {} is recorded as a known miss, but holds",
                    margin.rule, margin.part
                );
                let subject = format!("{}@{}", margin.rule, margin.part);
                let fault = Fault { kind: FindingKind::StaleKnown, subject, message };
                findings.push(Finding::new(Status::Fail, &fault));
            }
        }
        margins.push(margin);
    }
    if matches!(scope, Scope::Check { .. }) && assembly.notes.imported.is_some() && !runs.is_empty()
    {
        findings.extend(untested_memories(assembly, &margins));
    }
    margins.sort_by_key(|margin| (margin.status, margin.tightest()));
    // A failed expectation is the symptom; what else was found is more likely the cause.
    findings.sort_by_key(|finding| (finding.status, finding.kind == FindingKind::Expectation));

    let deciding = || runs.iter().filter(|run| scope.decides(run));
    let variant = setup.variant.iter().map(|name| ("variant".to_owned(), name.clone()));
    let conditions = variant.chain(setup.conditions(assembly)).collect();
    let mut outcome = Outcome {
        board: assembly.name.clone(),
        verdict: Verdict::Incomplete,
        margins,
        findings,
        untested: Vec::new(),
        title: setup.board.title,
        conditions,
        scenarios: deciding().count(),
        expectations: deciding().map(|run| run.expectations).sum(),
        grounds: Grounds::of(assembly),
        spread: scope.spread(),
        replays: 0,
        lottery: None,
    };
    outcome.verdict = verdict(&outcome, scope);
    outcome
}

pub(super) fn verdict(outcome: &Outcome, scope: Scope) -> Verdict {
    let exercised =
        outcome.expectations > 0 || outcome.margins.iter().any(|margin| margin.count > 0);
    let complete = exercised
        && !outcome.margins.iter().any(Margin::is_missing)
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
    let covers = |entry: &&str| {
        let (rule, part) = entry.split_once('@').unwrap_or((entry, &margin.part));
        (rule.is_empty() || rule == margin.rule) && part == margin.part
    };
    if broken(margin.slack(scope.deciding_corner())) {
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

/// Turns a failure into a known miss if it is no worse than recorded. True if there is no miss.
fn apply_known(margin: &mut Margin, floor: Time, arithmetic: &str, scope: Scope) -> bool {
    if margin.status != Status::Fail {
        return margin.status != Status::Skipped;
    }
    if margin.slack(scope.deciding_corner()) >= Some(floor) {
        margin.status = Status::Known;
        margin.note = Some(arithmetic.to_owned());
    } else {
        margin.note = Some(format!("a miss is known here, but only down to {floor}"));
    }
    false
}

/// A static RAM's limits, unlike a DRAM's, may go unmeasured without making a check incomplete.
fn untested_memories(assembly: &Assembly, margins: &[Margin]) -> Option<Finding> {
    let (write_pulse, _) = SramRule::Wp.words();
    let writes = margins.iter().filter(|margin| margin.rule == write_pulse && margin.count > 0);
    let written = FxHashSet::from_iter(writes.map(|margin| &margin.part));
    let is_ram = |package: &Package| package.part.cells().any(|cell| matches!(cell, Cell::Sram(_)));
    let rams = assembly.netlist.numbered_packages().filter(|(_, package)| is_ram(package));
    let names = rams.map(|(id, _)| assembly.netlist.package_name(id));
    let names = names.filter(|name| !written.contains(name)).collect();
    let fault =
        Fault::of_all(FindingKind::UntestedMemory, "no scenario wrote to these RAMs", names)?;
    Some(Finding::new(Status::Marginal, &fault))
}

/// Those of the board as set, and as each scenario's own settings leave it.
fn electrical_findings(assembly: &Assembly, runs: &[&Run]) -> Vec<Finding> {
    let stimulated = runs
        .iter()
        .flat_map(|run| run.stimulated.iter().map(|&net| run.circuit.netlist.net_name(net)));
    let stimulated: indexmap::IndexSet<String> = stimulated.collect();
    let corner = runs.first().map(|run| run.corner);
    let as_run =
        runs.iter().filter(|run| Some(run.corner) == corner).map(|run| &run.circuit.netlist);
    let mut findings = IndexMap::new();
    for netlist in [&assembly.simulated()].into_iter().chain(as_run) {
        let driven: Vec<NetId> =
            stimulated.iter().filter_map(|name| netlist.find_net(name).ok()).collect();
        // A typical TTL output gives 3.4 V, and a typical CMOS input switches at 2.5 V.
        let status =
            |kind| if kind == FindingKind::WeakHigh { Status::Marginal } else { Status::Fail };
        let faults =
            netlist.electrical_faults(&driven).into_iter().map(|own| (status(own.kind), own));
        for (status, fault) in
            faults.chain(netlist.doubts(&driven).map(|own| (Status::Marginal, own)))
        {
            let (topic, names) = fault.topic_and_names();
            let entry = findings.entry((fault.kind, topic.to_owned()));
            let finding = entry.or_insert_with(|| Finding::new(status, &fault));
            finding.subjects.extend(names);
            finding.subjects.sort();
            finding.subjects.dedup();
        }
    }
    findings.into_values().collect()
}

/// A fault in a script has the path and line as its subject. Only the file's name outlasts an
/// added comment, or a call from another folder.
fn lasting_subject(fault: &Fault, scenario: &str) -> String {
    let rest = fault.subject.strip_prefix(scenario);
    match Path::new(scenario).file_name() {
        Some(file) if rest.is_some_and(|rest| rest.is_empty() || rest.starts_with(':')) => {
            file.to_string_lossy().into_owned()
        }
        _ => fault.subject.clone(),
    }
}

fn run_findings(runs: &[&Run], scope: Scope) -> Vec<Finding> {
    let mut first = IndexMap::new();
    for run in runs {
        for (key, occurrence) in &run.log.faults {
            let (found_in, _, count) = first.entry(key).or_insert((run, occurrence, 0));
            *count += if found_in.corner == run.corner && (run.corner.is_some() || *count == 0) {
                occurrence.count
            } else {
                0
            };
        }
    }
    let findings = first.into_values().map(|(run, occurrence, count)| {
        let mut message = format!("{} (at {}", occurrence.fault.message, occurrence.at);
        if !message.starts_with(&run.scenario) {
            message += &format!(" in {}", run.scenario);
        }
        message += &match run.corner {
            Some(Corner::Typ) => String::new(),
            Some(corner) => format!(", {corner} delays"),
            None => ", mixed delays".to_owned(),
        };
        message += &if count > 1 { format!("; {count} times in all)") } else { ")".to_owned() };
        let status = if scope.decides(run) { Status::Fail } else { Status::Marginal };
        let trail = |(what, edge): &(String, Edge)| {
            let arcs =
                run.causes.chain(edge.cause).into_iter().map(|arc| (arc, run.delays[arc.index()]));
            Trail {
                what: what.clone(),
                at: edge.at,
                circuit: run.circuit.clone(),
                arcs: arcs.collect(),
            }
        };
        Finding {
            kind: occurrence.fault.kind,
            status,
            message,
            subjects: vec![lasting_subject(&occurrence.fault, &run.scenario)],
            trails: occurrence.edges.iter().map(trail).collect(),
            scene: Some(Scene::new(run, occurrence.at, None)),
        }
    });
    findings.collect()
}
