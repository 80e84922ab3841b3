//! `advise`: what it finds for circuits whose cure is known on paper, and that `check` bears it out.

use std::collections::BTreeMap;

use serde_json::Value;

use crate::common::*;
use crate::kicad::{netlist, on};

/// The statuses from the gravest to `pass`.
const STATUSES: [&str; 3] = ["fail", "known", "marginal"];

fn texts(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|text| text.as_str().unwrap()).collect()
}

/// A check's verdict, and the place among [`STATUSES`] of all that is broken.
fn broken(check: &Finished) -> (Value, BTreeMap<String, usize>) {
    let board = &check.json()["boards"][0];
    let (rules, findings) =
        (board["rules"].as_array().unwrap(), board["findings"].as_array().unwrap());
    let mut broken = BTreeMap::new();
    for it in rules.iter().chain(findings) {
        let text = |key: &str| it[key].as_str();
        let name = text("name").map_or_else(
            || format!("{}@{}", text("rule").unwrap(), text("part").unwrap()),
            str::to_owned,
        );
        if let Some(place) = STATUSES.iter().position(|status| it["status"] == *status) {
            let least = broken.entry(name).or_insert(place);
            *least = place.min(*least);
        }
    }
    (board["verdict"].clone(), broken)
}

/// What `advise` says, once `check` has borne out each piece. `run` takes a command and more options.
#[track_caller]
fn borne_out(run: impl Fn(&str, &str) -> Finished) -> Value {
    let advised = run("advise", "--json");
    let (json, (verdict, before)) = (advised.json(), broken(&run("check", "--json")));
    assert_eq!(json["verdict"], verdict);
    let works = |verdict: &Value| *verdict == "pass" || *verdict == "marginal";
    let all = json["advice"].as_array().unwrap();
    let holds = works(&verdict) || all.iter().any(|advice| works(&advice["verdict"]));
    assert_eq!(advised.code, Some(i32::from(!holds)), "{advised:?}");
    for advice in all {
        let options = texts(&advice["set"]).into_iter().map(|setting| format!("--set {setting} "));
        let (verdict, after) = broken(&run("check", &(String::from_iter(options) + "--json")));
        assert_eq!(advice["verdict"], verdict, "{advice}");
        let place = |all: &BTreeMap<_, usize>, name: &str| all.get(name).copied().unwrap_or(3);
        let cures = texts(&advice["cures"]);
        assert!(!cures.is_empty(), "{advice}");
        assert!(cures.iter().all(|name| place(&after, name) > place(&before, name)), "{advice}");
        // Wrong data with some mix of delays may show in another scenario than it did.
        let is_old_news = |name: &str| name.starts_with("expectation") && after[name] == 2;
        let mut worse = after.keys().filter(|name| place(&after, name) < place(&before, name));
        assert_eq!(worse.find(|name| !is_old_news(name)), None, "{advice}");
    }
    json
}

#[track_caller]
fn advice_for(lines: &str, script: &str, options: &str) -> Value {
    borne_out(|command, more| {
        on(&format!("{command} b.net --script s.ww {options} {more}"), lines, "", script)
    })
}

/// Each piece of advice as its settings and its verdict: `U1=74F04 R1=1k: pass`.
fn pieces(json: &Value) -> Vec<String> {
    let piece = |it: &Value| {
        format!("{}: {}", texts(&it["set"]).join(" "), it["verdict"].as_str().unwrap())
    };
    json["advice"].as_array().unwrap().iter().map(piece).collect()
}

#[track_caller]
fn assert_advises(json: &Value, piece: &str) {
    assert!(pieces(json).iter().any(|it| it == piece), "{:?}", pieces(json));
}

const FLIP_FLOP: &str = "U9 74LS74 x / 1=VCC 2=D 3=CLK 4=VCC 5=Q 7=GND 14=VCC\n";

/// Raises `IN`, and clocks so many ns later.
fn clocked_after(ns: u32) -> String {
    format!("set IN 0; set CLK 0; wait 2us; set IN 1; wait {ns}ns; set CLK 1; wait 1us")
}

fn rom(grade: &str) -> String {
    let low = [2, 3, 4, 5, 6, 7, 8, 9, 14, 20, 21, 22, 23, 24, 25].map(|pin| format!("{pin}=GND"));
    format!("U1 {grade} x / 10=IN 11=D 1=VCC 27=VCC 28=VCC {}\n{FLIP_FLOP}", low.join(" "))
}

/// The 74LS74 needs 20 ns, so with 240 ns in all the ROM may take 220.
#[test]
fn a_slow_memory_gets_the_slowest_grade_that_is_fast_enough() {
    let json = advice_for(&rom("27C64-25"), &clocked_after(240), "--set loads=off");
    assert_eq!((&json["verdict"], &*pieces(&json)[0]), (&"fail".into(), "U1=27C64-20: pass"));
    let (first, setup) = (&json["advice"][0], &json["advice"][0]["changes"][0]);
    assert_eq!(texts(&first["cures"]), ["tsu(1D)@U9"]);
    assert_eq!([&setup["before"]["typ_ns"], &setup["after"]["typ_ns"]], [-30.0, 20.0]);
}

#[test]
fn a_board_that_passes_gets_no_advice() {
    let (lines, script) = (rom("27C64-20"), clocked_after(240));
    let json = advice_for(&lines, &script, "");
    assert_eq!((&json["verdict"], pieces(&json).len()), (&"pass".into(), 0));
    let run = on("advise b.net --script s.ww", &lines, "", &script);
    assert!(run.out.ends_with("The board passes, so there is nothing to change.\n"), "{run:?}");
}

/// Four gates of a 74LS04 take about 38 ns and at most 60, where 45 less 20 are left. Those of a
/// 74F04 take at most 24.
const CHAIN: &str = "U1 74LS04 x / 1=IN 2=A 3=A 4=B 5=B 6=C 9=C 8=D 7=GND 14=VCC\n";

#[test]
fn a_slow_gate_gets_a_faster_family() {
    let json = advice_for(&format!("{CHAIN}{FLIP_FLOP}"), &clocked_after(45), "");
    assert_advises(&json, "U1=74F04: pass");
}

/// The other two gates of U1 delay the clock of U8, whose data comes 14 ns before it and needs 20.
/// A 74LS04 adds at least 7.6 ns, and a 74F04 as little as 3.9.
#[test]
fn a_cure_that_breaks_something_else_is_no_advice() {
    let lines = format!(
        "{} 11=EARLY 10=E 13=E 12=LATE\n{FLIP_FLOP}\
         U8 74LS74 x / 1=VCC 2=IN 3=LATE 4=VCC 5=Q8 7=GND 14=VCC",
        CHAIN.trim_end()
    );
    let script = "set IN 0; set CLK 0; set EARLY 0; wait 2us; set IN 1; wait 14ns; set EARLY 1; \
                  wait 31ns; set CLK 1; wait 1us";
    let check = |more: &str| {
        broken(&on(&format!("check b.net --script s.ww --json {more}"), &lines, "", script)).1
    };
    let (before, faster) = (check(""), check("--set U1=74F04"));
    assert!(before.keys().all(|name| name.ends_with("U9")), "{before:?}");
    assert!(!faster.is_empty() && faster.keys().all(|name| name.ends_with("U8")), "{faster:?}");
    let all = pieces(&advice_for(&lines, script, ""));
    assert!(!all.is_empty() && all.iter().all(|it| !it.starts_with("U1=74F04:")), "{all:?}");
}

/// The data changes 10 ns after the clock, and a 74LS373 holds it for 20. Two gates of a 74LS04
/// add about 19 ns.
#[test]
fn data_that_goes_too_soon_is_delayed() {
    let lines = "U1 74LS373 x / 1=GND 2=Q 3=D 4=GND 7=GND 8=GND 13=GND 14=GND 17=GND 18=GND 11=G 10=GND 20=VCC";
    let script = "set D 0; set G 1; wait 1us; set G 0; wait 10ns; set D 1; wait 1us";
    let all = pieces(&advice_for(lines, script, ""));
    assert!(all.iter().any(|it| it.starts_with("U1.3.buffer=")), "{all:?}");
    assert!(all.iter().all(|it| !it.contains("U1.11")), "{all:?}");
}

const INVERTS: &str = "set IN 0; wait 1us; expect OUT 0; set IN 1; wait 1us; expect OUT 1";

#[test]
fn an_open_collector_gets_its_pull_up() {
    let lines = "U1 74LS05 x / 1=IN 2=N 7=GND 14=VCC\nU2 74LS04 x / 1=N 2=OUT 7=GND 14=VCC";
    assert_eq!(pieces(&advice_for(lines, INVERTS, ""))[0], "N.pull=4.7k: pass");
}

/// A 74LS04 would put up with the open input, and leave it open.
#[test]
fn an_open_input_is_pulled_and_not_put_up_with() {
    let lines = "U1 74HC00 x / 1=IN 2=OPEN 3=N 4=N 5=N 6=OUT 7=GND 14=VCC";
    assert_eq!(pieces(&advice_for(lines, INVERTS, "")), ["OPEN.pull=4.7k: pass"]);
}

#[test]
fn an_hc_input_after_ttl_becomes_hct() {
    let lines = "U1 74LS04 x / 1=IN 2=N 7=GND 14=VCC\nU2 74HC04 x / 1=N 2=OUT 7=GND 14=VCC";
    let json = advice_for(lines, INVERTS, "");
    assert_eq!(json["verdict"], "marginal");
    assert_advises(&json, "U2=74HCT04: pass");
}

/// A 74LS05 sinks 8 mA, of which the input takes 0.4, so the pull-up must be over 600 ohms.
#[test]
fn a_resistor_goes_to_a_standard_value_that_is_enough() {
    let lines = "U1 74LS05 x / 1=IN 2=N 7=GND 14=VCC\nU2 74LS04 x / 1=N 2=OUT 7=GND 14=VCC\n\
                 R1 470 R / 1=N 2=VCC";
    assert_advises(&advice_for(lines, INVERTS, ""), "R1=680R: pass");
}

#[test]
fn a_board_with_two_failures_gets_two_changes() {
    let lines = rom("27C64-25") + "U2 74HC00 x / 1=IN 2=OPEN 3=N 7=GND 14=VCC";
    let json = advice_for(&lines, &clocked_after(240), "");
    let mut first = texts(&json["advice"][0]["set"]);
    first.sort_unstable();
    assert_eq!(
        (first, &json["advice"][0]["verdict"]),
        (vec!["OPEN.pull=4.7k", "U1=27C64-20"], &"pass".into())
    );
}

#[test]
fn a_mistake_of_logic_gets_a_list_of_what_was_tried() {
    let lines = "U1 74LS04 x / 1=IN 2=OUT 7=GND 14=VCC";
    let json = advice_for(lines, INVERTS, "");
    assert_eq!((pieces(&json).len(), &json["uncured"][0]["why"]), (0, &"nothing-helped".into()));
    let run = on("advise b.net --script s.ww", lines, "", INVERTS);
    assert!(run.out.contains("No advice") && run.out.contains("U1 (74ALS04"), "{run:?}");
}

/// The ROM could be said to be quick, or taken out with its path, but neither would mend the board.
#[test]
fn nothing_is_tried_that_only_hides_a_fault() {
    let json = advice_for(&rom("27C64-25"), &clocked_after(240), "--set U1.delay=2us");
    assert_eq!(pieces(&json), [""; 0]);
    let tried = json["uncured"][0]["tried"].to_string();
    assert!(tried.contains("U1=27C64-20"), "{tried}");
    assert!(
        !["delay", "empty", "loads", "stuck", "open"].iter().any(|it| tried.contains(it)),
        "{tried}"
    );
}

/// A resistor after either buffer would end the fight, and that buffer would never be heard again.
#[test]
fn a_fight_is_not_cured_by_silencing_one_side() {
    let lines = "U1 74LS125 x / 1=EN 2=GND 3=BUS 7=GND 14=VCC\nU2 74LS125 x / 1=EN 2=VCC 3=BUS 7=GND 14=VCC";
    let json = advice_for(lines, "set EN 1; wait 1us; set EN 0; wait 1us; set EN 1; wait 1us", "");
    assert_eq!((&json["verdict"], pieces(&json).len()), (&"fail".into(), 0));
}

/// The flip-flop, four gates and the setup time take about 77 ns, and 14 MHz leaves 71.
#[test]
fn a_slower_clock_comes_last() {
    let lines = "U1 74LS04 x / 1=QN 2=A 3=A 4=B 5=B 6=C 9=C 8=D 7=GND 14=VCC\n\
                 U9 74LS74 x / 1=VCC 2=D 3=CLK 4=VCC 6=QN 7=GND 14=VCC";
    let json = borne_out(|command, more| {
        let setup = "format = 1\n[clocks]\nCLK = \"14MHz\"";
        on(
            &format!("{command} b.net --setup s.toml --script s.ww {more}"),
            lines,
            setup,
            "wait 1us",
        )
    });
    let all = pieces(&json);
    let (last, others) = all.split_last().unwrap();
    assert!(last.starts_with("CLK=") && !others.is_empty(), "{all:?}");
    assert!(others.iter().all(|it| !it.contains("CLK=")), "{all:?}");
}

#[test]
fn the_advice_is_the_same_on_one_core_and_leads_the_page() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    write("b.net", &netlist(&format!("{CHAIN}{FLIP_FLOP}")));
    write("s.ww", &clocked_after(45).replace(';', "\n"));
    let on_cores = |cores| {
        let command = format!("RAYON_NUM_THREADS={cores} {WIREWRAP} advise b.net --script s.ww");
        program("env", folder.path(), &format!("{command} --html a.html")).out
    };
    let text = on_cores(1);
    assert!(text.contains("--set U1=74F04\n") && text == on_cores(3), "{text}");
    let page = std::fs::read_to_string(folder.path().join("a.html")).unwrap();
    let place = |words| page.find(words).expect(words);
    assert!(place("<code>--set U1=74F04</code>") < place(">Causes<"));
}

mod thorough {
    use super::*;

    fn advice_on(board: &str) -> Value {
        let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
        borne_out(|command, more| program(WIREWRAP, folder, &format!("{command} {board} {more}")))
    }

    #[track_caller]
    fn assert_works_at_speed(board: &str) {
        let json = advice_on(board);
        let first = &pieces(&json)[0];
        assert_eq!(json["verdict"], "fail");
        assert!(!first.contains("clock=") && !first.ends_with("fail"), "{first}");
    }

    /// The article sets RV21 between half and three quarters of its turn, and RV22 at a quarter.
    /// Where it has RV21, a rule is marginal that holds with a shorter /RAS, so that is a compromise.
    #[test]
    #[ignore = "slow"]
    fn trimmers_come_back_to_where_the_article_sets_them() {
        for (trimmer, wrong, right) in [("RV21", 10, 50..=75), ("RV22", 100, 10..=50)] {
            let json = advice_on(&format!("eti-dram-1985 --set {trimmer}={wrong}%"));
            let turn = |piece: &Value| {
                let [setting] = texts(&piece["set"])[..] else { return None };
                let turn = setting.strip_prefix(trimmer)?.trim_matches(['=', '%']).parse::<u32>();
                turn.ok().filter(|_| piece["verdict"] == "marginal")
            };
            let offered = [&json["advice"][0], &json["compromises"][0]].map(turn);
            assert!(offered[0].is_some(), "{json}");
            assert!(offered.iter().flatten().any(|turn| right.contains(turn)), "{offered:?}");
        }
    }

    #[test]
    #[ignore = "slow"]
    fn boards_just_above_their_fastest_clock_are_cured_at_that_clock() {
        assert_works_at_speed(
            "examples/kicad/card.net --setup examples/kicad/card.toml --set clock=1.8MHz",
        );
        assert_works_at_speed("eg3014 --set floppy=absent --set clock=2.6MHz");
    }

    #[test]
    #[ignore = "slow"]
    fn the_known_miss_of_mem6809_is_cleared() {
        assert!(texts(&advice_on("mem6809")["advice"][0]["cures"]).contains(&"th(D)@E72"));
    }
}
