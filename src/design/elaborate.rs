//! Flattens a netlist into a design.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::function::Function;
use super::loads::{Loads, Shares};
use super::placed::{
    Element, MOST_INPUTS, Monitor, OutputId, PlacedArc, PlacedCell, PlacedOutput, PlacedRule,
    PlacedWire, RuleId, Sampling, Watch, WireId,
};
use super::{Design, sampling, strobes};
use crate::error::{Error, Result};
use crate::netlist::cell::Cell;
use crate::netlist::{
    Basis, Bound, DelayArc, Input, Level, MOST_WORD_BITS, NetId, Netlist, Package, PackageId, Rule,
    Short, Slope, Term, Trigger, Wiring, describe,
};

struct Elaboration {
    design: Design,
    loads: Loads,
}

impl Design {
    /// The netlist's timing networks must have been lowered to cells.
    pub fn new(unparted: &Arc<Netlist>) -> Result<Self> {
        let (loads, netlist) = Loads::new(unparted);
        let (netlist, unparted) = (&netlist, unparted.clone());
        let is_hosted = netlist.packages.iter().any(|chip| chip.is_host() && chip.is_working());
        let (joined, shorts) = netlist.joined_and_shorted();
        let design =
            Self { joined, is_hosted, netlist: netlist.clone(), unparted, ..Self::default() };
        let mut work = Elaboration { design, loads };
        work.add_wires();
        for (id, package) in netlist.numbered_packages() {
            work.add_package(id, package).map_err(|error| error.within(&package.designator))?;
        }
        work.design.even_out_buses();
        if netlist.boot.is_some() {
            work.loads.lighten(&mut work.design);
        }
        work.add_board_checks(netlist)?;
        work.design.find_splits();
        work.design.add_shorts(&shorts);
        work.design.strobes = strobes::of(&work.design);
        Ok(work.design)
    }

    fn add_shorts(&mut self, shorts: &[(NetId, Short)]) {
        for &(net, short) in shorts {
            let wire = &mut self.wires[self.joined[net.index()].index()];
            let rest = match short {
                Short::LowWins => wire.rest,
                Short::High => Level::High,
                Short::Stuck(level) => level,
            };
            if !wire.is_rail {
                *wire = PlacedWire { rest, short: Some(short), is_kept: false, ..*wire };
            }
        }
    }

    /// Gives arcs their delays and wires, and returns their places. A spare section has no wiring.
    fn add_arcs(
        &mut self,
        id: PackageId,
        wiring: Option<Wiring>,
        arcs: &[DelayArc],
    ) -> Range<usize> {
        let basis = wiring.map_or(Basis::Stated(""), |wiring| wiring.basis);
        let alteration = self.netlist.package(id).alteration;
        let placed = Vec::from_iter(arcs.iter().map(|&arc| {
            let delay = alteration.map_or(arc.delay, |how| arc.delay.altered(how));
            let [from, to] = [arc.from, arc.to].map(|node| self.wire_at(id, node));
            let (arc, shares) = (DelayArc { delay, ..arc }, Shares::default());
            PlacedArc { package: id, arc, shares, from, to, basis }
        }));
        let list = if wiring.is_some() { &mut self.arcs } else { &mut self.spare_arcs };
        list.extend(placed);
        list.len() - arcs.len()..list.len()
    }
}

impl Elaboration {
    fn add_wires(&mut self) {
        let Design { netlist, joined, wires, buses, first_inner, .. } = &mut self.design;
        let wire = |net: NetId| WireId(joined[net.index()].0);
        buses.extend(netlist.buses.iter().map(|bus| bus.lines.iter().copied().map(wire).collect()));
        let mut count = netlist.nets.len() as u32;
        for package in &netlist.packages {
            first_inner.push(count);
            let mut stems = IndexMap::<_, Vec<_>>::new();
            for name in &package.part.inner {
                let stem = crate::numbered::stem(name);
                stems.entry(stem).or_default().push(WireId(count));
                count += 1;
            }
            buses.extend(stems.into_values().filter(|lines| lines.len() > 1));
        }

        let floating = PlacedWire {
            rest: Level::Z,
            is_rail: false,
            is_strobe: false,
            is_kept: false,
            short: None,
        };
        wires.resize(count as usize, floating);
        for (_, net, rail) in netlist.pulls() {
            let (rest, pull) = (&mut wires[wire(net).index()].rest, (rail == NetId::HIGH).into());
            *rest = if *rest == Level::Z || *rest == pull { pull } else { Level::X };
        }
        for (net, rest) in netlist.contested_rests() {
            wires[wire(net).index()].rest = rest;
        }
        let unknown = netlist.numbered_nets().filter(|(_, net)| net.unknown);
        let rests = match &netlist.boot {
            Some(boot) => boot.rests.clone(),
            None => unknown.map(|(net, _)| (net, Level::X)).collect(),
        };
        for (net, rest) in rests {
            wires[wire(net).index()].rest = rest;
        }
        // A resistor or a TTL input gives more current than a keeper holds against.
        let ttl = netlist.packages.iter().filter(|chip| chip.part.family.open_input == Level::High);
        let ttl = ttl.flat_map(Package::connections).filter(|(_, pin, _)| pin.kind.reads());
        let biased = IndexSet::<WireId>::from_iter(ttl.map(|(.., net)| wire(net)));
        for package in &netlist.packages {
            let pins = package.wired_sections().flat_map(|section| &section.kept);
            for kept in pins.filter_map(|&pin| package.net_on(pin)).map(wire) {
                if wires[kept.index()].rest == Level::Z && !biased.contains(&kept) {
                    let rest = if netlist.boot.is_some() { Level::High } else { Level::X };
                    wires[kept.index()] = PlacedWire { rest, is_kept: true, ..floating };
                }
            }
        }
        for (rail, rest) in [(NetId::HIGH, Level::High), (NetId::LOW, Level::Low)] {
            wires[wire(rail).index()] = PlacedWire { rest, is_rail: true, ..floating };
        }
    }

    fn add_package(&mut self, id: PackageId, package: &Package) -> Result<()> {
        let Package { part, wirings, .. } = package;
        let first_output = self.design.outputs.len() as u32;
        let owner = self.design.netlist.package_name(id);
        let placed = |name: &str, meaning, limit, required| {
            let (name, package, owner) = (name.to_owned(), Some(id), owner.clone());
            PlacedRule { name, meaning, limit, package, owner, wires: Vec::new(), required }
        };
        for (section, &wiring) in part.sections.iter().zip(wirings) {
            let first_cell = self.design.elements.len();
            for cell in &section.cells {
                self.add_cell(id, cell, wiring)?;
                let limits = cell.limits().into_iter().filter(|_| wiring.is_some());
                self.design.rules.extend(limits.map(|rule| {
                    placed(rule.symbol, rule.meaning.to_owned(), rule.limit, rule.required)
                }));
            }
            let Some(Wiring { synchronises, .. }) = wiring else { continue };
            self.design.add_arcs(id, wiring, &section.arcs);
            let samplings = sampling::of(section, package.is_host(), &mut self.design.captures);
            let rules = section.rules.iter().zip(samplings);
            for (rule, sampling) in rules.filter(|(rule, _)| !(synchronises && rule.watches_data()))
            {
                let placed = placed(&rule.name, part.meaning(rule), rule.limit, false);
                let wire = |design: &Design, node| design.wire_at(id, node);
                self.add_rule(rule, wire, placed, part.family.open_input, first_cell, sampling)?;
            }
        }
        self.design.outputs_of.push(first_output..self.design.outputs.len() as u32);
        self.loads.add_arcs(&mut self.design, id);
        Ok(())
    }

    fn add_cell(&mut self, package: PackageId, cell: &Cell, wiring: Option<Wiring>) -> Result<()> {
        let design = &mut self.design;
        let arcs = design.add_arcs(package, wiring, &cell.arcs());
        let wires = |nodes: Vec<_>| {
            Vec::from_iter(nodes.into_iter().map(|node| design.wire_at(package, node)))
        };
        let driven = Vec::from_iter(cell.outputs().into_iter().map(|(node, _)| node));
        let [inputs, outputs, strobes] = [cell.inputs(), driven.clone(), cell.strobes()].map(wires);
        let first_output = OutputId(design.outputs.len() as u32);
        let mut function = None;
        if wiring.is_some() {
            if cell.is_memory() && (inputs.len() > MOST_INPUTS || outputs.len() > MOST_WORD_BITS) {
                let limits = format!("{MOST_INPUTS} inputs and {MOST_WORD_BITS} outputs");
                return Err(Error::new(format!("a memory may have at most {limits}")));
            }
            self.loads.apply(design.netlist.package(package), cell, &mut design.arcs[arcs.clone()]);
            strobes.iter().for_each(|wire| design.wires[wire.index()].is_strobe = true);
            let arcs = [arcs.start, arcs.end].map(|arc| arc as u32);
            let is_buffer = matches!(cell, Cell::Gated(gated) if gated.disable.is_some());
            let passes = is_buffer.then(|| inputs[0]);
            let is_weak = is_buffer && design.netlist.package(package).part.sections[0].is_weak;
            let output = |(node, &wire)| PlacedOutput {
                package,
                node,
                wire,
                arcs,
                passes,
                is_weak,
                load: None,
            };
            design.outputs.extend(driven.into_iter().zip(&outputs).map(output));
            function = formula(cell).map(Function::shared);
        }
        design.elements.push(Element::Cell(Box::new(PlacedCell {
            package,
            cell: cell.clone(),
            is_spare: wiring.is_none(),
            inputs,
            outputs,
            function,
            first_output,
            first_rule: RuleId(design.rules.len() as u32),
            arcs,
        })));
        Ok(())
    }

    /// `first_cell` is the element from which the rule counts the cells that it upsets.
    fn add_rule<L: Copy + Eq + Hash>(
        &mut self,
        rule: &Rule<L>,
        wire: impl Fn(&Design, L) -> WireId,
        placed: PlacedRule,
        open: Level,
        first_cell: usize,
        sampling: Option<Sampling>,
    ) -> Result<()> {
        let design = &mut self.design;
        // A part's rule on a pin that is tied to a rail has nothing to measure.
        let is_tied = |end: &Trigger<L>| {
            end.slope != Slope::PowerUp
                && end.lines.iter().all(|&line| wire(design, line).is_rail())
        };
        if !placed.required && (is_tied(&rule.from) || is_tied(&rule.to)) {
            return Ok(());
        }
        let id = RuleId(design.rules.len() as u32);
        let mut wires = Vec::new();
        for ends in shares(rule) {
            let mut read = Vec::new();
            let [from, to] = ends.map(|end| {
                let Trigger { lines, slope, when } = end.map(|line| Input::of(line, &mut read));
                Watch { lines, slope, when: when.map(Function::shared) }
            });
            let window =
                rule.window.as_ref().map(|window| Function::shared(window.positioned(&mut read)));
            if read.len() > MOST_INPUTS {
                let why = format!("the rule {} reads more than {MOST_INPUTS} nets", rule.name);
                return Err(Error::new(why));
            }
            let inputs = Vec::from_iter(read.into_iter().map(|line| wire(design, line)));
            wires.extend(&inputs);
            let is_period = rule.from.lines == rule.to.lines && from.slope == to.slope;
            let upsets = rule.upsets.iter().map(|cell| first_cell + cell).collect();
            let monitor =
                Monitor { rule: id, inputs, from, to, is_period, window, open, upsets, sampling };
            design.elements.push(Element::Monitor(Box::new(monitor)));
        }
        design.rules.push(PlacedRule { wires, ..placed });
        Ok(())
    }

    fn add_board_checks(&mut self, netlist: &Netlist) -> Result<()> {
        for claim in &netlist.claims {
            let placed = PlacedRule {
                name: claim.rule.name.clone(),
                meaning: describe(&claim.rule, |net| netlist.net_name(net)),
                limit: claim.rule.limit,
                package: None,
                owner: netlist.cards[claim.card.0].clone(),
                wires: Vec::new(),
                required: true,
            };
            self.add_rule(&claim.rule, Design::wire, placed, Level::High, 0, None)?;
        }
        for prohibition in &netlist.prohibitions {
            let mut nets = Vec::new();
            let condition = Function::shared(prohibition.condition.positioned(&mut nets));
            let inputs = nets.into_iter().map(|net| self.design.wire(net)).collect();
            let (kind, why) = (prohibition.kind, prohibition.why);
            self.design.elements.push(Element::Forbidden { inputs, condition, kind, why });
        }
        Ok(())
    }
}

/// The two ends of a rule, for each of its monitors. A least time holds if it holds for every pair
/// of lines, so one with too many lines is shared out. Other rules pair their edges across all lines.
fn shares<L: Copy + Eq + Hash>(rule: &Rule<L>) -> Vec<[Trigger<L>; 2]> {
    let conditions = [&rule.from.when, &rule.to.when].into_iter().flatten().flat_map(Term::leaves);
    let mut read = IndexSet::<L>::from_iter(conditions);
    let share = (MOST_INPUTS.saturating_sub(read.len()) / 2).max(1);
    read.extend(rule.from.lines.iter().chain(&rule.to.lines));
    let is_shared =
        read.len() > MOST_INPUTS && rule.limit.bound == Bound::Min && rule.window.is_none();
    let [from, to] = [&rule.from, &rule.to].map(|end| {
        let chunks = end.lines.chunks(if is_shared { share } else { usize::MAX });
        Vec::from_iter(chunks.map(|lines| Trigger { lines: lines.to_vec(), ..end.clone() }))
    });
    from.iter().flat_map(|from| to.iter().map(|to| [from.clone(), to.clone()])).collect()
}

/// What becomes [`PlacedCell::function`].
fn formula(cell: &Cell) -> Option<Term<Input>> {
    match cell {
        Cell::Gate(gate) => Some(gate.function.clone()),
        Cell::FlipFlop(flip_flop) => {
            let mut data = Vec::new();
            Some(flip_flop.next.positioned(&mut data).with_state(Input(data.len())))
        }
        _ => None,
    }
}
