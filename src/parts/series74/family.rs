//! The families of the 74 series: what their pins take and give, and how their speeds compare.

use crate::netlist::{Family, Path, Scaling, Source, Standing, TriState};
use crate::parts::sources::*;

/// A family, by the letters in its parts' names. `TTL` is the first, which has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::upper_case_acronyms, reason = "these are the letters of a part's name")]
pub(super) enum Series {
    TTL,
    LS,
    S,
    F,
    ALS,
    C,
    HC,
    HCT,
    AC,
    ACT,
}

/// The kind of inputs and outputs that a function has, in whatever family.
#[derive(Clone, Copy)]
pub(super) enum Io {
    Plain,
    Schmitt,
    /// Inputs of two loads each.
    Double,
    TriState,
    /// An octal bus driver.
    Bus,
    /// A gate with three times the drive.
    Buffer,
    /// An open collector for lamps and cables.
    Driver,
}

impl Series {
    pub const fn family(self, io: Io) -> Family {
        let plain = match self {
            Self::TTL => TTL,
            Self::LS => LS,
            Self::S => S,
            Self::F => F,
            Self::ALS => ALS,
            Self::C => HC.switching([1.5, 2.5, 3.5], [1.5, 2.5, 3.5]).driving((0.36, 0.36)),
            Self::HC => HC,
            Self::HCT => HCT,
            Self::AC => HC.driving((24.0, 24.0)),
            Self::ACT => HCT.driving((24.0, 24.0)),
        };
        let (input, output) = (plain.input, plain.output);
        match (io, self) {
            (Io::Schmitt, Self::LS) => LS_SCHMITT,
            (Io::Schmitt, Self::TTL | Self::F) => plain.switching([1.5, 1.7, 2.0], [0.6, 0.9, 1.1]),
            (Io::Schmitt, Self::S) => plain.switching([1.6, 1.77, 1.9], [1.1, 1.22, 1.4]),
            (Io::Schmitt, Self::ALS) => plain.switching([1.4, 1.7, 2.0], [0.6, 0.85, 1.2]),
            (Io::Schmitt, Self::C) => plain.switching([3.0, 3.6, 4.3], [0.7, 1.4, 2.0]),
            (Io::Schmitt, Self::HC | Self::AC) => plain.switching([1.7, 2.5, 3.2], [0.9, 1.6, 2.2]),
            (Io::Schmitt, Self::HCT | Self::ACT) => {
                plain.switching([1.2, 1.5, 2.0], [0.5, 0.9, 1.2])
            }
            (Io::Double, Self::TTL | Self::LS | Self::S | Self::F | Self::ALS) => {
                Family::ttl((2.0 * input.low, 2.0 * input.high), (output.low, output.high))
            }
            (Io::TriState, Self::TTL) => plain.driving((16.0, 5.2)),
            (Io::TriState, Self::LS) => LS_TRI_STATE,
            (Io::TriState, Self::F | Self::ALS) => plain.driving((24.0, 2.6)),
            (Io::TriState, Self::S) => plain.driving((20.0, 6.5)),
            (Io::Bus, Self::LS) => LS_BUS,
            (Io::Bus, Self::S | Self::F) => plain.driving((64.0, 15.0)),
            (Io::Bus, Self::ALS) => plain.driving((24.0, 15.0)),
            (Io::TriState | Io::Bus, Self::C) => plain.driving((1.6, 1.6)),
            (Io::TriState | Io::Bus, Self::HC | Self::HCT) => plain.driving((6.0, 6.0)),
            (Io::Buffer, _) => plain.driving((3.0 * output.low, 3.0 * output.high)),
            (Io::Driver, _) => plain.driving((40.0, 0.0)),
            _ => plain,
        }
    }

    /// Its delays at min, typ and max, and then its limits, as shares of 74LS's. docs/parts.md
    /// gives the method.
    const fn against_ls(self) -> ([f64; 3], f64) {
        match self {
            Self::LS => ([1.0, 1.0, 1.0], 1.0),
            Self::TTL => ([0.78, 1.0, 1.47], 1.2),
            Self::S => ([0.33, 0.38, 0.62], 0.4),
            Self::F => ([0.28, 0.33, 0.56], 0.4),
            Self::ALS => ([0.47, 0.7, 0.89], 0.75),
            Self::C => ([4.0, 8.0, 11.0], 6.0),
            Self::HC => ([0.86, 0.9, 1.91], 1.47),
            Self::HCT => ([1.1, 1.15, 1.94], 1.67),
            Self::AC => ([0.17, 0.4, 0.55], 0.42),
            Self::ACT => ([0.19, 0.51, 0.67], 0.46),
        }
    }

    /// The usual hold time of its flip-flops.
    const fn hold(self) -> f64 {
        match self {
            Self::ALS | Self::C => 0.0,
            Self::AC | Self::ACT => 1.0,
            Self::S | Self::F => 2.0,
            Self::TTL | Self::LS | Self::HC | Self::HCT => 5.0,
        }
    }

    /// What turns the figures of `base` into this family's.
    pub const fn scaling_from(self, base: Self) -> Scaling {
        let ((ours, our_limits), (theirs, their_limits)) = (self.against_ls(), base.against_ls());
        let name = match base {
            Self::TTL => "scaled from 74",
            Self::LS => "scaled from 74LS",
            Self::S => "scaled from 74S",
            Self::F => "scaled from 74F",
            Self::HC => "scaled from 74HC",
            _ => panic!("no part is named after this family"),
        };
        // No source was found for any 74C part, so its factors are recalled.
        let standing = if matches!(self, Self::C) { Standing::Recalled } else { Standing::Derived };
        Scaling {
            delays: [ours[0] / theirs[0], ours[1] / theirs[1], ours[2] / theirs[2]],
            limits: our_limits / their_limits,
            hold: self.hold(),
            source: Source::new(name, standing),
        }
    }
}

impl Path {
    /// This 74LS path in another family, for a gap in that family's row.
    pub(super) const fn scaled(self, series: Series) -> Self {
        series.scaling_from(Series::LS).path(self)
    }
}

impl TriState {
    /// This 74LS output in another family.
    pub(super) const fn scaled(self, series: Series) -> Self {
        let disable = series.scaling_from(Series::LS).delay(self.disable);
        Self { enable: self.enable.scaled(series), disable }
    }
}

/// What no part of the series models.
pub(super) const CONDITIONS: &str = "a load, supply or temperature other than the sources'";

/// A part's name, from its family and its number.
macro_rules! named {
    (TTL $number:literal) => {
        concat!("74", $number)
    };
    ($series:ident $number:literal) => {
        concat!("74", stringify!($series), $number)
    };
}

/// A row of a `table`: the cells, put under their columns in the scaled 74LS row.
macro_rules! row {
    (@set $limit:expr, _) => {};
    (@set $limit:expr, -) => { $limit = None };
    (@set $limit:expr, $ns:literal) => { $limit = Some(PS_FAM.at_least($ns as f64)) };
    ($scaled:expr, ($($column:ident),+ $(; $($limit:ident)+)?), ($($cell:expr),+ $(; $($ns:tt)+)?)) => {{
        let mut row = $scaled;
        $(row.$column = $cell;)+
        $($(row!(@set row.needs.$limit, $ns);)+)?
        row
    }};
}

/// [`part!`](crate::part) for one function of the 74 series.
///
/// - `power` is GND and VCC, and `|` separates the pins of like sections.
/// - `figures` has whole rows, each for one family.
/// - `table` has more families, under a heading that names the columns which their sources give.
///   Limits come after a `;`. Other columns, and a limit written `_`, are scaled from the first
///   row, which must be 74LS. A limit written `-` has no rule.
/// - The families in `scaled` have no figures of their own, and are scaled from the first row.
/// - `also` begins another function with the same pins.
macro_rules! logic {
    (
        $(#[$doc:meta])* $name:ident $number:literal: $summary:literal,
        power $power:tt, io $io:ident, model $model:expr, sections $sections:tt,
        figures $figures:tt, $(table $table:tt,)? $(scaled $scaled:tt,)?
        $(#[$next_doc:meta])* also $next:ident $next_number:literal: $next_summary:literal,
        io $next_io:ident, model $next_model:expr, $($rest:tt)+
    ) => {
        logic! {
            $(#[$doc])* $name $number: $summary,
            power $power, io $io, model $model, sections $sections,
            figures $figures, $(table $table,)? $(scaled $scaled,)?
        }
        logic! {
            $(#[$next_doc])* $next $next_number: $next_summary,
            power $power, io $next_io, model $next_model, sections $sections, $($rest)+
        }
    };
    (
        $(#[$doc:meta])*
        $name:ident $number:literal: $summary:literal,
        power [$gnd:literal, $vcc:literal], io $io:ident, model $model:expr,
        sections ($($section:ty = $($numbers:tt)|+),+ $(,)?),
        figures [$base:ident = $first:expr $(, $series:ident = $figures:expr)* $(,)?],
        $(table [$columns:tt, $($tabled:ident = $cells:tt),+ $(,)?],)?
        $(scaled [$($scaled:ident),+],)?
    ) => {
        $crate::part! {
            @declare $(#[$doc])* $name: $summary,
            power [$gnd "GND", $vcc "VCC"],
            sections ($($($section = $numbers),+),+),
            grades const { &[
                $crate::model::Grade(named!($base $number), Series::$base.family(Io::$io), $first),
                $($crate::model::Grade(named!($series $number), Series::$series.family(Io::$io), $figures),)*
                $($($crate::model::Grade(
                    named!($tabled $number),
                    Series::$tabled.family(Io::$io),
                    row!($first.scaled(Series::$tabled), $columns, $cells),
                )),+)?
            ] }.as_slice(),
            scaled const { &[$($($crate::model::Grade(
                named!($scaled $number),
                Series::$scaled.family(Io::$io),
                Series::$scaled.scaling_from(Series::$base),
            )),+)?] },
            whole |model, figures| {
                model.not_modelled(super::family::CONDITIONS);
                $(for _ in 0..[$($numbers),+].len() {
                    let (wired, outputs) = model.next_section::<$section>();
                    ($model)(model, figures, wired, outputs);
                })+
            }
        }
    };
}
