//! A script as a record of what a real board did. A run of it judges nothing, and only tells what
//! the simulated board gives at each of its observations.

use std::path::Path;

use indexmap::IndexMap;

use super::{Action, MOST_BYTES, Script, Statement};
use crate::bench::devices::{Cycle, Sample, Stop};
use crate::bench::runner::{Bench, Expect, Scenario, Stretch};
use crate::design::WireId;
use crate::error::Result;
use crate::formats::file;
use crate::netlist::{Level, Ram};
use crate::random::Random;
use crate::sim::{Activity, Reading};
use crate::units::Time;

const MOST_OBSERVATIONS: usize = 100_000;

/// What a probe shows of a simulated net, and what it may show where levels are unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Readings {
    shown: u8,
    possible: u8,
}

impl Readings {
    pub const ANY: Self = Self { shown: 0, possible: 0xF };

    pub fn only(reading: Reading) -> Self {
        Self { shown: 1 << reading as u8, possible: 1 << reading as u8 }
    }

    pub fn of(activity: Activity) -> Self {
        let bits = |test: fn(&Activity, Reading) -> bool| {
            Reading::ALL.iter().map(|&it| u8::from(test(&activity, it)) << it as u8).sum()
        };
        Self { shown: bits(Activity::shows), possible: bits(Activity::may_show) }
    }

    pub fn shows(self, reading: Reading) -> bool {
        self.shown >> reading as u8 & 1 == 1
    }

    pub fn may_show(self, reading: Reading) -> bool {
        self.possible >> reading as u8 & 1 == 1
    }

    /// What either may show. A net that can have both levels may be caught between them.
    pub fn or(self, other: Self) -> Self {
        let both =
            Self { shown: self.shown & other.shown, possible: self.possible | other.possible };
        let may_pulse = both.may_show(Reading::High) && both.may_show(Reading::Low);
        Self { possible: both.possible | u8::from(may_pulse) << Reading::Pulsing as u8, ..both }
    }

    pub fn excludes(self, other: Self) -> bool {
        self.possible & other.possible == 0
    }
}

/// What the real board gave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Said {
    Bus(Expect),
    Level(Level),
    Probe(Reading),
}

/// What a simulated board gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Seen {
    Bus {
        levels: [Level; 8],
        driven: u8,
        disturbed: bool,
    },
    Level(Level),
    Probe(Readings),
    /// The host had hung.
    Nothing,
}

/// One observation.
#[derive(Clone, Debug)]
pub(crate) struct Look {
    pub line: usize,
    pub text: String,
    pub said: Said,
    /// The cycle that read, or else the name of the net or pin.
    pub cycle: Option<Cycle>,
    pub name: Option<String>,
}

/// An observation in a run, with its instant and, for a read, the wires of the bus.
pub(crate) struct Sighting {
    pub seen: Seen,
    pub at: Time,
    pub bus: Option<[WireId; 8]>,
}

pub(crate) struct Symptoms {
    script: Script,
    /// In the order in which they are made, a `repeat`'s as often as it has them.
    pub looks: Vec<Look>,
    /// How many probes end the script. No run makes them: they share its last stretch.
    pub closing: usize,
    /// The board runs its own program beside the script.
    pub boots: bool,
}

/// Visits each statement once, those in a `repeat` too.
fn each<'a>(statements: &'a [Statement], visit: &mut impl FnMut(&'a Statement)) {
    for statement in statements {
        visit(statement);
        if let Action::Repeat(_, body) = &statement.action {
            each(body, visit);
        }
    }
}

fn looks(statements: &[Statement], lines: &[&str]) -> Result<Vec<Look>> {
    let mut all = Vec::new();
    for Statement { action, span, .. } in statements {
        let look = |said, cycle, name: Option<&String>| {
            let text =
                lines[span.line - 1].split(" #").next().unwrap_or_default().trim().to_owned();
            vec![Look { line: span.line, text, said, cycle, name: name.cloned() }]
        };
        let (more, times) = match action {
            Action::Expect(cycle, said) | Action::Poll(cycle, said, _) => {
                (look(Said::Bus(*said), Some(*cycle), None), 1)
            }
            Action::ExpectLevel(net, said) => (look(Said::Level(*said), None, Some(net)), 1),
            Action::Probe(net, said) => (look(Said::Probe(*said), None, Some(net)), 1),
            Action::Repeat(count, body) => (looks(body, lines)?, *count as usize),
            _ => continue,
        };
        let count = more.len().saturating_mul(times);
        if all.len().saturating_add(count) > MOST_OBSERVATIONS {
            bail!("line {} passes the limit of {MOST_OBSERVATIONS} observations", span.line);
        }
        all.extend(more.iter().cycle().take(count).cloned());
    }
    Ok(all)
}

impl Symptoms {
    pub fn from_file(path: &Path) -> Result<Self> {
        Self::from_text(&path.display().to_string(), &file::read_text(path, MOST_BYTES)?)
    }

    pub fn from_text(name: &str, text: &str) -> Result<Self> {
        let script = Script::parse(name, text)?;
        let looks = looks(&script.statements, &Vec::from_iter(script.text.lines()));
        let is_probe = |statement: &&Statement| matches!(statement.action, Action::Probe(..));
        let closing = script.statements.iter().rev().take_while(is_probe).count();
        Ok(Self {
            looks: looks.map_err(|error| error.within(name))?,
            closing,
            script,
            boots: false,
        })
    }

    pub fn name(&self) -> &str {
        &self.script.name
    }

    pub fn text(&self) -> &str {
        &self.script.text
    }

    pub fn followed_by(&self, lines: &[String]) -> Result<Self> {
        let text = format!("{}\n{}", self.text(), lines.join("\n"));
        Ok(Self { boots: self.boots, ..Self::from_text(self.name(), &text)? })
    }

    /// What says how the board is to be built for it. Its steps are [`replay`](Self::replay).
    pub fn scenario(&self) -> Scenario {
        let scenario = Scenario::new(self.name(), "", |_| {});
        match () {
            _ if self.boots => Scenario::boot(Ram::Random, None, false),
            _ if self.script.is_cold() => scenario.cold(),
            _ => scenario,
        }
    }

    /// What it does to the board and where it looks, a line for each statement. Scripts with the
    /// same give the same runs.
    pub fn stimulus(&self) -> String {
        let mut text = String::new();
        each(self.statements(), &mut |Statement { action, has_short_port, .. }| {
            text += &match action {
                Action::Expect(cycle, _) => format!("{cycle} {has_short_port} ?\n"),
                Action::ExpectLevel(net, _) => format!("expect {net}\n"),
                Action::Probe(net, _) => format!("probe {net}\n"),
                Action::Repeat(count, body) => format!("repeat {count} {}\n", body.len()),
                other => format!("{other:?} {has_short_port}\n"),
            }
        });
        text
    }

    fn statements(&self) -> &[Statement] {
        &self.script.statements[..self.script.statements.len() - self.closing]
    }

    pub fn cycles(&self) -> Vec<Cycle> {
        let mut cycles = Vec::new();
        each(self.statements(), &mut |statement| match statement.action {
            Action::Cycle(cycle) | Action::Print(cycle) => cycles.push(cycle),
            Action::Expect(cycle, _) | Action::Poll(cycle, ..) => cycles.push(cycle),
            _ => {}
        });
        cycles
    }

    /// The nets that it drives, each with its last level. That is X for a clock.
    pub fn inputs(&self) -> IndexMap<&str, Level> {
        let mut inputs = IndexMap::new();
        each(self.statements(), &mut |statement| match &statement.action {
            Action::Set(net, level) => _ = inputs.insert(&**net, *level),
            Action::Clock(net, _) => _ = inputs.insert(&**net, Level::X),
            _ => {}
        });
        inputs
    }

    pub fn last_wait(&self) -> Option<Time> {
        let mut last = None;
        each(self.statements(), &mut |statement| {
            if let Action::Wait(time) = statement.action {
                last = Some(time).filter(|&time| time > Time::ZERO).or(last);
            }
        });
        last
    }

    /// Runs it for at most `limit`, until `note` says that it has seen enough. Gives what closing
    /// probes would see, unless it was ended so. `junk` chooses other junk than the seed's.
    pub fn replay(
        &self,
        bench: &mut Bench,
        (limit, junk): (Option<Time>, Option<u64>),
        note: &mut dyn FnMut(Sighting) -> bool,
    ) -> Option<Stretch> {
        let suits = self.script.validate(&self.script.statements, bench, &mut Vec::new());
        // A host that hangs before the first line still leaves a board to be probed.
        bench.harness.stop.take_if(|stop| matches!(stop, Stop::Deadline));
        bench.deadline = limit.map(|limit| bench.now() + limit);
        bench.harness.attempt(suits.and_then(|()| self.script.ends_in_time(bench)))?;
        if let Some(junk) = junk {
            bench.harness.random = Random::new(junk, "other junk");
        }
        bench.begin_probing(bench.assembly.netlist.numbered_nets().map(|(id, _)| id));
        let last = self.observe(self.statements(), bench, note).map(|()| bench.stretch().clone());
        bench.harness.stop.get_or_insert(Stop::Satisfied);
        last
    }

    fn observe(
        &self,
        statements: &[Statement],
        bench: &mut Bench,
        note: &mut dyn FnMut(Sighting) -> bool,
    ) -> Option<()> {
        for statement in statements {
            bench.use_short_ports(statement.has_short_port);
            let of_read = |sample: Option<Sample>| match sample {
                Some(Sample { levels, driven, disturbed, wires, .. }) => {
                    (Seen::Bus { levels, driven, disturbed }, Some(wires))
                }
                None => (Seen::Nothing, None),
            };
            let (seen, bus) = match &statement.action {
                Action::Expect(cycle, _) => of_read(bench.cycle(*cycle)),
                &Action::Poll(cycle, expected, within) => {
                    let (end, mut last) = (bench.now() + within, bench.cycle(cycle));
                    while last.is_some_and(|last| !expected.is_met(&last)) && bench.now() < end {
                        last = bench.cycle(cycle);
                    }
                    of_read(last)
                }
                Action::ExpectLevel(..) | Action::Probe(..) if !bench.is_running() => of_read(None),
                Action::ExpectLevel(net, _) => (Seen::Level(bench.level(net)), None),
                Action::Probe(name, _) => {
                    let net = bench.harness.attempt(bench.assembly.net_at(name))?;
                    (Seen::Probe(Readings::of(bench.stretch().of(net))), None)
                }
                Action::Repeat(count, body) if !looks_nowhere(body) => {
                    (0..*count).try_for_each(|_| self.observe(body, bench, note))?;
                    continue;
                }
                _ => {
                    self.script.perform(std::slice::from_ref(statement), bench);
                    continue;
                }
            };
            bench.use_short_ports(false);
            note(Sighting { seen, at: bench.now(), bus }).then_some(())?;
        }
        Some(())
    }
}

/// Such a `repeat` may be very long, and ends with the run.
fn looks_nowhere(statements: &[Statement]) -> bool {
    statements.iter().all(|statement| match &statement.action {
        Action::Expect(..) | Action::Poll(..) | Action::ExpectLevel(..) | Action::Probe(..) => {
            false
        }
        Action::Repeat(count, body) => *count == 0 || looks_nowhere(body),
        _ => true,
    })
}
