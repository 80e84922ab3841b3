//! Figures that were read in makers' data sheets, and their one reader.
//!
//! `tables/README.md` describes the columns, and docs/parts.md the policy by which rows are chosen.

mod rows;
mod table;

use crate::netlist::Standing;
pub(crate) use rows::Rows;
pub(crate) use table::Row;
#[cfg(test)]
pub(crate) use table::parts;

/// The rows that were read in a part's sheets, under its name in the tables: `74HCT595`, `KM4164B-15`.
pub(crate) fn of(part: &str) -> Rows {
    recorded(part).such_that(|row| row.document.standing == Standing::DataSheet)
}

/// The same with the rows that stand in where no sheet was found.
pub(crate) fn recorded(part: &str) -> Rows {
    Rows::new(table::rows_of(part))
}
