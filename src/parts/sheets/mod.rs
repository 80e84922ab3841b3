//! Figures that were read in makers' data sheets, and their one reader.
//!
//! `tables/README.md` describes the columns, and docs/parts.md the policy by which rows are chosen.

mod rows;
mod table;

pub(crate) use rows::Rows;
#[allow(unused_imports)]
pub(crate) use table::{Document, Row, parts};

/// Every row of a part, under its name in the tables: `74HCT595`, `KM4164B-15`.
#[allow(dead_code)]
pub(crate) fn of(part: &str) -> Rows {
    Rows::new(table::rows_of(part))
}
