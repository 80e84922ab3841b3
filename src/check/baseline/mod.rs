//! What a check found, stored to catch a change that does harm. docs/regression.md gives the format.

mod compare;
mod file;

use std::borrow::Cow;
use std::collections::BTreeMap;

pub(crate) use compare::{Change, Loss, Regression, Tolerance};

use super::{CheckOptions, Finding, LongScenarios, Outcome, SEED, Search, Status};
use crate::bench::Setup;
use crate::error::Result;
use crate::netlist::Corner;
use crate::timing::Spread;
use crate::units::Time;

const COLUMNS: [&str; 5] = ["min", "typ", "max", "worst", "predicted"];

type Slacks = [Option<Time>; COLUMNS.len()];

#[derive(Debug, Default)]
pub(crate) struct Baseline {
    boards: BTreeMap<String, Record>,
    /// Format 1 has no line for a board without rules.
    is_format_1: bool,
}

/// What is stored of one board.
#[derive(Debug, Default)]
struct Record {
    /// None if it was saved in format 1, which has slacks only.
    method: Option<Method>,
    /// By rule and part.
    rules: BTreeMap<[String; 2], RuleRecord>,
    /// By kind and subject. One subject may have several of a kind; the gravest comes first.
    findings: BTreeMap<[String; 2], Vec<Status>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct RuleRecord {
    status: Option<Status>,
    slacks: Slacks,
}

/// The options that change what a check finds on the same circuit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Method {
    /// A stored baseline may name another than [`SEED`], and its slacks are those of that one.
    seed: u64,
    spread: Spread,
    deep: bool,
    long: bool,
}

/// A check that has been made, with what is needed to make it again by another method.
pub(crate) struct Checked<'a> {
    pub setup: &'a Setup,
    pub options: CheckOptions,
    pub outcome: &'a Outcome,
}

impl Checked<'_> {
    fn method(&self) -> Method {
        let CheckOptions { spread, search, .. } = self.options;
        let long = self.outcome.grounds.coverage.ran_long;
        Method { seed: SEED, spread, deep: search == Search::Deep, long }
    }

    /// The outcome by this method, without Monte Carlo samples. The board is checked again if need be.
    fn by(&self, method: Method) -> Result<Cow<'_, Outcome>> {
        let coverage = &self.outcome.grounds.coverage;
        let has_same_scenarios =
            if method.long { coverage.skipped.is_empty() } else { !coverage.ran_long };
        let has_same_search = Method { long: method.long, ..self.method() } == method;
        if has_same_scenarios && has_same_search && self.options.samples == 0 {
            return Ok(Cow::Borrowed(self.outcome));
        }
        let search = if method.deep { Search::Deep } else { Search::Replay };
        let options = CheckOptions { long: method.long, spread: method.spread, search, samples: 0 };
        let long = if method.long { LongScenarios::Run } else { LongScenarios::Skip };
        self.setup.check_scenarios(options, long, method.seed, &|| {}).map(Cow::Owned)
    }
}

/// The findings by kind and subject, the gravest first.
fn findings_by_subject(outcome: &Outcome) -> BTreeMap<[String; 2], Vec<&Finding>> {
    let mut findings = BTreeMap::<_, Vec<_>>::new();
    for finding in &outcome.findings {
        for subject in &finding.subjects {
            // Faults past the limit of a run have no subject, but the file needs a word here.
            let subject = Some(subject.to_string()).filter(|name| !name.is_empty());
            let key = [finding.kind.to_string(), subject.unwrap_or("-".to_owned())];
            findings.entry(key).or_default().push(finding);
        }
    }
    findings
}

/// By rule and part. A scenario that fits another chip gives one rule two limits; the worse counts.
fn rule_records(outcome: &Outcome) -> BTreeMap<[String; 2], RuleRecord> {
    let mut rules = BTreeMap::new();
    for margin in &outcome.margins {
        let [min, typ, max] = Corner::ALL.map(|corner| margin.slack(corner));
        let slacks = [min, typ, max, margin.worst, margin.predicted];
        // Margins are sorted by status, so the first has the gravest.
        let first = RuleRecord { status: Some(margin.status), slacks };
        let record = rules.entry([margin.rule.clone(), margin.part.clone()]).or_insert(first);
        for (least, slack) in record.slacks.iter_mut().zip(slacks) {
            *least = least.iter().copied().chain(slack).min();
        }
    }
    rules
}

impl Baseline {
    /// Replaces what is stored for this board. If that came from long scenarios too, they are run.
    pub fn record(&mut self, checked: &Checked) -> Result<()> {
        let board = &checked.outcome.board;
        let was_long = self.boards.get(board).is_some_and(|old| old.is_long(checked.outcome));
        let method = Method { long: was_long || checked.method().long, ..checked.method() };
        let outcome = checked.by(method)?;
        let findings = findings_by_subject(&outcome)
            .into_iter()
            .map(|(key, findings)| (key, findings.iter().map(|finding| finding.status).collect()));
        let (rules, findings) = (rule_records(&outcome), findings.collect());
        self.boards.insert(board.clone(), Record { method: Some(method), rules, findings });
        Ok(())
    }
}

impl Record {
    /// Format 1 shows this only by having a slack for a rule that a short check skips.
    fn is_long(&self, outcome: &Outcome) -> bool {
        let mut skipped = outcome.margins.iter().filter(|margin| margin.status == Status::Skipped);
        match self.method {
            Some(method) => method.long,
            None => skipped.any(|margin| {
                let stored = self.rules.get(&[margin.rule.clone(), margin.part.clone()]);
                stored.is_some_and(|stored| stored.slacks[Corner::Typ as usize].is_some())
            }),
        }
    }
}
