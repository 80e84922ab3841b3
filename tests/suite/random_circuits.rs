//! The kernel against the reference simulator and Icarus, on seeded random circuits with feedback,
//! shared buses, flip-flops and unknown levels.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use wirewrap::parts::*;
use wirewrap::{Bench, Corner, LOW, Level, Ohms, Scenario, Setup, Shared, Sig, Time};

use crate::common::circuit;
use crate::reference::{Cell, Kind, simulate};

const INPUTS: usize = 3;
/// Two nets that buffers and open collectors share follow the inputs. The first is pulled up.
const BUSES: usize = 2;
const NANOSECONDS: usize = 500;

#[derive(Clone, Debug)]
struct Trial {
    cells: Vec<Cell>,
    nets: usize,
    /// The inputs' levels in each nanosecond.
    stimulus: Vec<Vec<Level>>,
    seed: u64,
}

fn trials() -> impl Strategy<Value = Trial> {
    let kinds = prop::sample::select(vec![
        Kind::Nand,
        Kind::Nand,
        Kind::And,
        Kind::Xor,
        Kind::Sink,
        Kind::Buffer,
        Kind::Q,
    ]);
    let levels = prop::sample::select(
        [[Level::Low, Level::High]; 6]
            .concat()
            .into_iter()
            .chain([Level::X, Level::Z])
            .collect::<Vec<_>>(),
    );
    let cells = prop::collection::vec((kinds, any::<[u8; 5]>()), 2..14);
    let changes = prop::collection::vec((0..NANOSECONDS, 0..INPUTS, levels), 10..60);
    (cells, changes, any::<u64>()).prop_map(|(drawn, mut changes, seed)| {
        let own_nets = |kind| match kind {
            Kind::Sink | Kind::Buffer => 0,
            Kind::Q => 2,
            _ => 1,
        };
        let nets = INPUTS + BUSES + drawn.iter().map(|(kind, _)| own_nets(*kind)).sum::<usize>();
        let (mut cells, mut free) = (Vec::new(), INPUTS + BUSES);
        for (kind, picks) in drawn {
            let count = match kind {
                Kind::Sink => 1,
                Kind::Q => 4,
                _ => 2,
            };
            // Half of all inputs come straight from the stimulus, to keep the circuit busy.
            let input =
                |&pick: &u8| usize::from(pick / 2) % if pick % 2 == 0 { INPUTS } else { nets };
            let mut inputs: Vec<usize> = picks[..count].iter().map(input).collect();
            let output =
                if own_nets(kind) == 0 { INPUTS + usize::from(picks[4]) % BUSES } else { free };
            // A loop through a bus has no power-up state that the nets alone would tell.
            if own_nets(kind) == 0 {
                inputs
                    .iter_mut()
                    .filter(|net| (INPUTS..INPUTS + BUSES).contains(net))
                    .for_each(|net| *net = 0);
            }
            free += own_nets(kind);
            cells.push(Cell { kind, inputs: inputs.clone(), output });
            if kind == Kind::Q {
                cells.push(Cell { kind: Kind::QBar, inputs, output: output + 1 });
            }
        }
        let mut stimulus = vec![vec![Level::Low; INPUTS]; NANOSECONDS];
        changes.sort_by_key(|change| change.0);
        for (at, input, level) in changes {
            stimulus[at..].iter_mut().for_each(|levels| levels[input] = level);
        }
        Trial { cells, nets, stimulus, seed }
    })
}

impl Trial {
    fn setup(&self) -> Setup {
        let Self { cells, nets, seed, .. } = self.clone();
        let drawn = circuit(move |board, sheet| {
            let name = |net| format!("N{net}");
            let mut nets_read: Vec<Sig> = (0..INPUTS).map(|net| sheet.input(&name(net))).collect();
            let buses: Vec<Shared> =
                (INPUTS..INPUTS + BUSES).map(|net| sheet.shared(&name(net))).collect();
            sheet.pull_up("R1", Ohms(4700.0), buses[0]);
            let (looped, drivers): (Vec<Sig>, Vec<_>) =
                (INPUTS + BUSES..nets).map(|net| sheet.net(&name(net))).unzip();
            nets_read.extend(buses.iter().map(|bus| **bus).chain(looped));
            let mut drivers = drivers.into_iter();
            for (index, cell) in cells.iter().enumerate() {
                let (designator, i) =
                    (format!("U{index}"), |input: usize| nets_read[cell.inputs[input]]);
                let outputs = match cell.kind {
                    Kind::Nand => vec![sheet.wire(board.place(&designator, Ls00).0, [i(0), i(1)])],
                    Kind::And => vec![sheet.wire(board.place(&designator, Ls08).0, [i(0), i(1)])],
                    Kind::Xor => vec![sheet.wire(board.place(&designator, Ls86).0, [i(0), i(1)])],
                    Kind::Q => {
                        let out = sheet.wire(
                            board.place(&designator, Ls74).0,
                            Dff { clk: i(0), pre_n: i(1), clr_n: i(2), d: i(3) },
                        );
                        vec![out.q, out.q_n]
                    }
                    Kind::Sink => {
                        let y = buses[cell.output - INPUTS];
                        sheet.wire(
                            board.place(&designator, Ls05).0,
                            OpenCollector { inputs: [i(0)], y },
                        );
                        continue;
                    }
                    Kind::Buffer => {
                        let y =
                            [buses[cell.output - INPUTS], Shared::OPEN, Shared::OPEN, Shared::OPEN]
                                .into();
                        sheet.wire(
                            board.place(&designator, Ls244).0,
                            Buffer { g_n: i(1), a: [i(0), LOW, LOW, LOW].into(), y },
                        );
                        continue;
                    }
                    Kind::QBar => continue,
                };
                outputs.into_iter().for_each(|output| sheet.drive(drivers.next().unwrap(), output));
            }
        });
        drawn.seed(seed)
    }

    /// Applies the stimulus, and gives each net's level in each nanosecond.
    fn play(&self, bench: &mut Bench) -> Vec<Vec<Level>> {
        let names: Vec<String> = (0..self.nets).map(|net| format!("N{net}")).collect();
        let mut sample = |levels: &Vec<Level>| {
            names.iter().zip(levels).for_each(|(name, level)| bench.set(name, *level));
            let nets = names.iter().map(|name| bench.level(name)).collect();
            bench.wait(Time::ns(1.0));
            nets
        };
        self.stimulus.iter().map(&mut sample).collect()
    }
}

fn run_trials(cases: u32, test: impl Fn(Trial) -> Result<(), TestCaseError>) {
    let config =
        Config { cases, failure_persistence: None, max_shrink_iters: 300, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    if let Err(failure) = runner.run(&trials(), test) {
        panic!("{:.3000}", failure.to_string());
    }
}

#[test]
fn the_kernel_agrees_with_the_reference() {
    run_trials(400, |trial| {
        let mut ours = Vec::new();
        trial.setup().run(Corner::Max, |bench| ours = trial.play(bench)).unwrap();
        let expected = simulate(&trial.cells, &[INPUTS], &ours[0], &trial.stimulus);
        // A ring through a bus is still moving at power-up, at a phase that the nets do not show.
        prop_assume!(ours[0] == expected[0]);
        for (now, (ours, expected)) in ours.iter().zip(&expected).enumerate() {
            prop_assert_eq!(ours, expected, "at {} ns", now);
        }
        Ok(())
    });
}

#[test]
fn the_short_cuts_change_nothing() {
    run_trials(200, |trial| {
        let names: Vec<String> = (0..trial.nets).map(|net| format!("N{net}")).collect();
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        let [plain, usual] = [wirewrap::ShortCut::ALL, &[]].map(|off| {
            let setup = trial.setup().without(off);
            crate::short_cuts::results(&setup, Corner::Typ, &names, |bench| _ = trial.play(bench))
        });
        prop_assert_eq!(usual.lines().zip(plain.lines()).find(|pair| pair.0 != pair.1), None);
        prop_assert_eq!(usual.len(), plain.len());
        Ok(())
    });
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn the_kernel_agrees_with_icarus() {
    run_trials(150, |trial| {
        let corner = [Corner::Min, Corner::Typ, Corner::Max][trial.seed as usize % 3];
        let setup =
            trial.setup().scenario(Scenario::new("random", "", move |bench| _ = trial.play(bench)));
        crate::verilog::verified(&setup, corner);
        Ok(())
    });
}
