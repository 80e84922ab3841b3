//! Wires that have more than one driver, and what level those give them.

use super::cause::{Cause, Edge};
use super::ids::BusId;
use super::lanes::{Lanes, Levels};
use super::wires::{Output, Wires};
use crate::design::{OutputId, WireId};
use crate::netlist::Level::{self, High, Low, X, Z};
use crate::netlist::Short;

/// Works out one wire's level from those of its drivers.
#[derive(Clone, Debug, Default)]
pub(super) struct Resolver {
    /// A rail keeps its level whatever drives it.
    pub rail: bool,
    /// It stays as it is while nothing drives it. This is off until time zero.
    pub is_kept: bool,
    /// Some of its outputs are weak, another wire tells whether it is driven, or it is shorted.
    pub is_special: bool,
    /// Its place in a bus, which then does the resolving.
    pub lane: Option<(BusId, u8)>,
    touched: bool,
    fighting: bool,
    /// How many outputs that are in no bus driver are at each level. It is stale while the wire has
    /// a sole driver.
    drivers: [u16; 4],
    /// Of the drivers that have changed at this instant, the one that gives the edge its cause.
    cause: (Cause, OutputId),
}

impl Resolver {
    pub fn new(rail: bool) -> Self {
        Self { rail, ..Self::default() }
    }

    /// Its level, and whether drivers may be fighting over it.
    #[inline(always)]
    fn resolve(&self, rest: Level) -> (Level, bool) {
        if self.rail {
            return (rest, self.drivers[!rest as usize] > 0);
        }
        let [low, high, unknown, _] = self.drivers;
        let kinds =
            usize::from(low > 0) | usize::from(high > 0) << 1 | usize::from(unknown > 0) << 2;
        let level = [rest, Low, High, X, X, X, X, X][kinds];
        (level, (kinds & kinds.wrapping_sub(1) != 0) | (unknown > 1))
    }
}

impl Wires {
    /// A new driver, which is off.
    pub fn add_output(&mut self, wire: WireId) -> OutputId {
        let (id, resolver) =
            (OutputId(self.outputs.len() as u32), &mut self.resolvers[wire.index()]);
        self.outputs.push(Output::new(wire, self.design.wires[wire.index()].is_strobe));
        self.turned_on.push(Edge::POWER_UP);
        self.places.push(None);
        let all = &mut self.drivers_of[wire.index()];
        if let [only] = all[..] {
            let only = &mut self.outputs[only.index()];
            (only.sole, resolver.drivers) = (false, [0; 4]);
            resolver.drivers[only.level as usize] = 1;
        }
        all.push(id);
        resolver.drivers[Z as usize] += 1;
        id
    }

    pub fn output_level(&self, id: OutputId) -> Level {
        match self.places[id.index()] {
            Some((driver, lane)) => self.bus_drivers[driver.index()].levels.lane(lane.into()),
            None => self.outputs[id.index()].level,
        }
    }

    /// Whether any output drives the wire. A pull-up does not count.
    pub fn is_driven(&self, wire: WireId) -> bool {
        let resolver = &self.resolvers[wire.index()];
        match (resolver.lane, &self.drivers_of[wire.index()][..]) {
            (Some((bus, lane)), _) => self.buses[bus.index()].driven.contains(lane.into()),
            (None, [only]) => self.outputs[only.index()].level != Z,
            _ => resolver.drivers[..3] != [0; 3],
        }
    }

    /// Gives an output a level now. Its wire is resolved when all of this instant's have theirs.
    #[inline(never)]
    pub fn set_output(&mut self, id: OutputId, level: Level, cause: Cause) {
        if let Some((driver, lane)) = self.places[id.index()] {
            return self.set_lanes(driver, Lanes::one(lane.into()), Levels::all(level), cause);
        }
        let output = &mut self.outputs[id.index()];
        output.next = level;
        let (old, wire) = (std::mem::replace(&mut output.level, level), output.wire);
        if old == level {
            return;
        }
        if old == Z {
            self.turned_on[id.index()] = Edge { at: self.now, cause };
        }
        let drivers = &mut self.resolvers[wire.index()].drivers;
        if output.sole {
            *drivers = [0; 4];
        } else {
            drivers[old as usize] -= 1;
        }
        drivers[level as usize] += 1;
        self.touch(wire, (cause, id));
    }

    #[inline(always)]
    pub fn touch(&mut self, id: WireId, cause: (Cause, OutputId)) {
        let resolver = &mut self.resolvers[id.index()];
        if let Some((bus, lane)) = resolver.lane {
            self.buses[bus.index()].set_singles(lane, resolver.drivers);
            self.touch_lanes(bus, Lanes::one(lane.into()), cause.0);
        } else if !std::mem::replace(&mut resolver.touched, true) {
            resolver.cause = cause;
            self.touched.push(id);
        } else if (cause.0.rank(), cause.1) >= (resolver.cause.0.rank(), resolver.cause.1) {
            resolver.cause = cause;
        }
    }

    pub fn is_weak(&self, id: OutputId) -> bool {
        self.design.outputs.get(id.index()).is_some_and(|output| output.is_weak)
    }

    /// Resolves a wire by its strong outputs if any is on, and else by its weak ones.
    #[cold]
    fn resolve_special(&mut self, id: WireId) -> (Level, bool) {
        let [mut strong, mut weak] = [Resolver::default(), Resolver::default()];
        for &output in &self.drivers_of[id.index()] {
            let kind = if self.is_weak(output) { &mut weak } else { &mut strong };
            kind.drivers[self.output_level(output) as usize] += 1;
        }
        let short = self.design.wires[id.index()].short;
        if let Some(&Some(tell)) = self.design.splits.get(&id) {
            let is_held = matches!(short, Some(Short::High | Short::Stuck(_)));
            let is_driven = Level::from(is_held || strong.resolve(Z).0 != Z);
            if std::mem::replace(&mut self.wires[tell.index()].rest, is_driven) != is_driven {
                self.touch(tell, self.resolvers[id.index()].cause);
            }
        }
        let resolved = strong.resolve(weak.resolve(self.wires[id.index()].rest).0);
        match short {
            None => resolved,
            Some(Short::Stuck(level)) => (level, false),
            Some(_) if strong.drivers[Low as usize] > 0 => (Low, false),
            Some(Short::High) if strong.drivers[X as usize] == 0 => (High, false),
            Some(_) => (resolved.0, false),
        }
    }

    /// Resolves every wire whose drivers changed.
    #[inline(always)]
    pub fn resolve(&mut self) {
        while let Some(id) = self.touched.pop() {
            let resolver = &mut self.resolvers[id.index()];
            resolver.touched = false;
            let wire = &self.wires[id.index()];
            let rest = if resolver.is_kept { wire.level } else { wire.rest };
            let ((mut level, mut fighting), cause) = (resolver.resolve(rest), resolver.cause.0);
            if resolver.is_special {
                (level, fighting) = self.resolve_special(id);
            }
            let resolver = &mut self.resolvers[id.index()];
            if fighting != resolver.fighting && !self.settling {
                resolver.fighting = fighting;
                self.contend(id, fighting);
            }
            self.change(id, level, cause);
        }
        while let Some(id) = self.touched_buses.pop() {
            self.resolve_bus(id);
        }
    }
}
