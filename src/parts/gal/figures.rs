//! A grade's delays, limits and currents, from the tables of makers' sheets.

use super::chips::{Chip, OpenPin};
use crate::netlist::{Delay, Family, Limit, Path, Source, Standing, TriState};
use crate::parts::sheets::{self, Rows};

/// The rows of one grade. Lattice, Atmel and AMD each have their own symbols for one figure.
pub(super) struct Figures {
    rows: Rows,
    /// They are a sister's, so every figure is derived.
    pub is_borrowed: bool,
}

/// A test builds every grade with every kind of macrocell.
const COMPLETE: &str = "the tables have each figure of a GAL or PAL";

impl Figures {
    pub fn of(chip: &Chip) -> Self {
        let own = sheets::of(chip.name);
        let is_borrowed = own.is_empty();
        Self { rows: if is_borrowed { sheets::of(&chip.sister) } else { own }, is_borrowed }
    }

    fn standing(&self, source: &mut Source) {
        if self.is_borrowed {
            source.standing = Standing::Derived;
        }
    }

    fn delay(&self, rows: Rows) -> Delay {
        let mut delay = rows.delay().expect(COMPLETE);
        self.standing(&mut delay.source);
        delay
    }

    fn limit(&self, limit: Option<Limit>) -> Limit {
        let mut limit = limit.expect(COMPLETE);
        self.standing(&mut limit.source);
        limit
    }

    fn least(&self, symbols: &[&str]) -> Limit {
        self.limit(self.rows.symbols(symbols).at_least())
    }

    pub fn input_to_output(&self) -> Delay {
        self.delay(self.rows.symbols(&["tpd", "tPD"]))
    }

    pub fn clock_to_output(&self) -> Delay {
        self.delay(self.rows.symbols(&["tco", "tCO"]))
    }

    /// AMD gives none, but its rate with internal feedback is that of this delay and a setup time.
    pub fn clock_to_feedback(&self) -> Delay {
        let rows = self.rows.symbols(&["tcf", "tCF"]);
        if !rows.is_empty() {
            return self.delay(rows);
        }
        let Some(period) = self.rate("internal feedback") else { return self.clock_to_output() };
        let source = Source { standing: Standing::Derived, ..period.source };
        // Rounded down, so that a clock at that very rate meets the setup time.
        source.max(((period.time - self.setup_hold()[0].time).as_ns() * 10.0).floor() / 10.0)
    }

    pub fn reset_to_output(&self) -> Delay {
        self.delay(self.rows.symbols(&["tar", "tAP"]))
    }

    fn tri_state(&self, pin: &str, symbols: [[&str; 2]; 2]) -> TriState {
        let [enable, disable] =
            symbols.map(|names| self.delay(self.rows.symbols(&names).from(pin)));
        TriState { enable: Path::both(enable), disable }
    }

    pub fn enable_by_term(&self) -> TriState {
        self.tri_state("I", [["ten", "tEA"], ["tdis", "tER"]])
    }

    pub fn enable_by_pin(&self) -> TriState {
        self.tri_state("/OE", [["ten", "tPZX"], ["tdis", "tPXZ"]])
    }

    pub fn setup_hold(&self) -> [Limit; 2] {
        [self.least(&["tsu", "tS"]), self.least(&["th", "tH"])]
    }

    /// The clock's high time and its low time.
    pub fn clock_widths(&self) -> [Limit; 2] {
        [self.least(&["twh", "tWH", "tW"]), self.least(&["twl", "tWL", "tW"])]
    }

    fn rate(&self, feedback: &str) -> Option<Limit> {
        self.rows.symbol("fmax").such_that(|row| row.says(feedback)).period()
    }

    /// `has_feedback` says that a register feeds a register.
    pub fn period(&self, has_feedback: bool) -> Limit {
        let fed_back = self.rate("internal feedback").filter(|_| has_feedback);
        self.limit(fed_back.or_else(|| self.rate("no feedback")))
    }

    /// The asynchronous reset's width and its recovery time.
    pub fn reset_limits(&self) -> [Limit; 2] {
        [self.least(&["tarw", "tAW"]), self.least(&["tarr", "tAR"])]
    }

    /// The synchronous preset's setup time and its recovery time.
    pub fn preset_limits(&self) -> [Limit; 2] {
        [self.least(&["tsu", "tSP"]), self.least(&["tspr", "tSPR"])]
    }

    pub fn family(&self, open_pin: OpenPin) -> Family {
        let most = |symbol| self.rows.symbol(symbol).highest(|row| row.max).map(|(ma, _)| ma);
        // Some sheets give the rated current only as the condition of a level: `IOH -4mA`.
        let at_level = |level| {
            let row = self.rows.symbol(level).all().next()?;
            let last_word = row.citation.conditions.rsplit([' ', '-']).next()?;
            last_word.strip_suffix("mA")?.parse().ok()
        };
        let rated = |current, level| most(current).or_else(|| at_level(level)).expect(COMPLETE);
        let output = (rated("IOL", "VOL"), rated("IOH", "VOH"));
        let [low, high] = ["IIL", "IIH"].map(|symbol| most(symbol).expect(COMPLETE));
        match open_pin {
            OpenPin::Bipolar | OpenPin::PulledUp => Family::ttl((low, high), output),
            OpenPin::Kept | OpenPin::Floats => Family::mos(high, output),
        }
    }
}
