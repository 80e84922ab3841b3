//! Running a rule's worst run again, for the paths that it did not record.

use super::Job;
use super::outcome::{Margin, Scene};
use crate::bench::{RunOptions, Setup};
use crate::error::Result;
use crate::timing::Race;

impl Setup {
    /// Gives a rule's worst run its paths. Most runs with mixed delays record none, to be quick.
    pub(crate) fn retrace(&self, margin: &mut Margin) -> Result<()> {
        let Some(scene @ Scene { race: Some((rule, race)), corner: None, .. }) = &margin.scene
        else {
            return Ok(());
        };
        if race.chains.iter().any(|chain| !chain.is_empty()) {
            return Ok(());
        }
        let (assembly, rule) = (self.assembly()?, *rule);
        let job = Job::new(self, assembly.scenario(&scene.scenario)?)?;
        let duration = Some(scene.at + super::search::RUN_ON);
        let run =
            job.run(RunOptions { record_chains: true, duration, ..scene.options(job.seed) })?;
        let least = run.log.tallies[rule.index()].least;
        if let Some(least) = least.filter(|least| least.slack == race.measured.slack) {
            let race = Race::new(&run.design, &run.causes, &run.delays, rule, &least);
            margin.scene = Some(Scene { race: Some((rule, race)), ..scene.clone() });
        }
        Ok(())
    }
}
