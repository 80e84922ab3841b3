//! Runs with typical parts under other junk, from other power-up states and at other phases.

use super::clocks::is_asynchronous;
use super::pulses::is_self_timed;
use super::{Job, in_parallel};
use crate::bench::{Circumstances, Junk, Run, RunOptions};
use crate::design::RuleId;
use crate::error::Result;
use crate::netlist::Corner;
use crate::sim::{Pattern, Phase, PowerUp};
use crate::timing::Race;
use crate::units::Time;

/// Each scenario has the first two, which between them hold the junk and every flip-flop both
/// ways. It has more while its share of the work lasts.
const RUNS: [usize; 2] = [2, 32];
const WORK: u64 = 600_000;

/// The circumstances of a scenario's further runs, the most telling first.
fn nth(number: usize) -> Circumstances {
    let pattern = match number as u16 {
        2 => Pattern::All(false),
        3 => Pattern::All(true),
        number => Pattern::Drawn(number),
    };
    Circumstances {
        junk: [Junk::Low, Junk::High, Junk::Changing][number % 3],
        power_up: PowerUp::new(pattern),
        phase: Phase { number: number as u16 + 1, slip: None },
    }
}

/// Those of a mix of delays. Most have changing junk, since that makes the most glitches.
pub(super) fn of_mix(number: usize) -> Circumstances {
    let junk = match number % 11 {
        5 => Junk::Low,
        10 => Junk::High,
        _ => Junk::Changing,
    };
    Circumstances { junk, ..nth(RUNS[1] + number) }
}

/// The further runs of each job. `corners` has the three corners of each job in turn.
pub(super) fn vary(jobs: &[Job], corners: &[Run]) -> Result<Vec<Run>> {
    let mut wanted = Vec::new();
    for (job, run) in jobs.iter().zip(corners.iter().step_by(Corner::ALL.len())) {
        let affordable = (WORK / jobs.len() as u64 / run.work(None)) as usize;
        wanted.extend((0..affordable.clamp(RUNS[0], RUNS[1])).map(|number| (job, nth(number))));
    }
    in_parallel(&wanted, |&(job, circumstances)| job.run_at(Corner::Typ, circumstances, None))
}

impl Job<'_> {
    pub(super) fn run_at(
        &self,
        corner: Corner,
        circumstances: Circumstances,
        duration: Option<Time>,
    ) -> Result<Run> {
        let options = RunOptions { duration, ..RunOptions::new(corner, self.seed) };
        self.measure(options.under(circumstances))
    }

    /// A run with chains. With typical parts it has the faults that its violations lead to, too.
    pub(super) fn measure(&self, options: RunOptions) -> Result<Run> {
        // A violation makes state unknown, which hides later margins. So the margins come from a
        // run in which violations are only measured.
        let mut run =
            self.run(RunOptions { record_chains: true, consequences: false, ..options })?;
        let rules = (0..).map(RuleId).zip(&run.design.rules).zip(&run.log.tallies);
        let broken = rules.filter(|((_, rule), tally)| {
            options.consequences && tally.violations > 0 && self.assembly.known(rule).is_none()
        });
        let (forgiven, spoiling): (Vec<_>, Vec<_>) =
            broken.map(|((id, _), _)| id).partition(|&rule| resolves(&run, rule));
        if !spoiling.is_empty() && run.story.is_none() {
            let spoiled =
                self.run(RunOptions { forgiven: &forgiven, record_tape: false, ..options })?;
            for (key, mut occurrence) in spoiled.log.faults {
                occurrence.edges.clear();
                run.log.faults.entry(key).or_insert(occurrence);
            }
        }
        Ok(run)
    }
}

/// Whether only asynchronous edges, or a pulse that it times itself, broke a rule of a flip-flop or
/// the like, which then settles all the same. A memory makes no such promise.
fn resolves(run: &Run, rule: RuleId) -> bool {
    let pairs = run.log.pairs.iter();
    let mut broken = pairs.filter(|(key, measured)| key.0 == rule && measured.slack < Time::ZERO);
    run.design.monitor(rule).is_some()
        && broken.all(|(_, measured)| {
            let race = Race::new(&run.design, &run.causes, &run.delays, rule, measured);
            is_asynchronous(run, rule, &race) || is_self_timed(&run.design, rule, &race)
        })
}
