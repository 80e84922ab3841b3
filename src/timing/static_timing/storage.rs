//! How flip-flops and memories launch changes.

use super::arrival::{Arrival, EXTREMES, Extreme, Hop, Link, Signal, Way, prune};
use super::graph::{Kind, PointId};
use super::logic::{ALWAYS, Condition, NEVER, Value};
use super::run::Run;
use crate::design::PlacedCell;
use crate::netlist::cell::{Cell, FlipFlop};
use crate::netlist::{ArcKind, Corner, Dram, Input, Literal, Operator, ReadPort, Sense};
use crate::units::Time;

/// About a gate and a register, so that a clock this much later may meet new data.
const LONGEST_TRIM: Time = Time::ns(30.0);

/// The inputs of a memory that one of its delays counts from.
struct Access {
    inputs: Vec<PointId>,
    /// The level that they take, unless either counts.
    is_high: Option<bool>,
    extreme: Extreme,
    when: Condition,
    arc: Option<usize>,
}

impl Run<'_> {
    /// The changes of a control to its active level, after the arc from it. An enable from an earlier
    /// step is held to its gate's limit, and does not delay the edge.
    fn launch(
        &mut self,
        signal: &mut Signal,
        (control, is_high): (&Signal, bool),
        when: Condition,
        (way, arcs, rises): (Way, usize, bool),
    ) {
        for extreme in EXTREMES {
            let phase = self.phase;
            let arrivals = control.arrivals(extreme, self.step).iter();
            for arrival in arrivals.filter(|it| it.is_high == is_high && it.phase >= phase) {
                let launched = self.passed(arrival, when, Some(arcs + usize::from(rises)), rises);
                let stored = |hop| Hop { way, ..hop };
                signal.list(extreme).extend(launched.map(|it| Arrival {
                    hop: it.hop.map(stored),
                    is_from_word: false,
                    ..it
                }));
            }
        }
    }

    /// All that a clear or preset has done in this step, with whether it has been active for its
    /// value. One that this clock does not move is a reset, and at rest unless it is tied.
    fn forcing(&mut self, id: PointId, is_inverted: bool) -> Signal {
        let mut signal = Signal::clone(&self.now(id));
        signal.value = signal.value.inverted_if(is_inverted);
        if !self.domain.reaches(id) {
            return Signal::steady(if signal.value == Value::HIGH {
                Value::HIGH
            } else {
                Value::LOW
            });
        }
        let is_fresh = signal.step == self.step;
        (signal.soonest, signal.step) =
            (signal.arrivals(Extreme::Soonest, self.step).to_vec(), self.step);
        // A counter may clear itself, but only once.
        let graph = self.graph;
        let is_in_loop = |link: &Link| {
            link.hop.way != Way::Start
                && graph.places[link.point.index()].0 == graph.places[id.index()].0
        };
        let is_first = |arrival: &Arrival| {
            self.chain(arrival).take_while(is_in_loop).all(|link| link.hop.way != Way::Force)
        };
        EXTREMES.into_iter().for_each(|extreme| signal.list(extreme).retain(is_first));
        if let Some(mut earlier) = self.forced.remove(&(id, is_inverted)) {
            signal.value = self.logic.apply(Operator::Or, signal.value, earlier.value);
            for extreme in EXTREMES {
                signal.list(extreme).append(earlier.list(extreme));
                prune(self.logic, signal.list(extreme), extreme);
            }
        }
        if is_fresh {
            self.forced.insert((id, is_inverted), signal.clone());
        }
        signal
    }

    /// Whether an RC delay in a clock's path is more than a trim.
    fn is_delayed(&self, clock: PointId) -> bool {
        let is_long = |link: Link| match self.graph.point(link.point).kind {
            Kind::Rc(cell) => {
                self.graph.design.delays_of(cell, Corner::Typ).of(ArcKind::Data) > LONGEST_TRIM
            }
            _ => false,
        };
        self.now(clock).soonest.iter().any(|arrival| self.chain(arrival).any(is_long))
    }

    /// Whether one point may take a level in this step before another does.
    fn comes_first(&self, one: (PointId, bool), other: (PointId, bool)) -> bool {
        let delays = |(id, is_high): (PointId, bool), extreme| {
            let signal = self.now(id);
            let arrivals = signal.arrivals(extreme, self.step).iter();
            let fresh = arrivals.filter(|it| it.is_high == is_high && it.phase >= self.phase);
            Vec::from_iter(fresh.map(|arrival| arrival.delay))
        };
        let last = delays(other, Extreme::Latest).into_iter().max();
        delays(one, Extreme::Soonest).into_iter().any(|delay| Some(delay) < last)
    }

    pub fn flip_flop(&mut self, id: PointId, cell: &PlacedCell, is_inverted: bool) -> Signal {
        let (Cell::FlipFlop(model), Some(next)) = (&cell.cell, &cell.function) else {
            return Signal::steady(Value::EITHER);
        };
        let [clock, preset, clear] =
            [model.clock, model.preset, model.clear].map(|it| self.graph.literal(cell, it.pin));
        let arcs = |control| cell.arcs.start + FlipFlop::arcs_from(control, is_inverted.into());
        let (held, mut signal) = (self.before(id), Signal::steady(Value::EITHER));

        let edge = self.edge(clock.0, !clock.1);
        let mut clocked = Value([self.logic.not(edge), edge]);
        // A clock that is held back on purpose may take what its own edge has set off.
        let mut is_held_back = edge != NEVER && self.is_delayed(clock.0);
        if edge != NEVER {
            // An edge of a clock that has no known level may not come.
            let was = self.value_before(clock.0).may(!clock.1);
            let misses = self.logic.or(was, self.value(clock.0).may(clock.1));
            clocked.0[0] = self.logic.or(clocked.0[0], misses);
        }
        for (control, is_low) in [preset, clear].into_iter().filter(|it| self.domain.reaches(it.0))
        {
            let mut is_free = self.value_before(control).inverted_if(!is_low);
            if edge != NEVER && self.comes_first((control, is_low), (clock.0, !clock.1)) {
                let is_released = self.value(control).inverted_if(!is_low);
                is_free = self.logic.apply(Operator::Or, is_free, is_released);
                is_held_back = true;
            }
            clocked = self.logic.apply(Operator::And, clocked, is_free);
        }
        let data = &cell.inputs[FlipFlop::CONTROLS..];
        // What this output becomes if it is low, and if it is high.
        let nexts = [Value::LOW, Value::HIGH].map(|output| {
            let state = output.inverted_if(is_inverted);
            let input = |Input(input)| match data.get(input) {
                Some(wire) if is_held_back && !wire.is_rail() => Err(Value::EITHER),
                Some(&wire) => Ok(PointId::from(wire)),
                None => Err(state),
            };
            match edge {
                NEVER => output,
                _ => self.evaluate_before(&next.formula, input).inverted_if(is_inverted),
            }
        });
        let taken = self.logic.choose(held.value, nexts[1], nexts[0]);
        signal.value = self.logic.choose(clocked, taken, held.value);
        for rises in [false, true] {
            let was = held.value.may(!rises);
            let when =
                self.logic.all([clocked.may(true), was, nexts[usize::from(!rises)].may(rises)]);
            self.launch(
                &mut signal,
                (&self.now(clock.0), !clock.1),
                when,
                (Way::Clock, arcs(0), rises),
            );
        }

        for (place, (control, is_low)) in [(2, clear), (1, preset)] {
            let (forcing, rises) = (self.forcing(control, is_low), (place == 1) != is_inverted);
            let when = self.logic.or(signal.value.may(!rises), held.value.may(!rises));
            self.launch(&mut signal, (&forcing, !is_low), when, (Way::Force, arcs(place), rises));
            signal.value = self.logic.choose(forcing.value, Value::of(rises.into()), signal.value);
        }

        signal.latest.iter_mut().for_each(|arrival| *arrival = self.for_any_data(*arrival));

        // An earlier change stands unless a new one takes its place.
        let mut renewed = [NEVER; 2];
        for arrival in &signal.latest {
            let level = usize::from(arrival.is_high);
            renewed[level] = self.logic.or_at_most(renewed[level], arrival.when);
        }
        let stands = renewed.map(|renewed| self.logic.not(renewed));
        for arrival in &held.latest {
            let arrival = self.for_any_data(*arrival);
            signal.latest.extend(self.narrowed(&arrival, stands[usize::from(arrival.is_high)]));
        }
        signal
    }

    /// Whether all of a memory's enables were true before this step, and whether they are in it.
    fn enabled(&mut self, cell: &PlacedCell, enables: impl Iterator<Item = Literal>) -> [Value; 2] {
        enables.fold([Value::HIGH; 2], |all, literal| {
            let (id, is_inverted) = self.graph.literal(cell, literal);
            let values =
                [self.value_before(id), self.value(id)].map(|it| it.inverted_if(is_inverted));
            [0, 1].map(|step| self.logic.apply(Operator::And, all[step], values[step]))
        })
    }

    fn port_accesses(
        &mut self,
        cell: &PlacedCell,
        port: &ReadPort,
        [was_on, on]: [Value; 2],
    ) -> Vec<Access> {
        let (_, places) = port.arcs();
        let mut accesses = Vec::new();
        let mut add = |inputs: &[PointId], is_high, extreme, when, arc: Option<usize>| {
            let arc = arc.map(|arc| cell.arcs.start + arc);
            accesses.push(Access { inputs: inputs.to_vec(), is_high, extreme, when, arc });
        };
        let address = cell.inputs[port.controls.len()..][..port.address.len()].iter();
        let address = Vec::from_iter(address.map(|&wire| PointId::from(wire)));
        add(&address, None, Extreme::Latest, on.may(true), Some(places[0].access));
        add(&address, None, Extreme::Soonest, was_on.may(true), places[0].quiet);
        let turns_on = self.logic.and(was_on.may(false), on.may(true));
        let turns_off = self.logic.and(was_on.may(true), on.may(false));
        for (control, arcs) in port.controls.iter().zip(&places[1..]) {
            let (id, is_low) = self.graph.literal(cell, control.pin);
            let begins = if arcs.disable.is_some() { turns_on } else { on.may(true) };
            add(&[id], Some(!is_low), Extreme::Latest, on.may(true), Some(arcs.access));
            add(&[id], Some(!is_low), Extreme::Soonest, begins, arcs.quiet);
            add(&[id], Some(is_low), Extreme::Soonest, was_on.may(true), arcs.linger);
            if arcs.disable.is_some() {
                add(&[id], Some(is_low), Extreme::Latest, turns_off, arcs.disable);
            }
        }
        accesses
    }

    fn dram_accesses(&mut self, cell: &PlacedCell, [was_on, on]: [Value; 2]) -> Vec<Access> {
        let access = |place: usize| {
            let placed = &self.graph.design.arcs[place];
            let (extreme, when) = match placed.arc.kind {
                ArcKind::Disable => (Extreme::Soonest, was_on.may(true)),
                _ => (Extreme::Latest, on.may(true)),
            };
            let is_high = Some(placed.arc.sense == Sense::Rising);
            Access { inputs: vec![placed.from.into()], is_high, extreme, when, arc: Some(place) }
        };
        cell.arcs.clone().map(access).collect()
    }

    pub fn word(&mut self, id: PointId, cell: &PlacedCell) -> Signal {
        let port = match &cell.cell {
            Cell::Rom(port) => Ok(&**port),
            Cell::Sram(sram) => Ok(&sram.port),
            Cell::Dram(dram) => Err(&**dram),
            _ => return Signal::steady(Value::EITHER),
        };
        let on = match port {
            Ok(port) => self.enabled(cell, port.enables()),
            Err(&Dram { cas_n, g_n, we_n, .. }) => {
                let enables = [(cas_n, true), (g_n, true), (we_n, false)].into_iter();
                self.enabled(cell, enables.map(|(node, inverted)| Literal { node, inverted }))
            }
        };
        let accesses = match port {
            Ok(port) => self.port_accesses(cell, port, on),
            Err(_) => self.dram_accesses(cell, on),
        };
        let mut signal = Signal { on: on[1], ..Signal::steady(Value::EITHER) };
        for Access { inputs, is_high, extreme, when, arc } in accesses {
            for input in inputs {
                let input = self.now(input);
                let arrivals = input.arrivals(extreme, self.step).iter();
                for arrival in arrivals.filter(|it| is_high.is_none_or(|level| level == it.is_high))
                {
                    signal.list(extreme).extend(self.passed(arrival, when, arc, true));
                }
            }
        }
        // It may still be turning off.
        let stays_off = self.logic.and(on[0].may(false), on[1].may(false));
        for arrival in &self.before(id).latest {
            signal.latest.extend(self.narrowed(arrival, stays_off));
        }
        signal
    }

    /// Any line of a word may rise or fall, whichever way its address went.
    pub fn line(&mut self, word: PointId) -> Signal {
        let word = self.now(word);
        let mut signal = Signal { on: word.on, ..Signal::steady(Value::EITHER) };
        for extreme in EXTREMES {
            for arrival in word.arrivals(extreme, self.step) {
                for rises in [false, true] {
                    let passed = self.passed(arrival, ALWAYS, None, rises);
                    signal
                        .list(extreme)
                        .extend(passed.map(|it| Arrival { is_from_word: true, ..it }));
                }
            }
        }
        signal
    }
}
