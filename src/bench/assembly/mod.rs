//! A board once it is drawn and set up: the netlist, and the notes that go with it.

mod boot;
mod connectors;
mod edit;
mod family;
mod gals;
mod images;
mod imported;
mod known;
mod notes;
mod screen;

use std::path::Path;
use std::sync::{Arc, OnceLock};

pub(crate) use edit::{Edit, Origin};
pub(crate) use family::Kept;
pub(crate) use gals::{programmed, unprogrammed};
pub(crate) use images::{rom_image, split_address};
pub(crate) use imported::Imported;
pub(crate) use known::Known;
pub(crate) use notes::{Choice, Inapplicable, Notes, Offer, Rom};
pub(crate) use screen::{SCREEN, Screen};

use super::devices::peripherals::Connector;
use super::runner::{AfterResets, Scenario};
use crate::design::{Decoder, Design, PlacedRule};
use crate::error::{Error, Result};
use crate::netlist::{Netlist, PackageId, Ram, Subject};
use crate::sim::ShortCut;
use crate::timing::static_timing::{self, Timing};
use notes::rom_size;

/// Only [`Setup`](super::Setup) changes one, and then hands it out in an `Arc`. It is not `Clone`,
/// so that no changed copy can carry the old design.
pub(crate) struct Assembly {
    pub name: String,
    pub netlist: Arc<Netlist>,
    pub notes: Notes,
    /// The edits that have been applied, in order.
    pub edits: Vec<Edit>,
    /// Power-on delays have yet to run.
    pub cold: bool,
    /// Its static RAMs start with seeded words, as real ones start with some.
    pub runs_by_itself: bool,
    /// Its runs are boots, with this in its RAM.
    pub boots_with: Option<Ram>,
    /// The short cuts that are switched off.
    pub without: Vec<ShortCut>,
    /// The same board with the user's switches and images, but not the alterations, if there are any.
    pub as_built: Option<Box<Assembly>>,
    /// Worked out by the first run that asks.
    pub(super) decoder: OnceLock<Arc<Decoder>>,
    /// What the power-on resets have left in earlier runs.
    pub(super) after_resets: AfterResets,
    /// Made at the first run.
    design: OnceLock<Result<Arc<Design>>>,
}

impl Assembly {
    pub(super) fn new(
        name: &str,
        netlist: Arc<Netlist>,
        notes: Notes,
        without: &[ShortCut],
    ) -> Self {
        let (name, without) = (name.to_owned(), without.to_vec());
        let (edits, decoder, design, after_resets) = Default::default();
        Self {
            name,
            netlist,
            notes,
            edits,
            cold: false,
            runs_by_itself: false,
            boots_with: None,
            without,
            as_built: None,
            decoder,
            after_resets,
            design,
        }
    }

    /// What every run and export of it reads.
    pub fn design(&self) -> Result<&Arc<Design>> {
        let design = self.design.get_or_init(|| Design::new(&self.simulated()).map(Arc::new));
        design.as_ref().map_err(Error::clone)
    }

    /// The netlist with its timing networks as cells.
    pub fn simulated(&self) -> Arc<Netlist> {
        let (is_cold, runs_by_itself) = (self.cold, self.runs_by_itself);
        let mut netlist = Netlist { is_cold, runs_by_itself, ..self.netlist.lowered() };
        netlist.boot = self.boots_with.map(|ram| netlist.boot_with(ram, &self.undecided()));
        netlist.drawn = Some(self.netlist.clone());
        netlist.doubts.extend(self.netlist.slow_edges(&netlist));
        for id in self.asynchronous() {
            let part = Arc::make_mut(&mut netlist.package_mut(id).part);
            part.sections.iter_mut().for_each(|section| section.rules.clear());
        }
        Arc::new(netlist)
    }

    fn asynchronous(&self) -> impl Iterator<Item = PackageId> {
        let names = self.notes.asynchronous.iter();
        names.filter_map(|name| self.netlist.packages_named(name)).flatten()
    }

    /// Whether a pin, such as `Z55.6`, may swallow pulses.
    pub(super) fn may_swallow(&self, pin: &Subject) -> bool {
        let Subject::Pin(package, _) = pin else { return false };
        let package = self.netlist.package_named(package);
        self.asynchronous().any(|id| Some(id) == package)
    }

    fn owns(&self, part: &str, rule: &PlacedRule) -> bool {
        let Some(id) = rule.package else { return rule.owner == part };
        self.netlist.packages_named(part).is_some_and(|members| members.contains(&id))
    }

    pub fn is_inapplicable(&self, rule: &PlacedRule) -> bool {
        let covers =
            |note: &Inapplicable| note.rules.contains(&&*rule.name) && self.owns(note.part, rule);
        self.notes.inapplicable.iter().any(covers)
    }

    pub fn static_timing(&self) -> Result<Timing> {
        let design = self.design()?;
        let host = self.notes.host.as_ref().map(|host| host.cycles(design)).transpose()?;
        let allowed = |rule: &PlacedRule| {
            let floor = self.known(rule).and_then(|known| known.floor);
            (!self.is_inapplicable(rule)).then(|| floor.unwrap_or_default())
        };
        Ok(static_timing::analyse(design, host, &allowed))
    }

    pub fn scenario(&self, name: &str) -> Result<&Scenario> {
        let all = &self.notes.scenarios;
        let found = all.iter().find(|scenario| scenario.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            Error::unknown("scenario", name, all.iter().map(|scenario| &scenario.name))
        })
    }

    /// The index in `notes.roms` of the attachment of this name.
    pub(super) fn rom(&self, name: &str) -> Result<usize> {
        let roms = &self.notes.roms;
        let found = roms.iter().position(|rom| rom.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown("attachment", name, self.attachments()))
    }

    /// The names that `--attach` takes.
    pub fn attachments(&self) -> impl Iterator<Item = String> {
        let connectors =
            self.notes.connectors.iter().flat_map(Connector::attachments).map(|(name, _)| name);
        let gals = self.gals().into_iter().map(|(name, _)| name);
        self.notes
            .roms
            .iter()
            .map(|rom| rom.name.to_owned())
            .chain(gals)
            .chain(connectors)
            .chain(self.notes.screen.iter().map(|_| SCREEN.to_owned()))
    }

    /// Applies one `--attach NAME=FILE`, to a device, a GAL or a ROM.
    pub(super) fn attach(&mut self, name: &str, path: &Path) -> Result<()> {
        for connector in &mut self.notes.connectors {
            if connector.attach(name, path)? {
                return Ok(());
            }
        }
        if name.eq_ignore_ascii_case(SCREEN) {
            let lacking =
                || error!("{} has no screen: give its nets in the setup's [screen]", self.name);
            if !path.extension().is_some_and(|end| end.eq_ignore_ascii_case("png")) {
                return Err(Error::file("attach", path, "a screen's file must end in .png"));
            }
            self.notes.screen.as_mut().ok_or_else(lacking)?.file = Some(path.to_owned());
            return Ok(());
        }
        if self.attach_fuses(name, path)? {
            return Ok(());
        }
        let rom = self.rom(name).map_err(|error| error.within(&self.name))?;
        let size = self.notes.roms[rom].capacity(&self.netlist);
        self.fill_rom(rom, rom_image(path, size)?)
    }

    /// Fills ROMs from their lowest address.
    pub(super) fn fill_rom(&mut self, rom: usize, image: Vec<u8>) -> Result<()> {
        if let Some(as_built) = &mut self.as_built {
            // A PROM may decode the map. The user may have fitted a larger one.
            let capacity = as_built.notes.roms[rom].capacity(&as_built.netlist);
            as_built.fill_rom(rom, image[..image.len().min(capacity)].to_vec())?;
        }
        let rom = &mut self.notes.roms[rom];
        let (name, capacity) = (rom.name, rom.capacity(&self.netlist));
        if image.len() > capacity {
            bail!("{name} holds {capacity} bytes, not {}", image.len());
        }
        let mut rest = &image[..];
        for &id in &rom.packages {
            let package = Arc::make_mut(&mut self.netlist).package_mut(id);
            let (contents, beyond) = rest.split_at(rom_size(package).min(rest.len()));
            (package.contents, rest) = (contents.into(), beyond);
        }
        rom.image = image;
        Ok(())
    }
}
