//! A disk in a file: telling its format, and saving it with nothing lost.

use std::path::{Path, PathBuf};

use super::{Disk, Sector, capture, dmk, jv, name};
use crate::error::{Error, Result};
use crate::formats::output::Pending;
use crate::formats::{file, recording};

/// Twice the largest DMK image.
const MOST_BYTES: usize = 8 << 20;

/// The first bytes of formats that people may mistake for a supported one.
const FOREIGN: [(&[u8], &str); 8] = [
    (b"IMD ", "an ImageDisk file"),
    (b"TD\0", "a Teledisk file"),
    (b"MV - CPC", "a CPC disk image"),
    (b"EXTENDED CPC", "a CPC disk image"),
    (b"HXC", "an HxC image"),
    (b"SCP", "a SuperCard Pro image"),
    (b"RIFF", "a WAV or other RIFF file"),
    (b"\x1F\x8B\x08", "a gzip file"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Format {
    Jv1,
    Jv3,
    Dmk,
}

impl Format {
    fn name(self) -> &'static str {
        ["JV1", "JV3", "DMK"][self as usize]
    }

    /// A JV1 image is bare sectors, so only its name or its size can tell it.
    fn of(bytes: &[u8], extension: &str) -> Result<Self> {
        let all = [Self::Jv1, Self::Jv3, Self::Dmk];
        let named = all.into_iter().find(|format| format.name().eq_ignore_ascii_case(extension));
        let whole_tracks = bytes.len().is_multiple_of(jv::JV1_TRACK);
        let foreign = FOREIGN.iter().find(|(magic, _)| bytes.starts_with(magic));
        let why = match (named, foreign) {
            (Some(format), _) if bytes.is_empty() => return Ok(format),
            _ if bytes.is_empty() => "it is empty; name a new disk .dmk, .jv3 or .jv1".to_owned(),
            (_, Some((_, kind))) => format!("it is {kind}, not a JV1, JV3 or DMK image"),
            _ if dmk::is_dmk(bytes) => return Ok(Self::Dmk),
            _ if jv::is_jv3(bytes) => return Ok(Self::Jv3),
            (Some(Self::Jv1), _) => return Ok(Self::Jv1),
            (Some(format), _) => {
                format!("its {} header is cut off, damaged or missing", format.name())
            }
            (None, _) if whole_tracks => return Ok(Self::Jv1),
            (None, _) => format!(
                "it is no flux capture, has no JV3 or DMK header, and its {} bytes are not whole \
                 JV1 tracks of {}",
                bytes.len(),
                jv::JV1_TRACK
            ),
        };
        Err(Error::new(why))
    }

    fn read(self, bytes: &[u8]) -> Result<Disk> {
        let disk = match self {
            _ if bytes.is_empty() => Disk::unformatted(),
            Self::Jv1 => jv::read_jv1(bytes)?,
            Self::Jv3 => jv::read_jv3(bytes)?,
            Self::Dmk => dmk::read(bytes)?,
        };
        disk.check().map(|()| disk)
    }

    /// The file with the written tracks replaced. It is an error if a sector would not read back.
    fn write(self, original: &[u8], disk: &Disk) -> Result<Vec<u8>> {
        let bytes = match self {
            Self::Jv1 => jv::write_jv1(original, disk),
            Self::Jv3 => jv::write_jv3(original, disk)?,
            Self::Dmk => dmk::write(original, disk),
        };
        let saved = self.read(&bytes)?;
        for place in disk.written() {
            let [mut written, mut kept] = [disk, &saved].map(|disk| disk.sectors(place.0, place.1));
            written.sort_by_key(|sector| sector.number);
            kept.sort_by_key(|sector| sector.number);
            if let Some(loss) = loss(&written, &kept) {
                let (format, place) = (self.name(), name(place));
                bail!("this {format} image cannot hold {loss} on {place}");
            }
        }
        Ok(bytes)
    }
}

/// What the sectors that are `kept` lack. Both lists are in the order of their numbers.
fn loss(written: &[Sector], kept: &[Sector]) -> Option<String> {
    let Some(sector) = written.iter().find(|sector| !kept.contains(sector)) else {
        return (written != kept).then(|| format!("a track of {} sectors", written.len()));
    };
    let what = match kept.iter().find(|saved| saved.number == sector.number) {
        _ if sector.data.is_empty() => "no data field".to_owned(),
        Some(saved) if saved.density != sector.density => "double density".to_owned(),
        Some(saved) if saved.mark != sector.mark => format!("the data mark {:02X}", sector.mark),
        Some(saved) if (saved.cylinder, saved.side) != (sector.cylinder, sector.side) => {
            format!("cylinder {} and side {} in its ID", sector.cylinder, sector.side)
        }
        Some(_) if !sector.id_crc_ok || !sector.data_crc_ok => "a CRC error".to_owned(),
        _ => format!("{} bytes in {}", sector.data.len(), ["FM", "MFM"][sector.density as usize]),
    };
    Some(format!("sector {} with {what}", sector.number))
}

/// A disk, and the file that it came from.
#[derive(Debug)]
pub(crate) struct Image {
    pub disk: Disk,
    pub path: PathBuf,
    /// The file's format and contents, if it may be written.
    original: Option<(Format, Vec<u8>)>,
}

impl Image {
    /// `channel` is the read data's, in a flux capture. An empty file that is `writable` is a new disk.
    pub fn open(path: &Path, writable: bool, channel: Option<&str>) -> Result<Self> {
        let bytes = file::read(path, recording::MOST_BYTES)?;
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let is_capture = recording::is_recording(&bytes) || extension.eq_ignore_ascii_case("csv");
        let read_only = path.metadata().is_ok_and(|file| file.permissions().readonly());
        let refuse = |why: &str| Err(Error::new(why));
        let opened = match (is_capture, writable) {
            (true, true) => refuse("a flux capture cannot be written; leave out :rw"),
            (true, false) => capture::read(&bytes, channel).map(|disk| (disk, None)),
            (_, true) if read_only => refuse("the file is read-only; leave out :rw"),
            (_, false) if bytes.is_empty() => refuse("it is empty; add :rw to make it a new disk"),
            _ if bytes.len() > MOST_BYTES => refuse("it is far larger than any disk image"),
            _ => Format::of(&bytes, &extension)
                .and_then(|format| Ok((format.read(&bytes)?, writable.then_some((format, bytes))))),
        };
        let (disk, original) = opened.map_err(|why| Error::file("attach", path, why))?;
        Ok(Self { disk, path: path.to_owned(), original })
    }

    pub fn is_writable(&self) -> bool {
        self.original.is_some()
    }

    /// The disk as it has become, to replace a writable file with. If the file's format cannot hold
    /// it, that is an error, and the disk goes into a new DMK image beside the file.
    pub fn save(&self, disk: &Disk) -> Result<Option<Pending>> {
        let Some((format, original)) = &self.original else { return Ok(None) };
        if disk.written().next().is_none() {
            return Ok(None);
        }
        let why = match format.write(original, disk) {
            Ok(bytes) => return Pending::holding(&self.path, &bytes).map(Some),
            Err(why) => why,
        };
        let spare = Pending::holding(&self.path, &dmk::write(&[], disk))
            .and_then(|spare| spare.commit_beside("unsaved", Some("dmk".as_ref())));
        let rescued = match spare {
            Ok(spare) => format!("the disk as written is in {}", spare.display()),
            Err(error) => error.to_string(),
        };
        Err(Error::file("save", &self.path, format!("{why}. The file is unchanged, and {rescued}")))
    }
}
