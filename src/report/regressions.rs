//! How a check compares with its baseline.

use super::margins::{colour, slack_text};
use super::table::{Table, ranges};
use crate::check::Status;
use crate::check::baseline::{Change, Loss, Regression, Tolerance};
use crate::groups::grouped;

/// One change to like chips, or to findings of one kind. The gravest comes first.
pub(super) struct Group<'a>(Vec<&'a Regression>);

/// In the order of their first members.
pub(super) fn groups<'a>(regressions: impl IntoIterator<Item = &'a Regression>) -> Vec<Group<'a>> {
    let key = |each: &'a Regression| ((&each.board, &each.rule, each.change, each.model), each);
    let keyed = regressions.into_iter().map(key);
    grouped(keyed).into_values().map(Group).collect()
}

impl Group<'_> {
    pub fn rule(&self) -> &str {
        &self.0[0].rule
    }

    pub fn parts(&self) -> String {
        ranges(self.0.iter().map(|regression| &*regression.part))
    }

    /// What became of its gravest member.
    pub fn account(&self) -> String {
        let first = self.0[0];
        let others =
            self.0.iter().map(|other| &other.message).filter(|&words| *words != first.message);
        match indexmap::IndexSet::<_>::from_iter(others).len() {
            0 => account(first),
            count => format!("{}; and {count} more", account(first)),
        }
    }
}

pub(super) fn account(regression: &Regression) -> String {
    let status = match regression.change {
        Change::Finding { old: None, new, .. } => Some(format!("new finding, {new}")),
        Change::Status { old: None, new } => Some(format!("new rule, {new}")),
        Change::Finding { old: Some(old), new, .. } | Change::Status { old: Some(old), new } => {
            Some(format!("was {old}, and is now {new}"))
        }
        Change::Unmeasured | Change::Slack => None,
    };
    let loss = regression.loss.map(|Loss { column, old, new }| {
        let now = new.map_or("no longer measured".to_owned(), |new| {
            format!("now {}", slack_text(Some(new)))
        });
        format!("{column} slack was {}, and is {now}", slack_text(Some(old)))
    });
    Vec::from_iter(status.into_iter().chain(loss).chain(regression.message.clone())).join(": ")
}

pub(crate) fn report(regressions: &[Regression], tolerance: Tolerance) -> String {
    if regressions.is_empty() {
        return format!(
            "\nBaseline: no regression, and no slack has lost more than {tolerance}.\n"
        );
    }
    let mut table = Table::new("<<<<");
    for group in groups(regressions) {
        table.row([&*group.0[0].board, group.rule(), &group.parts(), &group.account()]);
    }
    let style = colour(Status::Fail);
    let table = table.render("  ");
    format!("\nBaseline: {style}fail{style:#}; these have regressed, the gravest first\n{table}")
}
