//! Cells whose output is a function of their inputs: gates, tri-state drivers and shared wires.

use super::latch::{DATA, ENABLE, passes};
use super::{Behaviour, Pins};
use crate::netlist::cell::{Gate, Gated};
use crate::netlist::{Input, Level, Stage, Term};
use crate::proof::levels::{LevelSet, Way, evaluate, sensitivity};
use crate::proof::moment::{Moment, Span};
use crate::proof::window::{Change, Moves, Outlook};

enum Kind<'a> {
    Gate {
        formula: &'a Term<Input>,
        is_open_collector: bool,
    },
    /// A formula with no delay, on which a rule depends.
    Condition(&'a Term<Input>),
    /// Whether its data and its enable are inverted.
    Driver([bool; 2]),
    /// Its inputs are the outputs that drive it. It has one of these levels while none does.
    Wire(LevelSet),
    /// A wire that may take any level whenever one of those moves.
    Split,
}

/// The levels that an output may reach by going down, and by going up.
type Targets = [LevelSet; 2];

const STILL: Targets = [LevelSet::NONE; 2];

fn joined(one: Level, other: Level) -> Level {
    match (one, other) {
        (Level::Z, level) | (level, Level::Z) => level,
        _ if one == other => one,
        _ => Level::X,
    }
}

fn all_joined(drivers: impl Iterator<Item = LevelSet>) -> LevelSet {
    drivers.filter(|&levels| levels != LevelSet::Z).fold(LevelSet::Z, |all, own| {
        let pairs = all.iter().flat_map(|one| own.iter().map(move |other| joined(one, other)));
        if all == LevelSet::Z {
            own
        } else {
            pairs.fold(LevelSet::NONE, |set, it| set | LevelSet::of(it))
        }
    })
}

fn at_rest(levels: LevelSet, rest: LevelSet) -> LevelSet {
    levels.without(LevelSet::Z) | rest.when(levels.has(LevelSet::Z))
}

fn driven(inverted: [bool; 2], levels: [Level; 2]) -> LevelSet {
    let [data, enable] = [DATA, ENABLE].map(|input| levels[input] ^ inverted[input].into());
    LevelSet::of(enable.select(data, Level::Z))
}

/// Tries every move of one input one way, beside every level of the rest.
fn try_moves(
    own: LevelSet,
    way: Way,
    rest: LevelSet,
    result: impl Fn(Level, Level) -> LevelSet,
) -> Targets {
    let mut targets = STILL;
    for from in own.iter() {
        for to in LevelSet::of(from).reaching(way, own).iter() {
            for beside in rest.iter() {
                let (old, new) = (result(from, beside), result(to, beside));
                targets = Way::BOTH.map(|way| targets[way as usize] | old.reaching(way, new));
            }
        }
    }
    targets
}

impl Kind<'_> {
    fn levels(&self, inputs: &[LevelSet]) -> LevelSet {
        match *self {
            Self::Gate { formula, is_open_collector } => {
                released(evaluate(formula, inputs), is_open_collector)
            }
            Self::Condition(formula) => evaluate(formula, inputs),
            Self::Driver(inverted) => {
                let pairs = inputs[DATA]
                    .iter()
                    .flat_map(|data| inputs[ENABLE].iter().map(move |it| [data, it]));
                pairs.fold(LevelSet::NONE, |all, levels| all | driven(inverted, levels))
            }
            Self::Wire(rest) => at_rest(all_joined(inputs.iter().copied()), rest),
            Self::Split => LevelSet::ALL,
        }
    }

    /// Where a move of one input may take the output.
    fn targets(&self, inputs: &[LevelSet], input: usize, way: Way) -> Targets {
        let by_formula = |formula, is_open_collector| {
            let found = sensitivity(formula, inputs, input);
            let levels = released(found.levels, is_open_collector);
            Way::BOTH.map(|out| {
                levels.reaching(out, levels).when(if out == way {
                    found.in_phase
                } else {
                    found.inverted
                })
            })
        };
        match *self {
            Self::Gate { formula, is_open_collector } => by_formula(formula, is_open_collector),
            Self::Condition(formula) => by_formula(formula, false),
            Self::Driver(inverted) => {
                try_moves(inputs[input], way, inputs[1 - input], |own, other| {
                    driven(inverted, if input == DATA { [own, other] } else { [other, own] })
                })
            }
            Self::Wire(rest) => {
                let others = inputs.iter().enumerate().filter(|&(place, _)| place != input);
                let others = all_joined(others.map(|(_, &levels)| levels));
                try_moves(inputs[input], way, others, |own, other| {
                    at_rest(LevelSet::of(joined(own, other)), rest)
                })
            }
            Self::Split => [LevelSet::ALL; 2],
        }
    }
}

fn released(levels: LevelSet, is_open_collector: bool) -> LevelSet {
    match is_open_collector && levels.has(LevelSet::HIGH) {
        true => levels.without(LevelSet::HIGH) | LevelSet::Z,
        false => levels,
    }
}

/// One way in which an input may be moving.
#[derive(Clone, Copy)]
struct Moving {
    input: usize,
    way: Way,
    span: Span,
    count: u8,
    /// Of its edges either way.
    total: u8,
    targets: Targets,
}

/// When an input's edges were last counted: for which window of the output, and with how many of its
/// own read.
#[derive(Clone, Copy, Default)]
struct Counted {
    /// By its way, and then by the output's.
    ways: [[(usize, usize); 2]; 2],
    total: (usize, usize),
}

pub(in crate::proof) struct Logic<'a> {
    kind: Kind<'a>,
    /// How often it has found its output settled, which numbers the output's windows.
    window: usize,
    /// The edges that its inputs may have set off in that window. The window itself may count
    /// fewer, as long as no edges the other way are known that would make room for them.
    set_off: Moves,
    /// For each input.
    counted: Vec<Counted>,
    /// The rest is room to work in: each input's levels, and those that have not settled.
    levels: Vec<LevelSet>,
    trial: Vec<LevelSet>,
    unsettled: Vec<(usize, Outlook)>,
    moving: Vec<Moving>,
}

impl<'a> Logic<'a> {
    fn new(kind: Kind<'a>) -> Self {
        let (counted, levels, trial, unsettled, moving) = Default::default();
        Self {
            kind,
            window: 0,
            set_off: Moves::default(),
            counted,
            levels,
            trial,
            unsettled,
            moving,
        }
    }

    pub fn gate(formula: &'a Term<Input>, stage: Stage) -> Self {
        Self::new(Kind::Gate { formula, is_open_collector: stage == Stage::OpenCollector })
    }

    pub fn condition(formula: &'a Term<Input>) -> Self {
        Self::new(Kind::Condition(formula))
    }

    pub fn driver(model: &Gated) -> Self {
        Self::new(Kind::Driver([model.data.inverted, model.enable.inverted]))
    }

    /// Without its levels at rest, it may take any.
    pub fn wire(rest: Option<LevelSet>) -> Self {
        Self::new(rest.map_or(Kind::Split, Kind::Wire))
    }

    /// A quick test that most evaluations end at: the inputs that have settled decide the output.
    fn is_masked(&mut self, pins: &mut Pins) -> bool {
        self.levels.clear();
        for input in 0..pins.inputs.len() {
            self.levels.push(if pins.has_settled(input) {
                pins.levels(input)
            } else {
                LevelSet::DRIVEN
            });
        }
        match self.kind {
            Kind::Gate { formula, .. } | Kind::Condition(formula) => {
                evaluate(formula, &self.levels).count() == 1
            }
            Kind::Driver(inverted) => self.levels[ENABLE].known() == Some(inverted[ENABLE]),
            Kind::Wire(_) | Kind::Split => false,
        }
    }

    fn look(&mut self, pins: &mut Pins) {
        self.levels.clear();
        self.unsettled.clear();
        self.moving.clear();
        for input in 0..pins.inputs.len() {
            if pins.has_settled(input) {
                self.levels.push(pins.levels(input));
            } else {
                let outlook = pins.outlook(input);
                self.levels.push(outlook.during);
                self.unsettled.push((input, outlook));
            }
        }
        self.unsettled
            .sort_unstable_by_key(|(input, outlook)| (pins.time.most(outlook.until), *input));
        for &(input, ref outlook) in &self.unsettled {
            self.moving.extend(outlook.moves.iter().map(|(way, span)| {
                let targets = self.kind.targets(&self.levels, input, way);
                Moving {
                    input,
                    way,
                    span,
                    count: outlook.moves.count(way),
                    total: outlook.moves.total,
                    targets,
                }
            }));
        }
    }

    /// When its function has surely stopped changing. An input that has settled may mask the others.
    fn settles(&mut self, pins: &mut Pins) -> Moment {
        self.trial.clone_from(&self.levels);
        let mut settles = None;
        for &(input, ref outlook) in &self.unsettled {
            let matters = |moving: &Moving| moving.input == input && moving.targets != STILL;
            let still_matters = |moving: &Moving| {
                settles.is_none() || self.kind.targets(&self.trial, input, moving.way) != STILL
            };
            if self.moving.iter().any(|moving| matters(moving) && still_matters(moving)) {
                settles =
                    Some(settles.map_or(outlook.until, |it| pins.time.latest(it, outlook.until)));
                self.trial[input] = outlook.after;
            }
        }
        settles.unwrap_or(pins.now)
    }

    /// A gate's edge, after a move of an input. The arc depends on the levels that both reach.
    fn through_gate(
        &self,
        pins: &mut Pins,
        moving: &Moving,
        span: Span,
        targets: LevelSet,
    ) -> Span {
        let targets = targets.sensed(Level::High);
        let is_high = moving.way == Way::Up;
        let reached = pins.towards(span, targets, Gate::arc(moving.input, is_high, false));
        if !is_high || !self.levels[moving.input].has(LevelSet::X) {
            return reached;
        }
        let unknown = pins.towards(span, targets, Gate::arc(moving.input, false, false));
        pins.time.hull(reached, unknown)
    }

    /// A gate takes the least delay of all the inputs that change at one instant, even of one that
    /// has no say. `cause` is when those that have may move.
    fn hasten(&mut self, pins: &mut Pins, out: Way, cause: Span, change: &mut Change) {
        let targets = change.during.reaching(out, change.during);
        for place in 0..self.moving.len() {
            let moving = self.moving[place];
            let is_beside = |other: &Moving| {
                other.input != moving.input && other.targets[out as usize] != LevelSet::NONE
            };
            if moving.targets[out as usize] != LevelSet::NONE
                || !self.moving.iter().any(is_beside)
                || pins.time.precedes(moving.span.late, cause.early)
                || pins.time.precedes(cause.late, moving.span.early)
            {
                continue;
            }
            let own = self.levels[moving.input];
            self.trial.clone_from(&self.levels);
            let [old, new] = [!moving.way, moving.way].map(|way| {
                self.trial[moving.input] = own.reaching(way, own);
                self.kind.levels(&self.trial)
            });
            if old.reaching(out, new) != LevelSet::NONE {
                let together = Span::point(cause.early.not_before(moving.span.early));
                let soonest = self.through_gate(pins, &moving, together, targets).early;
                if let Some(span) = &mut change.moves.spans[out as usize] {
                    span.early = pins.time.earliest(span.early, soonest);
                }
            }
        }
    }

    fn delayed(
        &self,
        pins: &mut Pins,
        moving: &Moving,
        span: Span,
        targets: LevelSet,
        change: &mut Change,
    ) -> Span {
        match self.kind {
            Kind::Gate { .. } => self.through_gate(pins, moving, span, targets),
            Kind::Driver(_) => {
                let (mut reached, on) = (None, targets.without(LevelSet::Z));
                if targets.has(LevelSet::Z) {
                    reached = Some(pins.after(span, Gated::DISABLE_ARC));
                }
                if on != LevelSet::NONE {
                    let passed = passes(pins, moving.input, span, on, &mut change.marks);
                    pins.time.widen(&mut reached, passed);
                }
                reached.unwrap_or(span)
            }
            Kind::Condition(_) | Kind::Wire(_) | Kind::Split => span,
        }
    }
}

impl Behaviour for Logic<'_> {
    fn start(&mut self, pins: &mut Pins) {
        self.counted = vec![Default::default(); pins.inputs.len()];
        self.look(pins);
        let (levels, own) = (self.kind.levels(&self.levels), pins.outputs[0]);
        match self.kind {
            Kind::Condition(_) => pins.waveforms[own].first = levels,
            Kind::Gate { .. } | Kind::Driver(_) => pins.leave_power_up(0, levels),
            Kind::Wire(_) | Kind::Split => {}
        }
    }

    fn evaluate(&mut self, pins: &mut Pins) {
        if pins.is_fresh() && self.is_masked(pins) {
            return;
        }
        self.look(pins);
        if pins.is_fresh() && self.moving.iter().all(|moving| moving.targets == STILL) {
            return;
        }
        let (during, settles) = (self.kind.levels(&self.levels), self.settles(pins));
        self.trial.clone_from(&self.levels);
        self.unsettled.iter().for_each(|(input, outlook)| self.trial[*input] = outlook.after);
        let mut change = Change::to(self.kind.levels(&self.trial), during);
        change.marks =
            self.unsettled.iter().fold(change.marks, |marks, (_, outlook)| marks | outlook.marks);

        let own = &pins.waveforms[pins.outputs[0]];
        let mut pending = Moves::default();
        if own.has_settled(pins.time, own.windows.len(), pins.now) {
            (self.window, self.set_off) = (self.window + 1, Moves::default());
        } else {
            pending = pins.own_outlook(0).moves;
        }
        let mut total = 0_u8;
        for out in Way::BOTH {
            let mut cause = None;
            for place in 0..self.moving.len() {
                let moving = self.moving[place];
                let targets = moving.targets[out as usize];
                if targets == LevelSet::NONE {
                    continue;
                }

                // Each edge of an input gives at most one, however often its window is looked at.
                let read = pins.inputs[moving.input].read;
                let counted =
                    &mut self.counted[moving.input].ways[moving.way as usize][out as usize];
                let is_counted = *counted == (self.window, read);
                let rest = if is_counted { moving.span } else { pins.rest_of(moving.span) };
                let Some(span) = pins.time.cut(rest, settles) else { continue };
                *counted = (self.window, read);
                if self.unsettled.len() > 1 {
                    pins.time.widen(&mut cause, span);
                }
                if std::mem::replace(&mut self.counted[moving.input].total, (self.window, read))
                    != (self.window, read)
                {
                    total = total.saturating_add(moving.total);
                }
                let delayed = self.delayed(pins, &moving, span, targets, &mut change);
                change.moves.add(
                    pins.time,
                    out,
                    delayed,
                    if is_counted { 0 } else { moving.count },
                );
            }
            if let (Some(cause), Kind::Gate { .. }) = (cause, &self.kind) {
                self.hasten(pins, out, cause, &mut change);
            }
        }
        self.set_off.count_in(change.moves.counts, total);
        for way in Way::BOTH {
            let uncounted = self.set_off.count(way).saturating_sub(pending.count(way));
            change.moves.counts[way as usize] = change.moves.count(way).max(uncounted);
        }
        change.moves.total = total.max(self.set_off.total.saturating_sub(pending.total));
        pins.plan(0, change);
    }
}
