//! Gates with open collectors.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig};

pins! {
    /// A gate whose output only pulls low, and so may share its net.
    OpenCollector<N> { inputs: [Sig; N], y: Shared }
}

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
    power [7, 14], io Plain, model even(nand),
    sections (OpenCollector<2> = [2, 3, 1] | [5, 6, 4] | [8, 9, 10] | [11, 12, 13]),
    families [LS, TTL, ALS],

    also Ls33 "33": "Quad 2-input NOR buffer, open collectors", io Buffer, model even(nor),
    families [LS, TTL],
}

logic! {
    Ls03 "03": "Quad 2-input NAND gate, open collectors",
    power [7, 14], io Plain, model even(nand),
    sections (OpenCollector<2> = [1, 2, 3] | [4, 5, 6] | [9, 10, 8] | [12, 13, 11]),
    families [LS, TTL, S, HC, HCT],

    also Ls09 "09": "Quad 2-input AND gate, open collectors", io Plain, model even(and),
    families [LS, TTL, S, HC],

    also Ls26 "26": "Quad 2-input NAND gate, 15 V open collectors", io Plain, model even(nand),
    families [LS, TTL],

    also Ls38 "38": "Quad 2-input NAND buffer, open collectors", io Buffer, model even(nand),
    families [LS, TTL, S, F],

    also Ls136 "136": "Quad 2-input exclusive-OR gate, open collectors", io Double, model even(xor),
    families [LS],
}

logic! {
    Ls05 "05": "Hex inverter, open collectors",
    power [7, 14], io Plain, model even(nand),
    sections (OpenCollector<1> = [1, 2] | [3, 4] | [5, 6] | [9, 8] | [11, 10] | [13, 12]),
    families [LS, TTL, S, HC, HCT, AC, ACT],

    also Ls06 "06": "Hex inverting driver, 30 V open collectors", io Driver, model even(nand),
    families [LS, TTL],

    also Ls07 "07": "Hex driver, 30 V open collectors", io Driver, model even(and),
    families [LS, TTL],

    also Ls16 "16": "Hex inverting driver, 15 V open collectors", io Driver, model even(nand),
    families [LS, TTL],

    also Ls17 "17": "Hex driver, 15 V open collectors", io Driver, model even(and),
    families [LS, TTL],
}

logic! {
    Ls12 "12": "Triple 3-input NAND gate, open collectors",
    power [7, 14], io Plain, model even(nand),
    sections (OpenCollector<3> = [1, 2, 13, 12] | [3, 4, 5, 6] | [9, 10, 11, 8]),
    families [LS, TTL],

    also Ls15 "15": "Triple 3-input AND gate, open collectors", io Plain, model even(and),
    families [LS, S],
}

logic! {
    Ls22 "22": "Dual 4-input NAND gate, open collectors",
    power [7, 14], io Plain, model even(nand),
    sections (OpenCollector<4> = [1, 2, 4, 5, 6] | [9, 10, 12, 13, 8]),
    families [LS, TTL, S],
}

logic! {
    /// No 74HC266 is offered, since some makers' has totem poles, as the 74HC7266 does.
    Ls266 "266": "Quad 2-input exclusive-NOR gate, open collectors",
    power [7, 14], io Plain, model even(xnor),
    sections (OpenCollector<2> = [1, 2, 3] | [5, 6, 4] | [8, 9, 10] | [12, 13, 11]),
    families [LS],
}
