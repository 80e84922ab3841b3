//! A board as the things that get a symbol, and the nets between them.

use rustc_hash::FxHashSet;

use super::layout::Side;
use super::{imported, section};
use crate::bench::Assembly;
use crate::groups::grouped;
use crate::netlist::{NetId, Netlist, Operator};
use crate::numbered::bus_line;
use crate::report::table::printable;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Box,
    /// A box whose pins are joined by their labels alone.
    Connector,
    /// With one input it is a triangle.
    Gate {
        operator: Operator,
        is_schmitt: bool,
    },
    /// A triangle whose second input is its enable.
    TriState,
    Resistor,
    Trimmer,
    Capacitor,
    /// Its first pin is the anode.
    Diode,
    Switch {
        closed: bool,
    },
}

impl Shape {
    pub fn is_passive(self) -> bool {
        !matches!(self, Self::Box | Self::Connector | Self::Gate { .. } | Self::TriState)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Pin {
    pub number: String,
    pub name: String,
    pub side: Side,
    pub drives: bool,
    pub has_bubble: bool,
    pub is_clock: bool,
    /// None if it is open. In a stack, one for each chip unless they all share it.
    pub nets: Vec<usize>,
}

/// A section of a package, or the same section of a stack of packages.
#[derive(Clone, Debug)]
pub(super) struct Unit {
    pub designators: Vec<String>,
    pub value: String,
    pub shape: Shape,
    pub pins: Vec<Pin>,
    /// Its pin numbers can be found on the board. A host's cannot.
    pub is_numbered: bool,
    pub is_two_way: bool,
    /// Its supply pins in words, which are not drawn.
    pub supplies: String,
    /// The reason, if its wiring is inferred.
    pub inferred: Option<&'static str>,
    pub sheet: usize,
}

impl Unit {
    pub fn nets(&self) -> impl Iterator<Item = usize> {
        self.pins.iter().flat_map(|pin| pin.nets.iter().copied())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rail {
    Ground,
    Supply,
}

#[derive(Clone, Debug)]
pub(super) struct Net {
    pub name: String,
    /// False if it is merely named after one of its pins.
    pub is_named: bool,
    pub is_external: bool,
    pub rail: Option<Rail>,
    /// If its name, such as `A3`, makes it part of a bus: the first net of that bus.
    pub bus: Option<usize>,
}

pub(super) struct Circuit {
    pub sheets: Vec<String>,
    pub units: Vec<Unit>,
    pub nets: Vec<Net>,
}

/// Names in the order given, with each run up or down as `D0-D7`.
pub(super) fn runs<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let (names, mut written) = (Vec::from_iter(names), Vec::new());
    let mut rest = &names[..];
    while let [first, ..] = rest {
        let length = |step: i64| {
            let start = bus_line(first).map(|(stem, number)| (stem, i64::from(number)));
            let follows = |(far, name): &(i64, &&str)| {
                let origin =
                    bus_line(name).map(|(stem, number)| (stem, i64::from(number) - step * far));
                origin.is_some() && origin == start
            };
            (0..).zip(rest).take_while(follows).count()
        };
        let length = Some(length(1).max(length(-1))).filter(|&length| length > 2).unwrap_or(1);
        let last = rest[length - 1];
        written.push(if length > 1 { format!("{first}-{last}") } else { last.to_owned() });
        rest = &rest[length..];
    }
    written.join(",")
}

fn nets(netlist: &Netlist) -> Vec<Net> {
    let designators =
        FxHashSet::from_iter(netlist.packages.iter().map(|package| &*package.designator));
    let net = |(id, net): (NetId, &crate::netlist::Net)| Net {
        name: netlist.net_label(id),
        is_named: !net.name.rsplit_once('.').is_some_and(|pin| designators.contains(pin.0)),
        is_external: net.external,
        rail: id.is_rail().then_some(if id == NetId::LOW { Rail::Ground } else { Rail::Supply }),
        bus: None,
    };
    (0..).map(NetId).zip(&netlist.nets).map(net).collect()
}

impl Circuit {
    pub fn new(assembly: &Assembly) -> Self {
        let netlist = &*assembly.netlist;
        let sheets = netlist.sheet_names().map(|name| printable(&name)).collect();
        let mut circuit = Self { sheets, units: Vec::new(), nets: nets(netlist) };
        let file = assembly.notes.imported.as_ref();
        let drawn = file.map(|file| imported::add(&mut circuit, netlist, file)).unwrap_or_default();
        for (id, package) in netlist.numbered_packages().filter(|(id, _)| !drawn.contains(id)) {
            for (index, wiring) in package.wirings.iter().enumerate() {
                circuit.units.extend(wiring.map(|_| section::unit(netlist, id, index)));
            }
        }
        circuit.name_apart();
        circuit.find_buses();
        circuit
    }

    /// Labels join nets, so no two may look alike.
    fn name_apart(&mut self) {
        let mut taken = FxHashSet::default();
        for net in &mut self.nets {
            let wanted = printable(&net.name).split_whitespace().collect::<Vec<_>>().join("_");
            let mut names = (2..).map(|copy| format!("{wanted}({copy})"));
            net.name.clone_from(&wanted);
            while !taken.insert(net.name.clone()) {
                net.name = names.next().unwrap_or_default();
            }
        }
    }

    fn find_buses(&mut self) {
        let signals =
            self.nets.iter().enumerate().filter(|(_, net)| net.is_named && net.rail.is_none());
        let stems = grouped(
            signals.filter_map(|(index, net)| Some((bus_line(&net.name)?.0.to_owned(), index))),
        );
        for lines in stems.into_values().filter(|lines| lines.len() > 2) {
            lines.iter().for_each(|&line| self.nets[line].bus = Some(lines[0]));
        }
    }

    pub fn rail(&self, pin: &Pin) -> Option<Rail> {
        if let [net] = pin.nets[..] { self.nets[net].rail } else { None }
    }

    /// The bus that all of a pin's nets are lines of.
    pub fn bus(&self, pin: &Pin) -> Option<usize> {
        let bus = self.nets[*pin.nets.first()?].bus;
        bus.filter(|_| pin.nets.iter().all(|&net| self.nets[net].bus == bus))
    }

    pub fn label(&self, nets: &[usize]) -> String {
        runs(nets.iter().map(|&net| &*self.nets[net].name))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn runs_keep_their_order() {
        let runs = |names: &str| super::runs(names.split(' '));
        assert_eq!(runs("D0 D1 D2 D4 D5 E6"), "D0-D2,D4,D5,E6");
        assert_eq!(runs("D7 D6 D5 D6 CLK"), "D7-D5,D6,CLK");
        assert_eq!(runs("A01 A02 A03 1 2 3"), "A01,A02,A03,1,2,3");
    }
}
