//! A cell that watches for a state that the board forbids.

use std::sync::Arc;

use super::{Behaviour, Function, InputLevels};
use crate::netlist::{FindingKind, Input, Level, Message, Subject, Term};
use crate::sim::pins::Pins;

#[derive(Debug)]
pub(in crate::sim) enum Condition {
    Packed(Function),
    Wide(InputLevels, Arc<Term<Input>>),
}

/// Reports each time that its condition becomes true.
#[derive(Debug)]
pub(in crate::sim) struct Forbidden {
    pub condition: Condition,
    pub kind: &'static str,
    pub why: &'static str,
    pub entered: bool,
}

impl Behaviour for Forbidden {
    fn evaluate(&mut self, pins: &mut Pins) {
        let (changed, level) = match &mut self.condition {
            Condition::Packed(function) => (pins.changed().next(), function.of(pins.slot.inputs)),
            Condition::Wide(inputs, formula) => {
                (inputs.read(pins), inputs.apply(formula, 0, Level::X))
            }
        };
        let holds = level == Level::High;
        if !std::mem::replace(&mut self.entered, holds) && holds {
            let (now, why) = (pins.now(), Subject::Other(self.why.to_owned()));
            let last = changed.map(|input| ("the last input came".to_owned(), pins.edge(input)));
            if let Some(edges) =
                pins.wires
                    .log
                    .fault(now, FindingKind::Forbidden(self.kind), why, || Message::prose(self.why))
            {
                edges.extend(last);
            }
        }
    }

    fn settle(&mut self, pins: &mut Pins) {
        if let Condition::Wide(inputs, _) = &mut self.condition {
            inputs.read(pins);
        }
    }
}
