//! What the ports of a part's cells are connected to, and how they read and drive it.

use super::signal::{NetId, Sig};

/// A pin of a part, a node inside it, or a rail. The pins come after the rails, then the inner nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub u32);

impl NodeId {
    pub const LOW: Self = Self(NetId::LOW.0);
    pub const HIGH: Self = Self(NetId::HIGH.0);
    pub const OPEN: Self = Self(NetId::OPEN.0);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_rail(self) -> bool {
        self == Self::LOW || self == Self::HIGH
    }

    /// The net that a rail is on every board.
    pub fn rail(self) -> Option<NetId> {
        self.is_rail().then_some(NetId(self.0))
    }

    /// The handle by which a part's model names this node.
    pub fn sig(self) -> Sig {
        Sig([NetId(self.0)])
    }
}

/// A model is written with the same handles as a board. There they stand for the part's nodes.
impl NetId {
    pub(super) fn in_model(self) -> NodeId {
        NodeId(self.0)
    }
}

impl<const N: usize> Sig<N> {
    pub(crate) fn nodes(self) -> Vec<NodeId> {
        self.0.map(NetId::in_model).to_vec()
    }
}

impl Sig {
    pub(crate) fn node(self) -> NodeId {
        self.id().in_model()
    }
}

/// A position among a cell's inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Input(pub usize);

impl Input {
    /// The position of `source` among `inputs`, to which it is added if it is missing.
    pub fn of<S: PartialEq>(source: S, inputs: &mut Vec<S>) -> Self {
        Self(position_or_push(inputs, source))
    }
}

/// The position of `item` in a list, to which it is added if it is missing.
pub(super) fn position_or_push<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|other| *other == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

/// An input that is true when its node is high or, if inverted, low.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Literal {
    pub node: NodeId,
    pub inverted: bool,
}

/// How an output drives its net.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stage {
    TotemPole,
    TriState,
    OpenCollector,
}
