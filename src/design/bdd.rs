//! Binary decision diagrams: Boolean functions in a form in which equal functions are one node.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// Enough for a 64K ROM that decodes, and few enough to give up in a moment.
const MOST_STEPS: usize = 400_000;

/// A function, in its [`Diagram`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node(u32);

impl Node {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn constant(high: bool) -> Self {
        Self(high.into())
    }
}

/// Lower-numbered variables are tested first. An operation gives None once there is too much work.
pub(crate) struct Diagram {
    /// The variable that each node tests, and where it leads when that is low and high.
    nodes: IndexSet<(usize, [Node; 2]), FxBuildHasher>,
    selected: FxHashMap<[Node; 3], Node>,
}

impl Diagram {
    pub fn new() -> Self {
        let constants = [Node::FALSE, Node::TRUE].map(|node| (usize::MAX, [node; 2]));
        Self { nodes: constants.into_iter().collect(), selected: FxHashMap::default() }
    }

    fn node(&mut self, variable: usize, [low, high]: [Node; 2]) -> Node {
        if low == high {
            low
        } else {
            Node(self.nodes.insert_full((variable, [low, high])).0 as u32)
        }
    }

    pub fn variable(&mut self, variable: usize) -> Node {
        self.node(variable, [Node::FALSE, Node::TRUE])
    }

    /// The first variable that a function depends on. For a constant it is beyond all.
    pub fn first(&self, node: Node) -> usize {
        self.nodes[node.0 as usize].0
    }

    /// The function that is left when a variable is known. It must not test an earlier one.
    pub fn given(&self, node: Node, variable: usize, high: bool) -> Node {
        let (tested, branches) = self.nodes[node.0 as usize];
        if tested == variable { branches[usize::from(high)] } else { node }
    }

    /// Every variable that any of these functions depends on, in order.
    pub fn variables(&self, mut nodes: Vec<Node>) -> Vec<usize> {
        let (mut seen, mut variables) = (FxHashSet::from_iter([Node::FALSE, Node::TRUE]), vec![]);
        while let Some(node) = nodes.pop() {
            if seen.insert(node) {
                let (variable, branches) = self.nodes[node.0 as usize];
                variables.push(variable);
                nodes.extend(branches);
            }
        }
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// `high` where `select` is true, else `low`.
    pub fn select(&mut self, select: Node, high: Node, low: Node) -> Option<Node> {
        if select == Node::TRUE || high == low {
            return Some(high);
        }
        if select == Node::FALSE {
            return Some(low);
        }
        let key = [select, high, low];
        if let Some(&known) = self.selected.get(&key) {
            return Some(known);
        }
        if self.selected.len() > MOST_STEPS {
            return None;
        }
        let variable = self.first(select).min(self.first(high)).min(self.first(low));
        let mut branch = |level| {
            let [select, high, low] = key.map(|node| self.given(node, variable, level));
            self.select(select, high, low)
        };
        let branches = [branch(false)?, branch(true)?];
        let node = self.node(variable, branches);
        self.selected.insert(key, node);
        Some(node)
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Drops the results that it remembers, so that it can work on. Its functions stay.
    pub fn forget(&mut self) {
        self.selected.clear();
    }

    /// A function of at most so many nodes that is true wherever this one is. It keeps the earliest
    /// variables.
    pub fn widened(&mut self, node: Node, most: usize) -> Node {
        let (mut tested, mut waiting) = (Vec::new(), vec![node]);
        let mut seen = FxHashSet::from_iter([Node::FALSE, Node::TRUE]);
        while let Some(node) = waiting.pop() {
            if seen.insert(node) {
                tested.push(self.first(node));
                waiting.extend(self.nodes[node.0 as usize].1);
            }
        }
        if tested.len() <= most {
            return node;
        }
        let cut = *tested.select_nth_unstable(most / 2).1;
        self.before(node, cut, &mut FxHashMap::default())
    }

    /// True wherever some levels of the variables from `cut` on make the function true.
    fn before(&mut self, node: Node, cut: usize, known: &mut FxHashMap<Node, Node>) -> Node {
        let (variable, branches) = self.nodes[node.0 as usize];
        if variable >= cut {
            return Node::constant(node != Node::FALSE);
        }
        if let Some(&result) = known.get(&node) {
            return result;
        }
        let branches = branches.map(|branch| self.before(branch, cut, known));
        let result = self.node(variable, branches);
        known.insert(node, result);
        result
    }

    pub fn not(&mut self, node: Node) -> Option<Node> {
        self.select(node, Node::FALSE, Node::TRUE)
    }

    pub fn xor(&mut self, one: Node, other: Node) -> Option<Node> {
        let inverse = self.not(other)?;
        self.select(one, inverse, other)
    }
}
