//! One part by itself, with no board round it.

use std::sync::Arc;

use super::data::{Basis, CardId, Net, Netlist, Origin, Package, SheetId, Wiring};
use super::grades::Grades;
use super::part::PartDef;

impl Netlist {
    /// A package named after its part, with every section wired and a net on each pin.
    pub fn of_part(part: PartDef) -> Self {
        let (card, name) = (CardId(0), part.name.to_owned());
        let (cards, sheets) = (vec![name.clone()], vec![(card, name.clone())]);
        let mut netlist = Self { cards, sheets, ..Self::with_rails() };
        let net = |name| Net { external: true, ..Net::new(name, card, Some(SheetId(0))) };
        let nets =
            part.pins.iter().map(|pin| Some(netlist.add_net(net(pin.name.clone())))).collect();
        let origin = Origin::caller();
        let wiring =
            Wiring { sheet: SheetId(0), basis: Basis::Stated(""), origin, synchronises: false };
        let wirings = vec![Some(wiring); part.sections.len()];
        let spare = Package::new(&name, card, (Grades::none(), Arc::new(part)), origin);
        netlist.packages.push(Package { nets, wirings, ..spare });
        netlist
    }
}
