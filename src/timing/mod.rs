//! What recorded chains say about delays other than those that were run, and timing with no run.

mod cone;
mod race;
pub(crate) mod static_timing;

pub use race::Spread;

pub(crate) use cone::cone;
pub(crate) use race::Race;
