//! Figures from data sheets, as a user meets them: by maker, by pin, and through files.

use wirewrap::parts::*;
use wirewrap::{Corner, HIGH, LOW, Level, Setup, Time};

use crate::common::*;

/// A 193 whose load ends this long before a count.
fn counts_after(gap: &str) -> String {
    format!(
        "set U1.14 0; set U1.4 1; set U1.5 0; set U1.11 0; set U1.15 0; set U1.1 0; set U1.10 0
        set U1.9 0; wait 1us; set U1.11 1; wait {gap}; set U1.5 1; wait 1us"
    )
}

#[test]
fn an_order_code_gets_its_makers_limit_and_a_bare_number_the_strictest() {
    // TI asks for 15 ns, and Motorola for 40. No sheet of Fairchild's or Hitachi's was read.
    for (code, least) in [
        ("SN74LS193N", 15.0),
        ("sn54ls193j", 15.0),
        ("MC74LS193", 40.0),
        ("DM74LS193N", 40.0),
        ("HD74LS193P", 40.0),
        ("74LS193", 40.0),
    ] {
        for setup in
            [alone(code), alone("SN74LS193").set("U1", code), alone("74HC193").set("U1", code)]
        {
            let outcome = run(&setup, &counts_after("20ns"));
            assert_eq!(slack(&outcome, "trec(/LOAD)", Corner::Typ), 20.0 - least, "{code}");
            assert_eq!(outcome.holds(), least < 20.0, "{code}");
        }
    }
}

const COUNTER: &str = r#"(export (version "E")
 (components
  (comp (ref "U1") (value "SN74LS193N") (libsource (lib "74xx") (part "74LS193")))
  (comp (ref "U2") (value "74LS193") (libsource (lib "74xx") (part "74LS193")))
  (comp (ref "J1") (value "IO") (libsource (lib "Connector_Generic") (part "Conn_01x04"))))
 (nets
  (net (code "1") (name "VCC") (node (ref "J1") (pin "1")) BOTH(16) BOTH(4))
  (net (code "2") (name "GND") (node (ref "J1") (pin "2")) BOTH(8) BOTH(14) BOTH(15) BOTH(1) BOTH(10) BOTH(9))
  (net (code "3") (name "LOAD") (node (ref "J1") (pin "3")) BOTH(11))
  (net (code "4") (name "UP") (node (ref "J1") (pin "4")) BOTH(5))))"#;

#[test]
fn two_makers_chips_on_one_imported_board_keep_their_own_limits() {
    let netlist = (1..=16).fold(COUNTER.to_owned(), |text, pin| {
        let nodes = ["U1", "U2"].map(|chip| format!(r#"(node (ref "{chip}") (pin "{pin}"))"#));
        text.replace(&format!("BOTH({pin})"), &nodes.join(" "))
    });
    let script = "set UP 0\nset LOAD 0\nwait 1us\nset LOAD 1\nwait 20ns\nset UP 1\nwait 1us\nexpect U1.3 1\n";
    let files = [("b.net", netlist.as_bytes()), ("t.ww", script.as_bytes())];
    let report = wirewrap("check b.net --script t.ww --json", &files).json();
    let rules = report["boards"][0]["rules"].as_array().unwrap().iter();
    let recoveries = rules.filter(|rule| rule["rule"] == "trec(/LOAD)");
    let mut told =
        Vec::from_iter(recoveries.map(|rule| format!("{} {}", rule["part"], rule["status"])));
    told.sort();
    assert_eq!(told, [r#""U1" "pass""#, r#""U2" "fail""#]);
}

#[test]
fn a_maker_survives_in_a_netlist_and_a_parts_list() {
    let shown = |how: &str| wirewrap(&format!("show mem6809 --set E84=DM74LS04N {how}"), &[]).out;
    assert!(shown("--bom").contains("1,\"DM74LS04\""));
    let netlist = shown("--kicad");
    let read_back = wirewrap("show b.net --bom", &[("b.net", netlist.as_bytes())]);
    assert!(read_back.out.contains("1,\"DM74LS04\""), "{read_back:?}");
}

#[test]
fn a_part_cites_the_page_load_and_conditions_of_its_figures() {
    let part = wirewrap("parts SN74HC00N --json", &[]).json()["parts"][0].clone();
    let delay = &part["delays"][0];
    assert_eq!((&part["name"], &part["maker"]), (&"74HC00".into(), &"TI".into()));
    assert_eq!(
        (&delay["source"], &delay["conditions"]),
        (&"TI SN74HC00".into(), &"4.5V -40..85C".into())
    );
    assert_eq!([&delay["page"], &delay["load_pf"]], [6, 50]);
    assert_eq!([&delay["max"]["ns"], &part["pins"][0]["max_pf"]], [23.0, 10.0]);
    let text = wirewrap("parts SN74HC00N", &[]).out;
    assert!(text.contains("TI SN74HC00, page 6: 50 pF 4.5V -40..85C"), "{text}");
}

/// Asserts that `to` follows an edge on `from` in exactly this time, with every part slowest.
#[track_caller]
fn takes_at_most(setup: &Setup, start: &str, (from, to): (u8, u8), ns: f64) {
    let outcome = setup.run(Corner::Max, |bench| {
        bench.script(&start.replace(';', "\n"));
        bench.set(&format!("U1.{from}"), Level::High);
        bench.wait(Time::ns(ns - 0.1));
        bench.expect_level(&format!("U1.{to}"), Level::Low);
        bench.wait(Time::ns(0.2));
        bench.expect_level(&format!("U1.{to}"), Level::High);
    });
    assert_clean(&outcome.unwrap());
}

#[test]
fn hct_parts_take_their_sheets_time() {
    let shifted = "set U1.13 0; set U1.14 1; set U1.11 0; set U1.12 0; set U1.10 0; wait 1us
        set U1.10 1; set U1.12 1; wait 1us; set U1.12 0; set U1.11 1; wait 1us";
    takes_at_most(&alone("74HCT595"), shifted, (12, 15), 50.0);
    let fifteen = "set U1.5 1; set U1.3 1; set U1.14 1; set U1.12 1; set U1.6 0; set U1.2 0
        set U1.15 0; set U1.11 0; set U1.7 0; wait 1us";
    takes_at_most(&alone("74HCT283"), fifteen, (6, 9), 60.0);
    takes_at_most(&alone("74HCT283"), fifteen, (7, 9), 58.0);
}

#[test]
fn a_74hc74_needs_to_recover_and_has_a_top_rate() {
    let flip_flop = crate::parts::section(Ls74, |sections| sections.0).set("U1", "74HC74");
    let start = "set U1.2 1; set U1.3 0; set U1.4 1; set U1.1 0; wait 1us; set U1.1 1;";
    let after = |gap| run(&flip_flop, &format!("{start} wait {gap}; set U1.3 1; wait 1us"));
    assert_eq!(failures(&after("7ns")), ["trec(/1CLR)"]);
    assert_clean(&after("8ns"));
    // Philips promises 24 MHz, which is 41.7 ns, and pulses of 20 ns.
    let clocked = |half| {
        let cycles = format!("repeat 3; set U1.3 1; wait {half}; set U1.3 0; wait {half}; end");
        run(&flip_flop, &format!("{start} wait 1us; {cycles}"))
    };
    assert_eq!(failures(&clocked("20.5ns")), ["tc(1CLK)"]);
    assert_clean(&clocked("21ns"));
}

#[test]
fn each_input_of_a_counter_has_its_own_setup() {
    // Nexperia asks for 20 ns at D, 25 at /LOAD and 43 at the enables.
    let steps = "set U1.1 1; set U1.2 0; set U1.3 0; set U1.4 0; set U1.5 0; set U1.6 0; set U1.7 0
        set U1.10 0; set U1.9 1; wait 1us; set U1.3 1; set U1.9 0; set U1.7 1; wait 30ns; set U1.2 1; wait 1us";
    assert_eq!(failures(&run(&alone("PC74HC161P"), steps)), ["tsu(ENP)"]);
}

#[test]
fn a_hold_time_for_fast_data_only_is_no_rule() {
    let data = [3, 4, 7, 8, 13, 14, 17, 18].map(|pin| format!("set U1.{pin} 0;")).concat();
    let steps = format!(
        "{data} set U1.1 0; set U1.11 0; wait 1us; set U1.11 1; wait 1ns; set U1.3 1; wait 1us"
    );
    assert_clean(&run(&alone("SN74LS374N"), &steps));
}

#[test]
fn a_pin_loads_its_driver_as_its_sheet_says() {
    // A gate sinks 8 mA, and a 74LS393's clock takes 1.6 where its clear takes 0.4.
    let loaded = |count: usize, on_clock: bool| {
        let setup = circuit(move |board, sheet| {
            let net = sheet.wire(board.place("U0", Ls04).0, [LOW]);
            for number in 1..=count {
                let (clk, clr) = if on_clock { (net, LOW) } else { (HIGH, net) };
                sheet.wire(board.place(&format!("U{number}"), Ls393).0, RippleCounter { clk, clr });
            }
        });
        Vec::from_iter(
            setup.check().unwrap().findings.iter().map(|finding| finding.kind.to_string()),
        )
    };
    assert_eq!(loaded(6, true), ["fan-out"]);
    assert!(loaded(5, true).is_empty() && loaded(6, false).is_empty());
}
