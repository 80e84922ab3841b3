//! Holding measured times to their rules.

use super::cause::Edge;
use super::kernel::Simulation;
use super::log::{Entry, Measurement};
use super::rule_check::Harmless;
use super::wires::Wires;
use crate::design::RuleId;
use crate::netlist::Bound;
use crate::units::Time;

impl Simulation {
    /// Of all other rules, keeps only the chains of new records and of misses, which is much quicker.
    pub fn keep_pairs_of(&mut self, rules: &[RuleId]) {
        for (rule, check) in (0..).map(RuleId).zip(&mut self.wires.rule_checks) {
            check.keeps_pairs = rules.contains(&rule);
        }
    }
}

impl Wires {
    /// Stops judging the rules of this name, or begins again.
    pub fn waive(&mut self, name: &str, waived: bool) {
        let rules = self.design.rules.iter().zip(&mut self.rule_checks);
        rules.filter(|(rule, _)| rule.name == name).for_each(|(_, check)| check.waived = waived);
    }

    /// Measures a rule, and adds `count` to its count. True if its violation is to spoil state.
    #[inline(always)]
    pub fn measure(&mut self, rule: RuleId, from: Edge, to: Edge, count: u64) -> bool {
        let check = &mut self.rule_checks[rule.index()];
        check.count += count;
        !check.harmless.contains(to.at - from.at) && self.record(rule, from, to)
    }

    #[inline(never)]
    fn record(&mut self, rule: RuleId, from: Edge, to: Edge) -> bool {
        let (check, tally) =
            (&mut self.rule_checks[rule.index()], &mut self.log.tallies[rule.index()]);
        if check.waived {
            return false;
        }
        let limit = self.design.rules[rule.index()].limit;
        let measured = Measurement { slack: limit.slack(to.at - from.at), from, to };
        let excerpt = self.log.excerpt.as_mut().filter(|excerpt| excerpt.measures);
        let wants_each = excerpt.map(|excerpt| excerpt.measure(rule, measured)).is_some();
        if tally.least.is_none_or(|least| measured.slack < least.slack) {
            tally.least = Some(measured);
            if !(self.causes.is_some() && check.keeps_pairs || wants_each) {
                let closest = limit.measured(measured.slack.max(Time::ZERO));
                check.harmless = match limit.bound {
                    Bound::Min => Harmless { least: closest, ..Harmless::ALL },
                    Bound::Max => Harmless { most: closest, ..Harmless::ALL },
                };
            }
        }
        if self.causes.is_some() {
            let routes = (rule, from.cause.route(), to.cause.route());
            let pair = self.log.pairs.entry(routes).or_insert(measured);
            if measured.slack < pair.slack {
                *pair = measured;
            }
        }
        let violated = measured.slack < Time::ZERO;
        if violated && tally.last_violation.replace(self.now) != Some(self.now) {
            tally.violations += 1;
            tally.first_violation.get_or_insert(measured);
            self.log.note(self.now, Entry::Violation(rule));
        }
        violated && check.spoils
    }

    /// Puts the counts in the log, at the end of a run.
    pub fn count_up(&mut self) {
        for (tally, check) in self.log.tallies.iter_mut().zip(&self.rule_checks) {
            tally.count = check.count;
        }
    }
}
