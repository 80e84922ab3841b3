//! The MC6821 at its pins, against its data sheet.

use wirewrap::parts::{Mc6821, Pia};
use wirewrap::{Corner, HIGH, LOW, Ohms, Outcome, Setup, Status};

use crate::common::*;

const A: u8 = 0;
const CRA: u8 = 1;
const B: u8 = 2;
const CRB: u8 = 3;

fn chip() -> Setup {
    circuit(|board, sheet| {
        let [e, rw, cs0, reset_n, ca1, cb1] =
            inputs(&sheet, ["E", "RW", "CS", "/RESET", "CA1", "CB1"]);
        let [ca2, cb2, irqa_n, irqb_n] = ["CA2", "CB2", "/IRQA", "/IRQB"].map(|n| sheet.shared(n));
        let [d, pa, pb] = ["D", "PA", "PB"].map(|name| sheet.shared(name));
        sheet.pull_up("R1", Ohms(4700.0), irqa_n);
        sheet.pull_up("R2", Ohms(4700.0), irqb_n);
        let (rs, cs1, cs2_n) = (sheet.input("RS"), HIGH, LOW);
        sheet.wire(
            board.place("U1", Mc6821),
            Pia {
                d,
                e,
                rw,
                rs,
                cs0,
                cs1,
                cs2_n,
                reset_n,
                pa,
                ca1,
                ca2,
                irqa_n,
                pb,
                cb1,
                cb2,
                irqb_n,
            },
        );
    })
}

/// A statement for each line of a byte.
fn byte(verb: &str, bus: &str, value: u8) -> String {
    (0..8).map(|bit| format!("{verb} {bus}{bit} {};", value >> bit & 1)).collect()
}

fn floating(verb: &str, bus: &str) -> String {
    (0..8).map(|bit| format!("{verb} {bus}{bit} z;")).collect()
}

fn address(register: u8, rw: u8) -> String {
    format!("set CS 1; set RW {rw}; set RS0 {}; set RS1 {};", register & 1, register >> 1)
}

/// Every cycle ends 100 ns after E falls.
const RISE: &str = "wait 400ns; set E 1; wait 500ns;";
const FALL: &str = "set E 0; wait 100ns; set CS 0;";

fn idle(cycles: usize) -> String {
    format!("{RISE}{FALL}").repeat(cycles)
}

fn bare_write(register: u8, value: u8) -> String {
    [address(register, 0), byte("set", "D", value), RISE.into(), FALL.into(), floating("set", "D")]
        .concat()
}

fn bare_read(register: u8, value: u8) -> String {
    [address(register, 1), RISE.into(), byte("expect", "D", value), FALL.into()].concat()
}

/// With time for the outputs to settle.
fn write(register: u8, value: u8) -> String {
    bare_write(register, value) + &idle(2)
}

fn read(register: u8, value: u8) -> String {
    bare_read(register, value) + &idle(2)
}

fn after_reset(setup: &Setup, corner: Corner, steps: &str) -> Outcome {
    let reset = "set E 0; set CS 0; set RW 1; set RS0 0; set RS1 0; set CA1 0; set CB1 0
        set /RESET 0; wait 1us; set /RESET 1;";
    let script = format!("{reset}{}{steps}", idle(1)).replace(';', "\n");
    setup.run(corner, |bench| bench.script(&script)).unwrap()
}

/// The sheet's limits are maximums, so the steps must hold with slow parts too.
#[track_caller]
fn holds(steps: &[String]) {
    for corner in [Corner::Typ, Corner::Max] {
        let outcome = after_reset(&chip(), corner, &steps.concat());
        assert!(outcome.findings.is_empty(), "{outcome}");
        assert_clean(&outcome);
    }
}

#[test]
fn reset_clears_every_register() {
    let cleared = [A, CRA, B, CRB].map(|register| read(register, 0)).concat();
    let filled = [A, CRA, B, CRB]
        .map(|register| write(register, 0xFF) + &read(register, 0xFF >> (register % 2 * 2)));
    let outputs = [write(B, 0xFF), write(CRB, 4), byte("expect", "PB", 0)].concat();
    let reset = "set /RESET 0; wait 1us; set /RESET 1;".into();
    holds(&[
        cleared.clone(),
        filled.concat(),
        write(B, 0xFF),
        reset,
        cleared,
        floating("expect", "PB"),
        outputs,
    ]);
}

#[test]
fn port_a_is_pulled_up_and_reads_its_pins() {
    holds(&[
        write(A, 0x0F),
        write(CRA, 4),
        write(A, 0x05),
        byte("expect", "PA", 0xF5),
        "set PA7 0; set PA0 0;".into(),
        read(A, 0x74),
        write(CRA, 0),
        read(A, 0x0F),
    ]);
}

#[test]
fn port_b_floats_and_reads_its_outputs_from_the_register() {
    let setup = [write(B, 0x0F), write(CRB, 4), write(B, 0xF5)].concat();
    let pins =
        "expect PB0 1; expect PB1 0; expect PB4 z; set PB4 0; set PB5 1; set PB6 0; set PB7 1;";
    holds(&[setup.clone(), pins.into(), read(B, 0xA5)]);
    let overdriven = [setup, pins.into(), "set PB0 0;".into(), read(B, 0xA5)].concat();
    assert_eq!(failures(&after_reset(&chip(), Corner::Typ, &overdriven)), ["contention"]);
}

#[test]
fn each_interrupt_input_has_two_edges_and_a_mask() {
    for (side, port, control) in [('A', A, CRA), ('B', B, CRB)] {
        for (line, flag, shift) in [(1, 0x80, 0), (2, 0x40, 3)] {
            for mode in 0..4 {
                let (enabled, active, bits) = (mode & 1, mode >> 1, 4 | mode << shift);
                let edge = |level| format!("set C{side}{line} {level};{}", idle(2));
                let irq = |level| format!("expect /IRQ{side} {level};");
                holds(&[
                    byte("set", &format!("P{side}"), 0),
                    format!("set C{side}2 1;"),
                    edge(active),
                    write(control, bits),
                    read(port, 0),
                    edge(1 - active),
                    read(control, bits),
                    edge(active),
                    irq(1 - enabled),
                    read(control, flag | bits),
                    // The flag outlasts its mask, and a read of the direction register.
                    write(control, bits & !4 | 1 << shift),
                    read(port, 0),
                    irq(0),
                    write(control, bits),
                    read(port, 0),
                    irq(1),
                    read(control, bits),
                ]);
            }
        }
    }
}

#[test]
fn an_edge_is_lost_until_the_chip_has_been_deselected_after_a_read() {
    let edge = "set CA1 1;".to_owned();
    holds(&[write(CRA, 6), bare_read(A, 0xFF), edge.clone(), idle(2), read(CRA, 0x06)]);
    holds(&[write(CRA, 6), bare_read(A, 0xFF), idle(1), edge, idle(1), read(CRA, 0x86)]);
}

#[test]
fn c2_follows_bit_3_and_sets_no_flag() {
    for (line, control) in [("CA2", CRA), ("CB2", CRB)] {
        let step = |bits: u8| {
            format!(
                "{}expect {line} {};{}",
                write(control, bits),
                bits >> 3 & 1,
                read(control, bits)
            )
        };
        holds(&[0x30, 0x38, 0x30].map(step));
    }
}

#[test]
fn a_handshake_runs_from_an_access_to_the_active_edge_of_c1() {
    let [a, b] = [("CA", read(A, 0xFF), write(A, 0)), ("CB", write(B, 0), read(B, 0))];
    for (control, (line, begins, other)) in [(CRA, a), (CRB, b)] {
        let c2 = |level| format!("expect {line}2 {level};");
        let c1 = |level| format!("set {line}1 {level};{}", idle(2));
        let round =
            [other, c2(1), begins, idle(3), c2(0), c1(1), c2(0), c1(0), "wait 1ns;".into(), c2(1)]
                .concat();
        holds(&[write(B, 0xFF), write(control, 0x24), round.repeat(3)]);
    }
}

#[test]
fn cb1_cannot_end_a_handshake_while_its_flag_is_set() {
    let pulse = format!("set CB1 1;{0}set CB1 0;{0}", idle(3));
    holds(&[write(CRB, 0x24), pulse.clone(), write(B, 0), pulse, "expect CB2 0".into()]);
}

#[test]
fn ca2_pulses_from_the_fall_of_e_after_a_read() {
    // With typical parts, 625 ns after each edge.
    let at_625_ns = |was, is| {
        format!(
            "wait 400ns; set E 1; wait 124ns; expect CA2 {was}; wait 2ns; expect CA2 {is}; wait 374ns;{FALL}"
        )
    };
    let steps =
        [write(CRA, 0x2C), write(A, 0), bare_read(A, 0xFF), at_625_ns(1, 0), at_625_ns(0, 1)];
    assert_clean(&after_reset(&chip(), Corner::Typ, &steps.concat()));
    let selected = [write(CRA, 0x2C), bare_read(A, 0xFF), bare_read(CRA, 0x2C).repeat(3)];
    holds(&[selected.concat(), idle(1), "expect CA2 0;".into(), idle(1), "expect CA2 1".into()]);
}

#[test]
fn cb2_pulses_from_the_rise_of_e_after_a_write() {
    let at_625_ns =
        |was, is| format!("{}wait 24ns; expect CB2 {was}; wait 2ns; expect CB2 {is};", idle(1));
    let steps = [
        write(B, 0xFF),
        write(CRB, 0x2C),
        read(B, 0),
        bare_write(B, 1),
        at_625_ns(1, 0),
        at_625_ns(0, 1),
    ];
    assert_clean(&after_reset(&chip(), Corner::Typ, &steps.concat()));
    let selected = [write(CRB, 0x2C), bare_write(B, 0), bare_read(CRB, 0x2C).repeat(3)];
    holds(&[selected.concat(), idle(1), "expect CB2 0;".into(), idle(2), "expect CB2 1".into()]);
}

#[test]
fn read_data_keeps_to_the_sheet() {
    let steps = format!(
        "{} wait 400ns; set E 1; wait 289ns; expect D0 z; wait 1.1ns; expect D0 0; wait 210ns
        set E 0; wait 49ns; expect D0 0; wait 1.1ns; expect D0 z",
        address(CRA, 1)
    );
    let outcome = after_reset(&chip(), Corner::Max, &steps);
    assert!(outcome.findings.is_empty(), "{outcome}");
}

#[test]
fn each_limit_can_be_broken() {
    let (reading, writing) = (address(CRA, 1), address(CRA, 0) + &byte("set", "D", 0));
    let pulse =
        |line, level: u8| format!("set {line} {level}; wait 499ns; set {line} {};", 1 - level);
    for (rule, steps) in [
        ("tcyc", "wait 340ns; set E 1; wait 460ns; set E 0".to_owned()),
        ("tcyc(max)", format!("wait 10us;{}", idle(1))),
        ("PWEL", "wait 329ns; set E 1; wait 600ns; set E 0".into()),
        ("PWEH", "wait 500ns; set E 1; wait 449ns; set E 0".into()),
        ("tRL", pulse("/RESET", 0).replace("499", "999")),
        ("tAS", format!("wait 400ns;{reading} wait 79ns; set E 1")),
        ("tAS(late)", format!("{reading}{RISE} set RS1 1")),
        ("tAS(late select)", format!("{RISE} set CS 1")),
        ("tAH", format!("{reading}{RISE} set E 0; wait 9ns; set RS1 1")),
        ("tDSW", format!("{writing}{RISE} set D3 1; wait 164ns; set E 0")),
        ("tDHW", format!("{writing}{RISE} set E 0; wait 9ns; set D3 1")),
        ("PWIH(CA1)", write(CRA, 2) + &pulse("CA1", 1)),
        ("PWIL(CB2)", "set CB2 1; wait 1us;".to_owned() + &pulse("CB2", 0)),
    ] {
        let outcome = after_reset(&chip(), Corner::Typ, &format!("{steps}; wait 100ns"));
        // The unknown state that a miss leaves may bring findings too.
        let broken = outcome.margins.iter().filter(|margin| margin.status == Status::Fail);
        assert_eq!(Vec::from_iter(broken.map(|margin| &*margin.rule)), [rule], "{outcome}");
    }
}

#[test]
fn a_faster_grade_takes_a_shorter_cycle() {
    let steps = "repeat 3; wait 250ns; set E 1; wait 250ns; set E 0; end";
    assert_fails(&after_reset(&chip(), Corner::Typ, steps), &["tcyc", "PWEH", "PWEL"]);
    assert_clean(&after_reset(&chip().set("U1", "68B21"), Corner::Typ, steps));
}
