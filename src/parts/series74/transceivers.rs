//! Bus transceivers.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig, TriState};

fn both_ways(
    model: &mut Model,
    Driving { data, output }: Driving,
    inverts: bool,
    [(a, to_a), (b, to_b)]: [(&[Shared], Expr); 2],
) {
    for (&a, &b) in a.iter().zip(b) {
        model.buffer(b, (inverted_if(inverts, *a), data), (to_b.clone(), output));
        model.buffer(a, (inverted_if(inverts, *b), data), (to_a.clone(), output));
    }
    model.not_modelled("input hysteresis, in the families that have it");
    model.not_modelled("the smaller drive of a 74F part's A side");
}

pins! {
    /// Drives `b` from `a` while `gab_n` is low, and `a` from `b` while `gba` is high.
    QuadTransceiver { gab_n: Sig, gba: Sig, a: Shared<4> = 1, b: Shared<4> = 1 }
}

const QUAD: TriState = output!(PS_LS: tPZH 15 23, tPZL 20 30, tPHZ 15 25, tPLZ 10 20);

logic! {
    /// It inverts.
    Ls242 "242": "Quad inverting transceiver",
    power [7, 14], io Bus, model quad::<true>,
    sections (QuadTransceiver = [1, 13, 3, 4, 5, 6, 11, 10, 9, 8]),
    figures [LS = Driving { data: ls(9, 14, 12, 18), output: QUAD }],
    scaled [F, ALS, HC, HCT],

    also Ls243 "243": "Quad transceiver", io Bus, model quad::<false>,
    figures [LS = Driving { data: ls(12, 18, 12, 18), output: QUAD }],
    scaled [F, ALS, HC, HCT],
}

fn quad<const INVERTS: bool>(model: &mut Model, figures: &Driving, pins: QuadTransceiver, (): ()) {
    let QuadTransceiver { gab_n, gba, a, b } = pins;
    both_ways(model, *figures, INVERTS, [(&a.bits(), gba.into()), (&b.bits(), !gab_n)]);
}

pins! {
    /// While `g_n` is low, drives `b` from `a` if `dir` is high, and `a` from `b` if it is low.
    Transceiver { dir: Sig, g_n: Sig, a: Shared<8> = 1, b: Shared<8> = 1 }
}

logic! {
    Ls245 "245": "Octal transceiver",
    power [10, 20], io Bus, model octal::<false>,
    sections (Transceiver = [1, 19, 2, 3, 4, 5, 6, 7, 8, 9, 18, 17, 16, 15, 14, 13, 12, 11]),
    figures [LS = Driving {
        data: ls(8, 12, 8, 12),
        output: output!(PS_LS: tPZH 25 40, tPZL 27 40, tPHZ 15 28, tPLZ 15 25),
    }],
    table [
              (data,                      output),
        F   = (path!(2.5 3.5 7, 2.5 4 7), output!(on 3.5 5.5 9, off 2 5 7.5)),
        ALS = (path!(3 _ 10, 3 _ 10),     output!(on 5 _ 20, off 4 _ 15)),
        HC  = (path!(_ 15 26),            output!(on _ 23 58, off _ 25 50)),
        HCT = (path!(_ 12 28),            output!(on _ 16 38, off _ 16 38)),
    ],
    scaled [AC, ACT],

    /// It inverts.
    also Ls640 "640": "Octal inverting transceiver", io Bus, model octal::<true>,
    figures [LS = Driving { data: recalled(6, 10, 8, 15), output: LS640 }],
    scaled [F, ALS, HC, HCT, AC, ACT],

    also Ls645 "645": "Octal transceiver", io Bus, model octal::<false>,
    figures [LS = Driving { data: recalled(8, 15, 11, 15), output: LS640 }],
    scaled [ALS, HC, HCT],
}

const LS640: TriState = output!(RECALLED: tPZH 26 40, tPZL 31 40, tPHZ 15 25, tPLZ 15 25);

fn octal<const INVERTS: bool>(model: &mut Model, figures: &Driving, pins: Transceiver, (): ()) {
    let Transceiver { dir, g_n, a, b } = pins;
    both_ways(model, *figures, INVERTS, [(&a.bits(), !dir & !g_n), (&b.bits(), dir & !g_n)]);
}
