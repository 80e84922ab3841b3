//! Rows of levels under a heading of names, as a data sheet's function table has them. Truth tables
//! and test vectors are both written so.

use super::fields::Field;
use super::names;
use crate::error::Result;
use crate::netlist::{Level, NodeId, Origin, PartDef, PinKind, PinNumber, Term};

const MOST_ROWS: usize = 1024;
const MOST_TABLE_INPUTS: usize = 9;

/// What a row says of one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mark {
    /// `X` stands for any level.
    Level(Level),
    /// An edge that ends at this level.
    Edge(Level),
}

/// The names before the `|` and after it, and the rows.
pub(super) struct Grid {
    pub origin: Origin,
    pub names: [Vec<String>; 2],
    pub rows: Vec<(Origin, [Vec<Mark>; 2])>,
}

fn sides(line: &str) -> Result<[&str; 2]> {
    match Vec::from_iter(line.split('|'))[..] {
        [inputs, outputs] => Ok([inputs, outputs]),
        _ => bail!("a row has its inputs, one `|`, and its outputs"),
    }
}

fn mark(symbol: char) -> Result<Mark> {
    Ok(match symbol.to_ascii_uppercase() {
        '0' | 'L' => Mark::Level(Level::Low),
        '1' | 'H' => Mark::Level(Level::High),
        'X' => Mark::Level(Level::X),
        'Z' => Mark::Level(Level::Z),
        '^' | '↑' => Mark::Edge(Level::High),
        'V' | '↓' => Mark::Edge(Level::Low),
        _ => bail!("`{}` is no level: write 0 or L, 1 or H, X, Z, ^ or v", symbol.escape_debug()),
    })
}

/// One side of a row. Under a range it has a mark for each name, or one for all.
fn marks(text: &str, columns: &[Vec<String>]) -> Result<Vec<Mark>> {
    let words = Vec::from_iter(text.split_whitespace());
    if words.len() != columns.len() {
        bail!(
            "`{}` has {} columns, but the heading has {}",
            text.trim(),
            words.len(),
            columns.len()
        );
    }
    let mut all = Vec::new();
    for (word, names) in words.iter().zip(columns) {
        match &word.chars().map(mark).collect::<Result<Vec<_>>>()?[..] {
            &[one] => all.extend(names.iter().map(|_| one)),
            each if each.len() == names.len() => all.extend(each),
            _ => bail!("`{word}` does not have a level for each of {}", names.join(" ")),
        }
    }
    Ok(all)
}

impl Grid {
    pub fn read(field: Field) -> Result<Self> {
        let lines = field.lines()?;
        let [(origin, heading), rows @ ..] = &lines[..] else {
            return field.refuse("this is empty");
        };
        if !(1..=MOST_ROWS).contains(&rows.len()) {
            return field.refuse(format!("write a heading, and then from 1 to {MOST_ROWS} rows"));
        }
        let columns = || -> Result<[Vec<Vec<String>>; 2]> {
            let all = names::list(&heading.replace('|', " "))?;
            let [inputs, outputs]: [Result<_>; 2] =
                sides(heading)?.map(|side| side.split_whitespace().map(names::expand).collect());
            let columns: [Vec<Vec<String>>; 2] = [inputs?, outputs?];
            // A two-way pin may be on both sides.
            let is_twice = |name: &&String| {
                let count =
                    |side: &Vec<Vec<String>>| side.iter().flatten().filter(|n| n == name).count();
                columns.iter().any(|side| count(side) > 1)
            };
            match all.iter().find(is_twice) {
                Some(name) => bail!("{name} has two columns"),
                None => Ok(columns),
            }
        };
        let columns = columns().map_err(|error| error.within(origin))?;
        let row = |text| -> Result<_> {
            let [inputs, outputs] = sides(text)?;
            Ok([marks(inputs, &columns[0])?, marks(outputs, &columns[1])?])
        };
        let rows = rows.iter().map(|&(at, text)| Ok((at, row(text).map_err(|e| e.within(at))?)));
        let rows = rows.collect::<Result<_>>()?;
        Ok(Self { origin: *origin, names: columns.map(|side| side.concat()), rows })
    }

    fn nodes(&self, part: &PartDef, side: usize) -> Result<Vec<NodeId>> {
        let nodes = self.names[side].iter().map(|name| names::node(part, name));
        nodes.collect::<Result<_>>().map_err(|error| error.within(self.origin))
    }

    /// As a truth table: each output with its function. It must give one level for every input.
    pub fn functions(&self, part: &PartDef) -> Result<Vec<(NodeId, Term<NodeId>)>> {
        let inputs = self.nodes(part, 0)?;
        if inputs.len() > MOST_TABLE_INPUTS {
            bail!("{}: a table has at most {MOST_TABLE_INPUTS} inputs", self.origin);
        }
        let mut answers: Vec<Option<(Origin, Vec<bool>)>> = vec![None; 1 << inputs.len()];
        let bit = |value: usize, place: usize| value >> (inputs.len() - 1 - place) & 1 == 1;
        let case = |value| {
            let levels = self.names[0].iter().enumerate();
            let levels =
                levels.map(|(place, name)| format!("{name}={}", u8::from(bit(value, place))));
            Vec::from_iter(levels).join(" ")
        };
        for (origin, [given, results]) in &self.rows {
            let known =
                |mark: &Mark| if let Mark::Level(level) = mark { level.known() } else { None };
            let is_plain = |mark: &Mark| known(mark).is_some() || *mark == Mark::Level(Level::X);
            let results = results.iter().map(known).collect::<Option<Vec<_>>>();
            let Some(results) = results.filter(|_| given.iter().all(is_plain)) else {
                bail!(
                    "{origin}: a table's inputs are 0, 1 or X, and its outputs 0 or 1; registers and tri-states go in `logic`"
                );
            };
            for (value, answer) in answers.iter_mut().enumerate() {
                let differs = |(place, mark)| known(mark) == Some(!bit(value, place));
                if !given.iter().enumerate().any(differs) {
                    let (other, said) = answer.get_or_insert_with(|| (*origin, results.clone()));
                    if *said != results {
                        bail!(
                            "{origin}: this row and that of {other} disagree for {}",
                            case(value)
                        );
                    }
                }
            }
        }
        if let Some(value) = answers.iter().position(Option::is_none) {
            bail!("{}: this table has no row for {}", self.origin, case(value));
        }
        let function = |(place, output)| {
            let levels = answers.iter().flatten().map(|(_, results)| results[place]);
            (output, decision(&inputs, &Vec::from_iter(levels)))
        };
        Ok(self.nodes(part, 1)?.into_iter().enumerate().map(function).collect())
    }

    /// As test vectors.
    pub fn vectors(self, part: &PartDef) -> Result<Vectors> {
        let pins = |side, fits: fn(PinKind) -> bool, what| {
            let pin = |node| {
                let pin = part.pin_of(node).filter(|pin| fits(part.pins[pin.index()].kind));
                let name = part.node_name(node);
                pin.ok_or_else(|| error!("{}: {name} is no {what} pin", self.origin))
            };
            self.nodes(part, side)?.into_iter().map(pin).collect::<Result<Vec<_>>>()
        };
        let inputs = pins(0, PinKind::reads, "input")?;
        let outputs = pins(1, PinKind::drives, "output")?;
        let mut rows = Vec::new();
        for (origin, [given, results]) in self.rows {
            let level = |mark| match mark {
                Mark::Level(level) => Ok(level),
                Mark::Edge(_) => Err(error!("{origin}: an output is 0, 1, Z, or X for any level")),
            };
            rows.push((origin, given, results.into_iter().map(level).collect::<Result<Vec<_>>>()?));
        }
        if rows.iter().flat_map(|row| &row.2).all(|&level| level == Level::X) {
            bail!("{}: these vectors expect nothing", self.origin);
        }
        Ok(Vectors { inputs, outputs, rows })
    }
}

/// The function with these levels, for each value of the inputs with the first as its top bit.
/// It reads only the inputs that matter.
fn decision(inputs: &[NodeId], levels: &[bool]) -> Term<NodeId> {
    let [input, others @ ..] = inputs else { return Term::constant(levels[0]) };
    let (low, high) = levels.split_at(levels.len() / 2);
    let (input, low, high) = (Term::Leaf(*input), decision(others, low), decision(others, high));
    match [&high, &low].map(Term::as_constant) {
        _ if high == low => high,
        [Some(true), _] => (input | low).folded(),
        [Some(false), _] => (!input & low).folded(),
        [_, Some(true)] => !input | high,
        [_, Some(false)] => input & high,
        _ => Term::select(input, high, low),
    }
}

/// Levels to put on a part's inputs, row after row, and what its outputs must then show.
#[derive(Clone, Debug)]
pub(crate) struct Vectors {
    pub inputs: Vec<PinNumber>,
    pub outputs: Vec<PinNumber>,
    pub rows: Vec<(Origin, Vec<Mark>, Vec<Level>)>,
}
