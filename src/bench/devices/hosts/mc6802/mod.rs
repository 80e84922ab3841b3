//! The 6802 and the 6800, and the bus of Motorola's MOKEP system. A cycle runs E↓, E↑, E↓. A 6800's
//! E is its φ2.

mod unit;

use std::ops::RangeInclusive;

pub(super) use unit::Timing;

use super::cpu::{Cpu, Family, HostPart, ratings};
use super::cycles::{After, Plan, READS};
use super::marks::{Mark, falls_while_high};
use super::pins::{ANY, Effect, Fit, Pin, Role, high, low, pin};
use super::wiring::{CLOCK_LAG, row};
use crate::bench::devices::Cycle;
use crate::bench::devices::cores::{Core, motorola};
use crate::netlist::{self, Grade, Level, Model, Part, Shared, Sig, Source, Standing};
use crate::parts::sources::{NMOS, RECALLED};
use crate::units::Time;

pins! {
    /// The system bus. `io1` is high for addresses 8000 to 807F while `vma` is; `reset_n` needs a
    /// pull-up.
    Bus6802 { d: Shared<8>, reset_n: Shared, irq_n: Sig }
    -> Bus6802Out { a: Sig<16>, rw: Sig, e: Sig, vma: Sig, io1: Sig }
}

const MC6802: Source = Source::new("Motorola MC6802", Standing::DataSheet);
const MC6800: Source = Source::new("Motorola MC6800", Standing::DataSheet);
pub(super) const IO1_ADDRESSES: RangeInclusive<u16> = 0x8000..=0x807F;
/// Where the instruction behind a scenario's cycle is fetched from: the host's own ROM.
const FIRMWARE: u16 = 0xF800;

/// In nanoseconds.
#[derive(Clone, Copy)]
struct Figures {
    /// The least period, high time and low time of the clock.
    t_cyc: f64,
    high: f64,
    low: f64,
    /// A 6802's time from the address to E rising, and a 6800's from E falling to the address.
    t_av1: f64,
    t_ad: f64,
    t_ah: f64,
    /// From E rising to write data, and the hold of that.
    t_ddw: f64,
    t_dhw: f64,
    /// The setups of read data and of the control inputs.
    t_dsr: f64,
    t_pcs: f64,
    /// From TSC to the address.
    t_tsd: f64,
}

impl Figures {
    fn is_6800(self) -> bool {
        self.t_ad > 0.0
    }
}

const OLD: netlist::Family = netlist::Family::mos(0.01, (1.6, 0.145));

/// The sheets round the period at 1.5 MHz up or down, and here it is down.
const GRADES: [Grade<Figures>; 6] = grades! { Figures:
    [name    family  t_cyc  high   low t_av1  t_ad t_ah t_ddw t_dhw t_dsr t_pcs t_tsd]
    ["6802"  NMOS   1000.0 450.0 450.0 160.0   0.0 20.0 225.0  30.0 100.0 200.0   0.0]
    ["68A02" NMOS    666.0 280.0 280.0 100.0   0.0 20.0 170.0  20.0  70.0 140.0   0.0]
    ["68B02" NMOS    500.0 220.0 210.0  50.0   0.0 20.0 160.0  20.0  60.0 110.0   0.0]
    ["6800"  OLD    1000.0 400.0 400.0   0.0 270.0 30.0 225.0  10.0 100.0 200.0 270.0]
    ["68A00" OLD     666.0 230.0 230.0   0.0 180.0 30.0 200.0  10.0  60.0 140.0 270.0]
    ["68B00" OLD     500.0 180.0 180.0   0.0 150.0 30.0 160.0  10.0  40.0 110.0 220.0]
};

fn pin_table(grade: &str, _: Fit) -> Vec<Pin> {
    let is_6800 = row(&GRADES, grade).is_6800();
    let mut pins = vec![
        pin("D0", &[33, 32, 31, 30, 29, 28, 27, 26], Role::Data),
        low("/RESET", &[40], Effect::Reset).needing_rail_if(!is_6800),
        low("/IRQ", &[4], Effect::Interrupt).pulled_up_if(is_6800),
        pin(
            "A0",
            &[9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 22, 23, 24, 25],
            Role::BusOutput,
        ),
        pin("RW", &[34], Role::BusOutput),
        pin("E", &[37], if is_6800 { Role::Clock } else { Role::Output }).needing_rail_if(is_6800),
        pin("VMA", &[5], Role::Output),
        pin("IO1", &[0], Role::Output),
        low("/NMI", &[6], Effect::Interrupt),
        low("/HALT", &[2], Effect::Hold),
        pin("BA", &[7], Role::Output),
        pin("VCC", &[8], Role::Supply),
        pin("GND", &[1], Role::Supply),
        pin("GND", &[21], Role::Supply),
    ];
    pins.extend(match is_6800 {
        true => [
            pin("PHI1", &[3], Role::Clock).needing_rail_if(true),
            low("DBE", &[36], Effect::Float),
            high("TSC", &[39], Effect::Float),
        ],
        false => [
            low("MR", &[3], Effect::Wait),
            high("RE", &[36], Effect::None),
            pin("EXTAL", &[39], Role::Crystal(4)),
        ],
    });
    pins
}

part! {
    /// The pin numbers are those of its connector here, not of the CPU.
    Mc6802: "6802 system bus",
    power [],
    sections (Bus6802 = std::array::from_fn::<u8, 30, _>(|pin| pin as u8 + 1)),
    grades GRADES,
    model |model, _, _, _| Mc6802::CPU.model_connector(model),
}

fn model(model: &mut Model, fit: Fit) {
    let figures = row(&GRADES, model.name());
    let sheet = if figures.is_6800() { MC6800 } else { MC6802 };
    let (d, e, reading) = (model.byte("D"), model.pin("E"), model.mark("READING"));
    let hold =
        if figures.is_6800() { sheet.min(figures.t_dhw) } else { sheet.always(figures.t_dhw) };
    let d0 = model.pin("D0");
    model.bench_delay("tDHW", e, d0, hold);
    let taken = e.falls().when(reading);
    model.rule("tDSR", sheet.at_least(figures.t_dsr), d.changes(), taken.clone());
    model.rule("tDHR", sheet.at_least(10.0), taken, d.changes());
    if let Some(halt_n) = model.pin_named("/HALT") {
        let (setup, working) = (sheet.at_least(figures.t_pcs), model.mark("WORKING"));
        model.rule("tPCS(/HALT)", setup, halt_n.changes(), e.rises().when(working));
        if let Some(mr) = model.pin_named("MR") {
            model.rule("tPCS(MR)", setup, mr.falls(), working.falls());
        }
    }
    if let Some((tsc, dbe)) = model.pin_named("TSC").zip(model.pin_named("DBE")) {
        model.bench_delay("tTSD", tsc, model.pin("A0"), sheet.max(figures.t_tsd));
        model.bench_delay("tH", dbe, d.bit(0), sheet.always(figures.t_dhw));
    }
    let (period, high) = ((figures.t_cyc, 10_000.0), (figures.high, 9500.0));
    match (fit, model.pin_named("EXTAL")) {
        (Fit::Connector, _) => {}
        (_, Some(extal)) => {
            model.bench_delay(CLOCK_LAG, extal, e, RECALLED.typ(40.0));
            model.clock_limits("E", sheet, [period, high, (figures.low, 5000.0)]);
        }
        (_, None) => {
            model.clock_limits("E", sheet, [period, high, (0.0, ANY)]);
            model.clock_limits("PHI1", sheet, [(0.0, ANY), (figures.low, 9500.0), (0.0, ANY)]);
        }
    }
    model.not_modelled("a 6802's standby supply, and the gaps between a 6800's phases");
    model.not_modelled("the delay of the logic that decodes I/O1");
}

impl HostPart for Mc6802 {
    type Bus = Bus6802;
    const CPU: &'static Cpu = &Cpu {
        family: Family::Mc6802,
        core: |_| Some(Core::new(motorola::Mc6800::default())),
        grades: Self::grades,
        ratings: || ratings(&GRADES, |figures| figures.t_cyc),
        pin_table,
        model,
        address_bus: "A",
        data_bus: "D",
        first_half: Level::Low,
        clock_pins: &[("E", false), ("PHI1", true)],
        marks: &[Mark { node: "READING", pins: &["E", "RW", "VMA"], find: falls_while_high }],
        // Motorola's peripherals need a cycle in which they are not selected between two accesses.
        preamble: Some(Cycle::Fetch(FIRMWARE)),
        reset_periods: 3,
        wake_up: (12, Time::ZERO),
    };
}

/// Its cycles for static timing.
pub(super) fn plan(plan: &mut Plan) {
    let figures = row(&GRADES, plan.wiring.part.name);
    let held = After::ns("tAH", figures.t_ah);
    let valid = match figures.is_6800() {
        true => After::ns("tAD", figures.t_ad),
        false => After::ns("tAV1", -figures.t_av1).next_step(),
    };
    plan.mark(0, "BA", false);
    for reads in READS {
        for (name, to) in
            [("A", Level::X), ("VMA", Level::X), ("IO1", Level::X), ("RW", reads.into())]
        {
            plan.between(0, name, to, [held, valid]);
        }
        plan.mark(1, "READING", reads);
        if !reads {
            plan.between(1, "D", Level::X, [After::default(), After::ns("tDDW", figures.t_ddw)]);
            plan.put(2, "D", Level::Z, plan.arc("tDHW"));
        }
        plan.end_cycle(1);
    }
}
