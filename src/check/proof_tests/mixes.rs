//! Mixes of delays to hold a proof against.

use crate::design::{Design, PlacedArc};
use crate::netlist::Corner;
use crate::random::Random;
use crate::units::Time;

/// One way to choose every arc's delay.
#[derive(Clone, Copy, Debug)]
pub(super) enum Mix {
    Corner(Corner),
    /// Each arc is at its least or its most.
    Ends,
    /// Each package is fast or slow.
    Packages,
    /// Each arc is anywhere in its range.
    Interior,
    /// Each is a multiple of this if it can be, so that edges coincide.
    Grid(Time),
}

impl Mix {
    /// The corners, and then the others in turn.
    pub fn nth(place: usize) -> Self {
        let (fine, coarse) = (Self::Grid(Time::ns(1.0)), Self::Grid(Time::ns(5.0)));
        let others = [Self::Ends, coarse, Self::Interior, Self::Ends, Self::Packages, fine, coarse];
        match place {
            0 => Self::Corner(Corner::Min),
            1 => Self::Corner(Corner::Max),
            _ => others[(place - 2) % others.len()],
        }
    }

    /// Each package has its own draws, so its delays stay as they are when others are taken out.
    pub fn delays(self, design: &Design, seed: u64) -> Vec<Time> {
        let mut delays = Vec::new();
        for arcs in design.arcs.chunk_by(|one, next| one.package == next.package) {
            let mut random = Random::new(seed, &design.netlist.package(arcs[0].package).designator);
            let is_slow = random.flip();
            delays.extend(arcs.iter().map(|arc| self.delay(arc, is_slow, &mut random)));
        }
        delays
    }

    fn delay(self, arc: &PlacedArc, is_slow: bool, random: &mut Random) -> Time {
        let ends = [Corner::Min, Corner::Max].map(|corner| arc.at(corner).as_ps());
        let [least, most] = [ends[0].min(ends[1]), ends[0].max(ends[1])];
        let anywhere = least + (random.next() % (most - least + 1) as u64) as i64;
        Time::ps(match self {
            Self::Corner(corner) => arc.at(corner).as_ps(),
            Self::Ends => ends[usize::from(random.flip())],
            Self::Packages => ends[usize::from(is_slow)],
            Self::Interior => anywhere,
            Self::Grid(step) => {
                let below = anywhere - anywhere % step.as_ps();
                (if below < least { below + step.as_ps() } else { below }).min(most)
            }
        })
    }
}
