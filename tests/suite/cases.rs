//! Faults that people have met in other logic simulators. Those of DRAMs, traces and Verilog are
//! with their subjects.

use wirewrap::parts::*;
use wirewrap::{Corner, FindingKind, HIGH, LOW, Level, Ohms, Setup, Time};

use crate::common::*;

#[test]
fn a_counters_carry_is_not_clocked() {
    let counters = circuit(|board, sheet| {
        let [clr_n, clk, load_n, enp, ent] = inputs(&sheet, ["/CLR", "CLK", "/LOAD", "ENP", "ENT"]);
        let d = [HIGH; 4].into();
        let low = sheet.wire(board.place("U1", Ls161), Counter { clr_n, clk, load_n, enp, ent, d });
        let (d, ent) = ([sheet.input("TOP"); 4].into(), low.rco);
        let high =
            sheet.wire(board.place("U2", Ls161), Counter { clr_n, clk, load_n, enp: HIGH, ent, d });
        sheet.name::<8>("Q", low.q.concat(high.q));
    });
    let tick = "wait 200ns; set CLK 1; wait 200ns; set CLK 0; wait 200ns";
    let count = |byte: u8| {
        String::from_iter((0..8).map(|bit| format!("expect Q{bit} {};", byte >> bit & 1)))
    };
    assert_clean(&run(
        &counters,
        &format!(
            "set /CLR 0; set CLK 0; set /LOAD 0; set ENP 1; set ENT 1; set TOP 0; wait 200ns; {}
         set /CLR 1; {tick}; set /LOAD 1; {} expect U1.15 1
         set ENT 0; wait 200ns; expect U1.15 0; set ENT 1; wait 200ns; expect U1.15 1
         set ENP 0; wait 200ns; expect U1.15 1; set ENP 1; {tick}; {}
         set TOP 1; set /LOAD 0; {tick}; set /LOAD 1; {} expect U1.15 1; expect U2.15 1
         {tick}; {} expect U1.15 0; expect U2.15 0",
            count(0),
            count(0x0F),
            count(0x10),
            count(0xFF),
            count(0)
        ),
    ));
}

pub fn flip_flop() -> Setup {
    circuit(|board, sheet| _ = sheet.wire_open(board.place("U1", Ls74).0))
}

#[test]
fn preset_and_clear_together_raise_both_outputs() {
    let both = "set U1.1 0; set U1.4 0; wait 200ns; expect U1.5 1; expect U1.6 1";
    assert_clean(&run(
        &flip_flop(),
        &format!(
            "set U1.2 0; set U1.3 0
         {both}; set U1.4 1; wait 200ns; expect U1.5 0; expect U1.6 1
         {both}; set U1.1 1; wait 200ns; expect U1.5 1; expect U1.6 0
         {both}; set U1.1 1; set U1.4 1; wait 200ns; expect U1.5 x; expect U1.6 x"
        ),
    ));
}

#[test]
fn a_latch_of_gates_powers_up_quietly() {
    let latch = circuit(|board, sheet| {
        let (a, b, ..) = board.place("U1", Ls00);
        let (q_n, q_n_driver) = sheet.net("/Q");
        let q = sheet.name("Q", sheet.wire(a, [sheet.input("/S"), q_n]));
        sheet.drive(q_n_driver, sheet.wire(b, [q, sheet.input("/R")]));
    });
    let starts = [0, 0, 1, 2, 3, 4, 5].map(|seed| {
        let mut start = None;
        let outcome = latch.clone().seed(seed).run(Corner::Typ, |bench| {
            bench.script("set /S 1\nset /R 1");
            start = bench.capture(&["Q"], |bench| bench.wait(Time::us(1.0))).steady("Q");
            bench.script("set /S 0\nwait 100ns\nset /S 1\nwait 900ns\nexpect Q 1\nexpect /Q 0");
            bench.script("set /R 0\nwait 100ns\nset /R 1\nwait 900ns\nexpect Q 0\nexpect /Q 1");
        });
        assert_clean(&outcome.unwrap());
        start.expect("no oscillation")
    });
    assert_eq!(starts[0], starts[1]);
    assert!(starts.contains(&Level::Low) && starts.contains(&Level::High));
}

pub fn ring() -> Setup {
    circuit(|board, sheet| {
        let (a, b, c, _) = board.place("U1", Ls00);
        let (out, out_driver) = sheet.net("OUT");
        let first = sheet.wire(a, [sheet.input("EN"), out]);
        let second = sheet.wire(b, [first, first]);
        sheet.drive(out_driver, sheet.wire(c, [second, second]));
    })
}

#[test]
fn a_ring_oscillates_at_its_gates_speed() {
    let outcome = ring().run(Corner::Max, |bench| {
        bench.script("set EN 0\nwait 200ns\nexpect OUT 1\nset EN 1");
        let falls =
            bench.capture(&["OUT"], |bench| bench.wait(Time::us(10.0))).edges("OUT", Level::Low);
        assert_eq!(falls.len(), 111);
        assert!(falls.windows(2).all(|pair| pair[1] - pair[0] == Time::ns(90.0)));
        bench.script("set EN 0\nwait 200ns\nexpect OUT 1");
        // A `set` straight after an `expect` comes one picosecond later.
        assert_eq!(bench.now(), Time::ns(10_400.001));
    });
    assert_clean(&outcome.unwrap());
}

#[test]
fn a_ring_that_is_on_from_power_up_starts_by_itself() {
    ring()
        .run(Corner::Max, |bench| {
            bench.set("EN", Level::High);
            let capture = bench.capture(&["OUT"], |bench| bench.wait(Time::ns(900.0)));
            assert!(capture.pulses("OUT", Level::Low).len() >= 9);
            assert!(
                capture.pulses("OUT", Level::Low).iter().all(|pulse| pulse.1 == Time::ns(45.0))
            );
        })
        .unwrap();
}

#[test]
fn a_glitch_made_on_purpose_survives() {
    let detector = circuit(|board, sheet| {
        let (a, b, c, ..) = board.place("U1", Ls04);
        let input = sheet.input("IN");
        let late = sheet.wire(c, [sheet.wire(b, [sheet.wire(a, [input])])]);
        sheet.name("OUT", sheet.wire(board.place("U2", Ls08).0, [input, late]));
    });
    let outcome = detector.run(Corner::Typ, |bench| {
        bench.script("clock IN 1MHz");
        let capture = bench.capture(&["OUT"], |bench| bench.wait(Time::us(3.0)));
        // 2 × 10 + 9 of the inverters, and 10 − 8 of the AND gate.
        let expected = [508.0, 1508.0, 2508.0].map(|at| (Time::ns(at), Time::ns(31.0)));
        assert_eq!(capture.pulses("OUT", Level::High), expected);
    });
    assert_nothing_fails(&outcome.unwrap());
}

#[test]
fn a_transceiver_turns_round_without_contention() {
    let transceiver = circuit(|board, sheet| sheet.wire_open(board.place("U1", Ls245)));
    let side = |verb: &str, side: &str, byte: Option<u8>| {
        let level = |bit: u8| byte.map_or("z".to_owned(), |byte| (byte >> bit & 1u8).to_string());
        String::from_iter((0..8).map(|bit| format!("{verb} U1.{side}{} {};", bit + 1, level(bit))))
    };
    let steps = [
        "set U1.1 1; set U1.19 0;",
        &side("set", "A", Some(0x55)),
        "wait 200ns;",
        &side("expect", "B", Some(0x55)),
        &side("set", "A", Some(0xAA)),
        "wait 200ns;",
        &side("expect", "B", Some(0xAA)),
        "set U1.19 1; wait 200ns;",
        &side("expect", "B", None),
        &side("set", "A", None),
        "set U1.1 0; wait 200ns;",
        &side("expect", "A", None),
        &side("set", "B", Some(0x0F)),
        "set U1.19 0; wait 200ns;",
        &side("expect", "A", Some(0x0F)),
    ]
    .concat();
    assert_clean(&run(&transceiver, &steps));
    let fought = run(&transceiver, &format!("{steps}{}wait 200ns", side("set", "A", Some(0x0E))));
    assert_eq!(failures(&fought), ["contention"]);
    assert!(
        message(&fought, FindingKind::Contention)
            .starts_with("the bench and U1.2 both drove U1.2 for 200")
    );
}

#[test]
fn setup_is_checked_to_the_picosecond() {
    for (old, new) in [(0, 1), (1, 0)] {
        let edge = |before: u32| {
            format!(
                "set U1.2 {old}; wait {}ns; set U1.2 {new}; wait {before}ns; set U1.3 1; wait 500ns; set U1.3 0;",
                500 - before
            )
        };
        let script = format!(
            "set U1.1 1; set U1.4 1; set U1.3 0; {}{} expect U1.5 {new}; {} expect U1.5 x",
            edge(100),
            edge(20),
            edge(5)
        );
        let outcome = run(&flip_flop(), &script);
        assert_eq!(failures(&outcome), ["tsu(1D)"]);
        assert_eq!(outcome.margin("tsu(1D)@U1").unwrap().violations, 1);
        let told =
            "U1 (74LS74): 1D changes to 1CLK rises: 5 ns measured, needs at least 20 ns (at 2.5";
        assert!(format!("{outcome:#}").contains(told), "{outcome:#}");
    }
}

#[test]
fn a_crystal_does_not_drift() {
    let wire = circuit(|_, sheet| _ = sheet.input::<1>("CLK"));
    wire.run(Corner::Typ, |bench| {
        let capture =
            bench.capture(&["CLK"], |bench| bench.script("clock CLK 14.31818MHz\nwait 50.001ms"));
        let rises = capture.edges("CLK", Level::High);
        assert!((rises[715_909] - rises[0] - Time::ms(50.0)).as_ps().abs() <= 1);
    })
    .unwrap();
}

#[test]
fn open_collectors_make_a_wired_and() {
    for pulled in [true, false] {
        let comparator = circuit(move |board, sheet| {
            let (first, second, ..) = board.place("U1", Ls266);
            let (i, y) = (sheet.input::<4>("I"), sheet.shared("Y"));
            sheet.wire(first, OpenCollector { inputs: i.slice(0).bits(), y });
            sheet.wire(second, OpenCollector { inputs: i.slice(2).bits(), y });
            if pulled {
                sheet.resistor("R1", Ohms(2200.0), HIGH, *y);
            }
        });
        let script = String::from_iter((0..16).map(|pattern| {
            let sets =
                String::from_iter((0..4).map(|bit| format!("set I{bit} {};", pattern >> bit & 1)));
            let level = if ![0, 3, 12, 15].contains(&pattern) {
                '0'
            } else if pulled {
                '1'
            } else {
                'z'
            };
            format!("{sets} wait 200ns; expect Y {level};")
        }));
        assert_eq!(
            failures(&run(&comparator, &script)),
            if pulled { &[][..] } else { &["no-pull-up"] }
        );
    }
}

#[test]
fn an_unknown_level_spreads_only_where_it_matters() {
    let gates = circuit(|board, sheet| {
        let (a, b, ..) = board.place("U1", Ls00);
        let unknown = sheet.input("IN");
        sheet.name("MASKED", sheet.wire(a, [unknown, LOW]));
        sheet.name("PASSED", sheet.wire(b, [unknown, HIGH]));
    });
    assert_clean(&run(&gates, "wait 100ns; expect PASSED 0"));
    assert_clean(&run(&gates.set("U1", "74HC00"), "wait 100ns; expect MASKED 1; expect PASSED x"));
}
