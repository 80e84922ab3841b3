//! The search for changes that reach one goal, by glances alone.
//!
//! Every value of every remedy is tried on the few runs that show the goal. The best value of each
//! is then tried on the start of every scenario. If none is a cure, the two that came nearest are
//! kept, and the search goes on from what they leave broken.

use super::change::{Change, Cure, Kind, Remedy};
use super::evidence::Evidence;
use super::goal::{Goal, Reading};
use super::health::Checked;
use super::lab::Lab;

use super::remedies::propose;
use super::screen::{Screen, Witnesses};
use super::trimmer;
use crate::check::{Outcome, Status};
use crate::error::Result;
use crate::repair::Tried;

/// How many changes are combined for one cause.
const MOST_CHANGES: usize = 3;
/// How many values are tried for a first change, and for one on top of others.
const MOST_TRIED: [usize; 2] = [160, 64];
/// How many remedies go on to the wider runs, with how many values each.
const MOST_KEPT: (usize, usize) = (8, 4);
/// How many of the nearest misses are built on.
const BEAM: usize = 2;
/// A change must take this share off what is wrong to be built on.
const LEAST_PROGRESS: f64 = 0.03;

/// A changed board, as the wider runs show it.
pub(super) struct Attempt {
    pub cure: Cure,
    pub reading: Reading,
    glanced: Outcome,
}

/// What a search came to.
#[derive(Default)]
pub(super) struct Found {
    /// Those that look like cures, the least trouble first.
    pub cures: Vec<Cure>,
    /// The best of the rest, the nearest first.
    pub near: Vec<(Cure, Reading)>,
    /// A trimmer in the middle of all the travel over which the board works, if that is no cure.
    pub centred: Option<Cure>,
    pub tried: Vec<Change>,
    /// The budget left some values untried.
    pub was_cut_short: bool,
}

/// What whole checks have shown of the cures that an earlier search found.
#[derive(Default)]
pub(super) struct Lessons {
    pub rejected: Vec<Cure>,
    /// The runs in which those went wrong.
    pub witnesses: Witnesses,
}

impl Lessons {
    /// The trimmer that the last rejected cure ends with, if it does.
    pub fn last_trimmer(&self) -> Option<&Change> {
        self.rejected.last()?.changes.last().filter(|change| change.kind == Kind::Trimmer)
    }
}

pub(super) struct Search<'a, 'l> {
    lab: &'a mut Lab<'l>,
    /// The changes that the board has already, and its check with them.
    footing: (&'a Cure, &'a Checked),
    goal: &'a Goal,
    wide: Screen<'a>,
    rejected: &'a [Cure],
    /// The one change whose values are to be tried.
    only: Option<&'a Change>,
    /// The lab's spending at which it must stop.
    limit: u64,
    found: Found,
}

impl<'a, 'l> Search<'a, 'l> {
    /// None if no short run shows the goal.
    pub fn run(
        lab: &'a mut Lab<'l>,
        footing: (&'a Cure, &'a Checked),
        goal: &'a Goal,
        (lessons, only): (&'a Lessons, Option<&'a Change>),
        allowance: u64,
    ) -> Result<Option<Found>> {
        let (limit, (cure, board)) = (lab.spent + allowance, footing);
        let mut witnesses = Witnesses::of_goal(board, goal).guarded(&board.outcome.effort);
        lessons.witnesses.0.iter().for_each(|witness| witnesses.add(witness.clone()));
        let Some(glanced) = lab.glance(cure, &witnesses)? else { return Ok(None) };
        let wide = Screen::new(witnesses, &glanced, board, goal);
        if wide.goal.needs.is_empty() {
            return Ok(None);
        }
        let start = Attempt { cure: cure.clone(), reading: wide.unchanged(), glanced };
        let mut search = Self {
            lab,
            footing,
            goal,
            wide,
            rejected: &lessons.rejected,
            only,
            limit,
            found: Found::default(),
        };
        search.deepen(start)?;
        Ok(Some(search.found))
    }

    fn left(&self) -> u64 {
        self.limit.saturating_sub(self.lab.spent)
    }

    fn deepen(&mut self, start: Attempt) -> Result<()> {
        let (mut beam, mut cures) = (vec![start], Vec::<Attempt>::new());
        for depth in 0..MOST_CHANGES + self.goal.needs.len() - 1 {
            let mut next = Vec::new();
            for from in &beam {
                if depth > 0 && self.left() == 0 {
                    self.found.was_cut_short = true;
                    break;
                }
                let needs_clock = !cures.iter().any(|it| it.cure.slows_the_clock());
                let bar = from.reading.badness() * (1.0 - LEAST_PROGRESS);
                for attempt in self.extend(from, depth, needs_clock)? {
                    match attempt.reading.is_cure() {
                        true => cures.push(attempt),
                        false if attempt.reading.badness() < bar => next.push(attempt),
                        false => {}
                    }
                }
            }
            next.sort_by(|one, other| one.reading.badness().total_cmp(&other.reading.badness()));
            self.found.near.extend(next.iter().map(|it| (it.cure.clone(), it.reading.clone())));
            next.retain(|attempt| !self.slows_the_clock(attempt));
            next.truncate(BEAM);
            if next.is_empty() || cures.iter().any(|attempt| !self.slows_the_clock(attempt)) {
                break;
            }
            beam = next;
        }
        // Of as many changes, one that leaves less marginal is worth a little more trouble.
        cures.sort_by_cached_key(|Attempt { cure, reading, .. }| {
            let (is_slower, count, cost) = cure.trouble();
            let solders = self.own(cure).any(|change| change.kind != Kind::Trimmer);
            (is_slower, count, solders, reading.gravity as u64, cost, reading.shortfall as u64)
        });
        for Attempt { cure, .. } in cures {
            let cure = self.pruned(cure)?;
            let is_same = |other: &Cure| {
                other.changes.len() == cure.changes.len()
                    && other.changes.iter().all(|change| cure.changes.contains(change))
            };
            if !self.found.cures.iter().chain(self.rejected).any(is_same) {
                self.found.cures.push(cure);
            }
        }
        self.found.near.sort_by(|one, other| one.1.badness().total_cmp(&other.1.badness()));
        Ok(())
    }

    fn own<'c>(&self, cure: &'c Cure) -> impl Iterator<Item = &'c Change> + use<'c, 'a> {
        let footing = self.footing.0;
        cure.changes.iter().filter(move |change| !footing.changes.contains(change))
    }

    fn slows_the_clock(&self, attempt: &Attempt) -> bool {
        self.own(&attempt.cure).any(|change| change.kind == Kind::Clock)
    }

    /// A cure without the changes that later ones have made needless.
    fn pruned(&mut self, mut cure: Cure) -> Result<Cure> {
        let own = Vec::from_iter(self.own(&cure).cloned());
        for change in &own[..own.len().saturating_sub(1)] {
            let mut without = cure.clone();
            without.changes.retain(|other| other != change);
            let glanced = match self.left() {
                0 => None,
                _ => self.lab.glance(&without, &self.wide.witnesses)?,
            };
            if glanced.is_some_and(|glanced| self.wide.read(&glanced).is_cure()) {
                cure = without;
            }
        }
        Ok(cure)
    }

    /// The best value of each remedy that helps, on top of an attempt.
    fn extend(&mut self, from: &Attempt, depth: usize, needs_clock: bool) -> Result<Vec<Attempt>> {
        let (footing, board) = self.footing;
        let wrong = [&from.reading.unmet[..], &from.reading.newly_broken].concat();
        let shown_by = if depth == 0 { &board.outcome } else { &from.glanced };
        // A failure may say only that data is wrong, where what is marginal says why.
        let others = board.health.standings.iter().filter(|(key, standing)| {
            self.goal.status == Status::Fail && standing.is_broken() && !wrong.contains(key)
        });
        let clues = [wrong.clone(), others.map(|(key, _)| key.clone()).collect()];
        let assembly = from.cure.candidate().applied_to(self.lab.setup).assembly()?;
        let mut remedies =
            propose(&assembly, &Evidence::gather(&assembly.netlist, shown_by, &clues));
        remedies.retain(|remedy| {
            let change = remedy.with("");
            !self.own(&from.cure).any(|made| made.clashes_with(&change))
                && (needs_clock || remedy.kind != Kind::Clock)
                && self.only.is_none_or(|only| only.clashes_with(&change))
        });

        let mut witnesses = Witnesses::of_goal(board, self.goal);
        witnesses.show(&board.outcome.effort, shown_by, &wrong);
        let Some(glanced) = self.lab.glance(footing, &witnesses)? else { return Ok(Vec::new()) };
        let narrow = Screen::new(witnesses, &glanced, board, self.goal);
        let so_far = match depth {
            0 => Some(narrow.unchanged()),
            _ => self.lab.glance(&from.cure, &narrow.witnesses)?.map(|it| narrow.read(&it)),
        };
        let Some(so_far) = so_far else { return Ok(Vec::new()) };
        let hopes = self.sift(from, &remedies, (&narrow, &so_far), MOST_TRIED[depth.min(1)])?;
        self.confirm(from, hopes)
    }

    /// The remedies that help on the goal's own runs, each with only those values, the best first.
    fn sift(
        &mut self,
        from: &Attempt,
        remedies: &[Remedy],
        (narrow, so_far): (&Screen, &Reading),
        most: usize,
    ) -> Result<Vec<Remedy>> {
        // The first values of many remedies come before the last values of a few.
        let mut turns = Vec::new();
        for (rank, remedy) in remedies.iter().enumerate() {
            let (start, stride) = match remedy.kind {
                Kind::Clock => (4, 1),
                Kind::Trimmer | Kind::Value => (rank, 1),
                _ => (rank, 3),
            };
            turns.extend(
                (0..remedy.values.len()).map(|value| (start + value * stride, rank, value)),
            );
        }
        turns.sort_unstable();
        turns.truncate(most);
        let change = |&(_, rank, value): &(_, usize, usize)| {
            remedies[rank].with(&remedies[rank].values[value])
        };
        let cures = Vec::from_iter(turns.iter().map(|turn| from.cure.and(change(turn))));
        let allowance = self.left() * 2 / 5;
        let tried =
            self.lab.glance_at_each(&cures, &narrow.witnesses, allowance, |it| narrow.read(&it))?;

        let mut helped = vec![Vec::new(); remedies.len()];
        for (turn, tried) in turns.iter().zip(tried) {
            self.found.was_cut_short |= matches!(tried, Tried::Unpaid);
            let Some(reading) = tried.result() else { continue };
            self.found.tried.push(change(turn));
            let is_rejected = self.rejected.contains(&from.cure.and(change(turn)));
            if !is_rejected && reading.badness() < so_far.badness() * (1.0 - LEAST_PROGRESS) {
                helped[turn.1].push((turn.2, reading));
            }
        }
        let mut hopes = Vec::new();
        for (remedy, mut values) in remedies.iter().zip(helped) {
            // The least change that does as much good is the best. More slack is worth a further
            // step only while something is broken, and never worth a slower clock.
            values.sort_by_key(|(place, reading)| {
                let is_enough = remedy.kind == Kind::Clock && reading.is_cure();
                let shortfall = if is_enough { 0.0 } else { reading.shortfall };
                let badness = (2.0 * (reading.gravity + shortfall)) as u64;
                (!reading.is_cure(), badness, remedy.with(&remedy.values[*place]).rarity(), *place)
            });
            let Some((_, best)) = values.first() else { continue };
            let badness = if best.is_cure() { 0.0 } else { best.badness() };
            let solders = remedy.kind != Kind::Trimmer;
            let merit =
                (badness as u64, remedy.places.len(), solders, best.gravity as u64, remedy.kind);
            let values = values.iter().map(|(place, _)| remedy.values[*place].clone()).collect();
            hopes.push((merit, Remedy { values, ..remedy.clone() }));
        }
        hopes.sort_by_key(|(merit, remedy)| (remedy.kind != Kind::Clock, *merit));
        Ok(hopes.into_iter().map(|(_, remedy)| remedy).take(MOST_KEPT.0).collect())
    }

    /// Tries the values of each remedy on the wider runs, until one breaks nothing.
    fn confirm(&mut self, from: &Attempt, hopes: Vec<Remedy>) -> Result<Vec<Attempt>> {
        let (trimmers, mut open): (Vec<_>, Vec<_>) =
            hopes.into_iter().partition(|remedy| remedy.kind == Kind::Trimmer);
        let mut attempts = Vec::new();
        for trimmer in &trimmers {
            if !attempts.iter().any(|it: &Attempt| it.reading.is_cure()) {
                attempts.extend(self.centre(from, trimmer)?);
            }
        }
        // A clock is sure of its turn, but takes it after the best of the rest.
        if open.len() > 1 && open[0].kind == Kind::Clock {
            open.swap(0, 1);
        }
        for round in 0..MOST_KEPT.1 {
            open.retain(|remedy| round < remedy.values.len());
            if open.is_empty() || round > 0 && self.left() == 0 {
                break;
            }
            let cures = open.iter().map(|remedy| from.cure.and(remedy.with(&remedy.values[round])));
            let mut tried = self.widely(cures.collect(), self.left() / 2)?.into_iter();
            open.retain(|_| {
                let Some(attempt) = tried.next().flatten() else { return false };
                let breaks = attempt.reading.newly_broken.len() > from.reading.newly_broken.len();
                let goes_on =
                    !attempt.reading.is_cure() && (breaks || attempt.cure.slows_the_clock());
                attempts.push(attempt);
                goes_on
            });
        }
        // Only the best value of each remedy is kept.
        attempts.sort_by_key(|it| (!it.reading.is_cure(), (2.0 * it.reading.badness()) as u64));
        let mut seen = indexmap::IndexSet::new();
        attempts.retain(|it| {
            seen.insert(it.cure.changes.last().map(|last| (last.kind, last.places.clone())))
        });
        Ok(attempts)
    }

    fn widely(&mut self, cures: Vec<Cure>, allowance: u64) -> Result<Vec<Option<Attempt>>> {
        let wide = &self.wide;
        let read = |glanced| (wide.read(&glanced), glanced);
        let tried = self.lab.glance_at_each(&cures, &wide.witnesses, allowance, read)?;
        let attempt = |(cure, tried): (Cure, Tried<_>)| {
            tried.result().map(|(reading, glanced)| Attempt { cure, reading, glanced })
        };
        Ok(cures.into_iter().zip(tried).map(attempt).collect())
    }

    /// A trimmer in the middle of its window, which is searched whole whatever that costs, since
    /// half of one has another middle.
    fn centre(&mut self, from: &Attempt, trimmer: &Remedy) -> Result<Option<Attempt>> {
        let at = |turn: u32| trimmer.with(&format!("{turn}%"));
        let (lab, wide) = (&mut *self.lab, &self.wide);
        let [clean, working] = trimmer::windows(|turns| {
            let cures = Vec::from_iter(turns.iter().map(|&turn| from.cure.and(at(turn))));
            let tried =
                lab.glance_at_each(&cures, &wide.witnesses, u64::MAX, |it| wide.read(&it))?;
            Ok(tried.into_iter().map(Tried::result).collect())
        })?;
        let centred = |window @ [low, high]: [u32; 2]| {
            from.cure.and(Change { window: Some(window), ..at(low.midpoint(high)) })
        };
        let Some(clean @ [low, high]) = clean else { return Ok(None) };
        let attempt = self.widely(vec![centred(clean)], 0)?.pop().flatten();
        let apart = working.filter(|[least, most]| !(low..=high).contains(&least.midpoint(*most)));
        if attempt.as_ref().is_some_and(|attempt| attempt.reading.is_cure()) {
            self.found.centred = apart.map(centred);
        }
        Ok(attempt.filter(|attempt| !self.rejected.contains(&attempt.cure)))
    }
}
