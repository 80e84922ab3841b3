//! Gives each node its height on the page, so that most wires are straight and the rest short.

use super::GRID;
use super::columns::{Columns, End};

const RELAXATIONS: usize = 8;
/// The moves that are tried, largest first.
const STEPS: [i32; 3] = [8 * GRID, 3 * GRID, GRID];

/// Puts a column as near as its order allows to where its wires pull it.
fn relax(all: &mut Columns, column: usize) {
    // Nodes that touch move as a run: (weighted sum of the tops they want, sum of weights, count).
    let (mut runs, mut offset) = (Vec::<(i32, i32, usize)>::new(), 0);
    for &node in &all.columns[column] {
        let mut run = (all.tops[node] - offset, 1, 1);
        for (place, port) in all.nodes[node].ports.iter().enumerate() {
            let across = all.mates((node, place)).0;
            if !across.is_empty() {
                let mean = across.iter().map(|&far| all.y(far)).sum::<i32>() / across.len() as i32;
                (run.0, run.1) = (run.0 + 4 * (mean - port.y - offset), run.1 + 4);
            }
        }
        while let Some(last) = runs.pop_if(|last| last.0 / last.1 > run.0 / run.1) {
            run = (run.0 + last.0, run.1 + last.1, run.2 + last.2);
        }
        runs.push(run);
        offset += all.nodes[node].height;
    }
    let starts = runs.into_iter().flat_map(|run| std::iter::repeat_n(run.0 / run.1, run.2));
    let mut offset = 0;
    for (&node, start) in all.columns[column].iter().zip(starts) {
        all.tops[node] = (start + GRID / 2).div_euclid(GRID) * GRID + offset;
        offset += all.nodes[node].height;
    }
}

/// Nodes that straight wires join, and that therefore move as one.
struct Blocks<'a> {
    all: &'a mut Columns,
    block_of: Vec<usize>,
    members: Vec<Vec<usize>>,
    /// The nodes above and below each.
    neighbours: Vec<[Option<usize>; 2]>,
    /// The ends of each trunk, as nodes with the ports' distances from their tops.
    trunks: Vec<Vec<(usize, i32)>>,
}

impl Blocks<'_> {
    /// Moves a node's block, and pushes whatever is in the way.
    fn push(&mut self, node: usize, by: i32) {
        let mut pending = Vec::new();
        self.shift(node, by, &mut pending);
        while let Some(node) = pending.pop() {
            let Some(next) = self.neighbours[node][usize::from(by > 0)] else { continue };
            let (upper, lower) = if by > 0 { (node, next) } else { (next, node) };
            let overlap =
                self.all.tops[upper] + self.all.nodes[upper].height - self.all.tops[lower];
            if overlap > 0 {
                self.shift(next, overlap * by.signum(), &mut pending);
            }
        }
    }

    fn shift(&mut self, node: usize, by: i32, moved: &mut Vec<usize>) {
        for &member in &self.members[self.block_of[node]] {
            self.all.tops[member] += by;
            moved.push(member);
        }
    }

    fn height(&self) -> i32 {
        let (mut top, mut bottom) = (i32::MAX, i32::MIN);
        for column in &self.all.columns {
            let (first, last) = (column[0], column[column.len() - 1]);
            top = top.min(self.all.tops[first]);
            bottom = bottom.max(self.all.tops[last] + self.all.nodes[last].height);
        }
        bottom - top
    }

    /// The length of all upright wire, with a price on the drawing's height.
    fn cost(&self) -> i32 {
        let mut sum = 2 * self.height();
        for ends in &self.trunks {
            let heights = ends.iter().map(|&(node, y)| self.all.tops[node] + y);
            sum += heights.clone().max().unwrap_or(0) - heights.min().unwrap_or(0);
        }
        sum
    }

    /// Makes the wire between two ends straight, if the drawing then stays within a height.
    fn join(&mut self, one: End, other: End, limit: i32) -> bool {
        let before = self.all.tops.clone();
        for (moved, kept) in [(one, other), (other, one)] {
            let by = self.all.y(kept) - self.all.y(moved);
            if by != 0 {
                self.push(moved.0, by);
            }
            if self.all.y(kept) == self.all.y(moved) && self.height() <= limit {
                let (from, to) = (self.block_of[one.0], self.block_of[other.0]);
                for member in std::mem::take(&mut self.members[from]) {
                    self.block_of[member] = to;
                    self.members[to].push(member);
                }
                return true;
            }
            self.all.tops.clone_from(&before);
        }
        false
    }

    /// Moves blocks for as long as that shortens the wires.
    fn tighten(&mut self) {
        let (mut least, mut best) = (self.cost(), self.all.tops.clone());
        for step in STEPS {
            let mut before = i32::MAX;
            while least < std::mem::replace(&mut before, least) {
                for block in 0..self.members.len() {
                    let Some(&node) = self.members[block].first() else { continue };
                    for by in [step, -step] {
                        self.push(node, by);
                        match self.cost() {
                            cost if cost < least => (least, best) = (cost, self.all.tops.clone()),
                            _ => self.all.tops.clone_from(&best),
                        }
                    }
                }
            }
        }
    }
}

pub(super) fn straighten(all: &mut Columns) {
    let count = all.columns.len();
    for _ in 0..RELAXATIONS {
        (0..count).chain((0..count).rev()).for_each(|column| relax(all, column));
    }
    let mut neighbours = vec![[None; 2]; all.nodes.len()];
    for pair in all.columns.iter().flat_map(|column| column.windows(2)) {
        (neighbours[pair[0]][1], neighbours[pair[1]][0]) = (Some(pair[1]), Some(pair[0]));
    }
    let (mut pairs, mut trunks) = (Vec::new(), Vec::new());
    for trunk in all.channels.iter().flatten() {
        pairs.extend(trunk.left.iter().flat_map(|&l| trunk.right.iter().map(move |&r| (l, r))));
        let ends = trunk.left.iter().chain(&trunk.right);
        trunks
            .push(Vec::from_iter(ends.map(|&(node, port)| (node, all.nodes[node].ports[port].y))));
    }
    // A long wire is the hardest to follow round a bend, so feedthroughs come first.
    let is_long = |node| all.is_feedthrough(node) || all.nodes[node].edge.is_some();
    pairs.sort_by_cached_key(|&(l, r)| {
        (!(is_long(l.0) && is_long(r.0)), all.y(l).abs_diff(all.y(r)))
    });

    let block_of = Vec::from_iter(0..all.nodes.len());
    let members = block_of.iter().map(|&node| vec![node]).collect();
    let mut blocks = Blocks { all, block_of, members, neighbours, trunks };
    let limit = blocks.height() * 4 / 3 + 8 * GRID;
    let mut straight = std::collections::BTreeSet::new();
    for _ in 0..2 {
        for &(left, right) in &pairs {
            let is_free = !straight.contains(&left) && !straight.contains(&right);
            if is_free && blocks.join(left, right, limit) {
                straight.extend([left, right]);
            }
        }
        blocks.tighten();
    }
    let top = all.tops.iter().copied().min().unwrap_or(0);
    all.tops.iter_mut().for_each(|y| *y -= top);
}
