//! Flip-flops, whose set and reset are active high.

use super::{CMOS, PS_CD, both, clock_limits};
use crate::netlist::{Expr, Grade, Model, Path, Sig, Storage};
use crate::parts::sources::RECALLED;

pins! {
    /// Takes `d` as `clk` rises. Set and reset together raise both outputs.
    CmosDff { d: Sig, clk: Sig, set: Sig, reset: Sig } -> CmosDffOut { q: Sig, q_n: Sig }
}

part! {
    Cd4013: "Dual D flip-flop with set and reset",
    power [7 "GND", 14 "VCC"],
    sections (CmosDff = [5, 3, 6, 4, 1, 2], CmosDff = [9, 11, 8, 10, 13, 12]),
    grades [Grade("4013", CMOS, ())],
    model d_flip_flop,
}

fn d_flip_flop(model: &mut Model, (): &(), pins: CmosDff, out: CmosDffOut) {
    let CmosDff { d, clk, set, reset } = pins;
    let clocked = Path::both(PS_CD.max(300.0));
    let forced = Path::new(PS_CD.max(300.0), PS_CD.max(400.0));
    flip_flop(model, d.into(), [clk, set, reset], [clocked, forced], [out.q, out.q_n]);
    let limits = [PS_CD.at_least(40.0), RECALLED.at_least(5.0)];
    model.setup_hold(d, clk.rises().when(!set & !reset), limits);
}

fn flip_flop(
    model: &mut Model,
    next: Expr,
    [clk, set, reset]: [Sig; 3],
    [clocked, forced]: [Path; 2],
    [q, q_n]: [Sig; 2],
) {
    let storage = Storage::new(clk, clocked, next).preset(set, forced).clear(reset, forced);
    model.flip_flop(q, storage.inverted(q_n));
    clock_limits(model, clk, PS_CD.at_least(140.0), RECALLED.at_least(285.0));
    model.high_width(set, PS_CD.at_least(180.0));
    model.high_width(reset, PS_CD.at_least(180.0));
    model.not_modelled("recovery from set and reset, and the longest edge that the clock may have");
}

pins! {
    /// Holds, sets, resets or toggles as `clk` rises. Set and reset together raise both outputs.
    CmosJk { j: Sig, k: Sig, clk: Sig, set: Sig, reset: Sig } -> CmosJkOut { q: Sig, q_n: Sig }
}

part! {
    Cd4027: "Dual J-K flip-flop with set and reset",
    power [8 "GND", 16 "VCC"],
    sections (CmosJk = [10, 11, 13, 9, 12, 15, 14], CmosJk = [6, 5, 3, 7, 4, 1, 2]),
    grades [Grade("4027", CMOS, ())],
    model jk_flip_flop,
}

fn jk_flip_flop(model: &mut Model, (): &(), pins: CmosJk, out: CmosJkOut) {
    let CmosJk { j, k, clk, set, reset } = pins;
    let (clocked, forced) = (both(PS_CD, 150.0), PS_CD.path((150.0, 300.0), (200.0, 400.0)));
    let next = Expr::select(Expr::STATE, !k, j);
    flip_flop(model, next, [clk, set, reset], [clocked, forced], [out.q, out.q_n]);
    for input in [j, k] {
        let limits = [PS_CD.at_least(200.0), RECALLED.at_least(0.0)];
        model.setup_hold(input, clk.rises().when(!set & !reset), limits);
    }
}
