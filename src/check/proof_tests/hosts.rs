//! The random circuits that have a host.

use super::generator::{Generator, words};
use super::motifs::{ROMS, SRAMS};

/// A family's pins, by what the circuits use them for.
struct Family {
    grades: &'static str,
    kilohertz: [usize; 2],
    /// The pin that takes the board's clock, and how many times the bus's rate that is.
    clock_input: (&'static str, usize),
    clock: &'static str,
    wait: &'static str,
    data: &'static str,
    others: &'static str,
}

#[rustfmt::skip]
const FAMILIES: [Family; 5] = [
    Family { grades: "Z80 Z80A Z84C0008", kilohertz: [2500, 4000], clock_input: ("PHI", 1), clock: "PHI", wait: "/WAIT", data: "D", others: "A0 A1 A15 /M1 /RFSH /IORQ /MREQ" },
    Family { grades: "8085AH 8085AH-2", kilohertz: [1000, 2500], clock_input: ("X1", 2), clock: "CLK", wait: "READY", data: "AD", others: "A8 A9 A15 IO/M S1 ALE" },
    Family { grades: "6502 R65C02P2 W65C02S", kilohertz: [1000, 2000], clock_input: ("PHI0", 1), clock: "PHI2", wait: "RDY", data: "D", others: "A0 A1 A15 RW PHI1" },
    Family { grades: "6809 68B09", kilohertz: [1000, 2000], clock_input: ("EXTAL", 4), clock: "E", wait: "MRDY", data: "D", others: "A0 A1 A15 RW Q" },
    Family { grades: "6802 68B02", kilohertz: [1000, 2000], clock_input: ("EXTAL", 4), clock: "E", wait: "MR", data: "D", others: "A0 A1 A15 RW VMA" },
];

impl Generator {
    pub fn hosted(&mut self) {
        // An 8085 idles for 130 µs first, which makes its runs dear.
        let family = &FAMILIES[[0, 0, 0, 0, 1, 2, 2, 2, 3, 3, 4, 4][self.below(12)]];
        let (grade, kilohertz) = (self.one_of(family.grades), family.kilohertz[self.below(2)]);
        let data = Vec::from_iter((0..8).map(|line| format!("{}{line}", family.data)));
        let others = words(family.others);
        self.buses = data[..2].to_vec();
        self.nets = [&data[..2], &others].concat();
        self.strobes = vec![family.clock.to_owned(), others[others.len() - 1].clone()];

        let (clock, mut pins) = (self.one_of("own own board bench"), String::new());
        if clock == "board" {
            let (pin, times) = family.clock_input;
            self.clock_source(pin, times * kilohertz);
        }
        let [read_n, write_n] = if others.contains(&"RW".to_owned()) {
            let writes = self.invert("RW");
            ["RW", &writes].map(|net| self.gate("74LS00", &[family.clock, net]))
        } else {
            ["/RD", "/WR"].map(str::to_owned)
        };
        self.strobes.extend([read_n.clone(), write_n.clone()]);
        self.nets.extend(self.strobes.clone());
        let waits = self.chance(35);
        if waits {
            let strobe = self.pick(&[read_n.clone(), write_n.clone()]);
            pins = format!("{}={}", family.wait, self.wait_request(family, &strobe));
        }
        self.add(format!("HOST {grade} {kilohertz}kHz {clock} {pins}"));
        // An input that a script sets would move with the cycles, which a proof takes as given.
        let has_input = !waits && clock == "own" && self.chance(40);
        if has_input {
            self.nets.push("I0".to_owned());
            self.add("set I0 0".to_owned());
        }
        if family.data == "D" && self.chance(10) {
            self.oscillator("1MHz 1.8432MHz");
        }
        (0..self.below(3)).for_each(|_| self.motif());
        if self.chance(75) {
            self.peripheral(&data, &others, [read_n, write_n]);
        }
        (0..self.below(3)).for_each(|_| self.motif());
        self.finish();
        for _ in 0..2 + self.below(5) {
            let (address, byte) = (self.one_of("0000 0001 0102 8000 8303"), self.below(256));
            let step = match self.below(8) {
                0..=2 => format!("write {address} {byte:02X}"),
                3 if has_input => format!("set I0 {}", byte & 1),
                4 if !others.contains(&"RW".to_owned()) => format!("out {address} {byte:02X}"),
                _ => format!("read {address}"),
            };
            self.add(step);
        }
    }

    /// An oscillator on a net: directly, through a gate, or through a divider.
    fn clock_source(&mut self, net: &str, kilohertz: usize) {
        let form = self.below(3);
        let (wave, rate) = (if form == 0 { net } else { "WAVE" }, kilohertz << (form / 2));
        self.place("X", format!("{rate}kHz {wave}"));
        match form {
            1 => self.place("U", format!("74LS04 1A=WAVE 1Y={net}")),
            2 => self.place("U", format!("74LS74 1CLK=WAVE 1D=HALF /1Q=HALF 1Q={net}")),
            _ => {}
        }
    }

    /// A net that is low for a while after a strobe falls.
    fn wait_request(&mut self, family: &Family, strobe: &str) -> String {
        // A 6809 or a 6802 waits by stopping its clock, which then cannot end the wait.
        if family.clock == "E" || self.chance(50) {
            let [_, q_n] = self.one_shot(&format!("1A={strobe} 1B=1"), "1");
            return q_n;
        }
        let [first, second] = [self.output(), self.output()];
        self.place("U", format!("74LS74 1CLK={} 1D={strobe} 1Q={first}", family.clock));
        self.place("U", format!("74LS74 1CLK={} 1D={first} /1Q={second}", family.clock));
        let early = if self.chance(50) { strobe } else { &first };
        self.gate("74LS32", &[early, &second])
    }

    /// A memory or a port on the data bus, perhaps behind a transceiver.
    fn peripheral(&mut self, data: &[String], others: &[String], strobes: [String; 2]) {
        let [read_n, write_n] =
            strobes.map(|net| if self.chance(30) { self.delay(&net) } else { net });
        let select_n = match self.below(3) {
            0 => "0".to_owned(),
            1 => self.delay("A15"),
            _ => self.gate("74LS08", &[&read_n, &write_n]),
        };
        let mut data = data.to_vec();
        if self.chance(30) {
            let inner = [self.name("B"), self.name("B")];
            let lines = format!("A1={} A2={} B1={} B2={}", data[0], data[1], inner[0], inner[1]);
            self.place("U", format!("74LS245 DIR={read_n} /G={select_n} {lines}"));
            self.nets.extend(inner.clone());
            data = inner.to_vec();
        }
        let mut given = Vec::new();
        let mut give = |pins: &str, net: &str| {
            given.extend(words(pins).into_iter().map(|pin| (pin, net.to_owned())));
        };
        give("D Q D0 IO1 DQ1 1Y1", &data[0]);
        give("D1 Q1 IO2 DQ2 1Y2", &data[1]);
        give("/OE /G /1G /OC", &read_n);
        give("/WE CLK", &write_n);
        give("/CE /CS /CS1 /CE1", &select_n);
        give("CS2 CE2", "1");
        give("A1", &others[0]);
        (2..16).for_each(|line| give(&format!("A{line}"), "0"));
        let list = match self.below(8) {
            0 | 1 => ROMS,
            2..=4 => SRAMS,
            5 => "74LS374 74LS244 74LS373",
            _ => {
                let ras_n = self.gate("74LS08", &[&read_n, &write_n]);
                return self.dram(
                    if others[0] == "A0" && read_n == "/RD" { "/MREQ" } else { &ras_n },
                    given,
                );
            }
        };
        let part = self.one_of(list);
        self.chip(&part, &given);
    }
}
