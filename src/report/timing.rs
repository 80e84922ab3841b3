//! What `timing` found, as text.

use super::table::{BOLD, Table, paragraph, printable, ranges};
use crate::netlist::Corner;
use crate::timing::static_timing::{Clock, Doubt, Omission, Path, Term, Timing};
use crate::units::{Frequency, Time};

pub(super) fn edge(term: &Term) -> &'static str {
    if term.rises { "rise" } else { "fall" }
}

pub(super) fn doubt(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::Cases => "it has too many cases to tell whether it can be taken",
        Doubt::Loop => "it passes a loop that was cut",
        Doubt::Rc => "it passes an RC delay, which is taken from rest",
        Doubt::Waits => "the board may add wait states",
        Doubt::NewData => {
            "its divided clock comes late enough to take the new data, as may be meant"
        }
        Doubt::Program => "it is taken only for some words of a memory, which may never come",
    }
}

pub(super) fn unchecked(timing: &Timing) -> Vec<String> {
    let line = |(omission, subjects): &(Omission, Vec<String>)| {
        let what = match omission {
            Omission::Crossing([from, to]) => {
                &format!("paths that cross from {from} to {to}, into")
            }
            Omission::Inputs => "data from connectors, switches and untimed parts, into",
            Omission::NoClock => "parts that no clock reaches",
            Omission::NoEdges => "setup times whose data and clock edge were never found together",
            Omission::Loops => "paths round loops of logic, which were cut at",
            Omission::Timers => "one-shots, timers and long RC delays, and what they set off",
            Omission::ShortRc => "RC delays that start before they have come to rest",
            Omission::RustModels => "paths through parts that are modelled in Rust",
            Omission::NoModel => "paths through parts with no model and jumpers that are not set",
            Omission::LongestTimes => "maximum times",
            Omission::OtherRules => "rules that need a run",
            Omission::Accepted => "known misses, whose limits are eased to their floors",
            Omission::HostCycles => "wait states, interrupts, resets and DMA of the host on",
            Omission::SlowPaths(periods) => &format!("paths of more than {periods} periods of"),
        };
        format!("{what}: {}", ranges(subjects))
    };
    let always =
        "glitches on clocks, bus fights, and mixes of fast and slow parts: `check` tries those";
    timing.unchecked.iter().map(line).chain([always.to_owned()]).collect()
}

/// Four figures, rounded down.
fn rate(hz: f64) -> Frequency {
    let unit = 10_f64.powi((hz.log10().floor() as i32 - 3).max(0));
    Frequency::hz((((hz / unit).floor() * unit) as u64).max(1))
}

fn ns(time: Time) -> String {
    format!("{:.1}", time.as_ns())
}

fn name(path: &Path) -> String {
    format!("{}@{}", path.rule, path.owner)
}

fn sum(title: &str, path: &Path) -> String {
    let mut table = Table::headed("><<<<", &["ns", "pin", "net", "edge", "figure"]);
    for term in &path.terms {
        table.row([&*ns(term.delay), &term.pin, &term.net, edge(term), &term.symbol]);
    }
    let periods = (path.periods * 1e3).round() / 1e3;
    let total = match periods {
        1.0 => "must fit in 1 period".to_owned(),
        0.0 => "must not be above 0".to_owned(),
        _ => format!("must fit in {periods} periods"),
    };
    let mut text = paragraph("  ", &format!("{title} {}:", name(path))) + &table.render("    ");
    text += &paragraph("    ", &format!("The sum, {} ns, {total}.", ns(path.sum())));
    text.extend(
        path.doubt.map(|why| paragraph("    ", &format!("It may be false: {}.", doubt(why)))),
    );
    text + "\n"
}

fn holds(clock: &Clock) -> String {
    let mut table = Table::headed("<><<", &["parts", "ns", "tightest hold or race", ""]);
    for (parts, races) in ["fastest", "typical", "slowest"].into_iter().zip(&clock.races) {
        let Some(path) = races.first() else { continue };
        let slack = path.slack(clock.rate);
        let doubt = path.doubt.filter(|_| slack < Time::ZERO).map_or("", doubt);
        table.row([parts, &ns(slack), &name(path), doubt]);
    }
    if clock.races.iter().all(Vec::is_empty) { String::new() } else { table.render("  ") + "\n" }
}

fn clock(clock: &Clock) -> String {
    let own = clock.rate.map_or(String::new(), |rate| format!(", at {rate} on this board"));
    let mut text = format!("{BOLD}Clock {}{BOLD:#}{own}\n", printable(&clock.name));
    let (Some(typical), Some(slowest)) = (clock.limiting(Corner::Typ), clock.limiting(Corner::Max))
    else {
        return text + "  Nothing that was checked limits it.\n\n" + &holds(clock);
    };
    let [top, safe] = [typical, slowest].map(|path| rate(path.top_hz()));
    text += &format!("  Top rate: {top} with typical parts, {safe} with the slowest.\n");
    if !clock.timers.is_empty() {
        let timers = ranges(&clock.timers);
        text += &paragraph(
            "  ",
            &format!("The true one may be lower: it sets off {timers}, whose paths need `check`."),
        );
    }
    text += "\n";
    text += &sum("With typical parts it is set by", typical);
    text += &sum("With the slowest it is set by", slowest);
    if let [_, next @ ..] = &clock.slowest[Corner::Typ as usize][..]
        && !next.is_empty()
    {
        let next = next.iter().map(|path| format!("{} at {}", name(path), rate(path.top_hz())));
        let next = Vec::from_iter(next).join(", ");
        text += &(paragraph("  ", &format!("Next, with typical parts: {next}.")) + "\n");
    }
    text += &holds(clock);
    let is_shown = |path: &&Path| name(path) == name(typical) && path.sum() == typical.sum();
    let race =
        clock.races[Corner::Typ as usize].first().filter(|it| it.slack(clock.rate) < Time::ZERO);
    let missed = clock.misses.first().filter(|path| !is_shown(path)).or(race);
    text.extend(missed.map(|path| sum("Typical parts miss", path)));
    text
}

fn verdict(timing: &Timing) -> String {
    let missed = |clock: &Clock, path: &Path| {
        format!("{} by {} ns on {}", name(path), ns(-path.slack(clock.rate)), clock.name)
    };
    let first_miss = |corner: Corner| {
        timing.clocks.iter().find_map(|clock| {
            let limit = clock.limiting(corner).filter(|_| clock.rate.is_some());
            let mut paths = limit.into_iter().chain(clock.races[corner as usize].first());
            Some(missed(clock, paths.find(|path| path.slack(clock.rate) < Time::ZERO)?))
        })
    };
    let misses =
        timing.clocks.iter().flat_map(|clock| clock.misses.iter().map(|it| missed(clock, it)));
    if !timing.holds() {
        format!("fail: typical parts miss {}", Vec::from_iter(misses).join(", "))
    } else if let Some(miss) = first_miss(Corner::Typ) {
        format!("unsure: typical parts miss {miss}, by a path that may be false")
    } else if let Some(clock) = timing.clocks.iter().find(|clock| !clock.timers.is_empty()) {
        format!("incomplete: the paths through {} were not checked", ranges(&clock.timers))
    } else if let Some(miss) = first_miss(Corner::Max) {
        format!("marginal: the slowest parts miss {miss}")
    } else if let Some(miss) = first_miss(Corner::Min) {
        format!("marginal: the fastest parts miss {miss}")
    } else if timing.clocks.iter().all(|clock| clock.limiting(Corner::Typ).is_none()) {
        "no clock was found that anything limits".to_owned()
    } else if timing.clocks.iter().any(|clock| clock.rate.is_none()) {
        "nothing that was checked is missed up to the top rates".to_owned()
    } else {
        "nothing that was checked is missed".to_owned()
    }
}

pub(crate) fn timing(board: &str, timing: &Timing) -> String {
    let mut text = String::from_iter(timing.clocks.iter().map(clock));
    text += &format!("{BOLD}Not checked{BOLD:#}\n");
    text.extend(unchecked(timing).iter().map(|line| paragraph("  ", line)));
    text + "\n" + &paragraph("", &format!("{board}: {}", verdict(timing)))
}
