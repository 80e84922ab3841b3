//! What a disk operating system does at 37E0 and 37EC, for scenarios to build on.

use wirewrap::{Bench, Density, Disk, Expect, Sector, Time};

pub const DRIVES: u16 = 0x37E0;
/// The command register too.
pub const STATUS: u16 = 0x37EC;
pub const TRACK: u16 = 0x37ED;
pub const SECTOR: u16 = 0x37EE;
pub const DATA: u16 = 0x37EF;

pub const STOP: u8 = 0xD0;
pub const INTERRUPT: u8 = 0xD8;
/// These choose an EG3021's controller.
pub const SINGLE: u8 = 0xFE;
pub const DOUBLE: u8 = 0xFF;
pub const BUSY: u8 = 0x01;
const DRQ: u8 = 0x02;

/// One byte in single density.
pub const BYTE: Time = Time::us(64.0);

pub const fn bits(value: u8, mask: u8) -> Expect {
    Expect::Bits { value, mask }
}

/// Ends the restore that follows a reset, and starts the first drive.
pub fn start(bench: &mut Bench) {
    bench.write(STATUS, STOP);
    bench.write(DRIVES, 1);
}

/// A sector whose ID has ones and zeros in runs of several lengths, as its data has.
pub fn sample(density: Density) -> Sector {
    let data = Vec::from_iter((0..128).map(|at| wirewrap::memory_tests::pattern(at, 0)));
    Sector::new(density, 0x27, 0x6D, data).with_side(0xB1)
}

/// Brings the first sector's preamble under the head. In FM the first pulse is a data bit of the gap,
/// which a separator takes for a clock.
pub fn approach(bench: &mut Bench, disk: Disk) {
    let first = disk.sectors(0, 0).first().and_then(|sector| disk.position(0, 0, sector.number));
    bench.insert("drive0", disk);
    bench.place_head("drive0", 0, first.unwrap_or(Time::ZERO) - BYTE * 6 - Time::us(13.0));
}

pub fn disk_with(sector: &Sector) -> Disk {
    Disk::unformatted().with_track(0, 0, std::slice::from_ref(sector))
}

/// Serves DRQ once for each byte, the first two `within` this time.
pub fn serve(bench: &mut Bench, bytes: &[u8], within: Time, each: fn(&mut Bench, u8)) {
    for (n, &byte) in bytes.iter().enumerate() {
        bench.poll(STATUS, bits(DRQ, DRQ), if n < 2 { within } else { BYTE * 3 });
        each(bench, byte);
    }
}

/// Read Address, with the head just before the sector.
pub fn read_id(bench: &mut Bench, sector: &Sector) {
    bench.write(STATUS, 0xC0);
    approach(bench, disk_with(sector));
    let id = [sector.cylinder, sector.side, sector.number, sector.size_code];
    serve(bench, &id, BYTE * 12, |bench, byte| bench.expect(DATA, byte));
    serve(bench, &[0; 2], BYTE * 2, |bench, _| _ = bench.read(DATA));
    bench.expect(STATUS, 0x00);
}

/// Write Track, as far as the end of one ID field. The drive must then find that on the disk.
pub fn write_id(bench: &mut Bench, sector: &Sector) {
    let lead: &[u8] =
        if sector.density == Density::Fm { &[0; 2] } else { &[0, 0, 0xF5, 0xF5, 0xF5] };
    let field =
        [0xFE, sector.cylinder, sector.side, sector.number, sector.size_code, 0xF7, 0, 0, 0];
    bench.insert("drive0", Disk::unformatted());
    bench.place_head("drive0", 0, -BYTE);
    bench.write(STATUS, 0xF0);
    serve(bench, &[lead, &field].concat(), BYTE * 2, |bench, byte| bench.write(DATA, byte));
    bench.expect(STATUS, BUSY);
    bench.write(STATUS, STOP);
    bench.idle(3);
    let found = bench.disk("drive0").sectors(0, 0);
    let id = |sector: &Sector| {
        (sector.density, sector.cylinder, sector.side, sector.number, sector.id_crc_ok)
    };
    let complaint = format!("the disk has {:02X?}, not {:02X?}", found.first().map(id), id(sector));
    bench.require(found.iter().map(id).eq([id(sector)]), complaint);
}

/// Writes over a blank sector, and reads it back across the splice.
/// The drive decodes the result too, unless it is `off_speed`: its own tolerance is not the board's.
pub fn write_and_read(bench: &mut Bench, sector: &Sector, off_speed: bool) {
    let mut blank = sector.clone();
    blank.data.fill(0xE5);
    bench.write(TRACK, sector.cylinder);
    bench.write(SECTOR, sector.number);
    let mut disk = disk_with(&blank);
    let write: fn(&mut Bench, u8) = |bench, byte| bench.write(DATA, byte);
    for (command, each) in [(0xA8, write), (0x88, |bench, byte| bench.expect(DATA, byte))] {
        bench.write(STATUS, command);
        approach(bench, disk);
        serve(bench, &sector.data, BYTE * 40, each);
        bench.poll(STATUS, 0x00, BYTE * 6);
        bench.idle(3);
        disk = bench.disk("drive0");
    }
    bench.require(
        off_speed || disk.sectors(0, 0) == [sector.clone()],
        "the drive does not find what was written",
    );
}
