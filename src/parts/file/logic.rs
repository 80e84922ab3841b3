//! Makes cells of a part's equations, registers and truth tables. They have no delays yet.

use indexmap::IndexMap;
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::equation::{self, Line};
use super::fields::{Field, Table};
use super::grid::Grid;
use super::names;
use crate::error::{Error, Result};
use crate::netlist::cell::{Cell, FlipFlop, FlipFlopControl, Gate, GateInput, Gated};
use crate::netlist::{
    Delay, Level, Literal, NodeId, Origin, PartDef, Path, PinKind, SectionDef, Stage, Term,
};
use crate::numbered;

const MOST_NODES: usize = 512;
const MOST_INPUTS: usize = 4096;
const MOST_TABLES: usize = 16;

const OF_A_FLIP_FLOP: [&str; 5] = ["clock", "preset", "clear", "inverse", "power_up"];
const KINDS: [&str; 3] = ["open_collector", "output_enable", "latch"];

struct Builder<'a> {
    part: &'a mut PartDef,
    cells: Vec<Cell>,
    /// Where each node is given its function.
    driven: IndexMap<NodeId, Origin>,
    /// The nodes that were made for the equations of controls.
    made: IndexMap<Term<NodeId>, NodeId>,
    one_stage: Vec<NodeId>,
}

/// Gives a part that has only pins its cells, all in one section. Returns the gates that are to
/// stay one stage each.
pub(super) fn build(part: &mut PartDef, entry: &Table) -> Result<Vec<NodeId>> {
    let logic = entry.get("logic").map(Field::entries).transpose()?.unwrap_or_default();
    let tables = entry.list("table", MOST_TABLES)?.into_iter().map(Grid::read);
    let tables = tables.collect::<Result<Vec<_>>>()?;
    let (cells, driven, made, one_stage) = Default::default();
    let mut builder = Builder { part, cells, driven, made, one_stage };
    for field in &logic {
        let inverse = field.entries().into_iter().flatten().find(|field| field.key == "inverse");
        for text in [Ok(field.key)].into_iter().chain(inverse.map(Field::text)) {
            builder.declare(&field.blame(names::list(text?))?, field.origin())?;
        }
    }
    tables.iter().try_for_each(|table| builder.declare(&table.names[1], table.origin))?;
    for &field in &logic {
        let outputs = names::nodes(builder.part, field.key)?;
        for (index, &output) in outputs.iter().enumerate() {
            builder.entry(field, output, Line { index, of: outputs.len() })?;
        }
    }
    for table in &tables {
        for (output, function) in table.functions(builder.part)? {
            builder.gate(output, Stage::TotemPole, &function);
        }
    }
    builder.review(entry)?;
    let Builder { cells, one_stage, .. } = builder;
    part.sections = vec![SectionDef { cells, ..SectionDef::default() }];
    Ok(one_stage)
}

impl Builder<'_> {
    /// Notes names as driven. One that is no pin is a new node inside.
    fn declare(&mut self, names: &[String], origin: Origin) -> Result<()> {
        for name in names {
            let is_like = |other: &String| other.eq_ignore_ascii_case(name);
            let mut taken = self.part.pins.iter().map(|pin| &pin.name).chain(&self.part.inner);
            if !taken.any(is_like) {
                self.part.inner.push(name.clone());
            }
            let node = names::node(self.part, name).map_err(|error| error.within(origin))?;
            if let Some(other) = self.driven.insert(node, origin) {
                bail!("{origin}: {name} is driven here, and also at {other}");
            }
            if self.part.inner.len() > MOST_NODES {
                bail!("{origin}: a part has at most {MOST_NODES} nodes inside");
            }
        }
        Ok(())
    }

    fn gate(&mut self, output: NodeId, stage: Stage, function: &Term<NodeId>) {
        let mut nodes = Vec::new();
        let function = function.positioned(&mut nodes);
        let input = |node| GateInput { node, in_phase: Path::STEP, inverted: Path::STEP };
        let inputs = nodes.into_iter().map(input).collect();
        self.cells.push(Cell::Gate(Gate { output, stage, function, inputs }));
    }

    /// A node or its inverse. Any other function gets a gate and a node of its own.
    fn literal(&mut self, term: Term<NodeId>, output: NodeId, role: &str) -> Literal {
        let inverted = matches!(term, Term::Not(_));
        if let Term::Leaf(node) = if inverted { !term.clone() } else { term.clone() } {
            return Literal { node, inverted };
        }
        let node = self.made.get(&term).copied().unwrap_or_else(|| {
            let node = names::new_node(self.part, output, role);
            self.gate(node, Stage::TotemPole, &term);
            self.made.insert(term, node);
            node
        });
        Literal { node, inverted: false }
    }

    fn entry(&mut self, field: Field, output: NodeId, line: Line) -> Result<()> {
        let parse = |part: &PartDef, field: Field| {
            let text = field.text()?;
            field.blame(equation::parse(part, text, line))
        };
        if !field.is_table() {
            self.gate(output, Stage::TotemPole, &parse(self.part, field)?);
            return Ok(());
        }
        let table = field.table(&[&["is", "one_stage"][..], &KINDS, &OF_A_FLIP_FLOP].concat())?;
        if table.get("one_stage").map(Field::flag).transpose()? == Some(true) {
            self.one_stage.push(output);
        }
        let kind = KINDS.iter().find_map(|key| table.get(key));
        if let Some(kind) = kind {
            let others = Vec::from_iter(
                KINDS.into_iter().chain(OF_A_FLIP_FLOP).filter(|key| *key != kind.key),
            );
            let why =
                format!("does not go with `{}`; give one of them a node of its own", kind.key);
            table.forbid(&others, &why)?;
            if kind.key != "latch" && self.part.pin_of(output).is_none() {
                let pins = self.part.pins.iter().map(|pin| &pin.name);
                return field.blame(Err(Error::unknown("pin", self.part.node_name(output), pins)));
            }
        } else if OF_A_FLIP_FLOP.iter().any(|key| table.get(key).is_some()) {
            return self.flip_flop(&table, output, line, &parse);
        }
        let function = parse(self.part, table.need("is")?)?;
        match kind {
            Some(kind) if kind.key != "open_collector" => {
                let enable = self.literal(parse(self.part, kind)?, output, kind.key);
                let data = self.literal(function, output, "is");
                let disable = (kind.key == "output_enable").then_some(Delay::STEP);
                let [from_data, from_enable] = [Path::STEP; 2];
                let gated = Gated { output, data, enable, from_data, from_enable, disable };
                self.cells.push(Cell::Gated(gated));
            }
            Some(kind) if kind.flag()? => self.gate(output, Stage::OpenCollector, &function),
            _ => self.gate(output, Stage::TotemPole, &function),
        }
        Ok(())
    }

    /// With no clock it is a latch that is only set and cleared.
    fn flip_flop(
        &mut self,
        table: &Table,
        q: NodeId,
        line: Line,
        parse: &dyn Fn(&PartDef, Field) -> Result<Term<NodeId>>,
    ) -> Result<()> {
        let next = match table.get("clock").or(table.get("is")) {
            Some(_) => {
                table.need("clock").and(table.need("is")).and_then(|is| parse(self.part, is))?
            }
            None => table.need("preset").and(table.need("clear")).map(|_| Term::Leaf(q))?,
        };
        let [clock, preset, clear] = ["clock", "preset", "clear"].map(|key| -> Result<_> {
            let active = table
                .get(key)
                .map_or(Ok(Term::constant(false)), |field| parse(self.part, field))?;
            Ok(FlipFlopControl { pin: self.literal(active, q, key), path: Path::STEP })
        });
        let q_n = table.get("inverse").map(|field| {
            match &field.blame(names::nodes(self.part, field.text()?))?[..] {
                each if each.len() == line.of => Ok(each[line.index]),
                _ => field.refuse(format!("`inverse` needs {} names", line.of)),
            }
        });
        let power_up = table.get("power_up").map(|field| match field.text()? {
            level @ ("0" | "1") => Ok(Level::from(level == "1")),
            level => field.blame(Err(Error::unknown("level", level, ["0", "1"]))),
        });
        self.cells.push(Cell::FlipFlop(Box::new(FlipFlop {
            clock: clock?,
            preset: preset?,
            clear: clear?,
            next: as_state(&next, q),
            q,
            q_n: q_n.transpose()?,
            power_up: power_up.transpose()?,
        })));
        Ok(())
    }

    /// Refuses what is too large, and a loop of gates.
    fn review(&self, entry: &Table) -> Result<()> {
        if self.driven.keys().all(|&node| self.part.pin_of(node).is_none()) {
            return entry
                .whole
                .refuse("this part drives no pin: give it `logic`, a `table` or `like`");
        }
        if self.cells.iter().map(|cell| cell.inputs().len()).sum::<usize>() > MOST_INPUTS {
            return entry
                .whole
                .refuse(format!("a part's cells have at most {MOST_INPUTS} inputs in all"));
        }
        let Some(mut nodes) = gate_loop(self.cells.iter()) else { return Ok(()) };
        nodes.sort();
        let names = Vec::from_iter(nodes.iter().map(|&node| self.part.node_name(node))).join(", ");
        bail!(
            "{}: a loop of gates runs through {names}; to store a level, use `latch`, `clock`, or `preset` and `clear`",
            self.driven[&nodes[0]]
        )
    }
}

/// The nodes of a loop that runs only through gates.
pub(crate) fn gate_loop<'a>(cells: impl Iterator<Item = &'a Cell>) -> Option<Vec<NodeId>> {
    let gates = cells.filter_map(|cell| match cell {
        Cell::Gate(gate) => Some(gate.inputs.iter().map(|input| (input.node, gate.output))),
        _ => None,
    });
    let graph = DiGraphMap::<_, ()>::from_edges(gates.flatten());
    let is_loop = |nodes: &Vec<NodeId>| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]);
    kosaraju_scc(&graph).into_iter().find(is_loop)
}

/// In a flip-flop's own equation, its name means the state that it holds.
fn as_state(term: &Term<NodeId>, q: NodeId) -> Term<NodeId> {
    let of = |term: &Term<NodeId>| as_state(term, q);
    match term {
        Term::Leaf(node) if *node == q => Term::State,
        Term::Leaf(_) | Term::State => term.clone(),
        Term::Not(term) => !of(term),
        Term::Binary(operator, terms) => {
            Term::Binary(*operator, Box::new(terms.each_ref().map(of)))
        }
        Term::Select(terms) => Term::Select(Box::new(terms.each_ref().map(of))),
    }
}

/// The nodes that a section's cells and rules read.
fn read_by(section: &SectionDef) -> impl Iterator<Item = Vec<NodeId>> {
    let of_rules = section.rules.iter().map(|rule| {
        let events = [&rule.from, &rule.to].into_iter();
        let conditions = events.clone().flat_map(|event| &event.when).flat_map(Term::leaves);
        events.flat_map(|event| event.lines.clone()).chain(conditions).collect()
    });
    section.cells.iter().map(Cell::inputs).chain(of_rules)
}

/// Refuses a node that leads nowhere and a pin with no use, as a misspelt or forgotten output leaves.
pub(super) fn refuse_loose_ends(part: &PartDef, entry: &Table) -> Result<()> {
    let mut used =
        FxHashSet::from_iter(read_by(&part.sections[0]).take(part.cells().count()).flatten());
    let watched = FxHashSet::from_iter(read_by(&part.sections[0]).flatten());
    for outputs in part.cells().map(Cell::outputs) {
        // A flip-flop is of use if either of its outputs is.
        let is_used =
            |&(node, _): &(NodeId, _)| part.pin_of(node).is_some() || watched.contains(&node);
        if !outputs.iter().any(is_used) {
            let name = part.node_name(outputs[0].0);
            let has = |field: &Field| {
                names::list(field.key).is_ok_and(|all| all.iter().any(|n| n == name))
            };
            let logic =
                entry.get("logic").and_then(|logic| logic.entries().ok()?.into_iter().find(has));
            let unknown = Error::unknown("pin", name, part.pins.iter().map(|pin| &pin.name));
            let field = logic.or(entry.get("table")).unwrap_or(entry.whole);
            return field.refuse(format!("nothing reads {name}, so it is taken for an {unknown}"));
        }
        used.extend(outputs.into_iter().map(|(node, _)| node));
    }
    let Some(node) = names::signals(part).find(|node| !used.contains(node)) else { return Ok(()) };
    let name = part.node_name(node);
    entry
        .need("pins")?
        .refuse(format!("nothing drives or reads pin {name}; a pin with no use is NC"))
}

/// Splits a part's one section into those that share no node, as the gates of a 7400 do.
pub(super) fn divide(part: &mut PartDef) {
    let whole = part.sections.remove(0);
    let mut sets = UnionFind::new(part.inner_node(part.inner.len()).index());
    let outputs = whole.cells.iter().map(Cell::outputs).chain(std::iter::repeat_with(Vec::new));
    let mut members = Vec::new();
    for (read, outputs) in read_by(&whole).zip(outputs) {
        let nodes = read.into_iter().chain(outputs.into_iter().map(|(node, _)| node));
        let nodes = Vec::from_iter(nodes.filter(|node| !node.is_rail()).map(NodeId::index));
        nodes.iter().for_each(|&node| _ = sets.union(nodes[0], node));
        members.push(nodes[0]);
    }
    let mut pins = Vec::from_iter(part.numbered_pins());
    pins.retain(|(_, pin)| !matches!(pin.kind, PinKind::Power | PinKind::Unused));
    pins.sort_by_key(|(_, pin)| {
        (pin.kind.drives(), numbered::stem(&pin.name), numbered::split(&pin.name))
    });
    let mut sections = IndexMap::<usize, SectionDef>::new();
    for (pin, _) in pins {
        sections.entry(sets.find(pin.node().index())).or_default().pins.push(pin);
    }
    let (of_cells, of_rules) = members.split_at(whole.cells.len());
    for (cell, &node) in whole.cells.into_iter().zip(of_cells) {
        sections.entry(sets.find(node)).or_default().cells.push(cell);
    }
    for (mut rule, &node) in whole.rules.into_iter().zip(of_rules) {
        let section = sections.entry(sets.find(node)).or_default();
        rule.upsets = section.storage();
        section.rules.push(rule);
    }
    part.sections = sections.into_values().collect();
    part.sections.sort_by_key(|section| section.pins.iter().min().copied());
}
