//! One board's part of the page.

use indexmap::IndexMap;

use super::markup::{badge, details, list, paragraph, preformatted};
use super::schematic::Schematic;
use super::{memory_map, rules};
use crate::bench::{MemoryMap, Setup};
use crate::check::{Finding, Outcome, Status};
use crate::error::Result;
use crate::report::coverage;
use crate::report::diagram::{Diagram, Shown, of_scenes};
use crate::report::margins::Row;
use crate::report::svg::escape;
use crate::report::table::plural;
use crate::report::{board, margins};
use crate::timing::Spread;

/// Of each kind of finding, this many are drawn. The rest are listed.
const MOST_DRAWN: usize = 3;

pub(super) fn counts(outcome: &Outcome) -> String {
    margins::counts(outcome, &margins::rows(outcome))
}

/// Findings of one status and kind.
type Kind<'a> = Vec<&'a Finding>;

/// `is_alone` opens the gravest rule, and the lists of those that pass.
fn rule_list(
    (rows, diagrams): (&[Row], impl Iterator<Item = Option<Diagram>>),
    spread: Spread,
    schematic: &mut Schematic,
    is_alone: bool,
) -> String {
    let mut by_status = IndexMap::<Status, Vec<String>>::new();
    for (index, (row, diagram)) in rows.iter().zip(diagrams).enumerate() {
        let pictures = rules::picture(diagram) + &schematic.rule(row.worst());
        let entry = rules::rule(row, spread, &pictures, is_alone && index == 0);
        by_status.entry(row.worst().status).or_default().push(entry);
    }
    let lists = by_status.into_iter().map(|(status, entries)| match status {
        Status::Fail | Status::Known | Status::Marginal => entries.concat(),
        _ => {
            let summary = format!("{} {}", badge(status), plural(entries.len(), "rule"));
            let attributes = if is_alone { " class=\"more\" open" } else { " class=\"more\"" };
            details(attributes, &summary, &entries.concat())
        }
    });
    (!rows.is_empty()).then(|| rules::key(spread)).into_iter().chain(lists).collect()
}

fn finding_list(
    (kinds, mut diagrams): (&[Kind], impl Iterator<Item = Option<Diagram>>),
    schematic: &mut Schematic,
) -> String {
    let mut findings = String::new();
    for alike in kinds {
        let (drawn, rest) = alike.split_at(alike.len().min(MOST_DRAWN));
        for (own, diagram) in drawn.iter().zip(&mut diagrams) {
            findings += &rules::finding(own, &(rules::picture(diagram) + &schematic.finding(own)));
        }
        if let Some(first) = rest.first() {
            let (status, kind) = (badge(first.status), escape(&first.kind.to_string()));
            let summary = format!("{status} {} more of kind {kind}", rest.len());
            let messages = list(rest.iter().map(|own| own.message.clone()));
            findings += &details(" class=\"more\"", &summary, &messages);
        }
    }
    findings
}

pub(super) fn section(
    id: &str,
    setup: &Setup,
    outcome: &Outcome,
    is_alone: bool,
) -> Result<String> {
    let (assembly, rows) = (setup.assembly()?, margins::rows(outcome));
    let mut kinds = IndexMap::<_, Kind>::new();
    for finding in &outcome.findings {
        kinds.entry((finding.status, finding.kind)).or_default().push(finding);
    }
    let kinds = Vec::from_iter(kinds.into_values());
    let drawn = kinds.iter().flat_map(|alike| alike.iter().take(MOST_DRAWN));
    let subjects = rows.iter().map(|row| Shown::Rule(row.worst()));
    let subjects = Vec::from_iter(subjects.chain(drawn.map(|own| Shown::Finding(own))));
    let (diagrams, map) =
        rayon::join(|| of_scenes(setup, &subjects), || MemoryMap::measure(&assembly, setup.seed));
    let (mut diagrams, mut schematic) = (diagrams?.into_iter(), Schematic::new(id, &assembly));

    let monte_carlo =
        outcome.monte_carlo.as_ref().map(|own| preformatted(&margins::monte_carlo(own)));
    let untested = (!outcome.untested.is_empty()).then(|| list(outcome.untested.clone()));
    let parts = [
        (
            "rules",
            "Rules",
            rule_list((&rows, &mut diagrams), outcome.spread, &mut schematic, is_alone),
        ),
        ("findings", "Findings", finding_list((&kinds, diagrams), &mut schematic)),
        ("untested", "Untested", untested.unwrap_or_default()),
        ("samples", "Monte Carlo", monte_carlo.unwrap_or_default()),
        ("map", "Memory map", map?.as_ref().map(memory_map::section).unwrap_or_default()),
        ("sheets", "Schematic", schematic.finish()),
        ("grounds", "What the verdict rests on", grounds(outcome)),
    ];
    let parts = Vec::from_iter(parts.into_iter().filter(|(.., body)| !body.is_empty()));
    let links =
        parts.iter().map(|(name, heading, _)| format!("<a href=\"#{id}-{name}\">{heading}</a> "));
    let bodies = parts
        .iter()
        .map(|(name, heading, body)| format!("<h3 id=\"{id}-{name}\">{heading}</h3>\n{body}"));
    let conditions = [format!("{}.", coverage::conditions(outcome))];
    let conditions = [&conditions[..], &coverage::lines(outcome)].concat().join(" ");
    Ok(format!(
        "<section id=\"{id}\">\n<h2>{} {}</h2>\n{}<p><b>{}{}.</b></p>\n<p class=\"aside\">{}</p>\n<p class=\"links\">{}</p>\n{}</section>\n",
        escape(&outcome.board),
        badge(outcome.verdict),
        paragraph(outcome.title),
        margins::counts(outcome, &rows),
        escape(margins::why_incomplete(outcome)),
        escape(&conditions),
        String::from_iter(links),
        String::from_iter(bodies),
    ))
}

fn grounds(outcome: &Outcome) -> String {
    let mut lines = margins::ground_lines(outcome);
    lines.push(
        "the cycles that its scenarios make, and the figures that `wirewrap parts` lists"
            .to_owned(),
    );
    let reasons = outcome.grounds.inferred.iter().map(|(reason, packages)| {
        format!("{}: {reason}", crate::report::table::ranges(packages.iter().map(String::as_str)))
    });
    let inferred = (!outcome.grounds.inferred.is_empty()).then(|| {
        details(" class=\"more\"", "Why each part of the wiring is inferred", &list(reasons))
    });
    let unmodelled =
        outcome.grounds.imported.as_ref().map(board::unmodelled).filter(|own| !own.is_empty());
    [Some(list(lines)), inferred, unmodelled.as_deref().map(preformatted)]
        .into_iter()
        .flatten()
        .collect()
}
