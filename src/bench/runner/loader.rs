//! Reading a tape through the board's own 6850, as a monitor program would.

use super::operations::Bench;
use super::run::Run;
use crate::bench::assembly::Assembly;
use crate::bench::devices::hosts::Task;
use crate::bench::devices::peripherals::{Kind, Role, TAPE};
use crate::error::Result;
use crate::units::Time;

/// A quarter of a byte at 2400 baud.
const POLL: Time = Time::ms(1.0);

const FULL: u8 = 0x01;
const CARRIER_LOST: u8 = 0x04;
const ERRORS: [(u8, &str); 3] = [(0x10, "framing"), (0x20, "overrun"), (0x40, "parity")];

impl Assembly {
    /// Whether the user has asked for the bytes on a tape.
    pub(crate) fn wants_tape_bytes(&self) -> Result<bool> {
        let Ok(connector) = self.connector(TAPE) else { return Ok(false) };
        match (connector.files.get(Role::Bytes), connector.files.get(Role::Input)) {
            (Some(_), None) => Err(error!("tape-bytes needs a tape to read: attach tape-in too")),
            (bytes, _) => Ok(bytes.is_some()),
        }
    }
}

impl Run {
    /// Whether a loader has read anything from the tape.
    pub(crate) fn has_tape_bytes(&self) -> bool {
        self.received.iter().any(|(device, bytes)| *device == TAPE && !bytes.is_empty())
    }
}

impl Bench<'_> {
    /// Reads the tape that is playing to its end, and returns its bytes. Errors in them are warnings.
    pub fn load_tape(&mut self) -> Vec<u8> {
        let connector = self.harness.attempt(self.assembly.connector(TAPE));
        let Some(Kind::Cassette(cassette)) = connector.map(|connector| &connector.kind) else {
            return Vec::new();
        };
        let (loader, began) = (&cassette.loader, self.now());
        loader.writes.iter().for_each(|&(address, byte)| self.write(address, byte));
        let mut bytes = Vec::new();
        let mut playing = true;
        while playing {
            playing = self.has_input();
            let end = self.now() + POLL;
            if loader.stops_clock {
                self.run_host(Task::Rest(POLL));
            }
            self.wait(end - self.now());
            let status = self.read(loader.status).unwrap_or(0);
            // Reading the data clears a lost carrier too.
            let byte =
                (status & (FULL | CARRIER_LOST) != 0).then(|| self.read(loader.data)).flatten();
            let Some(byte) = byte.filter(|_| status & FULL != 0) else { continue };
            for (_, error) in ERRORS.into_iter().filter(|(bit, _)| status & bit != 0) {
                let (offset, seconds) = (bytes.len(), (self.now() - began).as_ns() / 1e9);
                self.observer.note(&format!(
                    "warning: {error} error in byte {offset} (offset {offset:#06X}), {seconds:.3} s into the tape"
                ));
            }
            bytes.push(byte);
        }
        if let Some(tape) = self.plug_in(TAPE) {
            self.serve_peripherals();
            self.peripherals[tape].received.extend(&bytes);
        }
        bytes
    }
}
