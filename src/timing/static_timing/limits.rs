//! The least times that can be worked out with no run, as pairs of events.

use indexmap::IndexSet;

use super::graph::{Graph, Kind, PointId};
use crate::design::{Element, Monitor, PlacedCell, PlacedRule, RuleId, Sampled, Side, Watch};
use crate::netlist::cell::Cell;
use crate::netlist::{
    Bound, Dram, DramRule, Input, Level, NodeId, PackageId, Role, Slope, Sram, SramRule, Term,
};
use crate::units::Time;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum What {
    /// An edge to this level.
    Edge(bool),
    /// Any change. As a start it is the last one before the end, and only one to a level if that is given.
    Change(Option<bool>),
    /// The last change before this point falls.
    ChangeBefore(PointId),
}

#[derive(Clone)]
pub(super) struct Event {
    pub lines: Vec<PointId>,
    pub what: What,
    pub when: Option<Term<PointId>>,
}

/// Whether two events that one clock edge sets off are a pair.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Together {
    Never,
    /// They race, as for a hold time.
    Always,
    /// Only if the start comes first.
    InOrder,
}

pub(super) struct Limit {
    /// None for a gate that must be shut before a clock reaches it, which no data sheet lists.
    pub rule: Option<RuleId>,
    pub package: Option<PackageId>,
    pub time: Time,
    pub from: Event,
    pub to: Event,
    pub together: Together,
    /// For a hold time, the setup time that goes with it.
    pub setup: Option<Time>,
    /// It is a DRAM's or the board's own, and rests on the order of a controller's states. Where those
    /// cannot be followed it is left out, since a guess would be far too slow.
    pub is_sequence: bool,
}

impl Limit {
    /// The points that say whether it applies.
    pub fn conditions(&self) -> impl Iterator<Item = PointId> {
        let conditions = [&self.from.when, &self.to.when].into_iter().flatten();
        conditions.filter(|_| self.rule.is_some()).flat_map(Term::leaves)
    }

    pub fn points(&self) -> Vec<PointId> {
        let mut points = Vec::new();
        for Event { lines, what, when } in [&self.from, &self.to] {
            points.extend(lines.iter().copied().chain(when.iter().flat_map(Term::leaves)));
            points.extend(if let What::ChangeBefore(point) = what { Some(point) } else { None });
        }
        points
    }
}

/// `allowed` gives the miss of a rule that is accepted, or None if the rule does not apply.
pub(super) fn of(graph: &Graph, allowed: &dyn Fn(&PlacedRule) -> Option<Time>) -> Vec<Limit> {
    let (design, mut limits) = (graph.design, Vec::new());
    let mut setups = vec![None; design.captures];
    for element in &design.elements {
        let mut add = |rule: RuleId, [from, to]: [Event; 2], together, setup| {
            let placed = &design.rules[rule.index()];
            let Some(miss) = allowed(placed).filter(|_| placed.limit.bound == Bound::Min) else {
                return;
            };
            let (rule, package, time) = (Some(rule), placed.package, placed.limit.time + miss);
            let is_dram =
                matches!(element, Element::Cell(cell) if matches!(cell.cell, Cell::Dram(_)));
            let is_sequence = is_dram || package.is_none();
            limits.push(Limit { rule, package, time, from, to, together, setup, is_sequence });
        };
        match element {
            Element::Monitor(monitor) => {
                let placed = &design.rules[monitor.rule.index()];
                let setup = monitor.sampling.and_then(|sampling| match sampling.side {
                    Side::Hold => setups[sampling.captures],
                    _ => setups[sampling.captures].replace(placed.limit.time).and(None),
                });
                let is_hosts =
                    placed.package.is_some_and(|id| design.netlist.package(id).is_host());
                if let Some((ends, together)) = of_monitor(monitor, is_hosts) {
                    add(monitor.rule, ends, together, setup);
                }
            }
            Element::Cell(cell) if !cell.is_spare => {
                let rules = match &cell.cell {
                    Cell::Sram(sram) => of_sram(graph, cell, sram),
                    Cell::Dram(dram) => of_dram(graph, cell, dram),
                    _ => Vec::new(),
                };
                for (place, ends, together) in rules {
                    add(RuleId(cell.first_rule.0 + place as u32), ends, together, None);
                }
            }
            _ => {}
        }
    }
    limits.extend(gatings(graph));
    limits
}

fn of_monitor(monitor: &Monitor, is_hosts: bool) -> Option<([Event; 2], Together)> {
    let point = |Input(input)| PointId::from(monitor.inputs[input]);
    let is_wait = monitor.sampling.is_some_and(|sampling| sampling.sampled == Sampled::Wait);
    let event = |watch: &Watch| {
        let what = match watch.slope {
            Slope::Any => What::Change(is_wait.then_some(false)),
            Slope::PowerUp => return None,
            slope => What::Edge(slope == Slope::Rise),
        };
        let when = watch.when.as_ref().map(|when| when.formula.map(&mut |input| point(input)));
        Some(Event { lines: watch.lines.iter().copied().map(point).collect(), what, when })
    };
    let [from, to] = [event(&monitor.from)?, event(&monitor.to)?];
    let together = match (from.what, to.what) {
        _ if monitor.window.is_some() => return None,
        // A host that misses an interrupt or the like at one edge takes it at the next.
        (What::Change(_), _) if is_hosts && monitor.sampling.is_none() => return None,
        (What::Change(_), What::Change(_)) => return None,
        (What::Change(_), _) => Together::Never,
        (_, What::Change(_)) => Together::Always,
        _ if from.lines == to.lines => Together::Never,
        _ => Together::InOrder,
    };
    Some(([from, to], together))
}

/// A memory's rules, each with its place among them.
type Rules = Vec<(usize, [Event; 2], Together)>;

fn on_nodes(graph: &Graph, cell: &PlacedCell, nodes: &[NodeId], what: What) -> Event {
    let lines = nodes.iter().map(|&node| graph.design.wire_at(cell.package, node).into());
    Event { lines: lines.collect(), what, when: None }
}

fn of_sram(graph: &Graph, cell: &PlacedCell, sram: &Sram) -> Rules {
    use {SramRule::*, Together::*};
    let [reads, writes] = graph.accesses[&cell.first_output];
    let on = |nodes: &[NodeId], what| on_nodes(graph, cell, nodes, what);
    let write = |begins| Event { lines: vec![writes], what: What::Edge(begins), when: None };
    let [address, data] = [&sram.port.address, &sram.data_in].map(|it| on(it, What::Change(None)));
    let cycle = |access| [on(&sram.port.address, What::ChangeBefore(access)), address.clone()];
    let mut rules = vec![
        (Rc, cycle(reads), Always),
        (Wc, cycle(writes), Always),
        (As, [on(&sram.port.address, What::Change(None)), write(true)], Always),
        (Aw, [address.clone(), write(false)], Never),
        (Wp, [write(true), write(false)], Never),
        (Wr, [write(false), address.clone()], Always),
        (Dw, [data.clone(), write(false)], Never),
        (Dh, [write(false), data], Always),
    ];
    for select in sram.port.controls.iter().filter(|control| control.role == Role::Select) {
        let selected = on(&[select.pin.node], What::Change(Some(!select.pin.inverted)));
        rules.push((Cw, [selected, write(false)], Never));
    }
    rules.into_iter().map(|(rule, ends, together)| (rule as usize, ends, together)).collect()
}

/// Those that are the same in every kind of cycle.
fn of_dram(graph: &Graph, cell: &PlacedCell, dram: &Dram) -> Rules {
    use DramRule::*;
    let of_rule = |(place, &(rule, _)): (usize, &(DramRule, _))| {
        let edges = match rule {
            Rc => [false, false],
            Ras | Cas => [false, true],
            Rp => [true, false],
            _ => return None,
        };
        let ends = dram.ends(rule);
        let ends = [0, 1].map(|end| on_nodes(graph, cell, &ends[end], What::Edge(edges[end])));
        Some((place, ends, Together::Never))
    };
    dram.timing.limits.iter().enumerate().filter_map(of_rule).collect()
}

/// For the last gate before each clock or write pin: an input that is to keep it shut must have
/// come before another opens it, or a false pulse gets through.
fn gatings(graph: &Graph) -> Vec<Limit> {
    let strobes = IndexSet::<PointId>::from_iter(graph.ids().flat_map(|id| graph.strobes(id)));
    let gates = IndexSet::<_>::from_iter(strobes.into_iter().map(|id| graph.behind_buffers(id).0));
    let mut limits = Vec::new();
    for gate in gates {
        let Kind::Gate(cell) = graph.point(gate).kind else { continue };
        let inputs = IndexSet::<PointId>::from_iter(graph.point(gate).inputs.iter().copied());
        let shutting = inputs.into_iter().filter(|&input| graph.fixed_level(input) == Level::X);
        let shutting = Vec::from_iter(shutting.filter_map(|input| {
            let shuts = |&is_high: &bool| graph.output_given(gate, input, is_high).is_some();
            Some((input, [false, true].into_iter().find(shuts)?))
        }));
        for &(enable, shuts) in &shutting {
            for &(clock, closed) in shutting.iter().filter(|other| other.0 != enable) {
                let others =
                    shutting.iter().filter(|other| other.0 != clock).map(|&(id, level)| {
                        if level == (id == enable) { Term::Leaf(id) } else { !Term::Leaf(id) }
                    });
                let when = others.reduce(|all, next| all & next);
                limits.push(Limit {
                    rule: None,
                    package: Some(cell.package),
                    time: Time::ZERO,
                    from: Event {
                        lines: vec![enable],
                        what: What::Change(Some(shuts)),
                        when: None,
                    },
                    to: Event { lines: vec![clock], what: What::Edge(!closed), when },
                    together: Together::Never,
                    setup: None,
                    is_sequence: false,
                });
            }
        }
    }
    limits
}
