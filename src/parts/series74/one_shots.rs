//! One-shots. None is offered in CMOS, where the width's formula depends on the maker.

use std::f64::consts::LN_2;

use super::figures::*;
use crate::netlist::{
    Delay, Expr, Formula, Limit, Model, Path, Pulse, Shared, Sig, Source, Standing, Timer,
};
use crate::units::Ohms;

const TI_123: Source = Source::new("TI SDLS043", Standing::DataSheet);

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
    Formula { width: ls_width, spread: 1.0 / 9.0, kilohms: [5.0, 260.0], source: RECALLED };

/// ln 2·R·C, but no less than the pulse with no capacitor.
const LS221_WIDTH: Formula = Formula {
    width: |kilohms, picofarads| (LN_2 * kilohms * picofarads).max(47.0),
    spread: 0.13,
    kilohms: [1.4, 100.0],
    source: RECALLED,
};

const TTL121_WIDTH: Formula = Formula {
    width: |kilohms, picofarads| (LN_2 * kilohms * picofarads).max(30.0),
    kilohms: [1.4, 40.0],
    ..LS221_WIDTH
};

/// Each pair of delays is to Q and to /Q. One from the trigger spans those from A and from B.
#[derive(Clone, Copy)]
struct Figures {
    width: Formula,
    from_trigger: [Delay; 2],
    from_clear: [Delay; 2],
    least_trigger: Limit,
    least_clear: Limit,
    retriggers: bool,
}

const fn spanning(source: Source, a: (f64, f64), b: (f64, f64)) -> Delay {
    source.typ_max(a.0, a.1).or(source.typ_max(b.0, b.1))
}

const LS123: Figures = Figures {
    width: LS_WIDTH,
    from_trigger: [
        spanning(TI_123, (23.0, 33.0), (23.0, 44.0)),
        spanning(TI_123, (32.0, 45.0), (34.0, 56.0)),
    ],
    from_clear: [TI_123.typ_max(20.0, 27.0), TI_123.typ_max(28.0, 45.0)],
    least_trigger: TI_123.at_least(40.0),
    least_clear: TI_123.at_least(40.0),
    retriggers: true,
};

/// The 74LS221 is two 74121s with a clear.
const fn single_shot(source: Source, width: Formula) -> Figures {
    Figures {
        width,
        from_trigger: [
            spanning(source, (45.0, 70.0), (35.0, 55.0)),
            spanning(source, (50.0, 80.0), (40.0, 65.0)),
        ],
        from_clear: [RECALLED.typ_max(35.0, 55.0), RECALLED.typ_max(44.0, 65.0)],
        least_trigger: RECALLED.at_least(50.0),
        least_clear: RECALLED.at_least(40.0),
        retriggers: false,
    }
}

impl Figures {
    fn add(
        &self,
        model: &mut Model,
        trigger: Expr,
        clr_n: Option<Sig>,
        timer: Timer,
        [q, q_n]: [Sig; 2],
    ) {
        let trigger = model.stage("TRIGGER", trigger, Path::STEP);
        let fires = clr_n.map_or(trigger.into(), |clr_n| trigger & clr_n);
        // Q holds the trigger true to the end of the pulse, so that no edge comes within it.
        let fires = if self.retriggers { fires } else { fires | q };
        let pulse = Pulse::new(fires, timer).delayed(self.from_trigger);
        let cleared = |pulse: Pulse, clr_n: Sig| pulse.clear(!clr_n, self.from_clear);
        model.one_shot(q, q_n, clr_n.into_iter().fold(pulse, cleared));
        // The sheet gives this for a pulse on one input, and nothing shorter for an overlap of two.
        model.high_width(trigger, self.least_trigger);
        if let Some(clr_n) = clr_n {
            model.low_width(clr_n, self.least_clear);
        }
        model.not_modelled(match self.retriggers {
            true => "the dead time before a retrigger, and the wiring's capacitance",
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
    figures [TTL = single_shot(PS_FAM, TTL121_WIDTH)],
}

fn ttl121(model: &mut Model, figures: &Figures, pins: SingleShot, out: SingleShotOut) {
    let SingleShot { a1, a2, b, rint, cext, rcext } = pins;
    let timer = Timer::new(*rcext, figures.width).or_internal(rint, Ohms(2e3));
    figures.add(model, !(a1 & a2) & b, None, timer, [out.q, out.q_n]);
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
    figures [LS = LS123],
}

fn ls122(model: &mut Model, figures: &Figures, pins: Monostable, out: MonostableOut) {
    let Monostable { a1, a2, b1, b2, clr_n, rint, cext, rcext } = pins;
    let timer = Timer::new(*rcext, figures.width).or_internal(rint, Ohms(10e3));
    figures.add(model, !(a1 & a2) & b1 & b2, Some(clr_n), timer, [out.q, out.q_n]);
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
    figures [LS = LS123],

    /// It cannot be fired again within its pulse.
    also Ls221 "221": "Dual one-shot with clear", io Plain, model dual,
    figures [
        LS = single_shot(RECALLED, LS221_WIDTH),
        TTL = single_shot(RECALLED, TTL121_WIDTH),
    ],
}

fn dual(model: &mut Model, figures: &Figures, pins: DualMonostable, out: DualMonostableOut) {
    let DualMonostable { a, b, clr_n, cext, rcext } = pins;
    figures.add(model, !a & b, Some(clr_n), Timer::new(*rcext, figures.width), [out.q, out.q_n]);
    model.passive(*cext);
}
