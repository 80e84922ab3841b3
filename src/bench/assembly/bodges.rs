//! Components that a setting adds to a board. Each has the setting's name as its designator.

use std::sync::Arc;

use super::Field;
use crate::error::Result;
use crate::netlist::{
    Basis, Level, Net, NetId, Netlist, Origin, PackageId, PinKind, SectionDef, SheetId, Value,
    parse_level,
};
use crate::parts::{Library, Site};
use crate::units::Ohms;

/// A pull of less than this is a short.
const LEAST_PULL: Ohms = Ohms(1.0);

impl Netlist {
    fn site_of(&self, net: NetId) -> Site {
        let sheet = self.nets[net.index()].sheet.unwrap_or(SheetId(0));
        Site { sheet, origin: Origin::line("a setting", 0) }
    }

    fn add_net_beside(&mut self, net: NetId, name: String) -> NetId {
        self.add_net(Net::new(name, Default::default(), Some(self.site_of(net).sheet)))
    }

    /// Puts the last package on the lowest rail of the chips on a net, and in place of an `earlier`.
    fn finish_bodge(&mut self, net: NetId, earlier: Option<PackageId>) {
        let Some(mut package) = self.packages.pop() else { return };
        let chips = self.packages.iter().filter(|chip| chip.value == Value::None);
        let on_net = chips.filter(|chip| !net.is_rail() && chip.nets.contains(&Some(net)));
        let volts = on_net.map(|chip| chip.supply_volts).reduce(f64::min);
        package.supply_volts = volts.unwrap_or(package.supply_volts);
        if let Some(slower) = package.part.slowed_to(package.supply_volts) {
            package.part = Arc::new(slower);
        }
        package.wirings.iter_mut().flatten().for_each(|it| it.basis = Basis::Stated("a setting"));
        match earlier {
            Some(id) => *self.package_mut(id) = package,
            None => self.packages.push(package),
        }
    }

    /// Reads `4k7`, or `4k7:0` for a pull-down.
    pub(crate) fn add_pull(&mut self, setting: &str, net: NetId, text: &str) -> Result<()> {
        let (ohms, level) = text.split_once(':').unwrap_or((text, "1"));
        let (ohms, level): (Ohms, _) = (ohms.trim().parse()?, parse_level(level)?);
        if ohms < LEAST_PULL {
            bail!("a pull has at least {LEAST_PULL}; for a short use `stuck`");
        }
        if net.is_rail() {
            bail!("{} is a supply, and no signal", self.net_name(net));
        }
        let rail = if level == Level::High { NetId::HIGH } else { NetId::LOW };
        let earlier = self.package_named(setting);
        self.place_passive(setting, Value::Resistor(ohms), [net, rail], self.site_of(net));
        self.finish_bodge(net, earlier);
        Ok(())
    }

    /// Hangs a `series` resistor or a `buffer` on the net of a pin of some kind, and gives the net
    /// that the pin is to be on.
    pub(crate) fn add_before(
        &mut self,
        setting: &str,
        (net, kind): (NetId, PinKind),
        text: &str,
        library: &Library,
    ) -> Result<NetId> {
        match Field::of(setting) {
            Some((_, Field::Buffer)) if kind == PinKind::Input => {
                self.add_buffer(setting, net, text, library)
            }
            Some((pin, Field::Buffer)) => {
                Err(error!("a buffer goes before an input, and {pin} is none"))
            }
            _ => self.add_series(setting, net, text),
        }
    }

    fn add_series(&mut self, setting: &str, net: NetId, text: &str) -> Result<NetId> {
        if let Some(earlier) = self.package_named(setting) {
            return self.set_value(earlier, text).map(|_| net);
        }
        let (value, beyond) =
            (Value::Resistor(text.parse()?), self.add_net_beside(net, format!("{setting}(pin)")));
        self.place_passive(setting, value, [net, beyond], self.site_of(net));
        self.finish_bodge(net, None);
        Ok(beyond)
    }

    fn add_buffer(
        &mut self,
        setting: &str,
        net: NetId,
        text: &str,
        library: &Library,
    ) -> Result<NetId> {
        let found = library.find(text)?;
        let part = found.define();
        let is_gate = |section: &SectionDef| {
            let kinds = section.pins.iter().map(|pin| part.pins[pin.index()].kind);
            kinds.eq([PinKind::Input, PinKind::Output])
        };
        if part.sections.len() < 2 || !part.sections.iter().all(is_gate) {
            bail!(
                "a {} is not a package of inverters with totem-pole outputs, as a 74LS04 is",
                part.name
            );
        }
        let earlier = self.package_named(setting);
        let wired = earlier.and_then(|id| {
            let package = self.package(id);
            let net = |gate: usize, end: usize| {
                package.nets[package.part.sections.get(gate)?.pins.get(end)?.index()]
            };
            Some([net(0, 0)?, net(0, 1)?, net(1, 1)?])
        });
        let nets = wired.unwrap_or_else(|| {
            let mut add = |place| self.add_net_beside(net, format!("{setting}({place})"));
            [net, add("between"), add("pin")]
        });
        let site = self.site_of(nets[0]);
        let id = self.place(setting, (found.grades.clone(), part.clone()), site);
        for gate in 0..2 {
            let input = part.sections[gate].pins[0];
            self.wire(id, gate, site, |pin| Some(nets[gate + usize::from(pin != input)]));
        }
        self.finish_bodge(nets[0], earlier);
        Ok(if wired.is_some() { net } else { nets[2] })
    }
}
