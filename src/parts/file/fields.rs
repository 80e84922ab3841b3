//! The values of a part file, each of which can say on what line it is.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::{Error, Result};
use crate::netlist::Origin;
use crate::text::is_unprintable;

const LONGEST_WORDS: usize = 500;

/// A part file that is sound TOML.
pub(crate) struct Document<'a> {
    name: &'static str,
    text: &'a str,
    line_ends: Vec<usize>,
    top: Spanned<DeValue<'a>>,
}

impl<'a> Document<'a> {
    pub fn parse(name: &'static str, text: &'a str) -> Result<Self> {
        let line_ends = text.match_indices('\n').map(|(at, _)| at).collect();
        let mut file =
            Self { name, text, line_ends, top: Spanned::new(0..0, DeValue::Boolean(false)) };
        let top = DeTable::parse(text).map_err(|error| {
            Error::new(error.message()).within(file.origin(error.span().unwrap_or_default().start))
        })?;
        *file.top.get_mut() = DeValue::Table(top.into_inner());
        Ok(file)
    }

    fn origin(&self, offset: usize) -> Origin {
        Origin::line(self.name, self.line_ends.partition_point(|&end| end < offset) as u32 + 1)
    }

    pub(super) fn top(&self) -> Field<'_> {
        Field { file: self, key: "the file", value: &self.top }
    }
}

/// A value, with the key that it stands under.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    file: &'a Document<'a>,
    pub key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Field<'a> {
    pub fn origin(self) -> Origin {
        self.file.origin(self.value.span().start)
    }

    /// Puts this value's file and line before an error.
    pub fn blame<T>(self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.within(self.origin()))
    }

    pub fn refuse<T>(self, cause: impl Into<String>) -> Result<T> {
        self.blame(Err(Error::new(cause)))
    }

    fn takes<T>(self, what: &str) -> Result<T> {
        self.refuse(format!("`{}` takes {what}", self.key.escape_debug()))
    }

    pub fn is_table(self) -> bool {
        self.value.get_ref().is_table()
    }

    /// A text, or a number as it is written.
    pub fn text(self) -> Result<&'a str> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text.trim()),
            DeValue::Integer(_) | DeValue::Float(_) => Ok(&self.file.text[self.value.span()]),
            _ => self.takes("a text in quotes, or a number"),
        }
    }

    /// A text that reports will show.
    pub fn words(self) -> Result<&'static str> {
        match self.text()? {
            text if (1..=LONGEST_WORDS).contains(&text.len()) && !text.contains(is_unprintable) => {
                Ok(crate::text::intern(text))
            }
            _ => self.takes(&format!("one line of up to {LONGEST_WORDS} bytes")),
        }
    }

    pub fn flag(self) -> Result<bool> {
        self.value.get_ref().as_bool().map_or_else(|| self.takes("true or false"), Ok)
    }

    pub fn number(self, range: [f64; 2], unit: &str) -> Result<f64> {
        self.number_in(self.text()?, range, unit)
    }

    fn number_in(self, text: &str, [least, most]: [f64; 2], unit: &str) -> Result<f64> {
        let number = text.replace('_', "").parse().ok().filter(|n| (least..=most).contains(n));
        let wanted = || format!("{unit} from {least} to {most}, not `{}`", text.escape_debug());
        number.map_or_else(|| self.takes(&wanted()), Ok)
    }

    /// A data sheet's MIN, TYP and MAX, with `-` for a blank. A lone number is the maximum.
    pub fn columns(self, range: [f64; 2], unit: &str) -> Result<[Option<f64>; 3]> {
        let cells = match Vec::from_iter(self.text()?.split_whitespace())[..] {
            [max] => ["-", "-", max],
            [min, typ, max] => [min, typ, max],
            _ => return self.takes("a maximum, or \"MIN TYP MAX\" with - for a blank"),
        };
        let [min, typ, max] = cells.map(|cell| {
            (!["-", "–", "—"].contains(&cell))
                .then(|| self.number_in(cell, range, unit))
                .transpose()
        });
        let columns = [min?, typ?, max?];
        if !columns.iter().flatten().is_sorted() {
            return self.takes("its figures in the order MIN, TYP, MAX");
        }
        Ok(columns)
    }

    /// The items of a list. One item may stand for a list.
    pub fn list(self) -> Vec<Self> {
        match self.value.get_ref() {
            DeValue::Array(items) => items.iter().map(|value| Self { value, ..self }).collect(),
            _ => vec![self],
        }
    }

    /// The entries of a table whose keys are the user's, in the order of the keys.
    pub fn entries(self) -> Result<Vec<Self>> {
        let Some(table) = self.value.get_ref().as_table() else { return self.takes("a table") };
        let mut entries = Vec::from_iter(table.iter().map(|(key, value)| Self {
            key: key.get_ref(),
            value,
            ..self
        }));
        entries.sort_by_key(|entry| entry.key);
        Ok(entries)
    }

    /// A table that may have only these keys, since a misspelt one would silently check nothing.
    pub fn table(self, keys: &[&str]) -> Result<Table<'a>> {
        let entries = self.entries()?;
        match entries.iter().find(|entry| !keys.contains(&entry.key)) {
            Some(entry) => entry.blame(Err(Error::unknown("key", entry.key, keys))),
            None => Ok(Table { whole: self, entries }),
        }
    }

    /// The lines of a text with their places, less blank ones and what follows a `#`.
    pub fn lines(self) -> Result<Vec<(Origin, &'a str)>> {
        let (mut at, end) = (self.value.span().start, self.value.span().end);
        let mut lines = Vec::new();
        for line in self.text()?.lines() {
            // A text with escapes is not found as it is written, and keeps the place that it had.
            let found = self.file.text[at..end].find(line);
            let origin = self.file.origin(at + found.unwrap_or(0));
            at = found.map_or(end, |offset| at + offset + line.len());
            let line = line.split('#').next().unwrap_or_default().trim();
            lines.extend((!line.is_empty()).then_some((origin, line)));
        }
        Ok(lines)
    }
}

/// A table whose keys are known.
pub(super) struct Table<'a> {
    pub whole: Field<'a>,
    pub entries: Vec<Field<'a>>,
}

impl<'a> Table<'a> {
    pub fn get(&self, key: &str) -> Option<Field<'a>> {
        self.entries.iter().copied().find(|entry| entry.key == key)
    }

    pub fn need(&self, key: &str) -> Result<Field<'a>> {
        self.get(key).map_or_else(|| self.whole.refuse(format!("`{key}` is missing here")), Ok)
    }

    /// The items under a key, of which there may be `most`.
    pub fn list(&self, key: &str, most: usize) -> Result<Vec<Field<'a>>> {
        let items = self.get(key).map(Field::list).unwrap_or_default();
        match items.get(most) {
            Some(item) => item.refuse(format!("`{key}` has more than the limit of {most} entries")),
            None => Ok(items),
        }
    }

    /// Refuses the first of these keys that it has.
    pub fn forbid(&self, keys: &[&str], why: &str) -> Result<()> {
        let found = keys.iter().find_map(|key| self.get(key));
        found.map_or(Ok(()), |field| field.refuse(format!("`{}` {why}", field.key)))
    }
}
