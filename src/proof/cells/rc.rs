//! An RC node. Its voltage is a range on each curve that it may be on.

use super::{Behaviour, Pins, Reader};
use crate::netlist::{Curve, Level, Rc as Model};
use crate::proof::levels::{LevelSet, Way};
use crate::proof::marks::Marks;
use crate::proof::moment::{Moment, Span};
use crate::proof::window::{Change, Moves, Outlook};
use crate::units::Time;

/// The kernel rounds a crossing, and never makes it sooner than this.
const ROUNDING: Time = Time::ps(2);
/// A voltage this far short of a threshold has yet to cross it.
const SHORT_OF: f64 = 1e-9;

/// One curve that the node may be on.
#[derive(Clone, Copy)]
struct Branch {
    curve: usize,
    /// The least and the most at `since`.
    volts: [f64; 2],
    since: Span,
    /// The levels that the node ends at.
    ends: LevelSet,
}

pub(super) struct Rc<'a> {
    model: &'a Model,
    is_cold: bool,
    branches: Vec<Branch>,
    /// When its inputs last moved, at the latest.
    busy_until: Moment,
}

impl<'a> Rc<'a> {
    pub fn new(model: &'a Model, is_cold: bool) -> Self {
        Self { model, is_cold, branches: Vec::new(), busy_until: Moment::default() }
    }

    /// An RC node tells a floating input from a driven one.
    fn inputs(pins: &mut Pins) -> [Outlook; 2] {
        [0, 1].map(|input| match pins.inputs.get(input) {
            Some(&Reader { waveform, read, .. }) => {
                pins.waveforms[waveform].outlook(pins.time, read, pins.now)
            }
            None => Outlook::settled(LevelSet::Z, Moment::default(), Marks::NONE),
        })
    }

    /// The curves that some levels of the source and the short may pick. None is for an unknown one.
    fn picked(&self, pins: &Pins, source: LevelSet, short: LevelSet) -> Vec<Option<usize>> {
        let pairs = source.iter().flat_map(|source| short.iter().map(move |short| [source, short]));
        let mut curves =
            Vec::from_iter(pairs.map(|levels| self.model.picked(levels, pins.open != Level::Low)));
        curves.sort_unstable();
        curves.dedup();
        curves
    }

    fn arc(&self, pins: &Pins, curve: usize) -> Option<usize> {
        Model::arc_of(curve, pins.open != Level::Low)
    }

    /// How much slower than typical a curve may run, at least and at most.
    fn stretches(&self, pins: &Pins, curve: usize) -> [f64; 2] {
        self.arc(pins, curve).map_or([1.0; 2], |arc| {
            pins.time
                .delay(pins.arc(arc))
                .map(|delay| delay.as_ps() as f64 / self.model.nominal[arc])
        })
    }

    /// Every voltage that the node can ever have.
    fn full_range(&self) -> [f64; 2] {
        let curves = (0..Model::CURVES).map(|curve| self.model.curve(curve));
        let jump = curves.clone().fold(0.0, |most: f64, curve| most.max(curve.jump.abs()));
        let rests = curves.map(|curve| curve.rest()).chain(self.model.empty);
        let [least, most] =
            rests.fold([0.0; 2], |[least, most]: [f64; 2], it| [least.min(it), most.max(it)]);
        [least - jump, most + jump]
    }

    /// A branch as it is within a later span.
    fn advanced(&self, pins: &mut Pins, branch: Branch, span: Span) -> Branch {
        let soonest = pins.time.gap(branch.since.late, span.early).max(Time::ZERO);
        let latest = -pins.time.gap(span.late, branch.since.early);
        let (curve, [quick, slow]) =
            (self.model.curve(branch.curve), self.stretches(pins, branch.curve));
        let times = [soonest.as_ps() as f64 / slow, latest.max(soonest).as_ps() as f64 / quick];
        let [least, most] =
            branch.volts.map(|volts| times.map(|time| curve.follow(volts, None, time).0));
        Branch { volts: [least[0].min(least[1]), most[0].max(most[1])], since: span, ..branch }
    }

    /// When the node may cross a threshold, from a branch that has just begun, and whether it must.
    fn crossing(
        &self,
        pins: &mut Pins,
        branch: &Branch,
        way: Way,
        marks: &mut Marks,
    ) -> Option<(Span, bool)> {
        let (curve, threshold) =
            (self.model.curve(branch.curve), self.model.thresholds[way as usize]);
        let [far, near] = match way {
            Way::Up => branch.volts.map(|volts| volts.min(threshold - SHORT_OF)),
            Way::Down => {
                [branch.volts[1], branch.volts[0]].map(|volts| volts.max(threshold + SHORT_OF))
            }
        };
        let (soonest, latest) = (curve.time(near, threshold)?, curve.time(far, threshold));
        let longest = Time::LONGEST.as_ps() as f64;
        let (arc, stretches) = (self.arc(pins, branch.curve), self.stretches(pins, branch.curve));
        // From rest it takes just the arc's delay, so only the difference need be a plain range.
        let nominal = arc.map_or(0.0, |arc| self.model.nominal[arc]);
        let beyond = |time: f64, pick: fn(f64, f64) -> f64| {
            let [one, other] = stretches.map(|stretch| (time - nominal) * stretch);
            Time::ps(pick(one, other).min(longest) as i64)
        };
        let from_rest = arc.map_or(branch.since, |arc| pins.after(branch.since, arc));
        let early = from_rest
            .early
            .shifted(beyond(soonest, f64::min) - ROUNDING)
            .not_before(branch.since.early);
        let late = latest.map_or(Moment::NEVER, |time| {
            from_rest.late.shifted(beyond(time, f64::max) + ROUNDING * 2)
        });
        let is_timer = |time: f64| time > Model::LONGEST_PATH.as_ps() as f64;
        let timed = marks.timed([early.least, pins.time.most(late)]);
        *marks = match (is_timer(soonest), latest.is_none_or(is_timer)) {
            (true, _) => timed,
            (false, true) => *marks | timed,
            (false, false) => *marks,
        };
        Some((pins.time.between(early, late), latest.is_some()))
    }

    /// Plans the crossings of the branches that have just begun, and keeps those with the `steady` ones.
    fn cross(
        &mut self,
        pins: &mut Pins,
        begun: Vec<Branch>,
        steady: Vec<Branch>,
        cause: Marks,
        unknown: LevelSet,
    ) {
        let mut change = Change::to(unknown, LevelSet::KNOWN);
        self.branches = steady;
        for mut branch in begun {
            for way in Way::BOTH {
                let [from, to] = [!way, way].map(|way| LevelSet::of(way.level()));
                let mut marks = cause;
                if branch.ends.has(from)
                    && let Some((span, is_sure)) = self.crossing(pins, &branch, way, &mut marks)
                {
                    change.moves.add(pins.time, way, span, 1);
                    change.marks = change.marks | marks;
                    branch.ends = branch.ends.without(from.when(is_sure)) | to;
                }
            }
            match self.branches.iter_mut().find(|other| other.curve == branch.curve) {
                Some(other) => {
                    other.volts =
                        [other.volts[0].min(branch.volts[0]), other.volts[1].max(branch.volts[1])];
                    other.ends |= branch.ends;
                }
                None => self.branches.push(branch),
            }
        }
        change.after = self.branches.iter().fold(unknown, |all, branch| all | branch.ends);
        change.moves.total = change.moves.total.min(1);
        if let Some(span) = change.moves.hull(pins.time) {
            pins.plan_from(0, span.early, change, Moment::NEVER);
        }
    }

    /// The levels that the node may have at these voltages, of those that it may have at all.
    fn levels_at(&self, [least, most]: [f64; 2], levels: LevelSet) -> LevelSet {
        let [falling, rising] = self.model.thresholds;
        let ruled_out =
            LevelSet::LOW.when(least > rising + 1e-3) | LevelSet::HIGH.when(most < falling - 1e-3);
        Some(levels.without(ruled_out)).filter(|&left| left != LevelSet::NONE).unwrap_or(levels)
    }

    /// A series capacitor may carry the node past a threshold at once.
    fn jump(&self, pins: &mut Pins, branch: &mut Branch, curve: Curve, change: &mut Change) {
        branch.volts = branch.volts.map(|volts| volts + curve.jump);
        let [falling, rising] = self.model.thresholds;
        let (way, may_pass, must_pass) = match curve.jump > 0.0 {
            true => (Way::Up, branch.volts[1] > rising, branch.volts[0] > rising),
            false => (Way::Down, branch.volts[0] < falling, branch.volts[1] < falling),
        };
        let [from, to] = [!way, way].map(|way| LevelSet::of(way.level()));
        if curve.jump != 0.0 && may_pass && branch.ends.has(from) {
            change.moves.add(pins.time, way, branch.since.shifted(Time::STEP), 1);
            branch.ends = branch.ends.without(from.when(must_pass)) | to;
        }
    }
}

impl Behaviour for Rc<'_> {
    fn start(&mut self, pins: &mut Pins) {
        let ([source, short], ends) = (Self::inputs(pins), pins.own_outlook(0).after);
        let Some(&Some(curve)) = self.picked(pins, source.after, short.after).first() else {
            return;
        };
        let volts = self.model.first_volts(curve, pins.open != Level::Low, self.is_cold);
        let since = Span { early: pins.now.shifted(-Time::STEP), late: pins.now };
        let marks = Marks::POWER_UP;
        self.cross(
            pins,
            vec![Branch { curve, volts: [volts; 2], since, ends }],
            Vec::new(),
            marks,
            LevelSet::NONE,
        );
    }

    fn evaluate(&mut self, pins: &mut Pins) {
        let [source, short] = Self::inputs(pins);
        let (during, after) = (
            self.picked(pins, source.during, short.during),
            self.picked(pins, source.after, short.after),
        );
        if during.len() == 1 && pins.is_fresh() {
            return;
        }
        let mut span = None;
        for (_, own) in source.moves.iter().chain(short.moves.iter()) {
            pins.time.widen(&mut span, own);
        }
        let span = pins.rest_of(span.unwrap_or(Span::point(pins.now)));
        let is_clean = pins.is_fresh()
            && source.moves.total.saturating_add(short.moves.total) == 1
            && !during.contains(&None)
            && pins.time.precedes(self.busy_until, pins.now);
        self.busy_until = span.late;
        let moving = [&source, &short].into_iter().filter(|input| !input.is_settled);
        let marks = moving.fold(Marks::NONE, |marks, input| marks | input.marks);
        let unknown = LevelSet::X.when(after.contains(&None));
        let (mut begun, mut steady) = (Vec::new(), Vec::new());
        let mut change = Change { marks, ..Change::to(unknown, LevelSet::KNOWN) };
        if is_clean {
            let levels = pins.own_outlook(0).during;
            for branch in std::mem::take(&mut self.branches) {
                let branch = self.advanced(pins, branch, span);
                for &curve in after.iter().flatten() {
                    let is_against = |way: Way| {
                        curve == way as usize
                            && branch.curve == !way as usize
                            && source.moves.span(way).is_none()
                    };
                    if curve == branch.curve {
                        steady.push(branch);
                    } else if source.during.has(LevelSet::Z)
                        || !Way::BOTH.into_iter().any(is_against)
                    {
                        let mut branch =
                            Branch { curve, ends: self.levels_at(branch.volts, levels), ..branch };
                        self.jump(pins, &mut branch, self.model.curve(curve), &mut change);
                        begun.push(branch);
                    }
                }
            }
        } else {
            let (volts, ends) = (self.full_range(), LevelSet::KNOWN);
            begun.extend(after.iter().flatten().map(|&curve| Branch {
                curve,
                volts,
                since: span,
                ends,
            }));
            change.during |= LevelSet::X.when(during.contains(&None));
            change.moves =
                Moves::anywhere_in(Span { early: pins.now, late: span.late.shifted(ROUNDING) });
            change.marks = marks | marks.timed([pins.now.least, pins.time.most(span.late)]);
        }
        change.after = begun.iter().chain(&steady).fold(unknown, |all, branch| all | branch.ends);
        let cancels = if steady.is_empty() { span.late.shifted(ROUNDING) } else { Moment::NEVER };
        pins.plan_from(0, pins.now, change, cancels);
        self.cross(pins, begun, steady, marks, unknown);
    }
}
