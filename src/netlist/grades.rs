//! A part's declaration, from which any of its grades is built.

use std::fmt;
use std::sync::Arc;

use super::model::Model;
use super::part::{Family, Maker, PartDef};

/// One family or speed grade of a part: its name, its currents and its row of figures.
#[derive(Clone, Copy, Debug)]
pub struct Grade<F>(pub &'static str, pub Family, pub F);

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
    grades: Vec<Grade<()>>,
    behaviour: Behaviour,
}

/// Every grade of one part. It is plain data, so it can be made at run time.
#[doc(hidden)]
#[derive(Clone)]
pub struct Grades(Arc<Declaration>);

impl Grades {
    /// A grade for each of `rows`.
    #[inline(never)]
    pub fn new<F: Send + Sync + 'static>(
        outline: Outline,
        rows: Vec<Grade<F>>,
        model: fn(&mut Model, &F),
    ) -> Self {
        let grades = rows.iter().map(|&Grade(name, family, _)| Grade(name, family, ())).collect();
        Self::untyped(outline, grades, Box::new(move |part, row| model(part, &rows[row].2)))
    }

    fn untyped(outline: Outline, grades: Vec<Grade<()>>, behaviour: Behaviour) -> Self {
        Self(Arc::new(Declaration { outline, grades, behaviour }))
    }

    /// A part that has no other grade to change to.
    pub(crate) fn none() -> Self {
        Self::untyped(Outline::new("", &[], &[]), Vec::new(), Box::new(|_, _| {}))
    }

    pub(crate) fn summary(&self) -> &'static str {
        self.0.outline.summary
    }

    pub(crate) fn names(&self) -> Vec<&'static str> {
        self.0.grades.iter().map(|grade| grade.0).collect()
    }

    /// Builds the grade at this place among the [`names`](Self::names).
    pub(crate) fn define(&self, index: usize) -> Arc<PartDef> {
        self.define_by(index, None)
    }

    /// The same as one maker sells it.
    pub(crate) fn define_by(&self, index: usize, maker: Option<Maker>) -> Arc<PartDef> {
        let Grade(name, family, ()) = self.0.grades[index];
        let mut model = Model::new(name, family, &self.0.outline);
        model.part().maker = maker;
        (self.0.behaviour)(&mut model, index);
        Arc::new(model.finish())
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
