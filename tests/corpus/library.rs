//! The part library against IC testers' vectors and KiCad's pinouts.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;
use std::process::Command;

use serde_json::Value;
use wirewrap::{Board, Corner, Level, Time};

use crate::corpus;

fn library() -> Vec<Value> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_wirewrap"));
    let output = command.args(["parts", "--json"]).output().unwrap();
    let library: Value = serde_json::from_slice(&output.stdout).unwrap();
    library["parts"].as_array().unwrap().clone()
}

fn name(part: &Value) -> &str {
    part["name"].as_str().unwrap()
}

fn pins(part: &Value) -> &[Value] {
    part["pins"].as_array().unwrap()
}

/// Whether a grade is of the function that these files number so: `74HC4040` is a `4040`.
fn is_a(part: &Value, function: &str) -> bool {
    let digits = name(part).replace(|c: char| c.is_ascii_alphabetic(), "");
    // The files' 7451 is the first, with no third inputs.
    let other_pins = ["74LS51", "74F51", "74HC51"].contains(&name(part));
    !other_pins && (digits == function || function.len() == 4 && digits == format!("74{function}"))
}

#[test]
#[ignore = "needs WIREWRAP_CORPUS"]
fn every_pin_agrees_with_the_outside_pinouts() {
    let (table, library) = (corpus("vectors/pinouts.tsv"), library());
    let (mut missing, mut wrong) = (BTreeSet::new(), BTreeSet::new());
    for row in table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let [function, number, label, _, theirs] = row[..] else { panic!("{row:?}") };
        let mut grades = library.iter().filter(|part| is_a(part, function)).peekable();
        if grades.peek().is_none() && function.starts_with("74") {
            missing.insert(function);
        }
        for part in grades {
            let pin = &pins(part)[number.parse::<usize>().unwrap() - 1];
            let allowed = match pin["kind"].as_str().unwrap() {
                "input" => "I",
                "output" | "tri-state" | "open-collector" => "OTC",
                "bidirectional" => "BT",
                "power" => "W",
                "unused" => "N",
                _ => "INP",
            };
            let ground = ["GND", "VSS"].contains(&label);
            let our_ground = pin["name"] == "GND" || pin["name"] == "VSS";
            if !allowed.contains(theirs) || ground != our_ground {
                wrong.insert(format!("{function} {pin} is {label}, {theirs}"));
            }
        }
    }
    assert_eq!((missing, wrong), Default::default());
}

#[test]
#[ignore = "needs WIREWRAP_CORPUS"]
fn every_74_series_part_of_the_outside_boards_is_found_as_it_is_written() {
    let table = corpus("kicad/frequency.tsv");
    let rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let mut found = 0;
    for row in rows.filter(|row| row[0].starts_with("74")) {
        for code in row[3].split(' ') {
            let mut command = Command::new(env!("CARGO_BIN_EXE_wirewrap"));
            let output = command.args(["parts", code, "--json"]).output().unwrap();
            assert!(output.status.success(), "{output:?}");
            let parts: Value = serde_json::from_slice(&output.stdout).unwrap();
            let part = &parts["parts"][0];
            assert!(is_a(part, row[0]) && code.contains(name(part)), "{code}: {}", name(part));
            found += 1;
        }
    }
    assert!(found > 40, "only {found} codes were read");
}

/// Files that cannot pass, each with the first vector that fails and the reason.
const WRONG: &[(&str, usize, &str)] = &[
    ("minipro/74123.txt", 4, "it drives the timing pins as logic, and has no R or C"),
    ("smart-ic-tester/74123.txt", 1, "it reads the timing pins as logic, and has no R or C"),
    ("minipro/74323.txt", 19, "with S0 and S1 high the outputs are off, but it expects H"),
    ("minipro/7475.txt", 3, "D moves as G falls, inside the setup time, and it expects the new D"),
    ("smart-ic-tester/74390.txt", 4, "it expects QB to count while it holds CKB low"),
    ("smart-ic-tester/74597.txt", 2, "it loads a stored 1 into the last stage, and expects L"),
    ("minipro/74623.txt", 6, "with both ways on it drives A low, and expects B high"),
    ("minipro/74589.txt", 1, "it holds /OE high, as a 597's clear rests, and expects levels"),
    ("smart-ic-tester/74589.txt", 4, "it holds /OE high, as a 597's clear rests, and expects L"),
    ("minipro/7433.txt", 18, "a NOR gate with both inputs low lets go, but pin 13 expects L"),
    ("smart-ic-tester/74165.txt", 4, "a load shows H at QH at once, but it expects a clock first"),
];

/// Outputs that a file expects before it has set them.
struct Unset {
    file: &'static str,
    vectors: RangeInclusive<usize>,
    pins: &'static [usize],
}

const UNSET: &[Unset] = &[
    // The clear is synchronous, and the clock is still high from the first vector.
    Unset { file: "minipro/74162.txt", vectors: 2..=2, pins: &[11, 12, 13, 14, 15] },
    // It clears the shift register, but first clocks the output latch in its last vector.
    Unset { file: "smart-ic-tester/74595.txt", vectors: 2..=6, pins: &[15, 1, 2, 3, 4, 5, 6, 7] },
];

/// A part must pass whatever state it powers up in.
const SEEDS: RangeInclusive<u64> = 0..=3;

/// One file, for one grade.
struct Trial<'a> {
    part: &'a Value,
    vectors: Vec<Vec<&'a str>>,
    /// Whether the tester reads through pull-ups, drives `X` low, and lowers `C` before its pulse.
    smart: bool,
    unset: Option<&'static Unset>,
}

impl Trial<'_> {
    /// The first vector that fails, from 1, and how.
    fn run(&self, seed: u64) -> Option<(usize, String)> {
        let part = name(self.part).to_owned();
        let board = Board::new("tester", "", move |board| {
            board.place_open(&board.sheet("socket", "the test"), "U1", &part);
        });
        let kind = |pin: usize| pins(self.part)[pin]["kind"].as_str().unwrap();
        let net = |pin: usize| format!("U1.{}", pin + 1);
        let settle = Time::ns(20_000.0);
        let mut failure = None;
        // A tester moves its pins together, so limits are only measured here.
        let ran = board.setup().seed(seed).run(Corner::Max, |bench| {
            for (index, vector) in self.vectors.iter().enumerate() {
                let symbols = || vector.iter().copied().enumerate();
                for (pin, symbol) in symbols() {
                    let level = match (symbol, kind(pin)) {
                        ("0", "input" | "bidirectional") => Level::Low,
                        ("1", "input" | "bidirectional") => Level::High,
                        ("C", _) if self.smart || index == 0 => Level::Low,
                        ("X", "input") if self.smart => Level::Low,
                        ("X", "input") => Level::High,
                        (_, "bidirectional") => Level::Z,
                        _ => continue,
                    };
                    bench.set(&net(pin), level);
                }
                bench.wait(settle);
                for level in [Level::High, Level::Low] {
                    let clocks = symbols().filter(|(_, symbol)| *symbol == "C");
                    clocks.for_each(|(pin, _)| bench.set(&net(pin), level));
                    bench.wait(settle);
                }
                for (pin, symbol) in symbols() {
                    let lets_go = self.smart || kind(pin) == "open-collector";
                    let holds = match symbol {
                        "G" | "V" => kind(pin) == "power",
                        "L" | "H" | "Z" if kind(pin) == "unused" => symbol == "Z",
                        "L" => bench.level(&net(pin)) == Level::Low,
                        "Z" => bench.level(&net(pin)) == Level::Z,
                        "H" => match bench.level(&net(pin)) {
                            Level::Z => lets_go,
                            level => level == Level::High,
                        },
                        _ => true,
                    };
                    let is_unset = self.unset.is_some_and(|unset| {
                        unset.vectors.contains(&(index + 1)) && unset.pins.contains(&(pin + 1))
                    });
                    if !holds && !is_unset {
                        failure = Some((index + 1, format!("pin {} is not {symbol}", pin + 1)));
                        return;
                    }
                }
            }
        });
        ran.unwrap();
        failure
    }
}

#[test]
#[ignore = "needs WIREWRAP_CORPUS"]
fn every_grade_passes_the_testers_vectors() {
    let (index, library) = (corpus("vectors/index.tsv"), library());
    let (mut files, mut trials, mut surprises) = (BTreeSet::new(), 0, BTreeMap::new());
    for row in index.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>()) {
        let file = format!("{}/{}", row[0], row[1]);
        let function = row[1].split(['-', '.']).next().unwrap();
        let text = corpus(&format!("vectors/{file}"));
        let vectors: Vec<Vec<_>> =
            text.lines().skip(1).map(|line| line.split(' ').collect()).collect();
        let wrong_at = WRONG.iter().find(|wrong| wrong.0 == file).map(|wrong| wrong.1);
        for part in library.iter().filter(|part| is_a(part, function)) {
            assert_eq!(pins(part).len(), vectors[0].len(), "{file}");
            let unset = UNSET.iter().find(|unset| unset.file == file);
            let trial = Trial { part, vectors: vectors.clone(), smart: row[0] != "minipro", unset };
            for (seed, failure) in SEEDS.map(|seed| (seed, trial.run(seed))) {
                if failure.as_ref().map(|failure| failure.0) != wrong_at {
                    let surprise = format!("{}, seed {seed}: {failure:?}", name(part));
                    surprises.entry(file.clone()).or_insert(surprise);
                }
            }
            files.insert(file.clone());
            trials += 1;
        }
    }
    println!("{} files, {trials} trials", files.len());
    assert!(surprises.is_empty(), "{surprises:#?}");
    assert!(files.len() > 220, "only {} files were tried", files.len());
}
