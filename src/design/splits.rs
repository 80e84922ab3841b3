//! Wires that a resistor feeds while nothing else drives them.

use super::{Design, WireId};
use crate::netlist::Level;

impl Design {
    /// Finds the wires on which weak and strong outputs must be told apart.
    pub(super) fn find_splits(&mut self) {
        let weak = self.outputs.iter().filter(|output| output.is_weak);
        let feeds = Vec::from_iter(weak.filter_map(|output| Some([output.passes?, output.wire])));
        let rests = Vec::from_iter(self.wires.iter().map(|wire| wire.rest));
        let mut far_rests = vec![Level::Z; rests.len()];
        for [source, target] in feeds {
            self.splits.insert(target, None);
            // The far side's pull holds this one too, and what is unknown there may drive it.
            let (far, sum) = (rests[source.index()], &mut far_rests[target.index()]);
            *sum = if *sum == Level::Z {
                far
            } else if far == Level::Z || far == *sum {
                *sum
            } else {
                Level::X
            };
            let own = rests[target.index()];
            self.wires[target.index()].rest =
                if own == Level::Z || far == Level::X { *sum } else { own };
        }
        for &[tell, net] in &self.netlist.tells_if_driven {
            let [tell, wire] = [tell, net].map(|net| self.wire(net));
            self.splits.insert(wire, Some(tell));
            self.wires[tell.index()].rest = Level::Low;
        }
        self.splits.keys().for_each(|wire| self.wires[wire.index()].is_kept = false);
    }

    /// Whether a wire's level is more than what its outputs agree on.
    pub fn is_split_or_shorted(&self, wire: WireId) -> bool {
        self.wires[wire.index()].short.is_some()
            || !self.splits.is_empty() && self.splits.contains_key(&wire)
    }

    /// The wire of which this one tells whether a strong output drives it.
    pub fn told_of(&self, tell: WireId) -> Option<WireId> {
        self.splits.iter().find(|(_, own)| **own == Some(tell)).map(|(&wire, _)| wire)
    }
}
