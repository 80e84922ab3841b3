//! What both styles of Verilog leave outside, and comparisons that show nothing.

use std::fs;

use tempfile::TempDir;

use crate::common::*;
use crate::kicad::netlist;

const STYLES: [&str; 2] = ["timed", "fpga"];

/// A flip-flop that halves a clock from a connector.
const DIVIDER: &str = "
    U1 74LS74 74LS74 / 1=VCC 2=QN 3=CLK 4=VCC 5=Q 6=QN 7=GND 14=VCC
    J1 BUS Conn_01x02 / 1=CLK 2=Q";

/// Two inverters with a chip between them.
const CHAIN: &str = "
    U1 74LS04 74LS04 / 1=IN 2=Net-(U1-Pad2) 3=Net-(U1-Pad3) 4=OUT 7=GND 14=VCC
    U2 74LS14 74LS14 / 1=Net-(U1-Pad2) 2=Net-(U1-Pad3) 7=GND 14=VCC
    J1 BUS Conn_01x02 / 1=IN 2=OUT";

const TOGGLE: &str = "set IN 0; wait 1us; expect OUT 1; set IN 1; wait 1us; expect OUT 0";

struct Export {
    folder: TempDir,
    run: Finished,
}

impl Export {
    /// Exports these components into `out`. The script, if there is one, is the only scenario.
    fn new(components: &str, setup: &str, script: &str, options: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (board, setup) = (netlist(components), format!("format = 1\n{setup}"));
        for (name, text) in
            [("b.net", board), ("b.toml", setup), ("s.ww", script.replace(';', "\n"))]
        {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let script = if script.is_empty() { "" } else { " --script s.ww" };
        let arguments = format!("verilog b.net --setup b.toml -o out{script} --style {options}");
        Self { run: program(WIREWRAP, folder.path(), &arguments), folder }
    }

    /// The board's module, after an export that succeeded.
    #[track_caller]
    fn module(&self) -> String {
        assert_eq!(self.run.code, Some(0), "{:?}", self.run);
        let read = |name| fs::read_to_string(self.folder.path().join(name));
        read("out/b.v").or_else(|_| read("out/rtl/b.v")).unwrap()
    }

    /// The port's keyword in the module's header.
    #[track_caller]
    fn direction(&self, port: &str) -> Option<String> {
        let module = self.module();
        let mut ports = module.split_once(");").unwrap().0.lines();
        let line = ports.find(|line| line.trim_end_matches(',').ends_with(&format!(" {port}")))?;
        line.split_whitespace().next().map(str::to_owned)
    }

    #[track_caller]
    fn assert_refused(&self, code: i32, why: &str) {
        assert!(self.run.code == Some(code) && self.run.err.contains(why), "{:?}", self.run);
        assert!(!self.folder.path().join("out").exists());
    }
}

#[test]
fn a_chip_with_no_model_is_refused_unless_it_is_left_outside() {
    let board = CHAIN.replace("74LS14", "XYZ999");
    for style in STYLES {
        let export = |options: &str| Export::new(&board, "", "", &format!("{style}{options}"));
        export("").assert_refused(2, "U2 (XYZ999)");
        for names in ["U2", "u2-U5"] {
            let socketed = export(&format!(" --socket {names}"));
            assert!(
                socketed.run.out.contains("left outside, on ports: U2 (XYZ999)"),
                "{:?}",
                socketed.run
            );
            assert!(socketed.direction("U1_2").is_some() && socketed.direction("U1_3").is_some());
        }
    }
    Export::new(&board, "", "", "fpga --only U1,U2").assert_refused(2, "U2 (XYZ999)");
    assert!(Export::new(&board, "", "", "fpga --only U1").direction("U1_2").is_some());
}

#[test]
fn so_is_a_jumper_that_is_not_set_but_not_a_regulator_or_a_part_that_is_left_off() {
    let jumper = format!("{CHAIN}\nJP1 SEL Jumper_3_Open / 1=GND 2=IN 3=VCC");
    let harmless = format!(
        "{CHAIN}\nU3 7805 LM7805 / 1=RAW 2=GND 3=VCC\nJ2 DC Conn_01x02 / 1=RAW 2=GND\nU4 DNP XYZ / 1=IN 2=OUT"
    );
    for style in STYLES {
        Export::new(&jumper, "", TOGGLE, style).assert_refused(2, "JP1 (a jumper that is not set)");
        assert!(
            Export::new(&jumper, "[jumpers]\nJP1 = 'open'", TOGGLE, style).module().contains("U2")
        );
        assert!(Export::new(&harmless, "", TOGGLE, style).module().contains("U2"));
    }
}

#[test]
fn so_is_a_one_shot_that_nothing_times() {
    let folder = tempfile::tempdir().unwrap();
    let error = alone("74LS123").timed_verilog(folder.path(), Default::default()).unwrap_err();
    assert!(error.to_string().contains("U1 (74LS123, which "), "{error}");
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_test_bench_stands_in_for_a_chip_that_is_left_outside() {
    for style in ["timed", "timed --plain", "fpga"] {
        let export = Export::new(CHAIN, "", TOGGLE, &format!("{style} --verify --socket U2"));
        assert_eq!(export.direction("U2_2").unwrap(), "input");
        assert!(!export.module().contains("part_74LS14") && !export.run.out.contains("nothing"));
    }
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn a_clock_on_a_connector_is_an_input_and_one_on_the_board_is_not() {
    let setup = "run = '20us'\n[clocks]\nCLK = '1MHz'";
    let with_oscillator = format!("{DIVIDER}\nX1 1MHz Oscillator / 7=GND 8=CLK 14=VCC");
    let with_gate = format!("{DIVIDER}\nU2 74LS04 74LS04 / 1=GND 2=CLK 7=GND 14=VCC");
    for style in STYLES {
        let direction = |board: &str, setup| {
            Export::new(board, setup, "", &format!("{style} --verify")).direction("CLK").unwrap()
        };
        assert_eq!(direction(DIVIDER, setup), "input");
        assert_ne!(direction(&with_oscillator, "run = '20us'"), "input");
        assert_ne!(direction(&with_gate, setup), "input");
    }
}

#[test]
fn a_clock_that_comes_in_needs_over_two_ticks_a_cycle() {
    let export = |rate: &str| {
        Export::new(DIVIDER, &format!("run = '5us'\n[clocks]\nCLK = '{rate}'"), "", "fpga")
    };
    assert!(export("12MHz").module().contains("a clock of 36MHz"));
    export("48MHz").assert_refused(1, "works on none of the usual clocks");
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn a_comparison_of_nothing_is_no_agreement() {
    let unknown = "
        U1 74LS04 74LS04 / 1=MID 2=OUT 7=GND 14=VCC
        U2 XYZ999 XYZ999 / 1=IN 2=MID
        J1 BUS Conn_01x02 / 1=IN 2=OUT";
    for style in ["timed", "timed --plain", "fpga"] {
        for (board, script, sockets) in [
            (CHAIN, "", ""),
            (CHAIN, "set IN 0; wait 1us; expect IN 0; expect OUT 1", ""),
            // Only an input changes, and the output is unknown.
            (unknown, "set IN 0; wait 1us; set IN 1; wait 1us; expect IN 1", " --socket U2"),
        ] {
            let run = Export::new(board, "", script, &format!("{style} --verify{sockets}")).run;
            assert!(
                run.code == Some(1) && run.out.contains("nothing was compared"),
                "{style}, {script}: {run:?}"
            );
            assert!(!run.out.contains("agrees"), "{run:?}");
        }
        assert_eq!(Export::new(CHAIN, "", TOGGLE, &format!("{style} --verify")).run.code, Some(0));
    }
}
