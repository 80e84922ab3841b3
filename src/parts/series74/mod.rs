//! The 74 series, a file for each kind of function.

#[macro_use]
mod family;
#[macro_use]
mod figures;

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

pub use arithmetic::*;
pub use buffers::*;
pub use counters::*;
pub use decoders::*;
pub use displays::*;
pub use encoders::*;
pub use flip_flops::*;
pub use gates::*;
pub use latches::*;
pub use multiplexers::*;
pub use one_shots::*;
pub use open_collectors::*;
pub use register_files::*;
pub use registers::*;
pub use ripple::*;
pub use shift_registers::*;
pub use stored_shifters::*;
pub use transceivers::*;
pub use up_down::*;
