//! Whose figures a memory's name gives it, and a ROM of sixteen bits.

use serde_json::Value;
use wirewrap::parts::{Eprom27c1024, WordEpromPins};
use wirewrap::{Bench, Corner, HIGH, LOW, Scenario, Setup};

use crate::common::*;
use crate::dram::play;

fn described(code: &str) -> Value {
    wirewrap(&format!("parts {code} --json"), &[]).json()["parts"][0].clone()
}

/// A limit or a maximum delay in ns, with its standing.
fn figure(code: &str, symbol: &str) -> (f64, String) {
    let part = described(code);
    let named = |list: &str, key: &str| {
        part[list].as_array().unwrap().iter().find(|item| item[key] == symbol).cloned()
    };
    let figure =
        named("limits", "rule").or_else(|| Some(named("delays", "symbol")?["max"].clone()));
    let figure = figure.unwrap_or_else(|| panic!("{code} has no {symbol}: {part}"));
    (
        figure["ns"].as_f64().or(figure["limit_ns"].as_f64()).unwrap(),
        figure["standing"].as_str().unwrap().to_owned(),
    )
}

fn assert_figures(cases: &[(&str, &str, f64, &str)]) {
    for &(code, symbol, ns, standing) in cases {
        assert_eq!(figure(code, symbol), (ns, standing.to_owned()), "{code} {symbol}");
    }
}

#[test]
fn a_code_gets_its_makers_figure_and_a_bare_number_the_safest() {
    assert_figures(&[
        ("F4116DC-2", "tRC", 320.0, "data sheet"),
        ("MK4116P-2", "tRC", 375.0, "data sheet"),
        ("4116-15", "tRC", 375.0, "data sheet"),
        ("TMS4164-15NL", "tRCD", 20.0, "data sheet"),
        ("M5K4164ANP-15", "tRCD", 30.0, "data sheet"),
        ("4164-15", "tRCD", 30.0, "data sheet"),
        ("4164-15", "tCAC", 85.0, "data sheet"),
        ("4164-10", "tREF", 4e6, "recalled"),
        ("HM62256BLP-5", "tWP", 35.0, "data sheet"),
        ("62256-55", "tWP", 45.0, "data sheet"),
        ("MC68B50P", "tRDS", 30.0, "data sheet"),
        ("68A21", "tRL", 660.0, "data sheet"),
        // ST's -20 is as quick as its -15, which other makers' are not.
        ("M27C512-20F1", "tACC", 150.0, "data sheet"),
        ("27C512-20", "tACC", 200.0, "recalled"),
    ]);
}

#[test]
fn a_speed_is_read_as_its_maker_writes_it_and_a_borrowed_figure_says_so() {
    assert_figures(&[
        ("HM4864P-2", "tRAC", 150.0, "derived"),
        ("HM4864P-3", "tRAC", 200.0, "derived"),
        ("uPD4164C-2", "tRAC", 200.0, "derived"),
        ("µPD4164C-3", "tRAC", 150.0, "derived"),
        ("D416C-2", "tRAC", 200.0, "data sheet"),
        ("HM4716AP-2", "tRAC", 150.0, "data sheet"),
        ("uPD2114LC-2", "tACC", 300.0, "data sheet"),
        ("P2114L-2", "tACC", 200.0, "data sheet"),
        ("IDT6116LA20TPG", "tWP", 12.0, "data sheet"),
        ("M27C4001-10F1", "tACC", 100.0, "derived"),
    ]);
}

#[test]
fn one_makers_unusual_need_holds_only_where_it_is_named() {
    assert_figures(&[
        ("HM50256P-15", "tCHR", 150.0, "data sheet"),
        ("41256-15", "tCHR", 30.0, "recalled"),
    ]);
    let needs_cmos = |code| wirewrap(&format!("parts {code}"), &[]).out.contains("3.15 V");
    assert_eq!(["AS6C1008-55PCN", "628128-55"].map(needs_cmos), [true, false]);
}

fn reads_words(bench: &mut Bench) {
    let word = |address: u8, word: u16| {
        let lines = (0..16).map(|line| format!(" 200:D{line}?{}", word >> line & 1));
        format!("0:A={address}{}", String::from_iter(lines))
    };
    for (address, expected) in [(0, 0x9234), (1, 0xFF78), (2, 0xFFFF), (0, 0x9234)] {
        play(bench, &word(address, expected));
    }
}

fn word_rom(image: &tempfile::NamedTempFile) -> Setup {
    std::fs::write(image, [0x34, 0x92, 0x78]).unwrap();
    let rom = circuit(|board, sheet| {
        let lines = sheet.input::<8>("A").bits();
        let a = std::array::from_fn(|line| lines.get(line).copied().unwrap_or(LOW)).into();
        let pins = WordEpromPins { ce_n: LOW, oe_n: LOW, pgm_n: HIGH, a, d: sheet.shared("D") };
        let chip = board.place("U1", Eprom27c1024);
        board.rom("rom", &chip);
        sheet.wire(chip, pins);
    });
    rom.attach("rom", image)
}

#[test]
fn a_word_of_sixteen_bits_takes_its_low_byte_first() {
    let image = tempfile::NamedTempFile::new().unwrap();
    assert_clean(&word_rom(&image).run(Corner::Typ, reads_words).unwrap());
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn icarus_agrees_on_words_of_sixteen_bits() {
    let image = tempfile::NamedTempFile::new().unwrap();
    let rom = word_rom(&image).scenario(Scenario::new("words", "reads", reads_words));
    crate::verilog::verified(&rom, Corner::Max);
}
