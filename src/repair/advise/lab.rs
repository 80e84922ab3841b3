//! Glances and whole checks of changed boards, paid for from one budget of work.

use super::change::Cure;
use super::health::Checked;
use super::screen::Witnesses;
use crate::bench::Setup;
use crate::check::{CheckOptions, Outcome};
use crate::error::Result;
use crate::repair::{Changed, Trial, Tried};

pub(super) struct Lab<'a> {
    pub setup: &'a Setup,
    options: CheckOptions,
    pub budget: u64,
    pub spent: u64,
    /// Is told what share of the budget is gone.
    progress: &'a (dyn Fn(f64) + Sync),
}

impl<'a> Lab<'a> {
    pub fn new(
        setup: &'a Setup,
        options: CheckOptions,
        budget: u64,
        progress: &'a (dyn Fn(f64) + Sync),
    ) -> Self {
        Self { setup, options, budget, spent: 0, progress }
    }

    pub fn left(&self) -> u64 {
        self.budget.saturating_sub(self.spent)
    }

    /// What `keep` makes of the outcome of each cure, while an allowance lasts. The first is always tried.
    fn each<R: Send>(
        &mut self,
        cures: &[Cure],
        allowance: u64,
        examine: impl Fn(&Setup) -> Result<Outcome> + Sync,
        keep: impl Fn(Outcome) -> R + Sync,
    ) -> Result<Vec<Tried<R>>> {
        let candidates = Vec::from_iter(cures.iter().map(Cure::candidate));
        let attempt = |changed: &Changed| {
            let outcome = examine(&changed.setup())?;
            let work = outcome.effort.work;
            changed.spend(work);
            Ok((work, keep(outcome)))
        };
        let tried = Trial::new(self.setup, allowance.max(1), &|_| {}).each(&candidates, attempt)?;
        let paid = tried.into_iter().map(|tried| match tried {
            Tried::Gave((work, kept)) => {
                self.spent += work;
                Tried::Gave(kept)
            }
            Tried::Refused(why) => Tried::Refused(why),
            Tried::Unpaid => Tried::Unpaid,
        });
        let paid = paid.collect();
        (self.progress)((self.spent as f64 / self.budget as f64).min(1.0));
        Ok(paid)
    }

    pub fn glance_at_each<R: Send>(
        &mut self,
        cures: &[Cure],
        witnesses: &Witnesses,
        allowance: u64,
        keep: impl Fn(Outcome) -> R + Sync,
    ) -> Result<Vec<Tried<R>>> {
        let spread = self.options.spread;
        self.each(cures, allowance, |setup| setup.glance(&witnesses.0, spread), keep)
    }

    /// None if the board refuses the cure, as for [`check`](Self::check).
    pub fn glance(&mut self, cure: &Cure, witnesses: &Witnesses) -> Result<Option<Outcome>> {
        let mut tried = self.glance_at_each(std::slice::from_ref(cure), witnesses, 0, |it| it)?;
        Ok(tried.pop().and_then(Tried::result))
    }

    /// Just what `wirewrap check` does with the cure's settings.
    pub fn check(&mut self, cure: &Cure) -> Result<Option<Checked>> {
        let options = self.options;
        let check = |setup: &Setup| setup.check_with(options);
        let mut tried = self.each(std::slice::from_ref(cure), 0, check, Checked::new)?;
        Ok(tried.pop().and_then(Tried::result))
    }
}
