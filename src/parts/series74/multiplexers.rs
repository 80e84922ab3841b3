//! Multiplexers.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig, Source, Standing, TriState};

columns! {
    Selecting { data: Path, select: Path, enable: Path }
    Selecting8 { to_y: Selecting, to_w: Selecting }
    BusSelecting { data: Path, select: Path, output: TriState }
    BusSelecting8 { to_y: BusSelecting, to_w: BusSelecting }
}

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

const MOTOROLA_157: Source = Source::new("Motorola SN74LS157", Standing::DataSheet);

logic! {
    Ls157 "157": "Quad 2-to-1 multiplexer",
    power [8, 16], io Plain, model selector::<false>,
    sections (Selector = [1, 15, 2, 5, 11, 14, 3, 6, 10, 13, 4, 7, 9, 12]),
    figures [LS = Selecting {
        data: path!(MOTOROLA_157: _ 9 14, _ 9 14),
        select: path!(MOTOROLA_157: _ 15 23, _ 18 27),
        enable: path!(MOTOROLA_157: _ 13 20, _ 14 21),
    }],
    table [
              (data,                      select),
        TTL = (path!(_ 9 14),             path!(_ 15 23, _ 18 27)),
        S   = (path!(_ 5 7.5, _ 4.5 6.5), path!(_ 9.5 15)),
        F   = (path!(3 4.5 8, 1.5 3.5 7), path!(4.5 8 15, 3.5 6 9)),
        ALS = (path!(4 9 14, 2 6 12),     path!(7 15 24, 4 9 13)),
        HC  = (path!(_ 13 32),            path!(_ 18 31)),
    ],
    scaled [C, HCT, AC, ACT],

    /// It gives the inverse of what a 74LS157 does.
    also Ls158 "158": "Quad inverting 2-to-1 multiplexer", io Plain, model selector::<true>,
    figures [LS = Selecting {
        data: ls(7, 12, 10, 15),
        select: ls(13, 20, 16, 24),
        enable: ls(11, 17, 18, 24),
    }],
    scaled [S, F, ALS, HC, HCT, AC, ACT],
}

fn selector<const INVERTS: bool>(
    model: &mut Model,
    &Selecting { data, select, enable }: &Selecting,
    pins: Selector,
    out: SelectorOut,
) {
    let ([s, g_n], paths) =
        staged(model, data, [("SELECTED", pins.s, select), ("DISABLED", pins.g_n, enable)]);
    for line in 0..4 {
        let function = !g_n & Expr::select(s, pins.b.bit(line), pins.a.bit(line));
        model.gate_with(out.y.bit(line), inverted_if(INVERTS, function), &paths);
    }
    model.not_modelled("the second load on each of S and /G in the 74LS part");
}

pins! {
    /// Drives `y` while `g_n` is low: from `a` while `s` is low, and from `b` while it is high.
    BusSelector { s: Sig, g_n: Sig, a: Sig<4> = 1, b: Sig<4> = 1, y: Shared<4> = 1 }
}

const LS257: BusSelecting = BusSelecting {
    data: ls(8, 13, 10, 15),
    select: ls(16, 21, 17, 24),
    output: output!(PS_LS: tPZH 15 30, tPZL 19 30, tPHZ 18 30, tPLZ 16 25),
};

logic! {
    Ls257 "257": "Quad 2-to-1 multiplexer, tri-state",
    power [8, 16], io TriState, model bus_selector::<false>,
    sections (BusSelector = [1, 15, 2, 5, 11, 14, 3, 6, 10, 13, 4, 7, 9, 12]),
    figures [LS = LS257],
    table [
              (select),
        S   = (path!(_ 8.5 15)),
        F   = (path!(4.5 8 15, 3.5 6 9.5)),
        ALS = (path!(7 _ 18, 6 _ 22)),
        HC  = (path!(_ 10 25)),
    ],
    scaled [HCT, AC, ACT],

    /// It gives the inverse of what a 74LS257 does.
    also Ls258 "258": "Quad inverting 2-to-1 multiplexer, tri-state",
    io TriState, model bus_selector::<true>,
    figures [LS = BusSelecting {
        data: ls(7, 12, 11, 17),
        select: ls(14, 21, 19, 24),
        output: output!(PS_LS: tPZH 15 30, tPZL 20 30, tPHZ 18 30, tPLZ 16 25),
    }],
    scaled [S, F, ALS, HC, HCT, AC, ACT],
}

fn bus_selector<const INVERTS: bool>(
    model: &mut Model,
    &BusSelecting { data, select, output }: &BusSelecting,
    pins: BusSelector,
    (): (),
) {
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
    figures [LS = Selecting {
        data: ls(10, 15, 17, 26),
        select: ls(19, 29, 25, 38),
        enable: ls(16, 24, 21, 32),
    }],
    table [
              (data,                      select),
        TTL = (path!(_ 12 18, _ 15 23),   path!(_ 22 34)),
        S   = (path!(_ 6 9),              path!(_ 11.5 18, _ 12 18)),
        F   = (path!(2.5 4.5 8, 2.5 5 8), path!(4.5 8 12, 4.5 8 12)),
        ALS = (path!(3 _ 10, 4 _ 15),     path!(5 _ 21, 5 _ 21)),
        HC  = (path!(_ 17 35),            path!(_ 21 38)),
    ],
    scaled [HCT, AC, ACT],
}

fn dual_selector(
    model: &mut Model,
    &Selecting { data, select, enable }: &Selecting,
    pins: DualSelector,
    out: DualSelectorOut,
) {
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
    figures [LS = ()],
    scaled [S, F, ALS, HC, HCT, AC, ACT],
}

fn dual_bus_selector(model: &mut Model, (): &(), pins: DualBusSelector, (): ()) {
    let output = output!(PS_LS: tPZH 15 28, tPZL 15 23, tPHZ 27 41, tPLZ 18 27);
    let select = ls(30, 45, 21, 32).before_join();
    let controls = [("A_SELECTED", pins.s.bit(0), select), ("B_SELECTED", pins.s.bit(1), select)];
    let (s, paths) = staged(model, ls(17, 25, 13, 20).before_join(), controls);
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
    figures [LS = Selecting8 {
        to_y: Selecting { data: ls(20, 32, 16, 26), select: ls(27, 43, 18, 30), enable: ls(26, 42, 20, 32) },
        to_w: Selecting { data: ls(13, 21, 12, 20), select: ls(14, 23, 20, 32), enable: ls(15, 24, 18, 30) },
    }],
    scaled [TTL, S, F, ALS, C, HC, HCT, AC, ACT],
}

/// Three select lines, staged for one output.
fn selects(names: [&'static str; 3], s: Sig<3>, path: Path) -> [(&'static str, Sig, Path); 3] {
    [0, 1, 2].map(|line| (names[line], s.bit(line), path))
}

const STAGES: [[&str; 3]; 2] = [["Y_S0", "Y_S1", "Y_S2"], ["W_S0", "W_S1", "W_S2"]];

fn selector8(model: &mut Model, figures: &Selecting8, pins: Selector8, out: Selector8Out) {
    for (side, (output, disabled)) in [(out.y, "Y_OFF"), (out.w, "W_OFF")].into_iter().enumerate() {
        let Selecting { data, select, enable } = [figures.to_y, figures.to_w][side];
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
    figures [LS = BusSelecting8 {
        to_y: BusSelecting {
            data: ls(17, 28, 18, 28),
            select: ls(29, 45, 28, 45),
            output: output!(PS_LS: tPZH 30 45, tPZL 26 40, tPHZ 30 45, tPLZ 15 25),
        },
        to_w: BusSelecting {
            data: ls(10, 15, 9, 15),
            select: ls(20, 33, 21, 33),
            output: output!(PS_LS: tPZH 17 27, tPZL 24 40, tPHZ 37 55, tPLZ 15 25),
        },
    }],
    scaled [TTL, S, F, ALS, HC, HCT, AC, ACT],
}

fn bus_selector8(model: &mut Model, figures: &BusSelecting8, pins: BusSelector8, (): ()) {
    for (side, (pin, name)) in [(pins.y, "CHOSEN"), (pins.w, "/CHOSEN")].into_iter().enumerate() {
        let BusSelecting { data, select, output } = [figures.to_y, figures.to_w][side];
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
    figures [TTL = Selecting {
        data: recalled(8, 14, 13, 20),
        select: recalled(23, 35, 22, 33),
        enable: recalled(15, 24, 21, 30),
    }],
}

fn selector16(
    model: &mut Model,
    &Selecting { data, select, enable }: &Selecting,
    pins: Selector16,
    out: Selector16Out,
) {
    let [a, b, c] = selects(STAGES[1], pins.s.slice(0), select);
    let controls = [a, b, c, ("W_S3", pins.s.bit(3), select), ("W_OFF", pins.g_n, enable)];
    let ([s @ .., g_n], paths) = staged(model, data, controls);
    model.gate_with(out.w, g_n | !choose(&s, &pins.e.bits()), paths);
}
