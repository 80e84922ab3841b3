//! Where times lie across a page, and a row's values as stretches of that page.

use super::{Panel, Row, Value};
use crate::units::Time;

/// One panel, between two places on the page.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub panel: Panel,
    pub left: f64,
    pub right: f64,
}

/// A value, from one place on the page to another.
#[derive(Clone, Copy)]
pub(super) struct Segment<'a> {
    pub left: f64,
    pub right: f64,
    pub value: &'a Value,
}

impl Segment<'_> {
    pub fn width(&self) -> f64 {
        self.right - self.left
    }
}

impl Scale {
    /// The place of a time, or of the nearer end if it lies outside.
    pub fn x(&self, at: Time) -> f64 {
        let Panel { from, to, .. } = self.panel;
        let share = (at - from).as_ns() / (to - from).as_ns();
        self.left + share.clamp(0.0, 1.0) * (self.right - self.left)
    }

    /// Round times since the origin, no closer than `room`, each with its place.
    pub fn ticks(&self, room: f64) -> Vec<(f64, Time)> {
        let Panel { from, to, origin } = self.panel;
        let least = (to - from).as_ps() as f64 * room / (self.right - self.left);
        let mut steps = (0..18).flat_map(|power| [1, 2, 5].map(|digit| digit * 10i64.pow(power)));
        let step = steps.find(|&step| step as f64 >= least).unwrap_or(i64::MAX);
        let [first, last] =
            [from - Time::STEP, to].map(|at| (at - origin).as_ps().div_euclid(step));
        let times = (first + 1..=last).map(|count| Time::ps(count * step));
        times.map(|since| (self.x(origin + since), since)).collect()
    }

    /// Neighbouring values that are each narrower than `least` are merged into one `Busy` segment.
    pub fn segments<'a>(&self, row: &'a Row, least: f64) -> Vec<Segment<'a>> {
        let ends = row.values.iter().skip(1).map(|next| next.0).chain([Time::LONGEST]);
        let all = row.values.iter().zip(ends).map(|((from, value), to)| Segment {
            left: self.x(*from),
            right: self.x(to),
            value,
        });
        let all = Vec::from_iter(all.filter(|segment| segment.width() > 0.0));
        let mut segments = Vec::new();
        for run in all.chunk_by(|a, b| a.width() < least && b.width() < least) {
            // A glitch on one line matters, while the lines of a bus never quite move together.
            let is_bus = run.iter().any(|segment| matches!(segment.value, Value::Word(_)));
            if run.len() >= if is_bus { 2 } else { 4 } {
                let (left, right) = (run[0].left, run[run.len() - 1].right);
                segments.push(Segment { left, right, value: &Value::Busy });
            } else {
                segments.extend(run);
            }
        }
        segments
    }
}

pub(super) struct Axis(pub Vec<Scale>);

impl Axis {
    /// The panels side by side between two places, with a gap between each two.
    pub fn new(panels: &[Panel], [left, right]: [f64; 2], gap: f64) -> Self {
        let pitch = (right - left + gap) / panels.len() as f64;
        let scale = |(index, &panel): (usize, &Panel)| {
            let left = left + pitch * index as f64;
            Scale { panel, left, right: left + pitch - gap }
        };
        Self(panels.iter().enumerate().map(scale).collect())
    }

    /// None if no panel shows that time.
    pub fn x(&self, at: Time) -> Option<f64> {
        let shows = |scale: &&Scale| (scale.panel.from..=scale.panel.to).contains(&at);
        self.0.iter().find(shows).map(|scale| scale.x(at))
    }
}
