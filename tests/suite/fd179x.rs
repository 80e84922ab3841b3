//! The FD1771 and FD1791 by themselves.

use wirewrap::Density::{Fm, Mfm};
use wirewrap::Level::{High, Low, X, Z};
use wirewrap::{Disk, Sector, Time};

use crate::common::*;
use crate::drive::varied;
use crate::fd179x_rig::*;

#[test]
fn a_reset_restores_and_seeks_go_at_the_data_sheets_rates() {
    on(&[Chip::Fd1771, Chip::Fd1791(Mfm)], |host| {
        host.bench.place_head("drive", 2, Time::ZERO);
        host.bench.set("/MR", Low);
        host.wait(50.0);
        host.bench.set("/MR", High);
        assert_eq!((host.end(), host.read(TRACK), host.bench.cylinder("drive")), (0x04, 0, 0));
        assert!(!host.is("INTRQ"));

        let rates_ms = host.chip.pick([12.0, 12.0, 20.0, 40.0], [6.0, 12.0, 20.0, 30.0]);
        for (rate, target) in [(0, 2), (1, 4), (2, 2), (3, 4)] {
            host.write(DATA, target);
            let chip = host.chip;
            let capture = host.bench.capture(&["STEP", "DIRC"], |bench| {
                assert_eq!(Host { bench, chip }.give(0x18 | rate, []), 0x20);
            });
            let steps = capture.pulses("STEP", High);
            assert_eq!((steps.len(), steps[0].1), (2, Time::us(chip.pick(8.0, 4.0))));
            assert_eq!(steps[1].0 - steps[0].0, Time::ms(rates_ms[usize::from(rate)]));
            let settled = steps[0].0 - Time::us(chip.pick(47.9, 23.9));
            assert_eq!(capture.value_before("DIRC", settled), Some((rate != 2).into()));
            assert_eq!([host.read(TRACK), host.bench.cylinder("drive")], [target; 2]);
        }
        // Out, again, in without the track register, and again with it.
        for (command, track, cylinder) in [(0x70, 3, 3), (0x30, 2, 2), (0x40, 2, 3), (0x30, 3, 4)] {
            assert_eq!(host.give(command, []), 0x00);
            assert_eq!([host.read(TRACK), host.bench.cylinder("drive")], [track, cylinder]);
        }
    });
}

#[test]
fn a_restore_gives_up_after_255_steps() {
    on(&[Chip::Fd1791(Mfm)], |host| {
        host.write(STATUS, 0x00);
        host.wait(20.0);
        // It has timed its clock by now, and the test is far quicker without it.
        host.bench.set("CLK", Low);
        let capture = host.bench.capture(&["STEP"], |bench| bench.wait(Time::ms(1600.0)));
        assert_eq!((capture.edges("STEP", High).len(), host.read(STATUS)), (255, 0x10));
    });
}

#[test]
fn a_verify_waits_for_the_head_and_compares_the_track() {
    on(&CHIPS, |host| {
        let settling = host.chip.pick(20e3, 30e3);
        for (track, status) in [(0, 0x24), (9, host.chip.pick(0x34, 0x25))] {
            host.load(&[host.sector(1).with_bad_id_crc(), host.sector(2)]);
            host.turn_to(500.0 - settling);
            [TRACK, DATA].into_iter().for_each(|register| host.write(register, track));
            host.write(STATUS, 0x14);
            host.wait(settling + 2000.0);
            assert_eq!(host.read(STATUS) & !0x02, if track == 0 { 0x2D } else { 0x25 });
            host.wait(12e3);
            assert_eq!(host.read(STATUS), status);
        }
    });
}

#[test]
fn sectors_are_read_with_their_marks_and_their_crc_errors() {
    on(&CHIPS, |host| {
        let types = host.chip.pick([0x00, 0x20, 0x40, 0x60], [0x00, 0x00, 0x20, 0x20]);
        for (mark, status) in [0xFB, 0xFA, 0xF9, 0xF8].into_iter().zip(types) {
            host.load(&[host.sector(7).with_mark(mark)]);
            assert_eq!(host.take(0x88), (host.sector(7).data, status));
        }
        let long = varied(host.chip.density(), 50, 1, 256);
        host.load(&[long.clone(), varied(long.density, 50, 2, 128).with_bad_data_crc()]);
        let (bytes, status) = host.take(0x98);
        assert_eq!((&bytes[..256], bytes.len(), status), (&long.data[..], 384, 0x08));
        assert!(host.read(SECTOR) == 2 && host.is("TG43"));
    });
}

#[test]
fn the_fd1771_counts_in_sixteens_and_the_fd1791_compares_sides() {
    on(&[Chip::Fd1771], |host| {
        let mut short = host.sector(1);
        (short.size_code, short.data) = (3, short.data[..48].to_vec());
        host.load(&[short.clone()]);
        assert_eq!(host.take(0x80), (short.data, 0x00));
    });
    on(&[Chip::Fd1791(Mfm)], |host| {
        let other = Sector::new(Mfm, 0, 1, [0x77; 128]).with_side(1);
        for (command, data) in [(0x8A, other.data.clone()), (0x88, host.sector(1).data)] {
            host.load(&[host.sector(1), other.clone()]);
            assert_eq!(host.take(command), (data, 0x00));
        }
    });
}

#[test]
fn a_search_ends_after_two_revolutions_or_four_or_without_a_data_mark() {
    on(&CHIPS, |host| {
        host.load(&[host.sector(1).with_bad_id_crc()]);
        host.write(STATUS, 0x88);
        host.wait(5000.0);
        assert_eq!(host.indexes_until("INTRQ", true), host.chip.pick(3, 5));
        assert_eq!(host.read(STATUS), 0x18);
        assert_eq!(host.indexes_until("HLD", false), host.chip.pick(3, 15));

        let mut bare = host.sector(1);
        bare.data.clear();
        host.load(&[bare]);
        assert_eq!(host.take(0x88), (vec![], 0x10));
    });
}

#[test]
fn read_address_gives_the_crc_that_a_real_disk_has() {
    on(&CHIPS, |host| {
        let (cylinder, number, crc) =
            if host.chip.density() == Fm { (0, 3, [0xA4, 0x80]) } else { (1, 8, [0x36, 0x20]) };
        let sector = varied(host.chip.density(), cylinder, number, 256);
        host.load(std::slice::from_ref(&sector));
        assert_eq!(host.take(0xC0), ([&[cylinder, 0, number, 1][..], &crc].concat(), 0x00));
        assert_eq!(host.read(SECTOR), host.chip.pick(number, cylinder));
        host.load(&[sector.with_bad_id_crc()]);
        assert_eq!(host.take(0xC0).1, 0x08);
    });
}

#[test]
fn data_is_lost_if_it_is_served_late_or_not_at_all() {
    on(&CHIPS, |host| {
        let limit = if host.chip.density() == Fm { 55.0 } else { 27.0 };
        for (delay, lost) in [(limit - 9.0, 0x00), (limit, 0x04)] {
            host.load(&[host.sector(1)]);
            host.write(STATUS, 0xC0);
            host.is_asked();
            host.wait(delay);
            host.read(DATA);
            assert_eq!(host.read(STATUS) & 0x04, lost);
            assert_eq!(host.end(), 0x06);
        }
        // With no first byte nothing is written. After that, zeros stand in.
        host.load(&[host.sector(1)]);
        assert_eq!(host.give(0xA8, []), 0x04);
        assert_eq!(host.bench.disk("drive").sectors(0, 0), [host.sector(1)]);
        host.turn_to(800.0);
        assert_eq!(host.give(0xA8, [1, 2, 3]), 0x04);
        host.wait(5.0);
        let zeros = Sector::new(host.chip.density(), 0, 1, [1, 2, 3]);
        assert_eq!(host.bench.disk("drive").sectors(0, 0), [zeros]);
        host.turn_to(-500.0);
        assert_eq!(host.give(0xF0, []), 0x04);
    });
}

#[test]
fn sectors_are_written_with_their_marks_unless_something_forbids_it() {
    on(&CHIPS, |host| {
        let marks = host.chip.pick([0xFB, 0xFA, 0xF9, 0xF8], [0xFB, 0xF8, 0xFB, 0xF8]);
        for (flags, mark) in (0..).zip(marks) {
            let new = Sector::new(host.chip.density(), 0, 1, Vec::from_iter(0x80..=0xFF));
            host.load(&[host.sector(1), host.sector(2)]);
            assert_eq!(host.give(0xA8 | flags & host.chip.pick(3, 1), new.data.clone()), 0x00);
            host.wait(5.0);
            assert_eq!(
                host.bench.disk("drive").sectors(0, 0),
                [new.with_mark(mark), host.sector(2)]
            );
        }
        for (net, command, status) in [
            ("/WPRT", 0xA8, 0x40),
            ("/WPRT", 0xF0, 0x40),
            ("/WF", 0xA8, 0x20),
            ("READY", 0x88, 0x80),
            ("/DINT", 0xF0, 0x40),
        ] {
            if net != "/DINT" || host.chip == Chip::Fd1771 {
                host.load(&[host.sector(1)]);
                host.bench.set(net, Low);
                assert_eq!(host.give(command, [0; 128]), status, "{net}");
                host.bench.set(net, if net.starts_with("/W") { Z } else { High });
            }
        }
    });
}

#[test]
fn a_whole_track_is_written_and_read() {
    on(&[Chip::Fd1771, Chip::Fd1791(Mfm)], |host| {
        let density = host.chip.density();
        let (sync, index, filler): (&[u8], &[u8], _) =
            if density == Fm { (&[], &[], 0xFF) } else { (&[0xF5; 3], &[0xF6; 3], 0x4E) };
        let field = |sync, contents| [&[filler; 11][..], &[0; 6], sync, contents].concat();
        let data = [&[0xFB][..], &[0x6D; 128], &[0xF7]].concat();
        let track =
            [field(index, &[0xFC]), field(sync, &[0xFE, 0, 0, 5, 0, 0xF7]), field(sync, &data)];
        host.bench.insert("drive", Disk::unformatted());
        host.turn_to(-200.0);
        let start = host.bench.now();
        assert_eq!(host.give(0xF0, track.concat().into_iter().chain([filler; 7000])), 0x00);
        assert!((Time::ms(200.2)..Time::ms(200.3)).contains(&(host.bench.now() - start)));
        let disk = host.bench.disk("drive");
        assert_eq!(disk.sectors(0, 0), [Sector::new(density, 0, 5, [0x6D; 128])]);

        host.load(&[host.sector(9)]);
        host.turn_to(-200.0);
        let (bytes, status) = host.take(0xE0);
        let has = |wanted: &[u8]| bytes.windows(wanted.len()).any(|window| window == wanted);
        assert!(status == 0 && has(&[0xFE, 0, 0, 9, 0]) && has(&host.sector(9).data));
        assert!(bytes.len().abs_diff(if density == Fm { 3125 } else { 6250 }) < 3);
    });
}

#[test]
fn early_and_late_lean_towards_a_close_neighbour() {
    on(&[Chip::Fd1791(Mfm)], |host| {
        let chip = host.chip;
        host.load(&[host.sector(1)]);
        let capture = host.bench.capture(&["WD", "EARLY", "LATE"], |bench| {
            Host { bench, chip }.give(0xA8, (0..128).map(|n: u8| n.wrapping_mul(37)));
        });
        let pulses = capture.pulses("WD", High);
        assert!(pulses.len() > 800);
        for three in pulses.windows(3) {
            let [before, after] = [0, 1].map(|n| three[n + 1].0 - three[n].0 == Time::us(4.0));
            let (start, width) = three[1];
            assert_eq!(width, Time::ns(500.0));
            // The data sheet's 125 ns on each side, doubled.
            for at in [start - Time::ns(249.0), start + width + Time::ns(249.0)] {
                let shifts = ["EARLY", "LATE"].map(|net| capture.value_before(net, at) == Some(1));
                assert_eq!(shifts, [before && !after, after && !before]);
            }
        }
    });
}

#[test]
fn force_interrupt_ends_a_command_and_heeds_its_conditions() {
    on(&CHIPS[..2], |host| {
        host.bench.set("HLT", Low);
        host.write(STATUS, 0xA8);
        host.wait(100.0);
        host.write(STATUS, 0x00);
        assert!(host.is("HLD") && host.read(STATUS) == 0x01);
        host.write(STATUS, 0xD0);
        assert!(!host.is("INTRQ") && host.read(STATUS) == 0x00);
        for command in [0xD0, 0xD1, 0xD2, 0xD4] {
            host.write(STATUS, command);
            for (condition, net, level) in [(2, "READY", Low), (1, "READY", High), (4, "/IP", Low)]
            {
                host.bench.set(net, level);
                host.wait(25.0);
                assert_eq!(host.is("INTRQ"), command & condition != 0);
                assert_eq!(host.read(STATUS), [0, 0x00, 0x80, 0, 0x02][usize::from(condition)]);
            }
            host.bench.set("/IP", Z);
        }
        host.write(STATUS, 0xD8);
        host.read(STATUS);
        assert!(host.is("INTRQ"));
        host.write(STATUS, 0xD0);
        assert!(!host.is("INTRQ"));
    });
}

#[test]
fn each_limit_of_the_bus_is_a_rule() {
    let write = "set /WE 0; wait 400ns; set /WE 1";
    for (rule, steps) in [
        ("tSET(WE)", format!("set A0 1; wait 40ns; {write}")),
        ("tHLD(WE)", format!("{write}; wait 9ns; set /CS 1")),
        ("tWE", "set /WE 0; wait 340ns; set /WE 1".to_owned()),
        ("tDS", "set /WE 0; wait 200ns; set /DAL3 1; wait 240ns; set /WE 1".to_owned()),
        ("tDH", format!("set /DAL3 1; {write}; wait 39ns; set /DAL3 0")),
        ("tHLD(RE)", "set /RE 0; wait 500ns; set /RE 1; wait 9ns; set A1 1".to_owned()),
        ("tRE", "set /RE 0; wait 390ns; set /RE 1".to_owned()),
        ("tMR", "set /MR 0; wait 9us; set /MR 1".to_owned()),
        ("tc(CLK)", "clock CLK 2.1MHz; wait 2us".to_owned()),
    ] {
        for chip in &CHIPS[..2] {
            let outcome = chip.outcome(|host| {
                host.wait(1.0);
                host.bench.script(&steps.replace(';', "\n"));
                host.wait(1.0);
            });
            assert_eq!(failures(&outcome), [rule], "{chip:?}");
        }
    }
    for (chip, rule, steps) in [
        (Chip::Fd1771, "tSET(RE)", "set A0 1\nwait 90ns\nset /RE 0\nwait 1us"),
        (Chip::Fd1791(Mfm), "tPW", "set /RD 0\nwait 90ns\nset /RD z\nwait 1us"),
    ] {
        assert_eq!(failures(&chip.outcome(|host| host.bench.script(steps))), [rule]);
    }
}

#[test]
fn the_bus_is_left_alone_without_a_select_and_an_unknown_write_spoils_the_chip() {
    on(&CHIPS[..2], |host| {
        host.write(TRACK, 0x12);
        host.bench.set("/CS", High);
        host.write(TRACK, 0x34);
        assert_eq!(host.strobe("/RE", TRACK, |host| host.bench.level("/DAL0")), Z);
        host.bench.set("/CS", Low);
        assert_eq!(host.read(TRACK), 0x12);
        host.strobe("/WE", SECTOR, |_| ());
        assert_eq!(host.strobe("/RE", TRACK, |host| host.bench.level("/DAL0")), X);
    });
}
