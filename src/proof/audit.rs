//! For tests: holds each change of a run against the windows of its wire. That finds a cell's
//! mistake even where no rule is tight enough to show it.

use std::fmt::Write;

use super::levels::{LevelSet, Way};
use super::moment::Span;
use super::stimulus::Stimulus;
use super::sweep::Sweep;
use super::{Obstacle, Recording, hold_host_to_tape};
use crate::design::WireId;
use crate::netlist::Level;
use crate::units::Time;

/// Far less than a proof may take, so that a loop which never settles does not hold the tests up.
const WORK: [u64; 2] = [5000, 20];

pub(crate) struct Audit(Sweep);

impl Audit {
    pub fn new(recording: &Recording) -> Result<Self, Obstacle> {
        let wires = Vec::from_iter((0..recording.design.wires.len() as u32).map(WireId));
        let (mut stimulus, work) =
            (Stimulus::new(recording), WORK[0] + WORK[1] * recording.transitions);
        let mut sweep = Sweep::run(recording, &mut stimulus, &wires, work)?;
        hold_host_to_tape(&mut sweep, &mut stimulus, recording.tape)?;
        Ok(Self(sweep))
    }

    fn ends(&self, span: Span, delays: &[Time]) -> [Time; 2] {
        [self.0.time.with(span.early, delays, false), self.0.time.with(span.late, delays, true)]
    }

    /// What is wrong with a wire's windows, given all its changes in a run with these delays.
    pub fn flaw(
        &self,
        wire: WireId,
        changes: &[(Time, Level)],
        delays: &[Time],
        end: Time,
    ) -> Option<String> {
        let waveform = &self.0.waveforms[wire.index()];
        let (windows, first) = (&waveform.windows, waveform.first.iter().next()?);
        let spans = Vec::from_iter(windows.iter().map(|window| self.ends(window.span, delays)));
        let (mut level, mut counts) = (first, vec![[0_u8; 2]; windows.len()]);
        for &(at, next) in changes.iter().filter(|change| change.0 < end) {
            let was = std::mem::replace(&mut level, next);
            let leads_there =
                |way: &Way| LevelSet::of(was).reaching(*way, LevelSet::of(next)).count() > 0;
            let Some(way) = Way::BOTH.into_iter().find(leads_there) else { continue };
            let allows = |&place: &usize| {
                let ends = windows[place].span_of(way).map(|span| self.ends(span, delays));
                ends.is_some_and(|[early, late]| (early..=late).contains(&at))
                    && windows[place].during.has(LevelSet::of(next))
            };
            let begun = spans.partition_point(|span| span[0] <= at);
            let mut places = (0..begun).rev().take(4).filter(allows);
            let Some(place) = places.next() else {
                return Some(format!("it goes from {was} to {next} at {} ps", at.as_ps()));
            };
            let count = &mut counts[place][way as usize];
            *count = count.saturating_add(places.next().is_none().into());
            if *count > windows[place].counts[way as usize] {
                return Some(format!("it has an edge too many at {} ps", at.as_ps()));
            }
        }
        (0..windows.len()).find_map(|place| {
            let (late, next) = (spans[place][1], spans.get(place + 1).map_or(end, |next| next[0]));
            let before = changes.partition_point(|change| change.0 <= late);
            let level = changes[..before].last().map_or(first, |change| change.1);
            (late < next.min(end) && !windows[place].after.has(LevelSet::of(level)))
                .then(|| format!("it is {level} after {} ps", late.as_ps()))
        })
    }

    /// A wire's windows in picoseconds, as they are with these delays.
    pub fn describe(&self, wire: WireId, delays: &[Time]) -> String {
        let waveform = &self.0.waveforms[wire.index()];
        let levels = |set: LevelSet| String::from_iter(set.iter().map(|level| level.to_string()));
        let mut text = levels(waveform.first);
        for window in &waveform.windows {
            text += " (";
            for (way, span) in window.moves().iter() {
                let [early, late] = self.ends(span, delays).map(Time::as_ps);
                _ = write!(text, "{way:?} {early}..{late} ×{}, ", window.counts[way as usize]);
            }
            _ = write!(text, "{}) {}", levels(window.during), levels(window.after));
        }
        text
    }
}
