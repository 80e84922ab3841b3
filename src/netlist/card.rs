//! The typed front end: packages are placed on a card and wired on its sheets.

use std::cell::RefCell;
use std::sync::Arc;

use super::data::{
    Basis, Bus, CardId, Claim, Joins, Net, Netlist, Origin, Package, PackageId, Prohibition,
    SheetId, Value, Wiring,
};
use super::expr::Expr;
use super::figure::{Bound, Limit, Source, Standing};
use super::grades::Grades;
use super::part::{Fuses, PartDef};
use super::pins::{Bundle, Pins};
use super::port::position_or_push;
use super::rule::{Event, Rule};
use super::signal::{Driver, NetId, Shared, Sig};
use super::typed::{Part, Placement, Section};
use crate::error::{Error, Result};
use crate::units::Time;

/// A netlist while it is being drawn.
#[derive(Debug, Default)]
pub(crate) struct Draft {
    pub netlist: Netlist,
    /// Every name given to a net, in order.
    names: Vec<(NetId, String, SheetId, Origin)>,
    /// Nets that `drive` has made one.
    joins: Vec<[NetId; 2]>,
    pub mistake: Option<Error>,
}

/// One printed circuit board, on which packages are placed.
#[derive(Clone, Copy, Debug)]
pub struct Card<'a> {
    draft: &'a RefCell<Draft>,
    id: CardId,
}

/// One sheet of a card's schematic, with the grounds for what is wired through it.
///
/// ```
/// use wirewrap::{Drawing, parts::Ls00};
///
/// /// Feedback needs a net that is named before it is driven.
/// fn latch(board: &Drawing) {
///     let sheet = board.sheet("latch", "§2.1");
///     let (upper, lower, ..) = board.place("U1", Ls00);
///     let (q, q_driver) = sheet.net("Q");
///     let q_n = sheet.wire(lower, [sheet.input("/R"), q]);
///     sheet.drive(q_driver, sheet.wire(upper, [sheet.input("/S"), q_n]));
/// }
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Sheet<'a> {
    card: Card<'a>,
    id: SheetId,
    basis: Basis,
    /// Of the resistors and capacitors placed through it, as a share.
    pub(crate) tolerance: f64,
}

impl Draft {
    pub fn new() -> RefCell<Self> {
        RefCell::new(Self { netlist: Netlist::with_rails(), ..Self::default() })
    }

    pub fn card<'a>(draft: &'a RefCell<Self>, name: &str) -> Card<'a> {
        let id = position_or_push(&mut draft.borrow_mut().netlist.cards, name.to_owned());
        Card { draft, id: CardId(id) }
    }

    fn add_net(&mut self, name: String, card: CardId, sheet: Option<SheetId>) -> NetId {
        self.netlist.add_net(Net::new(name, card, sheet))
    }

    /// Keeps the first mistake in a board's source, for `finish` to return.
    #[track_caller]
    pub fn refuse(&mut self, mistake: Error) {
        self.mistake.get_or_insert(mistake.within(Origin::caller()));
    }

    /// Merges the nets that were joined, and gives each its first name.
    pub fn finish(self) -> Result<Netlist> {
        let Self { mut netlist, names, joins, mistake } = self;
        if let Some(mistake) = mistake {
            return Err(mistake);
        }
        let mut sets = Joins::new(netlist.nets.len());
        joins.into_iter().for_each(|[a, b]| sets.join(a, b));
        let mut merged: Vec<NetId> = Vec::new();
        let drawn = std::mem::take(&mut netlist.nets);
        for (net, leader) in drawn.into_iter().zip(sets.leaders()) {
            let id = merged.get(leader.index()).copied().unwrap_or_else(|| netlist.add_net(net));
            merged.push(id);
        }
        renumber(&mut netlist, |net| merged[net.index()]);

        let mut taken = std::collections::HashMap::new();
        let mut named = vec![false; netlist.nets.len()];
        for (id, name, sheet, origin) in names {
            let (id, card) = (merged[id.index()], netlist.sheets[sheet.0].0);
            let (other, first) = *taken.entry((card, name.clone())).or_insert((id, origin));
            if other != id {
                bail!("{origin}: {first} has already named a net {name}");
            }
            let net = &mut netlist.nets[id.index()];
            if id.is_rail() || std::mem::replace(&mut named[id.index()], true) {
                net.aliases.push(name);
            } else {
                (net.name, net.card, net.sheet) = (name, card, Some(sheet));
            }
        }
        Ok(netlist)
    }
}

fn renumber(netlist: &mut Netlist, mut to: impl FnMut(NetId) -> NetId) {
    let pins = netlist.packages.iter_mut().flat_map(|package| package.nets.iter_mut().flatten());
    for net in pins.chain(netlist.buses.iter_mut().flat_map(|bus| &mut bus.lines)) {
        *net = to(*net);
    }
    for Claim { rule, .. } in &mut netlist.claims {
        rule.window = rule.window.as_ref().map(|window| window.map(&mut to));
        (rule.from, rule.to) = (rule.from.map(&mut to), rule.to.map(&mut to));
    }
    for prohibition in &mut netlist.prohibitions {
        prohibition.condition = prohibition.condition.map(&mut to);
    }
}

impl<'a> Card<'a> {
    /// Places a package, and gives its sections to wire.
    #[track_caller]
    pub fn place<P: Part>(&self, designator: &str, _part: P) -> P::Sections {
        P::sections(&mut Placement { package: self.add(designator, P::grades(), 0), taken: 0 })
    }

    /// Places a package of another family or speed grade than the part's first.
    #[track_caller]
    pub fn place_as<P: Part>(&self, designator: &str, _part: P, grade: &str) -> P::Sections {
        let package = self.add_named(designator, P::grades(), grade);
        P::sections(&mut Placement { package, taken: 0 })
    }

    #[track_caller]
    fn add_named(&self, designator: &str, grades: Grades, grade: &str) -> PackageId {
        let names = grades.names();
        let index = names.iter().position(|name| *name == grade);
        if index.is_none() {
            self.draft.borrow_mut().refuse(Error::unknown("grade", grade, names));
        }
        self.add(designator, grades, index.unwrap_or(0))
    }

    #[track_caller]
    pub(crate) fn add(&self, designator: &str, grades: Grades, grade: usize) -> PackageId {
        let packages = &mut self.draft.borrow_mut().netlist.packages;
        let name = grades.names()[grade];
        let twin =
            packages.iter().find(|other| other.part.name == name && other.part.maker.is_none());
        let twin = twin.filter(|twin| !matches!(twin.part.fuses, Fuses::Set(_)));
        let part = twin.map_or_else(|| grades.define(grade), |twin| twin.part.clone());
        packages.push(Package::new(designator, self.id, (grades, part), Origin::caller()));
        PackageId(packages.len() as u32 - 1)
    }

    /// A sheet, on which wiring counts as stated in `place` of the manual.
    pub fn sheet(&self, name: &str, place: &'static str) -> Sheet<'a> {
        let sheets = &mut self.draft.borrow_mut().netlist.sheets;
        let id = position_or_push(sheets, (self.id, name.to_owned()));
        Sheet { card: *self, id: SheetId(id), basis: Basis::Stated(place), tolerance: 0.05 }
    }

    /// Adds a section's package to a group, which `--set NAME=PART` changes as one.
    pub fn group<P>(&self, name: &str, member: &Section<P>) {
        self.draft.borrow_mut().netlist.join_group(name, member.package);
    }
}

impl<'a> Sheet<'a> {
    /// The card that this sheet belongs to.
    pub fn card(&self) -> Card<'a> {
        self.card
    }

    /// The same sheet, for wiring that another `place` of the manual states.
    pub fn stated(&self, place: &'static str) -> Self {
        Self { basis: Basis::Stated(place), ..*self }
    }

    /// The same sheet, for wiring that the manual does not give.
    pub fn inferred(&self, reason: &'static str) -> Self {
        Self { basis: Basis::Inferred(reason), ..*self }
    }

    /// The same sheet, for resistors and capacitors of another tolerance than 5%.
    pub fn within(&self, percent: f64) -> Self {
        Self { tolerance: percent / 100.0, ..*self }
    }

    /// Wires a section, and gives its totem-pole outputs.
    #[track_caller]
    pub fn wire<P: Pins>(&self, section: Section<P>, pins: P) -> P::Outputs {
        let mut given = Vec::new();
        pins.nets(&mut given);
        P::Outputs::take(&mut self.wire_section(section.package, section.index, &given))
    }

    /// Puts the `given` nets on a section's first pins, and hands out the nets on the rest.
    /// A pin that is open, or is given no net, gets a net to itself.
    #[track_caller]
    fn wire_section(
        &self,
        id: PackageId,
        section: usize,
        given: &[NetId],
    ) -> impl FnMut() -> NetId + use<> {
        let draft = &mut *self.card.draft.borrow_mut();
        let package = draft.netlist.package_mut(id);
        let (sheet, basis, origin) = (self.id, self.basis, Origin::caller());
        package.wirings[section] = Some(Wiring { sheet, basis, origin, synchronises: false });
        let (part, designator, card) =
            (package.part.clone(), package.designator.clone(), package.card);
        let mut nets = Vec::new();
        for (index, pin) in part.sections[section].pins.iter().enumerate() {
            let net = match given.get(index).copied() {
                None | Some(NetId::OPEN) => {
                    draft.add_net(format!("{designator}.{pin}"), card, Some(sheet))
                }
                Some(net) => net,
            };
            draft.netlist.package_mut(id).nets[pin.index()] = Some(net);
            nets.push(net);
        }
        let mut outputs = nets.into_iter().skip(given.len());
        move || outputs.next().expect("a part has a number for each of its pins")
    }

    /// Wires a flip-flop whose data is not timed by its clock. It has no setup or hold time, and
    /// takes the level from just before the edge: metastability is not modelled.
    #[track_caller]
    pub fn synchroniser<P: Pins>(&self, section: Section<P>, pins: P) -> P::Outputs {
        let (package, index) = (section.package, section.index);
        let outputs = self.wire(section, pins);
        let netlist = &mut self.card.draft.borrow_mut().netlist;
        if let Some(wiring) = &mut netlist.package_mut(package).wirings[index] {
            wiring.synchronises = true;
        }
        outputs
    }

    /// Wires a section with every pin open, for a script to drive by pin number.
    #[track_caller]
    pub fn wire_open<P: Pins>(&self, section: Section<P>) -> P::Outputs {
        self.wire(section, P::take(&mut || NetId::OPEN))
    }

    /// Places a grade with every section wired as [`wire_open`](Self::wire_open) wires one.
    #[track_caller]
    pub(crate) fn place_open(&self, designator: &str, grades: Grades, part: Arc<PartDef>) {
        let package = Package::new(designator, self.card.id, (grades, part), Origin::caller());
        let id = {
            let packages = &mut self.card.draft.borrow_mut().netlist.packages;
            packages.push(package);
            PackageId(packages.len() as u32 - 1)
        };
        let sections = self.card.draft.borrow().netlist.package(id).wirings.len();
        for section in 0..sections {
            _ = self.wire_section(id, section, &[]);
        }
    }

    pub(crate) fn set_value<P>(&self, section: &Section<P>, value: Value, tolerance: f64) {
        let draft = &mut *self.card.draft.borrow_mut();
        let package = draft.netlist.package_mut(section.package);
        (package.value, package.tolerance) = (value, tolerance);
    }

    /// Names a net, or a bus whose lines are then `A0`, `A1` …
    #[track_caller]
    pub fn name<const N: usize>(&self, name: &str, nets: Sig<N>) -> Sig<N> {
        self.name_lines(name, &nets.0);
        nets
    }

    #[track_caller]
    fn name_lines(&self, name: &str, nets: &[NetId]) {
        let draft = &mut *self.card.draft.borrow_mut();
        if name.is_empty() || nets.contains(&NetId::OPEN) {
            draft.refuse(error!("cannot give the name `{name}` to this net"));
        }
        for (line, &net) in nets.iter().enumerate() {
            let name = if nets.len() == 1 { name.to_owned() } else { format!("{name}{line}") };
            draft.names.push((net, name, self.id, Origin::caller()));
        }
        if nets.len() > 1 {
            draft.netlist.buses.push(Bus { name: name.to_owned(), lines: nets.to_vec() });
        }
    }

    /// A net to read now and to [`drive`](Self::drive) later, as feedback needs.
    #[track_caller]
    pub fn net<const N: usize>(&self, name: &str) -> (Sig<N>, Driver<N>) {
        let nets = *self.shared(name);
        (nets, Driver(nets))
    }

    /// Gives a net its one driver.
    #[track_caller]
    pub fn drive<const N: usize>(&self, net: Driver<N>, from: Sig<N>) {
        let pairs = net.0.0.into_iter().zip(from.0).filter(|(_, from)| *from != NetId::OPEN);
        self.card.draft.borrow_mut().joins.extend(pairs.map(<[NetId; 2]>::from));
    }

    /// A net or bus for tri-state, open-collector and two-way pins.
    #[track_caller]
    pub fn shared<const N: usize>(&self, name: &str) -> Shared<N> {
        let draft = self.card.draft;
        let mut add = || draft.borrow_mut().add_net(String::new(), self.card.id, Some(self.id));
        Shared(self.name(name, Sig::take(&mut add)))
    }

    /// A connector pin that a scenario or script drives.
    #[track_caller]
    pub fn input<const N: usize>(&self, name: &str) -> Sig<N> {
        let nets = *self.shared(name);
        for net in nets.0 {
            self.card.draft.borrow_mut().netlist.nets[net.index()].external = true;
        }
        nets
    }

    fn claim(
        &self,
        name: &str,
        (bound, time): (Bound, Time),
        [Event(from), Event(to)]: [Event; 2],
        window: Option<Expr>,
    ) {
        let source = match self.basis {
            Basis::Stated(place) => Source::new(place, Standing::DataSheet),
            Basis::Inferred(reason) => Source::new(reason, Standing::Derived),
        };
        let (name, limit, window) =
            (name.to_owned(), Limit { time, bound, source }, window.map(|window| window.0));
        let rule = Rule { name, limit, from, to, window, upsets: Vec::new() };
        self.card.draft.borrow_mut().netlist.claims.push(Claim { rule, card: self.card.id });
    }

    /// The manual's claim that at least `least` lies between two events.
    pub fn at_least(&self, name: &str, least: Time, from: Event, to: Event) {
        self.claim(name, (Bound::Min, least), [from, to], None);
    }

    /// The manual's claim that at most `most` lies between two events.
    ///
    /// A `to` that never comes breaks it too, unless `to` has a condition or `from` is power-up.
    /// Where only some edges are to be answered, give `from` a condition.
    pub fn at_most(&self, name: &str, most: Time, from: Event, to: Event) {
        self.claim(name, (Bound::Max, most), [from, to], None);
    }

    /// The manual's claim that one event leads another by `least`. They are paired within each
    /// spell for which `window` is true, so the wrong order gives a negative time.
    pub fn leads(
        &self,
        name: &str,
        least: Time,
        first: Event,
        second: Event,
        window: impl Into<Expr>,
    ) {
        self.claim(name, (Bound::Min, least), [first, second], Some(window.into()));
    }

    /// The manual's "about `nominal`", as the two rules `name` and `name(max)`.
    pub fn about(&self, name: &str, nominal: Time, tolerance: Time, from: Event, to: Event) {
        self.at_least(name, nominal - tolerance, from.clone(), to.clone());
        self.at_most(&format!("{name}(max)"), nominal + tolerance, from, to);
    }

    /// A state that is a finding of this `kind` whenever `condition` is true.
    pub fn forbid(&self, kind: &'static str, condition: impl Into<Expr>, why: &'static str) {
        let prohibition = Prohibition { kind, condition: condition.into().0, why };
        self.card.draft.borrow_mut().netlist.prohibitions.push(prohibition);
    }
}
