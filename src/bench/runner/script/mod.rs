//! Scripts (`.ww`): scenarios for people who write no Rust. docs/scripts.md is the reference.

mod length;
mod parse;
mod symptoms;

use std::ops::Range;

use annotate_snippets::{Renderer, Snippet};

use super::operations::{Bench, Expect};
use crate::bench::devices::Cycle;
use crate::error::{Error, Result};
use crate::netlist::{Level, NetId};
use crate::sim::Reading;
use crate::units::{Frequency, Time};
pub(crate) use symptoms::{Look, Readings, Said, Seen, Sighting, Symptoms};

pub(super) const MOST_BYTES: usize = 16 << 20;

#[derive(Clone, Debug, PartialEq)]
enum Action {
    /// Only as the first line: the run begins at power-up, with the resets still to come.
    Cold,
    Cycle(Cycle),
    /// Prints what a cycle reads.
    Print(Cycle),
    Expect(Cycle, Expect),
    Poll(Cycle, Expect, Time),
    Set(String, Level),
    Clock(String, Frequency),
    ExpectLevel(String, Level),
    Probe(String, Reading),
    Wait(Time),
    Repeat(u32, Vec<Statement>),
}

/// A stretch of one line.
#[derive(Clone, Debug, PartialEq)]
struct Span {
    line: usize,
    bytes: Range<usize>,
}

#[derive(Clone, Debug, PartialEq)]
struct Statement {
    action: Action,
    /// What to point at if the board cannot do it: the net's name, or else the first word.
    span: Span,
    /// Its port is written with two digits, which leaves the byte above them free.
    has_short_port: bool,
}

#[derive(Debug)]
pub(super) struct Script {
    name: String,
    text: String,
    statements: Vec<Statement>,
}

impl Script {
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{FEFF}').to_owned();
        let mut script = Self { name: name.to_owned(), text, statements: Vec::new() };
        script.statements =
            parse::statements(&script.text).map_err(|(at, error)| script.locate(&at, error))?;
        Ok(script)
    }

    /// The `set`, `clock` and `wait` lines that it begins with, up to the wait after the last of the
    /// others.
    pub fn opening(&self) -> Self {
        let sets = |line: &Statement| matches!(line.action, Action::Set(..) | Action::Clock(..));
        let waits = |line: &Statement| matches!(line.action, Action::Wait(_));
        let lines = self.statements.iter().skip(self.is_cold().into());
        let lines = lines.take_while(|line| sets(line) || waits(line));
        let mut statements = Vec::from_iter(lines.cloned());
        statements.truncate(statements.iter().rposition(sets).map_or(0, |last| last + 2));
        Self { name: self.name.clone(), text: self.text.clone(), statements }
    }

    pub fn is_cold(&self) -> bool {
        self.statements.first().is_some_and(|first| first.action == Action::Cold)
    }

    /// Whether any of its statements can fail.
    pub fn expects(&self) -> bool {
        fn any(statements: &[Statement]) -> bool {
            statements.iter().any(|statement| match &statement.action {
                Action::Expect(..)
                | Action::Poll(..)
                | Action::ExpectLevel(..)
                | Action::Probe(..) => true,
                Action::Repeat(_, body) => any(body),
                _ => false,
            })
        }
        any(&self.statements)
    }

    /// The error as `file:line:column: cause`, with the line and a mark under it.
    fn locate(&self, span: &Span, error: Error) -> Error {
        const LONGEST_SHOWN: usize = 160;
        let line = self.text.lines().nth(span.line - 1).unwrap_or_default();
        let column = line[..span.bytes.start].chars().count() + 1;
        let mut message = format!("{}:{}:{column}: {error}", self.name, span.line);
        if line.len() <= LONGEST_SHOWN && !line.contains(|c: char| c.is_control() && c != '\t') {
            let level = annotate_snippets::Level::Error;
            let snippet = Snippet::source(line)
                .line_start(span.line)
                .annotation(level.span(span.bytes.clone()));
            let drawn = Renderer::plain().render(level.title("").snippet(snippet)).to_string();
            message.extend(drawn.lines().skip(1).flat_map(|row| ["\n", row]));
        }
        Error::new(message)
    }

    /// Runs the script, or none of it if any line does not suit the board.
    pub fn run(&self, bench: &mut Bench) {
        let mut probed = Vec::new();
        let suits = self.validate(&self.statements, bench, &mut probed);
        if bench.harness.attempt(suits.and_then(|()| self.ends_in_time(bench))).is_some() {
            bench.begin_probing(probed);
            let outer = (std::mem::replace(&mut bench.place, self.name.clone()), bench.line);
            self.perform(&self.statements, bench);
            (bench.place, bench.line) = outer;
        }
    }

    /// Gathers the nets that are `probed` as it goes.
    fn validate(
        &self,
        statements: &[Statement],
        bench: &Bench,
        probed: &mut Vec<NetId>,
    ) -> Result<()> {
        for Statement { action, span, .. } in statements {
            let suits = match action {
                Action::Cycle(cycle)
                | Action::Print(cycle)
                | Action::Expect(cycle, _)
                | Action::Poll(cycle, ..) => bench.supports(*cycle),
                Action::Set(net, _) | Action::Clock(net, _) | Action::ExpectLevel(net, _) => {
                    bench.assembly.netlist.find_net(net).map(drop)
                }
                Action::Probe(net, _) => bench.assembly.net_at(net).map(|net| probed.push(net)),
                Action::Repeat(_, body) => Ok(self.validate(body, bench, probed)?),
                Action::Cold if !bench.assembly.cold => Err(error!(
                    "`cold` must be the first statement of a script that is a whole scenario"
                )),
                Action::Cold | Action::Wait(_) => Ok(()),
            };
            suits.map_err(|error| self.locate(span, error))?;
        }
        Ok(())
    }

    /// Refuses a script that would pass a limit, rather than run it for days to find that out.
    fn ends_in_time(&self, bench: &Bench) -> Result<()> {
        let host = bench.assembly.notes.host.as_ref();
        let clock = host.map_or(Time::ZERO, |host| host.clock.rate.period());
        // With `--for`, the run ends in time however long the script is.
        let left = bench.deadline.is_none().then(|| Time::LONGEST - bench.now());
        let length = length::least(&self.statements, clock, left);
        length.map(drop).map_err(|(at, why)| self.locate(at, why))
    }

    fn perform(&self, statements: &[Statement], bench: &mut Bench) {
        for Statement { action, span, has_short_port } in statements {
            if !bench.heed_interruption() {
                return;
            }
            bench.line = Some(span.line);
            bench.use_short_ports(*has_short_port);
            match action {
                Action::Cold => {}
                Action::Cycle(cycle) => drop(bench.cycle(*cycle)),
                Action::Print(cycle) => print(bench, *cycle),
                Action::Expect(cycle, expected) => bench.expect_from(*cycle, *expected),
                Action::Poll(cycle, expected, within) => {
                    bench.poll_with(*cycle, *expected, *within)
                }
                Action::Set(net, level) => bench.set(net, *level),
                Action::Clock(net, rate) => bench.clock(net, *rate),
                Action::ExpectLevel(net, level) => bench.expect_level(net, *level),
                Action::Probe(net, reading) => bench.probe(net, *reading),
                Action::Wait(time) => bench.wait(*time),
                Action::Repeat(count, body) => {
                    let mut left = if body.is_empty() { 0 } else { *count };
                    while left > 0 && bench.is_running() {
                        self.perform(body, bench);
                        left -= 1;
                    }
                }
            }
            bench.use_short_ports(false);
        }
    }
}

impl Bench<'_> {
    /// Runs the lines of a script.
    pub fn script(&mut self, text: &str) {
        let place = self.place().to_string();
        if let Some(script) = self.harness.attempt(Script::parse(&place, text)) {
            script.run(self);
        }
    }
}

fn print(bench: &mut Bench, cycle: Cycle) {
    if let Some(sample) = bench.sample(cycle) {
        let line = format!("{cycle} {sample}");
        let line =
            if cycle == Cycle::Acknowledge { &line } else { &line[cycle.verb().len() + 1..] };
        let printed = bench.observer.print(line);
        bench.harness.attempt(printed);
    }
}
