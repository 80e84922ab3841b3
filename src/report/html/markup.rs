//! The pieces that every part of the page is made of.

use std::fmt::Display;

use maud::{Markup, PreEscaped, Render, html};

use crate::report::explain::Block;

/// A status or verdict as a sign and a word, so that it can be read without colour.
pub(super) fn badge(status: impl Display) -> Markup {
    let word = status.to_string();
    let sign = match &*word {
        "pass" => "✓",
        "fail" => "✗",
        "marginal" => "△",
        "known" => "◆",
        _ => "○",
    };
    html! { span.badge.(word) { span aria-hidden="true" { (sign) } " " (word) } }
}

/// A box that scrolls by itself on a narrow screen. The keyboard can reach it to do so.
pub(super) fn scrolling(label: &str, body: impl Render) -> Markup {
    html! { div.scroll tabindex="0" role="group" aria-label=(label) { (body) } }
}

pub(super) fn list(items: impl IntoIterator<Item = impl Render>) -> Markup {
    html! { ul { @for item in items { li { (item) } } } }
}

/// Text that was laid out for the terminal.
pub(super) fn preformatted(text: &str) -> Markup {
    let plain = anstream::adapter::strip_str(text).to_string();
    html! { pre { @for line in plain.trim().lines() { (line) (PreEscaped("&#10;")) } } }
}

/// CSS or SVG of ours. Its line ends become spaces, since the page replaces every control character.
pub(super) fn verbatim(text: &str) -> Markup {
    PreEscaped(text.replace('\n', " "))
}

pub(super) fn details(class: &str, is_open: bool, summary: impl Render, body: Markup) -> Markup {
    html! { details.(class) open[is_open] { summary { (summary) } div { (body) } } }
}

pub(super) fn table(headings: &[&str], rows: Markup) -> Markup {
    html! { table { thead { tr { @for heading in headings { th { (heading) } } } } tbody { (rows) } } }
}

/// What `explain` prints.
impl Render for Block {
    fn render(&self) -> Markup {
        match self {
            Self::Words(words) => html! { p { (words) } },
            Self::Gap => html! {},
            Self::Path(path) => {
                let mut rows = path.cells();
                let headings = rows.next().unwrap_or_default();
                let rows = html! { @for row in rows { tr { @for cell in row { td { (cell) } } } } };
                scrolling("Paths", html! { div.paths { (table(&headings, rows)) } })
            }
        }
    }
}
