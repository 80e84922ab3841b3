//! Every maker's speed grades of each device, and the codes under which they are sold.

use std::sync::LazyLock;

use super::Device::{self, V16, V20, V22};
use crate::error::Result;
use crate::text::intern;

/// What a pin does while nothing drives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OpenPin {
    /// It reads high, as any TTL input does.
    Bipolar,
    PulledUp,
    /// A keeper holds its last level.
    Kept,
    Floats,
}

use OpenPin::{Bipolar, Floats, Kept, PulledUp};

/// One maker's GALs of one revision: the device, the prefix, the revision followed by other ways to
/// write it, the speeds from the slowest, and the open pins. `-` stands for no revision.
type Series = (Device, &'static str, &'static str, &'static [u8], OpenPin);

/// Where no sheet was read, the open pins are recalled, and float if there is any doubt.
const GALS: &[Series] = &[
    (V16, "GAL", "D -", &[25, 20, 15, 10, 7, 5, 3], PulledUp),
    (V16, "GAL", "B C", &[25, 20, 15, 10, 7, 5], PulledUp),
    (V16, "GAL", "A", &[25, 20, 15, 10], Floats),
    (V16, "ATF", "B BQ BQL -", &[25, 15, 10, 7], PulledUp),
    (V16, "ATF", "C CZ", &[15, 10, 7, 5], Kept),
    (V16, "PALCE", "- H Q", &[25, 20, 15, 10, 7, 5], Floats),
    (V20, "GAL", "B C -", &[25, 20, 15, 10, 7, 5], PulledUp),
    (V20, "GAL", "A", &[25, 20, 15, 10], Floats),
    (V20, "ATF", "B BQ BQL -", &[25, 15, 10, 7], PulledUp),
    (V20, "PALCE", "- H Q", &[25, 20, 15, 10, 7, 5], Floats),
    (V22, "GAL", "D -", &[25, 20, 15, 10, 7, 5, 4], PulledUp),
    (V22, "GAL", "B C", &[25, 20, 15, 10, 7, 5], PulledUp),
    (V22, "ATF", "C CQ CZ -", &[15, 10, 7, 5], Kept),
    (V22, "ATF", "CQZ", &[20], Kept),
    (V22, "ATF", "B BQ BQL", &[25, 20, 15, 10, 7], PulledUp),
    (V22, "PALCE", "- H Q", &[25, 20, 15, 10, 7, 5], Floats),
];

/// What follows a PAL's number, from the slowest, and the grade of that speed in AMD's sheet.
const PALS: &[[&str; 2]] = &[
    ["", "B-4"],
    ["A-2", "B-4"],
    ["B-4", "B-4"],
    ["-35", "B-4"],
    ["A", "A"],
    ["B-2", "B-2"],
    ["-25", "A"],
    ["B", "B"],
    ["-15", "B"],
    ["D/2", "D/2"],
    ["-10", "D/2"],
    ["-7", "-7"],
    ["-5", "-5"],
    ["-4", "-4"],
];
const PAL_PREFIXES: [&str; 4] = ["", "PAL", "AMPAL", "TIBPAL"];
/// Other PALs that have 2048 fuses, so that only a file's heading tells them from ours.
const OTHER_PALS: [&str; 5] = ["16H8", "16HD8", "16LD8", "16X4", "16A4"];

/// One speed grade from one maker.
#[derive(Debug)]
pub(crate) struct Chip {
    pub name: &'static str,
    pub(super) device: Device,
    /// The grade whose figures it borrows if the tables have none of its own.
    pub(super) sister: String,
    pub(super) open_pin: OpenPin,
}

fn gal_name(&(device, prefix, revisions, ..): &Series, speed: u8) -> String {
    let revision = revisions.split([' ', '-']).next().unwrap_or_default();
    format!("{prefix}{}{revision}-{speed}", device.number())
}

static CHIPS: LazyLock<Vec<Chip>> = LazyLock::new(|| {
    let gals = GALS.iter().flat_map(|series @ &(device, _, _, speeds, open_pin)| {
        let sister = if device == V22 { "GAL22V10D" } else { "GAL16V8D" };
        speeds.iter().map(move |&speed| {
            let name = intern(&gal_name(series, speed));
            Chip { name, device, sister: format!("{sister}-{speed}"), open_pin }
        })
    });
    let pals = Device::ALL.into_iter().filter(|device| device.is_pal()).flat_map(|device| {
        PALS.iter().map(move |grades| {
            let [name, sister] = grades.map(|grade| format!("PAL{}{grade}", device.number()));
            Chip { name: intern(&name), device, sister, open_pin: Bipolar }
        })
    });
    gals.chain(pals).collect()
});

pub(super) fn named(name: &str) -> Option<&'static Chip> {
    CHIPS.iter().find(|chip| chip.name == name)
}

impl Device {
    pub(super) fn chips(self) -> impl Iterator<Item = &'static Chip> {
        CHIPS.iter().filter(move |chip| chip.device == self)
    }

    /// How many fuses its files have. A 22V10's may leave out the signature.
    fn fuse_counts(self) -> &'static [usize] {
        match self {
            V16 => &[2194],
            V20 => &[2706],
            V22 => &[5828, 5892],
            _ => &[2048],
        }
    }

    /// The number of the fuse that Atmel's C revision has after all the others.
    pub(super) fn power_down_fuse(self) -> Option<usize> {
        self.fuse_counts().last().copied().filter(|_| matches!(self, V16 | V22))
    }
}

impl Chip {
    pub(super) fn refuse_other_device(&self, count: usize, remarks: &str) -> Result<()> {
        let Self { name, device, .. } = *self;
        let has_power_down = |device: Device| device.power_down_fuse() == count.checked_sub(1);
        let fits = |device: &Device| device.fuse_counts().contains(&count);
        // Only the C revision has keepers.
        if !(fits(&device) || self.open_pin == Kept && count > 0 && has_power_down(device)) {
            let others = Vec::from_iter(Device::ALL.into_iter().filter(fits).map(Device::number));
            let atmel = [V16, V22].into_iter().find(|&device| has_power_down(device));
            let whose = match atmel {
                Some(atmel) => format!(", as for an ATF{}C with power-down", atmel.number()),
                None if others.is_empty() => String::new(),
                None => format!(", as for a {}", others.join(" or ")),
            };
            let counts = Vec::from_iter(device.fuse_counts().iter().map(usize::to_string));
            bail!("its fuse count is {count}{whose}, but a {name} has {}", counts.join(" or "));
        }
        let remarks = remarks.to_ascii_uppercase();
        let pals = Device::ALL.into_iter().filter(|device| device.is_pal()).map(Device::number);
        match pals.chain(OTHER_PALS).find(|number| remarks.contains(number)) {
            Some(other) if device.is_pal() && !remarks.contains(device.number()) => {
                bail!("it says that it is for a {other}, but the chip is a {name}")
            }
            _ => Ok(()),
        }
    }
}

/// Whether a code has the number of one of these devices in it.
pub(crate) fn is_meant_by(code: &str) -> bool {
    let code = code.to_ascii_uppercase();
    Device::ALL.iter().any(|device| code.contains(device.number()))
}

/// The grade that an order code such as `ATF16V8B-15PU` stands for. With no speed it is the slowest.
pub(crate) fn grade_named(code: &str) -> Option<&'static str> {
    fn split(text: &str, first: fn(&char) -> bool) -> (&str, &str) {
        text.split_at(text.find(|c| !first(&c)).unwrap_or(text.len()))
    }
    let code = code.trim().to_ascii_uppercase();
    let with_number = |device: Device| Some((device, code.split_once(device.number())?));
    let (device, (prefix, rest)) = Device::ALL.into_iter().find_map(with_number)?;
    let (letters, rest) = split(rest, char::is_ascii_alphabetic);
    let (speed, package) = split(rest.trim_start_matches(['-', '_', ' ']), char::is_ascii_digit);
    if is_meant_by(package) {
        return None;
    }
    let name = if device.is_pal() {
        // A package's letters follow the speed's, and AMD's `DC` is a package.
        let is_d = letters == "D" || letters.starts_with("DC") && letters.len() > 2;
        let letter = letters.get(..1).filter(|first| "AB".contains(first));
        let letter = letter.unwrap_or(if is_d { "D/2" } else { "" });
        let dash = if speed.is_empty() { "" } else { "-" };
        let name = format!("PAL{}{letter}{dash}{speed}", device.number());
        PAL_PREFIXES.contains(&prefix).then_some(name)?
    } else {
        // KiCad's symbols have `x` for what may be anything.
        let revision = Some(letters.trim_end_matches('X')).filter(|left| !left.is_empty());
        let prefix = if prefix.is_empty() { "GAL" } else { prefix };
        let series = GALS.iter().find(|series| {
            (series.0, series.1) == (device, prefix)
                && series.2.split(' ').any(|known| known == revision.unwrap_or("-"))
        })?;
        gal_name(series, if speed.is_empty() { series.3[0] } else { speed.parse().ok()? })
    };
    named(&name).map(|chip| chip.name)
}
