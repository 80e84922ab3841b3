//! Gates with open collectors.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig, Source, Standing};

pins! {
    /// A gate whose output only pulls low, and so may share its net.
    OpenCollector<N> { inputs: [Sig; N], y: Shared }
}

const TI_06: Source = Source::new("TI SDLS020F", Standing::DataSheet);
const LS_NAND: Path = ls(17, 32, 15, 28);
const LS_AND: Path = ls(20, 35, 17, 35);

fn add<const N: usize>(model: &mut Model, path: Path, gate: OpenCollector<N>, function: Expr) {
    model.open_collector(gate.y, function, path);
    model.not_modelled("a rise that is slower than with the data sheet's pull-up and load");
}

fn nand<const N: usize>(model: &mut Model, path: &Path, gate: OpenCollector<N>, (): ()) {
    add(model, *path, gate, !Expr::all(gate.inputs));
}

fn and<const N: usize>(model: &mut Model, path: &Path, gate: OpenCollector<N>, (): ()) {
    add(model, *path, gate, Expr::all(gate.inputs));
}

fn nor(model: &mut Model, path: &Path, gate: OpenCollector<2>, (): ()) {
    add(model, *path, gate, !Expr::any(gate.inputs));
}

fn xor(model: &mut Model, path: &Path, gate: OpenCollector<2>, (): ()) {
    add(model, *path, gate, gate.inputs[0] ^ gate.inputs[1]);
}

fn xnor(model: &mut Model, path: &Path, gate: OpenCollector<2>, (): ()) {
    add(model, *path, gate, !(gate.inputs[0] ^ gate.inputs[1]));
}

logic! {
    Ls01 "01": "Quad 2-input NAND gate, open collectors",
    power [7, 14], io Plain, model nand,
    sections (OpenCollector<2> = [2, 3, 1] | [5, 6, 4] | [8, 9, 10] | [11, 12, 13]),
    figures [LS = LS_NAND, TTL = recalled(35, 55, 8, 15)],
    scaled [ALS],

    also Ls33 "33": "Quad 2-input NOR buffer, open collectors", io Buffer, model nor,
    figures [LS = ls(20, 32, 18, 28)],
    scaled [TTL],
}

logic! {
    Ls03 "03": "Quad 2-input NAND gate, open collectors",
    power [7, 14], io Plain, model nand,
    sections (OpenCollector<2> = [1, 2, 3] | [4, 5, 6] | [9, 10, 8] | [12, 13, 11]),
    figures [LS = LS_NAND, TTL = recalled(35, 45, 8, 15)],
    scaled [S, HC, HCT],

    also Ls09 "09": "Quad 2-input AND gate, open collectors", io Plain, model and,
    figures [LS = LS_AND],
    scaled [TTL, S, HC],

    also Ls26 "26": "Quad 2-input NAND gate, 15 V open collectors", io Plain, model nand,
    figures [LS = LS_NAND],
    scaled [TTL],

    also Ls38 "38": "Quad 2-input NAND buffer, open collectors", io Buffer, model nand,
    figures [LS = ls(20, 32, 18, 28), TTL = recalled(14, 22, 11, 18)],
    scaled [S, F],

    also Ls136 "136": "Quad 2-input exclusive-OR gate, open collectors", io Double, model xor,
    figures [LS = recalled(18, 30, 18, 30)],
}

logic! {
    Ls05 "05": "Hex inverter, open collectors",
    power [7, 14], io Plain, model nand,
    sections (OpenCollector<1> = [1, 2] | [3, 4] | [5, 6] | [9, 8] | [11, 10] | [13, 12]),
    figures [LS = ls(17, 32, 15, 28), TTL = recalled(40, 55, 8, 15)],
    scaled [S, HC, HCT, AC, ACT],

    also Ls06 "06": "Hex inverting driver, 30 V open collectors", io Driver, model nand,
    figures [LS = path!(TI_06: _ 7 15, _ 10 20), TTL = recalled(10, 15, 15, 23)],

    also Ls07 "07": "Hex driver, 30 V open collectors", io Driver, model and,
    figures [LS = recalled(6, 10, 19, 30), TTL = recalled(6, 10, 20, 30)],

    also Ls16 "16": "Hex inverting driver, 15 V open collectors", io Driver, model nand,
    figures [LS = recalled(7, 15, 10, 20), TTL = recalled(10, 15, 15, 23)],

    also Ls17 "17": "Hex driver, 15 V open collectors", io Driver, model and,
    figures [LS = recalled(6, 10, 19, 30), TTL = recalled(6, 10, 20, 30)],
}

logic! {
    Ls12 "12": "Triple 3-input NAND gate, open collectors",
    power [7, 14], io Plain, model nand,
    sections (OpenCollector<3> = [1, 2, 13, 12] | [3, 4, 5, 6] | [9, 10, 11, 8]),
    figures [LS = LS_NAND, TTL = recalled(35, 45, 8, 15)],

    also Ls15 "15": "Triple 3-input AND gate, open collectors", io Plain, model and,
    figures [LS = LS_AND],
    scaled [S],
}

logic! {
    Ls22 "22": "Dual 4-input NAND gate, open collectors",
    power [7, 14], io Plain, model nand,
    sections (OpenCollector<4> = [1, 2, 4, 5, 6] | [9, 10, 12, 13, 8]),
    figures [LS = LS_NAND, TTL = recalled(35, 45, 8, 15)],
    scaled [S],
}

logic! {
    /// No 74HC266 is offered, since some makers' has totem poles, as the 74HC7266 does.
    Ls266 "266": "Quad 2-input exclusive-NOR gate, open collectors",
    power [7, 14], io Plain, model xnor,
    sections (OpenCollector<2> = [1, 2, 3] | [5, 6, 4] | [8, 9, 10] | [12, 13, 11]),
    figures [LS = ls(18, 30, 18, 30)],
}
