//! What a check has proved, in words.

use super::margins::rows;
use super::table::{paragraph, plural};
use crate::check::{Margin, Outcome, Status};
use crate::groups::grouped;
use crate::proof::Obstacle;
use crate::text::printable;
use crate::units::Time;

pub(super) const COVERS: &str = "A proof covers every mix of the listed delays and all the host's \
    junk within a cycle, for the bus cycles, input times, power-up state and clock phases of each \
    scenario's typical run.";

fn named(scenarios: &[(String, Obstacle)]) -> Option<String> {
    let by_obstacle = grouped(scenarios.iter().map(|(name, why)| (why.to_string(), &**name)));
    let each = by_obstacle.iter().map(|(why, names)| format!("{} ({why})", names.join(", ")));
    (!scenarios.is_empty()).then(|| printable(&Vec::from_iter(each).join("; ")))
}

/// How many rules are proved, and the scenarios that have no proof.
pub(super) fn tally(outcome: &Outcome) -> Option<String> {
    let scope = outcome.grounds.proof.as_ref()?;
    if scope.blocked.iter().any(|&(_, why)| why == Obstacle::Unpaid) {
        return Some("No rule is proved: the scenarios are too long for that.".to_owned());
    }
    let mut passing = rows(outcome);
    passing.retain(|row| row.worst().status == Status::Pass);
    let proved = passing.iter().filter(|row| !row.is_unproved()).count();
    let mut text = format!("Proved: {proved} of {}", plural(passing.len(), "passing rule"));
    text.extend(named(&scope.blocked).map(|names| format!(", since there is no proof of {names}")));
    text.extend(named(&scope.left_out).map(|names| format!(", leaving out {names}")));
    (!passing.is_empty()).then(|| text + ".")
}

/// The tally, and what a proof covers if there is one.
pub(super) fn account(outcome: &Outcome) -> Option<String> {
    let has_proof = outcome.margins.iter().any(|margin| margin.proved);
    tally(outcome).map(|tally| if has_proof { format!("{tally} {COVERS}") } else { tally })
}

pub(super) fn paragraphs(outcome: &Outcome) -> String {
    account(outcome).map(|words| paragraph("", &words)).unwrap_or_default()
}

/// What the bound of a rule says.
pub(super) fn of_rule(margin: &Margin) -> Option<String> {
    let ns = |bound: Time| format!("{:+.1} ns", bound.as_ns());
    match margin.bound {
        Some(bound) if margin.proved => {
            Some(format!("Proved: no mix of delays leaves less than the bound, {}.", ns(bound)))
        }
        Some(bound) if margin.status == Status::Pass => Some(format!(
            "Not proved: no run or prediction breaks it, but its bound is {}.",
            ns(bound)
        )),
        Some(bound) => Some(format!("No mix of delays leaves less than the bound, {}.", ns(bound))),
        None if margin.status == Status::Pass => {
            Some("Not proved: no run or prediction breaks it, but it has no bound.".to_owned())
        }
        None => None,
    }
}
