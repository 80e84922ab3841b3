//! The netlists of real boards, drawn and read back.

use std::process::Command;

use super::corpus;

#[path = "../suite/schematic_reader.rs"]
mod reader;

/// On the plus4 and the TRS-80, two pins of one symbol have each of these numbers. VRAM1's have none.
const TWINS: [&str; 6] = ["CN8.6", "CNT1.1", "Z12.1", "Z32.1", "Z50.1", "VRAM1."];

#[test]
#[ignore = "needs WIREWRAP_CORPUS"]
fn every_netlist_is_drawn_as_it_is_wired() {
    for row in corpus("kicad/counts.tsv").lines().skip(1) {
        let (name, folder) = (row.split('\t').next().unwrap(), tempfile::tempdir().unwrap());
        println!("{name}");
        std::fs::write(folder.path().join(name), corpus(&format!("kicad/{name}"))).unwrap();
        let show = |option: &str| {
            let mut call = Command::new(env!("CARGO_BIN_EXE_wirewrap"));
            let run =
                call.current_dir(folder.path()).args(["show", name, option]).output().unwrap();
            assert!(run.status.success(), "{run:?}");
            run.stdout
        };
        show("--svg=out");
        let shown: serde_json::Value = serde_json::from_slice(&show("--json")).unwrap();
        let sheets = reader::files(&folder.path().join("out"));
        let drawn = reader::nets(sheets.values(), &TWINS);
        let missing = reader::compare(&drawn, &shown);
        // Only supply pins and spare sections may be left out, and only those of known chips.
        let parts = shown["parts"].as_array().unwrap();
        for pin in missing
            .iter()
            .filter(|pin| !TWINS.contains(&pin.as_str()) && !pin.starts_with("VRAM1."))
        {
            let part =
                parts.iter().find(|part| part["ref"] == pin.rsplit_once('.').unwrap().0).unwrap();
            assert!(
                part["model"].as_str().is_some_and(|model| model.contains(char::is_numeric)),
                "{pin}"
            );
        }
        assert!(drawn.len() > 3 * missing.len(), "{missing:?}");
    }
}
