//! Sound files, read and written as the times at which the signal crosses zero.

use std::f64::consts::TAU;
use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};

use super::output::Pending;
use super::riff::Frames;
use crate::error::{Error, Result};
use crate::units::{Frequency, Time};

/// The level of a channel is measured above this many hertz, which leaves out hum.
const HUM: f64 = 500.0;
/// Below this many hertz, a signal is taken for an offset.
const DRIFT: f64 = 30.0;
/// How fast the measured level falls when the sound stops, in seconds.
const RELEASE: f64 = 0.02;
/// A crossing counts once the signal has gone on to this share of its level.
const HYSTERESIS: f64 = 0.15;
/// What lies below this share of the whole file's RMS level is silence.
const SQUELCH: f64 = 0.05;

/// The zero crossings of a file's loudest channel, whatever its level and offset.
pub(crate) struct Crossings {
    frames: Frames,
    channel: usize,
    /// How long the file plays.
    pub length: Time,
    /// Whether the file is shorter than its header says.
    pub cut_off: bool,
    read: u64,
    offset: f64,
    squelch: f64,
    level: f64,
    last: f64,
    /// The latest crossing, in samples, which may yet turn out to be noise.
    crossed: f64,
    high: bool,
}

impl Crossings {
    /// Reads the file through once, to measure it.
    pub fn open(path: &Path) -> Result<Self> {
        let mut frames = Frames::open(path)?;
        let (rate, mut count, mut first) = (frames.rate, 0u64, Vec::new());
        // For each channel, two poles of high-pass filter and the energy that passes them.
        let mut meters = vec![([0.0; 2], 0.0); frames.channels()];
        let share = 1.0 - (-TAU * HUM / rate).exp();
        while let Some(frame) = frames.next() {
            if count == 0 {
                first = frame.to_vec();
            }
            count += 1;
            for ((poles, energy), (value, first)) in meters.iter_mut().zip(frame.iter().zip(&first))
            {
                let mut passed = value - first;
                for pole in poles {
                    passed -= *pole;
                    *pole += passed * share;
                }
                *energy += passed * passed;
            }
        }
        let loudest =
            meters.iter().map(|meter| meter.1).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        let Some((channel, energy)) = loudest.filter(|(_, energy)| *energy > 0.0) else {
            return Err(Error::file("read", path, "it has no sound in it"));
        };
        let (offset, rms) = (first[channel], (energy / count as f64).sqrt());
        Ok(Self {
            frames: Frames::open(path)?,
            channel,
            length: Time::ms(count as f64 * 1e3 / rate),
            cut_off: frames.is_cut_off(),
            read: 0,
            offset,
            squelch: rms * SQUELCH,
            level: 0.0,
            last: 0.0,
            crossed: 0.0,
            high: false,
        })
    }
}

impl Iterator for Crossings {
    type Item = Time;

    fn next(&mut self) -> Option<Time> {
        let rate = self.frames.rate;
        loop {
            let value = self.frames.next()?[self.channel] - self.offset;
            self.offset += value * TAU * DRIFT / rate;
            self.level = value.abs().max(self.level * (1.0 - 1.0 / (RELEASE * rate)));
            let last = std::mem::replace(&mut self.last, value);
            if (value > 0.0) != (last > 0.0) {
                self.crossed = self.read as f64 + last / (last - value);
            }
            self.read += 1;
            if (value > 0.0) != self.high
                && value.abs() > (self.level * HYSTERESIS).max(self.squelch)
            {
                self.high = !self.high;
                return Some(Time::ms(self.crossed * 1e3 / rate));
            }
        }
    }
}

const WRITTEN: WavSpec = WavSpec {
    channels: 1,
    sample_rate: 48_000,
    bits_per_sample: 16,
    sample_format: SampleFormat::Int,
};
const AMPLITUDE: f64 = 0.6 * i16::MAX as f64;

/// A square wave being written as sound, through one pole of low-pass filter.
pub(crate) struct Recorder {
    file: Pending,
    writer: WavWriter<BufWriter<File>>,
    /// The filter's time constant, in seconds.
    tau: f64,
    /// The filter's input and output, and the time in seconds that they are for.
    input: f64,
    output: f64,
    now: f64,
    written: u64,
}

impl Recorder {
    pub fn create(path: &Path, cutoff: Frequency) -> Result<Self> {
        let (file, handle) = Pending::create(path)?;
        let writer = WavWriter::new(BufWriter::new(handle), WRITTEN);
        let writer = writer.map_err(|cause| Error::file("write", path, cause))?;
        let tau = 1.0 / (TAU * cutoff.as_hz());
        Ok(Self { file, writer, tau, input: 0.0, output: 0.0, now: 0.0, written: 0 })
    }

    fn follow(&mut self, to: f64) {
        self.output = self.input + (self.output - self.input) * ((self.now - to) / self.tau).exp();
        self.now = to;
    }

    /// Sets the wave's level from this time on. `None` is silence.
    pub fn change(&mut self, at: Time, high: Option<bool>) -> Result<()> {
        let at = (at.as_ns() / 1e9).max(self.now);
        let time_of = |sample: u64| sample as f64 / f64::from(WRITTEN.sample_rate);
        while time_of(self.written) < at {
            self.follow(time_of(self.written));
            self.written += 1;
            let written = self.writer.write_sample((self.output * AMPLITUDE) as i16);
            written.map_err(|cause| Error::file("write", self.file.path(), cause))?;
        }
        self.follow(at);
        self.input = high.map_or(0.0, |high| if high { 1.0 } else { -1.0 });
        Ok(())
    }

    pub fn finish(mut self, end: Time) -> Result<Pending> {
        self.change(end, None)?;
        self.writer.finalize().map_err(|cause| Error::file("write", self.file.path(), cause))?;
        Ok(self.file)
    }
}
