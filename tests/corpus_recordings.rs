//! Real recordings and disk images, in the folder that `WIREWRAP_CORPUS` names.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use wirewrap::{Board, Corner, Density, Disk, Drive, Level, Ohms, Time};

fn corpus(file: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("WIREWRAP_CORPUS").expect("WIREWRAP_CORPUS is set")).join(file)
}

fn z80(file: &str) -> Value {
    let map = "CLK=CLK,M1=/M1,MREQ=/MREQ,RD=/RD,WR=/WR,WAIT=/WAIT,IORQ=/IORQ,D=D";
    let mut command = Command::new(env!("CARGO_BIN_EXE_wirewrap"));
    command.args(["capture", "--part", "Z80", "--json", "--map", map]).arg(corpus(file));
    serde_json::from_slice::<Value>(&command.output().unwrap().stdout).unwrap()["boards"][0].take()
}

#[test]
#[ignore = "needs WIREWRAP_CORPUS"]
fn a_real_z80_has_its_edges_in_every_format() {
    for (name, falls, verdict) in [
        ("kc85-20mhz", [441, 47, 160, 98, 16, 0, 0], "pass"),
        // It has one sample a clock, so it shows no clock edge to measure from.
        ("kc85-cpuclk", [0, 543, 1828, 1109, 177, 16, 0], "incomplete"),
    ] {
        let found = ["sr", "vcd", "csv"].map(|format| z80(&format!("captures/{name}.{format}")));
        let slacks = |board: &Value| {
            let rules = board["rules"].as_array().unwrap().iter();
            Vec::from_iter(rules.map(|rule| (rule["count"].clone(), rule["slack_ns"].clone())))
        };
        for board in &found {
            let counted: [_; 7] = std::array::from_fn(|place| &board["channels"][place]["falls"]);
            assert_eq!(counted.map(|count| count.as_u64().unwrap()), falls);
            assert_eq!(board["verdict"], verdict);
            assert_eq!(slacks(board), slacks(&found[0]));
        }
    }
}

#[test]
#[ignore = "needs WIREWRAP_CORPUS"]
fn verilators_trace_and_a_session_with_spare_channels_are_read() {
    for (file, map) in [("verilator.fst", "CLK=clk"), ("cbm1571.sr", "CLK=CLK,D=DATA")] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wirewrap"));
        command.args(["capture", "--part", "74HC74", "--json", "--map", map]);
        let output = command.arg(corpus("captures").join(file)).output().unwrap();
        let found: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(found["boards"][0]["channels"][0]["rises"].as_u64() > Some(0), "{file}");
    }
}

/// A disk with what a drive gives out from a file, from `position` on for up to a revolution.
fn played(file: &str, cylinder: u8, position: Time) -> Disk {
    let board = Board::new("cable", "a drive that always turns", |board| {
        let sheet = board.sheet("main", "the test");
        for (resistor, name) in [("R1", "HIGH"), ("R2", "/RD"), ("R3", "STATUS")] {
            sheet.pull_up(resistor, Ohms(150.0), sheet.shared::<1>(name));
        }
        let drive = Drive {
            select_n: "GND",
            motor_n: "GND",
            direction: "HIGH",
            step_n: "HIGH",
            write_data_n: "HIGH",
            write_gate_n: "HIGH",
            side: "HIGH",
            read_data_n: "/RD",
            index_n: "STATUS",
            track0_n: "STATUS",
            write_protect_n: "STATUS",
        };
        board.drive("drive0", drive);
    });
    let mut pulses = Vec::new();
    let run = board.setup().attach("drive0", corpus(file)).run(Corner::Typ, |bench| {
        bench.place_head("drive0", cylinder, position);
        let capture = bench.capture(&["/RD"], |bench| bench.wait(Time::ms(200.0)));
        pulses = capture.edges("/RD", Level::Low);
    });
    run.unwrap();
    Disk::unformatted().with_flux(0, 0, &pulses)
}

#[test]
#[ignore = "needs WIREWRAP_CORPUS"]
fn real_flux_plays_every_sector_that_another_decoder_finds() {
    let table = std::fs::read_to_string(corpus("captures/sectors.tsv")).unwrap();
    let rows = Vec::from_iter(table.lines().map(|line| Vec::from_iter(line.split('\t'))));
    for (file, count) in [("fdd_fm.sr", 11), ("fdd_mfm.sr", 20)] {
        let listed = Vec::from_iter(rows.iter().filter(|row| row[0] == file && row[10] == "yes"));
        assert_eq!(listed.len(), count);
        for row in listed {
            let start = Time::ms(row[1].parse::<f64>().unwrap() - 1.0);
            let sector = &played(&format!("captures/{file}"), 0, start).sectors(0, 0)[0];
            let data = String::from_iter(sector.data[..8].iter().map(|byte| format!("{byte:02x}")));
            assert_eq!(
                [sector.cylinder.to_string(), sector.number.to_string(), data],
                [row[2], row[4], row[11]]
            );
            assert!(sector.id_crc_ok && sector.data_crc_ok, "{row:?}");
        }
    }
}

#[test]
#[ignore = "needs WIREWRAP_CORPUS"]
fn the_xtrs_images_play_their_directories() {
    let directory = played("media/sd-80track.jv3", 17, Time::ZERO).sectors(0, 0);
    assert!(
        directory.len() == 10
            && directory.iter().all(|sector| sector.mark == 0xFA && sector.data_crc_ok)
    );
    let second = directory.iter().find(|sector| sector.number == 2).unwrap();
    assert!(second.data.starts_with(b"\x5E\0\0\0\0BOOT"));

    let track = played("media/dd-40track.jv3", 0, Time::ZERO).sectors(0, 0);
    assert!(
        track.len() == 10
            && track.iter().all(|sector| sector.density == Density::Mfm && sector.data_crc_ok)
    );
    assert!(track[0].data.len() == 512 && track[0].data.starts_with(b"\0README  TXT"));
}
