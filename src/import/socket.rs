//! A CPU in its socket: what is wrong with how its pins are wired, and where its clock comes from.

use super::components::Import;
use super::host::{Bound, rail_of};
use super::kinds::{Kind, net_on};
use super::nets::Nets;
use super::setup::Entry;
use crate::bench::Drawing;
use crate::bench::hosts::{BoardClock, Effect, Family, Host, NO_CLOCK, Pin, Role, Trial};
use crate::error::Result;
use crate::netlist::cell::Cell;
use crate::netlist::{
    Fault, FindingKind, Level, NetId, Netlist, Origin, PackageId, PinKind, PinNumber, Subject,
};

#[derive(Clone)]
pub(super) struct Socket {
    pub component: usize,
    reference: String,
    origin: Origin,
    /// The pad of each pin, if it is not numbered as a DIP is.
    pub pads: Vec<usize>,
    /// It is a connector, by which the board plugs into another board's socket.
    pub is_plug: bool,
    /// A clock pin is open, which is a finding already.
    lacks_clock: bool,
}

impl Socket {
    pub fn new(import: &Import, entry: &Entry) -> Result<Self> {
        let component = entry.blame(import.component(&entry.value))?;
        let (reference, origin) =
            (import.reference(component).to_owned(), import.origin(component));
        let is_plug = matches!(import.kinds[component], Kind::Connector);
        let pads = import.source.pads.get(&component).cloned().unwrap_or_default();
        Ok(Self { component, reference, origin, pads, is_plug, lacks_clock: false })
    }

    fn pad(&self, number: PinNumber) -> String {
        self.pads.get(number.index()).map_or(number.to_string(), usize::to_string)
    }

    /// The pin of the CPU that a name such as `U1.36` or `U1.BE` means.
    pub fn pin_named(&self, pins: &[(PinNumber, Pin)], name: &str) -> Option<PinNumber> {
        let (reference, wanted) = name.rsplit_once('.')?;
        let mut real = pins.iter().filter(|(_, pin)| pin.dip_number() > 0);
        let (number, _) = real.find(|(number, pin)| {
            self.pad(*number) == wanted || pin.name.eq_ignore_ascii_case(wanted)
        })?;
        (!self.is_plug && reference.eq_ignore_ascii_case(&self.reference)).then_some(*number)
    }
}

/// What is on a net, and on those that switches and series resistors join to it.
struct Node {
    rail: Option<NetId>,
    /// The pins of chips with a model.
    pins: Vec<(PackageId, PinNumber, PinKind)>,
    pull: Option<NetId>,
}

impl Node {
    fn of(netlist: &Netlist, joined: &[NetId], net: NetId) -> Self {
        let leader = joined[net.index()];
        let is_here = |net: NetId| joined[net.index()] == leader;
        let mut pins = Vec::new();
        for (id, package) in netlist.numbered_packages() {
            let here = package.connections().filter(|&(.., net)| is_here(net));
            pins.extend(here.map(|(pin, ..)| (id, pin, package.kind_as_wired(pin))));
        }
        let pull = netlist.pulls().filter(|&(_, net, _)| is_here(net)).map(|pull| pull.2).max();
        Self { rail: leader.is_rail().then_some(leader), pins, pull }
    }

    fn high_drivers(&self) -> impl Iterator<Item = (PackageId, PinNumber)> {
        let pins = self.pins.iter().filter(|pin| pin.2.drives() && pin.2 != PinKind::OpenCollector);
        pins.map(|&(id, pin, _)| (id, pin))
    }
}

impl Bound<'_> {
    fn fault(
        &self,
        kind: FindingKind,
        (number, pin): (PinNumber, &Pin),
        what: &str,
    ) -> Option<Fault> {
        let socket = self.socket.as_ref()?;
        let subject = Subject::Pin(socket.reference.clone(), socket.pad(number));
        let what = format!(" is the {} of a {}, {what}", pin.name, self.grade);
        Some(Fault::new(kind, subject.clone(), message![subject.drawn_at(socket.origin), what]))
    }

    /// Reports the pins that are open, on a rail or weakly driven, and mends them so that it runs.
    pub fn review_socket(&mut self, import: &mut Import, netlist: &mut Netlist, nets: &Nets) {
        let Some(&Socket { component, is_plug, .. }) = self.socket.as_ref() else { return };
        let (joined, mut off_board) = (netlist.joined(), Vec::new());
        for (number, pin) in self.pins.clone() {
            let (net, it) = (self.nets.get(&number).copied(), (number, &pin));
            let node = net.map(|net| Node::of(netlist, &joined, net));
            let rail = node.as_ref().and_then(|node| node.rail);
            let drawn = net_on(&import.contacts[component], &number.to_string());
            let is_rebound = net != drawn.map(|net| nets.ids[net]);
            let others = drawn.iter().flat_map(|&net| &import.source.schematic.nets[net].pins);
            let others =
                Vec::from_iter(others.map(|pin| pin.component).filter(|&other| other != component));
            let has_connector = is_plug
                || others.iter().any(|&other| matches!(import.kinds[other], Kind::Connector));
            let is_open = !is_plug
                && !is_rebound
                && rail.is_none()
                && others.is_empty()
                && node.as_ref().is_none_or(|node| node.pins.is_empty())
                && !self.drives(net);
            let mut doubt = None;
            let fault = match pin.role {
                Role::Output | Role::BusOutput | Role::Data if rail.is_some() => {
                    self.nets.remove(&number);
                    let rail = netlist.net_name(rail.unwrap_or(NetId::LOW));
                    self.fault(
                        FindingKind::OutputClash,
                        it,
                        &format!("an output, but is on {rail}"),
                    )
                }
                Role::SpareGround if rail == Some(NetId::HIGH) => {
                    self.fault(FindingKind::Supply, it, "but is on the supply")
                }
                Role::Clock | Role::Crystal(_) if is_open || net.is_none() => {
                    self.socket.iter_mut().for_each(|socket| socket.lacks_clock = is_open);
                    let net = net.unwrap_or_else(|| {
                        netlist.add_plain_net(netlist.pin_name(self.id, number), self.site.sheet)
                    });
                    netlist.nets[net.index()].external = true;
                    self.nets.insert(number, net);
                    self.fault(NO_CLOCK, it, "but is open, so the CPU never runs")
                        .filter(|_| is_open)
                }
                Role::Input(effect, active) if !pin.is_pulled_up => {
                    let is_unheld = |node: &Node| {
                        node.rail.or(node.pull).is_none() && node.high_drivers().next().is_none()
                    };
                    let is_off_board =
                        has_connector && node.as_ref().is_some_and(is_unheld) && !self.drives(net);
                    if let Some(net) = net.filter(|_| is_open || is_off_board) {
                        self.pull(netlist, number, net, !active);
                    }
                    off_board
                        .extend((is_off_board && effect != Effect::None).then(|| pin.name.clone()));
                    let open = self.fault(
                        FindingKind::FloatingInput,
                        it,
                        "which has no pull-up inside, but is open",
                    );
                    // Where either level will do, an open pin only picks up noise.
                    match effect {
                        Effect::None => {
                            doubt = open.filter(|_| is_open);
                            None
                        }
                        _ => open.filter(|_| is_open),
                    }
                }
                _ => None,
            };
            netlist.unsolved.extend(fault);
            let weak =
                node.as_ref().and_then(|node| self.weak_level(netlist, it, node, has_connector));
            netlist.doubts.extend(doubt.into_iter().chain(weak));
        }
        if !off_board.is_empty() {
            let pins = off_board.join(", ");
            import.assumptions.push(format!(
                "that these inputs of the CPU are kept inactive from off the board: {pins}"
            ));
        }
    }

    /// Whether one of the CPU's own outputs is on a net, as φ2 may be on an input.
    fn drives(&self, net: Option<NetId>) -> bool {
        let mut outputs =
            self.pins.iter().filter(|(_, pin)| matches!(pin.role, Role::Output | Role::BusOutput));
        net.is_some() && outputs.any(|(number, _)| self.nets.get(number).copied() == net)
    }

    /// A level that is not guaranteed, for want of a pull-up.
    fn weak_level(
        &self,
        netlist: &Netlist,
        it: (PinNumber, &Pin),
        node: &Node,
        leads_off: bool,
    ) -> Option<Fault> {
        if node.rail.is_some() || node.pull == Some(NetId::HIGH) {
            return None;
        }
        let part = |id| &netlist.package(id).part;
        if self.build.cpu.family == Family::I8085 && it.1.name == "/WR" && !leads_off {
            let mut readers = node.pins.iter().filter(|pin| pin.2.reads());
            readers.find(|pin| part(pin.0).family.open_input == Level::X)?;
            let what =
                "which floats in a reset and a halt, but feeds a MOS input and has no pull-up";
            return self.fault(FindingKind::NoPullUp, it, what);
        }
        // An oscillator's levels are not known.
        let is_ttl = |&(id, _): &(PackageId, PinNumber)| {
            !part(id).family.reaches_rail()
                && !part(id).cells().any(|cell| matches!(cell, Cell::Oscillator(..)))
        };
        let (id, pin) = node.high_drivers().find(is_ttl).filter(|_| it.1.needs_rail)?;
        let (name, pin) = (part(id).name, netlist.pin_name(id, pin));
        let what = format!(
            "which needs more than the 2.4 V that the {name} at {pin} is sure to give; add a pull-up"
        );
        self.fault(FindingKind::WeakHigh, it, &what)
    }

    /// Reports the inputs that are always active, and returns their names.
    pub fn report_tied_inputs(&self, trial: &Trial, netlist: &mut Netlist) -> Vec<String> {
        let mut tied = Vec::new();
        for (number, pin) in &self.pins {
            let Role::Input(effect, active) = pin.role else { continue };
            let result = match effect {
                Effect::Reset | Effect::Hold => "the CPU never runs",
                Effect::Wait => "the CPU waits for ever",
                Effect::Float => "the CPU never drives its bus",
                Effect::Interrupt => "that interrupt never ends",
                Effect::None => continue,
            };
            if trial.tied_level(&pin.name) == Some(active) {
                let what =
                    format!("but is held at {}, so {result}", netlist.net_name(rail_of(active)));
                netlist.unsolved.extend(self.fault(effect.stuck(), (*number, pin), &what));
                tied.push(pin.name.clone());
            }
        }
        tied
    }

    /// Gives the host the board's clock, or else lets its own stand in for that.
    pub fn find_clock(
        &mut self,
        import: &mut Import,
        board: &Drawing,
        trial: &Trial,
        host: &mut Host,
    ) -> Result<()> {
        let Some(socket) = &self.socket else { return Ok(()) };
        let is_set = ["clock", "duty"].iter().any(|name| board.setting(name).is_some());
        match trial.clock()? {
            BoardClock::Runs(clock, starts) => {
                self.grade = self.named.grade_for(clock.rate);
                let grades = self.build.grades(self.grade);
                board.edit(|netlist| {
                    let package = netlist.package_mut(self.id);
                    (package.part, package.grades) = (grades.define(0), grades.clone());
                });
                if let Kind::Chip(..) = import.kinds[socket.component] {
                    import.kinds[socket.component] = Kind::Chip(grades.clone(), grades.define(0));
                }
                let (given, rate) = (host.clock.rate, clock.rate);
                if !is_set {
                    (host.clock, host.board_clock_starts) = (clock, Some(starts));
                    let note = format!(
                        "that the board's own clock of {rate} runs the CPU, and not the setup's {given}"
                    );
                    import.assumptions.extend(self.setup.clock.as_ref().map(|_| note));
                    return Ok(());
                }
                host.clock.rate = rate;
            }
            BoardClock::Dead(name) => {
                let pins = self.pins.iter().filter(|(_, pin)| pin.name == name);
                let what = "but gets no clock, so the CPU never runs";
                let faults =
                    pins.filter_map(|(number, pin)| self.fault(NO_CLOCK, (*number, pin), what));
                board.edit(|netlist| netlist.unsolved.extend(faults));
            }
            BoardClock::Unknown
                if self.setup.clock.is_some()
                    || socket.lacks_clock
                    || board.setting("clock").is_some() => {}
            BoardClock::Unknown => {
                let why = format!(
                    "`clock` is missing: the clock of {} comes from off the board, or from what has no model",
                    socket.reference
                );
                return self.setup.cpu.refuse(why);
            }
        }
        let replaced = board.edit(|netlist| self.clear_clock_pins(netlist));
        import.assumptions.push(match replaced.is_empty() {
            true => format!("that the host's clock stands in for what clocks {}", socket.reference),
            false => format!(
                "that the host's clock stands in for {}, and keeps no phase with what that comes from",
                replaced.join(" and ")
            ),
        });
        Ok(())
    }

    /// Leaves the nets on the clock pins to the bench. Returns the pins that it took off them.
    fn clear_clock_pins(&self, netlist: &mut Netlist) -> Vec<String> {
        let mut replaced = Vec::new();
        for (number, _) in self.pins.iter().filter(|(_, pin)| pin.role == Role::Clock) {
            let Some(mut net) = netlist.package(self.id).nets[number.index()] else { continue };
            let node = Node::of(netlist, &netlist.joined(), net);
            if node.rail.is_some() {
                net = netlist.lift(self.id, *number, "clocked");
            } else {
                for &(id, pin, _) in node.pins.iter().filter(|pin| pin.2.drives()) {
                    netlist.lift(id, pin, Netlist::REPLACED);
                    replaced.push(netlist.pin_name(id, pin));
                }
            }
            netlist.nets[net.index()].is_idle = true;
        }
        replaced
    }
}
