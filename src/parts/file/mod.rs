//! Part files: parts that are written in TOML. docs/part-files.md is the reference.

mod built_in;
mod delays;
mod equation;
mod fields;
mod grid;
mod leads;
mod limits;
mod logic;
mod names;
mod paths;
mod pins;
mod ways;

use std::sync::Arc;

pub(crate) use self::{
    built_in::BUILT_IN_FILES,
    delays::of_columns,
    fields::Document,
    grid::{Mark, Vectors},
    leads::lead,
    limits::rule_name,
    logic::gate_loop,
    names::{as_ranges, count_of},
    pins::FAMILIES,
    ways::{Way, joins},
};
use super::{Library, sources};
use crate::error::{Error, Result};
use crate::netlist::{Grade, Grades, Model, Outline, PartDef, PinKind, Source, Standing};
use crate::text::intern;
use fields::{Field, Table};
use grid::Grid;

const FORMAT: &str = "1";
const MOST_PARTS: usize = 256;
const MOST_ROWS: usize = 2048;
const MOST_ITEMS: usize = 32;
const LONGEST_NAME: usize = 40;
const LONGEST_NS: f64 = 1e6;
/// How many parts of the files may each be like the next.
const LONGEST_CHAIN: usize = 8;

const KEYS: [&str; 15] = [
    "name",
    "summary",
    "like",
    "family",
    "source",
    "standing",
    "load",
    "pins",
    "levels",
    "logic",
    "table",
    "delays",
    "limits",
    "not_modelled",
    "vectors",
];

/// One `[[part]]`, not yet built.
struct Entry<'a> {
    table: Table<'a>,
    names: Vec<&'static str>,
}

/// The parts of some files, which may be like each other.
pub(crate) struct Entries<'a>(Vec<Entry<'a>>);

/// A part from a file. Its vectors have yet to be run.
pub(crate) struct Written {
    pub grades: Grades,
    pub vectors: Vec<Vectors>,
}

impl<'a> Entries<'a> {
    pub fn of(files: &'a [Document<'a>]) -> Result<Self> {
        let mut entries: Vec<Entry> = Vec::new();
        for file in files {
            // A later format may have any keys, so this comes first.
            let format = file.top().entries()?.into_iter().find(|field| field.key == "format");
            if let Some(format) = format.filter(|format| format.text() != Ok(FORMAT)) {
                return format.refuse(format!("this version reads only format {FORMAT}"));
            }
            let top = file.top().table(&["format", "part"])?;
            top.need("part")?;
            for part in top.list("part", MOST_PARTS)? {
                let table = part.table(&KEYS)?;
                let mut names = Vec::new();
                for field in table.need("name").and(table.list("name", MOST_ITEMS))? {
                    let name = part_name(field)?;
                    let has =
                        |names: &[&str]| names.iter().any(|other| other.eq_ignore_ascii_case(name));
                    let other = entries
                        .iter()
                        .find(|other| has(&other.names))
                        .map(|other| other.table.whole);
                    if let Some(other) = other.or(has(&names).then_some(part)) {
                        return field.refuse(format!(
                            "the part at {} is also called {name}",
                            other.origin()
                        ));
                    }
                    names.push(name);
                }
                if names.is_empty() {
                    return part.refuse("a part needs a name");
                }
                entries.push(Entry { table, names });
            }
        }
        // No result may depend on the order of the parts.
        entries.sort_by_key(|entry| entry.names[0]);
        Ok(Self(entries))
    }

    /// Builds every part. `like` and `family` may name those of the library.
    pub fn build(&self, library: &Library) -> Result<Vec<Written>> {
        let written = |entry: &Entry| {
            let part = Arc::new(self.define(entry, library, 0)?);
            let grids = entry.table.list("vectors", MOST_ITEMS)?.into_iter();
            let vectors =
                grids.map(|grid| Grid::read(grid)?.vectors(&part)).collect::<Result<Vec<_>>>()?;
            if vectors.is_empty() && entry.table.get("like").is_none() {
                return entry
                    .table
                    .whole
                    .refuse("a part needs `vectors`, to show that its logic is right");
            }
            let summary = part.summary;
            Ok(Written { grades: grades(summary, &entry.names, move |_| (*part).clone()), vectors })
        };
        self.0.iter().map(written).collect()
    }

    fn define(&self, entry: &Entry, library: &Library, depth: usize) -> Result<PartDef> {
        let (table, name) = (&entry.table, entry.names[0]);
        let mut one_stage = None;
        let mut part = match table.get("like") {
            Some(like) => {
                table.forbid(
                    &["logic", "table"],
                    "does not go with `like`, which gives the logic",
                )?;
                let mut part = self.model(entry, like, library, depth)?;
                table.get("pins").map(|field| pins::renumber(&mut part, field)).transpose()?;
                part
            }
            None => {
                let mut part = PartDef::new(name, table.need("summary")?.words()?, sources::LS);
                part.pins = pins::read(table.need("family").and(table.need("pins"))?)?;
                one_stage = Some(logic::build(&mut part, table)?);
                part
            }
        };
        (part.name, part.maker) = (name, None);
        part.summary = table.get("summary").map_or(Ok(part.summary), Field::words)?;
        table.get("family").map(|field| pins::set_family(&mut part, field, library)).transpose()?;
        pins::set_levels(&mut part, table)?;
        let keeps_limits = limits::apply(&mut part, table)?;
        if table.get("like").is_none() {
            logic::refuse_loose_ends(&part, table)?;
            if table.get("limits").is_none() && !part.sections[0].storage().is_empty() {
                return table.whole.refuse(
                    "a part that stores levels needs `limits`; write `limits = []` if it has none",
                );
            }
            if !part.pins.iter().any(|pin| pin.kind == PinKind::Power) {
                return table.need("pins")?.refuse("no pin is a supply: name GND and VCC");
            }
            let mut model = Model::new(name, part.family, &Outline::new("", &[], &[]));
            *model.part() = part;
            part = model.finish();
            logic::divide(&mut part);
        }
        let keeps_figures = paths::fit(&mut part, table)? || keeps_limits;
        if let Some(like) = table.get("like").filter(|_| keeps_figures) {
            let what = format!(
                "figures that its file does not give, for it keeps the {}'s",
                like.words()?
            );
            part.not_modelled.push(intern(&what));
        }
        one_stage.iter().for_each(|gates| leads::add(&mut part, gates));
        for field in table.list("not_modelled", MOST_ITEMS)? {
            let what = field.words()?;
            part.not_modelled.extend((!part.not_modelled.contains(&what)).then_some(what));
        }
        Ok(part)
    }

    /// The part that `like` names: another of the files, or else one of the library.
    fn model(
        &self,
        entry: &Entry,
        like: Field,
        library: &Library,
        depth: usize,
    ) -> Result<PartDef> {
        let wanted = like.text()?;
        let has_it =
            |other: &&Entry| other.names.iter().any(|name| name.eq_ignore_ascii_case(wanted));
        match self.0.iter().find(has_it).filter(|other| other.names != entry.names) {
            Some(_) if depth == LONGEST_CHAIN => like.refuse(format!(
                "`like` leads round a loop, or through more than {LONGEST_CHAIN} parts"
            )),
            Some(other) => self.define(other, library, depth + 1),
            None => Ok(Arc::unwrap_or_clone(like.blame(library.find(wanted))?.define())),
        }
    }
}

fn part_name(field: Field) -> Result<&'static str> {
    let name = field.text()?;
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || "-_+./".contains(c);
    if name.len() > LONGEST_NAME
        || !name.starts_with(char::is_alphanumeric)
        || !name.chars().all(is_allowed)
    {
        return field.refuse(format!(
            "a part's name has up to {LONGEST_NAME} letters, digits and - _ + . /"
        ));
    }
    Ok(intern(name))
}

/// A grade for each name, which `define` builds when it is asked for.
fn grades(
    summary: &'static str,
    names: &[&'static str],
    define: impl Fn(&str) -> PartDef + Send + Sync + 'static,
) -> Grades {
    let define = Arc::new(define);
    let rows = names.iter().map(|&name| Grade(name, sources::LS, (name, define.clone()))).collect();
    Grades::new(Outline::new(summary, &[], &[]), rows, |model, (name, define)| {
        *model.part() = PartDef { name, ..define(name) };
    })
}

/// A part that has no other grade.
pub(crate) fn one_grade(part: Arc<PartDef>) -> Grades {
    grades(part.summary, &[part.name], move |_| (*part).clone())
}

/// Where the figures of a row come from. A row that does not say has the part's source.
fn source_of(row: &Table, part: &Table) -> Result<Source> {
    use Standing::{DataSheet, Derived, Recalled, SecondHand};
    let name = row.get("source").map_or_else(|| part.need("source"), Ok)?.words()?;
    let inherited = part.get("standing").filter(|_| row.get("source").is_none());
    let Some(field) = row.get("standing").or(inherited) else {
        return Ok(Source::new(name, SecondHand));
    };
    let (all, word) = ([DataSheet, SecondHand, Derived, Recalled], field.text()?);
    let found = all.into_iter().find(|standing| standing.to_string() == word);
    let unknown = || Error::unknown("standing", word, all.map(|standing| standing.to_string()));
    Ok(Source::new(name, field.blame(found.ok_or_else(unknown))?))
}
