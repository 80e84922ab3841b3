//! A part's cells as the entries of `[part.logic]`.

use rustc_hash::FxHashSet;

use crate::import::quoted;
use crate::netlist::cell::Cell;
use crate::netlist::{Literal, NodeId, Operator, PartDef, PinKind, Stage, Term};
use crate::parts::file::{count_of, gate_loop, lead};

/// An equation, in which `state` names a flip-flop's own output.
pub(super) fn equation(part: &PartDef, term: &Term<NodeId>, state: &str) -> String {
    let is_chained = |inner: &Term<NodeId>, operator: Operator| match inner {
        Term::Binary(other, _) => {
            *other == operator || (*other, operator) == (Operator::And, Operator::Or)
        }
        _ => false,
    };
    let operand = |inner: &Term<NodeId>, within: Option<Operator>| match inner {
        Term::Binary(..) | Term::Select(_)
            if !within.is_some_and(|within| is_chained(inner, within)) =>
        {
            format!("({})", equation(part, inner, state))
        }
        _ => equation(part, inner, state),
    };
    match term {
        Term::Leaf(node) if node.is_rail() => u8::from(*node == NodeId::HIGH).to_string(),
        Term::Leaf(node) => part.node_name(*node).to_owned(),
        Term::State => state.to_owned(),
        Term::Not(inner) => format!("!{}", operand(inner, None)),
        Term::Binary(operator, terms) => {
            let [one, other] = terms.each_ref().map(|inner| operand(inner, Some(*operator)));
            format!("{one} {} {other}", ["&", "|", "^"][*operator as usize])
        }
        Term::Select(terms) => {
            let [test, high, low] = terms.each_ref().map(|inner| operand(inner, None));
            format!("{test} ? {high} : {low}")
        }
    }
}

/// The nodes that clock a flip-flop or open a latch, directly or through one gate.
pub(super) fn clocks(part: &PartDef) -> impl Iterator<Item = NodeId> {
    let direct = part.cells().filter_map(|cell| match cell {
        Cell::FlipFlop(flip_flop) => Some(flip_flop.clock.pin.node),
        Cell::Gated(latch) if latch.disable.is_none() => Some(latch.enable.node),
        _ => None,
    });
    direct.flat_map(|node| {
        let gates = part
            .cells()
            .filter(move |cell| matches!(cell, Cell::Gate(gate) if gate.output == node));
        gates.flat_map(Cell::inputs).chain([node])
    })
}

/// Whether a part file can say all that the part does.
fn is_plain(part: &PartDef) -> bool {
    let has_extras = part.sections.iter().any(|section| {
        let extras = section.ties.len() + section.pulled_up.len() + section.port_lines.len();
        extras > 0 || section.is_switch || section.ramp.is_some()
    });
    let outputs = part.cells().flat_map(Cell::outputs).map(|(node, _)| node);
    let used = FxHashSet::from_iter(part.cells().flat_map(Cell::inputs).chain(outputs));
    let is_modelled = part.numbered_pins().all(|(number, pin)| {
        matches!(pin.kind, PinKind::Power | PinKind::Unused) || used.contains(&number.node())
    });
    let mut names = FxHashSet::from_iter(part.pins.iter().map(|pin| pin.name.to_uppercase()));
    let has_names =
        part.inner.iter().all(|name| count_of(name) == 1 && names.insert(name.to_uppercase()));
    !has_extras && is_modelled && has_names && gate_loop(part.cells()).is_none()
}

/// There are none for a part that is more than gates, latches and flip-flops.
pub(super) fn entries(part: &PartDef) -> Option<String> {
    let of = |term: &Term<NodeId>| quoted(&equation(part, term, ""));
    let literal =
        |Literal { node, inverted }| of(&if inverted { !Term::Leaf(node) } else { node.into() });
    let entry = |cell: &Cell| {
        let name = part.node_name(cell.outputs().first()?.0);
        let value = match cell {
            Cell::Gate(gate) => {
                let flags = [
                    (gate.stage == Stage::OpenCollector, ", open_collector = true"),
                    (
                        gate.inputs.iter().any(|input| lead(gate, input).is_some()),
                        ", one_stage = true",
                    ),
                ];
                match &*String::from_iter(flags.iter().filter(|flag| flag.0).map(|flag| flag.1)) {
                    "" => of(&gate.formula()),
                    flags => format!("{{ is = {}{flags} }}", of(&gate.formula())),
                }
            }
            Cell::Gated(gated) => {
                let key = if gated.disable.is_some() { "output_enable" } else { "latch" };
                format!("{{ is = {}, {key} = {} }}", literal(gated.data), literal(gated.enable))
            }
            Cell::FlipFlop(flip_flop) => {
                let mut keys =
                    vec![format!("is = {}", quoted(&equation(part, &flip_flop.next, name)))];
                for (key, (_, control)) in
                    ["clock", "preset", "clear"].into_iter().zip(flip_flop.controls())
                {
                    let is_idle = (control.pin.node, control.pin.inverted) == (NodeId::LOW, false);
                    keys.extend(
                        (key == "clock" || !is_idle)
                            .then(|| format!("{key} = {}", literal(control.pin))),
                    );
                }
                keys.extend(flip_flop.q_n.map(|node| format!("inverse = {}", of(&node.into()))));
                keys.extend(flip_flop.power_up.map(|level| format!("power_up = {level}")));
                format!("{{ {} }}", keys.join(", "))
            }
            _ => return None,
        };
        let is_bare = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        Some(format!("{} = {value}\n", if is_bare { name.to_owned() } else { quoted(name) }))
    };
    part.cells().map(entry).collect::<Option<_>>().filter(|_| is_plain(part))
}
