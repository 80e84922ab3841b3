//! Value change dumps. The `vcd` crate refuses names with spaces, which analysers write.

use rustc_hash::FxHashMap;

use super::hierarchy::{Hierarchy, assign};
use super::{Builder, level, on_line, quoted};
use crate::error::{Error, Result};
use crate::formats::file;

const UNITS: [(&str, f64); 6] =
    [("fs", 1e-3), ("ps", 1.0), ("ns", 1e3), ("us", 1e6), ("ms", 1e9), ("s", 1e12)];

pub(super) fn is_vcd(bytes: &[u8]) -> bool {
    let start = file::decode(&bytes[..bytes.len().min(1024)]);
    let keywords = ["$date", "$version", "$timescale", "$comment", "$scope", "$var"];
    start.lines().filter_map(|line| line.split_whitespace().next()).any(|w| keywords.contains(&w))
}

struct Words<'a> {
    lines: std::str::Lines<'a>,
    words: std::str::SplitWhitespace<'a>,
    line: usize,
}

impl<'a> Iterator for Words<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        loop {
            if let Some(word) = self.words.next() {
                return Some(word);
            }
            self.words = self.lines.next()?.split_whitespace();
            self.line += 1;
        }
    }
}

fn cut_off() -> Error {
    error!("the VCD file is cut off")
}

impl<'a> Words<'a> {
    fn until_end(&mut self) -> Result<Vec<&'a str>> {
        let mut words = Vec::new();
        loop {
            match self.next().ok_or_else(cut_off)? {
                "$end" => return Ok(words),
                word => words.push(word),
            }
        }
    }
}

#[derive(Default)]
struct Header<'a> {
    hierarchy: Hierarchy,
    /// The number of each variable, by its code.
    codes: FxHashMap<&'a str, usize>,
    /// The time scale, in picoseconds.
    tick: Option<f64>,
}

fn timescale(text: &str) -> Result<f64> {
    let lower = text.to_lowercase();
    let read = |(unit, ps): &(&str, f64)| Some(lower.strip_suffix(unit)?.parse::<f64>().ok()? * ps);
    let tick = UNITS.iter().find_map(read).filter(|&tick| tick > 0.0);
    tick.ok_or_else(|| error!("{} is no timescale", quoted(text)))
}

fn header<'a>(words: &mut Words<'a>, builder: &mut Builder) -> Result<Header<'a>> {
    let mut header = Header::default();
    loop {
        // sigrok-cli may put a line of its own first.
        let keyword = words.find(|word| word.starts_with('$')).ok_or_else(cut_off)?;
        match (keyword, &words.until_end()?[..]) {
            ("$enddefinitions", _) => return Ok(header),
            ("$timescale", scale) => header.tick = Some(timescale(&scale.concat())?),
            ("$version", program) => builder.written_by(&program.join(" ")),
            ("$comment", ["Acquisition", .., "at", rate, unit]) => {
                builder.state_rate(&format!("{rate} {unit}"))?;
            }
            ("$scope", scope) => {
                header.hierarchy.enter(&scope.get(1..).unwrap_or(&[]).join(" "))?
            }
            ("$upscope", _) => header.hierarchy.leave(),
            ("$var", [kind, width, code, name @ ..]) if !name.is_empty() => {
                let next = header.codes.len();
                let variable = *header.codes.entry(code).or_insert(next);
                let wrong = |_| error!("{} is no width", quoted(width));
                if !["real", "realtime", "string", "event"].contains(kind) {
                    let width = width.parse().map_err(wrong)?;
                    header.hierarchy.add(variable, &name.join(" "), width)?;
                }
            }
            ("$var", _) => bail!("$var needs a type, a width, a code and a name"),
            _ => {}
        }
    }
}

pub(super) fn read(bytes: &[u8], builder: &mut Builder) -> Result<()> {
    let text = file::decode(bytes);
    let words = &mut Words { lines: text.lines(), words: "".split_whitespace(), line: 0 };
    let Header { hierarchy, codes, tick } =
        header(words, builder).map_err(|error| on_line(words.line)(error))?;
    let tick = tick.ok_or_else(|| error!("it has no $timescale, so its times mean nothing"))?;
    let chosen = hierarchy.declare(builder)?;
    let mut command = |word: &str, words: &mut Words| {
        let unknown = || error!("{} is neither a time nor a value", quoted(word));
        let (first, rest) = word.split_at_checked(1).ok_or_else(unknown)?;
        let (value, code) = match first {
            "#" => return builder.reach(rest.parse::<i64>().map_err(|_| unknown())? as f64 * tick),
            "$" if rest == "comment" => return words.until_end().map(drop),
            "$" if rest == "dumpoff" => return builder.set_paused(true),
            "$" if rest == "dumpon" => return builder.set_paused(false),
            "$" => return Ok(()),
            "r" | "R" | "s" | "S" => return words.next().map(drop).ok_or_else(cut_off),
            "b" | "B" => (rest, words.next().ok_or_else(cut_off)?),
            _ if level(word.as_bytes()[0]).is_none() => return Err(unknown()),
            _ if rest.is_empty() => (first, words.next().ok_or_else(cut_off)?),
            _ => (first, rest),
        };
        let undeclared = || error!("no variable has the code {}", quoted(code));
        assign(builder, &chosen, *codes.get(code).ok_or_else(undeclared)?, value.as_bytes())
    };
    while let Some(word) = words.next() {
        command(word, words).map_err(on_line(words.line))?;
    }
    Ok(())
}
