//! What `check`, `capture` and `sweep` found.

use indexmap::IndexSet;

use super::{Object, bound, document, each, listing, object};
use crate::bench;
use crate::check::baseline::{self, Change};
use crate::check::capture::{self, Examination};
use crate::check::{self, Margin, Outcome, coverage, monte_carlo, sweep};
use crate::formats::schematic::Component;
use crate::netlist::Corner;
use crate::proof::Obstacle;
use crate::report::causes;
use crate::report::part::cited;
use crate::report::regressions::account;
use crate::units::Time;

objects! {
    Check<'a>((outcomes, regressions): (&'a [Outcome], &'a [baseline::Regression])) {
        boards: Vec<Board<'a>> = each(outcomes, Board::new),
        regressions: Vec<Regression<'a>> = each(regressions, Regression::new),
    }
    Board<'a>(outcome: &'a Outcome) {
        name: &'a str = &outcome.board,
        verdict: String = outcome.verdict.to_string(),
        settings: Object = object(&outcome.conditions),
        overridden: Vec<Overridden<'a>> = each(&outcome.grounds.coverage.overridden, Overridden::new),
        #[serde(skip_serializing_if = "Vec::is_empty")]
        kept: Vec<Kept<'a>> = each(&outcome.grounds.coverage.kept, Kept::new),
        skipped: Vec<&'a String> = not_run(outcome),
        spread: String = outcome.spread.to_string(),
        replays: usize = outcome.replays,
        monte_carlo: Option<MonteCarlo> = outcome.monte_carlo.as_ref().map(MonteCarlo::new),
        causes: Vec<Cause<'a>> = each(&outcome.causes, |cause| Cause::new((outcome, cause))),
        rules: Vec<Rule<'a>> = each(&outcome.margins, Rule::new),
        findings: Vec<Finding<'a>> = each(&outcome.findings, Finding::new),
        untested: &'a [String] = &outcome.untested,
        no_proof: Vec<NoProof<'a>> = each(without_proof(outcome), NoProof::new),
        #[serde(skip_serializing_if = "Vec::is_empty")]
        mended: Vec<String> = causes::mended(outcome),
        rests_on: RestsOn<'a> = RestsOn::new(&outcome.grounds),
        #[serde(skip_serializing_if = "Option::is_none")]
        channels: Option<Vec<Channel<'a>>> = None,
    }
    Point<'a>((settings, board): (&[(String, String)], Board<'a>)) {
        set: Object = object(settings),
        verdict: String = board.verdict,
        rules: Vec<Rule<'a>> = board.rules,
        findings: Vec<Finding<'a>> = board.findings,
        overridden: Vec<Overridden<'a>> = board.overridden,
        skipped: Vec<&'a String> = board.skipped,
    }
    Cause<'a>((outcome, cause): (&Outcome, &'a check::causes::Cause)) {
        summary: String = causes::summary(outcome, cause),
        status: String = cause.status.to_string(),
        when: String = cause.when.to_string(),
        guessed: bool = cause.guessed,
        rules: Vec<String> = each(cause.margins(outcome), |margin| margin.name().to_string()),
        findings: &'a [usize] = &cause.findings,
    }
    Rule<'a>(margin: &'a Margin) {
        rule: &'a str = &margin.rule,
        part: &'a str = &margin.part,
        limit_ns: f64 = margin.limit.time.as_ns(),
        slack_ns: Slacks = Slacks::new(margin),
        count: u64 = margin.count,
        status: String = margin.status.to_string(),
        proved: bool = margin.proved,
        when: Option<String> = margin.when.map(|when| when.to_string()),
        source: String = match (margin.model, margin.limit.source) {
            (Some(_), source) => cited(source),
            (None, source) => source.of_claim(),
        },
        bound: &'a str = bound(margin.limit),
        meaning: &'a str = &margin.meaning,
        model: Option<&'a str> = margin.model,
        violations: u64 = margin.violations,
        first_violation: Option<Violation<'a>> = margin.first_violation.as_ref().map(Violation::new),
        note: Option<&'a str> = margin.note.as_deref(),
        weakest_standing: String = margin.standing.to_string(),
        inferred: bool = margin.inferred,
        asynchronous: bool = margin.asynchronous,
    }
    Slacks(margin: &Margin) {
        min: Option<f64> = margin.slack(Corner::Min).map(Time::as_ns),
        typ: Option<f64> = margin.slack(Corner::Typ).map(Time::as_ns),
        max: Option<f64> = margin.slack(Corner::Max).map(Time::as_ns),
        worst: Option<f64> = margin.worst.map(Time::as_ns),
        predicted: Option<f64> = margin.predicted.map(Time::as_ns),
        bound: Option<f64> = margin.bound.map(Time::as_ns),
        sampled: Option<f64> = margin.sampled.map(Time::as_ns),
    }
    Violation<'a>(first: &'a check::Violation) {
        scenario: &'a str = &first.scenario,
        corner: String = first.corner.map_or("mixed".to_owned(), |corner| corner.to_string()),
        at_ns: f64 = first.at.as_ns(),
        measured_ns: f64 = first.measured.as_ns(),
    }
    Finding<'a>(finding: &'a check::Finding) {
        kind: String = finding.kind.to_string(),
        status: String = finding.status.to_string(),
        message: &'a str = &finding.message,
        name: String = finding.name(),
    }
    NoProof<'a>((scenario, obstacle): &'a (String, Obstacle)) {
        scenario: &'a str = scenario,
        reason: String = obstacle.to_string(),
    }
    Kept<'a>(kept: &'a crate::bench::Kept) {
        parts: &'a [String] = &kept.designators,
        model: &'a str = kept.part,
        why: &'a str = &kept.why,
    }
    Overridden<'a>(setting: &'a coverage::Overridden) {
        name: &'a str = &setting.name,
        value: &'a str = &setting.value,
        scenarios: Vec<&'a String> = setting.instead.values().flatten().collect(),
    }
    MonteCarlo(summary: &monte_carlo::MonteCarlo) {
        samples: usize = summary.samples,
        working: usize = summary.working,
        broken: Object = object(&summary.broken),
        blamed: Object = object(&summary.blamed_once()),
    }
    RestsOn<'a>(grounds: &'a check::Grounds) {
        inferred: Vec<Inferred<'a>> = each(&grounds.inferred, Inferred::new),
        recalled: Vec<Recalled<'a>> = each(&grounds.recalled, Recalled::new),
        assumed: Vec<&'a str> = grounds.assumptions.clone(),
        no_model: Vec<NoModel<'a>> =
            each(grounds.imported.iter().flat_map(|file| file.unmodelled()), NoModel::new),
        inapplicable: Vec<Inapplicable<'a>> = each(&grounds.inapplicable, Inapplicable::new),
    }
    Inferred<'a>((reason, parts): (&&'a str, &'a IndexSet<String>)) {
        parts: Vec<&'a String> = Vec::from_iter(parts),
        reason: &'a str = reason,
    }
    Recalled<'a>((model, figures): (&&'a str, &'a IndexSet<String>)) {
        model: &'a str = model,
        figures: Vec<&'a String> = Vec::from_iter(figures),
    }
    NoModel<'a>((component, reason): (&'a Component, &'a str)) {
        r#ref: &'a str = &component.reference,
        value: &'a str = &component.value,
        reason: &'a str = reason,
    }
    Inapplicable<'a>(note: &'a bench::Inapplicable) {
        rules: &'a [&'a str] = &note.rules,
        part: &'a str = note.part,
        reason: &'a str = note.why,
    }
    Channel<'a>(channel: &'a capture::Channel) {
        pin: &'a str = &channel.pin,
        channel: &'a str = &channel.name,
        falls: usize = channel.falls,
        rises: usize = channel.rises,
    }
    Regression<'a>(regression: &'a baseline::Regression) {
        board: &'a str = &regression.board,
        rule: &'a str = &regression.rule,
        part: &'a str = &regression.part,
        slack: Option<&'a str> = regression.loss.map(|loss| loss.column),
        old_ns: Option<f64> = regression.loss.map(|loss| loss.old.as_ns()),
        new_ns: Option<f64> = regression.loss.and_then(|loss| loss.new).map(Time::as_ns),
        change: &'a str = match regression.change {
            Change::Finding { .. } => "finding",
            Change::Status { .. } => "status",
            Change::Unmeasured => "unmeasured",
            Change::Slack => "slack",
        },
        message: String = account(regression),
    }
}

fn not_run(Outcome { grounds, .. }: &Outcome) -> Vec<&String> {
    grounds.coverage.skipped.iter().chain(&grounds.coverage.dropped).collect()
}

fn without_proof(outcome: &Outcome) -> impl Iterator<Item = &(String, Obstacle)> {
    outcome.grounds.proof.iter().flat_map(|scope| scope.blocked.iter().chain(&scope.left_out))
}

pub(crate) fn check(outcomes: &[Outcome], regressions: &[baseline::Regression]) -> String {
    document(Check::new((outcomes, regressions)))
}

pub(crate) fn capture(found: &Examination) -> String {
    let mut board = Board::new(&found.outcome);
    board.channels = Some(each(&found.channels, Channel::new));
    board.rests_on.assumed = each(&found.remarks, String::as_str);
    document(Check { boards: vec![board], regressions: Vec::new() })
}

pub(crate) fn sweep(points: &[sweep::Point]) -> String {
    listing("points", each(points, |at| Point::new((&at.settings, Board::new(&at.outcome)))))
}
