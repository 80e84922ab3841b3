//! Gives each rule its floor, from the finished waveforms. Each file allows for every measurement
//! that its twin in `sim/cells` can make.

mod dram;
mod edges;
mod monitor;
mod sram;

use rustc_hash::FxHashMap;

use self::edges::{Gauge, Tightest};
use super::sweep::Sweep;
use super::{About, Floor, Lead, Obstacle, Proof, Recording};
use crate::design::{Element, RuleId};
use crate::netlist::Bound;
use crate::netlist::cell::Cell;
use crate::units::Time;

impl Sweep {
    fn gauge(&mut self) -> Gauge<'_> {
        Gauge { time: &mut self.time, waveforms: &self.waveforms, end: self.end }
    }
}

/// The stretches in which the rules of a name are not judged.
fn waived(recording: &Recording, name: &str) -> Vec<[Time; 2]> {
    let mut stretches = Vec::<[Time; 2]>::new();
    for &(at, _, is_waived) in recording.tape.waivers.iter().filter(|waiver| waiver.1 == name) {
        match stretches.last_mut().filter(|last| last[1] == Time::LONGEST) {
            Some(open) if !is_waived => open[1] = at,
            None if is_waived => stretches.push([at, Time::LONGEST]),
            _ => {}
        }
    }
    stretches
}

pub(super) fn measure(sweep: &mut Sweep, recording: &Recording) -> Result<Proof, Obstacle> {
    let design = recording.design;
    let fresh = design
        .rules
        .iter()
        .map(|rule| Tightest { waived: waived(recording, &rule.name), ..Tightest::default() });
    let (mut tightest, mut banks) = (Vec::from_iter(fresh), FxHashMap::default());
    for element in &design.elements {
        if sweep.time.is_full() {
            return Err(Obstacle::TooLong);
        }
        match element {
            Element::Monitor(monitor) => {
                monitor::measure(sweep, recording, monitor, &mut tightest[monitor.rule.index()])?
            }
            Element::Cell(placed) if !placed.is_spare => {
                let part = &design.netlist.package(placed.package).part;
                let (own, open) =
                    (&mut tightest[placed.first_rule.index()..], part.family.open_input);
                match &placed.cell {
                    Cell::Sram(model) => sram::measure(sweep, model, &placed.inputs, open, own)?,
                    Cell::Dram(model) => {
                        let (shared, data) =
                            placed.inputs.split_at(placed.inputs.len() - model.d.len());
                        let gauge = &mut sweep.gauge();
                        let bank = banks
                            .entry((part.name, shared))
                            .or_insert_with(|| dram::Bank::new(gauge, model, shared, open, own));
                        bank.measure(gauge, model, data, own);
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }
    let mut proof = Proof { floors: Vec::new(), leads: Vec::new() };
    for ((id, rule), tightest) in (0..).map(RuleId).zip(&design.rules).zip(tightest) {
        let measured =
            tightest.gap.map(|(gap, _)| if rule.limit.bound == Bound::Min { gap } else { -gap });
        proof.floors.push(match measured {
            _ if tightest.is_unknown => Floor::Unknown,
            Some(time) => Floor::At(rule.limit.slack(time)),
            None => Floor::Unmeasured,
        });
        proof
            .leads
            .extend(tightest.gap.map(|(_, moments)| Lead::new(sweep, About::Rule(id), moments)));
    }
    Ok(proof)
}
