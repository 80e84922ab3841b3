//! Where a board answers its host, found by trying.

use std::ops::RangeInclusive;

use super::memory_tests::{Answer, survey};
use super::operations::Bench;
use super::run::RunOptions;
use crate::bench::assembly::Assembly;
use crate::bench::devices::Cycle;
use crate::error::Result;
use crate::netlist::Corner;

/// What is found at an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Occupant {
    Nothing,
    Ram,
    /// The same cells as those this far below.
    Copy(u16),
    /// It drives the bus, but is not seen to keep what is written.
    Other,
}

pub(crate) type Range = (RangeInclusive<u16>, Occupant);

/// Every address, in order. A host with no I/O cycles has no ports.
#[derive(Clone, Debug, Default)]
pub(crate) struct MemoryMap {
    pub memory: Vec<Range>,
    pub ports: Vec<Range>,
}

impl MemoryMap {
    /// Outside RAM, one address in this many is read; and then all of a page, if those differ.
    pub const STRIDE: usize = 4;

    /// With typical parts, straight after a reset. None if the board has no host.
    pub fn measure(assembly: &Assembly, seed: u64) -> Result<Option<Self>> {
        let mut map = None;
        if assembly.notes.host.is_some() {
            let steps = |bench: &mut Bench| {
                map = Some(Self { memory: ranges(&memory(bench)), ports: ranges(&ports(bench)) })
            };
            assembly.perform("map", steps, RunOptions::new(Corner::Typ, seed), &mut ())?.whole()?;
        }
        Ok(map)
    }
}

fn occupant(bench: &mut Bench, cycle: Cycle, if_any: Occupant) -> Occupant {
    let answers = bench.bare_cycle(cycle).is_some_and(|sample| sample.driven != 0);
    if answers { if_any } else { Occupant::Nothing }
}

fn memory(bench: &mut Bench) -> Vec<Occupant> {
    let pages = Vec::from_iter((0..=0xFF00).step_by(0x100).zip(survey(bench)));
    // Each page of RAM gets its own number. Where two share their cells, the lower one's stays.
    for &(first, _) in pages.iter().rev().filter(|(_, answer)| *answer == Answer::Ram) {
        bench.write(first, first.to_be_bytes()[0]);
    }
    let mut all = Vec::new();
    for (first, answer) in pages {
        let is_ram = answer == Answer::Ram;
        let kind =
            match is_ram.then(|| bench.read(first)).flatten().map(|page| u16::from(page) << 8) {
                Some(original) if original == first => Occupant::Ram,
                Some(original) if original < first => Occupant::Copy(first - original),
                _ => Occupant::Other,
            };
        let mut read = |stride: usize| {
            let addresses = (first..=first + 0xFF).step_by(stride);
            Vec::from_iter(addresses.map(|address| occupant(bench, Cycle::Read(address), kind)))
        };
        let some = read(if is_ram { 0xFF } else { MemoryMap::STRIDE });
        all.extend(if some.iter().all(|found| *found == some[0]) {
            vec![some[0]; 0x100]
        } else {
            read(1)
        });
    }
    all
}

fn ports(bench: &mut Bench) -> Vec<Occupant> {
    let ports = if bench.supports(Cycle::Input(0)).is_ok() { 0..0x100 } else { 0..0 };
    ports.map(|port| occupant(bench, Cycle::Input(port), Occupant::Other)).collect()
}

fn ranges(occupants: &[Occupant]) -> Vec<Range> {
    let mut next = 0;
    let range = |run: &[Occupant]| {
        next += run.len();
        ((next - run.len()) as u16..=(next - 1) as u16, run[0])
    };
    occupants.chunk_by(|a, b| a == b).map(range).collect()
}
