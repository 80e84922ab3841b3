//! What every picture needs: text that stays text in SVG, and how much room it takes.

use maud::Render;

use super::table::{fill, words};
use crate::text::printable;

/// Pictures are lettered in a fixed pitch, so that a label's width is known without its font.
pub(super) const FONT: &str = "'DejaVu Sans Mono',Menlo,Consolas,'Liberation Mono',monospace";
/// The widest pitch of those fonts, as a share of their size.
const PITCH: f64 = 0.61;

/// Text for an element or a quoted attribute. What XML cannot hold, or what would turn the
/// text round it backwards, becomes U+FFFD.
pub(super) fn escape(text: &str) -> String {
    printable(text).render().into_string().replace('\'', "&#39;")
}

/// Scripts and symbols that those fonts may lack are given twice the room.
fn columns(character: char) -> usize {
    if character < '\u{0500}' || "…≥≤".contains(character) { 1 } else { 2 }
}

/// The most that a text can measure at a font size.
pub(super) fn width(text: &str, size: f64) -> f64 {
    text.chars().map(columns).sum::<usize>() as f64 * PITCH * size
}

/// A text, or else its end after an ellipsis. Long names differ most at their ends.
pub(super) fn shorten(text: &str, most_characters: usize) -> String {
    match text.chars().count().checked_sub(most_characters) {
        None | Some(0) => text.to_owned(),
        Some(excess) => ['…'].into_iter().chain(text.chars().skip(excess + 1)).collect(),
    }
}

/// Lines no wider than `room`, broken at spaces where that is enough.
pub(super) fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let most = (room / (PITCH * size)) as usize;
    let mut lines = fill(&textwrap::core::break_words(words(text, columns), most), [most; 2]);
    lines.retain(|line| !line.is_empty());
    lines
}

/// A coordinate, to a tenth and no longer than it must be.
pub(super) fn number(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}
