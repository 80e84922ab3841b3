//! What an importer needs of a drawing, beyond what a board in Rust does.

use std::path::{Path, PathBuf};

use super::drawing::Drawing;
use crate::bench::assembly::{Edit, Imported, Known, Offer, Origin, Rom, Screen, programmed};
use crate::bench::devices::hosts::Host;
use crate::bench::devices::peripherals::{Connector, LineSettings, Port};
use crate::error::{Error, Result};
use crate::netlist::{self, ChipState, Netlist, PackageId, Sheet};
use crate::text::intern;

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
    pub(crate) fn take_edits(
        &self,
        picks: impl Fn(&Edit) -> bool + Send + Sync + 'static,
    ) -> Vec<Edit> {
        let taken = self.edits(move |edit| ChipState::named(&edit.value).is_none() && picks(edit));
        taken.iter().for_each(|edit| self.drawn_with(&edit.name));
        taken
    }

    /// A setting that the setup file makes, on this line. The user's own go on top of it.
    pub(crate) fn set_in_file(&self, name: &str, value: &str, line: netlist::Origin) {
        let origin = Origin::File(intern(&line.to_string()));
        self.presets.borrow_mut().push(Edit::new(name, value, origin));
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

    /// Adds `serial1`, or the next after it.
    pub(crate) fn serial_port(&self, port: Port, settings: LineSettings) {
        let connectors = &mut self.notes.borrow_mut().connectors;
        let earlier = connectors.iter().filter(|other| other.name.starts_with("serial")).count();
        let name = intern(&format!("serial{}", earlier + 1));
        connectors.push(Connector::serial_port(name, port, settings));
    }

    pub(crate) fn note_screen(&self, screen: Screen) {
        self.notes.borrow_mut().screen = Some(screen);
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

    /// The file that the user has last attached under this name.
    pub(crate) fn attachment(&self, name: &str) -> Option<PathBuf> {
        let mut all = self.setup.attachments.iter();
        all.rfind(|(other, _)| other.eq_ignore_ascii_case(name)).map(|(_, path)| path.clone())
    }

    pub(crate) fn note_blank_gal(&self, designator: &str, grade: &'static str) {
        self.notes.borrow_mut().blank_gals.push((designator.to_owned(), grade));
    }

    /// Returns false if no GAL or PAL has this name. A file that the user attaches comes first.
    pub(crate) fn program_gal(&self, name: &str, path: &Path) -> Result<bool> {
        let Some((id, chip)) = self.edit(|netlist| netlist.gal_named(name)) else {
            return Ok(false);
        };
        if !self.setup.attaches(name) {
            let (part, warning) = programmed(chip, path)?;
            self.edit(|netlist| netlist.package_mut(id).part = part);
            self.notes.borrow_mut().warnings.extend(warning);
        }
        Ok(true)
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
