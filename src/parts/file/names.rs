//! The names of pins and inner nodes, and ranges of them: `D0..D7`, `1Y..4Y` and `QA..QH`.

use super::fields::Field;
use crate::error::{Error, Result};
use crate::netlist::{NodeId, PartDef, PinKind, Slope};

const LONGEST_NAME: usize = 32;
const LONGEST_RANGE: u32 = 64;
const LONGEST_LIST: usize = 1024;

pub(super) fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || "_/'+".contains(character)
}

/// What a range's two ends have in common before and after the place where they differ.
fn split<'a>(first: &'a str, last: &'a str) -> (&'a str, [&'a str; 2], &'a str) {
    let is_digit = |c: char| c.is_ascii_digit();
    let alike = first.bytes().zip(last.bytes()).take_while(|(a, b)| a == b).count();
    let is_number = [first, last].iter().any(|end| end[alike..].starts_with(is_digit));
    let before =
        if is_number { first[..alike].trim_end_matches(is_digit) } else { &first[..alike] };
    let middle = |end: &'a str| {
        let rest = &end[before.len()..];
        let digits = rest.len() - rest.trim_start_matches(is_digit).len();
        rest.split_at(if is_number { digits } else { rest.len().min(1) })
    };
    let ((from, after), (to, _)) = (middle(first), middle(last));
    (before, [from, to], after)
}

/// The names that one word stands for.
pub(super) fn expand(word: &str) -> Result<Vec<String>> {
    let ends = word.split_once("..");
    let (first, last) = ends.unwrap_or((word, word));
    for name in [first, last] {
        let is_number = name.bytes().all(|byte| byte.is_ascii_digit());
        if name.len() > LONGEST_NAME || is_number || !name.chars().all(is_in_name) {
            bail!(
                "`{}` is no name: one has up to {LONGEST_NAME} letters, digits and _ / ' +, and is not a number",
                word.escape_debug()
            );
        }
    }
    if first == last {
        return Ok(vec![first.to_owned()]);
    }
    let (before, middles, after) = split(first, last);
    let letter = |middle: &str| middle.chars().find(char::is_ascii_alphabetic).map(u32::from);
    let is_lettered = letter(middles[0]).is_some();
    let name = |place: u32| match char::from_u32(place).filter(|_| is_lettered) {
        Some(letter) => format!("{before}{letter}{after}"),
        None => format!("{before}{place}{after}"),
    };
    match middles.map(|middle| letter(middle).or(middle.parse().ok())) {
        [Some(from), Some(to)]
            if from.abs_diff(to) < LONGEST_RANGE && name(from) == first && name(to) == last =>
        {
            let place = |step| if from < to { from + step } else { from - step };
            Ok((0..=from.abs_diff(to)).map(|step| name(place(step))).collect())
        }
        _ => bail!(
            "`{word}` is no range: its ends must differ in one number or letter, as in D0..D7, 1Y..4Y or QA..QH, by less than {LONGEST_RANGE}"
        ),
    }
}

/// How many names a word stands for: none, if it is not well formed.
pub(crate) fn count_of(word: &str) -> usize {
    expand(word).map_or(0, |names| names.len())
}

/// The names in a list, which spaces or commas separate.
pub(super) fn list(text: &str) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for word in text.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty())
    {
        names.extend(expand(word)?);
        if names.len() > LONGEST_LIST {
            bail!("a list has at most {LONGEST_LIST} names");
        }
    }
    if names.is_empty() {
        bail!("a name is missing here");
    }
    Ok(names)
}

/// The shortest way that [`list`] reads these names in this order.
pub(crate) fn as_ranges(names: &[&str]) -> Vec<String> {
    let (mut words, mut rest) = (Vec::new(), names);
    while let [first, ..] = rest {
        let range = |count: usize| format!("{first}..{}", rest[count - 1]);
        let is_run = |&count: &usize| expand(&range(count)).is_ok_and(|run| run == rest[..count]);
        let count = (3..=rest.len()).take_while(is_run).last();
        words.push(count.map_or((*first).to_owned(), range));
        rest = &rest[count.unwrap_or(1)..];
    }
    words
}

/// The nodes that carry signals: pins, and then those inside.
pub(super) fn signals(part: &PartDef) -> impl Iterator<Item = NodeId> {
    let pins = part.numbered_pins();
    let pins = pins.filter(|(_, pin)| !matches!(pin.kind, PinKind::Power | PinKind::Unused));
    pins.map(|(number, _)| number.node()).chain((0..part.inner.len()).map(|i| part.inner_node(i)))
}

pub(super) fn node(part: &PartDef, name: &str) -> Result<NodeId> {
    let found = signals(part).find(|&node| part.node_name(node) == name);
    let known = signals(part).map(|node| part.node_name(node));
    found.ok_or_else(|| Error::unknown("pin or node", name, known))
}

/// Adds a node inside, which is named after the one that it serves: `Q0_CLOCK`.
pub(super) fn new_node(part: &mut PartDef, served: NodeId, role: &str) -> NodeId {
    let mut name = format!("{}_{}", part.node_name(served), role.to_uppercase());
    while signals(part).any(|node| part.node_name(node).eq_ignore_ascii_case(&name)) {
        name.push('\'');
    }
    part.inner.push(name);
    part.inner_node(part.inner.len() - 1)
}

pub(super) fn nodes(part: &PartDef, text: &str) -> Result<Vec<NodeId>> {
    list(text)?.iter().map(|name| node(part, name)).collect()
}

/// Some nodes and what they do: `CLK rises`, `D0..D7`, or `CLK rises while /CLR`.
pub(super) struct Event<'a> {
    pub lines: Vec<NodeId>,
    pub slope: Slope,
    pub condition: Option<&'a str>,
}

impl<'a> Event<'a> {
    pub fn read(part: &PartDef, field: Field<'a>) -> Result<Self> {
        let text = field.text()?;
        let (text, condition) =
            text.split_once(" while ").map_or((text, None), |(event, test)| (event, Some(test)));
        let (names, slope) = match text.trim_end().rsplit_once(' ') {
            Some((names, "rises")) => (names, Slope::Rise),
            Some((names, "falls")) => (names, Slope::Fall),
            Some((names, "changes")) => (names, Slope::Any),
            _ => (text, Slope::Any),
        };
        Ok(Self { lines: field.blame(nodes(part, names))?, slope, condition })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_steps_one_number_or_letter_anywhere_in_a_name() {
        for (range, names) in [
            ("A9..A11", "A9 A10 A11"),
            ("A1..A10", "A1 A2 A3 A4 A5 A6 A7 A8 A9 A10"),
            ("/3CLR../1CLR", "/3CLR /2CLR /1CLR"),
            ("1A1..1A3", "1A1 1A2 1A3"),
            ("QA..QC", "QA QB QC"),
            ("A0..C0", "A0 B0 C0"),
        ] {
            assert_eq!(expand(range).unwrap().join(" "), names);
            assert_eq!(as_ranges(&Vec::from_iter(names.split(' '))), [range]);
        }
        for wrong in
            ["A0..D7", "A0..7", "A..A0", "A0..A64", "A01..A03", "A0..", "Z..a0", "é..è", "7"]
        {
            assert!(expand(wrong).is_err(), "{wrong}");
        }
    }
}
