//! The JSON documents. docs/commands.md describes their fields.

use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::part::{delays, limits};
use crate::bench::{Assembly, Board, Imported};
use crate::check::baseline::{Change, Regression};
use crate::check::capture::Examination;
use crate::check::sweep::Point;
use crate::check::{Margin, Outcome};
use crate::netlist::{Basis, Bound, Corner, Limit, PartDef};
use crate::text::is_unprintable;
use crate::units::Time;

const FORMAT: u32 = 1;

fn document(mut fields: Value) -> String {
    if let Value::Object(fields) = &mut fields {
        fields.shift_insert(0, "format".to_owned(), FORMAT.into());
    }
    // JSON asks for only some control characters to be escaped, and a terminal obeys the others.
    let mut text = String::new();
    for own in format!("{fields:#}\n").chars() {
        match is_unprintable(own) && own != '\n' {
            true => text += &format!("\\u{:04x}", u32::from(own)),
            false => text.push(own),
        }
    }
    text
}

fn object(pairs: &[(String, String)]) -> Map<String, Value> {
    pairs.iter().map(|(name, value)| (name.clone(), value.as_str().into())).collect()
}

fn bound(limit: Limit) -> &'static str {
    if limit.bound == Bound::Min { "min" } else { "max" }
}

fn margin(margin: &Margin) -> Value {
    let ns = |slack: Option<Time>| slack.map(Time::as_ns);
    let source = margin.limit.source;
    json!({
        "rule": margin.rule,
        "part": margin.part,
        "limit_ns": margin.limit.time.as_ns(),
        "slack_ns": {
            "min": ns(margin.slack(Corner::Min)),
            "typ": ns(margin.slack(Corner::Typ)),
            "max": ns(margin.slack(Corner::Max)),
            "worst": ns(margin.worst),
            "predicted": ns(margin.predicted),
            "sampled": ns(margin.sampled),
        },
        "count": margin.count,
        "status": margin.status.to_string(),
        "source": match margin.model {
            Some(_) => format!("{} ({})", source.name, source.standing),
            None => source.of_claim(),
        },
        "bound": bound(margin.limit),
        "meaning": margin.meaning,
        "model": margin.model,
        "violations": margin.violations,
        "first_violation": margin.first_violation.as_ref().map(|first| json!({
            "scenario": first.scenario,
            "corner": first.corner.map_or("mixed".to_owned(), |corner| corner.to_string()),
            "at_ns": first.at.as_ns(),
            "measured_ns": first.measured.as_ns(),
        })),
        "note": margin.note,
        "weakest_standing": margin.standing.to_string(),
        "inferred": margin.inferred,
        "asynchronous": margin.asynchronous,
    })
}

fn outcome(outcome: &Outcome) -> Value {
    let findings = outcome.findings.iter().map(|finding| {
        json!({"kind": finding.kind.to_string(), "status": finding.status.to_string(), "message": finding.message})
    });
    let grounds = &outcome.grounds;
    let inferred = grounds
        .inferred
        .iter()
        .map(|(reason, parts)| json!({"parts": Vec::from_iter(parts), "reason": reason}));
    let recalled = grounds
        .recalled
        .iter()
        .map(|(model, figures)| json!({"model": model, "figures": Vec::from_iter(figures)}));
    let inapplicable = grounds.inapplicable.iter().map(|(rules, part, why)| {
        json!({"rules": Vec::from_iter(rules.split(", ")), "part": part, "reason": why})
    });
    let unmodelled = grounds.imported.iter().flat_map(Imported::unmodelled);
    let unmodelled = unmodelled
        .map(|(own, why)| json!({"ref": own.reference, "value": own.value, "reason": why}));
    let overridden = grounds.coverage.overridden.iter().map(|setting| {
        let scenarios = Vec::from_iter(setting.instead.values().flatten());
        json!({"name": setting.name, "value": setting.value, "scenarios": scenarios})
    });
    json!({
        "name": outcome.board,
        "verdict": outcome.verdict.to_string(),
        "settings": object(&outcome.conditions),
        "overridden": Vec::from_iter(overridden),
        "skipped": ([&grounds.coverage.skipped[..], &grounds.coverage.dropped].concat()),
        "spread": outcome.spread.to_string(),
        "replays": outcome.replays,
        "monte_carlo": outcome.monte_carlo.as_ref().map(|monte_carlo| json!({
            "samples": monte_carlo.samples,
            "working": monte_carlo.working,
            "broken": Map::from_iter(monte_carlo.broken.iter().map(|(name, count)| (name.clone(), (*count).into()))),
            "blamed": Map::from_iter(monte_carlo.blamed.iter().map(|(name, lean)| (name.clone(), (*lean).into()))),
        })),
        "rules": Vec::from_iter(outcome.margins.iter().map(margin)),
        "findings": Vec::from_iter(findings),
        "untested": outcome.untested,
        "rests_on": {
            "inferred": Vec::from_iter(inferred),
            "recalled": Vec::from_iter(recalled),
            "assumed": grounds.assumptions,
            "no_model": Vec::from_iter(unmodelled),
            "inapplicable": Vec::from_iter(inapplicable),
        },
    })
}

pub(crate) fn capture(found: &Examination) -> String {
    let mut board = outcome(&found.outcome);
    board["rests_on"]["assumed"] = json!(found.remarks);
    let channels = found.channels.iter().map(
        |own| json!({"pin": own.pin, "channel": own.name, "falls": own.falls, "rises": own.rises}),
    );
    board["channels"] = channels.collect();
    document(json!({"boards": [board], "regressions": []}))
}

fn regression(regression: &Regression) -> Value {
    let Regression { board, rule, part, change, loss, .. } = regression;
    json!({
        "board": board,
        "rule": rule,
        "part": part,
        "slack": loss.map(|loss| loss.column),
        "old_ns": loss.map(|loss| loss.old.as_ns()),
        "new_ns": loss.and_then(|loss| loss.new).map(Time::as_ns),
        "change": match change {
            Change::Finding { .. } => "finding",
            Change::Status { .. } => "status",
            Change::Unmeasured => "unmeasured",
            Change::Slack => "slack",
        },
        "message": super::regressions::account(regression),
    })
}

pub(crate) fn check(outcomes: &[Outcome], regressions: &[Regression]) -> String {
    let regressions = regressions.iter().map(regression);
    document(
        json!({"boards": Vec::from_iter(outcomes.iter().map(outcome)), "regressions": Vec::from_iter(regressions)}),
    )
}

pub(crate) fn sweep(points: &[Point]) -> String {
    let point = |point: &Point| {
        let mut all = outcome(&point.outcome);
        let mut fields = json!({"set": object(&point.settings)});
        for key in ["verdict", "rules", "findings", "overridden", "skipped"] {
            fields[key] = all[key].take();
        }
        fields
    };
    document(json!({"points": Vec::from_iter(points.iter().map(point))}))
}

fn variants(board: &Board) -> Value {
    board.variants.iter().map(|(name, about)| json!({"name": name, "about": about})).collect()
}

pub(crate) fn boards(boards: &[Board]) -> String {
    let entry = |board: &Board| json!({"name": board.name, "title": board.title, "manual": board.manual, "variants": variants(board)});
    document(json!({"boards": Vec::from_iter(boards.iter().map(entry))}))
}

/// The components and nets of an imported netlist, one for one.
fn as_written(Imported { schematic, models, .. }: &Imported) -> [Value; 2] {
    let parts = schematic.components.iter().zip(models).map(|(own, model)| {
        json!({"ref": own.reference, "value": own.value, "model": model.as_ref().ok(), "symbol": own.symbol, "sheet": own.sheet})
    });
    let nets = schematic.nets.iter().map(|net| {
        json!({"name": net.name, "pins": Vec::from_iter(net.pins.iter().map(|pin| schematic.pin_name(pin)))})
    });
    [parts.collect(), nets.collect()]
}

pub(crate) fn show(board: &Board, assembly: &Assembly) -> String {
    let netlist = &assembly.netlist;
    let sheets: Vec<String> = netlist.sheet_names().collect();
    let parts = netlist.numbered_packages().map(|(id, package)| {
        let sections = package.part.sections.iter().zip(&package.wirings).filter_map(|(section, wiring)| {
            let wiring = wiring.as_ref()?;
            let (basis, why) = match wiring.basis {
                Basis::Stated(place) => ("stated", place),
                Basis::Inferred(reason) => ("inferred", reason),
            };
            let pins = Vec::from_iter(section.pins.iter().map(|pin| pin.0));
            Some(json!({"pins": pins, "sheet": sheets[wiring.sheet.0], "basis": basis, "source": why}))
        });
        json!({
            "ref": netlist.package_name(id),
            "value": package.to_string(),
            "model": package.part.name,
            "sections": Vec::from_iter(sections),
        })
    });
    let pins = netlist.pins_by_net();
    let nets = netlist.numbered_nets().map(|(id, net)| {
        let pins = Vec::from_iter(
            pins[id.index()].iter().map(|&(package, pin)| netlist.pin_name(package, pin)),
        );
        json!({"name": netlist.net_name(id), "pins": pins, "aliases": net.aliases})
    });
    let [parts, nets] = assembly
        .notes
        .imported
        .as_ref()
        .map_or_else(|| [parts.collect(), nets.collect()], as_written);
    let scenarios = assembly.notes.scenarios.iter().map(|scenario| {
        json!({"name": scenario.name, "about": scenario.about, "long": scenario.long.is_some()})
    });
    document(json!({
        "name": assembly.name,
        "title": board.title,
        "manual": board.manual,
        "variants": variants(board),
        "settings": object(&assembly.settings()),
        "attachments": Vec::from_iter(assembly.attachments()),
        "scenarios": Vec::from_iter(scenarios),
        "parts": parts,
        "nets": nets,
    }))
}

pub(crate) fn parts(parts: &[Arc<PartDef>]) -> String {
    let entry = |part: &Arc<PartDef>| {
        let pins = part.numbered_pins().map(
            |(number, pin)| json!({"number": number.0, "name": pin.name, "kind": pin.kind.name()}),
        );
        let delays = delays(part).into_iter().map(|row| {
            let [min, typ, max] = Corner::ALL.map(|corner| {
                json!({"ns": row.delay.at(corner).as_ns(), "standing": row.delay.standing(corner).to_string()})
            });
            let source = row.delay.source.name;
            json!({"symbol": row.symbol, "from": row.from, "to": row.to, "min": min, "typ": typ, "max": max, "source": source})
        });
        let limits = limits(part).into_iter().map(|(rule, meaning, limit)| {
            json!({
                "rule": rule,
                "meaning": meaning,
                "bound": bound(limit),
                "limit_ns": limit.time.as_ns(),
                "standing": limit.source.standing.to_string(),
                "source": limit.source.name,
            })
        });
        json!({
            "name": part.name,
            "summary": part.summary,
            "pins": Vec::from_iter(pins),
            "delays": Vec::from_iter(delays),
            "limits": Vec::from_iter(limits),
            "not_modelled": part.not_modelled,
        })
    };
    document(json!({"parts": Vec::from_iter(parts.iter().map(entry))}))
}
