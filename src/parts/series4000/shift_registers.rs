//! Shift registers, which shift as `clk` rises. Their figures are recalled.

use super::{CMOS, both, clock_limits};
use crate::netlist::{Grade, Limit, Model, Path, Shared, Sig, Storage, TriState};
use crate::parts::sources::RECALLED;

const fn setup(ns: f64) -> [Limit; 2] {
    [RECALLED.at_least(ns), RECALLED.at_least(0.0)]
}

pins! {
    /// Shifts `d` into its first stage. A high `reset` clears it.
    StaticShifter { d: Sig, clk: Sig, reset: Sig } -> StaticShifterOut { q: Sig<4> = 1 }
}

part! {
    Cd4015: "Dual 4-stage shift register",
    power [8 "GND", 16 "VCC"],
    sections (StaticShifter = [7, 9, 6, 5, 4, 3, 10], StaticShifter = [15, 1, 14, 13, 12, 11, 2]),
    grades [Grade("4015", CMOS, ())],
    model serial_in,
}

fn serial_in(model: &mut Model, (): &(), pins: StaticShifter, out: StaticShifterOut) {
    let (StaticShifter { d, clk, reset }, buffer) = (pins, both(RECALLED, 100.0));
    let [clocked, cleared] = [160.0, 200.0].map(|typ| both(RECALLED, typ).less(buffer));
    let mut previous = d;
    for (number, q) in (1..).zip(out.q.bits()) {
        let stage = model.node(&format!("STAGE{number}"));
        model.flip_flop(stage, Storage::new(clk, clocked, previous).clear(reset, cleared));
        model.gate(q, stage, buffer);
        previous = stage;
    }
    model.setup_hold(d, clk.rises().when(!reset), setup(70.0));
    clock_limits(model, clk, RECALLED.at_least(180.0), RECALLED.at_least(333.0));
    model.high_width(reset, RECALLED.at_least(200.0));
}

pins! {
    /// Follows `p` while `load` is high, and otherwise shifts `serial` in. The last three stages have pins.
    ParallelShifter { serial: Sig, clk: Sig, load: Sig, p: Sig<8> = 1 }
    -> ParallelShifterOut { q: Sig<3> = 6 }
}

part! {
    Cd4021: "8-stage shift register with parallel load",
    power [8 "GND", 16 "VCC"],
    sections (ParallelShifter = [11, 10, 9, 7, 6, 5, 4, 13, 14, 15, 1, 2, 12, 3]),
    grades [Grade("4021", CMOS, both(RECALLED, 160.0))],
    model parallel_in,
}

fn parallel_in(model: &mut Model, &path: &Path, pins: ParallelShifter, out: ParallelShifterOut) {
    let ParallelShifter { serial, clk, load, p } = pins;
    let mut previous = serial;
    for (index, input) in p.bits().into_iter().enumerate() {
        let stage = match index.checked_sub(5) {
            Some(output) => out.q.bit(output),
            None => model.node(&format!("STAGE{}", index + 1)),
        };
        let storage = Storage::new(clk, path, previous);
        model.flip_flop(stage, storage.preset(load & input, path).clear(load & !input, path));
        previous = stage;
    }
    model.setup_hold(serial, clk.rises().when(!load), setup(120.0));
    model.setup_hold(p, load.falls(), setup(50.0));
    clock_limits(model, clk, RECALLED.at_least(180.0), RECALLED.at_least(333.0));
    model.high_width(load, RECALLED.at_least(160.0));
    model.recovery(load.falls(), clk.rises().when(!load), RECALLED.at_least(280.0));
}

pins! {
    /// A shift register with latches that are open while `strobe` is high, and drive `q` while `oe`
    /// is. `qs1` is the last stage, and `qs2` takes that as `clk` falls.
    StoringShifter { d: Sig, clk: Sig, strobe: Sig, oe: Sig, q: Shared<8> = 1 }
    -> StoringShifterOut { qs: Sig<2> = 1 }
}

part! {
    Cd4094: "8-stage shift register with output latches",
    power [8 "GND", 16 "VCC"],
    sections (StoringShifter = [2, 3, 1, 15, 4, 5, 6, 7, 14, 13, 12, 11, 9, 10]),
    grades [Grade("4094", CMOS, ())],
    model shift_and_store,
}

fn shift_and_store(model: &mut Model, (): &(), pins: StoringShifter, out: StoringShifterOut) {
    let StoringShifter { d, clk, strobe, oe, q } = pins;
    // The register's share of each path from the clock, and the output stage's.
    let (shift, buffer) = (both(RECALLED, 60.0), both(RECALLED, 200.0));
    let from_data = both(RECALLED, 420.0).less(shift).less(buffer);
    let from_strobe = both(RECALLED, 290.0).less(buffer);
    let output =
        TriState { enable: both(RECALLED, 140.0), disable: RECALLED.typ_max(140.0, 280.0) };
    let mut previous = d;
    for (number, q) in (1..).zip(q.bits()) {
        let [stage, held] = ["STAGE", "HELD"].map(|name| model.node(&format!("{name}{number}")));
        model.flip_flop(stage, Storage::new(clk, shift, previous));
        model.latch(held, (stage, from_data), (strobe, from_strobe));
        model.buffer(q, (held, buffer), (oe, output));
        previous = stage;
    }
    model.gate(out.qs.bit(0), previous, both(RECALLED, 300.0).less(shift));
    model.flip_flop(out.qs.bit(1), Storage::new(!clk, both(RECALLED, 230.0), previous));
    model.setup_hold(d, clk.rises(), setup(125.0));
    clock_limits(model, clk, RECALLED.at_least(200.0), RECALLED.at_least(800.0));
    model.high_width(strobe, RECALLED.at_least(200.0));
    model.not_modelled("a limit between the clock and the fall of the strobe");
}
