//! Programs the GALs and PALs of a netlist before it is drawn, since fuses decide which pins drive.

use super::components::Import;
use super::kinds::Kind;
use super::setup::SetupFile;
use crate::bench::{Drawing, programmed, unprogrammed};
use crate::error::Result;
use crate::formats::jedec;
use crate::parts::gal::Chip;

impl Import<'_> {
    /// A chip that neither `--attach` nor `[roms]` gives a file has no model.
    pub(super) fn program_gals(&mut self, setup: &SetupFile, board: &Drawing) -> Result<()> {
        for index in 0..self.kinds.len() {
            let name = self.reference(index);
            let attached = board.attachment(name);
            let entry = setup.roms.iter().find(|entry| entry.key.eq_ignore_ascii_case(name));
            let entry = entry.filter(|_| attached.is_none());
            let file = attached.or(entry.map(|entry| setup.path_of(entry)));
            match (&mut self.kinds[index], file) {
                (Kind::Chip(_, part), file) => match (Chip::of(part), file) {
                    (None, _) => {}
                    (Some(chip), None) => {
                        board.note_blank_gal(name, chip.name);
                        self.kinds[index] = Kind::Unknown(unprogrammed(name));
                    }
                    (Some(chip), Some(file)) => {
                        let read = programmed(chip, &file).map_err(|error| error.within(name));
                        *part = if let Some(entry) = entry { entry.blame(read) } else { read }?.0;
                    }
                },
                (Kind::Unknown(why), Some(file)) if jedec::is_named(&file) => {
                    let value = self.source.schematic.components[index].value.escape_debug();
                    let why = if why.is_empty() { "it has no model" } else { why };
                    bail!(
                        "{name} ({value}) cannot be programmed: {why}; if it is a GAL or PAL, say which, as in --set {name}=GAL16V8"
                    );
                }
                _ => {}
            }
        }
        Ok(())
    }
}
