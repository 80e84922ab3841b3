//! A rule or finding as a line with its margin bar, which expands to its paths and its diagram.

use maud::{Markup, html};

use super::markup::{badge, details, scrolling, verbatim};
use crate::check::{Finding, Margin};
use crate::netlist::{Bound, Corner};
use crate::report::diagram::Diagram;
use crate::report::explain;
use crate::report::margins::{Row, slack_text};
use crate::report::svg::number;
use crate::timing::Spread;
use crate::units::Time;

/// Where a slack lies along a bar, in percent. The scale is even near zero and logarithmic beyond.
fn place(slack: Time) -> f64 {
    let (knee, end) = (5.0, 1000.0);
    let squeezed = |ns: f64| (ns / knee).asinh();
    number(50.0 + 50.0 * squeezed(slack.as_ns().clamp(-end, end)) / squeezed(end))
}

/// From zero to the least slack, hatched if that is a miss, with a dot at the typical one.
fn bar(least: Option<Time>, typical: Option<Time>) -> Markup {
    html! {
        span.bar aria-hidden="true" {
            @if let Some(least) = least {
                @let (left, width) = (place(least).min(50.0), number((place(least) - 50.0).abs()));
                @let class = if least < Time::ZERO { "miss" } else { "room" };
                i.(class) style=(format!("left:{left}%;width:{width}%")) {}
            }
            @if let Some(slack) = typical { i.dot style=(format!("left:{}%", place(slack))) {} }
        }
    }
}

/// How to read the lines, and the bars' scale.
pub(super) fn key(spread: Spread) -> Markup {
    html! {
        p.aside {
            "Slack is the room that a rule has left, in ns. A bar runs from zero to the least slack, "
            "run or predicted, with each " (spread) " fast or slow on its own. It is hatched if the "
            "rule is broken. The dot is the slack with typical parts, and the bound is "
            "a slack that no mix of delays goes below. Open a line for its diagram and paths."
        }
        div.line.scale aria-hidden="true" {
            span.bar {
                @for ns in [-100, -10, 0, 10, 100] {
                    i style=(format!("left:{}%", place(Time::ns(ns.into())))) { (ns) }
                }
            }
        }
    }
}

pub(super) fn pictures(diagram: Option<Diagram>, links: Markup) -> Markup {
    let svg = diagram.map(|diagram| verbatim(&diagram.to_element()));
    html! { @if let Some(svg) = svg { (scrolling("Timing diagram", svg)) } (links) }
}

pub(super) fn rule(row: &Row, spread: Spread, pictures: Markup, is_open: bool) -> Markup {
    let margin = row.worst();
    let least = row.least_slack(Margin::tightest);
    let typical = row.least_slack(|margin| margin.slack(Corner::Typ));
    let side = if margin.limit.bound == Bound::Min { '≥' } else { '≤' };
    let limit = format!("{side} {}", margin.limit.time).replace(' ', "\u{A0}");
    let summary = html! {
        span.line {
            (badge(margin.status))
            span.what {
                b { (margin.rule) } " " (row.parts()) " "
                span.aside { (limit) @if row.is_only_predicted() { ", only predicted" } @if row.is_unproved() { ", not proved" } }
            }
            (bar(least, typical))
            span.slacks {
                span { small { "least" } " " (slack_text(least)) } " "
                span { small { "bound" } " " (slack_text(row.bound())) } " "
                span { small { "typ" } " " (slack_text(typical)) }
            }
        }
    };
    let body = html! { (pictures) @for block in explain::rule(margin, spread) { (block) } };
    details("rule", is_open, summary, body)
}

pub(super) fn finding(id: &str, finding: &Finding, pictures: Markup) -> Markup {
    let Finding { status, kind, message, .. } = finding;
    let line = html! { span.found { (badge(status)) span { b { (kind) } " " (message) } } };
    match html! { (pictures) @for block in explain::trails(finding) { (block) } } {
        body if body.0.is_empty() => html! { p.finding.target id=(id) { (line) } },
        body => details("finding", false, line, html! { div.target id=(id) { (body) } }),
    }
}
