//! How each kind of cell passes windows on. Each allows all that its twin in `sim/cells` can do.

mod dram;
mod flip_flop;
mod latch;
mod logic;
mod one_shot;
mod rc;
mod read_port;

pub(super) use logic::Logic;

use super::levels::{LevelSet, Way};
use super::marks::Marks;
use super::moment::{Moment, Span, Timeline};
use super::waveform::{Echo, Waveform};
use super::window::{Change, Moves, Outlook};
use crate::design::{ArcId, Design, PlacedCell};
use crate::netlist::Level;
use crate::netlist::cell::{Cell, Gated};
use crate::units::Time;

pub(super) trait Behaviour {
    /// Allows for what it may do at time zero, with no input having moved.
    fn start(&mut self, _pins: &mut Pins) {}

    /// Reacts to the windows that begin at `pins.now`. They come in the order of their least
    /// times, so a window that comes later may yet overlap them.
    fn evaluate(&mut self, pins: &mut Pins);
}

/// None for a cell that no input moves.
pub(super) fn behaviour<'a>(
    design: &'a Design,
    placed: &'a PlacedCell,
) -> Option<Box<dyn Behaviour + 'a>> {
    let formula = || Some(&*placed.function.as_ref()?.formula);
    Some(match &placed.cell {
        Cell::Gate(gate) => Box::new(Logic::gate(formula()?, gate.stage)),
        Cell::Gated(driver @ Gated { disable: Some(_), .. }) => Box::new(Logic::driver(driver)),
        Cell::Gated(model) => Box::new(latch::Latch::new(model)),
        Cell::FlipFlop(model) => Box::new(flip_flop::FlipFlop::new(model, formula()?)),
        Cell::Rom(port) => {
            let image = &design.netlist.package(placed.package).contents;
            Box::new(read_port::ReadPort::new(port, Some(image)))
        }
        Cell::Sram(sram) => Box::new(read_port::ReadPort::new(&sram.port, None)),
        Cell::Dram(_) => Box::new(dram::Dram::default()),
        Cell::Rc(model) => Box::new(rc::Rc::new(model, design.netlist.is_cold)),
        Cell::OneShot(model) => Box::new(one_shot::OneShot::new(model)),
        Cell::Socket(_) | Cell::Oscillator(..) | Cell::Stimulus(..) | Cell::Pass(_) => return None,
    })
}

/// How many of a cell's first inputs can move its outputs.
pub(super) fn heeded_inputs(placed: &PlacedCell) -> usize {
    match &placed.cell {
        Cell::Sram(sram) => sram.port.inputs().len(),
        Cell::Dram(_) => dram::STROBES,
        _ => placed.inputs.len(),
    }
}

/// One input of a cell.
#[derive(Clone, Copy)]
pub(super) struct Reader {
    pub waveform: usize,
    /// How many windows it has read.
    pub read: usize,
    /// The last of them begins now.
    pub is_new: bool,
}

/// A cell's view of the proof while it is evaluated. Inputs, outputs and arcs are numbered from 0.
pub(super) struct Pins<'a> {
    pub time: &'a mut Timeline,
    pub waveforms: &'a mut [Waveform],
    pub inputs: &'a [Reader],
    pub outputs: &'a [usize],
    pub first_arc: u32,
    /// The most delay of any of its arcs.
    pub longest: Time,
    /// What its inputs read an undriven wire as.
    pub open: Level,
    pub now: Moment,
    /// Of the new windows that overrule an earlier one, the one that has come furthest.
    pub echo: Option<Echo>,
}

impl Pins<'_> {
    /// Whether no new window overrules an earlier one.
    fn is_fresh(&self) -> bool {
        self.echo.is_none()
    }

    fn outlook(&mut self, input: usize) -> Outlook {
        let Reader { waveform, read, .. } = self.inputs[input];
        self.waveforms[waveform].outlook(self.time, read, self.now).sensed(self.open)
    }

    /// The levels that an input ends at.
    fn levels(&self, input: usize) -> LevelSet {
        let Reader { waveform, read, .. } = self.inputs[input];
        self.waveforms[waveform].levels_after(read).sensed(self.open)
    }

    fn has_settled(&mut self, input: usize) -> bool {
        let Reader { waveform, read, is_new } = self.inputs[input];
        !is_new && self.waveforms[waveform].has_settled(self.time, read, self.now)
    }

    /// Whether an input's new window surely takes it from one level to the other.
    fn surely_goes(&self, input: usize, way: Way) -> bool {
        let Reader { waveform, read, is_new } = self.inputs[input];
        let before = || self.waveforms[waveform].levels_after(read - 1).sensed(self.open);
        is_new
            && self.is_fresh()
            && before() == LevelSet::of((!way).level())
            && self.levels(input) == LevelSet::of(way.level())
    }

    /// The part of a span from now on. What came before is allowed for already.
    fn rest_of(&mut self, span: Span) -> Span {
        match span.early.not_before(self.now) {
            early if early == span.early => span,
            early => self.time.between(early, span.late),
        }
    }

    fn arc(&self, arc: usize) -> ArcId {
        ArcId(self.first_arc + arc as u32)
    }

    fn after(&mut self, span: Span, arc: usize) -> Span {
        self.time.span_after(span, self.arc(arc))
    }

    fn moment_after(&mut self, moment: Moment, arc: usize) -> Moment {
        self.time.after(moment, self.arc(arc))
    }

    /// The same by a falling arc or the rising one after it, whichever lead to these levels.
    fn towards(&mut self, span: Span, levels: LevelSet, falling: usize) -> Span {
        match levels.known() {
            Some(rises) => self.after(span, falling + usize::from(rises)),
            None => {
                let (falls, rises) = (self.after(span, falling), self.after(span, falling + 1));
                self.time.hull(falls, rises)
            }
        }
    }

    fn own_outlook(&mut self, output: usize) -> Outlook {
        let own = &self.waveforms[self.outputs[output]];
        own.outlook(self.time, own.windows.len(), self.now)
    }

    fn plan_from(&mut self, output: usize, now: Moment, change: Change, cancels: Moment) {
        self.waveforms[self.outputs[output]].pass_on(self.time, now, change, cancels, self.echo);
    }

    /// Every edge that inputs set off before now is out within the cell's longest delay.
    fn plan(&mut self, output: usize, mut change: Change) {
        // If a fall from high is cancelled by a rise to unknown, what comes out is a fall.
        if change.during.has(LevelSet::X | LevelSet::Z) && self.longest > Time::ZERO {
            let (new, pending) = (change.moves, self.own_outlook(output));
            for (way, span) in new.iter().filter(|_| (change.during | pending.during).count() > 2) {
                if new.span(!way).or(pending.moves.span(!way)).is_some() {
                    change.moves.add(self.time, !way, span, 0);
                }
            }
        }
        self.plan_from(output, self.now, change, self.now.shifted(self.longest));
    }

    /// At time zero: lets an output go to other levels than it powered up with.
    fn leave_power_up(&mut self, output: usize, levels: LevelSet) {
        let first = self.waveforms[self.outputs[output]].first;
        if levels != first {
            let span = Span { early: self.now, late: self.now.shifted(self.longest) };
            let moves = Moves::at_most(span, [1; 2], 1);
            let marks = Marks::POWER_UP;
            self.plan(output, Change { moves, marks, ..Change::to(levels, first) });
        }
    }
}
