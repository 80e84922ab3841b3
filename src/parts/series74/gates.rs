//! Plain gates. A section takes its inputs as an array, `[a, b]`, and gives its output.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Sig};

pub(crate) fn nand<const N: usize>(model: &mut Model, path: &Path, inputs: [Sig; N], y: Sig) {
    model.gate(y, !Expr::all(inputs), *path);
}

pub(crate) fn and<const N: usize>(model: &mut Model, path: &Path, inputs: [Sig; N], y: Sig) {
    model.gate(y, Expr::all(inputs), *path);
}

pub(crate) fn nor<const N: usize>(model: &mut Model, path: &Path, inputs: [Sig; N], y: Sig) {
    model.gate(y, !Expr::any(inputs), *path);
}

pub(crate) fn or<const N: usize>(model: &mut Model, path: &Path, inputs: [Sig; N], y: Sig) {
    model.gate(y, Expr::any(inputs), *path);
}

logic! {
    Ls00 "00": "Quad 2-input NAND gate",
    power [7, 14], io Plain, model even(nand),
    sections ([Sig; 2] = [1, 2, 3] | [4, 5, 6] | [9, 10, 8] | [12, 13, 11]),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],

    also Ls08 "08": "Quad 2-input AND gate", io Plain, model even(and),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],

    also Ls32 "32": "Quad 2-input OR gate", io Plain, model even(or),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],

    also Ls37 "37": "Quad 2-input NAND buffer", io Buffer, model even(nand),
    families [LS, TTL, S, F, ALS],

    also Ls132 "132": "Quad 2-input NAND gate, Schmitt inputs", io Schmitt, model even(nand),
    families [LS, TTL, S, F, HC, HCT],

    /// A change is in phase while the other input is low. The 74C86 has other pins.
    also Ls86 "86": "Quad 2-input exclusive-OR gate", io Plain, model xor,
    families [LS, TTL, S, F, ALS, HC, HCT, AC, ACT],
}

logic! {
    Ls02 "02": "Quad 2-input NOR gate",
    power [7, 14], io Plain, model even(nor),
    sections ([Sig; 2] = [2, 3, 1] | [5, 6, 4] | [8, 9, 10] | [11, 12, 13]),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],

    also Ls28 "28": "Quad 2-input NOR buffer", io Buffer, model even(nor),
    families [LS, TTL, ALS],
}

logic! {
    Ls04 "04": "Hex inverter",
    power [7, 14], io Plain, model even(nand),
    sections ([Sig; 1] = [1, 2] | [3, 4] | [5, 6] | [9, 8] | [11, 10] | [13, 12]),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],

    also Ls14 "14": "Hex inverter, Schmitt inputs", io Schmitt, model even(nand),
    families [LS, TTL, F, ALS, C, HC, HCT, AC, ACT],
}

logic! {
    Ls10 "10": "Triple 3-input NAND gate",
    power [7, 14], io Plain, model even(nand),
    sections ([Sig; 3] = [1, 2, 13, 12] | [3, 4, 5, 6] | [9, 10, 11, 8]),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],

    also Ls11 "11": "Triple 3-input AND gate", io Plain, model even(and),
    families [LS, TTL, S, F, ALS, HC, HCT, AC, ACT],

    also Ls27 "27": "Triple 3-input NOR gate", io Plain, model even(nor),
    families [LS, TTL, F, ALS, HC, HCT],
}

logic! {
    Ls13 "13": "Dual 4-input NAND gate, Schmitt inputs",
    power [7, 14], io Schmitt, model even(nand),
    sections ([Sig; 4] = [1, 2, 4, 5, 6] | [9, 10, 12, 13, 8]),
    families [LS, TTL, F],

    also Ls20 "20": "Dual 4-input NAND gate", io Plain, model even(nand),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],

    also Ls21 "21": "Dual 4-input AND gate", io Plain, model even(and),
    families [LS, F, ALS, HC, HCT],

    also Ls40 "40": "Dual 4-input NAND buffer", io Buffer, model even(nand),
    families [LS, TTL, S, F, ALS],
}

logic! {
    Ls30 "30": "8-input NAND gate",
    power [7, 14], io Plain, model even(nand),
    sections ([Sig; 8] = [1, 2, 3, 4, 5, 6, 11, 12, 8]),
    families [LS, TTL, S, F, ALS, C, HC, HCT],
}

logic! {
    Ls133 "133": "13-input NAND gate",
    power [8, 16], io Plain, model even(nand),
    sections ([Sig; 13] = [1, 2, 3, 4, 5, 6, 7, 10, 11, 12, 13, 14, 15, 9]),
    families [LS, S, ALS, HC],
}

logic! {
    Ls260 "260": "Dual 5-input NOR gate",
    power [7, 14], io Plain, model even(nor),
    sections ([Sig; 5] = [1, 2, 3, 12, 13, 5] | [4, 8, 9, 10, 11, 6]),
    families [LS, S, F],
}

logic! {
    Ls386 "386": "Quad 2-input exclusive-OR gate",
    power [7, 14], io Plain, model xor,
    sections ([Sig; 2] = [1, 2, 3] | [5, 6, 4] | [8, 9, 10] | [12, 13, 11]),
    families [LS, HC],

    also Hc7266 "7266": "Quad 2-input exclusive-NOR gate", io Plain, model even(xnor),
    families [HC],
}

fn xor(model: &mut Model, figures: &Figures, [a, b]: [Sig; 2], y: Sig) {
    let phases = figures.phases("A", "Y");
    model.gate_with(y, a ^ b, |_| phases);
}

pub(crate) fn xnor(model: &mut Model, path: &Path, [a, b]: [Sig; 2], y: Sig) {
    model.gate(y, !(a ^ b), *path);
}

logic! {
    /// The first half of a section's inputs are one AND gate's, and the rest the other's.
    Ls51 "51": "AND-OR-invert gates, 3-3 and 2-2",
    power [7, 14], io Plain, model even(and_or_invert),
    sections ([Sig; 6] = [1, 12, 13, 9, 10, 11, 8], [Sig; 4] = [2, 3, 4, 5, 6]),
    families [LS, F, HC],
}

logic! {
    /// It lacks the 74LS51's inputs on pins 11 and 12.
    Ttl51 "51": "Dual AND-OR-invert gate, 2-2",
    power [7, 14], io Plain, model even(and_or_invert),
    sections ([Sig; 4] = [1, 13, 9, 10, 8] | [2, 3, 4, 5, 6]),
    families [TTL, S],
}

logic! {
    Ls55 "55": "AND-OR-invert gate, 4-4",
    power [7, 14], io Plain, model even(and_or_invert),
    sections ([Sig; 8] = [1, 2, 3, 4, 10, 11, 12, 13, 8]),
    families [LS],
}

fn and_or_invert<const N: usize>(model: &mut Model, path: &Path, inputs: [Sig; N], y: Sig) {
    let terms = inputs.chunks(N / 2).map(|term| Expr::all(term.iter().copied()));
    model.gate(y, !Expr::any(terms), *path);
}
