//! Floors that are worked out on paper, from the figures that `wirewrap parts` lists.

use super::trial::{Trial, with_trial};
use crate::design::RuleId;
use crate::proof::Floor;
use crate::units::Time;

const EDGE: &str = "set A 0; wait 500ns; set A 1; wait 500ns";

/// A rule's floor, and the least slack of some runs, none of which goes below any floor.
#[track_caller]
fn floor(circuit: &str, rule: &str) -> (Floor, Option<Time>) {
    let look = |trial: &mut Trial| {
        if let Some(breach) = trial.search(9) {
            panic!("{}", trial.explain(breach));
        }
        let is_named = |index: &usize| trial.name(RuleId(*index as u32)).starts_with(rule);
        let index = (0..trial.least.len()).find(is_named).expect("the rule");
        (trial.proof.floors[index], trial.least[index])
    };
    with_trial(circuit, 1, look).unwrap().expect("a proof")
}

/// The kernel's own steps of a picosecond, and the rounding of an RC delay, are not worked out.
#[track_caller]
fn assert_floor(circuit: &str, rule: &str, ns: f64) {
    let (floor, _) = floor(circuit, rule);
    let is_right = matches!(floor, Floor::At(slack) if (slack.as_ns() - ns).abs() < 0.05);
    assert!(is_right, "{rule} has {floor:?}, not {ns} ns");
}

/// So many 74LS32s in a row, each of which takes 3 to 22 ns.
fn chain(from: &str, gates: usize, to: &str) -> String {
    let net = |place: usize| match place {
        0 => from.to_owned(),
        _ if place == gates => to.to_owned(),
        _ => format!("{to}_{place}"),
    };
    let gate = |place| format!("U{to}{place} 74LS32 1A={} 1Y={}", net(place), net(place + 1));
    Vec::from_iter((0..gates).map(gate)).join(";")
}

#[test]
fn a_gate_has_the_floors_of_its_least_and_most_delay() {
    let claims = "at_most slow 20ns rises:A falls:Y; at_least fast 1ns rises:A falls:Y";
    let circuit = format!("U1 74LS00 1A=A 1B=1 1Y=Y; {claims}; {EDGE}");
    assert_floor(&circuit, "slow", 20.0 - 15.0);
    assert_floor(&circuit, "fast", 3.0 - 1.0);
}

#[test]
fn so_have_a_flip_flop_a_latch_and_a_one_shot() {
    let reset = "set R 0; wait 100ns; set R 1";
    let timer = "R1 10k T 1; C1 100p T E; U1 74LS123 1RCEXT=T 1CEXT=E";
    for (part, most) in [
        (format!("U1 74LS74 1CLK=A 1D=1 /1CLR=R 1Q=Y; set A 0; {reset}"), 25.0),
        ("U1 74LS75 1G=1 1D1=A 1Q1=Y".to_owned(), 27.0),
        (format!("{timer} 1B=A 1Q=Y"), 44.0),
    ] {
        assert_floor(&format!("{part}; at_most r 50ns rises:A rises:Y; {EDGE}"), "r@", 50.0 - most);
    }
}

#[test]
fn a_shared_wire_follows_its_slowest_driver() {
    // The driver lets go within 20 ns, and the open collector pulls down within 28.
    let drivers = "R1 1k Y 1; U1 74LS125 /1G=A 1A=0 1Y=Y; U2 74LS05 1A=B 1Y=Y";
    let claims = "at_most off 30ns rises:A rises:Y; at_most on 30ns rises:B falls:Y";
    let circuit = format!("{drivers}; {claims}; set B 0; {EDGE}; set B 1; wait 100ns");
    assert_floor(&circuit, "off", 30.0 - 20.0);
    assert_floor(&circuit, "on", 30.0 - 28.0);
}

#[test]
fn a_roms_word_is_set_up_after_its_access_time() {
    let parts = format!("{}; U1 82S123 /CS=0 A0=B D0=D; U2 74LS74 1CLK=C 1D=D", chain("A", 1, "B"));
    let steps = "set C 0; set A 0; wait 500ns; set A 1; wait 100ns; set C 1; wait 100ns";
    assert_floor(&format!("{parts}; {steps}"), "tsu(1D)", 100.0 - 22.0 - 50.0 - 20.0);
}

#[test]
fn a_rams_strobes_are_narrowest_with_a_slow_fall_and_a_fast_rise() {
    let pulse = "set A 1; wait 500ns; set A 0; wait 200ns; set A 1; wait 500ns";
    let sram = format!("{}; U1 6116-4 /CE=0 /WE=W; {pulse}", chain("A", 1, "W"));
    assert_floor(&sram, "tWP", 200.0 - 22.0 + 3.0 - 120.0);
    let strobes = [chain("A", 1, "R"), chain("R", 2, "C")].join(";");
    let dram = format!("{strobes}; U1 4116-15 /RAS=R /CAS=C; {pulse}");
    assert_floor(&dram, "tRAS@", 200.0 - 22.0 + 3.0 - 150.0);
    assert_floor(&dram, "tRCD", 2.0 * 3.0 - 20.0);
}

#[test]
fn an_rc_delay_is_longest_with_large_parts_and_a_high_threshold() {
    let parts = format!("{}; R1 1k B T; C1 100p T 0; U1 74LS14 1A=T", chain("A", 1, "B"));
    // R and C are 5% high, with 8 pF of strays. The 74LS14 is 20k to 4.4 V, and switches by 2 V.
    // The 74LS32 is 20 ohms to 0.2 V, or 135 to 3.5 V.
    let towards = |volts: f64, ohms: f64| (volts / ohms + 4.4 / 20e3) / (1.0 / ohms + 1.0 / 20e3);
    let (start, end) = (towards(0.2, 1070.0), towards(3.5, 1185.0));
    let delay = 0.113 / (1.0 / 1185.0 + 1.0 / 20e3) * ((end - start) / (end - 2.0)).ln();
    let circuit = format!("{parts}; at_most r 200ns rises:A rises:T; {EDGE}");
    assert_floor(&circuit, "r@", 200.0 - 22.0 - delay);
}

#[test]
fn what_comes_before_a_flip_flop_clears_itself_cancels() {
    // The clear lasts for the rise of /Q, 5.2 ns at least, and for that of the gate.
    let parts = [chain("A", 3, "C"), chain("QN", 1, "CLEAR")].join(";");
    let circuit = format!("{parts}; U1 74LS74 1CLK=C 1D=1 /1Q=QN /1CLR=CLEAR; {EDGE}");
    assert_floor(&circuit, "twL(/1CLR)", 5.2 + 3.0 - 25.0);
}

#[test]
fn a_race_before_a_chain_of_delays_cancels() {
    let parts = [chain("A", 2, "P"), chain("A", 3, "Q"), chain("BOTH", 2, "END")].join(";");
    let claims = "at_least fast 5ns rises:BOTH rises:END; at_most slow 50ns rises:BOTH rises:END";
    let circuit = format!("{parts}; U1 74LS08 1A=P 1B=Q 1Y=BOTH; {claims}; {EDGE}");
    assert_floor(&circuit, "fast", 2.0 * 3.0 - 5.0);
    assert_floor(&circuit, "slow", 50.0 - 2.0 * 22.0);
}

#[test]
fn a_hazard_is_seen_only_if_some_mix_can_make_it() {
    // The inverter falls within 15 ns. Two gates may rise sooner, though at no corner; six cannot.
    let floor_with = |gates| {
        let gate = "U1 74LS04 1A=A 1Y=N; U2 74F08 1A=N 1B=LATE 1Y=Y";
        let claim = "at_least width 25ns rises:Y falls:Y";
        floor(&format!("{}; {gate}; {claim}; {EDGE}", chain("A", gates, "LATE")), "width").0
    };
    assert!(matches!(floor_with(2), Floor::At(slack) if slack < Time::ZERO), "{:?}", floor_with(2));
    assert_eq!(floor_with(6), Floor::Unmeasured);
}
