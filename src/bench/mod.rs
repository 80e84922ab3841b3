//! A board and what surrounds it: its settings, host, scenarios and scripts.
//!
//! Each folder imports from those before it: `devices`, `assembly`, `runner`, `board`. The one
//! exception is that an assembly stores its scenarios, which are functions of a running board.

mod assembly;
mod board;
mod devices;
mod runner;

pub use board::{Board, Drawing, Setup};
pub use devices::hosts;
pub use devices::peripherals::{Cassette, Drive, Loader, Printer, Terminal};
pub use runner::{Bench, Capture, Expect, Program, Scenario, memory_tests};

pub(crate) use assembly::{
    Assembly, Edit, Field, Imported, Inapplicable, Kept, Known, Origin, Rom, SCREEN, Screen,
    programmed, rom_image, split_address, unprogrammed,
};
pub(crate) use board::library_of;
pub(crate) use devices::Cycle;
pub(crate) use devices::hosts::{CPUS, Cpu, Fit, Mark};
pub(crate) use devices::peripherals::{LineSettings, Port, UartId};
pub(crate) use devices::{Device, Harness, Junk, Step, Stimulus, Transfer};
pub(crate) use runner::{
    Answer, CONSOLE, CRASH, Circumstances, CpuStory, Deed, Doubt, INTERRUPTED, MemoryMap, Misread,
    Observer, Occupant, Range, Run, RunOptions, Story, Trace, Transferred, probes, survey,
};
pub(crate) use runner::{Look, Readings, Said, Seen, Sighting, Symptoms};
