//! Chooses among a part's rows, and makes one figure of those that are left.

#![allow(dead_code)]

use super::table::Row;
use crate::netlist::{Delay, Limit};

/// The load in pF of an ordinary net on a board. Of a sheet's test loads, the heaviest up to this
/// is the one that is taken.
const USUAL_LOAD: u16 = 50;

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

    /// Those that name this pin in `from`, or name none there.
    pub fn from(&self, pin: &str) -> Self {
        self.such_that(|row| names(row.from, pin))
    }

    /// The same for `to`.
    pub fn to(&self, pin: &str) -> Self {
        self.such_that(|row| names(row.to, pin))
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
    fn chosen(&self, test: impl Fn(&Row) -> bool) -> Vec<&'static Row> {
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
        self.highest(|row| row.min).map(|(ns, row)| row.source().at_least(ns))
    }

    /// The strictest of the MAX column, in ns.
    pub fn at_most(&self) -> Option<Limit> {
        self.lowest(|row| row.max).map(|(ns, row)| row.source().at_most(ns))
    }

    /// The period of the lowest guaranteed rate, which is in MHz in the MIN column.
    pub fn period(&self) -> Option<Limit> {
        self.lowest(|row| row.min).map(|(mhz, row)| row.source().at_least(1e3 / mhz))
    }

    /// The slowest maximum at every corner, as a memory's access time is taken.
    pub fn always(&self) -> Option<Delay> {
        let rated = self.rated();
        let (ns, row) = highest(rated.iter().copied(), |row| row.max)?;
        Some(row.source().always(ns).tested_with(lightest(&rated)))
    }

    /// The rows whose maximum counts: each sheet's at its one chosen load.
    pub fn rated(&self) -> Vec<&'static Row> {
        let rows = self.chosen(|row| row.max.is_some());
        let rank = |row: &Row| row.load.map(|pf| (pf > USUAL_LOAD, pf.abs_diff(USUAL_LOAD)));
        let is_best = |row: &&Row| {
            let mut same_sheet = rows.iter().filter(|other| other.document == row.document);
            same_sheet.all(|other| rank(other).zip(rank(row)).is_none_or(|(a, b)| a >= b))
        };
        rows.iter().copied().filter(is_best).collect()
    }

    /// The slowest maximum, the slowest typical figure at a maximum's load, and the fastest minimum.
    /// What no sheet prints is derived. There is none without a maximum.
    pub fn delay(&self) -> Option<Delay> {
        let rated = self.rated();
        let (max, row) = highest(rated.iter().copied(), |row| row.max)?;
        let typ = highest(rated.iter().copied(), |row| row.typ).map(|(ns, _)| ns);
        let min = self.lowest(|row| row.min).map(|(ns, _)| ns);
        let delay = match (min, typ) {
            (Some(min), Some(typ)) => row.source().min_typ_max(min.min(typ), typ, max),
            (None, Some(typ)) => row.source().typ_max(typ, max),
            (Some(min), None) => row.source().min_max(min, max),
            (None, None) => row.source().max(max),
        };
        Some(delay.tested_with(lightest(&rated)))
    }
}

fn maker(row: &Row) -> &'static str {
    row.document.maker
}

fn names(pins: &str, pin: &str) -> bool {
    pins.is_empty() || pins.split(',').any(|named| named == pin)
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
    fn of_two_test_loads_the_usual_one_is_taken() {
        let delay = of("74HC244").by(Some("TI")).symbol("tpd").from("A").to("Y").delay().unwrap();
        assert_eq!((delay.at(Corner::Max), delay.test_load), (Time::ns(29.0), Some(50)));
    }

    #[test]
    fn a_memory_is_found_with_its_speed() {
        let rows = of("KM4164B-15");
        assert_eq!(rows.symbol("tRAC").always().unwrap().at(Corner::Min), Time::ns(150.0));
        assert_eq!(rows.symbol("tRC").at_least().unwrap().time, Time::ns(260.0));
        assert_eq!(rows.symbol("CI").from("/RAS").highest(|row| row.max).unwrap().0, 7.0);
    }
}
