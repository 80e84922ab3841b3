//! What would give a rule more slack. Path arithmetic proposes changes, and runs test them.

use indexmap::IndexMap;

use super::outcome::{Margin, Scene};
use super::{Job, in_parallel};
use crate::bench::{RunOptions, Setup};
use crate::design::ArcId;
use crate::error::Result;
use crate::netlist::{Corner, PackageId};
use crate::timing::Race;
use crate::units::Time;

/// How many changes are run, and how many of them are given.
const MOST_TRIED: usize = 6;
const MOST_GIVEN: usize = 3;
/// A smaller gain would be printed as none.
const LEAST_GAIN: Time = Time::ps(100);
/// A long scenario is run until this long after the rule's edges.
const RUN_ON: Time = Time::ms(3.0);
/// How far an RC network is changed.
pub(crate) const RC_STEP: f64 = 0.2;

/// A change to one package or RC network, and the slack that the worst run has with it.
pub(crate) struct Advice {
    pub package: PackageId,
    pub is_faster: bool,
    pub slack: Time,
}

/// The worst run's delays, with a chip at one end of its spread or an RC network a step away.
fn changed(scene: &Scene, arc: ArcId, is_faster: bool) -> Vec<Time> {
    let (design, mut delays) = (&scene.design, scene.delays.to_vec());
    let is_rc = design.netlist.package(design.arcs[arc.index()].package).part.name == "RC";
    for arc in design.arcs_beside(arc) {
        let delay = &mut delays[arc.index()];
        *delay = match (is_rc, is_faster) {
            (true, true) => delay.scaled(1.0 - RC_STEP),
            (true, false) => delay.scaled(1.0 + RC_STEP),
            (false, true) => design.delay(arc, Corner::Min),
            (false, false) => design.delay(arc, Corner::Max),
        };
    }
    delays
}

/// The changes that would help if the race's edges kept their causes, the most promising first.
fn proposals(scene: &Scene, race: &Race) -> Vec<(Advice, Vec<Time>)> {
    let arcs = race.weights().into_iter().map(|(arc, _)| arc);
    let packages: IndexMap<_, _> =
        arcs.map(|arc| (scene.design.arcs[arc.index()].package, arc)).collect();
    let mut proposals = Vec::new();
    for (package, arc) in packages {
        proposals.extend([true, false].map(|is_faster| {
            let delays = changed(scene, arc, is_faster);
            (Advice { package, is_faster, slack: race.slack_with(&delays) }, delays)
        }));
    }
    proposals.retain(|(advice, _)| advice.slack >= race.measured.slack + LEAST_GAIN);
    proposals.sort_by_key(|(advice, _)| -advice.slack);
    proposals.truncate(MOST_TRIED);
    proposals
}

impl Setup {
    /// Gives a rule's worst run its paths. Most runs with mixed delays record none, to be quick.
    pub(crate) fn retrace(&self, margin: &mut Margin) -> Result<()> {
        let Some(scene @ Scene { race: Some((rule, race)), corner: None, .. }) = &margin.scene
        else {
            return Ok(());
        };
        if race.chains.iter().any(|chain| !chain.is_empty()) {
            return Ok(());
        }
        let (assembly, rule) = (self.assembly()?, *rule);
        let job = Job::new(self, assembly.scenario(&scene.scenario)?)?;
        let duration = Some(scene.at + super::search::RUN_ON);
        let run =
            job.run(RunOptions { record_chains: true, duration, ..scene.options(job.seed) })?;
        let least = run.log.tallies[rule.index()].least;
        if let Some(least) = least.filter(|least| least.slack == race.measured.slack) {
            let race = Race::new(&run.design, &run.causes, &run.delays, rule, &least);
            margin.scene = Some(Scene { race: Some((rule, race)), ..scene.clone() });
        }
        Ok(())
    }

    /// The changes that a run shows to raise a rule's worst slack, the best first.
    pub(crate) fn advice(&self, margin: &Margin) -> Result<Vec<Advice>> {
        let Some(scene @ Scene { race: Some((rule, race)), .. }) = &margin.scene else {
            return Ok(Vec::new());
        };
        let assembly = self.assembly()?;
        let job = Job::new(self, assembly.scenario(&scene.scenario)?)?;
        let duration = job.scenario.long.as_ref().map(|_| scene.at + RUN_ON);
        let tried = in_parallel(&proposals(scene, race), |(advice, delays)| {
            let options = RunOptions { delays: Some(delays), duration, ..scene.options(job.seed) };
            let least = job.run(options)?.log.tallies[rule.index()].least;
            Ok(least.map(|least| Advice { slack: least.slack, ..*advice }))
        })?;
        let mut advice = Vec::from_iter(tried.into_iter().flatten());
        advice.retain(|advice| advice.slack >= race.measured.slack + LEAST_GAIN);
        advice.sort_by_key(|advice| -advice.slack);
        advice.truncate(MOST_GIVEN);
        Ok(advice)
    }
}
