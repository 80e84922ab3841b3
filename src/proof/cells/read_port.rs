//! The outputs of a ROM or static RAM. A RAM's word is taken to be any at all.

use super::{Behaviour, Pins};
use crate::netlist::{ArcPlaces, ReadPort as Model};
use crate::proof::levels::{LevelSet, Way};
use crate::proof::marks::Marks;
use crate::proof::moment::{Moment, Span};
use crate::proof::window::{Change, Moves, Outlook};
use crate::units::Time;

/// A ROM's words are looked up if no more lines of its address are in doubt.
const MOST_DOUBTFUL_LINES: u32 = 6;

/// Its inputs are the controls, then the address.
pub(super) struct ReadPort<'a> {
    model: &'a Model,
    image: Option<&'a [u8]>,
    /// Those of the address, and then of each control.
    arcs: Vec<ArcPlaces>,
    outlooks: Vec<Outlook>,
}

impl<'a> ReadPort<'a> {
    pub fn new(model: &'a Model, image: Option<&'a [u8]>) -> Self {
        Self { model, image, arcs: model.arcs().1, outlooks: Vec::new() }
    }

    fn arcs_of(&self, input: usize) -> ArcPlaces {
        self.arcs[if input < self.model.controls.len() { input + 1 } else { 0 }]
    }

    /// The controls that can turn its outputs off, each with the arc by which it does.
    fn enables(&self) -> impl Iterator<Item = (&Outlook, usize)> {
        self.outlooks
            .iter()
            .zip(&self.arcs[1..])
            .filter_map(|(outlook, arcs)| Some((outlook, arcs.disable?)))
    }

    /// The bits that may end low, and those that may end high. None if they may end unknown.
    fn word(&self) -> Option<[u32; 2]> {
        let (controls, lines) = self.outlooks.split_at(self.model.controls.len());
        let may_read = |(control, arcs): (&Outlook, &ArcPlaces)| {
            control.after.is_within(LevelSet::HIGH | LevelSet::LOW.when(arcs.disable.is_some()))
        };
        let image = self.image.filter(|_| controls.iter().zip(&self.arcs[1..]).all(may_read))?;
        let (mut address, mut doubtful) = (0_usize, 0_usize);
        for (bit, line) in lines.iter().enumerate() {
            if line.after.has(LevelSet::X) {
                return None;
            }
            address |= usize::from(line.after == LevelSet::HIGH) << bit;
            doubtful |= usize::from(line.after == LevelSet::KNOWN) << bit;
        }
        if doubtful.count_ones() > MOST_DOUBTFUL_LINES {
            return Some([!0; 2]);
        }
        let subsets =
            std::iter::successors(Some(doubtful), |&bits| Some(bits.checked_sub(1)? & doubtful));
        let words = subsets.map(|bits| self.model.word(image, address | bits));
        Some(words.fold([0; 2], |[low, high], word| [low | !word, high | word]))
    }

    /// The soonest that the moves of its inputs can show, with their marks.
    fn begins(&self, pins: &mut Pins, marks: &mut Marks) -> Option<Moment> {
        let own = pins.own_outlook(0);
        let (is_off, mut begins) = (own.is_settled && own.after == LevelSet::Z, None);
        for (input, outlook) in self.outlooks.iter().enumerate() {
            let (arcs, is_control) = (self.arcs_of(input), input < self.model.controls.len());
            for (way, span) in outlook.moves.iter() {
                let moved = span.early.not_before(pins.now);
                let mut after =
                    |arc: Option<usize>| arc.map_or(moved, |arc| pins.moment_after(moved, arc));
                let shows = match way {
                    _ if !is_control => after(arcs.quiet),
                    _ if outlook.during.has(LevelSet::X) => moved,
                    Way::Up => after(arcs.quiet.filter(|_| is_off)),
                    Way::Down if arcs.disable.is_none() => moved,
                    Way::Down => {
                        let [lingers, off] = [arcs.linger, arcs.disable].map(after);
                        pins.time.earliest(lingers, off)
                    }
                };
                begins = Some(begins.map_or(shows, |other| pins.time.earliest(other, shows)));
                *marks = *marks | outlook.marks;
            }
        }
        begins
    }

    /// When its outputs have surely stopped moving. A path that may be the last adds its marks.
    fn ends(&self, pins: &mut Pins, begins: Moment, marks: &mut Marks) -> Moment {
        let sure = self.enables().filter(|(outlook, _)| outlook.after == LevelSet::LOW);
        let offs = Vec::from_iter(sure.map(|(outlook, arc)| pins.moment_after(outlook.until, arc)));
        if let Some(off) = offs.into_iter().reduce(|one, other| pins.time.not_after(one, other)) {
            return off;
        }
        let mut ends = begins;
        for (input, outlook) in self.outlooks.iter().enumerate() {
            let arcs = self.arcs_of(input);
            let hold = arcs.quiet.filter(|_| !outlook.is_settled);
            let disable = arcs.disable.filter(|_| outlook.after.has(LevelSet::LOW));
            for arc in [Some(arcs.access), hold, disable].into_iter().flatten() {
                if pins.time.most(outlook.until) + pins.longest >= begins.least {
                    let due = pins.moment_after(outlook.until, arc);
                    if !pins.time.precedes(due, begins) {
                        (ends, *marks) = (pins.time.latest(ends, due), *marks | outlook.marks);
                    }
                }
            }
        }
        ends
    }
}

impl Behaviour for ReadPort<'_> {
    fn evaluate(&mut self, pins: &mut Pins) {
        self.outlooks.clear();
        for (input, control) in self.model.controls.iter().enumerate() {
            self.outlooks.push(pins.outlook(input).inverted(control.pin.inverted));
        }
        let is_disabled = self.enables().any(|(outlook, _)| outlook.during == LevelSet::LOW);
        if is_disabled && pins.is_fresh() && pins.own_outlook(0).is_settled {
            return;
        }
        for input in self.outlooks.len()..pins.inputs.len() {
            self.outlooks.push(pins.outlook(input));
        }
        let mut marks = Marks::NONE;
        let begins = self.begins(pins, &mut marks).or((!pins.is_fresh()).then_some(pins.now));
        let Some(begins) = begins else { return };
        let ends = self.ends(pins, begins, &mut marks).shifted(Time::STEP);
        let is_off = self.enables().any(|(outlook, _)| outlook.after == LevelSet::LOW);
        let may_be_off = self.enables().any(|(outlook, _)| outlook.after.has(LevelSet::LOW));
        let span = pins.time.cut(Span { early: begins, late: Moment::NEVER }, ends);
        let (moves, word) = (span.map(Moves::anywhere_in).unwrap_or_default(), self.word());
        for bit in 0..pins.outputs.len() {
            let levels = word.map_or(LevelSet::DRIVEN, |[low, high]| {
                LevelSet::LOW.when(low >> bit & 1 == 1) | LevelSet::HIGH.when(high >> bit & 1 == 1)
            });
            let after = levels.when(!is_off) | LevelSet::Z.when(may_be_off);
            let during = LevelSet::DRIVEN
                | LevelSet::Z.when(self.enables().any(|(it, _)| it.during.has(LevelSet::LOW)));
            let cancels = if is_off { ends } else { pins.now.shifted(pins.longest) };
            pins.plan_from(
                bit,
                pins.now,
                Change { moves, marks, ..Change::to(after, during) },
                cancels,
            );
        }
    }
}
