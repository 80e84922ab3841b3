//! Draws what sits on a wire: upright parts that lead to a rail, and the flags at a sheet's edges.

use super::circuit::{Rail, Unit};
use super::glyph::{self, PASSIVE};
use super::ink::{Anchor, Marks, Text};
use super::layout::{GRID, Node, PITCH, Port, Side};
use super::page::Page;
use super::symbol::lead;

/// From a wire to the far end of the rail's symbol and name.
const UPRIGHT: i32 = 9 * GRID;
const LEAD: i32 = 6;

impl Page<'_> {
    /// One upright part, whose wire passes through `at`.
    fn shunt(&mut self, unit: &Unit, net: usize, at: (i32, i32), down: i32) -> i32 {
        let near = usize::from(unit.pins[0].nets != [net]);
        let far = unit.pins[1 - near].nets[0];
        let rail = self.plan.circuit.nets[far].rail.unwrap_or(Rail::Supply);
        let point = |far: i32| (at.0, at.1 + down * far);
        let (start, end) = (2 * LEAD, 3 * LEAD + PASSIVE);
        let mut marks = Marks::at(self.wiring.origin);
        self.wiring.of(&[net]).line(false, [at, point(LEAD)]);
        lead(&mut marks, &unit.pins[near], point(LEAD), &format!("v{}", down * LEAD));
        lead(&mut marks, &unit.pins[1 - near], point(end), &format!("v{}", -down * LEAD));
        match near {
            0 => glyph::passive(&mut marks, unit.shape, point(start), (0, down)),
            _ => glyph::passive(&mut marks, unit.shape, point(start + PASSIVE), (0, -down)),
        }
        let (caption, middle) = (self.caption(unit), point(start + PASSIVE / 2).1);
        marks.text(Text::Designator, Anchor::Start, (at.0 + 12, middle - 1), &caption);
        marks.text(Text::Value, Anchor::Start, (at.0 + 12, middle + 10), &unit.value);

        let name = self.rail_name(rail, far).to_owned();
        let wire = self.wiring.of(&[far]);
        glyph::rail(wire, rail, point(end), (0, down));
        wire.text(Text::Tag, Anchor::Start, (at.0 + 8, point(end + 7).1 + 3), &name);
        let labels = Text::Designator.width(&caption).max(Text::Value.width(&unit.value));
        let width = 28 + labels.max(Text::Tag.width(&name));
        let corner = (at.0 - 12, middle - PASSIVE / 2 - LEAD);
        self.add(unit, marks, corner, (width, PASSIVE + 2 * LEAD));
        width
    }

    pub fn shunts(
        &mut self,
        units: &[&Unit],
        net: usize,
        signals: [Option<usize>; 2],
        is_labelled: bool,
    ) -> Node {
        let circuit = self.plan.circuit;
        let (lower, upper): (Vec<&Unit>, Vec<&Unit>) = units
            .iter()
            .partition(|unit| unit.nets().any(|net| circuit.nets[net].rail == Some(Rail::Ground)));
        let y = if upper.is_empty() { PITCH } else { UPRIGHT };
        let height = y + if lower.is_empty() { PITCH } else { UPRIGHT };
        let (mut x, mut joints) = (12, Vec::new());
        for slot in 0..upper.len().max(lower.len()) {
            let both = [(upper.get(slot), -1), (lower.get(slot), 1)];
            let widths =
                both.map(|(unit, down)| unit.map(|unit| self.shunt(unit, net, (x, y), down)));
            joints.push((x, widths.iter().flatten().count()));
            x += widths.into_iter().flatten().max().unwrap_or(0);
        }
        let (name, last) = (&circuit.nets[net].name, joints[joints.len() - 1].0);
        let label_end = last + if is_labelled { Text::Name.width(name) + 12 } else { 0 };
        let width = label_end.max(x - 12);
        let from = if signals[0].is_some() { 0 } else { joints[0].0 };
        let to = if signals[1].is_some() { width } else { label_end };
        let marks = self.wiring.of(&[net]);
        marks.line(false, [(from, y), (to, y)]);
        for (x, uprights) in joints {
            if uprights + usize::from(from < x) + usize::from(x < to) > 2 {
                marks.dot(false, (x, y));
            }
        }
        if is_labelled {
            marks.text(Text::Name, Anchor::Start, (last + 8, y - 4), name);
        }
        let ports = [Side::West, Side::East].into_iter().zip(signals);
        let ports = ports
            .filter_map(|(side, signal)| Some(Port { side, y, signal: signal?, swaps: false }));
        Node { width, height, ports: ports.collect(), ..Node::default() }
    }

    /// A flag points the way that its signal goes, and has the other sheets' names beyond it.
    pub fn flag(&mut self, signal: usize, edge: Side, is_two_way: bool, sheets: &str) -> Node {
        let nets = &self.plan.signals[signal].nets;
        let name = self.plan.circuit.label(nets);
        let (long, note) = (Text::Tag.width(&name) + 6, Text::Note.width(sheets) + 6);
        let whole = long + if is_two_way { 12 } else { 6 };
        let marks = self.wiring.of(nets);
        let (side, left) = if edge == Side::West { (Side::East, note) } else { (Side::West, 0) };
        let (from, commands) = match (edge, is_two_way) {
            (Side::West, false) => (left + whole, format!("l-6 -6h-{long}v12h{long}z")),
            (Side::West, true) => (left + whole, format!("l-6 -6h-{long}l-6 6l6 6h{long}z")),
            (Side::East, false) => (0, format!("v-6h{long}l6 6l-6 6h-{long}z")),
            (Side::East, true) => (0, format!("l6 -6h{long}l6 6l-6 6h-{long}z")),
        };
        marks.path("flag", (from, GRID), &commands, " fill=\"#eaf2fb\" stroke-width=\"1\"");
        marks.text(Text::Tag, Anchor::Start, (left + whole - long - 3, GRID + 4), &name);
        let at = if edge == Side::West { 0 } else { whole + 6 };
        marks.text(Text::Note, Anchor::Start, (at, GRID + 4), sheets);
        let ports = vec![Port { side, y: GRID, signal, swaps: false }];
        Node { width: whole + note, height: PITCH, indent: 0, edge: Some(edge), ports }
    }
}
