//! In which cases a change of each input of a gate can show at its output.

use super::arrival::Extreme;
use super::logic::{ALWAYS, Condition, Logic, NEVER, Value};
use crate::netlist::{Input, Operator, Term};
use crate::units::Time;

/// An input or a part of a function.
#[derive(Clone, Copy)]
pub(super) struct Operand {
    pub value: Value,
    /// About when it settles low, and high. None if nothing moves it.
    pub settles: [Option<Time>; 2],
}

/// For a change that moves the output the same way, and for one that moves it the other way.
pub(super) type Passes = [Condition; 2];

struct Masks<'a> {
    logic: &'a mut Logic,
    extreme: Extreme,
    /// The parts of the function, each before its own parts, with how many those are in all.
    parts: Vec<(Operand, usize)>,
    passes: Vec<Passes>,
}

/// The function's value, and when each input passes.
pub(super) fn of(
    logic: &mut Logic,
    function: &Term<Input>,
    inputs: &[Operand],
    extreme: Extreme,
) -> (Value, Vec<Passes>) {
    let passes = vec![[NEVER; 2]; inputs.len()];
    let mut masks = Masks { logic, extreme, parts: Vec::new(), passes };
    let value = masks.evaluate(function, inputs).value;
    masks.open(function, 0, [ALWAYS, NEVER]);
    (value, masks.passes)
}

impl Masks<'_> {
    fn evaluate(&mut self, term: &Term<Input>, inputs: &[Operand]) -> Operand {
        let (place, unknown) =
            (self.parts.len(), Operand { value: Value::EITHER, settles: [None; 2] });
        self.parts.push((unknown, 0));
        let last = |all: &[Operand]| [all.iter().flat_map(|it| it.settles).max().flatten(); 2];
        let operand = match term {
            Term::Leaf(Input(input)) => inputs[*input],
            Term::State => unknown,
            Term::Not(term) => {
                let Operand { value, settles: [low, high] } = self.evaluate(term, inputs);
                Operand { value: value.inverted_if(true), settles: [high, low] }
            }
            Term::Binary(operator, terms) => {
                let [one, other] = terms.each_ref().map(|term| self.evaluate(term, inputs));
                let settles = match operator {
                    Operator::Xor => last(&[one, other]),
                    _ => [0, 1].map(|level| one.settles[level].max(other.settles[level])),
                };
                Operand { value: self.logic.apply(*operator, one.value, other.value), settles }
            }
            Term::Select(terms) => {
                let all = terms.each_ref().map(|term| self.evaluate(term, inputs));
                let value = self.logic.choose(all[0].value, all[1].value, all[2].value);
                Operand { value, settles: last(&all) }
            }
        };
        self.parts[place] = (operand, self.parts.len() - place);
        operand
    }

    /// Goes on to a part that moves the whole in these cases, the same way and the other.
    fn open_by(&mut self, term: &Term<Input>, place: usize, outer: Passes, inner: Passes) {
        let passes = [0, 1].map(|way| {
            let [same, other] = [0, 1].map(|own| self.logic.and(outer[way ^ own], inner[own]));
            self.logic.or(same, other)
        });
        self.open(term, place, passes);
    }

    fn open(&mut self, term: &Term<Input>, place: usize, passes: Passes) {
        if passes == [NEVER; 2] || self.parts[place].0.settles == [None; 2] {
            return;
        }
        let after = |place: usize| place + self.parts[place].1;
        match term {
            Term::State => {}
            Term::Leaf(Input(input)) => {
                let known = self.passes[*input];
                self.passes[*input] = [0, 1].map(|way| self.logic.or(known[way], passes[way]));
            }
            Term::Not(term) => self.open(term, place + 1, [passes[1], passes[0]]),
            Term::Binary(Operator::Xor, terms) => {
                let places = [place + 1, after(place + 1)];
                let inner = [1, 0].map(|other| self.parts[places[other]].0.value.0);
                (0..2)
                    .for_each(|side| self.open_by(&terms[side], places[side], passes, inner[side]));
            }
            Term::Binary(operator, _) => {
                let mut operands = Vec::new();
                self.gather(*operator, term, place, &mut operands);
                self.open_each(*operator == Operator::Or, operands, passes);
            }
            Term::Select(terms) => {
                let places = [place + 1, after(place + 1), after(after(place + 1))];
                let operands = places.map(|place| self.parts[place].0);
                let inner = self.select(operands);
                (0..3)
                    .for_each(|side| self.open_by(&terms[side], places[side], passes, inner[side]));
            }
        }
    }

    fn select(&mut self, [select, high, low]: [Operand; 3]) -> [Passes; 3] {
        let mut by_select =
            [true, false].map(|rises| self.logic.and(high.value.may(rises), low.value.may(!rises)));
        let mut by_data = [true, false].map(|is_high| select.value.may(is_high));
        // Where both inputs end up alike, it has settled once they both have, or the select has.
        if self.extreme == Extreme::Latest {
            let differ = self.logic.or(by_select[0], by_select[1]);
            let alike = self.logic.not(differ);
            let last = |operand: Operand| operand.settles[0].max(operand.settles[1]);
            let is_select_last = last(select) > last(high).max(last(low));
            let sooner = if is_select_last { &mut by_data } else { &mut by_select };
            *sooner = sooner.map(|passes| self.logic.or(passes, alike));
        }
        [by_select, [by_data[0], NEVER], [by_data[1], NEVER]]
    }

    /// The operands of a run of ANDs or of ORs, with their places.
    fn gather<'t>(
        &self,
        operator: Operator,
        term: &'t Term<Input>,
        place: usize,
        found: &mut Vec<(&'t Term<Input>, usize)>,
    ) {
        match term {
            Term::Binary(own, terms) if *own == operator => {
                self.gather(operator, &terms[0], place + 1, found);
                self.gather(operator, &terms[1], place + 1 + self.parts[place + 1].1, found);
            }
            _ => found.push((term, place)),
        }
    }

    /// Any operand at the level `shuts` masks the others. Where several have it, the gate has settled
    /// once the soonest of them has.
    fn open_each(&mut self, shuts: bool, mut operands: Vec<(&Term<Input>, usize)>, passes: Passes) {
        operands.sort_by_key(|&(_, place)| self.parts[place].0.settles[usize::from(shuts)]);
        let open = Vec::from_iter(
            operands.iter().map(|&(_, place)| self.parts[place].0.value.may(!shuts)),
        );
        let mut later_open = vec![ALWAYS; open.len()];
        for place in (1..open.len()).rev() {
            later_open[place - 1] = self.logic.and(later_open[place], open[place]);
        }
        let mut sooner_open = ALWAYS;
        for (((term, place), open), mut counts) in operands.into_iter().zip(open).zip(later_open) {
            if self.parts[place].0.settles != [None; 2] {
                if self.extreme == Extreme::Latest {
                    let is_shut = self.logic.not(open);
                    counts = self.logic.or(counts, is_shut);
                }
                let inner = [self.logic.and(sooner_open, counts), NEVER];
                self.open_by(term, place, passes, inner);
            }
            sooner_open = self.logic.and(sooner_open, open);
        }
    }
}
