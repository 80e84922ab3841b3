//! A part's limits: setup and hold times, widths, rates and any other time between two events.

use super::equation::{self, Line};
use super::fields::{Field, Table};
use super::names::Event;
use super::{LONGEST_NS, MOST_ROWS, source_of};
use crate::error::{Error, Result};
use crate::netlist::{Bound, Limit, NodeId, PartDef, Rule, Slope, Source, Trigger};
use crate::numbered;

const MOST_RULES: usize = 1024;
const MOST_CONDITIONS: usize = 8;
const MOST_LINES: usize = 20;

const BETWEEN_TWO: [&str; 5] = ["tsu", "th", "trec", "at_least", "at_most"];
const OF_ONE: [&str; 3] = ["twH", "twL", "fmax"];
const OTHER_KEYS: [&str; 5] = ["rule", "from", "to", "source", "standing"];

/// What reports call a limit: `tsu(2D)` for a pin, or `tsu(D)` for a bus.
pub(crate) fn rule_name(part: &PartDef, symbol: &str, lines: &[NodeId]) -> String {
    let name = part.node_name(lines[0]);
    let stem = if lines.len() > 1 { numbered::stem(name) } else { name };
    format!("{}({stem})", if symbol == "fmax" { "tc" } else { symbol })
}

/// Adds the rows of `limits`. One that the part has from its `like` gets the new figure.
/// True if it keeps any that the rows do not give.
pub(super) fn apply(part: &mut PartDef, entry: &Table) -> Result<bool> {
    let mut given = Vec::new();
    for row in entry.list("limits", MOST_ROWS)? {
        let row = row.table(&[&OTHER_KEYS[..], &BETWEEN_TWO, &OF_ONE].concat())?;
        let source = source_of(&row, entry)?;
        let figures = row.entries.iter().filter(|field| !OTHER_KEYS.contains(&field.key));
        if figures.clone().next().is_none() {
            return row.whole.refuse("this row has no figure");
        }
        for &figure in figures {
            let limit = limit(figure, source)?;
            match (row.get("from"), row.get("rule")) {
                (None, Some(name)) if figure.key.starts_with("at_") => {
                    row.forbid(&["to"], "needs a `from`")?;
                    given.push((figure, name.text()?.to_owned(), limit, None));
                }
                _ => {
                    let rules = rules(part, &row, figure, limit)?.into_iter();
                    given.extend(rules.map(|rule| (figure, rule.name.clone(), limit, Some(rule))));
                }
            }
            if given.len() > MOST_RULES {
                return figure.refuse(format!("a part has at most {MOST_RULES} limits"));
            }
        }
    }
    // No result may depend on the order of the rows.
    given.sort_by(|one, other| one.1.cmp(&other.1));
    let events = |rule: &Rule<NodeId>| [rule.from.clone(), rule.to.clone()];
    let inherited = Vec::from_iter(part.limits_mut().map(|(name, _)| name.to_owned()));
    for (place, (figure, name, limit, rule)) in given.iter().enumerate() {
        let is_inherited = inherited.contains(name);
        let mut namesakes = given[..place].iter().filter(|other| other.1 == *name);
        if namesakes
            .any(|other| is_inherited || other.3.as_ref().map(events) == rule.as_ref().map(events))
        {
            return figure.refuse(format!("{name} is given twice"));
        }
        match rule {
            _ if is_inherited => figure.blame(replace(part, name, *limit))?,
            Some(rule) => add(part, rule.clone()),
            None => return figure.blame(Err(Error::unknown("rule", name, &inherited))),
        }
    }
    Ok(inherited.iter().any(|name| given.iter().all(|other| other.1 != *name)))
}

fn limit(figure: Field, source: Source) -> Result<Limit> {
    let ns = || figure.number([-LONGEST_NS, 1e3 * LONGEST_NS], "ns");
    Ok(match figure.key {
        "fmax" => source.at_least(1e3 / figure.number([0.001, 10_000.0], "MHz")?),
        "at_most" => source.at_most(ns()?),
        _ => source.at_least(ns()?),
    })
}

fn replace(part: &mut PartDef, name: &str, limit: Limit) -> Result<()> {
    for (_, old) in part.limits_mut().filter(|(other, _)| *other == name) {
        if old.bound != limit.bound {
            bail!(
                "{name} takes `{}`",
                if old.bound == Bound::Min { "at_least" } else { "at_most" }
            );
        }
        *old = limit;
    }
    Ok(())
}

fn add(part: &mut PartDef, mut rule: Rule<NodeId>) {
    let pin = rule.to.lines.iter().chain(&rule.from.lines).find_map(|&node| part.pin_of(node));
    let mut sections = part.sections.iter();
    let place = sections.position(|section| pin.is_some_and(|pin| section.pins.contains(&pin)));
    let section = &mut part.sections[place.unwrap_or(0)];
    rule.upsets = section.storage();
    section.rules.push(rule);
}

/// The rules of one figure. There is one for each line of the row's clock, or of its only event.
fn rules(part: &PartDef, row: &Table, figure: Field, limit: Limit) -> Result<Vec<Rule<NodeId>>> {
    let is_of_one = OF_ONE.contains(&figure.key);
    let is_general = figure.key.starts_with("at_");
    let fields = [row.need("from")?, if is_of_one { row.need("from")? } else { row.need("to")? }];
    if is_of_one {
        row.forbid(&["to"], &format!("does not go with `{}`, which is of one pin", figure.key))?;
    }
    if !is_general {
        row.forbid(&["rule"], "goes with `at_least` or `at_most`")?;
    }
    let events = [Event::read(part, fields[0])?, Event::read(part, fields[1])?];
    let needs_edge = [figure.key == "trec", !is_general && !figure.key.starts_with("tw")];
    if let Some(end) = (0..2).find(|&end| needs_edge[end] && events[end].slope == Slope::Any) {
        return fields[end]
            .refuse(format!("for {}, say whether this `rises` or `falls`", figure.key));
    }
    let of = if is_general { 1 } else { events[1].lines.len() };
    if !events[0].lines.len().is_multiple_of(of) {
        return fields[0].refuse(format!("these pins cannot be shared among {of} clocks"));
    }
    let rule = |index: usize| {
        let [from, to] = [0, 1].map(|end| {
            let Event { lines, slope, condition } = &events[end];
            let lines = lines.chunks(lines.len() / of).nth(index).unwrap_or_default().to_vec();
            let when = condition.map(|text| equation::parse(part, text, Line { index, of }));
            let when = fields[end].blame(when.transpose())?;
            if lines.len() > MOST_LINES || when.iter().any(|when| when.leaves().len() > MOST_CONDITIONS) {
                return fields[end].refuse(format!(
                    "an event has at most {MOST_LINES} lines, and {MOST_CONDITIONS} names in its condition"
                ));
            }
            Ok(Trigger { lines, slope: *slope, when })
        });
        let (from, to) = (from?, to?);
        let name = match is_general {
            true => general_name(row, figure)?,
            false => rule_name(part, figure.key, &from.lines),
        };
        let edge = |slope| Trigger { slope, ..from.clone() };
        let [from, to] = match figure.key {
            "th" => [to, from],
            "twH" => [edge(Slope::Rise), edge(Slope::Fall)],
            "twL" => [edge(Slope::Fall), edge(Slope::Rise)],
            _ => [from, to],
        };
        let rule = Rule { name, limit, from, to, window: None, upsets: Vec::new() };
        let mut read = [&rule.from, &rule.to]
            .map(|event| {
                let conditions = event.when.iter().flat_map(|when| when.leaves());
                Vec::from_iter(event.lines.iter().copied().chain(conditions))
            })
            .concat();
        read.sort();
        read.dedup();
        if read.len() > MOST_LINES + MOST_CONDITIONS {
            return figure
                .refuse(format!("a limit reads at most {} lines", MOST_LINES + MOST_CONDITIONS));
        }
        Ok(rule)
    };
    (0..of).map(rule).collect()
}

fn general_name(row: &Table, figure: Field) -> Result<String> {
    let field = row.need("rule")?;
    let name = field.words()?;
    if name.contains(|c: char| c.is_whitespace() || c == '@') {
        return field.refuse("a rule's name is one word, without `@`");
    }
    let is_second = figure.key == "at_most" && row.get("at_least").is_some();
    Ok(format!("{name}{}", if is_second { "(max)" } else { "" }))
}
