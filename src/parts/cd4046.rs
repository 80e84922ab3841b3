//! The 4046 phase-locked loop, with its second comparator. Its formulas are recalled.

use super::series4000::CMOS;
use crate::netlist::{Grade, LOW, Level, Load, Model, Shared, Sig, SocketModel};
use crate::units::Time;

pins! {
    /// Steers `vco_out` until the rises of `comp_in` keep step with those of `sig_in`.
    ///
    /// The oscillator has a capacitor between `c1a` and `c1b`, a resistor from `r1` to ground, and
    /// may have one from `r2`. The filter is a resistor from `pc2` to `vco_in`, and from there a
    /// resistor and a capacitor in series to ground.
    PhaseLockedLoop {
        sig_in: Sig, comp_in: Sig, inhibit: Sig,
        c1a: Shared, c1b: Shared, r1: Shared, r2: Shared, pc2: Shared, vco_in: Shared,
    } -> PhaseLockedLoopOut { vco_out: Sig }
}

part! {
    Cd4046: "Phase-locked loop",
    power [8 "GND", 16 "VCC"],
    sections (PhaseLockedLoop = [14, 3, 5, 6, 7, 11, 12, 13, 9, 4]),
    grades [Grade("4046", CMOS, ())],
    model pll,
}

fn pll(model: &mut Model, (): &(), pins: PhaseLockedLoop, out: PhaseLockedLoopOut) {
    let components = [pins.c1a, pins.r1, pins.r2, pins.pc2, pins.vco_in, pins.c1b];
    model.socket(&[pins.sig_in, pins.comp_in], (&[out.vco_out], &[]), &components, Loop::of);
    model.only_when_tied(pins.inhibit, LOW);
    model.not_modelled(
        "the first comparator, the source follower, and the bend in the oscillator's curve",
    );
}

/// The chip's own capacitance, beside the oscillator's.
const STRAY_FARADS: f64 = 32e-12;
const FASTEST: f64 = 1e6;
/// While the comparator drives the filter, the frequency is worked out again this often, in seconds.
const STEP: f64 = 50e-6;

/// Voltages are shares of the supply.
#[derive(Default)]
struct Loop {
    /// The frequency with no voltage, and what the whole supply adds to it, in hertz.
    lowest: f64,
    range: f64,
    /// The filter's time constant, and the share of the comparator's drive that passes at once.
    tau: f64,
    lead: f64,
    charge: f64,
    /// 1 while the signal's rise has come and the other has not, and −1 the other way round.
    ahead: i8,
    /// How far the oscillator is through its half cycle.
    phase: f64,
    since: Time,
    were_high: [bool; 2],
}

impl Loop {
    fn of(components: &[Load]) -> Result<Box<dyn SocketModel>, &'static str> {
        let [c1, r1, r2, pc2, vco_in, _] = components else { return Err("has too few pins") };
        let (Some(r1), true) = (r1.ohms(), c1.farads.0 > 0.0) else {
            return Err("needs a capacitor on C1A and a resistor on R1");
        };
        let shunt = vco_in.branches.iter().find(|(_, farads)| farads.0 > 0.0);
        let (Some(series), Some((damping, farads))) = (pc2.ohms(), shunt) else {
            return Err("needs a resistor from PC2 to VCO_IN, and a resistor and capacitor beyond");
        };
        let hertz = |ohms: f64| (ohms * (c1.farads.0 + STRAY_FARADS)).recip();
        if hertz(r1.0) + r2.ohms().map_or(0.0, |r2| hertz(r2.0)) > FASTEST {
            return Err("has components that ask for more than its 1 MHz");
        }
        Ok(Box::new(Self {
            lowest: r2.ohms().map_or(0.0, |r2| hertz(r2.0)),
            range: hertz(r1.0),
            tau: (series.0 + damping.0) * farads.0,
            lead: damping.0 / (series.0 + damping.0),
            ..Self::default()
        }))
    }

    /// What the comparator pulls the filter towards.
    fn target(&self) -> f64 {
        [0.0, self.charge, 1.0][(self.ahead + 1) as usize]
    }

    fn half_cycles_a_second(&self) -> f64 {
        2.0 * (self.lowest + self.range * (self.charge + (self.target() - self.charge) * self.lead))
    }
}

impl SocketModel for Loop {
    fn react(&mut self, now: Time, inputs: &[Level], outputs: &mut [Level]) -> Option<Time> {
        let elapsed = (now - std::mem::replace(&mut self.since, now)).as_ns() / 1e9;
        self.phase += elapsed * self.half_cycles_a_second();
        self.charge = self.target() + (self.charge - self.target()) * (-elapsed / self.tau).exp();
        if self.phase >= 1.0 {
            (self.phase, outputs[0]) = (self.phase.fract(), !outputs[0]);
        }
        let high = [0, 1].map(|input| inputs[input] == Level::High);
        let rose =
            |input: usize| i8::from(high[input] && !self.were_high[input] && now > Time::ZERO);
        (self.ahead, self.were_high) = ((self.ahead + rose(0) - rose(1)).clamp(-1, 1), high);

        let to_edge = (1.0 - self.phase) / self.half_cycles_a_second();
        let wait = if self.ahead == 0 { to_edge } else { to_edge.min(STEP) };
        (wait < 1e3).then(|| now + Time::ms(wait * 1e3) + Time::STEP)
    }
}
