//! The runs of the faultless board, which say what a fault must change and what it cannot.

use std::sync::Arc;

use super::case::Case;
use super::cells::RamWatch;
use super::faults::Fault;
use super::fit::{Fit, either};
use super::record::{Allowance, Draw, Record, Subject};
use crate::bench::{Assembly, Observer, Seen, Setup, Sighting, Symptoms};
use crate::design::{Design, WireId};
use crate::error::Result;
use crate::netlist::{Corner, Level};
use crate::sim::{Entry, Simulation};
use crate::units::Time;

const FIRST_RUNS: usize = 12;
/// The work that may go into finding a power-up state with which it fits.
const MOST_WORK: u64 = 30_000_000;
/// A faulty board has hung once it has taken so many times as long, and so much more.
const PATIENCE: (i64, Time) = (3, Time::us(20.0));

/// Each net's level from power-up, and when it first has another in any run.
#[derive(Default)]
struct Steadiness(Vec<(Level, Time)>);

impl Observer for Steadiness {
    fn traces(&self) -> bool {
        true
    }

    fn powered_up(&mut self, simulation: &Simulation) -> Result<()> {
        let levels = simulation.levels().into_iter().take(simulation.design().netlist.nets.len());
        if self.0.is_empty() {
            self.0.extend(levels.clone().map(|level| (level, Time::LONGEST)));
        }
        let others = self.0.iter_mut().zip(levels).filter(|(first, level)| first.0 != *level);
        others.for_each(|(first, _)| first.1 = Time::ZERO);
        Ok(())
    }

    fn entry(&mut self, at: Time, entry: Entry) -> Result<()> {
        if let Entry::Change(wire, _) = entry
            && let Some((_, until)) = self.0.get_mut(wire.index())
        {
            *until = at.min(*until);
        }
        Ok(())
    }
}

pub(super) struct Sound {
    pub assembly: Arc<Assembly>,
    pub seed: u64,
    pub records: Vec<Record>,
    pub allowance: Allowance,
    /// Of one run.
    pub work: u64,
    pub transitions: u64,
    steadiness: Steadiness,
    /// The latest instant of each observation but the closing probes.
    times: Vec<Time>,
    bus: Option<[WireId; 8]>,
}

impl Sound {
    pub fn new(setup: &Setup, symptoms: &Symptoms) -> Result<Self> {
        let assembly = setup.assembly_for(&symptoms.scenario())?;
        let (records, allowance, steadiness, times) = Default::default();
        let mut sound = Self {
            assembly: assembly.clone(),
            seed: setup.seed,
            records,
            allowance,
            work: 0,
            transitions: 0,
            steadiness,
            times,
            bus: None,
        };
        let mut longest = [Time::ZERO; 2];
        for draw in (0..FIRST_RUNS).map(Draw) {
            let Self { steadiness, times, bus, .. } = &mut sound;
            let mut note = |place: usize, sighting: &Sighting| {
                times.resize(times.len().max(place + 1), Time::ZERO);
                (times[place], *bus) = (times[place].max(sighting.at), sighting.bus.or(*bus));
                true
            };
            let free = Allowance::default();
            let subject = subject(&assembly, setup.seed, &free);
            let (record, run) = subject.run(symptoms, draw, steadiness, &mut note)?;
            longest = [longest[0].max(run.began), longest[1].max(run.end - run.began)];
            let tallies = run.design.rules.iter().zip(&run.log.tallies);
            for (rule, _) in tallies.filter(|(_, tally)| tally.violations > 0) {
                let name = (rule.name.clone(), rule.owner.clone());
                let is_new = !sound.allowance.forgiven.contains(&name);
                sound.allowance.forgiven.extend(is_new.then_some(name));
            }
            (sound.work, sound.transitions) = (run.work(None), run.log.transitions);
            sound.records.push(record);
        }
        let allowed = |time: Time| (time * PATIENCE.0 + PATIENCE.1).min(Time::LONGEST);
        sound.allowance.times = Some(longest.map(allowed));
        sound.follow_resets()?;
        Ok(sound)
    }

    /// The resets are over before a run begins, so what they move is not steady, whatever it shows.
    fn follow_resets(&mut self) -> Result<()> {
        if !self.assembly.cold && self.assembly.design()?.has_power_on_timer() {
            let wires = Vec::from_iter((0..self.steadiness.0.len() as u32).map(WireId));
            let trace = self.assembly.trace_resets(Corner::Typ, &wires)?;
            for ((level, until), changes) in self.steadiness.0.iter_mut().zip(trace.changes) {
                if changes.iter().any(|change| change.1 != *level) {
                    *until = Time::ZERO;
                }
            }
        }
        Ok(())
    }

    pub fn case<'a>(&self, symptoms: &'a Symptoms) -> Result<Case<'a>> {
        Case::new(&self.assembly, symptoms, &self.records[..FIRST_RUNS])
    }

    pub fn fit(&mut self, case: &Case) -> Result<Fit> {
        let free = Allowance::default();
        let subject = subject(&self.assembly, self.seed, &free);
        let run = |draw| Ok(subject.run(case.symptoms, draw, &mut (), &mut |_, _| true)?.0);
        let most = FIRST_RUNS.max((MOST_WORK / self.work) as usize);
        case.judge(None, &mut self.records, [FIRST_RUNS, most], run)
    }

    /// One run in which nothing is spoiled.
    pub fn run(&self, symptoms: &Symptoms) -> Result<Record> {
        let free = Allowance::default();
        let subject = subject(&self.assembly, self.seed, &free);
        Ok(subject.run(symptoms, Draw(1), &mut (), &mut |_, _| true)?.0)
    }

    /// What it is sure to give at each observation, if no violation spoils anything.
    pub fn certain(&self, case: &Case) -> Vec<Seen> {
        let unspoiled =
            (0..).map(Draw).zip(&self.records[..FIRST_RUNS]).filter(|it| !it.0.spoils());
        let runs = unspoiled.map(|(_, record)| case.seen(record, None));
        let mix =
            |a: Vec<Seen>, b: Vec<Seen>| a.into_iter().zip(b).map(|(a, b)| either(a, b)).collect();
        runs.reduce(mix).unwrap_or_default()
    }

    /// The level that each net keeps until an observation has been made, or X.
    pub fn steady_until(&self, place: Option<usize>) -> Vec<Level> {
        let end = place.and_then(|place| self.times.get(place).copied());
        let level = |&(level, until): &(Level, Time)| match level.known() {
            Some(_) if until == Time::LONGEST || end.is_some_and(|end| until > end) => level,
            _ => Level::X,
        };
        self.steadiness.0.iter().map(level).collect()
    }

    /// The wires that an observation looks at.
    pub fn wires(&self, design: &Design, case: &Case, place: usize) -> Vec<WireId> {
        match case.points[place] {
            Some(point) => vec![design.wire(point.net)],
            None => self.bus.into_iter().flatten().collect(),
        }
    }

    /// The faults of the RAMs' cells that were last read before an observation.
    pub fn cell_faults(&self, symptoms: &Symptoms, place: usize) -> Result<Vec<Fault>> {
        let mut watch = RamWatch::default();
        if self.assembly.netlist.packages.iter().any(|package| package.is_ram()) {
            let subject = subject(&self.assembly, self.seed, &self.allowance);
            subject.run(symptoms, Draw(1), &mut watch, &mut |made, _| made < place)?;
        }
        Ok(watch.faults(&self.assembly, self.assembly.design()?))
    }
}

fn subject<'a>(assembly: &'a Assembly, seed: u64, allowance: &'a Allowance) -> Subject<'a> {
    Subject { assembly, sound: &assembly.netlist, lifted: None, seed, allowance }
}
