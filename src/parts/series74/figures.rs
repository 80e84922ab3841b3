//! Finds the figures of one part by the names of its pins, and makes rules of its limits.
//!
//! A figure is the part's own if the tables have a row for it, and else is scaled from the nearest
//! family that has one.

pub(super) use super::family::{Io, Series};
use super::scaling::Scaling;
pub(super) use super::stages::*;
use crate::netlist::{Event, Expr, Limit, Model, PartDef, Path, Sig, Standing, TriState};
use crate::parts::sheets::{self, Row, Rows};

/// The symbols of a rising output and of a falling one. An open drain rises as it turns off.
const EDGES: [[&str; 3]; 2] = [["tpd", "tPLH", "tPLZ"], ["tpd", "tPHL", "tPZL"]];
pub(super) const ENABLES: [[&str; 2]; 2] = [["ten", "tPZH"], ["ten", "tPZL"]];
pub(super) const DISABLES: [[&str; 2]; 2] = [["tdis", "tPHZ"], ["tdis", "tPLZ"]];

/// How sheets mark a delay to an output that moves the same way as the input, and one against it.
pub(super) const IN_PHASE: [&str; 3] = ["2 levels", "other input low", "in phase"];
pub(super) const INVERTED: [&str; 3] = ["3 levels", "other input high", "out of phase"];

/// Marks a row that takes the place of a sheet's misprint.
pub(super) const CORRECTION: &str = "for a misprint";
/// Marks a row that counts beside the sheets, since the maker that it tells of is slower than they are.
const STAND_IN: &str = "for want of";
/// Marks a limit that holds only at speeds which a rule cannot know of.
pub(super) const CONDITIONAL: &str = "above 10MHz";

/// Whether a row counts as some maker's own word.
pub(super) fn is_a_makers(row: &Row) -> bool {
    row.document.standing == Standing::DataSheet || row.says(STAND_IN)
}

/// Rows of one family that stand equally high.
struct Tier {
    rows: Rows,
    /// None for the part's own family.
    scaling: Option<&'static Scaling>,
}

/// Where the figures of one part are looked for.
pub(super) struct Figures {
    name: &'static str,
    maker: Option<&'static str>,
    /// The best first.
    tiers: Vec<Tier>,
    /// The tiers up to the first family whose limits are known in full. A width, rate or recovery
    /// that none of those has is one that the part does not ask for.
    complete: usize,
}

impl Figures {
    pub fn of(part: &PartDef) -> Self {
        let (series, number) = Series::split(part.name).expect("a name of the 74 series");
        let maker = part.maker.map(|maker| maker.name);
        let others = Scaling::of(series).map(|scaling| (scaling.base, Some(scaling)));
        let (mut tiers, mut complete) = (Vec::new(), None);
        for (family, scaling) in [(series, None)].into_iter().chain(others) {
            let all = sheets::recorded(&format!("{}{number}", family.prefix())).by(maker);
            let read = all.such_that(|row| is_a_makers(row) && !row.says(CONDITIONAL));
            let is_complete = !read.is_empty() || !all.symbols(&["twH", "twL"]).is_empty();
            let ranked = [
                all.such_that(|row| row.says(CORRECTION)),
                read,
                all.such_that(|row| row.document.standing != Standing::DataSheet),
            ];
            let filled = ranked.into_iter().filter(|rows| !rows.is_empty());
            tiers.extend(filled.map(|rows| Tier { rows, scaling }));
            complete = complete.or(is_complete.then_some(tiers.len()));
        }
        Self { name: part.name, maker, complete: complete.unwrap_or(tiers.len()), tiers }
    }

    /// Two delays of the first tier that has either. Where it gives only one, that serves for both.
    fn pair<const N: usize>(
        &self,
        symbols: [[&str; N]; 2],
        [from, to]: [&str; 2],
        unless: &[&str],
    ) -> Path {
        let in_tier = |tier: &Tier| {
            let rows = tier.rows.symbols(symbols.as_flattened()).from(from).to(to);
            let rows = rows.such_that(|row| !unless.iter().any(|words| row.says(words)));
            let [first, second] = symbols.map(|symbols| {
                let delay = rows.symbols(&symbols).delay()?;
                Some(tier.scaling.map_or(delay, |scaling| scaling.delay(delay)))
            });
            Some(Path::new(first.or(second)?, second.or(first)?))
        };
        let found = self.tiers.iter().find_map(in_tier);
        found.unwrap_or_else(|| panic!("{}: no row has {symbols:?} from {from} to {to}", self.name))
    }

    /// The delays between two pins. Where either is a list, the slowest of them.
    pub fn path(&self, from: &str, to: &str) -> Path {
        self.pair(EDGES, [from, to], &[])
    }

    /// The paths to an output that moves the same way as the input, and to one that moves against it.
    pub fn phases(&self, from: &str, to: &str) -> [Path; 2] {
        [INVERTED, IN_PHASE].map(|other| self.pair(EDGES, [from, to], &other))
    }

    /// A tri-state output and its enable.
    pub fn output(&self, from: &str, to: &str) -> TriState {
        let Path { rise, fall } = self.pair(DISABLES, [from, to], &[]);
        TriState { enable: self.pair(ENABLES, [from, to], &[]), disable: rise.or(fall) }
    }

    /// How far it is to the rows of a path, for a choice between two ways of giving one delay.
    /// The nearest is a maker's own sheet.
    pub fn distance(&self, from: &str, to: &str) -> usize {
        let of_tier = |(place, tier): (usize, &Tier)| {
            let rows = tier.rows.symbols(EDGES.as_flattened()).from(from).to(to);
            let is_own = rows.all().any(|row| Some(row.document.maker) == self.maker);
            (!rows.is_empty()).then_some(2 * place + usize::from(!is_own))
        };
        self.tiers.iter().enumerate().find_map(of_tier).unwrap_or(usize::MAX)
    }

    fn limit_in(tiers: &[Tier], symbol: &str, from: &str, to: &str) -> Option<Limit> {
        tiers.iter().find_map(|tier| {
            let rows = tier.rows.symbol(symbol).from(from).to(to);
            let limit = if symbol == "fmax" { rows.period() } else { rows.at_least() }?;
            Some(tier.scaling.map_or(limit, |scaling| scaling.limit(limit, symbol)))
        })
    }

    /// A limit that the part may not have.
    pub fn optional(&self, symbol: &str, from: &str, to: &str) -> Option<Limit> {
        Self::limit_in(&self.tiers[..self.complete], symbol, from, to)
    }

    /// One that it must have, such as a setup time.
    pub fn limit(&self, symbol: &str, from: &str, to: &str) -> Limit {
        let found = Self::limit_in(&self.tiers, symbol, from, to);
        found.unwrap_or_else(|| panic!("{}: no row has {symbol} from {from} to {to}", self.name))
    }

    /// Setup and hold of `data` round `edge`.
    pub fn on_data<const N: usize>(&self, model: &mut Model, data: Sig<N>, edge: &Event) {
        let (from, to) = (model.label(&data.changes()), model.label(edge));
        let limits = ["tsu", "th"].map(|symbol| self.limit(symbol, &from, &to));
        model.setup_hold(data, edge.clone(), limits);
    }

    /// The widths and the period of a clock, whose active edge is `edge`.
    pub fn on_clock(&self, model: &mut Model, clock: Sig, edge: fn(Sig) -> Event) {
        self.on_clock_like(model, &model.label(&edge(clock)), clock, edge);
    }

    /// The same with the limits of the pin named `like`.
    pub fn on_clock_like(&self, model: &mut Model, like: &str, clock: Sig, edge: fn(Sig) -> Event) {
        if let Some(limit) = self.optional("twH", like, "") {
            model.high_width(clock, limit);
        }
        if let Some(limit) = self.optional("twL", like, "") {
            model.low_width(clock, limit);
        }
        if let Some(limit) = self.optional("fmax", like, "") {
            model.period(edge(clock), limit);
        }
    }

    /// The width of a low pulse.
    pub fn on_pulse(&self, model: &mut Model, control: Sig) {
        if let Some(limit) = self.optional("twL", &model.label(&control.falls()), "") {
            model.low_width(control, limit);
        }
    }

    /// The width of an active-low clear, preset or load, and the recovery from it.
    pub fn on_low(&self, model: &mut Model, control: Sig, edge: &Event) {
        self.on_pulse(model, control);
        self.recover(model, control.rises(), edge);
    }

    /// The same for one that is active high.
    pub fn on_high(&self, model: &mut Model, control: Sig, edge: &Event) {
        if let Some(limit) = self.optional("twH", &model.label(&control.rises()), "") {
            model.high_width(control, limit);
        }
        self.recover(model, control.falls(), edge);
    }

    fn recover(&self, model: &mut Model, release: Event, edge: &Event) {
        if !self.on_release(model, release, edge) {
            model.not_modelled(
                "recovery from preset and clear, for which the sources give no figure",
            );
        }
    }

    /// The time from the end of a clear, preset or load to the clock. False if there is no figure.
    pub fn on_release(&self, model: &mut Model, release: Event, edge: &Event) -> bool {
        let limit = self.optional("trec", &model.label(&release), &model.label(edge));
        limit.map(|limit| model.recovery(release, edge.clone(), limit)).is_some()
    }
}

/// A model that takes one more argument, which tells like functions apart.
pub(super) fn given<P, O, K: Copy>(
    function: fn(&mut Model, &Figures, P, O, K),
    kind: K,
) -> impl Fn(&mut Model, &Figures, P, O) {
    move |model, figures, pins, out| function(model, figures, pins, out, kind)
}

/// A model that has one path for all its pins.
pub(super) fn even<P, O>(
    function: fn(&mut Model, &Path, P, O),
) -> impl Fn(&mut Model, &Figures, P, O) {
    move |model, figures, pins, out| function(model, &figures.path("", ""), pins, out)
}

pub(super) fn inverted_if(inverts: bool, function: impl Into<Expr>) -> Expr {
    if inverts { !function.into() } else { function.into() }
}
