//! Mixed fast and slow parts: cases worked out on paper, and random circuits against exhaustive search.

use std::collections::BTreeSet;

use wirewrap::model::{Family, Grade, Model, Path, Source, Standing, Storage};
use wirewrap::parts::{Dff, FlipFlopOut, Ls14, Ls32};
use wirewrap::{
    CheckOptions, Corner, Drawing, Farads, HIGH, LOW, Level, Ohms, Outcome, Scenario, Search,
    Setup, Sheet, Sig, Spread, Status, Time, When, part,
};

use crate::common::*;

const PAPER: Source = Source::new("paper", Standing::DataSheet);
const ANY: Family = Family::ttl((0.1, 0.01), (100.0, 100.0));

const fn range(name: &'static str, min: f64, max: f64) -> Grade<Path> {
    Grade(name, ANY, Path::both(PAPER.min_typ_max(min, (min + max) / 2.0, max)))
}

const RANGES: [Grade<Path>; 10] = [
    range("4-12", 4.0, 12.0),
    range("6-9", 6.0, 9.0),
    range("10-30", 10.0, 30.0),
    range("3-20", 3.0, 20.0),
    range("20-40", 20.0, 40.0),
    range("5-40", 5.0, 40.0),
    range("10-20", 10.0, 20.0),
    range("35-50", 35.0, 50.0),
    range("1-1", 1.0, 1.0),
    range("1-2", 1.0, 2.0),
];

part! {
    And: "AND gate",
    power [],
    sections ([Sig; 2] = [1, 2, 3]),
    grades RANGES,
    model |model: &mut Model, path: &Path, [a, b]: [Sig; 2], y| model.gate(y, a & b, *path),
}

part! {
    Nand: "NAND gate",
    power [],
    sections ([Sig; 2] = [1, 2, 3]),
    grades RANGES,
    model |model: &mut Model, path: &Path, [a, b]: [Sig; 2], y| model.gate(y, !(a & b), *path),
}

part! {
    Sampler: "Flip-flop, by its setup and hold",
    power [],
    sections (Dff = [1, 2, 3, 4, 5, 6]),
    grades [Grade("5", ANY, 5.0), Grade("10", ANY, 10.0)],
    model |model: &mut Model, &ns: &f64, pins: Dff, out: FlipFlopOut| {
        model.flip_flop(out.q, Storage::new(pins.clk, RANGES[8].2, pins.d).inverted(out.q_n));
        model.setup_hold(pins.d, pins.clk.rises(), [PAPER.at_least(ns); 2]);
    },
}

struct Paper<'a>(&'a Drawing<'a>, Sheet<'a>);

impl Paper<'_> {
    fn gate(&self, name: &str, range: &str, a: Sig, b: Sig) -> Sig {
        self.1.wire(self.0.place_as(name, And, range), [a, b])
    }

    fn path(&self, name: &str, range: &str, from: Sig) -> Sig {
        self.gate(name, range, from, HIGH)
    }

    fn sample(&self, limit: &str, d: Sig, clk: Sig) {
        self.1
            .wire(self.0.place_as("FF", Sampler, limit), Dff { d, clk, pre_n: HIGH, clr_n: HIGH });
    }
}

/// A circuit whose input rises once.
fn paper(draw: fn(&Paper, Sig)) -> Setup {
    circuit(move |board, _| {
        let sheet = board.sheet("main", "the test");
        draw(&Paper(board, sheet), sheet.input("IN"));
        board.scenario(
            Scenario::from_script("edge", "set IN 0\nwait 500ns\nset IN 1\nwait 500ns").unwrap(),
        );
    })
}

/// The slack at each corner, then the worst run's, then the predicted.
#[track_caller]
fn slacks(outcome: &Outcome, rule: &str) -> ([f64; 3], f64, f64) {
    let margin = outcome.margin(rule).unwrap();
    let corners =
        [Corner::Min, Corner::Typ, Corner::Max].map(|corner| slack(outcome, rule, corner));
    (corners, margin.worst.unwrap().as_ns(), margin.predicted.unwrap().as_ns())
}

fn with(setup: &Setup, change: impl FnOnce(&mut CheckOptions)) -> Outcome {
    let mut options = CheckOptions::default();
    change(&mut options);
    setup.check_with(options).unwrap()
}

fn race() -> Setup {
    paper(|p, input| p.sample("5", p.path("DATA", "10-30", input), p.path("CLOCK", "20-40", input)))
}

#[test]
fn a_slow_data_path_beside_a_fast_clock_fails_though_every_corner_passes() {
    let outcome = race().check().unwrap();
    assert_eq!(slacks(&outcome, "tsu(D)"), ([5.0; 3], -15.0, -15.0));
    assert_eq!(outcome.margin("tsu(D)").unwrap().status, Status::Marginal);

    let unreplayed = with(&race(), |options| options.search = Search::None);
    assert_eq!(slacks(&unreplayed, "tsu(D)"), ([5.0; 3], 5.0, -15.0));
    let only_predicted = |outcome: &Outcome| {
        format!("{outcome:#}")
            .lines()
            .any(|row| row.starts_with("tsu") && row.contains("marginal?"))
    };
    assert!(only_predicted(&unreplayed) && !only_predicted(&outcome));
}

#[test]
fn what_two_paths_share_counts_once() {
    let shared = paper(|p, input| {
        let buffered = p.path("BUFFER", "5-40", input);
        p.sample("10", p.path("DATA", "10-20", buffered), p.path("CLOCK", "35-50", buffered));
    });
    let outcome = with(&shared, |options| options.search = Search::Deep);
    assert_eq!(slacks(&outcome, "tsu(D)"), ([15.0, 17.5, 20.0], 5.0, 5.0));
    assert_eq!(outcome.verdict, wirewrap::Verdict::Pass);
    assert!(outcome.explain("tsu(D)").unwrap().contains("data sheet, shared"));
}

/// The bound of a rule, and whether it is proved.
fn bound(outcome: &Outcome, rule: &str) -> (Option<f64>, bool) {
    let margin = outcome.margin(rule).unwrap();
    (margin.bound.map(Time::as_ns), margin.proved)
}

#[test]
fn a_rule_is_proved_only_if_its_bound_is_not_negative() {
    // 35 − 20 − 10, and 20 − 30 − 5.
    let sound = paper(|p, input| {
        let buffered = p.path("BUFFER", "5-40", input);
        p.sample("10", p.path("DATA", "10-20", buffered), p.path("CLOCK", "35-50", buffered));
    });
    let outcome = sound.check().unwrap();
    assert_eq!(bound(&outcome, "tsu(D)"), (Some(5.0), true));
    assert_eq!(bound(&outcome, "th(D)"), (None, false));
    assert!(
        outcome.to_string().contains("Proved: 1 of 1 passing rule. A proof covers"),
        "{outcome}"
    );
    assert!(outcome.explain("tsu(D)").unwrap().contains("less than the bound, +5.0 ns"));
    assert_eq!(bound(&race().check().unwrap(), "tsu(D)"), (Some(-15.0), false));

    let untried = with(&sound, |options| options.search = Search::None);
    assert_eq!(bound(&untried, "tsu(D)"), (None, false));
    let table = format!("{untried:#}");
    let row = table.lines().find(|row| row.starts_with("tsu")).unwrap();
    assert!(row.contains(" u ") && table.contains("u passes, but is not proved"), "{table}");
}

#[test]
fn a_proof_overrules_a_miss_that_no_mix_can_bring_about() {
    // Data moves 1 ns after the later of 5–40 and 10–20, so at 11 ns at the soonest, and the clock
    // takes 2. Path arithmetic follows the wide path down to 5 ns, where it no longer decides.
    let hidden = paper(|p, input| {
        let data =
            p.gate("BOTH", "1-1", p.path("WIDE", "5-40", input), p.path("NARROW", "10-20", input));
        p.sample("5", data, p.path("CLOCK2", "1-1", p.path("CLOCK1", "1-1", input)));
    });
    let unproved = with(&hidden, |options| options.search = Search::None);
    assert_eq!(slacks(&unproved, "th(D)").2, -1.0);
    assert_eq!(unproved.margin("th(D)").unwrap().status, Status::Marginal);
    let outcome = hidden.check().unwrap();
    assert_eq!((bound(&outcome, "th(D)"), slacks(&outcome, "th(D)").2), ((Some(4.0), true), 4.0));
    assert_eq!(outcome.verdict, wirewrap::Verdict::Pass);
}

#[test]
fn a_lead_finds_a_glitch_that_takes_every_delay_at_one_end() {
    // One path takes 121 to 182 ns, and the other 178 to 238. So one mix in
    // 2^40 lets GATE pulse, for 4 ns.
    let rare = circuit(|board, _| {
        let p = Paper(board, board.sheet("main", "the test"));
        let input = p.1.input("IN");
        let line = |name: &str, range, length, from| {
            (0..length).fold(from, |from, n| p.path(&format!("{name}{n}"), range, from))
        };
        // A grade's name is its part's, so no AND here may have this one.
        let fall =
            p.1.wire(board.place_as("NOT", Nand, "1-2"), [line("A", "6-9", 20, input), HIGH]);
        let rise = line("C", "1-1", 58, line("B", "6-9", 20, input));
        let glitch = p.gate("GATE", "1-1", rise, fall);
        p.sample("5", HIGH, glitch);
        p.1.at_least("width", Time::ns(20.0), glitch.rises(), glitch.falls());
        let script = "set IN 0\nwait 500ns\nset IN 1\nwait 500ns";
        board.scenario(Scenario::from_script("edge", script).unwrap());
    });
    let outcome = rare.check().unwrap();
    let width = outcome.margin("width").unwrap();
    assert_eq!(width.status, Status::Marginal, "{outcome:#}");
    assert!(width.worst <= Some(Time::ns(-16.0)) && width.bound <= width.worst, "{outcome:#}");
}

#[test]
fn hold_is_the_same_race_the_other_way_round() {
    let hold = paper(|p, input| {
        p.sample("5", p.path("DATA", "20-40", input), p.path("CLOCK", "10-30", input))
    });
    assert_eq!(slacks(&hold.check().unwrap(), "th(D)"), ([5.0; 3], -15.0, -15.0));
}

#[test]
fn a_gates_controlling_input_may_differ_between_corners() {
    // The later of 5–40 and 10–20 is the second when fast, and the first when slow. The clock takes
    // 35–50 + 10–20. The tightest corner is the slow one, and the worst is 45 − (40 + 1) − 5.
    let gated = paper(|p, input| {
        let data =
            p.gate("BOTH", "1-1", p.path("WIDE", "5-40", input), p.path("NARROW", "10-20", input));
        p.sample("5", data, p.path("CLOCK2", "10-20", p.path("CLOCK1", "35-50", input)));
    });
    assert_eq!(slacks(&gated.check().unwrap(), "tsu(D)"), ([29.0, 29.0, 24.0], -1.0, -1.0));

    // For hold the input that is later at the tightest corner hides behind the other one.
    let gated = paper(|p, input| {
        let data =
            p.gate("BOTH", "1-1", p.path("WIDE", "5-40", input), p.path("NARROW", "10-20", input));
        p.sample("5", data, p.path("CLOCK", "1-1", input));
    });
    let outcome = gated.check().unwrap();
    assert_eq!(slacks(&outcome, "th(D)"), ([5.0, 17.5, 35.0], 5.0, 0.0));
}

#[test]
fn a_pulse_is_narrowest_with_a_slow_rise_and_a_fast_fall() {
    let pulse = circuit(|board, sheet| {
        let out = sheet.wire(board.place_as("U1", And, "10-30"), [sheet.input("IN"), HIGH]);
        sheet.at_least("width", Time::ns(45.0), out.rises(), out.falls());
        board.scenario(
            Scenario::from_script(
                "pulse",
                "set IN 0\nwait 99ns\nset IN 1\nwait 50ns\nset IN 0\nwait 99ns",
            )
            .unwrap(),
        );
    });
    assert_eq!(slacks(&pulse.check().unwrap(), "width"), ([5.0; 3], -15.0, -15.0));
    let together = with(&pulse, |options| options.spread = Spread::Package);
    assert_eq!(slacks(&together, "width"), ([5.0; 3], 5.0, 5.0));
    assert!(format!("{together:#}").contains("Each package is fast or slow"));
}

#[test]
fn two_like_rc_delays_race_by_their_tolerances() {
    let both = paper(|Paper(board, sheet), input| {
        let [early, late] = [(1, 1000.0), (2, 1500.0)].map(|(n, ohms)| {
            let (source, node) = (
                sheet.wire(board.place(&format!("U{n}"), Ls32).0, [input, LOW]),
                *sheet.shared(&format!("RC{n}")),
            );
            sheet.resistor(&format!("R{n}"), Ohms(ohms), source, node);
            sheet.capacitor(&format!("C{n}"), Farads(100e-12), node, LOW);
            sheet.wire(board.place(&format!("S{n}"), Ls14).0, [node]);
            node
        });
        sheet.leads("order", Time::ZERO, early.rises(), late.rises(), HIGH);
    });
    // From rest, t = (R ∥ 20k) × (C + 8p) × ln((V∞ − V0) / (V∞ − threshold)).
    // The 8 pF are an input's 3.5, and 1.5 of wiring for each of three pins.
    let delay = |ohms: f64, share: f64, threshold: f64| {
        let towards =
            |volts: f64, ohms: f64| (volts / ohms + 4.4 / 20e3) / (1.0 / ohms + 1.0 / 20e3);
        let (start, end) = (towards(0.2, ohms * share + 20.0), towards(3.5, ohms * share + 135.0));
        (100.0 * share + 8.0) / 1e3 / (1.0 / (ohms * share + 135.0) + 1.0 / 20e3)
            * ((end - start) / (end - threshold)).ln()
    };
    // A 74LS32 takes 3 to 22 ns, and a 74LS14 switches at 1.4 to 2 V.
    let expected = (3.0 + delay(1500.0, 0.95, 1.4)) - (22.0 + delay(1000.0, 1.05, 2.0));
    let (corners, worst, predicted) = slacks(&both.check().unwrap(), "order");
    assert!(corners.iter().all(|slack| *slack > 10.0) && expected < -30.0);
    assert!(
        (worst - expected).abs() < 0.05 && (predicted - expected).abs() < 0.05,
        "{worst} {predicted} {expected}"
    );
}

#[test]
fn a_hosts_window_takes_part_in_the_race() {
    // A 6502's data comes 60 to 200 ns after φ2 rises, and this clock 5 × (35 to 50) after.
    let latch = circuit(|board, _| {
        let p = Paper(board, board.sheet("main", "the test"));
        let d = p.1.shared("D");
        let host = p.1.wire(
            board.host(wirewrap::hosts::Mos6502, wirewrap::Frequency::hz(1_000_000)),
            wirewrap::hosts::Bus6502 { d, irq_n: wirewrap::HIGH },
        );
        let clock = ["A", "B", "C", "D", "E"]
            .into_iter()
            .fold(host.phi2, |from, name| p.path(name, "35-50", from));
        p.sample("5", *d.bit(0), clock);
        board
            .scenario(Scenario::new("writes", "", |bench| (0..16).for_each(|n| bench.write(0, n))));
    });
    assert_eq!(slacks(&latch.check().unwrap(), "tsu(D)"), ([110.0, 57.5, 45.0], -30.0, -30.0));
}

#[test]
fn edges_of_unrelated_clocks_are_flagged() {
    let two = |second: &'static str| {
        let drawn = circuit(|board, sheet| {
            Paper(board, board.sheet("main", "")).sample("5", sheet.input("D"), sheet.input("CLK"))
        });
        let script = Scenario::from_script("s", &format!("clock D 1MHz\n{second}")).unwrap();
        drawn.scenario(script).check().unwrap().margin("tsu(D)").unwrap().asynchronous
    };
    assert!(two("clock CLK 3.3MHz\nwait 3us"));
    assert!(!race().check().unwrap().margin("tsu(D)").unwrap().asynchronous);
}

#[test]
fn monte_carlo_finds_the_share_that_works_and_who_is_to_blame() {
    let outcome = with(&race(), |options| options.samples = 2000);
    let sampled = outcome.margin("tsu(D)").unwrap().sampled.unwrap().as_ns();
    assert!((-15.0..0.0).contains(&sampled));
    // Two triangles of ±10 ns, with ±1.5 more, differ by over 5 ns in about a fifth of all boards.
    let text = outcome.to_string();
    let working: f64 =
        text.split("Monte Carlo: ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((working / 2000.0 - 0.8).abs() < 0.03, "{text}");
    assert!(text.contains("a fast CLOCK") && text.contains("a slow DATA"), "{text}");
}

#[test]
fn monte_carlo_blames_only_the_chips_that_break_a_build() {
    // With a clock at 30 ns and a setup time of 5, only LATE can miss, when it is slow.
    let planted = paper(|p, input| {
        let data = p.path("LATE", "10-30", input);
        (0..40).for_each(|n| _ = p.path(&format!("IDLE{n}"), "5-40", input));
        p.sample("5", data, p.path("CLOCK", "20-40", input));
    });
    let text =
        with(&planted.set("CLOCK.delay", "30ns"), |options| options.samples = 40).to_string();
    assert!(text.contains("to blame: a slow LATE\n"), "{text}");

    // A one-shot is blamed for its width, whatever the speed of its gates. S1 is then 4.5 µs.
    let line = "check eg3014 --script s.ww --attach drive0=blank.jv1 --set R25=20k --set ram=absent \
        --monte-carlo 10 --json";
    let files: [(&str, &[u8]); 2] =
        [("s.ww", b"write 37E0 01\nwait 60us"), ("blank.jv1", &[0; 2560])];
    let summary = &wirewrap(line, &files).json()["boards"][0]["monte_carlo"];
    let blamed = summary["blamed"].as_object().unwrap();
    assert!(blamed.len() == 1 && blamed["Z56"].as_f64() > Some(0.0), "{summary}");
}

/// NAND gates by (range, inputs). Net 0 is high, net 1 is the input, and gate n drives net n + 2.
type Gates = Vec<(usize, [usize; 2])>;

/// A time, and the arcs that led to it as [gate, pin, rising].
type Change = (f64, Vec<[usize; 3]>);

/// The last change of the last gate after the input's edge, over every choice of least or most for
/// each arc, with the chains that gave a last change. It branches only on the arcs that get used.
fn exhaustive(
    gates: &Gates,
    rising: bool,
    chosen: &mut Vec<([usize; 3], f64)>,
    ends: &mut Vec<Change>,
) {
    let mut levels = vec![true, !rising];
    gates.iter().for_each(|(_, [a, b])| levels.push(!(levels[*a] && levels[*b])));
    let mut pending: Vec<Option<Change>> = vec![None; levels.len()];
    pending[1] = Some((0.0, Vec::new()));
    let mut last = (f64::MIN, Vec::new());
    while let Some(now) = pending.iter().flatten().map(|event| event.0).reduce(f64::min) {
        let fired: Vec<_> =
            pending.iter_mut().map(|event| event.take_if(|event| event.0 == now)).collect();
        fired.iter().zip(&mut levels).for_each(|(event, level)| *level ^= event.is_some());
        last = fired[gates.len() + 1].clone().unwrap_or(last);
        for (gate, (range, inputs)) in gates.iter().enumerate() {
            let result = !(levels[inputs[0]] && levels[inputs[1]]);
            if result == levels[gate + 2] {
                pending[gate + 2] = None;
                continue;
            }
            let mut soonest = None;
            for (pin, cause) in inputs
                .iter()
                .enumerate()
                .filter_map(|(pin, &net)| Some((pin, fired[net].as_ref()?)))
            {
                let arc = [gate, pin, result.into()];
                let Some(&(_, delay)) = chosen.iter().find(|choice| choice.0 == arc) else {
                    for delay in RANGES[*range].0.split('-') {
                        chosen.push((arc, delay.parse().unwrap()));
                        exhaustive(gates, rising, chosen, ends);
                        chosen.pop();
                    }
                    return;
                };
                if soonest.as_ref().is_none_or(|(time, _)| now + delay < *time) {
                    soonest = Some((now + delay, [&cause.1[..], &[arc]].concat()));
                }
            }
            pending[gate + 2] = pending[gate + 2].take().or(soonest);
        }
    }
    ends.push(last);
}

#[test]
fn the_deep_search_matches_exhaustive_search_on_random_circuits() {
    let mut state = 1u64;
    let mut random = |below: usize| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % below
    };
    let (mut trials, mut steady, mut close) = (0, 0, [0; 2]);
    while trials < 200 {
        let gates: Gates = (0..4 + random(4))
            .map(|gate| (random(4), [gate + 1 - random(2).min(gate), random(gate + 2)]))
            .collect();
        let ends = [false, true].map(|rising| {
            let mut ends = Vec::new();
            exhaustive(&gates, rising, &mut Vec::new(), &mut ends);
            ends
        });
        let latest = ends.iter().flatten().map(|end| end.0).fold(f64::MIN, f64::max);
        if latest < 0.0 {
            continue;
        }
        let drawn = gates.clone();
        let setup = circuit(move |board, sheet| {
            let mut nets = vec![HIGH, sheet.input("IN")];
            for (gate, (range, inputs)) in drawn.iter().enumerate() {
                nets.push(sheet.wire(
                    board.place_as(&format!("U{gate}"), Nand, RANGES[*range].0),
                    inputs.map(|net| nets[net]),
                ));
            }
            Paper(board, board.sheet("main", "")).sample(
                "5",
                nets[drawn.len() + 1],
                sheet.input("CLK"),
            );
            let cycle =
                |level| format!("set IN {level}\nwait 300ns\nset CLK 1\nwait 100ns\nset CLK 0\n");
            let script = format!("set IN 0\nset CLK 0\nwait 100ns\n{}{}", cycle(1), cycle(0));
            board.scenario(Scenario::from_script("edges", &script).unwrap());
        });
        let truth = 300.0 - latest - 5.0;
        let outcome = with(&setup, |options| options.search = Search::Deep);
        let found = outcome.margin("tsu(D)").unwrap().worst.map_or(f64::MAX, Time::as_ns);
        if ends.iter().all(|ends| ends.iter().map(|end| &end.1).collect::<BTreeSet<_>>().len() == 1)
        {
            assert_eq!(found, truth, "{gates:?}");
            steady += 1;
        }
        trials += 1;
        close[0] += usize::from(found <= truth + 1.0);
        close[1] += usize::from(found < truth);
    }
    println!(
        "of {trials} circuits, {steady} keep their chains, {} are within 1 ns, and {} are worse between min and max",
        close[0], close[1]
    );
    assert!((10..=150).contains(&steady) && close[0] >= 190, "{steady} {close:?}");
}

for_each_board!(no_sample_breaks_a_rule_that_passes:
    eti_gnos_ex eg3014 mek68io,
    thorough: mem6809 eti_dram_1983 eti_dram_1985 caac08 eg3020 eg3021 eg3022);
fn no_sample_breaks_a_rule_that_passes(board: &wirewrap::Board) {
    let (plain, sampled) = (
        board.setup().check().unwrap(),
        with(&board.setup(), |options| (options.samples, options.search) = (24, Search::None)),
    );
    for margin in plain.margins.iter().filter(|margin| margin.status == Status::Pass) {
        let name = format!("{}@{}", margin.rule, margin.part);
        assert!(
            sampled.margin(&name).unwrap().sampled >= Some(Time::ZERO),
            "{} {name}",
            board.name()
        );
    }
}

#[test]
fn when_gives_the_mildest_delays_that_break_a_rule() {
    let when = |draw, spread| {
        with(&paper(draw), |options| options.spread = spread).margin("tsu(D)").unwrap().when
    };
    let check = |draw: fn(&Paper, Sig), expected| {
        assert_eq!([when(draw, Spread::Arc), when(draw, Spread::Package)], [expected; 2]);
    };
    fn between(p: &Paper, input: Sig, data: &str, clock: &str) {
        p.sample("5", p.path("DATA", data, input), p.path("CLOCK", clock, input));
    }
    // 11.5 - 8 is under 5; 40 - 40 is, but not 30 - 22.5; and 20 - 30 only with unlike parts.
    check(|p, input| between(p, input, "4-12", "3-20"), Some(When::Typical));
    check(|p, input| between(p, input, "5-40", "20-40"), Some(When::Corner));
    check(|p, input| between(p, input, "10-30", "20-40"), Some(When::Packages));
    check(|p, input| between(p, input, "4-12", "35-50"), None);
}

#[test]
fn a_hazard_is_found_however_late_it_comes() {
    for wait in ["100us", "50ms"] {
        let late = circuit(move |board, _| {
            let p = Paper(board, board.sheet("main", "the test"));
            let input = p.1.input("IN");
            // The two meet only if RISE takes less than FALL, as it does at no corner.
            let fall = p.1.wire(board.place_as("FALL", Nand, "10-30"), [input, HIGH]);
            let glitch = p.gate("GATE", "1-1", p.path("RISE", "20-40", input), fall);
            p.1.name("OUT", p.path("BUFFER", "1-1", glitch));
            board.scenario(Scenario::new("late", "", move |bench| {
                bench.set("IN", Level::Low);
                bench.wait(wait.parse().unwrap());
                let seen = bench.capture(&["OUT"], |bench| {
                    bench.set("IN", Level::High);
                    bench.wait(Time::us(1.0));
                });
                bench.require(seen.edges("OUT", Level::High).is_empty(), "OUT pulsed");
            }));
        });
        let outcome = late.check().unwrap();
        let found = outcome.findings.iter().map(|finding| (finding.status, finding.when));
        assert_eq!(Vec::from_iter(found), [(Status::Marginal, When::Packages)], "{wait}");
    }
}
