//! The faults that old boards get, each as the `--set` that plants it.

use crate::bench::Assembly;
use crate::netlist::{Level, NetId, Netlist, Package, PackageId, PinNumber, Value};
use crate::repair::Candidate;
use crate::units::Farads;

/// A slow chip's delays, as percentages of its sheet's.
const SLOWNESS: [u32; 7] = [150, 250, 400, 700, 1200, 2500, 10_000];
/// What is left of a dried capacitor, in per cent.
const DRYNESS: [u32; 7] = [70, 50, 35, 20, 10, 3, 1];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// The pin holds its whole net at a level.
    Stuck(bool),
    /// One of a net's several outputs is always high, and the others can still pull it low.
    DrivesHigh,
    /// The pin has a level of its own, and its net does not.
    Tied(bool),
    Open,
    /// Solder joins it to the next pin, which is on this net.
    Bridged(PinNumber, NetId),
    /// It has left its own net, and touches the next pin.
    Bent(PinNumber, NetId),
    Dead,
    Backwards,
    Slow(u32),
    /// A bit of a RAM, at one of the chip's addresses or at all.
    Bit {
        address: Option<usize>,
        bit: usize,
        level: bool,
    },
    Dried(u32),
}

impl Kind {
    pub fn other_net(&self) -> Option<&NetId> {
        if let Self::Bridged(_, net) | Self::Bent(_, net) = self { Some(net) } else { None }
    }

    /// How rare it is, in bits. These are a repairer's guesses, and only order the suspects.
    fn rarity(self) -> f64 {
        match self {
            Self::Stuck(_) | Self::Dead | Self::Bit { address: None, .. } => 0.0,
            Self::Open | Self::DrivesHigh | Self::Dried(_) | Self::Bit { .. } => 1.0,
            Self::Tied(_) => 2.0,
            Self::Bridged(..) => 3.0,
            Self::Backwards | Self::Bent(..) | Self::Slow(_) => 4.0,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub package: PackageId,
    /// The designator on the board, which for a CPU is its socket's.
    pub part: String,
    pub pin: Option<PinNumber>,
    pub net: Option<NetId>,
    pub kind: Kind,
    pub candidate: Candidate,
    /// It is in a resistor, capacitor, switch, diode or transistor.
    pub is_of_component: bool,
    /// The chip's open inputs read high.
    pub opens_high: bool,
}

/// The designator that is printed beside a package.
fn part_name(assembly: &Assembly, id: PackageId) -> String {
    let host =
        assembly.notes.host.as_ref().filter(|host| host.package == id && host.pads.is_some());
    let socket = host.and_then(|host| host.socket.as_ref());
    socket.map_or_else(|| assembly.netlist.package_name(id), |(name, _)| name.clone())
}

/// `U4.3`. The bus that a card plugs into has no numbers, so its pins go by their names.
pub(super) fn pin_name(assembly: &Assembly, id: PackageId, pin: PinNumber) -> String {
    let package = assembly.netlist.package(id);
    let pad =
        match assembly.notes.host.as_ref().filter(|host| host.package == id).map(|it| &it.pads) {
            Some(Some(pads)) => pads.get(pin.index()).map_or(pin.to_string(), usize::to_string),
            Some(None) => package.part.pins[pin.index()].name.clone(),
            None => package.pad(pin),
        };
    format!("{}.{pad}", part_name(assembly, id))
}

impl Fault {
    pub(super) fn new(
        assembly: &Assembly,
        id: PackageId,
        pin: Option<PinNumber>,
        kind: Kind,
    ) -> Self {
        let netlist = &assembly.netlist;
        let (package, own) = (netlist.package(id), part_name(assembly, id));
        let net = pin.and_then(|pin| package.nets[pin.index()]);
        let pin_name = |pin| pin_name(assembly, id, pin);
        let here = pin.map_or(own.clone(), pin_name);
        let digit = |level: bool| u8::from(level).to_string();
        let (name, value) = match (kind, package.value) {
            (Kind::Stuck(level), _) => {
                (format!("{}.stuck", net.map_or(here, |net| netlist.net_name(net))), digit(level))
            }
            (Kind::DrivesHigh, _) => (format!("{here}.stuck"), digit(true)),
            (Kind::Tied(level), _) => (here, digit(level)),
            (Kind::Open, _) => (here, "open".to_owned()),
            (Kind::Bridged(other, _), _) => (format!("{here}.bridge"), pin_name(other)),
            (Kind::Bent(other, _), _) => (here, pin_name(other)),
            (Kind::Dead, _) => (own, "dead".to_owned()),
            (Kind::Backwards, _) => (own, "backwards".to_owned()),
            (Kind::Slow(percent), _) => (format!("{own}.delay"), format!("{percent}%")),
            (Kind::Bit { address, bit, level }, _) => {
                let address = address.map_or("*".to_owned(), |address| format!("{address:#X}"));
                (format!("{own}.bit"), format!("{address}:{bit}:{}", digit(level)))
            }
            (Kind::Dried(percent), Value::Capacitor(whole)) => {
                (own, Farads(whole.0 * f64::from(percent) / 100.0).to_string())
            }
            (Kind::Dried(_), _) => unreachable!("only a capacitor dries"),
        };
        let is_of_component = package.value != Value::None;
        let cost = kind.rarity() + if is_of_component && kind == Kind::Open { 2.0 } else { 0.0 };
        Self {
            package: id,
            // One link of a jumper, or one resistor of a pack, is `JP1[1-2]`.
            part: part_name(assembly, id).split('[').next().unwrap_or_default().to_owned(),
            pin,
            net,
            kind,
            candidate: Candidate::new(&name, &value, cost),
            is_of_component,
            opens_high: package.part.family.open_input == Level::High,
        }
    }

    /// The pin that it takes off its net.
    pub fn lifted(&self) -> Option<(PackageId, PinNumber)> {
        let lifts = matches!(self.kind, Kind::Tied(_) | Kind::Open | Kind::Bent(..));
        self.pin.filter(|_| lifts).map(|pin| (self.package, pin))
    }
}

/// The pins whose pads lie side by side.
fn neighbours(package: &Package) -> Vec<[PinNumber; 2]> {
    let pad = |pin: PinNumber| package.pads.get(pin.index()).copied().unwrap_or(pin.0.into());
    let mut pins = Vec::from_iter(package.part.numbered_pins().map(|(pin, _)| pin));
    pins.sort_by_key(|&pin| pad(pin));
    let pairs = pins.windows(2).map(|pair| [pair[0], pair[1]]);
    pairs.filter(|&[a, b]| pad(a) + 1 == pad(b)).collect()
}

/// Whether a package is something on the board, and not a stand-in for what a setup file says.
fn is_real(assembly: &Assembly, package: &Package) -> bool {
    let is_drawn = assembly.notes.imported.as_ref().is_none_or(|imported| {
        let mut references = imported.schematic.components.iter().map(|part| &part.reference);
        references.any(|reference| package.designator.starts_with(&**reference))
    });
    package.is_working() && (is_drawn || package.is_host())
}

fn real_packages(assembly: &Assembly) -> impl Iterator<Item = (PackageId, &Package)> {
    assembly.netlist.numbered_packages().filter(|(_, package)| is_real(assembly, package))
}

/// Whether a package is a chip in a socket or on the board, and not the bus that a card plugs into.
fn is_fitted_chip(assembly: &Assembly, package: &Package) -> bool {
    let is_socketed = assembly.notes.host.as_ref().is_some_and(|host| host.pads.is_some());
    package.value == Value::None && (!package.is_host() || is_socketed)
}

/// Every fault but those of single cells. `probed` are the pins that a script names. A CPU
/// `may_be_dead` only if it has made no cycles.
pub(super) fn all(
    assembly: &Assembly,
    probed: &[(PackageId, PinNumber)],
    may_be_dead: bool,
) -> Vec<Fault> {
    let netlist: &Netlist = &assembly.netlist;
    let joined = netlist.joined();
    let mut is_driven = vec![false; netlist.nets.len()];
    for (_, chip) in real_packages(assembly).filter(|(_, chip)| is_fitted_chip(assembly, chip)) {
        let drivers = chip.connections().filter(|&(pin, ..)| chip.kind_as_wired(pin).drives());
        drivers.for_each(|(.., net)| is_driven[joined[net.index()].index()] = true);
    }
    let mut drivers = vec![0; netlist.nets.len()];
    let pins = netlist.packages.iter().flat_map(Package::connections);
    pins.for_each(|(_, pin, net)| drivers[net.index()] += usize::from(pin.kind.drives()));
    let is_logic = Vec::from_iter(
        (0..netlist.nets.len() as u32).map(|net| netlist.require_logic(NetId(net)).is_ok()),
    );
    let mut faults = Vec::new();
    for (id, package) in real_packages(assembly) {
        let mut add = |pin, kind| faults.push(Fault::new(assembly, id, pin, kind));
        if package.connections().all(|(.., net)| net.is_rail()) {
            continue;
        }
        for (pin, _, net) in package.connections() {
            let kind = package.kind_as_wired(pin);
            if package.value != Value::None {
                // Either end of a two-ended part will do.
                let is_first = package.connections().find(|(.., net)| !net.is_rail());
                if package.nets.len() > 2 || is_first.is_some_and(|(first, ..)| first == pin) {
                    add(Some(pin), Kind::Open);
                }
                continue;
            }
            add(Some(pin), Kind::Open);
            // The computer that a card plugs into is taken to work, though a contact may be dirty.
            if !is_fitted_chip(assembly, package) {
                continue;
            }
            let is_signal = !net.is_rail() && is_logic[net.index()];
            if is_signal && kind.drives() && drivers[net.index()] > 1 {
                add(Some(pin), Kind::DrivesHigh);
            }
            for level in [false, true] {
                // A net that no chip drives is held by one of those that read it.
                if is_signal && (kind.drives() || !is_driven[joined[net.index()].index()]) {
                    add(Some(pin), Kind::Stuck(level));
                }
                let is_tied_so = net == if level { NetId::HIGH } else { NetId::LOW };
                if !is_tied_so && (kind.reads() || probed.contains(&(id, pin))) {
                    add(Some(pin), Kind::Tied(level));
                }
            }
        }
        if let Value::Capacitor(_) = package.value {
            DRYNESS.into_iter().for_each(|percent| add(None, Kind::Dried(percent)));
            for (pin, _, net) in package.connections().filter(|(.., net)| !net.is_rail()) {
                let far = package.nets.iter().flatten().find(|&&far| far != net);
                if let Some(&rail) = far.filter(|far| far.is_rail() && is_logic[net.index()]) {
                    add(Some(pin), Kind::Stuck(rail == NetId::HIGH));
                }
            }
        }
        if !is_fitted_chip(assembly, package) {
            continue;
        }
        for [a, b] in neighbours(package) {
            let contact = |pin: PinNumber| package.nets[pin.index()].or(package.supply_on(pin));
            match [a, b].map(|pin| contact(pin).filter(|net| is_logic[net.index()])) {
                [Some(one), Some(other)] if one == other => {}
                [Some(one), Some(other)] if !one.is_rail() => add(Some(a), Kind::Bridged(b, other)),
                [Some(one), Some(other)] if !other.is_rail() => add(Some(b), Kind::Bridged(a, one)),
                _ => {}
            }
        }
        if !package.is_host() || may_be_dead {
            add(None, Kind::Dead);
        }
        if !package.is_host() {
            add(None, Kind::Backwards);
            SLOWNESS.into_iter().for_each(|percent| add(None, Kind::Slow(percent)));
        }
        for bit in 0..super::cells::width(package) {
            for level in [false, true] {
                add(None, Kind::Bit { address: None, bit, level });
            }
        }
    }
    faults
}

/// The inputs that are bent on to the next pin. They are tried only if nothing else fits.
pub(super) fn bent_pins(assembly: &Assembly) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (id, chip) in real_packages(assembly).filter(|(_, chip)| chip.is_chip()) {
        for [pin, other] in neighbours(chip).into_iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
            if let [Some(own), Some(net)] = [pin, other].map(|pin| chip.nets[pin.index()])
                && own != net
                && !net.is_rail()
                && chip.kind_as_wired(pin).reads()
            {
                faults.push(Fault::new(assembly, id, Some(pin), Kind::Bent(other, net)));
            }
        }
    }
    faults
}
