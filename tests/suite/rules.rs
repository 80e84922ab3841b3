//! Each kind of rule and status, on a circuit that is worked out on paper.

use wirewrap::model::{Family, Grade, Model, Path, Source, Standing};
use wirewrap::parts::*;
use wirewrap::{Corner, Drawing, HIGH, LOW, Scenario, Setup, Sheet, Status, Time, Verdict};

use crate::cases::flip_flop;
use crate::common::*;

#[test]
fn each_limit_of_a_flip_flop_fires() {
    let start = "set U1.1 1; set U1.4 1; set U1.2 0; set U1.3 0; wait 100ns";
    for (rule, steps) in [
        ("th(1D)", "set U1.3 1; wait 4ns; set U1.2 1"),
        ("twH(1CLK)", "set U1.3 1; wait 24ns; set U1.3 0"),
        ("tc(1CLK)", "set U1.3 1; wait 30ns; set U1.3 0; wait 9ns; set U1.3 1"),
        ("twL(/1CLR)", "set U1.1 0; wait 24ns; set U1.1 1"),
        ("twL(/1PRE)", "set U1.4 0; wait 24ns; set U1.4 1"),
    ] {
        let outcome = run(&flip_flop(), &format!("{start}; {steps}; wait 100ns; expect U1.5 x"));
        assert_eq!(failures(&outcome), [rule]);
        assert_eq!(slack(&outcome, rule, Corner::Typ), -1.0);
    }
}

#[test]
fn setup_does_not_apply_while_clear_is_low() {
    let steps = "set U1.1 0; set U1.4 1; set U1.2 0; set U1.3 0; wait 100ns; set U1.2 1; wait 1ns; set U1.3 1; wait 100ns";
    assert_nothing_fails(&run(&flip_flop(), steps));
}

#[test]
fn recovery_from_clear_is_checked() {
    let counter = circuit(|board, sheet| {
        let [clr_n, clk] = inputs(&sheet, ["/CLR", "CLK"]);
        let (load_n, enp, ent, d) = (HIGH, HIGH, HIGH, [LOW; 4].into());
        sheet.wire(board.place("U1", Ls161), Counter { clr_n, clk, load_n, enp, ent, d });
    });
    let after = |ns| {
        run(
            &counter,
            &format!(
                "set /CLR 0; set CLK 0; wait 100ns; set /CLR 1; wait {ns}ns; set CLK 1; wait 100ns"
            ),
        )
    };
    assert_eq!(failures(&after(24)), ["trec(/CLR)"]);
    assert_clean(&after(25));
}

#[test]
fn a_pulse_that_a_clocks_driver_swallows_is_a_runt() {
    let buffered = circuit(|board, sheet| {
        let clk = sheet.wire(board.place("U1", Ls08).0, [sheet.input("IN"), HIGH]);
        sheet.wire(board.place("U2", Ls74).0, Dff { d: LOW, clk, pre_n: HIGH, clr_n: HIGH });
    });
    assert_eq!(
        failures(&run(&buffered, "set IN 0; wait 50ns; set IN 1; wait 7ns; set IN 0; wait 50ns")),
        ["runt"]
    );
}

#[test]
fn drivers_may_overlap_for_twenty_nanoseconds() {
    let buffer = circuit(|board, sheet| {
        let y = sheet.shared("Y");
        sheet.wire(board.place("U1", Ls367).1, Buffer { g_n: LOW, a: [LOW; 2].into(), y });
    });
    let overlap =
        |ns| run(&buffer, &format!("wait 50ns; set Y0 1; wait {ns}ns; set Y0 z; wait 50ns"));
    assert_nothing_fails(&overlap(20));
    assert_eq!(failures(&overlap(21)), ["contention"]);
}

/// An inverter, whose output falls 4, 10 or 15 ns after `IN` rises, under a claim of the manual.
fn claimed(least: f64, note: fn(&Drawing)) -> Setup {
    circuit(move |board, sheet: Sheet| {
        let input = sheet.input("IN");
        let output = sheet.wire(board.place("U1", Ls04).0, [input]);
        sheet.at_least("delay", Time::ns(least), input.rises(), output.falls());
        board.scenario(
            Scenario::from_script("edge", "set IN 0\nwait 50ns\nset IN 1\nwait 50ns").unwrap(),
        );
        note(board);
    })
}

#[test]
fn a_rule_passes_only_if_it_holds_over_the_whole_spread() {
    for (least, status, verdict) in [
        (4.0, Status::Pass, Verdict::Pass),
        (4.1, Status::Marginal, Verdict::Marginal),
        (10.0, Status::Marginal, Verdict::Marginal),
        (10.1, Status::Fail, Verdict::Fail),
    ] {
        let outcome = claimed(least, |_| {}).check().unwrap();
        assert_eq!((outcome.margin("delay").unwrap().status, outcome.verdict), (status, verdict));
        assert_eq!(
            (outcome.holds(), outcome.holds_strictly()),
            (status != Status::Fail, status == Status::Pass)
        );
    }
}

#[test]
fn a_known_miss_fails_below_its_floor_and_when_it_goes_away() {
    let known: fn(&Drawing) = |board| board.known("delay", "test", Time::ns(-2.0), "10 against 12");
    let outcome = claimed(12.0, known).check().unwrap();
    assert_eq!(
        (outcome.margin("delay").unwrap().status, outcome.verdict),
        (Status::Known, Verdict::Marginal)
    );
    assert_eq!(failures(&claimed(12.1, known).check().unwrap()), ["delay"]);
    assert_eq!(failures(&claimed(3.0, known).check().unwrap()), ["stale-known"]);
    assert_clean(&claimed(12.0, known).set("U1", "74HCT04").check().unwrap());
}

#[test]
fn a_claim_that_nothing_measures_leaves_the_check_incomplete() {
    let idle = Scenario::from_script("idle", "set IN 0\nwait 50ns\nexpect U1.2 1").unwrap();
    let outcome = claimed(1.0, |_| {}).scenario(idle.clone()).check().unwrap();
    assert_eq!(
        (outcome.margin("delay").unwrap().status, outcome.verdict),
        (Status::Unexercised, Verdict::Incomplete)
    );
    assert!(!outcome.holds());

    let excused = claimed(1.0, |board| board.inapplicable(&["delay"], "test", "a test"));
    assert_eq!(excused.scenario(idle.clone()).check().unwrap().verdict, Verdict::Pass);

    let long = Scenario::from_script("long", "set IN 0\nwait 1s\nset IN 1\nwait 1s")
        .unwrap()
        .long(&["delay"]);
    let outcome = claimed(1.0, |_| {}).scenario(idle).scenario(long).check().unwrap();
    assert_eq!(
        (outcome.margin("delay").unwrap().status, outcome.verdict),
        (Status::Skipped, Verdict::Pass)
    );
}

#[test]
fn a_longest_pulse_is_broken_by_one_that_never_ends() {
    let watched = circuit(|_, sheet| {
        let pulse = sheet.input::<1>("P");
        sheet.about("pulse", Time::ns(100.0), Time::ns(10.0), pulse.rises(), pulse.falls());
    });
    let rest =
        |steps: &str| failures(&run(&watched, &format!("set P 0; wait 10ns; set P 1; {steps}")));
    assert_eq!(rest("wait 110ns; set P 0"), [""; 0]);
    assert_eq!(rest("wait 89ns; set P 0"), ["pulse"]);
    assert_eq!(rest("wait 111ns; set P 0"), ["pulse(max)"]);
    assert_eq!(rest("wait 1us"), ["pulse(max)"]);
}

#[test]
fn a_finding_at_one_corner_only_is_marginal() {
    let late =
        Scenario::from_script("late", "set IN 0\nwait 50ns\nset IN 1\nwait 12ns\nexpect U1.2 0")
            .unwrap();
    let outcome = claimed(1.0, |_| {}).scenario(late).check().unwrap();
    assert_eq!(
        (outcome.findings[0].status, outcome.verdict),
        (Status::Marginal, Verdict::Marginal)
    );
    assert!(outcome.findings[0].message.contains("max delays"));
}

wirewrap::part! {
    SlowStarter: "A gate whose input must not rise in the first microsecond",
    power [],
    sections ([wirewrap::Sig; 1] = [1, 2]),
    grades [Grade("SLOW", Family::ttl((0.4, 0.02), (8.0, 0.4)), ())],
    model |model: &mut Model, (): &(), [a]: [wirewrap::Sig; 1], y| {
        const PAPER: Source = Source::new("the test", Standing::DataSheet);
        model.gate(y, a, Path::both(PAPER.always(10.0)));
        model.rule("tSTART", PAPER.at_least(1000.0), wirewrap::Event::power_up(), a.rises());
    },
}

#[test]
fn a_parts_rule_may_be_timed_from_power_up() {
    let gate =
        circuit(|board, sheet| _ = sheet.wire(board.place("U1", SlowStarter), [sheet.input("A")]));
    assert_fails(&run(&gate, "set A 0; wait 999ns; set A 1; wait 1us"), &["tSTART"]);
    assert_clean(&run(&gate, "set A 0; wait 1001ns; set A 1; wait 1us"));
}
