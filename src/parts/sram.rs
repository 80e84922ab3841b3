//! Static RAMs. They share one model, and differ in pins and figures. The first grade of each is
//! its slowest.

use super::sources::{Cited, NMOS, TERRA, UNCITED};
use crate::netlist::cell::Cell;
use crate::netlist::{
    Control, Family, Grade, Limit, Literal, Model, NodeId, ReadPort, Role, Shared, Sig, Source,
    Sram, SramRule, Standing,
};

/// In nanoseconds. The cycle times tRC and tWC are the access time.
#[derive(Clone, Copy)]
#[expect(non_snake_case, reason = "these are the data sheets' symbols")]
struct SramFigures {
    cited: Cited,
    /// Access from the address, a chip enable and the output enable.
    tAA: u16,
    tCE: u16,
    tOE: u16,
    /// The most that the outputs take to turn off, after an enable and after /WE.
    tHZ: u16,
    tWHZ: u16,
    tOH: u16,
    /// How long the outputs stay off after a chip enable, and the lesser of tOLZ and tOW.
    tCLZ: u16,
    tOLZ: u16,
    /// The limits of a write, which docs/memories.md defines.
    tAS: u16,
    tAW: u16,
    tCW: u16,
    tWP: u16,
    tWR: u16,
    tDW: u16,
    tDH: u16,
}

const CMOS_RAM: Family = Family::mos(0.002, (2.1, 1.0));

impl SramFigures {
    fn control(&self, role: Role, pin: Sig, active_high: bool) -> Control {
        let (lead, disable) = (figure!(self.tOLZ, always), figure!(self.tHZ, max));
        let (access, lead, disable) = match role {
            Role::Select => (figure!(self.tCE, always), figure!(self.tCLZ, always), disable),
            Role::Output => (figure!(self.tOE, always), lead, disable),
            // The outputs come back with the word that was written.
            Role::Write => (lead, lead, figure!(self.tWHZ, max)),
        };
        let pin = Literal { node: pin.node(), inverted: !active_high };
        let linger = (role != Role::Write).then_some(disable.lingering());
        Control { pin, role, access, lead: Some(lead), linger, disable: Some(disable) }
    }

    fn limit(&self, rule: SramRule) -> Limit {
        match rule {
            SramRule::Rc | SramRule::Wc => self.cited.source("tRC").at_least(self.tAA.into()),
            SramRule::As => figure!(self.tAS, at_least),
            SramRule::Aw => figure!(self.tAW, at_least),
            SramRule::Cw => figure!(self.tCW, at_least),
            SramRule::Wp => figure!(self.tWP, at_least),
            SramRule::Wr => figure!(self.tWR, at_least),
            SramRule::Dw => figure!(self.tDW, at_least),
            SramRule::Dh => figure!(self.tDH, at_least),
        }
    }

    fn add(&self, model: &mut Model, controls: &[Control], a: &[NodeId], [d, q]: [&[NodeId]; 2]) {
        let port = ReadPort {
            controls: controls.to_vec(),
            address: a.to_vec(),
            data: q.to_vec(),
            access: figure!(self.tAA, always),
            hold: Some(figure!(self.tOH, always)),
        };
        let limits = SramRule::ALL.map(|rule| self.limit(rule));
        model.add(Cell::Sram(Box::new(Sram { port, data_in: d.to_vec(), limits })));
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

part! {
    /// Its sheet gives no time to turn off, so that is taken to be the time to turn on.
    Sram2102: "1K × 1 static RAM",
    power [9 "GND", 10 "VCC"],
    sections (BitSramPins = [13, 3, 8, 4, 5, 6, 7, 2, 1, 16, 15, 14, 11, 12]),
    grades grades! { SramFigures:
        [name      family cited    tAA tCE tOE tHZ tWHZ tOH tCLZ tOLZ tAS tAW tCW tWP tWR tDW tDH]
        ["2102"    NMOS   UNCITED 1000 500 500 500  500  40    0    0 200 950 900 750  50 800 100]
        ["2102A-4" NMOS   UNCITED  450 230 230 230  230  40    0    0  20 320 300 300   0 300   0]
        ["2102A"   NMOS   UNCITED  350 180 180 180  180  40    0    0  20 270 250 250   0 250   0]
        ["2102A-2" NMOS   UNCITED  250 130 130 130  130  40    0    0  20 200 180 180   0 180   0]
    },
    model one_bit,
}

fn one_bit(model: &mut Model, figures: &SramFigures, pins: BitSramPins, (): ()) {
    let select = Control { lead: None, ..figures.control(Role::Select, pins.ce_n, false) };
    let write = figures.control(Role::Write, pins.we_n, true);
    let write =
        Control { access: figure!(figures.tAA, always), lead: None, disable: None, ..write };
    figures.add(model, &[select, write], &pins.a.nodes(), [&pins.d.nodes(), &pins.q.nodes()]);
    model.not_modelled("the output following the input in a write: it is unknown then");
}

pins! {
    /// A RAM four bits wide, which drives `io` while `cs_n` is low and `we_n` is high.
    NibbleSramPins { cs_n: Sig, we_n: Sig, a: Sig<10>, io: Shared<4> = 1 }
}

const I2114: Family = NMOS.driving((2.1, 1.0));

part! {
    Sram2114: "1K × 4 static RAM",
    power [9 "GND", 18 "VCC"],
    sections (NibbleSramPins = [8, 10, 5, 6, 7, 4, 3, 2, 1, 17, 16, 15, 14, 13, 12, 11]),
    grades grades! { SramFigures:
        [name     family cited tAA tCE tOE tHZ tWHZ tOH tCLZ tOLZ tAS tAW tCW tWP tWR tDW tDH]
        ["2114"   I2114  TERRA 450 120 120 100  100  50   20   20   0 200 200 200   0 200   0]
        ["2114-3" I2114  TERRA 300 100 100  80   80  50   20   20   0 150 150 150   0 150   0]
        ["2114-2" I2114  TERRA 200  70  70  60   60  50   20   20   0 120 120 120   0 120   0]
    },
    model four_bits,
}

fn four_bits(model: &mut Model, figures: &SramFigures, pins: NibbleSramPins, (): ()) {
    let select = figures.control(Role::Select, pins.cs_n, false);
    let write = figures.control(Role::Write, pins.we_n, true);
    figures.add(model, &[select, write], &pins.a.nodes(), [&pins.io.nodes(); 2]);
}

pins! {
    /// A byte-wide RAM with `N` address pins. A write lasts while `ce_n` and `we_n` are both low.
    SramPins<N> { ce_n: Sig, oe_n: Sig, we_n: Sig, a: Sig<N>, d: Shared<8> }
}

fn one_select<const N: usize>(model: &mut Model, figures: &SramFigures, pins: SramPins<N>, (): ()) {
    figures.add(model, &figures.byte_wide(pins), &pins.a.nodes(), [&pins.d.nodes(); 2]);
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
    figures.add(model, &[first, second, output, write], &a.nodes(), [&d.nodes(); 2]);
}

const HT6116: Cited = Cited::All(Source::new("Holtek HT6116", Standing::DataSheet));
const M58725: Family = NMOS.driving((3.2, 1.0));

part! {
    Sram6116: "2K × 8 static RAM",
    power [12 "GND", 24 "VCC"],
    sections (SramPins<11> = [18, 20, 21, 8, 7, 6, 5, 4, 3, 2, 1, 23, 22, 19, 9, 10, 11, 13, 14, 15, 16, 17]),
    grades grades! { SramFigures:
        [name        family   cited   tAA tCE tOE tHZ tWHZ tOH tCLZ tOLZ tAS tAW tCW tWP tWR tDW tDH]
        ["6116-4"    CMOS_RAM TERRA   200 200 120  60   60  15   15   10  20 140 120 120  10  60  10]
        ["6116-3"    CMOS_RAM TERRA   150 150 100  50   60  15   15   10  20 120  90  90  10  40  10]
        ["6116-2"    CMOS_RAM TERRA   120 120  80  40   50  10   10    5  20 105  70  70   5  35   5]
        ["6116-70"   CMOS_RAM HT6116   70  70  40  30   50  10   10    5  20  50  35  25   5  20   5]
        ["M58725"    M58725   UNCITED 200 200  60  60   60  20   10   10  20 120 120 100  10  60  10]
        ["M58725-15" M58725   UNCITED 150 150  50  50   50  20   10   10  20 100 100  80  10  60  10]
    },
    model one_select,
}

/// The times that byte-wide CMOS RAMs of one speed have in common, whatever their size.
const CMOS_SPEEDS: [SramFigures; 6] = table! { SramFigures:
    [cited   tAA tCE tOE tHZ tWHZ tOH tCLZ tOLZ tAS tAW tCW tWP tWR tDW tDH]
    [UNCITED 150 150  70  50   50  10   10    5   0 100 100  90   0  60   0]
    [UNCITED 120 120  60  40   40  10   10    5   0  85  85  70   0  50   0]
    [UNCITED 100 100  50  35   35  10   10    5   0  80  80  60   0  40   0]
    [UNCITED  85  85  45  30   30  10   10    5   0  75  75  55   0  35   0]
    [UNCITED  70  70  40  25   25  10   10    5   0  60  60  50   0  30   0]
    [UNCITED  55  55  30  20   20  10   10    5   0  50  50  45   0  25   0]
};

fn cmos(name: &'static str, cited: Cited, access: u16) -> Grade<SramFigures> {
    let row = CMOS_SPEEDS.iter().find(|row| row.tAA == access).expect("a listed speed");
    Grade(name, CMOS_RAM, SramFigures { cited, ..*row })
}

const ALLIANCE: Cited = Cited::Only(
    Source::new("Alliance AS6C62256", Standing::DataSheet),
    &["tAA", "tCE", "tOE", "tHZ", "tOH", "tAS", "tAW", "tWP", "tWR", "tDW", "tDH"],
);

part! {
    Sram6264: "8K × 8 static RAM",
    power [14 "GND", 28 "VCC"],
    sections (TwoSelectSramPins<13> = [20, 26, 22, 27, 10, 9, 8, 7, 6, 5, 4, 3, 25, 24, 21, 23, 2, 11, 12, 13, 15, 16, 17, 18, 19]),
    grades [
        cmos("6264-15", TERRA, 150), cmos("6264-12", TERRA, 120), cmos("6264-10", TERRA, 100),
        cmos("6264-70", UNCITED, 70), cmos("6264-55", UNCITED, 55),
    ],
    model two_selects,
}

part! {
    Sram62256: "32K × 8 static RAM",
    power [14 "GND", 28 "VCC"],
    sections (SramPins<15> = [20, 22, 27, 10, 9, 8, 7, 6, 5, 4, 3, 25, 24, 21, 23, 2, 26, 1, 11, 12, 13, 15, 16, 17, 18, 19]),
    grades [
        cmos("62256-15", TERRA, 150), cmos("62256-12", TERRA, 120), cmos("62256-10", TERRA, 100),
        cmos("62256-85", UNCITED, 85), cmos("62256-70", UNCITED, 70), cmos("62256-55", UNCITED, 55),
        cmos("AS6C62256-55", ALLIANCE, 55),
    ],
    model one_select,
}

part! {
    Sram628128: "128K × 8 static RAM",
    power [16 "GND", 32 "VCC"],
    sections (TwoSelectSramPins<17> = [22, 30, 24, 29, 12, 11, 10, 9, 8, 7, 6, 5, 27, 26, 23, 25, 4, 28, 3, 31, 2, 13, 14, 15, 17, 18, 19, 20, 21]),
    grades [
        cmos("628128-12", UNCITED, 120), cmos("628128-10", UNCITED, 100), cmos("628128-85", UNCITED, 85),
        cmos("628128-70", UNCITED, 70), cmos("628128-55", UNCITED, 55), cmos("AS6C1008-55", UNCITED, 55),
    ],
    model two_selects,
}

part! {
    Sram628512: "512K × 8 static RAM",
    power [16 "GND", 32 "VCC"],
    sections (SramPins<19> = [22, 24, 29, 12, 11, 10, 9, 8, 7, 6, 5, 27, 26, 23, 25, 4, 28, 3, 31, 2, 30, 1, 13, 14, 15, 17, 18, 19, 20, 21]),
    grades [
        cmos("628512-10", UNCITED, 100), cmos("628512-70", UNCITED, 70), cmos("628512-55", UNCITED, 55),
        cmos("AS6C4008-55", UNCITED, 55),
    ],
    model one_select,
}
