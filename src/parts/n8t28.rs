//! The 8T28 bus driver.

use super::sources::RECALLED;
use crate::netlist::{Family, Grade, Model, Path, Shared, Sig, Source, Standing, TriState};

pins! {
    /// Drives the bus `b` from `d` while `de` is high, and `r` from the bus while `re_n` is low.
    DriverReceiver { de: Sig, re_n: Sig, d: Sig<4>, b: Shared<4>, r: Shared<4> }
}

const AM8T28: Source = Source::new("AMD Am8T28", Standing::DataSheet);

part! {
    N8t28: "Quad bus driver and receiver",
    power [8 "GND", 16 "VCC"],
    sections (DriverReceiver = [15, 1, 4, 7, 9, 12, 3, 6, 10, 13, 2, 5, 11, 14]),
    grades [Grade("8T28", Family::ttl((0.2, 0.025), (20.0, 2.0)), ())],
    model driver_receiver,
}

fn driver_receiver(model: &mut Model, (): &(), pins: DriverReceiver, (): ()) {
    let path = Path::both(AM8T28.max(17.0));
    let driver = TriState { enable: Path::both(RECALLED.max(28.0)), disable: RECALLED.max(23.0) };
    let receiver = TriState { enable: Path::both(RECALLED.max(23.0)), disable: RECALLED.max(18.0) };
    for line in 0..4 {
        model.buffer(pins.b.bit(line), (pins.d.bit(line), path), (pins.de, driver));
        model.buffer(pins.r.bit(line), (*pins.b.bit(line), path), (!pins.re_n, receiver));
    }
    model.not_modelled("the bus drivers' 48 mA; every output is held to the receivers' current");
}
