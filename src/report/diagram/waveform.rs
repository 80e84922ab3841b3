//! One row of a diagram as SVG: slanted edges, buses, hatching and bands.

use super::axis::{Scale, Segment};
use super::{Row, Value};
use crate::report::svg::{escape, number, width};

pub(super) const HEIGHT: f64 = 18.0;
/// Half the width of an edge. Its middle is at its time.
const SLANT: f64 = 2.5;
const NARROWEST: f64 = 2.5;
const VALUE_SIZE: f64 = 11.0;
const HATCH_PITCH: f64 = 6.0;

/// A diagram's rows, as the data of one path for each kind of stroke or fill.
#[derive(Default)]
pub(super) struct Waveforms {
    pub bands: String,
    pub busy: String,
    pub hatching: String,
    pub lines: String,
    pub values: String,
    /// Whether a floating or a busy stretch is wide enough to need a key.
    pub has_floating: bool,
    pub has_busy: bool,
}

/// The heights of a value's two rails, from the top of its row. A level has them together.
fn rails(value: &Value) -> [f64; 2] {
    match value {
        Value::Low => [HEIGHT; 2],
        Value::High => [0.0; 2],
        Value::Floating => [HEIGHT / 2.0; 2],
        Value::Unknown | Value::Word(_) | Value::Busy => [0.0, HEIGHT],
    }
}

impl Waveforms {
    pub fn add_row(&mut self, row: &Row, scale: &Scale, top: f64) {
        let mut bands = Vec::from_iter(row.bands.iter().map(|band| band.map(|at| scale.x(at))));
        bands.dedup_by(|next, kept| {
            let touches = next[0] - kept[1] < 1.0;
            kept[1] = if touches { next[1] } else { kept[1] };
            touches
        });
        bands.into_iter().for_each(|band| self.add_band(band, top));
        self.add_segments(&scale.segments(row, NARROWEST), top);
    }

    pub fn add_band(&mut self, [left, right]: [f64; 2], top: f64) {
        if right - left >= 0.5 {
            let [x, y, end, height] = [left, top - 3.0, right, HEIGHT + 6.0].map(number);
            self.bands += &format!("M{x} {y}H{end}v{height}H{x}z");
        }
    }

    pub fn add_segments(&mut self, segments: &[Segment], top: f64) {
        let slant = |pair: &[Segment]| SLANT.min(pair[0].width().min(pair[1].width()) / 2.0);
        let slants = [vec![0.0], segments.windows(2).map(slant).collect(), vec![0.0]].concat();
        let is_double = |segment: &Segment| rails(segment.value)[0] != rails(segment.value)[1];
        for rail in 0..1 + usize::from(segments.iter().any(is_double)) {
            for (index, segment) in segments.iter().enumerate() {
                // The rails cross over at each change.
                let y = top + rails(segment.value)[(rail + index) % 2];
                let ends = [segment.left + slants[index], segment.right - slants[index + 1]];
                let (pen, [left, right]) = (if index == 0 { 'M' } else { 'L' }, ends.map(number));
                self.lines += &format!("{pen}{left} {}H{right}", number(y));
            }
        }
        for (segment, slants) in segments.iter().zip(slants.windows(2)) {
            self.fill(segment, [segment.left + slants[0], segment.right - slants[1]], top);
        }
    }

    fn fill(&mut self, segment: &Segment, [left, right]: [f64; 2], top: f64) {
        let is_wide = right - left > 2.0 * SLANT;
        match segment.value {
            Value::Low | Value::High => {}
            Value::Floating => self.has_floating |= is_wide,
            Value::Word(word) if width(word, VALUE_SIZE) + 1.0 <= right - left => {
                let [x, y] = [(left + right) / 2.0, top + 13.0].map(number);
                self.values += &format!(r#"<text x="{x}" y="{y}">{}</text>"#, escape(word));
            }
            Value::Word(_) => {}
            Value::Unknown => {
                let strokes = ((right - left) / HATCH_PITCH).ceil().max(1.0);
                let pitch = ((right - left) / strokes * 100.0).floor() / 100.0;
                self.hatching += &format!("M{} {}", number(left), number(top));
                self.hatching += &format!("m0 {HEIGHT}l{pitch}-{HEIGHT}").repeat(strokes as usize);
            }
            Value::Busy => {
                let [x, y, end] = [left, top, right].map(number);
                self.busy += &format!("M{x} {y}H{end}v{HEIGHT}H{x}z");
                self.has_busy |= is_wide;
            }
        }
    }
}
