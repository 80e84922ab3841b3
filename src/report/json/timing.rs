//! What `timing` found.

use super::{document, each};
use crate::netlist::Corner;
use crate::report::timing::{doubt, edge, unchecked};
use crate::timing::static_timing as found;
use crate::units::Frequency;

objects! {
    Timing<'a>((board, timing): (&'a str, &'a found::Timing)) {
        board: &'a str = board,
        fails: bool = !timing.holds(),
        clocks: Vec<Clock<'a>> = each(&timing.clocks, Clock::new),
        unchecked: Vec<String> = unchecked(timing),
    }
    Clock<'a>(clock: &'a found::Clock) {
        name: &'a str = &clock.name,
        hz: Option<f64> = clock.rate.map(Frequency::as_hz),
        max_hz: TopRates = TopRates::new(clock),
        complete: bool = clock.timers.is_empty(),
        path: Vec<Term<'a>> = each(clock.limiting(Corner::Typ).iter().flat_map(|it| &it.terms), Term::new),
        limits: Corners<'a> = Corners::new((&clock.slowest, clock.rate)),
        holds: Corners<'a> = Corners::new((&clock.races, clock.rate)),
        misses: Vec<Path<'a>> = each(&clock.misses, |path| Path::new((path, clock.rate))),
    }
    TopRates(clock: &found::Clock) {
        typ: Option<f64> = clock.top_hz(Corner::Typ).map(f64::floor),
        max: Option<f64> = clock.top_hz(Corner::Max).map(f64::floor),
    }
    Corners<'a>((paths, rate): (&'a [Vec<found::Path>; 3], Option<Frequency>)) {
        min: Vec<Path<'a>> = each(&paths[Corner::Min as usize], |path| Path::new((path, rate))),
        typ: Vec<Path<'a>> = each(&paths[Corner::Typ as usize], |path| Path::new((path, rate))),
        max: Vec<Path<'a>> = each(&paths[Corner::Max as usize], |path| Path::new((path, rate))),
    }
    Path<'a>((path, rate): (&'a found::Path, Option<Frequency>)) {
        rule: &'a str = &path.rule,
        part: &'a str = &path.owner,
        periods: f64 = path.periods,
        sum_ns: f64 = path.sum().as_ns(),
        slack_ns: Option<f64> = (rate.is_some() || path.periods <= 0.0).then(|| path.slack(rate).as_ns()),
        doubt: Option<&'static str> = path.doubt.map(doubt),
        path: Vec<Term<'a>> = each(&path.terms, Term::new),
    }
    Term<'a>(term: &'a found::Term) {
        pin: &'a str = &term.pin,
        net: &'a str = &term.net,
        edge: &'static str = edge(term),
        symbol: &'a str = &term.symbol,
        delay_ns: f64 = term.delay.as_ns(),
    }
}

pub(crate) fn timing(board: &str, timing: &found::Timing) -> String {
    document(Timing::new((board, timing)))
}
