//! The chips and small circuits that random circuits are made of.

use super::generator::{Generator, words};

const GATES: &str = "74LS00 74LS02 74LS08 74LS32 74S00 74F32 74HC00 74LS10 74LS27 74LS132 74LS86 \
    74S86 74HC86 74LS51 74S51 74LS55 74LS05 74LS03 7407 74LS266 74LS279";
const WIDE_GATES: &str = "74LS157 74S158 74LS153 74LS151 74LS138 74LS139 74S139 74LS42 74LS156 \
    74LS148 74LS283 74LS85 74LS688 74LS137";
const FLIP_FLOPS: &str = "74LS74 74LS74 74S74 74HC74 74F74 74LS112 74LS109 7476 74LS73 4013";
const REGISTERS: &str = "74LS161 74LS163 74LS193 74LS191 74LS93 74LS393 74LS90 74LS175 74LS273 \
    74LS374 74LS377 74LS173 74LS164 74LS165 74LS194 74HC595 74LS299";
const LATCHES: &str = "74LS75 74LS75 74LS373 74HC573 74F373 74LS259 74LS670";
const DRIVERS: &str = "74LS125 74LS125 74LS126 74HC125 74LS244 74S240 74LS367 74LS245 74HCT245 \
    74LS243 74LS257 74LS251 74HC4066";
pub(super) const ROMS: &str = "82S123 82S23 TBP24S10 2716 27C256-15 28C16-15";
pub(super) const SRAMS: &str = "74S189 74LS219 2114 2102A-2 6116-4 6264-15 61512-15";
const DRAMS: &str = "4116-15 4164-15 4416-15 4464-20";

impl Generator {
    pub fn one_shot(&mut self, trigger: &str, clear: &str) -> [String; 2] {
        let part = self.one_of("74LS123 74LS221 74123");
        let [timer, other] = ["T", "T"].map(|stem| self.name(stem));
        let [ohms, farads] = ["5k 10k", "10p 47p 100p"].map(|values| self.one_of(values));
        self.place("R", format!("{ohms} {timer} 1"));
        self.place("C", format!("{farads} {timer} {other}"));
        let [q, q_n] = [self.output(), self.output()];
        let pins = format!("{trigger} /1CLR={clear} 1RCEXT={timer} 1CEXT={other} 1Q={q} /1Q={q_n}");
        self.place("U", format!("{part} {pins}"));
        [q, q_n]
    }

    /// A delay, a differentiator, either with a diode, or an open collector's slow rise.
    fn rc(&mut self) -> String {
        let (input, node) = (self.strobe(), self.name("T"));
        let [ohms, farads] = ["220 470 1k", "47p 100p 330p 1n"].map(|values| self.one_of(values));
        let form = self.below(6);
        let source = if form == 5 { input } else { self.invert(&input) };
        match form {
            0..=2 => self.place("R", format!("{ohms} {source} {node}")),
            3 | 4 => {
                let rail = self.one_of("0 1");
                self.place("R", format!("{ohms} {node} {rail}"));
            }
            _ => {
                self.place("R", format!("{ohms} {node} 1"));
                self.place("U", format!("74LS05 1A={source} 1Y={node}"));
            }
        }
        let end = if matches!(form, 3 | 4) { &source } else { "0" };
        self.place("C", format!("{farads} {node} {end}"));
        match (form, self.chance(50)) {
            (2, true) => self.place("D", format!("{node} {source}")),
            (2, false) => self.place("D", format!("{source} {node}")),
            (4, true) => self.place("D", format!("{node} 1")),
            (4, false) => self.place("D", format!("0 {node}")),
            _ => {}
        }
        let part = self.one_of("74LS14 74HC14 74LS04");
        self.gate(&part, &[&node])
    }

    /// The rarer things that boards do with resistors, capacitors and diodes.
    fn discrete(&mut self, one: &str, other: &str) -> String {
        let node = self.name("T");
        match self.below(6) {
            // A resistor that splits a bus, and one that damps a line.
            0 | 1 => {
                let (source, bus) = (self.invert(one), self.bus());
                let source = if self.chance(50) { source } else { self.bus() };
                self.place("U", format!("74LS125 /1G={other} 1A={one} 1Y={bus}"));
                self.place("R", format!("470 {source} {bus}"));
                return bus;
            }
            2 => {
                let source = self.invert(one);
                self.place("R", format!("33 {source} {node}"));
            }
            // A gate of diodes.
            3 => {
                self.place("R", format!("4k7 {node} 1"));
                for net in [one, other] {
                    let source = self.invert(net);
                    self.place("D", format!("{node} {source}"));
                }
            }
            // A power-on reset.
            4 => {
                let farads = self.one_of("100p 1u");
                self.place("R", format!("4k7 {node} 1"));
                self.place("C", format!("{farads} {node} 0"));
            }
            // A gated oscillator.
            _ => {
                let wave = self.gate("74HC132", &[&node, one]);
                self.place("R", format!("1k {wave} {node}"));
                self.place("C", format!("330p {node} 0"));
                return wave;
            }
        }
        self.gate("74LS14", &[&node])
    }

    /// A DRAM whose address is switched and whose /CAS falls some gates after its /RAS.
    pub fn dram(&mut self, ras_n: &str, mut given: Vec<(String, String)>) {
        let select = self.delay(ras_n);
        let ([row, column], address) = ([self.input(), self.input()], self.output());
        self.place("U", format!("74LS157 /G=0 S={select} B1={row} A1={column} Y1={address}"));
        let late = (0..self.below(4)).fold(select, |net, _| self.delay(&net));
        let cas_n = if self.chance(50) { self.gate("74LS32", &[&late, ras_n]) } else { late };
        let pins = words("/RAS /CAS A0").into_iter().zip([ras_n.to_owned(), cas_n, address]);
        given.extend(pins.chain((2..8).map(|line| (format!("A{line}"), "0".to_owned()))));
        let part = self.one_of(DRAMS);
        // Two on one address make a bank.
        (0..1 + usize::from(self.chance(20))).for_each(|_| self.chip(&part, &given));
    }

    /// Adds a chip, or one of the small circuits that boards are made of.
    pub fn motif(&mut self) {
        let list = match self.below(43) {
            0..=7 => GATES,
            8..=9 => WIDE_GATES,
            10..=14 => FLIP_FLOPS,
            15..=16 => REGISTERS,
            17..=18 => LATCHES,
            19..=22 => DRIVERS,
            23 => ROMS,
            24..=25 => SRAMS,
            26 => {
                let ras_n = self.strobe();
                return self.dram(&ras_n, Vec::new());
            }
            kind => {
                let strobe = self.shaped_strobe(kind - 27);
                return self.strobes.push(strobe);
            }
        };
        let part = self.one_of(list);
        self.chip(&part, &[]);
    }

    fn shaped_strobe(&mut self, kind: usize) -> String {
        let (strobe, other) = (self.strobe(), self.input());
        match kind {
            0 | 1 => (0..=self.below(3)).fold(strobe, |net, _| self.invert(&net)),
            2 => {
                let part = self.one_of("74LS00 74LS32 74F08");
                self.gate(&part, &[&strobe, &other])
            }
            // An edge detector.
            3 => {
                let late =
                    (0..1 + 2 * self.below(2)).fold(strobe.clone(), |net, _| self.invert(&net));
                let part = self.one_of("74LS00 74F02 74LS86");
                self.gate(&part, &[&strobe, &late])
            }
            // A flip-flop that clears itself.
            4 | 5 => {
                let [q, q_n] = [self.output(), self.output()];
                let clear = (0..self.below(4)).fold(q_n.clone(), |net, _| self.delay(&net));
                let part = self.one_of("74LS74 74S74 74HC74");
                let data = if self.chance(70) { "1" } else { &other };
                self.place(
                    "U",
                    format!("{part} 1CLK={strobe} 1D={data} 1Q={q} /1Q={q_n} /1CLR={clear}"),
                );
                q
            }
            // A counter that clears itself at three.
            6 => {
                let [low, high] = [self.output(), self.output()];
                let clear = self.gate("74LS00", &[&low, &high]);
                let pins = format!("CLK={strobe} ENP=1 ENT=1 Q0={low} Q1={high} /CLR={clear}");
                self.place("U", format!("74LS161 {pins}"));
                high
            }
            // A latch of two gates.
            7 | 8 => {
                let (part, q) = (self.one_of("74LS00 74LS02 74HC00"), self.output());
                let q_n = self.gate(&part, &[&strobe, &q]);
                self.place("U", format!("{part} 1A={other} 1B={q_n} 1Y={q}"));
                q
            }
            9 | 10 => {
                let triggers = [
                    format!("1A={strobe} 1B=1"),
                    format!("1B={strobe}"),
                    format!("1A={other} 1B={strobe}"),
                ];
                let trigger = self.pick(&triggers);
                let clear = if self.chance(30) { self.input() } else { "1".to_owned() };
                let outputs = self.one_shot(&trigger, &clear);
                self.pick(&outputs)
            }
            11 | 12 => self.rc(),
            _ => self.discrete(&strobe, &other),
        }
    }
}
