//! A cassette recorder. Its nets carry the zero crossings of the sound.

use std::iter::Peekable;

use super::Turn;
use super::files::{Files, Role};
use crate::error::Result;
use crate::formats::output::Pending;
use crate::formats::wav::{Crossings, Recorder};
use crate::netlist::Level;
use crate::units::{Frequency, Time};

pub(crate) const TAPE: &str = "tape";
const FROM_BOARD: usize = 0;
const TO_BOARD: usize = 1;
pub(super) const IDLE: (usize, Level) = (TO_BOARD, Level::Low);
pub(super) const LATENCY: Time = Time::us(200.0);

/// The nets at a cassette's two jacks.
#[derive(Clone, Debug)]
pub struct Cassette {
    /// What goes to the recorder.
    pub from_board: &'static str,
    /// What comes from it.
    pub to_board: &'static str,
    /// The corner of the low-pass filter that rounds the square wave off for recording.
    pub cutoff: Frequency,
    /// How a program reads a tape.
    pub loader: Loader,
}

/// How a program sets up and polls the 6850 that a tape is read with.
#[derive(Clone, Debug)]
pub struct Loader {
    /// The writes that come first, as (address, byte).
    pub writes: Vec<(u16, u8)>,
    /// The address of the status register.
    pub status: u16,
    /// The address of the receive data register.
    pub data: u16,
    /// The host's clock may stand still between polls, which makes a tape much quicker to read.
    pub stops_clock: bool,
}

struct Tape {
    crossings: Peekable<Box<dyn Iterator<Item = Time>>>,
    began: Time,
    length: Time,
}

impl Tape {
    fn new(crossings: impl Iterator<Item = Time> + 'static, began: Time, length: Time) -> Self {
        let crossings: Box<dyn Iterator<Item = Time>> = Box::new(crossings);
        Self { crossings: crossings.peekable(), began, length }
    }
}

#[derive(Default)]
pub(crate) struct Deck {
    connected: Time,
    playing: Option<Tape>,
    high: bool,
    recorder: Option<Recorder>,
    /// When a scenario connected it, and what it has recorded since. A user's tape is not kept.
    pub kept: Option<(Time, Vec<Time>)>,
    warning: Option<String>,
}

impl Deck {
    pub fn new(files: &Files, cassette: &Cassette, live: bool) -> Result<Self> {
        let (mut playing, mut warning) = (None, None);
        if let Some(path) = files.get(Role::Input) {
            let crossings = Crossings::open(path)?;
            let length = crossings.length;
            warning = crossings
                .cut_off
                .then(|| format!("warning: {} is cut off after {length}", path.display()));
            playing = Some(Tape::new(crossings, Time::ZERO, length));
        }
        let sound = files.get(Role::Sound).filter(|_| live);
        let recorder = sound.map(|path| Recorder::create(path, cassette.cutoff)).transpose()?;
        Ok(Self { playing, recorder, warning, ..Self::default() })
    }

    pub fn play(&mut self, crossings: &[Time], now: Time) {
        let length = crossings.last().copied().unwrap_or_default();
        self.playing = Some(Tape::new(Vec::from(crossings).into_iter(), now, length));
    }

    pub fn begin(&mut self, now: Time, turn: &mut Turn) {
        self.connected = now;
        self.playing.iter_mut().for_each(|tape| tape.began = now);
        turn.notes.extend(self.warning.take());
    }

    /// Keeps what it records from now on, for a scenario to ask for.
    pub fn watch(&mut self, now: Time) {
        self.kept.get_or_insert((now, Vec::new()));
    }

    pub fn notice(&mut self, at: Time, line: usize, level: Level, turn: &mut Turn) -> Result<()> {
        if line != FROM_BOARD {
            return Ok(());
        }
        if level == Level::X {
            turn.findings.push((at, "it recorded an unknown level".to_owned()));
        }
        self.kept.iter_mut().for_each(|(since, kept)| kept.push(at - *since));
        let at = at - self.connected;
        self.recorder.as_mut().map_or(Ok(()), |recorder| recorder.change(at, level.known()))
    }

    pub fn advance(&mut self, now: Time, turn: &mut Turn) {
        let Some(Tape { crossings, began, .. }) = &mut self.playing else { return };
        while let Some(at) = crossings.next_if(|&at| *began + at <= now + LATENCY) {
            self.high = !self.high;
            turn.drives.push((TO_BOARD, self.high.into(), *began + at));
        }
    }

    pub fn progress(&self, now: Time) -> Option<f64> {
        let tape = self.playing.as_ref()?;
        Some(((now - tape.began).as_ns() / tape.length.as_ns()).min(1.0))
    }

    pub fn finish(&mut self, end: Time) -> Result<Option<Pending>> {
        self.recorder.take().map(|recorder| recorder.finish(end - self.connected)).transpose()
    }
}
