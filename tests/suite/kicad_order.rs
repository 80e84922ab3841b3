//! No result depends on the order of a netlist's or a setup's entries.

use crate::common::*;
use crate::kicad::{netlist, on_its_bus};

/// An S-expression, with its atoms as they are written.
#[derive(Clone)]
enum Item {
    Atom(String),
    List(Vec<Item>),
}

fn parse(text: &str) -> Item {
    let (mut open, mut atom, mut is_quoted) = (vec![Vec::new()], String::new(), false);
    for character in text.chars() {
        is_quoted ^= character == '"' && !atom.ends_with('\\');
        if is_quoted || !"() \n".contains(character) {
            atom.push(character);
            continue;
        }
        let ended = Some(std::mem::take(&mut atom)).filter(|atom| !atom.is_empty());
        open.last_mut().unwrap().extend(ended.map(Item::Atom));
        if character == '(' {
            open.push(Vec::new());
        } else if character == ')' {
            let list = Item::List(open.pop().unwrap());
            open.last_mut().unwrap().push(list);
        }
    }
    open[0].remove(0)
}

fn shuffle<T>(items: &mut [T], state: &mut u64) {
    for last in (1..items.len()).rev() {
        *state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        items.swap(last, (*state >> 33) as usize % (last + 1));
    }
}

/// Writes it with its components, nets and pins shuffled, and with new net codes.
fn shuffled(item: &Item, state: &mut u64, as_xml: bool) -> String {
    let (tag, mut items) = match item {
        Item::Atom(text) if as_xml => return text.trim_matches('"').to_owned(),
        Item::Atom(text) => return text.clone(),
        Item::List(items) => (shuffled(&items[0], state, as_xml), items[1..].to_vec()),
    };
    match &*tag {
        "components" | "nets" | "net" => shuffle(&mut items, state),
        "code" => items = vec![Item::Atom((*state >> 40).to_string())],
        _ => {}
    }
    let inside = Vec::from_iter(items.iter().map(|item| shuffled(item, state, as_xml))).join("\n");
    if as_xml { format!("<{tag}>{inside}</{tag}>") } else { format!("({tag} {inside})") }
}

#[test]
fn a_shuffled_netlist_and_setup_give_the_same_report() {
    let (card, setup) = on_its_bus();
    // The faults are there to be cited, and the last net has no name.
    let card =
        card + "\nU10 74LS04 x /more/ 1=GND 2=Y 3=VCC 4=Y 7=GND 14=+3V3 5=GND 9=NAMELESS 8=W 6=Z";
    let card = parse(&netlist(&card).replace("NAMELESS", ""));
    let rule = |name| {
        format!(
            "[[rule]]\nname = '{name}'\nfrom = '~WE falls'\nto = '~WE rises'\nat_least = '1ns'\n"
        )
    };
    let setup = format!("\n{setup}{}{}[clocks]\nZ = '1kHz'\n", rule("a"), rule("b"));
    let reports = [(1, false), (2, false), (3, true)].map(|(mut state, as_xml)| {
        let mut tables =
            Vec::from_iter(setup.split("\n[").skip(1).map(|table| format!("[{table}\n")));
        // The host's own table must come before that of its pins.
        shuffle(&mut tables[1..], &mut state);
        let (text, setup) = (shuffled(&card, &mut state, as_xml), tables.concat());
        let files = [("b.net", text.as_bytes()), ("s.toml", setup.as_bytes())];
        wirewrap("check b.net --setup s.toml --json", &files).out
    });
    assert!(reports[0].contains("tWP") && reports[0].contains("Net-(U10-Pad9)"), "{}", reports[0]);
    assert!(reports.iter().all(|report| *report == reports[0]));
}

#[test]
fn a_shuffled_netlist_of_our_own_reads_back_in_the_order_of_its_board() {
    let written = wirewrap("show mem6809 --kicad", &[]).out;
    let [plain, mixed] = [written.clone(), shuffled(&parse(&written), &mut 1, false)].map(|text| {
        let shown = wirewrap("show b.net --json", &[("b.net", text.as_bytes())]).json();
        let nets = shown["nets"].as_array().unwrap().iter();
        (
            shown["parts"].clone(),
            Vec::from_iter(nets.map(|net| [net["name"].clone(), net["pins"].clone()])),
        )
    });
    assert_eq!(plain, mixed);
}
