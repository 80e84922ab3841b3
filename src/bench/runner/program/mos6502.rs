//! The NMOS 6502, on the `mos6502` core.

use mos6502::cpu::{CPU, WaitState};
use mos6502::instruction::Nmos6502;
use mos6502::registers::{Registers, StackPointer};

use super::{Bus, Step};
use crate::bench::devices::Cycle;

pub(super) struct Mos6502(Registers);

impl mos6502::memory::Bus for &mut Bus<'_, '_> {
    fn get_byte(&mut self, address: u16) -> u8 {
        self.read(address)
    }

    fn set_byte(&mut self, address: u16, byte: u8) {
        self.run(Cycle::Write(address, byte));
    }

    fn irq_pending(&mut self) -> bool {
        self.is_interrupted()
    }
}

impl Mos6502 {
    pub fn new(entry: u16) -> Self {
        Self(Registers {
            program_counter: entry,
            stack_pointer: StackPointer(0xFD),
            ..Registers::new()
        })
    }

    pub fn step(&mut self, bus: &mut Bus) -> Step {
        // The core owns its bus, so each instruction gets one that borrows ours.
        let mut cpu = CPU::new(&mut *bus, Nmos6502);
        cpu.registers = self.0;
        let sound = cpu.single_step() && cpu.wait_state() == WaitState::Running;
        let (before, cycles) = (std::mem::replace(&mut self.0, cpu.registers), cpu.cycles);
        bus.pad_to(cycles);
        match sound {
            false => Step::Illegal(before.program_counter),
            true if self.0 == before => Step::Parked,
            true => Step::Running,
        }
    }
}
