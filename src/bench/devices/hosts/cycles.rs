//! A host's cycles as static timing takes them: each edge a share of the period and a delay.
//!
//! Each family says here what its bus unit does in a run. tests/suite/timing.rs holds the two together.

use super::cpu::{Family, Host};
use super::pins::Effect;
use super::wiring::Wiring;
use super::{i8085, mc6802, mc6809, mos6502, z80};
use crate::design::{ArcId, Design};
use crate::error::Result;
use crate::netlist::{Corner, Level};
use crate::numbered::stem;
use crate::timing::static_timing::{HostCycles, Moment, Move, Phase, Steps};
use crate::units::Time;

/// Whether each cycle of a 6502, 6800 or 6809 is a read. Either kind follows either.
pub(super) const READS: [bool; 8] = [true, true, true, true, false, false, true, true];

/// A time after the edge of the clock at which a move is planned, or after a later edge.
#[derive(Clone, Copy, Default)]
pub(super) struct After {
    steps: usize,
    delays: [Time; 3],
    symbol: &'static str,
}

impl After {
    pub fn ns(symbol: &'static str, ns: f64) -> Self {
        Self { steps: 0, delays: [Time::ns(ns); 3], symbol }
    }

    pub fn plus(self, ns: f64) -> Self {
        Self { delays: self.delays.map(|delay| delay + Time::ns(ns)), ..self }
    }

    pub fn at_least(self, other: Self) -> Self {
        Self { delays: [0, 1, 2].map(|at| self.delays[at].max(other.delays[at])), ..self }
    }

    pub fn named(self, symbol: &'static str) -> Self {
        Self { symbol, ..self }
    }

    pub fn next_step(self) -> Self {
        Self { steps: self.steps + 1, ..self }
    }
}

pub(super) struct Plan<'a> {
    pub wiring: Wiring<'a>,
    steps: Steps,
    /// Where in a period each of its steps lies.
    shares: Vec<f64>,
    /// The first step of the cycle that is being planned.
    start: usize,
    /// What is added to each move from here on.
    pub lag: After,
    cycles: Vec<usize>,
}

impl Plan<'_> {
    /// The delay of one of the host's arcs, or none if it has no such arc.
    pub fn arc(&self, symbol: &'static str) -> After {
        After { steps: 0, delays: self.delays(self.wiring.arc(symbol)), symbol }
    }

    fn delays(&self, arc: Option<ArcId>) -> [Time; 3] {
        Corner::ALL.map(|at| arc.map_or(Time::ZERO, |arc| self.wiring.design.delay(arc, at)))
    }

    /// Gives a period four steps.
    pub fn quarter(&mut self) {
        self.shares = vec![0.0, 0.25, self.shares[1], 0.75];
    }

    /// Moves a pin, a mark or a bus at a step of this cycle, between two times.
    pub fn between(&mut self, step: usize, name: &str, to: Level, times: [After; 2]) {
        let (wiring, step) = (&self.wiring, self.start + step);
        let lines = wiring
            .pins
            .iter()
            .map(|pin| &*pin.name)
            .filter(|&pin| pin != name && stem(pin) == name);
        let moves = Vec::from_iter(lines.chain([name]).filter_map(|name| {
            let output = wiring.output(name).map(|id| &wiring.design.outputs[id.index()]);
            let wire = output.map(|output| output.wire).or_else(|| wiring.wire(name))?;
            let load =
                self.delays(output.and_then(|output| output.load).filter(|_| to != Level::Z));
            let lag = if output.is_some() { self.lag } else { After::default() };
            let [soonest, latest] = times.map(|After { steps, delays, symbol }| {
                let (step, count) = (step + steps, self.shares.len());
                let phase = Phase::periods((step / count) as f64 + self.shares[step % count]);
                let delays = [0, 1, 2].map(|at| delays[at] + lag.delays[at] + load[at]);
                Moment {
                    phase,
                    delays,
                    symbol: if symbol.is_empty() { lag.symbol } else { symbol },
                }
            });
            (!wire.is_rail()).then_some(Move { wire, to, soonest, latest })
        }));
        self.steps.resize_with(self.steps.len().max(step + 1), Vec::new);
        self.steps[step].extend(moves);
    }

    pub fn put(&mut self, step: usize, name: &str, to: impl Into<Level>, time: After) {
        self.between(step, name, to.into(), [time; 2]);
    }

    pub fn mark(&mut self, step: usize, name: &str, is_high: bool) {
        self.put(step, name, is_high, After::default());
    }

    /// Gives a cycle of so many periods its clock, and goes on to the next.
    pub fn end_cycle(&mut self, periods: usize) {
        let (cpu, half) = (self.wiring.host.cpu, self.shares.len() / 2);
        for edge in 0..2 * periods {
            for &(name, is_inverted) in cpu.clock_pins {
                let level = cpu.first_half ^ Level::from(is_inverted != (edge % 2 == 1));
                self.put(edge * half, name, level, After::default());
            }
        }
        self.start += 2 * periods * half;
        self.cycles.push(self.start);
    }
}

impl Host {
    pub(crate) fn cycles(&self, design: &Design) -> Result<HostCycles> {
        let duty = self.clock.duty;
        let shares = vec![0.0, if self.cpu.first_half == Level::High { duty } else { 1.0 - duty }];
        let (steps, start, lag, cycles) = Default::default();
        let mut plan =
            Plan { wiring: Wiring::new(design, self)?, steps, shares, start, lag, cycles };
        plan.put(0, self.cpu.data_bus, Level::Z, After::default());
        match self.cpu.family {
            Family::Mos6502 => mos6502::plan(&mut plan),
            Family::Z80 => z80::plan(&mut plan),
            Family::Mc6809 => mc6809::plan(&mut plan),
            Family::Mc6802 => mc6802::plan(&mut plan),
            Family::I8085 => i8085::plan(&mut plan),
        }
        let Plan { wiring, mut steps, start, cycles, .. } = plan;
        steps.truncate(start);
        let pin = wiring.clock_pins().next();
        let taken =
            pin.filter(|&(_, divisor)| divisor == 1).and_then(|(pin, _)| wiring.wire(&pin.name));
        let own = || self.cpu.clock_pins.iter().find_map(|(name, _)| wiring.wire(name));
        let input = pin.filter(|_| self.board_clock_starts.is_some());
        Ok(HostCycles {
            steps,
            warm_up: cycles[1],
            rate: self.clock.rate,
            clock: taken.or_else(own).ok_or_else(|| error!("the host has no clock"))?,
            input: input.and_then(|(pin, _)| wiring.wire(&pin.name)),
            wait: wiring.inputs(Effect::Wait).pop().map(|input| input.wire),
        })
    }
}
