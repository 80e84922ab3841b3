//! Shell completions, and a user's own crate. tests/install tries `cargo install`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::common::{WIREWRAP, program, wirewrap};

#[test]
fn every_shell_gets_the_commands_and_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = wirewrap(&format!("completions {shell}"), &[]);
        assert_eq!(script.code, Some(0), "{script:?}");
        assert!(script.out.contains("sweep") && script.out.contains("save-baseline"), "{shell}");
    }
    assert_eq!(wirewrap("completions csh", &[]).code, Some(2));
}

#[cfg(unix)]
#[test]
fn bash_completes_commands_options_and_boards() {
    let offers = |line: &str| {
        let script = r#"source <("$0" completions bash); COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
            _wirewrap "$1" "${COMP_WORDS[COMP_CWORD]}" "${COMP_WORDS[COMP_CWORD - 1]}"
            echo -n "${COMPREPLY[*]}""#;
        let output =
            Command::new("bash").args(["-c", script, WIREWRAP]).args(line.split(' ')).output();
        String::from_utf8(output.unwrap().stdout).unwrap()
    };
    assert_eq!(offers("wirewrap sw"), "sweep");
    assert_eq!(offers("wirewrap check --sav"), "--save-baseline");
    assert_eq!(offers("wirewrap check eti-d"), "eti-dram-1983 eti-dram-1985");
    assert_eq!(offers("wirewrap sim mem"), "mem6809");
    assert_eq!(offers("wirewrap sim mem6809 --corner m"), "min max");
}

/// Compiles a program in a folder, against the library that is already built. From another
/// workspace, Cargo would build that all over again. The error is what the compiler says.
fn compile(folder: &Path, name: &str, source: &str) -> Result<PathBuf, String> {
    let built = std::env::current_exe().unwrap().parent().unwrap().to_owned();
    let files = fs::read_dir(&built).unwrap().map(|entry| entry.unwrap().path());
    let is_library = |path: &PathBuf| {
        let name = path.file_name().unwrap().to_string_lossy();
        name.starts_with("libwirewrap-") && name.ends_with(".rlib")
    };
    let written = |path: &PathBuf| path.metadata().unwrap().modified().unwrap();
    let library = files.filter(is_library).max_by_key(written).unwrap();
    fs::write(folder.join("main.rs"), source).unwrap();
    let output = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
        .args(["--edition=2024", "--deny=warnings", "main.rs", "-o", name])
        .arg(format!("--extern=wirewrap={}", library.display()))
        .arg(format!("-Ldependency={}", built.display()))
        .current_dir(folder)
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    output.status.success().then(|| folder.join(name)).ok_or(said)
}

pub fn build_example(folder: &Path, name: &str, source: &str) -> PathBuf {
    compile(folder, name, source).unwrap_or_else(|said| panic!("{said}"))
}

#[test]
fn wrong_wiring_does_not_compile() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/compile_fail");
    for (name, complaint) in [
        ("missing_input", "missing field `clr_n`"),
        ("section_used_twice", "use of moved value: `inverter`"),
        ("two_totem_poles", "use of moved value: `driver`"),
        ("wrong_bus_width", "expected `4`, found `8`"),
    ] {
        let source = fs::read_to_string(examples.join(format!("{name}.rs"))).unwrap();
        let said = compile(tempfile::tempdir().unwrap().path(), name, &source).unwrap_err();
        assert!(said.contains(complaint) && said.contains("due to 1 previous error"), "{said}");
    }
}

#[test]
fn a_crate_with_its_own_board_and_part_gets_the_whole_command_line() {
    let folder = tempfile::tempdir().unwrap();
    let voter =
        build_example(folder.path(), "voter", include_str!("../../examples/voter/src/main.rs"));
    let run = |arguments: &str, code: i32| {
        let finished = program(voter.to_str().unwrap(), folder.path(), arguments);
        assert_eq!(finished.code, Some(code), "{arguments}: {finished:?}");
        finished
    };
    let setup_slack = |arguments: &str, code: i32| {
        let report = run(arguments, code).json();
        let rules = report["boards"][0]["rules"].as_array().unwrap();
        rules.iter().find(|rule| rule["rule"] == "tsu(1D)").unwrap()["slack_ns"]["typ"].clone()
    };
    // 50 ns, less the gate's 10 or 45, less the 20 that a 74LS74 needs.
    assert_eq!(setup_slack("check --json", 0), 20.0);
    assert_eq!(setup_slack("check voter --set U1=maj3-slow --json", 1), -15.0);
    assert_eq!(run("show voter --json", 0).json()["parts"][0]["model"], "MAJ3");
    run("sim voter --wave votes.vcd", 0);
    assert!(fs::read_to_string(folder.path().join("votes.vcd")).unwrap().contains("RESULT"));

    assert!(run("parts", 0).out.contains("Majority gate"));
    assert!(run("parts --json", 0).out.contains("MAJ3-SLOW"));
    assert_eq!(run("parts MAJ3 --json", 0).json()["parts"][0]["pins"][6]["name"], "Y");
    assert!(run("parts MAJ4", 2).err.contains("did you mean `MAJ3`"));
    assert!(run("check voter --set U2=MAJ3", 2).err.contains("MAJ3 does not fit U2"));
    assert!(run("capture votes.vcd --part MAJ3 --map A=A", 2).err.contains("no timing rule"));
    assert!(run("completions bash", 0).out.contains("complete -F _voter"));
}
