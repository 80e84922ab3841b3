//! What `diagnose` found.

use indexmap::IndexSet;

use super::{document, each};
use crate::bench::Symptoms;
use crate::error::Result;
use crate::repair;
use crate::report::diagnosis::fault;

objects! {
    Diagnosis<'a>(found: &'a repair::Diagnosis) {
        sound: bool = found.is_sound,
        differs: Vec<usize> = each(&found.symptoms, |(look, _)| look.line),
        by_chance: &'a [usize] = &found.lucky,
        suspects: Vec<Suspect<'a>> = each(&found.suspects, Suspect::new),
        nearest: Vec<Suspect<'a>> = each(&found.nearest, Suspect::new),
        next: Option<Step<'a>> = found.next.as_ref().map(Step::new),
        untried: Vec<&'a String> =
            Vec::from_iter(IndexSet::<&String>::from_iter(found.refused.iter().chain(&found.unpaid).chain(&found.unmodelled))),
    }
    Suspect<'a>(suspect: &'a repair::Suspect) {
        part: &'a str = &suspect.part,
        pin: Option<&'a str> = suspect.pin.as_deref(),
        net: Option<&'a str> = suspect.net.as_deref(),
        fault: String = fault(suspect),
        set: Vec<String> = suspect.candidate.settings(),
        exact: bool = suspect.is_exact,
        #[serde(skip_serializing_if = "<[usize]>::is_empty")]
        misses: &'a [usize] = &suspect.missed,
    }
    Step<'a>(step: &'a repair::Step) {
        pin: Option<&'a str> = step.pin.as_deref(),
        net: Option<&'a str> = step.net.as_deref(),
        test: &'a [String] = &step.test,
        readings: Vec<Branch<'a>> = each(&step.outcomes, Branch::new),
    }
    Branch<'a>(branch: &'a repair::Branch) {
        reading: Option<&'a str> = branch.reading.as_deref(),
        line: &'a str = &branch.line,
        parts: &'a [String] = &branch.parts,
    }
}

pub(crate) fn diagnosis(found: &repair::Diagnosis) -> String {
    document(Diagnosis::new(found))
}

impl repair::Repairer {
    /// What `diagnose --json` prints for a script with this text.
    pub fn json(&mut self, script: &str) -> Result<String> {
        Ok(diagnosis(&self.diagnose(&Symptoms::from_text("script", script)?, &|_| {})?))
    }
}
