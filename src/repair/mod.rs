//! Searches over edits: what would cure a board, and what fault would explain one.

// Until both commands have landed.
#![allow(dead_code, unused_imports)]

pub(crate) mod advise;
mod candidate;
mod trial;

pub(crate) use candidate::Candidate;
pub(crate) use trial::{Changed, Progress, Trial, Tried};
