//! For a boot: what an unsettled wire is about to carry, and where an unknown level comes from.

use rustc_hash::FxHashSet;

use super::kernel::Simulation;
use super::wires::Wires;
use crate::design::{OutputId, PlacedCell, WireId};
use crate::netlist::cell::Cell;
use crate::netlist::{Level, Short};
use crate::units::Time;

/// No level is followed back through more buffers than this.
const MOST_BUFFERS: usize = 4;

/// Where an unknown level begins.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Undriven(WireId),
    Fight(WireId, [OutputId; 2]),
    /// An output that is unknown though its cell's inputs are known.
    Output(OutputId),
}

/// A flip-flop was clocked with an unknown level, and kept its state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Guess {
    pub at: Time,
    pub output: OutputId,
    pub source: Option<Source>,
}

impl Wires {
    fn cell_with(&self, output: OutputId) -> Option<&PlacedCell> {
        let has_it = |cell: &&PlacedCell| {
            (cell.first_output.index()..cell.first_output.index() + cell.outputs.len())
                .contains(&output.index())
        };
        self.design.cells().find(has_it)
    }

    /// The level that an output is to take, and when, if that is yet to come.
    fn next_of(&self, id: OutputId) -> (Level, Option<Time>) {
        let Some((driver, lane)) = self.places[id.index()] else {
            let output = &self.outputs[id.index()];
            return (output.next, (output.next != output.level).then_some(output.due.at));
        };
        let driver = &self.bus_drivers[driver.index()];
        let pending = driver.pending.iter().find(|(lanes, _)| lanes.contains(lane.into()));
        (driver.next.lane(lane.into()), pending.map(|(_, due)| due.at))
    }

    fn coming(&self, wire: WireId, buffers: usize) -> Coming {
        let mut all = Coming { level: Level::Z, late: None };
        let short = self.design.wires[wire.index()].short;
        for &output in &self.drivers_of[wire.index()] {
            let (mut level, due) = self.next_of(output);
            if level == Level::Z || self.is_weak(output) && all.level != Level::Z {
                continue;
            }
            let mut late = due.map(|due| (due, output));
            let passes = self.design.outputs.get(output.index()).and_then(|placed| placed.passes);
            if let Some(data) = passes.filter(|_| buffers > 0)
                && let before @ Coming { late: Some(_), .. } = self.coming(data, buffers - 1)
                && let Some(Cell::Gated(buffer)) = self.cell_with(output).map(|cell| &cell.cell)
            {
                (level, late) = (before.level ^ buffer.data.inverted.into(), before.late);
            }
            all.level = match short {
                Some(Short::Stuck(level)) => return Coming { level, late: None },
                _ if all.level == Level::Z || all.level == level => level,
                Some(_) => all.level & level,
                None => Level::X,
            };
            all.late = all.late.max(late);
        }
        all
    }

    /// Follows unknown levels back from some wires, and gives the nearest place where one begins.
    #[cold]
    pub fn source_of(&self, wires: impl IntoIterator<Item = WireId>) -> Option<Source> {
        let mut queue = Vec::from_iter(wires);
        let mut seen = FxHashSet::from_iter(queue.iter().copied());
        let (mut next, mut last) = (0, None);
        while let Some(&wire) = queue.get(next) {
            next += 1;
            if self.wires[wire.index()].level != Level::X {
                continue;
            }
            let drivers = self.drivers_of[wire.index()].iter().copied();
            let at = |level| drivers.clone().find(|&output| self.output_level(output) == level);
            let Some(output) = at(Level::X) else {
                let fight = at(Level::Low).zip(at(Level::High));
                return Some(
                    fight.map_or(Source::Undriven(wire), |sides| Source::Fight(wire, sides.into())),
                );
            };
            let inputs = self.cell_with(output).map_or(&[][..], |cell| &cell.inputs);
            let is_unknown = |input: &&WireId| self.wires[input.index()].level == Level::X;
            // A RAM's data pins are among its own inputs.
            let is_own = |input: &&WireId| {
                self.cell_with(output).is_some_and(|cell| cell.outputs.contains(input))
            };
            let unknown = Vec::from_iter(inputs.iter().filter(is_unknown).filter(|i| !is_own(i)));
            if unknown.is_empty() {
                return Some(Source::Output(output));
            }
            queue.extend(unknown.into_iter().filter(|&&input| seen.insert(input)));
            last = Some(Source::Output(output));
        }
        last
    }
}

/// What a wire will carry once the words that are on their way have come.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coming {
    /// Z if no output will drive it.
    pub level: Level,
    /// When the output that is furthest behind will change.
    pub late: Option<(Time, OutputId)>,
}

impl Simulation {
    pub fn is_boot(&self) -> bool {
        self.wires.is_boot
    }

    pub fn coming(&self, wire: WireId) -> Coming {
        self.wires.coming(wire, MOST_BUFFERS)
    }

    pub fn source_of(&self, wires: impl IntoIterator<Item = WireId>) -> Option<Source> {
        self.wires.source_of(wires)
    }

    /// Whether nothing will happen unless the bench does something.
    pub fn is_still(&self) -> bool {
        self.wires.queue.is_empty()
    }
}
