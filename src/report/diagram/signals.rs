//! The nets and buses that a diagram has rows for.

use crate::bench::Assembly;
use crate::design::{Design, End, WireId};
use crate::error::Result;
use crate::netlist::NetId;

/// What the hosts call the clock that their cycles are counted in.
const HOST_CLOCKS: [&str; 4] = ["E", "PHI2", "PHI", "CLK"];

#[derive(Clone, Debug)]
pub(super) struct Signal {
    pub name: String,
    /// Lowest first.
    pub wires: Vec<WireId>,
}

/// Every signal of a circuit.
pub(super) struct Signals<'a> {
    pub design: &'a Design,
    /// The buses, then the nets with names of their own, then those that are named after a pin.
    pub all: Vec<Signal>,
    named: usize,
}

impl<'a> Signals<'a> {
    pub fn new(design: &'a Design) -> Self {
        let netlist = &*design.netlist;
        let signal = |(name, lines): (String, Vec<NetId>)| Signal {
            name: if let [net] = lines[..] { netlist.net_name(net) } else { name },
            wires: lines.into_iter().map(|net| design.wire(net)).collect(),
        };
        let (mut all, unnamed): (Vec<_>, Vec<_>) =
            netlist.vectors().into_iter().map(signal).partition(|signal| {
                netlist.pin_named(&signal.name).is_none() && !signal.name.starts_with("Net-(")
            });
        let named = all.len();
        all.extend(unnamed);
        Self { design, all, named }
    }

    pub fn is_labelled(&self, signal: &Signal) -> bool {
        self.all[..self.named].iter().any(|named| named.wires == signal.wires)
    }

    /// A net, pin or bus as a user names it.
    pub fn find(&self, name: &str) -> Result<Signal> {
        let netlist = &self.design.netlist;
        let lines = netlist.find_signal(name)?;
        let spelling = lines.first().map(|&net| netlist.net_name(net));
        let spelling = spelling.filter(|spelling| spelling.eq_ignore_ascii_case(name));
        let name = spelling.unwrap_or(name.to_owned());
        Ok(Signal { name, wires: lines.into_iter().map(|net| self.design.wire(net)).collect() })
    }

    pub fn is_net(&self, wire: WireId) -> bool {
        wire.index() < self.design.netlist.nets.len()
    }

    /// One wire by itself, even if it is a line of a bus or lies inside a package.
    pub fn line(&self, wire: WireId) -> Signal {
        let named = self.all[..self.named].iter().find(|named| named.wires == [wire]).cloned();
        named.unwrap_or_else(|| Signal {
            name: match self.is_net(wire) {
                true => self.design.wire_name(wire),
                false => self.design.inner_name(wire),
            },
            wires: vec![wire],
        })
    }

    /// The narrowest named signal that a wire is in.
    fn around(&self, wire: WireId) -> Signal {
        let holders = self.all[..self.named].iter().filter(|signal| signal.wires.contains(&wire));
        holders.min_by_key(|signal| signal.wires.len()).cloned().unwrap_or_else(|| self.line(wire))
    }

    /// A few rows that show all of some wires.
    pub fn covering(&self, wires: &[WireId]) -> Vec<Signal> {
        const MOST_ROWS: usize = 3;
        let wires = Vec::from_iter(wires.iter().copied().filter(|wire| !NetId(wire.0).is_rail()));
        let holders =
            self.all.iter().filter(|signal| wires.iter().all(|w| signal.wires.contains(w)));
        let whole = holders.min_by_key(|signal| signal.wires.len()).filter(|_| wires.len() > 1);
        let each = distinct(wires.iter().map(|&wire| self.around(wire)));
        match (whole, &wires[..]) {
            (Some(bus), _) => vec![bus.clone()],
            (None, &[first, .., last]) if each.len() > MOST_ROWS => {
                let name = format!("{}..{}", self.line(first).name, self.line(last).name);
                vec![Signal { name, wires }]
            }
            _ => each,
        }
    }

    fn host_pins(&self, assembly: &Assembly) -> Vec<(String, WireId)> {
        let host = assembly.notes.host.iter().map(|host| self.design.netlist.package(host.package));
        let pins = host.flat_map(|package| package.connections());
        pins.map(|(_, pin, net)| (pin.name.to_string(), self.design.wire(net))).collect()
    }

    pub fn host_clock(&self, assembly: &Assembly) -> Option<Signal> {
        let mut pins = self.host_pins(assembly).into_iter();
        pins.find(|(name, _)| HOST_CLOCKS.contains(&&**name)).map(|(_, wire)| self.line(wire))
    }

    /// The board's first figure and the host's buses, or nothing if it has no figure.
    pub fn usual(&self, assembly: &Assembly) -> Vec<Signal> {
        let Some((_, names)) = assembly.notes.figures.first() else { return Vec::new() };
        let pins = self.host_pins(assembly);
        let is_on_host = |wire: &WireId| pins.iter().any(|(_, on_pin)| on_pin == wire);
        let buses = self.all.iter().filter(|bus| bus.wires.len() >= 8);
        let buses = buses.filter(|bus| bus.wires.iter().all(is_on_host)).cloned();
        distinct(names.iter().filter_map(|name| self.find(name).ok()).chain(buses))
    }
}

impl End {
    pub(super) fn signals(&self, signals: &Signals) -> Vec<Signal> {
        let live = self.wires.iter().filter(|wire| !wire.is_rail());
        match self.is_word || self.wires.len() > 3 {
            true => signals.covering(&self.wires),
            false => live.map(|&wire| signals.line(wire)).collect(),
        }
    }
}

/// The first of each that shows the same wires.
pub(super) fn distinct(signals: impl IntoIterator<Item = Signal>) -> Vec<Signal> {
    let mut seen = std::collections::HashSet::new();
    signals.into_iter().filter(|signal| seen.insert(signal.wires.clone())).collect()
}
