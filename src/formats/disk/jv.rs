//! Jeff Vavasour's formats for TRS-80 emulators, which hold sectors and nothing between them.

use indexmap::IndexMap;

use super::{Density, Disk, LAST_CYLINDER, Place, Sector};
use crate::error::Result;

pub(super) const JV1_TRACK: usize = 10 * JV1_SECTOR;
const JV1_SECTOR: usize = 256;
/// As TRSDOS formats a track.
const JV1_ORDER: [u8; 10] = [0, 5, 1, 6, 2, 7, 3, 8, 4, 9];
/// The directory's cylinder, whose sectors have the mark FA.
const JV1_DIRECTORY: u8 = 17;

pub(super) fn read_jv1(bytes: &[u8]) -> Result<Disk> {
    let (tracks, rest) = (bytes.len() / JV1_TRACK, bytes.len() % JV1_TRACK);
    if rest > 0 {
        bail!(
            "as a JV1 image it is cut off, with {rest} of the {JV1_TRACK} bytes of track {tracks}"
        );
    }
    if tracks > usize::from(LAST_CYLINDER) + 1 {
        bail!("as a JV1 image it has {tracks} tracks, which no drive has");
    }
    Ok((0..).zip(bytes.chunks(JV1_TRACK)).fold(Disk::unformatted(), |disk, (cylinder, track)| {
        let mark = if cylinder == JV1_DIRECTORY { 0xFA } else { 0xFB };
        let sectors = JV1_ORDER.map(|number| {
            let data = &track[usize::from(number) * JV1_SECTOR..][..JV1_SECTOR];
            Sector::new(Density::Fm, cylinder, number, data).with_mark(mark)
        });
        disk.with_track(cylinder, 0, &sectors)
    }))
}

pub(super) fn write_jv1(original: &[u8], disk: &Disk) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for (cylinder, _) in disk.written().filter(|place| place.1 == 0) {
        for sector in disk.sectors(cylinder, 0) {
            let start = usize::from(cylinder) * JV1_TRACK;
            if sector.number < 10 && sector.data.len() == JV1_SECTOR && start <= bytes.len() {
                bytes.resize(bytes.len().max(start + JV1_TRACK), 0);
                let start = start + usize::from(sector.number) * JV1_SECTOR;
                bytes[start..][..JV1_SECTOR].copy_from_slice(&sector.data);
            }
        }
    }
    bytes
}

/// A JV3 block is this many entries of cylinder, sector and flags, one more byte, and their data.
const ENTRIES: usize = 2901;
const HEADER: usize = 3 * ENTRIES + 1;
const FREE: u8 = 0xFF;
const DOUBLE_DENSITY: u8 = 0x80;
const SIDE: u8 = 0x10;
const CRC_ERROR: u8 = 0x08;
const SHORT: u8 = 0x04;
/// More than fit on a track of either size of disk.
const MOST_SECTORS: usize = 64;

/// The entries of a header, or of as much of it as there is.
fn entries(block: &[u8]) -> &[[u8; 3]] {
    block[..block.len().min(HEADER - 1)].as_chunks().0
}

fn place([cylinder, _, flags]: [u8; 3]) -> Place {
    (cylinder, u8::from(flags & SIDE != 0))
}

pub(super) fn is_jv3(bytes: &[u8]) -> bool {
    let mut counts = IndexMap::<Place, usize>::new();
    let sound = entries(bytes).iter().all(|&entry| match entry {
        [FREE, FREE, flags] => flags >= 0xFC,
        _ => {
            let count = counts.entry(place(entry)).or_default();
            *count += 1;
            entry[0] <= LAST_CYLINDER && *count <= MOST_SECTORS
        }
    });
    // Any file could pass for a header with no entries, or for a cut-off one with a few.
    sound
        && match bytes.len() {
            HEADER => true,
            ..HEADER => entries(bytes).len() > MOST_SECTORS && !counts.is_empty(),
            _ => !counts.is_empty(),
        }
}

fn jv3_tracks(mut bytes: &[u8]) -> Result<IndexMap<Place, Vec<Sector>>> {
    let mut tracks = IndexMap::<_, Vec<_>>::new();
    while !bytes.is_empty() {
        let cut_off = |part: String| error!("the JV3 image is cut off in {part}");
        let header = bytes.split_off(..HEADER).ok_or_else(|| cut_off("its header".to_owned()))?;
        for &entry in entries(header) {
            let [cylinder, number, flags] = entry;
            if cylinder == FREE {
                // The file may leave out the data of free entries at its end.
                bytes = bytes.get(128 << (flags & 3 ^ 2)..).unwrap_or_default();
                continue;
            }
            let name = || format!("sector {number} of {}", super::name(place(entry)));
            let data = bytes.split_off(..128 << (flags & 3 ^ 1)).ok_or_else(|| cut_off(name()))?;
            let (density, mark) = match (flags & DOUBLE_DENSITY, flags >> 5 & 3) {
                (0, code) => (Density::Fm, 0xFB - code),
                (_, 0) => (Density::Mfm, 0xFB),
                (_, _) => (Density::Mfm, 0xF8),
            };
            if flags & SHORT != 0 {
                let why = "is of a length that the JV3 image does not give";
                bail!("{} {why}", name());
            }
            let sector = Sector::new(density, cylinder, number, data).with_side(place(entry).1);
            let data_crc_ok = flags & CRC_ERROR == 0;
            tracks.entry(place(entry)).or_default().push(Sector { mark, data_crc_ok, ..sector });
        }
    }
    Ok(tracks)
}

pub(super) fn read_jv3(bytes: &[u8]) -> Result<Disk> {
    let add =
        |disk: Disk, (place, sectors): (Place, Vec<_>)| disk.with_track(place.0, place.1, &sectors);
    let disk = jv3_tracks(bytes)?.into_iter().fold(Disk::unformatted(), add);
    Ok(Disk { protected: bytes.get(HEADER - 1) == Some(&0), ..disk })
}

pub(super) fn write_jv3(original: &[u8], disk: &Disk) -> Result<Vec<u8>> {
    let mut tracks = jv3_tracks(original)?;
    tracks.extend(disk.written().map(|place| (place, disk.sectors(place.0, place.1))));
    let is_whole = |sector: &&Sector| sector.data.len() == 128 << (sector.size_code & 3);
    let mut all = Vec::new();
    for (&place, sectors) in &tracks {
        all.extend(sectors.iter().filter(is_whole).map(|sector| (place, sector)));
    }
    let mut bytes = Vec::new();
    for block in all.chunks(ENTRIES) {
        let end = bytes.len() + HEADER;
        for &((cylinder, side), sector) in block {
            let kind = match sector.density {
                Density::Fm => (!sector.mark & 3) << 5,
                Density::Mfm => DOUBLE_DENSITY | u8::from(sector.mark != 0xFB) << 5,
            };
            let error = if sector.data_crc_ok { 0 } else { CRC_ERROR };
            let flags = kind | (side * SIDE) | error | (sector.size_code & 3 ^ 1);
            bytes.extend([cylinder, sector.number, flags]);
        }
        bytes.resize(end, FREE);
        bytes.extend(block.iter().flat_map(|(_, sector)| &sector.data));
    }
    bytes.resize(bytes.len().max(HEADER), FREE);
    Ok(bytes)
}
