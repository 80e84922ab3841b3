//! Decoders of a BCD digit.

use super::{CMOS, PS_CD, both};
use crate::netlist::{Expr, Grade, Model, Path, Sig};
use crate::parts::series74::PLAIN_FONT;
use crate::parts::sources::RECALLED;

pins! {
    /// Raises the output that `a` names, and none for a code above 9.
    OneOfTen { a: Sig<4> } -> OneOfTenOut { q: Sig<10> }
}

part! {
    Cd4028: "BCD to decimal decoder",
    power [8 "GND", 16 "VCC"],
    sections (OneOfTen = [10, 13, 12, 11, 3, 14, 2, 15, 1, 6, 7, 4, 9, 5]),
    grades [Grade("4028", CMOS, both(PS_CD, 175.0))],
    model one_of_ten,
}

fn one_of_ten(model: &mut Model, path: &Path, pins: OneOfTen, out: OneOfTenOut) {
    for (digit, q) in out.q.bits().into_iter().enumerate() {
        model.gate(q, Expr::equals(&pins.a.bits(), digit), *path);
    }
}

pins! {
    /// Lights the segments of the digit `bcd`, which it holds while `le` is high. A code above 9 or
    /// a low `bl_n` darkens them all, and a low `lt_n` lights them all.
    LatchedDisplay { bcd: Sig<4>, le: Sig, bl_n: Sig, lt_n: Sig }
    -> LatchedDisplayOut { a: Sig, b: Sig, c: Sig, d: Sig, e: Sig, f: Sig, g: Sig }
}

part! {
    Cd4511: "BCD to seven-segment latch, decoder and driver",
    power [8 "GND", 16 "VCC"],
    sections (LatchedDisplay = [7, 1, 2, 6, 5, 4, 3, 13, 12, 11, 10, 9, 15, 14]),
    grades [Grade("4511", CMOS.driving((0.51, 25.0)), ())],
    model display,
}

fn display(model: &mut Model, (): &(), pins: LatchedDisplay, out: LatchedDisplayOut) {
    let LatchedDisplay { bcd, le, bl_n, lt_n } = pins;
    let held = model.nodes::<4>("HELD");
    for (held, input) in held.into_iter().zip(bcd.bits()) {
        model.latch(held, (input, Path::STEP), (!le, Path::STEP));
    }
    let shown = model.stage("SHOWN", bl_n, RECALLED.path((400.0, 800.0), (350.0, 700.0)));
    let test = model.stage("TEST", !lt_n, RECALLED.path((150.0, 300.0), (250.0, 500.0)));
    let decoding = RECALLED.path((660.0, 1320.0), (520.0, 1040.0));
    for (segment, output) in ('a'..).zip([out.a, out.b, out.c, out.d, out.e, out.f, out.g]) {
        let digits = (0..10).filter(|&digit| PLAIN_FONT[digit].contains(segment));
        let function = Expr::any(digits.map(|digit| Expr::equals(&held, digit)));
        let lit = model.stage(&format!("LIT{}", segment.to_ascii_uppercase()), function, decoding);
        model.join(output, test | shown & lit);
    }
    model.setup_hold(bcd, le.rises(), [RECALLED.at_least(150.0), RECALLED.at_least(0.0)]);
    model.low_width(le, RECALLED.at_least(400.0));
}
