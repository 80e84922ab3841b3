//! The diagram of a run: which stretch of it to show, which signals, and which rules.

use indexmap::IndexSet;

use super::of_scene::parts;
use super::record::{Plan, Take, fill_in};
use super::signals::{Signal, Signals, distinct};
use super::{Diagram, Panel};
use crate::bench::{Assembly, Run};
use crate::check::Job;
use crate::design::RuleId;
use crate::design::{End, ends};
use crate::error::{Error, Result};
use crate::netlist::{Bound, RuleName};
use crate::sim::{Excerpt, Measurement};
use crate::units::Time;

const MOST_SIGNALS: usize = 64;
/// What is shown when the user does not choose.
const USUAL_SIGNALS: usize = 16;
const USUAL_ARROWS: usize = 5;
const USUAL_CYCLES: usize = 3;
const USUAL_EDGES: usize = 32;
/// How many nets, and how many of a run's transitions, are searched for something to show.
const SEARCHED: (usize, f64) = (256, 50_000.0);

/// What the user has chosen.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choice {
    pub signals: Vec<String>,
    /// None leaves the choice open, and an empty list asks for no arrows.
    pub rules: Option<Vec<RuleName>>,
    pub from: Option<Time>,
    pub to: Option<Time>,
}

impl Choice {
    /// Refuses what can be seen to be wrong before the run.
    pub fn review(&self, assembly: &Assembly) -> Result<()> {
        self.signals.iter().try_for_each(|name| assembly.netlist.find_signal(name).map(drop))?;
        match (assembly.fleeting_input(), self.from.unwrap_or_default(), self.to) {
            (Some(device), ..) => bail!(
                "a picture repeats the run, and the input of {device} cannot be had again: attach a file, or write .vcd or .fst"
            ),
            (_, from, Some(to)) if to <= from => bail!("--to {to} is not after {from}"),
            _ if self.signals.len() > MOST_SIGNALS => {
                bail!("a picture has at most {MOST_SIGNALS} signals")
            }
            _ => Ok(()),
        }
    }
}

/// Unless the user chooses a time, it shows `focus`, or else the scenario's first steps.
pub(crate) fn of_run(
    job: &Job,
    run: &Run,
    choice: &Choice,
    focus: Option<Time>,
) -> Result<Diagram> {
    let (Job { assembly, scenario, .. }, signals) = (job, Signals::new(&run.design));
    let take = (run.delays.clone(), run.circumstances, run.consequences);
    let named = choice.signals.iter().map(|name| signals.find(name));
    let mut rows = named.collect::<Result<Vec<_>>>()?;
    if rows.is_empty() {
        rows = signals.usual(assembly);
    }
    let is_open = rows.is_empty();
    if is_open {
        rows.extend(signals.all.iter().take(SEARCHED.0).cloned());
    }
    let [from, to] = window(job, &take, run, &rows, choice, focus)?;

    let mut wanted = excerpt([from, to], if is_open { &rows } else { &[] });
    wanted.measures = true;
    let seen = job.record(&take, &wanted)?.whole()?;
    if is_open {
        let moves = |wire| seen.history(wire).last().is_some_and(|(at, _)| *at > from);
        rows.sort_by_key(|row| !row.wires.iter().copied().any(moves));
        rows.truncate(USUAL_SIGNALS);
    }
    let mut notes = Vec::new();
    let measurements = measurements(&seen.excerpt, &signals, &rows, choice, &mut notes)?;
    for end in measurements.iter().flat_map(|(.., both)| both) {
        if !is_shown(end, &rows) {
            rows.extend(end.signals(&signals));
        }
    }
    let faults = run.log.faults.values().filter(|found| (from..=to).contains(&found.at));
    let marks = faults.take(USUAL_ARROWS).map(|found| (found.at, found.fault.kind.to_string()));
    // Late in a long run, the whole time would be too many digits for each tick.
    let origin = if from > (to - from) * 1000 { from } else { Time::ZERO };
    notes.extend((origin > Time::ZERO).then(|| format!("Time 0 is {origin} after power-up.")));
    let frame = Diagram {
        title: format!("{}: {} with {}", assembly.name, scenario.name, parts(run.corner)),
        run: format!("From {from} to {to} of a run of {}", run.end),
        notes,
        panels: vec![Panel { from, to, origin }],
        marks: marks.collect(),
        ..Diagram::default()
    };
    let (design, signals) = (&*run.design, distinct(rows));
    let plan = Plan { job, design, take, frame, signals, measurements };
    Ok(fill_in(vec![plan])?.remove(0))
}

fn excerpt(stretch: [Time; 2], rows: &[Signal]) -> Excerpt {
    Excerpt::new(vec![stretch], rows.iter().flat_map(|row| &row.wires).copied())
}

fn window(
    job: &Job,
    take: &Take,
    run: &Run,
    rows: &[Signal],
    choice: &Choice,
    focus: Option<Time>,
) -> Result<[Time; 2]> {
    let start = |end: Time| if run.began < end { run.began } else { Time::ZERO };
    let from = match (choice.from, choice.to, focus) {
        _ if choice.from.unwrap_or_default() >= run.end => {
            bail!("the run ends at {}, so there is nothing to draw", run.end)
        }
        (from, Some(to), _) => {
            return Ok([from.unwrap_or(start(to.min(run.end))), to.min(run.end)]);
        }
        (None, None, Some(at)) => {
            let cycle = job.cycle().unwrap_or(Time::ns(200.0));
            return Ok([(at - cycle * 2).max(Time::ZERO), (at + cycle).min(run.end)]);
        }
        (from, ..) => from.unwrap_or(start(run.end)),
    };
    let to = if let Some(host) = &job.assembly.notes.host {
        let far = (from + host.clock.rate.period() * 32).min(run.end);
        let cycles = job.record(take, &excerpt([from, far], &[]))?.cycles;
        let later = Vec::from_iter(cycles.iter().filter(|(at, _)| *at > from));
        // A host that fetches before each access would be shown without the last of them.
        let is_idle = |cycle: &str| cycle == "idle" || cycle.starts_with("fetch");
        let is_access = |index: usize| later.get(index).is_some_and(|(_, cycle)| !is_idle(cycle));
        let next = USUAL_CYCLES - 1;
        let next = next + usize::from(is_access(next) && !is_access(next - 1));
        later.get(next).map_or(far, |(at, _)| *at)
    } else {
        let share = (SEARCHED.1 / run.log.transitions as f64).min(1.0);
        let far = from + (run.end - from).scaled(share).max(Time::STEP);
        let seen = job.record(take, &excerpt([from, far], rows))?.excerpt;
        let crowded =
            seen.histories.values().filter_map(|history| Some(history.get(USUAL_EDGES + 1)?.0));
        crowded.fold(far, Time::min)
    };
    Ok([from, to])
}

fn is_shown(end: &End, rows: &[Signal]) -> bool {
    rows.iter().any(|row| row.wires.iter().any(|wire| end.wires.contains(wire)))
}

/// The chosen rules; or else those that are broken, the board's own claims, and the tightest.
fn measurements(
    seen: &Excerpt,
    signals: &Signals,
    rows: &[Signal],
    choice: &Choice,
    notes: &mut Vec<String>,
) -> Result<Vec<(RuleId, Measurement, [End; 2])>> {
    let design = signals.design;
    let placed = |rule: RuleId| &design.rules[rule.index()];
    let all = seen.tightest.iter().map(|(&rule, &measured)| (rule, measured, ends(design, rule).0));
    let mut all = Vec::from_iter(all);
    let is_hidden = |both: &[End; 2]| !both.iter().all(|end| is_shown(end, rows));
    let Some(names) = &choice.rules else {
        all.retain(|(rule, measured, both)| {
            let is_news =
                placed(*rule).limit.bound == Bound::Min || placed(*rule).package.is_none();
            measured.slack < Time::ZERO || is_news && !is_hidden(both)
        });
        all.sort_by_key(|(rule, measured, _)| {
            (measured.slack >= Time::ZERO, placed(*rule).package.is_some(), measured.slack, *rule)
        });
        let mut names = IndexSet::new();
        all.retain(|(rule, ..)| names.len() < USUAL_ARROWS && names.insert(&placed(*rule).name));
        return Ok(all);
    };
    all.sort_by_key(|(rule, measured, both)| (measured.slack, is_hidden(both), *rule));
    let mut chosen = Vec::new();
    for name in names {
        let is_it = |rule: RuleId| name.matches(&placed(rule).name, &placed(rule).owner);
        if !(0..design.rules.len() as u32).map(RuleId).any(is_it) {
            let known = IndexSet::<_>::from_iter(design.rules.iter().map(|rule| &rule.name));
            return Err(Error::unknown("rule", &name.to_string(), known));
        }
        match all.iter().find(|entry| is_it(entry.0)) {
            Some(found) => chosen.push(found.clone()),
            None => notes.push(format!("{name} is not measured within this time.")),
        }
    }
    Ok(chosen)
}
