//! Chooses among a part's rows, and makes one figure of those that are left.

use super::table::Row;
use crate::netlist::{Delay, Limit};

/// What a typical CMOS delay gains in ns from 15 pF at 5 V to 50 pF at 4.5 V. It is the median of
/// the rows that give both.
const TO_FULL_LOAD: f64 = 3.0;

/// Some rows of one part. Narrow them to one figure, and then ask for it:
/// `of("74LS193").by(Some("TI")).symbol("trec").from("/LOAD").at_least()`.
///
/// Where several rows are left, the answer is the safest of them.
#[derive(Clone, Debug)]
pub(crate) struct Rows {
    rows: Vec<&'static Row>,
    maker: Option<&'static str>,
}

impl Rows {
    pub(super) fn new(rows: &'static [Row]) -> Self {
        Self { rows: rows.iter().collect(), maker: None }
    }

    /// With another part's rows too, as a bare number has every maker's.
    pub fn and(mut self, other: Self) -> Self {
        self.rows.extend(other.rows);
        self
    }

    /// Answers from this maker's rows, and from the others' only where it has none.
    pub fn by(self, maker: Option<&'static str>) -> Self {
        Self { maker, ..self }
    }

    pub fn such_that(&self, test: impl Fn(&Row) -> bool) -> Self {
        Self { rows: self.rows.iter().copied().filter(|row| test(row)).collect(), ..*self }
    }

    pub fn symbol(&self, symbol: &str) -> Self {
        self.symbols(&[symbol])
    }

    /// Those with any of these symbols, since makers have several for one figure.
    pub fn symbols(&self, symbols: &[&str]) -> Self {
        self.such_that(|row| symbols.contains(&row.symbol))
    }

    /// Those whose `from` names any of these pins, or none at all. `D` and `D3` name each other,
    /// pins are joined by commas, and an empty list is every pin.
    pub fn from(&self, pins: &str) -> Self {
        self.such_that(|row| share_a_pin(row.from, pins))
    }

    /// The same for `to`.
    pub fn to(&self, pins: &str) -> Self {
        self.such_that(|row| share_a_pin(row.to, pins))
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The rows of every maker.
    pub fn all(&self) -> impl Iterator<Item = &'static Row> + Clone {
        self.rows.iter().copied()
    }

    /// The makers, in the order of the tables.
    pub fn makers(&self) -> Vec<&'static str> {
        indexmap::IndexSet::<_>::from_iter(self.all().map(maker)).into_iter().collect()
    }

    /// Those that pass a test: the chosen maker's, or everyone's if none of that maker's does.
    pub fn chosen(&self, test: impl Fn(&Row) -> bool) -> Vec<&'static Row> {
        let mut rows = Vec::from_iter(self.all().filter(|row| test(row)));
        if rows.iter().any(|row| Some(maker(row)) == self.maker) {
            rows.retain(|row| Some(maker(row)) == self.maker);
        }
        rows
    }

    /// The highest figure in a column, with its row: `highest(|row| row.max)`.
    pub fn highest(&self, column: fn(&Row) -> Option<f64>) -> Option<(f64, &'static Row)> {
        highest(self.chosen(|row| column(row).is_some()), column)
    }

    /// The lowest figure in a column, with its row.
    pub fn lowest(&self, column: fn(&Row) -> Option<f64>) -> Option<(f64, &'static Row)> {
        let rows = self.chosen(|row| column(row).is_some());
        highest(rows, |row| column(row).map(|figure| -figure)).map(|(least, row)| (-least, row))
    }

    /// The strictest of the MIN column, in ns.
    pub fn at_least(&self) -> Option<Limit> {
        let strictest = highest(self.at_one_load(|row| row.min), |row| row.min);
        strictest.map(|(ns, row)| row.source().at_least(ns))
    }

    /// The period of the lowest guaranteed rate, which is in MHz in the MIN column.
    pub fn period(&self) -> Option<Limit> {
        let longest = highest(self.at_one_load(|row| row.min), |row| Some(1e3 / row.min?));
        longest.map(|(ns, row)| row.source().at_least(ns))
    }

    /// The chosen rows that fill a column. Where a sheet gives one figure twice, that for the
    /// temperature range is kept, and then that for the lighter load.
    fn at_one_load(&self, column: fn(&Row) -> Option<f64>) -> Vec<&'static Row> {
        let rows = self.chosen(|row| column(row).is_some());
        let rank = |row: &Row| row.load.map(|pf| (row.says(" 25C"), pf));
        let is_best = |row: &&Row| {
            let mut twins = rows.iter().filter(|other| is_twin(row, other));
            twins
                .all(|other| rank(other).zip(rank(row)).is_none_or(|(theirs, ours)| theirs >= ours))
        };
        rows.iter().copied().filter(is_best).collect()
    }

    /// The rows whose maximum counts.
    pub fn rated(&self) -> Vec<&'static Row> {
        self.at_one_load(|row| row.max)
    }

    /// A rated row's typical figure, or else one worked out from its sheet's at a lighter load.
    fn typical(&self, row: &Row) -> Option<f64> {
        let lighter = self.all().filter(|other| is_twin(row, other) && other.load < row.load);
        row.typ.or_else(|| highest(lighter, |other| other.typ).map(|(ns, _)| ns + TO_FULL_LOAD))
    }

    /// The slowest maximum, the slowest typical figure and the fastest minimum. What no sheet
    /// prints is derived. There is none without a maximum.
    pub fn delay(&self) -> Option<Delay> {
        let rated = self.rated();
        let slowest = |column: &dyn Fn(&Row) -> Option<f64>| highest(rated.iter().copied(), column);
        let (max, cited) = slowest(&|row| row.max)?;
        let printed_typ = slowest(&|row| row.typ);
        let typ = printed_typ.or_else(|| slowest(&|row| self.typical(row)));
        let typ = typ.map_or(max / Delay::MAX_OF_TYP, |(ns, _)| ns.min(max));
        let least = |row: &Row| row.min.or_else(|| Some(self.typical(row)? * Delay::MIN_OF_TYP));
        let fastest = slowest(&|row| least(row).map(|ns| -ns));
        let min = fastest.map_or(typ * Delay::MIN_OF_TYP, |(ns, _)| -ns);
        // A figure from a lesser source than the maximum's must not pass for one of the cited sheet's.
        let is_lesser = |row: &Row| row.document.standing > cited.document.standing;
        let derived = [
            fastest.is_none_or(|(_, row)| row.min.is_none() || is_lesser(row)),
            printed_typ.is_none_or(|(_, row)| is_lesser(row)),
            false,
        ];
        Some(cited.source().delay([min, typ.max(min), max], derived).tested_with(lightest(&rated)))
    }
}

/// Whether two rows are one sheet's figures for one thing.
fn is_twin(a: &Row, b: &Row) -> bool {
    (a.document.name, a.symbol, a.from, a.to) == (b.document.name, b.symbol, b.from, b.to)
}

fn maker(row: &Row) -> &'static str {
    row.document.maker
}

fn share_a_pin(ours: &str, theirs: &str) -> bool {
    let is_line_of = |line: &str, bus| {
        line.strip_prefix(bus).is_some_and(|bit| bit.bytes().all(|byte| byte.is_ascii_digit()))
    };
    let is_theirs = |a| theirs.split(',').any(|b| is_line_of(a, b) || is_line_of(b, a));
    ours.is_empty() || theirs.is_empty() || ours.split(',').any(is_theirs)
}

/// A maximum across sheets holds only for the lightest of their loads.
fn lightest(rows: &[&Row]) -> Option<u16> {
    rows.iter().filter_map(|row| row.load).min()
}

/// Of equals, the first.
fn highest(
    rows: impl IntoIterator<Item = &'static Row>,
    column: impl Fn(&Row) -> Option<f64>,
) -> Option<(f64, &'static Row)> {
    let figures = rows.into_iter().filter_map(|row| Some((column(row)?, row)));
    figures.reduce(|best, next| if next.0 > best.0 { next } else { best })
}

#[cfg(test)]
mod tests {
    use super::super::of;
    use crate::netlist::Corner;
    use crate::units::Time;

    #[test]
    fn a_maker_gets_its_own_limit_and_a_bare_number_the_strictest() {
        let recovery = |maker| of("74LS193").by(maker).symbol("trec").at_least().unwrap();
        assert_eq!(recovery(Some("TI")).time, Time::ns(15.0));
        assert_eq!(recovery(Some("TI")).source.name, "TI SN74LS193");
        assert_eq!([None, Some("Toshiba")].map(|maker| recovery(maker).time), [Time::ns(40.0); 2]);
    }

    #[test]
    fn of_two_test_loads_the_lighter_is_taken_and_kept() {
        let delay = of("74HC244").by(Some("TI")).symbol("tpd").from("A").to("Y").delay().unwrap();
        assert_eq!((delay.at(Corner::Max), delay.test_load), (Time::ns(29.0), Some(50)));
    }

    #[test]
    fn a_typical_figure_at_a_lighter_load_is_raised_and_stands_as_derived() {
        // Harris gives 15 ns typical at 15 pF, and 46 at most at 50 pF.
        let delay =
            of("74HC161").by(Some("Harris")).from("CLK").to("Q").symbol("tpd").delay().unwrap();
        assert_eq!([Corner::Typ, Corner::Max].map(|corner| delay.at(corner).as_ns()), [18.0, 46.0]);
        assert!(delay.is_derived(Corner::Typ) && !delay.is_derived(Corner::Max));
    }

    #[test]
    fn a_printed_minimum_is_used() {
        let delay = of("74LS00").by(Some("Fairchild")).symbol("tPLH").delay().unwrap();
        assert_eq!((delay.at(Corner::Min), delay.is_derived(Corner::Min)), (Time::ns(3.0), false));
    }

    #[test]
    fn a_memory_is_found_with_its_speed() {
        let rows = of("KM4164B-15");
        assert_eq!(rows.symbol("tRAC").highest(|row| row.max).unwrap().0, 150.0);
        assert_eq!(rows.symbol("tRC").at_least().unwrap().time, Time::ns(260.0));
        assert_eq!(rows.symbol("CI").from("/RAS").highest(|row| row.max).unwrap().0, 7.0);
    }
}
