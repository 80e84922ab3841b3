//! The MEK68IO's cassette circuit, and sound files, against minimodem.

use std::f64::consts::TAU;
use std::fs;
use std::path::Path;

use hound::{SampleFormat, WavSpec, WavWriter};
use wirewrap::{Corner, Time};

use crate::common::*;
use crate::netlists;

const TEXT: &[u8] = b"Kc\x00\xFF";

/// The options that give minimodem the Kansas City tones.
fn minimodem(folder: &Path, arguments: &str, baud: u32) -> Vec<u8> {
    let command = format!("minimodem {arguments} -q -M 2400 -S 1200 --stopbits 2 {baud} > out.bin");
    let status =
        std::process::Command::new("sh").args(["-c", &command]).current_dir(folder).status();
    assert!(status.unwrap().success(), "{command}");
    fs::read(folder.join("out.bin")).unwrap()
}

/// Reads `tape.wav`, and gives the bytes and what was said of them.
#[track_caller]
fn load(folder: &Path, baud: u32) -> (Vec<u8>, String) {
    let arguments = format!(
        "sim mek68io --set S1={baud} --attach tape-in=tape.wav --attach tape-bytes=read.bin"
    );
    let run = program(WIREWRAP, folder, &arguments);
    assert_eq!(run.code, Some(0), "{run:?}");
    (fs::read(folder.join("read.bin")).unwrap(), run.err)
}

/// A leader, then frames of 11 bits at 1200 baud, as a sine wave from −1 to 1.
fn sound(frames: &[u32], rate: u32) -> Vec<f64> {
    let framed = frames.iter().flat_map(|frame| (0..11).map(move |bit| frame >> bit & 1));
    let bits: Vec<u32> = [1; 100].into_iter().chain(framed).chain([1; 4]).collect();
    let at = |sample: usize| {
        let time = sample as f64 * 1200.0 / f64::from(rate);
        (TAU * time * f64::from(1 + bits[time as usize])).sin()
    };
    (0..bits.len() * rate as usize / 1200).map(at).collect()
}

fn frames(bytes: &[u8]) -> Vec<u32> {
    bytes.iter().map(|&byte| 0x600 | u32::from(byte) << 1).collect()
}

/// Each channel is (gain, offset).
fn write(folder: &Path, sound: &[f64], (sample_rate, bits): (u32, u16), channels: &[(f64, f64)]) {
    let sample_format = if bits == 32 { SampleFormat::Float } else { SampleFormat::Int };
    let spec = WavSpec {
        channels: channels.len() as u16,
        sample_rate,
        bits_per_sample: bits,
        sample_format,
    };
    let mut writer = WavWriter::create(folder.join("tape.wav"), spec).unwrap();
    for value in sound
        .iter()
        .flat_map(|value| channels.iter().map(move |(gain, offset)| value * gain + offset))
    {
        match sample_format {
            SampleFormat::Float => writer.write_sample(value as f32),
            SampleFormat::Int => writer.write_sample((value * f64::from(1 << (bits - 1))) as i32),
        }
        .unwrap();
    }
    writer.finalize().unwrap();
}

#[test]
fn sound_is_read_as_users_have_it() {
    let folder = tempfile::tempdir().unwrap();
    for (format, channels) in [
        ((8000, 8), &[(0.9, 0.0)][..]),
        ((11_025, 16), &[(-0.9, 0.0)]),
        ((22_050, 16), &[(0.002, 0.0)]),
        ((44_100, 24), &[(0.1, 0.7)]),
        ((48_000, 32), &[(0.0, 0.3), (0.05, 0.0)]),
        ((96_000, 16), &[(0.5, 0.0), (-0.5, 0.0)]),
    ] {
        write(folder.path(), &sound(&frames(TEXT), format.0), format, channels);
        assert_eq!(load(folder.path(), 1200).0, TEXT, "{format:?} {channels:?}");
    }
}

#[test]
fn a_framing_error_and_a_cut_off_file_are_warnings() {
    let folder = tempfile::tempdir().unwrap();
    write(
        folder.path(),
        &sound(&[0x682, 0x484, 0x7FF, 0x686], 48_000),
        (48_000, 16),
        &[(0.5, 0.0)],
    );
    let path = folder.path().join("tape.wav");
    let whole = fs::read(&path).unwrap();
    fs::write(&path, &whole[..whole.len() - 21]).unwrap();
    let (bytes, said) = load(folder.path(), 1200);
    assert!(bytes.starts_with(b"AB") && bytes.ends_with(b"C"), "{bytes:?}");
    assert!(
        said.contains("framing error in byte 1") && said.contains("tape.wav is cut off"),
        "{said}"
    );
}

#[test]
fn wrong_tapes_and_terminals_are_named() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &[0.0; 100], (48_000, 16), &[(1.0, 0.25)]);
    fs::write(folder.path().join("none.ww"), "").unwrap();
    fs::write(folder.path().join("text.wav"), "not a sound").unwrap();
    for (arguments, complaint) in [
        ("sim mek68io --attach tape-in=tape.wav", "has no sound in it"),
        ("sim mek68io --attach tape-in=text.wav", "WAV file"),
        ("sim mek68io --attach tape-in=none.wav", "cannot read none.wav"),
        ("sim mek68io --attach tape-bytes=out.bin", "attach tape-in too"),
        (
            "sim mek68io --attach tape-in=text.wav --attach tape-out=./text.wav",
            "another input or output",
        ),
        ("sim mek68io --attach tape=text.wav", "did you mean `tape-in`"),
        ("sim mek68io --attach serial1=text.wav", "takes pty or stdio"),
        ("sim mek68io --set serial1.format=9X1", "such as 7E2"),
        ("sim mek68io --set serial1.baud=fast", "a baud rate is a number"),
        ("sim mek68io --script none.ww --attach serial1-out=none.ww", "another input or output"),
        ("sim eg3014 --program text.wav@8000 --attach printer=text.wav", "another input or output"),
        ("sim mek68io --attach serial1-out=t.vcd --wave ./t.vcd", "another input or output"),
        ("sim mek68io --attach serial1-out=a --attach serial1-out=b", "attached twice"),
        ("sim mek68io --attach serial1=stdio --attach serial2=stdio", "only one terminal"),
        ("sim mek68io --attach tape-in=.", "not a regular file"),
        ("check mek68io --attach serial1=pty", "only `sim` takes a terminal"),
    ] {
        let run = program(WIREWRAP, folder.path(), arguments);
        assert!(run.code == Some(2) && run.err.contains(complaint), "{arguments}: {run:?}");
    }
    assert_eq!(fs::read_to_string(folder.path().join("text.wav")).unwrap(), "not a sound");
}

#[test]
#[ignore = "needs minimodem"]
fn minimodem_decodes_our_recording() {
    let folder = tempfile::tempdir().unwrap();
    let send =
        |byte| format!("poll read 800A expect 02 mask 02 within 50ms\nwrite 800B {byte:02X}\n");
    for baud in [300, 1200] {
        let (bytes, rest) = (String::from_iter(TEXT.iter().map(send)), 30_000 / baud);
        let script = format!("write 800A 03\nwrite 800A 11\nwait 20ms\n{bytes}wait {rest}ms");
        fs::write(folder.path().join("save.ww"), script).unwrap();
        let arguments =
            format!("sim mek68io --set S1={baud} --script save.ww --attach tape-out=tape.wav");
        assert_eq!(program(WIREWRAP, folder.path(), &arguments).code, Some(0));
        assert_eq!(minimodem(folder.path(), "--rx -f tape.wav", baud), TEXT, "{baud}");
    }
}

#[test]
#[ignore = "needs minimodem"]
fn we_decode_minimodem() {
    let folder = tempfile::tempdir().unwrap();
    // It gives a leader of only two bits, so the loop locks on some bytes of FF.
    fs::write(folder.path().join("in.bin"), [&[0xFF; 10], TEXT].concat()).unwrap();
    for baud in [300, 1200] {
        minimodem(folder.path(), "--tx -f tape.wav < in.bin", baud);
        let (bytes, _) = load(folder.path(), baud);
        assert!(bytes.ends_with(&[&[0xFF], TEXT].concat()), "{baud}: {bytes:02X?}");
    }
}

/// U13B's 270 µs must lie between the half cycles of 208 and 417 µs, so 77% of the speed is the least.
#[test]
fn the_discriminator_sets_the_limits_of_speed() {
    let reads = |percent: i64| {
        let bits = [1; 150].into_iter().chain(
            frames(TEXT).into_iter().flat_map(|frame| (0..11).map(move |bit| frame >> bit & 1)),
        );
        let quarters = bits.chain([1; 2]).zip(0..).flat_map(|(bit, place)| {
            (1..=4).filter(move |n| bit == 1 || n % 2 == 0).map(move |n| 4 * place + n)
        });
        let crossings = Vec::from_iter(quarters.map(|n| Time::ms(1e3) * n / (48 * percent)));
        let mut bytes = Vec::new();
        let setup = netlists::mek68io().setup().set("S1", "1200");
        let run = setup.run(Corner::Typ, |bench| {
            bench.play(&crossings);
            bytes = bench.load_tape();
        });
        run.unwrap().holds() && bytes == TEXT
    };
    assert_eq!([76, 78, 153, 156].map(reads), [false, true, true, false]);
}

#[test]
fn a_wrong_timing_resistor_breaks_the_manuals_figures() {
    for (resistor, value, rule) in [("R23", "180k", "U13B-time-out"), ("R20", "56k", "U13A-pulse")]
    {
        let run = wirewrap(&format!("sim mek68io --scenario tones --set {resistor}={value}"), &[]);
        assert!(run.code == Some(1) && run.out.contains(rule), "{run:?}");
    }
}

#[test]
fn odd_and_unfinished_files_are_read() {
    let folder = tempfile::tempdir().unwrap();
    // Silence, then a quiet signal on an offset, beside a louder hum. 24 bits lie in each 32.
    let signal = [0.0; 2000]
        .into_iter()
        .chain(sound(&frames(TEXT), 48_000).into_iter().map(|value| 0.02 * value + 0.3));
    let samples =
        signal.enumerate().flat_map(|(at, value)| [0.1 * (TAU * at as f64 / 960.0).sin(), value]);
    let data = Vec::from_iter(
        samples.flat_map(|value| (((value * f64::from(1 << 23)) as i32) << 8).to_le_bytes()),
    );
    let format: [u16; 20] = [
        0xFFFE, 2, 48_000, 0, 0xDC00, 5, 8, 32, 22, 24, 3, 0, 1, 0, 0, 0x10, 0x80, 0xAA00, 0x3800,
        0x719B,
    ];
    let head = [
        b"RIFF\0\0\0\0WAVELIST\x03\0\0\0abc\0fmt (\0\0\0",
        &format.map(u16::to_le_bytes).concat()[..],
        b"data",
    ]
    .concat();
    // What GStreamer, SoX, arecord and FFmpeg write to a pipe.
    let sizes = [data.len() as u32, 0, 0x7FFF_0000, 0x7FFF_EFFC, 0x8000_0000, u32::MAX];
    let riff = sizes.map(|size| ([&head[..], &size.to_le_bytes(), &data].concat(), false));
    let long = |container: &[u8], size: usize| {
        let ds64 = [0, size as u64, 0].map(u64::to_le_bytes).concat();
        let start = [container, b"\xFF\xFF\xFF\xFFWAVEds64\x1C\0\0\0", &ds64, &[0; 4]].concat();
        ([&start, &head[12..], &[0xFF; 4], &data].concat(), size > data.len())
    };
    let rf64 = [long(b"RF64", data.len()), long(b"BW64", 0), long(b"RF64", 1 << 31)];
    for (number, (file, is_cut_off)) in riff.into_iter().chain(rf64).enumerate() {
        fs::write(folder.path().join("tape.wav"), file).unwrap();
        let (bytes, said) = load(folder.path(), 1200);
        assert!(bytes.ends_with(TEXT), "{number}: {bytes:02X?} {said}");
        assert_eq!(said.contains("cut off"), is_cut_off, "{number}: {said}");
    }
}

#[test]
fn a_tape_that_gives_no_byte_fails_and_empties_no_file() {
    let folder = tempfile::tempdir().unwrap();
    write(folder.path(), &sound(&frames(TEXT), 8000), (8000, 8), &[(0.9, 0.0)]);
    fs::write(folder.path().join("read.bin"), "earlier").unwrap();
    let arguments =
        "sim mek68io --attach tape-in=tape.wav --attach tape-bytes=read.bin --for 9.5ms";
    let run = program(WIREWRAP, folder.path(), arguments);
    assert!(run.code == Some(1) && run.out.contains("read no byte"), "{run:?}");
    assert_eq!(fs::read_to_string(folder.path().join("read.bin")).unwrap(), "earlier");
}

#[test]
fn a_recorder_that_is_attached_to_a_scenario_fails_nothing() {
    let run = wirewrap("sim mek68io --scenario record-1200 --attach tape-out=out.wav", &[]);
    assert_eq!(run.code, Some(0), "{run:?}");
}

#[test]
fn every_framing_error_is_listed() {
    let folder = tempfile::tempdir().unwrap();
    let damaged = [0x484, 0x7FF].repeat(12);
    write(folder.path(), &sound(&damaged, 48_000), (48_000, 16), &[(0.5, 0.0)]);
    let (bytes, said) = load(folder.path(), 1200);
    let offsets = Vec::from_iter((0..bytes.len()).filter(|&offset| bytes[offset] == b'B'));
    assert_eq!(offsets.len(), 12, "{bytes:?}");
    for offset in offsets {
        assert!(said.contains(&format!("framing error in byte {offset} ")), "{said}");
    }
}
