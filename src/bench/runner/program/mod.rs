//! Running machine code on a board's host. Every bus cycle goes through the gates.

mod bus;
mod mc6809;
mod mos6502;
mod z80;

use std::collections::BTreeMap;
use std::path::Path;

use super::operations::Bench;
use crate::bench::devices::hosts::Family;
use crate::error::{Error, Result};
use crate::formats::image::{self, Image};
use crate::units::Time;
use bus::Bus;

/// Machine code for a board's host, with where it goes and where it starts.
#[derive(Clone, Debug)]
pub struct Program {
    bytes: BTreeMap<u16, u8>,
    entry: u16,
}

impl Program {
    /// Bytes that are loaded and started at `address`. They wrap round at the top of memory.
    pub fn from_bytes(address: u16, bytes: &[u8]) -> Self {
        let addresses = (0..=u16::MAX).map(|offset| address.wrapping_add(offset));
        Self { bytes: addresses.zip(bytes.iter().copied()).collect(), entry: address }
    }

    /// Raw binary, which goes to `address` or else to 0; or Intel HEX or S-records, which start
    /// where they say, or else at `address`, or else at their lowest address.
    pub fn from_file(path: impl AsRef<Path>, address: Option<u16>) -> Result<Self> {
        let path = path.as_ref();
        let within = |address: u32| {
            u16::try_from(address).map_err(|_| {
                Error::file("load", path, format!("address {address:X} lies beyond 64K"))
            })
        };
        match image::read(path)? {
            Image::Raw(bytes) => {
                within(u32::from(address.unwrap_or(0)) + bytes.len() as u32 - 1)?;
                Ok(Self::from_bytes(address.unwrap_or(0), &bytes))
            }
            Image::Records(records) => {
                let bytes =
                    records.bytes.into_iter().map(|(address, byte)| Ok((within(address)?, byte)));
                let bytes: BTreeMap<u16, u8> = bytes.collect::<Result<_>>()?;
                let stated = records.entry.map(within).transpose()?;
                let entry = stated.or(address).or(bytes.keys().next().copied());
                Ok(Self { bytes, entry: entry.unwrap_or(0) })
            }
        }
    }
}

/// What an instruction left the CPU doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Step {
    Running,
    /// Halted, or jumping to itself: only an interrupt can move it on.
    Parked,
    /// It met an opcode that it does not have, at this address.
    Illegal(u16),
}

/// An instruction core. It drives the host's bus unit, as a script does.
enum Core {
    Z80(Box<z80::Z80>),
    Mos6502(mos6502::Mos6502),
    Mc6809(mc6809::Mc6809),
}

impl Core {
    /// None if the family runs no programs.
    fn new(family: Family, entry: u16) -> Option<Self> {
        Some(match family {
            Family::Z80 => Self::Z80(z80::Z80::new(entry, false).into()),
            Family::I8085 => Self::Z80(z80::Z80::new(entry, true).into()),
            Family::Mos6502 => Self::Mos6502(mos6502::Mos6502::new(entry)),
            Family::Mc6809 => Self::Mc6809(mc6809::Mc6809::new(entry)),
            Family::Mc6802 => return None,
        })
    }

    /// Takes a pending interrupt, or runs one instruction.
    fn step(&mut self, bus: &mut Bus) -> Step {
        match self {
            Self::Z80(core) => core.step(bus),
            Self::Mos6502(core) => core.step(bus),
            Self::Mc6809(core) => core.step(bus),
        }
    }
}

impl Bench<'_> {
    /// Loads a program over the bus, and runs it until it halts or jumps to itself with no
    /// interrupt to take. It must do so `within` this time.
    ///
    /// From then on the host has memory of its own outside the board's map.
    pub fn execute(&mut self, program: &Program, within: Time) {
        let parked = self.run_program(program, within, true);
        self.require(parked, format_args!("the program did not halt within {within}"));
    }

    /// False if the time ran out. Unless it is to `stop_when_parked`, it waits for interrupts.
    pub(crate) fn run_program(
        &mut self,
        program: &Program,
        within: Time,
        stop_when_parked: bool,
    ) -> bool {
        let name = &self.assembly.name;
        let core = match &self.assembly.notes.host {
            Some(host) => Core::new(host.cpu.family, program.entry).ok_or_else(|| {
                error!("the host of {name} runs no programs: drive it with a script")
            }),
            None => Err(error!("{name} has no host to run a program")),
        };
        let Some(mut core) = self.harness.attempt(core) else {
            return true;
        };
        self.memory.bytes.resize(1 << 16, 0);
        program.bytes.iter().for_each(|(&address, &byte)| self.write(address, byte));

        let mut bus = Bus::new(self, within);
        while bus.is_running() {
            match core.step(&mut bus) {
                Step::Parked if stop_when_parked => return true,
                Step::Running | Step::Parked => {}
                Step::Illegal(address) => {
                    let complaint = format!("the program met an illegal opcode at {address:04X}");
                    self.require(false, complaint);
                    return true;
                }
            }
        }
        bus.is_lost
    }
}
