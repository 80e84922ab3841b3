//! The commands, their JSON and their exit codes.

use crate::common::wirewrap;

#[test]
fn check_gives_every_rule_as_json() {
    let run = wirewrap("check mem6809 --json", &[]);
    let document = run.json();
    let board = &document["boards"][0];
    assert_eq!(
        (run.code, &document["format"], &board["verdict"]),
        (Some(0), &1.into(), &"marginal".into())
    );
    let rules = board["rules"].as_array().unwrap();
    let rule =
        rules.iter().find(|rule| rule["rule"] == "tRAS(max)" && rule["part"] == "E6").unwrap();
    assert_eq!((&rule["limit_ns"], &rule["status"]), (&10_000.0.into(), &"pass".into()));
    assert_eq!(rule["source"], "Fairchild F4116 (data sheet)");
    assert!(
        ["min", "typ", "max", "worst", "predicted"]
            .iter()
            .all(|key| rule["slack_ns"][key].is_f64())
    );
    assert!(rule["slack_ns"]["sampled"].is_null() && rule["count"].as_u64() > Some(0));
    assert_eq!(
        wirewrap("check eti-dram-1983 --json", &[]).out,
        wirewrap("check eti-dram-1983 --json", &[]).out,
        "a check is a function of its inputs"
    );
}

#[test]
fn the_table_is_plain_text_in_a_pipe_and_says_what_it_rests_on() {
    let run = wirewrap("check mem6809 --verbose", &[]);
    assert!(!run.out.contains('\x1b') && run.err.is_empty(), "{run:?}");
    assert_eq!(run.out.lines().filter(|line| line.starts_with("tRP ")).count(), 1);
    assert!(run.out.contains("inferred wiring") && run.out.contains("MC3242A"));
    let short = wirewrap("check mem6809", &[]).out;
    assert!(short.lines().count() <= 60 && !short.contains("more cause"), "{short}");
    assert!(!short.contains('\x1b') && short.contains("It rests on inferred wiring"), "{short}");
}

#[test]
fn several_boards_are_summed_up_by_their_gravest_causes_and_the_rest_is_a_flag_away() {
    let check = |more: &str| wirewrap(&format!("check eti-dram-1983 eti-gnos-ex {more}"), &[]);
    let has_row = |text: &str, rule: &str| text.lines().any(|line| line.trim().starts_with(rule));
    let (short, long) = (check("").out, check("--verbose").out);
    assert!(short.lines().count() < 30 && short.contains("eti-gnos-ex: marginal"), "{short}");
    assert!(short.contains("inferred") && !has_row(&short, "tRC "), "{short}");
    assert!(has_row(&long, "tRC ") && long.contains("The verdict rests on"), "{long}");

    let fast = check("--set clock=2MHz");
    assert_eq!(fast.code, Some(1));
    assert_eq!(fast.out.matches("fails with typical parts)").count(), 2, "{fast:?}");
    assert!(!short.contains("fail"), "{short}");
}

#[test]
fn a_board_that_fails_exits_1() {
    for arguments in [
        "check mek68io --strict",
        "check mem6809 --variant literal",
        "check mem6809 --script idle.ww",
        "sim mem6809 --set clock=2MHz",
        "sim mem6809 --corner min",
    ] {
        assert_eq!(wirewrap(arguments, &[("idle.ww", b"wait 5us")]).code, Some(1), "{arguments}");
    }
}

#[test]
fn a_wrong_call_exits_2_and_names_the_cause() {
    for (arguments, told) in [
        ("check mem6800", "did you mean `mem6809`?"),
        ("show mem6809 --variant 16", "did you mean `16k`?"),
        ("sim mem6809 --scenario page", "did you mean `pages`?"),
        ("parts 74LS7A", "unknown part `74LS7A`"),
        ("check mem6809 --set SW1", "expected a name, `=` and a value"),
        ("check mem6809 --set SW1=ajar", "unknown switch position `ajar`"),
        ("check mem6809 --set clok=1MHz", "did you mean `clock`?"),
        ("check mem6809 --set clock=0MHz", "outside the range"),
        (
            "check mem6809 --set E84=74LS00",
            "74LS00 does not fit E84, a 74LS04: its pin 2 is 1B (input)",
        ),
        ("check mem6809 --set dram=74LS139", "does not fit E6"),
        ("check mem6809 --set E85.7=0", "E85.7 is not on a signal net"),
        ("sim mem6809 --attach rom2=big.bin", "unknown attachment `rom2`"),
        ("sim mem6809 --attach rom0=big.bin", "big.bin: it is larger than the limit of 8192 bytes"),
        ("sim mem6809 --attach rom0=absent.bin", "cannot read absent.bin"),
        ("sim mem6809 --wave trace.txt", "must end in .vcd or .fst"),
        ("sim mem6809 --wave absent/trace.vcd", "cannot write absent/trace.vcd"),
        ("sim mem6809 --for 5", "needs a unit"),
        ("verilog mem6809 --style timed -o big.bin", "cannot create big.bin"),
    ] {
        let run = wirewrap(arguments, &[("big.bin", &[0; 8193])]);
        assert!(
            run.code == Some(2) && run.out.is_empty() && run.err.contains(told),
            "{arguments}: {run:?}"
        );
    }
}

#[test]
fn an_attached_image_spans_the_roms_of_its_region() {
    let image: Vec<u8> = (0..0x801).map(|address: u32| (address % 251) as u8).collect();
    let files = [("rom.bin", &image[..]), ("s.ww", b"read A001\nread A800\nread A801\nread C000")];
    let run = wirewrap(
        "sim mem6809 --set SW4=closed --set SW1=closed --attach rom1=rom.bin --script s.ww",
        &files,
    );
    assert_eq!((run.code, &*run.out), (Some(0), "A001 01\nA800 28\nA801 FF\nC000 ZZ\n"));
    assert_eq!(wirewrap("check mem6809 --attach rom1=rom.bin", &files).code, Some(0));
}

#[test]
fn stats_go_to_stderr() {
    let run = wirewrap("sim mem6809 --for 100us --stats", &[]);
    let stat = |name: &str| {
        run.err.lines().find_map(|line| line.strip_prefix(name)?.parse::<f64>().ok()).unwrap()
    };
    assert_eq!(stat("simulated_s: "), 1e-4);
    assert!(stat("transitions: ") > 5000.0 && stat("elapsed_s: ") > 0.0 && run.out.is_empty());
}

#[test]
fn show_lists_the_manuals_pins_and_what_can_be_set() {
    let shown = wirewrap("show mem6809 --json --set E84=74S04", &[]).json();
    let find = |list: &str, key: &str, name: &str| {
        shown[list].as_array().unwrap().iter().find(|item| item[key] == name).unwrap().clone()
    };
    assert_eq!(find("parts", "ref", "E84")["model"], "74S04");
    // The pins that §3.2–§4.3.3 name.
    for (net, pin) in [
        ("/BUS_ENABLE", "E71.19"),
        ("/REGION0", "E66.6"),
        ("/ROM0", "E63.6"),
        ("/RAM_SELECT", "E67.12"),
        ("/BDIO", "E68.6"),
        ("REGION0", "E64.12"),
        ("/OVERLAY", "E88.11"),
        ("DATA_LATCH", "E88.3"),
        ("PG0", "E72.19"),
        ("TAPE", "E72.12"),
        ("TAPE", "E73.2"),
        ("SW1_OPEN", "E73.17"),
        ("WRITE_REG", "E72.11"),
        ("REG_SELECT", "E79.1"),
        ("REG_SELECT", "E81.3"),
        ("/READ_REG", "E73.19"),
    ] {
        assert!(
            find("nets", "name", net)["pins"].as_array().unwrap().contains(&pin.into()),
            "{pin} on {net}"
        );
    }
    let text = wirewrap("show mem6809", &[]).out;
    assert!(
        ["SW1=open", "clock=1MHz", "rom0", "literal", "retention", "gated with E"]
            .iter()
            .all(|word| text.contains(word)),
        "{text}"
    );
    assert_eq!(wirewrap("boards --json", &[]).json()["boards"][0]["name"], "mem6809");
}

#[test]
fn a_script_that_is_cut_short_of_its_expectations_fails() {
    let run = |script: &str| {
        wirewrap("sim mem6809 --script s.ww --for 100us", &[("s.ww", script.as_bytes())])
    };
    let unreached = run("write 8000 55\nwait 1ms\nread 8000 expect AA\n");
    assert!(unreached.code == Some(1) && unreached.out.contains("cut the script short"));
    assert_eq!(run("write 8000 55\nwait 1ms\n").code, Some(0));
    assert_eq!(run("write 8000 55\nread 8000 expect 55\n").code, Some(0));
}
