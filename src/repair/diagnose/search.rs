//! Running faults against a script, each as seldom as can be.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::alike::{Collapser, Effect};
use super::case::Case;
use super::faults::{Fault, pin_name};
use super::fit::Fit;
use super::record::{Allowance, Draw, Record, Subject};
use super::sound::Sound;
use crate::bench::{Assembly, Sighting, Symptoms};
use crate::error::Result;
use crate::repair::{Changed, Trial, Tried};

/// About what it costs to build a board again, as a multiple of laying it out for a run.
const BUILDING: u64 = 2;
/// The work that may go into finding a power-up state with which one fault fits.
const MOST_WORK_OF_A_FAULT: u64 = 700_000;
const LEAST_RUNS: [usize; 2] = [2, 12];
/// A script with more transitions than this is worth ending at its first contradiction.
const LONG_SCRIPT: u64 = 60_000;

/// The whole runs that have been made of each fault, for one script.
pub(super) type Dictionary = FxHashMap<Effect, Arc<Vec<Record>>>;

/// What became of one fault.
#[derive(Clone)]
pub(super) enum Verdict {
    Judged(Fit, Arc<Vec<Record>>),
    Refused,
    Unpaid,
}

impl Verdict {
    pub fn fit(&self) -> Option<&Fit> {
        if let Self::Judged(fit, _) = self { Some(fit) } else { None }
    }

    pub fn is_ruled_out(&self) -> bool {
        self.fit().is_some_and(|fit| fit.surprise.is_none())
    }
}

/// A faulty board, which is built when it is first run.
pub(super) struct Faulty<'a> {
    changed: &'a Changed<'a>,
    sound: &'a Sound,
    lifted: Option<String>,
    assembly: Option<Arc<Assembly>>,
}

impl<'a> Faulty<'a> {
    pub fn new(changed: &'a Changed<'a>, sound: &'a Sound, fault: &Fault) -> Self {
        let lifted = fault.lifted().map(|(id, pin)| pin_name(&sound.assembly, id, pin));
        Self { changed, sound, lifted, assembly: None }
    }

    pub fn run(
        &mut self,
        (symptoms, allowance): (&Symptoms, &Allowance),
        draw: Draw,
        goes_on: &mut dyn FnMut(usize, &Sighting) -> bool,
    ) -> Result<Record> {
        let Self { changed, sound, .. } = *self;
        let assembly = match &self.assembly {
            Some(assembly) => assembly,
            None => {
                changed.spend(BUILDING * (sound.work - sound.transitions));
                self.assembly.insert(changed.assembly_for(&symptoms.scenario())?)
            }
        };
        let (lifted, seed) = (self.lifted.as_deref(), sound.seed);
        let subject = Subject { assembly, sound: &sound.assembly.netlist, lifted, seed, allowance };
        let (record, run) = subject.run(symptoms, draw, &mut (), goes_on)?;
        changed.spend(run.work(None));
        Ok(record)
    }
}

/// What `attempt` makes of each fault. It is called once for those that give the same board.
pub(super) fn each_effect<R: Send>(
    trial: &mut Trial,
    faults: &[&Fault],
    attempt: impl Fn(&Changed, &Fault) -> Result<R> + Sync,
) -> Result<IndexMap<Effect, Tried<R>>> {
    let mut distinct = IndexMap::new();
    faults.iter().for_each(|&fault| _ = distinct.entry(Effect::of(fault)).or_insert(fault));
    let candidates = Vec::from_iter(distinct.values().map(|fault| fault.candidate.clone()));
    let by_setting =
        FxHashMap::from_iter(distinct.values().map(|&it| (it.candidate.settings(), it)));
    let tried = trial
        .each(&candidates, |changed| attempt(changed, by_setting[&changed.candidate.settings()]))?;
    Ok(distinct.into_keys().zip(tried).collect())
}

pub(super) struct Search<'a, 'b> {
    pub trial: &'a mut Trial<'b>,
    pub case: &'a Case<'a>,
    pub sound: &'a Sound,
    pub dictionary: &'a mut Dictionary,
}

impl Search<'_, '_> {
    /// One of each set of equivalent faults is run, and the others only if that one fits. Unless it
    /// `counts_misses`, a fault that is ruled out may have been run no further than that.
    pub fn judge(&mut self, faults: &[Fault], counts_misses: bool) -> Result<Vec<Verdict>> {
        let (case, assembly) = (self.case, &self.sound.assembly);
        let inputs = case.symptoms.inputs().into_keys().filter_map(|it| assembly.net_at(it).ok());
        let mut named = Vec::from_iter(case.points.iter().flatten().map(|it| it.net).chain(inputs));
        named.sort_unstable();
        named.dedup();
        let collapser = Collapser::new(&assembly.netlist, &named);
        let classes = Vec::from_iter(faults.iter().map(|fault| collapser.furthest(fault)));
        let mut leaders = IndexMap::new();
        classes.iter().zip(faults).for_each(|(class, it)| _ = leaders.entry(class).or_insert(it));
        let of_leaders = self.run(&Vec::from_iter(leaders.values().copied()), counts_misses)?;
        let leading = |class| &of_leaders[&Effect::of(leaders[class])];
        let others = faults.iter().zip(&classes).filter(|&(fault, class)| {
            !leading(class).is_ruled_out() && !of_leaders.contains_key(&Effect::of(fault))
        });
        let of_others = self.run(&Vec::from_iter(others.map(|it| it.0)), counts_misses)?;
        let verdict = |(fault, class): (&Fault, _)| {
            let own = Effect::of(fault);
            of_others.get(&own).or(of_leaders.get(&own)).unwrap_or(leading(class)).clone()
        };
        Ok(faults.iter().zip(&classes).map(verdict).collect())
    }

    fn run(&mut self, faults: &[&Fault], counts_misses: bool) -> Result<IndexMap<Effect, Verdict>> {
        let (case, sound, dictionary) = (self.case, self.sound, &*self.dictionary);
        let script = (case.symptoms, &sound.allowance);
        let most = LEAST_RUNS[1].max((MOST_WORK_OF_A_FAULT / sound.work) as usize);
        let counts = [LEAST_RUNS[0], if counts_misses { LEAST_RUNS[0] } else { most }];
        let attempt = |changed: &Changed, fault: &Fault| {
            let mut board = Faulty::new(changed, sound, fault);
            let known = dictionary.get(&Effect::of(fault));
            let mut records = known.map(|records| Vec::clone(records)).unwrap_or_default();
            if records.is_empty() && !counts_misses && sound.transitions > LONG_SCRIPT {
                let mut goes_on = |place: usize, it: &Sighting| {
                    case.loose[place] || !case.is_wrong(place, it.seen)
                };
                let one = board.run(script, Draw(0), &mut goes_on)?;
                if !one.nets.is_empty() {
                    records.push(one);
                } else if board.run(script, Draw(1), &mut goes_on)?.seen == one.seen {
                    return Ok((Fit::default(), records));
                }
            }
            let run = |draw| board.run(script, draw, &mut |_, _| true);
            Ok((case.judge(Some(fault), &mut records, counts, run)?, records))
        };
        let tried = each_effect(self.trial, faults, attempt)?;
        let verdict = |(effect, tried)| match tried {
            Tried::Gave((fit, records)) => {
                let records = Arc::new(records);
                self.dictionary.insert(effect, Arc::clone(&records));
                (effect, Verdict::Judged(fit, records))
            }
            Tried::Refused(_) => (effect, Verdict::Refused),
            Tried::Unpaid => (effect, Verdict::Unpaid),
        };
        Ok(tried.into_iter().map(verdict).collect())
    }
}
