//! The conditions of a check, and what it left out.

use indexmap::IndexSet;

use super::table::{paragraph, plural, printable, ranges};
use crate::bench::Kept;
use crate::check::coverage::Overridden;
use crate::check::sweep::Point;
use crate::check::{Outcome, Verdict};
use crate::groups::grouped;

/// The settings and how much was run. A setting that was overridden is left to [`lines`].
pub(super) fn conditions(outcome: &Outcome) -> String {
    let overridden = &outcome.grounds.coverage.overridden;
    let settings = outcome.conditions.iter().filter(|(name, _)| {
        !overridden.iter().any(|setting| setting.name.eq_ignore_ascii_case(name))
    });
    let settings = String::from_iter(settings.map(|(name, value)| format!("{name}={value}, ")));
    let (scenarios, expectations) =
        (plural(outcome.scenarios, "scenario"), plural(outcome.expectations, "expectation"));
    format!("{settings}{scenarios}, {expectations}")
}

fn overridden(Overridden { name, value, instead, everywhere }: &Overridden) -> String {
    let instead =
        instead.iter().map(|(used, scenarios)| format!("{used} in {}", scenarios.join(", ")));
    let how = if *everywhere { "was not tested" } else { "was overridden in some scenarios" };
    format!("{name}={value} {how}: {name} is {}.", Vec::from_iter(instead).join("; "))
}

fn skipped(outcome: &Outcome) -> Option<String> {
    let skipped = &outcome.grounds.coverage.skipped;
    let why = if outcome.verdict == Verdict::Fail { ", since the board fails anyway" } else { "" };
    let (count, names) = (plural(skipped.len(), "long scenario"), skipped.join(", "));
    (!skipped.is_empty()).then(|| format!("Skipped {count}{why}: {names}. --long runs all."))
}

fn dropped(names: Vec<&str>) -> Option<String> {
    (!names.is_empty()).then(|| format!("Left out with these settings: {}.", names.join(", ")))
}

/// A sentence for each reason why `family` left some chips as they were.
pub(super) fn kept<'a>(chips: impl IntoIterator<Item = &'a Kept>) -> Vec<String> {
    let chips = IndexSet::<_>::from_iter(chips).into_iter().map(|kept| {
        ((&kept.family, &kept.why), format!("{} ({})", ranges(&kept.designators), kept.part))
    });
    let sentence = |((family, why), chips): (_, Vec<_>)| {
        format!("family={family} leaves {}: {why}.", chips.join(", "))
    };
    grouped(chips).into_iter().map(sentence).collect()
}

/// A sentence for each overridden setting, and for the scenarios that were not run.
pub(crate) fn lines(outcome: &Outcome) -> Vec<String> {
    let coverage = &outcome.grounds.coverage;
    let dropped = dropped(coverage.dropped.iter().map(String::as_str).collect());
    let lines = coverage.overridden.iter().map(overridden).chain(skipped(outcome)).chain(dropped);
    kept(&coverage.kept).into_iter().chain(lines).map(|line| printable(&line)).collect()
}

pub(super) fn paragraphs(indent: &str, outcome: &Outcome) -> String {
    lines(outcome).iter().map(|line| paragraph(indent, line)).collect()
}

/// The same for all the points of a sweep at once.
pub(super) fn of_sweep(points: &[Point]) -> Vec<String> {
    let mut scenarios = indexmap::IndexMap::<_, IndexSet<&str>>::new();
    let (mut skipped, mut left_out) = (IndexSet::new(), IndexSet::new());
    for coverage in points.iter().map(|point| &point.outcome.grounds.coverage) {
        for setting in &coverage.overridden {
            let names = setting.instead.values().flatten().map(String::as_str);
            scenarios.entry(&setting.name).or_default().extend(names);
        }
        left_out.extend(coverage.dropped.iter().map(String::as_str));
        skipped.extend(coverage.skipped.iter().map(String::as_str));
    }
    let list = |names: IndexSet<&str>| Vec::from_iter(names).join(", ");
    let overridden = scenarios
        .into_iter()
        .map(|(name, scenarios)| format!("These scenarios override {name}: {}.", list(scenarios)));
    let skipped = (!skipped.is_empty())
        .then(|| format!("Skipped where the board fails anyway: {}.", list(skipped)));
    let kept = kept(points.iter().flat_map(|point| &point.outcome.grounds.coverage.kept));
    kept.into_iter()
        .chain(overridden)
        .chain(skipped)
        .chain(dropped(Vec::from_iter(left_out)))
        .collect()
}
