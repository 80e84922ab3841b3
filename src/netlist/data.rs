//! The untyped netlist that every board becomes.

use std::fmt;
use std::panic::Location;
use std::sync::Arc;

use super::analogue::Thevenin;
use super::capacitance::Allowance;
use super::cell::Cell;
use super::defect::{ChipState, Defect, StuckBit};
use super::figure::Alteration;
use super::finding::Fault;
use super::grades::Grades;
use super::network::SUPPLY_VOLTS;
use super::part::{PartDef, PinDef, PinNumber, SectionDef};
use super::port::NodeId;
use super::rule::Rule;
use super::signal::NetId;
use super::term::Term;
use crate::units::{Farads, Ohms, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PackageId(pub u32);

/// One printed circuit board of several that are plugged together. The named board is the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct CardId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SheetId(pub usize);

/// The line of Rust, or of a user's file, that placed or wired something.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    file: &'static str,
    /// 0 for what is not in a file.
    line: u32,
}

impl Origin {
    #[track_caller]
    pub fn caller() -> Self {
        let caller = Location::caller();
        Self::line(caller.file().strip_prefix("src/../").unwrap_or(caller.file()), caller.line())
    }

    pub fn line(file: &'static str, line: u32) -> Self {
        Self { file, line }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.file)?;
        if self.line == 0 { Ok(()) } else { write!(f, ":{}", self.line) }
    }
}

/// Why a section is wired as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Basis {
    /// The manual says so, in this section.
    Stated(&'static str),
    /// The manual is silent or wrong; this is the reason.
    Inferred(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Wiring {
    pub sheet: SheetId,
    pub basis: Basis,
    pub origin: Origin,
    /// Its setup and hold times do not apply.
    pub synchronises: bool,
}

/// What `--set` can change about a component besides its type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Value {
    None,
    Resistor(Ohms),
    Trimmer {
        whole: Ohms,
        set: Ohms,
        /// The builder sets it by measuring a time, and the package's tolerance is that time's.
        is_adjusted: bool,
    },
    Capacitor(Farads),
    /// Its knee, and its resistance beyond that. Pin 1 is the anode.
    Diode(Thevenin),
    Transistor(Transistor),
    Switch {
        closed: bool,
    },
}

/// A transistor as a switch. Pin 1 is its collector or drain, 2 its emitter or source, and 3 its
/// base or gate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Transistor {
    /// An NPN or N-channel part, which conducts while pin 3 is above pin 2.
    pub is_n_type: bool,
    /// The voltage between those pins at which it starts to conduct.
    pub knee_volts: f64,
    /// A bipolar part's least and typical current gain. A MOSFET's gate takes no current.
    pub gain: Option<[f64; 2]>,
    /// From pin 1 to pin 2 while it is fully on.
    pub on: Thevenin,
    /// Its typical times to turn on and off. A bipolar part's second is mostly storage.
    pub switching_ns: [f64; 2],
}

impl Value {
    pub fn resistance(self) -> Option<Ohms> {
        match self {
            Self::Resistor(ohms) | Self::Trimmer { set: ohms, .. } => Some(ohms),
            _ => None,
        }
    }

    /// What `--set` takes for it.
    pub fn hint(self) -> &'static str {
        match self {
            Self::None | Self::Diode(_) | Self::Transistor(_) => "a part",
            Self::Trimmer { .. } => "a percentage of its turn, or a resistance",
            Self::Capacitor(_) => "a capacitance",
            Self::Resistor(_) => "a resistance",
            Self::Switch { .. } => "open closed",
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Package {
    pub designator: String,
    pub card: CardId,
    pub part: Arc<PartDef>,
    pub grades: Grades,
    pub value: Value,
    /// How far a resistor or capacitor may be from its value, as a share.
    pub tolerance: f64,
    /// The voltage of the positive rail that it is on.
    pub supply_volts: f64,
    /// The pins that are tied to a positive rail of another voltage.
    pub other_rails: Vec<(PinNumber, f64)>,
    pub origin: Origin,
    /// The net on each pin. Supply pins and spare sections have none.
    pub nets: Vec<Option<NetId>>,
    /// For each section of the part, unless it is spare.
    pub wirings: Vec<Option<Wiring>>,
    /// A ROM's contents from address 0; what lies beyond is erased.
    pub contents: Arc<[u8]>,
    pub alteration: Option<Alteration>,
    /// The pad that each pin is on, if the package is not numbered as the part's DIP is.
    pub pads: Vec<usize>,
    pub state: ChipState,
    pub stuck_bit: Option<StuckBit>,
}

impl Package {
    /// One whose sections are all spare.
    pub fn new(
        designator: &str,
        card: CardId,
        (grades, part): (Grades, Arc<PartDef>),
        origin: Origin,
    ) -> Self {
        Self {
            designator: designator.to_owned(),
            card,
            nets: vec![None; part.pins.len()],
            wirings: vec![None; part.sections.len()],
            part,
            grades,
            value: Value::None,
            tolerance: 0.0,
            supply_volts: SUPPLY_VOLTS,
            other_rails: Vec::new(),
            origin,
            contents: Default::default(),
            alteration: None,
            pads: Vec::new(),
            state: ChipState::Working,
            stuck_bit: None,
        }
    }

    /// The number that a pin has on the board.
    pub fn pad(&self, pin: PinNumber) -> String {
        self.pads.get(pin.index()).map_or_else(|| pin.to_string(), usize::to_string)
    }

    /// The pins that are on a net.
    pub fn connections(&self) -> impl Iterator<Item = (PinNumber, &PinDef, NetId)> {
        let pins = self.part.numbered_pins().zip(&self.nets);
        pins.filter_map(|((number, pin), net)| Some((number, pin, (*net)?)))
    }

    /// Whether the bench drives its outputs.
    pub fn is_host(&self) -> bool {
        self.part.cells().any(|cell| matches!(cell, Cell::Stimulus(..)))
    }

    /// Whether it is plain Rust behind its pins, which no Verilog holds.
    pub fn is_socket(&self) -> bool {
        self.part.cells().any(|cell| matches!(cell, Cell::Socket(_)))
    }

    /// Whether it is made of cells that Verilog can hold.
    pub fn is_chip(&self) -> bool {
        self.value == Value::None && !self.is_host() && !self.is_socket()
    }

    /// The sections that are not spare.
    pub fn wired_sections(&self) -> impl Iterator<Item = &SectionDef> {
        self.part.sections.iter().zip(&self.wirings).filter_map(|(section, w)| w.map(|_| section))
    }

    pub fn may_float(&self, pin: PinNumber) -> bool {
        self.part.sections.iter().any(|section| section.may_float.contains(&pin.node()))
    }

    /// The net on a node, if that is a pin which is wired.
    pub fn net_on(&self, node: NodeId) -> Option<NetId> {
        self.nets[self.part.pin_of(node)?.index()]
    }

    pub fn is_memory(&self) -> bool {
        self.part.cells().any(Cell::is_memory)
    }

    pub fn is_ram(&self) -> bool {
        self.part.cells().any(|cell| matches!(cell, Cell::Sram(_) | Cell::Dram(_)))
    }

    pub fn wiring_of(&self, pin: PinNumber) -> Option<Wiring> {
        self.wirings[self.part.sections.iter().position(|section| section.pins.contains(&pin))?]
    }
}

/// What a schematic prints beside the designator.
impl fmt::Display for Package {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.value {
            _ if !self.is_working() => f.write_str(self.state.name()),
            Value::None | Value::Diode(_) | Value::Transistor(_) => f.write_str(&self.part.code()),
            Value::Trimmer { whole, set, .. } => {
                write!(f, "{}%", (set.0 / whole.0 * 1e3).round() / 10.0)
            }
            Value::Capacitor(farads) => farads.fmt(f),
            Value::Resistor(ohms) => ohms.fmt(f),
            Value::Switch { closed } => f.write_str(if closed { "closed" } else { "open" }),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Net {
    /// Unique on its card.
    pub name: String,
    /// Further names that sheets gave it.
    pub aliases: Vec<String>,
    pub card: CardId,
    /// None for the rails.
    pub sheet: Option<SheetId>,
    /// Driven from off the board, by whatever is plugged in.
    pub external: bool,
    /// Its name in traces and Verilog, where its own follows other conventions.
    pub label: Option<String>,
    /// Something that has no model may drive it, so it is X unless something else does.
    pub unknown: bool,
    /// It feeds only inputs that change nothing, so it may float.
    pub is_idle: bool,
    /// Whether an open switch that has no package may tie it low, and high.
    pub buttons: [bool; 2],
    /// The length of its copper, if a layout gives it.
    pub track_mm: Option<f64>,
    /// The capacitance of its wiring, if the user gives it.
    pub wiring_picofarads: Option<f64>,
}

impl Net {
    pub fn new(name: String, card: CardId, sheet: Option<SheetId>) -> Self {
        Self {
            name,
            aliases: Vec::new(),
            card,
            sheet,
            external: false,
            label: None,
            unknown: false,
            is_idle: false,
            buttons: [false; 2],
            track_mm: None,
            wiring_picofarads: None,
        }
    }
}

/// Nets that traces and Verilog show as one vector.
#[derive(Clone, Debug)]
pub(crate) struct Bus {
    pub name: String,
    pub lines: Vec<NetId>,
}

/// A rule that a board takes from its manual.
#[derive(Clone, Debug)]
pub(crate) struct Claim {
    pub rule: Rule<NetId>,
    pub card: CardId,
}

/// A state that a board must never be in.
#[derive(Clone, Debug)]
pub(crate) struct Prohibition {
    pub kind: &'static str,
    pub condition: Term<NetId>,
    pub why: &'static str,
}

/// Two drivers may overlap this long before it counts as contention. An LS bus driver can take
/// 25 ns to turn off while its neighbour turns on in 6, so every shared bus does it.
pub(crate) const BUS_OVERLAP: Time = Time::ns(20.0);

#[derive(Clone, Debug, Default)]
pub(crate) struct Netlist {
    pub cards: Vec<String>,
    pub sheets: Vec<(CardId, String)>,
    pub packages: Vec<Package>,
    /// Ground, the 5 V rail and a placeholder for "open" come first.
    pub nets: Vec<Net>,
    pub buses: Vec<Bus>,
    pub allowance: Allowance,
    /// Packages that one setting changes together, such as `dram`.
    pub groups: Vec<(String, Vec<PackageId>)>,
    pub claims: Vec<Claim>,
    pub prohibitions: Vec<Prohibition>,
    /// Faults that were found while it was built, as in a timing network that cannot be solved.
    pub unsolved: Vec<Fault>,
    /// The same, where the board may well work all the same.
    pub doubts: Vec<Fault>,
    /// The nets that a part with no model or an unset jumper may drive, each with its designator.
    pub unmodelled: Vec<(NetId, String)>,
    /// The unknown nets on which logic waits for something from off the board.
    pub open_inputs: Vec<NetId>,
    /// Each with the name of the setting that made it.
    pub defects: Vec<(String, Defect)>,
    /// Once it is lowered: the nets of the outputs that are stuck high.
    pub held_high: Vec<NetId>,
    /// If it has been lowered, the netlist as it was drawn.
    pub drawn: Option<Arc<Self>>,
    /// Once it is lowered: a net that is high while a strong output drives another, and that other.
    pub tells_if_driven: Vec<[NetId; 2]>,
    /// Its runs begin with the power-on resets, and not after them.
    pub is_cold: bool,
    /// It runs its own program, which may read a static RAM that it has not written.
    pub runs_by_itself: bool,
    /// Its runs are boots, in which parts do what real ones would, and not the worst that they may.
    pub boot: Option<super::Boot>,
}

impl Netlist {
    /// One with no nets but the rails and the placeholder for "open".
    pub(super) fn with_rails() -> Self {
        let nets = ["GND", "VCC", ""].map(|name| Net::new(name.to_owned(), CardId(0), None));
        Self { nets: nets.into(), ..Self::default() }
    }

    pub fn package(&self, id: PackageId) -> &Package {
        &self.packages[id.0 as usize]
    }

    pub fn package_mut(&mut self, id: PackageId) -> &mut Package {
        &mut self.packages[id.0 as usize]
    }

    pub fn numbered_packages(&self) -> impl Iterator<Item = (PackageId, &Package)> {
        (0..).map(PackageId).zip(&self.packages)
    }

    /// Every net but the placeholder for "open".
    pub fn numbered_nets(&self) -> impl Iterator<Item = (NetId, &Net)> {
        (0..).map(NetId).zip(&self.nets).filter(|(id, _)| *id != NetId::OPEN)
    }

    pub fn add_net(&mut self, net: Net) -> NetId {
        self.nets.push(net);
        NetId(self.nets.len() as u32 - 1)
    }

    /// A net on the named board.
    pub fn add_plain_net(&mut self, name: String, sheet: SheetId) -> NetId {
        self.add_net(Net::new(name, CardId(0), Some(sheet)))
    }

    pub fn join_group(&mut self, name: &str, member: PackageId) {
        match self.groups.iter_mut().find(|(group, _)| group == name) {
            Some((_, members)) => members.push(member),
            None => self.groups.push((name.to_owned(), vec![member])),
        }
    }

    /// Whether both have the same parts, values and contents on the same nets.
    pub fn is_fitted_as(&self, other: &Self) -> bool {
        let same = |(a, b): (&Package, &Package)| {
            (a.part.name, a.part.maker) == (b.part.name, b.part.maker)
                && (a.value, a.alteration, a.state) == (b.value, b.alteration, b.state)
                && (&a.nets, &a.contents, &a.part.fuses) == (&b.nets, &b.contents, &b.part.fuses)
        };
        self.packages.len() == other.packages.len()
            && self.packages.iter().zip(&other.packages).all(same)
    }

    /// The pins on each net.
    pub fn pins_by_net(&self) -> Vec<Vec<(PackageId, PinNumber)>> {
        let mut pins = vec![Vec::new(); self.nets.len()];
        for (id, package) in self.numbered_packages() {
            for (number, _, net) in package.connections() {
                pins[net.index()].push((id, number));
            }
        }
        pins
    }

    /// For each net, the one that stands for all that conducting parts join it to: closed
    /// switches, and resistors in series with a signal.
    pub fn joined(&self) -> Vec<NetId> {
        self.joins(|_| true).leaders()
    }

    /// The same sets, by the conducting parts whose ends are `wanted`.
    pub(super) fn joins(&self, wanted: impl Fn([NetId; 2]) -> bool) -> Joins {
        let mut sets = Joins::new(self.nets.len());
        for package in &self.packages {
            if let [Some(a), Some(b)] = package.nets[..] {
                let conducts = match package.value {
                    Value::Switch { closed } => closed,
                    value => value.resistance().is_some() && !a.is_rail() && !b.is_rail(),
                };
                if conducts && wanted([a, b]) {
                    sets.join(a, b);
                }
            }
        }
        sets
    }

    /// Each resistor to a rail, as (package, net, rail). Some are inside chips.
    pub fn pulls(&self) -> impl Iterator<Item = (PackageId, NetId, NetId)> {
        self.numbered_packages().flat_map(|(id, package)| {
            let resistor = match (package.value.resistance(), &package.nets[..]) {
                (Some(_), &[Some(a), Some(b)]) if a.is_rail() != b.is_rail() => {
                    Some((id, a.max(b), a.min(b)))
                }
                _ => None,
            };
            let pins = package.part.sections.iter().flat_map(|section| &section.pulled_up);
            let nets = pins.filter_map(|&pin| package.net_on(pin));
            resistor.into_iter().chain(nets.map(move |net| (id, net, NetId::HIGH)))
        })
    }
}

/// Sets of nets that are one. The earliest net leads its set, so a rail always does.
#[derive(Clone)]
pub(super) struct Joins(petgraph::unionfind::UnionFind<u32>);

impl Joins {
    pub fn new(nets: usize) -> Self {
        Self(petgraph::unionfind::UnionFind::new(nets))
    }

    pub fn join(&mut self, a: NetId, b: NetId) {
        self.0.union(a.0, b.0);
    }

    pub fn leaders(self) -> Vec<NetId> {
        let sets = self.0.into_labeling();
        let mut first = vec![None; sets.len()];
        (0..).zip(sets).map(|(net, set)| *first[set as usize].get_or_insert(NetId(net))).collect()
    }
}
