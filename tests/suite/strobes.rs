//! Clocks and clears that float, are unknown or glitch, in scenarios that expect nothing.

use wirewrap::hosts::{Bus6502, Mos6502};
use wirewrap::parts::*;
use wirewrap::{
    Drawing, FindingKind, Frequency, HIGH, Outcome, Scenario, Setup, Sheet, Sig, Status,
};

use crate::common::*;

/// U9, a flip-flop that changes at every rise of `clk`.
fn toggle(board: &Drawing, sheet: &Sheet, clk: Sig, clr_n: Sig) {
    let (d, feedback) = sheet.net("TOGGLE");
    let out = sheet.wire(board.place("U9", Ls74).0, Dff { d, clk, pre_n: HIGH, clr_n });
    sheet.drive(feedback, out.q_n);
}

fn check(setup: Setup, script: &str) -> Outcome {
    let scenario = Scenario::from_script("steps", &script.replace(';', "\n")).unwrap();
    setup.scenario(scenario).check().unwrap()
}

fn status(outcome: &Outcome, kind: FindingKind) -> Option<Status> {
    outcome.findings.iter().find(|finding| finding.kind == kind).map(|finding| finding.status)
}

fn behind_a_buffer() -> Setup {
    circuit(|board, sheet| {
        let ([g_n, a, clr_n], y) = (inputs(&sheet, ["/G", "A", "/CLR"]), sheet.shared::<2>("Y"));
        sheet.wire(board.place("U1", Ls367).1, Buffer { g_n, a: [a; 2].into(), y });
        toggle(board, &sheet, *y.bit(0), clr_n);
    })
}

#[test]
fn a_floating_clock_fails_a_cmos_part_and_is_marginal_for_ttl() {
    let floats = |part: &str, clear: u8| {
        let script = format!("set /G 0; set A 1; set /CLR {clear}; wait 1us; set /G 1; wait 1us");
        check(behind_a_buffer().set("U9", part), &script)
    };
    let kind = FindingKind::UnknownStrobe;
    assert_eq!(status(&floats("74HCT74", 1), kind), Some(Status::Fail));
    assert_eq!(status(&floats("74LS74", 1), kind), Some(Status::Marginal));
    assert!(message(&floats("74LS74", 1), kind).contains("floats"));
    assert_eq!(status(&floats("74HCT74", 0), kind), None);
}

#[test]
fn an_unknown_clock_is_a_finding() {
    let setup = circuit(|board, sheet| {
        let clk = sheet.wire(board.place("U1", Ls08).0, [sheet.input("A"), HIGH]);
        toggle(board, &sheet, sheet.name("CLK", clk), HIGH);
    });
    // A CMOS gate's output is unknown while its input is open.
    let script = "set A 0; wait 1us; set A z; wait 1us; set A 0; wait 1us";
    let outcome = check(setup.set("U1", "74HCT08"), script);
    assert!(message(&outcome, FindingKind::UnknownStrobe).contains("is unknown"));
    assert_eq!(status(&outcome, FindingKind::UnknownStrobe), Some(Status::Fail));
}

/// A pulse from the rise of `IN` after 60 ns, to that of its inverse after U1's delay.
fn racing(inverter: &str) -> Outcome {
    let setup = circuit(|board, sheet| {
        let input = sheet.input("IN");
        let ends = sheet.wire(board.place("U1", Ls04).0, [input]);
        let begins = sheet.wire(board.place("U2", Ls08).0, [input, HIGH]);
        toggle(board, &sheet, sheet.wire(board.place("U3", Ls08).0, [begins, ends]), HIGH);
    });
    let setup = setup.set("U1.delay", inverter).set("U2.delay", "60ns").set("U3.delay", "1ns");
    check(setup, "set IN 0; wait 1us; set IN 1; wait 1us")
}

#[test]
fn a_wide_pulse_is_a_glitch_only_if_some_corner_lacks_it() {
    // The inverter falls in 4, 10 or 15 ns before it is scaled.
    let sometimes = racing("1000%");
    assert_eq!(status(&sometimes, FindingKind::Glitch), Some(Status::Marginal));
    assert_eq!(slack(&sometimes, "twH(1CLK)", wirewrap::Corner::Typ), 100.0 - 60.0 - 25.0);
    let always = racing("3000%");
    assert!(always.findings.is_empty() && always.holds_strictly(), "{always}");
}

#[test]
fn a_decoder_that_passes_through_a_state_glitches() {
    // From 1 to 2, a ripple counter is at 0 while its second stage follows its first.
    let decoded = |clock: &str| {
        let setup = circuit(|board, sheet| {
            let [mut clk, clr_n] = inputs(&sheet, ["CLK", "/CLR"]);
            let [low, high] = ["U1", "U2"].map(|name| {
                let (d, feedback) = sheet.net(&format!("{name}_D"));
                let out = sheet.wire(board.place(name, Ls74).0, Dff { d, clk, pre_n: HIGH, clr_n });
                sheet.drive(feedback, out.q_n);
                clk = out.q_n;
                out
            });
            let (zero, one, ..) = board.place("U3", Ls08);
            sheet.name("ONE", sheet.wire(one, [low.q, high.q_n]));
            let zero = sheet.name("ZERO", sheet.wire(zero, [low.q_n, high.q_n]));
            toggle(board, &sheet, zero, clr_n);
        });
        let setup = setup.set("U2.delay", "80ns").set("U9.3", clock);
        let count = "set CLK 1; wait 1us; set CLK 0; wait 1us;".repeat(3);
        check(setup, &format!("set CLK 0; set /CLR 0; wait 1us; set /CLR 1; wait 1us; {count}"))
    };
    assert_eq!(failures(&decoded("ZERO")), ["glitch"]);
    assert_eq!(status(&decoded("ONE"), FindingKind::Glitch), None);
}

#[test]
fn a_select_that_no_strobe_gates_glitches_between_addresses() {
    let selected = |gate: &str| {
        let setup = circuit(|board, sheet| {
            let (d, host) = (sheet.shared("D"), board.host(Mos6502, Frequency::hz(1_000_000)));
            let host = sheet.wire(host, Bus6502 { d, irq_n: HIGH });
            sheet.name("PHI2", host.phi2);
            sheet.name("A14", host.a.bit(14));
            let select = sheet.wire(board.place("U2", Ls08).0, [host.a.bit(14), HIGH]);
            toggle(board, &sheet, select, HIGH);
        });
        let outcome = run(
            &setup.set("U2.2", gate),
            &"write 4000 00; write 0000 00; write 0000 00;".repeat(16),
        );
        status(&outcome, FindingKind::Glitch)
    };
    assert_eq!((selected("A14"), selected("PHI2")), (Some(Status::Fail), None));
}
