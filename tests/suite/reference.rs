//! A simulator that is too simple to be wrong: it looks at every cell in every nanosecond. Its
//! delays are the data-sheet maximums, typed in again.

use wirewrap::Level::{self, High, Low, X, Z};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Nand,
    And,
    Xor,
    /// An open-collector inverter.
    Sink,
    /// Data, and an enable that is active low.
    Buffer,
    /// Clock, preset, clear and data. The two are the same flip-flop's Q and /Q.
    Q,
    QBar,
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub kind: Kind,
    pub inputs: Vec<usize>,
    pub output: usize,
}

#[derive(Clone, Copy)]
struct Output {
    level: Level,
    /// The last result, and when it is due.
    computed: (Level, usize),
    stored: Level,
}

/// A function of inputs that may be unknown: its result if every choice for them agrees.
fn for_all(inputs: &[Level], function: impl Fn(&[bool]) -> Level) -> Level {
    let fits = |choice: &Vec<bool>| {
        inputs
            .iter()
            .zip(choice)
            .all(|(level, bit)| level.known().is_none_or(|known| known == *bit))
    };
    let choices =
        (0..1 << inputs.len()).map(|bits| (0..inputs.len()).map(|i| bits >> i & 1 == 1).collect());
    let results: Vec<Level> = choices.filter(fits).map(|choice| function(&choice)).collect();
    if results.iter().all(|result| *result == results[0]) { results[0] } else { X }
}

/// Each net's level in each nanosecond. `stimulus` gives those of the first nets, and `start` all
/// at power-up.
pub fn simulate(
    cells: &[Cell],
    pulled_up: &[usize],
    start: &[Level],
    stimulus: &[Vec<Level>],
) -> Vec<Vec<Level>> {
    let sensed = |nets: &[Level], cell: &Cell| {
        Vec::from_iter(cell.inputs.iter().map(|&net| if nets[net] == Z { High } else { nets[net] }))
    };
    let mut outputs = Vec::from_iter(cells.iter().map(|cell| {
        let (inputs, net) = (sensed(start, cell), start[cell.output]);
        let level = match cell.kind {
            Kind::Buffer => for_all(&inputs, |i| if i[1] { Z } else { i[0].into() }),
            Kind::Sink => for_all(&inputs, |i| if i[0] { Low } else { Z }),
            _ => net,
        };
        Output {
            level,
            computed: (level, 0),
            stored: if cell.kind == Kind::QBar { !net } else { net },
        }
    }));
    let mut history: Vec<Vec<Level>> = Vec::new();
    for (now, driven) in stimulus.iter().enumerate() {
        let mut nets = driven.clone();
        nets.resize(start.len(), Z);
        for (cell, output) in cells.iter().zip(&mut outputs) {
            if output.computed.1 == now {
                output.level = output.computed.0;
            }
            let net = &mut nets[cell.output];
            *net = if *net == Z {
                output.level
            } else if [Z, *net].contains(&output.level) {
                *net
            } else {
                X
            };
        }
        pulled_up.iter().for_each(|&net| nets[net] = if nets[net] == Z { High } else { nets[net] });
        history.push(nets);

        for (cell, output) in cells.iter().zip(&mut outputs) {
            let at = |time: usize| sensed(&history[time], cell);
            let (inputs, before) = (at(now), at(now.saturating_sub(1)));
            let result = evaluate(cell.kind, &inputs, &before, &mut output.stored);
            if result == output.computed.0 {
                continue;
            }
            let delay = |input: usize| {
                let (fall, rise) = delays(cell.kind, input, inputs[input]);
                match result {
                    Low => fall,
                    High | Z => rise,
                    X => fall.min(rise),
                }
            };
            let last_change = |input: usize| {
                (1..=now).rev().find(|&time| at(time)[input] != at(time - 1)[input]).unwrap_or(0)
            };
            let due = match cell.kind {
                Kind::Buffer if result == Z => now + 25,
                Kind::Buffer => {
                    (0..2).map(|input| last_change(input) + delay(input)).max().unwrap()
                }
                _ => {
                    now + (0..inputs.len())
                        .filter(|&i| now == 0 || inputs[i] != before[i])
                        .map(delay)
                        .min()
                        .unwrap()
                }
            };
            output.computed = (result, due);
        }
    }
    history
}

fn evaluate(kind: Kind, inputs: &[Level], before: &[Level], stored: &mut Level) -> Level {
    match kind {
        Kind::Nand => for_all(inputs, |i| (!(i[0] && i[1])).into()),
        Kind::And => for_all(inputs, |i| (i[0] && i[1]).into()),
        Kind::Xor => for_all(inputs, |i| (i[0] != i[1]).into()),
        Kind::Sink => for_all(inputs, |i| if i[0] { Low } else { Z }),
        Kind::Buffer => for_all(inputs, |i| if i[1] { Z } else { i[0].into() }),
        Kind::Q | Kind::QBar => {
            if inputs[0] != before[0] {
                let edge = [inputs[0], !before[0], inputs[1], inputs[2], before[1], before[2]];
                *stored =
                    for_all(
                        &edge,
                        |i| if i.iter().all(|high| *high) { before[3] } else { *stored },
                    );
            }
            *stored = for_all(&inputs[1..3], |i| {
                [[X, High], [Low, *stored]][usize::from(i[0])][usize::from(i[1])]
            });
            let (this, other, state) =
                if kind == Kind::Q { (1, 2, *stored) } else { (2, 1, !*stored) };
            for_all(&[inputs[this], inputs[other], state], |i| (!i[0] || i[1] && i[2]).into())
        }
    }
}

/// tPHL and tPLH from one input, which is now at `level`.
fn delays(kind: Kind, input: usize, level: Level) -> (usize, usize) {
    match kind {
        Kind::Nand => (15, 15),
        Kind::And => (20, 15),
        Kind::Xor if level == High => (22, 23),
        Kind::Xor => (17, 30),
        Kind::Sink => (28, 32),
        Kind::Buffer => [(18, 18), (30, 23)][input],
        Kind::Q | Kind::QBar => (40, 25),
    }
}
