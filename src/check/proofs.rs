//! What the proofs of a board's scenarios come to: a bound for each rule, and whether it is proved.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::outcome::{Margin, Outcome, Status};
use super::unknowns::undecided_rules;
use super::{Job, Search, place_of};
use crate::bench::Run;
use crate::design::{Design, RuleId};
use crate::proof::{About, Floor, Lead, Obstacle, Proof};
use crate::units::Time;

/// A proof costs as much as twenty runs or more, so scenarios are proved only if they have no more
/// transitions than this between them: by default, and in a deep search.
const MOST_TRANSITIONS: [u64; 2] = [400_000, 2_000_000];

/// The proof of one scenario, or what stood in its way.
struct Attempt {
    design: Arc<Design>,
    proof: Result<Proof, Obstacle>,
}

impl Attempt {
    /// `run` is the scenario's plain typical run, with its tape.
    fn on(run: &mut Run, is_paid: bool) -> Self {
        let mut proof = if is_paid { run.prove() } else { Err(Obstacle::Unpaid) };
        run.log.tape = None;
        // A part with no model makes no edges, so no floor allows for those of the real one.
        if let Ok(proof) = &mut proof {
            for rule in undecided_rules(&run.design) {
                proof.floors[rule.index()] = Floor::Unknown;
            }
        }
        Self { design: run.design.clone(), proof }
    }
}

/// An attempt for each job but the boots, which come last. A check with no search makes none.
#[derive(Default)]
pub(super) struct Proofs(Vec<Attempt>);

/// The scenarios that a check's bounds do not hold for.
#[derive(Clone, Debug, Default)]
pub(crate) struct ProofScope {
    /// The ordinary scenarios that have none. Their rules have no bound.
    pub blocked: Vec<(String, Obstacle)>,
    /// The long scenarios and boots that have none, and that the bounds leave out.
    pub left_out: Vec<(String, Obstacle)>,
}

impl Proofs {
    /// Adds an attempt for each of the runs that kept a tape.
    pub fn attempt(&mut self, runs: &mut [Run], search: Search) {
        let taped = Vec::from_iter(runs.iter_mut().filter(|run| run.log.tape.is_some()));
        let transitions = taped.iter().map(|run| run.log.transitions).sum::<u64>();
        let is_paid = transitions <= MOST_TRANSITIONS[usize::from(search == Search::Deep)];
        self.0.par_extend(taped.into_par_iter().map(|run| Attempt::on(run, is_paid)));
    }

    fn of(&self, job: usize) -> Option<&Proof> {
        self.0.get(job)?.proof.as_ref().ok()
    }

    pub fn floor(&self, job: usize, rule: RuleId) -> Floor {
        self.of(job).map_or(Floor::Unknown, |proof| proof.floors[rule.index()])
    }

    /// Whether no mix of delays breaks a rule in a job's plain runs.
    pub fn clears(&self, job: usize, rule: RuleId) -> bool {
        self.floor(job, rule) >= Floor::At(Time::ZERO)
    }

    pub fn leads(&self, job: usize) -> &[Lead] {
        self.of(job).map_or(&[], |proof| &proof.leads)
    }

    /// Whether a job's proof clears every rule, and has no hazard.
    pub fn settles(&self, job: usize) -> bool {
        self.of(job).is_some_and(|proof| {
            proof.floors.iter().all(|&floor| floor >= Floor::At(Time::ZERO))
                && proof.leads.iter().all(|lead| matches!(lead.about, About::Rule(_)))
        })
    }

    /// Gives the runs under a proof's own circumstances its floors. A floor that one of them goes
    /// below is withdrawn: a scenario that polls may make other cycles with other delays.
    pub fn cover(&mut self, jobs: &[Job], runs: &mut [Run]) {
        let mut plain = Vec::from_iter(
            runs.iter_mut().filter(|run| run.is_plain()).map(|run| (place_of(jobs, run), run)),
        );
        for (job, run) in &plain {
            let Some(Attempt { proof: Ok(proof), .. }) = self.0.get_mut(*job) else { continue };
            for (floor, tally) in proof.floors.iter_mut().zip(&run.log.tallies) {
                if tally.least.is_some_and(|least| Floor::At(least.slack) < *floor) {
                    *floor = Floor::Unknown;
                }
            }
        }
        let floors = |job| self.of(job).map(|proof| Arc::<[Floor]>::from(&*proof.floors));
        let floors = Vec::from_iter((0..jobs.len()).map(floors));
        plain.iter_mut().for_each(|(job, run)| run.floors = floors[*job].clone());
    }

    /// Gives each margin its bound, once its status is final.
    pub fn add_to(&self, outcome: &mut Outcome, jobs: &[Job]) {
        if self.0.is_empty() {
            return;
        }
        let (mut scope, mut floors) = (ProofScope::default(), FxHashMap::default());
        for (place, (job, Attempt { design, proof })) in jobs.iter().zip(&self.0).enumerate() {
            let name = job.scenario.name.clone();
            match *proof {
                Ok(_) => {}
                Err(obstacle) if job.scenario.long.is_some() => {
                    scope.left_out.push((name, obstacle));
                    continue;
                }
                Err(obstacle) => scope.blocked.push((name, obstacle)),
            }
            for (id, rule) in (0..).map(RuleId).zip(&design.rules) {
                let entry = floors.entry((&*rule.owner, &*rule.name, rule.limit));
                let least = entry.or_insert(Floor::Unmeasured);
                *least = self.floor(place, id).min(*least);
            }
        }
        let boots = jobs[self.0.len()..].iter();
        scope.left_out.extend(boots.map(|boot| (boot.scenario.name.clone(), Obstacle::Boot)));
        for margin in &mut outcome.margins {
            let floor = floors.get(&(&*margin.part, &*margin.rule, margin.limit)).copied();
            margin.bound = floor.and_then(|floor| bound(margin, floor));
            margin.proved = margin.status == Status::Pass && margin.bound >= Some(Time::ZERO);
        }
        outcome.grounds.proof = Some(scope);
    }
}

/// The least floor, lowered to what was run or predicted to break under other circumstances. The
/// merge has raised the predictions that a proof overrules.
fn bound(margin: &Margin, floor: Floor) -> Option<Time> {
    let Floor::At(floor) = floor else { return None };
    let miss = margin.predicted.filter(|&predicted| predicted < Time::ZERO);
    let bound = floor.min(margin.worst?).min(miss.unwrap_or(floor));
    let is_undercut = margin.sampled.is_some_and(|sampled| sampled < bound);
    (!margin.asynchronous && !is_undercut).then_some(bound)
}
