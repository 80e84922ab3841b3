//! Finds the outputs that drive a bus side by side, and makes gangs of them.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::netlist::NetId;
use crate::numbered;
use crate::sim::bundles::{Bundle, MOST_GANGS};
use crate::sim::cells::{Cell, GatedWord, Multiplexer};
use crate::sim::circuit::{BundleId, CellId, GangId, OutputId, WireId};
use crate::sim::draft::Draft;
use crate::sim::lanes::MOST_LANES;

/// Fewer lanes than this are as quick one by one.
const NARROWEST: usize = 3;
/// A word cell has an input for each lane, and its enable.
const WIDEST: usize = MOST_LANES - 1;

/// The wires that could be bundles: named buses, and numbered nodes inside a package.
struct Buses {
    /// Each with its bundle, once it has a gang.
    buses: Vec<(Vec<WireId>, Option<BundleId>)>,
    /// Each wire's bus and lane.
    places: Vec<Option<(usize, u8)>>,
}

impl Buses {
    fn new(draft: &Draft) -> Self {
        let circuit = &draft.circuit;
        let mut all = Self { buses: Vec::new(), places: vec![None; draft.wire_count] };
        for bus in &circuit.netlist.buses {
            all.add(bus.lines.iter().map(|&net| circuit.wire(net)));
        }
        for (package, &first) in circuit.netlist.packages.iter().zip(&circuit.first_inner) {
            let mut stems = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
            for (wire, name) in (first..).zip(&package.part.inner) {
                stems.entry(numbered::stem(name)).or_default().push(WireId(wire));
            }
            stems.into_values().for_each(|wires| all.add(wires.into_iter()));
        }
        // Each swallowed pulse on a strobe is reported, which a gang does not do.
        draft.strobes.iter().for_each(|wire| all.places[wire.index()] = None);
        all
    }

    fn add(&mut self, lines: impl Iterator<Item = WireId>) {
        let mut wires = Vec::new();
        for wire in lines {
            let place = &mut self.places[wire.index()];
            if wires.len() < MOST_LANES && place.is_none() && !NetId(wire.0).is_rail() {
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

    /// Makes a gang of some outputs, if they are on neighbouring lanes of a bus.
    fn gang(&mut self, draft: &mut Draft, outputs: Vec<OutputId>) -> Option<GangId> {
        let in_a_row = outputs.windows(2).all(|two| self.are_neighbours(draft, [two[0], two[1]]));
        let wide = (NARROWEST..=WIDEST).contains(&outputs.len());
        let (bus, lane) = self.place(draft, *outputs.first().filter(|_| in_a_row && wide)?)?;
        let (wires, id) = &mut self.buses[bus];
        let id = *id.get_or_insert_with(|| {
            draft.bundles.push(Bundle::new(wires));
            BundleId(draft.bundles.len() as u32 - 1)
        });
        let bundle =
            Some(&mut draft.bundles[id.index()]).filter(|own| own.gangs.len() < MOST_GANGS)?;
        let gang = GangId(draft.gangs.len() as u32);
        draft.gangs.push(bundle.add_gang((id, gang), lane, outputs));
        Some(gang)
    }
}

/// Lanes stay apart if their delays differ, and when each needs chains of its own.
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
    let netlist = draft.circuit.netlist.clone();
    for (id, _) in netlist.numbered_packages().filter(|(_, package)| package.is_host()) {
        let mut outputs = Vec::from_iter(draft.circuit.outputs_of(id).map(|(output, _)| output));
        let cells = netlist.package(id).wired_sections().flat_map(|section| &section.cells);
        let mut by_bench = cells.flat_map(|cell| {
            let is_stimulus = matches!(cell, crate::netlist::cell::Cell::Stimulus(..));
            std::iter::repeat_n(is_stimulus, cell.outputs().len())
        });
        outputs.retain(|_| by_bench.next() == Some(true));
        let rows = outputs.chunk_by(|&one, &next| buses.are_neighbours(draft, [one, next]));
        for row in Vec::from_iter(rows) {
            buses.gang(draft, row.to_vec());
        }
    }
}

fn memories(draft: &mut Draft, buses: &mut Buses) {
    for index in 0..draft.cells.len() {
        let placed = &mut draft.cells[index];
        let output = |&line: &usize| OutputId(placed.slot.first_output + line as u32);
        let outputs = placed.cell.behaviour().word_outputs().iter().map(output).collect();
        buses.gang(draft, outputs);
    }
}

fn drivers_and_latches(draft: &mut Draft, buses: &mut Buses) {
    let mut upset_by = FxHashMap::<CellId, Vec<usize>>::default();
    for (index, placed) in draft.cells.iter().enumerate() {
        if let Cell::Span(span) = &placed.cell {
            span.upsets.iter().for_each(|&cell| upset_by.entry(cell).or_default().push(index));
        }
    }
    let mut alike = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    for (id, placed) in (0..).map(CellId).zip(&draft.cells) {
        let output = OutputId(placed.slot.first_output);
        if let Cell::Gated(gated) = &placed.cell
            && let Some(place) = buses.place(draft, output)
        {
            let delays = &draft.delays[placed.slot.first_arc as usize..][..gated.arcs()];
            let likeness =
                (placed.inputs[1], placed.open, gated.inverted, delays, upset_by.get(&id));
            alike.entry(likeness).or_default().push((place, id));
        }
    }
    for row in rows(alike.into_values()) {
        if let Some(gang) = buses.gang(draft, outputs(draft, &row)) {
            fuse(draft, gang, &row);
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
    cells.iter().map(|cell| OutputId(draft.cells[cell.index()].slot.first_output)).collect()
}

/// Puts one cell in the place of the first of some.
fn fuse(draft: &mut Draft, gang: GangId, members: &[CellId]) {
    let (mut cells, mut inputs, mut enable) = (Vec::new(), Vec::new(), None);
    for member in members {
        if let (Cell::Gated(gated), wires) = draft.cells[member.index()].take() {
            cells.push(gated);
            inputs.push(wires[0]);
            enable = Some(wires[1]);
        }
    }
    inputs.extend(enable);
    let first = &mut draft.cells[members[0].index()];
    let word = GatedWord::new(gang, &cells, &draft.delays[first.slot.first_arc as usize..]);
    (first.cell, first.inputs) = (Cell::Other(Box::new(word)), inputs);
}

fn multiplexers(draft: &mut Draft, buses: &mut Buses) {
    let mut alike = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    let (mut stages, mut twins) = (FxHashMap::default(), FxHashMap::default());
    for (id, placed) in (0..).map(CellId).zip(&draft.cells) {
        let Cell::Gate(gate) = &placed.cell else { continue };
        let output = OutputId(placed.slot.first_output);
        let delays = &draft.delays[placed.slot.first_arc as usize..][..4 * placed.inputs.len()];
        let formula = std::ptr::from_ref(gate.function.formula());
        let (likeness, wire) =
            ((formula, gate.open_collector, placed.open, delays), draft.wire_of(output));
        if let Some(place) = buses.place(draft, output) {
            alike.entry(likeness).or_default().push((place, id));
        }
        // Two chips on one select have a stage each for it, and the two always agree.
        if wire.index() >= draft.circuit.joined.len() && !gate.open_collector {
            twins.insert(wire, *stages.entry((likeness, &placed.inputs)).or_insert(wire));
        }
    }
    let package = |draft: &Draft, cell: CellId| {
        draft.circuit.outputs[draft.cells[cell.index()].slot.first_output as usize].0
    };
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
    let inputs =
        Vec::from_iter(each.into_iter().flatten().chain(common.iter().map(|own| &own[0])).copied());
    let common = Vec::from_iter(operands.iter().map(|wires| is_common(&wires)));
    let mut word = Multiplexer::new(gate, gates.len(), &common)?;
    word.gang = buses.gang(draft, outputs(draft, gates))?;
    gates.iter().for_each(|gate| _ = draft.cells[gate.index()].take());
    let first = &mut draft.cells[gates[0].index()];
    (first.cell, first.inputs) = (Cell::Multiplexer(Box::new(word)), inputs);
    Some(())
}
