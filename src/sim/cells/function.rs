//! Boolean functions of a cell's packed inputs.

use std::cell::Cell;
use std::sync::Arc;

use crate::design;
use crate::netlist::{Input, Level, Operator, Term};
use crate::sim::lanes::{Lanes, Levels};

const REMEMBERED: usize = 64;

#[derive(Clone, Debug)]
pub(in crate::sim) struct Function {
    /// For each value of the inputs that it reads. It is empty if they are too many.
    table: Arc<[Level]>,
    /// The bits of those inputs, and the lowest of them.
    mask: u64,
    shift: u32,
    formula: Arc<Term<Input>>,
    /// What serves in place of a table for a wide AND, NAND, OR or NOR.
    product: Option<Product>,
    /// For any other wide one, recent inputs with their results. A counter meets the same few for ever.
    recent: Vec<Cell<Option<(u64, Level)>>>,
}

/// `level` when each input has its level in `wanted`, and the other when any has not.
#[derive(Clone, Copy, Debug)]
struct Product {
    inputs: Lanes,
    wanted: Levels,
    level: Level,
}

impl Product {
    fn new(term: &Term<Input>, level: Level) -> Option<Self> {
        let mut product = Self { inputs: Lanes::NONE, wanted: Levels::default(), level };
        product.require(term, level).then_some(product)
    }

    /// Adds the input levels that give `term` this level. False if no one set of levels does.
    fn require(&mut self, term: &Term<Input>, level: Level) -> bool {
        match (term, level) {
            (&Term::Leaf(Input(input)), _) if !self.inputs.contains(input) => {
                let input = Lanes::one(input);
                self.inputs = self.inputs.or(input);
                self.wanted = self.wanted.with(input, Levels::all(level));
                true
            }
            (Term::Not(term), _) => self.require(term, !level),
            (Term::Binary(Operator::And, terms), Level::High)
            | (Term::Binary(Operator::Or, terms), Level::Low) => {
                terms.iter().all(|term| self.require(term, level))
            }
            _ => false,
        }
    }

    fn of(self, inputs: Levels) -> Level {
        let others = inputs.differences(self.wanted).and(self.inputs);
        match (others.is_empty(), others.without(inputs.unknown()).is_empty()) {
            (true, _) => self.level,
            (_, true) => Level::X,
            _ => !self.level,
        }
    }
}

impl Function {
    pub fn new(function: &design::Function) -> Self {
        let design::Function { formula, inputs, table } = function.clone();
        let (shift, mask) = (2 * inputs.start as u32, Lanes::range(inputs).mask());
        let mut levels = [Level::High, Level::Low].into_iter().filter(|_| table.is_empty());
        let product = levels.find_map(|level| Product::new(&formula, level));
        let remembered = if table.is_empty() && product.is_none() { REMEMBERED } else { 0 };
        Self { table, mask, shift, formula, product, recent: vec![Cell::new(None); remembered] }
    }

    /// None of the inputs may be Z.
    #[inline(always)]
    pub fn of(&self, packed: u64) -> Level {
        match self.table.get(((packed & self.mask) >> self.shift) as usize) {
            Some(&level) => level,
            None => self.work_out(packed),
        }
    }

    #[inline(never)]
    fn work_out(&self, packed: u64) -> Level {
        if let Some(product) = self.product {
            return product.of(Levels(packed));
        }
        let inputs = packed & self.mask;
        let hash = inputs.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (u64::BITS - REMEMBERED.ilog2());
        let place = &self.recent[hash as usize];
        if let Some((_, level)) = place.get().filter(|known| known.0 == inputs) {
            return level;
        }
        let level = self.formula.evaluate(&|Input(input)| Levels(inputs).lane(input), Level::X);
        place.set(Some((inputs, level)));
        level
    }

    /// Like functions of a design share it, so its address tells them apart.
    pub fn formula(&self) -> &Term<Input> {
        &self.formula
    }

    /// Its level for each value of the inputs from the first, if they are few enough.
    pub fn table(&self) -> Option<&[Level]> {
        Some(&*self.table).filter(|table| !table.is_empty() && self.shift == 0)
    }
}
