//! Shares a sheet's pin-to-pin delay among the cells that lie on the way.

use crate::netlist::{Corner, Delay, Path};
use crate::units::Time;

fn times(delay: Delay) -> [Time; 3] {
    Corner::ALL.map(|corner| delay.at(corner))
}

/// What is left of `whole` once `first` has passed. The maximums add up; where that leaves the
/// typical figure above the maximum, the typical one gives way.
pub(super) fn left(whole: Delay, first: Delay) -> Delay {
    let [min, typ, max] =
        Corner::ALL.map(|corner| (whole.at(corner) - first.at(corner)).max(Time::STEP));
    whole.lasting([min.min(typ).min(max), typ.min(max), max])
}

/// The same for a path whose output moves the way that the first stage's does.
pub(super) fn rest(whole: Path, first: Path) -> Path {
    Path::new(left(whole.rise, first.rise), left(whole.fall, first.fall))
}

/// What is left of `whole` for a gate that decodes a state, once `first` has set the state:
/// for an output that moves the way that the state did, and for one that moves against it.
pub(super) fn after(first: Path, whole: Path) -> [Path; 2] {
    [rest(whole, first), rest(whole, Path::new(first.fall, first.rise))]
}

/// Splits a `slow` path in two: a stage ahead of a gate whose path is `fast`, and the gate's share.
/// They add up at every corner.
pub(super) fn ahead(slow: Path, fast: Path) -> (Path, Path) {
    let edges = [[slow.rise, fast.rise], [slow.fall, fast.fall]].map(|pair| pair.map(times));
    let least = |of: &dyn Fn([[Time; 3]; 2]) -> Time| of(edges[0]).min(of(edges[1]));
    let mut first = [least(&|[slow, fast]| slow[0] - fast[0]).max(Time::STEP); 3];
    for corner in 1..3 {
        // The stage spreads no more than the whole does, or the gate's share would be out of order.
        let most = first[corner - 1] + least(&|[slow, _]| slow[corner] - slow[corner - 1]);
        first[corner] =
            least(&|[slow, fast]| slow[corner] - fast[corner]).clamp(first[corner - 1], most);
    }
    let first = Path::both(slow.rise.lasting(first));
    (first, rest(slow, first))
}

/// At each corner the lesser of two paths, so that the rest of either is in order.
pub(super) fn quicker(a: Path, b: Path) -> Path {
    let lesser =
        |a: Delay, b: Delay| a.lasting(Corner::ALL.map(|corner| a.at(corner).min(b.at(corner))));
    Path::new(lesser(a.rise, b.rise), lesser(a.fall, b.fall))
}

/// One path for two ways that share a cell.
pub(super) fn spanning(a: Path, b: Path) -> Path {
    Path::new(a.rise.or(b.rise), a.fall.or(b.fall))
}

/// One of so many equal stages.
pub(super) fn share(whole: Delay, stages: u8) -> Delay {
    whole.lasting(times(whole).map(|time| time.scaled(1.0 / f64::from(stages)).max(Time::STEP)))
}
