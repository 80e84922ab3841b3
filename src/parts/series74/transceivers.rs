//! Bus transceivers.

use super::figures::*;
use crate::netlist::{Expr, Model, Shared, Sig};

fn both_ways(
    model: &mut Model,
    figures: &Figures,
    inverts: bool,
    [(a, to_a), (b, to_b)]: [(&[Shared], Expr); 2],
) {
    let onto_b = (figures.path("A", "B"), figures.output("", "B"));
    let onto_a = (figures.path("B", "A"), figures.output("", "A"));
    for (&a, &b) in a.iter().zip(b) {
        model.buffer(b, (inverted_if(inverts, *a), onto_b.0), (to_b.clone(), onto_b.1));
        model.buffer(a, (inverted_if(inverts, *b), onto_a.0), (to_a.clone(), onto_a.1));
    }
    model.not_modelled("input hysteresis, in the families that have it");
}

pins! {
    /// Drives `b` from `a` while `gab_n` is low, and `a` from `b` while `gba` is high.
    QuadTransceiver { gab_n: Sig, gba: Sig, a: Shared<4> = 1, b: Shared<4> = 1 }
}

logic! {
    /// It inverts.
    Ls242 "242": "Quad inverting transceiver",
    power [7, 14], io Bus, model quad::<true>,
    sections (QuadTransceiver = [1, 13, 3, 4, 5, 6, 11, 10, 9, 8]),
    families [LS, F, ALS, HC, HCT],

    also Ls243 "243": "Quad transceiver", io Bus, model quad::<false>,
    families [LS, F, ALS, HC, HCT],
}

fn quad<const INVERTS: bool>(model: &mut Model, figures: &Figures, pins: QuadTransceiver, (): ()) {
    let QuadTransceiver { gab_n, gba, a, b } = pins;
    both_ways(model, figures, INVERTS, [(&a.bits(), gba.into()), (&b.bits(), !gab_n)]);
}

pins! {
    /// While `g_n` is low, drives `b` from `a` if `dir` is high, and `a` from `b` if it is low.
    Transceiver { dir: Sig, g_n: Sig, a: Shared<8> = 1, b: Shared<8> = 1 }
}

logic! {
    Ls245 "245": "Octal transceiver",
    power [10, 20], io Bus, model octal::<false>,
    sections (Transceiver = [1, 19, 2, 3, 4, 5, 6, 7, 8, 9, 18, 17, 16, 15, 14, 13, 12, 11]),
    families [LS, F, ALS, HC, HCT, AC, ACT],

    /// It inverts.
    also Ls640 "640": "Octal inverting transceiver", io Bus, model octal::<true>,
    families [LS, F, ALS, HC, HCT, AC, ACT],

    also Ls645 "645": "Octal transceiver", io Bus, model octal::<false>,
    families [LS, ALS, HC, HCT],
}

fn octal<const INVERTS: bool>(model: &mut Model, figures: &Figures, pins: Transceiver, (): ()) {
    let Transceiver { dir, g_n, a, b } = pins;
    both_ways(model, figures, INVERTS, [(&a.bits(), !dir & !g_n), (&b.bits(), dir & !g_n)]);
}
