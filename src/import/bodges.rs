//! The settings that add to an imported board or damage it, as far as the importer must know them.

use super::components::Import;
use super::setup::Entry;
use crate::bench::{Drawing, Field};
use crate::error::Result;
use crate::netlist::ChipState;

impl Import<'_> {
    /// Makes settings of the entries of `[parts]` that choose no part, and returns the rest.
    pub(super) fn set_in_file(&self, entries: &[Entry], board: &Drawing) -> Vec<Entry> {
        let (mut settings, parts): (Vec<_>, Vec<_>) =
            entries.iter().cloned().partition(|entry| match self.component(&entry.key) {
                Ok(_) => ChipState::named(&entry.value).is_some(),
                Err(_) => entry.key.contains('.'),
            });
        // Their order in the file must not matter. This moves a pin before anything is added to it.
        settings.sort_by_cached_key(|entry| {
            let field = Field::of(&entry.key).map(|it| it.1 as u8);
            (field, entry.key.to_uppercase())
        });
        settings.iter().for_each(|entry| board.set_in_file(&entry.key, &entry.value, entry.origin));
        parts
    }
}

/// Draws the pulls that settings ask for, so that the board is reviewed with them. One on a pin that
/// another setting moves, or on a net that is yet to be made, is added afterwards.
pub(super) fn add_pulls(board: &Drawing) -> Result<()> {
    for edit in board.edits(|edit| matches!(edit.field(), Some((_, Field::Pull)))) {
        let Some(owner) = edit.field().map(|(owner, _)| owner.to_owned()) else { continue };
        let Ok(net) = board.edit(|netlist| netlist.find_net(&owner)) else { continue };
        let moves = board.edits(move |other| match other.field() {
            Some((pin, Field::Series | Field::Buffer)) => pin.eq_ignore_ascii_case(&owner),
            _ => other.sets(&owner),
        });
        if moves.is_empty() {
            let added = board.edit(|netlist| netlist.add_pull(&edit.name, net, &edit.value));
            added.map_err(|error| error.within(edit.place()))?;
            board.drawn_with(&edit.name);
        }
    }
    Ok(())
}
