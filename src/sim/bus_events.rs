//! Moving a word over a bus in one event.

use super::cause::{Cause, Edge};
use super::ids::{BusDriverId, BusId, CellId};
use super::lanes::{Lanes, Levels};
use super::queue::Event;
use super::readers::Flips;
use super::wires::Wires;
use crate::netlist::Level;
use crate::units::Time;

impl Wires {
    /// Gives some lanes of a bus driver new results, as [`schedule`](Self::schedule) does one output.
    #[inline(always)]
    pub fn schedule_lanes(&mut self, id: BusDriverId, lanes: Lanes, levels: Levels, due: Edge) {
        let driver = &mut self.bus_drivers[id.index()];
        let lanes = lanes.and(driver.next.differences(levels));
        if self.settling {
            return self.set_lanes(id, lanes, levels, Cause::default());
        }
        driver.next = driver.next.with(lanes, levels);
        driver.pending.iter_mut().for_each(|(pending, _)| *pending = pending.without(lanes));
        let moving = lanes.and(driver.levels.differences(levels));
        let due = Edge { at: due.at.max(self.now + Time::STEP), ..due };
        match driver.pending.last_mut() {
            Some((lanes, last)) if *last == due => *lanes = lanes.or(moving),
            _ if moving.is_empty() => {}
            _ => {
                driver.pending.push((moving, due));
                self.queue.push(due.at, Event::SettleLanes(id));
            }
        }
    }

    /// Gives the lanes that are due their computed levels. If this is the instant's only event, the
    /// bus is resolved at once.
    #[inline(never)]
    pub fn settle_lanes(&mut self, id: BusDriverId, is_alone: bool) {
        let driver = &mut self.bus_drivers[id.index()];
        if let Some(place) = driver.pending.iter().position(|(_, due)| due.at == self.now) {
            let ((lanes, due), next) = (driver.pending.swap_remove(place), driver.next);
            let (bus, moved) = self.move_lanes(id, lanes, next, due.cause);
            if is_alone {
                let (levels, changed) = self.resolve_lanes(bus);
                self.change_lanes(bus, changed, levels, due.cause);
            } else {
                self.touch_lanes(bus, moved, due.cause);
            }
        }
    }

    /// Gives some lanes of a bus driver their levels now.
    #[inline(never)]
    pub fn set_lanes(&mut self, id: BusDriverId, lanes: Lanes, levels: Levels, cause: Cause) {
        let driver = &mut self.bus_drivers[id.index()];
        let lanes = lanes.and(driver.lanes);
        driver.next = driver.next.with(lanes, levels);
        let moved = lanes.and(driver.levels.differences(levels));
        if !moved.is_empty() {
            let (bus, moved) = self.move_lanes(id, moved, levels, cause);
            self.touch_lanes(bus, moved, cause);
        }
    }

    /// Changes lanes whose computed levels are already `levels`, and returns them numbered as
    /// lanes of their bus.
    #[inline(always)]
    fn move_lanes(
        &mut self,
        id: BusDriverId,
        moved: Lanes,
        levels: Levels,
        cause: Cause,
    ) -> (BusId, Lanes) {
        let driver = &mut self.bus_drivers[id.index()];
        for lane in moved.and(driver.levels.undriven()) {
            self.turned_on[driver.outputs[lane].index()] = Edge { at: self.now, cause };
        }
        driver.levels = driver.levels.with(moved, levels);
        let on = &mut self.buses[driver.bus.index()].on;
        *on = if driver.levels == Levels::all(Level::Z) {
            *on & !driver.bit
        } else {
            *on | driver.bit
        };
        (driver.bus, moved.raised(driver.first_lane))
    }

    #[inline(always)]
    pub fn touch_lanes(&mut self, id: BusId, lanes: Lanes, cause: Cause) {
        let moves = &mut self.buses[id.index()].moves;
        match moves.last_mut() {
            Some((earlier, same)) if *same == cause => return *earlier = earlier.or(lanes),
            Some(_) => {}
            None => self.touched_buses.push(id),
        }
        moves.push((lanes, cause));
    }

    /// Gives a bus its levels for this instant, and wakes the cells that listen to it.
    #[inline(never)]
    pub fn resolve_bus(&mut self, id: BusId) {
        let (levels, mut changed) = self.resolve_lanes(id);
        let moves = &mut self.buses[id.index()].moves;
        if moves.len() > 1 {
            moves.sort_unstable_by_key(|(_, cause)| cause.rank());
        }
        while let Some((lanes, cause)) = self.buses[id.index()].moves.pop() {
            self.change_lanes(id, lanes.and(changed), levels, cause);
            changed = changed.without(lanes);
        }
    }

    /// Resolves the bus, tells the cells that read it whole, and notes fights. Returns its levels,
    /// and the lanes that changed.
    #[inline(always)]
    fn resolve_lanes(&mut self, id: BusId) -> (Levels, Lanes) {
        let bus = &mut self.buses[id.index()];
        let (levels, fighting) = bus.resolve(&self.bus_drivers);
        let old = std::mem::replace(&mut bus.levels, levels);
        let flips = Flips::between(old, levels);
        for fanout in &bus.fanouts {
            self.readers.change(CellId(fanout.reader), fanout.change_in_bus(&flips), self.now);
        }
        if fighting != bus.fighting && !self.settling {
            for lane in std::mem::replace(&mut bus.fighting, fighting).xor(fighting) {
                self.contend(self.buses[id.index()].wires[lane], fighting.contains(lane));
            }
        }
        (levels, old.differences(levels))
    }

    #[inline(always)]
    fn change_lanes(&mut self, id: BusId, lanes: Lanes, levels: Levels, cause: Cause) {
        let (bus, edge) = (&self.buses[id.index()], Edge { at: self.now, cause });
        let (wires, mut count) = (&mut self.wires[..], 0);
        for lane in lanes.without(bus.read_singly) {
            let wire = &mut wires[bus.wires[lane].index()];
            (wire.level, wire.edge, count) = (levels.lane(lane), edge, count + 1);
        }
        self.log.transitions += if bus.is_nets { count } else { 0 };
        if bus.followed {
            for lane in lanes.without(bus.read_singly) {
                let id = bus.wires[lane];
                wires[id.index()].report(id, &mut self.log);
            }
        }
        let singly = lanes.and(bus.read_singly);
        if !singly.is_empty() {
            self.change_lanes_singly(id, singly, levels, cause);
        }
    }

    #[inline(never)]
    fn change_lanes_singly(&mut self, id: BusId, lanes: Lanes, levels: Levels, cause: Cause) {
        for lane in lanes {
            self.change(self.buses[id.index()].wires[lane], levels.lane(lane), cause);
        }
    }
}
