//! The components that settings add: pulls, series resistors and buffers.

use wirewrap::parts::{Ls04, Ls05, OpenCollector};
use wirewrap::{Corner, Level, Scenario, Setup};

use crate::common::*;
use crate::kicad::{findings, on};
use crate::sockets::{setup, z80};

/// Two inverters on A, which give Y and Z.
fn inverters() -> Setup {
    circuit(|board, sheet| {
        let (a, (one, other, ..)) = (sheet.input("A"), board.place("U1", Ls04));
        sheet.name("Y", sheet.wire(one, [a]));
        sheet.name("Z", sheet.wire(other, [a]));
    })
}

/// How long after A rises Y and Z fall, in ns.
fn falls(setup: &Setup, corner: Corner) -> [f64; 2] {
    let mut times = [0.0; 2];
    let outcome = setup.run(corner, |bench| {
        bench.script("set A 0\nwait 10us");
        let capture = bench.capture(&["Y", "Z"], |bench| bench.script("set A 1\nwait 10us"));
        times = ["Y", "Z"].map(|net| capture.edges(net, Level::Low)[0].as_ns() - 1e4);
    });
    assert_nothing_fails(&outcome.unwrap());
    times.map(|time| (time * 10.0).round() / 10.0)
}

/// An LS04 falls in 10 ns and rises in 9, or at most in 15.
#[test]
fn a_buffer_delays_its_own_input_by_two_gates_and_a_later_one_replaces_it() {
    let buffered = inverters().set("U1.1.buffer", "74LS04");
    assert_eq!(falls(&buffered, Corner::Typ), [10.0 + 9.0 + 10.0, 10.0]);
    let replaced = inverters().set("U1.1.buffer", "74HC04").set("u1.1.BUFFER", "74LS04");
    assert_eq!(falls(&replaced, Corner::Max), [45.0, 15.0]);
}

#[test]
fn a_series_resistor_is_as_one_that_is_drawn() {
    let drawn = circuit(|board, sheet| {
        let (a, (one, other, ..)) = (sheet.input("A"), board.place("U1", Ls04));
        let beyond = *sheet.shared("B");
        sheet.resistor("R1", "470".parse().unwrap(), a, beyond);
        sheet.name("Y", sheet.wire(one, [beyond]));
        sheet.name("Z", sheet.wire(other, [a]));
    });
    let added = inverters().set("U1.1.series", "10").set("U1.1.series", "470");
    let [drawn, added] = [drawn, added].map(|it| falls(&it.set("loads", "on"), Corner::Typ));
    assert!(added == drawn && added[0] > added[1], "{added:?} against {drawn:?}");
}

#[test]
fn a_pull_gives_an_undriven_net_its_level() {
    let bare = circuit(|board, sheet| {
        let (y, (gate, ..), (reader, ..)) =
            (sheet.shared("Y"), board.place("U1", Ls05), board.place("U2", Ls04));
        sheet.wire(gate, OpenCollector { inputs: [sheet.input("A")], y });
        sheet.name("Z", sheet.wire(reader, [*y]));
    });
    assert_fails(&run(&bare, "set A 0;wait 1us;expect Y z"), &["no-pull-up"]);
    for name in ["Y.pull", "U2.1.pull"] {
        let steps = "set A 0;wait 1us;expect Y 1;set A 1;wait 1us;expect Y 0";
        assert_clean(&run(&bare.clone().set(name, "2k2"), steps));
    }
    // 470 ohms hold an LS input's 0.4 mA at 0.19 V.
    let lifted = inverters().set("U1.1", "open").set("U1.1.pull", "4k7").set("U1.1.pull", "470:0");
    assert_clean(&run(&lifted, "set A 1;wait 1us;expect Y 1;expect Z 0"));
}

/// A Z80's clock needs 4.4 V, which TTL gives only with a pull-up.
#[test]
fn a_socket_is_reviewed_with_what_is_added_by_an_option_or_in_the_setup_file() {
    let board = z80("4MHz");
    let is_weak = |options: &str, parts: &str| {
        let arguments = format!("sim b.net --setup s.toml --script s.ww {options}");
        let setup = format!("{}[parts]\n{parts}", setup("Z80A"));
        let run = on(&arguments, &board, &setup, "write 0 5A;read 0 expect 5A");
        assert_eq!(run.code, Some(0), "{run:?}");
        let check =
            on(&format!("{} --json", arguments.replace("sim", "check")), &board, &setup, "");
        findings(&check).iter().any(|finding| finding.starts_with("marginal weak-high: U9.6"))
    };
    assert!(is_weak("--set U9.6.buffer=74LS04", ""));
    assert!(is_weak("--set HOST.6.buffer=74LS04", ""));
    assert!(!is_weak("--set U9.6.buffer=74HCT04", ""));
    assert!(!is_weak("", "'U9.6.pull' = '680'\n'U9.6.buffer' = '74LS04'"));
}

#[test]
fn wrong_bodges_are_refused_with_the_reason() {
    for (name, value, reason) in [
        ("U1.1.pull", "high", "is not a resistance"),
        ("U1.1.pull", "0", "for a short use `stuck`"),
        ("U1.1.pull", "1k:2", "unknown level `2`"),
        ("U1.1.pul", "1k", "did you mean `pull`?"),
        ("U1.14.pull", "1k", "VCC is a supply"),
        ("A.series", "33", "A is not a signal pin"),
        ("U1.2.buffer", "74LS04", "a buffer goes before an input"),
        ("U1.1.buffer", "74LS05", "not a package of inverters with totem-pole outputs"),
    ] {
        let error = inverters().set(name, value).check().unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
    let run = on("show b.net --setup s.toml", &z80("4MHz"), "[parts]\n'U1.99.series' = '33'", "");
    assert!(run.code == Some(2) && run.err.contains("s.toml:2: U1"), "{run:?}");
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_timed_verilog_has_them_too() {
    let steps = "set A 0\nwait 1us\nset A 1\nwait 1us\nexpect Y 0\nset A z\nwait 1us\nexpect Z 1";
    let setup = inverters()
        .set("loads", "on")
        .set("U1.1.buffer", "74LS04")
        .set("U1.3.series", "100")
        .set("A.pull", "330:0")
        .scenario(Scenario::from_script("s", steps).unwrap());
    crate::verilog::verified(&setup, Corner::Typ);
}
