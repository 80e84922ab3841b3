//! What is known of a CPU family, and a board's host of that family.

use super::clock::HostClock;
use super::marks::Mark;
use crate::bench::devices::Cycle;
use crate::error::Result;
use crate::netlist::{Grades, PackageId, Part, Pins, Section};
use crate::units::{Frequency, Time, parse_percent};

/// A part that [`Drawing::host`](crate::Drawing::host) can place.
pub trait HostPart: Part<Sections = Section<Self::Bus>> {
    /// The pins of its bus.
    type Bus: Pins;
    #[doc(hidden)]
    const CPU: &'static Cpu;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    Mos6502,
    Z80,
    Mc6809,
    Mc6802,
    I8085,
}

/// The facts of one CPU family. Pins have the names that the host's part gives them.
#[doc(hidden)]
pub struct Cpu {
    pub(crate) family: Family,
    pub(crate) grades: fn() -> Grades,
    /// The DIP pin numbers (recalled) of each pin or bus, lowest line first. Empty for a host that
    /// is a buffered bus.
    pub(crate) pinout: &'static [(&'static str, &'static [u8])],
    /// The pin on which the real CPU takes the clock that the host gives.
    pub(crate) takes_clock: Option<&'static str>,
    pub(super) address_bus: &'static str,
    pub(super) data_bus: &'static str,
    /// The pin that the board pulls low to ask for a maskable interrupt.
    pub(super) interrupt_n: &'static str,
    pub(crate) marks: &'static [Mark],
    /// The cycle that comes before each one that a scenario asks for, as a Z80's fetch does.
    pub(crate) preamble: Option<Cycle>,
    /// To reset the board and wake its DRAMs, it idles for at least so many cycles and so long.
    pub(super) wake_up: (u64, Time),
}

impl Cpu {
    pub(crate) fn supports(&self, cycle: Cycle) -> bool {
        let has_io_space = matches!(self.family, Family::Z80 | Family::I8085);
        has_io_space || cycle == Cycle::Idle || cycle.memory().is_some()
    }

    /// The name and DIP pin number of each of the host's pins that the real CPU has.
    pub(crate) fn dip_pins(&self) -> impl Iterator<Item = (String, u8)> {
        self.pinout.iter().flat_map(|&(name, pins)| {
            pins.iter().enumerate().map(move |(line, &pin)| {
                (if pins.len() > 1 { format!("{name}{line}") } else { name.to_owned() }, pin)
            })
        })
    }
}

/// A board's host, with its settings.
#[derive(Clone)]
pub(crate) struct Host {
    pub cpu: &'static Cpu,
    pub package: PackageId,
    pub clock: HostClock,
}

impl Host {
    pub fn new(cpu: &'static Cpu, package: PackageId, rate: Frequency) -> Self {
        Self { cpu, package, clock: HostClock { rate, duty: 0.5 } }
    }

    /// `name` is one of its [settings](Self::settings).
    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        match name {
            "duty" => match parse_percent(value)? {
                duty @ 0.1..=0.9 => self.clock.duty = duty,
                _ => bail!("a duty cycle is 10% to 90%"),
            },
            _ => self.clock.rate = value.parse()?,
        }
        Ok(())
    }

    /// Its settings, with their values.
    pub fn settings(&self) -> Vec<(String, String)> {
        vec![
            ("clock".to_owned(), self.clock.rate.to_string()),
            ("duty".to_owned(), format!("{}%", (self.clock.duty * 1e4).round() / 1e2)),
        ]
    }
}
