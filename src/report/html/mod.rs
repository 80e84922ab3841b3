//! A check as one page, which needs no other file, no network and no script.

mod board;
mod markup;
mod memory_map;
mod rules;
mod schematic;
mod shmoo;

use super::diagram::Diagram;
use super::svg::escape;
use crate::bench::Setup;
use crate::check::sweep::{Axis, Point};
use crate::check::{Outcome, in_parallel};
use crate::error::Result;
use markup::{badge, table};

/// Names from a user's files are escaped. This also keeps a browser from running or fetching anything.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

fn page(title: &str, body: &str) -> String {
    let (title, version) = (escape(title), env!("CARGO_PKG_VERSION"));
    let style = [include_str!("style.css").to_owned(), Diagram::style()].concat();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}\n</style>\n</head>\n<body>\n<main>\n<h1>{title}</h1>\n{body}</main>\n\
         <footer>Made by wirewrap {version}. Ringing, supply noise and temperature are not modelled.</footer>\n\
         </body>\n</html>\n"
    )
}

/// `baseline` is the comparison with one, as the terminal has it.
pub(crate) fn check(boards: &[(&Setup, &Outcome)], baseline: Option<&str>) -> Result<String> {
    let numbered = Vec::from_iter(boards.iter().enumerate());
    let sections = in_parallel(&numbered, |&(number, (setup, outcome))| {
        board::section(&format!("b{number}"), setup, outcome, boards.len() == 1)
    })?;
    let baseline = baseline.map(markup::preformatted).unwrap_or_default();
    let (title, contents) = match boards {
        [(_, only)] => (format!("Check of {}", only.board), String::new()),
        _ => (format!("Check of {} boards", boards.len()), contents(boards)),
    };
    Ok(page(&title, &[contents, baseline, sections.concat()].concat()))
}

fn contents(boards: &[(&Setup, &Outcome)]) -> String {
    let rows = boards.iter().enumerate().map(|(number, (_, outcome))| {
        let link = format!("<a href=\"#b{number}\">{}</a>", escape(&outcome.board));
        vec![link, badge(outcome.verdict), board::counts(outcome)]
    });
    format!(
        "<nav aria-label=\"Boards\">{}</nav>\n",
        table(&["Board", "Verdict", "Rules and findings"], rows)
    )
}

/// The plot, and then the check of the board as it is set.
pub(crate) fn sweep(
    axes: &[Axis],
    points: &[Point],
    setup: &Setup,
    outcome: &Outcome,
) -> Result<String> {
    let notes = String::from_iter(
        super::coverage::of_sweep(points).iter().map(|note| markup::paragraph(note)),
    );
    let body =
        shmoo::section(axes, points) + &notes + &board::section("b0", setup, outcome, false)?;
    Ok(page(&format!("Sweep of {}", outcome.board), &body))
}
