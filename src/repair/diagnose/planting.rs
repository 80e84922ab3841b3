//! What the project's own tests need to plant faults and to repair them.

use super::Repairer;
use super::faults;
use super::record::{Draw, Subject};
use super::sound::Sound;
use crate::bench::{Seen, Setup, Symptoms};
use crate::error::Result;
use crate::netlist::Level;
use crate::sim::Reading;

impl Repairer {
    /// Each fault that a script ending in a bad read calls to mind: its part, kind, and `--set`.
    pub fn faults(&self, script: &str) -> Result<Vec<[String; 3]>> {
        let symptoms = Symptoms::from_text("script", script)?;
        let sound = Sound::new(&self.setup, &symptoms)?;
        let mut all = faults::all(&sound.assembly, &[], false);
        all.extend(sound.cell_faults(&symptoms, symptoms.looks.len())?);
        let words = |fault: faults::Fault| {
            let kind =
                format!("{:?}", fault.kind).chars().take_while(char::is_ascii_alphabetic).collect();
            [fault.part, kind, fault.candidate.settings().concat()]
        };
        Ok(all.into_iter().map(words).collect())
    }
}

impl Setup {
    /// What the board gives at each observation of a script, with `sim`'s circumstances: its levels
    /// from the highest bit down, or the readings that a probe shows or else may show. It is empty
    /// once the host has taken four times as long as on the `sound` board.
    #[doc(hidden)]
    pub fn observe(&self, sound: &Repairer, script: &str) -> Result<Vec<String>> {
        let symptoms = Symptoms::from_text("script", &format!("{script}\nwait 0ns"))?;
        let assembly = self.assembly_for(&symptoms.scenario())?;
        let mut allowance =
            sound.runs.values().next().map(|it| it.0.allowance.clone()).unwrap_or_default();
        allowance.times = allowance.times.map(|[waking, script]| [waking, script * 2]);
        let (sound, seed) = (&assembly.netlist, self.seed);
        let subject =
            Subject { assembly: &assembly, sound, lifted: None, seed, allowance: &allowance };
        let (record, _) = subject.run(&symptoms, Draw(0), &mut (), &mut |_, _| true)?;
        let words = |seen| match seen {
            Seen::Bus { levels, .. } => levels.iter().rev().map(Level::to_string).collect(),
            Seen::Level(level) => level.to_string(),
            Seen::Probe(readings) => {
                let is_sure = Reading::ALL.iter().any(|&it| readings.shows(it));
                let all = Reading::ALL.into_iter().filter(|&it| readings.shows(it) || !is_sure);
                Vec::from_iter(all.map(Reading::name)).join(" ")
            }
            Seen::Nothing => String::new(),
        };
        Ok(record.seen.into_iter().map(words).collect())
    }
}
