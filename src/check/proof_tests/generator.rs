//! Seeded random circuits, as the text that `circuit` draws.

use super::circuit::chip;
use crate::netlist::PinKind;
use crate::random::Random;

const BUFFERS: &str = "74LS04 74LS04 74LS14 74S04 74F04 74HCT04 7404";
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

/// Pins by their names without a section's number. A bar is part of the name.
const CLOCKS: &str = "CLK CKA CKB CK UP DOWN G LE SRCLK RCLK /GW /WE /RAS /CAS";
const RESETS: &str = "/CLR CLR /PRE SET RESET R01 R02 R91 R92 /LOAD /SRCLR";

pub(super) struct Generator {
    random: Random,
    pub lines: Vec<String>,
    /// Every net that something drives, the newest last.
    pub nets: Vec<String>,
    /// The nets that have a few clean edges.
    pub strobes: Vec<String>,
    /// The nets that tri-state and open-collector outputs share.
    pub buses: Vec<String>,
    /// Nets that are read already, and that later outputs are to drive.
    feedback: Vec<String>,
    names: usize,
}

pub(super) fn words(list: &str) -> Vec<String> {
    list.split_whitespace().map(str::to_owned).collect()
}

pub(super) fn circuit(seed: u64) -> String {
    let (lines, nets, strobes, buses, feedback, names) = Default::default();
    let random = Random::new(seed, "circuit");
    let mut generator = Generator { random, lines, nets, strobes, buses, feedback, names };
    if generator.chance(15) {
        generator.add("loads on".to_owned());
    }
    if generator.chance(std::env::var("HOSTED").map_or(15, |it| it.parse().unwrap())) {
        generator.hosted();
    } else {
        generator.unhosted();
    }
    generator.lines.join("\n")
}

impl Generator {
    pub fn below(&mut self, count: usize) -> usize {
        (self.random.next() % count as u64) as usize
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn one_of(&mut self, list: &str) -> String {
        self.pick(&words(list))
    }

    pub fn pick(&mut self, list: &[String]) -> String {
        list[self.below(list.len())].clone()
    }

    pub fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    pub fn add(&mut self, line: String) {
        self.lines.push(line);
    }

    /// Adds a component, with the next designator that begins with `stem`.
    pub fn place(&mut self, stem: &str, rest: String) {
        let designator = self.name(stem);
        self.add(format!("{designator} {rest}"));
    }

    /// A net to read. The newest are the likeliest, so that paths grow long and meet again.
    pub fn input(&mut self) -> String {
        if self.chance(3) {
            let net = self.name("N");
            self.feedback.push(net.clone());
            return net;
        }
        let among = if self.chance(50) { self.nets.len().min(4) } else { self.nets.len() };
        let back = self.below(among);
        self.nets[self.nets.len() - 1 - back].clone()
    }

    pub fn strobe(&mut self) -> String {
        if self.chance(75) { self.pick(&self.strobes.clone()) } else { self.input() }
    }

    pub fn output(&mut self) -> String {
        let closes_loop = self.chance(50);
        let net = self.feedback.pop_if(|_| closes_loop).unwrap_or_else(|| self.name("N"));
        self.nets.push(net.clone());
        net
    }

    fn bus(&mut self) -> String {
        if !self.buses.is_empty() && self.chance(60) {
            return self.pick(&self.buses.clone());
        }
        let net = self.name("B");
        if self.chance(60) {
            let pull = self.one_of("4k7:1 4k7:1 1k:1 470:0").replace(':', &format!(" {net} "));
            self.place("R", pull);
        }
        self.buses.push(net.clone());
        self.nets.push(net.clone());
        net
    }

    /// A two-input gate, or an inverter.
    pub fn gate(&mut self, part: &str, inputs: &[&str]) -> String {
        let pins = ["1A", "1B"].iter().zip(inputs).map(|(pin, net)| format!("{pin}={net} "));
        let (pins, output) = (String::from_iter(pins), self.output());
        self.place("U", format!("{part} {pins}1Y={output}"));
        output
    }

    pub fn invert(&mut self, net: &str) -> String {
        let part = self.one_of(BUFFERS);
        self.gate(&part, &[net])
    }

    /// The same signal, a little later.
    pub fn delay(&mut self, net: &str) -> String {
        let part = self.one_of("74LS32 74LS08 74F32 74HC08 74LS86");
        self.gate(&part, &[net, if part.ends_with("08") { "1" } else { "0" }])
    }

    /// One section of a part. Of the pins that are not `given`, only a few are put to use.
    pub fn chip(&mut self, part: &str, given: &[(String, String)]) {
        let part = chip(part).1;
        let pins = part.sections[0].pins.iter().map(|pin| &part.pins[pin.index()]);
        let inputs = pins.clone().filter(|pin| pin.kind.reads()).count();
        let (mut text, mut outputs) = (part.name.to_owned(), 0);
        for pin in pins {
            let label = pin.name.replacen("/1", "/", 1).trim_start_matches('1').to_owned();
            let is_among = |list: &str| list.split_whitespace().any(|name| name == label);
            let is_barred = label.starts_with('/');
            let net = match pin.kind {
                _ if given.iter().any(|given| given.0 == pin.name) => {
                    given.iter().find(|given| given.0 == pin.name).unwrap().1.clone()
                }
                PinKind::Input if is_among(CLOCKS) => self.strobe(),
                PinKind::Input if is_among(RESETS) && self.chance(65) => continue,
                PinKind::Input if is_barred && !is_among(RESETS) && self.chance(35) => "0".into(),
                PinKind::Input if is_barred => self.strobe(),
                PinKind::Input if self.below(inputs) < 5 && self.chance(90) => self.input(),
                PinKind::Input => self.one_of("0 1 1"),
                kind if !kind.drives() || outputs > 1 && self.chance(70) => continue,
                kind => {
                    outputs += 1;
                    if kind == PinKind::Output { self.output() } else { self.bus() }
                }
            };
            text += &format!(" {}={net}", pin.name);
        }
        self.place("U", text);
    }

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
        self.chip(&part, &given);
    }

    /// Adds a chip, or one of the small circuits that boards are made of.
    pub fn motif(&mut self) {
        let list = match self.below(40) {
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
                let late = (0..1 + 2 * self.below(2)).fold(strobe.clone(), |net, _| self.invert(&net));
                let part = self.one_of("74LS00 74F02 74LS86");
                self.gate(&part, &[&strobe, &late])
            }
            // A flip-flop that clears itself.
            4 | 5 => {
                let [q, q_n] = [self.output(), self.output()];
                let clear = (0..self.below(4)).fold(q_n.clone(), |net, _| self.delay(&net));
                let part = self.one_of("74LS74 74S74 74HC74");
                let data = if self.chance(70) { "1" } else { &other };
                self.place("U", format!("{part} 1CLK={strobe} 1D={data} 1Q={q} /1Q={q_n} /1CLR={clear}"));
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
                let triggers = [format!("1A={strobe} 1B=1"), format!("1B={strobe}"), format!("1A={other} 1B={strobe}")];
                let trigger = self.pick(&triggers);
                let clear = if self.chance(30) { self.input() } else { "1".to_owned() };
                let outputs = self.one_shot(&trigger, &clear);
                self.pick(&outputs)
            }
            _ => self.rc(),
        }
    }

    pub fn oscillator(&mut self, rates: &str) {
        let (rate, net) = (self.one_of(rates), self.output());
        self.place("X", format!("{rate} {net}"));
        self.strobes.push(net);
    }

    fn condition(&mut self) -> String {
        let mut literal = |_| format!("{}{}", ["", "!"][self.below(2)], self.input());
        let literals = [0, 1].map(&mut literal);
        literals[..1 + usize::from(self.chance(25))].join("&")
    }

    fn event(&mut self) -> String {
        let (slope, mut lines) = (self.one_of("rises falls changes"), vec![self.input()]);
        lines.extend(self.chance(20).then(|| self.input()));
        lines.dedup();
        let condition = if self.chance(20) { format!("?{}", self.condition()) } else { String::new() };
        format!("{slope}:{}{condition}", lines.join(","))
    }

    /// Adds some claims, and drives the nets that are still waiting for that.
    pub fn finish(&mut self) {
        for _ in 0..2 + self.below(4) {
            let (kind, name) = (self.one_of("at_least at_least at_most leads"), self.name("claim"));
            let time = self.one_of("5ns 20ns 60ns 300ns");
            let from = if self.chance(4) { "power-up".to_owned() } else { self.event() };
            let to = self.event();
            let window = if kind == "leads" { self.condition() } else { String::new() };
            self.add(format!("{kind} {name} {time} {from} {to} {window}"));
        }
        for net in std::mem::take(&mut self.feedback) {
            let source = self.pick(&self.nets.clone());
            self.place("U", format!("74LS04 1A={source} 1Y={net}"));
        }
    }

    fn unhosted(&mut self) {
        let inputs = Vec::from_iter((0..2 + self.below(3)).map(|input| format!("I{input}")));
        (self.nets, self.strobes) = (inputs.clone(), inputs[..2].to_vec());
        if self.chance(15) {
            self.oscillator("2MHz 5MHz 7.3MHz 10MHz");
        }
        (0..1 + self.below(7)).for_each(|_| self.motif());
        self.finish();
        let mut levels = Vec::from_iter(inputs.iter().map(|_| self.chance(50)));
        for (input, &level) in inputs.iter().zip(&levels) {
            self.add(format!("set {input} {}", u8::from(level)));
        }
        self.add("wait 200ns".to_owned());
        // Times are on the grid that some mixes put their delays on.
        let (tight, has_unknowns) = ([5, 25, 60][self.below(3)], self.chance(10));
        for _ in 0..4 + self.below(20) {
            let input = self.below(inputs.len());
            levels[input] ^= true;
            let level = match has_unknowns && self.chance(20) {
                true => self.one_of("X Z"),
                false => u8::from(levels[input]).to_string(),
            };
            self.add(format!("set {} {level}", inputs[input]));
            let most = if self.chance(tight) { 10 } else { 80 };
            let gap = 5 * self.below(most);
            self.lines.extend((gap > 0).then(|| format!("wait {gap}ns")));
        }
        let rest = self.one_of("10ns 500ns 500ns");
        self.add(format!("wait {rest}"));
    }
}
