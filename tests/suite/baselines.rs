//! What a baseline stops, and what it lets through.

use std::fs;
use std::path::Path;

use crate::common::*;

/// An inverter before a flip-flop. `U1_VCC` and `U2_VCC` stand for their supply pins.
const NETLIST: &str =
    "(export (components (comp (ref U1) (value 74LS04)) (comp (ref U2) (value 74LS74)))
(nets (net (name IN) (node (ref U1) (pin 1)))
(net (name D) (node (ref U1) (pin 2)) (node (ref U2) (pin 2)))
(net (name CLK) (node (ref U2) (pin 3))) (net (name Q) (node (ref U2) (pin 5)))
(net (name GND) (node (ref U1) (pin 7)) (node (ref U2) (pin 7)))
(net (name +5V) (node (ref U2) (pin 1)) (node (ref U2) (pin 4)) U1_VCC U2_VCC)))";
const VCC: [&str; 2] = ["(node (ref U1) (pin 14))", "(node (ref U2) (pin 14))"];

/// The inverter's input changes 400 ns before the clock and 100 ns after it. With a 74LS04 that
/// leaves 400 − 10 − 20 = 370 ns of setup slack, and 365 with a slow one.
const SCRIPT: &str = "set IN 0\nset CLK 0\nwait 100ns\nset IN 1\nwait 400ns\nset CLK 1\n\
                      wait 100ns\nset IN 0\nset CLK 0\nwait 100ns\nexpect Q 0\n";

/// What the last release with format 1 saved of this board.
const FORMAT_1: &str = "wirewrap baseline, format 1
# board rule min typ max worst predicted parts (slack in ns)
b tc(1CLK) - - - - - U2
b th(1D) 98.6 104 110 98.6 98.6 U2
b tsu(1D) 376 370 365 365 365 U2
b twH(1CLK) 75 75 75 75 75 U2
end
";

struct Project(tempfile::TempDir);

impl Project {
    /// The sound board, with its baseline in `base`.
    fn new() -> Self {
        let project = Self(tempfile::tempdir().unwrap());
        project.power(VCC);
        project.write("t.ww", SCRIPT);
        assert_eq!(project.check("--save-baseline base").code, Some(0));
        project
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn power(&self, [u1, u2]: [&str; 2]) {
        self.write("b.net", &NETLIST.replace("U1_VCC", u1).replace("U2_VCC", u2));
    }

    fn run(&self, arguments: &str) -> Finished {
        program(WIREWRAP, self.0.path(), arguments)
    }

    fn check(&self, arguments: &str) -> Finished {
        self.run(&format!("check b.net --script t.ww {arguments}"))
    }

    #[track_caller]
    fn regressions(&self, arguments: &str) -> Vec<String> {
        regressions(&self.check(&format!("--baseline base {arguments}")))
    }
}

/// The lines that list them, with single spaces.
#[track_caller]
fn regressions(run: &Finished) -> Vec<String> {
    let (_, listed) = run.out.split_once("\nBaseline: ").unwrap_or_else(|| panic!("{run:?}"));
    let lines =
        listed.lines().skip(1).map(|line| Vec::from_iter(line.split_whitespace()).join(" "));
    let lines = Vec::from_iter(lines);
    assert_eq!(run.code, Some((!lines.is_empty()).into()), "{run:?}");
    lines
}

#[track_caller]
fn assert_start(lines: &[String], starts: &[&str]) {
    let agree = lines.iter().zip(starts).all(|(line, start)| line.starts_with(start));
    assert!(agree && lines.len() == starts.len(), "{lines:#?}");
}

#[test]
fn a_new_finding_regresses_and_a_stored_one_does_not() {
    let project = Project::new();
    project.write("b.net", &project.read("b.net").replace("+5V", "+3V3"));
    assert_start(
        &project.regressions(""),
        &["b supply U1 (3.3 V, where a 74LS04 needs 4.75", "b weak-high D new finding, marginal"],
    );

    project.power(["", VCC[1]]);
    assert_start(&project.regressions(""), &["b supply U1 new finding, marginal"]);
    project.check("--save-baseline base");
    assert_start(&project.regressions(""), &[]);
    // One finding names both chips, and only the second is news.
    project.power(["", ""]);
    assert_start(&project.regressions(""), &["b supply U2 new finding"]);
    project.power(VCC);
    assert_start(&project.regressions(""), &[]);
}

#[test]
fn a_finding_is_the_same_at_another_time_line_and_path() {
    let project = Project::new();
    // A 74LS04 falls in 10 ns, or in 15 if it is slow.
    let hasty = "set CLK 0\nset IN 0\nwait 100ns\nset IN 1\nwait 12ns\nexpect D 0\n";
    project.write("t.ww", hasty);
    project.check("--save-baseline base");
    assert!(project.read("base").contains("finding b expectation marginal t.ww\n"));
    project.write("t.ww", &format!("# Later.\n{}", hasty.replace("100ns", "300ns")));
    assert_start(&regressions(&project.run("check b.net --script ./t.ww --baseline base")), &[]);

    let graver = project.regressions("--set U1.delay=13ns");
    assert_start(&graver, &["b expectation t.ww was marginal, and is now fail"]);
    project.write("t.ww", &hasty.repeat(2));
    assert_start(&project.regressions(""), &["b expectation t.ww new finding"]);
}

#[test]
fn a_slack_must_lose_both_a_time_and_a_share() {
    let project = Project::new();
    let setup = "b tsu(1D) U2 typ slack was +370.0, and is now";
    for (arguments, lost) in [
        ("--set U1=74HCT04", false),
        ("--set U1.delay=46ns", false),
        ("--set U1.delay=48ns", true),
        ("--set U1=74HCT04 --tolerance 0.5ns", true),
        ("--set U1=74HCT04 --tolerance 0.5%", true),
        ("--set U1.delay=48ns --tolerance 45ns", false),
        ("--set U1.delay=48ns --tolerance 12%", false),
    ] {
        // 46 ns loses less than a tenth with typical parts, and more than that against fast ones.
        let found = project.regressions(arguments);
        assert_eq!(
            found.iter().any(|line| line.starts_with(setup)),
            lost,
            "{arguments}: {found:?}"
        );
    }
    assert_start(&project.regressions("--set U1=74HCT04"), &[]);

    // 2 ns of slack may lose a fifth, since that is under 0.5 ns.
    project.check("--set U1.delay=378ns --save-baseline base");
    assert_start(&project.regressions("--set U1.delay=378.4ns"), &[]);
    assert_eq!(project.regressions("--set U1.delay=378.4ns --tolerance 10%").len(), 1);
    for wrong in
        ["--baseline base --tolerance soon", "--baseline base --tolerance 200%", "--tolerance 1ns"]
    {
        assert_eq!(project.check(wrong).code, Some(2), "{wrong}");
    }
}

#[test]
fn a_worse_status_regresses_at_any_tolerance_and_comes_first() {
    let project = Project::new();
    // 32 − 10 − 20 holds, and 32 − 15 − 20 does not.
    let hasty = SCRIPT.replace("400ns", "32ns");
    project.write("t.ww", &hasty.replace("CLK 1\nwait 100ns", "CLK 1\nwait 50ns"));
    let status = "b tsu(1D) U2 was pass, and is now marginal";
    assert_start(&project.regressions("--tolerance 1us"), &[status]);
    assert_start(&project.regressions(""), &[status, "b twH(1CLK) U2", "b th(1D) U2"]);

    project.write(
        "t.ww",
        &SCRIPT.replace("set IN 0\nset CLK 0\nwait 100ns\nexpect", "set IN 0\nwait 100ns\nexpect"),
    );
    let unmeasured = "b twH(1CLK) U2 typ slack was +75.0, and is no longer measured";
    assert_start(&project.regressions(""), &[unmeasured]);
}

#[test]
fn a_board_that_fails_replaces_no_baseline() {
    let project = Project::new();
    let earlier = project.read("base");
    let run = project.check("--set U1.1=0 --save-baseline base");
    assert!(run.code == Some(1) && run.err.contains("base.partial-1"), "{run:?}");
    assert_eq!(project.read("base"), earlier);
    assert!(project.read("base.partial-1").contains("expectation"));
}

#[test]
fn format_1_is_held_to_its_slacks_and_kept_beside_other_boards() {
    let project = Project::new();
    project.write("base", FORMAT_1);
    project.power(["", VCC[1]]);
    let holds_its_slacks = || {
        assert_start(&project.regressions("--seed 5"), &[]);
        assert_start(&project.regressions("--set U1.delay=60ns"), &["b tsu(1D) U2 typ slack was"]);
    };
    holds_its_slacks();
    project.write("c.net", &project.read("b.net"));
    project.run("check c.net --script t.ww --save-baseline base");
    assert!(project.read("base").contains("rule b tsu(1D) - 376 370 365 365 365 U2\n"));
    holds_its_slacks();
}

#[test]
fn an_unchanged_board_keeps_its_baseline_under_any_options() {
    let project = Project::new();
    let check = |arguments: &str| project.run(&format!("check mek68io {arguments}"));
    let compare = |arguments: &str| {
        regressions(&check(&format!("--baseline base --tolerance 0ns {arguments}")))
    };
    check("--seed 3 --save-baseline base");
    assert!(project.read("base").contains("check mek68io --seed 0 "));
    for arguments in ["", "--seed 1 --spread package", "--set SK1=9600", "--monte-carlo 2"] {
        assert_start(&compare(arguments), &[]);
    }

    // As format 1 has it: saved with the default seed, which it does not name.
    check("--save-baseline old");
    let text = project.read("old");
    let rules = text.lines().filter_map(|line| line.strip_prefix("rule ")).map(|line| {
        let words = Vec::from_iter(line.split(' '));
        format!("{}\n", [&words[..2], &words[3..]].concat().join(" "))
    });
    project.write("base", &format!("wirewrap baseline, format 1\n{}end", String::from_iter(rules)));
    assert_start(&compare("--seed 3"), &[]);
}

#[test]
fn like_chips_make_one_line_and_one_case() {
    let project = Project::new();
    let check = |arguments: &str| project.run(&format!("check eti-dram-1985 {arguments}"));
    assert!(check("--baseline base").err.contains("the baseline has nothing for eti-dram-1985"));
    check("--save-baseline base");
    assert_start(&project.regressions(""), &[]);
    let faster = "--baseline base --set clock=1.01MHz --tolerance 0.5ns";
    let lines = regressions(&check(&format!("{faster} --junit j.xml")));
    let of_rule = lines.iter().filter(|line| line.starts_with("eti-dram-1985 tRP ")).count();
    let cases = project.read("j.xml").matches("<testcase name=\"baseline tRP@").count();
    let listed = check(&format!("{faster} --json")).json()["regressions"].take();
    let chips = listed.as_array().unwrap().iter().filter(|entry| entry["rule"] == "tRP").count();
    assert_eq!((of_rule, cases, chips), (1, 1, 8), "{lines:#?}");
}

#[test]
fn a_damaged_baseline_is_refused_and_left_alone() {
    let project = Project::new();
    let whole = project.read("base");
    for (text, told) in [
        (whole.replace("end\n", ""), "cut off"),
        (whole.replace("format 2", "format 3"), "this is format 3"),
        (whole.replace("370 ", "NaN "), "expected five slacks"),
        (whole.replace(" pass ", " fine "), "unknown status `fine`"),
        (whole.replace("--seed 0", "--seed x"), "expected `--seed N"),
        (whole.replace("check b", "# check b"), "the `check` line of b must come before"),
        (whole.replace("end\n", "<<<<<<< HEAD\nend\n"), "expected a whole `check`"),
        ("precious notes".to_owned(), "not a wirewrap baseline"),
    ] {
        project.write("base", &text);
        for flag in ["--baseline", "--save-baseline"] {
            let run = project.check(&format!("{flag} base"));
            assert!(run.code == Some(2) && run.err.contains(told), "{run:?}");
        }
        assert_eq!(project.read("base"), text);
    }
}

/// After a change that is meant to move a margin: `wirewrap check --save-baseline tests/baseline.txt`.
#[test]
fn every_board_keeps_the_committed_baseline() {
    let arguments = "check --baseline tests/baseline.txt --tolerance 0.5ns";
    let run = program(WIREWRAP, Path::new(env!("CARGO_MANIFEST_DIR")), arguments);
    assert_start(&regressions(&run), &[]);
}
