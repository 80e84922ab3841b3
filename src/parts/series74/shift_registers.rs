//! Shift registers. Bit 0 is the data sheets' A, at which serial data enters.

use super::figures::*;
use crate::netlist::{Expr, Model, Path, Shared, Sig, Storage};

/// What stage `bit` takes in a shift.
pub(super) fn shifted(serial: impl Into<Expr>, stages: &[Sig], bit: usize) -> Expr {
    if bit == 0 { serial.into() } else { stages[bit - 1].into() }
}

/// Seven stages inside the part and then `last`. The function gives a stage's delay: the whole
/// path for the one that has a pin, and 1 ps for the others.
pub(super) fn hidden(model: &mut Model, last: Sig) -> ([Sig; 8], fn(usize, Path) -> Path) {
    let stages = Sig::from(model.nodes::<7>("STAGE")).concat(last).bits();
    (stages, |bit, path| if bit == 7 { path } else { Path::STEP })
}

/// Holds, shifts up, shifts down or loads, as `s` is 0, 1, 2 or 3.
fn universal(s: Sig<2>, [right, left]: [Sig; 2], q: &[Sig], d: Sig, bit: usize) -> Expr {
    let (up, down) = (shifted(right, q, bit), q.get(bit + 1).copied().unwrap_or(left));
    let moved = Expr::select(s.bit(0), d, down);
    Expr::select(s.bit(1), moved, Expr::select(s.bit(0), up, Expr::STATE))
}

pins! {
    /// With `mode` low, shifts as `clk1` falls. With it high, loads `d` as `clk2` falls.
    DualClockShifter { mode: Sig, clk1: Sig, clk2: Sig, ser: Sig, d: Sig<4> }
    -> DualClockShifterOut { q: Sig<4> }
}

logic! {
    /// The 74C95 has other pins.
    Ls95 "95": "4-bit shift register with two clocks",
    power [7, 14], io Plain, model dual_clock,
    sections (DualClockShifter = [6, 9, 8, 1, 2, 3, 4, 5, 13, 12, 11, 10]),
    families [LS, TTL],
}

fn dual_clock(
    model: &mut Model,
    figures: &Figures,
    pins: DualClockShifter,
    out: DualClockShifterOut,
) {
    let DualClockShifter { mode, clk1, clk2, ser, d } = pins;
    let (q, from_clock) = (out.q.bits(), figures.path("CLK", "Q"));
    for bit in 0..4 {
        let next = Expr::select(mode, d.bit(bit), shifted(ser, &q, bit));
        let clock = !Expr::select(mode, clk2, clk1);
        model.flip_flop(q[bit], Storage::new(clock, from_clock, next));
    }
    figures.on_data(model, ser, &clk1.falls().when(!mode));
    figures.on_data(model, d, &clk2.falls().when(mode));
    figures.on_data(model, mode, &Sig::from([clk1, clk2]).falls());
    figures.on_clock(model, clk1, Sig::falls);
    figures.on_clock(model, clk2, Sig::falls);
}

pins! {
    /// Shifts in "`a` and `b`" as `clk` rises, unless `clr_n` is low.
    SerialToParallel { clr_n: Sig, clk: Sig, a: Sig, b: Sig } -> SerialToParallelOut { q: Sig<8> }
}

logic! {
    Ls164 "164": "8-bit shift register, parallel out",
    power [7, 14], io Plain, model serial_to_parallel,
    sections (SerialToParallel = [9, 8, 1, 2, 3, 4, 5, 6, 10, 11, 12, 13]),
    families [LS, TTL, F, ALS, C, HC, HCT, AC, ACT],
}

fn serial_to_parallel(
    model: &mut Model,
    figures: &Figures,
    pins: SerialToParallel,
    out: SerialToParallelOut,
) {
    let SerialToParallel { clr_n, clk, a, b } = pins;
    let [from_clock, from_clear] = ["CLK", "/CLR"].map(|from| figures.path(from, "Q"));
    let q = out.q.bits();
    for bit in 0..8 {
        let storage = Storage::new(clk, from_clock, shifted(a & b, &q, bit));
        model.flip_flop(q[bit], storage.clear(!clr_n, from_clear));
    }
    let edge = clk.rises().when(clr_n);
    figures.on_data(model, a, &edge);
    figures.on_data(model, b, &edge);
    figures.on_clock(model, clk, Sig::rises);
    figures.on_low(model, clr_n, &edge);
}

pins! {
    /// Follows `d` while `load_n` is low. Shifts as "`clk` or `inh`" rises. `q` is bit 7.
    ParallelToSerial { load_n: Sig, clk: Sig, inh: Sig, ser: Sig, d: Sig<8> }
    -> ParallelToSerialOut { q: Sig, q_n: Sig }
}

logic! {
    Ls165 "165": "8-bit shift register, direct load",
    power [8, 16], io Plain, model parallel_to_serial,
    sections (ParallelToSerial = [1, 2, 15, 10, 11, 12, 13, 14, 3, 4, 5, 6, 9, 7]),
    families [LS, TTL, ALS, C, HC, HCT],
}

/// The rules of a clock and its inhibit, which may change places.
fn inhibited(model: &mut Model, figures: &Figures, [clk, inh]: [Sig; 2], shifting: Sig) {
    figures.on_clock(model, clk, Sig::rises);
    figures.on_clock_like(model, "CLK", inh, Sig::rises);
    let limit = figures.limit("tsu", "INH", "CLK");
    model.rule("tsu(INH)", limit, inh.falls(), clk.rises().when(!inh & shifting));
}

fn parallel_to_serial(
    model: &mut Model,
    figures: &Figures,
    pins: ParallelToSerial,
    out: ParallelToSerialOut,
) {
    let ParallelToSerial { load_n, clk, inh, ser, d } = pins;
    let (stages, share) = hidden(model, out.q);
    let [from_clock, from_load] = ["CLK,INH", "/LOAD,D7"].map(|from| figures.path(from, "Q,/Q"));
    for (bit, d) in d.bits().into_iter().enumerate() {
        let (from_clock, from_load) = (share(bit, from_clock), share(bit, from_load));
        let storage = Storage::new(clk | inh, from_clock, shifted(ser, &stages, bit))
            .preset(!load_n & d, from_load)
            .clear(!load_n & !d, from_load);
        model.flip_flop(stages[bit], if bit == 7 { storage.inverted(out.q_n) } else { storage });
    }
    let edge = Sig::from([clk, inh]).rises().when(load_n & !clk & !inh);
    figures.on_data(model, ser, &edge);
    figures.on_data(model, d, &load_n.rises());
    figures.on_low(model, load_n, &edge);
    inhibited(model, figures, [clk, inh], load_n);
    model.not_modelled("the separate delays from /LOAD and from D7 during a load: one spans them");
}

pins! {
    /// As "`clk` or `inh`" rises, loads `d` if `load_n` is low, or else shifts. `q` is bit 7.
    ClockedParallelToSerial { clr_n: Sig, load_n: Sig, clk: Sig, inh: Sig, ser: Sig, d: Sig<8> }
    -> ClockedParallelToSerialOut { q: Sig }
}

logic! {
    Ls166 "166": "8-bit shift register, synchronous load",
    power [8, 16], io Plain, model clocked_parallel_to_serial,
    sections (ClockedParallelToSerial = [9, 15, 7, 6, 1, 2, 3, 4, 5, 10, 11, 12, 14, 13]),
    families [LS, TTL, F, ALS, HC, HCT],
}

fn clocked_parallel_to_serial(
    model: &mut Model,
    figures: &Figures,
    pins: ClockedParallelToSerial,
    out: ClockedParallelToSerialOut,
) {
    let ClockedParallelToSerial { clr_n, load_n, clk, inh, ser, d } = pins;
    let [from_clock, from_clear] = ["CLK", "/CLR"].map(|from| figures.path(from, "Q"));
    let (stages, share) = hidden(model, out.q);
    for bit in 0..8 {
        let next = Expr::select(load_n, shifted(ser, &stages, bit), d.bit(bit));
        let storage = Storage::new(clk | inh, share(bit, from_clock), next);
        model.flip_flop(stages[bit], storage.clear(!clr_n, share(bit, from_clear)));
    }
    let edge = |mode: Expr| Sig::from([clk, inh]).rises().when(mode & !clk & !inh);
    figures.on_data(model, ser, &edge(clr_n & load_n));
    figures.on_data(model, d, &edge(clr_n & !load_n));
    figures.on_data(model, load_n, &edge(clr_n.into()));
    figures.on_low(model, clr_n, &edge(clr_n.into()));
    inhibited(model, figures, [clk, inh], clr_n);
}

pins! {
    /// As `clk` rises, holds, shifts up from `sr`, shifts down from `sl` or loads `d`, as `s` is
    /// 0, 1, 2 or 3.
    UniversalShifter { clr_n: Sig, clk: Sig, s: Sig<2>, sr: Sig, sl: Sig, d: Sig<4> }
    -> UniversalShifterOut { q: Sig<4> }
}

logic! {
    Ls194 "194": "4-bit two-way shift register",
    power [8, 16], io Plain, model universal_shifter,
    sections (UniversalShifter = [1, 11, 9, 10, 2, 7, 3, 4, 5, 6, 15, 14, 13, 12]),
    families [LS, TTL, S, F, HC, HCT],
}

fn universal_shifter(
    model: &mut Model,
    figures: &Figures,
    pins: UniversalShifter,
    out: UniversalShifterOut,
) {
    let UniversalShifter { clr_n, clk, s, sr, sl, d } = pins;
    let q = out.q.bits();
    let [from_clock, from_clear] = ["CLK", "/CLR"].map(|from| figures.path(from, "Q"));
    for bit in 0..4 {
        let next = universal(s, [sr, sl], &q, d.bit(bit), bit);
        model.flip_flop(q[bit], Storage::new(clk, from_clock, next).clear(!clr_n, from_clear));
    }
    let mode = |mode| clk.rises().when(clr_n & Expr::equals(&s.bits(), mode));
    figures.on_data(model, sr, &mode(1));
    figures.on_data(model, sl, &mode(2));
    figures.on_data(model, d, &mode(3));
    figures.on_data(model, s, &clk.rises().when(clr_n));
    figures.on_clock(model, clk, Sig::rises);
    figures.on_low(model, clr_n, &clk.rises().when(clr_n));
}

pins! {
    /// As `clk` rises, loads `d` if `load_n` is low, or else shifts, with bit 0 as a flip-flop
    /// that `j` high sets and `k_n` low clears. `qd_n` is the inverse of bit 3.
    JkShifter { clr_n: Sig, clk: Sig, load_n: Sig, j: Sig, k_n: Sig, d: Sig<4> }
    -> JkShifterOut { q: Sig<4>, qd_n: Sig }
}

logic! {
    Ls195 "195": "4-bit shift register with J-/K input",
    power [8, 16], io Plain, model jk_shifter,
    sections (JkShifter = [1, 10, 9, 2, 3, 4, 5, 6, 7, 15, 14, 13, 12, 11]),
    families [LS, TTL, S, F, C, HC, HCT],
}

fn jk_shifter(model: &mut Model, figures: &Figures, pins: JkShifter, out: JkShifterOut) {
    let JkShifter { clr_n, clk, load_n, j, k_n, d } = pins;
    let q = out.q.bits();
    let [from_clock, from_clear] = ["CLK", "/CLR"].map(|from| figures.path(from, "Q"));
    for bit in 0..4 {
        let shift = shifted(Expr::select(Expr::STATE, k_n, j), &q, bit);
        let next = Expr::select(load_n, shift, d.bit(bit));
        let storage = Storage::new(clk, from_clock, next).clear(!clr_n, from_clear);
        model.flip_flop(q[bit], if bit == 3 { storage.inverted(out.qd_n) } else { storage });
    }
    let edge = clk.rises().when(clr_n);
    figures.on_data(model, j, &clk.rises().when(clr_n & load_n));
    figures.on_data(model, k_n, &clk.rises().when(clr_n & load_n));
    figures.on_data(model, d, &clk.rises().when(clr_n & !load_n));
    figures.on_data(model, load_n, &edge);
    figures.on_clock(model, clk, Sig::rises);
    figures.on_low(model, clr_n, &edge);
}

pins! {
    /// As `clk` rises, holds, shifts up from `sr`, shifts down from `sl` or loads from `io`, as `s`
    /// is 0, 1, 2 or 3. It drives `io` while both `g_n` are low, unless `s` is 3.
    BusShifter { clr_n: Sig, clk: Sig, s: Sig<2>, sr: Sig, sl: Sig, g_n: Sig<2> = 1, io: Shared<8> }
    -> BusShifterOut { qa: Sig, qh: Sig }
}

logic! {
    Ls299 "299": "8-bit two-way shift register, direct clear",
    power [10, 20], io TriState, model bus_shifter::<true>,
    sections (BusShifter = [9, 12, 1, 19, 11, 18, 2, 3, 7, 13, 6, 14, 5, 15, 4, 16, 8, 17]),
    families [LS, S, F, ALS, HC, HCT, AC, ACT],

    also Ls323 "323": "8-bit two-way shift register, synchronous clear",
    io TriState, model bus_shifter::<false>,
    families [LS, F, ALS, AC, ACT],
}

fn bus_shifter<const DIRECT_CLEAR: bool>(
    model: &mut Model,
    figures: &Figures,
    pins: BusShifter,
    out: BusShifterOut,
) {
    let BusShifter { clr_n, clk, s, sr, sl, g_n, io } = pins;
    let (held, output) = (model.nodes::<8>("HELD"), figures.output("/G", "IO"));
    let wholes = ["IO", "QA"].map(|to| figures.path("CLK", to));
    let from_clock = quicker(wholes[0], wholes[1]).before_join();
    let [to_io, to_end] = wholes.map(|whole| rest(whole, from_clock));
    let from_clear = DIRECT_CLEAR.then(|| {
        spanning(rest(figures.path("/CLR", "IO"), to_io), rest(figures.path("/CLR", "QA"), to_end))
    });
    for bit in 0..8 {
        let next = universal(s, [sr, sl], &held, *io.bit(bit), bit);
        let storage = match from_clear {
            Some(path) => Storage::new(clk, from_clock, next).clear(!clr_n, path),
            None => Storage::new(clk, from_clock, clr_n & next),
        };
        model.flip_flop(held[bit], storage);
        let enabled = !Expr::any(g_n.bits()) & !Expr::all(s.bits());
        model.buffer(io.bit(bit), (held[bit], to_io), (enabled, output));
    }
    model.gate(out.qa, held[0], to_end);
    model.gate(out.qh, held[7], to_end);

    let mode = |mode| clk.rises().when(clr_n & Expr::equals(&s.bits(), mode));
    figures.on_data(model, sr, &mode(1));
    figures.on_data(model, sl, &mode(2));
    figures.on_data(model, *io, &mode(3));
    figures.on_data(model, s, &clk.rises().when(clr_n));
    figures.on_clock(model, clk, Sig::rises);
    match from_clear {
        Some(_) => figures.on_low(model, clr_n, &clk.rises().when(clr_n)),
        None => figures.on_data(model, clr_n, &clk.rises()),
    }
}
