//! A host's marks, worked out from the recording of its pins.

use super::map::{Probes, signal_pins};
use crate::bench::{Cpu, Mark};
use crate::formats::recording::Stretch;
use crate::netlist::{Level, NodeId, PartDef};
use crate::units::Time;

fn mark(part: &PartDef, node: NodeId) -> Option<&'static Mark> {
    let (cpu, _) = Cpu::named(part.name).ok()?;
    cpu.marks.iter().find(|mark| mark.node == part.node_name(node))
}

/// The pins that a mark is told from, the clock first. None if it cannot be told.
pub(super) fn pins(part: &PartDef, node: NodeId) -> Option<Vec<NodeId>> {
    let pin = |name: &str| signal_pins(part).find(|pin| pin.1 == name).map(|pin| pin.0.node());
    mark(part, node)?.pins.iter().map(|name| pin(name)).collect()
}

/// The instants that are marked, in order.
pub(super) fn instants(
    part: &PartDef,
    node: NodeId,
    probes: &Probes,
    stretch: &Stretch,
) -> Vec<Time> {
    let Some((mark, pins)) = mark(part, node).zip(pins(part, node)) else { return Vec::new() };
    let constant =
        |pin: &NodeId| vec![(stretch.start, probes.tied.get(pin).copied().unwrap_or(Level::X))];
    let history =
        |pin: &NodeId| probes.history(stretch, *pin).cloned().unwrap_or_else(|| constant(pin));
    let mut instants = (mark.find)(&Vec::from_iter(pins.iter().map(history)));
    instants.sort();
    instants.dedup();
    instants
}
