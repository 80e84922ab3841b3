//! Holding a recording of a real board to the rules of one part or host.

mod host_marks;
mod map;
mod needs;
mod replay;
mod rig;

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;

pub(crate) use map::Assignment;

use super::grounds::Grounds;
use super::merge::{lower, unmeasured};
use super::outcome::{Finding, Margin, Outcome, Scene, Status, Verdict, Violation};
use crate::bench::CPUS;
use crate::design::PlacedRule;
use crate::error::Result;
use crate::formats::recording::Resolution;
use crate::groups::grouped;
use crate::netlist::{Corner, FindingKind, Level};
use crate::parts::Library;
use crate::sim::Measurement;
use crate::timing::Spread;
use crate::units::{Frequency, Time};
use map::Probes;
use needs::Lack;
use replay::{Order, Replay};
use rig::Rig;

/// What a recording says of a part.
pub(crate) struct Examination {
    pub outcome: Outcome,
    pub channels: Vec<Channel>,
    /// What else the user should know of the pins and the file.
    pub remarks: Vec<String>,
}

/// A channel that is mapped, and the edges on it.
pub(crate) struct Channel {
    pub pin: String,
    pub name: String,
    pub falls: usize,
    pub rises: usize,
}

/// One rule's measurements, over all the sections that have it.
struct Measured {
    margin: Margin,
    /// The least slack in each [`Order`].
    slacks: [Option<Time>; 2],
    /// Why it might have no measurement.
    lack: Option<Lack>,
}

impl Measured {
    fn add(&mut self, replay: &Replay, rule: usize, file: &str) {
        let (margin, tally) = (&mut self.margin, &replay.log.tallies[rule]);
        let Some(least) = tally.least else { return };
        let slack = |measured: Measurement| margin.limit.slack(replay.span(measured));
        let (first, least_slack) =
            (tally.first_violation.map(|measured| (measured, slack(measured))), slack(least));
        lower(&mut self.slacks[replay.order as usize], least_slack);
        if replay.order != Order::DataFirst {
            return;
        }
        if lower(&mut margin.worst, least_slack) {
            let (scenario, at) = (file.to_owned(), replay.recorded(least.at()));
            let (design, delays) = (replay.design.clone(), Arc::default());
            margin.scene = Some(Scene {
                scenario,
                design,
                delays,
                corner: None,
                circumstances: Default::default(),
                at,
                race: None,
            });
        }
        margin.count += tally.count;
        margin.violations += tally.violations;
        margin.slacks[Corner::Typ as usize] = margin.worst;
        let first = first.map(|(measured, slack)| Violation {
            scenario: file.to_owned(),
            corner: Some(Corner::Typ),
            at: replay.recorded(measured.at()),
            measured: margin.limit.measured(slack),
        });
        let violations = margin.first_violation.take().into_iter().chain(first);
        margin.first_violation = violations.min_by_key(|violation| violation.at);
    }

    fn note_lack(&mut self, lack: Lack) {
        self.lack = self.lack.take().into_iter().chain([lack]).min();
    }

    /// In which orders it is broken by more than sampling can account for.
    fn broken(&self, period: Time) -> [bool; 2] {
        self.slacks.map(|slack| slack.is_some_and(|slack| slack < Time::ZERO && slack <= -period))
    }

    /// `no_way_out` means that some rule is broken whichever [`Order`] the edges really came in.
    fn finish(self, period: Time, no_way_out: bool) -> Margin {
        let [recorded, swapped] = self.broken(period);
        let Self { mut margin, slacks, lack } = self;
        if margin.count == 0 {
            margin.required = matches!(lack, Some(Lack::Untested(_)));
            margin.note = lack.map(|(Lack::Untested(why) | Lack::Inapplicable(why))| why);
            return margin;
        }
        margin.worst = slacks.into_iter().flatten().min();
        margin.status = match margin.worst {
            _ if recorded && (swapped || no_way_out) => Status::Fail,
            Some(slack) if slack < period => Status::Marginal,
            _ => Status::Pass,
        };
        margin.note = (margin.status == Status::Marginal).then(|| {
            let close = |slack: Time| -period < slack && slack < period;
            match slacks[0].is_some_and(close) {
                true => format!("its slack is less than the sample period of {period}"),
                false => "two edges lie in one sample, and their order decides".to_owned(),
            }
        });
        margin
    }
}

fn margins(rig: &Rig, replays: &[Replay], file: &str, period: Time) -> Vec<Margin> {
    let (design, mut rules) = (&replays[0].design, IndexMap::new());
    let key = |rule: &PlacedRule| (rule.name.clone(), rule.limit);
    for rule in design.rules.iter().chain(rig.left_out.iter().map(|(rule, _)| rule)) {
        let margin = Margin { required: false, ..unmeasured(design, rule) };
        rules.entry(key(rule)).or_insert(Measured { margin, slacks: [None; 2], lack: None });
    }
    for (rule, lack) in &rig.left_out {
        rules[&key(rule)].note_lack(lack.clone());
    }
    for (index, rule) in design.rules.iter().enumerate() {
        let measured = &mut rules[&key(rule)];
        if let Some(lack) = rig.blind.get(&*measured.margin.rule) {
            measured.note_lack(lack.clone());
            continue;
        }
        measured.note_lack(match rig.optional.contains(&&*measured.margin.rule) {
            true => Lack::Inapplicable("the board makes no such cycle here".to_owned()),
            false => Lack::Untested("its edges do not occur".to_owned()),
        });
        replays.iter().for_each(|replay| measured.add(replay, index, file));
    }
    if replays.iter().all(|replay| replay.order == Order::DataFirst) {
        rules.values_mut().for_each(|measured| measured.slacks[1] = measured.slacks[0]);
    }
    let only = |orders| rules.values().any(|rule| rule.broken(period) == orders);
    let no_way_out = only([true, false]) && only([false, true]);
    let mut margins =
        Vec::from_iter(rules.into_values().map(|rule| rule.finish(period, no_way_out)));
    margins.sort_by_key(|margin| (margin.status, margin.worst));
    margins
}

/// A sentence for each reason why rules that could be broken were not measured.
fn untested(margins: &[Margin]) -> Vec<String> {
    let missing = margins.iter().filter(|margin| margin.is_missing());
    let reasons =
        grouped(missing.map(|margin| (margin.note.as_deref().unwrap_or(""), &*margin.rule)));
    reasons.iter().map(|(why, rules)| format!("{} not measured: {why}", rules.join(", "))).collect()
}

/// An analyser seldom has a channel for every pin, so untested rules do not make a capture incomplete.
fn verdict(outcome: &Outcome) -> Verdict {
    match outcome.statuses().min() {
        Some(Status::Fail) => Verdict::Fail,
        Some(Status::Pass) if outcome.untested.is_empty() => Verdict::Pass,
        Some(Status::Pass | Status::Marginal) => Verdict::Marginal,
        _ => Verdict::Incomplete,
    }
}

/// `rate` takes the place of the sample rate that the file states.
pub(crate) fn examine(
    path: &Path,
    part: &str,
    library: &Library,
    map: &[Assignment],
    rate: Option<Frequency>,
) -> Result<Examination> {
    let part = library.preferring(&CPUS.map(|cpu| (cpu.grades)())).find(part)?.define();
    if part.fuses != crate::netlist::Fuses::None {
        bail!("the rules of a {} depend on its fuses, so it is checked only on a board", part.name);
    }
    if part.sections.iter().all(|section| section.limits().next().is_none()) {
        bail!("{} has no timing rule to hold a recording to", part.name);
    }
    let probes = Probes::read(path, &part, map, rate)?;
    let (rig, period) = (Rig::new(&part, &probes), probes.resolution.period());
    let orders = [Order::DataFirst, Order::DataLast];
    let orders = &orders[..if period > Time::ZERO { 2 } else { 1 }];
    // Each stretch is played by itself, so that nothing is measured across a gap.
    let plays = orders
        .iter()
        .flat_map(|&order| probes.stretches.iter().map(move |stretch| (stretch, order)));
    let replays = super::in_parallel(&Vec::from_iter(plays), |&(stretch, order)| {
        Replay::run(&rig, &probes, stretch, order)
    })?;

    let file = path.display().to_string();
    let margins = margins(&rig, &replays, &file, period);
    let mut findings = IndexMap::new();
    for replay in &replays[..probes.stretches.len()] {
        // Other kinds of fault repeat a broken rule, or depend on what came before the recording.
        let faults = replay.log.faults.iter();
        for (key, first) in faults.filter(|((kind, _), _)| *kind == FindingKind::UnknownStrobe) {
            let occasion = format!("at {}", replay.recorded(first.at));
            findings.entry(key).or_insert(Finding::new(Status::Fail, &first.fault, Some(occasion)));
        }
    }
    let sampling = match probes.resolution {
        Resolution::OwnTrace => "exact".to_owned(),
        Resolution::Stated(period) | Resolution::Inferred(period) => period.to_string(),
    };
    let length = probes.lengths().fold(Time::ZERO, |sum, length| sum + length).to_string();
    let conditions =
        [("part", part.name.to_owned()), ("length", length), ("sample_period", sampling)];
    let mut outcome = Outcome {
        board: file,
        verdict: Verdict::Incomplete,
        untested: untested(&margins),
        margins,
        findings: findings.into_values().collect(),
        causes: Vec::new(),
        title: part.summary,
        conditions: conditions.map(|(name, value)| (name.to_owned(), value)).to_vec(),
        scenarios: 1,
        expectations: 0,
        grounds: Grounds::default(),
        spread: Spread::Arc,
        replays: 0,
        effort: Default::default(),
        monte_carlo: None,
    };
    outcome.verdict = verdict(&outcome);
    outcome.causes = super::causes::find(&outcome, []);
    let mut remarks = rig.remarks;
    if matches!(probes.resolution, Resolution::Inferred(_)) {
        remarks.push("the file states no sample rate, so the period is the coarsest that fits its times; --sample-rate gives the true one".to_owned());
    }
    if let gaps @ 1.. = probes.stretches.len() - 1 {
        remarks.push(format!("nothing is measured across the gaps that $dumpoff left ({gaps})"));
    }
    let channels = probes.recorded.iter().zip(&probes.channels).map(|(&pin, name)| {
        let edges = || probes.histories(pin).flat_map(|history| &history[1..]);
        let [falls, rises] =
            [Level::Low, Level::High].map(|level| edges().filter(|edge| edge.1 == level).count());
        Channel { pin: part.node_name(pin).to_owned(), name: name.clone(), falls, rises }
    });
    Ok(Examination { outcome, channels: channels.collect(), remarks })
}
