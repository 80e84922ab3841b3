//! Boards built from parts drawn at random within their data sheets.

use indexmap::{IndexMap, IndexSet};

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
/// How many standard errors the failed boards' mean speed of a package must be from all boards'.
const SIGNIFICANT: f64 = 2.5;

/// The results of one random board.
#[derive(Default)]
pub(super) struct Sample {
    /// The speed of each package.
    speeds: IndexMap<String, f64>,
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
    /// The packages by their mean speed in the failed boards: negative is fast. The largest first.
    pub blamed: Vec<(String, f64)>,
}

/// Evenly between −1 and +1.
fn draw(random: &mut Random) -> f64 {
    (random.next() >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

fn delays(design: &Design, seed: u64, speeds: &mut IndexMap<String, f64>) -> Vec<Time> {
    let mut delays = Vec::new();
    for arcs in design.arcs.chunk_by(|a, b| a.package == b.package) {
        let name = design.netlist.package_name(arcs[0].package);
        let mut random = Random::new(seed, &name);
        // Two draws make a triangle: most parts are near typical.
        let mut speed = || (draw(&mut random) + draw(&mut random)) / 2.0;
        let (chip_speed, timing_parts) = (speed(), speed());
        speeds.insert(name, chip_speed);
        for placed in arcs {
            // A one-shot's width follows its resistor and capacitor, not the chip's gates.
            let speed = if placed.arc.kind == ArcKind::Width {
                timing_parts
            } else {
                chip_speed + ARC_SPREAD * draw(&mut random)
            };
            let at = |corner| design.delay(ArcId(delays.len() as u32), corner);
            let (typ, end) =
                (at(Corner::Typ), at(if speed < 0.0 { Corner::Min } else { Corner::Max }));
            delays.push(typ + (end - typ).scaled(speed.abs().min(1.0)));
        }
    }
    delays
}

/// `runs` has the three corners of each job in turn.
pub(super) fn sample(
    jobs: &[Job],
    runs: &[Run],
    samples: usize,
    done: &(dyn Fn() + Sync),
) -> Result<Vec<Sample>> {
    in_parallel(&Vec::from_iter(0..samples), |number| {
        let mut sample = Sample::default();
        for (job, corners) in jobs.iter().zip(runs.chunks(Corner::ALL.len())) {
            let seed = Random::new(job.seed, &format!("sample {number}")).next();
            let delays = delays(&corners[0].design, seed, &mut sample.speeds);
            let run = job.run(RunOptions::mixed(&delays, job.seed))?;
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
    })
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
    let (all, some) = (samples.len() as f64, failed.len() as f64);
    // The triangle's variance is 1/6, and the failed boards are drawn from all without replacement.
    let standard_error = ((1.0 - some / all) / 6.0 / some).sqrt();
    let blame = |name: &String| {
        let speed = |sample: &Sample| sample.speeds.get(name).copied().unwrap_or(0.0);
        let lean = failed.iter().copied().map(speed).sum::<f64>() / some
            - samples.iter().map(speed).sum::<f64>() / all;
        (some < all && lean.abs() > SIGNIFICANT * standard_error).then(|| (name.clone(), lean))
    };
    let mut blamed: Vec<_> = samples[0].speeds.keys().filter_map(blame).collect();
    blamed.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let (working, broken) = (samples.len() - failed.len(), broken.into_iter().collect());
    outcome.monte_carlo = Some(MonteCarlo { samples: samples.len(), working, broken, blamed });
}
