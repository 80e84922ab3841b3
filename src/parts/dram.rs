//! Dynamic RAMs. They share one model, and differ in pins and figures.

use std::ops::Range;

use super::sources::NMOS;
use super::speeds::Safest::*;
use super::speeds::{Figure, Figures, Speed, speeds};
use crate::netlist::cell::Cell;
use crate::netlist::{Delay, Dram, DramRule, DramTiming, Family, LOW, Model, Shared, Sig};
use crate::units::Time;

/// What every sheet that gives a count asks for.
const WAKE_UP_CYCLES: u32 = 8;

fn timing(figures: &Figures) -> DramTiming {
    let limit = |rule: DramRule| match rule {
        DramRule::RasMax => figures.find("tRAS", LowestMax).map(Figure::at_most),
        DramRule::CasMax => figures.find("tCAS", LowestMax).map(Figure::at_most),
        // The longest period is that of the part with the most rows, at the same time for each.
        DramRule::Ref => Some(figures.slowest("tREF").map(|ms| 1e6 * ms).at_most()),
        _ => figures.find(rule.symbol(), HighestMin).map(Figure::at_least),
    };
    let least = |symbol| figures.at_least(symbol).time;
    DramTiming {
        refresh_bits: (figures.get("rows", HighestMin).value as u32).ilog2(),
        wake_up_cycles: WAKE_UP_CYCLES,
        row_access: figures.slowest("tRAC").always(),
        column_access: figures.slowest("tCAC").always(),
        enable_access: figures.find("tOEA", HighestMax).map_or(Delay::STEP, Figure::always),
        disable: figures.slowest("tOFF tOEZ").down_to(0.0),
        early_write_grace: Time::ZERO - least("tWCS"),
        read_write_after: Some(["tCWD", "tRWD"].map(least)),
        limits: DramRule::ALL.into_iter().filter_map(|rule| Some((rule, limit(rule)?))).collect(),
    }
}

/// Data sheets give access times with two TTL loads.
const DRAM: Family = NMOS.driving((4.2, 5.0));

pins! {
    /// A DRAM one bit wide, with `N` multiplexed address pins.
    DramPins<N> { ras_n: Sig, cas_n: Sig, we_n: Sig, a: Sig<N>, d: Sig, q: Shared }
}

part! {
    Dram4116: "16K × 1 dynamic RAM",
    power [1 "VBB", 8 "VDD", 9 "VCC", 16 "GND"],
    sections (DramPins<7> = [4, 15, 3, 5, 7, 6, 12, 11, 10, 13, 2, 14]),
    grades speeds("4116", DRAM),
    model one_bit,
}

part! {
    /// TI's and Micron's need 256 rows refreshed in 4 ms, and most others' 128 in 2 ms.
    Dram4164: "64K × 1 dynamic RAM",
    power [8 "VCC", 16 "GND"],
    sections (DramPins<8> = [4, 15, 3, 5, 7, 6, 12, 11, 10, 13, 9, 2, 14]),
    grades speeds("4164", DRAM),
    model one_bit,
}

part! {
    /// It needs 256 rows refreshed in 4 ms, on A0 to A7 or by /CAS before /RAS.
    Dram41256: "256K × 1 dynamic RAM",
    power [8 "VCC", 16 "GND"],
    sections (DramPins<9> = [4, 15, 3, 5, 7, 6, 12, 11, 10, 13, 9, 1, 2, 14]),
    grades speeds("41256", DRAM),
    model one_bit,
}

fn add(model: &mut Model, dram: Dram) {
    model.not_modelled(match dram.timing.has_counter() {
        true => "edge times, the pause after power-up, tRPC, nibble mode, the counter's test cycle, and the makes that have no counter",
        false => "edge times, the pause after power-up, hidden refresh, and refresh by pin 1 on the makes that have it",
    });
    model.add(Cell::Dram(Box::new(dram)));
}

fn one_bit<const N: usize>(model: &mut Model, speed: &Speed, pins: DramPins<N>, (): ()) {
    let [ras_n, cas_n, we_n, g_n] = [pins.ras_n, pins.cas_n, pins.we_n, LOW].map(Sig::node);
    let (address, d, q, timing) =
        (pins.a.nodes(), pins.d.nodes(), pins.q.nodes(), timing(&speed.read(model)));
    add(model, Dram { ras_n, cas_n, we_n, g_n, address, d, q, column_pins: 0..N, timing });
}

pins! {
    /// A DRAM four bits wide, whose outputs need `g_n` low.
    NibbleDramPins { ras_n: Sig, cas_n: Sig, we_n: Sig, g_n: Sig, a: Sig<8>, dq: Shared<4> = 1 }
}

same_pins! {
    power [9 "VCC", 18 "GND"],
    sections (NibbleDramPins = [5, 16, 4, 1, 14, 13, 12, 11, 8, 7, 6, 10, 2, 3, 15, 17]),

    /// It takes its column on A1 to A6.
    Dram4416: "16K × 4 dynamic RAM",
    |model, speed, pins, ()| four_bits(model, speed, pins, 1..7),
    speeds("4416", DRAM);

    /// It needs 256 rows refreshed in 4 ms, by address or by /CAS before /RAS.
    Dram4464: "64K × 4 dynamic RAM",
    |model, speed, pins, ()| four_bits(model, speed, pins, 0..8),
    speeds("4464", DRAM);
}

fn four_bits(model: &mut Model, speed: &Speed, pins: NibbleDramPins, column_pins: Range<usize>) {
    let [ras_n, cas_n, we_n, g_n] = [pins.ras_n, pins.cas_n, pins.we_n, pins.g_n].map(Sig::node);
    let (address, d, timing) = (pins.a.nodes(), pins.dq.nodes(), timing(&speed.read(model)));
    add(model, Dram { ras_n, cas_n, we_n, g_n, address, q: d.clone(), d, column_pins, timing });
    model
        .not_modelled("tGHD as a rule: data driven in too soon after /G rises shows as contention");
}
