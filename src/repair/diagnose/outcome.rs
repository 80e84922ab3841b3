//! What a diagnosis finds.

use indexmap::IndexSet;

use super::faults::{Fault, Kind, pin_name};
use super::fit::Fit;
use crate::bench::{Assembly, Look, Seen};
use crate::repair::Candidate;

#[derive(Debug, Default)]
pub(crate) struct Diagnosis {
    pub board: String,
    pub observations: usize,
    pub is_sound: bool,
    /// The first time that each line differs from a sound board's, and what that gives.
    pub symptoms: Vec<(Look, Seen)>,
    /// The lines that a sound board gives only by chance.
    pub lucky: Vec<usize>,
    /// The faults that fit, chip by chip, the likeliest first.
    pub suspects: Vec<Suspect>,
    /// If none does, those that miss by least.
    pub nearest: Vec<Suspect>,
    pub next: Option<Step>,
    /// How many faults were considered, and how many of those would fit only by a long coincidence.
    pub faults: usize,
    pub far_fetched: usize,
    /// The part of each fault that could not be simulated, and of each that the budget left out.
    pub refused: Vec<String>,
    pub unpaid: Vec<String>,
    /// The parts that have no model, and so no faults.
    pub unmodelled: Vec<String>,
}

#[derive(Debug)]
pub(crate) struct Suspect {
    pub part: String,
    /// Its type or value.
    pub model: String,
    pub pin: Option<String>,
    pub net: Option<String>,
    pub kind: Kind,
    /// The pin that it touches.
    pub other_pin: Option<String>,
    pub candidate: Candidate,
    pub is_exact: bool,
    /// The lines that it does not explain.
    pub missed: Vec<usize>,
}

/// What to do next, and what each result would leave.
#[derive(Debug)]
pub(crate) struct Step {
    /// The script lines to carry out first.
    pub test: Vec<String>,
    /// Where to put the probe, unless the step ends in a read.
    pub pin: Option<String>,
    pub net: Option<String>,
    pub outcomes: Vec<Branch>,
}

#[derive(Debug)]
pub(crate) struct Branch {
    /// A probe's reading, or a byte. None for any other byte.
    pub reading: Option<String>,
    /// The script line that says so.
    pub line: String,
    pub parts: Vec<String>,
}

/// The lines of some observations, each once.
fn lines(looks: &[Look], places: &[usize]) -> Vec<usize> {
    Vec::from_iter(IndexSet::<usize>::from_iter(places.iter().map(|&place| looks[place].line)))
}

impl Diagnosis {
    /// As far as the sound board tells. `seen` is what the best of its runs gives.
    pub(super) fn of_sound(board: &str, looks: &[Look], fit: &Fit, seen: &[Seen]) -> Self {
        let (is_sound, mut told) = (fit.surprise.is_some(), IndexSet::new());
        let missed =
            fit.missed.iter().filter(|&&place| !is_sound && told.insert(looks[place].line));
        Self {
            board: board.to_owned(),
            observations: looks.len(),
            is_sound,
            symptoms: missed.map(|&place| (looks[place].clone(), seen[place])).collect(),
            lucky: lines(looks, &fit.lucky),
            ..Self::default()
        }
    }
}

impl Suspect {
    pub(super) fn new(assembly: &Assembly, looks: &[Look], fault: &Fault, fit: &Fit) -> Self {
        let (netlist, package) = (&assembly.netlist, assembly.netlist.package(fault.package));
        let pin_name = |pin| pin_name(assembly, fault.package, pin);
        Self {
            part: fault.part.clone(),
            model: package.to_string(),
            pin: fault.pin.map(pin_name),
            net: fault.net.map(|net| netlist.net_name(net)),
            kind: fault.kind,
            other_pin: match fault.kind {
                Kind::Bridged(other, _) | Kind::Bent(other, _) => Some(pin_name(other)),
                _ => None,
            },
            candidate: fault.candidate.clone(),
            is_exact: fit.is_exact,
            missed: if fit.surprise.is_some() { Vec::new() } else { lines(looks, &fit.missed) },
        }
    }
}
