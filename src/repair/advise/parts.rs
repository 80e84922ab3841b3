//! The chips that could take another's place, ranked by what path arithmetic expects of each.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::evidence::Suspect;
use crate::netlist::cell::Cell;
use crate::netlist::{ArcKind, Corner, Grades, Package, PartDef};
use crate::parts::Library;
use crate::parts::families::split;

/// The families of the 74 series that take the place of a bipolar chip and of a CMOS one, the
/// easiest to buy and to live with first. Others come after.
const FAMILIES: [[&str; 9]; 2] = [
    ["LS", "ALS", "HCT", "F", "S", "HC", "ACT", "AC", ""],
    ["HCT", "HC", "ACT", "AC", "LS", "ALS", "F", "S", ""],
];

/// Numbers of the 74 series with the same pins, as (the one there, its stand-in).
pub(super) const SCHMITT: &[(&str, &str)] =
    &[("00", "132"), ("04", "14"), ("20", "13"), ("541", "7541")];
pub(super) const OPEN_COLLECTOR: &[(&str, &str)] = &[
    ("00", "03"),
    ("04", "05"),
    ("08", "09"),
    ("10", "12"),
    ("11", "15"),
    ("20", "22"),
    ("86", "136"),
];
pub(super) const STRONGER: &[(&str, &str)] = &[("00", "37"), ("02", "28"), ("20", "40")];
pub(super) const TRANSPARENT: &[(&str, &str)] =
    &[("374", "373"), ("574", "573"), ("534", "533"), ("564", "563")];

/// How slow a part is: the mean of its greatest delays, or for a blank GAL the number in its name.
fn pace(part: &PartDef) -> Option<f64> {
    let arcs = part.cells().flat_map(Cell::arcs).filter(|arc| arc.kind != ArcKind::Width);
    let times = Vec::from_iter(arcs.map(|arc| arc.delay.at(Corner::Max).as_ns()));
    let named = || part.name.rsplit_once('-')?.1.parse().ok();
    match part.fuses != Default::default() || times.is_empty() {
        true => named(),
        false => Some(times.iter().sum::<f64>() / times.len() as f64),
    }
}

/// The slack in ns that a part would give in the place of another, if the paths stayed the same.
fn gain(suspect: &Suspect, old: &PartDef, new: &PartDef) -> f64 {
    let slack = |part: &PartDef| {
        let mut limits = part.sections.iter().flat_map(|section| section.limits());
        let (_, limit) = limits.find(|(symbol, _)| Some(*symbol) == suspect.rule.as_deref())?;
        Some(limit.slack(Default::default()).as_ns())
    };
    let by_limit = slack(new).zip(slack(old)).map_or(0.0, |(new, old)| new - old);
    let slowing = pace(new).zip(pace(old)).map_or(0.0, |(new, old)| new / old - 1.0);
    by_limit + suspect.leverage * slowing
}

/// Those that should be enough keep their order, and the rest follow, the most helpful first.
fn ranked(suspect: &Suspect, old: &PartDef, parts: Vec<Arc<PartDef>>) -> Vec<String> {
    let mut gains = Vec::from_iter(parts.iter().map(|new| (gain(suspect, old, new), new.name)));
    let enough = |gain: f64| gain.min(suspect.miss);
    gains.sort_by(|one, other| enough(other.0).total_cmp(&enough(one.0)));
    // The most helpful comes second, as the spread may ask for more than typical parts do.
    let most = (1..gains.len()).rev().max_by(|&a, &b| gains[a].0.total_cmp(&gains[b].0));
    let mut names = Vec::from_iter(gains.iter().map(|(_, name)| (*name).to_owned()));
    if let Some(most) = most.filter(|_| suspect.miss > 0.0) {
        names[1..=most].rotate_right(1);
    }
    names
}

/// Finds parts, and remembers them, since a board has many chips of few types.
pub(super) struct Stock<'a> {
    library: &'a Library,
    families: IndexMap<&'static str, Vec<Arc<PartDef>>>,
}

impl<'a> Stock<'a> {
    pub fn new(library: &'a Library) -> Self {
        Self { library, families: IndexMap::new() }
    }

    /// The letters of the families that have a number, the best to replace an `old` one first.
    fn made_in(&self, number: &str, old: &str) -> Vec<&'static str> {
        let all = self.library.parts().flat_map(Grades::names).filter_map(split);
        let made = all.filter(|(_, other)| *other == number).map(|(letters, _)| letters);
        let mut letters = Vec::from_iter(IndexSet::<_>::from_iter(made));
        letters.sort_by_key(|letters| preference(letters, old));
        letters
    }

    /// The same chip in other families.
    pub fn families(&mut self, chip: &PartDef, suspect: &Suspect) -> Vec<String> {
        let Some((own, number)) = split(chip.name) else { return Vec::new() };
        if !self.families.contains_key(chip.name) {
            let found = |letters| Some(self.library.in_family(chip, letters)?.ok()?.define());
            let others = self.made_in(number, own).into_iter().filter_map(found).collect();
            self.families.insert(chip.name, others);
        }
        ranked(suspect, chip, self.families[chip.name].clone())
    }

    /// Its stand-in from a table, in its own family and then in others.
    pub fn stand_ins(&self, chip: &PartDef, table: &[(&str, &str)]) -> Vec<String> {
        let Some((own, number)) = split(chip.name) else { return Vec::new() };
        let Some((_, other)) = table.iter().find(|(there, _)| *there == number) else {
            return Vec::new();
        };
        let letters = self.made_in(other, own).into_iter();
        letters.take(4).map(|letters| format!("74{letters}{other}")).collect()
    }
}

fn preference(letters: &str, old: &str) -> usize {
    let families = FAMILIES[usize::from(old.contains('C'))];
    let place = families.iter().position(|known| *known == letters);
    if letters == old { 0 } else { place.unwrap_or(families.len()) + 1 }
}

/// How far a chip is from being the first choice of family in place of another. Other values have 0.
pub(super) fn rarity(name: &str, was: Option<&str>) -> usize {
    // What is there may have its maker's letters before it.
    let old = was.and_then(|was| split(&was[was.find("74")?..]));
    split(name).zip(old).map_or(0, |(new, old)| preference(new.0, old.0))
}

/// Whether a grade can be ordered. Some stand for a reading of a sheet or a manual: `6502-slowest`.
pub(super) fn is_sold(name: &str) -> bool {
    name.split_once('-').is_none_or(|(_, speed)| speed.starts_with(|c: char| c.is_ascii_digit()))
}

/// The grades of a memory, a GAL or a peripheral that are no slower and have the same pins. Of those
/// with the same figures, the one that is named most like it is kept.
pub(super) fn grades(package: &Package, suspect: &Suspect) -> Vec<String> {
    let (chip, names) = (&*package.part, package.grades.names());
    let stem = |name: &'static str| name.split('-').next();
    let is_blank = |part: &PartDef| part.fuses != Default::default();
    let fits = |part: &Arc<PartDef>| {
        let pins = |part: &PartDef| Vec::from_iter(part.pins.iter().map(|pin| pin.name.clone()));
        part.name != chip.name
            && is_sold(part.name)
            && pace(part) <= pace(chip)
            && match is_blank(chip) {
                true => stem(part.name) == stem(chip.name),
                false => pins(part) == pins(chip) && part.summary == chip.summary,
            }
    };
    let mut parts =
        Vec::from_iter((0..names.len()).map(|at| package.grades.define(at)).filter(fits));
    parts.sort_by(|one, other| {
        let is_foreign = |part: &PartDef| stem(part.name) != stem(chip.name);
        let slower = pace(other).unwrap_or(0.0).total_cmp(&pace(one).unwrap_or(0.0));
        is_foreign(one).cmp(&is_foreign(other)).then(slower)
    });
    let refresh_bits = |part: &PartDef| {
        part.cells().find_map(|cell| match cell {
            Cell::Dram(dram) => Some(dram.timing.refresh_bits),
            _ => None,
        })
    };
    let mut seen = IndexSet::new();
    parts.retain(|part| {
        let figures = [pace(part).unwrap_or(0.0), gain(suspect, chip, part)].map(f64::to_bits);
        seen.insert((figures, refresh_bits(part), part.family.reaches_rail()))
    });
    // Fewer rows to refresh may cure what no limit's figure shows.
    let fewer = parts.iter().find(|part| refresh_bits(part) < refresh_bits(chip));
    let fewer = fewer.filter(|_| suspect.rule.as_deref() == Some("tREF")).map(|part| part.name);
    let mut names = ranked(suspect, chip, parts);
    names.sort_by_key(|name| Some(&**name) != fewer);
    names
}
