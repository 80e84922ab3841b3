//! The analogue switch, as far as it passes logic levels one way.

use super::{CMOS, both};
use crate::netlist::{Grade, Model, Shared, Sig, TriState};
use crate::parts::sources::{HC, HCT, RECALLED};

pins! {
    /// Joins `a` and `b` while `control` is high. Exactly one of the two may have a driver.
    Bilateral { a: Shared, b: Shared, control: Sig }
}

/// Typical delays in nanoseconds.
struct Figures {
    through: u8,
    control: u8,
}

part! {
    Cd4066: "Quad two-way switch",
    power [7 "GND", 14 "VCC"],
    sections (Bilateral = [1, 2, 13], Bilateral = [4, 3, 5], Bilateral = [8, 9, 6], Bilateral = [11, 10, 12]),
    grades grades! { Figures:
        [name        family through control]
        ["4066"      CMOS        20      35]
        ["4016"      CMOS        50      35]
        ["74HC4066"  HC           8      19]
        ["74HCT4066" HCT          8      22]
    },
    model switch,
}

fn switch(model: &mut Model, figures: &Figures, pins: Bilateral, (): ()) {
    let [path, enable] = [figures.through, figures.control].map(|typ| both(RECALLED, typ.into()));
    let control = TriState { enable, disable: enable.fall };
    model.two_way_switch([pins.a, pins.b], path, (pins.control, control));
    model.not_modelled(
        "a switch with drivers on both sides or on neither, or with a capacitor, each of which is a finding",
    );
    model.not_modelled(
        "its resistance, and the load and levels that it passes on: it acts as a buffer, and makes an undriven line unknown",
    );
}
