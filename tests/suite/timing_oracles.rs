//! Static timing on seeded random circuits, against OpenSTA and against the event kernel.

use crate::common::{is_thorough, program};
use crate::timing_circuits::{chips, clock, command, period};

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    /// Later ones are likelier, so that paths are long.
    fn pick(&mut self, nets: &[String]) -> String {
        nets[self.below(nets.len()).max(self.below(nets.len()))].clone()
    }
}

/// Registers on four taps of a clock, and gates with no false path. That holds while no signal
/// reaches NAND gates in both senses.
fn plain_circuit(seed: u64) -> String {
    let mut random = Random(seed);
    let mut chips = Vec::from(["not CLK K1", "not K1 K2", "not K2 K3"].map(String::from));
    let mut nets = Vec::from_iter((0..6).map(|number| format!("Q{number}")));
    for number in 0..20 {
        let (first, output) = (random.pick(&nets), format!("N{number}"));
        let second =
            random.pick(&Vec::from_iter(nets.iter().filter(|&net| *net != first).cloned()));
        chips.push(match random.below(3) {
            0 => format!("nand {first} {second} {output}"),
            1 => format!("xor {first} {second} {output}"),
            _ => format!("not {first} M{number}; xor M{number} {second} {output}"),
        });
        nets.push(output);
    }
    for number in 0..6 {
        let clock = ["CLK", "CLK", "K1", "K2", "K3"][random.below(5)];
        chips.push(format!("dff {} {clock} Q{number}", random.pick(&nets)));
    }
    chips.join("; ") + "; dff P CLK R; not R P"
}

/// Typical and maximum figures from the data sheets, as the rise and the fall of the output.
fn liberty(corner: usize) -> String {
    let table = |name: &str, ns: f64| format!("{name}(scalar) {{ values(\"{ns}\"); }}");
    let arc = |from: &str, kind: &str, figures: [[f64; 2]; 2]| {
        let [rise, fall] = figures[corner];
        let tables = [
            ("cell_rise", rise),
            ("cell_fall", fall),
            ("rise_transition", 0.0),
            ("fall_transition", 0.0),
        ];
        let tables = String::from_iter(tables.map(|(name, ns)| table(name, ns)));
        format!("timing() {{ related_pin: \"{from}\"; {kind}; {tables} }}\n")
    };
    let [same, against] = ["positive", "negative"].map(|way| format!("timing_sense: {way}_unate"));
    let gate = |name: &str, inputs: &[&str], arcs: &dyn Fn(&str) -> String| {
        let pins = String::from_iter(
            inputs.iter().map(|pin| format!("pin({pin}) {{ direction: input; }}")),
        );
        let arcs = String::from_iter(inputs.iter().map(|pin| arcs(pin)));
        format!("cell(c_{name}) {{ {pins} pin(Y) {{ direction: output; {arcs} }} }}\n")
    };
    let inverting = |pin: &str| arc(pin, &against, [[9.0, 10.0], [15.0, 15.0]]);
    let either = |pin: &str| {
        arc(pin, &same, [[12.0, 10.0], [23.0, 17.0]])
            + &arc(pin, &against, [[20.0, 13.0], [30.0, 22.0]])
    };
    let limits = [("setup", 20.0), ("hold", 5.0)].map(|(kind, ns)| {
        let tables = table("rise_constraint", ns) + &table("fall_constraint", ns);
        format!("timing() {{ related_pin: \"B\"; timing_type: {kind}_rising; {tables} }}\n")
    });
    let thresholds = ["rise", "fall"].map(|edge| {
        format!(
            "input_threshold_pct_{edge}: 50; output_threshold_pct_{edge}: 50;
             slew_lower_threshold_pct_{edge}: 20; slew_upper_threshold_pct_{edge}: 80;\n"
        )
    });
    format!(
        "library(ls) {{ delay_model: table_lookup; time_unit: \"1ns\"; capacitive_load_unit(1, pf); {}
         {}{}{}
         cell(c_dff) {{ ff(IQ, IQN) {{ next_state: \"A\"; clocked_on: \"B\"; }}
           pin(A) {{ direction: input; {} }} pin(B) {{ direction: input; clock: true; }}
           pin(Y) {{ direction: output; function: \"IQ\"; {} }} }} }}\n",
        thresholds.concat(),
        gate("not", &["A"], &inverting),
        gate("nand", &["A", "B"], &inverting),
        gate("xor", &["A", "B"], &either),
        limits.concat(),
        arc("B", "timing_type: rising_edge", [[13.0, 25.0], [25.0, 40.0]]),
    )
}

fn verilog(circuit: &str) -> String {
    let instances = chips(circuit).map(|(name, kind, nets)| {
        let (output, inputs) = nets.split_last().unwrap();
        let inputs = ["A", "B"].iter().zip(inputs).map(|(pin, net)| format!(".{pin}({net}), "));
        format!("wire {output}; c_{kind} {name} ({}.Y({output}));\n", String::from_iter(inputs))
    });
    format!("module top(CLK); input CLK;\n{}endmodule\n", String::from_iter(instances))
}

/// OpenSTA's worst setup slack at a period, and its worst hold slack with a slow clock.
fn opensta(circuit: &str, corner: usize, period: f64) -> Vec<f64> {
    let slack = |period: f64, kind: &str| {
        format!(
            "create_clock -name CLK -period {period} [get_ports CLK]
             set_propagated_clock [get_clocks CLK]
             report_checks -path_delay {kind} -digits 3\n"
        )
    };
    let script = "read_liberty ls.lib\nread_verilog top.v\nlink_design top\n".to_owned()
        + &slack(period, "max")
        + &slack(10_000.0, "min");
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in
        [("ls.lib", liberty(corner)), ("top.v", verilog(circuit)), ("s.tcl", script)]
    {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let run = program("sta", folder.path(), "-no_init -no_splash -exit s.tcl");
    let lines = run.out.lines().filter(|line| line.contains("slack ("));
    let slacks =
        Vec::from_iter(lines.map(|line| line.split_whitespace().next().unwrap().parse().unwrap()));
    assert_eq!(slacks.len(), 2, "{run:?}");
    slacks
}

#[test]
#[ignore = "needs OpenSTA"]
fn opensta_finds_the_same_period_and_hold_margin() {
    let drawn = [
        "dff D CLK Q; not Q A; not A B; not B D",
        "dff N CLK A; not A N; not CLK K; xor A B C; dff C K B",
        "not CLK K1; not K1 K2; dff N CLK A; dff A K2 B; nand A B N",
    ];
    let seeds = 0..if is_thorough() { 300 } else { 10 };
    for circuit in drawn.map(String::from).into_iter().chain(seeds.map(plain_circuit)) {
        let clock = clock(&circuit);
        for (place, corner) in ["typ", "max"].into_iter().enumerate() {
            let slacks = opensta(&circuit, place, period(&clock, corner));
            let hold = clock["holds"][corner][0]["slack_ns"].as_f64().unwrap();
            assert!(
                slacks[0].abs() < 0.1 && (slacks[1] - hold).abs() < 0.1,
                "{slacks:?} {circuit}\n{clock:#}"
            );
        }
    }
}

/// A counter that keeps it busy, logic with false paths, and registers of every kind on both edges
/// of the clock and on a divided one.
fn busy_circuit(seed: u64) -> String {
    let mut random = Random(seed);
    let mut chips = vec!["counter CLK C0 C1 C2 C3; not CLK K; dff HN K H HN".to_owned()];
    let mut nets =
        Vec::from(["C0", "C1", "C2", "C3", "Q0", "Q1", "Q2", "Q3", "Q4"].map(String::from));
    let stored = nets.clone();
    for number in 0..14 {
        let ([a, b, c], y) = ([(); 3].map(|()| random.pick(&nets)), format!("N{number}"));
        let select = if random.below(2) == 0 { random.pick(&stored) } else { c };
        chips.push(match random.below(8) {
            0 => format!("nand {a} {b} {y}"),
            1 => format!("or {a} {b} {y}"),
            2 => format!("not {a} {y}"),
            3 | 4 => format!("xor {a} {b} {y}"),
            5 => {
                format!("not {select} S{number}; driver {select} {a} {y}; driver S{number} {b} {y}")
            }
            _ => format!("mux {select} {a} {b} {y}"),
        });
        nets.push(y);
    }
    for number in 0..5 {
        let (data, q) = (random.pick(&nets), format!("Q{number}"));
        chips.push(match random.below(8) {
            0 => format!("dff {data} K {q}"),
            1 => format!("enabled {data} CLK C0 {q}"),
            2 => format!("latch {data} K L{number}; dff L{number} CLK {q}"),
            3 => format!("dff {data} H {q}"),
            _ => format!("dff {data} CLK {q}"),
        });
    }
    chips.join("; ")
}

/// Whether a run with typical parts breaks a rule.
fn breaks_a_rule(circuit: &str, period: f64, seed: u64) -> bool {
    let script = format!("clock CLK {:.0}Hz\nwait {:.0}ns", 1e9 / period, period * 200.0);
    let arguments = format!("sim --script s.ww --keep-going --seed {seed}");
    let run = command(&arguments, circuit, &[("s.ww", script.as_bytes())]);
    assert_ne!(run.code, Some(2), "{run:?}");
    ["tsu(", "th(", "tw", "tc("].iter().any(|rule| run.out.contains(rule))
}

#[test]
fn no_run_below_the_top_clock_breaks_a_rule() {
    let (mut tried, mut are_tight) = (0, 0);
    for seed in 0..if is_thorough() { 1000 } else { 40 } {
        let circuit = busy_circuit(seed);
        let clock = clock(&circuit);
        if clock["holds"]["typ"][0]["slack_ns"].as_f64().is_some_and(|slack| slack < 0.0) {
            continue;
        }
        let top = period(&clock, "typ");
        for longer in [1.001, 1.3] {
            assert!(!breaks_a_rule(&circuit, top * longer, seed), "{seed}: {circuit}\n{clock:#}");
        }
        tried += 1;
        are_tight += usize::from(breaks_a_rule(&circuit, top * 0.7, seed));
    }
    // A run takes few of the paths, so not every one meets the longest.
    assert!(tried >= 20 && are_tight * 2 > tried, "{are_tight} of {tried}");
}
