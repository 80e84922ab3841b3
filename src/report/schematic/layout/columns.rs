//! The columns that dagre chooses, with a feedthrough for each signal that has to cross one.

use std::collections::{BTreeMap, BTreeSet};

use dagre::graph::{Graph, GraphOptions};
use dagre::{Acyclicer, EdgeLabel, LayoutOptions, NodeLabel};

use super::{GRID, Node, PITCH, Port, Side};
use crate::groups::grouped;

/// A node, and a place among its ports.
pub(super) type End = (usize, usize);

/// What one signal has to join in one channel.
#[derive(Clone, Debug)]
pub(super) struct Trunk {
    pub signal: usize,
    pub left: Vec<End>,
    pub right: Vec<End>,
}

#[derive(Clone, Debug)]
pub(super) struct Columns {
    /// Those given, and then the feedthroughs.
    pub nodes: Vec<Node>,
    pub column_of: Vec<usize>,
    pub tops: Vec<i32>,
    /// The nodes of each, from the top.
    pub columns: Vec<Vec<usize>>,
    /// One to the left of each column, and one after the last.
    pub channels: Vec<Vec<Trunk>>,
}

/// Each node's column, and how far down it dagre puts it. The labels of an edge count as one node.
fn ranks(nodes: &[Node], signals: &BTreeMap<usize, Vec<End>>, greedy: bool) -> Vec<(usize, i32)> {
    let key = |node: usize| match nodes[node].edge {
        Some(side) => format!("{side:?}"),
        None => format!("n{node}"),
    };
    let mut graph = Graph::with_options(GraphOptions { multigraph: true, ..Default::default() });
    let mut inputs_first = Vec::from_iter(0..nodes.len());
    inputs_first.sort_by_key(|&node| nodes[node].edge != Some(Side::West));
    for node in inputs_first {
        graph.set_node(key(node), Some(NodeLabel::default()));
    }
    let mut weights = BTreeMap::<_, i32>::new();
    for ends in signals.values() {
        let on = |side| {
            let ends = ends.iter().filter(|&&(node, port)| nodes[node].ports[port].side == side);
            BTreeSet::from_iter(ends.map(|end| end.0))
        };
        let (sources, sinks) = (on(Side::East), on(Side::West));
        // The ends of a signal share its feedthroughs, so they share its weight.
        let share = (12 / (sources.len() * sinks.len()).max(1)).max(1) as i32;
        for (&from, &to) in sources.iter().flat_map(|from| sinks.iter().map(move |to| (from, to))) {
            *weights.entry((from, to)).or_default() += share;
        }
    }
    for ((from, to), weight) in weights.into_iter().filter(|((from, to), _)| from != to) {
        let (from, to) = (key(from), key(to));
        let earlier = graph.edge(&from, &to, None).map_or(0, |edge: &EdgeLabel| edge.weight);
        let label = EdgeLabel { weight: earlier + weight, ..Default::default() };
        graph.set_edge(from, to, Some(label), None);
    }
    let acyclicer = greedy.then_some(Acyclicer::Greedy);
    dagre::layout(&mut graph, Some(LayoutOptions { acyclicer, ..Default::default() }));

    let found = Vec::from_iter((0..nodes.len()).map(|node| {
        let label = graph.node(&key(node));
        let rank = match nodes[node].edge {
            Some(Side::West) => i32::MIN,
            Some(Side::East) => i32::MAX,
            None => label.and_then(|label| label.rank).unwrap_or(0),
        };
        // Its coordinates may depend on how many graphs it has laid out before, and its order does not.
        (rank, label.and_then(|label| label.order).unwrap_or(0) as i32 * PITCH)
    }));
    let used = BTreeSet::from_iter(found.iter().map(|placed| placed.0));
    found.into_iter().map(|(rank, y)| (used.range(..rank).count(), y)).collect()
}

impl Columns {
    pub fn new(given: &[Node], greedy: bool) -> Self {
        let mut signals = BTreeMap::<usize, Vec<End>>::new();
        for (node, symbol) in given.iter().enumerate() {
            for (place, port) in symbol.ports.iter().enumerate() {
                signals.entry(port.signal).or_default().push((node, place));
            }
        }
        let (mut column_of, mut tops): (Vec<_>, Vec<_>) =
            ranks(given, &signals, greedy).into_iter().unzip();
        let count = column_of.iter().max().map_or(0, |last| last + 1);
        let (mut nodes, mut channels) = (given.to_vec(), vec![Vec::new(); count + 1]);
        for (signal, mut ends) in signals {
            let channel = |nodes: &[Node], column_of: &[usize], (node, port): End| {
                column_of[node] + usize::from(nodes[node].ports[port].side == Side::East)
            };
            let touched = ends.iter().map(|&end| channel(&nodes, &column_of, end));
            let (first, last) = (touched.clone().min().unwrap_or(0), touched.max().unwrap_or(0));
            let middle = ends.iter().map(|end| tops[end.0]).sum::<i32>() / ends.len() as i32;
            for column in first..last {
                let port = |side| Port { side, y: GRID, signal, swaps: false };
                ends.extend([(nodes.len(), 0), (nodes.len(), 1)]);
                let ports = vec![port(Side::West), port(Side::East)];
                nodes.push(Node { height: PITCH, ports, ..Node::default() });
                column_of.push(column);
                tops.push(middle);
            }
            let by_channel = ends.into_iter().map(|end| (channel(&nodes, &column_of, end), end));
            for (channel, ends) in grouped(by_channel) {
                let is_left = |end: &End| nodes[end.0].ports[end.1].side == Side::East;
                let (left, right) = ends.into_iter().partition(is_left);
                channels[channel].push(Trunk { signal, left, right });
            }
        }
        let mut columns = vec![Vec::new(); count];
        (0..nodes.len()).for_each(|node| columns[column_of[node]].push(node));
        columns.iter_mut().for_each(|column| column.sort_by_key(|&node| tops[node]));
        Self { nodes, column_of, tops, columns, channels }
    }

    pub fn y(&self, (node, port): End) -> i32 {
        self.tops[node] + self.nodes[node].ports[port].y
    }

    pub fn is_feedthrough(&self, node: usize) -> bool {
        self.nodes[node].width == 0
    }

    /// The ends that a port is joined to: those across its channel, and those on its own side.
    pub fn mates(&self, (node, port): End) -> (&[End], &[End]) {
        let Port { side, signal, .. } = self.nodes[node].ports[port];
        let channel = &self.channels[self.column_of[node] + usize::from(side == Side::East)];
        let trunk = &channel[channel.partition_point(|trunk| trunk.signal < signal)];
        if side == Side::East { (&trunk.right, &trunk.left) } else { (&trunk.left, &trunk.right) }
    }

    /// Packs a column tightly about the middle of the drawing.
    pub fn pack(&mut self, column: usize) {
        let height: i32 = self.columns[column].iter().map(|&node| self.nodes[node].height).sum();
        let mut y = -height / PITCH * GRID;
        for &node in &self.columns[column] {
            self.tops[node] = y;
            y += self.nodes[node].height;
        }
    }
}
