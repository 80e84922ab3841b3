//! Checking a board at each value of one or two settings.

use std::str::FromStr;

use super::{CheckOptions, Outcome, in_parallel};
use crate::bench::Setup;
use crate::error::{Error, Result};
use crate::units::{Farads, Frequency, Ohms, Time, parse_percent};

const MOST_POINTS: usize = 2500;
const DEFAULT_STEPS: f64 = 10.0;

/// One setting and its values.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub name: String,
    pub values: Vec<String>,
    /// The values are in order, so that a window has two sides.
    pub is_range: bool,
}

/// A kind of quantity: how to read one as a number, and to write a number as one.
type Scale = (fn(&str) -> Result<f64>, fn(f64) -> String);

const SCALES: [Scale; 5] = [
    (parse_percent, |share| format!("{}%", (share * 1e6).round() / 1e4)),
    (
        |text| Ok(text.parse::<Frequency>()?.as_hz()),
        |hz| Frequency::hz((hz.round() as u64).max(1)).to_string(),
    ),
    (|text| Ok(text.parse::<Time>()?.as_ns()), |ns| Time::ns(ns).to_string().replace(' ', "")),
    (|text| Ok(text.parse::<Farads>()?.0), |farads| Farads(farads).to_string()),
    (|text| Ok(text.parse::<Ohms>()?.0), |ohms| Ohms(ohms).to_string()),
];

fn range(from: &str, to: &str, step: Option<&str>) -> Result<Vec<String>> {
    // `0..100%` and `1..2MHz` give the unit once.
    let unit = to.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let found = SCALES.iter().find_map(|&(read, write)| {
        let lenient = |text: &str| read(text).or_else(|_| read(&format!("{text}{unit}"))).ok();
        Some((lenient(from)?, read(to).ok()?, step.map(lenient), write))
    });
    let (from, to, step, write) = found.ok_or_else(|| {
        error!("both ends must be percentages, frequencies, times, capacitances or resistances")
    })?;
    let step = step.unwrap_or(Some((to - from).abs() / DEFAULT_STEPS)).filter(|&step| step > 0.0);
    let step = step.ok_or_else(|| {
        error!("the ends must differ, and the step must be of their kind and above zero")
    })?;
    let steps = ((to - from).abs() / step + 1e-6).floor();
    if steps >= MOST_POINTS as f64 {
        bail!("a sweep has at most {MOST_POINTS} points");
    }
    Ok((0..=steps as usize).map(|n| write(from + step.copysign(to - from) * n as f64)).collect())
}

impl FromStr for Axis {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || error!("expected NAME=FROM..TO[:STEP] or NAME=A,B,C");
        let (name, values) = text.split_once('=').ok_or_else(malformed)?;
        let Some((from, rest)) = values.split_once("..") else {
            let values = values.split(',').map(str::to_owned).collect();
            return Ok(Self { name: name.to_owned(), values, is_range: false });
        };
        let (to, step) = rest.split_once(':').map_or((rest, None), |(to, step)| (to, Some(step)));
        Ok(Self { name: name.to_owned(), values: range(from, to, step)?, is_range: true })
    }
}

pub(crate) struct Point {
    pub settings: Vec<(String, String)>,
    pub outcome: Outcome,
}

/// Each combination of the axes' values, the first axis changing fastest.
pub(crate) fn combinations(axes: &[Axis]) -> Result<Vec<Vec<(String, String)>>> {
    let count = axes.iter().map(|axis| axis.values.len()).product::<usize>();
    match axes {
        [_, _, _, ..] => bail!("a sweep has one or two axes"),
        [a, b] if a.name.eq_ignore_ascii_case(&b.name) => bail!("both axes vary {}", a.name),
        _ if count > MOST_POINTS => bail!("a sweep has at most {MOST_POINTS} points, not {count}"),
        _ => {}
    }
    let point = |mut number: usize| {
        let pick = |axis: &Axis| {
            let value = axis.values[number % axis.values.len()].clone();
            number /= axis.values.len();
            (axis.name.clone(), value)
        };
        axes.iter().map(pick).collect()
    };
    Ok((0..count).map(point).collect())
}

/// Checks each point, and calls `done` after each.
pub(crate) fn sweep(
    setup: &Setup,
    points: &[Vec<(String, String)>],
    options: CheckOptions,
    done: &(dyn Fn() + Sync),
) -> Result<Vec<Point>> {
    let at = |settings: &[(String, String)]| {
        settings.iter().fold(setup.clone(), |setup, (name, value)| setup.set(name, value))
    };
    // A wrong value is refused before any time is spent.
    points.iter().try_for_each(|settings| at(settings).assembly().map(drop))?;
    in_parallel(points, |settings| {
        let mut outcome = at(settings).check_with(options)?;
        // Drop what refers to whole circuits, or a long sweep would run out of memory.
        for margin in &mut outcome.margins {
            (margin.critical, margin.scene, margin.mildest) = (None, None, None);
            margin.typical = None;
        }
        outcome.findings.iter_mut().for_each(|finding| finding.scene = None);
        done();
        Ok(Point { settings: settings.clone(), outcome })
    })
}
