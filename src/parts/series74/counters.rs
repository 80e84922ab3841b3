//! Synchronous counters that count up.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig, Source, Storage};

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

#[derive(Clone, Copy)]
struct CounterFigures {
    radix: Radix,
    from_clock: Path,
    /// A synchronous clear has none.
    from_clear: Option<Path>,
    carry_from_clock: Path,
    carry_from_enable: Path,
    /// How much of `carry_from_clock` passes before Q moves, where that is not `from_clock`.
    count_for_carry: Option<Path>,
    needs: Needs,
}

/// The 74LS160 to 163 share one data sheet.
const fn ls16x(radix: Radix, source: Source) -> CounterFigures {
    CounterFigures {
        radix,
        from_clock: path!(source: _ 13 24, _ 18 27),
        from_clear: Some(path!(source: _ 20 28)),
        carry_from_clock: path!(source: _ 20 35, _ 18 35),
        carry_from_enable: path!(source: _ 9 14),
        count_for_carry: None,
        needs: needs(source).setup(20.0).hold(3.0).width(25.0).pulse(20.0).recovery(25.0),
    }
}

const LS160: CounterFigures = ls16x(Radix::Decade, RECALLED);
const LS161: CounterFigures = ls16x(Radix::Binary, PS_LS);

/// A 161 of which only the delay from the clock to Q is known.
const fn clocked(series: Series, from_clock: Path) -> CounterFigures {
    CounterFigures {
        radix: Radix::Binary,
        from_clock,
        from_clear: Some(LS161.from_clear.unwrap().scaled(series)),
        carry_from_clock: LS161.carry_from_clock.scaled(series),
        carry_from_enable: LS161.carry_from_enable.scaled(series),
        count_for_carry: Some(LS161.from_clock.scaled(series)),
        needs: LS161.needs.scaled(series),
    }
}

const ACT161: CounterFigures = CounterFigures {
    radix: Radix::Binary,
    from_clock: path!(1.5 5.5 10.5, 1.5 6 11.5),
    from_clear: Some(path!(1.5 6 11)),
    carry_from_clock: path!(1.5 7 12.5, 1.5 8 13.5),
    carry_from_enable: path!(1.5 5.5 10, 1.5 6.5 10.5),
    count_for_carry: None,
    needs: needs(RECALLED)
        .hold(0.0)
        .then(PS_FAM)
        .setup(11.5)
        .width(3.5)
        .mhz(100.0)
        .pulse(7.5)
        .recovery(0.5),
};

const ACT163: CounterFigures = CounterFigures {
    radix: Radix::Binary,
    from_clock: path!(1.5 5.5 11, 1.5 6 12),
    from_clear: None,
    carry_from_clock: path!(2 7 13.5, 2 8 15),
    carry_from_enable: path!(1.5 5.5 10.5, 2 6 11),
    count_for_carry: None,
    needs: needs(PS_FAM).setup(12.0).hold(0.5).width(3.5).mhz(105.0).recovery(11.5),
};

const HC163: CounterFigures = CounterFigures {
    radix: Radix::Binary,
    from_clock: path!(_ 25 51),
    from_clear: None,
    carry_from_clock: path!(_ 24 54),
    carry_from_enable: path!(_ 17 49),
    count_for_carry: None,
    needs: needs(RECALLED).hold(0.0).then(PS_FAM).width(20.0).setup(43.0).mhz(25.0).recovery(40.0),
};
const HC162: CounterFigures = CounterFigures {
    radix: Radix::Decade,
    from_clock: path!(_ 21 48),
    carry_from_clock: path!(_ 25 54),
    carry_from_enable: path!(_ 14 38),
    needs: HC163.needs.setup(50.0).mhz(24.0).recovery(25.0),
    ..HC163
};
const HC161: CounterFigures = CounterFigures {
    from_clear: Some(path!(_ 21 53)),
    needs: HC163.needs.pulse(20.0).recovery(31.0),
    ..HC163
};
const HC160: CounterFigures = CounterFigures {
    from_clock: path!(_ 22 46),
    from_clear: Some(path!(_ 25 53)),
    carry_from_enable: path!(_ 17 38),
    needs: HC162.needs.mhz(20.0).pulse(20.0),
    ..HC162
};

logic! {
    Ls160 "160": "Decade counter with direct clear",
    power [8, 16], io Plain, model counter,
    sections (Counter = [1, 2, 9, 7, 10, 3, 4, 5, 6, 14, 13, 12, 11, 15]),
    figures [LS = LS160, HC = HC160],
    scaled [TTL, F, ALS, C, HCT, AC, ACT],

    also Ls161 "161": "4-bit counter with direct clear", io Plain, model counter,
    figures [
        LS = LS161,
        TTL = clocked(Series::TTL, path!(_ 17 25, _ 19 29)),
        F = clocked(Series::F, path!(2 4.5 7.5, 4 6.5 11)),
        ALS = clocked(Series::ALS, path!(4 _ 15, 6 _ 20)),
        HC = HC161,
        ACT = ACT161,
    ],
    scaled [C, HCT, AC],

    also Ls162 "162": "Decade counter with synchronous clear", io Plain, model counter,
    figures [LS = CounterFigures { from_clear: None, ..LS160 }, HC = HC162],
    scaled [TTL, S, F, ALS, C, HCT, AC, ACT],

    also Ls163 "163": "4-bit counter with synchronous clear", io Plain, model counter,
    figures [LS = CounterFigures { from_clear: None, ..LS161 }, HC = HC163, ACT = ACT163],
    scaled [TTL, S, F, ALS, C, HCT, AC],
}

fn counter(model: &mut Model, figures: &CounterFigures, pins: Counter, out: CounterOut) {
    let Counter { clr_n, clk, load_n, enp, ent, d } = pins;
    let CounterFigures { radix, needs, .. } = *figures;
    let q = out.q.bits();
    for bit in 0..4 {
        let toggles = if bit == 0 { enp & ent } else { enp & ent & radix.up(&q, bit) };
        let next = Expr::select(load_n, Expr::STATE ^ toggles, d.bit(bit));
        let storage = match figures.from_clear {
            Some(path) => Storage::new(clk, figures.from_clock, next).clear(!clr_n, path),
            None => Storage::new(clk, figures.from_clock, clr_n & next),
        };
        model.flip_flop(q[bit], storage);
    }
    let to_q = figures.count_for_carry.unwrap_or(figures.from_clock);
    let decode = Path::both(figures.carry_from_clock.rise.less(to_q.rise));
    let full = model.stage("FULL", radix.full(q), decode.before_join());
    let enabled = model.stage("ENABLED", ent, figures.carry_from_enable.before_join());
    model.join(out.rco, full & enabled);

    let edge = clk.rises().when(clr_n);
    needs.on_data(model, d, &clk.rises().when(clr_n & !load_n));
    for control in [load_n, enp, ent] {
        needs.on_data(model, control, &edge);
    }
    needs.on_clock(model, clk, Sig::rises);
    match (figures.from_clear, needs.recovery) {
        (None, Some(release)) => {
            needs.on_data(model, clr_n, &clk.rises());
            model.recovery(clr_n.rises(), edge, release);
        }
        _ => needs.on_low(model, clr_n, &edge),
    }
    model.not_modelled("RCO's own tPHL: it falls as long after Q as it rises");
    model.not_modelled("the second load on each of CLK, ENT and /LOAD in the bipolar families");
    model.not_modelled("setups that differ between inputs: each has the longest");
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
    figures [LS = ()],
    scaled [HC],
}

fn registered_counter(
    model: &mut Model,
    (): &(),
    pins: RegisteredCounter,
    out: RegisteredCounterOut,
) {
    let RegisteredCounter { cclr_n, cck, ccken_n, rck, g_n, q } = pins;
    let output = output!(PS_LS: tPZH 25 38, tPZL 30 45, tPHZ 20 30, tPLZ 25 38);
    let (count, held) = (model.nodes::<8>("COUNT"), model.nodes::<8>("HELD"));
    let carry = ls(14, 22, 20, 30);
    let from_clear = Path::both(PS_LS.typ_max(30.0, 45.0).less(carry.rise));
    for bit in 0..8 {
        let next = Expr::STATE ^ (!ccken_n & Radix::Binary.up(&count, bit));
        model.flip_flop(count[bit], Storage::new(cck, Path::STEP, next).clear(!cclr_n, from_clear));
        model.flip_flop(held[bit], Storage::new(rck, ls(12, 18, 22, 33).before_join(), count[bit]));
        model.output_stage(q.bit(bit), held[bit], (!g_n, output));
    }
    model.gate(out.rco_n, !Expr::all(count), carry.before_join());

    let counter = needs(PS_LS).setup(20.0).width(25.0).pulse(20.0).recovery(20.0);
    let (counter, edge) = (counter.then(RECALLED).hold(0.0), cck.rises().when(cclr_n));
    counter.on_data(model, ccken_n, &edge);
    counter.on_clock(model, cck, Sig::rises);
    counter.on_low(model, cclr_n, &edge);
    needs(PS_LS).width(20.0).on_clock(model, rck, Sig::rises);
    // From the count, not its clock, since the two clocks may be tied together.
    model.rule("tsu(CCK)", PS_LS.at_least(40.0), Sig::from(count).changes(), rck.rises());
    model.not_modelled("the count that /CCKEN makes by falling while CCK is high");
}
