//! What holds for every built-in board.

use std::fs;
use std::path::Path;

use wirewrap::{CheckOptions, Margin, Outcome, Status};

use crate::common::{BOARDS, WIREWRAP, for_each_board, program};
use crate::netlists;

for_each_board!(holds_in_its_long_scenarios);
fn holds_in_its_long_scenarios(board: &wirewrap::Board) {
    let mut options = CheckOptions::default();
    options.long = true;
    // Mixed delays can make a board marginal, but never make it fail.
    options.search = wirewrap::Search::None;
    let outcome = board.setup().check_with(options).unwrap();
    assert!(outcome.holds(), "{outcome}");
    options.long = false;
    let short = board.setup().check_with(options).unwrap();
    assert_skips_what_only_long_scenarios_measure(&short, &outcome);
}

fn assert_skips_what_only_long_scenarios_measure(short: &Outcome, long: &Outcome) {
    let is_measured = |margin: &Margin| {
        let mut all = long.margins.iter();
        all.any(|other| {
            (&other.rule, &other.part) == (&margin.rule, &margin.part) && other.count > 0
        })
    };
    let unmeasured = short.margins.iter().filter(|margin| margin.count == 0);
    let wrong =
        unmeasured.filter(|margin| is_measured(margin) != (margin.status == Status::Skipped));
    let wrong = Vec::from_iter(wrong.map(|margin| (&margin.rule, &margin.part, margin.status)));
    assert!(wrong.is_empty(), "{}: {wrong:?}", short.board);
    assert!(long.margins.iter().all(|margin| margin.status != Status::Skipped), "{long}");
}

for_each_board!(the_reference_trace_is_current);
/// `UPDATE_WAVES=1` rewrites them.
fn the_reference_trace_is_current(board: &wirewrap::Board) {
    let waves = Path::new(env!("CARGO_MANIFEST_DIR")).join("waves");
    let (name, fresh) = (board.name(), tempfile::tempdir().unwrap());
    fs::copy(waves.join(format!("{name}.ww")), fresh.path().join("script.ww")).unwrap();
    let run = program(
        WIREWRAP,
        fresh.path(),
        &format!("sim {name} --script script.ww --wave {name}.vcd"),
    );
    assert_eq!(run.code, Some(0), "{run:?}");
    for file in ["vcd", "gtkw"].map(|extension| format!("{name}.{extension}")) {
        let written = fs::read(fresh.path().join(&file)).unwrap();
        if std::env::var_os("UPDATE_WAVES").is_some() {
            fs::write(waves.join(&file), &written).unwrap();
        }
        assert!(
            fs::read(waves.join(&file)).is_ok_and(|kept| kept == written),
            "waves/{file} is stale: run with UPDATE_WAVES=1"
        );
    }
}

#[test]
fn every_board_has_a_page_and_its_own_tests() {
    assert_eq!(netlists::all().len(), BOARDS, "add the board to `for_each_board!`");
    for board in netlists::all() {
        let page =
            Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("docs/boards/{}.md", board.name()));
        assert!(page.exists(), "{}", page.display());
    }
}
