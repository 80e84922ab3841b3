//! Tells which differences from a baseline do harm.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use super::{
    Baseline, COLUMNS, Checked, Method, Record, RuleRecord, Slacks, findings_by_subject,
    rule_records,
};
use crate::check::{Outcome, Status};
use crate::error::{Error, Result};
use crate::netlist::{Corner, FindingKind};
use crate::units::{Time, parse_percent};

/// A slack has regressed if it loses more than this time, and more than this share of what it had.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tolerance {
    time: Time,
    share: f64,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { time: Time::ns(0.5), share: 0.1 }
    }
}

impl Tolerance {
    fn is_exceeded(self, old: Time, new: Time) -> bool {
        old - new > self.time.max(old.max(-old).scaled(self.share))
    }
}

impl FromStr for Tolerance {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match (text.parse(), parse_percent(text)) {
            (Ok(time), _) => Ok(Self { time, share: 0.0 }),
            (_, Ok(share)) if share <= 1.0 => Ok(Self { time: Time::ZERO, share }),
            _ => Err(error!("expected a time, such as 0.5ns, or a share up to 100%")),
        }
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let percent = (self.share * 1e6).round() / 1e4;
        match (self.time > Time::ZERO, self.share > 0.0) {
            (true, true) => write!(f, "{} and {percent}%", self.time),
            (false, true) => write!(f, "{percent}%"),
            (_, false) => self.time.fmt(f),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Change {
    /// A finding is new, or graver than it was.
    Finding { kind: FindingKind, old: Option<Status>, new: Status },
    /// A rule's status is worse. It has no `old` status if the rule is new.
    Status { old: Option<Status>, new: Status },
    /// A rule is gone, or no scenario measures it now.
    Unmeasured,
    /// A slack has lost more than the tolerance.
    Slack,
}

/// One of a rule's slacks, before and after.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Loss {
    pub column: &'static str,
    pub old: Time,
    pub new: Option<Time>,
}

/// One rule of one part, or one subject of a finding, that is worse than in the baseline.
#[derive(Debug)]
pub(crate) struct Regression {
    pub board: String,
    /// The rule, or the kind of finding.
    pub rule: String,
    /// The rule's part, or the finding's subject.
    pub part: String,
    pub change: Change,
    pub loss: Option<Loss>,
    /// The part's type, by which like chips are reported together.
    pub model: Option<&'static str>,
    /// The finding's words.
    pub message: Option<String>,
}

impl Regression {
    /// Sorts the gravest first: by the new status, then by the slack that is left.
    pub fn gravity(&self) -> impl Ord + use<> {
        let (status, is_slack) = match self.change {
            Change::Finding { new, .. } | Change::Status { new, .. } => (new, false),
            Change::Unmeasured => (Status::Pass, false),
            Change::Slack => (Status::Pass, true),
        };
        // A failed expectation is a symptom of whatever else has changed.
        let is_symptom =
            matches!(self.change, Change::Finding { kind: FindingKind::Expectation, .. });
        (status, is_slack, is_symptom, self.loss.and_then(|loss| loss.new))
    }
}

impl Baseline {
    /// The regressions of one board, found by the method that its baseline was saved with.
    pub fn compare(&self, checked: &Checked, tolerance: Tolerance) -> Result<Vec<Regression>> {
        let board = &checked.outcome.board;
        let Some(record) = self.boards.get(board) else {
            if self.is_format_1 && checked.outcome.margins.is_empty() {
                return Ok(Vec::new());
            }
            bail!("the baseline has nothing for {board}; add it with --save-baseline");
        };
        let by = |method| Ok(record.compare(&*checked.by(method)?, tolerance));
        if let Some(method) = record.method {
            return by(method);
        }
        // Format 1 names no method. It was saved with this call's options or with the defaults.
        let (seed, long) = (checked.setup.seed, checked.options.long);
        let as_called = Method { seed, long, ..checked.method() };
        let regressions = by(as_called)?;
        if regressions.is_empty() || as_called == Method::default() {
            return Ok(regressions);
        }
        let with_defaults =
            by(Method { long: record.is_long(checked.outcome), ..Method::default() })?;
        Ok(std::cmp::min_by_key(regressions, with_defaults, Vec::len))
    }

    /// Whether this board has only the slacks of format 1.
    pub fn has_only_slacks(&self, board: &str) -> bool {
        self.boards.get(board).is_some_and(|record| record.method.is_none())
    }
}

impl Record {
    /// Whether no rule has lost slack at a corner, or has newly been broken by a mix. Format 1 was
    /// saved by a search that tried less, so a tighter mix alone shows no change in the board.
    fn holds_but_for_mixes(&self, outcome: &Outcome, tolerance: Tolerance) -> bool {
        let rules = rule_records(outcome);
        self.rules.iter().all(|(key, old)| {
            let (mut old, [.., worst, predicted]) = (*old, old.slacks);
            let held = worst.into_iter().chain(predicted).all(|slack| slack >= Time::ZERO);
            for slack in &mut old.slacks[Corner::ALL.len()..] {
                *slack = slack.filter(|_| held).map(|_| Time::ZERO);
            }
            compare_rule(Some(&old), rules.get(key), tolerance).is_none()
        })
    }

    fn compare(&self, outcome: &Outcome, tolerance: Tolerance) -> Vec<Regression> {
        if self.method.is_none() && self.holds_but_for_mixes(outcome, tolerance) {
            return Vec::new();
        }
        let regression = |[rule, part]: [String; 2], change| {
            let board = outcome.board.clone();
            Regression { board, rule, part, change, loss: None, model: None, message: None }
        };
        let models = outcome.margins.iter().map(|margin| (&margin.part, margin.model));
        let (models, rules) = (BTreeMap::from_iter(models), rule_records(outcome));
        let has_statuses = self.method.is_some();
        let new_rules = rules.keys().filter(|key| has_statuses && !self.rules.contains_key(*key));
        let mut regressions = Vec::new();
        for key in self.rules.keys().chain(new_rules) {
            let mut old = self.rules.get(key).copied();
            // Format 1's search followed the order of a netlist's file, so its `worst` was luck
            // anywhere above the prediction.
            if let Some([.., Some(worst), Some(predicted)]) =
                old.as_mut().map(|old| &mut old.slacks)
                && !has_statuses
                && outcome.grounds.imported.is_some()
            {
                *worst = (*worst).min(*predicted);
            }
            if let Some((change, loss)) = compare_rule(old.as_ref(), rules.get(key), tolerance) {
                let model = models.get(&key[1]).copied().flatten();
                regressions.push(Regression { loss, model, ..regression(key.clone(), change) });
            }
        }
        for (key, findings) in findings_by_subject(outcome).into_iter().filter(|_| has_statuses) {
            let stored = self.findings.get(&key).map_or(&[][..], Vec::as_slice);
            let mut pairs = (0..).map(|index| stored.get(index).copied()).zip(findings);
            if let Some((old, finding)) =
                pairs.find(|(old, finding)| old.is_none_or(|old| finding.status < old))
            {
                let change = Change::Finding { kind: finding.kind, old, new: finding.status };
                let message = Some(finding.message.clone());
                regressions.push(Regression { message, ..regression(key, change) });
            }
        }
        regressions
    }
}

/// The gravest way in which one rule has regressed, with the slack that shows it best.
fn compare_rule(
    old: Option<&RuleRecord>,
    new: Option<&RuleRecord>,
    tolerance: Tolerance,
) -> Option<(Change, Option<Loss>)> {
    let [old_slacks, new_slacks] =
        [old, new].map(|rule| rule.map(|rule| rule.slacks).unwrap_or_default());
    let loss =
        |counts: &dyn Fn(Time, Option<Time>) -> bool| greatest_loss(old_slacks, new_slacks, counts);
    let (old_status, new_status) = (old.and_then(|old| old.status), new.and_then(|new| new.status));
    // A new rule is held to `pass`. A rule of format 1 has no status to be held to.
    let floor = if old.is_some() { old_status } else { Some(Status::Pass) };
    if let Some((floor, status)) = floor.zip(new_status)
        && status < floor.min(Status::Pass)
    {
        let broken = loss(&|old, new| new.is_some_and(|new| new < old.min(Time::ZERO)));
        return Some((Change::Status { old: old_status, new: status }, broken));
    }
    // A rule with no typical slack was measured only by a glitch, and losing that is no regression.
    let typ = Corner::Typ as usize;
    let is_unmeasured = old_slacks[typ].is_some() && new_slacks[typ].is_none();
    if (is_unmeasured || new.is_none()) && new_status != Some(Status::Skipped) {
        return Some((Change::Unmeasured, Some(loss(&|_, new| new.is_none())?)));
    }
    let shrunk = loss(&|old, new| new.is_some_and(|new| tolerance.is_exceeded(old, new)))?;
    Some((Change::Slack, Some(shrunk)))
}

/// Of the columns that `counts` accepts, returns `typ` if it is one, and else the one that lost most.
fn greatest_loss(
    old: Slacks,
    new: Slacks,
    counts: &dyn Fn(Time, Option<Time>) -> bool,
) -> Option<Loss> {
    let columns = COLUMNS.into_iter().zip(old).zip(new);
    columns
        .filter_map(|((column, old), new)| Some(Loss { column, old: old?, new }))
        .filter(|loss| counts(loss.old, loss.new))
        .min_by_key(|loss| (loss.column != "typ", loss.new.map(|new| new - loss.old)))
}
