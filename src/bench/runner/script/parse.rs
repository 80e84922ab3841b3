//! Reading a script's text into statements.

use std::str::FromStr;

use super::{Action, Span, Statement};
use crate::bench::devices::Cycle;
use crate::bench::runner::operations::Expect;
use crate::error::Error;
use crate::netlist::Level;
use crate::sim::Reading;
use crate::units::parse_hex;

const DEEPEST_REPEAT: usize = 16;
const VERBS: [&str; 14] = [
    "write", "read", "out", "in", "ack", "poll", "set", "clock", "wait", "expect", "repeat", "end",
    "cold", "probe",
];

type Parsed<T> = Result<T, (Span, Error)>;

/// The words of one line, taken in turn.
struct Words<'a> {
    text: &'a str,
    /// The word last taken.
    span: Span,
    has_short_port: bool,
}

impl<'a> Words<'a> {
    /// A `#` begins a comment unless it ends a word, as it does in the net name `EN#`.
    fn new(text: &'a str, line: usize) -> Self {
        let names_a_net = |before: &str| {
            let words: Vec<&str> = before.split_whitespace().take(3).collect();
            let verb = |verb: &str| words[0].eq_ignore_ascii_case(verb);
            words.len() == 2
                && !before.ends_with(char::is_whitespace)
                && ["set", "clock", "expect", "probe"].into_iter().any(verb)
        };
        let mut hashes = text.match_indices('#').map(|(at, _)| at);
        let comment = hashes.find(|&at| at > 256 || !names_a_net(&text[..at]));
        let text = text[..comment.unwrap_or(text.len())].trim_end();
        Self { text, span: Span { line, bytes: 0..0 }, has_short_port: false }
    }

    fn rest(&self) -> &'a str {
        self.text[self.span.bytes.end..].trim_start()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let start = self.text.len() - self.rest().len();
        self.span.bytes = start..start + length;
        &self.text[start..start + length]
    }

    fn peek(&self) -> &'a str {
        self.rest().split(char::is_whitespace).next().unwrap_or_default()
    }

    fn refuse<T>(&self, error: Error) -> Parsed<T> {
        Err((self.span.clone(), error))
    }

    fn complain<T>(&self, why: impl Into<String>) -> Parsed<T> {
        self.refuse(Error::new(why.into()))
    }

    fn word(&mut self, wanted: &str) -> Parsed<&'a str> {
        const LONGEST_WORD: usize = 200;
        match self.take(self.peek().len()) {
            "" => self.complain(format!("expected {wanted} before the end of the line")),
            word if word.len() > LONGEST_WORD => {
                self.complain(format!("this is too long for {wanted}"))
            }
            word => Ok(word),
        }
    }

    /// Takes the next word if it is this keyword.
    fn keyword(&mut self, keyword: &str) -> bool {
        self.peek().eq_ignore_ascii_case(keyword) && !self.take(keyword.len()).is_empty()
    }

    fn required(&mut self, keyword: &str) -> Parsed<()> {
        match self.word(&format!("`{keyword}`"))? {
            word if word.eq_ignore_ascii_case(keyword) => Ok(()),
            word => self.complain(format!("expected `{keyword}`, not `{}`", word.escape_debug())),
        }
    }

    fn hex<T: TryFrom<u64>>(&mut self, wanted: &str) -> Parsed<T> {
        let word = self.word(wanted)?;
        let Some(number) = parse_hex(word) else {
            return self.complain(format!("`{}` is not {wanted} in hex", word.escape_debug()));
        };
        let most = "FF".repeat(size_of::<T>());
        let too_large = |_| format!("`{word}` is too large for {wanted}: the most is {most}");
        T::try_from(number).map_err(too_large).or_else(|why| self.complain(why))
    }

    /// A time or a frequency, whose unit may be a word of its own.
    fn quantity<T: FromStr<Err = Error>>(&mut self, wanted: &str) -> Parsed<T> {
        let number = self.word(wanted)?;
        let start = self.span.bytes.start;
        if !number.ends_with(char::is_alphabetic) && !self.peek().is_empty() {
            self.word("a unit")?;
            self.span.bytes.start = start;
        }
        self.text[self.span.bytes.clone()].parse().or_else(|error| self.refuse(error))
    }

    fn level(&mut self, allowed: &[Level]) -> Parsed<Level> {
        let word = self.word("a level")?;
        let found = allowed.iter().find(|level| level.to_string().eq_ignore_ascii_case(word));
        let names = allowed.iter().map(Level::to_string);
        found.copied().map_or_else(|| self.refuse(Error::unknown("level", word, names)), Ok)
    }

    fn probe_reading(&mut self) -> Parsed<Reading> {
        let word = self.word("`high`, `low`, `pulsing` or `floating`")?;
        let found = Reading::ALL.into_iter().find(|it| it.name().eq_ignore_ascii_case(word));
        let unknown = || Error::unknown("reading", word, Reading::ALL.map(Reading::name));
        found.map_or_else(|| self.refuse(unknown()), Ok)
    }

    fn expectation(&mut self) -> Parsed<Expect> {
        self.required("expect")?;
        if self.keyword("none") {
            return Ok(Expect::Silence);
        }
        if self.keyword("driven") {
            return Ok(Expect::Driven);
        }
        let value = self.hex("`none`, `driven` or a byte")?;
        let mask = if self.keyword("mask") { self.hex("a mask")? } else { 0xFF };
        Ok(Expect::Bits { value, mask })
    }

    fn port(&mut self) -> Parsed<u16> {
        let port = self.hex("a port")?;
        let word = self.text[self.span.bytes.clone()].to_lowercase();
        let digits = word.trim_start_matches("0x").chars().filter(char::is_ascii_hexdigit);
        self.has_short_port = digits.count() <= 2;
        Ok(port)
    }

    /// The cycle that `read`, `in` or `ack` begins.
    fn reading(&mut self, verb: &str) -> Parsed<Cycle> {
        match verb {
            "read" => Ok(Cycle::Read(self.hex("an address")?)),
            "in" => Ok(Cycle::Input(self.port()?)),
            "ack" => Ok(Cycle::Acknowledge),
            _ => self.refuse(Error::unknown("cycle to poll with", verb, ["read", "in", "ack"])),
        }
    }

    /// Any statement but `end`. A `repeat` comes without its body.
    fn statement(&mut self, verb: &str) -> Parsed<Statement> {
        let mut span = self.span.clone();
        let mut net = |words: &mut Self| {
            let name = words.word("a net or a pin")?.to_owned();
            span = words.span.clone();
            Ok(name)
        };
        let action = match verb {
            "write" => Action::Cycle(Cycle::Write(self.hex("an address")?, self.hex("a byte")?)),
            "out" => Action::Cycle(Cycle::Output(self.port()?, self.hex("a byte")?)),
            "read" | "in" | "ack" => match self.reading(verb)? {
                cycle if self.rest().is_empty() => Action::Print(cycle),
                cycle => Action::Expect(cycle, self.expectation()?),
            },
            "poll" => {
                let verb = self.word("`read` or `in`")?.to_lowercase();
                let (cycle, expected) = (self.reading(&verb)?, self.expectation()?);
                self.required("within")?;
                Action::Poll(cycle, expected, self.quantity("a time")?)
            }
            "set" => Action::Set(net(self)?, self.level(&[Level::Low, Level::High, Level::Z])?),
            "clock" => Action::Clock(net(self)?, self.quantity("a frequency")?),
            "expect" => Action::ExpectLevel(
                net(self)?,
                self.level(&[Level::Low, Level::High, Level::Z, Level::X])?,
            ),
            "probe" => Action::Probe(net(self)?, self.probe_reading()?),
            "cold" => Action::Cold,
            "wait" => Action::Wait(self.quantity("a time")?),
            "repeat" => {
                let word = self.word("a count")?;
                let refusal =
                    format!("`{}` is not a decimal count up to {}", word.escape_debug(), u32::MAX);
                Action::Repeat(word.parse().or_else(|_| self.complain(refusal))?, Vec::new())
            }
            _ => return self.refuse(Error::unknown("statement", verb, VERBS)),
        };
        Ok(Statement { action, span, has_short_port: self.has_short_port })
    }

    fn end(&mut self) -> Parsed<()> {
        if self.rest().is_empty() {
            return Ok(());
        }
        let extra = self.word("a word")?.escape_debug();
        self.complain(format!("unexpected `{extra}` after the end of the statement"))
    }
}

pub(super) fn statements(text: &str) -> Parsed<Vec<Statement>> {
    let mut block = Vec::new();
    // The blocks round this one, each ending in the `repeat` that is still open.
    let mut outer: Vec<Vec<Statement>> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let mut words = Words::new(line, number);
        if words.rest().is_empty() {
            continue;
        }
        let verb = words.word("a statement")?.to_lowercase();
        if verb == "end" {
            let Some(around) = outer.pop() else {
                return words.complain("`end` has no `repeat`");
            };
            let body = std::mem::replace(&mut block, around);
            if let Some(Statement { action: Action::Repeat(_, empty), .. }) = block.last_mut() {
                *empty = body;
            }
        } else if verb == "repeat" && outer.len() == DEEPEST_REPEAT {
            return words
                .complain(format!("`repeat` is nested deeper than the limit of {DEEPEST_REPEAT}"));
        } else {
            block.push(words.statement(&verb)?);
            if verb == "repeat" {
                outer.push(std::mem::take(&mut block));
            }
        }
        words.end()?;
    }
    match outer.last().and_then(|around| around.last()) {
        Some(repeat) => Err((repeat.span.clone(), error!("this `repeat` has no `end`"))),
        None => Ok(block),
    }
}
