//! Small synchronous circuits as KiCad netlists, and what `timing` says of them.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::common::{Finished, wirewrap};

/// A part's value, the pins that a circuit names in order, and those that are tied high and low.
#[rustfmt::skip]
const PARTS: [(&str, &str, [&[u8]; 3]); 13] = [
    ("dff", "74LS74", [&[2, 3, 5, 6], &[1, 4, 14], &[7]]),
    ("cleared", "74LS74", [&[2, 3, 1, 5, 6], &[4, 14], &[7]]),
    ("not", "74LS04", [&[1, 2], &[14], &[7]]),
    ("nand", "74LS00", [&[1, 2, 3], &[14], &[7]]),
    ("or", "74LS32", [&[1, 2, 3], &[14], &[7]]),
    ("xor", "74LS86", [&[1, 2, 3], &[14], &[7]]),
    // The select, the input for a low and for a high, and the output.
    ("mux", "74LS157", [&[1, 2, 3, 4], &[16], &[8, 15, 5, 6, 10, 11, 13, 14]]),
    // The low enable, the input and the output.
    ("driver", "74LS125", [&[1, 2, 3], &[14], &[7]]),
    ("transceiver", "74LS245", [&[1, 2, 18], &[20], &[10, 19]]),
    ("latch", "74LS75", [&[2, 13, 16], &[5], &[12, 3]]),
    ("enabled", "74LS377", [&[3, 11, 1, 2], &[20], &[10, 4, 7, 8, 13, 14, 17, 18]]),
    ("counter", "74LS161", [&[2, 14, 13, 12, 11], &[1, 7, 9, 10, 16], &[3, 4, 5, 6, 8]]),
    // A0, /WE, /OE and D0.
    ("ram", "6116-20", [&[8, 21, 20, 9], &[24], &[12, 18, 1, 2, 3, 4, 5, 6, 7, 19, 22, 23]]),
];

/// The chips of a circuit such as `dff D CLK Q; not Q D`, which are U1 and so on.
pub fn chips(circuit: &str) -> impl Iterator<Item = (String, &str, Vec<&str>)> {
    (1..).zip(circuit.split(';')).map(|(number, chip)| {
        let mut words = chip.split_whitespace();
        (format!("U{number}"), words.next().unwrap(), words.collect())
    })
}

/// The nets whose names begin with `CLK` or `IN` come from a connector.
pub fn netlist(circuit: &str) -> String {
    let (mut nets, mut text) = (BTreeMap::<&str, Vec<(String, u8)>>::new(), String::new());
    for (designator, kind, names) in chips(circuit) {
        let (_, value, [pins, high, low]) = PARTS.iter().find(|part| part.0 == kind).unwrap();
        text += &format!("(comp (ref {designator}) (value {value}))\n");
        let tied = high.iter().map(|pin| ("+5V", pin)).chain(low.iter().map(|pin| ("GND", pin)));
        for (net, &pin) in names.into_iter().zip(*pins).chain(tied) {
            nets.entry(net).or_default().push((designator.clone(), pin));
        }
    }
    text += "(comp (ref J1) (value Conn) (libsource (lib Connector_Generic) (part Conn_01x40))))\n(nets";
    for (code, (name, mut nodes)) in (1..).zip(nets) {
        let is_input = ["CLK", "IN"].iter().any(|start| name.starts_with(start));
        nodes.extend(is_input.then(|| ("J1".to_owned(), nodes_before(&text))));
        let nodes = nodes.iter().map(|(part, pin)| format!("(node (ref {part}) (pin {pin}))"));
        text += &format!("(net (code {code}) (name \"{name}\") {})\n", String::from_iter(nodes));
    }
    format!("(export (version E) (components {text}))")
}

/// The connector's next free pin.
fn nodes_before(text: &str) -> u8 {
    text.matches("(ref J1)").count() as u8
}

/// Runs a command on a circuit, with every delay as its data sheet gives it.
pub fn command(command: &str, circuit: &str, files: &[(&str, &[u8])]) -> Finished {
    let netlist = netlist(circuit);
    let files = [&[("c.net", netlist.as_bytes())], files].concat();
    wirewrap(&format!("{command} c.net --set loads=off"), &files)
}

/// The first clock's part of the JSON.
pub fn clock(circuit: &str) -> Value {
    command("timing --json", circuit, &[]).json()["clocks"][0].clone()
}

/// The period at a clock's top rate, in nanoseconds.
#[track_caller]
pub fn period(clock: &Value, corner: &str) -> f64 {
    1e9 / clock["max_hz"][corner].as_f64().unwrap_or_else(|| panic!("no top rate in {clock:#}"))
}
