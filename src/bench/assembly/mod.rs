//! A board once it is drawn and set up: the netlist, and the notes that go with it.

mod connectors;
mod imported;
mod notes;

use std::sync::Arc;

pub(crate) use imported::Imported;
pub(crate) use notes::{Choice, Inapplicable, Known, Notes, Offer, Rom};

use super::devices::hosts::Plug;
use super::devices::peripherals::Connector;
use super::runner::Scenario;
use crate::error::{Error, Result};
use crate::netlist::{Netlist, PackageId, Subject, Value};
use crate::parts;
use crate::sim::{PlacedRule, ShortCut};
use notes::rom_size;

#[derive(Clone)]
pub(crate) struct Assembly {
    pub name: String,
    pub netlist: Arc<Netlist>,
    pub notes: Notes,
    /// Power-on delays have yet to run.
    pub cold: bool,
    /// The short cuts that are switched off.
    pub without: Vec<ShortCut>,
    /// The same board with the user's switches and images, but not the alterations, if there are any.
    pub as_built: Option<Arc<Assembly>>,
}

impl Assembly {
    /// The netlist with its timing networks as cells.
    pub fn simulated(&self) -> Arc<Netlist> {
        let mut netlist = self.netlist.lowered(self.cold);
        for id in self.asynchronous() {
            let part = Arc::make_mut(&mut netlist.package_mut(id).part);
            part.sections.iter_mut().for_each(|section| section.rules.clear());
        }
        Arc::new(netlist)
    }

    fn asynchronous(&self) -> impl Iterator<Item = PackageId> {
        self.notes
            .asynchronous
            .iter()
            .filter_map(|name| self.netlist.packages_named(name))
            .flatten()
    }

    /// Whether a pin, such as `Z55.6`, may swallow pulses.
    pub(super) fn may_swallow(&self, pin: &Subject) -> bool {
        let Subject::Pin(package, _) = pin else { return false };
        let package = self.netlist.package_named(package);
        self.asynchronous().any(|id| Some(id) == package)
    }

    fn owns(&self, part: &str, rule: &PlacedRule) -> bool {
        match rule.package {
            Some(id) => {
                self.netlist.packages_named(part).is_some_and(|members| members.contains(&id))
            }
            None => rule.owner == part,
        }
    }

    pub fn known(&self, rule: &PlacedRule) -> Option<&Known> {
        self.notes.known.iter().find(|known| known.rule == rule.name && self.owns(known.part, rule))
    }

    pub fn is_inapplicable(&self, rule: &PlacedRule) -> bool {
        let covers =
            |note: &Inapplicable| note.rules.contains(&&*rule.name) && self.owns(note.part, rule);
        self.notes.inapplicable.iter().any(covers)
    }

    pub fn scenario(&self, name: &str) -> Result<&Scenario> {
        let all = &self.notes.scenarios;
        let found = all.iter().find(|scenario| scenario.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            Error::unknown("scenario", name, all.iter().map(|scenario| &scenario.name))
        })
    }

    /// Whether a setting only chooses among the ways in which the board was made to be used.
    fn is_configuration(&self, name: &str) -> bool {
        let is_switch =
            |id: &PackageId| matches!(self.netlist.package(*id).value, Value::Switch { .. });
        let choices = self.notes.choices.iter().map(|choice| choice.name);
        choices
            .chain(self.notes.drawn_with.iter().map(String::as_str))
            .any(|chosen| chosen.eq_ignore_ascii_case(name))
            || self
                .netlist
                .packages_named(name)
                .is_some_and(|members| members.iter().all(is_switch))
    }

    /// Applies a setting of the user's, and keeps the board as it was built if that alters it.
    pub(super) fn change(&mut self, name: &str, value: &str) -> Result<()> {
        match (self.is_configuration(name), &mut self.as_built) {
            (true, Some(as_built)) => Arc::make_mut(as_built).set(name, value)?,
            (false, None) => self.as_built = Some(Arc::new(self.clone())),
            _ => {}
        }
        self.set(name, value)
    }

    /// Applies one `--set NAME=VALUE`.
    pub(super) fn set(&mut self, name: &str, value: &str) -> Result<()> {
        if self.notes.drawn_with.iter().any(|own| own.eq_ignore_ascii_case(name)) {
            return Ok(());
        }
        if let Some(choice) =
            self.notes.choices.iter().find(|own| own.name.eq_ignore_ascii_case(name))
        {
            let offered = choice.options.iter().any(|option| option.eq_ignore_ascii_case(value));
            return if offered {
                Ok(())
            } else {
                Err(Error::unknown("value", value, &choice.options))
            };
        }
        if let Some(host) = &mut self.notes.host
            && host.set(name, value)?
        {
            return Ok(());
        }
        for connector in &mut self.notes.connectors {
            if connector.set(name, value)? {
                return Ok(());
            }
        }
        let netlist = Arc::make_mut(&mut self.netlist);
        if let Some(packages) = netlist.packages_named(name) {
            return packages.into_iter().try_for_each(|id| set_package(netlist, id, value));
        }
        let slowed = name.rsplit_once('.').filter(|(_, field)| field.eq_ignore_ascii_case("delay"));
        if let Some(packages) = slowed.and_then(|(name, _)| netlist.packages_named(name)) {
            return packages.into_iter().try_for_each(|id| netlist.alter_delays(id, value));
        }
        if let Some(pin) = netlist.pin_named(name) {
            let (package, pin) = pin?;
            return netlist.rewire(package, pin, value);
        }
        let designators = self.netlist.packages.iter().map(|package| package.designator.clone());
        let known = self.settings().into_iter().map(|(name, _)| name).chain(designators);
        Err(Error::unknown("setting", name.split_once('.').map_or(name, |(stem, _)| stem), known))
    }

    /// The settings that are not designators, with their values.
    pub fn settings(&self) -> Vec<(String, String)> {
        let host = self.notes.host.iter().flat_map(Plug::settings);
        let choices = self
            .notes
            .choices
            .iter()
            .map(|choice| (choice.name.to_owned(), choice.chosen.to_owned()));
        let groups = self.netlist.groups.iter();
        let groups = groups
            .map(|(name, members)| (name.clone(), self.netlist.package(members[0]).to_string()));
        let connectors = self.notes.connectors.iter().flat_map(Connector::settings);
        let offers = self.notes.offers.iter().map(|own| (own.name.clone(), own.value.clone()));
        host.chain(choices).chain(groups).chain(connectors).chain(offers).collect()
    }

    /// The present value of a setting, package or group. A group of unlike chips gives each type.
    pub(super) fn value_of(&self, name: &str) -> Option<String> {
        let is_named = |other: &str| other.eq_ignore_ascii_case(name);
        let listed = self.settings().into_iter().find(|(other, _)| is_named(other));
        let is_drawn_with = self.notes.choices.iter().any(|choice| is_named(choice.name))
            || self.notes.offers.iter().any(|offer| is_named(&offer.name));
        let Some(packages) = self.netlist.packages_named(name).filter(|_| !is_drawn_with) else {
            return listed.map(|(_, value)| value);
        };
        let values = packages.into_iter().map(|id| self.netlist.package(id).to_string());
        Some(Vec::from_iter(indexmap::IndexSet::<String>::from_iter(values)).join("/"))
    }

    /// Whether the board has the setting, package or group that a `--set` of this name changes.
    pub(super) fn has_setting(&self, name: &str) -> bool {
        let package = name.rsplit_once('.').and_then(|(stem, _)| self.netlist.packages_named(stem));
        package.is_some() || self.value_of(name).is_some()
    }

    pub(super) fn rom(&self, name: &str) -> Result<usize> {
        let roms = &self.notes.roms;
        let found = roms.iter().position(|rom| rom.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown("attachment", name, self.attachments()))
    }

    /// The names that `--attach` takes.
    pub fn attachments(&self) -> impl Iterator<Item = String> {
        let connectors =
            self.notes.connectors.iter().flat_map(Connector::attachments).map(|(name, _)| name);
        self.notes.roms.iter().map(|rom| rom.name.to_owned()).chain(connectors)
    }

    /// Fills ROMs from their lowest address.
    pub(super) fn fill_rom(&mut self, rom: usize, image: Vec<u8>) -> Result<()> {
        if let Some(as_built) = self.as_built.as_mut().map(Arc::make_mut) {
            // A PROM may decode the map. The user may have fitted a larger one.
            let capacity = as_built.notes.roms[rom].capacity(&as_built.netlist);
            as_built.fill_rom(rom, image[..image.len().min(capacity)].to_vec())?;
        }
        let rom = &mut self.notes.roms[rom];
        let (name, capacity) = (rom.name, rom.capacity(&self.netlist));
        if image.len() > capacity {
            return Err(Error::new(format!("{name} holds {capacity} bytes, not {}", image.len())));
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

fn set_package(netlist: &mut Netlist, id: PackageId, value: &str) -> Result<()> {
    if netlist.set_value(id, value)? {
        return Ok(());
    }
    let mut library = parts::Library::default().preferring(&[netlist.package(id).grades.clone()]);
    library.add_chips(netlist);
    let part = library.find(value)?.define();
    netlist.replace(id, &part)
}
