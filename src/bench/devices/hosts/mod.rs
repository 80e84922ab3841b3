//! The computers that boards plug into, as bus cycles at their pins.
//!
//! Hosts are harsh. An address or data is valid only inside the window that the CPU's data sheet
//! gives, and is junk outside it. These are connectors, whose clock rate is not a rule. An imported
//! board may instead have the whole chip in a socket: see docs/hosts.md.

mod bus;
mod bus_unit;
mod clock;
mod control_input;
mod cpu;
mod cycles;
mod habits;
mod i8085;
mod junk;
mod lines;
mod marks;
mod mc6802;
mod mc6809;
mod mos6502;
mod names;
mod one_period;
mod pins;
mod program_inputs;
mod trial;
mod wiring;
mod z80;

pub use cpu::HostPart;
pub use i8085::{Bus8085, Bus8085Out, I8085};
pub use mc6802::{Bus6802, Bus6802Out, Mc6802};
pub use mc6809::{Bus6809, Bus6809Out, Mc6809};
pub use mos6502::{Bus6502, Bus6502Out, Mos6502};
pub use z80::{BusZ80, BusZ80Out, SharedBusZ80, SharedBusZ80Out, SharedZ80, Z80};

pub(crate) use bus::Task;
pub(crate) use bus_unit::BusUnit;
pub(crate) use clock::NO_CLOCK;
pub(crate) use cpu::{Cpu, Family, Host};
pub(crate) use marks::Mark;
pub(crate) use names::Named;
pub(crate) use pins::{Build, Effect, Fit, Pin, Role};
pub(crate) use trial::{BoardClock, Trial};

/// The connectors that boards in Rust wire.
pub(crate) const CPUS: [&Cpu; 5] = [Mos6502::CPU, Z80::CPU, Mc6809::CPU, Mc6802::CPU, I8085::CPU];
/// The families with their chips' own pins.
const CHIPS: [&Cpu; 5] = [Mos6502::CPU, Z80::CPU, Mc6809::CPU, Mc6802::CPU, i8085::MULTIPLEXED];
