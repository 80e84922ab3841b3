//! Running a board: scenarios, scripts and programs, and the results and trace of a run.

mod boot;
mod capture;
mod host_memory;
mod loader;
mod logic_probe;
mod memory_map;
pub mod memory_tests;
mod observer;
mod operations;
mod peripherals;
mod power_on;
pub(crate) mod probes;
mod program;
mod reach;
mod run;
mod scenario;
mod script;
mod time;
mod trace;

pub use capture::Capture;
pub use operations::{Bench, Expect};
pub use program::Program;
pub use scenario::Scenario;

pub(crate) use boot::{CONSOLE, CRASH, CpuStory, Misread, Story, Transferred};
pub(crate) use logic_probe::Stretch;
pub(crate) use memory_map::{Answer, MemoryMap, Occupant, Range, survey};
pub(crate) use observer::Observer;
pub(super) use power_on::AfterResets;
pub(crate) use reach::{Deed, Doubt};
pub(crate) use run::{Circumstances, Run, RunOptions};
pub(crate) use script::{Look, Readings, Said, Seen, Sighting, Symptoms};
pub(crate) use time::INTERRUPTED;
pub(crate) use trace::Trace;
