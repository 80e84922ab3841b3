//! Tri-state buffers.

use super::figures::*;
use crate::netlist::{Expr, Model, Shared, Sig};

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
    figures: &Figures,
    pins: impl Into<Lines>,
    (): (),
) {
    let Lines(enable, a, y) = pins.into();
    let (data, output) = (figures.path("A", "Y"), figures.output("", "Y"));
    for (a, y) in a.into_iter().zip(y) {
        model.buffer(y, (inverted_if(INVERTS, a), data), (enable.clone(), output));
    }
    model.not_modelled("input hysteresis, in the families that have it");
}

logic! {
    Ls125 "125": "Quad buffer, enabled low",
    power [7, 14], io TriState, model buffers::<false>,
    sections (Buffer<1> = [1, 2, 3] | [4, 5, 6] | [10, 9, 8] | [13, 12, 11]),
    families [LS, TTL, F, HC, HCT, AC, ACT],
}

logic! {
    Ls126 "126": "Quad buffer, enabled high",
    power [7, 14], io TriState, model buffers::<false>,
    sections (SingleBufferHigh = [1, 2, 3] | [4, 5, 6] | [10, 9, 8] | [13, 12, 11]),
    families [LS, TTL, F, HC, HCT],
}

logic! {
    /// It gives the inverse of `a`.
    Ls240 "240": "Octal inverting buffer",
    power [10, 20], io Bus, model buffers::<true>,
    sections (Buffer<4> = [1, 2, 4, 6, 8, 18, 16, 14, 12] | [19, 11, 13, 15, 17, 9, 7, 5, 3]),
    families [LS, S, F, ALS, C, HC, HCT, AC, ACT],

    also Ls244 "244": "Octal buffer", io Bus, model buffers::<false>,
    families [LS, S, F, ALS, C, HC, HCT, AC, ACT],
}

logic! {
    Ls241 "241": "Octal buffer with opposite enables",
    power [10, 20], io Bus, model buffers::<false>,
    sections (Buffer<4> = [1, 2, 4, 6, 8, 18, 16, 14, 12], BufferHigh = [19, 11, 13, 15, 17, 9, 7, 5, 3]),
    families [LS, S, F, ALS, HC, HCT, AC, ACT],
}

logic! {
    Ls365 "365": "Hex buffer",
    power [8, 16], io TriState, model buffers::<false>,
    sections (DualEnableBuffer<6> = [1, 15, 2, 4, 6, 10, 12, 14, 3, 5, 7, 9, 11, 13]),
    families [LS, TTL, F, HC, HCT],

    /// It gives the inverse of `a`.
    also Ls366 "366": "Hex inverting buffer", io TriState, model buffers::<true>,
    families [LS, TTL, F, HC, HCT],
}

logic! {
    Ls367 "367": "Hex buffer, as four and two",
    power [8, 16], io TriState, model buffers::<false>,
    sections (Buffer<4> = [1, 2, 4, 6, 10, 3, 5, 7, 9], Buffer<2> = [15, 12, 14, 11, 13]),
    families [LS, TTL, F, HC, HCT],

    /// It gives the inverse of `a`.
    also Ls368 "368": "Hex inverting buffer, as four and two", io TriState, model buffers::<true>,
    families [LS, TTL, F, HC, HCT],
}

logic! {
    /// It gives the inverse of `a`.
    Ls540 "540": "Octal inverting buffer, bus pins",
    power [10, 20], io Bus, model buffers::<true>,
    sections (DualEnableBuffer<8> = [1, 19, 2, 3, 4, 5, 6, 7, 8, 9, 18, 17, 16, 15, 14, 13, 12, 11]),
    families [LS, F, ALS, HC, HCT, AC, ACT],

    also Ls541 "541": "Octal buffer, bus pins", io Bus, model buffers::<false>,
    families [LS, F, ALS, HC, HCT, AC, ACT],
}
