//! Where a board answers its host, found by trying.

use std::ops::RangeInclusive;

use indexmap::IndexMap;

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

/// How a board answers at an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    Silence,
    Ram,
    /// With these bytes at an even and an odd address of its page, whatever is written.
    Fixed([u8; 2]),
    Unknown,
}

/// How the board answers at each address. It is tried once in each page for each set of chips that
/// answers there, and is written to wherever it answers.
pub(crate) fn survey(bench: &mut Bench) -> Vec<Answer> {
    let mut by_chips = IndexMap::<_, Vec<u16>>::new();
    for class in &bench.decoder().classes {
        let sample = bench.cycle(Cycle::Read(class.addresses[0]));
        let chips = sample.map(|sample| (sample.driven, sample.sources));
        by_chips.entry(chips).or_default().extend(&class.addresses);
    }
    by_chips.values_mut().for_each(|addresses| addresses.sort_unstable());
    let pieces = by_chips.values().flat_map(|all| all.chunk_by(|a, b| a >> 8 == b >> 8));
    let mut pieces = Vec::from_iter(pieces);
    pieces.sort_unstable_by_key(|piece| piece[0]);
    let mut answers = vec![Answer::Unknown; 0x10000];
    for piece in pieces {
        let answer = answer(bench, piece);
        piece.iter().for_each(|&address| answers[usize::from(address)] = answer);
    }
    answers
}

fn answer(bench: &mut Bench, piece: &[u16]) -> Answer {
    let first = piece[0];
    let Some(sample) = bench.cycle(Cycle::Read(first)) else { return Answer::Unknown };
    if sample.driven == 0 {
        return Answer::Silence;
    }
    // A register keeps a byte too. A RAM behind a latch is told from it by its size.
    let netlist = &bench.harness.simulation.design().netlist;
    let is_ram = |&chip| netlist.package(chip).is_ram();
    let may_be_ram = piece.len() > 0x80 || sample.sources.iter().flatten().any(is_ram);
    let [even, odd] = [0, 1].map(|bit| bench.read(*piece.iter().find(|&at| at & 1 == bit)?));
    let mut keeps = |byte: u8| {
        bench.write(first, byte);
        bench.read(first) == Some(byte)
    };
    match even.zip(odd) {
        _ if may_be_ram && keeps(0x5A) && keeps(0xA5) => Answer::Ram,
        Some(bytes) => Answer::Fixed(bytes.into()),
        None => Answer::Unknown,
    }
}

fn memory(bench: &mut Bench) -> Vec<Occupant> {
    let answers = survey(bench);
    let first_cell = |page: u16| {
        (page << 8..=page << 8 | 0xFF).find(|&at| answers[usize::from(at)] == Answer::Ram)
    };
    // Each page of RAM gets its own number. Where two share their cells, the lower one's stays.
    for cell in (0..=0xFF).rev().filter_map(first_cell) {
        bench.write(cell, cell.to_be_bytes()[0]);
    }
    let mut all = Vec::new();
    for (page, answers) in (0..).zip(answers.chunks(0x100)) {
        let ram = match first_cell(page).and_then(|cell| bench.read(cell)).map(u16::from) {
            Some(original) if original == page => Occupant::Ram,
            Some(original) if original < page => Occupant::Copy((page - original) << 8),
            _ => Occupant::Other,
        };
        all.extend(answers.iter().map(|answer| match answer {
            Answer::Silence => Occupant::Nothing,
            Answer::Ram => ram,
            _ => Occupant::Other,
        }));
    }
    all
}

fn ports(bench: &mut Bench) -> Vec<Occupant> {
    let ports = if bench.supports(Cycle::Input(0)).is_ok() { 0..0x100 } else { 0..0 };
    let occupant = |port| match bench.bare_cycle(Cycle::Input(port)) {
        Some(sample) if sample.driven != 0 => Occupant::Other,
        _ => Occupant::Nothing,
    };
    ports.map(occupant).collect()
}

fn ranges(occupants: &[Occupant]) -> Vec<Range> {
    let mut next = 0;
    let range = |run: &[Occupant]| {
        next += run.len();
        ((next - run.len()) as u16..=(next - 1) as u16, run[0])
    };
    occupants.chunk_by(|a, b| a == b).map(range).collect()
}
