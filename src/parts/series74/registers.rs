//! Registers: rows of D flip-flops on one clock.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig, Source, Standing, Storage, TriState};

columns! {
    Enabling { clock: Path, needs: Needs }
    Registering { clock: Path, output: TriState, needs: Needs }
}

pins! {
    /// Takes `d` as `clk` rises, unless `clr_n` is low.
    QuadRegister { clr_n: Sig, clk: Sig, d: Sig<4> = 1 } -> QuadRegisterOut { q: Sig<4> = 1, q_n: Sig<4> = 1 }
}

pins! {
    /// Takes `d` as `clk` rises, unless `clr_n` is low.
    ClearedRegister<N> { clr_n: Sig, clk: Sig, d: Sig<N> = 1 } -> ClearedRegisterOut<N> { q: Sig<N> = 1 }
}

const NEEDS: Needs = needs(RECALLED)
    .mhz(30.0)
    .then(PS_LS)
    .setup(20.0)
    .hold(5.0)
    .width(20.0)
    .pulse(20.0)
    .recovery(25.0);
const LS174: Clocked =
    Clocked { clock: ls(20, 30, 21, 30), clear: ls(23, 35, 23, 35), needs: NEEDS };
const LS175: Clocked =
    Clocked { clock: ls(13, 25, 16, 25), clear: ls(20, 30, 20, 30), needs: NEEDS };
const LS273: Clocked =
    Clocked { clock: ls(17, 27, 18, 27), clear: ls(18, 27, 18, 27), needs: NEEDS };

logic! {
    Ls174 "174": "Hex D flip-flop with clear",
    power [8, 16], io Plain, model cleared_register,
    sections (ClearedRegister<6> = [1, 9, 3, 4, 6, 11, 13, 14, 2, 5, 7, 10, 12, 15]),
    figures [LS = LS174],
    table [
              (clock),
        TTL = (path!(_ 20 30, _ 24 35)),
        S   = (path!(_ 8 12, _ 11.5 17)),
        F   = (path!(2.7 _ 9, 3.7 _ 11)),
        ALS = (path!(3 _ 15, 5 _ 17)),
        HC  = (path!(_ _ 40)),
        HCT = (path!(_ _ 35)),
    ],
    scaled [C, AC, ACT],
}

logic! {
    Ls175 "175": "Quad D flip-flop with clear",
    power [8, 16], io Plain, model quad_register,
    sections (QuadRegister = [1, 9, 4, 5, 12, 13, 2, 7, 10, 15, 3, 6, 11, 14]),
    figures [LS = LS175],
    table [
              (clock;                       setup hold),
        TTL = (path!(_ 20 30, _ 24 35);        20    5),
        S   = (path!(_ 8 12, _ 11.5 17);        5    3),
        F   = (path!(3.2 _ 7.5, 3.2 _ 9.5);     3    1),
        ALS = (path!(3 _ 15, 5 _ 17);          10    _),
        HC  = (path!(_ _ 38);                  25    _),
    ],
    scaled [C, HCT, AC, ACT],
}

logic! {
    Ls273 "273": "Octal D flip-flop with clear",
    power [10, 20], io Plain, model cleared_register,
    sections (ClearedRegister<8> = [1, 11, 3, 4, 7, 8, 13, 14, 17, 18, 2, 5, 6, 9, 12, 15, 16, 19]),
    figures [LS = LS273],
    table [
              (clock),
        TTL = (path!(_ 17 27, _ 18 27)),
        ALS = (path!(2 _ 12, 3 _ 15)),
        HC  = (path!(_ 15 40)),
    ],
    scaled [F, HCT, AC, ACT],
}

fn cleared<const N: usize>(
    model: &mut Model,
    &Clocked { clock, clear, needs }: &Clocked,
    ClearedRegister { clr_n, clk, d }: ClearedRegister<N>,
    (q, q_n): (Sig<N>, Option<Sig<N>>),
) {
    for line in 0..N {
        let storage = Storage::new(clk, clock, d.bit(line)).clear(!clr_n, clear);
        let storage = q_n.into_iter().fold(storage, |storage, q_n| storage.inverted(q_n.bit(line)));
        model.flip_flop(q.bit(line), storage);
    }
    let edge = clk.rises().when(clr_n);
    needs.on_data(model, d, &edge);
    needs.on_clock(model, clk, Sig::rises);
    needs.on_low(model, clr_n, &edge);
}

fn cleared_register<const N: usize>(
    model: &mut Model,
    figures: &Clocked,
    pins: ClearedRegister<N>,
    out: ClearedRegisterOut<N>,
) {
    cleared(model, figures, pins, (out.q, None));
}

fn quad_register(model: &mut Model, figures: &Clocked, pins: QuadRegister, out: QuadRegisterOut) {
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
    figures [LS = Enabling { clock: ls(17, 27, 18, 27), needs: needs(PS_LS).hold(5.0).width(20.0) }],
    scaled [F, HC, HCT, AC, ACT],
}

logic! {
    Ls378 "378": "Hex D flip-flop with enable",
    power [8, 16], io Plain, model enabled_register,
    sections (EnabledRegister<6> = [1, 9, 3, 4, 6, 11, 13, 14, 2, 5, 7, 10, 12, 15]),
    figures [LS = Enabling { clock: recalled(17, 27, 18, 27), needs: needs(RECALLED).hold(5.0).width(20.0) }],
    scaled [F, HC],
}

fn enabled_register<const N: usize>(
    model: &mut Model,
    &Enabling { clock, needs }: &Enabling,
    EnabledRegister { g_n, clk, d }: EnabledRegister<N>,
    out: EnabledRegisterOut<N>,
) {
    for line in 0..N {
        let next = Expr::select(g_n, Expr::STATE, d.bit(line));
        model.flip_flop(out.q.bit(line), Storage::new(clk, clock, next));
    }
    needs.then(RECALLED).setup(20.0).on_data(model, d, &clk.rises().when(!g_n));
    needs.then(RECALLED).setup(25.0).on_data(model, g_n, &clk.rises());
    needs.on_clock(model, clk, Sig::rises);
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
    figures [LS = ()],
    scaled [TTL, C, HC, HCT],
}

fn bus_register(model: &mut Model, (): &(), pins: BusRegister, (): ()) {
    let BusRegister { oc_n, g_n, clr, clk, d, q } = pins;
    let output = output!(PS_LS: tPZH 15 23, tPZL 18 27, tPHZ 11 20, tPLZ 11 17);
    let holds = || Expr::any(g_n.bits());
    for line in 0..4 {
        let held = model.node(&format!("HELD{}", line + 1));
        let next = Expr::select(holds(), Expr::STATE, d.bit(line));
        let storage = Storage::new(clk, ls(17, 25, 22, 30).before_join(), next);
        model.flip_flop(held, storage.clear(clr, ls(26, 35, 26, 35).before_join()));
        model.output_stage(q.bit(line), held, (!Expr::any(oc_n.bits()), output));
    }
    let needs = needs(PS_LS).setup(17.0).hold(3.0).width(25.0).pulse(25.0).recovery(10.0);
    let edge = clk.rises().when(!clr);
    needs.on_data(model, d, &clk.rises().when(!clr & !holds()));
    needs.setup(35.0).then(RECALLED).hold(0.0).on_data(model, g_n, &edge);
    needs.on_clock(model, clk, Sig::rises);
    needs.on_high(model, clr, &edge);
}

pins! {
    /// Takes `d` as `clk` rises, and drives `q` while `oc_n` is low.
    OctalRegister { oc_n: Sig, clk: Sig, d: Sig<8> = 1, q: Shared<8> = 1 }
}

const LS374: Registering = Registering {
    clock: ls(15, 28, 19, 28),
    output: output!(PS_LS: tPZH 20 26, tPZL 21 28, tPHZ 15 28, tPLZ 12 20),
    needs: needs(RECALLED).hold(0.0).then(PS_LS).setup(20.0).width(15.0),
};

const LS534: Registering = Registering {
    clock: recalled(15, 28, 19, 28),
    output: output!(RECALLED: tPZH 20 28, tPZL 21 28, tPHZ 15 28, tPLZ 12 25),
    needs: needs(RECALLED).hold(0.0).setup(20.0).width(15.0),
};

logic! {
    Ls374 "374": "Octal D flip-flop, tri-state",
    power [10, 20], io TriState, model octal_register::<false>,
    sections (OctalRegister = [1, 11, 3, 4, 7, 8, 13, 14, 17, 18, 2, 5, 6, 9, 12, 15, 16, 19]),
    figures [LS = LS374],
    table [
              (clock;                         setup hold),
        S   = (path!(_ 8 15, _ 11 17);            5    2),
        F   = (path!(3.2 6.1 10, 3.2 6.1 10);     2    2),
        ALS = (path!(3 _ 12, 5 _ 16);            10    _),
        HC  = (path!(_ 17 45);                   25    5),
        HCT = (path!(_ 30 45);                   25   10),
    ],
    scaled [C, AC, ACT],

    /// It gives the inverse of `d`.
    also Ls534 "534": "Octal inverting D flip-flop, tri-state",
    io TriState, model octal_register::<true>,
    figures [LS = LS534],
    scaled [F, ALS, HC, HCT, AC, ACT],
}

logic! {
    /// It gives the inverse of `d`.
    Ls564 "564": "Octal inverting D flip-flop, tri-state, bus pins",
    power [10, 20], io TriState, model octal_register::<true>,
    sections (OctalRegister = [1, 11, 2, 3, 4, 5, 6, 7, 8, 9, 19, 18, 17, 16, 15, 14, 13, 12]),
    figures [LS = LS534],
    scaled [F, ALS, HC, HCT, AC, ACT],

    also Ls574 "574": "Octal D flip-flop, tri-state, bus pins",
    io TriState, model octal_register::<false>,
    figures [LS = Registering {
        clock: path!(DM574: _ _ 28),
        output: on_off(DM574.max(28.0), DM574.max(20.0).or(DM574.max(25.0))),
        needs: needs(DM574).setup(20.0).hold(0.0).width(15.0),
    }],
    scaled [F, ALS, HC, HCT, AC, ACT],
}

const DM574: Source = Source::new("Fairchild DM74LS574", Standing::DataSheet);

fn octal_register<const INVERTS: bool>(
    model: &mut Model,
    &Registering { clock, output, needs }: &Registering,
    OctalRegister { oc_n, clk, d, q }: OctalRegister,
    (): (),
) {
    for line in 0..8 {
        let held = model.node(&format!("HELD{}", line + 1));
        let next = inverted_if(INVERTS, d.bit(line));
        model.flip_flop(held, Storage::new(clk, clock.before_join(), next));
        model.output_stage(q.bit(line), held, (!oc_n, output));
    }
    needs.on_data(model, d, &clk.rises());
    needs.on_clock(model, clk, Sig::rises);
}
