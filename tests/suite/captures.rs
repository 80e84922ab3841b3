//! `capture`: recordings that are worked out on paper, in each format, and our own traces.

use std::io::Write;

use serde_json::{Value, json};

use crate::common::{Finished, WIREWRAP, program, run, wirewrap};

/// A time in nanoseconds, and the levels of the channels D0, D1 … from then on.
type Row = (u32, &'static str);

const DRAM: &str = "--part 4116-15 --map RAS=D0,CAS=D1,A0=D2";

/// Two reads of a DRAM, with /RAS high for `precharge` between them.
fn reads(precharge: u32) -> Vec<Row> {
    let cycle = [(0, "010"), (60, "011"), (100, "001"), (260, "101"), (280, "111"), (290, "110")];
    let cycles = [100, 360 + precharge].map(|start| cycle.map(|(at, levels)| (start + at, levels)));
    [&[(0, "110")], cycles.as_flattened(), &[(1000, "110")]].concat()
}

const FLIP_FLOP: &str = "--part 74LS74 --sample-rate 100MHz --map CLK=D0,D=D1";

/// Two pulses of a clock, data that rises `setup` before the first, and a line that stays high.
fn clocked(setup: u32) -> Vec<Row> {
    let pulses = [(200, "111"), (300, "001"), (400, "101"), (500, "001"), (600, "001")];
    [&[(0, "001"), (200 - setup, "011")], &pulses[..]].concat()
}

fn vcd(rows: &[Row], comment: &str) -> String {
    let codes = || ('a'..).take(rows[0].1.len());
    let variables = codes().enumerate().map(|(n, code)| format!("$var wire 1 {code} D{n} $end\n"));
    let changes = rows.iter().map(|(at, levels)| {
        let values = levels.chars().zip(codes()).map(|(level, code)| format!(" {level}{code}"));
        format!("#{at}{}\n", String::from_iter(values))
    });
    let (variables, changes) = (String::from_iter(variables), String::from_iter(changes));
    format!(
        "$comment {comment} $end\n$timescale 1ns $end\n{variables}$enddefinitions $end\n{changes}"
    )
}

/// Every 10 ns.
fn samples(rows: &[Row]) -> impl Iterator<Item = &'static str> {
    let at = |time| rows.iter().rfind(|row| row.0 <= time).unwrap().1;
    (0..rows[rows.len() - 1].0).step_by(10).map(at)
}

fn cells(levels: &str, delimiter: &str) -> String {
    Vec::from_iter(levels.matches(|_| true)).join(delimiter) + "\n"
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

const METADATA: &[u8] = b"[device 1]\ncapturefile=logic-1\nsamplerate=100 MHz\n\
    probe1=D0\nprobe2=D1\nprobe3=D2\nunitsize=1\n";

fn session(rows: &[Row]) -> Vec<u8> {
    let byte = |levels: &str| levels.bytes().rfold(0, |byte, level| byte << 1 | level & 1);
    let bytes = Vec::from_iter(samples(rows).map(byte));
    zip(&[("metadata", METADATA), ("logic-1-2", &bytes[33..]), ("logic-1-1", &bytes[..33])])
}

fn capture(file: impl AsRef<[u8]>, arguments: &str) -> Finished {
    wirewrap(&format!("capture f {arguments}"), &[("f", file.as_ref())])
}

#[track_caller]
fn board(file: impl AsRef<[u8]>, arguments: &str) -> Value {
    capture(file, &format!("{arguments} --json")).json()["boards"][0].take()
}

#[track_caller]
fn rule<'a>(board: &'a Value, name: &str) -> (&'a str, Option<f64>) {
    let rule = board["rules"].as_array().unwrap().iter().find(|rule| rule["rule"] == name).unwrap();
    (rule["status"].as_str().unwrap(), rule["slack_ns"]["typ"].as_f64())
}

#[test]
fn every_form_of_one_recording_gives_the_same_slacks() {
    let rows = reads(130);
    let table = String::from_iter(samples(&rows).map(|levels| cells(levels, ",")));
    let timed = |heading: &str, delimiter: &str, time: fn(f64) -> String| {
        let line = |&(at, levels): &Row| time(at.into()) + delimiter + &cells(levels, delimiter);
        format!("{heading}\n{}", String::from_iter(rows.iter().map(line)))
    };
    let sigrok = "; Channels (3/3): D0, D1, D2\n; Samplerate: 100 MHz\n";
    let texts = [
        vcd(&rows, "Acquisition with 3/8 channels at 100 MHz"),
        vcd(&rows, "").replace(" D", " D "),
        format!("{sigrok}D0,D1,D2\n{table}"),
        format!("{sigrok}logic,logic,logic\n{table}"),
        format!("\u{FEFF}{sigrok}{table}").replace('\n', "\r\n"),
        timed("Time [s],D0,D1,D2", ",", |ns| format!("{:.9}", (ns - 300.0) / 1e9)),
        timed("time,D0,D1,D2", ",", |ns| format!("{:e}", ns / 1e9)),
        timed("My board\n\n\"Time (µs)\";D0;D1;D2", ";", |ns| {
            (ns / 1e3).to_string().replace('.', ",")
        }),
        timed("Time\tD0\tD1\tD2\nns\t-\t-\t-", "\t", |ns| ns.to_string()),
        timed("# Sample rate: 100000000\nSample, D0, D1, D2", ", ", |ns| (ns / 10.0).to_string()),
    ];
    for file in texts.map(String::into_bytes).into_iter().chain([session(&rows)]) {
        let (found, shown) = (board(&file, DRAM), String::from_utf8_lossy(&file));
        let slacks = ["tRP", "tRAS", "tRCD", "tRAH", "tCAS"].map(|name| rule(&found, name).1);
        assert_eq!(slacks, [30.0, 110.0, 80.0, 40.0, 80.0].map(Some), "{shown}");
        assert_eq!(found["settings"]["sample_period"], "10 ns", "{shown}");
        assert!(rule(&found, "tRP").0 == "pass" && found["channels"][1]["falls"] == 2, "{shown}");
    }
}

#[test]
fn a_slack_within_the_sample_period_is_marginal() {
    // A 74LS74 needs its data 20 ns before the clock.
    for (setup, status, codes) in [
        (30, "pass", [0, 0]),
        (25, "marginal", [0, 1]),
        (15, "marginal", [0, 1]),
        (10, "fail", [1, 1]),
    ] {
        let file = vcd(&clocked(setup), "");
        let found = board(&file, FLIP_FLOP);
        assert_eq!(rule(&found, "tsu(1D)"), (status, Some(f64::from(setup) - 20.0)));
        assert_eq!(found["verdict"], status);
        let code = |strict| capture(&file, &format!("{FLIP_FLOP} {strict}")).code.unwrap();
        assert_eq!(["", "--strict"].map(code), codes);
    }
    let text = capture(vcd(&reads(80), ""), DRAM).out;
    assert!(text.contains("fail tRP: /RAS high: 80 ns measured, needs at least 100 ns"), "{text}");
}

#[test]
fn rounded_times_do_not_pass_for_a_faster_rate() {
    let at = |n: u32| (f64::from(n * n + 6 * n) * 1e3 / 24.0).round() as u32;
    let rows = Vec::from_iter((0..20).map(|n| (at(n), ["1", "0"][n as usize % 2])));
    let found = board(vcd(&rows, ""), "--part 4116-15 --map RAS=D0");
    assert_eq!(found["settings"]["sample_period"], "41.667 ns");
}

#[test]
fn data_that_moves_in_the_sample_of_its_clock_may_have_come_on_either_side() {
    let tie = [(0, "00"), (200, "11"), (400, "01"), (600, "11"), (800, "11")];
    let statuses = |rows: &[Row], rate: &str| {
        let found =
            board(vcd(rows, ""), &format!("--part 74LS74 --map CLK=D0,D=D1 --sample-rate {rate}"));
        ["tsu(1D)", "th(1D)"].map(|name| rule(&found, name).0.to_owned())
    };
    // Setup is 20 ns and hold 5 ns: 10 ns leaves room for the hold, and 2 ns for neither.
    assert_eq!(statuses(&tie, "100MHz")[0], "marginal");
    assert_eq!(statuses(&tie, "500MHz")[0], "fail");
    let late_too = [&tie[..3], &[(590, "00"), (600, "10"), (800, "10")]].concat();
    assert_eq!(statuses(&late_too, "100MHz"), ["fail", "marginal"]);
}

#[test]
fn what_is_not_mapped_is_not_measured_and_nothing_measured_never_passes() {
    let file = vcd(&reads(130), "");
    let found = board(&file, "--part 4116-15 --map RAS=D0");
    assert_eq!(rule(&found, "tRP").0, "pass");
    for name in ["tRCD", "tASR", "tDS", "tREF"] {
        assert_eq!(rule(&found, name), ("unexercised", None), "{name}");
    }
    let text = capture(&file, DRAM).out;
    assert!(text.contains("needs /WE") && text.contains("A6: not mapped"), "{text}");
    for (file, map) in [(file, "A0=D2"), (vcd(&[(0, "110"), (900, "110")], ""), "RAS=D0,CAS=D1")] {
        let arguments = format!("--part 4116-15 --map {map}");
        assert_eq!(board(&file, &arguments)["verdict"], "incomplete");
        assert_eq!(capture(&file, &arguments).code, Some(1));
    }
}

#[test]
fn a_rule_that_could_be_broken_unseen_is_untested_and_one_that_cannot_is_not() {
    let file = vcd(&clocked(50), "");
    for (part, map, untested) in [
        ("74LS74", "CLK=D0,D=D1", ""),
        ("74LS74", "CLK=D0,D=D1,CLR=D2,PRE=high", ""),
        ("74LS74", "CLK=D0,D=low", ""),
        ("74LS74", "CLK=D0", "tsu(1D), th(1D) not measured: it needs 1D"),
        ("74LS74", "CLK=D0,D=D2", "tsu(1D), th(1D) not measured: its edges do not occur"),
    ] {
        let arguments = format!("--part {part} --sample-rate 100MHz --map {map}");
        let (found, text) = (board(&file, &arguments), capture(&file, &arguments));
        if untested.is_empty() {
            assert!(found["untested"] == json!([]) && found["verdict"] == "pass", "{text:?}");
        } else {
            assert!(
                found["untested"] == json!([untested]) && found["verdict"] == "marginal",
                "{text:?}"
            );
            let strict = capture(&file, &format!("{arguments} --strict"));
            assert_eq!([text.code, strict.code], [Some(0), Some(1)]);
            assert!(text.out.contains(&format!("untested: {untested}")), "{text:?}");
        }
    }
    // With /WE tied a DRAM is never written, and no board need use its page mode.
    let found = board(
        vcd(&reads(130), ""),
        &format!("{DRAM},WE=high,A1=low,A2=low,A3=low,A4=low,A5=low,A6=low"),
    );
    assert_eq!(
        found["untested"],
        json!(["tREF not measured: it needs a recording of more than 2 ms"])
    );
}

/// A clock of 5 MHz, under two names, that is not dumped from 550 ns until 5 ns before it rises.
const DUMP_OFF: &str = "$timescale 1ns $end
    $scope module tb $end
    $var reg 1 ! clk $end
    $var reg 1 d d $end
    $scope module u $end
    $var wire 1 ! clk $end
    $upscope $end
    $upscope $end
    $enddefinitions $end
    #0 $dumpvars 0! 0d $end #100 1! #200 0! 1d #300 1! #350 $dumpall 1! 1d $end #400 0! #500 1!
    #550 $dumpoff x! xd $end #1095 $dumpon 0! 0d $end #1100 1! #1200 0! 1d #1300 1! #1400 0!\n";

#[track_caller]
fn assert_gap_is_no_edge(file: &[u8]) {
    let found = board(file, "--part 74LS74 --sample-rate 1000MHz --map CLK=clk,D=d");
    assert_eq!(rule(&found, "tsu(1D)"), ("pass", Some(80.0)));
    assert_eq!(found["verdict"], "pass");
    let edges = |channel: usize| ["falls", "rises"].map(|way| &found["channels"][channel][way]);
    assert_eq!(json!([edges(0), edges(1)]), json!([[4, 5], [0, 2]]));
}

#[test]
fn a_gap_in_a_dump_makes_no_edge_and_nothing_is_measured_across_it() {
    assert_gap_is_no_edge(DUMP_OFF.as_bytes());
    let other = DUMP_OFF.replace("wire 1 !", "wire 1 d");
    assert!(capture(other, "--part 74LS74 --map CLK=clk").err.contains("could be `tb.clk` or"));

    // /RAS falls just before a gap of 20 us, and rises just after. It is never unknown.
    let rows =
        [(0, "110"), (100, "010"), (400, "110"), (600, "010"), (20_700, "110"), (21_000, "110")];
    let gap = "#610 $dumpoff xa xb xc $end #20690 $dumpon 0a 1b 1c $end #20700";
    let found = board(vcd(&rows, "").replace("#20700", gap), DRAM);
    assert_eq!(rule(&found, "tRAS"), ("pass", Some(150.0)));
    assert!(rule(&found, "tRAS(max)").0 == "pass" && found["findings"] == json!([]), "{found}");
}

#[test]
#[ignore = "needs vcd2fst"]
fn a_gap_in_an_fst_trace_makes_no_edge() {
    let folder = tempfile::tempdir().unwrap();
    // vcd2fst takes one command or value from a line.
    let (header, changes) = DUMP_OFF.split_at(DUMP_OFF.find('#').unwrap());
    let header = header.replace("\n    ", "\n");
    let changes = Vec::from_iter(changes.split_whitespace()).join("\n");
    std::fs::write(folder.path().join("t.vcd"), format!("{}\n{changes}\n", header.trim())).unwrap();
    program("vcd2fst", folder.path(), "t.vcd t.fst");
    assert_gap_is_no_edge(&std::fs::read(folder.path().join("t.fst")).unwrap());
}

#[test]
fn a_write_that_began_before_the_recording_has_no_width() {
    // /RAS, /CAS and /WE, which ends an early write 70 ns into the recording.
    let rows = [(0, "110"), (5, "010"), (30, "000"), (70, "001"), (300, "111"), (400, "111")];
    let found = board(vcd(&rows, ""), "--part 4116-15 --map RAS=D0,CAS=D1,WE=D2");
    assert_eq!([rule(&found, "tWP").1, rule(&found, "tWCH").1], [None, Some(40.0 - 45.0)]);
}

#[test]
fn sigroks_times_only_number_its_samples() {
    // At 400 MHz, D0 is low for 40 samples, which is 100 ns. libsigrok 0.5 calls that 80.
    let rows = [(0, "1,0"), (1, "1,0"), (10, "0,0"), (50, "1,0"), (59, "1,0")];
    let times: [fn(u32) -> u32; 2] = [|sample| 2 * (sample + 1), |sample| sample * 5 / 2];
    for heading in ["nanoseconds,logic,logic\n", "Time,D0,D1\n", ""] {
        for time in times {
            let rows = rows.map(|(sample, levels)| format!("{},{levels}\n", time(sample)));
            let file = format!(
                "; Channels (2/8): D0, D1\n; Samplerate: 400 MHz\n{heading}{}",
                rows.concat()
            );
            let found = board(&file, "--part 4116-15 --map RAS=D0");
            assert_eq!(rule(&found, "tRAS").1, Some(100.0 - 150.0), "{file}");
            assert_eq!(found["settings"]["length"], "150 ns", "{file}");
        }
    }
}

#[test]
fn sigroks_csv_survives_a_spreadsheet() {
    let file = "\"; Channels (2/8): D0\"; D1;\n\"; Samplerate: 400 MHz\";;\nLOGIC;LOGIC;NANOSECONDS\n\
        1;0;2,0\n0;0;22,0\n1;0;1,02E+02\n";
    assert_eq!(rule(&board(file, "--part 4116-15 --map RAS=D0"), "tRAS").1, Some(100.0 - 150.0));
}

#[test]
fn a_session_may_name_more_channels_than_its_samples_hold() {
    let metadata = [METADATA, b"probe9=D8\n"].concat();
    let file = zip(&[("metadata", &metadata), ("logic-1-1", &[1, 0, 1, 0])]);
    assert_eq!(board(&file, DRAM)["channels"][0]["falls"], 2);
    assert!(capture(&file, "--part 4116-15 --map RAS=D8").err.contains("unknown channel `D8`"));
}

#[test]
fn refresh_is_judged_only_by_a_recording_that_outlasts_it() {
    let status = |rows: u32, cycles: u32| {
        let row = |n: u32| cells(&format!("{:07b}", n % rows), ",");
        let cycle = |n: u32| format!("{},1,{}{},0,{1}", n * 10, row(n), n * 10 + 5);
        let file = format!(
            "Time [us],RAS,M6,M5,M4,M3,M2,M1,M0\n{}",
            String::from_iter((0..cycles).map(cycle))
        );
        rule(&board(file, "--part 4116-15 --map RAS=RAS,A=M"), "tREF").0.to_owned()
    };
    assert_eq!(
        [status(128, 300), status(127, 300), status(127, 150)],
        ["pass", "fail", "unexercised"]
    );
}

#[test]
fn a_z80_takes_its_opcode_and_wait_at_the_edges_that_its_strobes_show() {
    // CLK, /M1, /RD, a data line and /WAIT. T2 rises at 600, and T3 at 1100.
    let fetch = |data: u32, wait: u32| {
        let level = |at: u32| {
            let levels = [
                at % 500 >= 100 && at % 500 < 350,
                !(150..1150).contains(&at),
                !(400..1160).contains(&at),
            ];
            let levels = levels.into_iter().chain([at >= 590 && at < data, at >= wait]);
            cells(&String::from_iter(levels.map(|high| if high { '1' } else { '0' })), ",")
        };
        let file =
            format!("PHI,M1,RD,D,W\n{}", String::from_iter((0..1500).step_by(10).map(level)));
        let map = "CLK=PHI,M1=M1,RD=RD,D0=D,WAIT=W,WR=high,IORQ=high";
        let found = board(file, &format!("--part Z80 --sample-rate 100MHz --map {map}"));
        ["tS(M1)", "tS(WT)"].map(|name| rule(&found, name).1.unwrap())
    };
    assert_eq!(fetch(1000, 340), [50.0, 440.0]);
    assert_eq!(fetch(1080, 820), [-30.0, -40.0]);
}

#[test]
fn it_agrees_with_the_run_on_our_own_traces() {
    let folder = tempfile::tempdir().unwrap();
    let script = "write 8123 5A\nread 8123 expect 5A\nwrite 9000 A5\nread 9000 expect A5\n";
    std::fs::write(folder.path().join("s.ww"), script).unwrap();
    let simulated = run(&wirewrap::boards::eg3014().setup(), script);
    let run = |arguments: String| program(WIREWRAP, folder.path(), &arguments);
    for (name, trace, chip, part, map, least) in [
        ("eg3014", "t.fst", "Z18", "4116-25", "RAS=/RAS,CAS=/CAS1,WE=/BWR,A=MA,D=BD0", 25),
        ("eg3014", "t.vcd", "Z11", "4116-25", "4=RAS_n,15=CAS1,W=BWR,A0..A6=MA0..6,DIN=BD[7]", 25),
        ("eg3014", "t.vcd", "HOST", "Z80", "PHI=PHI,M1=/M1,RD=/RD,D=D", 1),
    ] {
        run(format!("sim {name} --script s.ww --wave {trace}"));
        let captured = run(format!("capture {trace} --part {part} --map {map} --json")).json();
        let margins = simulated.margins.iter();
        let measured =
            Vec::from_iter(margins.filter(|margin| margin.part == chip && margin.count > 0));
        assert!(measured.len() >= least, "{chip}");
        for margin in measured {
            let slack = margin.slack(wirewrap::Corner::Typ).map(wirewrap::Time::as_ns);
            assert_eq!(rule(&captured["boards"][0], &margin.rule).1, slack, "{}", margin.rule);
        }
    }

    let trace = std::fs::read(folder.path().join("t.fst")).unwrap();
    let broken = (1..40).map(|step| {
        let mut bytes = trace.clone();
        bytes[step * (trace.len() - 1) / 39] ^= 0xFF;
        bytes
    });
    for bytes in broken.chain([trace[..trace.len() / 2].to_vec()]) {
        let finished = capture(bytes, "--part 4116-25 --map RAS=/RAS");
        assert!(
            matches!(finished.code, Some(0..=2)) && !finished.err.contains("panic"),
            "{finished:?}"
        );
    }
}

#[test]
fn wrong_files_and_maps_are_refused_with_the_cause() {
    let (good, whole) = (vcd(&reads(130), ""), session(&reads(130)));
    let mut bomb = zip(&[("metadata", METADATA), ("logic-1-1", &[0; 64])]);
    let entry = bomb.windows(4).rposition(|bytes| bytes == b"PK\x01\x02").unwrap();
    bomb[entry + 27] = 0x7F;
    let nested = format!("$timescale 1ns $end {}", "$scope module a $end ".repeat(600));
    let files: [(&[u8], &str); 13] = [
        (b"", "it is empty"),
        (b"Dear Sir", "not a VCD, FST or sigrok file"),
        (&good.as_bytes()[..60], "cut off"),
        (&whole[..whole.len() / 2], "cut off"),
        (&bomb, "unpacks to more than the limit"),
        (&zip(&[("metadata", METADATA), ("logic-1-2", &[0])]), "chunk 1 is missing"),
        (nested.as_bytes(), "over the limit of 1000 bytes"),
        (b"$timescale 1ns $end $var wire 999999999 ! A $end", "limit of 100000 channels"),
        (b"D0,D1,D2\n0,1,1\n", "give --sample-rate"),
        (b"Time,D0,D1,D2\n0,0,1,1\n5,1,1,1\n", "`Time` has no unit"),
        (b"t [ns],D0,D1,D2\n9,0,1,1\n5,1,1,1\n", "line 3: time goes back"),
        (b"t [ns],D0,D1,D2\n#VALUE!,0,1,1\n5,1,1,1\n", "line 2: `#VALUE!` in the column"),
        (
            b"t [ns],D0,D1,D2\n0,0,1,1\n5,3.3,1,1\n",
            "line 3: `3.3` in the column `D0` is not 0 or 1",
        ),
    ];
    let calls = [
        ("4116-15 --map RSA=D0", "unknown pin `RSA`"),
        ("4116-15 --map RAS=D7", "unknown channel `D7`"),
        ("4116-15 --map RAS=D0,4=D1", "/RAS is mapped twice"),
        ("4116-15 --map A0..A6=D0..D1", "7 and 2 names"),
        ("74LS00 --map 1=D0", "has no timing rule"),
    ];
    let files = files.map(|(file, cause)| (capture(file, DRAM), cause));
    let calls = calls.map(|(call, cause)| (capture(&good, &format!("--part {call}")), cause));
    for (finished, cause) in files.into_iter().chain(calls) {
        assert!(finished.code == Some(2) && finished.err.contains(cause), "{cause}: {finished:?}");
    }
}
