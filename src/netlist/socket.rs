//! Parts too analogue for cells: plain Rust behind real pins. In Verilog their pins are ports.

use super::level::Level;
use super::port::{NodeId, Stage};
use crate::units::{Farads, Ohms, Time};

/// The behaviour of a part that is written in Rust. See [`Model::socket`](super::Model::socket).
pub trait SocketModel: Send {
    /// Called at time zero, whenever an input changes, and at the time that the last call gave.
    /// It sets `outputs`, which keep their levels between calls and begin low. A high level lets go
    /// of an open-collector output.
    fn react(&mut self, now: Time, inputs: &[Level], outputs: &mut [Level]) -> Option<Time>;
}

/// The resistors and capacitors on one pin, at their nominal values.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Load {
    /// The capacitors straight on the pin.
    pub farads: Farads,
    /// Each run of resistors from the pin, in the order in which they were placed, with the
    /// capacitors at its far end.
    pub branches: Vec<(Ohms, Farads)>,
}

impl Load {
    /// Its branches in parallel, if it has any.
    pub fn ohms(&self) -> Option<Ohms> {
        let siemens = self.branches.iter().map(|(ohms, _)| ohms.0.recip()).reduce(|a, b| a + b)?;
        Some(Ohms(siemens.recip()))
    }
}

/// Makes a [`SocketModel`] from what is on its component pins, or says what is wrong with that.
pub type MakeSocket = fn(&[Load]) -> Result<Box<dyn SocketModel>, &'static str>;

#[derive(Clone, Debug)]
pub(crate) struct Socket {
    pub inputs: Vec<NodeId>,
    pub outputs: Vec<(NodeId, Stage)>,
    pub components: Vec<NodeId>,
    /// One for each component pin, once the part is on a board.
    pub loads: Vec<Load>,
    pub make: MakeSocket,
}
