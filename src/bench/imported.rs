//! What an importer needs of a drawing, beyond what a board in Rust does.

use std::sync::Arc;

use super::assembly::{Offer, Socket};
use super::board::Drawing;
use super::hosts::Cycle;
use super::operations::Bench;
use crate::error::{Error, Result};
use crate::formats::kicad::{Component, Schematic};
use crate::netlist::{NetId, Netlist, PackageId, Sheet};
use crate::units::Time;

/// A board's netlist as it is written.
#[derive(Clone, Debug)]
pub(crate) struct Imported {
    pub schematic: Arc<Schematic>,
    /// For each component, its model, or else why it has none if there is more to say.
    pub models: Vec<std::result::Result<&'static str, String>>,
    /// The board's net for each net of the file.
    pub nets: Vec<NetId>,
    /// The nets that the setup file gives a clock, and that no chip with a model drove.
    pub clocked_inputs: Vec<NetId>,
}

impl Imported {
    /// The components that have no model, each with the reason.
    pub fn unmodelled(&self) -> impl Iterator<Item = (&Component, &str)> {
        let all = self.schematic.components.iter().zip(&self.models);
        all.filter_map(|(component, model)| Some((component, &**model.as_ref().err()?)))
    }

    /// For each component, the nets that join it to another, less the rails.
    pub fn signals(&self) -> Vec<Vec<NetId>> {
        let mut signals = vec![Vec::new(); self.models.len()];
        for (net, &id) in self.schematic.nets.iter().zip(&self.nets) {
            if !id.is_rail() && net.pins.iter().any(|pin| pin.component != net.pins[0].component) {
                net.pins.iter().for_each(|pin| signals[pin.component].push(id));
            }
        }
        signals.iter_mut().for_each(Vec::dedup);
        signals
    }
}

impl Bench<'_> {
    /// Reads an address, and gives the instant at which the host took the data.
    pub(crate) fn time_of_read(&mut self, address: u16) -> Option<Time> {
        self.cycle(Cycle::Read(address)).map(|sample| sample.at)
    }
}

impl<'a> Drawing<'a> {
    pub(crate) fn edit<T>(&self, change: impl FnOnce(&mut Netlist) -> T) -> T {
        change(&mut self.draft.borrow_mut().netlist)
    }

    /// Gives up, for a mistake that says where it lies.
    pub(crate) fn abandon(&self, mistake: Error) {
        self.draft.borrow_mut().mistake.get_or_insert(mistake);
    }

    pub(crate) fn note_import(&self, imported: Imported) {
        self.notes.borrow_mut().imported = Some(imported);
    }

    pub(crate) fn first_sheet(&self, place: &'static str) -> Sheet<'a> {
        self.card.sheet(&self.edit(|netlist| netlist.sheets[0].1.clone()), place)
    }

    /// What the user has set, in order.
    pub(crate) fn settings(&self) -> Vec<(String, String)> {
        self.setup.settings.clone()
    }

    /// Says that a setting is part of what is drawn, so that nothing is left to apply.
    pub(crate) fn drawn_with(&self, name: &str) {
        self.notes.borrow_mut().drawn_with.push(name.to_owned());
    }

    /// Has `show` and reports list such a setting.
    pub(crate) fn offer(&self, name: &str, value: &str, takes: &'static str) {
        self.notes.borrow_mut().offers.push(Offer {
            name: name.to_owned(),
            value: value.to_owned(),
            takes,
        });
    }

    pub(crate) fn has_host(&self) -> bool {
        self.notes.borrow().host.is_some()
    }

    pub(crate) fn set_host(&self, name: &str, value: &str) -> Result<()> {
        self.notes.borrow_mut().host.iter_mut().try_for_each(|host| host.set(name, value).map(drop))
    }

    pub(crate) fn rom_in(&self, name: &'static str, chip: PackageId, image: Vec<u8>) {
        self.notes.borrow_mut().sockets.push(Socket { name, packages: vec![chip], image });
    }

    /// The name and size of each ROM.
    pub(crate) fn roms(&self) -> Vec<(&'static str, usize)> {
        self.edit(|netlist| self.notes.borrow().roms(netlist))
    }

    pub(crate) fn rom_named(&self, name: &str) -> Result<(&'static str, usize)> {
        let all = self.roms();
        let found = all.iter().copied().find(|(own, _)| own.eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown("ROM", name, all.iter().map(|(own, _)| own)))
    }
}
