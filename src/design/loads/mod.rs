//! What each output drives, and how much later that makes its edges. docs/electrical.md says how.

mod arcs;
mod driver;
mod light;
mod node;
mod series;
mod share;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::netlist::{Corner, NetId, Netlist, Picofarads, PinKind, Thevenin, in_parallel};
use driver::{Driver, Stages};
use node::{Node, Pin, receivers};
pub(crate) use share::{Share, Shares, Through};

/// A weak TTL or NMOS output with no load stops this far below a typical one (an estimate).
const WEAK_HIGH_VOLTS: f64 = 0.5;

/// What one pin drives.
#[derive(Clone, Copy, Default)]
struct PinLoad {
    /// What its output charges itself, and the load that its sheet allows for.
    picofarads: Picofarads,
    usual_test_load: u16,
    /// The lag of a series resistor, for a fall and for a rise.
    series: [Option<Share>; 2],
    /// Whether its net rises when the pin lets go, if a resistor then takes it back.
    returns_high: Option<bool>,
    /// How long that takes.
    pull: Option<Share>,
    /// How long a pull-up takes from a TTL high to a CMOS threshold.
    lift: Option<Share>,
    /// Another driver may take the net over at any time, so that the pin must let go at once.
    is_on_bus: bool,
}

#[derive(Default)]
pub(super) struct Loads {
    pins: FxHashMap<Pin, PinLoad>,
    is_boot: bool,
}

impl Loads {
    /// The loads, and the netlist in which each series resistor that needs one is a buffer.
    pub fn new(whole: &Arc<Netlist>) -> (Self, Arc<Netlist>) {
        let (mut loads, mut parted) =
            (Self { is_boot: whole.boot.is_some(), ..Self::default() }, whole.clone());
        if !whole.allowance.ignores_loads {
            let (joined, mut stages) = (whole.joined(), Stages::default());
            for node in Node::all(whole, &joined) {
                loads.add_drivers(whole, &node, &joined, &mut stages);
                loads.add_series(whole, &node, &mut parted);
            }
        }
        (loads, parted)
    }

    fn add_drivers(
        &mut self,
        netlist: &Netlist,
        node: &Node,
        joined: &[NetId],
        stages: &mut Stages,
    ) {
        let driver = |(id, pin): Pin| Driver { package: netlist.package(id), pin };
        let (total, pull) = (node.picofarads(), in_parallel(node.pulls.iter().map(|pull| pull.1)));
        let readers = node.segments.iter().flat_map(|segment| segment.readers.iter().copied());
        // What lies off the board is taken to be of the driver's own family.
        let receivers = receivers(netlist, readers).or_else(|| receivers(netlist, node.drivers()));
        let Some(receivers) = receivers else { return };
        let returns_high = pull.map(|pull| receivers.is_high(pull.volts));
        let pulls_away = |pin| driver(pin).only_level(joined) == returns_high.map(|high| !high);
        let is_wired_logic = returns_high.is_some() && node.drivers().all(pulls_away);
        let is_alone = node.drivers().count() == 1
            && !node
                .segments
                .iter()
                .flat_map(|part| &part.nets)
                .any(|net| netlist.nets[net.index()].external);
        let strongest = node.pulls.iter().min_by(|a, b| a.1.ohms.total_cmp(&b.1.ohms));
        for pin in node.drivers() {
            let driver = driver(pin);
            let Driver { package, pin: number } = driver;
            let picofarads = total + package.capacitance(number).times(-1.0);
            let usual_test_load = driver.usual_test_load(stages);
            let output = package.levels().output;
            let share = strongest.zip(pull).and_then(|(&(resistor, _), pull)| {
                let held = output[usize::from(returns_high == Some(false))];
                let tested = driver.test_pull_up().map_or(0.0, |ohms| {
                    let ends = [held, Thevenin { volts: package.supply_volts, ohms }];
                    receivers.nanoseconds(ends, usual_test_load.into(), Corner::Typ)
                });
                let time = |corner| {
                    let ohms = pull.ohms * toleranced(netlist.package(resistor).tolerance, corner);
                    receivers.nanoseconds(
                        [held, Thevenin { ohms, ..pull }],
                        total.at(corner),
                        corner,
                    ) - tested
                };
                Share::new(time, total, pull.ohms, Through::Pull(resistor))
            });
            let is_lifted = |pull: &Thevenin| {
                pull.volts > output[1].volts && !package.part.family.reaches_rail()
            };
            let lift = strongest.zip(pull.filter(is_lifted)).and_then(|(&(resistor, _), pull)| {
                let time = |corner| {
                    let sag = if corner == Corner::Max { WEAK_HIGH_VOLTS } else { 0.0 };
                    let high = Thevenin { volts: output[1].volts - sag, ..output[1] };
                    receivers.nanoseconds([high, pull], total.at(corner), corner)
                };
                Share::new(time, total, pull.ohms, Through::Pull(resistor))
            });
            let is_two_way = package.part.pins[number.index()].kind == PinKind::TwoWay;
            let is_on_bus = !is_wired_logic && (!is_alone || is_two_way);
            let series = [None; 2];
            let load = PinLoad {
                picofarads,
                usual_test_load,
                series,
                returns_high,
                pull: share,
                lift,
                is_on_bus,
            };
            self.pins.insert(pin, load);
        }
    }
}

/// What a resistor's value is multiplied by in a corner.
fn toleranced(tolerance: f64, corner: Corner) -> f64 {
    1.0 + tolerance * [-1.0, 0.0, 1.0][corner as usize]
}
