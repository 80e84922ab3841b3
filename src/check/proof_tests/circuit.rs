//! A circuit and its stimulus as lines of text, so that one which fails can be printed, cut down
//! and pasted into a test.
//!
//! | Line | Meaning |
//! |---|---|
//! | `U1 74LS74 1CLK=A 1Q=B` | A chip. Its other inputs are high if their names have a bar, else low. |
//! | `R1 1k A B`, `C1 100p A 0`, `D1 A B`, `X1 8MHz A` | A resistor, capacitor, diode or oscillator. `0` and `1` are the rails. |
//! | `HOST Z80A 4MHz own /WAIT=W` | A host on its `own` clock, on the `board`'s, or in a socket with the `bench`'s. Its outputs name their nets. |
//! | `at_least r 9ns rises:A,B changes:C?!D` | A claim, or `at_most`. A condition follows `?`. `leads` has its window last. |
//! | `loads on` | Loads add to delays. |
//! | `cold` | The run begins before the power-on resets have ended. |
//!
//! The other lines are steps as a script has them, and may also `set` a net to `X`.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use crate::bench::hosts::{BoardClock, Build, Fit, Named, Role, Trial};
use crate::bench::{Bench, Board, Drawing, Scenario, Setup};
use crate::netlist::{
    Basis, CardId, Event, Expr, Grades, HIGH, LOW, Level, Origin, Package, PackageId, Part,
    PartDef, PinKind, Sheet, SheetId, Sig, Slope, Trigger, Wiring,
};
use crate::parts::{self, Diode, Library};
use crate::text::intern;
use crate::units::Frequency;

type Chip = (Grades, Arc<PartDef>);

/// A part of the library. Finding and building one takes longer than a run, so each is kept.
pub(super) fn chip(name: &str) -> Chip {
    static BUILT: Mutex<BTreeMap<String, Chip>> = Mutex::new(BTreeMap::new());
    let known = BUILT.lock().unwrap().get(name).cloned();
    known.unwrap_or_else(|| {
        let library = Library::default();
        let found = library.find(name).unwrap();
        let chip = (found.grades.clone(), found.define());
        BUILT.lock().unwrap().insert(name.to_owned(), chip.clone());
        chip
    })
}

/// A `;` ends a line too.
pub(super) fn setup(text: &str, seed: u64) -> Setup {
    let text = text.replace(';', "\n");
    Board::new("test", "a test circuit", move |board| draw(board, &text)).setup().seed(seed)
}

fn draw(board: &Drawing, text: &str) {
    board.preset("loads", "off");
    let mut pen = Pen { board, sheet: board.sheet("main", "the test"), nets: BTreeMap::new() };
    let (mut steps, mut takes_clock, mut is_cold) = (Vec::new(), false, false);
    for line in text.lines() {
        let sheet = pen.sheet;
        match Vec::from_iter(line.split_whitespace())[..] {
            ["loads", value] => board.preset("loads", value),
            ["HOST", grade, rate, clock, ref pins @ ..] => {
                takes_clock = clock == "board";
                let fit = if clock == "own" { Fit::Connector } else { Fit::Socket };
                pen.host(intern(grade), rate.parse().unwrap(), fit, pins);
            }
            [kind @ ("at_least" | "at_most" | "leads"), name, time, from, to, ref window @ ..] => {
                let (time, from, to) = (time.parse().unwrap(), pen.event(from), pen.event(to));
                match kind {
                    "at_least" => sheet.at_least(name, time, from, to),
                    "at_most" => sheet.at_most(name, time, from, to),
                    _ => sheet.leads(name, time, from, to, pen.condition(window[0])),
                }
            }
            [name, part, ref pins @ ..] if name.starts_with('U') => {
                let id = pen.place(name, chip(part));
                pen.wire(id, pins);
            }
            [name, value, a, b] if name.starts_with('R') => {
                sheet.resistor(name, value.parse().unwrap(), pen.net(a), pen.net(b));
            }
            [name, value, a, b] if name.starts_with('C') => {
                sheet.capacitor(name, value.parse().unwrap(), pen.net(a), pen.net(b));
            }
            [name, anode, cathode] if name.starts_with('D') => {
                sheet.diode(name, Diode::Silicon, pen.net(anode), pen.net(cathode));
            }
            [name, rate, net] if name.starts_with('X') => {
                let part = parts::clock(intern(rate), rate.parse().unwrap(), 1, None);
                let pin = format!("{}={net}", part.pins[0].name);
                let id = pen.place(name, (parts::Oscillator::grades(), part));
                pen.wire(id, &[&pin]);
            }
            ["cold"] => is_cold = true,
            ["set" | "clock", net, _] => {
                let net = pen.net(net).id();
                board.edit(|netlist| netlist.nets[net.index()].external = true);
                steps.push(line.to_owned());
            }
            _ => steps.push(line.to_owned()),
        }
    }
    if let Some(host) = board.edit_host(|host| host.clone()).filter(|_| takes_clock) {
        match board.edit(|netlist| Trial::new(netlist, &host)).and_then(|trial| trial.clock()) {
            Ok(BoardClock::Runs(clock, starts)) => {
                board.edit_host(|host| {
                    (host.clock, host.board_clock_starts) = (clock, Some(starts))
                });
            }
            _ => board.abandon(error!("the host has no clock")),
        }
    }
    let perform = move |bench: &mut Bench| steps.iter().for_each(|line| step(bench, line));
    let scenario = Scenario::new("steps", "", perform);
    board.scenario(if is_cold { scenario.cold() } else { scenario });
}

fn step(bench: &mut Bench, line: &str) {
    let hex = |digits| u16::from_str_radix(digits, 16).unwrap();
    match Vec::from_iter(line.split_whitespace())[..] {
        [] => {}
        ["set", net, "0"] => bench.set(net, Level::Low),
        ["set", net, "1"] => bench.set(net, Level::High),
        ["set", net, "X"] => bench.set(net, Level::X),
        ["set", net, "Z"] => bench.set(net, Level::Z),
        ["clock", net, rate] => bench.clock(net, rate.parse().unwrap()),
        ["wait", time] => bench.wait(time.parse().unwrap()),
        ["read", address] => _ = bench.read(hex(address)),
        ["write", address, byte] => bench.write(hex(address), hex(byte) as u8),
        ["out", port, byte] => bench.output(hex(port), hex(byte) as u8),
        _ => panic!("no such line: {line}"),
    }
}

struct Pen<'a> {
    board: &'a Drawing<'a>,
    sheet: Sheet<'a>,
    nets: BTreeMap<String, Sig>,
}

impl Pen<'_> {
    fn net(&mut self, name: &str) -> Sig {
        match name {
            "0" => LOW,
            "1" => HIGH,
            _ => *self.nets.entry(name.to_owned()).or_insert_with(|| *self.sheet.shared(name)),
        }
    }

    /// `A`, `!A`, or several of those joined by `&`.
    fn condition(&mut self, text: &str) -> Expr {
        let literal = |text: &str| match text.strip_prefix('!') {
            Some(name) => !self.net(name),
            None => self.net(text).into(),
        };
        Expr::all(Vec::from_iter(text.split('&').map(literal)))
    }

    fn event(&mut self, text: &str) -> Event {
        if let Some((event, condition)) = text.split_once('?') {
            return self.event(event).when(self.condition(condition));
        }
        let Some((slope, nets)) = text.split_once(':') else { return Event::power_up() };
        let slope = match slope {
            "rises" => Slope::Rise,
            "falls" => Slope::Fall,
            _ => Slope::Any,
        };
        let lines = nets.split(',').map(|name| self.net(name).id()).collect();
        Event(Trigger { lines, slope, when: None })
    }

    fn place(&self, designator: &str, chip: Chip) -> PackageId {
        self.board.edit(|netlist| {
            netlist.packages.push(Package::new(designator, CardId(0), chip, Origin::caller()));
            PackageId(netlist.packages.len() as u32 - 1)
        })
    }

    /// Wires each section that has one of these pins. Of a pin that is given twice, the first counts.
    fn wire(&mut self, id: PackageId, pins: &[&str]) {
        let (part, designator) = self.board.edit(|netlist| {
            (netlist.package(id).part.clone(), netlist.package(id).designator.clone())
        });
        let given = Vec::from_iter(pins.iter().map(|pin| pin.split_once('=').unwrap()));
        for (name, _) in &given {
            assert!(part.pins.iter().any(|pin| pin.name == *name), "no {name} on a {}", part.name);
        }
        let net_on = |name: &str| Some(given.iter().find(|pin| pin.0 == name)?.1);
        for (place, section) in part.sections.iter().enumerate() {
            let pins = section.pins.iter().map(|pin| (pin.index(), &part.pins[pin.index()]));
            if pins.clone().all(|(_, pin)| net_on(&pin.name).is_none()) {
                continue;
            }
            for (index, pin) in pins {
                let net = match net_on(&pin.name) {
                    Some(name) => self.net(name),
                    None if pin.kind != PinKind::Input => {
                        self.net(&format!("{designator}_{index}"))
                    }
                    None if pin.name.starts_with('/') => HIGH,
                    None => LOW,
                };
                self.board.edit(|netlist| netlist.package_mut(id).nets[index] = Some(net.id()));
            }
            let (basis, origin) = (Basis::Stated("the test"), Origin::caller());
            let wiring = Wiring { sheet: SheetId(0), basis, origin, synchronises: false };
            self.board.edit(|netlist| netlist.package_mut(id).wirings[place] = Some(wiring));
        }
    }

    fn host(&mut self, grade: &'static str, rate: Frequency, fit: Fit, pins: &[&str]) {
        let build = Build { cpu: Named::new(grade).unwrap().cpu, fit, shares_bus: false };
        let id = self.board.place_host(build.cpu, fit, (build.grades(grade), 0), rate);
        let usual = Vec::from_iter(build.cpu.pins(grade, fit).into_iter().filter_map(|pin| {
            let net = match pin.role {
                Role::Supply | Role::SpareGround => return None,
                Role::Input(_, Level::Low) => "1",
                Role::Input(..) => "0",
                _ => &pin.name,
            };
            Some(format!("{}={net}", pin.name))
        }));
        self.wire(
            id,
            &Vec::from_iter(pins.iter().copied().chain(usual.iter().map(String::as_str))),
        );
    }
}
