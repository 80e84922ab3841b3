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
    figures [LS = ()],
    scaled [TTL],
}

fn dual_clock(model: &mut Model, (): &(), pins: DualClockShifter, out: DualClockShifterOut) {
    let DualClockShifter { mode, clk1, clk2, ser, d } = pins;
    let q = out.q.bits();
    for bit in 0..4 {
        let next = Expr::select(mode, d.bit(bit), shifted(ser, &q, bit));
        let clock = !Expr::select(mode, clk2, clk1);
        model.flip_flop(q[bit], Storage::new(clock, recalled(18, 27, 21, 32), next));
    }
    let needs = needs(RECALLED).setup(20.0).hold(10.0).width(20.0);
    needs.on_data(model, ser, &clk1.falls().when(!mode));
    needs.on_data(model, d, &clk2.falls().when(mode));
    needs.hold(0.0).on_data(model, mode, &Sig::from([clk1, clk2]).falls());
    needs.on_clock(model, clk1, Sig::falls);
    needs.on_clock(model, clk2, Sig::falls);
}

pins! {
    /// Shifts in "`a` and `b`" as `clk` rises, unless `clr_n` is low.
    SerialToParallel { clr_n: Sig, clk: Sig, a: Sig, b: Sig } -> SerialToParallelOut { q: Sig<8> }
}

logic! {
    Ls164 "164": "8-bit shift register, parallel out",
    power [7, 14], io Plain, model serial_to_parallel,
    sections (SerialToParallel = [9, 8, 1, 2, 3, 4, 5, 6, 10, 11, 12, 13]),
    figures [LS = ()],
    scaled [TTL, F, ALS, C, HC, HCT, AC, ACT],
}

fn serial_to_parallel(
    model: &mut Model,
    (): &(),
    pins: SerialToParallel,
    out: SerialToParallelOut,
) {
    let SerialToParallel { clr_n, clk, a, b } = pins;
    let from_clock = path!(PS_LS: 8 17 27, 10 21 32);
    let q = out.q.bits();
    for bit in 0..8 {
        let storage = Storage::new(clk, from_clock, shifted(a & b, &q, bit));
        model.flip_flop(q[bit], storage.clear(!clr_n, ls(24, 36, 24, 36)));
    }
    let needs = needs(PS_LS).setup(15.0).hold(5.0).width(20.0).pulse(20.0).recovery(20.0);
    let edge = clk.rises().when(clr_n);
    needs.on_data(model, a, &edge);
    needs.on_data(model, b, &edge);
    needs.on_clock(model, clk, Sig::rises);
    needs.on_low(model, clr_n, &edge);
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
    figures [LS = ()],
    scaled [TTL, ALS, C, HC, HCT],
}

/// The rules of a clock and its inhibit, which may change places.
fn inhibited(model: &mut Model, needs: Needs, [clk, inh]: [Sig; 2], shifting: Sig) {
    needs.on_clock(model, clk, Sig::rises);
    needs.on_clock(model, inh, Sig::rises);
    let limit = needs.setup.expect("an inhibit has a setup time");
    model.rule("tsu(INH)", limit, inh.falls(), clk.rises().when(!inh & shifting));
}

fn parallel_to_serial(
    model: &mut Model,
    (): &(),
    pins: ParallelToSerial,
    out: ParallelToSerialOut,
) {
    let ParallelToSerial { load_n, clk, inh, ser, d } = pins;
    let (stages, share) = hidden(model, out.q);
    for (bit, d) in d.bits().into_iter().enumerate() {
        let (from_clock, from_load) =
            (share(bit, ls(14, 25, 16, 25)), share(bit, ls(21, 35, 26, 35)));
        let storage = Storage::new(clk | inh, from_clock, shifted(ser, &stages, bit))
            .preset(!load_n & d, from_load)
            .clear(!load_n & !d, from_load);
        model.flip_flop(stages[bit], if bit == 7 { storage.inverted(out.q_n) } else { storage });
    }
    let needs = needs(RECALLED).hold(0.0).then(PS_LS).setup(20.0).high(15.0).low(25.0);
    let edge = Sig::from([clk, inh]).rises().when(load_n & !clk & !inh);
    needs.on_data(model, ser, &edge);
    needs.setup(10.0).on_data(model, d, &load_n.rises());
    needs.pulse(25.0).recovery(45.0).on_low(model, load_n, &edge);
    inhibited(model, needs.setup(30.0), [clk, inh], load_n);
    model.not_modelled("the shorter delay from D7 during a load: it takes that of /LOAD");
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
    figures [LS = ()],
    scaled [TTL, F, ALS, HC, HCT],
}

fn clocked_parallel_to_serial(
    model: &mut Model,
    (): &(),
    pins: ClockedParallelToSerial,
    out: ClockedParallelToSerialOut,
) {
    let ClockedParallelToSerial { clr_n, load_n, clk, inh, ser, d } = pins;
    let from_clock = path!(PS_LS: 5 11 20, 7 14 25);
    let (stages, share) = hidden(model, out.q);
    for bit in 0..8 {
        let next = Expr::select(load_n, shifted(ser, &stages, bit), d.bit(bit));
        let storage = Storage::new(clk | inh, share(bit, from_clock), next);
        model.flip_flop(stages[bit], storage.clear(!clr_n, share(bit, ls(19, 30, 19, 30))));
    }
    let needs = needs(RECALLED).hold(0.0).then(PS_LS).setup(20.0).width(25.0).pulse(20.0);
    let edge = |mode: Expr| Sig::from([clk, inh]).rises().when(mode & !clk & !inh);
    needs.on_data(model, ser, &edge(clr_n & load_n));
    needs.on_data(model, d, &edge(clr_n & !load_n));
    needs.setup(30.0).on_data(model, load_n, &edge(clr_n.into()));
    needs.on_low(model, clr_n, &edge(clr_n.into()));
    inhibited(model, needs.then(RECALLED).setup(20.0), [clk, inh], clr_n);
}

pins! {
    /// As `clk` rises, holds, shifts up from `sr`, shifts down from `sl` or loads `d`, as `s` is
    /// 0, 1, 2 or 3.
    UniversalShifter { clr_n: Sig, clk: Sig, s: Sig<2>, sr: Sig, sl: Sig, d: Sig<4> }
    -> UniversalShifterOut { q: Sig<4> }
}

/// The 74LS194 and 195 have the same.
const FROM_CLOCK: Path = ls(14, 22, 17, 26);
const FROM_CLEAR: Path = ls(19, 30, 19, 30);

logic! {
    Ls194 "194": "4-bit two-way shift register",
    power [8, 16], io Plain, model universal_shifter,
    sections (UniversalShifter = [1, 11, 9, 10, 2, 7, 3, 4, 5, 6, 15, 14, 13, 12]),
    figures [LS = ()],
    scaled [TTL, S, F, HC, HCT],
}

fn universal_shifter(model: &mut Model, (): &(), pins: UniversalShifter, out: UniversalShifterOut) {
    let UniversalShifter { clr_n, clk, s, sr, sl, d } = pins;
    let q = out.q.bits();
    for bit in 0..4 {
        let next = universal(s, [sr, sl], &q, d.bit(bit), bit);
        model.flip_flop(q[bit], Storage::new(clk, FROM_CLOCK, next).clear(!clr_n, FROM_CLEAR));
    }
    let needs =
        needs(RECALLED).hold(0.0).then(PS_LS).setup(20.0).width(20.0).pulse(20.0).recovery(25.0);
    let mode = |mode| clk.rises().when(clr_n & Expr::equals(&s.bits(), mode));
    needs.on_data(model, sr, &mode(1));
    needs.on_data(model, sl, &mode(2));
    needs.on_data(model, d, &mode(3));
    needs.setup(30.0).on_data(model, s, &clk.rises().when(clr_n));
    needs.on_clock(model, clk, Sig::rises);
    needs.on_low(model, clr_n, &clk.rises().when(clr_n));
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
    figures [LS = ()],
    scaled [TTL, S, F, C, HC, HCT],
}

fn jk_shifter(model: &mut Model, (): &(), pins: JkShifter, out: JkShifterOut) {
    let JkShifter { clr_n, clk, load_n, j, k_n, d } = pins;
    let q = out.q.bits();
    for bit in 0..4 {
        let shift = shifted(Expr::select(Expr::STATE, k_n, j), &q, bit);
        let next = Expr::select(load_n, shift, d.bit(bit));
        let storage = Storage::new(clk, FROM_CLOCK, next).clear(!clr_n, FROM_CLEAR);
        model.flip_flop(q[bit], if bit == 3 { storage.inverted(out.qd_n) } else { storage });
    }
    let needs = needs(RECALLED).hold(0.0).low(16.0).then(PS_LS).setup(15.0).high(16.0).mhz(30.0);
    let needs = needs.pulse(12.0).recovery(25.0);
    let edge = clk.rises().when(clr_n);
    needs.on_data(model, j, &clk.rises().when(clr_n & load_n));
    needs.on_data(model, k_n, &clk.rises().when(clr_n & load_n));
    needs.on_data(model, d, &clk.rises().when(clr_n & !load_n));
    needs.setup(25.0).on_data(model, load_n, &edge);
    needs.on_clock(model, clk, Sig::rises);
    needs.on_low(model, clr_n, &edge);
}

pins! {
    /// As `clk` rises, holds, shifts up from `sr`, shifts down from `sl` or loads from `io`, as `s`
    /// is 0, 1, 2 or 3. It drives `io` while both `g_n` are low, unless `s` is 3.
    BusShifter { clr_n: Sig, clk: Sig, s: Sig<2>, sr: Sig, sl: Sig, g_n: Sig<2> = 1, io: Shared<8> }
    -> BusShifterOut { qa: Sig, qh: Sig }
}

logic! {
    /// Its one figure is the delay from the clear.
    Ls299 "299": "8-bit two-way shift register, direct clear",
    power [10, 20], io TriState, model bus_shifter,
    sections (BusShifter = [9, 12, 1, 19, 11, 18, 2, 3, 7, 13, 6, 14, 5, 15, 4, 16, 8, 17]),
    figures [LS = Some(recalled(26, 40, 26, 40))],
    scaled [S, F, ALS, HC, HCT, AC, ACT],

    also Ls323 "323": "8-bit two-way shift register, synchronous clear",
    io TriState, model bus_shifter,
    figures [LS = None::<Path>],
    scaled [F, ALS, AC, ACT],
}

fn bus_shifter(model: &mut Model, from_clear: &Option<Path>, pins: BusShifter, out: BusShifterOut) {
    let BusShifter { clr_n, clk, s, sr, sl, g_n, io } = pins;
    let output = output!(RECALLED: tPZH 13 21, tPZL 19 30, tPHZ 10 20, tPLZ 10 15);
    let (held, from_clock) = (model.nodes::<8>("HELD"), recalled(17, 25, 26, 39).before_join());
    for bit in 0..8 {
        let next = universal(s, [sr, sl], &held, *io.bit(bit), bit);
        let storage = match from_clear {
            Some(path) => Storage::new(clk, from_clock, next).clear(!clr_n, path.before_join()),
            None => Storage::new(clk, from_clock, clr_n & next),
        };
        model.flip_flop(held[bit], storage);
        let enabled = !Expr::any(g_n.bits()) & !Expr::all(s.bits());
        model.output_stage(io.bit(bit), held[bit], (enabled, output));
    }
    let rest = recalled(22, 33, 26, 39).less(from_clock);
    model.gate(out.qa, held[0], rest);
    model.gate(out.qh, held[7], rest);

    let needs =
        needs(RECALLED).setup(20.0).hold(0.0).high(30.0).low(18.0).pulse(25.0).recovery(20.0);
    let mode = |mode| clk.rises().when(clr_n & Expr::equals(&s.bits(), mode));
    needs.on_data(model, sr, &mode(1));
    needs.on_data(model, sl, &mode(2));
    needs.on_data(model, *io, &mode(3));
    needs.setup(35.0).hold(10.0).on_data(model, s, &clk.rises().when(clr_n));
    needs.on_clock(model, clk, Sig::rises);
    match from_clear {
        Some(_) => needs.on_low(model, clr_n, &clk.rises().when(clr_n)),
        None => needs.on_data(model, clr_n, &clk.rises()),
    }
    model.not_modelled("the smaller drive of QA and QH");
}
