//! How many of the library's figures were read in a data sheet.

use indexmap::IndexSet;

use super::super::family::Series;
use super::percent;
use crate::netlist::cell::Cell;
use crate::netlist::{Corner, Delay, PartDef, Standing};
use crate::parts::Library;

/// The functions that boards use most.
const COMMON: &str = "00 02 04 08 32 74 86 138 139 153 157 161 163 165 166 173 174 175 193 240 244 \
    245 273 283 367 373 374 377 393 541 573 574 595";

/// Whether each of its distinct maximum delays, and each limit of its first section, was read.
fn read(part: &PartDef) -> Vec<bool> {
    let arcs = part.cells().flat_map(Cell::arcs).filter(|arc| arc.delay != Delay::STEP);
    let delays =
        arcs.map(|arc| (arc.symbol, arc.delay.at(Corner::Max), arc.delay.standing(Corner::Max)));
    let delays = IndexSet::<_>::from_iter(delays).into_iter().map(|(.., standing)| standing);
    let limits = part.sections.iter().take(1).flat_map(|section| section.limits());
    let standings = delays.chain(limits.map(|(_, limit)| limit.source.standing));
    standings.map(|standing| standing == Standing::DataSheet).collect()
}

fn share(what: &str, figures: impl Iterator<Item = bool>) -> f64 {
    let figures = Vec::from_iter(figures);
    let share = percent(figures.iter().filter(|read| **read).count(), figures.len());
    println!("{what}: {share}% of {} figures are from a data sheet", figures.len());
    share
}

#[test]
fn most_figures_of_the_common_functions_are_from_a_data_sheet() {
    let library = Library::default();
    for (series, least) in [(Series::LS, 80.0), (Series::HC, 80.0), (Series::HCT, 60.0)] {
        let part = |number| library.find(&format!("{}{number}", series.prefix())).unwrap().define();
        let figures = COMMON.split(' ').flat_map(|number| read(&part(number)));
        assert!(share(series.prefix(), figures) >= least, "{series:?}");
    }
    let parts = library.kinds().into_iter().flat_map(|(_, parts)| parts);
    let grades = parts.flat_map(|part| (0..part.names().len()).map(|grade| part.define(grade)));
    share("the whole library", grades.flat_map(|part| read(&part)));
}
