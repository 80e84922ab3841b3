//! The oscillators of an imported board: which pin gives the clock, and which turns it off.

use std::collections::BTreeSet;

use super::components::Import;
use super::kinds::{Contact, net_on};
use super::names::Name;
use super::nets::Nets;
use crate::error::Result;
use crate::formats::schematic::{Pin, PinType};
use crate::netlist::{NetId, Netlist, Part, PinNumber};
use crate::parts::Site;
use crate::parts::{self, Enable};
use crate::text::intern;
use crate::units::Frequency;

const ENABLES: [&str; 8] = ["EN", "ENA", "ENABLE", "OE", "E", "ED", "TRISTATE", "TRI"];
/// These stop the clock when they are low, whether or not they are drawn with a bar.
const STANDBYS: [&str; 7] = ["ST", "STBY", "STANDBY", "INH", "INHIBIT", "PD", "PDN"];

/// A square wave, with no limit on its fan-out.
pub(super) struct Clock {
    pub designator: String,
    pub rate: Frequency,
    pub output: (PinNumber, NetId),
    pub enable: Option<(Enable, NetId)>,
    pub site: Site,
}

/// Whether the clock runs while this pin is high. `None` if it is not an enable pin.
pub(super) fn runs_when_high(pin: &Pin, symbol: &str) -> Option<bool> {
    let written = pin.name.strip_prefix('/').map_or(pin.name.clone(), |stem| format!("~{stem}"));
    let name = Name::new(&written, &BTreeSet::new());
    let stem = name.stem.to_uppercase().replace(['-', ' '], "");
    let is_among = |names: &[&str]| stem.split(['/', '_']).any(|word| names.contains(&word));
    let is_unnamed_enable = stem.is_empty() && pin.number == "1" && symbol.starts_with("CXO_DIP");
    if is_among(&STANDBYS) || is_unnamed_enable {
        return Some(true);
    }
    is_among(&ENABLES).then_some(!name.is_active_low)
}

/// The output of a can whose pins have no names: it faces the ground pin, in each size of can.
pub(super) fn output_of_can(pins: &[Contact]) -> Option<&'static str> {
    match pins.iter().filter_map(|(pin, _)| pin.number.parse::<u8>().ok()).max()? {
        4 => Some("3"),
        6 => Some("4"),
        8 => Some("5"),
        14 => Some("8"),
        _ => None,
    }
}

impl Clock {
    /// The clock that an oscillator gives. `None` if its enable pin is tied inactive.
    pub fn of_oscillator(
        import: &Import,
        nets: &Nets,
        component: usize,
        rate: Frequency,
    ) -> Result<Option<Self>> {
        let (schematic, pins) = (&import.source.schematic, &import.contacts[component]);
        let drawn = &schematic.components[component];
        let is_unnamed = |pin: &Pin| drawn.symbol.is_empty() && pin.name.is_empty();
        // Pin 1 of a plain can is not connected inside, and is often on a rail.
        let is_driven_enable = |pin: &Pin| {
            let net = net_on(pins, "1").filter(|_| is_unnamed(pin) && pin.number == "1");
            net.is_some_and(|net| !nets.ids[net].is_rail())
        };
        let polarity = |pin: &Pin| {
            runs_when_high(pin, &drawn.symbol).or(is_driven_enable(pin).then_some(true))
        };
        let signals = Vec::from_iter(
            pins.iter().filter(|(pin, net)| !nets.ids[*net].is_rail() && polarity(pin).is_none()),
        );
        let is_output = |(pin, _): &Contact| {
            matches!(pin.kind, PinType::Output | PinType::TriState)
                || ["OUT", "OUTPUT"].contains(&&*pin.name.to_uppercase())
                || is_unnamed(pin) && output_of_can(pins) == Some(&pin.number)
        };
        let leads_on = |(_, net): &Contact| schematic.nets[*net].pins.len() > 1;
        let wired = Vec::from_iter(signals.iter().filter(|pin| leads_on(pin)));
        let outputs = signals.iter().filter(|pin| is_output(pin));
        let only_wired = wired.first().copied().filter(|_| wired.len() == 1);
        let Some(&&(output, net)) = outputs.min_by_key(|pin| !leads_on(pin)).or(only_wired) else {
            let cause = "has no one output; give the clock to the net that it is wanted on";
            return Err(error!("{} {cause}", drawn.reference).within(import.source.line(drawn)));
        };
        let number = |pin: &Pin| pin.number.parse().ok().filter(|number| (1..=64).contains(number));
        let output = PinNumber(number(output).unwrap_or(1));
        let mut enable = None;
        if let Some((pin, net, is_active_high)) =
            pins.iter().find_map(|&(pin, net)| Some((pin, net, polarity(pin)?)))
        {
            let id = nets.ids[net];
            if id.is_rail() && (id == NetId::HIGH) != is_active_high {
                return Ok(None);
            }
            // An open enable lets it run.
            if !id.is_rail() && !nets.is_open(schematic, net) {
                let pin = number(pin).filter(|&pin| pin != output.0).unwrap_or(output.0 + 1);
                enable = Some((Enable { pin, is_active_high, is_pulled_up: is_active_high }, id));
            }
        }
        let (designator, site) = (drawn.reference.clone(), import.site(component));
        Ok(Some(Self { designator, rate, output: (output, nets.ids[net]), enable, site }))
    }

    pub fn place(mut self, netlist: &mut Netlist) {
        if let Some((enable, net)) = &mut self.enable {
            // A pull-down on the board overcomes the weak pull-up inside.
            let joined = netlist.joined();
            enable.is_pulled_up &= !netlist.pulls().any(|(_, pulled, rail)| {
                rail == NetId::LOW && joined[pulled.index()] == joined[net.index()]
            });
        }
        let ((output, net), name) = (self.output, intern(&format!("XO{}", self.rate)));
        let part = parts::clock(name, self.rate, output.0, self.enable.map(|(enable, _)| enable));
        let id = netlist.place(&self.designator, (parts::Oscillator::grades(), part), self.site);
        let net_on = |pin| if pin == output { Some(net) } else { self.enable.map(|(_, net)| net) };
        netlist.wire(id, 0, self.site, net_on);
    }
}
