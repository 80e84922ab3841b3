//! The floors of a static RAM's AC limits.

use super::edges::{Edge, Gauge, Tightest};
use crate::design::WireId;
use crate::netlist::SramRule::*;
use crate::netlist::{Input, Level, Role, Slope, Sram as Model, Term};
use crate::proof::Obstacle;
use crate::proof::levels::LevelSet;
use crate::proof::moment::Moment;
use crate::proof::sweep::Sweep;
use crate::units::Time;

/// The edges at which writes may begin and end.
struct Writes {
    begins: Vec<Edge>,
    ends: Vec<Edge>,
    /// When each that may begin has surely ended.
    are_over: Vec<Moment>,
}

pub(super) fn measure(
    sweep: &mut Sweep,
    model: &Model,
    wires: &[WireId],
    open: Level,
    all: &mut [Tightest],
) -> Result<(), Obstacle> {
    let controls = &model.port.controls;
    let (strobes, lines) = wires.split_at(controls.len());
    let (address, data) = lines.split_at(model.port.address.len());
    let mut condition = |is_write: bool| {
        let needed =
            controls.iter().enumerate().filter(|(_, it)| !is_write || it.role != Role::Output);
        let terms = needed.map(|(input, control)| {
            match control.pin.inverted ^ (is_write && control.role == Role::Write) {
                true => !Term::from(Input(input)),
                false => Term::from(Input(input)),
            }
        });
        terms
            .reduce(|all, term| all & term)
            .map(|formula| sweep.condition(&formula, strobes, open))
            .transpose()
    };
    let (Some(reading), Some(writing)) = (condition(false)?, condition(true)?) else {
        all[..model.limits.len()].iter_mut().for_each(|own| own.is_unknown = true);
        return Ok(());
    };
    let gauge = &mut sweep.gauge();
    let [mut begins, ends] =
        [Slope::Rise, Slope::Fall].map(|slope| gauge.edges(writing, slope, open));
    let read_ends = gauge.edges(reading, Slope::Fall, open);
    let mut are_over = gauge.surely_by(writing, LevelSet::LOW, open, &begins);
    if gauge.waveforms[writing].first == LevelSet::HIGH {
        are_over.splice(0..0, gauge.surely_by(writing, LevelSet::LOW, open, &[Edge::power_up()]));
        begins.insert(0, Edge::power_up());
    }
    let writes = Writes { begins, ends, are_over };
    let Writes { begins, ends, .. } = &writes;
    gauge.nearest(&mut all[Wp as usize], begins, ends, false);
    for (wire, _) in
        strobes.iter().zip(controls).filter(|(_, control)| control.role == Role::Select)
    {
        let changes = gauge.edges(wire.index(), Slope::Any, open);
        gauge.around(&mut all[Cw as usize], [&changes, begins, ends]);
    }

    let address =
        Vec::from_iter(address.iter().map(|wire| gauge.edges(wire.index(), Slope::Any, open)));
    for (rule, cycles) in [(Rc, &read_ends), (Wc, ends)] {
        cycle_times(gauge, &mut all[rule as usize], &address, cycles);
    }
    for changes in &address {
        address_line(gauge, model, all, changes, &writes);
    }
    for wire in data {
        let changes = gauge.edges(wire.index(), Slope::Any, open);
        gauge.nearest(&mut all[Dw as usize], &changes, ends, false);
        gauge.late(&mut all[Dw as usize], &changes, ends, |_, change, place| {
            change.marks.may_be_late_for(ends[place].marks)
        });
        gauge.nearest(&mut all[Dh as usize], ends, &changes, false);
        // A change just before the end is taken for a missed hold, if it misses that by less.
        let reach =
            (model.limits[Dw as usize].time - model.limits[Dh as usize].time) / 2 + Time::STEP;
        for (count, end) in gauge.counts_before(&changes, ends, false).into_iter().zip(ends) {
            for change in changes[..count].iter().rev() {
                if gauge.time.precedes(change.span.late.shifted(reach), end.span.early) {
                    break;
                }
                gauge.note(&mut all[Dh as usize], [end.span.late, change.span.early], -reach);
            }
        }
    }
    Ok(())
}

/// From the last change of any address line before the end of each cycle to the first after it.
fn cycle_times(gauge: &mut Gauge, own: &mut Tightest, address: &[Vec<Edge>], cycles: &[Edge]) {
    let mut ends = vec![[None::<Edge>; 2]; cycles.len()];
    for changes in address {
        let places = gauge
            .counts_before(changes, cycles, false)
            .into_iter()
            .zip(gauge.firsts_after(cycles, changes, false));
        for ((count, place), ends) in places.zip(&mut ends) {
            for (end, change) in ends.iter_mut().zip([changes[..count].last(), changes.get(place)])
            {
                if let Some(change) = change {
                    let end = end.get_or_insert(*change);
                    (end.span, end.marks) =
                        (gauge.time.hull(end.span, change.span), end.marks | change.marks);
                }
            }
        }
    }
    for [from, to] in ends {
        from.zip(to).into_iter().for_each(|(from, to)| gauge.in_order(own, &from, &to));
    }
}

fn address_line(
    gauge: &mut Gauge,
    model: &Model,
    all: &mut [Tightest],
    changes: &[Edge],
    writes: &Writes,
) {
    let Writes { begins, ends, are_over } = writes;
    gauge.nearest(&mut all[As as usize], changes, begins, false);
    gauge.nearest(&mut all[Aw as usize], changes, ends, false);
    gauge.nearest(&mut all[Wr as usize], ends, changes, false);
    gauge.late(&mut all[As as usize], changes, begins, |_, change, place| {
        change.marks.may_be_late_for(begins[place].marks)
    });
    // A change within a write misses the setup or the hold: the one that it misses by less, unless it was meant.
    let allowance = model.limits[Wr as usize].time - model.limits[As as usize].time;
    for ((first, begin), &over) in
        gauge.firsts_after(begins, changes, false).into_iter().zip(begins).zip(are_over)
    {
        let end = gauge.time.not_after(over, gauge.end);
        for change in &changes[first..] {
            if gauge.time.precedes(end, change.span.early) {
                break;
            }
            let [since_begin, to_end] = [
                gauge.time.gap(begin.span.late, change.span.early),
                -gauge.time.gap(end, change.span.early),
            ];
            if change.marks.may_be_late_address_for(begin.marks)
                || since_begin <= to_end + allowance
                || end == gauge.end
            {
                gauge.either_order(
                    &mut all[As as usize],
                    gauge.time.not_after(change.span.late, end),
                    begin.span.early,
                );
            }
            gauge.either_order(&mut all[Wr as usize], end, change.span.early);
        }
    }
}
