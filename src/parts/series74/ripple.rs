//! Ripple counters.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Sig, Storage};

pins! {
    /// `q` bit 0 turns over as `cka` falls, and bits 1 to 3 count as `ckb` falls. Both `r0` high
    /// clear it. Both `r9` high set it to 9, whatever `r0` is.
    DecadeCounter { cka: Sig, ckb: Sig, r0: Sig<2> = 1, r9: Sig<2> = 1 } -> DecadeCounterOut { q: Sig<4> }
}

pins! {
    /// `q` bit 0 turns over as `cka` falls, and bits 1 to 3 count as `ckb` falls. Both `r0` high
    /// clear it.
    SplitCounter { cka: Sig, ckb: Sig, r0: Sig<2> = 1 } -> SplitCounterOut { q: Sig<4> }
}

pins! {
    /// `q` bit 0 turns over as `cka` falls, and bits 1 to 3 count to five as `ckb` falls.
    /// A high `clr` clears it.
    BiQuinaryCounter { cka: Sig, ckb: Sig, clr: Sig } -> BiQuinaryCounterOut { q: Sig<4> }
}

/// The next state of bits 1 to 3, which divide by five, six or eight.
type Divider = fn([Sig; 4]) -> [Expr; 3];

fn by_five([_, b, c, d]: [Sig; 4]) -> [Expr; 3] {
    [!Expr::STATE & !d, Expr::STATE ^ b, !Expr::STATE & b & c]
}

fn by_six([_, b, c, _]: [Sig; 4]) -> [Expr; 3] {
    [!Expr::STATE & !c, !Expr::STATE & b, Expr::STATE ^ c]
}

fn by_eight([_, b, c, _]: [Sig; 4]) -> [Expr; 3] {
    [!Expr::STATE, Expr::STATE ^ b, Expr::STATE ^ (b & c)]
}

logic! {
    Ls90 "90": "Ripple counter, by 2 and by 5",
    power [10, 5], io Plain, model decade,
    sections (DecadeCounter = [14, 1, 2, 3, 6, 7, 12, 9, 8, 11]),
    families [LS, TTL],
}

logic! {
    Ls92 "92": "Ripple counter, by 2 and by 6",
    power [10, 5], io Plain, model given(split, by_six as Divider),
    sections (SplitCounter = [14, 1, 6, 7, 12, 11, 9, 8]),
    families [LS, TTL],
}

logic! {
    /// The 74C93 has other pins.
    Ls93 "93": "Ripple counter, by 2 and by 8",
    power [10, 5], io Plain, model given(split, by_eight as Divider),
    sections (SplitCounter = [14, 1, 2, 3, 12, 9, 8, 11]),
    families [LS, TTL, HC, HCT],
}

logic! {
    Ls290 "290": "Ripple counter, by 2 and by 5",
    power [7, 14], io Plain, model decade,
    sections (DecadeCounter = [10, 11, 12, 13, 1, 3, 9, 5, 4, 8]),
    families [LS, TTL],
}

logic! {
    Ls293 "293": "Ripple counter, by 2 and by 8",
    power [7, 14], io Plain, model given(split, by_eight as Divider),
    sections (SplitCounter = [10, 11, 12, 13, 9, 5, 4, 8]),
    families [LS, TTL],
}

logic! {
    Ls390 "390": "Dual ripple counter, by 2 and by 5",
    power [8, 16], io Plain, model bi_quinary,
    sections (BiQuinaryCounter = [1, 4, 2, 3, 5, 6, 7] | [15, 12, 14, 13, 11, 10, 9]),
    families [LS, TTL, HC, HCT],
}

/// Every bit takes its own delay from the clock's pin, so that a clear cannot ripple on.
fn add(
    model: &mut Model,
    figures: &Figures,
    (clocks, divider): ([Sig; 2], Divider),
    q: Sig<4>,
    (clr, nine): (Sig, Option<Sig>),
) {
    let [b, c, d] = divider(q.bits());
    for (bit, next) in [!Expr::STATE, b, c, d].into_iter().enumerate() {
        let from = |pins| figures.path(pins, &format!("Q{bit}"));
        let storage = Storage::new(!clocks[bit.min(1)], from(["CKA", "CKB"][bit.min(1)]), next);
        let storage = match (nine, bit) {
            (None, _) => storage.clear(clr, from("R0,CLR")),
            (Some(nine), 0 | 3) => storage.preset(nine, from("R9")).clear(clr & !nine, from("R0")),
            (Some(nine), _) => storage.clear(clr | nine, from("R0,R9")),
        };
        model.flip_flop(q.bit(bit), storage);
    }
    let resets = || [clr].into_iter().chain(nine);
    let edge = Sig::from(clocks).falls().when(!Expr::any(resets()));
    clocks.into_iter().for_each(|clock| figures.on_clock(model, clock, Sig::falls));
    resets().for_each(|reset| figures.on_high(model, reset, &edge));
}

fn decade(model: &mut Model, figures: &Figures, pins: DecadeCounter, out: DecadeCounterOut) {
    let clr = model.stage("R0", Expr::all(pins.r0.bits()), Path::STEP);
    let nine = model.stage("R9", Expr::all(pins.r9.bits()), Path::STEP);
    add(model, figures, ([pins.cka, pins.ckb], by_five), out.q, (clr, Some(nine)));
}

fn split(
    model: &mut Model,
    figures: &Figures,
    pins: SplitCounter,
    out: SplitCounterOut,
    divider: Divider,
) {
    let clr = model.stage("R0", Expr::all(pins.r0.bits()), Path::STEP);
    add(model, figures, ([pins.cka, pins.ckb], divider), out.q, (clr, None));
}

fn bi_quinary(
    model: &mut Model,
    figures: &Figures,
    pins: BiQuinaryCounter,
    out: BiQuinaryCounterOut,
) {
    add(model, figures, ([pins.cka, pins.ckb], by_five), out.q, (pins.clr, None));
}

pins! {
    /// Counts as `clk` falls, one stage after another. A high `clr` clears it.
    RippleCounter { clk: Sig, clr: Sig } -> RippleCounterOut { q: Sig<4> }
}

/// The path to each output from the one before it. A sheet gives those, or the time from the clock
/// to each output, or only the times to the first and the last, between which stages are even.
fn ripples(figures: &Figures) -> [Path; 4] {
    let whole = |bit: usize| figures.path("CLK", &format!("Q{bit}"));
    let since = |bit, earlier: Path| rest(whole(bit), Path::both(earlier.fall));
    let to_last = figures.distance("CLK", "Q3");
    std::array::from_fn(|bit| match bit {
        0 => whole(0),
        _ if figures.distance("Q0", "Q1") < to_last => {
            figures.path(&format!("Q{}", bit - 1), &format!("Q{bit}"))
        }
        _ if figures.distance("CLK", "Q1") <= to_last => since(bit, whole(bit - 1)),
        _ => {
            let Path { rise, fall } = since(3, whole(0));
            Path::new(share(rise, 3), share(fall, 3))
        }
    })
}

logic! {
    Ls393 "393": "Dual 4-bit ripple counter",
    power [7, 14], io Plain, model ripple_counter,
    sections (RippleCounter = [1, 2, 3, 4, 5, 6] | [13, 12, 11, 10, 9, 8]),
    families [LS, TTL, F, HC, HCT],
}

fn ripple_counter(
    model: &mut Model,
    figures: &Figures,
    RippleCounter { clk, clr }: RippleCounter,
    out: RippleCounterOut,
) {
    let (mut clock, clear) = (clk, figures.path("CLR", "Q"));
    for (q, path) in out.q.bits().into_iter().zip(ripples(figures)) {
        model.flip_flop(q, Storage::new(!clock, path, !Expr::STATE).clear(clr, clear));
        clock = q;
    }
    figures.on_clock(model, clk, Sig::falls);
    figures.on_high(model, clr, &clk.falls().when(!clr));
    model.not_modelled("a clear that ends before the outputs fall: here they then ripple on");
}
