//! What `boot` says on stderr: what it assumed, what was broken, and how the run ended.

mod cable;
mod looping;
mod why;

use super::margins::{colour, rows};
use super::table::{paragraph, plural};
use crate::bench::{Assembly, CONSOLE, CRASH, Run, SCREEN};
use crate::check::{Finding, Outcome, Status};
use crate::netlist::{FindingKind, Subject, some_of};

/// How many of the broken limits and faults are listed.
const MOST_BROKEN: usize = 6;
/// Faults of the drawing that a run would hide, since it powers every chip and lifts a shorted pin.
const HARMS: [FindingKind; 2] = [FindingKind::Supply, FindingKind::OutputClash];

/// What the user asked of a boot.
pub(crate) struct Wishes<'a> {
    pub until: Option<&'a str>,
    /// How many bytes the terminal got.
    pub bytes: u64,
    /// If there is a script, whether it has expectations.
    pub script: Option<bool>,
    pub is_strict: bool,
}

/// What is said before the run, since it may be a long one.
pub(crate) fn assumptions(assembly: &Assembly) -> Vec<String> {
    let undecided = assembly.undecided();
    let is_on_logic = |name: &str| {
        let mut listed = assembly.netlist.doubts.iter().flat_map(|fault| &fault.members);
        !undecided.contains(&name)
            && listed.any(|member| member.to_string().split(' ').next() == Some(name))
    };
    let unmodelled = assembly.notes.imported.iter().flat_map(|imported| imported.unmodelled());
    let unmodelled = unmodelled.filter(|(chip, _)| is_on_logic(&chip.reference));
    let unmodelled = Vec::from_iter(
        unmodelled.map(|(chip, _)| Subject::Package(chip.reference.clone()).noting(&chip.value)),
    );
    let mut lines =
        Vec::from_iter(why::unfinished(assembly).iter().map(|l| format!("warning: {l}")));
    // The run takes an open supply pin as powered, and an open input of the CPU as inactive.
    let unpowered = assembly.netlist.doubts.iter().filter(|it| it.kind == FindingKind::Supply);
    let open = assembly.netlist.unsolved.iter().filter(|it| it.kind == FindingKind::FloatingInput);
    lines.extend(unpowered.chain(open).map(|fault| format!("warning: {}", fault.message)));
    lines.extend(assembly.notes.boot_notes.iter().map(|note| format!("note: {note}")));
    let netlist = assembly.design().ok().map(|design| &design.netlist);
    lines.extend(netlist.and_then(|netlist| {
        let button = netlist.net_name(netlist.boot.as_ref()?.button?.0);
        Some(format!("note: nothing resets the board at power-up, so it starts as the button on {button} would leave it"))
    }));
    if !unmodelled.is_empty() {
        lines.push(format!(
            "note: these have no model, and are taken only to listen; a line that one might drive is idle, and a read that nothing answers may give 00: {}",
            some_of(unmodelled.iter().map(ToString::to_string).collect())
        ));
    }
    let host = assembly.notes.host.as_ref().filter(|host| host.board_clock_starts.is_none());
    lines.extend(host.map(|host| {
        format!(
            "note: the CPU's clock does not come from the board's logic, and is taken as {}; --set clock=RATE changes that",
            host.clock.rate
        )
    }));
    lines.iter().map(|line| paragraph("", line).trim_end().to_owned()).collect()
}

/// A line for each limit that the run broke, each fault that came about in it, and each of `HARMS`.
fn broken(outcome: &Outcome) -> Vec<String> {
    let limits = rows(outcome).into_iter().filter(|row| row.worst().status == Status::Fail);
    let counts = |finding: &&Finding| {
        finding.status == Status::Fail
            && (finding.scene.is_some() || HARMS.contains(&finding.kind))
            && ![FindingKind::Expectation, CRASH].contains(&finding.kind)
    };
    let faults = outcome.findings.iter().filter(counts);
    let limits = limits.filter_map(|row| Some(row.account()?.strip_prefix("fail ")?.to_owned()));
    limits.chain(faults.map(|finding| format!("{}: {}", finding.kind, finding.message))).collect()
}

/// Whether the boot did what was asked of it, and the account of it.
pub(crate) fn account(
    assembly: &Assembly,
    run: &Run,
    outcome: &Outcome,
    wishes: &Wishes,
) -> (bool, String) {
    let Some(story) = &run.story else { return (false, String::new()) };
    let (broken, mut text) = (broken(outcome), String::new());
    for line in broken.iter().take(MOST_BROKEN) {
        text += &paragraph("", &format!("broken: {line}"));
    }
    if broken.len() > MOST_BROKEN {
        let names = broken[MOST_BROKEN..].iter().filter_map(|line| line.split(": ").next());
        let names = Vec::from_iter(names).join("; ");
        text += &paragraph(
            "",
            &format!("broken too: {names}. `check --boot TIME` gives their causes."),
        );
    }
    let missed = outcome.findings.iter().filter(|found| found.kind == FindingKind::Expectation);
    let missed = Vec::from_iter(missed.map(|finding| &finding.message));
    missed.iter().for_each(|line| text += &paragraph("", &format!("fail expectation: {line}")));

    let no_picture = story.picture.as_ref().and_then(|picture| picture.as_ref().err());
    text.extend(no_picture.map(|why| paragraph("", &format!("{SCREEN}: {why}."))));

    let lost_cpu = assembly.lost_cpu().map(|fault| format!("Nothing runs: {}.", fault.message));
    let death = lost_cpu.or_else(|| why::death(assembly, run, story));
    let is_dead = death.is_some();
    let is_text_missing = wishes.until.filter(|_| !story.is_satisfied);
    let is_cut_short = wishes.script == Some(true) && !story.is_script_done;
    let dead_end = (wishes.bytes > 0).then(|| cable::dead_end(assembly, &run.design)).flatten();
    text.extend(dead_end.iter().map(|end| paragraph("", &end.account)));
    let ending = match is_text_missing {
        _ if run.interrupted => Err("interrupted".to_owned()),
        Some(text) => Err(format!(
            "failed: {CONSOLE} got {}, but not `{}`,",
            plural(wishes.bytes, "byte"),
            text.escape_debug()
        )),
        None if wishes.until.is_some() && dead_end.is_some_and(|end| end.is_break) => {
            Err("failed: the text did not leave the board".to_owned())
        }
        None if !missed.is_empty() => Err("failed an expectation".to_owned()),
        None if is_cut_short && !story.is_satisfied => {
            Err("failed: --for cut the script short".to_owned())
        }
        // A script may stop the board on purpose.
        None if is_dead && wishes.script.is_none() && !story.is_satisfied => {
            Err("did not come up".to_owned())
        }
        None if no_picture.is_some() => Err("failed: wrote no picture".to_owned()),
        None if wishes.is_strict && !broken.is_empty() => Err("failed: broke a limit".to_owned()),
        None if is_cut_short => Ok("sent the text, which cut the script short,"),
        None if story.is_satisfied => Ok("sent the text"),
        None => Ok("stopped"),
    };
    // A board that has said something, and was asked for no more, has come up.
    let is_in_doubt = is_dead
        || is_text_missing.is_some()
        || !missed.is_empty()
        || wishes.bytes == 0 && !matches!(story.picture, Some(Ok(_)));
    if is_in_doubt && !story.is_satisfied {
        let state =
            assembly.lost_cpu().is_none().then(|| why::state(assembly, run, story, is_dead));
        for line in death.into_iter().chain(state.into_iter().flatten()) {
            text += &paragraph("", &line);
        }
    }
    text.extend(
        why::first_guess(assembly, run).filter(|_| !is_dead).map(|line| paragraph("", &line)),
    );
    let style = colour(if ending.is_ok() { Status::Pass } else { Status::Fail });
    let (held, ending) = (ending.is_ok(), ending.map_or_else(|why| why, str::to_owned));
    let measured = outcome.margins.iter().filter(|margin| margin.count > 0).count();
    text += &paragraph(
        "",
        &format!(
            "{}: {ending} after {} ({} measured, {} broken, {})",
            outcome.board,
            run.end,
            plural(measured, "rule"),
            broken.len(),
            plural(outcome.expectations, "expectation")
        ),
    )
    .replacen(&ending, &format!("{style}{ending}{style:#}"), 1);
    (held, text)
}
