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
fn the_end_of_a_hosts_reset_races_a_divider_unless_it_resets_that_too() {
    let setup = "format = 1\nscripts = [\"s.ww\"]\n[host]\ncpu = \"Z80\"\nclock = \"4MHz\"\n\
                 [host.pins]\nA = \"A0..A15\"\nD = \"D0..D7\"\nRESET = \"~RESET\"";
    let lines = (0..16).map(|n| format!("A{n}")).chain((0..8).map(|n| format!("D{n}")));
    let bus = String::from_iter((4..).zip(lines).map(|(pin, net)| format!(" {pin}={net}")));
    for (clear, status) in [("GND", "marginal"), ("CLEAR", "pass")] {
        let card = format!(
            "J1 BUS Conn_02x20 / 1=VCC 2=GND 3=~RESET{bus}
             X1 8MHz CXO_DIP14 / 8=FAST 7=GND 14=VCC
             U1 74LS04 74LS04 / 1=~RESET 2=CLEAR 7=GND 14=VCC
             U2 74LS393 74LS393 / 1=FAST 2={clear} 6=MID 13=MID 12={clear} 8=SLOW 7=GND 14=VCC
             U3 74LS393 74LS393 / 1=SLOW 2=CLEAR 3=OUT 7=GND 14=VCC"
        );
        let (board, _) = check("", &card, setup, "wait 34us");
        assert_eq!(rule(&board, "trec(1CLR)", "U3")["status"], status, "{clear}: {board:#}");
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

#[test]
fn only_monte_carlo_takes_the_seed_and_a_witness_repeats_a_power_up() {
    let unreset = "
        U1 74LS74 74LS74 / 1=VCC 2=BACK 3=CLK 4=VCC 5=Q 6=BACK 10=VCC 11=CLK 12=Q 13=VCC 9=OUT 7=GND 14=VCC";
    let mut seen_by_sim = Vec::new();
    for level in [0, 1] {
        let script = format!("set CLK 0; wait 1us; expect Q {level}; clock CLK 1MHz; wait 3us");
        let whole = |options: &str| check(options, unreset, SCRIPTED, &script).0;
        let sim = |options: &str| {
            on(&format!("sim b.net --setup s.toml {options}"), unreset, SCRIPTED, &script)
        };
        for seed in ["--seed 1", "--seed 2", "--seed 3"] {
            assert_eq!(whole(seed), whole(""));
            let repeated = sim(&format!("--witness expectation {seed}"));
            assert!(repeated.out.contains("fail expectation"), "{repeated:?}");
            seen_by_sim.push(sim(seed).code);
        }
        assert_ne!(whole("--monte-carlo 3 --seed 1"), whole("--monte-carlo 3"));
    }
    assert!(seen_by_sim.contains(&Some(0)) && seen_by_sim.contains(&Some(1)));
}

/// U1's output is unknown, and turns U2 on or off.
const UNKNOWN_DECODER: &str = "
    U1 MYSTERY MYSTERY / 1=ENABLE 2=GND 3=VCC
    U2 74LS125 74LS125 / 1=ENABLE 2=GND 3=BUS 4=GND 5=VCC 6=BUS 7=GND 14=VCC";

#[test]
fn nothing_that_a_part_with_no_model_or_an_unrelated_clock_reaches_is_proved() {
    let script = "set D 0; set CLK 0; wait 1us; set D 1; wait 1us; set CLK 1; wait 1us; set CLK 0";
    let stage = "
        U2 74LS32 74LS32 / 1=D 2=OTHER 3=DATA 7=GND 14=VCC
        U3 74LS74 74LS74 / 1=VCC 2=DATA 3=CLK 4=VCC 5=Q 7=GND 14=VCC";
    for (source, is_proved) in [
        ("U1 74LS04 74LS04 / 1=VCC 2=OTHER 7=GND 14=VCC", true),
        ("U1 MYSTERY MYSTERY / 1=OTHER 2=GND 3=VCC", false),
    ] {
        let (board, _) = check("", &format!("{source}{stage}"), SCRIPTED, script);
        let [setup, width] = ["tsu(1D)", "twH(1CLK)"].map(|name| rule(&board, name, "U3"));
        assert!(setup["status"] == "pass" && setup["proved"] == is_proved, "{setup}");
        assert_eq!(setup["slack_ns"]["bound"].is_number(), is_proved);
        assert_eq!(width["proved"], true, "{width}");
    }
    let (board, _) = check("", HANDSHAKE, SCRIPTED, "clock SLOW 250kHz; clock FAST 4MHz; wait 9us");
    let raced = rule(&board, "tsu(1D)", "U2");
    assert!(raced["proved"] == false && raced["slack_ns"]["bound"].is_null(), "{raced}");
}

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

#[test]
fn a_synchroniser_is_one_cause() {
    let (board, _) =
        check("", HANDSHAKE, SCRIPTED, "clock SLOW 250kHz; clock FAST 4MHz; wait 20us");
    assert_eq!(board["causes"][0]["rules"], serde_json::json!(["tsu(1D)@U2", "th(1D)@U2"]));
}

#[test]
fn an_rc_oscillator_keeps_no_time_with_a_can() {
    let lines = |clock: &str| {
        format!(
            "U1 NE555 NE555 / 1=GND 2=TH 3=TICK 4=VCC 6=TH 7=DIS 8=VCC
             R1 1k R / 1=VCC 2=DIS
             R2 4k7 R / 1=DIS 2=TH
             C1 1n C / 1=TH 2=GND
             X1 4MHz CXO_DIP14 / 8=CAN 7=GND 14=VCC
             J1 OUT Conn_01x02 / 1=CAN 2=GND
             U2 74LS74 x / 1=VCC 2=BACK 3=TICK 4=VCC 5=HALF 6=BACK 10=VCC 11={clock} 12=HALF 13=VCC 9=OUT 7=GND 14=VCC"
        )
    };
    for (clock, status, is_asynchronous) in [("CAN", "marginal", true), ("TICK", "pass", false)] {
        let (board, _) = check("", &lines(clock), SCRIPTED, "wait 60us");
        let setup = rule(&board, "tsu(2D)", "U2");
        assert!(setup["status"] == status && setup["asynchronous"] == is_asynchronous, "{setup}");
    }
}

#[test]
fn a_counter_that_clears_itself_is_marginal_and_counts() {
    // The maker's own divide-by-ten. A stage that went unknown would be a finding on the next one's clock.
    let lines = "U1 74LS93 x / 14=CLK 1=Q0 2=Q1 3=Q3 12=Q0 9=Q1 8=Q2 11=Q3 10=GND 5=VCC";
    let (board, found) = check("", lines, SCRIPTED, "clock CLK 1MHz; wait 30us");
    assert_eq!((board["verdict"].as_str(), found), (Some("marginal"), vec![]));
    // From 7 to 8 a 74LS161 shows 15 for 5 ns, which a typical 74LS00 does not pass.
    let synchronous = "
        U1 74LS161 x / 1=~C 2=CLK 3=GND 4=GND 5=GND 6=GND 7=VCC 9=VCC 10=VCC 11=Q3 13=Q1 8=GND 16=VCC
        U2 74LS00 x / 1=Q1 2=Q3 3=~C 7=GND 14=VCC";
    let (board, found) = check("", synchronous, SCRIPTED, "clock CLK 1MHz; wait 30us");
    assert_eq!(board["verdict"], "marginal");
    assert_found(&found, &["marginal runt", "~C"]);
    // As short a pulse from elsewhere may end before the counter has answered.
    let lines = lines.replace("2=Q1 3=Q3", "2=R 3=R");
    let script = "set R 0; set CLK 0; wait 1us; set R 1; wait 26ns; set R 0; wait 1us";
    assert_eq!(check("", &lines, SCRIPTED, script).0["verdict"], "fail");
}

#[test]
fn a_wide_glitch_on_a_write_strobe_is_found_while_the_ram_is_selected() {
    // From 1 to 2, a slow ripple counter is at 0 for longer than the RAM needs for a write.
    let lines = |select: &str| {
        let tied =
            [2, 3, 4, 5, 6, 7, 8, 9, 10, 21, 23, 24, 25].map(|pin| format!(" {pin}=GND")).concat();
        let data = [11, 12, 13, 15, 16, 17, 18, 19].map(|pin| format!(" {pin}=D{pin}")).concat();
        format!(
            "U1 74LS74 x / 1=~R 2=~Q0 3=CLK 4=VCC 5=Q0 6=~Q0 7=GND 14=VCC
             U4 74LS74 x / 1=~R 2=~Q1 3=~Q0 4=VCC 5=Q1 6=~Q1 7=GND 14=VCC
             U2 74LS32 x / 1=Q0 2=Q1 3=~WE 7=GND 14=VCC
             U3 6264-15 x / 14=GND 28=VCC 26=VCC 20={select} 22=~OE 27=~WE{tied}{data}"
        )
    };
    let script =
        "set ~R 0; set ~OE 1; set ON 0; set OFF 1; wait 1us; set ~R 1; clock CLK 500kHz; wait 9us";
    for (select, glitches) in [("ON", true), ("OFF", false)] {
        let lines = lines(select) + "\nJ1 x Conn_01x02 / 1=ON 2=OFF";
        let (_, found) = check("--set U4.delay=300ns", &lines, SCRIPTED, script);
        let is_glitch =
            |finding: &String| finding.starts_with("fail glitch") && finding.contains("~WE");
        assert_eq!(found.iter().any(is_glitch), glitches, "{found:#?}");
    }
}

#[test]
fn a_miss_that_takes_one_chip_both_fast_and_slow_is_by_arcs() {
    // One gate takes 5.6 to 22 ns, so two are slower than one unless they are fast while it is slow.
    let lines = "
        U1 74LS32 x / 1=IN 2=GND 3=D 4=IN 5=GND 6=K1 9=K1 10=GND 8=K2 7=GND 14=VCC";
    let setup = format!(
        "{SCRIPTED}\n[[rule]]\nname = \"lead\"\nfrom = \"D rises\"\nto = \"K2 rises\"\nat_least = \"2ns\""
    );
    let script = "set IN 0; wait 1us; set IN 1; wait 1us";
    let (board, _) = check("", lines, &setup, script);
    assert_eq!(board["causes"][0]["when"], "arcs", "{board:#}");
    assert_eq!(check("--spread package", lines, &setup, script).0["verdict"], "pass");
}
