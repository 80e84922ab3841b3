//! A check as JUnit XML: a suite for each board, and a case for each rule of each part.

use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::causes;
use super::regressions::groups;
use super::table::printable;
use crate::check::baseline::Regression;
use crate::check::{Outcome, Status, Verdict};
use crate::error::Result;

fn case(outcome: &Outcome, name: String, mut status: TestCaseStatus, message: String) -> TestCase {
    status.set_message(printable(&message));
    let mut case = TestCase::new(printable(&name), status);
    case.set_classname(&outcome.board);
    case
}

fn failure() -> TestCaseStatus {
    TestCaseStatus::non_success(NonSuccessKind::Failure)
}

fn suite(outcome: &Outcome, regressions: &[Regression], strict: bool) -> TestSuite {
    let fails = |status| status == Status::Fail || strict && status == Status::Marginal;
    let mut suite = TestSuite::new(&outcome.board);
    for (number, cause) in (1..).zip(&outcome.causes) {
        let (summary, account) = (causes::summary(outcome, cause), causes::account(outcome, cause));
        let status = if fails(cause.status) { failure() } else { TestCaseStatus::success() };
        let mut case = case(outcome, format!("cause {number}: {summary}"), status, account.clone());
        case.set_system_out(printable(&account));
        suite.add_test_case(case);
    }
    for margin in &outcome.margins {
        let name = margin.name().to_string();
        let mut status = match margin.status {
            status if fails(status) || margin.is_missing() => failure(),
            Status::Unexercised | Status::Skipped => TestCaseStatus::skipped(),
            _ => TestCaseStatus::success(),
        };
        if fails(margin.status) {
            status.set_description(outcome.explain(&name).unwrap_or_default());
        }
        let slack =
            margin.tightest().map(|slack| format!(", least slack {slack}")).unwrap_or_default();
        let message = format!("{}{slack}", margin.status);
        let mut case = case(outcome, name, status, message.clone());
        case.set_system_out(message);
        suite.add_test_case(case);
    }
    for (number, finding) in (1..).zip(&outcome.findings) {
        let status = if fails(finding.status) { failure() } else { TestCaseStatus::skipped() };
        let message = format!("{}: {}", finding.status, finding.message);
        suite.add_test_case(case(outcome, format!("{} {number}", finding.kind), status, message));
    }
    for group in groups(regressions.iter().filter(|regression| regression.board == outcome.board)) {
        let name = format!("baseline {}@{}", group.rule(), group.parts());
        suite.add_test_case(case(outcome, name, failure(), group.account()));
    }
    for scenario in &outcome.grounds.coverage.skipped {
        let (name, why) = (format!("scenario {scenario}"), "--long runs it".to_owned());
        suite.add_test_case(case(outcome, name, TestCaseStatus::skipped(), why));
    }
    if outcome.verdict == Verdict::Incomplete {
        let verdict = outcome.verdict.to_string();
        suite.add_test_case(case(outcome, "verdict".to_owned(), failure(), verdict));
    }
    suite
}

pub(crate) fn junit(
    outcomes: &[Outcome],
    regressions: &[Regression],
    strict: bool,
) -> Result<String> {
    let mut report = Report::new("wirewrap");
    report.add_test_suites(outcomes.iter().map(|outcome| suite(outcome, regressions, strict)));
    report.to_string().map_err(|cause| error!("cannot write JUnit XML: {cause}"))
}
