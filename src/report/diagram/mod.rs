//! Timing diagrams. A `Plan` says what to show; its run is made again to fill in a `Diagram`,
//! which is then drawn as SVG or as text.

mod axis;
mod of_run;
mod of_scene;
mod picture;
mod record;
mod rows;
mod signals;
mod text;
mod waveform;

pub(crate) use of_run::{Choice, of_run};
pub(crate) use of_scene::{Shown, of_scenes};

use crate::netlist::{Bound, Limit};
use crate::units::Time;

#[derive(Clone, Debug, Default)]
pub(crate) struct Diagram {
    title: String,
    /// Which run it shows.
    run: String,
    /// What a reader must know besides, a sentence each.
    notes: Vec<String>,
    /// One stretch of time, or two with a break between them.
    panels: Vec<Panel>,
    rows: Vec<Row>,
    arrows: Vec<Arrow>,
    /// Instants that are pointed out, each with what happened.
    marks: Vec<(Time, String)>,
}

#[derive(Clone, Copy, Debug)]
struct Panel {
    from: Time,
    to: Time,
    /// What its scale counts from.
    origin: Time,
}

#[derive(Clone, Debug)]
struct Row {
    name: String,
    /// Each value with when it began. The first began no later than the first panel.
    values: Vec<(Time, Value)>,
    /// Where fast, typical and slow parts give different values.
    bands: Vec<[Time; 2]>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Value {
    Low,
    High,
    Floating,
    Unknown,
    /// A bus in hex, or a host's cycle in words.
    Word(String),
    /// More changes than there is room to draw.
    Busy,
}

/// One measurement of a rule.
#[derive(Clone, Debug)]
struct Arrow {
    rule: String,
    limit: Limit,
    /// The row and time of its first edge and of its second.
    ends: [(usize, Time); 2],
}

impl Arrow {
    fn measured(&self) -> Time {
        self.ends[1].1 - self.ends[0].1
    }

    fn is_broken(&self) -> bool {
        self.limit.slack(self.measured()) < Time::ZERO
    }

    /// `tRP 53 ns (min 100 ns): 47 ns short`.
    fn label(&self) -> String {
        let (measured, limit) = (self.measured(), self.limit.time);
        let (side, miss) =
            if self.limit.bound == Bound::Min { ("min", "short") } else { ("max", "over") };
        let name = super::svg::shorten(&self.rule, 24);
        let label = format!("{name} {} ({side} {})", rounded(measured), rounded(limit));
        match self.is_broken() {
            true => format!("{label}: {} {miss}", rounded(-self.limit.slack(measured))),
            false => label,
        }
    }
}

/// To a tenth of a nanosecond, or to four figures if that is coarser. A miss never shows as zero.
fn rounded(time: Time) -> Time {
    let ps = time.as_ps();
    let unit = match ps.abs().checked_ilog10() {
        None | Some(0 | 1) => 1,
        Some(digits) => 10i64.pow(digits.max(5) - 3),
    };
    Time::ps((ps + ps.signum() * unit / 2) / unit * unit)
}
