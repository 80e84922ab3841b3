//! Orders each column, and each gate's inputs, so that few wires cross.

use super::Side;
use super::columns::{Columns, End};

const SWEEPS: usize = 2;
const SIFTINGS: usize = 4;

/// Where a port's wire goes, as heights in the next column.
struct Reach {
    side: Side,
    signal: usize,
    heights: Vec<i32>,
    /// The node in its own column that it turns back to, if it goes no further.
    turns_to: Option<usize>,
}

impl Reach {
    fn new(all: &Columns, end: End) -> Self {
        let (port, (across, beside)) = (all.nodes[end.0].ports[end.1], all.mates(end));
        let mate = beside.iter().find(|mate| mate.0 != end.0).filter(|_| across.is_empty());
        let turn = mate.map(|&mate| if all.y(mate) < all.y(end) { i32::MIN } else { i32::MAX });
        let mut heights = Vec::from_iter(across.iter().map(|&far| all.y(far)).chain(turn));
        heights.sort_unstable();
        Self { side: port.side, signal: port.signal, heights, turns_to: mate.map(|mate| mate.0) }
    }

    /// The crossings with a wire that starts lower down.
    fn crossings(&self, lower: &Self) -> i32 {
        let (Some(&bottom), Some(&top)) = (self.heights.last(), lower.heights.first()) else {
            return 0;
        };
        if bottom <= top || self.side != lower.side || self.signal == lower.signal {
            return 0;
        }
        let below = self.heights.len() - self.heights.partition_point(|&y| y <= top);
        below.min(lower.heights.partition_point(|&y| y < bottom)) as i32
    }
}

/// Sorts a column by the mean height of what each node is joined to on one side.
fn sort(all: &mut Columns, column: usize, side: Side) {
    let mut nodes = std::mem::take(&mut all.columns[column]);
    let wish = |node: usize| {
        let ports = all.nodes[node].ports.iter().enumerate().filter(|(_, port)| port.side == side);
        let (mut sum, mut count) = (0, 0);
        for (place, port) in ports {
            for &far in all.mates((node, place)).0 {
                (sum, count) = (sum + all.y(far) - port.y, count + 1);
            }
        }
        (count > 0).then(|| sum / count + all.nodes[node].height / 2)
    };
    // A node with no wire on that side keeps its place.
    let mut movers = Vec::from_iter(nodes.iter().filter_map(|&node| Some((wish(node)?, node))));
    movers.sort_by_key(|mover| mover.0);
    let places = nodes.iter_mut().filter(|node| wish(**node).is_some());
    places.zip(movers).for_each(|(place, (_, node))| *place = node);
    all.columns[column] = nodes;
    all.pack(column);
}

/// Moves each node of a column in turn to where it makes the fewest crossings.
fn sift(all: &mut Columns, column: usize) {
    let nodes = all.columns[column].clone();
    let reaches = Vec::from_iter(nodes.iter().map(|&node| {
        Vec::from_iter((0..all.nodes[node].ports.len()).map(|port| Reach::new(all, (node, port))))
    }));
    let above = |upper: usize, lower: usize| {
        let mut sum = 0;
        for one in reaches[upper].iter().filter(|one| one.turns_to != Some(nodes[lower])) {
            for other in &reaches[lower] {
                sum += if other.turns_to == Some(nodes[upper]) { 0 } else { one.crossings(other) };
            }
        }
        sum
    };
    let mut order = Vec::from_iter(0..nodes.len());
    for moved in 0..nodes.len() {
        let from = order.iter().position(|&place| place == moved).unwrap_or(0);
        order.remove(from);
        let (mut cost, mut best) = (0, (0, from, 0));
        for (place, &passed) in (1usize..).zip(&order) {
            cost += above(passed, moved) - above(moved, passed);
            best = best.min((cost, place.abs_diff(from), place));
        }
        order.insert(best.2, moved);
    }
    all.columns[column] = order.into_iter().map(|place| nodes[place]).collect();
    all.pack(column);
}

fn swap_inputs(all: &mut Columns, column: usize) {
    for node in all.columns[column].clone() {
        let ports = &all.nodes[node].ports;
        let mut free = Vec::from_iter((0..ports.len()).filter(|&port| ports[port].swaps));
        let mut rows = Vec::from_iter(free.iter().map(|&port| ports[port].y));
        rows.sort_unstable();
        free.sort_by_cached_key(|&port| {
            let heights = Reach::new(all, (node, port)).heights;
            heights.get(heights.len() / 2).copied()
        });
        free.into_iter().zip(rows).for_each(|(port, y)| all.nodes[node].ports[port].y = y);
    }
}

/// Seed 0 starts from dagre's order, and any other from a shuffle.
pub(super) fn untangle(all: &mut Columns, seed: u64) {
    let count = all.columns.len();
    for column in 0..count {
        if seed > 0 {
            let hash = |node: &usize| (*node as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            all.columns[column]
                .sort_by_key(|node| (hash(node) >> 32).wrapping_mul(hash(&(seed as usize))));
        }
        all.pack(column);
    }
    for _ in 0..SWEEPS {
        (0..count).rev().for_each(|column| sort(all, column, Side::East));
        if seed % 2 == 1 || seed == 0 {
            (0..count).for_each(|column| swap_inputs(all, column));
        }
        for column in 0..count {
            sort(all, column, Side::West);
            swap_inputs(all, column);
        }
    }
    if seed.is_multiple_of(2) {
        (0..count).rev().for_each(|column| sort(all, column, Side::East));
    }
    for _ in 0..SIFTINGS {
        let before = all.columns.clone();
        for column in (0..count).chain((0..count).rev()) {
            sift(all, column);
            swap_inputs(all, column);
        }
        if before == all.columns {
            break;
        }
    }
}
