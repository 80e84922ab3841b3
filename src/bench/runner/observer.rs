//! Watching a run from outside.

use crate::bench::devices::Device;
use crate::error::Result;
use crate::sim::{Entry, Simulation};
use crate::units::Time;

/// Follows a run as it goes.
pub(crate) trait Observer {
    /// Whether it wants every change of every net.
    fn traces(&self) -> bool {
        false
    }

    fn powered_up(&mut self, _simulation: &Simulation) -> Result<()> {
        Ok(())
    }

    fn entry(&mut self, _at: Time, _entry: Entry) -> Result<()> {
        Ok(())
    }

    /// Many entries for the price of one call.
    fn entries(&mut self, entries: &[(Time, Entry)]) -> Result<()> {
        entries.iter().try_for_each(|&(at, entry)| self.entry(at, entry))
    }

    /// The host begins a bus cycle.
    fn cycle(&mut self, _at: Time, _cycle: &dyn std::fmt::Display) -> Result<()> {
        Ok(())
    }

    /// A script prints a line.
    fn print(&mut self, _line: &str) -> Result<()> {
        Ok(())
    }

    /// Something that the user should know, such as a warning.
    fn note(&mut self, _line: &str) {}

    /// How much of the attached input the board has had, from 0 to 1.
    fn progress(&mut self, _share: f64) {}

    /// A boot has got as far as this.
    fn reached(&mut self, _now: Time) {}

    /// In a boot, the board has sent these bytes to its terminal. True ends the run.
    fn text(&mut self, _bytes: &[u8]) -> Result<bool> {
        Ok(false)
    }

    /// Whether it wants every frame of a boot's screen.
    fn watches_screen(&self) -> bool {
        false
    }

    /// The screen has shown a whole frame, of which this is a digest.
    fn frame(&mut self, _at: Time, _digest: u64) {}

    /// A device that takes the place of chips, as an FPGA does. It is first called before power-up.
    fn stand_in(&mut self) -> Option<&mut dyn Device> {
        None
    }
}

impl Observer for () {}
