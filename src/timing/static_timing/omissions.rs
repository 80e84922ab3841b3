//! Lists what static timing has left out.

use indexmap::IndexSet;

use super::clocks::Domain;
use super::graph::{Graph, Kind, PointId};
use super::limits::{Limit, What};
use super::result::Omission;
use crate::design::PlacedRule;
use crate::netlist::cell::Cell;
use crate::netlist::{Bound, Level};
use crate::units::Time;

pub(super) type Omissions = IndexSet<(Omission, String)>;

/// `paired` says of each limit whether its two events were ever found together.
pub(super) fn of_limits(
    graph: &Graph,
    limits: &[Limit],
    paired: &[bool],
    clocks: &[(String, &Domain)],
    found: &mut Omissions,
) {
    let is_input = |&id: &PointId| {
        let is_clock = clocks.iter().any(|(_, domain)| domain.sources.contains(&id));
        let point = graph.point(id);
        matches!(point.kind, Kind::Bus(Level::X)) && point.inputs.is_empty() && !is_clock
    };
    let from_inputs = graph.closure(graph.ids().filter(is_input), |id| {
        let is_register =
            |reader: &PointId| matches!(graph.point(*reader).kind, Kind::FlipFlop(..));
        graph.readers[id.index()].iter().copied().filter(move |reader| !is_register(reader))
    });
    let behind_untimed = graph.closure(
        graph.ids().filter(|&id| matches!(graph.point(id).kind, Kind::Untimed(_))),
        |id| graph.readers[id.index()].iter().copied(),
    );
    for (limit, &is_paired) in limits.iter().zip(paired) {
        let Some(rule) = limit.rule.map(|id| &graph.design.rules[id.index()]) else { continue };
        let mut add = |omission| _ = found.insert((omission, rule.owner.clone()));
        let [from, to] = [&limit.from, &limit.to].map(|event| {
            let moves = |domain: &Domain| event.lines.iter().any(|&line| domain.reaches(line));
            Vec::from_iter((0..clocks.len()).filter(|&clock| moves(clocks[clock].1)))
        });
        let starts_in = |set: &[bool]| limit.from.lines.iter().any(|line| set[line.index()]);
        let is_tied = |lines: &[PointId]| lines.iter().all(|&id| graph.fixed_level(id) != Level::X);
        if limit.is_sequence {
            found.extend((!is_paired).then(|| (Omission::OtherRules, rule.name.clone())));
            continue;
        } else if !matches!(limit.from.what, What::Change(_)) {
            continue;
        }
        if to.is_empty() && !is_tied(&limit.to.lines) && !is_tied(&limit.from.lines) {
            add(Omission::NoClock);
        }
        let is_checked = |clock: &usize| to.contains(clock);
        for (&from, &to) in from.iter().flat_map(|from| to.iter().map(move |to| (from, to))) {
            if !is_checked(&from) {
                add(Omission::Crossing([from, to].map(|clock| clocks[clock].0.clone())));
            } else if !is_paired {
                add(Omission::NoEdges);
            }
        }
        if !to.is_empty() && (starts_in(&from_inputs) || starts_in(&behind_untimed)) {
            add(Omission::Inputs);
        }
    }
}

pub(super) fn of_parts(
    graph: &Graph,
    limits: &[Limit],
    allowed: &dyn Fn(&PlacedRule) -> Option<Time>,
    found: &mut Omissions,
) {
    let (design, netlist) = (graph.design, &graph.design.netlist);
    for point in &graph.points {
        let (omission, cell) = match point.kind {
            Kind::Untimed(cell) if matches!(cell.cell, Cell::Socket(_)) => {
                (Omission::RustModels, cell)
            }
            Kind::Untimed(cell) => (Omission::Timers, cell),
            Kind::Rc(cell) => (Omission::ShortRc, cell),
            _ => continue,
        };
        found.insert((omission, netlist.package_name(cell.package)));
    }
    found.extend(netlist.unmodelled.iter().map(|(_, part)| (Omission::NoModel, part.clone())));
    let mut has_limit = vec![false; design.rules.len()];
    limits.iter().filter_map(|limit| limit.rule).for_each(|rule| has_limit[rule.index()] = true);
    for (rule, has_limit) in design.rules.iter().zip(has_limit) {
        let omission = match allowed(rule) {
            None => continue,
            Some(_) if rule.limit.bound == Bound::Max => Omission::LongestTimes,
            Some(_) if !has_limit => Omission::OtherRules,
            Some(Time::ZERO) => continue,
            Some(_) => Omission::Accepted,
        };
        found.insert((omission, rule.name.clone()));
    }
}

/// The one-shots and timers that a clock sets off, and that lead on to some limit.
pub(super) fn timers(graph: &Graph, limits: &[Limit], domain: &Domain) -> Vec<String> {
    let is_set_off = |&id: &PointId| match graph.point(id).kind {
        Kind::Untimed(cell) if !matches!(cell.cell, Cell::Socket(_)) => {
            cell.inputs.iter().any(|&wire| domain.reaches(wire.into()))
        }
        _ => false,
    };
    let timers = Vec::from_iter(graph.ids().filter(is_set_off));
    if timers.is_empty() {
        return Vec::new();
    }
    let ends = limits.iter().flat_map(|limit| limit.from.lines.iter().chain(&limit.to.lines));
    let matter = graph.closure(ends.copied(), |id| match graph.point(id).kind {
        Kind::Untimed(cell) => cell.inputs.iter().map(|&wire| wire.into()).collect(),
        _ => graph.point(id).inputs.clone(),
    });
    let outputs =
        timers.into_iter().filter(|id| matter[id.index()]).filter_map(|id| graph.point(id).output);
    outputs
        .map(|id| graph.design.netlist.package_name(graph.design.outputs[id.index()].package))
        .collect()
}
