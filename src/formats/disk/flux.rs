//! FM and MFM: from a track's bytes to its flux reversals, and back.
//!
//! The decoder serves only to look at a disk and to save it. A board gets nothing but pulses.

use super::REVOLUTION;
use super::track::{self, Byte, Density, INDEX_MARK, INDEX_SYNC, PREAMBLE_CELLS, TRACK_CELLS};
use crate::units::Time;

const CELL: Time = Time::us(2.0);
/// As much as a drive that turns 4% slow puts on a track.
const MOST_CELLS: usize = TRACK_CELLS / 100 * 104;
/// No field is longer: 4096 bytes, with its marks and CRC.
const LONGEST_FIELD: usize = 4102;

pub(super) fn fits(bytes: &[Byte]) -> bool {
    track::cells(bytes) <= MOST_CELLS
}

/// An overlong track is squeezed into one revolution, as a slow drive would have written it.
pub(super) fn cell_time(bytes: &[Byte], revolution: Time) -> Time {
    revolution / track::cells(bytes).max(TRACK_CELLS) as i64
}

/// A byte's cells, the first in the highest bit, after a data bit `previous`.
fn pattern(byte: Byte, previous: bool) -> u32 {
    let data = u32::from(byte.value);
    let between_zeros = !(data | data >> 1 | u32::from(previous) << 7);
    let clocks = match (byte.density, byte.clocks_missing, byte.value) {
        (Density::Fm, false, _) => 0xFF,
        (Density::Fm, true, INDEX_MARK) => 0xD7,
        (Density::Fm, true, _) => 0xC7,
        (Density::Mfm, false, _) => between_zeros,
        (Density::Mfm, true, INDEX_SYNC) => between_zeros & !0x08,
        (Density::Mfm, true, _) => between_zeros & !0x04,
    };
    let half = byte.density.cells() / 16;
    (0..8).fold(0, |cells, bit| {
        let pair = (clocks >> bit & 1) << half | data >> bit & 1;
        cells | pair << (2 * half * bit + half - 1)
    })
}

pub(super) fn encode(bytes: &[Byte]) -> Vec<Time> {
    let (cell, mut start, mut previous) = (cell_time(bytes, REVOLUTION), 0, false);
    let mut reversals = Vec::new();
    for &byte in bytes {
        let (cells, width) = (pattern(byte, previous), byte.density.cells());
        let ones = (0..width).filter(|place| cells >> (width - 1 - place) & 1 == 1);
        reversals.extend(ones.map(|place| cell * (start + place) as i64 + cell / 2));
        (start, previous) = (start + width, byte.value & 1 == 1);
    }
    reversals
}

/// Whether each cell has a reversal, as a phase-locked loop sees it.
fn separate(reversals: &[Time]) -> Vec<bool> {
    let nominal = CELL.as_ns();
    let (mut cells, mut cell, mut phase) = (Vec::new(), nominal, -nominal / 2.0);
    for at in reversals.iter().map(|at| at.as_ns()) {
        let count = ((at - phase) / cell).round().max(1.0);
        let error = at - phase - count * cell;
        cells.resize(cells.len() + count as usize - 1, false);
        cells.push(true);
        phase = at;
        if count <= 4.0 {
            phase -= error * 0.4;
            cell = (cell + error / count * 0.05).clamp(nominal * 0.85, nominal * 1.15);
        }
    }
    // The zeros that end the last byte.
    cells.extend([false; 3]);
    cells
}

struct Cells(Vec<bool>);

impl Cells {
    /// Up to `count` whole bytes.
    fn read(&self, at: usize, density: Density, count: usize) -> impl Iterator<Item = Byte> {
        let half = density.cells() / 16;
        let bytes = self.0.get(at..).unwrap_or_default().chunks_exact(density.cells()).take(count);
        bytes.map(move |cells| {
            let bits = cells.iter().skip(half).step_by(2 * half);
            density.byte(bits.fold(0, |value, &bit| value << 1 | u8::from(bit)))
        })
    }

    /// Where the next FM mark, or run of three MFM sync bytes, begins.
    fn next_mark(&self, from: usize) -> Option<(usize, Density)> {
        let marked = |density: Density, value| {
            u64::from(pattern(Byte { clocks_missing: true, ..density.byte(value) }, false))
        };
        // An FM mark counts only after a zero byte, as MFM data can look like one.
        let zero = u64::from(pattern(Density::Fm.byte(0), false)) << 32;
        let fm = [0xF8, 0xF9, 0xFA, 0xFB, 0xFC, 0xFE].map(|mark| zero | marked(Density::Fm, mark));
        let mfm = [track::SYNC, INDEX_SYNC].map(|sync| marked(Density::Mfm, sync) * 0x1_0001_0001);
        let mut window = 0u64;
        self.0.iter().enumerate().skip(from).find_map(|(at, &cell)| {
            window = window << 1 | u64::from(cell);
            if fm.contains(&window) {
                return Some((at - 31, Density::Fm));
            }
            let whole = at >= from + 47 && mfm.contains(&(window & 0xFFFF_FFFF_FFFF));
            whole.then(|| (at - 47, Density::Mfm))
        })
    }
}

/// A track's bytes, which are empty if the flux has no address mark.
pub(super) fn decode(reversals: &[Time]) -> Vec<Byte> {
    let cells = Cells(separate(reversals));
    let Some((_, mut density)) = cells.next_mark(0) else { return Vec::new() };
    let (mut bytes, mut at, mut size_code) = (Vec::new(), 0, 0);
    while let Some((mark, next)) = cells.next_mark(at) {
        // A write splice lies before the preamble, which is therefore in step with its own mark.
        let zeros = PREAMBLE_CELLS.min(mark - at) / next.cells();
        let preamble = mark - zeros * next.cells();
        let gap = (preamble - at + density.cells() / 2) / density.cells();
        bytes.extend(cells.read(at, density, gap).chain(cells.read(preamble, next, zeros)));
        density = next;

        let lead = density.syncs().max(1);
        let mut field = Vec::from_iter(cells.read(mark, density, LONGEST_FIELD));
        field[..lead].iter_mut().for_each(|byte| byte.clocks_missing = true);
        let measured = track::measure(&field, size_code);
        if measured.is_some() && field[density.syncs()].value == track::ID_MARK {
            size_code = field[density.syncs() + 4].value;
        }
        // A field with a wrong CRC may have been cut short by the next.
        let length = measured.filter(|(_, sound)| *sound).map_or(lead, |(length, _)| length);
        bytes.extend(&field[..length]);
        at = mark + length * density.cells();
    }
    bytes.extend(cells.read(at, density, usize::MAX));
    bytes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_have_the_cells_of_the_ibm_formats() {
        let marked = |density: Density, value| {
            pattern(Byte { clocks_missing: true, ..density.byte(value) }, false)
        };
        assert_eq!([0xA1, 0xC2].map(|sync| marked(Density::Mfm, sync)), [0x4489, 0x5224]);
        let halves =
            |cells: u32| (0..16).fold(0, |data, bit| data | (cells >> (2 * bit + 1) & 1) << bit);
        let fm = [0xFE, 0xFB, 0xF8, 0xFC].map(|mark| halves(marked(Density::Fm, mark)));
        assert_eq!(fm, [0xF57E, 0xF56F, 0xF56A, 0xF77A]);
        assert_eq!(pattern(Density::Mfm.byte(0x4E), false), 0x9254);
    }
}
