//! What the manual says the ports and the tape interface do, tried from the bus.

use wirewrap::{Bench, Drawing, Expect, Level, Scenario, Time};

const REGISTER: u16 = 0xEFC0;
const TAPE: u8 = 0x08;
const DTR_OFF: [u8; 2] = [0x10, 0x20];
/// Each port's control and status. Its data is at the next address.
const PORTS: [u16; 2] = [0xEF40, 0xEF80];

const MASTER_RESET: u8 = 0x03;
/// 8N1, divided by 16, with RTS on.
const RUNNING: u8 = 0x15;
const RTS_OFF: u8 = 0x40;
const RECEIVE_INTERRUPT: u8 = 0x80;

const FULL: u8 = 0x01;
const EMPTY: u8 = 0x02;
const NO_CARRIER: u8 = 0x04;
const NOT_CLEAR: u8 = 0x08;
const REQUEST: u8 = 0x80;

/// A timing capacitor that makes the motor's delay 1.1 × 470k × 220p = 114 µs.
const SHORT_DELAY: (&str, &str) = ("CT2", "220p");
/// Longer than any delay between an ACIA and its connector.
const SETTLE: Time = Time::us(3.0);

pub fn add(board: &Drawing) {
    for (index, name, about) in [
        (0, "serial1", "port 1 sends, receives, interrupts and shakes hands (§4.4)"),
        (1, "serial2", "and so does port 2, at 9600 baud"),
    ] {
        let switch = format!("baud{}", index + 1);
        let at_rate = |title: &str, about, baud: f64| {
            Scenario::new(title, about, move |bench| port(bench, index, name, baud))
                .set(&format!("{name}.baud"), &baud.to_string())
                .set(&format!("{name}.format"), "8N1")
        };
        board.scenario(at_rate(name, about, 9600.0).set(&switch, "9600"));
        let chosen = board.setting(&switch).and_then(|rate| rate.parse().ok());
        if let Some(baud) = chosen.filter(|&baud| baud != 9600.0) {
            let about = "the same at the rate that is set";
            board.scenario(at_rate(&format!("{name}-as-set"), about, baud).long(&[]));
        }
    }
    let with_tape = |name, about, steps: fn(&mut Bench)| {
        Scenario::new(name, about, steps).set("baud2", "2400").set(SHORT_DELAY.0, SHORT_DELAY.1)
    };
    board.scenario(with_tape(
        "motors",
        "both relays, and a short delay before CTS (§4.5.1)",
        motors,
    ));
    board.scenario(with_tape("tape", "what it records it reads back (§4.5)", round_trip).long(&[]));
}

fn flag(value: u8, mask: u8) -> Expect {
    Expect::Bits { value, mask }
}

fn start(bench: &mut Bench, port: u16, control: u8) {
    bench.write(port, RTS_OFF | MASTER_RESET);
    bench.write(port, control);
    bench.wait(SETTLE);
}

fn port(bench: &mut Bench, index: usize, terminal: &str, baud: f64) {
    let bits = |count: f64| Time::ms(1e3 * count / baud);
    let (port, other) = (PORTS[index], PORTS[1 - index]);
    let line = |name: &str| format!("J{}_{name}", index + 1);
    bench.connect(terminal);
    for (on, register, control) in
        [(false, DTR_OFF[index], RTS_OFF | RUNNING), (true, DTR_OFF[1 - index], RUNNING)]
    {
        bench.write(REGISTER, register);
        start(bench, port, RECEIVE_INTERRUPT | control);
        bench.expect_level(&line("DTR"), on.into());
        bench.expect_level(&line("RTS"), on.into());
    }
    // None of these may reach it.
    for address in [other, 0xEF00, port ^ 0x100] {
        bench.write(address, MASTER_RESET);
    }
    bench.expect(port + 0x3E, EMPTY);

    bench.send(terminal, &[0xC5]);
    bench.write(port + 1, 0x3A);
    bench.expect_level("/IRQ", Level::High);
    bench.wait(bits(11.52));
    bench.expect_level("/IRQ", Level::Low);
    bench.expect(port, REQUEST | EMPTY | FULL);
    bench.expect(port + 1, 0xC5);
    bench.wait(SETTLE);
    bench.expect_level("/IRQ", Level::High);
    let received = bench.received(terminal);
    bench.require(received == [0x3A], format!("{terminal} got {received:02X?}, not 3A"));

    for (name, status) in [("CTS", NOT_CLEAR), ("DCD", REQUEST | NOT_CLEAR | NO_CARRIER)] {
        bench.set(&line(name), Level::Low);
        bench.wait(bits(0.096));
        bench.expect(port, status);
    }
}

fn motors(bench: &mut Bench) {
    let port = PORTS[1];
    start(bench, port, RTS_OFF | RUNNING);
    for (register, level) in [(TAPE, Level::Low), (TAPE | DTR_OFF[1], Level::High)] {
        bench.write(REGISTER, register);
        bench.wait(SETTLE);
        bench.expect_level("/READ_MOTOR", level);
        bench.expect_level("/WRITE_MOTOR", Level::High);
    }
    // The trigger's capacitor has to recover from the master reset.
    bench.wait(Time::us(50.0));
    bench.write(port, RUNNING);
    bench.wait(Time::us(95.0));
    bench.expect_level("/WRITE_MOTOR", Level::Low);
    bench.expect(port, NO_CARRIER | NOT_CLEAR);
    bench.wait(Time::us(35.0));
    bench.expect(port, NO_CARRIER | EMPTY);
}

fn round_trip(bench: &mut Bench) {
    const BYTES: [u8; 3] = [0x55, 0x00, 0xE7];
    const FRAME: Time = Time::ms(10.0 / 2.4);
    let port = PORTS[1];
    bench.connect("tape");
    bench.write(REGISTER, TAPE | DTR_OFF[1]);
    start(bench, port, RUNNING);
    bench.wait(Time::ms(1.0));
    for byte in BYTES {
        bench.poll(port, flag(EMPTY, EMPTY), FRAME * 2);
        bench.write(port + 1, byte);
    }
    bench.wait(FRAME * 2 + Time::ms(1.0));
    let sound = bench.recorded();

    bench.write(REGISTER, TAPE);
    start(bench, port, RTS_OFF | RUNNING);
    bench.play(&sound);
    for byte in BYTES {
        bench.poll(port, flag(FULL, FULL), FRAME * 2);
        bench.expect(port, EMPTY | FULL);
        bench.expect(port + 1, byte);
    }
    bench.poll(port, flag(NO_CARRIER, NO_CARRIER), FRAME);
}
