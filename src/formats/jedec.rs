//! JEDEC fuse maps (JESD3), as PAL and GAL compilers write them.

use std::path::Path;

use super::{at_most, file};
use crate::error::{Error, Result};

/// Room for many thousands of test vectors.
const MOST_BYTES: usize = 1 << 20;
/// Far beyond any PAL, so that a CPLD's file is refused for its device and not for its size.
const MOST_FUSES: usize = 1_000_000;

const STX: u8 = 2;
const ETX: u8 = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Jedec {
    /// A fuse that is `true` is blown, and connects nothing.
    pub fuses: Vec<bool>,
    /// The heading and the notes, in which compilers name the device.
    pub remarks: String,
    /// Why the transmission checksum is wrong, if it is.
    pub warning: Option<String>,
}

/// What the fields have said so far. Test vectors and a programmer's options are passed over.
#[derive(Default)]
struct Fields {
    count: Option<usize>,
    default: Option<bool>,
    listed: Vec<Option<bool>>,
    checksum: Option<u16>,
    remarks: String,
}

impl Jedec {
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&file::read(path, MOST_BYTES)?).map_err(|why| Error::file("read", path, why))
    }

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let text = file::decode(bytes);
        // A file that was pasted from a page has lost its STX and ETX.
        let framed = text.split_once(char::from(STX));
        let (before, text) = framed.unwrap_or(("", &text));
        let ended = text.split_once(char::from(ETX));
        let Some((body, last)) = ended.map_or(text, |ended| ended.0).rsplit_once('*') else {
            bail!("it is not a JEDEC file, whose fields each end with `*`");
        };
        let (mut fields, mut line) = (Fields::default(), 1 + before.matches('\n').count());
        for (place, field) in body.split('*').enumerate() {
            let trimmed = field.trim_start_matches(is_blank);
            line += field[..field.len() - trimmed.len()].matches('\n').count();
            // Some compilers leave out the heading.
            if place == 0 && !["QF", "QP"].iter().any(|name| trimmed.starts_with(name)) {
                fields.remarks += trimmed;
            } else {
                fields.take(trimmed).map_err(|why| why.within(format!("line {line}")))?;
            }
            line += trimmed.matches('\n').count();
        }
        let last = last.trim_matches(is_blank);
        let is_open =
            framed.is_some() && ended.is_none() || !last.is_empty() && hex(last).is_none();
        if is_open && fields.checksum.is_none() && !fields.listed.is_empty() {
            bail!("it is cut off at line {line}, before its fuse checksum or its end");
        }
        let stated = ended.and_then(|(_, after)| hex(after.get(..4)?));
        let warning = stated.and_then(|stated| transmission_fault(bytes, stated));
        Ok(Self { fuses: fields.fuses()?, remarks: fields.remarks, warning })
    }
}

/// Whether a file's name says that it is one.
pub(crate) fn is_named(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("jed"))
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || character.is_control()
}

fn hex(digits: &str) -> Option<u16> {
    u16::from_str_radix(digits, 16).ok().filter(|_| digits.len() <= 4)
}

/// The sum of the bytes from STX to ETX. It changes with the line ends, so it proves little.
fn transmission_fault(bytes: &[u8], stated: u16) -> Option<String> {
    let sent = &bytes[bytes.iter().position(|&byte| byte == STX)?..];
    let sent = &sent[..=sent.iter().position(|&byte| byte == ETX)?];
    let sum = sent.iter().fold(0u16, |sum, &byte| sum.wrapping_add(byte.into()));
    // 0000 says that there is none.
    (stated != 0 && stated != sum).then(|| {
        format!(
            "its transmission checksum is {stated:04X}, but its text sums to {sum:04X}, as after a change of line ends"
        )
    })
}

impl Fields {
    fn take(&mut self, field: &str) -> Result<()> {
        let mut characters = field.chars();
        let name = characters.next().map(|name| name.to_ascii_uppercase());
        let text = characters.as_str().trim_matches(is_blank);
        let bad = |what: &str| {
            let word = String::from_iter(field.trim_end().chars().take(16));
            error!("`{}` is not {what}", word.escape_debug())
        };
        match (name, text) {
            (Some('N' | 'D'), _) => self.remarks += &format!("\n{text}"),
            (Some('Q'), _) if text.starts_with(['F', 'f']) => {
                let count = text[1..].trim().parse().map_err(|_| bad("a fuse count"))?;
                at_most(MOST_FUSES, count, "fuses")?;
                if self.count.replace(count).is_some_and(|first| first != count) {
                    bail!("it has two different fuse counts");
                }
            }
            (Some('F'), "0" | "1") => self.default = Some(text == "1"),
            (Some('F'), _) => return Err(bad("F0 or F1")),
            (Some('C'), _) => {
                self.checksum = Some(hex(text).ok_or_else(|| bad("a fuse checksum"))?)
            }
            (Some(name @ ('L' | 'K')), _) => {
                let list = text.split_once(is_blank);
                let list = list.and_then(|(first, digits)| Some((first.parse().ok()?, digits)));
                let (first, digits) = list.ok_or_else(|| bad("a fuse's number and then fuses"))?;
                self.list(first, digits, if name == 'L' { 1 } else { 4 })?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes fuses from number `first` on, at so many `bits` a digit.
    fn list(&mut self, first: usize, digits: &str, bits: u32) -> Result<()> {
        let mut number = first;
        for digit in digits.chars().filter(|&digit| !is_blank(digit)) {
            let Some(value) = digit.to_digit(1 << bits) else {
                bail!("`{}` is among the fuses from {first} on", digit.escape_debug());
            };
            for bit in (0..bits).rev() {
                at_most(MOST_FUSES, number.saturating_add(1), "fuses")?;
                self.listed.resize(self.listed.len().max(number + 1), None);
                self.listed[number] = Some(value >> bit & 1 == 1);
                number += 1;
            }
        }
        Ok(())
    }

    fn fuses(&self) -> Result<Vec<bool>> {
        let listed = self.listed.len();
        let count = match self.count {
            None if listed == 0 => bail!("it is not a JEDEC file, since it has no fuses"),
            None if self.default.is_some() && self.listed.contains(&None) => {
                bail!("it has no fuse count; add one after its heading, as `QF2048*` for a PAL16L8")
            }
            Some(count) if listed > count => {
                bail!("its fuse count is {count}, but it lists fuse {}", listed - 1)
            }
            count => count.unwrap_or(listed),
        };
        let fuse = |number: usize| {
            let state = self.listed.get(number).copied().flatten().or(self.default);
            state.ok_or_else(|| {
                error!("its fuse count is {count}, but it has neither fuse {number} nor a default")
            })
        };
        let fuses = (0..count).map(fuse).collect::<Result<Vec<_>>>()?;
        let weights = fuses.iter().enumerate().map(|(place, &fuse)| u16::from(fuse) << (place % 8));
        match (self.checksum, weights.fold(0, u16::wrapping_add)) {
            (Some(stated), sum) if stated != sum => {
                bail!("its fuse checksum is {stated:04X}, but its fuses sum to {sum:04X}")
            }
            _ => Ok(fuses),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fuses(text: &str) -> Result<String> {
        let digit = |&fuse: &bool| if fuse { '1' } else { '0' };
        Ok(Jedec::parse(text.as_bytes())?.fuses.iter().map(digit).collect())
    }

    /// Lowest fuse first, the bytes are 0D and 02.
    const SOUND: &str = "\x02heading*QF10*F0*\nL0 1011*L9 1*C000F*\x030000";

    #[test]
    fn every_way_to_write_a_map_gives_its_fuses() {
        for text in [
            SOUND,
            "mail header *\n\x02QF10*F1*L1 0*L4\n000\n00*V1 01XN*c000f*\x03\0\0",
            "pasted*N a note*qf10*f0*K0 B0*L9 1*\n12AB\n",
            "no count*L0000 1011 0000 01*",
            "a later list wins*QF10*L0 1111111111*L1 0110000 0*",
        ] {
            assert_eq!(fuses(text).as_deref(), Ok("1011000001"), "{text}");
        }
    }

    #[test]
    fn a_damaged_map_is_refused_with_its_cause() {
        for (from, to, cause) in [
            ("C000F", "C000E", "checksum is 000E, but its fuses sum to 000F"),
            ("QF10", "QF9", "count is 9, but it lists fuse 9"),
            ("QF10", "QFten", "line 1: `QFten` is not a fuse count"),
            ("QF10", "QF10*QF11", "two different"),
            ("QF10", "QF99999999", "limit"),
            ("L9", "L18446744073709551615", "limit"),
            ("QF10*", "", "no fuse count"),
            ("F0*", "", "neither fuse 4 nor a default"),
            ("1011", "1021", "line 2: `2` is among"),
            ("C000F*\x030000", "", "cut off"),
            ("*", " ", "not a JEDEC file"),
        ] {
            let error = fuses(&SOUND.replace(from, to)).unwrap_err().to_string();
            assert!(error.contains(cause), "{to}: {error}");
        }
    }

    #[test]
    fn a_wrong_transmission_checksum_is_only_a_warning() {
        // 02 + 2A + 4C + 30 + 20 + 31 + 2A + 03.
        let warning =
            |sum| Jedec::parse(format!("\x02*L0 1*\x03{sum}").as_bytes()).unwrap().warning;
        assert_eq!([warning("0126"), warning("0000")], [None, None]);
        assert!(warning("0127").unwrap().contains("is 0127, but its text sums to 0126"));
    }
}
