//! Static RAMs and ROMs, driven at their pins.

use wirewrap::hosts::{Bus6502, Mos6502};
use wirewrap::parts::*;
use wirewrap::{
    Bench, Corner, FindingKind, FpgaOptions, Frequency, HIGH, LOW, Scenario, Setup, Sheet, Sig,
    memory_tests,
};

use crate::common::*;
use crate::dram::play;

/// Eight address lines that `play` sets, with the rest grounded.
fn address<const N: usize>(sheet: &Sheet) -> Sig<N> {
    let lines = sheet.input::<8>("A").bits();
    std::array::from_fn(|line| lines.get(line).copied().unwrap_or(LOW)).into()
}

/// Holtek's HT6116-70: tRC and tWC 70, tAS 20, tAW 50, tCW 35, tWP 25, tWR 5, tDW 20, tDH 5.
fn ram() -> Setup {
    circuit(|board, sheet| {
        let [ce_n, oe_n, we_n] = inputs(&sheet, ["/CE", "/OE", "/WE"]);
        let pins = SramPins { ce_n, oe_n, we_n, a: address(&sheet), d: sheet.shared("D") };
        sheet.wire(board.place_as("U1", Sram6116, "6116-70"), pins);
    })
}

fn rest(bench: &mut Bench) {
    play(bench, "0:/CE=1 0:/OE=1 0:/WE=1 0:A=0 0:D0=z");
}

fn write(bench: &mut Bench, address: u8, bit: u8) {
    let strobes = "100:/CE=0 100:/WE=0 200:/CE=1 200:/WE=1";
    play(bench, &format!("0:A={address:x} 0:D0={bit} {strobes} 300:D0=z"));
}

fn read(bench: &mut Bench, address: u8, level: char) {
    play(bench, &format!("0:A={address:x} 0:/CE=0 0:/OE=0 100:D0?{level} 200:/CE=1 200:/OE=1"));
}

fn read_all(bench: &mut Bench, words: &[(u8, char)]) {
    words.iter().for_each(|&(address, level)| read(bench, address, level));
}

/// With 1 at addresses 1, 3 and 4, and 0 at address 2.
fn filled(bench: &mut Bench) {
    rest(bench);
    [(1, 1), (2, 0), (3, 1), (4, 1)].into_iter().for_each(|(at, bit)| write(bench, at, bit));
}

fn failures_of(setup: &Setup, corner: Corner, steps: impl FnOnce(&mut Bench)) -> Vec<String> {
    let outcome = setup.run(corner, steps).unwrap();
    let unmet = outcome.findings.iter().find(|finding| finding.kind == FindingKind::Expectation);
    assert!(unmet.is_none(), "{outcome}");
    failures(&outcome)
}

fn reads_and_writes(bench: &mut Bench) {
    filled(bench);
    read_all(bench, &[(0, 'x'), (1, '1'), (2, '0')]);
    // Each of the three paths decides in turn: /OE, /CE, and the address after its hold.
    play(bench, "0:A=1 0:/CE=0 99:D0?z 100:/OE=0 104:D0?z 105:D0?x 139.9:D0?x 140:D0?1 200:/CE=1");
    play(bench, "0:/CE=0 9.9:D0?z 10:D0?x 69.9:D0?x 70:D0?1");
    play(bench, "0:A=2 9.9:D0?1 10:D0?x 69.9:D0?x 70:D0?0");
    play(bench, "0:/OE=1 7:D0?0 8:D0?x 18:D0?x 19:D0?z 50:A=1 60:/OE=0 119.9:D0?x 120:D0?1");
    // With /OE low, /WE turns the outputs off, and they come back with the new word.
    play(bench, "0:/WE=0 31:D0?x 32:D0?z 50:D0=0 100:/WE=1 105:D0=z 106:D0?0 200:/CE=1 200:/OE=1");
    // A write that /CE begins and ends.
    play(bench, "0:/WE=0 0:A=2 0:D0=1 20:/CE=0 70:/CE=1 75:A=0 75:D0=z 100:/WE=1");
    read(bench, 2, '1');
}

#[test]
fn a_ram_is_unknown_until_written_and_until_its_latest_path_has_passed() {
    assert_clean(&ram().run(Corner::Typ, reads_and_writes).unwrap());
}

#[test]
fn each_limit_of_a_ram_holds_at_its_figure_and_fails_beyond_it() {
    // A write of 1 to address 2, with one edge at `@`. Broken, it spoils that word.
    let cases = [
        ("tWC", 70, -1, "0:A=2 0:D0=1 0:/CE=0 20:/WE=0 60:/WE=1 @:A=0"),
        ("tAS", 20, -1, "0:A=2 0:D0=1 0:/CE=0 @:/WE=0 90:/WE=1"),
        ("tAW", 50, -1, "0:A=2 0:D0=1 0:/CE=0 20:/WE=0 @:/WE=1"),
        ("tCW", 55, 1, "0:A=2 0:D0=1 @:/CE=0 20:/WE=0 90:/WE=1"),
        ("tWP", 65, 1, "0:A=2 0:D0=1 0:/CE=0 @:/WE=0 90:/WE=1"),
        ("tWR", 95, -1, "0:A=2 0:D0=1 0:/CE=0 20:/WE=0 90:/WE=1 @:A=0"),
        ("tDW", 70, 1, "0:A=2 0:D0=0 @:D0=1 0:/CE=0 20:/WE=0 90:/WE=1"),
        ("tDH", 95, -1, "0:A=2 0:D0=1 0:/CE=0 20:/WE=0 90:/WE=1 @:D0=0"),
        ("tRC", 70, -1, "0:A=3 10:/CE=0 10:/OE=0 60:/CE=1 60:/OE=1 @:A=0"),
    ];
    for (rule, limit, beyond, cycle) in cases {
        for (at, expected) in [(limit, vec![]), (limit + beyond, vec![rule])] {
            let failed = failures_of(&ram(), Corner::Typ, |bench| {
                filled(bench);
                let cycle = cycle.replace('@', &at.to_string());
                play(bench, &format!("{cycle} 200:/CE=1 200:D0=z"));
                match rule {
                    "tRC" => read(bench, 3, '1'),
                    _ => read(bench, 2, if at == limit { '1' } else { 'x' }),
                }
                read(bench, 1, '1');
            });
            assert_eq!(failed, expected, "{rule} at {at}");
        }
    }
}

#[test]
fn an_address_that_moves_in_a_write_spoils_every_word_that_it_may_have_passed() {
    for (at, rule, meant, other) in [(110, "tAS", 2, 1), (290, "tWR", 1, 2)] {
        let cycle = |bench: &mut Bench| {
            filled(bench);
            write(bench, 2, 1);
            play(
                bench,
                &format!("0:A=1 0:D0=0 0:/CE=0 100:/WE=0 {at}:A=2 300:/WE=1 400:/CE=1 400:D0=z"),
            );
        };
        let failed = failures_of(&ram(), Corner::Typ, |bench| {
            cycle(bench);
            read_all(bench, &[(1, 'x'), (2, 'x'), (3, 'x'), (4, '1')]);
        });
        assert_eq!(failed, [rule]);
        // In another corner it is only measured.
        failures_of(&ram(), Corner::Max, |bench| {
            cycle(bench);
            read_all(bench, &[(meant, '0'), (other, '1'), (3, '1')]);
        });
    }
    let endless = failures_of(&ram(), Corner::Typ, |bench| {
        rest(bench);
        play(bench, "0:/CE=0 0:/WE=0 100:A=1");
    });
    assert_eq!(endless, ["tAS"]);
}

fn doubtful_writes(bench: &mut Bench) {
    filled(bench);
    play(bench, "0:A=1 0:A1=z 0:D0=1 100:/CE=0 100:/WE=0 200:/CE=1 200:/WE=1 300:D0=z");
    read_all(bench, &[(1, 'x'), (3, 'x'), (2, '0')]);
    play(bench, "0:A=2 0:D0=0 100:/CE=0 100:/WE=z 200:/CE=1 200:/WE=1 300:D0=z");
    read_all(bench, &[(2, 'x'), (4, '1')]);
}

#[test]
fn an_unknown_address_or_strobe_in_a_write_is_a_finding() {
    let outcome = ram().run(Corner::Typ, doubtful_writes).unwrap();
    assert_eq!(failures(&outcome), ["unknown-strobe"]);
    assert!(message(&outcome, FindingKind::UnknownStrobe).contains("unknown address"));
    let strobe = failures_of(&ram(), Corner::Typ, |bench| {
        rest(bench);
        play(bench, "0:/WE=0 100:/CE=z");
    });
    assert_eq!(strobe, ["unknown-strobe"]);
}

#[test]
fn a_second_select_gates_both_reads_and_writes() {
    let ram = circuit(|board, sheet| {
        let [ce1_n, ce2, oe_n, we_n] = inputs(&sheet, ["/CE", "CE2", "/OE", "/WE"]);
        let (a, d) = (address(&sheet), sheet.shared("D"));
        sheet.wire(
            board.place_as("U1", Sram6264, "6264-70"),
            TwoSelectSramPins { ce1_n, ce2, oe_n, we_n, a, d },
        );
    });
    let run = ram.run(Corner::Typ, |bench| {
        bench.script("set CE2 1");
        filled(bench);
        bench.script("set CE2 0");
        write(bench, 1, 0);
        read(bench, 1, 'z');
        bench.script("set CE2 1");
        read(bench, 1, '1');
    });
    assert_clean(&run.unwrap());
}

#[test]
fn a_2102_drives_its_output_in_a_write_too() {
    let ram = circuit(|board, sheet| {
        let [ce_n, we_n, d] = inputs(&sheet, ["/CE", "/WE", "D"]);
        let pins = BitSramPins { ce_n, we_n, a: address(&sheet), d, q: sheet.shared("Q") };
        sheet.wire(board.place_as("U1", Sram2102, "2102A"), pins);
    });
    let words =
        "0:A=5 0:D=1 0:/CE=1 0:/WE=1 90:Q?z 100:/CE=0 100:/WE=0 399:Q?x 400:/WE=1 749:Q?x 750:Q?1";
    assert_clean(&ram.run(Corner::Typ, |bench| play(bench, words)).unwrap());
}

/// 32K on a 6502, with the strobes that such boards take from R/W and φ2.
fn on_a_6502() -> Setup {
    circuit(|board, sheet| {
        let d = sheet.shared("D");
        let host =
            sheet.wire(board.host(Mos6502, Frequency::hz(1_000_000)), Bus6502 { d, irq_n: HIGH });
        let (rw, (invert, write, read, _)) = (sheet.name("R/W", host.rw), board.place("U2", Ls00));
        let we_n = sheet.wire(write, [sheet.wire(invert, [rw, rw]), host.phi2]);
        let (oe_n, ce_n) = (sheet.wire(read, [rw, host.phi2]), host.a.bit(15));
        sheet.wire(
            board.place("U1", Sram62256),
            SramPins { ce_n, oe_n, we_n, a: host.a.slice(0), d },
        );
        board.scenario(Scenario::new("memory", "every line", |bench| {
            memory_tests::data_lines(bench, 0x1234);
            memory_tests::address_lines(bench, 0..=0x7FFF);
        }));
    })
}

#[test]
fn a_6502_needs_its_write_strobe_gated_by_its_clock() {
    let outcome = on_a_6502().check().unwrap();
    assert_clean(&outcome);
    // Half a cycle, and the NAND gate's rise of 9 ns less its fall of 10, against 90 ns.
    assert_eq!(slack(&outcome, "tWP", Corner::Typ), 409.0);
    // The RAM promises no hold after /OE, and a fast gate gives less than the 10 ns that a 6502 needs.
    assert_eq!(outcome.margin("tHR").unwrap().status, wirewrap::Status::Marginal);
    let ungated = on_a_6502().set("U1.27", "R/W").check().unwrap();
    assert!(failures(&ungated).iter().any(|rule| rule == "tAS" || rule == "tWR"), "{ungated}");
}

fn with_image(setup: Setup) -> (Setup, tempfile::NamedTempFile) {
    let image = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&image, [0x00, 0x01, 0x02]).unwrap();
    (setup.attach("rom", &image), image)
}

fn eeprom() -> Setup {
    circuit(|board, sheet| {
        let [ce_n, oe_n, we_n] = inputs(&sheet, ["/CE", "/OE", "/WE"]);
        let chip = board.place("U1", Flash39sf040);
        board.rom("rom", &chip);
        sheet.wire(chip, EepromPins { ce_n, oe_n, we_n, a: address(&sheet), d: sheet.shared("D") });
    })
}

#[test]
fn an_eprom_has_its_own_times_from_each_enable() {
    // ST's M2716: 450 ns from the address or /CE, and 120 from /OE.
    let (rom, _image) = with_image(circuit(|board, sheet| {
        let ([ce_n, oe_n], chip) = (inputs(&sheet, ["/CE", "/OE"]), board.place("U1", Eprom2716));
        board.rom("rom", &chip);
        sheet.wire(chip, EpromPins { ce_n, oe_n, a: address(&sheet), d: sheet.shared("D") });
    }));
    let run = rom.run(Corner::Max, |bench| {
        play(bench, "0:A=1 0:/CE=1 0:/OE=1");
        play(bench, "0:/CE=0 50:D0?z 100:/OE=0 449.9:D0?x 450:D0?1 500:/OE=1 599:D0?x 600:D0?z");
        play(bench, "0:/OE=0 119.9:D0?x 120:D0?1 200:A=2 201:D0?x 649.9:D0?x 650:D0?0 650:D1?1");
    });
    assert_clean(&run.unwrap());
}

#[test]
fn a_write_that_reaches_a_flash_memory_is_a_finding() {
    let (rom, _image) = with_image(eeprom());
    let with = |words: &str| {
        failures_of(&rom, Corner::Typ, |bench| {
            rest(bench);
            read(bench, 1, '1');
            play(bench, words);
        })
    };
    assert_eq!(with("0:/WE=0 100:/WE=1"), [""; 0]);
    assert_eq!(with("0:/CE=0 0:/WE=0 100:/WE=1"), ["not-modelled"]);
    assert_eq!(with("0:/CE=0 0:/WE=z"), ["unknown-strobe"]);
}

#[test]
fn a_mask_sets_the_polarity_of_a_select_and_an_open_collector_prom_lets_go() {
    let (rom, _image) = with_image(circuit(|board, sheet| {
        let (cs2, chip) = (sheet.input("CS"), board.place("U1", Rom2332));
        board.rom("rom", &chip);
        sheet.wire(chip, MaskRomPins { cs1_n: LOW, cs2, a: address(&sheet), d: sheet.shared("D") });
    }));
    for (grade, [low, high]) in [("2332", ['1', 'z']), ("2332H", ['z', '1'])] {
        let words = format!("0:A=1 0:CS=0 500:D0?{low} 500:CS=1 1000:D0?{high}");
        let run = rom.clone().set("U1", grade).run(Corner::Typ, |bench| play(bench, &words));
        assert_clean(&run.unwrap());
    }
    let (prom, _image) = with_image(circuit(|board, sheet| {
        let (cs_n, chip) = (sheet.input("/CS"), board.place("U1", Prom82s23));
        board.rom("rom", &chip);
        sheet.wire(chip, RomPins { cs_n, a: sheet.input::<8>("A").slice(0), d: sheet.shared("D") });
    }));
    let words = "0:A=1 0:/CS=0 100:D0?z 100:D1?0 100:/CS=1 200:D1?z";
    assert_clean(&prom.run(Corner::Typ, |bench| play(bench, words)).unwrap());
}

/// All the inputs move so closely that every path meets every other.
fn jumbled_cycles(bench: &mut Bench) {
    filled(bench);
    for step in 0..1500 {
        let [net, level, gap] = [0, 1, 2].map(|salt| memory_tests::pattern(step, salt));
        let net = ["/CE", "/OE", "/WE", "A0", "A1", "D0"][usize::from(net % 6)];
        let levels = match net {
            "/CE" | "/OE" => ['0', '0', '1', '0'],
            "/WE" => ['0', '1', '1', '1'],
            "D0" => ['0', '1', 'z', 'z'],
            _ => ['0', '1', '0', '1'],
        };
        let level = levels[usize::from(level % 4)];
        let gap = if gap % 4 == 0 { 80 } else { gap % 13 };
        bench.script(&format!("set {net} {level}\nwait {gap}ns"));
    }
}

#[test]
#[ignore = "needs Icarus Verilog and Verilator"]
fn memories_agree_with_icarus() {
    use crate::verilog::{assert_lint_free, verified};
    let both = ram()
        .scenario(Scenario::new("good", "reads and writes", reads_and_writes))
        .scenario(Scenario::new("doubtful", "unknown levels", doubtful_writes));
    for corner in [Corner::Min, Corner::Max] {
        verified(
            &ram().scenario(Scenario::new("jumbled", "random cycles", jumbled_cycles)),
            corner,
        );
    }
    assert_lint_free(verified(&both, Corner::Typ).path());
    let (rom, _image) = with_image(eeprom().scenario(Scenario::new("read", "reads", |bench| {
        rest(bench);
        read_all(bench, &[(1, '1'), (2, '0'), (9, '1')]);
    })));
    verified(&rom, Corner::Max);
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn a_ram_works_in_plain_verilog_and_in_an_fpga() {
    let setup = on_a_6502();
    crate::verilog::verified(&setup, Corner::Typ);
    let (folder, mut plain) = (tempfile::tempdir().unwrap(), wirewrap::VerilogOptions::default());
    (plain.plain, plain.verify) = (true, true);
    let export = setup.timed_verilog(folder.path(), plain).unwrap();
    assert!(export.agreements.iter().all(|agreement| agreement.fault.is_none()), "{export:?}");
    let (folder, mut options) = (tempfile::tempdir().unwrap(), FpgaOptions::default());
    options.verify = true;
    let export = setup.fpga_verilog(folder.path(), &options).unwrap();
    assert!(export.failures.is_empty() && !export.replays.is_empty(), "{export:?}");
    assert!(export.replays.iter().all(|replay| replay.fault.is_none()), "{export:?}");
}
