//! The floppy drive by itself, on a cable with nothing but its pull-ups.

use wirewrap::Level::{High, Low};
use wirewrap::{
    Bench, Corner, Density, Disk, Drive, FindingKind, Level, Ohms, Sector, Setup, Time,
};

use crate::common::{assert_nothing_fails, circuit, inputs, message};

/// From a cause to the drive's output.
pub const LATENCY: Time = Time::us(2.0);

pub fn cable() -> Setup {
    circuit(|board, sheet| {
        inputs(&sheet, ["/DS0", "/DS1", "/MOTOR", "OUT", "/STEP", "/WD", "/WG", "SIDE"]);
        for (number, name) in ["/RD", "/INDEX", "/TR0", "/WP"].into_iter().enumerate() {
            sheet.pull_up(&format!("R{number}"), Ohms(150.0), sheet.shared::<1>(name));
        }
        for (name, select_n) in [("drive0", "/DS0"), ("drive1", "/DS1")] {
            let drive = Drive {
                select_n,
                motor_n: "/MOTOR",
                direction: "OUT",
                step_n: "/STEP",
                write_data_n: "/WD",
                write_gate_n: "/WG",
                side: "SIDE",
                read_data_n: "/RD",
                index_n: "/INDEX",
                track0_n: "/TR0",
                write_protect_n: "/WP",
            };
            board.drive(name, drive);
        }
    })
}

/// Runs some steps with drive 0 selected and the motor on.
#[track_caller]
pub fn spin<T>(setup: &Setup, steps: impl FnOnce(&mut Bench) -> T) -> T {
    let mut result = None;
    let outcome = setup.run(Corner::Typ, |bench| {
        ["/DS0", "/MOTOR"].into_iter().for_each(|net| bench.set(net, Low));
        result = Some(steps(bench));
    });
    assert_nothing_fails(&outcome.unwrap());
    result.unwrap()
}

/// When the pulses of the next `span` come, from now and without the drive's latency.
pub fn read(bench: &mut Bench, span: Time) -> Vec<Time> {
    let start = bench.now() + LATENCY;
    let capture = bench.capture(&["/RD"], |bench| bench.wait(span));
    capture.edges("/RD", Low).into_iter().map(|at| at - start).collect()
}

/// Opens the write gate for `span`, with a pulse at each of these times from now.
pub fn write(bench: &mut Bench, pulses: &[Time], span: Time) {
    let start = bench.now();
    bench.set("/WG", Low);
    for &at in pulses {
        bench.wait(start + at - bench.now());
        bench.set("/WD", Low);
        bench.wait(Time::ns(200.0));
        bench.set("/WD", High);
    }
    bench.wait(start + span - bench.now());
    bench.set("/WG", High);
    bench.wait(LATENCY);
}

fn step(bench: &mut Bench, direction: Level, count: usize) {
    bench.set("OUT", direction);
    for level in [Low, High].repeat(count) {
        bench.set("/STEP", level);
        bench.wait(Time::us(5.0));
    }
}

fn micros(times: &[f64]) -> Vec<Time> {
    times.iter().map(|&us| Time::us(us)).collect()
}

/// What a drive with these settings reads from reversals at these microseconds.
fn played(setup: &Setup, reversals: &[f64]) -> Vec<Time> {
    spin(setup, |bench| {
        bench.insert("drive0", Disk::unformatted().with_flux(0, 0, &micros(reversals)));
        read(bench, Time::ms(5.0))
    })
}

pub fn varied(density: Density, cylinder: u8, number: u8, length: usize) -> Sector {
    let byte = |n: usize| ((n * n / 7 + n * usize::from(number)) as u8) ^ cylinder;
    Sector::new(density, cylinder, number, Vec::from_iter((0..length).map(byte)))
}

#[test]
fn an_id_field_is_played_as_the_fm_format_has_it() {
    let disk = Disk::unformatted().with_track(0, 0, &[varied(Density::Fm, 0, 3, 256)]);
    let mark = disk.position(0, 0, 3).unwrap();
    let pulses = spin(&cable(), |bench| {
        bench.insert("drive0", disk);
        bench.place_head("drive0", 0, mark);
        read(bench, Time::us(7.0 * 64.0))
    });
    let byte = |number: i64, phase: i64| {
        let bit = |bit: i64| pulses.contains(&(Time::us(1.0) * (64 * number + 8 * bit + phase)));
        (0..8).fold(0u8, |byte, place| byte << 1 | u8::from(bit(place)))
    };
    let [clocks, data] = [1, 5].map(|phase| Vec::from_iter((0..7).map(|n| byte(n, phase))));
    assert_eq!(clocks, [0xC7, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF]);
    // The CRC is that of the same field on a real disk.
    assert_eq!(data, [0xFE, 0, 0, 3, 1, 0xA4, 0x80]);
}

#[test]
fn the_index_comes_once_a_turn_at_the_speed_that_is_set() {
    for (speed, period, width) in [("100%", 200.0, 4.0), ("125%", 160.0, 3.2), ("-20%", 250.0, 5.0)]
    {
        let pulses = spin(&cable().set("drive0.speed", speed), |bench| {
            bench.insert("drive0", Disk::unformatted());
            bench.place_head("drive0", 0, Time::ms(-1.0));
            bench.capture(&["/INDEX"], |bench| bench.wait(Time::ms(270.0))).pulses("/INDEX", Low)
        });
        let [first, second] = pulses[..] else { panic!("{pulses:?}") };
        assert_eq!((second.0 - first.0, first.1), (Time::ms(period), Time::ms(width)));
    }
}

#[test]
fn the_disk_stands_while_the_motor_is_off() {
    let pulses = spin(&cable(), |bench| {
        bench.insert("drive0", Disk::unformatted().with_flux(0, 0, &micros(&[50.0, 130.0])));
        bench.wait(Time::us(100.0));
        bench.set("/MOTOR", High);
        assert_eq!(read(bench, Time::ms(1.0)), []);
        bench.set("/MOTOR", Low);
        read(bench, Time::ms(1.0))
    });
    assert_eq!(pulses, micros(&[30.0]));
}

#[test]
fn the_head_steps_only_when_selected_and_stops_at_track_0() {
    spin(&cable().set("drive0.cylinder", "2"), |bench| {
        let disk = Disk::unformatted().with_flux(5, 0, &micros(&[10.0]));
        bench.insert("drive0", disk.with_flux(5, 1, &micros(&[20.0])));
        step(bench, High, 1);
        bench.expect_level("/TR0", High);
        step(bench, High, 3);
        bench.expect_level("/TR0", Low);
        step(bench, Low, 5);
        bench.expect_level("/TR0", High);
        for (net, level) in [("/DS0", High), ("/WG", Low)] {
            bench.set(net, level);
            step(bench, Low, 1);
            bench.set(net, !level);
        }
        assert_eq!(bench.cylinder("drive0"), 5);
        for (side, at) in [(High, 10.0), (Low, 20.0)] {
            bench.set("SIDE", side);
            bench.place_head("drive0", 5, Time::ZERO);
            assert_eq!(read(bench, Time::us(50.0)), micros(&[at]));
        }
    });
}

#[test]
fn drives_share_their_lines() {
    spin(&cable(), |bench| {
        bench.insert("drive0", Disk::unformatted());
        bench.insert("drive1", Disk::unformatted().protected());
        for (ds0, ds1) in [(Low, High), (High, Low), (Low, High), (High, High)] {
            bench.set("/DS0", ds0);
            bench.set("/DS1", ds1);
            bench.wait(Time::us(3.0));
            bench.expect_level("/TR0", ds0 & ds1);
            bench.expect_level("/WP", ds1);
        }
    });
}

#[test]
fn a_write_replaces_what_was_under_the_gate_and_nothing_else() {
    let old = micros(&[5.0, 15.0, 100.0, 199_900.0, 199_990.0]);
    let written = |setup: Setup| {
        spin(&setup, |bench| {
            bench.insert("drive0", Disk::unformatted().with_flux(0, 0, &old));
            bench.place_head("drive0", 0, Time::us(-20.0));
            write(bench, &micros(&[3.125, 27.5]), Time::us(30.0));
            bench.disk("drive0").flux(0, 0)
        })
    };
    assert_eq!(written(cable()), micros(&[7.5, 15.0, 100.0, 199_900.0, 199_983.125]));
    assert_eq!(written(cable().set("drive0.protect", "on")), old);
}

#[test]
fn peak_shift_pushes_close_pulses_apart_and_precompensation_undoes_it() {
    let setup = cable().set("drive0.shift", "250ns");
    let even = [10.0, 18.0, 22.0, 26.0, 32.0];
    assert_eq!(played(&setup, &even), micros(&[10.0, 17.75, 22.0, 26.25, 32.0]));
    let pulses = spin(&setup, |bench| {
        bench.insert("drive0", Disk::unformatted());
        write(bench, &micros(&[10.0, 18.25, 22.0, 25.75, 32.0]), Time::us(40.0));
        bench.place_head("drive0", 0, Time::ZERO);
        read(bench, Time::us(50.0))
    });
    assert_eq!(pulses, micros(&even));
}

#[test]
fn jitter_fills_its_bounds_and_follows_the_seed() {
    let even = Vec::from_iter((1..500).map(|n| f64::from(n) * 8.0));
    let setup = cable().set("drive0.jitter", "300ns");
    let pulses = played(&setup, &even);
    assert_eq!(pulses.len(), even.len());
    let mut errors = Vec::from_iter(pulses.iter().zip(micros(&even)).map(|(&at, due)| at - due));
    errors.sort();
    for worst in [-errors[0], errors[498]] {
        assert!((Time::ns(280.0)..=Time::ns(300.0)).contains(&worst), "{worst}");
    }
    assert_eq!(played(&setup, &even), pulses);
    assert_ne!(played(&setup.seed(1), &even), pulses);
}

#[test]
fn sectors_are_found_again_in_pulses_that_are_fast_slow_or_unsteady() {
    let sectors = [
        varied(Density::Fm, 0, 0, 256).with_mark(0xFA),
        varied(Density::Mfm, 0, 1, 512).with_bad_data_crc(),
        varied(Density::Mfm, 0, 7, 1024).with_mark(0xF8).with_side(1),
        varied(Density::Fm, 9, 2, 128).with_bad_id_crc(),
    ];
    for speed in ["92%", "100%", "108%"] {
        let setup = cable().set("drive0.speed", speed).set("drive0.jitter", "250ns");
        let pulses = spin(&setup, |bench| {
            bench.insert("drive0", Disk::unformatted().with_track(0, 0, &sectors));
            read(bench, Time::ms(110.0))
        });
        assert_eq!(Disk::unformatted().with_flux(0, 0, &pulses).sectors(0, 0), sectors, "{speed}");
    }
}

#[test]
fn an_unknown_write_gate_is_a_finding() {
    let outcome = cable().run(Corner::Typ, |bench| {
        bench.connect("drive0");
        bench.set("/DS0", Low);
        bench.set("/WG", Level::X);
        bench.wait(Time::us(5.0));
    });
    let outcome = outcome.unwrap();
    assert!(message(&outcome, FindingKind::UnknownRead).contains("write gate line is unknown"));
}

#[test]
fn wrong_settings_and_overfull_tracks_are_refused() {
    for (name, value, cause) in [
        ("drive0.speed", "3%", "50% to 150%"),
        ("drive0.jitter", "3us", "at most 2 us"),
        ("drive0.jiter", "1ns", "did you mean `jitter`"),
        ("drive0.cylinder", "96", "0 to 95"),
    ] {
        let error = cable().set(name, value).run(Corner::Typ, |_| {}).err().unwrap();
        assert!(error.to_string().contains(cause), "{error}");
    }
    let sectors = Vec::from_iter((0..12).map(|number| varied(Density::Fm, 3, number, 256)));
    let disk = Disk::unformatted().with_track(3, 0, &sectors);
    let error = cable().run(Corner::Typ, |bench| bench.insert("drive0", disk)).err().unwrap();
    assert!(error.to_string().contains("cylinder 3, side 0 has more on it"), "{error}");
}
