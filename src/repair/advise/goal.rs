//! What a search is to cure, and how near a changed board comes to that.

use indexmap::IndexMap;

use super::health::{Checked, Health, Standing, key_of, members};
use crate::check::causes::{Cause, Lead};
use crate::check::{Broken, Status};
use crate::netlist::{FindingKind, Subject};

/// One cause, or all those that fail, since a board works only once every one of them is cured.
#[derive(Clone)]
pub(super) struct Goal {
    pub status: Status,
    /// For each cause, what must become milder than that status.
    pub needs: Vec<Vec<Broken>>,
    /// All that is in the causes.
    pub members: Vec<Broken>,
}

/// How a changed board stands to a goal.
#[derive(Clone, Debug, Default)]
pub(super) struct Reading {
    /// What the goal needs, and is not cured.
    pub unmet: Vec<Broken>,
    pub newly_broken: Vec<Broken>,
    /// How many of those fail.
    pub new_failures: usize,
    /// How many of the goal's causes are cured.
    pub cured: usize,
    /// The sum of the weights of what is unmet or newly broken.
    pub faults: usize,
    /// The sum of the weights of all that is broken.
    pub gravity: f64,
    /// The same, each by how much of its miss is left.
    pub shortfall: f64,
}

impl Reading {
    pub fn is_cure(&self) -> bool {
        self.unmet.is_empty() && self.newly_broken.is_empty()
    }

    pub fn badness(&self) -> f64 {
        self.gravity + self.shortfall
    }
}

/// Whether no change to the board bears on a cause: it is about the models, the setup or the drawing.
pub(super) fn is_beyond_parts(board: &Checked, cause: &Cause) -> bool {
    use FindingKind::{DuplicateDesignator, NotModelled, StaleKnown, UntestedMemory};
    let outcome = &board.outcome;
    let is_excused = |broken| outcome.grounds.unknown_effects.contains_key(&broken);
    match cause.lead {
        Lead::Rule { .. } => is_excused(key_of(&outcome.margins[cause.rules[0]])),
        _ => {
            let lead = &outcome.findings[cause.findings[0]];
            // What inputs from off the board do is for the setup to say, and not for a resistor.
            let is_unsaid = lead.kind == FindingKind::FloatingInput
                && matches!(lead.fault.members.first(), Some(Subject::Net(_)));
            matches!(lead.kind, DuplicateDesignator | NotModelled | StaleKnown | UntestedMemory)
                || is_unsaid
                || is_excused(lead.broken())
        }
    }
}

/// What gives a cause its status or, if that is marginal, what leads it.
pub(super) fn needs(board: &Checked, cause: &Cause) -> Vec<Broken> {
    let Checked { outcome, health } = board;
    let mut all = members(outcome, cause);
    all.retain(|key| health.status(key) == cause.status);
    let leads = |key: &Broken| match (&cause.lead, key) {
        (Lead::Rule { .. }, Broken::Rule(name)) => {
            name.symbol == outcome.margins[cause.rules[0]].rule
        }
        (Lead::Rule { .. }, _) | (_, Broken::Rule(_)) => false,
        (_, Broken::Fault(kind, _)) => *kind == outcome.findings[cause.findings[0]].kind,
    };
    if cause.status != Status::Fail && all.iter().any(leads) {
        all.retain(leads);
    }
    all
}

impl Goal {
    /// Those of a board, the gravest first. A miss that the user accepts comes last.
    pub fn all_of(board: &Checked) -> Vec<Self> {
        let outcome = &board.outcome;
        let is_accepted = |cause: &Cause| {
            let mut rules = cause.rules.iter().map(|&index| &outcome.margins[index]);
            cause.status == Status::Known
                && !rules.any(|margin| margin.known.is_some_and(|known| known.entry.is_none()))
        };
        let mut causes = Vec::from_iter(&outcome.causes);
        causes.retain(|cause| !is_beyond_parts(board, cause) && !needs(board, cause).is_empty());
        causes.sort_by_key(|cause| (is_accepted(cause), cause.status));
        let together = causes.chunk_by(|one, next| [one.status, next.status] == [Status::Fail; 2]);
        let goal = |causes: &[&Cause]| Self {
            status: causes[0].status,
            needs: causes.iter().map(|cause| needs(board, cause)).collect(),
            members: causes.iter().flat_map(|cause| members(outcome, cause)).collect(),
        };
        together.map(goal).collect()
    }

    pub fn needed(&self) -> impl Iterator<Item = &Broken> {
        self.needs.iter().flatten()
    }

    /// The same goal, as far as some short runs show it.
    pub fn as_seen_in(&self, health: &Health) -> Self {
        let mut seen = self.clone();
        for needs in &mut seen.needs {
            needs.retain(|key| health.status(key) <= self.status);
        }
        seen.needs.retain(|needs| !needs.is_empty());
        seen
    }

    /// `before` is the board without the change, as the same runs show it.
    pub fn read(&self, now: &Health, before: &Health, newly_broken: Vec<Broken>) -> Reading {
        let is_unmet = |key: &&Broken| {
            // A family that puts up with an open input leaves it as open as it was.
            let is_open = matches!(
                key,
                Broken::Fault(FindingKind::FloatingInput | FindingKind::UnknownStrobe, _)
            );
            now.status(key) <= if is_open { Status::Marginal } else { self.status }
                || now.has_lost(key, before)
        };
        let unmet = Vec::from_iter(self.needed().filter(is_unmet).cloned());
        let is_cured = |needs: &&Vec<Broken>| !needs.iter().any(|key| unmet.contains(key));
        let cured = self.needs.iter().filter(is_cured).count();

        // The chips of a bank count as one.
        let mut rows = IndexMap::<&str, (f64, f64)>::new();
        let mut faults = IndexMap::<&str, usize>::new();
        for key in self.members.iter().chain(&newly_broken) {
            let is_lost = unmet.contains(key) && now.has_lost(key, before);
            let was = before.standings.get(key);
            let standing = if is_lost { was } else { now.standings.get(key) };
            let Some(standing) = standing.filter(|standing| standing.is_broken()) else { continue };
            let mut weight: f64 = match standing.status {
                Status::Fail => 100.0,
                Status::Known => 30.0,
                _ if self.needed().any(|needed| needed == key) => 10.0,
                _ => 2.0,
            };
            let is_new = newly_broken.contains(key) && !unmet.contains(key);
            // A further change may mend what this one breaks.
            if standing.is_symptom || is_new && standing.status == Status::Fail {
                weight /= 4.0;
            }
            if is_new || unmet.contains(key) {
                // Wrong data counts once, however many scenarios get it.
                let row = if standing.is_symptom { "" } else { &standing.row };
                faults.insert(row, weight.ceil() as usize);
            }
            let miss = |it: Option<&Standing>| {
                let slack = it?.deciding(standing.status)?.as_ns();
                (slack < 0.0).then_some(-slack)
            };
            let left = match (miss(Some(standing)), miss(was)) {
                // This goes on rising with the miss, but never to twice the weight.
                (Some(now), Some(was)) if !is_new => 2.0 * now / (now + was),
                _ => 1.0,
            };
            let row = rows.entry(&standing.row).or_default();
            *row = (row.0.max(weight), row.1.max(weight * left));
        }
        let (gravity, shortfall) =
            rows.values().fold((0.0, 0.0), |sum, row| (sum.0 + row.0, sum.1 + row.1));
        let faults = faults.values().sum();
        let new_failures =
            newly_broken.iter().filter(|key| now.status(key) == Status::Fail).count();
        Reading { unmet, newly_broken, new_failures, cured, faults, gravity, shortfall }
    }
}
