//! Boards built from parts drawn at random within their data sheets.

use indexmap::{IndexMap, IndexSet};

use super::blame::{self, Draw};
use super::merge::lower;
use super::outcome::{Finding, Outcome, Status};
use super::{Job, Scope, When, in_parallel};
use crate::bench::{Run, RunOptions};
use crate::design::{ArcId, Design};
use crate::error::Result;
use crate::netlist::{ArcKind, Corner, FindingKind};
use crate::random::Random;
use crate::units::Time;

/// How far one arc's speed may lie from its package's, on a scale where −1 is min and +1 is max.
const ARC_SPREAD: f64 = 0.15;
/// The failed boards that are traced to their chips. Each takes some twenty runs of one scenario.
const MOST_TRACED: usize = 32;

/// The results of one random board.
#[derive(Default)]
pub(super) struct Sample {
    /// The places of the jobs in which it breaks something that typical parts do not.
    failed_jobs: Vec<usize>,
    /// The parts that break it.
    culprits: Vec<Draw>,
    /// The least slack of each (part, rule).
    slacks: IndexMap<(String, String), Option<Time>>,
    /// The rules and kinds of finding that it fails. A known miss does not count.
    broken: IndexSet<String>,
    findings: IndexMap<FindingKind, Finding>,
}

/// A summary of all the samples.
#[derive(Clone, Debug)]
pub(crate) struct MonteCarlo {
    pub samples: usize,
    pub working: usize,
    /// The rules and kinds of finding by how many boards failed them, the most first.
    pub broken: Vec<(String, usize)>,
    /// The packages that break boards, with their mean speed in those: negative is fast. The one
    /// that breaks most comes first. One that does harm both fast and slow is there twice.
    pub blamed: Vec<(String, f64)>,
}

impl MonteCarlo {
    /// Each package with the speed at which it breaks more boards.
    pub fn blamed_once(&self) -> Vec<(String, f64)> {
        let mut seen = IndexSet::new();
        self.blamed.iter().filter(|(name, _)| seen.insert(name)).cloned().collect()
    }
}

/// Evenly between −1 and +1.
fn draw(random: &mut Random) -> f64 {
    (random.next() >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

/// A board's parts. A package has the same draws in every job.
fn build(design: &Design, seed: u64, number: usize) -> Vec<Draw> {
    let seed = Random::new(seed, &format!("sample {number}")).next();
    let (mut draws, mut ids) = (Vec::new(), (0..).map(ArcId));
    for arcs in design.arcs.chunk_by(|a, b| a.package == b.package) {
        let package = design.netlist.package_name(arcs[0].package);
        let mut random = Random::new(seed, &package);
        // Two draws make a triangle: most parts are near typical.
        let [mut gates, mut widths] = [false, true].map(|is_width| Draw {
            package: package.clone(),
            is_width,
            speed: (draw(&mut random) + draw(&mut random)) / 2.0,
            delays: Vec::new(),
        });
        for (placed, id) in arcs.iter().zip(&mut ids) {
            // A one-shot's width follows its resistor and capacitor, not the chip's gates.
            let (speed, delays) = if placed.arc.kind == ArcKind::Width {
                (widths.speed, &mut widths.delays)
            } else {
                (gates.speed + ARC_SPREAD * draw(&mut random), &mut gates.delays)
            };
            let typ = design.delay(id, Corner::Typ);
            let end = design.delay(id, if speed < 0.0 { Corner::Min } else { Corner::Max });
            delays.push((id, typ + (end - typ).scaled(speed.abs().min(1.0))));
        }
        draws.extend([gates, widths].into_iter().filter(|draw| !draw.delays.is_empty()));
    }
    draws
}

/// `runs` has the three corners of each job in turn. The seed draws the parts, and nothing else.
pub(super) fn sample(
    jobs: &[Job],
    runs: &[Run],
    samples: usize,
    seed: u64,
    done: &(dyn Fn() + Sync),
) -> Result<Vec<Sample>> {
    let typical =
        Vec::from_iter(runs.chunks(Corner::ALL.len()).map(|runs| &runs[Corner::Typ as usize]));
    let mut samples = in_parallel(&Vec::from_iter(0..samples), |&number| {
        let mut sample = Sample::default();
        for (place, (job, typical)) in jobs.iter().zip(&typical).enumerate() {
            let delays = blame::delays(&typical.design, &build(&typical.design, seed, number));
            let run = job.run(RunOptions::mixed(&delays, job.seed))?;
            if blame::first_harm(job, &run, typical).is_some() {
                sample.failed_jobs.push(place);
            }
            for (rule, tally) in run.design.rules.iter().zip(&run.log.tallies) {
                let Some(least) = tally.least else { continue };
                let key = (rule.owner.clone(), rule.name.clone());
                lower(sample.slacks.entry(key).or_default(), least.slack);
                if least.slack < Time::ZERO && job.assembly.known(rule).is_none() {
                    sample.broken.insert(rule.name.clone());
                }
            }
            for occurrence in run.log.faults.into_values() {
                sample.broken.insert(occurrence.fault.kind.to_string());
                let (at, fault) = (occurrence.at, &occurrence.fault);
                let occasion = format!("at {at} in {}, Monte Carlo sample {number}", run.scenario);
                let finding = || Finding {
                    when: When::Arcs,
                    ..Finding::new(Status::Marginal, fault, Some(occasion))
                };
                sample.findings.entry(fault.kind).or_insert_with(finding);
            }
        }
        done();
        Ok(sample)
    })?;

    let failed = (0..samples.len()).filter(|&number| !samples[number].failed_jobs.is_empty());
    let failed = Vec::from_iter(failed.take(MOST_TRACED));
    let traced = in_parallel(&failed, |&number| {
        let mut culprits = Vec::new();
        for &place in &samples[number].failed_jobs {
            let (job, typical) = (&jobs[place], typical[place]);
            blame::trace(job, typical, build(&typical.design, seed, number), &mut culprits)?;
        }
        Ok(culprits)
    })?;
    for (number, culprits) in failed.into_iter().zip(traced) {
        samples[number].culprits = culprits;
    }
    Ok(samples)
}

pub(super) fn add_to(outcome: &mut Outcome, samples: &[Sample], scope: Scope) {
    for margin in &mut outcome.margins {
        let key = (margin.part.clone(), margin.rule.clone());
        margin.sampled = samples.iter().filter_map(|sample| *sample.slacks.get(&key)?).min();
        if margin.sampled.is_some_and(|slack| slack < Time::ZERO) && margin.status >= Status::Pass {
            margin.status = Status::Marginal;
            margin.when = Some(When::Arcs);
        }
        margin.accept(scope);
    }
    outcome.margins.sort_by_key(|margin| (margin.status, margin.tightest()));
    for (&kind, found) in samples.iter().flat_map(|sample| &sample.findings) {
        if outcome.findings.iter().all(|finding| finding.kind != kind) {
            outcome.findings.push(found.clone());
        }
    }

    let failed: Vec<&Sample> = samples.iter().filter(|sample| !sample.broken.is_empty()).collect();
    let mut broken = IndexMap::<String, usize>::new();
    for name in failed.iter().flat_map(|sample| &sample.broken) {
        *broken.entry(name.clone()).or_default() += 1;
    }
    broken.sort_by(|_, a, _, b| b.cmp(a));
    let mut speeds = IndexMap::<(&str, bool), Vec<f64>>::new();
    for Draw { package, speed, .. } in failed.iter().flat_map(|sample| &sample.culprits) {
        speeds.entry((package, *speed < 0.0)).or_default().push(*speed);
    }
    speeds.sort_by(|_, a, _, b| b.len().cmp(&a.len()));
    let mean = |speeds: &[f64]| speeds.iter().sum::<f64>() / speeds.len() as f64;
    let blamed =
        speeds.iter().map(|((name, _), speeds)| (name.to_string(), mean(speeds))).collect();
    let (working, broken) = (samples.len() - failed.len(), broken.into_iter().collect());
    outcome.monte_carlo = Some(MonteCarlo { samples: samples.len(), working, broken, blamed });
}
