//! A board's sheets, drawn as schematics in SVG.
//!
//! The netlist becomes a [`Circuit`] of symbols. Each sheet is planned, laid out and drawn on its
//! own, in whole numbers, so that a board always gives the same bytes.
//!
//! A sheet has no ids and no style sheet, so many can stand in one page. Each symbol is a group with
//! `data-parts` and `data-pins`, and each net or bus one with `data-nets`, all lists split by spaces.

mod circuit;
mod fittings;
mod flow;
mod glyph;
mod imported;
mod ink;
mod layout;
mod page;
mod plan;
mod section;
mod split;
mod stack;
mod symbol;

use std::collections::HashSet;

use rayon::prelude::*;

use super::table::printable;
use crate::bench::Assembly;
use circuit::Circuit;
use plan::Plan;

/// Well within every file system's limit.
const LONGEST_STEM: usize = 40;

/// A rectangle in a sheet's own coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Area {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

/// The symbol of a section, which may stand for that of several packages.
#[derive(Clone, Debug)]
struct Section {
    designators: Vec<String>,
    pins: Vec<String>,
    area: Area,
}

#[derive(Clone, Debug)]
pub(crate) struct Sheet {
    pub name: String,
    /// A plain file name, which no other sheet of the board has in any letter case.
    pub file: String,
    /// One `<svg>` element, for a file or a page.
    pub svg: String,
    sections: Vec<Section>,
}

impl Sheet {
    /// Where a package is on this sheet: the section that has a pin with this number, or all of them.
    /// The designator is as `Netlist::package_name` gives it.
    pub fn areas(&self, designator: &str, pin: Option<&str>) -> Vec<Area> {
        let has = |list: &[String], name: &str| list.iter().any(|listed| listed == name);
        // One resistor of an imported pack, `RN1[1-2]`, is drawn as part of it.
        let pack = designator.rsplit_once('[').map(|halves| halves.0);
        let fits = |section: &&Section| {
            has(&section.designators, designator) && pin.is_none_or(|pin| has(&section.pins, pin))
                || pack.is_some_and(|pack| has(&section.designators, pack))
        };
        self.sections.iter().filter(fits).map(|section| section.area).collect()
    }
}

fn file_name(board: &str, sheet: &str, taken: &mut HashSet<String>) -> String {
    let plain = |name: &str, otherwise: &str| {
        let words = name.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
        let mut name =
            Vec::from_iter(words.filter(|word| !word.is_empty())).join("-").to_lowercase();
        name.truncate(LONGEST_STEM);
        if name.is_empty() { otherwise.to_owned() } else { name }
    };
    let stem = format!("{}-{}", plain(board, "board"), plain(sheet, "sheet"));
    let mut names =
        [format!("{stem}.svg")].into_iter().chain((2..).map(|n| format!("{stem}-{n}.svg")));
    names.find(|name| taken.insert(name.clone())).unwrap_or_default()
}

/// Every sheet that has something on it. One that is too full to read is split.
pub(crate) fn sheets(assembly: &Assembly) -> Vec<Sheet> {
    let mut circuit = Circuit::new(assembly);
    circuit.orient_passives();
    circuit.stack();
    circuit.split();
    circuit.orient_transceivers();
    let (reach, mut taken) = (plan::reach(&circuit), HashSet::new());
    let files = Vec::from_iter(
        circuit.sheets.iter().map(|name| file_name(&assembly.name, name, &mut taken)),
    );
    let board = printable(&assembly.name);
    let draw = |(index, file): (usize, String)| {
        let name = circuit.sheets[index].clone();
        let (card, sheet) = name.split_once(':').unwrap_or((&board, &name));
        let title = format!("{card}: {sheet}");
        let (svg, sections) = page::draw(&Plan::new(&circuit, &reach, index), &title);
        Sheet { name, file, svg, sections }
    };
    files.into_par_iter().enumerate().map(draw).collect()
}
