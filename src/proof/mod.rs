//! Proofs by windows. A recorded run is played again with every edge as a window that holds for all
//! mixes of delays, and each rule gets a floor under its slack. docs/worst-case.md gives the method.

#[cfg(test)]
pub(crate) mod audit;
mod cells;
mod levels;
mod marks;
mod moment;
mod rules;
mod stimulus;
mod sweep;
mod waveform;
mod window;

use std::fmt;

use rustc_hash::FxHashSet;

use self::levels::{LevelSet, Way};
use self::moment::Moment;
use self::stimulus::Stimulus;
use self::sweep::Sweep;
use self::window::Window;
use crate::design::{ArcId, Design, Element, OutputId, RuleId, WireId};
use crate::netlist::Level;
use crate::sim::{Causes, Tape};
use crate::units::Time;

/// No longer run is proved, which bounds the memory that its windows take.
const MOST_TRANSITIONS: u64 = 2_000_000;
/// A proof may evaluate cells so many times, and so many more for each transition of its run.
const WORK: [u64; 2] = [100_000, 25];
/// How many distinct hazards of one wire are given as leads.
const MOST_HAZARDS: usize = 4;

/// A run with chains and a tape.
pub(crate) struct Recording<'a> {
    pub design: &'a Design,
    pub tape: &'a Tape,
    pub causes: &'a Causes,
    pub delays: &'a [Time],
    /// With no host, the clock that the scenario's steps keep time with.
    pub first_clock: Option<OutputId>,
    pub end: Time,
    pub transitions: u64,
}

/// What no mix of delays takes a rule's slack below.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Floor {
    Unknown,
    At(Time),
    /// No mix measures it.
    Unmeasured,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum About {
    /// The rule's tightest pair of windows.
    Rule(RuleId),
    /// A window in which a clock or strobe may pulse.
    Hazard(WireId),
}

/// Where to look for a run that does as badly as the windows allow.
#[derive(Clone, Debug)]
pub(crate) struct Lead {
    pub about: About,
    /// The latest that it shows.
    pub at: Time,
    pub slow: Vec<ArcId>,
    pub fast: Vec<ArcId>,
}

impl Lead {
    /// One that brings two moments as near each other as they can be.
    fn new(sweep: &mut Sweep, about: About, [from, to]: [Moment; 2]) -> Self {
        let [slow, fast] = sweep.time.extremes(from, to);
        let at = sweep.time.most(from).max(sweep.time.most(to)).min(sweep.time.most(sweep.end));
        Self { about, at, slow, fast }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Proof {
    /// For each rule.
    pub floors: Vec<Floor>,
    pub leads: Vec<Lead>,
}

/// Why a scenario has no proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Obstacle {
    TooLong,
    /// It was not tried, since the scenarios together are too long.
    Unpaid,
    Boot,
    /// The host's clock, or another input that it times its edges by, has races.
    HostClock,
    /// Other delays may hold the host up for a different time.
    HostWaits,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::TooLong => "it is too long",
            Self::Unpaid => "too long together",
            Self::Boot => "it is a boot",
            Self::HostClock => "the host's clock comes through a race or an RC network",
            Self::HostWaits => "the delays decide how long the host is held up",
        })
    }
}

pub(crate) fn prove(recording: &Recording) -> Result<Proof, Obstacle> {
    let &Recording { design, tape, transitions, .. } = recording;
    if design.netlist.boot.is_some() {
        return Err(Obstacle::Boot);
    }
    if tape.is_too_long || transitions > MOST_TRANSITIONS {
        return Err(Obstacle::TooLong);
    }
    let mut wanted = tape.followed.clone();
    wanted.extend(tape.looks.iter().map(|look| look.wire));
    wanted.extend(design.strobes.iter().map(|strobe| strobe.wire));
    for element in &design.elements {
        match element {
            Element::Monitor(monitor) => wanted.extend(&monitor.inputs),
            Element::Cell(placed) if placed.cell.is_memory() => wanted.extend(&placed.inputs),
            _ => {}
        }
    }
    let mut stimulus = Stimulus::new(recording);
    let mut sweep = Sweep::run(recording, &mut stimulus, &wanted, WORK[0] + WORK[1] * transitions)?;
    hold_host_to_tape(&mut sweep, &mut stimulus, tape)?;
    let mut proof = rules::measure(&mut sweep, recording)?;
    for strobe in &design.strobes {
        let hazards = hazards(&sweep, strobe.wire);
        proof.leads.extend(
            hazards.into_iter().map(|ends| Lead::new(&mut sweep, About::Hazard(strobe.wire), ends)),
        );
    }
    Ok(proof)
}

/// The tape is right for other delays only if the host would have done the same with them.
fn hold_host_to_tape(
    sweep: &mut Sweep,
    stimulus: &mut Stimulus,
    tape: &Tape,
) -> Result<(), Obstacle> {
    let mut followed = tape.followed.iter().flat_map(|wire| &sweep.waveforms[wire.index()].windows);
    if !followed.all(Window::is_one_sure_edge) {
        return Err(Obstacle::HostClock);
    }
    let mut begun = vec![0; tape.wires.len()];
    for look in &tape.looks {
        let (span, waveform) =
            (stimulus.instant(&mut sweep.time, look.at), &sweep.waveforms[look.wire.index()]);
        let levels = waveform.levels_at(&mut sweep.time, &mut begun[look.wire.index()], span);
        if levels.has(LevelSet::of(look.active)) && levels.count() > 1 {
            return Err(Obstacle::HostWaits);
        }
    }
    Ok(())
}

/// The distinct windows in which a wire may pulse. Each is given as the latest that the pulse may
/// end and the soonest that it may begin, which a lead then moves apart.
fn hazards(sweep: &Sweep, wire: WireId) -> Vec<[Moment; 2]> {
    let (waveform, mut seen) = (&sweep.waveforms[wire.index()], FxHashSet::default());
    let pulses = waveform.windows.iter().enumerate().filter_map(|(place, window)| {
        let first = if waveform.levels_after(place).sensed(Level::High) == LevelSet::HIGH {
            Way::Down
        } else {
            Way::Up
        };
        let ends = [window.span_of(!first)?.late, window.span_of(first)?.early];
        seen.insert((first, ends.map(Moment::route))).then_some(ends)
    });
    pulses.take(MOST_HAZARDS).collect()
}
