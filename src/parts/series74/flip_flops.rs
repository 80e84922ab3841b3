//! Flip-flops. The 7473, 7476 and 74107 are not offered: they are master-slave, and take J and K
//! all the while that the clock is high.

use super::figures::*;
use crate::netlist::{Event, Expr, Model, Sig, Storage};

/// Adds a flip-flop with whichever of /PRE and /CLR it has, and the rules of its inputs.
fn add(
    model: &mut Model,
    figures: &Figures,
    (clk, rising): (Sig, bool),
    (next, data): (Expr, &[Sig]),
    [pre_n, clr_n]: [Option<Sig>; 2],
    [q, q_n]: [Sig; 2],
) {
    let clock = figures.path("CLK", "Q,/Q");
    let mut storage = Storage::new(inverted_if(!rising, clk), clock, next).inverted(q_n);
    if let Some(pre_n) = pre_n {
        storage = storage.preset(!pre_n, figures.path("/PRE", "Q,/Q"));
    }
    if let Some(clr_n) = clr_n {
        storage = storage.clear(!clr_n, figures.path("/CLR", "Q,/Q"));
    }
    model.flip_flop(q, storage);
    let active: fn(Sig) -> Event = if rising { Sig::rises } else { Sig::falls };
    let controls = || [pre_n, clr_n].into_iter().flatten();
    let edge = active(clk).when(Expr::all(controls()));
    data.iter().for_each(|&data| figures.on_data(model, data, &edge));
    figures.on_clock(model, clk, active);
    controls().for_each(|control| figures.on_low(model, control, &edge));
}

pins! {
    /// Takes `d` as `clk` rises. Preset and clear together raise both outputs.
    Dff { d: Sig, clk: Sig, pre_n: Sig, clr_n: Sig } -> FlipFlopOut { q: Sig, q_n: Sig }
}

logic! {
    Ls74 "74": "Dual D flip-flop with preset and clear",
    power [7, 14], io Plain, model d_flip_flop,
    sections (Dff = [2, 3, 4, 1, 5, 6] | [12, 11, 10, 13, 9, 8]),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],
}

fn d_flip_flop(model: &mut Model, figures: &Figures, pins: Dff, out: FlipFlopOut) {
    let Dff { d, clk, pre_n, clr_n } = pins;
    let controls = [Some(pre_n), Some(clr_n)];
    add(model, figures, (clk, true), (d.into(), &[d]), controls, [out.q, out.q_n]);
}

pins! {
    /// As `clk` falls, `j` sets it, `k` clears it, and both turn it over.
    Jk { j: Sig, k: Sig, clk: Sig, pre_n: Sig, clr_n: Sig } -> JkOut { q: Sig, q_n: Sig }
}

pins! {
    /// A [`Jk`] with no preset.
    JkClear { j: Sig, k: Sig, clk: Sig, clr_n: Sig } -> JkClearOut { q: Sig, q_n: Sig }
}

logic! {
    Ls73 "73": "Dual J-K flip-flop with clear",
    power [11, 4], io Plain, model jk_clear,
    sections (JkClear = [14, 3, 1, 2, 12, 13] | [7, 10, 5, 6, 9, 8]),
    families [LS, HC, HCT],
}

logic! {
    Ls107 "107": "Dual J-K flip-flop with clear",
    power [7, 14], io Plain, model jk_clear,
    sections (JkClear = [1, 4, 12, 13, 3, 2] | [8, 11, 9, 10, 5, 6]),
    families [LS, HC, HCT],
}

fn jk_clear(model: &mut Model, figures: &Figures, pins: JkClear, out: JkClearOut) {
    let JkClear { j, k, clk, clr_n } = pins;
    let next = Expr::select(Expr::STATE, !k, j);
    add(model, figures, (clk, false), (next, &[j, k]), [None, Some(clr_n)], [out.q, out.q_n]);
}

logic! {
    Ls76 "76": "Dual J-K flip-flop with preset and clear",
    power [13, 5], io Plain, model jk,
    sections (Jk = [4, 16, 1, 2, 3, 15, 14] | [9, 12, 6, 7, 8, 11, 10]),
    families [LS, HC],
}

logic! {
    Ls112 "112": "Dual J-K flip-flop with preset and clear",
    power [8, 16], io Plain, model jk,
    sections (Jk = [3, 2, 1, 4, 15, 5, 6] | [11, 12, 13, 10, 14, 9, 7]),
    families [LS, S, F, ALS, HC, HCT, AC, ACT],
}

fn jk(model: &mut Model, figures: &Figures, Jk { j, k, clk, pre_n, clr_n }: Jk, out: JkOut) {
    let (next, controls) = (Expr::select(Expr::STATE, !k, j), [Some(pre_n), Some(clr_n)]);
    add(model, figures, (clk, false), (next, &[j, k]), controls, [out.q, out.q_n]);
}

pins! {
    /// As `clk` rises, `j` high sets it, `k_n` low clears it, and both turn it over.
    JkBar { j: Sig, k_n: Sig, clk: Sig, pre_n: Sig, clr_n: Sig } -> JkBarOut { q: Sig, q_n: Sig }
}

logic! {
    Ls109 "109": "Dual J-/K flip-flop with preset and clear",
    power [8, 16], io Plain, model jk_bar,
    sections (JkBar = [2, 3, 4, 5, 1, 6, 7] | [14, 13, 12, 11, 15, 10, 9]),
    families [LS, TTL, F, ALS, HC, HCT, AC, ACT],
}

fn jk_bar(model: &mut Model, figures: &Figures, pins: JkBar, out: JkBarOut) {
    let JkBar { j, k_n, clk, pre_n, clr_n } = pins;
    let (next, controls) = (Expr::select(Expr::STATE, k_n, j), [Some(pre_n), Some(clr_n)]);
    add(model, figures, (clk, true), (next, &[j, k_n]), controls, [out.q, out.q_n]);
    model.not_modelled("the shorter setup of low data");
}
