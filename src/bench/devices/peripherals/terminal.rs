//! A serial terminal.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::mpsc::TryRecvError;

use super::Turn;
use super::console::Console;
use super::files::{Files, Role};
use super::frame::{Flaw, Format};
use crate::error::Result;
use crate::formats::file;
use crate::netlist::Level;
use crate::units::Time;

const FROM_BOARD: usize = 0;
const TO_BOARD: usize = 1;
const HELD: usize = 2;
/// How long attached input waits, so that a program can set its UART up.
const LEAD_IN: Time = Time::ms(2.0);
/// Input has ended once the line has been idle for so many frames, in which an echo can come.
const LAST_FRAMES: f64 = 3.0;
const MOST_INPUT: usize = 16 << 20;

/// The nets at a serial port's connector.
#[derive(Clone, Copy, Debug)]
pub struct Terminal {
    /// What the board transmits on.
    pub from_board: &'static str,
    /// What the board receives on.
    pub to_board: &'static str,
    /// The level of an idle line: low for RS-232, and high for TTL.
    pub mark: Level,
    /// The handshake lines that the terminal holds at a level.
    pub held: &'static [(&'static str, Level)],
    /// Its rate, until `--set NAME.baud` changes it.
    pub baud: f64,
}

/// A frame that is coming in.
struct Incoming {
    began: Time,
    bits: u32,
    sampled: u32,
}

pub(crate) struct Line {
    name: &'static str,
    terminal: Terminal,
    pub format: Format,
    console: Option<Console>,
    /// Its console may still type.
    typing: bool,
    queue: VecDeque<u8>,
    /// How many bytes have been put in the queue.
    queued: usize,
    /// When the next frame may begin.
    free: Time,
    heard: Level,
    incoming: Option<Incoming>,
    /// The flaws that have been reported.
    flaws: Vec<Flaw>,
}

impl Line {
    pub fn new(
        name: &'static str,
        files: &Files,
        terminal: &Terminal,
        format: Format,
        live: bool,
    ) -> Result<Self> {
        let console = match files.get(Role::Console) {
            None => None,
            Some(_) if !live => {
                bail!("only `sim` takes a terminal on {name}");
            }
            Some(kind) if kind == Path::new("pty") => Some(Console::pty()?),
            Some(_) => Some(Console::stdio()),
        };
        let input = files.get(Role::Input).map(|path| file::read(path, MOST_INPUT)).transpose()?;
        Ok(Self {
            name,
            terminal: *terminal,
            format,
            typing: console.is_some(),
            console,
            queued: input.as_ref().map_or(0, Vec::len),
            queue: input.unwrap_or_default().into(),
            free: Time::ZERO,
            heard: Level::X,
            incoming: None,
            flaws: Vec::new(),
        })
    }

    pub fn send(&mut self, bytes: &[u8]) {
        self.queue.extend(bytes);
        self.queued += bytes.len();
    }

    /// Samples the middle of each bit before `now`.
    fn listen(&mut self, now: Time, turn: &mut Turn) {
        while let Some(frame) = &mut self.incoming {
            let at = frame.began + self.format.time(f64::from(frame.sampled) + 0.5);
            if at >= now {
                return;
            }
            let mark = self.heard == self.terminal.mark;
            frame.bits |= u32::from(mark) << frame.sampled;
            frame.sampled += 1;
            if self.heard.known().is_none() {
                turn.findings.push((at, "it was sent an unknown level".to_owned()));
                self.incoming = None;
            } else if frame.sampled == 1 && mark {
                self.incoming = None;
            } else if frame.sampled > self.format.first_stop() {
                let (byte, flaw) = self.format.decode(frame.bits);
                self.incoming = None;
                self.take(byte, flaw, at, turn);
            }
        }
    }

    fn take(&mut self, byte: u8, flaw: Option<Flaw>, at: Time, turn: &mut Turn) {
        turn.received.push(byte);
        self.console.iter_mut().for_each(|console| console.show(byte));
        if let Some(flaw) = flaw.filter(|flaw| !self.flaws.contains(flaw)) {
            self.flaws.push(flaw);
            let (name, baud, word) = (self.name, self.format.baud, self.format.word());
            let flaw = if flaw == Flaw::Parity { "parity" } else { "framing" };
            turn.notes.push(format!(
                "warning: {name} got a {flaw} error at {at}; it is set to {baud} baud, {word}"
            ));
        }
    }

    fn next_byte(&mut self) -> Option<u8> {
        self.queue.pop_front().or_else(|| {
            let typed = self.console.as_ref()?.typed.try_recv();
            self.typing = typed != Err(TryRecvError::Disconnected);
            typed.ok()
        })
    }

    pub fn idle_levels(&self) -> Vec<(usize, Level)> {
        let held = (HELD..).zip(self.terminal.held.iter().map(|(_, level)| *level));
        held.chain([(TO_BOARD, self.terminal.mark)]).collect()
    }

    pub fn latency(&self) -> Time {
        self.format.time(1.0)
    }

    pub fn begin(&mut self, now: Time, levels: &[Level], turn: &mut Turn) {
        self.heard = levels[FROM_BOARD];
        let attached = self.typing || !self.queue.is_empty();
        self.free = now + self.format.time(1.0) + if attached { LEAD_IN } else { Time::ZERO };
        if let Some((path, _)) = self.console.as_ref().and_then(|console| console.device.as_ref()) {
            turn.notes.push(format!("{} is {path}", self.name));
        }
    }

    pub fn notice(&mut self, at: Time, line: usize, level: Level, turn: &mut Turn) {
        if line == FROM_BOARD {
            self.listen(at, turn);
            let was = std::mem::replace(&mut self.heard, level);
            if self.incoming.is_none() && was == self.terminal.mark {
                self.incoming = Some(Incoming { began: at, bits: 0, sampled: 0 });
            }
        }
    }

    pub fn advance(&mut self, now: Time, turn: &mut Turn) {
        self.listen(now, turn);
        if let Some(console) = self.console.as_mut().filter(|console| console.device.is_some()) {
            console.keep_pace(now);
        }
        if self.free <= now + self.latency()
            && let Some(byte) = self.next_byte()
        {
            let (start, frame, mark) =
                (self.free.max(now), self.format.frame(byte), self.terminal.mark);
            for bit in 0..self.format.length() {
                let level = if frame >> bit & 1 == 1 { mark } else { !mark };
                turn.drives.push((TO_BOARD, level, start + self.format.time(bit.into())));
            }
            self.free = start + self.format.time(self.format.length().into());
        }
    }

    pub fn progress(&self, now: Time) -> Option<f64> {
        let over =
            now >= self.free + self.format.time(LAST_FRAMES * f64::from(self.format.length()));
        let left = self.queue.len() + usize::from(self.typing || !over);
        (self.queued > 0 || self.console.is_some())
            .then(|| 1.0 - left as f64 / (self.queued + 1) as f64)
    }
}
