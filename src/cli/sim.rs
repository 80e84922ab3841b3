use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use indicatif::ProgressBar;

use super::framing::Framing;
use super::select::{Changes, CornerName, Thoroughness};
use super::{Held, bar, print, warn};
use crate::bench::{
    Assembly, Board, Edit, Observer, Program, Run, RunOptions, Scenario, Setup, Trace,
    split_address,
};
use crate::check::{Job, SEED, Scene, Scope, Status, first_fault, judge};
use crate::error::{Error, Result};
use crate::formats::output;
use crate::netlist::Corner;
use crate::report::{self, diagram};
use crate::sim::{Entry, Simulation};
use crate::text::printable;
use crate::units::{Time, parse_hex};

/// How long a witness runs on after the edge that it is for.
const AFTER_WITNESS: Time = Time::us(2.0);

#[derive(Args)]
pub(super) struct Sim {
    /// The board; `boards` lists them
    board: String,
    /// One of the board's scenarios [default: its first]
    #[arg(long, value_name = "NAME", conflicts_with = "script")]
    scenario: Option<String>,
    /// Machine code to run on the host: raw binary, Intel HEX or S-records; ADDR is hex
    #[arg(long, value_name = "FILE[@ADDR]", conflicts_with = "scenario")]
    program: Option<String>,
    /// A script to run, after the program if there is one
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,
    /// Run for this long, such as 2ms; the host idles when it has nothing else to do
    #[arg(long = "for", value_name = "TIME")]
    duration: Option<Time>,
    /// Fast, typical or slow parts
    #[arg(long, value_enum, default_value = "typ")]
    corner: CornerName,
    /// Repeat the run in which `check` finds this rule's least slack, or this finding
    #[arg(long, value_name = "RULE", conflicts_with_all = ["scenario", "program", "corner"])]
    witness: Option<String>,
    #[command(flatten)]
    thoroughness: Thoroughness,
    /// Write a trace (.vcd or .fst), with a GTKWave save file beside it, or a timing diagram (.svg)
    #[arg(long, value_name = "FILE")]
    wave: Option<PathBuf>,
    #[command(flatten)]
    framing: Framing,
    /// Report violations, but let none make data unknown
    #[arg(long)]
    keep_going: bool,
    /// Print the count of transitions, the simulated time and the time taken to stderr
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    changes: Changes,
}

/// Prints a script's lines, and passes the rest to the trace if there is one.
struct Console<'a>(Option<Trace<'a>>, ProgressBar);

/// The steps of the bar that shows how much of the attached input has been used.
const STEPS: u64 = 1000;

impl Observer for Console<'_> {
    fn traces(&self) -> bool {
        self.0.is_some()
    }

    fn powered_up(&mut self, simulation: &Simulation) -> Result<()> {
        self.0.as_mut().map_or(Ok(()), |trace| trace.powered_up(simulation))
    }

    fn entries(&mut self, entries: &[(Time, Entry)]) -> Result<()> {
        self.0.as_mut().map_or(Ok(()), |trace| trace.entries(entries))
    }

    fn cycle(&mut self, at: Time, cycle: &dyn Display) -> Result<()> {
        self.0.as_mut().map_or(Ok(()), |trace| trace.cycle(at, cycle))
    }

    fn note(&mut self, line: &str) {
        self.1.suspend(|| warn(line));
    }

    fn progress(&mut self, share: f64) {
        let position = (share * STEPS as f64) as u64;
        if position != self.1.position() {
            self.1.set_position(position);
        }
    }

    fn print(&mut self, line: &str) -> Result<()> {
        print(&format!("{line}\n"))
    }
}

impl Sim {
    pub fn run(self, boards: &[Board]) -> Result<Held> {
        let started = Instant::now();
        let setup = self.changes.apply(boards, &self.board, self.script.as_slice())?;
        let found = self.witness.as_ref().map(|rule| self.witness(&setup, rule)).transpose()?;
        let (witness, is_miss) = found.unzip();
        let scenario = match &witness {
            Some(witness) => setup.assembly()?.scenario(&witness.scenario)?.clone(),
            None => self.scenario(&*setup.assembly()?)?,
        };
        let assembly = setup.assembly_for(&scenario)?;
        warn_of_overrides(&setup, &scenario, &assembly)?;
        self.keep_files_apart(&setup, &assembly)?;
        let is_of_rule = witness.as_ref().is_some_and(|scene| scene.race.is_some());
        let rule = self.witness.as_deref().filter(|_| is_of_rule);
        let picture = self.framing.picture(self.wave.as_deref(), rule, &assembly)?;
        let corner = self.corner.into();
        let options = match &witness {
            Some(scene) => RunOptions {
                duration: self.duration.or(Some(scene.at + AFTER_WITNESS)),
                // A finding with typical parts may be what a violation leads to.
                consequences: !is_of_rule && scene.corner == Some(Corner::Typ),
                ..scene.options(SEED)
            },
            None => RunOptions { duration: self.duration, ..RunOptions::new(corner, setup.seed) },
        };
        let traced = self.wave.as_deref().filter(|_| picture.is_none());
        let trace = traced.map(|path| self.framing.trace(path, &assembly)).transpose()?;
        let mut console = Console(trace, bar(STEPS, "input"));
        let consequences = options.consequences && !self.keep_going;
        let options = RunOptions { live: true, consequences, ..options };
        let mut run = assembly.run(&scenario, options, &mut console)?;
        console.1.finish_and_clear();
        let outcome = judge(&setup, &assembly, std::slice::from_ref(&run), Scope::Run(corner));
        let focus = witness.as_ref().map(|witness| witness.at).or(first_fault(&run, &outcome));

        let reads_tape = assembly.wants_tape_bytes()?;
        let cut_short = run.cut_short && self.duration.is_some();
        let (status, ending) = if run.interrupted {
            (Status::Marginal, "interrupted")
        } else if !outcome.holds() || is_miss == Some(true) {
            (Status::Fail, "failed")
        } else if reads_tape && !run.has_tape_bytes() {
            (Status::Fail, "failed: read no byte from the tape")
        } else if cut_short && scenario.must_end {
            (Status::Fail, "failed: --for cut the script short")
        } else if cut_short && (reads_tape || self.scenario.is_some() || self.script.is_some()) {
            (Status::Marginal, "ok so far, cut short by --for")
        } else {
            (Status::Pass, "ok")
        };
        let held = status != Status::Fail && !run.interrupted;
        let saved = run.save_results(held, warn);
        console.0.map_or(Ok(()), |trace| trace.finish(&run, focus, warn))?;
        saved?;

        // A run that holds leaves stdout to what its script prints.
        let account = report::check::run(&outcome, run.end, status, ending);
        if status == Status::Fail {
            print(&account)?
        } else {
            warn(account.trim_end())
        }
        if self.stats {
            print_stats(&run, started);
        }
        let run = run.whole()?;
        if let Some((path, choice)) = picture {
            let job = Job { scenario: &scenario, assembly, seed: options.seed };
            output::write(path, diagram::of_run(&job, &run, &choice, focus)?.to_svg())?;
        }
        Ok(held.into())
    }

    fn keep_files_apart(&self, setup: &Setup, assembly: &Assembly) -> Result<()> {
        let view = self.wave.as_ref().map(|trace| trace.with_extension("gtkw"));
        let outputs = Vec::from_iter(self.wave.iter().chain(&view).map(PathBuf::as_path));
        let mut inputs = Vec::from_iter(self.script.as_deref());
        if let Some(argument) = &self.program {
            let file = argument.rsplit_once('@').map_or("", |(file, _)| file);
            inputs.extend([argument, file].map(Path::new));
        }
        keep_apart(setup, assembly, &inputs, &outputs)
    }

    /// The run with a rule's least slack or with a finding, and whether that is a miss.
    fn witness(&self, setup: &Setup, rule: &str) -> Result<(Scene, bool)> {
        let outcome = setup.check_with(self.thoroughness.options())?;
        let Some(margin) = outcome.margin(rule) else {
            let finding = outcome.findings_named(rule).next();
            let finding = finding.ok_or_else(|| outcome.unknown_rule(rule))?;
            let unseen = || error!("no run shows {rule}: it is a fault of the drawing");
            let witness = finding.scene.clone().ok_or_else(unseen)?;
            warn(&printable(&format!("{}: {}", finding.name(), finding.message)));
            return Ok((witness, true));
        };
        let unmeasured = || error!("no scenario measures {rule}");
        let (witness, slack) = margin.scene.clone().zip(margin.worst).ok_or_else(unmeasured)?;
        warn(&printable(&format!(
            "{} of {} has a slack of {slack} at {} in {}",
            margin.rule, margin.part, witness.at, witness.scenario
        )));
        Ok((witness, slack < Time::ZERO))
    }

    fn scenario(&self, assembly: &Assembly) -> Result<Scenario> {
        let chosen = self.scenario.is_some() || self.script.is_some() || self.program.is_some();
        if assembly.wants_tape_bytes()? {
            let loader = Scenario::new("tape-bytes", "", |bench| _ = bench.load_tape());
            let why =
                "tape-bytes runs a loader of its own, so it takes no scenario, script or program";
            return if chosen { Err(Error::new(why)) } else { Ok(loader) };
        }
        if !chosen
            && self.duration.is_none()
            && assembly.notes.connectors.iter().any(|connector| connector.has_input())
        {
            return Ok(Scenario::new("inputs", "", |bench| bench.await_inputs()));
        }
        if let Some(argument) = &self.program {
            let script = self.script.as_ref().map(Scenario::from_file).transpose()?;
            let whole = script.is_none() && self.duration.is_some();
            return Ok(script
                .unwrap_or_else(|| Scenario::new(argument, "", |_| {}))
                .after_program(program(argument)?, whole));
        }
        match (&self.scenario, assembly.notes.scenarios.first()) {
            (Some(name), _) => assembly.scenario(name).cloned(),
            _ if self.duration.is_some() && self.script.is_none() => {
                Ok(Scenario::new("idle", "", |_| {}))
            }
            (None, Some(first)) => Ok(first.clone()),
            (None, None) => {
                Err(error!("{} has no scenario: give --script or --for", assembly.name))
            }
        }
    }
}

/// Refuses a live run that would write over one of its inputs: the board's, or these further ones.
pub(super) fn keep_apart(
    setup: &Setup,
    assembly: &Assembly,
    more_inputs: &[&Path],
    more_outputs: &[&Path],
) -> Result<()> {
    let mut outputs = Vec::from_iter(assembly.output_files());
    let mut inputs =
        Vec::from_iter(setup.attachments.iter().map(|(_, path)| split_address(path).0));
    for output in &outputs {
        if let Some(place) = inputs.iter().position(|path| path == output) {
            inputs.remove(place);
        }
    }
    outputs.extend(more_outputs);
    inputs.extend(more_inputs);
    inputs.extend(setup.board.files.iter().map(PathBuf::as_path));
    output::keep_apart(&inputs, &outputs)
}

pub(super) fn print_stats(run: &Run, started: Instant) {
    warn(&format!("transitions: {}", run.log.transitions));
    warn(&format!("simulated_s: {}", run.end.as_ps() as f64 / 1e12));
    warn(&format!("elapsed_s: {:.6}", started.elapsed().as_secs_f64()));
}

/// `FILE` or `FILE@ADDR`. A file whose own name has an `@` is taken whole.
fn program(argument: &str) -> Result<Program> {
    let Some((file, address)) = argument.rsplit_once('@').filter(|_| !Path::new(argument).exists())
    else {
        return Program::from_file(argument, None);
    };
    let parsed = parse_hex(address).and_then(|address| u16::try_from(address).ok());
    let wrong = || error!("--program {argument}: `{address}` is not a hex address up to FFFF");
    Program::from_file(file, Some(parsed.ok_or_else(wrong)?))
}

fn warn_of_overrides(setup: &Setup, scenario: &Scenario, as_run: &Assembly) -> Result<()> {
    if scenario.settings.is_empty() {
        return Ok(());
    }
    let as_set = setup.assembly()?;
    for Edit { name, value, .. } in setup.final_settings(&as_set) {
        if let Some(used) = as_run.overrides(name, value, &as_set) {
            let scenario = &scenario.name;
            warn(&printable(&format!(
                "warning: {name}={value} is not in force: {name} is {used} in scenario {scenario}"
            )));
        }
    }
    Ok(())
}
