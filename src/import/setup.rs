//! Setup files: what surrounds an imported board. docs/kicad.md is the reference.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use rustc_hash::FxHashSet;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::lasting;
use crate::error::{Error, Result};
use crate::formats::file;
use crate::netlist::Origin;
use crate::text::is_unprintable;
use crate::units::{Time, parse_hex};

const MOST_BYTES: usize = 1 << 20;
const LONGEST_RULE_NAME: usize = 100;
const FORMAT: &str = "1";

/// A `key = value` of the file, or a value in a list.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub key: String,
    pub value: String,
    pub origin: Origin,
}

impl Entry {
    /// Puts an error down to this line.
    pub fn blame<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.within(self.origin))
    }

    pub fn refuse<T>(&self, cause: impl Into<String>) -> Result<T> {
        self.blame(Err(Error::new(cause)))
    }

    pub fn parse<T: FromStr<Err = Error>>(&self) -> Result<T> {
        self.blame(self.value.parse())
    }

    fn hex(&self, text: &str, most: u64) -> Result<u64> {
        let wrong =
            || self.refuse(format!("`{}` is not a hex number up to {most:X}", text.escape_debug()));
        parse_hex(text.trim()).filter(|&number| number <= most).map_or_else(wrong, Ok)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Host {
    pub cpu: Entry,
    /// Settings, such as `clock`.
    pub settings: Vec<Entry>,
    pub socket: Option<Entry>,
    /// For each pin or bus of the host, its nets.
    pub pins: Vec<(Entry, Vec<String>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Memory {
    Ram,
    Rom,
    /// Nothing is expected there.
    Other,
}

#[derive(Clone, Debug)]
pub(super) struct Region {
    pub range: RangeInclusive<u16>,
    pub kind: Memory,
    pub chip: Option<Entry>,
    /// Where in its ROM the range begins.
    pub offset: Option<usize>,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub(super) struct Rule {
    pub name: String,
    pub events: [Entry; 2],
    /// The least and the most time.
    pub limits: [Option<Time>; 2],
}

impl Rule {
    /// What reports call each limit that it has.
    pub fn names(&self) -> [Option<String>; 2] {
        let [least, most] = self.limits;
        let suffix = if least.is_some() { "(max)" } else { "" };
        [least.map(|_| self.name.clone()), most.map(|_| format!("{}{suffix}", self.name))]
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct SetupFile {
    pub host: Option<Host>,
    pub regions: Vec<Region>,
    pub jumpers: Vec<Entry>,
    pub clocks: Vec<Entry>,
    pub levels: Vec<Entry>,
    pub parts: Vec<Entry>,
    pub roms: Vec<Entry>,
    pub rules: Vec<Rule>,
    pub scripts: Vec<Entry>,
    pub run: Option<Time>,
    /// The files that it names lie here.
    pub folder: PathBuf,
    path: PathBuf,
}

/// A table of the file.
#[derive(Clone, Copy)]
struct Table<'a> {
    file: &'static str,
    line_ends: &'a [usize],
    entries: &'a DeTable<'a>,
    start: usize,
}

impl<'a> Table<'a> {
    fn origin(&self, at: usize) -> Origin {
        Origin::line(self.file, self.line_ends.partition_point(|&end| end < at) as u32 + 1)
    }

    fn refuse<T>(&self, at: usize, cause: String) -> Result<T> {
        Err(Error::new(cause).within(self.origin(at)))
    }

    /// Refuses any other key, since one that is misspelt would silently check nothing.
    fn only(self, keys: &[&str]) -> Result<Self> {
        match self.entries.keys().find(|key| !keys.contains(&&**key.get_ref())) {
            Some(key) => {
                Err(Error::unknown("key", key.get_ref(), keys)
                    .within(self.origin(key.span().start)))
            }
            None => Ok(self),
        }
    }

    fn entry(&self, key: &str, value: &Spanned<DeValue>) -> Result<Entry> {
        let text = match value.get_ref() {
            DeValue::String(text) => text.trim().to_owned(),
            DeValue::Integer(number) if number.radix() == 10 => number.as_str().to_owned(),
            DeValue::Integer(number) if number.radix() == 16 => format!("0x{}", number.as_str()),
            DeValue::Table(_) => {
                return self.refuse(
                    value.span().start,
                    format!(
                        "`{}` takes a text; a name with a dot in it goes in quotes",
                        key.escape_debug()
                    ),
                );
            }
            _ => {
                return self.refuse(
                    value.span().start,
                    format!("`{}` takes a text in quotes", key.escape_debug()),
                );
            }
        };
        Ok(Entry { key: key.to_owned(), value: text, origin: self.origin(value.span().start) })
    }

    fn get(&self, key: &str) -> Result<Option<Entry>> {
        self.entries.get(key).map(|value| self.entry(key, value)).transpose()
    }

    fn need(&self, key: &str) -> Result<Entry> {
        self.get(key)?
            .map_or_else(|| self.refuse(self.start, format!("`{key}` is missing here")), Ok)
    }

    /// The items of a list, or the one value that stands in its place.
    fn items(&self, key: &str) -> Vec<&'a Spanned<DeValue<'a>>> {
        match self.entries.get(key) {
            Some(value) => {
                value.get_ref().as_array().map_or(vec![value], |items| items.iter().collect())
            }
            None => Vec::new(),
        }
    }

    fn list(&self, key: &str) -> Result<Vec<Entry>> {
        self.items(key).into_iter().map(|item| self.entry(key, item)).collect()
    }

    fn tables(&self, key: &str) -> Result<Vec<Self>> {
        let table = |item: &'a Spanned<DeValue<'a>>| match item.get_ref().as_table() {
            Some(entries) => Ok(Self { entries, start: item.span().start, ..*self }),
            None => self.refuse(item.span().start, format!("`{key}` is a table: write [{key}]")),
        };
        self.items(key).into_iter().map(table).collect()
    }

    /// Every entry of a table whose keys are the user's.
    fn pairs(&self, key: &str) -> Result<Vec<Entry>> {
        let tables = self.tables(key)?;
        let all = tables.iter().flat_map(|table| table.entries.iter());
        let mut all = Vec::from_iter(all);
        all.sort_by_key(|(key, _)| key.get_ref());
        all.into_iter().map(|(key, value)| self.entry(key.get_ref(), value)).collect()
    }
}

impl SetupFile {
    pub fn read(path: &Path) -> Result<Self> {
        let text = file::read_text(path, MOST_BYTES)?;
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        Ok(Self {
            folder,
            path: path.to_owned(),
            ..Self::parse(&path.display().to_string(), &text)?
        })
    }

    /// Where findings say that its clocks, levels and host are: with no line, which may move.
    pub fn origin(&self) -> Origin {
        Origin::line(lasting(&self.path.display().to_string()), 0)
    }

    /// Itself, and those that it names.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let named = self.roms.iter().chain(&self.scripts).map(|own| self.folder.join(&own.value));
        named.chain([self.path.clone()])
    }

    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let line_ends = Vec::from_iter(text.match_indices('\n').map(|(at, _)| at));
        let empty = DeTable::default();
        let top = Table { file: lasting(name), line_ends: &line_ends, entries: &empty, start: 0 };
        let parsed = match DeTable::parse(text) {
            Ok(parsed) => parsed.into_inner(),
            Err(error) => {
                return top
                    .refuse(error.span().unwrap_or_default().start, error.message().to_owned());
            }
        };
        let top = Table { entries: &parsed, ..top };
        if let Some(format) = top.get("format")?.filter(|format| format.value != FORMAT) {
            return format.refuse(format!("this version reads only format {FORMAT}"));
        }
        top.only(&[
            "format", "run", "scripts", "host", "memory", "jumpers", "clocks", "levels", "parts",
            "roms", "rule",
        ])?;
        let hosts = top.tables("host")?;
        if let Some(second) = hosts.get(1) {
            return top.refuse(second.start, "a board has only one host".to_owned());
        }
        let mut setup = Self {
            host: hosts.first().copied().map(host).transpose()?,
            regions: top.tables("memory")?.into_iter().map(region).collect::<Result<_>>()?,
            jumpers: top.pairs("jumpers")?,
            clocks: top.pairs("clocks")?,
            levels: top.pairs("levels")?,
            parts: top.pairs("parts")?,
            roms: top.pairs("roms")?,
            rules: top.tables("rule")?.into_iter().map(rule).collect::<Result<_>>()?,
            scripts: top.list("scripts")?,
            run: top.get("run")?.as_ref().map(Entry::parse).transpose()?,
            ..Self::default()
        };
        // Like names would share a row, in which a rule that was measured hides one that was not.
        let mut names = FxHashSet::default();
        for rule in &setup.rules {
            if !rule.names().iter().flatten().all(|name| names.insert(name.to_lowercase())) {
                return rule.events[0].refuse(format!("another rule is called {}", rule.name));
            }
        }
        // No result may depend on the order of the tables.
        setup.rules.sort_by(|one, other| one.name.cmp(&other.name));
        setup.regions.sort_by_key(|region| *region.range.start());
        match setup.regions.windows(2).find(|two| two[1].range.start() <= two[0].range.end()) {
            Some(two) => Err(Error::new(format!("this range overlaps that of {}", two[0].origin))
                .within(two[1].origin)),
            None => Ok(setup),
        }
    }
}

fn host(table: Table) -> Result<Host> {
    table.only(&["cpu", "clock", "duty", "socket", "pins"])?;
    let mut pins = Vec::new();
    for table in table.tables("pins")? {
        for key in table.entries.keys() {
            let nets = table.list(key.get_ref())?;
            let Some(first) = nets.first().cloned() else { continue };
            pins.push((first, nets.into_iter().map(|net| net.value).collect()));
        }
    }
    let settings = [Some(table.need("clock")?), table.get("duty")?].into_iter().flatten().collect();
    Ok(Host { cpu: table.need("cpu")?, settings, socket: table.get("socket")?, pins })
}

fn region(table: Table) -> Result<Region> {
    table.only(&["range", "kind", "chip", "offset"])?;
    let (range, kind) = (table.need("range")?, table.need("kind")?);
    let (first, last) = range
        .value
        .split_once("..")
        .or(range.value.split_once(['-', '–']))
        .unwrap_or((&range.value, &range.value));
    let (first, last) = (range.hex(first, 0xFFFF)? as u16, range.hex(last, 0xFFFF)? as u16);
    if first > last {
        return range.refuse("the range ends before it begins");
    }
    let names = ["ram", "rom", "other"];
    let found = names.iter().position(|name| name.eq_ignore_ascii_case(&kind.value));
    let found =
        kind.blame(found.ok_or_else(|| Error::unknown("kind of memory", &kind.value, names)))?;
    let is_decimal = |own: &&Spanned<DeValue>| {
        own.get_ref().as_integer().is_some_and(|own| own.radix() == 10 && own.as_str().len() > 1)
    };
    if let Some(bare) =
        ["range", "offset"].iter().find_map(|key| table.entries.get(*key).filter(is_decimal))
    {
        let cause =
            "TOML reads this as decimal, but addresses are hex: put it in quotes, or after 0x";
        return table.refuse(bare.span().start, cause.to_owned());
    }
    let offset = table.get("offset")?.map(|own| own.hex(&own.value, 0xFF_FFFF)).transpose()?;
    Ok(Region {
        range: first..=last,
        kind: [Memory::Ram, Memory::Rom, Memory::Other][found],
        chip: table.get("chip")?,
        offset: offset.map(|offset| offset as usize),
        origin: range.origin,
    })
}

fn rule(table: Table) -> Result<Rule> {
    table.only(&["name", "from", "to", "at_least", "at_most"])?;
    let limit = |key| table.get(key)?.as_ref().map(Entry::parse).transpose();
    let (name, limits) = (table.need("name")?, [limit("at_least")?, limit("at_most")?]);
    if limits == [None; 2] {
        return name.refuse("a rule needs `at_least`, `at_most` or both");
    }
    if name.value.is_empty()
        || name.value.len() > LONGEST_RULE_NAME
        || name.value.contains(|c: char| c.is_whitespace() || is_unprintable(c) || c == '@')
    {
        return name.refuse(format!(
            "a rule's name is one word of up to {LONGEST_RULE_NAME} bytes, without `@`"
        ));
    }
    Ok(Rule { name: name.value, events: [table.need("from")?, table.need("to")?], limits })
}
