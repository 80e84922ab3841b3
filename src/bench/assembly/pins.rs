//! The pins and nets that a repairer names, and the CPU that is out of action.

use std::sync::Arc;

use super::Assembly;
use crate::bench::runner::{Bench, Scenario};
use crate::error::Result;
use crate::netlist::{Fault, FindingKind, NetId, Netlist, PackageId, PinNumber, Subject};
use crate::units::Time;

pub(crate) const NO_CPU: FindingKind = FindingKind::Forbidden("no-cpu");

impl Assembly {
    /// The host, if this is the designator of the CPU whose place it takes.
    pub(crate) fn cpu_named(&self, name: &str) -> Option<PackageId> {
        let host = self.notes.host.as_ref().filter(|host| host.pads.is_some())?;
        host.socket.as_ref()?.0.eq_ignore_ascii_case(name).then_some(host.package)
    }

    /// `U4.3`, which may be a pin of the CPU.
    pub(crate) fn pin_named(&self, name: &str) -> Option<Result<(PackageId, PinNumber)>> {
        let (designator, wanted) = name.rsplit_once('.')?;
        let Some(cpu) = self.cpu_named(designator) else { return self.netlist.pin_named(name) };
        let pads = self.notes.host.as_ref()?.pads.as_ref()?;
        let (number, _) =
            self.netlist.package(cpu).part.numbered_pins().find(|(number, pin)| {
                let pad = pads.get(number.index()).map_or(number.to_string(), usize::to_string);
                pad == wanted || pin.name.eq_ignore_ascii_case(wanted)
            })?;
        Some(Ok((cpu, number)))
    }

    /// What a probe touches: the net that a pin is on now, a supply pin's rail, or a net by its name.
    pub(crate) fn net_at(&self, name: &str) -> Result<NetId> {
        let pin = self.pin_named(name).and_then(Result::ok);
        let net = pin.and_then(|(id, pin)| {
            let package = self.netlist.package(id);
            package.nets[pin.index()].or(package.supply_on(pin))
        });
        // A setup's clock stands in for such an output, on the net that it was drawn on.
        let is_replaced = |net: &NetId| {
            self.netlist.nets[net.index()].name.ends_with(&format!("({})", Netlist::REPLACED))
        };
        net.filter(|net| !is_replaced(net)).map_or_else(|| self.netlist.find_net(name), Ok)
    }

    /// A board whose CPU is dead or missing has no host, and fails. Its scripts may still probe it.
    pub(in crate::bench) fn lose_dead_cpu(&mut self) {
        let Self { netlist, notes, .. } = self;
        let host = notes.host.take_if(|host| !netlist.package(host.package).is_working());
        let Some((id, (name, _))) = host.and_then(|host| Some((host.package, host.socket?))) else {
            return;
        };
        let (cpu, state) = (Subject::Package(name), netlist.package(id).state.name());
        let message = message!["the CPU's socket ", cpu.clone(), format!(" is set to {state}")];
        Arc::make_mut(netlist).unsolved.push(Fault::new(NO_CPU, cpu, message));
        notes.scenarios.retain(|scenario| {
            scenario.is_script() && !scenario.is_probe || scenario.boots_with.is_some()
        });
        if notes.scenarios.iter().all(|scenario| !scenario.is_script()) {
            let wait = |bench: &mut Bench| bench.wait(Time::us(10.0));
            notes.scenarios.insert(0, Scenario::new("run", "the board runs without its CPU", wait));
        }
    }

    /// Why it has no CPU, if it has lost one.
    pub(crate) fn lost_cpu(&self) -> Option<&Fault> {
        self.netlist.unsolved.iter().find(|fault| fault.kind == NO_CPU)
    }
}
