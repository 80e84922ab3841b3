//! Tells a pulse that is meant from a hazard. An edge detector and a gate that glitches look alike
//! in one run, but only the first has its pulse whatever the parts' speed.

use rustc_hash::FxHashSet;

use crate::bench::Run;
use crate::design::{Design, PlacedArc, RuleId};
use crate::netlist::cell::Cell;
use crate::netlist::{ArcKind, Bound, Corner};
use crate::timing::Race;

/// Whether a pulse is one by which a counter clears or loads itself, as its maker draws it, or a
/// flip-flop whose output is tied to its clear. It ends only once the chip has answered it, so a
/// miss of its least width is no failure.
pub(super) fn is_self_timed(design: &Design, rule: RuleId, race: &Race) -> bool {
    let (placed, weights) = (&design.rules[rule.index()], race.weights());
    let is_width = design.monitor(rule).is_some_and(|monitor| {
        monitor.from.lines == monitor.to.lines && monitor.from.slope != monitor.to.slope
    });
    if !is_width || placed.limit.bound != Bound::Min || weights.iter().any(|&(_, net)| net < 0) {
        return false;
    }
    let round =
        weights.iter().filter(|(_, net)| *net > 0).map(|(arc, _)| &design.arcs[arc.index()]);
    let (own, others): (Vec<&PlacedArc>, Vec<_>) =
        round.partition(|arc| Some(arc.package) == placed.package);
    let mut answers =
        own.iter().filter(|own| matches!(own.arc.kind, ArcKind::Clear | ArcKind::Preset));
    answers.next().is_some_and(|answer| {
        let stages = design.cells().filter(|cell| {
            cell.package == answer.package && matches!(cell.cell, Cell::FlipFlop(_))
        });
        others.is_empty() || stages.count() > 2
    })
}

/// Makes a fault of each pulse on a clock or strobe that some corner does not have.
pub(super) fn blame_chance_pulses(runs: &mut [Run]) {
    let pulsed = Corner::ALL.map(|corner| {
        let at_corner = runs.iter().filter(|run| run.corner == Some(corner));
        FxHashSet::from_iter(at_corner.flat_map(|run| run.log.pulses.keys().cloned()))
    });
    for log in runs.iter_mut().map(|run| &mut run.log) {
        for (net, first) in std::mem::take(&mut log.pulses) {
            if let Some(first) = first.filter(|_| pulsed.iter().any(|nets| !nets.contains(&net))) {
                log.faults.entry((first.fault.kind, net)).or_insert(first);
            }
        }
    }
}
