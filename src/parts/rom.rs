//! Mask ROMs and PROMs, and the model that every ROM shares. Where nothing is attached they read FF.

use super::sources::{NMOS, RECALLED, TERRA};
use crate::netlist::cell::Cell;
use crate::netlist::{
    Control, Delay, Family, Grade, Literal, Model, Path, ReadPort, Role, Shared, Sig,
};
use crate::{part, pins};

#[derive(Clone, Copy)]
pub(super) struct RomFigures {
    /// From the address, and from a chip enable.
    pub access: Delay,
    /// From an output enable.
    pub from_enable: Delay,
    pub disable: Delay,
    pub hold: Option<Delay>,
}

impl RomFigures {
    /// With no output hold, and the last two times recalled.
    pub const fn new(access: Delay, from_enable: f64, disable: f64) -> Self {
        let (from_enable, disable) = (RECALLED.always(from_enable), RECALLED.max(disable));
        Self { access, from_enable, disable, hold: None }
    }

    pub const fn recalled(access: f64, from_enable: f64, disable: f64) -> Self {
        Self::new(RECALLED.always(access), from_enable, disable)
    }

    /// A control that is active low, as a write pin is too.
    pub fn control(&self, role: Role, pin: Sig) -> Control {
        Control {
            pin: Literal { node: pin.node(), inverted: role != Role::Write },
            role,
            access: if role == Role::Output { self.from_enable } else { self.access },
            lead: None,
            linger: (role != Role::Write).then_some(self.disable.lingering()),
            disable: (role != Role::Write).then_some(self.disable),
        }
    }

    pub fn add<const A: usize, const D: usize>(
        &self,
        model: &mut Model,
        controls: &[Control],
        a: Sig<A>,
        d: Sig<D>,
    ) {
        model.add(Cell::Rom(Box::new(ReadPort {
            controls: controls.to_vec(),
            address: a.nodes(),
            data: d.nodes(),
            access: self.access,
            hold: self.hold,
        })));
    }
}

/// An enable that leaves the outputs unknown the moment that it ends.
fn abrupt(figures: &RomFigures, pin: Sig) -> Control {
    Control { linger: None, ..figures.control(Role::Output, pin) }
}

/// A control whose polarity the mask sets.
fn masked(mut control: Control, active_high: bool) -> Control {
    control.pin.inverted = !active_high;
    control
}

pins! {
    /// A ROM with `N` address pins, which drives `d` while `cs_n` is low.
    RomPins<N> { cs_n: Sig, a: Sig<N>, d: Shared<8> }
}

fn one_enable<const N: usize>(model: &mut Model, figures: &RomFigures, pins: RomPins<N>, (): ()) {
    figures.add(model, &[abrupt(figures, pins.cs_n)], pins.a, *pins.d);
    model.not_modelled("programming");
}

const fn tms2716(access: f64) -> RomFigures {
    RomFigures::new(TERRA.always(access), 120.0, 120.0)
}

part! {
    /// Its pins are not those of other makers' 2716.
    Tms2716: "2K × 8 EPROM with three supplies",
    power [12 "GND", 19 "VDD", 21 "VBB", 24 "VCC"],
    sections (RomPins<11> = [18, 8, 7, 6, 5, 4, 3, 2, 1, 23, 22, 20, 9, 10, 11, 13, 14, 15, 16, 17]),
    grades [Grade("TMS2716-45", NMOS, tms2716(450.0)), Grade("TMS2716-30", NMOS, tms2716(300.0))],
    model one_enable,
}

pins! {
    /// A PROM four bits wide, which drives `d` while both enables are low. An image has a byte for
    /// each word, of which the low four bits count.
    PromPins { ce1_n: Sig, ce2_n: Sig, a: Sig<8>, d: Shared<4> }
}

part! {
    Tbp24s10: "256 × 4 fusible-link PROM",
    power [8 "GND", 16 "VCC"],
    sections (PromPins = [13, 14, 5, 6, 7, 4, 3, 2, 1, 15, 12, 11, 10, 9]),
    grades [Grade("TBP24S10", Family::ttl((0.25, 0.025), (16.0, 3.2)), RomFigures::new(TERRA.always(55.0), 35.0, 35.0))],
    model two_enables,
}

fn two_enables(model: &mut Model, figures: &RomFigures, pins: PromPins, (): ()) {
    let (pin, path) = model.literal(!(pins.ce1_n | pins.ce2_n), Path::both(figures.from_enable));
    let enable = Control { pin, access: path.rise, ..abrupt(figures, pins.ce1_n) };
    figures.add(model, &[enable], pins.a, *pins.d);
    model.not_modelled("programming");
}

const PROM: Family = Family::ttl((0.1, 0.05), (16.0, 2.0));
const BLANK: &str = "a blank part, which reads 00: what no image gives reads FF here";

part! {
    Prom82s123: "32 × 8 fusible-link PROM",
    power [8 "GND", 16 "VCC"],
    sections (RomPins<5> = [15, 10, 11, 12, 13, 14, 1, 2, 3, 4, 5, 6, 7, 9]),
    grades [
        Grade("82S123", PROM, RomFigures::new(TERRA.always(50.0), 35.0, 35.0)),
        Grade("74S288", PROM, RomFigures::new(TERRA.always(40.0), 25.0, 20.0)),
    ],
    model |model: &mut Model, figures, pins, ()| {
        one_enable::<5>(model, figures, pins, ());
        model.not_modelled(BLANK);
    },
}

part! {
    Prom82s23: "32 × 8 fusible-link PROM with open collectors",
    power [8 "GND", 16 "VCC"],
    sections (RomPins<5> = [15, 10, 11, 12, 13, 14, 1, 2, 3, 4, 5, 6, 7, 9]),
    grades [
        Grade("82S23", PROM, RomFigures::new(TERRA.always(50.0), 35.0, 35.0)),
        Grade("74S188", PROM, RomFigures::new(TERRA.always(35.0), 20.0, 25.0)),
    ],
    model open_collectors,
}

/// An inner line that the array lets go of reads high, as any open TTL input does.
fn open_collectors(model: &mut Model, figures: &RomFigures, pins: RomPins<5>, (): ()) {
    let word: [Sig; 8] = std::array::from_fn(|bit| model.node(&format!("WORD{bit}")));
    one_enable(model, figures, RomPins { d: Shared(word.into()), ..pins }, ());
    for (output, bit) in pins.d.bits().into_iter().zip(word) {
        model.open_collector(output, bit, Path::STEP);
    }
    model.not_modelled(BLANK);
}

const MASK: &str = "other polarities of the selects, which the mask sets";

pins! {
    /// A mask ROM that drives `d` while `cs1_n` is low and `cs2` is at the level of its grade.
    MaskRomPins { cs1_n: Sig, cs2: Sig, a: Sig<12>, d: Shared<8> }
}

part! {
    /// Pin 21 selects it when low or, in the grades that end in H, when high.
    Rom2332: "4K × 8 mask ROM",
    power [12 "GND", 24 "VCC"],
    sections (MaskRomPins = [20, 21, 8, 7, 6, 5, 4, 3, 2, 1, 23, 22, 19, 18, 9, 10, 11, 13, 14, 15, 16, 17]),
    grades [
        Grade("2332", NMOS, (RomFigures::recalled(450.0, 200.0, 175.0), false)),
        Grade("2332H", NMOS, (RomFigures::recalled(450.0, 200.0, 175.0), true)),
        Grade("2332-30", NMOS, (RomFigures::recalled(300.0, 100.0, 100.0), false)),
        Grade("2332-30H", NMOS, (RomFigures::recalled(300.0, 100.0, 100.0), true)),
    ],
    model two_selects,
}

fn two_selects(
    model: &mut Model,
    &(figures, high): &(RomFigures, bool),
    pins: MaskRomPins,
    (): (),
) {
    let [first, second] = [pins.cs1_n, pins.cs2].map(|pin| figures.control(Role::Output, pin));
    figures.add(model, &[first, masked(second, high)], pins.a, *pins.d);
    model.not_modelled(MASK);
}

part! {
    Rom2364: "8K × 8 mask ROM",
    power [12 "GND", 24 "VCC"],
    sections (RomPins<13> = [20, 8, 7, 6, 5, 4, 3, 2, 1, 23, 22, 19, 18, 21, 9, 10, 11, 13, 14, 15, 16, 17]),
    grades [
        Grade("2364", NMOS, RomFigures::recalled(450.0, 200.0, 175.0)),
        Grade("2364-30", NMOS, RomFigures::recalled(300.0, 100.0, 100.0)),
    ],
    model |model: &mut Model, figures: &RomFigures, pins: RomPins<13>, ()| {
        figures.add(model, &[figures.control(Role::Output, pins.cs_n)], pins.a, *pins.d);
        model.not_modelled(MASK);
        model.not_modelled("the makes that latch the address, or power down, on pin 20");
    },
}

pins! {
    /// A mask ROM that drives `d` while `ce_n` and `oe_n` are low and `cs` is at the level of its grade.
    LargeMaskRomPins { ce_n: Sig, oe_n: Sig, cs: Sig, a: Sig<14>, d: Shared<8> }
}

part! {
    /// Pin 27 selects it when high or, in the grade that ends in L, when low.
    Rom23128: "16K × 8 mask ROM",
    power [14 "GND", 28 "VCC"],
    sections (LargeMaskRomPins = [20, 22, 27, 10, 9, 8, 7, 6, 5, 4, 3, 25, 24, 21, 23, 2, 26, 11, 12, 13, 15, 16, 17, 18, 19]),
    grades [
        Grade("23128", NMOS, (RomFigures::recalled(300.0, 120.0, 100.0), true)),
        Grade("23128L", NMOS, (RomFigures::recalled(300.0, 120.0, 100.0), false)),
        Grade("23128-20", NMOS, (RomFigures::recalled(200.0, 85.0, 85.0), true)),
    ],
    model three_selects,
}

fn three_selects(
    model: &mut Model,
    &(figures, high): &(RomFigures, bool),
    pins: LargeMaskRomPins,
    (): (),
) {
    let controls = [
        figures.control(Role::Select, pins.ce_n),
        figures.control(Role::Output, pins.oe_n),
        masked(figures.control(Role::Output, pins.cs), high),
    ];
    figures.add(model, &controls, pins.a, *pins.d);
    model.not_modelled(MASK);
}

pins! {
    /// Gives the five dots of row `rs` of character `a`. An image has eight bytes for each
    /// character, of which the low five bits count.
    CharacterRomPins { cs_n: Sig, rs: Sig<3> = 1, a: Sig<7>, d: Shared<5> }
}

part! {
    Mcm6670: "Character generator of 128 × 8 × 5 dots",
    power [9 "GND", 18 "VCC"],
    sections (CharacterRomPins = [17, 11, 10, 8, 7, 6, 5, 4, 3, 2, 1, 12, 13, 14, 15, 16]),
    grades ["MCM6670", "MCM6673", "MCM6674", "MCM667X"].map(|name| Grade(name, NMOS, RomFigures::recalled(350.0, 150.0, 150.0))),
    model |model: &mut Model, figures: &RomFigures, pins: CharacterRomPins, ()| {
        let address: Sig<10> = pins.rs.concat(pins.a);
        figures.add(model, &[figures.control(Role::Output, pins.cs_n)], address, *pins.d);
        model.not_modelled("the font, for which an image must be attached");
    },
}
