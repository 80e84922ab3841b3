//! What recorded chains say about delays other than those that were run.

mod cone;
mod race;

pub use race::Spread;

pub(crate) use cone::cone;
pub(crate) use race::Race;
