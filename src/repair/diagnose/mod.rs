//! From what a faulty board did to the faults that would do the same. docs/diagnose.md has the rules.

mod alike;
mod case;
mod cells;
mod faults;
mod fit;
mod influence;
mod next;
mod outcome;
mod planting;
mod record;
mod search;
mod sieve;
mod sound;
mod split;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Progress, Trial};
use crate::bench::{Setup, Symptoms};
use crate::error::Result;
use alike::Effect;
use faults::Fault;
pub(crate) use faults::Kind as FaultKind;
use fit::Fit;
pub(crate) use outcome::{Branch, Diagnosis, Step, Suspect};
use record::Record;
use search::{Dictionary, Search, Verdict};
use sieve::Sieve;
use sound::Sound;

/// The work of one diagnosis: a few minutes of one core.
const BUDGET: u64 = 2_000_000_000;
/// Less surprise than this, in bits, is no coincidence at all.
const UNREMARKABLE: f64 = 2.5;
/// A board that needs so many more bits of luck than another is not believed.
const FAR_FETCHED: f64 = 14.0;
const MOST_NEAREST: usize = 24;

/// Diagnoses one board. It keeps its runs, for scripts that differ only in what was observed.
#[doc(hidden)]
pub struct Repairer {
    setup: Setup,
    /// By [`Symptoms::stimulus`].
    runs: FxHashMap<String, (Sound, Dictionary)>,
    /// The last script, and the faults that it contradicts, as any script does that goes on from it.
    ruled_out: (String, FxHashSet<Effect>),
}

/// A fault that fits, with its runs.
struct Survivor {
    fault: Fault,
    fit: Fit,
    records: Arc<Vec<Record>>,
}

impl Survivor {
    /// In bits: its own rarity, and the luck that it needs.
    fn doubt(&self) -> f64 {
        self.fault.candidate.cost + self.fit.surprise.unwrap_or(f64::from(self.fit.wrong))
    }
}

/// Puts each part's faults together, and the likeliest first.
fn rank(survivors: &mut [Survivor]) {
    let key = |it: &Survivor| (!it.fit.is_exact, it.fit.wrong, (it.doubt() * 16.0) as u64);
    survivors.sort_by_cached_key(|it| {
        let (stem, number) = crate::numbered::split(&it.fault.part).unwrap_or((&it.fault.part, 0));
        (key(it), stem.to_owned(), number, it.fault.pin)
    });
    let parts = IndexSet::<String>::from_iter(survivors.iter().map(|it| it.fault.part.clone()));
    survivors.sort_by_cached_key(|it| parts.get_index_of(&it.fault.part));
}

/// The faults that were judged. The others are noted in the diagnosis.
fn judged(faults: Vec<Fault>, verdicts: Vec<Verdict>, found: &mut Diagnosis) -> Vec<Survivor> {
    let mut judged = Vec::new();
    for (fault, verdict) in faults.into_iter().zip(verdicts) {
        match verdict {
            Verdict::Judged(fit, records) => judged.push(Survivor { fault, fit, records }),
            Verdict::Refused => found.refused.push(fault.part),
            Verdict::Unpaid => found.unpaid.push(fault.part),
        }
    }
    judged
}

/// Those that miss by the least, if that is less than the sound board does.
fn nearest(search: &mut Search, faults: Vec<Fault>, of_sound: &Fit) -> Result<Vec<Survivor>> {
    let verdicts = search.judge(&faults, true)?;
    let mut near = judged(faults, verdicts, &mut Diagnosis::default());
    // A board that gives nothing but unknown levels is never wrong, and never near.
    let distance = |fit: &Fit| 4.0 * f64::from(fit.wrong) + fit.luck.surprise();
    near.retain(|it| it.fit.wrong > 0 && distance(&it.fit) < distance(of_sound));
    let least = near.iter().map(|it| distance(&it.fit)).fold(f64::INFINITY, f64::min);
    near.retain(|it| distance(&it.fit) <= least + UNREMARKABLE);
    rank(&mut near);
    // Each part keeps its first.
    let mut counts = FxHashMap::<String, usize>::default();
    let share =
        (MOST_NEAREST / near.chunk_by(|a, b| a.fault.part == b.fault.part).count().max(1)).max(1);
    near.retain(|it| {
        *counts.entry(it.fault.part.clone()).and_modify(|n| *n += 1).or_insert(1) <= share
    });
    Ok(near)
}

impl Repairer {
    /// For the board as it should be.
    pub fn new(setup: Setup) -> Self {
        Self {
            setup: setup.keeping_drawings(),
            runs: Default::default(),
            ruled_out: Default::default(),
        }
    }

    pub(crate) fn diagnose(
        &mut self,
        symptoms: &Symptoms,
        progress: &(dyn Fn(Progress) + Sync),
    ) -> Result<Diagnosis> {
        if symptoms.looks.is_empty() {
            let name = symptoms.name();
            bail!("{name} observes nothing: say what the board did with `expect` or `probe`");
        }
        let (sound, dictionary) = match self.runs.entry(symptoms.stimulus()) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::hash_map::Entry::Vacant(place) => {
                place.insert((Sound::new(&self.setup, symptoms)?, Dictionary::default()))
            }
        };
        let case = sound.case(symptoms)?;
        let of_sound = sound.fit(&case)?;
        let (sound, looks) = (&*sound, &symptoms.looks);
        let assembly = &sound.assembly;
        let usual = case.seen(&sound.records[of_sound.best], None);
        let mut found = Diagnosis::of_sound(&assembly.name, looks, &of_sound, &usual);
        if of_sound.surprise.is_some() && of_sound.least_surprise < UNREMARKABLE {
            return Ok(found);
        }

        let probed = Vec::from_iter(case.points.iter().flatten().filter_map(|point| point.pin));
        let mut all = faults::all(assembly, &probed, symptoms.cycles().is_empty());
        let first = of_sound.missed.first().or(of_sound.lucky.first()).copied().unwrap_or(0);
        all.extend(sound.cell_faults(symptoms, first)?);
        // The likeliest go first, in case the budget runs out.
        all.sort_by(|a, b| a.candidate.cost.total_cmp(&b.candidate.cost));
        found.faults = all.len();
        let unmodelled = assembly.netlist.unmodelled.iter().map(|(_, part)| part.clone());
        found.unmodelled = Vec::from_iter(std::collections::BTreeSet::from_iter(unmodelled));
        let (earlier, ruled_out) = &mut self.ruled_out;
        if !(earlier.ends_with('\n') && symptoms.text().starts_with(&*earlier)) {
            ruled_out.clear();
        }
        *earlier = symptoms.text().to_owned();

        let mut trial = Trial::new(&self.setup, BUDGET, progress);
        let mut search = Search { trial: &mut trial, case: &case, sound, dictionary };
        let sieve = Sieve::new(sound, &case, &of_sound)?;
        let mut fitting = |faults: &[Fault], found: &mut Diagnosis| -> Result<Vec<Survivor>> {
            let open = faults.iter().filter(|fault| !ruled_out.contains(&Effect::of(fault)));
            let (open, shut): (Vec<_>, Vec<_>) =
                open.cloned().partition(|it| sieve.may_explain(it));
            let verdicts = search.judge(&open, false)?;
            let mut judged = judged(open, verdicts, found);
            let contradicted = judged.extract_if(.., |it| it.fit.surprise.is_none());
            ruled_out.extend(contradicted.map(|it| Effect::of(&it.fault)));
            // A fault that changes nothing observed is ruled out with the sound board, and no sooner.
            ruled_out.extend(shut.iter().filter(|_| !found.is_sound).map(Effect::of));
            Ok(judged)
        };
        let mut survivors = fitting(&all, &mut found)?;
        let surprise = |it: &Survivor| it.fit.surprise.unwrap_or(f64::INFINITY);
        let least = |all: &[Survivor]| all.iter().map(surprise).fold(f64::INFINITY, f64::min);
        if least(&survivors) > FAR_FETCHED && !found.is_sound {
            survivors.extend(fitting(&faults::bent_pins(assembly), &mut found)?);
        }

        let best = least(&survivors);
        if found.is_sound {
            // Among so many faults, some will always need a little less luck than none does.
            let luck = of_sound.least_surprise;
            if best >= UNREMARKABLE.min(luck - 1.0) && best > luck - FAR_FETCHED {
                return Ok(found);
            }
            found.is_sound = false;
            survivors.retain(|it| surprise(it) < luck - 1.0);
        }
        found.far_fetched =
            survivors.extract_if(.., |it| surprise(it) > best + FAR_FETCHED).count();
        let suspects = |all: &[Survivor]| {
            Vec::from_iter(all.iter().map(|it| Suspect::new(assembly, looks, &it.fault, &it.fit)))
        };
        if survivors.is_empty() {
            all.retain(|fault| sieve.may_matter(fault));
            found.nearest = suspects(&nearest(&mut search, all, &of_sound)?);
            return Ok(found);
        }
        rank(&mut survivors);
        found.suspects = suspects(&survivors);
        found.next = next::step(&mut trial, sound, &case, &of_sound, &survivors)?;
        Ok(found)
    }
}
