//! Analysers' CSV: a row for each sample, or for each change if there is a column of times.

use super::sigrok::TimeColumn;
use super::{Builder, Channel, level, on_line, quoted, sample_rate};
use crate::error::Result;
use crate::formats::file;
use crate::netlist::Level;
use crate::units::Frequency;

/// Lines of titles and comments before the first sample.
const LONGEST_PREAMBLE: usize = 1000;
/// Times with no unit are seconds if two rows are closer than this. No other unit would make sense.
const STEP_IN_SECONDS: f64 = 1e-5;

/// The names of each unit of time, and its length in picoseconds.
const UNITS: [(&[&str], f64); 5] = [
    (&["s", "sec", "secs", "second", "seconds"], 1e12),
    (&["ms", "msec", "milliseconds"], 1e9),
    (&["us", "µs", "μs", "usec", "microseconds"], 1e6),
    (&["ns", "nsec", "nanoseconds"], 1e3),
    (&["ps", "picoseconds"], 1.0),
];

/// What says when a row was taken.
#[derive(Clone, Copy)]
enum Clock {
    Rows,
    Samples(usize),
    /// A column, and the picoseconds in its unit.
    Times(usize, f64),
    /// A column of times as sigrok writes them.
    Sigrok(usize, TimeColumn),
}

/// The cells of a line, without quotes and padding. A space stands for any run of white space.
fn cells(line: &str, delimiter: char) -> Vec<&str> {
    let mut in_quotes = false;
    let cells = line.split(move |c: char| {
        in_quotes ^= c == '"';
        !in_quotes && (c == delimiter || delimiter == ' ' && c.is_whitespace())
    });
    let cells = cells.filter(|cell| delimiter != ' ' || !cell.is_empty());
    let padding = |c: char| c.is_whitespace() || ['"', '\'', '\u{FEFF}', '\u{200B}'].contains(&c);
    let mut cells = Vec::from_iter(cells.map(|cell| cell.trim_matches(padding)));
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

/// Reads a number with a decimal point or a decimal comma.
fn number(cell: &str) -> Option<f64> {
    let value = cell.parse().or_else(|_| cell.replace(',', ".").replace('−', "-").parse());
    value.ok().filter(|value: &f64| value.is_finite())
}

fn whole_number(cell: &str) -> Option<u64> {
    number(cell).filter(|value| *value >= 0.0 && value.fract() == 0.0).map(|value| value as u64)
}

fn unit(word: &str) -> Option<f64> {
    UNITS.iter().find(|(names, _)| names.contains(&&*word.to_lowercase())).map(|unit| unit.1)
}

/// A number with a unit of its own, in picoseconds.
fn time_with_unit(cell: &str) -> Option<f64> {
    let digits = cell.trim_end_matches(char::is_alphabetic);
    Some(number(digits.trim())? * unit(&cell[digits.len()..])?)
}

fn logic(cell: &str) -> Option<Level> {
    if let [character @ (b'0' | b'1' | b'x' | b'X' | b'z' | b'Z' | b'H' | b'L')] = *cell.as_bytes()
    {
        return level(character);
    }
    match (&*cell.to_lowercase(), number(cell)) {
        ("true" | "high", _) | (_, Some(1.0)) => Some(Level::High),
        ("false" | "low", _) | (_, Some(0.0)) => Some(Level::Low),
        _ => None,
    }
}

/// Whether at least half of a row's cells are values. Others are remarks, or are refused later.
fn is_sample(row: &[&str]) -> bool {
    let is_value =
        |cell: &str| number(cell).or(time_with_unit(cell)).is_some() || logic(cell).is_some();
    let filled = || row.iter().filter(|cell| !cell.is_empty());
    let values = filled().filter(|cell| is_value(cell)).count();
    2 * values >= filled().count() && filled().any(|cell| logic(cell).is_some())
}

/// A sample that begins with a spreadsheet's `#VALUE!` is no comment.
fn is_comment(row: &[&str]) -> bool {
    let first = row.iter().find(|cell| !cell.is_empty());
    let marked = |cell: &&str| cell.starts_with([';', '#']) || cell.starts_with("//");
    first.is_none_or(|cell| marked(cell) && !is_sample(row) && !cell.ends_with('!'))
}

/// The unit of time in a row that has nothing else, with its column.
fn lone_unit(row: &[&str]) -> Option<(usize, String)> {
    let words = row.iter().map(|cell| cell.trim_matches(|c: char| !c.is_alphanumeric()));
    let mut words = words.enumerate().filter(|(_, word)| !word.is_empty());
    let (column, word) = words.next().filter(|(_, word)| unit(word).is_some())?;
    words.next().is_none().then(|| (column, format!(" [{word}]")))
}

/// Finds the delimiter that splits the last rows into samples.
fn delimiter(text: &str) -> char {
    let last = Vec::from_iter(text.lines().rev().filter(|line| !line.trim().is_empty()).take(9));
    let splits = |delimiter: &char| {
        let rows = last.iter().map(|line| cells(line, *delimiter));
        2 * rows.filter(|row| row.len() > 1 && is_sample(row)).count()
            > last.len().saturating_sub(4)
    };
    ['\t', ';', '|', ',', ' '].into_iter().find(splits).unwrap_or(',')
}

/// What follows a label such as `Samplerate:` in a comment.
fn labelled<'a>(line: &'a str, labels: &[&str]) -> Option<&'a str> {
    let line = line.trim_start_matches([';', '#', '"', '\'', ' ', '\t', ',']);
    let begins = |label: &&str| {
        line.get(..label.len()).is_some_and(|start| start.eq_ignore_ascii_case(label))
    };
    let (_, value) = line.split_once([':', '=']).filter(|_| labels.iter().any(begins))?;
    Some(value.trim_matches([';', ',', '"', '\'', ' ', '\t', '|']))
}

struct Table<'a> {
    text: &'a str,
    delimiter: char,
    names: Vec<String>,
    /// The line of the first sample.
    first: usize,
    /// The sample rate that it states, if sigrok wrote it.
    sigrok_rate: Option<Frequency>,
}

impl<'a> Table<'a> {
    fn new(text: &'a str, builder: &mut Builder) -> Result<Self> {
        let delimiter = delimiter(text);
        let (mut above, mut listed, mut stated_rate) = (Vec::new(), Vec::new(), None);
        for (line, content) in (1..=LONGEST_PREAMBLE).zip(text.lines()) {
            let row = cells(content, delimiter);
            if let Some(rate) = labelled(content, &["samplerate", "sample rate", "meta samplerate"])
            {
                let rate = rate.split_inclusive("Hz").next().unwrap_or(rate);
                builder.state_rate(rate).map_err(on_line(line))?;
                stated_rate = sample_rate(rate).ok();
            } else if let Some(names) = labelled(content, &["channels ("]) {
                // A spreadsheet may have saved this line with its own delimiter and quotes.
                let names = names.split([',', ';', '\t']);
                listed = names.map(|name| name.trim_matches([' ', '"'])).collect();
            } else if is_comment(&row) || delimiter == ';' && content.starts_with("; ") {
            } else if !is_sample(&row) || names_by_number(&row, &listed, &above) {
                above.push(row);
            } else {
                let unit =
                    above.last().and_then(|last| lone_unit(last)).filter(|_| above.len() > 1);
                above.pop_if(|_| unit.is_some());
                // The header is the last row that is as wide as a sample.
                let header = above.iter().max_by_key(|heading| heading.len().min(row.len()));
                let mut names = names(header, &listed, row.len());
                if let Some((column, unit)) = unit.filter(|unit| unit.0 < names.len()) {
                    names[column] += &unit;
                }
                let sigrok_rate = stated_rate.filter(|_| !listed.is_empty());
                let mut table = Self { text, delimiter, names, first: line, sigrok_rate };
                // With no headings, sigrok's times show only as a column too many.
                let has_extra = header.is_none() && (1..row.len()).contains(&listed.len());
                if has_extra && table.rows().any(|(_, row)| logic(row[0]).is_none()) {
                    table.names.insert(0, "Time".to_owned());
                    table.names.pop();
                }
                return Ok(table);
            }
        }
        bail!("it is not a VCD, FST or sigrok file, nor a table with a row of logic levels")
    }

    /// The rows of samples, each with its line number.
    fn rows(&self) -> impl Iterator<Item = (usize, Vec<&'a str>)> {
        let lines = (1..).zip(self.text.lines()).skip(self.first - 1);
        let delimiter = self.delimiter;
        let rows = lines.map(move |(line, content)| (line, cells(content, delimiter)));
        rows.filter(|(_, row)| !is_comment(row))
    }

    fn sigrok_clock(&self) -> Option<Clock> {
        let rate = self.sigrok_rate?;
        let mut headings = self.names.iter().map(|name| name.to_lowercase());
        let column = headings.position(|name| {
            name.split_whitespace().next() == Some("time") || name.ends_with("seconds")
        })?;
        let times = self.rows().map(|(_, row)| whole_number(row.get(column)?));
        Some(Clock::Sigrok(column, TimeColumn::new(rate, times)?))
    }

    fn clock(&self) -> Result<Clock> {
        if let Some(clock) = self.sigrok_clock() {
            return Ok(clock);
        }
        let mut clock = Clock::Rows;
        for (column, name) in self.names.iter().enumerate() {
            let name = name.to_lowercase();
            let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
            let words = Vec::from_iter(words);
            let titled = matches!(words[..], ["time" | "timestamp" | "t", ..]);
            // Channels may be called `S` or `T`.
            let spelt_out = matches!(words[..], [only] if only.len() > 2);
            match words.last().copied().and_then(unit) {
                Some(unit) if titled || spelt_out => return Ok(Clock::Times(column, unit)),
                _ if titled && name != "t" => return self.clock_without_unit(column),
                _ if matches!(words[..], ["sample" | "samples", ..]) => {
                    clock = Clock::Samples(column);
                }
                _ => {}
            }
        }
        Ok(clock)
    }

    fn clock_without_unit(&self, column: usize) -> Result<Clock> {
        let times = self.rows().map(|(_, row)| row.get(column).copied().and_then(number));
        let times = Vec::from_iter(times.flatten());
        let steps = || times.windows(2).map(|pair| pair[1] - pair[0]);
        if times.len() < 2 || steps().any(|step| step > 0.0 && step < STEP_IN_SECONDS) {
            Ok(Clock::Times(column, 1e12))
        } else if self.text.contains("libsigrok") && steps().all(|step| step == times[1] - times[0])
        {
            Ok(Clock::Rows)
        } else {
            let name = quoted(&self.names[column]);
            Err(error!("its column {name} has no unit: call it `Time [ns]`, say"))
        }
    }
}

/// Whether a row that looks like a sample is a header such as `0,1,2` or `Time [s],0,1`.
fn names_by_number(row: &[&str], listed: &[&str], above: &[Vec<&str>]) -> bool {
    let counts = |cells: &[&str]| cells.iter().zip(0..).all(|(cell, n)| cell.parse() == Ok(n));
    let titled = row[0].starts_with(char::is_alphabetic) && logic(row[0]).is_none();
    let headless = above.iter().all(|heading| heading.len() < row.len());
    headless && (row == listed || titled || row.len() > 2 && counts(row))
}

/// sigrok may head every column `logic`, or none at all, and then only its comment has the names.
fn names(header: Option<&Vec<&str>>, listed: &[&str], width: usize) -> Vec<String> {
    let mut listed = listed.iter().map(|name| (*name).to_owned());
    match header {
        Some(header) => {
            let name_of = |&name: &&str| {
                let from_list = name.eq_ignore_ascii_case("logic").then(|| listed.next());
                from_list.flatten().unwrap_or(name.to_owned())
            };
            header.iter().map(name_of).collect()
        }
        None => (0..width).map(|column| listed.next().unwrap_or(column.to_string())).collect(),
    }
}

pub(super) fn read(bytes: &[u8], builder: &mut Builder) -> Result<()> {
    if bytes.is_empty() {
        bail!("it is empty");
    }
    let text = file::decode(bytes);
    let table = Table::new(&text, builder)?;
    let (clock, names) = (table.clock()?, &table.names);
    let columns = builder.declare(&Channel::distinct(names))?;
    // The number of the sample, where each lasts one period.
    let mut count = 0;
    for (line, row) in table.rows() {
        let mut take = || {
            if row.len() > names.len() {
                let (cells, columns) = (row.len(), names.len());
                bail!("it has {cells} cells under {columns} headings");
            }
            let cell = |column: usize| row.get(column).copied().unwrap_or_default();
            let wrong = |column: usize, kind: &str| {
                let (cell, name) = (quoted(cell(column)), quoted(&names[column]));
                error!("{cell} in the column {name} is not {kind}")
            };
            match clock {
                Clock::Rows => builder.reach_sample(count)?,
                Clock::Sigrok(column, times) => {
                    let time = whole_number(cell(column)).ok_or_else(|| wrong(column, "a time"))?;
                    // sigrok truncates its times, so two rows may have the same one.
                    count = count.max(times.sample(time));
                    builder.reach_sample(count)?;
                }
                Clock::Samples(column) => builder
                    .reach_sample(cell(column).parse().map_err(|_| wrong(column, "a count"))?)?,
                Clock::Times(column, unit) => {
                    let time = number(cell(column)).map(|time| time * unit);
                    let time = time.or_else(|| time_with_unit(cell(column)));
                    builder.reach(time.ok_or_else(|| wrong(column, "a time"))?)?;
                }
            }
            columns.iter().enumerate().try_for_each(|(channel, &column)| {
                builder.set(channel, logic(cell(column)).ok_or_else(|| wrong(column, "0 or 1"))?)
            })
        };
        take().map_err(on_line(line))?;
        count += 1;
    }
    if matches!(clock, Clock::Rows | Clock::Sigrok(..)) {
        builder.reach_sample(count)?;
    }
    Ok(())
}
