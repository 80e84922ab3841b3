//! §4.4: the two ACIAs, their clocks and their RS-232 lines.

use wirewrap::parts::{Acia, BitRates, Ls157, Mc1488, Mc1489, Mc6850, Mc14411, Selector};
use wirewrap::{Drawing, HIGH, LOW, Level, Shared, Sheet, Sig, Terminal};

use super::bus::Bus;
use super::registers::Outputs;
use super::tape;

/// The positions of a rate switch, each with its output of the MC14411.
const RATES: [(&str, usize); 10] = [
    ("9600", 1),
    ("4800", 3),
    ("3600", 4),
    ("2400", 5),
    ("1200", 7),
    ("600", 8),
    ("300", 9),
    ("150", 11),
    ("109.9", 13),
    ("75", 14),
];

/// A port's names. Those of the nets at its connector begin with `J1` or `J2`.
struct Port {
    terminal: &'static str,
    switch: &'static str,
    /// Where its switch starts.
    rate: &'static str,
    txd: &'static str,
    rxd: &'static str,
    held: &'static [(&'static str, Level)],
}

const PORTS: [Port; 2] = [
    Port {
        terminal: "serial1",
        switch: "baud1",
        rate: "9600",
        txd: "J1_TXD",
        rxd: "J1_RXD",
        held: &[("J1_CTS", Level::High), ("J1_DCD", Level::High)],
    },
    Port {
        terminal: "serial2",
        switch: "baud2",
        rate: "2400",
        txd: "J2_TXD",
        rxd: "J2_RXD",
        held: &[("J2_CTS", Level::High), ("J2_DCD", Level::High)],
    },
];

impl Port {
    /// Declares the connector and the rate switch, and gives the clock that the switch picks.
    fn connect(&self, board: &Drawing, rates: Sig<15>) -> Sig {
        let mut positions = RATES;
        positions.sort_by_key(|position| position.0 != self.rate);
        let chosen = board.choice(self.switch, &positions.map(|position| position.0));
        let (rate, output) = RATES.into_iter().find(|rate| rate.0 == chosen).unwrap_or(RATES[0]);
        let terminal = Terminal {
            from_board: self.txd,
            to_board: self.rxd,
            mark: Level::Low,
            held: self.held,
            baud: rate.parse().expect("each position is a number"),
        };
        board.terminal(self.terminal, terminal);
        rates.bit(output - 1)
    }

    /// Data, CTS and DCD, as they come from the connector.
    fn inputs(&self, sheet: &Sheet) -> [Sig; 3] {
        [self.rxd, self.held[0].0, self.held[1].0].map(|name| sheet.input(name))
    }
}

pub fn draw(board: &Drawing, bus: &Bus, irq_n: Shared, bdio: Sig, register: &Outputs) {
    let sheet = board.sheet("serial", "§4.4.3");
    let rates = sheet
        .inferred(
            "§4.4.3 enables the clocks while RESET L is low, which would stop them ever after",
        )
        .wire(board.place("E53", Mc14411), BitRates { reset_n: bus.reset_n, rsa: LOW, rsb: HIGH });

    let [a0, .., a6, a7] = bus.a.slice::<8>(0).bits();
    let acia = |n: usize, designator, [cs1, cs2_n]: [Sig; 2], [rxd, cts_n, dcd_n]: [Sig; 3]| {
        let clock = sheet.name(&format!("CLK{n}"), PORTS[n - 1].connect(board, rates.f));
        let pins = Acia {
            d: bus.d,
            e: bus.e,
            rw: bus.rw,
            rs: a0,
            cs0: bdio,
            cs1,
            cs2_n,
            rx_clk: clock,
            tx_clk: clock,
            rxd: sheet.name(&format!("RXD{n}"), rxd),
            cts_n: sheet.name(&format!("/CTS{n}"), cts_n),
            dcd_n: sheet.name(&format!("/DCD{n}"), dcd_n),
            irq_n,
        };
        let out = sheet.stated("§4.4.2").wire(board.place_as(designator, Mc6850, "68A50"), pins);
        (sheet.name(&format!("TXD{n}"), out.txd), sheet.name(&format!("/RTS{n}"), out.rts_n))
    };
    let lines = sheet.inferred("the text names the line chips, but not which gate has which line");
    let drivers = |n: usize, designator, [txd, rts_n, dtr_n]: [Sig; 3]| {
        let (a, b, c, _) = board.place(designator, Mc1488);
        sheet.name(PORTS[n - 1].txd, lines.wire(a, [txd]));
        sheet.name(&format!("J{n}_RTS"), lines.wire(b, [rts_n, HIGH]));
        sheet.name(&format!("J{n}_DTR"), lines.wire(c, [dtr_n, HIGH]));
    };
    let receivers = |n: usize, designator| {
        let (a, b, c, spare) = board.place(designator, Mc1489);
        let [rxd, cts, dcd] = PORTS[n - 1].inputs(&sheet);
        ([lines.wire(a, [rxd]), lines.wire(b, [cts]), lines.wire(c, [dcd])], spare)
    };

    let (txd1, rts1_n) = acia(1, "E51", [a6, a7], receivers(1, "E46").0);
    drivers(1, "E47", [txd1, rts1_n, register.dtr_n[0]]);

    let ([rxd, cts_n, dcd_n], e48) = receivers(2, "E48");
    let (tape_cts_n, tape_cts) = sheet.net("/TAPE_CTS");
    let (tape_rxd, carrier_n) = tape::decoder(board, e48);
    let selector = Selector {
        s: register.tape,
        g_n: LOW,
        a: [rxd, cts_n, dcd_n, LOW].into(),
        b: [tape_rxd, tape_cts_n, carrier_n, LOW].into(),
    };
    let chosen = sheet.stated("§4.1").wire(board.place("E50", Ls157), selector).y;
    let (txd2, rts2_n) = acia(2, "E52", [a7, a6], chosen.slice(0).bits());
    tape::encoder(board, txd2);
    let rts2_n = tape::motors(board, register.dtr_n[1], rts2_n, tape_cts);
    drivers(2, "E49", [txd2, rts2_n, register.dtr_n[1]]);
}
