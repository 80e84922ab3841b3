//! Whether what a UART sends would reach a real terminal.

use crate::bench::{Assembly, CONSOLE, Imported};
use crate::design::{Design, WireId};

/// A UART whose output leads to nothing that a cable could be on.
pub(super) struct DeadEnd {
    /// The port is drawn but for this. Otherwise the file may just leave its connector out.
    pub is_break: bool,
    pub account: String,
}

pub(super) fn dead_end(assembly: &Assembly, design: &Design) -> Option<DeadEnd> {
    let Imported { schematic, models, nets, .. } = assembly.notes.imported.as_ref()?;
    let (pin, [reached, feeders]) = assembly.uart_of(CONSOLE)?.reach(design)?;
    let components_on = |wires: &[WireId]| {
        let drawn = schematic.nets.iter().zip(nets.iter());
        let drawn = drawn.filter(|(_, net)| !net.is_rail() && wires.contains(&design.wire(**net)));
        Vec::from_iter(drawn.flat_map(|(net, _)| &net.pins).map(|pin| pin.component))
    };
    let name = |component: usize| &schematic.components[component].reference;
    let package = |component| design.netlist.package_named(name(component));
    let is_missing = |&component: &usize| {
        models[component] == Ok("absent")
            || package(component).is_some_and(|id| !design.netlist.package(id).is_working())
    };
    let is_outside = |&component: &usize| matches!(models[component], Ok("connector") | Err(_));
    // What is not simulated, such as a test point, gets the benefit of the doubt.
    let may_lead_on = |it: &usize| !is_missing(it) && (is_outside(it) || package(*it).is_none());
    let on_the_way = components_on(&reached);
    if on_the_way.iter().any(may_lead_on) {
        return None;
    }
    let missing = on_the_way.into_iter().filter(is_missing).map(name).min();
    let reason = missing.map(|name| format!(", as {name} is not fitted")).unwrap_or_default();
    Some(DeadEnd {
        is_break: missing.is_some() || components_on(&feeders).iter().any(is_outside),
        account: format!(
            "The UART sends on {pin}, which leads to no connector{reason}. If a wire is soldered there, name the pin in a [[terminal]]."
        ),
    })
}
