//! Short ways to write figures, in nanoseconds, and the rules that clocked parts share.

pub(super) use super::family::{Io, Series};
use crate::netlist::{Corner, Delay, Event, Expr, Limit, Model, Path, Sig, Source, TriState};
pub(super) use crate::parts::sources::{PS_FAM, PS_LS, RECALLED, SPICE_LIB};

/// One delay under a data sheet's headings MIN, TYP and MAX, with `_` where the sheet is blank.
macro_rules! delay {
    ($source:ident: _ _ $max:literal) => { $source.max($max as f64) };
    ($source:ident: _ $typ:literal $max:literal) => { $source.typ_max($typ as f64, $max as f64) };
    ($source:ident: $min:literal _ $max:literal) => { $source.min_max($min as f64, $max as f64) };
    ($source:ident: $($ns:literal)+) => { $source.min_typ_max($($ns as f64),+) };
}

/// tPLH and tPHL, each as in `delay!`, or one delay for both. The source is the family libraries,
/// unless another is named.
macro_rules! path {
    ($source:ident: $min:tt $typ:tt $max:tt) => { Path::both(delay!($source: $min $typ $max)) };
    ($source:ident: $($min:tt $typ:tt $max:tt),+) => { Path::new($(delay!($source: $min $typ $max)),+) };
    ($($delays:tt)+) => { path!(PS_FAM: $($delays)+) };
}

/// A tri-state output: by the typ and max of its four delays, or by MIN, TYP and MAX to turn on
/// and off in the family libraries.
macro_rules! output {
    ($source:ident: tPZH $zh:tt $zh_max:tt, tPZL $zl:tt $zl_max:tt, tPHZ $hz:tt $hz_max:tt, tPLZ $lz:tt $lz_max:tt) => {
        crate::netlist::TriState {
            enable: path!($source: _ $zh $zh_max, _ $zl $zl_max),
            disable: delay!($source: _ $hz $hz_max).or(delay!($source: _ $lz $lz_max)),
        }
    };
    (on $on_min:tt $on:tt $on_max:tt, off $($off:tt)+) => {
        on_off(delay!(PS_FAM: $on_min $on $on_max), delay!(PS_FAM: $($off)+))
    };
}

/// Declares the columns of a part's figures. A path is named after the input that it begins at.
macro_rules! columns {
    ($($(#[$doc:meta])* $row:ident { $($column:ident: $type:ty),+ })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(super) struct $row { $(pub $column: $type),+ }

        impl $row {
            /// This 74LS row in another family.
            #[allow(dead_code, reason = "only a part that has a `table` needs it")]
            pub const fn scaled(self, series: Series) -> Self {
                Self { $($column: self.$column.scaled(series)),+ }
            }
        }
    )+};
}

columns! {
    /// A tri-state buffer.
    Driving { data: Path, output: TriState }
    /// Flip-flops with a direct clear. A preset takes as long.
    Clocked { clock: Path, clear: Path, needs: Needs }
    /// To an output that moves the same way as the input, and to one that moves against it.
    Phases { in_phase: Path, inverted: Path }
}

impl Phases {
    /// As [`Model::gate_with`] takes them.
    pub fn paths(self) -> [Path; 2] {
        [self.in_phase, self.inverted]
    }
}

/// For a source that gives one path for both phases.
pub(super) const fn either(path: Path) -> Phases {
    Phases { in_phase: path, inverted: path }
}

/// From the 74LS library: tPLH typ and max, then tPHL typ and max.
pub(super) const fn ls(rise: u8, rise_max: u8, fall: u8, fall_max: u8) -> Path {
    PS_LS.path((rise as f64, rise_max as f64), (fall as f64, fall_max as f64))
}

/// As [`ls`], with no source found.
pub(super) const fn recalled(rise: u8, rise_max: u8, fall: u8, fall_max: u8) -> Path {
    RECALLED.path((rise as f64, rise_max as f64), (fall as f64, fall_max as f64))
}

/// A tri-state output with one figure for turning on and one for turning off.
pub(super) const fn on_off(enable: Delay, disable: Delay) -> TriState {
    TriState { enable: Path::both(enable), disable }
}

/// Splits a `slow` path in two: a stage ahead of a gate whose path is `fast`, and the gate's share.
pub(super) fn ahead(slow: Path, fast: Path) -> (Path, Path) {
    let Path { rise, fall } = slow.less(fast);
    let quicker = std::cmp::min_by_key(rise, fall, |delay| delay.at(Corner::Typ));
    (Path::both(quicker), slow.less(Path::both(quicker)))
}

/// What is left of `whole` for the gates that decode a state, once `first` has set the state.
/// The state may have moved either way, so each corner takes the way that is worse for it.
pub(super) fn after(first: Path, whole: Path) -> Path {
    let rest = |whole: Delay| whole.less(first.rise).or(whole.less(first.fall));
    Path::new(rest(whole.rise), rest(whole.fall))
}

/// What a clocked part asks of its inputs. A limit that is not given has no rule.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    source: Source,
    pub setup: Option<Limit>,
    pub hold: Option<Limit>,
    pub high: Option<Limit>,
    pub low: Option<Limit>,
    pub period: Option<Limit>,
    pub pulse: Option<Limit>,
    pub recovery: Option<Limit>,
}

/// No limits yet; those that follow are from `source`.
pub(super) const fn needs(source: Source) -> Needs {
    let none = None;
    Needs {
        source,
        setup: none,
        hold: none,
        high: none,
        low: none,
        period: none,
        pulse: none,
        recovery: none,
    }
}

impl Needs {
    /// The limits that follow are from another source.
    pub const fn then(self, source: Source) -> Self {
        Self { source, ..self }
    }

    pub const fn setup(self, ns: f64) -> Self {
        Self { setup: Some(self.source.at_least(ns)), ..self }
    }

    pub const fn hold(self, ns: f64) -> Self {
        Self { hold: Some(self.source.at_least(ns)), ..self }
    }

    /// The clock's high time.
    pub const fn high(self, ns: f64) -> Self {
        Self { high: Some(self.source.at_least(ns)), ..self }
    }

    /// The clock's low time.
    pub const fn low(self, ns: f64) -> Self {
        Self { low: Some(self.source.at_least(ns)), ..self }
    }

    /// The clock's high time and its low time.
    pub const fn width(self, ns: f64) -> Self {
        self.high(ns).low(ns)
    }

    /// The clock's top rate.
    pub const fn mhz(self, rate: f64) -> Self {
        Self { period: Some(self.source.at_least(1e3 / rate)), ..self }
    }

    /// The width of a clear, preset or load.
    pub const fn pulse(self, ns: f64) -> Self {
        Self { pulse: Some(self.source.at_least(ns)), ..self }
    }

    /// From the end of a clear, preset or load to the next clock.
    pub const fn recovery(self, ns: f64) -> Self {
        Self { recovery: Some(self.source.at_least(ns)), ..self }
    }

    /// These 74LS limits in another family. Limits that follow are from that family's library.
    pub const fn scaled(self, series: Series) -> Self {
        const fn scaled(series: Series, limit: Option<Limit>, is_hold: bool) -> Option<Limit> {
            match limit {
                Some(limit) => Some(series.scaling_from(Series::LS).limit(limit, is_hold)),
                None => None,
            }
        }
        Self {
            source: PS_FAM,
            setup: scaled(series, self.setup, false),
            hold: scaled(series, self.hold, true),
            high: scaled(series, self.high, false),
            low: scaled(series, self.low, false),
            period: scaled(series, self.period, false),
            pulse: scaled(series, self.pulse, false),
            recovery: scaled(series, self.recovery, false),
        }
    }

    /// Setup and hold of `data` round `edge`.
    pub fn on_data<const N: usize>(&self, model: &mut Model, data: Sig<N>, edge: &Event) {
        let limits = [self.setup, self.hold].map(|limit| limit.expect("data has both limits"));
        model.setup_hold(data, edge.clone(), limits);
    }

    /// The widths and the period of a clock, whose active edge is `edge`.
    pub fn on_clock(&self, model: &mut Model, clock: Sig, edge: fn(Sig) -> Event) {
        if let Some(limit) = self.high {
            model.high_width(clock, limit);
        }
        if let Some(limit) = self.low {
            model.low_width(clock, limit);
        }
        if let Some(limit) = self.period {
            model.period(edge(clock), limit);
        }
    }

    /// The width of an active-low clear, preset or load, and the recovery from it.
    pub fn on_low(&self, model: &mut Model, control: Sig, edge: &Event) {
        if let Some(limit) = self.pulse {
            model.low_width(control, limit);
        }
        self.recover(model, control.rises(), edge);
    }

    /// The same for one that is active high.
    pub fn on_high(&self, model: &mut Model, control: Sig, edge: &Event) {
        if let Some(limit) = self.pulse {
            model.high_width(control, limit);
        }
        self.recover(model, control.falls(), edge);
    }

    fn recover(&self, model: &mut Model, release: Event, edge: &Event) {
        match self.recovery {
            Some(limit) => model.recovery(release, edge.clone(), limit),
            None => model.not_modelled(
                "recovery from preset and clear, for which the sources give no figure",
            ),
        }
    }
}

pub(super) fn inverted_if(inverts: bool, function: impl Into<Expr>) -> Expr {
    if inverts { !function.into() } else { function.into() }
}
