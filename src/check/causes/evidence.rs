//! What the mildest run that has a miss or a finding shows of it.

use indexmap::IndexSet;

use super::path::{Change, Step, are_like, steps};
use crate::bench::{Cycle, Run};
use crate::check::{Finding, Margin, Scene};
use crate::design::{Design, PlacedRule, RuleId, Shape, WireId, ends};
use crate::netlist::{ArcKind, FindingKind, Subject};
use crate::timing::Race;
use crate::units::Time;

/// A pulse from a gate is a glitch if it is shorter than its limit by this factor.
const GLITCH_FACTOR: i64 = 3;

/// One of a rule's two edges.
#[derive(Clone, Debug, Default)]
pub(crate) struct Side {
    /// The nets that it may come on.
    pub nets: Vec<String>,
    /// The one that it came on, if that is known.
    pub change: Option<Change>,
    /// From the root on. It is empty if the run recorded no chains.
    pub path: Vec<Step>,
    /// How many of those steps the other edge came through too.
    pub shared: usize,
}

impl Side {
    pub fn own_path(&self) -> &[Step] {
        &self.path[self.shared..]
    }

    /// Whether it came on this net or a like one, or through it.
    pub(super) fn touches(&self, net: &str) -> bool {
        let changes = self.own_path().iter().map(|step| &step.output).chain(&self.change);
        changes.into_iter().any(|change| change.net == net || are_like(&change.net, net))
    }
}

/// A broken limit.
#[derive(Clone, Debug)]
pub(crate) struct Miss {
    pub shape: Shape,
    /// The time between its edges.
    pub measured: Time,
    pub sides: [Side; 2],
    /// The type of the CPU, if the limit is the host's.
    pub host: Option<&'static str>,
    pub cycle: Option<Cycle>,
    /// For a pulse, how far along each side's path it is made: before that its edges come apart.
    pub source: Option<[usize; 2]>,
    /// It is a pulse that two inputs of a gate make by crossing.
    pub is_glitch: bool,
}

impl Miss {
    /// Also gives the index of the run that it is taken from.
    pub(super) fn of(margins: &[&Margin], runs: &[&Run]) -> Option<(Self, Option<usize>)> {
        let first = margins[0];
        let scene = [&first.mildest, &first.critical, &first.scene].into_iter().flatten().next()?;
        let (rule, race) = scene.race.as_ref()?;
        if let Some((index, rule, race)) = tightest(margins, scene, runs) {
            let run = runs[index];
            let mut miss = Self::new(&run.design, rule, &race);
            miss.cycle = run.cycle_at(race.measured.to.at);
            // A run without chains says how short the time was, and another why.
            let other =
                first.scene.iter().chain(&first.critical).find(|scene| scene.arcs().count() > 0);
            if let Some(Scene { design, race: Some((rule, other)), .. }) = other
                && run.causes.travelled().next().is_none()
            {
                miss = Self {
                    measured: miss.measured,
                    cycle: miss.cycle,
                    ..Self::new(design, *rule, other)
                };
            }
            return Some((miss, Some(index)));
        }
        let measured = first.limit.measured(first.tightest()?);
        Some((Self { measured, ..Self::new(&scene.design, *rule, race) }, None))
    }

    fn new(design: &Design, rule: RuleId, race: &Race) -> Self {
        let (placed, (shape, slopes)) = (&design.rules[rule.index()], design.shape(rule));
        let paths = race.chains.each_ref().map(|chain| steps(design, &race.delays, chain));
        let times = [race.measured.from.at, race.measured.to.at];
        let root = |side: usize| paths[side].iter().fold(times[side], |at, step| at - step.delay);
        let alike = paths[0].iter().zip(&paths[1]).take_while(|(one, other)| one == other);
        let shared = if root(0) == root(1) { alike.count() } else { 0 };
        let (wires, _) = ends(design, rule);
        let sides = [0, 1].map(|side| {
            let live = wires[side].wires.iter().filter(|wire| !wire.is_rail());
            let lines = Vec::from_iter(live.map(|&wire| Change::new(design, wire, slopes[side])));
            let path = paths[side].clone();
            let last = path.last().map(|step| &step.output);
            let change = match &lines[..] {
                [only] => Some(Change {
                    rises: only.rises.or(last.and_then(|last| last.rises)),
                    ..only.clone()
                }),
                _ => last.filter(|last| lines.iter().any(|line| line.net == last.net)).cloned(),
            };
            Side { nets: lines.into_iter().map(|line| line.net).collect(), change, path, shared }
        });
        let source = source(&paths).filter(|_| shape == Shape::Pulse);
        let is_gate = |places: [usize; 2]| {
            let [one, other] = [0, 1].map(|side| &paths[side][places[side]]);
            one.part == other.part && [one, other].iter().all(|step| step.kind == ArcKind::Data)
        };
        let measured = placed.limit.measured(race.measured.slack);
        let package = placed.package.map(|id| design.netlist.package(id));
        Self {
            shape,
            measured,
            host: package.filter(|package| package.is_host()).map(|package| package.part.name),
            cycle: None,
            is_glitch: source.is_some_and(is_gate) && measured * GLITCH_FACTOR < placed.limit.time,
            source,
            sides,
        }
    }

    /// The steps by which a pulse's two edges leave the chip that makes it.
    pub fn source_steps(&self) -> Option<[&Step; 2]> {
        self.source.map(|places| [0, 1].map(|side| &self.sides[side].path[places[side]]))
    }
}

/// Walks both paths back for as long as the pulse only passes through.
fn source(paths: &[Vec<Step>; 2]) -> Option<[usize; 2]> {
    let back = |side: usize| paths[side].iter().enumerate().rev();
    let differ = |one: &Step, other: &Step| {
        one.input.net != other.input.net
            || one.kind != other.kind
            || one.kind == ArcKind::Clock
            || one.kind == ArcKind::Trigger
    };
    let ((first, step), (second, _)) =
        back(0).zip(back(1)).find(|(one, other)| differ(one.1, other.1))?;
    (!step.is_hosts()).then_some([first, second])
}

/// The least slack of these like rules under the conditions of a scene.
fn tightest(margins: &[&Margin], scene: &Scene, runs: &[&Run]) -> Option<(usize, RuleId, Race)> {
    let is_alike = |run: &Run| {
        (run.corner, run.circumstances) == (scene.corner, scene.circumstances)
            && (run.corner.is_some() || run.delays == scene.delays)
    };
    let is_wanted = |rule: &PlacedRule| margins.iter().any(|margin| margin.is_of(rule));
    let alike = runs.iter().enumerate().filter(|(_, run)| is_alike(run));
    let broken = alike.flat_map(|(index, run)| {
        let rules = (0..).map(RuleId).zip(&run.design.rules).zip(&run.log.tallies);
        let broken = rules.filter(|((_, rule), tally)| tally.violations > 0 && is_wanted(rule));
        broken.filter_map(move |((id, _), tally)| Some((index, id, tally.least?)))
    });
    let lacks_chains = |index: usize| runs[index].causes.travelled().next().is_none();
    let (index, rule, least) =
        broken.min_by_key(|(index, _, least)| (lacks_chains(*index), least.slack))?;
    let Run { design, causes, delays, .. } = runs[index];
    Some((index, rule, Race::new(design, causes, delays, rule, &least)))
}

/// Two chips that drive a bus at once.
#[derive(Clone, Debug)]
pub(crate) struct Fight {
    /// The one that was on already, and the one that joined it.
    pub parts: [String; 2],
    /// The net that turned each on, or else its name.
    pub(super) enables: [String; 2],
    /// The lines of that bus that both can drive.
    pub nets: Vec<String>,
    pub cycle: Option<Cycle>,
    /// The ways by which both were turned on.
    pub(super) steps: Vec<Step>,
}

impl Fight {
    pub(super) fn of(finding: &Finding, run: Option<&Run>) -> Option<Self> {
        let scene = finding.scene.as_ref().filter(|_| finding.kind == FindingKind::Contention)?;
        let ([one, other, Subject::Net(net), ..], design) = (&finding.named[..], &scene.design)
        else {
            return None;
        };
        let mut all_steps = Vec::new();
        let mut sides = [0, 1].map(|side| {
            let part = match [one, other][side] {
                Subject::Pin(part, _) => part.clone(),
                other => other.to_string(),
            };
            let trail = finding.trails.get(side);
            let path =
                trail.map(|trail| steps(design, &scene.delays, &trail.arcs)).unwrap_or_default();
            let last = path.last().filter(|step| step.part == part && !step.is_hosts());
            let enable = last.map_or(part.clone(), |step| step.input.net.clone());
            all_steps.extend(path);
            (trail.map(|trail| trail.at), part, enable)
        });
        sides.sort();
        let driven = |part: &String| {
            let outputs = design.netlist.package_named(part).map(|id| design.outputs_of(id));
            Some(IndexSet::<WireId>::from_iter(
                outputs?.map(|(id, _)| design.outputs[id.index()].wire),
            ))
        };
        let is_host = |part| {
            design
                .netlist
                .package_named(part)
                .is_some_and(|id| design.netlist.package(id).is_host())
        };
        let driven =
            sides.iter().filter(|side| !is_host(&side.1)).filter_map(|side| driven(&side.1));
        let both = driven.reduce(|one, other| &one & &other).unwrap_or_default();
        let names = both.into_iter().map(|wire| design.wire_name(wire));
        let nets =
            names.filter(|name| name != net && are_like(name, net)).chain([net.clone()]).collect();
        let [(_, first, first_enable), (began, second, second_enable)] = sides;
        // The middle of it, since it may begin before a cycle does, and end after.
        let middle = began.map_or(scene.at, |began| began + (scene.at - began) / 2);
        let cycle = run.and_then(|run| run.cycle_at(middle));
        Some(Self {
            parts: [first, second],
            enables: [first_enable, second_enable],
            nets,
            cycle,
            steps: all_steps,
        })
    }
}
