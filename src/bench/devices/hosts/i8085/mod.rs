//! The 8085: the chip with its multiplexed bus, and the active-low bus of a system round one.

mod unit;

pub(super) use unit::Unit;

use super::cpu::{Cpu, Family, HostPart, ratings};
use super::cycles::{After, Plan};
use super::pins::{ANY, Effect, Fit, Pin, Role, high, low, pin};
use super::wiring::{CLOCK_LAG, row};
use crate::bench::devices::cores::{Core, i8085};
use crate::netlist::{self, Grade, Level, Model, Part, Shared, Sig, Source, Standing};
use crate::parts::sources::LS_BUS;
use crate::units::Time;

pins! {
    /// The system bus, with address, data and INTR inverted. `ststb_n` is ALE inverted, and `io` is IO/M.
    /// The host waits while `ready` is low, and `rst_n` needs a pull-up.
    Bus8085 { dat_n: Shared<8>, rst_n: Shared, ready: Sig, intr_n: Sig }
    -> Bus8085Out {
        adr_n: Sig<16>, memr_n: Sig, memw_n: Sig, ior_n: Sig, iow_n: Sig, inta_n: Sig,
        ststb_n: Sig, io: Sig, clk: Sig,
    }
}

/// In nanoseconds. Most of the sheet's times are some clock periods less one of these.
#[derive(Clone, Copy)]
struct Figures {
    t_cyc: f64,
    /// Half a period less these.
    t_al: f64,
    t_la: f64,
    t_ll: f64,
    t_lck: f64,
    t_rae: f64,
    t_ca: f64,
    t_wd: f64,
    /// One period less this.
    t_ac: f64,
    /// One and a half less these.
    t_cc: f64,
    t_rd: f64,
    t_dw: f64,
    t_ary: f64,
    /// Half a period and this, from HLDA until the bus floats.
    t_habf: f64,
    /// How much later than the other lines A0–A7 are valid.
    low_lag: f64,
    /// From /WR falling to valid data.
    t_wdl: f64,
    /// The setups of READY and of HOLD.
    t_rys: f64,
    t_hds: f64,
    /// The longest delay from X1 to CLK rising.
    t_xkr: f64,
}

impl Figures {
    /// From the start of T1 to the address: as late as tAL and tLCK allow.
    fn address_valid(self) -> f64 {
        self.t_al + self.t_lck
    }
}

#[rustfmt::skip]
const MHZ_3: Figures = Figures {
    t_cyc: 320.0, t_al: 45.0, t_la: 60.0, t_ll: 20.0, t_lck: 60.0, t_rae: 10.0, t_ca: 40.0, t_wd: 60.0,
    t_ac: 50.0, t_cc: 80.0, t_rd: 180.0, t_dw: 60.0, t_ary: 260.0, t_habf: 50.0,
    low_lag: 25.0, t_wdl: 40.0, t_rys: 110.0, t_hds: 170.0, t_xkr: 120.0,
};
#[rustfmt::skip]
const MHZ_5: Figures = Figures {
    t_cyc: 200.0, t_al: 50.0, t_la: 50.0, t_ll: 20.0, t_lck: 50.0, t_rae: 10.0, t_ca: 40.0, t_wd: 40.0,
    t_ac: 85.0, t_cc: 70.0, t_rd: 150.0, t_dw: 70.0, t_ary: 200.0, t_habf: 50.0,
    low_lag: 0.0, t_wdl: 20.0, t_rys: 100.0, t_hds: 120.0, t_xkr: 100.0,
};
/// The sheet rounds the period up, and here it is down.
#[rustfmt::skip]
const MHZ_6: Figures = Figures {
    t_cyc: 166.0, t_al: 58.0, t_la: 63.0, t_ll: 33.0, t_lck: 68.0, t_rae: 33.0, t_ca: 53.0, t_wd: 53.0,
    t_ac: 97.0, t_cc: 100.0, t_rd: 175.0, t_dw: 110.0, t_ary: 210.0, t_habf: 67.0,
    low_lag: 0.0, t_wdl: 30.0, t_rys: 100.0, t_hds: 120.0, t_xkr: 100.0,
};

const NMOS: netlist::Family = netlist::Family::mos(0.01, (2.0, 0.4));
const CMOS: netlist::Family = NMOS.switching([0.8, 1.5, 2.2], [0.8, 1.5, 2.2]).rail_to_rail();

const GRADES: [Grade<Figures>; 6] = [
    Grade("8085A", NMOS, MHZ_3),
    Grade("8085AH", NMOS, MHZ_3),
    Grade("8085AH-2", NMOS, MHZ_5),
    Grade("8085AH-1", NMOS, MHZ_6),
    Grade("80C85A", CMOS, MHZ_3),
    Grade("80C85AH", CMOS.driving((2.5, 2.5)), Figures { t_xkr: 120.0, ..MHZ_5 }),
];
const BUFFERED: [Grade<Figures>; 1] = [Grade("8085A", LS_BUS, MHZ_3)];

fn buffered_pins(_grade: &str, _: Fit) -> Vec<Pin> {
    let mut pins = vec![
        pin("/DAT0", &[0; 8], Role::Data),
        low("/RST", &[0], Effect::Reset),
        low("READY", &[0], Effect::Wait),
        low("/INTR", &[0], Effect::Interrupt),
        pin("/ADR0", &[0; 16], Role::Output),
    ];
    let outputs = ["/MEMR", "/MEMW", "/IOR", "/IOW", "/INTA", "/STSTB", "IO", "CLK"];
    pins.extend(outputs.map(|name| pin(name, &[0], Role::Output)));
    pins
}

fn chip_pins(grade: &str, _: Fit) -> Vec<Pin> {
    vec![
        pin("AD0", &[12, 13, 14, 15, 16, 17, 18, 19], Role::Data),
        pin("A8", &[21, 22, 23, 24, 25, 26, 27, 28], Role::BusOutput),
        pin("ALE", &[30], Role::Output),
        pin("/RD", &[32], Role::BusOutput),
        pin("/WR", &[31], Role::BusOutput),
        pin("IO/M", &[34], Role::BusOutput),
        pin("S0", &[29], Role::Output),
        pin("S1", &[33], Role::Output),
        pin("CLK", &[37], Role::Output),
        low("READY", &[35], Effect::Wait),
        high("HOLD", &[39], Effect::Hold),
        pin("HLDA", &[38], Role::Output),
        low("/RESET", &[36], Effect::Reset).needing_rail_if(grade == "80C85AH"),
        pin("RESETOUT", &[3], Role::Output),
        high("INTR", &[10], Effect::Interrupt),
        pin("/INTA", &[11], Role::Output),
        high("TRAP", &[6], Effect::Interrupt),
        high("RST7.5", &[7], Effect::Interrupt),
        high("RST6.5", &[8], Effect::Interrupt),
        high("RST5.5", &[9], Effect::Interrupt),
        low("SID", &[5], Effect::None),
        pin("SOD", &[4], Role::Output),
        pin("X1", &[1], Role::Crystal(2)).needing_rail_if(true),
        pin("VCC", &[40], Role::Supply),
        pin("GND", &[20], Role::Supply),
    ]
}

part! {
    /// The pin numbers are those of its connector here, not of the CPU.
    I8085: "8085A system bus, active low",
    power [],
    sections (Bus8085 = std::array::from_fn::<u8, 35, _>(|pin| pin as u8 + 1)),
    grades BUFFERED,
    model |model, _, _, _| I8085::CPU.model_connector(model),
}

fn model(model: &mut Model, fit: Fit) {
    let figures = row(&GRADES, model.name());
    let [sheet, combined] = match model.name() {
        "8085A" => ["Intel 8085A", "Intel 8085A, limits combined"],
        "80C85A" | "80C85AH" => ["OKI MSM80C85AH", "OKI MSM80C85AH, limits combined"],
        _ => ["Intel 8085AH", "Intel 8085AH, limits combined"],
    };
    let sheet = Source::new(sheet, Standing::DataSheet);
    let combined = Source::new(combined, Standing::Derived);
    let ([t2, waiting], clk) = (["T2", "WAITING"].map(|name| model.mark(name)), model.pin("CLK"));
    let (data, taken) = if model.pin_named("ALE").is_some() {
        let strobes = ["/RD", "/INTA"].map(|name| model.pin(name));
        (model.byte("AD"), Sig::from(strobes).rises().when(model.mark("READING")))
    } else {
        model.not_modelled("the delays of the CPU card's address latch, decoder and bus drivers");
        model.not_modelled("HOLD, S0 and S1");
        let strobes = ["/MEMR", "/IOR", "/INTA"].map(|name| model.pin(name));
        (model.byte("/DAT"), Sig::from(strobes).rises())
    };
    // Data is due tRD after the strobe falls, and must stay until it rises.
    model.rule("tRD", combined.at_least(figures.t_rd - figures.t_cc), data.changes(), taken);
    let (ready, from_address) = (model.pin("READY"), figures.t_ary - figures.address_valid());
    model.wait_line(ready);
    model.rule("tARY", combined.at_least(from_address), ready.changes(), clk.rises().when(t2));
    model.rule(
        "tRYS",
        sheet.at_least(figures.t_rys),
        ready.changes(),
        clk.rises().when(t2 | waiting),
    );
    if let Some(hold) = model.pin_named("HOLD") {
        let sampled = clk.falls().when(t2 | waiting);
        model.rule("tHDS", sheet.at_least(figures.t_hds), hold.changes(), sampled);
    }
    if fit == Fit::Socket {
        model.bench_delay(CLOCK_LAG, model.pin("X1"), clk, sheet.min_max(30.0, figures.t_xkr));
        model.clock_limits("CLK", sheet, [(figures.t_cyc, 2000.0), (0.0, ANY), (0.0, ANY)]);
    }
}

/// An 8085 refreshes nothing, so this is for a controller's eight refreshes, 15.6 µs apart.
const WAKE_UP: Time = Time::ns(130_000.0);

const CHIP: Cpu = Cpu {
    family: Family::I8085,
    core: |_| Some(Core::new(i8085::I8085::default())),
    grades: I8085::grades,
    ratings: || ratings(&GRADES, |figures| figures.t_cyc),
    pin_table: chip_pins,
    model,
    address_bus: "A",
    data_bus: "AD",
    first_half: Level::Low,
    clock_pins: &[("CLK", false)],
    marks: &[],
    preamble: None,
    reset_periods: 3,
    wake_up: (1, WAKE_UP),
};

pub(super) const MULTIPLEXED: &Cpu = &CHIP;

impl HostPart for I8085 {
    type Bus = Bus8085;
    const CPU: &'static Cpu = &Cpu {
        ratings: || ratings(&BUFFERED, |figures| figures.t_cyc),
        pin_table: buffered_pins,
        address_bus: "/ADR",
        data_bus: "/DAT",
        ..CHIP
    };
}

/// Its cycles for static timing. A step is half a state.
pub(super) fn plan(plan: &mut Plan) {
    let figures = row(&GRADES, plan.wiring.part.name);
    let (cpu, is_chip) = (plan.wiring.host.cpu, plan.wiring.wire("ALE").is_some());
    let (latch, io, strobes) = match is_chip {
        true => ("ALE", "IO/M", ["/RD", "/WR", "/RD", "/WR"]),
        false => ("/STSTB", "IO", ["/MEMR", "/MEMW", "/IOR", "/IOW"]),
    };
    let valid = After::ns("tLCK", figures.address_valid());
    let latched = valid.plus(-figures.t_al).named("tAL");
    let falls = valid.plus(-figures.t_ac).named("tAC");
    let written = falls.plus(figures.t_wdl).named("tWDL");
    strobes.into_iter().chain(["/INTA"]).for_each(|pin| plan.mark(0, pin, true));
    ["HLDA", "RESETOUT"].into_iter().for_each(|pin| plan.mark(0, pin, false));
    let [mut address_held, mut data_held] = [valid; 2];
    // Places among the strobes.
    for cycle in [0, 0, 0, 0, 1, 1, 0, 2, 0, 3, 0] {
        let reads = cycle % 2 == 0;
        plan.between(0, cpu.address_bus, Level::X, [address_held, valid]);
        for (pin, is_high) in [(io, cycle >= 2), ("S0", !reads), ("S1", reads)] {
            plan.between(0, pin, is_high.into(), [address_held, valid]);
        }
        let low_valid = valid.plus(figures.low_lag);
        plan.between(
            0,
            cpu.data_bus,
            Level::X,
            [data_held, if is_chip { low_valid } else { data_held }],
        );
        for line in (0..8).filter(|_| !is_chip) {
            plan.between(0, &format!("/ADR{line}"), Level::X, [address_held, low_valid]);
        }
        plan.put(0, latch, is_chip, latched.plus(figures.t_ll).named("tLL"));
        plan.put(1, latch, !is_chip, latched);
        let stale = if is_chip { latched.plus(-figures.t_la).named("tLA") } else { falls };
        let (data, settled) = if reads { (Level::Z, falls) } else { (Level::X, written) };
        plan.between(2, cpu.data_bus, data, [stale, settled]);
        let (rises, data_hold) = match reads {
            true => (falls.plus(-figures.t_cc).named("tCC"), figures.t_rae),
            false => (written.plus(-figures.t_dw).named("tDW"), figures.t_wd),
        };
        plan.put(2, strobes[cycle], false, falls);
        plan.put(5, strobes[cycle], true, rises);
        plan.mark(0, "READING", reads);
        plan.mark(2, "T2", true);
        plan.mark(4, "T2", false);
        address_held = rises.plus(-figures.t_ca).named("tCA");
        data_held = rises.plus(-data_hold).named("tWD");
        plan.end_cycle(3);
    }
}
