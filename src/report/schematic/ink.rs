//! The marks that a sheet is made of, as SVG with no ids and no style sheet.
//!
//! Coordinates are those of the page, and classes only say what each mark is, so that a program can
//! read the connections back.

use indexmap::IndexMap;

use super::layout::Point;
use crate::report::svg::{self, escape};

pub(super) const INK: &str = "#1c1c1c";
pub(super) const WIRE: &str = "#17508f";
const GREY: &str = "#5f5f5f";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Text {
    Title,
    Designator,
    Value,
    PinName,
    Number,
    /// A net's name, just above its wire.
    Name,
    /// A net's name, in the flag or beside the rail that was drawn last.
    Tag,
    Note,
}

impl Text {
    /// Its class, size and colour.
    fn style(self) -> (&'static str, i32, &'static str) {
        match self {
            Self::Title => ("title", 15, INK),
            Self::Designator => ("ref", 12, INK),
            Self::Value => ("value", 10, INK),
            Self::PinName => ("function", 10, INK),
            Self::Number => ("number", 10, "#9c1c10"),
            Self::Name => ("name", 10, WIRE),
            Self::Tag => ("tag", 10, WIRE),
            Self::Note => ("note", 10, GREY),
        }
    }

    pub fn width(self, text: &str) -> i32 {
        svg::width(text, self.style().1.into()).ceil() as i32
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// The marks of one part or one net.
#[derive(Debug, Default)]
pub(super) struct Marks {
    origin: Point,
    pub svg: String,
    /// Straight pieces of wire, and then of bus.
    lines: [Vec<[Point; 2]>; 2],
}

impl Marks {
    pub fn at(origin: Point) -> Self {
        Self { origin, ..Self::default() }
    }

    fn on_page(&self, (x, y): Point) -> Point {
        (self.origin.0 + x, self.origin.1 + y)
    }

    /// A path of relative commands.
    pub fn path(&mut self, class: &str, from: Point, commands: &str, attributes: &str) {
        let (x, y) = self.on_page(from);
        self.svg += &format!("<path class=\"s-{class}\" d=\"M{x} {y}{commands}\"{attributes}/>");
    }

    pub fn circle(&mut self, class: &str, centre: Point, radius: i32, fill: &str) {
        let (x, y) = self.on_page(centre);
        self.svg += &format!(
            "<circle class=\"s-{class}\" cx=\"{x}\" cy=\"{y}\" r=\"{radius}\" fill=\"{fill}\"/>"
        );
    }

    pub fn text(&mut self, kind: Text, anchor: Anchor, at: Point, text: &str) {
        let ((x, y), (class, size, colour)) = (self.on_page(at), kind.style());
        let anchor = ["", " text-anchor=\"middle\"", " text-anchor=\"end\""][anchor as usize];
        let face = match size {
            10 => String::new(),
            _ => format!(" font-size=\"{size}\" font-weight=\"bold\""),
        };
        if !text.is_empty() {
            let text = escape(text);
            self.svg += &format!(
                "<text class=\"s-{class}\" x=\"{x}\" y=\"{y}\"{anchor}{face} fill=\"{colour}\" stroke=\"none\">{text}</text>"
            );
        }
    }

    pub fn line(&mut self, is_bus: bool, ends: [Point; 2]) {
        let mut ends = ends.map(|end| self.on_page(end));
        ends.sort_unstable();
        if ends[0] != ends[1] {
            self.lines[usize::from(is_bus)].push(ends);
        }
    }

    pub fn dot(&mut self, is_bus: bool, at: Point) {
        self.circle(if is_bus { "bus-dot" } else { "dot" }, at, 2 + i32::from(is_bus), WIRE);
    }

    /// The lines, with level pieces that continue each other made one, and then the other marks.
    pub fn finish(mut self) -> String {
        let mut svg = String::new();
        for (pieces, start) in
            self.lines.iter_mut().zip(["s-wire\"", "s-bus\" stroke-width=\"3.2\""])
        {
            pieces.sort_unstable_by_key(|[from, to]| (from.1, to.1, from.0));
            pieces.dedup_by(|next, last| {
                let continues = last[1] == next[0] && last[0].1 == next[1].1;
                last[1] = if continues { next[1] } else { last[1] };
                continues
            });
            let piece = |&[(x, y), to]: &[Point; 2]| match (to.0 - x, to.1 - y) {
                (across, 0) => format!("M{x} {y}h{across}"),
                (0, down) => format!("M{x} {y}v{down}"),
                (across, down) => format!("M{x} {y}l{across} {down}"),
            };
            if !pieces.is_empty() {
                let commands = String::from_iter(pieces.iter().map(piece));
                svg += &format!("<path class=\"{start} d=\"{commands}\"/>");
            }
        }
        svg + &self.svg
    }
}

/// The marks of a sheet's nets, by the nets that they belong to.
#[derive(Debug, Default)]
pub(super) struct Wiring {
    /// Of the symbol that is being drawn.
    pub origin: Point,
    pub nets: IndexMap<Vec<usize>, Marks>,
}

impl Wiring {
    pub fn of(&mut self, nets: &[usize]) -> &mut Marks {
        let marks = self.nets.entry(nets.to_vec()).or_default();
        marks.origin = self.origin;
        marks
    }
}
