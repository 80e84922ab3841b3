//! A design as the points that have a signal, each with those that it follows.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;

use crate::design::{Design, OutputId, PlacedCell, WireId, handles};
use crate::netlist::cell::{Cell, FlipFlop};
use crate::netlist::{Charge, Corner, Input, Level, Literal, NetId, Stage, Term};
use crate::units::Time;

/// The kernel takes no edge for late that ends a longer RC delay, and neither does this.
pub(super) const LONGEST_RC: Time = Time::us(1.0);

handles! {
    /// A wire, one of its several drivers, or a point inside a memory. The wires come first.
    PointId,
}

impl From<WireId> for PointId {
    fn from(wire: WireId) -> Self {
        Self(wire.0)
    }
}

pub(super) enum Kind<'a> {
    /// A wire that its inputs may drive, with the level that it has when none does.
    Bus(Level),
    Gate(&'a PlacedCell),
    Buffer(&'a PlacedCell),
    Latch(&'a PlacedCell),
    /// With whether it is the inverted output.
    FlipFlop(&'a PlacedCell, bool),
    /// A memory's word, and one of the outputs that carry it.
    Word(&'a PlacedCell),
    Line,
    Rc(&'a PlacedCell),
    /// A function with no delay, such as that a RAM is being written.
    Strobe(Term<Input>),
    Host(Stage),
    Oscillator,
    /// What is not timed: a one-shot, a long RC delay or a model in Rust.
    Untimed(&'a PlacedCell),
}

pub(super) struct Point<'a> {
    pub kind: Kind<'a>,
    /// What can move it. A flip-flop's data cannot.
    pub inputs: Vec<PointId>,
    pub output: Option<OutputId>,
}

impl Point<'_> {
    pub fn stores(&self) -> bool {
        matches!(self.kind, Kind::FlipFlop(..) | Kind::Latch(_))
    }

    /// What a flip-flop takes at its clock edge.
    pub fn data(&self) -> impl Iterator<Item = PointId> {
        let wires = match self.kind {
            Kind::FlipFlop(cell, _) => &cell.inputs[FlipFlop::CONTROLS..],
            _ => &[],
        };
        wires.iter().map(|&wire| wire.into())
    }
}

pub(super) struct Graph<'a> {
    pub design: &'a Design,
    pub points: Vec<Point<'a>>,
    pub readers: Vec<Vec<PointId>>,
    /// Each point's group and its place in that. A group is one point, or all that lie on a loop.
    /// Groups are numbered after those that they follow.
    pub places: Vec<(usize, usize)>,
    /// For each static RAM's first output: that it is being read, and that it is being written.
    pub accesses: FxHashMap<OutputId, [PointId; 2]>,
    pub host_outputs: FxHashMap<WireId, PointId>,
}

impl<'a> Graph<'a> {
    /// `host_clock` is the wire that the host's outputs follow.
    pub fn new(design: &'a Design, host_clock: Option<WireId>) -> Self {
        let bus = |rest| Point { kind: Kind::Bus(rest), inputs: Vec::new(), output: None };
        let points = Vec::from_iter(rests(design).into_iter().map(bus));
        let (readers, places, accesses, host_outputs) = Default::default();
        let mut graph = Self { design, points, readers, places, accesses, host_outputs };
        let mut drivers = vec![0; design.wires.len()];
        design.outputs.iter().for_each(|output| drivers[output.wire.index()] += 1);
        design.cells().for_each(|cell| graph.add_cell(cell, &drivers, host_clock));
        graph.readers = vec![Vec::new(); graph.points.len()];
        for (id, point) in (0..).zip(&graph.points) {
            point.inputs.iter().for_each(|input| graph.readers[input.index()].push(PointId(id)));
        }
        graph.places = graph.order();
        graph
    }

    pub fn point(&self, id: PointId) -> &Point<'a> {
        &self.points[id.index()]
    }

    pub fn ids(&self) -> impl Iterator<Item = PointId> + use<> {
        (0..self.points.len() as u32).map(PointId)
    }

    /// The wire that a point is or drives.
    pub fn wire(&self, id: PointId) -> Option<WireId> {
        let driven = self.point(id).output.map(|output| self.design.outputs[output.index()].wire);
        driven.or((id.index() < self.design.wires.len()).then_some(WireId(id.0)))
    }

    /// The level of a wire that nothing ever moves, or else X.
    pub fn fixed_level(&self, id: PointId) -> Level {
        match self.point(id) {
            Point { kind: Kind::Bus(rest), inputs, .. } if inputs.is_empty() => *rest,
            _ => Level::X,
        }
    }

    /// The clock, latch enable or write pin of a point that has one.
    pub fn strobes(&self, id: PointId) -> Vec<PointId> {
        let point = self.point(id);
        match point.kind {
            Kind::FlipFlop(..) => vec![point.inputs[0]],
            Kind::Latch(_) => vec![point.inputs[1]],
            Kind::Word(cell) if matches!(cell.cell, Cell::Sram(_)) => {
                let nodes = cell.cell.strobes().into_iter();
                nodes.map(|node| self.design.wire_at(cell.package, node).into()).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn literal(&self, cell: &PlacedCell, literal: Literal) -> (PointId, bool) {
        (self.design.wire_at(cell.package, literal.node).into(), literal.inverted)
    }

    fn add(&mut self, point: Point<'a>) -> PointId {
        self.points.push(point);
        PointId(self.points.len() as u32 - 1)
    }

    fn add_strobe(&mut self, cell: &PlacedCell, all: impl Iterator<Item = Literal>) -> PointId {
        let mut inputs = Vec::new();
        let terms = all.map(|literal| {
            let (point, is_inverted) = self.literal(cell, literal);
            let leaf = Term::Leaf(Input::of(point, &mut inputs));
            if is_inverted { !leaf } else { leaf }
        });
        let function = terms.reduce(|all, next| all & next).unwrap_or(Term::State);
        self.add(Point { kind: Kind::Strobe(function), inputs, output: None })
    }

    fn add_cell(&mut self, cell: &'a PlacedCell, drivers: &[u32], host_clock: Option<WireId>) {
        let mut inputs = Vec::from_iter(cell.inputs.iter().map(|&wire| PointId::from(wire)));
        if let Cell::Sram(sram) = &cell.cell {
            let reads = self.add_strobe(cell, sram.port.controls.iter().map(|it| it.pin));
            let writes = self.add_strobe(cell, sram.port.write_strobes());
            self.accesses.insert(cell.first_output, [reads, writes]);
        }
        match &cell.cell {
            Cell::Sram(sram) => inputs.truncate(sram.port.inputs().len()),
            Cell::Dram(dram) => inputs.truncate(inputs.len() - dram.address.len() - dram.d.len()),
            Cell::FlipFlop(_) => inputs.truncate(FlipFlop::CONTROLS),
            Cell::Stimulus(..) => inputs.extend(host_clock.map(PointId::from)),
            _ => {}
        }
        if cell.cell.is_memory() {
            inputs = vec![self.add(Point { kind: Kind::Word(cell), inputs, output: None })];
        }
        let stages = cell.cell.outputs().into_iter().map(|(_, stage)| stage);
        for (place, (&wire, stage)) in (0..).zip(cell.outputs.iter().zip(stages)) {
            let kind = self.kind(cell, place);
            let inputs = if let Kind::Untimed(_) = kind { Vec::new() } else { inputs.clone() };
            let point = Point { kind, inputs, output: Some(OutputId(cell.first_output.0 + place)) };
            if wire.is_rail() || wire.0 == NetId::OPEN.0 {
                continue;
            }
            let id = if drivers[wire.index()] == 1 && stage == Stage::TotemPole {
                self.points[wire.index()] = point;
                wire.into()
            } else {
                let id = self.add(point);
                self.points[wire.index()].inputs.push(id);
                id
            };
            if let Cell::Stimulus(..) = cell.cell {
                self.host_outputs.insert(wire, id);
            }
        }
    }

    fn kind(&self, cell: &'a PlacedCell, output: u32) -> Kind<'a> {
        let is_short = || {
            let mut arcs = self.design.arcs[cell.arcs.clone()].iter();
            arcs.all(|arc| arc.at(Corner::Typ) <= LONGEST_RC)
        };
        let part = &self.design.netlist.package(cell.package).part;
        match &cell.cell {
            _ if part.sections.iter().any(|section| section.ramp.is_some()) => Kind::Untimed(cell),
            Cell::Gate(_) => Kind::Gate(cell),
            Cell::Gated(gated) if gated.disable.is_some() => Kind::Buffer(cell),
            Cell::Gated(_) => Kind::Latch(cell),
            Cell::FlipFlop(_) => Kind::FlipFlop(cell, output == 1),
            Cell::Rom(_) | Cell::Sram(_) | Cell::Dram(_) => Kind::Line,
            Cell::Rc(rc)
                if rc.charge == Charge::Settled && !rc.is_differentiator() && is_short() =>
            {
                Kind::Rc(cell)
            }
            Cell::Stimulus(_, stage) => Kind::Host(*stage),
            Cell::Oscillator(..) => Kind::Oscillator,
            Cell::Rc(_) | Cell::OneShot(_) | Cell::Socket(_) | Cell::Pass(_) => Kind::Untimed(cell),
        }
    }

    /// On a loop a flip-flop comes before the gates that clear it, as it does in time.
    fn order(&self) -> Vec<(usize, usize)> {
        let following = |has_clears: bool| {
            let mut graph = DiGraph::<(), ()>::new();
            self.points.iter().for_each(|_| _ = graph.add_node(()));
            for (id, point) in (0..).zip(&self.points) {
                let is_cut = !has_clears && matches!(point.kind, Kind::FlipFlop(..));
                let inputs = &point.inputs[..if is_cut { 1 } else { point.inputs.len() }];
                graph.extend_with_edges(inputs.iter().map(|input| (id, input.0)));
            }
            graph
        };
        let mut places = vec![(0, 0); self.points.len()];
        for (group, members) in kosaraju_scc(&following(true)).into_iter().enumerate() {
            members.into_iter().for_each(|member| places[member.index()].0 = group);
        }
        let graph = following(false);
        let (mut walk, mut place) = (DfsPostOrder::empty(&graph), 0);
        for start in 0..self.points.len() {
            walk.move_to(NodeIndex::new(start));
            while let Some(point) = walk.next(&graph) {
                (places[point.index()].1, place) = (place, place + 1);
            }
        }
        places
    }

    /// These points, and all that `next` leads to from them.
    pub fn closure<I: IntoIterator<Item = PointId>>(
        &self,
        starts: impl IntoIterator<Item = PointId>,
        next: impl Fn(PointId) -> I,
    ) -> Vec<bool> {
        let (mut found, mut waiting) = (vec![false; self.points.len()], Vec::from_iter(starts));
        while let Some(id) = waiting.pop() {
            if !std::mem::replace(&mut found[id.index()], true) {
                waiting.extend(next(id));
            }
        }
        found
    }
}

/// What each wire carries while nothing on the board drives it. X if something else may.
fn rests(design: &Design) -> Vec<Level> {
    let mut rests = Vec::from_iter(design.wires.iter().map(|wire| wire.rest));
    for (id, net) in design.netlist.numbered_nets() {
        let wire = design.wire(id);
        let is_outside = net.external && !net.is_idle || net.unknown || net.buttons != [false; 2];
        if is_outside && !wire.is_rail() || design.wires[wire.index()].is_kept {
            rests[wire.index()] = Level::X;
        }
    }
    design.splits.values().flatten().for_each(|tell| rests[tell.index()] = Level::X);
    rests[design.wire(NetId::OPEN).index()] = Level::High;
    rests.into_iter().map(|rest| rest.known().map_or(Level::X, Level::from)).collect()
}
