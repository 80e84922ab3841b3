//! The 6809, on the `mc6809-core` core.

use mc6809_core::{Cpu, Memory};

use super::{Bus, Step};
use crate::bench::devices::Cycle;

pub(super) struct Mc6809(Cpu);

impl Memory for Bus<'_, '_> {
    fn read(&mut self, address: u16) -> u8 {
        Bus::read(self, address)
    }

    fn write(&mut self, address: u16, byte: u8) {
        self.run(Cycle::Write(address, byte));
    }
}

/// Answers the core's reset with the entry point.
struct ResetVector(u16);

impl Memory for ResetVector {
    fn read(&mut self, address: u16) -> u8 {
        self.0.to_be_bytes()[usize::from(address & 1)]
    }

    fn write(&mut self, _: u16, _: u8) {}
}

impl Mc6809 {
    pub fn new(entry: u16) -> Self {
        let mut cpu = Cpu::new();
        cpu.reset(&mut ResetVector(entry));
        Self(cpu)
    }

    pub fn step(&mut self, bus: &mut Bus) -> Step {
        let place = |cpu: &Cpu| (cpu.registers().pc, cpu.registers().s);
        let before = place(&self.0);
        self.0.set_irq(bus.is_interrupted());
        let cycles = self.0.step(bus);
        bus.pad_to(cycles);
        if self.0.illegal() || self.0.halted() {
            Step::Illegal(before.0)
        } else if place(&self.0) == before {
            Step::Parked
        } else {
            Step::Running
        }
    }
}
