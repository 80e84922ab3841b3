//! Draws a gate, a box or a level passive part, with its pins and what they are tied to.

use super::circuit::{Pin, Rail, Shape, Unit};
use super::glyph::{self, BODIES, PASSIVE};
use super::ink::{Anchor, Marks, Text};
use super::layout::{GRID, Node, PITCH, Point, Port, Side};
use super::page::Page;
use super::plan::Tie;
use crate::report::svg::escape;

pub(super) fn on_grid(length: i32) -> i32 {
    (length + GRID - 1) / GRID * GRID
}

/// A pin's lead, from its outer end.
pub(super) fn lead(marks: &mut Marks, pin: &Pin, from: Point, commands: &str) {
    marks.path("pin", from, commands, &format!(" data-pin=\"{}\"", escape(&pin.number)));
}

/// The heights of one side's pins below the first, with a gap on each side of a bus.
fn heights(pins: &[(&Pin, Tie)]) -> Vec<i32> {
    let bus =
        |row: usize| if let Tie::BusEntry(signal) = pins[row].1 { Some(signal) } else { None };
    let step = |row: usize| match row {
        0 => 0,
        _ if bus(row) == bus(row - 1) => PITCH,
        _ => 2 * PITCH,
    };
    (0..pins.len()).map(|row| (0..=row).map(step).sum()).collect()
}

/// Where the parts of a symbol lie.
struct Frame {
    /// The body's top left corner, and its size.
    corner: Point,
    size: Point,
    /// The heights of the pins on each side.
    rows: [Vec<i32>; 2],
    /// The length of the leads, and the room outside them, on each side.
    leads: [i32; 2],
    margins: [i32; 2],
}

impl Page<'_> {
    /// The room that a tie needs outside its pin.
    fn room(&self, (pin, tie): (&Pin, Tie)) -> i32 {
        let label = Text::Name.width(&self.plan.circuit.label(&pin.nets));
        match tie {
            Tie::Open | Tie::Wire { is_labelled: false, .. } => 0,
            Tie::Rail(rail) => 14 + Text::Tag.width(self.rail_name(rail, pin.nets[0])),
            Tie::Name | Tie::Wire { .. } => label + 6,
            Tie::BusEntry(_) => label + 6 + GRID,
        }
    }

    /// Plain ground needs no name.
    pub fn rail_name(&self, rail: Rail, net: usize) -> &str {
        let name = &*self.plan.circuit.nets[net].name;
        if rail == Rail::Ground && name == "GND" { "" } else { name }
    }

    fn frame(&self, unit: &Unit, sides: [&[(&Pin, Tie)]; 2]) -> Frame {
        let widest = |side: usize, width: &dyn Fn(&(&Pin, Tie)) -> i32| {
            sides[side].iter().map(width).max().unwrap_or(0)
        };
        let mut rows = sides.map(heights);
        let last = |side: usize| rows[side].last().copied().unwrap_or(0);
        // The body's size, and how far below the node's top it and the first pins lie.
        let (size, top, firsts) = match unit.shape {
            Shape::Box | Shape::Connector => {
                let name = |tied: &(&Pin, Tie)| {
                    Text::PinName.width(&tied.0.name) + 6 * i32::from(tied.0.is_clock)
                };
                let width = (widest(0, &name) + widest(1, &name) + 20).max(40);
                ((width, last(0).max(last(1)) + 24), 28, [40; 2])
            }
            Shape::Gate { .. } => {
                let (width, height) = glyph::gate_size(sides[0].len());
                let middle = on_grid(height.max(last(0) + PITCH) / 2) + PITCH;
                let back = height.max(last(0) + 8);
                ((width, back), middle - back / 2, [middle - last(0) / 2, middle])
            }
            Shape::TriState => {
                rows[0] = vec![0, 3 * GRID];
                ((26, 42), 19, [32; 2])
            }
            _ => ((PASSIVE, 18), 15, [24; 2]),
        };
        rows.iter_mut()
            .zip(firsts)
            .for_each(|(rows, first)| rows.iter_mut().for_each(|y| *y += first));
        let lead = |tied: &(&Pin, Tie)| match unit.is_numbered {
            true => 14 + Text::Number.width(&tied.0.number).max(12),
            false => 12,
        };
        let leads = [0, 1].map(|side| widest(side, &lead));
        let caption =
            Text::Designator.width(&self.caption(unit)).max(Text::Value.width(&unit.value));
        let overhang = (caption - size.0) / 2 + 2;
        let margins =
            [0, 1].map(|side| widest(side, &|&tied| self.room(tied)).max(overhang - leads[side]));
        Frame { corner: (margins[0] + leads[0], top), size, rows, leads, margins }
    }

    /// Draws what lies beyond a pin's lead, which ends at `at`, as far as the node's `edge`.
    /// `comb` has the heights of the first and last pins that enter the same bus.
    fn tie(
        &mut self,
        (pin, tie): (&Pin, Tie),
        at: Point,
        edge: i32,
        comb: (i32, i32),
    ) -> Option<Port> {
        let circuit = self.plan.circuit;
        let (out, anchor) =
            if pin.side == Side::West { (-1, Anchor::End) } else { (1, Anchor::Start) };
        let (name, is_bus) = (circuit.label(&pin.nets), pin.nets.len() > 1);
        let port = |signal, y| Some(Port { side: pin.side, y, signal, swaps: false });
        let (end, port) = match tie {
            Tie::Open => return None,
            Tie::Rail(rail) => {
                let name = self.rail_name(rail, pin.nets[0]).to_owned();
                let marks = self.wiring.of(&pin.nets);
                glyph::rail(marks, rail, at, (out, 0));
                marks.text(Text::Tag, anchor, (at.0 + 13 * out, at.1 + 4), &name);
                return None;
            }
            Tie::Name => (at.0 + out * self.room((pin, tie)), None),
            Tie::Wire { signal, .. } => (edge, port(signal, at.1)),
            Tie::BusEntry(signal) if comb.0 == comb.1 => (edge, port(signal, at.1)),
            Tie::BusEntry(signal) => {
                let (end, joint) = (edge - out * GRID, (edge, at.1 - GRID));
                self.wiring.of(&pin.nets).line(is_bus, [(end, at.1), joint]);
                if at.1 == comb.0 {
                    let bus = self.wiring.of(&self.plan.signals[signal].nets);
                    bus.line(true, [joint, (edge, comb.1 - GRID)]);
                }
                (end, port(signal, joint.1).filter(|_| at.1 == comb.0))
            }
        };
        let marks = self.wiring.of(&pin.nets);
        marks.line(is_bus, [at, (end, at.1)]);
        if !matches!(tie, Tie::Wire { is_labelled: false, .. }) {
            marks.text(Text::Name, anchor, (at.0 + 3 * out, at.1 - 4), &name);
        }
        port
    }

    fn body(&self, marks: &mut Marks, unit: &Unit, frame: &Frame) {
        let ((left, top), (width, height)) = (frame.corner, frame.size);
        let body = BODIES[usize::from(unit.inferred.is_some())];
        let middle = frame.rows[1].first().copied().unwrap_or(0);
        let mut captions = [top - 6, top + height + 11];
        match unit.shape {
            Shape::Box | Shape::Connector => {
                if unit.designators.len() > 1 {
                    let behind = format!("h4m-4 0m4 0v{height}h-{width}v-4");
                    marks.path("glyph", (left + width, top + 4), &behind, "");
                }
                marks.path("body", frame.corner, &format!("h{width}v{height}h-{width}z"), body);
                captions = [top - 16, top - 4];
            }
            Shape::Gate { .. } => {
                let inputs = frame.rows[0].len();
                glyph::gate(marks, unit.shape, (left, middle), inputs, height / 2, body);
            }
            Shape::TriState => glyph::gate(marks, unit.shape, (left, middle), 1, 0, body),
            shape if unit.pins[0].side == Side::West => {
                glyph::passive(marks, shape, (left, middle), (1, 0))
            }
            shape => glyph::passive(marks, shape, (left + width, middle), (-1, 0)),
        }
        let centre = left + width / 2;
        marks.text(Text::Designator, Anchor::Middle, (centre, captions[0]), &self.caption(unit));
        marks.text(Text::Value, Anchor::Middle, (centre, captions[1]), &unit.value);
    }

    /// A pin's lead, bubble, wedge, name and number. Gives the lead's outer end.
    fn pin(marks: &mut Marks, unit: &Unit, frame: &Frame, pin: &Pin, row: usize) -> Point {
        let side = usize::from(pin.side == Side::East);
        let (out, y) = (2 * side as i32 - 1, frame.rows[side][row]);
        let wall = frame.corner.0 + frame.size.0 * side as i32;
        let end = (wall + out * frame.leads[side], y);
        let from_middle = y - frame.corner.1 - frame.size.1 / 2;
        let hollow =
            if side == 0 { glyph::hollow(unit.shape, frame.rows[0].len(), from_middle) } else { 0 };
        let mut bubble = (wall + 4 * out, y);
        if unit.shape == Shape::TriState && row == 1 {
            lead(marks, pin, end, &format!("h{}v-17", frame.leads[side] + 13));
            bubble = (wall + 13, y - 13);
        } else {
            lead(marks, pin, end, &format!("h{}", -out * (frame.leads[side] + hollow)));
        }
        if pin.has_bubble && !unit.shape.is_passive() {
            marks.circle("bubble", bubble, 4, "#fff");
        }
        if unit.is_numbered {
            let x = wall + out * (10 + Text::Number.width(&pin.number) / 2);
            marks.text(Text::Number, Anchor::Middle, (x, y - 3), &pin.number);
        }
        if let Shape::Box | Shape::Connector = unit.shape {
            if pin.is_clock {
                marks.path("clock", (wall, y - 5), &format!("l{} 5l{} 5", -8 * out, 8 * out), "");
            }
            let anchor = [Anchor::Start, Anchor::End][side];
            let inset = if pin.is_clock { 10 } else { 4 };
            marks.text(Text::PinName, anchor, (wall - out * inset, y + 4), &pin.name);
        }
        end
    }

    pub fn part(&mut self, unit: &Unit, pins: &[(&Pin, Tie)]) -> Node {
        let sides: [_; 2] =
            pins.split_at(pins.partition_point(|tied| tied.0.side == Side::West)).into();
        let frame = self.frame(unit, sides);
        let width = frame.corner.0 + frame.size.0 + frame.leads[1] + frame.margins[1];
        let below = if let Shape::Box | Shape::Connector = unit.shape { 12 } else { 16 };
        let height = on_grid(frame.corner.1 + frame.size.1 + below);
        let mut node = Node { width, height, indent: frame.corner.0, ..Node::default() };
        let mut marks = Marks::at(self.wiring.origin);
        self.body(&mut marks, unit, &frame);
        for ((pins, rows), edge) in sides.into_iter().zip(&frame.rows).zip([0, width]) {
            let mut row = 0;
            for run in pins.chunk_by(|one, other| one.1 == other.1) {
                let comb = (rows[row], rows[row + run.len() - 1]);
                for &(pin, tie) in run {
                    let end = Self::pin(&mut marks, unit, &frame, pin, row);
                    let is_gate_input =
                        matches!(unit.shape, Shape::Gate { .. }) && pin.side == Side::West;
                    let swaps = is_gate_input && matches!(tie, Tie::Wire { .. });
                    let port = self.tie((pin, tie), end, edge, comb);
                    node.ports.extend(port.map(|port| Port { swaps, ..port }));
                    row += 1;
                }
            }
        }
        let left = frame.margins[0];
        self.add(unit, marks, (left, 0), (width - frame.margins[1] - left, height));
        node
    }
}
