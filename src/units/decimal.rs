//! Numbers. Decimals are read exactly, since 14.31818 has no binary form.

use crate::error::Result;

/// `digits / scale`, where `scale` is a power of ten.
pub(super) struct Decimal {
    pub digits: u128,
    pub scale: u128,
}

/// Keeps every product with a unit inside 128 bits.
const MAX_DIGITS: usize = 18;

/// Splits `2.5 ms` into its number and its unit.
pub(super) fn split(text: &str) -> Option<(Decimal, &str)> {
    let text = text.trim();
    let end = text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
    let (whole, fraction) = text[..end].split_once('.').unwrap_or((&text[..end], ""));
    if whole.len() + fraction.len() > MAX_DIGITS {
        return None;
    }
    let digits = format!("{whole}{fraction}").parse().ok()?;
    Some((Decimal { digits, scale: 10u128.pow(fraction.len() as u32) }, text[end..].trim_start()))
}

/// Lower case, with both Unicode micro signs as `u`.
pub(super) fn plain(unit: &str) -> String {
    unit.to_lowercase().replace(['µ', 'μ'], "u")
}

/// `25%` as 0.25.
pub(crate) fn parse_percent(text: &str) -> Result<f64> {
    match split(text) {
        Some((number, "%")) => Ok(number.digits as f64 / number.scale as f64 / 100.0),
        _ => Err(error!("`{text}` is not a percentage, such as 25%")),
    }
}

/// Up to `places` decimals, without trailing zeros.
pub(super) fn trimmed(value: f64, places: usize) -> String {
    format!("{value:.places$}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// Reads `8000`, `$8000`, `0x8000` or `8000H`. A number too large for 64 bits gives `u64::MAX`.
pub(crate) fn parse_hex(text: &str) -> Option<u64> {
    let lower = text.to_lowercase();
    let prefixed = lower.strip_prefix('$').or(lower.strip_prefix("0x"));
    let digits = prefixed.or(lower.strip_suffix('h')).unwrap_or(&lower);
    let sound = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    sound.then(|| u64::from_str_radix(digits, 16).unwrap_or(u64::MAX))
}
