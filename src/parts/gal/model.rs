//! Equations as cells and rules.
//!
//! Each sum of products is one gate. A register's setup and hold are measured where its sum meets
//! the clock, so an input that its terms ignore at that edge is free to change.

use super::chips::{Chip, OpenPin};
use super::equations::{Enable, Equations, Macrocell, Product};
use super::figures::Figures;
use super::{CLOCK_PIN, Device};
use crate::netlist::{
    Event, Expr, Fuses, LOW, Level, Model, PartDef, Path, PinDef, PinKind, PinNumber, Shared, Sig,
    Slope, Storage,
};

fn sig(pin: PinNumber) -> Sig {
    pin.node().sig()
}

/// Names the pins, of which the first and the enable have other jobs only if it is `clocked`.
fn begin(model: &mut Model, chip: &Chip, figures: &Figures, fuses: Fuses, is_clocked: bool) {
    let (device, is_blank) = (chip.device, fuses == Fuses::Blank);
    model.programmable(figures.family(chip.open_pin), fuses, |pin| {
        let has_macrocell = device.outputs().contains(&pin.0);
        let name = match pin {
            CLOCK_PIN if is_clocked => "CLK".to_owned(),
            _ if is_clocked && pin == device.enable_pin() && device != Device::V22 => "/OE".into(),
            _ if has_macrocell => format!("IO{pin}"),
            _ => format!("I{pin}"),
        };
        PinDef {
            name,
            kind: if is_blank && has_macrocell { PinKind::TwoWay } else { PinKind::Input },
        }
    });
    model.not_modelled("glitches between product terms");
    if device != Device::L8 {
        model.not_modelled("the time that the power-up reset takes; register preload");
    }
}

fn clock_rules(model: &mut Model, figures: &Figures, has_feedback: bool) {
    let (clock, [high, low]) = (sig(CLOCK_PIN), figures.clock_widths());
    model.high_width(clock, high);
    model.low_width(clock, low);
    model.period(clock.rises(), figures.period(has_feedback));
}

/// No cells, but the main figures for `parts` to list.
pub(super) fn blank(model: &mut Model, chip: &Chip) {
    let (device, figures) = (chip.device, Figures::of(chip));
    begin(model, chip, &figures, Fuses::Blank, device != Device::L8);
    model.not_modelled("any logic, until its JEDEC file is attached");
    device.signal_pins().for_each(|pin| model.may_float(sig(pin)));
    let [clock, input, output] = [1, 2, 17].map(|pin| sig(PinNumber(pin)));
    if device != Device::R8 {
        let by_term = figures.enable_by_term();
        model.bench_delay("tpd", input, output, figures.input_to_output());
        model.bench_delay("ten", input, output, by_term.enable.rise);
        model.bench_delay("tdis", input, output, by_term.disable);
    }
    if device != Device::L8 {
        model.bench_delay("tco", clock, output, figures.clock_to_output());
        model.setup_hold(input, clock.rises(), figures.setup_hold());
        clock_rules(model, &figures, false);
    }
}

struct Builder<'a> {
    model: Model,
    chip: &'a Chip,
    figures: Figures,
    /// For each register that the array reads, its pin and the node that feeds the array.
    feedback: Vec<(PinNumber, Sig)>,
}

/// What all the registers share. Each node is one step after the pins, as their sums are.
struct Controls {
    clock: Sig,
    reset: Option<Sig>,
    preset: Option<Sig>,
}

impl Controls {
    fn edge_unless(&self, overriding: &[Option<Sig>]) -> Event {
        match Vec::from_iter(overriding.iter().flatten().copied()) {
            none if none.is_empty() => self.clock.rises(),
            some => self.clock.rises().when(!Expr::any(some)),
        }
    }
}

pub(super) fn programmed(
    mut model: Model,
    chip: &Chip,
    equations: &Equations,
    fuses: &[bool],
) -> PartDef {
    let (figures, is_clocked) = (Figures::of(chip), equations.registers().next().is_some());
    begin(&mut model, chip, &figures, Fuses::Set(fuses.into()), is_clocked);
    let is_read = |pin| equations.products().flatten().any(|factor| factor.pin == pin);
    let read = equations.registers().map(|cell| cell.pin).filter(|&pin| is_read(pin));
    let feedback = read.map(|pin| (pin, model.node(&format!("FEEDBACK{pin}")))).collect();
    let mut builder = Builder { model, chip, figures, feedback };
    for cell in equations.macrocells.iter().filter(|cell| !cell.is_registered) {
        builder.combinational(cell);
    }
    if is_clocked {
        builder.registers(equations);
    }
    builder.finish()
}

impl Builder<'_> {
    fn fed_back(&self, pin: PinNumber) -> Option<Sig> {
        self.feedback.iter().find(|(register, _)| *register == pin).map(|&(_, node)| node)
    }

    fn product(&self, product: &Product) -> Expr {
        Expr::all(product.iter().map(|factor| {
            let source = self.fed_back(factor.pin).unwrap_or(sig(factor.pin));
            if factor.is_high { source.into() } else { !source }
        }))
    }

    fn sum(&self, cell: &Macrocell) -> Expr {
        Expr::any(cell.terms.iter().map(|term| self.product(term)))
    }

    /// Drives a tri-state pin from a node.
    fn output_stage(&mut self, cell: &Macrocell, node: Sig) {
        let enable = match &cell.enable {
            Enable::Term(term) => (self.product(term), self.figures.enable_by_term()),
            &Enable::Pin(pin) => (!sig(pin), self.figures.enable_by_pin()),
            Enable::Always | Enable::Never => return,
        };
        self.model.output_stage(Shared(sig(cell.pin)), node, enable);
    }

    fn combinational(&mut self, cell: &Macrocell) {
        let level = if cell.is_active_high { self.sum(cell) } else { !self.sum(cell) };
        let (level, path) = (Expr(level.0.folded()), Path::both(self.figures.input_to_output()));
        if cell.enable == Enable::Always {
            return self.model.gate(sig(cell.pin), level, path);
        }
        let node = self.model.stage(&format!("SUM{}", cell.pin), level, path.before_join());
        self.output_stage(cell, node);
    }

    fn registers(&mut self, equations: &Equations) {
        let mut shared = |name, term: &Option<Product>| {
            let function = self.product(term.as_ref()?);
            Some(self.model.stage(name, function, Path::STEP))
        };
        let (reset, preset) = (shared("AR", &equations.reset), shared("SP", &equations.preset));
        let clock = self.model.stage("CLOCK", sig(CLOCK_PIN), Path::STEP);
        let controls = Controls { clock, reset, preset };
        let sums = Vec::from_iter(equations.registers().map(|cell| self.register(cell, &controls)));

        let mut read = equations.registers().flat_map(|cell| cell.terms.iter().flatten());
        let has_feedback = read.any(|factor| self.fed_back(factor.pin).is_some());
        let Self { model, figures, .. } = self;
        let [setup, hold] = figures.setup_hold();
        for sum in sums {
            model.setup_hold(sum, controls.edge_unless(&[reset, preset]), [setup, hold]);
        }
        clock_rules(model, figures, has_feedback);
        if let Some(reset) = reset {
            let [width, recovery] = figures.reset_limits();
            model.high_width(reset, width);
            model.recovery(reset.falls(), clock.rises(), recovery);
        }
        if let Some(preset) = preset {
            let ([setup, recovery], edge) =
                (figures.preset_limits(), controls.edge_unless(&[reset]));
            model.setup_hold(preset, edge.clone(), [setup, hold]);
            model.recovery(preset.falls(), edge, recovery);
        }
    }

    /// Returns its sum. The pin and the array have delays of their own from the clock, so each has a
    /// flip-flop, which holds the pin's level.
    fn register(&mut self, cell: &Macrocell, controls: &Controls) -> Sig {
        let Macrocell { pin, is_active_high, .. } = *cell;
        let sum = self.sum(cell);
        let sum = self.model.stage(&format!("D{pin}"), sum, Path::STEP);
        let active = Expr::any([sum].into_iter().chain(controls.preset));
        let next = if is_active_high { active } else { !active };
        // A 22V10 inverts after its register, and the others before. Early PALs had no such reset.
        let power_up = match self.chip.device {
            Device::V22 => Some(Level::from(!is_active_high)),
            device if device.is_pal() && self.figures.is_borrowed => None,
            _ => Some(Level::High),
        };
        let to_pin = match cell.enable {
            Enable::Never => None,
            Enable::Always => Some((sig(pin), self.figures.clock_to_output(), 1)),
            _ => Some((self.model.node(&format!("Q{pin}")), self.figures.clock_to_output(), 2)),
        };
        let to_array = self.fed_back(pin).map(|node| (node, self.figures.clock_to_feedback(), 1));
        for (q, delay, steps) in to_pin.into_iter().chain(to_array) {
            let path = |delay| (0..steps).fold(Path::both(delay), |path, _| path.before_join());
            let mut storage = Storage::new(controls.clock, path(delay), next.clone());
            if let Some(reset) = controls.reset {
                let force = if is_active_high { Storage::clear } else { Storage::preset };
                storage = force(storage, reset, path(self.figures.reset_to_output()));
            }
            self.model.flip_flop(q, power_up.into_iter().fold(storage, Storage::powers_up));
        }
        self.output_stage(cell, to_pin.map_or(LOW, |(q, ..)| q));
        sum
    }

    fn finish(self) -> PartDef {
        let mut part = self.model.finish();
        let section = &mut part.sections[0];
        // A late input spoils only the register whose sum it moved.
        for rule in section.rules.iter_mut().filter(|rule| rule.watches_data()) {
            let data = if rule.from.slope == Slope::Any { &rule.from } else { &rule.to };
            rule.upsets.retain(|&cell| section.cells[cell].inputs().contains(&data.lines[0]));
        }
        let read = Vec::from_iter(section.cells.iter().flat_map(|cell| cell.inputs()));
        let pins = Vec::from_iter(section.pins.iter().map(|pin| pin.node()));
        let unread = pins.iter().copied().filter(|pin| !read.contains(pin)).collect();
        (section.may_float, section.kept) = match self.chip.open_pin {
            OpenPin::PulledUp => (pins, Vec::new()),
            OpenPin::Kept => (unread, pins),
            OpenPin::Bipolar => (unread, Vec::new()),
            OpenPin::Floats => Default::default(),
        };
        part
    }
}
