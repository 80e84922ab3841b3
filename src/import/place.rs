//! Draws the board of a netlist that KiCad wrote.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::clocks::Clock;
use super::kinds::{Catalogue, Contact, Kind, Pair, classify, is_absent, misfit};
use super::nets::{Nets, find_buses, net_on};
use super::setup::{Entry, SetupFile};
use super::wiring::Site;
use super::{Source, host, lasting, review};
use crate::bench::{Drawing, Imported};
use crate::error::{Error, Result};
use crate::netlist::cell::Cell;
use crate::netlist::{NetId, Netlist, Origin, PackageId, PinNumber, SheetId, Value};
use crate::units::Ohms;

/// Stands for a pull-up or series resistor whose value is no resistance.
const USUAL_OHMS: Ohms = Ohms(10e3);

/// A netlist's components while they are placed. Each list has an entry for each of them.
pub(super) struct Import<'a> {
    pub source: &'a Source,
    pub contacts: Vec<Vec<Contact<'a>>>,
    pub kinds: Vec<Kind>,
    pub packages: Vec<Vec<PackageId>>,
    sheets: Vec<SheetId>,
    by_reference: FxHashMap<String, usize>,
    pub assumptions: Vec<String>,
    clocked_inputs: Vec<NetId>,
}

pub(super) fn draw(source: &Source, board: &Drawing) -> Result<()> {
    let nothing = SetupFile::default();
    let setup = source.setup.as_ref().unwrap_or(&nothing);
    let mut import = Import::new(source);
    import.substitute(setup, board)?;
    import.set_jumpers(setup, board)?;
    let nets = board.edit(|netlist| import.place(netlist));
    import.surround(setup, board, &nets)?;
    board.edit(|netlist| {
        review::review(&mut import, netlist, &nets);
        find_buses(netlist);
    });
    declare_memories(board);
    import.assumptions.iter().for_each(|what| board.assume(lasting(what)));
    let reason =
        |kind: &Kind| if let Kind::Unknown(why) = kind { why.clone() } else { String::new() };
    let models = import.kinds.iter().map(|kind| kind.model().ok_or_else(|| reason(kind))).collect();
    let (schematic, clocked_inputs) = (source.schematic.clone(), import.clocked_inputs);
    board.note_import(Imported { schematic, models, nets: nets.ids, clocked_inputs });
    Ok(())
}

/// Makes each ROM an attachment, and like DRAMs a group.
pub(super) fn declare_memories(board: &Drawing) {
    let holds =
        |netlist: &Netlist, test: fn(&Cell) -> bool| {
            let chips = netlist.numbered_packages().filter(|(_, own)| own.part.cells().any(test));
            Vec::from_iter(chips.map(|(id, own)| {
                (id, lasting(&own.designator), own.part.name, own.contents.to_vec())
            }))
        };
    for (id, designator, _, contents) in
        board.edit(|netlist| holds(netlist, |cell| matches!(cell, Cell::Rom(_))))
    {
        board.rom_in(designator, id, contents);
    }
    let drams = board.edit(|netlist| holds(netlist, |cell| matches!(cell, Cell::Dram(_))));
    let Some(&(_, _, first, _)) = drams.first() else { return };
    let (alike, others): (Vec<_>, Vec<_>) = drams.iter().partition(|chip| chip.2 == first);
    board.edit(|netlist| {
        netlist.groups.retain(|(name, _)| name != "dram");
        netlist.groups.push(("dram".to_owned(), alike.iter().map(|chip| chip.0).collect()));
    });
    for part in ["dram"].into_iter().chain(others.iter().map(|chip| chip.1)) {
        let optional = ["tCP", "tPC", "tRWC", "tRMW", "tDH", "tDH(W)", "tCSR", "tCHR"];
        board.inapplicable(&optional, part, "they count only if the board makes such cycles");
    }
}

impl<'a> Import<'a> {
    pub fn new(source: &'a Source) -> Self {
        let schematic = &*source.schematic;
        let mut contacts = vec![Vec::new(); schematic.components.len()];
        for (place, net) in schematic.nets.iter().enumerate() {
            net.pins.iter().for_each(|pin| contacts[pin.component].push((pin, place)));
        }
        let mut catalogue = Catalogue::new(&source.parts);
        let components = schematic.components.iter().zip(&contacts);
        let kinds = components
            .map(|(component, pins)| match is_absent(component) {
                true => Kind::Inert("absent"),
                false => classify(component, pins, &mut catalogue),
            })
            .collect();
        let references = schematic.components.iter().map(|own| own.reference.to_uppercase());
        let by_reference =
            references.enumerate().rev().map(|(place, name)| (name, place)).collect();
        let packages = vec![Vec::new(); contacts.len()];
        Self {
            source,
            contacts,
            kinds,
            packages,
            sheets: Vec::new(),
            by_reference,
            assumptions: Vec::new(),
            clocked_inputs: Vec::new(),
        }
    }

    pub fn reference(&self, component: usize) -> &'a str {
        &self.source.schematic.components[component].reference
    }

    pub fn origin(&self, component: usize) -> Origin {
        self.source.origin(&self.source.schematic.components[component])
    }

    pub fn site(&self, component: usize) -> Site {
        Site { sheet: self.sheets[component], origin: self.origin(component) }
    }

    fn component(&self, name: &str) -> Result<usize> {
        let all = || (0..self.kinds.len()).map(|own| self.reference(own));
        self.by_reference
            .get(&name.to_uppercase())
            .copied()
            .ok_or_else(|| Error::unknown("component", name, all()))
    }

    /// The entries of a table, then what `--set` says of the components that `takes` picks.
    fn with_settings(
        &self,
        entries: &[Entry],
        board: &Drawing,
        takes: impl Fn(&Kind, &str) -> bool,
    ) -> Vec<Entry> {
        let mut all = entries.to_vec();
        for (key, value) in board.settings() {
            if self.component(&key).is_ok_and(|own| takes(&self.kinds[own], &value)) {
                board.drawn_with(&key);
                let origin = Origin::line(lasting(&format!("--set {key}={value}")), 0);
                all.push(Entry { key, value, origin });
            }
        }
        all
    }

    fn substitute(&mut self, setup: &SetupFile, board: &Drawing) -> Result<()> {
        let takes = |kind: &Kind, _: &str| !matches!(kind, Kind::Switch(_) | Kind::Connector);
        for entry in self.with_settings(&setup.parts, board, takes) {
            let own = entry.blame(self.component(&entry.key))?;
            // Giving a value to a part that is left off fits it.
            let component = &self.source.schematic.components[own];
            if is_absent(component) {
                let mut catalogue = Catalogue::new(&self.source.parts);
                self.kinds[own] = classify(component, &self.contacts[own], &mut catalogue);
            }
            self.kinds[own] = match (&self.kinds[own], &*entry.value.to_lowercase()) {
                (_, "absent") => Kind::Inert("absent"),
                (_, "unknown") => Kind::Unknown("it is set so".to_owned()),
                (Kind::Resistors(pairs, _), _) => {
                    Kind::Resistors(pairs.clone(), Some(entry.parse()?))
                }
                (Kind::Capacitor(_), _) => Kind::Capacitor(Some(entry.parse()?)),
                (_, text) if text.ends_with("hz") => Kind::Oscillator(entry.parse()?),
                _ => {
                    let found = entry.blame(self.source.parts.find(&entry.value))?;
                    let part = found.define();
                    if let Some(why) = misfit(&part, &self.contacts[own]) {
                        return entry
                            .refuse(format!("{} does not fit {}: {why}", part.name, entry.key));
                    }
                    Kind::Chip(found.grades.clone(), part)
                }
            };
        }
        for clock in &setup.clocks {
            if let Ok(own) = self.component(&clock.key) {
                let rate =
                    board.setting(&clock.key).map_or_else(|| clock.parse(), |set| set.parse())?;
                self.kinds[own] = Kind::Oscillator(rate);
            }
        }
        if let Some(socket) = setup.host.as_ref().and_then(|host| host.socket.as_ref()) {
            let own = socket.blame(self.component(&socket.value))?;
            self.kinds[own] = Kind::Socket;
        }
        Ok(())
    }

    fn set_jumpers(&mut self, setup: &SetupFile, board: &Drawing) -> Result<()> {
        let takes = |kind: &Kind, _: &str| matches!(kind, Kind::Switch(_) | Kind::Connector);
        for entry in self.with_settings(&setup.jumpers, board, takes) {
            let own = entry.blame(self.component(&entry.key))?;
            self.kinds[own] =
                Kind::Switch(Some(entry.blame(position(&entry.value, &self.contacts[own]))?));
        }
        for (own, kind) in self.kinds.iter().enumerate() {
            let Kind::Switch(pairs) = kind else { continue };
            let each = |pairs: &Vec<Pair>| {
                Vec::from_iter(pairs.iter().map(|pair| pair.join("-"))).join(",")
            };
            let position = match pairs {
                None => "unset".to_owned(),
                Some(pairs) if pairs.is_empty() => "open".to_owned(),
                Some(_) if self.contacts[own].len() == 2 => "closed".to_owned(),
                Some(pairs) => each(pairs),
            };
            board.offer(
                self.reference(own),
                &position,
                "open, closed, or the pins to join: 1-2,3-4",
            );
        }
        Ok(())
    }

    fn place(&mut self, netlist: &mut Netlist) -> Nets {
        let (schematic, mut known) = (&*self.source.schematic, FxHashMap::default());
        netlist.sheet_for(&mut known, "/");
        self.sheets = schematic
            .components
            .iter()
            .map(|own| {
                netlist.sheet_for(&mut known, if own.sheet.is_empty() { "/" } else { &own.sheet })
            })
            .collect();
        let nets = Nets::new(netlist, schematic, (&self.kinds, &self.contacts, &self.sheets));
        for own in 0..self.kinds.len() {
            self.packages[own] = self.place_one(netlist, &nets, own);
        }
        nets
    }

    fn place_one(&mut self, netlist: &mut Netlist, nets: &Nets, own: usize) -> Vec<PackageId> {
        let (reference, site, pins) = (self.reference(own), self.site(own), &self.contacts[own]);
        let net = |number: &str| net_on(pins, number).map(|net| nets.ids[net]);
        let mut passives = |pairs: &[Pair], value: Value| {
            let place = |pair: &Pair| {
                let name = if pins.len() > 2 {
                    format!("{reference}[{}]", pair.join("-"))
                } else {
                    reference.to_owned()
                };
                Some(netlist.place_passive(&name, value, [net(&pair[0])?, net(&pair[1])?], site))
            };
            Vec::from_iter(pairs.iter().filter_map(place))
        };
        let between_rails = pins.iter().all(|&(_, net)| nets.ids[net].is_rail());
        match &self.kinds[own] {
            Kind::Resistors(pairs, ohms) => {
                passives(pairs, Value::Resistor(ohms.unwrap_or(USUAL_OHMS)))
            }
            Kind::Capacitor(_) if between_rails => Vec::new(),
            Kind::Capacitor(Some(farads)) => {
                passives(&[[0, 1].map(|end| pins[end].0.number.clone())], Value::Capacitor(*farads))
            }
            Kind::Capacitor(None) => {
                self.kinds[own] = Kind::Unknown("its value is no capacitance".to_owned());
                Vec::new()
            }
            Kind::Diodes(kind, diodes) => {
                passives(&self.diodes_in_use(diodes, pins, nets), Value::Diode(kind.forward()))
            }
            Kind::Switch(Some(pairs)) => passives(pairs, Value::Switch { closed: true }),
            Kind::Chip(grades, part) => {
                let id = netlist.place(reference, (grades.clone(), Arc::clone(part)), site);
                let schematic = &self.source.schematic;
                let net_of = |pin: &PinNumber| net_on(pins, &pin.to_string());
                for (index, section) in part.sections.iter().enumerate() {
                    // A gate whose output has only a label is wired, since a script may look there.
                    let leads_on = |net: usize| !nets.is_open(schematic, net);
                    if section.pins.iter().filter_map(net_of).any(leads_on) {
                        netlist.wire(id, index, site, |pin| net(&pin.to_string()));
                    }
                }
                vec![id]
            }
            _ => Vec::new(),
        }
    }

    /// Leaves out the spares, which can never conduct, and the second of two that are in parallel.
    fn diodes_in_use(&self, diodes: &[Pair], pins: &[Contact], nets: &Nets) -> Vec<Pair> {
        let is_midpoint =
            |pin: &String| [0, 1].iter().all(|&end| diodes.iter().any(|diode| diode[end] == *pin));
        let net = |pin: &String| {
            let leads_on =
                |&net: &usize| is_midpoint(pin) || !nets.is_open(&self.source.schematic, net);
            net_on(pins, pin).filter(leads_on).map(|net| nets.ids[net])
        };
        let mut seen = FxHashSet::default();
        let mut conducts = |diode: &Pair| match diode.each_ref().map(net) {
            [Some(NetId::LOW), Some(NetId::HIGH)] => false,
            [Some(anode), Some(cathode)] => anode != cathode && seen.insert([anode, cathode]),
            _ => false,
        };
        diodes.iter().filter(|diode| conducts(diode)).cloned().collect()
    }

    /// Adds the clocks, the held levels and the host.
    fn surround(&mut self, setup: &SetupFile, board: &Drawing, nets: &Nets) -> Result<()> {
        let site = Site { sheet: SheetId(0), origin: setup.origin() };
        let mut clocks = Vec::new();
        for (own, kind) in self.kinds.iter().enumerate() {
            let &Kind::Oscillator(rate) = kind else { continue };
            board.offer(self.reference(own), &rate.to_string(), "a frequency");
            clocks.extend(Clock::of_oscillator(self, nets, own, rate)?);
        }
        let on_nets = setup.clocks.iter().filter(|own| self.component(&own.key).is_err());
        for (number, clock) in (1..).zip(Vec::from_iter(on_nets)) {
            let net = clock.blame(board.edit(|netlist| netlist.find_net(&clock.key)))?;
            let rate = board
                .setting(&clock.key)
                .map_or_else(|| clock.parse(), |set| set.parse::<crate::units::Frequency>())?;
            board.drawn_with(&clock.key);
            board.offer(&clock.key, &rate.to_string(), "a frequency");
            let replaced = board.edit(|netlist| netlist.take_over(net)).into_iter();
            self.clocked_inputs.extend(replaced.as_slice().is_empty().then_some(net));
            self.assumptions
                .extend(replaced.map(|pin| format!("that a clock of {rate} stands in for {pin}")));
            let (designator, output) = (format!("CLOCK{number}"), (PinNumber(1), net));
            clocks.push(Clock { designator, rate, output, enable: None, site });
        }
        board.edit(|netlist| {
            clocks.into_iter().for_each(|clock| clock.place(netlist));
            for (number, held) in (1..).zip(&setup.levels) {
                let rail = match &*held.value.to_lowercase() {
                    "0" | "low" => NetId::LOW,
                    "1" | "high" => NetId::HIGH,
                    _ => return held.blame(Err(Error::unknown("level", &held.value, ["0", "1"]))),
                };
                let ends = [held.blame(netlist.find_net(&held.key))?, rail];
                netlist.place_passive(
                    &format!("HELD{number}"),
                    Value::Switch { closed: true },
                    ends,
                    site,
                );
            }
            Ok(())
        })?;
        if let Some(host) = &setup.host {
            self.assumptions.extend(host::bind(host, board, site)?);
        }
        Ok(())
    }
}

/// The pins that a jumper joins, from `open`, `closed` or `1-2,3-4`.
fn position(text: &str, pins: &[Contact]) -> Result<Vec<Pair>> {
    let number = |text: &str| match net_on(pins, text.trim()) {
        Some(_) => Ok(text.trim().to_owned()),
        None => Err(Error::unknown("pin", text.trim(), pins.iter().map(|(pin, _)| &pin.number))),
    };
    let pair = |text: &str| match text.split_once(['-', '–']) {
        Some((one, other)) => Ok([number(one)?, number(other)?]),
        None => Err(Error::new(format!(
            "`{}` is not open, closed, or two pins to join such as 1-2",
            text.escape_debug()
        ))),
    };
    match (&*text.to_lowercase(), pins) {
        ("open" | "off", _) => Ok(Vec::new()),
        ("closed" | "on", [one, other]) => Ok(vec![[one.0.number.clone(), other.0.number.clone()]]),
        ("closed" | "on", _) => {
            Err(Error::new(format!("it has {} pins: say which to join, such as 1-2", pins.len())))
        }
        _ => text.split(',').map(pair).collect(),
    }
}
