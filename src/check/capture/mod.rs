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
use super::outcome::{Finding, Margin, Outcome, Status, Verdict, Violation, Witness};
use crate::bench::hosts::{I8085, Mc6802, Mc6809, Mos6502, Z80};
use crate::error::{Error, Result};
use crate::formats::recording::Resolution;
use crate::netlist::{Corner, FindingKind, Grades, Level, Part};
use crate::parts;
use crate::sim::{Measurement, PlacedRule};
use crate::timing::Spread;
use crate::units::{Frequency, Time};
use map::Probes;
use replay::{Order, Replay};
use rig::Rig;

const HOSTS: [Grades; 5] =
    [Z80::GRADES, I8085::GRADES, Mos6502::GRADES, Mc6802::GRADES, Mc6809::GRADES];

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
}

impl Measured {
    fn add(&mut self, replay: &Replay, rule: usize, file: &str) {
        let (margin, tally) = (&mut self.margin, &replay.log.tallies[rule]);
        let Some(least) = tally.least else { return };
        let slack = |own: Measurement| margin.limit.slack(replay.span(own));
        let (first, least_slack) =
            (tally.first_violation.map(|own| (own, slack(own))), slack(least));
        super::merge::lower(&mut self.slacks[replay.order as usize], least_slack);
        if replay.order != Order::DataFirst {
            return;
        }
        if super::merge::lower(&mut margin.worst, least_slack) {
            let (scenario, at) = (file.to_owned(), replay.recorded(least.at()));
            margin.witness = Some(Witness { scenario, delays: Arc::default(), at });
        }
        margin.count += tally.count;
        margin.violations += tally.violations;
        margin.slacks[Corner::Typ as usize] = margin.worst;
        let first = first.map(|(own, slack)| Violation {
            scenario: file.to_owned(),
            corner: Some(Corner::Typ),
            at: replay.recorded(own.at()),
            measured: margin.limit.measured(slack),
        });
        margin.first_violation =
            margin.first_violation.take().into_iter().chain(first).min_by_key(|own| own.at);
    }

    /// In which orders it is broken by more than sampling can account for.
    fn broken(&self, period: Time) -> [bool; 2] {
        self.slacks.map(|slack| slack.is_some_and(|slack| slack < Time::ZERO && slack <= -period))
    }

    /// `no_way_out` says that each order breaks some rule which the other keeps.
    fn finish(self, period: Time, no_way_out: bool) -> Margin {
        let [recorded, swapped] = self.broken(period);
        let Self { mut margin, slacks } = self;
        if margin.count == 0 {
            margin.note.get_or_insert_with(|| "its edges do not occur".to_owned());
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
    let mut rules = IndexMap::new();
    let mut entry = |rule: &PlacedRule, replay: &Replay| {
        let entry = rules.entry((rule.name.clone(), rule.limit));
        let (place, margin) = (entry.index(), super::merge::unmeasured(&replay.circuit, rule));
        entry.or_insert(Measured {
            margin: Margin { required: false, ..margin },
            slacks: [None; 2],
        });
        place
    };
    let placed =
        Vec::from_iter(replays[0].circuit.rules.iter().map(|rule| entry(rule, &replays[0])));
    let lacking = Vec::from_iter(rig.left_out.iter().map(|(rule, _)| entry(rule, &replays[0])));
    for (place, (_, why)) in lacking.into_iter().zip(&rig.left_out) {
        rules[place].margin.note.get_or_insert_with(|| why.clone());
    }
    for (rule, place) in placed.into_iter().enumerate() {
        let own = &mut rules[place];
        own.margin.note = rig.blind.get(&*own.margin.rule).cloned();
        if own.margin.note.is_none() {
            replays.iter().for_each(|replay| own.add(replay, rule, file));
        }
    }
    if replays.len() == 1 {
        rules.values_mut().for_each(|own| own.slacks[1] = own.slacks[0]);
    }
    let only = |orders| rules.values().any(|own| own.broken(period) == orders);
    let no_way_out = only([true, false]) && only([false, true]);
    let mut margins = Vec::from_iter(rules.into_values().map(|own| own.finish(period, no_way_out)));
    margins.sort_by_key(|margin| (margin.status, margin.worst));
    margins
}

/// `own` are parts beside the library's. `rate` takes the place of the sample rate that the file states.
pub(crate) fn examine(
    path: &Path,
    part: &str,
    own: &[Grades],
    map: &[Assignment],
    rate: Option<Frequency>,
) -> Result<Examination> {
    let part = parts::find(part, &[&HOSTS, own].concat())?;
    if part.sections.iter().all(|section| section.limits().next().is_none()) {
        return Err(Error::new(format!("{} has no timing rule to hold a recording to", part.name)));
    }
    let probes = Probes::read(path, &part, map, rate)?;
    let (rig, period) = (Rig::new(&part, &probes), probes.resolution.period());
    let orders = [Order::DataFirst, Order::DataLast];
    let orders = &orders[..if period > Time::ZERO { 2 } else { 1 }];
    let replays = super::in_parallel(orders, |&order| Replay::run(&rig, &probes, order))?;

    let file = path.display().to_string();
    let margins = margins(&rig, &replays, &file, period);
    // The other kinds are a rule over again, or rest on what came before the recording.
    let faults =
        replays[0].log.faults.values().filter(|own| own.fault.kind == FindingKind::UnknownStrobe);
    let findings = faults.map(|own| Finding {
        message: format!("{} (at {})", own.fault.message, replays[0].recorded(own.at)),
        ..Finding::new(Status::Fail, &own.fault)
    });
    let sampling = match probes.resolution {
        Resolution::OwnTrace => "exact".to_owned(),
        Resolution::Stated(period) | Resolution::Inferred(period) => period.to_string(),
    };
    let length = (probes.end - probes.start).to_string();
    let conditions =
        [("part", part.name.to_owned()), ("length", length), ("sample_period", sampling)];
    let mut outcome = Outcome {
        board: file,
        verdict: Verdict::Incomplete,
        margins,
        findings: findings.collect(),
        title: part.summary,
        conditions: conditions.map(|(name, value)| (name.to_owned(), value)).to_vec(),
        scenarios: 1,
        expectations: 0,
        grounds: Grounds::default(),
        spread: Spread::Arc,
        replays: 0,
        lottery: None,
    };
    outcome.verdict =
        super::judge::verdict(&outcome, super::Scope::Check { long: false, spread: Spread::Arc });
    let mut remarks = rig.remarks;
    if matches!(probes.resolution, Resolution::Inferred(_)) {
        remarks.push("the file states no sample rate, so the period is the coarsest that fits its times; --sample-rate gives the true one".to_owned());
    }
    let channels = probes.recorded.iter().zip(probes.channels).map(|((&pin, history), name)| {
        let [falls, rises] = [Level::Low, Level::High]
            .map(|level| history[1..].iter().filter(|edge| edge.1 == level).count());
        Channel { pin: part.node_name(pin).to_owned(), name, falls, rises }
    });
    Ok(Examination { outcome, channels: channels.collect(), remarks })
}
