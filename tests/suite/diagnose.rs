//! `diagnose` on small boards, with what they would do worked out on paper. planted.rs has the rest.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::common::*;
use crate::kicad::on;

/// ODD is high in counts 1 and 3 of every eight. LATE is high from 4 to 7.
pub const COUNTER: &str = "
    U1 74LS161 74LS161 / 1=CLEAR 2=CLK 3=GND 4=GND 5=GND 6=GND 7=VCC 9=VCC 10=VCC 14=Q0 13=Q1 12=Q2 8=GND 16=VCC
    U2 74LS138 74LS138 / 1=Q0 2=Q1 3=Q2 4=GND 5=GND 6=VCC 14=Y1 12=Y3 8=GND 16=VCC
    U3 74LS00 74LS00 / 1=Y1 2=Y3 3=ODD 7=GND 14=VCC
    U4 74LS04 74LS04 / 1=Q2 2=EARLY 3=EARLY 4=LATE 7=GND 14=VCC";

const CHAIN: &str = "
    U1 74LS04 74LS04 / 1=IN 2=A 7=GND 14=VCC
    U2 74LS04 74LS04 / 1=A 2=B 7=GND 14=VCC
    U3 74LS04 74LS04 / 1=B 2=OUT 7=GND 14=VCC
    U4 74LS04 74LS04 / 1=OTHER 2=FAR 7=GND 14=VCC";

/// Nothing resets it.
const TOGGLE: &str = "U1 74LS74 74LS74 / 1=VCC 2=BACK 3=CLK 4=VCC 5=Q 6=BACK 7=GND 14=VCC";

fn json(done: Finished) -> Value {
    let found = done.json();
    assert_eq!(done.code, Some((found["sound"] != true).into()), "{done:?}");
    found
}

fn of(lines: &str, script: &str) -> Value {
    json(on("diagnose b.net --script s.ww --json", lines, "", script))
}

fn on_example(name: &str, arguments: &str, script: &str) -> Finished {
    let path = format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"));
    let arguments = format!("{arguments} {path}.net --setup {path}.toml --script s.ww");
    wirewrap(&arguments, &[("s.ww", script.replace(';', "\n").as_bytes())])
}

fn of_card(script: &str) -> Value {
    json(on_example("kicad/card", "diagnose --json", script))
}

fn words<'a>(list: &'a Value, key: &str) -> BTreeSet<&'a str> {
    list.as_array().unwrap().iter().filter_map(|it| it[key].as_str()).collect()
}

fn parts(found: &Value) -> String {
    Vec::from_iter(words(&found["suspects"], "part")).join(" ")
}

fn has(found: &Value, setting: &str) -> bool {
    found["suspects"].as_array().unwrap().iter().any(|it| it["set"][0] == setting)
}

#[test]
fn a_chain_of_gates_is_halved_until_one_chip_is_left() {
    let inverts = "set IN 0; wait 100ns; expect OUT 1; set IN 1; wait 100ns; expect OUT 0";
    let sound = of(CHAIN, inverts);
    assert!(
        sound["sound"] == true && parts(&sound).is_empty() && sound["next"].is_null(),
        "{sound}"
    );

    let script = "set IN 0; wait 1us; expect OUT 0; set IN 1; wait 1us; expect OUT 0";
    let found = of(CHAIN, script);
    assert_eq!((parts(&found), &found["differs"]), ("U1 U2 U3".into(), &[3].into()));
    assert!(["A", "B"].contains(&found["next"]["net"].as_str().unwrap()), "{found}");
    // With IN high, A should be low and B high. A dead U2 leaves B floating.
    let found = of(CHAIN, &format!("{script}; probe A low; probe B floating"));
    assert!(parts(&found) == "U2" && has(&found, "U2=dead") && found["next"].is_null(), "{found}");
}

#[test]
fn each_reading_of_the_next_step_leaves_what_it_promises() {
    let script = "set IN 0; wait 1us; expect OUT 0; set IN 1; wait 1us; expect OUT 0";
    let next = of(CHAIN, script)["next"].clone();
    assert!(next["readings"].as_array().unwrap().len() > 1, "{next}");
    let test = next["test"].as_array().unwrap().iter().filter_map(Value::as_str);
    let script = test.fold(script.to_owned(), |script, line| script + ";" + line);
    for reading in next["readings"].as_array().unwrap() {
        let left = of(CHAIN, &format!("{script}; {}", reading["line"].as_str().unwrap()));
        let promised = reading["parts"].as_array().unwrap().iter().filter_map(Value::as_str);
        assert_eq!(words(&left["suspects"], "part"), promised.collect(), "{reading}");
    }
}

#[test]
fn two_faults_are_no_single_one_and_each_is_near() {
    let script = "set IN 0; set OTHER 0; wait 10us; expect OUT 0; expect FAR 0";
    let found = of(CHAIN, script);
    assert!(found["sound"] == false && parts(&found).is_empty(), "{found}");
    assert!(words(&found["nearest"], "part").is_superset(&["U3", "U4"].into()), "{found}");
    let said = on("diagnose b.net --script s.ww", CHAIN, "", script).out;
    assert!(said.contains("No single fault fits") && said.contains("misses line 5"), "{said}");
}

#[test]
fn either_power_up_state_is_sound_but_a_flip_flop_that_keeps_it_is_not() {
    let script = |levels: [u8; 3]| {
        let tick = |level| format!("set CLK 0; wait 1us; set CLK 1; wait 1us; expect Q {level};");
        levels.map(tick).concat()
    };
    for levels in [[0, 1, 0], [1, 0, 1]] {
        let found = of(TOGGLE, &script(levels));
        assert!(found["sound"] == true && found["by_chance"][0] == 5, "{found}");
    }
    let found = of(TOGGLE, &script([1, 1, 1]));
    assert!(
        parts(&found) == "U1" && has(&found, "U1.3=open") && has(&found, "Q.stuck=1"),
        "{found}"
    );
}

#[test]
fn a_counter_with_no_reset_may_start_anywhere() {
    let script = |levels: &str| {
        let tick = |level| format!("set CLK 1; wait 1us; set CLK 0; wait 1us; expect ODD {level};");
        String::from("set CLEAR 1; set CLK 0; wait 1us;")
            + &String::from_iter(levels.chars().map(tick))
    };
    for start in 0..8 {
        let found = of(COUNTER, &script(&"0101000001010000"[start..start + 8]));
        assert_eq!(found["sound"], true, "{start}: {found}");
    }
    // Count 3 is missing.
    let found = of(COUNTER, &script("0000010000000100"));
    assert!(has(&found, "Y3.stuck=1") && has(&found, "U3.2=open"), "{found}");
    assert!(!parts(&found).contains("U4"), "{found}");
}

#[test]
fn an_input_that_is_stuck_leaves_the_counter_that_feeds_it_counting() {
    let tick = "set CLK 1; wait 1us; set CLK 0; wait 1us; expect ODD 0;".repeat(4);
    let found = of(
        COUNTER,
        &format!("set CLK 0; set CLEAR 0; wait 1us; set CLEAR 1; wait 1us; {tick} expect LATE 1"),
    );
    assert!(has(&found, "U2.1=0") && !has(&found, "Q0.stuck=0"), "{found}");
}

#[test]
fn a_slow_chip_and_a_dried_capacitor_show_by_when_an_edge_comes() {
    let late =
        "set IN 0; wait 1us; set IN 1; wait 70ns; expect B 0; expect A 0; wait 1us; expect B 1";
    let found = of(CHAIN, late);
    assert!(has(&found, "U2.delay=700%") && !has(&found, "U3.delay=700%"), "{found}");

    // 0.45 × 10k × 10n is 45 µs.
    let one_shot = "
        U1 74LS123 74LS123 / 1=GND 2=GO 3=VCC 13=Q 14=CX 15=RX 8=GND 16=VCC
        R1 10k R / 1=VCC 2=RX
        C1 10n C / 1=RX 2=CX";
    let script = |level| {
        format!("set GO 0; wait 1us; set GO 1; wait 2us; expect Q 1; wait 28us; expect Q {level}")
    };
    assert_eq!(of(one_shot, &script(1))["sound"], true);
    let found = of(one_shot, &script(0));
    assert!(
        found["suspects"][0]["part"] == "C1" && found["suspects"][0]["fault"] == "dried",
        "{found}"
    );
}

#[test]
fn one_bad_cell_is_told_from_a_bad_line_and_each_suspect_can_be_pasted() {
    let script = "write 2123 FF; write 2124 FF; read 2123 expect F7; read 2124 expect FF; \
                  write 2123 52; read 2123 expect 52";
    let found = of_card(script);
    assert!(
        found["suspects"][0]["set"][0] == "U3.bit=0x123:3:0"
            && found["suspects"][1]["exact"] == false,
        "{found}"
    );
    assert_eq!(on_example("kicad/card", "sim --set U3.bit=0x123:3:0", script).code, Some(0));
    assert_eq!(on_example("kicad/card", "sim", script).code, Some(1));
}

#[test]
fn bridged_pins_and_a_pin_that_is_bent_on_to_the_next() {
    // D0 and D1 are low unless both are high.
    let bytes = [("01", "00"), ("02", "00"), ("57", "57"), ("A9", "A8")];
    let found = of_card(
        &bytes.map(|(put, got)| format!("write 2000 {put}; read 2000 expect {got};")).concat(),
    );
    assert!(has(&found, "U3.11.bridge=U3.12") && parts(&found) == "U3 U4", "{found}");

    // An exclusive OR whose inputs are alike, though the OR beside it shows that the nets are not.
    let gates = "U1 74LS32 74LS32 / 1=A 2=B 3=Y 7=GND 14=VCC
                U2 74LS86 74LS86 / 1=A 2=B 3=SUM 7=GND 14=VCC";
    let rows = [(0, 0, 0), (0, 1, 1), (1, 0, 1), (1, 1, 1)];
    let row = |(a, b, y)| format!("set A {a}; set B {b}; wait 10us; expect Y {y}; expect SUM 0;");
    assert_eq!(parts(&of(gates, &rows.map(row).concat())), "U2");
}

#[test]
fn unknown_levels_prove_nothing_and_the_answer_says_so() {
    let found =
        of_card("read 2000 expect 37; read 8000 expect FF; write 2001 5A; read 2001 expect 5A");
    assert!(found["sound"] == true && found["by_chance"] == Value::from([1, 2]), "{found}");
    let said = on_example("kicad/card", "diagnose", "read 2000 expect 37").out;
    assert!(said.contains("as far as can be told") && said.contains("unwritten RAM"), "{said}");

    // Nothing answers at 6000, so that it should give back two bytes from 2000 is no chance.
    let echo = |byte| format!("write 2000 {byte}; read 6000 expect {byte};");
    let found = of_card(&["5A", "C3"].map(echo).concat());
    assert!(found["sound"] == false && has(&found, "U1.2=0"), "{found}");
}

#[test]
fn a_computer_that_is_held_in_reset_or_has_no_clock_can_still_be_probed() {
    let of = |script| json(on_example("computer/computer", "diagnose --json", script));
    let found = of("wait 5us; probe U1.37 pulsing; probe U1.40 low");
    assert!(parts(&found).contains("U8") && !parts(&found).contains("U2"), "{found}");
    let found = of("wait 5us; probe PHI2 floating; probe U1.40 high");
    assert!(found["suspects"][0]["set"][0] == "X1=dead", "{found}");
}

#[test]
fn with_boot_a_computer_runs_its_own_rom() {
    // The monitor writes within its first few instructions. A host that only idles never does.
    let of = |options, script| {
        json(on_example("computer/computer", &format!("diagnose --json {options}"), script))
    };
    let boot = "--boot --set U8.delay=10us";
    assert_eq!(of("", "wait 80us; probe U2.27 high")["sound"], true);
    assert_eq!(of(boot, "wait 80us; probe U2.27 pulsing")["sound"], true);
    if is_thorough() {
        let found =
            of(boot, "wait 80us; probe U2.27 high; probe U1.34 pulsing; probe U1.37 pulsing");
        assert!(found["suspects"][0]["part"] == "U7", "{found}");
    }
}

#[test]
fn a_script_must_observe_something_that_the_board_has() {
    for (script, error) in [
        ("set IN 0; wait 1us", "s.ww observes nothing"),
        ("wait 1us; probe NOWHERE high", "s.ww:2:8: unknown net `NOWHERE`"),
        ("read 2000 expect 00", "has no host"),
        ("repeat 999999; wait 1ns; expect A 1; end", "limit of 100000 observations"),
    ] {
        let done = on("diagnose b.net --script s.ww", CHAIN, "", script);
        assert!(done.code == Some(2) && done.err.contains(error), "{done:?}");
    }
}
