//! Handles on what one run lays out. Those that all runs share are the design's.

crate::design::handles! {
    /// A cell or a monitor.
    CellId,
    /// A gate that is a row of a truth table.
    GateId,
    BusId,
    BusDriverId,
}
