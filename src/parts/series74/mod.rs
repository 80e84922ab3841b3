//! The 74 series, a file for each kind of function.

#[macro_use]
mod family;
#[cfg(test)]
mod audit;
mod figures;
mod ratings;
mod scaling;
mod stages;

mod arithmetic;
mod buffers;
mod counters;
mod decoders;
mod displays;
mod encoders;
mod flip_flops;
pub(super) mod gates;
mod latches;
mod multiplexers;
mod one_shots;
mod open_collectors;
mod register_files;
mod registers;
mod ripple;
mod shift_registers;
mod stored_shifters;
mod transceivers;
mod up_down;

pub use self::{
    arithmetic::*, buffers::*, counters::*, decoders::*, displays::*, encoders::*, flip_flops::*,
    gates::*, latches::*, multiplexers::*, one_shots::*, open_collectors::*, register_files::*,
    registers::*, ripple::*, shift_registers::*, stored_shifters::*, transceivers::*, up_down::*,
};
pub(super) use ratings::rate;
