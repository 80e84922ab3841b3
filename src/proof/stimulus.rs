//! The windows of all that moves a board from outside: its bench, oscillators and Rust models.

use rustc_hash::FxHashMap;

use super::Recording;
use super::levels::{LevelSet, Way};
use super::marks::Marks;
use super::moment::{Moment, Span, Timeline};
use super::waveform::Waveform;
use super::window::{Change, Moves};
use crate::design::OutputId;
use crate::netlist::{ArcKind, Level};
use crate::sim::{Cause, Drive, Edge, Role, Step};
use crate::units::{Frequency, Time};

/// Junk that lasts no longer makes one window with the level after it, which halves the work.
const BRIEF_JUNK: Time = Time::us(1.0);

/// What a chain does to an edge that it brought at time zero in the recorded run.
#[derive(Clone, Copy, Default)]
struct Chain {
    span: Span,
    /// How much sooner and later the board's share of it can be.
    leeway: [Time; 2],
}

pub(super) struct Stimulus<'a> {
    recording: &'a Recording<'a>,
    /// In the order of their times.
    clock_edges: Vec<Edge>,
    /// The clock that the scenario's own steps keep time with.
    first_clock: Option<OutputId>,
    chains: FxHashMap<Cause, Chain>,
}

impl<'a> Stimulus<'a> {
    pub fn new(recording: &'a Recording<'a>) -> Self {
        let mut clock_edges = recording.tape.clock_edges.clone();
        clock_edges.sort_by_key(|edge| edge.at);
        let first_clock =
            clock_edges.last().map_or(recording.first_clock, |edge| edge.cause.clock());
        Self { recording, clock_edges, first_clock, chains: FxHashMap::default() }
    }

    fn chain(&mut self, time: &mut Timeline, cause: Cause) -> Chain {
        let Some((earlier, step)) = self.recording.causes.last_step(cause) else {
            return Chain::default();
        };
        if let Some(&chain) = self.chains.get(&cause.route()) {
            return chain;
        }
        let mut chain = self.chain(time, earlier);
        match step {
            Step::Arc(arc) => {
                let (recorded, [least, most]) =
                    (self.recording.delays[arc.index()], time.delay(arc));
                chain.span = time.span_after(chain.span, arc).shifted(-recorded);
                if self.recording.design.arcs[arc.index()].arc.kind != ArcKind::Bench {
                    chain.leeway =
                        [chain.leeway[0] + recorded - least, chain.leeway[1] + most - recorded];
                }
            }
            Step::Rival(rival) => {
                let own = chain.span.shifted(rival.offsets[0]);
                let other = self.chain(time, rival.cause).span.shifted(rival.offsets[1]);
                chain.span = time.hull(own, other);
                if rival.is_latest {
                    chain.span.early = own.early.not_before(other.early);
                }
            }
        }
        self.chains.insert(cause.route(), chain);
        chain
    }

    fn span(&mut self, time: &mut Timeline, edge: Edge) -> Span {
        self.chain(time, edge.cause).span.shifted(edge.at)
    }

    /// The edges of the host's clock up to an instant, the latest first.
    fn clock_edges_to(&self, at: Time) -> impl Iterator<Item = Edge> {
        self.clock_edges[..self.clock_edges.partition_point(|edge| edge.at <= at)]
            .iter()
            .rev()
            .copied()
    }

    /// When the bench reaches an instant of the recorded run. It keeps time by the host's clock.
    pub fn instant(&mut self, time: &mut Timeline, at: Time) -> Span {
        let clock_edge = self.clock_edges_to(at).next().unwrap_or_default();
        self.span(time, Edge { at, ..clock_edge })
    }

    fn marks(&self, edge: Edge, leeway: [Time; 2]) -> Marks {
        Marks::of(edge, edge.cause.clock().filter(|&clock| Some(clock) != self.first_clock), leeway)
    }

    /// When a drive may come, and its marks.
    fn time_of(&mut self, time: &mut Timeline, drive: &Drive) -> (Span, Marks) {
        let &Drive { output, due, asked, .. } = drive;
        let Chain { span, mut leeway } = self.chain(time, due.cause);
        // An edge that the host launches afresh is launched when the board's clock reaches it.
        if leeway != [Time::ZERO; 2]
            && self.clock_edges_to(due.at).take(4).any(|clock| clock.launch() == due.launch())
        {
            leeway = [Time::ZERO; 2];
        }
        let is_step =
            output.index() >= self.recording.design.outputs.len() && due.cause.clock().is_none();
        let mut span = span.shifted(due.at);
        if span.early.least <= asked + BRIEF_JUNK {
            let asked = self.instant(time, asked);
            span = match is_step && due.at <= drive.asked {
                true => asked,
                false => Span { late: time.latest(span.late, asked.late), ..span },
            };
        }
        (span, self.marks(due, leeway))
    }

    /// The windows of one of the bench's outputs, from its drives in the order of their times.
    pub fn play(&mut self, time: &mut Timeline, drives: &[&Drive], waveform: &mut Waveform) {
        let is_junk = |drive: &Drive| drive.due.role() == Role::Junk && drive.level != Level::Z;
        // The end of the last drive, unless that was junk, which a host keeps in its place.
        let (mut drives, mut last_due) = (drives.iter().copied().peekable(), None);
        while let Some(drive) = drives.next() {
            let before = waveform.levels_after(waveform.windows.len());
            let (mut span, marks) = self.time_of(time, drive);
            let mut change = Change { marks, ..Change::to(LevelSet::of(drive.level), before) };
            let may_swap = last_due.is_some_and(|last| !time.is_no_later(last, span.early));
            if is_junk(drive) {
                change = Change { marks, ..Change::to(LevelSet::KNOWN, before) };
                let is_brief =
                    |next: &&Drive| !is_junk(next) && next.due.at - drive.due.at <= BRIEF_JUNK;
                if let Some(next) = drives.next_if(is_brief) {
                    let (ends, marks) = self.time_of(time, next);
                    span.late = time.latest(span.late, ends.late);
                    change.after = LevelSet::of(next.level);
                    (change.during, change.marks) =
                        (change.during | change.after, change.marks | marks);
                }
                let count = if change.during == LevelSet::KNOWN { 1 } else { 2 };
                change.moves = Moves::at_most(span, [count; 2], 2);
            } else if may_swap {
                change.during |= waveform.outlook(time, waveform.windows.len(), span.early).during;
                change.after = change.during;
                change.moves = Moves::anywhere_in(Span {
                    late: time.latest(span.late, last_due.unwrap_or(span.late)),
                    ..span
                });
            } else {
                for way in Way::BOTH
                    .into_iter()
                    .filter(|&way| before.reaching(way, change.after) != LevelSet::NONE)
                {
                    change.moves.add(time, way, span, 1);
                }
            }
            last_due = (change.after != LevelSet::KNOWN || may_swap).then_some(span.late);
            if !change.moves.is_empty() {
                waveform.plan(time, span.early, change, Moment::NEVER);
            }
        }
    }

    pub fn oscillate(
        &self,
        time: &mut Timeline,
        output: OutputId,
        rate: Frequency,
        end: Time,
        waveform: &mut Waveform,
    ) {
        let edges = (1..).map(|number| (Way::BOTH[number as usize % 2], rate.after(number, 2)));
        for (way, at) in edges.take_while(|&(_, at)| at <= end) {
            let marks = self.marks(Edge::of_clock(at, output), Default::default());
            let mut change =
                Change { marks, ..Change::to(LevelSet::of(way.level()), LevelSet::KNOWN) };
            change.moves.add(time, way, Span::point(Moment::at(at)), 1);
            waveform.plan(time, Moment::at(at), change, Moment::NEVER);
        }
    }
}

/// A Rust model does not say what its edges answer, so they may come at any time.
pub(super) fn let_loose(time: &mut Timeline, waveform: &mut Waveform) {
    let span = Span { early: Moment::at(Time::STEP), late: Moment::NEVER };
    let change = Change {
        moves: Moves::anywhere_in(span),
        marks: Marks::OF_MODEL,
        ..Change::to(LevelSet::ALL, LevelSet::ALL)
    };
    waveform.plan(time, span.early, change, Moment::NEVER);
}
