//! The causes that lead every report.

mod sentence;

use indexmap::IndexSet;

pub(super) use sentence::summary;

use super::margins::{colour, slack_text};
use super::table::{paragraph, plural, ranges};
use crate::check::causes::{Cause, Lead};
use crate::check::{Finding, Margin, Outcome, Status, When};
use crate::groups::grouped;
use crate::netlist::Corner;
use crate::units::Time;

/// How many of the rules or findings that follow from a cause are named.
const MOST_NAMED: usize = 8;

impl Cause {
    pub(super) fn margins<'a>(&'a self, outcome: &'a Outcome) -> impl Iterator<Item = &'a Margin> {
        self.rules.iter().map(|&index| &outcome.margins[index])
    }

    pub(super) fn found<'a>(&'a self, outcome: &'a Outcome) -> impl Iterator<Item = &'a Finding> {
        self.findings.iter().map(|&index| &outcome.findings[index])
    }

    /// What `explain` takes to show it.
    pub(super) fn name(&self, outcome: &Outcome) -> String {
        match self.lead {
            Lead::Rule { .. } => outcome.margins[self.rules[0]].name().to_string(),
            _ => outcome.findings[self.findings[0]].kind.to_string(),
        }
    }
}

/// The mildest conditions that bring a cause about.
pub(super) fn conditions(outcome: &Outcome, cause: &Cause) -> String {
    let first = cause.margins(outcome).filter(|margin| margin.when == Some(cause.when)).take(1);
    let first = Vec::from_iter(first);
    let findings =
        cause.found(outcome).filter(|finding| finding.when == cause.when && first.is_empty());
    in_words(cause.when, &first, &Vec::from_iter(findings.take(1)))
}

/// `when` in plain words, with what these rules and findings, which it brings about, add to it.
pub(super) fn in_words(when: When, margins: &[&Margin], findings: &[&Finding]) -> String {
    let scenes = || {
        let of_findings = findings.iter().flat_map(|finding| &finding.scene);
        margins.iter().flat_map(|margin| &margin.mildest).chain(of_findings)
    };
    let Some(scene) = scenes().next().filter(|_| when != When::Predicted) else {
        return match when {
            When::Typical => "as drawn",
            When::Predicted => "only by path arithmetic, and in no run",
            _ => "with some parts drawn at random",
        }
        .to_owned();
    };
    let is_broken_at = |corner| {
        let mut slacks = margins.iter().filter_map(|margin| margin.slack(corner));
        scenes().any(|scene| scene.corner == Some(corner)) || slacks.any(|slack| slack < Time::ZERO)
    };
    let parts = match when {
        When::Typical => "with typical parts",
        When::Corner => match [Corner::Min, Corner::Max].map(is_broken_at) {
            [true, true] => "with fast parts and with slow ones",
            [true, false] => "with fast parts",
            _ => "with slow parts",
        },
        When::Packages => "only with some chips fast and others slow",
        When::Host => "only with all the junk that the CPU's sheet permits",
        _ => "only when one chip is both fast and slow",
    };
    let is_asynchronous = !margins.is_empty() && margins.iter().all(|margin| margin.asynchronous);
    let luck = match scene.circumstances {
        _ if is_asynchronous => ", at some phases of unrelated clocks",
        under if under.phase != Default::default() => ", at some phases of unrelated clocks",
        under if under.power_up != Default::default() => ", from some power-up states",
        _ => "",
    };
    format!("{parts}{luck}")
}

fn some(names: Vec<String>) -> String {
    let more = names.len().saturating_sub(MOST_NAMED);
    let names =
        names.into_iter().take(MOST_NAMED).chain((more > 0).then(|| format!("{more} more")));
    Vec::from_iter(names).join(", ")
}

/// Its rules with their least slacks, and its findings, each as `[[known]]` names it.
pub(super) fn members(outcome: &Outcome, cause: &Cause) -> Vec<String> {
    let by_rule = cause.margins(outcome).map(|margin| ((&margin.rule, &margin.group), margin));
    let rules = grouped(by_rule).into_iter().map(|((rule, group), margins)| {
        let parts = ranges(margins.iter().map(|margin| &margin.part)).replace(", ", ",");
        let parts = group.clone().filter(|_| margins.len() > 1).unwrap_or(parts);
        let least = margins.iter().filter_map(|margin| margin.tightest()).min();
        format!("{rule}@{parts} {}", slack_text(least))
    });
    let by_kind = grouped(cause.found(outcome).map(|finding| (finding.kind, finding)));
    let findings = by_kind.into_values().map(|alike| {
        let names = IndexSet::<_>::from_iter(alike.iter().map(|finding| finding.name()));
        match names.len() {
            1 | 2 => Vec::from_iter(names).join(", "),
            count => format!("{} and {} more", names[0], count - 1),
        }
    });
    let mut lists = [some(rules.collect()), some(findings.collect())];
    if !matches!(cause.lead, Lead::Rule { .. }) {
        lists.reverse();
    }
    lists.into_iter().filter(|list| !list.is_empty()).collect()
}

/// Why its misses are accepted, or why they are not.
pub(super) fn notes(outcome: &Outcome, cause: &Cause) -> IndexSet<String> {
    let of_rules = cause.margins(outcome).filter_map(|margin| margin.note.as_deref());
    let notes = of_rules.chain(cause.found(outcome).filter_map(|finding| finding.why));
    notes.map(|note| note.trim_end_matches('.').to_owned()).collect()
}

/// Its status and conditions, as `marginal with slow parts; rests on a guess`.
pub(super) fn standing(outcome: &Outcome, cause: &Cause) -> String {
    let guess = if cause.guessed { "; rests on a guess" } else { "" };
    format!("{} {}{guess}", cause.status, conditions(outcome, cause))
}

/// All that is said of one cause, in sentences.
pub(super) fn account(outcome: &Outcome, cause: &Cause) -> String {
    let notes = notes(outcome, cause).into_iter().take(2).map(|note| format!(" Note: {note}."));
    format!(
        "{}: {}.{}",
        standing(outcome, cause),
        members(outcome, cause).join("; "),
        String::from_iter(notes)
    )
}

fn entry(outcome: &Outcome, number: usize, cause: &Cause) -> String {
    let (style, status) = (colour(cause.status), cause.status.to_string());
    let account = paragraph("    ", &account(outcome, cause)).replace("\n        ", "\n    ");
    paragraph("", &format!("{:<3} {}.", format!("{number}."), summary(outcome, cause)))
        + &account.replacen(&status, &format!("{style}{status}{style:#}"), 1)
}

/// As many causes as fit in so many lines, and a count of the rest.
pub(super) fn list(outcome: &Outcome, most_lines: usize) -> String {
    let mut text = String::new();
    for (index, cause) in outcome.causes.iter().enumerate() {
        let entry = entry(outcome, index + 1, cause);
        if index > 0 && text.lines().count() + entry.lines().count() > most_lines {
            return text
                + &format!(
                    "And {}; --verbose lists them all.\n",
                    counted(&outcome.causes[index..], "more cause")
                );
        }
        text += &entry;
    }
    text
}

/// `3 causes (1 fail, 2 marginal)`.
pub(super) fn counted(causes: &[Cause], noun: &str) -> String {
    let by_status = grouped(causes.iter().map(|cause| (cause.status, ())));
    let counts =
        by_status.iter().map(|(status, all): (&Status, _)| format!("{} {status}", all.len()));
    format!("{} ({})", plural(causes.len(), noun), Vec::from_iter(counts).join(", "))
}

/// A line for each entry of the setup file that is no longer needed.
pub(super) fn mended(outcome: &Outcome) -> Vec<String> {
    let lines = outcome.grounds.mended.iter().filter_map(|known| {
        let what = if known.floor.is_some() { "no longer misses" } else { "is no longer found" };
        Some(format!(
            "{}: {}@{} {what}, so its [[known]] can go",
            known.entry?, known.name, known.subject
        ))
    });
    lines.collect()
}
