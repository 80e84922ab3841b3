//! A board and what surrounds it: its settings, host, scenarios and scripts.

mod assembly;
mod board;
mod capture;
mod host_memory;
pub mod hosts;
mod imported;
mod memory_map;
pub mod memory_tests;
mod operations;
mod peripherals;
mod port;
mod program;
mod run;
mod scenario;
mod script;
mod setup;
mod stimulus;
mod trace;

pub use board::{Board, Drawing};
pub use capture::Capture;
pub use operations::{Bench, Expect};
pub use peripherals::{Cassette, Drive, Loader, Printer, Terminal};
pub use program::Program;
pub use scenario::Scenario;
pub use setup::Setup;

pub(crate) use assembly::Assembly;
pub(crate) use imported::Imported;
pub(crate) use memory_map::{MemoryMap, Occupant, Range};
pub(crate) use port::{INTERRUPTED, Observer, StandIn};
pub(crate) use run::{Run, RunOptions};
pub(crate) use setup::library_of;
pub(crate) use stimulus::{Step, Stimulus, Transfer};
pub(crate) use trace::Trace;
