//! Counters that count up and down.

use super::counters::Radix;
use super::figures::*;
use crate::netlist::{Expr, LOW, Model, Path, Sig, Storage};

pins! {
    /// As `clk` rises, loads `d` if `load_n` is low, or counts if `enp_n` and `ent_n` are low:
    /// upwards if `up` is high. `rco_n` is low at the last count while `ent_n` is.
    UpDownCounter { up: Sig, clk: Sig, load_n: Sig, enp_n: Sig, ent_n: Sig, d: Sig<4> }
    -> UpDownCounterOut { q: Sig<4>, rco_n: Sig }
}

logic! {
    Ls169 "169": "4-bit up/down counter with synchronous load",
    power [8, 16], io Plain, model synchronous,
    sections (UpDownCounter = [1, 2, 9, 7, 10, 3, 4, 5, 6, 14, 13, 12, 11, 15]),
    families [LS, S, F, ALS, AC],
}

fn synchronous(model: &mut Model, figures: &Figures, pins: UpDownCounter, out: UpDownCounterOut) {
    let UpDownCounter { up, clk, load_n, enp_n, ent_n, d } = pins;
    let (q, from_clock, radix) = (out.q.bits(), figures.path("CLK", "Q"), Radix::Binary);
    for bit in 0..4 {
        let toggles = !enp_n & !ent_n & Expr::select(up, radix.up(&q, bit), radix.down(&q, bit));
        let next = Expr::select(load_n, Expr::STATE ^ toggles, d.bit(bit));
        model.flip_flop(q[bit], Storage::new(clk, from_clock, next));
    }
    let last_n = model.node("/LAST");
    let [by_clock, by_up, by_enable] =
        ["CLK", "UP", "/ENT"].map(|from| figures.path(from, "/RCO").before_join());
    model.gate_with(last_n, !Expr::select(up, Expr::all(q), !Expr::any(q)), |input| {
        if input == up { [by_up; 2] } else { after(from_clock, by_clock) }
    });
    let disabled = model.stage("DISABLED", ent_n, by_enable);
    model.join(out.rco_n, last_n | disabled);

    let counting = clk.rises().when(load_n);
    figures.on_data(model, d, &clk.rises().when(!load_n));
    figures.on_data(model, enp_n, &counting);
    figures.on_data(model, ent_n, &counting);
    figures.on_data(model, up, &counting);
    figures.on_data(model, load_n, &clk.rises());
    figures.on_clock(model, clk, Sig::rises);
}

pins! {
    /// Follows `d` while `load_n` is low. Counts as `clk` rises while `cten_n` is low: downwards
    /// if `down` is high. `max_min` is high at the last count, when `rco_n` follows the clock.
    SteeredCounter { down: Sig, clk: Sig, load_n: Sig, cten_n: Sig, d: Sig<4> }
    -> SteeredCounterOut { q: Sig<4>, max_min: Sig, rco_n: Sig }
}

logic! {
    Ls190 "190": "Decade up/down counter with direct load",
    power [8, 16], io Plain, model given(steered, Radix::Decade),
    sections (SteeredCounter = [5, 14, 11, 4, 15, 1, 10, 9, 3, 2, 6, 7, 12, 13]),
    families [LS, TTL, F, ALS, HC, HCT],

    also Ls191 "191": "4-bit up/down counter with direct load", io Plain, model given(steered, Radix::Binary),
    families [LS, TTL, F, ALS, HC, HCT, AC, ACT],
}

fn steered(
    model: &mut Model,
    figures: &Figures,
    pins: SteeredCounter,
    out: SteeredCounterOut,
    radix: Radix,
) {
    let SteeredCounter { down, clk, load_n, cten_n, d } = pins;
    let (q, from_clock, from_load) =
        (out.q.bits(), figures.path("CLK", "Q"), figures.path("/LOAD,D", "Q"));
    for (bit, d) in d.bits().into_iter().enumerate() {
        let toggles = !cten_n & Expr::select(down, radix.down(&q, bit), radix.up(&q, bit));
        let storage = Storage::new(clk, from_clock, Expr::STATE ^ toggles);
        let loaded = storage.preset(!load_n & d, from_load).clear(!load_n & !d, from_load);
        model.flip_flop(q[bit], loaded);
    }
    let steering = figures.path("DOWN", "MAX_MIN");
    let decode = after(from_clock, figures.path("CLK", "MAX_MIN"));
    model.gate_with(out.max_min, Expr::select(down, !Expr::any(q), radix.full(q)), |input| {
        if input == down { [steering; 2] } else { decode }
    });
    let to_rco = |from| figures.path(from, "/RCO").before_join();
    let by_clock = model.stage("BY_CLK", clk, to_rco("CLK"));
    let by_enable = model.stage("BY_CTEN", cten_n, to_rco("/CTEN"));
    let [_, inverted] = after(steering, to_rco("DOWN"));
    let by_count = model.stage("BY_COUNT", !out.max_min, inverted);
    model.join(out.rco_n, by_clock | by_enable | by_count);

    let edge = clk.rises().when(load_n);
    figures.on_data(model, d, &load_n.rises());
    figures.on_data(model, cten_n, &edge);
    figures.on_data(model, down, &edge);
    figures.on_clock(model, clk, Sig::rises);
    figures.on_low(model, load_n, &edge);
    model.not_modelled("the separate delays from /LOAD and from D during a load: one spans them");
    model.not_modelled("the false count of some makers' when /CTEN or DOWN moves with CLK low");
    radix.describe(model);
}

pins! {
    /// Counts as `up` or `down` rises while the other is high. Follows `d` while `load_n` is low,
    /// unless `clr` is high. `co_n` follows `up` at the highest count, and `bo_n` `down` at 0.
    DualClockCounter { up: Sig, down: Sig, load_n: Sig, clr: Sig, d: Sig<4> }
    -> DualClockCounterOut { q: Sig<4>, co_n: Sig, bo_n: Sig }
}

logic! {
    Ls192 "192": "Decade up/down counter with two clocks",
    power [8, 16], io Plain, model given(dual_clock, Radix::Decade),
    sections (DualClockCounter = [5, 4, 11, 14, 15, 1, 10, 9, 3, 2, 6, 7, 12, 13]),
    families [LS, TTL, F, ALS, C, HC, HCT],

    also Ls193 "193": "4-bit up/down counter with two clocks", io Plain, model given(dual_clock, Radix::Binary),
    families [LS, TTL, F, ALS, C, HC, HCT],
}

fn dual_clock(
    model: &mut Model,
    figures: &Figures,
    pins: DualClockCounter,
    out: DualClockCounterOut,
    radix: Radix,
) {
    let DualClockCounter { up, down, load_n, clr, d } = pins;
    let q = out.q.bits();
    let [from_clock, from_load, to_zero] =
        ["UP,DOWN", "/LOAD,D", "/LOAD,D,CLR"].map(|from| figures.path(from, "Q"));
    let upwards = model.node("UPWARDS");
    let direction = Storage::new(LOW, Path::STEP, Expr::STATE);
    model.flip_flop(upwards, direction.preset(!up, Path::STEP).clear(!down, Path::STEP));
    for (bit, d) in d.bits().into_iter().enumerate() {
        let toggles = Expr::select(upwards, radix.up(&q, bit), radix.down(&q, bit));
        let storage = Storage::new(up & down, from_clock, Expr::STATE ^ toggles)
            .preset(!clr & !load_n & d, from_load)
            .clear(clr | !load_n & !d, to_zero);
        model.flip_flop(q[bit], storage);
    }
    model.gate(out.co_n, up | !radix.full(q), figures.path("UP", "/CO"));
    model.gate(out.bo_n, down | Expr::any(q), figures.path("DOWN", "/BO"));

    let edge = Sig::from([up, down]).rises().when(load_n & !clr);
    figures.on_data(model, d, &load_n.rises().when(!clr));
    figures.on_clock(model, up, Sig::rises);
    figures.on_clock(model, down, Sig::rises);
    figures.on_low(model, load_n, &edge);
    figures.on_high(model, clr, &edge);
    model.not_modelled("what a real part does when one clock rises while the other is low");
    model.not_modelled("the separate delays from CLR, /LOAD and D: one spans them");
    radix.describe(model);
}
