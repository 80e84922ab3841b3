//! What `parts` prints: the library, or one part's pins and figures.

use indexmap::{IndexMap, IndexSet};

use super::table::{Table, paragraph, plural, ranges};
use crate::netlist::cell::Cell;
use crate::netlist::{
    Citation, Corner, Delay, DelayArc, Limit, Maker, NodeId, PartDef, PinKind, Rating, Source,
    Standing, Transition,
};
use crate::parts::{Library, families};

/// Arcs with the same figures.
pub(super) struct DelayRow {
    pub symbol: &'static str,
    pub from: String,
    pub to: String,
    pub delay: Delay,
}

/// A cell's delays, less those by which a preset would lower Q or a clear raise it.
fn possible_arcs(cell: &Cell) -> Vec<DelayArc> {
    let mut arcs = cell.arcs();
    if let Cell::FlipFlop(flip_flop) = cell {
        arcs.retain(|arc| {
            let sets = (arc.edge == Transition::Rise) == (arc.to == flip_flop.q);
            arc.from != if sets { flip_flop.clear } else { flip_flop.preset }.pin.node
        });
    }
    arcs
}

/// Follows zero-delay steps, given as (from, to), from an inner node. Returns the nodes they end on.
fn beyond(part: &PartDef, steps: &[(NodeId, NodeId)], node: NodeId) -> IndexSet<NodeId> {
    let is_inner = |node| part.inner_index(node).is_some();
    let mut reached = IndexSet::from([node]);
    let mut ends = IndexSet::new();
    let mut visited = 0;
    while let Some(&node) = reached.get_index(visited) {
        let onward = steps.iter().filter(|step| is_inner(node) && step.0 == node);
        let onward: Vec<NodeId> = onward.map(|step| step.1).collect();
        if onward.is_empty() {
            ends.insert(node);
        }
        reached.extend(onward);
        visited += 1;
    }
    if ends.is_empty() { [node].into() } else { ends }
}

/// A part's delays. The 1 ps steps that join its stages are left out, and each delay is listed
/// between the pins that those steps lead to.
pub(super) fn delays(part: &PartDef) -> Vec<DelayRow> {
    let mut rows: Vec<(&'static str, Delay, [IndexSet<&str>; 2])> = Vec::new();
    for section in &part.sections {
        let arcs = section.cells.iter().flat_map(possible_arcs).chain(section.arcs.iter().copied());
        let (steps, arcs): (Vec<_>, Vec<_>) = arcs.partition(|arc| arc.delay == Delay::STEP);
        let steps = || steps.iter().filter(|step| !step.from.is_rail());
        // A node stands for its neighbours only if no delay lies between it and any of them.
        let forward = steps().filter(|step| arcs.iter().all(|arc| arc.from != step.from));
        let back = steps().filter(|step| arcs.iter().all(|arc| arc.to != step.to));
        let forward: Vec<_> = forward.map(|step| (step.from, step.to)).collect();
        let back: Vec<_> = back.map(|step| (step.to, step.from)).collect();
        for arc in &arcs {
            let found = rows.iter().position(|row| (row.0, row.1) == (arc.symbol, arc.delay));
            let place = found.unwrap_or_else(|| {
                rows.push((arc.symbol, arc.delay, Default::default()));
                rows.len() - 1
            });
            let ends = [beyond(part, &back, arc.from), beyond(part, &forward, arc.to)];
            for (names, nodes) in rows[place].2.iter_mut().zip(ends) {
                names.extend(nodes.into_iter().map(|node| part.node_name(node)));
            }
        }
    }
    let row = |(symbol, delay, [from, to]): (_, _, [IndexSet<&str>; 2])| DelayRow {
        symbol,
        from: ranges(from),
        to: ranges(to),
        delay,
    };
    rows.into_iter().map(row).collect()
}

/// Each limit as (symbol, meaning, limit).
pub(super) fn limits(part: &PartDef) -> Vec<(String, String, Limit)> {
    let of_cells = part.cells().flat_map(Cell::limits);
    let mut limits = Vec::from_iter(
        of_cells.map(|rule| (rule.symbol.to_owned(), rule.meaning.to_owned(), rule.limit)),
    );
    let rules = part.sections.iter().flat_map(|section| &section.rules);
    limits.extend(rules.map(|rule| (rule.name.clone(), part.meaning(rule), rule.limit)));
    limits
}

pub(crate) fn library(library: &Library) -> String {
    const FAMILIES: [&str; 10] = ["", "LS", "S", "F", "ALS", "C", "HC", "HCT", "AC", "ACT"];
    const WIDEST_GRADES: usize = 28;
    let mut text = String::new();
    for (kind, parts) in library.kinds() {
        let mut table = Table::new("<<<");
        for grades in parts {
            let (names, summary) = (grades.names(), grades.summary());
            let split: Option<Vec<_>> = names.iter().map(|name| families::split(name)).collect();
            match split.filter(|split| split.iter().all(|grade| grade.1 == split[0].1)) {
                Some(split) => {
                    let mut families = Vec::from_iter(split.iter().map(|grade| grade.0));
                    families.sort_by_key(|family| {
                        FAMILIES.iter().take_while(|known| *known != family).count()
                    });
                    families
                        .iter_mut()
                        .filter(|family| family.is_empty())
                        .for_each(|first| *first = "74");
                    table.row([&format!("74x{}", split[0].1), summary, &families.join(" ")]);
                }
                None if names[1..].join(" ").len() > WIDEST_GRADES => {
                    table.row([names[0], summary, &plural(names.len(), "grade")]);
                }
                None => table.row([names[0], summary, &names[1..].join(" ")]),
            }
        }
        text += &format!("{kind}\n{}\n", table.render("  "));
    }
    text + "Put a family's letters for the x. `parts 74HC04` tells of one part, and lists its grades.\n"
}

pub(super) fn cited(source: Source) -> String {
    format!("{} ({})", source.name, source.standing)
}

/// Numbers the places that figures come from, so that a row need hold only a number.
#[derive(Default)]
struct Citations(IndexSet<String>);

impl Citations {
    /// A source's name and standing, with the number of its page, test load and conditions.
    fn cite(&mut self, source: Source, test_load: Option<u16>) -> String {
        let Some(Citation { page, conditions }) = source.citation else { return cited(source) };
        let load = test_load.map(|pf| format!(" {pf} pF")).unwrap_or_default();
        let place = format!("{}, page {page}:{load} {conditions}", source.name);
        format!("{} [{}]", source.standing, self.0.insert_full(place).0 + 1)
    }

    fn list(&self) -> String {
        let line = |(number, place)| paragraph("  ", &format!("[{number}] {place}"));
        (1..).zip(&self.0).map(line).collect()
    }
}

/// The voltages, currents and capacitances of its pins.
fn levels(part: &PartDef) -> String {
    let (mut inputs, mut outputs) = (IndexMap::<_, Vec<_>>::new(), IndexMap::<_, Vec<_>>::new());
    for (number, pin) in part.numbered_pins() {
        let Rating { input, output, .. } = part.rating(number);
        let capacitance = match part.picofarads(number) {
            [Some(typ), Some(max)] => format!(", with {typ} pF ({max} at most)"),
            [Some(typ), None] => format!(", with {typ} pF"),
            [None, Some(max)] => format!(", with {max} pF at most"),
            [None, None] => String::new(),
        };
        if pin.kind.reads() {
            let told = format!("takes {} mA when low{capacitance}", input.low);
            inputs.entry(told).or_default().push(&*pin.name);
        }
        if pin.kind.drives() {
            let mut told = format!("sinks {} mA", output.low);
            if pin.kind != PinKind::OpenCollector {
                let level = if part.family.reaches_rail() { "CMOS" } else { "TTL" };
                let gives = (output.high * 100.0).round() / 100.0;
                told += &format!(", and gives {gives} mA at {level} level");
            }
            outputs.entry(told + &capacitance).or_default().push(&*pin.name);
        }
    }
    let (low, high) = (part.family.levels.falling[0], part.family.levels.rising[2]);
    let thresholds = format!("An input is low up to {low} V and high from {high} V, and");
    let told = [(&*thresholds, inputs), ("An output", outputs)].map(|(subject, mut kinds)| {
        // The commonest kind comes first, and the others name their pins.
        kinds.sort_by(|_, a, _, b| b.len().cmp(&a.len()));
        let sentence =
            |(place, (what, pins)): (usize, (String, Vec<&str>))| match (place, pins.len()) {
                (0, _) => format!("{subject} {what}."),
                (_, 1) => format!("{} {what}.", pins[0]),
                _ => format!("Each of {} {what}.", ranges(pins)),
            };
        Vec::from_iter(kinds.into_iter().enumerate().map(sentence)).join(" ")
    });
    told.iter().filter(|text| !text.is_empty()).map(|text| paragraph("  ", text)).collect()
}

fn pin_diagram(part: &PartDef) -> String {
    let mut table = Table::new(">>><<<");
    let pins: Vec<_> = part.numbered_pins().collect();
    let (left, right) = pins.split_at(pins.len().div_ceil(2));
    for (index, (number, pin)) in left.iter().enumerate() {
        let mut row = vec![pin.kind.name().to_owned(), pin.name.clone(), format!("{number} [")];
        if let Some((number, pin)) = right.iter().rev().nth(index) {
            row.extend([format!("] {number}"), pin.name.clone(), pin.kind.name().to_owned()]);
        }
        table.row(row);
    }
    table.render("  ")
}

/// `grades` names the part's grades, this one among them.
pub(crate) fn part(part: &PartDef, grades: &[&str]) -> String {
    let mut text =
        format!("{}: {}\n\n{}\n{}", part.name, part.summary, pin_diagram(part), levels(part));
    let mut citations = Citations::default();
    let shortened = |names: &str| match names.match_indices(", ").nth(3) {
        Some((at, _)) => format!("{} ...", &names[..at]),
        None => names.to_owned(),
    };
    let mut table =
        Table::headed("<<<>>><", &["delay", "from", "to", "min", "typ", "max", "source"]);
    for DelayRow { symbol, from, to, delay } in delays(part) {
        let times = Corner::ALL.map(|corner| {
            let derived = delay.is_derived(corner) || delay.source.standing == Standing::Derived;
            format!("{:.1}{}", delay.at(corner).as_ns(), if derived { "*" } else { " " })
        });
        let names = [symbol.to_owned(), shortened(&from), shortened(&to)];
        table.row(
            names.into_iter().chain(times).chain([citations.cite(delay.source, delay.test_load)]),
        );
    }
    text += &format!("\n{}", table.render("  "));
    text += "  In ns; * is derived. A name that is no pin is a node inside; add the delays through it.\n";

    let limits: IndexMap<_, _> =
        limits(part).into_iter().map(|(rule, meaning, limit)| (rule, (meaning, limit))).collect();
    if !limits.is_empty() {
        let mut table = Table::headed("<<<<", &["rule", "limit", "from and to", "source"]);
        for (rule, (meaning, limit)) in limits {
            table.row([rule, limit.to_string(), meaning, citations.cite(limit.source, None)]);
        }
        text += &format!("\n{}", table.render("  "));
    }
    if !citations.0.is_empty() {
        text += &format!("\n{}", citations.list());
    }
    if let Some(Maker { name, .. }) = part.maker {
        let whose =
            format!("As {}, it has {name}'s figures wherever its sheet was read.", part.code());
        text += &format!("\n{}", paragraph("", &whose));
    }
    if !part.not_modelled.is_empty() {
        text += "\n";
        text += &paragraph("", &format!("Not modelled: {}.", part.not_modelled.join("; ")));
    }
    let others: Vec<_> = grades.iter().copied().filter(|name| *name != part.name).collect();
    if !others.is_empty() {
        text += &format!("\n{}", paragraph("", &format!("Other grades: {}", others.join(" "))));
    }
    text
}
