//! How well one observation would split the suspects by part.

use super::Survivor;
use super::fit::Luck;
use crate::bench::{Said, Seen};

/// The suspects, as a step is judged by them.
pub(super) struct Odds<'a> {
    pub parts: Vec<&'a str>,
    /// For each suspect: the place of its part, its share of the chances, and its luck so far.
    suspects: Vec<(usize, f64, Luck)>,
}

/// One result of a step.
pub(super) struct Outcome {
    /// None for any that is not listed.
    pub said: Option<Said>,
    pub chance: f64,
    /// The places of the parts that it leaves.
    pub parts: Vec<usize>,
}

pub(super) struct Split {
    /// In bits. It is 0 if no result rules out any fault.
    pub gain: f64,
    pub outcomes: Vec<Outcome>,
}

fn entropy(weights: &[f64]) -> f64 {
    let sum: f64 = weights.iter().sum();
    -weights.iter().filter(|&&it| it > 0.0).map(|it| it / sum * (it / sum).log2()).sum::<f64>()
}

impl<'a> Odds<'a> {
    /// Each part's faults must be together.
    pub fn new(survivors: &'a [Survivor]) -> Self {
        let least = survivors.iter().map(Survivor::doubt).fold(f64::INFINITY, f64::min);
        let (mut parts, mut suspects) = (Vec::new(), Vec::new());
        for faults in survivors.chunk_by(|a, b| a.fault.part == b.fault.part) {
            // The rarities are guesses, and even an unlikely part has to be ruled out, so both count for half.
            let weight = |it: &Survivor| ((least - it.doubt()) / 2.0).exp2();
            suspects.extend(faults.iter().map(|it| (parts.len(), weight(it), it.fit.luck)));
            parts.push(&*faults[0].fault.part);
        }
        let sum: f64 = suspects.iter().map(|it| it.1).sum();
        suspects.iter_mut().for_each(|it| it.1 /= sum);
        Self { parts, suspects }
    }

    /// `seen` is what each suspect would give. Unless the `results` are `all` that there can be,
    /// what they leave over is one more.
    pub fn split(&self, seen: &[Seen], results: &[Said], are_all: bool) -> Split {
        let mut weights = vec![vec![0.0; self.parts.len()]; results.len() + 1];
        let mut before = vec![0.0; self.parts.len()];
        let mut counts = vec![0; results.len() + 1];
        for (&(part, chance, luck), &seen) in self.suspects.iter().zip(seen) {
            let mut shares =
                Vec::from_iter(results.iter().map(|&it| Luck::of(it, seen).likelihood_after(luck)));
            let sum: f64 = shares.iter().sum();
            shares.push(if are_all { 0.0 } else { (1.0 - sum).max(0.0) });
            let sum: f64 = shares.iter().sum();
            for (result, share) in shares.into_iter().enumerate().filter(|it| it.1 > 0.0) {
                weights[result][part] += chance * share / sum;
                counts[result] += 1;
            }
            before[part] += chance;
        }
        // What is learnt of which part it is, and how much shorter the list gets.
        let spread = |weights: &[f64]| {
            let count = weights.iter().filter(|&&it| it > 0.0).count();
            (entropy(weights) + (count.max(1) as f64).log2()) / 2.0
        };
        let (mut gain, mut outcomes) = (spread(&before), Vec::new());
        for (result, weights) in weights.iter().enumerate().filter(|it| counts[it.0] > 0) {
            let chance: f64 = weights.iter().sum();
            gain -= chance * spread(weights);
            let parts = (0..weights.len()).filter(|&part| weights[part] > 0.0).collect();
            outcomes.push(Outcome { said: results.get(result).copied(), chance, parts });
        }
        outcomes.sort_by(|a, b| {
            a.said.is_none().cmp(&b.said.is_none()).then(b.chance.total_cmp(&a.chance))
        });
        let rules_out = counts.iter().any(|&count| count > 0 && count < seen.len());
        Split { gain: if rules_out { gain } else { 0.0 }, outcomes }
    }
}
