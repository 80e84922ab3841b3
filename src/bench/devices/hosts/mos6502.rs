//! The 6502 and its CMOS kinds. A cycle runs φ2↓, φ2↑, φ2↓, and φ1 is the inverse of φ2.

use super::bus::{Bus, Pause};
use super::cpu::{Cpu, Family, HostPart, ratings};
use super::cycles::{After, Plan, READS};
use super::marks::{self, Mark};
use super::one_period::{self, Stall};
use super::pins::{ANY, Effect, Fit, Pin, Role, Span, low, pin};
use super::wiring::{CLOCK_LAG, Wiring, row};
use crate::bench::devices::cores::Core;
use crate::bench::devices::cores::mos6502::{self as core, Kind};
use crate::bench::devices::{Cycle, Harness};
use crate::design::{ArcId, OutputId, WireId};
use crate::error::Result;
use crate::netlist::{
    self, Delay, FindingKind, Grade, Level, Model, Part, Shared, Sig, Source, Standing, Subject,
};
use crate::parts::sources::{NMOS, RECALLED};
use crate::sim::Edge;
use crate::units::Time;

pins! {
    /// The system bus.
    Bus6502 { d: Shared<8>, irq_n: Sig } -> Bus6502Out { a: Sig<16>, rw: Sig, phi1: Sig, phi2: Sig }
}

const MOS: Source = Source::new("MOS MCS6500 hardware manual", Standing::DataSheet);
const SYNERTEK: Source = Source::new("Synertek SY6500", Standing::DataSheet);
const ROCKWELL: Source = Source::new("Rockwell R65C02", Standing::DataSheet);
const WDC: Source = Source::new("WDC W65C02S", Standing::DataSheet);
const VECTOR: u16 = 0xFFFF;

#[derive(Clone, Copy)]
struct Figures {
    /// WDC's figures count from the clock input, and its chip has three more pins.
    kind: Kind,
    /// From φ2 falling to the address, to R/W and to SYNC.
    t_ads: Delay,
    t_rws: Delay,
    t_sys: Delay,
    /// From φ2 rising to write data.
    t_mds: Delay,
    /// The hold of write data.
    t_hw: Delay,
    /// From φ0 to φ1 and φ2.
    lag: Delay,
    /// In nanoseconds: the hold of the address, and the setups of read data and of RDY.
    t_ah: f64,
    t_dsu: f64,
    t_rdy: f64,
    /// The clock's period, high time and low time.
    clock: [Span; 3],
}

const DELAYS: [&str; 4] = ["tADS", "tRWS", "tMDS", "tHW"];

#[rustfmt::skip]
const SY6502: Figures = Figures {
    kind: Kind::Nmos, t_ads: SYNERTEK.always(225.0), t_rws: SYNERTEK.always(225.0),
    t_sys: SYNERTEK.always(350.0), t_mds: SYNERTEK.always(175.0), t_hw: SYNERTEK.always(60.0),
    lag: SYNERTEK.min_max(5.0, 65.0), t_ah: 30.0, t_dsu: 100.0, t_rdy: 200.0,
    clock: [(1000.0, 40_000.0), (460.0, ANY), (480.0, ANY)],
};

/// What MOS gives no figure for is Synertek's.
#[rustfmt::skip]
const MOS6502: Figures = Figures {
    t_ads: MOS.typ_max(200.0, 300.0), t_rws: MOS.typ_max(100.0, 300.0),
    t_mds: MOS.typ_max(150.0, 200.0), t_hw: MOS.min_typ(10.0, 30.0),
    clock: [(1000.0, 40_000.0), (430.0, ANY), (430.0, ANY)], ..SY6502
};

/// The sheet's clock widths are those of φ2, to which φ0 is held here.
#[rustfmt::skip]
const fn rockwell(name: &'static str, row: [f64; 8]) -> Grade<Figures> {
    let [period, high, low, lag, to_address, to_data, t_dsu, t_rdy] = row;
    let to_address = ROCKWELL.always(to_address);
    Grade(name, netlist::Family::mos(0.01, (1.6, 0.1)), Figures {
        kind: Kind::Rockwell, t_ads: to_address, t_rws: to_address, t_sys: to_address,
        t_mds: ROCKWELL.always(to_data), t_hw: ROCKWELL.always(30.0), lag: ROCKWELL.max(lag),
        t_ah: 15.0, t_dsu, t_rdy, clock: [(period, ANY), (high, ANY), (low, 5000.0)],
    })
}

const WDC_LEVELS: netlist::Family = netlist::Family::mos(0.001, (1.6, 0.7))
    .switching([1.5, 2.5, 3.5], [1.5, 2.5, 3.5])
    .rail_to_rail()
    .within(netlist::Limits::WDC);

#[rustfmt::skip]
const GRADES: [Grade<Figures>; 9] = [
    Grade("6502", NMOS, MOS6502),
    // Every delay at its limit, as designers read the sheet.
    Grade("6502-slowest", NMOS, Figures {
        t_ads: MOS.always(300.0), t_rws: MOS.always(300.0),
        t_mds: MOS.always(200.0), t_hw: MOS.always(10.0), ..MOS6502
    }),
    Grade("SY6502", NMOS, SY6502),
    Grade("SY6502A", NMOS, Figures {
        t_ads: SYNERTEK.always(140.0), t_rws: SYNERTEK.always(140.0), t_sys: SYNERTEK.always(175.0),
        t_mds: SYNERTEK.always(100.0), t_dsu: 50.0,
        clock: [(500.0, 40_000.0), (240.0, ANY), (240.0, ANY)], ..SY6502
    }),
    rockwell("R65C02P1", [1000.0, 450.0, 430.0, 50.0, 125.0, 200.0, 100.0, 200.0]),
    rockwell("R65C02P2", [ 500.0, 220.0, 210.0, 50.0, 100.0, 110.0,  60.0, 110.0]),
    rockwell("R65C02P3", [ 333.0, 160.0, 150.0, 40.0,  85.0,  85.0,  40.0,  80.0]),
    rockwell("R65C02P4", [ 250.0, 110.0, 100.0, 30.0,  70.0,  55.0,  30.0,  60.0]),
    Grade("W65C02S", WDC_LEVELS, Figures {
        kind: Kind::Wdc, t_ads: WDC.always(30.0), t_rws: WDC.always(30.0), t_sys: WDC.always(30.0),
        t_mds: WDC.always(25.0), t_hw: WDC.min(10.0), lag: RECALLED.max(22.0),
        t_ah: 10.0, t_dsu: 10.0, t_rdy: 10.0, clock: [(70.0, ANY), (35.0, ANY), (35.0, ANY)],
    }),
];

fn pin_table(grade: &str, fit: Fit) -> Vec<Pin> {
    let kind = row(&GRADES, grade).kind;
    let (is_rockwell, is_wdc) = (kind == Kind::Rockwell, kind == Kind::Wdc);
    let mut pins = vec![
        pin("D0", &[33, 32, 31, 30, 29, 28, 27, 26], Role::Data),
        low("/IRQ", &[4], Effect::Interrupt).pulled_up_if(is_rockwell),
        pin(
            "A0",
            &[9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 22, 23, 24, 25],
            Role::BusOutput,
        ),
        pin("RW", &[34], Role::BusOutput),
        pin("PHI1", &[3], Role::Output),
        pin("PHI2", &[39], Role::Output),
        pin("SYNC", &[7], Role::Output),
        low("RDY", &[2], Effect::Wait).pulled_up_if(!is_wdc),
        low("/NMI", &[6], Effect::Interrupt).pulled_up_if(is_rockwell),
        low("/RESET", &[40], Effect::Reset).pulled_up_if(is_rockwell),
        low("/SO", &[38], Effect::None).pulled_up_if(!is_wdc),
        pin("VCC", &[8], Role::Supply),
        pin("GND", &[21], Role::Supply),
    ];
    pins.extend((fit == Fit::Socket).then(|| pin("PHI0", &[37], Role::Clock)));
    if is_wdc {
        pins.extend([pin("/VPB", &[1], Role::Output), pin("/MLB", &[5], Role::Output)]);
        pins.push(low("BE", &[36], Effect::Float));
    } else {
        pins.push(pin("GND", &[1], Role::SpareGround));
    }
    pins
}

part! {
    /// The pin numbers are those of its connector here, not of the CPU.
    Mos6502: "6502 system bus",
    power [],
    sections (Bus6502 = std::array::from_fn::<u8, 28, _>(|pin| pin as u8 + 1)),
    grades GRADES,
    model |model, _, _, _| Mos6502::CPU.model_connector(model),
}

fn model(model: &mut Model, fit: Fit) {
    let figures = row(&GRADES, model.name());
    let [a0, rw, d0, phi2] = ["A0", "RW", "D0", "PHI2"].map(|name| model.pin(name));
    let (d, reading, source) = (model.byte("D"), model.mark("READING"), figures.t_ads.source);
    let clock = model.pin_named("PHI0").filter(|_| figures.kind == Kind::Wdc).unwrap_or(phi2);
    let delays = [figures.t_ads, figures.t_rws, figures.t_mds, figures.t_hw];
    for ((symbol, delay), to) in DELAYS.into_iter().zip(delays).zip([a0, rw, d0, d0]) {
        model.bench_delay(symbol, clock, to, delay);
    }
    let mut taken = clock.falls().when(reading);
    // MOS gives no limit for RDY, nor a longest period.
    let or_synertek = if source == MOS { SYNERTEK } else { source };
    if let Some(rdy) = model.pin_named("RDY") {
        taken = clock.falls().when(reading & rdy);
        // An NMOS part writes whatever RDY does.
        let working = model.mark("WORKING");
        let sampled = if figures.kind == Kind::Nmos { working & reading } else { working.into() };
        let setup = or_synertek.at_least(figures.t_rdy);
        model.rule("tRDY", setup, rdy.changes(), clock.falls().when(sampled));
        model.bench_delay("tSYS", clock, model.pin("SYNC"), figures.t_sys);
    }
    model.rule("tDSU", source.at_least(figures.t_dsu), d.changes(), taken.clone());
    model.rule("tHR", source.at_least(10.0), taken, d.changes());
    if let Some(be) = model.pin_named("BE") {
        model.bench_delay("tBVD", be, a0, WDC.max(25.0));
    }
    if fit == Fit::Socket {
        model.crystal(model.pin("PHI0"), None);
        model.bench_delay(CLOCK_LAG, model.pin("PHI0"), phi2, figures.lag);
        let [(shortest, longest), high, low] = figures.clock;
        model.clock_limits("PHI0", source, [(shortest, ANY), high, low]);
        model.clock_limits("PHI0", or_synertek, [(0.0, longest), (0.0, ANY), (0.0, ANY)]);
    }
    model.not_modelled("the setup times of /IRQ, /NMI and /SO, and any gap between the two phases");
}

impl HostPart for Mos6502 {
    type Bus = Bus6502;
    const CPU: &'static Cpu = &Cpu {
        family: Family::Mos6502,
        core: |grade| Some(Core::new(core::Mos6502::new(row(&GRADES, grade).kind))),
        grades: Self::grades,
        ratings: || ratings(&GRADES, |figures| figures.clock[0].0),
        pin_table,
        model,
        address_bus: "A",
        data_bus: "D",
        first_half: Level::Low,
        clock_pins: &[("PHI2", false), ("PHI1", true), ("PHI0", false)],
        marks: &[Mark { node: "READING", pins: &["PHI2", "RW"], find: marks::falls_while_high }],
        preamble: None,
        reset_periods: 2,
        wake_up: (10, Time::ZERO),
    };
}

/// Its cycles for static timing.
pub(super) fn plan(plan: &mut Plan) {
    let Figures { kind, t_ah, .. } = row(&GRADES, plan.wiring.part.name);
    let (held, lag) = (After::ns("tAH", t_ah), plan.arc(CLOCK_LAG));
    for reads in READS {
        plan.lag = if kind == Kind::Wdc { After::default() } else { lag };
        for (name, to, symbol) in
            [("A", Level::X, "tADS"), ("RW", reads.into(), "tRWS"), ("SYNC", Level::X, "tSYS")]
        {
            plan.between(0, name, to, [held, plan.arc(symbol).at_least(held)]);
        }
        plan.mark(1, "READING", reads);
        if !reads {
            plan.between(1, "D", Level::X, [After::default(), plan.arc("tMDS")]);
            plan.put(2, "D", Level::Z, plan.arc("tHW"));
        }
        plan.lag = lag;
        plan.end_cycle(1);
    }
}

#[derive(Clone)]
pub(super) struct Timing {
    kind: Kind,
    address_hold: Time,
    /// In the order of [`DELAYS`].
    delays: [ArcId; 4],
    sync: Option<(OutputId, ArcId)>,
    /// A W65C02S's /VPB and /MLB, and whether each is low.
    flags: [(Option<OutputId>, bool); 2],
    rdy: Option<WireId>,
    /// What pulls RDY low in a WAI. Many boards never run one, so it is no output until they do.
    rdy_driver: Option<OutputId>,
    is_waiting: bool,
}

impl Timing {
    fn show_waiting(&mut self, harness: &mut Harness, due: Edge) {
        let Some(rdy) = self.rdy else { return };
        if !rdy.is_rail() {
            let driver = *self.rdy_driver.get_or_insert_with(|| harness.simulation.add_output(rdy));
            harness.drive(driver, if self.is_waiting { Level::Low } else { Level::Z }, due);
        } else if self.is_waiting {
            let (pin, kind) = (Subject::Net("RDY".into()), FindingKind::Forbidden("output-clash"));
            let what = message![pin.clone(), " is on a rail, and WAI pulls it low: use a resistor"];
            harness.simulation.doubt(harness.now, kind, pin, what);
        }
    }
}

impl one_period::Timing for Timing {
    fn new(wiring: &Wiring, bus: &mut Bus, harness: &mut Harness) -> Result<Self> {
        let Figures { kind, t_ah, .. } = row(&GRADES, wiring.part.name);
        bus.clock.counts_from_input = kind == Kind::Wdc;
        bus.address.put(harness, VECTOR, Edge::POWER_UP);
        for (pin, is_high) in [("SYNC", false), ("/VPB", true), ("/MLB", true)] {
            harness.drive_any(wiring.output(pin), is_high, Edge::POWER_UP);
        }
        for lines in [&mut bus.address, &mut bus.data, &mut bus.direction] {
            lines.float_with(wiring.enable("BE", "tBVD"));
        }
        let sync = wiring.output("SYNC").zip(wiring.arc("tSYS"));
        Ok(Self {
            kind,
            address_hold: Time::ns(t_ah),
            delays: wiring.arcs(DELAYS)?,
            sync,
            flags: ["/VPB", "/MLB"].map(|pin| (wiring.output(pin), false)),
            rdy: wiring.wire("RDY"),
            rdy_driver: None,
            is_waiting: false,
        })
    }

    fn begin(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) {
        if one_period::is_powering_up(bus, cycle) {
            return;
        }
        let ([to_address, to_rw, ..], start) = (self.delays, bus.clock.edge);
        let (address, is_fetch) = match cycle.memory() {
            Some((address, _)) => (address, matches!(cycle, Cycle::Fetch(_))),
            None => bus.firmware.high_read(harness.junk),
        };
        let (stale, junk) = (start.shifted(self.address_hold), harness.brief_junk());
        let valid = harness.after_both(stale, start, to_address);
        bus.address.put_junk(harness, junk, stale);
        bus.address.put(harness, address, valid.addressing(start));
        // R/W and SYNC move once, as early or as late as they may.
        let when = |harness: &mut Harness, is_high: bool, arc| {
            let late = harness.after_both(stale, start, arc);
            harness.moves_once(is_high.into(), [stale, late])
        };
        let reads = !matches!(cycle, Cycle::Write(..));
        let turns = when(harness, reads, to_rw);
        bus.direction.put(harness, reads, turns);
        if let Some((sync, arc)) = self.sync {
            let turns = when(harness, is_fetch, arc);
            harness.drive(sync, is_fetch.into(), turns);
        }
        // A reset makes its own cycles, whatever the program has asked for.
        let request = bus.firmware.request.filter(|request| request.cycle == cycle);
        let request = request.unwrap_or(cycle.into());
        for ((pin, is_low), wanted) in
            self.flags.iter_mut().zip([request.is_vector, request.is_locked])
        {
            if std::mem::replace(is_low, wanted) != wanted {
                harness.drive_any(*pin, !wanted, valid);
            }
        }
        if std::mem::replace(&mut self.is_waiting, request.is_halted) != request.is_halted {
            self.show_waiting(harness, valid);
        }
    }

    fn rise(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) {
        if let Cycle::Write(_, data) = cycle {
            let valid = harness.simulation.after(bus.clock.edge.arriving(), self.delays[2]);
            one_period::write(bus, harness, data, [bus.clock.edge, valid]);
        }
    }

    fn data_held(&self, harness: &mut Harness, end: Edge) -> Edge {
        harness.simulation.after(end, self.delays[3])
    }

    fn stall(&self, cycle: Cycle) -> Stall {
        match (self.kind, cycle) {
            (Kind::Nmos, Cycle::Write(..)) => Stall::Nothing,
            _ if self.is_waiting => Stall::Nothing,
            _ => Stall::Repeats,
        }
    }

    /// In reset it only reads.
    fn pause(&mut self, bus: &mut Bus, harness: &mut Harness, _: Effect, pause: Pause) {
        if pause == Pause::First {
            self.begin(bus, harness, Cycle::Read(VECTOR));
        }
    }
}
