//! Scripts, in the forms that people type.

use crate::common::{Finished, wirewrap};

fn sim(script: impl AsRef<[u8]>) -> Finished {
    wirewrap("sim mem6809 --script s.ww", &[("s.ww", script.as_ref())])
}

#[test]
fn every_spelling_means_the_same() {
    let plain = "write 8000 5A\nwait 2us\nread 8000\n";
    let utf16: Vec<u8> = "\u{FEFF}write 8000 5A\r\nwait 2µs\r\nread 8000"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for script in [
        plain.as_bytes(),
        plain.replace('\n', "\r\n").as_bytes(),
        plain.replace('\n', "\r").as_bytes(),
        "\u{FEFF}WRITE\t$8000\t$5a\n\n  Wait 2 µs # pause\nRead 8000H# it\n".as_bytes(),
        b"write 0x8000 0X5A\nwait 2\xB5s\nrepeat 1\n read 08000h\nEND",
        &utf16,
    ] {
        let run = sim(script);
        assert_eq!((run.code, &*run.out), (Some(0), "8000 5A\n"), "{run:?}");
        assert!(run.err.contains("after 17 us"), "{run:?}");
    }
}

#[test]
fn expectations_decide_the_exit_code() {
    let start = "write EFC0 28\n";
    for (line, code) in [
        ("read EFC0 expect F5", 0),
        ("read EFC0 expect 05 mask 07", 0),
        ("read EFC0 expect 04 mask 07", 1),
        ("poll read EFC0 expect 01 mask 01 within 5 us", 0),
        ("poll read EFC0 expect 02 mask 02 within 5us", 1),
        ("expect TAPE 1", 0),
        ("expect E72.12 0", 1),
        ("set /RESET 0\nwait 1us\nexpect /BRESET 0", 0),
    ] {
        let run = sim(format!("{start}{line}"));
        assert_eq!(run.code, Some(code), "{line}: {run:?}");
        assert_eq!(run.out.contains("s.ww:2"), code == 1, "{line}: {run:?}");
    }
}

#[test]
fn an_error_gives_its_line_and_column_and_runs_nothing() {
    for (line, told) in [
        ("wirte 8000 00", "s.ww:2:1: unknown statement `wirte`; did you mean `write`?"),
        ("write 8000", "s.ww:2:11: expected a byte before the end of the line"),
        ("write 18000 00", "s.ww:2:7: `18000` is too large for an address"),
        ("write 8000 1FF", "s.ww:2:12: `1FF` is too large for a byte"),
        ("write 80G0 00", "s.ww:2:7: `80G0` is not an address in hex"),
        ("read 8000 5A", "s.ww:2:11: expected `expect`, not `5A`"),
        ("write 8000 00 00", "s.ww:2:15: unexpected `00`"),
        ("wait 2", "s.ww:2:6: `2` needs a unit of time"),
        ("wait 2 µz", "s.ww:2:6: `2 µz` needs a unit of time"),
        ("set /RAS5 0", "s.ww:2:5: unknown net `/RAS5`; did you mean `/RAS1`?"),
        ("set E85.15 0", "s.ww:2:5: E85 (74LS74) has no pin `15`"),
        ("set E x", "s.ww:2:7: unknown level `x`"),
        ("out 78 60", "s.ww:2:1: the host of mem6809 has no `out` cycle"),
        ("repeat 2", "s.ww:2:1: this `repeat` has no `end`"),
        ("repeat -1", "s.ww:2:8: `-1` is not a decimal count"),
        ("end", "s.ww:2:1: `end` has no `repeat`"),
    ] {
        let run = sim(format!("read 4000\n{line}\n"));
        assert_eq!((run.code, &*run.out), (Some(2), ""), "{run:?}");
        assert!(run.err.contains(told) && run.err.contains('^'), "{run:?}");
    }
}

#[test]
fn limits_give_a_refusal() {
    let nested = |depth| "repeat 1\n".repeat(depth) + &"end\n".repeat(depth);
    assert_eq!(sim(nested(16)).code, Some(0));
    assert!(
        sim(nested(100_000))
            .err
            .contains("s.ww:17:1: `repeat` is nested deeper than the limit of 16")
    );
    assert!(sim("#".repeat((16 << 20) + 1)).err.contains("larger than the limit"));
    assert!(sim([0u8, 1, 2]).err.contains("not a text file"));
    assert!(sim("wait 86400s").err.contains("longer than the limit of one day"));
}

#[test]
fn repeat_does_not_evade_the_limit_of_a_day() {
    for (script, told) in [
        (
            "repeat 100000\nwait 1s\nend",
            "s.ww:1:1: this makes the run longer than the limit of one day",
        ),
        ("wait 50000s\nwait 50000s", "s.ww:2:1: this makes the run longer"),
        ("repeat 1000000\nrepeat 1000000\nread 8000\nend\nend", "s.ww:1:1: this makes the run"),
        ("repeat 1000000\nrepeat 1000\nexpect E 0\nend\nend", "s.ww:1:1: no time passes"),
    ] {
        let run = sim(script);
        assert!(run.code == Some(2) && run.err.contains(told), "{run:?}");
    }
    assert_eq!(sim("repeat 0\nwait 86400s\nend").code, Some(0));
    let endless = [("s.ww", &b"repeat 100000\nwait 1s\nend"[..])];
    assert_eq!(wirewrap("sim mem6809 --script s.ww --for 50us", &endless).code, Some(0));
}
