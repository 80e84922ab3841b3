//! Finds resistors too large to pull a TTL input low. The simulation assumes that any value can.

use crate::netlist::{Fault, FindingKind, Level, NetId, Netlist, Package, PinKind, Subject, Value};
use crate::units::Ohms;

/// The most that a TTL input is sure to read as low.
const LOW_VOLTS: f64 = 0.8;

/// What is on a net, or on all the nets that resistors and switches join.
#[derive(Clone, Copy, Default)]
pub(super) struct Loading {
    /// The current that flows out of its TTL inputs when they are low.
    milliamps: f64,
    pub is_read: bool,
    pub is_driven: bool,
    pub is_pulled: bool,
    has_totem_pole: bool,
    /// Such a net is solved as a timing network.
    has_capacitor: bool,
    /// The conductance of all its pull-downs in parallel, in 1/kΩ.
    conductance: f64,
}

/// The resistance and the two nets of a package that has them.
pub(super) fn resistor(package: &Package) -> Option<(Ohms, [NetId; 2])> {
    let [one, other] = package.nets[..] else { return None };
    Some((package.value.resistance()?, [one?, other?]))
}

pub(super) fn check(netlist: &mut Netlist) {
    let joined = netlist.joined();
    let of_nodes = loadings(netlist, |net| joined[net.index()]);
    let of_nets = loadings(netlist, |net| net);
    let mut weak = Vec::new();
    for package in &netlist.packages {
        let Some((ohms, [a, b])) = resistor(package) else { continue };
        let is_weak = |net: NetId, far: NetId| {
            let (this_net, node) = (of_nets[net.index()], of_nodes[joined[net.index()].index()]);
            match far {
                _ if net.is_rail() || node.has_capacitor => false,
                NetId::HIGH => false,
                NetId::LOW => !node.has_totem_pole && node.milliamps > LOW_VOLTS * node.conductance,
                _ if netlist.nets[net.index()].external => false,
                _ => !this_net.is_driven && this_net.milliamps * ohms.0 / 1e3 > LOW_VOLTS,
            }
        };
        if is_weak(a, b) || is_weak(b, a) {
            weak.push(Subject::Package(package.designator.clone()).noting(ohms));
        }
    }
    let what = "these resistors may leave a TTL input above 0.8 V where it is simulated as low";
    netlist.doubts.extend(Fault::of_all(FindingKind::FanOut, what, weak));
}

/// Sums what is on each net into the entry of its `leader`.
pub(super) fn loadings(netlist: &Netlist, leader: impl Fn(NetId) -> NetId) -> Vec<Loading> {
    let mut loadings = vec![Loading::default(); netlist.nets.len()];
    for package in &netlist.packages {
        let family = package.part.family;
        for (number, _, net) in package.connections() {
            let (loading, kind) =
                (&mut loadings[leader(net).index()], package.kind_as_wired(number));
            if kind.reads() && family.open_input == Level::High {
                loading.milliamps += package.part.rating(number).input.low;
            }
            loading.is_driven |= kind.drives();
            loading.is_read |= kind.reads();
            loading.has_totem_pole |= kind == PinKind::Output;
            loading.has_capacitor |= matches!(package.value, Value::Capacitor(_));
        }
    }
    for (id, net, rail) in netlist.pulls() {
        let loading = &mut loadings[leader(net).index()];
        let ohms = netlist.package(id).value.resistance().filter(|_| rail == NetId::LOW);
        loading.conductance += ohms.map_or(0.0, |ohms| 1e3 / ohms.0);
        loading.is_pulled = true;
    }
    loadings
}
