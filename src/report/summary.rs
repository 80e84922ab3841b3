//! A check of several boards, in a few lines each.

use super::board::unmodelled;
use super::margins::{monte_carlo, rests_on, untested, verdict_colour, why_incomplete};
use super::table::{BOLD, paragraph};
use super::{causes, coverage};
use crate::check::causes::Cause;
use crate::check::{Outcome, Status, When};

/// How many of a board's causes are shown, and how many if they fail.
const GRAVEST: usize = 2;
const MOST_FAILURES: usize = 5;

/// The mildest conditions that break a board, and how many misses it is known to have.
pub(super) fn account(outcome: &Outcome) -> String {
    let (known, open): (Vec<_>, Vec<_>) =
        outcome.causes.iter().partition(|cause| cause.status == Status::Known);
    // A doubt about the drawing, such as a level that is not guaranteed, is no miss.
    let is_doubt = |cause: &Cause| {
        cause.rules.is_empty() && cause.found(outcome).all(|finding| finding.scene.is_none())
    };
    let first = open.iter().find(|cause| cause.status == Status::Fail || !is_doubt(cause));
    let words = match first.map(|first| (first, causes::conditions(outcome, first))) {
        None if outcome.margins.iter().all(|margin| margin.count == 0) => {
            "measures no limit".to_owned()
        }
        None => "keeps every limit that was measured".to_owned(),
        Some((first, when)) if first.status == Status::Fail => format!("fails {when}"),
        Some((first, when)) if first.when <= When::Corner => format!("misses {when}"),
        Some((_, when)) => format!("holds at every corner, and misses {when}"),
    };
    match known.len() {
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
        text.extend(
            rests_on(outcome).map(|grounds| paragraph("  ", &format!("It rests on {grounds}."))),
        );
    }
    text + "\n`check BOARD` shows all of a board's causes, and `check --verbose` every rule.\n"
}
