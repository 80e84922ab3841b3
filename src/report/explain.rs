//! A rule or finding as a sum that the reader can redo from the data sheets.

use indexmap::IndexMap;

use super::table::{Table, paragraph};
use crate::check::{Finding, Margin, Outcome, Scene, Status, Trail};
use crate::design::{ArcId, Design};
use crate::error::{Error, Result};
use crate::netlist::{Basis, Bound, Corner, Delay, RuleName, Source, Transition};
use crate::text::printable;
use crate::timing::Spread;
use crate::units::Time;

/// A piece of an explanation, for the terminal or for a page.
pub(super) enum Block {
    Words(String),
    Path(Table),
    Gap,
}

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

/// Both paths with typical and with the worst delays, and the sum.
fn paths(margin: &Margin, critical: &Scene, spread: Spread) -> Vec<Block> {
    let Scene { scenario, design, race: Some((_, race)), .. } = critical else {
        return Vec::new();
    };
    let columns = [design.delays_at(Corner::Typ), race.worst_delays(design, spread)];
    let sum = |chain: &[ArcId], delays: &[Time]| {
        chain.iter().fold(Time::ZERO, |sum, arc| sum + delays[arc.index()])
    };
    let roots = [(0, race.measured.from), (1, race.measured.to)]
        .map(|(side, edge)| edge.at - sum(&race.chains[side], &race.delays));
    let origin = roots[0].min(roots[1]);
    let weights: IndexMap<ArcId, i64> = race.weights().into_iter().collect();

    let headings = ["pin", "net", "edge", "through", "typ", "time", "worst", "time", "standing"];
    let mut table = Table::headed("<<<<>>>><", &headings);
    let total = |table: &mut Table, what: &str, [typ, worst]: [String; 2]| {
        table.row([what, "", "", "", "", &typ, "", &worst])
    };
    for (side, (chain, root)) in race.chains.iter().zip(roots).enumerate() {
        let mut times = [root - origin; 2];
        total(&mut table, ["first edge starts", "second edge starts"][side], times.map(ns));
        for (index, &arc) in chain.iter().enumerate() {
            let [typ, worst] = [0, 1].map(|column| columns[column][arc.index()]);
            times = [times[0] + typ, times[1] + worst];
            if !is_join(design, arc) || index + 1 == chain.len() {
                let shared = if weights[&arc] == 0 { ", shared" } else { "" };
                let [pin, net, edge, through] = describe(design, arc);
                let figures = [typ, times[0], worst, times[1]].map(ns);
                let cells = [format!("  {pin}"), net, edge, through].into_iter().chain(figures);
                table.row(cells.chain([standing(design, arc, worst) + shared]));
            }
        }
    }
    let slacks = columns.each_ref().map(|delays| race.slack_with(delays));
    let side = if margin.limit.bound == Bound::Min { "at least" } else { "at most" };
    total(&mut table, "actual", slacks.map(|slack| ns(margin.limit.measured(slack))));
    total(&mut table, &format!("required, {side}"), [margin.limit.time; 2].map(ns));
    total(&mut table, "slack", slacks.map(signed));

    let heading = format!(
        "In {scenario}; times in ns from {origin}. Each {spread} is at its worst; a shared arc counts once."
    );
    let mut blocks = vec![Block::Gap, Block::Words(heading), Block::Path(table)];
    if Some(slacks[1]) < margin.predicted {
        let words = "With those delays the pulse would vanish before it grew so short.";
        blocks.push(Block::Words(words.to_owned()));
    }
    if slacks[0] < Time::ZERO && margin.slack(Corner::Typ) >= Some(Time::ZERO) {
        let words = "With typical parts these edges come in another order, which this rule does not \
                     measure. Another rule may fail for it.";
        blocks.push(Block::Words(words.to_owned()));
    }
    blocks.push(Block::Words(advice(design, &weights, &columns[1])));
    blocks
}

/// The packages that would give most slack if they were at the other end of their spread.
fn advice(design: &Design, weights: &IndexMap<ArcId, i64>, worst: &[Time]) -> String {
    let mut gains = IndexMap::<_, [Time; 2]>::new();
    for (&arc, &weight) in weights {
        let gain = gains.entry(design.arcs[arc.index()].package).or_default();
        for (gain, corner) in gain.iter_mut().zip([Corner::Min, Corner::Max]) {
            *gain = *gain + (design.delay(arc, corner) - worst[arc.index()]) * weight;
        }
    }
    gains.sort_by_cached_key(|_, [fast, slow]| -*fast.max(slow));
    gains.retain(|_, [fast, slow]| *fast.max(slow) > Time::ZERO);
    let best = gains.iter().take(3).map(|(&id, &[fast, slow])| {
        let (name, part) = (design.netlist.package_name(id), design.netlist.package(id).part.name);
        let change = match (part, fast > slow) {
            ("RC", true) => format!("less R or C at {name}"),
            ("RC", false) => format!("more R or C at {name}"),
            (_, true) => format!("a fast {name} ({part})"),
            (_, false) => format!("a slow {name} ({part})"),
        };
        format!("{change}, {} ns", signed(fast.max(slow)))
    });
    match gains.is_empty() {
        true => "No part's spread bears on it; only the clock or the limit does.".to_owned(),
        false => format!("Most margin would come from {}.", Vec::from_iter(best).join("; ")),
    }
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
    let Some(critical) = &margin.critical else {
        lines.push("No scenario measured it.".to_owned());
        return lines.into_iter().map(Block::Words).collect();
    };
    let shown = |slack: Option<Time>| slack.map_or("-".to_owned(), signed);
    let [min, typ, max] = Corner::ALL.map(|corner| shown(margin.slack(corner)));
    let [worst, predicted] = [margin.worst, margin.predicted].map(shown);
    let corners = format!("min {min}, typ {typ}, max {max}");
    lines.push(format!("Slack in ns: {corners}; worst run {worst}, predicted {predicted}"));
    if margin.status == Status::Marginal && margin.worst >= Some(Time::ZERO) {
        lines.push("The failure is predicted only: no run has reproduced it.".to_owned());
    }
    if margin.asynchronous {
        lines.push("Its edges come from unrelated clocks, so any slack can occur.".to_owned());
    }
    lines.extend(margin.note.iter().map(|note| format!("Note: {note}.")));
    lines.into_iter().map(Block::Words).chain(paths(margin, critical, spread)).collect()
}

fn trail(Trail { what, at, arcs }: &Trail, Scene { design, delays, .. }: &Scene) -> Vec<Block> {
    let mut time = arcs.iter().fold(*at, |time, arc| time - delays[arc.index()]);
    if arcs.is_empty() {
        let words = format!("{what} at {at}, straight from the bench or from power-up");
        return vec![Block::Gap, Block::Words(words)];
    }
    let heading = format!("{what} at {at}, from an edge at {time}:");
    let headings = ["pin", "net", "edge", "through", "delay", "time", "standing"];
    let (start, mut table) = (time, Table::headed("<<<<>><", &headings));
    for &arc in arcs {
        let delay = delays[arc.index()];
        time = time + delay;
        if !is_join(design, arc) {
            let figures = [ns(delay), ns(time - start), standing(design, arc, delay)];
            table.row(describe(design, arc).into_iter().chain(figures));
        }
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
    /// What `wirewrap explain` prints for a rule, as `tRP` or `tRP@E6`, or for a kind of finding.
    pub fn explain(&self, name: &str) -> Result<String> {
        let found = self.findings_named(name);
        match (self.margin(name), found.take(3).map(finding).collect::<Vec<_>>()) {
            (Some(margin), _) => Ok(text(&rule(margin, self.spread))),
            (None, findings) if !findings.is_empty() => Ok(findings.join("\n")),
            _ => Err(self.unknown_rule(name)),
        }
    }

    pub(crate) fn findings_named(&self, kind: &str) -> impl Iterator<Item = &Finding> {
        self.findings
            .iter()
            .filter(move |finding| finding.kind.to_string().eq_ignore_ascii_case(kind))
    }

    pub(crate) fn unknown_rule(&self, name: &str) -> Error {
        let has_part = RuleName::parse(name).part.is_some();
        let spell = |margin: &Margin| {
            if has_part { margin.name().to_string() } else { margin.rule.clone() }
        };
        let names = self.margins.iter().map(spell);
        let known: indexmap::IndexSet<String> =
            names.chain(self.findings.iter().map(|finding| finding.kind.to_string())).collect();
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
