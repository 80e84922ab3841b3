//! The `probe` step: what a logic probe shows, and over which stretch of a script.

use wirewrap::FindingKind;

use crate::common::*;
use crate::kicad::on;
use crate::sockets::{setup, z80};

/// Asserts that, after some steps, only this reading of a net holds.
#[track_caller]
fn assert_reads(part: &str, steps: &str, net: &str, expected: &str) {
    let holds = |word: &&str| {
        let outcome = run(&alone(part), &format!("{steps};probe {net} {word}"));
        outcome.findings.iter().all(|finding| finding.kind != FindingKind::Expectation)
    };
    let words = ["high", "low", "pulsing", "floating"];
    assert_eq!(Vec::from_iter(words.into_iter().filter(holds)).join(" "), expected, "{steps}");
}

#[test]
fn one_edge_leaves_a_level_and_two_are_a_pulse_until_the_next_group_of_probes() {
    let pulse = "set U1.1 0;wait 1us;set U1.1 1;wait 1us;set U1.1 0;wait 1us";
    for (steps, expected) in [
        ("set U1.1 0", "high"),
        ("set U1.1 0;wait 1us;set U1.1 1", "low"),
        (pulse, "pulsing"),
        (&format!("{pulse};probe U1.1 pulsing;expect U1.2 1"), "pulsing"),
        (&format!("{pulse};probe U1.1 pulsing;wait 1us"), "high"),
        // In its 1 ms a probe sees ten periods of the one, and no edge of the other.
        ("clock U1.1 10kHz", "pulsing"),
        ("clock U1.1 100Hz", "high"),
        ("clock U1.1 100Hz;wait 11ms", "pulsing"),
    ] {
        assert_reads("74LS04", steps, "U1.2", expected);
    }
}

#[test]
fn an_open_input_floats_though_its_gate_reads_it_high_and_an_unknown_level_is_no_reading() {
    assert_reads("74LS04", "", "U1.1", "floating");
    assert_reads("74LS04", "", "U1.2", "low");
    assert_reads("74HC04", "", "U1.2", "");
    assert_reads("74LS04", "", "U1.14", "high");
    assert_reads("74LS04", "", "U1.7", "low");
}

#[test]
fn a_tri_state_line_that_floats_between_its_bits_is_pulsing() {
    let off = "set U1.1 1;set U1.2 1;wait 1us";
    assert_reads("74LS125", off, "U1.3", "floating");
    assert_reads("74LS125", &format!("{off};set U1.1 0;wait 1us;{off}"), "U1.3", "pulsing");
}

#[test]
fn a_probe_is_an_expectation_of_sim_and_of_check() {
    let on_z80 = |command: &str, script: &str| {
        on(
            &format!("{command} b.net --setup s.toml --script s.ww"),
            &z80("4MHz"),
            &setup("Z80A"),
            script,
        )
    };
    let sound = "write 1234 5A;probe ~WR pulsing;probe U1.20 pulsing;read 1234;probe ~WR high";
    for command in ["sim", "check"] {
        assert_eq!(on_z80(command, sound).code, Some(0));
        let wrong = on_z80(command, "read 8000 expect none;probe ~WR pulsing");
        assert!(
            wrong.code == Some(1) && wrong.out.contains("~WR is high, expected pulsing"),
            "{wrong:?}"
        );
    }
    for (script, error) in [
        ("probe ~WR pulsed", "s.ww:1:11: unknown reading `pulsed`; did you mean `pulsing`?"),
        ("wait 1us;probe NOWHERE low", "s.ww:2:7: unknown net `NOWHERE`"),
    ] {
        let refused = on_z80("sim", script);
        assert!(refused.code == Some(2) && refused.err.contains(error), "{refused:?}");
    }
}
