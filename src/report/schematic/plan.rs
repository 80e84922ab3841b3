//! Decides how each pin of a sheet is joined to its net: by a wire, a bus, a label or a rail.

use std::collections::{BTreeMap, BTreeSet};

use super::circuit::{Circuit, Pin, Rail, Shape, Unit};
use super::layout::Side;
use super::section::stem;
use crate::numbered::bus_line;

/// Fewer lines than this are not worth a bus.
const FEWEST_LINES: usize = 3;
/// How many other sheets a flag names.
const SHEETS_NAMED: usize = 3;

/// What is routed: a net, or a part of one, or a bus.
#[derive(Clone, Debug)]
pub(super) struct Signal {
    pub nets: Vec<usize>,
    pub is_bus: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tie {
    Open,
    Rail(Rail),
    /// A label alone.
    Name,
    Wire {
        signal: usize,
        is_labelled: bool,
    },
    /// A labelled line of a bus.
    BusEntry(usize),
}

#[derive(Clone, Debug)]
pub(super) enum Item<'a> {
    Part(&'a Unit, Vec<(&'a Pin, Tie)>),
    /// The passive parts between one net and the rails. They stand upright on its wire, which
    /// comes in as one signal and goes on as another.
    Shunts {
        units: Vec<&'a Unit>,
        net: usize,
        signals: [Option<usize>; 2],
        is_labelled: bool,
    },
    /// Where a signal enters or leaves the sheet.
    Flag {
        signal: usize,
        edge: Side,
        is_two_way: bool,
        sheets: String,
    },
}

/// The sheet of each pin on each net, and whether the pin drives it.
pub(super) fn reach(circuit: &Circuit) -> Vec<Vec<(usize, bool)>> {
    let mut reach = vec![Vec::new(); circuit.nets.len()];
    for unit in &circuit.units {
        for pin in &unit.pins {
            pin.nets.iter().for_each(|&net| reach[net].push((unit.sheet, pin.drives)));
        }
    }
    reach
}

/// A part among the items, and a place among its pins.
type Place = (usize, usize);

pub(super) struct Plan<'a> {
    pub circuit: &'a Circuit,
    reach: &'a [Vec<(usize, bool)>],
    sheet: usize,
    pub items: Vec<Item<'a>>,
    pub signals: Vec<Signal>,
}

/// A unit's pins from the top down: on a box, buses come first.
fn rows(unit: &Unit) -> Vec<(&Pin, Tie)> {
    let mut pins = Vec::from_iter(&unit.pins);
    let is_line = |pin: &Pin| {
        let alike =
            unit.pins.iter().filter(|other| other.side == pin.side && stem(other) == stem(pin));
        alike.count() >= FEWEST_LINES
    };
    pins.sort_by_cached_key(|pin| {
        (pin.side == Side::East, unit.shape == Shape::Box && !is_line(pin))
    });
    pins.into_iter().map(|pin| (pin, Tie::Open)).collect()
}

impl<'a> Plan<'a> {
    pub fn new(circuit: &'a Circuit, reach: &'a [Vec<(usize, bool)>], sheet: usize) -> Self {
        let mut plan = Self { circuit, reach, sheet, items: Vec::new(), signals: Vec::new() };
        let mut shunts = BTreeMap::<usize, Vec<&Unit>>::new();
        for unit in circuit.units.iter().filter(|unit| unit.sheet == sheet) {
            match Vec::from_iter(unit.nets().filter(|&net| circuit.nets[net].rail.is_none()))[..] {
                [net] if unit.shape.is_passive() => shunts.entry(net).or_default().push(unit),
                _ => plan.items.push(Item::Part(unit, rows(unit))),
            }
        }
        plan.add_buses();
        let mut wired = BTreeMap::from_iter(shunts.keys().map(|&net| (net, Vec::new())));
        for (item, planned) in plan.items.iter_mut().enumerate() {
            let Item::Part(unit, pins) = planned else { continue };
            for (row, (pin, tie)) in
                pins.iter_mut().enumerate().filter(|(_, (_, tie))| *tie == Tie::Open)
            {
                match (circuit.rail(pin), &pin.nets[..]) {
                    (Some(rail), _) => *tie = Tie::Rail(rail),
                    (_, []) => {}
                    (_, &[net]) if unit.shape != Shape::Connector => {
                        wired.entry(net).or_default().push((item, row));
                    }
                    (_, &[net]) if reach[net].len() == 1 && !circuit.nets[net].is_named => {}
                    _ => *tie = Tie::Name,
                }
            }
        }
        for (net, places) in wired {
            plan.add_net(net, &places, shunts.remove(&net).unwrap_or_default());
        }
        plan
    }

    pub fn units(&self) -> impl Iterator<Item = &'a Unit> {
        self.circuit.units.iter().filter(|unit| unit.sheet == self.sheet)
    }

    fn parts(&self) -> impl Iterator<Item = (usize, &'a Unit, &[(&'a Pin, Tie)])> {
        self.items.iter().enumerate().filter_map(|(item, planned)| match planned {
            Item::Part(unit, pins) => Some((item, *unit, &pins[..])),
            _ => None,
        })
    }

    fn pin(&self, (item, row): Place) -> &'a Pin {
        let Item::Part(_, pins) = &self.items[item] else { unreachable!("only parts have rows") };
        pins[row].0
    }

    fn tie(&mut self, (item, row): Place, tie: Tie) {
        if let Item::Part(_, pins) = &mut self.items[item] {
            pins[row].1 = tie;
        }
    }

    fn signal(&mut self, nets: Vec<usize>, is_bus: bool) -> usize {
        self.signals.push(Signal { nets, is_bus });
        self.signals.len() - 1
    }

    /// The other sheets that some nets are on, or only those that drive them.
    fn elsewhere(&self, nets: &[usize], only_drivers: bool) -> Vec<&'a str> {
        let pins = nets.iter().flat_map(|&net| &self.reach[net]);
        let pins =
            pins.filter(|(sheet, drives)| *sheet != self.sheet && (*drives || !only_drivers));
        let sheets = BTreeSet::from_iter(pins.map(|pin| pin.0)).into_iter();
        let outside = nets.iter().any(|&net| self.circuit.nets[net].is_external);
        let names = sheets.map(|sheet| &*self.circuit.sheets[sheet]);
        names.chain(outside.then_some("off board")).collect()
    }

    fn add_flag(&mut self, signal: usize, edge: Side) {
        let nets = &self.signals[signal].nets;
        let (drivers, all) = (self.elsewhere(nets, true), self.elsewhere(nets, false));
        let drives_here = |&net: &usize| self.reach[net].contains(&(self.sheet, true));
        let is_two_way = !drivers.is_empty() && nets.iter().any(drives_here);
        let is_input = edge == Side::West && !nets.iter().any(drives_here);
        let named = if is_input && !drivers.is_empty() { drivers } else { all };
        let sheets = match named.len() {
            count if count <= SHEETS_NAMED => named.join(", "),
            count => {
                format!("{} +{}", named[..SHEETS_NAMED - 1].join(", "), count + 1 - SHEETS_NAMED)
            }
        };
        self.items.push(Item::Flag { signal, edge, is_two_way, sheets });
    }

    /// Draws a bus wherever neighbouring pins are on its lines.
    fn add_buses(&mut self) {
        let circuit = self.circuit;
        let (mut combs, mut loose) = (BTreeMap::<usize, Vec<Vec<Place>>>::new(), BTreeSet::new());
        for (item, unit, pins) in self.parts().filter(|(_, unit, _)| unit.shape != Shape::Connector)
        {
            let key = |&row: &usize| (pins[row].0.side, circuit.bus(pins[row].0));
            for run in Vec::from_iter(0..pins.len()).chunk_by(|one, other| key(one) == key(other)) {
                let nets = BTreeSet::from_iter(run.iter().flat_map(|&row| &pins[row].0.nets));
                let places = run.iter().map(|&row| (item, row));
                let fits = unit.shape == Shape::Box || run.len() + 1 == pins.len();
                match key(&run[0]).1.filter(|_| fits && nets.len() >= FEWEST_LINES) {
                    Some(bus) => combs.entry(bus).or_default().push(places.collect()),
                    None => loose.extend(nets.into_iter().copied()),
                }
            }
        }
        for combs in combs.into_values() {
            let places = combs.concat();
            let nets = BTreeSet::from_iter(places.iter().flat_map(|&place| &self.pin(place).nets));
            let mut nets = Vec::from_iter(nets.into_iter().copied());
            // A decoder's outputs that go to single gates are better seen as wires.
            let is_stack = places.iter().any(|&place| self.pin(place).nets.len() > 1);
            let apart = nets.iter().filter(|net| loose.contains(net)).count();
            if combs.len() == 1 && !is_stack && 2 * apart > nets.len() {
                continue;
            }
            nets.sort_by_key(|&net| bus_line(&circuit.nets[net].name));
            let leaves = !self.elsewhere(&nets, false).is_empty();
            let has_source = places.iter().any(|&place| self.pin(place).side == Side::East);
            let signal = self.signal(nets, true);
            places.into_iter().for_each(|place| self.tie(place, Tie::BusEntry(signal)));
            if leaves || combs.len() == 1 || !has_source {
                self.add_flag(signal, if has_source { Side::East } else { Side::West });
            }
        }
    }

    fn add_net(&mut self, net: usize, places: &[Place], units: Vec<&'a Unit>) {
        let is_named = self.circuit.nets[net].is_named;
        let (sources, sinks): (Vec<Place>, Vec<Place>) =
            places.iter().partition(|&&place| self.pin(place).side == Side::East);
        let leaves = !self.elsewhere(&[net], false).is_empty();
        let here = self.reach[net].iter().filter(|pin| pin.0 == self.sheet);
        let has_twin = here.clone().count() > places.len() + units.len();
        let shunt_drives = units.iter().flat_map(|unit| &unit.pins).any(|pin| pin.drives);
        let has_source = !sources.is_empty() || shunt_drives;
        // A line of a bus that is driven on this sheet needs no flag besides the bus's.
        let is_fed = here.clone().any(|pin| pin.1) && !places.iter().any(|&at| self.pin(at).drives);
        let enters = leaves && !has_source && !is_fed;
        let exits = leaves && has_source;
        if let ([place], []) = (places, &units[..])
            && !enters
            && !exits
        {
            return self.tie(*place, if is_named || has_twin { Tie::Name } else { Tie::Open });
        }
        let enters = enters || !has_source && has_twin && !sinks.is_empty();
        let is_labelled = !enters && (is_named || has_twin) && !(exits && sinks.is_empty());

        let before = self.signal(vec![net], false);
        let after = if units.is_empty() { before } else { self.signal(vec![net], false) };
        let labelled =
            sources.first().or(sinks.first()).filter(|_| is_labelled && units.is_empty());
        for (places, signal) in [(&sources, before), (&sinks, after)] {
            for place in places {
                self.tie(*place, Tie::Wire { signal, is_labelled: labelled == Some(place) });
            }
        }
        if !units.is_empty() {
            let signals = [
                (enters || !sources.is_empty()).then_some(before),
                (exits || !sinks.is_empty()).then_some(after),
            ];
            self.items.push(Item::Shunts { units, net, signals, is_labelled });
        }
        if enters {
            self.add_flag(before, Side::West);
        } else if exits {
            self.add_flag(after, Side::East);
        }
    }
}
