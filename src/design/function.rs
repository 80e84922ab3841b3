//! Boolean functions of a cell's inputs, each tabulated once for the whole design.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::netlist::{Input, Level, Term};

/// The most inputs, from the first that it reads to the last, for which a function has a table.
const WIDEST_TABLE: usize = 5;

/// Like functions of a design share one formula and one table.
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
}

#[derive(Default)]
pub(super) struct Functions(FxHashMap<Term<Input>, Function>);

impl Functions {
    pub fn of(&mut self, formula: Term<Input>) -> Function {
        self.0.entry(formula).or_insert_with_key(Function::new).clone()
    }
}
