//! Boolean functions of a cell's inputs, each tabulated once.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::netlist::{Input, Level, Term};

/// The most inputs, from the first that it reads to the last, for which a function has a table.
const WIDEST_TABLE: usize = 5;
const MOST_KEPT: usize = 4096;

/// Like functions share one formula and one table.
#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub formula: Arc<Term<Input>>,
    /// From the first input that it reads to the last.
    pub inputs: Range<usize>,
    /// Its level for each value of those, at two bits an input. It is empty if they are too many.
    pub table: Arc<[Level]>,
}

impl Function {
    pub fn new(formula: &Term<Input>) -> Self {
        let read = formula.leaves().into_iter().map(|Input(input)| input);
        let inputs = read.clone().min().unwrap_or(0)..read.max().map_or(0, |last| last + 1);
        let rows = if inputs.len() > WIDEST_TABLE { 0 } else { 1 << (2 * inputs.len()) };
        let result = |row: u64| {
            let level = |Input(input)| Level::from_bits(row >> (2 * (input - inputs.start)));
            formula.evaluate(&level, Level::X).known().map_or(Level::X, Level::from)
        };
        Self { formula: Arc::new(formula.clone()), table: (0..rows).map(result).collect(), inputs }
    }

    /// The same, from among those that this thread has tabulated, since a search over edits
    /// elaborates thousands of designs with the same parts.
    pub(super) fn shared(formula: Term<Input>) -> Self {
        thread_local!(static KEPT: RefCell<FxHashMap<Term<Input>, Function>> = RefCell::default());
        KEPT.with_borrow_mut(|kept| {
            if kept.len() == MOST_KEPT {
                kept.clear();
            }
            kept.entry(formula).or_insert_with_key(Self::new).clone()
        })
    }
}
