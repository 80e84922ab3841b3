//! The options that every command with a board takes.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use crate::bench::{Board, Scenario, Setup, split_address};
use crate::check::{CheckOptions, Search};
use crate::error::{Error, Result};
use crate::import::Purpose;
use crate::netlist::Corner;
use crate::sim::ShortCut;
use crate::timing::Spread;

#[derive(Args)]
pub(super) struct Changes {
    /// For a PCB or a netlist: its host, memory map, jumpers and rules; `init` writes one
    #[arg(long, value_name = "FILE")]
    setup: Option<PathBuf>,
    /// A file of your own parts, beside those that the setup names
    #[arg(long = "part-file", value_name = "FILE")]
    part_files: Vec<PathBuf>,
    /// A variant of the board; `show` lists them
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
    /// Change a switch, value, chip or setting: SW1=open, E84=74S04, clock=1.25MHz
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = pair)]
    settings: Vec<(String, String)>,
    /// Attach a file, such as a ROM image or a GAL's fuse map; `show` lists the names
    #[arg(long = "attach", value_name = "NAME=FILE", value_parser = pair)]
    attachments: Vec<(String, String)>,
    /// Chooses the power-up state and the host's junk in a single run, and Monte Carlo's parts [default: 0]
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Switch off short cuts of the simulator, which changes no result: banks, or all
    #[arg(long, value_name = "NAMES", value_delimiter = ',', value_parser = short_cuts, hide_short_help = true)]
    without: Vec<&'static [ShortCut]>,
}

/// The files that a command on this board reads, which no output may replace.
pub(super) fn inputs<'a>(setup: &'a Setup, scripts: &'a [PathBuf]) -> Vec<&'a Path> {
    let attached = setup.attachments.iter().map(|(_, path)| {
        path.to_str()
            .and_then(|path| path.strip_suffix(":rw"))
            .map_or(split_address(path).0, Path::new)
    });
    attached.chain(scripts.iter().chain(&setup.board.files).map(PathBuf::as_path)).collect()
}

fn short_cuts(name: &str) -> Result<&'static [ShortCut]> {
    let names = || ShortCut::ALL.iter().map(|short_cut| short_cut.name()).chain(["all"]);
    let place = names()
        .position(|known| known == name)
        .ok_or_else(|| Error::unknown("short cut", name, names()))?;
    Ok(ShortCut::ALL.get(place..=place).unwrap_or(ShortCut::ALL))
}

fn pair(text: &str) -> Result<(String, String)> {
    match text.split_once('=') {
        Some((name, value)) if !name.is_empty() && !value.is_empty() => {
            Ok((name.to_owned(), value.to_owned()))
        }
        _ => Err(error!("expected a name, `=` and a value")),
    }
}

impl Changes {
    /// A built-in board, or else the one in a KiCad netlist.
    fn board(&self, boards: &[Board], name: &str, purpose: Purpose) -> Result<Board> {
        let path = Path::new(name);
        match boards.iter().find(|board| board.name.eq_ignore_ascii_case(name)) {
            Some(_) if self.setup.is_some() => {
                Err(error!("--setup is for a KiCad netlist, and {name} is built in"))
            }
            Some(board) => board.clone().with_part_files(&self.part_files),
            None if name.contains(['.', '/', '\\']) || path.is_file() => Board::from_kicad_beside(
                path,
                self.setup.as_deref(),
                &self.part_files,
                boards,
                purpose,
            ),
            None => Err(Error::unknown("board", name, boards.iter().map(|board| &board.name))),
        }
    }

    /// The named board with these changes, and with scripts in place of its scenarios.
    pub fn apply(&self, boards: &[Board], name: &str, scripts: &[PathBuf]) -> Result<Setup> {
        self.change(self.board(boards, name, Purpose::Check)?, scripts)
    }

    pub fn apply_for_boot(&self, boards: &[Board], name: &str) -> Result<Setup> {
        self.change(self.board(boards, name, Purpose::Boot)?, &[])
    }

    /// The board of a setup that has been made already, read again as a boot takes it.
    pub fn reread_for_boot(&self, boards: &[Board], name: &str, setup: Setup) -> Result<Setup> {
        Ok(Setup { board: self.board(boards, name, Purpose::Boot)?, ..setup })
    }

    fn change(&self, board: Board, scripts: &[PathBuf]) -> Result<Setup> {
        let mut setup = board.setup().seed(self.seed.unwrap_or(0)).without(&self.without.concat());
        setup = self.variant.iter().fold(setup, |setup, variant| setup.variant(variant));
        setup = self.settings.iter().fold(setup, |setup, (name, value)| setup.set(name, value));
        setup = self.attachments.iter().fold(setup, |setup, (name, file)| setup.attach(name, file));
        // A board that cannot be assembled is refused later, by the command.
        let names_files = self.setup.is_some() || !self.attachments.is_empty();
        if let Some(Ok(assembly)) = names_files.then(|| setup.assembly()) {
            assembly.notes.warnings.iter().for_each(|why| super::warn(&format!("warning: {why}")));
        }
        let mut scenarios = scripts.iter().map(Scenario::from_file);
        scenarios.try_fold(setup, |setup, scenario| Ok(setup.scenario(scenario?)))
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum CornerName {
    Min,
    Typ,
    Max,
}

impl From<CornerName> for Corner {
    fn from(name: CornerName) -> Self {
        Corner::ALL[name as usize]
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum SpreadName {
    /// Each path through a chip, which is all that data sheets promise
    Arc,
    /// Each package as a whole
    Package,
}

impl From<SpreadName> for Spread {
    fn from(name: SpreadName) -> Self {
        [Self::Arc, Self::Package][name as usize]
    }
}

#[derive(Args)]
pub(super) struct Thoroughness {
    /// Run the long scenarios too, as is done anyway for a changed board
    #[arg(long)]
    long: bool,
    /// Search much harder for the worst mix of delays
    #[arg(long)]
    deep: bool,
    /// What may be fast or slow on its own
    #[arg(long, value_enum, default_value = "arc")]
    spread: SpreadName,
}

impl Thoroughness {
    pub fn options(&self) -> CheckOptions {
        let search = if self.deep { Search::Deep } else { Search::Replay };
        CheckOptions { long: self.long, spread: self.spread.into(), search, samples: 0 }
    }
}
