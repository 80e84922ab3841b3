use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::str::FromStr;

use super::decimal;
use crate::error::Error;

/// An instant or a span, in whole picoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

const UNITS: [(&str, i64); 5] =
    [("s", 1_000_000_000_000), ("ms", 1_000_000_000), ("us", 1_000_000), ("ns", 1_000), ("ps", 1)];

impl Time {
    /// No time at all, and the instant of power-up.
    pub const ZERO: Self = Self(0);
    /// The least delay there is.
    pub(crate) const STEP: Self = Self(1);
    /// The longest run: a day, which leaves sums of times far from overflow.
    pub(crate) const LONGEST: Self = Self(86_400 * UNITS[0].1);

    /// Picoseconds.
    pub const fn ps(ps: i64) -> Self {
        Self(ps)
    }

    /// Nanoseconds, rounded to a picosecond.
    pub const fn ns(ns: f64) -> Self {
        Self((ns * 1e3 + if ns < 0.0 { -0.5 } else { 0.5 }) as i64)
    }

    /// Microseconds.
    pub const fn us(us: f64) -> Self {
        Self::ns(us * 1e3)
    }

    /// Milliseconds.
    pub const fn ms(ms: f64) -> Self {
        Self::ns(ms * 1e6)
    }

    /// In picoseconds.
    pub const fn as_ps(self) -> i64 {
        self.0
    }

    /// In nanoseconds.
    pub const fn as_ns(self) -> f64 {
        self.0 as f64 / 1e3
    }

    pub(crate) const fn scaled(self, factor: f64) -> Self {
        Self::ns(self.as_ns() * factor)
    }
}

impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |why: &str| error!("`{}` {why}", text.escape_debug());
        let (number, unit) =
            decimal::split(text).ok_or_else(|| refuse("is not a time, such as 200ns or 2.5ms"))?;
        if unit.starts_with(',') {
            return Err(refuse("has a comma: write a decimal point, and no thousands separator"));
        }
        let unit = decimal::plain(unit);
        let known = UNITS.iter().find(|(name, _)| *name == unit);
        let (_, ps) = known.ok_or_else(|| refuse("needs a unit of time: ps, ns, us, ms or s"))?;
        let ps = (number.digits * *ps as u128 + number.scale / 2) / number.scale;
        if ps > Self::LONGEST.0 as u128 {
            return Err(refuse("is longer than the limit of one day"));
        }
        Ok(Self(ps as i64))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (unit, ps) = UNITS[..3].iter().find(|(_, ps)| self.0.abs() >= *ps).unwrap_or(&UNITS[3]);
        let places = (ps.ilog10() as usize).min(6);
        f.pad(&format!("{} {unit}", decimal::trimmed(self.0 as f64 / *ps as f64, places)))
    }
}

impl Add for Time {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Sub for Time {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

impl Neg for Time {
    type Output = Self;
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Mul<i64> for Time {
    type Output = Self;
    fn mul(self, times: i64) -> Self {
        Self(self.0 * times)
    }
}

impl Div<i64> for Time {
    type Output = Self;
    fn div(self, parts: i64) -> Self {
        Self(self.0 / parts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_forms_people_type() {
        for text in ["2us", "2 us", "2µs", "2μs", "2US", "2000ns", "0.002ms", ".002 ms", "2.us"] {
            assert_eq!(text.parse(), Ok(Time::ps(2_000_000)), "{text}");
        }
    }

    #[test]
    fn refuses_what_is_no_time() {
        for text in ["", "2", "ms", "-2ms", "2.5.1ns", "2,5ms", "2 Hz", "86401s", "1e3ns", ".s"] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
    }

    #[test]
    fn prints_in_the_nearest_unit() {
        let printed = [0, 1, -12_500, 10_000_000, 2_000_000_000].map(|ps| Time::ps(ps).to_string());
        assert_eq!(printed, ["0 ns", "0.001 ns", "-12.5 ns", "10 us", "2 ms"]);
    }
}
