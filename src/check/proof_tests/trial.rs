//! Holding a scenario's proof against runs with mixed delays.

use std::fmt::Write;

use super::circuit;
use super::mixes::Mix;
use crate::bench::{Observer, Run, RunOptions};
use crate::check::Job;
use crate::design::{RuleId, WireId};
use crate::error::Result;
use crate::netlist::{Corner, Level};
use crate::proof::audit::Audit;
use crate::proof::{Floor, Proof};
use crate::random::Random;
use crate::sim::Entry;
use crate::units::Time;

/// How many of the mixes that a proof itself suggests are tried, for each of the others.
const LEADS_PER_MIX: f64 = 0.3;

/// A circuit that makes more has a ring of gates, and would take most of the tests' time.
const MOST_TRANSITIONS: u64 = 20_000;

pub(super) struct Trial<'a> {
    pub job: &'a Job<'a>,
    pub typical: Run,
    pub proof: Proof,
    audit: Option<Audit>,
    /// Each rule's least slack in the runs so far.
    pub least: Vec<Option<Time>>,
}

/// The changes of each wire that is a net.
struct Changes(Vec<Vec<(Time, Level)>>);

impl Observer for Changes {
    fn traces(&self) -> bool {
        true
    }

    fn entry(&mut self, at: Time, entry: Entry) -> Result<()> {
        if let Entry::Change(wire, level) = entry {
            self.0[wire.index()].push((at, level));
        }
        Ok(())
    }
}

/// A run that a proof said could not happen.
pub(super) struct Breach {
    pub claim: String,
    pub delays: Vec<Time>,
}

impl<'a> Trial<'a> {
    /// None if the scenario has no proof. If it `audits`, each net is held to its windows too.
    pub fn new(job: &'a Job<'a>, audits: bool) -> Result<Option<Self>> {
        let options = RunOptions::new(Corner::Typ, job.seed);
        let recording =
            RunOptions { record_chains: true, record_tape: true, consequences: false, ..options };
        let mut typical = job.run(recording)?;
        if audits && typical.log.transitions > MOST_TRANSITIONS {
            return Ok(None);
        }
        let tape = typical.log.tape.as_ref().filter(|_| audits);
        let Ok(audit) = tape.map(|tape| Audit::new(&typical.recording(tape))).transpose() else {
            return Ok(None);
        };
        let least = vec![None; typical.design.rules.len()];
        Ok(typical.prove().ok().map(|proof| Self { job, typical, proof, audit, least }))
    }

    fn traced(&self, delays: &[Time]) -> (Run, Changes) {
        let Job { scenario, assembly, seed } = self.job;
        let mut changes = Changes(vec![Vec::new(); self.typical.design.wires.len()]);
        let observer: &mut dyn Observer = if self.audit.is_some() { &mut changes } else { &mut () };
        (assembly.run(scenario, RunOptions::mixed(delays, *seed), observer).unwrap(), changes)
    }

    fn run(&mut self, delays: &[Time]) -> Option<Breach> {
        let (run, changes) = self.traced(delays);
        let flaws = (0..).map(WireId).zip(&changes.0).filter_map(|(wire, changes)| {
            run.design.net(wire)?;
            let flaw = self.audit.as_ref()?.flaw(wire, changes, delays, run.end)?;
            Some(format!("{} is outside its windows: {flaw}", run.design.wire_name(wire)))
        });
        if let Some(claim) = flaws.reduce(|all, flaw| format!("{all}\n{flaw}")) {
            return Some(Breach { claim, delays: delays.to_vec() });
        }
        for (index, tally) in run.log.tallies.iter().enumerate() {
            let Some(measured) = tally.least else { continue };
            let (least, floor) = (&mut self.least[index], self.proof.floors[index]);
            *least = Some(least.map_or(measured.slack, |least| least.min(measured.slack)));
            let holds = match floor {
                Floor::Unmeasured => false,
                Floor::At(slack) => slack <= measured.slack,
                Floor::Unknown => true,
            };
            if !holds {
                let claim = format!(
                    "{} has the floor {floor:?}, but a slack of {} ps from {} ps to {} ps",
                    self.name(RuleId(index as u32)),
                    measured.slack.as_ps(),
                    measured.from.at.as_ps(),
                    measured.to.at.as_ps()
                );
                return Some(Breach { claim, delays: delays.to_vec() });
            }
        }
        None
    }

    pub fn name(&self, rule: RuleId) -> String {
        let rule = &self.typical.design.rules[rule.index()];
        format!("{}@{}", rule.name, rule.owner)
    }

    /// Runs typical parts, so many mixes, and some that the proof suggests.
    pub fn search(&mut self, mixes: usize) -> Option<Breach> {
        let (design, seed) = (self.typical.design.clone(), self.job.seed);
        let drawn =
            (0..mixes).map(|place| Mix::nth(place).delays(&design, seed << 16 ^ place as u64));
        let leads = self.suggested((mixes as f64 * LEADS_PER_MIX) as usize);
        let all = [design.delays_at(Corner::Typ)].into_iter().chain(drawn).chain(leads);
        all.into_iter().find_map(|delays| self.run(&delays))
    }

    /// The mixes of some of the leads. Arcs that a lead leaves free are at either end.
    fn suggested(&self, most: usize) -> Vec<Vec<Time>> {
        let (design, mut random) = (&self.typical.design, Random::new(self.job.seed, "leads"));
        let mut leads = Vec::from_iter(&self.proof.leads);
        leads.retain(|lead| !lead.slow.is_empty() || !lead.fast.is_empty());
        leads.sort_by_cached_key(|_| random.next());
        Vec::from_iter(leads.into_iter().take(most).map(|lead| {
            let mut delays = Mix::Ends.delays(design, random.next());
            for (arcs, corner) in [(&lead.slow, Corner::Max), (&lead.fast, Corner::Min)] {
                arcs.iter().for_each(|&arc| delays[arc.index()] = design.delay(arc, corner));
            }
            delays
        }))
    }

    /// The breach, with as many delays as can be put back to typical, and a list of the rest.
    pub fn explain(&mut self, mut breach: Breach) -> String {
        let design = self.typical.design.clone();
        let typical = design.delays_at(Corner::Typ);
        for size in [256, 32, 4, 1] {
            for first in (0..typical.len()).step_by(size) {
                let (arcs, mut delays) =
                    (first..typical.len().min(first + size), breach.delays.clone());
                delays[arcs.clone()].copy_from_slice(&typical[arcs]);
                if delays != breach.delays && self.typical.work(None) < 20_000 * size as u64 {
                    breach = self.run(&delays).unwrap_or(breach);
                }
            }
        }
        let mut text = format!("{}, with typical delays but for:\n", breach.claim);
        for (place, (arc, delay)) in design.arcs.iter().zip(&breach.delays).enumerate() {
            if *delay != typical[place] {
                let [from, to] = [arc.from, arc.to].map(|wire| design.wire_name(wire));
                let [least, most] = [Corner::Min, Corner::Max].map(|corner| arc.at(corner));
                let (chip, symbol) = (design.netlist.package_name(arc.package), arc.arc.symbol);
                _ = writeln!(
                    text,
                    "  arc {place}, {chip} {symbol} from {from} to {to}: {} ps, of {least} to {most}",
                    delay.as_ps()
                );
            }
        }
        let changes = self.audit.is_some().then(|| self.traced(&breach.delays).1.0);
        for (wire, changes) in (0..).map(WireId).zip(changes.unwrap_or_default()) {
            let windows = self.audit.as_ref().map(|audit| audit.describe(wire, &breach.delays));
            let windows =
                windows.filter(|it| design.net(wire).is_some() && it.len() + changes.len() > 1);
            let changes = changes.iter().map(|(at, level)| format!(" {}:{level}", at.as_ps()));
            if let Some(windows) = windows {
                let (name, changes) = (design.wire_name(wire), String::from_iter(changes));
                _ = writeln!(text, "  {name}:{changes:.9000}\n      {windows:.20000}");
            }
        }
        text
    }
}

/// Does something with the trial of a circuit. None if it has no proof.
pub(super) fn with_trial<T>(
    text: &str,
    seed: u64,
    act: impl FnOnce(&mut Trial) -> T,
) -> Result<Option<T>> {
    let setup = circuit::setup(text, seed);
    let mut assembly = setup.assembly()?;
    let scenario = assembly.notes.scenarios[0].clone();
    if scenario.cold {
        assembly = setup.assembly_for(&scenario)?;
    }
    let job = Job { scenario: &scenario, assembly, seed };
    Ok(Trial::new(&job, true)?.map(|mut trial| act(&mut trial)))
}

/// Takes lines out of a circuit for as long as it has a breach, and describes what is left.
pub(super) fn cut_down(text: &str, seed: u64, mixes: usize) -> String {
    let has_breach = |text: &str| {
        matches!(with_trial(text, seed, |trial| trial.search(mixes).is_some()), Ok(Some(true)))
    };
    let mut lines = Vec::from_iter(text.lines().map(str::to_owned));
    for size in [4, 1] {
        for first in (0..lines.len()).step_by(size).rev() {
            let rest = [&lines[..first], lines.get(first + size..).unwrap_or_default()].concat();
            if has_breach(&rest.join("\n")) {
                lines = rest;
            }
        }
    }
    let text = lines.join("\n");
    let explained =
        with_trial(&text, seed, |trial| trial.search(mixes).map(|it| trial.explain(it)));
    let explained = explained.ok().flatten().flatten().unwrap_or_default();
    format!(
        "seed {seed}: {explained}{}\n",
        text.replace("\nset", "; set").replace("\nwait", "; wait")
    )
}
