//! The advice with which a page can lead.

use maud::{Markup, html};

use super::markup::{badge, list, scrolling, table};
use crate::check::Outcome;
use crate::repair::advise::{Advice, Counsel};
use crate::report::{advice, causes};

fn pieces(outcome: &Outcome, all: &[Advice]) -> Markup {
    let piece = |piece: &Advice| {
        let (effects, more) = advice::effects(piece);
        let rows = html! {
            @for row in effects.cells().skip(1) { tr { @for cell in row { td { (cell) } } } }
        };
        html! {
            li.found {
                (badge(piece.verdict))
                div {
                    p { b { (advice::summary(piece)) "." } " " (advice::result(outcome, piece)) }
                    p { code { (piece.cure.candidate().to_string()) } }
                    (scrolling("Before and after", table(&advice::HEADINGS, rows)))
                    @if let Some(more) = more { p.aside { (more) } }
                }
            }
        }
    };
    html! { @if !all.is_empty() { ol.causes { @for each in all { (piece(each)) } } } }
}

pub(super) fn section(counsel: &Counsel) -> Markup {
    let Counsel { outcome, advice, compromises, uncured } = counsel;
    let left = uncured.iter().map(|uncured| {
        let summary = causes::summary(outcome, &outcome.causes[uncured.cause]);
        html! { b { (summary) "." } " " (advice::excuse(uncured)) }
    });
    html! {
        section id="advice" {
            h2 { "Advice" }
            p { (advice::nothing(counsel).unwrap_or("The best comes first. Each has had a whole check, and breaks nothing new.")) }
            (pieces(outcome, advice))
            @if !compromises.is_empty() { h3 { (advice::COMPROMISES) } (pieces(outcome, compromises)) }
            @if !uncured.is_empty() { h3 { "Not cured" } (list(left)) }
        }
    }
}
