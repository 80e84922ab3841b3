//! One sheet: its circuits laid out and packed under a title, with notes below.

use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;

use super::circuit::{Unit, runs};
use super::glyph::BODIES;
use super::ink::{Anchor, INK, Marks, Text, WIRE, Wiring};
use super::layout::{self, Layout, Node, Point};
use super::plan::{Item, Plan, Tie};
use super::{Area, Section};
use crate::groups::grouped;
use crate::report::svg::{FONT, escape, wrap};
use crate::report::table::ranges;

const MARGIN: i32 = 20;
/// Between circuits that no wire joins, across and down.
const GAP: Point = (40, 24);
const TITLE: i32 = 32;
const NARROWEST: i32 = 640;
const LINE: i32 = 14;

pub(super) struct Page<'a> {
    pub plan: &'a Plan<'a>,
    pub wiring: Wiring,
    parts: String,
    sections: Vec<Section>,
    /// Why wiring is inferred. A designator is followed by the number of its reason.
    reasons: IndexSet<&'static str>,
}

/// The nodes of each circuit that wires hold together.
fn circuits(nodes: &[Node], signals: usize) -> Vec<Vec<usize>> {
    let mut sets = UnionFind::new(nodes.len() + signals);
    for (node, symbol) in nodes.iter().enumerate() {
        symbol.ports.iter().for_each(|port| _ = sets.union(node, nodes.len() + port.signal));
    }
    grouped((0..nodes.len()).map(|node| (sets.find(node), node))).into_values().collect()
}

/// Puts each of these sizes as high, and then as far left, as it fits on a page of pleasant shape.
fn pack(sizes: &[Point]) -> Vec<Point> {
    let padded = Vec::from_iter(sizes.iter().map(|size| (size.0 + GAP.0, size.1 + GAP.1)));
    let area: i64 = padded.iter().map(|size| i64::from(size.0) * i64::from(size.1)).sum();
    let width = padded.iter().map(|size| size.0).fold((area * 2).isqrt() as i32, i32::max);
    let mut placed = Vec::<(Point, Point)>::new();
    for size in padded {
        let lefts = placed.iter().map(|(_, far)| far.0).filter(|x| x + size.0 <= width).chain([0]);
        let top = |x: i32| {
            let above = placed.iter().filter(|(near, far)| near.0 < x + size.0 && x < far.0);
            above.map(|(_, far)| far.1).max().unwrap_or(0)
        };
        let (y, x) = lefts.map(|x| (top(x), x)).min().unwrap_or_default();
        placed.push(((x, y), (x + size.0, y + size.1)));
    }
    placed.into_iter().map(|(near, _)| near).collect()
}

impl<'a> Page<'a> {
    fn new(plan: &'a Plan<'a>) -> Self {
        let reasons = plan.units().filter_map(|unit| unit.inferred).collect();
        let (wiring, parts, sections) = Default::default();
        Self { plan, wiring, parts, sections, reasons }
    }

    pub fn caption(&self, unit: &Unit) -> String {
        let note = unit.inferred.and_then(|reason| self.reasons.get_index_of(reason));
        let note = note.map_or(String::new(), |note| format!(" †{}", note + 1));
        runs(unit.designators.iter().map(String::as_str)) + &note
    }

    /// Adds a unit's finished symbol, which lies in this area of its node.
    pub fn add(&mut self, unit: &Unit, marks: Marks, corner: Point, (width, height): Point) {
        let pins = Vec::from_iter(unit.pins.iter().map(|pin| pin.number.clone()));
        let [parts, numbers] = [&unit.designators, &pins].map(|list| escape(&list.join(" ")));
        let why = unit.inferred.map(|why| format!("<title>Inferred: {}</title>", escape(why)));
        let body = why.unwrap_or_default() + &marks.finish();
        self.parts += &format!("<g data-parts=\"{parts}\" data-pins=\"{numbers}\">{body}</g>\n");
        let (x, y) = (self.wiring.origin.0 + corner.0, self.wiring.origin.1 + corner.1);
        let area = Area { x, y, width, height };
        self.sections.push(Section { designators: unit.designators.clone(), pins, area });
    }

    fn item(&mut self, item: &Item, origin: Point) -> Node {
        self.wiring.origin = origin;
        match item {
            Item::Part(unit, pins) => self.part(unit, pins),
            Item::Shunts { units, net, signals, is_labelled } => {
                self.shunts(units, *net, *signals, *is_labelled)
            }
            Item::Flag { signal, edge, is_two_way, sheets } => {
                self.flag(*signal, *edge, *is_two_way, sheets)
            }
        }
    }

    fn circuit(&mut self, items: &[usize], layout: &Layout, origin: Point) {
        for (&item, ((x, y), node)) in items.iter().zip(&layout.nodes) {
            let mut item = self.plan.items[item].clone();
            if let Item::Part(_, pins) = &mut item {
                // A gate's wired inputs take the order that the layout has given their ports.
                let rows = (0..pins.len()).filter(|&row| matches!(pins[row].1, Tie::Wire { .. }));
                let ports = node.ports.iter().filter(|port| port.swaps);
                let rows = Vec::from_iter(ports.zip(rows).map(|(port, row)| (port.y, row)));
                let mut moved = Vec::from_iter(rows.iter().map(|&(y, row)| (y, pins[row])));
                moved.sort_by_key(|entry| entry.0);
                rows.into_iter().zip(moved).for_each(|((_, row), (_, pin))| pins[row] = pin);
            }
            self.item(&item, (origin.0 + x, origin.1 + y));
        }
        self.wiring.origin = origin;
        let signals = &self.plan.signals;
        for &(signal, ends) in &layout.wires {
            self.wiring.of(&signals[signal].nets).line(signals[signal].is_bus, ends);
        }
        for &(signal, at) in &layout.dots {
            self.wiring.of(&signals[signal].nets).dot(signals[signal].is_bus, at);
        }
    }

    /// The reasons for what is inferred, and the supply pins. Gives them with the height below.
    fn notes(&self, mut y: i32, width: i32) -> (Marks, i32) {
        let powered = self.plan.units().filter(|unit| !unit.supplies.is_empty());
        let supplies = grouped(powered.map(|unit| (&unit.supplies, &unit.designators)));
        let supplies = supplies.into_iter().map(|(pins, designators)| {
            format!(" {pins} on {}.", ranges(designators.into_iter().flatten()))
        });
        let (supplies, mut marks) = (String::from_iter(supplies), Marks::default());
        // Each note's mark, its words, its indent and the gap above it.
        let mut notes = Vec::new();
        if !self.reasons.is_empty() {
            marks.path("key", (MARGIN, y + 5), "h18v11h-18z", BODIES[1]);
            notes.push((String::new(), "Inferred, not stated in the manual:".to_owned(), 26, 0));
        }
        notes
            .extend((1..).zip(&self.reasons).map(|(n, &why)| (format!("†{n}"), why.into(), 26, 0)));
        if !supplies.is_empty() {
            notes.push((String::new(), format!("Supply pins:{supplies}"), 0, LINE / 2));
        }
        for (mark, note, indent, gap) in notes {
            y += gap;
            marks.text(Text::Note, Anchor::Start, (MARGIN, y + LINE), &mark);
            for line in wrap(&note, 10.0, (width.min(2 * NARROWEST) - indent).into()) {
                y += LINE;
                marks.text(Text::Note, Anchor::Start, (MARGIN + indent, y), &line);
            }
        }
        (marks, y)
    }

    fn finish(self, title: &str, (right, bottom): Point) -> (String, Vec<Section>) {
        let width = right.max(NARROWEST).max(MARGIN + Text::Title.width(title)) + MARGIN;
        let (mut notes, bottom) = self.notes(bottom + LINE / 2, width - 2 * MARGIN);
        notes.text(Text::Title, Anchor::Start, (MARGIN, MARGIN + 10), title);
        let mut nets = String::new();
        for (members, marks) in self.wiring.nets {
            let names =
                Vec::from_iter(members.iter().map(|&net| &*self.plan.circuit.nets[net].name));
            nets +=
                &format!("<g data-nets=\"{}\">{}</g>\n", escape(&names.join(" ")), marks.finish());
        }
        let (height, title) = (bottom + MARGIN, escape(title));
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" \
             font-family=\"{FONT}\" font-size=\"10\">\n\
             <title>{title}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
             <g fill=\"none\" stroke=\"{INK}\" stroke-width=\"1.3\" stroke-linecap=\"round\" \
             stroke-linejoin=\"round\">\n<g stroke=\"{WIRE}\">\n{nets}</g>\n{}{}\n</g>\n</svg>\n",
            self.parts,
            notes.finish()
        );
        (svg, self.sections)
    }
}

/// A sheet's SVG, and where each section is on it.
pub(super) fn draw(plan: &Plan, title: &str) -> (String, Vec<Section>) {
    let mut trial = Page::new(plan);
    let nodes = Vec::from_iter(plan.items.iter().map(|item| trial.item(item, (0, 0))));
    let lay_out = |items: Vec<usize>| {
        let members = Vec::from_iter(items.iter().map(|&item| nodes[item].clone()));
        (items, layout::lay_out(&members))
    };
    let mut circuits =
        Vec::from_iter(circuits(&nodes, plan.signals.len()).into_iter().map(lay_out));
    circuits.sort_by_key(|(_, Layout { size, .. })| -i64::from(size.0) * i64::from(size.1));
    let corners = pack(&Vec::from_iter(circuits.iter().map(|(_, layout)| layout.size)));
    let (mut page, mut far) = (Page::new(plan), (0, 0));
    for ((items, layout), (x, y)) in circuits.iter().zip(corners) {
        let origin = (MARGIN + x, MARGIN + TITLE + y);
        page.circuit(items, layout, origin);
        far = (far.0.max(origin.0 + layout.size.0), far.1.max(origin.1 + layout.size.1));
    }
    page.finish(title, far)
}
