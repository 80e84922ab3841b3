//! What is plugged into a running board: its host and its peripherals.

mod cycle;
pub mod hosts;
pub(crate) mod peripherals;
mod port;
mod stimulus;

pub(crate) use cycle::{Cycle, Sample};
pub(crate) use port::{INTERRUPTED, Observer, Port, StandIn, Stop};
pub(crate) use stimulus::{Step, Stimulus, Transfer};
