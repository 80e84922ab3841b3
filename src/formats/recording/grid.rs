//! The sample period of a recording that does not state it.

use crate::units::Time;

/// How many instants a rate is fitted to. Fewer prove nothing, and later ones are not kept.
const SAMPLE_SIZES: std::ops::RangeInclusive<usize> = 16..=4096;
const FASTEST_MHZ: u32 = 2000;

#[derive(Default)]
pub(super) struct Grid {
    first: Vec<Time>,
    last: Time,
    /// The greatest common divisor of the steps, in picoseconds.
    divisor: i64,
}

impl Grid {
    pub fn add(&mut self, at: Time) {
        let mut step = if self.first.is_empty() { 0 } else { (at - self.last).as_ps() };
        if self.first.is_empty() || step > 0 && self.first.len() < *SAMPLE_SIZES.end() {
            self.first.push(at);
        }
        while step > 0 {
            (self.divisor, step) = (step, self.divisor % step);
        }
        self.last = at;
    }

    pub fn span(&self) -> Option<[Time; 2]> {
        Some([*self.first.first()?, self.last])
    }

    /// Tries whole megahertz first: at 24 MHz, say, the times are rounded, so their divisor is tiny.
    pub fn period(&self) -> Time {
        let tick = self.divisor.max(1) as f64;
        let fits = |period: &f64| {
            let (mut early, mut late) = (0f64, 0f64);
            self.first.iter().all(|&at| {
                let since = (at - self.first[0]).as_ps() as f64;
                let error = since - (since / period).round() * period;
                (early, late) = (early.min(error), late.max(error));
                late - early < tick
            })
        };
        let periods = (1..=FASTEST_MHZ).map(|mhz| 1e6 / f64::from(mhz));
        let rounded = periods.take_while(|&period| period >= 3.0 * tick).find(fits);
        let period = rounded.filter(|_| SAMPLE_SIZES.contains(&self.first.len())).unwrap_or(tick);
        Time::ps(period.round() as i64)
    }
}
