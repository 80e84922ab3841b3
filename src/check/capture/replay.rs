//! Playing a recording into the monitors that `check` uses.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::host_marks;
use super::map::Probes;
use super::rig::Rig;
use crate::bench::INTERRUPTED;
use crate::design::Design;
use crate::error::Result;
use crate::formats::recording::{Resolution, Stretch};
use crate::netlist::{Corner, Level, PackageId};
use crate::sim::{Conditions, Edge, Log, Measurement, Simulation};
use crate::units::Time;

/// What to make of data that changes in the same sample as its strobe. It may have come on either side.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// The data is taken to come just before the strobe, with a setup time of zero.
    DataFirst,
    /// The data is taken to come just after the strobe, with a hold time of zero.
    DataLast,
}

/// One stretch, played in one order.
pub(super) struct Replay {
    pub order: Order,
    /// What the log's times count from.
    start: Time,
    pub design: Arc<Design>,
    pub log: Log,
    /// Edges are played at multiples of this time; those that must come last, one step later.
    grain: Time,
}

fn on_grain(at: Time, grain: Time) -> Time {
    grain * (at.as_ps() / grain.as_ps())
}

fn run_before(simulation: &mut Simulation, end: Time) -> Result<()> {
    while !INTERRUPTED.load(Ordering::Relaxed) {
        if simulation.run_before(end) >= end {
            return Ok(());
        }
    }
    Err(error!("interrupted"))
}

impl Replay {
    pub fn run(rig: &Rig, probes: &Probes, stretch: &Stretch, order: Order) -> Result<Self> {
        let design = Arc::new(Design::new(&rig.netlist)?);
        let conditions = Conditions {
            seed: 0,
            power_up: Default::default(),
            phase: Default::default(),
            delays: design.delays_at(Corner::Typ),
            spoils: &|_| false,
            record_chains: false,
            watch: None,
            without: &[],
        };
        let mut simulation = Simulation::new(&design, conditions);
        let grain = Time::STEP * if probes.resolution == Resolution::OwnTrace { 1 } else { 2 };
        let since_start = |at: Time| on_grain(at - stretch.start, grain);

        let mut changes = Vec::new();
        for (output, node) in design.outputs_of(PackageId(0)) {
            let mut add = |at, level| changes.push((at, output, level));
            if let Some(history) = probes.history(stretch, node) {
                let is_last = (order == Order::DataLast) == rig.data.contains(&node);
                let late = (grain - Time::STEP) * i64::from(is_last);
                add(Time::ZERO, history[0].1);
                history[1..].iter().for_each(|&(at, level)| add(since_start(at) + late, level));
            } else if let Some(&level) = rig.resting.get(&node) {
                add(Time::ZERO, level);
            } else if rig.marks.contains(&node) {
                add(Time::ZERO, Level::Low);
                for at in host_marks::instants(&rig.netlist.packages[0].part, node, probes, stretch)
                {
                    add((since_start(at) - Time::STEP).max(Time::ZERO), Level::High);
                    add(since_start(at) + grain, Level::Low);
                }
            }
        }
        changes.sort_by_key(|change| change.0);

        let (first, later) =
            changes.split_at(changes.partition_point(|change| change.0 == Time::ZERO));
        first
            .iter()
            .for_each(|&(_, output, level)| simulation.drive(output, level, Edge::POWER_UP));
        simulation.power_up();
        for &(at, output, level) in later {
            run_before(&mut simulation, at)?;
            simulation.drive(output, level, Edge::root(at).timed());
        }
        let end = since_start(stretch.end);
        run_before(&mut simulation, end + grain)?;
        simulation.finish(end + grain - Time::STEP);
        Ok(Self { order, start: stretch.start, design, log: simulation.into_results().0, grain })
    }

    /// A time of the log, as it was recorded.
    pub fn recorded(&self, at: Time) -> Time {
        self.start + on_grain(at, self.grain)
    }

    /// The time between a measurement's edges, as they were recorded.
    pub fn span(&self, measured: Measurement) -> Time {
        on_grain(measured.to.at, self.grain) - on_grain(measured.from.at, self.grain)
    }
}
