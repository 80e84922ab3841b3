//! Dynamic RAMs. They share one model, and differ in pins and figures.

use std::ops::Range;

use super::sources::{Cited, NMOS, UNCITED};
use crate::netlist::DramRule::*;
use crate::netlist::cell::Cell;
use crate::netlist::{
    Delay, Dram, DramRule, DramTiming, Family, Grade, LOW, Model, Shared, Sig, Source, Standing,
};
use crate::units::Time;

/// The sheet has no such limit.
const NONE: i16 = i16::MIN;

/// The AC limits in nanoseconds, with a numbered column for each speed of each data sheet.
#[rustfmt::skip]
const LIMITS: &[(DramRule, [i16; 11])] = &[
    //            0      1      2      3      4      5      6      7      8      9     10
    //         4116   4116   4116   4164   4164  4164B   4416   4416   256K   256K   256K
    //          -15    -20    -25    -15    -20    -15    -15    -20    -20    -15    -12
    (Rc,     [  320,   375,   410,   260,   330,   260,   260,   330,   330,   260,   230]),
    (Rwc,    [  320,   375,   425,   290,   345,   300,   360,   440,   390,   305,   275]),
    (Rmw,    [  320,   405,   500,  NONE,  NONE,  NONE,  NONE,  NONE,  NONE,  NONE,  NONE]),
    (Ras,    [  150,   200,   250,   150,   200,   150,   150,   200,   200,   150,   120]),
    (RasMax, [10000, 10000, 10000, 10000, 10000, 10000, 10000, 10000, 10000, 10000, 10000]),
    (Rp,     [  100,   120,   150,   100,   120,   100,   100,   120,   120,   100,   100]),
    (Cas,    [  100,   135,   165,    85,   135,    75,    80,   120,   100,    75,    60]),
    (CasMax, [10000, 10000, 10000, 10000, 10000, 10000, 10000, 10000, 10000, 10000, 10000]),
    (Csh,    [  150,   200,   250,   150,   200,   150,   150,   200,   200,   150,   120]),
    (Rsh,    [  100,   135,   165,    85,   135,    75,    80,   120,   100,    75,    60]),
    (Rcd,    [   20,    25,    35,    20,    25,    25,    20,    25,    30,    25,    25]),
    (Crp,    [  -20,   -20,   -20,     0,     0,     0,     0,     0,     0,     0,     0]),
    (Cp,     [   60,    80,   100,    50,    80,    60,    50,    80,    80,    60,    50]),
    (Cpn,    [ NONE,  NONE,  NONE,  NONE,  NONE,    30,  NONE,  NONE,    30,    25,    25]),
    (Pc,     [  170,   225,   275,   145,   225,   145,   140,   210,   190,   145,   120]),
    (Asr,    [    0,     0,     0,     0,     0,     0,     0,     0,     0,     0,     0]),
    (Rah,    [   20,    25,    35,    20,    25,    20,    20,    25,    20,    15,    15]),
    (Asc,    [  -10,   -10,   -10,    -5,    -5,     0,     0,     0,     0,     0,     0]),
    (Cah,    [   45,    55,    75,    45,    55,    35,    40,    50,    45,    25,    20]),
    (Ar,     [   95,   120,   160,    95,   120,   110,   110,   130,   145,   100,    80]),
    (Rcs,    [    0,     0,     0,     0,     0,     0,     0,     0,     0,     0,     0]),
    (Rch,    [    0,     0,     0,     0,     0,     0,     0,     0,     0,     0,     0]),
    (Rrh,    [ NONE,  NONE,  NONE,     5,     5,     0,    10,    10,  NONE,  NONE,  NONE]),
    (Wch,    [   45,    55,    75,    45,    55,    45,    60,    80,    55,    45,    35]),
    (Wcr,    [   95,   120,   160,    95,   145,   120,   130,   160,   155,   120,    95]),
    (Wp,     [   45,    55,    75,    45,    55,    45,    40,    50,    55,    45,    35]),
    (Rwl,    [   50,    70,    85,    50,    60,    45,    60,    80,    60,    45,    40]),
    (Cwl,    [   50,    70,    85,    50,    60,    45,    60,    80,    60,    45,    40]),
    (Ds,     [    0,     0,     0,     0,     0,     0,     0,     0,     0,     0,     0]),
    (Dh,     [   45,    55,    75,    45,    55,    40,    60,    80,    55,    45,    35]),
    (Dhw,    [ NONE,  NONE,  NONE,  NONE,  NONE,  NONE,    40,    50,  NONE,  NONE,  NONE]),
    (Dhr,    [   95,   120,   160,    95,   145,   115,   130,   160,   155,   120,    95]),
    (Csr,    [ NONE,  NONE,  NONE,  NONE,  NONE,  NONE,  NONE,  NONE,    35,    30,    25]),
    (Chr,    [ NONE,  NONE,  NONE,  NONE,  NONE,  NONE,  NONE,  NONE,    40,    30,    25]),
];

/// One grade. Times are in nanoseconds, and 0 where the part has no such figure.
#[derive(Clone, Copy)]
#[expect(non_snake_case, reason = "these are the data sheets' symbols")]
struct Figures {
    cited: Cited,
    /// Its column of [`LIMITS`].
    limits: usize,
    /// How many rows must be refreshed, and within how many milliseconds.
    rows: u32,
    tREF: u8,
    tRAC: i16,
    tCAC: i16,
    tOEA: i16,
    tOFF: i16,
    /// These decide which kind of write a cycle is. With no tCWD, a late write never gives the old data.
    tWCS: i16,
    tCWD: i16,
    tRWD: i16,
    /// The source of tCAC, where that is not `cited`.
    tCAC_from: Option<Source>,
}

impl Figures {
    fn timing(&self) -> DramTiming {
        let listed = LIMITS.iter().map(|&(rule, ns)| (rule, ns[self.limits]));
        let listed = listed.filter(|&(_, ns)| ns != NONE).map(|(rule, ns)| (rule, f64::from(ns)));
        let limit = |(rule, ns): (DramRule, f64)| {
            let source = self.cited.source(rule.symbol());
            let most = matches!(rule, RasMax | CasMax | Ref);
            (rule, if most { source.at_most(ns) } else { source.at_least(ns) })
        };
        let column_source = self.tCAC_from.unwrap_or(self.cited.source("tCAC"));
        DramTiming {
            refresh_bits: self.rows.ilog2(),
            wake_up_cycles: 8,
            row_access: figure!(self.tRAC, always),
            column_access: column_source.always(self.tCAC.into()),
            enable_access: if self.tOEA > 0 { figure!(self.tOEA, always) } else { Delay::STEP },
            disable: self.cited.source("tOFF").min_max(0.0, self.tOFF.into()),
            early_write_grace: Time::ns((-self.tWCS).into()),
            read_write_after: (self.tCWD > 0)
                .then(|| [self.tCWD, self.tRWD].map(|ns| Time::ns(ns.into()))),
            limits: listed.chain([(Ref, 1e6 * f64::from(self.tREF))]).map(limit).collect(),
        }
    }
}

/// Its grades are -2, -3 and -4, which other makers call -15, -20 and -25.
const F4116: Cited = Cited::All(Source::new("Fairchild F4116", Standing::DataSheet));
/// The 1985 sheet. Earlier parts are recalled to be slower from /CAS.
const TMS4164: Cited = Cited::All(Source::new("TI TMS4164", Standing::DataSheet));
const KM4164B: Cited = Cited::All(Source::new("Samsung KM4164B", Standing::DataSheet));
/// No sheet was found for the 256K parts, nor the TMS4416's. That of the military SMJ4416 differs.
const SURVEY: Cited = Cited::Only(
    Source::new("DRAM data-sheet survey", Standing::SecondHand),
    &["tRAC", "tCAC", "tRC", "tRAS", "tRP", "tRCD", "tPC", "tREF"],
);
/// Its author had a 4416-15, and reckons with 120 ns from /CAS.
const ETI: Option<Source> = Some(Source::new("ETI, Designing Memory", Standing::SecondHand));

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
    grades grades! { Figures:
        [name      family cited limits rows tREF tRAC tCAC tOFF  tWCS tCWD tRWD tOEA tCAC_from]
        ["4116-15" DRAM   F4116      0  128    2  150  100   40 (-20)   60  110    0 None]
        ["4116-20" DRAM   F4116      1  128    2  200  135   50 (-20)   80  145    0 None]
        ["4116-25" DRAM   F4116      2  128    2  250  165   60 (-20)   90  175    0 None]
    },
    model one_bit,
}

part! {
    /// TI's needs 256 rows refreshed in 4 ms, and Samsung's 128 in 2 ms.
    Dram4164: "64K × 1 dynamic RAM",
    power [8 "VCC", 16 "GND"],
    sections (DramPins<8> = [4, 15, 3, 5, 7, 6, 12, 11, 10, 13, 9, 2, 14]),
    grades grades! { Figures:
        [name         family cited   limits rows tREF tRAC tCAC tOFF tWCS tCWD tRWD tOEA tCAC_from]
        ["4164-15"    DRAM   TMS4164      3  256    4  150   85   40 (-5)   60  120    0 None]
        ["4164-20"    DRAM   TMS4164      4  256    4  200  135   50 (-5)   65  130    0 None]
        ["KM4164B-15" DRAM   KM4164B      5  128    2  150   75   35    0   65  140    0 None]
    },
    model one_bit,
}

part! {
    /// It needs 256 rows refreshed in 4 ms, on A0 to A7 or by /CAS before /RAS.
    Dram41256: "256K × 1 dynamic RAM",
    power [8 "VCC", 16 "GND"],
    sections (DramPins<9> = [4, 15, 3, 5, 7, 6, 12, 11, 10, 13, 9, 1, 2, 14]),
    grades grades! { Figures:
        [name       family cited   limits rows tREF tRAC tCAC tOFF tWCS tCWD tRWD tOEA tCAC_from]
        ["41256-20" DRAM   SURVEY       8  256    4  200  100   35    0   90  190    0 None]
        ["41256-15" DRAM   SURVEY       9  256    4  150   75   30    0   70  145    0 None]
        ["41256-12" DRAM   UNCITED     10  256    4  120   60   30    0   60  120    0 None]
    },
    model one_bit,
}

fn add(model: &mut Model, dram: Dram) {
    model.not_modelled(match dram.timing.has_counter() {
        true => "edge times, input capacitance, the pause after power-up, tRPC, nibble mode, the counter's test cycle, and the makes that have no counter",
        false => "edge times, input capacitance, the pause after power-up, and hidden refresh",
    });
    model.add(Cell::Dram(Box::new(dram)));
}

fn one_bit<const N: usize>(model: &mut Model, figures: &Figures, pins: DramPins<N>, (): ()) {
    let [ras_n, cas_n, we_n, g_n] = [pins.ras_n, pins.cas_n, pins.we_n, LOW].map(Sig::node);
    let (address, d, q, timing) =
        (pins.a.nodes(), pins.d.nodes(), pins.q.nodes(), figures.timing());
    add(model, Dram { ras_n, cas_n, we_n, g_n, address, d, q, column_pins: 0..N, timing });
}

pins! {
    /// A DRAM four bits wide, whose outputs need `g_n` low.
    NibbleDramPins { ras_n: Sig, cas_n: Sig, we_n: Sig, g_n: Sig, a: Sig<8>, dq: Shared<4> = 1 }
}

same_pins! {
    power [9 "VCC", 18 "GND"],
    sections (NibbleDramPins = [5, 16, 4, 1, 14, 13, 12, 11, 8, 7, 6, 10, 2, 3, 15, 17]),

    /// It takes its column on A1 to A6.
    Dram4416: "16K × 4 dynamic RAM",
    |model, figures, pins, ()| four_bits(model, figures, pins, 1..7),
    grades! { Figures:
        [name       family cited  limits rows tREF tRAC tCAC tOEA tOFF tWCS tCWD tRWD tCAC_from]
        ["4416-15"  DRAM   SURVEY      6  256    4  150   80   40   30 (-5)    0    0 None]
        ["4416-20"  DRAM   SURVEY      7  256    4  200  120   50   40 (-5)    0    0 None]
        ["4416-ETI" DRAM   SURVEY      6  256    4  150  120   40   30 (-5)    0    0 ETI]
    };

    /// It needs 256 rows refreshed in 4 ms, by address or by /CAS before /RAS.
    Dram4464: "64K × 4 dynamic RAM",
    |model, figures, pins, ()| four_bits(model, figures, pins, 0..8),
    grades! { Figures:
        [name       family cited   limits rows tREF tRAC tCAC tOEA tOFF tWCS tCWD tRWD tCAC_from]
        ["4464-20"  DRAM   UNCITED      8  256    4  200  100   50   35    0    0    0 None]
        ["4464-15"  DRAM   UNCITED      9  256    4  150   75   40   30    0    0    0 None]
        ["4464-12"  DRAM   UNCITED     10  256    4  120   60   35   30    0    0    0 None]
        ["41464-15" DRAM   UNCITED      9  256    4  150   75   40   30    0    0    0 None]
        ["41464-12" DRAM   UNCITED     10  256    4  120   60   35   30    0    0    0 None]
    };
}

fn four_bits(
    model: &mut Model,
    figures: &Figures,
    pins: NibbleDramPins,
    column_pins: Range<usize>,
) {
    let [ras_n, cas_n, we_n, g_n] = [pins.ras_n, pins.cas_n, pins.we_n, pins.g_n].map(Sig::node);
    let (address, d, timing) = (pins.a.nodes(), pins.dq.nodes(), figures.timing());
    add(model, Dram { ras_n, cas_n, we_n, g_n, address, q: d.clone(), d, column_pins, timing });
    model
        .not_modelled("tGHD as a rule: data driven in too soon after /G rises shows as contention");
}
