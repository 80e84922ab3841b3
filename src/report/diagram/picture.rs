//! A diagram laid out as a page of SVG. Each label has a tier or a box of its own, so none overlap.

use super::axis::{Axis, Segment};
use super::waveform::{HEIGHT, Waveforms};
use super::{Arrow, Diagram, Value};
use crate::report::svg::{FONT, escape, number, shorten, width, wrap};

const PAGE_WIDTH: f64 = 920.0;
const MARGIN: f64 = 14.0;
const ROW_GAP: f64 = 12.0;
const TIER: f64 = 19.0;
const SIZE: f64 = 12.0;
const SMALL: f64 = 11.0;
const TITLE_SIZE: f64 = 14.0;
const LONGEST_NAME: usize = 20;
const BREAK: f64 = 28.0;
const HEAD: f64 = 7.0;

/// An arrow or a mark, with its label. Those that would overlap are stacked in tiers under a row.
struct Callout<'a> {
    arrow: Option<&'a Arrow>,
    /// The places of its edges.
    edges: [f64; 2],
    /// Where its limit ends, if that is on the page.
    limit: Option<f64>,
    label: String,
    label_at: [f64; 2],
    /// How many rows lie above it, and its tier among those that follow them.
    gap: usize,
    tier: usize,
}

impl<'a> Callout<'a> {
    /// The label goes on the arrow if it fits there, and else beside it.
    fn new(label: String, edges: [f64; 2], limit: Option<f64>, [left, right]: [f64; 2]) -> Self {
        let (first, last) = (edges[0].min(edges[1]), edges[0].max(edges[1]));
        let room = width(&label, SIZE) + 8.0;
        let beyond = |end: f64| Some(end + 2.0 * HEAD).filter(|start| start + room <= right);
        let before = Some(first - 2.0 * HEAD - room).filter(|&start| start >= left);
        let middle = ((first + last - room) / 2.0).min(right - room).max(MARGIN);
        let start = match last - first >= room + 3.0 * HEAD {
            true => middle,
            false => (limit.and_then(|limit| beyond(last.max(limit - HEAD))).or(before))
                .or(beyond(last))
                .unwrap_or(middle),
        };
        let start =
            if limit.is_none() && start < first { beyond(last).unwrap_or(start) } else { start };
        Self { arrow: None, edges, limit, label, label_at: [start, start + room], gap: 0, tier: 0 }
    }

    fn extent(&self) -> [f64; 2] {
        let all = self.edges.into_iter().chain(self.limit).chain(self.label_at);
        [all.clone().fold(f64::MAX, f64::min) - 2.0 * HEAD, all.fold(0.0, f64::max) + 2.0 * HEAD]
    }

    /// Its line and heads. They point inwards from outside if there is no room between the edges.
    fn arrow_paths(&self, y: f64) -> [String; 2] {
        let (first, last) = (self.edges[0].min(self.edges[1]), self.edges[0].max(self.edges[1]));
        let is_tight = last - first < 2.5 * HEAD;
        let (tail, head) = if is_tight { (1.7 * HEAD, -HEAD) } else { (0.0, HEAD) };
        let heads =
            [(first, head), (last, -head)].map(|(x, run)| format!("M{} {y}l{run}-3v6z", number(x)));
        [format!("M{} {y}H{}", number(first - tail), number(last + tail)), heads.concat()]
    }
}

fn text(class: &str, [x, y]: [f64; 2], words: &str) -> String {
    let class = if class.is_empty() { String::new() } else { format!(r#" class="{class}""#) };
    format!(r#"<text{class} x="{}" y="{}">{}</text>"#, number(x), number(y), escape(words))
}

fn path(class: &str, data: &str) -> String {
    if data.is_empty() { String::new() } else { format!(r#"<path class="{class}" d="{data}"/>"#) }
}

fn group(class: &str, elements: &str) -> String {
    format!(r#"<g class="{class}">{elements}</g>"#)
}

impl Diagram {
    /// The rules that every picture needs, once in each file or page.
    pub fn style() -> String {
        format!(".timing{{font-family:{FONT}}}{}", include_str!("style.css").replace('\n', ""))
    }

    /// A whole SVG file.
    pub fn to_svg(&self) -> String {
        self.picture(&format!("<style>{}</style>\n", Self::style()))
    }

    /// An element for a page that has the [`style`](Self::style).
    pub fn to_element(&self) -> String {
        self.picture("")
    }

    fn callouts(&self, axis: &Axis, sides: [f64; 2]) -> Vec<Callout<'_>> {
        let marks = self.marks.iter().filter_map(|(at, what)| {
            Some(Callout::new(shorten(what, 40), [axis.x(*at)?; 2], None, sides))
        });
        let arrows = self.arrows.iter().filter_map(|arrow| {
            let [(first_row, from), (second_row, to)] = arrow.ends;
            let limit = axis.x(from + arrow.limit.time).filter(|_| self.panels.len() == 1);
            let callout = Callout::new(arrow.label(), [axis.x(from)?, axis.x(to)?], limit, sides);
            Some(Callout { arrow: Some(arrow), gap: first_row.min(second_row) + 1, ..callout })
        });
        let mut placed: Vec<Callout> = Vec::new();
        for mut callout in marks.chain(arrows) {
            let [left, right] = callout.extent();
            let clashes = |other: &Callout, tier| {
                (other.gap, other.tier) == (callout.gap, tier)
                    && other.extent()[0] < right
                    && left < other.extent()[1]
            };
            callout.tier =
                (0..).find(|&tier| !placed.iter().any(|other| clashes(other, tier))).unwrap_or(0);
            placed.push(callout);
        }
        placed
    }

    fn picture(&self, style: &str) -> String {
        let names = Vec::from_iter(self.rows.iter().map(|row| shorten(&row.name, LONGEST_NAME)));
        let widest = names.iter().map(|name| width(name, SIZE)).fold(30.0, f64::max);
        let sides = [(MARGIN + widest + 10.0).ceil(), PAGE_WIDTH - MARGIN];
        let axis = Axis::new(&self.panels, sides, BREAK);
        let callouts = self.callouts(&axis, sides);

        let (mut words, mut y) = (String::new(), MARGIN - 4.0);
        for line in wrap(&self.title, TITLE_SIZE, PAGE_WIDTH - 2.0 * MARGIN) {
            y += TITLE_SIZE + 4.0;
            words += &text("title", [MARGIN, y], &line);
        }
        let top = y + ROW_GAP;
        // The top of each gap, and of the row that follows it.
        let (mut gaps, mut tops, mut y) = (Vec::new(), Vec::new(), top);
        for gap in 0..=self.rows.len() {
            let tiers =
                callouts.iter().filter(|other| other.gap == gap).map(|other| other.tier + 1).max();
            gaps.push(y);
            tops.push(y + tiers.map_or(ROW_GAP, |tiers| tiers as f64 * TIER + 8.0));
            y = tops[gap] + HEIGHT;
        }
        let bottom = y - HEIGHT;

        let mut waves = Waveforms::default();
        for ((row, name), &top) in self.rows.iter().zip(&names).zip(&tops) {
            words += &text("name", [sides[0] - 10.0, top + 13.0], name);
            axis.0.iter().for_each(|scale| waves.add_row(row, scale, top));
        }
        let grid = scales(&axis, [top, bottom], &mut words);
        let [leaders, arrows, labels] = draw_callouts(&callouts, &gaps, &tops);
        let (key, mut y) = key(&mut waves, &callouts, bottom + 28.0);
        let notes = format!("{}. {}", self.run, self.notes.join(" "));
        for line in wrap(&notes, SMALL, PAGE_WIDTH - 2.0 * MARGIN) {
            y += SMALL + 4.0;
            words += &text("note", [MARGIN, y], &line);
        }

        let (height, title) = (number(y + MARGIN), escape(&self.title));
        let about =
            escape(&Vec::from_iter(callouts.iter().map(|callout| &*callout.label)).join("; "));
        let layers = [
            format!(r#"<rect class="paper" width="{PAGE_WIDTH}" height="{height}"/>"#),
            path("band", &waves.bands) + &grid + &path("busy", &waves.busy),
            path("hatch", &waves.hatching) + &leaders,
            path("wave", &waves.lines),
            group("values", &waves.values),
            arrows + &labels,
            words + &key,
        ];
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"timing\" role=\"img\" width=\"{PAGE_WIDTH}\" height=\"{height}\" viewBox=\"0 0 {PAGE_WIDTH} {height}\">\n\
             <title>{title}</title><desc>{about}</desc>\n{style}{}\n</svg>\n",
            layers.join("\n")
        )
    }
}

/// The grid, the time axis and any break in it. The times go among the `words`.
fn scales(axis: &Axis, [top, bottom]: [f64; 2], words: &mut String) -> String {
    let (mut grid, mut frame, mut taken) = (String::new(), String::new(), 0.0);
    for (index, scale) in axis.0.iter().enumerate() {
        frame += &format!("M{} {bottom}H{}", number(scale.left), number(scale.right));
        if index > 0 {
            let (x, bends) = (number(scale.left - BREAK / 2.0), ((bottom - top) / 24.0) as usize);
            let zigzag = "l4 12l-4 12".repeat(bends);
            frame += &format!("M{} {top}{zigzag}M{x} {top}{zigzag}", number(x - 5.0));
        }
        for (x, since) in scale.ticks(64.0) {
            grid += &format!("M{} {top}V{bottom}", number(x));
            frame += &format!("M{} {bottom}v4", number(x));
            let label = since.to_string().replace("us", "µs");
            let half = width(&label, SMALL) / 2.0 + 3.0;
            if x - half >= taken && x + half <= PAGE_WIDTH {
                *words += &text("tick", [x, bottom + 16.0], &label);
                taken = x + half;
            }
        }
    }
    path("grid", &grid) + &path("axis", &frame)
}

/// The lines from the edges, the arrows, and their labels, which hide what passes behind them.
fn draw_callouts(callouts: &[Callout], gaps: &[f64], tops: &[f64]) -> [String; 3] {
    let [mut leaders, mut arrows, mut labels] = <[String; 3]>::default();
    for callout in callouts {
        let y = number(gaps[callout.gap] + 4.0 + (callout.tier as f64 + 0.5) * TIER);
        let class = if callout.arrow.is_none_or(Arrow::is_broken) { "rule broken" } else { "rule" };
        let reach = |x: f64, [upper, lower]: [f64; 2]| {
            format!("M{} {}V{}", number(x), number(upper.min(y - 6.0)), number(lower.max(y + 6.0)))
        };
        if let Some(arrow) = callout.arrow {
            let each = [0, 1]
                .map(|end| reach(callout.edges[end], [tops[arrow.ends[end].0] + HEIGHT / 2.0; 2]));
            leaders += &path("leader", &each.concat());
            let [line, heads] = callout.arrow_paths(y);
            let limit =
                callout.limit.map(|x| limit_bar([callout.edges[0], x], y)).unwrap_or_default();
            arrows += &(limit + &group(class, &(path("line", &line) + &path("head", &heads))));
        } else {
            leaders += &path("leader broken", &reach(callout.edges[0], [y, tops[tops.len() - 1]]));
            let x = number(callout.edges[0]);
            arrows += &group(class, &path("head", &format!("M{x} {y}m0 4l5-9h-10z")));
        }
        let [left, right] = callout.label_at;
        let [x, top, wide] = [left, y - 8.0, right - left].map(number);
        let paper =
            format!(r#"<rect class="paper" x="{x}" y="{top}" width="{wide}" height="16"/>"#);
        labels +=
            &group(class, &(paper + &text("", [(left + right) / 2.0, y + 4.0], &callout.label)));
    }
    [leaders, arrows, labels]
}

/// A rule's limit, to the same scale as its arrow.
fn limit_bar([from, to]: [f64; 2], y: f64) -> String {
    let [from, to, top] = [from, to, y - 4.0].map(number);
    path("limit", &format!("M{from} {top}H{to}v8H{from}z"))
}

/// A sample of each kind of shading that is used, with its meaning; and the foot of that line.
fn key(waves: &mut Waveforms, callouts: &[Callout], top: f64) -> (String, f64) {
    enum Sample {
        Band,
        Limit,
        Of(Value),
    }
    let entries = [
        (!waves.bands.is_empty(), Sample::Band, "edge moves, fast to slow parts"),
        (callouts.iter().any(|callout| callout.limit.is_some()), Sample::Limit, "limit"),
        (!waves.hatching.is_empty(), Sample::Of(Value::Unknown), "unknown"),
        (waves.has_floating, Sample::Of(Value::Floating), "floating"),
        (waves.has_busy, Sample::Of(Value::Busy), "too many edges to draw"),
    ];
    let (mut key, mut left) = (String::new(), MARGIN);
    for (_, sample, meaning) in entries.iter().filter(|entry| entry.0) {
        let right = left + 26.0;
        match sample {
            Sample::Band => waves.add_band([left, right], top),
            Sample::Limit => key += &limit_bar([left, right], top + HEIGHT / 2.0),
            Sample::Of(Value::Floating) => {
                let low = Segment { left, right: left + 8.0, value: &Value::Low };
                let floating = Segment { left: low.right, right, value: &Value::Floating };
                waves.add_segments(&[low, floating], top);
            }
            Sample::Of(value) => waves.add_segments(&[Segment { left, right, value }], top),
        }
        key += &text("note", [right + 6.0, top + 13.0], meaning);
        left = right + width(meaning, SMALL) + 26.0;
    }
    let foot = if key.is_empty() { top - 4.0 } else { top + HEIGHT + 6.0 };
    (key, foot)
}
