//! No output costs the user a file.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::common::*;

const CARD: &str = "card.net --setup card.toml";

/// A folder with the example card in it, and these files.
fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    let card = [
        ("card.net", include_str!("../../examples/kicad/card.net")),
        ("card.toml", include_str!("../../examples/kicad/card.toml")),
    ];
    for (name, text) in card.iter().chain(files) {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

#[track_caller]
fn run_in(folder: &TempDir, arguments: &str, code: i32) -> String {
    let run = program(WIREWRAP, folder.path(), arguments);
    assert_eq!(run.code, Some(code), "{arguments}: {run:?}");
    run.out + &run.err
}

fn text_of(folder: &TempDir, name: &str) -> String {
    fs::read_to_string(folder.path().join(name)).unwrap()
}

/// Every file and folder below this one, with its contents.
fn snapshot(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut all = BTreeMap::new();
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            all.extend(snapshot(&path));
        }
        all.insert(path.clone(), fs::read(path).unwrap_or_default());
    }
    all
}

#[test]
fn an_export_with_a_users_file_in_its_way_writes_nothing() {
    for (file, command) in [
        ("README.md", format!("verilog {CARD} --style fpga -o .")),
        ("Makefile", format!("verilog {CARD} --style fpga -o .")),
        ("v/ww_parts.v", format!("verilog {CARD} --style timed -o v")),
        (
            "v/stimulus/t.txt",
            format!("verilog {CARD} --style timed -o v --script v/stimulus/t.txt"),
        ),
        ("s/card-main.svg", format!("show {CARD} --svg s")),
    ] {
        let folder = folder_with(&[(file, "write 2000 5A\nread 2000 expect 5A\n")]);
        let before = snapshot(folder.path());
        let said = run_in(&folder, &command, 2);
        assert!(said.contains(file.rsplit('/').next().unwrap()), "{said}");
        assert_eq!(snapshot(folder.path()), before, "{command}");
    }
}

#[test]
fn exporting_again_replaces_only_what_wirewrap_wrote() {
    let folder = folder_with(&[]);
    let export = format!("verilog {CARD} --style fpga -o f");
    run_in(&folder, &export, 0);
    let (design, pins) = (text_of(&folder, "f/rtl/card.v"), "set_io clk 35\n");
    fs::write(folder.path().join("f/card.pcf"), pins).unwrap();

    let said = run_in(&folder, &format!("{export} --fpga-clock 50MHz"), 0);
    assert!(said.contains("kept your f/card.pcf"), "{said}");
    assert_eq!(text_of(&folder, "f/card.pcf"), pins);
    assert_ne!(text_of(&folder, "f/rtl/card.v"), design);

    fs::write(folder.path().join("f/rtl/card.v"), design + "// mine\n").unwrap();
    let before = snapshot(folder.path());
    assert!(run_in(&folder, &export, 2).contains("rtl/card.v has been changed"));
    assert_eq!(snapshot(folder.path()), before);
}

#[test]
fn an_export_that_fails_goes_beside_an_earlier_one() {
    let folder = folder_with(&[("bad.ww", "write 2000 5A\nread 2000 expect A5")]);
    let export = format!("verilog {CARD} --style fpga -o f");
    run_in(&folder, &export, 0);
    let earlier = text_of(&folder, "f/Makefile");
    assert!(run_in(&folder, &format!("{export} --script bad.ww"), 1).contains("f/partial-1"));
    assert_eq!(text_of(&folder, "f/Makefile"), earlier);
    assert!(text_of(&folder, "f/partial-1/Makefile").contains("bad.txt"));
}

#[test]
fn a_layout_that_gtkwave_has_saved_is_kept() {
    let folder = folder_with(&[]);
    run_in(&folder, &format!("sim {CARD} --for 20us --wave t.fst"), 0);
    let first = text_of(&folder, "t.gtkw");
    run_in(&folder, "sim mem6809 --for 20us --wave t.fst", 0);
    assert_ne!(text_of(&folder, "t.gtkw"), first);

    fs::write(folder.path().join("t.gtkw"), "my layout").unwrap();
    let trace = fs::read(folder.path().join("t.fst")).unwrap();
    assert!(run_in(&folder, "sim mem6809 --for 30us --wave t.fst", 0).contains("kept your t.gtkw"));
    assert_eq!(text_of(&folder, "t.gtkw"), "my layout");
    assert_ne!(fs::read(folder.path().join("t.fst")).unwrap(), trace);
}

#[test]
fn a_write_protected_file_is_not_replaced() {
    for (file, command) in [
        ("t.vcd", format!("sim {CARD} --wave t.vcd")),
        ("t.svg", format!("sim {CARD} --wave t.svg")),
        ("r.html", format!("check {CARD} --html r.html")),
        ("r.xml", format!("check {CARD} --junit r.xml")),
        ("b.txt", format!("check {CARD} --save-baseline b.txt")),
        ("paper", "sim eg3014 --for 1ms --attach printer=paper".to_owned()),
        ("t.wav", "sim mek68io --for 1ms --attach tape-out=t.wav".to_owned()),
    ] {
        let folder = folder_with(&[(file, "earlier")]);
        let path = folder.path().join(file);
        let mut permissions = path.metadata().unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(path, permissions).unwrap();
        assert!(run_in(&folder, &command, 2).contains("write-protected"), "{command}");
        assert_eq!(text_of(&folder, file), "earlier");
    }
}

/// Prints an A.
const PRINT: &str = "write 37E8 41\nwait 100us\n";

#[test]
fn a_failed_run_leaves_its_result_beside_an_earlier_one() {
    let failing = format!("{PRINT}read 4000 expect 00");
    let folder = folder_with(&[("paper.txt", "earlier"), ("bad", &failing), ("good", PRINT)]);
    let sim = "sim eg3014 --attach printer=paper.txt --script";
    for name in ["paper.partial-1.txt", "paper.partial-2.txt"] {
        assert!(run_in(&folder, &format!("{sim} bad"), 1).contains(name));
        assert_eq!([name, "paper.txt"].map(|name| text_of(&folder, name)), ["A", "earlier"]);
    }
    run_in(&folder, &format!("{sim} good"), 0);
    assert_eq!(text_of(&folder, "paper.txt"), "A");
}

#[test]
#[cfg(unix)]
fn an_interrupted_run_says_so_and_leaves_earlier_files_alone() {
    use std::process::{Command, Stdio};
    let script = format!("{PRINT}read 37E8\nwait 100s");
    let folder = folder_with(&[("paper", "earlier"), ("t.fst", "earlier"), ("s", &script)]);
    let mut command = Command::new(WIREWRAP);
    command.args("sim eg3014 --script s --attach printer=paper --wave t.fst".split(' '));
    command.current_dir(folder.path()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // The script prints a line once the printer has had its byte.
    std::io::Read::read_exact(child.stdout.as_mut().unwrap(), &mut [0]).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let run = child.wait_with_output().unwrap();
    let said = String::from_utf8([run.stdout, run.stderr].concat()).unwrap();
    assert_eq!(run.status.code(), Some(130));
    assert!(said.contains("eg3014: interrupted") && !said.contains(": ok"), "{said}");
    assert!(said.contains("paper.partial-1") && said.contains("t.partial-1.fst"), "{said}");
    let texts = ["paper", "t.fst", "paper.partial-1"].map(|name| text_of(&folder, name));
    assert_eq!(texts, ["earlier", "earlier", "A"]);
    wellen::simple::read(folder.path().join("t.partial-1.fst")).unwrap();
}
