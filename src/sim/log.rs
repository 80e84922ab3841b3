//! What a run measured and found.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::cause::{Cause, Edge};
use super::excerpt::Excerpt;
use super::tape::Tape;
use super::unknowns::Guess;
use crate::design::{RuleId, WireId};
use crate::netlist::{Fault, FindingKind, Level, Message, PackageId, Subject};
use crate::units::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Measurement {
    pub slack: Time,
    pub from: Edge,
    pub to: Edge,
}

impl Measurement {
    /// When the later of its two edges came.
    pub fn at(&self) -> Time {
        self.from.at.max(self.to.at)
    }
}

/// One rule's measurements in one run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    pub count: u64,
    pub least: Option<Measurement>,
    pub violations: u64,
    pub first_violation: Option<Measurement>,
    pub(super) last_violation: Option<Time>,
}

/// The first of a fault's occurrences, and how many there were.
#[derive(Clone, Debug)]
pub(crate) struct Occurrence {
    pub fault: Fault,
    pub at: Time,
    pub count: u64,
    /// The package that the message names, where like packages share the fault.
    package: Option<PackageId>,
    /// The edges that brought it about, each with what it was.
    pub edges: Vec<(String, Edge)>,
}

impl Occurrence {
    /// One that has yet to be counted.
    pub(super) fn new(fault: Fault, at: Time) -> Self {
        Self { fault, at, count: 0, package: None, edges: Vec::new() }
    }
}

/// A line of the journal from which traces are written.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Entry {
    Change(WireId, Level),
    /// A change inside a package, such as a terminal follows in its UART.
    Inner(WireId, Level),
    Violation(RuleId),
    Fault(FindingKind),
}

#[derive(Debug, Default)]
pub(crate) struct Log {
    pub tallies: Vec<Tally>,
    /// The tightest measurement of each rule for each pair of chains, if chains are recorded.
    pub pairs: IndexMap<(RuleId, Cause, Cause), Measurement, FxBuildHasher>,
    pub faults: IndexMap<(FindingKind, Subject), Occurrence>,
    /// The clocks and strobes that had a pulse with both edges from one launch. With each is the
    /// first such pulse to change any state, as the fault that it is unless every corner has it.
    pub pulses: IndexMap<Subject, Option<Occurrence>>,
    /// Changes of a net's level. Nodes inside packages do not count.
    pub transitions: u64,
    /// The fewest rows that any DRAM has refreshed since its stalest one.
    pub rows_refreshed: Option<usize>,
    /// A stretch of time, and every edge of every wire within it.
    pub watched: Option<(std::ops::RangeInclusive<Time>, Vec<Edge>)>,
    pub excerpt: Option<Box<Excerpt>>,
    pub tape: Option<Box<Tape>>,
    /// In a boot, the first time that each flip-flop was clocked with an unknown level.
    pub guesses: Vec<Guess>,
    /// None unless some net is followed. The bench empties it as it goes.
    pub(super) journal: Option<Vec<(Time, Entry)>>,
}

/// Past this many distinct faults, further ones of a kind are counted together.
const MOST_FAULTS: usize = 200;

impl Log {
    #[inline]
    pub(super) fn note(&mut self, at: Time, entry: Entry) {
        if let Some(journal) = &mut self.journal {
            journal.push((at, entry));
        }
    }

    /// Records a change on a traced wire. `is_net` is false for a wire inside a package.
    #[inline(never)]
    pub(super) fn follow(&mut self, wire: WireId, is_net: bool, level: Level, edge: Edge) {
        let entry = if is_net { Entry::Change(wire, level) } else { Entry::Inner(wire, level) };
        self.note(edge.at, entry);
        if let Some(excerpt) = &mut self.excerpt {
            excerpt.change(wire, edge.at, level);
        }
        if let Some((_, edges)) = self.watched.as_mut().filter(|(span, _)| span.contains(&edge.at))
        {
            edges.push(edge);
        }
    }

    /// Counts a fault that all packages of one type share. The message names the lowest-numbered
    /// of those that had it first, so that it does not depend on the order of cells.
    pub(super) fn fault_of(
        &mut self,
        package: PackageId,
        at: Time,
        kind: FindingKind,
        part: &str,
        message: impl Fn() -> Message,
    ) {
        let subject = || Subject::Other(part.to_owned());
        self.fault(at, kind, subject(), &message);
        let first = self.faults.get_mut(&(kind, subject())).filter(|first| first.at == at);
        if let Some(first) = first.filter(|first| first.package.is_none_or(|named| package < named))
        {
            (first.package, first.fault.message) = (Some(package), message());
        }
    }

    /// Counts a fault. If this is the occurrence to be reported, returns its empty list of edges
    /// for the caller to fill.
    pub(super) fn fault(
        &mut self,
        at: Time,
        kind: FindingKind,
        subject: Subject,
        message: impl FnOnce() -> Message,
    ) -> Option<&mut Vec<(String, Edge)>> {
        self.note(at, Entry::Fault(kind));
        let mut key = (kind, subject);
        if self.faults.len() >= MOST_FAULTS && !self.faults.contains_key(&key) {
            key.1 = Subject::Other(String::new());
        }
        let first = |(_, subject): &(_, Subject)| {
            let fault = Fault::new(kind, subject.clone(), Message::default());
            Occurrence::new(fault, at)
        };
        let occurrence = self.faults.entry(key).or_insert_with_key(first);
        occurrence.count += 1;
        // Of those at one instant, keep the first in the alphabet, so that cell order does not matter.
        let message = (occurrence.at == at && occurrence.package.is_none()).then(message)?;
        (occurrence.count == 1 || message.to_string() < occurrence.fault.message.to_string()).then(
            || {
                (occurrence.fault.message, occurrence.edges) = (message, Vec::new());
                &mut occurrence.edges
            },
        )
    }

    /// Puts the faults in an order that does not depend on that of the cells.
    pub(super) fn sort_faults(&mut self) {
        self.faults.sort_by_cached_key(|(kind, subject), first| {
            (first.at, kind.to_string(), subject.to_string())
        });
    }
}
