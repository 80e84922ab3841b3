//! The Z80: its pins, figures and rules.

mod cycles;
mod unit;

pub(super) use cycles::plan;
pub(super) use unit::Unit;

use super::cpu::{Cpu, Family, HostPart, ratings};
use super::marks::{self, Mark};
use super::pins::{ANY, Build, Effect, Fit, Pin, Role, low, pin};
use super::wiring::row;
use crate::bench::devices::Cycle;
use crate::bench::devices::cores::{self, Core};
use crate::netlist::Level::{self, High, Low};
use crate::netlist::{Corner, Delay, Grade, Model, Part, Shared, Sig, Source, Standing};
use crate::parts::sources::{NMOS, ZILOG_CMOS as CMOS};
use crate::units::Time;

pins! {
    /// The system bus. `reset_n`, `wait_n` and `int_n` need pull-ups.
    BusZ80 { d: Shared<8>, reset_n: Shared, wait_n: Sig, int_n: Sig }
    -> BusZ80Out { a: Sig<16>, phi: Sig, mreq_n: Sig, iorq_n: Sig, rd_n: Sig, wr_n: Sig, m1_n: Sig, rfsh_n: Sig }
}

pins! {
    /// [`BusZ80`] with the CPU's other four lines. `nmi_n` and `busrq_n` need pull-ups too. The
    /// address, `mreq_n`, `iorq_n`, `rd_n` and `wr_n` float while `busak_n` is low.
    SharedBusZ80 { d: Shared<8>, reset_n: Shared, wait_n: Sig, int_n: Sig, nmi_n: Sig, busrq_n: Sig }
    -> SharedBusZ80Out {
        a: Sig<16>, phi: Sig, mreq_n: Sig, iorq_n: Sig, rd_n: Sig, wr_n: Sig, m1_n: Sig, rfsh_n: Sig,
        busak_n: Sig, halt_n: Sig
    }
}

fn pin_table(_grade: &str, _: Fit) -> Vec<Pin> {
    vec![
        pin("D0", &[14, 15, 12, 8, 7, 9, 10, 13], Role::Data),
        low("/RESET", &[26], Effect::Reset),
        low("/WAIT", &[24], Effect::Wait),
        low("/INT", &[16], Effect::Interrupt),
        pin("A0", &[30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 1, 2, 3, 4, 5], Role::BusOutput),
        pin("PHI", &[6], Role::Clock).needing_rail_if(true),
        pin("/MREQ", &[19], Role::BusOutput),
        pin("/IORQ", &[20], Role::BusOutput),
        pin("/RD", &[21], Role::BusOutput),
        pin("/WR", &[22], Role::BusOutput),
        pin("/M1", &[27], Role::Output),
        pin("/RFSH", &[28], Role::Output),
        low("/NMI", &[17], Effect::Interrupt),
        low("/BUSRQ", &[25], Effect::Hold),
        pin("/BUSAK", &[23], Role::Output),
        pin("/HALT", &[18], Role::Output),
        pin("VCC", &[11], Role::Supply),
        pin("GND", &[29], Role::Supply),
    ]
}

/// Each with its column in the figures below.
const GRADES: [Grade<usize>; 9] = [
    Grade("Z80", NMOS, 0),
    Grade("Z80A", NMOS, 1),
    Grade("Z80B", NMOS, 2),
    Grade("Z80H", NMOS, 3),
    Grade("Z84C0004", CMOS, 4),
    Grade("Z84C0006", CMOS, 5),
    Grade("Z84C0008", CMOS, 6),
    Grade("Z84C0010", CMOS, 7),
    Grade("Z84C0020", CMOS, 8),
];

/// In nanoseconds, for each grade.
type Figure = [u16; GRADES.len()];

fn sheet(column: usize, standing: Standing) -> Source {
    Source::new(if column == 0 { "Mostek MK3880" } else { "Zilog PS0178" }, standing)
}

/// An edge of a control line. `Early`, and PHI in a symbol, mean from the rise of φ where the line
/// can also move from its fall.
#[derive(Clone, Copy)]
enum Move {
    MreqOn,
    MreqOffEarly,
    MreqOff,
    IorqOnEarly,
    IorqOn,
    IorqOffEarly,
    IorqOff,
    RdOnEarly,
    RdOn,
    RdOffEarly,
    RdOff,
    WrOnEarly,
    WrOn,
    WrOff,
    M1On,
    M1Off,
    RfshOn,
    RfshOff,
    BusakOn,
    BusakOff,
    HaltOn,
    HaltOff,
}

/// In the order of [`Move`]: the pin, the level that it takes, and its longest delay.
#[rustfmt::skip]
const MOVES: [(&str, Level, &str, Figure); 22] = [
    ("/MREQ",  Low,  "tDL/PHI(MR)", [100,  85,  70,  60,  85,  70,  60, 55, 40]),
    ("/MREQ",  High, "tDHPHI(MR)",  [100,  85,  70,  60,  85,  70,  60, 55, 40]),
    ("/MREQ",  High, "tDH/PHI(MR)", [100,  85,  70,  60,  85,  70,  60, 55, 40]),
    ("/IORQ",  Low,  "tDLPHI(IR)",  [ 90,  75,  65,  55,  75,  65,  55, 50, 40]),
    ("/IORQ",  Low,  "tDL/PHI(IR)", [110,  85,  70,  60,  85,  70,  60, 55, 45]),
    ("/IORQ",  High, "tDHPHI(IR)",  [100,  85,  70,  60,  85,  70,  60, 55, 45]),
    ("/IORQ",  High, "tDH/PHI(IR)", [110,  85,  70,  60,  85,  70,  60, 55, 40]),
    ("/RD",    Low,  "tDLPHI(RD)",  [100,  85,  70,  60,  85,  70,  60, 55, 40]),
    ("/RD",    Low,  "tDL/PHI(RD)", [130,  95,  80,  70,  95,  80,  70, 65, 40]),
    ("/RD",    High, "tDHPHI(RD)",  [100,  85,  70,  60,  85,  70,  60, 55, 40]),
    ("/RD",    High, "tDH/PHI(RD)", [110,  85,  70,  60,  85,  70,  60, 55, 40]),
    ("/WR",    Low,  "tDLPHI(WR)",  [ 80,  65,  60,  55,  65,  60,  60, 50, 40]),
    ("/WR",    Low,  "tDL/PHI(WR)", [ 90,  80,  70,  60,  80,  70,  60, 55, 40]),
    ("/WR",    High, "tDH/PHI(WR)", [100,  80,  70,  60,  80,  70,  60, 55, 40]),
    ("/M1",    Low,  "tDL(M1)",     [130, 100,  80,  70, 100,  80,  70, 65, 45]),
    ("/M1",    High, "tDH(M1)",     [130, 100,  80,  70, 100,  80,  70, 65, 45]),
    ("/RFSH",  Low,  "tDL(RF)",     [180, 130, 110,  95, 130, 110,  95, 80, 60]),
    ("/RFSH",  High, "tDH(RF)",     [150, 120, 100,  85, 120, 100,  85, 80, 60]),
    ("/BUSAK", Low,  "tDL(BA)",     [120, 100,  90,  80, 100,  90,  80, 75, 40]),
    ("/BUSAK", High, "tDH(BA)",     [110, 100,  90,  80, 100,  90,  80, 75, 40]),
    ("/HALT",  Low,  "tDL(HT)",     [300, 300, 260, 225, 300, 260, 225, 90, 70]),
    ("/HALT",  High, "tDH(HT)",     [300, 300, 260, 225, 300, 260, 225, 90, 70]),
];

const PERIOD: Figure = [400, 250, 162, 125, 250, 162, 125, 100, 50];
const CLOCK_WIDTH: Figure = [180, 110, 65, 55, 110, 65, 55, 40, 20];
const TO_ADDRESS: Figure = [145, 110, 90, 80, 110, 90, 80, 65, 57];
const TO_DATA: Figure = [230, 150, 130, 115, 150, 130, 115, 110, 75];
const TO_DATA_FLOAT: Figure = [90, 90, 80, 70, 90, 80, 70, 65, 40];
const TO_ADDRESS_FLOAT: Figure = [110, 90, 80, 70, 90, 80, 70, 75, 40];
const TO_STROBE_FLOAT: Figure = [100, 80, 70, 60, 80, 70, 60, 65, 40];
/// How much later after their edge of φ the address and data may come than /MREQ and /WR after theirs.
const ADDRESS_LAG: Figure = [75, 65, 50, 45, 65, 50, 45, 45, 45];
const DATA_LAG: Figure = [210, 140, 140, 120, 140, 140, 120, 60, 60];
/// The address and write data last for the clock's low time after a strobe, less these.
const ADDRESS_HOLD_SHORTFALL: Figure = [40, 50, 50, 45, 50, 50, 45, 30, 30];
const DATA_HOLD_SHORTFALL: Figure = [80, 70, 55, 50, 70, 55, 50, 40, 25];
const OPCODE_SETUP: Figure = [50, 35, 30, 30, 35, 30, 30, 25, 12];
const DATA_SETUP: Figure = [60, 50, 40, 30, 50, 40, 30, 25, 12];
const WAIT_SETUP: [f64; GRADES.len()] = [70.0, 70.0, 60.0, 50.0, 70.0, 60.0, 50.0, 20.0, 7.5];
const BUSRQ_SETUP: Figure = [80, 50, 50, 40, 50, 50, 40, 30, 15];
/// How long an NMOS part may be left with φ low. Only Mostek's allows more with φ high.
const LONGEST_HALF: f64 = 2000.0;

part! {
    /// The pin numbers are those of its connector here, not of the CPU.
    Z80: "Z80 system bus",
    power [],
    sections (BusZ80 = std::array::from_fn::<u8, 34, _>(|pin| pin as u8 + 1)),
    grades GRADES,
    model |model, _, _, _| Z80::CPU.model_connector(model),
}

part! {
    /// A [`Z80`] that gives its bus to a board that asks. Its pins have the same numbers.
    SharedZ80: "Z80 system bus",
    power [],
    sections (SharedBusZ80 = [
        1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 35, 36,
        12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27,
        28, 29, 30, 31, 32, 33, 34, 37, 38,
    ]),
    grades GRADES,
    model |model, _, _, _| Build { cpu: Z80::CPU, fit: Fit::Connector, shares_bus: true }.model(model),
}

impl HostPart for SharedZ80 {
    type Bus = SharedBusZ80;
    const CPU: &'static Cpu = Z80::CPU;
}

fn model(model: &mut Model, fit: Fit) {
    let column = row(&GRADES, model.name());
    let (stated, ns) = (sheet(column, Standing::DataSheet), |of: Figure| f64::from(of[column]));
    let [fetching, reading, pausing] = ["FETCHING", "READING", "PAUSING"].map(|n| model.mark(n));
    let ([phi, a0, d0], d) = (["PHI", "A0", "D0"].map(|name| model.pin(name)), model.byte("D"));
    for (pin, _, symbol, most) in MOVES {
        if let Some(pin) = model.pin_named(pin) {
            model.bench_delay(symbol, phi, pin, stated.max(ns(most)));
        }
    }
    // Each comes as late as the sheet allows beside that corner's strobe.
    let beside = |strobe: Move, lag: Figure, most: Figure| -> Delay {
        let strobe = stated.max(ns(MOVES[strobe as usize].3));
        match Corner::ALL.map(|corner| (strobe.at(corner).as_ns() + ns(lag)).min(ns(most))) {
            [min, ..] if min == ns(most) => stated.always(min),
            [min, typ, max] => sheet(column, Standing::Derived).min_typ_max(min, typ, max),
        }
    };
    model.bench_delay("tD(AD)", phi, a0, beside(Move::MreqOn, ADDRESS_LAG, TO_ADDRESS));
    // The sheet gives a fetch's address no hold time, so only a typical part keeps it past /MREQ.
    let [soonest, typical] = [Corner::Min, Corner::Typ].map(|at| stated.max(ns(TO_ADDRESS)).at(at));
    let [soonest, typical] = [soonest, typical].map(Time::as_ns);
    let held = sheet(column, Standing::Derived).min_typ_max(soonest, typical, typical);
    model.bench_delay("tH(AD)", phi, a0, held);
    model.bench_delay("tD(D)", phi, d0, beside(Move::WrOnEarly, DATA_LAG, TO_DATA));
    model.bench_delay("tF(D)", phi, d0, stated.always(ns(TO_DATA_FLOAT)));
    // Data's hold time is zero, so whatever breaks it breaks the setup time.
    let (rise, fall, wait_n) = (phi.rises(), phi.falls(), model.pin("/WAIT"));
    model.rule(
        "tS(M1)",
        stated.at_least(ns(OPCODE_SETUP)),
        d.changes(),
        rise.clone().when(fetching),
    );
    model.rule("tS(D)", stated.at_least(ns(DATA_SETUP)), d.changes(), fall.clone().when(reading));
    model.wait_line(wait_n);
    model.rule("tS(WT)", stated.at_least(WAIT_SETUP[column]), wait_n.changes(), fall.when(pausing));
    if let Some(busrq_n) = model.pin_named("/BUSRQ") {
        let ending = model.mark("ENDING");
        model.rule(
            "tS(BQ)",
            stated.at_least(ns(BUSRQ_SETUP)),
            busrq_n.changes(),
            rise.when(ending),
        );
        model.bench_delay("tF(AD)", phi, a0, stated.max(ns(TO_ADDRESS_FLOAT)));
        model.bench_delay("tF(C)", phi, model.pin("/MREQ"), stated.max(ns(TO_STROBE_FLOAT)));
    }
    if fit == Fit::Socket {
        let [high, low] = match model.name() {
            "Z80" => [200_000.0, LONGEST_HALF],
            name if name.starts_with("Z84C") => [ANY; 2],
            _ => [LONGEST_HALF; 2],
        };
        let width = ns(CLOCK_WIDTH);
        model.clock_limits("PHI", stated, [(ns(PERIOD), ANY), (width, high), (width, low)]);
    }
    model.not_modelled("the least width of /NMI, and the 10 ns that CMOS grades need inputs held");
    model.not_modelled("the setup times of /INT and /RESET, which come when they like");
}

impl HostPart for Z80 {
    type Bus = BusZ80;
    const CPU: &'static Cpu = &Cpu {
        family: Family::Z80,
        core: |grade| Some(Core::new(cores::z80::Z80::new(grade.starts_with("Z84C")))),
        grades: Self::grades,
        ratings: || ratings(&GRADES, |&column| PERIOD[column].into()),
        pin_table,
        model,
        address_bus: "A",
        data_bus: "D",
        first_half: High,
        clock_pins: &[("PHI", false)],
        marks: &[
            Mark { node: "FETCHING", pins: &["PHI", "/M1"], find: marks::z80_fetches },
            Mark { node: "READING", pins: &["PHI", "/M1", "/RD"], find: marks::z80_reads },
            Mark {
                node: "PAUSING",
                pins: &["PHI", "/M1", "/RD", "/WR", "/IORQ"],
                find: marks::z80_waits,
            },
        ],
        preamble: Some(Cycle::Idle),
        reset_periods: 3,
        wake_up: (10, Time::ZERO),
    };
}
