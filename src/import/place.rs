//! Draws the board of a netlist.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clocks::Clock;
use super::components::Import;
use super::kinds::{Catalogue, Contact, Kind, Pair, classify, is_absent, misfit, net_on, pairs};
use super::names::Name;
use super::nets::{Nets, find_buses};
use super::setup::{Entry, SetupFile};
use super::source::{Purpose, Source};
use super::{
    bodges, fields, host, leads, oscillators, packs, review, scenarios, stand_ins, switches,
};
use crate::bench::{Drawing, Imported};
use crate::error::{Error, Result};
use crate::formats::schematic::{Component, PinType};
use crate::netlist::cell::Cell;
use crate::netlist::{
    CardId, ChipState, NetId, Netlist, Origin, PackageId, PinNumber, SheetId, Value,
};
use crate::parts::DiodeType;
use crate::parts::Site;
use crate::parts::families::FAMILY;
use crate::text::intern;
use crate::units::{Frequency, Ohms};

/// Assumed for a pull-up or series resistor whose value cannot be read.
const USUAL_OHMS: Ohms = Ohms(10e3);
const CLOSED: Value = Value::Switch { closed: true };

/// Draws the board, with what its setup file puts round it.
pub(super) fn draw(source: &Source, board: &Drawing) -> Result<()> {
    let nothing = SetupFile::default();
    let setup = source.setup.as_ref().unwrap_or(&nothing);
    let mut import = Import::new(source);
    // An export states everything, and takes `--set` as the board that it was made from does.
    let is_guessed = !source.is_export();
    if is_guessed {
        import.substitute(setup, board)?;
        import.set_jumpers(setup, board)?;
        import.program_gals(setup, board)?;
    } else {
        import.check_export(setup)?;
    }
    let nets = import.place(board)?;
    board.edit(|netlist| setup.wiring.apply(netlist))?;
    if is_guessed {
        bodges::add_pulls(board)?;
    }
    let host = import.surround(setup, board, &nets)?;
    if is_guessed {
        let faults = oscillators::place(&mut import, board, &nets);
        board.edit(|netlist| {
            review::review(&mut import, netlist, &nets);
            // Not before the review, which takes what is unsolved for what has no model.
            netlist.unsolved.extend(faults);
        });
        host.map(|host| host.settle(&mut import, board)).transpose()?;
        import.note_guesses(board, nets);
    }
    board.edit(find_buses);
    declare_memories(board);
    setup.known.iter().for_each(|&known| board.accept(known));
    super::terminals::add(setup, board)?;
    if let Some(screen) = &setup.screen {
        board.note_screen(board.edit(|netlist| screen.on(netlist))?);
    }
    scenarios::add(setup, board)
}

/// Makes each ROM an attachment, and the DRAMs of one type a group.
fn declare_memories(board: &Drawing) {
    let holding = |test: fn(&Cell) -> bool| {
        board.edit(|netlist| {
            let chips = netlist.numbered_packages().filter(|(_, chip)| chip.part.cells().any(test));
            Vec::from_iter(chips.map(|(id, chip)| (id, intern(&chip.designator), chip.part.name)))
        })
    };
    for (id, designator, _) in holding(|cell| matches!(cell, Cell::Rom(_))) {
        board.rom_in(designator, id, board.edit(|netlist| netlist.package(id).contents.to_vec()));
    }
    let drams = holding(|cell| matches!(cell, Cell::Dram(_)));
    let Some(&(_, _, first)) = drams.first() else { return };
    let (alike, others): (Vec<_>, Vec<_>) = drams.into_iter().partition(|chip| chip.2 == first);
    board.edit(|netlist| {
        netlist.groups.retain(|(name, _)| name != "dram");
        netlist.groups.push(("dram".to_owned(), alike.iter().map(|chip| chip.0).collect()));
    });
    for part in ["dram"].into_iter().chain(others.iter().map(|chip| chip.1)) {
        let optional = ["tCP", "tPC", "tRWC", "tRMW", "tDH", "tDH(W)", "tCSR", "tCHR"];
        board.inapplicable(&optional, part, "they count only if the board makes such cycles");
    }
}

impl Import<'_> {
    /// Refuses a setup that would change an export, and a component of it that cannot be read.
    fn check_export(&self, setup: &SetupFile) -> Result<()> {
        let tables = [&setup.jumpers, &setup.clocks, &setup.levels, &setup.parts];
        let cpu = setup.host.as_ref().map(|host| &host.cpu);
        if let Some(entry) = tables.into_iter().flatten().next().or(cpu) {
            return entry.refuse("a netlist that wirewrap wrote has its host and its settings in it; change those with --set");
        }
        self.components().try_for_each(|(component, kind, _)| match kind {
            Kind::Unknown(why) => Err(Error::new(why).within(self.source.line(component))),
            _ => Ok(()),
        })
    }

    /// Lets reports say what each component was taken for, and what was assumed.
    fn note_guesses(self, board: &Drawing, nets: Nets) {
        let assumed = self.assumed_of_components();
        self.assumptions.iter().chain(&assumed).for_each(|what| board.assume(intern(what)));
        board.note_import(Imported {
            schematic: self.source.written.clone(),
            models: self.kinds.iter().map(Kind::model).collect(),
            nets: nets.ids,
            clocked_inputs: self.clocked_inputs,
        });
    }

    /// The entries of a table, then what `--set` says of jumpers, or else of the other components.
    fn with_settings(&self, entries: &[Entry], board: &Drawing, of_jumpers: bool) -> Vec<Entry> {
        let is_jumper =
            |index: usize| matches!(self.kinds[index], Kind::Switch(_) | Kind::Connector);
        // Of two components with one reference, the first counts.
        let components = (0..self.kinds.len()).rev();
        let is_wanted =
            FxHashMap::from_iter(components.map(|index| {
                (self.reference(index).to_uppercase(), is_jumper(index) == of_jumpers)
            }));
        let edits = board.take_edits(move |edit| {
            let is_family = edit.sets(FAMILY) && !of_jumpers;
            is_wanted.get(&edit.name.to_uppercase()).copied().unwrap_or(is_family)
        });
        let edits = edits.into_iter().map(|edit| {
            let origin = Origin::line(intern(&format!("--set {}={}", edit.name, edit.value)), 0);
            Entry { key: edit.name, value: edit.value, origin }
        });
        entries.iter().cloned().chain(edits).collect()
    }

    fn substitute(&mut self, setup: &SetupFile, board: &Drawing) -> Result<()> {
        let entries = self.with_settings(&self.set_in_file(&setup.parts, board), board, false);
        for entry in &entries {
            let is_set = setup.parts.iter().all(|own| own.key != entry.key);
            if is_set
                && entry.key.eq_ignore_ascii_case(FAMILY)
                && self.component(&entry.key).is_err()
            {
                entry.blame(self.change_family(&entry.value))?;
                continue;
            }
            let index = entry.blame(self.component(&entry.key))?;
            // Giving a value to a part that is left off fits it.
            let component = &self.source.schematic.components[index];
            if is_absent(component) {
                let mut catalogue = Catalogue::new(&self.source.parts);
                self.kinds[index] = classify(&self.clues(index), &mut catalogue);
            }
            if let Some(pack) = packs::as_set(&entry.value, &self.clues(index)) {
                (self.kinds[index], self.guesses[index]) = (entry.blame(pack)?, None);
                continue;
            }
            let (kind, pins) = (&self.kinds[index], &self.contacts[index]);
            if matches!(
                kind,
                Kind::Diodes(..) | Kind::Transistor(..) | Kind::Unknown(_) | Kind::Inert(_)
            ) && self.source.parts.search(&entry.value).is_none()
                && let Some(kind) =
                    entry.blame(leads::as_set(&entry.value, component, kind, pins))?
            {
                self.kinds[index] = kind;
                continue;
            }
            self.kinds[index] = match (&self.kinds[index], &*entry.value.to_lowercase()) {
                (_, "absent") => Kind::Inert("absent"),
                (_, "unknown") => Kind::Unknown("it is set so".to_owned()),
                (Kind::Resistors(pairs, _), _) => {
                    Kind::Resistors(pairs.clone(), Some(entry.parse()?))
                }
                (Kind::Capacitor(_), _) => Kind::Capacitor(Some(entry.parse()?)),
                (_, text) if text.ends_with("hz") => self.at_rate(index, entry.parse()?),
                (Kind::Crystal(_), _) => self.at_rate(index, entry.parse()?),
                _ => {
                    let found = entry.blame(self.source.parts.find(&entry.value))?;
                    let part = found.define();
                    self.source.check_pinout(index, entry)?;
                    if let Some(why) = misfit(&part, &self.contacts[index]) {
                        return entry
                            .refuse(format!("{} does not fit {}: {why}", part.name, entry.key));
                    }
                    Kind::Chip(found.grades.clone(), part)
                }
            };
        }
        if self.source.purpose == Purpose::Boot {
            self.fit_fastest(&entries)?;
        }
        self.note_semiconductors(|name| {
            entries.iter().any(|set| set.key.eq_ignore_ascii_case(name))
        });
        for clock in &setup.clocks {
            if let Ok(index) = self.component(&clock.key) {
                self.kinds[index] = self.at_rate(index, rate_of(clock, board)?);
            }
        }
        if let Some(socket) = setup.host.as_ref().and_then(|host| host.socket.as_ref()) {
            let index = socket.blame(self.component(&socket.value))?;
            if !matches!(self.kinds[index], Kind::Connector) {
                self.source.check_pinout(index, socket)?;
                let last = entries.iter().rfind(|set| set.key.eq_ignore_ascii_case(&socket.value));
                if let Some(set) = last.filter(|set| set.value.eq_ignore_ascii_case("absent")) {
                    board.set_in_file(&set.key, ChipState::Empty.name(), set.origin);
                }
                self.kinds[index] = Kind::CpuSocket;
            }
        }
        Ok(())
    }

    /// Makes each memory whose value, or else whose last entry, gives no speed the fastest one.
    fn fit_fastest(&mut self, entries: &[Entry]) -> Result<()> {
        for (index, component) in self.source.schematic.components.iter().enumerate() {
            let set =
                entries.iter().rfind(|set| set.key.eq_ignore_ascii_case(&component.reference));
            let value = set.map_or(&component.value, |set| &set.value);
            if let Some(fastest) = stand_ins::fastest(&self.kinds[index], value) {
                let found = self.source.parts.find(fastest)?;
                self.kinds[index] = Kind::Chip(found.grades.clone(), found.define());
            }
        }
        Ok(())
    }

    /// What a component is once it is given a rate. With two pins, both in use, it can be no can.
    fn at_rate(&self, index: usize, rate: Frequency) -> Kind {
        let nets = &self.source.schematic.nets;
        let is_in_use = |&(_, net): &Contact| nets[net].pins.len() > 1;
        let is_passive = |(pin, net): &Contact| {
            pin.kind == PinType::Passive
                && Name::new(&nets[*net].name, &BTreeSet::new()).supply().is_none()
        };
        let pins = &self.contacts[index];
        let is_bare = pins.len() == 2 && pins.iter().all(|pin| is_in_use(pin) && is_passive(pin));
        match is_bare || matches!(self.kinds[index], Kind::Crystal(_)) {
            true => Kind::Crystal(Some(rate)),
            false => Kind::Oscillator(rate),
        }
    }

    fn change_family(&mut self, family: &str) -> Result<()> {
        let library = &self.source.parts;
        let (letters, mut others) = (library.family(family)?, FxHashMap::default());
        for kind in &mut self.kinds {
            let Kind::Chip(_, chip) = &*kind else { continue };
            let other = || {
                let found = library.in_family(chip, letters)?.ok()?;
                Some(Kind::Chip(found.grades.clone(), found.define()))
            };
            if let Some(other) = others.entry(chip.name).or_insert_with(other) {
                *kind = other.clone();
            }
        }
        Ok(())
    }

    fn set_jumpers(&mut self, setup: &SetupFile, board: &Drawing) -> Result<()> {
        for entry in self.with_settings(&setup.jumpers, board, true) {
            let index = entry.blame(self.component(&entry.key))?;
            let joined = entry.blame(switches::position(&entry.value, &self.contacts[index]))?;
            self.kinds[index] = Kind::Switch(Some(joined));
        }
        for (switch, kind, pins) in self.components() {
            let position = match kind {
                Kind::Switch(Some(joined)) => switches::describe(joined, pins.len()),
                Kind::Switch(None) => "unset".to_owned(),
                _ => continue,
            };
            board.offer(&switch.reference, &position, "open, closed, or the pins to join: 1-2,3-4");
        }
        Ok(())
    }

    fn place(&mut self, board: &Drawing) -> Result<Nets> {
        let source = self.source;
        let components = &source.schematic.components;
        // A setup's host and clocks go on the root sheet, which an export need not have.
        let mut paths = IndexSet::new();
        paths.extend((!source.is_export() || components.is_empty()).then_some("/"));
        let sheet = |component| SheetId(paths.insert_full(Component::sheet_path(component)).0);
        self.sheets = components.iter().map(sheet).collect();
        let nets = board.edit(|netlist| {
            for name in paths.iter().map(|path| path.trim_matches('/')) {
                let name = if name.is_empty() { "main" } else { name };
                netlist.sheets.push((CardId(0), name.into()));
            }
            Nets::new(netlist, self)
        });
        for (index, component) in components.iter().enumerate() {
            let blame = |error: Error| error.within(source.line(component));
            self.packages[index] = match self.kinds[index] {
                Kind::Host => {
                    let id = fields::place_host(component, &self.contacts[index], board)
                        .map_err(blame)?;
                    board.edit(|netlist| self.wire(netlist, &nets, index, id));
                    vec![id]
                }
                _ => board.edit(|netlist| self.place_one(netlist, &nets, index)),
            };
            if let (true, &[id]) = (source.is_export(), &self.packages[index][..]) {
                fields::apply(component, id, board).map_err(blame)?;
            }
        }
        Ok(nets)
    }

    /// Wires each section of a chip that is in use.
    fn wire(&self, netlist: &mut Netlist, nets: &Nets, index: usize, id: PackageId) {
        let (part, site) = (Arc::clone(&netlist.package(id).part), self.site(index));
        let net_of = |pin: &PinNumber| net_on(&self.contacts[index], &pin.to_string());
        // A gate whose output has only a label is wired, since a script may look there.
        let leads_on = |net: usize| !nets.is_open(&self.source.schematic, net);
        for (number, section) in part.sections.iter().enumerate() {
            if section.pins.iter().filter_map(net_of).any(leads_on) {
                netlist.wire(id, number, site, |pin| net_of(&pin).map(|net| nets.ids[net]));
            }
        }
    }

    fn place_one(&mut self, netlist: &mut Netlist, nets: &Nets, index: usize) -> Vec<PackageId> {
        let (reference, site, pins) =
            (self.reference(index), self.site(index), &self.contacts[index]);
        let net = |number: &str| net_on(pins, number).map(|net| nets.ids[net]);
        let mut passives = |pairs: &[Pair], value: Value| {
            let place = |pair: &Pair| {
                let in_pack = format!("{reference}[{}]", pair.join("-"));
                let name = if pins.len() > 2 { &in_pack } else { reference };
                Some(netlist.place_passive(name, value, [net(&pair[0])?, net(&pair[1])?], site))
            };
            Vec::from_iter(pairs.iter().filter_map(place))
        };
        let between_rails = pins.iter().all(|&(_, net)| nets.ids[net].is_rail());
        match &self.kinds[index] {
            Kind::Resistors(pairs, ohms) => {
                passives(pairs, Value::Resistor(ohms.unwrap_or(USUAL_OHMS)))
            }
            Kind::Capacitor(_) if between_rails => Vec::new(),
            Kind::Capacitor(Some(farads)) => {
                passives(&[[0, 1].map(|end| pins[end].0.number.clone())], Value::Capacitor(*farads))
            }
            Kind::Capacitor(None) => {
                self.kinds[index] = Kind::Unknown("its value is no capacitance".to_owned());
                Vec::new()
            }
            Kind::Diodes(row, forward, diodes) if *row == DiodeType::zener() => {
                // Its breakdown is a diode the other way round, which only a clamp needs.
                let is_clamp = |pair: &Pair| net(&pair[0]).is_some_and(NetId::is_rail);
                if !diodes.iter().all(is_clamp) {
                    self.kinds[index] = Kind::Unknown("it is a zener, but no clamp".to_owned());
                    return Vec::new();
                }
                let conducts = |_: &&Pair| !between_rails && forward.volts < 7.0;
                let reversed = diodes.iter().filter(conducts).map(|[a, k]| [k.clone(), a.clone()]);
                passives(&Vec::from_iter(reversed), Value::Diode(*forward))
            }
            Kind::Diodes(_, forward, diodes) => {
                passives(&self.diodes_in_use(diodes, pins, nets), Value::Diode(*forward))
            }
            Kind::Transistor(row, leads) => {
                let leads = leads.each_ref().map(|lead| net(lead).unwrap_or(NetId::OPEN));
                vec![netlist.place_passive(reference, Value::Transistor(row.figures), leads, site)]
            }
            Kind::Passive(value @ Value::Transistor(_)) => {
                let leads = ["1", "2", "3"].map(|lead| net(lead).unwrap_or(NetId::OPEN));
                vec![netlist.place_passive(reference, *value, leads, site)]
            }
            Kind::Passive(value) => passives(&pairs("1-2"), *value),
            Kind::Switch(Some(pairs)) if pairs.is_empty() => {
                let ends = BTreeSet::from_iter(pins.iter().map(|&(_, net)| nets.ids[net]));
                if let [rail, net] = Vec::from_iter(ends)[..]
                    && rail.is_rail()
                    && !net.is_rail()
                {
                    netlist.nets[net.index()].buttons[usize::from(rail == NetId::HIGH)] = true;
                }
                Vec::new()
            }
            Kind::Switch(Some(pairs)) => passives(pairs, CLOSED),
            Kind::Chip(grades, part) => {
                let id = netlist.place(reference, (grades.clone(), Arc::clone(part)), site);
                netlist.package_mut(id).pads =
                    self.source.pads.get(&index).cloned().unwrap_or_default();
                self.wire(netlist, nets, index, id);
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
    fn surround<'a>(
        &mut self,
        setup: &'a SetupFile,
        board: &Drawing,
        nets: &Nets,
    ) -> Result<Option<host::Bound<'a>>> {
        let site = Site { sheet: SheetId(0), origin: setup.origin() };
        let mut clocks = Vec::new();
        for (index, kind) in self.kinds.iter().enumerate() {
            let &Kind::Oscillator(rate) = kind else { continue };
            board.offer(self.reference(index), &rate.to_string(), "a frequency");
            clocks.extend(Clock::of_oscillator(self, nets, index, rate)?);
        }
        let on_nets = setup.clocks.iter().filter(|clock| self.component(&clock.key).is_err());
        for (number, clock) in (1..).zip(Vec::from_iter(on_nets)) {
            let net = clock.blame(board.edit(|netlist| netlist.find_net(&clock.key)))?;
            let rate = rate_of(clock, board)?;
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
                netlist.place_passive(&format!("{}{number}", Netlist::HELD), CLOSED, ends, site);
            }
            Ok(())
        })?;
        setup.host.as_ref().map(|host| host::bind(self, host, board, (nets, site))).transpose()
    }
}

/// The rate of an entry in `[clocks]`, unless `--set` gives another.
fn rate_of(clock: &Entry, board: &Drawing) -> Result<Frequency> {
    board.setting(&clock.key).map_or_else(|| clock.parse(), |set| set.parse())
}
