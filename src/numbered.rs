//! Names that end in a number, such as the bus line `A13` or the designator `U7`.

/// The most names that a range may stand for.
const LONGEST_RANGE: u32 = 256;

/// A name without its trailing digits.
pub(crate) fn stem(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// Splits `A13` into `A` and 13.
pub(crate) fn split(name: &str) -> Option<(&str, u32)> {
    let stem = stem(name);
    Some((stem, name[stem.len()..].parse().ok()?))
}

/// Splits a name that could be a line of a bus: it has a stem, and its number no leading zero.
pub(crate) fn bus_line(name: &str) -> Option<(&str, u32)> {
    split(name)
        .filter(|(stem, number)| !stem.is_empty() && name[stem.len()..] == number.to_string())
}

/// The names in a range such as `A0..A15` or `J1.33..26`, which may run up or down.
pub(crate) fn range(text: &str) -> Option<Vec<String>> {
    let (first, last) = text.split_once("..")?;
    let ((stem, first), (last_stem, last)) = (split(first.trim())?, split(last.trim())?);
    let steps = first.abs_diff(last);
    let name = |step| format!("{stem}{}", if first <= last { first + step } else { first - step });
    (["", stem].contains(&last_stem) && steps < LONGEST_RANGE)
        .then(|| (0..=steps).map(name).collect())
}

/// The ends of a run such as `E6-E8`.
pub(crate) fn range_ends(range: &str) -> Option<[&str; 2]> {
    let cuts = range.match_indices('-').map(|(at, _)| [&range[..at], &range[at + 1..]]);
    cuts.into_iter().find(|ends| {
        ends.iter().all(|end| split(end).is_some())
            && stem(ends[0]).eq_ignore_ascii_case(stem(ends[1]))
    })
}

/// Whether a list such as [`ranges`] writes has a name. Case does not matter.
pub(crate) fn is_listed(list: &str, name: &str) -> bool {
    let number = |name| split(name).map(|(_, number)| number);
    list.split(',').map(str::trim).chain([list]).any(|item| {
        item.eq_ignore_ascii_case(name)
            || range_ends(item).is_some_and(|[first, last]| {
                stem(first).eq_ignore_ascii_case(stem(name))
                    && (number(first)..=number(last)).contains(&number(name))
            })
    })
}

/// Names in order, with each run such as `E6, E7, E8` as `E6-E8`.
pub(crate) fn ranges<'a, S: AsRef<str> + ?Sized + 'a>(
    names: impl IntoIterator<Item = &'a S>,
) -> String {
    let split = |name: &'a str| (stem(name), self::split(name).map(|(_, number)| number), name);
    let mut names: Vec<_> = names.into_iter().map(S::as_ref).map(split).collect();
    names.sort_unstable();
    names.dedup();
    let runs = names
        .chunk_by(|a, b| a.0 == b.0 && a.1.is_some() && a.1.and_then(|n| n.checked_add(1)) == b.1);
    let runs = runs.map(|run| match run {
        [first, _, .., last] => format!("{}-{}", first.2, last.2),
        _ => run.iter().map(|name| name.2).collect::<Vec<_>>().join(", "),
    });
    runs.collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_runs_either_way_and_keeps_one_stem() {
        assert_eq!(range("A9 .. A11").unwrap(), ["A9", "A10", "A11"]);
        assert_eq!(range("J1.3..1").unwrap(), ["J1.3", "J1.2", "J1.1"]);
        for text in ["A0", "A0..D7", "A..B", "A0..A256", "A0..A99999999999"] {
            assert_eq!(range(text), None, "{text}");
        }
    }

    #[test]
    fn a_bus_line_has_a_stem_and_a_plain_number() {
        assert_eq!(["A0", "A01", "7", "A"].map(bus_line), [Some(("A", 0)), None, None, None]);
    }
}
