//! The typed front end of a part: `part!`, and the sections that a board wires.

use std::marker::PhantomData;

use super::data::PackageId;
use super::grades::Grades;

/// One section of a placed package, such as one gate of four. It is wired once, on any sheet.
#[derive(Debug)]
pub struct Section<P> {
    pub(crate) package: PackageId,
    pub(crate) index: usize,
    pins: PhantomData<P>,
}

/// Hands out a package's sections in order.
#[doc(hidden)]
pub struct Placement {
    pub(crate) package: PackageId,
    pub(crate) taken: usize,
}

impl Placement {
    pub fn section<P>(&mut self) -> Section<P> {
        self.taken += 1;
        Section { package: self.package, index: self.taken - 1, pins: PhantomData }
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
                $crate::model::Grades::new(outline, rows, $whole)
            }

            #[inline]
            fn sections(placement: &mut $crate::model::Placement) -> Self::Sections {
                ($(placement.section::<$section>()),+)
            }
        }
    };
}
