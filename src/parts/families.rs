//! The same function of the 74 series in another family, as `--set family=HCT` asks for it.

use indexmap::IndexSet;

use super::Library;
use super::library::Found;
use crate::error::Result;
use crate::netlist::cell::Cell;
use crate::netlist::{Delay, Grades, PartDef, PinKind};

/// The name of the setting.
pub(crate) const FAMILY: &str = "family";
/// What the first family is called, since it has no letters.
const FIRST: &str = "TTL";

/// A name of the 74 series as its family's letters and its number: `74HC04` is HC and 04.
pub(crate) fn split(name: &str) -> Option<(&str, &str)> {
    let rest = name.strip_prefix("74")?;
    let (letters, number) = rest.split_at(rest.find(|c: char| c.is_ascii_digit())?);
    let is_plain = letters.bytes().all(|byte| byte.is_ascii_alphabetic());
    (is_plain && number.bytes().all(|byte| byte.is_ascii_digit())).then_some((letters, number))
}

/// Why a chip stays as it is when its board changes family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Stays {
    NotMade,
    OtherPins,
    OtherFunction,
    OtherWidths,
}

shown_as!(Stays: [
    "the library has none in that family",
    "its pins differ in that family",
    "it works in another way in that family",
    "its pulses have other widths in that family",
]);

impl Library {
    /// The letters of the family that a user names: `hct`, `74HCT`, or `TTL` for none.
    pub fn family(&self, name: &str) -> Result<&'static str> {
        let all = self.parts().flat_map(Grades::names).filter_map(split);
        let known = IndexSet::<_>::from_iter(all.map(|(letters, _)| letters));
        let wanted = name.strip_prefix("74").unwrap_or(name);
        let wanted = if wanted.eq_ignore_ascii_case(FIRST) { "" } else { wanted };
        known.iter().copied().find(|letters| letters.eq_ignore_ascii_case(wanted)).ok_or_else(
            || {
                let names =
                    known.iter().map(|&letters| if letters.is_empty() { FIRST } else { letters });
                error!(
                    "unknown family `{}`; choose from {}",
                    name.escape_debug(),
                    Vec::from_iter(names).join(", ")
                )
            },
        )
    }

    /// What takes a chip's place in a family. There is nothing to say of a chip that is in that
    /// family already, or is not of the 74 series.
    pub fn in_family(
        &self,
        chip: &PartDef,
        letters: &str,
    ) -> Option<std::result::Result<Found<'_>, Stays>> {
        let (_, number) = split(chip.name).filter(|(own, _)| !own.eq_ignore_ascii_case(letters))?;
        let Some(found) = self.search(&format!("74{letters}{number}")) else {
            return Some(Err(Stays::NotMade));
        };
        let other = found.define();
        let role = |kind: PinKind| {
            if kind.drives() || kind == PinKind::Power { kind } else { PinKind::Input }
        };
        let pins = |part: &PartDef| {
            Vec::from_iter(part.pins.iter().map(|pin| (role(pin.kind), pin.kind.reads())))
        };
        Some(if chip.cells().any(|cell| matches!(cell, Cell::OneShot(_))) {
            Err(Stays::OtherWidths)
        } else if pins(chip) != pins(&other) {
            Err(Stays::OtherPins)
        } else if found.grades.names().contains(&chip.name) && chip.summary == other.summary
            || logic(chip) == logic(&other)
        {
            Ok(found)
        } else {
            Err(Stays::OtherFunction)
        })
    }
}

/// A part's cells without their delays, in a form that can be compared.
fn logic(part: &PartDef) -> String {
    let mut cells = Vec::from_iter(part.cells().cloned());
    cells.iter_mut().flat_map(Cell::delays_mut).for_each(|delay| *delay = Delay::STEP);
    format!("{cells:?}")
}
