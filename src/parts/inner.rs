//! What the models of large chips share. Their insides take steps of 1 ps: the delays are in the
//! outputs.

use crate::netlist::{Delay, Expr, Level, Path, Storage};

/// A flip-flop that powers up low.
pub fn register(clock: impl Into<Expr>, next: impl Into<Expr>) -> Storage {
    Storage::new(clock, Path::STEP, next).powers_up(Level::Low)
}

/// What is left of a delay after some steps inside the part.
pub fn after(steps: usize, delay: Delay) -> Delay {
    (0..steps).fold(delay, |delay, _| delay.less(Delay::STEP))
}
