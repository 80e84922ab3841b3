//! The packages, pins and nets that a rule's paths or a finding point to.

use indexmap::{IndexMap, IndexSet};

use super::health::{key_of, keys_of};
use crate::check::{Broken, Finding, Margin, Outcome, Scene, Status};
use crate::design::{ArcId, Design, RuleId, Shape, Through, ends};
use crate::netlist::{
    ArcKind, Bound, FindingKind, NetId, Netlist, PackageId, PinKind, PinNumber, Subject, Value,
};
use crate::timing::Race;

/// Of the inputs on the path of an edge that comes too soon, so many of the last may be delayed.
const MOST_DELAYED: usize = 3;
/// A word with more lines than this is not delayed line by line.
const WIDEST_WORD: usize = 8;

/// A smaller miss, or none, is taken as this many ns.
const LEAST_MISS: f64 = 2.0;

pub(super) type Pin = (PackageId, PinNumber);

/// A package that may be worth changing.
#[derive(Clone, Debug, Default)]
pub(super) struct Suspect {
    /// The slack in ns that would be gained if its delays doubled. Zero if paths do not say.
    pub leverage: f64,
    /// The miss in ns that this is to be set against.
    pub miss: f64,
    /// Its own rule that is broken.
    pub rule: Option<String>,
    pub promise: f64,
}

/// Like faults of some nets, for which a resistor or a buffer may do.
#[derive(Clone, Debug)]
pub(super) struct Ailing {
    pub kind: FindingKind,
    pub nets: IndexSet<NetId>,
    /// The chips that the findings name.
    pub chips: IndexSet<PackageId>,
    pub promise: f64,
}

/// All in terms of the board as it is drawn.
pub(super) struct Evidence<'a> {
    pub netlist: &'a Netlist,
    pub pins: Vec<Vec<Pin>>,
    pub suspects: IndexMap<PackageId, Suspect>,
    /// Inputs that an edge reaches too soon, as sets that would be delayed together.
    pub early: IndexMap<Vec<Pin>, f64>,
    pub ailing: Vec<Ailing>,
    /// Something came of a run, so that the clock may matter.
    pub is_timed: bool,
    /// Some scenario got wrong data with typical parts.
    pub has_wrong_data: bool,
}

/// The runs that give a rule its status.
pub(super) fn scenes(margin: &Margin) -> impl Iterator<Item = &Scene> {
    let all = match margin.status {
        Status::Fail | Status::Known => [&margin.typical, &margin.mildest, &None],
        _ => [&margin.critical, &margin.mildest, &margin.scene],
    };
    all.into_iter().flatten()
}

impl<'a> Evidence<'a> {
    fn new(netlist: &'a Netlist) -> Self {
        let (suspects, early, ailing, is_timed, has_wrong_data) = Default::default();
        let pins = netlist.pins_by_net();
        Self { netlist, pins, suspects, early, ailing, is_timed, has_wrong_data }
    }

    /// What one run shows of a rule, whether or not that is broken.
    pub fn of_scene(netlist: &'a Netlist, margin: &Margin, scene: &Scene) -> Self {
        let mut evidence = Self::new(netlist);
        evidence.add_rule(margin, [scene].into_iter(), 1.0);
        evidence
    }

    /// What an outcome shows of the rules and findings that are to be cured, and of others that may
    /// have the same root. In each list the first count most.
    pub fn gather(netlist: &'a Netlist, outcome: &Outcome, clues: &[Vec<Broken>; 2]) -> Self {
        let (mut evidence, mut rows) = (Self::new(netlist), IndexSet::new());
        for (keys, mut weight) in clues.iter().zip([1.0, 0.1]) {
            for key in keys {
                let broken = outcome.margins.iter().filter(|it| it.status <= Status::Marginal);
                for margin in broken.filter(|margin| key_of(margin) == *key) {
                    if rows.insert((&margin.rule, margin.group.as_ref().unwrap_or(&margin.part))) {
                        evidence.add_rule(margin, scenes(margin), weight);
                        weight *= 0.8;
                    }
                }
                let findings = outcome.findings.iter();
                for finding in findings.filter(|it| keys_of(it).any(|own| own == *key)) {
                    evidence.add_finding(finding, weight);
                }
            }
        }
        evidence
    }

    /// A run's board may have other packages than the user's, under the same names.
    fn drawn(&self, design: &Design, id: PackageId) -> Option<PackageId> {
        self.netlist.package_named(&design.netlist.package_name(id))
    }

    fn suspect(&mut self, id: PackageId, new: Suspect) {
        let old = self.suspects.entry(id).or_insert_with(|| new.clone());
        if old.leverage == 0.0 && old.rule.is_none() {
            (old.leverage, old.miss) = (new.leverage, new.miss);
        }
        old.rule = old.rule.take().or(new.rule);
        old.promise = old.promise.max(new.promise);
    }

    pub fn is_passive(&self, id: PackageId) -> bool {
        let value = self.netlist.package(id).value;
        value.resistance().is_some() || matches!(value, Value::Capacitor(_) | Value::Diode(_))
    }

    /// The resistors, capacitors and diodes that some nets lead to through no chip.
    fn network(&self, nets: impl IntoIterator<Item = NetId>) -> IndexSet<PackageId> {
        const LARGEST: usize = 16;
        let (mut nets, mut found, mut next) = (IndexSet::<_>::from_iter(nets), IndexSet::new(), 0);
        while let Some(&net) = nets.get_index(next).filter(|_| found.len() < LARGEST) {
            let on_net = self.pins[net.index()].iter().filter(|_| !net.is_rail());
            for &(id, _) in on_net.filter(|(id, _)| self.is_passive(*id)) {
                found.insert(id);
                nets.extend(self.netlist.package(id).nets.iter().flatten());
            }
            next += 1;
        }
        found
    }

    /// The components that set a package's time: those on a one-shot's timing pins, or round an RC.
    fn timing_network(&self, id: PackageId) -> IndexSet<PackageId> {
        let pins = self.netlist.package(id).connections();
        let timing =
            pins.filter(|(_, pin, _)| matches!(pin.kind, PinKind::Passive | PinKind::Sense));
        self.network(timing.map(|(.., net)| net))
    }

    /// What the slack owes to each package, given how often each arc adds to it.
    fn leverages(&self, scene: &Scene, weights: &[(ArcId, i64)]) -> IndexMap<PackageId, f64> {
        let (design, mut leverages) = (&*scene.design, IndexMap::<_, f64>::new());
        for &(arc, weight) in weights.iter().filter(|(_, weight)| *weight != 0) {
            let (placed, delay) = (&design.arcs[arc.index()], scene.delays[arc.index()]);
            let Some(id) = self.drawn(design, placed.package) else { continue };
            let mut add = |id, ns: f64| *leverages.entry(id).or_default() += ns * weight as f64;
            let mut own = delay.as_ns();
            for (share, time) in placed.shares_of(delay) {
                if let Through::Pull(resistor) | Through::Series(resistor) = share.through {
                    self.drawn(design, resistor).into_iter().for_each(|id| add(id, time.as_ns()));
                    own -= time.as_ns();
                }
            }
            match placed.arc.kind == ArcKind::Width || self.is_passive(id) {
                true => self.timing_network(id).into_iter().for_each(|id| add(id, own)),
                false => add(id, own),
            }
        }
        leverages
    }

    /// The last few inputs that a chain goes through.
    fn inputs_on(
        &self,
        design: &Design,
        chain: impl DoubleEndedIterator<Item = ArcId>,
    ) -> Vec<Pin> {
        let pins = chain.rev().filter_map(|arc| {
            let placed = &design.arcs[arc.index()];
            let id = self.drawn(design, placed.package)?;
            let package = self.netlist.package(id);
            let pin = package.part.pin_of(placed.arc.from).filter(|_| package.is_chip())?;
            (package.part.pins[pin.index()].kind == PinKind::Input).then_some((id, pin))
        });
        pins.take(MOST_DELAYED).collect()
    }

    fn add_rule<'s>(
        &mut self,
        margin: &Margin,
        scenes: impl Iterator<Item = &'s Scene>,
        weight: f64,
    ) {
        self.is_timed = true;
        let races = scenes.filter_map(|scene| Some((scene, scene.race.as_ref()?)));
        for (place, (scene, (rule, race))) in races.enumerate() {
            let weight = weight * 0.7_f64.powi(place as i32);
            let slack = match margin.status {
                Status::Marginal => margin.tightest().unwrap_or(race.measured.slack),
                _ => race.measured.slack,
            };
            let miss = (-slack.as_ns()).max(LEAST_MISS);
            for (id, leverage) in self.leverages(scene, &race.weights()) {
                // A chip may be twice as fast, and a resistor may be anything.
                let reach = leverage.abs() * if self.is_passive(id) { 1.0 } else { 0.5 };
                let promise = weight * (reach / miss).min(1.0);
                self.suspect(id, Suspect { leverage, miss, rule: None, promise });
            }
            let owner = scene.design.rules[rule.index()].package;
            if let Some(id) = owner.and_then(|id| self.drawn(&scene.design, id)) {
                let rule = Some(margin.rule.clone());
                self.suspect(id, Suspect { leverage: 0.0, miss, rule, promise: weight });
            }
            self.add_early(margin, scene, (*rule, race), weight);
        }
    }

    fn add_early(&mut self, margin: &Margin, scene: &Scene, raced: (RuleId, &Race), weight: f64) {
        let (design, (rule, race)) = (&*scene.design, raced);
        let (side, weights) = (usize::from(margin.limit.bound == Bound::Min), race.weights());
        let adds = |arc: &ArcId| weights.iter().any(|&(other, net)| other == *arc && net > 0);
        let chain = race.chains[side].iter().copied().filter(adds);
        let mut sets =
            Vec::from_iter(self.inputs_on(design, chain).into_iter().map(|pin| vec![pin]));
        // The pin of the rule itself, unless both edges come on it or a whole bank shares it.
        let owner = design.rules[rule.index()].package.filter(|_| margin.group.is_none());
        if let Some(id) =
            owner.filter(|_| !matches!(design.shape(rule).0, Shape::Pulse | Shape::Period))
            && let Some(drawn) = self.drawn(design, id)
        {
            let wires = &ends(design, rule).0[side].wires;
            let inputs = design.netlist.package(id).connections().filter(|&(_, pin, net)| {
                pin.kind == PinKind::Input && !net.is_rail() && wires.contains(&design.wire(net))
            });
            sets.insert(0, inputs.map(|(number, ..)| (drawn, number)).collect());
        }
        for (place, pins) in sets.into_iter().enumerate() {
            if (1..=WIDEST_WORD).contains(&pins.len()) {
                self.early.entry(pins).or_insert(weight * 0.6 * 0.8_f64.powi(place as i32));
            }
        }
    }

    fn add_finding(&mut self, finding: &Finding, weight: f64) {
        use FindingKind::{Expectation, UnknownRead};
        let is_symptom = matches!(finding.kind, Expectation | UnknownRead);
        self.is_timed |= finding.scene.is_some();
        self.has_wrong_data |= is_symptom && finding.status == Status::Fail;
        let weight = weight * if is_symptom { 0.1 } else { 0.9 };
        let (mut nets, mut chips) = (IndexSet::new(), IndexSet::new());
        let mut on_pins = Vec::new();
        for subject in finding.subjects.iter().chain(&finding.named) {
            match subject.without_remark() {
                Subject::Net(name) => nets.extend(self.netlist.find_net(name).ok()),
                Subject::Package(name) => {
                    chips.extend(self.netlist.packages_named(name).unwrap_or_default())
                }
                pin @ Subject::Pin(name, _) => {
                    chips.extend(self.netlist.package_named(name));
                    on_pins.extend(self.netlist.find_net(&pin.to_string()).ok());
                }
                _ => {}
            }
        }
        if nets.is_empty() {
            nets.extend(on_pins);
        }
        nets.retain(|net: &NetId| !net.is_rail());
        for &id in &chips {
            self.suspect(id, Suspect { promise: weight, ..Suspect::default() });
        }
        let mut near = self.network(nets.iter().copied());
        near.extend(chips.iter().flat_map(|&id| self.timing_network(id)));
        for &(id, pin) in nets.iter().flat_map(|net| &self.pins[net.index()]) {
            near.extend(
                self.netlist.package(id).part.pins[pin.index()].kind.drives().then_some(id),
            );
        }
        for id in near {
            self.suspect(id, Suspect { promise: weight * 0.7, ..Suspect::default() });
        }
        for (scene, trail) in
            finding.scene.iter().flat_map(|it| finding.trails.iter().map(move |trail| (it, trail)))
        {
            let arcs = Vec::from_iter(trail.arcs.iter().map(|&arc| (arc, 1)));
            // A trail does not say whether its edge should come sooner or later.
            for id in self.leverages(scene, &arcs).into_keys() {
                self.suspect(id, Suspect { promise: weight * 0.6, ..Suspect::default() });
            }
            for pin in self.inputs_on(&scene.design, trail.arcs.iter().copied()) {
                self.early.entry(vec![pin]).or_insert(weight * 0.5);
            }
        }
        match self.ailing.iter_mut().find(|ailing| ailing.kind == finding.kind) {
            Some(ailing) => {
                ailing.nets.extend(nets);
                ailing.chips.extend(chips);
            }
            None => self.ailing.push(Ailing { kind: finding.kind, nets, chips, promise: weight }),
        }
    }
}
