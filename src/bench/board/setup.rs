//! A board with the user's changes: variant, settings, attachments and seed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Board;
use super::drawing::Drawing;
use crate::bench::assembly::{Assembly, Edit, Origin};
use crate::bench::runner::Scenario;
use crate::error::{Error, Result};
use crate::netlist::Draft;
use crate::parts::Library;
use crate::sim::ShortCut;
use crate::units::Time;

/// The library, with the parts that these boards define for themselves.
pub(crate) fn library_of(boards: &[Board]) -> Library {
    let setups = boards.iter().flat_map(|board| {
        let variants = board.variants.iter().map(|(name, _)| board.setup().variant(name));
        [board.setup()].into_iter().chain(variants)
    });
    let mut library = Library::default();
    for assembly in setups.filter_map(|setup| setup.assembly().ok()) {
        library.add_chips(&assembly.netlist);
    }
    library
}

/// A board with your changes. Wrong names and values are reported when it is run.
///
/// ```
/// let slow = wirewrap::boards::eti_dram_1983().setup().set("dram", "4164-20");
/// assert!(!slow.check()?.holds());
/// assert!(slow.set("dram", "4164-99").check().is_err());
/// # Ok::<(), wirewrap::Error>(())
/// ```
#[derive(Clone)]
pub struct Setup {
    pub(crate) board: Board,
    pub(crate) variant: Option<String>,
    pub(crate) settings: Vec<Edit>,
    pub(crate) attachments: Vec<(String, PathBuf)>,
    pub(crate) seed: u64,
    pub(crate) without: Vec<ShortCut>,
    /// In place of the board's own.
    pub(crate) scenarios: Vec<Scenario>,
    /// What `[levels]` holds high on a connector or a button is only pulled up, as an FPGA's pin is.
    pub(crate) pulls_levels: bool,
    /// The length of a boot that is one more scenario.
    pub(crate) boot: Option<Time>,
}

impl Setup {
    pub(super) fn new(board: Board) -> Self {
        let (settings, attachments, scenarios, without) = Default::default();
        Self {
            board,
            variant: None,
            settings,
            attachments,
            seed: 0,
            without,
            scenarios,
            pulls_levels: false,
            boot: None,
        }
    }

    /// As `--variant`.
    pub fn variant(self, name: &str) -> Self {
        Self { variant: Some(name.to_owned()), ..self }
    }

    /// As `--set NAME=VALUE`.
    pub fn set(mut self, name: &str, value: &str) -> Self {
        self.settings.push(Edit::new(name.trim(), value.trim(), Origin::User));
        self
    }

    /// As `--attach NAME=FILE`.
    pub fn attach(mut self, name: &str, file: impl AsRef<Path>) -> Self {
        self.attachments.push((name.to_owned(), file.as_ref().to_owned()));
        self
    }

    /// As `--seed`: chooses the power-up state and the host's junk in a single run, and the parts of
    /// Monte Carlo samples. Nothing else in a check depends on it.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// As `--without`: switches off some of the simulator's short cuts.
    #[doc(hidden)]
    pub fn without(mut self, short_cuts: &[ShortCut]) -> Self {
        self.without.extend(short_cuts);
        self
    }

    /// Adds a scenario to run in place of the board's own, as `--script` does.
    pub fn scenario(mut self, scenario: Scenario) -> Self {
        self.scenarios.push(scenario);
        self
    }

    pub(super) fn attaches(&self, name: &str) -> bool {
        self.attachments.iter().any(|(attached, _)| attached.eq_ignore_ascii_case(name))
    }

    /// Whether this is the board as its author left it, run by its own scenarios.
    pub(crate) fn is_unchanged(&self) -> bool {
        self.variant.is_none() && self.settings.is_empty() && self.scenarios.is_empty()
    }

    /// Whether the circuit, its host, a ROM or a GAL may differ from what the board's author checked.
    pub(crate) fn changes_board(&self) -> Result<bool> {
        if self.variant.is_some() || !self.settings.is_empty() {
            return Ok(true);
        }
        if self.attachments.is_empty() {
            return Ok(false);
        }
        let assembly = self.assembly()?;
        let is_chip =
            |name| assembly.rom(name).is_ok() || assembly.netlist.gal_named(name).is_some();
        Ok(self.attachments.iter().any(|(name, _)| is_chip(name)))
    }

    /// The scenarios that the board's author leaves out under the user's settings or attachments.
    pub(crate) fn dropped_scenarios(&self, assembly: &Assembly) -> Vec<String> {
        if self.settings.is_empty() && self.attachments.is_empty() {
            return Vec::new();
        }
        let unset = Self { settings: Vec::new(), attachments: Vec::new(), ..self.clone() };
        let scenarios = unset.assemble().into_iter().flat_map(|unset| unset.notes.scenarios);
        scenarios.map(|usual| usual.name).filter(|name| assembly.scenario(name).is_err()).collect()
    }

    /// The user's settings, without those that a later one replaces.
    pub(crate) fn final_settings(&self, assembly: &Assembly) -> Vec<&Edit> {
        let packages =
            |edit: &Edit| assembly.netlist.packages_named(&edit.name).unwrap_or_default();
        let replaces = |later: &Edit, earlier: &Edit| {
            later.sets(&earlier.name)
                || matches!(packages(earlier)[..], [id] if packages(later).contains(&id))
        };
        let mut edits: Vec<&Edit> = Vec::new();
        for later in &self.settings {
            edits.retain(|earlier| !replaces(later, earlier));
            edits.push(later);
        }
        edits
    }

    /// The board's settings with their present values, and then the user's other changes.
    pub(crate) fn conditions(&self, assembly: &Assembly) -> Vec<(String, String)> {
        let mut conditions = assembly.settings();
        for (name, value) in &mut conditions {
            *value = assembly.value_of(name).unwrap_or_default();
        }
        for edit in self.final_settings(assembly) {
            if !conditions.iter().any(|(name, _)| edit.sets(name)) {
                conditions.push((edit.name.clone(), edit.value.clone()));
            }
        }
        conditions
    }

    /// The board as set.
    pub(crate) fn assembly(&self) -> Result<Arc<Assembly>> {
        let assembly = self.assemble()?;
        assembly.review_known()?;
        Ok(Arc::new(assembly))
    }

    fn assemble(&self) -> Result<Assembly> {
        let variants = self.board.variants.iter().map(|(name, _)| name);
        if let Some(variant) = &self.variant
            && !variants.clone().any(|name| name.eq_ignore_ascii_case(variant))
        {
            return Err(Error::unknown("variant", variant, variants).within(&self.board.name));
        }
        let draft = Draft::new();
        let card = Draft::card(&draft, &self.board.name);
        let (notes, presets) = Default::default();
        let drawing = Drawing { card, draft: &draft, setup: self, notes, presets };
        (self.board.draw)(&drawing);
        let (mut notes, presets) = (drawing.notes.into_inner(), drawing.presets.into_inner());
        notes.parts = self.board.parts.clone();
        if !self.scenarios.is_empty() {
            notes.scenarios = self.scenarios.clone();
        }
        notes.scenarios.extend(self.boot.map(Scenario::boot_for));
        let mut netlist = draft.into_inner().finish()?;
        if let Some(imported) = notes.imported.as_ref().filter(|_| self.pulls_levels) {
            netlist.pull_up_held_inputs(&imported.on_connectors());
        }
        let netlist = Arc::new(netlist);
        let mut assembly = Assembly::new(&self.board.name, netlist, notes, &self.without);
        for (rom, image) in assembly.notes.roms.clone().into_iter().enumerate() {
            assembly.fill_rom(rom, image.image)?;
        }
        for edit in presets.iter().chain(&self.settings) {
            let place = format!("{} --set {}={}", self.board.name, edit.name, edit.value);
            assembly.apply(edit).map_err(|error| error.within(place))?;
        }
        for (name, path) in &self.attachments {
            assembly.attach(name, path)?;
        }
        assembly.review_gals();
        assembly.share_no_console()?;
        Ok(assembly)
    }

    /// The board as a scenario needs it: with its settings on top, and its images where the
    /// user has attached none.
    pub(crate) fn assembly_for(&self, scenario: &Scenario) -> Result<Arc<Assembly>> {
        let with = |keeps: &dyn Fn(&Edit) -> bool| {
            let kept = self.settings.iter().filter(|edit| keeps(edit));
            Self { settings: kept.chain(&scenario.settings).cloned().collect(), ..self.clone() }
                .assemble()
        };
        // The scenario may leave out a part that the user has changed, and the change goes with it.
        let without_absent_parts = |_| {
            let notes = self.assemble()?.notes;
            let drawn = with(&|edit| notes.choice(&edit.name).is_some())?;
            with(&|edit| drawn.has_setting(&edit.name))
        };
        let mut assembly = with(&|_| true).or_else(without_absent_parts)?;
        (assembly.cold, assembly.runs_by_itself) = (scenario.cold, scenario.runs_by_itself);
        scenario.boots_with.map_or(Ok(()), |ram| assembly.prepare_boot(ram))?;
        for (name, image) in &scenario.images {
            if !self.attaches(name) {
                assembly.fill_rom(assembly.rom(name)?, image.clone())?;
            }
        }
        Ok(Arc::new(assembly))
    }
}
