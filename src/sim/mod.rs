//! The event kernel. It runs a design, and knows cells, never part numbers.
//!
//! At each instant it applies every change that is due, resolves the nets, and evaluates each
//! affected cell once. docs/architecture.md gives the delay rules.

mod activity;
mod bus;
mod bus_events;
mod cause;
mod cells;
mod chance;
mod contention;
mod draft;
mod excerpt;
mod ids;
mod kernel;
mod lanes;
mod late;
mod layout;
mod log;
mod measure;
mod pins;
mod power_on;
mod power_up;
mod queue;
mod readers;
mod resolver;
mod rule_check;
mod short_cuts;
mod tables;
mod tape;
mod unknowns;
mod wires;

pub(crate) use cause::{Cause, Causes, Edge, Role, Step};
pub(crate) use chance::{Pattern, Phase, PowerUp};
pub(crate) use excerpt::{Excerpt, History};
pub(crate) use kernel::{Conditions, Simulation};
pub(crate) use log::{Entry, Log, Measurement, Occurrence};
pub use short_cuts::ShortCut;
pub(crate) use tape::{Drive, Look, Tape};
pub(crate) use unknowns::Source;
