//! What `advise` has found: the advice in order, and the causes that are left.

use indexmap::{IndexMap, IndexSet};

use super::change::{Change, Cure, Kind};
use super::goal::{Goal, is_beyond_parts, needs};
use super::health::{Checked, Standing};
use super::search::Found;
use crate::check::{Broken, Outcome, Status, Verdict};

/// The board as the user gave it, and what to do about it.
pub(crate) struct Counsel {
    pub outcome: Outcome,
    /// The best first.
    pub advice: Vec<Advice>,
    /// Changes that stop a failure but leave something marginal that was not.
    pub compromises: Vec<Advice>,
    pub uncured: Vec<Uncured>,
}

/// Some changes, and what a whole check with them gave.
pub(crate) struct Advice {
    pub cure: Cure,
    pub verdict: Verdict,
    /// The causes that it cures, as places among the board's.
    pub causes: Vec<usize>,
    /// The rules and findings that have a milder status, and those that have a graver one.
    pub cured: Vec<Effect>,
    pub broken: Vec<Effect>,
    /// How many causes the changed board has.
    pub causes_left: usize,
}

/// One rule or finding without a change and with it. None where the board has no such finding.
pub(crate) struct Effect {
    pub before: Option<Standing>,
    pub after: Option<Standing>,
}

/// A cause for which there is no advice.
pub(crate) struct Uncured {
    pub cause: usize,
    pub why: Why,
    /// Each setting that was changed, with the values that it was given.
    pub tried: Vec<Vec<Change>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Why {
    NothingHelped,
    /// The same, but the budget ended the search.
    CutShort,
    /// Graver causes used the budget up.
    NotReached,
    /// The short runs by which changes are tried do not show it.
    NotShown,
    /// It is about the models, the setup or the drawing.
    BeyondParts,
}

shown_as!(Why: ["nothing-helped", "cut-short", "not-reached", "not-shown", "beyond-parts"]);

impl Effect {
    pub fn standing(&self) -> &Standing {
        self.before.as_ref().or(self.after.as_ref()).expect("one of the boards has it")
    }
}

impl Advice {
    pub fn holds(&self) -> bool {
        matches!(self.verdict, Verdict::Pass | Verdict::Marginal)
    }

    /// Whether it leaves no reason to give another: it does as much with some of that one's changes,
    /// or it cures the same causes and also makes the board work.
    fn outdoes(&self, other: &Self) -> bool {
        let (own, others) = (&self.cure.changes, &other.cure.changes);
        let is_part = own.len() < others.len() && own.iter().all(|change| others.contains(change));
        let does_as_much =
            self.causes_left <= other.causes_left && self.cured.len() >= other.cured.len();
        let works = self.holds() && other.verdict == Verdict::Fail && !self.cure.slows_the_clock();
        other.causes.iter().all(|cause| self.causes.contains(cause))
            && (is_part && does_as_much || works)
    }

    /// The names of the rules and findings that it cures.
    pub fn cures(&self) -> IndexSet<&str> {
        self.cured.iter().map(|effect| &*effect.standing().name).collect()
    }
}

impl Counsel {
    /// Whether the board works as it is, or with some piece of advice.
    pub fn holds(&self) -> bool {
        self.outcome.holds() || self.advice.iter().any(Advice::holds)
    }
}

/// What has been found so far.
#[derive(Default)]
pub(super) struct Findings {
    checked: Vec<Advice>,
    /// What each search was for, how it ended, and what it tried.
    searches: Vec<(Vec<Broken>, Why, Vec<Change>)>,
}

impl Findings {
    pub fn note_search(&mut self, goal: &Goal, found: Option<&Found>) {
        let why = match found {
            None => Why::NotShown,
            Some(found) if found.was_cut_short => Why::CutShort,
            Some(_) => Why::NothingHelped,
        };
        let tried = found.map(|found| found.tried.clone()).unwrap_or_default();
        self.searches.push((goal.members.clone(), why, tried));
    }

    /// There was no work left to check what the last search found.
    pub fn note_cut_short(&mut self) {
        self.searches.last_mut().into_iter().for_each(|(_, why, _)| *why = Why::CutShort);
    }

    pub fn has_compromise(&self) -> bool {
        self.checked
            .iter()
            .any(|advice| !advice.broken.is_empty() && advice.verdict != Verdict::Fail)
    }

    pub fn file(&mut self, given: &Checked, board: &Checked, cure: Cure, broken: &[Broken]) {
        let (before, after) = (&given.health, &board.health);
        let effect = |key: &Broken| Effect {
            before: before.standings.get(key).cloned(),
            after: after.standings.get(key).cloned(),
        };
        let is_milder = |key: &Broken| after.status(key) > before.status(key);
        // A finding that lists several subjects is cured only once all of them are.
        let left = before.standings.iter().filter(|(key, it)| it.is_broken() && !is_milder(key));
        let left = IndexSet::<_>::from_iter(left.map(|(_, standing)| &standing.name));
        let milder =
            before.standings.iter().filter(|(key, it)| is_milder(key) && !left.contains(&it.name));
        let mut cured = Vec::from_iter(milder.map(|(key, _)| effect(key)));
        cured.sort_by_key(|effect| (effect.standing().status, effect.standing().is_symptom));
        let causes = given.outcome.causes.iter().enumerate().filter(|(_, cause)| {
            let needs = needs(given, cause);
            !needs.is_empty() && needs.iter().all(is_milder)
        });
        self.checked.push(Advice {
            cure,
            verdict: board.outcome.verdict,
            causes: causes.map(|(place, _)| place).collect(),
            cured,
            broken: broken.iter().map(effect).collect(),
            causes_left: board.outcome.causes.len(),
        });
    }

    pub fn counsel(self, given: &Checked) -> Counsel {
        let (outcome, mut all) = (&given.outcome, self.checked);
        all.retain(|advice| !advice.cured.is_empty());
        all.sort_by_cached_key(|advice| {
            let gravest = advice.causes.iter().map(|&place| outcome.causes[place].status).min();
            let (is_slower, count, cost) = advice.cure.trouble();
            let fails = advice.verdict == Verdict::Fail;
            let leaves_some = advice.causes_left > 0;
            (fails, is_slower, gravest.unwrap_or(Status::Pass), count, leaves_some, cost)
        });
        let (mut advice, mut compromises): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|advice| advice.broken.is_empty());
        let is_needless =
            Vec::from_iter(advice.iter().map(|it| advice.iter().any(|other| other.outdoes(it))));
        let mut is_needless = is_needless.into_iter();
        advice.retain(|_| is_needless.next() == Some(false));
        let works_at_speed =
            advice.iter().any(|it| it.verdict != Verdict::Fail && !it.cure.slows_the_clock());
        compromises.retain(|it| {
            outcome.verdict == Verdict::Fail
                && it.verdict != Verdict::Fail
                && (!works_at_speed
                    || it.cure.changes.iter().all(|change| change.kind == Kind::Trimmer))
        });

        let mut uncured = Vec::new();
        for (place, cause) in outcome.causes.iter().enumerate() {
            if advice.iter().any(|advice| advice.causes.contains(&place)) {
                continue;
            }
            let needs = needs(given, cause);
            let mut why =
                if is_beyond_parts(given, cause) { Why::BeyondParts } else { Why::NotReached };
            let mut tried = IndexMap::<_, Vec<Change>>::new();
            for (members, ended, changes) in &self.searches {
                if needs.iter().any(|key| members.contains(key)) {
                    why = *ended;
                    for change in changes {
                        let values = tried.entry((change.kind, change.places.clone())).or_default();
                        values.extend((!values.contains(change)).then(|| change.clone()));
                    }
                }
            }
            tried.sort_by_cached_key(|(kind, _), _| *kind);
            uncured.push(Uncured { cause: place, why, tried: tried.into_values().collect() });
        }
        Counsel { outcome: outcome.clone(), advice, compromises, uncured }
    }
}
