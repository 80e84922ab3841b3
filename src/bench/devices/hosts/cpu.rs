//! What is known of a CPU family, and a board's host of that family.

use super::clock::HostClock;
use super::marks::Mark;
use super::pins::{Effect, Fit, Pin, Role};
use crate::bench::devices::Cycle;
use crate::bench::devices::cores::Core;
use crate::error::Result;
use crate::netlist::{Grade, Grades, Level, Model, Origin, PackageId, Part, Pins, Section};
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

/// The facts of one CPU family. Pins have the names that its table gives them.
#[doc(hidden)]
pub struct Cpu {
    pub(crate) family: Family,
    /// The connector that a board in Rust wires.
    pub(crate) grades: fn() -> Grades,
    /// Each grade, the slowest of its kind first, with its levels and its shortest clock period.
    pub(super) ratings: fn() -> Vec<Grade<Time>>,
    /// A grade's pins. The maskable interrupt comes before any other, and so does the clock that
    /// the chip follows.
    pub(super) pin_table: fn(&str, Fit) -> Vec<Pin>,
    /// Adds the marks, delays and rules to a part that has its pins.
    pub(super) model: fn(&mut Model, Fit),
    /// A grade's instruction core.
    pub(super) core: fn(&str) -> Option<Core>,
    pub(super) address_bus: &'static str,
    pub(super) data_bus: &'static str,
    /// The clock's level in the first half of a cycle.
    pub(super) first_half: Level,
    /// The pins that carry the clock, each with whether it is inverted.
    pub(super) clock_pins: &'static [(&'static str, bool)],
    pub(crate) marks: &'static [Mark],
    /// The cycle that comes before each one that a scenario asks for, as a Z80's fetch does.
    pub(crate) preamble: Option<Cycle>,
    /// For so many periods after power-up a connector holds its reset low, and a chip heeds no input.
    pub(super) reset_periods: u64,
    /// To reset the board and wake its DRAMs, it idles for at least so many cycles and so long.
    pub(super) wake_up: (u64, Time),
}

impl Cpu {
    /// The grades for a faster clock that have the same pins as this one, the slowest first.
    pub(crate) fn faster_than(&self, grade: &str) -> Vec<&'static str> {
        let pins = |grade| {
            let pins = self.pins(grade, Fit::Socket).into_iter();
            Vec::from_iter(pins.map(|pin| (pin.dip_number(), pin.name)))
        };
        let mut all = (self.ratings)();
        let own = all.iter().find(|own| own.0 == grade).map(|own| own.2);
        all.retain(|other| Some(other.2) < own && pins(other.0) == pins(grade));
        all.sort_by_key(|other| std::cmp::Reverse(other.2));
        all.into_iter().map(|other| other.0).collect()
    }

    pub(crate) fn supports(&self, cycle: Cycle) -> bool {
        let has_io_space = matches!(self.family, Family::Z80 | Family::I8085);
        has_io_space || cycle == Cycle::Idle || cycle.memory().is_some()
    }
}

/// A family's grades with their shortest clock periods, which `period` gives in nanoseconds.
pub(super) fn ratings<F>(grades: &[Grade<F>], period: fn(&F) -> f64) -> Vec<Grade<Time>> {
    grades
        .iter()
        .map(|Grade(name, levels, row)| Grade(name, *levels, Time::ns(period(row))))
        .collect()
}

/// A board's host, with its settings.
#[derive(Clone)]
pub(crate) struct Host {
    pub cpu: &'static Cpu,
    pub fit: Fit,
    pub package: PackageId,
    pub clock: HostClock,
    /// If the board makes the clock, the time by which that has started.
    pub board_clock_starts: Option<Time>,
    /// The inputs that are tied active. Each is a finding, and the host runs as if it were not.
    pub stuck_inputs: Vec<String>,
    /// The inputs that follow a part with no model.
    pub unknown_inputs: Vec<String>,
    /// The designator of its socket, and where that is drawn.
    pub socket: Option<(String, Origin)>,
    /// If it is a chip on the board, the pad of each pin. That is empty for a DIP.
    pub pads: Option<Vec<usize>>,
}

impl Host {
    pub fn new(cpu: &'static Cpu, fit: Fit, package: PackageId, rate: Frequency) -> Self {
        let (board_clock_starts, stuck_inputs, unknown_inputs, socket, pads) = Default::default();
        let clock = HostClock { rate, duty: 0.5 };
        Self {
            cpu,
            fit,
            package,
            clock,
            board_clock_starts,
            stuck_inputs,
            unknown_inputs,
            socket,
            pads,
        }
    }

    /// The name of its reset input, if it is a chip that has one.
    pub fn reset_pin(&self, grade: &str) -> Option<String> {
        let mut pins = self.cpu.pins(grade, self.fit).into_iter();
        Some(pins.find(|pin| matches!(pin.role, Role::Input(Effect::Reset, _)))?.name)
    }

    /// The periods of its clock for which a reset must last.
    pub fn reset_periods(&self, grade: &str) -> i64 {
        // After power-up an MC6800 needs eight, by its data sheet.
        let is_6800 = self.cpu.family == Family::Mc6802 && grade.ends_with("00");
        if is_6800 { 8 } else { self.cpu.reset_periods as i64 }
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
