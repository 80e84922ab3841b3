//! What reading and writing have in common: the two encodings, the marks and the CRC.

/// The byte that MFM writes three times, with a clock missing, before an address mark.
pub(super) const SYNC: u8 = 0xA1;
pub(super) const ID_MARK: u8 = 0xFE;
pub(super) const INDEX_MARK: u8 = 0xFC;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Encoding {
    #[default]
    Fm,
    Mfm,
}

impl Encoding {
    /// Chooses between the data sheet's values for FM and for MFM.
    pub fn pick<T>(self, fm: T, mfm: T) -> T {
        if self == Self::Fm { fm } else { mfm }
    }

    /// The clocks in half a bit cell.
    pub fn window(self) -> i64 {
        self.pick(4, 2)
    }
}

/// The clock bits that make an FM byte an address mark.
pub(super) fn mark_clocks(byte: u8) -> Option<u8> {
    match byte {
        0xF8..=0xFB | ID_MARK => Some(0xC7),
        INDEX_MARK => Some(0xD7),
        _ => None,
    }
}

/// A byte's sixteen windows, the first in the highest bit: a clock bit, then a data bit.
pub(super) fn interleave(clocks: u8, data: u8) -> u16 {
    let pair = |bit: u8| u16::from((clocks >> bit & 1) << 1 | data >> bit & 1) << (2 * bit);
    (0..8).map(pair).sum()
}

/// The chip's shift register for x¹⁶ + x¹² + x⁵ + 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Crc(pub u16);

impl Crc {
    /// The CRC register's value at the start of an address mark.
    pub fn before_mark(encoding: Encoding) -> Self {
        let mut crc = Self(!0);
        (0..encoding.pick(0, 3)).for_each(|_| crc.shift(SYNC));
        crc
    }

    pub fn shift(&mut self, byte: u8) {
        for bit in (0..8).rev() {
            let feedback = (self.0 >> 15) as u8 ^ byte >> bit & 1;
            self.0 = self.0 << 1 ^ if feedback == 1 { 0x1021 } else { 0 };
        }
    }
}
