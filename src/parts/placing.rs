//! Adding packages to a netlist by pin number, without the types that a sheet in Rust has.

use std::sync::Arc;

use super::{Capacitor, DiodeType, Rectifier, Resistor, Switch, TransistorType, Triode};
use crate::netlist::cell::Cell;
use crate::netlist::{
    Basis, CardId, Grades, NetId, Netlist, Origin, Package, PackageId, Part, PartDef, PinKind,
    PinNumber, SheetId, Value, Wiring,
};

/// A component's sheet, and where findings say that it is.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub sheet: SheetId,
    pub origin: Origin,
}

impl Netlist {
    /// Why an output is lifted if a clock stands in for it.
    pub(crate) const REPLACED: &str = "replaced";

    /// Adds a package with no section wired.
    pub(crate) fn place(
        &mut self,
        designator: &str,
        (grades, part): (Grades, Arc<PartDef>),
        site: Site,
    ) -> PackageId {
        self.packages.push(Package::new(designator, CardId(0), (grades, part), site.origin));
        PackageId(self.packages.len() as u32 - 1)
    }

    /// Wires a section. A pin that `net_on` leaves open gets a net of its own.
    pub(crate) fn wire(
        &mut self,
        id: PackageId,
        section: usize,
        site: Site,
        net_on: impl Fn(PinNumber) -> Option<NetId>,
    ) {
        let basis = Basis::Stated("the netlist");
        let package = self.package_mut(id);
        package.wirings[section] =
            Some(Wiring { sheet: site.sheet, basis, origin: site.origin, synchronises: false });
        for pin in package.part.sections[section].pins.clone() {
            let net = net_on(pin)
                .unwrap_or_else(|| self.add_plain_net(self.pin_name(id, pin), site.sheet));
            self.package_mut(id).nets[pin.index()] = Some(net);
        }
    }

    /// Adds and wires a resistor, capacitor, diode, transistor or switch.
    pub(crate) fn place_passive<const PINS: usize>(
        &mut self,
        designator: &str,
        value: Value,
        ends: [NetId; PINS],
        site: Site,
    ) -> PackageId {
        let (grades, grade) = match value {
            Value::Resistor(_) | Value::Trimmer { .. } => (Resistor::grades(), 0),
            Value::Capacitor(_) => (Capacitor::grades(), 0),
            Value::Diode(forward) => (Rectifier::grades(), DiodeType::index_of(forward)),
            Value::Transistor(figures) => (Triode::grades(), TransistorType::index_of(figures)),
            Value::Switch { .. } | Value::None => (Switch::grades(), 0),
        };
        let id = self.place(designator, (grades.clone(), grades.define(grade)), site);
        self.wire(id, 0, site, |pin| Some(ends[pin.index()]).filter(|net| *net != NetId::OPEN));
        let package = self.package_mut(id);
        package.value = value;
        package.tolerance =
            if matches!(value, Value::Switch { .. } | Value::Diode(_) | Value::Transistor(_)) {
                0.0
            } else {
                0.05
            };
        id
    }

    /// Takes the totem-pole outputs and oscillators off a net, and returns their pins' names.
    pub(crate) fn take_over(&mut self, net: NetId) -> Vec<String> {
        let mut outputs = std::mem::take(&mut self.pins_by_net()[net.index()]);
        outputs.retain(|&(id, pin)| {
            let part = &self.package(id).part;
            let is_oscillator = part.cells().any(|cell| matches!(cell, Cell::Oscillator(..)));
            let kind = part.pins[pin.index()].kind;
            kind == PinKind::Output || is_oscillator && kind.drives()
        });
        outputs.iter().for_each(|&(id, pin)| _ = self.lift(id, pin, Self::REPLACED));
        outputs.into_iter().map(|(id, pin)| self.pin_name(id, pin)).collect()
    }
}
