//! Finds the clocks, and the part of the board that each one moves.

use indexmap::{IndexMap, IndexSet};

use super::graph::{Graph, Kind, PointId};
use super::limits::{Limit, What};
use super::waveform::{HostCycles, Steps};
use crate::design::WireId;
use crate::netlist::cell::Cell;
use crate::netlist::{Charge, Level};
use crate::units::{Frequency, Time};

/// Where a clock has no rate of its own, this decides which of two signals is taken to be sooner.
const USUAL_PERIOD: Time = Time::us(1.0);
/// Of the inputs that meet in a gate before a register, one with such a name is the clock.
const CLOCK_NAMES: [&str; 6] = ["CLK", "CLOCK", "CK", "PHI", "OSC", "STROBE"];

/// A clock with the points and the limits that it bears on.
pub(super) struct Domain {
    pub wire: WireId,
    pub rate: Option<Frequency>,
    pub period: Time,
    /// A host's cycles. Any other clock is a square wave.
    pub cycles: Option<HostCycles>,
    /// The points that those move.
    pub sources: IndexSet<PointId>,
    reached: Vec<bool>,
    /// The gates in which a memory's word meets the clock, on its way to a register.
    gates: Vec<bool>,
    /// All that its limits depend on, each after those that it follows.
    pub points: Vec<PointId>,
    /// Their places among all limits.
    pub limits: Vec<usize>,
}

impl Domain {
    fn new(
        (graph, limits): (&Graph, &[Limit]),
        wire: WireId,
        rate: Option<Frequency>,
        cycles: Option<HostCycles>,
    ) -> Self {
        let sources: IndexSet<PointId> = match &cycles {
            Some(cycles) => cycles.steps.iter().flatten().map(|it| graph.moved(it.wire)).collect(),
            None => [graph.moved(wire)].into(),
        };
        let is_host = |id: PointId| matches!(graph.point(id).kind, Kind::Host(_));
        let reached = graph.closure(sources.iter().copied(), |id| {
            graph.readers[id.index()].iter().copied().filter(|&reader| !is_host(reader))
        });
        let is_reached = |lines: &[PointId]| lines.iter().any(|line| reached[line.index()]);
        // A host's limits belong to its cycles. So do a DRAM's, whose controller those put in a known state.
        let applies = |limit: &Limit| {
            let is_dram = limit.is_sequence && limit.package.is_some();
            let is_hosts =
                limit.package.is_some_and(|id| graph.design.netlist.package(id).is_host());
            is_reached(&limit.from.lines)
                && is_reached(&limit.to.lines)
                && (cycles.is_some() || !is_dram && !is_hosts)
        };
        let own = Vec::from_iter((0..limits.len()).filter(|&place| applies(&limits[place])));
        let needed = graph.closure(own.iter().flat_map(|&place| limits[place].points()), |id| {
            let point = graph.point(id);
            let is_followed = match is_host(id) {
                true => reached[id.index()],
                false => !sources.contains(&id) && (reached[id.index()] || !point.stores()),
            };
            point.inputs.iter().copied().chain(point.data()).filter(move |_| is_followed)
        });
        let mut points = Vec::from_iter(graph.ids().filter(|id| needed[id.index()]));
        points.sort_by_key(|id| graph.places[id.index()]);
        let is_word = |id: PointId| matches!(graph.point(id).kind, Kind::Word(_));
        let by_no_word = graph.closure(sources.iter().copied(), |id| {
            graph.readers[id.index()].iter().copied().filter(|&reader| !is_word(reader))
        });
        let is_gate = |id: &PointId| {
            by_no_word[id.index()] && !graph.point(*id).stores() && !sources.contains(id)
        };
        let strobes = points.iter().flat_map(|&id| graph.strobes(id)).filter(is_gate);
        let mut gates =
            graph.closure(strobes, |id| graph.point(id).inputs.iter().copied().filter(is_gate));
        let by_word = graph.closure(points.iter().copied().filter(|&id| is_word(id)), |id| {
            graph.readers[id.index()]
                .iter()
                .copied()
                .filter(|&reader| !graph.point(reader).stores())
        });
        gates.iter_mut().zip(by_word).for_each(|(is_gate, by_word)| *is_gate &= by_word);
        let period = rate.map_or(USUAL_PERIOD, Frequency::period);
        Self { wire, rate, period, cycles, sources, reached, gates, points, limits: own }
    }

    pub fn gates_clock(&self, id: PointId) -> bool {
        self.gates[id.index()]
    }

    pub fn reaches(&self, id: PointId) -> bool {
        self.reached[id.index()]
    }
}

impl Graph<'_> {
    /// An oscillator's own net is often inside a part or has no name, so its buffers' nets count too.
    pub fn clock_name(&self, domain: &Domain) -> String {
        let (design, source) = (self.design, PointId::from(domain.wire));
        let net = |id: PointId| self.wire(id).filter(|&wire| design.net(wire).is_some());
        let (mut copies, mut next) = (IndexSet::from([source]), 0);
        while let Some(&id) = copies.get_index(next).filter(|_| domain.rate.is_some()) {
            let is_copy =
                |&reader: &PointId| net(id).is_none() || self.behind_buffers(reader).0 == source;
            copies.extend(self.readers[id.index()].iter().copied().filter(is_copy));
            next += 1;
        }
        let names = copies.into_iter().filter_map(net).map(|wire| design.wire_name(wire));
        names
            .min_by_key(|name| name.starts_with("Net-(") || name.starts_with("N$"))
            .unwrap_or_else(|| design.inner_name(domain.wire))
    }

    /// The point that a clock or a host moves a wire at.
    pub fn moved(&self, wire: WireId) -> PointId {
        self.host_outputs.get(&wire).copied().unwrap_or(wire.into())
    }
}

/// The host's clock comes first, then the oscillators, then the inputs.
pub(super) fn domains(graph: &Graph, limits: &[Limit], host: Option<HostCycles>) -> Vec<Domain> {
    let (design, board) = (graph.design, (graph, limits));
    let oscillators =
        design.oscillators().map(|(id, rate)| (design.outputs[id.index()].wire, rate));
    let mut oscillators = IndexMap::<_, _>::from_iter(oscillators);
    let mut domains = Vec::new();
    if let Some(mut cycles) = host {
        let (mut wire, mut rate) = (cycles.clock, cycles.rate);
        let is_moved = |pin: &WireId| cycles.steps[0].iter().any(|change| change.wire == *pin);
        if let Some(pin) = cycles.input.filter(is_moved)
            && let (source, is_inverted) = graph.behind_buffers(pin.into())
            && let Some(oscillator) =
                graph.wire(source).and_then(|it| oscillators.shift_remove_entry(&it))
        {
            (wire, rate) = oscillator;
            redirect(&mut cycles.steps, [pin, wire], is_inverted);
            cycles.input = None;
        }
        domains.push(Domain::new(board, wire, Some(rate), Some(cycles)));
    }
    let running =
        oscillators.into_iter().map(|(wire, rate)| Domain::new(board, wire, Some(rate), None));
    domains.extend(running);
    let inputs = inputs(graph, limits, &domains);
    domains.extend(inputs.into_iter().map(|wire| Domain::new(board, wire, None, None)));
    domains
}

/// Moves an oscillator in place of the pin that it clocks.
fn redirect(steps: &mut Steps, [pin, oscillator]: [WireId; 2], is_inverted: bool) {
    for change in steps.iter_mut().flatten().filter(|change| change.wire == pin) {
        (change.wire, change.to) = (oscillator, change.to ^ Level::from(is_inverted));
    }
}

/// The wires that nothing timed drives, and that clock something which no known clock does.
fn inputs(graph: &Graph, limits: &[Limit], known: &[Domain]) -> Vec<WireId> {
    let clocks = graph.points.iter().filter_map(|point| match point.kind {
        Kind::FlipFlop(..) => Some(point.inputs[0]),
        Kind::Latch(_) => Some(point.inputs[1]),
        _ => None,
    });
    let sampling =
        limits.iter().filter(|it| it.rule.is_some() && it.from.what == What::Change(None));
    let clocks =
        IndexSet::<PointId>::from_iter(clocks.chain(sampling.flat_map(|it| it.to.lines.clone())));
    let unclocked = clocks.into_iter().filter(|&id| !known.iter().any(|domain| domain.reaches(id)));
    let mut choices = Vec::from_iter(unclocked.map(|id| (id, behind(graph, id))));
    // Clocks that have no gate in their way settle what the gated ones are.
    choices.sort_by_key(|(_, choice)| choice.len());
    let (mut found, mut reached) = (Vec::new(), vec![false; graph.points.len()]);
    for (clock, choice) in choices {
        if reached[clock.index()] {
            continue;
        }
        let is_named = |wire: &WireId| {
            let name = graph.design.wire_name(*wire).to_uppercase();
            CLOCK_NAMES.iter().any(|word| name.contains(word))
        };
        let has_name = choice.iter().any(is_named);
        for wire in choice.into_iter().filter(|wire| !has_name || is_named(wire)) {
            let more = graph.closure([wire.into()], |id| graph.readers[id.index()].iter().copied());
            reached.iter_mut().zip(more).for_each(|(reached, more)| *reached |= more);
            found.push(wire);
        }
    }
    found.sort_by_cached_key(|&wire| graph.design.wire_name(wire));
    found
}

/// The nets behind a clock's gates that may be running freely.
fn behind(graph: &Graph, clock: PointId) -> Vec<WireId> {
    let (mut cone, mut found) = (IndexSet::from([clock]), Vec::new());
    let mut next = 0;
    while let Some(&id) = cone.get_index(next) {
        let point = graph.point(id);
        let may_run = match &point.kind {
            Kind::Bus(rest) => point.inputs.is_empty() && *rest == Level::X,
            Kind::Untimed(placed) => match &placed.cell {
                Cell::Rc(rc) => rc.charge == Charge::Astable,
                cell => !matches!(cell, Cell::OneShot(_) | Cell::Socket(_)),
            },
            _ => false,
        };
        let is_open = |wire: &WireId| graph.design.wire_name(*wire).starts_with("unconnected-");
        let net = graph.wire(id).filter(|&wire| may_run && graph.design.net(wire).is_some());
        found.extend(net.filter(|wire| !is_open(wire)));
        if !point.stores() && !matches!(point.kind, Kind::Line | Kind::Host(_)) {
            cone.extend(&point.inputs);
        }
        next += 1;
    }
    found
}
