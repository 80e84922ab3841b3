//! Measures a DRAM's AC limits, as its strobes move.

use std::cmp::Ordering;

use super::dram::{CAS, RAS, WE};
use crate::netlist::DramRule::{self, *};
use crate::netlist::DramTiming;
use crate::sim::cause::{Edge, Role};
use crate::sim::pins::{Inputs, Pins};
use crate::units::Time;

/// How much a violation puts at risk.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Damage {
    /// These bits of the access.
    pub bits: u32,
    /// The whole row, too.
    pub row: bool,
}

/// One chip of a bank. Only the rules on data lines are measured for each; the cell's own chip
/// measures the rest for all.
#[derive(Clone, Copy, Debug)]
struct Chip {
    first_rule: usize,
    data: Inputs,
    bits: u32,
}

const DATA_RULES: [DramRule; 4] = [Ds, Dh, Dhw, Dhr];

/// Lines that must stay as they were at a strobe.
#[derive(Clone, Copy, Debug, Default)]
struct Hold {
    strobe: Edge,
    ras: Edge,
    steady: Inputs,
    /// The lines whose hold has been counted.
    counted: Inputs,
}

impl Hold {
    fn new(strobe: Edge, ras: Edge, steady: Inputs) -> Self {
        Self { strobe, ras, steady, counted: Inputs::NONE }
    }
}

/// How far the address had got from the row to the column when /CAS fell.
#[derive(Clone, Copy, Debug)]
struct Switching {
    /// The lines that have not changed since /RAS fell.
    unmoved: Inputs,
    /// When the last of the others changed.
    moved: Option<Time>,
}

/// The lines of one multiplexer all switch within this time.
const MULTIPLEXER_SKEW: Time = Time::ns(40.0);

#[derive(Debug, Default)]
pub(super) struct Checks {
    /// Each rule's place among those that this grade has.
    places: Places,
    chips: Vec<Chip>,
    /// The row, column and data inputs.
    lines: [Inputs; 3],
    column_grace: Time,
    ras_fell: Option<Edge>,
    ras_rose: Option<Edge>,
    cas_rose: Option<Edge>,
    we_rose: Option<Edge>,
    /// /CAS falling in the access that has not ended yet, with the /RAS of its cycle.
    open_access: Option<[Edge; 2]>,
    /// /CAS falling while no row is open. Such a pulse does nothing, but has the same least width.
    pub idle_cas: Option<Edge>,
    /// /CAS falling in the latest access of this /RAS cycle.
    last_access: Option<Edge>,
    /// /WE falling, for each edge that has yet to end the write: /RAS, /CAS and /WE rising.
    writing: [Option<Edge>; 3],
    /// The /CAS and /RAS of the write that /WE has yet to end.
    write_strobes: [Edge; 2],
    /// The longer cycle times that the last /RAS cycle has to meet.
    read_write: bool,
    late_write: bool,
    read_modify_write: bool,
    reading: bool,
    /// /CAS rising after the latest read, if /WE has not fallen since.
    read_ended: Option<Edge>,
    /// Edges that came while /CAS was still low, and are measured when it rises.
    early_ras: Option<Edge>,
    early_we: Option<Edge>,
    holds: [Hold; 3],
    /// None once the multiplexer has surely reached the column.
    switching: Option<Switching>,
    /// The cell that the latest access wrote.
    pub last_written: Option<usize>,
    pub damage: Damage,
}

#[derive(Debug)]
struct Places([Option<u8>; DramRule::COUNT]);

impl Default for Places {
    fn default() -> Self {
        Self([None; DramRule::COUNT])
    }
}

const ROW: usize = 0;
const COLUMN: usize = 1;
const DATA: usize = 2;

impl Checks {
    pub fn new(timing: &DramTiming, lines: [Inputs; 3]) -> Self {
        let mut checks = Self { lines, column_grace: timing.column_grace(), ..Self::default() };
        for (place, (rule, _)) in (0..).zip(&timing.limits) {
            checks.places.0[*rule as usize] = Some(place);
        }
        let bits = lines[DATA].number() >> lines[DATA].first().unwrap_or(0);
        checks.chips.push(Chip { first_rule: 0, data: lines[DATA], bits });
        checks
    }

    pub fn rules(&self) -> usize {
        self.places.0.iter().flatten().count()
    }

    pub fn chip_width(&self) -> usize {
        self.chips[0].data.count()
    }

    /// Makes a bank of chips whose rules begin here, and whose data inputs begin with `first`.
    pub fn lead(&mut self, first_rules: impl Iterator<Item = usize>, first: usize, width: usize) {
        let bits = self.chips[0].bits;
        let chip = |(bit, first_rule): (usize, usize)| Chip {
            first_rule,
            data: Inputs::range(first + bit..first + bit + width),
            bits: bits << bit,
        };
        self.chips = (0..).step_by(width).zip(first_rules).map(chip).collect();
        self.lines[DATA] = Inputs::range(first..first + width * self.chips.len());
    }

    /// Gives every chip the cell's own measurements of the rules that they share.
    pub fn share_tallies(&self, pins: &mut Pins) {
        let per_chip = DATA_RULES.map(|rule| self.places.0[rule as usize]);
        for place in self.places.0.iter().filter(|place| !per_chip.contains(place)).flatten() {
            let place = usize::from(*place);
            self.chips.iter().for_each(|chip| pins.copy_tally(place, chip.first_rule + place));
        }
    }

    /// The address and data lines whose next change is to be measured.
    pub fn watched(&self) -> Inputs {
        self.holds[ROW].steady.or(self.holds[COLUMN].steady).or(self.holds[DATA].steady)
    }

    fn has(&self, rule: DramRule) -> bool {
        self.places.0[rule as usize].is_some()
    }

    /// Measures a rule for one chip, or for all.
    #[inline(always)]
    fn record(
        &mut self,
        pins: &mut Pins,
        chip: Option<Chip>,
        rule: DramRule,
        [from, to]: [Edge; 2],
        count: bool,
    ) {
        // A level that has stood since power-up, or since a recording began, has no edge to time.
        let place = self.places.0[rule as usize].filter(|_| from.at > Time::ZERO);
        let Some(place) = place else { return };
        let place = chip.map_or(0, |chip| chip.first_rule) + usize::from(place);
        if if count { pins.measure(place, from, to) } else { pins.measure_again(place, from, to) } {
            self.damage.bits |= chip.map_or(!0, |chip| chip.bits);
            self.damage.row |= matches!(rule, Rc | Rwc | Rmw | Ras | RasMax | Rp | Asr | Rah | Crp);
        }
    }

    #[inline(always)]
    fn measure(&mut self, pins: &mut Pins, rule: DramRule, from: Option<Edge>, to: Edge) {
        if let Some(from) = from {
            self.record(pins, None, rule, [from, to], true);
        }
    }

    #[inline(always)]
    fn setup(
        &mut self,
        pins: &mut Pins,
        chip: Option<Chip>,
        rule: DramRule,
        lines: Inputs,
        strobe: Edge,
    ) {
        self.record(pins, chip, rule, [pins.latest_edge(lines), strobe], true);
        if pins.records_chains() {
            lines.for_each(|line| self.record(pins, chip, rule, [pins.edge(line), strobe], false));
        }
    }

    #[inline(always)]
    pub fn holds(&mut self, pins: &mut Pins) {
        if !pins.changed().and(self.watched()).is_empty() {
            self.end_hold(pins, ROW, Rah, None);
            self.end_hold(pins, COLUMN, Cah, Some(Ar));
            let data_hold = if self.late_write && self.has(Dhw) { Dhw } else { Dh };
            self.end_hold(pins, DATA, data_hold, Some(Dhr));
        }
    }

    /// Whether a line's change should have come before its strobe. None should once the hold is over.
    #[inline(always)]
    fn is_late(&mut self, which: usize, line: usize, change: Edge) -> bool {
        let Hold { strobe, counted, .. } = self.holds[which];
        match which {
            DATA if change.role() == Role::ValidData && self.writing[CAS].is_some() => true,
            _ if counted.contains(line) => false,
            DATA => change.is_late_for(strobe),
            ROW => change.is_late_address_for(strobe),
            _ => self.is_switching(line, change) || change.is_late_address_for(strobe),
        }
    }

    /// Whether a change after /CAS is a line's move from the row to the column. One edge often
    /// launches the multiplexer and /CAS alike, so their launches alone cannot tell.
    #[inline(always)]
    fn is_switching(&mut self, line: usize, change: Edge) -> bool {
        let Some(Switching { unmoved, moved }) = self.switching else { return false };
        let order = change.launch_order(self.holds[COLUMN].strobe);
        let is_switching = unmoved.contains(line)
            && moved.is_none_or(|at| change.at - at <= MULTIPLEXER_SKEW)
            && change.role() != Role::Junk
            && matches!(order, Some(Ordering::Less | Ordering::Equal));
        if is_switching {
            let unmoved = unmoved.without(Inputs::one(line));
            self.switching = Some(Switching { unmoved, moved: Some(change.at) });
        }
        is_switching
    }

    /// As the first /CAS of a cycle falls.
    fn switching_at(&self, pins: &Pins, cas: Edge) -> Option<Switching> {
        let (ras, lines) = (self.ras_fell?, self.lines[COLUMN]);
        let moved = Some(pins.latest_edge(lines).at).filter(|&at| at > ras.at);
        let unmoved = || lines.filter(|&line| pins.edge(line).at <= ras.at).collect();
        let is_over = moved.is_some_and(|at| cas.at - at > MULTIPLEXER_SKEW);
        (!is_over).then(|| Switching { unmoved: unmoved(), moved })
    }

    /// Measures the lines that have changed, from their strobe and from /RAS.
    #[inline(always)]
    fn end_hold(
        &mut self,
        pins: &mut Pins,
        which: usize,
        rule: DramRule,
        from_ras: Option<DramRule>,
    ) {
        let Hold { strobe, ras, steady, .. } = self.holds[which];
        let mut lines = pins.changed().and(steady);
        while let Some(line) = lines.next() {
            let change = pins.edge(line);
            let chip = (which == DATA)
                .then(|| self.chips.iter().find(|chip| chip.data.contains(line)))
                .flatten()
                .copied();
            if which == COLUMN && change.at <= strobe.at + self.column_grace {
                self.is_switching(line, change);
                self.record(pins, None, Asc, [change, strobe], false);
                continue;
            }
            if self.is_late(which, line, change) {
                self.record(pins, chip, [Asr, Asc, Ds][which], [change, strobe], false);
                continue;
            }
            let (hold, group) =
                (&mut self.holds[which], chip.map_or(self.lines[which], |chip| chip.data));
            let count = !hold.counted.contains(line);
            hold.counted = hold.counted.or(group);
            hold.steady =
                hold.steady.without(if pins.records_chains() { Inputs::one(line) } else { group });
            if which != DATA {
                // The other address lines that change now leave the same time.
                lines = lines.and(hold.steady);
            }
            self.record(pins, chip, rule, [strobe, change], count);
            if let Some(rule) = from_ras {
                self.record(pins, chip, rule, [ras, change], count);
            }
        }
    }

    /// Measures the setup of some lines, and begins their hold.
    #[inline(always)]
    fn arm(&mut self, pins: &mut Pins, which: usize, rule: DramRule, strobe: Edge) {
        self.holds[which] = Hold::new(strobe, self.ras_fell.unwrap_or(strobe), self.lines[which]);
        if which != DATA {
            return self.setup(pins, None, rule, self.lines[which], strobe);
        }
        for index in 0..self.chips.len() {
            let chip = self.chips[index];
            self.setup(pins, Some(chip), rule, chip.data, strobe);
        }
    }

    pub fn ras_fell(&mut self, pins: &mut Pins, cas_still_low: bool) {
        let ras = pins.edge(RAS);
        let previous = self.ras_fell.replace(ras);
        self.last_written = None;
        self.measure(pins, Rc, previous, ras);
        self.measure(pins, Rwc, previous.filter(|_| self.read_write), ras);
        self.measure(pins, Rmw, previous.filter(|_| self.read_modify_write), ras);
        (self.read_write, self.read_modify_write, self.last_access) = (false, false, None);
        self.measure(pins, Rp, self.ras_rose, ras);
        let cas_rose =
            self.cas_rose.filter(|rose| previous.is_none_or(|previous| rose.at > previous.at));
        if cas_still_low && self.has(Csr) {
            self.early_ras = Some(ras);
            return self.measure(pins, Csr, Some(pins.edge(CAS)), ras);
        } else if cas_still_low {
            self.early_ras.get_or_insert(ras);
        } else {
            self.measure(pins, Crp, cas_rose, ras);
        }
        self.arm(pins, ROW, Asr, ras);
    }

    pub fn ras_rose(&mut self, pins: &mut Pins) {
        let ras = pins.edge(RAS);
        (self.ras_rose, self.switching) = (Some(ras), None);
        let write = self.writing[RAS].take();
        for (rule, from) in
            [(Ras, self.ras_fell), (RasMax, self.ras_fell), (Rsh, self.last_access), (Rwl, write)]
        {
            self.measure(pins, rule, from, ras);
        }
    }

    pub fn cas_fell(&mut self, pins: &mut Pins) {
        let cas = pins.edge(CAS);
        self.switching = None;
        match self.last_access.replace(cas) {
            None => {
                self.switching = self.switching_at(pins, cas);
                self.measure(pins, Rcd, self.ras_fell, cas);
                self.measure(pins, Cpn, self.cas_rose, cas);
            }
            previous => {
                self.measure(pins, Pc, previous, cas);
                self.measure(pins, Cp, self.cas_rose, cas);
            }
        }
        self.open_access = self.ras_fell.map(|ras| [cas, ras]);
        self.last_written = None;
        self.arm(pins, COLUMN, Asc, cas);
    }

    pub fn cas_rose(&mut self, pins: &mut Pins) {
        let cas = pins.edge(CAS);
        (self.cas_rose, self.switching) = (Some(cas), None);
        if std::mem::take(&mut self.reading) {
            self.read_ended = Some(cas);
        }
        let idle = self.idle_cas.take();
        self.measure(pins, Cas, idle, cas);
        if let Some([fell, ras]) = self.open_access.take() {
            let write = self.writing[CAS].take();
            for (rule, from) in
                [(Cas, Some(fell)), (CasMax, Some(fell)), (Csh, Some(ras)), (Cwl, write)]
            {
                self.measure(pins, rule, from, cas);
            }
        }
        if self.has(Chr) {
            let refresh = self.early_ras.take();
            self.measure(pins, Chr, refresh, cas);
        }
        for (rule, early) in [(Crp, self.early_ras.take()), (Rch, self.early_we.take())] {
            if let Some(early) = early {
                self.measure(pins, rule, Some(cas), early);
            }
        }
    }

    pub fn we_moved(&mut self, pins: &mut Pins, fell: bool, row_open: bool) {
        let we = pins.edge(WE);
        if !fell {
            self.we_rose = Some(we);
            if let Some(began) = self.writing[WE].take() {
                for (rule, from) in
                    [(Wp, began), (Wch, self.write_strobes[0]), (Wcr, self.write_strobes[1])]
                {
                    self.measure(pins, rule, Some(from), we);
                }
            }
            return;
        }
        let read_ended = self.read_ended.take();
        self.measure(pins, Rch, read_ended, we);
        // With the row still open this is a late write. A part with tRRH needs only that or tRCH.
        let reading = std::mem::take(&mut self.reading) && !row_open;
        let after_row = self
            .ras_rose
            .filter(|rose| reading || read_ended.is_some_and(|cas| rose.at <= cas.at || row_open));
        self.measure(pins, Rrh, after_row, we);
        self.early_we = (reading && !self.has(Rrh)).then_some(we);
    }

    pub fn began_read(&mut self, pins: &mut Pins) {
        self.reading = self.writing[CAS].is_none();
        if let Some([cas, _]) = self.open_access {
            let rose = self.we_rose.take();
            self.measure(pins, Rcs, rose, cas);
        }
    }

    pub fn wrote(&mut self, pins: &mut Pins, late: bool, output_on: bool, after_data_out: bool) {
        self.writing = [Some(pins.edge(WE)); 3];
        self.write_strobes = self.open_access.unwrap_or_default();
        self.late_write = late;
        self.read_write |= late && output_on;
        self.read_modify_write |= late && output_on && after_data_out;
        self.arm(pins, DATA, Ds, pins.edge(CAS).later(pins.edge(WE)));
    }

    /// A late refresh loses data in every run, so it asks for no further damage.
    pub fn refreshed(&mut self, pins: &mut Pins, last: Edge, now: Edge) {
        if let Some(place) = self.places.0[Ref as usize] {
            pins.measure(place.into(), last, now);
        }
    }

    /// Whether a strobe that is still low has been so for longer than `rule` allows.
    pub fn overstayed(&mut self, pins: &mut Pins, rule: DramRule, since: Edge) -> bool {
        let Some(place) = self.places.0[rule as usize] else { return false };
        let over = pins.now() - since.at > pins.limit(place.into());
        if over {
            pins.measure(place.into(), since, Edge::root(pins.now()));
        }
        over
    }
}
