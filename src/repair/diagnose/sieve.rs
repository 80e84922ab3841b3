//! Sets aside, without running them, the faults that cannot change what was observed.

use indexmap::IndexSet;

use super::case::Case;
use super::faults::Fault;
use super::fit::{Fit, Luck};
use super::influence::{Influence, Reach};
use super::sound::Sound;
use crate::bench::{Expect, Said, Seen};
use crate::design::WireId;
use crate::error::Result;
use crate::netlist::{PackageId, PinNumber};

/// Lists of wires. A fault must change one of each.
type Needs = IndexSet<Vec<WireId>>;

pub(super) struct Sieve<'a> {
    /// Up to the first observation that the sound board gets wrong, with what that one needs.
    early: (Influence<'a>, Needs),
    /// Through the whole script, with what they all need.
    whole: (Influence<'a>, Needs),
    /// The wires of every observation that the sound board is not sure to give.
    doubtful: IndexSet<WireId>,
    /// A probe on a lifted pin shows it, though no net changes.
    probed: IndexSet<(PackageId, PinNumber)>,
    /// A peripheral may carry a change from any net to any other.
    has_peripheral: bool,
}

/// Of a read, each bit that is wrong must change.
fn needs(wires: Vec<WireId>, said: Said, certain: Seen) -> Vec<Vec<WireId>> {
    let Said::Bus(Expect::Bits { value, mask }) = said else { return vec![wires] };
    let is_wrong = |&(bit, _): &(usize, WireId)| {
        Luck::of(Said::Bus(Expect::Bits { value, mask: mask & 1 << bit }), certain).wrong > 0
    };
    wires.into_iter().enumerate().filter(is_wrong).map(|(_, wire)| vec![wire]).collect()
}

fn meets(reach: &Reach, needs: &Needs) -> bool {
    needs.iter().all(|wires| wires.iter().any(|&wire| reach.has(wire)))
}

impl<'a> Sieve<'a> {
    pub fn new(sound: &'a Sound, case: &Case, fit: &Fit) -> Result<Self> {
        let (assembly, certain) = (&sound.assembly, sound.certain(case));
        let design = assembly.design()?;
        let wrong = Vec::from_iter((0..certain.len()).filter(|&it| case.is_wrong(it, certain[it])));
        let wires = |&place: &usize| sound.wires(design, case, place);
        let stage = |until: Option<usize>, places: &[usize]| {
            let lists = places.iter().flat_map(|it| needs(wires(it), case.said[*it], certain[*it]));
            (Influence::new(assembly, design, &sound.steady_until(until)), lists.collect())
        };
        Ok(Self {
            early: stage(wrong.first().copied(), &wrong[..wrong.len().min(1)]),
            whole: stage(None, &wrong),
            doubtful: fit.missed.iter().chain(&fit.lucky).chain(&wrong).flat_map(wires).collect(),
            probed: case.points.iter().flatten().filter_map(|point| point.pin).collect(),
            has_peripheral: assembly.notes.connectors.iter().any(|it| it.is_attached()),
        })
    }

    fn lets_through(&self, fault: &Fault) -> bool {
        self.has_peripheral || fault.lifted().is_some_and(|pin| self.probed.contains(&pin))
    }

    fn reaches_any(&self, reach: &Reach) -> bool {
        self.doubtful.iter().any(|&wire| reach.has(wire))
    }

    /// Whether it may change anything that the sound board gets wrong.
    pub fn may_matter(&self, fault: &Fault) -> bool {
        self.lets_through(fault) || self.reaches_any(&self.whole.0.of(fault))
    }

    /// Whether it may change all of that.
    pub fn may_explain(&self, fault: &Fault) -> bool {
        let in_all = |reach: Reach| self.reaches_any(&reach) && meets(&reach, &self.whole.1);
        self.lets_through(fault)
            || meets(&self.early.0.of(fault), &self.early.1) && in_all(self.whole.0.of(fault))
    }
}
