//! Turns the resistors, capacitors and diodes of timing networks into cells.
//!
//! Nets and packages keep their numbers. A capacitor's package becomes the RC cell, a one-shot
//! gets its width, and the other components of each network come off their nets.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::analogue::OneShot;
use super::capacitance::Picofarads;
use super::cell::Cell;
use super::data::{Joins, Netlist, Package, PackageId, Value};
use super::discrete::LOGIC_KNEE_VOLTS;
use super::figure::{Corner, Delay};
use super::finding::{Fault, FindingKind};
use super::network::Toleranced;
use super::part::{PartDef, PinKind, PinNumber};
use super::signal::NetId;
use super::socket::Socket;
use super::subject::Subject;
use crate::units::{Farads, Ohms};

/// A resistor of a part's own is within this of its nominal value (TI SDLS043).
const INTERNAL_TOLERANCE: f64 = 0.2;

pub(super) struct Lowering<'a> {
    pub drawn: &'a Netlist,
    pub pins: Vec<Vec<(PackageId, PinNumber)>>,
    pub lowered: Netlist,
    pub absorbed: FxHashSet<PackageId>,
    /// The first on each net.
    drivers: Vec<Option<(PackageId, PinNumber)>>,
    /// The rail that closed switches tie each net to, if any.
    pub rails: Vec<Option<NetId>>,
    /// Of each net's pins and track.
    pub strays: Vec<Picofarads>,
}

/// Resistors in series, from a node to where they end.
pub(super) struct Branch {
    pub end: NetId,
    pub ohms: Toleranced,
    pub members: Vec<PackageId>,
}

impl Netlist {
    /// The netlist to simulate.
    pub fn lowered(&self) -> Self {
        let logic = self.without_what_is_dead().as_ref().unwrap_or(self).with_discrete_logic();
        logic.gathered().as_ref().unwrap_or(&logic).lower()
    }

    /// For each net, the one that stands for all that closed switches join it to.
    fn switched(&self) -> Vec<NetId> {
        let mut nodes = Joins::new(self.nets.len());
        for package in &self.packages {
            if let (Value::Switch { closed: true }, &[Some(a), Some(b)]) =
                (package.value, &package.nets[..])
            {
                nodes.join(a, b);
            }
        }
        nodes.leaders()
    }

    /// Closed switches make one node of their nets. If a capacitor is on such a node, this gives
    /// the netlist with all the node's pins on the capacitor's net, but for the switches' own.
    fn gathered(&self) -> Option<Self> {
        let is_closed = |package: &Package| package.value == Value::Switch { closed: true };
        let mut nodes = Joins::new(self.nets.len());
        for package in self.packages.iter().filter(|package| is_closed(package)) {
            if let [Some(a), Some(b)] = package.nets[..]
                && !a.is_rail()
                && !b.is_rail()
            {
                nodes.join(a, b);
            }
        }
        let capacitors =
            self.packages.iter().filter(|package| matches!(package.value, Value::Capacitor(_)));
        let nets = capacitors.flat_map(|capacitor| capacitor.nets.iter().flatten());
        let nodes = nodes.leaders();
        let homes = FxHashMap::from_iter(nets.map(|&net| (nodes[net.index()], net)));
        let mut gathered = None;
        for (id, package) in self.numbered_packages().filter(|(_, package)| !is_closed(package)) {
            for (pin, _, net) in package.connections() {
                if let Some(&home) = homes.get(&nodes[net.index()]).filter(|home| **home != net) {
                    let netlist = gathered.get_or_insert_with(|| self.clone());
                    netlist.package_mut(id).nets[pin.index()] = Some(home);
                }
            }
        }
        gathered
    }

    fn lower(&self) -> Self {
        let mut work = Lowering {
            drawn: self,
            pins: self.pins_by_net(),
            lowered: self.clone(),
            absorbed: FxHashSet::default(),
            drivers: Vec::new(),
            strays: self.capacitances(),
            rails: self.switched().into_iter().map(|net| net.is_rail().then_some(net)).collect(),
        };
        let driver = |pins: &Vec<_>| pins.iter().copied().find(|&pin| work.kind(pin).drives());
        work.drivers = work.pins.iter().map(driver).collect();
        for (id, package) in self.numbered_packages() {
            work.tailor(id);
            work.orient_switches(id);
            for ramp in package.wired_sections().filter_map(|section| section.ramp) {
                work.lower_ramp(id, ramp).unwrap_or_else(|why| work.refuse(id, &why));
            }
        }
        // One straight on an output goes first, since networks beyond it hang on that output too.
        let mut capacitors = Vec::from_iter(self.numbered_packages());
        capacitors.retain(|&(id, _)| matches!(work.lowered.package(id).value, Value::Capacitor(_)));
        capacitors.sort_by_key(|(_, package)| {
            !package.connections().any(|(.., net)| work.driver(net).is_some())
        });
        for (id, _) in capacitors {
            if !work.absorbed.contains(&id) {
                let solved = work.lower_capacitor(id);
                solved.unwrap_or_else(|why| work.refuse(id, why));
            }
        }
        for (id, package) in self.numbered_packages() {
            if work.absorbed.contains(&id) {
                work.lowered.package_mut(id).nets.fill(None);
            } else if let (Value::Diode(forward), &[Some(a), Some(k)]) =
                (package.value, &package.nets[..])
                && forward.volts < LOGIC_KNEE_VOLTS
                && [a, k].iter().all(|net| work.rails[net.index()].is_none())
            {
                work.refuse(id, "is not part of an RC network");
            }
        }
        work.lowered
    }
}

impl Lowering<'_> {
    pub fn refuse(&mut self, id: PackageId, why: &str) {
        let package = Subject::Package(self.drawn.package_name(id));
        let message = message![package.clone().drawn_at(self.drawn.package(id).origin), " ", why];
        self.lowered.unsolved.push(Fault::new(FindingKind::NotModelled, package, message));
    }

    pub fn kind(&self, (id, pin): (PackageId, PinNumber)) -> PinKind {
        self.drawn.package(id).part.pins[pin.index()].kind
    }

    pub fn driver(&self, net: NetId) -> Option<(PackageId, PinNumber)> {
        self.drivers[net.index()]
    }

    /// The two-ended components on a net, each with its value, the pin that is here, and its far net.
    pub fn components(
        &self,
        net: NetId,
    ) -> impl Iterator<Item = (PackageId, Value, PinNumber, NetId)> {
        self.pins[net.index()].iter().filter_map(|&(id, pin)| {
            let package = self.drawn.package(id);
            let far = package.nets.get(1usize.checked_sub(pin.index())?).copied().flatten()?;
            (package.value != Value::None).then_some((id, package.value, pin, far))
        })
    }

    /// The capacitors on a net other than a rail, each with its value and its far net.
    pub fn capacitors(&self, net: NetId) -> Vec<(PackageId, Toleranced, NetId)> {
        let capacitor = |(id, value, _, far)| {
            let Value::Capacitor(farads) = value else { return None };
            Some((id, Toleranced(farads.0, self.drawn.package(id).tolerance), far))
        };
        self.components(net).filter(|_| !net.is_rail()).filter_map(capacitor).collect()
    }

    pub fn branches(&self, node: NetId) -> Vec<Branch> {
        let ohms = |id, value: Value| {
            Some(Toleranced(value.resistance()?.0, self.drawn.package(id).tolerance))
        };
        let first = self.components(node).filter_map(|(id, value, _, end)| {
            Some(Branch { end, ohms: ohms(id, value)?, members: vec![id] })
        });
        let extend = |mut branch: Branch| {
            while !branch.end.is_rail() && self.pins[branch.end.index()].len() == 2 {
                let mut others =
                    self.components(branch.end).filter(|(id, ..)| !branch.members.contains(id));
                let Some((id, more, end)) =
                    others.find_map(|(id, value, _, end)| Some((id, ohms(id, value)?, end)))
                else {
                    break;
                };
                drop(others);
                branch.members.push(id);
                (branch.end, branch.ohms) = (end, branch.ohms.plus(more));
            }
            branch
        };
        first.map(extend).collect()
    }

    /// Gives a package's one-shots and sockets the components that are on their pins.
    fn tailor(&mut self, id: PackageId) {
        let package = self.drawn.package(id);
        if !package.part.cells().any(|cell| matches!(cell, Cell::OneShot(_) | Cell::Socket(_))) {
            return;
        }
        let mut part = PartDef { tailored: true, ..(*package.part).clone() };
        let wired =
            part.sections.iter_mut().zip(&package.wirings).filter(|(_, wiring)| wiring.is_some());
        for cell in wired.flat_map(|(section, _)| &mut section.cells) {
            let done = match cell {
                Cell::OneShot(one_shot) => self.time_one_shot(id, one_shot),
                Cell::Socket(socket) => self.load_socket(id, socket),
                _ => Ok(()),
            };
            done.unwrap_or_else(|why| self.refuse(id, &why));
        }
        self.lowered.package_mut(id).part = Arc::new(part);
    }

    fn load_socket(&mut self, id: PackageId, socket: &mut Socket) -> Result<(), String> {
        let package = self.drawn.package(id);
        for (&node, load) in socket.components.iter().zip(&mut socket.loads) {
            let Some(net) = package.net_on(node).filter(|net| !net.is_rail()) else { continue };
            load.farads = self.absorb_capacitors(net);
            for branch in self.branches(net) {
                load.branches.push((Ohms(branch.ohms.0), self.absorb_capacitors(branch.end)));
                self.absorbed.extend(branch.members);
            }
        }
        (socket.make)(&socket.loads).map(drop).map_err(str::to_owned)
    }

    fn absorb_capacitors(&mut self, net: NetId) -> Farads {
        let capacitors = self.capacitors(net);
        self.absorbed.extend(capacitors.iter().map(|&(id, ..)| id));
        Farads(capacitors.iter().fold(0.0, |sum, (_, farads, _)| sum + farads.0))
    }

    fn time_one_shot(&mut self, id: PackageId, one_shot: &mut OneShot) -> Result<(), String> {
        let (package, timer) = (self.drawn.package(id), one_shot.timer);
        let name = package.part.node_name(timer.pin);
        let net = package.net_on(timer.pin).filter(|net| !net.is_rail());
        let net = net.ok_or(format!("has its timing pin {name} on a rail"))?;
        let internal = timer.internal.filter(|&(pin, _)| package.net_on(pin) == Some(NetId::HIGH));
        let branches = self.branches(net);
        if branches.iter().any(|branch| branch.end != NetId::HIGH && !self.is_open(branch.end)) {
            return Err(format!("has a resistor from {name} to something other than VCC"));
        }
        let to_rail =
            branches.iter().filter(|branch| branch.end == NetId::HIGH).map(|branch| branch.ohms);
        let on_chip = internal.map(|(_, ohms)| Toleranced(ohms, INTERNAL_TOLERANCE));
        let ohms = to_rail.chain(on_chip).reduce(Toleranced::in_parallel);
        let ohms = ohms.ok_or(format!("has no timing resistor from {name} to VCC"))?;
        let members = Vec::from_iter(branches.into_iter().flat_map(|branch| branch.members));
        self.absorbed.extend(&members);
        let farads = self.timing_capacitance(id, net);
        let farads = farads.ok_or(format!("has a capacitor from {name} to a signal"))?;
        let formula = timer.formula;
        let [min, typ, max] = [-1.0, 0.0, 1.0].map(|side| {
            let width = (formula.width)(ohms.at(side) / 1e3, farads.at(side) * 1e12);
            (width * (1.0 + side * formula.spread)).min(crate::units::Time::LONGEST.as_ns())
        });
        one_shot.width = self.as_adjusted(formula.source.min_typ_max(min, typ, max), &members);
        let [least, most] = formula.kilohms;
        let within = (least..=most).contains(&(ohms.0 / 1e3));
        within.then_some(()).ok_or(format!(
            "has a timing resistor on {name} outside the range of {least}k to {most}k"
        ))
    }

    /// The time of a network with these members. An adjusted trimmer takes out their spread.
    pub fn as_adjusted(&self, time: Delay, members: &[PackageId]) -> Delay {
        let mut members = members.iter().map(|&id| self.drawn.package(id));
        let trimmer =
            members.find(|part| matches!(part.value, Value::Trimmer { is_adjusted: true, .. }));
        trimmer.map_or(time, |trimmer| {
            let at = |side: f64| time.at(Corner::Typ).scaled(1.0 + side * trimmer.tolerance);
            time.lasting([-1.0, 0.0, 1.0].map(at))
        })
    }

    /// Whether a net leads nowhere beyond the one pin on it.
    pub fn is_open(&self, net: NetId) -> bool {
        !net.is_rail() && self.pins[net.index()].len() == 1
    }

    /// The capacitors from a timer's net to a rail or to the part's other timing pin.
    fn timing_capacitance(&mut self, owner: PackageId, net: NetId) -> Option<Toleranced> {
        let mut sum = Toleranced::default();
        for (id, farads, far) in self.capacitors(net) {
            self.absorbed.insert(id);
            let others = || self.pins[far.index()].iter().copied();
            let returns = others().any(|pin| pin.0 == owner)
                && others().all(|pin| self.kind(pin) == PinKind::Passive);
            if far.is_rail() || returns {
                sum = sum.plus(farads);
            } else if !self.is_open(far) {
                return None;
            }
        }
        Some(sum)
    }
}
