//! What the chips have been doing, for scenarios that judge a cycle by more than its data.

use indexmap::IndexSet;

use super::cause::Edge;
use super::kernel::Simulation;
use super::late::WriteEnd;
use crate::design::{OutputId, RuleId, WireId};
use crate::netlist::{Fault, FindingKind, Level, Message, PackageId, Subject};
use crate::units::Time;

/// More buffers in a row than this are a loop.
const MOST_BUFFERS: usize = 8;

impl Simulation {
    /// The chip that a wire's level comes from, through any buffers. None if nothing drives it, or
    /// if a buffer only passes on a floating bus or the pin of a part with no model.
    pub fn source(&self, mut wire: WireId) -> Option<PackageId> {
        let (design, mut source) = (self.design(), None);
        for _ in 0..MOST_BUFFERS {
            let drivers = &self.wires.drivers_of[wire.index()];
            let on = drivers.iter().filter(|&&output| self.wires.output_level(output) != Level::Z);
            let placed = on.filter_map(|output| design.outputs.get(output.index()));
            // Of two that fight, the choice must not hang on the order of a file's entries.
            let name = |package| &design.netlist.package(package).designator;
            let Some(driver) = placed.min_by_key(|driver| (driver.is_weak, name(driver.package)))
            else {
                let net = design.net(wire).map(|net| &design.netlist.nets[net.index()]);
                let is_unknown = net.is_some_and(|net| net.unknown && !net.external);
                let is_bus = drivers.iter().any(|output| output.index() < design.outputs.len());
                return source.filter(|_| !is_bus && !is_unknown);
            };
            match driver.passes {
                Some(data) if driver.is_weak => wire = data,
                Some(data) => (wire, source) = (data, Some(driver.package)),
                // A memory aside, what feeds a buffer is the state that a port shows.
                None if design.netlist.package(driver.package).is_memory() => {
                    return Some(driver.package);
                }
                None => return source.or(Some(driver.package)),
            }
        }
        source
    }

    /// The chips' outputs that drive a wire. A buffer gives way to those that drive its input, if
    /// that is a bus.
    pub fn drivers_behind(&self, wire: WireId) -> Vec<OutputId> {
        let outputs = &self.design().outputs;
        let on = |wire: WireId| {
            let drivers = self.wires.drivers_of[wire.index()].iter().copied();
            let is_on = |id: &OutputId| self.wires.output_level(*id) != Level::Z;
            Vec::from_iter(drivers.filter(|id| id.index() < outputs.len()).filter(is_on))
        };
        let behind = |id: OutputId| {
            let bus = outputs[id.index()].passes;
            let bus = bus.filter(|bus| self.wires.drivers_of[bus.index()].len() > 1);
            bus.map(on).filter(|drivers| !drivers.is_empty()).unwrap_or_else(|| vec![id])
        };
        let mut drivers = on(wire);
        for _ in 0..MOST_BUFFERS {
            drivers = Vec::from_iter(drivers.into_iter().flat_map(behind));
            drivers.sort_unstable();
            drivers.dedup();
        }
        drivers.retain(|id| !outputs[id.index()].is_weak);
        drivers
    }

    /// The net of a part with no model from which a wire's unknown level may come. A cell that
    /// stores may have taken it long ago, by any of its inputs but the host's `data`.
    pub fn unmodelled_behind(&self, wire: WireId, data: &[WireId]) -> Option<WireId> {
        let design = self.design();
        let unmodelled = design.netlist.unmodelled.iter().map(|&(net, _)| design.wire(net));
        let unmodelled = Vec::from_iter(unmodelled);
        // With each wire is whether its level now is what counts.
        let (mut reached, mut next) = (IndexSet::from([(wire, true)]), 0);
        let mut found = Vec::new();
        while let Some(&(wire, is_now)) = reached.get_index(next).filter(|_| !unmodelled.is_empty())
        {
            next += 1;
            if wire.is_rail()
                || if is_now { self.level(wire) != Level::X } else { data.contains(&wire) }
            {
                continue;
            }
            if unmodelled.contains(&wire) && !self.is_driven(wire) {
                found.push(wire);
            }
            for cell in design.cells() {
                let Some(place) = cell.outputs.iter().position(|&own| own == wire) else {
                    continue;
                };
                let output = OutputId(cell.first_output.0 + place as u32);
                if !is_now || self.wires.output_level(output) == Level::X {
                    let stores = cell.cell.is_memory() || !cell.cell.strobes().is_empty();
                    reached.extend(cell.inputs.iter().map(|&input| (input, is_now && !stores)));
                }
            }
        }
        found.into_iter().min_by_key(|&wire| design.wire_name(wire))
    }

    /// Says when the write data that the host has on some wires will end.
    pub fn end_write(&mut self, edge: Edge, wires: [WireId; 8]) {
        self.tape().into_iter().for_each(|tape| tape.written = wires.to_vec());
        self.wires.write_end = Some(WriteEnd { edge, wires });
    }

    /// Reports a fault that the board may well work with.
    pub fn doubt(&mut self, at: Time, kind: FindingKind, subject: Subject, message: Message) {
        let key = (kind, subject.clone());
        if self.wires.log.fault(at, kind, subject, || message).is_some() {
            self.wires.log.faults.entry(key).and_modify(|first| first.fault.is_tolerated = true);
        }
    }

    /// Whether an output drives now, or has turned on after an instant.
    pub fn has_driven(&self, output: OutputId, after: Time) -> bool {
        self.wires.output_level(output) != Level::Z
            || self.wires.turned_on[output.index()].at > after
    }

    /// How often a rule has been measured so far.
    pub fn times_measured(&self, rule: RuleId) -> u64 {
        self.wires.rule_checks[rule.index()].count
    }

    /// Takes out of the log the faults of a kind that first came at or after an instant.
    pub fn withdraw(&mut self, kind: FindingKind, since: Time) -> Vec<Fault> {
        let mut withdrawn = Vec::new();
        self.wires.log.faults.retain(|_, first| {
            let stays = first.fault.kind != kind || first.at < since;
            withdrawn.extend((!stays).then(|| first.fault.clone()));
            stays
        });
        withdrawn
    }
}
