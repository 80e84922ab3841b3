//! Resistances and capacitances, in the forms printed on schematics: `4k7`, `470R`, `100p`.

use std::fmt;
use std::str::FromStr;

use super::decimal;
use crate::error::Error;

/// A resistance.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Ohms(pub f64);

/// A capacitance.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Farads(pub f64);

const OHM_PREFIXES: [(&str, f64); 3] = [("M", 1e6), ("k", 1e3), ("R", 1.0)];
const FARAD_PREFIXES: [(&str, f64); 3] = [("u", 1e-6), ("n", 1e-9), ("p", 1e-12)];

/// Reads a number and a prefix, which may replace the decimal point, as in `4k7`. `bare` is the
/// factor for a number with no prefix, if that is allowed.
fn read(text: &str, prefixes: &[(&str, f64)], units: &[&str], bare: Option<f64>) -> Option<f64> {
    // `4,700` is refused, since its comma may be a decimal point or a thousands separator.
    if let Some((whole, rest)) = text.split_once(',')
        && rest.bytes().take_while(u8::is_ascii_digit).count() == 3
        && whole.trim() != "0"
    {
        return None;
    }
    let text = decimal::plain(&text.replace(',', "."));
    let text = units.iter().find_map(|unit| text.trim().strip_suffix(unit)).unwrap_or(&text);
    let (number, rest) = decimal::split(text)?;
    let value = number.digits as f64 / number.scale as f64;
    if rest.is_empty() {
        return Some(value * bare?);
    }
    let (fraction, factor) = prefixes
        .iter()
        .find_map(|(prefix, factor)| Some((rest.strip_prefix(&prefix.to_lowercase())?, factor)))?;
    if fraction.is_empty() {
        return Some(value * factor);
    }
    let sound = number.scale == 1 && fraction.bytes().all(|byte| byte.is_ascii_digit());
    let value: f64 = format!("{}.{fraction}", number.digits).parse().ok()?;
    sound.then_some(value * factor)
}

fn print(f: &mut fmt::Formatter, value: f64, prefixes: &[(&str, f64); 3]) -> fmt::Result {
    let fits = |(_, factor): &&(&str, f64)| value >= factor * 0.999_999;
    let (prefix, factor) = prefixes.iter().find(fits).unwrap_or(&prefixes[2]);
    write!(f, "{}{prefix}", decimal::trimmed(value / factor, 3))
}

impl FromStr for Ohms {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let wrong = || error!("`{}` is not a resistance, such as 470R or 4k7", text.escape_debug());
        read(text, &OHM_PREFIXES, &["ohms", "ohm", "ω"], Some(1.0)).map(Self).ok_or_else(wrong)
    }
}

impl FromStr for Farads {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let wrong =
            || error!("`{}` is not a capacitance, such as 100p or 2u2", text.escape_debug());
        read(text, &FARAD_PREFIXES, &["f"], None).map(Self).ok_or_else(wrong)
    }
}

impl fmt::Display for Ohms {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        print(f, self.0, &OHM_PREFIXES)
    }
}

impl fmt::Display for Farads {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        print(f, self.0, &FARAD_PREFIXES)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_schematic_values() {
        for text in ["4k7", "4.7k", "4,7k", "4K7", "4700", "4700R", "4.7 kΩ", "4700 ohm"] {
            assert_eq!(text.parse::<Ohms>().unwrap().to_string(), "4.7k", "{text}");
        }
        for text in ["100p", "100pF", "0n1", "0.1 nF", "0.0001µF"] {
            assert_eq!(text.parse::<Farads>().unwrap().to_string(), "100p", "{text}");
        }
    }

    #[test]
    fn refuses_what_is_no_value() {
        for text in ["", "k", "4k7k", "4.7k7", "-1k", "100p", "1k1e9", "4,700"] {
            assert!(text.parse::<Ohms>().is_err(), "{text}");
        }
        assert!("100".parse::<Farads>().is_err());
    }
}
