//! Asynchronous serial frames: a start bit, data, parity and stop bits.

use crate::error::Result;
use crate::units::Time;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub baud: f64,
    data_bits: u32,
    /// Whether the count of ones is to be odd, if there is a parity bit.
    odd: Option<bool>,
    stop_bits: u32,
}

/// What is wrong with a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    Parity,
    Framing,
}

impl Format {
    pub fn new(baud: f64) -> Self {
        Self { baud, data_bits: 8, odd: None, stop_bits: 1 }
    }

    pub fn set_baud(&mut self, baud: f64) -> Result<()> {
        if !(10.0..=2e6).contains(&baud) {
            bail!("a baud rate is a number from 10 to 2000000");
        }
        self.baud = baud;
        Ok(())
    }

    pub fn set_word(&mut self, word: &str) -> Result<()> {
        let [data @ b'5'..=b'8', parity @ (b'N' | b'E' | b'O'), stop @ (b'1' | b'2')] =
            *word.to_uppercase().as_bytes()
        else {
            bail!("a format is 5 to 8 data bits, N, E or O, and 1 or 2 stop bits, such as 7E2");
        };
        self.odd = (parity != b'N').then_some(parity == b'O');
        (self.data_bits, self.stop_bits) = ((data - b'0').into(), (stop - b'0').into());
        Ok(())
    }

    pub fn word(self) -> String {
        let parity = self.odd.map_or('N', |odd| if odd { 'O' } else { 'E' });
        format!("{}{parity}{}", self.data_bits, self.stop_bits)
    }

    /// The time that so many bits take.
    pub fn time(self, bits: f64) -> Time {
        Time::ms(bits * 1e3 / self.baud)
    }

    /// The place of the first stop bit, which is the last that a receiver looks at.
    pub fn first_stop(self) -> u32 {
        1 + self.data_bits + u32::from(self.odd.is_some())
    }

    pub fn length(self) -> u32 {
        self.first_stop() + self.stop_bits
    }

    /// The bits of a byte's frame, the first lowest, with marks after it.
    pub fn frame(self, byte: u8) -> u32 {
        let data = u32::from(byte) & ((1 << self.data_bits) - 1);
        let parity = self.odd.map_or(0, |odd| (data.count_ones() + u32::from(odd)) % 2);
        (data | parity << self.data_bits) << 1 | !0 << self.first_stop()
    }

    /// The byte in a frame's bits up to its first stop bit.
    pub fn decode(self, bits: u32) -> (u8, Option<Flaw>) {
        let byte = (bits >> 1 & ((1 << self.data_bits) - 1)) as u8;
        let flaw = if bits >> self.first_stop() & 1 == 0 {
            Some(Flaw::Framing)
        } else {
            (bits | !0 << self.first_stop() != self.frame(byte)).then_some(Flaw::Parity)
        };
        (byte, flaw)
    }
}
