//! One fault is one cause, two are two, and each is told in plain words.

use wirewrap::parts::*;
use wirewrap::{Drawing, HIGH, LOW, Scenario, Setup, Sheet, Sig};

use crate::common::*;

/// Each cause in a report, on one line.
fn causes(setup: &Setup) -> Vec<String> {
    let report = setup.check().unwrap().to_string().replace("\n    ", " ");
    let numbered = report.lines().filter_map(|line| line.split_once(". "));
    numbered
        .filter(|(number, _)| number.parse::<u32>().is_ok())
        .map(|(_, cause)| cause.trim().to_owned())
        .collect()
}

#[track_caller]
fn assert_causes(setup: &Setup, expected: &[&[&str]]) {
    let causes = causes(setup);
    let says =
        |(cause, words): (&String, &&[&str])| words.iter().all(|words| cause.contains(words));
    assert!(causes.len() == expected.len() && causes.iter().zip(expected).all(says), "{causes:#?}");
}

fn script(board: &Drawing, steps: &str) {
    board.scenario(Scenario::from_script("steps", &steps.replace(';', "\n")).unwrap());
}

fn flip_flop(board: &Drawing, sheet: &Sheet, name: &str, d: Sig, clk: Sig) {
    sheet.wire(board.place(name, Ls74).0, Dff { d, clk, pre_n: HIGH, clr_n: HIGH });
}

/// Inverters that take 10 ns, and at most 15, before flip-flops that need 20 ns of setup.
fn late_data(is_shared: bool, wait: u32) -> Setup {
    circuit(move |board, sheet| {
        let [input, clk] = inputs(&sheet, ["IN", "CLK"]);
        let one = sheet.name("ONE", sheet.wire(board.place("U1", Ls04).0, [input]));
        let other = sheet.name("OTHER", sheet.wire(board.place("U2", Ls04).0, [input]));
        flip_flop(board, &sheet, "U3", one, clk);
        flip_flop(board, &sheet, "U4", if is_shared { one } else { other }, clk);
        let steps = format!("set IN 1; wait {wait}ns; set CLK 1; wait 100ns; expect U3.5 0");
        script(board, &format!("set IN 0; set CLK 0; wait 100ns; {steps}"));
    })
}

#[test]
fn late_data_at_two_chips_is_one_cause_and_takes_the_wrong_result_with_it() {
    let sentence = "ONE comes 5 ns too late for the rise of CLK at U3, U4, through U1.";
    assert_causes(
        &late_data(true, 25),
        &[&[sentence, "fail with typical parts", "expectation@steps"]],
    );
}

#[test]
fn two_late_paths_to_one_clock_are_two_causes() {
    assert_causes(
        &late_data(false, 25),
        &[&["ONE comes", "through U1"], &["OTHER comes", "through U2"]],
    );
}

#[test]
fn a_cause_says_what_it_takes_and_a_sound_board_has_none() {
    assert_causes(&late_data(true, 32), &[&["3 ns too late", "marginal with slow parts"]]);
    assert_causes(&late_data(true, 35), &[]);
}

#[test]
fn a_glitch_is_named_with_its_gate_and_the_edges_that_cross() {
    let hazard = circuit(|board, sheet| {
        let [a, b] = inputs(&sheet, ["A", "B"]);
        let clk = sheet.name("CLK", sheet.wire(board.place("U1", Ls00).0, [a, b]));
        let clk = sheet.name("CLOCK", sheet.wire(board.place("U2", Ls04).0, [clk]));
        flip_flop(board, &sheet, "U3", LOW, clk);
        script(board, "set A 0; set B 1; wait 100ns; set A 1; wait 21ns; set B 0; wait 100ns");
    });
    // 21 - 10 + 9 after the NAND, and - 9 + 10 after the inverter.
    let words = [
        "CLOCK is high for only 21 ns, where U3 needs 25 ns",
        "U1 starts it at the rise of A and ends it at the fall of B",
    ];
    assert_causes(&hazard, &[&words]);
}

#[test]
fn a_fight_over_a_bus_is_one_cause_and_a_wrong_result_elsewhere_is_another() {
    let fight = circuit(|board, sheet| {
        let (y, g_n) = (sheet.shared("D"), sheet.input("/G"));
        sheet.wire(board.place("U1", Ls367).0, Buffer { g_n: LOW, a: [LOW; 4].into(), y });
        sheet.wire(board.place("U2", Ls367).0, Buffer { g_n, a: [HIGH; 4].into(), y });
        script(
            board,
            "set /G 1; wait 100ns; expect D0 1; wait 5us; set /G 0; wait 200ns; set /G 1; wait 100ns",
        );
    });
    assert_causes(&fight, &[&["U2 and U1 both drive D0..D3."], &["D0 is 0, expected 1"]]);
}

const CARD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/kicad/card");

#[test]
fn every_output_leads_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("s.ww"), "read E000\n").unwrap();
    let call = format!("check {CARD}.net --setup {CARD}.toml --set clock=2MHz --script s.ww");
    let text = program(WIREWRAP, folder.path(), &format!("{call} --junit j.xml --html r.html"));
    let json = program(WIREWRAP, folder.path(), &format!("{call} --json")).json();
    let first = &json["boards"][0]["causes"][0];
    let summary = first["summary"].as_str().unwrap();
    assert!(
        summary.starts_with("Read data comes") && summary.contains("too late for the"),
        "{summary}"
    );
    assert_eq!(
        [&first["status"], &first["when"], &first["rules"][0]],
        ["fail", "typical", "tDSU@HOST"]
    );
    assert!(
        text.out.contains("1.  Read data comes") && !text.out.contains("pred."),
        "{}",
        text.out
    );
    assert!(program(WIREWRAP, folder.path(), &format!("{call} --verbose")).out.contains("pred."));

    let [junit, page] =
        ["j.xml", "r.html"].map(|name| std::fs::read_to_string(folder.path().join(name)).unwrap());
    assert!(
        junit.split("<testcase name=\"").nth(1).unwrap().starts_with("cause 1: Read data comes")
    );
    let causes =
        &page[page.find("<ol class=\"causes\"").unwrap()..page.find("id=\"b0-rules\"").unwrap()];
    assert!(
        causes.contains(summary)
            && causes.contains("href=\"#b0-r0\"")
            && page.contains("id=\"b0-r0\"")
    );
}

#[test]
fn a_long_list_is_cut_and_says_so() {
    let many = circuit(|board, sheet| {
        for number in 1..=40 {
            let open = sheet.shared(&format!("OPEN{number}X"));
            sheet.wire(board.place(&format!("U{number}"), Ls04).0, [*open]);
        }
    });
    let outcome = many.check().unwrap();
    let (report, whole) = (outcome.to_string(), format!("{outcome:#}"));
    assert!(report.lines().count() <= 60 && report.contains("more causes"), "{report}");
    assert!(whole.contains("\n40. ") && !whole.contains("more causes"), "{whole}");
}

#[test]
fn each_miss_and_finding_of_mem6809_is_in_one_of_ten_causes_at_most() {
    let board = &wirewrap("check mem6809 --json", &[]).json()["boards"][0];
    let list = |value: &serde_json::Value| value.as_array().unwrap().clone();
    let causes = list(&board["causes"]);
    assert!(causes.len() <= 10, "{causes:#?}");
    let sorted = |mut names: Vec<String>| {
        names.sort();
        names
    };
    let members = |key| {
        sorted(
            causes
                .iter()
                .flat_map(|cause| list(&cause[key]))
                .map(|name| name.to_string())
                .collect(),
        )
    };
    let broken = list(&board["rules"]).into_iter().filter(|rule| !rule["when"].is_null());
    let names = broken.map(|rule| {
        format!("\"{}@{}\"", rule["rule"].as_str().unwrap(), rule["part"].as_str().unwrap())
    });
    assert_eq!(members("rules"), sorted(names.collect()));
    assert_eq!(
        members("findings"),
        sorted((0..list(&board["findings"]).len()).map(|index| index.to_string()).collect())
    );
}

#[test]
fn a_summary_tells_a_miss_with_slow_parts_from_one_that_needs_a_mix() {
    let read =
        format!("check {CARD}.net {CARD}.net --setup {CARD}.toml --script s.ww --set clock=1.5MHz");
    let slow = wirewrap(&read, &[("s.ww", b"read E000")]).out;
    assert!(
        slow.contains("card: marginal (misses with ")
            && slow.contains("(tDSU@HOST: marginal with slow"),
        "{slow}"
    );
    // The ACIA's address hold is missed only by a buffer that is slow for E and fast for the address.
    let mixed =
        wirewrap("check mek68io mek68io --script s.ww", &[("s.ww", b"read 8008\nwait 2us")]).out;
    assert!(mixed.contains("(holds at every corner, and misses only "), "{mixed}");
}
