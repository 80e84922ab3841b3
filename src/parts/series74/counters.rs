//! Synchronous counters that count up.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig, Storage};

/// What a 4-bit counter counts in.
#[derive(Clone, Copy)]
pub(super) enum Radix {
    Binary,
    Decade,
}

impl Radix {
    /// Whether `bit` turns over on a count up from `q`.
    pub fn up(self, q: &[Sig], bit: usize) -> Expr {
        let carried = Expr::all(q[..bit].iter().copied());
        match (self, bit) {
            (Self::Decade, 1) => carried & !q[3],
            (Self::Decade, 3) => carried | q[0] & q[3],
            _ => carried,
        }
    }

    /// Whether `bit` turns over on a count down from `q`.
    pub fn down(self, q: &[Sig], bit: usize) -> Expr {
        let borrowed = !Expr::any(q[..bit].iter().copied());
        match (self, bit) {
            (Self::Decade, 1 | 2) => borrowed & Expr::any(q[bit..].iter().copied()),
            _ => borrowed,
        }
    }

    /// Whether `q` is the highest count.
    pub fn full(self, q: [Sig; 4]) -> Expr {
        match self {
            Self::Binary => Expr::all(q),
            Self::Decade => q[0] & q[3],
        }
    }

    pub fn describe(self, model: &mut Model) {
        if let Self::Decade = self {
            model.not_modelled("the ways in which makers differ in counting on from 10 to 15");
        }
    }
}

pins! {
    /// As `clk` rises, loads `d` if `load_n` is low, or counts if `enp` and `ent` are high.
    /// `rco` is high at the highest count while `ent` is, with no clock needed.
    Counter { clr_n: Sig, clk: Sig, load_n: Sig, enp: Sig, ent: Sig, d: Sig<4> }
    -> CounterOut { q: Sig<4>, rco: Sig }
}

logic! {
    Ls160 "160": "Decade counter with direct clear",
    power [8, 16], io Plain, model given(counter::<true>, Radix::Decade),
    sections (Counter = [1, 2, 9, 7, 10, 3, 4, 5, 6, 14, 13, 12, 11, 15]),
    families [LS, TTL, F, ALS, C, HC, HCT, AC, ACT],

    also Ls161 "161": "4-bit counter with direct clear", io Plain, model given(counter::<true>, Radix::Binary),
    families [LS, TTL, F, ALS, C, HC, HCT, AC, ACT],

    also Ls162 "162": "Decade counter with synchronous clear", io Plain, model given(counter::<false>, Radix::Decade),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],

    also Ls163 "163": "4-bit counter with synchronous clear", io Plain, model given(counter::<false>, Radix::Binary),
    families [LS, TTL, S, F, ALS, C, HC, HCT, AC, ACT],
}

fn counter<const DIRECT_CLEAR: bool>(
    model: &mut Model,
    figures: &Figures,
    pins: Counter,
    out: CounterOut,
    radix: Radix,
) {
    let Counter { clr_n, clk, load_n, enp, ent, d } = pins;
    let from_clock = figures.path("CLK", "Q");
    let from_clear = DIRECT_CLEAR.then(|| figures.path("/CLR", "Q"));
    let q = out.q.bits();
    for bit in 0..4 {
        let toggles = if bit == 0 { enp & ent } else { enp & ent & radix.up(&q, bit) };
        let next = Expr::select(load_n, Expr::STATE ^ toggles, d.bit(bit));
        let storage = match from_clear {
            Some(path) => Storage::new(clk, from_clock, next).clear(!clr_n, path),
            None => Storage::new(clk, from_clock, clr_n & next),
        };
        model.flip_flop(q[bit], storage);
    }
    let decode = rest(figures.path("CLK", "RCO"), from_clock);
    let full = model.stage("FULL", radix.full(q), decode.before_join());
    let enabled = model.stage("ENABLED", ent, figures.path("ENT", "RCO").before_join());
    model.join(out.rco, full & enabled);

    let edge = clk.rises().when(clr_n);
    figures.on_data(model, d, &clk.rises().when(clr_n & !load_n));
    for control in [load_n, enp, ent] {
        figures.on_data(model, control, &edge);
    }
    figures.on_clock(model, clk, Sig::rises);
    figures.on_release(model, load_n.rises(), &edge);
    if DIRECT_CLEAR {
        figures.on_low(model, clr_n, &edge);
        model.not_modelled("RCO's own delay from /CLR: it follows Q as it does after a clock");
    } else {
        figures.on_data(model, clr_n, &clk.rises());
        figures.on_release(model, clr_n.rises(), &edge);
    }
    radix.describe(model);
}

pins! {
    /// Counts as `cck` rises while `ccken_n` is low. As `rck` rises a register takes the count,
    /// which it drives on `q` while `g_n` is low. `rco_n` is low at 255.
    RegisteredCounter { cclr_n: Sig, cck: Sig, ccken_n: Sig, rck: Sig, g_n: Sig, q: Shared<8> }
    -> RegisteredCounterOut { rco_n: Sig }
}

logic! {
    Ls590 "590": "8-bit counter with a tri-state register",
    power [8, 16], io TriState, model registered_counter,
    sections (RegisteredCounter = [10, 11, 12, 13, 14, 15, 1, 2, 3, 4, 5, 6, 7, 9]),
    families [LS, HC],
}

fn registered_counter(
    model: &mut Model,
    figures: &Figures,
    pins: RegisteredCounter,
    out: RegisteredCounterOut,
) {
    let RegisteredCounter { cclr_n, cck, ccken_n, rck, g_n, q } = pins;
    let (output, to_q) = (figures.output("/G", "Q"), figures.path("RCK", "Q"));
    let (count, held) = (model.nodes::<8>("COUNT"), model.nodes::<8>("HELD"));
    let carry = figures.path("CCK", "/RCO");
    let from_clear = Path::both(left(figures.path("/CCLR", "/RCO").rise, carry.rise));
    for bit in 0..8 {
        let next = Expr::STATE ^ (!ccken_n & Radix::Binary.up(&count, bit));
        model.flip_flop(count[bit], Storage::new(cck, Path::STEP, next).clear(!cclr_n, from_clear));
        model.flip_flop(held[bit], Storage::new(rck, to_q.before_join(), count[bit]));
        model.output_stage(q.bit(bit), held[bit], (!g_n, output));
    }
    model.gate(out.rco_n, !Expr::all(count), carry.before_join());

    let edge = cck.rises().when(cclr_n);
    figures.on_data(model, ccken_n, &edge);
    figures.on_clock(model, cck, Sig::rises);
    figures.on_low(model, cclr_n, &edge);
    figures.on_clock(model, rck, Sig::rises);
    // From the count, not its clock, since the two clocks may be tied together.
    model.rule(
        "tsu(CCK)",
        figures.limit("tsu", "CCK", "RCK"),
        Sig::from(count).changes(),
        rck.rises(),
    );
    model.not_modelled("the count that /CCKEN makes by falling while CCK is high");
}
