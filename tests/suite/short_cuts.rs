//! Every short cut of the kernel must leave traces, slacks and findings as they are without it.

use proptest::prelude::*;
use wirewrap::parts::{
    Buffer, Dff, Dram4116, Dram4416, DramPins, Ls30, Ls74, Ls157, Ls244, Ls245, Ls373, Ls374,
    NibbleDramPins, OctalLatch, OctalRegister, Selector, Transceiver,
};
use wirewrap::{Bench, Corner, HIGH, Level, Ohms, Setup, Shared, ShortCut, Sig, Time};

use crate::common::*;
use crate::dram;

/// All that a run gives: the edges of some nets, and every margin and finding with its count.
pub fn results(
    setup: &Setup,
    corner: Corner,
    nets: &[&str],
    steps: impl FnOnce(&mut Bench),
) -> String {
    let mut edges = Vec::new();
    let outcome = setup.run(corner, |bench| {
        let capture = bench.capture(nets, steps);
        let levels = [Level::Low, Level::High, Level::X, Level::Z];
        edges.extend(nets.iter().map(|net| levels.map(|level| capture.edges(net, level))));
    });
    let outcome = outcome.unwrap();
    let margins = outcome
        .margins
        .iter()
        .map(|margin| (&margin.rule, &margin.part, margin.count, margin.slack(corner)));
    format!("{edges:?}\n{:?}\n{outcome}", Vec::from_iter(margins))
}

/// Nine 4116s, which are one too many for a bank, and two 4416s, all on the same strobes.
fn banks() -> Setup {
    circuit(|board, sheet| {
        let [ras_n, cas_n, we_n, g_n, _] = inputs(&sheet, ["/RAS", "/CAS", "/WE", "/G", "D"]);
        let (a, d, q) = (sheet.input::<8>("A"), sheet.input::<9>("D"), sheet.shared::<9>("Q"));
        for bit in 0..9 {
            let pins = DramPins { ras_n, cas_n, we_n, a: a.slice(0), d: d.bit(bit), q: q.bit(bit) };
            sheet.wire(board.place(&format!("U{bit}"), Dram4116), pins);
        }
        let dq = sheet.shared::<8>("DQ");
        for first in [0, 4] {
            let pins = NibbleDramPins { ras_n, cas_n, we_n, g_n, a, dq: dq.slice(first) };
            sheet.wire(board.place(&format!("V{first}"), Dram4416), pins);
        }
    })
}

/// A cycle whose strobes are about in order, with lines that change at any time within it.
fn cycle() -> impl Strategy<Value = Vec<(u32, &'static str, Level)>> {
    let lines = ["A0", "A1", "A6", "D0", "D1", "D7", "D8", "DQ0", "DQ3", "DQ5", "/G"];
    let level = prop_oneof![9 => any::<bool>().prop_map(Level::from), 1 => Just(Level::Z)];
    let changes =
        prop::collection::vec((0..60u32, prop::sample::select(lines.to_vec()), level), 0..5);
    let pulse = |net, from: std::ops::Range<u32>, to: std::ops::Range<u32>| {
        (from, to).prop_map(move |(from, to)| vec![(from, net, Level::Low), (to, net, Level::High)])
    };
    let write = prop::option::of(pulse("/WE", 0..30, 30..50)).prop_map(Option::unwrap_or_default);
    (pulse("/RAS", 5..12, 25..45), pulse("/CAS", 12..20, 25..50), write, changes).prop_map(
        |(a, b, c, d)| {
            let mut steps = [a, b, c, d].concat();
            steps.sort_by_key(|step| step.0);
            steps
        },
    )
}

/// Buffers, a transceiver, a latch, a register and multiplexers that share two buses, with a
/// multiplexer that feeds itself, and flip-flops and a wide gate on single lines.
fn buses() -> Setup {
    circuit(|board, sheet| {
        let [g1_n, g2_n, g3_n, dir, s, g, clk] =
            inputs(&sheet, ["/G1", "/G2", "/G3", "DIR", "S", "G", "CLK"]);
        let a = sheet.input::<8>("A");
        let [b, c, q]: [Shared<8>; 3] = ["B", "C", "Q"].map(|name| sheet.shared(name));
        sheet.pull_up("R1", Ohms(4700.0), b.bit(2));
        let (low, high) = board.place("U1", Ls244);
        sheet.wire(low, Buffer { g_n: g1_n, a: a.slice(0), y: b.slice(0) });
        sheet.wire(high, Buffer { g_n: g1_n, a: a.slice(4), y: b.slice(4) });
        sheet.wire(board.place("U2", Ls245), Transceiver { dir, g_n: g2_n, a: b, b: c });
        sheet.wire(board.place("U3", Ls373), OctalLatch { oc_n: g3_n, g, d: *b.reversed(), q: c });
        let [low, high] = [("U4", 0), ("U5", 4)].map(|(designator, first)| {
            let pins = Selector { s, g_n: g2_n, a: a.slice(first), b: *c.slice(first) };
            sheet.wire(board.place(designator, Ls157), pins).y
        });
        let m: Sig<8> = sheet.name("M", low.concat(high));
        sheet.wire(board.place("U6", Ls374), OctalRegister { oc_n: g3_n, clk, d: m, q });
        let (held, driver) = sheet.net::<4>("H");
        let pins = Selector { s: g, g_n: g1_n, a: held, b: *b.slice(2) };
        sheet.drive(driver, sheet.wire(board.place("U7", Ls157), pins).y);
        let all = sheet.name("ALL", sheet.wire(board.place("U8", Ls30), m.bits()));
        let (one, two) = board.place("U9", Ls74);
        let first = sheet.wire(one, Dff { d: all, clk, pre_n: HIGH, clr_n: dir }).q;
        sheet.name("F", sheet.wire(two, Dff { d: first, clk, pre_n: s, clr_n: HIGH }).q);
    })
}

/// After so many nanoseconds, some lines take their levels at once.
fn bus_step() -> impl Strategy<Value = (u32, Vec<(String, Level)>)> {
    let level = || {
        let odd = prop::sample::select(vec![Level::X, Level::Z]);
        prop_oneof![8 => any::<bool>().prop_map(Level::from), 1 => odd]
    };
    let controls = ["/G1", "/G2", "/G3", "DIR", "S", "G", "CLK", "CLK", "CLK", "B1", "C6"];
    let control = (prop::sample::select(controls.map(str::to_owned).to_vec()), level());
    let line = ((0..8).prop_map(|bit| format!("A{bit}")), level());
    let lines = prop_oneof![
        prop::collection::vec(control.clone(), 1..3),
        prop::collection::vec(prop_oneof![4 => line, 1 => control], 1..8),
    ];
    (prop_oneof![0..30u32, 30..120u32], lines)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn whole_buses_give_what_their_lines_give(
        steps in prop::collection::vec(bus_step(), 1..80),
        odd_one in prop::sample::select(vec![("U4.delay", "100%"), ("U5.delay", "90%")]),
        corner in prop::sample::select(vec![Corner::Min, Corner::Typ, Corner::Max]),
        seed in 0..4u64,
    ) {
        let steps = |bench: &mut Bench| {
            for (wait, lines) in &steps {
                bench.wait(Time::ns(f64::from(*wait)));
                lines.iter().for_each(|(net, level)| bench.set(net, *level));
            }
            bench.wait(Time::ns(200.0));
        };
        let setup = buses().set(odd_one.0, odd_one.1).seed(seed);
        let lines = ["B", "C", "M", "Q"].map(|bus| (0..8).map(move |bit| format!("{bus}{bit}")));
        let lines = Vec::from_iter(lines.into_iter().flatten());
        let singles = ["H0", "H1", "H2", "H3", "ALL", "F"];
        let nets = Vec::from_iter(lines.iter().map(String::as_str).chain(singles));
        let plain = results(&setup.clone().without(ShortCut::ALL), corner, &nets, steps);
        prop_assert_eq!(results(&setup, corner, &nets, steps), plain);
    }

    #[test]
    fn banks_of_drams_give_what_their_chips_give(
        cycles in prop::collection::vec(cycle(), 1..25),
        odd_one in prop::sample::select(vec![("U3", "4116-15"), ("U3", "4116-25"), ("U0.delay", "90%")]),
        corner in prop::sample::select(vec![Corner::Typ, Corner::Max]),
        idle in prop::sample::select(vec![0.0, 0.0, 5.0]),
    ) {
        let steps = |bench: &mut Bench| {
            dram::wake(bench);
            bench.set("/G", Level::Low);
            (0..9).for_each(|bit| bench.set(&format!("D{bit}"), Level::from(bit % 3 == 0)));
            for (index, cycle) in cycles.iter().enumerate() {
                bench.wait(Time::ms(if index == 12 { idle } else { 0.0001 }));
                let start = bench.now();
                for &(at, net, level) in cycle {
                    bench.wait(start + Time::ns(10.0 * f64::from(at)) - bench.now());
                    bench.set(net, level);
                }
            }
        };
        let setup = banks().set(odd_one.0, odd_one.1);
        let plain = results(&setup.clone().without(ShortCut::ALL), corner, &["Q", "DQ"], steps);
        prop_assert_eq!(results(&setup, corner, &["Q", "DQ"], steps), plain);
    }
}

#[track_caller]
fn assert_same_trace_and_report(arguments: &str, short_cuts: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    let sim = |more: &str| {
        let run = program(WIREWRAP, folder.path(), &format!("sim {arguments} {more} --wave t.vcd"));
        assert!(matches!(run.code, Some(0 | 1)), "{run:?}");
        (run.out, run.err, std::fs::read(folder.path().join("t.vcd")).unwrap())
    };
    let usual = sim("");
    for name in short_cuts {
        assert!(sim(&format!("--without {name}")) == usual, "{arguments} without {name}");
    }
}

for_each_board!(the_trace_and_report_are_the_same_without_them);
fn the_trace_and_report_are_the_same_without_them(board: &wirewrap::Board) {
    for corner in ["typ", "max"] {
        assert_same_trace_and_report(&format!("{} --corner {corner}", board.name()), &["all"]);
    }
}

/// Faults give each short cut the most to get wrong.
#[test]
fn a_faulty_board_gives_the_same_trace_and_report_without_each() {
    let each = ["all", "banks", "words", "pulses", "quiet-inputs", "tables", "sole-drivers"];
    for fault in ["clock=2MHz", "E9=4116-25"] {
        assert_same_trace_and_report(&format!("mem6809 --set {fault}"), &each);
    }
}

#[test]
fn a_check_gives_the_same_figures_without_them() {
    let check = |without: &str| {
        wirewrap(&format!("check eti-gnos-ex --json --monte-carlo 5 {without}"), &[]).json()
    };
    assert!(check("") == check("--without all"));
}
