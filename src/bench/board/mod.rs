//! A board as its author declares it, and as its user sets it up.

mod drawing;
mod drawn;
mod importing;
mod setup;

use std::path::PathBuf;
use std::sync::Arc;

use crate::parts::Library;
pub use drawing::Drawing;
pub use setup::Setup;

pub(crate) use setup::library_of;

/// A board: its name, its variants, and the function that draws it.
///
/// ```
/// use wirewrap::{Board, Level, Scenario, Time, Verdict, parts::Ls04};
///
/// let board = Board::new("inverter", "one gate", |board| {
///     let sheet = board.sheet("main", "my sketch");
///     let (gate, ..) = board.place("U1", Ls04);
///     sheet.name("Y", sheet.wire(gate, [sheet.input("A")]));
///
///     board.scenario(Scenario::new("low", "a low input gives a high output", |bench| {
///         bench.set("A", Level::Low);
///         bench.wait(Time::ns(20.0));
///         bench.expect_level("Y", Level::High);
///     }));
/// });
/// assert_eq!(board.setup().check()?.verdict, Verdict::Pass);
/// # Ok::<(), wirewrap::Error>(())
/// ```
#[derive(Clone)]
pub struct Board {
    pub(crate) name: String,
    pub(crate) title: &'static str,
    pub(crate) manual: Option<&'static str>,
    pub(crate) variants: Vec<(&'static str, &'static str)>,
    /// The files that it is drawn from, which no output may replace.
    pub(crate) files: Vec<PathBuf>,
    /// The parts that `--set` can fit.
    pub(crate) parts: Library,
    draw: Arc<dyn Fn(&Drawing) + Send + Sync>,
}

impl Board {
    /// `draw` is called afresh for each variant and set of settings.
    pub fn new(
        name: &str,
        title: &'static str,
        draw: impl Fn(&Drawing) + Send + Sync + 'static,
    ) -> Self {
        let (variants, files, parts) = Default::default();
        Self {
            name: name.to_owned(),
            title,
            manual: None,
            variants,
            files,
            parts,
            draw: Arc::new(draw),
        }
    }

    /// The name that commands know it by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The title of the manual that its sheets cite.
    pub fn manual(self, title: &'static str) -> Self {
        Self { manual: Some(title), ..self }
    }

    /// Declares a variant, which `draw` tells by [`Drawing::is_variant`].
    pub fn variant(mut self, name: &'static str, about: &'static str) -> Self {
        self.variants.push((name, about));
        self
    }

    /// The board as it is, ready to change, run or check.
    pub fn setup(&self) -> Setup {
        Setup::new(self.clone())
    }
}
