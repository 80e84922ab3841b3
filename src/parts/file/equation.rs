//! Equations: `!`, `&`, `^`, `|` and `? :`, which bind in that order.

use super::names::{self, is_in_name};
use crate::error::Result;
use crate::netlist::{NodeId, Operator, PartDef, Term};

const DEEPEST: usize = 32;
const MOST_OPERANDS: usize = 512;

/// One of the like lines that an entry stands for. A range in its equations gives each its own name.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub index: usize,
    pub of: usize,
}

impl Line {
    pub fn node(self, part: &PartDef, word: &str) -> Result<NodeId> {
        match &names::expand(word)?[..] {
            [name] => names::node(part, name),
            range if range.len() == self.of => names::node(part, &range[self.index]),
            range => bail!("`{word}` has {} names, but this entry is for {}", range.len(), self.of),
        }
    }
}

pub(super) fn parse(part: &PartDef, text: &str, line: Line) -> Result<Term<NodeId>> {
    let mut parser = Parser { part, line, rest: text.trim_start(), depth: 0, operands: 0 };
    let term = parser.choice()?;
    if parser.rest.is_empty() { Ok(term) } else { parser.expected("one of & | ^ ?") }
}

struct Parser<'a> {
    part: &'a PartDef,
    line: Line,
    rest: &'a str,
    depth: usize,
    operands: usize,
}

type Parsed = Result<Term<NodeId>>;

impl Parser<'_> {
    fn expected<T>(&self, what: &str) -> Result<T> {
        let found = String::from_iter(self.rest.chars().take(12));
        match found.is_empty() {
            true => bail!("the equation ends where {what} should be"),
            false => bail!("the equation has `{}` where {what} should be", found.escape_debug()),
        }
    }

    fn takes(&mut self, sign: char) -> bool {
        self.rest.strip_prefix(sign).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn need(&mut self, sign: char) -> Result<()> {
        if self.takes(sign) { Ok(()) } else { self.expected(&format!("`{sign}`")) }
    }

    fn deeper(&mut self, parse: fn(&mut Self) -> Parsed) -> Parsed {
        self.depth += 1;
        if self.depth > DEEPEST {
            bail!("an equation is at most {DEEPEST} deep");
        }
        parse(self).inspect(|_| self.depth -= 1)
    }

    fn choice(&mut self) -> Parsed {
        let test =
            self.chain(&[('|', Operator::Or), ('^', Operator::Xor), ('&', Operator::And)])?;
        if !self.takes('?') {
            return Ok(test);
        }
        let high = self.deeper(Self::choice)?;
        self.need(':')?;
        Ok(Term::select(test, high, self.deeper(Self::choice)?))
    }

    /// Operands that the first of these operators joins. The others bind more tightly.
    fn chain(&mut self, operators: &[(char, Operator)]) -> Parsed {
        let [(sign, operator), tighter @ ..] = operators else { return self.operand() };
        let mut term = self.chain(tighter)?;
        while self.takes(*sign) {
            term = Term::Binary(*operator, Box::new([term, self.chain(tighter)?]));
        }
        Ok(term)
    }

    fn operand(&mut self) -> Parsed {
        if self.takes('!') {
            return Ok(!self.deeper(Self::operand)?);
        }
        if self.takes('(') {
            let term = self.deeper(Self::choice)?;
            return self.need(')').map(|()| term);
        }
        let rest = self.rest.trim_start_matches(|c| is_in_name(c) || c == '.');
        let node = match &self.rest[..self.rest.len() - rest.len()] {
            "" => return self.expected("a name, `!` or `(`"),
            "0" => NodeId::LOW,
            "1" => NodeId::HIGH,
            word => self.line.node(self.part, word)?,
        };
        (self.rest, self.operands) = (rest.trim_start(), self.operands + 1);
        if self.operands > MOST_OPERANDS {
            bail!("an equation has at most {MOST_OPERANDS} operands");
        }
        Ok(Term::Leaf(node))
    }
}
