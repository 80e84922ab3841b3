//! Latches.

use super::figures::*;
use crate::netlist::{Delay, Expr, LOW, Model, Path, Shared, Sig, Source, Storage, TriState};

columns! {
    Latching { data: Path, gate: Path, output: TriState, needs: Needs }
}

pins! {
    /// Follows `d` while `g` is high.
    DualLatch { g: Sig, d: Sig<2> = 1 } -> DualLatchOut { q: Sig<2> = 1, q_n: Sig<2> = 1 }
}

logic! {
    Ls75 "75": "Quad latch",
    power [12, 5], io Plain, model dual_latch,
    sections (DualLatch = [13, 2, 3, 16, 15, 1, 14] | [4, 6, 7, 10, 9, 11, 8]),
    figures [LS = PS_LS],
    scaled [TTL, HC, HCT],
}

logic! {
    /// It is a 74LS75 with other pins.
    Ls375 "375": "Quad latch",
    power [8, 16], io Plain, model dual_latch,
    sections (DualLatch = [4, 1, 7, 3, 5, 2, 6] | [12, 9, 15, 11, 13, 10, 14]),
    figures [LS = RECALLED],
    scaled [HC],
}

fn dual_latch(
    model: &mut Model,
    &source: &Source,
    DualLatch { g, d }: DualLatch,
    out: DualLatchOut,
) {
    let (to_q, to_q_n) =
        (source.path((15.0, 27.0), (9.0, 17.0)), source.path((12.0, 20.0), (7.0, 15.0)));
    // Only a low that G lets in is slower than one from D.
    let [q_later, q_n_later] =
        [source.typ_max(14.0, 25.0).less(to_q.fall), source.typ_max(16.0, 30.0).less(to_q_n.rise)];
    let from_gate = Path::new(Delay::STEP, q_later.or(q_n_later));
    for line in 0..2 {
        let held = model.node(&format!("HELD{}", line + 1));
        model.latch(held, (d.bit(line), Path::STEP), (g, from_gate));
        model.gate(out.q.bit(line), held, to_q.before_join());
        model.gate(out.q_n.bit(line), !held, to_q_n.before_join());
    }
    let needs = needs(source).setup(20.0).hold(5.0).high(20.0);
    needs.on_data(model, d, &g.falls());
    needs.on_clock(model, g, Sig::falls);
    model.not_modelled("the four loads of a bipolar part's G");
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
    figures [LS = ()],
    scaled [TTL, F, ALS, HC, HCT],
}

fn addressable(model: &mut Model, (): &(), pins: AddressableLatch, out: AddressableLatchOut) {
    let AddressableLatch { clr_n, g_n, s, d } = pins;
    let opening = PS_LS.typ_max(12.0, 18.0).or(PS_LS.typ_max(17.0, 27.0));
    for (number, q) in out.q.bits().into_iter().enumerate() {
        let chosen = || !g_n & Expr::equals(&s.bits(), number);
        let data = (d & (clr_n | chosen()), ls(19, 30, 13, 20));
        model.latch(q, data, (!clr_n | chosen(), Path::both(opening)));
    }
    let needs = needs(RECALLED).hold(0.0).then(PS_LS).setup(20.0).low(17.0);
    needs.on_data(model, d, &g_n.rises().when(clr_n));
    needs.then(RECALLED).setup(17.0).on_data(model, s, &g_n.rises().when(clr_n));
    needs.on_clock(model, g_n, Sig::rises);
    model.low_width(clr_n, PS_LS.at_least(10.0));
    model.not_modelled("the separate delays from /G, /CLR and the address: one spans them");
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
    figures [LS = ()],
    scaled [TTL, HC],
}

fn set_reset<const N: usize>(model: &mut Model, (): &(), pins: SetReset<N>, out: SetResetOut) {
    let (SetReset { r_n, s_n }, set, reset) = (pins, ls(12, 22, 13, 21), ls(15, 27, 15, 27));
    let storage = Storage::new(LOW, Path::STEP, Expr::STATE);
    model.flip_flop(out.q, storage.preset(!Expr::all(s_n.bits()), set).clear(!r_n, reset));
    for control in s_n.bits().into_iter().chain([r_n]) {
        model.low_width(control, PS_LS.at_least(20.0));
    }
    model.not_modelled("the race when /S and /R rise within a gate's delay: the later one wins");
}

pins! {
    /// Follows `d` while `g` is high, and drives `q` while `oc_n` is low.
    OctalLatch { oc_n: Sig, g: Sig, d: Sig<8> = 1, q: Shared<8> = 1 }
}

const LS373: Latching = Latching {
    data: ls(12, 18, 12, 18),
    gate: ls(20, 30, 18, 30),
    output: output!(PS_LS: tPZH 15 28, tPZL 25 36, tPHZ 15 25, tPLZ 12 20),
    needs: needs(PS_LS).setup(5.0).hold(20.0).high(15.0),
};

logic! {
    Ls373 "373": "Octal latch, tri-state",
    power [10, 20], io TriState, model octal_latch::<false>,
    sections (OctalLatch = [1, 11, 3, 4, 7, 8, 13, 14, 17, 18, 2, 5, 6, 9, 12, 15, 16, 19]),
    figures [LS = LS373],
    table [
              (data;                    setup hold high),
        S   = (path!(_ 7 12);               0   10    6),
        F   = (path!(3 5.3 8, 2 3.7 6);     2    3    6),
        ALS = (path!(2 _ 12, 4 _ 16);      10    7   10),
        HC  = (path!(_ 15 38);             13   12   20),
        HCT = (path!(_ 25 44);             13   10   25),
    ],
    scaled [C, AC, ACT],

    /// It gives the inverse of `d`.
    also Ls533 "533": "Octal inverting latch, tri-state", io TriState, model octal_latch::<true>,
    figures [LS = ls573(RECALLED)],
    scaled [F, ALS, HC, HCT, AC, ACT],
}

/// The 74LS573's library gives the longer of its limits for low data.
const fn ls573(source: Source) -> Latching {
    let enable = path!(source: _ _ 20, _ _ 25);
    Latching {
        data: path!(source: _ _ 27, _ _ 18),
        gate: path!(source: _ _ 36, _ _ 25),
        output: TriState { enable, disable: enable.rise.or(enable.fall) },
        needs: needs(source).setup(7.0).hold(7.0).high(15.0),
    }
}

logic! {
    /// It gives the inverse of `d`.
    Ls563 "563": "Octal inverting latch, tri-state, bus pins",
    power [10, 20], io TriState, model octal_latch::<true>,
    sections (OctalLatch = [1, 11, 2, 3, 4, 5, 6, 7, 8, 9, 19, 18, 17, 16, 15, 14, 13, 12]),
    figures [LS = ls573(RECALLED)],
    scaled [F, ALS, HC, HCT, AC, ACT],

    also Ls573 "573": "Octal latch, tri-state, bus pins", io TriState, model octal_latch::<false>,
    figures [LS = ls573(SPICE_LIB)],
    scaled [F, ALS, HC, HCT, AC, ACT],
}

fn octal_latch<const INVERTS: bool>(
    model: &mut Model,
    &Latching { data, gate, output, needs }: &Latching,
    OctalLatch { oc_n, g, d, q }: OctalLatch,
    (): (),
) {
    for line in 0..8 {
        let held = model.node(&format!("HELD{}", line + 1));
        let data = (inverted_if(INVERTS, d.bit(line)), data.before_join());
        model.latch(held, data, (g, gate.before_join()));
        model.output_stage(q.bit(line), held, (!oc_n, output));
    }
    needs.on_data(model, d, &g.falls());
    needs.on_clock(model, g, Sig::falls);
}
