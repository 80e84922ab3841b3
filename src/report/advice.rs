//! What `advise` prints, and the words that its JSON and its page share.

use indexmap::{IndexMap, IndexSet};

use super::causes;
use super::margins::{colour, slack_text, verdict, verdict_colour};
use super::table::{BOLD, Table, paragraph, plural, printable, ranges};
use crate::check::{Outcome, Status, Verdict};
use crate::groups::grouped;
use crate::repair::advise::{Advice, Change, Counsel, Effect, Kind, Standing, Uncured, Why};
use crate::units::Time;

/// How many rules and findings one piece of advice lists.
const MOST_ROWS: usize = 6;
/// How many of the settings that were tried for a cause are listed, and how many values of each.
const MOST_TRIED: (usize, usize) = (12, 4);

const NOT_REACHED: &str = "since graver causes come first. Mend those, and ask again.";

fn places(change: &Change) -> String {
    if change.places.len() > 1 { ranges(&change.places) } else { change.places.concat() }
}

fn words(change: &Change) -> String {
    let (at, value) = (places(change), &change.value);
    let was = change.was.as_deref().unwrap_or("part");
    let each = if change.places.len() > 1 { "each of " } else { "" };
    match (change.kind, change.window, value.strip_suffix(":0")) {
        (Kind::Trimmer, Some([low, high]), _) => {
            format!("turn {at} from {was} to {value}, the middle of {low}% to {high}%")
        }
        (Kind::Trimmer, ..) => format!("turn {at} from {was} to {value}"),
        (Kind::Value, ..) => format!("change {at} from {was} to {value}"),
        (Kind::Cpu, ..) => format!("fit a {value} in place of the {was}"),
        (Kind::Grade | Kind::Family | Kind::StandIn, ..) => {
            format!("fit a {value} in place of the {was} at {each}{at}")
        }
        (Kind::Pull, _, Some(ohms)) => format!("pull {each}{at} down with {ohms}"),
        (Kind::Pull, ..) => format!("pull {each}{at} up with {value}"),
        (Kind::Series, ..) => format!("put {value} in series with {each}{at}"),
        (Kind::Buffer, ..) => format!("put two gates of a {value} before {each}{at}"),
        (Kind::Clock, ..) if at == "clock" => format!("slow the clock from {was} to {value}"),
        (Kind::Clock, ..) => format!("slow {at} from {was} to {value}"),
    }
}

/// What to do, as a sentence without its full stop.
pub(super) fn summary(advice: &Advice) -> String {
    let mut text = Vec::from_iter(advice.cure.changes.iter().map(words)).join("; ");
    text[..1].make_ascii_uppercase();
    text
}

/// `cause 2`, or `causes 1, 2 and 5`.
fn numbered(places: &[usize]) -> Option<String> {
    let numbers = Vec::from_iter(places.iter().map(|place| (place + 1).to_string()));
    let (last, others) = numbers.split_last()?;
    Some(match others {
        [] => format!("cause {last}"),
        _ => format!("causes {} and {last}", others.join(", ")),
    })
}

/// What comes of it.
pub(super) fn result(outcome: &Outcome, advice: &Advice) -> String {
    let cured = numbered(&advice.causes).filter(|_| outcome.causes.len() > 1);
    let cures = cured.map(|causes| format!("That cures {causes}. ")).unwrap_or_default();
    let left = match advice.causes_left {
        0 => String::new(),
        count => format!(", with {}", plural(count, "cause")),
    };
    format!("{cures}The verdict is then {}{left}.", advice.verdict)
}

pub(super) const HEADINGS: [&str; 5] =
    ["rule or finding", "before", "after", "typical, ns", "least, ns"];

/// The statuses and slacks before and after. The chips of a bank share the row of the tightest.
pub(super) fn effects(advice: &Advice) -> (Table, Option<String>) {
    let all = advice.broken.iter().chain(&advice.cured);
    let rows = grouped(all.map(|effect| (&effect.standing().row, effect)));
    let mut table = Table::headed("<<<>>", &HEADINGS);
    for (row, effects) in rows.iter().take(MOST_ROWS) {
        let sides: [fn(&Effect) -> Option<&Standing>; 2] =
            [|it| it.before.as_ref(), |it| it.after.as_ref()];
        let standings =
            |side: fn(&Effect) -> Option<&Standing>| effects.iter().filter_map(move |it| side(it));
        let [before, after] = sides.map(|side| match standings(side).map(|it| it.status).min() {
            Some(status) => (status.to_string(), colour(status)),
            None => ("none".to_owned(), colour(Status::Pass)),
        });
        let slacks: [fn(&Standing) -> Option<Time>; 2] = [|it| it.typical, |it| it.least];
        let slacks =
            slacks.map(|slack| match sides.map(|side| standings(side).filter_map(slack).min()) {
                [None, None] => String::new(),
                [before, after] => format!("{} to {}", slack_text(before), slack_text(after)),
            });
        let plain = |text: String| (text, Default::default());
        let name = if effects.len() > 1 { row } else { &effects[0].standing().name };
        table.styled_row([plain(name.clone()), before, after].into_iter().chain(slacks.map(plain)));
    }
    let more = rows.len().saturating_sub(MOST_ROWS);
    (table, (more > 0).then(|| format!("and {more} more")))
}

fn tried(changes: &[Change]) -> String {
    let values = Vec::from_iter(changes.iter().map(|change| &*change.value));
    let values = match values.len() > MOST_TRIED.1 {
        true => format!(
            "{} and {} more",
            values[..MOST_TRIED.1 - 1].join(", "),
            values.len() + 1 - MOST_TRIED.1
        ),
        false => values.join(", "),
    };
    let what = match changes[0].kind {
        Kind::Pull => "a pull on ",
        Kind::Series => "a resistor at ",
        Kind::Buffer => "two gates before ",
        _ => "",
    };
    format!("{what}{} ({values})", places(&changes[0]))
}

/// Why a cause has no advice, and what was tried.
pub(super) fn excuse(uncured: &Uncured) -> String {
    let all = IndexSet::<_>::from_iter(uncured.tried.iter().map(|changes| tried(changes)));
    let mut listed = Vec::from_iter(all.iter().take(MOST_TRIED.0).cloned());
    let more = all.len() - listed.len();
    listed.extend((more > 0).then(|| format!("and {more} more")));
    let list = listed.join("; ");
    match uncured.why {
        Why::BeyondParts => {
            "It is about the drawing, the setup or a missing model, so no part would cure it."
                .to_owned()
        }
        Why::NotReached => {
            format!("Nothing was tried for it, {NOT_REACHED}")
        }
        Why::NotShown => "It was not tried, since no short run shows it again.".to_owned(),
        _ if list.is_empty() => {
            "No part, value or resistor bears on it: look at the wiring.".to_owned()
        }
        Why::NothingHelped => {
            format!("None of these cured it without breaking something else: {list}.")
        }
        Why::CutShort => format!(
            "The search reached its limit. None of these cured it without breaking something else: {list}."
        ),
    }
}

/// What to say if there is no advice.
pub(super) fn nothing(counsel: &Counsel) -> Option<&'static str> {
    counsel.advice.is_empty().then_some(match counsel.outcome.verdict {
        Verdict::Pass => "The board passes, so there is nothing to change.",
        _ if counsel.outcome.causes.is_empty() => "Nothing is broken, so there is no advice.",
        _ => "No advice: no change that was tried cures a cause and breaks nothing new.",
    })
}

pub(super) const COMPROMISES: &str = "These stop the failure, but leave something else marginal";

fn list(outcome: &Outcome, all: &[Advice]) -> String {
    let each = (1..).zip(all).map(|(number, advice): (usize, _)| {
        let (table, more) = effects(advice);
        let style = verdict_colour(advice.verdict).bold();
        // One line, however long, so that it can be pasted.
        let settings = printable(&advice.cure.candidate().to_string());
        format!("{:<4}{style}{settings}{style:#}\n", format!("{number}."))
            + &indented(&format!("{}. {}", summary(advice), result(outcome, advice)))
            + &table.render("      ")
            + &more.map(|more| format!("      {more}\n")).unwrap_or_default()
    });
    Vec::from_iter(each).join("\n")
}

/// A paragraph under the number of a list.
fn indented(text: &str) -> String {
    paragraph("    ", text).replace("\n        ", "\n    ")
}

pub(crate) fn report(counsel: &Counsel) -> String {
    let Counsel { outcome, advice, compromises, uncured } = counsel;
    let (mut text, mut excuses) = (verdict(outcome), IndexMap::new());
    for (place, cause) in outcome.causes.iter().enumerate() {
        let words = format!("{}: {}.", cause.status, causes::summary(outcome, cause));
        text += &format!("{:<4}{}", format!("{}.", place + 1), indented(&words).trim_start());
        let left = uncured.iter().find(|it| it.cause == place && it.why != Why::NotReached);
        let Some(words) = left.map(excuse) else { continue };
        // Failures share one search.
        let earlier = *excuses.entry(words.clone()).or_insert(place);
        text += &indented(&if earlier == place {
            words
        } else {
            format!("As for cause {}.", earlier + 1)
        });
    }
    let unreached = uncured.iter().filter(|it| it.why == Why::NotReached).map(|it| it.cause);
    if let Some(causes) = numbered(&Vec::from_iter(unreached)) {
        text += &paragraph("", &format!("Nothing was tried for {causes}, {NOT_REACHED}"));
    }
    text += &match nothing(counsel) {
        Some(words) => format!("\n{words}\n"),
        None => format!(
            "\n{BOLD}Advice{BOLD:#}, the best first. Each has had a whole check, and breaks nothing new:\n{}",
            list(outcome, advice)
        ),
    };
    if !compromises.is_empty() {
        text += &format!("\n{COMPROMISES}:\n{}", list(outcome, compromises));
    }
    text
}
