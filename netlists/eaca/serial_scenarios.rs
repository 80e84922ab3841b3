//! What §2 of the manual says the RS-232 interface does, tried from the bus and from a terminal.

use wirewrap::{Bench, Drawing, Expect, Level, Scenario, Time};

use super::baud_rates::RATES;
use super::expander_scenarios as expander;

/// Reads data and writes control.
const F8: u16 = 0xF8;
/// Reads status and writes data.
const F9: u16 = 0xF9;
const FD: u16 = 0xFD;

// Table 2.2.
const AVAILABLE: u8 = 0x01;
const OVERRUN: u8 = 0x02;
const FRAMING: u8 = 0x04;
const PARITY: u8 = 0x08;
const FULL: u8 = 0x80;
const UART_RESET: u8 = 0x04;

const BAUD: f64 = 19200.0;
/// S1 to S5 (§2.1.1).
const EIGHT_NONE_ONE: [&str; 5] = ["off", "on", "off", "off", "off"];
const SEVEN_EVEN_ONE: [&str; 5] = ["on", "on", "off", "on", "off"];
/// S6 to S8 (§2.3).
const COMMUNICATION: [&str; 3] = ["on", "off", "on"];
const SERIAL_PRINTER: [&str; 3] = ["off", "on", "off"];

fn bits(count: f64) -> Time {
    Time::ms(1e3 * count / BAUD)
}

/// The UART's own bits of the status.
const fn flags(value: u8) -> Expect {
    Expect::Bits { value, mask: 0x8F }
}

/// Sets the first switches from S1 on, and the terminal to this rate and word.
fn switched(scenario: Scenario, switches: &[&str], rate: &str, word: &str) -> Scenario {
    let scenario = scenario.set("DP2", rate).set("serial1.baud", rate).set("serial1.format", word);
    (1..).zip(switches).fold(scenario, |scenario, (n, to)| scenario.set(&format!("S{n}"), to))
}

pub fn add(board: &Drawing) {
    add_as_set(board);
    let fastest = |format: [&str; 5], mode: [&str; 3], word, scenario| {
        board.scenario(switched(scenario, &[&format[..], &mode].concat(), RATES[0], word));
    };
    let usual = |scenario| fastest(EIGHT_NONE_ONE, COMMUNICATION, "8N1", scenario);
    usual(Scenario::new("duplex", "two characters each way at once (Table 2.1)", duplex));
    let stored = if expander::has_ram(board) { 0x55.into() } else { Expect::Silence };
    let about = "the modem lines, and the other ports (Table 2.2)";
    usual(Scenario::new("lines", about, move |bench| lines(bench, stored)));
    let about = "framing and overrun errors, and the UART's reset";
    fastest(EIGHT_NONE_ONE, COMMUNICATION, "8E1", Scenario::new("errors", about, errors));
    let scenario = Scenario::new("parity", "a parity error, with seven bits (§2.1.1)", parity);
    fastest(SEVEN_EVEN_ONE, COMMUNICATION, "7O1", scenario);
    let scenario = Scenario::new("printer", "FD goes to the UART, not the parallel port", printer);
    fastest(EIGHT_NONE_ONE, SERIAL_PRINTER, "8N1", scenario);
    usual(Scenario::new("rates", "the eight clocks are within 1% (§2.2)", rates).long(&[]));

    let ram = expander::ram(board);
    expander::add_for_ram(
        board,
        Scenario::new("ram", "the expander's RAM works as before", move |bench| {
            expander::lines(bench, ram.clone());
            expander::program(bench);
        }),
    );
}

/// The other scenarios set the rate and the word themselves, so this one tries the user's.
fn add_as_set(board: &Drawing) {
    let rate = board.setting("DP2").unwrap_or(RATES[0].to_owned());
    let switches = [1, 2, 3, 4, 5].map(|n| match board.setting(&format!("S{n}")) {
        Some(to) if ["on", "closed"].contains(&&*to.to_lowercase()) => "on",
        Some(_) => "off",
        None => EIGHT_NONE_ONE[n - 1],
    });
    let Ok(baud) = rate.parse::<f64>() else { return };
    if baud == BAUD && switches == EIGHT_NONE_ONE {
        return;
    }
    // §2.1.1. A terminal takes 1½ stop bits as one.
    let [s1, s2, s3, s4, s5] = switches.map(|to| to == "on");
    let length = 8 - 2 * u8::from(s3) - u8::from(s4);
    let parity = if !s1 {
        'N'
    } else if s5 {
        'O'
    } else {
        'E'
    };
    let word = format!("{length}{parity}{}", if s2 || length == 5 { 1 } else { 2 });
    let [outward, inward] = [0x53, 0xC6].map(|byte: u8| byte & 0xFF >> (8 - length));
    let about = "a character each way, at the rate and with the word that are set";
    let scenario = Scenario::new("as-set", about, move |bench| {
        bench.connect("serial1");
        bench.send("serial1", &[inward]);
        bench.output(F9, outward);
        bench.wait(Time::ms(1e3 * 14.0 / baud));
        bench.expect_input(F9, flags(AVAILABLE));
        bench.expect_input(F8, inward);
        expect_sent(bench, &[outward]);
    });
    // Refreshing the RAM would take most of the time that a slow rate takes to simulate.
    let scenario = switched(scenario, &switches, &rate, &word).set("ram", "absent");
    board.scenario(scenario.set("S6", "on").set("S7", "off").long(&[]));
}

/// Reads F9 until the bits of `mask` are `value`, for a little over a character's time.
fn await_status(bench: &mut Bench, mask: u8, value: u8) {
    bench.script(&format!("poll in F9 expect {value:02X} mask {mask:02X} within 700us"));
}

/// Drives the connector as an idle modem does. An FPGA's pin, unlike a 1489's, is high when open.
fn hang_up(bench: &mut Bench) {
    ["RXD", "CD", "DSR", "CTS"].into_iter().for_each(|line| bench.set(line, Level::Low));
}

fn expect_sent(bench: &mut Bench, text: &[u8]) {
    let got = bench.received("serial1");
    bench.require(got == text, format!("the terminal got {got:02X?}, not {text:02X?}"));
}

fn duplex(bench: &mut Bench) {
    let (outward, inward) = ([0x53, 0xAC], [0xC6, 0x39]);
    bench.connect("serial1");
    bench.expect_input(F9, flags(0));
    bench.send("serial1", &inward);
    for byte in outward {
        await_status(bench, FULL, 0);
        bench.output(F9, byte);
    }
    bench.expect_input(F9, flags(FULL));
    for byte in inward {
        await_status(bench, AVAILABLE, AVAILABLE);
        bench.expect_input(F8, byte);
        bench.expect_input(F9, Expect::Bits { value: 0, mask: 0x0F });
    }
    bench.wait(bits(1.5));
    expect_sent(bench, &outward);
}

/// `stored` is what the memory gives back of a 55.
fn lines(bench: &mut Bench, stored: Expect) {
    // §2.4: a 0 is ON, which is the positive voltage.
    hang_up(bench);
    bench.expect_input(F9, 0x70);
    for on in [0b001u8, 0b010, 0b100] {
        for (bit, line) in ["CD", "DSR", "CTS"].into_iter().enumerate() {
            bench.set(line, (on >> bit & 1 == 1).into());
        }
        bench.expect_input(F9, 0x70 ^ on << 4);
    }
    for control in [0xF9, 0x02, 0x03, 0x00] {
        bench.output(F8, control);
        bench.idle(1);
        bench.expect_level("RTS", (control & 1 == 0).into());
        bench.expect_level("DTR", (control & 2 == 0).into());
    }

    let capture = bench.capture(&["/SEND", "/CONTROL", "/DATA_STRB"], |bench| {
        for port in [0xFA, 0xFB, 0xFC, 0xF1, 0x78, 0x79] {
            bench.output(port, 0x55);
            bench.expect_input(port, Expect::Silence);
        }
        bench.output(FD, 0x55);
        bench.expect_input(FD, Expect::Bits { value: 0xF0, mask: 0xF0 });
        bench.write(0x80F9, 0x55);
        bench.expect(0x80F9, stored);
    });
    for strobe in ["/SEND", "/CONTROL"] {
        let quiet = capture.steady(strobe) == Some(Level::High);
        bench.require(quiet, format!("another address pulsed {strobe}"));
    }
    let printed = capture.edges("/DATA_STRB", Level::Low).len();
    bench.require(printed == 1, format!("FD strobed the parallel port {printed} times"));
}

fn errors(bench: &mut Bench) {
    // The parity bit of 03 is a 0, which comes where the stop bit should. That of 07 is a 1.
    bench.connect("serial1");
    bench.send("serial1", &[0x03, 0x07]);
    await_status(bench, AVAILABLE, AVAILABLE);
    bench.expect_input(F9, flags(AVAILABLE | FRAMING));
    await_status(bench, OVERRUN, OVERRUN);
    bench.expect_input(F9, flags(AVAILABLE | OVERRUN));
    bench.expect_input(F8, 0x07);
    bench.expect_input(F9, flags(OVERRUN));
    bench.output(F8, UART_RESET);
    bench.output(F8, 0);
    bench.expect_input(F9, flags(0));
}

fn parity(bench: &mut Bench) {
    bench.connect("serial1");
    bench.send("serial1", b"A");
    await_status(bench, AVAILABLE, AVAILABLE);
    bench.expect_input(F9, flags(AVAILABLE | PARITY));
    bench.expect_input(F8, b'A');
}

fn printer(bench: &mut Bench) {
    let status = |value| Expect::Bits { value, mask: 0xF0 };
    // CTS is off, but D6 stays low.
    hang_up(bench);
    bench.expect_input(FD, status(0x30));
    bench.set("CD", Level::High);
    bench.expect(0x37E8, status(0x20));
    ["RXD", "CD", "DSR", "CTS"].into_iter().for_each(|line| bench.set(line, Level::Z));
    bench.connect("serial1");
    let capture = bench.capture(&["/DATA_STRB"], |bench| {
        bench.output(F9, b'?');
        bench.output(FD, b'P');
        bench.wait(bits(0.2));
        bench.expect_input(FD, status(0));
        bench.write(0x37E8, b'Q');
        bench.expect_input(FD, status(FULL));
        bench.wait(bits(10.0));
    });
    bench.require(capture.steady("/DATA_STRB") == Some(Level::High), "the parallel port strobed");
    expect_sent(bench, b"P");
}

fn rates(bench: &mut Bench) {
    let nets = RATES.map(|rate| format!("CLK_{rate}"));
    // Z10 may power up outside its count, and the slowest clock takes 0.57 ms.
    let capture =
        bench.capture(&nets.each_ref().map(String::as_str), |bench| bench.wait(Time::ms(1.6)));
    for (net, rate) in nets.iter().zip(RATES) {
        let baud = match capture.edges(net, Level::High)[..] {
            [.., before, last] => 1e9 / (last - before).as_ns() / 16.0,
            _ => 0.0,
        };
        let near = rate.parse().is_ok_and(|rate: f64| (baud / rate - 1.0).abs() < 0.01);
        bench.require(near, format!("{net} gives {baud:.1} baud"));
    }
}
