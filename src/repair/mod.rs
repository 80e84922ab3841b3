//! Searches over edits: what would cure a board, and what fault would explain one.

pub(crate) mod advise;
mod candidate;
mod diagnose;
mod trial;

pub(crate) use candidate::Candidate;
pub use diagnose::Repairer;
pub(crate) use diagnose::{Branch, Diagnosis, FaultKind, Step, Suspect};
pub(crate) use trial::{Changed, Progress, Trial, Tried};
