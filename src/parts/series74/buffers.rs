//! Tri-state buffers.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig, TriState};
use crate::parts::sources::TI_244;

pins! {
    /// Buffers that drive `y` from `a` while `g_n` is low.
    Buffer<N> { g_n: Sig, a: Sig<N> = 1, y: Shared<N> = 1 }
}

pins! {
    /// Buffers that drive `y` from `a` while `g` is high.
    BufferHigh { g: Sig, a: Sig<4> = 1, y: Shared<4> = 1 }
}

pins! {
    /// One buffer that drives `y` from `a` while `g` is high.
    SingleBufferHigh { g: Sig, a: Sig, y: Shared }
}

pins! {
    /// Buffers that drive `y` from `a` while both `g_n` are low.
    DualEnableBuffer<N> { g_n: Sig<2> = 1, a: Sig<N> = 1, y: Shared<N> = 1 }
}

/// Buffers, as their enable, inputs and outputs.
struct Lines(Expr, Vec<Sig>, Vec<Shared>);

impl<const N: usize> From<Buffer<N>> for Lines {
    fn from(pins: Buffer<N>) -> Self {
        Self(!pins.g_n, pins.a.bits().into(), pins.y.bits().into())
    }
}

impl From<BufferHigh> for Lines {
    fn from(pins: BufferHigh) -> Self {
        Self(pins.g.into(), pins.a.bits().into(), pins.y.bits().into())
    }
}

impl From<SingleBufferHigh> for Lines {
    fn from(pins: SingleBufferHigh) -> Self {
        Self(pins.g.into(), vec![pins.a], vec![pins.y])
    }
}

impl<const N: usize> From<DualEnableBuffer<N>> for Lines {
    fn from(pins: DualEnableBuffer<N>) -> Self {
        Self(!Expr::any(pins.g_n.bits()), pins.a.bits().into(), pins.y.bits().into())
    }
}

fn buffers<const INVERTS: bool>(
    model: &mut Model,
    figures: &Driving,
    pins: impl Into<Lines>,
    (): (),
) {
    let (Lines(enable, a, y), Driving { data, output }) = (pins.into(), *figures);
    for (a, y) in a.into_iter().zip(y) {
        model.buffer(y, (inverted_if(INVERTS, a), data), (enable.clone(), output));
    }
    model.not_modelled("input hysteresis, in the families that have it");
}

logic! {
    Ls125 "125": "Quad buffer, enabled low",
    power [7, 14], io TriState, model buffers::<false>,
    sections (Buffer<1> = [1, 2, 3] | [4, 5, 6] | [10, 9, 8] | [13, 12, 11]),
    figures [LS = Driving {
        data: ls(9, 15, 7, 18),
        output: TriState { enable: ls(12, 20, 15, 25), disable: PS_LS.max(20.0) },
    }],
    scaled [TTL, F, HC, HCT, AC, ACT],
}

logic! {
    Ls126 "126": "Quad buffer, enabled high",
    power [7, 14], io TriState, model buffers::<false>,
    sections (SingleBufferHigh = [1, 2, 3] | [4, 5, 6] | [10, 9, 8] | [13, 12, 11]),
    figures [LS = Driving {
        data: ls(9, 15, 8, 18),
        output: TriState { enable: ls(16, 25, 21, 35), disable: PS_LS.max(25.0) },
    }],
    scaled [TTL, F, HC, HCT],
}

const OCTAL: TriState = output!(TI_244: tPZH 15 23, tPZL 20 30, tPHZ 15 25, tPLZ 10 20);
const LS244: Driving = Driving { data: path!(TI_244: _ 12 18, _ 12 18), output: OCTAL };

logic! {
    /// It gives the inverse of `a`.
    Ls240 "240": "Octal inverting buffer",
    power [10, 20], io Bus, model buffers::<true>,
    sections (Buffer<4> = [1, 2, 4, 6, 8, 18, 16, 14, 12] | [19, 11, 13, 15, 17, 9, 7, 5, 3]),
    figures [LS = Driving { data: path!(TI_244: _ 9 14, _ 12 18), output: OCTAL }],
    table [
              (data),
        S   = (path!(_ 4.5 7)),
        F   = (path!(2.2 4.7 8, 1.2 3.1 5.7)),
        ALS = (path!(2 6 9, 2 5 9)),
        HC  = (path!(_ 10 25)),
        HCT = (path!(_ 13 32)),
    ],
    scaled [C, AC, ACT],

    also Ls244 "244": "Octal buffer", io Bus, model buffers::<false>,
    figures [LS = LS244],
    table [
              (data,                            output),
        S   = (path!(_ 6 9),                    output!(on _ 10 15, off _ 10 15)),
        F   = (path!(1.7 3.6 6.2, 1.7 3.6 6.5), output!(on 1.2 5 8, off 1.2 4.1 7)),
        ALS = (path!(3 _ 10, 3 _ 10),           output!(on 7 _ 20, off 3 _ 13)),
        HC  = (path!(_ 13 29),                  output!(on _ 15 38, off _ 15 38)),
        HCT = (path!(_ 15 35),                  output!(on _ 21 44, off _ 19 44)),
    ],
    scaled [C, AC, ACT],
}

logic! {
    Ls241 "241": "Octal buffer with opposite enables",
    power [10, 20], io Bus, model buffers::<false>,
    sections (Buffer<4> = [1, 2, 4, 6, 8, 18, 16, 14, 12], BufferHigh = [19, 11, 13, 15, 17, 9, 7, 5, 3]),
    figures [LS = LS244],
    scaled [S, F, ALS, HC, HCT, AC, ACT],
}

const LS367: Driving = Driving {
    data: ls(10, 16, 9, 22),
    output: TriState { enable: ls(19, 35, 24, 40), disable: PS_LS.max(30.0).or(PS_LS.max(35.0)) },
};

logic! {
    Ls365 "365": "Hex buffer",
    power [8, 16], io TriState, model buffers::<false>,
    sections (DualEnableBuffer<6> = [1, 15, 2, 4, 6, 10, 12, 14, 3, 5, 7, 9, 11, 13]),
    figures [LS = LS367],
    scaled [TTL, F, HC, HCT],

    /// It gives the inverse of `a`.
    also Ls366 "366": "Hex inverting buffer", io TriState, model buffers::<true>,
    figures [LS = Driving {
        data: recalled(7, 15, 12, 18),
        output: TriState { enable: recalled(18, 35, 28, 45), disable: RECALLED.max(32.0).or(RECALLED.max(35.0)) },
    }],
    scaled [TTL, F, HC, HCT],
}

logic! {
    Ls367 "367": "Hex buffer, as four and two",
    power [8, 16], io TriState, model buffers::<false>,
    sections (Buffer<4> = [1, 2, 4, 6, 10, 3, 5, 7, 9], Buffer<2> = [15, 12, 14, 11, 13]),
    figures [LS = LS367],
    scaled [TTL, F, HC, HCT],

    /// It gives the inverse of `a`.
    also Ls368 "368": "Hex inverting buffer, as four and two", io TriState, model buffers::<true>,
    figures [LS = Driving {
        data: ls(7, 15, 12, 18),
        output: TriState { enable: ls(18, 35, 28, 45), disable: PS_LS.max(32.0).or(PS_LS.max(35.0)) },
    }],
    scaled [TTL, F, HC, HCT],
}

logic! {
    /// It gives the inverse of `a`.
    Ls540 "540": "Octal inverting buffer, bus pins",
    power [10, 20], io Bus, model buffers::<true>,
    sections (DualEnableBuffer<8> = [1, 19, 2, 3, 4, 5, 6, 7, 8, 9, 18, 17, 16, 15, 14, 13, 12, 11]),
    figures [LS = Driving {
        data: ls(9, 15, 9, 15),
        output: output!(PS_LS: tPZH 15 25, tPZL 25 38, tPHZ 15 25, tPLZ 10 18),
    }],
    scaled [F, ALS, HC, HCT, AC, ACT],

    also Ls541 "541": "Octal buffer, bus pins", io Bus, model buffers::<false>,
    figures [LS = Driving {
        data: ls(9, 15, 10, 18),
        output: output!(PS_LS: tPZH 20 32, tPZL 25 38, tPHZ 18 29, tPLZ 10 18),
    }],
    scaled [F, ALS, HC, HCT, AC, ACT],
}
