//! The rows of a part's `delays`, as figures that can be looked up by their pins.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fields::{Field, Table};
use super::names::{self, Event};
use super::{LONGEST_NS, MOST_ROWS, source_of};
use crate::error::Result;
use crate::netlist::cell::Cell;
use crate::netlist::{ArcKind, Delay, NodeId, PartDef, Slope, Source};

const OTHER_KEYS: [&str; 5] = ["from", "to", "load", "source", "standing"];

/// Symbols of data sheets, with the arcs that they stand for. Any other arc goes by its own symbol.
const SYMBOLS: [(&str, &[&str]); 6] = [
    ("tpd", &["tPLH", "tPHL"]),
    ("ten", &["tPZH", "tPZL"]),
    ("tdis", &["tPZ"]),
    ("tPHZ", &["tPZ"]),
    ("tPLZ", &["tPZ"]),
    ("tAA", &["tACC"]),
];

/// What is asked of the rows: an input's edge, and what it does to an output.
#[derive(Clone, Copy)]
pub(super) struct Question {
    pub from: NodeId,
    pub slope: Slope,
    pub to: NodeId,
    pub symbol: &'static str,
}

/// One figure of a row.
pub(super) struct Figure<'a> {
    pub field: Field<'a>,
    row: usize,
    /// It has only a maximum, which a memory takes at every corner.
    pub is_bare: bool,
    pub delay: Delay,
}

struct Row<'a> {
    /// Each with the nodes that it names. Without one, the row is for every pin.
    ends: [Option<(Field<'a>, IndexSet<NodeId>)>; 2],
    slope: Slope,
}

pub(super) struct Figures<'a> {
    rows: Vec<Row<'a>>,
    figures: Vec<Figure<'a>>,
    /// The figures for each node that they begin at, and each arc's symbol.
    index: FxHashMap<(NodeId, &'a str), Vec<usize>>,
    pins: FxHashSet<NodeId>,
    /// Each figure that has been an answer, with the two nodes that it was asked for.
    used: RefCell<FxHashSet<(usize, [NodeId; 2])>>,
}

/// The delay that a sheet's columns give. What is blank is derived.
pub(crate) fn of_columns(source: Source, columns: [Option<f64>; 3]) -> Option<Delay> {
    Some(match columns {
        [Some(min), Some(typ), Some(max)] => source.min_typ_max(min, typ, max),
        [Some(min), Some(typ), None] => source.min_typ(min, typ),
        [Some(min), None, Some(max)] => source.min_max(min, max),
        [None, Some(typ), Some(max)] => source.typ_max(typ, max),
        [None, Some(typ), None] => source.typ(typ),
        [None, None, Some(max)] => source.max(max),
        [_, None, None] => return None,
    })
}

impl<'a> Figures<'a> {
    pub fn read(part: &PartDef, entry: &Table<'a>) -> Result<Self> {
        let arcs = part.cells().flat_map(Cell::arcs).filter(|arc| arc.kind != ArcKind::Width);
        let mut keys = IndexSet::from(OTHER_KEYS);
        keys.extend(SYMBOLS.iter().flat_map(|(key, symbols)| symbols.iter().chain([key])));
        keys.extend(arcs.map(|arc| arc.symbol));
        let keys = Vec::from_iter(keys.into_iter().filter(|key| *key != "tPZ"));
        let pins = names::signals(part).filter(|&node| part.pin_of(node).is_some()).collect();
        let (rows, figures, index, used) = Default::default();
        let mut all = Self { rows, figures, index, pins, used };
        for row in entry.list("delays", MOST_ROWS)? {
            all.add(part, &row.table(&keys)?, entry)?;
        }
        Ok(all)
    }

    fn add(&mut self, part: &PartDef, row: &Table<'a>, entry: &Table) -> Result<()> {
        let (mut ends, mut slope) = ([None, None], Slope::Any);
        if let Some(from) = row.get("from") {
            let event = Event::read(part, from)?;
            if event.condition.is_some() {
                return from.refuse("a delay has no condition; give the slowest figure");
            }
            (ends[0], slope) = (Some((from, IndexSet::from_iter(event.lines))), event.slope);
        }
        if let Some(to) = row.get("to") {
            ends[1] = Some((to, IndexSet::from_iter(to.blame(names::nodes(part, to.text()?))?)));
        }
        if row.get("tPHZ").or(row.get("tPLZ")).is_some() {
            row.need("tPHZ").and(row.need("tPLZ"))?;
        }
        let source = source_of(row, entry)?;
        let load = row.get("load").or(entry.get("load"));
        let load = load.map(|load| load.number([1.0, 1000.0], "pF")).transpose()?;
        let count = self.figures.len();
        for &field in row.entries.iter().filter(|field| !OTHER_KEYS.contains(&field.key)) {
            let columns = field.columns([0.0, LONGEST_NS], "ns")?;
            let Some(delay) = of_columns(source, columns) else {
                return field.refuse("a delay needs its typical figure or its maximum");
            };
            let several = SYMBOLS.iter().find(|(key, _)| *key == field.key);
            for &symbol in several.map_or(&[field.key][..], |(_, symbols)| symbols) {
                let named = ends[0].as_ref().map(|(_, nodes)| Vec::from_iter(nodes));
                for &node in named.unwrap_or_else(|| Vec::from_iter(&self.pins)) {
                    self.index.entry((node, symbol)).or_default().push(self.figures.len());
                }
            }
            let (delay, is_bare) =
                (delay.tested_with(load.map(|pf| pf as u16)), columns[..2] == [None; 2]);
            self.figures.push(Figure { field, row: self.rows.len(), is_bare, delay });
        }
        if self.figures.len() == count {
            return row.whole.refuse("this row has no figure");
        }
        self.rows.push(Row { ends, slope });
        Ok(())
    }

    /// The figures that answer a question: none, one, or tPHZ and tPLZ.
    pub fn answer(&self, part: &PartDef, question: Question) -> Result<Vec<&Figure<'a>>> {
        let Question { from, slope, to, symbol } = question;
        let mut found: Vec<&Figure> = Vec::new();
        for &place in self.index.get(&(from, symbol)).into_iter().flatten() {
            let figure = &self.figures[place];
            let row = &self.rows[figure.row];
            let reaches =
                row.ends[1].as_ref().map_or(self.pins.contains(&to), |end| end.1.contains(&to));
            if !reaches || ![Slope::Any, slope].contains(&row.slope) {
                continue;
            }
            let is_pair = |other: &&&Figure| {
                other.row == figure.row
                    && figure.field.key.ends_with('Z')
                    && other.field.key.ends_with('Z')
            };
            if let Some(other) = found.iter().find(|other| !is_pair(other)) {
                let [from, to] = [from, to].map(|node| part.node_name(node));
                let (key, origin) = (other.field.key, other.field.origin());
                return figure
                    .field
                    .refuse(format!("the {key} of {origin} is also from {from} to {to}"));
            }
            self.used.borrow_mut().insert((place, [from, to]));
            found.push(figure);
        }
        Ok(found)
    }

    /// Whether a figure's row says where it begins.
    pub fn names_its_start(&self, figure: &Figure) -> bool {
        self.rows[figure.row].ends[0].is_some()
    }

    /// Refuses a figure that is for no path, and a name in a row that none of its figures is for.
    /// One line of a memory's bus stands for all, so the others are `excused`.
    pub fn refuse_unused(&self, part: &PartDef, excused: &[NodeId]) -> Result<()> {
        let used = self.used.borrow();
        let answers = FxHashSet::from_iter(used.iter().map(|&(place, _)| place));
        if let Some(place) = (0..self.figures.len()).find(|place| !answers.contains(place)) {
            let field = self.figures[place].field;
            return field
                .refuse(format!("this part has no path with a {} between these pins", field.key));
        }
        let ends = used.iter().flat_map(|&(place, nodes)| {
            [0, 1].map(|end| (self.figures[place].row, end, nodes[end]))
        });
        let ends = FxHashSet::from_iter(ends);
        for (place, row) in self.rows.iter().enumerate() {
            for (end, named) in row.ends.iter().enumerate() {
                let Some((field, nodes)) = named else { continue };
                let is_unused = |node: &&NodeId| {
                    !ends.contains(&(place, end, **node)) && !excused.contains(node)
                };
                if let Some(&node) = nodes.iter().find(is_unused) {
                    let name = part.node_name(node);
                    return field.refuse(format!("no path of this row leads {} {name}", field.key));
                }
            }
        }
        Ok(())
    }
}
