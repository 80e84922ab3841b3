//! One-shots. None is offered in CMOS, where the width's formula depends on the maker.

use std::f64::consts::LN_2;

use super::figures::*;
use crate::netlist::{Expr, Formula, Model, Path, Pulse, Shared, Sig, Source, Standing, Timer};
use crate::parts::sources::RECALLED;
use crate::units::Ohms;

/// The formulas below join what the sheets print to what was read off their graphs.
const FITTED: Source = Source::new("TI SN74LS123 and ON DL121", Standing::Derived);

/// Up to 1 nF, Motorola's form, which counts the chip's own capacitance. Above it, K·R·C with
/// TI's K: 0.45 from its table at 1 nF, and 0.33 from its graph at 10 nF and beyond.
fn ls_width(kilohms: f64, picofarads: f64) -> f64 {
    if picofarads <= 1000.0 {
        return 6.0 + 0.05 * picofarads + 0.45 * kilohms * picofarads + 11.6 * kilohms;
    }
    let decades = (picofarads / 1000.0).log10().min(1.0);
    (0.45 - 0.12 * decades) * kilohms * picofarads
}

/// TI's table gives 4.0 to 5.0 µs round 4.5.
const LS_WIDTH: Formula =
    Formula { width: ls_width, spread: 1.0 / 9.0, kilohms: [5.0, 260.0], source: FITTED };

/// TI's K·R·C·(1 + 0.7/R), which holds above 1 nF. Below that its figure 4 lies higher, by the pulse
/// with no capacitor times a share that is read there for each decade from 1 pF.
fn ttl_width(k: f64, kilohms: f64, picofarads: f64) -> f64 {
    const SHARES: [f64; 4] = [1.0, 1.05, 1.4, 0.0];
    let decades = picofarads.clamp(1.0, 1000.0).log10();
    let below = (decades as usize).min(2);
    let share = SHARES[below] + (SHARES[below + 1] - SHARES[below]) * (decades - below as f64);
    k * (kilohms + 0.7) * picofarads + share * (16.0 + 5.8 * kilohms)
}

/// TI's table gives 3.08 to 3.76 µs round 3.42.
const TTL122_WIDTH: Formula = Formula {
    width: |kilohms, picofarads| ttl_width(0.32, kilohms, picofarads),
    spread: 0.1,
    kilohms: [5.0, 50.0],
    source: Source::new("TI SN74LS123", Standing::Derived),
};

/// TI's table gives 2.76 to 3.37 µs, where its formula gives 3.0.
const TTL123_WIDTH: Formula = Formula {
    width: |kilohms, picofarads| ttl_width(0.28, kilohms, picofarads),
    spread: 0.125,
    ..TTL122_WIDTH
};

/// ln 2·R·C, but no less than the pulse with no capacitor.
const LS221_WIDTH: Formula = Formula {
    width: |kilohms, picofarads| (LN_2 * kilohms * picofarads).max(47.0),
    spread: 0.13,
    kilohms: [1.4, 100.0],
    source: Source::new("ON DL121", Standing::DataSheet),
};

const TTL121_WIDTH: Formula = Formula {
    width: |kilohms, picofarads| (LN_2 * kilohms * picofarads).max(30.0),
    kilohms: [1.4, 40.0],
    source: RECALLED,
    ..LS221_WIDTH
};

#[derive(Clone, Copy)]
struct Timing {
    width: Formula,
    retriggers: bool,
}

const fn retriggerable(width: Formula) -> Timing {
    Timing { width, retriggers: true }
}

const fn single_shot(width: Formula) -> Timing {
    Timing { width, retriggers: false }
}

impl Timing {
    fn add(
        &self,
        model: &mut Model,
        trigger: Expr,
        clr_n: Option<Sig>,
        timer: Timer,
        [q, q_n]: [Sig; 2],
    ) {
        // Each pair of delays is to Q and to /Q. One from the trigger spans those from A and from B.
        let figures = Figures::of(model.part());
        let from_trigger = [figures.path("A,B", "Q").rise, figures.path("A,B", "/Q").fall];
        let from_clear = || [figures.path("/CLR", "Q").fall, figures.path("/CLR", "/Q").rise];
        let trigger = model.stage("TRIGGER", trigger, Path::STEP);
        let fires = clr_n.map_or(trigger.into(), |clr_n| trigger & clr_n);
        // Q holds the trigger true to the end of the pulse, so that no edge comes within it.
        let fires = if self.retriggers { fires } else { fires | q };
        let pulse = Pulse::new(fires, timer).delayed(from_trigger);
        let cleared = |pulse: Pulse, clr_n: Sig| pulse.clear(!clr_n, from_clear());
        model.one_shot(q, q_n, clr_n.into_iter().fold(pulse, cleared));
        // The sheet gives this for a pulse on one input, and nothing shorter for an overlap of two.
        model.high_width(trigger, figures.limit("twH", "A,B", ""));
        if let Some(clr_n) = clr_n {
            model.low_width(clr_n, figures.limit("twL", "/CLR", ""));
        }
        model.not_modelled(match self.retriggers {
            true => "the dead time before a retrigger, a diode in the timing network, and the wiring's capacitance",
            false => {
                "the limit on the duty cycle, the wider spread of pulses under 200 ns, \
                 B's hysteresis, and the wiring's capacitance"
            }
        });
    }
}

pins! {
    /// Fires as "`a1` or `a2` low, and `b` high" becomes true, but not within its pulse. The timing
    /// capacitor lies between `cext` and `rcext`, and the resistor between `rcext` and VCC;
    /// or tie `rint` to VCC for the 2k inside.
    SingleShot { a1: Sig, a2: Sig, b: Sig, rint: Sig, cext: Shared, rcext: Shared }
    -> SingleShotOut { q: Sig, q_n: Sig }
}

logic! {
    Ttl121 "121": "One-shot",
    power [7, 14], io Plain, model ttl121,
    sections (SingleShot = [3, 4, 5, 9, 10, 11, 6, 1]),
    figures [TTL = single_shot(TTL121_WIDTH)],
}

fn ttl121(model: &mut Model, timing: &Timing, pins: SingleShot, out: SingleShotOut) {
    let SingleShot { a1, a2, b, rint, cext, rcext } = pins;
    let timer = Timer::new(*rcext, timing.width).or_internal(rint, Ohms(2e3));
    timing.add(model, !(a1 & a2) & b, None, timer, [out.q, out.q_n]);
    model.passive(Sig::from([rint, *cext]));
}

pins! {
    /// Fires as "`a1` or `a2` low, and `b1`, `b2` and `clr_n` high" becomes true. The timing
    /// capacitor lies between `cext` and `rcext`, and the resistor between `rcext` and VCC;
    /// or tie `rint` to VCC for the 10k inside.
    Monostable { a1: Sig, a2: Sig, b1: Sig, b2: Sig, clr_n: Sig, rint: Sig, cext: Shared, rcext: Shared }
    -> MonostableOut { q: Sig, q_n: Sig }
}

logic! {
    Ls122 "122": "Retriggerable one-shot with clear",
    power [7, 14], io Plain, model ls122,
    sections (Monostable = [1, 2, 3, 4, 5, 9, 11, 13, 8, 6]),
    figures [LS = retriggerable(LS_WIDTH), TTL = retriggerable(TTL122_WIDTH)],
}

fn ls122(model: &mut Model, timing: &Timing, pins: Monostable, out: MonostableOut) {
    let Monostable { a1, a2, b1, b2, clr_n, rint, cext, rcext } = pins;
    let timer = Timer::new(*rcext, timing.width).or_internal(rint, Ohms(10e3));
    timing.add(model, !(a1 & a2) & b1 & b2, Some(clr_n), timer, [out.q, out.q_n]);
    model.passive(Sig::from([rint, *cext]));
}

pins! {
    /// Fires as "`a` low, and `b` and `clr_n` high" becomes true. The timing capacitor lies
    /// between `cext` and `rcext`, and the resistor between `rcext` and VCC.
    DualMonostable { a: Sig, b: Sig, clr_n: Sig, cext: Shared, rcext: Shared }
    -> DualMonostableOut { q: Sig, q_n: Sig }
}

logic! {
    Ls123 "123": "Dual retriggerable one-shot with clear",
    power [8, 16], io Plain, model dual,
    sections (DualMonostable = [1, 2, 3, 14, 15, 13, 4] | [9, 10, 11, 6, 7, 5, 12]),
    figures [LS = retriggerable(LS_WIDTH), TTL = retriggerable(TTL123_WIDTH)],

    /// It cannot be fired again within its pulse.
    also Ls221 "221": "Dual one-shot with clear", io Plain, model dual,
    figures [
        LS = single_shot(LS221_WIDTH),
        TTL = single_shot(TTL121_WIDTH),
    ],
}

fn dual(model: &mut Model, timing: &Timing, pins: DualMonostable, out: DualMonostableOut) {
    let DualMonostable { a, b, clr_n, cext, rcext } = pins;
    timing.add(model, !a & b, Some(clr_n), Timer::new(*rcext, timing.width), [out.q, out.q_n]);
    model.passive(*cext);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plain_parts_give_the_widths_of_their_sheet() {
        // TI's table, two points of its figure 4, its formula, and a board that was measured.
        for (formula, kilohms, picofarads, ns) in [
            (TTL122_WIDTH, 10.0, 1000.0, 3420.0),
            (TTL123_WIDTH, 10.0, 1000.0, 3030.0),
            (TTL123_WIDTH, 5.0, 0.0, 45.0),
            (TTL123_WIDTH, 20.0, 10.0, 200.0),
            (TTL122_WIDTH, 10.0, 100.0, 440.0),
            (TTL123_WIDTH, 10.0, 1e6, 2_996_000.0),
            (TTL123_WIDTH, 22.0, 47.0, 480.0),
        ] {
            let width = (formula.width)(kilohms, picofarads);
            assert!((width / ns - 1.0).abs() < 0.03, "{kilohms}k, {picofarads}p: {width}");
        }
    }
}
