//! A KiCad netlist of many 8-bit data paths on one clock, each of which feeds the next.

use std::collections::BTreeMap;

/// One slice: each chip's value, and its nets from pin 1. `P` is the register of the slice before.
const CHIPS: [(&str, &str); 10] = [
    ("74LS161", "+5V CLK Q0 Q1 Q2 Q3 +5V GND Y3 +5V C3 C2 C1 C0 - +5V"),
    ("74LS138", "C0 C1 C2 GND GND +5V - GND - - - Y3 Y2 Y1 Y0 +5V"),
    ("74LS377", "Y0 Q0 S0 S1 Q1 Q2 S2 S3 Q3 GND CLK Q4 S4 S5 Q5 Q6 S6 S7 Q7 +5V"),
    ("74LS374", "Y1 B0 S0 S1 B1 B2 S2 S3 B3 GND CLK B4 S4 S5 B5 B6 S6 S7 B7 +5V"),
    ("74LS541", "Y0 P0 P1 P2 P3 P4 P5 P6 P7 GND B7 B6 B5 B4 B3 B2 B1 B0 GND +5V"),
    ("6116-20", "Q7 Q6 Q5 Q4 Q3 Q2 Q1 Q0 B0 B1 B2 GND B3 B4 B5 B6 B7 Y2 GND GND +5V GND GND +5V"),
    ("74LS157", "C3 Q0 P0 M0 Q1 P1 M1 GND M2 P2 Q2 M3 P3 Q3 GND +5V"),
    ("74LS157", "C3 Q4 P4 M4 Q5 P5 M5 GND M6 P6 Q6 M7 P7 Q7 GND +5V"),
    ("74LS283", "S1 B1 M1 S0 M0 B0 GND GND CARRY S3 B3 M3 S2 M2 B2 +5V"),
    ("74LS283", "S5 B5 M5 S4 M4 B4 CARRY GND - S7 B7 M7 S6 M6 B6 +5V"),
];

pub fn netlist(chips: usize) -> String {
    let slices = chips / CHIPS.len();
    let (mut components, mut nets) = (String::new(), BTreeMap::<String, String>::new());
    for (number, (value, pins)) in CHIPS.iter().cycle().take(slices * CHIPS.len()).enumerate() {
        let slice = number / CHIPS.len();
        components += &format!("(comp (ref U{number}) (value {value}))\n");
        for (pin, net) in (1..).zip(pins.split(' ')).filter(|&(_, net)| net != "-") {
            let net = match (net, net.strip_prefix('P')) {
                ("+5V" | "GND" | "CLK", _) => net.to_owned(),
                (_, Some(bit)) => format!("N{}_Q{bit}", (slice + slices - 1) % slices),
                _ => format!("N{slice}_{net}"),
            };
            *nets.entry(net).or_default() += &format!("(node (ref U{number}) (pin {pin}))");
        }
    }
    *nets.entry("CLK".to_owned()).or_default() += "(node (ref J1) (pin 1))";
    let net = |(code, (name, nodes))| format!("(net (code {code}) (name \"{name}\") {nodes})\n");
    let nets = String::from_iter((1..).zip(nets).map(net));
    let connector = "(comp (ref J1) (value Conn) (libsource (lib Connector) (part Conn_01x02)))";
    format!("(export (version E) (components {components}{connector}) (nets {nets}))")
}
