//! Resistors that are too large to take a TTL input low. The simulation takes any to be enough.

use crate::netlist::{Fault, FindingKind, Level, NetId, Netlist, PinKind, Subject, Value};

/// The most that a TTL input is sure to read as low.
const LOW_VOLTS: f64 = 0.8;

#[derive(Clone, Copy, Default)]
struct Load {
    /// What its TTL inputs give out when low.
    milliamps: f64,
    is_driven: bool,
    has_totem_pole: bool,
    /// Such a net is solved as a timing network.
    has_capacitor: bool,
    /// Of its pull-downs together, in 1/kΩ.
    conductance: f64,
}

pub(super) fn check(netlist: &mut Netlist) {
    let joined = netlist.joined();
    let of_nodes = loads(netlist, |net| joined[net.index()]);
    let of_nets = loads(netlist, |net| net);
    let mut weak = Vec::new();
    for package in &netlist.packages {
        let (Some(ohms), &[Some(a), Some(b)]) = (package.value.resistance(), &package.nets[..])
        else {
            continue;
        };
        let is_weak = |net: NetId, far: NetId| {
            let (own, node) = (of_nets[net.index()], of_nodes[joined[net.index()].index()]);
            match far {
                _ if net.is_rail() || node.has_capacitor => false,
                NetId::HIGH => false,
                NetId::LOW => !node.has_totem_pole && node.milliamps > LOW_VOLTS * node.conductance,
                _ => !own.is_driven && own.milliamps * ohms.0 / 1e3 > LOW_VOLTS,
            }
        };
        if is_weak(a, b) || is_weak(b, a) {
            weak.push(Subject::Package(package.designator.clone()).noting(ohms));
        }
    }
    let what = "these resistors may leave a TTL input above 0.8 V where it is simulated as low";
    netlist.doubts.extend(Fault::of_all(FindingKind::FanOut, what, weak));
}

fn loads(netlist: &Netlist, leader: impl Fn(NetId) -> NetId) -> Vec<Load> {
    let mut loads = vec![Load::default(); netlist.nets.len()];
    for package in &netlist.packages {
        let family = package.part.family;
        for (number, _, net) in package.connections() {
            let (load, kind) = (&mut loads[leader(net).index()], package.kind_as_wired(number));
            if kind.reads() && family.open_input == Level::High {
                load.milliamps += family.input.low;
            }
            load.is_driven |= kind.drives() || netlist.nets[net.index()].external;
            load.has_totem_pole |= kind == PinKind::Output;
            load.has_capacitor |= matches!(package.value, Value::Capacitor(_));
        }
    }
    for (id, net, _) in netlist.pulls().filter(|pull| pull.2 == NetId::LOW) {
        let ohms = netlist.package(id).value.resistance();
        loads[leader(net).index()].conductance += ohms.map_or(0.0, |ohms| 1e3 / ohms.0);
    }
    loads
}
