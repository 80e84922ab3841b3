//! Finding a design that does what the gates do, and replaying its trials on the Verilog.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use rayon::prelude::*;

use super::partition::{self, Partition};
use super::plan::{Keep, Plan};
use super::races::{self, Sink};
use super::testbench::TestBench;
use super::trial::{Rig, Trial};
use super::{FpgaOptions, Replay, translate};
use crate::error::{Error, Result};
use crate::netlist::{Corner, NetId};
use crate::units::{Frequency, Time};
use crate::verilog::icarus::Compiled;
use crate::verilog::recording::{Batch, Recording};

/// Where the FPGA's first tick falls, as shares of a tick.
const PHASES: [f64; 4] = [0.03, 0.28, 0.53, 0.78];
/// Icarus replays a scenario longer than this at the first phase only.
const SHORT_SCENARIO: Time = Time::us(500.0);

/// A design that works, with its trials by scenario and phase.
pub(super) struct Proven<'a> {
    batch: &'a Batch<'a>,
    rig: Rig<'a>,
    pub trials: Vec<Vec<Trial>>,
}

/// The limits of real chips that these designs break, in words.
pub(super) fn missed(designs: &[Proven]) -> Vec<String> {
    let trials = designs.iter().flat_map(|design| design.trials.iter().flatten());
    let mut least = BTreeMap::new();
    for (rule, slack) in trials.flat_map(|trial| &trial.missed) {
        least
            .entry(rule)
            .and_modify(|least: &mut Time| *least = *slack.min(least))
            .or_insert(*slack);
    }
    least.into_iter().map(|(rule, slack)| format!("{rule} is missed by {}", -slack)).collect()
}

impl Recording {
    /// The first thing that `sim` would report of this run.
    pub(super) fn failure(&self) -> Option<String> {
        let Self { run, design, .. } = self;
        let mut rules = run.circuit.rules.iter().zip(&run.log.tallies);
        let broken =
            rules.find(|(rule, tally)| tally.violations > 0 && design.known(rule).is_none());
        let broken = broken.map(|(rule, _)| {
            format!("{} of {} is broken", rule.name, crate::text::printable(&rule.owner))
        });
        let found = run.log.faults.values().next().map(|first| first.fault.message.clone());
        Some(format!("the board itself fails in {}: {}", run.scenario, found.or(broken)?))
    }
}

impl Batch<'_> {
    pub(super) fn partition(&self, options: &FpgaOptions) -> Result<Partition<'_>> {
        let first = &self.recordings[0];
        let (circuit, design) = (&*first.run.circuit, &first.design);
        let inside = partition::chosen(&circuit.netlist, &options.sockets, &options.only)?;
        let runs = self.recordings.iter().map(|recording| &recording.run);
        let driven: Vec<NetId> = runs.flat_map(|run| run.stimulated.clone()).collect();
        let nets = [&driven[..], &design.connector_nets()?];
        let partition = Partition::new(circuit, inside, nets, options.only.is_empty());
        if partition.pins.is_empty() {
            return Err(Error::new("no net leads into the FPGA or out of it"));
        }
        Ok(partition)
    }

    /// The first design for this tick that does what the gates do, or why the likeliest does not.
    pub(super) fn prove<'a>(
        &'a self,
        partition: &'a Partition<'a>,
        tick: Time,
    ) -> Result<Proven<'a>> {
        let order = if partition.has_sockets() {
            [Keep::Gates, Keep::Chains]
        } else {
            [Keep::Chains, Keep::Gates]
        };
        self.attempt(partition, tick, order[0])
            .or_else(|why| self.attempt(partition, tick, order[1]).map_err(|_| why))
    }

    fn attempt<'a>(
        &'a self,
        partition: &'a Partition<'a>,
        tick: Time,
        keep: Keep,
    ) -> Result<Proven<'a>> {
        let plan = Plan::new(partition, tick, keep);
        let races = races::survey(partition, &plan, self.recordings.iter().map(|own| &own.run));
        let plan = races::mend(partition, plan, &races);
        let power_up = &self.recordings[0].history.power_up;
        let rtl = translate::translate(&self.setup.board.name, partition, &plan, power_up)?;
        let binding = races.iter().filter(|race| race.sink != Sink::Socket);
        if let Some(race) = binding
            .min_by_key(|race| race.slack(&plan))
            .filter(|race| race.slack(&plan) < Time::ZERO)
        {
            return Err(Error::new(race.describe(partition, &plan)));
        }

        let rig =
            Rig { setup: self.setup, partition, surroundings: partition.surroundings(), rtl, tick };
        let trials = self.recordings.iter().map(|gates| {
            let at_phase = |&share: &f64| {
                let trial = rig.try_out(gates, tick.scaled(share).max(Time::STEP), Corner::Typ)?;
                let fault = trial
                    .fault
                    .as_ref()
                    .map(|fault| Error::new(format!("in {}, {fault}", gates.scenario.name)));
                fault.map_or(Ok(trial), Err)
            };
            PHASES.par_iter().map(at_phase).collect::<Vec<_>>().into_iter().collect()
        });
        let trials = trials.collect::<Result<_>>()?;
        Ok(Proven { batch: self, rig, trials })
    }
}

impl Proven<'_> {
    /// What a user should know before trusting it.
    pub(super) fn doubts(&self) -> Result<Vec<String>> {
        let trials = || self.trials.iter().flatten();
        let fight = trials().find_map(|trial| trial.fight.as_ref());
        let mut doubts =
            Vec::from_iter(fight.map(|fight| format!("{fight}; a faster clock lets go sooner")));
        if trials().all(|trial| trial.reads == 0 && trial.levels.is_empty()) {
            doubts.push("no scenario reads the bus or expects a level, so no result was compared with the gates".to_owned());
        }
        let Partition { circuit, inside, .. } = self.rig.partition;
        let arcs = self.batch.recordings.iter().flat_map(|own| own.run.causes.travelled());
        let used = BTreeSet::from_iter(arcs.map(|arc| circuit.arcs[arc.index()].package));
        let unread = inside
            .difference(&used)
            .filter(|&&id| !circuit.netlist.package(id).contents.is_empty());
        let unread = Vec::from_iter(unread.map(|&id| circuit.netlist.package_name(id))).join(", ");
        if !unread.is_empty() {
            doubts
                .push(format!("no scenario reads the image in {unread} on the board as it is set"));
        }
        Ok([doubts, self.other_corners()?].concat())
    }

    /// What goes wrong in the first scenario with the host and real chips at their fastest or slowest.
    fn other_corners(&self) -> Result<Vec<String>> {
        let mut warnings = Vec::new();
        for (corner, speed) in [(Corner::Min, "fastest"), (Corner::Max, "slowest")] {
            let trials = self.trials[0]
                .iter()
                .map(|typical| self.rig.try_out(&self.batch.recordings[0], typical.phase, corner));
            let fault =
                trials.collect::<Result<Vec<_>>>()?.into_iter().find_map(|trial| trial.fault);
            warnings.extend(
                fault.map(|fault| format!("with all outside the FPGA at its {speed}, {fault}")),
            );
        }
        Ok(warnings)
    }

    fn bench(&self) -> TestBench<'_> {
        TestBench::new(&self.rig, self.trials.iter().flatten())
    }

    /// Every file of the export, as (path, text). The stimuli are at the first phase.
    pub(super) fn files(&self, clock: Frequency) -> Vec<(String, String)> {
        let (bench, mut stimuli) = (self.bench(), self.batch.stimulus_names());
        stimuli.truncate(self.trials.len());
        let mut files = self.rig.files(clock, &stimuli);
        files.push((format!("tb/tb_{}.v", self.rig.rtl.module), bench.text(&stimuli[0])));
        files.extend(
            stimuli
                .into_iter()
                .zip(self.trials.iter().map(|trials| bench.stimulus_file(&trials[0]))),
        );
        files
    }

    /// Runs the export that is in `folder`, or else one made for the purpose.
    pub(super) fn replay(&self, folder: Option<&Path>, clock: Frequency) -> Result<Vec<Replay>> {
        let (compiled, bench) = (Compiled::new(&self.files(clock), folder)?, self.bench());
        let scenarios = self.trials.par_iter().enumerate().with_max_len(1);
        scenarios
            .map(|(index, trials)| {
                let first = &trials[0];
                let phases = if first.run.end > SHORT_SCENARIO { 1 } else { trials.len() };
                let run = |(phase, trial): (usize, &Trial)| {
                    let path = compiled.scratch(&format!("{index}-{phase}.txt"));
                    crate::formats::file::write(path.as_ref(), bench.stimulus_file(trial))?;
                    compiled.run(&[format!("+stimulus={path}")])
                };
                let faults =
                    trials[..phases].par_iter().enumerate().map(run).collect::<Result<Vec<_>>>()?;
                let (scenario, fault) =
                    (first.run.scenario.clone(), faults.into_iter().flatten().next());
                let (reads, levels, strobes) = (first.reads, first.levels.len(), first.falls.len());
                Ok(Replay {
                    scenario,
                    exported: folder.is_some(),
                    phases,
                    reads,
                    levels,
                    strobes,
                    fault,
                })
            })
            .collect()
    }
}
