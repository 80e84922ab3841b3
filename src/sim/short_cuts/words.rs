//! Finds the outputs that drive a bus side by side, and makes bus drivers of them.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::design::{Design, OutputId, WireId};
use crate::netlist::cell::Cell as Model;
use crate::sim::bus::{Bus, MOST_BUS_DRIVERS};
use crate::sim::cells::{Cell, GatedWord, Multiplexer, gated};
use crate::sim::draft::Draft;
use crate::sim::ids::{BusDriverId, BusId, CellId};
use crate::sim::lanes::MOST_LANES;

/// Fewer lanes than this are as quick one by one.
const NARROWEST: usize = 3;
/// A word cell has an input for each lane, and its enable.
const WIDEST: usize = MOST_LANES - 1;

/// The design's buses, each of which a run resolves as one if something drives it a word at a time.
struct Buses {
    /// The wires of each, with its handle once it has a bus driver.
    buses: Vec<(Vec<WireId>, Option<BusId>)>,
    /// Each wire's bus and lane.
    places: Vec<Option<(usize, u8)>>,
}

impl Buses {
    fn new(draft: &Draft) -> Self {
        let design = draft.design;
        let mut all = Self { buses: Vec::new(), places: vec![None; design.wires.len()] };
        design.buses.iter().for_each(|lines| all.add(design, lines));
        // Each swallowed pulse on a strobe is reported, which a bus driver does not do.
        let strobes = all.places.iter_mut().zip(&design.wires).filter(|(_, wire)| wire.is_strobe);
        strobes.for_each(|(place, _)| *place = None);
        all
    }

    fn add(&mut self, design: &Design, lines: &[WireId]) {
        let mut wires = Vec::new();
        for &wire in lines {
            let place = &mut self.places[wire.index()];
            // A bus has no keepers, weak outputs or shorts.
            let is_plain = !design.wires[wire.index()].is_kept && !design.is_split_or_shorted(wire);
            if wires.len() < MOST_LANES && place.is_none() && !wire.is_rail() && is_plain {
                *place = Some((self.buses.len(), wires.len() as u8));
                wires.push(wire);
            }
        }
        self.buses.push((wires, None));
    }

    fn place(&self, draft: &Draft, output: OutputId) -> Option<(usize, u8)> {
        self.places[draft.wire_of(output).index()]
    }

    fn are_neighbours(&self, draft: &Draft, outputs: [OutputId; 2]) -> bool {
        let [one, next] = outputs.map(|output| self.place(draft, output));
        one.is_some_and(|(bus, lane)| next == Some((bus, lane + 1)))
    }

    /// Makes a bus driver of some outputs, if they are on neighbouring lanes of a bus.
    fn add_driver(&mut self, draft: &mut Draft, outputs: Vec<OutputId>) -> Option<BusDriverId> {
        let in_a_row = outputs.windows(2).all(|two| self.are_neighbours(draft, [two[0], two[1]]));
        let wide = (NARROWEST..=WIDEST).contains(&outputs.len());
        let (bus, lane) = self.place(draft, *outputs.first().filter(|_| in_a_row && wide)?)?;
        let (wires, id) = &mut self.buses[bus];
        let id = *id.get_or_insert_with(|| {
            draft.buses.push(Bus::new(wires));
            BusId(draft.buses.len() as u32 - 1)
        });
        let bus = Some(&mut draft.buses[id.index()])
            .filter(|bus| bus.bus_drivers.len() < MOST_BUS_DRIVERS)?;
        let driver = BusDriverId(draft.bus_drivers.len() as u32);
        draft.bus_drivers.push(bus.add_driver((id, driver), lane, outputs));
        Some(driver)
    }
}

/// Lanes stay apart if their delays differ, and in a run that records chains.
pub(super) fn words(draft: &mut Draft) {
    if !draft.records_chains {
        let mut buses = Buses::new(draft);
        hosts(draft, &mut buses);
        memories(draft, &mut buses);
        drivers_and_latches(draft, &mut buses);
        multiplexers(draft, &mut buses);
    }
}

fn hosts(draft: &mut Draft, buses: &mut Buses) {
    let stimuli = draft.design.cells().filter(|placed| matches!(placed.cell, Model::Stimulus(..)));
    let outputs = Vec::from_iter(stimuli.map(|placed| placed.first_output));
    let package = |output: OutputId| draft.design.outputs[output.index()].package;
    let rows = outputs.chunk_by(|&one, &next| {
        package(one) == package(next) && buses.are_neighbours(draft, [one, next])
    });
    for row in Vec::from_iter(rows) {
        buses.add_driver(draft, row.to_vec());
    }
}

fn memories(draft: &mut Draft, buses: &mut Buses) {
    for index in 0..draft.cells.len() {
        let instance = &mut draft.cells[index];
        let output = |&line: &usize| OutputId(instance.slot.first_output + line as u32);
        let outputs = instance.cell.behaviour().word_outputs().iter().map(output).collect();
        buses.add_driver(draft, outputs);
    }
}

fn drivers_and_latches(draft: &mut Draft, buses: &mut Buses) {
    let mut upset_by = FxHashMap::<CellId, Vec<usize>>::default();
    for (index, instance) in draft.cells.iter().enumerate() {
        if let Cell::Span(span) = &instance.cell {
            span.upsets.iter().for_each(|&cell| upset_by.entry(cell).or_default().push(index));
        }
    }
    let mut alike = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    for (id, instance) in (0..).map(CellId).zip(&draft.cells) {
        let output = instance.first_output();
        if let Cell::Gated(gated) = &instance.cell
            && let Some(place) = buses.place(draft, output)
        {
            let delays = instance.delays(&draft.delays);
            let likeness = (
                instance.inputs[gated::ENABLE],
                instance.open,
                gated.inverted,
                delays,
                upset_by.get(&id),
            );
            alike.entry(likeness).or_default().push((place, id));
        }
    }
    for row in rows(alike.into_values()) {
        if let Some(driver) = buses.add_driver(draft, outputs(draft, &row)) {
            fuse(draft, driver, &row);
        }
    }
}

/// From sets of like cells, each with its output's bus and lane, the runs on neighbouring lanes.
fn rows(alike: impl Iterator<Item = Vec<((usize, u8), CellId)>>) -> Vec<Vec<CellId>> {
    let mut rows = Vec::new();
    for mut cells in alike {
        cells.sort();
        let runs = cells.chunk_by(|&((bus, lane), _), next| next.0 == (bus, lane + 1));
        let runs = runs.flat_map(|run| run.chunks(WIDEST)).filter(|run| run.len() >= NARROWEST);
        rows.extend(runs.map(|run| run.iter().map(|(_, cell)| *cell).collect()));
    }
    rows
}

fn outputs(draft: &Draft, cells: &[CellId]) -> Vec<OutputId> {
    cells.iter().map(|cell| draft.cells[cell.index()].first_output()).collect()
}

/// Puts one cell in the place of the first of some.
fn fuse(draft: &mut Draft, driver: BusDriverId, members: &[CellId]) {
    let (mut cells, mut inputs, mut enable) = (Vec::new(), Vec::new(), None);
    for member in members {
        if let (Cell::Gated(gated), wires) = draft.cells[member.index()].take() {
            cells.push(gated);
            inputs.push(wires[gated::DATA]);
            enable = Some(wires[gated::ENABLE]);
        }
    }
    inputs.extend(enable);
    let first = &mut draft.cells[members[0].index()];
    let word = GatedWord::new(driver, &cells, first.delays(&draft.delays));
    (first.cell, first.inputs) = (Cell::Other(Box::new(word)), inputs);
}

fn multiplexers(draft: &mut Draft, buses: &mut Buses) {
    let mut alike = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    let (mut stages, mut twins) = (FxHashMap::default(), FxHashMap::default());
    for (id, instance) in (0..).map(CellId).zip(&draft.cells) {
        let Cell::Gate(gate) = &instance.cell else { continue };
        let output = instance.first_output();
        let delays = instance.delays(&draft.delays);
        let formula = std::ptr::from_ref(gate.function.formula());
        let (likeness, wire) =
            ((formula, gate.open_collector, instance.open, delays), draft.wire_of(output));
        if let Some(place) = buses.place(draft, output) {
            alike.entry(likeness).or_default().push((place, id));
        }
        // Two chips on one select have a stage each for it, and the two always agree.
        if draft.design.net(wire).is_none() && !gate.open_collector {
            twins.insert(wire, *stages.entry((likeness, &instance.inputs)).or_insert(wire));
        }
    }
    let package = |draft: &Draft, cell: CellId| draft.package_of(&draft.cells[cell.index()]);
    for row in rows(alike.into_values()) {
        if fuse_gates(draft, buses, &row, &twins).is_none() {
            let chips = row.chunk_by(|&one, &next| package(draft, one) == package(draft, next));
            for chip in Vec::from_iter(chips) {
                fuse_gates(draft, buses, chip, &twins);
            }
        }
    }
}

/// Puts one cell in the place of the first of some gates, if they make a multiplexer.
fn fuse_gates(
    draft: &mut Draft,
    buses: &mut Buses,
    gates: &[CellId],
    twins: &FxHashMap<WireId, WireId>,
) -> Option<()> {
    let first = &draft.cells[gates[0].index()];
    let Cell::Gate(gate) = &first.cell else { return None };
    let lanes =
        |input| Vec::from_iter(gates.iter().map(|id| draft.cells[id.index()].inputs[input]));
    let operands = Vec::from_iter((0..first.inputs.len()).map(lanes));
    let is_common = |wires: &&Vec<WireId>| {
        let twin = |wire| twins.get(wire).unwrap_or(wire);
        wires.iter().all(|wire| twin(wire) == twin(&wires[0]))
    };
    let (common, each): (Vec<_>, Vec<_>) = operands.iter().partition(is_common);
    let inputs = Vec::from_iter(
        each.into_iter().flatten().chain(common.iter().map(|wires| &wires[0])).copied(),
    );
    let common = Vec::from_iter(operands.iter().map(|wires| is_common(&wires)));
    let mut word = Multiplexer::new(gate, gates.len(), &common)?;
    word.driver = buses.add_driver(draft, outputs(draft, gates))?;
    gates.iter().for_each(|gate| _ = draft.cells[gate.index()].take());
    let first = &mut draft.cells[gates[0].index()];
    (first.cell, first.inputs) = (Cell::Multiplexer(Box::new(word)), inputs);
    Some(())
}
