//! Pin structs: the shape in which a section of a part is wired, and in which it is modelled.

use super::signal::{NetId, Shared, Sig};

/// Nets in a fixed order, each with a pin name. [`pins!`](crate::pins) implements it.
#[doc(hidden)]
pub trait Bundle: Sized {
    /// Appends the pin names, given the field's name and the number of a bus's lowest line.
    fn names(field: &str, first: usize, names: &mut Vec<String>);
    fn nets(&self, nets: &mut Vec<NetId>);
    fn take(next: &mut dyn FnMut() -> NetId) -> Self;
}

/// [`Bundle::names`] of one type.
pub(super) type PinNames = fn(&str, usize, &mut Vec<String>);

/// What a section is wired to, and what it gives back.
pub trait Pins: Bundle {
    /// The section's totem-pole outputs.
    type Outputs: Bundle;
}

/// Out of line, or every pin struct would get an unrolled copy for each of its fields.
#[inline(never)]
fn fill(nets: &mut [NetId], next: &mut dyn FnMut() -> NetId) {
    nets.fill_with(next);
}

/// Appends the pin names of a field that has `width` lines.
fn name_lines(field: &str, first: usize, width: usize, names: &mut Vec<String>) {
    let field = if field.is_empty() { "y" } else { field };
    let (bar, stem) = field.strip_suffix("_n").map_or(("", field), |stem| ("/", stem));
    let stem = stem.to_uppercase();
    names.extend((first..first + width).map(|line| match width {
        1 => format!("{bar}{stem}"),
        _ => format!("{bar}{stem}{line}"),
    }));
}

impl<const N: usize> Bundle for Sig<N> {
    fn names(field: &str, first: usize, names: &mut Vec<String>) {
        name_lines(field, first, N, names);
    }

    fn nets(&self, nets: &mut Vec<NetId>) {
        nets.extend_from_slice(&self.0);
    }

    fn take(next: &mut dyn FnMut() -> NetId) -> Self {
        let mut nets = [NetId::OPEN; N];
        fill(&mut nets, next);
        Self(nets)
    }
}

impl<const N: usize> Bundle for Shared<N> {
    fn names(field: &str, first: usize, names: &mut Vec<String>) {
        Sig::<N>::names(field, first, names);
    }

    fn nets(&self, nets: &mut Vec<NetId>) {
        self.0.nets(nets);
    }

    fn take(next: &mut dyn FnMut() -> NetId) -> Self {
        Self(Sig::take(next))
    }
}

/// The inputs of a plain gate: A, B, C …
impl<const N: usize> Bundle for [Sig; N] {
    fn names(_: &str, _: usize, names: &mut Vec<String>) {
        names.extend(('A'..).take(N).map(String::from));
    }

    fn nets(&self, nets: &mut Vec<NetId>) {
        self.iter().for_each(|input| input.nets(nets));
    }

    fn take(next: &mut dyn FnMut() -> NetId) -> Self {
        Sig::take(next).bits()
    }
}

impl<const N: usize> Pins for [Sig; N] {
    type Outputs = Sig;
}

impl Bundle for () {
    fn names(_: &str, _: usize, _: &mut Vec<String>) {}
    fn nets(&self, _: &mut Vec<NetId>) {}
    fn take(_: &mut dyn FnMut() -> NetId) {}
}

/// Declares the pins of a section as structs.
///
/// The first struct holds what the section is wired to: a [`Sig`] for an input, a [`Shared`] for
/// a tri-state, open-collector or two-way pin. The one after `->` holds its totem-pole outputs.
/// Field `clr_n` is pin `/CLR`. A bus counts from 0, or from the number after `=`.
///
/// ```
/// use wirewrap::{Shared, Sig, pins};
///
/// pins! {
///     /// A register with pins D1 to D4, CLK, /OE, Q0 to Q3 and ZERO.
///     Register { d: Sig<4> = 1, clk: Sig, oe_n: Sig, q: Shared<4> } -> RegisterOut { zero: Sig }
/// }
/// ```
#[macro_export]
macro_rules! pins {
    (@struct $(#[$doc:meta])* $name:ident $(<$n:ident>)? {
        $($(#[$field_doc:meta])* $field:ident: $type:ty $(= $first:literal)?),* $(,)?
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name $(<const $n: usize>)? {
            $(#[doc = concat!("Pin `", stringify!($field), "`.")] $(#[$field_doc])* pub $field: $type),*
        }

        impl $(<const $n: usize>)? $crate::model::Bundle for $name $(<$n>)? {
            fn names(_: &str, _: usize, names: &mut Vec<String>) {
                $(<$type as $crate::model::Bundle>::names(stringify!($field), 0 $(| $first)?, names);)*
            }

            #[inline]
            fn nets(&self, nets: &mut Vec<$crate::model::NetId>) {
                $($crate::model::Bundle::nets(&self.$field, nets);)*
            }

            fn take(next: &mut dyn FnMut() -> $crate::model::NetId) -> Self {
                Self { $($field: $crate::model::Bundle::take(next)),* }
            }
        }
    };
    ($(#[$doc:meta])* $name:ident $(<$n:ident>)? { $($wired:tt)* }
        -> $outputs:ident $(<$m:ident>)? { $($driven:tt)* }) => {
        $crate::pins!(@struct $(#[$doc])* $name $(<$n>)? { $($wired)* });
        $crate::pins!(@struct #[doc = concat!("The outputs of [`", stringify!($name), "`].")]
            $outputs $(<$m>)? { $($driven)* });

        impl $(<const $n: usize>)? $crate::model::Pins for $name $(<$n>)? {
            type Outputs = $outputs $(<$m>)?;
        }
    };
    ($(#[$doc:meta])* $name:ident $(<$n:ident>)? { $($wired:tt)* }) => {
        $crate::pins!(@struct $(#[$doc])* $name $(<$n>)? { $($wired)* });

        impl $(<const $n: usize>)? $crate::model::Pins for $name $(<$n>)? {
            type Outputs = ();
        }
    };
}
