//! Grades whose figures are those of another, scaled.

use super::cell::Cell;
use super::figure::{Corner, Delay, Limit, Path, Source};
use super::part::PartDef;
use super::rule::Slope;
use crate::units::Time;

/// What turns one family's figures into another's.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Scaling {
    /// For min, typ and max.
    pub(crate) delays: [f64; 3],
    pub(crate) limits: f64,
    /// The family's usual hold time in nanoseconds, which takes the place of a short one.
    pub(crate) hold: f64,
    pub(crate) source: Source,
}

/// A hold time of up to this many nanoseconds says more of the family than of the function.
const SHORT_HOLD: f64 = 5.0;

const fn ns(time: Time) -> f64 {
    time.as_ps() as f64 / 1e3
}

impl Scaling {
    /// A scaled figure stands no better than the one that it came from.
    const fn source(&self, of: Source) -> Source {
        let worse = of.standing as u8 > self.source.standing as u8;
        if worse { Source { standing: of.standing, ..self.source } } else { self.source }
    }

    pub(crate) const fn delay(&self, delay: Delay) -> Delay {
        let min = (ns(delay.at(Corner::Min)) * self.delays[0]).max(ns(Time::STEP));
        let typ = (ns(delay.at(Corner::Typ)) * self.delays[1]).max(min);
        let max = (ns(delay.at(Corner::Max)) * self.delays[2]).max(typ);
        self.source(delay.source).delay([min, typ, max], [true; 3])
    }

    pub(crate) const fn path(&self, path: Path) -> Path {
        Path::new(self.delay(path.rise), self.delay(path.fall))
    }

    pub(crate) const fn limit(&self, limit: Limit, is_hold: bool) -> Limit {
        let time = match (is_hold, ns(limit.time)) {
            (true, ..=SHORT_HOLD) => self.hold,
            (true, ns) => (ns * self.limits).max(self.hold),
            (false, ns) => ns * self.limits,
        };
        Limit { time: Time::ns(time), source: self.source(limit.source), ..limit }
    }
}

impl PartDef {
    /// Scales a part of gates, latches and flip-flops. The steps that join its stages stay 1 ps.
    pub(super) fn scale(&mut self, scaling: Scaling) {
        let delay = |delay: &mut Delay| {
            if *delay != Delay::STEP {
                *delay = scaling.delay(*delay);
            }
        };
        let path = |path: &mut Path| [&mut path.rise, &mut path.fall].into_iter().for_each(delay);
        for section in &mut self.sections {
            for cell in &mut section.cells {
                match cell {
                    Cell::Gate(gate) => (gate.inputs.iter_mut())
                        .flat_map(|input| [&mut input.in_phase, &mut input.inverted])
                        .for_each(path),
                    Cell::Gated(gated) => {
                        [&mut gated.from_data, &mut gated.from_enable].into_iter().for_each(path);
                        gated.disable.iter_mut().for_each(delay);
                    }
                    Cell::FlipFlop(flip_flop) => {
                        [&mut flip_flop.clock, &mut flip_flop.preset, &mut flip_flop.clear]
                            .into_iter()
                            .for_each(|control| path(&mut control.path))
                    }
                    _ => panic!("{} has a cell that cannot be scaled", self.name),
                }
            }
            for rule in &mut section.rules {
                rule.limit = scaling.limit(rule.limit, rule.to.slope == Slope::Any);
            }
        }
    }
}
