//! David Keil's format: every byte of each track, after a table of where its ID marks are.

use super::track::{self, Byte, DATA_MARKS, ID_MARK, INDEX_MARK, INDEX_SYNC, SYNC, TRACK_CELLS};
use super::{Density, Disk, LAST_CYLINDER, Place, Track, name};
use crate::error::Result;

const HEADER: usize = 16;
const TABLE: usize = 128;
/// The usual length of a 5¼-inch track, its table included.
const TRACK_LENGTH: usize = 0x1900;
const ONE_SIDE: u8 = 0x10;
/// With either of these options, FM bytes are not stored twice.
const FM_ONLY: u8 = 0x40;
const FM_ONCE: u8 = FM_ONLY | 0x80;
const MFM: u16 = 0x8000;
const OFFSET: u16 = 0x3FFF;
/// What writers fill the rest of a table with.
const UNUSED: [u16; 2] = [0, 0xFFFF];
/// How many stored bytes before an ID mark its density begins: the preamble and any sync bytes.
const LEAD: usize = 15;

#[derive(Clone, Copy)]
struct Layout {
    cylinders: u8,
    length: usize,
    options: u8,
}

impl Layout {
    fn of(bytes: &[u8]) -> Option<Self> {
        let &[protect, cylinders, low, high, options, ref rest @ ..] =
            bytes.first_chunk::<HEADER>()?;
        let length = usize::from(u16::from_le_bytes([low, high]));
        let sound = [0, 0xFF].contains(&protect)
            && cylinders <= LAST_CYLINDER + 1
            && (2 * TABLE..=usize::from(OFFSET) + 1).contains(&length);
        let mut layout = sound.then_some(Self { cylinders, length, options })?;
        // Some writers leave the reserved bits or the count of cylinders unset. Then the size tells.
        let stored = bytes.len() - HEADER;
        let whole_tracks = stored > 0 && stored.is_multiple_of(length);
        if cylinders == 0 && whole_tracks {
            let found = (stored / length).div_ceil(layout.sides().into());
            layout.cylinders = u8::try_from(found).ok().filter(|&n| n <= LAST_CYLINDER + 1)?;
        }
        let reserved_are_zero = options & 0x0F == 0 && rest.iter().all(|&byte| byte == 0);
        (reserved_are_zero || whole_tracks).then_some(layout)
    }

    fn sides(self) -> u8 {
        if self.options & ONE_SIDE == 0 { 2 } else { 1 }
    }

    fn places(self) -> impl Iterator<Item = Place> {
        (0..self.cylinders)
            .flat_map(move |cylinder| (0..self.sides()).map(move |side| (cylinder, side)))
    }

    /// How many times each byte is stored.
    fn copies(self, density: Density) -> usize {
        if density == Density::Fm && self.options & FM_ONCE == 0 { 2 } else { 1 }
    }

    fn track(self, bytes: &[u8], (cylinder, side): Place) -> Option<&[u8]> {
        let number = usize::from(cylinder) * usize::from(self.sides()) + usize::from(side);
        let track = bytes.get(HEADER + number * self.length..)?.get(..self.length);
        track.filter(|_| cylinder < self.cylinders && side < self.sides())
    }

    /// Whether the file ends just before its last side, as xtrs leaves a two-sided image in which
    /// only side 0 has been formatted.
    fn is_unwritten(self, bytes: &[u8], (cylinder, side): Place) -> bool {
        let is_blank = |stored: &[u8]| self.decode(stored).is_some_and(|track| track.is_empty());
        let earlier = cylinder.checked_sub(1).and_then(|earlier| self.track(bytes, (earlier, 1)));
        (cylinder + 1, side) == (self.cylinders, 1)
            && (bytes.len() - HEADER).is_multiple_of(self.length)
            && earlier.is_none_or(is_blank)
    }

    /// A track's bytes, or `None` if its table points to anything but an ID mark.
    fn decode(self, stored: &[u8]) -> Option<Vec<Byte>> {
        let pointers = stored[..TABLE].as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
        let mut marks = Vec::from_iter(
            pointers.take_while(|pointer| !UNUSED.contains(pointer)).map(|pointer| {
                let double = pointer & MFM != 0 && self.options & FM_ONLY == 0;
                (usize::from(pointer & OFFSET), if double { Density::Mfm } else { Density::Fm })
            }),
        );
        marks.sort_by_key(|mark| mark.0);
        marks.dedup_by_key(|mark| mark.0);
        let (mut bytes, mut start) = (Vec::new(), TABLE);
        for (index, &(mark, density)) in marks.iter().enumerate() {
            let lead = mark.checked_sub(start).filter(|_| stored.get(mark) == Some(&ID_MARK))?;
            let next = marks.get(index + 1).map(|next| next.0.saturating_sub(LEAD).max(mark + 1));
            let (copies, end) = (self.copies(density), next.unwrap_or(stored.len()));
            let values = stored.get(start + lead % copies..end)?.iter().step_by(copies);
            let mut stretch = Vec::from_iter(values.map(|&value| density.byte(value)));
            restore_clocks(&mut stretch, lead / copies);
            bytes.extend(stretch);
            start = end;
        }
        // If the track is longer than a revolution, trim the gap after its last sector.
        let used = track::sectors(&bytes).last().map_or(0, |(start, sector)| {
            let length = sector.data.len().max(128 << (sector.size_code & 3));
            start + sector.density.reach() + length + 14
        });
        let mut cells = track::cells(&bytes);
        while cells > TRACK_CELLS && bytes.len() > used {
            cells -= bytes.pop()?.density.cells();
        }
        Some(bytes)
    }

    fn encode(self, bytes: &[Byte]) -> Vec<u8> {
        let (mut table, mut stored) = (Vec::new(), Vec::new());
        let sectors = track::sectors(bytes);
        let marks =
            Vec::from_iter(sectors.iter().map(|(start, sector)| start + sector.density.syncs()));
        for (place, byte) in bytes.iter().enumerate() {
            if marks.contains(&place) && TABLE + stored.len() < self.length {
                let density = if byte.density == Density::Mfm { MFM } else { 0 };
                table.extend(((TABLE + stored.len()) as u16 | density).to_le_bytes());
            }
            stored.extend(std::iter::repeat_n(byte.value, self.copies(byte.density)));
        }
        table.resize(TABLE, 0);
        table.extend(stored);
        table.resize(self.length, bytes.last().map_or(0, |byte| byte.density.filler()));
        table
    }
}

/// The format keeps no clock bits, so marks are known by where they are: an index mark before the ID
/// mark, and a data mark within a controller's reach after it.
fn restore_clocks(bytes: &mut [Byte], id: usize) {
    let density = bytes[id].density;
    let led_by = |at: usize, sync: u8| {
        let (count, value) = if density == Density::Fm { (1, 0) } else { (density.syncs(), sync) };
        at >= count && bytes[at - count..at].iter().all(|byte| byte.value == value)
    };
    let index = (0..id).find(|&at| bytes[at].value == INDEX_MARK && led_by(at, INDEX_SYNC));
    let mut after = (id + 7..bytes.len()).take(density.reach());
    let data = after.find(|&at| DATA_MARKS.contains(&bytes[at].value) && led_by(at, SYNC));
    for at in [index, Some(id), data].into_iter().flatten() {
        let marked = bytes[at.saturating_sub(density.syncs())..].iter_mut();
        marked.take(density.syncs().max(1)).for_each(|byte| byte.clocks_missing = true);
    }
}

pub(super) fn is_dmk(bytes: &[u8]) -> bool {
    Layout::of(bytes).is_some()
}

pub(super) fn read(bytes: &[u8]) -> Result<Disk> {
    let layout = Layout::of(bytes).ok_or_else(|| error!("it has no DMK header"))?;
    let mut disk = Disk { protected: bytes[0] != 0, ..Disk::unformatted() };
    for place in layout.places() {
        let refuse = |why: &str| error!("the DMK image is {why} {}", name(place));
        let stored = match layout.track(bytes, place) {
            Some(stored) => stored,
            None if layout.is_unwritten(bytes, place) => break,
            None => return Err(refuse("cut off in")),
        };
        let track = layout.decode(stored).ok_or_else(|| refuse("damaged in the ID table of"))?;
        disk.tracks.insert(place, Track::Bytes(track.into()));
    }
    Ok(disk)
}

/// Tracks that have not been written stay as they are in the original, if that is a DMK image.
pub(super) fn write(original: &[u8], disk: &Disk) -> Vec<u8> {
    let old = Layout::of(original);
    let mut layout =
        old.unwrap_or(Layout { cylinders: 0, length: TRACK_LENGTH, options: ONE_SIDE });
    for &(cylinder, side) in disk.tracks.keys() {
        layout.cylinders = layout.cylinders.max(cylinder + 1);
        layout.options &= !(side * ONE_SIDE);
    }
    if old.is_none() {
        let needs = disk.tracks.keys().map(|&place| TABLE + track::cells(&disk.bytes(place)) / 16);
        layout.length = needs.fold(TRACK_LENGTH, usize::max).min(usize::from(OFFSET));
    }
    let [low, high] = (layout.length as u16).to_le_bytes();
    let mut bytes = vec![0, layout.cylinders, low, high, layout.options];
    bytes.resize(HEADER, 0);
    let written = Vec::from_iter(disk.written());
    for place in layout.places() {
        match old.and_then(|old| old.track(original, place)).filter(|_| !written.contains(&place)) {
            Some(stored) => bytes.extend(stored),
            None => bytes.extend(layout.encode(&disk.bytes(place))),
        }
    }
    bytes
}
