//! Late data is a missed setup, by as much as it is late, and the next cycle's data is not late.

use proptest::prelude::*;
use wirewrap::hosts::{Bus6502, Bus6502Out, BusZ80, Mos6502, Z80};
use wirewrap::parts::*;
use wirewrap::{
    Corner, Drawing, Frequency, HIGH, LOW, Ohms, Outcome, Setup, Shared, Sheet, Sig, Time,
};

use crate::common::*;
use crate::dram::{play, wake};

/// A buffer, whose delay a test sets by its name.
fn buffer(board: &Drawing, sheet: &Sheet, name: &str, input: Sig) -> Sig {
    sheet.wire(board.place(name, Ls08).0, [input, HIGH])
}

fn delayed(setup: Setup, name: &str, ns: u32) -> Setup {
    setup.set(&format!("{name}.delay"), &format!("{ns}ns"))
}

/// The setup slack of a 74LS74 that takes a toggling one's output through some buffers.
fn slack_of_path(delays: &[u32], period: u32) -> f64 {
    let count = delays.len();
    let setup = circuit(move |board, sheet| {
        let (clk, (d, feedback)) = (sheet.input("CLK"), sheet.net("TOGGLE"));
        let first = sheet.wire(board.place("U1", Ls74).0, Dff { d, clk, pre_n: HIGH, clr_n: HIGH });
        sheet.drive(feedback, first.q_n);
        let d = (0..count).fold(first.q, |net, n| buffer(board, &sheet, &format!("B{n}"), net));
        sheet.wire(board.place("U2", Ls74).0, Dff { d, clk, pre_n: HIGH, clr_n: HIGH });
    });
    let setup =
        (0..).zip(delays).fold(setup, |setup, (n, &ns)| delayed(setup, &format!("B{n}"), ns));
    let half = f64::from(period) / 2.0;
    let cycle = format!("set CLK 0; wait {half}ns; set CLK 1; wait {half}ns;");
    slack(&run(&setup, &cycle.repeat(16)), "tsu(1D)@U2", Corner::Typ)
}

/// A 6502 at 1 MHz. Typically its address takes 200 ns, and its write data 150 ns from φ2 rising.
fn on_a_6502(draw: fn(&Drawing, &Sheet, &Bus6502Out, Shared<8>)) -> Setup {
    circuit(move |board, sheet| {
        let (d, host) = (sheet.shared("D"), board.host(Mos6502, Frequency::hz(1_000_000)));
        draw(board, &sheet, &sheet.wire(host, Bus6502 { d, irq_n: HIGH }), d);
    })
}

fn register(board: &Drawing, sheet: &Sheet, name: &str, clk: Sig, d: Sig<8>) {
    let q = sheet.shared(&format!("{name}_Q"));
    sheet.wire(board.place(name, Ls374), OctalRegister { oc_n: LOW, clk, d, q });
}

fn writes(setup: &Setup) -> Outcome {
    run(setup, &"write 5555 5A; write AAAA A5; write 0000 00; write FFFF FF;".repeat(4))
}

/// The slack of an address line that goes through six buffers to a flip-flop on φ2.
fn slack_of_address(each: u32) -> f64 {
    let setup = on_a_6502(|board, sheet, host, _| {
        let d = (0..6).fold(host.a.bit(0), |net, n| buffer(board, sheet, &format!("B{n}"), net));
        sheet.wire(board.place("U1", Ls74).0, Dff { d, clk: host.phi2, pre_n: HIGH, clr_n: HIGH });
    });
    let setup = (0..6).fold(setup, |setup, n| delayed(setup, &format!("B{n}"), each));
    slack(&writes(&setup), "tsu(1D)", Corner::Typ)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 60,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// A 74LS74's output falls in 25 ns, and its data must lead by 20.
    #[test]
    fn slack_never_rises_with_a_slower_path_or_a_faster_clock(
        delays in prop::collection::vec(2..35u32, 1..10),
        period in 80..300u32,
        slower in 1..10u32,
        faster in 1..20u32,
    ) {
        let slack = slack_of_path(&delays, period);
        prop_assert_eq!(slack, f64::from(period) - 25.0 - f64::from(delays.iter().sum::<u32>()) - 20.0);
        prop_assert!(slack_of_path(&delays, period - faster) < slack);
        let slowed = Vec::from_iter(delays.iter().map(|ns| ns + slower));
        prop_assert!(slack_of_path(&slowed, period) < slack);
    }

    #[test]
    fn an_address_loses_slack_as_its_path_slows(each in 10..120u32) {
        prop_assert_eq!(slack_of_address(each), 500.0 - 200.0 - f64::from(6 * each) - 20.0);
    }
}

#[test]
fn the_example_cards_read_data_never_gains_slack_from_a_faster_clock() {
    let files: [(&str, &[u8]); 3] = [
        ("card.net", include_bytes!("../../examples/kicad/card.net")),
        ("card.toml", include_bytes!("../../examples/kicad/card.toml")),
        ("s.ww", b"write 2000 5A\nwrite 2001 A5\nread 2000\nread E000\nread 2001\nread E001\n"),
    ];
    let slacks = [1000, 1500, 1750, 2000, 2250, 2500, 3000].map(|khz| {
        let arguments =
            format!("check card.net --setup card.toml --script s.ww --json --set clock={khz}kHz");
        let json = wirewrap(&arguments, &files).json();
        let mut rules = json["boards"][0]["rules"].as_array().unwrap().iter();
        rules.find(|rule| rule["rule"] == "tDSU").unwrap()["slack_ns"]["typ"].as_f64().unwrap()
    });
    assert!(slacks.is_sorted_by(|slower, faster| slower > faster), "{slacks:?}");
    assert!(slacks[0] > 0.0 && slacks[6] < -100.0, "{slacks:?}");
}

#[test]
fn a_register_on_the_leading_edge_of_a_write_misses_its_data() {
    let strobed = |by: &str| {
        let setup = on_a_6502(|board, sheet, host, d| {
            let write = sheet.wire(board.place("U2", Ls04).0, [host.rw]);
            sheet.name("/STROBE", sheet.wire(board.place("U3", Ls00).0, [write, host.phi2]));
            let strobe = sheet.wire(board.place("U4", Ls08).0, [write, host.phi2]);
            register(board, sheet, "U1", sheet.name("STROBE", strobe), *d);
        });
        writes(&setup.set("U1.11", by))
    };
    // The gate rises in 8 ns, the data comes at 150, and the register wants it 20 ns early.
    assert_eq!(slack(&strobed("STROBE"), "tsu(D)", Corner::Typ), 8.0 - 150.0 - 20.0);
    assert_clean(&strobed("/STROBE"));
}

#[test]
fn a_pipeline_register_takes_the_address_at_either_edge_of_the_clock() {
    let pipeline = on_a_6502(|board, sheet, host, _| {
        register(board, sheet, "U1", host.phi1, host.a.slice(0));
        register(board, sheet, "U2", host.phi2, host.a.slice(0));
    });
    assert_clean(&writes(&pipeline));
}

#[test]
fn a_register_that_takes_the_junk_before_an_address_misses_that_address() {
    let setup = on_a_6502(|board, sheet, host, _| {
        register(board, sheet, "U1", buffer(board, sheet, "B1", host.phi1), host.a.slice(0));
    });
    assert_eq!(
        slack(&writes(&delayed(setup, "B1", 100)), "tsu(D)", Corner::Typ),
        100.0 - 200.0 - 20.0
    );
}

#[test]
fn a_change_that_the_clock_edge_itself_launches_is_a_hold_matter() {
    let setup = circuit(|board, sheet| {
        let input = sheet.input("IN");
        let [d, clk] = ["B1", "B2"].map(|name| buffer(board, &sheet, name, input));
        sheet.wire(board.place("U1", Ls74).0, Dff { d, clk, pre_n: HIGH, clr_n: HIGH });
    });
    let setup = delayed(delayed(setup, "B1", 12), "B2", 10);
    assert_eq!(failures(&run(&setup, "set IN 0; wait 1us; set IN 1; wait 1us")), ["th(1D)"]);
}

#[test]
fn a_wait_that_the_sampling_edge_asks_for_is_late() {
    let asked_by = |net: &str| {
        let setup = circuit(|board, sheet| {
            let (d, reset_n, (wait_n, ask)) =
                (sheet.shared("D"), sheet.shared("/RESET"), sheet.net("/WAIT"));
            sheet.resistor("R1", Ohms(4700.0), *reset_n, HIGH);
            let z80 = board.host(Z80, Frequency::hz(2_500_000));
            let host = sheet.wire(z80, BusZ80 { d, reset_n, wait_n, int_n: HIGH });
            sheet.name("/IORQ", host.iorq_n);
            let (clock, select, ..) = board.place("U1", Ls04);
            let (falling, selected) =
                (sheet.wire(clock, [host.phi]), sheet.wire(select, [host.iorq_n]));
            let (one, two) = board.place("U2", Ls74);
            let stage = |d| Dff { d, clk: falling, pre_n: HIGH, clr_n: selected };
            let t2 = sheet.wire(one, stage(HIGH));
            let first_wait = sheet.wire(two, stage(t2.q));
            sheet.name("/FIRST_WAIT", first_wait.q_n);
            let done = sheet.wire(board.place("U3", Ls74).0, stage(first_wait.q));
            sheet.drive(ask, sheet.wire(board.place("U4", Ls32).0, [host.iorq_n, done.q]));
        });
        run(&setup.set("U4.1", net), "out 00 00; out 00 00")
    };
    assert_clean(&asked_by("/IORQ"));
    // An inverter rises in 9 ns, a flip-flop falls in 25 and a gate in 14, where 70 must be spare.
    assert_eq!(slack(&asked_by("/FIRST_WAIT"), "tS(WT)", Corner::Typ), -9.0 - 25.0 - 14.0 - 70.0);
}

/// A 4164 whose multiplexer and /CAS both follow `/GO`, each through a delay.
fn access(to_multiplexer: u32, to_cas: u32) -> Outcome {
    let setup = circuit(|board, sheet| {
        let [ras_n, go_n, we_n, d] = inputs(&sheet, ["/RAS", "/CAS", "/WE", "D"]);
        let mut a = sheet.input::<8>("A").bits();
        a[0] = buffer(board, &sheet, "B1", go_n);
        let (cas_n, q) = (buffer(board, &sheet, "B2", go_n), sheet.shared("Q"));
        sheet.wire(board.place("U1", Dram4164), DramPins { ras_n, cas_n, we_n, a: a.into(), d, q });
    });
    let setup = delayed(delayed(setup, "B1", to_multiplexer), "B2", to_cas);
    let outcome = setup.run(Corner::Typ, |bench| {
        wake(bench);
        play(bench, "0:/RAS=0 100:/CAS=0 400:/CAS=1 450:/RAS=1");
    });
    outcome.unwrap()
}

#[test]
fn a_column_that_comes_after_cas_misses_its_setup_and_not_its_hold() {
    assert_clean(&access(10, 30));
    for late in [20, 80] {
        let outcome = access(10 + late, 10);
        assert_eq!(failures(&outcome), ["tASC"]);
        let limit = outcome.margin("tASC").unwrap().limit();
        assert_eq!(slack(&outcome, "tASC", Corner::Typ), (-Time::ns(late.into()) - limit).as_ns());
    }
}

#[test]
fn junk_that_selects_a_ram_is_no_read_cycle() {
    let ram = on_a_6502(|board, sheet, host, d| {
        let (invert, write, ..) = board.place("U2", Ls00);
        let oe_n = sheet.wire(invert, [host.rw, host.rw]);
        let (we_n, ce_n) = (sheet.wire(write, [oe_n, host.phi2]), host.a.bit(15));
        let pins = SramPins { ce_n, oe_n, we_n, a: host.a.slice(0), d };
        sheet.wire(board.place("U1", Sram62256), pins);
    });
    let steps = format!("write 0123 5A; {}", "read 0123; read FFFF; read FFFF;".repeat(8));
    let outcome = ram.run(Corner::Min, |bench| bench.script(&steps.replace(';', "\n"))).unwrap();
    // The junk lasts 50 ns, and a real address for the rest of the cycle.
    let limit = outcome.margin("tRC").unwrap().limit().as_ns();
    assert!(slack(&outcome, "tRC", Corner::Min) + limit >= 950.0, "{outcome}");
}
