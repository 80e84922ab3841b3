//! A part's declaration, from which any of its grades is built.

use std::fmt;
use std::sync::Arc;

use super::model::Model;
use super::part::{Family, PartDef};
use super::scaling::Scaling;

/// One family or speed grade of a part: its name, its currents and its row of figures.
#[derive(Clone, Copy, Debug)]
pub struct Grade<F>(pub &'static str, pub Family, pub F);

/// Where a grade's figures come from.
#[derive(Clone, Copy)]
enum Figures {
    Row(usize),
    /// The first row, scaled.
    Scaled(Scaling),
}

/// What all the grades of a part share.
#[doc(hidden)]
pub struct Outline {
    pub(super) summary: &'static str,
    pub(super) power: Vec<(u8, &'static str)>,
    /// The pin numbers of each section.
    pub(super) sections: Vec<Vec<u8>>,
}

impl Outline {
    pub fn new(summary: &'static str, power: &[(u8, &'static str)], sections: &[&[u8]]) -> Self {
        let sections = sections.iter().map(|numbers| numbers.to_vec()).collect();
        Self { summary, power: power.to_vec(), sections }
    }
}

/// Adds the cells and rules of every section, with the figures of one row.
type Behaviour = Box<dyn Fn(&mut Model, usize) + Send + Sync>;

struct Declaration {
    outline: Outline,
    grades: Vec<Grade<Figures>>,
    behaviour: Behaviour,
}

/// Every grade of one part. It is plain data, so it can be made at run time.
#[doc(hidden)]
#[derive(Clone)]
pub struct Grades(Arc<Declaration>);

impl Grades {
    /// A grade for each of `rows`, and then those that are `scaled` from the first row.
    #[inline(never)]
    pub fn new<F: Send + Sync + 'static>(
        outline: Outline,
        rows: Vec<Grade<F>>,
        scaled: &[Grade<Scaling>],
        model: fn(&mut Model, &F),
    ) -> Self {
        let mut grades = Vec::new();
        for Grade(name, family, _) in &rows {
            grades.push(Grade(name, *family, Figures::Row(grades.len())));
        }
        Self::untyped(outline, grades, scaled, Box::new(move |part, row| model(part, &rows[row].2)))
    }

    fn untyped(
        outline: Outline,
        mut grades: Vec<Grade<Figures>>,
        scaled: &[Grade<Scaling>],
        behaviour: Behaviour,
    ) -> Self {
        for &Grade(name, family, scaling) in scaled {
            grades.push(Grade(name, family, Figures::Scaled(scaling)));
        }
        Self(Arc::new(Declaration { outline, grades, behaviour }))
    }

    /// A part that has no other grade to change to.
    pub(crate) fn none() -> Self {
        Self::untyped(Outline::new("", &[], &[]), Vec::new(), &[], Box::new(|_, _| {}))
    }

    pub(crate) fn summary(&self) -> &'static str {
        self.0.outline.summary
    }

    pub(crate) fn names(&self) -> Vec<&'static str> {
        self.0.grades.iter().map(|grade| grade.0).collect()
    }

    /// Builds the grade at this place among the [`names`](Self::names).
    pub(crate) fn define(&self, index: usize) -> Arc<PartDef> {
        let Grade(name, family, figures) = self.0.grades[index];
        let (row, scaling) = match figures {
            Figures::Row(row) => (row, None),
            Figures::Scaled(scaling) => (0, Some(scaling)),
        };
        let mut model = Model::new(name, family, &self.0.outline);
        (self.0.behaviour)(&mut model, row);
        let mut part = model.finish();
        if let Some(scaling) = scaling {
            part.scale(scaling);
        }
        Arc::new(part)
    }
}

/// Parts are told apart by the names of their grades.
impl PartialEq for Grades {
    fn eq(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|part| part.0.grades.iter().map(|grade| grade.0));
        ours.eq(theirs)
    }
}

impl fmt::Debug for Grades {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.names().fmt(f)
    }
}
