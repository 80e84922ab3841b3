//! A netlist or a layout, and a setup file → a board. docs/kicad.md is the reference.

mod bodges;
mod chips;
mod clocks;
mod clues;
mod components;
mod diodes;
mod export;
mod fields;
mod gals;
mod host;
mod init;
mod kinds;
mod lcds;
mod leads;
mod names;
mod nets;
mod oscillators;
mod packages;
mod packs;
mod part_files;
mod place;
mod questions;
mod rails;
mod review;
mod scenarios;
mod setup;
mod socket;
mod source;
mod stand_ins;
mod supplies;
mod survey;
mod switches;
mod terminals;
mod transistors;

use std::path::{Path, PathBuf};

pub(crate) use export::export;
pub(crate) use init::init;
pub(crate) use names::is_supply_beyond;
#[cfg(test)]
pub(crate) use part_files::tested;
pub(crate) use part_files::{play, with_part_files};
pub(crate) use setup::quoted;

use crate::bench::{Board, library_of};
use crate::error::Result;
use crate::parts::Library;
use crate::text::{intern, is_unprintable};
use setup::SetupFile;
pub(crate) use source::Purpose;
use source::Source;

impl Source {
    fn into_board(self) -> Board {
        let name = Path::new(self.file).file_stem().unwrap_or_default().to_string_lossy();
        let title = match self.schematic.title.trim() {
            "" => format!("the netlist {}", self.file),
            title => title.to_owned(),
        };
        let printable = |text: &str| text.replace(is_unprintable, " ");
        let mut files = vec![self.file.into()];
        files.extend(self.setup.iter().flat_map(SetupFile::files));
        let (parts, source) = (self.parts.clone(), self.with_dip_numbers());
        let mut board = Board::new(&printable(&name), intern(&printable(&title)), move |board| {
            place::draw(&source, board).unwrap_or_else(|error| board.abandon(error));
        });
        (board.files, board.parts) = (files, parts);
        board
    }
}

impl Board {
    /// The board in a KiCad netlist (`.net` or `.xml`), a `.kicad_pcb` or an Eagle `.brd`, with
    /// what a setup file says surrounds it.
    ///
    /// ```no_run
    /// let board = wirewrap::Board::from_kicad("ram.net", Some("ram.toml".as_ref()))?;
    /// assert!(board.setup().check()?.holds());
    /// # Ok::<(), wirewrap::Error>(())
    /// ```
    pub fn from_kicad(netlist: impl AsRef<Path>, setup: Option<&Path>) -> Result<Self> {
        Self::from_kicad_beside(netlist.as_ref(), setup, &[], &[], Purpose::Check)
    }

    /// The same for a netlist that one of these boards may have written, with parts of its own.
    pub(crate) fn from_kicad_beside(
        netlist: &Path,
        setup: Option<&Path>,
        part_files: &[PathBuf],
        boards: &[Self],
        purpose: Purpose,
    ) -> Result<Self> {
        let mut source = Source::read(netlist)?;
        source.setup = setup.map(SetupFile::read).transpose()?;
        if source.is_export() {
            source.parts = library_of(boards);
        }
        let part_files = all_part_files(source.setup.as_ref(), part_files);
        source.parts = with_part_files(&source.parts, &part_files)?;
        source.purpose = purpose;
        if purpose == Purpose::Boot && source.setup.is_none() {
            source.setup = Some(init::proposed_setup(&source)?);
        }
        let mut board = source.into_board();
        board.files.extend(part_files);
        Ok(board)
    }

    /// The same board, on which `--set` can also fit the parts of these files.
    pub(crate) fn with_part_files(mut self, paths: &[PathBuf]) -> Result<Self> {
        self.parts = with_part_files(&self.parts, paths)?;
        self.files.extend_from_slice(paths);
        Ok(self)
    }
}

/// The part files that a setup names, and then some more.
fn all_part_files(setup: Option<&SetupFile>, more: &[PathBuf]) -> Vec<PathBuf> {
    setup.into_iter().flat_map(SetupFile::part_files).chain(more.iter().cloned()).collect()
}

/// The library with the parts of these boards, and those of a setup's part files and some more.
pub(crate) fn library(boards: &[Board], setup: Option<&Path>, more: &[PathBuf]) -> Result<Library> {
    let setup = setup.map(SetupFile::read).transpose()?;
    with_part_files(&library_of(boards), &all_part_files(setup.as_ref(), more))
}
