//! Static timing, against sums worked out on paper and against `check`.
//!
//! Typical figures in ns, rising and falling: a 74LS74 takes 13 and 25 (25 and 40 at most), and needs
//! 20 of setup and 5 of hold. A 74LS04 or 74LS00 takes 9 and 10 (15 at most).

use std::path::Path;

use serde_json::Value;

use crate::common::{BOARDS, Finished, for_each_board, wirewrap};
use crate::timing_circuits::{clock, command, period};

/// So many inverters from one net to another.
fn inverters(from: &str, count: usize, to: &str) -> String {
    let net = |place: usize| match place {
        0 => from.to_owned(),
        _ if place == count => to.to_owned(),
        _ => format!("{to}_{place}"),
    };
    Vec::from_iter((0..count).map(|place| format!("not {} {}", net(place), net(place + 1))))
        .join(";")
}

#[track_caller]
fn assert_period(circuit: &str, expected: f64) -> Value {
    let clock = clock(circuit);
    assert!((period(&clock, "typ") - expected).abs() < 0.02, "not {expected}: {clock:#}");
    clock
}

fn at_rate(circuit: &str, rate: &str) -> Finished {
    let setup = format!("[clocks]\nCLK = '{rate}'");
    command("timing --setup s.toml", circuit, &[("s.toml", setup.as_bytes())])
}

#[test]
fn a_path_is_a_sum_that_gives_the_period() {
    let circuit = format!("dff IN CLK A; {}; dff B CLK C", inverters("A", 2, "B"));
    let clock = assert_period(&circuit, 25.0 + 9.0 + 10.0 + 20.0);
    assert!((period(&clock, "max") - (40.0 + 15.0 + 15.0 + 20.0)).abs() < 0.02);
    let term = |term: &Value| format!("{} {} {}", term["pin"], term["edge"], term["delay_ns"]);
    let path = Vec::from_iter(clock["path"].as_array().unwrap().iter().map(term)).join(", ");
    let expected = "CLK rise 0.0, U1.5 fall 25.0, U2.2 rise 9.0, U3.2 fall 10.0, U4.2 fall 20.0";
    assert_eq!((path.replace('"', ""), clock["name"].as_str()), (expected.to_owned(), Some("CLK")));

    // 15.625 MHz is the top rate.
    let [slow, fast] = ["15.6MHz", "15.7MHz"].map(|rate| at_rate(&circuit, rate));
    assert!(slow.code == Some(0) && slow.out.contains("c: marginal"), "{slow:?}");
    assert!(
        fast.code == Some(1) && fast.out.contains("fail: typical parts miss tsu(1D)@U4"),
        "{fast:?}"
    );
}

#[test]
fn a_clock_is_no_faster_than_its_widths_allow() {
    // It must be high for 25 ns, and an inverter's edges are 1 ns apart.
    assert_period("dff IN CLK A", 50.0);
    assert_period("not CLK N; dff IN N A", 48.0);
}

#[test]
fn a_path_to_the_other_edge_has_half_a_period() {
    assert_period("dff IN CLK A; not CLK N; dff A N B", 2.0 * (25.0 + 20.0 - 9.0));
    assert_period("not CLK N; dff IN N A; dff A CLK B", 2.0 * (9.0 + 25.0 + 20.0));
}

#[test]
fn divided_clocks_belong_to_their_source() {
    let slow = inverters("A", 20, "B");
    let on_half = format!("dff HALF_N CLK HALF HALF_N; dff IN HALF A; {slow}; dff B HALF C");
    assert_period(&on_half, (25.0 + 190.0 + 20.0) / 2.0);
    let slower = inverters("A", 60, "B");
    let on_eighth = format!("counter CLK Q0 Q1 Q2; dff IN Q2 A; {slower}; dff B Q2 C");
    assert_period(&on_eighth, (25.0 + 570.0 + 20.0) / 8.0);
    // A ripple counter's last stage comes back to the clock after every stage's delay.
    let ripple = "dff N0 CLK Q0 N0; dff N1 N0 Q1 N1; dff N2 N1 Q2 N2; dff Q2 CLK A";
    let json = command("timing --json", ripple, &[]).json();
    assert_eq!(json["clocks"].as_array().unwrap().len(), 1);
    assert_period(ripple, 13.0 + 13.0 + 25.0 + 20.0);
}

#[test]
fn an_enable_in_every_other_period_gives_two() {
    let path = |enable: &str| {
        let slow = inverters("A", 20, "B");
        let registers = format!("enabled IN CLK {enable} A; {slow}; enabled B CLK {enable} C");
        period(&clock(&format!("dff N CLK HALF N; {registers}")), "typ")
    };
    // An enable from a connector may be true in every period.
    assert!(path("IN2") > 190.0 && (path("IN2") / path("HALF") - 2.0).abs() < 0.001);
}

#[test]
fn a_late_clock_breaks_a_hold_time() {
    let skewed = |count| format!("dff IN CLK A; {}; dff A LATE B", inverters("CLK", count, "LATE"));
    for (count, slack) in [(2, 13.0 - 19.0 - 5.0), (8, 13.0 - 76.0 - 5.0)] {
        let run = command("timing --json", &skewed(count), &[]);
        let hold = &run.json()["clocks"][0]["holds"]["typ"][0];
        assert_eq!((run.code, hold["slack_ns"].as_f64()), (Some(1), Some(slack)), "{hold:#}");
    }
    let cured = format!("{}; dff IN LATE A; dff A CLK B", inverters("CLK", 2, "LATE"));
    let run = command("timing --json", &cured, &[]);
    assert_eq!(run.code, Some(0));
    assert_eq!(run.json()["clocks"][0]["holds"]["typ"][0]["slack_ns"], 19.0 + 13.0 - 5.0);
    assert_period(&cured, 19.0 + 25.0 + 20.0);
}

/// Each stage passes either its input or that after ten inverters, which take 95 ns.
fn two_stages(stage: fn([&str; 5]) -> String, second_select: [&str; 2]) -> f64 {
    let first = stage(["S", "SN", "A", "A_SLOW", "B"]);
    let second = stage([second_select[0], second_select[1], "B", "B_SLOW", "C"]);
    let slow = [inverters("A", 10, "A_SLOW"), inverters("B", 10, "B_SLOW")].join(";");
    let registers = "dff IN1 CLK A; dff IN2 CLK S SN; dff IN3 CLK T TN; dff C CLK D";
    period(&clock(&format!("{registers}; {slow}; {first}; {second}")), "typ")
}

#[test]
fn a_path_that_no_select_opens_is_false() {
    let of_chip: fn([&str; 5]) -> String =
        |[s, _, low, high, y]| format!("mux {s} {low} {high} {y}");
    let of_gates: fn([&str; 5]) -> String = |[s, n, low, high, y]| {
        format!("nand {n} {low} {y}0; nand {s} {high} {y}1; nand {y}0 {y}1 {y}")
    };
    let of_drivers: fn([&str; 5]) -> String =
        |[s, n, low, high, y]| format!("driver {s} {low} {y}; driver {n} {high} {y}");
    for stage in [of_chip, of_gates, of_drivers] {
        let [same, other, opposite] =
            [["S", "SN"], ["T", "TN"], ["SN", "S"]].map(|select| two_stages(stage, select));
        assert!((same - other).abs() < 0.02, "{same} {other}");
        // What is left has one slow stage, and may start at the select, whose own delay is longer.
        assert!((75.0..95.1).contains(&(same - opposite)), "{same} {opposite}");
    }
}

#[test]
fn a_transceiver_is_no_loop() {
    let circuit = "dff IN1 CLK S SN; dff IN2 CLK X; driver SN X A; transceiver S A B; driver S X B;
        dff A CLK P; dff B CLK Q";
    let json = command("timing --json", circuit, &[]).json();
    assert!(!json["unchecked"].to_string().contains("loops"), "{json:#}");
    let latch = "dff IN1 CLK S; dff IN2 CLK R; nand S QN Q; nand R Q QN; dff Q CLK A";
    assert!(command("timing", latch, &[]).out.contains("loops of logic"));
    assert_period(latch, 25.0 + 9.0 + 10.0 + 20.0);
}

#[test]
fn a_latch_lends_time() {
    // The latch is open in the second half. A 74LS75 takes 15 ns to rise and 9 to fall.
    let with = |before, after| {
        let paths = [inverters("A", before, "B"), inverters("C", after, "D")].join(";");
        format!("dff IN CLK A; not CLK N; latch B N C; dff D CLK E; {paths}")
    };
    assert_period(&with(16, 4), 25.0 + 152.0 + 9.0 + 38.0 + 20.0);
    // Early data waits for it to open.
    assert_period(&with(2, 16), 2.0 * (9.0 + 15.0 + 152.0 + 20.0));
}

#[test]
fn a_ram_has_its_access_time_and_its_write_pulse() {
    assert_period("dff IN CLK A; ram A +5V GND D; dff D CLK Q", 25.0 + 200.0 + 20.0);
    // It is written for 120 ns or more, while the clock is low.
    let clock = assert_period("dff IN1 CLK A; dff IN2 CLK D; ram A CLK +5V D", 2.0 * 120.0);
    assert_eq!(clock["limits"]["typ"][0]["rule"], "tWP");
    assert_eq!(clock["holds"]["typ"][0]["slack_ns"], 13.0 - 10.0);
}

#[test]
fn a_gate_must_be_shut_before_the_clock_comes() {
    let circuit =
        format!("dff IN1 CLK A; {}; or CLK OFF GATED; dff IN2 GATED B", inverters("A", 10, "OFF"));
    let json = command("timing --json", &circuit, &[]).json();
    assert_eq!(json["clocks"].as_array().unwrap().len(), 1);
    assert_period(&circuit, 2.0 * (13.0 + 95.0));
}

#[test]
fn what_is_left_out_is_said() {
    let json = command("timing --json", "dff IN CLK1 A; dff A CLK2 B; dff B GND C", &[]).json();
    let unchecked = json["unchecked"].to_string();
    assert_eq!([&json["clocks"][0]["name"], &json["clocks"][1]["name"]], ["CLK1", "CLK2"]);
    assert!(unchecked.contains("cross from CLK1 to CLK2, into: U2"), "{unchecked}");
    assert!(unchecked.contains("untimed parts, into: U1"), "{unchecked}");
    let none = command("timing", "not IN A", &[]);
    assert!(none.code == Some(0) && none.out.contains("no clock was found"), "{none:?}");
    let timed = wirewrap("timing eti-gnos-ex", &[]).out;
    assert!(
        timed.contains("eti-gnos-ex: incomplete") && timed.contains("maximum times"),
        "{timed}"
    );
}

#[test]
fn a_clock_counts_that_comes_just_after_its_clear_has_ended() {
    // The clear ends as CLK rises, and the clock follows 19 ns later.
    let slow = inverters("A", 20, "B");
    let circuit = format!(
        "{}; cleared IN LATE CLK A; {slow}; not CLK N; dff B N C",
        inverters("CLK", 2, "LATE")
    );
    assert_period(&circuit, 2.0 * (19.0 + 13.0 + 190.0 + 20.0 - 9.0));
}

#[test]
fn a_reset_from_a_connector_is_not_a_clock() {
    let slow = inverters("A", 20, "B");
    let circuit = format!("cleared N CLK IN2 HALF N; dff IN1 HALF A; {slow}; dff B HALF C");
    assert_period(&circuit, (25.0 + 190.0 + 20.0) / 2.0);
}

/// `check` of the example card on a host's bus, at 97% and at 110% of its top clock.
fn checks_round_the_top_clock(cpu: &str, clock_pin: &str) -> [Finished; 2] {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/kicad");
    let [card, setup] =
        ["card.net", "card.toml"].map(|name| std::fs::read_to_string(examples.join(name)).unwrap());
    let setup = setup.replace("6502", cpu).replace("PHI2 =", &format!("{clock_pin} ="));
    let files = [("card.net", card.as_bytes()), ("s.toml", setup.as_bytes())];
    let run =
        |command: &str| wirewrap(&format!("{command} card.net --setup s.toml --json"), &files);
    let top = run("timing").json()["clocks"][0]["max_hz"]["typ"].as_f64().unwrap();
    [0.97, 1.1].map(|share| run(&format!("check --set clock={:.0}Hz", top * share)))
}

#[test]
fn the_example_card_works_just_below_its_top_clock() {
    assert_eq!(
        checks_round_the_top_clock("6502", "PHI2").map(|check| check.code),
        [Some(0), Some(1)]
    );
}

#[test]
fn a_z80s_top_clock_lies_where_a_sweep_finds_it() {
    // docs/worst-case.md has 2.0 MHz in steps of 0.25, and 2.5 MHz with no floppy controller.
    for (settings, rule, least) in [("", "tDH", 2.0e6), ("--set floppy=absent", "tS(M1)", 2.5e6)] {
        let clock = &wirewrap(&format!("timing eg3014 --json {settings}"), &[]).json()["clocks"][0];
        let top = clock["max_hz"]["typ"].as_f64().unwrap();
        assert!(
            (least..least + 0.25e6).contains(&top) && clock["limits"]["typ"][0]["rule"] == rule,
            "{clock:#}"
        );
    }
}

mod thorough {
    #[test]
    #[ignore = "slow"]
    fn check_misses_a_rule_only_above_the_top_clock_of_a_motorola_bus() {
        let misses = |check: crate::common::Finished| {
            let json = check.json();
            let mut rules = json["boards"][0]["rules"].as_array().unwrap().iter();
            rules.any(|rule| rule["slack_ns"]["typ"].as_f64().is_some_and(|ns| ns < 0.0))
        };
        for cpu in ["6809", "6802"] {
            assert_eq!(
                super::checks_round_the_top_clock(cpu, "E").map(misses),
                [false, true],
                "{cpu}"
            );
        }
    }
}

#[test]
fn microcode_may_gate_a_clock_and_clear_its_own_counter() {
    // The RAM is the microcode. Its word ends the step that addressed it, once.
    let cleared = "cleared N CLK WORD STEP N; ram STEP +5V GND WORD; dff WORD CLK A";
    // The step's first change may be either edge, as in a counter of several bits.
    assert_period(cleared, 25.0 + 200.0 + 25.0 + 200.0 + 20.0);
    let run = at_rate(cleared, "4MHz");
    assert!(run.code == Some(0) && run.out.contains("c: unsure"), "{run:?}");
    // The word must have shut the gate by the time that the clock falls.
    let gated = "dff IN GATED IR; ram IR +5V GND WORD; or CLK WORD GATED";
    let rises = clock(gated)["path"][1]["delay_ns"].as_f64().unwrap();
    assert_period(gated, 2.0 * (rises + 25.0 + 200.0));
}

fn does_not_fail(board: &wirewrap::Board) {
    let run = wirewrap(&format!("timing {}", board.name()), &[]);
    assert!(run.code == Some(0) && run.out.contains("Top rate"), "{}", run.out);
}

for_each_board!(does_not_fail: eti_dram_1983 eti_gnos_ex eti_dram_1985 caac08 eg3014,
    thorough: mem6809 eg3020 eg3021 eg3022 mek68io);
