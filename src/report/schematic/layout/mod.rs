//! Places nodes in columns, with signals flowing from left to right, and routes the wires.
//!
//! dagre breaks the loops, chooses the columns and gives a first order. It knows nothing of pins or
//! of nets with many ends, so the order, the heights and the wires are then fitted to those. Wires
//! turn only in the channels between columns, and cross a column through a feedthrough, an empty
//! node that keeps room for them. So no wire can meet a symbol.

mod columns;
mod heights;
mod order;
mod route;

use columns::Columns;

/// Pins lie on multiples of this.
pub(super) const GRID: i32 = 8;
/// From one pin to the next.
pub(super) const PITCH: i32 = 2 * GRID;
/// How many first orders are tried for each of dagre's two ways of breaking loops.
const TRIES: u64 = 4;

pub(super) type Point = (i32, i32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Side {
    West,
    East,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Port {
    pub side: Side,
    /// From the top of its node.
    pub y: i32,
    pub signal: usize,
    /// It may swap places with other such ports of its node, as a gate's inputs can.
    pub swaps: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub width: i32,
    pub height: i32,
    /// Where its body begins. Those in one column are lined up by it.
    pub indent: i32,
    /// It is a label that belongs on this edge of the drawing.
    pub edge: Option<Side>,
    pub ports: Vec<Port>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Layout {
    pub size: Point,
    /// Each node's top left corner, and the node with its ports in their final places.
    pub nodes: Vec<(Point, Node)>,
    /// Each straight piece of a signal.
    pub wires: Vec<(usize, [Point; 2])>,
    pub dots: Vec<(usize, Point)>,
    crossings: i32,
}

impl Layout {
    /// How hard it is to follow, as a length of wire.
    fn cost(&self) -> i32 {
        let length = |[from, to]: [Point; 2]| match (to.1 - from.1).abs() {
            0 => (to.0 - from.0).abs() / 4,
            rise => rise + 2 * PITCH,
        };
        let wire: i32 = self.wires.iter().map(|&(_, ends)| length(ends)).sum();
        wire + 4 * PITCH * self.crossings + self.size.0 + 2 * self.size.1
    }
}

/// The best of several layouts of nodes that are all connected.
pub(super) fn lay_out(nodes: &[Node]) -> Layout {
    let mut starts = Vec::from([false, true].map(|greedy| Columns::new(nodes, greedy)));
    starts.dedup_by(|one, other| one.column_of == other.column_of);
    let tries = starts.iter().flat_map(|start| (0..TRIES).map(move |seed| (start.clone(), seed)));
    let layouts = tries.map(|(mut columns, seed)| {
        order::untangle(&mut columns, seed);
        heights::straighten(&mut columns);
        route::route(&columns, nodes.len())
    });
    layouts.min_by_key(Layout::cost).unwrap_or_default()
}
