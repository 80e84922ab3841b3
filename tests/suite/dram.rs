//! A bare 4116-15, driven at its pins. The limits are those of Fairchild's F4116-2.

use wirewrap::parts::{Dram4116, Dram4164, Dram4416, Dram41256, DramPins, NibbleDramPins};
use wirewrap::{Bench, Corner, FindingKind, Level, Outcome, Setup, Time};

use crate::common::*;

pub fn chip() -> Setup {
    circuit(|board, sheet| {
        let [ras_n, cas_n, we_n, d] = inputs(&sheet, ["/RAS", "/CAS", "/WE", "D"]);
        let pins = DramPins {
            ras_n,
            cas_n,
            we_n,
            a: sheet.input::<8>("A").slice(0),
            d,
            q: sheet.shared("Q"),
        };
        sheet.wire(board.place("U1", Dram4116), pins);
    })
}

/// Plays `time:NET=level` words, with the times in ns from now. `A` takes a hex number, and
/// `NET?level` is an expectation. It ends 500 ns after the last.
pub fn play(bench: &mut Bench, words: &str) {
    let mut steps: Vec<(f64, &str)> = words
        .split_whitespace()
        .map(|word| word.split_once(':').map(|(time, step)| (time.parse().unwrap(), step)).unwrap())
        .collect();
    steps.sort_by(|a, b| a.0.total_cmp(&b.0));
    let start = bench.now();
    for (time, step) in steps {
        bench.wait(start + Time::ns(time) - bench.now());
        match (step.strip_prefix("A="), step.split_once('?')) {
            (Some(hex), _) => {
                let address = u8::from_str_radix(hex, 16).unwrap();
                (0..8).for_each(|line| {
                    bench.set(&format!("A{line}"), Level::from(address >> line & 1 == 1))
                });
            }
            (_, Some((net, level))) => bench.script(&format!("expect {net} {level}")),
            _ => bench.script(&format!("set {}", step.replace('=', " "))),
        }
    }
    bench.wait(Time::ns(500.0));
}

pub fn wake(bench: &mut Bench) {
    play(bench, "0:/RAS=1 0:/CAS=1 0:/WE=1 0:D=0 0:A=0");
    (0..8).for_each(|_| play(bench, "0:/RAS=0 200:/RAS=1"));
}

fn after_wake_up(steps: impl FnOnce(&mut Bench)) -> Outcome {
    let run = chip().run(Corner::Typ, |bench| {
        wake(bench);
        steps(bench);
    });
    run.unwrap()
}

pub fn write(bench: &mut Bench, row: u8, column: u8, bit: u8) {
    play(
        bench,
        &format!(
            "0:A={row:x} 0:D={bit} 0:/WE=0 100:/RAS=0 130:A={column:x} 140:/CAS=0 300:Q?z 400:/CAS=1 400:/RAS=1 400:/WE=1"
        ),
    );
}

pub fn read(bench: &mut Bench, row: u8, column: u8, level: char) {
    play(
        bench,
        &format!(
            "0:A={row:x} 100:/RAS=0 130:A={column:x} 140:/CAS=0 300:Q?{level} 400:/CAS=1 400:/RAS=1"
        ),
    );
}

#[test]
fn it_powers_up_unknown_and_keeps_rows_and_columns_apart() {
    assert_clean(&after_wake_up(|bench| {
        read(bench, 1, 2, 'x');
        write(bench, 1, 2, 1);
        write(bench, 2, 1, 0);
        read(bench, 1, 2, '1');
        read(bench, 2, 1, '0');
        read(bench, 1, 1, 'x');
    }));
}

#[test]
fn data_is_valid_from_the_later_access_time_until_cas_rises() {
    assert_clean(&after_wake_up(|bench| {
        write(bench, 1, 2, 1);
        // tRAC decides; tOFF is 25 ns at typical.
        play(
            bench,
            "0:A=1 100:/RAS=0 125:A=2 130:/CAS=0 140:Q?z 249.9:Q?x 250:Q?1 300:/RAS=1 399:Q?1 400:/CAS=1 401:Q?x 425:Q?z",
        );
        // tCAC decides.
        play(bench, "0:A=1 100:/RAS=0 125:A=2 200:/CAS=0 299.9:Q?x 300:Q?1 400:/CAS=1 400:/RAS=1");
    }));
}

#[test]
fn a_late_write_gives_the_old_data_only_after_tcwd_and_trwd() {
    assert_clean(&after_wake_up(|bench| {
        write(bench, 1, 2, 1);
        let cycle = "0:A=1 100:/RAS=0 130:A=2 140:/CAS=0 400:/WE=1 400:/CAS=1 400:/RAS=1";
        play(bench, &format!("{cycle} 200:D=0 210:/WE=0 300:Q?1"));
        read(bench, 1, 2, '0');
        play(bench, &format!("{cycle} 160:D=1 170:/WE=0 300:Q?x"));
        read(bench, 1, 2, '1');
        // tWCS is −20 ns, so this write is still early.
        play(bench, &format!("{cycle} 100:D=0 160:/WE=0 300:Q?z"));
        read(bench, 1, 2, '0');
    }));
}

#[test]
fn page_mode_and_a_late_column_work() {
    assert_clean(&after_wake_up(|bench| {
        write(bench, 1, 2, 1);
        write(bench, 1, 3, 0);
        play(
            bench,
            "0:A=1 100:/RAS=0 140:/CAS=0 150:A=2 260:Q?1 300:/CAS=1 310:A=3 370:/CAS=0 480:Q?0 500:/CAS=1 500:/RAS=1",
        );
    }));
}

/// Each limit is missed by 1 ns, and is met when the marked edge moves by that much.
#[test]
fn every_limit_fires_when_it_is_missed_and_not_when_it_is_met() {
    let open = "0:A=1 100:/RAS=0 130:A=2";
    let end = "500:/CAS=1 500:/RAS=1 500:/WE=1";
    let cases: [(&str, String, [u32; 2]); 26] = [
        ("tRC", "100:/RAS=0 260:/RAS=1 @:/RAS=0 700:/RAS=1".into(), [419, 420]),
        ("tRAS", "100:/RAS=0 @:/RAS=1".into(), [249, 250]),
        ("tRAS(max)", "100:/RAS=0 @:/RAS=1".into(), [10_101, 10_100]),
        ("tRP", "100:/RAS=0 400:/RAS=1 @:/RAS=0 800:/RAS=1".into(), [499, 500]),
        ("tCAS", format!("{open} 200:/CAS=0 @:/CAS=1 500:/RAS=1"), [299, 300]),
        ("tCAS(max)", format!("{open} 200:/CAS=0 500:/RAS=1 @:/CAS=1"), [10_201, 10_200]),
        ("tCSH", format!("{open} 140:/CAS=0 @:/CAS=1 500:/RAS=1"), [249, 250]),
        ("tRSH", format!("{open} 200:/CAS=0 @:/RAS=1 500:/CAS=1"), [299, 300]),
        ("tRCD", format!("100:/RAS=0 @:/CAS=0 {end}"), [119, 120]),
        (
            "tCRP",
            format!("{open} 140:/CAS=0 300:/RAS=1 500:/RAS=0 @:/CAS=1 800:/RAS=1"),
            [521, 520],
        ),
        ("tCP", format!("{open} 140:/CAS=0 300:/CAS=1 @:/CAS=0 {end}"), [359, 360]),
        ("tPC", format!("{open} 150:/CAS=0 250:/CAS=1 @:/CAS=0 {end}"), [319, 320]),
        ("tRAH", format!("100:/RAS=0 @:A=7 140:/CAS=0 {end}"), [119, 120]),
        ("tCAH", format!("{open} 200:/CAS=0 @:A=7 {end}"), [244, 245]),
        ("tCAH", format!("100:/RAS=0 200:/CAS=0 @:A=7 {end}"), [211, 210]),
        ("tAR", format!("{open} 140:/CAS=0 @:A=7 {end}"), [194, 195]),
        ("tRCH", format!("{open} 140:/CAS=0 300:/RAS=1 400:/CAS=1 @:/WE=0 600:/WE=1"), [399, 400]),
        ("tWCH", format!("{open} 0:/WE=0 200:/CAS=0 @:/WE=1 {end}"), [244, 245]),
        ("tWCR", format!("{open} 0:/WE=0 140:/CAS=0 @:/WE=1 {end}"), [194, 195]),
        ("tWP", format!("{open} 140:/CAS=0 300:/WE=0 @:/WE=1 {end}"), [344, 345]),
        ("tRWL", format!("{open} 140:/CAS=0 300:/WE=0 @:/RAS=1 {end}"), [349, 350]),
        ("tCWL", format!("{open} 140:/CAS=0 300:/WE=0 @:/CAS=1 {end}"), [349, 350]),
        ("tDH", format!("{open} 140:/CAS=0 300:/WE=0 @:D=1 {end}"), [344, 345]),
        ("tDH", format!("{open} 0:/WE=0 200:/CAS=0 @:D=1 {end}"), [244, 245]),
        ("tDHR", format!("{open} 0:/WE=0 140:/CAS=0 @:D=1 {end}"), [194, 195]),
        (
            "tREF",
            "0:/WE=0 100:/RAS=0 140:/CAS=0 400:/CAS=1 400:/RAS=1 @:/RAS=0 2000500:/RAS=1".into(),
            [2_000_101, 2_000_100],
        ),
    ];
    for (rule, words, [missed, met]) in cases {
        let at =
            |time: u32| after_wake_up(|bench| play(bench, &words.replace('@', &time.to_string())));
        let broken: Vec<_> =
            failures(&at(missed)).into_iter().filter(|name| name != "decay").collect();
        assert_eq!(broken, [rule], "{words}");
        assert_clean(&at(met));
    }
}

#[test]
fn a_cycle_with_a_late_write_has_its_own_longer_limit() {
    // The -25 grade needs 410 ns for a cycle, 425 with a late write, and 500 once data is out.
    for (write_at, next, broken) in
        [(200, 524, &["tRWC"][..]), (200, 525, &[]), (350, 599, &["tRMW"]), (350, 600, &[])]
    {
        let end = (write_at + 85).max(360);
        let outcome = chip().set("U1", "4116-25").run(Corner::Typ, |bench| {
            play(bench, "0:/RAS=1 0:/CAS=1 0:/WE=1 0:D=0 0:A=0");
            (0..8).for_each(|_| play(bench, "0:/RAS=0 300:/RAS=1"));
            play(bench, &format!("100:/RAS=0 140:/CAS=0 {write_at}:/WE=0 {end}:/WE=1 {end}:/CAS=1 {end}:/RAS=1 {next}:/RAS=0 900:/RAS=1"));
        });
        assert_eq!(failures(&outcome.unwrap()), broken);
    }
}

#[test]
fn setup_times_are_measured_from_the_last_line_to_move() {
    let outcome = after_wake_up(|bench| {
        play(
            bench,
            "0:A=1 93:A=3 100:/RAS=0 140:/CAS=0 144:A=2 288:D=1 300:/WE=0 400:/WE=1 400:/CAS=1 400:/RAS=1",
        );
        play(bench, "0:/WE=0 100:/RAS=0 131:/WE=1 140:/CAS=0 400:/CAS=1 400:/RAS=1");
    });
    assert_eq!(
        ["tASR", "tASC", "tDS", "tRCS"].map(|rule| slack(&outcome, rule, Corner::Typ)),
        [7.0, 6.0, 12.0, 9.0]
    );
}

#[test]
fn row_hold_is_missed_only_if_a_pin_moves() {
    let outcome = after_wake_up(|bench| {
        for (after, column) in [(105, 2), (120, 2), (105, 1)] {
            play(
                bench,
                &format!("0:A=1 100:/RAS=0 {after}:A={column} 140:/CAS=0 400:/CAS=1 400:/RAS=1"),
            );
        }
    });
    assert_eq!(failures(&outcome), ["tRAH"]);
    assert_eq!(outcome.margin("tRAH").unwrap().violations, 1);
    assert!(format!("{outcome:#}").contains("5 ns measured, needs at least 20 ns"));
}

#[test]
fn a_violation_spoils_data_only_with_typical_parts() {
    for (corner, level) in [(Corner::Typ, 'x'), (Corner::Max, '1')] {
        let outcome = chip().run(corner, |bench| {
            wake(bench);
            play(bench, "0:A=1 0:D=1 100:/RAS=0 130:A=2 140:/CAS=0 300:/WE=0 320:/WE=1 400:/CAS=1 400:/RAS=1");
            read(bench, 1, 2, level);
        });
        assert_eq!(failures(&outcome.unwrap()), ["tWP"]);
    }
}

fn chip_64k() -> Setup {
    circuit(|board, sheet| {
        let [ras_n, cas_n, we_n, d] = inputs(&sheet, ["/RAS", "/CAS", "/WE", "D"]);
        let pins = DramPins { ras_n, cas_n, we_n, a: sheet.input("A"), d, q: sheet.shared("Q") };
        sheet.wire(board.place("U1", Dram4164), pins);
    })
}

#[test]
fn seven_refresh_bits_lose_half_of_a_256_row_dram() {
    for (part, rows, level) in
        [("4164-15", 128, 'x'), ("4164-15", 256, '1'), ("KM4164B-15", 128, '1')]
    {
        let outcome = chip_64k().set("U1", part).run(Corner::Typ, |bench| {
            wake(bench);
            write(bench, 0x05, 0, 1);
            write(bench, 0x85, 0, 1);
            for row in (0..rows).cycle().take(667) {
                play(bench, &format!("0:A={row:x} 100:/RAS=0 300:/RAS=1 14500:D=0"));
            }
            read(bench, 0x05, 0, '1');
            read(bench, 0x85, 0, level);
        });
        let outcome = outcome.unwrap();
        if level == '1' {
            assert_clean(&outcome);
        } else {
            assert_eq!(failures(&outcome), ["tREF", "decay"]);
            assert!(message(&outcome, FindingKind::Decay).contains("row 85"));
        }
    }
}

#[test]
fn a_4164_needs_only_one_of_trch_and_trrh_and_samsungs_has_tcpn() {
    let open = "0:A=1 100:/RAS=0 130:A=2 140:/CAS=0";
    for (part, words, broken) in [
        ("4164-15", "300:/RAS=1 305:/WE=0 400:/CAS=1", &[][..]),
        ("4164-15", "300:/RAS=1 304:/WE=0 400:/CAS=1", &["tRRH"]),
        ("4164-15", "300:/CAS=1 301:/RAS=1 302:/WE=0", &[]),
        (
            "KM4164B-15",
            "300:/RAS=1 499:/CAS=1 500:/RAS=0 528:/CAS=0 800:/CAS=1 800:/RAS=1",
            &["tCPN"],
        ),
    ] {
        let outcome = chip_64k().set("U1", part).run(Corner::Typ, |bench| {
            wake(bench);
            play(bench, &format!("{open} {words}"));
        });
        assert_eq!(failures(&outcome.unwrap()), broken, "{words}");
    }
}

#[test]
fn a_4416_has_an_output_enable_and_six_column_lines() {
    let nibble = circuit(|board, sheet| {
        let [ras_n, cas_n, we_n, g_n, _] = inputs(&sheet, ["/RAS", "/CAS", "/WE", "/G", "D"]);
        let pins =
            NibbleDramPins { ras_n, cas_n, we_n, g_n, a: sheet.input("A"), dq: sheet.shared("Q") };
        sheet.wire(board.place("U1", Dram4416), pins);
    });
    let late_write = |hold: u32| {
        let outcome = nibble.run(Corner::Typ, |bench| {
            bench.set("/G", Level::High);
            wake(bench);
            play(bench, &format!("0:A=1 100:/RAS=0 130:A=2 140:/CAS=0 200:Q0=1 300:/WE=0 {}:Q0=z 400:/WE=1 400:/CAS=1 400:/RAS=1", 300 + hold));
            // A0 and A7 are not part of the column. Data comes 40 ns after /G.
            let level = if hold < 40 { 'x' } else { '1' };
            play(bench, &format!("0:A=1 100:/RAS=0 130:A=83 140:/CAS=0 299:Q0?z 300:/G=0 339:Q0?x 341:Q0?{level} 400:/G=1 420:Q0?z 500:/CAS=1 500:/RAS=1"));
        });
        failures(&outcome.unwrap())
    };
    assert_eq!(late_write(40), [""; 0]);
    assert_eq!(late_write(39), ["tDH(W)"]);
}

#[test]
fn a_row_that_is_never_read_again_is_still_reported() {
    let outcome = after_wake_up(|bench| {
        write(bench, 5, 0, 1);
        bench.wait(Time::ms(3.0));
    });
    assert_eq!(failures(&outcome), ["tREF", "decay"]);
}

#[test]
fn a_write_before_the_eighth_cycle_is_lost() {
    let outcome = chip().run(Corner::Typ, |bench| {
        play(bench, "0:/RAS=1 0:/CAS=1 0:/WE=1 0:D=0 0:A=0");
        (0..7).for_each(|_| play(bench, "0:/RAS=0 200:/RAS=1"));
        write(bench, 1, 2, 1);
        read(bench, 1, 2, 'x');
    });
    assert_eq!(failures(&outcome.unwrap()), ["wake-up"]);
}

#[test]
fn a_stuck_or_floating_strobe_is_found() {
    assert_eq!(
        failures(&after_wake_up(|bench| play(bench, "0:/RAS=0 20000:D=1"))),
        ["tRAS(max)", "stuck-strobe"]
    );
    assert_eq!(failures(&after_wake_up(|bench| play(bench, "0:/CAS=z"))), ["unknown-strobe"]);
}

fn chip_256k() -> Setup {
    circuit(|board, sheet| {
        let [ras_n, cas_n, we_n, d, a8] = inputs(&sheet, ["/RAS", "/CAS", "/WE", "D", "TOP"]);
        let a = sheet.input::<8>("A").concat(a8);
        let pins = DramPins { ras_n, cas_n, we_n, a, d, q: sheet.shared("Q") };
        sheet.wire(board.place_as("U1", Dram41256, "41256-15"), pins);
    })
}

/// Writes rows 005 and 105, refreshes once in every `period` ns for 9 ms, and reads them.
fn refreshed_by_counter(bench: &mut Bench, period: u32, levels: [char; 2]) {
    bench.script("set TOP 0");
    wake(bench);
    for top in [0, 1] {
        bench.script(&format!("set TOP {top}"));
        write(bench, 5, 0, top);
    }
    for _ in 0..9_000_000 / period {
        let strobes = "0:/CAS=0 50:/RAS=0 51:A=7 100:Q?z 250:/RAS=1 250:/CAS=1";
        play(bench, &format!("{strobes} {}:A=0", period - 500));
    }
    for (top, level) in levels.into_iter().enumerate() {
        bench.script(&format!("set TOP {top}"));
        read(bench, 5, 0, level);
    }
}

#[test]
fn cas_before_ras_refreshes_from_a_counter_of_256_rows() {
    let run = |period, levels| {
        chip_256k().run(Corner::Typ, |bench| refreshed_by_counter(bench, period, levels)).unwrap()
    };
    assert_clean(&run(15_600, ['0', '1']));
    assert_eq!(failures(&run(15_700, ['x', 'x'])), ["tREF", "decay"]);
}

#[test]
fn a_refresh_from_the_counter_has_its_own_limits_and_can_hide_behind_a_read() {
    let hidden =
        "0:A=5 100:/RAS=0 130:A=0 140:/CAS=0 300:/RAS=1 400:/RAS=0 599:Q?1 600:/RAS=1 600:/CAS=1";
    for (words, broken) in [
        ("0:/CAS=0 29:/RAS=0 300:/CAS=1 300:/RAS=1", &["tCSR"][..]),
        ("0:/CAS=0 30:/RAS=0 300:/CAS=1 300:/RAS=1", &[]),
        ("0:/CAS=0 100:/RAS=0 129:/CAS=1 300:/RAS=1", &["tCHR"]),
        ("0:/CAS=0 100:/RAS=0 130:/CAS=1 300:/RAS=1", &[]),
        (hidden, &[]),
    ] {
        let outcome = chip_256k().run(Corner::Typ, |bench| {
            bench.script("set TOP 0");
            wake(bench);
            write(bench, 5, 0, 1);
            play(bench, words);
        });
        assert_eq!(failures(&outcome.unwrap()), broken, "{words}");
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn icarus_agrees_on_refresh_from_the_counter() {
    let steps = |bench: &mut Bench| refreshed_by_counter(bench, 15_600, ['0', '1']);
    let scenario = wirewrap::Scenario::new("counter", "refresh from the counter", steps);
    crate::verilog::verified(&chip_256k().scenario(scenario), Corner::Typ);
}
