//! The event loop, and what the bench may do to it.

use std::sync::Arc;

use super::cause::{Causes, Edge};
use super::cells::{Behaviour, Cell};
use super::chance::{Phase, PowerUp};
use super::draft::{Draft, instantiate};
use super::excerpt::Excerpt;
use super::ids::CellId;
use super::lanes::{Lanes, Levels};
use super::layout::{Gates, lay_out};
use super::log::{Entry, Log};
use super::pins::Pins;
use super::queue::Event;
use super::short_cuts::ShortCut;
use super::wires::Wires;
use crate::design::{ArcId, Design, OutputId, PlacedRule, WireId};
use crate::netlist::{FindingKind, Level, Message, Subject};
use crate::units::Time;

/// How one run differs from another of the same design.
pub(crate) struct Conditions<'a> {
    pub seed: u64,
    pub power_up: PowerUp,
    pub phase: Phase,
    /// The delay of every arc.
    pub delays: Vec<Time>,
    /// Whether breaking a rule makes the state that it guards unknown.
    pub spoils: &'a dyn Fn(&PlacedRule) -> bool,
    pub record_chains: bool,
    /// A stretch of time in which to note every edge.
    pub watch: Option<[Time; 2]>,
    /// The short cuts that are switched off.
    pub without: &'a [ShortCut],
}

/// What only power-up needs.
#[derive(Debug, Default)]
pub(super) struct Start {
    pub seed: u64,
    pub power_up: PowerUp,
    pub gates: Gates,
    /// Whether a wire's only driver gets to change it directly, once the circuit has settled.
    pub sole_drivers: bool,
    /// The level of every output as the power-on resets left it.
    pub resumed: Option<Arc<[Level]>>,
}

#[derive(Debug)]
pub(crate) struct Simulation {
    pub(super) wires: Wires,
    pub(super) cells: Vec<Cell>,
    pub(super) start: Start,
}

const INSTANTS_AT_A_TIME: i64 = 4096;

impl Simulation {
    /// A board of real parts runs for longer than this between two pauses of
    /// [`run_before`](Self::run_before).
    pub const SHORTEST_STRETCH: Time = Time::ps(4 * INSTANTS_AT_A_TIME);

    /// A simulation before power-up.
    pub fn new(design: &Arc<Design>, conditions: Conditions) -> Self {
        let mut draft = Draft {
            design,
            cells: instantiate(design, &conditions),
            delays: conditions.delays,
            spoils: design.rules.iter().map(conditions.spoils).collect(),
            records_chains: conditions.record_chains,
            tables: false,
            sole_drivers: false,
            buses: Vec::new(),
            bus_drivers: Vec::new(),
        };
        ShortCut::take_all(&mut draft, conditions.without);
        let sole_drivers = draft.sole_drivers;
        let (mut wires, cells, gates) = lay_out(design, draft);
        if let Some([from, to]) = conditions.watch {
            wires.log.watched = Some((from..=to, Vec::new()));
            (0..design.wires.len() as u32).for_each(|id| wires.follow(WireId(id)));
        }
        let Conditions { seed, power_up, .. } = conditions;
        Self { wires, cells, start: Start { seed, power_up, gates, sole_drivers, resumed: None } }
    }

    pub fn waive(&mut self, rule: &str, waived: bool) {
        self.wires.waive(rule, waived);
    }

    pub fn design(&self) -> &Arc<Design> {
        &self.wires.design
    }

    pub fn is_powered(&self) -> bool {
        !self.wires.settling
    }

    pub fn level(&self, wire: WireId) -> Level {
        self.wires.wires[wire.index()].level
    }

    /// The level of every wire, in the order of their handles.
    pub fn levels(&self) -> Vec<Level> {
        self.wires.wires.iter().map(|wire| wire.level).collect()
    }

    /// Whether any output drives the wire. A pull-up does not count.
    pub fn is_driven(&self, wire: WireId) -> bool {
        self.wires.is_driven(wire)
    }

    pub fn last_change(&self, wire: WireId) -> Time {
        self.wires.wires[wire.index()].edge.at
    }

    /// The same, with its cause.
    pub fn last_edge(&self, wire: WireId) -> Edge {
        self.wires.wires[wire.index()].edge
    }

    /// The level of every output, in the order of their handles.
    pub fn output_levels(&self) -> Vec<Level> {
        (0..self.wires.outputs.len() as u32)
            .map(|id| self.wires.output_level(OutputId(id)))
            .collect()
    }

    pub fn wire_of(&self, output: OutputId) -> WireId {
        self.wires.outputs[output.index()].wire
    }

    /// A further driver on a wire, for the bench.
    pub fn add_output(&mut self, wire: WireId) -> OutputId {
        self.wires.add_output(wire)
    }

    pub fn after(&mut self, earlier: Edge, arc: ArcId) -> Edge {
        self.wires.after(earlier, arc)
    }

    /// Drives one of the bench's outputs at a time that has not been run yet. Before power-up,
    /// time zero means from the start.
    #[inline]
    pub fn drive(&mut self, output: OutputId, level: Level, due: Edge) {
        if self.wires.settling && due.at == Time::ZERO {
            self.wires.set_output(output, level, due.cause);
        } else {
            self.wires.queue.push_drive(due, Event::Drive(output), Levels(level as u64));
        }
    }

    /// The same for the lines of a bus, lowest first: a number, or else Z on all.
    pub fn drive_lines(&mut self, lines: &[OutputId], number: Option<u32>, due: Edge) {
        let levels = number.map_or(Levels::all(Level::Z), |n| Levels::high(Lanes::of_number(n)));
        let driver = lines.first().and_then(|first| self.wires.places[first.index()]);
        match driver.filter(|(driver, _)| self.wires.bus_drivers[driver.index()].outputs == lines) {
            Some((driver, _)) if !self.wires.settling => {
                self.wires.queue.push_drive(due, Event::DriveLanes(driver), levels);
            }
            _ => (0..).zip(lines).for_each(|(i, &line)| self.drive(line, levels.lane(i), due)),
        }
    }

    pub fn fault(&mut self, at: Time, kind: FindingKind, subject: Subject, message: Message) {
        self.wires.log.fault(at, kind, subject, || message);
    }

    /// Runs the instants before `end`, and gives the first that it has not run. It pauses now and
    /// then, so that the bench can empty the journal and look for an interruption.
    #[inline(never)]
    pub fn run_before(&mut self, end: Time) -> Time {
        for _ in 0..INSTANTS_AT_A_TIME {
            let Some((now, events)) = self.wires.queue.pop_before(end) else { return end };
            self.wires.now = now;
            self.wires.apply(events);
            self.evaluate_cells();
        }
        self.wires.now + Time::STEP
    }

    /// The same, but it also stops after an instant at which one of these wires changes, and says so.
    pub fn run_to_change(&mut self, end: Time, watched: &[WireId]) -> (Time, bool) {
        for _ in 0..INSTANTS_AT_A_TIME {
            let Some((now, events)) = self.wires.queue.pop_before(end) else { return (end, false) };
            self.wires.now = now;
            self.wires.apply(events);
            self.evaluate_cells();
            if watched.iter().any(|&wire| self.last_change(wire) == now) {
                return (now + Time::STEP, true);
            }
        }
        (self.wires.now + Time::STEP, false)
    }

    #[inline(always)]
    pub(super) fn evaluate_cells(&mut self) {
        if self.wires.readers.awake.is_empty() {
            return;
        }
        while let Some(id) = self.wires.readers.awake.pop() {
            // Each arm makes its own pins, so that the first can keep them in registers.
            match &mut self.cells[id.index()] {
                Cell::Gated(gated) => gated.evaluate(&mut Pins::of(&mut self.wires, id)),
                cell => cell.behaviour().evaluate(&mut Pins::of(&mut self.wires, id)),
            }
        }
        while let Some(cell) = self.wires.upset.pop() {
            self.visit(cell, |cell, pins| cell.upset(pins));
        }
    }

    pub(super) fn visit(&mut self, id: CellId, act: impl FnOnce(&mut dyn Behaviour, &mut Pins)) {
        act(self.cells[id.index()].behaviour(), &mut Pins::of(&mut self.wires, id));
    }

    pub(super) fn cell_ids(&self) -> impl Iterator<Item = CellId> + use<> {
        (0..self.cells.len() as u32).map(CellId)
    }

    /// From now on the journal has the changes of these nets, and all violations and findings.
    pub fn follow(&mut self, wires: impl IntoIterator<Item = WireId>) {
        self.wires.log.journal.get_or_insert_default();
        wires.into_iter().for_each(|wire| self.wires.follow(wire));
    }

    /// Fills in an excerpt as it runs, and leaves it in the log.
    pub fn keep(&mut self, excerpt: Excerpt) {
        excerpt.histories.keys().for_each(|&wire| self.wires.follow(wire));
        self.wires.log.excerpt = Some(Box::new(excerpt));
    }

    pub fn follow_every_net(&mut self) {
        self.follow((0..self.design().netlist.nets.len() as u32).map(WireId));
    }

    /// What has happened since it was last cleared, if a journal is kept.
    pub fn journal(&self) -> &[(Time, Entry)] {
        self.wires.log.journal.as_deref().unwrap_or_default()
    }

    pub fn clear_journal(&mut self) {
        self.wires.log.journal.iter_mut().for_each(Vec::clear);
    }

    /// Checks what is still open at `end`: stuck strobes, overdue rows and fights.
    pub fn finish(&mut self, end: Time) {
        self.wires.now = end;
        for cell in self.cell_ids() {
            self.visit(cell, |cell, pins| cell.finish(pins));
        }
        if let Some(tape) = &mut self.wires.log.tape {
            tape.output_wires = self.wires.outputs.iter().map(|output| output.wire).collect();
        }
        self.wires.end_fights();
        self.wires.count_up();
        self.wires.log.sort_faults();
    }

    /// The log, the chains that it refers to, and the delays of this run.
    pub fn into_results(self) -> (Log, Causes, Vec<Time>) {
        (self.wires.log, self.wires.causes.unwrap_or_default(), self.wires.delays)
    }
}
