//! Levels and conditions as functions of the board's control bits.

use rustc_hash::FxHashMap;

use crate::design::bdd::{Diagram, Node};
use crate::netlist::{Level, Operator, Term};

/// The cases in which something may be so. It may hold too many, but never too few.
pub(super) type Condition = Node;
pub(super) const NEVER: Condition = Node::FALSE;
pub(super) const ALWAYS: Condition = Node::TRUE;

/// A condition of more nodes than this is widened, which keeps the work linear in the board.
const MOST_NODES: usize = 100;
/// The same once the diagram has outgrown its allowance.
const FEWEST_NODES: usize = 16;

/// When a signal may be low, and when it may be high. Data may always be either.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Value(pub [Condition; 2]);

impl Value {
    pub const EITHER: Self = Self([ALWAYS; 2]);
    pub const LOW: Self = Self([ALWAYS, NEVER]);
    pub const HIGH: Self = Self([NEVER, ALWAYS]);

    pub fn of(level: Level) -> Self {
        level.known().map_or(Self::EITHER, |is_high| Self::LOW.inverted_if(is_high))
    }

    pub fn may(self, is_high: bool) -> Condition {
        self.0[usize::from(is_high)]
    }

    pub fn inverted_if(self, inverts: bool) -> Self {
        Self([self.may(inverts), self.may(!inverts)])
    }
}

pub(super) struct Logic {
    diagram: Diagram,
    /// How many nodes that may have before conditions are kept small.
    allowance: usize,
    bounded: FxHashMap<Node, Node>,
    freed: FxHashMap<Node, Node>,
    /// Set whenever a condition is widened.
    pub has_widened: bool,
}

impl Logic {
    pub fn new(allowance: usize) -> Self {
        let (bounded, freed) = Default::default();
        Self { diagram: Diagram::new(), allowance, bounded, freed, has_widened: false }
    }

    pub fn is_spent(&self) -> bool {
        self.diagram.size() > self.allowance
    }

    fn select(&mut self, select: Node, high: Node, low: Node) -> Node {
        loop {
            match self.diagram.select(select, high, low) {
                Some(node) => return node,
                None => self.diagram.forget(),
            }
        }
    }

    fn bound(&mut self, node: Node) -> Condition {
        let most = if self.is_spent() { FEWEST_NODES } else { MOST_NODES };
        let widened = || self.diagram.widened(node, most);
        let bounded = *self.bounded.entry(node).or_insert_with(widened);
        self.has_widened |= bounded != node;
        bounded
    }

    pub fn and(&mut self, one: Condition, other: Condition) -> Condition {
        match (one, other) {
            (NEVER, _) | (_, NEVER) => NEVER,
            (ALWAYS, only) | (only, ALWAYS) => only,
            _ if one == other => one,
            _ => {
                let both = self.select(one, other, NEVER);
                self.bound(both)
            }
        }
    }

    pub fn or(&mut self, one: Condition, other: Condition) -> Condition {
        match (one, other) {
            (ALWAYS, _) | (_, ALWAYS) => ALWAYS,
            (NEVER, only) | (only, NEVER) => only,
            _ if one == other => one,
            _ => {
                let either = self.select(one, ALWAYS, other);
                self.bound(either)
            }
        }
    }

    /// The same, or else the first alone if the two are too much to keep exactly.
    pub fn or_at_most(&mut self, one: Condition, other: Condition) -> Condition {
        let had_widened = std::mem::take(&mut self.has_widened);
        let either = self.or(one, other);
        if std::mem::replace(&mut self.has_widened, had_widened) { one } else { either }
    }

    pub fn all<const N: usize>(&mut self, conditions: [Condition; N]) -> Condition {
        conditions.into_iter().fold(ALWAYS, |all, next| self.and(all, next))
    }

    pub fn not(&mut self, condition: Condition) -> Condition {
        self.select(condition, NEVER, ALWAYS)
    }

    pub fn implies(&mut self, one: Condition, other: Condition) -> bool {
        other != NEVER && self.select(one, other, ALWAYS) == ALWAYS
    }

    pub fn is_exact(&mut self, Value([low, high]): Value) -> bool {
        self.not(low) == high
    }

    /// Where a condition holds for some levels of the variables that are `free`, which must always
    /// be the same ones.
    pub fn for_any(&mut self, condition: Condition, free: &dyn Fn(usize) -> bool) -> Condition {
        if condition == NEVER || condition == ALWAYS {
            return condition;
        } else if let Some(&known) = self.freed.get(&condition) {
            return known;
        }
        let variable = self.diagram.first(condition);
        let [low, high] = [false, true].map(|is_high| {
            let branch = self.diagram.given(condition, variable, is_high);
            self.for_any(branch, free)
        });
        let result = if free(variable) {
            self.or(low, high)
        } else {
            let select = self.diagram.variable(variable);
            self.select(select, high, low)
        };
        self.freed.insert(condition, result);
        result
    }

    pub fn variables(&self, condition: Condition) -> Vec<usize> {
        self.diagram.variables(vec![condition])
    }

    /// The value with a variable in place of whatever it leaves open.
    pub fn named(&mut self, value: Value, variable: usize) -> Value {
        let high = self.diagram.variable(variable);
        let levels = [self.not(high), high];
        Value([false, true].map(|is_high| {
            let is_sure = self.not(value.may(!is_high));
            let chosen = self.or(is_sure, levels[usize::from(is_high)]);
            self.and(value.may(is_high), chosen)
        }))
    }

    /// A signal that has either value.
    pub fn union(&mut self, one: Value, other: Value) -> Value {
        Value([false, true].map(|is_high| self.or(one.may(is_high), other.may(is_high))))
    }

    pub fn choose(&mut self, select: Value, high: Value, low: Value) -> Value {
        Value([false, true].map(|is_high| {
            let by_high = self.and(select.may(true), high.may(is_high));
            let by_low = self.and(select.may(false), low.may(is_high));
            self.or(by_high, by_low)
        }))
    }

    pub fn apply(&mut self, operator: Operator, one: Value, other: Value) -> Value {
        match operator {
            Operator::And => Value([self.or(one.0[0], other.0[0]), self.and(one.0[1], other.0[1])]),
            Operator::Or => Value([self.and(one.0[0], other.0[0]), self.or(one.0[1], other.0[1])]),
            Operator::Xor => self.choose(one, other.inverted_if(true), other),
        }
    }

    pub fn evaluate<L: Copy>(&mut self, term: &Term<L>, leaf: &impl Fn(L) -> Value) -> Value {
        match term {
            Term::Leaf(input) => leaf(*input),
            Term::State => Value::EITHER,
            Term::Not(term) => self.evaluate(term, leaf).inverted_if(true),
            Term::Binary(operator, terms) => {
                let [one, other] = terms.each_ref().map(|term| self.evaluate(term, leaf));
                self.apply(*operator, one, other)
            }
            Term::Select(terms) => {
                let [select, high, low] = terms.each_ref().map(|term| self.evaluate(term, leaf));
                self.choose(select, high, low)
            }
        }
    }
}
