//! The samples in a WAV file. Recorders leave files unfinished and oddly padded, which `hound`
//! refuses, so this reads them itself.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use crate::error::{Error, Result};

const RATES: std::ops::RangeInclusive<u32> = 6000..=768_000;
const MOST_CHANNELS: usize = 64;
const PCM: u32 = 1;
const FLOAT: u32 = 3;
const EXTENSIBLE: u32 = 0xFFFE;
/// RF64 and BW64 are for long recordings, and keep their sizes in a `ds64` chunk.
const CONTAINERS: [&[u8]; 3] = [b"RIFF", b"RF64", b"BW64"];

/// A file's frames, one at a time.
pub(super) struct Frames {
    reader: BufReader<File>,
    pub rate: f64,
    is_float: bool,
    /// How many bytes its header still promises, if it knows.
    left: Option<u64>,
    bytes: Vec<u8>,
    frame: Vec<f64>,
}

fn number(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u32::from(byte))
}

/// The size of the samples, unless the writer did not know it.
///
/// A writer that cannot go back to its header leaves 0 there, or about the most that fits in 31 or
/// 32 bits: GStreamer 7FFF0000, SoX 7FFFF000 cut to whole frames, arecord 80000000, FFmpeg FFFFFFFF.
fn stated_size(size: u32, ds64_size: u64) -> Option<u64> {
    match size {
        u32::MAX if (1..i64::MAX as u64).contains(&ds64_size) => Some(ds64_size),
        0 | 0x7FFE_0000..=0x8000_0000 | 0xFFFE_0000.. => None,
        _ => Some(size.into()),
    }
}

impl Frames {
    pub fn open(path: &Path) -> Result<Self> {
        let refuse = |why: &dyn std::fmt::Display| Error::file("read", path, why);
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            return Err(refuse(&"it is not a regular file, and a tape is read twice"));
        }
        let reader = BufReader::new(File::open(path).map_err(|cause| refuse(&cause))?);
        Self::after_header(reader).map_err(|why| refuse(&why))
    }

    fn after_header(mut reader: BufReader<File>) -> std::result::Result<Self, String> {
        let foreign = |_| "it is not a whole WAV file".to_owned();
        let (mut head, mut format, mut ds64) = ([0; 12], [0; 26], [[0; 8]; 2]);
        reader.read_exact(&mut head).map_err(foreign)?;
        if !CONTAINERS.contains(&&head[..4]) || &head[8..] != b"WAVE" {
            return Err("it is not a WAV file".to_owned());
        }
        let size = loop {
            reader.read_exact(&mut head[..8]).map_err(foreign)?;
            let size = number(&head[4..8]);
            let fields: &mut [u8] = match &head[..4] {
                b"data" => break size,
                b"fmt " => &mut format,
                b"ds64" => ds64.as_flattened_mut(),
                _ => &mut [],
            };
            let taken = fields.len().min(size as usize);
            reader.read_exact(&mut fields[..taken]).map_err(foreign)?;
            let to_skip = i64::from(size) + i64::from(size % 2) - taken as i64;
            reader.seek_relative(to_skip).map_err(foreign)?;
        };

        let [tag, channels, rate, frame, bits, subtype] =
            [0..2, 2..4, 4..8, 12..14, 14..16, 24..26].map(|field| number(&format[field]));
        let frame = if frame == 0 { channels * bits.div_ceil(8) } else { frame };
        let (channels, frame) = (channels as usize, frame as usize);
        if !(1..=MOST_CHANNELS).contains(&channels) || frame % channels != 0 {
            return Err("its format chunk is missing or damaged".to_owned());
        }
        let is_float = match (if tag == EXTENSIBLE { subtype } else { tag }, frame / channels) {
            (PCM, 1..=4) => false,
            (FLOAT, 4 | 8) => true,
            _ => return Err("it is neither PCM nor float; save it as one of those".to_owned()),
        };
        if !RATES.contains(&rate) {
            return Err(format!("its rate of {rate} Hz is outside 6 to 768 kHz"));
        }
        let [_file_size, ds64_size] = ds64.map(u64::from_le_bytes);
        let left = stated_size(size, ds64_size);
        let (bytes, frame) = (vec![0; frame], vec![0.0; channels]);
        Ok(Self { reader, rate: rate.into(), is_float, left, bytes, frame })
    }

    pub fn channels(&self) -> usize {
        self.frame.len()
    }

    /// Whether it has ended before its header says that it does.
    pub fn is_cut_off(&self) -> bool {
        self.left.is_some_and(|left| left >= self.bytes.len() as u64)
    }

    /// A sample for each channel, on no particular scale.
    pub fn next(&mut self) -> Option<&[f64]> {
        let left = self.left.map(|left| left.checked_sub(self.bytes.len() as u64));
        if left == Some(None) || self.reader.read_exact(&mut self.bytes).is_err() {
            return None;
        }
        self.left = left.flatten();
        let samples = self.bytes.chunks(self.bytes.len() / self.frame.len());
        for (value, bytes) in self.frame.iter_mut().zip(samples) {
            *value = match (bytes.len(), self.is_float) {
                (1, _) => f64::from(bytes[0]) - 128.0,
                (8, _) => f64::from_le_bytes(bytes.try_into().ok()?),
                (_, true) => f32::from_bits(number(bytes)).into(),
                (width, false) => ((number(bytes) << (32 - 8 * width)) as i32).into(),
            };
            if !value.is_finite() {
                *value = 0.0;
            }
        }
        Some(&self.frame)
    }
}
