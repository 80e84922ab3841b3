//! Turns the parts that have no direction of their own, so that signals run from left to right.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::circuit::Circuit;
use super::layout::Side;

impl Circuit {
    /// A passive part faces away from what drives it: a chip, or failing that a rail. It then
    /// counts as driving its far side.
    pub fn orient_passives(&mut self) {
        let mut passives = vec![Vec::new(); self.nets.len()];
        let mut reached = Vec::from_iter(self.nets.iter().map(|net| net.is_external));
        for (index, unit) in self.units.iter_mut().enumerate() {
            if unit.shape.is_passive() {
                unit.nets().for_each(|net| passives[net].push(index));
                for (pin, side) in unit.pins.iter_mut().zip([Side::West, Side::East]) {
                    (pin.side, pin.drives) = (side, false);
                }
            }
            let driven = unit.pins.iter().filter(|pin| pin.drives).flat_map(|pin| &pin.nets);
            driven.for_each(|&net| reached[net] = true);
        }
        let (rails, signals): (Vec<_>, Vec<_>) =
            (0..self.nets.len()).partition(|&net| self.nets[net].rail.is_some());
        let driven = Vec::from_iter(signals.into_iter().filter(|&net| reached[net]));
        let mut is_turned = vec![false; self.units.len()];
        // The supply feeds a timing network, and ground only ends it.
        for sources in std::iter::once(driven).chain(rails.into_iter().rev().map(|rail| vec![rail]))
        {
            let mut pending = VecDeque::from(sources);
            while let Some(net) = pending.pop_front() {
                for &index in &passives[net] {
                    let pins = &mut self.units[index].pins;
                    let near = usize::from(pins[0].nets != [net]);
                    let [far] = pins[1 - near].nets[..] else { continue };
                    let is_rail = self.nets[far].rail.is_some();
                    if std::mem::replace(&mut is_turned[index], true) {
                        continue;
                    }
                    let west = if is_rail { 1 - near } else { near };
                    (pins[west].side, pins[1 - west].side) = (Side::West, Side::East);
                    if !is_rail && !std::mem::replace(&mut reached[far], true) {
                        pins[1 - near].drives = true;
                        pending.push_back(far);
                    }
                }
            }
        }
    }

    /// Mirrors a transceiver if that puts its inputs on the side of the other drivers on its sheet.
    pub fn orient_transceivers(&mut self) {
        let mut outputs = FxHashMap::<(usize, usize), usize>::default();
        for unit in &self.units {
            for net in
                unit.pins.iter().filter(|pin| pin.side == Side::East).flat_map(|pin| &pin.nets)
            {
                *outputs.entry((unit.sheet, *net)).or_default() += 1;
            }
        }
        for unit in self.units.iter_mut().filter(|unit| unit.is_two_way) {
            let on = |side| unit.pins.iter().filter(move |pin| pin.drives && pin.side == side);
            let met = |side, itself: usize| {
                let nets = on(side).flat_map(|pin| &pin.nets);
                nets.filter(|&&net| outputs.get(&(unit.sheet, net)).is_some_and(|&n| n > itself))
                    .count()
            };
            if on(Side::West).count() == on(Side::East).count()
                && met(Side::East, 1) > met(Side::West, 0)
            {
                for pin in unit.pins.iter_mut().filter(|pin| pin.drives) {
                    pin.side = if pin.side == Side::West { Side::East } else { Side::West };
                }
            }
        }
    }
}
