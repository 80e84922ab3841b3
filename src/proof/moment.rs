//! Times that depend on the delays: a constant plus counts of arcs.
//!
//! An arc has one delay for a whole run, so what two moments share cancels when they are compared.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::design::{ArcId, Design, handles};
use crate::netlist::Corner;
use crate::units::Time;

handles! {
    SumId,
    /// An edge that comes once, somewhere in a span. What follows from it shares its time. 0 is none.
    AnchorId,
}

/// `least`, plus however much its arcs and its anchor are later than they can be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Moment {
    pub least: Time,
    sum: SumId,
    anchor: AnchorId,
}

impl Moment {
    pub const NEVER: Self = Self::at(Time::LONGEST);

    /// One that no delay moves.
    pub const fn at(time: Time) -> Self {
        Self { least: time, sum: SumId(0), anchor: AnchorId(0) }
    }

    pub fn is_never(self) -> bool {
        self.least >= Time::LONGEST
    }

    pub fn is_anchored(self) -> bool {
        self.anchor != AnchorId(0)
    }

    pub fn shifted(self, by: Time) -> Self {
        if self.is_never() { self } else { Self { least: self.least + by, ..self } }
    }

    /// Of two moments that something cannot come before, the one that says more.
    pub fn not_before(self, other: Self) -> Self {
        if other.least > self.least { other } else { self }
    }

    /// What moments that came the same way share, however far apart they are.
    pub fn route(self) -> SumId {
        self.sum
    }
}

/// From the earliest that something can happen to the latest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Span {
    pub early: Moment,
    pub late: Moment,
}

impl Span {
    pub fn point(moment: Moment) -> Self {
        Self { early: moment, late: moment }
    }

    pub fn shifted(self, by: Time) -> Self {
        Self { early: self.early.shifted(by), late: self.late.shifted(by) }
    }
}

/// Both lists are in order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Sum {
    counts: Vec<(ArcId, i64)>,
    /// Arcs that were given their most harmful delay, where two paths met. Only leads need them.
    fixed: Vec<ArcId>,
}

impl Sum {
    fn count(&self, arc: ArcId) -> i64 {
        let place = self.counts.binary_search_by_key(&arc, |&(arc, _)| arc);
        place.map_or(0, |place| self.counts[place].1)
    }

    fn plus(&self, other: &Self) -> Self {
        let mut counts = [&self.counts[..], &other.counts].concat();
        counts.sort_unstable();
        counts.dedup_by(|next, total| {
            let is_same = next.0 == total.0;
            total.1 += if is_same { next.1 } else { 0 };
            is_same
        });
        Self { counts, fixed: in_order([&self.fixed[..], &other.fixed].concat()) }
    }

    /// The part that `other` has too. The rest is fixed.
    fn shared_with(&self, other: &Self) -> Self {
        let shared = self.counts.iter().map(|&(arc, count)| (arc, count.min(other.count(arc))));
        let (counts, own): (Vec<_>, Vec<_>) = shared.partition(|&(_, count)| count > 0);
        let fixed = own.into_iter().map(|(arc, _)| arc).chain(self.fixed.iter().copied());
        Self { counts, fixed: in_order(fixed.collect()) }
    }
}

fn in_order(mut arcs: Vec<ArcId>) -> Vec<ArcId> {
    arcs.sort_unstable();
    arcs.dedup();
    arcs
}

/// No comparison looks back through more anchors than this.
const MOST_ANCHORS: usize = 8;

/// Paths round a ring or down a long divider make new sums for ever. This bounds their memory.
const MOST_SUMS: usize = 200_000;

/// The arithmetic of moments. A board repeats the same few sums, so each result is kept.
pub(super) struct Timeline {
    /// Each arc's least and most delay.
    delays: Vec<[Time; 2]>,
    sums: IndexSet<Sum, FxBuildHasher>,
    /// How much later than its least each sum can be.
    spreads: Vec<Time>,
    /// Each with the same.
    anchors: Vec<(Span, Time)>,
    extended: FxHashMap<(SumId, ArcId), SumId>,
    added: FxHashMap<[SumId; 2], SumId>,
    shared: FxHashMap<[SumId; 2], SumId>,
}

impl Timeline {
    pub fn new(design: &Design) -> Self {
        let range = |arc| {
            let delays = Corner::ALL.map(|corner| design.delay(ArcId(arc), corner));
            [Time::min, Time::max].map(|pick| delays.into_iter().fold(delays[0], pick))
        };
        Self {
            delays: (0..design.arcs.len() as u32).map(range).collect(),
            sums: [Sum::default()].into_iter().collect(),
            spreads: vec![Time::ZERO],
            anchors: vec![Default::default()],
            extended: FxHashMap::default(),
            added: FxHashMap::default(),
            shared: FxHashMap::default(),
        }
    }

    pub fn is_full(&self) -> bool {
        self.sums.len() > MOST_SUMS
    }

    /// An arc's least and most delay.
    pub fn delay(&self, arc: ArcId) -> [Time; 2] {
        self.delays[arc.index()]
    }

    fn keep(&mut self, sum: Sum) -> SumId {
        let spread = sum.counts.iter().fold(Time::ZERO, |spread, &(arc, count)| {
            let [least, most] = self.delay(arc);
            spread + (most - least) * count
        });
        let (place, is_new) = self.sums.insert_full(sum);
        self.spreads.extend(is_new.then_some(spread));
        SumId(place as u32)
    }

    #[inline]
    pub fn most(&self, moment: Moment) -> Time {
        moment.least + self.spreads[moment.sum.index()] + self.anchors[moment.anchor.index()].1
    }

    /// A moment with these delays, and with its anchor as early or as late as that can be.
    #[cfg(test)]
    pub fn with(&self, mut moment: Moment, delays: &[Time], is_late: bool) -> Time {
        let mut at = moment.least;
        loop {
            for &(arc, count) in &self.sums[moment.sum.index()].counts {
                at = at + (delays[arc.index()] - self.delay(arc)[0]) * count;
            }
            if !moment.is_anchored() {
                return at;
            }
            let Span { early, late } = self.anchors[moment.anchor.index()].0;
            moment = if is_late { late } else { early };
            at = at + (moment.least - early.least);
        }
    }

    pub fn after(&mut self, moment: Moment, arc: ArcId) -> Moment {
        let [least, most] = self.delay(arc);
        if least == most || moment.is_never() {
            return moment.shifted(least);
        }
        let sum = self.extended.get(&(moment.sum, arc)).copied().unwrap_or_else(|| {
            let link = Sum { counts: vec![(arc, 1)], fixed: Vec::new() };
            let sum = self.keep(self.sums[moment.sum.index()].plus(&link));
            self.extended.insert((moment.sum, arc), sum);
            sum
        });
        Moment { sum, ..moment.shifted(least) }
    }

    pub fn span_after(&mut self, span: Span, arc: ArcId) -> Span {
        let early = self.after(span.early, arc);
        Span {
            early,
            late: if span.late == span.early { early } else { self.after(span.late, arc) },
        }
    }

    fn add(&mut self, sums: [SumId; 2]) -> SumId {
        self.added.get(&sums).copied().unwrap_or_else(|| {
            let sum = self.keep(self.sums[sums[0].index()].plus(&self.sums[sums[1].index()]));
            self.added.insert(sums, sum);
            sum
        })
    }

    /// The part of the first sum that the second has too.
    fn share(&mut self, sums: [SumId; 2]) -> SumId {
        if sums[0] == sums[1] || sums[0] == SumId(0) {
            return sums[0];
        }
        self.shared.get(&sums).copied().unwrap_or_else(|| {
            let [one, other] = sums.map(|sum| &self.sums[sum.index()]);
            let sum = self.keep(one.shared_with(other));
            self.shared.insert(sums, sum);
            sum
        })
    }

    /// The span of an edge that comes at most once, as one moment that is somewhere in it.
    pub fn pinned(&mut self, span: Span) -> Span {
        if span.early == span.late || span.late.is_never() {
            return span;
        }
        self.anchors.push((span, self.most(span.late) - span.early.least));
        Span::point(Moment {
            anchor: AnchorId(self.anchors.len() as u32 - 1),
            ..Moment::at(span.early.least)
        })
    }

    /// A moment with its anchor as early as that can be.
    fn hastened(&mut self, moment: Moment) -> Moment {
        let early = self.anchors[moment.anchor.index()].0.early;
        Moment { least: moment.least, sum: self.add([early.sum, moment.sum]), anchor: early.anchor }
    }

    /// The same, as late.
    fn delayed(&mut self, moment: Moment) -> Moment {
        let late = self.anchors[moment.anchor.index()].0.late;
        let sum = self.add([late.sum, moment.sum]);
        self.ending_at(self.most(moment), sum, late.anchor)
    }

    fn ending_at(&self, most: Time, sum: SumId, anchor: AnchorId) -> Moment {
        let spread = self.most(Moment { least: Time::ZERO, sum, anchor });
        Moment { least: most - spread, sum, anchor }
    }

    /// Takes two moments back to one anchor, each by its own step. None if that is too far back.
    #[inline]
    fn aligned(
        &mut self,
        mut moments: [Moment; 2],
        steps: [fn(&mut Self, Moment) -> Moment; 2],
    ) -> Option<[Moment; 2]> {
        for _ in 0..MOST_ANCHORS {
            if moments[0].anchor == moments[1].anchor {
                return Some(moments);
            }
            let newer = usize::from(moments[1].anchor > moments[0].anchor);
            moments[newer] = steps[newer](self, moments[newer]);
        }
        None
    }

    /// The least time from one moment to another. It is negative if they may come the other way round.
    pub fn gap(&mut self, from: Moment, to: Moment) -> Time {
        match self.aligned([from, to], [Self::delayed, Self::hastened]) {
            Some([from, to]) => {
                let shared = self.share([from.sum, to.sum]);
                let own = self.spreads[from.sum.index()] - self.spreads[shared.index()];
                to.least - from.least - own
            }
            None => to.least - self.most(from),
        }
    }

    /// Whether one moment comes before another with every mix of delays.
    #[inline]
    pub fn precedes(&mut self, one: Moment, other: Moment) -> bool {
        one.least < other.least
            && (self.most(one) < other.least || self.gap(one, other) > Time::ZERO)
    }

    /// The same, but they may also come together.
    #[inline]
    pub fn is_no_later(&mut self, one: Moment, other: Moment) -> bool {
        one == other || other.is_never() || self.precedes(one, other.shifted(Time::STEP))
    }

    /// Of two moments that something cannot come after, the one that says more.
    pub fn not_after(&self, one: Moment, other: Moment) -> Moment {
        if self.most(other) < self.most(one) { other } else { one }
    }

    /// A moment that neither comes before.
    pub fn earliest(&mut self, one: Moment, other: Moment) -> Moment {
        let order = |moment: Moment| (moment.least, self.most(moment));
        let [first, second] = if order(other) < order(one) { [other, one] } else { [one, other] };
        if self.is_no_later(first, second) {
            return first;
        }
        match self.aligned([first, second], [Self::hastened; 2]) {
            Some([first, second]) => Moment { sum: self.share([first.sum, second.sum]), ..first },
            None => Moment::at(first.least),
        }
    }

    /// A moment that neither comes after.
    pub fn latest(&mut self, one: Moment, other: Moment) -> Moment {
        let order = |moment: Moment| (self.most(moment), moment.least);
        let [last, second] = if order(other) > order(one) { [other, one] } else { [one, other] };
        if self.is_no_later(second, last) {
            return last;
        }
        let most = self.most(last);
        match self.aligned([last, second], [Self::delayed; 2]) {
            Some([last, second]) => {
                let sum = self.share([last.sum, second.sum]);
                self.ending_at(most, sum, last.anchor)
            }
            None => Moment::at(most),
        }
    }

    /// A span that covers both.
    pub fn hull(&mut self, one: Span, other: Span) -> Span {
        if one == other {
            return one;
        }
        Span {
            early: self.earliest(one.early, other.early),
            late: self.latest(one.late, other.late),
        }
    }

    pub fn widen(&mut self, span: &mut Option<Span>, more: Span) {
        *span = Some(span.map_or(more, |span| self.hull(span, more)));
    }

    /// The part of a span up to a moment. None if it surely begins after that.
    pub fn cut(&mut self, span: Span, end: Moment) -> Option<Span> {
        if self.not_after(span.late, end) == span.late {
            return Some(span);
        }
        (!self.precedes(end, span.early)).then(|| self.between(span.early, end))
    }

    /// A span whose ends are in order with every mix of delays.
    pub fn between(&mut self, early: Moment, late: Moment) -> Span {
        Span { early, late: self.latest(late, early) }
    }

    /// The arcs to make slow and those to make fast, to bring one moment as near another as it can be.
    pub fn extremes(&mut self, mut from: Moment, mut to: Moment) -> [Vec<ArcId>; 2] {
        if let Some(aligned) = self.aligned([from, to], [Self::delayed, Self::hastened]) {
            [from, to] = aligned;
        }
        let [from, to] = [from, to].map(|moment| &self.sums[moment.sum.index()]);
        [[from, to], [to, from]].map(|[own, other]| {
            let more = own.counts.iter().filter(|&&(arc, count)| count > other.count(arc));
            in_order(more.map(|&(arc, _)| arc).chain(own.fixed.iter().copied()).collect())
        })
    }
}
