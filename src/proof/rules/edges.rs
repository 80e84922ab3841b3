//! The edges that a wire may have, and the ways in which rules pair them.

use crate::netlist::{Level, Slope};
use crate::proof::levels::{LevelSet, Way};
use crate::proof::marks::Marks;
use crate::proof::moment::{Moment, Span, Timeline};
use crate::proof::waveform::Waveform;
use crate::units::Time;

/// The edges of one kind that a window may have. A list of them is of one waveform, in its order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub span: Span,
    pub marks: Marks,
    /// Its waveform, and its window's place in that.
    pub line: usize,
    pub place: usize,
    /// None for a move either way.
    way: Option<Way>,
    pub may_repeat: bool,
    /// No move the other way comes before it in its window.
    is_first: bool,
    /// The wire surely goes from one level to the other.
    pub is_sure: bool,
}

impl Edge {
    pub fn power_up() -> Self {
        let (span, marks) = (Span::default(), Marks::POWER_UP);
        Self {
            span,
            marks,
            line: usize::MAX,
            place: 0,
            way: None,
            may_repeat: false,
            is_first: true,
            is_sure: true,
        }
    }
}

/// The least time that a rule may measure or, as a negative one, the most.
#[derive(Clone, Debug, Default)]
pub(super) struct Tightest {
    /// With the two moments that it lies between.
    pub gap: Option<(Time, [Moment; 2])>,
    pub is_unknown: bool,
    /// The stretches in which the rule is not judged.
    pub waived: Vec<[Time; 2]>,
}

/// The kernel looks no further back for the clock edge that late data has missed.
const MOST_MISSED: usize = 16;

pub(super) struct Gauge<'a> {
    pub time: &'a mut Timeline,
    pub waveforms: &'a [Waveform],
    pub end: Moment,
}

impl Gauge<'_> {
    /// As an input sees them, which takes an undriven wire for `open`.
    pub fn edges(&self, line: usize, slope: Slope, open: Level) -> Vec<Edge> {
        let (waveform, end) = (&self.waveforms[line], self.time.most(self.end));
        let way = match slope {
            Slope::PowerUp => return vec![Edge::power_up()],
            Slope::Any => None,
            Slope::Rise => Some(Way::Up),
            Slope::Fall => Some(Way::Down),
        };
        let edges = waveform.windows.iter().enumerate().filter_map(|(place, window)| {
            let [before, during, after] =
                [waveform.levels_after(place), window.during, window.after]
                    .map(|it| it.sensed(open));
            let edge = Edge {
                span: window.span,
                marks: window.marks,
                line,
                place,
                way,
                ..Edge::power_up()
            };
            let Some(way) = way else {
                let may_repeat = window.total > 1;
                return Some(Edge { may_repeat, is_sure: !before.has(after), ..edge });
            };
            let (span, [from, to]) =
                (window.span_of(way)?, [!way, way].map(|way| LevelSet::of(way.level())));
            let may_repeat = window.counts[way as usize] > 1;
            let is_first =
                window.total == 1 || !may_repeat && before == from && window.during.count() == 2;
            let is_sure = !before.has(to) && after == to;
            (during.has(to) && during != to).then_some(Edge {
                span,
                may_repeat,
                is_first,
                is_sure,
                ..edge
            })
        });
        edges.filter(|edge| edge.span.early.least <= end).collect()
    }

    /// Whether one may come no later than the other. An edge does not come before itself if `is_strict`.
    #[inline]
    pub fn may_precede(&mut self, one: &Edge, other: &Edge, is_strict: bool) -> bool {
        match (one.line == other.line, one.place.cmp(&other.place)) {
            (true, order) if order.is_ne() => order.is_lt(),
            (true, _) if one.way == other.way => !is_strict || one.may_repeat,
            (true, _) if one.way.is_some() && other.way.is_some() => !other.is_first,
            _ => !self.time.precedes(other.span.late, one.span.early),
        }
    }

    /// For each of `to`, how many of `from` may come no later.
    pub fn counts_before(&mut self, from: &[Edge], to: &[Edge], is_strict: bool) -> Vec<usize> {
        let mut count = 0;
        Vec::from_iter(to.iter().map(|edge| {
            while from.get(count).is_some_and(|earlier| self.may_precede(earlier, edge, is_strict))
            {
                count += 1;
            }
            count
        }))
    }

    /// For each of `from`, the place of the first of `to` that may come no sooner.
    pub fn firsts_after(&mut self, from: &[Edge], to: &[Edge], is_strict: bool) -> Vec<usize> {
        let mut place = 0;
        Vec::from_iter(from.iter().map(|edge| {
            while to.get(place).is_some_and(|later| !self.may_precede(edge, later, is_strict)) {
                place += 1;
            }
            place
        }))
    }

    /// Notes the least time between two moments, of which a rule never measures less than `least`.
    #[inline]
    pub fn note(&mut self, tightest: &mut Tightest, [from, to]: [Moment; 2], least: Time) {
        let is_tighter = |gap: Time| tightest.gap.is_none_or(|(other, _)| gap.max(least) < other);
        if !is_tighter(to.least - self.time.most(from)) {
            return;
        }
        // A moment here is one end of its edge's span, and a rule is judged at the later edge.
        let (soonest, latest) =
            (from.least.max(to.least), self.time.most(from).max(self.time.most(to)));
        if tightest.waived.iter().any(|&[start, end]| start <= soonest && latest < end) {
            return;
        }
        let gap = self.time.gap(from, to);
        if is_tighter(gap) {
            tightest.gap = Some((gap.max(least), [from, to]));
        }
    }

    /// Notes two edges that should come in this order. If they may swap, the time is negative, as
    /// the search would measure it. Only a pulse can shrink no further than to nothing.
    #[inline]
    pub fn in_order(&mut self, tightest: &mut Tightest, from: &Edge, to: &Edge) {
        if from.marks.may_be_unrelated(to.marks) {
            let least = if from.line == to.line { Time::ZERO } else { -Time::STEP };
            self.note(tightest, [to.span.early.shifted(Time::STEP), to.span.early], least);
        }
        match from.line == to.line {
            true => self.note(tightest, [from.span.late, to.span.early], Time::ZERO),
            false => self.either_order(tightest, from.span.late, to.span.early),
        }
    }

    /// Notes two edges that may come in either order.
    pub fn either_order(&mut self, tightest: &mut Tightest, from: Moment, to: Moment) {
        match from.is_never() {
            true => tightest.is_unknown = true,
            false => self.note(tightest, [from, to], -Time::LONGEST),
        }
    }

    /// From the last of `from` to each of `to`.
    pub fn nearest(
        &mut self,
        tightest: &mut Tightest,
        from: &[Edge],
        to: &[Edge],
        is_strict: bool,
    ) {
        for (count, edge) in self.counts_before(from, to, is_strict).into_iter().zip(to) {
            if let Some(earlier) = from[..count].last() {
                self.in_order(tightest, earlier, edge);
            }
        }
    }

    /// From the last of `from` before each of `via` to the first of `to` after it.
    pub fn around(&mut self, tightest: &mut Tightest, [from, via, to]: [&[Edge]; 3]) {
        let places =
            self.counts_before(from, via, false).into_iter().zip(self.firsts_after(via, to, false));
        for ((count, place), via) in places.zip(via) {
            if let (Some(from), Some(mut to)) = (from[..count].last(), to.get(place).copied()) {
                // A window that holds both may also hold an edge from before.
                if (to.line, to.place) == (via.line, via.place) {
                    to.span.early = to.span.early.not_before(via.span.early);
                }
                self.in_order(tightest, from, &to);
            }
        }
    }

    /// From each change of some data back to the clock edges that it may be late for, by their places.
    pub fn late(
        &mut self,
        tightest: &mut Tightest,
        data: &[Edge],
        clocks: &[Edge],
        is_late: impl Fn(&mut Timeline, &Edge, usize) -> bool,
    ) {
        for (count, change) in self.counts_before(clocks, data, false).into_iter().zip(data) {
            for place in (count.saturating_sub(MOST_MISSED)..count).rev() {
                let clock = &clocks[place];
                if is_late(self.time, change, place) {
                    self.either_order(tightest, change.span.late, clock.span.early);
                } else if clock.is_sure && self.time.precedes(clock.span.late, change.span.early) {
                    break;
                }
            }
        }
    }

    /// The levels of a waveform as each of some edges comes, at its very instant or just before.
    pub fn levels(&mut self, line: usize, edges: &[Edge], is_before: bool) -> Vec<LevelSet> {
        let (waveform, mut begun) = (&self.waveforms[line], 0);
        let shift = if is_before { Time::ZERO } else { Time::STEP };
        let span = |edge: &Edge| Span { late: edge.span.late.shifted(shift), ..edge.span };
        edges.iter().map(|edge| waveform.levels_at(self.time, &mut begun, span(edge))).collect()
    }

    /// Those of some edges at which a waveform may have other levels than this one alone.
    pub fn unless(
        &mut self,
        edges: &[Edge],
        line: usize,
        level: LevelSet,
        open: Level,
    ) -> Vec<Edge> {
        let levels = self.levels(line, edges, false).into_iter().map(|levels| levels.sensed(open));
        edges
            .iter()
            .zip(levels)
            .filter(|&(_, levels)| levels != level)
            .map(|(edge, _)| *edge)
            .collect()
    }

    /// For each of some edges, the first moment from then on by which a waveform surely has a level.
    pub fn surely_by(
        &mut self,
        line: usize,
        level: LevelSet,
        open: Level,
        edges: &[Edge],
    ) -> Vec<Moment> {
        let (waveform, mut count) = (&self.waveforms[line], 0);
        Vec::from_iter(edges.iter().map(|edge| {
            // It has to keep that level at least until the edge has come.
            let is_spent = |time: &mut Timeline, count: usize| {
                waveform.levels_after(count).sensed(open) != level
                    || waveform.windows.get(count).is_some_and(|next| match edge.line == line {
                        true => count <= edge.place,
                        false => !time.precedes(edge.span.late, next.span.early),
                    })
            };
            while count <= waveform.windows.len() && is_spent(self.time, count) {
                count += 1;
            }
            match count.checked_sub(1) {
                Some(last) => {
                    waveform.windows.get(last).map_or(Moment::NEVER, |window| window.span.late)
                }
                None => Moment::default(),
            }
        }))
    }

    /// Notes the longest that it may be from an edge to a moment, or to the end of the run.
    pub fn longest(&mut self, tightest: &mut Tightest, from: Moment, to: Moment) {
        let to = self.time.not_after(to, self.end);
        self.note(tightest, [to, from], -Time::LONGEST);
    }
}
