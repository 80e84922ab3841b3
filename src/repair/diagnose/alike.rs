//! Faults that must give the same observations, so that one run serves them all.

use super::faults::{Fault, Kind};
use crate::netlist::cell::Cell;
use crate::netlist::{Level, NetId, Netlist, PackageId, PinKind, PinNumber, Stage, Value};

type Pin = (PackageId, PinNumber);

/// What a fault does to a board, whichever chip it is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Effect {
    Net(NetId, bool),
    Joined([NetId; 2]),
    Own(PackageId, Option<PinNumber>, Kind),
}

impl Effect {
    /// Faults with one effect give the very same board.
    pub fn of(fault: &Fault) -> Self {
        match (fault.kind, fault.net) {
            (Kind::Stuck(level), Some(net)) => Self::Net(net, level),
            (Kind::Bridged(_, rail), Some(net)) if rail.is_rail() => {
                Self::Net(net, rail == NetId::HIGH)
            }
            (Kind::Bridged(_, other), Some(net)) => Self::Joined([net.min(other), net.max(other)]),
            (kind, _) => Self::Own(fault.package, fault.pin, kind),
        }
    }
}

/// Follows a stuck level forwards, as far as nothing but a probe could tell the difference.
pub(super) struct Collapser<'a> {
    netlist: &'a Netlist,
    pins: Vec<Vec<Pin>>,
    /// The nets that the script looks at or drives.
    named: &'a [NetId],
}

impl<'a> Collapser<'a> {
    pub fn new(netlist: &'a Netlist, named: &'a [NetId]) -> Self {
        Self { netlist, pins: netlist.pins_by_net(), named }
    }

    /// Faults with one result give the same observations, though other probing may tell them apart.
    pub fn furthest(&self, fault: &Fault) -> Effect {
        let mut effect = Effect::of(fault);
        // A ring of gates has no end.
        for _ in 0..self.pins.len() {
            match self.next(effect) {
                Some(next) => effect = next,
                None => break,
            }
        }
        effect
    }

    fn next(&self, effect: Effect) -> Option<Effect> {
        match effect {
            Effect::Net(net, level) => {
                let [(id, pin)] = self.inputs_of(net)?[..] else { return None };
                Some(Effect::Own(id, Some(pin), Kind::Tied(level)))
            }
            Effect::Own(id, Some(pin), kind) => {
                let chip = self.netlist.package(id);
                let net = chip.nets[pin.index()].filter(|net| !self.named.contains(net))?;
                match (chip.part.pins[pin.index()].kind, kind) {
                    _ if !chip.is_chip() => None,
                    (PinKind::Input, Kind::Open) => self
                        .opens_high((id, pin))
                        .then_some(Effect::Own(id, Some(pin), Kind::Tied(true))),
                    (PinKind::Input, Kind::Tied(level)) => self.through_gate((id, pin), level),
                    (PinKind::Output, Kind::Open) => {
                        let read_high =
                            self.inputs_of(net)?.into_iter().all(|it| self.opens_high(it));
                        read_high.then_some(Effect::Net(net, true))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn opens_high(&self, (id, _): Pin) -> bool {
        self.netlist.package(id).part.family.open_input == Level::High
    }

    /// The inputs on a net that has one plain output and nothing else, and that the script leaves alone.
    fn inputs_of(&self, net: NetId) -> Option<Vec<Pin>> {
        let is = |kind| {
            move |&(id, pin): &Pin| {
                let chip = self.netlist.package(id);
                chip.is_chip()
                    && chip.value == Value::None
                    && chip.part.pins[pin.index()].kind == kind
            }
        };
        let (inputs, others): (Vec<Pin>, Vec<Pin>) =
            self.pins[net.index()].iter().copied().partition(is(PinKind::Input));
        // A counter, say, reads its own outputs.
        let is_read_back = |&(id, pin): &Pin| {
            self.netlist.package(id).part.cells().any(|cell| cell.inputs().contains(&pin.node()))
        };
        let is_plain =
            matches!(&others[..], [one] if is(PinKind::Output)(one) && !is_read_back(one));
        let drawn = &self.netlist.nets[net.index()];
        let is_private = !drawn.external && !drawn.unknown && !self.named.contains(&net);
        (is_plain && is_private && !net.is_rail()).then_some(inputs)
    }

    /// The stuck net that results, if the pin feeds one gate and the level decides it.
    fn through_gate(&self, (id, pin): Pin, level: bool) -> Option<Effect> {
        let chip = self.netlist.package(id);
        let mut readers = chip.part.cells().filter(|cell| cell.inputs().contains(&pin.node()));
        let (Some(Cell::Gate(gate)), None) = (readers.next(), readers.next()) else { return None };
        let input = |node| if node == pin.node() { level.into() } else { Level::X };
        let result = gate.formula().evaluate(&input, Level::X).known()?;
        let net = chip.net_on(gate.output).filter(|_| gate.stage == Stage::TotemPole)?;
        self.inputs_of(net).map(|_| Effect::Net(net, result))
    }
}
