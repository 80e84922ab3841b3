//! Bytes that no scenario uses, through each serial port, tape, printer port and drive of a board.

use wirewrap::memory_tests::pattern;
use wirewrap::{Bench, Board, Corner, Density, Disk, Sector, Setup, Time};

use crate::common::*;

/// The settings that a port needs, and what to do with it.
type Port = (&'static [(&'static str, &'static str)], fn(&mut Bench));

fn ports(board: &Board) -> &'static [Port] {
    const NO_RAM: &[(&str, &str)] = &[("ram", "absent")];
    const FLOPPY: Port = (NO_RAM, |bench| read_sector(bench, Density::Fm));
    match board.name() {
        "mem6809" => &[
            (&[], |bench| acia(bench, "serial1", "write EFC0 00", 0xEF40)),
            (&[], |bench| acia(bench, "serial2", "write EFC0 00", 0xEF80)),
            (&[("CT2", "220p")], mem6809_tape),
        ],
        "mek68io" => &[
            (&[], |bench| acia(bench, "serial1", "wait 20us", 0x8008)),
            (&[("S1", "1200")], mek68io_tape),
        ],
        "eg3014" | "eg3022" => &[(NO_RAM, printer), FLOPPY],
        "eg3020" => &[(NO_RAM, uart), (NO_RAM, printer), FLOPPY],
        "eg3021" => {
            &[(NO_RAM, printer), FLOPPY, (NO_RAM, |bench| read_sector(bench, Density::Mfm))]
        }
        _ => &[],
    }
}

/// The report of the first port of a changed board that loses a byte or breaks a rule.
pub fn first_broken(board: &Board, changed: &Setup) -> Option<String> {
    ports(board).iter().find_map(|(settings, steps)| {
        // A change to a part that the settings leave out must stay, so they are then dropped.
        let set = settings.iter().fold(changed.clone(), |setup, (name, to)| setup.set(name, to));
        let outcome = set.run(Corner::Typ, steps).or_else(|_| changed.run(Corner::Typ, steps));
        let outcome = outcome.unwrap();
        assert!(outcome.expectations() > 0);
        (!outcome.holds()).then(|| outcome.to_string())
    })
}

for_each_board!(the_sound_board_loses_no_byte);
fn the_sound_board_loses_no_byte(board: &Board) {
    let shown = wirewrap(&format!("show {} --json", board.name()), &[]).json();
    let attachments = shown["attachments"].to_string();
    let has_ports =
        ["serial", "tape", "printer", "drive"].iter().any(|port| attachments.contains(port));
    assert_eq!(has_ports, !ports(board).is_empty());
    assert_eq!(first_broken(board, &board.setup()), None);
}

fn bytes(count: u16) -> Vec<u8> {
    (0..count).map(|place| pattern(place, 0x77)).collect()
}

fn expect_received(bench: &mut Bench, device: &str, sent: &[u8]) {
    let received = bench.received(device);
    bench.require(received == sent, format!("{device} got {received:02X?}, not {sent:02X?}"));
}

/// The terminal sends each byte and the board answers with its complement. In the scripts that
/// `take` and `give` one, `@` is the byte.
fn converse(bench: &mut Bench, terminal: &str, take: &str, give: &str) {
    let (asked, answers) = (bytes(3), Vec::from_iter(bytes(3).iter().map(|byte| !byte)));
    bench.send(terminal, &asked);
    for (asked, answer) in asked.iter().zip(&answers) {
        bench.script(&take.replace('@', &format!("{asked:02X}")));
        bench.script(&give.replace('@', &format!("{answer:02X}")));
    }
    for _ in 0..100 {
        if bench.received(terminal).len() < answers.len() {
            bench.wait(Time::us(100.0));
        }
    }
    expect_received(bench, terminal, &answers);
}

/// The scripts that take a byte from a 6850, and give it one.
fn acia_scripts(status: u16) -> [String; 2] {
    let wait_for = |bit| format!("poll read {status:X} expect {bit} mask {bit} within 20ms");
    let data = status + 1;
    [
        format!("{}\nread {data:X} expect @", wait_for("01")),
        format!("{}\nwrite {data:X} @", wait_for("02")),
    ]
}

fn acia(bench: &mut Bench, terminal: &str, first: &str, status: u16) {
    bench.connect(terminal);
    bench.script(&format!("{first}\nwrite {status:X} 43\nwrite {status:X} 15\nwait 500us"));
    let [take, give] = acia_scripts(status);
    converse(bench, terminal, &take, &give);
}

fn uart(bench: &mut Bench) {
    bench.connect("serial1");
    let take = "poll in F9 expect 01 mask 01 within 2ms\nin F8 expect @";
    converse(bench, "serial1", take, "poll in F9 expect 00 mask 80 within 2ms\nout F9 @");
}

fn for_each_byte(bench: &mut Bench, script: &str, bytes: &[u8]) {
    bytes.iter().for_each(|byte| bench.script(&script.replace('@', &format!("{byte:02X}"))));
}

/// Records on port 2, and reads the recording back.
fn mem6809_tape(bench: &mut Bench) {
    let [take, give] = acia_scripts(0xEF80);
    bench.connect("tape");
    bench.script("write EFC0 28\nwrite EF80 43\nwrite EF80 15\nwait 1ms");
    for_each_byte(bench, &give, &bytes(2));
    bench.wait(Time::ms(10.0));
    let sound = bench.recorded();
    bench.script("write EFC0 08\nwrite EF80 43\nwrite EF80 55");
    bench.play(&sound);
    for_each_byte(bench, &take, &bytes(2));
}

fn mek68io_tape(bench: &mut Bench) {
    bench.script("write 800A 03\nwrite 800A 11\nwait 1ms");
    bench.connect("tape");
    // The loop needs a leader to lock to.
    bench.wait(Time::ms(80.0));
    for_each_byte(bench, &acia_scripts(0x800A)[1], &bytes(2));
    bench.wait(Time::ms(25.0));
    let sound = bench.recorded();
    bench.play(&sound);
    let read = bench.load_tape();
    bench.require(read.ends_with(&bytes(2)), format!("the tape gave {read:02X?}"));
}

fn printer(bench: &mut Bench) {
    bench.connect("printer");
    for_each_byte(bench, "write 37E8 @\nwait 100us", &bytes(8));
    expect_received(bench, "printer", &bytes(8));
}

fn read_sector(bench: &mut Bench, density: Density) {
    let sector = Sector::new(density, 0, 5, bytes(128));
    let disk = Disk::unformatted().with_track(0, 0, std::slice::from_ref(&sector));
    if density == Density::Mfm {
        bench.write(0x37EC, 0xFF);
    }
    bench.script("write 37EC D0\nwrite 37E0 01\nwrite 37ED 00\nwrite 37EE 05\nwrite 37EC 88");
    let preamble = disk.position(0, 0, 5).unwrap() - Time::us(397.0);
    bench.insert("drive0", disk);
    bench.place_head("drive0", 0, preamble);
    let take = "poll read 37EC expect 02 mask 02 within 3ms\nread 37EF expect @";
    for_each_byte(bench, take, &sector.data);
    bench.script("poll read 37EC expect 00 within 1ms");
}
