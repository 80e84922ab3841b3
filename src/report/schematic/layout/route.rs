//! Gives each signal an upright track in each channel, and with that every node and wire its place.

use super::columns::Columns;
use super::{GRID, Layout, Side};

/// From one track to the next.
const TRACK: i32 = 12;

/// An upright wire, with the heights at which others leave it.
#[derive(Clone, Debug)]
struct Upright {
    signal: usize,
    left: Vec<i32>,
    right: Vec<i32>,
    /// Where it steps across to its other half.
    step: Option<i32>,
    track: i32,
}

impl Upright {
    fn heights(&self) -> impl Iterator<Item = i32> + Clone {
        self.left.iter().chain(&self.right).copied().chain(self.step)
    }

    fn span(&self) -> (i32, i32) {
        (self.heights().min().unwrap_or(0), self.heights().max().unwrap_or(0))
    }

    /// Whether it must be left of the other, because their horizontal wires would overlap otherwise.
    fn must_precede(&self, other: &Self) -> bool {
        self.signal != other.signal && self.left.iter().any(|y| other.right.contains(y))
    }

    /// How often they cross if it is to the left of the other.
    fn crossings(&self, other: &Self) -> i32 {
        let within = |heights: &[i32], (top, bottom): (i32, i32)| {
            heights.iter().filter(|&&y| top < y && y < bottom).count() as i32
        };
        within(&self.right, other.span()) + within(&other.left, self.span())
    }
}

/// Finds an upright in a cycle of `must_precede`, which no order of tracks can satisfy.
fn in_circle(uprights: &[Upright]) -> Option<usize> {
    let mut rest = Vec::from_iter(0..uprights.len());
    loop {
        let precedes = |one: usize, other: usize| uprights[one].must_precede(&uprights[other]);
        let is_held = |&index: &usize| {
            rest.iter().any(|&o| precedes(index, o)) && rest.iter().any(|&o| precedes(o, index))
        };
        let held = Vec::from_iter(rest.iter().copied().filter(is_held));
        if held.len() == rest.len() {
            return held.first().copied();
        }
        rest = held;
    }
}

/// Breaks each such cycle with a dogleg: one upright becomes two, joined at a free height.
fn cut_circles(uprights: &mut Vec<Upright>) {
    while let Some(index) = in_circle(uprights) {
        let (top, bottom) = uprights[index].span();
        let middle = (top + bottom) / 2 / GRID * GRID;
        let mut near = (0..).flat_map(|far| [middle + far * GRID, middle - far * GRID]);
        let step =
            near.find(|&y| y > 0 && uprights.iter().all(|o| o.heights().all(|taken| taken != y)));
        uprights[index].step = step;
        let right = std::mem::take(&mut uprights[index].right);
        uprights.push(Upright { left: Vec::new(), right, ..uprights[index].clone() });
    }
}

/// The uprights with their tracks, and the number of crossings.
fn assign(mut rest: Vec<Upright>) -> (Vec<Upright>, i32) {
    cut_circles(&mut rest);
    let (mut placed, mut crossings) = (Vec::<Upright>::new(), 0);
    let loss =
        |upright: &Upright, other: &Upright| upright.crossings(other) - other.crossings(upright);
    let mut losses = Vec::from_iter(
        rest.iter().map(|upright| rest.iter().map(|o| loss(upright, o).max(0)).sum::<i32>()),
    );
    loop {
        let mut by_loss = Vec::from_iter(0..rest.len());
        by_loss.sort_by_key(|&index| losses[index]);
        let is_free = |&index: &usize| !rest.iter().any(|other| other.must_precede(&rest[index]));
        let Some(next) = by_loss.into_iter().find(is_free) else { return (placed, crossings) };
        let mut upright = rest.remove(next);
        losses.remove(next);
        for (other, sum) in rest.iter().zip(&mut losses) {
            *sum -= loss(other, &upright).max(0);
            crossings += upright.crossings(other);
        }
        let (top, bottom) = upright.span();
        let is_beside = |other: &&Upright| {
            let span = other.span();
            span.0 < span.1 && span.0 <= bottom + GRID && top <= span.1 + GRID
        };
        if top < bottom {
            upright.track = placed.iter().filter(is_beside).map(|o| o.track).max().unwrap_or(0) + 1;
        }
        placed.push(upright);
    }
}

impl Layout {
    /// Draws a channel from `left`, and gives its right edge.
    fn channel(&mut self, all: &Columns, channel: usize, left: i32) -> i32 {
        let heights = |ends: &[_]| ends.iter().map(|&end| all.y(end)).collect();
        let uprights = all.channels[channel].iter().map(|trunk| Upright {
            signal: trunk.signal,
            left: heights(&trunk.left),
            right: heights(&trunk.right),
            step: None,
            track: 0,
        });
        let (uprights, crossings) = assign(uprights.collect());
        self.crossings += crossings;
        let Some(tracks) = uprights.iter().map(|upright| upright.track).max() else { return left };
        let x_of = |upright: &Upright| left + upright.track * TRACK;
        let right = left + (tracks + 1) * TRACK;
        for upright in &uprights {
            let (x, (top, bottom)) = (x_of(upright), upright.span());
            let other_half = uprights.iter().find(|o| o.step.is_some() && o.step == upright.step);
            let pieces = (upright.left.iter().map(|&y| [(left, y), (x, y)]))
                .chain(upright.right.iter().map(|&y| [(x, y), (right, y)]))
                .chain(upright.step.zip(other_half).map(|(y, half)| [(x_of(half), y), (x, y)]))
                .chain([[(x, top), (x, bottom)]]);
            self.wires.extend(
                pieces.filter(|ends| ends[0] != ends[1]).map(|ends| (upright.signal, ends)),
            );
            for y in std::collections::BTreeSet::from_iter(upright.heights()) {
                let level = upright.heights().filter(|&height| height == y).count();
                if level + usize::from(top < y) + usize::from(y < bottom) > 2 {
                    self.dots.push((upright.signal, (x, y)));
                }
            }
        }
        right
    }

    /// Places a column from `left`, and gives its right edge.
    fn column(&mut self, all: &Columns, column: usize, left: i32) -> i32 {
        let nodes = || all.columns[column].iter().map(|&node| (node, &all.nodes[node]));
        let width = nodes().map(|(_, symbol)| symbol.width).max().unwrap_or(0);
        let indent = nodes().map(|(_, symbol)| symbol.indent).max().unwrap_or(0);
        for (node, symbol) in nodes() {
            let (room, y) = (width - symbol.width, all.tops[node]);
            let x = left
                + match symbol.edge {
                    Some(Side::West) => room,
                    Some(Side::East) => 0,
                    None => room.min(indent - symbol.indent),
                };
            for port in &symbol.ports {
                let (from, to) = match port.side {
                    Side::West => (left, x),
                    Side::East => (x + symbol.width, left + width),
                };
                if from < to {
                    self.wires.push((port.signal, [(from, y + port.y), (to, y + port.y)]));
                }
            }
            self.size.1 = self.size.1.max(y + symbol.height);
            self.nodes.get_mut(node).into_iter().for_each(|placed| placed.0 = (x, y));
        }
        left + width
    }
}

/// The finished layout of the first `count` nodes, which are those that are not feedthroughs.
pub(super) fn route(all: &Columns, count: usize) -> Layout {
    let nodes = all.nodes[..count].iter().map(|node| ((0, 0), node.clone())).collect();
    let mut layout = Layout { nodes, ..Layout::default() };
    let mut x = layout.channel(all, 0, 0);
    for column in 0..all.columns.len() {
        x = layout.column(all, column, x);
        x = layout.channel(all, column + 1, x);
    }
    layout.size.0 = x;
    layout
}
