//! `explain` agrees with the row that it explains, and its advice is true.

use wirewrap::{Board, Corner, Time};

use crate::common::*;

/// Redoes every sum, and gives the name and the value of each.
fn sums(text: &str) -> Vec<(String, f64)> {
    let (mut ends, mut sums, mut required) = (Vec::new(), Vec::new(), (1.0, 0.0));
    for line in text.lines() {
        let numbers =
            Vec::from_iter(line.split("  ").filter_map(|cell| cell.trim().parse::<f64>().ok()));
        let Some(&last) = numbers.last() else { continue };
        if line.contains("edge starts") {
            ends.push(last);
        } else if let Some(end) = ends.last_mut().filter(|_| line.starts_with("  ")) {
            assert!((*end + numbers[numbers.len() - 2] - last).abs() < 0.2, "{line}\n{text}");
            *end = last;
        } else if line.starts_with("required") {
            required = (if line.contains("at least") { 1.0 } else { -1.0 }, last);
        } else if let Some(rest) = line.strip_prefix("slack, ") {
            let [first, second] = std::mem::take(&mut ends)[..] else { panic!("{text}") };
            assert!((required.0 * (second - first - required.1) - last).abs() < 0.2, "{text}");
            sums.push((rest.split("  ").next().unwrap().to_owned(), last));
        }
    }
    sums
}

fn every_sum_is_a_figure_of_its_row(board: &Board) {
    let outcome = board.setup().check().unwrap();
    for margin in outcome.margins.iter().filter(|margin| margin.count > 0) {
        let name = format!("{}@{}", margin.rule, margin.part);
        // Two rules of one part may share a name, and the tighter is explained.
        let (margin, text) = (outcome.margin(&name).unwrap(), outcome.explain(&name).unwrap());
        let sums = sums(&text);
        let shown = |slack: Option<Time>| slack.map(|slack| format!("{:.1}", slack.as_ns()));
        for (figure, sum) in &sums {
            let slack = match figure.as_str() {
                "typ" => margin.slack(Corner::Typ),
                "worst run" => margin.worst,
                _ => margin.predicted,
            };
            assert_eq!(shown(slack), Some(format!("{sum:.1}")), "{text}");
        }
        assert!(
            sums.iter().any(|(_, sum)| shown(margin.worst) == Some(format!("{sum:.1}"))),
            "{text}"
        );
    }
}

for_each_board!(every_sum_is_a_figure_of_its_row: eti_dram_1985 eti_gnos_ex,
    thorough: mem6809 eti_dram_1983 caac08 eg3014 eg3020 eg3021 eg3022 mek68io);

/// `U1` inverts `IN` into an RC delay, and gives the result to a flip-flop.
const NETLIST: &str = r#"(export (version "E")
(components (comp (ref "J1") (value "Conn")) (comp (ref "U1") (value "74LS14"))
  (comp (ref "U2") (value "74LS74")) (comp (ref "R1") (value "470")) (comp (ref "C1") (value "1n")))
(nets
  (net (code "1") (name "+5V") (node (ref "U1") (pin "14")) (node (ref "U2") (pin "14"))
    (node (ref "U2") (pin "1")) (node (ref "U2") (pin "4")))
  (net (code "2") (name "GND") (node (ref "U1") (pin "7")) (node (ref "U2") (pin "7")) (node (ref "C1") (pin "2")))
  (net (code "3") (name "IN") (node (ref "J1") (pin "1")) (node (ref "U1") (pin "1")))
  (net (code "4") (name "CLK") (node (ref "J1") (pin "2")) (node (ref "U2") (pin "3")))
  (net (code "5") (name "N") (node (ref "U1") (pin "2")) (node (ref "R1") (pin "1")))
  (net (code "6") (name "RC") (node (ref "R1") (pin "2")) (node (ref "C1") (pin "1")) (node (ref "U1") (pin "3")))
  (net (code "7") (name "D") (node (ref "U1") (pin "4")) (node (ref "U2") (pin "2")))))"#;

#[test]
fn advice_that_is_followed_gives_the_slack_that_it_promises() {
    let script = b"set IN 0\nset CLK 0\nwait 9us\nset IN 1\nwait 900ns\nset CLK 1\nwait 1us\n";
    let files: [(&str, &[u8]); 2] = [("b.net", NETLIST.as_bytes()), ("s.ww", script)];
    let worst = |change: &str| {
        let json = wirewrap(&format!("check b.net --script s.ww --json {change}"), &files).json();
        let mut rules = json["boards"][0]["rules"].as_array().unwrap().iter();
        rules.find(|rule| rule["rule"] == "tsu(1D)").unwrap()["slack_ns"]["worst"].as_f64().unwrap()
    };
    let text = wirewrap("explain b.net tsu(1D) --script s.ww", &files).out;
    let words = Vec::from_iter(text.split_whitespace()).join(" ");
    let (_, advice) = words.split_once("the worst run has ").expect(&text);
    let (advice, _) = advice.split_once(". `advise`").expect(&text);
    for hint in advice.split("; ") {
        let (promised, change) = hint.split_once(" ns with ").expect(&text);
        let promised: f64 = promised.parse().unwrap();
        assert!(promised > worst("") && (worst(change) - promised).abs() < 2.0, "{hint}");
    }
    // The data is late, so the next standard values down must help, and those above cannot.
    assert!(advice.contains("--set C1=820p") && advice.contains("--set R1=390R"), "{text}");
}
