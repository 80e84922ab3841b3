//! The clock edges at which a CPU takes its inputs, told from its strobes.
//!
//! In a run, a host marks them on its inner nodes as it makes its cycles.

use super::map::{Probes, signal_pins};
use crate::formats::recording::{History, Stretch};
use crate::netlist::Level::{self, High, Low};
use crate::netlist::{NodeId, PartDef};
use crate::units::Time;

/// The pins that a mark is told from, the clock first. None if it cannot be told.
pub(super) fn pins(part: &PartDef, mark: NodeId) -> Option<Vec<NodeId>> {
    let pin = |name: &str| signal_pins(part).find(|pin| pin.1 == name).map(|pin| pin.0.node());
    let choices: &[&[&str]] = match part.node_name(mark) {
        "FETCHING" => &[&["PHI", "/M1"]],
        "PAUSING" => &[&["PHI", "/M1", "/RD", "/WR", "/IORQ"]],
        "READING" => &[&["PHI", "/M1", "/RD"], &["E", "RW", "VMA"], &["E", "RW"], &["PHI2", "RW"]],
        _ => &[],
    };
    choices.iter().find_map(|names| names.iter().map(|name| pin(name)).collect())
}

/// The level just before an instant.
fn before(history: &History, at: Time) -> Level {
    history[history[1..].partition_point(|change| change.0 < at)].1
}

/// The start and the end of each whole low pulse.
fn pulses(history: &History) -> impl Iterator<Item = [Time; 2]> {
    history[1..].windows(2).filter(|span| span[0].1 == Low).map(|span| [span[0].0, span[1].0])
}

/// Whether a strobe is low in the middle of another's pulse.
fn is_low_in(strobe: &History, [start, end]: [Time; 2]) -> bool {
    before(strobe, start + (end - start) / 2) == Low
}

/// The edges that a strobe spans. One that moves in the same sample as the clock has come after it.
fn within(edges: &[Time], pulse: [Time; 2]) -> std::ops::Range<usize> {
    let [first, end] = pulse.map(|at| edges.partition_point(|&edge| edge <= at));
    first..end
}

/// The instants that are marked, in order.
pub(super) fn instants(
    part: &PartDef,
    mark: NodeId,
    probes: &Probes,
    stretch: &Stretch,
) -> Vec<Time> {
    let constant =
        |pin: &NodeId| vec![(stretch.start, probes.tied.get(pin).copied().unwrap_or(Level::X))];
    let history =
        |pin: &NodeId| probes.history(stretch, *pin).cloned().unwrap_or_else(|| constant(pin));
    let nodes = pins(part, mark).unwrap_or_default();
    let histories = Vec::from_iter(nodes.iter().map(history));
    let [clock, others @ ..] = &histories[..] else { return Vec::new() };
    let [rises, falls] = [High, Low].map(|level| {
        Vec::from_iter(clock[1..].iter().filter(|edge| edge.1 == level).map(|edge| edge.0))
    });
    let last = |edges: &[Time], pulse| within(edges, pulse).last().map(|place| edges[place]);
    let mut instants: Vec<Time> = match (part.node_name(mark), others) {
        ("FETCHING", [m1]) => pulses(m1).filter_map(|pulse| last(&rises, pulse)).collect(),
        ("READING", [m1, rd]) if part.node_name(nodes[0]) == "PHI" => {
            let reads = pulses(rd).filter(|&pulse| !is_low_in(m1, pulse));
            reads.filter_map(|pulse| last(&falls, pulse)).collect()
        }
        ("READING", conditions) => {
            let reads = |&at: &Time| conditions.iter().all(|own| before(own, at) == High);
            falls.iter().copied().filter(reads).collect()
        }
        (_, [m1, rd, wr, iorq]) => {
            let is_memory = |&pulse: &[Time; 2]| !is_low_in(iorq, pulse);
            // Of the falls that each strobe spans, how many at either end do not look at /WAIT.
            let cycles =
                (pulses(rd).filter(is_memory))
                    .map(|pulse| (pulse, 0, usize::from(!is_low_in(m1, pulse))))
                    .chain(pulses(wr).filter(is_memory).map(|pulse| (pulse, -1, 1)))
                    .chain(pulses(iorq).map(|pulse| {
                        if is_low_in(m1, pulse) { (pulse, 0, 0) } else { (pulse, 1, 1) }
                    }));
            let looks = cycles.filter_map(|(pulse, lead, trail)| {
                let own = within(&falls, pulse);
                falls.get(own.start.checked_add_signed(lead)?..own.end.checked_sub(trail)?)
            });
            looks.flatten().copied().collect()
        }
        _ => Vec::new(),
    };
    instants.sort();
    instants.dedup();
    instants
}
