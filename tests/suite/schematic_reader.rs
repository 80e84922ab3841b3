//! Reads a drawn sheet as a person would: by where its lines, dots and words lie.
//!
//! It panics at whatever could be read in two ways, and never looks at `data-nets`.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::unionfind::UnionFind;
use quick_xml::events::Event;

type Point = (i32, i32);
type Line = [Point; 2];

#[derive(Debug, Default)]
pub struct Mark {
    pub tag: String,
    pub attributes: BTreeMap<String, String>,
    pub text: String,
    /// How many groups have begun before it.
    pub group: usize,
}

pub fn marks(svg: &str) -> Vec<Mark> {
    let (mut reader, mut marks, mut group) =
        (quick_xml::Reader::from_str(svg), Vec::<Mark>::new(), 0);
    let plain = |bytes: &[u8]| {
        quick_xml::escape::unescape(std::str::from_utf8(bytes).unwrap()).unwrap().into_owned()
    };
    let mut is_open = false;
    loop {
        let event = reader.read_event().unwrap();
        match &event {
            Event::Start(element) | Event::Empty(element) => {
                let tag = plain(element.name().as_ref());
                let pairs = element.attributes().map(Result::unwrap);
                let attributes = pairs
                    .map(|attribute| (plain(attribute.key.as_ref()), plain(&attribute.value)))
                    .collect();
                group += usize::from(tag == "g");
                is_open = matches!(event, Event::Start(_)) && tag != "g";
                marks.push(Mark { tag, attributes, text: String::new(), group });
            }
            Event::Text(text) if is_open => marks.last_mut().unwrap().text += &plain(text),
            Event::GeneralRef(name) => {
                marks.last_mut().unwrap().text += &plain(&[b"&", &**name, b";"].concat());
            }
            Event::End(_) => is_open = false,
            Event::Eof => return marks,
            _ => {}
        }
    }
}

impl Mark {
    pub fn is(&self, class: &str) -> bool {
        self.attributes.get("class").is_some_and(|value| value.strip_prefix("s-") == Some(class))
    }

    fn number(&self, name: &str) -> i32 {
        self.attributes[name].parse().unwrap()
    }

    /// A path's strokes, with each curve as its chord.
    pub fn lines(&self) -> Vec<Line> {
        let (path, mut at, mut lines) = (&self.attributes["d"], (0, 0), Vec::new());
        let commands =
            path.matches(char::is_alphabetic).zip(path.split(char::is_alphabetic).skip(1));
        for (command, numbers) in commands {
            let numbers = Vec::from_iter(
                numbers.split_whitespace().map(|number| number.parse::<i32>().unwrap()),
            );
            let to = match (command, &numbers[..]) {
                ("M", &[x, y]) => (x, y),
                ("h", &[x]) => (at.0 + x, at.1),
                ("v", &[y]) => (at.0, at.1 + y),
                ("m" | "l" | "q" | "a", &[.., x, y]) => (at.0 + x, at.1 + y),
                _ => continue,
            };
            lines.extend((!"Mm".contains(command)).then_some([at, to]));
            at = to;
        }
        lines
    }

    /// The corners of the box round a path or a text.
    pub fn bounds(&self) -> Line {
        if self.tag == "path" {
            return bounds(self.lines().into_iter().flatten());
        }
        let size = self.attributes.get("font-size").map_or(10, |size| size.parse().unwrap());
        let width = self.text.chars().count() as i32 * size * 6 / 10;
        let left = match self.attributes.get("text-anchor").map(String::as_str) {
            Some("middle") => self.number("x") - width / 2,
            Some("end") => self.number("x") - width,
            _ => self.number("x"),
        };
        [(left, self.number("y") - size * 3 / 4), (left + width, self.number("y"))]
    }
}

fn bounds(points: impl IntoIterator<Item = Point>) -> Line {
    let (xs, ys): (BTreeSet<_>, BTreeSet<_>) = points.into_iter().unzip();
    [(*xs.first().unwrap(), *ys.first().unwrap()), (*xs.last().unwrap(), *ys.last().unwrap())]
}

fn meet([a, b]: Line, [c, d]: Line) -> bool {
    a.0 <= d.0 && c.0 <= b.0 && a.1 <= d.1 && c.1 <= b.1
}

fn is_on(point: Point, [from, to]: Line) -> bool {
    let between =
        |middle: i32, one: i32, other: i32| one.min(other) <= middle && middle <= one.max(other);
    between(point.0, from.0, to.0)
        && between(point.1, from.1, to.1)
        && (point.0 - from.0) * (to.1 - from.1) == (point.1 - from.1) * (to.0 - from.0)
}

fn split(name: &str) -> (&str, Option<i32>) {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    (stem, name[stem.len()..].parse().ok())
}

/// `D0-D2,D7` as four names.
fn listed(text: &str) -> Vec<String> {
    let run = |run: &str| {
        let mut ends =
            run.match_indices('-').map(|(at, _)| (split(&run[..at]), split(&run[at + 1..])));
        match ends.find(|(one, other)| one.0 == other.0) {
            Some(((stem, Some(first)), (_, Some(last)))) => {
                let step = |far| format!("{stem}{}", first + far * (last - first).signum());
                (0..=(last - first).abs()).map(step).collect()
            }
            _ => vec![run.to_owned()],
        }
    };
    text.split(',').flat_map(run).collect()
}

/// The lines of one kind, in sets that are joined.
struct Copper {
    lines: Vec<Line>,
    sets: UnionFind<usize>,
}

impl Copper {
    fn new(marks: &[Mark], line: &str, dot: &str) -> Self {
        let lines = Vec::from_iter(marks.iter().filter(|mark| mark.is(line)).flat_map(Mark::lines));
        let dots = marks.iter().filter(|mark| mark.is(dot));
        let dots = BTreeSet::from_iter(dots.map(|dot| (dot.number("cx"), dot.number("cy"))));
        let mut sets = UnionFind::new(lines.len());
        for point in BTreeSet::from_iter(lines.iter().flatten().chain(&dots).copied()) {
            let here = Vec::from_iter((0..lines.len()).filter(|&index| is_on(point, lines[index])));
            let ends = here.iter().flat_map(|&index| lines[index]).filter(|&end| end != point);
            let ways = Vec::from_iter(
                ends.map(|end| ((end.0 - point.0).signum(), (end.1 - point.1).signum())),
            );
            assert_eq!(
                BTreeSet::from_iter(&ways).len(),
                ways.len(),
                "lines on each other at {point:?}"
            );
            let is_tap = line == "bus" && ways.iter().any(|way| way.0 * way.1 != 0);
            assert!(
                is_tap || (ways.len() > 2) == dots.contains(&point),
                "a dot is wrong at {point:?}"
            );
            here.iter().for_each(|&index| _ = sets.union(index, here[0]));
        }
        Self { lines, sets }
    }

    fn at(&self, point: Point) -> Option<usize> {
        self.lines.iter().position(|&line| is_on(point, line)).map(|line| self.sets.find(line))
    }
}

/// No wire runs through a symbol or a word, no word lies on another, and all are on the page.
fn check_clearances(marks: &[Mark], lines: &[Line]) {
    let page = [(0, 0), (marks[0].number("width"), marks[0].number("height"))];
    let solid =
        marks.iter().filter(|mark| mark.tag == "text" || mark.is("body") || mark.is("glyph"));
    let solid = Vec::from_iter(solid.map(|mark| (mark, mark.bounds())));
    let lines = Vec::from_iter(lines.iter().map(|&line| bounds(line)));
    for (count, &(mark, area)) in solid.iter().enumerate() {
        assert_eq!(bounds([page, area].concat()), page, "off the page: {mark:?}");
        assert!(!lines.iter().any(|&line| meet(line, area)), "a wire runs through {mark:?}");
        for (other, _) in solid[..count].iter().filter(|other| meet(other.1, area)) {
            let is_its_own =
                other.group == mark.group && (mark.tag == "path" || other.tag == "path");
            assert!(is_its_own, "{mark:?} lies on {other:?}");
        }
    }
}

/// A bus has lines of one name, and each that taps it is among those on its flag.
fn check_buses(wires: &Copper, buses: &Copper, labels: &[(Point, &Mark)]) {
    let names = |copper: &Copper, set: usize, class: &str| {
        let here =
            labels.iter().filter(|label| label.1.is(class) && copper.at(label.0) == Some(set));
        BTreeSet::from_iter(here.flat_map(|label| listed(&label.1.text)))
    };
    let mut taps = BTreeMap::<usize, BTreeSet<String>>::new();
    for &[from, to] in wires.lines.iter().filter(|[from, to]| from.0 != to.0 && from.1 != to.1) {
        let bus =
            buses.at(from).or(buses.at(to)).unwrap_or_else(|| panic!("a slanting wire at {to:?}"));
        taps.entry(bus).or_default().extend(names(wires, wires.at(from).unwrap(), "name"));
    }
    for (bus, taps) in taps {
        let flag = names(buses, bus, "tag");
        assert_eq!(
            BTreeSet::from_iter(taps.iter().map(|entry| split(entry).0)).len(),
            1,
            "{taps:?}"
        );
        assert!(flag.is_empty() || taps.is_subset(&flag), "{taps:?} on {flag:?}");
    }
}

/// What a sheet shows to be joined: sets of pins such as `E85.5`, each with the names on it.
pub fn read(svg: &str) -> Vec<(Vec<String>, BTreeSet<String>)> {
    let marks = marks(svg);
    let (wires, buses) =
        (Copper::new(&marks, "wire", "dot"), Copper::new(&marks, "bus", "bus-dot"));
    check_clearances(&marks, &[&wires.lines[..], &buses.lines[..]].concat());
    let ground = Mark { text: "GND".to_owned(), ..Mark::default() };
    let mut labels = Vec::new();
    for (mark, next) in marks.iter().zip(&marks[1..]) {
        if mark.is("name") {
            labels.push(((mark.number("x"), mark.number("y") + 4), mark));
        } else if mark.is("flag") || mark.is("supply") || mark.is("ground") {
            let [near, far] = mark.bounds();
            let beside = [(near.0 - 6, near.1 - 6), (far.0 + 6, far.1 + 6)];
            assert!(if next.is("tag") { meet(beside, next.bounds()) } else { mark.is("ground") });
            labels.push((mark.lines()[0][0], if next.is("tag") { next } else { &ground }));
        }
    }
    check_buses(&wires, &buses, &labels);

    // A rail's symbol may sit on a pin with no wire between.
    let node = |point: Point| wires.at(point).ok_or(point);
    let mut joined = BTreeMap::<_, (Vec<String>, BTreeSet<String>)>::new();
    for (point, label) in
        labels.iter().filter(|label| wires.at(label.0).is_some() || buses.at(label.0).is_none())
    {
        joined.entry(node(*point)).or_default().1.insert(label.text.clone());
    }
    let mut stacked = Vec::new();
    for symbol in marks.chunk_by(|one, other| one.group == other.group) {
        let Some(caption) = symbol.iter().find(|mark| mark.is("ref")) else { continue };
        let designators = listed(caption.text.split(" †").next().unwrap());
        for pin in symbol.iter().filter(|mark| mark.is("pin")) {
            let lead = pin.lines()[0];
            let over = |mark: &&Mark| is_on((mark.number("x"), mark.number("y") + 3), lead);
            // Passive parts and hosts have no numbers printed.
            let number = match symbol.iter().any(|mark| mark.is("number")) {
                true => &symbol.iter().filter(|mark| mark.is("number")).find(over).unwrap().text,
                false => &pin.attributes["data-pin"],
            };
            let pins = designators.iter().map(|designator| format!("{designator}.{number}"));
            if buses.at(lead[0]).is_none() {
                joined.entry(node(lead[0])).or_default().0.extend(pins);
                continue;
            }
            let beside =
                |label: &&(Point, _)| label.0.1 == lead[0].1 && label.0.0.abs_diff(lead[0].0) < 6;
            let names =
                listed(&labels.iter().find(beside).expect("a stack's bus has a label").1.text);
            assert_eq!(names.len(), designators.len(), "{names:?} on {designators:?}");
            stacked.extend(pins.zip(names).map(|(pin, name)| (vec![pin], BTreeSet::from([name]))));
        }
    }
    joined.into_values().chain(stacked).collect()
}

/// Each pin that the sheets show, with all that wires and labels join it to: pins, and `=NAME`s.
/// It knows a pin only by its number, so it passes over `twins`, which share theirs.
pub fn nets<'a>(
    sheets: impl IntoIterator<Item = &'a String>,
    twins: &[&str],
) -> BTreeMap<String, BTreeSet<String>> {
    let mut nets = Vec::<BTreeSet<String>>::new();
    for (mut pins, names) in sheets.into_iter().flat_map(|svg| read(svg)) {
        pins.retain(|pin| !twins.contains(&&**pin));
        assert!(names.len() < 2, "{names:?} are joined");
        assert!(!pins.iter().any(|pin| nets.iter().any(|net| net.contains(pin))), "{pins:?} twice");
        let name = names.first().map(|name| format!("={name}"));
        match nets.iter_mut().find(|net| name.as_ref().is_some_and(|name| net.contains(name))) {
            Some(net) => net.extend(pins),
            None => nets.push(pins.into_iter().chain(name).collect()),
        }
    }
    let each = nets.iter().flat_map(|net| net.iter().map(move |pin| (pin.clone(), net.clone())));
    each.filter(|(pin, _)| !pin.starts_with('=')).collect()
}

/// Asserts that the pins drawn are joined as `show --json` says, and gives those that are not drawn.
pub fn compare(
    drawn: &BTreeMap<String, BTreeSet<String>>,
    shown: &serde_json::Value,
) -> Vec<String> {
    let mut missing = Vec::new();
    for net in shown["nets"].as_array().unwrap() {
        let pins =
            net["pins"].as_array().unwrap().iter().map(|pin| pin.as_str().unwrap().to_owned());
        let (pins, others): (BTreeSet<_>, BTreeSet<_>) =
            pins.partition(|pin| drawn.contains_key(pin));
        for pin in &pins {
            let found = drawn[pin].iter().filter(|name| !name.starts_with('=')).cloned();
            assert_eq!(BTreeSet::from_iter(found), pins, "on {}", net["name"]);
        }
        missing.extend(others);
    }
    missing
}

/// The files in a folder, by name.
pub fn files(folder: &std::path::Path) -> BTreeMap<String, String> {
    let file = |entry: std::io::Result<std::fs::DirEntry>| {
        let entry = entry.unwrap();
        (entry.file_name().into_string().unwrap(), std::fs::read_to_string(entry.path()).unwrap())
    };
    let files = std::fs::read_dir(folder).unwrap().map(file);
    files.filter(|(name, _)| name != ".wirewrap-files").collect()
}
