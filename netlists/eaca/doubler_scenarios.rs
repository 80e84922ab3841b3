//! What §3 says the double-density adapter does.

use wirewrap::{Bench, Density, Drawing, Level, Scenario, Time};

use super::disk_routines::*;
use super::floppy_scenarios::{self, expect_requests, reset, separator, step_both_ways};

pub fn add(board: &Drawing) {
    let plain = |name, about, steps: fn(&mut Bench)| Scenario::new(name, about, steps);
    let about = "F8 to FF at 37EC choose a controller, and a reset the FD1771 (§3.3)";
    board.scenario(plain("density", about, density));
    floppy_scenarios::add_registers(board);
    let about = "an ID field through the counters, in FM (§3.6.1)";
    board.scenario(plain("single", about, |bench| separator(bench, true)));
    board.scenario(plain("double", "the same in MFM (§3.6.2)", |bench| {
        start_double(bench);
        read_id(bench, &sample(Density::Mfm));
    }));
    floppy_scenarios::add_attached(board, &[Density::Fm, Density::Mfm]);
    let about = "the start of a track is written in MFM, with its pulses shifted (§3.5)";
    let format = plain("format", about, |bench| {
        start_double(bench);
        write_id(bench, &sample(Density::Mfm));
    });
    // The drive itself reads this back, so its tolerance would limit a sweep.
    board.scenario(format.set("drive0.speed", "100%"));
    let off_speed = board.setting("drive0.speed").is_some_and(|speed| speed != "100%");
    let sector =
        Scenario::new("sector", "a sector is written and read back in MFM", move |bench| {
            start_double(bench);
            write_and_read(bench, &sample(Density::Mfm), off_speed);
        });
    board.scenario(sector.set("ram", "absent").long(&[
        "@Z45",
        "twH(CKB)@Z44",
        "twL(CKB)@Z44",
        "tc(CKB)@Z44",
        "trec(R0)@Z44",
    ]));
}

fn start_double(bench: &mut Bench) {
    bench.write(STATUS, DOUBLE);
    start(bench);
}

fn expect_double(bench: &mut Bench, double: bool) {
    bench.idle(1);
    bench.expect_level("DOUBLE", Level::from(double));
}

fn density(bench: &mut Bench) {
    // Each controller has registers of its own, and takes no choice for a command.
    for (choice, mark) in [(SINGLE, 0x5A), (DOUBLE, 0xA5)] {
        bench.write(STATUS, choice);
        bench.write(STATUS, STOP);
        bench.write(TRACK, mark);
    }
    for (choice, mark) in [(0xF8, 0x5A), (0xF9, 0xA5), (0xFB, 0xA5), (0xFC, 0x5A)] {
        bench.write(STATUS, choice);
        bench.expect(TRACK, mark);
        bench.expect(STATUS, 0x80);
    }
    for line in 3..8 {
        bench.write(STATUS, DOUBLE ^ 1 << line);
        bench.write(STATUS, STOP);
    }
    [TRACK, SECTOR].into_iter().for_each(|register| bench.write(register, DOUBLE));
    expect_double(bench, false);

    for (chosen, other) in [(SINGLE, DOUBLE), (DOUBLE, SINGLE)] {
        bench.write(STATUS, chosen);
        bench.write(STATUS, INTERRUPT);
        expect_requests(bench, 0x40);
        bench.write(STATUS, other);
        expect_requests(bench, 0x00);
        bench.write(STATUS, chosen);
        bench.write(STATUS, STOP);
    }
    bench.place_head("drive0", 0, Time::ZERO);
    for choice in [SINGLE, DOUBLE] {
        bench.write(STATUS, choice);
        bench.write(DRIVES, 1);
        step_both_ways(bench);
    }
    expect_double(bench, true);
    reset(bench);
    expect_double(bench, false);
}
