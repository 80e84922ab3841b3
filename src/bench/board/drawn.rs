//! Drawing a board, or taking an earlier drawing that no setting has changed.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::drawing::Drawing;
use super::setup::Setup;
use crate::bench::assembly::{Edit, Notes};
use crate::error::Result;
use crate::netlist::{Draft, Netlist};

/// How many drawings are kept: a few for each scenario that has its own.
const MOST_KEPT: usize = 32;

/// Whether a drawing has looked at an edit.
pub(super) type Heed = Box<dyn Fn(&Edit) -> bool + Send + Sync>;

/// A board before its edits are applied.
#[derive(Clone)]
pub(super) struct Drawn {
    pub netlist: Arc<Netlist>,
    pub notes: Notes,
    pub presets: Vec<Edit>,
}

/// A drawing, with all that it was made from.
struct Kept {
    drawn: Drawn,
    heeded: Vec<Heed>,
    settings: Vec<Edit>,
    variant: Option<String>,
    attachments: Vec<(String, PathBuf)>,
}

/// The one that was last used comes last.
#[derive(Default)]
pub(crate) struct Drawings(Mutex<Vec<Arc<Kept>>>);

impl Kept {
    fn serves(&self, setup: &Setup) -> bool {
        let is_heeded = |edit: &&Edit| self.heeded.iter().any(|heeds| heeds(edit));
        (&self.variant, &self.attachments) == (&setup.variant, &setup.attachments)
            && self.settings.iter().filter(is_heeded).eq(setup.settings.iter().filter(is_heeded))
    }
}

impl Setup {
    /// The same setup, which with its copies draws the board again only for a setting that the
    /// drawing heeds. The board's files must then stay as they are.
    pub(crate) fn keeping_drawings(&self) -> Self {
        Self { drawings: Some(self.drawings.clone().unwrap_or_default()), ..self.clone() }
    }

    fn draw(&self) -> Result<(Drawn, Vec<Heed>)> {
        let draft = Draft::new();
        let card = Draft::card(&draft, &self.board.name);
        let (notes, presets, heeded) = Default::default();
        let drawing = Drawing { card, draft: &draft, setup: self, notes, presets, heeded };
        (self.board.draw)(&drawing);
        let Drawing { notes, presets, heeded, .. } = drawing;
        let netlist = Arc::new(draft.into_inner().finish()?);
        let drawn = Drawn { netlist, notes: notes.into_inner(), presets: presets.into_inner() };
        Ok((drawn, heeded.into_inner()))
    }

    pub(super) fn drawn(&self) -> Result<Drawn> {
        let Some(drawings) = &self.drawings else { return Ok(self.draw()?.0) };
        let all = || drawings.0.lock().unwrap_or_else(PoisonError::into_inner);
        let earlier = all().iter().rfind(|kept| kept.serves(self)).cloned();
        let kept = match earlier {
            Some(kept) => kept,
            None => {
                let (drawn, heeded) = self.draw()?;
                let Self { settings, variant, attachments, .. } = self.clone();
                Arc::new(Kept { drawn, heeded, settings, variant, attachments })
            }
        };
        let mut all = all();
        all.retain(|other| !Arc::ptr_eq(other, &kept));
        if all.len() == MOST_KEPT {
            all.remove(0);
        }
        all.push(kept.clone());
        drop(all);
        Ok(kept.drawn.clone())
    }
}
