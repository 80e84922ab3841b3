//! Buses, whose wires are resolved together, and the drivers that move a word onto them.

use super::cause::{Cause, Edge};
use super::ids::{BusDriverId, BusId};
use super::lanes::{Lanes, Levels, MOST_LANES};
use super::readers::Fanout;
use crate::design::{OutputId, WireId};
use crate::netlist::Level;

/// The most bus drivers on one bus.
pub(super) const MOST_BUS_DRIVERS: usize = u64::BITS as usize;

/// Outputs of one cell or host on neighbouring lanes of a bus. It numbers them from 0.
#[derive(Clone, Debug)]
pub(super) struct BusDriver {
    pub outputs: Vec<OutputId>,
    pub bus: BusId,
    pub first_lane: u8,
    /// Its bit among the bus's bus drivers.
    pub bit: u64,
    pub lanes: Lanes,
    pub levels: Levels,
    /// The last computed levels.
    pub next: Levels,
    /// For each of its events in the queue, the lanes that then take their computed levels.
    pub pending: Vec<(Lanes, Edge)>,
}

/// In which lanes some drivers are low, high or unknown, and in which two are unknown.
#[derive(Clone, Copy, Debug, Default)]
struct Driven {
    low: Lanes,
    high: Lanes,
    unknown: Lanes,
    twice: Lanes,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Bus {
    pub wires: [WireId; MOST_LANES],
    pub lanes: Lanes,
    pub levels: Levels,
    /// What it carries where nothing drives it.
    pub rest: Levels,
    pub driven: Lanes,
    pub fighting: Lanes,
    pub bus_drivers: Vec<BusDriverId>,
    /// A bit for each bus driver that drives any lane.
    pub on: u64,
    /// The outputs that are in no bus driver.
    singles: Driven,
    /// The lanes whose drivers have changed at this instant, and why.
    pub moves: Vec<(Lanes, Cause)>,
    pub fanouts: Vec<Fanout>,
    /// The lanes whose wires also have readers that do not read the bus whole.
    pub read_singly: Lanes,
    /// It is not inside a package.
    pub is_nets: bool,
    /// The log wants the changes of some lanes.
    pub followed: bool,
}

impl Bus {
    pub fn new(wires: &[WireId]) -> Self {
        Self {
            wires: std::array::from_fn(|lane| wires.get(lane).copied().unwrap_or_default()),
            lanes: Lanes::range(0..wires.len()),
            levels: Levels::all(Level::Z),
            rest: Levels::all(Level::Z),
            ..Self::default()
        }
    }

    /// Adds a driver, which is off, whose first output is on `lane`.
    pub fn add_driver(
        &mut self,
        ids: (BusId, BusDriverId),
        lane: u8,
        outputs: Vec<OutputId>,
    ) -> BusDriver {
        self.bus_drivers.push(ids.1);
        BusDriver {
            bus: ids.0,
            first_lane: lane,
            bit: 1 << (self.bus_drivers.len() - 1),
            lanes: Lanes::range(0..outputs.len()),
            levels: Levels::all(Level::Z),
            next: Levels::all(Level::Z),
            pending: Vec::new(),
            outputs,
        }
    }

    /// Notes what the outputs that are in no bus driver do to a lane, given their count at each level.
    pub fn set_singles(&mut self, lane: u8, [low, high, unknown, _]: [u16; 4]) {
        let lane = Lanes::one(lane.into());
        let set =
            |lanes: &mut Lanes, is| *lanes = if is { lanes.or(lane) } else { lanes.without(lane) };
        set(&mut self.singles.low, low > 0);
        set(&mut self.singles.high, high > 0);
        set(&mut self.singles.unknown, unknown > 0);
        set(&mut self.singles.twice, unknown > 1);
    }

    /// Its levels, and the lanes that drivers may be fighting over.
    #[inline(always)]
    pub fn resolve(&mut self, bus_drivers: &[BusDriver]) -> (Levels, Lanes) {
        let (Driven { mut low, mut high, mut unknown, mut twice }, mut on) =
            (self.singles, self.on);
        while on != 0 {
            let driver = &bus_drivers[self.bus_drivers[on.trailing_zeros() as usize].index()];
            on &= on - 1;
            let at = |level| driver.levels.at(level).raised(driver.first_lane);
            twice = twice.or(unknown.and(at(Level::X)));
            (low, high) = (low.or(at(Level::Low)), high.or(at(Level::High)));
            unknown = unknown.or(at(Level::X));
        }
        let (known, opposed) = (low.or(high), low.and(high));
        self.driven = known.or(unknown);
        let levels = self.rest.with(known, Levels::high(high));
        let fighting = twice.or(opposed).or(known.and(unknown));
        (levels.with(unknown.or(opposed), Levels::all(Level::X)), fighting)
    }
}
