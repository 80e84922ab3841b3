//! Results and descriptions as text and JSON. Text holds ANSI colour, which the command line
//! strips unless it writes to a terminal.

pub(crate) mod board;
pub(crate) mod bom;
pub(crate) mod boot;
pub(crate) mod capture;
mod causes;
pub(crate) mod check;
pub(crate) mod coverage;
pub(crate) mod diagram;
mod equations;
pub(crate) mod explain;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod junit;
pub(crate) mod margins;
pub(crate) mod part;
pub(crate) mod part_file;
mod proofs;
pub(crate) mod regressions;
pub(crate) mod schematic;
pub(crate) mod summary;
mod svg;
pub(crate) mod sweep;
mod table;
pub(crate) mod timing;
