//! A name in a user's file stays text in every output.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::common::{Finished, WIREWRAP, program};

/// Each would act in some output: on a terminal, in markup, Verilog, a Makefile or a spreadsheet.
const ATTACKS: [&str; 12] = [
    "\u{1B}[8m\u{1B}]0;title\u{7}",
    "\u{9B}2J\u{7F}\u{8}\u{202E}\u{FFFF}",
    "\rforged: pass\nforged: pass",
    "\" & <x a='1'>]]><!--",
    "$end $upscope $end",
    "*/ `include \"gone.v\" $finish; /*",
    "$(shell touch struck) `touch struck`; touch struck",
    "=cmd|' /C calc'!A0",
    "../../struck # 100%",
    "\"]\n[host]\ncpu = \"",
    "ends in a backslash\\",
    "verilator lint_off synopsys translate_off @BOARD@",
];

/// A name that a shell, `make` and a terminal would each act on.
const FILE: &str = if cfg!(unix) { "b $(touch struck)'\"\u{1B}[8m\n#.net" } else { "b $(x)'#.net" };

/// A flip-flop for each attack, which is in its reference, sheet, footprint and nets. Each has its
/// clock and data on one net, so it fails its setup time. A chip without a model bears each too.
fn netlist() -> String {
    let quoted = |text: String| {
        format!("\"{}\"", text.replace('\\', r"\\").replace('"', "\\\"").replace('\r', r"\r"))
    };
    let (mut components, mut nets) = (String::new(), String::new());
    let (mut clock, mut ground, mut supply) = (String::new(), String::new(), String::new());
    for attack in ATTACKS {
        let [chip, other, output, sheet, plain] =
            ["U", "X", "Q", "/", ""].map(|start| quoted(format!("{start}{attack}")));
        components += &format!(
            "(comp (ref {chip}) (value 74LS74) (footprint {plain}) (sheetpath (names {sheet})))
             (comp (ref {other}) (value {plain}) (libsource (part {plain})))"
        );
        let on = |pins: &[u8]| {
            String::from_iter(pins.iter().map(|pin| format!("(node (ref {chip}) (pin {pin}))")))
        };
        nets += &format!("(net (name {output}) {} (node (ref J1) (pin {plain})))", on(&[5]));
        nets += &format!("(net (name {other}) (node (ref {other}) (pin 1)))");
        (clock, ground, supply) =
            (clock + &on(&[2, 3]), ground + &on(&[7]), supply + &on(&[1, 4, 14]));
    }
    format!(
        "(export (design (sheet (title_block (title {}))))
         (components {components} (comp (ref J1) (value BUS)))
         (nets {nets} (net (name CLK) {clock} (node (ref J1) (pin 1)))
           (net (name GND) {ground}) (net (name VCC) {supply})))",
        quoted(ATTACKS.concat())
    )
}

struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write(FILE, &netlist());
        folder.write(
            &script(),
            "set CLK 0\nwait 200ns\nset CLK 1\nwait 200ns\nset CLK 0\nwait 200ns",
        );
        folder
    }

    fn path(&self) -> &Path {
        self.0.path()
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap()
    }

    /// `NET` and `WW` stand for the files. Colour is on, so that nothing is stripped on the way.
    #[track_caller]
    fn run(&self, arguments: &str, code: i32) -> Finished {
        let word = |word: &str| match word {
            "NET" => FILE.to_owned(),
            "WW" => format!("--script={}", script()),
            _ => word.to_owned(),
        };
        let mut command = Command::new(WIREWRAP);
        command.args(arguments.split(' ').map(word)).current_dir(self.path());
        let output = command.env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR").output().unwrap();
        let [out, err] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        let finished = Finished { code: output.status.code(), out, err };
        assert_eq!(finished.code, Some(code), "{arguments}: {finished:?}");
        for text in [&finished.out, &finished.err] {
            let ours = ["0", "1", "31", "32", "33", "36"].map(|style| format!("\u{1B}[{style}m"));
            assert_inert(&ours.iter().fold(text.clone(), |text, style| text.replace(style, "")));
        }
        finished
    }
}

fn script() -> String {
    FILE.replace(".net", ".ww")
}

#[track_caller]
fn assert_inert(text: &str) {
    let acts = |c: char| c.is_control() && c != '\n' || ['\u{202E}', '\u{FFFF}'].contains(&c);
    let bad = text.lines().find(|line| line.contains(acts) || line.starts_with("forged"));
    assert_eq!(bad, None);
    assert!(!text.contains('\r'));
}

#[test]
fn the_terminal_is_sent_nothing_that_it_would_obey() {
    let folder = Folder::new();
    assert!(folder.run("show NET", 0).out.contains("$(shell touch struck)"));
    assert!(folder.run("check NET WW", 1).out.contains("\u{FFFD}forged: pass"));
    folder.run("sim NET WW", 1);
    let broken = format!("th(1D)@U{}", ATTACKS[0]);
    assert!(folder.run(&format!("explain NET {broken} WW"), 1).out.contains("U\u{FFFD}[8m"));
    folder.run(&format!("sim NET --witness {broken} WW"), 1);
    folder.run(&format!("sweep NET --vary U{}.delay=90%,100% WW", ATTACKS[0]), 1);
    assert!(folder.run("advise NET WW", 1).out.contains("U\u{FFFD}[8m"));
    assert!(folder.run("sim NET --set U\u{1B}[8m=1 --set U.1=0", 2).err.contains("unknown"));
    folder.run("explain NET tsu(D)@U?forged:?pass?forged:?pass WW", 2);
}

#[test]
fn nor_is_it_by_a_message_on_a_setup_a_script_a_capture_or_a_baseline() {
    let folder = Folder::new();
    let name = "A\u{1B}[8m\u{9B}\u{202E}";
    let toml = r#""A\u001B[8m\u009B\u202E\nforged""#;
    for setup in [
        format!("{toml} = 1"),
        format!("[roms]\n{toml} = 'a'"),
        format!("scripts = {toml}"),
        format!("run = {toml}"),
        format!("{name} = 1"),
    ] {
        folder.write("s.toml", &setup);
        folder.run("show NET --setup s.toml", 2);
    }
    for line in [
        name.to_owned(),
        format!("set {name} 1"),
        format!("set CLK.{name} 1"),
        "set \u{202E} 1".to_owned(),
    ] {
        folder.write("s.ww", &line);
        folder.run("sim NET --script s.ww", 2);
    }
    folder.write("c.csv", &format!("Time [ns],{name},D\n0,0,0\n100,1,0\n200,0,0\n"));
    folder.run("capture c.csv --part 74LS74 --map CLK=B", 2);
    let map = format!("capture c.csv --part 74LS74 --map CLK={name},D=D");
    folder.run(&map, 0);
    assert_eq!(
        folder.run(&(map + " --json"), 0).json()["boards"][0]["channels"][0]["channel"],
        name
    );
    folder.write("b.txt", &format!("wirewrap baseline, format {name}"));
    folder.run("check NET --baseline b.txt", 2);
}

#[test]
fn json_and_kicad_give_each_name_back_exactly() {
    let folder = Folder::new();
    let shown = folder.run("show NET --json", 0).json();
    let has = |list: &str, key: &str, text: &str| {
        shown[list].as_array().unwrap().iter().any(|entry| entry[key] == text)
    };
    for attack in ATTACKS {
        assert!(has("parts", "ref", &format!("U{attack}")), "{attack:?}");
        assert!(has("parts", "value", attack), "{attack:?}");
        assert!(has("nets", "name", &format!("Q{attack}")), "{attack:?}");
    }
    let checked = folder.run("check NET WW --json", 1).json();
    let rules = checked["boards"][0]["rules"].as_array().unwrap();
    assert!(
        ATTACKS.iter().all(|attack| rules.iter().any(|rule| rule["part"] == format!("U{attack}")))
    );
    folder.write(FILE, &folder.run("show NET --kicad", 0).out);
    assert_eq!(folder.run("show NET --json", 0).json(), shown);
}

#[test]
fn a_parts_list_has_a_row_for_each_and_no_formula() {
    let list = Folder::new().run("show NET --bom", 0).out;
    assert_eq!(list.lines().count(), 2 + 2 * ATTACKS.len());
    for row in list.lines().skip(1) {
        // With doubled quotes gone, the cells are what lies between the others.
        let row = row.replace(",\"\",", ",\" \",").replace(",\"\",", ",\" \",").replace("\"\"", "");
        let cells = Vec::from_iter(row.split('"').skip(1).step_by(2));
        assert_eq!(cells.len(), 4, "{row}");
        assert!(!cells.iter().any(|cell| cell.starts_with(['=', '+', '-', '@'])), "{row}");
    }
}

#[test]
fn init_writes_only_its_own_keys() {
    let folder = Folder::new();
    folder.write(
        FILE,
        &netlist()
            .replace("(value 74LS74)", "(value switch) (libsource (part SW_Push))")
            .replace("(ref \"U", "(ref \"S"),
    );
    let setup = folder.run("init NET", 0).out;
    let read = toml::de::DeTable::parse(&setup).unwrap().into_inner();
    assert!(read.get("host").is_none());
    let jumpers = read.get("jumpers").unwrap().get_ref().as_table().unwrap();
    assert!(ATTACKS.iter().all(|attack| jumpers.get(&*format!("S{attack}")).is_some()), "{setup}");
    folder.write("s.toml", &setup);
    folder.run("show NET --setup s.toml", 0);
}

#[test]
fn junit_and_baselines_keep_each_part_apart() {
    let folder = Folder::new();
    folder.run("check NET WW --save-baseline b.txt", 1);
    assert_inert(&folder.read("b.txt"));
    let compared = |more: &str| {
        let report =
            folder.run(&format!("check NET WW --baseline b.txt --junit j.xml --json{more}"), 1);
        report.json()["regressions"].as_array().unwrap().clone()
    };
    assert_eq!(compared("").len(), 0);
    let shrunk = compared(&format!(" --set U{}.3=0", ATTACKS[1]));
    assert!(
        !shrunk.is_empty()
            && shrunk.iter().all(|regression| regression["part"] == format!("U{}", ATTACKS[1])),
        "{shrunk:?}"
    );

    let junit = folder.read("j.xml");
    assert_inert(&junit);
    assert_eq!(junit.matches("name=\"baseline ").count(), shrunk.len());
    let mut reader = quick_xml::Reader::from_str(&junit);
    let ours = ["testsuites", "testsuite", "testcase", "failure", "skipped", "system-out"];
    loop {
        use quick_xml::events::Event;
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                assert!(
                    ours.iter().any(|known| known.as_bytes() == tag.name().as_ref()),
                    "{tag:?}"
                );
                assert!(tag.attributes().all(|attribute| attribute.is_ok()));
            }
            Event::Comment(_) | Event::CData(_) => panic!("{junit}"),
            Event::Eof => break,
            _ => {}
        }
    }
}

#[test]
fn pictures_and_pages_hold_only_their_own_markup() {
    let folder = Folder::new();
    folder.run("check NET WW --html check.html", 1);
    folder.run(&format!("sweep NET WW --vary U{}.delay=90%,100% --html sweep.html", ATTACKS[0]), 1);
    folder.run("advise NET WW --html advice.html", 1);
    folder.run("sim NET WW --wave run.svg", 1);
    folder.run(&format!("explain NET th(1D)@U{} WW --svg rule.svg", ATTACKS[0]), 1);
    for name in ["check.html", "sweep.html", "advice.html", "run.svg", "rule.svg"] {
        let text = folder.read(name);
        assert_inert(&text);
        assert!(!["<x ", "<!--", "]]>"].iter().any(|raw| text.contains(raw)), "{name}");
        assert!(text.contains("&lt;x a=&#39;1&#39;&gt;") || name == "rule.svg", "{name}");
    }
}

#[test]
fn traces_and_save_files_hold_only_identifiers() {
    let folder = Folder::new();
    for trace in ["t.vcd", "t.fst"] {
        folder.run(&format!("sim NET WW --wave {trace}"), 1);
        let read = wellen::simple::read(folder.path().join(trace)).unwrap();
        let all = read.hierarchy();
        let names = Vec::from_iter(all.iter_vars().map(|variable| variable.full_name(all)));
        let is_plain =
            |name: &String| name.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c));
        assert!(names.iter().all(is_plain), "{names:?}");
        assert_eq!(names.iter().filter(|name| name.contains(".Q")).count(), ATTACKS.len());
        for line in folder.read("t.gtkw").lines().skip(8) {
            assert!(
                line.starts_with('@') || names.iter().any(|name| line.starts_with(name)),
                "{line}"
            );
        }
    }
}

#[test]
#[ignore = "needs Icarus Verilog, Yosys and make"]
fn both_styles_of_verilog_build_and_run_nothing_else() {
    let folder = Folder::new();
    assert!(folder.run("verilog NET WW --style timed -o timed --verify", 0).out.contains("agrees"));
    // The board misses a setup time, which the FPGA does not have, and its output never moves.
    let fpga = folder.run("verilog NET WW --style fpga -o fpga --verify", 1);
    assert!(
        fpga.err.contains("the FPGA has no such limit")
            && fpga.out.contains("nothing was compared"),
        "{fpga:?}"
    );
    let made = program("make", folder.path(), "-C fpga test lint");
    assert_eq!(made.code, Some(0), "{made:?}");
    let found = program("find", folder.path(), "timed fpga -type f").out;
    assert!(found.chars().all(|c| c.is_ascii_alphanumeric() || "_.-/\n".contains(c)), "{found}");
    assert!(!found.contains("/struck") && !folder.path().join("struck").exists());

    // Nor may the board's name be that of a file or module of ours.
    for name in ["ww_parts.net", "part_74LS74.net"] {
        folder.write(name, &folder.read(FILE));
        folder.run(&format!("verilog {name} WW --style timed -o timed --verify"), 0);
    }
}
