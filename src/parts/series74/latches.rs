//! Latches.

use super::figures::*;
use crate::netlist::{Delay, Expr, LOW, Model, Path, Shared, Sig, Storage};

pins! {
    /// Follows `d` while `g` is high.
    DualLatch { g: Sig, d: Sig<2> = 1 } -> DualLatchOut { q: Sig<2> = 1, q_n: Sig<2> = 1 }
}

logic! {
    Ls75 "75": "Quad latch",
    power [12, 5], io Plain, model dual_latch,
    sections (DualLatch = [13, 2, 3, 16, 15, 1, 14] | [4, 6, 7, 10, 9, 11, 8]),
    families [LS, TTL, HC, HCT],
}

logic! {
    /// It is a 74LS75 with other pins.
    Ls375 "375": "Quad latch",
    power [8, 16], io Plain, model dual_latch,
    sections (DualLatch = [4, 1, 7, 3, 5, 2, 6] | [12, 9, 15, 11, 13, 10, 14]),
    families [LS, HC],
}

fn dual_latch(
    model: &mut Model,
    figures: &Figures,
    DualLatch { g, d }: DualLatch,
    out: DualLatchOut,
) {
    let (to_q, to_q_n) = (figures.path("D", "Q"), figures.path("D", "/Q"));
    // Only a low that G lets in is slower than one from D.
    let q_later = left(figures.path("G", "Q").fall, to_q.fall);
    let q_n_later = left(figures.path("G", "/Q").rise, to_q_n.rise);
    let from_gate = Path::new(Delay::STEP, q_later.or(q_n_later));
    for line in 0..2 {
        let held = model.node(&format!("HELD{}", line + 1));
        model.latch(held, (d.bit(line), Path::STEP), (g, from_gate));
        model.gate(out.q.bit(line), held, to_q.before_join());
        model.gate(out.q_n.bit(line), !held, to_q_n.before_join());
    }
    figures.on_data(model, d, &g.falls());
    figures.on_clock(model, g, Sig::falls);
}

pins! {
    /// While `g_n` is low, the output that `s` chooses follows `d`. The others hold, or are low
    /// while `clr_n` is.
    AddressableLatch { clr_n: Sig, g_n: Sig, s: Sig<3>, d: Sig } -> AddressableLatchOut { q: Sig<8> }
}

logic! {
    Ls259 "259": "8-bit addressable latch",
    power [8, 16], io Plain, model addressable,
    sections (AddressableLatch = [15, 14, 1, 2, 3, 13, 4, 5, 6, 7, 9, 10, 11, 12]),
    families [LS, TTL, F, ALS, HC, HCT],
}

fn addressable(
    model: &mut Model,
    figures: &Figures,
    pins: AddressableLatch,
    out: AddressableLatchOut,
) {
    let AddressableLatch { clr_n, g_n, s, d } = pins;
    let path = figures.path("D,/G,/CLR,S", "Q");
    for (number, q) in out.q.bits().into_iter().enumerate() {
        let chosen = || !g_n & Expr::equals(&s.bits(), number);
        let data = (d & (clr_n | chosen()), path);
        model.latch(q, data, (!clr_n | chosen(), path));
    }
    figures.on_data(model, d, &g_n.rises().when(clr_n));
    figures.on_data(model, s, &g_n.rises().when(clr_n));
    figures.on_clock(model, g_n, Sig::rises);
    figures.on_pulse(model, clr_n);
    model.not_modelled("the separate delays from D, /G, /CLR and the address: one spans them");
}

pins! {
    /// Is set while any `s_n` is low, and else cleared while `r_n` is.
    SetReset<N> { r_n: Sig, s_n: Sig<N> = 1 } -> SetResetOut { q: Sig }
}

logic! {
    Ls279 "279": "Quad /S-/R latch",
    power [8, 16], io Plain, model set_reset,
    sections (
        SetReset<2> = [1, 2, 3, 4], SetReset<1> = [5, 6, 7],
        SetReset<2> = [10, 11, 12, 9], SetReset<1> = [14, 15, 13],
    ),
    families [LS, TTL, HC],
}

fn set_reset<const N: usize>(
    model: &mut Model,
    figures: &Figures,
    pins: SetReset<N>,
    out: SetResetOut,
) {
    let (SetReset { r_n, s_n }, set, reset) =
        (pins, figures.path("/S", "Q"), figures.path("/R", "Q"));
    let storage = Storage::new(LOW, Path::STEP, Expr::STATE);
    model.flip_flop(out.q, storage.preset(!Expr::all(s_n.bits()), set).clear(!r_n, reset));
    for control in s_n.bits().into_iter().chain([r_n]) {
        figures.on_pulse(model, control);
    }
    model.not_modelled("the race when /S and /R rise within a gate's delay: the later one wins");
}

pins! {
    /// Follows `d` while `g` is high, and drives `q` while `oc_n` is low.
    OctalLatch { oc_n: Sig, g: Sig, d: Sig<8> = 1, q: Shared<8> = 1 }
}

logic! {
    Ls373 "373": "Octal latch, tri-state",
    power [10, 20], io TriState, model octal_latch::<false>,
    sections (OctalLatch = [1, 11, 3, 4, 7, 8, 13, 14, 17, 18, 2, 5, 6, 9, 12, 15, 16, 19]),
    families [LS, S, F, ALS, C, HC, HCT, AC, ACT],

    /// It gives the inverse of `d`.
    also Ls533 "533": "Octal inverting latch, tri-state", io TriState, model octal_latch::<true>,
    families [LS, F, ALS, HC, HCT, AC, ACT],
}

logic! {
    /// It gives the inverse of `d`.
    Ls563 "563": "Octal inverting latch, tri-state, bus pins",
    power [10, 20], io TriState, model octal_latch::<true>,
    sections (OctalLatch = [1, 11, 2, 3, 4, 5, 6, 7, 8, 9, 19, 18, 17, 16, 15, 14, 13, 12]),
    families [LS, F, ALS, HC, HCT, AC, ACT],

    also Ls573 "573": "Octal latch, tri-state, bus pins", io TriState, model octal_latch::<false>,
    families [LS, F, ALS, HC, HCT, AC, ACT],
}

fn octal_latch<const INVERTS: bool>(
    model: &mut Model,
    figures: &Figures,
    OctalLatch { oc_n, g, d, q }: OctalLatch,
    (): (),
) {
    let (data, gate) = (figures.path("D", "Q"), figures.path("G", "Q"));
    let output = figures.output("/OC", "Q");
    for line in 0..8 {
        let held = model.node(&format!("HELD{}", line + 1));
        let data = (inverted_if(INVERTS, d.bit(line)), data.before_join());
        model.latch(held, data, (g, gate.before_join()));
        model.output_stage(q.bit(line), held, (!oc_n, output));
    }
    figures.on_data(model, d, &g.falls());
    figures.on_clock(model, g, Sig::falls);
}
