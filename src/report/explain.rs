//! A rule or finding as a sum that the reader can redo from the data sheets.

use indexmap::IndexMap;

use super::table::{Table, paragraph};
use crate::check::advice::{Advice, RC_STEP};
use crate::check::{Finding, Margin, Outcome, Scene, Status, Trail};
use crate::design::{ArcId, Design, Share, Through};
use crate::error::{Error, Result};
use crate::netlist::{Basis, Bound, Corner, Delay, RuleName, Source, Standing, Transition};
use crate::numbered::is_listed;
use crate::text::printable;
use crate::timing::{Race, Spread};
use crate::units::{Ohms, Time};

/// A piece of an explanation, for the terminal or for a page.
pub(super) enum Block {
    Words(String),
    Path(Table),
    Gap,
}

const HEADINGS: [&str; 7] = ["pin", "net", "edge", "through", "delay", "time", "standing"];

fn text(blocks: &[Block]) -> String {
    let each = blocks.iter().map(|block| match block {
        Block::Words(words) => paragraph("", &printable(words)),
        Block::Path(table) => table.render(""),
        Block::Gap => "\n".to_owned(),
    });
    anstream::adapter::strip_str(&String::from_iter(each)).to_string()
}

fn ns(time: Time) -> String {
    format!("{:.1}", time.as_ns())
}

fn signed(time: Time) -> String {
    format!("{:+.1}", time.as_ns())
}

/// The pin that an arc ends on, its net, its edge and its part.
fn describe(design: &Design, arc: ArcId) -> [String; 4] {
    let placed = &design.arcs[arc.index()];
    let package = design.netlist.package(placed.package);
    let pin = design.node_name(placed.package, placed.arc.to);
    let net = package.part.pin_of(placed.arc.to).and_then(|pin| package.nets[pin.index()]);
    let net =
        net.map(|net| design.netlist.net_name(net)).filter(|net| *net != pin).unwrap_or_default();
    let edge = match placed.arc.edge {
        Transition::Rise => "rise",
        Transition::Fall => "fall",
        Transition::Off => "off",
        Transition::Any => "",
    };
    [pin, net, edge.to_owned(), format!("{} {}", package.part.name, placed.arc.symbol)]
}

fn standing(design: &Design, arc: ArcId, used: Time) -> String {
    let placed = &design.arcs[arc.index()];
    let mut corners = [Corner::Typ, Corner::Min, Corner::Max].into_iter();
    let corner = corners.find(|&corner| design.delay(arc, corner) == used);
    let inferred =
        if matches!(placed.basis, Basis::Inferred(_)) { ", inferred wiring" } else { "" };
    format!("{}{inferred}", placed.arc.delay.standing(corner.unwrap_or(Corner::Typ)))
}

/// The steps that only join stages inside a part.
fn is_join(design: &Design, arc: ArcId) -> bool {
    design.arcs[arc.index()].arc.delay == Delay::STEP
}

/// `62 pF, 75R` with the resistor or the test load, as it is in a corner.
fn load(design: &Design, share: Share, corner: Corner) -> String {
    let (picofarads, ohms) = (share.picofarads.at(corner), Ohms(share.ohms.round()));
    let name = |id| design.netlist.package_name(id);
    match share.through {
        Through::Output(test) => format!("load {picofarads:.0}-{test} pF, {ohms}"),
        Through::Pull(id) => format!("pull {} {picofarads:.0} pF, {ohms}", name(id)),
        Through::Series(id) => format!("series {} {picofarads:.0} pF, {ohms}", name(id)),
    }
}

/// A row of a path: what it is, how long it takes, and how far that can be trusted.
type Line = ([String; 4], Time, String);

/// The lines of an arc: its sheet's delay, unless it only joins stages, and then its load's shares.
fn lines(design: &Design, arc: ArcId, delay: Time, is_last: bool) -> Vec<Line> {
    let (placed, words) = (&design.arcs[arc.index()], describe(design, arc));
    let corner = if delay > placed.at(Corner::Typ) { Corner::Max } else { Corner::Typ };
    let shares = placed.shares_of(delay).filter(|(_, time)| *time > Time::ZERO);
    let mut lines = Vec::from_iter(shares.map(|(share, time)| {
        let [pin, net, edge, _] = words.clone();
        ([pin, net, edge, load(design, share, corner)], time, Standing::Recalled.to_string())
    }));
    let own = lines.iter().fold(delay, |left, line| left - line.1);
    match lines.first_mut() {
        Some(first) if is_join(design, arc) => first.1 = first.1 + own,
        None if is_join(design, arc) && !is_last => {}
        _ => lines.insert(0, (words, own, standing(design, arc, delay))),
    }
    lines
}

/// The two paths of a race with these delays, and their sum. `figure` says which of the row's it is.
fn paths(
    margin: &Margin,
    scene: &Scene,
    race: &Race,
    delays: &[Time],
    [title, figure]: [&str; 2],
) -> Vec<Block> {
    let Scene { scenario, design, .. } = scene;
    let sum =
        |chain: &[ArcId]| chain.iter().fold(Time::ZERO, |sum, arc| sum + race.delays[arc.index()]);
    let roots = [(0, race.measured.from), (1, race.measured.to)]
        .map(|(side, edge)| edge.at - sum(&race.chains[side]));
    let origin = roots[0].min(roots[1]);
    let weights: IndexMap<ArcId, i64> = race.weights().into_iter().collect();

    let mut table = Table::headed("<<<<>><", &HEADINGS);
    let total =
        |table: &mut Table, what: &str, time: String| table.row([what, "", "", "", "", &time]);
    for (side, (chain, root)) in race.chains.iter().zip(roots).enumerate() {
        let mut time = root - origin;
        total(&mut table, ["first edge starts", "second edge starts"][side], ns(time));
        for (index, &arc) in chain.iter().enumerate() {
            let delay = delays[arc.index()];
            let end = time + delay;
            let shared = if weights[&arc] == 0 { ", shared" } else { "" };
            for ([pin, net, edge, through], delay, standing) in
                lines(design, arc, delay, index + 1 == chain.len())
            {
                time = time + delay;
                table.row([
                    format!("  {pin}"),
                    net,
                    edge,
                    through,
                    ns(delay),
                    ns(time),
                    standing + shared,
                ]);
            }
            time = end;
        }
    }
    let slack = race.slack_with(delays);
    let side = if margin.limit.bound == Bound::Min { "at least" } else { "at most" };
    total(&mut table, "actual", ns(margin.limit.measured(slack)));
    total(&mut table, &format!("required, {side}"), ns(margin.limit.time));
    total(&mut table, &format!("slack, {figure}"), signed(slack));
    let is_bare = scene.corner.is_none() && race.chains.iter().all(Vec::is_empty);
    let bare = if is_bare { ", with no paths recorded" } else { "" };
    let heading = format!("{title}, in {scenario}{bare}; times in ns from {origin}:");
    vec![Block::Gap, Block::Words(heading), Block::Path(table)]
}

/// A sum for the typical slack, and for the worst and the predicted where each is less. Each has the
/// paths of its own run, since other delays may give the edges other causes.
fn sums(margin: &Margin, spread: Spread) -> Vec<Block> {
    let of_run = |scene: &Option<Scene>, words| match scene {
        Some(scene @ Scene { race: Some((_, race)), .. }) => {
            paths(margin, scene, race, &race.delays, words)
        }
        _ => Vec::new(),
    };
    let mut blocks = of_run(&margin.typical, ["With typical parts", "typ"]);
    if margin.worst != margin.slack(Corner::Typ) {
        blocks.extend(of_run(&margin.scene, ["The worst run", "worst run"]));
    }
    if let Some(scene @ Scene { race: Some((_, race)), design, .. }) = &margin.critical
        && margin.predicted < margin.worst
    {
        let delays = race.worst_delays(design, spread);
        if Some(race.slack_with(&delays)) == margin.predicted {
            let title = format!(
                "As predicted, with each {spread} at its worst and a shared one counted once"
            );
            blocks.extend(paths(margin, scene, race, &delays, [&title, "predicted"]));
        } else {
            let words = match Some(race.predict(design, spread)) < margin.predicted {
                true => "Path arithmetic gives less, but the proof shows that no mix gets there.",
                false => "The prediction is that the pulse can shrink until it vanishes.",
            };
            blocks.extend([Block::Gap, Block::Words(words.to_owned())]);
        }
    }
    blocks
}

/// A sentence on the changes that runs have shown to help, or nothing.
pub(crate) fn advice(margin: &Margin, advice: &[Advice]) -> String {
    let (Some(Scene { design, .. }), [_, ..]) = (&margin.scene, advice) else {
        return String::new();
    };
    let each = advice.iter().map(|&Advice { package, is_faster, slack }| {
        let (name, part) =
            (design.netlist.package_name(package), design.netlist.package(package).part.name);
        let change = match (part, is_faster) {
            ("RC", true) => format!("{}% less delay from the RC at {name}", RC_STEP * 100.0),
            ("RC", false) => format!("{}% more delay from the RC at {name}", RC_STEP * 100.0),
            (_, true) => format!("a fast {name} ({part})"),
            (_, false) => format!("a slow {name} ({part})"),
        };
        format!("{} ns with {change}", signed(slack))
    });
    let words = format!("Run again, the worst run has {}.", Vec::from_iter(each).join("; "));
    text(&[Block::Gap, Block::Words(words)])
}

pub(super) fn rule(margin: &Margin, spread: Spread) -> Vec<Block> {
    let model = super::margins::model(margin);
    let Margin { rule, part, status, meaning, limit, .. } = margin;
    let mut lines = vec![
        format!("{rule} of {part}{model}: {status}"),
        match limit.source.name {
            Source::SETUP_FILE => format!("{meaning}: {limit}, from {}", Source::SETUP_FILE),
            name => format!("{meaning}: {limit}, from {name} ({})", limit.source.standing),
        },
    ];
    if margin.worst.is_none() {
        lines.push("No scenario measured it.".to_owned());
        return lines.into_iter().map(Block::Words).collect();
    }
    let shown = |slack: Option<Time>| slack.map_or("-".to_owned(), signed);
    let [min, typ, max] = Corner::ALL.map(|corner| shown(margin.slack(corner)));
    let [worst, predicted] = [margin.worst, margin.predicted].map(shown);
    let corners = format!("min {min}, typ {typ}, max {max}");
    lines.push(format!("Slack in ns: {corners}; worst run {worst}, predicted {predicted}"));
    lines.extend(super::proofs::of_rule(margin));
    if margin.status == Status::Marginal && margin.worst >= Some(Time::ZERO) {
        lines.push("The failure is predicted only: no run has reproduced it.".to_owned());
    }
    if margin.asynchronous {
        lines.push("Its edges come from unrelated clocks, so any slack can occur.".to_owned());
    }
    lines.extend(margin.note.iter().map(|note| format!("Note: {note}.")));
    lines.into_iter().map(Block::Words).chain(sums(margin, spread)).collect()
}

fn trail(Trail { what, at, arcs }: &Trail, Scene { design, delays, .. }: &Scene) -> Vec<Block> {
    let mut time = arcs.iter().fold(*at, |time, arc| time - delays[arc.index()]);
    if arcs.is_empty() {
        let words = format!("{what} at {at}, straight from the bench or from power-up");
        return vec![Block::Gap, Block::Words(words)];
    }
    let heading = format!("{what} at {at}, from an edge at {time}:");
    let (start, mut table) = (time, Table::headed("<<<<>><", &HEADINGS));
    for &arc in arcs {
        let delay = delays[arc.index()];
        let end = time + delay;
        for (words, delay, standing) in lines(design, arc, delay, false) {
            time = time + delay;
            table.row(words.into_iter().chain([ns(delay), ns(time - start), standing]));
        }
        time = end;
    }
    vec![Block::Gap, Block::Words(heading), Block::Path(table)]
}

/// The edges behind a finding.
pub(super) fn trails(finding: &Finding) -> Vec<Block> {
    let Some(scene) = &finding.scene else { return Vec::new() };
    finding.trails.iter().flat_map(|edge| trail(edge, scene)).collect()
}

fn finding(finding: &Finding) -> String {
    paragraph("", &format!("{} {}: {}", finding.status, finding.kind, finding.message))
        + &text(&trails(finding))
}

impl Outcome {
    /// The sums that `wirewrap explain` prints for a rule, as `tRP` or `tRP@E6`, or the edges behind
    /// a finding, as `contention` or `fan-out@RESET`.
    pub fn explain(&self, name: &str) -> Result<String> {
        let found = self.findings_named(name);
        match (self.margin(name), found.take(3).map(finding).collect::<Vec<_>>()) {
            (Some(margin), _) => Ok(text(&rule(margin, self.spread))),
            (None, findings) if !findings.is_empty() => Ok(findings.join("\n")),
            _ => Err(self.unknown_rule(name)),
        }
    }

    pub(crate) fn findings_named(&self, name: &str) -> impl Iterator<Item = &Finding> {
        let RuleName { symbol: kind, part: list } = RuleName::parse(name);
        self.findings.iter().filter(move |finding| {
            let mut subjects = finding.subjects.iter().map(|subject| subject.without_remark());
            finding.kind.to_string().eq_ignore_ascii_case(&kind)
                && list.as_ref().is_none_or(|list| {
                    subjects.any(|subject| is_listed(list, &subject.to_string()))
                })
        })
    }

    pub(crate) fn unknown_rule(&self, name: &str) -> Error {
        let has_part = RuleName::parse(name).part.is_some();
        let spell = |margin: &Margin| {
            if has_part { margin.name().to_string() } else { margin.rule.clone() }
        };
        let spell_finding =
            |finding: &Finding| if has_part { finding.name() } else { finding.kind.to_string() };
        let names = self.margins.iter().map(spell);
        let known: indexmap::IndexSet<String> =
            names.chain(self.findings.iter().map(spell_finding)).collect();
        Error::unknown("rule or finding", name, known).within(&self.board)
    }

    /// For a test: panics, with the explanation of what is worst, unless the board [holds](Self::holds).
    #[track_caller]
    pub fn assert_holds(&self) {
        let failed =
            self.margins.iter().find(|margin| margin.status == Status::Fail || margin.is_missing());
        let missed = failed.map(|margin| text(&rule(margin, self.spread)));
        let worst = missed.or_else(|| self.findings.first().map(finding));
        assert!(self.holds(), "{}: {}\n{}", self.board, self.verdict, worst.unwrap_or_default());
    }

    /// For a test: panics, with the rule's explanation, unless it keeps `least` slack over the whole spread.
    #[track_caller]
    pub fn assert_margin(&self, rule: &str, least: Time) {
        let kept = self.margin(rule).and_then(Margin::tightest).is_some_and(|slack| slack >= least);
        let why = || self.explain(rule).unwrap_or_else(|error| error.to_string());
        assert!(kept, "{rule} should keep {least}\n{}", why());
    }
}
