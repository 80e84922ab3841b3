//! Faults are planted, and then found by doing what `diagnose` advises.
//!
//! The faulty board is run with a seed of its own, and what the simulator leaves unknown is given
//! definite levels. Slow chips and dried capacitors get other values than those that `diagnose` tries.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use serde_json::Value;
use wirewrap::{Board, Farads, Repairer, Setup};

const MOST_STEPS: usize = 20;

struct Dice(u64);

impl Dice {
    fn below(&mut self, count: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % count
    }
}

/// Two bytes and then a third at each address, each read after all are written. `?` is for a byte.
fn memory_test(before: &str, addresses: &[u16]) -> String {
    let mut script = before.replace(';', "\n") + "\n";
    for bytes in [[0x5A, 0xA5, 0x3C, 0xC3], [0xA5, 0x5A, 0xC3, 0x3C]] {
        let writes =
            addresses.iter().zip(bytes).map(|(at, byte)| format!("write {at:04X} {byte:02X}\n"));
        script.extend(writes.chain(addresses.iter().map(|at| format!("read {at:04X} expect ?\n"))));
    }
    script.trim_start().to_owned()
}

/// A board with one fault, as its repairer meets it.
struct Patient {
    setup: Setup,
    dice: Dice,
    /// The level that its unknown and its floating lines have, unless they have either.
    leanings: [Option<bool>; 2],
}

impl Patient {
    /// What the board shows at each observation. None if it hangs or cannot be run.
    fn observe(&mut self, repairer: &Repairer, script: &str) -> Option<Vec<String>> {
        let seen = self.setup.observe(repairer, &script.replace('?', "0")).ok()?;
        let mut definite = |seen: String| {
            if !seen.is_empty() && seen.chars().all(|level| "01xz".contains(level)) {
                let mut bit = |level| match "xz".find(level) {
                    Some(kind) => self.leanings[kind].unwrap_or(self.dice.below(2) == 1),
                    None => level == '1',
                };
                let byte = seen.chars().fold(0, |byte, level| byte << 1 | u8::from(bit(level)));
                return Some(if seen.len() == 1 {
                    byte.to_string()
                } else {
                    format!("{byte:02X}")
                });
            }
            let readings = Vec::from_iter(seen.split_whitespace());
            Some(readings.get(self.dice.below(readings.len().max(1)))?.to_string())
        };
        seen.into_iter().map(&mut definite).collect()
    }
}

fn filled(script: &str, seen: &[String]) -> String {
    seen.iter().fold(script.to_owned(), |script, seen| script.replacen('?', seen, 1))
}

#[derive(Debug)]
struct Repair {
    kind: String,
    /// The script at which the true chip was not among the suspects, if there was one.
    lost: Option<String>,
    steps: usize,
    /// How many parts were suspected at first, and at last.
    parts: [usize; 2],
}

fn suspects(diagnosis: &Value) -> BTreeSet<&str> {
    diagnosis["suspects"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["part"].as_str().unwrap())
        .collect()
}

fn repair(
    repairer: &mut Repairer,
    patient: &mut Patient,
    part: &str,
    mut script: String,
) -> Repair {
    let mut repair = Repair { kind: String::new(), lost: None, steps: 0, parts: [0; 2] };
    loop {
        let diagnosis: Value = serde_json::from_str(&repairer.json(&script).unwrap()).unwrap();
        let (parts, next) = (suspects(&diagnosis), &diagnosis["next"]);
        repair.parts[usize::from(repair.steps > 0)..].fill(parts.len());
        if !parts.contains(part) {
            repair.lost = Some(format!("sound: {}, {parts:?}\n{script}", diagnosis["sound"]));
        }
        if repair.steps == MOST_STEPS {
            println!("No end, with {parts:?}:\n{script}");
        }
        if repair.lost.is_some() || next.is_null() || repair.steps == MOST_STEPS {
            return repair;
        }
        let test = next["test"].as_array().unwrap().iter();
        script.extend(test.map(|line| format!("{}\n", line.as_str().unwrap())));
        let (asked, _) = next["readings"][0]["line"].as_str().unwrap().rsplit_once(' ').unwrap();
        let any = if asked.starts_with("probe") { "low" } else { "00" };
        let Some(seen) = patient.observe(repairer, &format!("{script}{asked} {any}")) else {
            return repair;
        };
        script += &format!("{asked} {}\n", seen.last().unwrap());
        repair.steps += 1;
    }
}

/// Plants faults, as many of each kind as can be, until so many have shown in the script.
fn repairs(name: &str, setup: &Setup, script: &str, count: usize) -> Vec<Repair> {
    let mut repairer = Repairer::new(setup.clone());
    let mut hasher = DefaultHasher::new();
    (name, std::env::var("SEED").ok()).hash(&mut hasher);
    let mut dice = Dice(hasher.finish());
    let mut healthy =
        Patient { setup: setup.clone().seed(99), dice: Dice(1), leanings: [None, Some(true)] };
    let usual = healthy.observe(&repairer, script).unwrap();
    let verdict: Value =
        serde_json::from_str(&repairer.json(&filled(script, &usual)).unwrap()).unwrap();
    assert!(verdict["sound"] == true && suspects(&verdict).is_empty(), "{name}: {verdict}");

    let mut kinds = BTreeMap::<String, Vec<[String; 2]>>::new();
    for [part, kind, setting] in repairer.faults(&filled(script, &usual)).unwrap() {
        kinds.entry(kind).or_default().push([part, setting]);
    }
    let mut done = Vec::new();
    while done.len() < count && !kinds.is_empty() {
        let kind = kinds.keys().nth(dice.below(kinds.len())).unwrap().clone();
        let faults = kinds.get_mut(&kind).unwrap();
        let [part, setting] = faults.swap_remove(dice.below(faults.len()));
        kinds.retain(|_, faults| !faults.is_empty());
        let (target, value) = setting.split_once('=').unwrap();
        let value = match &*kind {
            "Slow" => format!("{}%", 300 + 100 * dice.below(18)),
            "Dried" => Farads(value.parse::<Farads>().unwrap().0 * 0.6).to_string(),
            _ => value.to_owned(),
        };
        let seed = 1 + dice.below(1 << 20) as u64;
        let unknown = [None, None, Some(false), Some(true)][dice.below(4)];
        let floating = [None, Some(true), Some(true), Some(true)][dice.below(4)];
        let setup = setup.clone().seed(seed).set(target, &value);
        let mut patient = Patient { setup, dice: Dice(seed), leanings: [unknown, floating] };
        if let Some(seen) = patient.observe(&repairer, script).filter(|seen| *seen != usual) {
            let mut repair = repair(&mut repairer, &mut patient, &part, filled(script, &seen));
            println!(
                "{name} {target}={value} --seed {seed}: {} steps, {:?} parts",
                repair.steps, repair.parts
            );
            repair.lost.iter().for_each(|script| println!("LOST {part}: {script}"));
            repair.kind = kind;
            done.push(repair);
        }
    }
    done
}

fn median(numbers: impl Iterator<Item = usize>) -> usize {
    let mut numbers = Vec::from_iter(numbers);
    numbers.sort_unstable();
    numbers[numbers.len() / 2]
}

/// Prints the figures, and holds them to what the docs promise.
#[track_caller]
fn assert_found(all: &[Repair]) {
    let count = |test: fn(&Repair) -> bool| all.iter().filter(|it| test(it)).count();
    let mut kinds = BTreeMap::<&str, usize>::new();
    all.iter().for_each(|repair| *kinds.entry(&repair.kind).or_default() += 1);
    let steps = median(all.iter().map(|it| it.steps));
    println!("{} faults: {kinds:?}", all.len());
    println!("true chip left out: {}", count(|it| it.lost.is_some()));
    println!("steps: median {steps}, most {:?}", all.iter().map(|it| it.steps).max());
    println!("five steps or fewer: {}", count(|it| it.steps <= 5));
    println!(
        "parts at first and at last: medians {:?}",
        [0, 1].map(|at| median(all.iter().map(|it| it.parts[at])))
    );
    println!(
        "one part left: {}, at most three: {}",
        count(|it| it.parts[1] == 1),
        count(|it| it.parts[1] <= 3)
    );
    assert_eq!(count(|it| it.lost.is_some()), 0, "the true chip was left out");
    assert!(steps <= 5 && count(|it| it.steps == MOST_STEPS) == 0);
}

fn example(name: &str) -> Setup {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples").join(name);
    Board::from_kicad(path.with_extension("net"), Some(&path.with_extension("toml")))
        .unwrap()
        .setup()
}

fn card(count: usize) -> Vec<Repair> {
    repairs("card", &example("kicad/card"), &memory_test("", &[0x2AAA, 0x3555]), count)
}

/// A counter with a reset, and a decoder and gates behind it. It has no host.
fn counter(count: usize) -> Vec<Repair> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("counter.net");
    std::fs::write(&path, crate::kicad::netlist(crate::diagnose::COUNTER)).unwrap();
    let tick = "set CLK 1\nwait 100ns\nset CLK 0\nwait 100ns\nexpect ODD ?\nexpect LATE ?\n";
    let script =
        format!("set CLK 0\nset CLEAR 0\nwait 100ns\nset CLEAR 1\nwait 100ns\n{}", tick.repeat(8));
    repairs("counter", &Board::from_kicad(path, None).unwrap().setup(), &script, count)
}

#[test]
fn some_are_found_in_a_card_and_in_a_board_with_no_host() {
    let all = Vec::from_iter(card(6).into_iter().chain(counter(14)));
    assert_eq!(all.len(), 20);
    assert_found(&all);
}

mod thorough {
    use super::*;
    use crate::netlists;

    #[test]
    #[ignore = "slow"]
    fn every_one_is_found_in_a_card() {
        assert_found(&card(usize::MAX));
    }

    #[test]
    #[ignore = "slow"]
    fn every_one_is_found_in_a_board_with_no_host() {
        assert_found(&counter(usize::MAX));
    }

    #[test]
    #[ignore = "slow"]
    fn some_are_found_in_a_computer() {
        let script = memory_test(
            "write 8003 FF;write 8001 69;read 8001 expect ?;read E000 expect ?",
            &[0x2AAA, 0x5555],
        );
        assert_found(&repairs("computer", &example("computer/computer"), &script, 30));
    }

    fn trs80(folder: &Path, corpus: PathBuf) -> Setup {
        let setup = "[host]\ncpu = 'Z80'\nsocket = 'Z40'
            [jumpers]\nZ71 = '1-16,3-14,5-12'\nZ3 = '2-15,3-14,4-13,5-12,6-11,7-10,8-9'";
        std::fs::write(folder.join("s.toml"), setup).unwrap();
        let board =
            Board::from_kicad(corpus.join("boards/trs80.kicad_pcb"), Some(&folder.join("s.toml")));
        board.unwrap().setup()
    }

    /// `BOARD=name` chooses some, and `SEED=word` other faults. The TRS-80 needs `WIREWRAP_CORPUS`.
    #[test]
    #[ignore = "slow"]
    fn two_hundred_are_found_in_the_built_in_boards_and_the_trs80() {
        let (low, high) = ([0x5555, 0xAAAA], [0x9555, 0xEAAA]);
        let pia = "write 8005 00\nwrite 8004 FF\nwrite 8005 04\nwrite 8004 5A\nread 8004 expect ?
write 8004 A5\nread 8004 expect ?\nread 8005 expect ?\nwrite 8008 03\nwrite 8008 15
read 8008 expect ?\nwrite 800A 03\nwrite 800A 15\nread 800A expect ?\n";
        let track = "write 37ED 69;read 37ED expect ?";
        let boards = [
            (
                netlists::mem6809(),
                memory_test("write EFC0 03;read EFC0 expect ?", &[0x8AAA, 0x9555]),
            ),
            (netlists::eti_dram_1983(), memory_test("", &low)),
            (netlists::eti_gnos_ex(), memory_test("", &low)),
            (netlists::eti_dram_1985(), memory_test("", &low)),
            (netlists::caac08(), memory_test("out 78 60", &[0x1555, 0xEAAA])),
            (netlists::eg3014(), memory_test(track, &high)),
            (netlists::eg3020(), memory_test("out F8 04;in F9 expect ?", &high[..1])),
            (netlists::eg3021(), memory_test("", &[0x37ED, 0x37EE])),
            (netlists::eg3022(), memory_test("out 78 69;in 78 expect ?", &high[..1])),
            (netlists::mek68io(), pia.to_owned()),
        ];
        let mut boards = Vec::from_iter(
            boards.map(|(it, script)| (it.name().to_owned(), it.setup(), script, 18)),
        );
        let folder = tempfile::tempdir().unwrap();
        if let Some(corpus) = std::env::var_os("WIREWRAP_CORPUS") {
            let script = memory_test("write 3C00 41;read 3C00 expect ?", &[0x5555, 0x6AAA]);
            boards.push(("trs80".to_owned(), trs80(folder.path(), corpus.into()), script, 20));
        }
        boards.retain(|(name, ..)| name.contains(&std::env::var("BOARD").unwrap_or_default()));
        let all = boards
            .iter()
            .flat_map(|(name, setup, script, count)| repairs(name, setup, script, *count));
        assert_found(&Vec::from_iter(all));
    }
}
