//! What each rule needs of a recording, and which rules cannot apply to it.

use indexmap::{IndexMap, IndexSet};

use super::host_marks;
use super::map::Probes;
use crate::formats::recording::Resolution;
use crate::netlist::cell::Cell;
use crate::netlist::{
    Control, Dram, DramRule, Level, NodeId, PartDef, Role, Rule, Slope, Sram, SramRule, Term,
};

/// How many of a part's inner gates a held level is followed through.
const DEEPEST_GATES: usize = 4;

pub(super) struct Needs<'a> {
    pub part: &'a PartDef,
    pub probes: &'a Probes,
    /// Pins that are tied, assumed or seen to be out of use, each with its level.
    pub held: IndexMap<NodeId, Level>,
    /// Pins that a rule which is measured would have watched too.
    pub unwatched: IndexSet<NodeId>,
}

/// Why a rule is not measured, the gravest first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Lack {
    /// The board may break it unseen.
    Untested(String),
    /// The board, as it is wired or used, cannot break it.
    Inapplicable(String),
}

type Measurable = Result<(), Lack>;

/// Whether a DRAM's rule is only for a kind of cycle, or an order of cycles, that a board need not make.
pub(super) fn is_optional(rule: DramRule) -> bool {
    use DramRule::*;
    matches!(rule, Cp | Pc | Rwc | Rmw | Dh | Dhw | Csr | Chr | Rcs | Rch | Rrh)
}

impl Needs<'_> {
    pub fn names(&self, pins: impl IntoIterator<Item = NodeId>) -> String {
        Vec::from_iter(pins.into_iter().map(|pin| self.part.node_name(pin))).join(", ")
    }

    /// The pins whose levels decide a node. None if what the part has stored does too.
    fn sources(&self, node: NodeId, seen: &mut IndexSet<NodeId>) -> Option<()> {
        if !seen.insert(node) || self.part.inner_index(node).is_none() {
            return Some(());
        }
        let drives = |cell: &&Cell| cell.outputs().iter().any(|output| output.0 == node);
        let inputs = match self.part.cells().find(drives)? {
            gate @ Cell::Gate(_) => gate.inputs(),
            Cell::Stimulus(..) => host_marks::pins(self.part, node)?,
            _ => return None,
        };
        inputs.into_iter().try_for_each(|input| self.sources(input, seen))
    }

    /// The level at which the held pins keep a node, or X.
    fn held_level(&self, node: NodeId, depth: usize) -> Level {
        let gate = self.part.cells().find_map(|cell| match cell {
            Cell::Gate(gate) if gate.output == node => Some(gate),
            _ => None,
        });
        // The depth ends a loop of gates.
        match gate.filter(|_| depth > 0 && self.part.inner_index(node).is_some()) {
            Some(gate) => {
                gate.formula().evaluate(&|input| self.held_level(input, depth - 1), Level::X)
            }
            None => self.held.get(&node).copied().unwrap_or(Level::X),
        }
    }

    /// The reason to give when the fixed pins behind these nodes make a rule inapplicable.
    fn ruled_out(&self, nodes: &[NodeId]) -> Lack {
        let mut seen = IndexSet::new();
        nodes.iter().for_each(|&node| _ = self.sources(node, &mut seen));
        seen.retain(|node| self.held.contains_key(node));
        Lack::Inapplicable(format!("it cannot apply with {} at one level", self.names(seen)))
    }

    /// Requires that at least one of these lines can change.
    fn can_move(&self, lines: &[NodeId]) -> Measurable {
        let is_held = |&line: &NodeId| self.held_level(line, DEEPEST_GATES) != Level::X;
        if lines.iter().all(is_held) { Err(self.ruled_out(lines)) } else { Ok(()) }
    }

    fn can_hold(&self, condition: &Term<NodeId>) -> Measurable {
        match condition.evaluate(&|node| self.held_level(node, DEEPEST_GATES), Level::X) {
            Level::Low => Err(self.ruled_out(&condition.leaves())),
            _ => Ok(()),
        }
    }

    /// The level of each of these nodes must be known.
    fn levels(&self, nodes: impl IntoIterator<Item = NodeId>) -> Measurable {
        let mut seen = IndexSet::new();
        let traced = nodes.into_iter().try_for_each(|node| self.sources(node, &mut seen));
        let hidden = "it depends on a state that the pins do not show";
        traced.ok_or_else(|| Lack::Untested(hidden.to_owned()))?;
        seen.retain(|&node| self.part.pin_of(node).is_some() && self.is_unknown(node));
        if seen.is_empty() { Ok(()) } else { Err(needs(self.names(seen))) }
    }

    fn is_unknown(&self, pin: NodeId) -> bool {
        !self.probes.recorded.contains(&pin) && !self.held.contains_key(&pin)
    }

    /// At least one of these lines must be recorded. Gives those that are not mapped.
    fn edges(&self, lines: &[NodeId]) -> Result<Vec<NodeId>, Lack> {
        let (inner, mut pins): (Vec<_>, Vec<_>) =
            lines.iter().partition(|&&line| self.part.inner_index(line).is_some());
        self.levels(inner.iter().copied())?;
        let is_watched =
            !inner.is_empty() || pins.iter().any(|pin| self.probes.recorded.contains(pin));
        pins.retain(|&pin| self.is_unknown(pin));
        match pins[..] {
            _ if is_watched => Ok(pins),
            [first, _, _, _, _, .., last] => {
                Err(needs(format!("one of {}..{}", self.names([first]), self.names([last]))))
            }
            _ => Err(needs(self.names(pins))),
        }
    }

    fn all(&mut self, edges: &[&[NodeId]], levels: impl IntoIterator<Item = NodeId>) -> Measurable {
        edges.iter().try_for_each(|lines| self.can_move(lines))?;
        let unwatched: Vec<_> =
            edges.iter().map(|lines| self.edges(lines)).collect::<Result<_, _>>()?;
        self.levels(levels)?;
        self.unwatched.extend(unwatched.concat());
        Ok(())
    }

    pub fn rule(&mut self, rule: &Rule<NodeId>) -> Measurable {
        if rule.from.slope == Slope::PowerUp {
            return Err(Lack::Inapplicable("it is timed from power-up".to_owned()));
        }
        let mut conditions = [&rule.from.when, &rule.to.when].into_iter().flatten();
        conditions.try_for_each(|condition| self.can_hold(condition))?;
        let conditions = [&rule.from.when, &rule.to.when, &rule.window].into_iter().flatten();
        self.all(&[&rule.from.lines, &rule.to.lines], conditions.flat_map(|term| term.leaves()))
    }

    pub fn dram(&mut self, dram: &Dram, rule: DramRule) -> Measurable {
        use DramRule::*;
        let [ras, cas, we] = [&[dram.ras_n][..], &[dram.cas_n], &[dram.we_n]];
        match rule {
            Rc | Ras | RasMax | Rp => self.all(&[ras], []),
            Cas => self.all(&[cas], []),
            CasMax | Csh | Rsh | Rcd | Crp | Cp | Cpn | Pc | Csr | Chr => self.all(&[ras, cas], []),
            Asr | Rah => self.all(&[ras, &dram.address], []),
            Asc | Cah | Ar => self.all(&[ras, cas, &dram.address[dram.column_pins.clone()]], []),
            Rcs | Rch | Rrh | Wch | Wcr | Wp | Rwl | Cwl => self.all(&[ras, cas, we], []),
            Rwc | Rmw => self.all(&[ras, cas, we], [dram.g_n]),
            Ds | Dh | Dhw | Dhr if self.held.get(&dram.we_n) == Some(&Level::Low) => {
                self.all(&[ras, cas, &dram.d], [])
            }
            Ds | Dh | Dhw | Dhr => self.all(&[ras, cas, we, &dram.d], []),
            Ref => {
                self.all(&[ras], dram.address[..dram.timing.refresh_bits as usize].to_vec())?;
                self.levels(dram.timing.has_counter().then_some(dram.cas_n))?;
                let is_own_trace = self.probes.resolution == Resolution::OwnTrace;
                match dram.timing.limit(Ref).filter(|_| !is_own_trace) {
                    Some(limit) if self.probes.lengths().all(|length| length <= limit.time) => {
                        Err(needs(format!("a recording of more than {}", limit.time)))
                    }
                    _ => Ok(()),
                }
            }
        }
    }

    pub fn sram(&mut self, Sram { port, data_in, .. }: &Sram, rule: SramRule) -> Measurable {
        use SramRule::*;
        let strobes = port.nodes(&[Role::Select, Role::Write]);
        let controls = port.nodes(&[Role::Select, Role::Write, Role::Output]);
        let bars_writes = |control: &&Control| {
            let to_read = Level::from(!control.pin.inverted);
            control.role == Role::Write && self.held.get(&control.pin.node) == Some(&to_read)
        };
        if let Some(control) = port.controls.iter().find(bars_writes).filter(|_| rule != Rc) {
            return Err(self.ruled_out(&[control.pin.node]));
        }
        match rule {
            // This rule applies only to reads in which the strobes change.
            Rc => self.can_move(&controls).and_then(|()| self.all(&[&port.address], controls)),
            Wc | As | Aw | Wr => self.all(&[&port.address], strobes),
            Cw => self.can_move(&port.nodes(&[Role::Select])).and_then(|()| self.all(&[], strobes)),
            Wp => self.all(&[], strobes),
            Dw | Dh => self.all(&[data_in], strobes),
        }
    }
}

fn needs(what: String) -> Lack {
    Lack::Untested(format!("it needs {what}"))
}
