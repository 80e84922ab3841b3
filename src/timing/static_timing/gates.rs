//! How changes pass gates, drivers, latches and buses.

use super::arrival::{Arrival, EXTREMES, Extreme, Hop, Signal, Way};
use super::graph::{Kind, PointId};
use super::logic::{ALWAYS, NEVER, Value};
use super::masks::{self, Operand};
use super::run::Run;
use super::waveform::Phase;
use crate::design::PlacedCell;
use crate::netlist::cell::{Cell, Gate, Gated};
use crate::netlist::{Input, Level, Operator, Stage, Term};

impl Run<'_> {
    pub fn gate(&mut self, id: PointId, cell: &PlacedCell) -> Signal {
        let Cell::Gate(gate) = &cell.cell else { return Signal::steady(Value::EITHER) };
        let inputs = &self.graph.point(id).inputs;
        let signal = self.function(&gate.function, inputs, Some(cell.arcs.start));
        match gate.stage {
            Stage::OpenCollector => Signal { on: signal.value.inverted_if(true), ..signal },
            _ => signal,
        }
    }

    /// An input masks the first change only if it is steady, and the last once it has arrived.
    fn operand(&mut self, id: PointId, extreme: Extreme) -> Operand {
        let (signal, mut settles) = (self.now(id), [None; 2]);
        for arrival in signal.arrivals(extreme, self.step) {
            let at =
                self.domain.period.scaled(arrival.phase.since(Phase::default())) + arrival.delay;
            let level = usize::from(arrival.is_high);
            settles[level] = settles[level].max(Some(at));
        }
        let was = if extreme == Extreme::Latest { signal.value } else { self.value_before(id) };
        Operand { value: self.logic.union(signal.value, was), settles }
    }

    /// `arcs` is the place of a gate's first arc.
    pub fn function(
        &mut self,
        function: &Term<Input>,
        inputs: &[PointId],
        arcs: Option<usize>,
    ) -> Signal {
        let mut signal = Signal::steady(Value::EITHER);
        let is_moved =
            |id: &PointId| !self.now(*id).arrivals(Extreme::Soonest, self.step).is_empty();
        for &extreme in &EXTREMES[usize::from(!inputs.iter().any(is_moved))..] {
            let operands = Vec::from_iter(inputs.iter().map(|&id| self.operand(id, extreme)));
            let (value, passes) = masks::of(self.logic, function, &operands, extreme);
            signal.value = value;
            for (input, (&id, passes)) in inputs.iter().zip(passes).enumerate() {
                for arrival in self.now(id).arrivals(extreme, self.step) {
                    for (when, rises) in passes.into_iter().zip([arrival.is_high, !arrival.is_high])
                    {
                        let arc =
                            arcs.map(|first| first + Gate::arc(input, arrival.is_high, rises));
                        signal.list(extreme).extend(self.passed(arrival, when, arc, rises));
                    }
                }
            }
        }
        signal
    }

    /// A tri-state driver or a latch.
    pub fn gated(&mut self, id: PointId, cell: &PlacedCell) -> Signal {
        let Cell::Gated(gated) = &cell.cell else { return Signal::steady(Value::EITHER) };
        let [data, enable] = [0, 1].map(|input| PointId::from(cell.inputs[input]));
        let passed = self.value(data).inverted_if(gated.data.inverted);
        let [was_on, on] = [self.value_before(enable), self.value(enable)]
            .map(|value| value.inverted_if(gated.enable.inverted));
        let (held, is_latch) = (self.before(id), gated.disable.is_none());
        let value =
            self.logic.choose(on, passed, if is_latch { held.value } else { Value::EITHER });
        let mut signal =
            Signal { on: if is_latch { Value::HIGH } else { on }, ..Signal::steady(value) };
        let arc = |first: usize, rises: bool| Some(cell.arcs.start + first + usize::from(rises));
        for extreme in EXTREMES {
            // Data that moves as a latch closes is for its hold time to judge.
            let is_open = match extreme {
                Extreme::Latest => on.may(true),
                Extreme::Soonest if is_latch => self.logic.and(was_on.may(true), on.may(true)),
                Extreme::Soonest => was_on.may(true),
            };
            for arrival in self.now(data).arrivals(extreme, self.step) {
                let rises = arrival.is_high != gated.data.inverted;
                let arc = arc(Gated::DATA_ARCS, rises);
                signal.list(extreme).extend(self.passed(arrival, is_open, arc, rises));
            }
            for arrival in self.now(enable).arrivals(extreme, self.step) {
                let turns_on = arrival.is_high != gated.enable.inverted;
                let when = match extreme {
                    Extreme::Latest => ALWAYS,
                    Extreme::Soonest => was_on.may(!turns_on),
                };
                for rises in [false, true].into_iter().filter(|_| turns_on || !is_latch) {
                    let arc = match turns_on {
                        true => arc(Gated::ENABLE_ARCS, rises),
                        false => arc(Gated::DISABLE_ARC, false),
                    };
                    signal.list(extreme).extend(self.passed(arrival, when, arc, rises));
                }
            }
        }
        // What a latch took late is still late when it has closed.
        for arrival in held.latest.iter().filter(|_| is_latch) {
            let kept = self.narrowed(arrival, on.may(false));
            let hop = Some(Hop { symbol: "", way: Way::Start });
            signal.latest.extend(kept.map(|kept| Arrival { hop, ..kept }));
        }
        signal
    }

    pub fn rc(&mut self, cell: &PlacedCell) -> Signal {
        let source = self.now(cell.inputs[0].into());
        let is_shorted = cell.inputs.len() > 1;
        let mut signal = Signal::steady(if is_shorted { Value::EITHER } else { source.value });
        for extreme in EXTREMES {
            for arrival in source.arrivals(extreme, self.step) {
                let arc = Some(cell.arcs.start + usize::from(arrival.is_high));
                signal.list(extreme).extend(self.passed(arrival, ALWAYS, arc, arrival.is_high));
            }
        }
        signal
    }

    pub fn bus(&mut self, drivers: &[PointId], rest: Level) -> Signal {
        let graph = self.graph;
        let placed =
            |id: PointId| graph.point(id).output.map(|it| &graph.design.outputs[it.index()]);
        let is_weak = |id: PointId| placed(id).is_some_and(|output| output.is_weak);
        let (mut driven, mut released) = (Value([NEVER; 2]), Value::HIGH);
        let (mut all_off, mut signal) = (ALWAYS, Signal::steady(Value::EITHER));
        // A resistor counts only while no other driver is on.
        for weak in [false, true] {
            let counts = all_off;
            for &id in drivers.iter().filter(|&&id| is_weak(id) == weak) {
                let driver = self.now(id);
                let on = driver.on.may(true);
                let mut drives = driver.value.0.map(|may| self.logic.all([counts, on, may]));
                if self.is_open_collector(id) {
                    drives[1] = NEVER;
                    released = self.logic.apply(Operator::And, released, driver.value);
                }
                driven = self.logic.union(driven, Value(drives));
                all_off = self.logic.and(all_off, driver.on.may(false));
                for extreme in EXTREMES {
                    for arrival in driver.arrivals(extreme, self.step) {
                        signal.list(extreme).extend(self.narrowed(arrival, counts));
                    }
                }
            }
        }
        let resting = Value(Value::of(rest).0.map(|may| self.logic.and(all_off, may)));
        let Value([low, high]) = self.logic.union(driven, resting);
        Signal { value: Value([low, self.logic.and(high, released.may(true))]), ..signal }
    }

    fn is_open_collector(&self, id: PointId) -> bool {
        let Kind::Gate(cell) = self.graph.point(id).kind else { return false };
        matches!(&cell.cell, Cell::Gate(gate) if gate.stage == Stage::OpenCollector)
    }
}
