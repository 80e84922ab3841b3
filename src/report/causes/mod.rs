//! The causes that lead every report.

mod sentence;

use indexmap::IndexSet;

pub(super) use sentence::summary;

use super::margins::{colour, slack_text};
use super::table::{paragraph, plural, ranges};
use crate::check::causes::{Cause, Lead};
use crate::check::{BY_PHASE, Finding, Margin, Outcome, Scene, Status, When};
use crate::groups::grouped;
use crate::netlist::{Corner, Subject};
use crate::units::Time;

/// How many columns the names of a cause's rules and findings may fill.
const ROOM_FOR_NAMES: usize = 120;

const AS_DRAWN: &str = "as drawn";
const AT_SOME_PHASES: &str = "at some phases of unrelated clocks";

impl Cause {
    pub(super) fn margins<'a>(&'a self, outcome: &'a Outcome) -> impl Iterator<Item = &'a Margin> {
        self.rules.iter().map(|&index| &outcome.margins[index])
    }

    pub(super) fn found<'a>(&'a self, outcome: &'a Outcome) -> impl Iterator<Item = &'a Finding> {
        self.findings.iter().map(|&index| &outcome.findings[index])
    }

    /// Whether it is the list of the parts with no model, or of unknown inputs from which more follows.
    fn is_unmodelled(&self, outcome: &Outcome) -> bool {
        let effects = &outcome.grounds.unknown_effects;
        let has_effects =
            self.found(outcome).any(|finding| effects.contains_key(&finding.broken()));
        matches!(self.lead, Lead::Finding { .. }) && {
            let lead = &outcome.findings[self.findings[0]];
            lead.lists_unmodelled() || has_effects && lead.scene.is_none() && lead.note.is_none()
        }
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
    if cause.is_unmodelled(outcome) {
        return in_words(When::Typical, &[], &[]);
    }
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
    if scenes().next().is_none() || when == When::Predicted {
        return match when {
            When::Typical => AS_DRAWN,
            When::Predicted => "only by path arithmetic, and in no run",
            _ => "with some parts drawn at random",
        }
        .to_owned();
    }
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
    // Most runs have a phase of their own. It matters only if the others are free of the miss.
    let is_by_phase = |note: &Option<String>, scene: &Option<Scene>| {
        note.as_deref() == Some(BY_PHASE)
            || scene.as_ref().is_some_and(|scene| scene.circumstances.phase.slip.is_some())
    };
    let by_phase = margins
        .iter()
        .all(|margin| margin.asynchronous || is_by_phase(&margin.note, &margin.mildest))
        && findings.iter().all(|finding| is_by_phase(&finding.note, &finding.scene));
    if by_phase { format!("{parts}, {AT_SOME_PHASES}") } else { parts.to_owned() }
}

/// The first of some names, those after it that fit in so many columns, and a count of the rest.
fn some(names: &[String], room: usize) -> String {
    let fits = |count: &usize| names[..*count].join(", ").len() <= room;
    let shown = (2..=names.len()).take_while(fits).last().unwrap_or(names.len().min(1));
    let more = (shown < names.len()).then(|| format!(" and {} more", names.len() - shown));
    names[..shown].join(", ") + &more.unwrap_or_default()
}

/// The names of findings of one kind. Those on nets or pins share one if it is short.
fn names(alike: &[&Finding]) -> Vec<String> {
    let place = |finding: &&Finding| match &finding.subjects[..] {
        [place @ (Subject::Net(_) | Subject::Pin(..))] => Some(place.to_string()),
        _ => None,
    };
    let places = alike.iter().map(place).collect::<Option<Vec<_>>>();
    let shared =
        places.map(|places| format!("{}@{}", alike[0].kind, ranges(&places).replace(", ", ",")));
    match shared.filter(|name| name.len() <= ROOM_FOR_NAMES / 2) {
        Some(name) => vec![name],
        None => alike.iter().map(|finding| finding.name()).collect(),
    }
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
    // One of each kind comes before the second of any.
    let by_kind = grouped(cause.found(outcome).map(|finding| (finding.kind, finding)));
    let mut findings =
        Vec::from_iter(by_kind.values().flat_map(|alike| names(alike).into_iter().enumerate()));
    findings.sort_by_key(|(place, _)| *place);
    let findings = IndexSet::<_>::from_iter(findings.into_iter().map(|(_, name)| name));
    let mut lists = [Vec::from_iter(rules), Vec::from_iter(findings)];
    if !matches!(cause.lead, Lead::Rule { .. }) {
        lists.reverse();
    }
    let [leading, following] = lists;
    let leading =
        some(&leading, if following.is_empty() { ROOM_FOR_NAMES } else { ROOM_FOR_NAMES * 2 / 3 });
    let following = some(&following, ROOM_FOR_NAMES.saturating_sub(leading.len()));
    [leading, following].into_iter().filter(|list| !list.is_empty()).collect()
}

/// Why its misses are accepted or why they are not, and what they depend on.
pub(super) fn notes(outcome: &Outcome, cause: &Cause) -> IndexSet<String> {
    let says_more = |note: &&str| *note != BY_PHASE && !cause.is_unmodelled(outcome);
    let of_rules = cause.margins(outcome).filter_map(|margin| margin.note.as_deref());
    let lead = cause.found(outcome).take(usize::from(!matches!(cause.lead, Lead::Rule { .. })));
    let notes =
        of_rules.chain(lead.filter_map(|finding| finding.note.as_deref())).filter(says_more);
    let notes = notes.chain(cause.found(outcome).filter_map(|finding| finding.why));
    notes.map(|note| note.trim_end_matches('.').to_owned()).collect()
}

/// Its status and conditions, as `marginal with slow parts; rests on a guess`.
pub(super) fn standing(outcome: &Outcome, cause: &Cause) -> String {
    let (status, conditions) = (cause.status, conditions(outcome, cause));
    let guess = if cause.guessed { "; rests on a guess" } else { "" };
    match status {
        Status::Known if conditions == AS_DRAWN => format!("known and accepted{guess}"),
        Status::Known => format!("known, and happens {conditions}{guess}"),
        _ if cause.is_unmodelled(outcome) => format!("{status}, since no run can judge it"),
        Status::Marginal if cause.when == When::Typical && conditions != AS_DRAWN => {
            if conditions.ends_with(AT_SOME_PHASES) {
                format!("marginal, since it happens only {AT_SOME_PHASES}{guess}")
            } else {
                format!("marginal, although it happens {conditions}{guess}")
            }
        }
        _ => format!("{status} {conditions}{guess}"),
    }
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
