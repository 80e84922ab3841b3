//! A diagram as a few lines for the terminal.

use super::axis::{Axis, Scale};
use super::{Diagram, Row, Value};
use crate::report::svg::shorten;
use crate::report::table::{paragraph, printable};

const COLUMNS: usize = 80;
const LONGEST_NAME: usize = 16;
const MOST_ROWS: usize = 8;
const BREAK: &str = " ⋯ ";

/// Writes over the cells from a column on, as far as there are any.
fn put(cells: &mut [char], column: usize, text: &str) {
    cells.iter_mut().skip(column).zip(text.chars()).for_each(|(cell, character)| *cell = character);
}

fn draw(cells: &mut [char], row: &Row, scale: &Scale) {
    let segments = scale.segments(row, 1.0);
    let mut last_edge = None;
    for (index, segment) in segments.iter().enumerate() {
        let [left, right] = [segment.left, segment.right].map(|x| x as usize);
        let fill = match segment.value {
            Value::Low => "_",
            Value::High => "‾",
            Value::Floating => "-",
            Value::Unknown => "x",
            Value::Word(_) => "=",
            Value::Busy => "#",
        };
        put(cells, left, &fill.repeat(right - left));
        if let Value::Word(word) = segment.value
            && let Some(spare) = (right - left).checked_sub(word.chars().count() + 1)
        {
            put(cells, left + 1 + spare / 2, word);
        }
        let Some(before) = index.checked_sub(1).map(|index| segments[index].value) else {
            continue;
        };
        let edge = match (before, segment.value) {
            // A pulse within one column.
            _ if last_edge.replace(left) == Some(left) => "|",
            (Value::Low, Value::High) => "/",
            (Value::High, Value::Low) => "\\",
            (Value::Floating, _) => "<",
            (_, Value::Floating) => ">",
            _ => "|",
        };
        put(cells, left, edge);
    }
}

impl Diagram {
    /// The rows that the arrows end on come before others, if some must be left out.
    pub fn to_text(&self) -> String {
        let axis = Axis::new(&self.panels, [0.0, COLUMNS as f64], BREAK.chars().count() as f64);
        let mut shown = Vec::from_iter(0..self.rows.len());
        let is_end =
            |row: usize| self.arrows.iter().flat_map(|arrow| arrow.ends).any(|end| end.0 == row);
        let rank = |&row: &usize| {
            let signal = &self.rows[row];
            (!is_end(row), signal.values.len() < 2, signal.name.contains('.'))
        };
        shown.sort_by_key(rank);
        shown.truncate(MOST_ROWS);
        shown.sort_unstable();

        let mut lines = Vec::new();
        for row in shown.into_iter().map(|row| &self.rows[row]) {
            let mut cells = [' '; COLUMNS];
            for (index, scale) in axis.0.iter().enumerate() {
                draw(&mut cells, row, scale);
                if index + 1 < axis.0.len() {
                    put(&mut cells, scale.right as usize, BREAK);
                }
            }
            lines.push((shorten(&row.name, LONGEST_NAME), String::from_iter(cells)));
        }
        let column = |at| axis.x(at).map(|x| (x as usize).min(COLUMNS - 1));
        let arrows = self.arrows.iter().map(|arrow| (arrow.ends.map(|end| end.1), arrow.label()));
        let marks = self.marks.iter().map(|(at, what)| ([*at; 2], what.clone()));
        for (times, label) in arrows.chain(marks) {
            let [Some(from), Some(to)] = times.map(column) else { continue };
            let pointer = match from.abs_diff(to) {
                0 => "^".to_owned(),
                apart => format!("^{}^", "-".repeat(apart - 1)),
            };
            let (indent, length) = (from.min(to), label.chars().count() + 1);
            let line = match indent + pointer.len() + length > COLUMNS && indent >= length {
                true => format!("{label:>room$} {pointer}", room = indent - 1),
                false => format!("{:indent$}{pointer} {label}", ""),
            };
            lines.push((String::new(), line));
        }
        let room = lines.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
        let line =
            |(name, wave): &(String, String)| printable(&format!("{name:>room$}  {wave}")) + "\n";
        let span = self.panels.first().map(|panel| super::rounded(panel.to - panel.from));
        let heading = format!("{}; {} across.", self.run, span.unwrap_or_default());
        lines.iter().map(line).fold(paragraph("", &heading), |text, line| text + &line)
    }
}
