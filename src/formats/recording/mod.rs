//! Reading logic recordings: VCD, FST, sigrok sessions and analysers' CSV.

mod channels;
mod csv;
mod fst;
mod grid;
mod hierarchy;
mod sigrok;
mod vcd;

use std::path::Path;

pub(crate) use channels::{Channel, bare, find_channel};

use super::{at_most, file};
use crate::error::{Error, Result};
use crate::netlist::Level;
use crate::units::{Frequency, Time};
use grid::Grid;

pub(super) const MOST_BYTES: usize = 256 << 20;
/// The most bytes that a compressed file may unpack to.
const MOST_UNPACKED: u64 = 1 << 30;
/// Each bit of a vector counts as a channel.
const MOST_CHANNELS: usize = 100_000;
/// A name includes its scopes, so this limits their nesting too.
const LONGEST_NAME: usize = 1000;
/// Only the edges of the chosen channels count.
const MOST_CHANGES: usize = 16_000_000;
const MOST_GAPS: usize = 10_000;

/// A channel's level at the start, and then its changes.
pub(crate) type History = Vec<(Time, Level)>;

/// How well the times of a recording are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Resolution {
    /// It is a trace of wirewrap's, which is exact and begins at power-up.
    OwnTrace,
    /// The sample period, as the file or the user gives it.
    Stated(Time),
    /// The coarsest period that all its times fit.
    Inferred(Time),
}

impl Resolution {
    pub fn period(self) -> Time {
        match self {
            Self::OwnTrace => Time::ZERO,
            Self::Stated(period) | Self::Inferred(period) => period,
        }
    }
}

/// A part of a recording that has no gap in it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stretch {
    /// The chosen channels, in the order of their choice.
    pub channels: Vec<History>,
    pub start: Time,
    pub end: Time,
}

#[derive(Debug)]
pub(crate) struct Recording {
    /// At least one. A simulator's `$dumpoff` ends one, and its `$dumpon` begins the next.
    pub stretches: Vec<Stretch>,
    pub start: Time,
    pub end: Time,
    pub resolution: Resolution,
}

/// Takes a file's channels, and returns the indices of those to read.
pub(crate) type Choose<'a> = &'a mut dyn FnMut(&[Channel]) -> Result<Vec<usize>>;

type Reader = fn(&[u8], &mut Builder) -> Result<()>;

/// The reader for a format that its first bytes give away.
fn reader(bytes: &[u8]) -> Option<Reader> {
    let readers: [(bool, Reader); 3] = [
        (bytes.starts_with(b"PK\x03\x04"), sigrok::read),
        (fst::is_fst(bytes), fst::read),
        (vcd::is_vcd(bytes), vcd::read),
    ];
    readers.into_iter().find_map(|(fits, reader)| fits.then_some(reader))
}

pub(super) fn is_recording(bytes: &[u8]) -> bool {
    reader(bytes).is_some()
}

impl Recording {
    /// `rate` takes the place of the sample rate that the file states.
    pub fn read(path: &Path, rate: Option<Frequency>, choose: Choose) -> Result<Self> {
        Self::parse(&file::read(path, MOST_BYTES)?, rate, choose)
            .map_err(|error| error.within(path.display()))
    }

    pub(super) fn parse(bytes: &[u8], rate: Option<Frequency>, choose: Choose) -> Result<Self> {
        let (open, closed, grid, is_own_trace, paused, changes) = Default::default();
        let mut builder =
            Builder { choose, rate, is_own_trace, open, closed, paused, changes, grid };
        reader(bytes).unwrap_or(csv::read)(bytes, &mut builder)?;
        let [start, end] = builder.grid.span().ok_or_else(|| error!("it holds no samples"))?;
        builder.close_stretch();
        let Builder { open, closed, grid, is_own_trace, rate, .. } = builder;
        let resolution = match rate {
            Some(rate) => Resolution::Stated(rate.period()),
            None if is_own_trace => Resolution::OwnTrace,
            None => Resolution::Inferred(grid.period()),
        };
        let stretches = if closed.is_empty() { vec![open] } else { closed };
        Ok(Self { stretches, start, end, resolution })
    }
}

/// Reads words such as `20 MHz`, or a bare number of hertz.
fn sample_rate(words: &str) -> Result<Frequency> {
    let words = words.trim();
    words.parse().or_else(|error| format!("{words}Hz").parse().or(Err(error)))
}

/// What every reader fills in.
struct Builder<'a> {
    choose: Choose<'a>,
    rate: Option<Frequency>,
    is_own_trace: bool,
    /// The stretch that is being read. Its end is the present time.
    open: Stretch,
    closed: Vec<Stretch>,
    /// Whether the present time is in a gap.
    paused: bool,
    changes: usize,
    grid: Grid,
}

impl Builder<'_> {
    /// Returns the indices of the channels to read. `set` numbers them in that order.
    fn declare(&mut self, channels: &[Channel]) -> Result<Vec<usize>> {
        let longest = channels.iter().map(|channel| channel.name.len()).max();
        let longest = longest.ok_or_else(|| error!("it has no logic channel"))?;
        keep_within_limits(channels.len(), longest)?;
        let chosen = (self.choose)(channels)?;
        self.open.channels = vec![Vec::new(); chosen.len()];
        Ok(chosen)
    }

    /// Keeps the open stretch, unless it is a gap or takes no time, and opens one at the same levels.
    fn close_stretch(&mut self) {
        let now = self.open.end;
        let carry = |history: &History| Vec::from_iter(history.last().map(|last| (now, last.1)));
        let channels = self.open.channels.iter().map(carry).collect();
        let stretch = std::mem::replace(&mut self.open, Stretch { channels, start: now, end: now });
        if !self.paused && stretch.start < now {
            self.closed.push(stretch);
        }
    }

    /// Begins a gap now, or ends one.
    fn set_paused(&mut self, paused: bool) -> Result<()> {
        if paused != self.paused {
            self.close_stretch();
            self.paused = paused;
        }
        at_most(MOST_GAPS, self.closed.len(), "gaps")
    }

    /// Takes the sample rate that the file states, unless there is one already.
    fn state_rate(&mut self, words: &str) -> Result<()> {
        if self.rate.is_none() {
            self.rate = Some(sample_rate(words)?);
        }
        Ok(())
    }

    fn written_by(&mut self, program: &str) {
        self.is_own_trace = program.trim().starts_with(env!("CARGO_PKG_NAME"));
    }

    /// Moves on to the time of a sample, by its number.
    fn reach_sample(&mut self, number: u64) -> Result<()> {
        let unstated = || error!("it states no sample rate and no times: give --sample-rate");
        let rate = self.rate.ok_or_else(unstated)?;
        self.reach(number as f64 * 1e12 / rate.as_hz())
    }

    /// Moves on to a time in picoseconds.
    fn reach(&mut self, ps: f64) -> Result<()> {
        if !ps.is_finite() || ps.abs() > Time::LONGEST.as_ps() as f64 / 2.0 {
            bail!("a time lies beyond the limit of 12 hours");
        }
        let at = Time::ps(ps.round() as i64);
        match self.grid.span() {
            Some([_, now]) if at < now => bail!("time goes back, from {now} to {at}"),
            Some(_) => {}
            None => {
                self.open.start = at;
                self.open.channels.iter_mut().for_each(|history| history.push((at, Level::X)));
            }
        }
        self.open.end = at;
        self.grid.add(at);
        Ok(())
    }

    /// Sets a chosen channel's level at the present time. The last level at an instant counts.
    fn set(&mut self, channel: usize, level: Level) -> Result<()> {
        if self.grid.span().is_none() {
            self.reach(0.0)?;
        }
        let (now, history) = (self.open.end, &mut self.open.channels[channel]);
        history.pop_if(|last| last.0 == now);
        if history.last().is_none_or(|last| last.1 != level) {
            history.push((now, level));
            self.changes += 1;
        }
        at_most(MOST_CHANGES, self.changes, "edges")
    }
}

fn keep_within_limits(channels: usize, name_length: usize) -> Result<()> {
    at_most(MOST_CHANNELS, channels, "channels")?;
    if name_length > LONGEST_NAME {
        bail!("a name with its scopes is over the limit of {LONGEST_NAME} bytes");
    }
    Ok(())
}

fn too_much_packed() -> Error {
    error!("it unpacks to more than the limit of {MOST_UNPACKED} bytes")
}

/// Puts a line's number, counted from 1, before an error.
fn on_line(line: usize) -> impl Fn(Error) -> Error {
    move |error| error.within(format!("line {line}"))
}

/// A word of the file, fit to be shown in a message.
fn quoted(word: &str) -> String {
    format!("`{}`", word.chars().take(40).flat_map(char::escape_debug).collect::<String>())
}

fn level(character: u8) -> Option<Level> {
    match character.to_ascii_lowercase() {
        b'0' | b'l' => Some(Level::Low),
        b'1' | b'h' => Some(Level::High),
        b'x' | b'u' | b'w' | b'-' => Some(Level::X),
        b'z' => Some(Level::Z),
        _ => None,
    }
}
