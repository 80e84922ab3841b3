//! The 6809, which makes E and Q, and the 6809E, which takes them. A cycle runs E↓, Q↑, E↑, Q↓, E↓.

mod unit;

use std::ops::RangeInclusive;

pub(super) use unit::Timing;

use super::cpu::{Cpu, Family, HostPart, ratings};
use super::cycles::{After, Plan, READS};
use super::marks::{self, Mark};
use super::pins::{ANY, Effect, Fit, Pin, Role, high, low, pin};
use super::wiring::{CLOCK_LAG, row};
use crate::bench::devices::cores::{Core, motorola};
use crate::netlist::{self, Grade, Level, Model, Part, Shared, Sig, Source, Standing};
use crate::parts::sources::{NMOS, RECALLED};
use crate::units::Time;

pins! {
    /// The system bus. `io` is high for addresses E800 to EFFF; `reset_n` needs a pull-up.
    Bus6809 { d: Shared<8>, reset_n: Shared, irq_n: Sig }
    -> Bus6809Out { a: Sig<16>, rw: Sig, e: Sig, q: Sig, io: Sig }
}

const MC6809: Source = Source::new("Motorola MC6809", Standing::DataSheet);
const MC6809E: Source = Source::new("Motorola MC6809E", Standing::DataSheet);
const HD6309: Source = Source::new("Hitachi HD6309", Standing::DataSheet);
const HD6309E: Source = Source::new("Hitachi HD6309E", Standing::Recalled);
pub(super) const IO_ADDRESSES: RangeInclusive<u16> = 0xE800..=0xEFFF;

/// In nanoseconds.
#[derive(Clone, Copy)]
struct Figures {
    /// The least period, high time and low time of E.
    t_cyc: f64,
    high: f64,
    low: f64,
    /// How much sooner than a quarter cycle after E the edges of Q may come: the range of tAVS.
    q_lead: f64,
    /// How much later Q may fall, before it is low for less than PWQL.
    q_late: f64,
    /// A 6809's time from the address to Q rising, and the others' from E falling to the address.
    t_aq: f64,
    t_ad: f64,
    /// From Q rising to write data.
    t_ddq: f64,
    /// The setups of read data and of the control inputs.
    t_dsr: f64,
    t_pcs: f64,
    /// Of a 6809E: the least time between edges of E and Q, from Q rising to LIC, and from TSC.
    t_eq: f64,
    t_cd: f64,
    t_tsv: f64,
}

impl Figures {
    fn is_6809e(self) -> bool {
        self.t_eq > 0.0
    }
}

const CMOS: netlist::Family = netlist::Family::mos(0.01, (2.0, 0.4)).rail_to_rail();

fn is_6309(grade: &str) -> bool {
    grade.starts_with("63")
}

/// The sheets round the period at 1.5 MHz up, and here it is down.
const GRADES: [Grade<Figures>; 10] = grades! { Figures:
    [name   family  t_cyc  high   low q_lead q_late t_aq t_ad t_ddq t_dsr t_pcs  t_eq  t_cd t_tsv]
    ["6809"   NMOS 1000.0 450.0 430.0  50.0  50.0  50.0   0.0 200.0  80.0 200.0   0.0   0.0   0.0]
    ["68A09"  NMOS  666.0 280.0 280.0  35.0  52.0  25.0   0.0 140.0  60.0 140.0   0.0   0.0   0.0]
    ["68B09"  NMOS  500.0 220.0 210.0  45.0  30.0  15.0   0.0 110.0  40.0 110.0   0.0   0.0   0.0]
    ["6809E"  NMOS 1000.0 450.0 450.0   0.0   0.0   0.0 200.0 200.0  80.0 200.0 200.0 300.0 210.0]
    ["68A09E" NMOS  666.0 280.0 295.0   0.0   0.0   0.0 140.0 140.0  60.0 140.0 130.0 250.0 150.0]
    ["68B09E" NMOS  500.0 220.0 210.0   0.0   0.0   0.0 110.0 110.0  40.0 110.0 100.0 200.0 120.0]
    ["63B09"  CMOS  500.0 220.0 210.0  25.0  25.0   0.0 110.0 110.0  40.0 110.0   0.0   0.0   0.0]
    ["63C09"  CMOS  333.0 140.0 140.0  13.0  13.0   0.0 110.0  70.0  40.0  70.0   0.0   0.0   0.0]
    ["63B09E" CMOS  500.0 220.0 210.0   0.0   0.0   0.0 110.0 110.0  40.0 110.0 100.0 200.0 120.0]
    ["63C09E" CMOS  333.0 140.0 140.0   0.0   0.0   0.0 110.0  70.0  20.0  70.0  65.0 130.0 110.0]
};

fn pin_table(grade: &str, _: Fit) -> Vec<Pin> {
    let is_6809e = row(&GRADES, grade).is_6809e();
    let clock = if is_6809e { Role::Clock } else { Role::Output };
    let mut pins = vec![
        pin("D0", &[31, 30, 29, 28, 27, 26, 25, 24], Role::Data),
        low("/RESET", &[37], Effect::Reset).needing_rail_if(true),
        low("/IRQ", &[3], Effect::Interrupt),
        pin("A0", &[8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23], Role::BusOutput),
        pin("RW", &[32], Role::BusOutput),
        pin("E", &[34], clock).needing_rail_if(is_6809e),
        pin("Q", &[35], clock),
        pin("IO", &[0], Role::Output),
        low("/FIRQ", &[4], Effect::Interrupt),
        low("/NMI", &[2], Effect::Interrupt),
        low("/HALT", &[40], Effect::Hold),
        pin("BA", &[6], Role::Output),
        pin("BS", &[5], Role::Output),
        pin("VCC", &[7], Role::Supply),
        pin("GND", &[1], Role::Supply),
    ];
    if is_6809e {
        pins.extend([pin("BUSY", &[33], Role::Output), pin("AVMA", &[36], Role::Output)]);
        pins.extend([pin("LIC", &[38], Role::Output), high("TSC", &[39], Effect::Float)]);
    } else {
        pins.extend([low("/BREQ", &[33], Effect::Hold), low("MRDY", &[36], Effect::Wait)]);
        pins.push(pin("EXTAL", &[38], Role::Crystal(4)));
    }
    pins
}

part! {
    /// The pin numbers are those of its connector here, not of the CPU.
    Mc6809: "6809 system bus",
    power [],
    sections (Bus6809 = std::array::from_fn::<u8, 30, _>(|pin| pin as u8 + 1)),
    grades GRADES,
    model |model, _, _, _| Mc6809::CPU.model_connector(model),
}

fn model(model: &mut Model, fit: Fit) {
    let figures = row(&GRADES, model.name());
    let sheets = if is_6309(model.name()) { [HD6309, HD6309E] } else { [MC6809, MC6809E] };
    let sheet = sheets[usize::from(figures.is_6809e())];
    let (d, e, q, reading) =
        (model.byte("D"), model.pin("E"), model.pin("Q"), model.mark("READING"));
    let lag = |late| sheet.min_typ_max(0.0, figures.q_lead, figures.q_lead + late);
    model.bench_delay("tAVS", e, q, lag(0.0));
    model.bench_delay("tQF", e, q, lag(figures.q_late));
    let taken = e.falls().when(reading);
    model.rule("tDSR", sheet.at_least(figures.t_dsr), d.changes(), taken.clone());
    model.rule("tDHR", sheet.at_least(10.0), taken, d.changes());
    if let Some(halt_n) = model.pin_named("/HALT") {
        let (setup, working) = (sheet.at_least(figures.t_pcs), model.mark("WORKING"));
        model.rule("tPCS(/HALT)", setup, halt_n.changes(), q.falls().when(working));
        if let Some((mrdy, breq_n)) = model.pin_named("MRDY").zip(model.pin_named("/BREQ")) {
            model.rule("tPCS(MRDY)", setup, mrdy.falls(), working.falls());
            model.rule("tPCS(/BREQ)", setup, breq_n.changes(), e.falls().when(working));
        }
    }
    if let Some(tsc) = model.pin_named("TSC") {
        model.bench_delay("tTSV", tsc, model.pin("A0"), sheet.max(figures.t_tsv));
    }
    let Figures { t_cyc, high, low, t_eq, .. } = figures;
    match (fit, model.pin_named("EXTAL")) {
        (Fit::Connector, _) => {}
        // MRDY may stretch its cycle, but only while E is high.
        (_, Some(extal)) => {
            model.bench_delay(CLOCK_LAG, extal, e, RECALLED.typ(40.0));
            let [period, most_high, most_low] = if is_6309(model.name()) {
                [ANY, 5000.0, 1000.0]
            } else {
                [16_000.0, 15_500.0, 5000.0]
            };
            model.clock_limits("E", sheet, [(t_cyc, period), (high, most_high), (low, most_low)]);
        }
        (_, None) => {
            model.clock_limits("E", sheet, [(t_cyc, 10_000.0), (high, 9500.0), (low, 9500.0)]);
            model.clock_limits("Q", sheet, [(0.0, ANY), (high, 9500.0), (0.0, ANY)]);
            let order = [e.falls(), q.rises(), e.rises(), q.falls(), e.falls()];
            for (number, edges) in (1..).zip(order.windows(2)) {
                let (from, to) = (edges[0].clone(), edges[1].clone());
                model.rule(&format!("tEQ{number}"), sheet.at_least(t_eq), from, to);
            }
        }
    }
    model.not_modelled("the spread of E's duty cycle, 45 to 57%: try it with `--set duty`");
    if is_6309(model.name()) {
        model.not_modelled("native mode, and most of the instructions that a 6809 does not have");
    }
    model.not_modelled("the delay of the logic that decodes I/O");
}

impl HostPart for Mc6809 {
    type Bus = Bus6809;
    const CPU: &'static Cpu = &Cpu {
        family: Family::Mc6809,
        core: |grade| Some(Core::new(motorola::Mc6809::new(is_6309(grade)))),
        grades: Self::grades,
        ratings: || ratings(&GRADES, |figures| figures.t_cyc),
        pin_table,
        model,
        address_bus: "A",
        data_bus: "D",
        first_half: Level::Low,
        clock_pins: &[("E", false)],
        marks: &[Mark { node: "READING", pins: &["E", "RW"], find: marks::falls_while_high }],
        preamble: None,
        reset_periods: 2,
        wake_up: (12, Time::ZERO),
    };
}

/// Its cycles for static timing. A step is a quarter of one.
pub(super) fn plan(plan: &mut Plan) {
    let Figures { q_lead, t_aq, t_ad, t_ddq, .. } = row(&GRADES, plan.wiring.part.name);
    let [q_rises, q_falls] = ["tAVS", "tQF"].map(|symbol| plan.arc(symbol).plus(-q_lead));
    let held = After::ns("tAH", unit::ADDRESS_HOLD.as_ns());
    let valid = match t_ad > 0.0 {
        true => After::ns("tAD", t_ad),
        false => q_rises.plus(-t_aq).named("tAQ").next_step(),
    };
    plan.quarter();
    ["Q", "BA", "BS"].into_iter().for_each(|pin| plan.mark(0, pin, false));
    for reads in READS {
        ["A", "IO"].into_iter().for_each(|name| plan.between(0, name, Level::X, [held, valid]));
        plan.between(0, "RW", reads.into(), [if reads { held } else { valid }, valid]);
        plan.put(1, "Q", true, q_rises);
        plan.put(3, "Q", false, q_falls);
        plan.mark(2, "READING", reads);
        if !reads {
            plan.between(1, "D", Level::X, [q_rises, q_rises.plus(t_ddq).named("tDDQ")]);
            plan.put(4, "D", Level::Z, After::ns("tDHW", unit::WRITE_HOLD.as_ns()));
        }
        plan.end_cycle(1);
    }
}
