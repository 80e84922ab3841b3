//! The command line: one file a command.

mod boards;
mod boot;
mod capture;
mod check;
mod completions;
mod explain;
mod framing;
mod init;
mod parts;
mod select;
mod show;
mod sim;
mod sweep;
mod timing;
mod verilog;

use std::io::{ErrorKind, Write};
use std::process::ExitCode;
use std::sync::atomic::Ordering;

use clap::{Parser, Subcommand};
use indicatif::{ProgressBar, ProgressStyle};

use crate::bench::{Board, INTERRUPTED};
use crate::error::Result;

/// Gate-level simulator, timing checker and Verilog generator for TTL boards.
#[derive(Parser)]
#[command(name = "wirewrap", version, after_help = EXIT_CODES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXIT_CODES: &str =
    "Exit 0: all holds. Exit 1: the board fails. Exit 2: the call or its input is wrong.";

#[derive(Subcommand)]
enum Command {
    /// List the boards
    Boards(boards::Boards),
    /// Describe a board: its parts, nets, variants, scenarios and what can be set
    Show(show::Show),
    /// Guess a setup file for a PCB or a netlist
    Init(init::Init),
    /// List the part library, or give one part's pins and figures
    Parts(parts::Parts),
    /// Run every scenario with fast, typical and slow parts, and print the timing margins
    Check(check::Check),
    /// Work out each clock's top rate and the hold margins, with no script
    Timing(timing::Timing),
    /// Run one scenario or script, and optionally write a trace
    Sim(sim::Sim),
    /// Power a computer up, and let it run its own ROMs
    Boot(boot::Boot),
    /// Show the two paths of a rule, or the causes of a finding
    Explain(explain::Explain),
    /// Check a board at each value of one or two settings; exits 1 only if none works
    Sweep(sweep::Sweep),
    /// Export a board as Verilog
    Verilog(verilog::Verilog),
    /// Hold a logic analyser's recording to the rules of a part or host
    Capture(capture::Capture),
    /// Print a script that makes your shell complete commands, options and boards
    Completions(completions::Completions),
}

/// Whether the board held, for a command that ran to its end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Held {
    Yes,
    No,
}

impl From<bool> for Held {
    fn from(held: bool) -> Self {
        if held { Self::Yes } else { Self::No }
    }
}

/// Runs the whole command line on these boards. Call it from your own `main`.
///
/// ```no_run
/// # fn draw(_: &wirewrap::Drawing) {}
/// fn main() -> std::process::ExitCode {
///     wirewrap::main(&[wirewrap::Board::new("card", "my memory card", draw)])
/// }
/// ```
pub fn main(boards: &[Board]) -> ExitCode {
    const BY_CTRL_C: u8 = 130;
    let command = Arguments::parse().command;
    // Without a handler, Ctrl-C still ends the program; only a partial trace is lost.
    let _ = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(BY_CTRL_C.into());
        }
    });
    let result = match command {
        Command::Boards(command) => command.run(boards),
        Command::Show(command) => command.run(boards),
        Command::Parts(command) => command.run(boards),
        Command::Init(command) => command.run(),
        Command::Check(command) => command.run(boards),
        Command::Timing(command) => command.run(boards),
        Command::Sim(command) => command.run(boards),
        Command::Boot(command) => command.run(boards),
        Command::Explain(command) => command.run(boards),
        Command::Sweep(command) => command.run(boards),
        Command::Verilog(command) => command.run(boards),
        Command::Capture(command) => command.run(boards),
        Command::Completions(command) => command.run(boards),
    };
    if let Err(error) = &result {
        warn(&format!("error: {error}"));
    }
    ExitCode::from(match result {
        _ if INTERRUPTED.load(Ordering::Relaxed) => BY_CTRL_C,
        Ok(Held::Yes) => 0,
        Ok(Held::No) => 1,
        Err(_) => 2,
    })
}

/// Writes results. A reader that has gone, as `head` does, leaves the verdict as it is.
fn print(text: &str) -> Result<()> {
    match anstream::stdout().write_all(text.as_bytes()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(error!("cannot write the output: {cause}"))
        }
        _ => Ok(()),
    }
}

fn warn(line: &str) {
    // There is nowhere left to report a failure of stderr.
    let _ = writeln!(anstream::stderr(), "{line}");
}

/// Does work of so many steps, with a bar on stderr if that is a terminal.
fn progress<T>(steps: usize, what: &str, work: impl FnOnce(&(dyn Fn() + Sync)) -> T) -> T {
    let bar = bar(steps as u64, what);
    let result = work(&|| bar.inc(1));
    bar.finish_and_clear();
    result
}

/// A bar that shows once it first moves, if stderr is a terminal.
fn bar(steps: u64, what: &str) -> ProgressBar {
    let bar = if steps == 0 { ProgressBar::hidden() } else { ProgressBar::new(steps) };
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%, {eta} left");
    bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_message(what.to_owned())
}
