//! §1.3 and §1.5.1: the serial ports, against a terminal.

use wirewrap::Level::{High, Low};
use wirewrap::{Bench, Drawing, Scenario, Time};

use super::scenarios::{Map, Registers};
use super::serial::{Ports, RATES};

const MASTER_RESET: u8 = 0x03;
/// Eight bits, no parity, one stop bit, a clock of sixteen times the rate, and interrupts on receipt.
const USUAL: u8 = 0x95;

pub fn add(board: &Drawing, map: Map, ports: Ports) {
    let exchange = |name, about, terminal, acia, baud: f64| {
        Scenario::new(name, about, move |bench| both_ways(bench, terminal, acia, baud))
            .set(&format!("{terminal}.baud"), &baud.to_string())
            .set(&format!("{terminal}.format"), "8N1")
    };
    // A character at a lower rate is too many cycles of E for a short scenario.
    let [baud1, baud2] = ports.baud;
    let rs232 =
        exchange("serial", "U24 and a terminal exchange a byte", "serial1", map.u24(), 9600.0);
    board.scenario(rs232.set("SK3", "rs232").set("SK1", "9600"));
    if baud1 != 9600.0 {
        let at_header_rate =
            exchange("own-rate", "the same at the header's rate", "serial1", map.u24(), baud1);
        board.scenario(at_header_rate.long(&[]));
    }

    let second = exchange("second-port", "the same for U22, on SK2", "serial2", map.u22(), baud2);
    let is_short = ports.second_port && baud2 == 9600.0;
    #[rustfmt::skip]
    let rules = [
        "tc(RXCLK)@U22", "PWCH(RXCLK)@U22", "PWCL(RXCLK)@U22", "tDSW@U22",
        "tc(TXCLK)@U22", "PWCH(TXCLK)@U22", "PWCL(TXCLK)@U22", "tDHW@U22",
    ];
    board.scenario(if is_short { second } else { second.set("SK2", "rs232").long(&rules) });
    let teleprinter = exchange("current-loop", "the same on a loop", "serial1", map.u24(), 1200.0);
    board.scenario(teleprinter.set("SK3", "current-loop").set("SK1", "1200").long(&[]));

    board.scenario(
        Scenario::new("baud-header", "SK1 carries the rates of Table 1.2", header).long(&[]),
    );
    for (jumper, other, when_on) in [("E15", "E16", Low), ("E16", "E15", High)] {
        let steps = move |bench: &mut Bench| {
            bench.write(map.u24().status, MASTER_RESET);
            for (control, level) in [(0x15, when_on), (0x55, !when_on)] {
                bench.write(map.u24().status, control);
                bench.idle(2);
                bench.expect_level("/RTSY", level);
            }
        };
        let scenario =
            Scenario::new(&format!("rts-{jumper}"), "/RTS reaches SK3 by this jumper", steps);
        board.scenario(
            scenario.set("SK3", "rs232").set(jumper, "closed").set(other, "open").long(&[]),
        );
    }
}

fn both_ways(bench: &mut Bench, terminal: &str, acia: Registers, baud: f64) {
    let bit = 1e9 / baud;
    bench.connect(terminal);
    // An open loop is a space until the terminal closes it.
    bench.wait(Time::ns(20_000.0));
    bench.write(acia.status, MASTER_RESET);
    bench.write(acia.status, USUAL);
    bench.expect(acia.status, 0x02);
    bench.write(acia.data, b'K');
    bench.wait(Time::ns(bit));
    bench.send(terminal, b"5");
    bench.wait(Time::ns(9.0 * bit));
    bench.expect_level("/IRQ", High);
    bench.wait(Time::ns(2.5 * bit));
    bench.expect_level("/IRQ", Low);
    bench.expect(acia.status, 0x83);
    bench.expect(acia.data, b'5');
    bench.expect(acia.status, 0x02);
    let received = bench.received(terminal);
    bench.require(received == b"K", format_args!("the terminal received {received:02X?}, not 4B"));
}

fn header(bench: &mut Bench) {
    const HERTZ: [f64; 9] =
        [153.6e3, 76.8e3, 57.6e3, 38.4e3, 19.2e3, 9600.0, 4800.0, 1758.8, 921.6e3];
    let pins =
        Vec::from_iter(RATES.iter().map(|rate| rate.1).chain([8]).map(|pin| format!("SK1_{pin}")));
    let names = Vec::from_iter(pins.iter().map(String::as_str));
    let capture = bench.capture(&names, |bench| bench.wait(Time::ns(1.2e6)));
    for (name, wanted) in names.into_iter().zip(HERTZ) {
        let rises = capture.edges(name, High);
        let hertz = rises.windows(2).next().map_or(0.0, |pair| 1e9 / (pair[1] - pair[0]).as_ns());
        let holds = (hertz / wanted - 1.0).abs() < 1e-4;
        bench.require(holds, format_args!("{name} runs at {hertz:.1} Hz, not {wanted}"));
    }
}
