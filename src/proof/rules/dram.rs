//! The floors of a DRAM's AC limits.

use super::edges::{Edge, Gauge, Tightest};
use crate::design::WireId;
use crate::netlist::DramRule::{self, *};
use crate::netlist::{Dram as Model, Level, Slope};
use crate::proof::levels::LevelSet;
use crate::proof::moment::Moment;
use crate::sim::Role;
use crate::units::Time;

const STROBES: usize = 4;

/// The edges that strobe data in: of /CAS for early writes, or of /WE for late ones.
struct Writes {
    strobes: Vec<Edge>,
    /// When /CAS has surely ended each.
    ends: Vec<Moment>,
}

/// What like chips on the same strobes and address share.
pub(super) struct Bank {
    open: Level,
    ras_falls: Vec<Edge>,
    writes: [Writes; 2],
    /// For each of the grade's rules. Those on the data lines are each chip's own.
    tightest: Vec<Tightest>,
}

/// Measures a rule, if the grade has it.
fn with(model: &Model, all: &mut [Tightest], rule: DramRule, measure: impl FnOnce(&mut Tightest)) {
    if let Some(place) = model.timing.limits.iter().position(|(own, _)| *own == rule) {
        measure(&mut all[place]);
    }
}

/// Those of `from` that may be the last before one of `via`.
fn before_each(gauge: &mut Gauge, from: &[Edge], via: &[Edge]) -> Vec<Edge> {
    let (mut found, mut taken) = (Vec::new(), 0);
    for (count, edge) in gauge.counts_before(from, via, false).into_iter().zip(via) {
        let is_before =
            |it: &Edge| it.is_sure && gauge.time.precedes(it.span.late, edge.span.early);
        let new = &from[std::mem::replace(&mut taken, count)..count];
        found.extend(&new[new.iter().rposition(is_before).unwrap_or(0)..]);
    }
    found
}

impl Bank {
    pub fn new(
        gauge: &mut Gauge,
        model: &Model,
        wires: &[WireId],
        open: Level,
        fresh: &[Tightest],
    ) -> Self {
        let [ras, cas, we] = [0, 1, 2].map(|input| wires[input].index());
        let [ras_falls, cas_falls, we_falls] =
            [ras, cas, we].map(|line| gauge.edges(line, Slope::Fall, open));
        let [ras_rises, cas_rises, we_rises] =
            [ras, cas, we].map(|line| gauge.edges(line, Slope::Rise, open));
        let unless_high = |gauge: &mut Gauge, edges: &[Edge], line| {
            gauge.unless(edges, line, LevelSet::HIGH, open)
        };
        let accesses = unless_high(gauge, &cas_falls, ras);
        let reads = gauge.unless(&accesses, we, LevelSet::LOW, open);
        let we_in_cas = unless_high(gauge, &we_falls, cas);
        let ras_in_cas = unless_high(gauge, &ras_falls, cas);
        let writes = [unless_high(gauge, &accesses, we), unless_high(gauge, &we_in_cas, ras)];
        let writes = writes.map(|strobes| Writes {
            ends: gauge.surely_by(cas, LevelSet::HIGH, open, &strobes),
            strobes,
        });
        // Any access but one that a /RAS cycle surely begins with may be in page mode.
        let row_ends = gauge.surely_by(ras, LevelSet::HIGH, open, &accesses);
        let is_paged = |&place: &usize| {
            accesses[place].may_repeat
                || place > 0
                    && !gauge.time.precedes(row_ends[place - 1], accesses[place].span.early)
        };
        let paged =
            Vec::from_iter((0..accesses.len()).filter(is_paged).map(|place| accesses[place]));

        let mut all = fresh[..model.timing.limits.len()].to_vec();
        let nearest: [(_, &[Edge], &[Edge]); 15] = [
            (Rc, &ras_falls, &ras_falls),
            (Ras, &ras_falls, &ras_rises),
            (Rp, &ras_rises, &ras_falls),
            (Cas, &cas_falls, &cas_rises),
            (Rsh, &accesses, &ras_rises),
            (Rcd, &ras_falls, &accesses),
            (Crp, &cas_rises, &ras_falls),
            (Cpn, &cas_rises, &accesses),
            (Cp, &cas_rises, &paged),
            (Pc, &accesses, &paged),
            (Rcs, &we_rises, &reads),
            (Rch, &cas_rises, &we_falls),
            (Rrh, &ras_rises, &we_falls),
            (Csr, &cas_falls, &ras_in_cas),
            (Chr, &ras_in_cas, &cas_rises),
        ];
        for (rule, from, to) in nearest {
            with(model, &mut all, rule, |own| gauge.nearest(own, from, to, true));
        }
        let mut around = vec![(Csh, [&ras_falls[..], &accesses, &cas_rises])];
        for Writes { strobes, .. } in &writes {
            around.extend([
                (Wch, [&accesses[..], strobes, &we_rises]),
                (Wcr, [&ras_falls, strobes, &we_rises]),
                (Wp, [&we_falls, strobes, &we_rises]),
                (Rwl, [&we_falls, strobes, &ras_rises]),
                (Cwl, [&we_falls, strobes, &cas_rises]),
            ]);
        }
        for (rule, edges) in around {
            with(model, &mut all, rule, |own| gauge.around(own, edges));
        }
        let late_cycles = before_each(gauge, &ras_falls, &writes[1].strobes);
        for rule in [Rwc, Rmw] {
            with(model, &mut all, rule, |own| gauge.nearest(own, &late_cycles, &ras_falls, true));
        }
        for (rule, line, starts) in [(RasMax, ras, &ras_falls), (CasMax, cas, &accesses)] {
            let ends = starts.iter().zip(gauge.surely_by(line, LevelSet::HIGH, open, starts));
            with(model, &mut all, rule, |own| {
                ends.for_each(|(start, end)| gauge.longest(own, start.span.early, end))
            });
        }
        // An edge that comes while /CAS is still low is measured when that rises.
        let early_we = gauge.unless(&we_in_cas, ras, LevelSet::LOW, open);
        for (rule, waiver, edges) in [(Crp, Csr, &ras_in_cas), (Rch, Rrh, &early_we)] {
            let ends = edges.iter().zip(gauge.surely_by(cas, LevelSet::HIGH, open, edges));
            let ends = ends.filter(|_| model.timing.limit(waiver).is_none());
            with(model, &mut all, rule, |own| {
                ends.for_each(|(early, end)| {
                    gauge.either_order(own, gauge.time.not_after(end, gauge.end), early.span.early)
                });
            });
        }
        for (pin, wire) in wires[STROBES..].iter().enumerate() {
            let changes = gauge.edges(wire.index(), Slope::Any, Level::Z);
            let columns = if model.column_pins.contains(&pin) { &accesses[..] } else { &[] };
            address(gauge, model, &mut all, &changes, [&ras_falls, columns]);
        }
        with(model, &mut all, Ref, |own| refresh(gauge, model, own, &ras_falls, wires, open));
        Self { open, ras_falls, writes, tightest: all }
    }

    /// Gives one chip the bank's measurements, and those of its own data lines.
    pub fn measure(&self, gauge: &mut Gauge, model: &Model, data: &[WireId], all: &mut [Tightest]) {
        all[..self.tightest.len()].clone_from_slice(&self.tightest);
        for wire in data.iter().filter(|_| self.writes.iter().any(|it| !it.strobes.is_empty())) {
            let changes = gauge.edges(wire.index(), Slope::Any, self.open);
            for (Writes { strobes, ends }, is_late_write) in self.writes.iter().zip([false, true]) {
                with(model, all, Ds, |own| {
                    gauge.nearest(own, &changes, strobes, false);
                    gauge.late(own, &changes, strobes, |time, change, place| {
                        change.marks.may_be_late_for(strobes[place].marks)
                            || change.marks.may_be(Role::ValidData)
                                && !time.precedes(ends[place], change.span.early)
                    });
                });
                for rule in [Dh, Dhw].into_iter().take(1 + usize::from(is_late_write)) {
                    with(model, all, rule, |own| gauge.nearest(own, strobes, &changes, false));
                }
                with(model, all, Dhr, |own| {
                    gauge.around(own, [&self.ras_falls, strobes, &changes])
                });
            }
        }
    }
}

/// The rules of one address line, at the falls of /RAS and those of /CAS.
fn address(
    gauge: &mut Gauge,
    model: &Model,
    all: &mut [Tightest],
    changes: &[Edge],
    [rows, columns]: [&[Edge]; 2],
) {
    let grace = model.timing.column_grace();
    with(model, all, Asr, |own| {
        gauge.nearest(own, changes, rows, false);
        gauge.late(own, changes, rows, |_, change, place| {
            change.marks.may_be_late_address_for(rows[place].marks)
        });
    });
    with(model, all, Rah, |own| gauge.nearest(own, rows, changes, false));
    with(model, all, Asc, |own| {
        gauge.nearest(own, changes, columns, false);
        gauge.late(own, changes, columns, |_, change, place| {
            let may_switch = change.marks.may_be_other_than_junk()
                && change.marks.may_not_follow(columns[place].marks);
            may_switch || change.marks.may_be_late_for(columns[place].marks)
        });
        for (count, change) in gauge.counts_before(columns, changes, false).into_iter().zip(changes)
        {
            if let Some(column) = columns[..count].last()
                && !gauge.time.precedes(column.span.late.shifted(grace), change.span.early)
            {
                gauge.note(own, [change.span.late, column.span.early], -grace);
            }
        }
    });
    with(model, all, Cah, |own| gauge.nearest(own, columns, changes, false));
    with(model, all, Ar, |own| gauge.around(own, [rows, columns, changes]));
}

/// A row waits no longer than from one sure refresh to the next.
fn refresh(
    gauge: &mut Gauge,
    model: &Model,
    own: &mut Tightest,
    ras_falls: &[Edge],
    wires: &[WireId],
    open: Level,
) {
    let bits = model.timing.refresh_bits as usize;
    let sure = Vec::from_iter(ras_falls.iter().copied().filter(|edge| edge.is_sure));
    let lines = Vec::from_iter(
        wires[STROBES..][..bits].iter().map(|wire| gauge.levels(wire.index(), &sure, false)),
    );
    let cas = gauge.levels(wires[1].index(), &sure, false);
    let (mut refreshed, mut counter) = (vec![Moment::default(); 1 << bits], Some(0));
    let may_count = model.timing.has_counter() && {
        let doubtful = Vec::from_iter(
            ras_falls.iter().copied().filter(|edge| !edge.is_sure || edge.may_repeat),
        );
        !gauge.unless(&doubtful, wires[1].index(), LevelSet::HIGH, open).is_empty()
    };
    counter = counter.filter(|_| !may_count);
    for (place, edge) in sure.iter().enumerate() {
        let level = |levels: &Vec<LevelSet>| levels[place].sensed(open).known();
        let row = match level(&cas) {
            Some(false) if model.timing.has_counter() => {
                let row = counter;
                counter = counter.map(|row| (row + 1) % refreshed.len());
                row
            }
            None if model.timing.has_counter() => {
                counter = None;
                None
            }
            _ => lines
                .iter()
                .rev()
                .try_fold(0, |row, line| Some(row << 1 | usize::from(level(line)?))),
        };
        if let Some(row) = row {
            gauge.longest(
                own,
                std::mem::replace(&mut refreshed[row], edge.span.early),
                edge.span.late,
            );
        }
    }
    refreshed.into_iter().for_each(|last| gauge.longest(own, last, Moment::NEVER));
}
