//! The faults that settings plant: stuck nets, bridges, dead chips and bad RAM cells.

use wirewrap::parts::{Dram4116, DramPins, Position};
use wirewrap::{Corner, LOW, Setup, ShortCut, VerilogOptions};

use crate::common::*;
use crate::dram::{play, wake};
use crate::kicad::{findings, on};
use crate::sockets::{setup, z80};

/// A 74LS04 whose pin 2 feeds its pins 3 and 5. Pins 9 and 8 are a gate by itself.
fn fanned_out() -> Setup {
    alone("74LS04").set("U1.3", "U1.2").set("U1.5", "U1.2").set("U1.11", "0").set("U1.13", "0")
}

/// Asserts the levels of pins 2, 4, 6 and 8 for each pair of levels on pins 1 and 9.
#[track_caller]
fn assert_levels(setup: &Setup, expected: [&str; 4]) {
    for (inputs, levels) in expected.into_iter().enumerate() {
        let pins = [2, 4, 6, 8].into_iter().zip(levels.chars());
        let expectations =
            String::from_iter(pins.map(|(pin, it)| format!(";expect U1.{pin} {it}")));
        let steps = format!("set U1.1 {};set U1.9 {};wait 1us", inputs / 2, inputs % 2);
        assert_clean(&run(setup, &(steps + &expectations)));
    }
}

#[test]
fn a_stuck_output_takes_its_net_with_it_and_a_stuck_input_does_not() {
    assert_levels(&fanned_out(), ["1001", "1000", "0111", "0110"]);
    assert_levels(&fanned_out().set("U1.2.stuck", "1"), ["1001", "1000", "1001", "1000"]);
    let reset = fanned_out().set("U1.2.stuck", "1").set("U1.2.stuck", "0");
    assert_levels(&reset, ["0111", "0110", "0111", "0110"]);
    assert_levels(&fanned_out().set("U1.3.stuck", "0"), ["1101", "1100", "0111", "0110"]);
}

#[test]
fn low_wins_on_a_bridge_and_a_supply_wins_over_all() {
    assert_levels(&fanned_out().set("U1.2.bridge", "U1.8"), ["1001", "0110", "0110", "0110"]);
    assert_levels(&fanned_out().set("U1.8.bridge", "U1.7"), ["1000", "1000", "0110", "0110"]);
    assert_levels(&fanned_out().set("U1.14.bridge", "U1.8"), ["1001", "1001", "0111", "0111"]);
}

#[test]
fn a_net_stays_stuck_when_its_switch_is_closed() {
    let board = circuit(|_, sheet| sheet.switch("SW1", Position::Closed, sheet.shared("N"), LOW));
    assert_clean(&run(&board, "expect N 0"));
    assert_clean(&run(&board.set("N.stuck", "1"), "expect N 1"));
}

#[test]
fn a_dead_chip_lets_its_nets_float_and_one_that_is_backwards_holds_them() {
    assert_clean(&run(&alone("74LS04").set("U1", "dead"), "set U1.1 0;wait 1us;expect U1.2 z"));
    let mended = fanned_out().set("U1", "dead").set("U1", "74LS04");
    assert_levels(&mended, ["1001", "1000", "0111", "0110"]);
    // A 7490 has its supplies on pins 5 and 10, which do not change places.
    for (part, level) in [("74LS04", '1'), ("74HC04", 'x'), ("74LS90", 'z')] {
        let outcome = run(&alone(part).set("U1", "backwards"), &format!("expect U1.8 {level}"));
        assert_eq!(failures(&outcome), ["supply"], "{part}");
    }
}

/// What a Z80 reads back from 1234 and 1235, having written 55 and AA there.
fn read_back(options: &str, parts: &str) -> String {
    let arguments = format!("sim b.net --setup s.toml --script s.ww {options}");
    let setup = format!("{}[parts]\n{parts}", setup("Z80A"));
    let run =
        on(&arguments, &z80("4MHz"), &setup, "write 1234 55;write 1235 AA;read 1234;read 1235");
    assert_eq!(run.code, Some(0), "{run:?}");
    Vec::from_iter(run.out.lines().filter_map(|line| line.strip_prefix("123")?.get(2..))).join(" ")
}

#[test]
fn faults_on_a_bus_give_the_bytes_that_they_must_with_and_without_short_cuts() {
    for (setting, bytes) in [
        ("D0.stuck=0", "54 AA"),
        ("U9.14.stuck=1", "55 AB"),
        ("A0.stuck=1", "AA AA"),
        ("U1.10.stuck=0", "AA AA"),
        ("U1.11.bridge=U1.12", "54 A8"),
        // The RAM's own D0 is always high, and the CPU's alone can pull it low.
        ("U1.11.stuck=1", "55 AB"),
        // A resistor that splits one line alone is no fault.
        ("U1.11.series=470", "55 AA"),
        ("U1.bit=0x1235:7:0", "55 2A"),
        ("U1.bit=1234:7:0", "55 AA"),
        ("U1.bit=*:1:1", "57 AA"),
    ] {
        for without in ["", "--without words"] {
            assert_eq!(read_back(&format!("--set {setting} {without}"), ""), bytes, "{setting}");
        }
    }
    assert_eq!(read_back("", "'D0.stuck' = 0\n'U1.bit' = '*:7:0'"), "54 2A");
    assert_eq!(read_back("--set U1=62256-70", "U1 = 'dead'"), "55 AA");
}

/// A 4116 has 128 columns, so row 1 and column 2 are its address 82.
#[test]
fn a_bad_cell_is_in_one_dram_of_a_bank() {
    let bank = circuit(|board, sheet| {
        let [ras_n, cas_n, we_n, d] = inputs(&sheet, ["/RAS", "/CAS", "/WE", "D"]);
        let a = sheet.input::<8>("A").slice(0);
        for n in 1..=3 {
            let pins = DramPins { ras_n, cas_n, we_n, a, d, q: sheet.shared(&format!("Q{n}")) };
            sheet.wire(board.place(&format!("U{n}"), Dram4116), pins);
        }
    });
    let bad = bank.set("U2.bit", "82:0:0");
    for setup in [bad.clone(), bad.without(&[ShortCut::Banks])] {
        let outcome = setup.run(Corner::Typ, |bench| {
            wake(bench);
            for (row, column, level) in [(1, 2, 0), (2, 1, 1)] {
                let cycle =
                    format!("0:A={row} 100:/RAS=0 140:A={column} 160:/CAS=0 500:/CAS=1 500:/RAS=1");
                play(bench, &format!("{cycle} 0:D=1 0:/WE=0 500:/WE=1"));
                play(bench, &format!("{cycle} 490:Q1?1 490:Q2?{level} 490:Q3?1"));
            }
        });
        assert_clean(&outcome.unwrap());
    }
}

/// The Z80 fetches from a RAM full of NOPs, so it reads for ever.
#[test]
fn a_board_whose_cpu_is_dead_or_absent_neither_boots_nor_passes() {
    let with = |command: &str, parts: &str, script: &str| {
        let setup = format!("{}[parts]\n{parts}", setup("Z80A"));
        on(&format!("{command} b.net --setup s.toml"), &z80("4MHz"), &setup, script)
    };
    let boot = "boot --ram zeros --for 20us";
    assert_eq!(with(boot, "", "").code, Some(0));
    let probes = "wait 10us;probe CLK pulsing;probe ~RD";
    assert_eq!(
        with(&format!("{boot} --script s.ww"), "", &format!("{probes} pulsing")).code,
        Some(0)
    );
    let dead =
        with(&format!("{boot} --script s.ww --set U9=dead"), "", &format!("{probes} floating"));
    assert_eq!(dead.code, Some(0), "{dead:?}");
    for (option, parts) in [("--set U9=absent", ""), ("--set U9=dead", ""), ("", "U9 = 'absent'")] {
        let booted = with(&format!("{boot} {option}"), parts, "");
        assert!(booted.code == Some(1) && booted.err.contains("the CPU's socket U9"), "{booted:?}");
        let checked = with(&format!("check --json {option}"), parts, "");
        assert!(
            checked.code == Some(1)
                && findings(&checked).iter().any(|it| it.starts_with("fail no-cpu"))
        );
    }
    let cycle = with("sim --script s.ww --set U9=dead", "", "read 0");
    assert!(cycle.code == Some(2) && cycle.err.contains("so nothing can run `read`"), "{cycle:?}");
}

#[test]
fn wrong_faults_are_refused_with_the_reason() {
    for (part, name, value, reason) in [
        ("74LS04", "U1.2.stuck", "z", "unknown level `z`"),
        ("74LS04", "U1.7.stuck", "1", "GND is a supply"),
        ("74LS04", "U1.2.bridge", "U1.2", "already"),
        ("74LS04", "U1.7.bridge", "U1.14", "short the supply"),
        ("74LS04", "U1.2.bridge", "U1.15", "has no pin `15`"),
        ("74LS123", "U1.15.stuck", "0", "an analogue net"),
        ("74LS04", "U1.bit", "0:0:0", "no RAM"),
        ("6116", "U1.bit", "800:0:0", "0 to 7FF"),
        ("4116", "U1.bit", "4000:0:0", "0 to 3FFF"),
        ("6116", "U1.bit", "0:8:0", "0 to 7"),
        ("6116", "U1.bit", "0:1", "ADDRESS:BIT:LEVEL"),
    ] {
        let error = alone(part).set(name, value).check().unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn the_verilog_names_a_fault_that_it_cannot_show() {
    let folder = tempfile::tempdir().unwrap();
    for (name, value) in
        [("U1.9.stuck", "0"), ("U1.1.bridge", "U1.2"), ("U1.bit", "*:0:0"), ("U1", "backwards")]
    {
        let export =
            alone("6116").set(name, value).timed_verilog(folder.path(), VerilogOptions::default());
        let error = export.err().unwrap().to_string();
        assert!(error.contains(&format!("cannot show the fault {name}")), "{error}");
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_timed_verilog_has_a_dead_chip_and_a_stuck_input() {
    let steps = "read 8000 expect none;read 1234 expect none";
    let options = "--style timed -o v --verify --set U1=dead --set U2.1.stuck=0";
    let arguments = format!("verilog b.net --setup s.toml --script s.ww {options}");
    let export = on(&arguments, &z80("4MHz"), &setup("Z80A"), steps);
    assert!(export.code == Some(0) && export.out.contains("Icarus agrees"), "{export:?}");
}
