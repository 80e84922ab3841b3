//! Decoders.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig};

/// A node for each output, low while `select` chooses it. The select and the enable meet only
/// after it, so that neither overtakes the other.
fn unselected<const N: usize>(
    model: &mut Model,
    from_select: [Path; 2],
    select: &[Sig],
) -> [Sig; N] {
    std::array::from_fn(|number| {
        let other = model.node(&format!("/SELECT{number}"));
        let paths = from_select.map(Path::before_join);
        model.gate_with(other, !Expr::equals(select, number), |_| paths);
        other
    })
}

fn decode<const N: usize>(
    model: &mut Model,
    figures: &Figures,
    select: &[Sig],
    disabled: Sig,
    (outputs, active_high): (Sig<N>, bool),
) {
    let from_select = figures.phases("A", "");
    for (output, other) in
        outputs.bits().into_iter().zip(unselected::<N>(model, from_select, select))
    {
        model.join(output, inverted_if(active_high, other | disabled));
    }
}

pins! {
    /// Takes low the output that `a` selects, or none from 10 to 15.
    Decoder10 { a: Sig<4> } -> Decoder10Out { y_n: Sig<10> }
}

logic! {
    Ls42 "42": "BCD-to-decimal decoder",
    power [8, 16], io Plain, model decoder10,
    sections (Decoder10 = [15, 14, 13, 12, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11]),
    families [LS, TTL, C, HC, HCT],
}

fn decoder10(model: &mut Model, figures: &Figures, Decoder10 { a }: Decoder10, out: Decoder10Out) {
    let phases = figures.phases("A", "/Y");
    for (number, y_n) in out.y_n.bits().into_iter().enumerate() {
        model.gate_with(y_n, !Expr::equals(&a.bits(), number), |_| phases);
    }
}

pins! {
    /// Pulls low the output that `a` selects, or none from 10 to 15.
    OpenDecoder10 { a: Sig<4>, y_n: Shared<10> }
}

logic! {
    Ttl45 "45": "BCD-to-decimal decoder, 30 V open collectors",
    power [8, 16], io Driver, model even(open_decoder10),
    sections (OpenDecoder10 = [15, 14, 13, 12, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11]),
    families [TTL],

    also Ls145 "145": "BCD-to-decimal decoder, 15 V open collectors",
    io Buffer, model even(open_decoder10),
    families [LS, TTL],
}

fn open_decoder10(model: &mut Model, path: &Path, OpenDecoder10 { a, y_n }: OpenDecoder10, (): ()) {
    for (number, y_n) in y_n.bits().into_iter().enumerate() {
        model.open_collector(y_n, !Expr::equals(&a.bits(), number), *path);
    }
    model.not_modelled("the 80 mA that an output sinks at more than a logic low");
}

pins! {
    /// While `g1` is high and `g2a_n` and `g2b_n` are low, takes low the output that `a` selects.
    Decoder8 { g1: Sig, g2a_n: Sig, g2b_n: Sig, a: Sig<3> } -> Decoder8Out { y_n: Sig<8> }
}

pins! {
    /// While `g1` is high and `g2a_n` and `g2b_n` are low, takes high the output that `a` selects.
    Decoder8High { g1: Sig, g2a_n: Sig, g2b_n: Sig, a: Sig<3> } -> Decoder8HighOut { y: Sig<8> }
}

logic! {
    Ls138 "138": "3-to-8 decoder",
    power [8, 16], io Plain, model decoder8,
    sections (Decoder8 = [6, 4, 5, 1, 2, 3, 15, 14, 13, 12, 11, 10, 9, 7]),
    families [LS, S, F, ALS, HC, HCT, AC, ACT],
}

logic! {
    Hc238 "238": "3-to-8 decoder, active high",
    power [8, 16], io Plain, model decoder8_high,
    sections (Decoder8High = [6, 4, 5, 1, 2, 3, 15, 14, 13, 12, 11, 10, 9, 7]),
    families [HC, HCT, AC, ACT],
}

/// Each enable has a stage of its own, so that neither overtakes the other.
fn eight(
    model: &mut Model,
    figures: &Figures,
    (g1, g2_n, a): (Sig, Expr, Sig<3>),
    outputs: (Sig<8>, bool),
) {
    let by_g2 =
        model.stage("BY_G2", g2_n, figures.path("/G2,/G2A", "").before_join().before_join());
    let by_g1 = model.stage("BY_G1", !g1, figures.path("G1", "").before_join().before_join());
    let disabled = model.node("DISABLED");
    model.join(disabled, by_g2 | by_g1);
    decode(model, figures, &a.bits(), disabled, outputs);
}

fn decoder8(model: &mut Model, figures: &Figures, pins: Decoder8, out: Decoder8Out) {
    eight(model, figures, (pins.g1, pins.g2a_n | pins.g2b_n, pins.a), (out.y_n, false));
}

fn decoder8_high(model: &mut Model, figures: &Figures, pins: Decoder8High, out: Decoder8HighOut) {
    eight(model, figures, (pins.g1, pins.g2a_n | pins.g2b_n, pins.a), (out.y, true));
}

pins! {
    /// A latch follows `a` while `gl_n` is low. While `g1` is high and `g2_n` is low, the output
    /// that it selects is active.
    LatchedDecoder8 { g1: Sig, g2_n: Sig, gl_n: Sig, a: Sig<3> } -> LatchedDecoder8Out { y: Sig<8> }
}

logic! {
    /// Its outputs are active low.
    Ls137 "137": "3-to-8 decoder with a latch",
    power [8, 16], io Plain, model latched::<false>,
    sections (LatchedDecoder8 = [6, 5, 4, 1, 2, 3, 15, 14, 13, 12, 11, 10, 9, 7]),
    families [LS, ALS, HC, HCT],

    also Hc237 "237": "3-to-8 decoder with a latch, active high", io Plain, model latched::<true>,
    families [HC, HCT],
}

fn latched<const HIGH: bool>(
    model: &mut Model,
    figures: &Figures,
    LatchedDecoder8 { g1, g2_n, gl_n, a }: LatchedDecoder8,
    out: LatchedDecoder8Out,
) {
    let held = model.nodes::<3>("HELD");
    let Path { rise, fall } = rest(figures.path("/GL", "Y"), figures.path("A", "Y"));
    for (held, a) in held.into_iter().zip(a.bits()) {
        model.latch(held, (a, Path::STEP), (!gl_n, Path::both(rise.or(fall))));
    }
    eight(model, figures, (g1, g2_n.into(), held.into()), (out.y, HIGH));
    figures.on_data(model, a, &gl_n.rises());
    figures.on_clock(model, gl_n, Sig::rises);
}

pins! {
    /// While `g_n` is low, takes low the output that `a` selects.
    Decoder4 { g_n: Sig, a: Sig<2> } -> Decoder4Out { y_n: Sig<4> }
}

logic! {
    Ls139 "139": "Dual 2-to-4 decoder",
    power [8, 16], io Plain, model decoder4,
    sections (Decoder4 = [1, 2, 3, 4, 5, 6, 7] | [15, 14, 13, 12, 11, 10, 9]),
    families [LS, S, F, ALS, HC, HCT, AC, ACT],
}

fn decoder4(model: &mut Model, figures: &Figures, pins: Decoder4, out: Decoder4Out) {
    let disabled = model.stage("DISABLED", pins.g_n, figures.path("/G", "/Y").before_join());
    decode(model, figures, &pins.a.bits(), disabled, (out.y_n, false));
}

pins! {
    /// While both `g_n` are low, takes low the output that `a` selects.
    Decoder16 { g_n: Sig<2> = 1, a: Sig<4> } -> Decoder16Out { y_n: Sig<16> }
}

logic! {
    Ls154 "154": "4-to-16 decoder",
    power [12, 24], io Plain, model decoder16,
    sections (Decoder16 = [18, 19, 23, 22, 21, 20, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15, 16, 17]),
    families [LS, TTL, C, HC, HCT],
}

fn decoder16(model: &mut Model, figures: &Figures, pins: Decoder16, out: Decoder16Out) {
    let disabled =
        model.stage("DISABLED", Expr::any(pins.g_n.bits()), figures.path("/G", "/Y").before_join());
    decode(model, figures, &pins.a.bits(), disabled, (out.y_n, false));
}

pins! {
    /// `a` selects an output of each half. That of `first_n` is low while `g1_n` is low and `c1`
    /// high, and that of `second_n` while `g2_n` and `c2_n` are low.
    Demultiplexer { a: Sig<2>, g1_n: Sig, c1: Sig, g2_n: Sig, c2_n: Sig }
    -> DemultiplexerOut { first_n: Sig<4>, second_n: Sig<4> }
}

pins! {
    /// A [`Demultiplexer`] with open collectors.
    OpenDemultiplexer { a: Sig<2>, g1_n: Sig, c1: Sig, g2_n: Sig, c2_n: Sig, first_n: Shared<4>, second_n: Shared<4> }
}

logic! {
    Ls155 "155": "Dual 2-to-4 decoder, one address",
    power [8, 16], io Plain, model demultiplexer,
    sections (Demultiplexer = [13, 3, 2, 1, 14, 15, 7, 6, 5, 4, 9, 10, 11, 12]),
    families [LS, TTL, HC],
}

logic! {
    Ls156 "156": "Dual 2-to-4 decoder, one address, open collectors",
    power [8, 16], io Plain, model open_demultiplexer,
    sections (OpenDemultiplexer = [13, 3, 2, 1, 14, 15, 7, 6, 5, 4, 9, 10, 11, 12]),
    families [LS, TTL, ALS],
}

/// The functions of the first half's outputs, and then of the second's.
fn halves(
    model: &mut Model,
    figures: &Figures,
    pins: Demultiplexer,
    from_select: [Path; 2],
) -> Vec<Expr> {
    let enable = figures.path("/G1", "").before_join();
    let others = unselected::<4>(model, from_select, &pins.a.bits());
    let by_g1 = model.stage("BY_G1", pins.g1_n, enable);
    let by_c1 = model.stage("BY_C1", !pins.c1, figures.path("C1", "").before_join());
    let by_g2 = model.stage("BY_G2", pins.g2_n | pins.c2_n, enable);
    [others.map(|other| other | by_g1 | by_c1), others.map(|other| other | by_g2)].concat()
}

fn demultiplexer(model: &mut Model, figures: &Figures, pins: Demultiplexer, out: DemultiplexerOut) {
    let outputs = [out.first_n.bits(), out.second_n.bits()].concat();
    for (output, function) in
        outputs.into_iter().zip(halves(model, figures, pins, figures.phases("A", "")))
    {
        model.join(output, function);
    }
}

fn open_demultiplexer(model: &mut Model, figures: &Figures, pins: OpenDemultiplexer, (): ()) {
    let OpenDemultiplexer { a, g1_n, c1, g2_n, c2_n, first_n, second_n } = pins;
    // The sheet's names for the two phases do not fit its own gates, so both take the slower.
    let from_select = [figures.path("A", ""); 2];
    let functions = halves(model, figures, Demultiplexer { a, g1_n, c1, g2_n, c2_n }, from_select);
    for (output, function) in [first_n.bits(), second_n.bits()].concat().into_iter().zip(functions)
    {
        model.open_collector(output, function, Path::STEP);
    }
}
