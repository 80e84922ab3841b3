//! A host in a run: the state machine that turns bus cycles into edges at its pins.

use super::bus::{Bus, Task, Wait};
use super::cpu::{Cpu, Family, Host};
use super::junk::Firmware;
use super::wiring::Wiring;
use super::{i8085, mc6802, mc6809, mos6502, z80};
use crate::bench::devices::{Cycle, Device, Harness, Sample};
use crate::design::WireId;
use crate::error::Result;
use crate::sim::Simulation;
use crate::units::Time;

/// The part of a bus unit that is particular to its family.
#[derive(Clone)]
enum Control {
    Mos6502(mos6502::Control),
    Z80(Box<z80::Control>),
    Mc6809(mc6809::Control),
    Mc6802(mc6802::Control),
    I8085(i8085::Control),
}

#[derive(Clone)]
pub(crate) struct BusUnit {
    pub cpu: &'static Cpu,
    pub interrupt_n: WireId,
    /// What the last task read.
    pub sample: Option<Sample>,
    bus: Bus,
    control: Control,
    data_wires: [WireId; 8],
    task: Task,
    /// How many steps of that task have been taken.
    steps: u64,
    /// None once the task has ended.
    wait: Option<Wait>,
    tasks_begun: u64,
}

impl BusUnit {
    /// Finds the host's pins, and gives them their levels at power-up.
    pub fn connect(host: &Host, harness: &mut Harness) -> Result<Self> {
        let (cpu, design) = (host.cpu, harness.simulation.design().clone());
        let wiring = &Wiring { design: &design, package: host.package };
        let (address, _) = wiring.bus(cpu.address_bus)?;
        let (data, data_wires) = wiring.bus(cpu.data_bus)?;
        let firmware = Firmware::default();
        let bus =
            Bus { clock: host.clock, address, data, firmware, periods: 0, reading_since: None };
        let control = match cpu.family {
            Family::Mos6502 => Control::Mos6502(mos6502::Control::new(wiring, &bus, harness)?),
            Family::Z80 => Control::Z80(z80::Control::new(wiring, &bus, harness)?.into()),
            Family::Mc6809 => Control::Mc6809(mc6809::Control::new(wiring, &bus, harness)?),
            Family::Mc6802 => Control::Mc6802(mc6802::Control::new(wiring, &bus, harness)?),
            Family::I8085 => Control::I8085(i8085::Control::new(wiring, &bus, harness)?),
        };
        Ok(Self {
            cpu,
            interrupt_n: wiring.input(cpu.interrupt_n)?,
            sample: None,
            bus,
            control,
            data_wires,
            task: Task::Cycle(Cycle::Idle),
            steps: 0,
            wait: None,
            tasks_begun: 0,
        })
    }

    /// Whether it must idle further before a scenario begins.
    pub fn is_waking(&self, now: Time) -> bool {
        let (cycles, time) = self.cpu.wake_up;
        self.tasks_begun < cycles || now < time
    }

    /// The wires of its address and of its data, and whether they are active low.
    pub fn lines(&self, simulation: &Simulation) -> ([WireId; 16], [WireId; 8], bool) {
        let address = self.bus.address.map(|line| simulation.wire_of(line));
        (address, self.data_wires, self.cpu.address_bus.starts_with('/'))
    }

    pub fn firmware(&mut self) -> &mut Firmware {
        &mut self.bus.firmware
    }

    pub fn begin(&mut self, task: Task) {
        (self.task, self.steps, self.wait) = (task, 0, Some(Wait::Until(Time::ZERO)));
        self.tasks_begun += 1;
    }

    fn step(&mut self, harness: &mut Harness) -> Wait {
        let (bus, step) = (&mut self.bus, self.steps);
        self.steps += 1;
        match (self.task, &mut self.control) {
            (Task::Cycle(cycle), Control::Mos6502(unit)) => {
                Wait::Done(unit.cycle(bus, harness, cycle))
            }
            (Task::Cycle(cycle), Control::Mc6809(unit)) => {
                Wait::Done(unit.cycle(bus, harness, cycle))
            }
            (Task::Cycle(cycle), Control::Mc6802(unit)) => {
                Wait::Done(unit.cycle(bus, harness, cycle))
            }
            (Task::Cycle(cycle), Control::Z80(unit)) => unit.step(bus, harness, cycle),
            (Task::Cycle(cycle), Control::I8085(unit)) => unit.step(bus, harness, cycle),
            (Task::Rest(time), Control::Mc6809(unit)) => unit.rest(bus, harness, time, step),
            (Task::Rest(time), Control::Mc6802(unit)) => unit.rest(bus, harness, time, step),
            (Task::Rest(_), _) => Wait::Done(harness.now),
        }
    }
}

impl Device for BusUnit {
    fn due(&self, _now: Time) -> Option<Time> {
        self.wait.map(|(Wait::Until(time) | Wait::Done(time))| time)
    }

    fn react(&mut self, harness: &mut Harness) {
        if let Some(since) = self.bus.reading_since.take() {
            let sample = Sample::take(&harness.simulation, self.data_wires, since, harness.now);
            let is_active_low = self.cpu.data_bus.starts_with('/');
            self.sample = Some(if is_active_low { sample.inverted() } else { sample });
        }
        self.wait = matches!(self.wait, Some(Wait::Until(_))).then(|| self.step(harness));
    }
}
