//! Proofs against the kernel: no run with any mix of delays may go below a rule's floor.

mod circuit;
mod generator;
mod hosts;
mod mixes;
mod motifs;
mod paper;
mod races;
mod trial;

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use self::trial::{Trial, cut_down, with_trial};
use super::Job;
use crate::boards;
use crate::design::RuleId;
use crate::netlist::cell::Cell;
use crate::proof::Floor;

/// For each random circuit.
const MIXES: usize = 12;
/// So many of the circuits that fail are cut down and shown.
const SHOWN: usize = 12;

/// For each kind of circuit and of rule: how many were tried, and how many of those tested a proof.
#[derive(Default)]
struct Shares(BTreeMap<&'static str, [usize; 2]>);

impl Shares {
    fn count(&mut self, kind: &'static str, is_useful: bool) {
        let counts = self.0.entry(kind).or_default();
        *counts = [counts[0] + 1, counts[1] + usize::from(is_useful)];
    }

    fn merged(mut self, other: Self) -> Self {
        for (kind, [tried, useful]) in other.0 {
            let counts = self.0.entry(kind).or_default();
            *counts = [counts[0] + tried, counts[1] + useful];
        }
        self
    }

    fn percent(&self, kind: &str) -> usize {
        self.0.get(kind).map_or(0, |[tried, useful]| 100 * useful / tried)
    }

    fn print(&self) {
        for (kind, [tried, useful]) in &self.0 {
            println!("{kind}: {useful} of {tried}, {}%", self.percent(kind));
        }
    }

    /// Only a rule that has a floor and that some run measured is a test of the proof.
    fn of_rules(trial: &Trial) -> Self {
        let (mut shares, design) = (Self::default(), &trial.typical.design);
        for ((rule, least), floor) in (0..).map(RuleId).zip(&trial.least).zip(&trial.proof.floors) {
            let Some(least) = *least else { continue };
            let part = design.rules[rule.index()].package.map(|id| design.netlist.package(id));
            let kind = match part {
                None => "claims with a floor",
                Some(host) if host.is_host() => "hosts' rules with a floor",
                Some(chip) if chip.part.cells().any(|cell| matches!(cell, Cell::Dram(_))) => {
                    "DRAMs' rules with a floor"
                }
                Some(chip) if chip.is_ram() => "SRAMs' rules with a floor",
                Some(_) => "other chips' rules with a floor",
            };
            shares.count(kind, *floor != Floor::Unknown);
            shares.count("rules whose floor a run reached", *floor == Floor::At(least));
        }
        shares
    }
}

/// The file that `CIRCUIT` names takes the place of every random circuit.
fn text_of(seed: u64) -> String {
    let file = std::env::var_os("CIRCUIT").map(|path| std::fs::read_to_string(path).unwrap());
    file.unwrap_or_else(|| generator::circuit(seed))
}

/// Whether a circuit had a breach, and what it tested.
fn try_circuit(seed: u64) -> (bool, Shares) {
    let text = text_of(seed);
    let search = |trial: &mut Trial| (trial.search(MIXES).is_some(), Shares::of_rules(trial));
    let tried = std::panic::catch_unwind(|| with_trial(&text, seed, search));
    let tried = tried.unwrap_or_else(|_| panic!("seed {seed}:\n{text}"));
    if let Err(error) = &tried {
        println!("seed {seed} does not run: {error}");
    }
    let (runs, is_proved) = (tried.is_ok(), matches!(tried, Ok(Some(_))));
    let (has_breach, mut shares) = tried.ok().flatten().unwrap_or_default();
    shares.count("circuits that run", runs);
    let is_hosted = text.contains("HOST");
    shares.count(
        if is_hosted { "hosted circuits with a proof" } else { "other circuits with a proof" },
        is_proved,
    );
    (has_breach, shares)
}

fn try_circuits(seeds: Range<u64>) {
    let shown = AtomicUsize::new(0);
    let tried = seeds.into_par_iter().map(|seed| {
        let (has_breach, shares) = try_circuit(seed);
        if has_breach && shown.fetch_add(1, Ordering::Relaxed) < SHOWN {
            println!("{}", cut_down(&text_of(seed), seed, MIXES));
        }
        (Vec::from_iter(has_breach.then_some(seed)), shares)
    });
    let (failed, shares) = tried.reduce(Default::default, |(failed, shares), (more, others)| {
        ([failed, more].concat(), shares.merged(others))
    });
    shares.print();
    if !failed.is_empty() {
        println!("the seeds that fail: {failed:?}");
    }
    assert!(failed.is_empty(), "{} circuits go below a floor", failed.len());
    // A handful of trials says little of a share.
    for (kind, _) in shares.0.iter().filter(|(_, [tried, _])| *tried >= 20) {
        let least = if kind.contains("reached") { 10 } else { 50 };
        assert!(shares.percent(kind) >= least, "too few {kind}");
    }
}

fn try_board(board: &crate::Board, mixes: usize) {
    let setup = board.setup();
    let assembly = setup.assembly().unwrap();
    let scenarios = assembly.notes.scenarios.par_iter().filter(|scenario| scenario.long.is_none());
    let tried = scenarios.map(|scenario| {
        let job = Job::new(&setup, scenario).unwrap();
        let Some(mut trial) = Trial::new(&job, false).unwrap() else {
            return Shares::default();
        };
        if let Some(breach) = trial.search(mixes) {
            panic!("{} {}: {}", board.name(), scenario.name, trial.explain(breach));
        }
        Shares::of_rules(&trial)
    });
    let shares = tried.reduce(Shares::default, Shares::merged);
    println!("{}", board.name());
    shares.print();
    assert!(shares.percent("other chips' rules with a floor") > 0, "{}", board.name());
}

#[test]
fn no_run_of_a_random_circuit_goes_below_a_floor() {
    try_circuits(0..150);
}

#[test]
fn no_run_of_a_board_goes_below_a_floor() {
    try_board(&boards::eti_gnos_ex(), 3);
}

mod thorough {
    use super::*;

    /// `SEEDS=500..900` chooses others.
    #[test]
    #[ignore = "slow"]
    fn no_run_of_many_random_circuits_goes_below_a_floor() {
        let seeds = std::env::var("SEEDS").unwrap_or("0..100000".to_owned());
        let (first, end) = seeds.split_once("..").expect("SEEDS is a range");
        try_circuits(first.parse().unwrap()..end.parse().unwrap());
    }

    #[test]
    #[ignore = "slow"]
    fn no_run_of_any_board_goes_below_a_floor() {
        boards::all().iter().for_each(|board| try_board(board, 16));
    }
}
