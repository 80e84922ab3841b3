//! Adders, comparators and parity.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig};

const GLITCHES: &str = "the glitches of its inner gates: an output changes once, or not at all";

/// The carry out of stages that each (generate, propagate) one, lowest first.
fn carry(into: impl Into<Expr>, stages: impl IntoIterator<Item = (Expr, Expr)>) -> Expr {
    stages
        .into_iter()
        .fold(into.into(), |carry, (generate, propagate)| generate | propagate & carry)
}

fn greater(a: &[Sig], b: &[Sig]) -> Expr {
    carry(a[0] & !b[0], a.iter().zip(b).skip(1).map(|(&a, &b)| (a & !b, a | !b)))
}

fn differ(a: &[Sig], b: &[Sig]) -> Expr {
    Expr::any(a.iter().zip(b).map(|(&a, &b)| a ^ b))
}

pins! {
    /// `sum` and `c4` are `a` + `b` + `c0`.
    Adder { a: Sig<4> = 1, b: Sig<4> = 1, c0: Sig } -> AdderOut { sum: Sig<4> = 1, c4: Sig }
}

logic! {
    /// It is a 74LS283 with other pins.
    Ls83 "83": "4-bit adder",
    power [12, 5], io Double, model adder,
    sections (Adder = [10, 8, 3, 1, 11, 7, 4, 16, 13, 9, 6, 2, 15, 14]),
    families [LS],
}

logic! {
    Ls283 "283": "4-bit adder",
    power [8, 16], io Double, model adder,
    sections (Adder = [5, 3, 14, 12, 6, 2, 15, 11, 7, 4, 1, 13, 10, 9]),
    families [LS, TTL, S, F, HC, HCT, AC, ACT],
}

fn adder(model: &mut Model, figures: &Figures, pins: Adder, out: AdderOut) {
    let (a, b, c0) = (pins.a.bits(), pins.b.bits(), pins.c0);
    let into = |bit| carry(c0, (0..bit).map(|bit: usize| (a[bit] & b[bit], a[bit] | b[bit])));
    let paths = |to: &str| {
        let [data, carry] = ["A,B", "C0"].map(|from| figures.path(from, to));
        move |input| [if input == c0 { carry } else { data }; 2]
    };
    for bit in 0..4 {
        let to_sum = paths(&format!("SUM{}", bit + 1));
        model.gate_with(out.sum.bit(bit), a[bit] ^ b[bit] ^ into(bit), to_sum);
    }
    model.gate_with(out.c4, into(4), paths("C4"));
    model.not_modelled(GLITCHES);
}

pins! {
    /// Compares `a` with `b`. Where they are equal, the inputs from the stage below decide.
    Comparator { a: Sig<4>, b: Sig<4>, less_in: Sig, equal_in: Sig, greater_in: Sig }
    -> ComparatorOut { less: Sig, equal: Sig, greater: Sig }
}

logic! {
    /// The 74C85 has other pins.
    Ls85 "85": "4-bit magnitude comparator",
    power [8, 16], io Plain, model comparator,
    sections (Comparator = [10, 12, 13, 15, 9, 11, 14, 1, 2, 3, 4, 7, 6, 5]),
    families [LS, TTL, S, F, HC, HCT],
}

fn comparator(model: &mut Model, figures: &Figures, pins: Comparator, out: ComparatorOut) {
    let Comparator { less_in, equal_in, greater_in, .. } = pins;
    let (a, b) = (pins.a.bits(), pins.b.bits());
    let (cascade, equal_cascade) =
        (figures.path("EQUAL_IN", "LESS"), figures.path("EQUAL_IN", "EQUAL"));
    let (first, to_unequal) = ahead(figures.path("A", "LESS"), cascade);
    let above = model.stage("ABOVE", greater(&a, &b), first);
    let below = model.stage("BELOW", greater(&b, &a), first);
    let paths = |stage, cascade| {
        move |input| [if input == above || input == below { stage } else { cascade }; 2]
    };
    model.gate_with(out.greater, above | !below & !equal_in & !less_in, paths(to_unequal, cascade));
    model.gate_with(out.less, below | !above & !equal_in & !greater_in, paths(to_unequal, cascade));
    let to_equal = paths(rest(figures.path("A", "EQUAL"), first), equal_cascade);
    model.gate_with(out.equal, !above & !below & equal_in, to_equal);
    model.not_modelled(GLITCHES);
}

pins! {
    /// `f` is the logic function (`m` high) or sum that `s` chooses. With active-high data, the
    /// carries `cn_n` and `cn4_n` are active low. `equal` is let go while `f` is 15.
    Alu { a: Sig<4>, b: Sig<4>, s: Sig<4>, m: Sig, cn_n: Sig, equal: Shared }
    -> AluOut { f: Sig<4>, cn4_n: Sig, p_n: Sig, g_n: Sig }
}

logic! {
    Ls181 "181": "4-bit arithmetic and logic unit",
    power [12, 24], io Plain, model alu,
    sections (Alu = [2, 23, 21, 19, 1, 22, 20, 18, 6, 5, 4, 3, 8, 7, 14, 9, 10, 11, 13, 16, 15, 17]),
    families [LS, TTL, S, F, HC, HCT],
}

fn alu(model: &mut Model, figures: &Figures, Alu { a, b, s, m, cn_n, equal }: Alu, out: AluOut) {
    let (s, from_carry, to_f) = (s.bits(), figures.path("/CN", "F"), figures.path("A,B", "F"));
    let (first, from_stage) = ahead(to_f, from_carry);
    let beyond = |first, to| rest(figures.path("A,B", to), first);
    let stages: [(Sig, Sig); 4] = std::array::from_fn(|bit| {
        let (a, b) = (a.bit(bit), b.bit(bit));
        let generate =
            model.stage(&format!("GENERATE{bit}"), a & Expr::select(b, s[3], s[2]), first);
        (generate, model.stage(&format!("PROPAGATE{bit}"), a | Expr::select(b, s[0], s[1]), first))
    });
    let terms = |range: std::ops::Range<usize>| {
        stages[range].iter().map(|&(generate, propagate)| (generate.into(), propagate.into()))
    };
    let paths =
        |pin, stage| move |input| [if input == cn_n || input == m { pin } else { stage }; 2];
    for (bit, (generate, propagate)) in stages.into_iter().enumerate() {
        let function = generate ^ propagate ^ (m | carry(!cn_n, terms(0..bit)));
        model.gate_with(out.f.bit(bit), function, paths(from_carry, from_stage));
    }
    let to_cn4 = paths(figures.path("/CN", "/CN4"), beyond(first, "/CN4"));
    model.gate_with(out.cn4_n, !carry(!cn_n, terms(0..4)), to_cn4);
    let generates = Expr::any(stages.map(|(generate, _)| generate));
    model.gate(out.p_n, generates, beyond(first, "/P"));
    model.gate(out.g_n, carry(stages[0].1, terms(1..4)), beyond(first, "/G"));
    let decode = beyond(to_f, "EQUAL");
    model.open_collector(equal, Expr::all(out.f.bits()), decode);
    model.not_modelled(GLITCHES);
    model.not_modelled("delays that differ by mode: each is the slowest");
    model.not_modelled("delays from S and M, which are taken as those from A and from /CN");
}

pins! {
    /// `c` is the carries into the three units above the first, and `pout_n` and `gout_n` are the
    /// propagate and generate of all four.
    LookAhead { cn: Sig, p_n: Sig<4>, g_n: Sig<4> } -> LookAheadOut { c: Sig<3> = 1, pout_n: Sig, gout_n: Sig }
}

logic! {
    S182 "182": "Look-ahead carry generator",
    power [8, 16], io Plain, model even(look_ahead),
    sections (LookAhead = [13, 4, 2, 15, 6, 3, 1, 14, 5, 12, 11, 9, 7, 10]),
    families [S, TTL, F, HC],
}

fn look_ahead(
    model: &mut Model,
    &path: &Path,
    LookAhead { cn, p_n, g_n }: LookAhead,
    out: LookAheadOut,
) {
    let stage = |unit| (!g_n.bit(unit), !p_n.bit(unit));
    for unit in 0..3 {
        model.gate(out.c.bit(unit), carry(cn, (0..=unit).map(stage)), path);
    }
    model.gate(out.pout_n, Expr::any(p_n.bits()), path);
    model.gate(out.gout_n, !carry(!g_n.bit(0), (1..4).map(stage)), path);
    model.not_modelled("the quicker paths from P and G");
}

pins! {
    /// Tells whether an even or an odd number of `d` are high.
    Parity { d: Sig<9> } -> ParityOut { even: Sig, odd: Sig }
}

logic! {
    Ls280 "280": "9-bit parity generator",
    power [7, 14], io Plain, model parity,
    sections (Parity = [8, 9, 10, 11, 12, 13, 1, 2, 4, 5, 6]),
    families [LS, S, F, ALS, HC, HCT, AC, ACT],
}

fn parity(model: &mut Model, figures: &Figures, Parity { d }: Parity, out: ParityOut) {
    let odd = d.bits()[1..].iter().fold(Expr::from(d.bit(0)), |sum, &line| sum ^ line);
    model.gate(out.even, !odd.clone(), figures.path("D", "EVEN"));
    model.gate(out.odd, odd, figures.path("D", "ODD"));
    model.not_modelled(GLITCHES);
}

pins! {
    /// `equal_n` is low while `g_n` is low and `p` equals `q`.
    Identity { g_n: Sig, p: Sig<8>, q: Sig<8> } -> IdentityOut { equal_n: Sig }
}

logic! {
    F521 "521": "8-bit identity comparator",
    power [10, 20], io Plain, model identity,
    sections (Identity = [1, 2, 4, 6, 8, 11, 13, 15, 17, 3, 5, 7, 9, 12, 14, 16, 18, 19]),
    families [F, ALS, AC, ACT],

    also Ls688 "688": "8-bit identity comparator", io Plain, model identity,
    families [LS, ALS, HC, HCT],
}

fn identity(model: &mut Model, figures: &Figures, pins: Identity, out: IdentityOut) {
    let [data, enable] = ["P,Q", "/G"].map(|from| figures.path(from, "/EQUAL"));
    let differs =
        model.stage("DIFFERS", differ(&pins.p.bits(), &pins.q.bits()), data.before_join());
    let disabled = model.stage("DISABLED", pins.g_n, enable.before_join());
    model.join(out.equal_n, differs | disabled);
    model.not_modelled(GLITCHES);
}

pins! {
    /// `equal_n` is low while `p` equals `q`, and `greater_n` while it is greater.
    Magnitude { p: Sig<8>, q: Sig<8> } -> MagnitudeOut { equal_n: Sig, greater_n: Sig }
}

logic! {
    /// Its `q` inputs rest high, for switches to ground.
    Ls682 "682": "8-bit magnitude comparator with pull-ups",
    power [10, 20], io Plain, model magnitude::<true>,
    sections (Magnitude = [2, 4, 6, 8, 11, 13, 15, 17, 3, 5, 7, 9, 12, 14, 16, 18, 19, 1]),
    families [LS, HC],

    also Ls684 "684": "8-bit magnitude comparator", io Plain, model magnitude::<false>,
    families [LS, HC],
}

fn magnitude<const PULLED_UP: bool>(
    model: &mut Model,
    figures: &Figures,
    pins: Magnitude,
    out: MagnitudeOut,
) {
    let (p, q) = (pins.p.bits(), pins.q.bits());
    let paths = |to| {
        let [from_p, from_q] = ["P", "Q"].map(|from| figures.path(from, to));
        move |input| [if p.contains(&input) { from_p } else { from_q }; 2]
    };
    model.gate_with(out.equal_n, differ(&p, &q), paths("/EQUAL"));
    model.gate_with(out.greater_n, !greater(&p, &q), paths("/GREATER"));
    if PULLED_UP {
        q.into_iter().for_each(|line| model.pull_up(line));
    }
    model.not_modelled(GLITCHES);
}
