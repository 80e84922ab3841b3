//! The precision one-shot. No data sheet was found: its figures are recalled.

use super::CMOS;
use crate::netlist::{Formula, Grade, Model, Pulse, Shared, Sig, Timer};
use crate::parts::sources::RECALLED;

pins! {
    /// Fires as "`a` high or `b` low" becomes true, so `q_n` on `b` keeps it from firing again
    /// within its pulse. The capacitor lies between `t1` and `t2`, and the resistor from `t2` to VCC.
    PrecisionMonostable { a: Sig, b: Sig, clr_n: Sig, t1: Shared, t2: Shared }
    -> PrecisionMonostableOut { q: Sig, q_n: Sig }
}

part! {
    Mc14538: "Dual precision retriggerable one-shot",
    power [8 "GND", 16 "VCC"],
    sections (PrecisionMonostable = [4, 5, 3, 1, 2, 6, 7], PrecisionMonostable = [12, 11, 13, 15, 14, 10, 9]),
    grades [Grade("MC14538", CMOS, ())],
    model monostable,
}

const WIDTH: Formula = Formula {
    width: |kilohms, picofarads| kilohms * picofarads,
    spread: 0.07,
    kilohms: [5.0, 10_000.0],
    source: RECALLED,
};

fn monostable(model: &mut Model, (): &(), pins: PrecisionMonostable, out: PrecisionMonostableOut) {
    let PrecisionMonostable { a, b, clr_n, t1, t2 } = pins;
    let pulse =
        Pulse::new(a | !b, Timer::new(*t2, WIDTH)).delayed([RECALLED.typ_max(300.0, 600.0); 2]);
    model.one_shot(out.q, out.q_n, pulse.clear(!clr_n, [RECALLED.typ_max(250.0, 500.0); 2]));
    model.passive(*t1);
    model.high_width(a, RECALLED.at_least(170.0));
    model.low_width(b, RECALLED.at_least(170.0));
    model.low_width(clr_n, RECALLED.at_least(170.0));
}
