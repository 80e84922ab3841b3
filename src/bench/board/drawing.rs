//! What a board's author draws on.

use std::cell::RefCell;
use std::ops::{Deref, RangeInclusive};

use super::drawn::Heed;
use super::setup::Setup;
use crate::bench::assembly::{Choice, Edit, Inapplicable, Known, Notes, Origin, Rom};
use crate::bench::devices::hosts::{Cpu, Fit, Host, HostPart};
use crate::bench::devices::peripherals::{Cassette, Connector, Drive, Printer, Terminal};
use crate::bench::runner::Scenario;
use crate::formats::jedec::Jedec;
use crate::netlist::{Card, Draft, Grades, PackageId, Placement, Section, Sheet};
use crate::units::{Frequency, Time};

/// What a board is drawn on. It acts as the board's [`Card`], and also takes its host, connectors,
/// ROMs and scenarios.
pub struct Drawing<'a> {
    pub(super) card: Card<'a>,
    pub(super) draft: &'a RefCell<Draft>,
    pub(super) setup: &'a Setup,
    pub(super) notes: RefCell<Notes>,
    pub(super) presets: RefCell<Vec<Edit>>,
    /// Each test by which it has picked out some of the user's settings.
    pub(super) heeded: RefCell<Vec<Heed>>,
}

impl<'a> Deref for Drawing<'a> {
    type Target = Card<'a>;
    fn deref(&self) -> &Card<'a> {
        &self.card
    }
}

impl<'a> Drawing<'a> {
    /// The presets so far and then the user's settings, if they pass a test. This is the only way
    /// to them, so that a drawing can serve every setup that differs in others alone.
    pub(crate) fn edits(&self, test: impl Fn(&Edit) -> bool + Send + Sync + 'static) -> Vec<Edit> {
        let heeds = move |edit: &Edit| !edit.kills() && test(edit);
        let presets = self.presets.borrow();
        let edits = presets.iter().chain(&self.setup.settings).filter(|edit| heeds(edit));
        let edits = edits.cloned().collect();
        self.heeded.borrow_mut().push(Box::new(heeds));
        edits
    }

    /// Another card, with designators of its own, that is plugged together with this one.
    pub fn card(&self, name: &str) -> Card<'a> {
        Draft::card(self.draft, name)
    }

    /// Places a part of the library by its name or order code, with every pin open for a script
    /// to drive by number.
    #[track_caller]
    pub fn place_open(&self, sheet: &Sheet, designator: &str, part: &str) {
        match crate::parts::Library::default().find(part) {
            Ok(found) => sheet.place_open(designator, found.grades.clone(), found.define()),
            Err(unknown) => self.draft.borrow_mut().refuse(unknown),
        }
    }

    /// Whether this variant is being drawn.
    pub fn is_variant(&self, name: &str) -> bool {
        self.setup.variant.as_deref().is_some_and(|chosen| chosen.eq_ignore_ascii_case(name))
    }

    /// Declares a setting that changes what is drawn, and returns its value. The first is the default.
    pub fn choice(&self, name: &'static str, options: &[&'static str]) -> &'static str {
        let first = options.first().copied().unwrap_or_default();
        let mut choice = Choice { name, options: options.to_vec(), chosen: first };
        let wanted = self.edits(move |edit| edit.sets(name) && edit.origin != Origin::Preset).pop();
        let chosen = wanted.and_then(|edit| choice.option(&edit.value)).unwrap_or(first);
        choice.chosen = chosen;
        self.notes.borrow_mut().choices.push(choice);
        chosen
    }

    /// A setting that comes with the variant being drawn. The user's own go on top of it.
    pub fn preset(&self, name: &str, value: &str) {
        self.presets.borrow_mut().push(Edit::new(name, value, Origin::Preset));
    }

    /// Places the computer that the board is plugged into, as the package `HOST`.
    #[track_caller]
    pub fn host<H: HostPart>(&self, _host: H, clock: Frequency) -> Section<H::Bus> {
        let package = self.place_host(H::CPU, Fit::Connector, (H::grades(), 0), clock);
        H::sections(&mut Placement { package, taken: 0 })
    }

    /// Places one of a CPU's grades as `HOST`, with no pin wired.
    #[track_caller]
    pub(crate) fn place_host(
        &self,
        cpu: &'static Cpu,
        fit: Fit,
        (grades, index): (Grades, usize),
        clock: Frequency,
    ) -> PackageId {
        let package = self.add("HOST", grades, index);
        self.draft.borrow_mut().netlist.join_group("cpu", package);
        if self.notes.borrow_mut().host.replace(Host::new(cpu, fit, package, clock)).is_some() {
            self.draft.borrow_mut().refuse(error!("a board has only one host"));
        }
        package
    }

    /// Declares addresses to be the board's, so that the host's own memory never answers a
    /// program there.
    pub fn occupies(&self, addresses: RangeInclusive<u16>) {
        self.notes.borrow_mut().occupied.push(addresses);
    }

    /// A connector for a parallel printer, which `--attach NAME=FILE` or
    /// [`Bench::connect`](crate::Bench::connect) plugs in.
    pub fn printer(&self, name: &'static str, printer: Printer) {
        self.notes.borrow_mut().connectors.push(Connector::printer(name, printer));
    }

    /// A connector for a terminal, which `--attach` or [`Bench::connect`](crate::Bench::connect) plugs in.
    pub fn terminal(&self, name: &'static str, terminal: Terminal) {
        self.notes.borrow_mut().connectors.push(Connector::terminal(name, terminal));
    }

    /// The jacks for a cassette recorder, the device `tape`.
    pub fn cassette(&self, cassette: Cassette) {
        self.notes.borrow_mut().connectors.push(Connector::cassette(cassette));
    }

    /// A connector for a floppy drive, which `--attach NAME=FILE` or [`Bench::insert`](crate::Bench::insert) plugs in.
    /// [`Bench::connect`](crate::Bench::connect) plugs it in empty.
    pub fn drive(&self, name: &'static str, drive: Drive) {
        self.notes.borrow_mut().connectors.push(Connector::drive(name, drive));
    }

    /// Adds a ROM to those that `--attach NAME=FILE` fills, at the next higher addresses.
    pub fn rom<P>(&self, name: &'static str, chip: &Section<P>) {
        let roms = &mut self.notes.borrow_mut().roms;
        match roms.iter_mut().find(|rom| rom.name == name) {
            Some(rom) => rom.packages.push(chip.package),
            None => roms.push(Rom { name, packages: vec![chip.package], image: Vec::new() }),
        }
    }

    /// What the ROMs of that name hold unless the user attaches an image. For a GAL or PAL, give
    /// its designator and the bytes of its JEDEC file.
    #[track_caller]
    pub fn program(&self, name: &str, image: Vec<u8>) {
        if let Some((id, chip)) = self.edit(|netlist| netlist.gal_named(name)) {
            match Jedec::parse(&image).and_then(|file| chip.programmed(&file.fuses, &file.remarks))
            {
                Ok(part) => self.edit(|netlist| netlist.package_mut(id).part = part),
                Err(why) => {
                    self.draft.borrow_mut().refuse(why.within(format!("the fuse map of {name}")))
                }
            }
            return;
        }
        match self.notes.borrow_mut().roms.iter_mut().find(|rom| rom.name == name) {
            Some(rom) => rom.image = image,
            None => self.draft.borrow_mut().refuse(error!("no ROM is called {name}")),
        }
    }

    /// The value that the user, or else a [`preset`](Self::preset) so far, has given a setting.
    pub fn setting(&self, name: &str) -> Option<String> {
        let name = name.to_owned();
        Some(self.edits(move |edit| edit.sets(&name)).pop()?.value)
    }

    /// Whether the user, or a [`preset`](Self::preset) so far, has changed a setting or attachment.
    pub fn is_set(&self, name: &str) -> bool {
        self.setting(name).is_some() || self.setup.attaches(name)
    }

    /// Adds a scenario for `check` to run. The first is what `sim` runs by default.
    pub fn scenario(&self, scenario: Scenario) {
        self.notes.borrow_mut().scenarios.push(scenario);
    }

    /// Records a rule that the real design misses with typical parts. `check` then fails only if
    /// the typical slack sinks below `floor`, or if the miss goes away.
    pub fn known(
        &self,
        rule: &'static str,
        part: &'static str,
        floor: Time,
        arithmetic: &'static str,
    ) {
        let floor = Some(floor);
        self.accept(Known { name: rule, subject: part, floor, why: arithmetic, entry: None });
    }

    /// Declares rules of a package or group that this board gives no occasion to measure.
    pub fn inapplicable(&self, rules: &[&'static str], part: &'static str, why: &'static str) {
        let rules = rules.to_vec();
        self.notes.borrow_mut().inapplicable.push(Inapplicable { rules, part, why });
    }

    /// Declares packages whose pulses may be cut to any width by design. Their limits are not
    /// measured, and the pulses that they swallow are no findings. Reports give the `assumption`.
    pub fn asynchronous(&self, parts: &[&'static str], assumption: &'static str) {
        self.notes.borrow_mut().asynchronous.extend(parts);
        self.assume(assumption);
    }

    /// Something else that verdicts on this board rest on, for reports to say.
    pub fn assume(&self, what: &'static str) {
        self.notes.borrow_mut().assumptions.push(what);
    }

    /// Nets and buses that a trace opens on, under a heading.
    pub fn figure(&self, title: &'static str, nets: &[&'static str]) {
        self.notes.borrow_mut().figures.push((title, nets.to_vec()));
    }
}
