//! sigrok sessions, which are zip files of metadata and raw samples, and the times in sigrok's CSV.

use std::fmt::Display;
use std::io::{BufReader, Cursor, Read};

use zip::ZipArchive;

use super::{Builder, Channel, MOST_UNPACKED, too_much_packed};
use crate::error::{Error, Result};
use crate::formats::file;
use crate::units::Frequency;

const MOST_METADATA: u64 = 1 << 20;
/// Bytes in a sample.
const WIDEST_SAMPLE: usize = 128;
const SAMPLES_AT_A_TIME: usize = 1 << 16;

fn damaged(cause: impl Display) -> Error {
    error!("the sigrok session is cut off or damaged: {cause}")
}

struct Device<'a> {
    stem: &'a str,
    sample_size: usize,
    /// Each channel's bit in a sample, and its name.
    probes: Vec<(usize, String)>,
}

fn device<'a>(metadata: &'a str, builder: &mut Builder) -> Result<Device<'a>> {
    let mut device = Device { stem: "logic-1", sample_size: 0, probes: Vec::new() };
    let first = metadata.lines().take_while(|line| line.trim() != "[device 2]");
    for (key, value) in first.filter_map(|line| line.split_once('=')) {
        let (key, value) = (key.trim(), value.trim());
        let probe = key.strip_prefix("probe").and_then(|n| n.parse::<usize>().ok()?.checked_sub(1));
        match (key, probe) {
            ("capturefile", _) => device.stem = value,
            ("samplerate", _) => builder.state_rate(value)?,
            ("unitsize", _) => device.sample_size = value.parse().map_err(damaged)?,
            (_, Some(bit)) => device.probes.push((bit, value.to_owned())),
            _ => {}
        }
    }
    if !(1..=WIDEST_SAMPLE).contains(&device.sample_size) && !device.probes.is_empty() {
        return Err(damaged(format!("its unitsize is not 1 to {WIDEST_SAMPLE}")));
    }
    // Some versions name all the analyser's channels, although a sample holds only those in use.
    device.probes.retain(|(bit, _)| bit / 8 < device.sample_size);
    Ok(device)
}

pub(super) fn read(bytes: &[u8], builder: &mut Builder) -> Result<()> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let foreign = |_| error!("it is a zip file, but not a sigrok session");
    let mut metadata = Vec::new();
    let entry = archive.by_name("metadata").map_err(foreign)?;
    entry.take(MOST_METADATA).read_to_end(&mut metadata).map_err(damaged)?;
    let metadata = file::decode(&metadata);
    let Device { stem, sample_size, probes } = device(&metadata, builder)?;
    let (bits, names): (Vec<_>, Vec<_>) = probes.into_iter().unzip();
    let chosen = builder.declare(&Channel::distinct(&names))?;
    let bits = Vec::from_iter(chosen.into_iter().map(|place| bits[place]));

    // The first version of the format has one file of samples, and the second numbers them from 1.
    let mut chunks = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(entry.name_raw());
        let number = name.strip_prefix(stem).and_then(|rest| match rest {
            "" => Some(1),
            _ => rest.strip_prefix('-')?.parse::<usize>().ok(),
        });
        chunks.extend(number.map(|number| (number, index, entry.size())));
    }
    chunks.sort();
    if chunks.iter().map(|chunk| chunk.2).fold(0, u64::saturating_add) > MOST_UNPACKED {
        return Err(too_much_packed());
    }

    let (mut count, mut last, mut samples) = (0, Vec::new(), Vec::new());
    for (expected, (number, index, size)) in (1..).zip(chunks) {
        if number != expected {
            return Err(damaged(format!("its chunk {expected} is missing")));
        }
        let mut entry = BufReader::new(archive.by_index(index).map_err(damaged)?).take(size + 1);
        let block = (SAMPLES_AT_A_TIME * sample_size) as u64;
        while entry.by_ref().take(block).read_to_end(&mut samples).map_err(damaged)? > 0 {
            for sample in samples.chunks_exact(sample_size) {
                if last.is_empty() || sample.iter().zip(&last).any(|(new, old)| new != old) {
                    builder.reach_sample(count)?;
                    for (channel, bit) in bits.iter().enumerate() {
                        builder.set(channel, (sample[bit / 8] >> (bit % 8) & 1 == 1).into())?;
                    }
                    sample.clone_into(&mut last);
                }
                count += 1;
            }
            samples.drain(..samples.len() / sample_size * sample_size);
        }
        if entry.limit() != 1 {
            return Err(damaged(format!("its chunk {number} is not of the size that it states")));
        }
    }
    if count == 0 { Ok(()) } else { builder.reach_sample(count) }
}

/// The time column of sigrok's CSV. Its whole numbers are cut short, so they only number the samples.
///
/// Its unit is the largest of s, ms, µs and so on that fits in a period. libsigrok 0.5 cuts the
/// period, so that 2.5 ns gives 2, 4, 6, 8. Later versions cut each time, which gives 0, 2, 5, 7.
#[derive(Clone, Copy)]
pub(super) struct TimeColumn {
    /// What one sample adds.
    step: f64,
    first: u64,
}

impl TimeColumn {
    /// None unless all the times are whole numbers, in order.
    pub fn new(rate: Frequency, times: impl Iterator<Item = Option<u64>>) -> Option<Self> {
        let times = times.collect::<Option<Vec<_>>>().filter(|times| times.is_sorted())?;
        let mut periods = (0..5).map(|power| 1000f64.powi(power) / rate.as_hz());
        let period = periods.find(|&period| period >= 1.0)?;
        let is_cut = times.iter().all(|time| time % period as u64 == 0);
        Some(Self { step: if is_cut { period.floor() } else { period }, first: *times.first()? })
    }

    /// The number of the sample at a time, from 0.
    pub fn sample(self, time: u64) -> u64 {
        // The small term keeps an exact multiple from being rounded up.
        let number = |time: u64| (time as f64 / self.step - 1e-6).ceil() as u64;
        number(time) - number(self.first)
    }
}
