use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Behaviour;
use crate::netlist::{self, Charge, Curve, Level};
use crate::sim::cause::Edge;
use crate::sim::pins::{Inputs, Pins};
use crate::units::Time;

/// Follows a capacitor's voltage from edge to edge of its source, and switches at the thresholds.
#[derive(Debug)]
pub(in crate::sim) struct Rc {
    model: netlist::Rc,
    curves: [Curve; CURVES],
    /// What a floating source is taken for.
    open: bool,
    is_cold: bool,
    /// The curve that it is on. While an input leaves that unknown, so is the node.
    curve: Option<usize>,
    /// How many more times it may cross a threshold.
    crossings_left: u64,
    /// The voltage just after the source's last edge.
    volts: f64,
    since: Edge,
    high: bool,
    crossing: Option<Edge>,
    /// Recent voltages reached, by the starting voltage and the time elapsed.
    followed: Memo<f64>,
    /// Recent times to reach a threshold, by the starting voltage and that threshold.
    reached: Memo<Option<f64>>,
}

/// Recent results on each curve. They save a logarithm or exponential: under a steady clock, a
/// node repeats the same few swings.
#[derive(Debug)]
struct Memo<T>([[Option<(Key, T)>; MEMO]; CURVES]);

/// The bits of the two numbers that a result was worked out from.
type Key = [u64; 2];

const CURVES: usize = netlist::Rc::CURVES;

const MEMO: usize = 16;

impl<T: Copy> Memo<T> {
    const EMPTY: Self = Self([[None; MEMO]; CURVES]);

    #[inline(always)]
    fn recall(&mut self, curve: usize, key: [f64; 2], work_out: impl FnOnce() -> T) -> T {
        let key = key.map(f64::to_bits);
        let place = &mut self.0[curve][FxBuildHasher.hash_one((key[0], key[1])) as usize % MEMO];
        match *place {
            Some((stored, result)) if stored == key => result,
            _ => place.insert((key, work_out())).1,
        }
    }
}

impl Rc {
    pub fn new(model: &netlist::Rc, open: Level) -> Self {
        let open = open != Level::Low;
        Self {
            model: model.clone(),
            curves: std::array::from_fn(|curve| model.curve(curve)),
            open,
            is_cold: false,
            curve: None,
            crossings_left: u64::MAX,
            volts: 0.0,
            since: Edge::POWER_UP,
            high: false,
            crossing: None,
            followed: Memo::EMPTY,
            reached: Memo::EMPTY,
        }
    }

    /// The curve that its inputs pick.
    fn picked(&self, pins: &Pins) -> Option<usize> {
        let short = self.model.short.map_or(Level::Z, |_| pins.level(1));
        self.model.picked([pins.level(0), short], self.open)
    }

    fn arc(&self, curve: usize) -> Option<usize> {
        netlist::Rc::arc_of(curve, self.open)
    }

    /// How much slower than typical a curve runs.
    fn stretch(&self, pins: &Pins, curve: usize) -> f64 {
        self.arc(curve).map_or(1.0, |arc| pins.delay(arc).as_ps() as f64 / self.model.nominal[arc])
    }

    fn rest(&mut self, curve: usize) {
        self.volts = self.model.first_volts(curve, self.open, self.is_cold);
        self.high = self.volts > self.model.thresholds[1];
    }

    fn follow(&mut self, pins: &mut Pins, curve: usize, edge: Edge) {
        match self.curve {
            Some(old) => {
                let elapsed = (pins.now() - self.since.at).as_ps() as f64 / self.stretch(pins, old);
                let follow = || self.curves[old].follow(self.volts, None, elapsed).0;
                self.volts = self.followed.recall(old, [self.volts, elapsed], follow);
            }
            None => self.rest(if curve < netlist::Rc::LET_GO { 1 - curve } else { curve }),
        }
        self.volts += self.curves[curve].jump;
        self.since = edge;
        let [falling, rising] = self.model.thresholds;
        self.high = if self.high { self.volts >= falling } else { self.volts > rising };
    }

    fn await_crossing(&mut self, pins: &mut Pins, curve: usize) {
        let (volts, threshold) = (self.volts, self.model.thresholds[usize::from(!self.high)]);
        let reach = || self.curves[curve].time(volts, threshold);
        let time = self.reached.recall(curve, [volts, threshold], reach);
        self.crossing = time.map(|time| {
            let ps = (time * self.stretch(pins, curve))
                .min(Time::LONGEST.as_ps() as f64)
                .round()
                .max(2.0);
            let at = self.since.at + Time::ps(ps as i64);
            let cause = self.arc(curve).map_or(self.since, |arc| pins.after(self.since, arc));
            let crossing = Edge { at, ..cause };
            if time > netlist::Rc::LONGEST_PATH.as_ps() as f64 {
                crossing.timed()
            } else {
                crossing
            }
        });
        if let Some(crossing) = self.crossing {
            pins.wake_at(crossing.at - Time::STEP);
        }
    }
}

impl Behaviour for Rc {
    fn evaluate(&mut self, pins: &mut Pins) {
        let mut cause = self.since;
        let is_due =
            |crossing: &mut Edge| crossing.at <= pins.now() + Time::STEP && self.crossings_left > 0;
        if let Some(crossing) = self.crossing.take_if(is_due) {
            (self.high, cause) = (!self.high, crossing);
            self.crossings_left -= 1;
        }
        let picked = self.picked(pins);
        if picked != self.curve || pins.now() == Time::ZERO {
            let edge =
                pins.latest_edge(Inputs::range(0..1 + usize::from(self.model.short.is_some())));
            self.crossing = None;
            if let Some(curve) = picked {
                if picked != self.curve {
                    self.follow(pins, curve, edge);
                }
                self.await_crossing(pins, curve);
            }
            (self.curve, cause) = (picked, edge);
        }
        pins.drive(0, picked.map_or(Level::X, |_| self.high.into()), cause);
    }

    fn settle(&mut self, pins: &mut Pins) {
        self.curve = self.picked(pins);
        self.rest(self.curve.unwrap_or_default());
        pins.drive(0, self.curve.map_or(Level::X, |_| self.high.into()), Edge::POWER_UP);
    }

    fn empty(&mut self) {
        self.is_cold = true;
    }

    fn expiry(&self) -> Option<Time> {
        Some(self.crossing?.at).filter(|_| self.model.charge != Charge::Astable)
    }

    /// In a loop it is an oscillator. Elsewhere it may have a reset to pass on, so it keeps one edge.
    fn ration(&mut self, _from: Time, edges: u64) -> bool {
        std::mem::replace(&mut self.crossings_left, edges.max(1)) == 0
    }
}
