//! Priority encoders.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Sig};

/// One bit of the number of the highest input that is low, where the inputs count from `first`.
fn highest(inputs: &[Sig], first: usize, bit: usize) -> Expr {
    let (has_bit, end) = (|number: &usize| number >> bit & 1 == 1, first + inputs.len());
    // Only a higher input whose number lacks this bit can take it away.
    let wins = |number: usize| {
        let rivals = (number..end).filter(|other| !has_bit(other));
        rivals.fold(!inputs[number - first], |term, rival| term & inputs[rival - first])
    };
    Expr::any((first..end).filter(has_bit).map(wins))
}

pins! {
    /// `a_n` is the inverse of the number of the highest input that is low, or of 0 if none is.
    DecimalEncoder { i_n: Sig<9> = 1 } -> DecimalEncoderOut { a_n: Sig<4> }
}

logic! {
    Ls147 "147": "10-to-4 priority encoder",
    power [8, 16], io Plain, model decimal_encoder,
    sections (DecimalEncoder = [11, 12, 13, 1, 2, 3, 4, 5, 10, 9, 7, 6, 14]),
    families [LS, TTL, HC, HCT],
}

fn decimal_encoder(
    model: &mut Model,
    figures: &Figures,
    pins: DecimalEncoder,
    out: DecimalEncoderOut,
) {
    let phases = figures.phases("/I", "/A");
    for (bit, output) in out.a_n.bits().into_iter().enumerate() {
        model.gate_with(output, !highest(&pins.i_n.bits(), 1, bit), |_| phases);
    }
}

pins! {
    /// While `ei_n` is low, `a_n` is the inverse of the number of the highest input that is low.
    /// `gs_n` is then low if any input is, and `eo_n` is low if none is.
    PriorityEncoder { ei_n: Sig, i_n: Sig<8> } -> PriorityEncoderOut { a_n: Sig<3>, gs_n: Sig, eo_n: Sig }
}

logic! {
    Ls148 "148": "8-to-3 priority encoder",
    power [8, 16], io Double, model encoder,
    sections (PriorityEncoder = [5, 10, 11, 12, 13, 1, 2, 3, 4, 9, 7, 6, 14, 15]),
    families [LS, TTL, F, HC],
}

fn encoder(model: &mut Model, figures: &Figures, pins: PriorityEncoder, out: PriorityEncoderOut) {
    let inputs = pins.i_n.bits();
    let to_code = figures.phases("/I", "/A").map(Path::before_join);
    let code_off = model.stage("A_OFF", pins.ei_n, figures.path("/EI", "/A").before_join());
    let gs_off = model.stage("GS_OFF", pins.ei_n, figures.path("/EI", "/GS").before_join());
    let eo_off = model.stage("EO_OFF", pins.ei_n, figures.path("/EI", "/EO").before_join());
    for (bit, output) in out.a_n.bits().into_iter().enumerate() {
        let code_n = model.node(&format!("/CODE{bit}"));
        model.gate_with(code_n, !highest(&inputs, 0, bit), |_| to_code);
        model.join(output, code_n | code_off);
    }
    let none = model.stage("NONE", Expr::all(inputs), figures.path("/I", "/GS").before_join());
    let some = model.stage("SOME", !Expr::all(inputs), figures.path("/I", "/EO").before_join());
    model.join(out.gs_n, none | gs_off);
    model.join(out.eo_n, some | eo_off);
}
