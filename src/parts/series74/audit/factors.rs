//! Works out `scaling.tsv` from the rows, and measures each scaling on functions that it has not seen.

use std::collections::BTreeSet;

use super::super::family::Series;
use super::super::figures::{CONDITIONAL, DISABLES, ENABLES};
use super::super::scaling::{SCALINGS, SHORT_HOLD, Scaling, TABLE};
use super::percent;
use crate::netlist::{Corner, Delay, Limit, Standing};
use crate::parts::sheets::{self, Rows};

/// With fewer limits of a kind than this, they take the factor of maximum delays.
const FEWEST_LIMITS: usize = 4;
/// With as few hold times, a short one becomes at least this many nanoseconds.
const LEAST_HOLD: f64 = 1.0;

/// One figure of one function, in the base family and in the other.
struct Sample<F> {
    number: &'static str,
    symbol: &'static str,
    base: F,
    real: F,
}

#[derive(Default)]
struct Samples {
    delays: Vec<Sample<Delay>>,
    limits: Vec<Sample<Limit>>,
}

/// From a sheet, or else second-hand.
fn best<F>(rows: &Rows, figure: impl Fn(&Rows) -> Option<F>) -> Option<F> {
    let standing = |standing| {
        rows.such_that(|row| row.document.standing == standing && !row.says(CONDITIONAL))
    };
    figure(&standing(Standing::DataSheet)).or_else(|| figure(&standing(Standing::SecondHand)))
}

fn samples(scaling: &Scaling) -> Samples {
    let mut samples = Samples::default();
    for (family, number) in sheets::parts().filter_map(Series::split) {
        if family != scaling.family {
            continue;
        }
        let rows =
            [scaling.base, family].map(|of| sheets::recorded(&format!("{}{number}", of.prefix())));
        let first = |pins: &'static str| pins.split(',').next().unwrap_or_default();
        let timed =
            rows[1].all().filter(|row| row.symbol.starts_with(['t', 'f']) && row.symbol != "tt");
        for (from, to) in BTreeSet::from_iter(timed.map(|row| (first(row.from), first(row.to)))) {
            let rows = rows.each_ref().map(|rows| rows.from(from).to(to));
            let is_delay = !to.is_empty() || from.is_empty();
            let kinds = [[["tpd", "tPLH"], ["tpd", "tPHL"]], ENABLES, DISABLES];
            for symbols in kinds.as_flattened().iter().filter(|_| is_delay) {
                if let [Some(base), Some(real)] =
                    rows.each_ref().map(|rows| best(&rows.symbols(symbols), Rows::delay))
                {
                    samples.delays.push(Sample { number, symbol: symbols[0], base, real });
                }
            }
            let symbols =
                if to.is_empty() { ["twH", "twL", "fmax"] } else { ["tsu", "trec", "th"] };
            for symbol in symbols {
                let figure = if symbol == "fmax" { Rows::period } else { Rows::at_least };
                if let [Some(base), Some(real)] =
                    rows.each_ref().map(|rows| best(&rows.symbol(symbol), figure))
                {
                    samples.limits.push(Sample { number, symbol, base, real });
                }
            }
        }
    }
    samples
}

/// The value that this share of them do not exceed.
fn quantile(values: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    let place = (values.len() as f64 * share).ceil() as usize;
    values.get(place.saturating_sub(1)).copied()
}

/// The factors that the samples of all functions but one give.
fn fitted(scaling: &Scaling, samples: &Samples, but: &str) -> Option<Scaling> {
    let factor = |corner, share| {
        let delays = samples.delays.iter().filter(|sample| sample.number != but);
        quantile(
            delays.map(|sample| sample.real.at(corner).as_ns() / sample.base.at(corner).as_ns()),
            share,
        )
    };
    let up = |factor: f64| (factor * 100.0 - 1e-6).ceil() / 100.0;
    let min = (factor(Corner::Min, 0.05)? * 100.0 + 1e-6).floor() / 100.0;
    let (typ, max) = (up(factor(Corner::Typ, 0.5)?), up(factor(Corner::Max, 0.95)?));
    let limits = || samples.limits.iter().filter(|sample| sample.number != but);
    // The ratio to a limit of a few nanoseconds says little.
    let [setups, pulses] = [&["tsu", "trec"][..], &["twH", "twL", "fmax"]].map(|symbols| {
        let alike = limits().filter(|sample| {
            symbols.contains(&sample.symbol) && sample.base.time.as_ns() > SHORT_HOLD
        });
        let ratios =
            Vec::from_iter(alike.map(|sample| sample.real.time.as_ns() / sample.base.time.as_ns()));
        quantile(ratios.iter().copied(), 0.9)
            .filter(|_| ratios.len() >= FEWEST_LIMITS)
            .map_or(max, up)
    });
    let holds =
        limits().filter(|sample| sample.symbol == "th" && sample.base.time.as_ns() <= SHORT_HOLD);
    let holds = Vec::from_iter(holds.map(|sample| sample.real.time.as_ns()));
    let least = if holds.len() < FEWEST_LIMITS { LEAST_HOLD } else { 0.0 };
    let mut fitted = *scaling;
    (fitted.delays, fitted.setups, fitted.pulses) = ([min, typ, max], setups, pulses);
    fitted.hold = quantile(holds.into_iter(), 0.9).unwrap_or(least).max(least);
    Some(fitted)
}

/// How a scaling does on functions that had no part in its factors.
#[derive(Default)]
struct Errors {
    /// Each scaled figure over the real one.
    min: Vec<f64>,
    typ: Vec<f64>,
    max: Vec<f64>,
    /// Whether each scaled limit is laxer than the real one.
    lax: Vec<bool>,
}

impl Errors {
    fn add(&mut self, scaling: &Scaling, samples: &Samples) {
        for number in BTreeSet::from_iter(samples.delays.iter().map(|sample| sample.number)) {
            let Some(blind) = fitted(scaling, samples, number) else { continue };
            for Sample { base, real, .. } in
                samples.delays.iter().filter(|sample| sample.number == number)
            {
                let ratio =
                    |corner| blind.delay(*base).at(corner).as_ns() / real.at(corner).as_ns();
                self.min.push(ratio(Corner::Min));
                self.typ.push(ratio(Corner::Typ));
                self.max.push(ratio(Corner::Max));
            }
            for sample in samples.limits.iter().filter(|sample| sample.number == number) {
                self.lax.push(blind.limit(sample.base, sample.symbol).time < sample.real.time);
            }
        }
    }

    /// The columns of `scaling.tsv` that follow the factors.
    fn columns(&self) -> [f64; 7] {
        let median =
            |values: Vec<f64>| (100.0 * quantile(values.into_iter(), 0.5).unwrap_or(0.0)).round();
        let share = |ratios: &[f64], is_unsafe: fn(&&f64) -> bool| {
            percent(ratios.iter().filter(is_unsafe).count(), ratios.len())
        };
        [
            self.max.len() as f64,
            median(self.typ.iter().map(|ratio| (ratio - 1.0).abs()).collect()),
            median(self.max.iter().map(|ratio| ratio - 1.0).collect()),
            share(&self.max, |ratio| **ratio < 0.999),
            share(&self.min, |ratio| **ratio > 1.001),
            self.lax.len() as f64,
            percent(self.lax.iter().filter(|lax| **lax).count(), self.lax.len()),
        ]
    }
}

/// `UPDATE_SCALING=1` rewrites the table.
#[test]
fn the_factors_are_those_that_the_rows_give() {
    let mut table = "family\tbase\tmin\ttyp\tmax\tsetups\tpulses\thold\t".to_owned();
    table += "delays tried\ttyp error %\tmax excess %\tmax unsafe %\tmin unsafe %\tlimits tried\tlimits unsafe %\n";
    let mut overall = Errors::default();
    for scaling in SCALINGS.iter() {
        let (samples, mut errors) = (samples(scaling), Errors::default());
        errors.add(scaling, &samples);
        overall.add(scaling, &samples);
        // 74C has no rows, and keeps its recalled factors.
        let Scaling { family, base, delays, setups, pulses, hold, .. } =
            fitted(scaling, &samples, "").unwrap_or(*scaling);
        assert_eq!(samples.delays.is_empty(), family == Series::C, "{scaling:?}");
        let numbers = delays.into_iter().chain([setups, pulses, hold]).chain(errors.columns());
        let cells = String::from_iter(numbers.map(|number| format!("\t{}", number + 0.0)));
        table += &format!("{}\t{}{cells}\n", family.prefix(), base.prefix());
    }
    let overall = overall.columns();
    println!("{table}all\t\t\t\t\t\t\t\t{}", overall.map(|number| number.to_string()).join("\t"));
    assert!(overall[3] <= 10.0 && overall[6] <= 15.0, "too much of what is scaled is unsafe");
    if std::env::var_os("UPDATE_SCALING").is_some() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/parts/series74/scaling.tsv");
        return std::fs::write(path, table).unwrap();
    }
    assert_eq!(TABLE, table, "scaling.tsv is stale: run with UPDATE_SCALING=1");
}

#[test]
fn a_derived_minimum_is_near_the_median_of_the_printed_ones() {
    let mut ratios = Vec::new();
    for name in sheets::parts().filter(|name| Series::split(name).is_some()) {
        let all = sheets::of(name);
        for row in all.symbols(&["tpd", "tPLH", "tPHL"]).rated() {
            let same = all
                .symbol(row.symbol)
                .from(row.from)
                .to(row.to)
                .such_that(|other| other.load == row.load);
            if let (Some(min), Some((typ, _))) = (row.min, same.lowest(|row| row.typ)) {
                ratios.push(min / typ);
            }
        }
    }
    let above = ratios.iter().filter(|ratio| **ratio < Delay::MIN_OF_TYP - 1e-9).count();
    let [least, median] = [0.0, 0.5].map(|share| quantile(ratios.iter().copied(), share).unwrap());
    println!(
        "{above} of {} printed minimums are below 0.4 x typ: least {least:.2}, median {median:.2}",
        ratios.len()
    );
    assert!(ratios.len() >= 10 && (0.35..0.5).contains(&median));
}
