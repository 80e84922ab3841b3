//! The computers that boards plug into, as bus cycles at their pins.
//!
//! Hosts are harsh. An address or data is valid only inside the window that the CPU's data sheet
//! gives, and is seeded junk outside it. A CPU's own top clock rate is not a rule.

mod bus;
mod bus_unit;
mod clock;
mod cpu;
mod habits;
mod i8085;
mod junk;
mod marks;
mod mc6802;
mod mc6809;
mod mos6502;
mod wiring;
mod z80;

pub use cpu::HostPart;
pub use i8085::{Bus8085, Bus8085Out, I8085};
pub use mc6802::{Bus6802, Bus6802Out, Mc6802};
pub use mc6809::{Bus6809, Bus6809Out, Mc6809};
pub use mos6502::{Bus6502, Bus6502Out, Mos6502};
pub use z80::{BusZ80, BusZ80Out, Z80};

pub(crate) use bus::Task;
pub(crate) use bus_unit::BusUnit;
pub(crate) use cpu::{Cpu, Family, Host};
pub(crate) use marks::Mark;

use crate::error::{Error, Result};

pub(crate) const CPUS: [&Cpu; 5] = [Mos6502::CPU, Z80::CPU, Mc6809::CPU, Mc6802::CPU, I8085::CPU];

impl Cpu {
    /// The CPU that has this grade, and the grade's spelling in its table.
    pub(crate) fn named(name: &str) -> Result<(&'static Self, &'static str)> {
        let grades =
            |cpu: &'static Self| (cpu.grades)().names().into_iter().map(move |grade| (cpu, grade));
        let all = || CPUS.into_iter().flat_map(grades);
        let found = all().find(|(_, grade)| grade.eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::unknown("CPU", name, all().map(|(_, grade)| grade)))
    }
}
