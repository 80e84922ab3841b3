//! A part's delays and limits as the rows of a part file.

use indexmap::{IndexMap, IndexSet};

use super::logic::equation;
use super::{listed, rows};
use crate::groups::grouped;
use crate::import::quoted;
use crate::netlist::{Bound, Corner, NodeId, PartDef, Rule, Slope, Source, Standing, Trigger};
use crate::numbered;
use crate::parts::file::{Way, joins, of_columns, rule_name};
use crate::units::Time;

/// Puts the lines of a bus, and the like pins of several sections, side by side.
pub(super) fn order(part: &PartDef, node: NodeId) -> (String, Option<u32>, String) {
    let (label, name) = (part.label(node), part.node_name(node));
    (
        numbered::stem(&label).to_owned(),
        numbered::split(&label).map(|(_, number)| number),
        name.to_owned(),
    )
}

fn cited(source: Source, separator: &str) -> String {
    format!("source = {}{separator}standing = \"{}\"", quoted(source.name), source.standing)
}

/// `source`, `delays` and `limits`. Only a part that is written `in_full` gives its rules' events.
pub(super) fn figures(part: &PartDef, in_full: bool) -> String {
    let (delays, limits) = (delays(part, in_full), limits(part, in_full));
    let sources =
        grouped(delays.iter().chain(&limits).filter_map(|(_, source)| Some(((*source)?, ()))));
    let usual = sources.iter().rev().max_by_key(|(_, uses)| uses.len()).map(|(source, _)| *source);
    let row = |(text, source): (String, Option<Source>)| match source.filter(|_| source != usual) {
        Some(source) => format!("{text}, {}", cited(source, ", ")),
        None => text,
    };
    let usual_text = usual.map(|source| cited(source, "\n") + "\n").unwrap_or_default();
    usual_text
        + &rows("delays", delays.into_iter().map(row))
        + &rows("limits", limits.into_iter().map(row))
}

fn verb(slope: Slope) -> &'static str {
    [" rises", " falls", "", ""][slope as usize]
}

/// A delay's columns, with what would be derived left blank, and where they come from.
fn written(way: &Way, steps: i64) -> (String, Option<(Source, Option<u16>)>) {
    let delay = way.arc.delay;
    if way.is_step() {
        return ("0".to_owned(), None);
    }
    let times = Corner::ALL.map(|corner| delay.at(corner) + Time::ps(steps));
    let mut columns = Corner::ALL
        .map(|corner| (!delay.is_derived(corner)).then(|| times[corner as usize].as_ns()));
    let mut source = Source::new(delay.source.name, delay.source.standing);
    let is_bare = columns[..2] == [None; 2];
    let again = of_columns(source, columns).map(|again| Corner::ALL.map(|corner| again.at(corner)));
    if again != Some(times) || is_bare && way.is_fixed() {
        columns = times.map(|time| Some(time.as_ns()));
        source.standing = source.standing.max(Standing::Derived);
    }
    let text = match columns.map(|ns| ns.map_or("-".to_owned(), |ns| ns.to_string())) {
        [min, _, max] if way.is_fixed() && min == max => max,
        [min, typ, max] if min == "-" && typ == "-" => max,
        columns => format!("\"{}\"", columns.join(" ")),
    };
    (text, Some((source, delay.test_load)))
}

fn delays(part: &PartDef, in_full: bool) -> Vec<(String, Option<Source>)> {
    let ways = Way::all(part);
    let figures = ways.iter().zip(joins(part, &ways)).filter(|(way, _)| in_full || !way.is_step());
    let figures = figures.filter(|(way, _)| !way.lingers());
    let by_arc = grouped(figures.map(|(way, steps)| {
        (([way.arc.from, way.arc.to], way.arc.symbol), (way.start().1, written(way, steps)))
    }));
    // The figures between two nodes, apart for each edge of the input only where those differ.
    let mut by_ends = IndexMap::<_, Vec<(&str, String)>>::new();
    for ((ends, symbol), each) in by_arc {
        let is_even = each.iter().all(|(_, figure)| *figure == each[0].1);
        for (slope, (text, source)) in each.into_iter().take(if is_even { 1 } else { usize::MAX }) {
            let slope = if is_even { Slope::Any } else { slope };
            by_ends.entry((ends, verb(slope), source)).or_default().push((symbol, text));
        }
    }
    let alike = grouped(by_ends.into_iter().map(|((ends, verb, source), mut figures)| {
        for (both, [one, other]) in [("tpd", ["tPLH", "tPHL"]), ("ten", ["tPZH", "tPZL"])] {
            let [first, second] =
                [one, other].map(|symbol| figures.iter().position(|figure| figure.0 == symbol));
            if let Some((first, second)) =
                first.zip(second).filter(|&(a, b)| figures[a].1 == figures[b].1)
            {
                figures[first].0 = both;
                figures.remove(second);
            }
        }
        let figure = |(symbol, text): &(&str, String)| {
            format!("{} = {text}", if *symbol == "tPZ" { "tdis" } else { symbol })
        };
        ((Vec::from_iter(figures.iter().map(figure)).join(", "), verb, source), ends)
    }));
    let mut all = Vec::new();
    for ((figures, verb, source), pairs) in alike {
        let ends = |pairs: &[[NodeId; 2]]| {
            [0, 1].map(|end| IndexSet::<_>::from_iter(pairs.iter().map(|pair| pair[end])))
        };
        let [from, to] = ends(&pairs);
        let covers_another = ways.iter().any(|Way { arc, .. }| {
            from.contains(&arc.from) && to.contains(&arc.to) && !pairs.contains(&[arc.from, arc.to])
        });
        let mut groups = vec![[from, to]];
        if covers_another || !in_full {
            let by_start = grouped(pairs.iter().map(|&[from, to]| (from, to)));
            let by_ends = grouped(by_start.into_iter().map(|(from, to)| (to, from)));
            groups =
                by_ends.into_iter().map(|(to, from)| [from, to].map(IndexSet::from_iter)).collect();
        }
        for group in groups {
            let [from, to] = group.map(|mut nodes| {
                nodes.sort_by_cached_key(|&node| order(part, node));
                listed(part, nodes)
            });
            let load = source
                .and_then(|(_, load)| load)
                .map(|pf| format!(", load = {pf}"))
                .unwrap_or_default();
            let text =
                format!("from = {}, to = {}, {figures}{load}", quoted(&(from + verb)), quoted(&to));
            all.push((text, source.map(|(source, _)| source)));
        }
    }
    all
}

fn limits(part: &PartDef, in_full: bool) -> Vec<(String, Option<Source>)> {
    let side = |bound| if bound == Bound::Min { "at_least" } else { "at_most" };
    let source = |source: Source| Some(Source::new(source.name, source.standing));
    if !in_full {
        let limits =
            IndexMap::<_, _>::from_iter(part.sections.iter().flat_map(|section| section.limits()));
        let row = |(name, limit): (&str, crate::netlist::Limit)| {
            (
                format!("rule = {}, {} = {}", quoted(name), side(limit.bound), limit.time.as_ns()),
                source(limit.source),
            )
        };
        return limits.into_iter().map(row).collect();
    }
    let event = |event: &Trigger<NodeId>, verb: &str| {
        let condition =
            event.when.iter().map(|when| format!(" while {}", equation(part, when, "")));
        quoted(&format!(
            "{}{verb}{}",
            listed(part, event.lines.clone()),
            String::from_iter(condition)
        ))
    };
    let two = |from: &Trigger<_>, to: &Trigger<_>| {
        format!("from = {}, to = {}", event(from, verb(from.slope)), event(to, verb(to.slope)))
    };
    let row = |Rule { name, limit, from, to, .. }: &Rule<NodeId>| {
        let is = |symbol, event: &Trigger<_>, other: &Trigger<_>| {
            *name == rule_name(part, symbol, &event.lines)
                && limit.bound == Bound::Min
                && other.lines.len() == 1
        };
        let is_pulse = |slopes| {
            [from.slope, to.slope] == slopes && (&from.lines, &from.when) == (&to.lines, &to.when)
        };
        let mhz = (1e5 / limit.time.as_ns()).round() / 100.0;
        let (ends, symbol, figure) = match limit.time.as_ns() {
            ns if is("tsu", from, to) && to.slope != Slope::Any => (two(from, to), "tsu", ns),
            ns if is("th", to, from) && from.slope != Slope::Any => (two(to, from), "th", ns),
            ns if is("trec", from, to) && ![from.slope, to.slope].contains(&Slope::Any) => {
                (two(from, to), "trec", ns)
            }
            ns if is("twH", from, to) && is_pulse([Slope::Rise, Slope::Fall]) => {
                (format!("from = {}", event(from, "")), "twH", ns)
            }
            ns if is("twL", from, to) && is_pulse([Slope::Fall, Slope::Rise]) => {
                (format!("from = {}", event(from, "")), "twL", ns)
            }
            _ if is("fmax", from, to) && from == to && Time::ns(1e3 / mhz) == limit.time => {
                (format!("from = {}", event(from, verb(from.slope))), "fmax", mhz)
            }
            ns => (format!("rule = {}, {}", quoted(name), two(from, to)), side(limit.bound), ns),
        };
        ((ends, source(limit.source)), format!("{symbol} = {figure}"))
    };
    let rules = grouped(part.sections.iter().flat_map(|section| &section.rules).map(row));
    rules
        .into_iter()
        .map(|((ends, source), figures)| (format!("{ends}, {}", figures.join(", ")), source))
        .collect()
}
