//! Aligned columns, wrapped paragraphs and short lists for the terminal.

use anstyle::Style;
use textwrap::core::Word;
use textwrap::wrap_algorithms::wrap_first_fit;

pub(super) use crate::numbered::ranges;
pub(super) use crate::text::printable;

pub(super) const BOLD: Style = Style::new().bold();
const PAGE_WIDTH: usize = 100;
/// A longer cell runs on, and does not widen every row.
const WIDEST_COLUMN: usize = 120;

pub(super) struct Table {
    /// `<` or `>` for each column.
    alignment: &'static str,
    rows: Vec<Vec<(String, Style)>>,
}

impl Table {
    pub fn new(alignment: &'static str) -> Self {
        Self { alignment, rows: Vec::new() }
    }

    pub fn headed(alignment: &'static str, headings: &[&str]) -> Self {
        let mut table = Self::new(alignment);
        table.styled_row(headings.iter().map(|&heading| (heading.to_owned(), BOLD)));
        table
    }

    pub fn row<S: ToString>(&mut self, cells: impl IntoIterator<Item = S>) {
        self.styled_row(cells.into_iter().map(|cell| (cell.to_string(), Style::new())));
    }

    pub fn styled_row(&mut self, cells: impl IntoIterator<Item = (String, Style)>) {
        self.rows.push(cells.into_iter().map(|(text, style)| (printable(&text), style)).collect());
    }

    /// Each row's text, the headings first.
    pub fn cells(&self) -> impl Iterator<Item = Vec<&str>> {
        self.rows.iter().map(|row| row.iter().map(|(text, _)| &**text).collect())
    }

    pub fn render(&self, indent: &str) -> String {
        let width = |column: usize| {
            let lengths = self.cells().filter_map(|row| Some(row.get(column)?.chars().count()));
            lengths.filter(|&length| length <= WIDEST_COLUMN).max().unwrap_or(0)
        };
        let widths = Vec::from_iter((0..self.alignment.len()).map(width));
        let mut text = String::new();
        for row in &self.rows {
            let mut line = indent.to_owned();
            for (((cell, style), width), side) in
                row.iter().zip(&widths).zip(self.alignment.chars())
            {
                let gap = " ".repeat(width.saturating_sub(cell.chars().count()));
                let (before, after) = if side == '>' { (&*gap, "") } else { ("", &*gap) };
                line += &format!("{before}{style}{cell}{style:#}{after}  ");
            }
            text += line.trim_end();
            text.push('\n');
        }
        text
    }
}

/// A paragraph whose later lines are indented further than its first.
pub(super) fn paragraph(indent: &str, text: &str) -> String {
    let text = printable(text);
    let words = Vec::from_iter(words(&text, |_| 1));
    let widths = [1, 4].map(|margin| PAGE_WIDTH - indent.len() - margin);
    format!("{indent}{}\n", fill(&words, widths).join(&format!("\n{indent}    ")))
}

/// A text split at its spaces, where each character takes so many `columns`.
pub(super) fn words(text: &str, columns: fn(char) -> usize) -> impl Iterator<Item = Word<'_>> {
    let width = move |word: &str| word.chars().map(columns).sum();
    text.split(' ').map(move |word| Word { word, whitespace: " ", penalty: "", width: width(word) })
}

/// Lines of words. `widths` are those of the first line and of the later ones.
pub(super) fn fill(words: &[Word], widths: [usize; 2]) -> Vec<String> {
    let text = |line: &[Word]| {
        let pieces = line.iter().flat_map(|word| [word.word, word.whitespace]);
        pieces.take((2 * line.len()).saturating_sub(1)).collect()
    };
    wrap_first_fit(words, &widths.map(|width| width as f64)).into_iter().map(text).collect()
}

pub(super) fn plural(count: impl std::fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
