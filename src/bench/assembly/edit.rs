//! Settings: what each name stands for on a board, and applying a value to it.

use std::sync::Arc;

use super::{Assembly, Field};
use crate::bench::devices::hosts::{Host, Named};
use crate::bench::devices::peripherals::Connector;
use crate::error::{Error, Result};
use crate::netlist::{ChipState, Fuses, Netlist, PackageId, PinNumber, Value};
use crate::parts::Library;
use crate::parts::families::FAMILY;
use crate::parts::gal::Chip;

/// The setting that is `off` where every delay is to be its sheet's, whatever it drives.
const LOADS: &str = "loads";

/// The value that leaves a component off an imported board.
const ABSENT: &str = "absent";

/// Who asked for an edit. Later ones are applied on top of earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    /// The board's author, for the variant being drawn.
    Preset,
    /// This line of a setup file.
    File(&'static str),
    /// `--set`, or a point of a sweep.
    User,
    Scenario,
}

/// One `NAME=VALUE`. Those that choose what is drawn are read while the board is drawn, and the
/// rest then change what has been drawn, in order.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Edit {
    pub name: String,
    pub value: String,
    pub origin: Origin,
}

impl Edit {
    pub fn new(name: &str, value: &str, origin: Origin) -> Self {
        Self { name: name.to_owned(), value: value.to_owned(), origin }
    }

    /// Whether it is for the setting of this name.
    pub fn sets(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// Where an error says that it is.
    pub fn place(&self) -> String {
        match self.origin {
            Origin::File(line) => line.to_owned(),
            _ => format!("--set {}={}", self.name, self.value),
        }
    }

    /// `U4.3.pull` as `U4.3` and what is done to that.
    pub fn field(&self) -> Option<(&str, Field)> {
        Field::of(&self.name)
    }

    /// Whether it damages a chip that is there, which changes nothing of what is drawn.
    pub fn kills(&self) -> bool {
        ChipState::named(&self.value).is_some_and(|state| state != ChipState::Empty)
    }
}

/// What an edit's name stands for on one board.
enum Target {
    /// It chose what was drawn, so nothing is left to apply.
    Drawing,
    /// It chose the part that was drawn here, which takes the place of a dead one.
    Drawn(PackageId),
    /// `U1=dead`.
    State(Vec<PackageId>, ChipState),
    /// `U1.3.pull`, with the name as it was given.
    Field(String, Field),
    /// A setting of the host.
    Host(String),
    /// A setting of the device on a connector, as in `serial1.baud`.
    Device { connector: usize, field: String },
    /// The part or value of a package, or of a group.
    Packages(Vec<PackageId>),
    /// Every chip of the 74 series.
    Family,
    /// Whether delays follow their loads.
    Loads,
    /// `U1.delay`.
    Delays(Vec<PackageId>),
    /// `U1.3`.
    Pin(PackageId, PinNumber),
}

impl Assembly {
    fn target(&self, edit: &Edit) -> Result<Target> {
        let Self { netlist, notes, .. } = self;
        if let Some(state) = ChipState::named(&edit.value)
            && (edit.kills() || notes.choice(&edit.name).is_none())
            && let Some(chips) = self.chips_named(&edit.name)?
        {
            return Ok(Target::State(chips, state));
        }
        if notes.drawn_with.iter().any(|name| edit.sets(name)) {
            let chip = netlist.package_named(&edit.name).or(self.cpu_named(&edit.name));
            return Ok(chip.map_or(Target::Drawing, Target::Drawn));
        }
        if let Some(choice) = notes.choice(&edit.name) {
            let unknown = || Error::unknown("value", &edit.value, &choice.options);
            return choice.option(&edit.value).map(|_| Target::Drawing).ok_or_else(unknown);
        }
        let mut host_settings = notes.host.iter().flat_map(Host::settings);
        let host =
            host_settings.find(|(name, _)| edit.sets(name)).map(|(name, _)| Target::Host(name));
        let device = notes.connectors.iter().enumerate().find_map(|(index, connector)| {
            Some(Target::Device { connector: index, field: connector.field(&edit.name)? })
        });
        if let Some((_, field)) = edit.field().filter(|_| device.is_none()) {
            return Ok(Target::Field(edit.name.clone(), field));
        }
        let packages = || netlist.packages_named(&edit.name).map(Target::Packages);
        let delays = || {
            let (owner, field) = edit.name.rsplit_once('.')?;
            netlist.packages_named(owner).filter(|_| field.eq_ignore_ascii_case("delay"))
        };
        if let Some(target) =
            host.or(device).or_else(packages).or_else(|| delays().map(Target::Delays))
        {
            return Ok(target);
        }
        if edit.sets(FAMILY) {
            return Ok(Target::Family);
        }
        if edit.sets(LOADS) {
            return Ok(Target::Loads);
        }
        let (package, pin) = self.pin_named(&edit.name).unwrap_or_else(|| {
            if let Some((owner, word)) = edit.name.rsplit_once('.')
                && self.net_at(owner).is_ok()
            {
                let fields = Field::ALL.into_iter().filter(|(_, field)| *field != Field::Bit);
                return Err(Error::unknown("setting of a pin or net", word, fields.map(|it| it.0)));
            }
            let designators = netlist.packages.iter().map(|package| package.designator.clone());
            let known = self
                .settings()
                .into_iter()
                .map(|(name, _)| name)
                .chain(designators)
                .chain([FAMILY, LOADS].map(str::to_owned));
            Err(Error::unknown("setting", edit.name.split('.').next().unwrap_or_default(), known))
        })?;
        Ok(Target::Pin(package, pin))
    }

    /// The chips that a name stands for, to be taken out or damaged. None if it is no component's.
    fn chips_named(&self, name: &str) -> Result<Option<Vec<PackageId>>> {
        let cpu = self.cpu_named(name).map(|id| vec![id]);
        let Some(ids) = cpu.or_else(|| self.netlist.packages_named(name)) else {
            let mut components = self.notes.imported.iter().flat_map(|it| &it.schematic.components);
            if components.any(|component| component.reference.eq_ignore_ascii_case(name)) {
                bail!("{name} is no chip with a model; `absent` leaves any component off");
            }
            return Ok(None);
        };
        for package in ids.iter().map(|&id| self.netlist.package(id)) {
            if package.value != Value::None {
                bail!("{} is no chip, but a pin of it can be lifted", package.designator);
            }
            if package.is_host() && self.notes.host.iter().all(|host| host.pads.is_none()) {
                bail!("the host cannot be taken out");
            }
        }
        Ok(Some(ids))
    }

    /// Applies an edit. The first that alters the board keeps a copy of it as it was built.
    pub(in crate::bench) fn apply(&mut self, edit: &Edit) -> Result<()> {
        let target = self.target(edit)?;
        let is_switch =
            |id: &PackageId| matches!(self.netlist.package(*id).value, Value::Switch { .. });
        let is_alteration = match &target {
            _ if edit.origin == Origin::Preset => false,
            Target::Drawing | Target::Drawn(_) | Target::Loads => false,
            Target::Packages(packages) => !packages.iter().all(is_switch),
            _ => true,
        };
        match (is_alteration, &mut self.as_built) {
            (false, Some(as_built)) => as_built.change(&target, &edit.value)?,
            (true, None) => {
                let (netlist, notes) = (self.netlist.clone(), self.notes.clone());
                self.as_built =
                    Some(Box::new(Self::new(&self.name, netlist, notes, &self.without)));
            }
            _ => {}
        }
        self.change(&target, &edit.value)?;
        self.edits.push(edit.clone());
        Ok(())
    }

    fn change(&mut self, target: &Target, value: &str) -> Result<()> {
        let Self { netlist, notes, .. } = self;
        match target {
            Target::Drawing => Ok(()),
            &Target::Drawn(id) => {
                if !netlist.package(id).is_working() && !value.eq_ignore_ascii_case(ABSENT) {
                    Arc::make_mut(netlist).package_mut(id).state = ChipState::Working;
                }
                Ok(())
            }
            Target::State(chips, state) => {
                chips.iter().for_each(|&id| Arc::make_mut(netlist).package_mut(id).state = *state);
                Ok(())
            }
            Target::Field(name, field) => self.set_field(name, *field, value),
            Target::Host(name) => notes.host.iter_mut().try_for_each(|host| host.set(name, value)),
            Target::Device { connector, field } => notes.connectors[*connector].set(field, value),
            Target::Packages(packages) => packages
                .iter()
                .try_for_each(|&id| set_package(Arc::make_mut(netlist), id, value, &notes.parts)),
            Target::Family => super::family::change(Arc::make_mut(netlist), value, &notes.parts),
            Target::Loads => {
                let values = ["on", "off"];
                let place = values.iter().position(|known| known.eq_ignore_ascii_case(value));
                let place = place.ok_or_else(|| Error::unknown("value", value, values))?;
                Arc::make_mut(netlist).allowance.ignores_loads = values[place] == "off";
                Ok(())
            }
            Target::Delays(packages) => {
                packages.iter().try_for_each(|&id| Arc::make_mut(netlist).alter_delays(id, value))
            }
            Target::Pin(package, pin) => Arc::make_mut(netlist).rewire(*package, *pin, value),
        }
    }

    /// The settings that are not designators, with their values.
    pub fn settings(&self) -> Vec<(String, String)> {
        let Self { netlist, notes, .. } = self;
        let host = notes.host.iter().flat_map(Host::settings);
        let choices = notes.choices.iter().map(|choice| (choice.name.into(), choice.chosen.into()));
        let groups = netlist.groups.iter();
        let groups =
            groups.map(|(name, members)| (name.clone(), netlist.package(members[0]).to_string()));
        let connectors = notes.connectors.iter().flat_map(Connector::settings);
        let offers = notes.offers.iter().map(|offer| (offer.name.clone(), offer.value.clone()));
        host.chain(choices).chain(groups).chain(connectors).chain(offers).collect()
    }

    /// The present value of a setting, package or group. A group of unlike chips gives each type.
    pub(crate) fn value_of(&self, name: &str) -> Option<String> {
        let is_named = |other: &str| other.eq_ignore_ascii_case(name);
        let is_chosen = self.notes.choice(name).is_some()
            || self.notes.offers.iter().any(|offer| is_named(&offer.name));
        let Some(packages) = self.netlist.packages_named(name).filter(|_| !is_chosen) else {
            let mut settings = self.settings().into_iter();
            return settings.find_map(|(other, value)| is_named(&other).then_some(value));
        };
        let values = packages.into_iter().map(|id| self.netlist.package(id).to_string());
        Some(Vec::from_iter(indexmap::IndexSet::<String>::from_iter(values)).join("/"))
    }

    /// Whether the board has the setting, package or group that a `--set` of this name changes.
    pub(crate) fn has_setting(&self, name: &str) -> bool {
        let package = name.rsplit_once('.').and_then(|(stem, _)| self.netlist.packages_named(stem));
        let is_of_all = [FAMILY, LOADS].iter().any(|all| name.eq_ignore_ascii_case(all));
        let is_field = Field::of(name).is_some_and(|(owner, _)| self.net_at(owner).is_ok());
        package.is_some() || is_field || is_of_all || self.value_of(name).is_some()
    }

    /// On the board as a scenario needs it: the value that a setting has here, if that is not the
    /// `value` that it has on the board `as_set` by the user.
    pub(crate) fn overrides(&self, name: &str, value: &str, as_set: &Self) -> Option<String> {
        if as_set.has_setting(name) && !self.has_setting(name) {
            return Some("not fitted".to_owned());
        }
        // The boards' values are compared where they have them, since `on` is also `closed`.
        if let Some(used) = self.value_of(name) {
            return (as_set.value_of(name)? != used).then_some(used);
        }
        let used =
            self.edits.iter().rfind(|edit| edit.origin == Origin::Scenario && edit.sets(name))?;
        (!used.value.eq_ignore_ascii_case(value)).then(|| used.value.clone())
    }
}

fn set_package(netlist: &mut Netlist, id: PackageId, value: &str, parts: &Library) -> Result<()> {
    if netlist.set_value(id, value)? {
        return Ok(());
    }
    netlist.package_mut(id).state = ChipState::Working;
    let mut library = parts.preferring(&[netlist.package(id).grades.clone()]);
    library.add_chips(netlist);
    // A CPU has more names than its grades' own.
    let cpu = Named::new(value).ok().filter(|_| netlist.package(id).is_host());
    let value = cpu.map_or(value, |cpu| cpu.slowest());
    let mut part = library.find(value)?.define();
    // Another grade of a GAL keeps the fuses. Another device is blank.
    if let (Fuses::Set(fuses), Some(chip)) = (&netlist.package(id).part.fuses, Chip::of(&part)) {
        let is_alike = netlist.package(id).part.summary == part.summary;
        part = chip.programmed(fuses, "").ok().filter(|_| is_alike).unwrap_or(part);
    }
    netlist.replace(id, &part)
}
