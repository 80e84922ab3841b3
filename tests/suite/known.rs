//! `[[known]]` in a setup file, and `sim --keep-going`.

use crate::common::*;

/// A netlist of 14-pin chips, each given as its designator, its type and the nets of its pins.
fn netlist(chips: &[(&str, &str, &str)]) -> String {
    let mut nets = std::collections::BTreeMap::<&str, String>::new();
    let mut text = "(export (version E) (components".to_owned();
    for (reference, value, pins) in chips {
        text += &format!(" (comp (ref {reference}) (value {value}))");
        for (pin, net) in pins.split(' ').filter_map(|pin| pin.split_once('=')) {
            *nets.entry(net).or_default() += &format!(" (node (ref {reference}) (pin {pin}))");
        }
    }
    let nets = (1..)
        .zip(nets)
        .map(|(code, (name, pins))| format!("(net (code {code}) (name {name}){pins})"));
    format!("{text}) (nets {}))", String::from_iter(nets))
}

/// An inverter, whose output falls 4, 10 or 15 ns after `IN` rises, before a 74LS74 that needs 20 ns
/// of setup. The clock comes `wait` ns after `IN`, so the slack is `wait` - 30, and at worst `wait` - 35.
fn command(arguments: &str, wait: u32, known: &str) -> Finished {
    let board = netlist(&[
        ("J1", "Conn_01x02", "1=IN 2=CLK"),
        ("U1", "74LS04", "1=IN 2=D 7=GND 14=VCC"),
        ("U2", "74LS74", "1=VCC 2=D 3=CLK 4=VCC 5=Q 7=GND 14=VCC"),
    ]);
    let script = format!(
        "set IN 0\nset CLK 0\nwait 100ns\nset IN 1\nwait {wait}ns\nset CLK 1\nwait 100ns\nexpect Q 0\n"
    );
    let setup = format!("scripts = \"s.ww\"\n{known}");
    let files = [("b.net", &board), ("s.ww", &script), ("b.toml", &setup)];
    let (verb, rest) = arguments.split_once(' ').unwrap_or((arguments, ""));
    wirewrap(
        &format!("{verb} b.net --setup b.toml {rest}"),
        &files.map(|(name, text)| (name, text.as_bytes())),
    )
}

fn floor(ns: i32) -> String {
    format!("[[known]]\nrule = \"tsu(1D)@U2\"\nfloor = \"{ns}ns\"\nwhy = \"It was measured.\"\n")
}

fn rule(finished: &Finished, name: &str) -> serde_json::Value {
    let board = &finished.json()["boards"][0];
    board["rules"].as_array().unwrap().iter().find(|rule| rule["rule"] == name).unwrap().clone()
}

#[test]
fn a_miss_is_accepted_down_to_its_floor_over_the_whole_spread() {
    for (wait, known, status, code) in [
        (32, String::new(), "marginal", 1),
        (32, floor(-3), "known", 0),
        (32, floor(-2), "marginal", 1),
        (25, String::new(), "fail", 1),
        (25, floor(-10), "known", 0),
        // Typical parts keep this floor, and slow ones do not.
        (25, floor(-9), "fail", 1),
    ] {
        let checked = command("check --strict --json", wait, &known);
        let rule = rule(&checked, "tsu(1D)");
        assert_eq!(
            (rule["status"].as_str(), checked.code),
            (Some(status), Some(code)),
            "{known}{checked:?}"
        );
        let note = rule["note"].as_str().unwrap_or_default();
        assert_eq!(note.contains("only down to"), status != "known" && !known.is_empty());
        assert_eq!(note == "It was measured.", status == "known");
    }
}

#[test]
fn an_entry_that_no_longer_misses_is_told_and_fails_nothing() {
    let mended = command("check --strict", 40, &floor(-10));
    assert_eq!(mended.code, Some(0), "{mended:?}");
    assert!(mended.out.contains("b.toml:3: tsu(1D)@U2 no longer misses"), "{}", mended.out);
    assert!(!command("check", 25, &floor(-10)).out.contains("no longer"));
}

#[test]
fn a_wrong_entry_is_refused_with_its_line() {
    for (entry, complaint) in [
        (
            "rule = 'tsu(1D)@U3'\nfloor = '-1ns'\nwhy = 'x'",
            "b.toml:3: unknown rule `tsu(1D)@U3`; did you mean `tsu(1D)@U2`?",
        ),
        ("rule = 'tsu(1D)'\nfloor = '-1ns'\nwhy = 'x'", "b.toml:3: say where"),
        ("rule = 'tsu(1D)@U2'\nwhy = 'x'", "b.toml:3: a rule needs a `floor`"),
        ("rule = 'tsu(1D)@U2'\nfloor = '5ns'\nwhy = 'x'", "b.toml:4: a `floor` is the least slack"),
        ("rule = 'tsu(1D)@U2'\nfloor = '-1ns'", "`why` is missing"),
        ("rule = 'tsu(1D)@U2'\nfloor = '-1ns'\nwhy = ' '", "b.toml:5: `why` must say"),
        (
            "finding = 'fanout@D'\nwhy = 'x'",
            "b.toml:3: unknown kind of finding `fanout`; did you mean `fan-out`?",
        ),
        ("finding = 'fan-out@CLKK'\nwhy = 'x'", "did you mean `CLK`?"),
        ("finding = 'fan-out@D'\nfloor = '-1ns'\nwhy = 'x'", "b.toml:4: a finding has no slack"),
        ("why = 'x'", "either a `rule` or a `finding`"),
        (
            "finding = 'runt@D'\nwhy = 'x'\n[[known]]\nfinding = 'runt@d'\nwhy = 'y'",
            "another [[known]] names",
        ),
    ] {
        let refused = command("check", 25, &format!("[[known]]\n{entry}\n"));
        assert!(refused.code == Some(2) && refused.err.contains(complaint), "{entry}\n{refused:?}");
    }
}

#[test]
fn a_finding_is_accepted_by_the_name_that_the_report_gives_it() {
    // Six inputs of a 74S04 take 12 mA, and a 74LS04 sinks 8.
    let board = netlist(&[
        ("J1", "Conn_01x01", "1=IN"),
        ("U1", "74LS04", "1=IN 2=RESET 7=GND 14=VCC"),
        (
            "U2",
            "74S04",
            "1=RESET 2=OUT 3=RESET 4=A 5=RESET 6=B 9=RESET 8=C 11=RESET 10=E 13=RESET 12=F 7=GND 14=VCC",
        ),
    ]);
    let check = |known: &str, expected: u8| {
        let script = format!("set IN 1\nwait 100ns\nexpect OUT {expected}\n");
        let setup = format!("scripts = 's.ww'\n{known}");
        let files = [("b.net", &board), ("s.ww", &script), ("b.toml", &setup)];
        wirewrap(
            "check b.net --setup b.toml --strict",
            &files.map(|(name, text)| (name, text.as_bytes())),
        )
    };
    let plain = check("", 1);
    assert!(plain.code == Some(1) && plain.out.contains("fan-out@RESET"), "{plain:?}");
    let entry =
        |net| format!("[[known]]\nfinding = 'fan-out@{net}'\nwhy = 'It is slow, but works.'");
    let accepted = check(&entry("RESET"), 1);
    assert!(accepted.code == Some(0) && accepted.out.contains("It is slow"), "{accepted:?}");
    assert_eq!(check(&entry("OUT"), 1).code, Some(1));
    // What does not follow from it still fails.
    assert_eq!(check(&entry("RESET"), 0).code, Some(1));
}

#[test]
fn wrong_data_is_covered_only_where_it_follows_from_the_accepted_miss() {
    // With 12 ns, slow parts bring the data 3 ns after the clock, and the old level is stored.
    let hold = "[[known]]\nrule = 'th(1D)@U2'\nfloor = '-20ns'\nwhy = 'It is the same edge.'\n";
    let floor = |ns| floor(ns) + hold;
    let late = command("check --strict --json", 12, &floor(-23));
    let findings = late.json()["boards"][0]["findings"].clone();
    assert_eq!(late.code, Some(0), "{findings}");
    assert_eq!(
        (&findings[0]["kind"], &findings[0]["status"]),
        (&"expectation".into(), &"known".into())
    );
    assert_eq!(command("check --strict", 12, &floor(-22)).code, Some(1));
    // With the inverter's input tied low, the flip-flop is wrong for another reason.
    let wrong = command("check --set U1.1=0", 12, &floor(-23));
    assert_eq!(wrong.code, Some(1), "{wrong:?}");
}

#[test]
fn keep_going_reports_a_violation_and_spoils_nothing() {
    let [spoiled, kept] = ["sim", "sim --keep-going"].map(|call| command(call, 25, ""));
    assert!(spoiled.out.contains("Q is x, expected 0"), "{spoiled:?}");
    assert_eq!(kept.code, Some(1));
    assert!(kept.out.contains("fail tsu(1D) of U2") && !kept.out.contains("expected"), "{kept:?}");
}
