//! A 5¼-inch floppy drive with the Shugart interface.

mod mechanism;
mod settings;

pub(crate) use mechanism::{LATENCY, Mechanism, nets};
pub(crate) use settings::Settings;

/// The nets at a floppy drive's connector. Drives may share any of them.
///
/// The outputs are open collectors, which follow the inputs by 2 µs and are off unless the drive
/// is selected. An input that nothing drives is high.
#[derive(Clone, Copy, Debug)]
pub struct Drive {
    /// Low selects the drive. Only the motor heeds the board without it.
    pub select_n: &'static str,
    /// The disk turns while this is low, with no time to run up.
    pub motor_n: &'static str,
    /// High steps out, towards cylinder 0.
    pub direction: &'static str,
    /// The head moves as this rises, unless the write gate is open.
    pub step_n: &'static str,
    /// Each fall writes a flux reversal.
    pub write_data_n: &'static str,
    /// Low erases and writes, and stops the read data.
    pub write_gate_n: &'static str,
    /// High for side 0, and low for side 1.
    pub side: &'static str,
    /// Low for 1 µs at each flux reversal.
    pub read_data_n: &'static str,
    /// Low for the first 4 ms of a revolution.
    pub index_n: &'static str,
    /// Low on cylinder 0.
    pub track0_n: &'static str,
    /// Low if the disk is protected.
    pub write_protect_n: &'static str,
}
