//! The ACIA's transmitter, which moves as its clock falls.

use super::{Acia, Control, odd_ones, register};
use crate::netlist::{Expr, HIGH, LOW, Model, Path, Sig};

pub(super) struct Transmitter {
    /// A byte is in the data register.
    pub waiting: Sig,
    pub space: Sig,
}

pub(super) fn build(model: &mut Model, pins: &Acia, control: &Control, write: Sig) -> Transmitter {
    let data = model.nodes::<8>("TX_DATA");
    for (q, d) in data.into_iter().zip((*pins.d).bits()) {
        model.flip_flop(q, register(!write, d));
    }
    let clock = control.divided(model, "TX", pins.tx_clk, control.reset.into());
    let each_bit = |next| register(!clock, next).clear(control.reset, Path::STEP);

    // A flag that one clock sets and another clears is two registers that differ.
    let [written, taken, space] =
        ["TX_WRITTEN", "TX_TAKEN", "TX_SPACE"].map(|name| model.node(name));
    let waiting = model.stage("TX_WAITING", written ^ taken, Path::STEP);
    model.flip_flop(written, register(!write, !taken).clear(control.reset, Path::STEP));

    // Zeros follow the last stop bit in, so the shift register is empty when it is all zero.
    let shift = model.nodes::<10>("TX_SHIFT");
    let busy = model.stage("TX_BUSY", Expr::any(shift), Path::STEP);
    model.flip_flop(taken, each_bit(Expr::select(busy, Expr::STATE, written)));
    model.flip_flop(space, each_bit(Expr::select(busy, !shift[0], waiting)));

    let low_seven = || data[..7].iter().map(|&bit| Expr::from(bit));
    let rest = [data[7] & control.eight_bits(), control.odd_parity().into()];
    let parity = model.stage("TX_PARITY", odd_ones(low_seven().chain(rest)), Path::STEP);
    let frame = low_seven().chain([
        Expr::select(control.eight_bits(), data[7], parity),
        Expr::select(control.nine_bits(), parity, HIGH),
        control.long_frame(),
    ]);
    for (bit, loaded) in frame.enumerate() {
        let above = shift.get(bit + 1).copied().unwrap_or(LOW);
        model.flip_flop(shift[bit], each_bit(Expr::select(busy, above, waiting & loaded)));
    }
    Transmitter { waiting, space }
}
