//! A track as bytes, in the IBM layouts: gaps, address marks, ID fields and data fields.

use std::iter::repeat_n;
use std::ops::RangeInclusive;

pub(super) const ID_MARK: u8 = 0xFE;
pub(super) const INDEX_MARK: u8 = 0xFC;
pub(super) const DATA_MARKS: RangeInclusive<u8> = 0xF8..=0xFB;
/// In MFM, three of these come before an ID or data mark.
pub(super) const SYNC: u8 = 0xA1;
/// The same, before an index mark.
pub(super) const INDEX_SYNC: u8 = 0xC2;

/// Lengths are counted in cells of 2 µs, which is half an MFM bit.
pub(super) const TRACK_CELLS: usize = 100_000;
/// The zeros before a mark: 6 bytes in FM, and 12 in MFM.
pub(super) const PREAMBLE_CELLS: usize = 192;
const FIRST_GAP_CELLS: usize = 512;
const ID_GAP_CELLS: usize = 352;
const SECTOR_GAP_CELLS: RangeInclusive<usize> = 64..=864;

/// How bits are recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Density {
    /// Single density, 125 kbit/s.
    Fm,
    /// Double density, 250 kbit/s.
    Mfm,
}

impl Density {
    /// The cells in a byte.
    pub(super) fn cells(self) -> usize {
        if self == Self::Fm { 32 } else { 16 }
    }

    /// How many sync bytes come before a mark.
    pub(super) fn syncs(self) -> usize {
        if self == Self::Fm { 0 } else { 3 }
    }

    /// Within how many bytes of an ID field's end a controller looks for the data mark.
    pub(super) fn reach(self) -> usize {
        if self == Self::Fm { 30 } else { 43 }
    }

    pub(super) fn filler(self) -> u8 {
        if self == Self::Fm { 0xFF } else { 0x4E }
    }

    pub(super) fn byte(self, value: u8) -> Byte {
        Byte { value, density: self, clocks_missing: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Byte {
    pub value: u8,
    pub density: Density,
    /// It is an FM address mark, or an MFM sync byte.
    pub clocks_missing: bool,
}

/// An ID field, and the data field that follows it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sector {
    /// How both fields are recorded.
    pub density: Density,
    /// The cylinder that the ID field gives.
    pub cylinder: u8,
    /// The side that the ID field gives.
    pub side: u8,
    /// The sector's number.
    pub number: u8,
    /// The length that the ID field gives: 0 for 128 bytes, to 3 for 1024.
    pub size_code: u8,
    /// Whether the ID field's CRC is right.
    pub id_crc_ok: bool,
    /// The data address mark, F8 to FB.
    pub mark: u8,
    /// Empty if there is no data field.
    pub data: Vec<u8>,
    /// Whether the data field's CRC is right.
    pub data_crc_ok: bool,
}

impl Sector {
    /// A sound sector of side 0 with the mark FB. Zeros fill its data up to 128, 256, 512 or 1024 bytes.
    pub fn new(density: Density, cylinder: u8, number: u8, data: impl Into<Vec<u8>>) -> Self {
        let mut data = data.into();
        data.resize(data.len().next_power_of_two().max(128), 0);
        let size_code = (data.len() / 128).ilog2() as u8;
        let (side, mark, id_crc_ok, data_crc_ok) = (0, 0xFB, true, true);
        Self { density, cylinder, side, number, size_code, id_crc_ok, mark, data, data_crc_ok }
    }

    /// With another data address mark.
    pub fn with_mark(self, mark: u8) -> Self {
        Self { mark, ..self }
    }

    /// With another side in its ID field.
    pub fn with_side(self, side: u8) -> Self {
        Self { side, ..self }
    }

    /// With a wrong CRC after its ID field.
    pub fn with_bad_id_crc(self) -> Self {
        Self { id_crc_ok: false, ..self }
    }

    /// With a wrong CRC after its data field.
    pub fn with_bad_data_crc(self) -> Self {
        Self { data_crc_ok: false, ..self }
    }

    /// Both fields, from the first preamble to the last CRC.
    fn bytes(&self) -> Vec<Byte> {
        let id = [self.cylinder, self.side, self.number, self.size_code];
        let mut bytes = field(self.density, ID_MARK, &id, self.id_crc_ok);
        if !self.data.is_empty() {
            bytes.extend(gap(self.density, ID_GAP_CELLS));
            bytes.extend(field(self.density, self.mark, &self.data, self.data_crc_ok));
        }
        bytes
    }
}

pub(super) fn cells(bytes: &[Byte]) -> usize {
    bytes.iter().map(|byte| byte.density.cells()).sum()
}

/// x¹⁶ + x¹² + x⁵ + 1, preset to ones. It is zero over a whole, sound field.
fn crc(bytes: &[Byte]) -> u16 {
    bytes.iter().fold(0xFFFF, |crc, byte| {
        (0..8).fold(crc ^ u16::from(byte.value) << 8, |crc, _| (crc << 1) ^ ((crc >> 15) * 0x1021))
    })
}

pub(super) fn gap(density: Density, cells: usize) -> impl Iterator<Item = Byte> {
    repeat_n(density.byte(density.filler()), cells / density.cells())
}

fn field(density: Density, mark: u8, contents: &[u8], sound: bool) -> Vec<Byte> {
    let mut bytes = vec![density.byte(0); PREAMBLE_CELLS / density.cells()];
    let start = bytes.len();
    bytes.extend(repeat_n(Byte { clocks_missing: true, ..density.byte(SYNC) }, density.syncs()));
    bytes.push(Byte { clocks_missing: density == Density::Fm, ..density.byte(mark) });
    bytes.extend(contents.iter().map(|&value| density.byte(value)));
    let crc = crc(&bytes[start..]) ^ if sound { 0 } else { 0xFFFF };
    bytes.extend(crc.to_be_bytes().map(|value| density.byte(value)));
    bytes
}

/// A whole track, with the standard gaps between its sectors if there is room for them.
pub(super) fn lay_out(sectors: &[Sector]) -> Vec<Byte> {
    let Some(first) = sectors.first() else { return Vec::new() };
    let fields: Vec<Vec<Byte>> = sectors.iter().map(Sector::bytes).collect();
    let used = 2 * FIRST_GAP_CELLS + fields.iter().map(|bytes| cells(bytes)).sum::<usize>();
    let between = (TRACK_CELLS.saturating_sub(used) / sectors.len())
        .clamp(*SECTOR_GAP_CELLS.start(), *SECTOR_GAP_CELLS.end());
    let mut bytes = Vec::from_iter(gap(first.density, FIRST_GAP_CELLS));
    for (sector, fields) in sectors.iter().zip(fields) {
        bytes.extend(fields.into_iter().chain(gap(sector.density, between)));
    }
    let last = bytes[bytes.len() - 1].density;
    bytes.extend(gap(last, TRACK_CELLS.saturating_sub(cells(&bytes))));
    bytes
}

/// The length of the field that `bytes` begin with, from its sync bytes to its CRC, and whether
/// that CRC is right. None if it is cut off, or is neither an ID field nor a data field.
pub(super) fn measure(bytes: &[Byte], size_code: u8) -> Option<(usize, bool)> {
    let syncs = bytes.first()?.density.syncs();
    let check = |contents: usize| {
        let field = bytes.get(..syncs + 1 + contents + 2)?;
        Some((field.len(), crc(field) == 0))
    };
    match bytes.get(syncs)?.value {
        ID_MARK => check(4),
        mark if DATA_MARKS.contains(&mark) => {
            let ibm = check(128 << (size_code & 3));
            // An FD1771 can also take the length code as a count of 16-byte blocks.
            let sixteens = || check(16 * (usize::from(size_code.wrapping_sub(1)) + 1));
            let is_sound = |field: &(usize, bool)| field.1;
            ibm.filter(is_sound).or_else(|| sixteens().filter(is_sound)).or(ibm)
        }
        _ => None,
    }
}

/// The address mark that `bytes` begin with, after its sync bytes.
fn mark(bytes: &[Byte]) -> Option<u8> {
    let syncs = bytes.first()?.density.syncs();
    let (lead, mark) = (bytes.get(..syncs.max(1))?, bytes.get(syncs)?);
    lead.iter().all(|byte| byte.clocks_missing).then_some(mark.value)
}

/// The sectors, each with the index of its first sync byte or mark.
pub(super) fn sectors(bytes: &[Byte]) -> Vec<(usize, Sector)> {
    let sector = |start: usize| {
        let (density, syncs) = (bytes[start].density, bytes[start].density.syncs());
        let (length, id_crc_ok) = measure(&bytes[start..], 0)?;
        let [cylinder, side, number, size_code] =
            std::array::from_fn(|place| bytes[start + syncs + 1 + place].value);
        let mut near = (start + length..bytes.len()).take(density.reach() - syncs);
        let next = near.find(|&at| {
            bytes[at].density == density && mark(&bytes[at..]).is_some_and(|mark| mark != SYNC)
        });
        let found = next.filter(|&at| bytes[at + syncs].value != ID_MARK).and_then(|at| {
            let (length, sound) = measure(&bytes[at..], size_code)?;
            let data = bytes[at + syncs + 1..at + length - 2].iter().map(|byte| byte.value);
            Some((bytes[at + syncs].value, data.collect(), sound))
        });
        let (mark, data, data_crc_ok) = found.unwrap_or((0xFB, Vec::new(), false));
        Some(Sector {
            density,
            cylinder,
            side,
            number,
            size_code,
            id_crc_ok,
            mark,
            data,
            data_crc_ok,
        })
    };
    let starts = (0..bytes.len()).filter(|&at| mark(&bytes[at..]) == Some(ID_MARK));
    starts.filter_map(|start| Some((start, sector(start)?))).collect()
}
