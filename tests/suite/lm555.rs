//! The 555 as boards wire it, against the formulas of TI's LM555 sheet.

use wirewrap::parts::{Diode, Lm555, Timer555};
use wirewrap::{
    Corner, Farads, FindingKind, LOW, Level, Ohms, Scenario, Setup, Shared, Sheet, Time,
};

use crate::common::*;

/// Draws on the threshold, discharge and control nets.
type Rest = fn(&Sheet, [Shared; 3]);

/// With 10 nF on its threshold, 10k from its discharge pin to VCC and its control pin bypassed.
/// `RAMP` and `DISCHARGE` are left for `rest` to join.
fn timer(astable: bool, rest: Rest) -> Setup {
    circuit(move |board, sheet| {
        let [threshold, control] = ["RAMP", "CONTROL"].map(|name| sheet.shared(name));
        let discharge = if astable { sheet.shared("DISCHARGE") } else { threshold };
        let trigger_n = if astable { *threshold } else { sheet.input("T") };
        sheet.pull_up("RA", Ohms(10e3), discharge);
        sheet.capacitor("C1", Farads(10e-9), *threshold, LOW);
        sheet.capacitor("C2", Farads(10e-9), *control, LOW);
        rest(&sheet, [threshold, discharge, control]);
        let pins = Timer555 { trigger_n, reset_n: sheet.input("R"), threshold, discharge, control };
        sheet.name("Q", sheet.wire(board.place("U1", Lm555), pins).out);
    })
}

fn astable() -> Setup {
    timer(true, |sheet, [ramp, discharge, _]| sheet.resistor("RB", Ohms(47e3), *ramp, *discharge))
}

/// The microseconds between the edges of Q in the 3 ms after `steps`, the first from their end.
fn spans(setup: &Setup, corner: Corner, before: &str, steps: &str) -> Vec<f64> {
    let mut edges = Vec::new();
    let outcome = setup.run(corner, |bench| {
        bench.script(&before.replace(';', "\n"));
        let capture = bench.capture(&["Q"], |bench| {
            bench.script(&steps.replace(';', "\n"));
            bench.wait(Time::ms(3.0));
        });
        edges.extend([Level::High, Level::Low].into_iter().flat_map(|to| capture.edges("Q", to)));
    });
    assert_nothing_fails(&outcome.unwrap());
    edges.sort();
    edges.windows(2).map(|pair| (pair[1] - pair[0]).as_ns() / 1e3).collect()
}

#[track_caller]
fn assert_near(measured: &[f64], expected: &[f64], share: f64) {
    let near = |(measured, expected): (&f64, &f64)| (measured / expected - 1.0).abs() < share;
    assert!(
        measured.len() >= expected.len() && measured.iter().zip(expected).all(near),
        "{measured:?}"
    );
}

#[test]
fn a_one_shot_lasts_1_1_rc_within_the_tolerances() {
    let setup = timer(false, |_, _| {});
    for (corner, width) in [
        (Corner::Min, 110.0 * 0.95 * 0.95 * 0.99),
        (Corner::Typ, 110.0),
        (Corner::Max, 110.0 * 1.05 * 1.05 * 1.01),
    ] {
        let spans =
            spans(&setup, corner, "set T 1; set R 1; wait 1us", "set T 0; wait 1us; set T 1");
        assert_eq!(spans.len(), 1);
        assert_near(&spans, &[width], 0.002);
    }
}

#[test]
fn an_astable_is_high_for_0_693_of_both_resistors_and_low_for_0_693_of_one() {
    // The first pulse after a reset starts from an empty capacitor.
    let (high, low) = (0.693 * 570.0, 0.693 * 470.0);
    let released = spans(&astable(), Corner::Typ, "set R 0; wait 1us; expect Q 0", "set R 1");
    assert_near(&released, &[1.1 * 570.0, low, high, low, high], 0.003);
    let free = spans(&astable(), Corner::Typ, "set R 1; wait 1us; expect Q 1", "");
    assert_near(&free, &[low, high, low, high], 0.003);
    let slow = spans(&astable(), Corner::Max, "set R 1; wait 1us", "");
    assert_near(&slow, &[low, high].map(|typ| typ * 1.05 * 1.05 * 1.0225), 0.003);
}

#[test]
fn a_diode_across_rb_shortens_the_high_time() {
    let setup = timer(true, |sheet, [ramp, discharge, _]| {
        sheet.resistor("RB", Ohms(47e3), *ramp, *discharge);
        sheet.diode("D1", Diode::Silicon, *discharge, *ramp);
    });
    // RA C ln((5 − 0.6 − 5/3) / (5 − 0.6 − 10/3)), for a drop of 0.6 V.
    assert_near(&spans(&setup, Corner::Typ, "set R 1; wait 1us", ""), &[325.7, 94.1], 0.03);
}

#[test]
fn a_capacitor_on_the_trigger_gives_one_pulse_from_power_up() {
    let reset_circuit = circuit(|board, sheet| {
        let [trigger, ramp] = ["TRIGGER", "RAMP"].map(|name| sheet.shared(name));
        for (number, net, farads) in [(1, trigger, 1e-9), (2, ramp, 10e-9)] {
            sheet.pull_up(&format!("R{number}"), Ohms(10e3), net);
            sheet.capacitor(&format!("C{number}"), Farads(farads), *net, LOW);
        }
        let (reset_n, control) = (wirewrap::HIGH, Shared::OPEN);
        let pins =
            Timer555 { trigger_n: *trigger, reset_n, threshold: ramp, discharge: ramp, control };
        sheet.name("Q", sheet.wire(board.place("U1", Lm555), pins).out);
    });
    let script = "wait 95us\nexpect Q 1\nwait 30us\nexpect Q 0\nwait 1ms\nexpect Q 0";
    let cold = Scenario::from_script("cold", script).unwrap().cold();
    let outcome = reset_circuit.clone().scenario(cold).check().unwrap();
    assert!(outcome.findings.is_empty(), "{outcome}");
    assert_clean(&run(&reset_circuit, "wait 1us; expect Q 0; wait 1ms; expect Q 0"));
}

#[test]
fn any_other_network_is_a_finding() {
    let cases: [(bool, Rest, &str); 4] = [
        (true, |_, _| {}, "neither"),
        (false, |sheet, [ramp, ..]| sheet.pull_down("R3", Ohms(1e5), ramp), "neither"),
        (false, |sheet, [.., control]| sheet.pull_up("R3", Ohms(1e4), control), "control pin"),
        (false, |sheet, [ramp, ..]| sheet.pull_up("R3", Ohms(100.0), ramp), "1k to 10M"),
    ];
    for (astable, rest, why) in cases {
        let outcome = run(&timer(astable, rest), "set R 1; wait 1us");
        assert!(message(&outcome, FindingKind::NotModelled).contains(why), "{outcome}");
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn icarus_agrees_on_an_astable() {
    let script = "set R 1\nwait 2ms\nset R 0\nwait 1ms\nset R 1\nwait 2ms";
    let setup = astable().scenario(Scenario::from_script("runs", script).unwrap());
    crate::verilog::verified(&setup, Corner::Typ);
}
