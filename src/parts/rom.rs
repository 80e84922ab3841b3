//! Mask ROMs and PROMs, and the model that every ROM shares. Where nothing is attached they read FF.

use super::sources::{Cited, NMOS, TERRA, UNCITED};
use crate::netlist::cell::Cell;
use crate::netlist::{
    Control, Delay, Family, Grade, Literal, Model, NodeId, Path, ReadPort, Role, Shared, Sig,
};

/// In nanoseconds.
#[derive(Clone, Copy)]
#[expect(non_snake_case, reason = "these are the data sheets' symbols")]
pub(super) struct RomFigures {
    pub cited: Cited,
    /// Access from the address or a chip enable, and from an output enable.
    pub tAA: u16,
    pub tOE: u16,
    /// The most that the outputs take to turn off.
    pub tDF: u16,
    /// The output hold time, or 0 where none is promised.
    pub tOH: u16,
    /// The polarity of the select that a mask ROM's mask sets.
    pub active_high: bool,
}

/// For the columns that a table leaves out.
pub(super) const PLAIN: RomFigures =
    RomFigures { cited: UNCITED, tAA: 0, tOE: 0, tDF: 0, tOH: 0, active_high: false };

impl RomFigures {
    /// A control that is active low, as a write pin is too.
    pub fn control(&self, role: Role, pin: Sig) -> Control {
        let (access, from_enable) = (figure!(self.tAA, always), figure!(self.tOE, always));
        let disable = (role != Role::Write).then_some(figure!(self.tDF, max));
        Control {
            pin: Literal { node: pin.node(), inverted: role != Role::Write },
            role,
            access: if role == Role::Output { from_enable } else { access },
            lead: None,
            linger: disable.map(Delay::lingering),
            disable,
        }
    }

    pub fn add(&self, model: &mut Model, controls: &[Control], a: &[NodeId], d: &[NodeId]) {
        model.add(Cell::Rom(Box::new(ReadPort {
            controls: controls.to_vec(),
            address: a.to_vec(),
            data: d.to_vec(),
            access: figure!(self.tAA, always),
            hold: (self.tOH > 0).then_some(figure!(self.tOH, always)),
        })));
    }

    /// The select whose polarity the mask sets.
    fn masked(&self, pin: Sig) -> Control {
        let literal = Literal { node: pin.node(), inverted: !self.active_high };
        Control { pin: literal, ..self.control(Role::Output, pin) }
    }
}

/// An enable that leaves the outputs unknown the moment that it ends.
fn abrupt(figures: &RomFigures, pin: Sig) -> Control {
    Control { linger: None, ..figures.control(Role::Output, pin) }
}

pins! {
    /// A ROM with `N` address pins, which drives `d` while `cs_n` is low.
    RomPins<N> { cs_n: Sig, a: Sig<N>, d: Shared<8> }
}

fn one_enable<const N: usize>(model: &mut Model, figures: &RomFigures, pins: RomPins<N>, (): ()) {
    figures.add(model, &[abrupt(figures, pins.cs_n)], &pins.a.nodes(), &pins.d.nodes());
    model.not_modelled("programming");
}

part! {
    /// Its pins are not those of other makers' 2716.
    Tms2716: "2K × 8 EPROM with three supplies",
    power [12 "GND", 19 "VDD", 21 "VBB", 24 "VCC"],
    sections (RomPins<11> = [18, 8, 7, 6, 5, 4, 3, 2, 1, 23, 22, 20, 9, 10, 11, 13, 14, 15, 16, 17]),
    grades grades! { RomFigures:
        [name         family cited tAA tOE tDF ..PLAIN]
        ["TMS2716-45" NMOS   TERRA 450 120 120]
        ["TMS2716-30" NMOS   TERRA 300 120 120]
    },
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
    grades [Grade("TBP24S10", Family::ttl((0.25, 0.025), (16.0, 3.2)), RomFigures { cited: TERRA, tAA: 55, tOE: 35, tDF: 35, ..PLAIN })],
    model two_enables,
}

fn two_enables(model: &mut Model, figures: &RomFigures, pins: PromPins, (): ()) {
    let from_enable = Path::both(figure!(figures.tOE, always));
    let (pin, path) = model.literal(!(pins.ce1_n | pins.ce2_n), from_enable);
    let enable = Control { pin, access: path.rise, ..abrupt(figures, pins.ce1_n) };
    figures.add(model, &[enable], &pins.a.nodes(), &pins.d.nodes());
    model.not_modelled("programming");
}

const PROM: Family = Family::ttl((0.1, 0.05), (16.0, 2.0));

same_pins! {
    power [8 "GND", 16 "VCC"],
    sections (RomPins<5> = [15, 10, 11, 12, 13, 14, 1, 2, 3, 4, 5, 6, 7, 9]),

    Prom82s123: "32 × 8 fusible-link PROM", small_prom, grades! { RomFigures:
        [name     family cited tAA tOE tDF ..PLAIN]
        ["82S123" PROM   TERRA  50  35  35]
        ["74S288" PROM   TERRA  40  25  20]
    };

    Prom82s23: "32 × 8 fusible-link PROM with open collectors", open_collectors, grades! { RomFigures:
        [name     family cited tAA tOE tDF ..PLAIN]
        ["82S23"  PROM   TERRA  50  35  35]
        ["74S188" PROM   TERRA  35  20  25]
    };
}

fn small_prom(model: &mut Model, figures: &RomFigures, pins: RomPins<5>, (): ()) {
    one_enable(model, figures, pins, ());
    model.not_modelled("a blank part, which reads 00: what no image gives reads FF here");
}

/// An inner line that the array lets go of reads high, as any open TTL input does.
fn open_collectors(model: &mut Model, figures: &RomFigures, pins: RomPins<5>, (): ()) {
    let word = model.nodes::<8>("WORD");
    small_prom(model, figures, RomPins { d: Shared(word.into()), ..pins }, ());
    for (output, bit) in pins.d.bits().into_iter().zip(word) {
        model.open_collector(output, bit, Path::STEP);
    }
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
    grades grades! { RomFigures:
        [name       family tAA tOE tDF active_high ..PLAIN]
        ["2332"     NMOS   450 200 175 false]
        ["2332H"    NMOS   450 200 175 true]
        ["2332-30"  NMOS   300 100 100 false]
        ["2332-30H" NMOS   300 100 100 true]
    },
    model two_selects,
}

fn two_selects(model: &mut Model, figures: &RomFigures, pins: MaskRomPins, (): ()) {
    let controls = [figures.control(Role::Output, pins.cs1_n), figures.masked(pins.cs2)];
    figures.add(model, &controls, &pins.a.nodes(), &pins.d.nodes());
    model.not_modelled(MASK);
}

part! {
    Rom2364: "8K × 8 mask ROM",
    power [12 "GND", 24 "VCC"],
    sections (RomPins<13> = [20, 8, 7, 6, 5, 4, 3, 2, 1, 23, 22, 19, 18, 21, 9, 10, 11, 13, 14, 15, 16, 17]),
    grades grades! { RomFigures:
        [name      family tAA tOE tDF ..PLAIN]
        ["2364"    NMOS   450 200 175]
        ["2364-30" NMOS   300 100 100]
    },
    model |model: &mut Model, figures: &RomFigures, pins: RomPins<13>, ()| {
        figures.add(model, &[figures.control(Role::Output, pins.cs_n)], &pins.a.nodes(), &pins.d.nodes());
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
    grades grades! { RomFigures:
        [name       family tAA tOE tDF active_high ..PLAIN]
        ["23128"    NMOS   300 120 100 true]
        ["23128L"   NMOS   300 120 100 false]
        ["23128-20" NMOS   200  85  85 true]
    },
    model three_selects,
}

fn three_selects(model: &mut Model, figures: &RomFigures, pins: LargeMaskRomPins, (): ()) {
    let controls = [
        figures.control(Role::Select, pins.ce_n),
        figures.control(Role::Output, pins.oe_n),
        figures.masked(pins.cs),
    ];
    figures.add(model, &controls, &pins.a.nodes(), &pins.d.nodes());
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
    grades ["MCM6670", "MCM6673", "MCM6674", "MCM667X"].map(|name| Grade(name, NMOS, RomFigures { tAA: 350, tOE: 150, tDF: 150, ..PLAIN })),
    model |model: &mut Model, figures: &RomFigures, pins: CharacterRomPins, ()| {
        let address: Sig<10> = pins.rs.concat(pins.a);
        figures.add(model, &[figures.control(Role::Output, pins.cs_n)], &address.nodes(), &pins.d.nodes());
        model.not_modelled("the font, for which an image must be attached");
    },
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Board, Corner, LOW, Level, Time};

    pins! { WordPins { cs_n: Sig, a: Sig, d: Shared<16> } }

    part! {
        WordRom: "2 × 16 ROM",
        power [19 "GND", 20 "VCC"],
        sections (WordPins = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18]),
        grades [Grade("WORDS", NMOS, RomFigures { tAA: 100, tOE: 50, tDF: 50, ..PLAIN })],
        model |model: &mut Model, figures: &RomFigures, pins: WordPins, ()| {
            figures.add(model, &[abrupt(figures, pins.cs_n)], &pins.a.nodes(), &pins.d.nodes());
        },
    }

    #[test]
    fn a_word_of_sixteen_bits_takes_its_low_byte_first() {
        let board = Board::new("words", "", |board| {
            let (sheet, chip) = (board.sheet("main", ""), board.place("U1", WordRom));
            board.rom("rom", &chip);
            board.program("rom", vec![0x34, 0x92, 0x78]);
            sheet.wire(chip, WordPins { cs_n: LOW, a: sheet.input("A"), d: sheet.shared("D") });
        });
        let mut words = Vec::new();
        let outcome = board.setup().run(Corner::Typ, |bench| {
            for address in [Level::Low, Level::High] {
                bench.set("A", address);
                bench.wait(Time::ns(200.0));
                let lines = (0..16).rev().map(|line| bench.level(&format!("D{line}")).as_char());
                words.push(u16::from_str_radix(&String::from_iter(lines), 2));
            }
        });
        assert!(outcome.is_ok());
        assert_eq!(words, [Ok(0x9234), Ok(0xFF78)]);
    }
}
