//! What went wrong first, in one sentence.

use indexmap::IndexSet;

use crate::bench::Cycle;
use crate::check::causes::{Cause, Change, Fight, Lead, Miss, Side, Step};
use crate::check::{Finding, Margin, Outcome};
use crate::design::Shape;
use crate::netlist::{ArcKind, FindingKind};
use crate::numbered;
use crate::report::table::{plural, printable, ranges};
use crate::units::Time;

/// Of the chips on a path, the slowest so many are named.
const MOST_CHIPS: usize = 4;

pub(in crate::report) fn summary(outcome: &Outcome, cause: &Cause) -> String {
    let findings = || cause.findings.iter().map(|&index| &outcome.findings[index]);
    printable(&match &cause.lead {
        Lead::Rule { miss, parts } => {
            let margin = &outcome.margins[cause.rules[0]];
            match miss {
                Some(miss) if margin.limit.slack(miss.measured) < Time::ZERO => {
                    of_miss(margin, miss, parts)
                }
                _ => format!(
                    "{} of {} may be missed: {} needs {}",
                    margin.rule,
                    ranges(parts),
                    margin.meaning,
                    margin.limit
                ),
            }
        }
        Lead::Fights(fights) => of_fights(fights),
        Lead::Finding { alike } => {
            of_finding(&outcome.findings[cause.findings[0]], *alike, findings().count())
        }
    })
}

/// Three figures at most, rounded away from zero so that a miss never reads as none.
fn time(time: Time) -> String {
    let ps = time.as_ps().abs();
    let step = if ps < 10_000 { 100 } else { 10_i64.pow(ps.ilog10().max(5) - 2) };
    Time::ps(((ps + step / 2) / step * step).max(ps.min(1) * step)).to_string()
}

/// `A`, `A and B`, or `A, B and C`.
pub(super) fn listed<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let names = Vec::from_iter(names.into_iter().map(|name| name.as_ref().to_owned()));
    match &names[..] {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => names.concat(),
    }
}

/// Nets, with a run of a bus's lines as `D0..D7`.
fn lines(nets: &[String]) -> String {
    let mut nets =
        Vec::from_iter(nets.iter().map(|net| (numbered::bus_line(net).unwrap_or((net, 0)), net)));
    nets.sort();
    nets.dedup();
    let runs = nets
        .chunk_by(|(one, _), (next, _)| one.0 == next.0 && one.1.checked_add(1) == Some(next.1));
    let mut runs = Vec::from_iter(runs.map(|run| match run {
        [(_, first), .., (_, last)] => format!("{first}..{last}"),
        _ => run[0].1.clone(),
    }));
    if runs.len() > 3 {
        runs.truncate(2);
        runs.push("other lines".to_owned());
    }
    listed(runs)
}

fn net(side: &Side) -> String {
    side.change.as_ref().map_or_else(|| lines(&side.nets), |change| change.net.clone())
}

/// `the rise of E`.
fn edge(change: &Change) -> String {
    match change.rises {
        Some(rises) => format!("the {} of {}", if rises { "rise" } else { "fall" }, change.net),
        None => format!("a change of {}", change.net),
    }
}

fn verb(change: Option<&Change>) -> &'static str {
    change
        .and_then(|change| change.rises)
        .map_or("changes", |rises| if rises { "rises" } else { "falls" })
}

/// The board's chips on a path, in order.
fn chips(path: &[Step]) -> Vec<&str> {
    let mut delays = indexmap::IndexMap::<&str, Time>::new();
    for step in path.iter().filter(|step| !step.is_hosts()) {
        let delay = delays.entry(&step.part).or_default();
        *delay = *delay + step.delay;
    }
    while delays.len() > MOST_CHIPS {
        let quickest = delays.values().enumerate().min_by_key(|(_, delay)| **delay);
        delays.shift_remove_index(quickest.map_or(0, |(index, _)| index));
    }
    delays.into_keys().collect()
}

/// `words` and the chips on a path, unless it has none.
fn through(words: &str, path: &[Step]) -> String {
    let chips = chips(path);
    if chips.is_empty() { String::new() } else { format!("{words} through {}", listed(chips)) }
}

fn during(cycle: Option<Cycle>) -> String {
    match cycle {
        Some(Cycle::Fetch(address)) => format!(" in an opcode fetch from {address:04X}"),
        Some(Cycle::Read(address)) => format!(" in a read of {address:04X}"),
        Some(Cycle::Write(address, _)) => format!(" in a write to {address:04X}"),
        Some(Cycle::Input(port)) => format!(" in a read of port {:02X}", port & 0xFF),
        Some(Cycle::Output(port, _)) => format!(" in a write to port {:02X}", port & 0xFF),
        Some(Cycle::Acknowledge) => " in an interrupt acknowledge".to_owned(),
        _ => String::new(),
    }
}

fn of_miss(margin: &Margin, miss: &Miss, parts: &[String]) -> String {
    let [from, to] = &miss.sides;
    let (limit, measured) = (margin.limit.time, miss.measured);
    let (by, took) = (time(margin.limit.slack(measured)), time(measured));
    // Rounding must not make a miss read as the limit itself.
    let took = if took == limit.to_string() { measured.to_string() } else { took };
    let (who, needs) = match (miss.host, margin.model) {
        (Some(cpu), _) => (format!("the {cpu}"), "needs"),
        (_, None) => (format!("the rule {}", margin.rule), "asks for"),
        _ => (ranges(parts), if parts.len() > 1 { "need" } else { "needs" }),
    };
    let strobe = |side: &Side| side.change.as_ref().map_or("its strobe".to_owned(), edge);
    let is_known = !from.nets.is_empty() && !to.nets.is_empty();
    match miss.shape {
        Shape::Pulse if is_known => {
            format!("{}, where {who} {needs} {limit}{}", pulse(miss, &took), making(miss))
        }
        Shape::Period if is_known => {
            format!("{} repeats after only {took}, where {who} {needs} {limit}", net(to))
        }
        Shape::Setup if miss.host.is_some() && from.nets.len() == 8 => {
            let cycle = match miss.cycle {
                Some(Cycle::Fetch(_)) => "'s opcode fetch",
                Some(Cycle::Input(_)) => "'s read of a port",
                Some(Cycle::Acknowledge) => "'s interrupt acknowledge",
                _ => "",
            };
            format!(
                "Read data comes {by} too late for {who}{cycle}{}",
                through(",", from.own_path())
            )
        }
        Shape::Setup if is_known => {
            let comes = if from.nets.len() > 1 { "come" } else { "comes" };
            let way = through(",", from.own_path());
            format!("{} {comes} {by} too late for {} at {who}{way}", lines(&from.nets), strobe(to))
        }
        Shape::Hold if is_known => {
            let changes = if to.nets.len() > 1 { "change" } else { "changes" };
            let (lines, way) = (lines(&to.nets), through(", which comes", from.own_path()));
            format!("{lines} {changes} {by} too soon for {who} after {}{way}", strobe(from))
        }
        Shape::Long if to.nets.is_empty() || margin.meaning.starts_with("between") => {
            format!("{took} pass {} of {who}, where the limit is {limit}", margin.meaning)
        }
        Shape::Long => {
            let way = through(",", to.own_path());
            format!(
                "{} {} {took} after {}{way}, where {who} {needs} at most {limit}",
                net(to),
                verb(to.change.as_ref()),
                strobe(from)
            )
        }
        _ if from.change.is_some() && to.change.is_some() => {
            let order = if measured < Time::ZERO { "before" } else { "after" };
            let way = through(", which comes", from.own_path());
            let event = format!("{} {}", net(to), verb(to.change.as_ref()));
            format!("{event} {by} too soon for {who}, {took} {order} {}{way}", strobe(from))
        }
        _ => format!(
            "The time from {} is {by} too short for {who}{}",
            margin.meaning,
            through(",", from.own_path())
        ),
    }
}

fn pulse(miss: &Miss, width: &str) -> String {
    let net = net(&miss.sides[1]);
    match (miss.source_steps(), miss.sides[0].change.as_ref().and_then(|change| change.rises)) {
        (Some([made, _]), _) if miss.is_glitch => {
            format!("A {width} pulse on {net} from {}", made.part)
        }
        (_, Some(high)) => {
            format!("{net} is {} for only {width}", if high { "high" } else { "low" })
        }
        _ => format!("A pulse on {net} lasts only {width}"),
    }
}

/// What begins a pulse and what ends it.
fn making(miss: &Miss) -> String {
    let (Some(places), Some([first, second])) = (miss.source, miss.source_steps()) else {
        return through(", as it comes", &miss.sides[1].path);
    };
    // The last net with a name before the source, and the chips in between.
    let [(begins, _), (ends, between)] = [0, 1].map(|side| {
        let path = &miss.sides[side].path[..=places[side]];
        let named = path.iter().rposition(|step| step.input.is_named).unwrap_or(places[side]);
        (&path[named].input, &path[named..places[side]])
    });
    match first.kind {
        _ if miss.is_glitch => {
            let late = match chips(between) {
                chips if chips.is_empty() => format!("{} {}", ends.net, verb(Some(ends))),
                chips => format!("{} has come through {}", edge(ends), listed(chips)),
            };
            format!(", when {} {} before {late}", begins.net, verb(Some(begins)))
        }
        ArcKind::Trigger => format!(": the one-shot {} times it", first.part),
        _ if first.part != second.part || begins == ends => format!(": {} makes it", second.part),
        _ => format!(": {} makes it, from {} to {}", first.part, edge(begins), edge(ends)),
    }
}

fn of_fights(fights: &[Fight]) -> String {
    let name = |part: &String| if part == "HOST" { "the CPU".to_owned() } else { part.clone() };
    let joining = IndexSet::<_>::from_iter(fights.iter().map(|fight| name(&fight.parts[1])));
    let on = IndexSet::<_>::from_iter(fights.iter().map(|fight| name(&fight.parts[0])));
    let nets = lines(&Vec::from_iter(fights.iter().flat_map(|fight| fight.nets.clone())));
    let (all, cycle) = (&joining | &on, during(fights[0].cycle));
    match (all.len(), &on - &joining) {
        (2, _) => format!("{} both drive {nets}{cycle}", listed(all)),
        (_, others) if others.is_empty() => {
            format!("Two of {} drive {nets} at once, as{cycle}", ranges(&all))
                .trim_end_matches(", as")
                .to_owned()
        }
        (_, others) => {
            let drives = if joining.len() > 1 { "drive" } else { "drives" };
            format!("{} {drives} {nets} against {}{cycle}", ranges(&joining), ranges(&others))
        }
    }
}

fn of_finding(finding: &Finding, alike: usize, all: usize) -> String {
    let message = finding.fault.message.to_string();
    let more = match alike {
        0 => String::new(),
        _ => format!("; and {} like it", plural(alike, "other")),
    };
    match finding.kind {
        FindingKind::Expectation if all > 1 => {
            format!("The board does not do what is expected, first in {message}")
        }
        FindingKind::Expectation => format!("The board does not do what is expected in {message}"),
        FindingKind::UnknownRead => format!("Data is unknown in {message}"),
        // A sentence that begins with a name keeps that name's case.
        _ if finding.named.first().is_some_and(|name| message.starts_with(&name.to_string())) => {
            message + &more
        }
        _ => {
            let mut letters = message.chars();
            String::from_iter(
                letters.next().into_iter().flat_map(char::to_uppercase).chain(letters),
            ) + &more
        }
    }
}
