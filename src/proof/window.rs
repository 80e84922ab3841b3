//! A stretch of time in which a wire may move, and what is known of it from some moment on.

use super::levels::{LevelSet, Way};
use super::marks::Marks;
use super::moment::{Moment, Span, Timeline};
use crate::netlist::Level;

/// A count of edges that stands for any number.
pub(super) const MANY: u8 = u8::MAX;

/// When a wire may go down and when up, and how often at most.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moves {
    pub spans: [Option<Span>; 2],
    pub counts: [u8; 2],
    /// Both ways together. One cause may move it either way, but not both.
    pub total: u8,
}

impl Moves {
    /// Any number of edges either way.
    pub fn anywhere_in(span: Span) -> Self {
        Self::at_most(span, [MANY; 2], MANY)
    }

    pub fn at_most(span: Span, counts: [u8; 2], total: u8) -> Self {
        Self { spans: [Some(span); 2], counts, total }
    }

    /// Counts the edges of some other moves too.
    pub fn count_in(&mut self, counts: [u8; 2], total: u8) {
        self.counts = [0, 1].map(|way| self.counts[way].saturating_add(counts[way]));
        self.total = self.total.saturating_add(total);
    }

    pub fn span(&self, way: Way) -> Option<Span> {
        self.spans[way as usize]
    }

    pub fn count(&self, way: Way) -> u8 {
        self.counts[way as usize]
    }

    pub fn is_empty(&self) -> bool {
        self.spans[0].is_none() && self.spans[1].is_none()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Way, Span)> + use<'_> {
        Way::BOTH.into_iter().filter_map(|way| Some((way, self.span(way)?)))
    }

    pub fn add(&mut self, time: &mut Timeline, way: Way, span: Span, count: u8) {
        time.widen(&mut self.spans[way as usize], span);
        self.counts[way as usize] = self.count(way).saturating_add(count);
        self.total = self.total.saturating_add(count);
    }

    /// The span of all of them.
    pub fn hull(&self, time: &mut Timeline) -> Option<Span> {
        match self.spans {
            [Some(down), Some(up)] => Some(time.hull(down, up)),
            [down, up] => down.or(up),
        }
    }

    /// Between two levels, edges down and up take turns. That limits how many there can be.
    pub fn take_turns(&mut self, [before, during, after]: [LevelSet; 3]) {
        for way in Way::BOTH {
            let may_move = self.span(way).is_some() && during.count() > 1;
            self.counts[way as usize] = if may_move { self.count(way).min(self.total) } else { 0 };
        }
        for way in Way::BOTH {
            let may_gain = before.has(during.end(!way)) && after.has(during.end(way));
            if during.count() == 2 {
                let most = self.count(!way).saturating_add(may_gain.into());
                self.counts[way as usize] = self.count(way).min(most);
            }
            if self.count(way) == 0 {
                self.spans[way as usize] = None;
            }
        }
        self.total = self.total.min(self.counts[0].saturating_add(self.counts[1]));
    }
}

/// From the start of its span, a wire's window overrules all its earlier ones. After the span's end
/// the wire stands still, until a later window begins.
#[derive(Clone, Debug)]
pub(super) struct Window {
    pub span: Span,
    /// The spans of its edges, unless that is its own for every way that has a count.
    detail: Option<Box<[Option<Span>; 2]>>,
    /// Those of a window that is not fresh include the counts of the one before.
    pub counts: [u8; 2],
    pub total: u8,
    /// How many cells of a loop have passed it on, each overruling its own last window.
    pub hops: u8,
    /// These include the levels before and after it.
    pub during: LevelSet,
    pub after: LevelSet,
    /// The window before it has surely ended, so all that was said of that one stands.
    pub is_fresh: bool,
    pub marks: Marks,
}

impl Window {
    pub fn new(span: Span, change: &Change, is_fresh: bool) -> Self {
        let &Change { moves: Moves { spans, counts, total }, during, after, marks } = change;
        let is_plain = (0..2).all(|way| spans[way] == (counts[way] > 0).then_some(span));
        let detail = (!is_plain).then(|| Box::new(spans));
        Self { span, detail, counts, total, hops: 0, during, after, is_fresh, marks }
    }

    #[inline]
    pub fn span_of(&self, way: Way) -> Option<Span> {
        match &self.detail {
            Some(spans) => spans[way as usize],
            None => (self.counts[way as usize] > 0).then_some(self.span),
        }
    }

    /// Whether it is an edge to a known level that always comes by the same arcs.
    pub fn is_one_sure_edge(&self) -> bool {
        let is_exact = self.span.early == self.span.late && !self.span.early.is_anchored();
        is_exact && self.after.count() == 1 && self.total == 1
    }

    pub fn moves(&self) -> Moves {
        Moves {
            spans: [self.span_of(Way::Down), self.span_of(Way::Up)],
            counts: self.counts,
            total: self.total,
        }
    }
}

/// What a cell makes of its inputs, for one output.
#[derive(Clone, Copy, Debug)]
pub(super) struct Change {
    pub moves: Moves,
    pub during: LevelSet,
    pub after: LevelSet,
    pub marks: Marks,
}

impl Change {
    /// One with no edges yet.
    pub fn to(after: LevelSet, during: LevelSet) -> Self {
        Self { moves: Moves::default(), during: during | after, after, marks: Marks::NONE }
    }
}

/// All that a wire may do from some moment on, as far as its windows are known.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outlook {
    pub moves: Moves,
    pub during: LevelSet,
    pub after: LevelSet,
    /// No edge comes later. Once it has settled, this and the marks are those of its last window.
    pub until: Moment,
    pub marks: Marks,
    pub is_settled: bool,
}

impl Outlook {
    pub fn settled(levels: LevelSet, until: Moment, marks: Marks) -> Self {
        Self {
            moves: Moves::default(),
            during: levels,
            after: levels,
            until,
            marks,
            is_settled: true,
        }
    }

    /// As an input reads it, which takes an undriven wire for `open`.
    pub fn sensed(mut self, open: Level) -> Self {
        (self.during, self.after) = (self.during.sensed(open), self.after.sensed(open));
        if self.during.count() == 1 {
            self.moves = Moves::default();
        }
        self
    }

    pub fn inverted(mut self, is_inverted: bool) -> Self {
        if is_inverted {
            (self.during, self.after) = (!self.during, !self.after);
            self.moves.spans.reverse();
            self.moves.counts.reverse();
        }
        self
    }
}
