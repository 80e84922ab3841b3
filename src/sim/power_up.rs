//! Settling a circuit, without delays, before time zero.

use super::cause::Edge;
use super::kernel::{Simulation, Start};
use super::layout::Evaluator;
use super::resolver::Resolver;
use crate::design::{OutputId, WireId};
use crate::netlist::Level;
use crate::random::Random;

impl Simulation {
    /// Settles the circuit and runs time zero.
    ///
    /// Outputs start unknown, so that their order cannot matter. A loop of gates that stays unknown,
    /// such as a latch, is then given a seeded level. A ring that never settles starts to
    /// oscillate from wherever it has got to.
    pub fn power_up(&mut self) {
        let Start { seed, power_up, gates, sole_drivers, resumed } =
            std::mem::take(&mut self.start);
        let (design, journal) = (self.wires.design.clone(), self.wires.log.journal.take());
        for (id, _) in design.netlist.numbered_packages().filter(|(_, package)| !package.is_host())
        {
            for (output, _) in design.outputs_of(id) {
                self.wires.set_output(output, Level::X, Edge::POWER_UP.cause);
            }
        }
        self.wake_everything();
        self.settle();

        let mut random = Random::new(seed, "loops");
        for (output, evaluator) in gates {
            if self.wires.output_level(output) == Level::X {
                let is_high = power_up.is_high(&design, output, seed, random.flip());
                let left = resumed.as_ref().and_then(|levels| levels[output.index()].known());
                self.try_level(output, evaluator, left.unwrap_or(is_high).into());
            }
        }

        if self.tape().is_some() {
            let levels = (self.levels(), self.output_levels());
            self.tape().into_iter().for_each(|tape| (tape.wires, tape.outputs) = levels.clone());
        }
        self.wires.readers.forget_changes();
        (self.wires.settling, self.wires.log.journal) = (false, journal);
        self.wake_everything();
        self.wires.log.transitions = 0;
        for (resolver, wire) in self.wires.resolvers.iter_mut().zip(&design.wires) {
            resolver.is_kept = wire.is_kept;
        }
        for output in &mut self.wires.outputs {
            let wire = output.wire.index();
            let Resolver { rail, lane, is_kept, is_split, .. } = self.wires.resolvers[wire];
            output.sole = sole_drivers
                && self.wires.drivers_of[wire].len() == 1
                && !rail
                && !is_kept
                && !is_split
                && lane.is_none();
        }
        self.wires.evaluate_tables();
        self.evaluate_cells();
    }

    /// Gives a gate's output a level, which stays if a loop holds it there.
    fn try_level(&mut self, output: OutputId, evaluator: Evaluator, level: Level) {
        self.wires.set_output(output, level, Edge::POWER_UP.cause);
        if let Evaluator::Table(gate) = evaluator {
            self.wires.tables.force(gate, level);
        }
        self.settle();
        match evaluator {
            Evaluator::Cell(cell) => self.wires.readers.wake(cell),
            Evaluator::Table(gate) => self.wires.tables.wake(gate),
        }
        self.settle();
    }

    fn wake_everything(&mut self) {
        for wire in 0..self.wires.wires.len() as u32 {
            self.wires.touch(WireId(wire), Default::default());
        }
        self.wires.resolve();
        self.cell_ids().for_each(|cell| self.wires.readers.wake(cell));
        self.wires.tables.wake_all();
    }

    fn settle(&mut self) {
        // No chain without a loop is longer than all the cells together.
        for _ in 0..2 * self.cells.len() + 2 {
            self.wires.resolve();
            if self.wires.readers.awake.is_empty() && self.wires.tables.is_quiet() {
                return;
            }
            self.wires.settle_tables();
            while let Some(cell) = self.wires.readers.awake.pop() {
                self.visit(cell, |cell, pins| cell.settle(pins));
            }
        }
        self.wires.resolve();
    }
}
