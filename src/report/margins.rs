//! The table of rules, and the other pieces that reports of a check are made of.

use anstyle::{AnsiColor, Style};
use indexmap::IndexMap;

use super::table::{BOLD, paragraph, plural, ranges};
use crate::bench::{Assembly, Inapplicable, Setup};
use crate::check::monte_carlo::MonteCarlo;
use crate::check::{Finding, Margin, Outcome, Scope, Status, Verdict, Violation, judge};
use crate::groups::grouped;
use crate::netlist::some_of;
use crate::netlist::{Bound, Corner, FindingKind, Standing};
use crate::units::Time;

pub(super) const HEADINGS: [&str; 13] = [
    "rule", "part", "limit", "min", "typ", "max", "worst", "pred.", "bound", "count", "status", "",
    "source",
];

pub(super) fn colour(status: Status) -> Style {
    match status {
        Status::Fail => AnsiColor::Red.on_default().bold(),
        Status::Known | Status::Marginal => AnsiColor::Yellow.on_default(),
        Status::Pass => AnsiColor::Green.on_default(),
        Status::Unexercised | Status::Skipped => AnsiColor::Cyan.on_default(),
    }
}

/// Nanoseconds to a tenth, rounded down so that a miss never shows as zero.
pub(super) fn slack_text(slack: Option<Time>) -> String {
    match slack {
        None => "-".to_owned(),
        Some(slack) if slack.as_ns().abs() >= 1e5 => {
            format!("{:+.0}us", (slack.as_ns() / 1e3).floor())
        }
        Some(slack) => format!("{:+.1}", slack.as_ps().div_euclid(100) as f64 / 10.0),
    }
}

/// Like parts under one rule. The tightest comes first.
pub(super) struct Row<'a>(Vec<&'a Margin>);

impl<'a> Row<'a> {
    /// The one whose run left least slack.
    pub fn worst(&self) -> &'a Margin {
        let slacks = |margin: &&Margin| (margin.tightest(), margin.worst);
        self.0.iter().copied().min_by_key(slacks).unwrap_or(self.0[0])
    }

    pub fn has(&self, margin: &Margin) -> bool {
        self.0.iter().any(|other| std::ptr::eq(*other, margin))
    }

    pub fn least_slack(&self, slack: impl Fn(&Margin) -> Option<Time>) -> Option<Time> {
        self.0.iter().filter_map(|margin| slack(margin)).min()
    }

    pub fn parts(&self) -> String {
        let names = ranges(self.0.iter().map(|margin| &margin.part));
        let group = self.0[0].group.as_ref().filter(|_| names.len() > 24);
        group.map_or(names, |group| format!("{} of {group}", self.0.len()))
    }

    fn least(&self, slack: impl Fn(&Margin) -> Option<Time>) -> (String, Style) {
        let least = self.least_slack(slack);
        let is_miss = least.is_some_and(|slack| slack < Time::ZERO);
        (slack_text(least), if is_miss { BOLD } else { Style::new() })
    }

    pub fn is_only_predicted(&self) -> bool {
        let reproduced = |margin: &&Margin| {
            margin.worst.into_iter().chain(margin.sampled).any(|slack| slack < Time::ZERO)
        };
        self.0[0].status == Status::Marginal && !self.0.iter().any(reproduced)
    }

    /// Whether it passes only in that nothing was found to break it.
    pub fn is_unproved(&self) -> bool {
        self.0.iter().any(|margin| margin.status == Status::Pass && !margin.proved)
    }

    /// The least bound, if every part that was measured has one.
    pub fn bound(&self) -> Option<Time> {
        self.0.iter().filter(|margin| margin.worst.is_some()).map(|margin| margin.bound).min()?
    }

    /// One for each of [`HEADINGS`].
    pub fn cells(&self) -> Vec<(String, Style)> {
        let first = self.0[0];
        let plain = |text: String| (text, Style::new());
        let side = if first.limit.bound == Bound::Min { ">=" } else { "<=" };
        let limit = first.limit.time.to_string().replace(" ns", "").replace(' ', "");
        let mark = |mark, applies: fn(&&Margin) -> bool| {
            if self.0.iter().any(applies) { mark } else { "" }
        };
        let marks = [
            mark("i", |margin| margin.inferred),
            mark("r", |margin| margin.standing == Standing::Recalled),
            mark("a", |margin| margin.asynchronous),
            if self.is_unproved() { "u" } else { "" },
        ];
        let doubt = if self.is_only_predicted() { "?" } else { "" };
        let mut cells =
            [first.rule.clone(), self.parts(), format!("{side}{limit}")].map(plain).to_vec();
        cells.extend(Corner::ALL.map(|corner| self.least(|margin| margin.slack(corner))));
        cells.extend([
            self.least(|margin| margin.worst),
            self.least(|margin| margin.predicted),
            plain(slack_text(self.bound())),
            plain(self.0.iter().map(|margin| margin.count).max().unwrap_or(0).to_string()),
            (format!("{}{doubt}", first.status), colour(first.status)),
            plain(marks.concat()),
            plain(short_source(first)),
        ]);
        cells
    }

    /// How and when it was first broken.
    pub fn account(&self) -> Option<String> {
        let margin @ Margin { status, rule, .. } = self.0[0];
        let how = violation(margin, &format!(" in {}", margin.first_violation.as_ref()?.scenario))?;
        let note = margin.note.as_ref().map(|note| format!(" Note: {note}.")).unwrap_or_default();
        Some(format!("{status} {rule} of {}{}: {how}.{note}", self.parts(), model(margin)))
    }
}

/// What was measured when a rule was first broken. `place` follows the time.
pub(super) fn violation(
    margin @ Margin { meaning, limit, .. }: &Margin,
    place: &str,
) -> Option<String> {
    let Violation { measured, at, .. } = margin.first_violation.as_ref()?;
    let count = plural(margin.violations, "violation");
    Some(format!("{meaning}: {measured} measured, needs {limit} (at {at}{place}; {count})"))
}

/// The type of a rule's part in brackets, to follow its designator. A claim has none.
pub(super) fn model(margin: &Margin) -> String {
    margin.model.map(|model| format!(" ({model})")).unwrap_or_default()
}

pub(super) fn short_source(margin: &Margin) -> String {
    let source = margin.limit.source;
    match (margin.model, source.standing) {
        (None, Standing::DataSheet) => source.of_claim(),
        (_, Standing::Recalled) => "recalled".to_owned(),
        (_, Standing::DataSheet) => source.name.to_owned(),
        (_, standing) => format!("{} ({standing})", source.name),
    }
}

/// Chips share a row if one setting changes them all, or if their slacks are the same.
pub(super) fn rows(outcome: &Outcome) -> Vec<Row<'_>> {
    let keyed = outcome.margins.iter().map(|margin| {
        let alike = margin.group.as_ref().ok_or((margin.slacks, margin.tightest()));
        ((&margin.rule, margin.model, margin.limit, margin.status, alike), margin)
    });
    grouped(keyed).into_values().map(Row).collect()
}

pub(super) fn findings_by_kind(
    outcome: &Outcome,
) -> IndexMap<(Status, FindingKind), Vec<&Finding>> {
    grouped(outcome.findings.iter().map(|finding| ((finding.status, finding.kind), finding)))
}

/// A line for each failure, known miss and finding whose status is `mildest` or graver.
pub(super) fn faults(outcome: &Outcome, mildest: Status) -> String {
    let broken =
        rows(outcome).into_iter().filter(|row| row.0[0].status <= mildest.min(Status::Known));
    let mut lines: Vec<String> = broken.filter_map(|row| row.account()).collect();
    for ((status, kind), findings) in findings_by_kind(outcome) {
        if status > mildest {
            continue;
        }
        let most = if status == Status::Fail { 10 } else { 2 };
        let shown = findings.iter().take(most);
        lines.extend(shown.map(|finding| format!("{status} {kind}: {}", finding.message)));
        if findings.len() > most {
            lines.push(format!("{status} {kind}: and {} more", findings.len() - most));
        }
    }
    // One line each, so that they can be searched for.
    lines.iter().map(|line| super::table::printable(line) + "\n").collect()
}

/// The first few of the things that were not tested.
pub(super) fn untested(indent: &str, outcome: &Outcome, most: usize) -> String {
    let more = outcome.untested.len().saturating_sub(most);
    let more = (more > 0).then(|| format!("{more} more, which --verbose lists"));
    let lines = outcome.untested.iter().take(most).chain(&more);
    lines.map(|what| paragraph(indent, &format!("untested: {what}"))).collect()
}

/// The guesses behind a verdict, counted.
pub(super) fn rests_on(Outcome { grounds, .. }: &Outcome) -> Option<String> {
    let (inferred, recalled, assumed) =
        (grounds.inferred_sections, grounds.recalled.len(), grounds.assumptions.len());
    let guesses = [
        (inferred, format!("inferred wiring in {inferred} of {} sections", grounds.sections)),
        (recalled, format!("recalled figures for {}", plural(recalled, "part type"))),
        (assumed, plural(assumed, "assumption")),
    ];
    let guesses =
        Vec::from_iter(guesses.into_iter().filter(|guess| guess.0 > 0).map(|guess| guess.1));
    (!guesses.is_empty()).then(|| guesses.join(", "))
}

pub(super) fn ground_lines(outcome: &Outcome) -> Vec<String> {
    let grounds = &outcome.grounds;
    let mut lines = Vec::new();
    if grounds.inferred_sections > 0 {
        let packages = ranges(grounds.inferred.values().flatten());
        let (inferred, all, board) = (grounds.inferred_sections, grounds.sections, &outcome.board);
        lines.push(format!("inferred wiring (i): {inferred} of {all} sections, in {packages}; `show {board}` says why"));
    }
    if !grounds.recalled.is_empty() {
        let figures = grounds.recalled.iter().map(|(part, symbols)| {
            format!("{part} {}", symbols.iter().map(String::as_str).collect::<Vec<_>>().join(" "))
        });
        lines.push(format!("recalled figures (r): {}", figures.collect::<Vec<_>>().join("; ")));
    }
    if !grounds.derived_minimums.is_empty() {
        let parts = plural(grounds.derived_minimums.len(), "part type");
        lines.push(format!(
            "derived minimum delays, 0.4 x typical, for {parts} whose source gives none"
        ));
    }
    for Inapplicable { rules, part, why } in &grounds.inapplicable {
        lines.push(format!("leaving out {} of {part}: {why}", rules.join(", ")));
    }
    lines.extend(grounds.assumptions.iter().map(|what| format!("assuming {what}")));
    lines
}

pub(super) fn grounds(outcome: &Outcome) -> String {
    let lines = ground_lines(outcome);
    let heading = if lines.is_empty() { "" } else { "The verdict rests on:\n" };
    lines.iter().fold(heading.to_owned(), |text, line| text + &paragraph("  ", line))
}

pub(super) fn counts(outcome: &Outcome) -> String {
    let by_status = grouped(rows(outcome).into_iter().map(|row| (row.0[0].status, row)));
    let rules = by_status.iter().map(|(status, rows)| format!("{} {status}, ", rows.len()));
    String::from_iter(rules) + &plural(outcome.findings.len(), "finding")
}

pub(super) fn why_incomplete(outcome: &Outcome) -> String {
    let depends_on = |parts| format!("; it depends on what is not modelled: {}", some_of(parts));
    let parts = &outcome.grounds.unknown_from;
    if outcome.verdict == Verdict::Incomplete && !parts.is_empty() {
        return depends_on(parts.clone());
    }
    let lists = outcome.findings.iter().filter(|finding| finding.lists_unmodelled());
    let parts = lists.flat_map(|list| outcome.by_weight(list));
    let parts = Vec::from_iter(parts.map(|part| part.without_remark().to_string()));
    let why = match outcome.verdict {
        Verdict::Incomplete if outcome.margins.iter().any(Margin::is_missing) => {
            "; DRAM limits and the manual's claims must all be measured"
        }
        Verdict::Incomplete if outcome.grounds.coverage.misses_a_setting() => {
            "; every scenario overrides one of your settings"
        }
        Verdict::Incomplete if outcome.scenarios == 0 && outcome.grounds.imported.is_some() => {
            "; nothing was simulated: give --script, or a --setup such as `wirewrap init` writes"
        }
        Verdict::Incomplete if outcome.grounds.coverage.is_boot_short => {
            "; the boot ended in its reset, so give a longer --boot"
        }
        Verdict::Incomplete if !parts.is_empty() => return depends_on(parts),
        Verdict::Incomplete => "; nothing was measured or expected",
        _ => "",
    };
    why.to_owned()
}

pub(super) fn verdict_colour(verdict: Verdict) -> Style {
    colour(match verdict {
        Verdict::Pass => Status::Pass,
        Verdict::Marginal => Status::Marginal,
        Verdict::Fail | Verdict::Incomplete => Status::Fail,
    })
}

pub(super) fn verdict(outcome @ Outcome { board, verdict, .. }: &Outcome) -> String {
    let (style, counts, why) = (verdict_colour(*verdict), counts(outcome), why_incomplete(outcome));
    format!("{BOLD}{board}{BOLD:#}: {style}{verdict}{style:#} ({counts}){why}\n")
}

pub(super) fn monte_carlo(MonteCarlo { samples, working, broken, blamed }: &MonteCarlo) -> String {
    let share = |count: usize| format!("{:.0}%", 100.0 * count as f64 / *samples as f64);
    let mut text = format!(
        "Monte Carlo: {working} of {samples} boards ({}) keep every rule, known misses aside.\n",
        share(*working)
    );
    let rules = broken.iter().take(8).map(|(name, count)| format!("{name} {}", share(*count)));
    let speed = |lean: f64| if lean < 0.0 { "fast" } else { "slow" };
    let packages = blamed.iter().take(5).map(|(name, lean)| format!("a {} {name}", speed(*lean)));
    for (heading, items) in
        [("broken", rules.collect::<Vec<_>>()), ("to blame", packages.collect())]
    {
        if !items.is_empty() {
            text += &paragraph("  ", &format!("{heading}: {}", items.join(", ")));
        }
    }
    text
}

/// The findings that need no run.
pub(crate) fn electrical(setup: &Setup, assembly: &Assembly) -> String {
    match faults(&judge(setup, assembly, &[], Scope::Run(Corner::Typ)), Status::Marginal) {
        lines if lines.is_empty() => lines,
        lines => format!("\nElectrical findings\n{lines}"),
    }
}
