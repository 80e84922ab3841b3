//! Drawn sheets, read back from their geometry and held against the netlist.

use std::collections::{BTreeMap, BTreeSet};

use crate::common::*;
use crate::kicad::netlist;
use crate::schematic_reader::{Mark, compare, files, marks, nets};

/// The sheets of a board by file name, and its description.
fn draw(board: &str, file: &str) -> (BTreeMap<String, String>, serde_json::Value) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("b.net"), file).unwrap();
    let run = program(WIREWRAP, folder.path(), &format!("show {board} --svg out/sheets"));
    assert_eq!(run.code, Some(0), "{run:?}");
    let sheets = files(&folder.path().join("out/sheets"));
    let listed = run.out.lines().map(|line| line.strip_prefix("out/sheets/").unwrap());
    assert_eq!(BTreeSet::from_iter(listed), sheets.keys().map(String::as_str).collect());
    assert_eq!(std::fs::read_dir(folder.path().join("out")).unwrap().count(), 1);
    (sheets, program(WIREWRAP, folder.path(), &format!("show {board} --json")).json())
}

/// The marks of the symbol that has a pin such as `E85.5`.
fn symbol(svg: &str, pin: &str) -> Vec<Mark> {
    let (designator, number) = pin.split_once('.').unwrap();
    let has = |mark: &Mark, list, name| {
        mark.attributes
            .get(list)
            .is_some_and(|items: &String| items.split(' ').any(|item| item == name))
    };
    let all = marks(svg);
    let group = all
        .iter()
        .find(|mark| has(mark, "data-parts", designator) && has(mark, "data-pins", number));
    let group = group.unwrap_or_else(|| panic!("{pin} is not drawn")).group;
    all.into_iter().filter(|mark| mark.group == group).collect()
}

fn texts(marks: &[Mark], class: &str) -> Vec<String> {
    marks.iter().filter(|mark| mark.is(class)).map(|mark| mark.text.clone()).collect()
}

#[test]
fn every_board_is_drawn_as_it_is_wired() {
    for board in wirewrap("boards --json", &[]).json()["boards"].as_array().unwrap() {
        let name = board["name"].as_str().unwrap();
        println!("{name}");
        let (sheets, shown) = draw(name, "");
        let drawn = nets(sheets.values(), &[]);
        assert_eq!(compare(&drawn, &shown), [""; 0], "not drawn");
        for net in shown["nets"].as_array().unwrap() {
            let (name, Some(pin)) = (net["name"].as_str().unwrap(), net["pins"][0].as_str()) else {
                continue;
            };
            let label = drawn[pin].iter().find_map(|name| name.strip_prefix('='));
            assert!(label.map_or(name.contains('.'), |label| label == name), "{name} is {label:?}");
        }
    }
}

#[test]
fn the_reader_notices_a_wrong_drawing() {
    let (sheets, shown) = draw("eti-dram-1983", "");
    let whole = Vec::from_iter(sheets.into_values()).join("\0");
    // A bus's flag only repeats the names of its lines, so every flag is lost.
    for (right, wrong, count) in [
        ("s-dot", "s-lost", 1),
        ("s-flag", "s-lost", usize::MAX),
        (">13<", ">3<", 1),
        (">MA1<", ">MA2<", 1),
    ] {
        assert!(whole.contains(right), "{right}");
        let sheets =
            Vec::from_iter(whole.replacen(right, wrong, count).split('\0').map(str::to_owned));
        let missing = std::panic::catch_unwind(|| compare(&nets(&sheets, &[]), &shown));
        assert!(!missing.is_ok_and(|pins| pins.is_empty()), "{wrong} for {right} was not seen");
    }
}

#[test]
fn symbols_say_what_the_parts_are() {
    let (sheets, _) = draw("mem6809", "");
    assert_eq!(sheets, draw("mem6809", "").0, "a second run draws something else");
    let (timing, ram) = (&sheets["mem6809-timing.svg"], &sheets["mem6809-ram.svg"]);
    let count = |marks: &[Mark], class| marks.iter().filter(|mark| mark.is(class)).count();
    let flip_flop = symbol(timing, "E85.5");
    assert_eq!(texts(&flip_flop, "function"), ["1D", "1CLK", "/1PRE", "/1CLR", "1Q", "/1Q"]);
    assert_eq!(texts(&flip_flop, "number"), ["2", "3", "4", "1", "5", "6"]);
    assert_eq!([count(&flip_flop, "clock"), count(&flip_flop, "bubble")], [1, 3]);
    assert_eq!(texts(&flip_flop, "ref"), ["E85"]);

    let inverter = symbol(timing, "E84.2");
    let note = texts(&inverter, "ref")[0].strip_prefix("E84 ").unwrap().to_owned();
    let notes = texts(&marks(timing), "note");
    let reason = &notes[notes.iter().position(|line| *line == note).unwrap() + 1];
    assert!(reason.starts_with("the delay through E84 must not invert"), "{reason}");
    assert!(
        inverter
            .iter()
            .any(|mark| mark.is("body") && mark.attributes.contains_key("stroke-dasharray"))
    );

    let bank = symbol(ram, "E9.4");
    assert_eq!([texts(&bank, "ref"), texts(&bank, "value")].concat()[0], "E6-E13");
    assert!(notes.last().unwrap().contains("GND 7, VCC 14 on E79"), "{notes:?}");

    // What another sheet drives comes in left of every symbol.
    let all = marks(timing);
    let entry = all.iter().find(|mark| mark.is("tag") && mark.text == "BE").unwrap().bounds()[1].0;
    assert!(all.iter().filter(|mark| mark.is("body")).all(|body| entry < body.bounds()[0].0));
}

#[test]
fn each_kind_of_gate_has_its_shape() {
    let parts = [
        "74LS08", "74LS00", "74LS32", "74LS02", "74LS86", "74LS266", "74LS07", "74LS04", "74LS14",
        "74LS125",
    ];
    let lines =
        parts.iter().enumerate().map(|(n, part)| format!("U{n} {part} x / 1=A{n} 2=B{n} 3=C{n}\n"));
    let (sheets, _) = draw("b.net", &netlist(&String::from_iter(lines)));
    let drawn = (0..parts.len()).map(|n| {
        let gate = symbol(&sheets["b-main.svg"], &format!("U{n}.1"));
        let body = &gate.iter().find(|mark| mark.is("body")).unwrap().attributes["d"];
        let outline = [('a', "and"), ('q', "or"), ('l', "triangle")]
            .into_iter()
            .find(|shape| body.contains(shape.0));
        let extras = gate
            .iter()
            .filter_map(|mark| ["glyph", "bubble"].into_iter().find(|class| mark.is(class)));
        Vec::from_iter(outline.map(|shape| shape.1).into_iter().chain(extras)).join(" ")
    });
    let expected = "and,and bubble,or,or bubble,or glyph,or glyph bubble,triangle,triangle bubble,\
                    triangle glyph bubble,triangle bubble";
    assert_eq!(Vec::from_iter(drawn).join(","), expected);
}

/// Gates, flip-flops, passive parts and chips with no model, joined at random.
fn tangle(seed: u64, count: u64) -> String {
    let mut state = seed;
    let mut random = |limit: u64| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) % limit
    };
    let kinds = [
        ("U", "74LS00", "1 2 3 4 5 6"),
        ("U", "74LS74", "1 2 3 4 5 6"),
        ("U", "74LS125", "1 2 3"),
        ("U", "74LS30", "1 2 3 4 5 6 11 12 8"),
        ("U", "XYZ999", "1 2 3 A4"),
        ("R", "1k", "1 2"),
        ("C", "1n", "1 2"),
        ("J", "plug", "1 2 3"),
    ];
    let mut lines = String::new();
    for number in 0..count {
        let (prefix, value, pins) = kinds[random(kinds.len() as u64) as usize];
        lines +=
            &format!("\n{prefix}{number} {value} x {}", ["/", "/", "/", "/b/"][random(4) as usize]);
        for pin in pins.split(' ') {
            lines += &match random(12) {
                0 => format!(" {pin}={}", ["GND", "+5V", "+12V", "-5V"][random(4) as usize]),
                1..5 => format!(" {pin}=D{}", random(count / 2)),
                _ => format!(" {pin}=N{}X", random(count)),
            };
        }
    }
    netlist(&lines)
}

#[test]
fn tangles_are_drawn_as_they_are_wired_and_large_ones_are_split() {
    for (seed, count) in (0..12).map(|seed| (seed, 4 + seed)).chain([(0, 90)]) {
        println!("seed {seed}");
        let (sheets, shown) = draw("b.net", &tangle(seed, count));
        let missing = compare(&nets(sheets.values(), &[]), &shown);
        assert_eq!(missing, [""; 0], "not drawn");
        assert_eq!(sheets.contains_key("b-main-2.svg"), count == 90);
    }
}

#[test]
fn hostile_names_stay_text_and_files_stay_in_their_folder() {
    let file = netlist(
        "U1 VALUE x SHEET1 1=NET 2=B
         REF 74LS04 x SHEET2 1=NET 2=C
         U3 74LS04 x /ram/ 1=C 2=B
         U4 74LS04 x /RAM/ 1=C 2=D",
    );
    let names = [
        ("VALUE", "</text><script>alert(1)</script>\u{1b}[2J"),
        ("NET", "<b>&amp;'\\\"]]>"),
        ("REF", "\"U\\\"onload='x'<\""),
        ("SHEET1", "\"/../../../x/\""),
        ("SHEET2", "\"/<&\u{7}>\\\"/\""),
    ];
    let file = names.iter().fold(file, |file, (mark, name)| file.replace(mark, name));
    let (sheets, shown) = draw("b.net", &file);
    assert_eq!(
        Vec::from_iter(sheets.keys()),
        ["b-ram-2.svg", "b-ram.svg", "b-sheet.svg", "b-x.svg"]
    );
    assert_eq!(compare(&nets(sheets.values(), &[]), &shown), [""; 0]);
    let all = Vec::from_iter(sheets.values().flat_map(|svg| marks(svg)));
    for mark in &all {
        assert!(
            ["svg", "title", "rect", "g", "path", "circle", "text"].contains(&&*mark.tag),
            "{mark:?}"
        );
        assert!(
            !["id", "style", "onload"]
                .iter()
                .any(|attribute| mark.attributes.contains_key(*attribute)),
            "{mark:?}"
        );
    }
    assert!(sheets.values().all(|svg| !svg.contains(|c: char| c.is_control() && c != '\n')));
    for text in [
        "</text><script>alert(1)</script>\u{FFFD}[2J (no model)",
        "<b>&amp;'\"]]>",
        "U\"onload='x'<",
    ] {
        assert!(all.iter().any(|mark| mark.text == text), "{text}");
    }
}

#[test]
fn a_sheet_never_replaces_an_input() {
    let file = netlist("U1 74LS04 x / 1=A 2=B");
    let run = wirewrap(
        "show b.net --setup b-main.svg --svg .",
        &[("b.net", file.as_bytes()), ("b-main.svg", b"")],
    );
    assert!(run.code == Some(2) && run.err.contains("another input"), "{run:?}");
    let run = wirewrap("show b.net --svg b.net", &[("b.net", file.as_bytes())]);
    assert!(run.code == Some(2) && run.err.contains("cannot create"), "{run:?}");
}
