//! Reads and writes baselines.

use std::path::Path;

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use super::{Baseline, COLUMNS, Method, RuleRecord};
use crate::check::Status;
use crate::error::{Error, Result};
use crate::formats::file;
use crate::groups::grouped;
use crate::text::is_unprintable;
use crate::timing::Spread;
use crate::units::Time;

const HEADER: &str = "wirewrap baseline, format ";
const MOST_BYTES: usize = 16 << 20;
/// Of the names, with the board and the rule counted again for each part.
const MOST_UNPACKED: usize = 16 << 20;

/// A name as one word, which no other name gives.
fn word(name: &str) -> String {
    let escape = |c: char| match c.is_whitespace() || is_unprintable(c) || "#%\u{FEFF}".contains(c)
    {
        true => utf8_percent_encode(&c.to_string(), NON_ALPHANUMERIC).to_string(),
        false => c.to_string(),
    };
    name.chars().map(escape).collect()
}

/// The name that a [`word`] stands for.
fn name(word: &str) -> String {
    percent_decode_str(word).decode_utf8_lossy().into_owned()
}

fn slack(text: &str) -> Result<Option<Time>> {
    match text.parse::<f64>() {
        Ok(ns) if ns.abs() <= Time::LONGEST.as_ns() => Ok(Some(Time::ns(ns))),
        _ if text == "-" => Ok(None),
        _ => Err(error!("expected five slacks, each in ns or `-`, and then the parts")),
    }
}

/// The one of these that is printed as `text`.
fn one_of<T: Copy + ToString>(what: &str, text: &str, all: &[T]) -> Result<T> {
    let found = all.iter().copied().find(|candidate| candidate.to_string() == text);
    found.ok_or_else(|| Error::unknown(what, text, all.iter().map(T::to_string)))
}

fn status(text: &str) -> Result<Status> {
    use Status::{Fail, Known, Marginal, Pass, Skipped, Unexercised};
    one_of("status", text, &[Fail, Known, Marginal, Pass, Unexercised, Skipped])
}

fn method(words: &[&str]) -> Result<Method> {
    let wrong = || error!("expected `--seed N --spread S`, and perhaps `--deep` and `--long`");
    let ["--seed", seed, "--spread", spread, ref flags @ ..] = *words else { return Err(wrong()) };
    if flags.iter().any(|flag| !["--deep", "--long"].contains(flag)) {
        return Err(wrong());
    }
    Ok(Method {
        seed: seed.parse().map_err(|_| wrong())?,
        spread: one_of("spread", spread, &[Spread::Arc, Spread::Package])?,
        deep: flags.contains(&"--deep"),
        long: flags.contains(&"--long"),
    })
}

/// A baseline that is being read.
struct Reader {
    baseline: Baseline,
    /// How many bytes of names it holds so far.
    unpacked: usize,
}

impl Reader {
    fn line(&mut self, line: &str) -> Result<()> {
        let words = Vec::from_iter(line.split_whitespace());
        match words[..] {
            [board, rule, ref rest @ ..] if self.baseline.is_format_1 => {
                self.rule(board, rule, None, rest)
            }
            _ if self.baseline.is_format_1 => {
                Err(error!("expected a board, a rule, five slacks and the parts"))
            }
            ["check", board, ref options @ ..] => {
                let method = method(options)?;
                let record = self.baseline.boards.entry(name(board)).or_default();
                match record.method.replace(method) {
                    Some(_) => Err(error!("{board} already has a `check` line")),
                    None => Ok(()),
                }
            }
            ["rule", board, rule, "-", ref rest @ ..] => self.rule(board, rule, None, rest),
            ["rule", board, rule, stored, ref rest @ ..] => {
                self.expect_check_line(board)?;
                self.rule(board, rule, Some(status(stored)?), rest)
            }
            ["finding", board, kind, stored, subject] => {
                self.expect_check_line(board)?;
                let record = self.baseline.boards.entry(name(board)).or_default();
                let statuses = record.findings.entry([kind, subject].map(name)).or_default();
                statuses.push(status(stored)?);
                Ok(())
            }
            _ => Err(error!("expected a whole `check`, `rule` or `finding` line")),
        }
    }

    /// Without it the board would count as one of format 1, and be held to its slacks only.
    fn expect_check_line(&self, board: &str) -> Result<()> {
        let missing = || error!("the `check` line of {board} must come before this");
        let record = self.baseline.boards.get(&name(board));
        record.and_then(|record| record.method).map(drop).ok_or_else(missing)
    }

    /// `words` are the slacks and the parts.
    fn rule(
        &mut self,
        board: &str,
        rule: &str,
        status: Option<Status>,
        words: &[&str],
    ) -> Result<()> {
        let split = words.split_at_checked(COLUMNS.len()).filter(|(_, parts)| !parts.is_empty());
        let (columns, parts) =
            split.ok_or_else(|| error!("expected five slacks, and then the parts"))?;
        let mut stored = RuleRecord { status, slacks: Default::default() };
        for (column, text) in stored.slacks.iter_mut().zip(columns) {
            *column = slack(text)?;
        }
        let rules = &mut self.baseline.boards.entry(name(board)).or_default().rules;
        for &part in parts {
            self.unpacked += board.len() + rule.len() + part.len();
            if self.unpacked > MOST_UNPACKED {
                bail!("its names come to more than the limit of {MOST_UNPACKED} bytes");
            }
            if rules.insert([rule, part].map(name), stored).is_some_and(|earlier| earlier != stored)
            {
                bail!("{rule} of {part} already has other slacks or another status");
            }
        }
        Ok(())
    }
}

impl Baseline {
    pub fn read(path: &Path) -> Result<Self> {
        let text = file::read_text(path, MOST_BYTES)?;
        let place = |line: usize| format!("{}:{line}", path.display());
        let refuse = |line: usize, why: &str| Err(Error::new(why).within(place(line)));
        let lines = (1..)
            .zip(text.lines())
            .map(|(number, line)| (number, line.split('#').next().unwrap_or("").trim()));
        let mut lines = lines.filter(|(_, line)| !line.is_empty());
        let format = lines.next().and_then(|(number, line)| {
            let line = Vec::from_iter(line.split_whitespace()).join(" ");
            Some((number, line.strip_prefix(HEADER)?.to_owned()))
        });
        let is_format_1 = match format {
            Some((_, format)) if format == "1" || format == "2" => format == "1",
            Some((number, other)) => {
                let why =
                    format!("this is format {other}, and this wirewrap reads formats 1 and 2");
                return refuse(number, &why);
            }
            None => return refuse(1, "this is not a wirewrap baseline"),
        };
        let mut reader = Reader { baseline: Self { is_format_1, ..Self::default() }, unpacked: 0 };
        while let Some((number, line)) = lines.next() {
            if line != "end" {
                reader.line(line).map_err(|error| error.within(place(number)))?;
            } else if let Some((number, _)) = lines.next() {
                return refuse(number, "there is more after `end`");
            } else {
                let records = reader.baseline.boards.values_mut();
                records.flat_map(|record| record.findings.values_mut()).for_each(|all| all.sort());
                return Ok(reader.baseline);
            }
        }
        Err(Error::file("read", path, "it is cut off: there is no `end` line"))
    }

    /// In format 2. Parts with the same status and slacks share a line.
    pub fn to_text(&self) -> String {
        let mut text = format!(
            "{HEADER}2\n# rule BOARD RULE STATUS {} PARTS (slack in ns)\n\
             # finding BOARD KIND STATUS SUBJECT\n",
            COLUMNS.join(" ")
        );
        let or_dash = |text: Option<String>| text.unwrap_or_else(|| "-".to_owned());
        for (board, record) in &self.boards {
            let board = word(board);
            if let Some(Method { seed, spread, deep, long }) = record.method {
                let (deep, long) =
                    (if deep { " --deep" } else { "" }, if long { " --long" } else { "" });
                text += &format!("check {board} --seed {seed} --spread {spread}{deep}{long}\n");
            }
            let lines =
                record.rules.iter().map(|([rule, part], stored)| ((rule, stored), word(part)));
            for ((rule, stored), parts) in grouped(lines) {
                let status = or_dash(stored.status.map(|status| status.to_string()));
                let slacks =
                    stored.slacks.map(|slack| or_dash(slack.map(|time| time.as_ns().to_string())));
                let (rule, slacks, parts) = (word(rule), slacks.join(" "), parts.join(" "));
                text += &format!("rule {board} {rule} {status} {slacks} {parts}\n");
            }
            for ([kind, subject], statuses) in &record.findings {
                for status in statuses {
                    text += &format!("finding {board} {} {status} {}\n", word(kind), word(subject));
                }
            }
        }
        text + "end\n"
    }
}
