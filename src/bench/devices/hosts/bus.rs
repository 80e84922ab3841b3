//! What the bus units of all families have in common.

use super::clock::Clock;
use super::control_input::ControlInput;
use super::junk::Firmware;
use super::lines::Lines;
use super::pins::Effect;
use super::program_inputs::ProgramInputs;
use super::wiring::Wiring;
use crate::bench::devices::{Cycle, Harness, Sample};
use crate::design::{ArcId, OutputId, WireId};
use crate::error::Result;
use crate::netlist::{FindingKind, Level, Subject};
use crate::sim::Edge;
use crate::units::Time;

/// What a script or an instruction core asks of a bus unit.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Task {
    Cycle(Cycle),
    /// Stop the clock for about this long, if the CPU can.
    Rest(Time),
}

/// What a bus unit waits for.
#[derive(Clone, Copy)]
pub(super) enum Wait {
    /// So many edges of its clock. It looks at no wire then, so its own clock can run ahead of the board.
    Edges(u8),
    /// The same, and the board must have been run up to the last of them.
    Look(u8),
    /// The instant at which the next edge is due, where it may take that edge or put it off.
    Brink,
    Until(Time),
    /// Its cycle has ended, at the edge where it stands.
    Done,
}

/// How far a CPU is in a stretch of clock periods in which it makes no cycles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pause {
    First,
    Further,
    Last,
}

/// The part of a bus unit that is particular to its family. Each call is at an edge of the clock.
pub(super) trait Control {
    /// Takes a cycle on, from its first edge to its last.
    fn step(&mut self, bus: &mut Bus, harness: &mut Harness, cycle: Cycle) -> Wait;

    /// Begins a period in which a reset or a hold keeps the CPU off the bus.
    fn pause(&mut self, bus: &mut Bus, harness: &mut Harness, cause: Effect, pause: Pause);

    /// Prepares a rest's next idle cycle, after so many. False if the rest is over.
    fn rest(&mut self, _bus: &mut Bus, _harness: &mut Harness, _time: Time, _cycles: u64) -> bool {
        false
    }
}

#[derive(Clone)]
pub(super) struct Bus {
    pub clock: Clock,
    pub address: Lines,
    pub data: Lines,
    /// R/W, where the CPU has it.
    pub direction: Lines,
    pub firmware: Firmware,
    pub wait: Option<ControlInput>,
    /// When that was last sampled, and whether it has ever added a state.
    wait_sampled: Time,
    has_waited: bool,
    pub holds: Vec<ControlInput>,
    pub inputs: ProgramInputs,
    /// One of those was active when the last cycle sampled them.
    pub is_requested: bool,
    /// The cycle only lets time pass for a scenario, which may be holding an input itself.
    pub is_passing_time: bool,
    /// When the data of the last write was due.
    pub data_valid: Edge,
    /// What the last cycle read.
    pub sample: Option<Sample>,
    pub data_wires: [WireId; 8],
    pub is_active_low: bool,
}

impl Bus {
    pub fn new(wiring: &Wiring, harness: &mut Harness) -> Result<Self> {
        let cpu = wiring.host.cpu;
        let data = wiring.bus(cpu.data_bus);
        let wires =
            Vec::from_iter(data.outputs.iter().map(|&line| harness.simulation.wire_of(line)));
        Ok(Self {
            data_wires: wires.try_into().map_err(|_| error!("the host's data bus is not wired"))?,
            is_active_low: cpu.data_bus.starts_with('/'),
            clock: wiring.clock(harness),
            address: wiring.bus(cpu.address_bus),
            data,
            direction: wiring.bus("RW"),
            firmware: Firmware::default(),
            wait: wiring.inputs(Effect::Wait).pop(),
            wait_sampled: Time::ZERO,
            has_waited: false,
            holds: wiring.inputs(Effect::Hold),
            inputs: ProgramInputs::new(wiring),
            is_requested: false,
            is_passing_time: false,
            data_valid: Edge::POWER_UP,
            sample: None,
        })
    }

    pub fn groups(&self) -> [&Lines; 3] {
        [&self.address, &self.data, &self.direction]
    }

    /// Samples the data bus, at the end of a data phase that began at `since`.
    pub fn take_data(&mut self, harness: &mut Harness, since: Time) {
        let Harness { simulation, now, read_from, .. } = harness;
        if let Some(lines) = read_from {
            *lines = self.data_wires.map(|wire| simulation.drivers_behind(wire));
        }
        let mut sample = Sample::take(simulation, self.data_wires, since, *now);
        if simulation.is_boot() {
            sample.look_ahead(simulation);
        } else if let Some(arc) =
            simulation.design().bus_return.filter(|_| sample.driven != u8::MAX)
        {
            // The kernel takes a bus to its resistors' level at once, but a real one needs time.
            for (bit, wire) in self.data_wires.into_iter().enumerate() {
                let (level, let_go) = (&mut sample.levels[bit], simulation.last_edge(wire));
                let is_pulled = sample.driven >> bit & 1 == 0 && *level != Level::Z;
                if is_pulled && let_go.at > Time::ZERO && simulation.after(let_go, arc).at > *now {
                    *level = Level::X;
                }
            }
        }
        self.sample = Some(if self.is_active_low { sample.inverted() } else { sample });
    }

    /// Samples the wait input, after so many states that it has added to this cycle.
    pub fn must_wait(&mut self, harness: &mut Harness, states: u64) -> bool {
        let waits = self.wait.as_mut().is_some_and(|wait| wait.holds(harness, states, Time::ZERO));
        self.note_wait(harness, waits);
        waits
    }

    /// Notes a sample of the wait input. A line that does add states may fall at other times too.
    pub fn note_wait(&mut self, harness: &mut Harness, waits: bool) {
        self.wait_sampled = self.clock.edge.at;
        if waits && !std::mem::replace(&mut self.has_waited, true) {
            harness.simulation.withdraw(FindingKind::LateWait, Time::ZERO);
        }
    }

    /// As a transfer ends: reports a request for a wait that came after the last sample.
    pub fn look_for_late_wait(&self, harness: &mut Harness) {
        let Some(input) = self.wait.as_ref().filter(|input| !self.has_waited && !input.is_stuck)
        else {
            return;
        };
        let late = harness.simulation.last_change(input.wire) - self.wait_sampled;
        // Anything sooner was set off by the sampling edge or before it, and misses the setup time.
        let is_next_launch = late >= self.clock.period() / 2;
        if is_next_launch
            && harness.simulation.level(input.wire) == input.active
            && harness.stop.is_none()
        {
            let pin = Subject::Net(input.name.clone());
            let what = format!(
                " falls {late} after the {} has sampled it, and never adds a wait state",
                input.cpu
            );
            harness.simulation.doubt(
                harness.now,
                FindingKind::LateWait,
                pin.clone(),
                message![pin, what],
            );
        }
    }

    pub fn sample_holds(&mut self, harness: &mut Harness) {
        // Motorola's /HALT lets an instruction end.
        let may_halt = self.firmware.request.is_none_or(|request| request.is_last);
        let mut heeded = self.holds.iter().filter(|hold| may_halt || hold.name != "/HALT");
        self.is_requested = heeded.any(|hold| hold.is_active(harness));
    }

    /// Whether it is still kept off the bus, after so many periods.
    pub fn is_still_held(&mut self, harness: &mut Harness, periods: u64) -> bool {
        /// Then a 6809 takes one cycle back, to refresh its registers. A 6309 needs none.
        const LONGEST_DMA: u64 = 15;
        let must_refresh = self.firmware.request.is_some() && periods >= LONGEST_DMA;
        let mut heeded = self
            .holds
            .iter_mut()
            .filter(|hold| !(must_refresh && hold.name == "/BREQ" && hold.cpu.starts_with("68")));
        heeded.any(|hold| hold.holds(harness, periods, self.clock.period()))
    }
}

impl Harness {
    /// The edge that follows a clock edge by an arc, or an earlier edge of the host's if that is later.
    pub(super) fn after_both(&mut self, earlier: Edge, clock: Edge, arc: ArcId) -> Edge {
        let delayed = self.simulation.after(clock, arc);
        self.simulation.later(earlier, delayed)
    }

    /// Drives an output that only some hosts of a family have.
    pub(super) fn drive_any(&mut self, output: Option<OutputId>, is_high: bool, due: Edge) {
        if let Some(output) = output {
            self.drive(output, Level::from(is_high), due);
        }
    }
}
