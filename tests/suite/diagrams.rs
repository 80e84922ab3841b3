//! Timing diagrams, read off against their own scale and held to times worked out on paper.

use std::fs;

use crate::common::{Finished, WIREWRAP, program};
use crate::kicad::netlist;
use crate::schematic_reader::{Mark, marks};

/// A falls at 200 ns, and CLK rises at 225. A 74LS04 rises in 3.6, 9 or 15 ns, and a 74LS74 needs
/// its data for 20. Then U3 drives the bus, which has floated, with what is unknown.
const CIRCUIT: &str = "U1 74LS04 x / 1=A 2=Y 7=GND 14=VCC
    U2 74LS74 x / 1=VCC 2=Y 3=CLK 4=VCC 5=Q 7=GND 14=VCC
    U3 74LS125 x / 1=OFF 2=Q 3=OUT 7=GND 14=VCC";
const SCRIPT: &str = "set A 1\nset CLK 0\nset OFF 1\nwait 200ns\nset A 0\nwait 25ns\nset CLK 1
    wait 75ns\nset OFF 0\nwait 100ns";

fn draw(arguments: &str) -> (Finished, Vec<Mark>) {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("b.net"), netlist(CIRCUIT)).unwrap();
    fs::write(folder.path().join("s.ww"), SCRIPT).unwrap();
    let run = program(WIREWRAP, folder.path(), arguments);
    (run, marks(&fs::read_to_string(folder.path().join("f.svg")).unwrap_or_default()))
}

fn of_class<'a>(all: &'a [Mark], class: &'a str) -> impl Iterator<Item = &'a Mark> {
    all.iter().filter(move |mark| mark.attributes.get("class").is_some_and(|value| value == class))
}

fn words(all: &[Mark]) -> Vec<&str> {
    all.iter().filter(|mark| mark.tag == "text").map(|mark| &*mark.text).collect()
}

/// The times in ns, to a tenth, at which each stroke of a class's paths begins or ends.
fn times(all: &[Mark], class: &str) -> Vec<f64> {
    let ticks = of_class(all, "tick").map(|tick| {
        [&tick.attributes["x"], tick.text.trim_end_matches(" ns")]
            .map(|number| number.parse().unwrap())
    });
    let ticks: Vec<[f64; 2]> = ticks.collect();
    let ([x0, t0], [x1, t1]) = (ticks[0], ticks[ticks.len() - 1]);
    let strokes = of_class(all, class).flat_map(|path| path.attributes["d"].split('M').skip(1));
    let xs = strokes.flat_map(|stroke| stroke.split('H').take(2));
    let xs = xs.map(|step| step.split([' ', 'v', 'V']).next().unwrap().parse::<f64>().unwrap());
    xs.map(|x| ((t0 + (x - x0) * (t1 - t0) / (x1 - x0)) * 10.0).round() / 10.0).collect()
}

#[test]
fn a_run_has_its_arrow_its_limit_and_its_band_where_the_figures_put_them() {
    let (run, all) = draw(
        "sim b.net --script s.ww --wave f.svg --signals A,Y,CLK --rules tsu(1D) --from 180ns --to 240ns",
    );
    assert_eq!(run.code, Some(1), "{run:?}");
    assert!(words(&all).contains(&"tsu(1D) 16 ns (min 20 ns): 4 ns short"), "{:?}", words(&all));
    assert_eq!(Vec::from_iter(of_class(&all, "name").map(|mark| &mark.text)), ["A", "Y", "CLK"]);
    assert_eq!(times(&all, "leader")[..2], [209.0, 225.0]);
    assert_eq!(times(&all, "limit")[..2], [209.0, 229.0]);
    assert_eq!(times(&all, "band")[..2], [203.6, 215.0]);
}

#[test]
fn floating_and_unknown_spans_are_keyed_only_where_there_are_some() {
    let keyed = |signals: &str| {
        let (_, all) = draw(&format!("sim b.net --script s.ww --wave f.svg --signals {signals}"));
        ["floating", "unknown"].map(|word| words(&all).contains(&word))
    };
    assert_eq!([keyed("A"), keyed("Q"), keyed("OUT")], [[false; 2], [false, true], [true; 2]]);
}

#[test]
fn explain_draws_the_worst_run_in_the_terminal_and_as_a_picture() {
    let (run, all) = draw("explain b.net tsu(1D) --script s.ww --svg f.svg");
    let label = "tsu(1D) 10 ns (min 20 ns): 10 ns short";
    assert!(words(&all).contains(&label), "{:?}", words(&all));
    assert_eq!(times(&all, "leader")[..2], [0.0, 10.0]);
    let edge = |name: &str, mark: char| {
        let line = run.out.lines().rfind(|line| line.split_whitespace().next() == Some(name));
        line.and_then(|line| line.chars().position(|character| character == mark)).expect(&run.out)
    };
    assert!(edge("A", '\\') < edge("Y", '/') && edge("Y", '/') < edge("CLK", '/'), "{}", run.out);
    assert!(run.out.contains(label), "{}", run.out);
}

#[test]
fn a_bus_and_a_host_show_their_values() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("s.ww"), "write 8123 5A").unwrap();
    program(WIREWRAP, folder.path(), "sim mem6809 --script s.ww --wave f.svg --signals A,D");
    let all = marks(&fs::read_to_string(folder.path().join("f.svg")).unwrap());
    for value in ["write 8123 5A", "8123", "5A"] {
        assert!(words(&all).contains(&value), "{value}: {:?}", words(&all));
    }
}

#[test]
fn what_cannot_be_drawn_is_refused_and_leaves_no_file() {
    for (arguments, cause) in [
        ("sim b.net --script s.ww --wave f.svg --signals CLC", "did you mean `CLK`"),
        ("sim b.net --script s.ww --wave f.svg --rules tsu(D1)", "unknown rule"),
        ("sim b.net --script s.ww --wave f.svg --from 1ms", "nothing to draw"),
        ("sim b.net --script s.ww --wave f.svg --from 9ns --to 8ns", "is not after"),
        ("sim b.net --script s.ww --signals A", "need --wave FILE"),
        ("explain b.net tsu(2D) --script s.ww --svg f.svg", "tsu(2D)"),
        ("explain b.net tsu(1D) --script s.ww --svg s.ww", "another input or output"),
    ] {
        let (run, all) = draw(arguments);
        assert!(run.code == Some(2) && run.err.contains(cause), "{arguments}: {run:?}");
        assert!(all.is_empty(), "{arguments}");
    }
}
