//! The ACIA's receiver, which samples as its clock rises, and its flags.

use super::{Acia, Control, Strobes, odd_ones, register};
use crate::netlist::{Expr, Model, Path, Sig};

pub(super) struct Receiver {
    pub data: [Sig; 8],
    pub full: Sig,
    pub framing_error: Sig,
    pub parity_error: Sig,
    pub overrun: Sig,
    /// /DCD, as last sampled.
    pub no_carrier: Sig,
    /// /DCD has risen, and the status and then the data have not been read since.
    pub carrier_lost: Sig,
}

/// A character on its way in.
struct Frame {
    /// Rises in the middle of each bit.
    clock: Sig,
    bit: Sig,
    /// The data and parity, when `bit` is the stop bit.
    word: [Sig; 9],
    at_stop: Sig,
}

/// Gives /DCD as sampled, and the flag that its rise sets.
fn carrier(model: &mut Model, pins: &Acia, reset: Sig, strobes: &Strobes) -> [Sig; 2] {
    let [absent, went, noted, shown] =
        ["NO_CARRIER", "CARRIER_WENT", "CARRIER_NOTED", "CARRIER_SHOWN"].map(|n| model.node(n));
    let sampled = register(pins.rx_clk, pins.dcd_n)
        .preset(reset & pins.dcd_n, Path::STEP)
        .clear(reset & !pins.dcd_n, Path::STEP);
    model.flip_flop(absent, sampled);
    let lost = model.stage("CARRIER_LOST", went ^ noted, Path::STEP);
    model.flip_flop(went, register(absent, !noted).clear(reset, Path::STEP));
    model.flip_flop(shown, register(strobes.read_status, lost).clear(!lost, Path::STEP));
    let next = Expr::select(shown, went, Expr::STATE);
    model.flip_flop(noted, register(!strobes.read_data, next).clear(reset, Path::STEP));
    [absent, lost]
}

fn frame(model: &mut Model, pins: &Acia, control: &Control, held: Sig) -> Frame {
    let [space, timing, active] = ["RX_SPACE", "RX_TIMING", "RX_ACTIVE"].map(|n| model.node(n));
    model.flip_flop(space, register(pins.rx_clk, !pins.rxd));
    // One high sample in the first half of a start bit sends the divider back to zero.
    let next = (active | !pins.rxd) & !control.undivided();
    model.flip_flop(timing, register(pins.rx_clk, next).clear(held, Path::STEP));
    let clock = control.divided(model, "RX", pins.rx_clk, !timing);
    let bit = Expr::select(control.undivided(), pins.rxd, !space);
    let bit = model.stage("RX_BIT", bit, Path::STEP);

    // A one goes ahead of the word, and reaches the far end as the stop bit comes.
    let shift @ [marker, word @ ..] = model.nodes::<10>("RX_SHIFT");
    let entering = !active | bit;
    for (place, &q) in shift.iter().enumerate() {
        let next = match place {
            9 => control.nine_bits() & entering.clone(),
            8 => Expr::select(control.nine_bits(), active & shift[9], entering.clone()),
            _ => active & shift[place + 1],
        };
        model.flip_flop(q, register(clock, next));
    }
    let next = Expr::select(Expr::STATE, !marker, !bit);
    model.flip_flop(active, register(clock, next).clear(held, Path::STEP));
    Frame { clock, bit, word, at_stop: model.stage("RX_AT_STOP", active & marker, Path::STEP) }
}

pub(super) fn build(
    model: &mut Model,
    pins: &Acia,
    control: &Control,
    strobes: &Strobes,
) -> Receiver {
    let [no_carrier, carrier_lost] = carrier(model, pins, control.reset, strobes);
    let held = model.stage("RX_HELD", control.reset | no_carrier, Path::STEP);
    let Frame { clock, bit, word, at_stop } = frame(model, pins, control, held);

    // A flag that one clock sets and another clears is two registers that differ.
    let [arrived, fetched, dropped, owned, overrun, framing_error, parity_error] =
        ["RX_ARRIVED", "RX_FETCHED", "RX_DROPPED", "RX_OWNED", "OVRN", "FE", "PE"]
            .map(|name| model.node(name));
    let full = model.stage("RDRF", arrived ^ fetched, Path::STEP);
    let accepted = model.stage("RX_ACCEPTED", at_stop & !full, Path::STEP);
    let on_arrival = |next: Expr| register(clock, Expr::select(accepted, next, Expr::STATE));

    let data = model.nodes::<8>("RX_DATA");
    for (place, q) in data.into_iter().enumerate() {
        let next = if place == 7 { word[7] & control.eight_bits() } else { word[place].into() };
        model.flip_flop(q, on_arrival(next));
    }
    let wrong = odd_ones(word.into_iter().chain([control.odd_parity()]).map(Expr::from));
    let flags =
        [(arrived, !fetched), (framing_error, !bit), (parity_error, control.has_parity() & wrong)];
    for (q, next) in flags {
        model.flip_flop(q, on_arrival(next).clear(held, Path::STEP));
    }
    let next = Expr::select(at_stop & full, !owned, Expr::STATE);
    model.flip_flop(dropped, register(clock, next).clear(held, Path::STEP));

    // The read of the last good character shows an overrun, and the next read clears both flags.
    let shows = (dropped ^ owned) & !overrun;
    for (q, next) in [
        (overrun, shows.clone()),
        (fetched, Expr::select(shows, Expr::STATE, arrived)),
        (owned, Expr::select(overrun, dropped, Expr::STATE)),
    ] {
        model.flip_flop(q, register(!strobes.read_data, next).clear(held, Path::STEP));
    }
    Receiver { data, full, framing_error, parity_error, overrun, no_carrier, carrier_lost }
}
