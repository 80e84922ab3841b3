//! No verdict hangs on luck: of a phase, of the power-up state, or of a part with no model.

use serde_json::Value;

use crate::kicad::{findings, on};

const SCRIPTED: &str = "format = 1\nscripts = [\"s.ww\"]";

/// The JSON of a board's check, and its findings.
fn check(options: &str, lines: &str, setup: &str, script: &str) -> (Value, Vec<String>) {
    let done = on(&format!("check b.net --setup s.toml --json {options}"), lines, setup, script);
    assert_ne!(done.code, Some(2), "{done:?}");
    (done.json()["boards"][0].clone(), findings(&done))
}

#[track_caller]
fn rule<'a>(board: &'a Value, name: &str, part: &str) -> &'a Value {
    let mut rules = board["rules"].as_array().unwrap().iter();
    rules.find(|rule| rule["rule"] == name && rule["part"] == part).unwrap()
}

#[track_caller]
fn assert_found(found: &[String], words: &[&str]) {
    let has_all = |finding: &String| words.iter().all(|word| finding.contains(word));
    assert!(found.iter().any(has_all), "{words:?} in {found:#?}");
}

/// DATA toggles on one clock. U2 brings it into the time of another, and only then does the second
/// half of U1 take it, a whole period of FAST after it changed at the soonest.
const HANDSHAKE: &str = "
    U1 74LS74 74LS74 / 1=VCC 2=BACK 3=SLOW 4=VCC 5=DATA 6=BACK 10=VCC 11=TAKE 12=DATA 13=VCC 9=OUT 7=GND 14=VCC
    U2 74LS74 74LS74 / 1=VCC 2=DATA 3=FAST 4=VCC 5=FIRST 10=VCC 11=FAST 12=FIRST 13=VCC 9=TAKE 7=GND 14=VCC";

#[test]
fn a_race_between_clocks_is_marginal_at_any_phase_and_a_handshake_is_no_race() {
    // DATA changes 13 to 25 ns after SLOW rises, and FAST rises 125 ns after that plus the wait.
    for wait in ["1ns", "100ns", "155ns"] {
        let script = format!("clock SLOW 250kHz; wait {wait}; clock FAST 4MHz; wait 20us");
        let (board, _) = check("", HANDSHAKE, SCRIPTED, &script);
        assert_eq!(board["verdict"], "marginal", "{wait}: {board:#}");
        let first = rule(&board, "tsu(1D)", "U2");
        assert!(first["status"] == "marginal" && first["asynchronous"] == true, "{first}");
        assert_eq!(first["slack_ns"]["predicted"], -first["limit_ns"].as_f64().unwrap());
        for guarded in [rule(&board, "tsu(2D)", "U2"), rule(&board, "tsu(2D)", "U1")] {
            assert!(guarded["status"] == "pass" && guarded["asynchronous"] == false, "{guarded}");
        }
    }
}

#[test]
fn a_fight_in_a_range_of_phases_fails() {
    // Started together the two enables take turns, but nothing keeps them so.
    let lines = "
        X1 1MHz CXO_DIP14 / 8=A 7=GND 14=VCC
        X2 1MHz CXO_DIP14 / 8=B 7=GND 14=VCC
        U1 74LS125 74LS125 / 1=A 2=GND 3=BUS 7=GND 14=VCC
        U2 74LS126 74LS126 / 1=B 2=VCC 3=BUS 7=GND 14=VCC";
    assert_found(&check("", lines, SCRIPTED, "wait 5us").1, &["fail contention"]);
}

#[test]
fn a_one_shot_that_releases_wait_is_marginal_whatever_its_resistor() {
    let setup = "format = 1\nscripts = [\"s.ww\"]\n[host]\ncpu = \"Z80\"\nclock = \"4MHz\"\n\
                 [host.pins]\nA = \"A0..A15\"\nD = \"D0..D7\"\nIORQ = \"~IORQ\"\nWAIT = \"~WAIT\"";
    let lines = (0..16).map(|n| format!("A{n}")).chain((0..8).map(|n| format!("D{n}")));
    let bus = String::from_iter((5..).zip(lines).map(|(pin, net)| format!(" {pin}={net}")));
    // Each step adds about 23 ns to 2.3 us, so together they cross a whole period of the clock.
    for ohms in (10_000..11_200).step_by(100).chain([10_004, 10_008]) {
        let card = format!(
            "J1 BUS Conn_02x20 / 1=VCC 2=GND 3=~IORQ 4=~WAIT{bus}
             U1 74LS123 74LS123 / 1=~IORQ 2=VCC 3=VCC 4=~WAIT 14=CX 15=RX 8=GND 16=VCC
             R1 {ohms} R / 1=VCC 2=RX
             C1 470p C / 1=RX 2=CX"
        );
        let (board, _) = check("", &card, setup, "out 10 55");
        assert_eq!(board["verdict"], "marginal", "{ohms}: {board:#}");
        let mut rules = board["rules"].as_array().unwrap().iter();
        assert!(rules.any(|rule| rule["part"] == "HOST" && rule["asynchronous"] == true), "{ohms}");
    }
}

#[test]
fn every_store_is_tried_both_ways_whatever_the_seed() {
    let pair = "
        U1 74LS74 74LS74 / 1=CLEAR 2=GND 3=GND 4=VCC 5=A 10=VCC 11=GND 12=GND 13=CLEAR 9=B 7=GND 14=VCC
        U2 74LS86 74LS86 / 1=A 2=B 3=OUT 7=GND 14=VCC";
    let latch = "U1 74LS00 74LS00 / 1=VCC 2=OUT 3=Q 4=Q 5=CLEAR 6=OUT 7=GND 14=VCC";
    for seed in ["--seed 0", "--seed 1", "--seed 2"] {
        for (lines, level) in [(pair, 0), (latch, 1)] {
            let script = format!("set CLEAR 1; wait 1us; expect OUT {level}");
            let (_, found) = check(seed, lines, SCRIPTED, &script);
            assert_found(&found, &["fail expectation", "power-up state of U1"]);
            let cleared = format!("set CLEAR 0; wait 1us; {script}");
            assert_eq!(check(seed, lines, SCRIPTED, &cleared).0["verdict"], "pass");
        }
    }
}

/// U1's output is unknown, and turns U2 on or off.
const UNKNOWN_DECODER: &str = "
    U1 MYSTERY MYSTERY / 1=ENABLE 2=GND 3=VCC
    U2 74LS125 74LS125 / 1=ENABLE 2=GND 3=BUS 4=GND 5=VCC 6=BUS 7=GND 14=VCC";

#[test]
fn what_follows_from_a_part_with_no_model_is_incomplete() {
    let (board, found) = check("", UNKNOWN_DECODER, SCRIPTED, "wait 1us; expect BUS 1");
    assert_eq!(board["verdict"], "incomplete", "{found:#?}");
    assert_found(&found, &["marginal expectation", "not modelled: U1"]);
    assert!(!found.iter().any(|finding| finding.starts_with("fail")), "{found:#?}");
}

#[test]
fn a_real_fault_beside_a_part_with_no_model_still_fails() {
    let lines = format!(
        "{UNKNOWN_DECODER}\nU3 74LS125 74LS125 / 1=ON 2=GND 3=FAR 4=ON 5=VCC 6=FAR 7=GND 14=VCC"
    );
    let (board, found) = check("", &lines, SCRIPTED, "set ON 0; wait 1us; expect BUS 1");
    assert_eq!(board["verdict"], "fail");
    assert_found(&found, &["fail contention", "FAR"]);
}

#[test]
fn a_spare_one_shot_needs_no_timing_parts() {
    let lines = "
        U1 74LS123 74LS123 / 1=GND 2=IN 3=VCC 13=OUT 14=CX 15=RX 9=GND 10=GND 11=GND 8=GND 16=VCC
        R1 10k R / 1=VCC 2=RX
        C1 470p C / 1=RX 2=CX";
    let script = "set IN 0; wait 1us; set IN 1; wait 1us; expect OUT 1; wait 3us; expect OUT 0";
    let (board, found) = check("", lines, SCRIPTED, script);
    assert_eq!(board["verdict"], "pass", "{found:#?}");
}

#[test]
fn a_chip_that_no_supply_reaches_fails() {
    let board = |pins: &str, more: &str| {
        let lines = format!(
            "J1 POWER Conn_01x02 / 1=+5V 2=GND
             U2 74LS04 74LS04 / 1=IN 2=OUT {pins}
             C1 100n C / 1=LOCAL 2=GND
             C2 10u C / 1=LOCAL 2=GND
             {more}"
        );
        check("", &lines, SCRIPTED, "set IN 0; wait 1us; expect OUT 1")
    };
    for pins in ["7=GND 14=LOCAL", "7=LOCAL 14=+5V"] {
        assert_found(&board(pins, "").1, &["fail supply", "U2", "no supply feeds"]);
    }
    for feed in ["FB1 600R Ferrite_Bead / 1=+5V 2=LOCAL", "U9 LM7805 LM7805 / 1=RAW 2=GND 3=LOCAL"]
    {
        assert_ne!(board("7=GND 14=LOCAL", feed).0["verdict"], "fail", "{feed}");
    }
    assert_ne!(board("7=GND 14=VCC", "").0["verdict"], "fail", "hidden pins");
}
