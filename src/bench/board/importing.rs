//! What an importer needs of a drawing, beyond what a board in Rust does.

use super::drawing::Drawing;
use crate::bench::assembly::{Edit, Imported, Known, Offer, Rom};
use crate::bench::devices::hosts::Host;
use crate::error::{Error, Result};
use crate::netlist::{Netlist, PackageId, Sheet};

impl<'a> Drawing<'a> {
    pub(crate) fn edit<T>(&self, change: impl FnOnce(&mut Netlist) -> T) -> T {
        change(&mut self.draft.borrow_mut().netlist)
    }

    /// Fails the drawing with an error that already names its file and line.
    pub(crate) fn abandon(&self, mistake: Error) {
        self.draft.borrow_mut().mistake.get_or_insert(mistake);
    }

    pub(crate) fn note_import(&self, imported: Imported) {
        self.notes.borrow_mut().imported = Some(imported);
    }

    pub(crate) fn first_sheet(&self, place: &'static str) -> Sheet<'a> {
        self.card.sheet(&self.edit(|netlist| netlist.sheets[0].1.clone()), place)
    }

    /// The edits that `picks` takes to be part of what is drawn, in order.
    pub(crate) fn take_edits(&self, picks: impl Fn(&Edit) -> bool) -> Vec<Edit> {
        let taken = self.setup.settings.iter().filter(|edit| picks(edit));
        taken.inspect(|edit| self.drawn_with(&edit.name)).cloned().collect()
    }

    /// Says that a setting is part of what is drawn, so that nothing is left to apply.
    pub(crate) fn drawn_with(&self, name: &str) {
        self.notes.borrow_mut().drawn_with.push(name.to_owned());
    }

    /// Lists a setting of the imported board, such as a jumper, in `show` and in reports.
    pub(crate) fn offer(&self, name: &str, value: &str, takes: &'static str) {
        let offer = Offer { name: name.to_owned(), value: value.to_owned(), takes };
        self.notes.borrow_mut().offers.push(offer);
    }

    pub(crate) fn accept(&self, known: Known) {
        self.notes.borrow_mut().known.push(known);
    }

    pub(crate) fn has_host(&self) -> bool {
        self.notes.borrow().host.is_some()
    }

    pub(crate) fn edit_host<T>(&self, change: impl FnOnce(&mut Host) -> T) -> Option<T> {
        self.notes.borrow_mut().host.as_mut().map(change)
    }

    pub(crate) fn set_host(&self, name: &str, value: &str) -> Result<()> {
        self.notes.borrow_mut().host.iter_mut().try_for_each(|host| host.set(name, value))
    }

    pub(crate) fn rom_in(&self, name: &'static str, chip: PackageId, image: Vec<u8>) {
        self.notes.borrow_mut().roms.push(Rom { name, packages: vec![chip], image });
    }

    /// The name and size of each ROM.
    pub(crate) fn roms(&self) -> Vec<(&'static str, usize)> {
        self.edit(|netlist| self.notes.borrow().rom_sizes(netlist))
    }

    pub(crate) fn rom_named(&self, name: &str) -> Result<(&'static str, usize)> {
        let all = self.roms();
        let found = all.iter().copied().find(|(rom, _)| rom.eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown("ROM", name, all.iter().map(|(rom, _)| rom)))
    }
}
