//! Verilog export in two styles, and its comparison with our own runs under Icarus Verilog.

mod history;
mod icarus;
mod recording;
mod selection;
mod text;

mod fpga;
mod timed;

pub use fpga::{FpgaExport, FpgaOptions, Replay};
pub use timed::{Agreement, Export, VerilogOptions};
