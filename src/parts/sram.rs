//! Static RAMs. They share one model, and differ in pins and figures. The first grade of each is
//! its slowest.

use super::sources::{NMOS, RECALLED, TERRA};
use crate::netlist::cell::Cell;
use crate::netlist::{
    Control, Corner, Delay, Family, Grade, Limit, Literal, Model, ReadPort, Role, Shared, Sig,
    Source, Sram, SramRule, Standing,
};
use crate::{part, pins};

#[derive(Clone, Copy)]
struct SramFigures {
    access: Delay,
    from_select: Delay,
    from_enable: Delay,
    disable: Delay,
    write_disable: Delay,
    hold: Delay,
    select_lead: Delay,
    /// From the output enable, and from the end of a write.
    lead: Delay,
    limits: [Limit; SramRule::ALL.len()],
}

/// A grade whose cycle times are its access time. `read` is tOE, tOFF, tWHZ, tOH, tCLZ and the
/// lesser of tOLZ and tOW, and `write` is tAS, tAW, tCW, tWP, tWR, tDW and tDH. All are recalled.
fn figures(access: Delay, read: [f64; 6], write: [f64; 7]) -> SramFigures {
    let [from_enable, disable, write_disable, hold, select_lead, lead] = read;
    let cycle = access.at(Corner::Max).as_ns();
    let limit = |rule: usize| RECALLED.at_least(rule.checked_sub(2).map_or(cycle, |i| write[i]));
    SramFigures {
        access,
        from_select: RECALLED.always(cycle),
        from_enable: RECALLED.always(from_enable),
        disable: RECALLED.max(disable),
        write_disable: RECALLED.max(write_disable),
        hold: RECALLED.always(hold),
        select_lead: RECALLED.always(select_lead),
        lead: RECALLED.always(lead),
        limits: std::array::from_fn(limit),
    }
}

const CMOS_RAM: Family = Family::mos(0.002, (2.1, 1.0));

impl SramFigures {
    fn control(&self, role: Role, pin: Sig, active_high: bool) -> Control {
        let (access, lead, disable) = match role {
            Role::Select => (self.from_select, self.select_lead, self.disable),
            Role::Output => (self.from_enable, self.lead, self.disable),
            // The outputs come back with the word that was written.
            Role::Write => (self.lead, self.lead, self.write_disable),
        };
        let pin = Literal { node: pin.node(), inverted: !active_high };
        let linger = (role != Role::Write).then_some(disable.lingering());
        Control { pin, role, access, lead: Some(lead), linger, disable: Some(disable) }
    }

    fn add<const A: usize, const D: usize>(
        &self,
        model: &mut Model,
        controls: &[Control],
        a: Sig<A>,
        [d, q]: [Sig<D>; 2],
    ) {
        let port = ReadPort {
            controls: controls.to_vec(),
            address: a.nodes(),
            data: q.nodes(),
            access: self.access,
            hold: Some(self.hold),
        };
        model.add(Cell::Sram(Box::new(Sram { port, data_in: d.nodes(), limits: self.limits })));
        model.not_modelled("edge times, standby and data retention");
    }

    fn byte_wide<const N: usize>(&self, pins: SramPins<N>) -> [Control; 3] {
        [
            self.control(Role::Select, pins.ce_n, false),
            self.control(Role::Output, pins.oe_n, false),
            self.control(Role::Write, pins.we_n, true),
        ]
    }
}

pins! {
    /// A RAM one bit wide. `q` is on while `ce_n` is low, in a write too.
    BitSramPins { ce_n: Sig, we_n: Sig, a: Sig<10>, d: Sig, q: Shared }
}

/// Its sheet gives no time to turn off, so that is taken to be the time to turn on.
fn i2102(access: f64, select: f64, write: [f64; 7]) -> SramFigures {
    let own = figures(RECALLED.always(access), [select, select, select, 40.0, 0.0, 0.0], write);
    SramFigures { from_select: own.from_enable, ..own }
}

part! {
    Sram2102: "1K × 1 static RAM",
    power [9 "GND", 10 "VCC"],
    sections (BitSramPins = [13, 3, 8, 4, 5, 6, 7, 2, 1, 16, 15, 14, 11, 12]),
    grades [
        Grade("2102", NMOS, i2102(1000.0, 500.0, [200.0, 950.0, 900.0, 750.0, 50.0, 800.0, 100.0])),
        Grade("2102A-4", NMOS, i2102(450.0, 230.0, [20.0, 320.0, 300.0, 300.0, 0.0, 300.0, 0.0])),
        Grade("2102A", NMOS, i2102(350.0, 180.0, [20.0, 270.0, 250.0, 250.0, 0.0, 250.0, 0.0])),
        Grade("2102A-2", NMOS, i2102(250.0, 130.0, [20.0, 200.0, 180.0, 180.0, 0.0, 180.0, 0.0])),
    ],
    model one_bit,
}

fn one_bit(model: &mut Model, figures: &SramFigures, pins: BitSramPins, (): ()) {
    let select = Control { lead: None, ..figures.control(Role::Select, pins.ce_n, false) };
    let write = figures.control(Role::Write, pins.we_n, true);
    let write = Control { access: figures.access, lead: None, disable: None, ..write };
    figures.add(model, &[select, write], pins.a, [pins.d, *pins.q]);
    model.not_modelled("the output following the input in a write: it is unknown then");
}

pins! {
    /// A RAM four bits wide, which drives `io` while `cs_n` is low and `we_n` is high.
    NibbleSramPins { cs_n: Sig, we_n: Sig, a: Sig<10>, io: Shared<4> = 1 }
}

fn i2114(access: f64, select: f64, off: f64, pulse: f64) -> SramFigures {
    let write = [0.0, pulse, pulse, pulse, 0.0, pulse, 0.0];
    let own = figures(TERRA.always(access), [select, off, off, 50.0, 20.0, 20.0], write);
    SramFigures { from_select: own.from_enable, ..own }
}

part! {
    Sram2114: "1K × 4 static RAM",
    power [9 "GND", 18 "VCC"],
    sections (NibbleSramPins = [8, 10, 5, 6, 7, 4, 3, 2, 1, 17, 16, 15, 14, 13, 12, 11]),
    grades [
        Grade("2114", NMOS.driving((2.1, 1.0)), i2114(450.0, 120.0, 100.0, 200.0)),
        Grade("2114-3", NMOS.driving((2.1, 1.0)), i2114(300.0, 100.0, 80.0, 150.0)),
        Grade("2114-2", NMOS.driving((2.1, 1.0)), i2114(200.0, 70.0, 60.0, 120.0)),
    ],
    model four_bits,
}

fn four_bits(model: &mut Model, figures: &SramFigures, pins: NibbleSramPins, (): ()) {
    let select = figures.control(Role::Select, pins.cs_n, false);
    let write = figures.control(Role::Write, pins.we_n, true);
    figures.add(model, &[select, write], pins.a, [*pins.io; 2]);
}

pins! {
    /// A byte-wide RAM with `N` address pins. A write lasts while `ce_n` and `we_n` are both low.
    SramPins<N> { ce_n: Sig, oe_n: Sig, we_n: Sig, a: Sig<N>, d: Shared<8> }
}

fn one_select<const N: usize>(model: &mut Model, figures: &SramFigures, pins: SramPins<N>, (): ()) {
    figures.add(model, &figures.byte_wide(pins), pins.a, [*pins.d; 2]);
}

pins! {
    /// A byte-wide RAM that is selected while `ce1_n` is low and `ce2` is high.
    TwoSelectSramPins<N> { ce1_n: Sig, ce2: Sig, oe_n: Sig, we_n: Sig, a: Sig<N>, d: Shared<8> }
}

fn two_selects<const N: usize>(
    model: &mut Model,
    figures: &SramFigures,
    pins: TwoSelectSramPins<N>,
    (): (),
) {
    let TwoSelectSramPins { ce1_n, ce2, oe_n, we_n, a, d } = pins;
    let [first, output, write] = figures.byte_wide(SramPins { ce_n: ce1_n, oe_n, we_n, a, d });
    let second = figures.control(Role::Select, ce2, true);
    figures.add(model, &[first, second, output, write], a, [*d; 2]);
}

const HT6116: Source = Source::new("Holtek HT6116", Standing::DataSheet);

fn ht6116() -> SramFigures {
    SramFigures {
        access: HT6116.always(70.0),
        from_select: HT6116.always(70.0),
        from_enable: HT6116.always(40.0),
        disable: HT6116.max(30.0),
        write_disable: HT6116.max(50.0),
        hold: HT6116.always(10.0),
        select_lead: HT6116.always(10.0),
        lead: HT6116.always(5.0),
        limits: [70.0, 70.0, 20.0, 50.0, 35.0, 25.0, 5.0, 20.0, 5.0].map(|ns| HT6116.at_least(ns)),
    }
}

part! {
    Sram6116: "2K × 8 static RAM",
    power [12 "GND", 24 "VCC"],
    sections (SramPins<11> = [18, 20, 21, 8, 7, 6, 5, 4, 3, 2, 1, 23, 22, 19, 9, 10, 11, 13, 14, 15, 16, 17]),
    grades [
        Grade("6116-4", CMOS_RAM, figures(TERRA.always(200.0), [120.0, 60.0, 60.0, 15.0, 15.0, 10.0], [20.0, 140.0, 120.0, 120.0, 10.0, 60.0, 10.0])),
        Grade("6116-3", CMOS_RAM, figures(TERRA.always(150.0), [100.0, 50.0, 60.0, 15.0, 15.0, 10.0], [20.0, 120.0, 90.0, 90.0, 10.0, 40.0, 10.0])),
        Grade("6116-2", CMOS_RAM, figures(TERRA.always(120.0), [80.0, 40.0, 50.0, 10.0, 10.0, 5.0], [20.0, 105.0, 70.0, 70.0, 5.0, 35.0, 5.0])),
        Grade("6116-70", CMOS_RAM, ht6116()),
        Grade("M58725", NMOS.driving((3.2, 1.0)), figures(RECALLED.always(200.0), [60.0, 60.0, 60.0, 20.0, 10.0, 10.0], [20.0, 120.0, 120.0, 100.0, 10.0, 60.0, 10.0])),
        Grade("M58725-15", NMOS.driving((3.2, 1.0)), figures(RECALLED.always(150.0), [50.0, 50.0, 50.0, 20.0, 10.0, 10.0], [20.0, 100.0, 100.0, 80.0, 10.0, 60.0, 10.0])),
    ],
    model one_select,
}

/// The times that byte-wide CMOS RAMs of one speed have in common, whatever their size.
fn cmos(name: &'static str, source: Source, access: u32) -> Grade<SramFigures> {
    let [enable, off, to_end, pulse, data] = match access {
        150 => [70.0, 50.0, 100.0, 90.0, 60.0],
        120 => [60.0, 40.0, 85.0, 70.0, 50.0],
        100 => [50.0, 35.0, 80.0, 60.0, 40.0],
        85 => [45.0, 30.0, 75.0, 55.0, 35.0],
        70 => [40.0, 25.0, 60.0, 50.0, 30.0],
        _ => [30.0, 20.0, 50.0, 45.0, 25.0],
    };
    let (read, write) =
        ([enable, off, off, 10.0, 10.0, 5.0], [0.0, to_end, to_end, pulse, 0.0, data, 0.0]);
    Grade(name, CMOS_RAM, figures(source.always(access.into()), read, write))
}

const AS6C62256: Source = Source::new("Alliance AS6C62256", Standing::DataSheet);

/// The 55 ns grade, with the figures that were read in Alliance's sheet marked so.
fn as6c62256(name: &'static str) -> Grade<SramFigures> {
    use SramRule::*;
    let Grade(_, family, mut own) = cmos(name, AS6C62256, 55);
    for delay in [&mut own.from_select, &mut own.from_enable, &mut own.disable, &mut own.hold] {
        delay.source = AS6C62256;
    }
    for rule in [As, Aw, Wp, Wr, Dw, Dh] {
        own.limits[rule as usize].source = AS6C62256;
    }
    Grade(name, family, own)
}

part! {
    Sram6264: "8K × 8 static RAM",
    power [14 "GND", 28 "VCC"],
    sections (TwoSelectSramPins<13> = [20, 26, 22, 27, 10, 9, 8, 7, 6, 5, 4, 3, 25, 24, 21, 23, 2, 11, 12, 13, 15, 16, 17, 18, 19]),
    grades [
        cmos("6264-15", TERRA, 150), cmos("6264-12", TERRA, 120), cmos("6264-10", TERRA, 100),
        cmos("6264-70", RECALLED, 70), cmos("6264-55", RECALLED, 55),
    ],
    model two_selects,
}

part! {
    Sram62256: "32K × 8 static RAM",
    power [14 "GND", 28 "VCC"],
    sections (SramPins<15> = [20, 22, 27, 10, 9, 8, 7, 6, 5, 4, 3, 25, 24, 21, 23, 2, 26, 1, 11, 12, 13, 15, 16, 17, 18, 19]),
    grades [
        cmos("62256-15", TERRA, 150), cmos("62256-12", TERRA, 120), cmos("62256-10", TERRA, 100),
        cmos("62256-85", RECALLED, 85), cmos("62256-70", RECALLED, 70), cmos("62256-55", RECALLED, 55),
        as6c62256("AS6C62256-55"),
    ],
    model one_select,
}

part! {
    Sram628128: "128K × 8 static RAM",
    power [16 "GND", 32 "VCC"],
    sections (TwoSelectSramPins<17> = [22, 30, 24, 29, 12, 11, 10, 9, 8, 7, 6, 5, 27, 26, 23, 25, 4, 28, 3, 31, 2, 13, 14, 15, 17, 18, 19, 20, 21]),
    grades [
        cmos("628128-12", RECALLED, 120), cmos("628128-10", RECALLED, 100), cmos("628128-85", RECALLED, 85),
        cmos("628128-70", RECALLED, 70), cmos("628128-55", RECALLED, 55), cmos("AS6C1008-55", RECALLED, 55),
    ],
    model two_selects,
}

part! {
    Sram628512: "512K × 8 static RAM",
    power [16 "GND", 32 "VCC"],
    sections (SramPins<19> = [22, 24, 29, 12, 11, 10, 9, 8, 7, 6, 5, 27, 26, 23, 25, 4, 28, 3, 31, 2, 30, 1, 13, 14, 15, 17, 18, 19, 20, 21]),
    grades [
        cmos("628512-10", RECALLED, 100), cmos("628512-70", RECALLED, 70), cmos("628512-55", RECALLED, 55),
        cmos("AS6C4008-55", RECALLED, 55),
    ],
    model one_select,
}
