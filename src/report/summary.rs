//! A check of several boards, in a few lines each.

use super::board::unmodelled;
use super::coverage;
use super::margins::{HEADINGS, faults, monte_carlo, rows, untested, verdict};
use super::table::{Table, plural};
use crate::check::{Outcome, Status};
use crate::netlist::Corner;

/// How many of a board's rules are shown, besides all that fail.
const GRAVEST: usize = 3;
/// Of the full table's columns, the rule, its slacks with typical parts and at worst, and its status.
const COLUMNS: [usize; 8] = [0, 1, 2, 4, 6, 7, 9, 10];

const KEY: &str = "Slack in ns with typical parts, in the worst run, and as predicted. ? is only predicted;\n\
                   i rests on inferred wiring, r on a recalled figure; a is between unrelated clocks.\n";

fn rests_on(outcome: &Outcome) -> String {
    let grounds = &outcome.grounds;
    let parts = [
        (grounds.inferred_sections, format!("inferred of {} sections", grounds.sections)),
        (grounds.recalled.len(), "types of part with recalled figures".to_owned()),
    ];
    let parts = parts.into_iter().filter(|part| part.0 > 0).map(|(n, what)| format!("{n} {what}"));
    let assumed = grounds.assumptions.len();
    let parts = Vec::from_iter(parts.chain((assumed > 0).then(|| plural(assumed, "assumption"))));
    if parts.is_empty() { String::new() } else { format!("  rests on {}\n", parts.join(", ")) }
}

pub(crate) fn summary(outcomes: &[Outcome]) -> String {
    // One table for all, so that the columns line up from board to board.
    let mut table = Table::headed("<<>>>><<", &COLUMNS.map(|column| HEADINGS[column]));
    let shown = Vec::from_iter(outcomes.iter().map(|outcome| {
        let mut rows = rows(outcome);
        rows.sort_by_key(|row| {
            (row.worst().status, row.least_slack(|margin| margin.slack(Corner::Typ)))
        });
        let failing = rows.iter().take_while(|row| row.worst().status == Status::Fail).count();
        rows.truncate(failing.max(GRAVEST));
        for cells in rows.iter().map(|row| row.cells()) {
            table.styled_row(COLUMNS.map(|column| cells[column].clone()));
        }
        rows.len()
    }));
    let rendered = table.render("  ");
    let mut lines = rendered.split_inclusive('\n');
    let mut text = format!("{KEY}\n{}", lines.next().unwrap_or_default());
    for (outcome, count) in outcomes.iter().zip(shown) {
        text += &verdict(outcome);
        text.extend(lines.by_ref().take(count));
        text += &faults(outcome, Status::Fail);
        text.extend(outcome.monte_carlo.as_ref().map(monte_carlo));
        text.extend(outcome.grounds.imported.as_ref().map(unmodelled));
        text += &untested(outcome);
        text += &coverage::paragraphs("  ", outcome);
        text += &rests_on(outcome);
    }
    text + "\nThese are each board's gravest rules. `check BOARD` or `check --verbose` shows them all.\n"
}
