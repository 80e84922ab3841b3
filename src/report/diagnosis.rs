//! What `diagnose` prints.

use super::table::{BOLD, Table, paragraph, plural, printable, ranges};
use crate::bench::Seen;
use crate::netlist::Level;
use crate::repair::{Diagnosis, FaultKind, Step, Suspect};
use crate::sim::Reading;

const MOST_SYMPTOMS: usize = 4;
const MOST_CHIPS: usize = 12;
const MOST_FAULTS_OF_A_CHIP: usize = 3;

/// What is wrong with a suspect's pin, or with the whole part.
pub(super) fn fault(suspect: &Suspect) -> String {
    let level = |is_high| if is_high { "high" } else { "low" };
    let other = suspect.other_pin.as_deref().unwrap_or_default();
    match suspect.kind {
        FaultKind::Stuck(is_high) => format!("stuck {}", level(is_high)),
        FaultKind::DrivesHigh => "output stuck high".to_owned(),
        FaultKind::Tied(is_high) => format!("input stuck {}", level(is_high)),
        FaultKind::Open => "open".to_owned(),
        FaultKind::Bridged(..) => format!("bridged to {other}"),
        FaultKind::Bent(..) => format!("bent on to {other}"),
        FaultKind::Dead => "dead".to_owned(),
        FaultKind::Backwards => "in backwards".to_owned(),
        FaultKind::Slow(_) => "slow".to_owned(),
        FaultKind::Bit { address: None, bit, level: is_high } => {
            format!("bit {bit} stuck {}", level(is_high))
        }
        FaultKind::Bit { address: Some(address), bit, level: is_high } => {
            format!("bit {bit} of cell {address:X} stuck {}", level(is_high))
        }
        FaultKind::Dried(_) => "dried".to_owned(),
    }
}

fn gives(seen: Seen) -> String {
    match seen {
        Seen::Bus { levels, .. } if levels == [Level::Z; 8] => "leaves the bus floating".to_owned(),
        Seen::Bus { levels, .. } => format!("gives {}", Level::hex(&levels)),
        Seen::Level(level) => format!("gives {level}"),
        Seen::Probe(readings) => {
            let shown = Reading::ALL.into_iter().filter(|&it| readings.may_show(it));
            format!("shows {}", Vec::from_iter(shown.map(Reading::name)).join(" or "))
        }
        Seen::Nothing => "does not get so far".to_owned(),
    }
}

fn lines(numbers: &[usize]) -> String {
    const MOST: usize = 8;
    let listed = Vec::from_iter(numbers.iter().take(MOST).map(usize::to_string)).join(", ");
    let more = if numbers.len() > MOST { " and others" } else { "" };
    format!("{} {listed}{more}", if numbers.len() == 1 { "line" } else { "lines" })
}

fn chips(suspects: &[Suspect]) -> Vec<&[Suspect]> {
    suspects.chunk_by(|a, b| a.part == b.part).collect()
}

fn table(chips: &[&[Suspect]]) -> String {
    let mut table = Table::new("<<<<<");
    for faults in chips.iter().take(MOST_CHIPS) {
        let mut faults = Vec::from_iter(faults.iter());
        faults.dedup_by_key(|suspect| (suspect.pin.clone(), fault(suspect)));
        for (place, suspect) in faults.iter().take(MOST_FAULTS_OF_A_CHIP).enumerate() {
            let chip =
                [&suspect.part, &suspect.model].map(|name| if place == 0 { name } else { "" });
            let place = match (&suspect.pin, &suspect.net) {
                (Some(pin), Some(net)) => format!("{pin} ({net}) "),
                _ => String::new(),
            };
            let note = match &suspect.missed[..] {
                [] if suspect.is_exact => String::new(),
                [] => "by chance".to_owned(),
                missed => format!("misses {}", lines(missed)),
            };
            let what = place + &fault(suspect);
            table.row([chip[0], chip[1], &what, &suspect.candidate.to_string(), &note]);
        }
        if faults.len() > MOST_FAULTS_OF_A_CHIP {
            table.row(["", "", &format!("and {} more", faults.len() - MOST_FAULTS_OF_A_CHIP)]);
        }
    }
    let rest = ranges(chips.iter().skip(MOST_CHIPS).map(|faults| &faults[0].part));
    let rest = if rest.is_empty() { rest } else { paragraph("  ", &format!("Also {rest}.")) };
    table.render("  ") + &rest
}

fn step(step: &Step) -> String {
    let probing = match (&step.pin, &step.net) {
        (Some(pin), Some(net)) => format!("probe {pin} ({net})"),
        _ => "read the last".to_owned(),
    };
    let mut text = match (&step.test[..], &step.pin) {
        ([], Some(_)) => {
            paragraph("", &format!("Next, {probing}, and add the line for what it shows:"))
        }
        ([], None) => paragraph("", "Next, make this read, and add the line for what it gives:"),
        (_, Some(_)) => paragraph("", &format!("Next, do this, {probing}, and add the lines:")),
        (_, None) => paragraph("", "Next, make this test, and add its lines:"),
    };
    step.test.iter().for_each(|line| text += &format!("  {}\n", printable(line)));
    let width = step.outcomes.iter().map(|branch| branch.line.chars().count()).max().unwrap_or(0);
    for branch in &step.outcomes {
        let parts = ranges(&branch.parts);
        let left = if parts.is_empty() { "none of these".to_owned() } else { parts };
        text += &paragraph("  ", &format!("{:width$}  # leaves {left}", branch.line));
    }
    text
}

fn left_out(Diagnosis { far_fetched, refused, unpaid, unmodelled, .. }: &Diagnosis) -> String {
    let mut text = String::new();
    let mut note = |count: usize, what: String| {
        if count > 0 {
            text += &paragraph("", &format!("{} {what}.", plural(count, "other fault")));
        }
    };
    note(*far_fetched, "would fit only by a long coincidence of unknown levels".to_owned());
    note(refused.len(), format!("of {} could not be simulated", ranges(refused)));
    note(unpaid.len(), format!("of {} went untried: shorten the script", ranges(unpaid)));
    if !unmodelled.is_empty() {
        text += &paragraph(
            "",
            &format!("What has no model is never suspected: {}.", ranges(unmodelled)),
        );
    }
    text
}

pub(crate) fn diagnosis(found: &Diagnosis) -> String {
    let Diagnosis { symptoms, lucky, suspects, nearest, .. } = found;
    let all = plural(found.observations, "observation");
    let verdict = match (found.is_sound, &lucky[..]) {
        (true, []) => format!("sound. A faultless board would do the same, in {all}."),
        (true, _) => format!("sound, as far as can be told from {all}."),
        (false, _) if symptoms.is_empty() => "faulty, unless by a coincidence.".to_owned(),
        (false, _) => "faulty.".to_owned(),
    };
    let mut text = format!("{BOLD}{}{BOLD:#}: {verdict}\n", printable(&found.board));
    for (look, seen) in symptoms.iter().take(MOST_SYMPTOMS) {
        let (line, said) = (look.line, &look.text);
        text +=
            &paragraph("  ", &format!("Line {line}, `{said}`: a sound board {}.", gives(*seen)));
    }
    if let Some(more) = symptoms.get(MOST_SYMPTOMS..).filter(|more| !more.is_empty()) {
        let more = Vec::from_iter(more.iter().map(|(look, _)| look.line));
        text += &paragraph("  ", &format!("It differs at {} too.", lines(&more)));
    }
    if !lucky.is_empty() && symptoms.is_empty() {
        let why = "on a floating bus, unwritten RAM, the state at power-up or the like";
        text +=
            &paragraph("  ", &format!("What a sound board gives at {} rests {why}.", lines(lucky)));
    }
    if found.is_sound {
        return text + &left_out(found);
    }
    let (parts, total) = (chips(suspects), plural(found.faults, "fault"));
    text += "\n";
    if parts.is_empty() {
        let near = if nearest.is_empty() { "none comes near." } else { "these come nearest:" };
        let what = format!(
            "No single fault fits. There may be two, or a line may be wrong. Of {total}, {near}"
        );
        text += &(paragraph("", &what) + &table(&chips(nearest)));
    } else {
        let (count, parts_count) = (suspects.len(), plural(parts.len(), "part"));
        let verb = if count == 1 { "fits" } else { "fit" };
        text += &paragraph("", &format!("Of {total}, {count} {verb}, in {parts_count}:"));
        text += &table(&parts);
    }
    text += &left_out(found);
    match &found.next {
        Some(next) => text + "\n" + &step(next),
        None if parts.len() > 1 => {
            text + "\nNo probing or short test is likely to tell these apart. Change them one at a time.\n"
        }
        None => text,
    }
}
