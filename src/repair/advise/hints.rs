//! The short advice of `explain`: changes that give one rule more slack in its worst run.

use super::change::{Cure, Kind};
use super::evidence::Evidence;
use super::lab::Lab;
use super::remedies::propose;
use super::screen::Witnesses;
use crate::bench::Setup;
use crate::check::{CheckOptions, Margin, Outcome};
use crate::error::Result;
use crate::repair::Candidate;
use crate::units::Time;

/// How many changes are run, and how many of them are given.
const MOST_TRIED: usize = 6;
const MOST_GIVEN: usize = 3;
/// A smaller gain would be printed as none.
const LEAST_GAIN: Time = Time::ps(100);

pub(crate) struct Hint {
    pub candidate: Candidate,
    pub slack: Time,
}

/// The best first. Nothing else that they do is looked at.
pub(crate) fn hints(setup: &Setup, outcome: &Outcome, margin: &Margin) -> Result<Vec<Hint>> {
    let witness = margin.scene.as_ref().and_then(|scene| outcome.effort.witness(scene));
    let (Some(scene), Some(witness), Some(worst)) = (&margin.scene, witness, margin.worst) else {
        return Ok(Vec::new());
    };
    let setup = setup.keeping_drawings();
    let assembly = setup.assembly()?;
    let mut remedies = propose(&assembly, &Evidence::of_scene(&assembly.netlist, margin, scene));
    remedies.retain(|remedy| remedy.kind != Kind::Clock);
    let changes = remedies.iter().take(MOST_TRIED).map(|remedy| remedy.with(&remedy.values[0]));
    let changed = changes.map(|change| Cure::default().and(change));
    let cures = Vec::from_iter([Cure::default()].into_iter().chain(changed));

    let options = CheckOptions { spread: outcome.spread, ..CheckOptions::default() };
    let slack = |glanced: Outcome| glanced.margin(&margin.name().to_string())?.worst;
    let mut lab = Lab::new(&setup, options, u64::MAX, &|_| {});
    let tried = lab.glance_at_each(&cures, &Witnesses(vec![witness]), u64::MAX, slack)?;
    let slacks = Vec::from_iter(tried.into_iter().map(|tried| tried.result().flatten()));
    // A run that does not show the worst slack again would make every change look like a gain.
    if slacks[0].is_none_or(|unchanged| unchanged >= worst + LEAST_GAIN) {
        return Ok(Vec::new());
    }
    let hint = |(cure, slack): (&Cure, Option<Time>)| {
        let slack = slack.filter(|&slack| slack >= worst + LEAST_GAIN)?;
        Some(Hint { candidate: cure.candidate(), slack })
    };
    let mut hints = Vec::from_iter(cures.iter().zip(slacks).filter_map(hint));
    hints.sort_by_key(|hint| -hint.slack);
    hints.truncate(MOST_GIVEN);
    Ok(hints)
}
