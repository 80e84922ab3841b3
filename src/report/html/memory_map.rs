//! Where the board answers, as a strip and a table.

use maud::{Markup, html};

use super::markup::{details, table};
use crate::bench::{MemoryMap, Occupant, Range};

/// A table longer than this is folded away. Registers that are not fully decoded make it so.
const MOST_SHOWN: usize = 16;

fn class(occupant: Occupant) -> &'static str {
    match occupant {
        Occupant::Nothing => "",
        Occupant::Ram => "ram",
        Occupant::Copy(_) => "copy",
        Occupant::Other => "other",
    }
}

fn taken(ranges: &[Range]) -> impl Iterator<Item = &Range> {
    ranges.iter().filter(|(_, occupant)| *occupant != Occupant::Nothing)
}

fn strip(ranges: &[Range]) -> Markup {
    let percent = |addresses: usize| addresses as f64 / 655.36;
    html! {
        div aria-hidden="true" {
            div.strip {
                @for (range, occupant) in taken(ranges) {
                    @let (left, width) = (percent((*range.start()).into()), percent(range.len()));
                    i.(class(*occupant)) style=(format!("left:{left:.2}%;width:{width:.2}%")) {}
                }
            }
            div.addresses { @for address in ["0000", "4000", "8000", "C000"] { span { (address) } } }
        }
    }
}

fn row((range, occupant): &Range, is_port: bool) -> Markup {
    let (first, last) = (range.start(), range.end());
    let (space, digits) = if is_port { ("port ", 2) } else { ("", 4) };
    let end = if first == last { String::new() } else { format!("–{last:0digits$X}") };
    let size = match range.len() {
        bytes if bytes.is_multiple_of(1024) => format!("{}K", bytes / 1024),
        bytes => bytes.to_string(),
    };
    let what = match occupant {
        Occupant::Ram => "RAM".to_owned(),
        Occupant::Copy(below) => format!("the RAM at {:04X} again", first - below),
        _ if is_port => "answers".to_owned(),
        _ => "answers, but not as RAM".to_owned(),
    };
    html! {
        tr {
            td { (space) code { (format!("{first:0digits$X}{end}")) } }
            td { (size) }
            td { @if !is_port { i.sample.(class(*occupant)) {} " " } (what) }
        }
    }
}

pub(super) fn section(map: &MemoryMap) -> Markup {
    let rows = html! {
        @for range in taken(&map.memory) { (row(range, false)) }
        @for range in taken(&map.ports) { (row(range, true)) }
    };
    let listed = table(&["Addresses", "Size", "What is there"], rows);
    html! {
        p.aside {
            "Measured after a reset, with typical parts, at each class of addresses that the decoder "
            "tells apart. Registers that can only be written do not show."
        }
        (strip(&map.memory))
        @match taken(&map.memory).chain(taken(&map.ports)).count() {
            0 => p { "The board answers no read." },
            1..=MOST_SHOWN => (listed),
            count => (details("more", false, format!("{count} ranges"), listed)),
        }
    }
}
