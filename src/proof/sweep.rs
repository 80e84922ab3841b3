//! Takes the windows through a whole design, cell by cell from its inputs on.
//!
//! A cell that is in no loop has all its inputs' windows before it starts, so its own are merged
//! before anything reads them. The cells of a loop take turns, in the order of the least times.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxBuildHasher;

use super::cells::{Behaviour, Logic, Pins, Reader, behaviour, heeded_inputs};
use super::levels::LevelSet;
use super::moment::{Moment, Timeline};
use super::stimulus::{Stimulus, let_loose};
use super::waveform::{Echo, Waveform};
use super::{Obstacle, Recording};
use crate::design::{ArcId, OutputId, WireId};
use crate::netlist::cell::Cell;
use crate::netlist::{Input, Level, Stage, Term};
use crate::units::Time;

/// A cell, or a wire that has to be resolved. Its inputs and outputs are waveforms.
struct Node<'a> {
    behaviour: Box<dyn Behaviour + 'a>,
    inputs: Vec<Reader>,
    outputs: Vec<usize>,
    first_arc: u32,
    longest: Time,
    open: Level,
}

impl<'a> Node<'a> {
    fn new(
        behaviour: Box<dyn Behaviour + 'a>,
        inputs: impl Iterator<Item = usize>,
        outputs: Vec<usize>,
    ) -> Self {
        let inputs = inputs.map(|waveform| Reader { waveform, read: 0, is_new: false }).collect();
        Self { behaviour, inputs, outputs, first_arc: 0, longest: Time::ZERO, open: Level::Z }
    }

    /// The start of the first window that it has yet to read.
    fn next(&self, waveforms: &[Waveform]) -> Option<Moment> {
        let unread = self
            .inputs
            .iter()
            .filter_map(|input| waveforms[input.waveform].windows.get(input.read));
        unread.map(|window| window.span.early).min_by_key(|start| start.least)
    }

    /// Reads the windows that begin at one moment. With none, it is time zero.
    fn step(&mut self, sweep: &mut Sweep, now: Option<Moment>) {
        let mut echo = None::<Echo>;
        for input in &mut self.inputs {
            let waveform = &mut sweep.waveforms[input.waveform];
            let window =
                waveform.windows.get(input.read).filter(|window| Some(window.span.early) == now);
            if let Some(window) =
                window.filter(|it| !it.is_fresh && echo.is_none_or(|echo| echo.hops < it.hops))
            {
                echo = Some(Echo { hops: window.hops, ends: sweep.time.most(window.span.late) });
            }
            input.is_new = window.is_some();
            input.read += usize::from(input.is_new);
            waveform.read = waveform.read.max(input.read);
        }
        let Self { behaviour, inputs, outputs, first_arc, longest, open } = self;
        let (time, waveforms) = (&mut sweep.time, &mut sweep.waveforms[..]);
        let (first_arc, longest, open, start) =
            (*first_arc, *longest, *open, now.unwrap_or(Moment::at(Time::STEP)));
        let mut pins =
            Pins { time, waveforms, inputs, outputs, first_arc, longest, open, now: start, echo };
        if now.is_some() { behaviour.evaluate(&mut pins) } else { behaviour.start(&mut pins) }
    }
}

/// The first waveforms are those of the wires, in their order.
pub(super) struct Sweep {
    pub time: Timeline,
    pub waveforms: Vec<Waveform>,
    /// The latest that the run ends.
    pub end: Moment,
    /// How many more times cells may be evaluated.
    work_left: u64,
}

impl Sweep {
    /// Works out the waveforms of some wires. Those of the rest may be left empty.
    pub fn run(
        recording: &Recording,
        stimulus: &mut Stimulus,
        wanted: &[WireId],
        work: u64,
    ) -> Result<Self, Obstacle> {
        let mut time = Timeline::new(recording.design);
        let end = stimulus.instant(&mut time, recording.end).late;
        let waveforms =
            recording.tape.wires.iter().map(|&level| Waveform::new(LevelSet::of(level)));
        let mut sweep = Self { time, waveforms: waveforms.collect(), end, work_left: work };
        let (mut nodes, outputs) = sweep.wire_up(recording);
        let mut is_kept = vec![false; sweep.waveforms.len()];
        wanted.iter().for_each(|wire| is_kept[wire.index()] = true);
        let (groups, mut readers_left) = in_order(&nodes, &is_kept);

        let mut drives = vec![Vec::new(); outputs.len()];
        recording.tape.drives.iter().for_each(|drive| drives[drive.output.index()].push(drive));
        let is_needed = |waveform: usize| is_kept[waveform] || readers_left[waveform] > 0;
        for (mut drives, &own) in
            drives.into_iter().zip(&outputs).filter(|(_, own)| is_needed(**own))
        {
            drives.sort_by_key(|drive| drive.due.at.max(drive.asked));
            stimulus.play(&mut sweep.time, &drives, &mut sweep.waveforms[own]);
        }
        for placed in recording.design.cells() {
            let own = outputs[placed.first_output.index()..][..placed.outputs.len()].iter();
            for &own in own.filter(|own| is_needed(**own)) {
                let (end, waveform) = (sweep.time.most(end), &mut sweep.waveforms[own]);
                match placed.cell {
                    Cell::Oscillator(_, rate) => stimulus.oscillate(
                        &mut sweep.time,
                        placed.first_output,
                        rate,
                        end,
                        waveform,
                    ),
                    Cell::Socket(_) => let_loose(&mut sweep.time, waveform),
                    _ => {}
                }
            }
        }

        for group in groups {
            sweep.settle(&mut nodes, &group)?;
            for input in group.iter().flat_map(|&node| &nodes[node].inputs) {
                readers_left[input.waveform] -= 1;
                if readers_left[input.waveform] == 0 && !is_kept[input.waveform] {
                    sweep.waveforms[input.waveform].windows = Vec::new();
                }
            }
        }
        Ok(sweep)
    }

    fn add_waveform(&mut self, first: Level) -> usize {
        self.waveforms.push(Waveform::new(LevelSet::of(first)));
        self.waveforms.len() - 1
    }

    /// The nodes, and the waveform of each output. A wire's only driver mostly shares the wire's.
    fn wire_up<'a>(
        &mut self,
        &Recording { design, tape, .. }: &Recording<'a>,
    ) -> (Vec<Node<'a>>, Vec<usize>) {
        let mut never_floats = vec![false; tape.output_wires.len()];
        for placed in design
            .cells()
            .filter(|placed| !matches!(placed.cell, Cell::Stimulus(..) | Cell::Socket(_)))
        {
            for (output, (_, stage)) in (placed.first_output.index()..).zip(placed.cell.outputs()) {
                never_floats[output] = stage == Stage::TotemPole;
            }
        }
        let mut drivers = vec![Vec::new(); design.wires.len()];
        (0..)
            .map(OutputId)
            .zip(&tape.output_wires)
            .for_each(|(output, wire)| drivers[wire.index()].push(output));
        let mut outputs = Vec::from_iter(tape.output_wires.iter().map(|wire| wire.index()));
        let mut nodes = Vec::new();
        for (wire, placed) in design.wires.iter().enumerate() {
            let tell = design.splits.get(&WireId(wire as u32));
            let has_rest = placed.rest != Level::Z || placed.is_kept;
            let is_shared =
                matches!(drivers[wire][..], [only] if !has_rest || never_floats[only.index()]);
            if is_shared && tell.is_none() && !placed.is_rail {
                continue;
            }
            for output in &drivers[wire] {
                outputs[output.index()] = self
                    .add_waveform(tape.outputs.get(output.index()).copied().unwrap_or(Level::Z));
            }
            let rest = if placed.is_kept {
                LevelSet::DRIVEN | LevelSet::of(placed.rest)
            } else {
                LevelSet::of(placed.rest)
            };
            let inputs = || drivers[wire].iter().map(|output| outputs[output.index()]);
            for wire in [wire]
                .into_iter()
                .filter(|_| !placed.is_rail && !drivers[wire].is_empty())
                .chain(tell.and_then(|tell| Some((*tell)?.index())))
            {
                nodes.push(Node::new(
                    Box::new(Logic::wire(tell.is_none().then_some(rest))),
                    inputs(),
                    vec![wire],
                ));
            }
        }
        for placed in design.cells() {
            let Some(behaviour) = behaviour(design, placed) else { continue };
            let inputs = placed.inputs[..heeded_inputs(placed)].iter().map(|wire| wire.index());
            let own = outputs[placed.first_output.index()..][..placed.outputs.len()].to_vec();
            let delays = placed.arcs.clone().map(|arc| self.time.delay(ArcId(arc as u32))[1]);
            nodes.push(Node {
                first_arc: placed.arcs.start as u32,
                longest: delays.max().unwrap_or_default(),
                open: design.netlist.package(placed.package).part.family.open_input,
                ..Node::new(behaviour, inputs, own)
            });
        }
        (nodes, outputs)
    }

    /// Runs one node, or those of a loop, to the end of the run.
    fn settle(&mut self, nodes: &mut [Node], group: &[usize]) -> Result<(), Obstacle> {
        let mut readers = rustc_hash::FxHashMap::<usize, Vec<usize>>::default();
        for (member, &node) in group.iter().enumerate() {
            nodes[node].step(self, None);
            nodes[node]
                .inputs
                .iter()
                .for_each(|input| readers.entry(input.waveform).or_default().push(member));
        }
        // For each member, itself and the members that read it.
        let wakes = Vec::from_iter(group.iter().enumerate().map(|(member, &node)| {
            let outputs = nodes[node].outputs.iter();
            let mut woken = Vec::from_iter(
                outputs.flat_map(|output| readers.get(output)).flatten().copied().chain([member]),
            );
            woken.sort_unstable();
            woken.dedup();
            woken
        }));
        let end = self.time.most(self.end);
        // Each member's place in the queue may be too early, but is never too late.
        let mut queued = vec![Time::ZERO; group.len()];
        let mut queue =
            BinaryHeap::from_iter((0..group.len()).map(|member| Reverse((Time::ZERO, member))));
        while let Some(Reverse((at, member))) = queue.pop() {
            if queued[member] != at {
                continue;
            }
            queued[member] = Time::LONGEST;
            let node = &mut nodes[group[member]];
            let mut has_planned = false;
            while let Some(now) = node.next(&self.waveforms).filter(|now| now.least <= end) {
                let is_first = queue.peek().is_none_or(|Reverse((next, _))| now.least <= *next);
                if !is_first || has_planned && group.len() > 1 {
                    (queued[member], _) = (now.least, queue.push(Reverse((now.least, member))));
                    break;
                }
                self.work_left = self
                    .work_left
                    .checked_sub(1)
                    .filter(|_| !self.time.is_full())
                    .ok_or(Obstacle::TooLong)?;
                node.step(self, Some(now));
                has_planned = true;
            }
            for &reader in wakes[member].iter().filter(|&&reader| has_planned && reader != member) {
                let outputs =
                    nodes[group[member]].outputs.iter().map(|&output| &self.waveforms[output]);
                let unread = outputs.filter_map(|waveform| waveform.first_unread());
                if let Some(at) = unread.min().filter(|&at| at < queued[reader]) {
                    queued[reader] = at;
                    queue.push(Reverse((at, reader)));
                }
            }
        }
        for &output in group.iter().flat_map(|&node| &nodes[node].outputs) {
            self.waveforms[output].tidy(&mut self.time);
        }
        Ok(())
    }

    /// Adds the waveform of a formula of some wires, with no delay.
    pub fn condition(
        &mut self,
        formula: &Term<Input>,
        wires: &[WireId],
        open: Level,
    ) -> Result<usize, Obstacle> {
        let own = self.add_waveform(Level::X);
        let inputs = wires.iter().map(|wire| wire.index());
        self.settle(
            &mut [Node {
                open,
                ..Node::new(Box::new(Logic::condition(formula)), inputs, vec![own])
            }],
            &[0],
        )?;
        Ok(own)
    }
}

/// The nodes on which the kept waveforms depend, each loop together and after all that it reads;
/// and how many of their inputs read each waveform.
fn in_order(nodes: &[Node], is_kept: &[bool]) -> (Vec<Vec<usize>>, Vec<usize>) {
    let mut writers = vec![None; is_kept.len()];
    for (place, node) in nodes.iter().enumerate() {
        node.outputs.iter().for_each(|&output| writers[output] = Some(place));
    }
    let mut pending = Vec::from_iter(
        writers.iter().zip(is_kept).filter_map(|(writer, &is_kept)| writer.filter(|_| is_kept)),
    );
    let (mut graph, mut is_seen) =
        (DiGraphMap::<_, (), FxBuildHasher>::default(), vec![false; nodes.len()]);
    let mut readers = vec![0; is_kept.len()];
    while let Some(node) = pending.pop() {
        if std::mem::replace(&mut is_seen[node], true) {
            continue;
        }
        graph.add_node(node);
        for input in &nodes[node].inputs {
            readers[input.waveform] += 1;
            if let Some(writer) = writers[input.waveform] {
                graph.add_edge(node, writer, ());
                pending.push(writer);
            }
        }
    }
    (kosaraju_scc(&graph), readers)
}
