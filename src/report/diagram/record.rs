//! Repeats runs, to record the waveforms that diagrams show.

use std::fmt::Display;
use std::sync::Arc;

use indexmap::IndexMap;

use super::signals::Signal;
use super::{Arrow, Diagram, Panel, Row, Value, rows};
use crate::bench::{Circumstances, Observer, RunOptions};
use crate::check::{Job, in_parallel};
use crate::design::End;
use crate::design::{Design, RuleId, WireId};
use crate::error::Result;
use crate::netlist::{Corner, Level};
use crate::sim::{Excerpt, History, Measurement, Simulation};
use crate::units::Time;

/// More of the host's cycles than this leave no room for their words.
const MOST_CYCLES: usize = 9;

/// Which run of a job: its delays, its circumstances, and whether violations make state unknown.
pub(super) type Take = (Arc<[Time]>, Circumstances, bool);

/// A diagram that has yet to be filled in.
pub(super) struct Plan<'a> {
    pub job: &'a Job<'a>,
    pub design: &'a Design,
    pub take: Take,
    /// It has no rows and no arrows.
    pub frame: Diagram,
    pub signals: Vec<Signal>,
    pub measurements: Vec<(RuleId, Measurement, [End; 2])>,
}

pub(super) struct Recording {
    pub excerpt: Excerpt,
    /// When each of the host's cycles began.
    pub cycles: Vec<(Time, String)>,
}

/// Keeps what the kernel does not: the levels at power-up, and the host's cycles.
struct Recorder<'a> {
    excerpt: &'a Excerpt,
    levels: Vec<Level>,
    cycles: Vec<(Time, String)>,
}

impl Observer for Recorder<'_> {
    fn powered_up(&mut self, simulation: &Simulation) -> Result<()> {
        self.levels = simulation.levels();
        Ok(())
    }

    fn cycle(&mut self, at: Time, cycle: &dyn Display) -> Result<()> {
        if self.cycles.len() < Excerpt::MOST_CHANGES {
            self.excerpt.add(&mut self.cycles, at, cycle.to_string());
        }
        Ok(())
    }
}

impl Job<'_> {
    pub(super) fn record(
        &self,
        (delays, circumstances, consequences): &Take,
        wanted: &Excerpt,
    ) -> Result<Recording> {
        let options = RunOptions {
            consequences: *consequences,
            excerpt: Some(wanted),
            duration: Some(wanted.end() + Time::STEP),
            ..RunOptions::mixed(delays, self.seed).under(*circumstances)
        };
        let mut recorder = Recorder { excerpt: wanted, levels: Vec::new(), cycles: Vec::new() };
        let run = self.assembly.run(self.scenario, options, &mut recorder)?.whole()?;
        let mut excerpt = run.log.excerpt.map_or_else(|| wanted.clone(), |filled| *filled);
        for (wire, history) in &mut excerpt.histories {
            if history.first().is_none_or(|(at, _)| *at > Time::ZERO) {
                history.insert(0, (Time::ZERO, recorder.levels[wire.index()]));
            }
        }
        Ok(Recording { excerpt, cycles: recorder.cycles })
    }

    /// About as long as one bus cycle's edges take, if there is a host.
    pub(super) fn cycle(&self) -> Option<Time> {
        let period = self.assembly.notes.host.as_ref()?.clock.rate.period();
        Some(period.clamp(Time::ns(700.0), Time::us(2.0)))
    }
}

impl Recording {
    pub fn history(&self, wire: WireId) -> &History {
        &self.excerpt.histories[&wire]
    }

    /// Fails if there were too many changes to record.
    pub fn whole(self) -> Result<Self> {
        let Some(at) = self.excerpt.full_at else { return Ok(self) };
        let most = Excerpt::MOST_CHANGES;
        Err(error!(
            "the signals to draw change {most} times by {at}: choose a shorter time or fewer signals"
        ))
    }
}

/// Makes the runs that these plans need, each only once, and returns their diagrams.
pub(super) fn fill_in(plans: Vec<Plan>) -> Result<Vec<Diagram>> {
    let mut needs = IndexMap::<_, (&Job, Vec<[Time; 2]>, Vec<WireId>)>::new();
    let mut runs_of_plans = Vec::new();
    for plan in &plans {
        let [min, typ, max] =
            Corner::ALL.map(|corner| (plan.design.delays_at(corner).into(), plan.take.1, false));
        runs_of_plans.push([plan.take.clone(), min, typ, max].map(|take| {
            let entry = needs.entry((&plan.job.scenario.name, take));
            let index = entry.index();
            let (_, stretches, wires) = entry.or_insert((plan.job, Vec::new(), Vec::new()));
            stretches.extend(plan.frame.panels.iter().map(|panel| [panel.from, panel.to]));
            wires.extend(plan.signals.iter().flat_map(|signal| &signal.wires));
            index
        }));
    }
    let recordings = in_parallel(&Vec::from_iter(needs), |((_, take), (job, times, wires))| {
        job.record(take, &Excerpt::new(times.clone(), wires.iter().copied()))?.whole()
    })?;
    let each = plans.into_iter().zip(runs_of_plans);
    Ok(each.map(|(plan, runs)| plan.diagram(runs.map(|run| &recordings[run]))).collect())
}

impl Plan<'_> {
    fn diagram(self, [drawn, corners @ ..]: [&Recording; 4]) -> Diagram {
        let mut diagram = self.frame;
        let panels = &diagram.panels;
        let cycles = cycles(drawn, panels);
        // Wait states or polling put the corner runs out of step, so their edges cannot be compared.
        let in_step = corners.iter().all(|corner| self::cycles(corner, panels) == cycles);
        if !in_step {
            diagram.notes.push(
                "There are no bands: at other corners the host is in other cycles by now.".into(),
            );
        }
        let mut host = Row { name: "host".to_owned(), values: cycles, bands: Vec::new() };
        let is_idle =
            |(_, cycle): &(Time, Value)| matches!(cycle, Value::Word(words) if words == "idle");
        host.values.dedup_by(|next, kept| is_idle(next) && is_idle(kept));
        if host.values.len() <= MOST_CYCLES && !host.values.iter().all(is_idle) {
            diagram.rows.push(host);
        }
        let first_row = diagram.rows.len();
        for signal in &self.signals {
            let values = |recording| rows::values(recording, signal, panels);
            let bands = if in_step { rows::bands(&corners.map(values)) } else { Vec::new() };
            diagram.rows.push(Row { name: signal.name.clone(), values: values(drawn), bands });
        }
        for (rule, measured, [from, to]) in &self.measurements {
            let ends = [(from, measured.from.at), (to, measured.to.at)].map(|(end, at)| {
                (first_row + row_of(end, at, &self.signals, drawn).unwrap_or(0), at)
            });
            let rule = &self.design.rules[rule.index()];
            diagram.arrows.push(Arrow { rule: rule.name.clone(), limit: rule.limit, ends });
        }
        diagram
    }
}

fn cycles(recording: &Recording, panels: &[Panel]) -> Vec<(Time, Value)> {
    let shown = rows::within(&recording.cycles, panels);
    shown.map(|(at, cycle)| (*at, Value::Word(cycle.clone()))).collect()
}

/// The narrowest row with a wire of this end that changed then, or else with any wire of it.
fn row_of(end: &End, at: Time, signals: &[Signal], drawn: &Recording) -> Option<usize> {
    let rows = signals.iter().enumerate().flat_map(|(row, signal)| {
        let wires = signal.wires.iter().filter(|wire| end.wires.contains(wire));
        wires.map(move |&wire| {
            let is_still =
                drawn.history(wire).binary_search_by_key(&at, |change| change.0).is_err();
            (is_still, signal.wires.len(), row)
        })
    });
    rows.min().map(|(.., row)| row)
}
