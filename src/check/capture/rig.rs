//! A part reduced to its timing monitors, and the rules that a recording cannot measure.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::map::{Probes, signal_pins};
use super::needs::{Lack, Needs, is_optional};
use crate::design::PlacedRule;
use crate::formats::recording::Resolution;
use crate::netlist::cell::Cell;
use crate::netlist::{
    DramRule, Level, Netlist, NodeId, PackageId, PartDef, Rule, SectionDef, Slope, SramRule, Stage,
};

pub(super) struct Rig {
    pub netlist: Arc<Netlist>,
    /// The level of each pin that is not recorded.
    pub resting: IndexMap<NodeId, Level>,
    /// A host's inner nodes.
    pub marks: Vec<NodeId>,
    /// Pins whose edges are timed against a clock or strobe.
    pub data: IndexSet<NodeId>,
    /// Rules that the netlist lacks, each with the reason.
    pub left_out: Vec<(PlacedRule, Lack)>,
    /// The rules of a memory whose measurements mean nothing, each with the reason.
    pub blind: IndexMap<&'static str, Lack>,
    /// The rules of a memory that need not occur.
    pub optional: Vec<&'static str>,
    pub remarks: Vec<String>,
}

/// The preset and clear pins, each with its inactive level.
fn overrides(part: &PartDef) -> IndexMap<NodeId, Level> {
    let controls = part.cells().flat_map(|cell| match cell {
        Cell::FlipFlop(flip_flop) => vec![flip_flop.preset.pin, flip_flop.clear.pin],
        _ => Vec::new(),
    });
    let pins = controls.filter(|control| part.pin_of(control.node).is_some());
    pins.map(|control| (control.node, control.inverted.into())).collect()
}

/// The recorded pins that stay inactive, like a /WAIT that nothing pulls, each with that level.
///
/// A memory's strobes do not count: if they never move, the recording has missed its cycles.
fn idle_pins(part: &PartDef, probes: &Probes) -> IndexMap<NodeId, Level> {
    let is_memory = part.cells().any(|cell| matches!(cell, Cell::Dram(_) | Cell::Sram(_)));
    let active_low = signal_pins(part).filter(|(_, name)| !is_memory && name.contains('/'));
    let mut pins = IndexMap::from_iter(active_low.map(|(pin, _)| (pin.node(), Level::High)));
    pins.extend(overrides(part));
    pins.retain(|&pin, &mut inactive| {
        let mut levels = probes.histories(pin).flatten().map(|change| change.1);
        probes.recorded.contains(&pin) && levels.all(|level| level == inactive)
    });
    pins
}

impl Rig {
    pub fn new(part: &PartDef, probes: &Probes) -> Self {
        let is_mapped =
            |pin: &NodeId| probes.recorded.contains(pin) || probes.tied.contains_key(pin);
        let mut rigged = part.clone();
        // Of a package with several sections, those that have no probe are of no interest.
        rigged.sections.retain(|section| section.pins.iter().any(|pin| is_mapped(&pin.node())));
        let sections = rigged.sections.clone();
        let in_use = |node: &NodeId| {
            sections.iter().flat_map(|section| &section.pins).any(|pin| pin.node() == *node)
        };
        let mut assumed = overrides(part);
        let mut data = IndexSet::from_iter(assumed.keys().copied());
        assumed.retain(|pin, _| !is_mapped(pin) && in_use(pin));
        let mut held = idle_pins(part, probes);
        held.extend(assumed.iter().chain(&probes.tied));
        let mut needs = Needs { part, probes, held, unwatched: IndexSet::new() };
        let mut optional = Vec::new();
        let (mut left_out, mut blind, mut marks) = (Vec::new(), IndexMap::new(), Vec::new());

        let first_spare = NodeId::OPEN.index() + 1 + part.pins.len();
        let mut cut_loose = |output: &mut NodeId| {
            *output = NodeId((first_spare + rigged.inner.len()) as u32);
            rigged.inner.push(format!("OUT{}", rigged.inner.len()));
        };
        for section in &mut rigged.sections {
            section.cells.retain_mut(|cell| match cell {
                Cell::Gate(gate) => part.inner_index(gate.output).is_some(),
                Cell::Dram(dram) => {
                    let rules = dram.timing.limits.iter().map(|(rule, _)| *rule);
                    optional.extend(
                        rules.clone().filter(|&rule| is_optional(rule)).map(DramRule::symbol),
                    );
                    let lack =
                        |rule: DramRule| Some((rule.symbol(), needs.dram(dram, rule).err()?));
                    blind.extend(rules.filter_map(lack));
                    data.extend(dram.address.iter().chain(&dram.d));
                    dram.q.iter_mut().for_each(&mut cut_loose);
                    if probes.resolution != Resolution::OwnTrace {
                        dram.timing.wake_up_cycles = 0;
                    }
                    true
                }
                Cell::Sram(sram) => {
                    let rules = SramRule::ALL.into_iter();
                    let lack =
                        |rule: SramRule| Some((rule.words().0, needs.sram(sram, rule).err()?));
                    blind.extend(rules.filter_map(lack));
                    data.extend(sram.port.address.iter().chain(&sram.data_in));
                    sram.port.data.iter_mut().for_each(&mut cut_loose);
                    true
                }
                Cell::Stimulus(node, _) => {
                    marks.extend(Some(*node).filter(|&node| part.inner_index(node).is_some()));
                    false
                }
                _ => false,
            });
            section.rules.retain_mut(|rule| {
                let changing =
                    [&rule.from, &rule.to].into_iter().filter(|event| event.slope == Slope::Any);
                data.extend(changing.flat_map(|event| &event.lines));
                rule.upsets.clear();
                needs.rule(rule).map_err(|why| left_out.push((placed(part, rule), why))).is_ok()
            });
        }

        // With its pins driven as a host's are, a DRAM must have every row refreshed.
        let pins = Vec::from_iter(signal_pins(part).map(|pin| pin.0.node()));
        let driven = pins.iter().chain(&marks).map(|&node| Cell::Stimulus(node, Stage::TotemPole));
        rigged.sections.push(SectionDef { cells: driven.collect(), ..SectionDef::default() });
        let level = |pin| needs.held.get(pin).copied().unwrap_or(Level::High);
        let unrecorded = pins.iter().filter(|&pin| !probes.recorded.contains(pin));
        let resting = unrecorded.map(|pin| (*pin, level(pin))).collect();
        let unwatched = "not mapped, so only the other lines of a bus were measured";
        let remarks = [
            (needs.names(assumed.keys().copied()), "taken to be inactive"),
            (needs.names(needs.unwatched.iter().copied()), unwatched),
        ];
        let remarks = remarks.into_iter().filter(|(pins, _)| !pins.is_empty());
        let remarks = remarks.map(|(pins, what)| format!("{pins}: {what}")).collect();
        let netlist = Arc::new(Netlist::of_part(rigged));
        Self { netlist, resting, marks, data, left_out, blind, optional, remarks }
    }
}

fn placed(part: &PartDef, rule: &Rule<NodeId>) -> PlacedRule {
    PlacedRule {
        name: rule.name.clone(),
        meaning: part.meaning(rule),
        limit: rule.limit,
        package: Some(PackageId(0)),
        owner: part.name.to_owned(),
        wires: Vec::new(),
        required: false,
    }
}
