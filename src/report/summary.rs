//! A check of several boards, in a few lines each.

use super::board::unmodelled;
use super::margins::{monte_carlo, rests_on, untested, verdict_colour, why_incomplete};
use super::table::{BOLD, paragraph};
use super::{causes, coverage, proofs};
use crate::check::{Broken, Finding, Outcome, Status, When};

/// How many of a board's causes are shown, and how many if they fail.
const GRAVEST: usize = 2;
const MOST_FAILURES: usize = 5;

/// The mildest conditions that break a board, and how many misses it is known to have.
pub(super) fn account(outcome: &Outcome) -> String {
    let known = outcome.causes.iter().filter(|cause| cause.status == Status::Known);
    let status = if outcome.statuses().any(|status| status == Status::Fail) {
        Status::Fail
    } else {
        Status::Marginal
    };
    let mut margins =
        Vec::from_iter(outcome.margins.iter().filter(|margin| margin.status == status));
    // A doubt about the drawing, such as a level that is not guaranteed, is no miss.
    let counts = |finding: &&Finding| {
        finding.status == status && (finding.scene.is_some() || status == Status::Fail)
    };
    let mut findings = Vec::from_iter(outcome.findings.iter().filter(counts));
    // Nor is what follows only from a part with no model.
    let effects = &outcome.grounds.unknown_effects;
    margins.retain(|margin| !effects.contains_key(&Broken::Rule(margin.name())));
    findings.retain(|finding| !effects.contains_key(&finding.broken()));
    let of_findings = findings.iter().map(|finding| finding.when);
    let mildest = margins.iter().filter_map(|margin| margin.when).chain(of_findings).min();
    margins.retain(|margin| margin.when == mildest);
    findings.retain(|finding| Some(finding.when) == mildest);
    let words = match mildest.map(|when| (when, causes::in_words(when, &margins, &findings))) {
        None if outcome.margins.iter().all(|margin| margin.count == 0) => {
            "measures no limit".to_owned()
        }
        None if !effects.is_empty() => "misses nothing that can be judged".to_owned(),
        None => "keeps every limit that was measured".to_owned(),
        Some((_, words)) if status == Status::Fail => format!("fails {words}"),
        Some((when, words)) if when <= When::Corner => format!("misses {words}"),
        Some((_, words)) => format!("holds at every corner, and misses {words}"),
    };
    match known.count() {
        0 => words,
        1 => format!("but for a known miss, {words}"),
        count => format!("but for {count} known misses, {words}"),
    }
}

fn heading(outcome @ Outcome { board, verdict, .. }: &Outcome) -> String {
    let (style, why) = (verdict_colour(*verdict), why_incomplete(outcome));
    format!("{BOLD}{board}{BOLD:#}: {style}{verdict}{style:#} ({}){why}\n", account(outcome))
}

pub(crate) fn summary(outcomes: &[Outcome]) -> String {
    let mut text = String::new();
    for outcome in outcomes {
        text += &heading(outcome);
        let failing = outcome.causes.iter().filter(|cause| cause.status == Status::Fail).count();
        let shown = failing.clamp(GRAVEST, MOST_FAILURES).min(outcome.causes.len());
        for cause in &outcome.causes[..shown] {
            let (summary, name) = (causes::summary(outcome, cause), cause.name(outcome));
            text += &paragraph(
                "  ",
                &format!("{summary} ({name}: {}).", causes::standing(outcome, cause)),
            );
        }
        if let rest @ [_, ..] = &outcome.causes[shown..] {
            text += &format!("  And {}.\n", causes::counted(rest, "more cause"));
        }
        text.extend(causes::mended(outcome).iter().map(|line| paragraph("  ", line)));
        text.extend(outcome.monte_carlo.as_ref().map(monte_carlo));
        text.extend(outcome.grounds.imported.as_ref().map(unmodelled));
        text += &untested("  ", outcome, GRAVEST);
        text += &coverage::paragraphs("  ", outcome);
        text.extend(proofs::tally(outcome).map(|tally| paragraph("  ", &tally)));
        text.extend(
            rests_on(outcome).map(|grounds| paragraph("  ", &format!("It rests on {grounds}."))),
        );
    }
    text += "\n";
    if outcomes.iter().flat_map(|outcome| &outcome.margins).any(|margin| margin.proved) {
        text += &paragraph("", proofs::COVERS);
    }
    text + "`check BOARD` shows all of a board's causes, and `check --verbose` every rule.\n"
}
