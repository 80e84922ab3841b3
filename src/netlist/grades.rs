//! A part's declaration, from which any of its grades is built, and the macro that writes one.

use std::fmt;
use std::sync::Arc;

use super::model::Model;
use super::part::{Family, PartDef};
use super::pins::Placement;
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

/// A part that can be placed on a board. [`part!`](crate::part) implements it.
pub trait Part {
    /// Its sections, as a tuple if there are several.
    type Sections;
    #[doc(hidden)]
    fn grades() -> Grades;
    #[doc(hidden)]
    fn sections(placement: &mut Placement) -> Self::Sections;
}

/// Declares a part: its sections with their pin numbers, its grades and its model.
///
/// Pin numbers follow the fields of the section's [`pins!`](crate::pins) structs. The first grade
/// is the one that is placed; `--set` chooses another. The model is a function of a
/// [`Model`](crate::model::Model), the grade's figures and the section's two pin structs.
///
/// ```
/// use wirewrap::model::{Family, Grade, Model, Path, Source, Standing};
/// use wirewrap::{Sig, part, pins};
///
/// const NOTES: Source = Source::new("my bench notes", Standing::SecondHand);
/// const LS: Family = Family::ttl((0.4, 0.02), (8.0, 0.4));
///
/// pins! {
///     /// High while `a` is and `b` is not.
///     Inhibit { a: Sig, b: Sig } -> InhibitOut { y: Sig }
/// }
///
/// part! {
///     DualInhibit: "Dual inhibit gate",
///     power [4 "GND", 8 "VCC"],
///     sections (Inhibit = [1, 2, 3], Inhibit = [5, 6, 7]),
///     grades [Grade("INH2", LS, NOTES.path((9.0, 15.0), (10.0, 15.0)))],
///     model inhibit,
/// }
///
/// fn inhibit(model: &mut Model, path: &Path, pins: Inhibit, out: InhibitOut) {
///     model.gate(out.y, pins.a & !pins.b, *path);
/// }
/// # fn main() {}
/// ```
#[macro_export]
macro_rules! part {
    (
        $(#[$doc:meta])*
        $name:ident: $summary:literal,
        power [$($power_pin:literal $power:literal),*],
        sections ($($section:ty = $numbers:expr),+ $(,)?),
        grades $grades:expr,
        model $model:expr $(,)?
    ) => {
        $crate::part! {
            @declare $(#[$doc])* $name: $summary,
            power [$($power_pin $power),*],
            sections ($($section = $numbers),+),
            grades $grades,
            scaled &[],
            whole |model, figures| {$(
                let (wired, outputs) = model.next_section::<$section>();
                ($model)(model, figures, wired, outputs);
            )+}
        }
    };
    // `whole` models every section in turn.
    (
        @declare $(#[$doc:meta])* $name:ident: $summary:literal,
        power [$($power_pin:literal $power:literal),*],
        sections ($($section:ty = $numbers:expr),+),
        grades $grades:expr,
        scaled $scaled:expr,
        whole $whole:expr
    ) => {
        #[doc = concat!($summary, ".\n")]
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name;

        #[allow(unused_parens)]
        impl $crate::model::Part for $name {
            type Sections = ($($crate::Section<$section>),+);

            fn grades() -> $crate::model::Grades {
                let rows = ::std::vec::Vec::from($grades);
                let outline = $crate::model::Outline::new(
                    $summary,
                    &[$(($power_pin, $power)),*],
                    &[$(&$numbers),+],
                );
                $crate::model::Grades::new(outline, rows, $scaled, $whole)
            }

            #[inline]
            fn sections(placement: &mut $crate::model::Placement) -> Self::Sections {
                ($(placement.section::<$section>()),+)
            }
        }
    };
}
