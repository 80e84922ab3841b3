//! Takes one clock's part of the board through the clock's edges, for all data at once.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::arrival::{Arrival, EXTREMES, Extreme, Hop, Link, LinkId, Signal, Way, prune};
use super::clocks::Domain;
use super::controls::Controls;
use super::graph::{Graph, Kind, PointId};
use super::logic::{ALWAYS, Condition, Logic, NEVER, Value};
use super::waveform::{Moment, Move, Phase};
use crate::design::ArcId;
use crate::netlist::{Corner, Level, Stage, Term};
use crate::units::Time;

/// A bit is a variable of its own in each step.
pub(super) const MOST_STEPS: usize = 256;
/// A loop that has not settled after so many rounds is cut.
const MOST_ROUNDS: usize = 12;

pub(super) struct Run<'a> {
    pub graph: &'a Graph<'a>,
    pub controls: &'a Controls,
    pub domain: &'a Domain,
    pub corner: Corner,
    pub logic: &'a mut Logic,
    pub step: usize,
    /// Of this step's clock edge.
    pub phase: Phase,
    /// Each point in this step, and as the one before left it.
    now: Vec<Rc<Signal>>,
    before: Vec<Rc<Signal>>,
    /// When each point last changed and was last worked out, by a count of such work.
    stamps: Vec<[usize; 2]>,
    count: usize,
    moves: FxHashMap<PointId, Move>,
    /// All that each clear or preset has done in this step. A pulse on one outlasts itself.
    pub forced: FxHashMap<(PointId, bool), Signal>,
    pub links: Vec<Link>,
    /// The points at which a loop has been cut.
    pub cuts: IndexSet<PointId>,
    /// The same for the loop that is settling, which forgets a cut that it no longer needs.
    cutting: IndexSet<PointId>,
    /// The longest delay of any path.
    pub longest: Time,
}

impl<'a> Run<'a> {
    pub fn new(
        (graph, controls): (&'a Graph<'a>, &'a Controls),
        domain: &'a Domain,
        corner: Corner,
        logic: &'a mut Logic,
    ) -> Self {
        let unknown = Rc::new(Signal::steady(Value::EITHER));
        let now = vec![unknown; graph.points.len()];
        let (before, stamps) = (now.clone(), vec![[0; 2]; now.len()]);
        let (step, phase, count, moves, forced, links, cuts, cutting, longest) = Default::default();
        Self {
            graph,
            controls,
            domain,
            corner,
            logic,
            step,
            now,
            before,
            stamps,
            count,
            moves,
            forced,
            links,
            cuts,
            cutting,
            longest,
            phase,
        }
    }

    pub fn now(&self, id: PointId) -> Rc<Signal> {
        self.now[id.index()].clone()
    }

    pub fn before(&self, id: PointId) -> Rc<Signal> {
        self.before[id.index()].clone()
    }

    pub fn value(&self, id: PointId) -> Value {
        self.now[id.index()].value
    }

    pub fn value_before(&self, id: PointId) -> Value {
        self.before[id.index()].value
    }

    /// Works out a function of points as the last step left them.
    pub fn evaluate_before<L: Copy>(
        &mut self,
        term: &Term<L>,
        point: impl Fn(L) -> Result<PointId, Value>,
    ) -> Value {
        let value =
            |leaf| point(leaf).map_or_else(|value| value, |id| self.before[id.index()].value);
        self.logic.evaluate(term, &value)
    }

    pub fn advance(&mut self, step: usize, moves: &[Move]) {
        let (graph, domain) = (self.graph, self.domain);
        self.step = step;
        self.phase = moves.iter().map(|change| change.soonest.phase).min().unwrap_or(self.phase);
        self.moves = moves.iter().map(|change| (graph.moved(change.wire), *change)).collect();
        self.forced.clear();
        domain.points.iter().for_each(|&id| self.before[id.index()] = self.now(id));
        let group = |id: &PointId| graph.places[id.index()].0;
        for members in domain.points.chunk_by(|one, other| group(one) == group(other)) {
            let is_loop = members.len() > 1 || graph.point(members[0]).inputs.contains(&members[0]);
            for round in 0..=if is_loop { MOST_ROUNDS } else { 0 } {
                let count = self.count;
                for &id in members {
                    if round == 0 && self.moves_by_itself(id) || self.is_stale(id) {
                        self.update(id, is_loop);
                    }
                }
                if self.count == count {
                    break;
                } else if round == MOST_ROUNDS {
                    self.cuts.insert(members[0]);
                }
            }
            self.cuts.extend(self.cutting.drain(..));
        }
    }

    /// Whether this clock says nothing of a point: it is an input, or another clock's register.
    fn is_foreign(&self, id: PointId) -> bool {
        let point = self.graph.point(id);
        let is_source =
            point.stores() || point.inputs.is_empty() || matches!(point.kind, Kind::Host(_));
        is_source && !self.domain.reaches(id) && self.graph.fixed_level(id) == Level::X
    }

    fn moves_by_itself(&self, id: PointId) -> bool {
        let is_free =
            || self.controls.bit_of[id.index()].is_some() && !self.controls.resets[id.index()];
        self.step == 0
            || self.domain.gates_clock(id)
            || self.moves.contains_key(&id)
            || self.is_foreign(id) && is_free()
    }

    fn is_stale(&self, id: PointId) -> bool {
        let is_newer = |input: &PointId| self.stamps[input.index()][0] > self.stamps[id.index()][1];
        self.graph.point(id).inputs.iter().any(is_newer)
            && !self.is_foreign(id)
            && !self.domain.sources.contains(&id)
    }

    fn update(&mut self, id: PointId, is_loop: bool) {
        self.logic.has_widened = false;
        let mut signal = self.work_out(id);
        signal.value = self.kept_value(id, &signal);
        self.finish(id, &mut signal, is_loop);
        let old = &self.now[id.index()];
        let is_same = (old.value, old.on) == (signal.value, signal.on)
            && EXTREMES
                .iter()
                .all(|&at| old.arrivals(at, self.step) == signal.arrivals(at, self.step));
        self.stamps[id.index()][1] = self.count;
        if !is_same {
            self.count += 1;
            self.stamps[id.index()][0] = self.count;
            self.now[id.index()] = Rc::new(signal);
        }
    }

    /// A control bit gets a variable for whatever is open. Data keeps no value unless that is exact.
    fn kept_value(&mut self, id: PointId, signal: &Signal) -> Value {
        let (point, value) = (self.graph.point(id), signal.value);
        let Some(bit) = self.controls.bit_of[id.index()] else {
            let is_logic = matches!(point.kind, Kind::Gate(_) | Kind::Buffer(_) | Kind::Bus(_));
            let is_data = point.stores() || is_logic && !self.controls.cones[id.index()];
            return if is_data && !self.logic.is_exact(value) { Value::EITHER } else { value };
        };
        let is_new = self.logic.has_widened
            || self.controls.bits[bit].is_data && !self.logic.is_exact(value);
        let is_inverted = matches!(point.kind, Kind::FlipFlop(_, true));
        let value = if is_new { Value::EITHER } else { value.inverted_if(is_inverted) };
        self.logic.named(value, bit * MOST_STEPS + self.step).inverted_if(is_inverted)
    }

    /// The same arrival for any levels of the data bits. What those were when a register was
    /// clocked has no bearing on where its output goes.
    pub fn for_any_data(&mut self, arrival: Arrival) -> Arrival {
        let is_data = |variable: usize| self.controls.bits[variable / MOST_STEPS].is_data;
        Arrival { when: self.logic.for_any(arrival.when, &is_data), ..arrival }
    }

    fn work_out(&mut self, id: PointId) -> Signal {
        let point = self.graph.point(id);
        if let Some(&change) = self.moves.get(&id) {
            return self.moved(id, change);
        }
        let unknown = Signal::steady(Value::EITHER);
        let may_drive = Signal { on: Value::EITHER, ..unknown.clone() };
        let is_mark =
            || self.graph.wire(id).is_some_and(|wire| self.graph.design.net(wire).is_none());
        match &point.kind {
            Kind::Host(_) if is_mark() => Signal::steady(Value::LOW),
            Kind::Host(Stage::TotemPole) | Kind::Oscillator => unknown,
            Kind::Host(_) | Kind::Untimed(_) => may_drive,
            _ if self.is_foreign(id) => unknown,
            Kind::Bus(rest) => self.bus(&point.inputs, *rest),
            Kind::Gate(cell) => self.gate(id, cell),
            Kind::Strobe(function) => self.function(function, &point.inputs, None),
            Kind::Buffer(cell) | Kind::Latch(cell) => self.gated(id, cell),
            Kind::FlipFlop(cell, is_inverted) => self.flip_flop(id, cell, *is_inverted),
            Kind::Rc(cell) => self.rc(cell),
            Kind::Word(cell) => self.word(id, cell),
            Kind::Line => self.line(point.inputs[0]),
        }
    }

    fn moved(&mut self, id: PointId, change: Move) -> Signal {
        let value = Value::of(change.to);
        let on = Value::of((change.to != Level::Z).into());
        let mut signal = Signal { on, ..Signal::steady(value) };
        let point = self.graph.point(id);
        // A host's outputs count from its clock as that reaches its pin.
        let clock = point.inputs.first().filter(|_| matches!(point.kind, Kind::Host(_)));
        let clock = clock.and_then(|clock| self.now[clock.index()].latest.first());
        let (lag, link) = clock.map_or((Time::ZERO, None), |edge| (edge.delay, edge.link));
        let was = self.before(id);
        if change.to != Level::X && was.on == on && (change.to == Level::Z || was.value == value) {
            return Signal { soonest: Vec::new(), ..Signal::clone(&was) };
        }
        for (extreme, moment) in EXTREMES.into_iter().zip([change.soonest, change.latest]) {
            let Moment { phase, delays, symbol } = moment;
            let delay = lag + delays[self.corner as usize];
            let hop = Some(Hop { symbol, way: Way::Start });
            let arrival = |is_high| Arrival {
                phase,
                delay,
                is_high,
                when: ALWAYS,
                is_loose: false,
                is_from_word: false,
                link,
                hop,
            };
            let levels = [false, true].into_iter().filter(|&is_high| value.may(is_high) != NEVER);
            signal.list(extreme).extend(levels.filter(|_| self.step > 0).map(arrival));
        }
        signal
    }

    /// Keeps the arrivals that matter, and gives each its link.
    fn finish(&mut self, id: PointId, signal: &mut Signal, is_loop: bool) {
        signal.step = self.step;
        let value = signal.value;
        for arrival in &mut signal.latest {
            arrival.when = self.logic.and(arrival.when, value.may(arrival.is_high));
        }
        self.cutting.swap_remove(&id);
        for extreme in EXTREMES {
            let list = signal.list(extreme);
            // A word may gate a clock, but only from the edge after the one that addressed it. What it
            // does to the clock sooner is a glitch.
            if self.domain.gates_clock(id) {
                list.retain(|arrival| !arrival.is_from_word || arrival.phase < self.phase);
            }
            list.retain(|arrival| {
                arrival.when != NEVER && !(is_loop && self.comes_round(id, arrival))
            });
            prune(self.logic, list, extreme);
            for arrival in list {
                arrival.is_loose |= self.logic.has_widened;
                let Some(hop) = arrival.hop.take() else { continue };
                let Arrival { link: from, is_high, delay, .. } = *arrival;
                arrival.link = Some(LinkId(self.links.len() as u32));
                self.links.push(Link { from, point: id, is_high, delay, hop });
                self.longest = self.longest.max(delay);
            }
        }
    }

    /// Whether a change has come back to where it has been. The loop is cut there.
    fn comes_round(&mut self, id: PointId, arrival: &Arrival) -> bool {
        let graph = self.graph;
        let (Some(wire), Some(hop)) = (graph.wire(id), arrival.hop) else { return false };
        let group = |id: PointId| graph.places[id.index()].0;
        let is_in_loop = |link: &Link| link.hop.way != Way::Start && group(link.point) == group(id);
        let is_round = {
            let mut links = self.chain(arrival).take_while(is_in_loop);
            match hop.way {
                Way::Logic => {
                    let mut links = links.take_while(|link| link.hop.way == Way::Logic);
                    links.any(|link| graph.wire(link.point) == Some(wire))
                }
                Way::Clock => links.any(|link| link.point == id),
                Way::Force | Way::Start => false,
            }
        };
        if is_round {
            self.cutting.insert(id);
        }
        is_round
    }

    /// The points of an arrival's path, from its end back to the clock.
    pub fn chain(&self, arrival: &Arrival) -> impl Iterator<Item = Link> {
        let link = |id: Option<LinkId>| id.map(|id| self.links[id.index()]);
        std::iter::successors(link(arrival.link), move |next| link(next.from))
    }

    /// An arrival in those of its cases in which a condition holds.
    pub fn narrowed(&mut self, arrival: &Arrival, when: Condition) -> Option<Arrival> {
        let when = self.logic.and(arrival.when, when);
        (when != NEVER).then_some(Arrival { when, ..*arrival })
    }

    /// The same after an arc, or after no time, with the level that it gives.
    pub fn passed(
        &mut self,
        arrival: &Arrival,
        when: Condition,
        arc: Option<usize>,
        is_high: bool,
    ) -> Option<Arrival> {
        let design = self.graph.design;
        let delay = arc.map_or(Time::ZERO, |arc| design.delay(ArcId(arc as u32), self.corner));
        let symbol = arc.map_or("", |arc| design.arcs[arc].arc.symbol);
        let hop = Some(Hop { symbol, way: Way::Logic });
        Some(Arrival {
            delay: arrival.delay + delay,
            is_high,
            hop,
            ..self.narrowed(arrival, when)?
        })
    }

    /// The cases in which this step's clock edge takes a point to a level.
    pub fn edge(&mut self, id: PointId, is_high: bool) -> Condition {
        let signal = self.now(id);
        let moves =
            signal.arrivals(Extreme::Soonest, self.step).iter().filter(|it| it.is_high == is_high);
        let is_moved = moves.fold(NEVER, |any, arrival| self.logic.or(any, arrival.when));
        let was = self.value_before(id);
        self.logic.all([is_moved, was.may(!is_high), signal.value.may(is_high)])
    }
}
