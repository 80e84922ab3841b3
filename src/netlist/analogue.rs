//! The little that is analogue: input and output levels, an RC node's curves, and timers.

use std::f64::consts::LN_2;

use super::arc::{ArcKind, DelayArc, Sense, Transition};
use super::figure::{Corner, Delay, Source};
use super::level::Level;
use super::port::{Literal, NodeId};
use crate::units::Time;

/// A voltage behind a resistance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Thevenin {
    pub volts: f64,
    pub ohms: f64,
}

/// A logic family's pins as circuits. Thresholds are (min, typ, max).
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Levels {
    pub rising: [f64; 3],
    pub falling: [f64; 3],
    /// What a bipolar input sources, and the voltage above which it stops.
    pub bias: Option<(Thevenin, f64)>,
    /// An output when it is low, and when it is high.
    pub output: [Thevenin; 2],
}

/// Over a range of voltage, a node heads for `target` along one exponential.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Exponential {
    pub target: f64,
    /// The time constant in picoseconds.
    pub tau: f64,
}

/// How a node moves while its source keeps one level. A diode and an input's bias each conduct on
/// one side of a knee, which makes three ranges.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Curve {
    pub knees: [f64; 2],
    pub ranges: [Exponential; 3],
    /// How far a series capacitor lifts the node as the source takes this level.
    pub jump: f64,
}

impl From<Exponential> for Curve {
    fn from(range: Exponential) -> Self {
        Self { knees: [Self::NO_KNEE; 2], ranges: [range; 3], jump: 0.0 }
    }
}

impl Curve {
    /// A voltage that no node reaches.
    pub const NO_KNEE: f64 = 99.0;

    /// Follows the curve from `volts` for `time`, or until it reaches `goal`. Gives the voltage
    /// and the time taken. `verilog/timed/cells/rc.v` does the same arithmetic in the same order.
    pub fn follow(&self, mut volts: f64, goal: Option<f64>, time: f64) -> (f64, f64) {
        let mut range = self.knees.iter().filter(|&&knee| volts > knee).count();
        let upwards = self.ranges[range].target > volts;
        let mut taken = 0.0;
        loop {
            let Exponential { target, tau } = self.ranges[range];
            let ahead = |mark: &f64| {
                if upwards {
                    volts <= *mark && *mark < target
                } else {
                    volts >= *mark && *mark > target
                }
            };
            if (target > volts) != upwards {
                return (volts, time);
            }
            let next_knee = if upwards { range } else { range.wrapping_sub(1) };
            let knee = self.knees.get(next_knee).copied().filter(ahead);
            let goal = goal
                .filter(ahead)
                .filter(|&goal| knee.is_none_or(|knee| (goal <= knee) == upwards));
            let reach =
                goal.or(knee).map(|mark| (mark, tau * ((target - volts) / (target - mark)).ln()));
            match reach.filter(|(_, needs)| taken + needs <= time) {
                None => return (target + (volts - target) * (-(time - taken) / tau).exp(), time),
                Some((mark, needs)) if goal.is_some() => return (mark, taken + needs),
                Some((mark, needs)) => (volts, taken) = (mark, taken + needs),
            }
            range = if upwards { range + 1 } else { range - 1 };
        }
    }

    /// Longer than any time constant by far, in picoseconds.
    pub const FOR_EVER: f64 = 1e30;

    pub fn rest(&self) -> f64 {
        self.follow(0.0, None, Self::FOR_EVER).0
    }

    /// The picoseconds from one voltage to another, if it ever gets there.
    pub fn time(&self, from: f64, to: f64) -> Option<f64> {
        Some(self.follow(from, Some(to), Self::FOR_EVER).1).filter(|&time| time < Self::FOR_EVER)
    }
}

/// A supply takes at least this long to rise, so a quicker RC follows it up (an estimate).
pub(crate) const SUPPLY_RISE: Time = Time::us(100.0);

/// How a capacitor meets power-up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charge {
    /// It keeps up with the supply, and so starts at rest.
    Settled,
    /// It starts empty, and times a reset or the like as it fills.
    PowerOn,
    /// It never rests, so every run starts with it empty.
    Astable,
}

/// A capacitor's node, as the logic level that its receiver sees.
#[derive(Clone, Debug)]
pub(crate) struct Rc {
    pub source: NodeId,
    pub node: NodeId,
    /// What is driven straight on to the capacitor. It overrules the source unless it floats.
    pub short: Option<NodeId>,
    /// With typical values, while the source is low and while it is high.
    pub curves: [Curve; 2],
    /// While the source floats. Without one, that reads as an open input does.
    pub let_go: Option<Curve>,
    /// While `short` is low and while it is high.
    pub shorted: [Exponential; 2],
    /// The receiver's typical thresholds, falling and rising.
    pub thresholds: [f64; 2],
    /// The time to the threshold from rest, on each curve. A run that takes another figure than
    /// the typical one stretches that curve in time to match.
    pub delays: [Delay; 2],
    /// The unaltered typical figures of `delays`, in picoseconds.
    pub nominal: [f64; 2],
    pub charge: Charge,
    /// The node's voltage while the capacitor is empty, with the source low and with it high: that
    /// of the capacitor's other end.
    pub empty: [f64; 2],
}

impl Rc {
    /// Its curves are numbered: with the source low and high, with it floating, and shorted low and high.
    pub const CURVES: usize = 5;
    pub const LET_GO: usize = 2;
    const SHORTED: usize = 3;
    /// With a longer delay than this it is a timer, and not a slow part of a path.
    pub const LONGEST_PATH: Time = Time::us(1.0);

    pub fn curve(&self, curve: usize) -> Curve {
        match curve {
            Self::LET_GO => self.let_go.unwrap_or_default(),
            Self::SHORTED.. => self.shorted[curve - Self::SHORTED].into(),
            _ => self.curves[curve],
        }
    }

    /// The curve that its source and its short pick. `open` is what a floating source is taken for.
    pub fn picked(&self, [source, short]: [Level; 2], open: bool) -> Option<usize> {
        match (source, short) {
            (Level::Z, Level::Z) if self.let_go.is_some() => Some(Self::LET_GO),
            (Level::Z, Level::Z) => Some(open.into()),
            (source, Level::Z) => source.known().map(usize::from),
            (_, short) => short.known().map(|high| Self::SHORTED + usize::from(high)),
        }
    }

    /// The arc whose delay a curve goes by. A short has none.
    pub fn arc_of(curve: usize, open: bool) -> Option<usize> {
        (curve < Self::SHORTED).then_some(if curve == Self::LET_GO { open.into() } else { curve })
    }

    /// The voltage at which it starts on a curve.
    pub fn first_volts(&self, curve: usize, open: bool, is_cold: bool) -> f64 {
        match Self::arc_of(curve, open) {
            Some(source) if self.starts_empty(is_cold) => self.empty[source],
            _ => self.curve(curve).rest(),
        }
    }

    /// A supervisor's timer. Its node rises `hold` after power-up, or after its source was last low.
    pub fn timer(source: NodeId, node: NodeId, hold: Delay) -> Self {
        let delays = [Delay::STEP, hold];
        let nominal = delays.map(|delay| delay.at(Corner::Typ).as_ps() as f64);
        let toward = |high: usize| Exponential { target: high as f64, tau: nominal[high] / LN_2 };
        Self {
            source,
            node,
            short: None,
            curves: [0, 1].map(|high| toward(high).into()),
            let_go: None,
            shorted: Default::default(),
            thresholds: [0.5; 2],
            delays,
            nominal,
            charge: Charge::PowerOn,
            empty: [0.0; 2],
        }
    }

    /// Makes it an oscillator's. That never starts from rest, so its delays become those from one
    /// threshold to the other, which path arithmetic can add up. Their spread stays.
    pub(super) fn make_astable(&mut self) {
        self.charge = Charge::Astable;
        for high in 0..2 {
            let swing = self.curves[high].time(self.thresholds[1 - high], self.thresholds[high]);
            if let Some(swing) = swing.filter(|&ps| ps > 1e3) {
                let (delay, share) = (self.delays[high], swing / self.nominal[high]);
                self.delays[high] = delay.lasting(Corner::ALL.map(|at| delay.at(at).scaled(share)));
                self.nominal[high] = self.delays[high].at(Corner::Typ).as_ps() as f64;
            }
        }
    }

    /// Whether a run starts with it empty. One that `is_cold` starts before the resets have ended.
    pub fn starts_empty(&self, is_cold: bool) -> bool {
        self.charge == Charge::Astable || self.charge == Charge::PowerOn && is_cold
    }

    /// Whether its capacitor is in series, so that an edge gives a pulse.
    pub fn is_differentiator(&self) -> bool {
        self.curves[1].jump != 0.0
    }

    /// Each is named for the edge of the source, and is at that level's place among the curves.
    pub(super) fn arcs(&self) -> Vec<DelayArc> {
        let arc =
            |symbol, delay| DelayArc::new(ArcKind::Data, [self.source, self.node], symbol, delay);
        let [fall, rise] = self.delays;
        vec![
            arc("tRC(fall)", fall).on(Sense::Falling).giving(Transition::Fall),
            arc("tRC(rise)", rise).on(Sense::Rising).giving(Transition::Rise),
        ]
    }
}

/// A 555's pins.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ramp {
    pub trigger: NodeId,
    pub threshold: NodeId,
    pub discharge: NodeId,
    pub control: NodeId,
    pub out: NodeId,
    /// Of its formulas and their accuracy.
    pub source: Source,
}

/// The trigger or the clear of a one-shot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OneShotControl {
    /// True when active.
    pub pin: Literal,
    pub to_q: Delay,
    pub to_q_n: Delay,
}

/// A retriggerable one-shot. The pulse ends `width` after the last trigger, or at a clear.
#[derive(Clone, Debug)]
pub(crate) struct OneShot {
    /// Its delays count at both ends of the pulse.
    pub trigger: OneShotControl,
    pub clear: OneShotControl,
    pub q: NodeId,
    pub q_n: NodeId,
    pub timer: Timer,
    /// Worked out from the timer's components once the part is on a board.
    pub width: Delay,
}

impl OneShot {
    /// Places among its arcs. Each of the first two leads to Q, and the one after it to /Q.
    pub const TRIGGER_ARCS: usize = 0;
    pub const CLEAR_ARCS: usize = 2;
    pub const WIDTH_ARC: usize = 4;

    pub(super) fn arcs(&self) -> Vec<DelayArc> {
        use ArcKind::{Clear, Trigger, Width};
        let Self { trigger, clear, q, q_n, .. } = *self;
        let arc = |kind, from: Literal, to, symbol, delay| {
            DelayArc::new(kind, [from.node, to], symbol, delay).on(from.turning(true))
        };
        vec![
            arc(Trigger, trigger.pin, q, "tP", trigger.to_q),
            arc(Trigger, trigger.pin, q_n, "tP", trigger.to_q_n),
            arc(Clear, clear.pin, q, "tPHL", clear.to_q).giving(Transition::Fall),
            arc(Clear, clear.pin, q_n, "tPLH", clear.to_q_n).giving(Transition::Rise),
            arc(Width, trigger.pin, self.timer.pin, "tw", self.width),
        ]
    }
}

/// Where a one-shot's timing components go, and what they give.
#[derive(Clone, Copy, Debug)]
pub struct Timer {
    /// The pin with the resistor to the 5 V rail, and with the capacitor.
    pub(crate) pin: NodeId,
    /// A pin behind which the part has a resistor of its own, with that resistor's ohms.
    pub(crate) internal: Option<(NodeId, f64)>,
    pub(crate) formula: Formula,
}

/// A pulse width by its resistor and capacitor.
#[derive(Clone, Copy, Debug)]
pub struct Formula {
    /// Nanoseconds, from kilohms and picofarads.
    pub width: fn(f64, f64) -> f64,
    /// How far one chip may differ from that, as a share.
    pub spread: f64,
    /// The least and most kilohms that it holds for.
    pub kilohms: [f64; 2],
    /// Where it comes from.
    pub source: Source,
}

impl Timer {
    /// A resistor from `pin` to the 5 V rail, and a capacitor from `pin` to anywhere.
    pub fn new(pin: super::Sig, formula: Formula) -> Self {
        Self { pin: pin.node(), internal: None, formula }
    }

    /// The part has a resistor of its own, used by tying `pin` to the 5 V rail.
    pub fn or_internal(self, pin: super::Sig, resistor: crate::units::Ohms) -> Self {
        Self { internal: Some((pin.node(), resistor.0)), ..self }
    }
}
