//! What `check` prints of one board, and the shorter account that `sim` gives.

use std::fmt;

use super::margins::{
    HEADINGS, Row, colour, faults, grounds, monte_carlo, rests_on, rows, untested, verdict,
};
use super::table::{BOLD, Table, paragraph, plural};
use super::{causes, coverage, proofs};
use crate::check::{Outcome, Status};
use crate::units::Time;

/// The default report keeps within this, and gives its causes at least the second many lines.
const MOST_LINES: [usize; 2] = [60, 24];
/// How many lines of what was not tested the default report has.
const MOST_UNTESTED: usize = 6;

fn heading(outcome: &Outcome) -> String {
    format!("{BOLD}{}{BOLD:#}: {}\n", outcome.board, outcome.title)
        + &paragraph("", &coverage::conditions(outcome))
        + &coverage::paragraphs("", outcome)
}

/// Joins those that are not empty, with a blank line before each.
fn blocks(blocks: impl IntoIterator<Item = String>) -> String {
    blocks.into_iter().filter(|block| !block.is_empty()).map(|block| format!("\n{block}")).collect()
}

/// What both reports say between the faults and the verdict.
fn remarks(outcome: &Outcome, most_untested: usize) -> String {
    blocks([
        causes::mended(outcome).iter().map(|line| paragraph("", line)).collect(),
        outcome.monte_carlo.as_ref().map(monte_carlo).unwrap_or_default(),
        outcome.grounds.imported.as_ref().map(super::board::unmodelled).unwrap_or_default(),
        untested("", outcome, most_untested),
    ])
}

fn cause_list(outcome: &Outcome, most_lines: usize) -> String {
    if outcome.causes.is_empty() {
        return String::new();
    }
    let has_rules = outcome.causes.iter().any(|cause| !cause.rules.is_empty());
    let key =
        if has_rules { ", each rule with its least slack in ns, run or predicted" } else { "" };
    format!(
        "\n{}{key}:\n{}",
        plural(outcome.causes.len(), "cause"),
        causes::list(outcome, most_lines)
    )
}

/// The default report of one board: its causes and its verdict.
pub(crate) fn report(outcome: &Outcome) -> String {
    let (heading, mut end) = (heading(outcome), remarks(outcome, MOST_UNTESTED));
    end += &format!("\n{}{}", verdict(outcome), proofs::paragraphs(outcome));
    end.extend(rests_on(outcome).map(|grounds| paragraph("", &format!("It rests on {grounds}."))));
    let measured = outcome.margins.iter().filter_map(|margin| Some((margin.tightest()?, margin)));
    let hint = match (outcome.causes.first(), measured.min_by_key(|(slack, _)| *slack)) {
        (Some(cause), _) => {
            format!("`explain` with a rule or finding, such as {}, shows why", cause.name(outcome))
        }
        (_, Some((slack, margin))) => {
            format!("The least slack is {slack}, of {}; `explain` shows its paths", margin.name())
        }
        _ => "No limit was measured".to_owned(),
    };
    end += &paragraph("", &format!("{hint}. --verbose lists every rule."));
    // The list has a blank line, a heading and a count of the rest.
    let room = MOST_LINES[0].saturating_sub(heading.lines().count() + end.lines().count() + 3);
    heading + &cause_list(outcome, room.max(MOST_LINES[1])) + &end
}

/// The whole report of one board, with the table of its rules.
pub(crate) fn verbose(outcome: &Outcome) -> String {
    let mut text = heading(outcome);
    if !outcome.causes.is_empty() {
        text += &(cause_list(outcome, usize::MAX) + "\n");
    }
    let rows = rows(outcome);
    if !rows.is_empty() {
        let mut table = Table::headed("<<>>>>>>>><<<", &HEADINGS);
        rows.iter().for_each(|row| table.styled_row(row.cells()));
        text += "Slack in ns, with all parts fast (min), typical or slow (max); in the worst run; as predicted; and its bound.\n";
        let (spread, replays) = (outcome.spread, plural(outcome.replays, "replay"));
        text += &format!("Each {spread} is fast or slow on its own ({replays}).");
        if rows.iter().any(Row::is_only_predicted) {
            text += " ? is predicted, but not reproduced.";
        }
        if outcome.margins.iter().any(|margin| margin.asynchronous) {
            text += " a is between unrelated clocks.";
        }
        if rows.iter().any(Row::is_unproved) {
            text += " u passes, but is not proved.";
        }
        text += "\n\n";
        text += &table.render("");
    }
    text + &blocks([faults(outcome, Status::Marginal)])
        + &remarks(outcome, usize::MAX)
        + &blocks([verdict(outcome) + &proofs::paragraphs(outcome) + &grounds(outcome)])
}

/// What one run, which ended at `end`, broke. `result` says in words how it came out.
pub(crate) fn run(outcome: &Outcome, end: Time, status: Status, result: &str) -> String {
    let style = colour(status);
    let measured = plural(outcome.margins.iter().filter(|margin| margin.count > 0).count(), "rule");
    let expected = plural(outcome.expectations, "expectation");
    let (faults, board) = (faults(outcome, Status::Marginal), &outcome.board);
    // With one fault, its own line says it all.
    let causes = if faults.lines().count() > 1 {
        causes::list(outcome, MOST_LINES[1]) + "\n"
    } else {
        String::new()
    };
    format!(
        "{causes}{faults}{board}: {style}{result}{style:#} after {end} ({measured} measured, {expected})\n"
    )
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let text = if f.alternate() { verbose(self) } else { report(self) };
        anstream::adapter::strip_str(&text).fmt(f)
    }
}
