//! The library's own part files. One is parsed when a search first gets this far, and a part is
//! built when it is asked for. A test builds them all and runs their vectors.

use std::sync::OnceLock;

use super::{Document, Entries, Entry, grades};
use crate::groups::grouped;
use crate::netlist::Grades;
use crate::parts::Library;
use crate::parts::families::split;

/// A file, with the heading under which `parts` lists it.
pub(crate) struct BuiltInFile {
    pub heading: &'static str,
    pub name: &'static str,
    pub text: &'static str,
    parts: OnceLock<Vec<Grades>>,
}

impl BuiltInFile {
    pub fn parts(&self) -> &[Grades] {
        self.parts.get_or_init(|| declare(self.name, self.text))
    }
}

macro_rules! files {
    ($($heading:literal: $name:literal,)+) => {
        [$(BuiltInFile {
            heading: $heading,
            name: $name,
            text: include_str!(concat!("../files/", $name)),
            parts: OnceLock::new(),
        }),+]
    };
}

pub(crate) static BUILT_IN_FILES: [BuiltInFile; 8] = files! {
    "Gates": "gates.toml",
    "Buffers and transceivers": "buffers.toml",
    "Flip-flops": "flip-flops.toml",
    "Registers": "registers.toml",
    "Shift registers": "shift-registers.toml",
    "Counters": "counters.toml",
    "Decoders and encoders": "decoders.toml",
    "Multiplexers": "multiplexers.toml",
};

fn with_entries<T>(name: &'static str, text: &str, read: impl Fn(&Entries) -> T) -> T {
    let files = [Document::parse(name, text).expect("a built-in file is TOML")];
    read(&Entries::of(&files).expect("a built-in file has named parts"))
}

/// The entries of one number are the grades of one part. Each has a summary, or is like one that has.
fn declare(name: &'static str, text: &'static str) -> Vec<Grades> {
    let define = move |grade: &str| {
        with_entries(name, text, |entries| {
            let entry = entries.0.iter().find(|entry| entry.names.contains(&grade));
            let built = entries.define(entry.expect("it was declared"), &Library::default(), 0);
            built.expect("a built-in part is sound")
        })
    };
    with_entries(name, text, |entries| {
        let number = |entry: &Entry| {
            split(entry.names[0]).and_then(|(_, number)| number.parse::<u32>().ok())
        };
        let mut functions = grouped(entries.0.iter().map(|entry| (number(entry), entry)));
        functions.sort_keys();
        let function = |alike: Vec<&Entry>| {
            let summary = alike.iter().find_map(|entry| entry.table.get("summary")?.words().ok());
            let names = Vec::from_iter(alike.iter().flat_map(|entry| entry.names.clone()));
            grades(summary.expect("a built-in part has a summary"), &names, define)
        };
        functions.into_values().map(function).collect()
    })
}
