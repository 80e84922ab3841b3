//! Makes one symbol of like parts on the same lines, such as the eight DRAMs of a bank.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::circuit::{Circuit, Shape, Unit};
use crate::numbered::bus_line;

const TALLEST: usize = 16;
/// A chip with fewer pins is no smaller for being stacked.
const FEWEST_PINS: usize = 12;
/// How many like parts are searched for the members of one stack.
const SEARCHED: usize = 256;

impl Circuit {
    /// For each pin, whether two like units have it on different nets. None if they cannot be stacked.
    fn differences(&self, one: &Unit, other: &Unit) -> Option<Vec<bool>> {
        let (mut differs, mut shared) = (Vec::new(), 0);
        for (pin, twin) in one.pins.iter().zip(&other.pins) {
            let is_line = self.bus(pin).is_some() && self.bus(pin) == self.bus(twin);
            let is_named = |nets: &[usize]| matches!(nets, &[net] if self.nets[net].is_named && self.nets[net].rail.is_none());
            let is_listed = !one.shape.is_passive() && is_named(&pin.nets) && is_named(&twin.nets);
            if pin.nets != twin.nets && !is_line && !is_listed {
                return None;
            }
            shared += usize::from(pin.nets == twin.nets && self.rail(pin).is_none());
            differs.push(pin.nets != twin.nets);
        }
        (one.shape.is_passive() || 2 * shared > one.pins.len()).then_some(differs)
    }

    /// The largest stack that begins with the first of these like units, as places among them.
    fn members(&self, alike: &[Unit]) -> Vec<usize> {
        let mut stacks = IndexMap::<Vec<bool>, Vec<usize>>::new();
        for (place, unit) in alike.iter().enumerate().skip(1).take(SEARCHED) {
            let Some(differs) = self.differences(&alike[0], unit) else { continue };
            let members = stacks.entry(differs.clone()).or_insert_with(|| vec![0]);
            let is_apart = |&member: &usize| {
                let pins = alike[member].pins.iter().zip(&unit.pins).zip(&differs);
                pins.into_iter().all(|((pin, new), differs)| !differs || pin.nets != new.nets)
            };
            if members.len() < TALLEST && members.iter().all(is_apart) {
                members.push(place);
            }
        }
        let fewest = if alike[0].shape.is_passive() { 4 } else { 2 };
        let best = stacks.into_iter().rev().max_by_key(|(differs, members)| {
            (members.len(), differs.iter().filter(|differs| !**differs).count())
        });
        best.map(|stack| stack.1).filter(|members| members.len() >= fewest).unwrap_or(vec![0])
    }

    pub fn stack(&mut self) {
        // A part on a net of single gates is wired to them, and so stays apart.
        let gates = self.units.iter().filter(|unit| matches!(unit.shape, Shape::Gate { .. }));
        let wired =
            FxHashSet::from_iter(gates.flat_map(|unit| unit.nets().map(|net| (unit.sheet, net))));
        let mut kinds = IndexMap::<_, Vec<Unit>>::new();
        for (index, unit) in std::mem::take(&mut self.units).into_iter().enumerate() {
            let is_wired =
                |net: usize| self.nets[net].rail.is_none() && wired.contains(&(unit.sheet, net));
            let stacks = match unit.shape {
                Shape::Box => unit.pins.len() >= FEWEST_PINS,
                shape => shape.is_passive() && !unit.nets().any(is_wired),
            };
            let pins = Vec::from_iter(unit.pins.iter().map(|pin| (pin.number.clone(), pin.side)));
            let kind = (unit.sheet, unit.shape, unit.value.clone(), unit.inferred, pins);
            kinds.entry((kind, (!stacks).then_some(index))).or_default().push(unit);
        }
        for mut alike in kinds.into_values() {
            alike.sort_by_cached_key(|unit| {
                bus_line(&unit.designators[0]).map(|(stem, number)| (stem.to_owned(), number))
            });
            while !alike.is_empty() {
                let places = self.members(&alike).into_iter().rev();
                let mut members = Vec::from_iter(places.map(|place| alike.remove(place)));
                members.reverse();
                let mut stack = members[0].clone();
                stack.designators =
                    members.iter().map(|member| member.designators[0].clone()).collect();
                for (place, pin) in stack.pins.iter_mut().enumerate() {
                    pin.nets =
                        members.iter().flat_map(|member| member.pins[place].nets.clone()).collect();
                    pin.nets.dedup();
                }
                self.units.push(stack);
            }
        }
    }
}
