//! Aligned columns, wrapped paragraphs and short lists for the terminal.

use anstyle::Style;

use crate::numbered;
pub(super) use crate::text::printable;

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
        table.styled_row(
            headings.iter().map(|heading| ((*heading).to_owned(), Style::new().bold())),
        );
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
            self.rows
                .iter()
                .filter_map(|row| row.get(column))
                .map(|(text, _)| text.chars().count())
                .filter(|&width| width <= WIDEST_COLUMN)
                .max()
        };
        let widths: Vec<usize> =
            (0..self.alignment.len()).map(|column| width(column).unwrap_or(0)).collect();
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
    let (mut wrapped, mut column) = (indent.to_owned(), indent.len());
    for (index, word) in printable(text).split(' ').enumerate() {
        let length = word.chars().count();
        if index > 0 && column + 1 + length > PAGE_WIDTH {
            wrapped += &format!("\n{indent}   ");
            column = indent.len() + 3;
        }
        wrapped += if index > 0 { " " } else { "" };
        wrapped += word;
        column += length + 1;
    }
    wrapped + "\n"
}

/// Names in order, with each run such as `E6, E7, E8` as `E6-E8`.
pub(super) fn ranges<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let split = |name: &'a str| {
        (numbered::stem(name), numbered::split(name).map(|(_, number)| number), name)
    };
    let mut names: Vec<_> = names.into_iter().map(split).collect();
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

pub(super) fn plural(count: impl std::fmt::Display, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
