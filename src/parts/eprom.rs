//! EPROMs, EEPROMs and flash memories, as they are read. The first grade of each is its slowest.

use super::rom::{PLAIN, RomFigures};
use super::sources::{Cited, NMOS, TERRA, UNCITED};
use crate::netlist::{Family, Grade, Model, Role, Shared, Sig, Source, Standing};

const M2716: Cited = Cited::All(Source::new("ST M2716", Standing::DataSheet));
const AM27C256: Cited = Cited::All(Source::new("AMD Am27C256", Standing::DataSheet));
const AT27C256: Cited = Cited::All(Source::new("Atmel AT27C256R", Standing::DataSheet));

const EPROM: Family = NMOS.driving((2.1, 0.4));

/// The times that EPROMs of one speed have in common, whatever their maker and size.
const SPEEDS: [RomFigures; 10] = table! { RomFigures:
    [tAA tOE tDF ..PLAIN]
    [450 150 130]
    [300 120 105]
    [250 100  85]
    [200  75  60]
    [150  65  50]
    [120  60  40]
    [100  50  30]
    [ 90  45  30]
    [ 70  35  30]
    [ 45  25  25]
};

fn common(name: &'static str, cited: Cited, access: u16) -> Grade<RomFigures> {
    let row = SPEEDS.iter().find(|row| row.tAA == access).expect("a listed speed");
    Grade(name, EPROM, RomFigures { cited, ..*row })
}

fn recalled(name: &'static str, access: u16) -> Grade<RomFigures> {
    common(name, UNCITED, access)
}

pins! {
    /// An EPROM with `N` address pins, which drives `d` while both enables are low.
    EpromPins<N> { ce_n: Sig, oe_n: Sig, a: Sig<N>, d: Shared<8> }
}

const PROGRAMMING: &str = "programming, and any level on VPP but that for reading";

fn eprom<const N: usize>(model: &mut Model, figures: &RomFigures, pins: EpromPins<N>, (): ()) {
    let controls =
        [figures.control(Role::Select, pins.ce_n), figures.control(Role::Output, pins.oe_n)];
    figures.add(model, &controls, &pins.a.nodes(), &pins.d.nodes());
    model.not_modelled(PROGRAMMING);
}

pins! {
    /// An EPROM with a pin for programming, which is high for a read.
    PgmEpromPins<N> { ce_n: Sig, oe_n: Sig, pgm_n: Sig, a: Sig<N>, d: Shared<8> }
}

fn pgm_eprom<const N: usize>(
    model: &mut Model,
    figures: &RomFigures,
    pins: PgmEpromPins<N>,
    (): (),
) {
    let PgmEpromPins { ce_n, oe_n, pgm_n, a, d } = pins;
    read_side(model, figures, EepromPins { ce_n, oe_n, we_n: pgm_n, a, d });
    model.not_modelled(PROGRAMMING);
}

pins! {
    /// An EEPROM or flash memory. It is only read: `we_n` low while `ce_n` is low is a finding.
    EepromPins<N> { ce_n: Sig, oe_n: Sig, we_n: Sig, a: Sig<N>, d: Shared<8> }
}

fn read_side<const N: usize>(model: &mut Model, figures: &RomFigures, pins: EepromPins<N>) {
    let roles = [(Role::Select, pins.ce_n), (Role::Output, pins.oe_n), (Role::Write, pins.we_n)];
    let controls = roles.map(|(role, pin)| figures.control(role, pin));
    figures.add(model, &controls, &pins.a.nodes(), &pins.d.nodes());
}

fn eeprom<const N: usize>(model: &mut Model, figures: &RomFigures, pins: EepromPins<N>, (): ()) {
    read_side(model, figures, pins);
    model.not_modelled(
        "writing, erasing, commands, write protection and busy signals: a write strobe is a finding",
    );
}

part! {
    Eprom2716: "2K × 8 EPROM",
    power [12 "GND", 21 "VPP", 24 "VCC"],
    sections (EpromPins<11> = [18, 20, 8, 7, 6, 5, 4, 3, 2, 1, 23, 22, 19, 9, 10, 11, 13, 14, 15, 16, 17]),
    grades grades! { RomFigures:
        [name       family cited   tAA tOE tDF ..PLAIN]
        ["2716"     EPROM  M2716   450 120 100]
        ["2716-1"   EPROM  M2716   350 120 100]
        ["27C16"    EPROM  UNCITED 450 120 100]
        ["27C16-30" EPROM  UNCITED 300 120 100]
    },
    model eprom,
}

part! {
    Eprom2732: "4K × 8 EPROM",
    power [12 "GND", 24 "VCC"],
    sections (EpromPins<12> = [18, 20, 8, 7, 6, 5, 4, 3, 2, 1, 23, 22, 19, 21, 9, 10, 11, 13, 14, 15, 16, 17]),
    grades grades! { RomFigures:
        [name       family tAA tOE tDF ..PLAIN]
        ["2732"     EPROM  450 150 130]
        ["2732-30"  EPROM  300 150 130]
        ["2732-25"  EPROM  250 100  90]
        ["2732-20"  EPROM  200  70  60]
        ["27C32"    EPROM  450 150 130]
        ["27C32-20" EPROM  200  75  60]
    },
    model eprom,
}

part! {
    Eprom2764: "8K × 8 EPROM",
    power [1 "VPP", 14 "GND", 28 "VCC"],
    sections (PgmEpromPins<13> = [20, 22, 27, 10, 9, 8, 7, 6, 5, 4, 3, 25, 24, 21, 23, 2, 11, 12, 13, 15, 16, 17, 18, 19]),
    grades [
        common("2764-4", TERRA, 450), common("2764-3", TERRA, 300), common("2764", TERRA, 250), common("2764-2", TERRA, 200),
        recalled("27C64", 250), recalled("27C64-20", 200), recalled("27C64-15", 150),
        recalled("27C64-12", 120), recalled("27C64-10", 100),
    ],
    model pgm_eprom,
}

part! {
    Eprom27128: "16K × 8 EPROM",
    power [1 "VPP", 14 "GND", 28 "VCC"],
    sections (PgmEpromPins<14> = [20, 22, 27, 10, 9, 8, 7, 6, 5, 4, 3, 25, 24, 21, 23, 2, 26, 11, 12, 13, 15, 16, 17, 18, 19]),
    grades [
        recalled("27128-4", 450), recalled("27128-3", 300), recalled("27128", 250), recalled("27128-2", 200),
        recalled("27C128", 250), recalled("27C128-20", 200), recalled("27C128-15", 150),
        recalled("27C128-12", 120),
    ],
    model pgm_eprom,
}

part! {
    Eprom27256: "32K × 8 EPROM",
    power [1 "VPP", 14 "GND", 28 "VCC"],
    sections (EpromPins<15> = [20, 22, 10, 9, 8, 7, 6, 5, 4, 3, 25, 24, 21, 23, 2, 26, 27, 11, 12, 13, 15, 16, 17, 18, 19]),
    grades grades! { RomFigures:
        [name        family cited    tAA tOE tDF tOH ..PLAIN]
        ["27256-3"   EPROM  UNCITED  300 120 105   0]
        ["27256"     EPROM  UNCITED  250 100  85   0]
        ["27256-2"   EPROM  UNCITED  200  75  60   0]
        ["27C256"    EPROM  UNCITED  250 100  85   0]
        ["27C256-20" EPROM  AM27C256 200  50  30   0]
        ["27C256-15" EPROM  AM27C256 150  50  30   0]
        ["27C256-12" EPROM  AM27C256 120  50  30   0]
        ["27C256-10" EPROM  UNCITED  100  50  30   0]
        ["27C256-90" EPROM  AM27C256  90  40  25   0]
        ["27C256-70" EPROM  AM27C256  70  40  25   0]
        ["27C256-55" EPROM  AM27C256  55  35  25   0]
        ["27C256-45" EPROM  AT27C256  45  20  20   7]
    },
    model eprom,
}

part! {
    Eprom27512: "64K × 8 EPROM",
    power [14 "GND", 28 "VCC"],
    sections (EpromPins<16> = [20, 22, 10, 9, 8, 7, 6, 5, 4, 3, 25, 24, 21, 23, 2, 26, 27, 1, 11, 12, 13, 15, 16, 17, 18, 19]),
    grades [
        recalled("27512-3", 300), recalled("27512", 250), recalled("27512-2", 200),
        recalled("27C512", 250), recalled("27C512-20", 200), recalled("27C512-15", 150),
        recalled("27C512-12", 120), recalled("27C512-10", 100), recalled("27C512-90", 90),
        recalled("27C512-70", 70), recalled("27C512-45", 45),
    ],
    model eprom,
}

part! {
    /// /PGM may be at either level for a read.
    Eprom27c010: "128K × 8 EPROM",
    power [1 "VPP", 16 "GND", 32 "VCC"],
    sections (PgmEpromPins<17> = [22, 24, 31, 12, 11, 10, 9, 8, 7, 6, 5, 27, 26, 23, 25, 4, 28, 29, 3, 2, 13, 14, 15, 17, 18, 19, 20, 21]),
    grades [
        recalled("27C010", 200), recalled("27C010-15", 150), recalled("27C010-12", 120),
        recalled("27C010-10", 100), recalled("27C010-90", 90), recalled("27C010-70", 70),
        recalled("27C010-45", 45),
    ],
    model |model, figures, PgmEpromPins::<17> { ce_n, oe_n, a, d, .. }, ()| eprom(model, figures, EpromPins { ce_n, oe_n, a, d }, ()),
}

const EEPROM: [RomFigures; 3] = table! { RomFigures:
    [tAA tOE tDF ..PLAIN]
    [250 100  60]
    [200  80  55]
    [150  70  50]
};

fn named(names: [&'static str; 3], speeds: [RomFigures; 3]) -> [Grade<RomFigures>; 3] {
    std::array::from_fn(|speed| Grade(names[speed], EPROM, speeds[speed]))
}

part! {
    Eeprom28c16: "2K × 8 EEPROM",
    power [12 "GND", 24 "VCC"],
    sections (EepromPins<11> = [18, 20, 21, 8, 7, 6, 5, 4, 3, 2, 1, 23, 22, 19, 9, 10, 11, 13, 14, 15, 16, 17]),
    grades named(["28C16-25", "28C16-20", "28C16-15"], EEPROM),
    model eeprom,
}

part! {
    Eeprom28c64: "8K × 8 EEPROM",
    power [14 "GND", 28 "VCC"],
    sections (EepromPins<13> = [20, 22, 27, 10, 9, 8, 7, 6, 5, 4, 3, 25, 24, 21, 23, 2, 11, 12, 13, 15, 16, 17, 18, 19]),
    grades named(["28C64-25", "28C64-20", "28C64-15"], EEPROM),
    model eeprom,
}

part! {
    Eeprom28c256: "32K × 8 EEPROM",
    power [14 "GND", 28 "VCC"],
    sections (EepromPins<15> = [20, 22, 27, 10, 9, 8, 7, 6, 5, 4, 3, 25, 24, 21, 23, 2, 26, 1, 11, 12, 13, 15, 16, 17, 18, 19]),
    grades named(["28C256-25", "28C256-20", "28C256-15"], EEPROM),
    model eeprom,
}

const FLASH: [RomFigures; 3] = table! { RomFigures:
    [tAA tOE tDF ..PLAIN]
    [ 70  35  25]
    [ 55  35  20]
    [ 45  30  15]
};

part! {
    Flash39sf010: "128K × 8 flash memory",
    power [16 "GND", 32 "VCC"],
    sections (EepromPins<17> = [22, 24, 31, 12, 11, 10, 9, 8, 7, 6, 5, 27, 26, 23, 25, 4, 28, 29, 3, 2, 13, 14, 15, 17, 18, 19, 20, 21]),
    grades named(["39SF010-70", "39SF010-55", "39SF010-45"], FLASH),
    model eeprom,
}

part! {
    Flash39sf020: "256K × 8 flash memory",
    power [16 "GND", 32 "VCC"],
    sections (EepromPins<18> = [22, 24, 31, 12, 11, 10, 9, 8, 7, 6, 5, 27, 26, 23, 25, 4, 28, 29, 3, 2, 30, 13, 14, 15, 17, 18, 19, 20, 21]),
    grades named(["39SF020-70", "39SF020-55", "39SF020-45"], FLASH),
    model eeprom,
}

part! {
    Flash39sf040: "512K × 8 flash memory",
    power [16 "GND", 32 "VCC"],
    sections (EepromPins<19> = [22, 24, 31, 12, 11, 10, 9, 8, 7, 6, 5, 27, 26, 23, 25, 4, 28, 29, 3, 2, 30, 1, 13, 14, 15, 17, 18, 19, 20, 21]),
    grades named(["39SF040-70", "39SF040-55", "39SF040-45"], FLASH),
    model eeprom,
}
