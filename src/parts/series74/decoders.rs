//! Decoders.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig};

columns! {
    /// A select is in phase through two levels of gates, and inverted through three.
    Decoding { select: Phases, enable: Path }
    Decoding8 { select: Phases, g2: Path, g1: Path }
    /// `after_address` is how much later the outputs follow /GL than the address.
    Latching8 { select: Phases, g2: Path, g1: Path, after_address: Path, needs: Needs }
    /// The enables other than C1 pass through two levels, as a select in phase does.
    Demultiplexing { select: Phases, c1: Path }
}

/// A node for each output, low while `select` chooses it. The select and the enable meet only
/// after it, so that neither overtakes the other.
fn unselected<const N: usize>(model: &mut Model, from_select: Phases, select: &[Sig]) -> [Sig; N] {
    std::array::from_fn(|number| {
        let other = model.node(&format!("/SELECT{number}"));
        let paths = from_select.paths().map(Path::before_join);
        model.gate_with(other, !Expr::equals(select, number), |_| paths);
        other
    })
}

fn decode<const N: usize>(
    model: &mut Model,
    from_select: Phases,
    select: &[Sig],
    disabled: Sig,
    (outputs, active_high): (Sig<N>, bool),
) {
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
    figures [LS = Phases { in_phase: ls(15, 25, 15, 25), inverted: ls(20, 30, 20, 30) }],
    scaled [TTL, C, HC, HCT],
}

fn decoder10(model: &mut Model, phases: &Phases, Decoder10 { a }: Decoder10, out: Decoder10Out) {
    for (number, y_n) in out.y_n.bits().into_iter().enumerate() {
        model.gate_with(y_n, !Expr::equals(&a.bits(), number), |_| phases.paths());
    }
}

pins! {
    /// Pulls low the output that `a` selects, or none from 10 to 15.
    OpenDecoder10 { a: Sig<4>, y_n: Shared<10> }
}

logic! {
    Ttl45 "45": "BCD-to-decimal decoder, 30 V open collectors",
    power [8, 16], io Driver, model open_decoder10,
    sections (OpenDecoder10 = [15, 14, 13, 12, 1, 2, 3, 4, 5, 6, 7, 9, 10, 11]),
    figures [TTL = path!(RECALLED: _ _ 50)],

    also Ls145 "145": "BCD-to-decimal decoder, 15 V open collectors",
    io Buffer, model open_decoder10,
    figures [LS = path!(PS_LS: _ _ 50), TTL = path!(RECALLED: _ _ 50)],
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
    figures [LS = Decoding8 {
        select: Phases { in_phase: ls(11, 20, 18, 41), inverted: ls(21, 27, 20, 39) },
        g2: ls(12, 18, 20, 32),
        g1: ls(14, 26, 13, 38),
    }],
    table [
              (select,                                  g2,                          g1),
        S   = (either(path!(_ 7.5 12, _ 8 12)),         path!(_ 7 11),               path!(_ 7 11)),
        F   = (either(path!(3.5 5.6 8, 4 6.1 9)),       path!(4 6.2 9, 3.5 5.6 8.5), path!(4 6.2 9, 3.5 5.6 8.5)),
        ALS = (either(path!(6 _ 22, 6 _ 18)),           path!(4 _ 17, 5 _ 17),       path!(4 _ 17, 5 _ 17)),
        HC  = (either(path!(_ 18 45)),                  path!(_ 18 39),              path!(_ 18 39)),
        HCT = (either(path!(_ 23 45)),                  path!(_ 22 42),              path!(_ 22 42)),
        AC  = (either(path!(1.5 6.5 10.5, 1.5 6 10.5)), path!(1.5 8 12, 1.5 7 10.5), path!(1.5 8 12.5, 1 6 9.5)),
        ACT = (either(path!(1.5 7 11.5, 1.5 6.5 11.5)), path!(2 8 12.5, 2 7.5 12.5), path!(2 8 13, 1.5 6.5 11.5)),
    ],
}

logic! {
    Hc238 "238": "3-to-8 decoder, active high",
    power [8, 16], io Plain, model decoder8_high,
    sections (Decoder8High = [6, 4, 5, 1, 2, 3, 15, 14, 13, 12, 11, 10, 9, 7]),
    figures [
        HC = Decoding8 {
            select: either(recalled(17, 38, 17, 38)),
            g2: recalled(17, 38, 17, 38),
            g1: recalled(17, 38, 17, 38),
        },
        HCT = Decoding8 {
            select: either(recalled(20, 44, 20, 44)),
            g2: recalled(20, 44, 20, 44),
            g1: recalled(20, 44, 20, 44),
        },
    ],
    scaled [AC, ACT],
}

/// Each enable has a stage of its own, so that neither overtakes the other.
fn eight(
    model: &mut Model,
    figures: &Decoding8,
    (g1, g2_n, a): (Sig, Expr, Sig<3>),
    outputs: (Sig<8>, bool),
) {
    let by_g2 = model.stage("BY_G2", g2_n, figures.g2.before_join().before_join());
    let by_g1 = model.stage("BY_G1", !g1, figures.g1.before_join().before_join());
    let disabled = model.node("DISABLED");
    model.join(disabled, by_g2 | by_g1);
    decode(model, figures.select, &a.bits(), disabled, outputs);
}

fn decoder8(model: &mut Model, figures: &Decoding8, pins: Decoder8, out: Decoder8Out) {
    eight(model, figures, (pins.g1, pins.g2a_n | pins.g2b_n, pins.a), (out.y_n, false));
}

fn decoder8_high(model: &mut Model, figures: &Decoding8, pins: Decoder8High, out: Decoder8HighOut) {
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
    figures [LS = Latching8 {
        select: Phases { in_phase: recalled(11, 17, 25, 38), inverted: recalled(16, 24, 19, 29) },
        g2: recalled(13, 21, 16, 27),
        g1: recalled(14, 21, 18, 27),
        after_address: recalled(7, 10, 7, 10),
        needs: needs(RECALLED).setup(10.0).hold(10.0).low(15.0),
    }],
    scaled [ALS, HC, HCT],

    also Hc237 "237": "3-to-8 decoder with a latch, active high", io Plain, model latched::<true>,
    figures [HC = Latching8 {
        select: either(recalled(19, 40, 19, 40)),
        g2: recalled(17, 36, 17, 36),
        g1: recalled(17, 36, 17, 36),
        after_address: recalled(3, 8, 3, 8),
        needs: needs(RECALLED).setup(13.0).hold(8.0).low(13.0),
    }],
    scaled [HCT],
}

fn latched<const HIGH: bool>(
    model: &mut Model,
    figures: &Latching8,
    LatchedDecoder8 { g1, g2_n, gl_n, a }: LatchedDecoder8,
    out: LatchedDecoder8Out,
) {
    let held = model.nodes::<3>("HELD");
    for (held, a) in held.into_iter().zip(a.bits()) {
        model.latch(held, (a, Path::STEP), (!gl_n, figures.after_address));
    }
    let decoding = Decoding8 { select: figures.select, g2: figures.g2, g1: figures.g1 };
    eight(model, &decoding, (g1, g2_n.into(), held.into()), (out.y, HIGH));
    figures.needs.on_data(model, a, &gl_n.rises());
    figures.needs.on_clock(model, gl_n, Sig::rises);
}

pins! {
    /// While `g_n` is low, takes low the output that `a` selects.
    Decoder4 { g_n: Sig, a: Sig<2> } -> Decoder4Out { y_n: Sig<4> }
}

logic! {
    Ls139 "139": "Dual 2-to-4 decoder",
    power [8, 16], io Plain, model decoder4,
    sections (Decoder4 = [1, 2, 3, 4, 5, 6, 7] | [15, 14, 13, 12, 11, 10, 9]),
    figures [LS = Decoding {
        select: Phases { in_phase: ls(13, 20, 22, 33), inverted: ls(18, 29, 25, 38) },
        enable: ls(16, 24, 21, 32),
    }],
    table [
              (select,                                enable),
        S   = (either(path!(_ 7 12, _ 8 12)),         path!(_ 5 8, _ 6.5 10)),
        F   = (either(path!(3 5.3 8, 4 6.1 9)),       path!(3.5 5.4 8, 3 4.7 7.5)),
        ALS = (either(path!(3 9 14, 3 9 14)),         path!(3 9 14, 3 9 15)),
        HC  = (either(path!(_ 14 44)),                path!(_ 11 44)),
        HCT = (either(path!(_ 16 43)),                path!(_ 16 43)),
        AC  = (either(path!(2.5 6.5 9.5, 2 5.5 8.5)), path!(3 7 10, 2.5 6 8.5)),
        ACT = (either(path!(1.5 6 9.5, 1.5 6 10.5)),  path!(2 7 11, 1.5 7 10.5)),
    ],
}

fn decoder4(model: &mut Model, figures: &Decoding, pins: Decoder4, out: Decoder4Out) {
    let disabled = model.stage("DISABLED", pins.g_n, figures.enable.before_join());
    decode(model, figures.select, &pins.a.bits(), disabled, (out.y_n, false));
}

pins! {
    /// While both `g_n` are low, takes low the output that `a` selects.
    Decoder16 { g_n: Sig<2> = 1, a: Sig<4> } -> Decoder16Out { y_n: Sig<16> }
}

logic! {
    Ls154 "154": "4-to-16 decoder",
    power [12, 24], io Plain, model decoder16,
    sections (Decoder16 = [18, 19, 23, 22, 21, 20, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15, 16, 17]),
    figures [LS = Decoding { select: either(path!(PS_LS: _ _ 35)), enable: path!(PS_LS: _ _ 25, _ _ 35) }],
    scaled [TTL, C, HC, HCT],
}

fn decoder16(model: &mut Model, figures: &Decoding, pins: Decoder16, out: Decoder16Out) {
    let disabled =
        model.stage("DISABLED", Expr::any(pins.g_n.bits()), figures.enable.before_join());
    decode(model, figures.select, &pins.a.bits(), disabled, (out.y_n, false));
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
    figures [LS = Demultiplexing {
        select: Phases { in_phase: ls(10, 15, 19, 30), inverted: ls(17, 26, 19, 30) },
        c1: ls(18, 27, 18, 27),
    }],
    scaled [TTL, HC],
}

logic! {
    Ls156 "156": "Dual 2-to-4 decoder, one address, open collectors",
    power [8, 16], io Plain, model open_demultiplexer,
    sections (OpenDemultiplexer = [13, 3, 2, 1, 14, 15, 7, 6, 5, 4, 9, 10, 11, 12]),
    figures [LS = Demultiplexing {
        select: Phases { in_phase: ls(25, 40, 34, 51), inverted: ls(31, 46, 34, 51) },
        c1: ls(32, 48, 32, 48),
    }],
    scaled [TTL, ALS],
}

/// The functions of the first half's outputs, and then of the second's.
fn halves(model: &mut Model, figures: &Demultiplexing, pins: Demultiplexer) -> Vec<Expr> {
    let enable = figures.select.in_phase.before_join();
    let others = unselected::<4>(model, figures.select, &pins.a.bits());
    let by_g1 = model.stage("BY_G1", pins.g1_n, enable);
    let by_c1 = model.stage("BY_C1", !pins.c1, figures.c1.before_join());
    let by_g2 = model.stage("BY_G2", pins.g2_n | pins.c2_n, enable);
    [others.map(|other| other | by_g1 | by_c1), others.map(|other| other | by_g2)].concat()
}

fn demultiplexer(
    model: &mut Model,
    figures: &Demultiplexing,
    pins: Demultiplexer,
    out: DemultiplexerOut,
) {
    let outputs = [out.first_n.bits(), out.second_n.bits()].concat();
    for (output, function) in outputs.into_iter().zip(halves(model, figures, pins)) {
        model.join(output, function);
    }
}

fn open_demultiplexer(
    model: &mut Model,
    figures: &Demultiplexing,
    pins: OpenDemultiplexer,
    (): (),
) {
    let OpenDemultiplexer { a, g1_n, c1, g2_n, c2_n, first_n, second_n } = pins;
    let functions = halves(model, figures, Demultiplexer { a, g1_n, c1, g2_n, c2_n });
    for (output, function) in [first_n.bits(), second_n.bits()].concat().into_iter().zip(functions)
    {
        model.open_collector(output, function, Path::STEP);
    }
}
