//! Finds the setup rules of a section, and the hold rule that goes with each.

use super::placed::{Sampled, Sampling, Side};
use crate::netlist::{Bound, NodeId, Rule, SectionDef, Slope, Trigger};

/// Whether a rule between these two events keeps data steady at a clock edge.
fn guards(rule: &Rule<NodeId>, data: &Trigger<NodeId>, clock: &Trigger<NodeId>) -> bool {
    let is_data = data.slope == Slope::Any && data.when.is_none();
    is_data && matches!(clock.slope, Slope::Rise | Slope::Fall) && rule.limit.bound == Bound::Min
}

/// One entry for each of the section's rules. `captures` counts the lists of clock edges so far.
pub(super) fn of(
    section: &SectionDef,
    is_host: bool,
    captures: &mut usize,
) -> Vec<Option<Sampling>> {
    let rules = &section.rules;
    let mut samplings = vec![None; rules.len()];
    for (place, setup) in rules.iter().enumerate() {
        let sampled = match setup.from.lines[..] {
            _ if !guards(setup, &setup.from, &setup.to) => continue,
            [line] if section.wait_lines.contains(&line) => Sampled::Wait,
            // A host that misses an interrupt or the like at one edge takes it at the next.
            [_] if is_host => continue,
            _ => Sampled::Data,
        };
        let is_hold = |&other: &usize| {
            let hold = &rules[other];
            let mirrors = hold.from == setup.to && hold.to == setup.from;
            mirrors && guards(hold, &hold.to, &hold.from) && samplings[other].is_none()
        };
        let hold = (0..rules.len()).find(is_hold);
        let sampling = |side| Some(Sampling { captures: *captures, side, sampled });
        samplings[place] = sampling(if hold.is_some() { Side::Setup } else { Side::Lone });
        hold.into_iter().for_each(|hold| samplings[hold] = sampling(Side::Hold));
        *captures += 1;
    }
    samplings
}
