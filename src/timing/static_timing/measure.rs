//! Pairs the events of each limit, and keeps the tightest pairs.

use super::arrival::{Arrival, Extreme, Way, prune};
use super::graph::Kind;
use super::limits::{Event, Limit, Together, What};
use super::logic::{ALWAYS, Condition, NEVER};
use super::result::Doubt;
use super::run::{MOST_STEPS, Run};
use crate::units::Time;

/// A start and an end that can come together.
#[derive(Clone, Copy)]
pub(super) struct Pair {
    pub from: Arrival,
    pub to: Arrival,
    pub when: Condition,
}

impl Pair {
    /// The clock's periods between the edges that launch them.
    pub fn periods(&self) -> f64 {
        self.to.phase.since(self.from.phase)
    }

    /// The time that those periods must give.
    pub fn needs(&self, limit: &Limit) -> Time {
        self.from.delay + limit.time - self.to.delay
    }

    pub fn slack(&self, limit: &Limit, period: Time) -> Time {
        period.scaled(self.periods()) - self.needs(limit)
    }

    /// The shortest period at which it holds, if a longer one helps it.
    pub fn period(&self, limit: &Limit) -> Option<Time> {
        (self.periods() > 0.0).then(|| self.needs(limit).scaled(self.periods().recip()))
    }
}

/// What has been found of one limit.
#[derive(Clone, Default)]
pub(super) struct Tally {
    /// The latest starts.
    starts: Vec<Arrival>,
    /// The pair that needs the longest period.
    pub slowest: Option<Pair>,
    /// Of those that no period helps, the one with the least slack.
    pub race: Option<Pair>,
    /// The worst miss at the board's own clock of which there is no doubt.
    pub miss: Option<Pair>,
    /// Some pairs of a sequence were left out.
    pub is_given_up: bool,
}

impl Run<'_> {
    fn condition(&mut self, event: &Event) -> Condition {
        event.when.as_ref().map_or(ALWAYS, |when| self.evaluate_before(when, Ok).may(true))
    }

    /// An event's arrivals in this step, or for a start that is any change, those before it.
    fn events(&mut self, event: &Event, extreme: Extreme, is_before: bool) -> Vec<Arrival> {
        let mut found = Vec::new();
        let mut applies = None;
        for &line in &event.lines {
            let (signal, level, when) = match event.what {
                What::Edge(is_high) => (self.now(line), Some(is_high), self.edge(line, is_high)),
                What::Change(level) if is_before => (self.before(line), level, ALWAYS),
                What::Change(level) => (self.now(line), level, ALWAYS),
                What::ChangeBefore(point) => (self.before(line), None, self.edge(point, false)),
            };
            let arrivals = signal.arrivals(extreme, self.step);
            if when == NEVER || arrivals.is_empty() {
                continue;
            }
            let applies = *applies.get_or_insert_with(|| self.condition(event));
            let when = self.logic.and(when, applies);
            for arrival in
                arrivals.iter().filter(|it| level.is_none_or(|level| level == it.is_high))
            {
                found.extend(self.narrowed(arrival, when));
            }
        }
        found
    }

    /// Takes a limit through this step. Nothing is kept unless it `counts`.
    pub fn measure(&mut self, limit: &Limit, tally: &mut Tally, counts: bool) {
        let ends =
            if counts { self.events(&limit.to, Extreme::Soonest, false) } else { Vec::new() };
        if let What::Change(_) = limit.from.what {
            if !ends.is_empty() {
                let starts =
                    self.events(&limit.from, Extreme::Latest, limit.together == Together::Never);
                self.pair(limit, tally, [&starts, &ends], false);
            }
            return;
        }
        let earlier = std::mem::take(&mut tally.starts);
        self.pair(limit, tally, [&earlier, &ends], false);
        let mut starts = self.events(&limit.from, Extreme::Latest, false);
        if starts.is_empty() {
            tally.starts = earlier;
            return;
        }
        if limit.together != Together::Never {
            self.pair(limit, tally, [&starts, &ends], limit.together == Together::InOrder);
        }
        let is_one_line = limit.from.lines.len() == 1;
        let renewed = starts.iter().filter(|_| is_one_line);
        let renewed = renewed.fold(NEVER, |any, start| self.logic.or_at_most(any, start.when));
        let stands = self.logic.not(renewed);
        starts.extend(earlier.iter().filter_map(|start| self.narrowed(start, stands)));
        prune(self.logic, &mut starts, Extreme::Latest);
        tally.starts = starts;
    }

    fn pair(
        &mut self,
        limit: &Limit,
        tally: &mut Tally,
        [starts, ends]: [&[Arrival]; 2],
        in_order: bool,
    ) {
        let own = self.domain.period;
        for (&from, &to) in starts.iter().flat_map(|from| ends.iter().map(move |to| (from, to))) {
            let mut pair = Pair { from, to, when: NEVER };
            let (period, slack) = (pair.period(limit), pair.slack(limit, own));
            let is_tighter =
                |kept: Option<Pair>| kept.is_none_or(|it| slack < it.slack(limit, own));
            let is_worst = match period {
                Some(_) => period > tally.slowest.and_then(|kept| kept.period(limit)),
                None => is_tighter(tally.race),
            };
            let has_rate = period.is_none() || self.domain.rate.is_some();
            let is_miss = has_rate && slack < Time::ZERO && is_tighter(tally.miss);
            if !is_worst && !is_miss || in_order && from.delay > to.delay {
                continue;
            }
            self.logic.has_widened = false;
            pair.when = self.logic.and(from.when, to.when);
            pair.from.is_loose |= self.logic.has_widened;
            if pair.when == NEVER {
                continue;
            }
            if limit.is_sequence
                && matches!(self.doubt(limit, &pair), Some(Doubt::Cases | Doubt::Program))
            {
                tally.is_given_up = true;
                continue;
            }
            if is_worst {
                *if period.is_some() { &mut tally.slowest } else { &mut tally.race } = Some(pair);
            }
            if is_miss && self.doubt(limit, &pair).is_none() {
                tally.miss = Some(pair);
            }
        }
    }

    /// Why a pair may never come as it has been worked out.
    pub fn doubt(&self, limit: &Limit, pair: &Pair) -> Option<Doubt> {
        let graph = self.graph;
        let links = || self.chain(&pair.from).chain(self.chain(&pair.to));

        let rc_delays = |arrival: &Arrival| {
            let links = self
                .chain(arrival)
                .filter(|link| matches!(graph.point(link.point).kind, Kind::Rc(_)));
            Vec::from_iter(links.map(|link| (link.point, link.is_high)))
        };
        let is_programmed =
            |variable: usize| self.controls.bits[variable / MOST_STEPS].is_programmed;
        let is_forced_by_word = || {
            let mut before_force =
                self.chain(&pair.from).skip_while(|link| link.hop.way == Way::Logic);
            before_force.any(|link| matches!(graph.point(link.point).kind, Kind::Line))
        };
        let wait = self.domain.cycles.as_ref().and_then(|cycles| cycles.wait);
        let is_divided = || {
            self.chain(&pair.from)
                .any(|link| matches!(graph.point(link.point).kind, Kind::FlipFlop(..)))
        };
        let is_well_before = |setup: Time| pair.to.delay + setup <= pair.from.delay;
        Some(if pair.from.is_loose || pair.to.is_loose {
            Doubt::Cases
        } else if links().any(|link| self.cuts.contains(&link.point)) {
            Doubt::Loop
        } else if rc_delays(&pair.from) != rc_delays(&pair.to) {
            Doubt::Rc
        } else if pair.periods() > 0.0 && wait.is_some_and(|wait| self.domain.reaches(wait.into()))
        {
            Doubt::Waits
        } else if pair.periods() == 0.0 && limit.setup.is_some_and(is_well_before) && is_divided() {
            Doubt::NewData
        } else if is_forced_by_word()
            || self.logic.variables(pair.when).into_iter().any(is_programmed)
        {
            Doubt::Program
        } else {
            return None;
        })
    }
}
