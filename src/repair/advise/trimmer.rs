//! The stretch of a trimmer's travel over which a board does best.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::goal::Reading;
use crate::error::Result;

/// The steps, in percent, of the first settings, and of those round the best if none is a cure.
const COARSE: u32 = 10;
const FINE: u32 = 2;

/// The [`window`] in which a goal is reached with nothing new broken, and the one in which it is
/// reached with nothing new failing.
pub(super) fn windows(
    mut read: impl FnMut(&[u32]) -> Result<Vec<Option<Reading>>>,
) -> Result<[Option<[u32; 2]>; 2]> {
    let mut known = BTreeMap::new();
    let mut window_by = |faults: fn(&Reading) -> usize| {
        window(|turns| {
            let new = Vec::from_iter(turns.iter().copied().filter(|it| !known.contains_key(it)));
            known.extend(new.iter().copied().zip(read(&new)?));
            let counted =
                |reading: &Reading| Reading { faults: faults(reading), ..reading.clone() };
            Ok(turns.iter().map(|turn| known[turn].as_ref().map(counted)).collect())
        })
    };
    Ok([window_by(|it| it.faults)?, window_by(|it| it.unmet.len() + it.new_failures)?])
}

/// The least and most percentage of the widest stretch with the fewest faults. `read` tries some
/// settings, and gives nothing for one at which the board cannot be run.
fn window(
    mut read: impl FnMut(&[u32]) -> Result<Vec<Option<Reading>>>,
) -> Result<Option<[u32; 2]>> {
    let mut known = BTreeMap::<u32, (usize, f64)>::new();
    let mut turns = Vec::from_iter((0..=100).step_by(COARSE as usize));
    let mut has_looked_closely = false;
    loop {
        let merits = read(&turns)?
            .into_iter()
            .map(|reading| reading.map_or((usize::MAX, f64::MAX), |it| (it.faults, it.badness())));
        known.extend(turns.iter().copied().zip(merits));
        let all = Vec::from_iter(known.iter().map(|(&turn, &merit)| (turn, merit)));
        let stretches = all.chunk_by(|one, next| one.1.0 == next.1.0);
        let ends = stretches.map(|same| (same[0].1.0, [same[0].0, same[same.len() - 1].0]));
        let best = ends.min_by_key(|&(faults, [low, high])| (faults, Reverse(high - low)));
        let Some((faults, [low, high])) = best.filter(|best| best.0 < usize::MAX) else {
            return Ok(None);
        };
        turns = if faults > 0 && !std::mem::replace(&mut has_looked_closely, true) {
            // A window may be narrower than a step.
            let nearest = all.iter().min_by(|one, other| one.1.1.total_cmp(&other.1.1));
            let nearest = nearest.map_or(low, |(turn, _)| *turn);
            let round = nearest.saturating_sub(COARSE)..(nearest + COARSE).min(100);
            round.step_by(FINE as usize).collect()
        } else {
            let below = known.range(..low).next_back().map(|(turn, _)| turn.midpoint(low));
            let above = known.range(high + 1..).next().map(|(turn, _)| turn.midpoint(high));
            below.into_iter().chain(above).collect()
        };
        turns.retain(|turn| !known.contains_key(turn));
        if turns.is_empty() {
            return Ok(Some([low, high]));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The window of a board that works over these stretches, and misses by more further from them.
    fn found(stretches: &[[u32; 2]]) -> Option<[u32; 2]> {
        let read = |turn: u32| {
            let misses = stretches.iter().map(|&[low, high]| turn.abs_diff(turn.clamp(low, high)));
            let miss = misses.min()?;
            Some(Reading {
                faults: usize::from(miss > 0),
                shortfall: miss.into(),
                ..Reading::default()
            })
        };
        window(|turns| Ok(turns.iter().copied().map(read).collect())).unwrap()
    }

    #[test]
    fn the_ends_of_the_widest_window_are_found_to_a_percent() {
        for window in [[23, 61], [0, 17], [88, 100], [0, 100], [4, 7], [50, 50]] {
            assert_eq!(found(&[window]), Some(window));
        }
        assert_eq!(found(&[[8, 21], [47, 93]]), Some([47, 93]));
        assert_eq!(found(&[]), None);
    }

    #[test]
    fn what_turns_marginal_narrows_only_the_first_window() {
        let read = |turn: &u32| {
            let new_failures = usize::from(!(41..=93).contains(turn));
            let faults = new_failures + usize::from(*turn > 52);
            Some(Reading { faults, new_failures, ..Reading::default() })
        };
        let found = windows(|turns| Ok(turns.iter().map(read).collect())).unwrap();
        assert_eq!(found, [Some([41, 52]), Some([41, 93])]);
    }
}
