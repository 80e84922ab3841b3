//! Tells what kind of file holds a board, and reads it or says what to open instead.

use std::path::Path;

use super::kicad::pcb;
use super::schematic::Schematic;
use super::tree::{self, Keep, Parsed};
use super::{eagle, file};
use crate::error::{Error, Result};

/// A large computer's netlist has 200 kB, and its layout 3 MB.
const MOST_BYTES: usize = 32 << 20;
const LONGEST_NAME: usize = 1000;
pub(super) const MOST_PINS: usize = 5000;
pub(super) const NO_BOARD: &str = "it is not a KiCad netlist, which has `components` and `nets`, \
    nor a KiCad PCB or an Eagle board";

impl Schematic {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = file::read(path, MOST_BYTES)?;
        let text = file::decode(&bytes);
        let advised = || advice(path, &bytes, &text).map(|what| Error::file("read", path, what));
        if text.contains('\0') {
            return Err(advised().unwrap_or(Error::file("read", path, "it is not a text file")));
        }
        Self::parse(&text).map_err(|(line, cause)| {
            advised().unwrap_or_else(|| error!("{}:{line}: {cause}", path.display()))
        })
    }

    fn parse(text: &str) -> Parsed<Self> {
        let start: String = text.chars().filter(|c| !c.is_whitespace()).take(10).collect();
        if start == "(kicad_pcb" {
            pcb::read(text)
        } else if start.starts_with("(export") {
            Self::from_netlist(&tree::from_s_expression(text, Keep::All)?)
        } else if is_eagle(text) {
            eagle::read(text)
        } else if start.starts_with('<') {
            Self::from_netlist(&tree::from_xml(text, Keep::All)?)
        } else {
            Err((1, NO_BOARD.to_owned()))
        }
    }
}

fn is_eagle(text: &str) -> bool {
    let mut tags = text.split('<').skip(1).filter(|tag| !tag.starts_with(['?', '!']));
    text.trim_start().starts_with('<') && tags.next().is_some_and(|root| root.starts_with("eagle"))
}

pub(super) fn check_length(name: &str, what: &str, line: u32) -> Parsed<()> {
    match name.len() {
        ..=LONGEST_NAME => Ok(()),
        _ => Err((line, format!("{what} is longer than the limit of {LONGEST_NAME} bytes"))),
    }
}

/// If the file is another of KiCad's or Eagle's, says how to get one that can be read.
fn advice(path: &Path, bytes: &[u8], text: &str) -> Option<String> {
    let starts = |start: &str| text.trim_start().starts_with(start);
    let is_named = |extensions: &[&str]| {
        let own = path.extension().unwrap_or_default();
        extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension))
    };
    let beside = |what: &str, extension: &str| {
        let layout = path.with_extension(extension);
        // KiCad starts each project with a layout that has one line and nothing on it.
        let is_drawn = layout != path && layout.metadata().is_ok_and(|file| file.len() > 100);
        is_drawn
            .then(|| format!("it is {what}; open the PCB beside it:\n  {}", shell_path(&layout)))
    };
    let export = |what: &str, schematic: &Path| {
        let [netlist, schematic] = [&path.with_extension("net"), schematic].map(shell_path);
        format!(
            "it is {what}, not a netlist; export that with\n  kicad-cli sch export netlist -o {netlist} {schematic}"
        )
    };
    let of_kicad = |what, schematic: &Path| {
        beside(what, "kicad_pcb").unwrap_or_else(|| export(what, schematic))
    };
    Some(if starts("(kicad_sch") || starts("EESchema Schematic") {
        of_kicad("a schematic", path)
    } else if is_named(&["kicad_pro", "pro"]) {
        let old = Some(path.with_extension("sch")).filter(|old| old.is_file());
        let new = path.with_extension("kicad_sch");
        of_kicad("a project", &old.filter(|_| !new.is_file()).unwrap_or(new))
    } else if starts("PCBNEW-BOARD") {
        "it is a layout from before KiCad 4; open it in KiCad and save it as a .kicad_pcb"
            .to_owned()
    } else if is_eagle(text) && text.contains("<schematic") {
        beside("an Eagle schematic", "brd").unwrap_or(
            "it is an Eagle schematic; choose File > Switch to board in Eagle, save, and open that .brd"
                .to_owned(),
        )
    } else if matches!(bytes, [0x10, 0x00 | 0x80, ..]) {
        "it is in the binary format of Eagle 5 or earlier; save the board with Eagle 6 or later, which writes XML"
            .to_owned()
    } else {
        return None;
    })
}

/// Quotes a path for the shell, if it needs that.
fn shell_path(path: &Path) -> String {
    let text = path.display().to_string();
    crate::text::shell_word(&if text.starts_with('-') { format!("./{text}") } else { text })
}
