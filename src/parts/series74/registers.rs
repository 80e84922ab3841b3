//! Registers: rows of D flip-flops on one clock.

use super::figures::*;
use crate::netlist::{Expr, Model, Shared, Sig, Storage};

pins! {
    /// Takes `d` as `clk` rises, unless `clr_n` is low.
    QuadRegister { clr_n: Sig, clk: Sig, d: Sig<4> = 1 } -> QuadRegisterOut { q: Sig<4> = 1, q_n: Sig<4> = 1 }
}

pins! {
    /// Takes `d` as `clk` rises, unless `clr_n` is low.
    ClearedRegister<N> { clr_n: Sig, clk: Sig, d: Sig<N> = 1 } -> ClearedRegisterOut<N> { q: Sig<N> = 1 }
}

logic! {
    Ls174 "174": "Hex D flip-flop with clear",
    power [8, 16], io Plain, model cleared_register,
    sections (ClearedRegister<6> = [1, 9, 3, 4, 6, 11, 13, 14, 2, 5, 7, 10, 12, 15]),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],
}

logic! {
    Ls175 "175": "Quad D flip-flop with clear",
    power [8, 16], io Plain, model quad_register,
    sections (QuadRegister = [1, 9, 4, 5, 12, 13, 2, 7, 10, 15, 3, 6, 11, 14]),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],
}

logic! {
    Ls273 "273": "Octal D flip-flop with clear",
    power [10, 20], io Plain, model cleared_register,
    sections (ClearedRegister<8> = [1, 11, 3, 4, 7, 8, 13, 14, 17, 18, 2, 5, 6, 9, 12, 15, 16, 19]),
    families [LS, TTL, F, ALS, HC, HCT, AC, ACT],
}

fn cleared<const N: usize>(
    model: &mut Model,
    figures: &Figures,
    ClearedRegister { clr_n, clk, d }: ClearedRegister<N>,
    (q, q_n): (Sig<N>, Option<Sig<N>>),
) {
    let [clock, clear] = ["CLK", "/CLR"].map(|from| figures.path(from, "Q,/Q"));
    for line in 0..N {
        let storage = Storage::new(clk, clock, d.bit(line)).clear(!clr_n, clear);
        let storage = q_n.into_iter().fold(storage, |storage, q_n| storage.inverted(q_n.bit(line)));
        model.flip_flop(q.bit(line), storage);
    }
    let edge = clk.rises().when(clr_n);
    figures.on_data(model, d, &edge);
    figures.on_clock(model, clk, Sig::rises);
    figures.on_low(model, clr_n, &edge);
}

fn cleared_register<const N: usize>(
    model: &mut Model,
    figures: &Figures,
    pins: ClearedRegister<N>,
    out: ClearedRegisterOut<N>,
) {
    cleared(model, figures, pins, (out.q, None));
}

fn quad_register(model: &mut Model, figures: &Figures, pins: QuadRegister, out: QuadRegisterOut) {
    let QuadRegister { clr_n, clk, d } = pins;
    cleared(model, figures, ClearedRegister { clr_n, clk, d }, (out.q, Some(out.q_n)));
}

pins! {
    /// Takes `d` as `clk` rises while `g_n` is low.
    EnabledRegister<N> { g_n: Sig, clk: Sig, d: Sig<N> = 1 } -> EnabledRegisterOut<N> { q: Sig<N> = 1 }
}

logic! {
    Ls377 "377": "Octal D flip-flop with enable",
    power [10, 20], io Plain, model enabled_register,
    sections (EnabledRegister<8> = [1, 11, 3, 4, 7, 8, 13, 14, 17, 18, 2, 5, 6, 9, 12, 15, 16, 19]),
    families [LS, F, HC, HCT, AC, ACT],
}

logic! {
    Ls378 "378": "Hex D flip-flop with enable",
    power [8, 16], io Plain, model enabled_register,
    sections (EnabledRegister<6> = [1, 9, 3, 4, 6, 11, 13, 14, 2, 5, 7, 10, 12, 15]),
    families [LS, F, HC],
}

fn enabled_register<const N: usize>(
    model: &mut Model,
    figures: &Figures,
    EnabledRegister { g_n, clk, d }: EnabledRegister<N>,
    out: EnabledRegisterOut<N>,
) {
    let clock = figures.path("CLK", "Q");
    for line in 0..N {
        let next = Expr::select(g_n, Expr::STATE, d.bit(line));
        model.flip_flop(out.q.bit(line), Storage::new(clk, clock, next));
    }
    figures.on_data(model, d, &clk.rises().when(!g_n));
    figures.on_data(model, g_n, &clk.rises());
    figures.on_clock(model, clk, Sig::rises);
    model.not_modelled("the shorter setup of a rising /G");
}

pins! {
    /// Takes `d` as `clk` rises while both `g_n` are low, unless `clr` is high. It drives `q`
    /// while both `oc_n` are low.
    BusRegister { oc_n: Sig<2> = 1, g_n: Sig<2> = 1, clr: Sig, clk: Sig, d: Sig<4> = 1, q: Shared<4> = 1 }
}

logic! {
    Ls173 "173": "Quad D flip-flop with enable, tri-state",
    power [8, 16], io TriState, model bus_register,
    sections (BusRegister = [1, 2, 9, 10, 15, 7, 14, 13, 12, 11, 3, 4, 5, 6]),
    families [LS, TTL, C, HC, HCT],
}

fn bus_register(model: &mut Model, figures: &Figures, pins: BusRegister, (): ()) {
    let BusRegister { oc_n, g_n, clr, clk, d, q } = pins;
    let output = figures.output("/OC", "Q");
    let [clock, clear] = ["CLK", "CLR"].map(|from| figures.path(from, "Q").before_join());
    let holds = || Expr::any(g_n.bits());
    for line in 0..4 {
        let held = model.node(&format!("HELD{}", line + 1));
        let next = Expr::select(holds(), Expr::STATE, d.bit(line));
        let storage = Storage::new(clk, clock, next);
        model.flip_flop(held, storage.clear(clr, clear));
        model.output_stage(q.bit(line), held, (!Expr::any(oc_n.bits()), output));
    }
    let edge = clk.rises().when(!clr);
    figures.on_data(model, d, &clk.rises().when(!clr & !holds()));
    figures.on_data(model, g_n, &edge);
    figures.on_clock(model, clk, Sig::rises);
    figures.on_high(model, clr, &edge);
}

pins! {
    /// Takes `d` as `clk` rises, and drives `q` while `oc_n` is low.
    OctalRegister { oc_n: Sig, clk: Sig, d: Sig<8> = 1, q: Shared<8> = 1 }
}

logic! {
    Ls374 "374": "Octal D flip-flop, tri-state",
    power [10, 20], io TriState, model octal_register::<false>,
    sections (OctalRegister = [1, 11, 3, 4, 7, 8, 13, 14, 17, 18, 2, 5, 6, 9, 12, 15, 16, 19]),
    families [LS, S, F, ALS, C, HC, HCT, AC, ACT],

    /// It gives the inverse of `d`.
    also Ls534 "534": "Octal inverting D flip-flop, tri-state",
    io TriState, model octal_register::<true>,
    families [LS, F, ALS, HC, HCT, AC, ACT],
}

logic! {
    /// It gives the inverse of `d`.
    Ls564 "564": "Octal inverting D flip-flop, tri-state, bus pins",
    power [10, 20], io TriState, model octal_register::<true>,
    sections (OctalRegister = [1, 11, 2, 3, 4, 5, 6, 7, 8, 9, 19, 18, 17, 16, 15, 14, 13, 12]),
    families [LS, F, ALS, HC, HCT, AC, ACT],

    also Ls574 "574": "Octal D flip-flop, tri-state, bus pins",
    io TriState, model octal_register::<false>,
    families [LS, F, ALS, HC, HCT, AC, ACT],
}

fn octal_register<const INVERTS: bool>(
    model: &mut Model,
    figures: &Figures,
    OctalRegister { oc_n, clk, d, q }: OctalRegister,
    (): (),
) {
    let (clock, output) = (figures.path("CLK", "Q"), figures.output("/OC", "Q"));
    for line in 0..8 {
        let held = model.node(&format!("HELD{}", line + 1));
        let next = inverted_if(INVERTS, d.bit(line));
        model.flip_flop(held, Storage::new(clk, clock.before_join(), next));
        model.output_stage(q.bit(line), held, (!oc_n, output));
    }
    figures.on_data(model, d, &clk.rises());
    figures.on_clock(model, clk, Sig::rises);
    model.not_modelled("the longer hold time of some bipolar parts with data faster than 10 MHz");
}
