//! A sweep as a table with its windows, or as a shmoo plot.

use super::coverage;
use super::margins::slack_text;
use super::table::{Table, paragraph};
use crate::check::sweep::{Axis, Point};
use crate::check::{Margin, Outcome, Status};
use crate::netlist::Corner;
use crate::units::Time;

/// How much of the spread a board is asked to stand, from the least to the most.
#[derive(Clone, Copy)]
pub(super) enum Demand {
    Typical,
    Corners,
    AnyMix,
}

pub(super) const DEMANDS: [(Demand, &str, char); 3] = [
    (Demand::Typical, "with typical parts", 't'),
    (Demand::Corners, "with all parts fast, typical or slow", 'c'),
    (Demand::AnyMix, "with any mix", '#'),
];

/// What stops a board from meeting a demand: its tightest broken rule, or else a finding.
pub(super) fn obstacle(outcome: &Outcome, demand: Demand) -> Option<String> {
    let slack = |margin: &Margin| match demand {
        Demand::Typical => margin.slack(Corner::Typ),
        Demand::Corners => margin.slacks.into_iter().flatten().min(),
        Demand::AnyMix => margin.tightest(),
    };
    let rules = outcome.margins.iter().filter(|margin| margin.status != Status::Known);
    let broken = rules
        .filter_map(|margin| Some((slack(margin).filter(|&slack| slack < Time::ZERO)?, margin)));
    let rule = broken
        .min_by_key(|(slack, _)| *slack)
        .map(|(slack, margin)| format!("{} {}", margin.rule, slack_text(Some(slack))));
    let found = outcome
        .findings
        .iter()
        .find(|finding| finding.status == Status::Fail || !matches!(demand, Demand::Typical));
    rule.or(found.map(|finding| finding.kind.to_string()))
        .or((!outcome.holds()).then(|| outcome.verdict.to_string()))
}

pub(super) fn windows(axis: &Axis, points: &[Point], demand: Demand) -> String {
    let obstacles: Vec<_> =
        points.iter().map(|point| obstacle(&point.outcome, demand)).enumerate().collect();
    let open = obstacles
        .chunk_by(|a, b| axis.is_range && a.1.is_none() == b.1.is_none())
        .filter(|run| run[0].1.is_none());
    let window = |run: &[(usize, Option<String>)]| {
        let (first, last) = (run[0].0, run[run.len() - 1].0);
        let side = |beyond: usize| match obstacles.get(beyond) {
            Some((_, Some(why))) => format!(
                "{} closes it at {}",
                why.split(' ').next().unwrap_or(why),
                axis.values[beyond]
            ),
            _ => "the sweep ends".to_owned(),
        };
        match axis.is_range {
            true => format!(
                "from {} ({}) to {} ({})",
                axis.values[first],
                side(first.wrapping_sub(1)),
                axis.values[last],
                side(last + 1)
            ),
            false => axis.values[first].clone(),
        }
    };
    let windows: Vec<String> = open.map(window).collect();
    if windows.is_empty() { "nowhere in this sweep".to_owned() } else { windows.join(", ") }
}

fn line(axis: &Axis, points: &[Point]) -> String {
    let mut table =
        Table::headed("><<<<", &[&axis.name, "verdict", "typical", "corners", "any mix"]);
    for (value, point) in axis.values.iter().zip(points) {
        let cells = DEMANDS.map(|(demand, ..)| {
            obstacle(&point.outcome, demand).unwrap_or_else(|| "ok".to_owned())
        });
        table.row([value.clone(), point.outcome.verdict.to_string()].into_iter().chain(cells));
    }
    let found = DEMANDS.map(|(demand, words, _)| {
        paragraph("", &format!("It works {words}: {}.", windows(axis, points, demand)))
    });
    format!(
        "The tightest broken rule, with its slack in ns. Known misses are left out.\n\n{}\n{}",
        table.render(""),
        found.concat()
    )
}

fn shmoo(across: &Axis, down: &Axis, points: &[Point]) -> String {
    let mut table = Table::headed("><<", &[&down.name, &across.name, "with typical parts"]);
    for (value, row) in down.values.iter().zip(points.chunks(across.values.len())) {
        let mark = |point: &Point| {
            let met = DEMANDS
                .iter()
                .take_while(|(demand, ..)| obstacle(&point.outcome, *demand).is_none());
            format!("{} ", met.last().map_or('.', |demand| demand.2))
        };
        table.row([
            value.clone(),
            row.iter().map(mark).collect(),
            windows(across, row, Demand::Typical),
        ]);
    }
    let key = DEMANDS.map(|(_, words, mark)| format!("{mark} works {words}")).join("; ");
    let columns = paragraph("", &format!("Columns: {}.", across.values.join(" ")));
    format!("{}\n{columns}{}", table.render(""), paragraph("", &format!("Key: . fails; {key}.")))
}

pub(crate) fn sweep(axes: &[Axis], points: &[Point]) -> String {
    let text = match axes {
        [across, down] => shmoo(across, down, points),
        _ => line(&axes[0], points),
    };
    coverage::of_sweep(points).iter().fold(text, |text, note| text + &paragraph("", note))
}
