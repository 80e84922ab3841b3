//! The 74 series: the function tables of parts that no IC tester's vectors cover, and timing.

use wirewrap::parts::*;
use wirewrap::{Farads, HIGH, Ohms, Setup};

use crate::common::*;
use crate::parts::truth_table;

/// Lines that `verb` pins of U1, lowest bit first.
fn lines(verb: &str, pins: &[u8], value: u32) -> String {
    pins.iter()
        .enumerate()
        .map(|(bit, pin)| format!("{verb} U1.{pin} {};", value >> bit & 1))
        .collect()
}

fn set(pins: &[u8], value: u32) -> String {
    lines("set", pins, value) + "wait 300ns;"
}

fn expect(pins: &[u8], value: u32) -> String {
    lines("expect", pins, value)
}

/// A high pulse on these pins together.
fn pulse(pins: &[u8]) -> String {
    set(pins, !0) + &set(pins, 0)
}

/// A part alone, with these pins held low.
fn grounded(part: &str, pins: &[u8]) -> Setup {
    pins.iter().fold(alone(part), |setup, pin| setup.set(&format!("U1.{pin}"), "0"))
}

#[track_caller]
fn play(setup: &Setup, steps: &[String]) {
    assert_clean(&run(setup, &steps.concat()));
}

#[test]
fn a_74ls51_has_two_inputs_more_than_a_7451() {
    let half = |i: u32| u32::from(i & 3 != 3 && i & 12 != 12);
    truth_table(&alone("74LS51"), &[2, 3, 4, 5, 1, 12, 13, 9, 10, 11], &[6, 8], |i| {
        half(i) | u32::from(i >> 4 & 7 != 7 && i >> 7 != 7) << 1
    });
    truth_table(&alone("7451"), &[1, 13, 9, 10, 2, 3, 4, 5], &[8, 6], |i| {
        half(i) | half(i >> 4) << 1
    });
}

#[test]
fn adders_add() {
    let sum = |i: u32| (i & 15) + (i >> 4 & 15) + (i >> 8);
    truth_table(&alone("74LS283"), &[5, 3, 14, 12, 6, 2, 15, 11, 7], &[4, 1, 13, 10, 9], sum);
    truth_table(&alone("74LS83"), &[10, 8, 3, 1, 11, 7, 4, 16, 13], &[9, 6, 2, 15, 14], sum);
}

#[test]
fn the_alu_has_the_32_functions_of_its_table() {
    let inputs = [2, 23, 21, 19, 1, 22, 20, 18, 6, 5, 4, 3, 7, 8];
    let setup = alone("74LS181");
    let table = |i: u32| {
        let (a, b, select, carry) = (i & 15, i >> 4 & 15, (i >> 8 & 15) as usize, !i >> 12 & 1);
        let (na, nb) = (15 - a, 15 - b);
        #[rustfmt::skip]
        let logic = [
            na, na & nb, na & b, 0, na | nb, nb, a ^ b, a & nb,
            na | b, na ^ b, b, a & b, 15, a | nb, a | b, a,
        ];
        #[rustfmt::skip]
        let sums = [
            a, a | b, a | nb, 15, a + (a & nb), (a | b) + (a & nb), a + nb, (a & nb) + 15,
            a + (a & b), a + b, (a | nb) + (a & b), (a & b) + 15, a + a, (a | b) + a, (a | nb) + a, a + 15,
        ];
        let sum = sums[select] + carry;
        (if i >> 13 == 1 { logic[select] } else { sum & 15 }) | !sum & 16
    };
    truth_table(&setup, &inputs, &[9, 10, 11, 13, 16], table);
}

#[test]
fn wide_comparators_weigh_every_bit() {
    let (p, q) = ([2, 4, 6, 8, 11, 13, 15, 17], [3, 5, 7, 9, 12, 14, 16, 18]);
    let pairs = (0..8).flat_map(|bit| {
        [(1 << bit, (1 << bit) - 1), (0x5A, 0x5A ^ 1 << bit), (1 << bit, 1 << bit)]
    });
    for (a, b) in pairs {
        let operands = set(&p, a) + &set(&q, b);
        let magnitude = expect(&[19, 1], u32::from(a != b) | u32::from(a <= b) << 1);
        for part in ["74LS682", "74LS684"] {
            play(&alone(part), &[operands.clone(), magnitude.clone()]);
        }
        let enabled =
            [set(&[1], 0), expect(&[19], (a != b).into()), set(&[1], 1), expect(&[19], 1)];
        play(&alone("74F521"), &[operands, enabled.concat()]);
    }
    play(&alone("74LS682"), &[set(&p, 255), expect(&[19], 0)]);
}

#[test]
fn segments_light_with_and_without_tails() {
    let segments = [13, 12, 11, 10, 9, 15, 14];
    let digits = [
        0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7C, 0x07, 0x7F, 0x67, 0x58, 0x4C, 0x62, 0x69, 0x78, 0,
    ];
    // Above the digit come /RBI and /LT; the eighth output is /BI.
    truth_table(
        &alone("74LS48"),
        &[7, 1, 2, 6, 5, 3],
        &[&segments[..], &[4]].concat(),
        |i| match i {
            0..32 => 0xFF,
            32 => 0,
            _ => digits[i as usize & 15] | 0x80,
        },
    );
}

#[test]
fn a_169_counts_both_ways() {
    let (d, q) = ([3, 4, 5, 6], [14, 13, 12, 11, 15]);
    let clocked = |count| pulse(&[2]) + &expect(&q, count);
    let load = lines("set", &[2, 7, 9, 10, 1], 16) + &set(&d, 14);
    let up = [clocked(16 + 14), set(&[9], 1), clocked(15), clocked(16)].concat();
    let down = [set(&[1], 0), expect(&q, 0), clocked(16 + 15), clocked(16 + 14)].concat();
    play(&alone("74LS169"), &[load, up, down, set(&[7], 1), clocked(16 + 14)]);
}

#[test]
fn a_register_on_the_same_clock_is_one_behind() {
    let q = [15, 1, 2, 3, 4, 5, 6, 7];
    let counted = format!("repeat 255; {} end;", pulse(&[11, 13]));
    let start = set(&[10, 11, 12, 13, 14], 0) + &set(&[10], 1);
    let held = [set(&[12], 1), pulse(&[11, 13]), pulse(&[11, 13]), expect(&q, 255)].concat();
    play(&alone("74LS590"), &[start.clone(), counted, expect(&q, 254), expect(&[9], 0), held]);

    let shifts = set(&[14], 1) + &pulse(&[11, 12]).repeat(8);
    play(&alone("74HC595"), &[start.clone(), shifts, expect(&q, 127), expect(&[9], 1)]);
    let hasty = format!("{start} set U1.11 1; wait 39ns; set U1.12 1; wait 1us");
    assert_fails(&run(&alone("74LS595"), &hasty), &["tsu(SRCK)"]);
}

#[test]
fn a_670_writes_one_word_while_it_reads_another() {
    let (d, q) = ([15, 1, 2, 3], [10, 9, 7, 6]);
    let write =
        |word| set(&[14, 13], word) + &set(&d, 3 * word + 5) + &set(&[12], 0) + &set(&[12], 1);
    let read = |word| set(&[5, 4], word) + &expect(&q, 3 * word + 5);
    let start = lines("set", &d, 0) + &set(&[12, 11, 14, 13, 5, 4], 1);
    let (writes, reads) = ([0, 1, 2, 3].map(write), [2, 0, 3, 1].map(read));
    play(
        &alone("74LS670"),
        &[start, writes.concat(), reads.concat(), set(&[11], 1), "expect U1.10 z".into()],
    );
}

#[test]
fn small_rams_keep_sixteen_words() {
    let (a, d, q) = ([1, 15, 14, 13], [4, 6, 10, 12], [5, 7, 9, 11]);
    let start = lines("set", &a, 0) + &lines("set", &d, 0) + &set(&[3, 2], 1);
    let write = |word| {
        [set(&a, word), set(&d, word * 7), set(&[3], 0), "expect U1.5 z;".into(), set(&[3], 1)]
            .concat()
    };
    for (part, flip) in [("74LS189", 15), ("74F219", 0)] {
        let read = |word| set(&a, word) + &expect(&q, (word * 7) ^ flip);
        play(
            &alone(part),
            &[start.clone(), (0..16).map(write).collect(), (0..16).map(read).collect()],
        );
    }
    let short = format!("{start} set U1.3 0; wait 99ns; set U1.3 1; wait 1us; expect U1.5 x");
    assert_eq!(failures(&run(&alone("74LS189"), &short)), ["twH(WRITE)"]);
}

#[test]
fn a_221_and_a_121_ignore_a_trigger_within_their_pulse() {
    // ln 2 × 10k × 1 nF is 6.93 µs, where a retriggered pulse would last 10.
    let steps = "set A 1; wait 1us; expect Q 0; set A 0; wait 1us; expect Q 1; set A 1; wait 2us
        set A 0; wait 3.9us; expect Q 1; wait 0.2us; expect Q 0; wait 5us; expect Q 0
        set A 1; wait 1us; set A 0; wait 1us; expect Q 1";
    for dual in [true, false] {
        let one_shot = circuit(move |board, sheet| {
            let (a, cext, rcext) = (sheet.input("A"), sheet.shared("CEXT"), sheet.shared("RCEXT"));
            sheet.pull_up("R1", Ohms(10e3), rcext);
            sheet.capacitor("C1", Farads(1e-9), *rcext, *cext);
            let q = if dual {
                let pins = DualMonostable { a, b: HIGH, clr_n: HIGH, cext, rcext };
                sheet.wire(board.place("U1", Ls221).0, pins).q
            } else {
                let pins =
                    SingleShot { a1: a, a2: HIGH, b: HIGH, rint: wirewrap::OPEN, cext, rcext };
                sheet.wire(board.place("U1", Ttl121), pins).q
            };
            sheet.name("Q", q);
        });
        assert_clean(&run(&one_shot, steps));
    }
}

#[test]
fn a_93_takes_the_sheets_time_to_each_output() {
    let start = set(&[14, 1, 2, 3], 15) + &set(&[2], 0) + &(set(&[1], 0) + &set(&[1], 1)).repeat(7);
    let last = "set U1.1 0; wait 13.9ns; expect U1.9 1; wait 0.1ns; expect U1.9 0
        wait 8.9ns; expect U1.8 1; wait 0.1ns; expect U1.8 0
        wait 10.9ns; expect U1.11 1; wait 0.1ns; expect U1.11 0";
    play(&alone("74LS93"), &[start, last.into()]);
}

#[test]
fn clocked_parts_hold_their_inputs_to_their_limits() {
    // Each part rests with `high` high and `low` low, then `first` moves 9 ns before `second` rises.
    type Pins = &'static [u8];
    let cases: [(_, Pins, Pins, _, _, _); 8] = [
        ("74LS163", &[7, 9, 10], &[1, 2, 3, 4, 5, 6], (1, 1), 2, "tsu(/CLR)"),
        ("74LS164", &[9], &[1, 2, 8], (1, 1), 8, "tsu(A)"),
        ("74LS165", &[], &[1, 2, 15, 10, 11, 12, 13, 14, 3, 4, 5, 6], (1, 1), 2, "trec(/LOAD)"),
        ("74LS166", &[9, 15], &[7, 6, 1, 2, 3, 4, 5, 10, 11, 12, 14], (15, 0), 7, "tsu(/LOAD)"),
        ("74LS193", &[4, 11, 14], &[5, 15, 1, 10, 9], (14, 0), 5, "trec(CLR)"),
        ("74LS195", &[1, 9], &[10, 2, 3, 4, 5, 6, 7], (2, 1), 10, "tsu(J)"),
        ("74HC377", &[], &[1, 11, 3, 4, 7, 8, 13, 14, 17, 18], (1, 1), 11, "tsu(/G)"),
        ("74LS259", &[15, 14], &[1, 2, 3, 13], (14, 0), 14, "twL(/G)"),
    ];
    for (part, high, low, (first, level), second, rule) in cases {
        let start = lines("set", high, !0) + &set(low, 0);
        let steps = |gap| {
            format!("{start} set U1.{first} {level}; wait {gap}; set U1.{second} 1; wait 1us")
        };
        assert_fails(&run(&alone(part), &steps("9ns")), &[rule]);
        assert_clean(&run(&alone(part), &steps("100ns")));
    }
}

#[test]
fn a_scaled_grade_runs_at_its_own_speed() {
    // 15 ns typical for TI's 74HCT244, by the 0.37 of scaling.tsv.
    let steps = "set U1.2 0; wait 100ns; set U1.2 1; wait 5.5ns; expect U1.18 0; wait 0.1ns; expect U1.18 1";
    let setup = grounded("74LS244", &[1, 4, 6, 8, 11, 13, 15, 17, 19]).set("U1", "SN74ACT244PW");
    assert_clean(&run(&setup, steps));
}
