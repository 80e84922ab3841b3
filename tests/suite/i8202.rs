//! The 8202A at its pins, with its oscillator and the small parts that came with it.

use wirewrap::parts::*;
use wirewrap::{Bench, Corner, HIGH, LOW, Level, Scenario, Setup, Time};

use crate::common::*;
use crate::parts::{section, truth_table};

const P: f64 = 50.0;
const STROBES: [&str; 4] = ["/RAS0", "/RAS1", "/RAS2", "/RAS3"];

/// A bare controller at 20 MHz, held to the recalled limits as claims.
fn controller() -> Setup {
    circuit(|board, sheet| {
        let clk = sheet.name("CLK", sheet.wire(board.place("X1", Oscillator), []));
        let [rd_n, wr_n, pcs_n] = inputs(&sheet, ["/RD", "/WR", "/PCS"]);
        let (al, ah, b) = ([LOW; 7].into(), [HIGH; 7].into(), sheet.input("B"));
        let pins = DramController { al, ah, b, rd_n, wr_n, pcs_n, refrq: LOW, x0: HIGH, clk };
        let out = sheet.wire(board.place("U1", I8202), pins);
        let (ras, address) = (sheet.name("/RAS", out.ras_n).bit(0), sheet.name("/OUT", out.out_n));
        let (cas, we) = (sheet.name("/CAS", out.cas_n), sheet.name("/WE", out.we_n));
        sheet.name("/SACK", out.sack_n);
        sheet.name("/XACK", out.xack_n);
        for (name, least, from, to) in [
            ("tRAH", P - 10.0, ras.falls(), address.changes()),
            ("tASC", P - 30.0, address.changes(), cas.falls()),
            ("tRCD", 2.0 * P - 40.0, ras.falls(), cas.falls()),
            ("tCAH", 5.0 * P - 20.0, cas.falls(), address.changes()),
            ("tCAS", 5.0 * P - 10.0, cas.falls(), cas.rises()),
            ("tRSH", 5.0 * P - 30.0, cas.falls(), ras.rises()),
            ("tRP", 4.0 * P - 30.0, ras.rises(), ras.falls()),
            ("tWCS", P - 40.0, we.falls(), cas.falls()),
        ] {
            sheet.at_least(name, Time::ns(least), from, to);
        }
    })
}

fn script(bench: &mut Bench, steps: &str) {
    bench.script(&steps.replace(';', "\n"));
}

const AT_REST: &str = "set /RD 1; set /WR 1; set /PCS 0; set B0 0; set B1 0; wait 1us";

#[test]
fn the_worst_mix_of_its_delays_gives_exactly_the_recalled_limits() {
    // The second write comes while the first is in its precharge.
    let steps =
        format!("{AT_REST}; set /WR 0; wait 480ns; set /WR 1; wait 20ns; set /WR 0; wait 1us");
    let scenario = Scenario::new("writes", "", move |bench| script(bench, &steps));
    let outcome = controller().scenario(scenario).check().unwrap();
    for rule in ["tRAH", "tASC", "tRCD", "tCAH", "tCAS", "tRSH", "tRP", "tWCS"] {
        assert_eq!(outcome.margin(rule).unwrap().predicted, Some(Time::ZERO), "{rule}\n{outcome}");
    }
}

#[test]
fn a_command_runs_one_cycle_in_its_bank_and_is_acknowledged_until_it_ends() {
    let outcome = controller().run(Corner::Typ, |bench| {
        script(bench, AT_REST);
        for (bank, command) in ["/RD", "/WR", "/WR", "/RD"].into_iter().enumerate() {
            let names = [&STROBES[..], &["/CAS", "/WE", "/OUT"]].concat();
            let steps = format!(
                "set B0 {}; set B1 {}; set {command} 0; wait 150ns; expect /SACK 0; expect /XACK 1
                wait 2us; expect /SACK 0; expect /XACK 0
                set {command} 1; wait 65ns; expect /SACK 1; expect /XACK 1",
                bank & 1,
                bank >> 1
            );
            let capture = bench.capture(&names, |bench| script(bench, &steps));
            let falls = |name| capture.edges(name, Level::Low);
            assert_eq!(
                STROBES.map(|name| falls(name).len()),
                [0, 1, 2, 3].map(|n| usize::from(n == bank))
            );
            assert_eq!(falls("/WE").len(), usize::from(command == "/WR"));
            assert_eq!(capture.value_before("/OUT", falls(STROBES[bank])[0]), Some(0x7F));
            assert_eq!(capture.value_before("/OUT", falls("/CAS")[0]), Some(0));
        }
        script(bench, "set /PCS 1; set /RD 0; wait 1us; expect /SACK 1");
    });
    assert_clean(&outcome.unwrap());
}

#[test]
fn it_refreshes_128_rows_in_all_banks_and_makes_an_access_wait() {
    let outcome = controller().run(Corner::Typ, |bench| {
        script(bench, AT_REST);
        let names = [&STROBES[..], &["/CAS", "/OUT"]].concat();
        let capture = bench.capture(&names, |bench| bench.wait(Time::ns(128.0 * 288.0 * P)));
        let falls = capture.edges("/RAS0", Level::Low);
        assert!(STROBES.iter().all(|name| capture.edges(name, Level::Low) == falls));
        assert_eq!(capture.steady("/CAS"), Some(Level::High));
        assert!(falls.windows(2).all(|pair| pair[1] - pair[0] == Time::ns(288.0 * P)));
        let rows: Vec<_> =
            falls.iter().filter_map(|&at| capture.value_before("/OUT", at)).collect();
        assert_eq!(rows, (0..128).rev().collect::<Vec<_>>());

        bench.wait(falls[127] + Time::ns(288.0 * P) - bench.now());
        script(bench, "set /RD 0; wait 470ns; expect /SACK 1; wait 130ns; expect /SACK 0");
    });
    assert_clean(&outcome.unwrap());
}

fn crystal() -> Setup {
    section(Oscillator, |section| section).set("U1", "XO18.432MHz")
}

#[test]
fn an_oscillator_keeps_exact_time() {
    let outcome = crystal().run(Corner::Typ, |bench| {
        let capture = bench.capture(&["U1.8"], |bench| bench.wait(Time::ms(1.00001)));
        let falls = capture.edges("U1.8", Level::Low);
        assert_eq!((falls.len(), falls.last()), (18_432, Some(&Time::ms(1.0))));
    });
    assert_nothing_fails(&outcome.unwrap());
}

#[test]
#[ignore = "needs Icarus Verilog"]
fn an_oscillator_rounds_its_edges_alike_in_verilog() {
    let script = Scenario::from_script("s", "wait 100us").unwrap();
    crate::verilog::verified(&crystal().scenario(script), Corner::Typ);
}

#[test]
fn inverting_and_open_collector_parts() {
    let enabled = |setup: Setup, pin: &str, level| setup.set(&format!("U1.{pin}"), level);
    truth_table(
        &enabled(section(Ls240, |s| s.0), "1", "0"),
        &[2, 4, 6, 8],
        &[18, 16, 14, 12],
        |i| !i,
    );
    truth_table(
        &enabled(section(Ls241, |s| s.1), "19", "1"),
        &[11, 13, 15, 17],
        &[9, 7, 5, 3],
        |i| i,
    );
    let steps =
        "set U1.9 1; set U1.10 0; wait 50ns; expect U1.8 z; set U1.10 1; wait 50ns; expect U1.8 0";
    assert_clean(&run(&section(Ls03, |s| s.2), steps));
}
