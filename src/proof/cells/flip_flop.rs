//! A flip-flop. Where its clock, data, preset and clear may race, it may end in either state.

use super::{Behaviour, Pins, Reader};
use crate::netlist::cell::FlipFlop as Model;
use crate::netlist::{Input, Term};
use crate::proof::levels::{LevelSet, Way, evaluate};
use crate::proof::moment::{Moment, Span};
use crate::proof::window::{Change, Moves, Outlook};

const CLOCK: usize = 0;
const PRESET: usize = 1;
const CLEAR: usize = 2;

/// A *race* is a run of clock edges and moves of the preset and clear that may overlap.
pub(super) struct FlipFlop<'a> {
    inverted: [bool; Model::CONTROLS],
    /// Of the inputs after the controls, and then the state.
    next: &'a Term<Input>,
    /// Once all the windows so far have ended.
    state: LevelSet,
    /// The ends of the latest race and of the one before.
    race_ends: [Moment; 2],
    /// In the latest race: its states if no clock edge counts, and those that one may give it.
    unclocked: LevelSet,
    clocked: LevelSet,
    /// That race has a clock edge which surely counts.
    is_sure: bool,
    /// Every state that it may have had.
    ever: LevelSet,
    data: Vec<LevelSet>,
}

/// What an output shows: `forcing` raises it, and else `opposing` lowers it.
fn shown(forcing: LevelSet, opposing: LevelSet, state: LevelSet) -> LevelSet {
    forcing.or((!opposing).and(state))
}

/// The states that a preset and a clear with these levels may leave.
fn forced(preset: LevelSet, clear: LevelSet) -> LevelSet {
    let [sets, clears] = [preset, clear].map(|levels| levels != LevelSet::LOW);
    let is_doubtful = sets && clears || (preset | clear).has(LevelSet::X);
    LevelSet::HIGH.when(sets) | LevelSet::LOW.when(clears) | LevelSet::X.when(is_doubtful)
}

impl<'a> FlipFlop<'a> {
    pub fn new(model: &Model, next: &'a Term<Input>) -> Self {
        let inverted = [model.clock, model.preset, model.clear].map(|control| control.pin.inverted);
        let (state, race_ends, unclocked, clocked, is_sure, ever, data) = Default::default();
        Self { inverted, next, state, race_ends, unclocked, clocked, is_sure, ever, data }
    }

    fn controls(&self, pins: &mut Pins) -> [Outlook; Model::CONTROLS] {
        [CLOCK, PRESET, CLEAR].map(|input| pins.outlook(input).inverted(self.inverted[input]))
    }

    /// Adds the states that clock edges within a span may give. Each of several takes the last one's.
    fn take_data(&mut self, pins: &mut Pins, edges: Span, may_repeat: bool) {
        self.data.clear();
        for &Reader { waveform, read, .. } in &pins.inputs[Model::CONTROLS..] {
            self.data.push(
                pins.waveforms[waveform].levels_before(pins.time, read, edges).sensed(pins.open),
            );
        }
        for _ in 0..if may_repeat { 3 } else { 1 } {
            self.data.push(self.unclocked | self.clocked.when(may_repeat));
            self.clocked |= evaluate(self.next, &self.data);
            self.data.pop();
        }
    }

    /// The edges of one output, if at most one of the preset and the clear may act.
    fn moves(
        &self,
        pins: &mut Pins,
        output: usize,
        controls: &[Outlook; 3],
        edges: Option<Span>,
        origins: [LevelSet; 2],
    ) -> Moves {
        let (mut moves, clock) = (Moves::default(), &controls[CLOCK]);
        let seen = |states: LevelSet| if output == 0 { states } else { !states };
        let by_clock = Model::arcs_from(CLOCK, output);
        for out in Way::BOTH {
            let targets = seen(origins[0]).reaching(out, seen(self.clocked));
            if let Some(edges) = edges.filter(|_| targets != LevelSet::NONE) {
                let span = pins.towards(edges, targets, by_clock);
                moves.add(pins.time, out, span, clock.moves.count(Way::Up));
            }
        }
        moves.total = moves.total.min(clock.moves.count(Way::Up));
        for (input, state) in [(PRESET, LevelSet::HIGH), (CLEAR, LevelSet::LOW)] {
            let Some(acts) = controls[input].moves.span(Way::Up).filter(|_| origins[1] != state)
            else {
                continue;
            };
            let acts = pins.rest_of(acts);
            let mut span = pins.towards(acts, seen(state), Model::arcs_from(input, output));
            // A clock that moves at the same instant lends its delay, if that is less.
            if !clock.moves.is_empty() {
                let soonest = pins.towards(acts, seen(state), by_clock).early;
                span.early = pins.time.earliest(span.early, soonest);
            }
            let out = if seen(state) == LevelSet::HIGH { Way::Up } else { Way::Down };
            moves.add(pins.time, out, span, controls[input].moves.count(Way::Up));
        }
        moves
    }
}

impl Behaviour for FlipFlop<'_> {
    fn start(&mut self, pins: &mut Pins) {
        let [_, preset, clear] = self.controls(pins).map(|control| control.after);
        let doubt = LevelSet::X.when(forced(preset, clear).has(LevelSet::X));
        self.state = pins.own_outlook(0).after | doubt;
        self.ever = self.state;
        for output in 0..pins.outputs.len() {
            let first = pins.own_outlook(output).after;
            pins.leave_power_up(
                output,
                first | LevelSet::X.when((preset | clear).has(LevelSet::X)),
            );
        }
    }

    fn evaluate(&mut self, pins: &mut Pins) {
        let is_data = !pins.inputs[..Model::CONTROLS].iter().any(|input| input.is_new);
        // A clock edge takes the data from before its instant.
        if is_data && pins.time.is_no_later(self.race_ends[0], pins.now) {
            return;
        }
        let is_racing = !pins.time.precedes(self.race_ends[0], pins.now);
        let controls = self.controls(pins);
        let [clock, preset, clear] = &controls;
        let is_held = preset.during == LevelSet::HIGH || clear.during == LevelSet::HIGH;
        let mut edges = clock.moves.span(Way::Up).filter(|_| !is_held);
        if !is_racing && edges.is_none() && preset.moves.is_empty() && clear.moves.is_empty() {
            return;
        }
        let forced = forced(preset.during, clear.during);
        let has_reached_back = is_racing && !pins.time.precedes(self.race_ends[1], pins.now);
        if is_racing {
            self.unclocked |= self.ever.when(has_reached_back);
            self.is_sure &= is_data && !has_reached_back;
        } else {
            let way = if self.inverted[CLOCK] { Way::Down } else { Way::Up };
            self.is_sure = pins.surely_goes(CLOCK, way)
                && forced == LevelSet::NONE
                && !clock.during.has(LevelSet::X);
            (self.race_ends[1], self.unclocked, self.clocked) =
                (self.race_ends[0], self.state, LevelSet::NONE);
        }
        let unforced = self.unclocked;
        self.unclocked |= forced;

        let mut ends = pins.now;
        for control in [preset, clear].into_iter().filter(|control| !control.moves.is_empty()) {
            ends = pins.time.latest(ends, control.until);
            if control.after == LevelSet::HIGH {
                edges = edges.and_then(|edges| pins.time.cut(edges, control.until));
            }
        }
        let may_repeat = clock.moves.count(Way::Up) > 1 || is_racing && !self.is_sure;
        if let Some(edges) = edges {
            self.take_data(pins, edges, may_repeat);
            self.clocked |= LevelSet::X.when(clock.during.has(LevelSet::X));
            ends = pins.time.latest(ends, edges.late);
        }
        self.race_ends[0] = ends;
        let states = self.unclocked | self.clocked;
        self.ever |= states;
        self.state = match (preset.after.known(), clear.after.known()) {
            (Some(sets), Some(clears)) if sets != clears => LevelSet::of(sets.into()),
            _ if self.is_sure => self.clocked,
            _ => states,
        };

        let edges = edges.map(|edges| pins.rest_of(edges));
        let origins = [self.unclocked | self.clocked.when(may_repeat), unforced | self.clocked];
        for output in 0..pins.outputs.len() {
            let show = |preset, clear, state: LevelSet| match output {
                0 => shown(preset, clear, state),
                _ => shown(clear, preset, !state),
            };
            let mut change = Change::to(
                show(preset.after, clear.after, self.state),
                show(preset.during, clear.during, states),
            );
            let moving = controls.iter().filter(|control| !control.moves.is_empty());
            change.marks =
                moving.fold(change.marks, |marks, control| marks | control.marks.plain());
            change.moves = match forced.has(LevelSet::X) {
                true => {
                    Moves::anywhere_in(Span { early: pins.now, late: ends.shifted(pins.longest) })
                }
                false => self.moves(pins, output, &controls, edges, origins),
            };
            pins.plan(output, change);
        }
    }
}
