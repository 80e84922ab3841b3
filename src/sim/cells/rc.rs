use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Behaviour;
use crate::netlist::{self, Level};
use crate::sim::cause::Edge;
use crate::sim::pins::Pins;
use crate::units::Time;

/// Follows a capacitor's voltage from edge to edge of its source, and switches at the thresholds.
#[derive(Debug)]
pub(in crate::sim) struct Rc {
    model: netlist::Rc,
    /// The source's level, which picks the curve. While it is unknown, so is the node.
    source: Option<bool>,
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
struct Memo<T>([[Option<(Key, T)>; MEMO]; 2]);

/// The bits of the two numbers that a result was worked out from.
type Key = [u64; 2];

const MEMO: usize = 16;

/// With a longer delay than this it is a timer, and not a slow part of a path.
const LONGEST_PATH: Time = Time::us(1.0);

impl<T: Copy> Memo<T> {
    const EMPTY: Self = Self([[None; MEMO]; 2]);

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
    pub fn new(model: &netlist::Rc) -> Self {
        Self {
            model: model.clone(),
            source: None,
            volts: 0.0,
            since: Edge::POWER_UP,
            high: false,
            crossing: None,
            followed: Memo::EMPTY,
            reached: Memo::EMPTY,
        }
    }

    /// How much slower than typical a curve runs.
    fn stretch(&self, pins: &Pins, curve: usize) -> f64 {
        pins.delay(curve).as_ps() as f64 / self.model.nominal[curve]
    }

    fn rest(&mut self, source: bool) {
        self.volts = if self.model.cold {
            self.model.empty
        } else {
            self.model.curves[usize::from(source)].rest()
        };
        self.high = self.volts > self.model.thresholds[1];
    }

    fn follow(&mut self, pins: &mut Pins, source: bool) {
        match self.source.map(usize::from) {
            Some(old) => {
                let elapsed = (pins.now() - self.since.at).as_ps() as f64 / self.stretch(pins, old);
                let follow = || self.model.curves[old].follow(self.volts, None, elapsed).0;
                self.volts = self.followed.recall(old, [self.volts, elapsed], follow);
            }
            None => self.rest(!source),
        }
        self.volts += self.model.curves[usize::from(source)].jump;
        self.since = pins.edge(0);
        let [falling, rising] = self.model.thresholds;
        self.high = if self.high { self.volts >= falling } else { self.volts > rising };
    }

    fn await_crossing(&mut self, pins: &mut Pins, curve: usize) {
        let (volts, threshold) = (self.volts, self.model.thresholds[usize::from(!self.high)]);
        let reach = || self.model.curves[curve].time(volts, threshold);
        let time = self.reached.recall(curve, [volts, threshold], reach);
        self.crossing = time.map(|time| {
            let ps = (time * self.stretch(pins, curve))
                .min(Time::LONGEST.as_ps() as f64)
                .round()
                .max(2.0);
            let at = self.since.at + Time::ps(ps as i64);
            let crossing = Edge { at, ..pins.after(self.since, curve) };
            if time > LONGEST_PATH.as_ps() as f64 { crossing.timed() } else { crossing }
        });
        if let Some(crossing) = self.crossing {
            pins.wake_at(crossing.at - Time::STEP);
        }
    }
}

impl Behaviour for Rc {
    fn evaluate(&mut self, pins: &mut Pins) {
        let mut cause = self.since;
        if let Some(crossing) =
            self.crossing.take_if(|crossing| crossing.at <= pins.now() + Time::STEP)
        {
            (self.high, cause) = (!self.high, crossing);
        }
        let source = pins.level(0).known();
        if source != self.source || pins.now() == Time::ZERO {
            self.crossing = None;
            if let Some(level) = source {
                if source != self.source {
                    self.follow(pins, level);
                }
                self.await_crossing(pins, usize::from(level));
            }
            (self.source, cause) = (source, pins.edge(0));
        }
        pins.drive(0, source.map_or(Level::X, |_| self.high.into()), cause);
    }

    fn settle(&mut self, pins: &mut Pins) {
        self.source = pins.level(0).known();
        self.rest(self.source == Some(true));
        pins.drive(0, self.source.map_or(Level::X, |_| self.high.into()), Edge::POWER_UP);
    }
}
