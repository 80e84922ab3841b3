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
    figures [LS = Phases { in_phase: recalled(12, 18, 12, 18), inverted: recalled(21, 33, 15, 23) }],
    scaled [TTL, HC, HCT],
}

fn decimal_encoder(
    model: &mut Model,
    phases: &Phases,
    pins: DecimalEncoder,
    out: DecimalEncoderOut,
) {
    for (bit, output) in out.a_n.bits().into_iter().enumerate() {
        model.gate_with(output, !highest(&pins.i_n.bits(), 1, bit), |_| phases.paths());
    }
}

pins! {
    /// While `ei_n` is low, `a_n` is the inverse of the number of the highest input that is low.
    /// `gs_n` is then low if any input is, and `eo_n` is low if none is.
    PriorityEncoder { ei_n: Sig, i_n: Sig<8> } -> PriorityEncoderOut { a_n: Sig<3>, gs_n: Sig, eo_n: Sig }
}

columns! {
    Encoding { to_code: Phases, to_gs: Path, to_eo: Path, ei_to_code: Path, ei_to_gs: Path, ei_to_eo: Path }
}

logic! {
    /// Inputs 1 to 7 are two loads each (recalled), and all are held to that.
    Ls148 "148": "8-to-3 priority encoder",
    power [8, 16], io Double, model encoder,
    sections (PriorityEncoder = [5, 10, 11, 12, 13, 1, 2, 3, 4, 9, 7, 6, 14, 15]),
    figures [LS = Encoding {
        to_code: Phases {
            in_phase: ls(14, 18, 15, 25),
            inverted: Path::new(delay!(PS_LS: _ 20 36), delay!(RECALLED: _ 16 29)),
        },
        to_gs: ls(35, 55, 9, 21),
        to_eo: ls(7, 18, 25, 40),
        ei_to_code: ls(16, 25, 12, 25),
        ei_to_gs: ls(12, 17, 14, 36),
        ei_to_eo: ls(12, 21, 23, 35),
    }],
    scaled [TTL, F, HC],
}

fn encoder(model: &mut Model, figures: &Encoding, pins: PriorityEncoder, out: PriorityEncoderOut) {
    let inputs = pins.i_n.bits();
    let code_off = model.stage("A_OFF", pins.ei_n, figures.ei_to_code.before_join());
    let gs_off = model.stage("GS_OFF", pins.ei_n, figures.ei_to_gs.before_join());
    let eo_off = model.stage("EO_OFF", pins.ei_n, figures.ei_to_eo.before_join());
    for (bit, output) in out.a_n.bits().into_iter().enumerate() {
        let code_n = model.node(&format!("/CODE{bit}"));
        model.gate_with(code_n, !highest(&inputs, 0, bit), |_| {
            figures.to_code.paths().map(Path::before_join)
        });
        model.join(output, code_n | code_off);
    }
    let none = model.stage("NONE", Expr::all(inputs), figures.to_gs.before_join());
    let some = model.stage("SOME", !Expr::all(inputs), figures.to_eo.before_join());
    model.join(out.gs_n, none | gs_off);
    model.join(out.eo_n, some | eo_off);
}
