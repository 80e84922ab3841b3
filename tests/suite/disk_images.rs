//! Disk images and flux captures in a drive: what is read, what is saved, and what is refused.

use std::fs;
use std::path::Path;

use tempfile::tempdir;
use wirewrap::Density::{Fm, Mfm};
use wirewrap::Level::{High, Low};
use wirewrap::{Bench, Corner, Density, Disk, Sector, Setup, Time};

use crate::common::program;
use crate::drive::{cable, read, spin, varied, write};

fn attached(path: &Path, suffix: &str) -> Setup {
    cable().attach("drive0", format!("{}{suffix}", path.display()))
}

fn open(path: &Path) -> Disk {
    spin(&attached(path, ""), |bench| bench.disk("drive0"))
}

/// Runs as `sim` does, which alone writes files.
fn sim(setup: &Setup, steps: impl FnOnce(&mut Bench)) -> Result<(), String> {
    let outcome = setup.run_live(Corner::Typ, |bench| {
        ["/DS0", "/MOTOR"].into_iter().for_each(|net| bench.set(net, Low));
        steps(bench);
    });
    outcome.map(drop).map_err(|error| error.to_string())
}

fn format(bench: &mut Bench, cylinder: u8, side: u8, sectors: &[Sector]) {
    let flux = Disk::unformatted().with_track(0, 0, sectors).flux(0, 0);
    bench.set("SIDE", if side == 0 { High } else { Low });
    bench.place_head("drive0", cylinder, Time::ZERO);
    write(bench, &flux, Time::ms(200.0));
}

fn track(density: Density, cylinder: u8) -> Vec<Sector> {
    let numbers = if density == Fm { 0..10 } else { 1..19 };
    numbers.map(|number| varied(density, cylinder, number, 256)).collect()
}

fn data(sectors: &[Sector]) -> Vec<u8> {
    sectors.iter().flat_map(|sector| sector.data.clone()).collect()
}

fn jv1(tracks: u8) -> Vec<u8> {
    (0..tracks).flat_map(|cylinder| data(&track(Fm, cylinder))).collect()
}

fn jv3(entries: &[[u8; 3]], protect: u8, data: &[u8]) -> Vec<u8> {
    let mut bytes = entries.concat();
    bytes.resize(8703, 0xFF);
    [&bytes[..], &[protect], data].concat()
}

/// One FM track with every byte twice. The two CRCs are those of such fields on a real disk.
fn dmk() -> Vec<u8> {
    let id = [0, 0, 0, 0, 0, 0, 0xFE, 0, 0, 3, 1, 0xA4, 0x80];
    let fields = [&[0xFF; 16][..], &id, &[0xFF; 11], &[0; 6], &[0xFB], &[0xE5; 256], &[0xA4, 0x0C]];
    let mut bytes = vec![0, 1, 0x00, 0x19, 0x10];
    bytes.resize(16, 0);
    bytes.push(128 + 2 * 22);
    bytes.resize(16 + 128, 0);
    bytes.extend(fields.concat().into_iter().flat_map(|byte| [byte; 2]));
    bytes.resize(16 + 0x1900, 0xFF);
    bytes
}

fn by_number(mut sectors: Vec<Sector>) -> Vec<Sector> {
    sectors.sort_by_key(|sector| sector.number);
    sectors
}

#[test]
fn each_format_is_told_by_its_content_and_read() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("disk.dsk");
    fs::write(&path, jv1(35)).unwrap();
    assert_eq!(by_number(open(&path).sectors(34, 0)), track(Fm, 34));
    assert!(open(&path).sectors(17, 0).iter().all(|sector| sector.mark == 0xFA));

    let sectors = [
        varied(Fm, 2, 9, 128).with_mark(0xF9).with_side(1),
        varied(Mfm, 2, 1, 512).with_mark(0xF8).with_side(1).with_bad_data_crc(),
    ];
    // A free entry of 1024 bytes lies between them.
    let contents = [&sectors[0].data[..], &[7; 1024], &sectors[1].data].concat();
    fs::write(&path, jv3(&[[2, 9, 0x51], [0xFF, 0xFF, 0xFD], [2, 1, 0xBB]], 0, &contents)).unwrap();
    assert_eq!(open(&path).sectors(2, 1), sectors);
    spin(&attached(&path, ""), |bench| {
        bench.wait(Time::us(3.0));
        bench.expect_level("/WP", Low);
    });

    fs::write(&path, dmk()).unwrap();
    let pulses = spin(&attached(&path, ""), |bench| read(bench, Time::ms(25.0)));
    let played = Disk::unformatted().with_flux(0, 0, &pulses);
    assert_eq!(played.sectors(0, 0), [Sector::new(Fm, 0, 3, [0xE5; 256])]);
}

#[test]
fn only_a_live_run_with_rw_changes_the_file_and_then_only_the_sectors_written() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("disk.jv1");
    fs::write(&path, jv1(3)).unwrap();
    let mut sectors = track(Fm, 1);
    sectors[4].data.fill(0x5A);
    let steps = |bench: &mut Bench| format(bench, 1, 0, &sectors);
    sim(&attached(&path, ""), steps).unwrap();
    spin(&attached(&path, ":rw"), steps);
    let scenarios_own = |bench: &mut Bench| {
        bench.insert("drive0", Disk::unformatted());
        steps(bench);
    };
    sim(&attached(&path, ":rw"), scenarios_own).unwrap();
    let mut expected = jv1(3);
    assert!(fs::read(&path).unwrap() == expected);

    sim(&attached(&path, ":rw"), steps).unwrap();
    expected[14 * 256..15 * 256].fill(0x5A);
    assert!(fs::read(&path).unwrap() == expected);
}

#[test]
fn a_sector_that_is_written_out_of_step_with_its_track_is_saved() {
    for (name, density) in [("a.dmk", Fm), ("b.dmk", Mfm), ("c.jv3", Fm), ("d.jv3", Mfm)] {
        let folder = tempdir().unwrap();
        let path = folder.path().join(name);
        fs::write(&path, "").unwrap();
        let mut sectors = track(density, 2);
        sim(&attached(&path, ":rw"), |bench| format(bench, 2, 0, &sectors)).unwrap();

        sectors[3] = varied(density, 77, sectors[3].number, 256).with_mark(0xF8);
        sectors[3].cylinder = 2;
        let new = Disk::unformatted().with_track(0, 0, &sectors);
        let [from, to] = [3, 4].map(|place| new.position(0, 0, sectors[place].number).unwrap());
        let (from, to) = (from + Time::us(900.0), to - Time::us(800.0));
        let pulses =
            new.flux(0, 0).into_iter().filter(|at| (from..to - Time::us(1.0)).contains(at));
        let pulses = Vec::from_iter(pulses.map(|at| at - from));
        sim(&attached(&path, ":rw").set("drive0.speed", "101%"), |bench| {
            bench.place_head("drive0", 2, from + Time::us(3.1));
            write(bench, &pulses, to - from);
        })
        .unwrap();
        assert_eq!(open(&path).sectors(2, 0), sectors, "{name}");
    }
}

#[test]
fn what_a_format_cannot_hold_is_an_error_and_is_kept_beside_the_file() {
    let with = |change: fn(Sector) -> Sector| {
        let mut sectors = track(Fm, 0);
        sectors[2] = change(sectors[2].clone());
        sectors
    };
    for (name, side, sectors, cause) in [
        ("a.jv1", 0, with(|sector| sector.with_mark(0xF8)), "sector 2 with the data mark F8"),
        ("a.jv1", 0, with(Sector::with_bad_data_crc), "sector 2 with a CRC error"),
        ("a.jv1", 0, track(Mfm, 0), "sector 1 with double density"),
        ("a.jv1", 0, track(Fm, 0)[..9].to_vec(), "a track of 9 sectors"),
        ("a.jv1", 1, track(Fm, 0), "on cylinder 0, side 1"),
        ("a.jv3", 0, with(Sector::with_bad_id_crc), "sector 2 with a CRC error"),
        ("a.jv3", 0, track(Fm, 5), "with cylinder 5 and side 0 in its ID"),
    ] {
        let folder = tempdir().unwrap();
        let path = folder.path().join(name);
        let original = if name == "a.jv1" { jv1(2) } else { jv3(&[[1, 0, 0]], 0xFF, &[1; 256]) };
        fs::write(&path, &original).unwrap();
        fs::write(folder.path().join("a.unsaved-1.dmk"), "older").unwrap();
        let error = sim(&attached(&path, ":rw"), |bench| format(bench, 0, side, &sectors));
        let error = error.unwrap_err();
        assert!(error.contains(cause) && error.contains("a.unsaved-2.dmk"), "{error}");
        assert!(fs::read(&path).unwrap() == original);
        let rescued = open(&folder.path().join("a.unsaved-2.dmk"));
        assert_eq!(rescued.sectors(0, side), sectors);
        assert_eq!(rescued.sectors(1, 0), open(&path).sectors(1, 0));
    }
}

#[test]
fn a_dmk_image_grows_and_holds_both_densities_on_one_track() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("a.dmk");
    fs::write(&path, dmk()).unwrap();
    let sectors = [varied(Mfm, 9, 1, 1024), varied(Fm, 1, 0, 256), varied(Mfm, 1, 1, 128)];
    sim(&attached(&path, ":rw"), |bench| format(bench, 1, 1, &sectors)).unwrap();
    assert_eq!(open(&path).sectors(1, 1), sectors);
    let bytes = fs::read(&path).unwrap();
    assert_eq!((&bytes[..5], bytes.len()), (&[0, 2, 0, 0x19, 0][..], 16 + 4 * 0x1900));
    assert!(bytes[16..].starts_with(&dmk()[16..]));
}

/// A two-sided DMK image of these tracks.
fn two_sided(cylinders: u8, tracks: &[&[u8]]) -> Vec<u8> {
    [&[0, cylinders, 0x00, 0x19][..], &[0; 12], &tracks.concat()].concat()
}

#[test]
fn what_a_writer_leaves_unset_in_a_dmk_image_does_not_matter() {
    let folder = tempdir().unwrap();
    let (path, whole) = (folder.path().join("a.dsk"), dmk());
    let with = |place: usize, bytes: &[u8]| {
        [&whole[..place], bytes, &whole[place + bytes.len()..]].concat()
    };
    let short = two_sided(2, &[&whole[16..], &[0; 0x1900], &whole[16..]]);
    for bytes in [with(1, &[0]), with(5, b"leftover"), with(18, &[0xFF; 126]), short] {
        fs::write(&path, bytes).unwrap();
        let disk = open(&path);
        assert_eq!(data(&disk.sectors(0, 0)), [0xE5; 256]);
        assert!(disk.sectors(1, 1).is_empty());
    }
}

#[test]
fn cut_off_and_foreign_files_are_refused_with_the_cause() {
    let whole = jv3(&[[0, 0, 0], [0, 1, 0]], 0xFF, &[0; 512]);
    let eight_inch = Vec::from_iter((0..26).map(|number| [0, number, 0x80]));
    let mut astray = dmk();
    astray[16] += 4;
    let track = &dmk()[16..];
    let cases: [(&str, &[u8], &str); 13] = [
        ("a.dsk", &two_sided(2, &[track; 3]), "DMK image is cut off in cylinder 1"),
        ("a.dsk", &two_sided(2, &[track, &[0; 0x1900]]), "DMK image is cut off in cylinder 1"),
        ("a.dsk", &whole[..9000], "JV3 image is cut off in sector 1 of cylinder 0"),
        ("a.dsk", &whole[..5120], "JV3 image is cut off in its header"),
        ("a.dsk", &dmk()[..5120], "DMK image is cut off in cylinder 0"),
        ("a.dsk", &astray, "damaged in the ID table"),
        ("a.jv1", &jv1(2)[..3000], "cut off, with 440 of the 2560 bytes of track 1"),
        ("a.jv3", &jv1(2), "JV3 header is cut off, damaged or missing"),
        ("a.dsk", b"Dear Sir", "no JV3 or DMK header"),
        ("a.dsk", b"IMD 1.18", "an ImageDisk file"),
        ("a.dmk", b"", "it is empty"),
        ("a.sr", b"PK\x03\x04", "sigrok session is cut off"),
        ("a.jv3", &jv3(&eight_inch, 0xFF, &[0; 26 * 256]), "more on it than a 5¼-inch track"),
    ];
    let folder = tempdir().unwrap();
    for (name, bytes, cause) in cases {
        let path = folder.path().join(name);
        fs::write(&path, bytes).unwrap();
        let error = sim(&attached(&path, ""), |_| {}).unwrap_err();
        assert!(error.contains(cause) && error.contains(name), "{error}");
    }
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config::with_cases(200))]
    #[test]
    fn a_damaged_image_is_read_or_refused_but_never_a_panic(
        is_dmk: bool,
        damage in proptest::collection::vec((0..40usize, 0..=255u8), 1..6),
    ) {
        let mut bytes = if is_dmk { dmk() } else { jv3(&[[0, 0, 0]], 0xFF, &[0; 2000]) };
        damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, bytes).unwrap();
        if let Err(error) = sim(&attached(file.path(), ""), |bench| _ = bench.disk("drive0").sectors(0, 0)) {
            assert!(error.starts_with("cannot attach"), "{error}");
        }
    }
}

#[test]
fn a_trace_of_one_drive_plays_in_another_with_its_index() {
    let folder = tempdir().unwrap();
    let (path, sectors) = (folder.path().join("flux.vcd"), track(Mfm, 0));
    let disk = Disk::unformatted().with_track(0, 0, &sectors[..2]);
    let recorded = cable().trace(Corner::Typ, &path, |bench| {
        ["/DS0", "/MOTOR"].into_iter().for_each(|net| bench.set(net, Low));
        bench.insert("drive0", disk);
        bench.place_head("drive0", 0, Time::ms(-5.0));
        bench.wait(Time::ms(35.0));
    });
    recorded.unwrap();
    spin(&attached(&path, ""), |bench| {
        assert!(bench.is_attached("drive0") && !bench.is_attached("drive1"));
        for (wait, level) in [(4.9, High), (0.2, Low)] {
            bench.wait(Time::ms(wait));
            bench.expect_level("/INDEX", level);
        }
        bench.expect_level("/WP", Low);
        let pulses = read(bench, Time::ms(30.0));
        assert_eq!(Disk::unformatted().with_flux(0, 0, &pulses).sectors(0, 0), sectors[..2]);
    });
    let error = sim(&attached(&path, "").set("drive0.channel", "/STEP"), |_| {}).unwrap_err();
    assert!(error.contains("does not have the pulses of a floppy disk"), "{error}");
    assert!(sim(&attached(&path, ":rw"), |_| {}).unwrap_err().contains("cannot be written"));
}

#[test]
#[ignore = "needs floptool and dskdump"]
fn outside_tools_read_what_is_saved_and_write_what_is_read() {
    let folder = tempdir().unwrap();
    let run = |tool, arguments: &str| {
        let finished = program(tool, folder.path(), arguments);
        assert_eq!(finished.code, Some(0), "{finished:?}");
    };
    let file = |name: &str| folder.path().join(name);
    for (kind, density) in [("dmk", Fm), ("dmk", Mfm), ("jv1", Fm), ("jv3", Fm), ("jv3", Mfm)] {
        // MAME writes JV3 properly only if the sectors are numbered from 0.
        let count = if density == Fm { 10 } else { 18 };
        let sectors =
            |cylinder| Vec::from_iter((0..count).map(|n| varied(density, cylinder, n, 256)));
        let name = format!("ours.{kind}");
        fs::write(file(&name), if kind == "jv1" { jv1(35) } else { Vec::new() }).unwrap();
        let steps = |bench: &mut Bench| (0..2).for_each(|n| format(bench, n, 0, &sectors(n)));
        sim(&attached(&file(&name), ":rw"), steps).unwrap();
        run("floptool", &format!("flopconvert {kind} jv3 {name} mame.jv3"));
        assert_eq!(open(&file("mame.jv3")).sectors(1, 0), sectors(1), "{name}");
    }
    run("dskdump", "-itype jv3 -otype imd ours.jv3 libdsk.imd");
    run("dskdump", "-itype imd -otype jv3 libdsk.imd libdsk.jv3");
    let [ours, theirs] = ["ours.jv3", "libdsk.jv3"].map(|name| open(&file(name)).sectors(1, 0));
    assert!(ours.len() == 18 && by_number(theirs) == ours);
}
