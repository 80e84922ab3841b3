//! The floor of a rule between two events.

use super::edges::{Edge, Gauge, Tightest};
use crate::design::{Monitor, Sampled, Sampling, Side, Watch};
use crate::netlist::{Bound, Input, Level, Limit, Slope};
use crate::proof::levels::{LevelSet, evaluate};
use crate::proof::moment::Moment;
use crate::proof::sweep::Sweep;
use crate::proof::{Obstacle, Recording};
use crate::sim::Role;

/// For each line of an event, the edges at which its condition may hold.
fn events(gauge: &mut Gauge, monitor: &Monitor, watch: &Watch) -> Vec<Vec<Edge>> {
    if watch.slope == Slope::PowerUp {
        return vec![vec![Edge::power_up()]];
    }
    let of_line = |&Input(line): &Input| {
        let mut edges = gauge.edges(monitor.inputs[line].index(), watch.slope, monitor.open);
        let Some(when) = &watch.when else { return edges };
        let leaves = when.formula.leaves();
        let levels = Vec::from_iter(
            leaves.iter().map(|leaf| gauge.levels(monitor.inputs[leaf.0].index(), &edges, true)),
        );
        let (mut inputs, mut place) = (vec![LevelSet::X; monitor.inputs.len()], 0);
        edges.retain_mut(|edge| {
            leaves
                .iter()
                .zip(&levels)
                .for_each(|(leaf, all)| inputs[leaf.0] = all[place].sensed(monitor.open));
            place += 1;
            let holds = evaluate(&when.formula, &inputs);
            edge.is_sure &= !holds.has(LevelSet::LOW);
            holds != LevelSet::LOW
        });
        edges
    };
    watch.lines.iter().map(of_line).collect()
}

pub(super) fn measure(
    sweep: &mut Sweep,
    recording: &Recording,
    monitor: &Monitor,
    tightest: &mut Tightest,
) -> Result<(), Obstacle> {
    let limit = recording.design.rules[monitor.rule.index()].limit;
    let window = monitor.window.as_ref().filter(|_| limit.bound == Bound::Min);
    let window =
        window.map(|it| sweep.condition(&it.formula, &monitor.inputs, Level::X)).transpose()?;
    let gauge = &mut sweep.gauge();
    let [from, to] = [&monitor.from, &monitor.to].map(|watch| events(gauge, monitor, watch));
    let pairs = || from.iter().flat_map(|from| to.iter().map(move |to| [&from[..], &to[..]]));
    if limit.bound == Bound::Max {
        pairs().for_each(|edges| longest(gauge, monitor, limit, edges, tightest));
        return Ok(());
    }
    for [from, to] in pairs() {
        gauge.nearest(tightest, from, to, monitor.is_period && window.is_none());
        window.into_iter().for_each(|window| swapped(gauge, window, [from, to], tightest));
    }
    if monitor.from.slope == Slope::Any && recording.design.cells().any(|it| it.cell.is_memory()) {
        tightest.is_unknown |= pairs().any(|[data, clocks]| may_await_a_word(gauge, data, clocks));
    }
    match monitor.sampling {
        Some(Sampling { side: Side::Hold, .. }) => {
            let is_written = |data: &[Edge]| {
                data.first().is_some_and(|edge| {
                    recording.tape.written.iter().any(|wire| wire.index() == edge.line)
                })
            };
            pairs()
                .filter(|[_, data]| is_written(data))
                .for_each(|edges| data_gone(gauge, edges, tightest));
        }
        Some(Sampling { sampled, .. }) => {
            to.iter().for_each(|clocks| late(gauge, sampled, &from, clocks, tightest))
        }
        None => {}
    }
    Ok(())
}

/// The kernel measures an unknown line from when its word is due, even if that word never comes.
fn may_await_a_word(gauge: &mut Gauge, data: &[Edge], clocks: &[Edge]) -> bool {
    gauge.counts_before(data, clocks, false).into_iter().zip(clocks).any(|(count, clock)| {
        let mut overlapping = data[..count]
            .iter()
            .rev()
            .take_while(|edge| !gauge.time.precedes(edge.span.late, clock.span.early));
        overlapping
            .any(|edge| gauge.waveforms[edge.line].windows[edge.place].during.has(LevelSet::X))
    })
}

fn late(
    gauge: &mut Gauge,
    sampled: Sampled,
    lines: &[Vec<Edge>],
    clocks: &[Edge],
    tightest: &mut Tightest,
) {
    let mut may_take_junk = vec![false; clocks.len()];
    for data in lines {
        for (place, count) in gauge.counts_before(data, clocks, false).into_iter().enumerate() {
            let is_junk = |edge: &Edge| {
                edge.marks.may_be(Role::Junk) && edge.marks.may_share_launch(clocks[place].marks)
            };
            may_take_junk[place] |= data[..count].iter().rev().take(2).any(is_junk);
        }
    }
    for data in lines {
        let waveforms = gauge.waveforms;
        gauge.late(tightest, data, clocks, |_, change, place| {
            let (marks, clock) = (change.marks, clocks[place].marks);
            match sampled {
                Sampled::Data if may_take_junk[place] => marks.may_be_late_address_for(clock),
                Sampled::Data => marks.may_be_late_for(clock),
                Sampled::Wait => {
                    let may_fall = waveforms[change.line].windows[change.place].counts[0] > 0;
                    may_fall
                        && (marks.may_be_meant() && marks.may_not_follow(clock)
                            || marks.may_be_late_for(clock))
                }
            }
        });
    }
}

/// A strobe that the end of a write sets off misses its hold by as much as it comes after the data has gone.
fn data_gone(gauge: &mut Gauge, [clocks, data]: [&[Edge]; 2], tightest: &mut Tightest) {
    for (count, clock) in gauge.counts_before(data, clocks, false).into_iter().zip(clocks) {
        let ends = data[..count].iter().rev().take(4);
        for end in ends.filter(|edge| {
            edge.marks.may_be(Role::Junk) && edge.marks.may_share_launch(clock.marks)
        }) {
            gauge.either_order(tightest, clock.span.late, end.span.early);
        }
    }
}

/// Within one opening of a rule's window, the second event may come first.
fn swapped(gauge: &mut Gauge, window: usize, [from, to]: [&[Edge]; 2], tightest: &mut Tightest) {
    let waveform = &gauge.waveforms[window];
    let (mut count, mut first) = (0, 0);
    for start in from {
        while count <= waveform.windows.len()
            && waveform.has_settled(gauge.time, count, start.span.early)
        {
            if waveform.levels_after(count) == LevelSet::LOW {
                let opens =
                    waveform.windows.get(count).map_or(Moment::NEVER, |next| next.span.early);
                while to.get(first).is_some_and(|early| gauge.time.precedes(early.span.late, opens))
                {
                    first += 1;
                }
            }
            count += 1;
        }
        if let Some(early) = to.get(first).filter(|early| gauge.may_precede(early, start, false)) {
            gauge.either_order(tightest, start.span.late, early.span.early);
        }
    }
}

/// A measurement lasts until its end surely comes, or until it surely starts again.
fn longest(
    gauge: &mut Gauge,
    monitor: &Monitor,
    limit: Limit,
    [from, to]: [&[Edge]; 2],
    tightest: &mut Tightest,
) {
    let must_end = monitor.to.when.is_none() && monitor.from.slope != Slope::PowerUp;
    let way_back = match monitor.to.slope {
        Slope::Rise if monitor.from.slope == Slope::Fall => Some(LevelSet::HIGH),
        Slope::Fall if monitor.from.slope == Slope::Rise => Some(LevelSet::LOW),
        _ => None,
    };
    // A pulse has ended once its line surely has the other level, even if it may never have begun.
    let pulse_ends = way_back.filter(|_| {
        must_end && monitor.from.lines == monitor.to.lines && monitor.to.lines.len() == 1
    });
    let pulse_ends = pulse_ends
        .zip(from.first())
        .map(|(level, first)| gauge.surely_by(first.line, level, monitor.open, from));
    let (mut answer, mut restart) = (0, 0);
    for (place, first) in gauge.firsts_after(from, to, monitor.is_period).into_iter().enumerate() {
        let start = &from[place];
        (answer, restart) = (answer.max(first), restart.max(place + 1));
        while to
            .get(answer)
            .is_some_and(|edge| !edge.is_sure || gauge.may_precede(edge, start, false))
        {
            answer += 1;
        }
        while from.get(restart).is_some_and(|edge| !edge.is_sure) {
            restart += 1;
        }
        let [answered, restarted] = [to.get(answer), from.get(restart)]
            .map(|it| it.map_or(Moment::NEVER, |edge| edge.span.late));
        let mut ends = gauge.time.not_after(answered, restarted);
        if let Some(pulse_ends) = &pulse_ends {
            ends = gauge.time.not_after(ends, pulse_ends[place]);
        }
        let ends = gauge.time.not_after(ends, gauge.end);
        // One that has no answer is measured only if it must end, and has outlasted its limit.
        if must_end && -gauge.time.gap(ends, start.span.early) > limit.time {
            gauge.longest(tightest, start.span.early, ends);
            continue;
        }
        let answers =
            to[first..].iter().take_while(|edge| !gauge.time.precedes(ends, edge.span.early));
        if let Some(last) = answers.take(answer + 1 - first).last() {
            gauge.longest(tightest, start.span.early, gauge.time.not_after(last.span.late, ends));
        }
    }
}
