//! Seven-segment decoders.

use super::figures::*;
use crate::netlist::{Expr, LOW, Model, Path, Shared, Sig, TriState};

pins! {
    /// Shows `a` on `seg`, which is segments a to g. A low `lt_n` lights them all, and a low `bi_n`
    /// none. It pulls `bi_n` low itself to blank a zero while `rbi_n` is low.
    SegmentDecoder { a: Sig<4>, lt_n: Sig, rbi_n: Sig, bi_n: Shared, seg: Shared<7> }
}

/// The segments that each number lights. The 6 and 9 have no tails.
pub(crate) const PLAIN_FONT: [&str; 16] = [
    "abcdef", "bc", "abdeg", "abcdg", "bcfg", "acdfg", "cdefg", "abc", "abcdefg", "abcfg", "deg",
    "cdg", "bfg", "adfg", "defg", "",
];

const TAILED_FONT: [&str; 16] = {
    let mut font = PLAIN_FONT;
    (font[6], font[9]) = ("acdefg", "abcdfg");
    font
};

logic! {
    Ls47 "47": "7-segment decoder, active-low open collectors",
    power [8, 16], io Buffer, model given(segments::<true>, &PLAIN_FONT),
    sections (SegmentDecoder = [7, 1, 2, 6, 3, 5, 4, 13, 12, 11, 10, 9, 15, 14]),
    families [LS, TTL],

    also Ls48 "48": "7-segment decoder, active high", io Plain, model given(segments::<false>, &PLAIN_FONT),
    families [LS, TTL],

    also Ls247 "247": "7-segment decoder, as the 47 with tails", io Buffer, model given(segments::<true>, &TAILED_FONT),
    families [LS, TTL],

    also Ls248 "248": "7-segment decoder, as the 48 with tails", io Plain, model given(segments::<false>, &TAILED_FONT),
    families [LS, TTL],
}

fn segments<const ACTIVE_LOW: bool>(
    model: &mut Model,
    figures: &Figures,
    pins: SegmentDecoder,
    (): (),
    font: &[&str; 16],
) {
    let SegmentDecoder { a, lt_n, rbi_n, bi_n, seg } = pins;
    let (a, path) = (a.bits(), figures.path("", "SEG"));
    // The sheet has one figure for every path, so one by way of /BI takes half of it twice.
    let half = share(path.rise.or(path.fall), 2);
    let by_halves = TriState { enable: Path::both(half), disable: half };
    let blanks = lt_n & !rbi_n & Expr::equals(&a, 0);
    model.buffer(bi_n, (LOW, Path::STEP), (blanks, by_halves));
    model.pull_up(*bi_n);
    model.port_lines(*bi_n);
    let shown = model.stage("SHOWN", *bi_n, Path::both(half));
    for (letter, output) in ('a'..).zip(seg.bits()) {
        let numbers = (0..16).filter(|&number| font[number].contains(letter));
        let function = !lt_n | Expr::any(numbers.map(|number| Expr::equals(&a, number)));
        let lit = model.stage(&format!("LIT_{letter}"), function, path.before_join());
        model.open_collector(output, inverted_if(ACTIVE_LOW, lit & shown), Path::STEP);
        if !ACTIVE_LOW {
            model.pull_up(*output);
        }
    }
}
