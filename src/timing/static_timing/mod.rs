//! Static timing: each clock's top rate and hold margins, with no script. docs/timing.md has the method.
//!
//! A clock is taken through some of its edges. At each, every point has a [`logic::Value`], which is a
//! function of a few control bits, and lists of [`arrival::Arrival`]s, each with the cases in which it comes.
//! A path is false if its cases are none, and spans as many periods as lie between its two edges.

mod arrival;
mod clocks;
mod controls;
mod gates;
mod graph;
mod limits;
mod logic;
mod masks;
mod measure;
mod omissions;
mod paths;
mod result;
mod run;
mod storage;
mod waveform;

pub(crate) use result::{Clock, Doubt, Omission, Path, Term, Timing};
pub(crate) use waveform::{HostCycles, Moment, Move, Phase, Steps};

use clocks::Domain;
use controls::Controls;
use graph::Graph;
use limits::Limit;
use logic::Logic;
use measure::{Pair, Tally};
use omissions::Omissions;
use run::Run;

use crate::design::{Design, PlacedRule};
use crate::groups::grouped;
use crate::netlist::Corner;
use crate::units::Time;

/// A plain clock is followed for so many periods, and then for more until no path can span them.
const PERIODS: [usize; 3] = [3, 9, 18];
/// The nodes that the conditions of a clock may take: so many, and so many more for each point.
const NODES_ALLOWED: [usize; 2] = [150_000, 40];
/// How many paths of each kind are written out.
const MOST_PATHS: usize = 5;

/// A pair, after a time by which the worst sorts first.
type Ranked = (Time, Pair);

struct Analysis<'a> {
    graph: &'a Graph<'a>,
    controls: Controls,
    limits: &'a [Limit],
    /// For each limit, whether its two events have been found together.
    paired: Vec<bool>,
    omissions: Omissions,
}

/// `allowed` gives the miss of a rule that is accepted, or None if the rule does not apply.
pub(crate) fn analyse(
    design: &Design,
    host: Option<HostCycles>,
    allowed: &dyn Fn(&PlacedRule) -> Option<Time>,
) -> Timing {
    let graph = &Graph::new(
        design,
        host.as_ref().and_then(|host| host.input.filter(|&it| it == host.clock)),
    );
    let limits = &limits::of(graph, allowed);
    let domains = clocks::domains(graph, limits, host);
    let (controls, paired) = (Controls::new(graph, limits), vec![false; limits.len()]);
    let mut analysis = Analysis { graph, controls, limits, paired, omissions: Omissions::new() };
    let mut clocks = Vec::from_iter(domains.iter().map(|domain| analysis.clock(domain)));

    let Analysis { paired, mut omissions, .. } = analysis;
    let mut named = Vec::from_iter(clocks.iter().map(|clock| clock.name.clone()).zip(&domains));
    if let Some(cycles) = domains.first().and_then(|domain| domain.cycles.as_ref()) {
        omissions.insert((Omission::HostCycles, named[0].0.clone()));
        let drives = |domain: &Domain| cycles.input.is_some_and(|pin| domain.reaches(pin.into()));
        if let Some(source) = domains[1..].iter().position(|it| drives(it) && it.rate.is_some()) {
            let host = clocks.remove(0);
            named[0].0 = format!("the host on {}", host.name);
            clocks[source].take_in(host);
        }
    }
    omissions::of_limits(graph, limits, &paired, &named, &mut omissions);
    omissions::of_parts(graph, limits, allowed, &mut omissions);
    // The spare outputs of a baud rate generator are clocks too, of nothing.
    let is_limited = |clock: &Clock| clock.limiting(Corner::Typ).is_some();
    let has_limited = clocks.iter().any(is_limited);
    clocks.retain(|clock| is_limited(clock) || clock.rate.is_some() && !has_limited);
    Timing { clocks, unchecked: grouped(omissions).into_iter().collect() }
}

impl Clock {
    /// Adds the paths of a clock that is divided from this one.
    fn take_in(&mut self, divided: Self) {
        let Some((own, other)) = self.rate.zip(divided.rate) else { return };
        // The divided rate has been measured, and is not exact.
        let ratio = (own.as_hz() / other.as_hz() * 100.0).round() / 100.0;
        let scaled = |path: Path| Path { periods: path.periods * ratio, ..path };
        self.timers.extend(divided.timers);
        self.misses.extend(divided.misses.into_iter().map(scaled));
        for (paths, more) in self.slowest.iter_mut().zip(divided.slowest) {
            paths.extend(more.into_iter().map(scaled));
            paths.sort_by(|one, other| one.top_hz().total_cmp(&other.top_hz()));
            paths.truncate(MOST_PATHS);
        }
        for (paths, more) in self.races.iter_mut().zip(divided.races) {
            paths.extend(more.into_iter().map(scaled));
            paths.sort_by_key(|path| path.slack(Some(own)));
            paths.truncate(MOST_PATHS);
        }
    }
}

impl Analysis<'_> {
    fn clock(&mut self, domain: &Domain) -> Clock {
        let name = self.graph.clock_name(domain);
        let (slowest, races, misses) = Default::default();
        let timers = omissions::timers(self.graph, self.limits, domain);
        let mut clock = Clock { name, rate: domain.rate, slowest, races, misses, timers };
        let allowance = NODES_ALLOWED[0] + NODES_ALLOWED[1] * domain.points.len();
        let (mut logic, mut periods) = (Logic::new(allowance), PERIODS[0]);
        let mut spans = self.follow(domain, (Corner::Typ, periods), &mut logic, &mut clock);
        while domain.cycles.is_none() && spans > Some(periods) {
            let more =
                PERIODS.into_iter().find(|&more| more > periods).filter(|_| !logic.is_spent());
            let mut fresh = Logic::new(allowance);
            let tried = more
                .and_then(|more| self.follow(domain, (Corner::Typ, more), &mut fresh, &mut clock));
            let Some(more) = more.filter(|_| tried.is_some()) else {
                self.omissions.insert((Omission::SlowPaths(periods), clock.name.clone()));
                break;
            };
            (logic, periods, spans) = (fresh, more, tried);
        }
        for corner in [Corner::Max, Corner::Min] {
            self.follow(domain, (corner, periods), &mut logic, &mut clock);
        }
        clock
    }

    /// Fills in one corner of a clock, and gives the periods that a path may span at its top rate.
    /// None if it was one of the longer tries, and too much work.
    fn follow(
        &mut self,
        domain: &Domain,
        (corner, periods): (Corner, usize),
        logic: &mut Logic,
        clock: &mut Clock,
    ) -> Option<usize> {
        let square = waveform::square_wave(domain.wire, 2 * periods + 1);
        let (steps, warm_up) =
            domain.cycles.as_ref().map_or((&square, 0), |it| (&it.steps, it.warm_up));
        let limits = Vec::from_iter(domain.limits.iter().map(|&place| &self.limits[place]));
        let mut tallies = vec![Tally::default(); limits.len()];
        let mut run = Run::new((self.graph, &self.controls), domain, corner, logic);
        for (step, moves) in steps.iter().enumerate() {
            if corner == Corner::Typ && periods > PERIODS[0] && run.logic.is_spent() {
                return None;
            }
            run.advance(step, moves);
            for (limit, tally) in limits.iter().zip(&mut tallies) {
                run.measure(limit, tally, step >= warm_up);
            }
        }
        for (&place, tally) in domain.limits.iter().zip(&tallies) {
            self.paired[place] |=
                (tally.slowest.is_some() || tally.race.is_some()) && !tally.is_given_up;
        }
        let design = self.graph.design;
        let cuts = run.cuts.iter().filter_map(|&id| self.graph.point(id).output);
        let cuts = cuts.map(|id| design.netlist.package_name(design.outputs[id.index()].package));
        self.omissions.extend(cuts.map(|package| (Omission::Loops, package)));

        // The worst path of each rule stands for all its lines, and for like rules of its part.
        let worst = |of: &dyn Fn(&Limit, &Tally) -> Option<Ranked>| {
            let all = limits.iter().zip(&tallies);
            let mut all =
                Vec::from_iter(all.filter_map(|(&limit, tally)| Some((of(limit, tally)?, limit))));
            all.sort_by_key(|((slack, _), _)| *slack);
            let by_part =
                grouped(all.into_iter().map(|((_, pair), limit)| (limit.package, (limit, pair))));
            let firsts = by_part.values().take(MOST_PATHS).map(|pairs| &pairs[0]);
            Vec::from_iter(firsts.map(|(limit, pair)| run.path(limit, pair)))
        };
        let by_slack =
            |limit: &Limit, pair: Option<Pair>| Some((pair?.slack(limit, domain.period), pair?));
        clock.slowest[corner as usize] = worst(&|limit, tally| {
            let period = tally.slowest?.period(limit).filter(|&period| period > Time::ZERO)?;
            Some((-period, tally.slowest?))
        });
        clock.races[corner as usize] = worst(&|limit, tally| by_slack(limit, tally.race));
        if corner == Corner::Typ {
            clock.misses = worst(&|limit, tally| by_slack(limit, tally.miss));
        }
        let longest = run.longest + limits.iter().map(|limit| limit.time).max().unwrap_or_default();
        let spans = clock.top_hz(corner).map_or(f64::INFINITY, |hz| longest.as_ns() * 1e-9 * hz);
        // The slowest parts may have other paths, so there is a period to spare.
        Some(if limits.is_empty() { 0 } else { (spans + 1.0).ceil() as usize })
    }
}
