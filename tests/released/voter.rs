//! A board of your own, with a part of your own, and wirewrap's whole command line for both.
//!
//! ```sh
//! cargo run -- check
//! cargo run -- check voter --set U1=MAJ3-SLOW
//! cargo run -- parts MAJ3
//! ```

use wirewrap::model::{Family, Grade, Model, Path, Source, Standing};
use wirewrap::parts::{Dff, Ls74};
use wirewrap::{Bench, Board, Drawing, HIGH, Level, Scenario, Sig, Time, part, pins};

const NOTES: Source = Source::new("made up for this example", Standing::Derived);
const LS: Family = Family::ttl((0.4, 0.02), (8.0, 0.4));

pins! {
    /// The output is high when at least two inputs are.
    Vote { a: Sig, b: Sig, c: Sig } -> VoteOut { y: Sig }
}

part! {
    Majority: "Majority gate",
    power [4 "GND", 8 "VCC"],
    sections (Vote = [1, 2, 3, 7]),
    grades [
        Grade("MAJ3", LS, NOTES.path((9.0, 15.0), (10.0, 15.0))),
        Grade("MAJ3-SLOW", LS, NOTES.path((45.0, 60.0), (45.0, 60.0))),
    ],
    model vote,
}

fn vote(model: &mut Model, path: &Path, Vote { a, b, c }: Vote, out: VoteOut) {
    model.gate(out.y, a & b | b & c | a & c, *path);
}

fn draw(board: &Drawing) {
    let sheet = board.sheet("vote", "this example");
    let gate = board.place("U1", Majority);
    let (flip_flop, _) = board.place("U2", Ls74);

    let [a, b, c, clk] = ["A", "B", "C", "CLK"].map(|name| sheet.input(name));
    let d = sheet.name("MAJORITY", sheet.wire(gate, Vote { a, b, c }).y);
    let out = sheet.wire(flip_flop, Dff { d, clk, pre_n: HIGH, clr_n: HIGH });
    sheet.name("RESULT", out.q);

    board.scenario(Scenario::new("votes", "every way to vote, 50 ns before the clock", votes));
}

fn votes(bench: &mut Bench) {
    let level = |high| if high { Level::High } else { Level::Low };
    for votes in 0..8_u8 {
        bench.set("CLK", Level::Low);
        for (bit, name) in ["A", "B", "C"].into_iter().enumerate() {
            bench.set(name, level(votes >> bit & 1 == 1));
        }
        bench.wait(Time::ns(50.0));
        bench.set("CLK", Level::High);
        bench.wait(Time::ns(50.0));
        bench.expect_level("RESULT", level(votes.count_ones() >= 2));
    }
}

fn main() -> std::process::ExitCode {
    wirewrap::main(&[Board::new("voter", "a registered two-out-of-three vote", draw)])
}
