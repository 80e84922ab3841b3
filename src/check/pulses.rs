//! Tells a pulse that is meant from a hazard. An edge detector and a gate that glitches look alike
//! in one run, but only the first has its pulse whatever the parts' speed.

use rustc_hash::FxHashSet;

use crate::bench::Run;
use crate::netlist::Corner;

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
