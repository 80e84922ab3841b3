//! The host's own memory, in which a program lies wherever the board has no place for it.
//!
//! It must never answer for a part of the board that is dead. An address is the board's if the
//! board declares it so, or if the board as it was built answers there. Banks and overlays move that
//! map, so a board that the user has altered gets a second bench, which follows the same cycles.

use super::operations::Bench;
use super::run::RunOptions;
use crate::bench::devices::{Cycle, Sample};
use crate::netlist::{Corner, Level, Short};
use crate::units::Frequency;

/// What a scenario does that may move a board's map.
#[derive(Clone, PartialEq)]
pub(super) enum Action {
    Cycle(Cycle),
    Set(String, Level),
    Clock(String, Frequency),
}

#[derive(Default)]
pub(super) struct HostMemory<'a> {
    /// Empty until a program is loaded.
    pub bytes: Vec<u8>,
    /// The board as it was built. It is powered up when it is first asked.
    as_built: Option<Box<Bench<'a>>>,
    /// The actions that it has yet to repeat, each with how many times in a row.
    backlog: Vec<(Action, u64)>,
}

impl Bench<'_> {
    /// What the host's own memory holds, once a program has been loaded.
    pub fn host_memory(&self, address: u16) -> u8 {
        self.memory.bytes.get(usize::from(address)).copied().unwrap_or(0)
    }

    /// Notes an action for the board as it was built, if this one has been altered.
    pub(super) fn remember(&mut self, action: impl FnOnce() -> Action) {
        if self.assembly.as_built.is_some() {
            match (action(), self.memory.backlog.last_mut()) {
                (action, Some((last, times))) if action == *last => *times += 1,
                (action, _) => self.memory.backlog.push((action, 1)),
            }
        }
    }

    /// Lets the host's memory store or answer the cycle that has just run. Returns what was read.
    pub(super) fn with_host_memory(
        &mut self,
        cycle: Cycle,
        sample: Option<Sample>,
    ) -> Option<Sample> {
        self.remember(|| Action::Cycle(cycle));
        let Some((address, written)) = cycle.memory().filter(|_| !self.memory.bytes.is_empty())
        else {
            return sample;
        };
        if let Some(byte) = written {
            self.memory.bytes[usize::from(address)] = byte;
        }
        let mut sample = sample?;
        if sample.driven == 0 && !self.is_in_map(address) {
            let byte = self.host_memory(address);
            // It shares the board's data lines, and so their shorts.
            let (wires, placed) = (sample.wires, &self.harness.simulation.design().wires);
            let level = |bit: usize| match placed[wires[bit].index()].short {
                Some(Short::Stuck(level)) => sample.on_wire(level),
                None => Level::from(byte >> bit & 1 == 1),
                Some(_) => {
                    let bits = (0..8).filter(|&other| wires[other] == wires[bit]);
                    let levels = bits.map(|bit| sample.on_wire((byte >> bit & 1 == 1).into()));
                    sample.on_wire(levels.fold(Level::High, |all, level| all & level))
                }
            };
            sample.levels = std::array::from_fn(level);
        }
        Some(sample)
    }

    /// Whether the board should have answered the read of this address that has just run.
    fn is_in_map(&mut self, address: u16) -> bool {
        let assembly = self.assembly;
        if assembly.notes.occupied.iter().any(|range| range.contains(&address)) {
            return true;
        }
        let Some(as_built) = &assembly.as_built else { return false };
        if self.memory.as_built.is_none() {
            let options =
                RunOptions { consequences: false, ..RunOptions::new(Corner::Typ, self.seed) };
            // `()` has no size, so nothing is really leaked.
            let started = as_built.start("as built", options, Box::leak(Box::new(())));
            self.memory.as_built = self.harness.attempt(started).map(Box::new);
        }
        let Some(bench) = &mut self.memory.as_built else { return false };
        let mut last_read = None;
        for (action, times) in self.memory.backlog.drain(..) {
            for _ in 0..times {
                match &action {
                    Action::Cycle(cycle) => last_read = bench.bare_cycle(*cycle),
                    // A net that the user's change has made is not on this board.
                    Action::Set(net, _) | Action::Clock(net, _)
                        if as_built.netlist.find_net(net).is_err() => {}
                    Action::Set(net, level) => bench.set(net, *level),
                    Action::Clock(net, rate) => bench.clock(net, *rate),
                }
            }
        }
        last_read.is_some_and(|sample| sample.driven != 0)
    }
}
