//! Every delay and limit that was read in a sheet, against the part as it is built.

use std::collections::{BTreeMap, BTreeSet};
use std::ptr;

use super::super::family::Series;
use super::super::figures::{CONDITIONAL, CORRECTION, IN_PHASE, INVERTED, is_a_makers};
use super::paths::{Ending, Paths};
use crate::netlist::cell::Cell;
use crate::netlist::{Maker, PartDef, PinKind, Slope};
use crate::parts::Library;
use crate::parts::sheets::{self, Row, Rows};

/// The steps that join stages, and thirds of a delay, leave a few picoseconds over.
const TOLERANCE: f64 = 0.01;

/// Paths on which the model is slower than the sheet, as type numbers, rows and the reason.
const SLOWER: &str = "
    156 A>/FIRST,/SECOND A,/G1,/G2,/C2>/FIRST,/SECOND -- one delay for both phases
    161 /CLR>RCO -- by way of Q
    162,163 CLK>RCO -- by way of Q, which a clear moves later than that
    165 D7>Q D7>/Q D7>Q,/Q -- shared with /LOAD
    181 A>/CN4 A>/G A>/P A>F A>EQUAL B>EQUAL -- A is shared with B, and EQUAL is by way of F
    190,191 D>Q DOWN>/RCO -- shared with /LOAD, and by way of MAX_MIN
    192,193 CLR>Q -- shared with /LOAD
    193 D>Q /LOAD>/CO,/BO CLR>/CO,/BO D>/CO,/BO -- shared with /LOAD, and by way of Q
    259 /CLR>Q /G>Q D>Q S>Q -- one delay for all four
    299 /CLR>QA,QH -- shared with IO
    393 Q0>Q1 Q1>Q2 Q2>Q3 -- the bare number takes another maker's times from the clock
";

/// Rows that the model has no place for.
const UNPLACED: &str = "
    90,92,93 CKA>Q3 -- with Q0 wired to CKB
    162,163 twL:/CLR> -- the direct clear's, in a table that is shared with the 160 and 161
    163 /CLR>Q -- likewise
    166 th:D,INH>CLK th:D,SER,/LOAD,INH>CLK -- INH, which may rise at any time that CLK is high
    192,193 th:/LOAD>UP,DOWN -- the sheet does not say from what
    193 th:UP>DOWN th:DOWN>UP -- the rows do not say between which edges
    374 th:D>CLK -- only with data faster than 10 MHz
    670 trec:/GW> -- the sheet does not say to what
";

/// The rows that are not met exactly, as `161 /CLR>RCO`, each with the cases that show it.
type Departures = BTreeMap<String, BTreeSet<String>>;

#[derive(Default)]
struct Tally {
    exact: usize,
    slower: Departures,
    faster: Departures,
    unplaced: Departures,
}

fn key(part: &PartDef, row: &Row) -> String {
    let number = Series::split(part.name).unwrap().1;
    let is_limit = row.max.is_none();
    format!(
        "{number} {}{}>{}",
        if is_limit { format!("{}:", row.symbol) } else { String::new() },
        row.from,
        row.to
    )
}

impl Tally {
    fn compare(&mut self, part: &PartDef, row: &Row, sheet: f64, model: f64) {
        let list = match model - sheet {
            excess if excess > TOLERANCE => &mut self.slower,
            excess if excess < -TOLERANCE => &mut self.faster,
            _ => return self.exact += 1,
        };
        let case = format!(
            "{} {:?} {}: {model:.1} for {sheet:.1}",
            part.name,
            part.maker.map(|maker| maker.name),
            row.symbol
        );
        list.entry(key(part, row)).or_default().insert(case);
    }

    fn miss(&mut self, part: &PartDef, row: &Row) {
        self.unplaced.entry(key(part, row)).or_default().insert(part.name.to_owned());
    }

    fn delays(&mut self, part: &PartDef, rows: &Rows) {
        let all = ["tpd", "tPLH", "tPHL", "ten", "tPZH", "tPZL", "tdis", "tPHZ", "tPLZ"];
        let rows = rows.symbols(&all);
        let mut unplaced = rows.rated();
        let corrected = sheets::recorded(part.name).such_that(|row| row.says(CORRECTION));
        for section in &part.sections {
            let paths = Paths::of(part, section);
            for from in section.pins.iter().map(|pin| pin.node()) {
                let (ways, rows) = (paths.from(from), rows.from(&part.label(from)));
                for &pin in &section.pins {
                    let (rows, label) = (rows.to(&part.label(pin.node())), part.label(pin.node()));
                    let is_open = part.pins[pin.index()].kind == PinKind::OpenCollector;
                    let endings: [(_, &[&str]); 5] = [
                        (Ending::Rises, &["tpd", "tPLH", "tPLZ"][..2 + usize::from(is_open)]),
                        (Ending::Falls, &["tpd", "tPHL", "tPZL"][..2 + usize::from(is_open)]),
                        (Ending::TurnsHigh, &["ten", "tPZH"]),
                        (Ending::TurnsLow, &["ten", "tPZL"]),
                        (Ending::TurnsOff, &["tdis", "tPHZ", "tPLZ"]),
                    ];
                    for ((ending, symbols), in_phase) in
                        endings.into_iter().flat_map(|it| [(it, true), (it, false)])
                    {
                        let ways =
                            ways.iter().filter(|way| (way.to, way.ending) == (pin.node(), ending));
                        let is_indirect = ways.clone().all(|way| way.is_indirect);
                        let ways = ways.filter(|way| {
                            (way.in_phase, way.is_indirect) == (in_phase, is_indirect)
                        });
                        let Some(model) = ways.map(|way| way.ns).reduce(f64::max) else { continue };
                        let other_phase = if in_phase { INVERTED } else { IN_PHASE };
                        let rows =
                            rows.such_that(|row| !other_phase.iter().any(|words| row.says(words)));
                        let rated = rows.symbols(symbols).rated();
                        unplaced.retain(|row| !rated.iter().any(|placed| ptr::eq(*placed, *row)));
                        let correction = corrected.from(&part.label(from)).to(&label);
                        let rated = rated.into_iter().chain(correction.all());
                        if let Some(row) = rated.max_by(|a, b| a.max.partial_cmp(&b.max).unwrap()) {
                            self.compare(part, row, row.max.unwrap(), model);
                        }
                    }
                }
            }
        }
        unplaced.into_iter().for_each(|row| self.miss(part, row));
    }

    fn limits(&mut self, part: &PartDef, rows: &Rows) {
        for row in rows.symbols(&["tsu", "th", "trec", "twH", "twL", "fmax"]).all() {
            let stem = if row.symbol == "fmax" { "tc" } else { row.symbol };
            for pin in row.from.split(',').filter(|_| row.min.is_some()) {
                let mut is_placed = row.min.is_some_and(|ns| ns <= 0.0);
                for rule in part.sections.iter().flat_map(|section| &section.rules) {
                    let Some(name) =
                        rule.name.strip_prefix(stem).and_then(|rest| rest.strip_prefix('('))
                    else {
                        continue;
                    };
                    let name = name.trim_end_matches(')').replacen("/1", "/", 1);
                    let name = name.trim_start_matches('1');
                    let clock = if rule.to.slope == Slope::Any { &rule.from } else { &rule.to };
                    let rows = rows.symbol(row.symbol).such_that(|row| !row.says(CONDITIONAL));
                    let rows = rows.from(pin).from(name).to(&part.label(clock.lines[0]));
                    let is_of_pin = pin.starts_with(name) || name.starts_with(pin);
                    if is_of_pin
                        && !name.contains(',')
                        && rows.all().any(|other| ptr::eq(other, row))
                    {
                        let limit = if stem == "tc" { rows.period() } else { rows.at_least() };
                        self.compare(
                            part,
                            row,
                            limit.unwrap().time.as_ns(),
                            rule.limit.time.as_ns(),
                        );
                        is_placed = true;
                    }
                }
                if !is_placed {
                    self.miss(part, row);
                }
            }
        }
    }
}

#[test]
fn every_maximum_and_limit_of_a_built_part_is_its_sheets() {
    let (library, mut tally) = (Library::default(), Tally::default());
    for name in sheets::parts().filter(|name| Series::split(name).is_some()) {
        let Some(found) = library.search(name) else { continue };
        // A one-shot has figures of its own, and so has a part file.
        let bare = found.define();
        let mut arcs = bare.cells().flat_map(Cell::arcs);
        let cites_rows = arcs.any(|arc| arc.delay.source.citation.is_some());
        if !cites_rows || bare.cells().any(|cell| matches!(cell, Cell::OneShot(_))) {
            continue;
        }
        let all = sheets::recorded(name).such_that(is_a_makers);
        for maker in sheets::of(name).makers().into_iter().map(Some).chain([None]) {
            let part =
                found.grades.define_by(found.index, maker.map(|name| Maker { prefix: "", name }));
            let rows = all.such_that(|row| maker.is_none_or(|maker| maker == row.document.maker));
            tally.delays(&part, &rows);
            tally.limits(&part, &rows);
        }
    }
    let slower: usize = tally.slower.values().map(BTreeSet::len).sum();
    println!("{} paths and limits are exact, and {slower} are slower", tally.exact);
    assert!(tally.exact > 20_000);
    let listed = |text: &'static str| {
        let lines = text.lines().filter_map(|line| line.trim().split_once(' '));
        let keys = |(numbers, rows): (&'static str, &'static str)| {
            let rows = rows.split(" -- ").next().unwrap_or_default().split(' ');
            rows.flat_map(move |row| {
                numbers.split(',').map(move |number| format!("{number} {row}"))
            })
        };
        BTreeSet::from_iter(lines.flat_map(keys))
    };
    tally.slower.retain(|key, _| !listed(SLOWER).contains(key));
    tally.unplaced.retain(|key, _| !listed(UNPLACED).contains(key));
    let Tally { slower, faster, unplaced, .. } = tally;
    assert!(
        slower.is_empty() && faster.is_empty() && unplaced.is_empty(),
        "faster than the sheet: {faster:#?}\nslower: {slower:#?}\nwith no place: {unplaced:#?}"
    );
}
