//! Seeded random circuits, as the text that `circuit` draws.

use super::circuit::chip;
use crate::netlist::PinKind;
use crate::random::Random;

const BUFFERS: &str = "74LS04 74LS04 74LS14 74S04 74F04 74HCT04 7404";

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
    if generator.chance(3) {
        generator.add("cold".to_owned());
    }
    if generator.chance(8) {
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

    pub fn bus(&mut self) -> String {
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
        let condition =
            if self.chance(20) { format!("?{}", self.condition()) } else { String::new() };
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
        if self.chance(8) {
            let rate = self.one_of("2MHz 5MHz");
            self.add(format!("clock I0 {rate}"));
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
