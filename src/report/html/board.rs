//! One board's part of the page.

use indexmap::IndexSet;
use maud::{Markup, html};

use super::markup::{badge, details, list, preformatted};
use super::schematic::Schematic;
use super::{memory_map, rules};
use crate::bench::{MemoryMap, Setup};
use crate::check::causes::Lead;
use crate::check::{Finding, Outcome, Status};
use crate::error::Result;
use crate::groups::grouped;
use crate::report::diagram::{Diagram, Shown, of_scenes};
use crate::report::margins::{self, Row};
use crate::report::table::{plural, ranges};
use crate::report::{board, causes, coverage, proofs};
use crate::timing::Spread;

/// Of each kind of finding, this many are drawn. The rest are listed.
const MOST_DRAWN: usize = 3;

/// The place on the page of the row that has a rule.
fn rule_id(id: &str, row: usize) -> String {
    format!("{id}-r{row}")
}

fn finding_id(id: &str, outcome: &Outcome, finding: &Finding) -> String {
    let index = outcome.findings.iter().position(|other| std::ptr::eq(other, finding));
    format!("{id}-f{}", index.unwrap_or_default())
}

/// Each cause links to its rules and findings, which have the diagrams, and to the schematic.
fn cause_list(id: &str, outcome: &Outcome, rows: &[Row], schematic: &mut Schematic) -> Markup {
    let entries = outcome.causes.iter().map(|cause| {
        let places = cause.margins(outcome).filter_map(|margin| rows.iter().position(|row| row.has(margin)));
        let places = IndexSet::<_>::from_iter(places);
        let rules = places.into_iter().map(|place| {
            (rule_id(id, place), format!("{} of {}", rows[place].worst().rule, rows[place].parts()))
        });
        let kinds = grouped(cause.found(outcome).map(|finding| (finding.kind, finding)));
        let findings = kinds.into_iter().map(|(kind, alike)| {
            let name = if let [only] = alike[..] { only.name() } else { format!("{kind} ({})", alike.len()) };
            (finding_id(id, outcome, alike[0]), name)
        });
        let on_sheets = match cause.lead {
            Lead::Rule { .. } => schematic.rule(&outcome.margins[cause.rules[0]]),
            _ => schematic.finding(&outcome.findings[cause.findings[0]]),
        };
        html! {
            li.found {
                (badge(cause.status))
                div {
                    p { b { (causes::summary(outcome, cause)) "." } }
                    p.aside {
                        "It happens " (causes::conditions(outcome, cause))
                        @if cause.guessed { ", and rests on a guess" } "."
                        @for note in causes::notes(outcome, cause) { " Note: " (note) "." }
                    }
                    p.links { @for (place, name) in rules.chain(findings) { a href={ "#" (place) } { (name) } " " } }
                    (on_sheets)
                }
            }
        }
    });
    html! { @if !outcome.causes.is_empty() { ol.causes { @for entry in entries { (entry) } } } }
}

/// `is_alone` opens the gravest rule, and the lists of those that pass.
fn rule_list(
    id: &str,
    (rows, diagrams): (&[Row], impl Iterator<Item = Option<Diagram>>),
    spread: Spread,
    schematic: &mut Schematic,
    is_alone: bool,
) -> Markup {
    let entries = rows.iter().zip(diagrams).enumerate().map(|(index, (row, diagram))| {
        let pictures = rules::pictures(diagram, schematic.rule(row.worst()));
        let pictures = html! { div.target id=(rule_id(id, index)) { (pictures) } };
        (row.worst().status, rules::rule(row, spread, pictures, is_alone && index == 0))
    });
    html! {
        @if !rows.is_empty() { (rules::key(spread)) }
        @for (status, entries) in grouped(entries) {
            @let all = html! { @for entry in &entries { (entry) } };
            @let summary = html! { (badge(status)) " " (plural(entries.len(), "rule")) };
            @if status <= Status::Marginal { (all) } @else { (details("more", is_alone, summary, all)) }
        }
    }
}

fn finding_list(
    id: impl Fn(&Finding) -> String,
    (kinds, mut diagrams): (&[Vec<&Finding>], impl Iterator<Item = Option<Diagram>>),
    schematic: &mut Schematic,
) -> Markup {
    html! {
        @for alike in kinds {
            @let (drawn, rest) = alike.split_at(alike.len().min(MOST_DRAWN));
            @for (finding, diagram) in drawn.iter().zip(&mut diagrams) {
                (rules::finding(&id(finding), finding, rules::pictures(diagram, schematic.finding(finding))))
            }
            @if let Some(Finding { status, kind, .. }) = rest.first() {
                @let summary = html! { (badge(status)) " " (rest.len()) " more of kind " (kind) };
                @let entry = |finding: &&Finding| html! { span.target id=(id(finding)) { (finding.message) } };
                (details("more", false, summary, list(rest.iter().map(entry))))
            }
        }
    }
}

pub(super) fn section(
    id: &str,
    setup: &Setup,
    outcome: &Outcome,
    is_alone: bool,
) -> Result<Markup> {
    let (assembly, rows) = (setup.assembly()?, margins::rows(outcome));
    let kinds = Vec::from_iter(margins::findings_by_kind(outcome).into_values());
    let drawn = kinds.iter().flat_map(|alike| alike.iter().copied().take(MOST_DRAWN));
    let shown = rows.iter().map(|row| Shown::Rule(row.worst())).chain(drawn.map(Shown::Finding));
    let shown = Vec::from_iter(shown);
    let (diagrams, map) = rayon::join(
        || of_scenes(setup, &shown),
        || MemoryMap::measure(&assembly, crate::check::SEED),
    );
    let (mut diagrams, mut schematic) = (diagrams?.into_iter(), Schematic::new(id, &assembly));

    let causes = cause_list(id, outcome, &rows, &mut schematic);
    let place = |finding: &Finding| finding_id(id, outcome, finding);
    let rules = rule_list(id, (&rows, &mut diagrams), outcome.spread, &mut schematic, is_alone);
    let samples = outcome.monte_carlo.as_ref().map(margins::monte_carlo);
    let mut parts = vec![
        ("causes", "Causes", causes),
        ("rules", "Rules", rules),
        ("findings", "Findings", finding_list(place, (&kinds, diagrams), &mut schematic)),
        (
            "untested",
            "Untested",
            html! { @if !outcome.untested.is_empty() { (list(&outcome.untested)) } },
        ),
        ("samples", "Monte Carlo", samples.as_deref().map(preformatted).unwrap_or_default()),
        ("map", "Memory map", map?.as_ref().map(memory_map::section).unwrap_or_default()),
        ("sheets", "Schematic", schematic.finish()),
        ("grounds", "What the verdict rests on", grounds(outcome)),
    ];
    parts.retain(|(.., body)| !body.0.is_empty());
    Ok(html! {
        section id=(id) {
            h2 { (outcome.board) " " (badge(outcome.verdict)) }
            p { (outcome.title) }
            p { b { (margins::counts(outcome)) (margins::why_incomplete(outcome)) "." } }
            p.aside {
                (coverage::conditions(outcome)) "."
                @for line in coverage::lines(outcome) { " " (line) }
                @if let Some(account) = proofs::account(outcome) { " " (account) }
            }
            p.links { @for (name, heading, _) in &parts { a href={ "#" (id) "-" (name) } { (heading) } " " } }
            @for (name, heading, body) in parts { h3 id={ (id) "-" (name) } { (heading) } (body) }
        }
    })
}

fn grounds(outcome: &Outcome) -> Markup {
    let always = "the cycles that its scenarios make, and the figures that `wirewrap parts` lists";
    let inferred = &outcome.grounds.inferred;
    let reasons = inferred.iter().map(|(why, packages)| format!("{}: {why}", ranges(packages)));
    let unmodelled = outcome.grounds.imported.as_ref().map(board::unmodelled).unwrap_or_default();
    html! {
        (list(margins::ground_lines(outcome).into_iter().chain([always.to_owned()])))
        @if !inferred.is_empty() {
            (details("more", false, "Why each part of the wiring is inferred", list(reasons)))
        }
        @if !unmodelled.is_empty() { (preformatted(&unmodelled)) }
    }
}
