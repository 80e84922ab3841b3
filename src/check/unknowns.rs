//! Failures that follow only from a part with no model. They leave a check incomplete.
//!
//! Such a failure has an unknown level on a wire that decides it, and the part can reach that
//! wire. A fight between drivers whose enables are known, or a known and wrong word, still fails.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::Dfs;

use super::outcome::{Broken, Finding, Margin, Outcome, Scene, Status};
use super::{Job, in_parallel};
use crate::bench::{Observer, RunOptions};
use crate::design::{Design, PlacedRule, RuleId, WireId};
use crate::error::Result;
use crate::groups::grouped;
use crate::netlist::cell::Cell;
use crate::netlist::{
    ArcKind, FindingKind, Level, NetId, PackageId, PinKind, Slope, Subject, some_of,
};
use crate::numbered::stem;
use crate::sim::{Excerpt, History, Simulation};
use crate::units::Time;

/// How long before a CPU complains of a line it may have looked at it.
const LOOK_BACK: Time = Time::us(1.0);

/// How schematics begin the designators of what is no chip.
const DISCRETES: [&str; 11] = ["C", "CR", "D", "FB", "L", "Q", "R", "RN", "RP", "RV", "Y"];

/// A failure, and the wires that decide it.
struct Case<'a> {
    failure: Broken,
    scene: &'a Scene,
    wires: Vec<WireId>,
    /// When one of them must be unknown. None if the failure says that they were.
    during: Option<[Time; 2]>,
    /// The inputs from off the board that count as parts with no model.
    open: &'a [Subject],
}

/// The wires that turn a package's outputs on, clock it or strobe it.
fn controls(design: &Design, package: PackageId) -> Vec<WireId> {
    use ArcKind::{Access, Bench, Data, Hold, Width};
    let arcs = design.arcs.iter().filter(|placed| placed.package == package);
    let arcs =
        arcs.filter(|placed| !matches!(placed.arc.kind, Data | Access | Hold | Width | Bench));
    let strobes = pins(design, package, |kind| kind == PinKind::Input).into_iter();
    let strobes = strobes.filter(|wire| design.wires[wire.index()].is_strobe);
    arcs.map(|placed| placed.from).chain(strobes).collect()
}

fn pins(design: &Design, package: PackageId, is_wanted: impl Fn(PinKind) -> bool) -> Vec<WireId> {
    let connections = design.netlist.package(package).connections();
    connections
        .filter(|(_, pin, _)| is_wanted(pin.kind))
        .map(|(.., net)| design.wire(net))
        .collect()
}

fn of_rule(margin: &Margin) -> Option<Case<'_>> {
    let scene = margin.mildest.as_ref()?;
    let (design, (rule, race)) = (&*scene.design, scene.race.as_ref()?);
    // Data is unknown before it is valid whatever drives it, so only clocks and strobes count.
    let wires = match design.monitor(*rule) {
        Some(monitor) => {
            let edges = [&monitor.from, &monitor.to].into_iter().filter(|e| e.slope != Slope::Any);
            edges.flat_map(|edge| &edge.lines).map(|line| monitor.inputs[line.0]).collect()
        }
        None => controls(design, design.rules[rule.index()].package?),
    };
    let first = race.measured.from.at.min(race.measured.to.at) - Time::STEP;
    let during = Some([first.max(Time::STEP), scene.at.max(Time::STEP)]);
    Some(Case { failure: Broken::Rule(margin.name()), scene, wires, during, open: &[] })
}

fn of_finding<'a>(finding: &'a Finding, open: &'a [Subject]) -> Option<Case<'a>> {
    let scene = finding.scene.as_ref()?;
    let (design, netlist) = (&*scene.design, &scene.design.netlist);
    let chips = finding.named.iter().filter_map(|subject| match subject {
        Subject::Package(name) | Subject::Pin(name, _) => netlist.package_named(name),
        _ => None,
    });
    let nets = finding.named.iter().filter_map(|subject| match subject {
        Subject::Net(name) => netlist.find_net(name).ok().map(|net| design.wire(net)),
        _ => None,
    });
    let host = netlist.numbered_packages().find(|(_, package)| package.is_host());
    let since = |from: Time| Some([from.max(Time::ZERO), scene.at]);
    // The bench files a bad read under a net if it has traced the data there.
    let traced = match &finding.fault.subject {
        Subject::Net(name) => netlist.find_net(name).ok().map(|net| design.wire(net)),
        _ => None,
    };
    let (wires, during) = match finding.kind {
        FindingKind::UnknownRead => (vec![traced?], None),
        FindingKind::Expectation if traced.is_some() => (vec![traced?], None),
        FindingKind::UnknownStrobe => {
            let inputs = chips.flat_map(|chip| pins(design, chip, |kind| kind == PinKind::Input));
            (inputs.collect(), since(scene.at - Time::STEP))
        }
        FindingKind::Expectation => (nets.collect(), since(scene.at)),
        FindingKind::Contention | FindingKind::FightsWrite => {
            // A fight is reported as it ends, and the enables may take a while to end it.
            let began = finding.trails.iter().map(|trail| trail.at).max().unwrap_or(scene.at);
            (chips.flat_map(|chip| controls(design, chip)).collect(), Some([began, began]))
        }
        FindingKind::Forbidden("stuck-wait") => {
            let pins = host.into_iter().flat_map(|(_, package)| package.connections());
            let named =
                pins.filter(|(_, pin, _)| finding.named.contains(&Subject::Net(pin.name.clone())));
            (named.map(|(.., net)| design.wire(net)).collect(), since(scene.at - LOOK_BACK))
        }
        _ => {
            let mut wires = Vec::from_iter(chips.flat_map(|chip| controls(design, chip)));
            if wires.is_empty() {
                wires.extend(nets);
            }
            (wires, since(scene.at - LOOK_BACK))
        }
    };
    // Whatever drives two enables from off the board may well keep them apart. With no host, a
    // clock or a reset that comes from there is not the board's fault either.
    let is_excused = finding.kind == FindingKind::Contention
        || finding.kind == FindingKind::UnknownStrobe && host.is_none();
    let open = if is_excused { open } else { &[] };
    Some(Case { failure: finding.broken(), scene, wires, during, open })
}

/// The parts with no model, and the `open` nets, whose unknown levels can reach any of these wires.
fn parts_behind(design: &Design, wires: &[WireId], open: &[Subject]) -> BTreeSet<String> {
    let open = open.iter().map(Subject::to_string);
    let open = open.filter_map(|name| Some((design.netlist.find_net(&name).ok()?, name)));
    let sources = Vec::from_iter(design.netlist.unmodelled.iter().cloned().chain(open));
    sources_behind(design, wires, &sources)
}

/// The names of the nearest of some nets that can reach any of these wires.
fn sources_behind(
    design: &Design,
    wires: &[WireId],
    sources: &[(NetId, String)],
) -> BTreeSet<String> {
    let mut backwards = DiGraphMap::<WireId, ()>::new();
    for cell in design.cells() {
        for &output in cell.outputs.iter().filter(|wire| !wire.is_rail()) {
            backwards.extend(cell.inputs.iter().map(|&input| (output, input)));
        }
    }
    let mut walk = Dfs::empty(&backwards);
    walk.stack.extend(wires.iter().filter(|wire| !wire.is_rail()));
    let mut parts = BTreeSet::new();
    // The nearest are the ones to name, so the walk ends at each net that one of them may drive.
    while let Some(wire) = walk.stack.pop() {
        if !walk.discovered.insert(wire) {
            continue;
        }
        let here = Vec::from_iter(sources.iter().filter(|(net, _)| design.wire(*net) == wire));
        if here.is_empty() {
            walk.stack.extend(backwards.neighbors(wire));
        }
        parts.extend(here.into_iter().map(|(_, part)| part.clone()));
    }
    parts
}

/// The rules whose edges a part with no model has a say in, however far back.
pub(super) fn undecided_rules(design: &Design) -> Vec<RuleId> {
    let unmodelled = design.netlist.unmodelled.iter().map(|&(net, _)| design.wire(net));
    let mut walk = Vec::from_iter(unmodelled.filter(|wire| !wire.is_rail()));
    if walk.is_empty() {
        return Vec::new();
    }
    let readers = grouped(
        design.cells().flat_map(|cell| cell.inputs.iter().map(move |&input| (input, cell))),
    );
    let mut reached = BTreeSet::new();
    while let Some(wire) = walk.pop() {
        if !wire.is_rail() && reached.insert(wire) {
            walk.extend(readers.get(&wire).into_iter().flatten().flat_map(|cell| &cell.outputs));
        }
    }
    let is_reached = |rule: &PlacedRule| {
        // A memory measures its rules itself, on any of its pins.
        let memory = rule.package.filter(|_| rule.wires.is_empty());
        let own = memory.into_iter().flat_map(|memory| pins(design, memory, |_| true));
        rule.wires.iter().copied().chain(own).any(|wire| reached.contains(&wire))
    };
    let rules = (0..).map(RuleId).zip(&design.rules);
    rules.filter(|(_, rule)| is_reached(rule)).map(|(id, _)| id).collect()
}

/// Notes the level of every wire at power-up.
struct FirstLevels(Vec<Level>);

impl Observer for FirstLevels {
    fn powered_up(&mut self, simulation: &Simulation) -> Result<()> {
        self.0 = simulation.levels();
        Ok(())
    }
}

fn is_unknown(first: Level, history: &History, [from, to]: [Time; 2]) -> bool {
    let before = history.iter().take_while(|(at, _)| *at <= from).last();
    before.map_or(first, |&(_, level)| level) == Level::X
        || history.iter().any(|&(at, level)| from <= at && at <= to && level == Level::X)
}

/// For each of some cases of one run, the parts that it follows from.
fn blame(job: &Job, cases: &[&Case]) -> Result<Vec<BTreeSet<String>>> {
    let stretches = cases.iter().filter_map(|case| case.during).collect();
    let wanted = Excerpt::new(stretches, cases.iter().flat_map(|case| case.wires.iter().copied()));
    let (duration, mut first) = (Some(wanted.end() + Time::STEP), FirstLevels(Vec::new()));
    let options =
        RunOptions { excerpt: Some(&wanted), duration, ..cases[0].scene.options(job.seed) };
    let run = job.assembly.run(job.scenario, options, &mut first)?.whole()?;
    let seen = run.log.excerpt.as_deref().unwrap_or(&wanted);
    let parts = |case: &&Case| {
        let mut wires = case.wires.clone();
        wires.retain(|wire| {
            let (first, history) = (first.0[wire.index()], &seen.histories[wire]);
            case.during.is_none_or(|during| is_unknown(first, history, during))
        });
        parts_behind(&case.scene.design, &wires, case.open)
    };
    Ok(cases.iter().map(parts).collect())
}

/// The misses and findings of one status that follow from parts with no model, with those parts.
fn effects(
    jobs: &[Job],
    outcome: &Outcome,
    status: Status,
) -> Result<Vec<(Broken, BTreeSet<String>)>> {
    let findings = outcome.findings.iter().filter(|finding| finding.status == status);
    let margins = outcome.margins.iter().filter(|margin| margin.status == status);
    let open = outcome.findings.iter().find(|finding| {
        finding.kind == FindingKind::FloatingInput
            && matches!(finding.fault.members[..], [Subject::Net(_), ..])
    });
    let open = open.map_or(&[][..], |finding| &finding.fault.members);
    let cases = findings.filter_map(|finding| of_finding(finding, open));
    let cases =
        Vec::from_iter(cases.chain(margins.filter_map(of_rule)).filter(|case| {
            !case.open.is_empty() || !case.scene.design.netlist.unmodelled.is_empty()
        }));
    let mut by_run = IndexMap::<_, Vec<&Case>>::new();
    for case in &cases {
        let Scene { scenario, circumstances, delays, .. } = case.scene;
        by_run.entry((scenario, circumstances, delays)).or_default().push(case);
    }
    let by_run = Vec::from_iter(by_run.into_values());
    let blamed = in_parallel(&by_run, |cases| {
        let job = jobs.iter().find(|job| job.scenario.name == cases[0].scene.scenario);
        job.map_or(Ok(Vec::new()), |job| blame(job, cases))
    })?;
    let blamed = by_run.iter().zip(blamed).flat_map(|(cases, parts)| cases.iter().zip(parts));
    let blamed = blamed.filter(|(_, parts)| !parts.is_empty());
    Ok(blamed.map(|(case, parts)| (case.failure.clone(), parts)).collect())
}

/// The RAMs that nothing wrote, if a part with no model has a say in the strobes of each.
fn unreached(design: &Design, finding: &Finding) -> Option<(Broken, BTreeSet<String>)> {
    if (finding.kind, finding.status) != (FindingKind::UntestedMemory, Status::Marginal) {
        return None;
    }
    let behind = |ram: &Subject| {
        let ram = design.netlist.package_named(&ram.to_string())?;
        Some(parts_behind(design, &controls(design, ram), &[])).filter(|parts| !parts.is_empty())
    };
    let parts = finding.subjects.iter().map(behind).collect::<Option<Vec<_>>>()?;
    Some((finding.broken(), parts.into_iter().flatten().collect()))
}

/// A fight on a board that runs by itself, if a ROM with no image decides who drives. Erased
/// microcode turns everything on at once.
fn for_want_of_image(finding: &Finding) -> Option<(Broken, BTreeSet<String>)> {
    let is_fight = (finding.kind, finding.status) == (FindingKind::Contention, Status::Fail);
    let case = of_finding(finding, &[]).filter(|_| is_fight)?;
    let design = Some(&*case.scene.design).filter(|design| design.netlist.runs_by_itself)?;
    let mut outputs = Vec::new();
    for (id, chip) in design.netlist.numbered_packages() {
        if chip.contents.is_empty() && chip.part.cells().any(|cell| matches!(cell, Cell::Rom(_))) {
            let name = format!("the image of {}", design.netlist.package_name(id));
            let data = chip.connections().filter(|(_, pin, _)| pin.kind.drives());
            outputs.extend(data.map(|(.., net)| (net, name.clone())));
        }
    }
    let roms = sources_behind(design, &case.wires, &outputs);
    (!roms.is_empty()).then_some((case.failure, roms))
}

fn is_discrete(part: &str) -> bool {
    DISCRETES.contains(&stem(part))
}

pub(super) fn excuse(jobs: &[Job], outcome: &mut Outcome) -> Result<()> {
    let mut all = effects(jobs, outcome, Status::Fail)?;
    let is_new = |fight: &(Broken, _)| all.iter().all(|other| other.0 != fight.0);
    let fights =
        Vec::from_iter(outcome.findings.iter().filter_map(for_want_of_image).filter(is_new));
    all.extend(fights);
    let (Some(job), false) = (jobs.first(), all.is_empty()) else { return Ok(()) };
    let deciding = IndexSet::<_>::from_iter(all.iter().flat_map(|(_, parts)| parts.clone()));
    let times_named = |part: &String| all.iter().filter(|(_, parts)| parts.contains(part)).count();
    let mut deciding = Vec::from_iter(deciding);
    deciding
        .sort_by_cached_key(|part| (is_discrete(part), Reverse(times_named(part)), part.clone()));
    // The check is incomplete now, so what is only marginal changes no verdict by joining them.
    all.extend(effects(jobs, outcome, Status::Marginal)?);
    let design = job.assembly.design()?;
    all.extend(outcome.findings.iter().filter_map(|finding| unreached(design, finding)));
    for (failure, parts) in all {
        let mut parts = Vec::from_iter(parts);
        parts.sort_by_key(|part| is_discrete(part));
        let names = some_of(parts.clone());
        outcome.excuse(&failure, &format!("this follows from what is not modelled: {names}"));
        outcome.grounds.unknown_effects.insert(failure, parts);
    }
    outcome.grounds.unknown_from = deciding;
    Ok(())
}

impl Finding {
    /// Whether it is a list of the parts that have no model, or of the jumpers that are not set.
    pub(crate) fn lists_unmodelled(&self) -> bool {
        self.kind == FindingKind::NotModelled && !self.fault.members.is_empty()
    }
}

impl Outcome {
    /// The parts in such a list: chips first, and of them those from which the most follows.
    pub(crate) fn by_weight<'a>(&self, list: &'a Finding) -> Vec<&'a Subject> {
        let mut parts = Vec::from_iter(&list.fault.members);
        parts.sort_by_cached_key(|part| {
            let name = part.without_remark().to_string();
            let place = self.grounds.unknown_from.iter().position(|other| *other == name);
            (is_discrete(&name), place.unwrap_or(usize::MAX))
        });
        parts
    }
}
