//! A boot as one more scenario. It is too long to repeat, so it has only the three corners, and
//! what path arithmetic predicts from them.

use super::{Job, Outcome, run_corners};
use crate::bench::{Assembly, Run, Setup};
use crate::error::Result;

/// The boot that a check is asked for, if any, with its runs.
pub(super) fn run<'a>(setup: &Setup, assembly: &'a Assembly) -> Result<(Vec<Job<'a>>, Vec<Run>)> {
    let boots = assembly.notes.scenarios.iter().filter(|scenario| scenario.boots_with.is_some());
    let jobs = boots.map(|boot| Job::new(setup, boot)).collect::<Result<Vec<_>>>()?;
    let roms = &assembly.notes.roms;
    if let (Some(rom), false) = (roms.first(), jobs.is_empty())
        && roms.iter().all(|rom| rom.image.is_empty())
    {
        bail!("--boot needs the board's program: give it as with --attach {}=FILE", rom.name);
    }
    let runs = run_corners(&jobs, false)?;
    Ok((jobs, runs))
}

/// Says which runs never got as far as the program.
pub(super) fn note_short_runs(runs: &[Run], outcome: &mut Outcome) {
    for run in runs {
        let reset = run.story.as_ref().and_then(|story| story.reset.as_ref());
        if let (Some(until), Some(corner)) = (reset.and_then(|reset| reset.until), run.corner) {
            let what = format!(
                "the boot with {corner} delays ended in its reset, which lasts until {until}"
            );
            outcome.untested.insert(0, what);
            outcome.grounds.coverage.is_boot_short |= run.is_decisive();
        }
    }
}
