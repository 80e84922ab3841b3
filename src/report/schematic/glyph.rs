//! The outlines of gates, passive parts and rails.

use super::circuit::{Rail, Shape};
use super::ink::Marks;
use super::layout::Point;
use crate::netlist::Operator;

/// How long a passive part is between its leads.
pub(super) const PASSIVE: i32 = 30;
/// The fill of a part whose wiring is stated, and the fill and dashes of one that is inferred.
pub(super) const BODIES: [&str; 2] =
    [" fill=\"#f7f7f2\"", " fill=\"#ffe9b8\" stroke-dasharray=\"4 2.5\" stroke-linecap=\"butt\""];

/// Strokes through points along an axis and across it, from the axis's start.
fn strokes(along: Point, strokes: &[&[Point]]) -> String {
    let (mut commands, mut last) = (String::new(), (0, 0));
    for stroke in strokes {
        for (count, &(far, aside)) in stroke.iter().enumerate() {
            let point =
                (far * along.0 - aside * along.1.abs(), far * along.1 + aside * along.0.abs());
            let command = if count == 0 { 'm' } else { 'l' };
            commands += &format!("{command}{} {}", point.0 - last.0, point.1 - last.1);
            last = point;
        }
    }
    commands
}

/// A passive part, from the lead of its first pin in the direction `along`.
pub(super) fn passive(marks: &mut Marks, shape: Shape, from: Point, along: Point) {
    const ZIGZAG: &[Point] =
        &[(0, 0), (3, 0), (5, -5), (9, 5), (13, -5), (17, 5), (21, -5), (25, 5), (27, 0), (30, 0)];
    let lines: &[&[Point]] = match shape {
        Shape::Trimmer => &[ZIGZAG, &[(5, 9), (25, -9)], &[(20, -9), (25, -9), (25, -4)]],
        Shape::Capacitor => {
            &[&[(0, 0), (12, 0)], &[(12, -8), (12, 8)], &[(18, -8), (18, 8)], &[(18, 0), (30, 0)]]
        }
        Shape::Diode => &[
            &[(0, 0), (9, 0)],
            &[(9, -7), (21, 0), (9, 7), (9, -7)],
            &[(21, -7), (21, 7)],
            &[(21, 0), (30, 0)],
        ],
        Shape::Switch { closed: true } => &[&[(0, 0), (4, 0), (28, -3)], &[(26, 0), (30, 0)]],
        Shape::Switch { closed: false } => &[&[(0, 0), (4, 0), (24, -9)], &[(26, 0), (30, 0)]],
        _ => &[ZIGZAG],
    };
    marks.path("glyph", from, &strokes(along, lines), "");
    if let Shape::Switch { .. } = shape {
        for far in [4, 26] {
            marks.circle("contact", (from.0 + far * along.0, from.1 + far * along.1), 2, "#fff");
        }
    }
}

/// A rail's symbol, 10 long, from the end of a lead in the direction `along`.
pub(super) fn rail(marks: &mut Marks, rail: Rail, from: Point, along: Point) {
    let (class, lines): (_, &[&[Point]]) = match rail {
        Rail::Ground => (
            "ground",
            &[&[(0, 0), (4, 0)], &[(4, -6), (4, 6)], &[(7, -4), (7, 4)], &[(10, -1), (10, 1)]],
        ),
        Rail::Supply => ("supply", &[&[(0, 0), (10, 0)], &[(5, -4), (10, 0), (5, 4)]]),
    };
    marks.path(class, from, &strokes(along, lines), "");
}

/// The width of a gate with so many inputs, and the height of its outline.
pub(super) fn gate_size(inputs: usize) -> Point {
    match inputs {
        0 | 1 => (26, 26),
        2 => (40, 30),
        _ => (48, 44),
    }
}

/// A gate whose back has its middle at `at`. Its back is lengthened to `reach` each way.
pub(super) fn gate(
    marks: &mut Marks,
    shape: Shape,
    at: Point,
    inputs: usize,
    reach: i32,
    body: &str,
) {
    let (width, height) = gate_size(inputs);
    let (half, top) = (height / 2, (at.0, at.1 - height / 2));
    let (operator, is_schmitt) = match shape {
        Shape::Gate { operator, is_schmitt } => (operator, is_schmitt),
        _ => (Operator::And, false),
    };
    let shield = |width: i32| {
        let (bend, rest) = (width * 2 / 3, width - width * 2 / 3);
        format!("q{bend} 0 {width} {half}q-{rest} {half} -{width} {half}q12 -{half} 0 -{height}z")
    };
    match operator {
        _ if inputs == 1 => {
            marks.path("body", top, &format!("l{width} {half}l-{width} {half}z"), body)
        }
        Operator::And => {
            let flat = width - half;
            let outline = format!("h{flat}a{half} {half} 0 0 1 0 {height}h-{flat}z");
            marks.path("body", top, &outline, body);
        }
        Operator::Or => marks.path("body", top, &shield(width), body),
        Operator::Xor => {
            marks.path("glyph", top, &format!("q12 {half} 0 {height}"), "");
            marks.path("body", (top.0 + 5, top.1), &shield(width - 5), body);
        }
    }
    if reach > half {
        let beyond = reach - half;
        marks.path("glyph", top, &format!("v-{beyond}m0 {}v{beyond}", beyond + height), "");
    }
    if is_schmitt {
        let from = (at.0 + if inputs == 1 { 3 } else { 13 }, at.1 + 3);
        marks.path("glyph", from, "h7v-6m3 0h-7v6", " stroke-width=\"0.9\"");
    }
}

/// How far the back of a gate is hollowed, so far from its middle.
pub(super) fn hollow(shape: Shape, inputs: usize, from_middle: i32) -> i32 {
    let half = gate_size(inputs).1 / 2;
    match shape {
        Shape::Gate { operator: Operator::Or | Operator::Xor, .. } if inputs > 1 => {
            (6 - 6 * from_middle * from_middle / (half * half)).max(0)
        }
        _ => 0,
    }
}
