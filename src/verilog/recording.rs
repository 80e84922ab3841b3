//! Our own runs of a board's scenarios, which an export's test bench replays.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use super::history::History;
use super::selection::Selection;
use crate::bench::{Assembly, Observer, Run, RunOptions, Scenario, Setup, Step, Stimulus};
use crate::design::WireId;
use crate::error::Result;
use crate::formats::names::Namer;
use crate::netlist::{Level, PinKind};

/// How many changes of a net are held in memory at once.
const BATCH: usize = 1 << 16;

/// A scenario as we ran it.
pub(super) struct Recording {
    /// Its own settings, if it has any, change no part.
    pub as_set: bool,
    pub scenario: Scenario,
    pub assembly: Arc<Assembly>,
    pub selection: Selection,
    pub run: Run,
    pub stimulus: Stimulus,
    pub history: History,
}

/// Recordings of one netlist from one power-up state, which can share an export.
pub(super) struct Batch<'a> {
    pub setup: &'a Setup,
    pub recordings: Vec<Recording>,
    /// Every wire's level before the power-on resets, if the export is to start from there.
    pub cold: Option<Vec<Level>>,
}

/// Whether a scenario has emptied the socket of every chip that is to go into the Verilog.
fn is_taken_out(selection: &Selection, assembly: &Assembly) -> Result<bool> {
    let netlist = &assembly.design()?.netlist;
    Ok(selection.inside.iter().all(|&id| !netlist.package(id).is_working()))
}

impl Setup {
    /// The short scenarios, those on the board as it is set first. Unless they are to be `compared`,
    /// only those are run. `select` says which chips of each assembly go into the Verilog.
    pub(super) fn batches(
        &self,
        options: RunOptions,
        compared: bool,
        select: &(dyn Fn(&Assembly) -> Result<Selection> + Sync),
    ) -> Result<Vec<Batch<'_>>> {
        let base = self.assembly()?;
        let mut scenarios = Vec::new();
        for scenario in base.notes.scenarios.iter().filter(|scenario| scenario.long.is_none()) {
            let assembly = self.assembly_for(scenario)?;
            let as_set = !scenario.cold && assembly.netlist.is_fitted_as(&base.netlist);
            if as_set || compared && !is_taken_out(&select(&assembly)?, &assembly)? {
                scenarios.push((as_set, scenario.clone(), assembly));
            }
        }
        if !scenarios.iter().any(|(as_set, ..)| *as_set) {
            scenarios.push((true, Scenario::new("power-up", "", |_| {}), base));
        }
        scenarios.sort_by_key(|(as_set, ..)| !as_set);

        let record = |(as_set, scenario, assembly): (bool, Scenario, Arc<Assembly>)| {
            let selection = select(&assembly)?;
            let recording = Recording::new(scenario, assembly, selection, options, compared)?;
            Ok(Recording { as_set, ..recording })
        };
        let mut batches: Vec<Batch> = Vec::new();
        for recording in scenarios.into_par_iter().map(record).collect::<Vec<Result<_>>>() {
            let recording = recording?;
            match batches.first_mut().filter(|main| recording.can_join(main)) {
                Some(main) => main.recordings.push(recording),
                None => {
                    batches.push(Batch { setup: self, recordings: vec![recording], cold: None })
                }
            }
        }
        Ok(batches)
    }
}

impl Recording {
    /// Runs a scenario on the board as it is set. Its nets are kept if they are to be `compared`.
    pub fn new(
        scenario: Scenario,
        assembly: Arc<Assembly>,
        selection: Selection,
        options: RunOptions,
        compared: bool,
    ) -> Result<Self> {
        // The Verilog checks no limits, so a violation can have no consequences there.
        let options = RunOptions { consequences: false, record_stimulus: true, ..options };
        let mut history = History::default();
        let followed = compared || selection.replayed(&assembly.design()?.netlist).next().is_some();
        let observer: &mut dyn Observer = if followed { &mut history } else { &mut () };
        let mut run = assembly.run(&scenario, options, observer)?.whole()?;
        let stimulus = run.stimulus.take().unwrap_or_default();
        Ok(Self { as_set: true, scenario, assembly, selection, run, stimulus, history })
    }

    /// Adds to the stimulus what the parts outside drove, for a test bench that stands in for them.
    pub fn replay_outside(&mut self) {
        let (design, stimulus) = (&self.run.design, &mut self.stimulus);
        for (id, package) in self.selection.replayed(&design.netlist) {
            for (output, node) in design.outputs_of(id) {
                let wire = design.wire_at(id, node);
                let Some(pin) = package.part.pin_of(node) else { continue };
                let only_sinks = package.part.pins[pin.index()].kind == PinKind::OpenCollector;
                let drive = |(at, level): (_, Level)| {
                    let level = if only_sinks && level == Level::High { Level::Z } else { level };
                    (at, Step::Drive(output, level))
                };
                stimulus.outputs.insert(output, wire);
                stimulus.steps.extend(self.history.of(wire).iter().map(drive));
            }
        }
    }

    /// The wires that a chip in the Verilog takes high or low during the run.
    pub fn active_outputs(&self) -> impl Iterator<Item = WireId> {
        let (design, stimulus) = (&self.run.design, &self.stimulus);
        let pins =
            self.selection.inside.iter().flat_map(|&id| design.netlist.package(id).connections());
        let outputs =
            pins.filter(|(_, pin, _)| pin.kind.drives()).map(|(.., net)| design.wire(net));
        outputs.filter(move |&wire| {
            let changes = self.history.of(wire).iter().skip(1);
            let mut times =
                changes.filter(|change| change.1.known().is_some()).map(|change| change.0);
            let outputs = stimulus.outputs.iter().filter(|output| *output.1 == wire);
            let outputs = Vec::from_iter(outputs.map(|output| *output.0));
            // It is active if the bench did not make all its changes, of which we hold a batch at a time.
            let batches =
                std::iter::repeat_with(|| BTreeSet::from_iter(times.by_ref().take(BATCH)));
            batches.take_while(|batch| !batch.is_empty()).any(|mut batch| {
                for (at, step) in stimulus.steps.iter().take_while(|_| !outputs.is_empty()) {
                    if matches!(step, Step::Drive(output, _) if outputs.contains(&output)) {
                        batch.remove(&at);
                    }
                }
                !batch.is_empty()
            })
        })
    }

    /// The wires on which the scenario reads or expects a high or a low.
    pub fn checked_wires(&self) -> BTreeSet<WireId> {
        let checked = self.stimulus.checks().filter(|(_, level)| level.known().is_some());
        checked.map(|(wire, _)| wire).collect()
    }

    /// Whether it runs on the board as it is set, and powers up as the first batch does.
    pub fn can_join(&self, main: &Batch) -> bool {
        let chips = ..self.run.design.outputs.len();
        self.as_set && self.stimulus.power_up[chips] == main.recordings[0].stimulus.power_up[chips]
    }
}

impl Batch<'_> {
    /// The stimulus file of each recording.
    pub fn stimulus_names(&self) -> Vec<String> {
        let mut names = Namer::default();
        let name = |recording: &Recording| {
            let stem = Path::new(&recording.scenario.name).file_stem().unwrap_or_default();
            let stem: String = stem.to_string_lossy().chars().take(64).collect();
            format!("stimulus/{}.txt", names.name(&stem))
        };
        self.recordings.iter().map(name).collect()
    }
}
