//! The table that `capture` prints.

use anstyle::Style;

use super::causes;
use super::margins::{colour, short_source, slack_text, verdict_colour, violation};
use super::table::{BOLD, Table, paragraph, printable};
use crate::check::capture::Examination;
use crate::check::{Finding, Margin, Status, Verdict};
use crate::groups::grouped;
use crate::netlist::{Bound, Corner};

fn row(margin: &Margin) -> Vec<(String, Style)> {
    let slack = margin.slack(Corner::Typ);
    let side = if margin.limit.bound == Bound::Min { ">=" } else { "<=" };
    let plain = |text: String| (text, Style::new());
    let time = |time: Option<_>| plain(time.map_or("-".to_owned(), |time| format!("{time}")));
    vec![
        plain(margin.rule.clone()),
        plain(format!("{side} {}", margin.limit.time)),
        time(slack.map(|slack| margin.limit.measured(slack))),
        plain(slack_text(slack)),
        time(margin.scene.as_ref().map(|scene| scene.at)),
        plain(margin.count.to_string()),
        (margin.status.to_string(), colour(margin.status)),
        plain(short_source(margin)),
    ]
}

pub(crate) fn report(Examination { outcome, channels, remarks }: &Examination) -> String {
    let file = printable(&outcome.board);
    let condition =
        |(name, value): &(String, String)| format!("{} {value}", name.replace('_', " "));
    let conditions = outcome.conditions.iter().map(condition);
    let mut text = format!("{BOLD}{file}{BOLD:#}: {}\n", Vec::from_iter(conditions).join(", "));
    let falls =
        Vec::from_iter(channels.iter().map(|channel| format!("{}={}", channel.pin, channel.falls)));
    text += &paragraph("", &format!("Falling edges: {}", falls.join(", ")));
    // What is marginal in a recording is a doubt about its sampling, and is told below.
    let failures = outcome.causes.iter().filter(|cause| cause.status == Status::Fail);
    for (number, cause) in (1..).zip(failures) {
        let (summary, members) = (causes::summary(outcome, cause), causes::members(outcome, cause));
        text += if number == 1 { "\n" } else { "" };
        text += &paragraph("", &format!("{number}. {summary} ({}).", members.join("; ")));
    }
    let (measured, unmeasured): (Vec<_>, Vec<_>) =
        outcome.margins.iter().partition(|margin| margin.count > 0);
    if !measured.is_empty() {
        let headings = ["rule", "limit", "tightest", "slack", "at", "count", "status", "source"];
        let mut table = Table::headed("<>>>>><<", &headings);
        measured.iter().for_each(|margin| table.styled_row(row(margin)));
        text += &format!("\n{}", table.render(""));
    }

    let failed = measured.iter().filter(|margin| margin.status == Status::Fail);
    let line = |margin: &&Margin| Some(format!("fail {}: {}", margin.rule, violation(margin, "")?));
    let mut lines = Vec::from_iter(failed.filter_map(line));
    for Finding { status, kind, message, .. } in &outcome.findings {
        lines.push(format!("{status} {kind}: {message}"));
    }
    let notes = outcome.margins.iter().filter(|margin| !margin.is_missing()).filter_map(|margin| {
        let status = if margin.count > 0 { "marginal" } else { "not measured" };
        Some(((status, margin.note.as_ref()?), &*margin.rule))
    });
    for ((status, note), rules) in grouped(notes) {
        lines.push(format!("{status} {}: {note}", rules.join(", ")));
    }
    lines.extend(outcome.untested.iter().map(|what| format!("untested: {what}")));
    lines.extend(remarks.iter().map(|remark| format!("note: {remark}")));
    if !lines.is_empty() {
        text += &lines.iter().fold("\n".to_owned(), |text, line| text + &paragraph("", line));
    }

    let count = |status| measured.iter().filter(|margin| margin.status == status).count();
    let counts = [Status::Fail, Status::Marginal, Status::Pass]
        .map(|status| format!("{} {status}", count(status)));
    let why = match outcome.verdict {
        Verdict::Marginal if !outcome.untested.is_empty() => "; some rules are untested",
        Verdict::Incomplete => "; nothing was measured",
        _ => "",
    };
    let style = verdict_colour(outcome.verdict);
    let (verdict, counts, unmeasured) = (outcome.verdict, counts.join(", "), unmeasured.len());
    text + &format!(
        "\n{BOLD}{file}{BOLD:#}: {style}{verdict}{style:#} ({counts}, {unmeasured} not measured){why}\n"
    )
}
