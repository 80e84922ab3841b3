//! The windows of one output or wire, and how a cell adds to them.

use super::levels::{LevelSet, Way};
use super::marks::Marks;
use super::moment::{Moment, Span, Timeline};
use super::window::{Change, MANY, Moves, Outlook, Window};
use crate::units::Time;

/// An outlook that would need more windows than this is taken to be anything at all.
const LONGEST_LOOK_BACK: usize = 12;
/// A window that so many cells of a loop have passed on is taken to go round for ever.
const MOST_HOPS: u8 = 5;

/// A window that a cell has just read, and that overrules an earlier one.
#[derive(Clone, Copy)]
pub(super) struct Echo {
    pub hops: u8,
    /// The latest that it ends.
    pub ends: Time,
}

#[derive(Debug, Default)]
pub(super) struct Waveform {
    /// Its level at power-up.
    pub first: LevelSet,
    pub windows: Vec<Window>,
    /// How many of them some cell has read. The rest may still be merged.
    pub read: usize,
}

impl Waveform {
    pub fn new(first: LevelSet) -> Self {
        Self { first, ..Self::default() }
    }

    /// The levels once so many windows have ended.
    #[inline]
    pub fn levels_after(&self, count: usize) -> LevelSet {
        count.checked_sub(1).map_or(self.first, |last| self.windows[last].after)
    }

    /// The least time of the first window that no cell has read.
    pub fn first_unread(&self) -> Option<Time> {
        self.windows.get(self.read).map(|window| window.span.early.least)
    }

    /// Whether so many windows have surely ended before a moment.
    #[inline]
    pub fn has_settled(&self, time: &mut Timeline, count: usize, now: Moment) -> bool {
        count == 0 || time.precedes(self.windows[count - 1].span.late, now)
    }

    /// What its first `count` windows allow from a moment on.
    pub fn outlook(&self, time: &mut Timeline, count: usize, now: Moment) -> Outlook {
        let Some(last) = self.windows[..count].last() else {
            return Outlook::settled(self.first, Moment::default(), Marks::NONE);
        };
        let mut outlook = Outlook::settled(last.after, last.span.late, last.marks);
        let mut is_counted = false;
        for (steps, window) in self.windows[..count].iter().rev().enumerate() {
            if time.precedes(window.span.late, now) {
                outlook.during |= window.after;
                return outlook;
            }
            if steps == LONGEST_LOOK_BACK {
                let moves = Moves::anywhere_in(time.between(now, outlook.until));
                return Outlook { moves, during: LevelSet::ALL, marks: Marks::ANY, ..outlook };
            }
            (outlook.is_settled, outlook.marks) = (false, outlook.marks | window.marks);
            outlook.during |= window.during;
            for way in Way::BOTH {
                let span = window.span_of(way).filter(|span| !time.precedes(span.late, now));
                if let Some(span) = span.and_then(|span| time.cut(span, outlook.until)) {
                    time.widen(&mut outlook.moves.spans[way as usize], span);
                }
            }
            if !is_counted {
                outlook.moves.count_in(window.counts, window.total);
            }
            if time.is_no_later(window.span.early, now) {
                return outlook;
            }
            is_counted = !window.is_fresh;
        }
        outlook.during |= self.first;
        outlook
    }

    /// The levels that it may have just before any instant of a span, by its first `count` windows.
    pub fn levels_before(&self, time: &mut Timeline, mut count: usize, span: Span) -> LevelSet {
        while count > 0 && time.is_no_later(span.late, self.windows[count - 1].span.early) {
            count -= 1;
        }
        match self.has_settled(time, count, span.early) {
            true => self.levels_after(count),
            false => self.outlook(time, count, span.early).during,
        }
    }

    /// The same by all its windows, once they are tidy, for spans that are asked about in order.
    /// `begun` keeps the place.
    pub fn levels_at(&self, time: &mut Timeline, begun: &mut usize, span: Span) -> LevelSet {
        while self
            .windows
            .get(*begun)
            .is_some_and(|next| !time.is_no_later(span.late, next.span.early))
        {
            *begun += 1;
        }
        self.levels_before(time, *begun, span)
    }

    /// Adds what a cell's inputs may make it do from `now` on. Delays are inertial, so what it was
    /// going to do may still happen up to `cancels`, or may not.
    pub fn plan(&mut self, time: &mut Timeline, now: Moment, change: Change, cancels: Moment) {
        self.pass_on(time, now, change, cancels, None);
    }

    /// The same, where an input's window that overrules may be going round a loop.
    pub fn pass_on(
        &mut self,
        time: &mut Timeline,
        now: Moment,
        mut change: Change,
        cancels: Moment,
        echo: Option<Echo>,
    ) {
        let count = self.windows.len();
        if self.has_settled(time, count, now) {
            return self.begin(time, now, change);
        }
        let is_passed_on =
            |echo: &Echo| change.moves.iter().any(|(_, span)| time.most(span.late) >= echo.ends);
        let hops = echo.filter(is_passed_on).map_or(0, |echo| echo.hops.saturating_add(1));
        let cancels = time.latest(cancels, now);
        // Windows that overrule take no time to go round a loop. Two whose starts are in no sure
        // order would follow each other for ever.
        let last = self.windows.last().filter(|last| !last.is_fresh);
        let now = last.map_or(now, |last| match time.is_no_later(last.span.early, now) {
            true => now,
            false => time.earliest(last.span.early, now),
        });
        let pending = self.outlook(time, count, now);
        for (way, span) in pending.moves.iter() {
            if change.moves.span(way) != Some(span)
                && let Some(span) = time.cut(span, cancels)
            {
                change.moves.add(time, way, span, 0);
            }
        }
        change.moves.count_in(pending.moves.counts, pending.moves.total);
        (change.during, change.marks) =
            (change.during | pending.during, change.marks | pending.marks);
        let mut until =
            change.moves.iter().fold(now, |until, (_, span)| time.latest(until, span.late));
        if hops > MOST_HOPS {
            until = Moment::NEVER;
            change.moves = Moves::anywhere_in(Span { early: now, late: until });
        }
        if until.is_never() {
            change = Change { after: change.during, marks: change.marks.endless(), ..change };
        }
        if until.is_never() || echo.is_some_and(|echo| echo.hops > 1) {
            change.moves.count_in([MANY; 2], MANY);
        }
        if self.covers(time, Span { early: now, late: until }, &change) {
            return;
        }
        self.overrule(time, Span { early: now, late: until }, change);
        self.windows.last_mut().into_iter().for_each(|last| last.hops = hops);
    }

    /// Whether the last window allows all of a change, and would end no sooner for it.
    fn covers(&self, time: &mut Timeline, span: Span, change: &Change) -> bool {
        let Some(last) = self.windows.last() else { return false };
        let is_alike = time.most(last.span.late).min(Time::LONGEST)
            == time.most(span.late).min(Time::LONGEST)
            && last.after == change.after
            && change.during.is_within(last.during)
            && last.marks == last.marks | change.marks
            && last.total >= change.moves.total;
        let mut is_within = |inner: Span, outer: Span| {
            time.is_no_later(outer.early, inner.early) && time.is_no_later(inner.late, outer.late)
        };
        is_alike
            && is_within(span, last.span)
            && change.moves.iter().all(|(way, inner)| {
                last.counts[way as usize] >= change.moves.count(way)
                    && last.span_of(way).is_some_and(|outer| is_within(inner, outer))
            })
    }

    /// Adds a window after one that has surely ended before `now`, unless nothing can move in it.
    fn begin(&mut self, time: &mut Timeline, now: Moment, mut change: Change) {
        let (count, before) = (self.windows.len(), self.levels_after(self.windows.len()));
        change.during |= before;
        if change.moves.iter().any(|(_, span)| span.late.is_never()) {
            change.after = change.during;
        }
        change.moves.take_turns([before, change.during, change.after]);
        // An edge that comes only once has one time, which all that follows from it shares.
        let Moves { spans, counts, total } = &mut change.moves;
        let is_pulse = (*counts, *total) == ([1; 2], 2) && spans[0] != spans[1];
        for span in spans.iter_mut().flatten().filter(|_| is_pulse) {
            *span = time.pinned(*span);
        }
        let is_single = *total == 1;
        let Some(mut span) = change.moves.hull(time) else { return };
        if !self.has_settled(time, count, span.early) {
            span = time.between(now, span.late);
        }
        if is_single {
            span = time.pinned(span);
            change.moves.spans = change.moves.spans.map(|own| own.map(|_| span));
        }
        self.windows.push(Window::new(span, &change, true));
    }

    /// Adds a window that may overlap the last. It takes the place of those that no cell has read.
    fn overrule(&mut self, time: &mut Timeline, mut span: Span, mut change: Change) {
        // The counts of a fresh window leave out those before it.
        let mut is_counted = true;
        while self.windows.len() > self.read
            && let Some(last) = self.windows.pop()
        {
            if !std::mem::replace(&mut is_counted, !last.is_fresh) {
                change.moves.count_in(last.counts, last.total);
            }
            for (way, own) in last.moves().iter() {
                if let Some(own) = time.cut(own, span.late) {
                    change.moves.add(time, way, own, 0);
                }
                change.moves.counts[way as usize] =
                    change.moves.count(way).max(last.counts[way as usize]);
            }
            change.moves.total = change.moves.total.max(last.total);
            (change.during, change.marks) =
                (change.during | last.during, change.marks | last.marks);
            let is_fresh = last.is_fresh
                && (time.is_no_later(last.span.early, span.early)
                    || self.has_settled(time, self.windows.len(), span.early));
            span.early = time.earliest(span.early, last.span.early);
            if is_fresh {
                return self.begin(time, span.early, change);
            }
        }
        self.windows.push(Window::new(span, &change, false));
    }

    /// Once its cell has done: merges the windows that overlap, which leaves them all fresh.
    pub fn tidy(&mut self, time: &mut Timeline) {
        self.read = 0;
        if self.windows.iter().all(|window| window.is_fresh) {
            return;
        }
        for window in std::mem::take(&mut self.windows) {
            if window.is_fresh {
                self.windows.push(window);
            } else {
                let Window { span, during, after, marks, .. } = window;
                self.overrule(time, span, Change { moves: window.moves(), during, after, marks });
            }
        }
    }
}
