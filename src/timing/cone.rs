//! The arcs that can have a say in when an edge comes.

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::Dfs;

use crate::design::{ArcId, Design, RuleId};
use crate::netlist::ArcKind;

/// Every arc that leads to a rule's wires, or to the end of one of these arcs, in order.
pub(crate) fn cone(
    design: &Design,
    rule: RuleId,
    ends: impl IntoIterator<Item = ArcId>,
) -> Vec<ArcId> {
    let wires = |arc: ArcId| (design.arcs[arc.index()].to, design.arcs[arc.index()].from);
    let all = || (0..design.arcs.len() as u32).map(ArcId);
    let backwards: DiGraphMap<_, ()> = all().map(wires).collect();
    let mut walk = Dfs::empty(&backwards);
    walk.stack.extend(ends.into_iter().map(|arc| wires(arc).0));
    walk.stack.extend(&design.rules[rule.index()].wires);
    while walk.next(&backwards).is_some() {}
    // A one-shot's width ends on its timing pin, which feeds nothing.
    let reached = |arc: &ArcId| {
        walk.discovered.contains(&wires(*arc).0)
            || design.arcs[arc.index()].arc.kind == ArcKind::Width
                && walk.discovered.contains(&wires(*arc).1)
    };
    all().filter(reached).collect()
}
