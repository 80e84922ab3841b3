//! Cards and whole boards for the 6502, 6800 and 6809.

use serde_json::Value;

use crate::kicad::{findings, on};

/// `pin=NET` for a run of numbered nets.
fn bus(name: &str, pins: impl IntoIterator<Item = u8>) -> String {
    String::from_iter((0..).zip(pins).map(|(line, pin)| format!(" {pin}={name}{line}")))
}

/// The check of a card on a connector, and its findings. `tables` follow the host's.
fn card(cpu: &str, lines: &str, tables: &str, script: &str) -> (Value, Vec<String>) {
    let controls = if cpu == "6502" { "PHI2 = \"E\"" } else { "E = \"E\"\nVMA = \"VMA\"" };
    let setup = format!(
        "scripts = [\"s.ww\"]\n[host]\ncpu = \"{cpu}\"\nclock = \"1MHz\"\n[host.pins]\n\
         A = \"A0..A15\"\nD = \"D0..D7\"\nRW = \"RW\"\n{controls}\n{tables}"
    );
    let (address, data) = (bus("A", 1..17), bus("D", 17..25));
    let lines = format!("J1 BUS Conn_02x20 /{address}{data} 25=RW 26=E 27=VMA\n{lines}");
    let done = on("check b.net --setup s.toml --json", &lines, &setup, script);
    assert_ne!(done.code, Some(2), "{done:?}");
    (done.json()["boards"][0].take(), findings(&done))
}

fn has(found: &[String], start: &str, words: &str) -> bool {
    found.iter().any(|finding| finding.starts_with(start) && finding.contains(words))
}

/// `~AT` is low at 8000 to 9FFF, while `high` is high and `low` low.
fn decoder(high: &str, low: &str) -> String {
    format!("U1 74LS138 x / 1=A13 2=A14 3=A15 4={low} 5=GND 6={high} 11=~AT 8=GND 16=VCC\n")
}

#[test]
fn a_peripheral_that_ignores_vma_is_marginal() {
    for (select, is_faulty) in [("VMA", false), ("VCC", true)] {
        let data = bus("D", (15..23).rev());
        let acia = format!(
            "U2 6850 x / 1=GND 2=VCC 3=GND 4=GND 8={select} 9=~AT 10=VCC 11=A0 12=VCC 13=RW 14=E 23=GND 24=GND{data}"
        );
        let (_, found) = card("6802", &(decoder("VCC", "GND") + &acia), "", "write 8000 03");
        assert_eq!(has(&found, "marginal stray-answer: U2", "VMA low"), is_faulty, "{found:#?}");
    }
}

#[test]
fn a_port_or_a_flag_that_ignores_vma_is_marginal() {
    for (enable, is_faulty) in [("VALID", false), ("E", true)] {
        let gate = "U3 74LS08 x / 1=E 2=VMA 3=VALID 7=GND 14=VCC\n";
        let port = "U2 74LS74 x / 1=VCC 2=D0 3=~AT 4=VCC 5=OUT 7=GND 14=VCC";
        let (_, found) = card("6800", &(decoder(enable, "RW") + gate + port), "", "write 8000 01");
        assert_eq!(has(&found, "marginal stray-write: U2", "VMA low"), is_faulty, "{found:#?}");
        let flag = "U2 74LS74 x / 1=~AT 2=VCC 3=GND 4=VCC 5=OUT 7=GND 14=VCC";
        let (_, found) = card("6800", &(decoder(enable, "GND") + gate + flag), "", "write 8000 01");
        assert_eq!(has(&found, "marginal stray-answer: U2", "VMA low"), is_faulty, "{found:#?}");
    }
}

/// An 8K RAM with these strobes.
fn ram(select: &str, read: &str, write: &str) -> String {
    let address = bus("A", [10, 9, 8, 7, 6, 5, 4, 3, 25, 24, 21, 23, 2]);
    let data = bus("D", [11, 12, 13, 15, 16, 17, 18, 19]);
    format!("U2 6264-15 x /{address}{data} 20={select} 22={read} 27={write} 26=VCC 14=GND 28=VCC\n")
}

#[test]
fn a_part_with_no_model_on_the_data_bus_excuses_only_what_it_may_have_driven() {
    let unknown = format!("U9 MYSTERY MYSTERY /{}", bus("D", 1..9));
    let lines = decoder("E", "GND") + &ram("~AT", "GND", "RW") + &unknown;
    for script in ["read 4000", "read 4000 expect 5A"] {
        let (board, found) = card("6502", &lines, "", script);
        assert_eq!(board["verdict"], "incomplete", "{found:#?}");
        assert!(has(&found, "marginal", "not modelled: U9"), "{found:#?}");
    }
    // The RAM drives the bus here, with a byte that was never written.
    let (board, found) = card("6502", &lines, "", "read 4000; read 8000");
    assert!(has(&found, "fail unknown-read", "8000"), "{found:#?}");
    assert!(board["causes"][0]["summary"].as_str().unwrap().contains("8000"), "{board:#}");
}

#[test]
fn a_wrong_byte_fails_though_its_step_first_read_a_part_with_no_model() {
    let unknown = format!("U9 MYSTERY MYSTERY /{}", bus("D", 1..9));
    // The RAM is absent from the first half of its range, and has no A3 in the second.
    let lines = decoder("E", "GND") + &ram("~AT", "GND", "RW").replace("=A3", "=GND") + &unknown;
    let map = "[[memory]]\nrange = \"6000-9FFF\"\nkind = \"ram\"\n";
    let (board, found) = card("6502", &lines, map, "wait 1us");
    assert_eq!(board["verdict"], "fail", "{found:#?}");
    assert!(has(&found, "marginal expectation", "not modelled: U9"), "{found:#?}");
}

#[test]
fn a_clock_that_is_high_at_power_up_makes_no_glitch() {
    // A Johnson counter with no reset makes E and Q. U3 changes at each cycle in the lower half of the map.
    let (address, data) = (bus("A", 8..24), bus("D", (24..32).rev()));
    let lines = format!(
        "U9 6809E x / 1=GND 2=VCC 3=VCC 4=VCC 7=VCC 32=RW 34=E 35=Q 37=VCC 39=GND 40=VCC{address}{data}
         X1 4MHz CXO_DIP14 / 8=CLK 7=GND 14=VCC
         U1 74HCT74 x / 1=VCC 2=~E 3=CLK 4=VCC 5=Q 8=~E 9=E 10=VCC 11=CLK 12=Q 13=VCC 7=GND 14=VCC
         U2 74LS139 x / 1=~E 2=A15 3=GND 4=~LOW 8=GND 16=VCC
         U3 74LS74 x / 1=VCC 2=BACK 3=~LOW 4=VCC 6=BACK 7=GND 14=VCC"
    );
    let setup = "run = \"5us\"\n[host]\ncpu = \"6809E\"\nsocket = \"U9\"";
    let done = on("check b.net --setup s.toml --json", &lines, setup, "");
    assert_eq!(done.code, Some(0), "{:#?}", findings(&done));
}

#[test]
fn what_only_the_hosts_junk_breaks_says_so() {
    // With no E in the decoder, the address passes through 8000 on its way to others.
    let flag = "U2 74LS74 x / 1=~AT 2=VCC 3=GND 4=~A0 5=OUT 7=GND 14=VCC\nU3 74LS04 x / 1=GND 2=~A0 7=GND 14=VCC";
    let (board, _) =
        card("6502", &(decoder("VCC", "GND") + flag), "", "repeat 40; read 0000 expect none; end");
    assert_eq!(board["causes"][0]["when"], "host", "{:#}", board["causes"]);
}

/// A flip-flop on D0.
fn register(clock: &str) -> String {
    format!("U2 74LS374 x / 1=GND 2=OUT 3=D0 11={clock} 10=GND 20=VCC\n")
}

fn rule<'a>(board: &'a Value, start: &str) -> &'a Value {
    let is_it =
        |rule: &&Value| rule["part"] == "U2" && rule["rule"].as_str().unwrap().starts_with(start);
    board["rules"].as_array().unwrap().iter().find(is_it).unwrap()
}

#[test]
fn a_strobe_that_comes_after_the_write_data_has_gone_misses_its_hold() {
    let gates = "U3 74LS32 x / 1=~AT 2=GND 3=S1 4=S1 5=GND 6=S2 9=S2 10=GND 8=S3 12=S3 13=GND 11=S4 7=GND 14=VCC\n";
    let check = |clock| {
        card(
            "6502",
            &(decoder("E", "RW") + gates + &register(clock)),
            "",
            "write 8000 5A; wait 2us",
        )
        .0
    };
    // The data lasts 30 ns. The decoder takes 17, and each gate 14 more.
    let (late, prompt) = (check("S4"), check("~AT"));
    assert_eq!(rule(&late, "th(")["status"], "fail");
    assert_eq!(rule(&late, "th(")["slack_ns"]["typ"], 30.0 - 17.0 - 4.0 * 14.0);
    assert_ne!(rule(&late, "tsu(")["status"], "fail");
    assert_eq!(rule(&prompt, "th(")["slack_ns"]["typ"], 30.0 - 17.0);
}

#[test]
fn a_register_that_samples_every_cycle_is_not_meant_for_write_data() {
    let (board, _) = card("6502", &register("E"), "", "write 8000 5A; wait 2us");
    assert_ne!(rule(&board, "tsu(")["status"], "fail", "{board:#}");
}

#[test]
fn a_peripheral_whose_e_is_tied_fails() {
    for (e, is_faulty) in [("E", false), ("VCC", true), ("GND", true)] {
        let acia = format!(
            "U2 6850 x / 1=GND 2=VCC 3=GND 4=GND 8=GND 9=VCC 10=VCC 11=A0 12=VCC 13=RW 14={e} 23=GND 24=GND"
        );
        let (_, found) = card("6502", &acia, "", "wait 2us");
        assert_eq!(has(&found, "fail no-clock", "U2"), is_faulty, "{found:#?}");
    }
}
