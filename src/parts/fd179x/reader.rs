//! From pulses on the pins to windows, and from windows to marks and bytes.

use super::recording::{Crc, Encoding, mark_clocks};
use crate::units::Time;

/// TX1 and TX2 of the FD179X: a pulse that begins nearer than this to an edge of RCLK is lost.
const GUARD: Time = Time::ns(40.0);
const SYNC_WINDOWS: u64 = 0x4489;
const FM_ZERO_WINDOWS: u16 = 0xAAAA;

/// Where the windows come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    /// The FD1771's own, which counts periods of its clock from pulse to pulse.
    Internal { period: Time },
    /// Pulses on two pins. FM never leaves two windows in a row empty, so a second pulse on the
    /// same pin means one empty window, and it does not matter which pin has the clocks.
    TwoPins,
    /// The FD179X's RCLK.
    ReadClock,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Mark(u8),
    Byte(u8),
}

#[derive(Debug)]
pub(super) struct Reader {
    separator: Separator,
    encoding: Encoding,
    /// When the last pulse came, and whether it was on the clock pin.
    pulse: Option<(Time, bool)>,
    window_began: Time,
    /// The recent windows, with the latest in the lowest bit.
    windows: u64,
    /// How many of them belong to the next byte.
    count: u8,
    crc: Crc,
}

impl Reader {
    pub fn new(separator: Separator, encoding: Encoding) -> Self {
        let (pulse, window_began, windows, count) = Default::default();
        Self { separator, encoding, pulse, window_began, windows, count, crc: Crc(!0) }
    }

    /// Takes the clock and data pins as they were and as they are. If windows have ended, it gives
    /// how many were empty, and whether a full one followed.
    pub fn sense(&mut self, now: Time, was: [bool; 2], is: [bool; 2]) -> (i64, bool) {
        let [clock_rose, data_rose] = [0, 1].map(|pin| is[pin] && !was[pin]);
        match self.separator {
            Separator::Internal { period } if data_rose => {
                let ticks = |at: Time| at.as_ps() / period.as_ps();
                let last = self.pulse.replace((now, false)).map_or(now, |pulse| pulse.0);
                (((ticks(now) - ticks(last) + 2) / 4 - 1).clamp(0, 64), true)
            }
            Separator::TwoPins if clock_rose || data_rose => {
                let last = self.pulse.replace((now, clock_rose));
                (last.is_some_and(|pulse| pulse.1 == clock_rose).into(), true)
            }
            Separator::ReadClock => {
                if was[1] && !is[1] && now - self.window_began >= GUARD {
                    self.pulse.get_or_insert((now, false));
                }
                if was[0] == is[0] {
                    return (0, false);
                }
                self.window_began = now;
                let full = self.pulse.take().is_some_and(|pulse| now - pulse.0 >= GUARD);
                ((!full).into(), full)
            }
            _ => (0, false),
        }
    }

    /// Takes one window. While it is `hunting`, a mark sets the bytes' boundaries and the CRC.
    pub fn shift(&mut self, full: bool, hunting: bool) -> Option<Token> {
        self.windows = self.windows << 1 | u64::from(full);
        self.count += 1;
        let (windows, earlier) = (self.windows, self.windows >> 16);
        let byte = |first: u8| -> u8 {
            (0..8).map(|bit| ((windows >> (2 * bit + first)) as u8 & 1) << bit).sum()
        };
        let is_mark = hunting
            && match self.encoding {
                Encoding::Fm => {
                    earlier as u16 == FM_ZERO_WINDOWS && mark_clocks(byte(0)) == Some(byte(1))
                }
                Encoding::Mfm => earlier == SYNC_WINDOWS * 0x1_0001_0001,
            };
        let is_sync = hunting && self.encoding == Encoding::Mfm && windows & 0xFFFF == SYNC_WINDOWS;
        if is_mark {
            self.crc = Crc::before_mark(self.encoding);
        } else if self.count < 16 {
            self.count = if is_sync { 0 } else { self.count };
            return None;
        }
        self.count = 0;
        self.crc.shift(byte(0));
        Some(if is_mark { Token::Mark(byte(0)) } else { Token::Byte(byte(0)) })
    }

    /// Whether the bytes since the address mark end in a correct CRC.
    pub fn is_sound(&self) -> bool {
        self.crc == Crc(0)
    }
}
