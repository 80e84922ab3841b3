//! What a check or a run says of a board.

use std::sync::Arc;

use super::causes::Cause;
use super::grounds::Grounds;
use super::monte_carlo::MonteCarlo;
use crate::bench::{Circumstances, Known, Run, RunOptions};
use crate::design::{ArcId, Design, PlacedArc, PlacedRule, RuleId};
use crate::netlist::{Corner, Fault, FindingKind, Limit, RuleName, Standing, Subject};
use crate::numbered::{is_listed, ranges};
use crate::sim::Occurrence;
use crate::timing::{Race, Spread};
use crate::units::Time;

/// How a rule or finding stands, the gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Status {
    /// Broken with typical parts.
    Fail,
    /// A miss of the real design, which the board records.
    Known,
    /// Holds with typical parts, and fails somewhere in the data-sheet spread.
    Marginal,
    /// Neither a run nor path arithmetic breaks it. [`Margin::proved`] says whether none can.
    Pass,
    /// No scenario measured it.
    Unexercised,
    /// Only a long scenario measures it.
    Skipped,
}

/// How a board stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Everything that was measured holds over the whole spread.
    Pass,
    /// Something is marginal or is a known miss, or a capture leaves rules untested.
    Marginal,
    /// Something fails with typical parts.
    Fail,
    /// Nothing fails, but a DRAM limit, a claim of the manual, a setting or everything went untested,
    /// or a part with no model decides whether it works.
    Incomplete,
}

/// The mildest conditions that break a rule or bring a finding about, the mildest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum When {
    /// With typical parts.
    Typical,
    /// With all parts fast, or all slow.
    Corner,
    /// With some chips fast and others slow.
    Packages,
    /// With one chip both fast and slow.
    Arcs,
    /// Only with all the junk that the CPU's sheet permits.
    Host,
    /// By path arithmetic, but in no run.
    Predicted,
}

/// The first time that a rule was broken.
#[derive(Clone, Debug)]
pub(crate) struct Violation {
    pub scenario: String,
    /// None for mixed delays.
    pub corner: Option<Corner>,
    pub at: Time,
    pub measured: Time,
}

/// The first time in a run that a rule was broken, or that a fault came.
#[derive(Clone, Debug)]
pub(super) struct Breach {
    pub at: Time,
    pub what: Broken,
}

/// A margin or a finding, by a name that is the same in every run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Broken {
    Rule(RuleName),
    Fault(FindingKind, Subject),
}

/// All that a run broke, the earliest first.
pub(super) fn breaches(run: &Run) -> Vec<Breach> {
    let rules = run.design.rules.iter().zip(&run.log.tallies).filter_map(|(rule, tally)| {
        let at = tally.first_violation?.at();
        Some(Breach { at, what: Broken::Rule(RuleName::new(&rule.name, &rule.owner)) })
    });
    let faults = run.log.faults.iter().map(|((kind, subject), first)| Breach {
        at: first.at,
        what: Broken::Fault(*kind, subject.clone()),
    });
    let mut breaches = Vec::from_iter(rules.chain(faults));
    breaches.sort_by_key(|breach| breach.at);
    breaches
}

/// An instant of a run, with what it takes to repeat that run and to draw it.
#[derive(Clone, Debug)]
pub(crate) struct Scene {
    pub scenario: String,
    pub design: Arc<Design>,
    pub delays: Arc<[Time]>,
    /// None for mixed delays.
    pub corner: Option<Corner>,
    pub circumstances: Circumstances,
    pub at: Time,
    /// A rule and its two paths. None for a finding.
    pub race: Option<(RuleId, Race)>,
}

impl Scene {
    pub fn new(run: &Run, at: Time) -> Self {
        Self {
            scenario: run.scenario.clone(),
            design: run.design.clone(),
            delays: run.delays.clone(),
            corner: run.corner,
            circumstances: run.circumstances,
            at,
            race: None,
        }
    }

    /// What repeats its run, with violations only measured.
    pub fn options(&self, seed: u64) -> RunOptions<'_> {
        RunOptions::mixed(&self.delays, seed).under(self.circumstances)
    }

    /// The arcs of the rule's two paths.
    pub fn arcs(&self) -> impl Iterator<Item = &PlacedArc> {
        let chains = self.race.iter().flat_map(|(_, race)| &race.chains);
        chains.flatten().map(|arc| &self.design.arcs[arc.index()])
    }
}

/// An edge behind a finding: what it was, when it came, and through which arcs of its scene.
#[derive(Clone, Debug)]
pub(crate) struct Trail {
    pub what: String,
    pub at: Time,
    pub arcs: Vec<ArcId>,
}

/// One rule of one part, and the slack that it was left. Slack is negative when it is broken.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Margin {
    /// Its symbol, such as `tRP`.
    pub rule: String,
    /// The designator of its part, or the board's name for a claim of the manual.
    pub part: String,
    /// How it stands.
    pub status: Status,
    /// What it takes to break it. None if nothing does.
    pub when: Option<When>,
    /// How often it was measured, at the corner where that was most often.
    pub count: u64,
    /// How often it was broken, at the corner of the first violation.
    pub violations: u64,
    /// The least slack that any run produced.
    pub worst: Option<Time>,
    /// The least slack by path arithmetic, with fast and slow arcs mixed.
    pub predicted: Option<Time>,
    /// A slack that no mix of delays goes below in the scenarios, if a proof gives one.
    pub bound: Option<Time>,
    /// It passes, and its bound is zero or more.
    pub proved: bool,
    /// The least slack of any Monte Carlo sample.
    pub sampled: Option<Time>,
    /// Its two edges keep no time with each other and can meet, so any slack can occur.
    pub asynchronous: bool,
    /// The run that gave `worst`.
    pub(crate) scene: Option<Scene>,
    /// The run that gave its slack with typical parts.
    pub(crate) typical: Option<Scene>,
    /// Its first violation in the run that gave `when`.
    pub(crate) mildest: Option<Scene>,
    /// The run with the two paths that give `predicted`.
    pub(crate) critical: Option<Scene>,
    pub(crate) slacks: [Option<Time>; 3],
    /// Typical parts break it, and not by the chance meeting of asynchronous edges.
    pub(crate) fails: bool,
    pub(crate) limit: Limit,
    pub(crate) meaning: String,
    /// The part's type, and the group that it is set with.
    pub(crate) model: Option<&'static str>,
    pub(crate) group: Option<String>,
    pub(crate) required: bool,
    pub(crate) first_violation: Option<Violation>,
    /// What accepts a miss of it, down to a floor.
    pub(crate) known: Option<Known>,
    /// Why the miss is accepted, if it is a known one.
    pub(crate) note: Option<String>,
    /// The weakest standing among the limit and the delays on its tightest paths.
    pub(crate) standing: Standing,
    /// Those paths pass through wiring that the manual does not state.
    pub(crate) inferred: bool,
}

impl Margin {
    /// The least slack with every part at one corner.
    pub fn slack(&self, corner: Corner) -> Option<Time> {
        self.slacks[corner as usize]
    }

    /// The least or most time that the rule allows.
    pub fn limit(&self) -> Time {
        self.limit.time
    }

    pub(crate) fn name(&self) -> RuleName {
        RuleName::new(&self.rule, &self.part)
    }

    pub(crate) fn is_of(&self, rule: &PlacedRule) -> bool {
        self.rule == rule.name && self.part == rule.owner && self.limit == rule.limit
    }

    /// The least slack of all, run or predicted.
    pub(crate) fn tightest(&self) -> Option<Time> {
        self.worst.into_iter().chain(self.predicted).chain(self.sampled).min()
    }

    /// Whether it was left unmeasured although it must be measured.
    pub(crate) fn is_missing(&self) -> bool {
        self.required && self.status == Status::Unexercised
    }
}

/// A list of subjects that is longer than this is cut short in a finding's name.
const LONGEST_LIST: usize = 48;

/// A fault with no slack.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// What sort of fault it is.
    pub kind: FindingKind,
    /// `Fail` or `Marginal`, or `Known` if a setup file accepts it.
    pub status: Status,
    /// What it takes to bring it about.
    pub when: When,
    /// What happened, where and when.
    pub message: String,
    /// What the message names, for the pictures.
    pub(crate) named: Vec<Subject>,
    /// The pins, nets, packages or scenarios that it is about. A baseline knows it by these.
    pub(crate) subjects: Vec<Subject>,
    /// The fault as it was first seen.
    pub(crate) fault: Fault,
    /// Why a setup file accepts it.
    pub(crate) why: Option<&'static str>,
    /// What it was found to depend on. Its message ends with this.
    pub(crate) note: Option<String>,
    pub(crate) trails: Vec<Trail>,
    /// Its first occurrence in the run that gave `when`.
    pub(crate) scene: Option<Scene>,
}

impl Finding {
    /// What a run's breaches call it.
    pub(crate) fn broken(&self) -> Broken {
        Broken::Fault(self.kind, self.fault.subject.clone())
    }

    /// A finding with no run to draw. `occasion` says when it came, if it came in a run.
    pub(crate) fn new(status: Status, fault: &Fault, occasion: Option<String>) -> Self {
        let Fault { kind, subject, members, message, .. } = fault;
        let occasion = occasion.map(|words| format!(" ({words})")).unwrap_or_default();
        Self {
            kind: *kind,
            status,
            when: When::Typical,
            message: format!("{message}{occasion}"),
            named: message.subjects().collect(),
            subjects: if members.is_empty() { vec![subject.clone()] } else { members.clone() },
            fault: fault.clone(),
            why: None,
            note: None,
            trails: Vec::new(),
            scene: None,
        }
    }

    /// As `explain` and a setup file's `[[known]]` name it: `fan-out@RESET`. A long list has its
    /// first subject and a count of the rest, so that it gets another name if it grows.
    pub(crate) fn name(&self) -> String {
        let names = Vec::from_iter(
            self.subjects.iter().map(|subject| subject.without_remark().to_string()),
        );
        let list = if names.len() > 1 { ranges(&names).replace(", ", ",") } else { names.concat() };
        let is_long = list.len() > LONGEST_LIST;
        match &self.subjects[..] {
            // What a board forbids is told apart by a whole sentence.
            [Subject::Other(_)] if is_long || list.is_empty() => self.kind.to_string(),
            [_, rest @ ..] if is_long && !rest.is_empty() => {
                format!("{}@{},+{}", self.kind, names[0], rest.len())
            }
            _ => format!("{}@{list}", self.kind),
        }
    }

    pub(crate) fn occurrence_in<'a>(&self, run: &'a Run) -> Option<&'a Occurrence> {
        run.log.faults.get(&(self.kind, self.fault.subject.clone()))
    }
}

/// The result of checking or running a board. Its `Display` is what `check` prints, and with `{:#}`
/// what `check --verbose` does.
///
/// ```
/// use wirewrap::{Corner, Time, boards};
///
/// let outcome = boards::eti_dram_1985().setup().check()?;
/// outcome.assert_holds();
/// assert!(outcome.margin("tRP").unwrap().slack(Corner::Typ) > Some(Time::ZERO));
/// println!("{}", outcome.explain("tRP")?);
/// # Ok::<(), wirewrap::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The board's name.
    pub board: String,
    /// How the board stands.
    pub verdict: Verdict,
    /// Every rule of every part, the gravest and tightest first.
    pub margins: Vec<Margin>,
    /// Every finding, the gravest first.
    pub findings: Vec<Finding>,
    /// What could be wrong unseen, in a sentence each.
    pub untested: Vec<String>,
    /// The margins and findings by what went wrong first, the gravest first.
    pub(crate) causes: Vec<Cause>,
    pub(crate) title: &'static str,
    /// The variant and the settings that were in force, as (name, value).
    pub(crate) conditions: Vec<(String, String)>,
    pub(crate) scenarios: usize,
    pub(crate) expectations: u64,
    pub(crate) grounds: Grounds,
    pub(crate) spread: Spread,
    /// How many runs with mixed delays the search made.
    pub(crate) replays: usize,
    pub(crate) monte_carlo: Option<MonteCarlo>,
}

impl Outcome {
    /// A rule by its symbol, as `tRP` for its tightest part or `tRP@E6` for one. With a group or
    /// a list, as `tRP@dram` or `tRP@E6,E7`, it is the tightest of those.
    pub fn margin(&self, rule: &str) -> Option<&Margin> {
        let name = RuleName::parse(rule);
        let named = self.margins.iter().filter(|margin| {
            let has = |parts| {
                margin.group.iter().chain([&margin.part]).any(|part| is_listed(parts, part))
            };
            name.symbol.eq_ignore_ascii_case(&margin.rule) && name.part.as_deref().is_none_or(has)
        });
        named.min_by_key(|margin| (margin.tightest().unwrap_or(Time::LONGEST), margin.worst))
    }

    /// How many expectations the scenarios tried.
    #[doc(hidden)]
    pub fn expectations(&self) -> u64 {
        self.expectations
    }

    /// Whether the command line would exit 0.
    pub fn holds(&self) -> bool {
        matches!(self.verdict, Verdict::Pass | Verdict::Marginal)
    }

    /// Whether it would exit 0 under `--strict`, which allows nothing marginal.
    pub fn holds_strictly(&self) -> bool {
        self.holds() && self.statuses().all(|status| status != Status::Marginal)
    }

    /// Puts the gravest first.
    pub(super) fn sort(&mut self) {
        self.margins.sort_by_key(|margin| (margin.status, margin.tightest()));
        // A failed expectation is the symptom; what else was found is more likely the cause.
        self.findings
            .sort_by_key(|finding| (finding.status, finding.kind == FindingKind::Expectation));
    }

    pub(crate) fn statuses(&self) -> impl Iterator<Item = Status> {
        let findings = self.findings.iter().map(|finding| finding.status);
        self.margins.iter().map(|margin| margin.status).chain(findings)
    }
}

shown_as!(Status: ["fail", "known", "marginal", "pass", "unexercised", "skipped"]);

shown_as!(When: ["typical", "corner", "packages", "arcs", "host", "predicted"]);

shown_as!(Verdict: ["pass", "marginal", "fail", "incomplete"]);
