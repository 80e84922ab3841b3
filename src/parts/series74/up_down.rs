//! Counters that count up and down.

use super::counters::Radix;
use super::figures::*;
use crate::netlist::{Expr, LOW, Model, Path, Sig, Source, Storage};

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
    figures [LS = ()],
    scaled [S, F, ALS, AC],
}

fn synchronous(model: &mut Model, (): &(), pins: UpDownCounter, out: UpDownCounterOut) {
    let UpDownCounter { up, clk, load_n, enp_n, ent_n, d } = pins;
    let (q, from_clock, radix) = (out.q.bits(), ls(16, 25, 17, 25), Radix::Binary);
    for bit in 0..4 {
        let toggles = !enp_n & !ent_n & Expr::select(up, radix.up(&q, bit), radix.down(&q, bit));
        let next = Expr::select(load_n, Expr::STATE ^ toggles, d.bit(bit));
        model.flip_flop(q[bit], Storage::new(clk, from_clock, next));
    }
    let last_n = model.node("/LAST");
    model.gate_with(last_n, !Expr::select(up, Expr::all(q), !Expr::any(q)), |input| {
        let from_count = after(from_clock, ls(26, 40, 17, 25));
        [if input == up { ls(23, 35, 15, 25) } else { from_count }.before_join(); 2]
    });
    let disabled = model.stage("DISABLED", ent_n, ls(15, 25, 11, 20).before_join());
    model.join(out.rco_n, last_n | disabled);

    let needs = needs(RECALLED).hold(0.0).then(PS_LS).setup(30.0).width(25.0);
    let counting = clk.rises().when(load_n);
    needs.on_data(model, d, &clk.rises().when(!load_n));
    needs.on_data(model, enp_n, &counting);
    needs.on_data(model, ent_n, &counting);
    needs.setup(35.0).on_data(model, up, &counting);
    needs.setup(35.0).on_data(model, load_n, &clk.rises());
    needs.on_clock(model, clk, Sig::rises);
}

pins! {
    /// Follows `d` while `load_n` is low. Counts as `clk` rises while `cten_n` is low: downwards
    /// if `down` is high. `max_min` is high at the last count, when `rco_n` follows the clock.
    SteeredCounter { down: Sig, clk: Sig, load_n: Sig, cten_n: Sig, d: Sig<4> }
    -> SteeredCounterOut { q: Sig<4>, max_min: Sig, rco_n: Sig }
}

logic! {
    Ls190 "190": "Decade up/down counter with direct load",
    power [8, 16], io Plain, model steered,
    sections (SteeredCounter = [5, 14, 11, 4, 15, 1, 10, 9, 3, 2, 6, 7, 12, 13]),
    figures [LS = Radix::Decade],
    scaled [TTL, F, ALS, HC, HCT],

    also Ls191 "191": "4-bit up/down counter with direct load", io Plain, model steered,
    figures [LS = Radix::Binary],
    scaled [TTL, F, ALS, HC, HCT, AC, ACT],
}

fn steered(model: &mut Model, &radix: &Radix, pins: SteeredCounter, out: SteeredCounterOut) {
    let SteeredCounter { down, clk, load_n, cten_n, d } = pins;
    let (q, from_clock, from_load) =
        (out.q.bits(), recalled(16, 24, 24, 36), recalled(22, 33, 33, 50));
    for (bit, d) in d.bits().into_iter().enumerate() {
        let toggles = !cten_n & Expr::select(down, radix.down(&q, bit), radix.up(&q, bit));
        let storage = Storage::new(clk, from_clock, Expr::STATE ^ toggles);
        let loaded = storage.preset(!load_n & d, from_load).clear(!load_n & !d, from_load);
        model.flip_flop(q[bit], loaded);
    }
    let (steering, decode) =
        (recalled(21, 33, 22, 33), after(from_clock, recalled(28, 42, 37, 52)));
    model.gate_with(out.max_min, Expr::select(down, !Expr::any(q), radix.full(q)), |input| {
        [if input == down { steering } else { decode }; 2]
    });
    let by_clock = model.stage("BY_CLK", clk, recalled(13, 20, 16, 24).before_join());
    let by_enable = model.stage("BY_CTEN", cten_n, steering.before_join());
    let by_count = model.stage("BY_COUNT", !out.max_min, after(steering, recalled(30, 45, 30, 45)));
    model.join(out.rco_n, by_clock | by_enable | by_count);

    let needs = needs(RECALLED).setup(20.0).hold(5.0).width(25.0).pulse(35.0).recovery(30.0);
    let edge = clk.rises().when(load_n);
    needs.on_data(model, d, &load_n.rises());
    needs.setup(40.0).hold(0.0).on_data(model, cten_n, &edge);
    needs.setup(40.0).hold(0.0).on_data(model, down, &edge);
    needs.on_clock(model, clk, Sig::rises);
    needs.on_low(model, load_n, &edge);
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
    /// It shares the 74LS193's data sheet.
    Ls192 "192": "Decade up/down counter with two clocks",
    power [8, 16], io Plain, model dual_clock,
    sections (DualClockCounter = [5, 4, 11, 14, 15, 1, 10, 9, 3, 2, 6, 7, 12, 13]),
    figures [LS = (Radix::Decade, RECALLED)],
    scaled [TTL, F, ALS, C, HC, HCT],

    also Ls193 "193": "4-bit up/down counter with two clocks", io Plain, model dual_clock,
    figures [LS = (Radix::Binary, PS_LS)],
    scaled [TTL, F, ALS, C, HC, HCT],
}

fn dual_clock(
    model: &mut Model,
    &(radix, source): &(Radix, Source),
    pins: DualClockCounter,
    out: DualClockCounterOut,
) {
    let DualClockCounter { up, down, load_n, clr, d } = pins;
    let q = out.q.bits();
    let from_clock = source.path((27.0, 38.0), (30.0, 47.0));
    let from_load = source.path((24.0, 40.0), (25.0, 40.0));
    let to_zero = Path::both(from_load.fall.or(source.typ_max(23.0, 35.0)));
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
    model.gate(out.co_n, up | !radix.full(q), source.path((17.0, 26.0), (18.0, 24.0)));
    model.gate(out.bo_n, down | Expr::any(q), source.path((16.0, 24.0), (15.0, 24.0)));

    let needs = needs(source).setup(20.0).hold(5.0).width(20.0).pulse(20.0).recovery(15.0);
    let edge = Sig::from([up, down]).rises().when(load_n & !clr);
    needs.on_data(model, d, &load_n.rises().when(!clr));
    needs.on_clock(model, up, Sig::rises);
    needs.on_clock(model, down, Sig::rises);
    needs.on_low(model, load_n, &edge);
    needs.on_high(model, clr, &edge);
    model.not_modelled("what a real part does when one clock rises while the other is low");
    model.not_modelled("CLR's own delay: it spans its own figures and those of /LOAD");
    radix.describe(model);
}
