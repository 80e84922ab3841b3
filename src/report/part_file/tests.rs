use std::collections::BTreeSet;

use rayon::prelude::*;

use super::*;
use crate::import::tested;
use crate::netlist::{Corner, Standing, Term};
use crate::parts::file::{Document, Way};

/// All that decides what a part does and when, by name, and so whatever the order of its cells.
fn facts(part: &PartDef) -> BTreeSet<String> {
    let name = |node| part.node_name(node);
    let term = |term: &Term<NodeId>, state| logic::equation(part, term, state);
    let levels = &part.family.levels;
    let mut facts = BTreeSet::from([format!(
        "{:?} {levels:?} {:?}",
        part.family.open_input, part.not_modelled
    )]);
    for (number, pin) in part.numbered_pins() {
        let rating = part.rating(number);
        let taken = pin.kind.reads().then_some(rating.input);
        let given = pin.kind.drives().then_some((rating.output, rating.high_volts));
        facts.insert(format!("{number} {pin:?} {taken:?} {given:?} {:?}", part.picofarads(number)));
    }
    for way in Way::all(part) {
        let (arc, slope) = (way.arc, way.start().1);
        let figure =
            |corner| (arc.delay.at(corner), arc.delay.standing(corner).max(Standing::Derived));
        let figures = (!way.is_step()).then(|| (Corner::ALL.map(figure), arc.delay.test_load));
        let (from, to) = (name(arc.from), name(arc.to));
        facts.insert(format!("{from} {slope:?} {to} {} {figures:?}", arc.symbol));
    }
    for section in &part.sections {
        facts.extend(
            section
                .limits()
                .map(|(rule, limit)| format!("{rule} {limit} {}", limit.source.standing)),
        );
        for rule in &section.rules {
            let conditions = [&rule.from.when, &rule.to.when]
                .map(|when| when.as_ref().map(|when| term(when, "")));
            facts.insert(format!("{} {} {conditions:?}", rule.name, part.meaning(rule)));
        }
    }
    facts.extend(
        part.cells()
            .flat_map(Cell::outputs)
            .map(|(node, stage)| format!("{} {stage:?}", name(node))),
    );
    facts
}

/// What a part's outputs show as its inputs move at random, a few at a time. There is no level
/// where it depends on how a latch powered up.
fn behaviour(part: &Arc<PartDef>) -> Vec<Option<Level>> {
    let pins = |test: fn(PinKind) -> bool| {
        Vec::from_iter(part.numbered_pins().filter(|(_, pin)| test(pin.kind)).map(|(pin, _)| pin))
    };
    let (inputs, mut random) = (pins(PinKind::reads), Random::new(0, "inputs"));
    let mut row = vec![Mark::Level(Level::Low); inputs.len()];
    let mut next = |_| {
        for _ in 0..inputs.len().div_ceil(6) {
            row[random.next() as usize % inputs.len()] = Mark::Level(random.flip().into());
        }
        row.clone()
    };
    // Cells in another order would be seeded otherwise, so both parts start with all of theirs low.
    let grades = powering_up(part, Level::Low);
    let rows = Vec::from_iter((0..120).map(&mut next));
    let seen =
        |seed| play(&grades, [&inputs, &pins(PinKind::drives)], &rows, seed).unwrap().concat();
    let mut levels = Vec::from_iter(seen(0).into_iter().map(Some));
    for other in (1..8).filter(|_| has_latch(part)).map(seen) {
        for (level, other) in levels.iter_mut().zip(other) {
            *level = level.filter(|&level| level == other);
        }
    }
    levels
}

/// What is wrong with a part's print, and whether that is in full.
fn read_back(part: &Arc<PartDef>) -> std::result::Result<bool, String> {
    let library = Library::default();
    let text = part_file(part, &library).map_err(|error| format!("{}: {error}", part.name))?;
    let read = Document::parse(part.name, &text).and_then(|file| tested(&[file], &library));
    let back = read.map_err(|error| error.to_string())?[0].define(0);
    if let Some(fact) = facts(part).symmetric_difference(&facts(&back)).next() {
        return Err(format!("{}: {fact}", part.name));
    }
    let in_full = !text.contains("\nlike = ");
    let differ = |(one, other): (Option<Level>, Option<Level>)| {
        one.zip(other).is_some_and(|(one, other)| one != other)
    };
    match in_full && behaviour(part).into_iter().zip(behaviour(&back)).any(differ) {
        true => Err(format!("{} behaves otherwise", part.name)),
        false => Ok(in_full),
    }
}

fn assert_read_back(grades: fn(&Grades) -> std::ops::Range<usize>) {
    let library = Library::default();
    let all = library.parts().flat_map(|part| grades(part).map(|index| part.define(index)));
    let results = Vec::from_par_iter(Vec::from_iter(all).par_iter().map(read_back));
    let faults = Vec::from_iter(results.iter().filter_map(|result| result.as_ref().err()));
    assert!(faults.is_empty(), "{faults:#?}");
    let in_full = results.iter().filter(|result| **result == Ok(true)).count();
    assert!(in_full > 170, "only {in_full} are in full");
}

#[test]
fn the_first_grade_of_every_part_reads_back_the_same() {
    assert_read_back(|_| 0..1);
}

mod thorough {
    #[test]
    #[ignore = "slow"]
    fn every_grade_reads_back_the_same() {
        super::assert_read_back(|part| 0..part.names().len());
    }
}
