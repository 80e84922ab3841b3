//! Gives the misses that are accepted the status `known`.

use super::judge::Scope;
use super::outcome::{Finding, Margin, Outcome, Status};
use crate::bench::{Assembly, Known, Run};
use crate::design::PlacedRule;
use crate::netlist::{Bound, Fault, FindingKind, Subject};
use crate::units::Time;

/// How soon after wrong data is read the edge or the fight that made it wrong must be over.
const SAME_CYCLE: Time = Time::us(2.0);

impl Margin {
    /// Makes a miss known if it is no worse than the floor. It is called again if a slack falls.
    pub(super) fn accept(&mut self, scope: Scope) {
        let Some(Known { floor: Some(floor), why, entry, .. }) = self.known else { return };
        if self.status == Status::Known && entry.is_some() {
            self.status = if self.fails { Status::Fail } else { Status::Marginal };
        }
        let slack = match (self.status, entry) {
            (Status::Fail | Status::Marginal, Some(_)) => self.tightest(),
            (Status::Fail, None) => self.slack(scope.deciding_corner()),
            _ => return,
        };
        if slack >= Some(floor) {
            (self.status, self.note) = (Status::Known, Some(why.to_owned()));
        } else {
            let slack = slack.unwrap_or_default();
            let note = format!("a miss is known here, but only down to {floor}, not to {slack}");
            self.note = Some(note);
        }
    }

    /// The failure of a board whose author records a miss that it does not have.
    pub(super) fn stale(&self) -> Option<Finding> {
        self.known.filter(|known| known.entry.is_none())?;
        if matches!(self.status, Status::Fail | Status::Known | Status::Skipped)
            || self.asynchronous
        {
            return None;
        }
        let part = Subject::Package(self.part.clone());
        let message =
            message![&*self.rule, " of ", part, " is recorded as a known miss, but holds"];
        let fault = Fault::new(FindingKind::StaleKnown, Subject::Rule(self.name()), message);
        Some(Finding::new(Status::Fail, &fault, None))
    }
}

/// Accepts the findings that the setup names, and the wrong data that comes only of a known miss.
pub(super) fn accept_findings(outcome: &mut Outcome, assembly: &Assembly, runs: &[&Run]) {
    let entries = &assembly.notes.known;
    let named = |kind, subject: &Subject| entries.iter().find(|known| known.accepts(kind, subject));
    let is_accepted = |rule: &PlacedRule| {
        let mut margins = outcome.margins.iter();
        assembly.known(rule).is_some_and(|known| known.entry.is_some())
            && margins.any(|margin| margin.is_of(rule) && margin.status == Status::Known)
    };
    // An accepted miss spoils nothing. Only edges in the wrong order, or a fight, give wrong data.
    let is_excused = |run: &Run, at: Time, count: u64| {
        let rules = run.design.rules.iter().zip(&run.log.tallies);
        let swapped = rules.filter(|(rule, tally)| {
            let is_swapped = tally.least.is_some_and(|least| least.to.at <= least.from.at);
            let first = tally.first_violation.filter(|first| first.at() <= at + SAME_CYCLE);
            rule.limit.bound == Bound::Min && is_swapped && first.is_some() && is_accepted(rule)
        });
        let fights = run.log.faults.iter().filter(|((kind, subject), first)| {
            let is_near = (at - SAME_CYCLE..=at + SAME_CYCLE).contains(&first.at);
            *kind == FindingKind::Contention && is_near && named(*kind, subject).is_some()
        });
        let misses = swapped.map(|(_, tally)| tally.violations);
        count <= misses.chain(fights.map(|(_, first)| first.count)).sum()
    };
    for finding in &mut outcome.findings {
        let entries = finding.subjects.iter().map(|subject| named(finding.kind, subject));
        let entries = entries.collect::<Option<Vec<_>>>().unwrap_or_default();
        let seen = runs.iter().filter_map(|run| Some((run, finding.occurrence_in(run)?)));
        let mut seen = seen.peekable();
        let name = finding.name();
        let is_its_name = |known: &&Known| {
            known.floor.is_none()
                && name.eq_ignore_ascii_case(&format!("{}@{}", known.name, known.subject))
        };
        if let Some(known) =
            entries.first().copied().or(assembly.notes.known.iter().find(is_its_name))
        {
            (finding.status, finding.why) = (Status::Known, Some(known.why));
        } else if matches!(finding.kind, FindingKind::Expectation | FindingKind::UnknownRead)
            && seen.peek().is_some()
            && seen.all(|(run, first)| is_excused(run, first.at, first.count))
        {
            finding.status = Status::Known;
        }
    }
    outcome.findings.sort_by_key(|finding| finding.status);
}

/// The entries of the setup file that accept what no longer happens.
pub(super) fn mended(outcome: &Outcome, assembly: &Assembly) -> Vec<Known> {
    let Ok(design) = assembly.design() else { return Vec::new() };
    let is_needed = |known: &Known| {
        let mut rules = design.rules.iter().filter(|rule| assembly.covers(known, rule));
        let may_miss = |rule| {
            let mut margins = outcome.margins.iter();
            margins.any(|margin| margin.is_of(rule) && margin.status != Status::Pass)
        };
        let is_named = |finding: &Finding| {
            finding.subjects.iter().any(|subject| known.accepts(finding.kind, subject))
        };
        rules.any(may_miss) || outcome.findings.iter().any(is_named)
    };
    let entries = assembly.notes.known.iter().filter(|known| known.entry.is_some());
    entries.filter(|known| outcome.scenarios > 0 && !is_needed(known)).copied().collect()
}
