//! What a DRAM does: latches, array, decay and outputs. `dram_checks` holds it to its limits.

use std::ops::Range;

use super::Behaviour;
use super::dram_checks::{Checks, Damage};
use super::memory_output::{Fill, MemoryOutput, Word};
use crate::netlist::{Dram as Model, DramRule, FindingKind, Level, Message, StuckBit, Subject};
use crate::sim::cause::Edge;
use crate::sim::pins::{Inputs, Pins};
use crate::units::Time;

pub(super) const RAS: usize = 0;
pub(super) const CAS: usize = 1;
pub(super) const WE: usize = 2;
const G: usize = 3;
const STROBES: usize = 4;

/// One /CAS pulse within a /RAS cycle.
#[derive(Clone, Copy, Debug, Default)]
struct Access {
    began: Edge,
    row: Option<usize>,
    column: Option<usize>,
    /// Data that has been strobed in, but is not in the array until the access is decided.
    written: Option<Word>,
    early_write: bool,
    /// The column, and whether the write is early, can no longer change.
    decided: bool,
    valid: Edge,
    /// The bits that a violation has put at risk.
    spoiled: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct RefreshRow {
    refreshed: Edge,
    holds_data: bool,
}

/// One chip, or a bank of like chips side by side. Its inputs are /RAS, /CAS, /WE and /G, then the
/// address, then the data.
#[derive(Debug)]
pub(in crate::sim) struct Dram {
    address: Range<usize>,
    column: Range<usize>,
    data: Range<usize>,
    column_grace: Time,
    early_write_grace: Time,
    read_write_after: Option<[Time; 2]>,
    refresh_period: Time,
    /// By row, then column. A row is empty until its first write.
    array: Vec<Vec<Word>>,
    /// For each chip.
    pub fills: Vec<Fill>,
    /// The bad cells, with their bits numbered across the bank.
    pub stuck: Vec<StuckBit>,
    /// The next row that /CAS before /RAS refreshes, on a part that does so.
    counter: Option<usize>,
    refresh_rows: Vec<RefreshRow>,
    /// Whether a row that holds nothing must be refreshed too.
    every_row: bool,
    wake_up_left: u32,
    /// The strobes that are low. An unknown one keeps its last level.
    low: Inputs,
    /// Since when a row has been open.
    opened: Option<Edge>,
    row: Option<usize>,
    row_spoiled: bool,
    access: Option<Access>,
    output: MemoryOutput,
    checks: Checks,
}

impl Dram {
    pub fn new(dram: &Model, every_row: bool, fill: Fill, stuck: Option<StuckBit>) -> Self {
        let timing = &dram.timing;
        let address = STROBES..STROBES + dram.address.len();
        let column = STROBES + dram.column_pins.start..STROBES + dram.column_pins.end;
        let data = address.end..address.end + dram.d.len();
        Self {
            checks: Checks::new(
                timing,
                [&address, &column, &data].map(|pins| Inputs::range(pins.clone())),
            ),
            address,
            column,
            data,
            column_grace: timing.column_grace(),
            early_write_grace: timing.early_write_grace,
            read_write_after: timing.read_write_after,
            refresh_period: timing.limit(DramRule::Ref).map_or(Time::LONGEST, |limit| limit.time),
            array: Vec::new(),
            fills: vec![fill],
            stuck: Vec::from_iter(stuck),
            counter: timing.has_counter().then_some(0),
            refresh_rows: vec![RefreshRow::default(); 1 << timing.refresh_bits],
            every_row,
            wake_up_left: timing.wake_up_cycles,
            low: Inputs::NONE,
            opened: None,
            row: None,
            row_spoiled: false,
            access: None,
            output: MemoryOutput::new(dram.q.len()),
        }
    }

    pub fn width(&self) -> usize {
        self.data.len()
    }

    pub fn rules(&self) -> usize {
        self.checks.rules()
    }

    /// Makes it a bank of like chips, itself among them, whose data inputs come in this order.
    /// Each is given as the offsets of its first output and its first rule from this cell's.
    pub fn lead(&mut self, chips: &[[usize; 2]]) {
        let width = self.width();
        self.data.end = self.data.start + width * chips.len();
        self.output.lines = chips.iter().flat_map(|&[first, _]| first..first + width).collect();
        self.checks.lead(chips.iter().map(|&[_, rules]| rules), self.data.start, width);
    }

    /// Reports a fault of every chip.
    #[cold]
    fn fault<M: Into<Message>>(&self, pins: &mut Pins, kind: FindingKind, what: impl Fn() -> M) {
        let chips = self.output.lines.iter().step_by(self.checks.chip_width());
        chips.for_each(|&output| pins.fault(output, kind, &what));
    }

    /// The strobes that fall at this instant, and those that rise.
    #[inline(always)]
    fn strobes(&mut self, pins: &mut Pins) -> (Inputs, Inputs) {
        let (levels, strobes) = (pins.levels(0), Inputs::range(0..STROBES));
        let unknown = levels.unknown().and(strobes);
        let new = if pins.now() == Time::ZERO { unknown } else { unknown.and(pins.changed()) };
        for input in new {
            let name = ["/RAS", "/CAS", "/WE", "/G"][input];
            self.fault(pins, FindingKind::UnknownStrobe, || {
                message!["has an unknown level on ", Subject::Net(name.to_owned())]
            });
        }
        let low = levels.at(Level::Low).and(strobes).or(self.low.and(unknown));
        let was = std::mem::replace(&mut self.low, low);
        (low.without(was), was.without(low))
    }

    fn forget_row(&mut self, row: usize) {
        if let Some(cells) = self.array.get_mut(row) {
            cells.clear();
        }
    }

    fn word(&mut self, cell: usize) -> Option<&mut Word> {
        let columns = self.column.len();
        self.array.get_mut(cell >> columns)?.get_mut(cell & !(!0 << columns))
    }

    fn refresh(&mut self, pins: &mut Pins, index: usize, now: Edge) {
        let RefreshRow { refreshed, holds_data } = self.refresh_rows[index];
        let overdue = now.at - refreshed.at > self.refresh_period;
        if holds_data || !overdue || self.every_row {
            self.checks.refreshed(pins, refreshed, now);
        }
        if holds_data && overdue {
            let rows = (index..1 << self.address.len()).step_by(self.refresh_rows.len());
            // A real cell keeps its charge for seconds.
            rows.filter(|_| !pins.wires.is_boot).for_each(|row| self.forget_row(row));
            let idle = now.at - refreshed.at;
            self.fault(pins, FindingKind::Decay, || {
                format!("lost row {index:02X}, overdue after {idle} without refresh")
            });
        }
        self.refresh_rows[index] =
            RefreshRow { refreshed: now, holds_data: holds_data && !overdue };
    }

    #[inline(never)]
    fn open_row(&mut self, pins: &mut Pins) {
        let ras = pins.edge(RAS);
        (self.opened, self.row, self.row_spoiled) =
            (Some(ras), pins.number(self.address.clone()), false);
        let cas_still_low = self.low.contains(CAS) && pins.before(CAS) == Level::Low;
        self.checks.ras_fell(pins, cas_still_low);
        if let Some(index) = self.counter.filter(|_| cas_still_low) {
            (self.counter, self.row) = (Some((index + 1) % self.refresh_rows.len()), None);
            if self.wake_up_left == 0 {
                self.refresh(pins, index, ras);
            }
            return;
        }
        let refresh_pins =
            self.address.start..self.address.start + self.refresh_rows.len().ilog2() as usize;
        if let Some(index) = pins.number(refresh_pins).filter(|_| self.wake_up_left == 0) {
            self.refresh(pins, index, ras);
        }
    }

    fn begin_access(&mut self, pins: &mut Pins, ras: Edge) {
        let began = pins.edge(CAS);
        let by_row = pins.after(ras, Model::ROW_ACCESS_ARC);
        let valid = by_row.later(pins.after(began, Model::COLUMN_ACCESS_ARC));
        let is_asleep = self.wake_up_left > 0 && !pins.wires.is_boot;
        let spoiled = if self.row_spoiled || is_asleep { !0 } else { 0 };
        self.access = Some(Access { began, row: self.row, valid, spoiled, ..Access::default() });
        self.checks.cas_fell(pins);
        pins.wake_at(began.at + self.column_grace.max(self.early_write_grace));
    }

    fn strobe_data(&mut self, pins: &mut Pins, access: &mut Access, ras: Edge) {
        let now = pins.now();
        let (levels, lines) = (pins.levels(self.data.start), Inputs::range(0..self.width()));
        let [bits, known] = [levels.at(Level::High).and(lines), lines.without(levels.unknown())];
        access.written = Some(Word { bits: bits.number(), known: known.number() });
        if self.wake_up_left > 0 {
            let left = self.wake_up_left;
            self.fault(pins, FindingKind::WakeUp, || {
                format!("was written with {left} wake-up cycles still to come")
            });
        }
        access.early_write |= now <= access.began.at + self.early_write_grace;
        let keeps_output =
            |[cas, row]: [Time; 2]| now >= access.began.at + cas && now >= ras.at + row;
        if !self.read_write_after.is_some_and(keeps_output) {
            self.output.word = Word::UNKNOWN;
        }
        self.checks.wrote(pins, !access.early_write, self.low.contains(G), now >= access.valid.at);
    }

    fn cell(&self, access: &Access) -> Option<usize> {
        Some(access.row? << self.column.len() | access.column?)
    }

    fn first_word(&self, cell: usize) -> Word {
        let width = self.checks.chip_width();
        self.fills.iter().rev().fold(Word::UNKNOWN, |all, fill| {
            let Word { bits, known } = fill.word(cell, !(!0 << width));
            Word { bits: all.bits << width | bits, known: all.known << width | known }
        })
    }

    fn decide(&mut self, pins: &mut Pins, access: &mut Access) {
        access.decided = true;
        let cell = self.cell(access);
        if cell.is_none() {
            self.fault(pins, FindingKind::UnknownStrobe, || "was accessed at an unknown address");
        }
        let readable = access.written.is_none();
        let word = cell.filter(|_| readable).and_then(|cell| self.word(cell).copied());
        self.output.word = word.map_or(Word::UNKNOWN, |word| word.without(access.spoiled));
        if let Some(cell) = cell.filter(|_| readable && pins.wires.is_boot) {
            self.output.word = self.output.word.or(self.first_word(cell));
        }
        if let Some(cell) = cell.filter(|_| readable) {
            self.output.word = self.output.word.with_stuck(cell, &self.stuck);
        }
        if !access.early_write {
            self.checks.began_read(pins);
        }
    }

    fn store(&mut self, access: &Access, word: Word) {
        let Some(cell) = self.cell(access) else {
            if self.fills[0] == Fill::Unknown {
                self.array.clear();
            }
            return;
        };
        let (row, columns) = (cell >> self.column.len(), 1 << self.column.len());
        self.array.resize(1 << self.address.len(), Vec::new());
        self.array[row].resize(columns, Word::UNKNOWN);
        self.array[row][cell & (columns - 1)] = word.without(access.spoiled);
        let index = row % self.refresh_rows.len();
        self.refresh_rows[index].holds_data = true;
    }

    #[inline(never)]
    fn continue_access(&mut self, pins: &mut Pins, mut access: Access, write_strobe: bool) {
        let now = pins.now();
        if now <= access.began.at + self.column_grace {
            access.column = pins.number(self.column.clone());
        }
        if let Some(ras) =
            self.opened.filter(|_| write_strobe && self.low.contains(WE) && self.low.contains(CAS))
        {
            self.strobe_data(pins, &mut access, ras);
        }
        let due = access.began.at + self.column_grace.max(self.early_write_grace);
        if !access.decided && (now >= due || !self.low.contains(CAS)) {
            self.decide(pins, &mut access);
        }
        if let Some(word) = access.written.take_if(|_| access.decided) {
            self.store(&access, word);
            self.checks.last_written = self.cell(&access);
        }
        let on =
            access.decided && !access.early_write && self.low.contains(CAS) && self.low.contains(G);
        if on && !self.output.is_on() {
            let valid = access.valid.later(pins.after(pins.edge(G), Model::ENABLE_ARC));
            self.output.turn_on(pins, access.began.later(pins.edge(G)), valid);
        } else if !on && self.output.is_on() {
            let moved = pins.edge(if self.low.contains(CAS) { G } else { CAS });
            let off = pins.after(moved, Model::DISABLE_ARC);
            self.output.let_go(pins, moved, off);
        }
        self.access = Some(access).filter(|_| self.low.contains(CAS));
    }

    /// Makes unknown what a violation with typical parts would have put at risk.
    fn suffer(&mut self, damage: Damage) {
        if let Some(cell) = self.checks.last_written.and_then(|cell| self.word(cell)) {
            *cell = cell.without(damage.bits);
        }
        if let Some(access) = &mut self.access {
            access.spoiled |= damage.bits;
            self.output.word = self.output.word.without(damage.bits);
        }
        if let Some(row) = self.row.filter(|_| damage.row) {
            self.row_spoiled = true;
            self.forget_row(row);
        }
    }
}

impl Behaviour for Dram {
    fn evaluate(&mut self, pins: &mut Pins) {
        let (fell, rose) = self.strobes(pins);
        self.checks.holds(pins);
        if rose.contains(RAS) && self.opened.take().is_some() {
            if self.wake_up_left == 1 {
                self.refresh_rows.fill(RefreshRow { refreshed: pins.edge(RAS), holds_data: false });
            }
            self.wake_up_left = self.wake_up_left.saturating_sub(1);
            self.checks.ras_rose(pins);
        }
        if rose.contains(CAS) {
            self.checks.cas_rose(pins);
        }
        if fell.contains(RAS) {
            self.open_row(pins);
        }
        match (fell.contains(CAS), self.opened) {
            (true, Some(opened)) => self.begin_access(pins, opened),
            (true, None) => self.checks.idle_cas = Some(pins.edge(CAS)),
            _ => {}
        }
        if fell.or(rose).contains(WE) {
            self.checks.we_moved(pins, fell.contains(WE), self.opened.is_some());
        }
        if let Some(access) = self.access {
            self.continue_access(pins, access, fell.contains(CAS) || fell.contains(WE));
        }
        if self.checks.damage.bits != 0 {
            let damage = std::mem::take(&mut self.checks.damage);
            self.suffer(damage);
        }
        self.output.show(pins);
        pins.listen(Inputs::range(0..STROBES).or(self.checks.watched()));
    }

    fn word_outputs(&self) -> &[usize] {
        &self.output.lines
    }

    fn settle(&mut self, pins: &mut Pins) {
        self.low = pins.levels(0).at(Level::Low).and(Inputs::range(0..STROBES));
        self.output.show(pins);
    }

    fn finish(&mut self, pins: &mut Pins) {
        let now = Edge::root(pins.now());
        let times = || self.refresh_rows.iter().map(|row| row.refreshed.at);
        let stalest = times().min();
        let (rows, fewest) =
            (times().filter(|&at| Some(at) > stalest).count(), &mut pins.wires.log.rows_refreshed);
        *fewest = Some(fewest.map_or(rows, |fewest| fewest.min(rows)));
        for index in 0..self.refresh_rows.len() {
            let row = self.refresh_rows[index];
            if (row.holds_data || self.every_row) && now.at - row.refreshed.at > self.refresh_period
            {
                self.refresh(pins, index, now);
            }
        }
        let held = [(RAS, DramRule::RasMax, "/RAS"), (CAS, DramRule::CasMax, "/CAS")];
        for (input, rule, name) in held.into_iter().filter(|(input, ..)| self.low.contains(*input))
        {
            let since = pins.edge(input);
            if (input == RAS || self.access.is_some()) && self.checks.overstayed(pins, rule, since)
            {
                self.fault(pins, FindingKind::StuckStrobe, || {
                    let what = format!(" stuck low since {}", since.at);
                    message!["has had ", Subject::Net(name.to_owned()), what]
                });
            }
        }
        self.checks.share_tallies(pins);
    }
}
