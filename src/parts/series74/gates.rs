//! Plain gates. A section takes its inputs as an array, `[a, b]`, and gives its output.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Sig};

const LS_NAND: Path = ls(9, 15, 10, 15);
const LS_AND: Path = ls(8, 15, 10, 20);
const LS_NOR: Path = ls(10, 15, 10, 15);
const S_NAND: Path = path!(_ 3 4.5, _ 3 5);
const F_NAND: Path = path!(1.6 3.3 6, 1 2.8 5.3);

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
    power [7, 14], io Plain, model nand,
    sections ([Sig; 2] = [1, 2, 3] | [4, 5, 6] | [9, 10, 8] | [12, 13, 11]),
    figures [
        LS = LS_NAND,
        TTL = path!(_ 11 22, _ 7 15),
        S = S_NAND,
        F = F_NAND,
        ALS = path!(3 7 11, 2 5 8),
        HC = path!(_ 9 23),
        HCT = path!(SPICE_LIB: _ 11 20),
        AC = path!(1 6 8.5, 1 4.5 7),
        ACT = path!(1 5.5 9.5, 1 4 8),
    ],
    scaled [C],

    also Ls08 "08": "Quad 2-input AND gate", io Plain, model and,
    figures [
        LS = LS_AND,
        TTL = path!(_ 17.5 27, _ 12 19),
        S = path!(_ 4.5 7, _ 5 7.5),
        F = path!(2.2 3.8 6.6, 1.7 3.6 6.3),
        ALS = path!(4 8 14, 3 6.5 10),
        HC = path!(_ 10 25),
        HCT = path!(SPICE_LIB: _ 15 24),
        AC = path!(1 5.5 8.5, 1 5.5 7.5),
        ACT = path!(1.5 5.8 9, 1.5 5.2 8.2),
    ],
    scaled [C],

    also Ls32 "32": "Quad 2-input OR gate", io Plain, model or,
    figures [
        LS = ls(14, 22, 14, 22),
        TTL = path!(_ 10 15, _ 14 22),
        S = path!(_ 4 7),
        F = path!(2.2 3.8 6.6, 2.2 3.6 6.3),
        ALS = path!(3 8.8 14, 3 6.8 12),
        HC = path!(_ 10 25),
        HCT = path!(SPICE_LIB: _ 15 24),
        AC = path!(1 5.5 8.5, 1 5 7.5),
    ],
    scaled [C, ACT],

    also Ls37 "37": "Quad 2-input NAND buffer", io Buffer, model nand,
    figures [LS = ls(12, 24, 12, 24)],
    scaled [TTL, S, F, ALS],

    also Ls132 "132": "Quad 2-input NAND gate, Schmitt inputs", io Schmitt, model nand,
    figures [LS = ls(15, 22, 15, 22)],
    scaled [TTL, S, F, HC, HCT],

    /// A change is in phase while the other input is low. The 74C86 has other pins.
    also Ls86 "86": "Quad 2-input exclusive-OR gate", io Plain, model xor,
    figures [
        LS = Phases { in_phase: ls(12, 23, 10, 17), inverted: ls(20, 30, 13, 22) },
        TTL = either(path!(_ 18 30, _ 13 22)),
        S = either(path!(_ 7 10.5, _ 6.5 10)),
        F = either(path!(3 4.7 8, 3.5 5.3 7.5)),
        ALS = either(path!(3 _ 17, 2 _ 12)),
        HC = either(path!(_ 12 25)),
        HCT = either(path!(SPICE_LIB: _ 17 32)),
        AC = either(path!(2.8 _ 9.8, 2.8 _ 9.8)),
        ACT = either(path!(3.8 _ 13.3, 3.8 _ 13.3)),
    ],
}

logic! {
    Ls02 "02": "Quad 2-input NOR gate",
    power [7, 14], io Plain, model nor,
    sections ([Sig; 2] = [2, 3, 1] | [5, 6, 4] | [8, 9, 10] | [11, 12, 13]),
    figures [
        LS = LS_NOR,
        TTL = path!(_ 12 22, _ 8 15),
        S = path!(_ 3.5 5.5),
        F = path!(1.7 4 6.5, 1 2.8 5.3),
        ALS = path!(3 7 12, 3 5 10),
        HC = path!(_ 9 23),
        HCT = path!(SPICE_LIB: _ 11 20),
        AC = path!(1 4 6.5, 1 4.5 7),
        ACT = path!(1.5 6.1 10.6, 1.5 5.3 8.7),
    ],
    scaled [C],

    also Ls28 "28": "Quad 2-input NOR buffer", io Buffer, model nor,
    figures [LS = ls(12, 24, 12, 24)],
    scaled [TTL, ALS],
}

logic! {
    Ls04 "04": "Hex inverter",
    power [7, 14], io Plain, model nand,
    sections ([Sig; 1] = [1, 2] | [3, 4] | [5, 6] | [9, 8] | [11, 10] | [13, 12]),
    figures [
        LS = LS_NAND,
        TTL = path!(_ 12 22, _ 8 15),
        S = S_NAND,
        F = F_NAND,
        ALS = path!(3 _ 11, 2 _ 8),
        HC = path!(_ 9 24),
        HCT = path!(_ 14 25),
        AC = path!(1 4 7.5, 1 3.5 7),
        ACT = path!(1.5 _ 9.7, 1.5 _ 9.6),
    ],
    scaled [C],

    also Ls14 "14": "Hex inverter, Schmitt inputs", io Schmitt, model nand,
    figures [
        LS = ls(15, 22, 15, 22),
        TTL = path!(_ 15 22),
        HC = path!(_ 12 31),
        HCT = path!(SPICE_LIB: _ 20 34),
        AC = path!(1 7 11, 1 6 9.5),
        ACT = path!(3.7 _ 13.2, 2.4 _ 8.6),
    ],
    scaled [F, ALS, C],
}

logic! {
    Ls10 "10": "Triple 3-input NAND gate",
    power [7, 14], io Plain, model nand,
    sections ([Sig; 3] = [1, 2, 13, 12] | [3, 4, 5, 6] | [9, 10, 11, 8]),
    figures [
        LS = LS_NAND,
        TTL = path!(_ 11 22, _ 7 15),
        S = S_NAND,
        F = F_NAND,
        ALS = path!(2 _ 11, 2 _ 10),
        HC = path!(_ 10 24),
        HCT = path!(SPICE_LIB: _ 14 24),
        AC = path!(1 4.5 8, 1 4 6.5),
        ACT = path!(1.5 5.8 8.9, 1.5 5.7 8.2),
    ],
    scaled [C],

    also Ls11 "11": "Triple 3-input AND gate", io Plain, model and,
    figures [
        LS = LS_AND,
        AC = path!(1 4 8.5, 1 4 7.5),
    ],
    scaled [TTL, S, F, ALS, HC, HCT, ACT],

    also Ls27 "27": "Triple 3-input NOR gate", io Plain, model nor,
    figures [LS = LS_NOR],
    scaled [TTL, F, ALS, HC, HCT],
}

logic! {
    Ls13 "13": "Dual 4-input NAND gate, Schmitt inputs",
    power [7, 14], io Schmitt, model nand,
    sections ([Sig; 4] = [1, 2, 4, 5, 6] | [9, 10, 12, 13, 8]),
    figures [LS = ls(15, 22, 18, 27)],
    scaled [TTL, F],

    also Ls20 "20": "Dual 4-input NAND gate", io Plain, model nand,
    figures [
        LS = LS_NAND,
        TTL = path!(_ 12 22, _ 8 15),
        S = S_NAND,
        F = F_NAND,
        ALS = path!(3 7 11, 3 6 10),
        HC = path!(_ 14 28),
        HCT = path!(SPICE_LIB: _ 16 28),
        AC = path!(1 5 8, 1 4 7),
        ACT = path!(1.5 5.6 9.1, 1.5 6.1 9.2),
    ],
    scaled [C],

    also Ls21 "21": "Dual 4-input AND gate", io Plain, model and,
    figures [LS = LS_AND],
    scaled [F, ALS, HC, HCT],

    also Ls40 "40": "Dual 4-input NAND buffer", io Buffer, model nand,
    figures [LS = ls(12, 24, 12, 24)],
    scaled [TTL, S, F, ALS],
}

logic! {
    Ls30 "30": "8-input NAND gate",
    power [7, 14], io Plain, model nand,
    sections ([Sig; 8] = [1, 2, 3, 4, 5, 6, 11, 12, 8]),
    figures [
        LS = ls(8, 15, 13, 20),
        TTL = path!(_ 13 22, _ 8 15),
        S = path!(_ 4 6, _ 4.5 7),
        F = path!(1 3.1 5.5, 1 2.6 5),
        ALS = path!(3 _ 10, 3 _ 12),
        HC = path!(_ 15 33),
        HCT = path!(SPICE_LIB: _ 16 28),
    ],
    scaled [C],
}

logic! {
    Ls133 "133": "13-input NAND gate",
    power [8, 16], io Plain, model nand,
    sections ([Sig; 13] = [1, 2, 3, 4, 5, 6, 7, 10, 11, 12, 13, 14, 15, 9]),
    figures [LS = path!(SPICE_LIB: _ _ 15, _ _ 38)],
    scaled [S, ALS, HC],
}

logic! {
    Ls260 "260": "Dual 5-input NOR gate",
    power [7, 14], io Plain, model nor,
    sections ([Sig; 5] = [1, 2, 3, 12, 13, 5] | [4, 8, 9, 10, 11, 6]),
    figures [LS = recalled(5, 15, 6, 15)],
    scaled [S, F],
}

logic! {
    Ls386 "386": "Quad 2-input exclusive-OR gate",
    power [7, 14], io Plain, model xor,
    sections ([Sig; 2] = [1, 2, 3] | [5, 6, 4] | [8, 9, 10] | [12, 13, 11]),
    figures [LS = Phases { in_phase: recalled(12, 23, 10, 17), inverted: recalled(20, 30, 13, 22) }],
    scaled [HC],

    also Hc7266 "7266": "Quad 2-input exclusive-NOR gate", io Plain, model xnor,
    figures [HC = recalled(11, 29, 11, 29)],
}

fn xor(model: &mut Model, phases: &Phases, [a, b]: [Sig; 2], y: Sig) {
    model.gate_with(y, a ^ b, |_| phases.paths());
}

pub(crate) fn xnor(model: &mut Model, path: &Path, [a, b]: [Sig; 2], y: Sig) {
    model.gate(y, !(a ^ b), *path);
}

logic! {
    /// The first half of a section's inputs are one AND gate's, and the rest the other's.
    Ls51 "51": "AND-OR-invert gates, 3-3 and 2-2",
    power [7, 14], io Plain, model and_or_invert,
    sections ([Sig; 6] = [1, 12, 13, 9, 10, 11, 8], [Sig; 4] = [2, 3, 4, 5, 6]),
    figures [LS = path!(PS_LS: _ 12 20, _ 12.5 20)],
    scaled [F, HC],
}

logic! {
    /// It lacks the 74LS51's inputs on pins 11 and 12.
    Ttl51 "51": "Dual AND-OR-invert gate, 2-2",
    power [7, 14], io Plain, model and_or_invert,
    sections ([Sig; 4] = [1, 13, 9, 10, 8] | [2, 3, 4, 5, 6]),
    figures [TTL = recalled(13, 22, 8, 15)],
    scaled [S],
}

logic! {
    Ls55 "55": "AND-OR-invert gate, 4-4",
    power [7, 14], io Plain, model and_or_invert,
    sections ([Sig; 8] = [1, 2, 3, 4, 10, 11, 12, 13, 8]),
    figures [LS = path!(RECALLED: _ 12 20, _ 12.5 20)],
}

fn and_or_invert<const N: usize>(model: &mut Model, path: &Path, inputs: [Sig; N], y: Sig) {
    let terms = inputs.chunks(N / 2).map(|term| Expr::all(term.iter().copied()));
    model.gate(y, !Expr::any(terms), *path);
}
