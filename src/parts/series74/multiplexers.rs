//! Multiplexers.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig};

/// Gives slow control inputs a stage ahead of the output gate, so that data cannot overtake them.
/// The gate then has these paths, which leave each total as the data sheet has it.
pub(super) fn staged<const N: usize>(
    model: &mut Model,
    data: Path,
    controls: [(&str, Sig, Path); N],
) -> ([Sig; N], impl Fn(Sig) -> [Path; 2] + use<N>) {
    let stages = controls.map(|(name, pin, whole)| {
        let (first, rest) = ahead(whole, data);
        (model.stage(name, pin, first), rest)
    });
    let paths = move |input| {
        [stages.iter().find(|stage| stage.0 == input).map_or(data, |stage| stage.1); 2]
    };
    (stages.map(|stage| stage.0), paths)
}

/// The one of `lines` that `select`, lowest first, numbers.
pub(super) fn choose(select: &[Sig], lines: &[Sig]) -> Expr {
    let Some((&top, rest)) = select.split_last() else { return lines[0].into() };
    let (low, high) = lines.split_at(lines.len() / 2);
    Expr::select(top, choose(rest, high), choose(rest, low))
}

pins! {
    /// Gives `a` while `s` is low and `b` while it is high, or 0 while `g_n` is high.
    Selector { s: Sig, g_n: Sig, a: Sig<4> = 1, b: Sig<4> = 1 } -> SelectorOut { y: Sig<4> = 1 }
}

logic! {
    Ls157 "157": "Quad 2-to-1 multiplexer",
    power [8, 16], io Plain, model selector::<false>,
    sections (Selector = [1, 15, 2, 5, 11, 14, 3, 6, 10, 13, 4, 7, 9, 12]),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],

    /// It gives the inverse of what a 74LS157 does.
    also Ls158 "158": "Quad inverting 2-to-1 multiplexer", io Plain, model selector::<true>,
    families [LS, S, F, ALS, HC, HCT, AC, ACT],
}

fn selector<const INVERTS: bool>(
    model: &mut Model,
    figures: &Figures,
    pins: Selector,
    out: SelectorOut,
) {
    let [data, select, enable] = ["A,B", "S", "/G"].map(|from| figures.path(from, "Y"));
    let ([s, g_n], paths) =
        staged(model, data, [("SELECTED", pins.s, select), ("DISABLED", pins.g_n, enable)]);
    for line in 0..4 {
        let function = !g_n & Expr::select(s, pins.b.bit(line), pins.a.bit(line));
        model.gate_with(out.y.bit(line), inverted_if(INVERTS, function), &paths);
    }
}

pins! {
    /// Drives `y` while `g_n` is low: from `a` while `s` is low, and from `b` while it is high.
    BusSelector { s: Sig, g_n: Sig, a: Sig<4> = 1, b: Sig<4> = 1, y: Shared<4> = 1 }
}

logic! {
    Ls257 "257": "Quad 2-to-1 multiplexer, tri-state",
    power [8, 16], io TriState, model bus_selector::<false>,
    sections (BusSelector = [1, 15, 2, 5, 11, 14, 3, 6, 10, 13, 4, 7, 9, 12]),
    families [LS, S, F, ALS, HC, HCT, AC, ACT],

    /// It gives the inverse of what a 74LS257 does.
    also Ls258 "258": "Quad inverting 2-to-1 multiplexer, tri-state",
    io TriState, model bus_selector::<true>,
    families [LS, S, F, ALS, HC, HCT, AC, ACT],
}

fn bus_selector<const INVERTS: bool>(
    model: &mut Model,
    figures: &Figures,
    pins: BusSelector,
    (): (),
) {
    let [data, select] = ["A,B", "S"].map(|from| figures.path(from, "Y"));
    let output = figures.output("/G", "Y");
    let ([s], paths) =
        staged(model, data.before_join(), [("SELECTED", pins.s, select.before_join())]);
    for line in 0..4 {
        let chosen = model.node(&format!("CHOSEN{}", line + 1));
        let function = Expr::select(s, pins.b.bit(line), pins.a.bit(line));
        model.gate_with(chosen, inverted_if(INVERTS, function), &paths);
        model.output_stage(pins.y.bit(line), chosen, (!pins.g_n, output));
    }
}

pins! {
    /// Each half gives the line of `first` or `second` that `s` chooses, or 0 while its `g_n` is high.
    DualSelector { s: Sig<2>, g_n: Sig<2> = 1, first: Sig<4>, second: Sig<4> }
    -> DualSelectorOut { y: Sig<2> = 1 }
}

logic! {
    Ls153 "153": "Dual 4-to-1 multiplexer",
    power [8, 16], io Plain, model dual_selector,
    sections (DualSelector = [14, 2, 1, 15, 6, 5, 4, 3, 10, 11, 12, 13, 7, 9]),
    families [LS, TTL, S, F, ALS, HC, HCT, AC, ACT],
}

fn dual_selector(model: &mut Model, figures: &Figures, pins: DualSelector, out: DualSelectorOut) {
    let [data, select, enable] = ["FIRST,SECOND", "S", "/G"].map(|from| figures.path(from, "Y"));
    let controls = [
        ("A_SELECTED", pins.s.bit(0), select),
        ("B_SELECTED", pins.s.bit(1), select),
        ("DISABLED1", pins.g_n.bit(0), enable),
        ("DISABLED2", pins.g_n.bit(1), enable),
    ];
    let ([a, b, g1_n, g2_n], paths) = staged(model, data, controls);
    for (y, (g_n, lines)) in out.y.bits().into_iter().zip([(g1_n, pins.first), (g2_n, pins.second)])
    {
        model.gate_with(y, !g_n & choose(&[a, b], &lines.bits()), &paths);
    }
}

pins! {
    /// While its `g_n` is low, each half drives the line of `first` or `second` that `s` chooses.
    DualBusSelector { s: Sig<2>, g_n: Sig<2> = 1, first: Sig<4>, second: Sig<4>, y: Shared<2> = 1 }
}

logic! {
    Ls253 "253": "Dual 4-to-1 multiplexer, tri-state",
    power [8, 16], io Plain, model dual_bus_selector,
    sections (DualBusSelector = [14, 2, 1, 15, 6, 5, 4, 3, 10, 11, 12, 13, 7, 9]),
    families [LS, S, F, ALS, HC, HCT, AC, ACT],
}

fn dual_bus_selector(model: &mut Model, figures: &Figures, pins: DualBusSelector, (): ()) {
    let output = figures.output("/G", "Y");
    let [data, select] = ["FIRST,SECOND", "S"].map(|from| figures.path(from, "Y").before_join());
    let controls = [("A_SELECTED", pins.s.bit(0), select), ("B_SELECTED", pins.s.bit(1), select)];
    let (s, paths) = staged(model, data, controls);
    for (half, lines) in [pins.first, pins.second].into_iter().enumerate() {
        let chosen = model.node(&format!("CHOSEN{}", half + 1));
        model.gate_with(chosen, choose(&s, &lines.bits()), &paths);
        model.output_stage(pins.y.bit(half), chosen, (!pins.g_n.bit(half), output));
    }
}

pins! {
    /// `y` is the line of `d` that `s` chooses, or 0 while `g_n` is high. `w` is its inverse.
    Selector8 { s: Sig<3>, g_n: Sig, d: Sig<8> } -> Selector8Out { y: Sig, w: Sig }
}

logic! {
    Ls151 "151": "8-to-1 multiplexer",
    power [8, 16], io Plain, model selector8,
    sections (Selector8 = [11, 10, 9, 7, 4, 3, 2, 1, 15, 14, 13, 12, 5, 6]),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],
}

/// Three select lines, staged for one output.
fn selects(names: [&'static str; 3], s: Sig<3>, path: Path) -> [(&'static str, Sig, Path); 3] {
    [0, 1, 2].map(|line| (names[line], s.bit(line), path))
}

const STAGES: [[&str; 3]; 2] = [["Y_S0", "Y_S1", "Y_S2"], ["W_S0", "W_S1", "W_S2"]];

fn selector8(model: &mut Model, figures: &Figures, pins: Selector8, out: Selector8Out) {
    for (side, (output, disabled)) in [(out.y, "Y_OFF"), (out.w, "W_OFF")].into_iter().enumerate() {
        let [data, select, enable] =
            ["D", "S", "/G"].map(|from| figures.path(from, ["Y", "W"][side]));
        let [a, b, c] = selects(STAGES[side], pins.s, select);
        let ([s @ .., g_n], paths) = staged(model, data, [a, b, c, (disabled, pins.g_n, enable)]);
        model.gate_with(output, inverted_if(side == 1, !g_n & choose(&s, &pins.d.bits())), paths);
    }
}

pins! {
    /// While `g_n` is low, drives `y` from the line of `d` that `s` chooses, and `w` with its inverse.
    BusSelector8 { s: Sig<3>, g_n: Sig, d: Sig<8>, y: Shared, w: Shared }
}

logic! {
    Ls251 "251": "8-to-1 multiplexer, tri-state",
    power [8, 16], io Plain, model bus_selector8,
    sections (BusSelector8 = [11, 10, 9, 7, 4, 3, 2, 1, 15, 14, 13, 12, 5, 6]),
    families [LS, TTL, S, F, ALS, HC, HCT, AC, ACT],
}

fn bus_selector8(model: &mut Model, figures: &Figures, pins: BusSelector8, (): ()) {
    for (side, (pin, name)) in [(pins.y, "CHOSEN"), (pins.w, "/CHOSEN")].into_iter().enumerate() {
        let to = ["Y", "W"][side];
        let [data, select] = ["D", "S"].map(|from| figures.path(from, to));
        let output = figures.output("/G", to);
        let controls = selects(STAGES[side], pins.s, select.before_join());
        let (s, paths) = staged(model, data.before_join(), controls);
        let chosen = model.node(name);
        model.gate_with(chosen, inverted_if(side == 1, choose(&s, &pins.d.bits())), paths);
        model.output_stage(pin, chosen, (!pins.g_n, output));
    }
}

pins! {
    /// `w` is the inverse of the line of `e` that `s` chooses, or 1 while `g_n` is high.
    Selector16 { s: Sig<4>, g_n: Sig, e: Sig<16> } -> Selector16Out { w: Sig }
}

logic! {
    Ttl150 "150": "16-to-1 multiplexer",
    power [12, 24], io Plain, model selector16,
    sections (Selector16 = [15, 14, 13, 11, 9, 8, 7, 6, 5, 4, 3, 2, 1, 23, 22, 21, 20, 19, 18, 17, 16, 10]),
    families [TTL],
}

fn selector16(model: &mut Model, figures: &Figures, pins: Selector16, out: Selector16Out) {
    let [data, select, enable] = ["E", "S", "/G"].map(|from| figures.path(from, "W"));
    let [a, b, c] = selects(STAGES[1], pins.s.slice(0), select);
    let controls = [a, b, c, ("W_S3", pins.s.bit(3), select), ("W_OFF", pins.g_n, enable)];
    let ([s @ .., g_n], paths) = staged(model, data, controls);
    model.gate_with(out.w, g_n | !choose(&s, &pins.e.bits()), paths);
}
