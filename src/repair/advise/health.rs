//! How each rule and finding of a board stands, under names that outlast a change to it.

use indexmap::IndexMap;

use crate::check::causes::{Cause, Lead};
use crate::check::{Broken, Finding, Margin, Outcome, Status, Verdict};
use crate::netlist::{Corner, FindingKind, Subject};
use crate::units::Time;

/// One rule of one chip, or one subject of a finding.
#[derive(Clone, Debug)]
pub(crate) struct Standing {
    /// As `check` lists it: `tRP@E6`.
    pub name: String,
    /// The name that it shares with the like chips of a bank: `tRP@dram`.
    pub row: String,
    pub status: Status,
    /// Its slack with typical parts, and its least of all.
    pub typical: Option<Time>,
    pub least: Option<Time>,
    /// Some corner measured it.
    is_measured: bool,
    /// It is wrong data, which only ever follows from something else.
    pub is_symptom: bool,
    /// The chips that it is about.
    parts: Vec<String>,
}

impl Standing {
    pub fn is_broken(&self) -> bool {
        self.status <= Status::Marginal
    }

    /// The slack that gives it its status.
    pub fn deciding(&self, status: Status) -> Option<Time> {
        if status < Status::Marginal { self.typical } else { self.least }
    }
}

pub(super) fn key_of(margin: &Margin) -> Broken {
    Broken::Rule(margin.name())
}

pub(super) fn keys_of(finding: &Finding) -> impl Iterator<Item = Broken> {
    finding.subjects.iter().map(|subject| {
        // These are filed under the type of the DRAM, which a change may replace.
        let is_by_type = matches!(finding.kind, FindingKind::Decay | FindingKind::WakeUp);
        let subject = if is_by_type { Subject::Bench } else { subject.without_remark().clone() };
        Broken::Fault(finding.kind, subject)
    })
}

/// All that is in a cause, what leads it first.
pub(super) fn members(outcome: &Outcome, cause: &Cause) -> Vec<Broken> {
    let rules = cause.rules.iter().map(|&index| key_of(&outcome.margins[index]));
    let findings = cause.findings.iter().flat_map(|&index| keys_of(&outcome.findings[index]));
    match cause.lead {
        Lead::Rule { .. } => rules.chain(findings).collect(),
        _ => findings.chain(rules).collect(),
    }
}

pub(super) struct Health {
    pub standings: IndexMap<Broken, Standing>,
}

impl Health {
    pub fn of(outcome: &Outcome) -> Self {
        use FindingKind::{Decay, Expectation, StaleKnown, UnknownRead};
        // What a part with no model excuses has not been cured.
        let unexcused = |broken: Broken, status| match outcome.grounds.unknown_effects.get(&broken)
        {
            Some(_) => Status::Fail,
            None => status,
        };
        let rules = outcome.margins.iter().map(|margin| {
            let standing = Standing {
                name: margin.name().to_string(),
                row: format!("{}@{}", margin.rule, margin.group.as_ref().unwrap_or(&margin.part)),
                status: unexcused(key_of(margin), margin.status),
                typical: margin.slack(Corner::Typ),
                least: margin.tightest(),
                is_measured: margin.count > 0,
                is_symptom: false,
                parts: vec![margin.part.clone()],
            };
            (key_of(margin), standing)
        });
        let findings = outcome.findings.iter().filter(|finding| finding.kind != StaleKnown);
        let findings = findings.flat_map(|finding| {
            let parts = finding.named.iter().filter_map(|subject| match subject {
                Subject::Package(part) | Subject::Pin(part, _) => Some(part.clone()),
                _ => None,
            });
            let standing = Standing {
                name: finding.name(),
                row: finding.name(),
                status: unexcused(finding.broken(), finding.status),
                typical: None,
                least: None,
                is_measured: false,
                is_symptom: matches!(finding.kind, Decay | Expectation | UnknownRead),
                parts: parts.collect(),
            };
            keys_of(finding).map(move |key| (key, standing.clone()))
        });
        let mut standings = IndexMap::<Broken, Standing>::new();
        for (key, standing) in rules.chain(findings) {
            let gravity = |it: &Standing| (it.status, it.least.unwrap_or(Time::LONGEST));
            if standings.get(&key).is_none_or(|other| gravity(&standing) < gravity(other)) {
                standings.insert(key, standing);
            }
        }
        Self { standings }
    }

    /// What is not broken passes, for this purpose, even if it was not measured.
    pub fn status(&self, key: &Broken) -> Status {
        self.standings.get(key).map_or(Status::Pass, |it| it.status.min(Status::Pass))
    }

    /// What is graver here than on each of some earlier boards.
    pub fn worse_than(&self, earlier: &[&Self]) -> Vec<Broken> {
        let is_worse = |key: &&Broken| earlier.iter().all(|it| self.status(key) < it.status(key));
        self.standings.keys().filter(is_worse).cloned().collect()
    }

    /// The chips that a pulse or a write which nobody meant used to reach. That may have been all
    /// that exercised them.
    fn left_in_peace(&self, before: &Self) -> Vec<String> {
        use FindingKind::{Glitch, StrayWrite, UnknownStrobe};
        let gone = before.standings.iter().filter(|(key, _)| {
            matches!(key, Broken::Fault(Glitch | StrayWrite | UnknownStrobe, _))
                && self.status(key) == Status::Pass
        });
        gone.flat_map(|(_, standing)| standing.parts.clone()).collect()
    }

    /// Whether a rule that was measured no longer is, so that nothing can be said of it. Another
    /// type of chip may lack a rule, but must have those that were broken.
    pub fn has_lost(&self, key: &Broken, before: &Self) -> bool {
        let Some(was) = before.standings.get(key).filter(|was| was.is_measured) else {
            return false;
        };
        let is_lost = self.standings.get(key).map_or(was.is_broken(), |now| !now.is_measured);
        is_lost && !self.left_in_peace(before).contains(&was.parts[0])
    }
}

/// A whole check of a board.
pub(super) struct Checked {
    pub outcome: Outcome,
    pub health: Health,
}

impl Checked {
    pub fn new(outcome: Outcome) -> Self {
        Self { health: Health::of(&outcome), outcome }
    }

    /// What a change has broken. Wrong data with some mix of delays is no news if it follows from
    /// what was broken before, or comes in a scenario that was not run before.
    pub fn newly_broken(&self, before: &Self) -> Vec<Broken> {
        let (outcome, skipped) = (&self.outcome, &before.outcome.grounds.coverage.skipped);
        let is_old = |key: &Broken| before.health.status(key) <= Status::Marginal;
        let causes = outcome.causes.iter().map(|cause| members(outcome, cause));
        let follows = Vec::from_iter(causes.filter(|all| all.iter().any(is_old)).flatten());
        let unseen = outcome.findings.iter().filter(|finding| {
            finding.scene.as_ref().is_some_and(|scene| skipped.contains(&scene.scenario))
        });
        let unseen = Vec::from_iter(unseen.flat_map(keys_of));
        let mut worse = self.health.worse_than(&[&before.health]);
        worse.retain(|key| {
            let now = &self.health.standings[key];
            let is_excused = follows.contains(key) || unseen.contains(key);
            !(now.is_symptom && now.status == Status::Marginal && is_excused)
        });
        worse
    }

    /// Whether a change leaves less of the board tried, which could pass for a cure.
    pub fn hides(&self, before: &Self) -> bool {
        let (now, was) = (&self.outcome, &before.outcome);
        let [coverage, covered] = [now, was].map(|outcome| &outcome.grounds.coverage);
        let mut rules = before.health.standings.keys();
        rules.any(|key| self.health.has_lost(key, &before.health))
            || coverage.dropped.len() > covered.dropped.len()
            || coverage.misses_a_setting() && !covered.misses_a_setting()
            || now.verdict == Verdict::Incomplete && was.holds()
            || now.untested.len() > was.untested.len()
                && self.health.left_in_peace(&before.health).is_empty()
    }
}
