//! From evidence to the changes that are worth trying.

use indexmap::IndexSet;

use super::change::{Kind, Remedy};
use super::evidence::{Ailing, Evidence, Pin, Suspect};
use super::parts::{self, Stock};
use crate::bench::Assembly;
use crate::netlist::{FindingKind, Level, NetId, Package, PackageId, PinKind, Value};
use crate::parts::families::split;
use crate::units::{Farads, Frequency, Ohms};

const E12: [f64; 12] = [1.0, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2];
/// How many places along that series a value is moved.
const STEPS: [i32; 12] = [1, 2, 3, 4, 6, 8, 12, 16, 20, 24, 28, 32];
/// A capacitor goes no further than this.
const CAPACITOR_STEPS: usize = 9;
const OHMS: [f64; 2] = [10.0, 1e7];
const FARADS: [f64; 2] = [1e-11, 1e-3];

const PULL_UPS: [&str; 5] = ["4.7k", "10k", "2.2k", "1k", "330R"];
const PULL_DOWNS: [&str; 3] = ["10k:0", "1k:0", "470R:0"];
const SERIES: [&str; 5] = ["100R", "330R", "1k", "2.2k", "4.7k"];
/// Inverters for a buffer before a TTL input and before a CMOS one, the likeliest first.
const INVERTERS: [[&str; 5]; 2] = [
    ["74LS04", "74LS14", "74F04", "74HCT04", "74HCT14"],
    ["74HCT04", "74HCT14", "74HC04", "74HC14", "74ACT04"],
];
/// The shares of its rate at which a clock is tried.
const SLOWINGS: [f64; 11] = [0.95, 0.9, 0.85, 0.8, 0.75, 0.67, 0.6, 0.5, 0.4, 0.33, 0.25];
/// A trimmer's first settings, in percent. It is centred once one of them helps.
const TURNS: [u32; 9] = [0, 10, 25, 38, 50, 62, 75, 90, 100];
/// No more like parts or pins than this are changed together.
const LARGEST_BANK: usize = 32;

/// Standard values on each side of one, the nearest first. `leverage` says which side should help.
fn standard_values(value: f64, leverage: f64, steps: &[i32], [least, most]: [f64; 2]) -> Vec<f64> {
    let nth = |place: i32| E12[place.rem_euclid(12) as usize] * 10_f64.powi(place.div_euclid(12));
    let near = (value.max(least / 10.0).log10() * 12.0).round() as i32;
    let above = (near - 2..).find(|&place| nth(place) > value * 1.001).unwrap_or(near);
    let below = above - if nth(above - 1) < value * 0.999 { 1 } else { 2 };
    let sides = steps.iter().flat_map(|step| [nth(below + 1 - step), nth(above - 1 + step)]);
    let mut values = Vec::from_iter(sides.filter(|&it| it > least * 0.99 && it < most * 1.01));
    values.sort_by_key(|&other| (other - value) * leverage < 0.0);
    values
}

/// Rounded down to two or three digits.
fn slower(rate: Frequency, share: f64) -> Option<String> {
    let hz = rate.as_hz() * share;
    let unit = 10_f64.powi(hz.log10().floor() as i32 - 1) / 2.0;
    let hz = ((hz / unit + 1e-6).floor() * unit).round() as u64;
    (hz > 0).then(|| Frequency::hz(hz).to_string())
}

struct Proposer<'a> {
    assembly: &'a Assembly,
    evidence: &'a Evidence<'a>,
    stock: Stock<'a>,
    remedies: Vec<Remedy>,
}

/// The most promising come first.
pub(super) fn propose(assembly: &Assembly, evidence: &Evidence) -> Vec<Remedy> {
    let stock = Stock::new(&assembly.notes.parts);
    let mut proposer = Proposer { assembly, evidence, stock, remedies: Vec::new() };
    evidence.suspects.iter().for_each(|(&id, suspect)| proposer.replace(id, suspect));
    evidence.early.iter().for_each(|(pins, &promise)| proposer.delay(pins, promise));
    evidence.ailing.iter().for_each(|ailing| proposer.treat(ailing));
    if evidence.is_timed {
        proposer.slow_clocks();
    }
    let mut remedies = proposer.remedies;
    remedies.sort_by(|one, other| {
        other.promise.total_cmp(&one.promise).then(one.kind.cmp(&other.kind))
    });
    remedies
}

impl Proposer<'_> {
    fn offer(&mut self, kind: Kind, places: Vec<String>, values: Vec<String>, promise: f64) {
        if places.is_empty() || places.len() > LARGEST_BANK || values.is_empty() {
            return;
        }
        if let Some(same) =
            self.remedies.iter_mut().find(|it| (it.kind, &it.places) == (kind, &places))
        {
            let more = Vec::from_iter(values.into_iter().filter(|it| !same.values.contains(it)));
            same.values.extend(more);
            same.promise = same.promise.max(promise);
            return;
        }
        let adds = matches!(kind, Kind::Pull | Kind::Series | Kind::Buffer);
        let was = self.assembly.value_of(&places[0]).filter(|_| !adds);
        self.remedies.push(Remedy { kind, places, was, values, promise });
    }

    /// The like parts that work beside one: chips that share a signal on the same pin, and resistors
    /// or capacitors of one value that lead to the same chip.
    fn bank(&self, id: PackageId) -> Vec<PackageId> {
        let Evidence { netlist, pins, .. } = self.evidence;
        let signals = |id| netlist.package(id).nets.iter().flatten().filter(|net| !net.is_rail());
        let chips = |id| {
            let all = signals(id).flat_map(|net| &pins[net.index()]).map(|&(chip, _)| chip);
            IndexSet::<_>::from_iter(all.filter(|&chip| !self.evidence.is_passive(chip)))
        };
        let own = netlist.package(id);
        let bank = netlist.numbered_packages().filter(|&(other_id, other)| {
            let rails = |nets: &[Option<NetId>]| {
                Vec::from_iter(nets.iter().flatten().copied().filter(|net| net.is_rail()))
            };
            let mut pairs = own.nets.iter().zip(&other.nets);
            other.to_string() == own.to_string()
                && other.part.name == own.part.name
                && match self.evidence.is_passive(id) {
                    true => {
                        rails(&own.nets) == rails(&other.nets)
                            && !chips(id).is_disjoint(&chips(other_id))
                    }
                    false => pairs
                        .any(|(one, other)| one == other && one.is_some_and(|net| !net.is_rail())),
                }
        });
        bank.map(|(id, _)| id).collect()
    }

    /// Offers values for a package's group or, if it has none, for it alone and for its bank.
    fn offer_for(&mut self, kind: Kind, id: PackageId, values: Vec<String>, promise: f64) {
        let netlist = self.evidence.netlist;
        let group = netlist.group_of(id).filter(|group| {
            let members = netlist.packages_named(group).unwrap_or_default();
            members
                .iter()
                .all(|&other| netlist.package(other).part.name == netlist.package(id).part.name)
        });
        if let Some(group) = group {
            return self.offer(kind, vec![group.to_owned()], values, promise);
        }
        self.offer(kind, vec![netlist.package_name(id)], values.clone(), promise);
        let bank = self.bank(id);
        if bank.len() > 1 && kind != Kind::Trimmer {
            // If the evidence points to several, one alone is unlikely to do.
            let suspected = bank.iter().filter(|id| self.evidence.suspects.contains_key(*id));
            let promise = promise * if suspected.count() > 1 { 1.05 } else { 0.95 };
            let names = bank.into_iter().map(|id| netlist.package_name(id)).collect();
            self.offer(kind, names, values, promise);
        }
    }

    fn replace(&mut self, id: PackageId, suspect: &Suspect) {
        let (package, &Suspect { leverage, promise, .. }) =
            (self.evidence.netlist.package(id), suspect);
        let (kind, values) = match package.value {
            // The resistors that stand for the rest of a computer are not on the board.
            _ if package.state != Default::default() || package.designator.starts_with("HOST_") => {
                return;
            }
            Value::Trimmer { whole, set, .. } => {
                let (now, mut turns) = (100.0 * set.0 / whole.0, TURNS.to_vec());
                turns.retain(|&turn| (f64::from(turn) - now).abs() > 2.0);
                turns.sort_by_key(|&turn| {
                    let way = f64::from(turn) - now;
                    (way * leverage < 0.0, way.abs() as u32)
                });
                (Kind::Trimmer, turns.iter().map(|turn| format!("{turn}%")).collect())
            }
            Value::Resistor(Ohms(ohms)) => {
                let values = standard_values(ohms, leverage, &STEPS, OHMS).into_iter();
                (Kind::Value, values.map(|ohms| Ohms(ohms).to_string()).collect())
            }
            Value::Capacitor(Farads(farads)) => {
                let values = standard_values(farads, leverage, &STEPS[..CAPACITOR_STEPS], FARADS);
                (Kind::Value, values.into_iter().map(|it| Farads(it).to_string()).collect())
            }
            Value::None if package.is_host() => {
                let hosts = self.assembly.notes.host.iter();
                let faster = hosts.flat_map(|host| host.cpu.faster_than(package.part.name));
                (Kind::Cpu, faster.filter(|name| parts::is_sold(name)).map(str::to_owned).collect())
            }
            Value::None if split(package.part.name).is_some() => {
                // Only wrong data that becomes right can show that a latch is what was meant.
                if self.evidence.has_wrong_data && suspect.rule.is_some() {
                    self.stand_in(id, parts::TRANSPARENT, promise);
                }
                (Kind::Family, self.stock.families(&package.part, suspect))
            }
            Value::None => (Kind::Grade, parts::grades(package, suspect)),
            Value::Diode(_) | Value::Transistor(_) | Value::Switch { .. } => return,
        };
        self.offer_for(kind, id, values, promise);
    }

    fn stand_in(&mut self, id: PackageId, table: &[(&str, &str)], promise: f64) {
        let values = self.stock.stand_ins(&self.evidence.netlist.package(id).part, table);
        self.offer_for(Kind::StandIn, id, values, promise);
    }

    fn offer_at(&mut self, kind: Kind, pins: &[Pin], values: &[&str], promise: f64) {
        let netlist = self.evidence.netlist;
        // What a setting has added has that setting's name, and gets nothing more.
        let is_fitted = |package: &Package| !package.is_host() && !package.designator.contains('.');
        if pins.iter().all(|&(id, _)| is_fitted(netlist.package(id))) {
            let places = pins.iter().map(|&(id, pin)| netlist.pin_name(id, pin)).collect();
            self.offer(kind, places, values.iter().map(|&it| it.to_owned()).collect(), promise);
        }
    }

    fn buffer(&mut self, pins: &[Pin], promise: f64) {
        let Some(&(id, _)) = pins.first() else { return };
        let is_cmos = self.evidence.netlist.package(id).part.family.open_input != Level::High;
        self.offer_at(Kind::Buffer, pins, &INVERTERS[usize::from(is_cmos)], promise);
    }

    fn delay(&mut self, pins: &[Pin], promise: f64) {
        self.buffer(pins, promise);
        self.offer_at(Kind::Series, pins, &SERIES, promise);
    }

    /// A net by its own name if a shell leaves that alone, and else by a pin on it.
    fn place_of(&self, net: NetId) -> String {
        let Evidence { netlist, pins, .. } = self.evidence;
        let name = netlist.net_name(net);
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || "_/".contains(c))
            && netlist.packages_named(&name).is_none();
        let on_board = pins[net.index()].iter().find(|&&(id, _)| !netlist.package(id).is_host());
        on_board.filter(|_| !is_plain).map_or(name, |&(id, pin)| netlist.pin_name(id, pin))
    }

    fn pull(&mut self, nets: &IndexSet<NetId>, values: &[&str], promise: f64) {
        let values = Vec::from_iter(values.iter().map(|&value| value.to_owned()));
        let places = Vec::from_iter(nets.iter().map(|&net| self.place_of(net)));
        self.offer(Kind::Pull, places.clone(), values.clone(), promise);
        for place in places.into_iter().take(4) {
            self.offer(Kind::Pull, vec![place], values.clone(), promise * 0.8);
        }
    }

    /// The pins of one chip on some nets.
    fn pins_of(
        &self,
        chip: PackageId,
        nets: &IndexSet<NetId>,
        test: fn(PinKind) -> bool,
    ) -> Vec<Pin> {
        let pins = self.evidence.netlist.package(chip).connections();
        let wanted = pins.filter(|(_, pin, net)| test(pin.kind) && nets.contains(net));
        wanted.map(|(number, ..)| (chip, number)).collect()
    }

    /// Whether all else that drives the nets of a chip's outputs is an open collector.
    fn faces_open_collectors(&self, outputs: &[Pin]) -> bool {
        let Evidence { netlist, pins, .. } = self.evidence;
        let nets = outputs.iter().filter_map(|&(id, pin)| netlist.package(id).nets[pin.index()]);
        let others = nets.flat_map(|net| &pins[net.index()]).filter(|pin| !outputs.contains(pin));
        let mut kinds = others.map(|&(id, pin)| netlist.package(id).part.pins[pin.index()].kind);
        kinds.all(|kind| !kind.drives() || kind == PinKind::OpenCollector)
    }

    fn treat(&mut self, &Ailing { kind, ref nets, ref chips, promise }: &Ailing) {
        use FindingKind::{
            FanOut, FloatingInput, Forbidden, Glitch, NoPullUp, OutputClash, SlowEdge, Supply,
            UnknownRead, UnknownStrobe, WeakHigh,
        };
        if matches!(
            kind,
            FloatingInput
                | NoPullUp
                | UnknownStrobe
                | UnknownRead
                | WeakHigh
                | SlowEdge
                | Forbidden(_)
        ) {
            self.pull(nets, &PULL_UPS, promise);
        }
        if matches!(kind, FloatingInput | UnknownStrobe | FanOut) {
            self.pull(nets, &PULL_DOWNS, promise * 0.9);
        }
        for &chip in chips.iter().filter(|&&chip| !self.evidence.is_passive(chip)) {
            let inputs = self.pins_of(chip, nets, |kind| kind == PinKind::Input);
            let outputs = self.pins_of(chip, nets, PinKind::drives);
            match kind {
                SlowEdge => self.stand_in(chip, parts::SCHMITT, promise),
                FanOut if !outputs.is_empty() => {
                    self.stand_in(chip, parts::STRONGER, promise * 0.8)
                }
                OutputClash => self.stand_in(chip, parts::OPEN_COLLECTOR, promise),
                _ => {}
            }
            match kind {
                FanOut | SlowEdge | WeakHigh => self.buffer(&inputs, promise * 0.6),
                Glitch | Supply => self.offer_at(Kind::Series, &inputs, &SERIES, promise * 0.6),
                // That makes a pull-up of it. Against any other output it would never be heard.
                OutputClash if self.faces_open_collectors(&outputs) => {
                    self.offer_at(Kind::Series, &outputs, &SERIES[2..], promise * 0.4)
                }
                _ => {}
            }
        }
    }

    /// The host's clock unless the board makes it, and the board's own crystals and oscillators.
    fn slow_clocks(&mut self) {
        let notes = &self.assembly.notes;
        let host = notes.host.iter().filter(|host| host.board_clock_starts.is_none());
        let host = host.map(|host| ("clock".to_owned(), host.clock.rate));
        let own =
            notes.offers.iter().filter_map(|it| Some((it.name.clone(), it.value.parse().ok()?)));
        for (name, rate) in host.chain(own) {
            let rates =
                IndexSet::<_>::from_iter(SLOWINGS.iter().filter_map(|&it| slower(rate, it)));
            self.offer(Kind::Clock, vec![name], rates.into_iter().collect(), 0.0);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_step_along_the_e12_series_on_the_side_that_helps_first() {
        let near = |ohms, leverage| {
            let values = standard_values(ohms, leverage, &[1, 2, 12], OHMS).into_iter();
            Vec::from_iter(values.map(|ohms| Ohms(ohms).to_string())).join(" ")
        };
        assert_eq!(near(4700.0, 0.0), "3.9k 5.6k 3.3k 6.8k 470R 47k");
        assert_eq!(near(1000.0, 1.0), "1.2k 1.5k 10k 820R 680R 100R");
        assert_eq!(near(5100.0, -1.0), "4.7k 3.9k 560R 5.6k 6.8k 47k");
        assert_eq!(near(12.0, -1.0), "10R 15R 18R 120R");
    }

    #[test]
    fn a_slower_clock_is_a_round_number() {
        let rate = Frequency::hz(3_579_545);
        assert_eq!(
            [0.95, 0.5, 0.25].map(|it| slower(rate, it).unwrap()),
            ["3.4MHz", "1.75MHz", "890kHz"]
        );
    }
}
