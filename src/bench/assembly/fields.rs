//! Settings such as `U4.3.pull`, which add to a pin, a net or a chip, or damage it.

use std::sync::Arc;

use super::Assembly;
use crate::error::{Error, Result};
use crate::netlist::{PackageId, PinNumber, parse_level};

/// The last word of such a setting. A setup file's are applied in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Buffer,
    Series,
    Pull,
    Stuck,
    Bridge,
    Bit,
}

impl Field {
    pub(super) const ALL: [(&str, Self); 6] = [
        ("pull", Self::Pull),
        ("series", Self::Series),
        ("buffer", Self::Buffer),
        ("stuck", Self::Stuck),
        ("bridge", Self::Bridge),
        ("bit", Self::Bit),
    ];

    pub fn of(name: &str) -> Option<(&str, Self)> {
        let (owner, word) = name.rsplit_once('.')?;
        let (_, field) = Self::ALL.into_iter().find(|(own, _)| own.eq_ignore_ascii_case(word))?;
        Some((owner, field))
    }
}

impl Assembly {
    pub(super) fn set_field(&mut self, name: &str, field: Field, value: &str) -> Result<()> {
        let owner = name.rsplit_once('.').map_or(name, |(owner, _)| owner);
        if field == Field::Bit {
            let known = self.netlist.packages.iter().filter(|chip| chip.is_ram());
            let unknown = || Error::unknown("RAM", owner, known.map(|chip| &chip.designator));
            let chip = self.netlist.package_named(owner).ok_or_else(unknown)?;
            return Arc::make_mut(&mut self.netlist).package_mut(chip).stick_bit(value);
        }
        let net = self.net_at(owner)?;
        let other = (field == Field::Bridge).then(|| self.net_at(value)).transpose()?;
        let is_on_net = |&(id, pin): &(PackageId, PinNumber)| {
            self.netlist.package(id).nets[pin.index()] == Some(net)
        };
        let pin = self.pin_named(owner).and_then(Result::ok).filter(is_on_net);
        let netlist = Arc::make_mut(&mut self.netlist);
        match (field, pin, other) {
            (_, _, Some(other)) => netlist.bridge(name, [net, other]),
            (Field::Pull, ..) => netlist.add_pull(name, net, value),
            (Field::Stuck, Some(pin), _) => netlist.stick_pin(name, pin, parse_level(value)?),
            (Field::Stuck, None, _) => netlist.stick_net(name, net, parse_level(value)?),
            (_, None, _) => Err(error!("{owner} is not a signal pin of a part with a model")),
            (_, Some((id, pin)), _) => {
                let kind = netlist.package(id).kind_as_wired(pin);
                let beyond = netlist.add_before(name, (net, kind), value, &self.notes.parts)?;
                netlist.package_mut(id).nets[pin.index()] = Some(beyond);
                Ok(())
            }
        }
    }
}
