//! The clock edges at which a CPU takes its inputs, told from a recording of its strobes.

use crate::formats::recording::History;
use crate::netlist::Level::{self, High, Low};
use crate::units::Time;

/// An inner node of a host's part, which is high at the edges that a rule applies to. In a run the
/// bus unit drives it. A recording has only the pins.
pub(crate) struct Mark {
    pub node: &'static str,
    /// The pins that it is told from, the clock first.
    pub pins: &'static [&'static str],
    /// Takes the history of each of those pins, and returns the instants that are marked.
    pub find: fn(&[History]) -> Vec<Time>,
}

fn edges(clock: &History, level: Level) -> Vec<Time> {
    clock[1..].iter().filter(|edge| edge.1 == level).map(|edge| edge.0).collect()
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

/// The last of the edges that each pulse spans.
fn last_in_each(edges: &[Time], pulses: impl Iterator<Item = [Time; 2]>) -> Vec<Time> {
    pulses.filter_map(|pulse| edges[within(edges, pulse)].last().copied()).collect()
}

/// The falls of the clock before which all the other pins are high.
pub(super) fn falls_while_high(pins: &[History]) -> Vec<Time> {
    let all_high = |&at: &Time| pins[1..].iter().all(|pin| before(pin, at) == High);
    edges(&pins[0], Low).into_iter().filter(all_high).collect()
}

pub(super) fn z80_fetches(pins: &[History]) -> Vec<Time> {
    let [phi, m1] = pins else { return Vec::new() };
    last_in_each(&edges(phi, High), pulses(m1))
}

pub(super) fn z80_reads(pins: &[History]) -> Vec<Time> {
    let [phi, m1, rd] = pins else { return Vec::new() };
    last_in_each(&edges(phi, Low), pulses(rd).filter(|&pulse| !is_low_in(m1, pulse)))
}

pub(super) fn z80_waits(pins: &[History]) -> Vec<Time> {
    let [phi, m1, rd, wr, iorq] = pins else { return Vec::new() };
    let falls = edges(phi, Low);
    let is_memory = |&pulse: &[Time; 2]| !is_low_in(iorq, pulse);
    // Of the falls that each strobe spans, how many at either end do not look at /WAIT.
    let reads =
        pulses(rd).filter(is_memory).map(|pulse| (pulse, 0, usize::from(!is_low_in(m1, pulse))));
    let writes = pulses(wr).filter(is_memory).map(|pulse| (pulse, -1, 1));
    let io =
        pulses(iorq).map(|pulse| if is_low_in(m1, pulse) { (pulse, 0, 0) } else { (pulse, 1, 1) });
    let looks = reads.chain(writes).chain(io).filter_map(|(pulse, lead, trail)| {
        let spanned = within(&falls, pulse);
        falls.get(spanned.start.checked_add_signed(lead)?..spanned.end.checked_sub(trail)?)
    });
    looks.flatten().copied().collect()
}
