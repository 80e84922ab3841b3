//! What to change: for each cause, changes that a whole check has shown to cure it.
//!
//! A check is dear, so a [`search`] finds likely cures by short runs, and only its best get one.
//! docs/advise.md gives the method.

mod change;
mod evidence;
mod goal;
mod health;
mod hints;
mod lab;
mod parts;
mod remedies;
mod screen;
mod search;
mod summary;
mod trimmer;

use std::collections::VecDeque;
use std::rc::Rc;

pub(crate) use change::{Change, Cure, Kind};
pub(crate) use health::Standing;
pub(crate) use hints::{Hint, hints};
pub(crate) use summary::{Advice, Counsel, Effect, Uncured, Why};

use crate::bench::Setup;
use crate::check::{CheckOptions, Status};
use crate::error::Result;
use crate::repair::Tried;
use goal::{Goal, Reading};
use health::Checked;
use lab::Lab;
use screen::{Screen, Witnesses};
use search::{Found, Lessons, Search};
use summary::Findings;

/// The work that follows the first check: so many times that one's, within these bounds.
const BUDGET: (u64, [u64; 2]) = (40, [80_000_000, 250_000_000]);
/// The most that the search for the failures may spend, and the share of the budget that one for
/// any other cause may.
const SEARCH: (u64, f64) = (50_000_000, 0.12);
/// A check with the long scenarios is taken to cost so many times one without, until one is made.
const LONG_CHECK: u64 = 3;
/// How many checks one goal may have before one shows a cure.
const MOST_CHECKS: usize = 5;
/// How many cures of the gravest cause are given, beside a slower clock.
const MOST_CURES: usize = 3;

/// A changed board that has been checked, on which further changes may build.
struct Footing {
    cure: Cure,
    board: Checked,
}

/// A goal, and the board on which it is to be reached.
type Task = (Rc<Footing>, Goal);

struct Adviser<'a> {
    lab: Lab<'a>,
    /// What the next check is expected to cost.
    check_work: u64,
    /// The goal in hand is the gravest, which gets a search and a check however large the board.
    is_owed: bool,
    findings: Findings,
    /// Likely cures that have had no check, since another of the same goal held.
    spares: Vec<(Task, Cure)>,
    /// What the last search found to be a trimmer's true middle.
    centred: Option<Cure>,
}

/// `progress` is told what share of the most that it may do is done.
pub(crate) fn advise(
    setup: &Setup,
    options: CheckOptions,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<Counsel> {
    let setup = &setup.keeping_drawings();
    let board = Checked::new(setup.check_with(options)?);
    let (work, (times, [least, most])) = (board.outcome.effort.work, BUDGET);
    let skips = !board.outcome.grounds.coverage.skipped.is_empty();
    let mut adviser = Adviser {
        lab: Lab::new(
            setup,
            options,
            (work * times).min(most.saturating_sub(work)).max(least),
            progress,
        ),
        check_work: if skips { work * LONG_CHECK } else { work },
        is_owed: true,
        findings: Findings::default(),
        spares: Vec::new(),
        centred: None,
    };
    let given = Rc::new(Footing { cure: Cure::default(), board });
    adviser.work_through(&given)?;
    Ok(adviser.findings.counsel(&given.board))
}

fn tasks(footing: &Rc<Footing>) -> VecDeque<Task> {
    Goal::all_of(&footing.board).into_iter().map(|goal| (footing.clone(), goal)).collect()
}

impl Adviser<'_> {
    fn can_check(&self) -> bool {
        self.lab.left() >= self.check_work
    }

    /// The most that the search for a goal may spend.
    fn share(&self, goal: &Goal) -> u64 {
        if goal.status == Status::Fail {
            SEARCH.0
        } else {
            (self.lab.budget as f64 * SEARCH.1) as u64
        }
    }

    fn work_through(&mut self, given: &Rc<Footing>) -> Result<()> {
        let (mut queue, mut is_first) = (tasks(given), true);
        // The cures of single causes, all on one footing.
        let mut singles: Vec<(Task, Rc<Footing>)> = Vec::new();
        while let Some(task) = queue.pop_front() {
            let (footing, goal) = &task;
            let cures_it = |(_, cured): &(Task, Rc<Footing>)| {
                let health = &cured.board.health;
                cured.cure.slows_the_clock() == footing.cure.slows_the_clock()
                    && goal.needed().all(|key| health.status(key) > goal.status)
            };

            self.is_owed = std::mem::take(&mut is_first);
            let has_room = self.lab.left() >= self.check_work + self.share(goal);
            if singles.iter().any(cures_it) || !self.is_owed && !has_room {
                continue;
            }
            let Some(cured) = self.pursue(given, &task)? else { continue };
            match goal.status {
                // What is marginal is cured on the board that works, unless that runs more slowly.
                Status::Fail => {
                    queue = tasks(&cured);
                    queue.retain(|(_, next)| {
                        next.status != Status::Fail && !cured.cure.slows_the_clock()
                    });
                }
                // A miss with typical parts may be left as one with others.
                Status::Known => {
                    let is_left = |(_, next): &Task| {
                        next.status == Status::Marginal
                            && next.needed().any(|key| goal.needed().any(|own| own == key))
                    };
                    tasks(&cured).into_iter().filter(is_left).for_each(|it| queue.push_front(it));
                    singles.push((task, cured));
                }
                _ => singles.push((task, cured)),
            }
        }
        self.combine(given, &singles)?;
        for (task, cure) in std::mem::take(&mut self.spares) {
            if self.can_check() {
                self.verify(given, &task, cure)?;
            }
        }
        Ok(())
    }

    /// Checks the cures of several causes together.
    fn combine(&mut self, given: &Footing, singles: &[(Task, Rc<Footing>)]) -> Result<()> {
        let (mut all, mut count) = (Cure::default(), 0);
        // A later cure may be an earlier one with more on top, or with another value.
        for (_, cured) in singles.iter().filter(|(_, cured)| !cured.cure.slows_the_clock()) {
            all = cured.cure.changes.iter().cloned().fold(all, |all, change| all.and(change));
            count += 1;
        }
        let is_new = singles.iter().all(|(_, cured)| cured.cure.changes.len() < all.changes.len());
        if count > 1 && is_new && self.can_check() {
            let (footing, first) = &singles[0].0;
            let needs = singles.iter().filter(|((_, goal), cured)| {
                goal.status == first.status && !cured.cure.slows_the_clock()
            });
            let needs = needs.flat_map(|((_, goal), _)| goal.needs.clone()).collect();
            self.verify(given, &(footing.clone(), Goal { needs, ..first.clone() }), all)?;
        }
        Ok(())
    }

    /// Searches, and checks what is found until one holds. The runs in which one goes wrong are
    /// kept, so that the next is tried on them before it gets a check.
    fn pursue(&mut self, given: &Footing, task: &Task) -> Result<Option<Rc<Footing>>> {
        let (mut lessons, mut queue) = (Lessons::default(), VecDeque::<Cure>::new());
        for round in 0..MOST_CHECKS {
            if round > 0 && !self.can_check() {
                self.findings.note_cut_short();
                break;
            }
            if queue.front().is_none_or(Cure::slows_the_clock) {
                queue = self.search(task, &lessons, None)?;
            } else if let Some(turned) = lessons.last_trimmer() {
                // Its window is narrower than it seemed.
                let again = self.search(task, &lessons, Some(turned))?;
                again.into_iter().take(1).for_each(|cure| queue.push_front(cure));
            }
            if !(self.can_check() || self.is_owed && round == 0) {
                self.findings.note_cut_short();
                break;
            }
            // The last check that there is room for goes to the surest cure.
            let is_last =
                round + 1 == MOST_CHECKS || round > 0 && self.lab.left() < 2 * self.check_work;
            let surest = queue
                .iter()
                .position(Cure::slows_the_clock)
                .filter(|_| is_last && task.1.status == Status::Fail);
            let Some(cure) = queue.remove(surest.unwrap_or(0)) else { break };
            lessons.rejected.push(cure.clone());
            let shown = match self.verify(given, task, cure)? {
                Verified::Cure(cured) => {
                    self.keep_spares(task, queue);
                    if let Some(centred) = self.centred.take().filter(|_| self.can_check()) {
                        self.verify(given, task, centred)?;
                    }
                    return Ok(Some(cured));
                }
                Verified::Wrong(shown) => shown,
            };
            queue = self.survivors(task, queue.into(), &shown)?;
            shown.0.into_iter().for_each(|witness| lessons.witnesses.add(witness));
        }
        Ok(None)
    }

    /// What is worth a check, the likeliest first. With `only`, other values of that one change.
    fn search(
        &mut self,
        (footing, goal): &Task,
        lessons: &Lessons,
        only: Option<&Change>,
    ) -> Result<VecDeque<Cure>> {
        let most = self.share(goal);
        let allowance = self.lab.left().saturating_sub(self.check_work).clamp(most / 4, most);
        let start = (&footing.cure, &footing.board);
        let found = Search::run(&mut self.lab, start, goal, (lessons, only), allowance)?;
        self.findings.note_search(goal, found.as_ref());
        let Some(Found { mut cures, near, centred, .. }) = found else {
            return Ok(VecDeque::new());
        };
        self.centred =
            centred.filter(|_| goal.status == Status::Fail && lessons.rejected.is_empty());
        // Short of a cure for a failure, the nearest that cures a part or leaves something marginal.
        if goal.status == Status::Fail && only.is_none() && cures.iter().all(Cure::slows_the_clock)
        {
            let is_worthwhile = |(cure, reading): &(Cure, Reading)| {
                let is_partial = reading.cured > 0 && reading.newly_broken.is_empty();
                let is_compromise = reading.unmet.is_empty() && !self.findings.has_compromise();
                !cure.slows_the_clock() && (is_compromise || is_partial && cures.is_empty())
            };
            let nearest = near.into_iter().find(is_worthwhile);
            cures.extend(nearest.map(|(cure, _)| cure));
        }
        Ok(cures.into())
    }

    /// The cures that do not go wrong in some runs, as another did.
    fn survivors(
        &mut self,
        (footing, goal): &Task,
        cures: Vec<Cure>,
        runs: &Witnesses,
    ) -> Result<VecDeque<Cure>> {
        let glanced = match cures.is_empty() || runs.0.is_empty() {
            true => None,
            false => self.lab.glance(&footing.cure, runs)?,
        };
        let Some(glanced) = glanced else { return Ok(cures.into()) };
        let screen = Screen::new(runs.clone(), &glanced, &footing.board, goal);
        let tried =
            self.lab.glance_at_each(&cures, runs, u64::MAX, |it| screen.read(&it).is_cure())?;
        let held = cures.into_iter().zip(tried).filter(|(_, it)| matches!(it, Tried::Gave(true)));
        Ok(held.map(|(cure, _)| cure).collect())
    }

    /// Other ways to cure the gravest cause get a check if there is work left at the end.
    fn keep_spares(&mut self, task: &Task, cures: VecDeque<Cure>) {
        let fails = task.1.status == Status::Fail;
        if fails || self.spares.is_empty() {
            let (slower, others): (Vec<_>, Vec<_>) =
                cures.into_iter().partition(Cure::slows_the_clock);
            let slower = slower.into_iter().take(usize::from(fails));
            let spares = others.into_iter().take(MOST_CURES - 1).chain(slower);
            self.spares.extend(spares.map(|cure| (task.clone(), cure)));
        }
    }

    /// Gives a cure a whole check, and files it as advice if it holds.
    fn verify(&mut self, given: &Footing, (footing, goal): &Task, cure: Cure) -> Result<Verified> {
        let mut shown = Witnesses::default();
        let Some(board) = self.lab.check(&cure)? else { return Ok(Verified::Wrong(shown)) };
        let outcome = &board.outcome;
        if outcome.grounds.coverage.skipped.is_empty() {
            self.check_work = outcome.effort.work;
        }
        let mut newly_broken = board.newly_broken(&given.board);
        let since = board.newly_broken(&footing.board);
        newly_broken
            .extend(Vec::from_iter(since.into_iter().filter(|it| !newly_broken.contains(it))));
        let reading = goal.read(&board.health, &footing.board.health, newly_broken);
        let hides = board.hides(&given.board);
        if !hides && reading.cured > 0 {
            let is_sound = reading.newly_broken.is_empty();
            self.findings.file(&given.board, &board, cure.clone(), &reading.newly_broken);
            if is_sound && (reading.is_cure() || goal.status == Status::Fail) {
                return Ok(Verified::Cure(Rc::new(Footing { cure, board })));
            }
        }
        let wrong = [reading.newly_broken, reading.unmet].concat();
        shown.show(&outcome.effort, outcome, &wrong);
        Ok(Verified::Wrong(shown))
    }
}

enum Verified {
    Cure(Rc<Footing>),
    /// With the runs that show why not.
    Wrong(Witnesses),
}
