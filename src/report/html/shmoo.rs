//! A sweep as a plot: a table whose every cell says in words and a sign what its shade does.

use maud::{Markup, html};

use super::markup::{list, scrolling};
use crate::check::sweep::{Axis, Point};
use crate::report::sweep::{DEMANDS, Demand, Obstacle, obstacle, where_it_works, windows};

/// By how many of the demands a point meets.
const SIGNS: [&str; 4] = ["✗", "◔", "◕", "●"];
const WORDS: [&str; 4] = ["fails", "typical", "corners", "any mix"];

fn cell(level: usize, word: &str, obstacle: Option<Obstacle>) -> Markup {
    html! {
        td class={ "met" (level) } {
            span aria-hidden="true" { (SIGNS[level]) } " " (word)
            @if let Some(why) = obstacle { small { (why) } }
        }
    }
}

fn plot(corner: &str, columns: &[String], rows: Markup) -> Markup {
    let head = html! { th { (corner) } @for value in columns { th scope="col" { (value) } } };
    scrolling("Shmoo plot", html! { table.shmoo { thead { tr { (head) } } tbody { (rows) } } })
}

fn line(axis: &Axis, points: &[Point]) -> Markup {
    let mark = |point: &Point, demand| match obstacle(&point.outcome, demand) {
        None => cell(3, "works", None),
        why => cell(0, "fails", why),
    };
    let rows = html! {
        @for ((demand, ..), word) in DEMANDS.iter().zip(&WORDS[1..]) {
            tr { th scope="row" { (word) } @for point in points { (mark(point, *demand)) } }
        }
    };
    html! { (plot(&axis.name, &axis.values, rows)) (list(where_it_works(axis, points))) }
}

fn grid(across: &Axis, down: &Axis, points: &[Point]) -> Markup {
    let mark = |point: &Point| {
        let obstacles = DEMANDS.map(|(demand, ..)| obstacle(&point.outcome, demand));
        let level = obstacles.iter().take_while(|why| why.is_none()).count();
        cell(level, WORDS[level], obstacles.into_iter().flatten().next())
    };
    let rows = || down.values.iter().zip(points.chunks(across.values.len()));
    let cells = html! {
        @for (value, row) in rows() { tr { th scope="row" { (value) } @for point in row { (mark(point)) } } }
    };
    let found = rows().map(|(value, row)| {
        let windows = windows(across, row, Demand::Typical);
        format!("{}={value}, with typical parts: {windows}.", down.name)
    });
    html! {
        (plot(&format!("{} \\ {}", down.name, across.name), &across.values, cells))
        p.aside {
            @for (level, (_, words, _)) in (1..).zip(DEMANDS) {
                (SIGNS[level]) " " (WORDS[level]) ": it works " (words) ". "
            }
        }
        (list(found))
    }
}

pub(super) fn section(axes: &[Axis], points: &[Point]) -> Markup {
    html! {
        section {
            h2 { "Shmoo plot" }
            p.aside {
                "A cell names the tightest broken rule, with its slack in ns, or else a finding. "
                "Known misses are left out. The check below is of the board with nothing varied."
            }
            @if let [across, down] = axes { (grid(across, down, points)) } @else { (line(&axes[0], points)) }
        }
    }
}
