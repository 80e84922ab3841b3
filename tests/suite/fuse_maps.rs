//! A GAL or PAL alone on a board, and what MAME's `jedutil` makes of its file.
//! tests/firmware.rs uses this too.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

/// A folder with `f.jed`, and `b.net`, in which the chip is U1 and pin 2 is on net `P2`.
pub struct Rig {
    pub folder: tempfile::TempDir,
    pub pins: u8,
}

impl Rig {
    pub fn new(chip: &str, jedec: &[u8]) -> Self {
        let pins = if chip.contains("20V8") || chip.contains("22V10") { 24 } else { 20 };
        let nets = String::from_iter((1..=pins).map(|pin| {
            let name = match pin {
                _ if pin == pins => "VCC".to_owned(),
                _ if pin == pins / 2 => "GND".to_owned(),
                _ => format!("P{pin}"),
            };
            format!("(net (code {pin}) (name {name}) (node (ref U1) (pin {pin})))\n")
        }));
        let rig = Self { folder: tempfile::tempdir().unwrap(), pins };
        let chip = format!("(comp (ref U1) (value \"{chip}\"))");
        rig.write("b.net", format!("(export (components {chip}) (nets\n{nets}))"));
        rig.write("f.jed", jedec);
        rig
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.folder.path().join(name), contents).unwrap();
    }

    /// The exit code, and what was printed to stdout and then to stderr.
    fn call(&self, program: &str, arguments: &str) -> (i32, String) {
        let mut command = Command::new(program);
        let output = command.current_dir(&self.folder).args(arguments.split(' ')).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        (output.status.code().unwrap(), text)
    }

    pub fn wirewrap(&self, arguments: &str) -> (i32, String) {
        self.call(env!("CARGO_BIN_EXE_wirewrap"), arguments)
    }

    /// Runs a command on the programmed chip with a script, in which `;` ends a line too.
    pub fn scripted(&self, command: &str, script: &str) -> (i32, String) {
        self.write("s.ww", script.replace(';', "\n"));
        self.wirewrap(&format!("{command} b.net --attach U1=f.jed --script s.ww"))
    }

    #[track_caller]
    pub fn passes(&self, command: &str, script: &str) -> String {
        let (code, text) = self.scripted(command, script);
        assert_eq!(code, 0, "{text}");
        text
    }

    /// What `show` prints.
    pub fn equations(&self) -> Equations {
        let (code, text) = self.wirewrap("show b.net --attach U1=f.jed");
        assert_eq!(code, 0, "{text}");
        let block = text.split("Equations of").nth(1).unwrap().split("\n\n").next().unwrap();
        let lines = block.lines().skip(1).map(|line| match line.trim().split_once("  ") {
            Some((first, rest)) if first == "all" || first.starts_with("pin") => rest,
            _ => line,
        });
        let text = Vec::from_iter(lines).join("\n").replace('!', "/").replace('|', "+");
        Equations::parse(&text.replace("AR ", "r ").replace("SP ", "s ").replace('P', "i"))
    }

    /// What `jedutil` prints.
    pub fn decoded(&self, device: &str) -> Equations {
        // It refuses a wrong transmission checksum, but takes 0000 for none.
        let mut bytes = std::fs::read(self.folder.path().join("f.jed")).unwrap();
        bytes.truncate(1 + bytes.iter().position(|&byte| byte == 3).unwrap());
        self.write("plain.jed", [&bytes[..], b"0000"].concat());
        let (code, text) = self.call("jedutil", &format!("-view plain.jed {device}"));
        assert_eq!(code, 0, "{text}");
        let text = text.split("Equations:").nth(1).unwrap();
        let text = text.replace("Asynchronous Reset:\n\n", "r = ");
        let text = text.replace("Synchronous Preset:\n\n", "s = ").replace("vcc", "1");
        let mut equations =
            Equations::parse(&text.replace("OE", &format!("/i{}", self.pins / 2 + 1)));
        // It names a 22V10's feedback after the pin, though that is the register's /Q. galette's
        // invertedreg.pld, whose equations are in the pins' levels, shows the difference.
        let outputs = equations.outputs.clone();
        let is_inverted = |pin| {
            let output = outputs.get(&pin).filter(|_| device.contains("22V10"));
            output.is_some_and(|output| output.is_registered && output.is_active_high)
        };
        let as_pins = |term: &Product| {
            term.iter().map(|&(pin, high)| (pin, high ^ is_inverted(pin))).collect()
        };
        let sums =
            equations.outputs.values_mut().flat_map(|output| [&mut output.sum, &mut output.enable]);
        for sum in sums.chain([&mut equations.reset, &mut equations.preset]) {
            *sum = sum.iter().map(as_pins).collect();
        }
        equations
    }
}

/// Pins, each with the level that it must have.
pub type Product = BTreeSet<(u8, bool)>;
pub type Sum = BTreeSet<Product>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Output {
    pub is_registered: bool,
    pub is_active_high: bool,
    pub sum: Sum,
    pub enable: Sum,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Equations {
    pub outputs: BTreeMap<u8, Output>,
    pub reset: Sum,
    pub preset: Sum,
}

/// `/rf17` as pin 17, low.
fn factor(text: &str) -> (u8, bool) {
    (text.trim_matches(|c: char| !c.is_ascii_digit()).parse().unwrap(), !text.starts_with('/'))
}

impl Equations {
    fn parse(text: &str) -> Self {
        let (mut equations, mut statements) = (Self::default(), Vec::<String>::new());
        for line in text.lines() {
            match statements.last_mut() {
                Some(last) if !line.contains('=') => *last += line,
                _ => statements.push(line.to_owned()),
            }
        }
        for (left, right) in statements.iter().filter_map(|line| line.split_once('=')) {
            let terms = right.split('+').map(str::trim).filter(|term| !["", "0"].contains(term));
            let factors = |term: &str| {
                Product::from_iter(term.split('&').map(str::trim).filter(|f| *f != "1").map(factor))
            };
            let can_be_true =
                |term: &Product| !term.iter().any(|&(pin, high)| term.contains(&(pin, !high)));
            let sum = terms.map(factors).filter(can_be_true).collect();
            match left.trim() {
                "r" => equations.reset = sum,
                "s" => equations.preset = sum,
                left if left.ends_with(".oe") => {
                    equations.outputs.get_mut(&factor(left).0).unwrap().enable = sum;
                }
                left => {
                    let ((pin, is_active_high), is_registered) =
                        (factor(left), left.ends_with(':'));
                    let output =
                        Output { is_registered, is_active_high, sum, enable: [[].into()].into() };
                    equations.outputs.insert(pin, output);
                }
            }
        }
        equations
    }

    /// Without what can have no effect.
    fn pruned(mut self) -> Self {
        let sums = self.outputs.values().flat_map(|output| [&output.sum, &output.enable]);
        let factors = sums.chain([&self.reset, &self.preset]).flatten().flatten();
        let read = BTreeSet::from_iter(factors.map(|factor| factor.0));
        self.outputs.retain(|pin, output| {
            !output.enable.is_empty() || output.is_registered && read.contains(pin)
        });
        if !self.outputs.values().any(|output| output.is_registered) {
            (self.reset, self.preset) = Default::default();
        }
        self
    }

    /// A script that moves one input at a time, and expects what these equations then give. The chip
    /// must read an open pin as high, and reset its registers at power-up.
    pub fn script(&self, pins: u8, is_22v10: bool, steps: usize) -> String {
        let is_clocked = self.outputs.values().any(|output| output.is_registered);
        let inputs = (1..pins).filter(|pin| *pin != pins / 2 && !self.outputs.contains_key(pin));
        let inputs = Vec::from_iter(inputs);
        let mut levels = Levels::from_iter(inputs.iter().map(|&pin| (pin, false)));
        let registers = || self.outputs.iter().filter(|(_, output)| output.is_registered);
        levels
            .extend(registers().map(|(&pin, output)| (pin, !(is_22v10 && output.is_active_high))));
        let mut script = String::from_iter(inputs.iter().map(|pin| format!("set P{pin} 0\n")));
        let random = &mut TestRng::deterministic_rng(RngAlgorithm::ChaCha);
        for _ in 0..steps {
            self.settle(&mut levels);
            script += "wait 500ns\n";
            for (pin, output) in &self.outputs {
                let level = match (value(&output.enable, &levels), levels.get(pin)) {
                    (Some(true), Some(&high)) => ["0", "1"][usize::from(high)],
                    (Some(false), _) => "z",
                    _ => continue,
                };
                script += &format!("expect P{pin} {level}\n");
            }
            let draw = random.next_u32() as usize;
            let pin = if is_clocked && draw.is_multiple_of(3) {
                1
            } else {
                inputs[draw / 3 % inputs.len()]
            };
            let (before, high) = (levels.clone(), !levels[&pin]);
            levels.insert(pin, high);
            script += &format!("set P{pin} {}\n", u8::from(high));
            for (&register, output) in registers().filter(|_| pin == 1 && high) {
                let active = value(&(&output.sum | &self.preset), &before);
                put(&mut levels, register, active.map(|active| active == output.is_active_high));
            }
        }
        script
    }

    fn settle(&self, levels: &mut Levels) {
        for _ in 0..=self.outputs.len() {
            let before = levels.clone();
            for (&pin, output) in &self.outputs {
                let level = match (output.is_registered, value(&output.enable, &before)) {
                    (true, _) if value(&self.reset, &before) == Some(true) => {
                        Some(!output.is_active_high)
                    }
                    (true, _) => continue,
                    (_, Some(true)) => {
                        value(&output.sum, &before).map(|sum| sum == output.is_active_high)
                    }
                    (_, enable) => enable.map(|_| true),
                };
                put(levels, pin, level);
            }
        }
    }
}

/// The levels that are known, of pins and of registers.
type Levels = BTreeMap<u8, bool>;

fn put(levels: &mut Levels, pin: u8, level: Option<bool>) {
    levels.remove(&pin);
    levels.extend(level.map(|level| (pin, level)));
}

fn value(sum: &Sum, levels: &Levels) -> Option<bool> {
    let is = |&(pin, high): &(u8, bool)| levels.get(&pin).map(|&level| level == high);
    let is_true = sum.iter().any(|term| term.iter().all(|factor| is(factor) == Some(true)));
    let is_false = sum.iter().all(|term| term.iter().any(|factor| is(factor) == Some(false)));
    (is_true || is_false).then_some(is_true)
}

/// Asserts that `show` gives jedutil's terms, and that the simulated chip does what those say.
/// jedutil prints nothing for a term that is always true, so name the pin that has one.
#[track_caller]
pub fn hold_to_jedutil(rig: &Rig, device: &str, always_true: Option<u8>) {
    let (mut theirs, steps) = (rig.decoded(device).pruned(), 400);
    if let Some(pin) = always_true {
        theirs.outputs.get_mut(&pin).unwrap().sum.insert(Product::new());
    }
    assert!(!theirs.outputs.is_empty());
    assert_eq!(rig.equations().pruned(), theirs, "{device}");
    let script = theirs.script(rig.pins, device.contains("22V10"), steps);
    assert!(script.matches("expect").count() >= steps);
    rig.passes("sim", &script);
}
