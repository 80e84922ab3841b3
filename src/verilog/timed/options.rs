//! The options of a timed export.

use crate::netlist::Corner;

/// How to export.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct VerilogOptions {
    /// Whose delays the parts get.
    pub corner: Corner,
    /// Runs every scenario under Icarus Verilog, and compares each net with our own run.
    pub verify: bool,
    /// Writes the parts as a person would. Only their bus results are then compared.
    pub plain: bool,
    /// Chips that stay outside: designators, ranges such as `E6-E13`, groups or cards.
    pub sockets: Vec<String>,
}
