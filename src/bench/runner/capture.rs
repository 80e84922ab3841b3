//! What a logic analyser on a few nets would have seen.

use std::collections::HashMap;

use crate::design::WireId;
use crate::netlist::Level;
use crate::units::Time;

/// The history of some nets and buses over part of a scenario. See [`Bench::capture`](crate::Bench::capture).
///
/// Its methods take the names that were captured, and panic on any other.
#[derive(Clone, Debug, Default)]
pub struct Capture {
    pub(super) channels: HashMap<String, Vec<WireId>>,
    /// Each wire's level at the start, then its changes.
    pub(super) history: HashMap<WireId, Vec<(Time, Level)>>,
}

impl Capture {
    pub(super) fn note(&mut self, at: Time, wire: WireId, level: Level) {
        if let Some(history) = self.history.get_mut(&wire) {
            history.push((at, level));
        }
    }

    #[track_caller]
    fn lines(&self, name: &str) -> impl Iterator<Item = &[(Time, Level)]> {
        let wires = self.channels.get(name).unwrap_or_else(|| panic!("`{name}` was not captured"));
        wires.iter().map(|wire| &self.history[wire][..])
    }

    /// When a net went to `level`.
    #[track_caller]
    pub fn edges(&self, net: &str, level: Level) -> Vec<Time> {
        let changes = self.lines(net).flat_map(|history| &history[1..]);
        changes.filter(|change| change.1 == level).map(|change| change.0).collect()
    }

    /// The start and the width of each whole pulse of a net at `level`.
    #[track_caller]
    pub fn pulses(&self, net: &str, level: Level) -> Vec<(Time, Time)> {
        let spans = self.lines(net).flat_map(|history| history[1..].windows(2));
        let pulses = spans.filter(|span| span[0].1 == level);
        pulses.map(|span| (span[0].0, span[1].0 - span[0].0)).collect()
    }

    /// What a net or bus carried just before an instant, if every line was known.
    #[track_caller]
    pub fn value_before(&self, name: &str, at: Time) -> Option<u32> {
        self.lines(name).enumerate().try_fold(0, |value, (bit, history)| {
            let (_, level) = history[history[1..].partition_point(|change| change.0 < at)];
            Some(value | u32::from(level.known()?).checked_shl(bit as u32)?)
        })
    }

    /// The level that a net kept throughout, if it never changed.
    #[track_caller]
    pub fn steady(&self, net: &str) -> Option<Level> {
        self.lines(net).next().filter(|history| history.len() == 1).map(|history| history[0].1)
    }
}
