//! Every rule on the widths and the period of one wire, as one cell.

use super::Behaviour;
use crate::design::RuleId;
use crate::netlist::Bound;
use crate::sim::cause::Edge;
use crate::sim::ids::CellId;
use crate::sim::pins::Pins;
use crate::sim::rule_check::Harmless;

/// The rules from one kind of edge to another.
#[derive(Debug)]
struct Interval {
    /// Each with the cells that it upsets.
    rules: Vec<(RuleId, Vec<CellId>)>,
    /// The times that are harmless to all of them.
    harmless: Harmless,
    count: u64,
}

impl Default for Interval {
    fn default() -> Self {
        Self { rules: Vec::new(), harmless: Harmless::NONE, count: 0 }
    }
}

impl Interval {
    #[inline(always)]
    fn measure(&mut self, pins: &mut Pins, from: Option<Edge>, to: Edge) {
        if let Some(from) = from {
            self.count += 1;
            if !self.harmless.contains(to.at - from.at) {
                self.measure_each(pins, from, to);
            }
        }
    }

    #[inline(never)]
    fn measure_each(&mut self, pins: &mut Pins, from: Edge, to: Edge) {
        self.harmless = Harmless::ALL;
        for (rule, upsets) in &self.rules {
            if pins.wires.measure(*rule, from, to, 0) {
                pins.wires.upset.extend(upsets);
            }
            self.harmless = self.harmless.and(pins.wires.rule_checks[rule.index()].harmless);
        }
    }
}

/// Each array is indexed by the edge that starts a measurement: a fall, then a rise.
#[derive(Debug, Default)]
pub(in crate::sim) struct Pulses {
    /// From the last edge to the next, by the first of the two.
    widths: [Interval; 2],
    periods: [Interval; 2],
    last: [Option<Edge>; 2],
    /// The last edge, unless one the other way has followed it.
    open: [Option<Edge>; 2],
}

impl Pulses {
    /// Takes on a rule between two edges, each true for a rise.
    pub fn add(&mut self, [from, to]: [bool; 2], rule: RuleId, upsets: Vec<CellId>) {
        let intervals = if from == to { &mut self.periods } else { &mut self.widths };
        intervals[usize::from(from)].rules.push((rule, upsets));
    }
}

impl Behaviour for Pulses {
    fn evaluate(&mut self, pins: &mut Pins) {
        let Some(rose) = pins.level(0).known().filter(|_| !pins.changed().is_empty()) else {
            return;
        };
        let (this, other, edge) = (usize::from(rose), usize::from(!rose), pins.edge(0));
        self.widths[other].measure(pins, self.open[other].take(), edge);
        self.periods[this].measure(pins, self.last[this].replace(edge), edge);
        self.open[this] = Some(edge);
    }

    /// An edge that never comes breaks a longest pulse or period too.
    fn finish(&mut self, pins: &mut Pins) {
        let end = Edge::root(pins.now());
        let intervals = self.widths.iter().zip(self.open).chain(self.periods.iter().zip(self.last));
        for (interval, start) in intervals {
            for &(rule, _) in &interval.rules {
                pins.wires.rule_checks[rule.index()].count += interval.count;
                let limit = pins.wires.design.rules[rule.index()].limit;
                let overstayed = |start: &Edge| end.at - start.at > limit.time;
                if let Some(start) =
                    start.filter(|start| limit.bound == Bound::Max && overstayed(start))
                {
                    pins.wires.measure(rule, start, end, 1);
                }
            }
        }
    }
}
