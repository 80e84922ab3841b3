use super::{Behaviour, Function};
use crate::netlist::Level;
use crate::sim::pins::{Inputs, Pins};
use crate::sim::tables::soonest;

#[derive(Clone, Debug)]
pub(in crate::sim) struct Gate {
    pub function: Function,
    pub inputs: u8,
    pub open_collector: bool,
}

impl Gate {
    /// What its output does for a value of its function.
    pub fn output(&self, value: Level) -> Level {
        if self.open_collector && value == Level::High { Level::Z } else { value }
    }
}

impl Behaviour for Gate {
    fn evaluate(&mut self, pins: &mut Pins) {
        let level = self.output(self.function.of(pins.slot.inputs));
        if level == pins.computed(0) {
            return;
        }
        // At time zero, a loop that did not settle sets off with no input having changed.
        let mut changed = pins.changed();
        if changed.is_empty() {
            changed = Inputs::range(0..self.inputs.into());
        }
        let (input, arc) = soonest(changed, pins.levels(0), level, |arc| pins.delay(arc));
        let due = pins.after(pins.edge(input), arc);
        pins.drive(0, level, due);
    }

    fn settle(&mut self, pins: &mut Pins) {
        self.evaluate(pins);
    }
}
