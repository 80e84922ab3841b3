//! A parallel printer. Its times are a choice, not those of any one make.

use super::Turn;
use crate::netlist::Level;
use crate::units::Time;

/// From the fall of the strobe to the rise and the fall of BUSY.
const BUSY_SPAN: [Time; 2] = [Time::ns(5_000.0), Time::ns(45_000.0)];

const STROBE: usize = 0;
const BUSY: usize = 1;
const OUT_OF_PAPER: usize = 2;
const SELECTED: usize = 3;
const DATA: usize = 4;
pub(super) const IDLE: [(usize, Level); 3] =
    [(BUSY, Level::Low), (OUT_OF_PAPER, Level::Low), (SELECTED, Level::High)];
pub(super) const LATENCY: Time = Time::us(1.0);

/// The names of the nets at a parallel printer's connector.
#[derive(Clone, Copy, Debug)]
pub struct Printer {
    /// The printer takes a byte as this falls.
    pub strobe_n: &'static str,
    /// A bus of up to eight lines.
    pub data: &'static str,
    /// High from 5 to 45 µs after a strobe.
    pub busy: &'static str,
    /// Held low.
    pub out_of_paper: &'static str,
    /// Held high.
    pub selected: &'static str,
}

pub(super) fn notice(at: Time, line: usize, levels: &[Level], turn: &mut Turn) {
    match (line, levels[STROBE], Level::byte(&levels[DATA..])) {
        (STROBE, Level::X, _) => turn.findings.push((at, "its strobe is unknown".to_owned())),
        (STROBE, Level::Low, None) => {
            turn.findings.push((at, "it was strobed with unknown data".to_owned()))
        }
        (STROBE, Level::Low, Some(byte)) => {
            turn.received.push(byte);
            turn.drives.push((BUSY, Level::High, at + BUSY_SPAN[0]));
            turn.drives.push((BUSY, Level::Low, at + BUSY_SPAN[1]));
        }
        _ => {}
    }
}
