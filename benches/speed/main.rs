//! Runs wirewrap and Icarus Verilog on the same circuits and stimulus, and prints ratios of CPU time.
//!
//! `cargo bench --bench speed -- [WORD…]` runs the rows that have one of these words in their names.
//! `verilator` adds Verilator's times. docs/speed.md gives the method.

mod copies;
mod iscas;
mod measure;
mod slices;
mod traffic;

use std::ops::Range;
use std::path::Path;
use std::process::ExitCode;

use measure::{AS_WIREWRAP, Folder, in_turns};
use wirewrap::{Board, boards};

/// Each with the addresses of its RAM.
const BOARDS: [(&str, Range<u32>); 3] =
    [("mem6809", 0x8000..0xA000), ("eti-dram-1985", 0x2000..0xB000), ("eg3014", 0x8000..0x1_0000)];
const PASSES: usize = 40;
/// Each with its number of vectors.
const ISCAS: [(&str, usize); 3] = [("c6288", 1000), ("c7552", 5000), ("s5378", 10_000)];

fn benchmark_boards() -> Vec<Board> {
    let read = |name| {
        let corpus = std::env::var_os("WIREWRAP_CORPUS")?;
        std::fs::read_to_string(Path::new(&corpus).join(format!("bench/{name}.bench"))).ok()
    };
    let iscas =
        ISCAS.iter().filter_map(|&(name, vectors)| Some(iscas::board(name, &read(name)?, vectors)));
    boards::all().into_iter().chain([1, 10].map(copies::board)).chain(iscas).collect()
}

/// One row for the run as it is, and one with every net going to VCD.
fn race(folder: &Folder, board: &str, stimulus: &str, verilator: bool) {
    folder.wirewrap(&format!("verilog {board} --style timed --plain -o . {stimulus}"));
    let sources = format!("ww_parts.v {0}.v tb_{0}.v", board.replace('-', "_"));
    folder.run("iverilog", &format!("-g2005 -o bench {sources}"));
    for (label, wave, dump) in [("", "", ""), (", VCD", "--wave ours.vcd", "+vcd=theirs.vcd")] {
        let [ours, icarus] = in_turns([
            &|| folder.wirewrap(&format!("sim {board} --stats {stimulus} {wave}")),
            &|| folder.bench("vvp", &format!("-n bench {dump}")),
        ]);
        let verilator = match verilator && label.is_empty() {
            true => folder
                .verilator(&sources)
                .map_or("no result".to_owned(), |run| format!("{:.2}", run.cpu)),
            false => String::new(),
        };
        println!(
            "| {board}{label} | {:.3} | {:.2} | {:.1}× | {:.1} | {:.2} | {:.0} | {verilator} |",
            ours.cpu,
            icarus.cpu,
            icarus.cpu / ours.cpu,
            ours.figure("transitions") / ours.cpu / 1e6,
            ours.figure("simulated_s") / ours.cpu,
            ours.figure("peak_mb"),
        );
    }
}

fn two_cores(folder: &Folder) {
    for command in
        ["sweep mem6809 --vary clock=0.8MHz..1.15MHz:50kHz", "check mem6809 --monte-carlo 60"]
    {
        let [one, two] =
            in_turns([&|| folder.on_threads(1, command), &|| folder.on_threads(2, command)])
                .map(|run| run.wall);
        println!("{command}: {one:.2} s on one core, {two:.2} s on two, {:.2}×", one / two);
    }
}

fn start_up(folder: &Folder) {
    for board in boards::all() {
        let [run] = in_turns([&|| folder.wirewrap(&format!("sim {} --for 1us", board.name()))]);
        let peak = |time| {
            folder
                .wirewrap(&format!("sim {} --for {time} --wave t.fst", board.name()))
                .figure("peak_mb")
        };
        let (name, start, short, long) =
            (board.name(), run.wall * 1e3, peak("50ms"), peak("500ms"));
        println!(
            "{name}: starts in {start:.1} ms; traced, {short:.0} MB for 50 ms and {long:.0} MB for 500"
        );
    }
}

fn scaling(folder: &Folder) {
    folder.write("traffic.ww", &traffic::script(&BOARDS[2].1, PASSES / 2));
    let run = |copies| folder.wirewrap(&format!("sim eg3014x{copies} --stats --script traffic.ww"));
    let [one, ten] =
        in_turns([&|| run(1), &|| run(10)]).map(|run| run.cpu * 1e9 / run.figure("transitions"));
    println!(
        "a transition: {one:.1} ns with one copy of eg3014, {ten:.1} ns with ten, {:.2}×",
        ten / one
    );
}

/// A Z80 program formats a track, writes a sector and reads it back, which takes several turns of 200 ms.
fn revolution(folder: &Folder) {
    folder.write("disk.hex", include_str!("../../programs/disk-z80.hex"));
    folder.write("result.ww", "read 4000 expect 00");
    for (board, start, density) in
        [("eg3014", 10, "FM"), ("eg3021", 10, "FM"), ("eg3021", 18, "MFM")]
    {
        let [run] = in_turns([&|| {
            folder.write("new.dmk", "");
            folder.wirewrap(&format!(
                "sim {board} --stats --attach drive0=new.dmk:rw --program disk.hex@{start} --script result.ww"
            ))
        }]);
        println!(
            "{board}, {density}: {:.2} s for a revolution",
            run.cpu * 0.2 / run.figure("simulated_s")
        );
    }
}

fn whole_check(folder: &Folder) {
    let names = Vec::from_iter(boards::all().iter().map(|board| board.name().to_owned())).join(" ");
    let [run] = in_turns([&|| folder.on_threads(2, &format!("check {names}"))]);
    println!("check of every board: {:.1} s on two cores", run.wall);
}

fn static_timing(folder: &Folder) {
    for chips in [200, 600, 2000] {
        folder.write("slices.net", &slices::netlist(chips));
        let [run] = in_turns([&|| folder.wirewrap("timing slices.net --set loads=off")]);
        println!("timing of {chips} chips: {:.2} s, {:.0} MB", run.cpu, run.figure("peak_mb"));
    }
}

fn main() -> ExitCode {
    if std::env::var_os(AS_WIREWRAP).is_some() {
        let code = wirewrap::main(&benchmark_boards());
        measure::print_peak_memory();
        return code;
    }
    let mut words: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let verilator = words.extract_if(.., |word| word == "verilator").count() > 0;
    let wanted = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));

    println!(
        "| Circuit | wirewrap, s | Icarus, s | Ratio | M transitions/s | × real time | MB | Verilator, s |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    for (board, ram) in BOARDS.iter().filter(|(board, _)| wanted(board)) {
        let folder = Folder::new();
        folder.write("traffic.ww", &traffic::script(ram, PASSES));
        race(&folder, board, "--script traffic.ww", verilator);
    }
    let loaded = benchmark_boards();
    for (name, _) in ISCAS.iter().filter(|(name, _)| wanted(name)) {
        match loaded.iter().any(|board| board.name() == *name) {
            true => race(&Folder::new(), name, "", verilator),
            false => println!("| {name} | needs bench/{name}.bench in WIREWRAP_CORPUS |"),
        }
    }
    println!();
    for (name, measure) in [
        ("cores", two_cores as fn(&Folder)),
        ("start-up", start_up),
        ("copies", scaling),
        ("revolution", revolution),
        ("check", whole_check),
        ("timing", static_timing),
    ] {
        if wanted(name) {
            measure(&Folder::new());
        }
    }
    ExitCode::SUCCESS
}
