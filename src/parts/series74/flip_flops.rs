//! Flip-flops. The 7473, 7476 and 74107 are not offered: they are master-slave, and take J and K
//! all the while that the clock is high.

use super::figures::*;
use crate::netlist::{Event, Expr, Model, Path, Sig, Storage};

/// Adds a flip-flop with whichever of /PRE and /CLR it has, and the rules of its inputs.
fn add(
    model: &mut Model,
    &Clocked { clock, clear, needs }: &Clocked,
    (clk, rising): (Sig, bool),
    (next, data): (Expr, &[Sig]),
    [pre_n, clr_n]: [Option<Sig>; 2],
    [q, q_n]: [Sig; 2],
) {
    let mut storage = Storage::new(inverted_if(!rising, clk), clock, next).inverted(q_n);
    if let Some(pre_n) = pre_n {
        storage = storage.preset(!pre_n, clear);
    }
    if let Some(clr_n) = clr_n {
        storage = storage.clear(!clr_n, clear);
    }
    model.flip_flop(q, storage);
    let active: fn(Sig) -> Event = if rising { Sig::rises } else { Sig::falls };
    let controls = || [pre_n, clr_n].into_iter().flatten();
    let edge = active(clk).when(Expr::all(controls()));
    data.iter().for_each(|&data| needs.on_data(model, data, &edge));
    needs.on_clock(model, clk, active);
    controls().for_each(|control| needs.on_low(model, control, &edge));
}

pins! {
    /// Takes `d` as `clk` rises. Preset and clear together raise both outputs.
    Dff { d: Sig, clk: Sig, pre_n: Sig, clr_n: Sig } -> FlipFlopOut { q: Sig, q_n: Sig }
}

const LS74: Path = ls(13, 25, 25, 40);

logic! {
    Ls74 "74": "Dual D flip-flop with preset and clear",
    power [7, 14], io Plain, model d_flip_flop,
    sections (Dff = [2, 3, 4, 1, 5, 6] | [12, 11, 10, 13, 9, 8]),
    figures [LS = Clocked {
        clock: LS74,
        clear: LS74,
        needs: needs(RECALLED).mhz(25.0).then(PS_LS).setup(20.0).hold(5.0).high(25.0).pulse(25.0),
    }],
    table [
              (clock,                     clear;                        setup hold high  low pulse recovery period),
        TTL = (path!(_ 14 25, _ 20 40),   path!(_ _ 25, _ _ 40);           20    5   30   37    30        -      -),
        S   = (path!(_ 6 9),              path!(_ 4 6, _ 9 13.5);           3    2    6  7.3     7        -      -),
        F   = (path!(3 _ 7.8, 3.6 _ 9.2), path!(2.4 _ 7.1, 2.7 _ 10.5);     3    1    4    5     4        -      -),
        ALS = (path!(5 _ 16, 5 _ 18),     path!(3 _ 13, 5 _ 15);           15    0 14.5 14.5    15        -      -),
        HC  = (path!(_ 20 44),            path!(_ 20 58);                  25    0   20   20    25        -      -),
        HCT = (path!(_ 20 35),            path!(_ 21 44);                  15    0   23   23    20        -      -),
        AC  = (path!(1 6 10.5, 1 6 10.5), path!(1 6 10, 1 8 10.5);          3    0    5    5     5        0      -),
        ACT = (path!(1 7.5 13, 1 6 11.5), path!(1 5.5 10.5, 1 6 11.5);    3.5    1    6    6     6        0      -),
    ],
    scaled [C],
}

fn d_flip_flop(model: &mut Model, figures: &Clocked, pins: Dff, out: FlipFlopOut) {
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

const JK: Path = ls(15, 20, 15, 20);
const LS112: Needs = needs(RECALLED)
    .hold(0.0)
    .mhz(30.0)
    .then(PS_LS)
    .setup(20.0)
    .high(20.0)
    .pulse(25.0)
    .recovery(25.0);
const LS73: Clocked =
    Clocked { clock: JK, clear: JK, needs: LS112.pulse(20.0).then(RECALLED).recovery(20.0) };

logic! {
    Ls73 "73": "Dual J-K flip-flop with clear",
    power [11, 4], io Plain, model jk_clear,
    sections (JkClear = [14, 3, 1, 2, 12, 13] | [7, 10, 5, 6, 9, 8]),
    figures [LS = LS73],
    scaled [HC, HCT],
}

logic! {
    Ls107 "107": "Dual J-K flip-flop with clear",
    power [7, 14], io Plain, model jk_clear,
    sections (JkClear = [1, 4, 12, 13, 3, 2] | [8, 11, 9, 10, 5, 6]),
    figures [LS = LS73],
    scaled [HC, HCT],
}

fn jk_clear(model: &mut Model, figures: &Clocked, pins: JkClear, out: JkClearOut) {
    let JkClear { j, k, clk, clr_n } = pins;
    let next = Expr::select(Expr::STATE, !k, j);
    add(model, figures, (clk, false), (next, &[j, k]), [None, Some(clr_n)], [out.q, out.q_n]);
}

logic! {
    Ls76 "76": "Dual J-K flip-flop with preset and clear",
    power [13, 5], io Plain, model jk,
    sections (Jk = [4, 16, 1, 2, 3, 15, 14] | [9, 12, 6, 7, 8, 11, 10]),
    figures [LS = Clocked {
        clock: recalled(15, 20, 15, 20),
        clear: recalled(15, 20, 15, 20),
        needs: needs(RECALLED).setup(20.0).hold(0.0).high(20.0).mhz(30.0).pulse(25.0).recovery(25.0),
    }],
    scaled [HC],
}

logic! {
    Ls112 "112": "Dual J-K flip-flop with preset and clear",
    power [8, 16], io Plain, model jk,
    sections (Jk = [3, 2, 1, 4, 15, 5, 6] | [11, 12, 13, 10, 14, 9, 7]),
    figures [LS = Clocked { clock: JK, clear: JK, needs: LS112 }],
    scaled [S, F, ALS, HC, HCT, AC, ACT],
}

fn jk(model: &mut Model, figures: &Clocked, Jk { j, k, clk, pre_n, clr_n }: Jk, out: JkOut) {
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
    figures [LS = Clocked {
        clock: LS74,
        clear: LS74,
        needs: needs(PS_LS).setup(35.0).hold(5.0).width(25.0).pulse(25.0),
    }],
    scaled [TTL, F, ALS, HC, HCT, AC, ACT],
}

fn jk_bar(model: &mut Model, figures: &Clocked, pins: JkBar, out: JkBarOut) {
    let JkBar { j, k_n, clk, pre_n, clr_n } = pins;
    let (next, controls) = (Expr::select(Expr::STATE, k_n, j), [Some(pre_n), Some(clr_n)]);
    add(model, figures, (clk, true), (next, &[j, k_n]), controls, [out.q, out.q_n]);
    model.not_modelled("the shorter setup of low data");
}
