//! Keeps a gate's fast inputs from overtaking its slow ones.
//!
//! A gate takes the delay of the input that changed last, so a decoder's enable could bring an
//! output on before its select has had its time. A slow input therefore gets a stage ahead of the gate.

use super::names::new_node;
use super::paths::left;
use crate::netlist::cell::{Cell, Gate, GateInput};
use crate::netlist::{Corner, Delay, Input, NodeId, PartDef, Path, Stage, Term};
use crate::units::Time;

/// A lead of less than this is not worth a cell.
const LEAST: Time = Time::ps(100);

fn delays(input: &GateInput) -> [Delay; 4] {
    [input.in_phase.rise, input.in_phase.fall, input.inverted.rise, input.inverted.fall]
}

/// How much slower an input is than the gate's fastest, if that is worth a stage.
pub(crate) fn lead(gate: &Gate, input: &GateInput) -> Option<Delay> {
    let (own, mut times) = (delays(input), [Time::STEP; 3]);
    let signals = || gate.inputs.iter().filter(|input| !input.node.is_rail());
    for (place, corner) in Corner::ALL.into_iter().enumerate() {
        let fastest = |arc: usize| signals().map(|other| delays(other)[arc].at(corner)).min();
        let excess = (0..4).filter_map(|arc| Some(own[arc].at(corner) - fastest(arc)?)).min()?;
        // The stage spreads no more than the whole does, or the gate's share would be out of order.
        times[place] = match place.checked_sub(1) {
            None => excess.max(Time::STEP),
            Some(last) => {
                let spread =
                    own.iter().map(|delay| delay.at(corner) - delay.at(Corner::ALL[last])).min()?;
                excess.clamp(times[last], times[last] + spread)
            }
        };
    }
    (times[2] >= LEAST).then(|| own[0].lasting(times))
}

/// Adds the stages, but not to the gates whose outputs are listed.
pub(super) fn add(part: &mut PartDef, one_stage: &[NodeId]) {
    for section in 0..part.sections.len() {
        let mut cells = std::mem::take(&mut part.sections[section].cells);
        let mut stages: Vec<Gate> = Vec::new();
        for cell in &mut cells {
            let Cell::Gate(gate) = cell else { continue };
            let leads = Vec::from_iter(gate.inputs.iter().map(|input| lead(gate, input)));
            for (input, lead) in gate.inputs.iter_mut().zip(leads) {
                let Some(lead) = lead.filter(|_| !one_stage.contains(&gate.output)) else {
                    continue;
                };
                let (node, path) = (input.node, Path::both(lead));
                let is_same = |stage: &&Gate| {
                    (stage.inputs[0].node, stage.inputs[0].in_phase) == (node, path)
                };
                input.node =
                    stages.iter().find(is_same).map(|stage| stage.output).unwrap_or_else(|| {
                        let output = new_node(part, node, "ahead");
                        let inputs = vec![GateInput { node, in_phase: path, inverted: path }];
                        stages.push(Gate {
                            output,
                            stage: Stage::TotemPole,
                            function: Term::Leaf(Input(0)),
                            inputs,
                        });
                        output
                    });
                for Path { rise, fall } in [&mut input.in_phase, &mut input.inverted] {
                    let passed = Corner::ALL.map(|corner| lead.at(corner));
                    (*rise, *fall) = (left(*rise, passed), left(*fall, passed));
                }
            }
        }
        cells.extend(stages.into_iter().map(Cell::Gate));
        part.sections[section].cells = cells;
    }
}
