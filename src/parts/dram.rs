//! Dynamic RAMs. They share one model, and differ in pins and figures.

use std::ops::Range;

use super::sources::{NMOS, RECALLED};
use crate::netlist::DramRule::*;
use crate::netlist::cell::Cell;
use crate::netlist::{
    Delay, Dram, DramRule, DramTiming, Family, Grade, LOW, Model, Shared, Sig, Source, Standing,
};
use crate::units::Time;
use crate::{part, pins};

/// A data sheet's table of AC limits, with a column for each of `N` speed grades.
struct Table<const N: usize> {
    source: Source,
    limits: &'static [(DramRule, [f64; N])],
    /// The limits that come from elsewhere, which the access times do too.
    other: Option<(Source, &'static [DramRule])>,
    times: [Times; N],
    refresh_bits: u32,
}

/// One grade's delays, and the times that decide which kind of write a cycle is.
#[derive(Clone, Copy)]
#[expect(non_snake_case, reason = "these are the data sheets' symbols")]
struct Times {
    tRAC: i16,
    tCAC: i16,
    tOFF: i16,
    tWCS: i16,
    /// These two are 0 on a part whose late write never gives the old data.
    tCWD: i16,
    tRWD: i16,
}

const NO_LATE_READ: Times = Times { tRAC: 0, tCAC: 0, tOFF: 0, tWCS: 0, tCWD: 0, tRWD: 0 };

impl<const N: usize> Table<N> {
    fn grade(&self, grade: usize) -> DramTiming {
        let times = self.times[grade];
        let limit = |&(rule, ns): &(DramRule, [f64; N])| {
            let source = self
                .other
                .filter(|(_, rules)| rules.contains(&rule))
                .map_or(self.source, |other| other.0);
            let most = matches!(rule, DramRule::RasMax | DramRule::CasMax | DramRule::Ref);
            (rule, if most { source.at_most(ns[grade]) } else { source.at_least(ns[grade]) })
        };
        let access = self.other.map_or(self.source, |other| other.0);
        DramTiming {
            refresh_bits: self.refresh_bits,
            wake_up_cycles: 8,
            row_access: access.always(times.tRAC.into()),
            column_access: access.always(times.tCAC.into()),
            enable_access: Delay::STEP,
            disable: self.source.min_max(0.0, times.tOFF.into()),
            early_write_grace: Time::ns((-times.tWCS).into()),
            read_write_after: (times.tCWD > 0)
                .then(|| [times.tCWD, times.tRWD].map(|ns| Time::ns(ns.into()))),
            limits: self.limits.iter().map(limit).collect(),
        }
    }
}

/// Grades -2, -3 and -4, which other makers call -15, -20 and -25.
const F4116: Table<3> = Table {
    source: Source::new("Fairchild F4116", Standing::DataSheet),
    other: None,
    times: table! { Times:
        [tRAC tCAC tOFF  tWCS tCWD tRWD]
        [ 150  100   40 (-20)   60  110]
        [ 200  135   50 (-20)   80  145]
        [ 250  165   60 (-20)   90  175]
    },
    refresh_bits: 7,
    limits: &[
        (Rc, [320.0, 375.0, 410.0]),
        (Rwc, [320.0, 375.0, 425.0]),
        (Rmw, [320.0, 405.0, 500.0]),
        (Ras, [150.0, 200.0, 250.0]),
        (RasMax, [10_000.0; 3]),
        (Rp, [100.0, 120.0, 150.0]),
        (Cas, [100.0, 135.0, 165.0]),
        (CasMax, [10_000.0; 3]),
        (Csh, [150.0, 200.0, 250.0]),
        (Rsh, [100.0, 135.0, 165.0]),
        (Rcd, [20.0, 25.0, 35.0]),
        (Crp, [-20.0; 3]),
        (Cp, [60.0, 80.0, 100.0]),
        (Pc, [170.0, 225.0, 275.0]),
        (Asr, [0.0; 3]),
        (Rah, [20.0, 25.0, 35.0]),
        (Asc, [-10.0; 3]),
        (Cah, [45.0, 55.0, 75.0]),
        (Ar, [95.0, 120.0, 160.0]),
        (Rcs, [0.0; 3]),
        (Rch, [0.0; 3]),
        (Wch, [45.0, 55.0, 75.0]),
        (Wcr, [95.0, 120.0, 160.0]),
        (Wp, [45.0, 55.0, 75.0]),
        (Rwl, [50.0, 70.0, 85.0]),
        (Cwl, [50.0, 70.0, 85.0]),
        (Ds, [0.0; 3]),
        (Dh, [45.0, 55.0, 75.0]),
        (Dhr, [95.0, 120.0, 160.0]),
        (Ref, [2e6; 3]),
    ],
};

/// Grades -15 and -20, from the 1985 sheet. Earlier parts are recalled to be slower from /CAS.
const TMS4164: Table<2> = Table {
    source: Source::new("TI TMS4164", Standing::DataSheet),
    other: None,
    times: table! { Times:
        [tRAC tCAC tOFF tWCS tCWD tRWD]
        [ 150   85   40 (-5)   60  120]
        [ 200  135   50 (-5)   65  130]
    },
    refresh_bits: 8,
    limits: &[
        (Rc, [260.0, 330.0]),
        (Rwc, [290.0, 345.0]),
        (Ras, [150.0, 200.0]),
        (RasMax, [1e4, 1e4]),
        (Rp, [100.0, 120.0]),
        (Cas, [85.0, 135.0]),
        (CasMax, [1e4, 1e4]),
        (Csh, [150.0, 200.0]),
        (Rsh, [85.0, 135.0]),
        (Rcd, [20.0, 25.0]),
        (Crp, [0.0, 0.0]),
        (Cp, [50.0, 80.0]),
        (Pc, [145.0, 225.0]),
        (Asr, [0.0, 0.0]),
        (Rah, [20.0, 25.0]),
        (Asc, [-5.0, -5.0]),
        (Cah, [45.0, 55.0]),
        (Ar, [95.0, 120.0]),
        (Rcs, [0.0, 0.0]),
        (Rch, [0.0, 0.0]),
        (Rrh, [5.0, 5.0]),
        (Wch, [45.0, 55.0]),
        (Wcr, [95.0, 145.0]),
        (Wp, [45.0, 55.0]),
        (Rwl, [50.0, 60.0]),
        (Cwl, [50.0, 60.0]),
        (Ds, [0.0, 0.0]),
        (Dh, [45.0, 55.0]),
        (Dhr, [95.0, 145.0]),
        (Ref, [4e6, 4e6]),
    ],
};

const KM4164B: Table<1> = Table {
    source: Source::new("Samsung KM4164B", Standing::DataSheet),
    other: None,
    times: table! { Times:
        [tRAC tCAC tOFF tWCS tCWD tRWD]
        [ 150   75   35    0   65  140]
    },
    refresh_bits: 7,
    limits: &[
        (Rc, [260.0]),
        (Rwc, [300.0]),
        (Ras, [150.0]),
        (RasMax, [1e4]),
        (Rp, [100.0]),
        (Cas, [75.0]),
        (CasMax, [1e4]),
        (Csh, [150.0]),
        (Rsh, [75.0]),
        (Rcd, [25.0]),
        (Crp, [0.0]),
        (Cp, [60.0]),
        (Cpn, [30.0]),
        (Pc, [145.0]),
        (Asr, [0.0]),
        (Rah, [20.0]),
        (Asc, [0.0]),
        (Cah, [35.0]),
        (Ar, [110.0]),
        (Rcs, [0.0]),
        (Rch, [0.0]),
        (Rrh, [0.0]),
        (Wch, [45.0]),
        (Wcr, [120.0]),
        (Wp, [45.0]),
        (Rwl, [45.0]),
        (Cwl, [45.0]),
        (Ds, [0.0]),
        (Dh, [40.0]),
        (Dhr, [115.0]),
        (Ref, [2e6]),
    ],
};

const SURVEYED: (Source, &[DramRule]) =
    (Source::new("DRAM data-sheet survey", Standing::SecondHand), &[Rc, Ras, Rp, Rcd, Pc, Ref]);

/// Grades -15 and -20. The commercial sheet was not found, and the military SMJ4416 differs.
const TMS4416: Table<2> = Table {
    source: RECALLED,
    other: Some(SURVEYED),
    times: table! { Times:
        [tRAC tCAC tOFF tWCS ..NO_LATE_READ]
        [ 150   80   30 (-5)]
        [ 200  120   40 (-5)]
    },
    refresh_bits: 8,
    limits: &[
        (Rc, [260.0, 330.0]),
        (Rwc, [360.0, 440.0]),
        (Ras, [150.0, 200.0]),
        (RasMax, [1e4, 1e4]),
        (Rp, [100.0, 120.0]),
        (Cas, [80.0, 120.0]),
        (CasMax, [1e4, 1e4]),
        (Csh, [150.0, 200.0]),
        (Rsh, [80.0, 120.0]),
        (Rcd, [20.0, 25.0]),
        (Crp, [0.0, 0.0]),
        (Cp, [50.0, 80.0]),
        (Pc, [140.0, 210.0]),
        (Asr, [0.0, 0.0]),
        (Rah, [20.0, 25.0]),
        (Asc, [0.0, 0.0]),
        (Cah, [40.0, 50.0]),
        (Ar, [110.0, 130.0]),
        (Rcs, [0.0, 0.0]),
        (Rch, [0.0, 0.0]),
        (Rrh, [10.0, 10.0]),
        (Wch, [60.0, 80.0]),
        (Wcr, [130.0, 160.0]),
        (Wp, [40.0, 50.0]),
        (Rwl, [60.0, 80.0]),
        (Cwl, [60.0, 80.0]),
        (Ds, [0.0, 0.0]),
        (Dh, [60.0, 80.0]),
        (Dhw, [40.0, 50.0]),
        (Dhr, [130.0, 160.0]),
        (Ref, [4e6, 4e6]),
    ],
};

fn tms4416(grade: usize) -> DramTiming {
    DramTiming { enable_access: RECALLED.always([40.0, 50.0][grade]), ..TMS4416.grade(grade) }
}

/// The -15 that ETI's author had, with the 120 ns from /CAS that his article reckons with.
fn eti4416() -> DramTiming {
    let article = Source::new("ETI, Designing Memory", Standing::SecondHand);
    DramTiming { column_access: article.always(120.0), ..tms4416(0) }
}

/// Grades -20, -15 and -12. No sheet was found, and the survey has the 41256's first two alone.
const DRAM_256K: Table<3> = Table {
    source: RECALLED,
    other: None,
    times: table! { Times:
        [tRAC tCAC tOFF tWCS tCWD tRWD]
        [ 200  100   35    0   90  190]
        [ 150   75   30    0   70  145]
        [ 120   60   30    0   60  120]
    },
    refresh_bits: 8,
    limits: &[
        (Rc, [330.0, 260.0, 230.0]),
        (Rwc, [390.0, 305.0, 275.0]),
        (Ras, [200.0, 150.0, 120.0]),
        (RasMax, [1e4; 3]),
        (Rp, [120.0, 100.0, 100.0]),
        (Cas, [100.0, 75.0, 60.0]),
        (CasMax, [1e4; 3]),
        (Csh, [200.0, 150.0, 120.0]),
        (Rsh, [100.0, 75.0, 60.0]),
        (Rcd, [30.0, 25.0, 25.0]),
        (Crp, [0.0, 0.0, 0.0]),
        (Cp, [80.0, 60.0, 50.0]),
        (Cpn, [30.0, 25.0, 25.0]),
        (Pc, [190.0, 145.0, 120.0]),
        (Asr, [0.0, 0.0, 0.0]),
        (Rah, [20.0, 15.0, 15.0]),
        (Asc, [0.0, 0.0, 0.0]),
        (Cah, [45.0, 25.0, 20.0]),
        (Ar, [145.0, 100.0, 80.0]),
        (Rcs, [0.0, 0.0, 0.0]),
        (Rch, [0.0, 0.0, 0.0]),
        (Wch, [55.0, 45.0, 35.0]),
        (Wcr, [155.0, 120.0, 95.0]),
        (Wp, [55.0, 45.0, 35.0]),
        (Rwl, [60.0, 45.0, 40.0]),
        (Cwl, [60.0, 45.0, 40.0]),
        (Ds, [0.0, 0.0, 0.0]),
        (Dh, [55.0, 45.0, 35.0]),
        (Dhr, [155.0, 120.0, 95.0]),
        (Csr, [35.0, 30.0, 25.0]),
        (Chr, [40.0, 30.0, 25.0]),
        (Ref, [4e6; 3]),
    ],
};

fn m5m4256(grade: usize) -> DramTiming {
    Table { other: Some(SURVEYED), ..DRAM_256K }.grade(grade)
}

fn tms4464(grade: usize) -> DramTiming {
    let enable_access = RECALLED.always([50.0, 40.0, 35.0][grade]);
    DramTiming { enable_access, read_write_after: None, ..DRAM_256K.grade(grade) }
}

fn left_out(model: &mut Model, timing: &DramTiming) {
    model.not_modelled(match timing.has_counter() {
        true => "edge times, input capacitance, the pause after power-up, tRPC, nibble mode, the counter's test cycle, and the makes that have no counter",
        false => "edge times, input capacitance, the pause after power-up, and hidden refresh",
    });
}

/// Data sheets give access times with two TTL loads.
const DRAM: Family = NMOS.driving((4.2, 5.0));

pins! {
    /// A DRAM one bit wide, with `N` multiplexed address pins.
    DramPins<N> { ras_n: Sig, cas_n: Sig, we_n: Sig, a: Sig<N>, d: Sig, q: Shared }
}

part! {
    Dram4116: "16K × 1 dynamic RAM",
    power [1 "VBB", 8 "VDD", 9 "VCC", 16 "GND"],
    sections (DramPins<7> = [4, 15, 3, 5, 7, 6, 12, 11, 10, 13, 2, 14]),
    grades [
        Grade("4116-15", DRAM, F4116.grade(0)),
        Grade("4116-20", DRAM, F4116.grade(1)),
        Grade("4116-25", DRAM, F4116.grade(2)),
    ],
    model one_bit,
}

part! {
    /// TI's needs 256 rows refreshed in 4 ms, and Samsung's 128 in 2 ms.
    Dram4164: "64K × 1 dynamic RAM",
    power [8 "VCC", 16 "GND"],
    sections (DramPins<8> = [4, 15, 3, 5, 7, 6, 12, 11, 10, 13, 9, 2, 14]),
    grades [
        Grade("4164-15", DRAM, TMS4164.grade(0)),
        Grade("4164-20", DRAM, TMS4164.grade(1)),
        Grade("KM4164B-15", DRAM, KM4164B.grade(0)),
    ],
    model one_bit,
}

part! {
    /// It needs 256 rows refreshed in 4 ms, on A0 to A7 or by /CAS before /RAS.
    Dram41256: "256K × 1 dynamic RAM",
    power [8 "VCC", 16 "GND"],
    sections (DramPins<9> = [4, 15, 3, 5, 7, 6, 12, 11, 10, 13, 9, 1, 2, 14]),
    grades [Grade("41256-20", DRAM, m5m4256(0)), Grade("41256-15", DRAM, m5m4256(1)), Grade("41256-12", DRAM, DRAM_256K.grade(2))],
    model one_bit,
}

fn one_bit<const N: usize>(model: &mut Model, timing: &DramTiming, pins: DramPins<N>, (): ()) {
    model.add(Cell::Dram(Box::new(Dram {
        ras_n: pins.ras_n.node(),
        cas_n: pins.cas_n.node(),
        we_n: pins.we_n.node(),
        g_n: LOW.node(),
        address: pins.a.nodes(),
        d: vec![pins.d.node()],
        q: vec![pins.q.node()],
        column_pins: 0..N,
        timing: timing.clone(),
    })));
    left_out(model, timing);
}

pins! {
    /// A DRAM four bits wide, whose outputs need `g_n` low.
    NibbleDramPins { ras_n: Sig, cas_n: Sig, we_n: Sig, g_n: Sig, a: Sig<8>, dq: Shared<4> = 1 }
}

part! {
    /// It takes its column on A1 to A6.
    Dram4416: "16K × 4 dynamic RAM",
    power [9 "VCC", 18 "GND"],
    sections (NibbleDramPins = [5, 16, 4, 1, 14, 13, 12, 11, 8, 7, 6, 10, 2, 3, 15, 17]),
    grades [Grade("4416-15", DRAM, tms4416(0)), Grade("4416-20", DRAM, tms4416(1)), Grade("4416-ETI", DRAM, eti4416())],
    model |model, timing, pins, ()| four_bits(model, timing, pins, 1..7),
}

part! {
    /// It needs 256 rows refreshed in 4 ms, by address or by /CAS before /RAS.
    Dram4464: "64K × 4 dynamic RAM",
    power [9 "VCC", 18 "GND"],
    sections (NibbleDramPins = [5, 16, 4, 1, 14, 13, 12, 11, 8, 7, 6, 10, 2, 3, 15, 17]),
    grades [
        Grade("4464-20", DRAM, tms4464(0)), Grade("4464-15", DRAM, tms4464(1)), Grade("4464-12", DRAM, tms4464(2)),
        Grade("41464-15", DRAM, tms4464(1)), Grade("41464-12", DRAM, tms4464(2)),
    ],
    model |model, timing, pins, ()| four_bits(model, timing, pins, 0..8),
}

fn four_bits(
    model: &mut Model,
    timing: &DramTiming,
    pins: NibbleDramPins,
    column_pins: Range<usize>,
) {
    let [ras_n, cas_n, we_n, g_n] = [pins.ras_n, pins.cas_n, pins.we_n, pins.g_n].map(Sig::node);
    let (address, d, q) = (pins.a.nodes(), pins.dq.nodes(), pins.dq.nodes());
    left_out(model, timing);
    let timing = timing.clone();
    model.add(Cell::Dram(Box::new(Dram {
        ras_n,
        cas_n,
        we_n,
        g_n,
        address,
        d,
        q,
        column_pins,
        timing,
    })));
    model
        .not_modelled("tGHD as a rule: data driven in too soon after /G rises shows as contention");
}
