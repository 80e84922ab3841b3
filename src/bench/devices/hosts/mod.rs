//! The computers that boards plug into, as bus cycles at their pins.
//!
//! Hosts are harsh. An address or data is valid only inside the window that the CPU's data sheet
//! gives, and is seeded junk outside it. A CPU's own top clock rate is not a rule.

mod clock;
mod i8085;
mod mc6802;
mod mc6809;
mod mos6502;
mod wiring;
mod z80;

pub use i8085::{Bus8085, Bus8085Out, I8085};
pub use mc6802::{Bus6802, Bus6802Out, Mc6802};
pub use mc6809::{Bus6809, Bus6809Out, Mc6809};
pub use mos6502::{Bus6502, Bus6502Out, Mos6502};
pub use z80::{BusZ80, BusZ80Out, Z80};

use super::cycle::{Cycle, Sample};
use super::port::Port;
use crate::error::Result;
use crate::netlist::{PackageId, Part, Pins};
use crate::sim::{Circuit, WireId};
use crate::units::{Frequency, Time};
use clock::HostClock;
use wiring::Wiring;

/// A part that [`Drawing::host`](crate::Drawing::host) can place.
pub trait HostPart: Part<Sections = crate::netlist::Section<Self::Bus>> {
    /// The pins of its bus.
    type Bus: Pins;
    #[doc(hidden)]
    const MODEL: HostModel;
}

#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct HostModel {
    connect: fn(&Wiring, &Plug) -> Result<Box<dyn Host>>,
    /// None if it runs no programs.
    instructions: Option<InstructionSet>,
}

/// The machine code that a host runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InstructionSet {
    Z80,
    I8080,
    Mos6502,
    Mc6809,
}

pub(crate) trait Host {
    /// Resets the board, and idles long enough to wake its DRAMs.
    fn start(&mut self, port: &mut Port);

    fn supports(&self, cycle: Cycle) -> bool;

    /// The cycle that comes before each one that a scenario asks for, as a Z80's fetch does.
    fn preamble(&self) -> Option<Cycle> {
        None
    }

    /// The wire that the board pulls low to ask for a maskable interrupt.
    fn request_n(&self) -> WireId;

    /// Stops its clock for about this long, if it can.
    fn rest(&mut self, _port: &mut Port, _time: Time) {}

    /// Runs one cycle. One that reads gives its sample.
    fn cycle(&mut self, port: &mut Port, cycle: Cycle) -> Option<Sample>;
}

/// A board's host, with its settings.
#[derive(Clone, Debug)]
pub(crate) struct Plug {
    pub package: PackageId,
    pub clock: HostClock,
    model: HostModel,
}

impl Plug {
    pub(crate) fn new<H: HostPart>(package: PackageId, clock: Frequency) -> Self {
        Self { package, clock: HostClock { rate: clock, duty: 0.5 }, model: H::MODEL }
    }

    /// False if the setting is not the host's.
    pub(crate) fn set(&mut self, name: &str, value: &str) -> Result<bool> {
        match name.to_lowercase().as_str() {
            "clock" => self.clock.rate = value.parse()?,
            "duty" => self.clock.set_duty(value)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(crate) fn settings(&self) -> Vec<(String, String)> {
        vec![
            ("clock".to_owned(), self.clock.rate.to_string()),
            ("duty".to_owned(), format!("{}%", (self.clock.duty * 1e4).round() / 1e2)),
        ]
    }

    pub(crate) fn instructions(&self) -> Option<InstructionSet> {
        self.model.instructions
    }

    pub(crate) fn connect(&self, circuit: &Circuit) -> Result<Box<dyn Host>> {
        (self.model.connect)(&Wiring { circuit, package: self.package }, self)
    }
}
