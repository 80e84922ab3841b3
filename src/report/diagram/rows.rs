//! A signal's values from the levels of its wires, and where the corners disagree on them.

use super::record::Recording;
use super::signals::Signal;
use super::{Panel, Value};
use crate::netlist::Level;
use crate::units::Time;

fn value_at<T>(list: &[(Time, T)], at: Time) -> Option<&T> {
    Some(&list[list.partition_point(|entry| entry.0 <= at).checked_sub(1)?].1)
}

/// The entries in each panel, with the one that is in force as it begins.
pub(super) fn within<'a, T>(
    list: &'a [(Time, T)],
    panels: &'a [Panel],
) -> impl Iterator<Item = &'a (Time, T)> {
    let mut taken = 0;
    panels.iter().flat_map(move |panel| {
        let first =
            list.partition_point(|entry| entry.0 <= panel.from).saturating_sub(1).max(taken);
        taken = list.partition_point(|entry| entry.0 <= panel.to).max(first);
        &list[first..taken]
    })
}

pub(super) fn values(
    recording: &Recording,
    signal: &Signal,
    panels: &[Panel],
) -> Vec<(Time, Value)> {
    let histories = Vec::from_iter(signal.wires.iter().map(|&wire| recording.history(wire)));
    let mut values = Vec::new();
    for panel in panels {
        let changes =
            histories.iter().flat_map(|history| within(history, std::slice::from_ref(panel)));
        let mut times = Vec::from_iter(changes.map(|(at, _)| panel.from.max(*at)));
        times.sort_unstable();
        times.dedup();
        values.extend(times.into_iter().map(|at| {
            let levels =
                histories.iter().map(|history| value_at(history, at).copied().unwrap_or(Level::X));
            (at, value(&Vec::from_iter(levels)))
        }));
    }
    values.dedup_by(|next, kept| next.1 == kept.1);
    values
}

/// A bus that is partly known is hex with `X` and `Z` digits, as scripts print it.
fn value(levels: &[Level]) -> Value {
    let word = Level::hex(levels);
    match levels {
        [Level::Low] => Value::Low,
        [Level::High] => Value::High,
        _ if word.chars().all(|digit| digit == 'Z') => Value::Floating,
        _ if word.chars().all(|digit| "XZ".contains(digit)) => Value::Unknown,
        _ => Value::Word(word),
    }
}

/// The times at which the three corners, fastest first, do not all give one value.
pub(super) fn bands(corners: &[Vec<(Time, Value)>; 3]) -> Vec<[Time; 2]> {
    let changes = corners.iter().enumerate();
    let mut changes = Vec::from_iter(
        changes.flat_map(|(corner, values)| values.iter().map(move |v| (v.0, corner))),
    );
    changes.sort_unstable();
    let mut bands: Vec<[Time; 2]> = Vec::new();
    // The slowest corner that has moved in the latest band.
    let mut slowest = 0;
    for instant in changes.chunk_by(|a, b| a.0 == b.0) {
        let ((at, first), (_, last)) = (instant[0], instant[instant.len() - 1]);
        let [min, typ, max] = corners.each_ref().map(|values| value_at(values, at));
        let agree = min == typ && typ == max;
        match bands.last_mut() {
            Some([_, end]) if *end == Time::LONGEST && agree => *end = at,
            _ if agree => continue,
            // A short pulse can be over at one corner before it has begun at the next.
            Some([_, end]) if *end == Time::LONGEST || first > slowest => *end = Time::LONGEST,
            _ => {
                bands.push([at, Time::LONGEST]);
                slowest = 0;
            }
        }
        slowest = slowest.max(last);
    }
    bands
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pulse([rise, fall]: [i64; 2]) -> Vec<(Time, Value)> {
        vec![(Time::ZERO, Value::Low), (Time::ps(rise), Value::High), (Time::ps(fall), Value::Low)]
    }

    #[test]
    fn a_band_spans_an_edge_from_its_fastest_to_its_slowest() {
        let wide = bands(&[[10, 110], [20, 120], [40, 140]].map(pulse));
        assert_eq!(wide, [[10, 40], [110, 140]].map(|band| band.map(Time::ps)));
        let short = bands(&[[10, 15], [20, 30], [40, 60]].map(pulse));
        assert_eq!(short, [[10, 60].map(Time::ps)]);
        assert!(bands(&[[10, 15]; 3].map(pulse)).is_empty());
    }

    #[test]
    fn a_bus_shows_what_is_known_of_it() {
        use Level::{High as H, Low as L, X, Z};
        assert_eq!(value(&[L, H, L, H, H, L, H]), Value::Word("5A".into()));
        assert_eq!(value(&[H, H, H, H, Z, Z, Z, Z]), Value::Word("ZF".into()));
        assert_eq!((value(&[Z; 8]), value(&[H, X, Z])), (Value::Floating, Value::Unknown));
    }
}
