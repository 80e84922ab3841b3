//! A gate-level simulator, timing checker and Verilog generator for TTL boards.
//!
//! A [`Board`] is drawn as a typed netlist of [`parts`], run by [`Scenario`]s with data-sheet
//! delays, and checked against every limit of its parts and its manual.
//!
//! ```
//! use wirewrap::{Status, boards};
//!
//! let outcome = boards::mem6809().setup().set("clock", "2MHz").check()?;
//! assert_eq!(outcome.margin("tRP").unwrap().status, Status::Fail);
//! # Ok::<(), wirewrap::Error>(())
//! ```
//!
//! | To write | Begin at |
//! |---|---|
//! | A board | [`Board`], [`Sheet`] and [`Scenario`]; [`main`] gives it the whole command line |
//! | A part | [`part!`], [`pins!`] and [`model`] |
//! | A test | [`Setup`], [`Bench`] and [`Outcome`] |
//!
//! What these pages show stays in later releases. Items that they hide are not for use.

// The built-in boards are written against the public API, as a user's are.
extern crate self as wirewrap;
#[path = "../netlists/mod.rs"]
pub mod boards;

#[macro_use]
mod error;
mod groups;
mod numbered;
mod random;
#[macro_use]
mod text;
mod units;

#[macro_use]
mod netlist;
#[macro_use]
pub mod parts;

mod design;
mod sim;
mod timing;

mod proof;

mod formats;

mod bench;
mod import;

mod check;
mod verilog;

mod report;

mod cli;

#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzz;

pub use bench::{
    Bench, Board, Capture, Cassette, Drawing, Drive, Expect, Loader, Printer, Program, Scenario,
    Setup, Terminal, hosts, memory_tests,
};
pub use check::{CheckOptions, Finding, Margin, Outcome, Search, Status, Verdict, When};
pub use cli::main;
pub use error::{Error, Result};
pub use formats::disk::{Density, Disk, Sector};
pub use netlist::{
    Card, Corner, Driver, Event, Expr, FindingKind, HIGH, LOW, Level, OPEN, Section, Shared, Sheet,
    Sig,
};
pub use timing::Spread;
pub use units::{Farads, Frequency, Ohms, Time};

// For this crate's own tests. Users reach these through the command line, so they may change.
#[doc(hidden)]
pub use formats::output::Written;
#[doc(hidden)]
pub use sim::ShortCut;
#[doc(hidden)]
pub use verilog::{Agreement, Export, FpgaExport, FpgaOptions, Replay, VerilogOptions};

/// What a part's author needs, with the macros [`pins!`] and [`part!`].
pub mod model {
    #[doc(hidden)]
    pub use crate::netlist::{Bundle, Grades, NetId, Outline, Placement};
    pub use crate::netlist::{
        Delay, Family, Formula, Grade, Limit, Load, MakeSocket, Model, Part, Path, Pins, Pulse,
        SocketModel, Source, Standing, Storage, Timer, TriState,
    };
}

#[cfg(doctest)]
#[doc = include_str!("../docs/writing-a-board.md")]
struct WritingABoard;

#[cfg(doctest)]
#[doc = include_str!("../docs/regression.md")]
struct Regression;
