//! A check as one page, which needs no other file, no network and no script.

mod advice;
mod board;
mod markup;
mod memory_map;
mod rules;
mod schematic;
mod shmoo;

use maud::{DOCTYPE, Markup, html};

use super::diagram::Diagram;
use super::{coverage, summary};
use crate::bench::Setup;
use crate::check::sweep::{Axis, Point};
use crate::check::{Outcome, in_parallel};
use crate::error::Result;
use crate::repair::advise::Counsel;
use crate::text::printable;
use markup::{badge, table, verbatim};

/// Names from a user's files are escaped. This also keeps a browser from running or fetching anything.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

fn page(title: &str, body: Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width,initial-scale=1";
                title { (title) }
                style { (verbatim(include_str!("style.css"))) (verbatim(&Diagram::style())) }
            }
            body {
                main { h1 { (title) } (body) }
                footer {
                    "Made by wirewrap " (env!("CARGO_PKG_VERSION"))
                    ". Ringing, supply noise and temperature are not modelled."
                }
            }
        }
    };
    // maud escapes markup in a user's names, but not control characters.
    printable(&page.into_string()) + "\n"
}

/// `baseline` is the comparison with one, as printed on the terminal.
pub(crate) fn check(boards: &[(&Setup, &Outcome)], baseline: Option<&str>) -> Result<String> {
    let numbered = Vec::from_iter(boards.iter().enumerate());
    let sections = in_parallel(&numbered, |&(number, (setup, outcome))| {
        board::section(&format!("b{number}"), setup, outcome, boards.len() == 1)
    })?;
    let title = match boards {
        [(_, only)] => format!("Check of {}", only.board),
        _ => format!("Check of {} boards", boards.len()),
    };
    let contents = html! {
        @for (number, (_, outcome)) in numbered {
            tr {
                td { a href={ "#b" (number) } { (outcome.board) } }
                td { (badge(outcome.verdict)) }
                td { (summary::account(outcome)) }
            }
        }
    };
    let body = html! {
        @if boards.len() != 1 {
            nav aria-label="Boards" { (table(&["Board", "Verdict", "Causes"], contents)) }
        }
        @if let Some(text) = baseline { (markup::preformatted(text)) }
        @for section in sections { (section) }
    };
    Ok(page(&title, body))
}

/// The advice, and then the check of the board as it is set.
pub(crate) fn advice(setup: &Setup, counsel: &Counsel) -> Result<String> {
    let check = board::section("b0", setup, &counsel.outcome, false)?;
    let body = html! { (advice::section(counsel)) (check) };
    Ok(page(&format!("Advice for {}", counsel.outcome.board), body))
}

/// The plot, and then the check of the board as it is set.
pub(crate) fn sweep(
    axes: &[Axis],
    points: &[Point],
    setup: &Setup,
    outcome: &Outcome,
) -> Result<String> {
    let body = html! {
        (shmoo::section(axes, points))
        @for note in coverage::of_sweep(points) { p { (note) } }
        (board::section("b0", setup, outcome, false)?)
    };
    Ok(page(&format!("Sweep of {}", outcome.board), body))
}
