//! How long a script must run, known before it does.

use super::{Action, Span, Statement};
use crate::error::Error;
use crate::units::Time;

/// The most statements that a `repeat` may run if no time passes in it, since nothing else ends it.
const MOST_TIMELESS: u128 = 1_000_000;

#[derive(Clone, Copy, Default)]
pub(super) struct Length {
    picoseconds: u128,
    statements: u128,
}

/// The least length of some statements, given that a bus cycle takes a period of the host's `clock`
/// at least. The error points to the statement that takes it past the time that is `left`.
pub(super) fn least(
    statements: &[Statement],
    clock: Time,
    left: Option<Time>,
) -> Result<Length, (&Span, Error)> {
    let once = |time: Time| Length { picoseconds: time.as_ps() as u128, statements: 1 };
    let mut sum = Length::default();
    for Statement { action, span, .. } in statements {
        let (length, times) = match action {
            Action::Cycle(_) | Action::Print(_) | Action::Expect(..) | Action::Poll(..) => {
                (once(clock), 1)
            }
            Action::Set(..) | Action::Clock(..) | Action::ExpectLevel(..) => (once(Time::ZERO), 1),
            Action::Cold | Action::Probe(..) | Action::Wait(Time::ZERO) => (once(Time::ZERO), 1),
            // A host idles for whole cycles.
            Action::Wait(time) => (once(clock.max(*time)), 1),
            Action::Repeat(0, _) => continue,
            Action::Repeat(count, body) => (least(body, clock, left)?, u128::from(*count)),
        };
        let statements = length.statements.saturating_mul(times);
        if length.picoseconds == 0 && statements > MOST_TIMELESS {
            let why = format!(
                "no time passes in this `repeat`, and it runs more than the limit of {MOST_TIMELESS} statements"
            );
            return Err((span, Error::new(why)));
        }
        sum.statements = sum.statements.saturating_add(statements);
        sum.picoseconds = sum.picoseconds.saturating_add(length.picoseconds.saturating_mul(times));
        if left.is_some_and(|left| sum.picoseconds > left.as_ps() as u128) {
            return Err((span, error!("this makes the run longer than the limit of one day")));
        }
    }
    Ok(sum)
}
