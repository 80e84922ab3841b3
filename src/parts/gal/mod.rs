//! GALs and PALs. The library has them blank, and a fuse map makes ordinary cells of one.

mod chips;
mod equations;
mod figures;
mod model;

use std::sync::Arc;

pub(crate) use chips::{Chip, grade_named, is_meant_by};
pub(crate) use equations::{Enable, Equations, Product};

use crate::Section;
use crate::error::Result;
use crate::netlist::{
    Family, Fuses, Grade, Grades, Model, Outline, Part, PartDef, PinNumber, Placement, Sig,
};

/// What decides the meaning of a fuse map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Device {
    V16,
    V20,
    V22,
    L8,
    R4,
    R6,
    R8,
}

impl Device {
    const ALL: [Self; 7] =
        [Self::V16, Self::V20, Self::V22, Self::L8, Self::R4, Self::R6, Self::R8];

    fn number(self) -> &'static str {
        ["16V8", "20V8", "22V10", "16L8", "16R4", "16R6", "16R8"][self as usize]
    }

    fn is_pal(self) -> bool {
        !matches!(self, Self::V16 | Self::V20 | Self::V22)
    }

    fn pin_count(self) -> u8 {
        if matches!(self, Self::V20 | Self::V22) { 24 } else { 20 }
    }

    /// The pins that have a macrocell.
    fn outputs(self) -> std::ops::RangeInclusive<u8> {
        match self {
            Self::V20 => 15..=22,
            Self::V22 => 14..=23,
            _ => 12..=19,
        }
    }

    /// The pin that can enable the registered outputs. A 22V10 uses none.
    fn enable_pin(self) -> PinNumber {
        PinNumber(self.pin_count() / 2 + 1)
    }

    /// The inputs, and then the pins that have a macrocell.
    fn signal_pins(self) -> impl Iterator<Item = PinNumber> {
        let is_input =
            move |pin: &u8| *pin != self.pin_count() / 2 && !self.outputs().contains(pin);
        (1..self.pin_count()).filter(is_input).chain(self.outputs()).map(PinNumber)
    }

    fn outline(self) -> Outline {
        let summary = [
            "GAL with 8 macrocells, in 20 pins",
            "GAL with 8 macrocells, in 24 pins",
            "GAL with 10 macrocells",
            "PAL with no registers",
            "PAL with 4 registers",
            "PAL with 6 registers",
            "PAL with 8 registers",
        ];
        let power = [(self.pin_count() / 2, "GND"), (self.pin_count(), "VCC")];
        let pins = Vec::from_iter(self.signal_pins().map(|pin| pin.0));
        Outline::new(summary[self as usize], &power, &[&pins])
    }

    fn grades(self) -> Grades {
        let rows = self.chips().map(|chip| Grade(chip.name, UNREAD, chip)).collect();
        Grades::new(self.outline(), rows, |model, chip| model::blank(model, chip))
    }
}

/// Stands in until a grade is built, so that a board with no GAL reads none of their sheets.
const UNREAD: Family = Family::mos(0.0, (0.0, 0.0));

const CLOCK_PIN: PinNumber = PinNumber(1);

impl Chip {
    /// The chip that a part is, blank or programmed, if it is a GAL or a PAL.
    pub fn of(part: &PartDef) -> Option<&'static Self> {
        chips::named(part.name).filter(|_| part.fuses != Fuses::None)
    }

    /// The part that it is with these fuses. `remarks` is the prose of the file that they are from.
    pub fn programmed(&self, fuses: &[bool], remarks: &str) -> Result<Arc<PartDef>> {
        self.refuse_other_device(fuses.len(), remarks)?;
        let equations = Equations::new(self.device, fuses)?;
        let model = Model::new(self.name, UNREAD, &self.device.outline());
        Ok(Arc::new(model::programmed(model, self, &equations, fuses)))
    }
}

impl Equations {
    /// Those of a part, if it is a programmed GAL or PAL.
    pub fn of(part: &PartDef) -> Option<Self> {
        let Fuses::Set(fuses) = &part.fuses else { return None };
        Self::new(Chip::of(part)?.device, fuses).ok()
    }
}

pins! {
    /// A GAL or PAL in 20 pins. The fuses decide which of `io` drive, so give each output a
    /// [shared](crate::Sheet::shared) net.
    Pins16v8 {
        /// They are pins 1 to 9, and 11.
        i: Sig<10>,
        /// They are pins 12 to 19.
        io: Sig<8>,
    }
}

pins! {
    /// A 20V8, wired as [`Pins16v8`] is.
    Pins20v8 {
        /// They are pins 1 to 11, 13, 14 and 23.
        i: Sig<14>,
        /// They are pins 15 to 22.
        io: Sig<8>,
    }
}

pins! {
    /// A 22V10, wired as [`Pins16v8`] is.
    Pins22v10 {
        /// They are pins 1 to 11, and 13.
        i: Sig<12>,
        /// They are pins 14 to 23.
        io: Sig<10>,
    }
}

macro_rules! parts {
    ($($name:ident $number:literal $device:ident $pins:ident,)+) => {$(
        #[doc = concat!("A ", $number, ", of the slowest grade. It has no model until")]
        /// [`Drawing::program`](crate::Drawing::program) or `--attach` gives it a JEDEC file.
        #[derive(Clone, Copy, Debug)]
        pub struct $name;

        impl Part for $name {
            type Sections = Section<$pins>;

            fn grades() -> Grades {
                Device::$device.grades()
            }

            fn sections(placement: &mut Placement) -> Self::Sections {
                placement.section()
            }
        }
    )+};
}

parts! {
    Gal16v8 "16V8" V16 Pins16v8,
    Gal20v8 "20V8" V20 Pins20v8,
    Gal22v10 "22V10" V22 Pins22v10,
    Pal16l8 "PAL16L8" L8 Pins16v8,
    Pal16r4 "PAL16R4" R4 Pins16v8,
    Pal16r6 "PAL16R6" R6 Pins16v8,
    Pal16r8 "PAL16R8" R8 Pins16v8,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_grade_has_the_figures_for_every_kind_of_macrocell() {
        for chip in Device::ALL.into_iter().flat_map(Device::chips) {
            let (count, columns, intact) = match chip.device {
                // SYN and half of AC1, or half of S1, make some outputs registered.
                Device::V16 => (2194, 32, [2192, 2120, 2121]),
                Device::V20 => (2706, 40, [2704, 2632, 2633]),
                Device::V22 => (5892, 44, [5809, 5811, 5813]),
                _ => (2048, 32, [0; 3]),
            };
            // Every row is the first feedback.
            let is_intact =
                |fuse| intact.contains(&fuse) || fuse < 64 * columns && fuse % columns == 2;
            let fuses = Vec::from_iter((0..count).map(|fuse| !is_intact(fuse)));
            let part = chip.programmed(&fuses, "").unwrap();
            assert_eq!(
                part.sections[0].rules.is_empty(),
                chip.device == Device::L8,
                "{}",
                chip.name
            );
            assert_eq!(grade_named(chip.name), Some(chip.name));
        }
    }
}
